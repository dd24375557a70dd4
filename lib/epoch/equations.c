/* The observation equations. On a curved Earth their values are exact, and their derivatives stay
 * those of flat space, which keeps the datum defect exact. */
#include "epoch/adjustment.h"

static void add_term(equation *e, size_t unknown, double derivative)
{
    if (unknown == NONE)
        return;
    size_t at = 0;
    while (at < e->count && e->unknowns[at] != unknown)
        at++;
    if (at == e->count) {
        e->unknowns[e->count++] = unknown;
        e->derivatives[at] = 0;
    }
    e->derivatives[at] += derivative;
}

/* From the station to one of the other points. */
typedef struct {
    const adjusted_point *from, *to;
    double delta[3], horizontal;
} sight;

static sight sight_of(const cgr_adjustment *a, const observation *o, cgr_end end)
{
    sight s = {.from = &a->points[o->points[0]], .to = &a->points[o->points[end]]};
    for (size_t axis = 0; axis < 3; axis++)
        s.delta[axis] = s.to->xyz[axis] - s.from->xyz[axis];
    s.delta[2] += o->target - o->instrument;
    s.horizontal = sqrt(dot(2, s.delta, s.delta));
    return s;
}

static void add_gradient(equation *e, const sight *s, size_t axis, double derivative)
{
    add_term(e, s->to->unknown[axis], derivative);
    add_term(e, s->from->unknown[axis], -derivative);
}

/* The sight as the instrument has it. */
static sight seen(const cgr_adjustment *a, const observation *o, cgr_end end, sight s)
{
    if (a->earth.sites) {
        cgri_curved_sight(a, o, end, o->type == CGR_OBSERVATION_DISTANCE, s.delta);
        s.horizontal = sqrt(dot(2, s.delta, s.delta));
    }
    return s;
}

/* An azimuth on a grid is a grid bearing. */
static double bearing(const cgr_adjustment *a, const observation *o, cgr_end end, double sign,
                      equation *e)
{
    sight s = sight_of(a, o, end);
    double factor = sign * a->sense / square(s.horizontal);
    add_gradient(e, &s, 0, -factor * s.delta[1]);
    add_gradient(e, &s, 1, factor * s.delta[0]);
    s = a->earth.on_grid && o->type == CGR_OBSERVATION_AZIMUTH ? s : seen(a, o, end, s);
    return sign * atan2(a->sense * s.delta[1], s.delta[0]);
}

double cgri_distance_model(const cgr_adjustment *a, const observation *o, equation *e)
{
    size_t axes = involves(o->type, HEIGHT) ? 3 : 2;
    sight s = sight_of(a, o, CGR_END_TO);
    double length = sqrt(dot(axes, s.delta, s.delta)), scale = 1 + a->extras[SCALE];
    for (size_t axis = 0; axis < axes; axis++)
        add_gradient(e, &s, axis, scale * s.delta[axis] / length);
    add_term(e, a->extra_unknowns[SCALE], length);
    add_term(e, a->extra_unknowns[OFFSET], 1);
    if (a->earth.sites) {
        s = seen(a, o, CGR_END_TO, s);
        length = sqrt(dot(3, s.delta, s.delta));
    }
    return scale * length + a->extras[OFFSET];
}

double cgri_zenith_model(const cgr_adjustment *a, const observation *o, equation *e)
{
    sight s = sight_of(a, o, CGR_END_TO);
    double slope_squared = dot(3, s.delta, s.delta), face = wrapped(o->value) < 0 ? -1 : 1;
    for (size_t axis = 0; axis < 2; axis++)
        add_gradient(e, &s, axis,
                     s.horizontal > 0 ? s.delta[2] / slope_squared * s.delta[axis] / s.horizontal
                                      : 0);
    add_gradient(e, &s, 2, -s.horizontal / slope_squared);
    scale_by(e->count, face, e->derivatives);
    s = seen(a, o, CGR_END_TO, s);
    return face * (atan2(s.horizontal, s.delta[2]) -
                   a->earth.refraction * s.horizontal / (2 * MEAN_RADIUS));
}

double cgri_coordinate_model(const cgr_adjustment *a, const observation *o, equation *e)
{
    size_t axis = axis_of(o->type);
    add_term(e, a->points[o->points[0]].unknown[axis], 1);
    return a->origin[axis] + a->points[o->points[0]].xyz[axis];
}

double cgri_difference_model(const cgr_adjustment *a, const observation *o, equation *e)
{
    sight s = sight_of(a, o, CGR_END_TO);
    add_gradient(e, &s, axis_of(o->type), 1);
    if (!a->network.has_vector_frame || !a->earth.sites || !cgri_type_traits(o->type)->component)
        return s.delta[axis_of(o->type)];
    cgri_curved_vector(a, o, s.delta);
    return dot(3, a->network.vector_frame + 3 * axis_of(o->type), s.delta);
}

double cgri_direction_model(const cgr_adjustment *a, const observation *o, equation *e)
{
    add_term(e, a->orientation_unknowns[o->set], -1);
    return bearing(a, o, CGR_END_TO, 1, e) - a->orientations[o->set];
}

double cgri_azimuth_model(const cgr_adjustment *a, const observation *o, equation *e)
{
    return bearing(a, o, CGR_END_TO, 1, e) - a->north;
}

double cgri_angle_model(const cgr_adjustment *a, const observation *o, equation *e)
{
    double foresight = bearing(a, o, CGR_END_TO, 1, e);
    return foresight + bearing(a, o, CGR_END_BACKSIGHT, -1, e);
}

void cgri_linearise(const cgr_adjustment *a, const observation *o, equation *e)
{
    e->count = 0;
    double computed = cgri_type_traits(o->type)->model(a, o, e);
    e->misclosure = is_angular(o->type) ? wrapped(o->value - computed) : o->value - computed;
    for (size_t t = 0; a->pending_step && t < e->count; t++)
        e->misclosure -= e->derivatives[t] * a->pending_step[e->unknowns[t]];
    if (switched_on(a->options, CGR_SWITCH_PLAN))
        e->misclosure = 0;
}

double cgri_planned_value(const cgr_network *network, observation o)
{
    adjusted_point ends[3];
    cgr_adjustment flat = {.sense = cgri_angle_sense(network),
                           .north = cgri_north(network),
                           .points = ends,
                           .orientations = (double[]){0},
                           .orientation_unknowns = (size_t[]){NONE},
                           .extra_unknowns = {NONE, NONE}};
    for (size_t end = 0; end < end_count(&o); end++) {
        ends[end] = (adjusted_point){.unknown = {NONE, NONE, NONE}};
        COPY(ends[end].xyz, network->points.items[o.points[end]].xyz, 3);
        o.points[end] = end;
    }
    o.set = 0;
    o.value = 0;
    double value = cgri_type_traits(o.type)->model(&flat, &o, &(equation){0});
    return is_angular(o.type) ? M_PI + wrapped(value - M_PI) : value;
}

static void add_to_block(equation_block *block, size_t row, const equation *e, double *misclosures)
{
    for (size_t t = 0; t < e->count; t++) {
        size_t *slot = &block->slots[e->unknowns[t]];
        if (*slot >= block->width || block->unknowns[*slot] != e->unknowns[t]) {
            *slot = block->width++;
            block->unknowns[*slot] = e->unknowns[t];
            for (size_t i = 0; i < block->size; i++)
                block->design[*slot * block->size + i] = 0;
        }
        block->design[*slot * block->size + row] = e->derivatives[t];
    }
    misclosures[row] = e->misclosure;
}

bool cgri_next_block(const cgr_adjustment *a, size_t *next)
{
    const observation *all = a->network.observations.items;
    equation_block *block = &a->solved->block;
    block->size = block->width = 0;
    for (; *next < a->network.observations.count; ++*next) {
        if (block->size &&
            (all[*next].group == NONE || all[*next].group != all[block->members[0]].group))
            break;
        if (is_used(a, *next))
            block->members[block->size++] = *next;
    }
    for (size_t row = 0; row < block->size; row++) {
        equation e;
        cgri_linearise(a, &all[block->members[row]], &e);
        add_to_block(block, row, &e, block->factor); /* the factor is free until the whitening */
    }
    COPY(block->design + block->width * block->size, block->factor, block->size);
    return block->size > 0;
}

void cgri_whiten_block(const cgr_adjustment *a)
{
    const observation *all = a->network.observations.items;
    equation_block *block = &a->solved->block;
    const observation *first = &all[block->members[0]];
    size_t n = block->size;
    if (n == 1) {
        block->factor[0] = weighed_deviation(a, first);
        scale_by(block->width + 1, 1 / block->factor[0], block->design);
        return;
    }
    const observation_group *group = &a->network.groups.items[first->group];
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j <= i; j++) {
            size_t row = block->members[i], column = block->members[j];
            block->factor[i * n + j] =
                group->covariance[(row - group->first) * group->count + column - group->first] *
                sqrt(a->components[all[row].type] * a->components[all[column].type]);
        }
    cgri_cholesky(n, block->factor, NULL, 0); /* a part of a positive definite matrix */
    cgri_solve_lower(n, block->factor, block->width + 1, block->design);
}
