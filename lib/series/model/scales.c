/* The scales of single readings and of spells. Each is 1 as a rule, and has a heavy
 * tail.
 *
 * They rest on the surprises: what each reading has beyond what all the others of its channel say
 * of it. With v their squares on d axes, a scale s scores d ln s + v / s, plus its price. A lone
 * reading may be rough, or wild by any amount. A spell is a Markov chain along the readings of a
 * channel, whose best path the Viterbi algorithm finds. */
#include "series/model/scales.h"

/* Their shares, and the number of readings that each guess is worth. */
static const double ROUGH_SHARE = 0.02, ROUGH_WORTH = 40, WILD_SHARE = 0.002, WILD_WORTH = 200;

/* A wild reading has a Cauchy law that is so many deviations wide. Against a normal law with its
 * best variance, that costs about this much, and more in the far tail. */
static const double WILD_SIZE = 8, WILD_MARGIN = 1.5;

/* The most by which flattering deviations raise the share of rough readings. And a series with a
 * share r of rough readings has TAIL r^3 wild ones besides, much as Student's laws do. */
static const double MOST_WORSE = 5, TAIL = 20;

enum {
    SPELL_STATES = 4
};
static const double SPELL_SCALES[SPELL_STATES] = {1, 4, 16, 80};

/* The chances that a spell begins at a reading, and that it ends. */
static const double SPELL_BEGINS = 1e-4, SPELL_ENDS = 0.03;

/* Nothing beyond can contradict the first or the last reading, so only the prior tells a gross
 * mistake there from a step. A survey is checked before it is handed in, the zero survey most of
 * all; a logger's reading is not, and the next one will soon tell. So the chance of such a mistake
 * grows with the square of the readings. It is the usual one at these numbers, and MOST_AT_END
 * times that at most. Mistakes that agree with those of other points are less likely still. */
static const double USUAL_AT_END[2] = {60, 30}, MOST_AT_END = 3, IF_AGREEING = 0.03;

bool cgri_is_wild(reading_scale scale)
{
    return scale.lone >= WILD_SCALE;
}

/* The share of readings that are wild as the tail of the noise, and not by mistake. */
static double tail_of(const series_model *m)
{
    return TAIL * pow(m->prior.rough, 3);
}

lone_prices cgri_lone_prices(const series_model *m)
{
    return (lone_prices){price_of(m->prior.rough),
                         price_of(m->prior.wild + tail_of(m)) + WILD_MARGIN, log(ROUGH_SCALE), 0};
}

static inline double price_at_end(const series_model *m, const channel *s, size_t reading)
{
    bool last = reading;
    if ((last && reading + 1 < s->count) || !is_point(s))
        return 0;
    double factor = fmin(square((double)s->count / USUAL_AT_END[last]), MOST_AT_END) *
                    (m->jumped[last] ? IF_AGREEING : 1);
    return price_of((factor * m->prior.wild + tail_of(m)) / (m->prior.wild + tail_of(m)));
}

static double price_of_lone(const lone_prices *prices, double scale)
{
    return scale >= WILD_SCALE ? prices->wild + log1p(scale / square(WILD_SIZE)) +
                                     prices->gross * scale / (scale + GROSS_SCALE)
           : scale > 1 ? prices->rough
                       : 0;
}

double cgri_judge_wild(const lone_prices *prices, surprise x, double best, double *scale)
{
    double own = greater(x.v / x.d, WILD_SCALE),
           wild = x.d * log(own) + x.v / own + price_of_lone(prices, own);
    *scale = wild < best ? own : *scale;
    return lesser(best, wild);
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
    lone_prices prices = cgri_lone_prices(m);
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
    lone_prices prices = cgri_lone_prices(m);
    double price = 0;
    for (size_t i = 0; i < s->count; i++) {
        prices.gross = price_at_end(m, s, i);
        price += price_of_lone(&prices, scales[i].lone) +
                 price_of_change(i ? scales[i - 1].spell : 1, scales[i].spell);
    }
    return price;
}

/* A mistake may be in the height alone, as a movement may. */
static double credit_of_height(const series_model *m, const channel *s, const double *surprises,
                               reading_scale scale)
{
    double gain = 0;
    bool has_height = false;
    for (size_t axis = 0; axis < s->dim; axis++)
        if (!isnan(surprises[axis])) {
            has_height |= s->classes[axis] == VERTICAL;
            gain += s->classes[axis] == VERTICAL
                        ? 0
                        : log((double)scale.lone) -
                              square(surprises[axis]) / scale.spell * (1 - 1 / scale.lone);
        }
    return has_height ? 2 * log_sum(log1p(-m->prior.plumb), log(m->prior.plumb) + gain / 2) : 0;
}

double cgri_credit_of_scales(const series_model *m, const channel *s, const double *surprises,
                             const reading_scale *scales)
{
    const double negligible = 12;
    lone_prices prices = cgri_lone_prices(m);
    double credit = 0;
    for (size_t i = 0; i < s->count; i++) {
        surprise x = surprise_of(s->dim, surprises + i * s->dim);
        double v = x.v / scales[i].spell,
               gap = fabs(x.d * prices.log_rough + v / ROUGH_SCALE + prices.rough - v);
        if (gap < negligible && !cgri_is_wild(scales[i]))
            credit += 2 * log1p(exp(-gap / 2));
        else if (cgri_is_wild(scales[i]) && x.d > 1)
            credit += credit_of_height(m, s, surprises + i * s->dim, scales[i]);
    }
    return credit;
}

/* The first guess comes before any reading is judged. Those at the ends may be steps, and do not
 * count. A clean series is no proof against the next mistake. */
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
    /* Noise that is worse than stated has other sources than the instrument, and so a heavier tail.
     */
    double worse = m->epochs->lacks_deviations
                       ? 1
                       : fmax(m->prior.factors[HORIZONTAL], m->prior.factors[VERTICAL]);
    m->prior.rough = (rough + ROUGH_SHARE * fmin(fmax(worse, 1), MOST_WORSE) * ROUGH_WORTH) /
                     (count + ROUGH_WORTH);
    m->prior.wild = fmax(wild / (count + WILD_WORTH), WILD_SHARE);
}
