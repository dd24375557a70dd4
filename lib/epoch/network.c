#include "epoch/network.h"

cgr_status cgr_network_create(cgr_context *context, cgr_network **network)
{
    ENTER_MAKING(context, network, true);
    POOL(memory, context);
    cgr_network *made = NEW(memory, cgr_network, 1);
    TRY(memory->status);
    *made = (cgr_network){.open_station = NONE, .axes = CGR_AXES_NE, .time = NAN};
    return HAND_OVER(memory, made, network);
}

void cgr_network_free(cgr_network *network)
{
    cgri_release(network);
}

cgr_status cgr_network_set_axes(cgr_context *context, cgr_network *network, cgr_axes axes,
                                int anticlockwise)
{
    ENTER(context, network);
    REQUIRE(context, has_compass(axes), "the axes of a network must be two compass directions");
    network->axes = axes;
    network->anticlockwise = anticlockwise;
    return CGR_OK;
}

double cgri_angle_sense(const cgr_network *network)
{
    return cgri_determinant(2, cgri_compass(network->axes)) * (network->anticlockwise ? -1 : 1);
}

double cgri_north(const cgr_network *network)
{
    const double *compass = cgri_compass(network->axes);
    return atan2(cgri_angle_sense(network) * compass[2], compass[0]);
}

double cgri_median_angle(size_t count, double *angles)
{
    double sine = 0, cosine = 0;
    for (size_t i = 0; i < count; i++) {
        sine += sin(angles[i]);
        cosine += cos(angles[i]);
    }
    double mean = atan2(sine, cosine);
    for (size_t i = 0; i < count; i++)
        angles[i] = wrapped(angles[i] - mean);
    return wrapped(mean + cgri_median(count, angles));
}

cgr_status cgri_network_point(cgr_context *ctx, cgr_network *network, const char *id, size_t *index)
{
    TRY(cgri_check_id(ctx, id));
    pool *memory = cgri_reopen(ctx, network);
    TRY(RESERVE(memory, network->points, 1));
    TRY(cgri_ids_add(memory, &network->ids, id, index));
    network->points.count = network->ids.names.count;
    return CGR_OK;
}

cgr_status cgr_network_set_point(cgr_context *context, cgr_network *network, const char *id,
                                 cgr_role position, const double *xy, cgr_role height,
                                 const double *z)
{
    ENTER(context, network && id);
    TRY(cgri_check_id(context, id));
    network_point point = {.xyz = {xy ? xy[0] : 0, xy ? xy[1] : 0, z ? *z : 0},
                           .known = {xy != NULL, z != NULL},
                           .declared = true,
                           .role = {position, height}};
    if ((unsigned)position > CGR_ROLE_DATUM || (unsigned)height > CGR_ROLE_DATUM)
        return FAIL_POINT(context, CGR_ERROR_ARGUMENT, id, "point %s has an unknown role", id);
    for (size_t axis = 0; axis < 3; axis++)
        if (!(fabs(point.xyz[axis]) <= LARGEST_LENGTH))
            return FAIL_POINT(context, CGR_ERROR_ARGUMENT, id,
                              "a coordinate of point %s is not finite, or too large", id);
    size_t index = 0;
    TRY(cgri_network_point(context, network, id, &index));
    network->points.items[index] = point;
    return CGR_OK;
}

static const char *fault_of(const observation *o, const char *const ids[3])
{
    if (!(fabs(o->value) <= LARGEST_LENGTH))
        return "its value is not finite, or too large";
    if (!(o->deviation >= 1e-15 && o->deviation <= LARGEST_LENGTH))
        return "its standard deviation must be positive and finite";
    if (!(fabs(o->instrument) + fabs(o->target) <= LARGEST_LENGTH))
        return "its instrument or target height is not finite, or too large";
    if (is_distance(o->type) && o->value < 0)
        return "it is negative";
    for (size_t a = 0; a < end_count(o); a++)
        for (size_t b = 0; b < a; b++)
            if (!strcmp(ids[a], ids[b]))
                return "it names the same point twice";
    return NULL;
}

cgr_status cgri_check_observation(cgr_context *ctx, const observation *o, const char *const ids[3],
                                  size_t number)
{
    size_t ends = end_count(o);
    TRY(cgri_check_ids(ctx, ids, ends));
    const char *fault = fault_of(o, ids);
    if (fault)
        return FAIL_AT(ctx, CGR_ERROR_ARGUMENT, ((culprit){.point = ids[0], .observation = number}),
                       "observation %zu (%s at %s%s%s): %s", number,
                       cgr_observation_type_name(o->type), ids[0], ends > 1 ? " to " : "",
                       ends > 1 ? ids[1] : "", fault);
    return CGR_OK;
}

cgr_status cgri_append_observation(cgr_context *ctx, cgr_network *network, observation o,
                                   const char *const ids[3])
{
    o.points[1] = o.points[2] = o.set = o.group = NONE;
    for (size_t end = 0; end < end_count(&o); end++)
        TRY(cgri_network_point(ctx, network, ids[end], &o.points[end]));
    pool *memory = cgri_reopen(ctx, network);
    TRY(RESERVE(memory, network->observations, 1));
    if (cgri_type_traits(o.type)->in_set) {
        network->set_count += network->open_station != o.points[0];
        network->open_station = o.points[0];
        o.set = network->set_count - 1;
    }
    network->is_reduced = false;
    return PUSH(memory, network->observations, o);
}

cgr_status cgri_network_add(cgr_context *ctx, cgr_network *network, observation o,
                            const char *const ids[3])
{
    TRY(cgri_check_observation(ctx, &o, ids, network->observations.count + 1));
    return cgri_append_observation(ctx, network, o, ids);
}

cgr_status cgri_require_deviations(cgr_context *ctx, const cgr_network *network)
{
    POOL(scratch, ctx);
    for (size_t i = 0; i < network->observations.count; i++)
        if (isnan(network->observations.items[i].deviation) && !network->observations.items[i].off)
            return FAIL_AT(ctx, CGR_ERROR_ARGUMENT,
                           cgri_about_observation(network, CGR_CODE_NO_INSTRUMENT, i),
                           "observation %zu, the %s, has no standard deviation; cgr_network_reduce "
                           "gives it that of the instrument",
                           i + 1, cgri_describe_observation(scratch, network, i));
    return CGR_OK;
}

cgr_status cgr_network_add_observation(cgr_context *context, cgr_network *network,
                                       cgr_observation_type type, const char *from, const char *to,
                                       double value, double deviation)
{
    ENTER(context, network && from);
    REQUIRE(context, cgr_observation_type_name(type) && cgri_type_traits(type)->ends < 3,
            "unknown type of observation, or an angle, which has three points");
    REQUIRE(context, is_coordinate(type) == !to,
            "an observed coordinate has no target, and every other observation has one");
    return cgri_network_add(context, network,
                            (observation){.type = type, .value = value, .deviation = deviation},
                            (const char *[]){from, to, NULL});
}

cgr_status cgr_network_add_angle(cgr_context *context, cgr_network *network, const char *from,
                                 const char *backsight, const char *foresight, double value,
                                 double deviation)
{
    ENTER(context, network && from && backsight && foresight);
    return cgri_network_add(
        context, network,
        (observation){.type = CGR_OBSERVATION_ANGLE, .value = value, .deviation = deviation},
        (const char *[]){from, foresight, backsight});
}

cgr_status cgr_network_end_set(cgr_context *context, cgr_network *network)
{
    ENTER(context, network);
    network->open_station = NONE;
    return CGR_OK;
}

cgr_status cgr_network_set_heights(cgr_context *context, cgr_network *network, size_t index,
                                   double instrument, double target)
{
    ENTER(context, network);
    REQUIRE(context, index < network->observations.count, "there is no observation %zu", index);
    REQUIRE(context, fabs(instrument) + fabs(target) <= LARGEST_LENGTH,
            "a height is not finite, or too large");
    REQUIRE(context, has_heights(network->observations.items[index].type),
            "only slope distances and zenith angles have instrument and target heights");
    network->observations.items[index].instrument = instrument;
    network->observations.items[index].target = target;
    return CGR_OK;
}

cgr_status cgr_network_set_used(cgr_context *context, cgr_network *network, size_t index, int used)
{
    ENTER(context, network);
    REQUIRE(context, index < network->observations.count, "there is no observation %zu", index);
    network->observations.items[index].off = !used;
    return CGR_OK;
}

size_t cgr_network_point_count(const cgr_network *network)
{
    return network ? network->points.count : 0;
}

const char *cgr_network_point_id(const cgr_network *network, size_t point)
{
    return network ? list_item(&network->ids.names, point) : NULL;
}

size_t cgr_network_point_index(const cgr_network *network, const char *id)
{
    return network ? min_size(cgri_ids_find(&network->ids, id), network->points.count) : 0;
}

size_t cgr_network_observation_count(const cgr_network *network)
{
    return network ? network->observations.count : 0;
}

cgr_observation_type cgr_network_observation_type(const cgr_network *network, size_t index)
{
    return index < cgr_network_observation_count(network) ? network->observations.items[index].type
                                                          : CGR_OBSERVATION_HEIGHT_DIFFERENCE;
}

const char *cgr_network_observation_point(const cgr_network *network, size_t index, cgr_end end)
{
    if (index >= cgr_network_observation_count(network) || (unsigned)end > CGR_END_BACKSIGHT)
        return NULL;
    return cgr_network_point_id(network, network->observations.items[index].points[end]);
}

const char *cgri_describe_observation(pool *p, const cgr_network *network, size_t index)
{
    const observation *o = &network->observations.items[index];
    const char *type = cgr_observation_type_name(o->type), *from = point_id(network, o->points[0]);
    const char *line = o->line ? cgri_format(p, " (line %zu%s%s)", o->line, o->file ? " of " : "",
                                             o->file ? o->file : "")
                               : "";
    if (is_coordinate(o->type))
        return cgri_format(p, "%s of %s%s", type, from, line);
    if (end_count(o) == 3)
        return cgri_format(p, "angle at %s from %s to %s%s", from, point_id(network, o->points[2]),
                           point_id(network, o->points[1]), line);
    return cgri_format(p, "%s from %s to %s%s", type, from, point_id(network, o->points[1]), line);
}

culprit cgri_about_observation(const cgr_network *network, cgr_code code, size_t index)
{
    const observation *o = &network->observations.items[index];
    return (culprit){code, o->file ? o->file : network->name, o->line,
                     point_id(network, o->points[end_count(o) > 1]), .observation = index + 1};
}

const char *cgri_take_frame_of_circle(cgr_network *network, const double origin[3])
{
    for (const network_point *point = network->points.items; point < END(network->points); point++)
        if (point->known[POSITION])
            return NULL;
    for (const observation *o = network->observations.items; o + 1 < END(network->observations);
         o++) {
        bool slope = o + 2 < END(network->observations) &&
                     o[1].type == CGR_OBSERVATION_ZENITH_ANGLE &&
                     o[2].type == CGR_OBSERVATION_SLOPE_DISTANCE;
        if (o->type != CGR_OBSERVATION_DIRECTION ||
            (!slope && o[1].type != CGR_OBSERVATION_DISTANCE) ||
            o[1 + slope].points[1] != o->points[1])
            continue;
        network_point *station = &network->points.items[o->points[0]],
                      *target = &network->points.items[o->points[1]];
        double length = slope ? o[2].value * sin(o[1].value) : o[1].value;
        target->xyz[0] = length * cos(o->value);
        target->xyz[1] = length * sin(o->value);
        add_scaled(2, 1, origin, target->xyz);
        COPY(station->xyz, origin, 3);
        network->by_circle = true;
        network->has_own_frame = dot(2, origin, origin) == 0;
        station->known[HEIGHT] |= origin[2] != 0;
        station->known[POSITION] = target->known[POSITION] = true;
        return point_id(network, o->points[0]);
    }
    return NULL;
}

field_header cgri_header_of(pool *p, const cgr_network *network)
{
    bool placed = false;
    for (const network_point *point = network->points.items; point < END(network->points); point++)
        placed |= point->known[POSITION];
    for (const observation *o = network->observations.items; o < END(network->observations); o++)
        placed |= o->type == CGR_OBSERVATION_AZIMUTH || cgri_type_traits(o->type)->component;
    return (field_header){.name = cgri_duplicate_string(p, network->name),
                          .file = cgri_duplicate_string(p, network->name),
                          .read_as = cgri_duplicate_string(p, network->read_as),
                          .axes = network->axes,
                          .time = network->time,
                          .time_kind = network->time_kind,
                          .has_own_north = network->by_circle ? network->has_own_frame
                                                              : !placed && network->set_count,
                          .defect_known = true};
}

void cgri_snapshot_network(pool *p, const cgr_network *network, cgr_network *snapshot)
{
    *snapshot = (cgr_network){.ids = network->ids,
                              .points = network->points,
                              .observations = network->observations,
                              .groups = network->groups,
                              .set_count = network->set_count,
                              .axes = network->axes,
                              .anticlockwise = network->anticlockwise,
                              .name = network->name,
                              .read_as = network->read_as,
                              .time = network->time,
                              .time_kind = network->time_kind,
                              .has_latitude = network->has_latitude,
                              .has_vector_frame = network->has_vector_frame,
                              .has_own_frame = network->has_own_frame,
                              .by_circle = network->by_circle,
                              .latitude = network->latitude};
    COPY(snapshot->vector_frame, network->vector_frame, 9);
    snapshot->ids.slots = DUPLICATE(p, network->ids.slots, network->ids.slot_count);
    snapshot->points.items = DUPLICATE(p, network->points.items, network->points.count);
    snapshot->observations.items =
        DUPLICATE(p, network->observations.items, network->observations.count);
    copy_notices(p, &snapshot->warnings, &network->warnings);
}

cgr_status cgri_clone_part(cgr_context *ctx, const void *owner, const cgr_network *network,
                           cgr_network **clone)
{
    POOL(memory, ctx);
    cgr_network *made = NEW(memory, cgr_network, 1);
    TRY(memory->status);
    cgri_keep(memory, owner);
    cgri_snapshot_network(memory, network, made);
    made->ids.names.items = DUPLICATE(memory, network->ids.names.items, network->ids.names.count);
    made->groups.items = DUPLICATE(memory, network->groups.items, network->groups.count);
    TRY(memory->status);
    made->ids.names.capacity = made->points.capacity = made->points.count;
    made->observations.capacity = made->observations.count;
    made->groups.capacity = made->groups.count;
    made->open_station = NONE;
    return HAND_OVER(memory, made, clone);
}

const cgr_notices *cgr_network_notices(const cgr_network *network)
{
    return network ? &network->warnings : NULL;
}
