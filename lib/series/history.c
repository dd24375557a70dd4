/* From a series to its history: the plan chooses an engine, which fills in the tracks; the
 * verdict and the limits rest on those. */
#include "series/history.h"

static bool was_measured(const cgr_series *series, const char *id)
{
    for (cgr_field *const *own = series->fields.items; own < END(series->fields); own++)
        if (cgri_ids_find(&(*own)->ids, id) != NONE ||
            ((*own)->cycle && (cgri_ids_find(&(*own)->cycle->targets, id) != NONE ||
                               cgri_ids_find(&(*own)->cycle->stations, id) != NONE)))
            return true;
    return false;
}

/* The references of the register join those of the options. */
static cgr_status take_references(pool *p, const cgr_series *series, cgr_options *options)
{
    const structure *told = &series->structure;
    for (size_t i = 0; i < told->entries.count; i++) {
        const char *id = told->registered.names.items[i];
        if (told->entries.items[i].reference && was_measured(series, id))
            cgri_list_add_once(p, &options->reference, id);
    }
    return p->status;
}

cgr_status cgri_start_history(pool *p, const cgr_series *series, const cgr_options *options,
                              cgr_history **made)
{
    const cgr_field *only = series->fields.count == 1 ? series->fields.items[0] : NULL;
    if (only && only->cycle && only->cycle->repeated_line)
        return FAIL_AT(
            p->ctx, CGR_ERROR_FORMAT,
            ABOUT(READ_TWICE, .file = only->header.file, .line = only->cycle->repeated_line),
            "this target is read again, but %s, so the log is one epoch, and a "
            "series needs two or more",
            isnan(only->header.time) ? "the rows have no times"
                                     : "the times do not part it into cycles");
    REQUIRE(p->ctx, series->fields.count >= 2, "a series needs two or more epochs");
    cgr_history *h = *made = NEW(p, cgr_history, 1);
    TRY(p->status);
    h->series = cgri_copy_series(p, series);
    cgr_options *own = cgri_copy_options(p, options);
    TRY(p->status);
    h->options = own;
    h->plan = cgri_plan(own, series->fields.count);
    return take_references(p, series, own);
}

cgr_status cgri_take_epochs(pool *p, const cgr_connection *c, cgr_history *h)
{
    size_t count = c->epoch_count;
    h->times = NEW(p, double, count);
    h->tracks = NEW(p, track, c->count);
    TRY(p->status);
    h->epochs = c;
    h->dim = c->dim;
    h->count = c->count;
    h->epoch_count = count;
    for (size_t i = 1; i < count; i++)
        h->times[i - 1] = c->members[i].time - c->members[i - 1].time;
    h->interval = cgri_quantile(count - 1, h->times, 0.5);
    for (size_t i = 0; i < count; i++)
        h->times[i] = c->members[i].time;
    h->dated = c->dated;
    h->removed = cgri_nothing_removed(c->dim);
    return cgri_find_zero(p, h);
}

const char *cgri_time_name(pool *p, const cgr_history *h, double time)
{
    char *date =
        are_years(time, time)
            ? cgri_duplicate_string(p, cgri_iso_date(p, cgri_calendar_time(h->epochs, time)))
            : NULL;
    if (!date)
        return cgri_format(p, "time %.6g", time);
    if (date[10]) /* the hour matters only among epochs that are days apart */
        COPY(date + 10, h->interval < 0.9 * DAY ? " " : "", 1);
    return cgri_format(p, "%.16s%s", date, !date[10] && h->interval < 0.9 * DAY ? " 00:00" : "");
}

cgr_status cgri_connect_series(pool *p, const cgr_series *series, cgr_field *const *fields,
                               size_t count, const cgr_options *options, const cgr_connection **c)
{
    OWNED cgr_connection *plain = NULL, *absorbed = NULL;
    REQUIRE(p->ctx, count >= 2, "a series needs two or more epochs");
    TRY(cgri_connect(p->ctx, &(connection_request){fields, count, options, .by_time = true},
                     &plain));
    if (series->known)
        TRY(cgri_explain(p->ctx,
                         cgr_connection_absorb(p->ctx, plain, series->known, options, &absorbed),
                         &plain->warnings));
    *c = absorbed ? absorbed : plain;
    cgri_keep(p, *c);
    return p->status;
}

cgr_status cgri_link_series(pool *p, const cgr_series *series, bool allows_robots, cgr_history *h)
{
    connection_request request = {series->fields.items, series->fields.count, h->options,
                                  .by_time = true, .unweighed = true};
    cgr_connection *c = NEW(p, cgr_connection, 1);
    TRY(p->status);
    TRY(allows_robots ? cgri_are_robots(p->ctx, &request, &request.of_robots) : CGR_OK);
    TRY(cgri_explain(p->ctx, cgri_gather(p, c, &request), &c->warnings));
    TRY(cgri_explain(p->ctx, request.of_robots ? cgri_link_robots(p, c) : cgri_link(p, c, &request),
                     &c->warnings));
    return cgri_take_epochs(p, c, h);
}

static cgr_status follow_model(pool *p, cgr_history *h)
{
    TRY(cgri_trace_model(p, h));
    TRY(cgri_settle_origins(p, h));
    return cgri_judge_tracks(p, h);
}

/* The model moves the places of the points, so it gets a connection with its own. */
cgr_status cgri_history_of_epochs(pool *p, const cgr_connection *c, const cgr_options *options,
                                  cgr_history **made)
{
    cgr_history *h = *made = NEW(p, cgr_history, 1);
    cgr_connection *own = DUPLICATE(p, c, 1);
    cgr_series *none = NEW(p, cgr_series, 1);
    TRY(p->status);
    own->positions = DUPLICATE(p, c->positions, c->order);
    *h = (cgr_history){
        .series = none, .options = options, .plan = cgri_plan(options, c->epoch_count)};
    TRY(cgri_take_epochs(p, own, h));
    return follow_model(p, h);
}

/* Shares of the progress: linking the epochs, and then tracing the points. */
static const double LINKING_SHARE = 0.05, TRACING_SHARE = 0.9;

cgr_status cgri_trace_history(pool *p, const cgr_series *series, cgr_history *h)
{
    REQUIRE(p->ctx, h->plan.finds_courses || (!series->causes.count && !series->steps.count),
            "causes and known steps need three or more epochs, the default method without a "
            "profile, and the noise to be estimated");
    if (h->plan.finds_courses) {
        TRY_STAGE(p->ctx, LINKING_SHARE, cgri_link_series(p, series, true, h));
        TRY_STAGE(p->ctx, TRACING_SHARE, follow_model(p, h));
    } else {
        TRY_STAGE(p->ctx, TRACING_SHARE, cgri_trace_papers(p, series, h));
    }
    return CGR_OK;
}

cgr_status cgri_finish_history(pool *p, const cgr_series *series, cgr_history *h)
{
    TRY(cgri_watch(p, h));
    TRY(cgri_find_blocks(p, h));
    for (size_t i = 0; i < SERIES_TABLES; i++)
        if (series->remarks[i])
            cgri_warn(p, &h->warnings, ABOUT(SETTING_IGNORED, .file = series->files[i]), "%s",
                      series->remarks[i]);
    if (series->echoes)
        cgri_warn(p, &h->warnings, ABOUT(REPEATED_TIME),
                  "an epoch that comes again with the same readings counts once (%zu passed over)",
                  series->echoes);
    return cgri_settle_notices(p, &h->warnings, NULL);
}

cgr_status cgr_series_analyse(cgr_context *context, const cgr_series *series,
                              const cgr_options *options, cgr_history **history)
{
    ENTER_MAKING(context, history, series);
    POOL(memory, context);
    cgr_history *h = NULL;
    TRY(cgri_start_history(memory, series, options, &h));
    TRY(cgri_trace_history(memory, series, h));
    TRY(cgri_finish_history(memory, series, h));
    return HAND_OVER(memory, h, history);
}
