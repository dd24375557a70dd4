/* The prior on the displacements of the moved points; doc/methods.md gives its reasons. */
#ifndef CGRI_SEARCH_METHODS_PRIOR_H
#define CGRI_SEARCH_METHODS_PRIOR_H

#include "search/methods/methods.h"

enum {
    RUNGS = 12,
    SCATTERS = 2
};

/* Displacements of about one length: that length in some direction, plus Gaussian scatter. */
typedef struct {
    double length, variance;
    double log_weight, log_kept; /* its share of the mixture, and its mass outside the cut */
} shell;

struct displacement_prior {
    size_t width;
    double variance; /* s^2 */
    double cut;      /* the smallest displacement that matters */
    shell shells[SCATTERS][RUNGS];
    double lone_spread, log_lone; /* the squared scale and the constant of the Cauchy density */
};

/* What some points add to the logarithm of a shell's density, whatever their directions, and then
 * for directions of their own. */
typedef struct {
    double shared, apart;
} shell_sums;

/* Moved points, summed up once, so that another is judged beside them in constant time. */
struct company {
    size_t count;
    double squares, lone, log_mixture;
    shell_sums sums[SCATTERS][RUNGS];
    double *pulls; /* the weighted sum of the vectors, for each shell */
};

cgr_status cgri_make_prior(search_problem *s, displacement_prior *prior);

company cgri_new_company(pool *p, size_t width);

/* Here and below, `blocks` holds the cofactors of each point, and `work` 3 `count` values. */
void cgri_seat_company(const displacement_prior *prior, size_t count, const double *estimate,
                       const double *blocks, double *work, company *seated);

/* The logarithm of the prior density, averaged over the uncertainty of `count` estimates, beside a
 * company (NULL: none). They are newcomers for a `sign` of 1, and members of it for -1. */
double cgri_log_prior(const displacement_prior *prior, const company *others, double sign,
                      size_t count, const double *estimate, const double *blocks, double *work);

/* What that logarithm, with the volume of the estimate, gains for a point that is a benchmark. */
double cgri_log_height_alone(const displacement_prior *prior, const double *estimate,
                             const double *block);

#endif
