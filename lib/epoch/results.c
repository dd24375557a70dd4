/* The figures of a finished adjustment. */
#include "epoch/results.h"

void cgr_adjustment_free(cgr_adjustment *adjustment)
{
    cgri_release(adjustment);
}

static double extra_variance(const cgr_adjustment *a, size_t extra)
{
    size_t unknown = a->extra_unknowns[extra];
    return unknown == NONE ? NAN : a->solved->inverse[diagonal_of(&a->solved->pattern, unknown)];
}

static double extra_value(const cgr_adjustment *a, size_t extra)
{
    return a->extra_unknowns[extra] == NONE ? NAN : a->extras[extra];
}

double cgr_adjustment_value(const cgr_adjustment *adjustment, cgr_adjustment_figure figure)
{
    if (!adjustment)
        return NAN;
    switch (figure) {
    case CGR_ADJUSTMENT_OBSERVATIONS: return (double)adjustment->solved->observation_count;
    case CGR_ADJUSTMENT_UNKNOWNS: return (double)adjustment->solved->order;
    case CGR_ADJUSTMENT_DEFECT: return (double)adjustment->solved->defect;
    case CGR_ADJUSTMENT_REDUNDANCY: return (double)adjustment->redundancy;
    case CGR_ADJUSTMENT_SUM_OF_SQUARES: return adjustment->sum_of_squares;
    case CGR_ADJUSTMENT_ITERATIONS: return (double)adjustment->iterations;
    case CGR_ADJUSTMENT_SCALE: return extra_value(adjustment, SCALE);
    case CGR_ADJUSTMENT_SCALE_DEVIATION: return sqrt(extra_variance(adjustment, SCALE));
    case CGR_ADJUSTMENT_OFFSET: return extra_value(adjustment, OFFSET);
    case CGR_ADJUSTMENT_OFFSET_DEVIATION: return sqrt(extra_variance(adjustment, OFFSET));
    case CGR_ADJUSTMENT_CRITICAL_W: return adjustment->critical_w;
    case CGR_ADJUSTMENT_CRITICAL_TAU: return adjustment->critical_tau;
    case CGR_ADJUSTMENT_POINTS: return (double)adjustment->network.points.count;
    }
    return NAN;
}

static double coordinate_of(const cgr_adjustment *a, size_t point, size_t axis)
{
    const network_point *given = &a->network.points.items[point];
    size_t part = part_of_axis(axis);
    if (a->points[point].role[part] == CGR_ROLE_UNUSED)
        return given->role[part] == CGR_ROLE_FIXED && given->known[part] ? given->xyz[axis] : NAN;
    if (a->points[point].role[part] == CGR_ROLE_FIXED && given->known[part])
        return given->xyz[axis];
    return a->origin[axis] + a->points[point].xyz[axis];
}

void cgri_point_figures(const cgr_adjustment *a, cgr_adjustment_array array, size_t point,
                        double *values)
{
    double block[9];
    const cgr_role *role = a->points[point].role;
    COPY(block, a->covariances + 9 * point, 9);
    fill_with(3, NAN, values);
    if (array == CGR_ADJUSTMENT_COORDINATES) {
        for (size_t axis = 0; axis < 3; axis++)
            values[axis] = coordinate_of(a, point, axis);
    } else if (array == CGR_ADJUSTMENT_ELLIPSES && is_estimated(role[POSITION])) {
        cgri_ellipse(block[0], block[1], block[4], values);
    } else if (array == CGR_ADJUSTMENT_ELLIPSOIDS && is_estimated(role[POSITION]) &&
               is_estimated(role[HEIGHT])) {
        cgri_eigen_small(3, block, values);
        for (size_t axis = 0; axis < 3; axis++)
            values[axis] = sqrt(fmax(values[axis], 0));
    }
}

double cgri_type_variance_factor(const cgr_adjustment *a, cgr_observation_type type)
{
    const double rounding = 1e-6; /* what the redundancies of unchecked observations add up to */
    return a->type_redundancies[type] > rounding
               ? a->components[type] * a->type_squares[type] / a->type_redundancies[type]
               : NAN;
}

enum {
    LOOP_ROW = 4
};

static double loop_figure(const levelled_loop *loop, size_t which)
{
    return (double[LOOP_ROW]){(double)loop->count, loop->length, loop->misclosure,
                              loop->tolerance}[which];
}

static size_t array_length(const cgr_adjustment *a, cgr_adjustment_array array)
{
    switch (array) {
    case CGR_ADJUSTMENT_COORDINATES:
    case CGR_ADJUSTMENT_ELLIPSES:
    case CGR_ADJUSTMENT_ELLIPSOIDS: return 3 * a->network.points.count;
    case CGR_ADJUSTMENT_COVARIANCES: return 9 * a->network.points.count;
    case CGR_ADJUSTMENT_ORIENTATIONS: return a->network.set_count;
    case CGR_ADJUSTMENT_COMPONENTS:
    case CGR_ADJUSTMENT_TYPE_REDUNDANCIES: return TYPE_COUNT;
    case CGR_ADJUSTMENT_REJECTED: return a->rejected.count;
    case CGR_ADJUSTMENT_LOOPS: return LOOP_ROW * a->loops.count;
    case CGR_ADJUSTMENT_LOOP_OBSERVATIONS: return a->loop_legs.count;
    default: return a->network.observations.count;
    }
}

/* Of any array but those of cgri_point_figures. */
static double array_entry(const cgr_adjustment *a, cgr_adjustment_array array, size_t i)
{
    switch (array) {
    case CGR_ADJUSTMENT_COVARIANCES: return a->covariances[i];
    case CGR_ADJUSTMENT_ORIENTATIONS:
        return a->orientation_unknowns[i] == NONE ? NAN : wrapped(a->orientations[i]);
    case CGR_ADJUSTMENT_COMPONENTS: return cgri_type_variance_factor(a, (cgr_observation_type)i);
    case CGR_ADJUSTMENT_TYPE_REDUNDANCIES: return a->type_redundancies[i];
    case CGR_ADJUSTMENT_REJECTED: return (double)a->rejected.items[i];
    case CGR_ADJUSTMENT_LOOPS: return loop_figure(&a->loops.items[i / LOOP_ROW], i % LOOP_ROW);
    case CGR_ADJUSTMENT_LOOP_OBSERVATIONS: return (double)a->loop_legs.items[i].observation;
    case CGR_ADJUSTMENT_FATES: return a->fates[i];
    case CGR_ADJUSTMENT_DEVIATIONS: return weighed_deviation(a, &a->network.observations.items[i]);
    default: return measure(a, array)[i];
    }
}

cgr_status cgr_adjustment_copy(cgr_context *context, const cgr_adjustment *adjustment,
                               cgr_adjustment_array array, double *values, size_t capacity,
                               size_t *length)
{
    ENTER(context, adjustment);
    REQUIRE(context, (unsigned)array <= CGR_ADJUSTMENT_LOOP_OBSERVATIONS,
            "unknown array of an adjustment");
    bool in_threes = array <= CGR_ADJUSTMENT_ELLIPSOIDS && array != CGR_ADJUSTMENT_COVARIANCES;
    size_t count = array_length(adjustment, array);
    POOL(scratch, context);
    double *made = NEW(scratch, double, count);
    TRY(scratch->status);
    for (size_t i = 0; i < count; i++)
        if (!in_threes)
            made[i] = array_entry(adjustment, array, i);
        else if (i % 3 == 0)
            cgri_point_figures(adjustment, array, i / 3, made + i);
    return cgri_copy_out(context, made, count, values, capacity, length);
}

verdict cgri_adjustment_verdict(const cgr_adjustment *a, cgr_adjustment_check check)
{
    test_levels levels = {.variance = 1, .denominator = INFINITY, .alpha = a->options->alpha};
    if (check == CGR_ADJUSTMENT_TEST_OVERALL)
        return cgri_test(&levels, a->sum_of_squares, a->redundancy);
    if (a->options->variance == CGR_VARIANCE_ESTIMATED && a->redundancy && a->sum_of_squares > 0) {
        levels.denominator = (double)a->redundancy;
        levels.variance = a->sum_of_squares / levels.denominator;
    }
    size_t extra = check == CGR_ADJUSTMENT_TEST_SCALE ? SCALE : OFFSET;
    return cgri_test(&levels, square(a->extras[extra]) / extra_variance(a, extra),
                     a->extra_unknowns[extra] != NONE);
}

cgr_status cgr_adjustment_test(cgr_context *context, const cgr_adjustment *adjustment,
                               cgr_adjustment_check check, cgr_test **test)
{
    ENTER_MAKING(context, test, adjustment);
    REQUIRE(context, (unsigned)check <= CGR_ADJUSTMENT_TEST_OFFSET,
            "unknown test of an adjustment");
    verdict made = cgri_adjustment_verdict(adjustment, check);
    return cgri_export_test(context, &made, test);
}

const char *cgri_fate_name(cgr_fate fate)
{
    static const char *const names[] = {"left out", "used", "suspect", "rejected"};
    return names[fate];
}

cgr_fate cgr_adjustment_fate(const cgr_adjustment *adjustment, size_t index)
{
    return adjustment && index < adjustment->network.observations.count ? adjustment->fates[index]
                                                                        : CGR_FATE_LEFT_OUT;
}

const char *cgr_adjustment_warning(const cgr_adjustment *adjustment, size_t index)
{
    return adjustment ? notice_message(&adjustment->warnings, index) : NULL;
}

const cgr_notices *cgr_adjustment_notices(const cgr_adjustment *adjustment)
{
    return adjustment ? &adjustment->warnings : NULL;
}

const char *cgr_adjustment_point_id(const cgr_adjustment *adjustment, size_t point)
{
    return adjustment ? cgr_network_point_id(&adjustment->network, point) : NULL;
}
