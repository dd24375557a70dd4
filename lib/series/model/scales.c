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

/* A wild reading has a Cauchy law that is so many deviations wide. Against a normal law with its best variance,
 * that costs about this much, and more in the far tail. */
static const double WILD_SIZE = 8, WILD_MARGIN = 1.5;

/* The most by which flattering deviations raise the share of rough readings. And a series with a share r of
 * rough readings has TAIL r^3 wild ones besides, much as Student's laws do. */
static const double MOST_WORSE = 5, TAIL = 20;

enum {
    SPELL_STATES = 4,
    POOR_STATES = 8 /* the scales of an epoch are powers of two */
};
static const double SPELL_SCALES[SPELL_STATES] = {1, 4, 16, 80};

/* The chances that a spell begins at a reading, that it ends, and that an epoch is poor. */
static const double SPELL_BEGINS = 1e-4, SPELL_ENDS = 0.03, POOR_SHARE = 0.08;

/* Points that jump together scatter by these shares of their jump, along it and across. */
static const double ALIKE_ALONG = 0.5, ALIKE_ACROSS = 0.1;

/* Nothing beyond can contradict the first or the last reading, so only the prior tells a gross
 * mistake there from a step. A survey is checked before it is handed in, the zero survey most of all;
 * a logger's reading is not, and the next one will soon tell. So the chance of such a mistake grows
 * with the square of the readings. It is the usual one at these numbers, and MOST_AT_END times that at
 * most. Mistakes that agree with those of other points are less likely still. */
static const double USUAL_AT_END[2] = {60, 30}, MOST_AT_END = 3, IF_AGREEING = 0.03;

/* The scale from which a wild reading is a mistake, and no longer the tail of the noise. */
static const double GROSS_SCALE = 60;

bool cgri_is_wild(reading_scale scale)
{
    return scale.lone >= WILD_SCALE;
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
    double gross; /* on top of `wild` */
} lone_prices;

/* The share of readings that are wild as the tail of the noise, and not by mistake. */
static double tail_of(const series_model *m)
{
    return TAIL * pow(m->prior.rough, 3);
}

static lone_prices prices_of(const series_model *m)
{
    return (lone_prices){price_of(m->prior.rough), price_of(m->prior.wild + tail_of(m)) + WILD_MARGIN,
                         log(ROUGH_SCALE), 0};
}

static inline double price_at_end(const series_model *m, const channel *s, size_t reading)
{
    bool last = reading;
    if ((last && reading + 1 < s->count) || !is_point(s))
        return 0;
    double factor = fmin(square((double)s->count / USUAL_AT_END[last]), MOST_AT_END) * (m->jumped[last] ? IF_AGREEING : 1);
    return price_of((factor * m->prior.wild + tail_of(m)) / (m->prior.wild + tail_of(m)));
}

static double price_of_lone(const lone_prices *prices, double scale)
{
    return scale >= WILD_SCALE ? prices->wild + log1p(scale / square(WILD_SIZE)) + prices->gross * scale / (scale + GROSS_SCALE)
           : scale > 1         ? prices->rough
                               : 0;
}

static double judge_far(const lone_prices *prices, surprise x, double best, double *scale)
{
    double own = greater(x.v / x.d, WILD_SCALE),
           wild = x.d * log(own) + x.v / own + price_of_lone(prices, own);
    *scale = wild < best ? own : *scale;
    return lesser(best, wild);
}

/* The score of a reading under its best lone scale. */
ALWAYS_INLINE double judge_lone(const lone_prices *prices, surprise x, double *scale)
{
    double rough = x.d * prices->log_rough + x.v * (1 / ROUGH_SCALE) + prices->rough, best = lesser(x.v, rough);
    *scale = rough < x.v ? ROUGH_SCALE : 1;
    return best < prices->wild + lesser(prices->gross, 0) ? best : judge_far(prices, x, best, scale);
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
        prices.gross = price_at_end(m, s, i);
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
        prices.gross = price_at_end(m, s, i);
        judge_lone(&prices, (surprise){x.v / SPELL_SCALES[state], x.d}, &lone);
        scales[i] = (reading_scale){(float)SPELL_SCALES[state], (float)lesser(lone, 1e30)};
    }
    return CGR_OK;
}

double cgri_price_of_scales(const series_model *m, const channel *s, const reading_scale *scales)
{
    lone_prices prices = prices_of(m);
    double price = 0;
    for (size_t i = 0; i < s->count; i++) {
        prices.gross = price_at_end(m, s, i);
        price += price_of_lone(&prices, scales[i].lone) +
                 price_of_change(i ? scales[i - 1].spell : 1, scales[i].spell);
    }
    return price;
}

double cgri_credit_of_scales(const series_model *m, const channel *s, const double *surprises,
                             const reading_scale *scales)
{
    const double negligible = 12;
    lone_prices prices = prices_of(m);
    double credit = 0;
    for (size_t i = 0; i < s->count; i++) {
        surprise x = surprise_of(s->dim, surprises + i * s->dim);
        double v = x.v / scales[i].spell, gap = fabs(x.d * prices.log_rough + v / ROUGH_SCALE + prices.rough - v);
        if (gap < negligible && !cgri_is_wild(scales[i]))
            credit += 2 * log1p(exp(-gap / 2));
    }
    return credit;
}

/* The first guess comes before any reading is judged. Those at the ends may be steps, and do not count.
 * A clean series is no proof against the next mistake. */
void cgri_pool_scales(series_model *m)
{
    double rough = 0, wild = 0, count = 0, odds = m->prior.rough / (1 - m->prior.rough);
    for (const channel *s = m->channels; m->round && s < m->channels + m->points; s++)
        for (size_t i = 1; i + 1 < s->count; i++) {
            surprise x = surprise_of(s->dim, s->surprises + i * s->dim);
            double v = x.v / s->scales[i].spell;
            count += x.d > 0;
            if (cgri_is_wild(s->scales[i]))
                wild++;
            else if (x.d > 0)
                rough += odds / (odds + exp((x.d * log(ROUGH_SCALE) - v + v / ROUGH_SCALE) / 2));
        }
    /* Noise that is worse than stated has other sources than the instrument, and so a heavier tail. */
    double worse = m->epochs->lacks_deviations ? 1 : fmax(m->prior.factors[HORIZONTAL], m->prior.factors[VERTICAL]);
    m->prior.rough = (rough + ROUGH_SHARE * fmin(fmax(worse, 1), MOST_WORSE) * ROUGH_WORTH) / (count + ROUGH_WORTH);
    m->prior.wild = fmax(wild / (count + WILD_WORTH), WILD_SHARE);
}

/* A reading's surprises in the axes of the connection, as they would be in a usual epoch. */
typedef struct {
    double vector[3];
    surprise size;
} epoch_surprise;

/* The mean of the surprises beyond a limit; with a `pivot`, each is first turned to its side. */
static double find_jump(const epoch_surprise *all, size_t count, const double *pivot, double limit, double *mean)
{
    double far = 0;
    for (const epoch_surprise *x = all; x < all + count; x++)
        if (x->size.v > limit) {
            add_scaled(3, pivot && dot(3, pivot, x->vector) < 0 ? -1 : 1, x->vector, mean);
            far++;
        }
    scale_by(3, 1 / fmax(far, 1), mean);
    return far;
}

/* The rival to a poor epoch: some points jumped alike, and the others are as usual. Under a load
 * they go `either_way` along one line, and far. */
static double score_of_jump(const lone_prices *prices, const epoch_surprise *all, size_t count,
                            bool either_way)
{
    const epoch_surprise *largest = all;
    double mean[3] = {0}, lone = 1;
    for (const epoch_surprise *x = all; x < all + count; x++)
        largest = x->size.v > largest->size.v ? x : largest;
    if (find_jump(all, count, either_way ? largest->vector : NULL, either_way ? GROSS_SCALE : WILD_SCALE, mean) < 2)
        return INFINITY;
    double size = dot(3, mean, mean), along = 1 + square(ALIKE_ALONG) * size,
           across = 1 + square(ALIKE_ACROSS) * size,
           score = price_of(POOR_SHARE) + largest->size.d * log(along);
    for (const epoch_surprise *x = all; x < all + count; x++) {
        double reach = dot(3, mean, x->vector),
               alike = log(along) + (x->size.d - 1) * log(across) +
                       square((either_way ? fabs(reach) : reach) - size) / size / along +
                       (x->size.v - square(reach) / size) / across + (either_way ? price_of(0.5) : 0);
        score += price_of(0.5) + fmin(judge_lone(prices, x->size, &lone), alike);
    }
    return score;
}

/* The scale of an epoch; 0 if its points jumped. Each doubling is half as likely. */
static double weigh_epoch(const lone_prices *prices, const epoch_surprise *all, size_t count)
{
    double least = fmin(score_of_jump(prices, all, count, false), score_of_jump(prices, all, count, true)), best = 0, lone = 1;
    for (int k = 0; k < POOR_STATES; k++) {
        double scale = ldexp(1, k), score = k ? price_of(POOR_SHARE / scale) : 0;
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
            count += x.size.d > 0 && !s->unheard;
        }
        double scale = weigh_epoch(&prices, all, count);
        m->poorness[epoch] = fmax(scale, 1);
        if (scale == 0 && (!epoch || epoch + 1 == m->history->epoch_count))
            m->jumped[epoch > 0] = true;
    }
    return CGR_OK;
}
