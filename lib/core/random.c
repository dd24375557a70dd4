#include "core/random.h"

static const uint64_t GOLDEN_STEP = 0x9e3779b97f4a7c15U;

/* The bijective finaliser of SplitMix64. */
static uint64_t mix(uint64_t z)
{
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9U;
    z = (z ^ z >> 27) * 0x94d049bb133111ebU;
    return z ^ z >> 31;
}

random_stream cgri_random_stream(uint64_t seed, uint64_t stream)
{
    return (random_stream){.key = mix(mix(seed + GOLDEN_STEP) + stream * GOLDEN_STEP)};
}

double cgri_random_uniform(random_stream *r)
{
    uint64_t bits = mix(r->key ^ mix(++r->counter * GOLDEN_STEP));
    return ((double)(bits >> 12) + 0.5) * 0x1p-52;
}

double cgri_random_normal(random_stream *r)
{
    double radius = sqrt(-2 * log(cgri_random_uniform(r)));
    return radius * cos(2 * M_PI * cgri_random_uniform(r));
}

size_t cgri_random_below(random_stream *r, size_t count)
{
    return min_size((size_t)(cgri_random_uniform(r) * (double)count), count - 1);
}

/* Marsaglia and Tsang (2000), for a gamma variable of shape 1 or more. */
double cgri_random_chi_square(random_stream *r, double freedom)
{
    if (freedom < 2)
        return freedom < 1 ? 0 : square(cgri_random_normal(r));
    double d = freedom / 2 - 1.0 / 3;
    for (;;) {
        double z = cgri_random_normal(r), root = 1 + z / sqrt(9 * d), v = root * root * root;
        if (v > 0 && log(cgri_random_uniform(r)) < square(z) / 2 + d * (1 - v + log(v)))
            return 2 * d * v;
    }
}
