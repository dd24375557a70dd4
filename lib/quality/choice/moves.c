/* The changes that the annealing tries. In each, the sights to add come before those to drop. */
#include "quality/choice/choice.h"

/* The draws in which a move looks for a sight that suits it. */
enum {
    DRAWS = 4
};

/* The cost of trying a set-up grows with the square of its sights, so one that has more than this
 * is tried that much less often. */
static const double USUAL_SET_UP = 12;

typedef struct {
    const choice *c;
    const bool *barred;
    random_stream *random;
    index_list *change;
} mover;

static size_t end_of(const choice *c, size_t index, cgr_end end)
{
    return c->problem->candidates.items[index].ends[end];
}

static roll sights_at(const choice *c, size_t point, cgr_end end)
{
    return roll_of(&c->by_end[end], point);
}

static bool is_occupied(const choice *c, size_t point)
{
    return sights_at(c, point, CGR_END_FROM).kept || c->problem->points[point].is_set_up;
}

static bool happens(const mover *m, double chance)
{
    return cgri_random_uniform(m->random) < chance;
}

static size_t draw_kept(const mover *m, roll sights)
{
    return sights.kept ? sights.items[cgri_random_below(m->random, sights.kept)] : NONE;
}

static size_t draw_spare(const mover *m, roll sights)
{
    size_t drawn =
        sights.count > sights.kept
            ? sights.items[sights.kept + cgri_random_below(m->random, sights.count - sights.kept)]
            : NONE;
    return drawn != NONE && m->barred[drawn] ? NONE : drawn;
}

/* Rather from a station that is occupied already. */
static size_t draw_sight_to(const mover *m, size_t target, size_t draws)
{
    size_t drawn = NONE;
    while (draws-- && (drawn == NONE || !is_occupied(m->c, end_of(m->c, drawn, CGR_END_FROM))))
        drawn = draw_spare(m, sights_at(m->c, target, CGR_END_TO));
    return drawn;
}

/* False for NONE, and for one that is in the change already. */
static bool include(index_list *change, size_t index)
{
    for (size_t i = 0; index != NONE && i < change->count; i++)
        if (change->items[i] == index)
            return false;
    if (index != NONE)
        change->items[change->count++] = index;
    return index != NONE;
}

void cgri_vacate(const choice *c, size_t point, index_list *change)
{
    for (cgr_end end = 0; end < (c->problem->points[point].unknown == NONE ? 3 : 1); end++) {
        roll sights = sights_at(c, point, end);
        COPY(change->items + change->count, sights.items, sights.kept);
        change->count += sights.kept;
    }
}

/* A target that only ties others together cannot go sight by sight. */
static void drop_one(const mover *m, size_t kept)
{
    size_t target = end_of(m->c, kept, CGR_END_TO);
    if (m->c->problem->points[target].unknown == NONE && !is_occupied(m->c, target) &&
        happens(m, 0.5))
        cgri_vacate(m->c, target, m->change);
    else
        include(m->change, kept);
}

static void add_one(const mover *m, size_t kept)
{
    const double at_same_station = 0.7;
    include(m->change,
            draw_spare(m, happens(m, at_same_station)
                              ? sights_at(m->c, end_of(m->c, kept, CGR_END_FROM), CGR_END_FROM)
                              : roll_of(&m->c->all, 0)));
}

static void change_station(const mover *m, size_t kept)
{
    if (include(m->change, draw_sight_to(m, end_of(m->c, kept, CGR_END_TO), DRAWS)))
        include(m->change, kept);
}

static void change_target(const mover *m, size_t kept)
{
    if (include(m->change,
                draw_spare(m, sights_at(m->c, end_of(m->c, kept, CGR_END_FROM), CGR_END_FROM))))
        include(m->change, kept);
}

static bool is_affordable(const mover *m, size_t station)
{
    return happens(m, square(USUAL_SET_UP / (double)sights_at(m->c, station, CGR_END_FROM).kept));
}

/* The nearest of a few stations that see the same target, or NONE. */
static size_t draw_neighbour(const mover *m, size_t kept)
{
    const double clearly = 1 - 1e-9; /* or rounding would choose in a regular grid */
    size_t station = end_of(m->c, kept, CGR_END_FROM), nearest = NONE;
    double least = INFINITY;
    for (size_t k = 0; k < DRAWS; k++) {
        roll sights = sights_at(m->c, end_of(m->c, kept, CGR_END_TO), CGR_END_TO);
        size_t drawn = cgri_random_below(m->random, sights.count + 1),
               other = drawn < sights.count ? end_of(m->c, sights.items[drawn], CGR_END_FROM)
                                            : end_of(m->c, kept, CGR_END_TO);
        double length = planned_length(m->c->problem->adjustment, 2, station, other);
        if (other != station && length < clearly * least) {
            nearest = other;
            least = length;
        }
    }
    return nearest;
}

static size_t spare_between(const mover *m, size_t station, size_t target)
{
    roll sights = sights_at(m->c, target, CGR_END_TO);
    for (const size_t *index = sights.items + sights.kept; index < sights.items + sights.count;
         index++)
        if (end_of(m->c, *index, CGR_END_FROM) == station && !m->barred[*index])
            return *index;
    return NONE;
}

/* Another station takes over the targets of a set-up. If it was one of them, it looks back. */
static void move_set_up(const mover *m, size_t kept)
{
    size_t station = end_of(m->c, kept, CGR_END_FROM), other = draw_neighbour(m, kept);
    roll sights = sights_at(m->c, station, CGR_END_FROM);
    if (other == NONE || !is_affordable(m, station))
        return;
    for (size_t i = 0; i < sights.kept; i++) {
        size_t target = end_of(m->c, sights.items[i], CGR_END_TO);
        if (target != other || m->c->problem->points[station].unknown != NONE)
            include(m->change, spare_between(m, other, target == other ? station : target));
    }
    cgri_vacate(m->c, station, m->change);
}

static void close_set_up(const mover *m, size_t kept)
{
    size_t station = end_of(m->c, kept, CGR_END_FROM);
    roll sights = sights_at(m->c, station, CGR_END_FROM);
    if (!is_affordable(m, station))
        return;
    for (size_t i = 0; i < sights.kept; i++) {
        size_t drawn =
            draw_sight_to(m, end_of(m->c, sights.items[i], CGR_END_TO), 4 * (size_t)DRAWS);
        if (drawn != NONE && end_of(m->c, drawn, CGR_END_FROM) != station &&
            is_occupied(m->c, end_of(m->c, drawn, CGR_END_FROM)))
            include(m->change, drawn);
    }
    cgri_vacate(m->c, station, m->change);
}

/* A new station takes most of its targets over from others. */
static void open_set_up(const mover *m, size_t kept)
{
    const double takes_over = 0.8;
    size_t station = draw_neighbour(m, kept);
    if (station == NONE || is_occupied(m->c, station))
        return;
    for (size_t n = 2 + cgri_random_below(m->random, (size_t)USUAL_SET_UP); n > 0; n--)
        include(m->change, draw_spare(m, sights_at(m->c, station, CGR_END_FROM)));
    for (size_t i = 0, added = m->change->count; i < added; i++)
        if (happens(m, takes_over))
            include(m->change,
                    draw_kept(m, sights_at(m->c, end_of(m->c, m->change->items[i], CGR_END_TO),
                                           CGR_END_TO)));
}

/* Each starts from a kept sight. The shares did best on plane networks of 14 to 200 points. */
static const struct {
    void (*draw)(const mover *m, size_t kept);
    double share;
} MOVES[] = {{change_station, 0.35}, {drop_one, 0.19},   {add_one, 0.19},
             {change_target, 0.13},  {move_set_up, 0.1}, {close_set_up, 0.02},
             {open_set_up, 0.02}};

void cgri_draw_change(const choice *c, const bool *barred, random_stream *random,
                      index_list *change)
{
    mover m = {c, barred, random, change};
    size_t kept = draw_kept(&m, roll_of(&c->all, 0)), kind = 0;
    double left = cgri_random_uniform(random);
    while (kind + 1 < COUNT_OF(MOVES) && (left -= MOVES[kind].share) > 0)
        kind++;
    change->count = 0;
    if (kept != NONE)
        MOVES[kind].draw(&m, kept);
}
