/* What a monitoring system asks after each cycle: has anything new begun, is anything lost, and
 * has a limit been passed? */
#include "series/history.h"

/* An acceleration that began earlier is new while it has added this many deviations of a reading
 * to the course that its velocity promised. */
static const double FRESH_DEVIATIONS = 3;

/* A point has come back if its total is less than this share of its furthest movement. */
static const double RETURNED_SHARE = 0.4;

enum {
    /* A point is lost once it has missed the last epochs: one, and one more for each
     * EPOCHS_PER_MISS of the series, up to MISSED_EPOCHS. It may have had longer gaps, though. */
    MISSED_EPOCHS = 3,
    EPOCHS_PER_MISS = 12,
    MOST_WILD_TOLD = 10 /* of more wild readings, only the last of a point get a notice */
};

/* The first reading since the zero epoch may be wild. */
static bool has_wild_zero(const cgr_history *h, const track *t, size_t *reading)
{
    *reading = cgri_reading_from(t, h->zero);
    return *reading < t->count && is_outlier(t, *reading);
}

/* From the fitted start if the zero reading is wild. */
static double measured_length(const cgr_history *h, const track *t, size_t reading, bool wild_zero)
{
    double squares = 0;
    for (size_t axis = 0; axis < h->dim; axis++) {
        double own = cgri_measured_at(h, t, reading, axis);
        squares += square(wild_zero || isnan(own) ? t->readings[reading * h->dim + axis] : own);
    }
    return sqrt(squares);
}

void cgri_find_peak(const cgr_history *h, track *t, size_t first)
{
    double furthest = 0;
    size_t zero = 0;
    bool wild_zero = has_wild_zero(h, t, &zero);
    t->peak = first ? t->peak : NAN;
    t->wild = first ? t->wild : 0;
    for (size_t i = first; i < t->count; i++)
        t->wild += is_outlier(t, i);
    for (size_t i = max_size(first, zero); t->testable && i < t->count; i++) {
        double length = measured_length(h, t, i, wild_zero);
        if (is_good(t, i) && !(length <= t->peak)) {
            t->peak = length;
            t->peak_epoch = t->epochs[i];
        }
    }
    if (t->moved && !isnan(t->peak))
        furthest = length_of(h->dim, movement_at_peak(h, t).value);
    t->returned = length_of(h->dim, t->total.value) < RETURNED_SHARE * furthest;
}

/* An event without an epoch is as old as its point. */
static bool begins_since(const cgr_history *h, const track *t, const event *e)
{
    double begin = e->epoch == NONE ? first_time(h, t) : h->times[e->epoch];
    return e->listed && is_lasting(&e->term) &&
           begin >= h->options->since.items[0] - 1e-6 * h->interval;
}

/* A movement that only slows down is no new one. */
static bool only_brakes(const cgr_history *h, const track *t, const event *e)
{
    uncertain_vector before = cgri_velocity(h, t, cgri_lasts, e->term.origin - 1e-6 * h->interval);
    return !traits_of(&e->term)->sudden &&
           distance_between(h->dim, t->velocity.value, before.value) <
               1.2 * length_of(h->dim, before.value) &&
           length_of(h->dim, t->velocity.value) < length_of(h->dim, before.value);
}

static bool accelerates(const cgr_history *h, const event *e)
{
    (void)h;
    return e->listed && CGRI_TERMS[e->term.kind].event == CGR_EVENT_ACCELERATION;
}

static bool speeds_up(const cgr_history *h, const track *t)
{
    uncertain_vector own = cgri_velocity(h, t, accelerates, h->times[last_epoch(t)]);
    return dot(h->dim, own.value, t->velocity.value) > 0;
}

static bool is_new(const cgr_history *h, const track *t)
{
    size_t last = last_epoch(t), dim = h->dim;
    double now = h->times[last], since = fmax(h->options->since.items[0], first_time(h, t));
    double smallest = smallest_for(h, t);
    for (const event *e = t->course.events.items; e < END(t->course.events); e++)
        if (begins_since(h, t, e) && !only_brakes(h, t, e) &&
            length_of(dim, cgri_event_movement(h, t, e).value) >= smallest)
            return true;
    if (since >= now || !speeds_up(h, t))
        return false;
    uncertain_vector beyond = cgri_movement(h, t, accelerates, last, now);
    add_scaled(dim, -1, cgri_movement(h, t, accelerates, last, since).value, beyond.value);
    add_scaled(dim, since - now, cgri_velocity(h, t, accelerates, since).value, beyond.value);
    return length_of(dim, beyond.value) >
           fmax(smallest, FRESH_DEVIATIONS * sqrt(mean_diagonal(dim, t->white, 0, dim) +
                                                  mean_diagonal(dim, t->correlated, 0, dim)));
}

static void forecast_failure(const cgr_history *h, track *t)
{
    const course *c = &t->course;
    t->next = t->failure = (forecast){NAN, NAN, NAN};
    for (const event *e = c->events.items; e < END(c->events); e++)
        if (e->term.kind == TERM_FAILURE && speeds_up(h, t) &&
            !(e->term.end + e->term.scale > t->failure.time)) {
            double factor =
                exp(FORECAST_DEVIATIONS * sqrt(c->covariance[e->shape * (c->order + 1)]));
            t->failure =
                (forecast){e->term.end + e->term.scale, e->term.end + e->term.scale / factor,
                           e->term.end + e->term.scale * factor};
        }
}

/* Two epochs show only the mean velocity between them. */
static void find_velocity(const cgr_history *h, track *t)
{
    if (!h->plan.finds_courses ||
        !t->testable) /* the model has averaged it over the rival courses */
        t->velocity = cgri_velocity(h, t, cgri_lasts, h->times[last_epoch(t)]);
    if (h->epoch_count > 2)
        return;
    t->velocity = t->total;
    scale_by(3, 1 / h->interval, t->velocity.value);
    scale_by(9, 1 / square(h->interval), t->velocity.covariance);
}

/* The track of a point that cannot be tested may end before its readings do. */
static bool is_in_last_epoch(const cgr_history *h, size_t point)
{
    const member *last = &h->epochs->members[h->epoch_count - 1];
    return !h->whole && last->count && last->slots[point] != NONE;
}

static bool is_lost(const cgr_history *h, const track *t)
{
    size_t missed = h->epoch_count - 1 - last_epoch(t), longest = 0;
    if (missed < min_size(1 + h->epoch_count / EPOCHS_PER_MISS, MISSED_EPOCHS))
        return false;
    if (missed > 4 * (size_t)MISSED_EPOCHS)
        return true;
    for (size_t i = 1; i < t->count; i++)
        longest = max_size(longest, t->epochs[i] - t->epochs[i - 1] - 1);
    return missed > longest;
}

static void warn_of_point(pool *p, cgr_history *h, size_t point, bool all)
{
    const track *t = &h->tracks[point];
    const char *id = compared_id(h->epochs, point);
    double fitted[3];
    size_t zero = 0;
    bool counts_from_wild =
        h->options->limits_on == CGR_BASIS_READINGS && has_wild_zero(h, t, &zero);
    for (size_t i = all || counts_from_wild ? 0 : t->count - 1; t->wild && i < t->count; i++) {
        bool is_zero = counts_from_wild && i == zero;
        if (!is_outlier(t, i) || (!all && !is_zero && i + 1 < t->count) || !t->testable)
            continue;
        bool last = i + 1 == t->count;
        cgri_fitted(h, t, i, fitted);
        cgri_warn(p, &h->warnings,
                  (culprit){last ? CGR_CODE_UNCONFIRMED : CGR_CODE_WILD_READING, .point = id,
                            .epoch = t->epochs[i] + 1},
                  "%s is %.1f mm off its course on %s; %s", id,
                  1000 * distance_between(h->dim, fitted, t->readings + i * h->dim),
                  cgri_time_name(p, h, h->times[t->epochs[i]]),
                  last ? "that is its last reading, and unconfirmed: a wild one, or the start of a "
                         "movement"
                  : is_zero
                      ? "that is its zero reading, so all that was measured is off by as much"
                      : "the readings before and after contradict that one, so it is left out");
    }
}

static bool names_a_group(const structure *told, const char *id)
{
    for (const register_entry *e = told->entries.items; e < END(told->entries); e++)
        if (e->words[CGR_TRACK_WORD_GROUP] && !strcmp(e->words[CGR_TRACK_WORD_GROUP], id))
            return true;
    return false;
}

static void warn_of_idle_limits(pool *p, cgr_history *h)
{
    const cgr_series *series = h->series;
    for (size_t i = 0; i < series->limits.count; i++) {
        const char *id = series->limited.names.items[i];
        const unsigned *stated = series->limits.items[i].stated;
        if ((stated[0] | stated[1]) & ~(1U << CGR_LIMIT_VALUE) &&
            cgri_ids_find(&h->epochs->ids, id) == NONE && !names_a_group(&series->structure, id))
            cgri_warn(p, &h->warnings, ABOUT(UNKNOWN_POINT, .point = id),
                      "point %s has limits, but is not compared", id);
    }
}

static void warn_of_lost(pool *p, cgr_history *h)
{
    for (size_t point = 0; point < h->count; point++)
        if (h->tracks[point].lost)
            cgri_warn(p, &h->warnings, ABOUT(LOST, .point = compared_id(h->epochs, point)),
                      "%s has not been seen since %s", compared_id(h->epochs, point),
                      cgri_time_name(p, h, h->times[last_epoch(&h->tracks[point])]));
}

/* A logger that has stopped must not read as a quiet site. */
static void conclude_since(pool *p, cgr_history *h, bool any_new)
{
    double since = h->options->since.items[0], last = h->times[h->epoch_count - 1];
    h->conclusion = any_new ? CGR_VERDICT_MOVED : CGR_VERDICT_STABLE;
    if (since <= last + 1e-6 * h->interval)
        return;
    h->conclusion = CGR_VERDICT_UNTESTABLE;
    h->probability = NAN;
    if (!h->whole)
        cgri_warn(p, &h->warnings, ABOUT(NO_NEW_EPOCH),
                  "there is no epoch since %s; the last is that of %s", cgri_time_name(p, h, since),
                  cgri_time_name(p, h, last));
}

size_t cgri_count_wild(const track *tracks, size_t count)
{
    size_t wild = 0;
    for (const track *t = tracks; t < tracks + count; t++)
        wild += t->wild;
    return wild;
}

static cgr_status watch_tracks(pool *p, cgr_history *h)
{
    bool since = h->options->since.count, any_new = false;
    for (size_t point = 0; point < h->count; point++) {
        track *t = &h->tracks[point];
        if (!t->testable)
            t->total = cgri_movement(h, t, NULL, 0, 0);
        find_velocity(h, t);
        forecast_failure(h, t);
        t->unconfirmed = t->testable && is_outlier(t, t->count - 1);
        t->lost =
            t->count && is_lost(h, t) && !is_in_last_epoch(h, point) && !is_replaced(h, point);
        any_new |= t->is_new = since && t->testable && is_new(h, t);
        TRY(cgri_judge_limits(p, h, point));
    }
    if (since && is_decided(h->conclusion))
        conclude_since(p, h, any_new);
    return p->status;
}

/* A quantity can change for certain while none of its points does. */
static cgr_status watch_quantities(pool *p, cgr_history *h)
{
    cgr_history *own = h->quantities;
    TRY(watch_tracks(p, own));
    copy_notices(p, &h->warnings, &own->warnings);
    h->level = own->level > h->level ? own->level : h->level;
    if ((own->conclusion == CGR_VERDICT_MOVED && h->conclusion == CGR_VERDICT_UNTESTABLE) ||
        (own->conclusion != CGR_VERDICT_UNTESTABLE && h->conclusion == CGR_VERDICT_STABLE))
        h->conclusion = own->conclusion;
    return p->status;
}

cgr_status cgri_watch(pool *p, cgr_history *h)
{
    const number_list *since = &h->options->since;
    size_t wild = cgri_count_wild(h->tracks, h->count);
    REQUIRE_AS(p->ctx, TIMES,
               !since->count || h->dated || !are_years(since->items[0], since->items[0]) ||
                   since->items[0] <= h->times[h->epoch_count - 1],
               "what is new is asked since a date, but the epochs have no dates");
    TRY(watch_tracks(p, h));
    TRY(h->quantities ? watch_quantities(p, h) : CGR_OK);
    for (size_t point = 0; point < h->count; point++)
        warn_of_point(p, h, point, wild <= MOST_WILD_TOLD);
    if (is_too_early(h))
        cgri_warn(p, &h->warnings, ABOUT(TOO_EARLY),
                  "it is too early to tell a slow movement from the daily swing: the log spans "
                  "less than a day%s",
                  has_limits(h->series) && h->options->limits_on == CGR_BASIS_COURSE
                      ? ", so a limit counts only once it is passed beyond doubt"
                      : "");
    warn_of_lost(p, h);
    warn_of_idle_limits(p, h);
    return p->status;
}
