/* Climbs to the most probable set among very many points, by iterated conditional modes (Besag
 * 1986), many points at a time.
 *
 * One fit tells for every point whether the score would rise if it alone joined or left the set.
 * Among thousands of points those changes hardly depend on one another, so all are made at once.
 * The new set is fitted exactly, and kept only if its score did rise; otherwise the best quarter of
 * the changes is tried. So the score rises in every round, and the climb ends when no single change
 * gains enough, or at the limit of rounds. A few rounds are usual, however many points moved.
 *
 * If many points moved, they may have dragged the transformation along. Then a second climb starts
 * from a stable core (engine/trimmed.c), and the higher summit wins. */
#include "search/methods/ascent.h"

#include <stdlib.h>

/* A point joins only with this share of the largest V on offer. A lesser V is often the shadow of
 * a larger movement nearby, and is gone in the next round. */
static const double JOINING_SHARE = 1.0 / 16;

/* The share of moved points that may mislead the first climb. In a network a slide shows only at
 * its edge at first, and the firm side of the edge stands out as much as the other. */
static const double MISLEADING_IN_LIST = 0.125, MISLEADING_IN_NETWORK = 0.005;

/* Below this a change of the score is rounding. */
static const double LEAST_CHANGE = 1e-6;

/* Under too low a noise, hundreds of points trade places for slight gains, at a factorisation each
 * time. One of many searches ends once such changes fail together. */
static const double SLIGHT_CHANGE = 10;

/* Only under far too low a noise does a climb take this long, and that noise loses anyway. */
enum {
    MAX_ROUNDS = 60,
    MAX_REPEATED_ROUNDS = 16
};

void cgri_free_fitted_set(fitted_set *set)
{
    cgri_pool_free(&set->memory);
}

static void keep_if_better(fitted_set *best, fitted_set *trial)
{
    if (!(trial->score > best->score))
        return;
    fitted_set beaten = *best;
    *best = *trial;
    *trial = beaten;
}

cgr_status cgri_fit_marked(const set_ledger *e, const bool *marks, fitted_set *set)
{
    const reduced_form *form = &e->problem->form;
    pool *p = &set->memory;
    *set = (fitted_set){{.ctx = e->memory->ctx}, .score = -INFINITY};
    set->points = NEW(p, size_t, form->count);
    set->members = cgri_new_company(p, form->width);
    TRY(p->status);
    for (size_t j = 0; j < form->count; j++)
        if (marks[j])
            set->points[set->count++] = j;
    if (set->count > e->most)
        return CGR_OK;
    const block_fit *fit = &set->fit;
    TRY(cgri_fit_blocks(p, form, set->points, set->count, &set->fit));
    if (isnan(fit->v))
        return CGR_OK;
    cgri_seat_company(&e->prior, set->count, fit->estimate, fit->blocks, e->scratch, &set->members);
    set->score = cgri_score_estimates(e, fit->v, set->points, set->count, fit->estimate,
                                      fit->blocks, fit->log_determinant);
    return CGR_OK;
}

/* The part of a change that depends on V and the size alone. */
static double change_of_bound(const set_ledger *e, const fitted_set *set, size_t point, double v)
{
    bool leaves = holds(set, point);
    if (isnan(v) || (!leaves && set->count == e->most))
        return -INFINITY;
    return cgri_score_bound(e, set->fit.v + (leaves ? -v : v),
                            leaves ? set->count - 1 : set->count + 1) -
           cgri_score_bound(e, set->fit.v, set->count);
}

double cgri_change_of_score(const set_ledger *e, const fitted_set *set, size_t point,
                            const point_fit *own)
{
    double sign = holds(set, point) ? -1 : 1, bound = change_of_bound(e, set, point, own->v),
           work[3];
    if (isinf(bound))
        return bound;
    double volume =
        (double)e->prior.width * log(2 * M_PI * e->prior.variance) + own->log_determinant;
    return bound +
           sign * (volume / 2 + cgri_score_benchmarks(e, &point, 1, own->estimate, own->cofactors) +
                   cgri_log_prior(&e->prior, &set->members, sign, 1, own->estimate, own->cofactors,
                                  work));
}

static int by_key(const void *left, const void *right)
{
    const keyed_point *a = left, *b = right;
    return a->key != b->key ? (a->key < b->key) - (a->key > b->key)
                            : (a->point > b->point) - (a->point < b->point);
}

void cgri_sort_by_key(keyed_point *list, size_t count)
{
    qsort(list, count, sizeof *list, by_key);
}

/* The changes that gain, the best first. At most half of the stable points join at once, so that
 * the rest still hold the frame. `gains` has room for the V of each point. */
static size_t list_changes(const set_ledger *e, const fitted_set *set, keyed_point *changes,
                           double *gains)
{
    size_t all = e->problem->form.count, count = 0, kept = 0,
           room = min_size(e->most - set->count, (all - set->count + 1) / 2);
    double largest = 0;
    for (size_t j = 0; j < all; j++) {
        point_fit own = cgri_fit_point(&set->fit, j);
        if (!holds(set, j) && !(change_of_bound(e, set, j, own.v) > 0))
            continue;
        changes[count] = (keyed_point){cgri_change_of_score(e, set, j, &own), j};
        if (!(changes[count].key > LEAST_CHANGE))
            continue;
        count++;
        gains[j] = own.v;
        largest = holds(set, j) ? largest : fmax(largest, own.v);
    }
    cgri_sort_by_key(changes, count);
    for (size_t i = 0; i < count; i++) {
        bool joins = !holds(set, changes[i].point);
        if (joins && (!room || gains[changes[i].point] < JOINING_SHARE * largest))
            continue;
        room -= joins;
        changes[kept++] = changes[i];
    }
    return kept;
}

static cgr_status try_changes(const set_ledger *e, const keyed_point *changes, size_t count,
                              bool *marks, fitted_set *set)
{
    FITTED_SET trial = {0};
    for (size_t j = 0; j < e->problem->form.count; j++)
        marks[j] = holds(set, j);
    for (size_t i = 0; i < count; i++)
        marks[changes[i].point] ^= true;
    TRY(cgri_fit_marked(e, marks, &trial));
    keep_if_better(set, &trial);
    return CGR_OK;
}

static bool may_mislead(const reduced_form *form, const fitted_set *set)
{
    return (double)set->count >
           (form->weights->ties ? MISLEADING_IN_NETWORK : MISLEADING_IN_LIST) * (double)form->count;
}

static bool is_quibble(const set_ledger *e, const fitted_set *set, const keyed_point *changes)
{
    return e->problem->repeated && may_mislead(&e->problem->form, set) &&
           changes->key < SLIGHT_CHANGE;
}

/* `marks` holds the start, and is overwritten. */
static cgr_status climb(set_ledger *e, bool *marks, fitted_set *set)
{
    const search_problem *s = e->problem;
    size_t rounds = s->repeated ? MAX_REPEATED_ROUNDS : MAX_ROUNDS;
    POOL(scratch, e->memory->ctx);
    keyed_point *changes = NEW(scratch, keyed_point, s->form.count);
    double *gains = NEW(scratch, double, s->form.count), before = -INFINITY;
    TRY(scratch->status);
    TRY(cgri_fit_marked(e, marks, set));
    for (size_t round = 0; round < rounds && set->score > before; round++) {
        before = set->score;
        e->work += (double)s->form.count;
        for (size_t count = list_changes(e, set, changes, gains); count && set->score == before;
             count = count > 1 && !is_quibble(e, set, changes) ? (count + 3) / 4 : 0) {
            TRY(cgri_checkpoint(scratch->ctx, "searching", (double)round / (double)rounds));
            TRY(try_changes(e, changes, count, marks, set));
        }
    }
    return CGR_OK;
}

cgr_status cgri_ascend(pool *p, search_problem *s, set_ledger *e, fitted_set *best)
{
    const reduced_form *form = &s->form;
    POOL(scratch, p->ctx);
    bool *marks = NEW(scratch, bool, form->count);
    FITTED_SET other = {0};
    core_list cores = {0};
    TRY(scratch->status);
    TRY(cgri_open_ledger(p, s, (size_range){1, cgri_family_sizes(s, CGR_PART_INDIVIDUAL).most}, e));
    TRY_STAGE(p->ctx, share_of_step(0, 2), climb(e, marks, best));

    if (form->rank < form_order(form) && may_mislead(form, best))
        TRY(cgri_find_large_core(scratch, s, NULL, &cores));
    if (!cores.count)
        return CGR_OK;
    for (size_t j = 0; j < form->count; j++)
        marks[j] = !cores.items->holds[j];
    TRY(climb(e, marks, &other));
    keep_if_better(best, &other);
    return CGR_OK;
}

cgr_status cgri_add_suspects(cgr_context *ctx, const block_fit *fit, const size_t *skipped,
                             size_t skipped_count, size_t most, candidate *suspects)
{
    POOL(scratch, ctx);
    keyed_point *others = NEW(scratch, keyed_point, 2 * most);
    double least = -1;
    bool *skips = NEW(scratch, bool, fit->rest.count);
    size_t count = 0;
    TRY(scratch->status);
    for (size_t i = 0; i < skipped_count; i++)
        skips[skipped[i]] = true;
    for (size_t j = 0; j < fit->rest.count; j++) {
        others[count] = (keyed_point){skips[j] ? NAN : cgri_fit_point(fit, j).v, j};
        count += others[count].key > least;
        if (count == 2 * most) {
            cgri_sort_by_key(others, count);
            least = others[count = most].key;
        }
    }
    cgri_sort_by_key(others, count);
    for (size_t i = 0; i < min_size(count, most); i++)
        suspects->points[suspects->count++] = others[i].point;
    return CGR_OK;
}
