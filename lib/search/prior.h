/* The prior on the displacements of the moved points; doc/methods.md gives its reasons. */
#ifndef CGRI_SEARCH_PRIOR_H
#define CGRI_SEARCH_PRIOR_H

#include "search/searcher.h"

enum {
    RUNGS = 7
};

typedef struct {
    size_t width;
    double variance;              /* s^2 */
    double cut;                   /* the smallest displacement that matters */
    double spreads[RUNGS];        /* tau^2 of points that share a scale */
    double log_kept[RUNGS][2];    /* the mass outside the cut, without and with a common part */
    double lone_spread, log_lone; /* the scale and constant of the Cauchy density */
} displacement_prior;

cgr_status cgri_make_prior(searcher *s, const elimination *single, displacement_prior *prior);

/* The logarithm of the prior density, averaged over the uncertainty of `count` estimates. `blocks`
 * holds the cofactors of each point. `work` holds `count` values. */
double cgri_log_prior(const displacement_prior *prior, size_t count, const double *estimate,
                      const double *blocks, double *work);

#endif
