/* Looks for a step or a change of rate in the latest residuals of a channel, as the search for
 * events would. It only has to be sure that there is none, so it takes the course as known, trusts
 * every reading that is not wild, and asks less than the full price.
 *
 * The evidence for an old event grows slowly. So each window is four times as long as the one
 * before, and is looked at a quarter as often. */
#include "series/live/live.h"

/* What an event may gain from a fit of all its rivals, and of the priors. */
static const double SCORE_MARGIN = 6;

enum {
    SHORTEST_WINDOW = 64,
    WINDOW_RATIO = 4
};

/* The channels take turns, so that all cycles cost about the same. */
static size_t window_of(size_t turn, size_t count)
{
    size_t window = SHORTEST_WINDOW;
    for (; window < count && turn % WINDOW_RATIO == 0; turn /= WINDOW_RATIO)
        window *= WINDOW_RATIO;
    return min_size(window, count);
}

static channel tail_of(const channel *s, size_t first)
{
    channel tail = *s;
    tail.count -= first;
    tail.epochs += first;
    tail.stated += first;
    tail.blur += first;
    tail.unseen = s->unseen ? s->unseen + first : NULL;
    tail.seen_by = s->seen_by ? s->seen_by + first : NULL;
    return tail;
}

/* Each has a value for a step at each reading, and then for a ramp from each. */
typedef struct {
    double *pulled;
    double *gains, *squares; /* V, and the squared estimate */
    double *weights;         /* of the estimate, on its weakest axis */
} candidates;

static void add_axis(const course_fit *f, size_t axis, const double *residuals, const candidates *x)
{
    const filter *own = &f->filters[filter_of(f, axis)];
    size_t n = f->count;
    double level = f->channel->noise.level[axis];
    for (size_t i = 0; i < n; i++)
        x->pulled[i] = residuals[i * f->dim + axis];
    cgri_whiten(own, 1, x->pulled);
    cgri_pull(own, x->pulled);
    cgri_sum_onwards(&own->at, x->pulled, x->pulled, x->pulled + n);
    for (size_t i = 0; i < 2 * n; i++) {
        double estimate = over(x->pulled[i], own->step[i]), weight = own->step[i] / level;
        x->gains[i] += square(estimate) * weight;
        x->squares[i] += square(estimate);
        x->weights[i] = axis ? lesser(x->weights[i], weight) : weight;
    }
}

/* No size costs less than that of a settlement, or than a small one on all axes. */
static void try_best(const course_fit *f, term_kind kind, const candidates *x, size_t readings,
                     suspicion *found)
{
    size_t n = f->count, first = kind == TERM_RAMP ? n : 0, best = first + 1;
    for (size_t i = best; i < first + n; i++)
        best = x->gains[i] > x->gains[best] ? i : best;
    term g = term_at(f, kind, best - first);
    double range = kind == TERM_RAMP ? f->times[n - 1] - g.origin : 1,
           size = log1p(over(x->weights[best] * f->size, square(range))),
           price = cgri_price_of_term(f, &g, !f->channel->moved) +
                   price_of((double)n / (double)readings) + size +
                   fmin(size * ((double)f->dim - 1), price_of(f->model->prior.plumb));
    if (!(x->gains[best] > price - SCORE_MARGIN))
        return;
    found->any = true;
    found->length = fmax(found->length, range * sqrt(x->squares[best]));
    found->speed = kind == TERM_RAMP ? sqrt(x->squares[best]) : 0;
}

cgr_status cgri_suspect_event(cgr_context *ctx, const live_layer *layer, size_t index,
                              suspicion *found)
{
    const channel *s = &layer->model.channels[index];
    size_t n = window_of(newest_epoch(layer) + index, s->count), first = s->count - n;
    const channel tail = tail_of(s, first);
    POOL(scratch, ctx);
    course_fit f;
    reading_scale *scales = NEW(scratch, reading_scale, n);
    double *work = NEW_MATRIX(scratch, 8, n);
    TRY(scratch->status);
    for (size_t i = 0; i < n; i++) {
        scales[i] = s->scales[first + i];
        scales[i].lone = cgri_is_wild(scales[i]) ? scales[i].lone : 1;
    }
    TRY(cgri_open_filters(scratch, &layer->model, &tail, scales, s->wanders ? s->shapes : NULL,
                          &f));
    const candidates x = {work, work + 2 * n, work + 4 * n, work + 6 * n};
    for (size_t axis = 0; axis < s->dim; axis++)
        add_axis(&f, axis, layer->followers[index].residuals + first * s->dim, &x);
    *found = (suspicion){0};
    try_best(&f, TERM_STEP, &x, s->count, found);
    try_best(&f, TERM_RAMP, &x, s->count, found);
    return CGR_OK;
}
