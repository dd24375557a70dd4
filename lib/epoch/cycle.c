/* From a network to the cycle of a robot, and back. Each further set of a station is turned onto
 * its first by the targets that they share. The repetitions of a reading then become their median,
 * so that a wrong prism among three pointings does no harm. */
#include "epoch/cycle.h"

#include "core/plan.h"
#include "epoch/network.h"

#include <stdlib.h>

static const cgr_observation_type PARTS[SIGHT_AXES] = {
    CGR_OBSERVATION_SLOPE_DISTANCE, CGR_OBSERVATION_DIRECTION, CGR_OBSERVATION_ZENITH_ANGLE};

/* One observation, as a part of a sighting. */
typedef struct {
    const observation *of;
    size_t station, part; /* the former in the order of the cycle */
    double value;
} reading;

typedef struct {
    pool *memory;
    const cgr_network *network;
    robot_cycle *cycle;
    LIST(reading) readings;
    double *bearings; /* by point: its direction in the first set of the station in hand, or NaN */
    double *work;
} cycle_maker;

bool cgri_models_robots(const cgr_options *options, size_t epochs)
{
    static const cgr_setting of_networks[] = {CGR_SETTING_TRANSFORM, CGR_SETTING_PLAN,
                                              CGR_SETTING_DATUM, CGR_SETTING_CRS};
    bool models = cgri_plan(options, epochs).finds_courses && options->dimension % 3 == 0;
    for (size_t i = 0; i < COUNT_OF(of_networks); i++)
        models &= cgri_same_setting(options, cgri_options_or_defaults(NULL), of_networks[i]);
    return models;
}

static size_t part_of(cgr_observation_type type)
{
    size_t part = 0;
    while (part < SIGHT_AXES && PARTS[part] != type)
        part++;
    return part;
}

static bool is_polar(const cgr_network *network)
{
    bool polar = !network->groups.count && network->axes == CGR_AXES_NE && !network->anticlockwise;
    for (const network_point *point = network->points.items; point < END(network->points); point++)
        polar &= network->by_circle || !(point->known[POSITION] || point->known[HEIGHT]);
    for (const observation *o = network->observations.items; o < END(network->observations); o++)
        polar &= o->off || part_of(o->type) < SIGHT_AXES;
    return polar;
}

/* The face of a direction is that of the nearest zenith angle of its sight, a later one first. */
static bool is_in_second_face(const cgr_network *network, size_t index)
{
    const observation *all = network->observations.items, *own = all + index;
    for (size_t k = 1; k < 2 * (size_t)SIGHT_AXES - 1; k++) {
        size_t i = k % 2 ? index + (k + 1) / 2 : index - k / 2;
        if (i < network->observations.count && all[i].type == PARTS[NORMAL] &&
            all[i].points[0] == own->points[0] && all[i].points[1] == own->points[1])
            return wrapped(all[i].value) < 0;
    }
    return false;
}

static cgr_status list_readings(pool *scratch, cycle_maker *x)
{
    const cgr_network *network = x->network;
    TRY(RESERVE(scratch, x->readings, network->observations.count));
    for (const observation *o = network->observations.items; o < END(network->observations); o++) {
        reading next = {o, .part = part_of(o->type), .value = o->value};
        if (o->off)
            continue;
        TRY(cgri_keys_add(x->memory, &x->cycle->stations, point_id(network, o->points[0]),
                          &next.station));
        next.value = next.part == NORMAL ? first_face(o->value) : o->value;
        if (next.part == ACROSS &&
            is_in_second_face(network, (size_t)(o - network->observations.items)))
            next.value += M_PI;
        x->readings.items[x->readings.count++] = next;
    }
    return CGR_OK;
}

/* The turn of the set that begins at `first`; NaN if it shares no target with the sets before. */
static double turn_of_set(const cycle_maker *x, const reading *first)
{
    size_t count = 0;
    for (const reading *r = first; r < END(x->readings); r++)
        if (r->of->set == first->of->set && !isnan(x->bearings[r->of->points[1]]))
            x->work[count++] = x->bearings[r->of->points[1]] - r->value;
    return count ? cgri_median_angle(count, x->work) : NAN;
}

static bool turn_sets(const cycle_maker *x, size_t station)
{
    size_t set = NONE;
    double turn = 0;
    fill_with(x->network->points.count, NAN, x->bearings);
    for (reading *r = x->readings.items; r < END(x->readings); r++) {
        if (r->station != station || r->part != ACROSS)
            continue;
        turn = set == NONE || set == r->of->set ? turn : turn_of_set(x, r);
        set = r->of->set;
        x->bearings[r->of->points[1]] = r->value += turn;
        if (isnan(turn))
            return false;
    }
    return true;
}

static int compare_readings(const void *a, const void *b)
{
    const reading *x = a, *y = b;
    const size_t keys[][2] = {
        {x->station, y->station}, {x->of->points[1], y->of->points[1]}, {x->part, y->part}};
    for (size_t k = 0; k < COUNT_OF(keys); k++)
        if (keys[k][0] != keys[k][1])
            return keys[k][0] < keys[k][1] ? -1 : 1;
    return (x->of > y->of) - (x->of < y->of);
}

static bool same_sight(const reading *a, const reading *b)
{
    return a->station == b->station && a->of->points[1] == b->of->points[1];
}

static double lift_of(const observation *o)
{
    return o->instrument - o->target;
}

/* Takes the repetitions of one part from `first` on, and returns their end. Those at another height
 * of the target would not average. */
static const reading *average_part(const cycle_maker *x, const reading *first, sighting *s)
{
    const double elsewhere = 1; /* metres */
    const reading *r = first;
    size_t count = 0, *repeated = &x->cycle->repeated_line;
    double weight = 0;
    s->lift = first->part == ACROSS ? s->lift : lift_of(first->of);
    for (; r < END(x->readings) && same_sight(r, first) && r->part == first->part; r++) {
        if (lift_of(r->of) != lift_of(first->of))
            continue;
        *repeated = count && !*repeated ? r->of->line : *repeated;
        x->work[count++] = r->value;
        weight += 1 / square(r->of->deviation);
    }
    x->cycle->conflicts +=
        first->part == ALONG && fabs(x->work[count - 1] - first->value) > elsewhere;
    s->values[first->part] = count == 1              ? first->value
                             : first->part == ACROSS ? cgri_median_angle(count, x->work)
                                                     : cgri_median(count, x->work);
    s->deviations[first->part] = 1 / sqrt(weight);
    return r;
}

static cgr_status list_sightings(const cycle_maker *x)
{
    robot_cycle *cycle = x->cycle;
    size_t count = 0;
    qsort(x->readings.items, x->readings.count, sizeof(reading), compare_readings);
    for (const reading *r = x->readings.items; r < END(x->readings); r++)
        count += r == x->readings.items || !same_sight(r - 1, r);
    cycle->sightings.items = NEW(x->memory, sighting, cycle->sightings.capacity = count);
    TRY(cgri_ids_reserve(x->memory, &cycle->targets, count));
    for (const reading *r = x->readings.items; r < END(x->readings);) {
        const reading *first = r;
        const char *id = point_id(x->network, r->of->points[1]);
        sighting s = {r->station, .values = {NAN, NAN, NAN}, .line = r->of->line};
        TRY(cgri_keys_add(x->memory, &cycle->targets, id, &s.target));
        while (r < END(x->readings) && same_sight(r, first))
            r = average_part(x, r, &s);
        cycle->sights_stations |= cgri_ids_find(&cycle->stations, id) != NONE;
        cycle->has_whole |= is_whole(&s);
        TRY(PUSH(x->memory, cycle->sightings, s));
    }
    return CGR_OK;
}

cgr_status cgri_cycle_of(pool *p, const cgr_network *network, const robot_cycle **cycle)
{
    POOL(scratch, p->ctx);
    *cycle = NULL;
    if (!is_polar(network))
        return CGR_OK;
    cycle_maker x = {p, network, NEW(p, robot_cycle, 1),
                     .bearings = NEW(scratch, double, network->points.count),
                     .work = NEW(scratch, double, network->observations.count)};
    TRY(p->status);
    TRY(list_readings(scratch, &x));
    for (size_t station = 0; station < x.cycle->stations.names.count; station++)
        if (!turn_sets(&x, station))
            return CGR_OK;
    if (!x.readings.count)
        return CGR_OK;
    COPY(x.cycle->origin, network->points.items[x.readings.items->of->points[0]].xyz, 3);
    TRY(list_sightings(&x));
    *cycle = x.cycle;
    return CGR_OK;
}

cgr_status cgri_bare_field(cgr_context *ctx, const cgr_network *network, cgr_field **field)
{
    POOL(memory, ctx);
    cgr_field *made = NEW(memory, cgr_field, 1);
    *field = NULL;
    TRY(memory->status);
    TRY(cgri_require_deviations(ctx, network));
    TRY(cgri_cycle_of(memory, network, &made->cycle));
    if (!made->cycle)
        return CGR_OK;
    made->dim = 3;
    made->ids = made->cycle->targets;
    made->count = made->ids.names.count;
    made->header = cgri_header_of(memory, network);
    made->header.observations = network->observations.count;
    made->header.freedoms = FREEDOM_TRANSLATION | CGR_FREEDOM_TURN;
    made->header.defect = cgri_motion_count(3, made->header.freedoms);
    copy_notices(memory, &made->warnings, &network->warnings);
    return HAND_OVER(memory, made, field);
}

static cgr_status add_sighting(cgr_context *ctx, const robot_cycle *cycle, const sighting *s,
                               cgr_network *network)
{
    static const size_t as_read[] = {ACROSS, NORMAL, ALONG};
    const char *ids[] = {cycle->stations.names.items[s->station],
                         cycle->targets.names.items[s->target], NULL};
    for (const size_t *part = as_read; part < as_read + SIGHT_AXES; part++)
        if (!isnan(s->values[*part]))
            TRY(cgri_network_add(ctx, network,
                                 (observation){PARTS[*part], .value = s->values[*part],
                                               .deviation = s->deviations[*part],
                                               .instrument = *part == ACROSS ? 0 : s->lift,
                                               .line = s->line},
                                 ids));
    return CGR_OK;
}

/* Of one station, or of all for NONE. */
static cgr_status adjust_stations(cgr_context *ctx, const cgr_field *bare, size_t station,
                                  const cgr_options *options, cgr_field **adjusted)
{
    const robot_cycle *cycle = bare->cycle;
    OWNED cgr_network *network = NULL;
    TRY(cgr_network_create(ctx, &network));
    for (const sighting *s = cycle->sightings.items; s < END(cycle->sightings); s++)
        TRY(station == NONE || station == s->station ? add_sighting(ctx, cycle, s, network)
                                                     : CGR_OK);
    for (network_point *point = network->points.items; point < END(network->points); point++)
        *point = (network_point){.declared = true, .role = {CGR_ROLE_DATUM, CGR_ROLE_DATUM}};
    cgri_take_frame_of_circle(network, cycle->origin);
    pool *memory = cgri_reopen(ctx, network);
    network->name = cgri_duplicate_string(memory, bare->header.file);
    network->read_as = cgri_duplicate_string(memory, bare->header.read_as);
    network->time = bare->header.time;
    network->time_kind = bare->header.time_kind;
    copy_notices(memory, &network->warnings, &bare->warnings);
    if (station != NONE)
        cgri_warn(memory, &network->warnings,
                  ABOUT(NOT_COMPARED, .line = cycle->sightings.items->line),
                  "its stations cannot be adjusted together, so only the readings of %s are used",
                  cycle->stations.names.items[station]);
    TRY(memory->status);
    return cgri_compared_field(ctx, network, options, adjusted);
}

cgr_status cgri_adjusted_field(cgr_context *ctx, const cgr_field *field, const cgr_options *options,
                               cgr_field **adjusted)
{
    if (!is_bare(field))
        return cgri_share_field(ctx, field, adjusted);
    OWNED cgr_field *made = NULL;
    const sighting *first = field->cycle->sightings.items;
    if (!field->cycle->has_whole)
        return FAIL_AT(
            ctx, CGR_ERROR_GEOMETRY, ABOUT(FEW_POINTS),
            "a cycle cannot be adjusted: no target has both its angles and its distance");
    while (!is_whole(first))
        first++;
    cgr_status status = adjust_stations(ctx, field, NONE, options, &made);
    if (is_hopeless(status) && !switched_on(options, CGR_SWITCH_STRICT))
        status = adjust_stations(ctx, field, first->station, options, &made);
    TRY(status);
    pool *memory = cgri_reopen(ctx, made);
    made->header.name = cgri_duplicate_string(memory, field->header.name);
    made->header.own_settings = cgri_duplicate_string(memory, field->header.own_settings);
    TRY(memory->status);
    *adjusted = cgri_retain(made);
    return CGR_OK;
}
