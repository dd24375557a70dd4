/* Reads back what a series holds, and removes it. */
#include "series/series.h"

const char *cgr_item_name(cgr_item item)
{
    static const char *const names[] = {"epoch",    "cause", "step",   "limit",
                                        "quantity", "point", "vertex", "known"};
    return NAME_IN(names, item);
}

/* The common limits come first, and then those of each id. */
static limit_set *limits_of_owner(const cgr_series *series, size_t owner)
{
    return owner ? &series->limits.items[owner - 1] : (limit_set *)&series->common;
}

static size_t count_stated(const limit_set *set)
{
    return (size_t)__builtin_popcount(set->stated[0]) + (size_t)__builtin_popcount(set->stated[1]);
}

typedef struct {
    size_t owner, kind, side;
} limit_place;

static limit_place find_limit(const cgr_series *series, size_t index)
{
    size_t owner = 0, k = 0;
    for (; index >= count_stated(limits_of_owner(series, owner)); owner++)
        index -= count_stated(limits_of_owner(series, owner));
    while (!(limits_of_owner(series, owner)->stated[k % 2] >> k / 2 & 1U) || index--)
        k++;
    return (limit_place){owner, k / 2, k % 2};
}

size_t cgr_series_count(const cgr_series *series, cgr_item item)
{
    size_t limits = 0;
    if (!series)
        return 0;
    switch (item) {
    case CGR_ITEM_EPOCH: return series->fields.count;
    case CGR_ITEM_CAUSE: return series->causes.count;
    case CGR_ITEM_STEP: return series->steps.count;
    case CGR_ITEM_QUANTITY: return series->structure.requests.count;
    case CGR_ITEM_POINT: return series->structure.entries.count;
    case CGR_ITEM_VERTEX: return series->structure.axis.count;
    case CGR_ITEM_KNOWN: return series->known ? series->known->parts.count : 0;
    case CGR_ITEM_LIMIT:
        for (size_t owner = 0; owner <= series->limits.count; owner++)
            limits += count_stated(limits_of_owner(series, owner));
    }
    return limits;
}

static item_view named(const char *name, size_t count, const double *values)
{
    item_view view = {{name}, name != NULL, .value_count = count};
    COPY(view.first_values, values, count);
    return view;
}

static item_view view_limit(const cgr_series *series, size_t index)
{
    limit_place at = find_limit(series, index);
    const limit_set *set = limits_of_owner(series, at.owner);
    const double *stages = (at.side ? set->below : set->at)[at.kind];
    return named(at.owner ? series->limited.names.items[at.owner - 1] : NULL, 4,
                 (double[]){(double)at.kind, at.side ? -1 : 1, stages[0], stages[1]});
}

static item_view view_point(const structure *told, size_t index)
{
    const register_entry *e = &told->entries.items[index];
    item_view view = named(
        told->registered.names.items[index], 3,
        (double[]){e->placed ? e->place[0] : NAN, e->placed ? e->place[1] : NAN, e->reference});
    for (size_t k = 0; k < POINT_WORDS; k++)
        view.first_words[view.first_count++] = e->words[k] ? e->words[k] : "";
    return view;
}

static item_view view_known(const part *own)
{
    return (item_view){.more_words = {(const char **)own->ids, own->count, own->count},
                       {own->kind, own->profile.kind, (double)own->profile.values.count},
                       3,
                       {own->profile.values, {own->values, own->value_count}}};
}

item_view cgri_view_item(const cgr_series *series, cgr_item item, size_t index)
{
    const structure *told = &series->structure;
    switch (item) {
    case CGR_ITEM_EPOCH: {
        const field_header *own = &cgri_epoch_at(series, index)->header;
        return named(own->name, 1, &own->time);
    }
    case CGR_ITEM_CAUSE: {
        const cause *own = &series->causes.items[index];
        return (item_view){{own->name}, 1, .more_values = {own->times, own->values}};
    }
    case CGR_ITEM_STEP:
        return named(series->steps.items[index].id, 1, &series->steps.items[index].time);
    case CGR_ITEM_LIMIT: return view_limit(series, index);
    case CGR_ITEM_QUANTITY: {
        const quantity_request *own = &told->requests.items[index];
        return (item_view){{own->name}, 1, own->ids, {own->kind}, .value_count = 1};
    }
    case CGR_ITEM_POINT: return view_point(told, index);
    case CGR_ITEM_VERTEX: {
        const vertex *own = &told->axis.items[index];
        return named(NULL, 3, (double[]){own->at[0], own->at[1], own->chainage});
    }
    case CGR_ITEM_KNOWN: break;
    }
    return view_known(&series->known->parts.items[index]);
}

const char *cgr_series_word(const cgr_series *series, cgr_item item, size_t index, size_t word)
{
    if (index >= cgr_series_count(series, item))
        return NULL;
    item_view view = cgri_view_item(series, item, index);
    return word_of_item(&view, word);
}

static cgr_status check_item(cgr_context *ctx, const cgr_series *series, cgr_item item,
                             size_t index)
{
    REQUIRE(ctx, cgr_item_name(item), "unknown item of a series");
    REQUIRE(ctx, index < cgr_series_count(series, item), "the series has no %s of the number %zu",
            cgr_item_name(item), index);
    return CGR_OK;
}

size_t cgri_item_values(const item_view *view, double *values)
{
    const number_list pieces[] = {
        {view->first_values, view->value_count}, view->more_values[0], view->more_values[1]};
    size_t count = 0;
    for (const number_list *next = pieces; next < pieces + COUNT_OF(pieces); count += next++->count)
        if (values)
            COPY(values + count, next->items, next->count);
    return count;
}

cgr_status cgr_series_copy(cgr_context *context, const cgr_series *series, cgr_item item,
                           size_t index, double *values, size_t capacity, size_t *length)
{
    ENTER(context, series);
    TRY(check_item(context, series, item, index));
    item_view view = cgri_view_item(series, item, index);
    size_t count = cgri_item_values(&view, NULL);
    if (takes_values(values, capacity, count))
        cgri_item_values(&view, values);
    return cgri_copy_out(context, NULL, count, values, capacity, length);
}

static void remove_limit(cgr_series *series, size_t index)
{
    limit_place at = find_limit(series, index);
    limit_set *set = limits_of_owner(series, at.owner);
    CLEAR((at.side ? set->below : set->at)[at.kind], 2);
    set->stated[at.side] &= ~(1U << at.kind);
    series->limit_kinds = 0;
    for (size_t k = 0; k < 2 * (series->limits.count + 1); k++)
        series->limit_kinds |= limits_of_owner(series, k / 2)->stated[k % 2];
    series->speeds_per_year &= series->limit_kinds >> CGR_LIMIT_SPEED & 1U;
}

static void remove_cause(pool *memory, cgr_series *series, size_t index)
{
    cause *own = &series->causes.items[index];
    cgri_discard(memory, own->name);
    cgri_discard(memory, own->times.items);
    cgri_discard(memory, own->values.items);
    memmove(own, own + 1, (--series->causes.count - index) * sizeof *own);
}

static void remove_step(pool *memory, cgr_series *series, size_t index)
{
    known_step *own = &series->steps.items[index];
    cgri_discard(memory, own->id);
    memmove(own, own + 1, (--series->steps.count - index) * sizeof *own);
}

cgr_status cgr_series_remove(cgr_context *context, cgr_series *series, cgr_item item, size_t index)
{
    ENTER(context, series);
    TRY(check_item(context, series, item, index));
    REQUIRE(context, item <= CGR_ITEM_LIMIT,
            "only an epoch, a cause, a step or a limit can be removed");
    if (item == CGR_ITEM_EPOCH)
        return cgr_series_drop(context, series, index, 1);
    pool *memory = cgri_revise(context, series);
    if (item == CGR_ITEM_LIMIT)
        remove_limit(series, index);
    else
        (item == CGR_ITEM_CAUSE ? remove_cause : remove_step)(memory, series, index);
    return CGR_OK;
}
