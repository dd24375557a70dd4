/* What became of each robot: its disturbances in time, the jumps and drifts of their courses, and
 * those that the targets could not show. */
#include "series/model/model.h"

/* A prior decides where the targets show less than this share of the usual variance. */
static const double LEAST_SHOWN = 0.2;

/* The weather makes steps of a sort too. One is a jump if its V is so many times its price. */
static const double SURE_JUMP = 3;

static void list_values(const series_model *m, const channel *s, double lever, double *values)
{
    for (size_t i = 0; i < s->count; i++)
        values[s->epochs[i] * DISTURBANCES] =
            (cgri_disturbance_at(m, s, i) - cgri_disturbance_at(m, s, 0)) / lever;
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

static bool is_gradual(const cgr_history *h, const event *e)
{
    return cgri_lasts(h, e) && e->listed && !traits_of(&e->term)->sudden;
}

/* A step that is not sure by itself belongs to a jump that is. The air alone makes none. */
static cgr_status note_steps(pool *p, const track *t, cgr_disturbance k, double lever, bool sure,
                             station_history *own)
{
    for (const event *e = t->course.events.items; e < END(t->course.events); e++) {
        bool counts = sure && is_sure(e) && k < (cgr_disturbance)FIRST_OF_AIR;
        for (const station_jump *jump = own->jumps.items; jump < END(own->jumps); jump++)
            counts |= jump->epoch == e->epoch;
        if (e->term.kind == TERM_STEP && counts)
            TRY(note_jump(p, own, e->epoch, k, t->course.estimate[e->first] / lever));
    }
    return CGR_OK;
}

static cgr_status tell_robot(pool *p, const series_model *m, size_t index, station_history *own)
{
    const cgr_history *h = m->history;
    const robot *station = &m->epochs->robots->stations.items[index];
    POOL(scratch, p->ctx);
    track tracks[DISTURBANCES];
    double levers[DISTURBANCES];
    own->disturbances = NEW_MATRIX(p, h->epoch_count, DISTURBANCES);
    TRY(p->status);
    fill_with(h->epoch_count * DISTURBANCES, NAN, own->disturbances);
    for (cgr_disturbance k = 0; k < (cgr_disturbance)DISTURBANCES; k++) {
        const channel *s = &m->channels[m->points + index * DISTURBANCES + k];
        double lever = levers[k] = cgri_disturbance_lever(station, k),
               others = s->frame_variance[0];
        track *t = &tracks[k];
        TRY(cgri_write_track(scratch, m, s, t));
        list_values(m, s, lever, own->disturbances + k);
        own->deviations[k] = sqrt(s->own[0] * others / (s->own[0] + others)) / lever;
        own->assumed[k] = s->sway < LEAST_SHOWN * (s->sway + others) ? sqrt(s->own[0]) / lever : 0;
        uncertain_vector drift =
            cgri_movement(h, t, is_gradual, last_epoch(t), h->times[last_epoch(t)]);
        own->drifts[k][0] = t->testable ? drift.value[0] / lever : 0;
        own->drifts[k][1] = t->testable ? sqrt(drift.covariance[0]) / lever : 0;
    }
    for (size_t k = 0; k < 2 * (size_t)DISTURBANCES; k++)
        TRY(note_steps(p, &tracks[k % DISTURBANCES], (cgr_disturbance)(k % DISTURBANCES),
                       levers[k % DISTURBANCES], k < DISTURBANCES, own));
    return CGR_OK;
}

cgr_status cgri_tell_robots(pool *p, const series_model *m, cgr_history *h)
{
    h->stations = NEW(p, station_history, m->stations);
    TRY(p->status);
    for (size_t index = 0; index < m->stations; index++)
        TRY(tell_robot(p, m, index, &h->stations[index]));
    return CGR_OK;
}
