/* Writes the observations of a design, without values, as a file that the readers take. A table
 * suits a planner who will edit it. What a table cannot hold is written as input of gama-local. */
#include "formats/text/source.h"
#include "quality/quality.h"
#include "report/content/reports.h"

static const observation *observation_at(const cgr_adjustment *a, size_t index)
{
    return &a->network.observations.items[index];
}

static bool is_correlated(const cgr_adjustment *a, const observation *o)
{
    return o->group != NONE && a->network.groups.items[o->group].count > 1;
}

/* In millimetres or milligon. */
static double thousandths(cgr_observation_type type)
{
    return is_angular(type) ? 1000 / GON : 1000;
}

/* Trigonometric levelling needs the positions that it does not adjust. */
static bool has_coordinate(const cgr_adjustment *a, size_t point, size_t axis)
{
    const adjusted_point *own = &a->points[point];
    return own->role[part_of_axis(axis)] || (own->role[HEIGHT] && own->known[POSITION]);
}

/* Rounding must not show where the origin of the adjustment has been. */
static double coordinate_of(const cgr_adjustment *a, size_t point, size_t axis)
{
    const network_point *given = &a->network.points.items[point];
    return given->known[part_of_axis(axis)] ? given->xyz[axis]
                                            : a->origin[axis] + a->points[point].xyz[axis];
}

static bool fits_table(const cgr_adjustment *a)
{
    for (const adjusted_point *point = a->points; point < a->points + a->network.points.count;
         point++)
        if (point->role[POSITION] == CGR_ROLE_FIXED || point->role[HEIGHT] == CGR_ROLE_FIXED)
            return false;
    for (size_t i = 0; i < a->network.observations.count; i++)
        if (is_used(a, i) && is_correlated(a, observation_at(a, i)))
            return false;
    return a->network.axes == CGR_AXES_NE;
}

static void append_cell(string *out, const cgr_adjustment *a, size_t point)
{
    cgri_append(out, ",");
    if (point != NONE)
        cgri_append_escaped(out, point_id(&a->network, point), AS_CSV);
}

static void append_table_row(string *out, const cgr_adjustment *a, const observation *o)
{
    cgri_append(out, cgr_observation_type_name(o->type));
    for (size_t end = 0; end < COUNT_OF(o->points); end++)
        append_cell(out, a, o->points[end]);
    cgri_append(out, ",");
    if (is_coordinate(o->type))
        cgri_append_number(out, coordinate_of(a, o->points[0], axis_of(o->type)));
    cgri_appendf(out, ",%.12g,", thousandths(o->type) * o->deviation);
    if (o->set != NONE)
        cgri_appendf(out, "%zu", o->set + 1);
    cgri_appendf(out, o->instrument != 0 || o->target != 0 ? ",%.12g,%.12g\r\n" : ",,\r\n",
                 o->instrument, o->target);
}

static void write_table(const cgr_adjustment *a, string *out)
{
    cgri_append(out, PLAN_TABLE "\r\n");
    for (size_t k = 0; k < 3 * a->network.points.count; k++) {
        if (!has_coordinate(a, k / 3, k % 3))
            continue;
        cgri_appendf(out, "%c", "xyz"[k % 3]);
        append_cell(out, a, k / 3);
        cgri_append(out, ",,,");
        cgri_append_number(out, coordinate_of(a, k / 3, k % 3));
        cgri_append(out, ",,,,\r\n");
    }
    for (size_t i = 0; i < a->network.observations.count; i++)
        if (is_used(a, i))
            append_table_row(out, a, observation_at(a, i));
}

static void append_id(string *out, const char *attribute, const cgr_adjustment *a, size_t point)
{
    cgri_appendf(out, " %s=\"", attribute);
    cgri_append_escaped(out, point_id(&a->network, point), AS_MARKUP);
    cgri_append(out, "\"");
}

static void append_gama_point(string *out, const cgr_adjustment *a, size_t point)
{
    const cgr_role *roles = a->points[point].role;
    cgri_append(out, "<point");
    append_id(out, "id", a, point);
    for (size_t axis = 0; axis < 3; axis++)
        if (has_coordinate(a, point, axis))
            cgri_appendf(out, " %c=\"%.15g\"", "xyz"[axis], coordinate_of(a, point, axis));
    if (roles[POSITION] == CGR_ROLE_FIXED || roles[HEIGHT] == CGR_ROLE_FIXED)
        cgri_appendf(out, " fix=\"%s%s\"", roles[POSITION] == CGR_ROLE_FIXED ? "xy" : "",
                     roles[HEIGHT] == CGR_ROLE_FIXED ? "z" : "");
    if (is_estimated(roles[POSITION]) || is_estimated(roles[HEIGHT]))
        cgri_appendf(out, " adj=\"%s%s\"", is_estimated(roles[POSITION]) ? "XY" : "",
                     is_estimated(roles[HEIGHT]) ? "Z" : "");
    cgri_append(out, "/>\n");
}

/* Observations that share an element of gama-local, and its matrix. NONE pads a vector. */
typedef struct {
    const char *name;
    size_t set;
    LIST(size_t) members;
} cluster;

static const char *cluster_name(cgr_observation_type type)
{
    return is_coordinate(type)                 ? "coordinates"
           : cgri_type_traits(type)->component ? "vectors"
                                               : "obs";
}

/* In millimetres and in tenths of a milligon. */
static double gama_covariance(const cgr_adjustment *a, size_t first, size_t second)
{
    if (first == NONE || second == NONE)
        return first == second;
    const observation *o = observation_at(a, first), *other = observation_at(a, second);
    const observation_group *g =
        o->group != NONE && o->group == other->group ? &a->network.groups.items[o->group] : NULL;
    double units = thousandths(o->type) * thousandths(other->type) *
                   (is_angular(o->type) ? 10 : 1) * (is_angular(other->type) ? 10 : 1);
    return units * (g ? g->covariance[(first - g->first) * g->count + second - g->first]
                    : first == second ? square(o->deviation)
                                      : 0);
}

static void close_cluster(string *out, const cgr_adjustment *a, cluster *c)
{
    const size_t *members = c->members.items;
    size_t count = c->members.count, band = 0;
    if (!count)
        return;
    for (size_t i = 0; i < count; i++)
        for (size_t j = i + band + 1; j < count; j++)
            band = members[i] != NONE && gama_covariance(a, members[i], members[j]) != 0 ? j - i
                                                                                         : band;
    cgri_appendf(out, "<cov-mat dim=\"%zu\" band=\"%zu\">", count, band);
    for (size_t i = 0; i < count; i++)
        for (size_t j = i; j < min_size(i + band + 1, count); j++)
            cgri_appendf(out, "%s%.15g", j == i ? "\n" : " ",
                         i != j && members[i] == NONE ? 0
                                                      : gama_covariance(a, members[i], members[j]));
    cgri_appendf(out, "\n</cov-mat>\n</%s>\n", c->name);
    *c = (cluster){.set = NONE};
}

static void append_gama_line(string *out, const cgr_adjustment *a, const observation *o)
{
    cgri_appendf(out, "<%s", cgr_observation_type_name(o->type));
    append_id(out, "from", a, o->points[CGR_END_FROM]);
    append_id(out, end_count(o) == 3 ? "fs" : "to", a, o->points[CGR_END_TO]);
    if (end_count(o) == 3)
        append_id(out, "bs", a, o->points[CGR_END_BACKSIGHT]);
    if (o->instrument != 0 || o->target != 0)
        cgri_appendf(out, " from_dh=\"%.12g\" to_dh=\"%.12g\"", o->instrument, o->target);
    cgri_append(out, "/>\n");
}

/* The components of one vector or position, from `*next` on. A vector needs all three; one that the
 * plan lacks must be of a part that a point does not have, since the reader then leaves it out. */
static cgr_status append_components(pool *p, string *out, const cgr_adjustment *a, size_t *next,
                                    cluster *c)
{
    const observation *first = observation_at(a, *next);
    bool is_vector = !is_coordinate(first->type), found[3] = {false};
    cgri_append(out, is_vector ? "<vec" : "<point");
    append_id(out, is_vector ? "from" : "id", a, first->points[0]);
    if (is_vector)
        append_id(out, "to", a, first->points[1]);
    for (size_t axis = 0; axis < 3; axis++) {
        const observation *o = *next < a->network.observations.count && is_used(a, *next)
                                   ? observation_at(a, *next)
                                   : NULL;
        found[axis] = o && o->type == first->type - axis_of(first->type) + axis &&
                      !memcmp(o->points, first->points, sizeof o->points);
        bool is_missed = !found[axis] && is_vector &&
                         a->points[first->points[0]].role[part_of_axis(axis)] &&
                         a->points[first->points[1]].role[part_of_axis(axis)];
        if (is_missed || (axis == 1 && found[0] != found[1]))
            return FAIL(p->ctx, CGR_ERROR_UNSUPPORTED,
                        "the plan cannot be written: the %s lacks its other components",
                        cgri_describe_observation(p, &a->network,
                                                  (size_t)(first - a->network.observations.items)));
        if (found[axis] && !is_vector)
            cgri_appendf(out, " %c=\"%.15g\"", "xyz"[axis],
                         coordinate_of(a, first->points[0], axis));
        TRY(found[axis] || is_vector ? PUSH(p, c->members, found[axis] ? (*next)++ : NONE)
                                     : CGR_OK);
    }
    cgri_append(out, "/>\n");
    return CGR_OK;
}

/* A cluster ends with its set of directions; and other ones end where no correlation goes on. */
static cgr_status enter_cluster(pool *p, string *out, const cgr_adjustment *a, size_t index,
                                const observation *last, cluster *c)
{
    const observation *o = observation_at(a, index);
    const char *name = cluster_name(o->type);
    bool is_tied = last && is_correlated(a, o) && o->group == last->group,
         fits = c->name == name && (o->set == NONE || c->set == NONE || o->set == c->set);
    if (is_tied && !fits)
        return FAIL(p->ctx, CGR_ERROR_UNSUPPORTED,
                    "the plan cannot be written: the %s is correlated with another set or kind of "
                    "observation",
                    cgri_describe_observation(p, &a->network, index));
    if (!is_tied && !(fits && c->set != NONE)) {
        close_cluster(out, a, c);
        cgri_appendf(out, "<%s>\n", c->name = name);
    }
    c->set = o->set == NONE ? c->set : o->set;
    return CGR_OK;
}

static cgr_status write_gama(pool *p, const cgr_adjustment *a, string *out)
{
    cluster c = {.set = NONE};
    const observation *last = NULL;
    cgri_appendf(out,
                 PLAN_XML
                 "\n<gama-local xmlns=\"http://www.gnu.org/software/gama/gama-local\">\n<network "
                 "axes-xy=\"%s\" angles=\"%s-handed\">\n<points-observations>\n",
                 cgr_axes_name(a->network.axes), a->network.anticlockwise ? "right" : "left");
    for (size_t point = 0; point < a->network.points.count; point++)
        if (has_coordinate(a, point, 0) || has_coordinate(a, point, 2))
            append_gama_point(out, a, point);
    for (size_t next = 0; next < a->network.observations.count;) {
        if (!is_used(a, next)) {
            next++;
            continue;
        }
        TRY(enter_cluster(p, out, a, next, last, &c));
        if (cgri_type_traits(observation_at(a, next)->type)->component) {
            TRY(append_components(p, out, a, &next, &c));
        } else {
            append_gama_line(out, a, observation_at(a, next));
            TRY(PUSH(p, c.members, next++));
        }
        last = observation_at(a, next - 1);
    }
    close_cluster(out, a, &c);
    cgri_append(out, "</points-observations>\n</network>\n</gama-local>\n");
    return CGR_OK;
}

cgr_status cgri_write_plan(pool *p, const cgr_design *g, string *out)
{
    const cgr_adjustment *a = g->plan.adjustment;
    if (!a)
        return FAIL_AT(
            p->ctx, CGR_ERROR_UNSUPPORTED, ABOUT(NO_CHOICE),
            "there are no sights to write: the design is not of one plan of observations");
    if (!fits_table(a))
        return write_gama(p, a, out);
    write_table(a, out);
    return CGR_OK;
}
