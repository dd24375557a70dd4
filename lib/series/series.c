/* The handle that collects a series. It may live for years, so no setter lets it grow. */
#include "series/series.h"

cgr_status cgr_series_create(cgr_context *context, cgr_series **series)
{
    ENTER_MAKING(context, series, true);
    POOL(memory, context);
    cgr_series *made = NEW(memory, cgr_series, 1);
    return HAND_OVER(memory, made, series);
}

void cgr_series_free(cgr_series *series)
{
    for (size_t i = 0; i < cgr_series_epoch_count(series); i++)
        cgri_release(series->fields.items[i]);
    cgri_release(series ? series->known : NULL);
    cgri_free_live(series ? series->live : NULL);
    cgri_release(series);
}

pool *cgri_revise(cgr_context *ctx, cgr_series *series)
{
    cgri_free_live(series->live);
    series->live = NULL;
    return cgri_reopen(ctx, series);
}

static bool begins_with(number_list whole, number_list start)
{
    return whole.count >= start.count &&
           !memcmp(whole.items, start.items, start.count * sizeof(double));
}

/* Whether the epochs that were fitted see the same of both. */
static bool only_goes_on(const cgr_series *series, const cause *next, const cause *own)
{
    return begins_with(next->times, own->times) && begins_with(next->values, own->values) &&
           (next->times.count == own->times.count ||
            series->followed_until <= own->times.items[own->times.count - 1]);
}

cgr_status cgr_series_set_cause(cgr_context *context, cgr_series *series, const char *name,
                                const double *times, const double *values, size_t count)
{
    ENTER(context, series && name && times && values);
    TRY(cgri_check_id(context, name));
    REQUIRE(context, count && count <= MAX_ITEMS, "the cause '%s' has no values, or too many",
            name);
    for (size_t i = 0; i < count; i++)
        REQUIRE(context,
                fabs(times[i]) <= LARGEST_TIME && (!i || times[i] > times[i - 1]) &&
                    fabs(values[i]) <= LARGEST_TIME,
                "the cause '%s' needs finite values at increasing times", name);
    pool *memory = cgri_reopen(context, series);
    cause *own = series->causes.items;
    while (own < END(series->causes) && strcmp(own->name, name) != 0)
        own++;
    cause next = {own < END(series->causes) ? own->name : cgri_duplicate_string(memory, name),
                  cgri_copy_numbers(memory, (number_list){times, count}),
                  cgri_copy_numbers(memory, (number_list){values, count})};
    TRY(memory->status);
    if (own == END(series->causes) || !only_goes_on(series, &next, own))
        cgri_revise(context, series);
    if (own == END(series->causes))
        return PUSH(memory, series->causes, next);
    cgri_discard(memory, own->times.items);
    cgri_discard(memory, own->values.items);
    *own = next;
    return CGR_OK;
}

cgr_status cgr_series_add_step(cgr_context *context, cgr_series *series, const char *point_id,
                               double time)
{
    ENTER(context, series);
    TRY(point_id ? cgri_check_id(context, point_id) : CGR_OK);
    REQUIRE(context, fabs(time) <= LARGEST_TIME, "a time must be finite");
    for (const known_step *own = series->steps.items; own < END(series->steps); own++)
        if (own->time == time && !strcmp(own->id ? own->id : "", point_id ? point_id : ""))
            return CGR_OK;
    pool *memory = cgri_revise(context, series);
    known_step next = {cgri_duplicate_string(memory, point_id), time};
    return PUSH(memory, series->steps, next);
}

cgr_series *cgri_copy_series(pool *p, const cgr_series *series)
{
    cgr_series *copy = NEW(p, cgr_series, 1);
    if (!copy)
        return NULL;
    for (const cause *next = series->causes.items; next < END(series->causes); next++) {
        cause own = {cgri_duplicate_string(p, next->name), cgri_copy_numbers(p, next->times),
                     cgri_copy_numbers(p, next->values)};
        (void)PUSH(p, copy->causes, own);
    }
    for (const known_step *next = series->steps.items; next < END(series->steps); next++) {
        known_step own = {cgri_duplicate_string(p, next->id), next->time};
        (void)PUSH(p, copy->steps, own);
    }
    for (size_t i = 0, index = 0; i < series->limits.count; i++)
        if (cgri_ids_add(p, &copy->limited, series->limited.names.items[i], &index) == CGR_OK)
            (void)PUSH(p, copy->limits, series->limits.items[i]);
    for (size_t i = 0; i < SERIES_TABLES; i++) {
        copy->files[i] = cgri_duplicate_string(p, series->files[i]);
        copy->remarks[i] = cgri_duplicate_string(p, series->remarks[i]);
    }
    (void)cgri_copy_structure(p, &series->structure, &copy->structure);
    copy->limit_kinds = series->limit_kinds;
    copy->speeds_per_year = series->speeds_per_year;
    copy->common = series->common;
    copy->known = series->known;
    copy->known_epochs = series->known_epochs;
    cgri_keep(p, copy->known);
    return copy;
}

static cgr_status copy_ledger(pool *p, const event_ledger *from, event_ledger *to)
{
    *to = (event_ledger){.issued = from->issued, .told = from->told};
    for (size_t i = 0, index = 0; i < from->names.names.count; i++)
        TRY(cgri_keys_add(p, &to->names, from->names.names.items[i], &index));
    for (const told_event *e = from->events.items; e < END(from->events); e++)
        TRY(PUSH(p, to->events, *e));
    return CGR_OK;
}

/* A series counts its references to the fields and to the known movements itself, so those come
 * last, when nothing can fail any more. */
cgr_status cgr_series_clone(cgr_context *context, const cgr_series *series, cgr_series **clone)
{
    ENTER_MAKING(context, clone, series);
    POOL(memory, context);
    size_t count = series->fields.count;
    cgr_series *made = cgri_copy_series(memory, series);
    TRY(memory->status);
    TRY(copy_ledger(memory, &series->ledger, &made->ledger));
    TRY(RESERVE(memory, made->fields, count));
    TRY(RESERVE(memory, made->by_time, count));
    for (size_t i = 0; i < count; i++) {
        made->fields.items[i] = cgri_retain(series->fields.items[i]);
        made->by_time.items[i] = series->by_time.items[i];
    }
    made->fields.count = made->by_time.count = count;
    made->untimed = series->untimed;
    made->repeated = series->repeated;
    cgri_let_go(memory, cgri_retain(made->known));
    return HAND_OVER(memory, made, clone);
}
