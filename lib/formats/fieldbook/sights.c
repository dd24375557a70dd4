/* Every sight that stations have among a list of points. */
#include "formats/fieldbook/fieldbook.h"

/* Metres in plan: a point that is nearer than this to its station has no direction. */
static const double PLUMB = 0.001;

typedef struct {
    cgr_network *network;
    const cgr_options *options;
    cgr_observation_type types[TYPE_COUNT]; /* of each sight */
    size_t type_count;
    bool parts[PART_COUNT]; /* that they determine */
    size_t axes;            /* of the length of a sight */
    bool *stations, *reached;
} site;

static void add_type(site *s, const instrument *with, instrument_key key, cgr_observation_type type)
{
    if (isnan(with->of[key]))
        return;
    s->types[s->type_count++] = type;
    for (size_t part = 0; part < PART_COUNT; part++)
        s->parts[part] |= involves(type, part);
}

static bool has_any_height(const cgr_network *network)
{
    for (const network_point *point = network->points.items; point < END(network->points); point++)
        if (point->known[HEIGHT])
            return true;
    return false;
}

static cgr_status choose_types(pool *memory, site *s)
{
    instrument with;
    cgri_find_instrument(s->options, NULL, &with);
    if (!isnan(with.of[KEY_ZENITH]) && !has_any_height(s->network)) {
        with.of[KEY_ZENITH] = NAN;
        cgri_warn(memory, &s->network->warnings, ABOUT(FEWER_DIMENSIONS),
                  "the points have no heights, so the sights get no zenith angles");
    }
    s->axes = isnan(with.of[KEY_ZENITH]) ? 2 : 3;
    add_type(s, &with, KEY_DIRECTION, CGR_OBSERVATION_DIRECTION);
    add_type(s, &with, KEY_ZENITH, CGR_OBSERVATION_ZENITH_ANGLE);
    add_type(s, &with, KEY_DISTANCE,
             s->axes == 3 ? CGR_OBSERVATION_SLOPE_DISTANCE : CGR_OBSERVATION_DISTANCE);
    add_type(s, &with, KEY_AZIMUTH, CGR_OBSERVATION_AZIMUTH);
    add_type(s, &with, KEY_LEVELLING, CGR_OBSERVATION_HEIGHT_DIFFERENCE);
    REQUIRE_AS(memory->ctx, NO_INSTRUMENT,
               isnan(with.of[KEY_ANGLE]) || !isnan(with.of[KEY_DIRECTION]),
               "a sight has no angle, so the instrument needs the deviation of a direction");
    REQUIRE_AS(memory->ctx, NO_INSTRUMENT, s->type_count,
               "the sights have no observations: no instrument gives their deviations");
    /* Zenith angles alone give heights, and need only rough positions. */
    s->parts[POSITION] &= s->types[0] != CGR_OBSERVATION_ZENITH_ANGLE ||
                          !isnan(with.of[KEY_DISTANCE]) || !isnan(with.of[KEY_AZIMUTH]);
    return memory->status;
}

static culprit about_point(const site *s, cgr_code code, size_t point)
{
    return (culprit){code, .line = s->network->points.items[point].line,
                     .point = point_id(s->network, point)};
}

/* A point keeps a role that it has for a part that is measured. */
static cgr_status declare_points(cgr_context *ctx, const site *s)
{
    for (size_t i = 0; i < s->network->points.count; i++) {
        network_point *point = &s->network->points.items[i];
        if (!point->known[POSITION] || (s->axes == 3 && !point->known[HEIGHT]))
            return FAIL_AT(ctx, CGR_ERROR_ARGUMENT, about_point(s, CGR_CODE_MISSING_VALUE, i),
                           "point %s has no %s, which its sights need", point_id(s->network, i),
                           point->known[POSITION] ? "height" : "position");
        point->declared = true;
        for (size_t part = 0; part < PART_COUNT; part++)
            point->role[part] = !s->parts[part]     ? CGR_ROLE_UNUSED
                                : point->role[part] ? point->role[part]
                                                    : CGR_ROLE_DATUM;
    }
    return CGR_OK;
}

static cgr_status mark_stations(cgr_context *ctx, const site *s)
{
    const string_list *ids = &s->options->stations;
    REQUIRE_AS(ctx, NO_STATION, ids->count, "no point is named as a station");
    for (const char **id = ids->items; id < END(*ids); id++) {
        size_t point = cgri_ids_find(&s->network->ids, *id);
        if (!strcmp(*id, "*"))
            memset(s->stations, true, s->network->points.count * sizeof *s->stations);
        else if (point != NONE)
            s->stations[point] = true;
        else
            return FAIL_AT(ctx, CGR_ERROR_ARGUMENT, ABOUT(UNKNOWN_POINT, .point = *id),
                           "station %s is not among the points", *id);
    }
    return CGR_OK;
}

static double apart(const site *s, size_t axes, size_t from, size_t to)
{
    return distance_between(axes, s->network->points.items[from].xyz,
                            s->network->points.items[to].xyz);
}

static cgr_status add_sight(cgr_context *ctx, const site *s, size_t from, size_t to)
{
    const char *ids[] = {point_id(s->network, from), point_id(s->network, to), NULL};
    s->reached[from] = s->reached[to] = true;
    for (size_t k = 0; k < s->type_count; k++) {
        observation o = {s->types[k], {from, to}, .deviation = NAN};
        o.value = cgri_planned_value(s->network, o);
        o.length = o.type == CGR_OBSERVATION_HEIGHT_DIFFERENCE ? apart(s, 2, from, to) : 0;
        TRY(cgri_append_observation(ctx, s->network, o, ids));
    }
    return CGR_OK;
}

static cgr_status add_set_up(cgr_context *ctx, const site *s, size_t from)
{
    for (size_t to = 0; to < s->network->points.count; to++) {
        if (to == from ||
            (s->options->range > 0 && apart(s, s->axes, from, to) > s->options->range))
            continue;
        if (apart(s, 2, from, to) >= PLUMB) {
            TRY(add_sight(ctx, s, from, to));
            continue;
        }
        pool *memory = cgri_reopen(ctx, s->network);
        cgri_warn(memory, &s->network->warnings, about_point(s, CGR_CODE_COINCIDENT, to),
                  "%s does not sight %s, which has the same position", point_id(s->network, from),
                  point_id(s->network, to));
        TRY(memory->status);
    }
    return CGR_OK;
}

static cgr_status check_reached(pool *scratch, const site *s)
{
    LIST(size_t) lost = {0};
    double nearest = INFINITY;
    for (size_t point = 0; point < s->network->points.count; point++)
        TRY(s->reached[point] ? CGR_OK : PUSH(scratch, lost, point));
    if (!lost.count)
        return CGR_OK;
    size_t first = lost.items[0];
    for (size_t other = 0; other < s->network->points.count; other++)
        if ((s->stations[other] || s->stations[first]) && apart(s, 2, first, other) >= PLUMB)
            nearest = fmin(nearest, apart(s, s->axes, first, other));
    const char *names = cgri_join_ids(scratch, s->network->ids.names.items, lost.items, lost.count),
               *shortest = isinf(nearest)
                               ? ""
                               : cgri_format(scratch, "; the shortest sight to %s would be %.1f m",
                                             point_id(s->network, first), nearest);
    TRY(scratch->status);
    return FAIL_AT(scratch->ctx, CGR_ERROR_GEOMETRY, about_point(s, CGR_CODE_OUT_OF_SIGHT, first),
                   "no station is within range of %s%s", names, shortest);
}

cgr_status cgri_add_sights(cgr_context *ctx, cgr_network *network, const cgr_options *options)
{
    POOL(scratch, ctx);
    size_t count = network->points.count;
    site s = {network, options, .stations = NEW(scratch, bool, count),
              .reached = NEW(scratch, bool, count)};
    TRY(scratch->status);
    REQUIRE(ctx, count && !network->observations.count,
            "sights are planned among points that have no observations yet");
    TRY(choose_types(cgri_reopen(ctx, network), &s));
    TRY(declare_points(ctx, &s));
    TRY(mark_stations(ctx, &s));
    for (size_t from = 0; from < count; from++) {
        TRY(cgri_checkpoint(ctx, "listing the sights", (double)from / (double)count));
        TRY(s.stations[from] ? add_set_up(ctx, &s, from) : CGR_OK);
    }
    TRY(check_reached(scratch, &s));
    return cgri_reduce_network(ctx, network, options);
}

cgr_status cgr_network_sights(cgr_context *context, const cgr_network *points,
                              const cgr_options *options, cgr_network **plan)
{
    ENTER_MAKING(context, plan, points);
    OWNED cgr_network *made = NULL;
    TRY(cgri_clone_network(context, points, &made));
    TRY(cgri_add_sights(context, made, cgri_options_or_defaults(options)));
    *plan = cgri_retain(made);
    return CGR_OK;
}
