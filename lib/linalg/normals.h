/* Solves normal equations that are kept as a sparse matrix, by dense or sparse factorisation. */
#ifndef CGRI_LINALG_NORMALS_H
#define CGRI_LINALG_NORMALS_H

#include "linalg/dense.h"

#include <congruence/epoch.h>

/* The upper triangle by columns. The rows of a column ascend, and end with the diagonal. */
typedef struct {
    size_t order;
    size_t *starts, *rows;
} sparse_pattern;

/* The place of the entry (i, j) or (j, i), which must be in the pattern. */
static inline size_t entry_of(const sparse_pattern *pattern, size_t i, size_t j)
{
    size_t row = min_size(i, j), column = max_size(i, j);
    size_t low = pattern->starts[column], count = pattern->starts[column + 1] - low;
    for (; count > 1; count -= count / 2)
        low += pattern->rows[low + count / 2] <= row ? count / 2 : 0;
    return low;
}

static inline size_t diagonal_of(const sparse_pattern *pattern, size_t i)
{
    return pattern->starts[i + 1] - 1;
}

typedef struct solver solver;

/* Only `factor` changes a solver, so threads may share the other operations. */
struct solver {
    sparse_pattern pattern;

    /* False if a pivot is not above `tolerance` times its diagonal entry. */
    bool (*factor)(solver *s, const double *values, double tolerance);

    /* Replaces each of `count` vectors by its solution. */
    cgr_status (*solve)(cgr_context *ctx, const solver *s, size_t count, double *vectors);

    /* The entries of the inverse that lie in the pattern. */
    cgr_status (*invert_on_pattern)(cgr_context *ctx, const solver *s, double *values);

    /* The full block of the inverse for `count` different unknowns, none of them a leading one. */
    cgr_status (*invert_block)(cgr_context *ctx, const solver *s, const size_t *which, size_t count,
                               double *block);

    double log_determinant; /* of its absolute value; only the sparse solver gives it */
    size_t refused;         /* the unknown whose pivot failed */
};

bool cgri_has_sparse_solver(void);

/* The first `leading` unknowns are the ones to eliminate first. */
cgr_status cgri_make_solver(pool *p, sparse_pattern pattern, size_t leading, cgr_solver kind,
                            solver **made);

/* The last unknowns may be Lagrange `multipliers`, whose pivots are negative. Each must then be in
 * one of the `groups` with the unknowns that it binds; see cgri_lay_out_factor. */
cgr_status cgri_make_sparse_solver(pool *p, sparse_pattern pattern, const size_t *groups,
                                   size_t multipliers, solver **made);

#endif
