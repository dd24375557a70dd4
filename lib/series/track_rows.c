/* The arrays of a point that have a row for each of its readings or events. */
#include "series/figures.h"

void cgri_latest_changes(const cgr_history *h, const track *t, double *changes)
{
    COPY(changes, cgri_measured(h, t).value, h->dim);
    for (size_t axis = 0; axis < h->dim; axis++)
        changes[h->dim + axis] =
            cgri_since_previous(h, t, cgri_reading_before(t, t->count, axis), axis);
}

void cgri_reading_covariance(const cgr_history *h, const track *t, size_t reading,
                             double *covariance)
{
    for (size_t k = 0; k < h->dim * h->dim; k++)
        covariance[k] = is_measured(t, reading, k % h->dim) && is_measured(t, reading, k / h->dim)
                            ? t->variances[reading] * t->white[k] + t->correlated[k]
                            : NAN;
}

static cgr_status put_event(cgr_context *ctx, const cgr_history *h, const track *t, const event *e,
                            cgr_track_array array, double *row)
{
    if (array == CGR_TRACK_EVENT_TESTS)
        return cgri_put_test(ctx, &e->test, row);
    if (is_lasting(&e->term)) {
        uncertain_vector total = cgri_event_movement(h, t, e);
        cgri_put_movement(h, t, &total, row);
    }
    return CGR_OK;
}

static cgr_status list_events(pool *p, const cgr_history *h, const track *t, cgr_track_array array,
                              number_list *list)
{
    size_t row = array == CGR_TRACK_EVENT_TESTS ? TEST_ROW : h->dim * (h->dim + 1);
    double *rows = NEW_MATRIX(p, t->course.events.count, row);
    TRY(p->status);
    fill_with(t->course.events.count * row, NAN, rows);
    *list = (number_list){rows, 0};
    for (const event *e = t->course.events.items; e < END(t->course.events); e++)
        if (e->listed) {
            TRY(put_event(p->ctx, h, t, e, array, rows + list->count));
            list->count += row;
        }
    return CGR_OK;
}

static cgr_status list_covariances(pool *p, const cgr_history *h, const track *t, number_list *list)
{
    size_t row = h->dim * h->dim;
    double *rows = NEW_MATRIX(p, h->epoch_count, row);
    TRY(p->status);
    fill_with(h->epoch_count * row, NAN, rows);
    for (size_t i = 0; i < t->count; i++)
        cgri_reading_covariance(h, t, i, rows + t->epochs[i] * row);
    *list = (number_list){rows, h->epoch_count * row};
    return CGR_OK;
}

cgr_status cgri_copy_track_rows(cgr_context *ctx, const cgr_history *h, const track *t,
                                cgr_track_array array, double *values, size_t capacity,
                                size_t *length)
{
    POOL(scratch, ctx);
    double changes[2 * 3];
    number_list list = {changes, 2 * h->dim};
    if (array == CGR_TRACK_LATEST)
        cgri_latest_changes(h, t, changes);
    else if (array == CGR_TRACK_READING_COVARIANCES)
        TRY(list_covariances(scratch, h, t, &list));
    else
        TRY(list_events(scratch, h, t, array, &list));
    return cgri_copy_out(ctx, list.items, list.count, values, capacity, length);
}
