/* A counter-based generator: every (seed, stream) pair is its own sequence, so work can be
 * shared among threads or machines without changing a draw. */
#ifndef CGRI_CORE_RANDOM_H
#define CGRI_CORE_RANDOM_H

#include "core/context.h"

typedef struct {
    uint64_t key, counter;
} random_stream;

random_stream cgri_random_stream(uint64_t seed, uint64_t stream);

/* Uniform in (0, 1). */
double cgri_random_uniform(random_stream *r);
double cgri_random_normal(random_stream *r);

/* For a whole number of degrees of freedom. */
double cgri_random_chi_square(random_stream *r, double freedom);

/* Uniform in 0 .. count - 1. */
size_t cgri_random_below(random_stream *r, size_t count);

#endif
