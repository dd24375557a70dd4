/* The score of a course: -2 ln of the likelihood, averaged over its sizes, times its prior.
 *
 * A term costs the improbability of its kind, of its origin and of its size. The size is what it
 * moves the point by in all. It has a Cauchy law, about as wide as the other points move, so that a
 * movement of metres is still a movement. Averaging over it, by Laplace's method, adds the
 * logarithm of how much better the readings know it than the prior did. */
#include "series/model/fit.h"

/* The chances that a reference point moves, that a frame shifts or turns for good, and that it
 * tilts or changes its scale for good. Pillars settle and the air has seasons. That of the other
 * points is learnt from them. */
static const double MOVES[] = {[CHANNEL_REFERENCE] = 0.02,
                               [CHANNEL_SETTING] = 0.02,
                               [CHANNEL_LEVELLING] = 2e-4,
                               [CHANNEL_ROBOT] = 0.5};

/* The chance that one event is followed by another. */
static const double FURTHER = 0.25;

/* The default alpha; another one scales the odds of a movement. */
static const double USUAL_ALPHA = 0.05;

/* The time constants that a series can tell apart. And a gradual event is much the same from any
 * origin within this share of the readings after it. */
static const double SCALE_TRIES = 3, ORIGIN_BLUR = 0.25;

/* Others that jump at the same time vouch for a step. But noise jolts the points of a poor epoch
 * too, and a reading that was taken during a step makes two jolts of one. */
static double chance_of_jolt(const course_fit *f, const term *g)
{
    const size_t *at = f->channel->epochs + g->index;
    for (const term *other = f->terms.items; other < f->terms.items + f->terms.count; other++)
        if (other->kind == g->kind && other->index + 1 == g->index)
            return 0;
    return f->model->jolts[*at] / fmax(f->model->poorness[at[-1]], f->model->poorness[*at]);
}

/* The number of origins that its own stands for. A decay after a step has that of the step. */
static double origins_of(const course_fit *f, const term *g)
{
    double intervals = (double)f->count - 1;
    if (g->origin <= f->times[0] || traits_of(g)->candidates & AS_OFFERED)
        return 1;
    if (traits_of(g)->sudden)
        return 1 / fmax(chance_of_jolt(f, g), 1 / intervals);
    for (const term *other = f->terms.items; other < f->terms.items + f->terms.count; other++)
        if (traits_of(other)->sudden && other->origin == g->origin)
            return 1;
    return intervals / fmax(ORIGIN_BLUR * (intervals - (double)g->index), 1);
}

double cgri_price_of_term(const course_fit *f, const term *g, bool is_first)
{
    const series_model *m = f->model;
    double moves = f->channel->kind == CHANNEL_POINT ? m->prior.moves : MOVES[f->channel->kind];
    double odds = !is_lasting(g) ? m->prior.swings
                  : is_first     ? moves / (1 - moves) * m->history->options->alpha / USUAL_ALPHA /
                                   fmax(f->channel->tries, 1)
                             : FURTHER;
    return price_of(odds * traits_of(g)->prior / origins_of(f, g) /
                    (traits_of(g)->shape == SHAPE_SCALE ? SCALE_TRIES : 1));
}

/* What a column's size costs on some axes, if it has the Cauchy law there; and if it is 0 there. */
typedef struct {
    double sharpness, distance, axes, v;
} size_cost;

static double price_if_free(size_cost x)
{
    return log(x.sharpness) + (x.axes + 1) * log1p(x.distance);
}

/* The law of a size is widened by the uncertainty of its estimate. That of a given term is flat. */
static double price_of_size(const course_fit *f, size_t j, double coefficients[][MAX_COLUMNS + 2],
                            bool given)
{
    double size = f->size / square(f->columns[j]->range), flat = 1;
    size_cost costs[CLASS_COUNT] = {{.sharpness = 1}, {.sharpness = 1}};
    for (size_t axis = 0; axis < f->dim; axis++) {
        double weight = square(factor_row(f, filter_of(f, axis), j)[j]) / f->usual[axis],
               own = square(coefficients[axis][j]);
        size_cost *x = &costs[f->channel->classes[axis]];
        if (weight == 0)
            continue;
        flat *= weight * (j ? 1 : f->usual[axis]);
        *x = (size_cost){x->sharpness * (1 + weight * size),
                         x->distance + own / (size + 1 / weight), x->axes + 1, x->v + own * weight};
    }
    if (given)
        return log(flat);
    const size_cost plan = costs[HORIZONTAL], height = costs[VERTICAL];
    double any = price_if_free((size_cost){plan.sharpness * height.sharpness,
                                           plan.distance + height.distance,
                                           .axes = plan.axes + height.axes});
    if (plan.axes == 0 || height.axes == 0)
        return any;
    return -2 * log_sum(log1p(-f->model->prior.plumb) - any / 2,
                        log(f->model->prior.plumb) - (price_if_free(height) + plan.v) / 2);
}

fit_score cgri_score_fit(const course_fit *f)
{
    fit_score made = {0};
    double coefficients[3][MAX_COLUMNS + 2];
    size_t lasting = 0;
    for (size_t axis = 0; axis < f->dim; axis++) {
        made.noise.squares[axis] =
            fmax(f->data.own[axis] - dot(f->m, f->solved[axis], f->solved[axis]), 0);
        made.noise.freedom[axis] = f->filters[filter_of(f, axis)].seen;
        for (size_t j = 0; j < f->m; j++)
            made.noise.freedom[axis] -= factor_row(f, filter_of(f, axis), j)[j] > 0;
        cgri_coefficients(f, axis, coefficients[axis]);
    }
    for (size_t k = 0, j = 0; k < f->terms.count; k++) {
        const term *g = &f->terms.items[k];
        for (size_t which = 0; which < width_of(g); which++)
            made.price += price_of_size(f, j++, coefficients, !is_searched(g));
        made.price += is_searched(g) ? cgri_price_of_term(f, g, !lasting) : 0;
        lasting += is_lasting(g);
    }
    made.score = f->base_score + made.price + cgri_weigh_levels(f->model, f->channel, &made.noise);
    return made;
}

double cgri_v_between(size_t dim, const noise_levels *without, const noise_levels *with)
{
    double v = 0;
    for (size_t axis = 0; axis < dim; axis++)
        v += (without->squares[axis] - with->squares[axis]) / with->level[axis];
    return fmax(v, 0);
}
