/* Where a movement counts from: the zero epoch, and the marks that a point has replaced. A course
 * counts from its fitted value there, and what was *measured* from the reading itself. */
#include "series/history.h"

cgr_status cgri_find_zero(pool *p, cgr_history *h)
{
    const number_list *zero = &h->options->zero;
    if (!zero->count)
        return CGR_OK;
    double time = zero->items[0], last = h->times[h->epoch_count - 1];
    REQUIRE_AS(p->ctx, TIMES, h->dated || !are_years(time, time) || time <= last,
               "the zero is a date, but the epochs have no dates");
    while (h->zero < h->epoch_count && h->times[h->zero] < time - 1e-6 * h->interval &&
           cgri_calendar_time(h->epochs, h->times[h->zero]) != time)
        h->zero++;
    REQUIRE(p->ctx, h->zero + 1 < h->epoch_count,
            "no epoch follows the zero at %s; the last is that of %s", cgri_time_name(p, h, time),
            cgri_time_name(p, h, last));
    return CGR_OK;
}

/* A known step of the equipment is no displacement, even as measured. */
double cgri_measured_at(const cgr_history *h, const track *t, size_t reading, size_t axis)
{
    if (!is_measured(t, reading, axis))
        return NAN;
    double value = t->readings[reading * h->dim + axis] - t->zero_reading[axis];
    for (const event *e = t->course.events.items; e < END(t->course.events); e++)
        if (e->term.kind == TERM_EQUIPMENT && h->times[t->epochs[reading]] >= e->term.origin)
            value -= t->course.estimate[e->first + axis];
    return value;
}

size_t cgri_reading_before(const track *t, size_t reading, size_t axis)
{
    while (reading-- > 0)
        if (is_measured(t, reading, axis))
            return reading;
    return NONE;
}

double cgri_since_previous(const cgr_history *h, const track *t, size_t reading, size_t axis)
{
    size_t before = reading == NONE ? NONE : cgri_reading_before(t, reading, axis);
    return before == NONE
               ? NAN
               : cgri_measured_at(h, t, reading, axis) - cgri_measured_at(h, t, before, axis);
}

/* Each axis has its own last reading. The covariance is that of two typical ones. */
uncertain_vector cgri_measured(const cgr_history *h, const track *t)
{
    uncertain_vector v = {0};
    for (size_t axis = 0; axis < h->dim; axis++) {
        size_t last = cgri_reading_before(t, t->count, axis);
        v.value[axis] = last == NONE ? NAN : cgri_measured_at(h, t, last, axis);
    }
    add_scaled(9, 2, t->white, v.covariance);
    add_scaled(9, 2, t->correlated, v.covariance);
    return v;
}

size_t cgri_measured_from(const track *t, size_t epoch, size_t axis)
{
    size_t i = cgri_reading_from(t, epoch);
    while (i < t->count && !is_measured(t, i, axis))
        i++;
    return i < t->count ? i : NONE;
}

static void find_zero_reading(const cgr_history *h, track *t)
{
    for (size_t axis = 0; axis < h->dim; axis++) {
        size_t first = cgri_measured_from(t, h->zero, axis);
        t->zero_reading[axis] = first == NONE ? 0 : cgri_measured_at(h, t, first, axis);
    }
}

/* An epoch that has both marks ties their readings. Otherwise the old course bridges the gap. */
static void carry_readings(const cgr_history *h, const track *former, track *t)
{
    for (size_t axis = 0; axis < h->dim; axis++) {
        size_t first = cgri_measured_from(t, h->zero, axis),
               shared = first == NONE ? NONE : cgri_measured_from(former, t->epochs[first], axis);
        if (shared != NONE && former->epochs[shared] == t->epochs[first])
            t->zero_reading[axis] +=
                t->carried->value[axis] - cgri_measured_at(h, former, shared, axis);
        else
            t->zero_reading[axis] = former->zero_reading[axis];
    }
    for (size_t i = 0; i < t->count; i++)
        add_scaled(h->dim, 1, t->carried->value, t->readings + i * h->dim);
}

static cgr_status carry_on(pool *p, const cgr_history *h, const track *former, track *t)
{
    size_t epoch = origin_epoch(t), last = last_epoch(former);
    if (!former->testable || !t->testable || epoch <= origin_epoch(former))
        return CGR_OK;
    uncertain_vector carried = cgri_movement(h, former, cgri_lasts, epoch, h->times[epoch]);
    if (epoch >= last) { /* the total also has the rivals of that course */
        add_scaled(3, 1, former->total.value, carried.value);
        add_scaled(3, -1, cgri_movement(h, former, cgri_lasts, last, h->times[last]).value,
                   carried.value);
    }
    t->carried = DUPLICATE(p, &carried, 1);
    TRY(p->status);
    add_scaled(3, 1, carried.value, t->total.value);
    add_scaled(9, 1, carried.covariance, t->total.covariance);
    carry_readings(h, former, t);
    if (!h->identification) {
        t->moved |= former->moved;
        t->probability = 1 - (1 - t->probability) * (1 - former->probability);
    }
    return CGR_OK;
}

cgr_status cgri_settle_origin(pool *p, cgr_history *h, size_t point)
{
    track *t = &h->tracks[point];
    size_t former = h->site.former ? h->site.former[point] : NONE;
    find_zero_reading(h, t);
    TRY(former == NONE ? CGR_OK : carry_on(p, h, &h->tracks[former], t));
    cgri_find_peak(h, t, 0);
    return CGR_OK;
}

cgr_status cgri_settle_origins(pool *p, cgr_history *h)
{
    const site_plan *s = &h->site;
    for (size_t first = 0; first < h->count; first++)
        for (size_t point = s->former && s->former[first] != NONE ? NONE : first; point != NONE;
             point = s->next ? s->next[point] : NONE)
            TRY(cgri_settle_origin(p, h, point));
    return CGR_OK;
}
