/* Groups the moved points into bodies, by the score of motions.c: -2 ln of their probability.
 * Neighbouring bodies are merged while that gains, the most alike first, and then each point goes
 * to the neighbouring body that suits it best. The time grows about linearly with the points. */
#include "search/methods/ascent.h"
#include "structure/grouping.h"

/* No ground is quite rigid: in a body, a point may be off by this share of its movement. */
static const double LOOSENESS = 0.01;

/* A body is told if it is a hundred times as probable as its points each by itself. */
static const double CONVINCING = 9.2;

/* A point outside a body is a near miss within this many deviations of its motion. */
static const double NEAR_MISS = 9;

/* More than this share of a body's points have their nearest moved point in it, and fewer near
 * misses lie about it. */
static const double LEAST_BESIDE = 0.25;

enum {
    NEIGHBOURS = 8,
    MOST_ROUNDS = 4,
    SPARE_POINTS = 2 /* that a body has beyond those that fix its parameters */
};

static void add_group(const grouping *x, const group *g, sums *to)
{
    if (!g->sums) {
        cgri_add_to_body(x, g->single, 1, LOOSENESS, to);
        return;
    }
    to->count += g->sums->count;
    to->squares += g->sums->squares;
    add_scaled(3, 1, g->sums->places, to->places);
    add_scaled(3, 1, g->sums->values, to->values);
    add_scaled(COUNT_OF(to->right), 1, g->sums->right, to->right);
    add_scaled(COUNT_OF(to->normal), 1, g->sums->normal, to->normal);
}

static size_t group_of(grouping *x, size_t index)
{
    size_t *label = &x->labels[index];
    while (x->groups.items[*label].parent != *label)
        *label = x->groups.items[*label].parent;
    return *label;
}

static cgr_status set_apart(grouping *x, size_t index)
{
    sums own = {0};
    cgri_add_to_body(x, index, 1, LOOSENESS, &own);
    x->labels[index] = x->groups.count;
    group single = {NULL, index, x->groups.count, cgri_score_body(x, &own, NULL)};
    return PUSH(x->memory, x->groups, single);
}

/* What merging two groups adds to the score; `both` receives their sums. */
static double price_of_merging(const grouping *x, size_t a, size_t b, sums *both)
{
    *both = (sums){0};
    add_group(x, &x->groups.items[a], both);
    add_group(x, &x->groups.items[b], both);
    return cgri_score_body(x, both, NULL) - x->groups.items[a].score - x->groups.items[b].score;
}

static cgr_status merge(grouping *x, size_t a, size_t b, const sums *both, double price)
{
    group *kept = &x->groups.items[x->groups.items[a].sums ? a : b],
          *other = &x->groups.items[x->groups.items[a].sums ? b : a];
    kept->sums = kept->sums ? kept->sums : NEW(x->memory, sums, 1);
    TRY(x->memory->status);
    *kept->sums = *both;
    kept->score += other->score + price;
    other->parent = kept->parent;
    return CGR_OK;
}

static cgr_status merge_neighbours(grouping *x, const keyed_point *edges, bool *changed)
{
    sums both;
    for (const keyed_point *e = edges; e < edges + x->count * x->links_each; e++) {
        size_t a = group_of(x, e->point / x->links_each), b = group_of(x, x->links[e->point]);
        double price = a == b ? 0 : price_of_merging(x, a, b, &both);
        TRY(price < 0 ? merge(x, a, b, &both, price) : CGR_OK);
        *changed |= price < 0;
    }
    return CGR_OK;
}

static cgr_status reassign(grouping *x, size_t index, bool *changed)
{
    size_t from = group_of(x, index), best = NONE, tried[NEIGHBOURS + 1] = {from}, count = 1;
    group *own = &x->groups.items[from];
    sums both, chosen;
    double least = 0;
    if (!own->sums || own->sums->count < 2)
        return CGR_OK;
    cgri_add_to_body(x, index, -1, LOOSENESS, own->sums);
    own->score = cgri_score_body(x, own->sums, NULL);
    TRY(set_apart(x, index));
    for (size_t k = 0; k < x->links_each; k++) {
        size_t next = group_of(x, x->links[index * x->links_each + k]), seen = 0;
        while (seen < count && tried[seen] != next)
            seen++;
        tried[seen] = next;
        count += seen == count;
    }
    for (size_t k = 0; k < count; k++) {
        double price = price_of_merging(x, tried[k], x->labels[index], &both);
        if (price < least) {
            least = price;
            best = tried[k];
            chosen = both;
        }
    }
    *changed |= best != from;
    return best == NONE ? CGR_OK : merge(x, best, x->labels[index], &chosen, least);
}

/* The points are sorted along a slant, so the search ends where that alone is too far. */
static void link_point(grouping *x, const keyed_point *order, size_t place)
{
    size_t own = order[place].point, *links = x->links + own * x->links_each;
    double gaps[NEIGHBOURS + 1];
    size_t found[NEIGHBOURS + 1] = {0};
    fill_with(NEIGHBOURS, INFINITY, gaps);
    for (size_t step = 1, open = 1; open; step++) {
        open = 0;
        for (size_t side = 0; side < 2; side++) {
            size_t other = side ? place + step : place - step, at = x->links_each;
            if (other >= x->count || fabs(order[other].key - order[place].key) >= gaps[at - 1])
                continue;
            double gap = distance_between(x->space, x->places[own], x->places[order[other].point]);
            for (open++; at && gaps[at - 1] > gap; at--) {
                gaps[at] = gaps[at - 1];
                found[at] = found[at - 1];
            }
            gaps[at] = gap;
            found[at] = order[other].point;
        }
    }
    COPY(links, found, x->links_each);
}

/* `edges` receives the links, those between the most alike movements first. */
static void link_points(grouping *x, keyed_point *edges)
{
    static const double slant[] = {0.8, 0.48, 0.36};
    for (size_t i = 0; i < x->count; i++)
        edges[i] = (keyed_point){dot(x->space, slant, x->places[i]), i};
    cgri_sort_by_key(edges, x->count);
    for (size_t place = 0; place < x->count; place++)
        link_point(x, edges, place);
    for (size_t k = 0; k < x->count * x->links_each; k++)
        edges[k] = (keyed_point){-distance_between(x->dim, x->moved[k / x->links_each].value,
                                                   x->moved[x->links[k]].value),
                                 k};
    cgri_sort_by_key(edges, x->count * x->links_each);
}

static cgr_status start_grouping(const site_plan *s, grouping *x)
{
    double *sizes = NEW(x->memory, double, x->count), centre[3];
    x->places = cgri_allocate(x->memory, x->count, sizeof *x->places);
    x->links = NEW(x->memory, size_t, times(x->count, x->links_each));
    x->alone = NEW(x->memory, double, x->count);
    x->labels = NEW(x->memory, size_t, x->count);
    TRY(x->memory->status);
    x->space = s->has_positions ? x->dim : 2;
    for (size_t i = 0; i < x->count; i++) {
        size_t point = x->moved[i].point;
        COPY(x->places[i],
             s->has_positions ? s->epochs->positions + point * x->dim : s->places[point], x->space);
        sizes[i] = dot(x->dim, x->moved[i].value, x->moved[i].value) / (double)x->dim;
    }
    cgri_centroid(3, x->count, (const double *)x->places, NULL, centre);
    for (size_t i = 0; i < x->count; i++)
        add_scaled(3, -1, centre, x->places[i]);
    x->radius = fmax(cgri_radius(3, x->count, (const double *)x->places), 1e-3);
    x->size = cgri_quantile(x->count, sizes, 0.5) + 1e-14;
    cgri_find_bases(x);
    for (size_t i = 0; i < x->count; i++) {
        TRY(set_apart(x, i));
        x->alone[i] = x->groups.items[i].score;
    }
    return CGR_OK;
}

/* The kind and the estimate rest on the covariances as they are, widened by the misfit. `members`
 * become its points. */
static bool describe(const grouping *x, size_t *members, size_t count, body *b)
{
    const double flat = 1e6;
    sums plain = {0};
    motion_fit fit;
    double factor = INFINITY;
    for (size_t i = 0; i < count; i++)
        cgri_add_to_body(x, members[i], 1, 0, &plain);
    for (cgr_part_kind kind = CGR_PART_SHIFT; kind <= CGR_PART_STRAIN; kind++) {
        cgri_fit_body(x, &plain, kind, flat, &fit);
        if ((count - SPARE_POINTS) * x->dim >= x->orders[kind])
            factor = fmin(factor, fmax(fit.misfit / (double)(count * x->dim - x->orders[kind]), 1));
    }
    plain.squares /= factor;
    scale_by(COUNT_OF(plain.right), 1 / factor, plain.right);
    scale_by(COUNT_OF(plain.normal), 1 / factor, plain.normal);
    *b = (body){CGR_PART_SHIFT, count, .points = members};
    cgri_score_body(x, &plain, &b->kind);
    cgri_fit_body(x, &plain, b->kind, flat, &fit);
    b->order = x->orders[b->kind];
    if (!isfinite(fit.score) || (count - SPARE_POINTS) * x->dim < b->order)
        return false;
    cgri_solve_upper(b->order, fit.factor, 1, fit.solved);
    cgri_invert_factor(b->order, fit.factor);
    for (size_t j = 0; j < b->order; j++) {
        b->estimate[j] = fit.solved[j];
        b->deviations[j] = sqrt(fit.factor[j * (b->order + 1)]);
    }
    for (size_t i = 0; i < count; i++)
        members[i] = x->moved[members[i]].point;
    return true;
}

/* The crowns of a tunnel sink alike, but lie among its walls, and are no body. */
static bool hangs_together(const grouping *x, const size_t *members, size_t count)
{
    size_t beside = 0;
    for (const size_t *own = members; own < members + count; own++)
        beside += x->labels[x->links[*own * x->links_each]] == x->labels[*own];
    return (double)beside > LEAST_BESIDE * (double)count;
}

/* A patch of a bowl fits a plane too, but has no edge: its neighbours all but fit as well. `asked`
 * has the last group that each point was tried in. */
static bool fades(const grouping *x, const size_t *members, size_t count, size_t *asked)
{
    size_t label = x->labels[*members], near = 0;
    const sums *own = x->groups.items[label].sums;
    cgr_part_kind kind = CGR_PART_SHIFT;
    motion_fit without, with;
    cgri_score_body(x, own, &kind);
    cgri_fit_body(x, own, kind, 1, &without);
    for (size_t k = 0; k < count * x->links_each; k++) {
        size_t other = x->links[members[k / x->links_each] * x->links_each + k % x->links_each];
        if (x->labels[other] == label || asked[other] == label + 1)
            continue;
        sums both = *own;
        asked[other] = label + 1;
        cgri_add_to_body(x, other, 1, LOOSENESS, &both);
        cgri_fit_body(x, &both, kind, 1, &with);
        near += with.misfit - without.misfit < square(NEAR_MISS);
    }
    return near > SPARE_POINTS && (double)near > LEAST_BESIDE * (double)count;
}

static cgr_status collect_bodies(pool *p, grouping *x, body_list *bodies)
{
    size_t *asked = NEW(x->memory, size_t, x->count);
    size_t groups = x->groups.count, *ends = NEW(x->memory, size_t, groups),
           *members = NEW(p, size_t, x->count);
    keyed_point *sizes = NEW(x->memory, keyed_point, groups);
    double *apart = NEW(x->memory, double, groups);
    TRY(x->memory->status);
    TRY(p->status);
    for (size_t i = 0; i < x->count; i++) {
        size_t label = group_of(x, i);
        sizes[label] = (keyed_point){sizes[label].key + 1, label};
        apart[label] += x->alone[i];
    }
    cgri_sort_by_key(sizes, groups);
    for (size_t k = 0, start = 0; k < groups && sizes[k].key > 0; start += (size_t)sizes[k++].key)
        ends[sizes[k].point] = start;
    for (size_t i = 0; i < x->count; i++)
        members[ends[x->labels[i]]++] = i;
    for (size_t k = 0; k < groups && sizes[k].key > SPARE_POINTS; k++) {
        size_t label = sizes[k].point, count = (size_t)sizes[k].key;
        body b;
        if (apart[label] - x->groups.items[label].score > CONVINCING &&
            hangs_together(x, members + ends[label] - count, count) &&
            !fades(x, members + ends[label] - count, count, asked) &&
            describe(x, members + ends[label] - count, count, &b))
            TRY(PUSH(p, *bodies, b));
    }
    return CGR_OK;
}

cgr_status cgri_find_bodies(pool *p, const site_plan *s, const displacement *moved, size_t count,
                            body_list *bodies)
{
    POOL(scratch, p->ctx);
    if (count <= SPARE_POINTS)
        return CGR_OK;
    grouping x = {scratch, moved, count, s->epochs->dim,
                  .links_each = min_size(NEIGHBOURS, count - 1)};
    keyed_point *edges = NEW(scratch, keyed_point, times(count, x.links_each));
    bool changed = true;
    TRY(start_grouping(s, &x));
    link_points(&x, edges);
    for (size_t round = 0; changed && round < MOST_ROUNDS; round++) {
        TRY(cgri_checkpoint(p->ctx, "grouping the moved points", (double)round / MOST_ROUNDS));
        changed = false;
        TRY(merge_neighbours(&x, edges, &changed));
        for (size_t i = 0; i < count; i++)
            TRY(reassign(&x, i, &changed));
    }
    return collect_bodies(p, &x, bodies);
}
