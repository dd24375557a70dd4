/* The scales of single readings, of spells and of epochs. Each is 1 as a rule, and has a heavy
 * tail.
 *
 * They rest on the surprises: what each reading has beyond what all the others of its channel say
 * of it. With v their squares on d axes, a scale s scores d ln s + v / s, plus its price. A lone
 * reading may be rough, or wild by any amount. A spell is a Markov chain along the readings of a
 * channel, whose best path the Viterbi algorithm finds. An epoch has one scale for all its points.
 */
#include "series/model/model.h"

/* The scale of a rough reading, and the least of a wild one. */
static const double ROUGH_SCALE = 6, WILD_SCALE = 20;

/* Their shares, and the number of readings that each guess is worth. */
static const double ROUGH_SHARE = 0.02, ROUGH_WORTH = 40, WILD_SHARE = 0.002, WILD_WORTH = 200;

/* A wild reading has the law of a movement's size. Against a normal law with its best variance,
 * that costs about this much, and more in the far tail. */
static const double WILD_MARGIN = 1.5;

enum {
    SPELL_STATES = 4,
    POOR_STATES = 8 /* the scales of an epoch are powers of two */
};
static const double SPELL_SCALES[SPELL_STATES] = {1, 4, 16, 80};

/* The chances that a spell begins at a reading, that it ends, and that an epoch is poor. */
static const double SPELL_BEGINS = 1e-4, SPELL_ENDS = 0.03, POOR_SHARE = 0.08;

/* Points that jump together scatter by this share of their jump. */
static const double ALIKE = 0.35;

bool cgri_is_wild(reading_scale scale)
{
    return scale.lone >= WILD_SCALE;
}

double cgri_base_variance(const series_model *m, const channel *s, size_t reading)
{
    double share = 0;
    for (size_t axis = 0; axis < s->dim; axis++)
        share += s->own[axis] / (s->own[axis] + s->frame_variance[axis]) / (double)s->dim;
    return share * s->stated[reading] * (is_point(s) ? m->poorness[s->epochs[reading]] : 1) +
           s->blur[reading];
}

static double median_of_three(double a, double b, double c)
{
    return fmax(fmin(a, b), fmin(fmax(a, b), c));
}

/* Of up to five readings about one. A run of three or more confirms itself. */
static double local_median(const channel *s, size_t reading, size_t axis)
{
    size_t dim = s->dim, n = s->count;
    const double *x = s->readings + axis;
    if (n < 3)
        return x[0];
    if (reading < 2 || reading + 2 >= n) {
        x += min_size(reading - min_size(reading, 1), n - 3) * dim;
        return median_of_three(x[0], x[dim], x[2 * dim]);
    }
    x += (reading - 2) * dim;
    return median_of_three(x[2 * dim], fmax(fmin(x[0], x[dim]), fmin(x[3 * dim], x[4 * dim])),
                           fmin(fmax(x[0], x[dim]), fmax(x[3 * dim], x[4 * dim])));
}

void cgri_screen(const series_model *m, const channel *s, double *surprises)
{
    const double median_noise = 0.3; /* the variance of such a median, in readings */
    for (size_t i = 0; i < s->count; i++) {
        double variance = cgri_base_variance(m, s, i) + median_noise;
        for (size_t axis = 0; axis < s->dim; axis++)
            surprises[i * s->dim + axis] =
                sees(s, i, axis) ? (s->readings[i * s->dim + axis] - local_median(s, i, axis)) /
                                       sqrt(variance * s->noise.level[axis])
                                 : NAN;
    }
}

/* The surprises of one reading: their squares, and their number. */
typedef struct {
    double v, d;
} surprise;

static surprise surprise_of(size_t dim, const double *values)
{
    surprise x = {0};
    for (size_t axis = 0; axis < dim; axis++)
        if (!isnan(values[axis]))
            x = (surprise){x.v + square(values[axis]), x.d + 1};
    return x;
}

typedef struct {
    double rough, wild, log_rough;
} lone_prices;

static lone_prices prices_of(const series_model *m)
{
    return (lone_prices){price_of(m->prior.rough), price_of(m->prior.wild) + WILD_MARGIN,
                         log(ROUGH_SCALE)};
}

static double price_of_lone(const lone_prices *prices, double scale)
{
    return scale >= WILD_SCALE ? prices->wild + log1p(scale / square(USUAL_SIZE))
           : scale > 1         ? prices->rough
                               : 0;
}

/* The score of a reading under its best lone scale. */
static double judge_lone(const lone_prices *prices, surprise x, double *scale)
{
    double best = x.v, rough = x.d * prices->log_rough + x.v / ROUGH_SCALE + prices->rough;
    *scale = rough < best ? ROUGH_SCALE : 1;
    best = fmin(best, rough);
    if (best < prices->wild)
        return best;
    double own = fmax(x.v / x.d, WILD_SCALE),
           wild = x.d * log(own) + x.v / own + price_of_lone(prices, own);
    *scale = wild < best ? own : *scale;
    return fmin(best, wild);
}

static double price_of_change(double from, double to)
{
    return from == to ? (to > 1 ? price_of(1 - SPELL_ENDS) : 0)
                      : price_of(to > 1 ? SPELL_BEGINS : SPELL_ENDS);
}

cgr_status cgri_choose_scales(cgr_context *ctx, const series_model *m, const channel *s,
                              const double *surprises, reading_scale *scales)
{
    POOL(scratch, ctx);
    unsigned char *before = NEW(scratch, unsigned char, s->count *SPELL_STATES);
    double changes[SPELL_STATES][SPELL_STATES], logs[SPELL_STATES],
        lone = 1, scores[SPELL_STATES] = {0, INFINITY, INFINITY, INFINITY}, next[SPELL_STATES];
    lone_prices prices = prices_of(m);
    size_t state = 0;
    TRY(scratch->status);
    for (size_t k = 0; k < (size_t)SPELL_STATES * SPELL_STATES; k++) {
        changes[k / SPELL_STATES][k % SPELL_STATES] =
            price_of_change(SPELL_SCALES[k / SPELL_STATES], SPELL_SCALES[k % SPELL_STATES]);
        logs[k % SPELL_STATES] = log(SPELL_SCALES[k % SPELL_STATES]);
    }
    for (size_t i = 0; i < s->count; i++) {
        surprise x = surprise_of(s->dim, surprises + i * s->dim);
        for (size_t to = 0; to < SPELL_STATES; to++) {
            size_t best = 0;
            for (size_t from = 1; from < SPELL_STATES; from++)
                best = scores[from] + changes[from][to] < scores[best] + changes[best][to] ? from
                                                                                           : best;
            before[i * SPELL_STATES + to] = (unsigned char)best;
            next[to] = scores[best] + changes[best][to] + x.d * logs[to] +
                       judge_lone(&prices, (surprise){x.v / SPELL_SCALES[to], x.d}, &lone);
        }
        COPY(scores, next, SPELL_STATES);
    }
    for (size_t k = 1; k < SPELL_STATES; k++)
        state = scores[k] < scores[state] ? k : state;
    for (size_t i = s->count; i-- > 0; state = before[i * SPELL_STATES + state]) {
        surprise x = surprise_of(s->dim, surprises + i * s->dim);
        judge_lone(&prices, (surprise){x.v / SPELL_SCALES[state], x.d}, &lone);
        scales[i] = (reading_scale){(float)SPELL_SCALES[state], (float)fmin(lone, 1e30)};
    }
    return CGR_OK;
}

double cgri_price_of_scales(const series_model *m, const channel *s, const reading_scale *scales)
{
    lone_prices prices = prices_of(m);
    double price = 0;
    for (size_t i = 0; i < s->count; i++)
        price += price_of_lone(&prices, scales[i].lone) +
                 price_of_change(i ? scales[i - 1].spell : 1, scales[i].spell);
    return price;
}

/* The first guess comes before any reading is judged. */
void cgri_pool_scales(series_model *m)
{
    double rough = 0, wild = 0, count = 0, odds = m->prior.rough / (1 - m->prior.rough);
    for (const channel *s = m->channels; m->round && s < m->channels + m->points; s++)
        for (size_t i = 0; i < s->count; i++) {
            surprise x = surprise_of(s->dim, s->surprises + i * s->dim);
            double v = x.v / s->scales[i].spell;
            count += x.d > 0;
            if (cgri_is_wild(s->scales[i]))
                wild++;
            else if (x.d > 0)
                rough += odds / (odds + exp((x.d * log(ROUGH_SCALE) - v + v / ROUGH_SCALE) / 2));
        }
    m->prior.rough = (rough + ROUGH_SHARE * ROUGH_WORTH) / (count + ROUGH_WORTH);
    m->prior.wild = (wild + WILD_SHARE * WILD_WORTH) / (count + WILD_WORTH);
}

/* A reading's surprises in the axes of the connection, as they would be in a usual epoch. */
typedef struct {
    double vector[3];
    surprise size;
} epoch_surprise;

/* The rival to a poor epoch: some points jumped alike, and the others are as usual. */
static double score_of_jump(const lone_prices *prices, const epoch_surprise *all, size_t count)
{
    double mean[3] = {0}, far = 0, score = price_of(POOR_SHARE), lone = 1;
    for (const epoch_surprise *x = all; x < all + count; x++)
        if (x->size.v > WILD_SCALE) {
            add_scaled(3, 1, x->vector, mean);
            far++;
        }
    scale_by(3, 1 / fmax(far, 1), mean);
    double variance = 1 + square(ALIKE) * dot(3, mean, mean);
    for (const epoch_surprise *x = all; x < all + count; x++)
        score += price_of(0.5) + fmin(judge_lone(prices, x->size, &lone),
                                      x->size.d * log(variance) +
                                          square(distance_between(3, mean, x->vector)) / variance);
    return far > 1 ? score + all->size.d * log(variance) : INFINITY;
}

static double weigh_epoch(const lone_prices *prices, const epoch_surprise *all, size_t count)
{
    double least = score_of_jump(prices, all, count), best = 1, lone = 1;
    for (int k = 0; k < POOR_STATES; k++) {
        double scale = ldexp(1, k), score = k ? price_of(POOR_SHARE / POOR_STATES) : 0;
        for (const epoch_surprise *x = all; x < all + count; x++)
            score += x->size.d * k * M_LN2 +
                     judge_lone(prices, (surprise){x->size.v / scale, x->size.d}, &lone);
        best = score < least ? scale : best;
        least = fmin(least, score);
    }
    return best;
}

cgr_status cgri_weigh_epochs(cgr_context *ctx, series_model *m)
{
    POOL(scratch, ctx);
    epoch_surprise *all = NEW(scratch, epoch_surprise, m->points);
    size_t *next = NEW(scratch, size_t, m->points);
    lone_prices prices = prices_of(m);
    TRY(scratch->status);
    for (size_t epoch = 0; epoch < m->history->epoch_count; epoch++) {
        size_t count = 0;
        for (size_t point = 0; point < m->points; point++) {
            const channel *s = &m->channels[point];
            if (next[point] == s->count || s->epochs[next[point]] != epoch)
                continue;
            const double *own = s->surprises + next[point] * s->dim;
            double factor = m->poorness[epoch] / s->scales[next[point]++].spell;
            epoch_surprise x = {.size = surprise_of(s->dim, own)};
            x.size.v *= factor;
            for (size_t axis = 0; axis < s->dim; axis++)
                add_scaled(s->dim, isnan(own[axis]) ? 0 : own[axis] * sqrt(factor),
                           s->axes + axis * s->dim, x.vector);
            all[count] = x;
            count += x.size.d > 0;
        }
        m->poorness[epoch] = weigh_epoch(&prices, all, count);
    }
    return CGR_OK;
}
