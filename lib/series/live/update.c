/* A cycle of a service: advances the live fit if that will do, and otherwise analyses all anew. A
 * level never changes by an advance. The nearer a track is to a limit, the more is fitted. */
#include "series/live/live.h"

/* Chances of being past a limit. */
typedef struct {
    double least, most;
} band;

/* Near a limit a track is fitted anew in each cycle. At the limit the whole series is, since new
 * frames and priors could take it across. A stable track passes a limit only beyond doubt, so its
 * bands, the first of each pair, lie further out. */
static const band NEAR_LIMIT[] = {{0.01, 1 - 1e-12}, {1e-6, 1 - 1e-6}},
                  AT_LIMIT[] = {{0.85, 0.9999}, {0.1, 0.9}};

static cgr_history *copy_layer(pool *p, const live_layer *layer, const cgr_options *options)
{
    cgr_history *h = DUPLICATE(p, &layer->history, 1);
    cgr_connection *c = DUPLICATE(p, &layer->epochs, 1);
    if (p->status != CGR_OK)
        return NULL;
    h->options = options;
    h->epochs = c;
    h->site.epochs = h->site.epochs ? c : NULL;
    h->parts = NULL;
    h->tracks = DUPLICATE(p, h->tracks, h->count);
    h->warnings = (cgr_notices){0};
    copy_notices(p, &h->warnings, &layer->history.warnings);
    h->probability = isnan(h->probability) ? NAN : layer->model.certainty;
    for (const track *t = layer->history.tracks; t < layer->history.tracks + h->count; t++) {
        h->probability *= !t->testable ? 1 : t->moved ? t->probability : 1 - t->probability;
        cgri_keep(p, layer->followers[t - layer->history.tracks].store);
    }
    return h;
}

static cgr_status publish(cgr_context *ctx, const cgr_series *series, const cgr_options *given,
                          cgr_history **history)
{
    const live_fit *live = series->live;
    POOL(memory, ctx);
    cgr_options *options = cgri_copy_options(memory, live->layers[OF_POINTS]->history.options);
    TRY(memory->status);
    options->since = cgri_copy_numbers(memory, given->since);
    cgri_keep(memory, live->shared);
    cgr_history *h = copy_layer(memory, live->layers[OF_POINTS], options);
    TRY(memory->status);
    h->told = series->ledger.told;
    if (h->quantities) {
        h->quantities = copy_layer(memory, live->layers[OF_QUANTITIES], options);
        TRY(memory->status);
        h->quantities->whole = h;
        h->quantities->told = h->told;
    }
    TRY(cgri_finish_history(memory, series, h));
    return HAND_OVER(memory, h, history);
}

static bool lies_in(const band bands[2], const cgr_history *h, const track *t)
{
    band own = bands[t->moved || h->options->limits_on == CGR_BASIS_READINGS];
    return (t->exceeds[0] > own.least && t->exceeds[0] < own.most) ||
           (t->exceeds[1] > own.least && t->exceeds[1] < own.most);
}

/* A limit on the readings does not depend on the course. */
static bool is_near_limit(const cgr_history *h, const track *t)
{
    return (h->options->limits_on == CGR_BASIS_COURSE ||
            h->series->limit_kinds >> CGR_LIMIT_SPEED & 1U) &&
           lies_in(NEAR_LIMIT, h, t);
}

/* Remembers the levels of a history, for the next cycle. */
static void note_levels(live_layer *layer, const cgr_history *h)
{
    for (size_t point = 0; h && point < h->count; point++) {
        follower *own = &layer->followers[point];
        own->level = h->tracks[point].level;
        own->due = is_near_limit(h, &h->tracks[point]) ? h->epoch_count : own->due;
    }
}

/* `refitted` becomes true if the history no longer is that of the fit. */
static cgr_status check_levels(cgr_context *ctx, cgr_series *series, live_layer *layer,
                               const cgr_history *h, bool *usual, bool *refitted)
{
    for (size_t point = 0; h && point < h->count && *usual; point++) {
        const track *t = &h->tracks[point];
        const follower *own = &layer->followers[point];
        if (is_near_limit(h, t) && own->fitted < last_epoch(t)) {
            TRY(cgri_refit_channel(ctx, series, layer, point, usual));
            *refitted = true;
        } else {
            *usual = t->level == own->level && !lies_in(AT_LIMIT, h, t);
        }
    }
    return CGR_OK;
}

static bool has_same_settings(const cgr_options *a, const cgr_options *b)
{
    for (cgr_setting setting = 0; cgri_setting_traits(setting); setting++)
        if (setting != CGR_SETTING_SINCE && !cgri_same_setting(a, b, setting))
            return false;
    return a->since.count == b->since.count;
}

/* Leaves `history` NULL if only a full analysis will do. */
static cgr_status advance(cgr_context *ctx, cgr_series *series, const cgr_options *options,
                          cgr_history **history)
{
    live_fit *live = series->live;
    bool usual =
        live && series->fields.count <= live->room && has_same_settings(live->given, options);
    size_t first = usual ? live->layers[OF_POINTS]->history.epoch_count : 0;
    for (size_t next = first; usual && next < series->fields.count; next++)
        TRY(cgri_advance(ctx, series, series->fields.items[next], &usual));
    for (bool refitted = true; usual && refitted;) {
        OWNED cgr_history *h = NULL;
        refitted = false;
        TRY(publish(ctx, series, options, &h));
        if (first < series->fields.count) {
            TRY(check_levels(ctx, series, live->layers[OF_POINTS], h, &usual, &refitted));
            TRY(check_levels(ctx, series, live->layers[OF_QUANTITIES], h->quantities, &usual,
                             &refitted));
        }
        *history = usual && !refitted ? cgri_retain(h) : NULL;
    }
    return CGR_OK;
}

static cgr_status analyse_anew(cgr_context *ctx, cgr_series *series, const cgr_options *options,
                               cgr_history **history)
{
    POOL(memory, ctx);
    POOL(models, ctx);
    cgr_history *h = NULL;
    TRY(cgri_start_history(memory, series, options, &h));
    h->model_memory = models;
    TRY(cgri_trace_history(memory, series, h));
    TRY(cgri_identify_all(cgri_reopen(ctx, series), &series->ledger, h));
    if (cgri_can_advance(h)) {
        OWNED cgr_history *base = NULL;
        TRY(HAND_OVER(memory, h, &base));
        TRY(cgri_start_live(ctx, base, options, &series->live));
        return publish(ctx, series, options, history);
    }
    for (cgr_history *own = h; own; own = own->quantities) {
        own->told = series->ledger.told;
        own->model = NULL;
        own->model_memory = NULL;
    }
    TRY(cgri_finish_history(memory, series, h));
    return HAND_OVER(memory, h, history);
}

/* What goes wrong in an advance is told by the full analysis, in its own words. */
static cgr_status update(cgr_context *ctx, cgr_series *series, const cgr_options *options,
                         cgr_history **history)
{
    cgr_status status = advance(ctx, series, options, history);
    if (*history || is_fatal(status))
        return status;
    cgri_revise(ctx, series);
    return analyse_anew(ctx, series, options, history);
}

cgr_status cgr_series_update(cgr_context *context, cgr_series *series, const cgr_options *options,
                             cgr_history **history)
{
    ENTER_MAKING(context, history, series);
    cgr_status status = update(context, series, cgri_options_or_defaults(options), history);
    if (status != CGR_OK) {
        cgri_revise(context, series);
        return status;
    }
    const cgr_history *h = *history;
    series->ledger.told = series->ledger.issued;
    series->echoes = 0;
    series->followed_until = h->times[h->epoch_count - 1];
    if (series->live) {
        note_levels(series->live->layers[OF_POINTS], h);
        note_levels(series->live->layers[OF_QUANTITIES], h->quantities);
    }
    return CGR_OK;
}
