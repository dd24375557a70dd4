/* Textbook least squares in long double, which shares no code with the library. */
#ifndef CGRI_TESTS_REFERENCE_H
#define CGRI_TESTS_REFERENCE_H

#include "support.h"

typedef struct {
    size_t rows, columns;
    double *design, *observed, *covariance;
    /* The results. A column that depends on earlier ones is held at zero. */
    double *estimate, *cofactors, misfit;
    size_t rank;
} linear_model;

linear_model new_linear_model(size_t rows, size_t columns);
void solve_linear_model(linear_model *m);

/* The stacked model of Velsink (2016): the coordinates of all epochs are observations of common
 * coordinates, one linearised transformation for each later epoch, and `extra` columns at the end.
 * The fields must be in nearly the same frame, and their points must be P0 to P(count - 1). */
typedef struct {
    linear_model model;
    size_t dim, first_extra;
    size_t *points, *epochs; /* by row */
} stacked_model;

stacked_model stack_epochs(cgr_field *const *fields, size_t epochs, size_t count,
                           cgr_transform transform, size_t extra);

/* Makes the extra columns from `column` on move one point by `profile`. */
void move_in_stack(stacked_model *s, size_t column, size_t point, const double *profile);

#endif
