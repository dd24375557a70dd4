/* Runs an adjustment: the iteration, and variance components. */
#include "core/plan.h"
#include "epoch/adjustment.h"

enum {
    MAX_ITERATIONS = 40,
    MAX_REWEIGHTINGS = 100
};

/* The step after this one would be about its square over the length of a sight. */
static const double SETTLED = 1e-6;

static void start_point(cgr_adjustment *a, size_t index, bool release)
{
    const network_point *given = &a->network.points.items[index];
    adjusted_point *point = &a->points[index];
    COPY(point->xyz, given->xyz, 3);
    for (size_t part = 0; part < PART_COUNT; part++) {
        cgr_role role = given->role[part];
        bool asked = switched_on(a->options, CGR_SWITCH_FREE),
             freed = asked || (release && role == CGR_ROLE_FIXED);
        a->released |= freed && !asked;
        point->known[part] = given->known[part];
        point->role[part] = role != CGR_ROLE_UNUSED && freed ? CGR_ROLE_DATUM : role;
    }
}

static cgr_status take_datum_points(cgr_context *ctx, cgr_adjustment *a)
{
    const string_list *ids = &a->options->datum;
    for (size_t k = 0; ids->count && k < PART_COUNT * a->network.points.count; k++) {
        cgr_role *role = &a->points[k / PART_COUNT].role[k % PART_COUNT];
        *role = *role ? CGR_ROLE_ADJUSTED : *role;
    }
    for (size_t k = 0; k < PART_COUNT * ids->count; k++) {
        const char *id = ids->items[k / PART_COUNT];
        size_t point = cgri_ids_find(&a->network.ids, id);
        if (point == NONE)
            return FAIL_AT(ctx, CGR_ERROR_ARGUMENT,
                           ABOUT(UNKNOWN_POINT, .file = a->network.name, .point = id),
                           "datum point %s is not in the network", id);
        cgr_role *role = &a->points[point].role[k % PART_COUNT];
        *role = *role ? CGR_ROLE_DATUM : *role;
    }
    return CGR_OK;
}

static cgr_status start(pool *p, cgr_adjustment *a, const cgr_network *network,
                        const cgr_options *options, bool release)
{
    size_t points = network->points.count, observations = network->observations.count;
    cgri_keep(p, network);
    cgri_snapshot_network(p, network, &a->network);
    a->warnings = a->network.warnings;
    a->options = cgri_copy_options(p, options);
    a->points = NEW(p, adjusted_point, points);
    a->covariances = NEW_MATRIX(p, points, 9);
    a->orientations = NEW(p, double, network->set_count);
    a->orientation_unknowns = NEW(p, size_t, network->set_count);
    a->fates = NEW(p, cgr_fate, observations);
    for (size_t m = 0; m < MEASURE_COUNT; m++)
        a->measures[m] = NEW(p, double, observations);
    TRY(p->status);
    a->sense = cgri_angle_sense(network);
    a->north = cgri_north(network);
    a->estimates[SCALE] = switched_on(a->options, CGR_SWITCH_DISTANCE_SCALE);
    a->estimates[OFFSET] = switched_on(a->options, CGR_SWITCH_DISTANCE_OFFSET);
    fill_with(TYPE_COUNT, 1, a->components);
    for (size_t i = 0; i < points; i++)
        start_point(a, i, release);
    for (size_t i = 0; i < observations; i++)
        a->fates[i] = network->observations.items[i].off ? CGR_FATE_LEFT_OUT : CGR_FATE_USED;
    return take_datum_points(p->ctx, a);
}

static void move_origin_to_centroid(cgr_adjustment *a)
{
    for (size_t axis = 0; axis < 3; axis++) {
        double sum = 0, count = 0;
        for (size_t i = 0; i < a->network.points.count; i++)
            if (a->points[i].role[part_of_axis(axis)]) {
                sum += a->points[i].xyz[axis];
                count++;
            }
        a->origin[axis] = count > 0 ? sum / count : 0;
        for (size_t i = 0; i < a->network.points.count; i++)
            a->points[i].start[axis] = a->points[i].xyz[axis] -= a->origin[axis];
    }
}

/* Returns the largest change of a coordinate; `mover` receives its point. */
static double take_step(cgr_adjustment *a, const double *step, size_t *mover)
{
    double largest = 0;
    for (size_t set = 0; set < a->network.set_count; set++)
        if (a->orientation_unknowns[set] != NONE)
            a->orientations[set] += step[a->orientation_unknowns[set]];
    for (size_t extra = 0; extra < EXTRA_COUNT; extra++)
        if (a->extra_unknowns[extra] != NONE)
            a->extras[extra] += step[a->extra_unknowns[extra]];
    for (size_t k = 0; k < 3 * a->network.points.count; k++) {
        size_t unknown = a->points[k / 3].unknown[k % 3];
        if (unknown == NONE)
            continue;
        a->points[k / 3].xyz[k % 3] += step[unknown];
        if (!(fabs(step[unknown]) <= largest)) {
            largest = isnan(step[unknown]) ? INFINITY : fabs(step[unknown]);
            *mover = k / 3;
        }
    }
    return largest;
}

/* Leaves the step in the solution's right side. */
static cgr_status find_step(cgr_context *ctx, cgr_adjustment *a, bool *regular)
{
    solution *s = a->solved;
    TRY(cgri_accumulate_normals(ctx, a));
    TRY(cgri_fix_datum(ctx, a));
    TRY(cgri_factor_normals(ctx, s, regular));
    if (!*regular)
        return CGR_OK;
    TRY(s->solver->solve(ctx, s->solver, 1, s->right_side));
    cgri_move_to_datum(a, s->right_side);
    return CGR_OK;
}

/* `regular` is false if the geometry is singular from the start. */
static cgr_status iterate(cgr_context *ctx, cgr_adjustment *a, bool *regular)
{
    solution *s = a->solved;
    size_t mover = 0;
    double change = 0;
    for (a->iterations = 1; a->iterations <= MAX_ITERATIONS && change < LARGEST_LENGTH;
         a->iterations++) {
        TRY(cgri_checkpoint(ctx, "adjusting", 1 - 1 / (double)a->iterations));
        TRY(find_step(ctx, a, regular));
        if (!*regular && a->iterations == 1)
            return CGR_OK;
        if (!*regular)
            break;
        change = take_step(a, s->right_side, &mover);
        if (change < SETTLED)
            return CGR_OK;
    }
    const char *id = point_id(&a->network, mover);
    return FAIL_POINT(ctx, CGR_ERROR_NO_CONVERGENCE, id,
                      "the adjustment does not converge: point %s still moves by %.3g m; check its "
                      "observations and approximate coordinates",
                      id, change);
}

/* The share of the progress of one solution: most networks need only the one. */
static const double SOLUTION_SHARE = 0.6;

cgr_status cgri_solve_network(pool *p, cgr_adjustment *a)
{
    STAGE(p->ctx, SOLUTION_SHARE);
    for (bool regular = false; !regular;) {
        TRY(cgri_select(p, a));
        TRY(cgri_check_connected(p->ctx, a));
        TRY(cgri_prepare_solution(p->ctx, a));
        TRY(iterate(p->ctx, a, &regular));
        if (!regular)
            TRY(cgri_drop_undetermined(p, a));
        a->had_loose_points |= !regular;
    }
    return cgri_assess(p->ctx, a);
}

cgr_status cgri_assess_first_step(pool *p, cgr_adjustment *a, bool *regular)
{
    TRY(cgri_select(p, a));
    TRY(cgri_prepare_solution(p->ctx, a));
    TRY(find_step(p->ctx, a, regular));
    if (!*regular)
        return CGR_OK;
    a->pending_step = a->solved->right_side;
    cgr_status status = cgri_assess(p->ctx, a);
    a->pending_step = NULL;
    return status;
}

/* Foerstner's iteration. A type with next to no redundancy or residuals keeps its weights. */
static bool update_components(cgr_adjustment *a)
{
    double factors[TYPE_COUNT];
    bool settled = true;
    for (size_t type = 0; type < TYPE_COUNT; type++) {
        double factor = a->type_squares[type] / a->type_redundancies[type];
        factors[type] = a->type_redundancies[type] >= 1 && factor > 1e-8 ? factor : 1;
        settled = settled && fabs(factors[type] - 1) < 1e-4;
    }
    for (size_t type = 0; type < TYPE_COUNT && !settled; type++)
        a->components[type] *= factors[type];
    return settled;
}

static cgr_status reweight(pool *p, cgr_adjustment *a)
{
    for (int round = 0; !update_components(a); round++) {
        if (round == MAX_REWEIGHTINGS)
            return FAIL(p->ctx, CGR_ERROR_NO_CONVERGENCE,
                        "the variance components do not converge: the network cannot tell the "
                        "types of observation apart");
        TRY(cgri_solve_network(p, a));
    }
    return CGR_OK;
}

static void warn_of_release(pool *p, cgr_adjustment *a)
{
    cgri_warn(p, &a->warnings, ABOUT(RELEASED), "the fixed points were released to test them");
}

static cgr_status run(pool *p, cgr_adjustment *a)
{
    TRY(cgri_approximate(p->ctx, a));
    TRY(cgri_select(p, a));
    move_origin_to_centroid(a);
    TRY(cgri_approximate_orientations(p->ctx, a));
    TRY(cgri_lay_on_earth(p, a));
    TRY(cgri_solve_without_blunders(p, a));
    if (cgri_has_strayed(a)) {
        TRY(cgri_lay_on_earth(p, a));
        TRY(cgri_solve_network(p, a));
    }
    if (switched_on(a->options, CGR_SWITCH_VARIANCE_COMPONENTS))
        TRY(reweight(p, a));
    cgri_warn_of_blunder(p, a);
    if (a->released && a->had_loose_points)
        warn_of_release(p, a);
    if (a->solved->widened_datum)
        cgri_warn(p, &a->warnings, ABOUT(DATUM_WIDENED),
                  "the datum points do not fix the datum, so all points define it");
    cgri_keep(p, a->solved);
    return p->status;
}

static cgr_status adjust(cgr_context *ctx, const cgr_network *network, const cgr_options *options,
                         bool compared, cgr_adjustment **adjustment)
{
    TRY(cgri_require_deviations(ctx, network));
    POOL(memory, ctx);
    cgr_adjustment *made = NEW(memory, cgr_adjustment, 1);
    TRY(memory->status);
    made->removes_gross = compared && cgri_plan(options, 0).removes_blunders;
    TRY(start(memory, made, network, options,
              compared && !switched_on(options, CGR_SWITCH_KEEP_FIXED)));
    cgr_status status = run(memory, made);
    if (status == CGR_OK && !compared && !switched_on(options, CGR_SWITCH_PLAN))
        status = cgri_close_loops(memory, made);
    cgri_release(made->solved); /* the pool keeps the last solution of a success */
    if (status == CGR_ERROR_GEOMETRY && made->released)
        warn_of_release(memory, made);
    TRY(cgri_settle_notices(memory, &made->warnings, network->name));
    TRY(cgri_explain(ctx, cgri_locate(ctx, status, network->name, 0), &made->warnings));
    return HAND_OVER(memory, made, adjustment);
}

cgr_status cgr_adjust(cgr_context *context, const cgr_network *network, const cgr_options *options,
                      cgr_adjustment **adjustment)
{
    ENTER_MAKING(context, adjustment, network);
    return adjust(context, network, cgri_options_or_defaults(options), false, adjustment);
}

cgr_status cgri_compared_field(cgr_context *ctx, const cgr_network *network,
                               const cgr_options *options, cgr_field **field)
{
    OWNED cgr_adjustment *adjustment = NULL;
    TRY(adjust(ctx, network, cgri_options_or_defaults(options), true, &adjustment));
    return cgr_adjustment_field(ctx, adjustment, NULL, 0, field);
}
