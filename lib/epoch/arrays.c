/* Observations that come as arrays. All are checked, and all memory is taken, before the first is
 * added, so that a failure leaves the network as it was. */
#include "epoch/network.h"

typedef struct {
    const cgr_observation_type *types;
    const char *const *ends[3]; /* by cgr_end */
    const double *values, *deviations, *heights, *lengths;
} observation_arrays;

typedef struct {
    observation o;
    const char *ids[3];
} array_row;

static double zero_if_lacking(const double *values, size_t index)
{
    return values && !isnan(values[index]) ? values[index] : 0;
}

static array_row row_at(const observation_arrays *given, size_t i)
{
    array_row row = {.o = {given->types[i], .value = given->values[i],
                           .deviation = given->deviations ? given->deviations[i] : NAN,
                           .instrument = zero_if_lacking(given->heights, 2 * i),
                           .target = zero_if_lacking(given->heights, 2 * i + 1),
                           .length = zero_if_lacking(given->lengths, i)}};
    for (size_t end = 0; end < COUNT_OF(row.ids); end++)
        row.ids[end] = given->ends[end] ? given->ends[end][i] : NULL;
    return row;
}

/* What does not suit the type of the observation, or NULL. */
static const char *mismatch_of(cgr_context *ctx, const array_row *row)
{
    const observation *o = &row->o;
    if (!cgr_observation_type_name(o->type))
        return "its type is unknown";
    for (size_t end = 0; end < COUNT_OF(row->ids); end++) {
        if (end >= end_count(o) && row->ids[end])
            return "it names more points than its type has";
        if (end < end_count(o) && cgri_check_id(ctx, row->ids[end]) != CGR_OK)
            return "one of its points is missing, or has no valid id";
    }
    if ((o->instrument != 0 || o->target != 0) && !has_heights(o->type) &&
        o->type != CGR_OBSERVATION_DIRECTION && o->type != CGR_OBSERVATION_DISTANCE)
        return "its type has no instrument and target heights";
    if (o->length != 0 && o->type != CGR_OBSERVATION_HEIGHT_DIFFERENCE)
        return "only a levelled line has a length";
    return o->length >= 0 && o->length <= LARGEST_LENGTH ? NULL
                                                         : "its length is negative, or too large";
}

static cgr_status check_row(cgr_context *ctx, array_row row, size_t number)
{
    const char *mismatch = mismatch_of(ctx, &row);
    if (mismatch)
        return FAIL_AT(ctx, CGR_ERROR_ARGUMENT, (culprit){.observation = number},
                       "observation %zu: %s", number, mismatch);
    if (isnan(row.o.deviation)) /* it is checked once the instrument has given it */
        row.o.deviation = 1;
    return cgri_check_observation(ctx, &row.o, row.ids, number);
}

/* Room for the observations, and their new points by name. Only the last step adds any. */
static cgr_status add_points(cgr_context *ctx, cgr_network *network,
                             const observation_arrays *given, size_t count)
{
    POOL(scratch, ctx);
    id_table fresh = {0};
    for (size_t i = 0, index = 0; i < count; i++) {
        array_row row = row_at(given, i);
        for (size_t end = 0; end < end_count(&row.o); end++)
            if (cgri_ids_find(&network->ids, row.ids[end]) == NONE)
                TRY(cgri_ids_borrow(scratch, &fresh, row.ids[end], &index));
    }
    pool *memory = cgri_reopen(ctx, network);
    for (size_t i = 0; i < fresh.names.count; i++)
        fresh.names.items[i] = cgri_duplicate_string(memory, fresh.names.items[i]);
    TRY(RESERVE(memory, network->observations, count));
    TRY(RESERVE(memory, network->points, fresh.names.count + 1)); /* each look-up asks for one */
    TRY(cgri_ids_reserve(memory, &network->ids, network->points.count + fresh.names.count));
    for (size_t i = 0, index = 0; i < fresh.names.count; i++)
        TRY(cgri_ids_borrow(memory, &network->ids, fresh.names.items[i], &index));
    network->points.count = network->ids.names.count;
    return CGR_OK;
}

cgr_status cgr_network_add_observations(cgr_context *context, cgr_network *network,
                                        const cgr_observation_type *types, const char *const *from,
                                        const char *const *to, const char *const *backsights,
                                        const double *values, const double *deviations,
                                        const double *heights, const double *lengths, size_t count)
{
    ENTER(context, network && (!count || (types && from && values)));
    REQUIRE(context, count <= MAX_ITEMS, "at most %d observations are allowed", MAX_ITEMS);
    const observation_arrays given = {types,  {from, to, backsights}, values, deviations, heights,
                                      lengths};
    for (size_t i = 0; i < count; i++)
        TRY(check_row(context, row_at(&given, i), network->observations.count + i + 1));
    TRY(add_points(context, network, &given, count));
    for (size_t i = 0; i < count; i++) {
        array_row row = row_at(&given, i);
        if (!has_heights(row.o.type)) /* those of its pointing change nothing in plan */
            row.o.instrument = row.o.target = 0;
        TRY(cgri_append_observation(context, network, row.o, row.ids));
    }
    return CGR_OK;
}
