/* Forward selection with swaps: the good answer that an exact search starts from. The point that
 * adds most to V joins the set. Then each point in turn is left out and every other tried in its
 * place, for as long as that raises V. The result cannot be improved by changing one point. Near
 * the size of a proposal from a stable core (cores.c), that takes over if it is better. */
#include "search/engine/problem.h"

/* The multiplications that one round of swaps may take; and their share while a set grows in one of
 * many searches, most of which run under too low a noise and reach sizes that never win. */
static const double SWAP_WORK = 1e8, REPEATED_SHARE = 0.05;

/* Among this few points, the exact search ends long before any budget. */
enum {
    ALWAYS_PROVEN = 16
};

/* A smaller share of moved points hardly drags the transformation along. */
static const double MISLEADING_SHARE = 0.125;

/* A core refuses a few stable points, which come last in its proposal; this share of the proposal
 * and this many points more are allowed for. */
static const double SPARE_SHARE = 0.1;
enum {
    SPARE_POINTS = 3
};

cgr_status cgri_start_greedy(pool *p, search_problem *s, size_t most, greedy *g)
{
    *g = (greedy){.problem = s,
                  .set = NEW(p, size_t, most + 1),
                  .trial = NEW(p, size_t, most + 1),
                  .budget = cgri_node_budget(s)};
    return cgri_start_elimination(p, &s->form, TESTABLE, most, &g->moved);
}

static bool may_be_misled(greedy *g, size_t most)
{
    elimination *e = &g->moved;
    double clear = cgri_clear_misfit(g->problem), many = MISLEADING_SHARE * (double)e->count;
    for (size_t point; (double)e->depth < many; cgri_eliminate(e, point)) {
        point = cgri_largest_gain(e);
        if (e->depth == most || point == NONE || gains_of(e)[point] < clear)
            return false;
    }
    return true;
}

static cgr_status propose(pool *p, elimination *e, size_t most, const core *stable, proposal *made)
{
    *made = (proposal){.points = NEW(p, size_t, most), .v = NEW(p, double, most + 1)};
    TRY(p->status);
    for (e->depth = 0; e->depth < most;) {
        const double *gains = gains_of(e);
        size_t best = NONE;
        for (size_t j = 0; j < e->count; j++)
            if (!stable->holds[j] && gains[j] >= 0 && (best == NONE || gains[j] > gains[best]))
                best = j;
        if (best == NONE)
            break;
        cgri_eliminate(e, made->points[made->count] = best);
        made->v[++made->count] = sum_of(e);
    }
    return CGR_OK;
}

cgr_status cgri_propose_cores(pool *p, size_t most, greedy *g)
{
    core_list cores = {0};
    if (g->moved.count > ALWAYS_PROVEN && !g->problem->wider && may_be_misled(g, most))
        TRY(cgri_find_cores(p, g->problem, NULL, &cores));
    /* A core of under half the size of the largest has no chance under any method. */
    for (size_t i = 0; i < cores.count && 2 * cores.items[i].size >= cores.items[0].size; i++)
        TRY(propose(p, &g->moved, most, &cores.items[i], &g->proposals[g->proposal_count++]));
    g->moved.depth = 0;
    return CGR_OK;
}

size_t cgri_first_proposed(const proposal *from)
{
    size_t spare = SPARE_POINTS + (size_t)(SPARE_SHARE * (double)from->count);
    return max_size(from->count, spare + 1) - spare;
}

static void follow_proposals(greedy *g, size_t size, shortlist *best)
{
    elimination *e = &g->moved;
    for (const proposal *next = g->proposals; next < g->proposals + g->proposal_count; next++)
        if (size >= cgri_first_proposed(next) && size <= next->count &&
            next->v[size] > sum_of(e) * (1 + SAME_V) && cgri_choose(e, next->points, size))
            offer_individuals(best, e->chosen, size, e->width, sum_of(e));
}

static void offer_additions(elimination *e, shortlist *best)
{
    const double *gains = gains_of(e);
    for (size_t j = 0; j < e->count; j++) {
        e->chosen[e->depth] = j;
        if (gains[j] >= 0)
            offer_individuals(best, e->chosen, e->depth + 1, e->width, sum_of(e) + gains[j]);
    }
}

static double swap_work(const elimination *e)
{
    return pow((double)(e->depth * e->width), 3) * (double)(e->count * e->width) / 3;
}

void cgri_offer_swaps(greedy *g, shortlist *best)
{
    elimination *e = &g->moved;
    size_t size = e->depth;
    if (swap_work(e) > SWAP_WORK)
        return;
    COPY(g->set, e->chosen, size);
    for (size_t left_out = size; left_out-- > 0;) {
        COPY(g->trial, g->set, left_out);
        COPY(g->trial + left_out, g->set + left_out + 1, size - 1 - left_out);
        if (cgri_choose(e, g->trial, size - 1))
            offer_additions(e, best);
    }
    cgri_choose(e, g->set, size);
}

bool cgri_grow_set(greedy *g, size_t size, shortlist *best)
{
    elimination *e = &g->moved;
    double minimum = best->minimum;
    best->count = 0;
    best->minimum = -INFINITY;
    while (e->depth < size) {
        size_t point = cgri_largest_gain(e);
        if (point == NONE)
            return false;
        if (e->depth + 1 == size)
            offer_additions(e, best);
        cgri_eliminate(e, point);
    }
    follow_proposals(g, size, best);
    bool affordable = !g->problem->repeated || swap_work(e) < REPEATED_SHARE * SWAP_WORK;
    /* In a weak form, rounding can promise more of a swap than it gives. So each must promise more
     * than the last one did, too. */
    double promised = 0;
    for (bool improved = size > 1 && affordable; improved;) {
        cgri_offer_swaps(g, best);
        improved = best->count && best->items[0].v > fmax(sum_of(e), promised) * (1 + SAME_V) &&
                   cgri_choose(e, best->items[0].points, size);
        promised = improved ? best->items[0].v : 0;
    }
    best->minimum = minimum;
    return e->depth == size && best->count;
}
