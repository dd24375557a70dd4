/* What reports need of an adjustment, beyond the public arrays. */
#ifndef CGRI_EPOCH_RESULTS_H
#define CGRI_EPOCH_RESULTS_H

#include "epoch/adjustment.h"

const char *cgri_fate_name(cgr_fate fate);
verdict cgri_adjustment_verdict(const cgr_adjustment *a, cgr_adjustment_check check);

/* Against the stated deviations; NaN for a type without redundancy. */
double cgri_type_variance_factor(const cgr_adjustment *a, cgr_observation_type type);

/* The values of one point in one of the arrays that are per point. */
void cgri_point_figures(const cgr_adjustment *a, cgr_adjustment_array array, size_t point,
                        double *values);

#endif
