/* What a positive semi-definite normal matrix leaves open, and how to hold it. */
#ifndef CGRI_LINALG_NULL_SPACE_H
#define CGRI_LINALG_NULL_SPACE_H

#include "linalg/normals.h"

typedef struct {
    size_t count;
    double *vectors;   /* orthonormal, in unknowns that are multiplied by their `roots` */
    size_t indefinite; /* an unknown at which the matrix is not semi-definite, or NONE */
} null_space;

/* Finds up to `most` vectors, and at most SMALL_ORDER, that the matrix takes to zero within
 * rounding. `roots` are those of its diagonal, or positive where that is zero. It leaves the solver
 * with the factor of another matrix. */
cgr_status cgri_find_null_space(pool *p, solver *s, const double *values, const double *roots,
                                size_t most, null_space *found);

/* Chooses one of the unknowns `first` to `end` - 1 for each of `count` null vectors of length `n`,
 * by elimination with pivoting, which spoils the vectors. With a weight added on each of these, the
 * inverse of the matrix is a generalised inverse of what it was. */
void cgri_choose_held(size_t n, size_t first, size_t end, size_t count, double *vectors,
                      size_t *held);

#endif
