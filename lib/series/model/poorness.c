/* The scale of each epoch, which all its points share. It is a power of two, or else some of its
 * points jumped alike and the rest are as usual. Fog lasts, so these states are a Markov chain
 * along the epochs, whose best path the Viterbi algorithm finds. */
#include "series/model/scales.h"

enum {
    JUMP = 8, /* the states before it are the exponents */
    STATES
};

/* The chances that an epoch is poor, and that the next one is just as poor. */
static const double POOR_SHARE = 0.08, STAYS_POOR = 0.3;

/* The chance of a jump that goes both ways, beside one that goes one way. */
static const double BOTH_WAYS = 0.05;

/* Points that jump together scatter by these shares of their jump, along it and across. */
static const double ALIKE_ALONG = 0.5, ALIKE_ACROSS = 0.1;

/* A reading's surprises in the axes of the connection, as they would be in a usual epoch. */
typedef struct {
    double vector[3];
    surprise size;
} epoch_surprise;

/* The mean of the surprises beyond a limit; with a `pivot`, each is first turned to its side. */
static double find_jump(const epoch_surprise *all, size_t count, const double *pivot, double limit,
                        double *mean)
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
    if (find_jump(all, count, either_way ? largest->vector : NULL,
                  either_way ? GROSS_SCALE : WILD_SCALE, mean) < 2)
        return INFINITY;
    double size = dot(3, mean, mean), along = 1 + square(ALIKE_ALONG) * size,
           across = 1 + square(ALIKE_ACROSS) * size,
           score = (either_way ? price_of(BOTH_WAYS) : 0) + largest->size.d * log(along);
    for (const epoch_surprise *x = all; x < all + count; x++) {
        double reach = dot(3, mean, x->vector),
               alike = log(along) + (x->size.d - 1) * log(across) +
                       square((either_way ? fabs(reach) : reach) - size) / size / along +
                       (x->size.v - square(reach) / size) / across +
                       (either_way ? price_of(0.5) : 0);
        score += price_of(0.5) + fmin(judge_lone(prices, x->size, &lone), alike);
    }
    return score;
}

static void score_states(const lone_prices *prices, const epoch_surprise *all, size_t count,
                         double scores[STATES])
{
    double lone = 1;
    scores[JUMP] =
        fmin(score_of_jump(prices, all, count, false), score_of_jump(prices, all, count, true));
    for (int k = 0; k < JUMP; k++) {
        double share = ldexp(1, -k);
        for (const epoch_surprise *x = all; x < all + count; x++)
            scores[k] += x->size.d * k * M_LN2 +
                         judge_lone(prices, (surprise){x->size.v * share, x->size.d}, &lone);
    }
}

static epoch_surprise surprise_at(const series_model *m, const channel *s, size_t reading)
{
    const double *own = s->surprises + reading * s->dim;
    double factor = m->poorness[s->epochs[reading]] / s->scales[reading].spell;
    epoch_surprise x = {.size = surprise_of(s->dim, own)};
    x.size.v *= factor;
    for (size_t axis = 0; axis < s->dim; axis++)
        add_scaled(s->dim, isnan(own[axis]) ? 0 : own[axis] * sqrt(factor), s->axes + axis * s->dim,
                   x.vector);
    return x;
}

/* `next` is the place of each point among its own readings. */
static size_t gather_epoch(const series_model *m, size_t epoch, size_t *next, epoch_surprise *all)
{
    size_t count = 0;
    for (size_t point = 0; point < m->points; point++)
        for (const channel *s = &m->channels[point];
             next[point] < s->count && s->epochs[next[point]] == epoch; next[point]++) {
            all[count] = surprise_at(m, s, next[point]);
            count += all[count].size.d > 0 && !s->unheard;
        }
    return count;
}

/* Each doubling is half as likely. */
static double price_of_state(size_t from, size_t to)
{
    double stays = from && from != JUMP ? STAYS_POOR : 0, anew = !to ? 1
                                                                 : to == JUMP
                                                                     ? POOR_SHARE
                                                                     : ldexp(POOR_SHARE, -(int)to);
    return price_of((1 - stays) * anew + (from == to ? stays : 0));
}

double cgri_price_of_poorness(const series_model *m)
{
    double price = 0;
    for (size_t epoch = 0; epoch < m->history->epoch_count; epoch++)
        price += price_of_state(epoch ? (size_t)ilogb(m->poorness[epoch - 1]) : 0,
                                (size_t)ilogb(m->poorness[epoch]));
    return price;
}

/* The state before `to` on its best path. */
static size_t best_before(const double scores[STATES], const double prices[STATES])
{
    size_t best = 0;
    for (size_t from = 1; from < STATES; from++)
        best = scores[from] + prices[from] < scores[best] + prices[best] ? from : best;
    return best;
}

cgr_status cgri_weigh_epochs(cgr_context *ctx, series_model *m)
{
    POOL(scratch, ctx);
    size_t epochs = m->history->epoch_count, *next = NEW(scratch, size_t, m->points), state = 0;
    epoch_surprise *all = NEW(scratch, epoch_surprise, m->points * m->stations);
    double *paths = NEW_MATRIX(scratch, epochs + 1, STATES), changes[STATES + 1][STATES] = {{0}};
    lone_prices prices = cgri_lone_prices(m);
    TRY(scratch->status);
    for (size_t k = 0; k < (size_t)STATES * STATES; k++)
        changes[k / STATES][k % STATES] = price_of_state(k % STATES, k / STATES);
    fill_with(STATES - 1, INFINITY, paths + 1);
    for (size_t epoch = 0; epoch < epochs; epoch++) {
        double *before = paths + epoch * STATES, *own = before + STATES;
        score_states(&prices, all, gather_epoch(m, epoch, next, all), own);
        for (size_t to = 0; to < STATES; to++) {
            size_t from = best_before(before, changes[to]);
            own[to] += before[from] + changes[to][from];
        }
    }
    for (size_t epoch = epochs; epoch-- > 0;) {
        state =
            best_before(paths + (epoch + 1) * STATES, changes[epoch + 1 < epochs ? state : STATES]);
        m->poorness[epoch] = state == JUMP ? 1 : ldexp(1, (int)state);
        if (state == JUMP && (!epoch || epoch + 1 == epochs))
            m->jumped[epoch > 0] = true;
    }
    return CGR_OK;
}

cgr_status cgri_check_last_epoch(cgr_context *ctx, const series_model *m, bool *usual)
{
    POOL(scratch, ctx);
    size_t epoch = m->history->epoch_count - 1, *next = NEW(scratch, size_t, m->points);
    epoch_surprise *all = NEW(scratch, epoch_surprise, m->points * m->stations);
    double scores[STATES] = {0}, changes[STATES];
    lone_prices prices = cgri_lone_prices(m);
    TRY(scratch->status);
    for (size_t point = 0; point < m->points; point++)
        next[point] = reading_since(&m->channels[point], epoch);
    for (size_t state = 0; state < STATES; state++)
        changes[state] = price_of_state((size_t)ilogb(m->poorness[epoch - 1]), state);
    score_states(&prices, all, gather_epoch(m, epoch, next, all), scores);
    *usual = !best_before(scores, changes);
    return CGR_OK;
}
