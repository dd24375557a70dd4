/* A mixture of three accounts, each with small displacements cut out: the points moved by like
 * amounts, N(0, tau^2 I); they also share a direction, N(0, tau^2 (I + kappa^2 1 1')); or each
 * moved by an amount of its own, with a Cauchy density. */
#include "search/prior.h"

static const double KAPPA_SQUARED = 4;
static const double CUT_SIGMAS = 3, FIRST_RUNG = 4.0 / 3, LONE_SCALE = 2;
static const double ACCOUNT_WEIGHTS[] = {0.45, 0.4, 0.15};

static double mass_outside(size_t width, double f, double cut, double spread)
{
    return cgri_tails((f_distribution){(double)width, f, 0}, square(cut) / ((double)width * spread))
        .above;
}

cgr_status cgri_make_prior(searcher *s, const elimination *single, displacement_prior *prior)
{
    size_t width = s->form.width, count = 0;
    POOL(scratch, s->memory->ctx);
    double *variances = NEW(scratch, double, s->form.count),
           *block = NEW_MATRIX(scratch, width, width);
    TRY(scratch->status);
    for (size_t j = 0; j < s->form.count; j++) {
        COPY(block, blocks_of(single) + j * width * width, width * width);
        if (gains_of(single)[j] < 0 || cgri_cholesky(width, block, NULL, 0) != NONE)
            continue;
        cgri_invert_factor(width, block);
        variances[count++] = s->levels.variance * mean_diagonal(width, block, 0, width);
    }
    double natural = count ? CUT_SIGMAS * sqrt(cgri_median(count, variances)) : 1,
           w = (double)width;
    *prior = (displacement_prior){
        .width = width,
        .variance = s->levels.variance,
        .cut = s->options->smallest_displacement > 0 ? s->options->smallest_displacement : natural};
    double unit = fmax(natural, prior->cut) / sqrt(w);
    for (size_t rung = 0; rung < RUNGS; rung++) {
        prior->spreads[rung] = square(FIRST_RUNG * unit * (double)(1U << rung));
        prior->log_kept[rung][0] =
            log(mass_outside(width, INFINITY, prior->cut, prior->spreads[rung]));
        prior->log_kept[rung][1] = log(
            mass_outside(width, INFINITY, prior->cut, prior->spreads[rung] * (1 + KAPPA_SQUARED)));
    }
    int sign = 0;
    prior->lone_spread = square(LONE_SCALE * unit);
    prior->log_lone = lgamma_r((w + 1) / 2, &sign) - (w + 1) / 2 * log(M_PI) -
                      log(mass_outside(width, 1, prior->cut, prior->lone_spread));
    return CGR_OK;
}

/* A product of many factors, kept from overflowing. */
typedef struct {
    double factor, logarithm;
} product;

static void multiply(product *p, double factor)
{
    p->factor *= factor;
    if (p->factor > 1e100 || p->factor < 1e-100)
        *p = (product){1, p->logarithm + log(p->factor)};
}

static double logarithm(product p)
{
    return p.logarithm + log(p.factor);
}

/* The chance that the true displacement is beyond the cut, from its estimate's radial error. */
static double beyond_cut(const displacement_prior *prior, const double *x, const double *block,
                         double variance)
{
    double squared = dot(prior->width, x, x);
    double radial =
        squared > 0 ? prior->variance * quadratic_form(prior->width, block, x) / squared : variance;
    double length = sqrt(squared + fmax((double)prior->width * variance - radial, 0)),
           spread = sqrt(2 * radial);
    if (length - prior->cut > 4 * spread)
        return 1;
    return fmax((erfc((prior->cut - length) / spread) + erfc((prior->cut + length) / spread)) / 2,
                1e-150);
}

/* The two Gaussian densities of one rung. The common part has rank one along each axis. */
static void rung_densities(const displacement_prior *prior, size_t rung, size_t count,
                           const double *estimate, const double *variances, double logs[2])
{
    size_t width = prior->width;
    double spread = prior->spreads[rung], squares = 0, weights = 0, common = 0;
    product determinant = {1, 0};
    for (size_t j = 0; j < count; j++) {
        multiply(&determinant, 2 * M_PI * (spread + variances[j]));
        weights += 1 / (spread + variances[j]);
    }
    for (size_t axis = 0; axis < width; axis++) {
        double sum = 0;
        for (size_t j = 0; j < count; j++) {
            double weighted = estimate[j * width + axis] / (spread + variances[j]);
            sum += weighted;
            squares += weighted * estimate[j * width + axis];
        }
        common += square(sum);
    }
    double plain = -(squares + (double)width * logarithm(determinant)) / 2,
           inflation = 1 + KAPPA_SQUARED * spread * weights;
    logs[0] = plain - (double)count * prior->log_kept[rung][0];
    logs[1] = plain +
              (KAPPA_SQUARED * spread * common / inflation - (double)width * log(inflation)) / 2 -
              (double)count * prior->log_kept[rung][1];
}

double cgri_log_prior(const displacement_prior *prior, size_t count, const double *estimate,
                      const double *blocks, double *work)
{
    size_t width = prior->width;
    product kept = {1, 0}, spreads = {1, 0}, distances = {1, 0};
    for (size_t j = 0; j < count; j++) {
        const double *x = estimate + j * width, *block = blocks + j * width * width;
        work[j] = prior->variance * mean_diagonal(width, block, 0, width);
        multiply(&kept, beyond_cut(prior, x, block, work[j]));
        multiply(&spreads, prior->lone_spread + work[j]);
        multiply(&distances, prior->lone_spread + work[j] + dot(width, x, x));
    }
    double lone = (double)count * prior->log_lone +
                  (logarithm(spreads) - (double)(width + 1) * logarithm(distances)) / 2;
    double logs[RUNGS][2], largest = lone;
    for (size_t rung = 0; rung < RUNGS; rung++) {
        rung_densities(prior, rung, count, estimate, work, logs[rung]);
        largest = fmax(largest, fmax(logs[rung][0], logs[rung][1]));
    }
    double sum = ACCOUNT_WEIGHTS[2] * exp(lone - largest);
    for (size_t k = 0; k < 2 * (size_t)RUNGS; k++)
        if (logs[k / 2][k % 2] > largest - 20)
            sum += ACCOUNT_WEIGHTS[k % 2] / RUNGS * exp(logs[k / 2][k % 2] - largest);
    return largest + log(sum) + logarithm(kept);
}
