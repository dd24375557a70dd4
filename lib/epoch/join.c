/* Joins the networks of one campaign. Points are the same by their ids, and each observation keeps
 * its set, its correlations, its file and its line. Coordinates that are only approximations may be
 * in different frames, so for positions and for heights one network gives the frame, and another
 * keeps its values only where nothing speaks against them. */
#include "epoch/network.h"

/* Metres: approximations of one frame agree to the first, and fixed values to the second. */
static const double SAME_FRAME = 1, SAME_VALUE = 1e-5;

/* How firmly a network holds its frame. */
typedef enum {
    NO_FRAME,
    OF_CIRCLE,
    APPROXIMATE,
    FIRM
} frame_hold;

static frame_hold hold_of(const cgr_network *network, size_t part)
{
    frame_hold hold = NO_FRAME;
    for (const network_point *point = network->points.items; point < END(network->points);
         point++) {
        if (point->role[part] == CGR_ROLE_FIXED)
            return FIRM;
        hold = !point->known[part] ? hold : network->by_circle ? OF_CIRCLE : APPROXIMATE;
    }
    for (const observation *o = network->observations.items; o < END(network->observations); o++) {
        if (is_coordinate(o->type) && involves(o->type, part))
            return FIRM;
        if (part == POSITION && !network->by_circle &&
            (o->type == CGR_OBSERVATION_AZIMUTH || cgri_type_traits(o->type)->component))
            hold = APPROXIMATE;
    }
    return hold;
}

static double part_apart(const network_point *a, const network_point *b, size_t part)
{
    return part == HEIGHT ? fabs(a->xyz[2] - b->xyz[2]) : distance_between(2, a->xyz, b->xyz);
}

/* Heights that share no point with the frame may start anywhere, and are easily found anew. */
static bool suits_frame(const cgr_network *own, const cgr_network *frame, size_t part)
{
    bool shares = false;
    if (own == frame || hold_of(own, part) != APPROXIMATE)
        return own == frame || hold_of(own, part) == FIRM;
    for (size_t i = 0; i < own->points.count; i++) {
        size_t other = cgri_ids_find(&frame->ids, point_id(own, i));
        if (other == NONE || !own->points.items[i].known[part] ||
            !frame->points.items[other].known[part])
            continue;
        if (part_apart(&own->points.items[i], &frame->points.items[other], part) > SAME_FRAME)
            return false;
        shares = true;
    }
    return shares || part == POSITION;
}

static bool has_role(const cgr_network *network, size_t part, cgr_role role)
{
    for (const network_point *point = network->points.items; point < END(network->points); point++)
        if (point->role[part] == role)
            return true;
    return false;
}

/* A table has all its points in the datum, which says nothing beside a file that names some. */
static bool chooses_datum(const cgr_network *network, size_t part)
{
    return has_role(network, part, CGR_ROLE_DATUM) && has_role(network, part, CGR_ROLE_ADJUSTED);
}

typedef struct {
    cgr_context *ctx;
    cgr_network *joined;
    const cgr_network *frames[PART_COUNT];
    bool has_chosen_datum[PART_COUNT];
} joiner;

static cgr_role firmer_role(cgr_role a, cgr_role b)
{
    return a == CGR_ROLE_FIXED || b == CGR_ROLE_FIXED ? CGR_ROLE_FIXED : a > b ? a : b;
}

static cgr_status join_part(const joiner *j, const cgr_network *from, size_t part,
                            const size_t *numbers)
{
    bool keeps_values = suits_frame(from, j->frames[part], part),
         yields_datum = j->has_chosen_datum[part] && !chooses_datum(from, part);
    for (size_t i = 0; i < from->points.count; i++) {
        const network_point *own = &from->points.items[i];
        network_point *point = &j->joined->points.items[numbers[i]];
        bool is_fixed = own->role[part] == CGR_ROLE_FIXED,
             was_fixed = point->role[part] == CGR_ROLE_FIXED;
        if (is_fixed && was_fixed && own->known[part] && point->known[part] &&
            part_apart(own, point, part) > SAME_VALUE)
            return FAIL_AT(
                j->ctx, CGR_ERROR_FORMAT,
                ABOUT(CONTRADICTION, .file = from->name, .line = own->line,
                      .point = point_id(from, i)),
                "point %s is fixed %.4f m from where another part of the campaign fixes it",
                point_id(from, i), part_apart(own, point, part));
        if (own->known[part] && keeps_values &&
            (!point->known[part] || is_fixed || (from == j->frames[part] && !was_fixed))) {
            COPY(point->xyz + 2 * part, own->xyz + 2 * part, 2 - part);
            point->known[part] = true;
        }
        point->role[part] = firmer_role(
            point->role[part], yields_datum && own->role[part] == CGR_ROLE_DATUM ? CGR_ROLE_ADJUSTED
                                                                                 : own->role[part]);
    }
    return CGR_OK;
}

static cgr_status join_points(const joiner *j, const cgr_network *from, size_t *numbers)
{
    for (size_t i = 0; i < from->points.count; i++) {
        const network_point *own = &from->points.items[i];
        TRY(cgri_network_point(j->ctx, j->joined, point_id(from, i), &numbers[i]));
        network_point *point = &j->joined->points.items[numbers[i]];
        point->declared |= own->declared;
        if (!point->line) {
            point->line = own->line;
            point->file = own->file ? own->file : from->name;
        }
    }
    TRY(join_part(j, from, POSITION, numbers));
    return join_part(j, from, HEIGHT, numbers);
}

static cgr_status join_observations(pool *p, cgr_network *joined, const cgr_network *from,
                                    const size_t *numbers)
{
    size_t first = joined->observations.count;
    for (size_t i = 0; i < from->observations.count; i++) {
        observation o = from->observations.items[i];
        for (size_t end = 0; end < end_count(&o); end++)
            o.points[end] = numbers[o.points[end]];
        o.set = o.set == NONE ? NONE : o.set + joined->set_count;
        o.group = o.group == NONE ? NONE : o.group + joined->groups.count;
        o.file = o.file ? o.file : from->name;
        TRY(PUSH(p, joined->observations, o));
    }
    for (const observation_group *group = from->groups.items; group < END(from->groups); group++)
        TRY(PUSH(p, joined->groups,
                 (observation_group){first + group->first, group->count, group->covariance}));
    joined->set_count += from->set_count;
    return CGR_OK;
}

static bool turns_angles(const cgr_network *network)
{
    for (const observation *o = network->observations.items; o < END(network->observations); o++)
        if (is_angular(o->type) && o->type != CGR_OBSERVATION_ZENITH_ANGLE)
            return true;
    return false;
}

static cgr_status join_conventions(const joiner *j, const cgr_network *from, bool *has_angles)
{
    cgr_network *joined = j->joined;
    const char *clash = NULL;
    if (hold_of(from, POSITION) >= APPROXIMATE && from->axes != joined->axes)
        clash = "axes";
    if (turns_angles(from)) {
        clash =
            *has_angles && from->anticlockwise != joined->anticlockwise ? "sense of angles" : clash;
        joined->anticlockwise = from->anticlockwise;
        *has_angles = true;
    }
    if (from->has_vector_frame) {
        clash = joined->has_vector_frame &&
                        distance_between(9, joined->vector_frame, from->vector_frame) > 0
                    ? "frame of vectors"
                    : clash;
        COPY(joined->vector_frame, from->vector_frame, 9);
        joined->has_vector_frame = true;
    }
    joined->latitude = joined->has_latitude ? joined->latitude : from->latitude;
    joined->has_latitude |= from->has_latitude;
    if (clash)
        return FAIL_AT(j->ctx, CGR_ERROR_FORMAT, ABOUT(CONTRADICTION, .file = from->name),
                       "it differs in its %s from another part of the campaign", clash);
    return CGR_OK;
}

/* A name without the folders that it shares with the first. */
static const char *short_name(const char *first, const char *name)
{
    size_t shared = 0;
    for (size_t i = 0; first && first[i] && first[i] == name[i]; i++)
        shared = name[i] == '/' || name[i] == '\\' ? i + 1 : shared;
    return name + shared;
}

static cgr_status join_words(pool *p, cgr_network *joined, const cgr_network *const *networks,
                             size_t count)
{
    string name = {.memory = p}, read_as = {.memory = p};
    for (size_t i = 0; i < count; i++) {
        const cgr_network *from = networks[i];
        const char *own = from->name ? short_name(networks[0]->name, from->name) : NULL;
        if (own)
            cgri_appendf(&name, "%s%s", name.count ? " + " : "", name.count ? own : from->name);
        if (from->read_as)
            cgri_appendf(&read_as, "%s%s%s%s%s", read_as.count ? "; " : "", own ? "in " : "",
                         own ? own : "", own ? ", " : "", from->read_as);
        if (isnan(joined->time)) {
            joined->time = from->time;
            joined->time_kind = from->time_kind;
        }
        copy_notices(p, &joined->warnings, &from->warnings);
        cgri_keep(p, from); /* for its name and its matrices */
    }
    joined->name = name.items;
    joined->read_as = read_as.items;
    return p->status;
}

static void choose_frames(joiner *j, const cgr_network *const *networks, size_t count)
{
    for (size_t part = 0; part < PART_COUNT; part++) {
        j->frames[part] = networks[0];
        for (size_t i = 0; i < count; i++) {
            j->frames[part] = hold_of(networks[i], part) > hold_of(j->frames[part], part)
                                  ? networks[i]
                                  : j->frames[part];
            j->has_chosen_datum[part] |= chooses_datum(networks[i], part);
        }
    }
    j->joined->axes = j->frames[POSITION]->axes;
    j->joined->by_circle = j->frames[POSITION]->by_circle;
    j->joined->has_own_frame = j->frames[POSITION]->has_own_frame;
}

cgr_status cgri_join_networks(cgr_context *ctx, const cgr_network *const *networks, size_t count,
                              cgr_network **joined)
{
    POOL(scratch, ctx);
    OWNED cgr_network *made = NULL;
    bool has_angles = false;
    TRY(cgr_network_create(ctx, &made));
    joiner j = {.ctx = ctx, .joined = made};
    choose_frames(&j, networks, count);
    for (size_t i = 0; i < count; i++) {
        size_t *numbers = NEW(scratch, size_t, networks[i]->points.count);
        TRY(scratch->status);
        TRY(join_conventions(&j, networks[i], &has_angles));
        TRY(join_points(&j, networks[i], numbers));
        TRY(join_observations(cgri_reopen(ctx, made), made, networks[i], numbers));
    }
    TRY(join_words(cgri_reopen(ctx, made), made, networks, count));
    made->is_reduced = true;
    *joined = cgri_retain(made);
    return CGR_OK;
}
