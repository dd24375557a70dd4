/* The datum of a network. Its defect is not counted but measured: it is the space of motions of
 * the whole network that change no observation and move no fixed point. */
#include "epoch/adjustment.h"
#include "linalg/null_space.h"

enum {
    CELLS = GENERATORS * GENERATORS
};

typedef struct {
    double centre[3], radius;
    bool solid;                           /* some point has all three coordinates */
    double size[CELLS], restraint[CELLS]; /* quadratic forms in the generators */
    double *of_unknown;                   /* GENERATORS values for each unknown */
} motion_space;

static void measure_extent(const cgr_adjustment *a, motion_space *space)
{
    double counts[3] = {0}, squares = 0;
    for (size_t i = 0; i < a->network.points.count; i++) {
        const adjusted_point *point = &a->points[i];
        space->solid |= point->role[POSITION] && point->role[HEIGHT];
        for (size_t axis = 0; axis < 3; axis++)
            if (point->role[part_of_axis(axis)]) { /* Welford's update */
                double step = point->xyz[axis] - space->centre[axis];
                space->centre[axis] += step / ++counts[axis];
                squares += step * (point->xyz[axis] - space->centre[axis]);
            }
    }
    space->radius = squares > 0 ? sqrt(squares / fmax(counts[0], counts[2])) : 1;
}

static void generators_at(const motion_space *space, const adjusted_point *point, size_t axis,
                          double *g)
{
    double offset[3];
    for (size_t k = 0; k < 3; k++)
        offset[k] =
            point->known[part_of_axis(k)] ? (point->xyz[k] - space->centre[k]) / space->radius : 0;
    size_t next = (axis + 1) % 3, last = (axis + 2) % 3;
    CLEAR(g, GENERATORS);
    g[SHIFT_X + axis] = 1;
    g[TILT_X + next] = offset[last];
    g[TILT_X + last] = -offset[next];
    g[axis == 2 ? SCALE_Z : SCALE_PLANE] = offset[axis];
    if (!space->solid)
        g[TILT_X] = g[TILT_Y] = g[SCALE_Z] = 0;
}

static void add_square(double weight, const double *g, double *form)
{
    for (size_t i = 0; i < GENERATORS; i++)
        add_scaled(GENERATORS, weight * g[i], g, form + i * GENERATORS);
}

static void add_points(const cgr_adjustment *a, motion_space *space)
{
    for (size_t i = 0; i < a->solved->orientation_count; i++)
        space->of_unknown[i * GENERATORS + TURN_Z] = a->sense / space->radius;
    for (size_t k = 0; k < 3 * a->network.points.count; k++) {
        const adjusted_point *point = &a->points[k / 3];
        double g[GENERATORS];
        if (!point->role[part_of_axis(k % 3)])
            continue;
        generators_at(space, point, k % 3, g);
        add_square(1, g, space->size);
        if (point->unknown[k % 3] == NONE)
            add_square(1, g, space->restraint);
        else
            COPY(space->of_unknown + point->unknown[k % 3] * GENERATORS, g, GENERATORS);
    }
}

/* Weights play no part here. Nor do instrument heights and the Earth's curvature, which tie a
 * network to the vertical far too weakly to give it a datum. */
static void add_observations(const cgr_adjustment *a, motion_space *space)
{
    cgr_options flat_options = {.switches = 0};
    cgr_adjustment flat = {.options = &flat_options,
                           .sense = a->sense,
                           .points = a->points,
                           .orientations = a->orientations,
                           .orientation_unknowns = a->orientation_unknowns,
                           .extra_unknowns = {NONE, NONE}};
    for (size_t i = 0; i < a->network.observations.count; i++) {
        observation o = a->network.observations.items[i];
        double change[GENERATORS] = {0}, size = 0;
        equation e;
        if (!is_used(a, i))
            continue;
        o.instrument = o.target = 0;
        cgri_linearise(&flat, &o, &e);
        for (size_t t = 0; t < e.count; t++) {
            add_scaled(GENERATORS, e.derivatives[t], space->of_unknown + e.unknowns[t] * GENERATORS,
                       change);
            size += square(e.derivatives[t] /
                           (e.unknowns[t] < a->solved->orientation_count ? space->radius : 1));
        }
        if (size > 0 && isfinite(size))
            add_square(1 / size, change, space->restraint);
    }
}

/* Solves restraint x = 0 among the motions x that move something. */
static size_t find_open_motions(motion_space *space, double motions[GENERATORS][GENERATORS])
{
    double sizes[GENERATORS], values[GENERATORS], half[CELLS], reduced[CELLS], *basis = space->size;
    size_t count = 0, defect = 0;
    cgri_eigen_small(GENERATORS, basis, sizes);
    for (; count < GENERATORS && sizes[count] > 1e-12 * sizes[0]; count++)
        scale_by(GENERATORS, sqrt(sizes[0] / sizes[count]), basis + count * GENERATORS);
    cgri_multiply(AS_IS, AS_IS, count, GENERATORS, GENERATORS, 1, basis, space->restraint, 0, half);
    cgri_multiply(AS_IS, TRANSPOSED, count, count, GENERATORS, 1, half, basis, 0, reduced);
    cgri_eigen_small(count, reduced, values);
    double noise =
        1e-14 * GENERATORS * mean_diagonal(GENERATORS, space->restraint, 0, GENERATORS) + 1e-20;
    for (size_t i = 0; i < count; i++) {
        double *motion = motions[defect];
        cgri_multiply(AS_IS, AS_IS, 1, GENERATORS, count, 1, reduced + i * count, basis, 0, motion);
        double length = dot(GENERATORS, motion, motion);
        scale_by(GENERATORS, 1 / sqrt(length), motion);
        defect += values[i] < noise * length + 1e-15 * values[0];
    }
    return defect;
}

static bool choose_datum(const cgr_adjustment *a, const motion_space *space, cgr_role least,
                         double *weights)
{
    solution *s = a->solved;
    cgri_multiply(AS_IS, TRANSPOSED, s->defect, s->order, GENERATORS, 1, &s->motions[0][0],
                  space->of_unknown, 0, s->g);
    for (size_t k = 0; k < 3 * a->network.points.count; k++) {
        const adjusted_point *point = &a->points[k / 3];
        if (point->unknown[k % 3] != NONE)
            weights[point->unknown[k % 3]] = 1;
    }
    if (!cgri_datum_basis(s->order, s->defect, s->g, weights, s->b))
        return false;
    if (least == CGR_ROLE_ADJUSTED)
        return true;
    for (size_t k = 0; k < 3 * a->network.points.count; k++) {
        const adjusted_point *point = &a->points[k / 3];
        if (point->unknown[k % 3] != NONE && point->role[part_of_axis(k % 3)] < least)
            weights[point->unknown[k % 3]] = 0;
    }
    /* G is orthonormal now, so a motion that barely moves the datum points grows huge. */
    return cgri_datum_basis(s->order, s->defect, s->g, weights, s->b) &&
           dot(s->defect * s->order, s->g, s->g) < 1e14;
}

/* The weight of a coordinate or of those beside it, since its own may be zero. */
static double weight_near(const solution *s, size_t unknown)
{
    double weight = 0;
    for (size_t i = max_size(unknown, s->orientation_count + 1) - 1; i <= unknown; i++)
        weight = fmax(weight, s->normals[diagonal_of(&s->pattern, i)]);
    if (unknown == s->orientation_count && unknown + 1 < s->order)
        weight = fmax(weight, s->normals[diagonal_of(&s->pattern, unknown + 1)]);
    return weight > 0 ? weight : 1;
}

/* Holds one coordinate for each open motion. */
static void add_minimal_constraints(solution *s)
{
    size_t held[GENERATORS];
    COPY(s->u, s->g, s->defect * s->order);
    cgri_choose_held(s->order, s->orientation_count, s->order, s->defect, s->u, held);
    for (size_t k = 0; k < s->defect; k++)
        s->normals[diagonal_of(&s->pattern, held[k])] += weight_near(s, held[k]);
}

cgr_status cgri_fix_datum(cgr_context *ctx, cgr_adjustment *a)
{
    solution *s = a->solved;
    POOL(scratch, ctx);
    motion_space space = {.of_unknown = NEW_MATRIX(scratch, s->order, GENERATORS)};
    double *weights = NEW(scratch, double, s->order);
    TRY(scratch->status);
    measure_extent(a, &space);
    add_points(a, &space);
    add_observations(a, &space);
    s->defect = find_open_motions(&space, s->motions);
    s->widened_datum = !choose_datum(a, &space, CGR_ROLE_DATUM, weights);
    if (s->widened_datum && !choose_datum(a, &space, CGR_ROLE_ADJUSTED, weights))
        return FAIL(ctx, CGR_ERROR_GEOMETRY, "the points cannot fix the datum defect of %zu",
                    s->defect);
    add_minimal_constraints(s);
    return CGR_OK;
}

void cgri_move_to_datum(const cgr_adjustment *a, double *step)
{
    const solution *s = a->solved;
    for (size_t m = 0; m < s->defect; m++) {
        const double *b = s->b + m * s->order;
        double amount = dot(s->order, b, step);
        for (size_t k = 0; k < 3 * a->network.points.count; k++) {
            const adjusted_point *point = &a->points[k / 3];
            if (point->unknown[k % 3] != NONE)
                amount += b[point->unknown[k % 3]] * (point->xyz[k % 3] - point->start[k % 3]);
        }
        add_scaled(s->order, -amount, s->g + m * s->order, step);
    }
}

cgr_status cgri_prepare_cofactors(cgr_context *ctx, solution *s)
{
    double inner[CELLS];
    COPY(s->u, s->b, s->defect * s->order);
    TRY(s->solver->solve(ctx, s->solver, s->defect, s->u));
    cgri_datum_correction(s->order, s->defect, s->g, s->b, inner, s->u);
    return s->solver->invert_on_pattern(ctx, s->solver, s->inverse);
}
