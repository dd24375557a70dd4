/* A Kalman filter for white noise plus first-order Gauss-Markov processes. With the covariance
 * S = L L' of all readings, it applies L^-1 and its transpose in linear time. */
#ifndef CGRI_SERIES_FILTER_H
#define CGRI_SERIES_FILTER_H

#include "linalg/blocks.h"

enum {
    PROCESSES = 5,
    AMPLITUDES = 1 + PROCESSES
};

/* The variances of the white noise and of each process, in units of an innovation. */
typedef struct {
    double of[AMPLITUDES];
} noise_shape;

/* When the readings of one point were taken, and how good they are. */
typedef struct {
    size_t count;
    const double *intervals;     /* since the reading before */
    const double *memories;      /* what is left of each process over that interval; 0 at first */
    const double *variances;     /* relative to a typical reading */
    const unsigned char *unseen; /* NULL, or a bit for each direction that a reading lacks */
    unsigned direction;          /* the bit of the one that is filtered */
} sampling;

static inline bool is_seen(const sampling *at, size_t reading)
{
    return !at->unseen || !(at->unseen[reading] & at->direction);
}

typedef struct {
    sampling at;
    noise_shape shape;
    double *gains, *roots; /* the latter are 1 over the deviations of the innovations */
    double log_determinant;
    double seen; /* the number of readings */

    /* From cgri_smooth: c'S^-1 c for a wild reading, a step and a ramp at each reading, and the
     * trace of S^-1 times the correlation matrix of each amplitude. */
    double *single, *step, *ramp, traces[AMPLITUDES];
} filter;

cgr_status cgri_start_filter(pool *p, const sampling *at, noise_shape shape, filter *f);
cgr_status cgri_smooth(pool *p, filter *f);

/* Scales a shape so that, at even intervals with these memories, an innovation has the variance 1.
 */
void cgri_normalise_shape(const double memory[PROCESSES], noise_shape *shape);

/* In place: L^-1 x, and L'^-1 x. */
void cgri_whiten(const filter *f, size_t count, double *x); /* so many vectors */
void cgri_pull(const filter *f, double *x);

/* c'u for a step at each reading, and for a ramp from each. */
void cgri_sum_onwards(const sampling *at, const double *u, double *steps, double *ramps);

/* u'T u for the correlation matrix T of each amplitude, and T u if `products` is not NULL. */
void cgri_correlate(const sampling *at, const double *u, double squares[AMPLITUDES],
                    double *products);

#endif
