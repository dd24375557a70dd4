/* Holds a track against its limits, and foretells when it will reach the next. */
#include "series/history.h"

/* A forecast reaches this many spans ahead, in steps that grow by this ratio. */
static const double HORIZON = 10, STRIDE = 1.2;

/* What a stable point shows is mostly noise, so it passes a limit only with this probability. */
static const double SURELY_PAST = 0.99;

/* Pillars and structures swing with the sun by some millimetres. */
static const double DAILY_SWING = 0.002;

enum {
    HALVINGS = 30
};

typedef struct {
    const cgr_history *history;
    size_t point;
    cgr_limit kind;
    cgr_level level;
    double at; /* with its sign */
} bound;

uncertain_vector cgri_on_axis(const cgr_history *h, size_t point, uncertain_vector v)
{
    affine_map frame = cgri_identity_map(3);
    uncertain_vector local = cgri_as_local(h, point, v), turned = local;
    cgri_axis_frame(&h->site.on_axis[point], frame.matrix);
    if (h->dim > 1) {
        cgri_apply(3, frame.matrix, local.value, turned.value);
        cgri_map_covariance(&frame, 1, turned.covariance);
    }
    for (size_t k = 0; k < 9; k++)
        if ((k / 3 == 2 ? 2 : 1) == h->dim)
            turned.value[k / 3] = turned.covariance[k] = turned.covariance[k % 3 * 3 + k / 3] = NAN;
    return turned;
}

/* What a limit bounds, as the first `dim` axes of a vector. */
static uncertain_vector bounded_part(const bound *b, uncertain_vector v, size_t *dim)
{
    const cgr_history *h = b->history;
    bool on_axis = b->kind == CGR_LIMIT_ALONG || b->kind == CGR_LIMIT_ACROSS;
    *dim = b->kind == CGR_LIMIT_HORIZONTAL                             ? 2
           : b->kind == CGR_LIMIT_LENGTH || b->kind == CGR_LIMIT_SPEED ? h->dim
                                                                       : 1;
    size_t first = on_axis ? b->kind - CGR_LIMIT_ALONG : first_axis(*dim);
    uncertain_vector all = on_axis ? cgri_on_axis(h, b->point, v) : cgri_as_local(h, b->point, v),
                     bounded = {0};
    COPY(bounded.value, all.value + first, *dim);
    copy_block(3, all.covariance, first, first, *dim, bounded.covariance);
    return bounded;
}

/* How far a vector has gone towards a limit, and the deviation of that. */
static void find_reach(const bound *b, uncertain_vector v, double reach[2])
{
    size_t dim = 0;
    v = bounded_part(b, v, &dim);
    cgri_length_of(dim, &v, reach);
    if (is_signed(b->kind))
        reach[0] = b->at < 0 ? -v.value[0] : v.value[0];
}

static double chance_past(const bound *b, uncertain_vector v)
{
    size_t dim = 0;
    double reach[2];
    find_reach(b, v, reach);
    if (is_signed(b->kind))
        return erfc((fabs(b->at) - reach[0]) / reach[1] / M_SQRT2) / 2;
    v = bounded_part(b, v, &dim);
    return cgri_chance_beyond(dim, v.value, v.covariance, b->at);
}

static bool is_on_readings(const bound *b)
{
    return b->history->options->limits_on == CGR_BASIS_READINGS && b->kind != CGR_LIMIT_SPEED;
}

/* A direction that was never measured has not moved. */
static uncertain_vector measured_or_zero(const cgr_history *h, const track *t)
{
    uncertain_vector v = cgri_measured(h, t);
    for (size_t axis = 0; axis < h->dim; axis++)
        v.value[axis] = isnan(v.value[axis]) ? 0 : v.value[axis];
    return v;
}

/* How far the course is past a limit at a time, if it is off by some deviations. */
static double excess_at(const bound *b, double time, double deviations)
{
    const cgr_history *h = b->history;
    const track *t = &h->tracks[b->point];
    size_t last = last_epoch(t);
    double reach[2];
    uncertain_vector v = b->kind == CGR_LIMIT_SPEED ? cgri_velocity(h, t, cgri_lasts, time)
                                                    : cgri_movement(h, t, cgri_lasts, last, time);
    if (is_on_readings(b)) {
        add_scaled(3, 1, measured_or_zero(h, t).value, v.value);
        add_scaled(3, -1, cgri_movement(h, t, cgri_lasts, last, h->times[last]).value, v.value);
    }
    find_reach(b, v, reach);
    return reach[0] + deviations * reach[1] - fabs(b->at);
}

/* A course that fails passes every limit that it is heading for. */
static double first_crossing(const bound *b, double deviations)
{
    const cgr_history *h = b->history;
    const track *t = &h->tracks[b->point];
    double now = h->times[last_epoch(t)], low = 0, high = h->interval / 8;
    double horizon = fmin(HORIZON * (now - first_time(h, t)), t->failure.time - now), speed[2];
    if (excess_at(b, now, deviations) >= 0)
        return now;
    find_reach(b, t->velocity, speed);
    while (!(excess_at(b, now + fmin(high, horizon), deviations) >= 0)) {
        if (high >= horizon)
            return speed[0] < 0 ? NAN : deviations < 0 ? t->failure.latest : t->failure.time;
        low = high;
        high *= STRIDE;
    }
    for (size_t i = 0; i < HALVINGS; i++) {
        double middle = (low + high) / 2;
        *(excess_at(b, now + fmin(middle, horizon), deviations) >= 0 ? &high : &low) = middle;
    }
    return now + high;
}

static void foretell(const bound *b, track *t)
{
    double time = t->moved ? first_crossing(b, 0) : NAN;
    if (isnan(time) || time >= t->next.time)
        return;
    t->next = (forecast){time, first_crossing(b, FORECAST_DEVIATIONS),
                         first_crossing(b, -FORECAST_DEVIATIONS)};
    t->next_kind = b->kind;
    t->next_level = b->level;
}

/* On a robot's first day, what is gradual may be a part of such a swing. */
static void allow_for_swing(const bound *b, const track *t, uncertain_vector *v)
{
    double deviation =
        DAILY_SWING * per_metre(b->history, t) * (b->kind == CGR_LIMIT_SPEED ? 2 * M_PI / DAY : 1);
    bool gradual = false;
    for (const event *e = t->course.events.items; e < END(t->course.events); e++)
        gradual |= is_lasting(&e->term) && !traits_of(&e->term)->sudden;
    for (size_t axis = 0; gradual && axis < t->dim; axis++)
        v->covariance[axis * (t->dim + 1)] += square(deviation);
}

/* Of one kind, only the highest level is kept; the alarms come first. */
static cgr_status note_passed(pool *p, const bound *b, double reach, track *t)
{
    t->level = t->level > b->level ? t->level : b->level;
    for (const passed_limit *own = t->passed.items; own < END(t->passed); own++)
        if (own->kind == b->kind)
            return CGR_OK;
    return PUSH(p, t->passed, (passed_limit){b->kind, b->level, b->at, copysign(reach, b->at)});
}

/* What was measured is past a limit or it is not, whatever its noise. */
static cgr_status judge_bound(pool *p, cgr_history *h, const bound *b, double *chance)
{
    track *t = &h->tracks[b->point];
    const char *id = compared_id(h->epochs, b->point);
    bool literal = is_on_readings(b), early = !literal && is_too_early(whole_of(h));
    uncertain_vector v = literal                      ? measured_or_zero(h, t)
                         : b->kind == CGR_LIMIT_SPEED ? t->velocity
                                                      : t->total;
    double reach[2];
    if (early)
        allow_for_swing(b, t, &v);
    find_reach(b, v, reach);
    *chance = chance_past(b, v);
    if (early && !(*chance >= SURELY_PAST))
        return CGR_OK;
    if (!(reach[0] >= fabs(b->at)))
        foretell(b, t);
    else if (literal || t->moved || *chance >= SURELY_PAST)
        return note_passed(p, b, reach[0], t);
    else
        cgri_warn(p, &h->warnings, ABOUT(LIMIT_UNSURE, .point = id),
                  "no %s of %s was found, but it is too noisy to rule out that it is past its %s "
                  "limit",
                  h->whole ? "change" : "movement", id, cgr_level_name(b->level));
    return p->status;
}

/* A limit is never read in another unit than it was meant in. Times that are given as an option are
 * in years, like all that has a unit. */
static bool suits_speed_limits(const cgr_history *h)
{
    return h->dated || (h->epoch_count > 2 && !h->epochs->times_lost &&
                        (!h->series->speeds_per_year || h->options->times.count));
}

static cgr_status check_kind(cgr_context *ctx, const cgr_history *h, size_t point, cgr_limit kind)
{
    const char *id = compared_id(h->epochs, point), *name = cgr_limit_name(kind);
    bool on_axis = kind == CGR_LIMIT_ALONG || kind == CGR_LIMIT_ACROSS;
    if (((kind == CGR_LIMIT_HORIZONTAL || on_axis) && h->dim == 1) ||
        ((kind == CGR_LIMIT_VERTICAL || kind == CGR_LIMIT_UP) && h->dim == 2))
        return FAIL_POINT(ctx, CGR_ERROR_ARGUMENT, id,
                          "point %s has a limit of the kind '%s', but no such coordinates", id,
                          name);
    if (on_axis && (!h->site.on_axis || isnan(h->site.on_axis[point].along[0])))
        return FAIL_AT(ctx, CGR_ERROR_ARGUMENT, (culprit){.point = id},
                       "point %s has a limit of the kind '%s', but no place on an axis", id, name);
    if (kind == CGR_LIMIT_SPEED && !suits_speed_limits(h))
        return FAIL_AT(ctx, CGR_ERROR_ARGUMENT, ABOUT(TIMES, .point = id),
                       "point %s has a limit on its speed, but %s", id,
                       h->epochs->times_lost
                           ? "the times of the epochs are incomplete or do not increase"
                           : "the epochs have no dates");
    return CGR_OK;
}

static cgr_status judge_kind(pool *p, cgr_history *h, const limit_set *set, bound b)
{
    track *t = &h->tracks[b.point];
    size_t stage = b.level - 1;
    double sides[] = {set->at[b.kind][stage], -set->below[b.kind][stage]}, sum = 0;
    if (sides[0] == 0 && sides[1] == 0)
        return CGR_OK;
    TRY(check_kind(p->ctx, h, b.point, b.kind));
    for (size_t k = 0; k < COUNT_OF(sides); k++) {
        double chance = 0;
        b.at = sides[k];
        TRY(b.at != 0 ? judge_bound(p, h, &b, &chance) : CGR_OK);
        sum += chance;
    }
    t->exceeds[stage] = fmax(t->exceeds[stage], sum);
    return CGR_OK;
}

/* A mark that was replaced has handed its limits on with its movement. */
limit_set cgri_limits_at(const cgr_history *h, size_t point)
{
    if (!has_limits(h->series) || is_replaced(h, point))
        return (limit_set){0};
    return h->whole ? cgri_limits_of_quantity(h->series, quantity_at(h, point)->request->name)
                    : cgri_limits_of(h->series, compared_id(h->epochs, point));
}

cgr_status cgri_judge_limits(pool *p, cgr_history *h, size_t point)
{
    track *t = &h->tracks[point];
    const limit_set set = cgri_limits_at(h, point);
    t->exceeds[0] = t->exceeds[1] = NAN;
    for (cgr_level level = CGR_LEVEL_ALARM; t->testable && level; level--)
        for (cgr_limit kind = 0; kind <= CGR_LIMIT_VALUE; kind++)
            TRY(judge_kind(p, h, &set, (bound){h, point, kind, .level = level}));
    h->level = t->level > h->level ? t->level : h->level;
    return CGR_OK;
}
