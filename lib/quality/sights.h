/* The observations of a plan, as the field crew sees them. A *sight* is all that one station
 * measures to one target, in all its rounds; and a *set-up* is all the sights of a station. */
#ifndef CGRI_QUALITY_SIGHTS_H
#define CGRI_QUALITY_SIGHTS_H

#include "epoch/adjustment.h"

typedef struct {
    size_t ends[3]; /* points of the network, by cgr_end */
    size_t count;
    const size_t *observations;
} planned_sight;

typedef struct {
    const cgr_adjustment *adjustment; /* NULL if there is no plan */
    LIST(planned_sight) sights;       /* by station, and then by target */
    size_t set_ups;
    double least_redundancy;
} sight_plan;

/* The points come in the order of the network, or else in that of their ids. */
cgr_status cgri_find_sights(pool *p, const cgr_adjustment *a, bool by_id, sight_plan *plan);

/* To nine decimals, since a loop of five equal lines has 0.2 and not what rounding leaves of that.
 */
static inline double redundancy_of(const cgr_adjustment *a, size_t index)
{
    return round(1e9 * measure(a, CGR_ADJUSTMENT_REDUNDANCIES)[index]) / 1e9;
}

static inline bool starts_set_up(const sight_plan *plan, const planned_sight *s)
{
    return s == plan->sights.items || s->ends[CGR_END_FROM] != s[-1].ends[CGR_END_FROM];
}

static inline double cost_of(const sight_plan *plan, const cgr_options *options)
{
    return (double)plan->sights.count + options->set_up_cost * (double)plan->set_ups;
}

/* Between two of the points, in plan or in space. */
static inline double planned_length(const cgr_adjustment *a, size_t axes, size_t from, size_t to)
{
    return distance_between(axes, a->points[from].xyz, a->points[to].xyz);
}

#endif
