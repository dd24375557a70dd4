/* The handle that collects a series. It may live for years, so no setter lets it grow. */
#include "series/series.h"

#include "epoch/cycle.h"

cgr_status cgr_series_create(cgr_context *context, cgr_series **series)
{
    ENTER_MAKING(context, series, true);
    POOL(memory, context);
    cgr_series *made = NEW(memory, cgr_series, 1);
    TRY(memory->status);
    *series = cgri_adopt(memory, made);
    return CGR_OK;
}

void cgr_series_free(cgr_series *series)
{
    for (size_t i = 0; i < cgr_series_epoch_count(series); i++)
        cgri_release(series->fields.items[i]);
    cgri_release(series ? series->known : NULL);
    cgri_release(series);
}

cgr_status cgr_series_append(cgr_context *context, cgr_series *series, const cgr_field *field)
{
    ENTER(context, series && field);
    pool *memory = cgri_reopen(context, series);
    TRY(RESERVE(memory, series->fields, 1));
    if (field->header.of_station && field->blocks && field->count == 1 && field->dim == 3)
        return cgri_add_station(context, series, field);
    TRY(cgri_share_field(context, field, &series->fields.items[series->fields.count]));
    series->fields.count++;
    return CGR_OK;
}

cgr_status cgr_series_append_cycle(cgr_context *context, cgr_series *series,
                                   const cgr_network *network, double time)
{
    ENTER(context, series && network);
    OWNED cgr_field *bare = NULL;
    if (!cgr_network_observation_count(network))
        return CGR_OK;
    TRY(cgri_bare_field(context, network, &bare));
    REQUIRE(context, bare,
            "a cycle consists of directions, zenith angles and slope distances; it has no "
            "coordinates, and the sets of a station share a target");
    TRY(are_years(time, time) ? cgr_field_set_date(context, bare, CGR_CLOCK_YEARS, time)
                              : cgr_field_set_time(context, bare, time));
    return cgr_series_append(context, series, bare);
}

cgr_status cgr_series_drop(cgr_context *context, cgr_series *series, size_t first, size_t count)
{
    ENTER(context, series);
    size_t all = series->fields.count;
    REQUIRE(context, first <= all && count <= all - first, "the series has only %zu epochs", all);
    for (size_t i = first; i < all; i++) {
        if (i < first + count)
            cgri_release(series->fields.items[i]);
        else
            series->fields.items[i - count] = series->fields.items[i];
    }
    series->fields.count -= count;
    return CGR_OK;
}

size_t cgr_series_epoch_count(const cgr_series *series)
{
    return series ? series->fields.count : 0;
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
    pool *memory = cgri_reopen(context, series);
    known_step next = {cgri_duplicate_string(memory, point_id), time};
    return PUSH(memory, series->steps, next);
}

cgr_status cgr_series_set_known(cgr_context *context, cgr_series *series,
                                const cgr_hypothesis *hypothesis)
{
    ENTER(context, series && hypothesis);
    OWNED cgr_hypothesis *copy = NULL;
    TRY(cgr_hypothesis_create(context, &copy));
    for (const part *next = hypothesis->parts.items; next < END(hypothesis->parts); next++) {
        TRY(cgr_hypothesis_add_part(context, copy, next->kind, next->ids, next->count, next->values,
                                    next->value_count));
        TRY(cgr_hypothesis_set_profile(context, copy, copy->parts.count - 1, next->profile.kind,
                                       next->profile.values.items, next->profile.values.count));
    }
    cgri_release(series->known);
    series->known = copy->parts.count ? cgri_retain(copy) : NULL;
    return CGR_OK;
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
        copy->unread[i] = cgri_duplicate_string(p, series->unread[i]);
    }
    (void)cgri_copy_structure(p, &series->structure, &copy->structure);
    copy->limit_kinds = series->limit_kinds;
    copy->speeds_per_year = series->speeds_per_year;
    copy->common = series->common;
    copy->known = series->known;
    cgri_keep(p, copy->known);
    return copy;
}
