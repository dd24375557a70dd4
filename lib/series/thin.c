/* Gives up old epochs. Some are anchors: the zero, the ends of each track, and those that date an
 * event. Of the others, the one that leaves the smallest gap goes first, where a gap counts against
 * its distance from the nearest anchor. So the epochs stay dense around an event, which keeps its
 * date and its size, and grow sparse in the quiet times between. */
#include "series/history.h"

/* The shares of the epochs allowed that are left, so that a refit is seldom needed; and that stay
 * whole, so that the median interval remains that of the cycles. */
static const double LEFT_SHARE = 0.75, WHOLE_SHARE = 0.5;

enum {
    FEWEST_ALLOWED = 8
};

static void anchor_between(const cgr_history *h, const track *t, forecast start, size_t epoch,
                           bool *anchors)
{
    size_t first = cgri_reading_from(t, epoch), last = min_size(first, t->count - 1);
    anchors[t->epochs[last]] = true;
    for (first -= first > 0; first && h->times[t->epochs[first]] > start.earliest;)
        first--;
    while (last + 1 < t->count && h->times[t->epochs[last]] < start.latest)
        last++;
    anchors[t->epochs[first]] = anchors[t->epochs[last]] = true;
}

static void anchor_tracks(const cgr_history *h, bool *anchors)
{
    for (const track *t = h->tracks; t < h->tracks + h->count; t++) {
        if (!t->count)
            continue;
        anchors[t->epochs[0]] = anchors[last_epoch(t)] = true;
        for (size_t axis = 0; axis < h->dim; axis++) {
            size_t zero = cgri_measured_from(t, h->zero, axis);
            anchors[zero == NONE ? 0 : t->epochs[zero]] = true;
        }
        anchors[t->moved && !isnan(t->peak) ? t->peak_epoch : 0] = true;
        for (const event *e = t->course.events.items; e < END(t->course.events); e++)
            if (e->listed && e->epoch != NONE)
                anchor_between(h, t, cgri_event_start(h, t, e), e->epoch, anchors);
    }
}

static void find_anchors(const cgr_history *h, size_t whole, bool *anchors)
{
    anchors[0] = anchors[h->zero] = true;
    for (size_t epoch = h->epoch_count - whole; epoch < h->epoch_count; epoch++)
        anchors[epoch] = true;
    anchor_tracks(h, anchors);
    if (h->quantities)
        anchor_tracks(h->quantities, anchors);
    for (const station_history *own = h->stations; own && own < h->stations + count_stations(h);
         own++)
        for (const station_jump *jump = own->jumps.items; jump < END(own->jumps); jump++)
            anchors[jump->epoch] = anchors[jump->epoch - (jump->epoch > 0)] = true;
}

/* An anchor gets 0. */
static void find_distances(const cgr_history *h, const bool *anchors, double *distances)
{
    for (size_t epoch = 0, near = 0; epoch < h->epoch_count; epoch++) {
        near = anchors[epoch] ? epoch : near;
        distances[epoch] = h->times[epoch] - h->times[near];
    }
    for (size_t epoch = h->epoch_count, near = epoch - 1; epoch-- > 0;) {
        near = anchors[epoch] ? epoch : near;
        distances[epoch] = fmin(distances[epoch], h->times[near] - h->times[epoch]);
    }
}

/* The place among the `kept` epochs of the one that is missed least, or NONE. */
static size_t least_missed(const cgr_history *h, const double *distances, const size_t *kept,
                           size_t count)
{
    size_t best = NONE;
    double least = INFINITY;
    for (size_t i = 1; i + 1 < count; i++) {
        double loss =
            (h->times[kept[i + 1]] - h->times[kept[i - 1]]) / (distances[kept[i]] + h->interval);
        if (distances[kept[i]] > 0 && loss < least) {
            least = loss;
            best = i;
        }
    }
    return best;
}

static cgr_status check_history(cgr_context *ctx, const cgr_series *series, const cgr_history *h)
{
    bool same = !h->whole && h->epoch_count == series->fields.count;
    REQUIRE_AS(ctx, TIMES, goes_by_time(series), "only epochs that all have times can be thinned");
    for (size_t epoch = 0; same && epoch < h->epoch_count; epoch++)
        same = h->times[epoch] == cgri_epoch_at(series, epoch)->header.time;
    REQUIRE(ctx, same, "the history has other epochs than the series");
    return CGR_OK;
}

cgr_status cgr_series_thin(cgr_context *context, cgr_series *series, const cgr_history *history,
                           size_t most)
{
    ENTER(context, series && history);
    REQUIRE(context, most >= FEWEST_ALLOWED && most <= MAX_ITEMS,
            "from %d to %d epochs may be allowed", FEWEST_ALLOWED, MAX_ITEMS);
    size_t all = series->fields.count, count = all;
    if (all <= most)
        return CGR_OK;
    TRY(check_history(context, series, history));
    POOL(scratch, context);
    bool *anchors = NEW(scratch, bool, all), *dropped = NEW(scratch, bool, all);
    double *distances = NEW(scratch, double, all);
    size_t *kept = NEW(scratch, size_t, all), next = 0;
    TRY(scratch->status);
    find_anchors(history, (size_t)(WHOLE_SHARE * (double)most), anchors);
    find_distances(history, anchors, distances);
    for (size_t epoch = 0; epoch < all; epoch++)
        kept[epoch] = epoch;
    while ((double)count > LEFT_SHARE * (double)most &&
           (next = least_missed(history, distances, kept, count)) != NONE) {
        dropped[kept[next]] = true;
        memmove(kept + next, kept + next + 1, (--count - next) * sizeof *kept);
    }
    return count < all ? cgri_drop_epochs(context, series, dropped) : CGR_OK;
}
