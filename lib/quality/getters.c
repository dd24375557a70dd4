/* The figures and arrays of a design. */
#include "quality/quality.h"
#include "statistics/overview.h"

typedef LIST(double) value_list;

double cgr_design_value(const cgr_design *design, cgr_design_figure figure)
{
    if (!design)
        return NAN;
    const sight_plan *plan = design->plan.adjustment ? &design->plan : NULL;
    switch (figure) {
    case CGR_DESIGN_WEAKEST_POINT: return (double)design->weakest;
    case CGR_DESIGN_LARGEST_MDD: return mdd_of(design, design->weakest);
    case CGR_DESIGN_DISPLACEMENT_CIRCLE: return design->circle;
    case CGR_DESIGN_TOLERANCE_MET:
        return design->options->tolerance > 0 ? (double)meets_demands(design) : NAN;
    case CGR_DESIGN_POINTS: return (double)design->connection->count;
    case CGR_DESIGN_DIMENSION: return (double)design->connection->dim;
    case CGR_DESIGN_DIRECTIONS: return (double)design->directions;
    case CGR_DESIGN_QUANTITIES: return (double)design->quantities.count;
    case CGR_DESIGN_SET_UPS: return plan ? (double)plan->set_ups : NAN;
    case CGR_DESIGN_COST: return plan ? cost_of(plan, design->options) : NAN;
    case CGR_DESIGN_FULL_COST: return design->offered.sights ? design->offered.cost : NAN;
    case CGR_DESIGN_LEAST_REDUNDANCY: return plan ? plan->least_redundancy : NAN;
    case CGR_DESIGN_ROUNDS: return design->rounds;
    }
    return NAN;
}

static double number_of_point(size_t point)
{
    return point == NONE ? NAN : (double)point;
}

static cgr_status push_all(pool *p, value_list *list, const double *values, size_t count)
{
    for (size_t i = 0; i < count; i++)
        TRY(PUSH(p, *list, values[i]));
    return CGR_OK;
}

static cgr_status list_array(pool *p, const cgr_design *d, cgr_design_array array, value_list *list)
{
    switch (array) {
    case CGR_DESIGN_REFERENCES:
        for (size_t point = 0; point < d->connection->count; point++)
            TRY(PUSH(p, *list, is_reference(d, point)));
        return CGR_OK;
    case CGR_DESIGN_SIGHTS:
        for (const planned_sight *s = d->plan.sights.items; s < END(d->plan.sights); s++)
            for (size_t end = 0; end < COUNT_OF(s->ends); end++)
                TRY(PUSH(p, *list, number_of_point(s->ends[end])));
        return CGR_OK;
    case CGR_DESIGN_REMEDIES:
        for (const remedy *r = d->remedies.items; r < END(d->remedies); r++) {
            const double row[] = {
                r->kind,     r->largest_mdd, (double)r->failing,       r->place[0],
                r->place[1], r->place[2],    number_of_point(r->point)};
            TRY(push_all(p, list, row, COUNT_OF(row)));
        }
        return CGR_OK;
    default: return FAIL(p->ctx, CGR_ERROR_ARGUMENT, "unknown array of a design");
    }
}

cgr_status cgr_design_copy(cgr_context *context, const cgr_design *design, cgr_design_array array,
                           double *values, size_t capacity, size_t *length)
{
    ENTER(context, design);
    if (array == CGR_DESIGN_SETUP)
        return cgri_copy_overview(context,
                                  &(overview){design->connection, .stated = design->levels},
                                  OVERVIEW_SETUP, values, capacity, length);
    if ((unsigned)array < DESIGN_ARRAYS)
        return cgri_copy_out(context, design->arrays[array], design->lengths[array], values,
                             capacity, length);
    POOL(scratch, context);
    value_list list = {0};
    TRY(list_array(scratch, design, array, &list));
    return cgri_copy_out(context, list.items, list.count, values, capacity, length);
}

const char *cgr_design_point_id(const cgr_design *design, size_t point)
{
    return design ? cgr_connection_point_id(design->connection, point) : NULL;
}

const cgr_notices *cgr_design_notices(const cgr_design *design)
{
    return design ? &design->warnings : NULL;
}
