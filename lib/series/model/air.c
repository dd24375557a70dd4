/* Each sight of a robot runs through its own air, and so feels its own share of the common scale
 * and refraction. A share is near 1. It is the regression of the sight's residuals on what the
 * common disturbance adds to it, beside the course of its point, and it multiplies that column of
 * the sight's E. What stays unknown of it widens the slack. */
#include "series/model/frames.h"

/* The deviations of the shares. Temperature differs little along a site; its gradient, which bends
 * a sight, depends on the ground beneath. */
static const double SPREADS[AIRS] = {0.05, 0.2};

/* A share is kept from zero, which would lose its column. */
static const double LEAST_SHARE = 0.01;

typedef struct {
    double weight, right;
} regression;

/* The residuals of the axis are in the elimination's `work`. */
static void add_axis(const elimination_of_frames *x, size_t index, size_t axis, const sight *by,
                     double *felt, regression sums[AIRS])
{
    const channel *s = &x->model->channels[index];
    const say *y = &x->says[index][axis];
    for (size_t air = 0; air < AIRS; air++) {
        if (fabs(by->loads[axis][FIRST_OF_AIR + air]) < 1e-9)
            continue;
        for (size_t i = 0; i < s->count; i++)
            felt[i] = sight_at(s, i) == by ? air_at(x->model, s, i, axis, air) : 0;
        take_out_course(s->count, y, felt);
        sums[air].weight += weighted_dot(s->count, y->weights, felt, felt) / s->noise.level[axis];
        sums[air].right += weighted_dot(s->count, y->weights, felt, x->work) / s->noise.level[axis];
    }
}

static void share_sight(const elimination_of_frames *x, size_t index, sight *by, double *felt)
{
    regression sums[AIRS] = {0};
    for (size_t axis = 0; axis < 3; axis++)
        if (fabs(by->loads[axis][FIRST_OF_AIR]) + fabs(by->loads[axis][FIRST_OF_AIR + 1]) > 1e-9) {
            cgri_find_residuals(x, index, axis, true, x->model->frames);
            add_axis(x, index, axis, by, felt, sums);
        }
    for (size_t air = 0; air < AIRS; air++) {
        double prior = 1 / square(SPREADS[air]), before = by->shares[air];
        by->doubts[air] = 1 / (sums[air].weight + prior);
        by->shares[air] =
            fmax(before + (sums[air].right + prior * (1 - before)) * by->doubts[air], LEAST_SHARE);
        for (size_t axis = 0; axis < 3; axis++)
            by->loads[axis][FIRST_OF_AIR + air] *= by->shares[air] / before;
    }
}

cgr_status cgri_share_air(cgr_context *ctx, const elimination_of_frames *x)
{
    const series_model *m = x->model;
    POOL(scratch, ctx);
    double *felt = NEW(scratch, double, m->stations * m->history->epoch_count);
    TRY(scratch->status);
    for (size_t point = 0; point < m->points; point++)
        for (size_t k = 0; m->channels[point].count && k < m->channels[point].sight_count; k++)
            share_sight(x, point, &m->channels[point].sights[k], felt);
    return CGR_OK;
}
