/* A fitted hypothesis, and the tests of a connection. */
#ifndef CGRI_STATISTICS_MODEL_H
#define CGRI_STATISTICS_MODEL_H

#include "levels/levels.h"
#include "statistics/pattern.h"

enum {
    NOISE_FIGURES = CGR_NOISE_AS_STATED + 1
};

struct cgr_model {
    object head;
    const cgr_connection *connection;
    const cgr_options *options;
    test_levels levels;
    pattern parts;
    column_set set;
    size_t *starts, q;
    double *estimate, *cofactors; /* the latter NULL in a large model, which has instead: */
    const freed_points *freed;    /* until cgri_lighten_model */
    double *blocks;         /* of the cofactors, a point at a time in the order of the columns */
    size_t *places;         /* by point of the connection: its place among those, or NONE */
    double log_determinant; /* of C'W C */
    double noise[NOISE_FIGURES];
    bool correlated; /* it rests on the noise of the model of a series */
    verdict test, rest;
    cgr_notices warnings;
};

/* model.c */

/* A handle that `p` keeps alive. */
cgr_status cgri_fit_model(pool *p, const cgr_connection *c, const pattern *parts,
                          const cgr_options *options, const test_levels *levels,
                          const cgr_model **model);

/* The same for a model that the caller will see: it has the figures of its noise, and the warnings.
 * `as_stated` is the probability of the stated noise, or NaN. */
cgr_status cgri_fit_final_model(pool *p, const cgr_connection *c, const pattern *parts,
                                const cgr_options *options, const test_levels *levels,
                                double as_stated, const cgr_model **model);

/* A model whose C'r and C'W C come from another noise than that of its connection. */
typedef struct {
    cgr_status (*project)(pool *p, void *user, const column_set *set, projection *result);
    void *user;
} projector;

cgr_status cgri_fit_projected_model(cgr_context *ctx, const cgr_connection *c, const pattern *parts,
                                    const cgr_options *options, const test_levels *levels,
                                    projector by, cgr_model **model);

/* V alone; NaN if the pattern cannot be tested. */
cgr_status cgri_pattern_form(cgr_context *ctx, const cgr_connection *c, const pattern *parts,
                             double *v, size_t *q);

/* V of a projection, or NaN. Its normal matrix becomes L, and its right side L^-1 C'r. */
double cgri_explained(projection *p);

/* What one part gives a point, per unit of each term: `width` values and their cofactors.
 * For the part NONE it is what all parts give from the first epoch to the last: `dim` values. */
cgr_status cgri_model_point(cgr_context *ctx, const cgr_model *m, size_t index, size_t point,
                            size_t width, double *values, double *cofactors);

size_t cgri_part_terms(const cgr_model *m, size_t index);

/* The array lives in `p`. */
cgr_status cgri_model_array(pool *p, const cgr_model *m, cgr_model_array array, double **values,
                            size_t *count);

/* The cofactor of one parameter. */
static inline double own_cofactor(const cgr_model *m, size_t j)
{
    size_t dim = m->connection->dim;
    return m->cofactors ? m->cofactors[j * (m->q + 1)] : m->blocks[j * dim + j % dim];
}

/* The sum of the squared ratios of `count` estimates, from `first` on, to their deviations. */
static inline double own_squares(const cgr_model *m, size_t first, size_t count)
{
    double sum = 0;
    for (size_t j = first; j < min_size(first + count, m->q); j++)
        sum += square(m->estimate[j]) / own_cofactor(m, j) / m->levels.variance;
    return sum;
}

/* The connection with the model in its null model. `p` keeps it alive. */
cgr_status cgri_absorb_model(pool *p, const cgr_model *m, const cgr_connection **absorbed);

/* large_model.c: points that move each by itself, in a large connection. */
bool cgri_is_large_pattern(const cgr_connection *c, const pattern *parts, const column_set *set);

/* Fills in the estimate and what a large model has in place of its cofactors, unless `v` is NaN. */
cgr_status cgri_solve_large_model(pool *p, cgr_model *m, double *v);
void cgri_large_model_point(const cgr_model *m, size_t index, size_t point, double *values,
                            double *cofactors);

/* Frees the weights that a large model leaves. After that it cannot be absorbed or added to. */
void cgri_lighten_model(cgr_model *m);

/* A copy of the full cofactors of any model. */
cgr_status cgri_copy_cofactors(pool *p, const cgr_model *m, double **cofactors);

/* given.c: for each point, its part of r and its diagonal block of W once the model is absorbed. */
typedef struct {
    double *vector, *blocks, *scale;
} point_blocks;

cgr_status cgri_blocks_given_model(pool *p, const cgr_model *m, time_profile profile,
                                   point_blocks *out);

/* strain.c */
cgr_status cgri_part_array(pool *p, const cgr_model *m, cgr_part_array array, size_t index,
                           double **values, size_t *count);

/* checks.c */
cgr_status cgri_connection_levels(cgr_context *ctx, const cgr_connection *c,
                                  const cgr_options *options, double default_power,
                                  test_levels *levels);

/* The levels that `used` would be under the stated deviations, and the overall test at those. */
cgr_status cgri_stated_levels(cgr_context *ctx, const cgr_connection *c, const cgr_options *options,
                              const test_levels *used, test_levels *levels);
verdict cgri_overall_test(const cgr_connection *c, const test_levels *stated);
verdict cgri_homogeneity(const cgr_connection *c, const cgr_options *options);
cgr_status cgri_test_epoch(cgr_context *ctx, const cgr_connection *c, size_t epoch,
                           const test_levels *levels, verdict *test);

/* Its parameters, but for the idle coordinates of benchmarks. */
static inline size_t tested_dimension(const cgr_model *m)
{
    return m->q - cgri_idle_columns(m->connection, &m->set);
}

#endif
