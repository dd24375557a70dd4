/* Where one more station would help most. It is tried on the points near the weakest that have no
 * set-up yet, and as a free station on a grid about the points that fail. It sights all that is in
 * range, and each of its observations is as good as the present one of the most similar length. */
#include "quality/quality.h"

enum {
    POINTS_TRIED = 8,
    GRID = 4 /* places along each side, before the best is refined by half a step */
};

/* Shares of the median sight: how far the grid reaches beyond the points that fail, and how near to
 * a point an instrument can stand. */
static const double BEYOND = 0.5, NEAREST = 0.1;

typedef struct {
    const cgr_design *design;
    const cgr_adjustment *a;
    double *lengths; /* by observation; NaN for one that can be no model */
    unsigned types;  /* a bit for each that the station measures */
    double range, median;
    remedy *best;
} prospect;

static bool is_placed(const cgr_adjustment *a, size_t point)
{
    return a->points[point].known[POSITION] &&
           (a->points[point].role[POSITION] || a->points[point].role[HEIGHT]);
}

static bool only_levels(const prospect *s)
{
    return s->types == 1U << CGR_OBSERVATION_HEIGHT_DIFFERENCE;
}

static void study_sights(prospect *s, double *work)
{
    const cgr_network *network = &s->a->network;
    size_t count = 0;
    for (size_t i = 0; i < network->observations.count; i++) {
        const observation *o = &network->observations.items[i];
        bool serves = is_used(s->a, i) && end_count(o) == 2 &&
                      !cgri_type_traits(o->type)->component && is_placed(s->a, o->points[0]) &&
                      is_placed(s->a, o->points[1]);
        s->lengths[i] =
            serves ? work[count++] = planned_length(s->a, 2, o->points[0], o->points[1]) : NAN;
        s->types |= (unsigned)serves << o->type;
        s->range = fmax(s->range, s->lengths[i]);
    }
    s->types &= only_levels(s) ? s->types : ~(1U << CGR_OBSERVATION_HEIGHT_DIFFERENCE);
    s->range = fmax(s->range, s->a->options->range);
    s->median = cgri_median(count, work);
}

static double deviation_like(const prospect *s, cgr_observation_type type, double length)
{
    const observation *all = s->a->network.observations.items;
    double deviation = NAN, least = INFINITY;
    for (size_t i = 0; i < s->a->network.observations.count; i++)
        if (all[i].type == type && fabs(s->lengths[i] - length) < least) {
            least = fabs(s->lengths[i] - length);
            deviation = all[i].deviation;
        }
    return deviation;
}

static cgr_status add_sights(cgr_context *ctx, const prospect *s, cgr_network *plan, size_t from)
{
    for (size_t to = 0; to < s->a->network.points.count; to++) {
        double length =
            distance_between(2, plan->points.items[from].xyz, plan->points.items[to].xyz);
        if (!is_placed(s->a, to) || length > s->range || length < NEAREST * s->median)
            continue;
        for (observation o = {.points = {from, to}}; (size_t)o.type < TYPE_COUNT; o.type++) {
            if (!(s->types >> o.type & 1U))
                continue;
            o.value = cgri_planned_value(plan, o);
            o.deviation = deviation_like(s, o.type, length);
            TRY(cgri_network_add(ctx, plan, o,
                                 (const char *[]){point_id(plan, from), point_id(plan, to), NULL}));
        }
    }
    return CGR_OK;
}

static cgr_status add_free_station(cgr_context *ctx, const prospect *s, cgr_network *plan,
                                   const double place[3])
{
    char id[32];
    bool parts[PART_COUNT] = {false};
    size_t number = 0;
    do
        cgri_print(id, sizeof id, "new station %zu", ++number);
    while (cgri_ids_find(&plan->ids, id) != NONE);
    for (cgr_observation_type type = 0; (size_t)type < TYPE_COUNT; type++)
        for (size_t half = 0; s->types >> type & 1U && half < PART_COUNT; half++)
            parts[half] |= involves(type, half);
    return cgr_network_set_point(
        ctx, plan, id, parts[POSITION] ? CGR_ROLE_ADJUSTED : CGR_ROLE_UNUSED, place,
        parts[HEIGHT] ? CGR_ROLE_ADJUSTED : CGR_ROLE_UNUSED, parts[HEIGHT] ? place + 2 : NULL);
}

/* A place from which nothing can be determined is just no help. */
static cgr_status try_station(cgr_context *ctx, const prospect *s, remedy r)
{
    const double share = 0.06; /* of the progress, for about 32 places */
    STAGE(ctx, share);
    OWNED cgr_network *plan = NULL;
    TRY(cgr_design_network(ctx, s->design, &plan));
    TRY(r.point == NONE ? add_free_station(ctx, s, plan, r.place) : CGR_OK);
    TRY(add_sights(ctx, s, plan, r.point == NONE ? plan->points.count - 1 : r.point));
    cgr_status status = cgri_judge_remedy(ctx, s->design, plan, &r);
    if (status == CGR_OK && (isnan(s->best->largest_mdd) || helps_more(&r, s->best)))
        *s->best = r;
    return is_fatal(status) ? status : CGR_OK;
}

static double coordinate(const cgr_adjustment *a, size_t point, size_t axis)
{
    return a->points[point].known[part_of_axis(axis)] ? a->origin[axis] + a->points[point].xyz[axis]
                                                      : NAN;
}

/* Of the points that are not `passed`, which may be NULL; or NONE. */
static size_t nearest_point(const cgr_adjustment *a, const double *place, const bool *passed,
                            double *length)
{
    size_t nearest = NONE;
    *length = INFINITY;
    for (size_t point = 0; point < a->network.points.count; point++) {
        double own = hypot(coordinate(a, point, 0) - place[0], coordinate(a, point, 1) - place[1]);
        if (is_placed(a, point) && !(passed && passed[point]) && own < *length) {
            nearest = point;
            *length = own;
        }
    }
    return nearest;
}

static size_t point_in_plan(const prospect *s, size_t compared)
{
    return cgri_ids_find(&s->a->network.ids, compared_id(s->design->connection, compared));
}

static cgr_status try_points(pool *scratch, const prospect *s)
{
    const sight_plan *plan = &s->design->plan;
    size_t weakest = point_in_plan(s, s->design->weakest);
    double centre[] = {coordinate(s->a, weakest, 0), coordinate(s->a, weakest, 1)}, length = 0;
    bool *passed = NEW(scratch, bool, s->a->network.points.count);
    TRY(scratch->status);
    for (const planned_sight *sight = plan->sights.items; sight < END(plan->sights); sight++)
        passed[sight->ends[CGR_END_FROM]] = true;
    for (size_t k = 0, point = 0;
         k < POINTS_TRIED && (point = nearest_point(s->a, centre, passed, &length)) != NONE; k++) {
        passed[point] = true;
        TRY(try_station(scratch->ctx, s,
                        (remedy){CGR_REMEDY_STATION, .point = point,
                                 .place = {coordinate(s->a, point, 0), coordinate(s->a, point, 1),
                                           coordinate(s->a, point, 2)}}));
    }
    return CGR_OK;
}

/* The ground is taken to be as high as the nearest point. */
static cgr_status try_place(cgr_context *ctx, const prospect *s, double x, double y)
{
    remedy r = {CGR_REMEDY_STATION, .place = {x, y}, .point = NONE};
    double length = 0;
    size_t nearest = nearest_point(s->a, r.place, NULL, &length);
    if (nearest == NONE || length < NEAREST * s->median)
        return CGR_OK;
    r.place[2] = coordinate(s->a, nearest, 2);
    return isnan(r.place[2]) && s->design->connection->dim != 2 ? CGR_OK : try_station(ctx, s, r);
}

static cgr_status try_grid(cgr_context *ctx, const prospect *s)
{
    double low[] = {INFINITY, INFINITY}, high[] = {-INFINITY, -INFINITY}, step[2];
    for (size_t axis = 0; axis < 2; axis++) {
        for (size_t point = 0; point < s->design->connection->count; point++) {
            double own = misses_tolerance(s->design, point)
                             ? coordinate(s->a, point_in_plan(s, point), axis)
                             : NAN;
            low[axis] = fmin(low[axis], own - BEYOND * s->median);
            high[axis] = fmax(high[axis], own + BEYOND * s->median);
        }
        step[axis] = (high[axis] - low[axis]) / (GRID - 1);
    }
    for (size_t i = 0; i < GRID; i++)
        for (size_t j = 0; j < GRID; j++)
            TRY(try_place(ctx, s, low[0] + (double)i * step[0], low[1] + (double)j * step[1]));
    remedy coarse = *s->best;
    for (int i = -1; i <= 1; i++)
        for (int j = -1; j <= 1; j++)
            TRY(i || j ? try_place(ctx, s, coarse.place[0] + i * step[0] / 2,
                                   coarse.place[1] + j * step[1] / 2)
                       : CGR_OK);
    return CGR_OK;
}

cgr_status cgri_find_station(cgr_context *ctx, const cgr_design *d, remedy *best)
{
    POOL(scratch, ctx);
    size_t count = d->plan.adjustment->network.observations.count;
    prospect s = {d, d->plan.adjustment, NEW_MATRIX(scratch, 2, count), .best = best};
    TRY(scratch->status);
    best->largest_mdd = NAN;
    study_sights(&s, s.lengths + count);
    if (!(s.median > 0))
        return CGR_OK;
    TRY(only_levels(&s) ? CGR_OK : try_grid(ctx, &s));
    return try_points(scratch, &s);
}
