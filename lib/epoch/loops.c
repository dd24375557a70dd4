/* The misclosures of levelled loops. The lines are taken in their order, and one whose ends are
 * joined already closes a loop: itself, and the fewest earlier lines that lead back. So the loops
 * are independent, and are those that the surveyor closed. Fixed heights are all joined through the
 * level zero, which makes a loop of a run between two of them. The tolerance is the critical w of
 * alpha0 times the stated deviation of the sum. */
#include "epoch/adjustment.h"

/* Each line gives two: 2 i leads along it, and 2 i + 1 back. */
typedef struct {
    size_t to, next;    /* the latter is the arc before it from the same point, or NONE */
    size_t observation; /* NONE between the level zero and a fixed height */
    double rise;
} arc;

typedef struct {
    size_t last_arc, reached_by, search;
} node;

typedef struct {
    pool *memory, *scratch;
    cgr_adjustment *adjustment;
    LIST(arc) arcs;
    node *nodes; /* the points, and then the level zero */
    size_t *parents, *queue;
    double factor; /* of the tolerance */
} loop_finder;

static cgr_status add_line(loop_finder *f, size_t from, size_t to, size_t index, double rise)
{
    TRY(PUSH(f->scratch, f->arcs, (arc){to, f->nodes[from].last_arc, index, rise}));
    TRY(PUSH(f->scratch, f->arcs, (arc){from, f->nodes[to].last_arc, index, -rise}));
    f->nodes[from].last_arc = f->arcs.count - 2;
    f->nodes[to].last_arc = f->arcs.count - 1;
    f->parents[root_of(f->parents, from)] = root_of(f->parents, to);
    return CGR_OK;
}

/* Breadth first, between points that are joined. */
static void find_way(const loop_finder *f, size_t from, size_t to)
{
    size_t search = f->adjustment->loops.count + 1, end = 0;
    f->nodes[f->queue[end++] = from].search = search;
    for (size_t head = 0; f->nodes[to].search != search; head++)
        for (size_t k = f->nodes[f->queue[head]].last_arc; k != NONE; k = f->arcs.items[k].next) {
            node *next = &f->nodes[f->arcs.items[k].to];
            if (next->search == search)
                continue;
            next->search = search;
            next->reached_by = k;
            f->queue[end++] = f->arcs.items[k].to;
        }
}

static double variance_of(const cgr_network *network, const loop_leg *legs, size_t count)
{
    double variance = 0;
    for (const loop_leg *a = legs; a < legs + count; a++) {
        const observation *o = &network->observations.items[a->observation];
        const observation_group *g = o->group == NONE ? NULL : &network->groups.items[o->group];
        variance += g ? 0 : square(o->deviation);
        for (const loop_leg *b = legs; g && b < legs + count; b++)
            if (b->observation - g->first < g->count)
                variance += (a->backwards == b->backwards ? 1 : -1) *
                            g->covariance[(a->observation - g->first) * g->count + b->observation -
                                          g->first];
    }
    return variance;
}

/* Unlike the critical w of the adjustment, it does not grow with the other observations. */
double cgri_loop_factor(const cgr_adjustment *a)
{
    return sqrt(cgri_critical((f_distribution){1, INFINITY, 0}, a->options->alpha0));
}

static void reverse_legs(loop_leg *first, loop_leg *end)
{
    for (; first + 1 < end; first++, end--) {
        loop_leg kept = *first;
        *first = end[-1];
        end[-1] = kept;
    }
}

/* A loop runs the way of its last line, and ends with that; but a run begins at its fixed height.
 */
static cgr_status close_loop(const loop_finder *f, size_t index)
{
    cgr_adjustment *a = f->adjustment;
    const observation *all = a->network.observations.items, *last = all + index;
    levelled_loop loop = {.first = a->loop_legs.count, .misclosure = last->value};
    size_t start = loop.first;
    ASSUME(f->arcs.items); /* its ends are joined */
    find_way(f, last->points[0], last->points[1]);
    for (size_t at = last->points[1]; at != last->points[0];) {
        size_t back = f->nodes[at].reached_by ^ 1;
        const arc *way = &f->arcs.items[back];
        if (way->observation == NONE)
            start = a->loop_legs.count;
        else
            TRY(PUSH(f->memory, a->loop_legs, (loop_leg){way->observation, back % 2}));
        loop.misclosure += way->rise;
        at = way->to;
    }
    TRY(PUSH(f->memory, a->loop_legs, (loop_leg){index, false}));
    loop_leg *legs = a->loop_legs.items;
    reverse_legs(legs + loop.first, legs + start);
    reverse_legs(legs + start, END(a->loop_legs));
    reverse_legs(legs + loop.first, END(a->loop_legs));
    loop.count = a->loop_legs.count - loop.first;
    for (const loop_leg *leg = legs + loop.first; leg < END(a->loop_legs); leg++)
        loop.length += all[leg->observation].length > 0 ? all[leg->observation].length : NAN;
    loop.tolerance = f->factor * sqrt(variance_of(&a->network, legs + loop.first, loop.count));
    return PUSH(f->memory, a->loops, loop);
}

size_t cgri_loop_point(const cgr_adjustment *a, const levelled_loop *loop, size_t index)
{
    bool is_end = index == loop->count;
    const loop_leg *leg = &a->loop_legs.items[loop->first + index - is_end];
    return a->network.observations.items[leg->observation].points[leg->backwards != is_end];
}

const char *cgri_describe_loop(pool *p, const cgr_adjustment *a, const levelled_loop *loop)
{
    const size_t most_named = 8;
    string words = {.memory = p};
    for (size_t i = 0; i <= loop->count; i++)
        if (i < most_named || i + 1 >= loop->count)
            cgri_appendf(&words, "%s%s", i ? " - " : "",
                         point_id(&a->network, cgri_loop_point(a, loop, i)));
        else if (i == most_named)
            cgri_append(&words, " - ...");
    return words.items ? words.items : "";
}

static void warn_of_misclosure(pool *p, cgr_adjustment *a, size_t index)
{
    const levelled_loop *loop = END(a->loops) - 1;
    if (exceeds_tolerance(loop))
        cgri_warn(p, &a->warnings, cgri_about_observation(&a->network, CGR_CODE_MISCLOSURE, index),
                  "the levelling %s misses by %.2f mm, with a tolerance of %.2f mm",
                  cgri_describe_loop(p, a, loop), 1000 * loop->misclosure, 1000 * loop->tolerance);
}

cgr_status cgri_close_loops(pool *p, cgr_adjustment *a)
{
    const cgr_network *network = &a->network;
    size_t zero = network->points.count;
    POOL(scratch, p->ctx);
    loop_finder f = {p,
                     scratch,
                     a,
                     .nodes = NEW(scratch, node, zero + 1),
                     .parents = NEW(scratch, size_t, zero + 1),
                     .queue = NEW(scratch, size_t, zero + 1),
                     .factor = cgri_loop_factor(a)};
    TRY(scratch->status);
    for (size_t point = 0; point <= zero; point++) {
        f.nodes[point].last_arc = NONE;
        f.parents[point] = point;
    }
    for (size_t point = 0; point < zero; point++)
        if (a->points[point].role[HEIGHT] == CGR_ROLE_FIXED)
            TRY(add_line(&f, zero, point, NONE, network->points.items[point].xyz[2]));
    for (size_t i = 0; i < network->observations.count; i++) {
        const observation *o = &network->observations.items[i];
        if (o->type != CGR_OBSERVATION_HEIGHT_DIFFERENCE || a->fates[i] == CGR_FATE_LEFT_OUT)
            continue;
        if (root_of(f.parents, o->points[0]) == root_of(f.parents, o->points[1])) {
            TRY(close_loop(&f, i));
            warn_of_misclosure(p, a, i);
        }
        TRY(add_line(&f, o->points[0], o->points[1], i, o->value));
    }
    return p->status;
}
