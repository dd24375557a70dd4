/* The normal matrix of a caller's own adjustment, on its way to a field. */
#ifndef CGRI_FIELD_GIVEN_NORMALS_H
#define CGRI_FIELD_GIVEN_NORMALS_H

#include "field/field.h"
#include "linalg/null_space.h"

/* As cgr_field_create_normals() takes it. */
typedef struct {
    size_t order;
    const size_t *row_starts, *columns; /* NULL for a dense one */
    const double *values;
    double variance_factor;
} given_matrix;

/* The first unknowns are the coordinates of `field`, and the block of each point is in the pattern.
 */
typedef struct {
    const cgr_field *field;
    sparse_pattern pattern;
    double *values; /* in the units of the inverse covariance */
    double *roots;  /* of the diagonal, and positive */
} given_normals;

/* given_normals.c: refuses what is not finite or not symmetric, and an unknown without weight. */
cgr_status cgri_take_normals(pool *p, const cgr_field *field, const given_matrix *matrix,
                             given_normals *normals);

/* Fails with "the normal matrix `fault` point A", or "... unknown 7" beyond the coordinates. */
cgr_status cgri_refuse_unknown(cgr_context *ctx, const cgr_field *field, size_t unknown,
                               cgr_status status, const char *fault);

/* open_motions.c: the kinds of motion that make up a null space that is not empty. It refuses one
 * that is anything else. */
cgr_status cgri_find_freedoms(cgr_context *ctx, const given_normals *normals,
                              const null_space *open, unsigned *freedoms);

#endif
