/* What a host asks of a series: its limits, its structure, and where movements count from. */
#include "series/series.h"

/* `sides` has a bit for the positive and for the negative one. */
static cgr_status set_limit(cgr_context *ctx, cgr_series *series, const char *id, cgr_limit limit,
                            unsigned sides, const double stages[2])
{
    REQUIRE(ctx, cgr_limit_name(limit), "unknown limit");
    TRY(cgri_check_length(ctx, stages[0], "a warning limit"));
    TRY(cgri_check_length(ctx, stages[1], "an alarm limit"));
    REQUIRE(ctx, stages[1] == 0 || stages[0] <= stages[1],
            "the warning limit lies above the alarm limit");
    if (limit == CGR_LIMIT_VALUE) {
        size_t index = id ? cgri_ids_find(&series->structure.names, id) : NONE;
        REQUIRE(ctx, index != NONE, "a limit on a value needs the name of a quantity that is set");
        const quantity_traits *traits =
            cgri_quantity_traits(series->structure.requests.items[index].kind);
        REQUIRE(ctx, sides & 1U || has_sign(traits) || stages[0] + stages[1] == 0,
                "a %s is a size, and cannot pass a negative limit", traits->name);
    }
    limit_set *set = &series->common;
    if (id) {
        pool *memory = cgri_reopen(ctx, series);
        size_t index = 0;
        TRY(cgri_check_id(ctx, id));
        TRY(RESERVE(memory, series->limits, 1));
        TRY(cgri_ids_add(memory, &series->limited, id, &index));
        series->limits.count = series->limited.names.count;
        set = &series->limits.items[index];
    }
    for (size_t side = 0; side < 2; side++) {
        double *own = (side ? set->below : set->at)[limit];
        bool same = set->stated[side] >> limit & 1U && own[0] == stages[0] && own[1] == stages[1];
        if (same || !(sides >> side & 1U))
            continue;
        cgri_revise(ctx, series);
        COPY(own, stages, 2);
        set->stated[side] |= 1U << limit;
    }
    series->limit_kinds |= 1U << limit;
    return CGR_OK;
}

cgr_status cgr_series_set_limit(cgr_context *context, cgr_series *series, const char *point_id,
                                cgr_limit limit, double warning, double alarm)
{
    ENTER(context, series);
    return set_limit(context, series, point_id, limit, is_signed(limit) ? 3 : 1,
                     (double[]){warning, alarm});
}

cgr_status cgr_series_set_signed_limit(cgr_context *context, cgr_series *series,
                                       const char *point_id, cgr_limit limit, int sign,
                                       double warning, double alarm)
{
    ENTER(context, series);
    REQUIRE(context, is_signed(limit) && sign, "that limit has no sign");
    return set_limit(context, series, point_id, limit, sign > 0 ? 1 : 2,
                     (double[]){warning, alarm});
}

/* Gives a set those of the `kinds` that it lacks. */
static void fill_limits(const limit_set *from, unsigned kinds, limit_set *set)
{
    for (size_t side = 0; from && side < 2; side++) {
        unsigned fresh = from->stated[side] & kinds & ~set->stated[side];
        for (size_t kind = 0; kind < LIMIT_KINDS; kind++)
            if (fresh >> kind & 1U)
                COPY((side ? set->below : set->at)[kind], (side ? from->below : from->at)[kind], 2);
        set->stated[side] |= fresh;
    }
}

static const limit_set *limits_named(const cgr_series *series, const char *id)
{
    size_t index = id ? cgri_ids_find(&series->limited, id) : NONE;
    return index == NONE ? NULL : &series->limits.items[index];
}

limit_set cgri_limits_of(const cgr_series *series, const char *id)
{
    const unsigned kinds = ~(1U << CGR_LIMIT_VALUE);
    const structure *told = &series->structure;
    const char *mark = id;
    limit_set set = {0};
    for (size_t step = 0; mark && step <= told->entries.count; step++) {
        fill_limits(limits_named(series, mark), kinds, &set);
        mark = cgri_entry_of(told, mark)->words[CGR_TRACK_WORD_REPLACES];
    }
    fill_limits(limits_named(series, cgri_group_of(told, id)), kinds, &set);
    fill_limits(&series->common, kinds, &set);
    return set;
}

limit_set cgri_limits_of_quantity(const cgr_series *series, const char *name)
{
    limit_set set = {0};
    fill_limits(limits_named(series, name), 1U << CGR_LIMIT_VALUE, &set);
    return set;
}

cgr_status cgr_series_set_quantity(cgr_context *context, cgr_series *series, const char *name,
                                   cgr_quantity_kind kind, const char *const *point_ids,
                                   size_t count)
{
    ENTER(context, series && name && point_ids);
    return cgri_request_quantity(
        cgri_revise(context, series), &series->structure,
        &(quantity_request){name, kind, .ids = {(const char **)point_ids, count, count}});
}

cgr_status cgr_series_set_axis(cgr_context *context, cgr_series *series, const double *vertices,
                               const double *chainages, size_t count)
{
    ENTER(context, series && (vertices || !count));
    return cgri_set_axis(cgri_revise(context, series), &series->structure, vertices, chainages,
                         count);
}

cgr_status cgr_series_set_place(cgr_context *context, cgr_series *series, const char *point_id,
                                double east, double north)
{
    ENTER(context, series && point_id);
    REQUIRE(context, hypot(east, north) <= LARGEST_LENGTH, "a position must be finite");
    register_entry *own = NULL;
    TRY(cgri_register_point(cgri_revise(context, series), &series->structure, point_id, &own));
    own->place[0] = east;
    own->place[1] = north;
    own->placed = true;
    return CGR_OK;
}

cgr_status cgr_series_set_word(cgr_context *context, cgr_series *series, const char *point_id,
                               cgr_track_word which, const char *word)
{
    ENTER(context, series && point_id);
    REQUIRE(context, (unsigned)which < POINT_WORDS, "a point has no such word");
    TRY(word ? cgri_check_id(context, word) : CGR_OK);
    REQUIRE(context, which != CGR_TRACK_WORD_REPLACES || !word || strcmp(word, point_id) != 0,
            "%s cannot replace itself", point_id);
    pool *memory = cgri_revise(context, series);
    register_entry *own = NULL;
    TRY(cgri_register_point(memory, &series->structure, point_id, &own));
    return cgri_set_word(memory, &own->words[which], word);
}

static cgr_status set_time(cgr_context *ctx, cgr_options *options, number_list *list, double time)
{
    REQUIRE(ctx, fabs(time) <= LARGEST_TIME, "a time must be finite");
    return cgri_set_numbers(cgri_reopen(ctx, options), list, (number_list){&time, 1});
}

cgr_status cgr_options_set_since(cgr_context *context, cgr_options *options, double time)
{
    ENTER(context, options);
    return set_time(context, options, &options->since, time);
}

cgr_status cgr_options_set_zero(cgr_context *context, cgr_options *options, double time)
{
    ENTER(context, options);
    return set_time(context, options, &options->zero, time);
}

cgr_status cgr_options_set_limits_on(cgr_context *context, cgr_options *options, cgr_basis basis)
{
    ENTER(context, options);
    REQUIRE(context, cgr_basis_name(basis), "unknown basis of the limits");
    options->limits_on = basis;
    return CGR_OK;
}

const char *cgr_limit_name(cgr_limit limit)
{
    static const char *const names[] = {"length", "horizontal", "vertical", "speed",
                                        "along",  "across",     "up",       "value"};
    return NAME_IN(names, limit);
}

const char *cgr_basis_name(cgr_basis basis)
{
    static const char *const names[] = {"course", "readings"};
    return NAME_IN(names, basis);
}

const char *cgr_level_name(cgr_level level)
{
    static const char *const names[] = {"none", "warning", "alarm"};
    return NAME_IN(names, level);
}
