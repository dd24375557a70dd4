/* Advances a live fit by one epoch. The epoch is linked and framed, and each track gets its
 * reading. A channel that looks suspect, or whose fit has grown old, is fitted anew by itself. That
 * never finds or withdraws a movement: where it would, the full analysis has to.
 */
#include "series/live/live.h"

/* A movement this near to its price may go either way in the full analysis. */
static const double UNDECIDED = 6;

/* Another kind of event may make this much more of the same readings. */
static const double ROUGH_SIZE = 1.3;

static cgr_status rewrite_track(cgr_context *ctx, cgr_series *series, live_layer *layer,
                                size_t point)
{
    cgr_history *h = &layer->history;
    const track before = h->tracks[point];
    track *t = &h->tracks[point];
    POOL(scratch, ctx);
    TRY(cgri_write_track(scratch, &layer->model, &layer->model.channels[point], t));
    t->sensitivity = before.sensitivity / fabs(before.factor);
    t->direction = before.direction;
    TRY(cgri_settle_origin(scratch, h, point));
    cgri_set_aside(h, t);
    if (h->whole) {
        cgri_scale_track(t, before.factor);
        t->sensitivity = before.sensitivity;
    }
    if (layer == series->live->layers[OF_QUANTITIES])
        cgri_turn_quantity(h, point);
    if (layer != series->live->layers[OF_PARTS])
        TRY(cgri_identify_events(cgri_reopen(ctx, series), &series->ledger, h, point));
    return cgri_store_track(ctx, series->live, layer, point);
}

cgr_status cgri_refit_channel(cgr_context *ctx, cgr_series *series, live_layer *layer, size_t index,
                              bool *usual)
{
    channel *s = &layer->model.channels[index];
    size_t movements = count_lasting(s->terms, s->term_count);
    TRY(cgri_fit_channel(ctx, &layer->model, index));
    cgri_allow_for_slack(s);
    *usual = movements == count_lasting(s->terms, s->term_count);
    if (*usual && is_point(s)) {
        const track *t = &layer->history.tracks[index];
        bool moved = t->moved, testable = t->testable;
        TRY(rewrite_track(ctx, series, layer, index));
        *usual = t->moved == moved && t->testable == testable;
    }
    return *usual ? cgri_follow_fit(ctx, layer, index) : CGR_OK;
}

/* Beside its schedule: a wild reading needs the next one's judgement, and a movement may have grown
 * to matter. */
static bool is_due(const live_layer *layer, size_t index, bool of_quantities)
{
    const channel *s = &layer->model.channels[index];
    const cgr_history *h = &layer->history;
    bool due = layer->followers[index].due <= newest_epoch(layer);
    for (size_t i = reading_since(s, newest_epoch(layer)); i < s->count; i++)
        due |= cgri_is_wild(s->scales[i]);
    return due ||
           (is_point(s) && s->moved && has_smallest(h->options) &&
            cgri_is_minor(h, &h->tracks[index]) == h->tracks[index].moved) ||
           (of_quantities && cgri_is_turned(h, index));
}

/* Whether a level hangs on a movement that is nearly found, or nearly withdrawn. */
static bool is_undecided(const live_layer *layer, size_t point, suspicion found)
{
    const cgr_history *h = &layer->history;
    const track *t = &h->tracks[point];
    if (!(fabs(layer->model.channels[point].strength) < UNDECIDED))
        return false;
    const limit_set set = cgri_limits_at(h, point);
    bool near = layer->followers[point].level;
    double length = fmax(fabs(t->factor) * found.length, length_of(t->dim, t->total.value)),
           speed = fmax(fabs(t->factor) * found.speed, length_of(t->dim, t->velocity.value));
    for (size_t k = 0; k < 4 * (size_t)LIMIT_KINDS; k++) {
        size_t kind = k / 4, stage = k / 2 % 2;
        double limit = (k % 2 ? set.below : set.at)[kind][stage];
        near |= limit > 0 && ROUGH_SIZE * (kind == CGR_LIMIT_SPEED ? speed : length) > limit;
    }
    return near;
}

static cgr_status examine_channel(cgr_context *ctx, cgr_series *series, size_t which, size_t index,
                                  bool *usual)
{
    live_layer *layer = series->live->layers[which];
    const channel *s = &layer->model.channels[index];
    suspicion found;
    if (!was_just_read(layer, s) || !is_refitted_alone(s))
        return CGR_OK;
    if (is_point(s))
        cgri_extend_track(layer, index);
    TRY(cgri_suspect_event(ctx, layer, index, &found));
    if (found.any || is_due(layer, index, which == OF_QUANTITIES))
        TRY(cgri_refit_channel(ctx, series, layer, index, usual));
    *usual = *usual && !(is_point(s) && which != OF_PARTS && is_undecided(layer, index, found));
    return cgri_checkpoint(ctx, "advancing the fit", 0);
}

static void extend_stations(live_layer *layer)
{
    const series_model *m = &layer->model;
    for (size_t k = 0; k < count_stations(&layer->history) * DISTURBANCES; k++) {
        const channel *s = &m->channels[m->points + k];
        size_t station = k / DISTURBANCES, which = k % DISTURBANCES;
        layer->history.stations[station].disturbances[newest_epoch(layer) * DISTURBANCES + which] =
            was_just_read(layer, s)
                ? (cgri_disturbance_at(m, s, s->count - 1) +
                   layer->followers[m->points + k].lift[0]) /
                      cgri_metres_per_unit(&m->epochs->robots->stations.items[station],
                                           (cgr_disturbance)which)
                : NAN;
        if (was_just_read(layer, s))
            cgri_follow_weather(layer, m->points + k, s->count - 1);
    }
}

/* A known step takes effect at the first reading of its point that follows it. */
static bool passes_step(const live_layer *layer)
{
    const cgr_history *h = &layer->history;
    const series_model *m = &layer->model;
    double now = h->times[newest_epoch(layer)], since = now, slip = 1e-6 * h->interval;
    for (const channel *s = m->channels; s < m->channels + m->points; s++)
        if (was_just_read(layer, s))
            since = fmin(since, time_at(m, s, reading_since(s, newest_epoch(layer)) - 1));
    for (const known_step *step = h->series->steps.items; step < END(h->series->steps); step++)
        if (step->time - slip > since && step->time - slip <= now)
            return true;
    return false;
}

/* False if one has run out, which needs a notice. */
static bool extend_causes(const cgr_series *series, const cgr_history *h)
{
    size_t epoch = h->epoch_count - 1;
    bool covered = true;
    for (size_t i = 0; i < series->causes.count; i++) {
        series->live->causes[i][epoch] = cgri_cause_at(&series->causes.items[i], h->times[epoch]);
        covered &= !lies_outside(h, &series->causes.items[i], h->times[epoch]);
    }
    return covered || has_notice(&h->warnings, CGR_CODE_CAUSE_RANGE);
}

static cgr_status link_epoch(cgr_context *ctx, live_fit *live, const cgr_field *field, bool *usual)
{
    live_layer *layer = live->layers[OF_POINTS];
    cgr_connection *c = &layer->epochs;
    cgr_history *h = &layer->history;
    pool *shared = cgri_reopen(ctx, live->shared), *memory = cgri_reopen(ctx, live);
    size_t epoch = c->epoch_count, told = c->warnings.count;
    TRY(cgri_gather_next(shared, c, field, usual));
    TRY(*usual && !c->robots ? cgri_link_last(shared, c, usual) : CGR_OK);
    if (!*usual)
        return CGR_OK;
    h->times[h->epoch_count++] = c->members[epoch].time;
    cgri_warn_if_unreliable(shared, &c->warnings, &c->members[epoch].given->header,
                            cgri_epoch_name(shared, c, epoch),
                            about_epoch(c, CGR_CODE_NONE, epoch));
    TRY(shared->status);
    if (told < c->warnings.count) {
        copy_notices(memory, &h->warnings,
                     &(cgr_notices){c->warnings.items + told, .count = c->warnings.count - told});
        TRY(cgri_settle_notices(memory, &h->warnings, NULL));
    }
    return c->robots ? cgri_read_last_cycle(memory, &layer->model, usual)
                     : cgri_read_last_epoch(ctx, &layer->model, usual);
}

static cgr_status read_forms(cgr_context *ctx, const live_layer *points, live_layer *layer,
                             bool *usual)
{
    POOL(scratch, ctx);
    form_readings *read = NULL;
    layer->history.epoch_count = layer->epochs.epoch_count = points->history.epoch_count;
    TRY(cgri_read_last_forms(scratch, &layer->history,
                             (form_reader){cgri_read_model_forms, &points->model}, &read));
    for (channel *s = layer->model.channels; s < layer->model.channels + layer->model.count;
         s++, read++)
        if (!isnan(read->values[0])) {
            *usual &= s->count > 1;
            s->raw[s->count] = read->values[0] - s->centre;
            s->stated[s->count] = fmax(read->variances[0] / s->typical, LEAST_RELATIVE);
            s->epochs[s->count++] = newest_epoch(layer);
        }
    return CGR_OK;
}

cgr_status cgri_advance(cgr_context *ctx, cgr_series *series, const cgr_field *field, bool *usual)
{
    live_layer *points = series->live->layers[OF_POINTS];
    TRY(link_epoch(ctx, series->live, field, usual));
    *usual = *usual && !passes_step(points) && extend_causes(series, &points->history);
    for (size_t k = 0; k < LAYERS && *usual; k++) {
        live_layer *layer = series->live->layers[k];
        if (!layer)
            continue;
        cgri_remember_epoch(&layer->model, newest_epoch(points));
        TRY(layer != points ? read_forms(ctx, points, layer, usual) : CGR_OK);
        TRY(*usual ? cgri_frame_last_epoch(ctx, layer, usual) : CGR_OK);
        for (size_t index = 0; index < layer->model.count && *usual; index++)
            TRY(examine_channel(ctx, series, k, index, usual));
    }
    if (!*usual)
        return CGR_OK;
    extend_stations(points);
    return cgri_check_forms(ctx, &points->history, usual);
}
