/* The arrays of a history as a whole. One that was drawn from an identification has the figures of
 * that. Its quantities have the noise and the epochs of the whole. */
#include "series/figures.h"

/* The stated tests of the epochs take dense matrices. They are left out beyond this many
 * multiplications, which take a few seconds. */
static const double STATED_WORK = 1e10;

/* What an identification calls the arrays from CGR_HISTORY_DISPLACEMENTS on. */
static const cgr_identification_array COUNTERPARTS[] = {CGR_IDENTIFICATION_DISPLACEMENTS,
                                                        CGR_IDENTIFICATION_COVARIANCES,
                                                        CGR_IDENTIFICATION_MDD,
                                                        CGR_IDENTIFICATION_ENU,
                                                        CGR_IDENTIFICATION_W,
                                                        CGR_IDENTIFICATION_POINT_TESTS,
                                                        CGR_IDENTIFICATION_CONFIDENCE};

/* Where a `_copy` call wants its answer. */
typedef struct {
    cgr_context *ctx;
    double *values;
    size_t capacity, *length;
} destination;

static cgr_status deliver(destination to, const double *source, size_t count)
{
    return cgri_copy_out(to.ctx, source, count, to.values, to.capacity, to.length);
}

static cgr_status deliver_test(destination to, const verdict *test)
{
    double row[TEST_ROW];
    TRY(cgri_put_test(to.ctx, test, row));
    return deliver(to, row, TEST_ROW);
}

cgr_status cgri_summarise_all(pool *p, const cgr_history *h, const summary **summaries)
{
    summary *all = NEW(p, summary, h->count);
    TRY(p->status);
    for (size_t point = 0; point < h->count; point++)
        TRY(cgri_summarise(p, h, &h->tracks[point], &all[point]));
    *summaries = all;
    return CGR_OK;
}

void cgri_summary_w(size_t dim, const summary *s, double *w)
{
    for (size_t axis = 0; axis < dim; axis++)
        w[axis] = s->vector.value[axis] / sqrt(s->vector.covariance[axis * (dim + 1)]);
}

verdict cgri_moved_test(const cgr_history *h, const summary *summaries)
{
    double v = 0;
    size_t q = 0;
    for (size_t point = 0; point < h->count; point++)
        if (h->tracks[point].moved) {
            v += summaries[point].test.v;
            q += is_benchmark(h->epochs, point) ? 1 : h->dim;
        }
    return cgri_test(&h->levels, v, q);
}

cgr_status cgri_history_overview(pool *p, const cgr_history *h, overview *o)
{
    *o = (overview){h->epochs, NULL, h->options, .stated = h->levels};
    TRY(cgri_connect_as_stated(p, h, STATED_WORK, &o->weighed));
    if (o->weighed)
        TRY(cgri_connection_levels(p->ctx, o->weighed, h->options, IDENTIFICATION_POWER,
                                   &o->stated));
    o->used = o->stated;
    return CGR_OK;
}

static cgr_status copy_overview(destination to, const cgr_history *h, overview_array array)
{
    POOL(scratch, to.ctx);
    overview o = {.epochs = h->epochs};
    if (h->identification)
        TRY(cgri_overview_of(to.ctx, h->identification->model, h->identification->connection, &o));
    else if (array != OVERVIEW_EPOCH_FIGURES && array != OVERVIEW_CONNECTED &&
             takes_values(to.values, to.capacity, cgri_overview_length(h->epochs, array)))
        TRY(cgri_history_overview(scratch, h, &o));
    return cgri_copy_overview(to.ctx, &o, array, to.values, to.capacity, to.length);
}

static cgr_status copy_noise(destination to, const cgr_history *h, cgr_history_array array)
{
    const cgr_identification *r = h->identification;
    if (array == CGR_HISTORY_NOISE)
        return deliver(to, r ? r->model->noise : h->noise, NOISE_FIGURES);
    return array == CGR_HISTORY_SHARES ? deliver(to, h->shares, r ? 0 : AMPLITUDES)
                                       : deliver(to, h->time_constants, r ? 0 : PROCESSES);
}

static cgr_status copy_movements(destination to, const cgr_history *h, cgr_history_array array)
{
    bool blocks =
        array == CGR_HISTORY_TOTAL_COVARIANCES || array == CGR_HISTORY_VELOCITY_COVARIANCES;
    size_t row = blocks ? h->dim * h->dim : h->dim;
    POOL(scratch, to.ctx);
    double *rows = NEW_MATRIX(scratch, h->count, row);
    TRY(scratch->status);
    for (size_t point = 0; point < h->count; point++) {
        const track *t = &h->tracks[point];
        const uncertain_vector *v = array < CGR_HISTORY_VELOCITIES ? &t->total : &t->velocity;
        COPY(rows + point * row, blocks ? v->covariance : v->value, row);
    }
    return cgri_copy_axes(to.ctx, h->epochs, rows, row / h->dim, h->dim, to.values, to.capacity,
                          to.length);
}

static cgr_status put_summary(cgr_context *ctx, const cgr_history *h, size_t point,
                              const summary *s, cgr_identification_array array, double *row)
{
    uncertain_vector local;
    switch (array) {
    case CGR_IDENTIFICATION_DISPLACEMENTS: COPY(row, s->vector.value, h->dim); return CGR_OK;
    case CGR_IDENTIFICATION_COVARIANCES:
        COPY(row, s->vector.covariance, h->dim * h->dim);
        return CGR_OK;
    case CGR_IDENTIFICATION_MDD: COPY(row, s->mdd, h->dim); return CGR_OK;
    case CGR_IDENTIFICATION_W: cgri_summary_w(h->dim, s, row); return CGR_OK;
    case CGR_IDENTIFICATION_POINT_TESTS: return cgri_put_test(ctx, &s->test, row);
    case CGR_IDENTIFICATION_ENU:
        local = cgri_as_local(h, point, h->tracks[point].total);
        put_vector(3, &local, row);
        return CGR_OK;
    default: return cgri_confidence_region(ctx, h->dim, s->vector.covariance, &s->test, row);
    }
}

static cgr_status copy_summaries(destination to, const cgr_history *h,
                                 cgr_identification_array array)
{
    if (h->identification)
        return cgr_identification_copy(to.ctx, h->identification, array, to.values, to.capacity,
                                       to.length);
    size_t row = cgri_point_row_length(h->epochs, h->dim, array), count = h->count * row;
    if (!count || !takes_values(to.values, to.capacity, count))
        return deliver(to, NULL, count);
    POOL(scratch, to.ctx);
    double *rows = NEW(scratch, double, count);
    const summary *summaries = NULL;
    TRY(cgri_summarise_all(scratch, h, &summaries));
    for (size_t point = 0; point < h->count; point++)
        TRY(put_summary(to.ctx, h, point, &summaries[point], array, rows + point * row));
    return cgri_copy_point_array(to.ctx, h->epochs, array, rows, row, to.values, to.capacity,
                                 to.length);
}

static cgr_status copy_moved_test(destination to, const cgr_history *h)
{
    if (h->identification)
        return deliver_test(to, &h->identification->model->test);
    POOL(scratch, to.ctx);
    const summary *summaries = NULL;
    TRY(cgri_summarise_all(scratch, h, &summaries));
    verdict test = cgri_moved_test(h, summaries);
    return deliver_test(to, &test);
}

cgr_status cgr_history_copy(cgr_context *context, const cgr_history *history,
                            cgr_history_array array, double *values, size_t capacity,
                            size_t *length)
{
    ENTER(context, history);
    REQUIRE(context, (unsigned)array <= CGR_HISTORY_CONNECTED, "unknown array of a history");
    const destination to = {context, values, capacity, length};
    switch (array) {
    case CGR_HISTORY_TIMES: return deliver(to, history->times, history->epoch_count);
    case CGR_HISTORY_POSITIONS:
        return cgri_copy_axes(context, history->epochs, history->epochs->positions, 1,
                              history->epochs->dim, values, capacity, length);
    case CGR_HISTORY_REMOVED:
        return cgri_copy_removed(context, &history->removed, values, capacity, length);
    case CGR_HISTORY_REMOVED_CENTRE:
        return deliver(to, history->removed.centre, history->removed.dim);
    case CGR_HISTORY_REMOVED_TEST: return deliver_test(to, &history->removed.test);
    case CGR_HISTORY_MOVED_TEST: return copy_moved_test(to, history);
    default: break;
    }
    if (array >= CGR_HISTORY_SETUP)
        return copy_overview(to, whole_of(history), array - CGR_HISTORY_SETUP);
    if (array >= CGR_HISTORY_DISPLACEMENTS)
        return copy_summaries(to, history, COUNTERPARTS[array - CGR_HISTORY_DISPLACEMENTS]);
    return array >= CGR_HISTORY_TOTALS ? copy_movements(to, history, array)
                                       : copy_noise(to, whole_of(history), array);
}
