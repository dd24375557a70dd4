/* Looks for a step or a change of rate in the latest residuals of a channel, as the search for
 * events would. It only has to be sure that there is none, so it takes the course as known, trusts
 * every reading that is not wild, and asks less than the full price.
 *
 * The evidence for an old event grows slowly. So each window is four times as long as the one
 * before, and is looked at a quarter as often. */
#include "series/live/live.h"

/* What an event may gain from other points that move, and from a fit of all its rivals. */
static const double SCORE_MARGIN = 10;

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

/* V of a step at each reading, and then of a ramp; and the least weight of their sizes. */
static void add_gains(const course_fit *f, size_t axis, const double *residuals, double *work,
                      double *gains)
{
    const filter *own = &f->filters[filter_of(f, axis)];
    size_t n = f->count;
    double *weights = gains + 2 * n, level = f->channel->noise.level[axis];
    for (size_t i = 0; i < n; i++)
        work[i] = residuals[i * f->dim + axis];
    cgri_whiten(own, 1, work);
    cgri_pull(own, work);
    cgri_sum_onwards(&own->at, work, work, work + n);
    for (size_t i = 0; i < 2 * n; i++) {
        gains[i] += over(square(work[i]), own->step[i] * level);
        weights[i] = axis ? lesser(weights[i], own->step[i] / level) : own->step[i] / level;
    }
}

/* The size is charged for on one axis alone, as that of a settlement is. */
static bool nearly_pays(const course_fit *f, term_kind kind, const double *gains, size_t readings)
{
    size_t n = f->count, best = 1;
    for (size_t i = 2; i < n; i++)
        best = gains[i] > gains[best] ? i : best;
    term g = term_at(f, kind, best);
    double range = kind == TERM_RAMP ? f->times[n - 1] - g.origin : 1,
           size = log1p(over(gains[2 * n + best] * f->size, square(range))),
           origins = price_of((double)n / (double)readings);
    return gains[best] >
           cgri_price_of_term(f, &g, !f->channel->moved) + origins + size - SCORE_MARGIN;
}

cgr_status cgri_suspect_event(cgr_context *ctx, const live_layer *layer, size_t index,
                              bool *suspect)
{
    const channel *s = &layer->model.channels[index];
    size_t n = window_of(newest_epoch(layer) + index, s->count), first = s->count - n;
    const channel tail = tail_of(s, first);
    POOL(scratch, ctx);
    course_fit f;
    reading_scale *scales = NEW(scratch, reading_scale, n);
    double *work = NEW_MATRIX(scratch, 6, n);
    TRY(scratch->status);
    for (size_t i = 0; i < n; i++) {
        scales[i] = s->scales[first + i];
        scales[i].lone = cgri_is_wild(scales[i]) ? scales[i].lone : 1;
    }
    TRY(cgri_open_filters(scratch, &layer->model, &tail, scales, s->wanders ? s->shapes : NULL,
                          &f));
    double *gains = work + 2 * n;
    for (size_t axis = 0; axis < s->dim; axis++)
        add_gains(&f, axis, layer->followers[index].residuals + first * s->dim, work, gains);
    *suspect = nearly_pays(&f, TERM_STEP, gains, s->count) ||
               nearly_pays(&f, TERM_RAMP, gains + n, s->count);
    return CGR_OK;
}
