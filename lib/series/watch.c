/* What a monitoring system asks after each cycle: has anything new begun, and has a limit been
 * passed? Both are asked of the fitted course, never of one reading. */
#include "series/history.h"

/* The quantile of the intervals of a forecast, which hold 95 %. */
static const double INTERVAL = 1.96;

/* An acceleration that began earlier is new while it has added this many deviations of a reading
 * to the course that its velocity promised. */
static const double FRESH_DEVIATIONS = 3;

/* A point has come back if its total is less than this share of its furthest movement. */
static const double RETURNED_SHARE = 0.4;

/* A forecast reaches this many spans ahead, in steps that grow by this ratio. */
static const double HORIZON = 10, STRIDE = 1.2;

enum {
    /* A point is lost once it has missed the last epochs: one, and one more for each
     * EPOCHS_PER_MISS of the series, up to MISSED_EPOCHS. It may have had longer gaps, though. */
    MISSED_EPOCHS = 3,
    EPOCHS_PER_MISS = 12,
    MOST_WILD_TOLD = 10, /* of more wild readings, only the last of a point get a notice */
    HALVINGS = 30
};

static void find_peak(const cgr_history *h, track *t)
{
    double furthest = 0;
    t->peak = NAN;
    for (size_t i = 0; t->testable && i < t->count; i++) {
        double length = length_of(h->dim, t->readings + i * h->dim);
        if (is_good(t, i) && !(length <= t->peak)) {
            t->peak = length;
            t->peak_epoch = t->epochs[i];
        }
    }
    if (t->moved && !isnan(t->peak))
        furthest = length_of(
            h->dim, cgri_movement(h, t, cgri_lasts, t->peak_epoch, h->times[t->peak_epoch]).value);
    t->returned = length_of(h->dim, t->total.value) < RETURNED_SHARE * furthest;
}

void cgri_find_peaks(cgr_history *h)
{
    for (track *t = h->tracks; t < h->tracks + h->count; t++)
        find_peak(h, t);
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
    double smallest = h->options->smallest_movement;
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

/* What a limit bounds, as east, north and up with zeros for the rest; NaN if the point has no such
 * part. */
static uncertain_vector bounded_part(const cgr_history *h, size_t point, cgr_limit kind,
                                     uncertain_vector v)
{
    v = cgri_as_local(h, point, v);
    for (size_t k = 0; k < 9 && (kind == CGR_LIMIT_HORIZONTAL || kind == CGR_LIMIT_VERTICAL); k++)
        if ((k / 3 == 2) != (kind == CGR_LIMIT_VERTICAL))
            v.value[k / 3] = v.covariance[k] = v.covariance[k % 3 * 3 + k / 3] = 0;
    return v;
}

static double chance_past(const cgr_history *h, cgr_limit kind, const uncertain_vector *v,
                          double limit)
{
    size_t dim = kind == CGR_LIMIT_VERTICAL ? 1 : kind == CGR_LIMIT_HORIZONTAL ? 2 : h->dim;
    double block[9];
    copy_block(3, v->covariance, first_axis(dim), first_axis(dim), dim, block);
    return cgri_chance_beyond(dim, v->value + first_axis(dim), block, limit);
}

/* How far the course is past a limit at a time, if it is off by some deviations. */
static double excess_at(const cgr_history *h, size_t point, cgr_limit kind, double limit,
                        double time, double deviations)
{
    const track *t = &h->tracks[point];
    double length[2];
    uncertain_vector v = bounded_part(h, point, kind,
                                      kind == CGR_LIMIT_SPEED
                                          ? cgri_velocity(h, t, cgri_lasts, time)
                                          : cgri_movement(h, t, cgri_lasts, last_epoch(t), time));
    cgri_length_of(3, &v, length);
    return length[0] + deviations * length[1] - limit;
}

static double first_crossing(const cgr_history *h, size_t point, cgr_limit kind, double limit,
                             double deviations)
{
    const track *t = &h->tracks[point];
    double now = h->times[last_epoch(t)], low = 0, high = h->interval / 8;
    double horizon = fmin(HORIZON * (now - first_time(h, t)), t->failure.time - now);
    if (excess_at(h, point, kind, limit, now, deviations) >= 0)
        return now;
    while (!(excess_at(h, point, kind, limit, now + fmin(high, horizon), deviations) >= 0)) {
        if (high >= horizon)
            return deviations < 0 ? t->failure.latest : t->failure.time;
        low = high;
        high *= STRIDE;
    }
    for (size_t i = 0; i < HALVINGS; i++) {
        double middle = (low + high) / 2;
        *(excess_at(h, point, kind, limit, now + fmin(middle, horizon), deviations) >= 0 ? &high
                                                                                         : &low) =
            middle;
    }
    return now + high;
}

/* What a stable point shows is mostly noise, so it passes a limit only with this probability. */
static const double SURELY_PAST = 0.99;

/* Pillars and structures swing with the sun by some millimetres. */
static const double DAILY_SWING = 0.002;

/* On a robot's first day, what is gradual may be a part of such a swing. */
static void allow_for_swing(const track *t, cgr_limit kind, uncertain_vector *v)
{
    double deviation = DAILY_SWING * (kind == CGR_LIMIT_SPEED ? 2 * M_PI / DAY : 1);
    bool gradual = false;
    for (const event *e = t->course.events.items; e < END(t->course.events); e++)
        gradual |= is_lasting(&e->term) && !traits_of(&e->term)->sudden;
    for (size_t axis = 0; gradual && axis < t->dim; axis++)
        v->covariance[axis * (t->dim + 1)] += square(deviation);
}

static void judge_limit(pool *p, cgr_history *h, size_t point, cgr_limit kind, size_t stage)
{
    track *t = &h->tracks[point];
    double limit = t->limits.at[kind][stage];
    uncertain_vector v = kind == CGR_LIMIT_SPEED ? t->velocity : t->total;
    if (is_too_early(h))
        allow_for_swing(t, kind, &v);
    v = bounded_part(h, point, kind, v);
    double chance = chance_past(h, kind, &v, limit);
    t->exceeds[stage] = fmax(t->exceeds[stage], chance);
    if (is_too_early(h) && !(chance >= SURELY_PAST))
        return;
    if (length_of(3, v.value) >= limit && !t->moved && chance < SURELY_PAST) {
        cgri_warn(p, &h->warnings, ABOUT(LIMIT_UNSURE, .point = compared_id(h->epochs, point)),
                  "no movement of %s was found, but it is too noisy to rule out that it is past "
                  "its %s limit",
                  compared_id(h->epochs, point), stage ? "alarm" : "warning");
        return;
    }
    if (length_of(3, v.value) >= limit) {
        t->level = t->level > stage ? t->level : (cgr_level)(stage + 1);
        return;
    }
    double time = t->moved ? first_crossing(h, point, kind, limit, 0) : NAN;
    if (!isnan(time) && !(time >= t->next.time)) {
        t->next = (forecast){time, first_crossing(h, point, kind, limit, INTERVAL),
                             first_crossing(h, point, kind, limit, -INTERVAL)};
        t->next_kind = kind;
        t->next_level = (cgr_level)(stage + 1);
    }
}

static cgr_status judge_limits(pool *p, cgr_history *h, size_t point)
{
    cgr_context *ctx = p->ctx;
    track *t = &h->tracks[point];
    const char *id = compared_id(h->epochs, point);
    t->limits = cgri_limits_of(h->series, id);
    for (size_t k = 0; k < 2 * (size_t)LIMIT_KINDS; k++) {
        cgr_limit kind = (cgr_limit)(k / 2);
        if (t->limits.at[kind][k % 2] == 0 || !t->testable)
            continue;
        if ((kind == CGR_LIMIT_HORIZONTAL && h->dim == 1) ||
            (kind == CGR_LIMIT_VERTICAL && h->dim == 2))
            return FAIL_POINT(ctx, CGR_ERROR_ARGUMENT, id,
                              "point %s has a %s limit, but no such coordinates", id,
                              cgr_limit_name(kind));
        if (kind == CGR_LIMIT_SPEED && h->epoch_count == 2 && !h->dated)
            return FAIL_AT(ctx, CGR_ERROR_ARGUMENT, ABOUT(TIMES, .point = id),
                           "point %s has a limit on its speed, but the epochs have no dates", id);
        judge_limit(p, h, point, kind, k % 2);
    }
    h->level = t->level > h->level ? t->level : h->level;
    return CGR_OK;
}

static void forecast_failure(const cgr_history *h, track *t)
{
    const course *c = &t->course;
    t->next = t->failure = (forecast){NAN, NAN, NAN};
    for (const event *e = c->events.items; e < END(c->events); e++)
        if (e->term.kind == TERM_FAILURE && speeds_up(h, t) &&
            !(e->term.end + e->term.scale > t->failure.time)) {
            double factor = exp(INTERVAL * sqrt(c->covariance[e->shape * (c->order + 1)]));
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
    return last->count && last->slots[point] != NONE;
}

static bool is_lost(const cgr_history *h, const track *t)
{
    size_t missed = h->epoch_count - 1 - last_epoch(t), longest = 0;
    for (size_t i = 1; i < t->count; i++)
        longest = max_size(longest, t->epochs[i] - t->epochs[i - 1] - 1);
    return missed >= min_size(1 + h->epoch_count / EPOCHS_PER_MISS, MISSED_EPOCHS) &&
           missed > min_size(longest, 4 * (size_t)MISSED_EPOCHS);
}

static void warn_of_point(pool *p, cgr_history *h, size_t point, bool all)
{
    const track *t = &h->tracks[point];
    const char *id = compared_id(h->epochs, point);
    double fitted[3];
    for (size_t i = 0; i < t->count; i++) {
        if (!is_outlier(t, i) || (!all && i + 1 < t->count) || !t->testable)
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
                       : "the readings before and after contradict that one, so it is left out");
    }
}

static cgr_status warn_of_lost(pool *p, cgr_history *h)
{
    LIST(size_t) lost = {0};
    for (size_t point = 0; point < h->count; point++)
        if (h->tracks[point].lost)
            TRY(PUSH(p, lost, point));
    for (size_t i = 0; i < lost.count; i++)
        cgri_warn(p, &h->warnings, ABOUT(LOST, .point = compared_id(h->epochs, lost.items[i])),
                  "%s has not been seen since %s", compared_id(h->epochs, lost.items[i]),
                  cgri_time_name(p, h, h->times[last_epoch(&h->tracks[lost.items[i]])]));
    for (const char *const *id = h->series->limited.names.items; id < END(h->series->limited.names);
         id++)
        if (cgri_ids_find(&h->epochs->ids, *id) == NONE)
            cgri_warn(p, &h->warnings, ABOUT(UNKNOWN_POINT, .point = *id),
                      "point %s has limits, but is not compared", *id);
    return p->status;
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
    cgri_warn(p, &h->warnings, ABOUT(NO_NEW_EPOCH),
              "there is no epoch since %s; the last is that of %s", cgri_time_name(p, h, since),
              cgri_time_name(p, h, last));
}

size_t cgri_count_wild(const track *tracks, size_t count)
{
    size_t wild = 0;
    for (const track *t = tracks; t < tracks + count; t++)
        for (size_t i = 0; i < t->count; i++)
            wild += is_outlier(t, i);
    return wild;
}

cgr_status cgri_watch(pool *p, cgr_history *h)
{
    const number_list *since = &h->options->since;
    size_t wild = cgri_count_wild(h->tracks, h->count);
    bool any_new = false;
    REQUIRE_AS(p->ctx, TIMES,
               !since->count || h->dated || !are_years(since->items[0], since->items[0]) ||
                   since->items[0] <= h->times[h->epoch_count - 1],
               "what is new is asked since a date, but the epochs have no dates");
    for (size_t point = 0; point < h->count; point++) {
        track *t = &h->tracks[point];
        if (!t->testable)
            t->total = cgri_movement(h, t, NULL, 0, 0);
        find_velocity(h, t);
        forecast_failure(h, t);
        t->exceeds[0] = t->exceeds[1] = NAN;
        t->unconfirmed = t->testable && is_outlier(t, t->count - 1);
        t->lost = t->count && is_lost(h, t) && !is_in_last_epoch(h, point);
        any_new |= t->is_new = since->count && t->testable && is_new(h, t);
        TRY(judge_limits(p, h, point));
        warn_of_point(p, h, point, wild <= MOST_WILD_TOLD);
    }
    if (since->count && is_decided(h->conclusion))
        conclude_since(p, h, any_new);
    if (is_too_early(h))
        cgri_warn(p, &h->warnings, ABOUT(TOO_EARLY),
                  "it is too early to tell a slow movement from the daily swing: the log spans "
                  "less than a day%s",
                  has_limits(h->series) ? ", so a limit counts only once it is passed beyond doubt"
                                        : "");
    return warn_of_lost(p, h);
}
