/* Fits noise beyond the stated one, for a given set of moved points, by restricted likelihood
 * (Patterson and Thompson 1971):
 *
 *     ln L = -(misfit / s^2 + ln |Q| + ln |E'Q^-1 E| + ln |C'W C|) / 2
 *
 * A parameter x adds x T to the cofactors. ln L is stationary where R = r'T r / (s^2 tr W T) is 1,
 * with r and W those that the moved points leave. If the stated cofactors are felt as x0 T, then
 * ln L has, in u = ln(x + x0), the shape that a variance has on v = (x + x0) tr W T degrees of
 * freedom, with its top at R times the present x + x0. That shape is exact for a plain list, and
 * has the right slope for any network. So it serves twice: its mean under the prior is the next x,
 * which settles in a few steps, and its integral over the prior is the evidence of the family. */
#include "statistics/noise.h"

/* "As stated" keeps most of the mass, so that clean data lose nothing. */
static const double KIND_PRIORS[NOISE_KINDS] = {0.85, 0.11, 0.04}, SCALED_PRIOR = 0.08;

/* Extra noise, in stated deviations, is even on a logarithmic scale between these bounds. Less
 * changes no verdict. More does occur, but its density falls with the given power, since beyond
 * some point "everything moved" is the likelier story. */
static const double LEAST_EXTRA = 0.3, USUAL_EXTRA = 4, EXTRA_TAIL = 2;

/* The chance that in 3D one class, positions or heights, has no extra noise. */
static const double CLEAN_CLASS = 0.25;

/* A fit is settled when its step is under this share of its deviation. The integral spans this
 * many deviations on each side. */
static const double SETTLED_SHARE = 0.35, REACH = 6;
enum {
    MAX_STEPS = 12,
    NODES = 48
};

/* ln L as a function of one parameter. */
typedef struct {
    double present, felt, typical; /* x, x0, and the unit of the prior */
    double freedom, ratio;         /* v and R */
} slope;

bool cgri_family_applies(const noise_fitter *fitter, noise_family family)
{
    const cgr_connection *c = fitter->stated;
    if (family.scaled && !scale_may_change(c))
        return false;
    if (family.kind == NOISE_FACTOR) /* residuals have settled the factor of an adjusted network */
        return !c->lacks_deviations && isinf(fitter->denominator);
    return family.kind == NOISE_EXTRA || !c->lacks_deviations;
}

/* The density of ln t for t^2 = x. */
static double log_prior(const noise_fitter *fitter, const slope *s, double x)
{
    if (fitter->stated->lacks_deviations)
        return -square(log(sqrt(x * fitter->variance) / UNSTATED_MEDIAN) / UNSTATED_SPREAD) / 2 -
               log(UNSTATED_SPREAD * sqrt(2 * M_PI));
    return -EXTRA_TAIL * fmax(log(sqrt(x / s->typical) / USUAL_EXTRA), 0) -
           log(log(USUAL_EXTRA / LEAST_EXTRA) + 1 / EXTRA_TAIL);
}

static double log_gain(const slope *s, double x)
{
    double step = log((x + s->felt) / (s->present + s->felt));
    return -s->freedom / 2 * (step + s->ratio * expm1(-step));
}

/* The logarithm of the likelihood's mean under the prior, against its present value. `x` receives
 * the value of the posterior mean of u. */
static double integrate(const noise_fitter *fitter, const slope *s, double *x)
{
    double deviation = sqrt(2 / fmax(s->freedom, 1)),
           top = log((s->present + s->felt) * fmax(s->ratio, 1e-300));
    double low = fmax(log(square(LEAST_EXTRA) * s->typical + s->felt), top - REACH * deviation);
    double width = (fmax(top, low) + REACH * deviation - low) / NODES, terms[NODES],
           largest = -INFINITY, sum = 0, moment = 0;
    for (size_t i = 0; i < NODES; i++) {
        double total = exp(low + ((double)i + 0.5) * width), own = total - s->felt;
        terms[i] = log_gain(s, own) + log_prior(fitter, s, own) + log(total / own / 2);
        largest = fmax(largest, terms[i]);
    }
    for (size_t i = 0; i < NODES; i++) {
        sum += exp(terms[i] - largest);
        moment += exp(terms[i] - largest) * ((double)i + 0.5);
    }
    *x = exp(low + moment / sum * width) - s->felt;
    return largest + log(sum * width);
}

static void follow_slope(const noise_fitter *fitter, const slope *s, double clean_chance, double *x,
                         noise_estimate *estimate)
{
    double gain = integrate(fitter, s, x) + log1p(-clean_chance);
    if (clean_chance > 0) {
        double clean = log_gain(s, 0) + log(clean_chance);
        *x = clean > gain ? 0 : *x;
        gain = log_sum(gain, clean);
    }
    estimate->evidence += gain;
    estimate->step = fmax(estimate->step, fabs(log((*x + s->felt) / (s->present + s->felt))) /
                                              sqrt(2 / fmax(s->freedom, 1)));
    estimate->settled &= estimate->step < SETTLED_SHARE;
}

/* r'T r and tr W T, from each epoch's blocks of what the model leaves. */
static cgr_status sum_classes(cgr_context *ctx, const cgr_model *m, double *squares, double *traces)
{
    const cgr_connection *c = m->connection;
    size_t dim = c->dim;
    for (size_t epoch = is_pair(c); epoch < c->epoch_count; epoch++) {
        POOL(scratch, ctx);
        double *alone = NEW(scratch, double, c->epoch_count), up[3];
        point_blocks left;
        TRY(scratch->status);
        alone[epoch] = 1;
        TRY(cgri_blocks_given_model(scratch, m, (time_profile){1, alone}, &left));
        for (size_t point = 0; point < c->count; point++) {
            const double *r = left.vector + point * dim;
            cgri_vertical(c, point, up);
            cgri_clear_idle(c, 1, &point, dim, left.blocks + point * dim * dim);
            add_traces(dim, up, left.blocks + point * dim * dim, traces);
            squares[VERTICAL] += square(dot(dim, up, r));
            squares[HORIZONTAL] += dot(dim, r, r) - square(dot(dim, up, r));
        }
    }
    return CGR_OK;
}

static cgr_status estimate_extra(const noise_fitter *fitter, const cgr_model *m,
                                 noise_estimate *estimate)
{
    const cgr_connection *c = m->connection;
    double squares[CLASS_COUNT] = {0}, traces[CLASS_COUNT] = {0};
    bool both = fitter->felt[HORIZONTAL] > 0 && fitter->felt[VERTICAL] > 0 && !c->lacks_deviations;
    TRY(sum_classes(fitter->ctx, m, squares, traces));
    for (size_t k = 0; k < CLASS_COUNT; k++) {
        slope s = {c->noise.extra[k], fitter->felt[k], .typical = fitter->typical[k]};
        s.freedom = fmax((is_pair(c) ? 2 : 1) * (s.present + s.felt) * traces[k], 0);
        s.ratio = s.freedom > 1e-6 ? squares[k] / traces[k] / fitter->variance : 1;
        if (s.felt > 0)
            follow_slope(fitter, &s, both ? CLEAN_CLASS : 0, &estimate->best.extra[k], estimate);
    }
    return CGR_OK;
}

/* An estimated variance factor is integrated out, as in the posterior. */
static double log_likelihood(const noise_fitter *fitter, const cgr_connection *c, double misfit)
{
    double f = fitter->denominator, scaled = misfit / fitter->variance;
    double known = cgri_log_determinant(c->known.set.columns.count, c->known.factor);
    return -((isinf(f) ? scaled : (f + (double)c->redundancy) * log1p(scaled / f)) +
             c->log_determinant + known) /
           2;
}

cgr_status cgri_estimate_noise(const noise_fitter *fitter, const cgr_connection *c,
                               const pattern *parts, noise_family family, noise_estimate *estimate)
{
    POOL(scratch, fitter->ctx);
    const cgr_model *m = NULL;
    test_levels plain = {
        .variance = fitter->variance, .denominator = INFINITY, .alpha = fitter->options->alpha};
    TRY(cgri_fit_model(scratch, c, parts, fitter->options, &plain, &m));
    double freedom = (double)(c->redundancy - tested_dimension(m)),
           misfit = freedom > 0 ? m->rest.v : 0, scale_gain = 0;
    *estimate =
        (noise_estimate){.best = {.scale = family.scaled ? cgri_scale_prior(fitter) : 0,
                                  .freedom = family.kind ? fmax(freedom, 1) : 0},
                         .settled = family.scaled == (c->noise.scale > 0) &&
                                    (family.kind != NOISE_AS_STATED) == (c->noise.freedom > 0),
                         .evidence = log(KIND_PRIORS[family.kind]) +
                                     log(family.scaled ? SCALED_PRIOR : 1 - SCALED_PRIOR) +
                                     log_likelihood(fitter, c, misfit),
                         .volume = -m->log_determinant / 2};
    if (family.scaled && c->noise.scale == 0)
        TRY(cgri_scale_gain(fitter->ctx, m, estimate->best.scale, &scale_gain));
    estimate->evidence += scale_gain;
    if (family.kind == NOISE_FACTOR)
        follow_slope(fitter,
                     &(slope){c->noise.growth, 1, 1, freedom,
                              freedom > 0 ? misfit / freedom / fitter->variance : 1},
                     0, &estimate->best.growth, estimate);
    return family.kind == NOISE_EXTRA ? estimate_extra(fitter, m, estimate) : CGR_OK;
}

cgr_status cgri_fit_noise(const noise_fitter *fitter, const pattern *parts, noise_family family,
                          const cgr_connection **c, noise_estimate *estimate)
{
    for (size_t step = 0;; step++) {
        TRY(cgri_estimate_noise(fitter, *c, parts, family, estimate));
        if (estimate->settled || step == MAX_STEPS)
            return CGR_OK;
        cgri_release(*c);
        *c = NULL;
        TRY(cgri_reweigh(fitter->ctx, fitter->stated, estimate->best, c));
    }
}
