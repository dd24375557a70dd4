/* The level of a channel's noise is its stated variance, times a scale for the kind of axis and one
 * for the point. The first is shared by all points. The second is integrated out, under a mixture
 * of inverse chi-square laws: most points are as usual, some are loose on all axes, and some differ
 * on each axis by itself. With four readings that prior decides, and with thousands it has no say.
 */
#include "series/model/model.h"

/* The degrees of freedom of each law, and how many times the usual variance a loose point has. */
static const double USUAL_FREEDOM = 40, LOOSE_FREEDOM = 4, APART_FREEDOM = 4, LOOSE_FACTOR = 6;

/* A disturbance is absent, or else of any size. The chance of that, by its kind. */
static const double ABSENT_FREEDOM = 60, PRESENT_FREEDOM = 1;
static const double PRESENT[] = {
    [CHANNEL_SETTING] = 0.3, [CHANNEL_LEVELLING] = 0.03, [CHANNEL_ROBOT] = 0.9};

/* The noise may be this share of the stated variance; below it, rounding would look like events. */
static const double FLOOR = 0.04;

/* The prior of a shared scale: the deviation of its logarithm below 1, and the width of a Cauchy
 * law above. Lists flatter themselves more often than not. */
static const double BETTER_SPREAD = 0.7, WORSE_WIDTH = 0.7;

/* A form of points has hardly more noise than they were found to have. */
static const double FORMED_SPREAD = 0.2;

/* The share of loose points, and the number of points that this guess is worth. */
static const double LOOSE_SHARE = 0.08, LOOSE_WORTH = 12;

enum {
    MOST_POOLED = 400 /* points; a sample of them tells the shared scales as well */
};

static size_t count_factors(const series_model *m)
{
    return m->epochs->robots ? FACTORS : CLASS_COUNT;
}

static double least_level(const series_model *m, const channel *s, size_t axis)
{
    if (!is_point(s))
        return FLOOR * s->frame_variance[axis];
    bool unbounded = m->epochs->lacks_deviations || m->history->whole; /* shared noise cancels */
    return fmax(m->rounding, unbounded ? LEAST_VARIANCE : FLOOR * s->expected[axis]) +
           FLOOR * s->frame_variance[axis];
}

double cgri_usual_level(const series_model *m, const channel *s, size_t axis)
{
    double factor = is_point(s) ? m->prior.factors[factor_of(s, axis)] : 1;
    return fmax(factor * s->expected[axis] + s->frame_variance[axis], least_level(m, s, axis));
}

/* -2 ln of the likelihood of squares on `f` degrees of freedom, averaged over a level that has the
 * law of `centre` times nu / chi-square(nu). The gamma functions are by Stirling's series. */
static double averaged_score(double squares, double f, double nu, double centre)
{
    return (nu + f) * log((nu * centre + squares) / (nu + f) / centre) + f * (1 + log(centre)) +
           log1p(f / nu) + (1 / nu - 1 / (nu + f)) / 3;
}

/* The mean of that level, which is a little above its most probable value. */
static double mean_level(double squares, double f, double nu, double centre)
{
    return (nu * centre + squares) / fmax(nu + f - 1, 1);
}

enum {
    USUAL,
    LOOSE,
    APART,
    LAWS
};

double cgri_weigh_levels(const series_model *m, const channel *s, noise_levels *noise)
{
    double loose = is_point(s) ? m->prior.loose : PRESENT[s->kind],
           usual_nu = is_point(s) ? USUAL_FREEDOM : ABSENT_FREEDOM,
           loose_nu = is_point(s) ? LOOSE_FREEDOM : PRESENT_FREEDOM;
    double scores[LAWS] = {0}, usual[3], squares[3], all = 0, freedom = 0, total = 0;
    for (size_t axis = 0; axis < s->dim; axis++) {
        double f = noise->freedom[axis];
        usual[axis] = cgri_usual_level(m, s, axis);
        squares[axis] = fmax(noise->squares[axis], f * least_level(m, s, axis)) / usual[axis];
        scores[USUAL] += averaged_score(squares[axis], f, usual_nu, 1);
        scores[APART] += averaged_score(squares[axis], f, APART_FREEDOM, 1);
        all += squares[axis];
        freedom += f;
    }
    scores[LOOSE] = averaged_score(all, freedom, loose_nu, LOOSE_FACTOR);
    double least = fmin(scores[USUAL], fmin(scores[LOOSE], scores[APART])),
           weights[LAWS] = {1 - loose, loose * 2 / 3, loose / 3};
    for (size_t law = 0; law < LAWS; law++)
        total += weights[law] *= exp((least - scores[law]) / 2);
    for (size_t axis = 0; axis < s->dim; axis++) {
        double f = noise->freedom[axis];
        noise->level[axis] = usual[axis] / total *
                             (weights[USUAL] * mean_level(squares[axis], f, usual_nu, 1) +
                              weights[LOOSE] * mean_level(all, freedom, loose_nu, LOOSE_FACTOR) +
                              weights[APART] * mean_level(squares[axis], f, APART_FREEDOM, 1));
    }
    noise->loose = 1 - weights[USUAL] / total;
    return least + price_of(total);
}

/* The squared bends of the readings along one axis, which few courses disturb. A
 * step spoils two bends, so in a short series it takes a low quantile. */
static size_t list_bends(const series_model *m, const channel *s, size_t axis, double *bends)
{
    size_t count = 0, dim = s->dim;
    for (size_t i = 2; i < s->count; i++) {
        const double *x = s->readings + (i - 1) * dim + axis;
        if (sees(s, i - 2, axis) && sees(s, i - 1, axis) && sees(s, i, axis))
            bends[count++] = square(*(x - dim) - 2 * *x + x[dim]) /
                             (base_variance(m, s, i - 2, axis) +
                              4 * base_variance(m, s, i - 1, axis) + base_variance(m, s, i, axis));
    }
    return count;
}

/* A low quantile of squares, and its value for a standard normal variable. */
static const double LOW_SHARE = 0.2, LOW_SQUARE = 0.0642;

/* The bends that the usual level is worth, beside a channel's own. */
static const double GUESS_WORTH = 8;

static cgr_status guess_factor(pool *scratch, series_model *m, size_t kind, double *work)
{
    LIST(double) ratios = {0};
    for (size_t k = 0; k < min_size(m->points, MOST_POOLED); k++) {
        const channel *s = &m->channels[k * m->points / min_size(m->points, MOST_POOLED)];
        for (size_t axis = 0; axis < s->dim; axis++) {
            size_t count =
                factor_of(s, axis) == kind && !s->unheard ? list_bends(m, s, axis, work) : 0;
            for (size_t i = 0; i < count; i += 1 + count / MOST_POOLED)
                TRY(PUSH(scratch, ratios,
                         work[i] / LOW_SQUARE * s->own[axis] /
                             (s->own[axis] + s->frame_variance[axis]) / s->expected[axis]));
        }
    }
    double guess = ratios.count && !m->trusting && !m->history->whole
                       ? cgri_quantile(ratios.count, ratios.items, LOW_SHARE)
                       : 1;
    m->prior.factors[kind] = fmax(guess, m->epochs->lacks_deviations ? 1e-8 : 1);
    return CGR_OK;
}

cgr_status cgri_guess_levels(cgr_context *ctx, series_model *m)
{
    POOL(scratch, ctx);
    double *work = NEW(scratch, double, m->stations * m->history->epoch_count);
    TRY(scratch->status);
    m->prior.loose = LOOSE_SHARE;
    for (size_t kind = 0; kind < count_factors(m); kind++)
        TRY(guess_factor(scratch, m, kind, work));
    for (channel *s = m->channels; s < m->channels + m->count; s++)
        for (size_t axis = 0; axis < s->dim; axis++) {
            double usual = cgri_usual_level(m, s, axis),
                   count = (double)list_bends(m, s, axis, work),
                   own = fmax(cgri_quantile((size_t)count, work, LOW_SHARE) / LOW_SQUARE, usual);
            s->noise.level[axis] = usual * pow(own / usual, count / (count + GUESS_WORTH));
        }
    return CGR_OK;
}

static double price_of_factor(const series_model *m, double factor)
{
    double u = log(factor);
    if (m->epochs->lacks_deviations)
        return square(u / 2 / UNSTATED_SPREAD);
    if (m->history->whole && u > 0)
        return square(u / FORMED_SPREAD);
    return u < 0 ? square(u / BETTER_SPREAD) : 2 * log1p(square(u / WORSE_WIDTH));
}

double cgri_price_of_factors(const series_model *m)
{
    double price = 0;
    for (size_t kind = 0; kind < count_factors(m); kind++)
        price += price_of_factor(m, m->prior.factors[kind]);
    return price;
}

static double score_of_factors(const series_model *m, double *loose)
{
    size_t count = min_size(m->points, MOST_POOLED);
    double score = cgri_price_of_factors(m);
    *loose = LOOSE_SHARE * LOOSE_WORTH;
    for (size_t k = 0; k < count; k++) {
        const channel *s = &m->channels[k * m->points / count];
        noise_levels noise = s->noise;
        score += cgri_weigh_levels(m, s, &noise);
        *loose += noise.loose;
        for (size_t axis = 0; axis < s->dim; axis++)
            score += noise.freedom[axis] * log(cgri_usual_level(m, s, axis));
    }
    *loose /= (double)count + LOOSE_WORTH;
    return score;
}

/* Climbs in the logarithm of each scale, by ever smaller strides. */
void cgri_pool_levels(series_model *m)
{
    const int halvings = 7, kinds = (int)count_factors(m);
    const double first_stride = 2;
    double loose = 0, best = score_of_factors(m, &loose);
    for (int k = 0; k < halvings * 2 * kinds; k++) {
        double *factor = &m->prior.factors[k / 2 % kinds],
               ratio = exp(ldexp(k % 2 ? first_stride : -first_stride, -(k / 2 / kinds)));
        for (bool gained = true; gained;) {
            double before = *factor;
            *factor *= ratio;
            double score = score_of_factors(m, &loose);
            gained = score < best - 1e-6;
            *factor = gained ? *factor : before;
            best = gained ? score : best;
        }
    }
    series_model stated = *m;
    fill_with(FACTORS, 1, stated.prior.factors);
    /* The prior of the factors is wider than their likelihood by about the root of the readings. */
    double gain = score_of_factors(&stated, &loose) - best -
                  log((double)(m->points * m->history->epoch_count));
    m->as_stated = 1 / (1 + exp(gain / 2));
    score_of_factors(m, &loose);
    m->prior.loose = loose;
}
