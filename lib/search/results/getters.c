/* The getters of an identification. */
#include "search/results/identification.h"

#include <float.h>

void cgr_identification_free(cgr_identification *identification)
{
    cgri_release(identification);
}

int cgr_identification_moved(const cgr_identification *identification, size_t point)
{
    return identification && point < identification->connection->count &&
           identification->moved[point];
}

cgr_verdict cgr_identification_verdict(const cgr_identification *identification)
{
    return identification ? identification->conclusion : CGR_VERDICT_UNTESTABLE;
}

const char *cgr_verdict_name(cgr_verdict value)
{
    static const char *const names[] = {"untestable", "stable", "moved", "unlocated", "unreliable"};
    return NAME_IN(names, value);
}

double cgr_identification_value(const cgr_identification *identification,
                                cgr_identification_figure figure)
{
    if (!identification)
        return NAN;
    switch (figure) {
    case CGR_IDENTIFICATION_MOVED: return (double)identification->moved_count;
    case CGR_IDENTIFICATION_PROVEN: return identification->proven;
    case CGR_IDENTIFICATION_HYPOTHESES: return fmin(identification->hypotheses, DBL_MAX);
    case CGR_IDENTIFICATION_PROBABILITY: return identification->probability;
    case CGR_IDENTIFICATION_STEPS: return (double)identification->steps.count;
    case CGR_IDENTIFICATION_RANKED: return (double)identification->ranking.count;
    case CGR_IDENTIFICATION_DESCRIPTION: return identification->description;
    case CGR_IDENTIFICATION_POINTS: return (double)identification->connection->count;
    case CGR_IDENTIFICATION_DIMENSION: return (double)identification->connection->dim;
    case CGR_IDENTIFICATION_EPOCHS: return (double)identification->connection->epoch_count;
    case CGR_IDENTIFICATION_WIDTH: return (double)identification->width;
    }
    return NAN;
}

cgr_status cgr_identification_copy(cgr_context *context, const cgr_identification *identification,
                                   cgr_identification_array array, double *values, size_t capacity,
                                   size_t *length)
{
    ENTER(context, identification);
    const cgr_identification *r = identification;
    size_t count = r->connection->count;
    double table[3 * RANKED];
    switch (array) {
    case CGR_IDENTIFICATION_DISPLACEMENTS:
        return cgri_copy_axes(context, r->connection, r->displacements, 1, r->width, values,
                              capacity, length);
    case CGR_IDENTIFICATION_COVARIANCES:
        return cgri_copy_axes(context, r->connection, r->covariances, r->width, r->width, values,
                              capacity, length);
    case CGR_IDENTIFICATION_TEST_COVARIANCES:
        return cgri_copy_axes(context, r->connection, r->regions, r->width, r->width, values,
                              capacity, length);
    case CGR_IDENTIFICATION_MDD:
        return cgri_copy_out(context, r->mdd, count * r->width, values, capacity, length);
    case CGR_IDENTIFICATION_PROBABILITIES:
        return cgri_copy_out(context, r->probabilities, count, values, capacity, length);
    case CGR_IDENTIFICATION_THRESHOLDS:
        return cgri_copy_out(context, r->thresholds, count, values, capacity, length);
    case CGR_IDENTIFICATION_DETECTABLE:
        return cgri_copy_out(context, r->detectable, count, values, capacity, length);
    case CGR_IDENTIFICATION_REMOVED:
        return cgri_copy_removed(context, &r->removed, values, capacity, length);
    case CGR_IDENTIFICATION_RANKING:
        for (size_t i = 0; i < r->ranking.count; i++)
            COPY(table + 3 * i,
                 ((double[]){r->ranking.items[i].v, r->ranking.items[i].q,
                             r->ranking.items[i].score}),
                 3);
        return cgri_copy_out(context, table, 3 * r->ranking.count, values, capacity, length);
    case CGR_IDENTIFICATION_REMOVED_CENTRE:
        return cgri_copy_out(context, r->removed.centre, r->removed.dim, values, capacity, length);
    default: break;
    }
    REQUIRE(context, (unsigned)array <= CGR_IDENTIFICATION_CONNECTED,
            "unknown array of an identification");
    if (array < CGR_IDENTIFICATION_SETUP)
        return cgri_copy_point_rows(context, r, array, values, capacity, length);
    overview o;
    TRY(cgri_overview_of(context, r->model, r->connection, &o));
    return cgri_copy_overview(context, &o, array - CGR_IDENTIFICATION_SETUP, values, capacity,
                              length);
}

/* Two epochs have but one displacement, which the profile may have scaled. */
static cgr_status track_pair(pool *p, const cgr_identification *r, double *tracks)
{
    size_t dim = r->connection->dim, count = r->connection->count;
    time_profile profile;
    TRY(cgri_sample_profile(p, r->connection, r->profile, &profile));
    double change = profile.values[1] - profile.values[0];
    for (size_t point = 0; point < count; point++) {
        double *entry = tracks + (count + point) * dim * (dim + 1);
        add_scaled(dim, change, r->displacements + point * dim, entry);
        add_scaled(dim * dim, square(change), r->covariances + point * dim * dim, entry + dim);
    }
    return CGR_OK;
}

bool *cgri_mark_unstable(pool *p, const cgr_identification *r)
{
    const cgr_connection *c = r->model->connection;
    bool *unstable = DUPLICATE(p, r->moved, c->count);
    for (size_t i = 0; unstable && r->reference && i < c->count; i++)
        unstable[i] |= !r->reference[i];
    for (size_t k = 0; unstable && k < c->known.set.entries.count; k++)
        unstable[c->known.set.entries.items[k].index / c->dim] = true;
    for (size_t i = 0; unstable && c->large && i < c->count; i++)
        unstable[i] |= is_freed(c->members[1].weights, i);
    return unstable;
}

cgr_status cgri_identification_tracks(pool *p, const cgr_identification *r, double **tracks)
{
    const cgr_connection *c = r->connection;
    const bool *unstable = cgri_mark_unstable(p, r);
    *tracks = NEW_MATRIX(p, c->epoch_count, c->order * (c->dim + 1));
    TRY(p->status);
    TRY(is_pair(c) ? track_pair(p, r, *tracks)
                   : cgri_tracks(p->ctx, c, unstable, r->levels.variance, *tracks));
    for (size_t k = 0; k < c->epoch_count * c->count; k++)
        cgri_blank_estimate(c, k % c->count, c->dim, *tracks + k * c->dim * (c->dim + 1));
    return CGR_OK;
}

cgr_status cgr_identification_copy_tracks(cgr_context *context,
                                          const cgr_identification *identification, double *values,
                                          size_t capacity, size_t *length)
{
    ENTER(context, identification);
    const cgr_connection *c = identification->connection;
    size_t count = c->epoch_count * c->order * (c->dim + 1);
    POOL(scratch, context);
    double *tracks = NULL;
    if (takes_values(values, capacity, count))
        TRY(cgri_identification_tracks(scratch, identification, &tracks));
    return cgri_copy_out(context, tracks, count, values, capacity, length);
}

static const verdict *find_test(const cgr_identification *r, cgr_identification_check check,
                                size_t index)
{
    switch (check) {
    case CGR_IDENTIFICATION_TEST_OVERALL: return &r->overall;
    case CGR_IDENTIFICATION_TEST_REFERENCE: return &r->reference_test;
    case CGR_IDENTIFICATION_TEST_REMOVED: return &r->removed.test;
    case CGR_IDENTIFICATION_TEST_OBJECTS: return &r->object_test;
    case CGR_IDENTIFICATION_TEST_POINT:
        return index < r->connection->count ? &r->tests[index] : NULL;
    case CGR_IDENTIFICATION_TEST_STEP:
        return index < r->steps.count ? &r->steps.items[index].rest : NULL;
    case CGR_IDENTIFICATION_TEST_DESCRIPTION:
        return index < COUNT_OF(r->descriptions) ? &r->descriptions[index] : NULL;
    }
    return NULL;
}

cgr_status cgr_identification_test(cgr_context *context, const cgr_identification *identification,
                                   cgr_identification_check check, size_t index, cgr_test **test)
{
    ENTER_MAKING(context, test, identification);
    const verdict *found = find_test(identification, check, index);
    REQUIRE(context, found, "an identification has no such test");
    return cgri_export_test(context, found, test);
}

cgr_status cgr_identification_model(cgr_context *context, const cgr_identification *identification,
                                    cgr_model **model)
{
    ENTER_MAKING(context, model, identification);
    *model = cgri_retain(identification->model);
    return CGR_OK;
}

cgr_status cgr_identification_step(cgr_context *context, const cgr_identification *identification,
                                   size_t step, cgr_hypothesis **hypothesis)
{
    ENTER_MAKING(context, hypothesis, identification);
    REQUIRE(context, step < identification->steps.count, "there is no step %zu", step);
    return cgri_export_hypothesis(context, identification->connection,
                                  &identification->steps.items[step].parts, hypothesis);
}

cgr_status cgr_identification_ranked(cgr_context *context, const cgr_identification *identification,
                                     size_t place, cgr_hypothesis **hypothesis)
{
    ENTER_MAKING(context, hypothesis, identification);
    REQUIRE(context, place < identification->ranking.count, "the ranking has no place %zu", place);
    return cgri_export_hypothesis(context, identification->connection,
                                  &identification->ranking.items[place].parts, hypothesis);
}

const char *cgr_identification_warning(const cgr_identification *identification, size_t index)
{
    return identification ? notice_message(&identification->warnings, index) : NULL;
}

const cgr_notices *cgr_identification_notices(const cgr_identification *identification)
{
    return identification ? &identification->warnings : NULL;
}

const char *cgr_identification_point_id(const cgr_identification *identification, size_t point)
{
    return identification ? cgr_connection_point_id(identification->connection, point) : NULL;
}
