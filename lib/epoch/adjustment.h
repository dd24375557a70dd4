/* The state of an adjustment, and the steps that work on it. */
#ifndef CGRI_EPOCH_ADJUSTMENT_H
#define CGRI_EPOCH_ADJUSTMENT_H

#include "epoch/earth.h"
#include "levels/levels.h"
#include "linalg/normals.h"

enum {
    SCALE,
    OFFSET,
    EXTRA_COUNT
};

/* The shifts along x, y and z, the rotations about them, and the scales of the plane and of z. */
enum {
    SHIFT_X,
    SHIFT_Y,
    SHIFT_Z,
    TILT_X,
    TILT_Y,
    TURN_Z,
    SCALE_PLANE,
    SCALE_Z,
    GENERATORS
};

/* The arrays that hold a value for each observation, from CGR_ADJUSTMENT_RESIDUALS on. */
enum {
    MEASURE_COUNT = CGR_ADJUSTMENT_BIAS_TO_NOISE - CGR_ADJUSTMENT_RESIDUALS + 1
};

typedef struct {
    double xyz[3], start[3]; /* from the origin of the adjustment */
    bool known[PART_COUNT];
    cgr_role role[PART_COUNT]; /* after releasing and leaving out */
    size_t unknown[3];         /* or NONE */
} adjusted_point;

/* The used observations of one group, or one independent observation. */
typedef struct {
    size_t size, width;
    size_t largest, widest; /* the room that there is */
    size_t *members, *unknowns;
    double *factor; /* of the covariance */
    double *design; /* a vector of `size` values for each unknown, then the misclosures */
    size_t *slots;  /* by unknown: its place in `unknowns`, if that place names it */
} equation_block;

/* What belongs to one choice of points and observations. */
typedef struct {
    object head;
    size_t order, orientation_count, observation_count;
    sparse_pattern pattern;
    solver *solver;
    equation_block block;
    double *normals, *right_side, *inverse;

    /* The S-transformation I - G B' turns the inverse Z into Z - G U' - U G'. */
    size_t defect;
    double motions[GENERATORS][GENERATORS]; /* each open motion in terms of the generators */
    double *g, *b, *u;
    bool widened_datum;
} solution;

typedef struct {
    size_t observation;
    bool backwards;
} loop_leg;

typedef struct {
    size_t first, count; /* of its legs */
    double length;       /* NaN if that of a line is not known */
    double misclosure, tolerance;
} levelled_loop;

struct cgr_adjustment {
    object head;
    cgr_network network;
    cgr_options *options;
    double sense, north, origin[3];
    adjusted_point *points;
    earth earth;
    double *orientations;
    size_t *orientation_unknowns;
    double extras[EXTRA_COUNT];
    size_t extra_unknowns[EXTRA_COUNT];
    bool estimates[EXTRA_COUNT];
    bool released; /* some fixed point was set free without the user's asking */
    bool had_loose_points, removes_gross;
    const double *pending_step; /* if set, misclosures are those that this step would leave */
    cgr_fate *fates;
    LIST(size_t) rejected;
    double components[TYPE_COUNT];
    solution *solved;

    size_t iterations, redundancy;
    double sum_of_squares, type_squares[TYPE_COUNT], type_redundancies[TYPE_COUNT];
    double noncentrality, critical_w, critical_tau;
    double *measures[MEASURE_COUNT];
    double *covariances;       /* 3 x 3 for each point */
    LIST(levelled_loop) loops; /* only where it is made for its own sake */
    LIST(loop_leg) loop_legs;
    cgr_notices warnings;
};

static inline double *measure(const cgr_adjustment *a, cgr_adjustment_array which)
{
    return a->measures[which - CGR_ADJUSTMENT_RESIDUALS];
}

static inline bool is_used(const cgr_adjustment *a, size_t index)
{
    return a->fates[index] == CGR_FATE_USED || a->fates[index] == CGR_FATE_SUSPECT;
}

static inline double weighed_deviation(const cgr_adjustment *a, const observation *o)
{
    return o->deviation * sqrt(a->components[o->type]);
}

static inline bool is_estimated(cgr_role role)
{
    return role >= CGR_ROLE_ADJUSTED;
}

/* selection.c */

cgr_status cgri_drop_part(pool *p, cgr_adjustment *a, size_t point, size_t part, const char *why);

/* Leaves out what cannot be used, until all that is left is consistent. */
cgr_status cgri_select(pool *p, cgr_adjustment *a);

/* In a forest of the nodes that are joined, where a root is its own parent. It shortens the way. */
static inline size_t root_of(size_t *parents, size_t node)
{
    while (parents[node] != node)
        node = parents[node] = parents[parents[node]];
    return node;
}

/* parts.c */
cgr_status cgri_check_connected(cgr_context *ctx, const cgr_adjustment *a);

/* approximate.c, heights.c */
cgr_status cgri_approximate(cgr_context *ctx, cgr_adjustment *a);
cgr_status cgri_approximate_orientations(cgr_context *ctx, cgr_adjustment *a);

/* equations.c */
void cgri_linearise(const cgr_adjustment *a, const observation *o, equation *e);

/* Fills the solution's block from the observation `*next` on, and moves that on. False at the end.
 */
bool cgri_next_block(const cgr_adjustment *a, size_t *next);

/* Weights the block: replaces each of its vectors by L^-1 times it. */
void cgri_whiten_block(const cgr_adjustment *a);

/* normals.c */
cgr_status cgri_allocate_block(pool *p, const cgr_adjustment *a, solution *s);
cgr_status cgri_prepare_solution(cgr_context *ctx, cgr_adjustment *a);
cgr_status cgri_accumulate_normals(cgr_context *ctx, cgr_adjustment *a);

/* datum.c */

/* Finds the open motions, and adds minimal constraints to the normal matrix. */
cgr_status cgri_fix_datum(cgr_context *ctx, cgr_adjustment *a);

/* Makes the total corrections smallest at the datum points. */
void cgri_move_to_datum(const cgr_adjustment *a, double *step);
cgr_status cgri_prepare_cofactors(cgr_context *ctx, solution *s);

/* undetermined.c */

/* Factors the normal matrix, and tells whether it is regular. */
cgr_status cgri_factor_normals(cgr_context *ctx, solution *s, bool *regular);
cgr_status cgri_drop_undetermined(pool *p, cgr_adjustment *a);

/* reliability.c */
cgr_status cgri_assess(cgr_context *ctx, cgr_adjustment *a);

/* loops.c */
cgr_status cgri_close_loops(pool *p, cgr_adjustment *a);

/* The tolerance, in deviations. */
double cgri_loop_factor(const cgr_adjustment *a);

/* Where leg `index` begins; after the last leg, where that ends. */
size_t cgri_loop_point(const cgr_adjustment *a, const levelled_loop *loop, size_t index);

/* "A - B - C - A" */
const char *cgri_describe_loop(pool *p, const cgr_adjustment *a, const levelled_loop *loop);

static inline bool exceeds_tolerance(const levelled_loop *loop)
{
    return fabs(loop->misclosure) > loop->tolerance;
}

/* snooping.c: solves, and removes the blunders that the options or the liberties call for. */
cgr_status cgri_solve_without_blunders(pool *p, cgr_adjustment *a);

/* Names the worst observation that stays, if it fails its test. */
void cgri_warn_of_blunder(pool *p, cgr_adjustment *a);

/* The |w| from which a blunder counts as gross. */
double cgri_gross_w(const cgr_adjustment *a);

/* to_field.c: what an error of one unit in an uncorrelated observation adds to each coordinate of
 * the adjustment's field, but for a change of datum. */
cgr_status cgri_effect_on_field(cgr_context *ctx, const cgr_adjustment *a, size_t index,
                                const cgr_field *field, double *effect);

/* adjust.c */
cgr_status cgri_solve_network(pool *p, cgr_adjustment *a);

/* The figures of the model as linearised at the present coordinates, which stay as they are. */
cgr_status cgri_assess_first_step(pool *p, cgr_adjustment *a, bool *regular);

#endif
