/* The tables of a history. */
#include "report/content/reports.h"

static const char *status_of(const cgr_history *h, size_t point)
{
    const track *t = &h->tracks[point];
    if (!t->testable || h->conclusion == CGR_VERDICT_UNRELIABLE)
        return "not testable";
    return t->moved ? "moved" : h->reference && h->reference[point] ? "reference" : "stable";
}

/* The CSV has a column of its own for the limits, and a quantity shows them beside its value. */
const char *cgri_flags_of(document *d, const cgr_history *h, size_t point)
{
    const track *t = &h->tracks[point];
    string words = {.memory = d->memory};
    const char *flags[] = {t->is_new ? "new" : NULL, t->unconfirmed ? "unconfirmed" : NULL,
                           t->lost ? "lost" : NULL, is_replaced(h, point) ? "replaced" : NULL,
                           t->moved && t->returned ? "returned" : NULL};
    if (t->level)
        cgri_append(&words, t->level == CGR_LEVEL_ALARM ? "ALARM" : "warning");
    if (t->level && !is_csv(d) && !h->whole)
        cgri_appendf(&words, " (%s)", cgri_passed_limits(d->memory, h, point));
    for (size_t i = 0; i < COUNT_OF(flags); i++)
        if (flags[i])
            cgri_appendf(&words, "%s%s", words.count ? ", " : "", flags[i]);
    return words.items;
}

const char *cgri_status_heading(document *d, const cgr_history *h, const char *what)
{
    return cgri_format(d->memory, "Status: %s from %s to %s", what,
                       cgri_time_name(d->memory, h, h->times[h->zero]),
                       cgri_time_name(d->memory, h, h->times[h->epoch_count - 1]));
}

static void vector_cells(document *d, const cgr_history *h, size_t point, uncertain_vector v)
{
    double length[2];
    v = cgri_as_shown(d, h, point, v);
    cgri_length_of(h->dim, &v, length);
    for (size_t axis = 0; axis < h->dim; axis++)
        cgri_axis_cell(d, cgri_shown_axis(d, h, axis), h->epochs, point, axis, v.value[axis]);
    if (h->dim > 1)
        cgri_millimetres(d, "length", length[0]);
    cgri_millimetres(d, PLUS_MINUS, length[1]);
}

static void status_row(document *d, const cgr_history *h, size_t point)
{
    const track *t = &h->tracks[point];
    double speed[2], unit = cgri_rate_unit(h).size;
    cgri_length_of(h->dim, &t->velocity, speed);
    cgri_row(d, t->moved || t->level);
    cgri_words(d, "point", compared_id(h->epochs, point));
    cgri_words(d, "verdict", status_of(h, point));
    if (h->site.on_axis)
        cgri_number(d, "chainage", h->site.on_axis[point].chainage, 1);
    vector_cells(d, h, point, t->total);
    if (h->options->limits_on == CGR_BASIS_READINGS)
        cgri_millimetres(d, "measured",
                         h->dim == 1 ? cgri_measured(h, t).value[0]
                                     : length_of(h->dim, cgri_measured(h, t).value));
    cgri_number(d, cgri_rate_unit(h).symbol,
                1000 * unit * (h->dim == 1 ? t->velocity.value[0] : speed[0]), d->decimals + 1);
    cgri_number(d, PLUS_MINUS, 1000 * unit * speed[1], d->decimals + 1);
    cgri_number(d, "probability", t->probability, 3);
    if (!h->identification)
        cgri_millimetres(d, "MDD", t->detectable);
    for (size_t stage = 0; has_point_limits(h->series) && stage < 2; stage++)
        cgri_number(d, cgr_level_name((cgr_level)(CGR_LEVEL_WARNING + stage)), t->exceeds[stage],
                    2);
    cgri_words(d, "", cgri_flags_of(d, h, point));
}

void cgri_status_section(document *d, const cgr_history *h, const size_t *order)
{
    size_t listed = min_size(h->count, most_rows(d));
    section *s = cgri_section(d, cgri_status_heading(d, h, "the movement in mm"));
    s->leads = true;
    s->note = cgri_format(
        d->memory,
        "A stable point shows what %s would give it. The speed is that of the last epoch.%s%s%s%s",
        h->epoch_count > 2 ? "a steady rate" : "setting it free", cgri_axis_note(h),
        h->identification ? "" : " MDD is the step in mid-series that is found.",
        has_point_limits(h->series)
            ? " The last two figures are the probabilities of being past a limit."
            : "",
        listed < h->count
            ? cgri_format(d->memory, " %zu calmer points are not listed; the CSV has them all.",
                          h->count - listed)
            : "");
    for (size_t i = 0; order && i < listed; i++)
        status_row(d, h, order[i]);
}

/* A swing shows its amplitude along each axis, and a cause its effect over its range. */
static uncertain_vector size_of(const cgr_history *h, const track *t, const event *e)
{
    double values[EVENT_ROOM], low = INFINITY, high = -INFINITY;
    uncertain_vector v = cgri_event_movement(h, t, e);
    size_t dim = h->dim, width = cgri_event_estimate(h, t, e, values);
    if (e->term.kind == TERM_SEASON) {
        double phase = atan2(2 * dot(dim, values, values + dim),
                             dot(dim, values, values) - dot(dim, values + dim, values + dim)) /
                       2;
        for (size_t axis = 0; axis < dim; axis++)
            v.value[axis] = cos(phase) * values[axis] + sin(phase) * values[dim + axis];
        copy_block(width, values + width, 0, 0, dim, v.covariance);
    } else if (e->term.kind == TERM_CAUSE) {
        for (size_t epoch = 0; epoch < h->epoch_count; epoch++) {
            low = fmin(low, e->term.values[epoch]);
            high = fmax(high, e->term.values[epoch]);
        }
        for (size_t k = 0; k < dim * dim; k++) {
            v.value[k % dim] = (high - low) * values[k % dim];
            v.covariance[k] = square(high - low) * values[dim + k];
        }
    }
    return v;
}

void cgri_events_section(document *d, const cgr_history *h, const size_t *order)
{
    ASSUME(h->count >= 1);
    size_t rows = 0;
    section *s = cgri_section(d, "Events, with what each has added in mm");
    for (size_t k = 0; order && k < 2 * h->count; k++) { /* the lasting ones first */
        size_t point = order[k % h->count];
        const track *t = &h->tracks[point];
        for (const event *e = t->course.events.items; e < END(t->course.events); e++) {
            if (!e->listed || is_lasting(&e->term) != (k < h->count) || rows++ >= most_rows(d))
                continue;
            cgri_row(d, t->moved && is_lasting(&e->term));
            cgri_words(d, "point", compared_id(h->epochs, point));
            cgri_words(d, "event", cgri_event_label(d->memory, h, e));
            cgri_words(d, "from",
                       e->epoch == NONE ? "" : cgri_time_name(d->memory, h, h->times[e->epoch]));
            vector_cells(d, h, point, size_of(h, t, e));
        }
    }
    if (rows && !h->identification)
        s->note = cgri_format(
            d->memory,
            "A swing shows its amplitude, and a cause its effect from its lowest to its highest "
            "value; neither is a movement.%s",
            rows > most_rows(d)
                ? cgri_format(d->memory, " %zu more events are in the JSON.", rows - most_rows(d))
                : "");
}

void cgri_noise_section(document *d, const cgr_history *h, const size_t *order)
{
    ASSUME(h->dim >= 1);
    section *s = cgri_section(d, "Noise of one reading in mm");
    s->note = "It was estimated from the series. The correlated part is what nearby epochs share.";
    for (size_t i = 0; order && i < min_size(h->count, most_rows(d)); i++) {
        const track *t = &h->tracks[order[i]];
        uncertain_vector parts[2] = {0};
        COPY(parts[0].covariance, t->white, 9);
        COPY(parts[1].covariance, t->correlated, 9);
        cgri_row(d, false);
        cgri_words(d, "point", compared_id(h->epochs, order[i]));
        for (size_t k = 0; k < 2 * h->dim; k++)
            cgri_axis_cell(d,
                           HEADER(d, "%s %s", k < h->dim ? "white" : "correlated",
                                  cgri_shown_axis(d, h, k % h->dim)),
                           h->epochs, order[i], k,
                           t->testable ? sqrt(cgri_as_shown(d, h, order[i], parts[k / h->dim])
                                                  .covariance[k % h->dim * (h->dim + 1)])
                                       : NAN);

        cgri_number(d, "readings", (double)t->count, 0);
        cgri_number(d, "wild", (double)cgri_count_wild(t, 1), 0);
        cgri_words(d, "shape", t->wanders ? "its own" : "pooled");
    }
}

/* The columns that an identification has. */
static cgr_status summary_cells(document *d, const cgr_history *h, size_t point, const mark *seen)
{
    const track *t = &h->tracks[point];
    summary s;
    TRY(cgri_summarise(d->memory, h, t, &s));
    cgri_row(d, t->moved);
    cgri_displacement_cells(d, h->epochs,
                            &(displacement_row){.point = point,
                                                .width = h->dim,
                                                .verdict = status_of(h, point),
                                                .profile = s.profile,
                                                .vector = s.vector.value,
                                                .covariance = s.vector.covariance,
                                                .seen = seen,
                                                .test = &s.test,
                                                .mdd = s.mdd[0],
                                                .has_rule = true,
                                                .probability = t->probability,
                                                .threshold = t->threshold,
                                                .detectable = t->detectable});
    return CGR_OK;
}

cgr_status cgri_history_csv(document *d, const cgr_history *h, const size_t *order, const scene *s)
{
    const cgr_identification *r = h->identification;
    rate_unit unit = cgri_rate_unit(h);
    ASSUME(h->dim >= 1);
    cgri_section(d, NULL)->is_main = true;
    for (size_t i = 0; i < h->count; i++) {
        const track *t = &h->tracks[order[i]];
        if (r)
            cgri_point_row(d, r, order[i], &s->marks[order[i]]);
        else
            TRY(summary_cells(d, h, order[i], &s->marks[order[i]]));
        for (size_t k = 0; k < 2 * h->dim; k++)
            cgri_axis_cell(d,
                           HEADER(d, "%s %s [%s]", k < h->dim ? "total" : "velocity",
                                  cgri_shown_axis(d, h, k % h->dim),
                                  k < h->dim ? "mm" : unit.symbol),
                           h->epochs, order[i], k,
                           (k < h->dim ? 1 : unit.size) *
                               cgri_as_shown(d, h, order[i], k < h->dim ? t->total : t->velocity)
                                   .value[k % h->dim]);
        cgri_words(d, "flags", cgri_flags_of(d, h, order[i]));
        cgri_words(d, "events", cgri_tell_events(d->memory, h, t));
        if (has_point_limits(h->series))
            cgri_words(d, "limit passed", cgri_passed_limits(d->memory, h, order[i]));
    }
    return d->memory->status;
}
