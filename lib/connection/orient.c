/* Brings the stations of a log into the frame of the first. Each further one is fitted to the
 * targets that it shares with those before it. Only the directions of the movements and the plan
 * rest on that fit, since each sight keeps its own zero. */
#include "connection/robots.h"

#include <stdlib.h>

typedef struct {
    pool *memory;
    cgr_connection *connection;
    robot_set *set;
    bool *placed, *oriented; /* by point, and by station */
    double *from, *to, *work;
} orienter;

static size_t list_shared(const orienter *x, size_t station)
{
    size_t count = 0;
    for (const robot_sight *s = x->set->sights.items; s < END(x->set->sights); s++)
        if (s->station == station && x->placed[s->point]) {
            COPY(x->from + 3 * count, s->vector, 3);
            COPY(x->to + 3 * count, x->connection->positions + 3 * s->point, 3);
            count++;
        }
    return count;
}

static void turn(const affine_map *map, double *vector)
{
    double given[3];
    COPY(given, vector, 3);
    cgri_apply(3, map->matrix, given, vector);
}

static void place_station(const orienter *x, size_t index, const affine_map *map)
{
    const double shortest = 0.1;
    robot *station = &x->set->stations.items[index];
    double squares = 0, count = 0;
    cgri_map_point(map, (double[3]){0}, station->position);
    const affine_map own = station->last_map;
    cgri_multiply(AS_IS, AS_IS, 3, 3, 3, 1, map->matrix, own.matrix, 0, station->last_map.matrix);
    turn(map, station->last_map.to);
    for (size_t epoch = 0; epoch < x->connection->epoch_count; epoch++)
        turn(map, station->set_ups[epoch]);
    for (robot_sight *s = x->set->sights.items; s < END(x->set->sights); s++) {
        if (s->station != index)
            continue;
        if (!x->placed[s->point])
            cgri_map_point(map, s->vector, x->connection->positions + 3 * s->point);
        turn(map, s->vector);
        for (sight_reading *r = s->readings.items; r < END(s->readings); r++)
            turn(map, r->offset);
        x->placed[s->point] = true;
        squares += dot(3, s->vector, s->vector);
        count++;
    }
    station->reach = fmax(sqrt(squares / fmax(count, 1)), shortest);
    x->oriented[index] = true;
}

/* Ids that name other prisms at the other station would make movements of nothing. */
static cgr_status fit_station(const orienter *x, size_t index, affine_map *map)
{
    const double rough = 0.02, worst_share = 0.01; /* metres; and of the targets' spread */
    size_t count = list_shared(x, index);
    const char *id = x->set->stations.items[index].id;
    fill_with(count, 1, x->work);
    if (count)
        *map = cgri_fit_robustly(3, FREEDOM_TRANSLATION | (count > 1 ? CGR_FREEDOM_TURN : 0U),
                                 count, x->from, x->to, x->work, rough, x->work + count);
    for (size_t i = 0; i < count; i++)
        x->work[i] = cgri_fit_residual(map, x->from + 3 * i, x->to + 3 * i);
    double misfit = count ? cgri_median(count, x->work) : 0;
    if (count < 2)
        cgri_warn(
            x->memory, &x->connection->warnings, ABOUT(NOT_ORIENTED, .point = id),
            "%s shares fewer than two targets with the stations before it, so x and y of what "
            "it sees count from the zero of its own circle",
            id);
    else if (misfit > fmax(10 * rough, worst_share * cgri_radius(3, count, x->to)))
        cgri_warn(x->memory, &x->connection->warnings, ABOUT(POOR_FIT, .point = id),
                  "the targets that %s shares with the other stations are typically %.3g m apart; "
                  "check their ids",
                  id, misfit);
    return x->memory->status;
}

static size_t best_tied(const orienter *x)
{
    size_t best = NONE;
    for (size_t index = 0, most = 0; index < x->set->stations.count; index++)
        if (!x->oriented[index] && (best == NONE || list_shared(x, index) > most))
            most = list_shared(x, best = index);
    return best;
}

static int compare_sights(const void *a, const void *b)
{
    const robot_sight *x = a, *y = b;
    if (x->point != y->point)
        return x->point < y->point ? -1 : 1;
    if (x->readings.count != y->readings.count)
        return x->readings.count > y->readings.count ? -1 : 1;
    return (x->station > y->station) - (x->station < y->station);
}

static cgr_status sort_sights(pool *p, size_t points, robot_set *set)
{
    set->firsts = NEW(p, size_t, points + 1);
    TRY(p->status);
    qsort(set->sights.items, set->sights.count, sizeof(robot_sight), compare_sights);
    for (const robot_sight *s = set->sights.items; s < END(set->sights); s++)
        set->firsts[s->point + 1]++;
    for (size_t point = 0; point < points; point++)
        set->firsts[point + 1] += set->firsts[point];
    return CGR_OK;
}

/* Whether a sight begins only after all those that began before it have ended. */
static bool takes_over(const robot_set *set, const robot_sight *s)
{
    bool after = false;
    for (size_t k = set->firsts[s->point]; s->readings.count && k < set->firsts[s->point + 1];
         k++) {
        const robot_sight *other = &set->sights.items[k];
        if (!other->readings.count || other->readings.items->epoch >= s->readings.items->epoch)
            continue;
        if (END(other->readings)[-1].epoch >= s->readings.items->epoch)
            return false;
        after = true;
    }
    return after;
}

static cgr_status warn_of_handovers(pool *p, cgr_connection *c, const robot_set *set)
{
    for (size_t station = 0; station < set->stations.count; station++) {
        LIST(size_t) points = {0};
        for (const robot_sight *s = set->sights.items; s < END(set->sights); s++)
            TRY(s->station == station && takes_over(set, s) ? PUSH(p, points, s->point) : CGR_OK);
        if (points.count)
            cgri_warn(p, &c->warnings, ABOUT(UNTESTED, .point = compared_id(c, points.items[0])),
                      "%s took over %s with no cycle in common, so a jump of these at that time "
                      "cannot be seen",
                      set->stations.items[station].id,
                      cgri_join_ids(p, c->ids.names.items, points.items, points.count));
    }
    return p->status;
}

cgr_status cgri_orient_robots(pool *p, cgr_connection *c, robot_set *set)
{
    POOL(scratch, p->ctx);
    orienter x = {p,
                  c,
                  set,
                  NEW(scratch, bool, c->count),
                  NEW(scratch, bool, set->stations.count),
                  NEW(scratch, double, c->order),
                  NEW(scratch, double, c->order),
                  NEW(scratch, double, 2 * c->count)};
    c->positions = NEW(p, double, c->order);
    TRY(scratch->status);
    TRY(p->status);
    if (!set->sights.count)
        return FAIL_AT(p->ctx, CGR_ERROR_GEOMETRY, ABOUT(FEW_POINTS),
                       "no target that recurs has both its angles and its distance");
    for (size_t done = 0; done < set->stations.count; done++) {
        affine_map map = cgri_identity_map(3);
        size_t index = best_tied(&x);
        COPY(map.to, c->members->given->cycle->origin, 3);
        TRY(done ? fit_station(&x, index, &map) : CGR_OK);
        place_station(&x, index, &map);
    }
    TRY(sort_sights(p, c->count, set));
    return warn_of_handovers(p, c, set);
}
