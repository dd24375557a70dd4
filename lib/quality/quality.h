/* The results of a design and of a simulation. */
#ifndef CGRI_QUALITY_QUALITY_H
#define CGRI_QUALITY_QUALITY_H

#include "core/random.h"
#include "quality/sights.h"
#include "search/results/identification.h"
#include "structure/quantities.h"

enum {
    DESIGN_ARRAYS = CGR_DESIGN_QUANTITY_MDD + 1
};

/* One step that would help a plan, and what the plan would then be. */
typedef struct {
    cgr_remedy kind;
    double largest_mdd;
    size_t failing;  /* points */
    double excess;   /* the sum of the squares of the shares by which they fail */
    double place[3]; /* of a station; or NaN */
    size_t point;    /* of the plan, on which that stands; or NONE */
} remedy;

/* All the sights that there were to choose from; zeros if nothing was chosen. */
typedef struct {
    size_t sights;
    double cost, largest_mdd;
} offer;

/* A plan that needs more is better changed in another way. */
enum {
    MOST_ROUNDS = 100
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
    const bool *reference; /* by point, or NULL */
    sight_plan plan;
    offer offered;
    LIST(remedy) remedies; /* the best first */
    double rounds;         /* that would meet the tolerance, if there are remedies; or NaN */
    cgr_notices warnings;
};

static inline bool is_reference(const cgr_design *d, size_t point)
{
    return d->reference && d->reference[point];
}

static inline double mdd_of(const cgr_design *d, size_t point)
{
    return d->arrays[CGR_DESIGN_MDD][point * d->connection->dim];
}

static inline bool misses_tolerance(const cgr_design *d, size_t point)
{
    return !is_reference(d, point) && !(mdd_of(d, point) <= d->options->tolerance);
}

static inline bool meets_tolerance(const cgr_design *d)
{
    return !misses_tolerance(d, d->weakest);
}

static inline bool is_well_checked(const cgr_design *d)
{
    const number_list *wanted = &d->options->least_redundancy;
    return !wanted->count || !d->plan.adjustment || d->plan.least_redundancy >= wanted->items[0];
}

static inline bool meets_demands(const cgr_design *d)
{
    return meets_tolerance(d) && is_well_checked(d);
}

/* Of two that leave no point failing, by their largest MDD. */
static inline bool helps_more(const remedy *a, const remedy *b)
{
    const double clearly = 1 - 1e-9; /* or rounding would choose in a symmetric network */
    return a->excess == b->excess ? a->largest_mdd < clearly * b->largest_mdd
                                  : a->excess < clearly * b->excess;
}

/* design.c: without `told`, it has no quantities, and takes no references. */
cgr_status cgri_make_design(cgr_context *ctx, const cgr_connection *connection,
                            const structure *told, const cgr_options *options, cgr_design **design);

/* optimise.c: the same for the cheapest choice of the sights. */
cgr_status cgri_optimise(cgr_context *ctx, const cgr_connection *connection, const structure *told,
                         const cgr_options *options, cgr_design **design);

/* references.c: those of the register join the design's own `options`. */
cgr_status cgri_take_references(pool *p, const structure *told, cgr_options *options,
                                cgr_design *d);

/* A form whose diagonal blocks are the weights of the points against the references. */
cgr_status cgri_against_references(pool *p, const cgr_design *d, const reduced_form *form,
                                   reduced_form *against);

/* redesign.c: a copy of the adjustment's network, with the roles and the coordinates that it got.
 */
cgr_status cgri_planned_network(cgr_context *ctx, const cgr_adjustment *a, cgr_network **plan);

/* As `d`, and with its warnings, for another plan. */
cgr_status cgri_redesign(cgr_context *ctx, const cgr_design *d, const cgr_network *plan,
                         const structure *told, cgr_design **design);

/* remedies.c */
cgr_status cgri_find_remedies(pool *p, cgr_design *d);
cgr_status cgri_judge_remedy(cgr_context *ctx, const cgr_design *d, const cgr_network *plan,
                             remedy *r);

/* new_station.c: the largest MDD is NaN if the plan has no place for one. */
cgr_status cgri_find_station(cgr_context *ctx, const cgr_design *d, remedy *best);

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
} survey_source;

bool cgri_has_flaws(const cgr_options *options);
cgr_status cgri_plan_surveys(pool *p, const cgr_connection *c, const cgr_options *options,
                             survey_source *plan);

/* The connection of one survey in which the points moved by `truth`, per unit of the profile. */
cgr_status cgri_draw_survey(cgr_context *ctx, const survey_source *plan, const double *truth,
                            random_stream *random, const cgr_connection **drawn);

static inline double draw_between(random_stream *random, const double range[2])
{
    return range[0] + (range[1] - range[0]) * cgri_random_uniform(random);
}

/* quantities.c: their MDD. */
cgr_status cgri_design_quantities(pool *p, const structure *told, cgr_design *d);

/* erdogan.c */
cgr_status cgri_displacement_circle(cgr_context *ctx, const reduced_form *form, cgr_design *d);

/* Its array comes with the MDD by direction. */
cgr_status cgri_step_approach(cgr_context *ctx, const reduced_form *form, cgr_design *d);

#endif
