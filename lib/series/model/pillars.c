/* What became of each robot: its disturbances in time, the jumps and drifts of their courses, and
 * those that the targets could not show. */
#include "series/model/frames.h"

/* The weather makes steps of a sort too. One is a jump if its V is so many times its price. */
static const double SURE_JUMP = 3;

static void list_values(const series_model *m, const channel *s, double metres_per_unit,
                        double *values)
{
    for (size_t i = 0; i < s->count; i++)
        values[s->epochs[i] * DISTURBANCES] =
            (cgri_disturbance_at(m, s, i) - cgri_disturbance_at(m, s, 0)) / metres_per_unit;
}

static cgr_status note_jump(pool *p, station_history *own, size_t epoch, cgr_disturbance k,
                            double size)
{
    size_t at = 0;
    while (at < own->jumps.count && own->jumps.items[at].epoch < epoch)
        at++;
    if (at == own->jumps.count || own->jumps.items[at].epoch != epoch) {
        TRY(RESERVE(p, own->jumps, 1));
        for (size_t i = own->jumps.count++; i > at; i--)
            own->jumps.items[i] = own->jumps.items[i - 1];
        own->jumps.items[at] = (station_jump){.epoch = epoch};
    }
    own->jumps.items[at].sizes[k] = size;
    return CGR_OK;
}

static bool is_sure(const event *e)
{
    return e->test.f > SURE_JUMP * e->test.critical;
}

/* Without any event, that is the rate that was tried. */
static bool is_gradual(const cgr_history *h, const event *e)
{
    return cgri_lasts(h, e) && !traits_of(&e->term)->sudden;
}

/* A step that is not sure by itself belongs to a jump that is. The air alone makes none. */
static cgr_status note_steps(pool *p, const track *t, cgr_disturbance k, double metres_per_unit,
                             bool sure, station_history *own)
{
    for (const event *e = t->course.events.items; e < END(t->course.events); e++) {
        bool counts = sure && is_sure(e) && k < (cgr_disturbance)FIRST_OF_AIR;
        for (const station_jump *jump = own->jumps.items; jump < END(own->jumps); jump++)
            counts |= jump->epoch == e->epoch;
        if (e->term.kind == TERM_STEP && counts)
            TRY(note_jump(p, own, e->epoch, k, t->course.estimate[e->first] / metres_per_unit));
    }
    return CGR_OK;
}

/* The covariance of a lasting change of the disturbances, by the targets alone that can show one:
 * those that are stable, or that another station sees too. Beyond the usual variance, the prior
 * decides. */
static void find_open(const series_model *m, size_t station, double *covariance)
{
    const double faint = 1e-4; /* in 1 / m^2 */
    CLEAR(covariance, (size_t)DISTURBANCES * DISTURBANCES);
    for (const channel *s = m->channels; s < m->channels + m->points; s++)
        for (const sight *by = s->sights; by < s->sights + s->sight_count; by++)
            for (size_t axis = 0; axis < 3 && by->station == station && (!s->moved || s->seen_by);
                 axis++)
                add_square(DISTURBANCES, (double)s->count / s->own[axis], by->loads[axis],
                           covariance);
    cgri_invert_held(DISTURBANCES,
                     faint + 1e-12 * mean_diagonal(DISTURBANCES, covariance, 0, DISTURBANCES),
                     covariance);
}

static bool is_anchored(const series_model *m, size_t station)
{
    for (const channel *s = m->channels; s < m->channels + m->points; s++)
        for (const sight *by = s->sights; by < s->sights + s->sight_count; by++)
            if (by->station == station && m->history->reference &&
                (s->seen_by || (s->kind == CHANNEL_REFERENCE && !s->moved)))
                return true;
    return false;
}

static cgr_status tell_robot(pool *p, const series_model *m, size_t index, station_history *own)
{
    const cgr_history *h = m->history;
    const robot *station = &m->epochs->robots->stations.items[index];
    POOL(scratch, p->ctx);
    track tracks[DISTURBANCES];
    double units[DISTURBANCES], open[DISTURBANCES * DISTURBANCES];
    find_open(m, index, open);
    own->anchored = is_anchored(m, index);
    own->disturbances = NEW_MATRIX(p, h->epoch_count, DISTURBANCES);
    TRY(p->status);
    fill_with(h->epoch_count * DISTURBANCES, NAN, own->disturbances);
    for (cgr_disturbance k = 0; k < (cgr_disturbance)DISTURBANCES; k++) {
        const channel *s = &m->channels[m->points + index * DISTURBANCES + k];
        double metres_per_unit = units[k] = cgri_metres_per_unit(station, k),
               others = s->frame_variance[0];
        track *t = &tracks[k];
        TRY(cgri_write_track(scratch, m, s, t));
        list_values(m, s, metres_per_unit, own->disturbances + k);
        own->deviations[k] = sqrt(s->own[0] * others / (s->own[0] + others)) / metres_per_unit;
        own->assumed[k] = open[(size_t)k * (DISTURBANCES + 1)] > s->expected[0]
                              ? sqrt(s->sway) / metres_per_unit
                              : 0;
        uncertain_vector drift =
            cgri_movement(h, t, is_gradual, last_epoch(t), h->times[last_epoch(t)]);
        own->drifts[k] = t->testable ? drift.value[0] / metres_per_unit : 0;
        own->drifts[DISTURBANCES + k] =
            t->testable ? sqrt(drift.covariance[0]) / metres_per_unit : NAN;
    }
    for (size_t k = 0; k < 2 * (size_t)DISTURBANCES; k++)
        TRY(note_steps(p, &tracks[k % DISTURBANCES], (cgr_disturbance)(k % DISTURBANCES),
                       units[k % DISTURBANCES], k < DISTURBANCES, own));
    return CGR_OK;
}

const char *cgri_jump_words(pool *p, const cgr_history *h, size_t station, const station_jump *jump)
{
    return cgri_format(p, "station %s %s before the cycle of %s",
                       cgr_history_station_id(h, station),
                       is_of_instrument(jump) ? "seems to have got another instrument"
                                              : "was moved, or set up anew,",
                       cgri_time_name(p, h, h->times[jump->epoch]));
}

static void warn_of_jumps(pool *p, cgr_history *h, size_t station)
{
    const station_history *own = &h->stations[station];
    for (const station_jump *jump = own->jumps.items; jump < END(own->jumps); jump++) {
        culprit at = about_epoch(h->epochs, CGR_CODE_STATION_JUMPED, jump->epoch);
        const char *words = cgri_jump_words(p, h, station, jump);
        at.point = cgr_history_station_id(h, station);
        if (p->status == CGR_OK)
            cgri_warn(p, &h->warnings, at, "the %s", words);
    }
}

cgr_status cgri_tell_robots(pool *p, const series_model *m, cgr_history *h)
{
    h->stations = NEW(p, station_history, m->stations);
    TRY(p->status);
    for (size_t index = 0; index < m->stations; index++) {
        TRY(tell_robot(p, m, index, &h->stations[index]));
        warn_of_jumps(p, h, index);
    }
    return p->status;
}
