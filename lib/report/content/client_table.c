/* The client's table: what was measured at each point and epoch, since the zero epoch and since the
 * one before. Nothing in it is fitted, but for the frame. */
#include "report/content/reports.h"

enum {
    PAGE_EPOCHS = 10,       /* that fit side by side on A4 */
    ALL_EPOCHS_LINES = 200, /* a table that would be longer shows its last epochs alone */
    MOST_LINES = 600
};

/* By epoch: `dim` values as the report shows them. */
static double *shown_values(pool *p, const document *d, const cgr_history *h, size_t point,
                            cgr_track_array array)
{
    double *values = NEW(p, double, track_room(h));
    if (values) {
        cgri_track_array(h, &h->tracks[point], array, values);
        cgri_show_values(d, h, point, h->epoch_count, values);
    }
    return values;
}

static const char *epoch_header(document *d, const cgr_history *h, size_t epoch)
{
    return HEADER(d, "%s", cgri_time_name(d->memory, h, h->times[epoch]));
}

static const char *part_of(const document *d, const cgr_history *h, size_t point, size_t axis)
{
    return h->whole ? quantity_at(h, point)->traits->name : cgri_shown_axis(d, h, axis);
}

static cgr_status write_rows(document *d, const cgr_history *h, size_t point)
{
    POOL(scratch, d->memory->ctx);
    const double *values[] = {shown_values(scratch, d, h, point, CGR_TRACK_MEASURED),
                              shown_values(scratch, d, h, point, CGR_TRACK_SINCE_PREVIOUS)};
    TRY(scratch->status);
    ASSUME(values[0] && values[1]);
    for (size_t k = 0; k < 2 * h->dim; k++) {
        cgri_row(d, false);
        cgri_words(d, "point", compared_id(h->epochs, point));
        cgri_words(d, "group", cgr_history_point_word(h, point, CGR_TRACK_WORD_GROUP, 0));
        cgri_words(d, "part", part_of(d, h, point, k / 2));
        cgri_words(d, "unit", unit_of(h, point));
        cgri_words(d, "since", k % 2 ? "previous" : "zero");
        for (size_t epoch = h->zero; epoch < h->epoch_count; epoch++)
            cgri_number(d, epoch_header(d, h, epoch),
                        round(1e7 * values[k % 2][epoch * h->dim + k / 2]) / 1e4 + 0.0, 0);
    }
    return d->memory->status;
}

cgr_status cgri_client_csv(document *d, const cgr_history *h)
{
    cgri_section(d, NULL)->is_main = true;
    for (; h; h = h->quantities)
        for (size_t point = 0; point < h->count; point++)
            TRY(write_rows(d, h, point));
    return CGR_OK;
}

static void page_rows(document *d, const cgr_history *h, size_t point, const size_t epochs[2])
{
    POOL(scratch, d->memory->ctx);
    const double *total = shown_values(scratch, d, h, point, CGR_TRACK_MEASURED),
                 *change = shown_values(scratch, d, h, point, CGR_TRACK_SINCE_PREVIOUS);
    int decimals = h->whole ? cgri_decimals_of(h, point) : d->decimals;
    d->memory->status = scratch->status == CGR_OK ? d->memory->status : scratch->status;
    for (size_t axis = 0; change && axis < h->dim; axis++) {
        cgri_row(d, h->tracks[point].level && epochs[1] == h->epoch_count);
        cgri_words(d, h->whole ? "quantity" : "point", axis ? "" : compared_id(h->epochs, point));
        cgri_words(d, "", h->whole ? unit_of(h, point) : cgri_shown_axis(d, h, axis));
        for (size_t k = epochs[0] * h->dim + axis; k < epochs[1] * h->dim; k += h->dim)
            cgri_two_numbers(d, epoch_header(d, h, k / h->dim), 1000 * total[k], 1000 * change[k],
                             decimals);
    }
}

/* `shown` counts the epochs of all such sections. */
static void page_section(document *d, const cgr_history *h, const size_t epochs[2], size_t shown)
{
    size_t listed = min_size(h->count, MOST_LINES / h->dim);
    bool partial = listed < h->count || shown < h->epoch_count - 1 - h->zero;
    section *s = cgri_section(d, cgri_format(d->memory, "Measured %s since %s",
                                             h->whole ? "changes" : "displacements in mm",
                                             cgri_time_name(d->memory, h, h->times[h->zero])));
    if (epochs[1] == h->epoch_count)
        s->note = cgri_format(d->memory,
                              "Below each figure stands the change since the reading before.%s",
                              partial ? " The table as CSV has all points and epochs." : "");
    for (size_t point = 0; point < listed; point++)
        page_rows(d, h, point, epochs);
}

void cgri_client_sections(document *d, const cgr_history *h)
{
    size_t count = h->epoch_count - 1 - h->zero, pages = (count + PAGE_EPOCHS - 1) / PAGE_EPOCHS;
    if (pages > 1 && pages * (h->count * h->dim + h->asked.count) > ALL_EPOCHS_LINES) {
        pages = 1;
        count = PAGE_EPOCHS;
    }
    for (size_t first = h->epoch_count - count; h; h = h->quantities)
        for (size_t page = 0; page < pages; page++)
            page_section(
                d, h, (size_t[]){first + page * count / pages, first + (page + 1) * count / pages},
                count);
}
