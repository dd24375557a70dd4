/* The figures of an event. */
#include "series/history.h"

/* The times of the good readings around the start of an event. One that is as old as its point has
 * no earlier one. */
static forecast bracket_of(const cgr_history *h, const track *t, const event *e)
{
    forecast between = {e->term.origin, NAN, NAN};
    if (e->epoch == NONE) {
        between.latest = is_lasting(&e->term) ? first_time(h, t) : NAN;
        return between;
    }
    size_t after = cgri_reading_from(t, e->epoch), before = after ? after - 1 : 0;
    while (before && !is_good(t, before))
        before--;
    while (after + 1 < t->count && !is_good(t, after))
        after++;
    between.earliest = h->times[t->epochs[before]];
    between.latest = h->times[t->epochs[min_size(after, t->count - 1)]];
    return between;
}

/* A change of rate shows only gradually, so its origin has a deviation of its own. */
forecast cgri_event_start(const cgr_history *h, const track *t, const event *e)
{
    forecast start = bracket_of(h, t, e);
    if (e->epoch == NONE || e->shape == NONE || traits_of(&e->term)->shape != SHAPE_ORIGIN)
        return start;
    double reach = FORECAST_DEVIATIONS * e->term.scale *
                   sqrt(t->course.covariance[e->shape * (t->course.order + 1)]);
    start.earliest = fmin(start.earliest, fmax(start.time - reach, first_time(h, t)));
    start.latest = fmax(start.latest, fmin(start.time + reach, h->times[last_epoch(t)]));
    return start;
}

size_t cgri_reading_from(const track *t, size_t epoch)
{
    size_t low = 0, high = t->count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (t->epochs[middle] < epoch)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

double cgri_event_value(const cgr_history *h, const track *t, const event *e,
                        cgr_event_figure figure)
{
    term_kind kind = e->term.kind;
    cgr_event name = CGRI_TERMS[kind].event;
    switch (figure) {
    case CGR_EVENT_FIGURE_KIND: return name;
    case CGR_EVENT_FIGURE_EPOCH: return e->epoch == NONE ? NAN : (double)e->epoch;
    case CGR_EVENT_FIGURE_DURATION:
        return (name == CGR_EVENT_DECAY || name == CGR_EVENT_SEASON) && e->term.scale > 0
                   ? e->term.scale
                   : NAN;
    case CGR_EVENT_FIGURE_LOGARITHMIC:
        return name != CGR_EVENT_DECAY && name != CGR_EVENT_ACCELERATION
                   ? NAN
                   : (double)CGRI_TERMS[kind].logarithmic;
    case CGR_EVENT_FIGURE_CAUSE: return kind == TERM_CAUSE ? (double)e->term.index : NAN;
    case CGR_EVENT_FIGURE_V: return e->test.f * e->test.q;
    case CGR_EVENT_FIGURE_CRITICAL_V: return e->test.critical * e->test.q;
    case CGR_EVENT_FIGURE_EARLIEST: return cgri_event_start(h, t, e).earliest;
    case CGR_EVENT_FIGURE_LATEST: return cgri_event_start(h, t, e).latest;
    case CGR_EVENT_FIGURE_ID: return e->id ? (double)e->id : NAN;
    case CGR_EVENT_FIGURE_FRESH: return e->id ? (double)(e->id > h->told) : NAN;
    }
    return NAN;
}
