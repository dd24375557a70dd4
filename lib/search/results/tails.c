/* Heavy tails of the noise. Between two epochs a mark that was badly centred looks like one that
 * moved a little, and only the other points can tell how common such errors are.
 *
 * So the displacements of the stable points are fitted by a normal law and by Student's t, and the
 * two likelihoods give the chance that the tails are heavy. If they are, each moved point may be an
 * error of that t, at the odds of its density there to its density under the prior of movements.
 * That lowers the probabilities. It does not change the answer: such a point is worth measuring
 * again, and leaving it out would cost clean surveys some of their faint movements. */
#include "search/results/identification.h"

/* Errors of surveys often have tails like this t. Most of the mass stays with the normal law. */
static const double TAIL_FREEDOM = 4, HEAVY_PRIOR = 0.2;

/* The noise model counts as so many coordinates in the scale of each law, for want of points. */
static const double MODEL_WEIGHT = 3;

enum {
    SCALE_STEPS = 6
};

/* A displacement's squared length in its deviations. */
typedef struct {
    double v, dim;
} point_test;

typedef struct {
    double spread;   /* the t's squared scale */
    double log_odds; /* that it holds, against the normal law */
} tail_fit;

static point_test test_of(const cgr_identification *r, size_t point)
{
    size_t dim = r->width;
    double work[12];
    COPY(work, r->covariances + point * dim * dim, dim * dim);
    return (point_test){cgri_weighted_square(dim, r->displacements + point * dim, work),
                        is_benchmark(r->connection, point) ? 1 : (double)dim};
}

static double log_normal(point_test x, double variance)
{
    return -(x.dim * log(2 * M_PI * variance) + x.v / variance) / 2;
}

static double log_student(point_test x, double spread)
{
    double power = (TAIL_FREEDOM + x.dim) / 2;
    return cgri_log_gamma(power) - cgri_log_gamma(TAIL_FREEDOM / 2) -
           x.dim / 2 * log(TAIL_FREEDOM * M_PI * spread) -
           power * log1p(x.v / (TAIL_FREEDOM * spread));
}

/* One step of expectation and maximisation. An infinite `spread` gives the normal variance. */
static double refit_spread(const point_test *tests, size_t count, double spread)
{
    double squares = MODEL_WEIGHT, coordinates = MODEL_WEIGHT;
    for (const point_test *x = tests; x < tests + count; x++) {
        squares +=
            isinf(spread) ? x->v : x->v * (TAIL_FREEDOM + x->dim) / (TAIL_FREEDOM + x->v / spread);
        coordinates += x->dim;
    }
    return squares / coordinates;
}

static tail_fit fit_tails(const point_test *tests, size_t count)
{
    double variance = refit_spread(tests, count, INFINITY);
    tail_fit fit = {variance, log(HEAVY_PRIOR / (1 - HEAVY_PRIOR))};
    for (size_t step = 0; step < SCALE_STEPS; step++)
        fit.spread = refit_spread(tests, count, fit.spread);
    for (const point_test *x = tests; x < tests + count; x++)
        fit.log_odds += log_student(*x, fit.spread) - log_normal(*x, variance);
    return fit;
}

/* ln (1 + the odds of an error against a movement), under heavy tails. */
static double log_doubt(const cgr_identification *r, size_t point, double spread)
{
    if (!r->moved[point])
        return 0;
    point_test x = test_of(r, point);
    double odds = log_student(x, spread) - log_normal((point_test){0, x.dim}, 1) - r->prices[point];
    return isnan(odds) ? 0 : log_sum(0, odds);
}

cgr_status cgri_discount_errors(cgr_context *ctx, cgr_identification *r)
{
    const cgr_connection *c = r->connection;
    if (!r->rule || !r->moved_count || !is_pair(c) || r->width != c->dim ||
        !cgri_weighs_noise(c, r->options))
        return CGR_OK;
    POOL(scratch, ctx);
    point_test *tests = NEW(scratch, point_test, c->count);
    size_t count = 0;
    TRY(scratch->status);
    for (size_t point = 0; point < c->count; point++) {
        tests[count] = test_of(r, point);
        count += !r->moved[point] && !isnan(tests[count].v);
    }
    tail_fit fit = fit_tails(tests, count);
    double heavy = fit.log_odds;
    for (size_t point = 0; point < c->count; point++)
        heavy += log_doubt(r, point, fit.spread);
    double total = log_sum(0, heavy), kept = exp(log_sum(0, fit.log_odds) - total);
    for (size_t point = 0; point < c->count; point++)
        r->probabilities[point] *= exp(log_sum(0, heavy - log_doubt(r, point, fit.spread)) - total);
    r->probability *= kept;
    for (ranked_pattern *next = r->ranking.items; next < END(r->ranking); next++)
        next->score *= kept;
    return CGR_OK;
}
