/* The results of a design and of a simulation. */
#ifndef CGRI_QUALITY_QUALITY_H
#define CGRI_QUALITY_QUALITY_H

#include "core/random.h"
#include "search/results/identification.h"
#include "structure/quantities.h"

enum {
    DESIGN_ARRAYS = CGR_DESIGN_QUANTITY_MDD + 1
};

struct cgr_design {
    object head;
    const cgr_connection *connection;
    const cgr_options *options;
    test_levels levels;
    size_t directions, weakest;
    double circle;
    double *arrays[DESIGN_ARRAYS];
    size_t lengths[DESIGN_ARRAYS];
    quantity_list quantities;
    cgr_notices warnings;
};

/* Whole numbers, so that any order of adding gives the same bits. */
enum {
    SUM_RUNS,
    SUM_SUCCESSES,
    SUM_OVERFITS,
    SUM_UNDERFITS,
    SUM_ESTIMATES,
    SUM_SQUARED_ERRORS, /* in ticks of the median variance of a point */
    SUM_PROBABILITIES,  /* in ticks of 1 */
    SUM_COUNT
};

#define TICKS 65536.0

struct cgr_simulation {
    object head;
    const cgr_connection *connection;
    const cgr_options *options;
    double shortest, longest, median_variance;
    double sums[SUM_COUNT];
};

/* The form of a profile of one term, and the cofactors of each point's displacement when all
 * others are stable: infinite where it cannot be tested. */
cgr_status cgri_point_cofactors(pool *p, const cgr_connection *c, const cgr_options *options,
                                reduced_form *form, double **cofactors);

/* surveys.c: whole epochs with flaws, for runs that the reduced form cannot stand for. */
typedef struct {
    size_t rank;
    double *vectors; /* L', with L L' the matrix */
} matrix_root;

/* It destroys the matrix. */
cgr_status cgri_find_root(pool *p, size_t n, double *matrix, const double *given,
                          matrix_root *root);

typedef struct {
    const cgr_connection *connection;
    const cgr_options *options;
    time_profile profile;
    double variance;
    matrix_root *roots; /* of each epoch's cofactors */
} survey_plan;

bool cgri_has_flaws(const cgr_options *options);
cgr_status cgri_plan_surveys(pool *p, const cgr_connection *c, const cgr_options *options,
                             survey_plan *plan);

/* The connection of one survey in which the points moved by `truth`, per unit of the profile. */
cgr_status cgri_draw_survey(cgr_context *ctx, const survey_plan *plan, const double *truth,
                            random_stream *random, const cgr_connection **drawn);

static inline double draw_between(random_stream *random, const double range[2])
{
    return range[0] + (range[1] - range[0]) * cgri_random_uniform(random);
}

/* quantities.c: their MDD. */
cgr_status cgri_design_quantities(pool *p, const structure *told, cgr_design *d);

/* erdogan.c */
cgr_status cgri_displacement_circle(cgr_context *ctx, const reduced_form *form, cgr_design *d);
cgr_status cgri_step_approach(cgr_context *ctx, const reduced_form *form, cgr_design *d);

#endif
