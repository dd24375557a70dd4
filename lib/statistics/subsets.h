/* Sets of individually moved points on a reduced form. */
#ifndef CGRI_STATISTICS_SUBSETS_H
#define CGRI_STATISTICS_SUBSETS_H

#include "connection/projection.h"

typedef struct {
    size_t q;
    double *estimate, *cofactors, *scale;
    double log_determinant; /* of the cofactors */
} subset_fit;

/* Room for sets of up to `most` points. */
subset_fit cgri_new_fit(pool *p, const reduced_form *form, size_t most);

/* V, or NaN if the set cannot be tested. It leaves the fit half done. */
double cgri_subset_form(const reduced_form *form, const size_t *points, size_t count,
                        subset_fit *fit);

/* V as above, with the estimate and its cofactors. */
double cgri_fit_subset(const reduced_form *form, const size_t *points, size_t count,
                       subset_fit *fit);

/* What V would lose without the point at `place` of a fitted set. `work` holds width (width + 1).
 */
double cgri_own_form(const subset_fit *fit, size_t width, size_t place, double *work);

/* x' Q^-1 x, or NaN. `work` holds width (width + 1) values and may begin with Q. */
double cgri_weighted_square(size_t width, const double *x, double *work);

/* The form of some points when all others are stable. Its misfit is what they can explain. */
cgr_status cgri_restrict_form(pool *p, const reduced_form *form, const size_t *points, size_t count,
                              reduced_form *restricted);

/* The form of the `kept` points when the `freed` ones may move. */
cgr_status cgri_free_points(pool *p, const reduced_form *form, const size_t *kept,
                            size_t kept_count, const size_t *freed, size_t freed_count,
                            reduced_form *rest);

#endif
