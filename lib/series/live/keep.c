/* Copies a fitted model and its history into arrays that have room to grow. */
#include "series/live/live.h"

/* Fewer epochs are analysed in a moment, and each new one changes what is known of the noise. */
enum {
    FEWEST_EPOCHS = 64
};

/* What is wrong with the last epoch must not outlive it. */
bool cgri_can_advance(const cgr_history *h)
{
    return h->model && h->epoch_count >= FEWEST_EPOCHS && !h->series->known && !is_too_early(h) &&
           !h->jumped[1] && h->conclusion != CGR_VERDICT_UNTESTABLE &&
           !has_notice(&h->warnings, CGR_CODE_MODEL_FAILED) &&
           !(h->quantities && has_notice(&h->quantities->warnings, CGR_CODE_MODEL_FAILED));
}

/* NULL stays NULL. */
static void *widened(pool *p, const void *items, size_t count, size_t room, size_t size)
{
    void *copy = items ? cgri_allocate(p, room, size) : NULL;
    if (copy)
        copy_bytes(copy, items, count * size);
    return copy;
}

#define WIDEN(p, array, count, room) ((array) = widened(p, array, count, room, sizeof *(array)))

static void take_cause(const live_fit *live, term *g)
{
    g->values = g->kind == TERM_CAUSE ? live->causes[g->index] : g->values;
}

cgr_status cgri_store_track(cgr_context *ctx, const live_fit *live, live_layer *layer, size_t point)
{
    POOL(memory, ctx);
    track t = layer->history.tracks[point];
    course *c = &t.course;
    size_t room = t.count + live->room - layer->history.epoch_count;
    object *store = NEW(memory, object, 1);
    WIDEN(memory, t.epochs, t.count, room);
    WIDEN(memory, t.readings, t.count * t.dim, room * t.dim);
    WIDEN(memory, t.variances, t.count, room);
    WIDEN(memory, t.flags, t.count, room);
    WIDEN(memory, t.carried, 1, 1);
    WIDEN(memory, c->events.items, c->events.count, c->events.count);
    WIDEN(memory, c->estimate, c->order, c->order);
    WIDEN(memory, c->covariance, c->order * c->order, c->order * c->order);
    TRY(memory->status);
    for (event *e = c->events.items; e < END(c->events); e++)
        take_cause(live, &e->term);
    follower *own = &layer->followers[point];
    cgri_release(own->store);
    own->store = cgri_adopt(memory, store);
    layer->history.tracks[point] = t;
    return CGR_OK;
}

static cgr_status keep_channel(pool *p, const live_fit *live, size_t more, channel *s,
                               follower *own)
{
    size_t count = s->count, room = s->room = count + more * s->sight_count, dim = s->dim;
    WIDEN(p, s->epochs, count, room);
    WIDEN(p, s->raw, count * dim, room * dim);
    WIDEN(p, s->stated, count, room);
    WIDEN(p, s->unseen, count, room);
    WIDEN(p, s->seen_by, count, room);
    WIDEN(p, s->readings, count * dim, room * dim);
    WIDEN(p, s->blur, count, room);
    WIDEN(p, s->scales, count, room);
    WIDEN(p, s->surprises, count * dim, room * dim);
    WIDEN(p, s->sights, s->sight_count, s->sight_count);
    WIDEN(p, s->terms, s->term_count, max_size(min_size(room, MAX_TERMS), s->term_count));
    own->residuals = NEW_MATRIX(p, room, dim);
    TRY(p->status);
    for (term *g = s->terms; g < s->terms + s->term_count; g++)
        take_cause(live, g);
    return CGR_OK;
}

static cgr_status keep_model_arrays(pool *p, const live_fit *live, live_layer *layer)
{
    series_model *m = &layer->model;
    size_t epochs = layer->history.epoch_count;
    m->history = &layer->history;
    m->epochs = &layer->epochs;
    m->calm = NULL;
    WIDEN(p, m->memories, epochs * PROCESSES, live->room * PROCESSES);
    WIDEN(p, m->poorness, epochs, live->room);
    WIDEN(p, m->jolts, epochs, live->room);
    WIDEN(p, m->swings.items, m->swings.count, m->swings.count);
    WIDEN(p, m->channels, m->count, m->count);
    TRY(p->status);
    for (term *g = m->swings.items; g < END(m->swings); g++)
        take_cause(live, g);
    for (size_t index = 0; index < m->count; index++)
        TRY(keep_channel(p, live, live->room - epochs, &m->channels[index],
                         &layer->followers[index]));
    return CGR_OK;
}

/* The frames of the past serve the followers once, and are then given up. */
static cgr_status keep_layer(pool *p, live_fit *live, const cgr_history *h, size_t which)
{
    live_layer *layer = NEW(p, live_layer, 1);
    follower *followers = NEW(p, follower, h->model->count);
    TRY(p->status);
    live->layers[which] = layer;
    layer->followers = followers;
    layer->model = *h->model;
    copy_past_head(&layer->history, h, sizeof *h);
    copy_past_head(&layer->epochs, h->epochs, sizeof *h->epochs);
    cgr_history *own = &layer->history, *whole = &live->layers[OF_POINTS]->history;
    own->epochs = &layer->epochs;
    own->model = NULL;
    own->model_memory = NULL;
    own->warnings = (cgr_notices){0};
    copy_notices(p, &own->warnings, &h->warnings);
    TRY(cgri_settle_notices(p, &own->warnings, NULL));
    WIDEN(p, own->tracks, h->count, h->count);
    if (h->whole) {
        own->whole = whole;
        own->times = whole->times;
        layer->epochs.members = whole->epochs->members;
        *(which == OF_PARTS ? &whole->parts : &whole->quantities) = own;
    }
    TRY(keep_model_arrays(p, live, layer));
    for (size_t index = 0; index < layer->model.count; index++) {
        TRY(index < h->count ? cgri_store_track(p->ctx, live, layer, index) : CGR_OK);
        TRY(cgri_follow_fit(p->ctx, layer, index));
    }
    layer->model.frames = NEW_MATRIX(p, layer->model.stations, layer->model.motions);
    return p->status;
}

static cgr_status share_causes(pool *p, pool *shared, const cgr_history *h, live_fit *live)
{
    live->causes = NEW(p, double *, h->series->causes.count);
    TRY(p->status);
    for (const term *g = h->model->swings.items; g < END(h->model->swings); g++)
        if (g->kind == TERM_CAUSE)
            live->causes[g->index] =
                widened(shared, g->values, h->epoch_count, live->room, sizeof(double));
    return shared->status;
}

static cgr_status share_epochs(pool *shared, size_t room, live_layer *layer)
{
    cgr_history *h = &layer->history;
    size_t count = h->epoch_count;
    WIDEN(shared, h->times, count, room);
    WIDEN(shared, layer->epochs.members, count, room);
    WIDEN(shared, h->stations, count_stations(h), count_stations(h));
    for (size_t i = 0; h->stations && i < count_stations(h); i++)
        WIDEN(shared, h->stations[i].disturbances, count * DISTURBANCES, room * DISTURBANCES);
    return shared->status;
}

static cgr_status fill_live(pool *p, const cgr_history *h, live_fit *live)
{
    pool *shared = cgri_reopen(p->ctx, live->shared);
    cgri_keep(shared, h);
    TRY(share_causes(p, shared, h, live));
    TRY(keep_layer(p, live, h, OF_POINTS));
    TRY(share_epochs(shared, live->room, live->layers[OF_POINTS]));
    TRY(h->parts ? keep_layer(p, live, h->parts, OF_PARTS) : CGR_OK);
    return h->quantities ? keep_layer(p, live, h->quantities, OF_QUANTITIES) : CGR_OK;
}

void cgri_free_live(live_fit *live)
{
    for (size_t k = 0; live && k < LAYERS; k++)
        for (size_t i = 0; live->layers[k] && i < live->layers[k]->model.count; i++)
            cgri_release(live->layers[k]->followers[i].store);
    cgri_release(live ? live->shared : NULL);
    cgri_release(live);
}

cgr_status cgri_start_live(cgr_context *ctx, const cgr_history *h, const cgr_options *given,
                           live_fit **live)
{
    POOL(memory, ctx);
    POOL(shared, ctx);
    live_fit *made = NEW(memory, live_fit, 1);
    object *handle = NEW(shared, object, 1);
    TRY(memory->status);
    TRY(shared->status);
    made->shared = cgri_adopt(shared, handle);
    made->room = h->epoch_count + h->epoch_count / RENEWAL;
    made->given = cgri_copy_options(memory, given);
    cgr_status status = fill_live(memory, h, made);
    *live = cgri_adopt(memory, made);
    return status;
}
