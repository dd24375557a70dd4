/* The most probable set of moved points. ledger.c gives the posterior weight of one set; this
 * file decides which sets are worth weighing, since there are 2^n of them.
 *
 * Nearly all of the probability lies with a few good sets and those that differ from them in a
 * point or two, because leaving out a moved point costs half its V, and adding a stable one
 * costs the prior's price. So there are two steps.
 *
 * 1. Seeds. Forward selection with swaps gives a set of each size, until the misfit is
 * explained. Stable cores add their proposals. Among few points the exact search makes each the
 * best of its size.
 *
 * 2. Spreading. The most probable set that has not been expanded yet is expanded: every set with
 * one point more or one fewer is scored, and for the best set every swap too. This repeats until
 * all the probable sets are expanded. What has not been reached is taken to have no weight.
 *
 * Where there are few sets, all of them are visited in place of the second step, and the sum is
 * exact. */
#include "search/methods/ledger.h"

/* How far below the best score, in natural logarithms, a set is still expanded, fitted exactly, and
 * kept at all. They stand for 0.7 %, 0.1 % and 0.002 % of the best set's probability. */
static const double EXPANDED = 5, FITTED = 7, KEPT = 11;

/* Visiting this many sets takes a few milliseconds. */
static const double FEW_SETS = 8192;

/* The multiplications, about a second's worth, after which only better sets are followed; one of
 * many searches gets a share of them. One evaluation of the prior takes about PRIOR_WORK for each
 * point. */
static const double WORK_LIMIT = 4e9, REPEATED_SHARE = 0.025, PRIOR_WORK = 200;

/* A point that adds this V, plus so much for each of its coordinates, is worth several times the
 * price that the prior asks in any network. */
static const double CLEAR_GAIN = 50, CLEAR_GAIN_EACH = 10;

enum {
    MAX_EXPANSIONS = 200, /* more would change a probability in its third digit only */
    PATIENCE = 10,        /* the sizes that are seeded past the best, while a misfit is left */
    CHEAP_SIZE = 16       /* up to it every seed is fitted; when work is short, every 16th */
};

typedef struct {
    sink base;
    set_ledger ledger;
    greedy greedy;
    shortlist best;
    size_t *set;
    double *estimate, *blocks; /* of the set in hand, which its neighbours change in one place */
    double *work;
} posterior_walk;

static bool has_time(const set_ledger *e)
{
    return e->work < WORK_LIMIT * (e->problem->repeated ? REPEATED_SHARE : 1);
}

static void visit_ranked(posterior_walk *x)
{
    for (size_t i = 0; i < x->best.count; i++)
        cgri_visit_set(&x->ledger, x->best.items[i].points, x->best.items[i].count);
}

static void visit_first(posterior_walk *x, size_t count)
{
    for (size_t i = 0; i < count; i++)
        x->set[i] = i;
    cgri_visit_set(&x->ledger, x->set, count);
}

/* Whether a further point would gain far more than the prior charges for one. */
static bool clearly_incomplete(const posterior_walk *x)
{
    const elimination *moved = &x->greedy.moved;
    size_t next = cgri_largest_gain(moved);
    return next != NONE &&
           gains_of(moved)[next] >
               x->ledger.prior.variance * (CLEAR_GAIN + CLEAR_GAIN_EACH * (double)moved->width);
}

/* Weighs the proposals of the stable cores, and returns the most probable one, or NULL. */
static const proposal *weigh_proposals(posterior_walk *x)
{
    set_ledger *e = &x->ledger;
    const proposal *best = NULL;
    for (size_t i = 0; i < x->greedy.proposal_count; i++) {
        const proposal *next = &x->greedy.proposals[i];
        double before = best_score(e);
        cgri_visit_set(e, next->points, next->count);
        best = best_score(e) > before ? next : best;
    }
    return best;
}

/* A misfit counts as explained within two standard deviations of its mean. */
static bool explains(const search_problem *s, double v, size_t size)
{
    double freedom =
        (double)(s->form.redundancy - min_size(size * s->form.width + s->idle, s->form.redundancy));
    return s->form.misfit - v < s->levels.variance * (freedom + 2 * sqrt(2 * freedom));
}

/* Once the misfit is explained, two sizes past the best are enough: further points only fit noise.
 * The sizes between the cheap ones and a proposal that beats them all are passed over. */
static cgr_status plant_seeds(posterior_walk *x)
{
    set_ledger *e = &x->ledger;
    search_problem *s = e->problem;
    bool few = s->form.count <= FEW_POINTS, proven = false;
    const proposal *leader = weigh_proposals(x);
    for (size_t size = 1; size <= e->most; size++) {
        if (!few && leader && size > CHEAP_SIZE && size < cgri_first_proposed(leader) &&
            e->sets.items[e->best].count == leader->count) {
            size = cgri_first_proposed(leader);
            cgri_choose(&x->greedy.moved, leader->points, size - 1);
        }
        if (!cgri_grow_set(&x->greedy, size, &x->best))
            break;
        TRY(cgri_checkpoint(s->memory->ctx, "searching", (double)size / (double)e->most));
        bool explained = explains(s, x->best.items[0].v, size);
        if (few && !explained)
            TRY_STAGE(s->memory->ctx, PROOF_SHARE, cgri_prove(&x->greedy, 1, &x->best, &proven));
        if (size > CHEAP_SIZE && size < e->most && clearly_incomplete(x))
            continue;
        const candidate *seed = &x->best.items[0];
        if (cgri_score_bound(e, seed->v, size) > best_score(e) - KEPT &&
            (has_time(e) || explained || size % CHEAP_SIZE == 0))
            cgri_visit_set(e, seed->points, size);
        TRY(e->memory->status);
        size_t past = size - min_size(size, e->sets.items[e->best].count);
        if (explained ? past >= 2
                      : (!few || s->repeated) && past >= PATIENCE + (has_time(e) ? 0 : CHEAP_SIZE))
            break;
    }
    return CGR_OK;
}

/* A neighbour is scored roughly first, as if the estimates of the other points stayed the same. */
static void consider(posterior_walk *x, size_t count, double v, double log_determinant,
                     bool keep_all)
{
    set_ledger *e = &x->ledger;
    double score =
        cgri_score_estimates(e, v, x->set, count, x->estimate, x->blocks, log_determinant);
    e->work += PRIOR_WORK * (double)count;
    if (score > best_score(e) - (has_time(e) ? FITTED : 0))
        cgri_visit_set(e, x->set, count);
    else if (keep_all || score > best_score(e) - KEPT)
        cgri_note_set(e, x->set, count, v, score);
}

/* The elimination of the set in hand holds the gain and the cofactors of every other point. */
static void try_additions(posterior_walk *x, size_t count, double log_determinant, bool keep_all)
{
    elimination *moved = &x->greedy.moved;
    size_t width = moved->width, cells = width * width;
    double *estimate = x->estimate + count * width, *block = x->blocks + count * cells;
    if (count == x->ledger.most || !cgri_choose(moved, x->set, count))
        return;
    x->ledger.work += square((double)(count * width)) * (double)(moved->count * width) / 2;
    for (size_t j = 0; j < moved->count; j++) {
        double v = sum_of(moved) + gains_of(moved)[j];
        if (gains_of(moved)[j] < 0 || (!keep_all && cgri_score_bound(&x->ledger, v, count + 1) <
                                                        best_score(&x->ledger) - FITTED))
            continue;
        COPY(block, blocks_of(moved) + j * cells, cells);
        if (cgri_cholesky(width, block, NULL, 0) != NONE)
            continue;
        double own = cgri_log_determinant(width, block);
        cgri_invert_factor(width, block);
        cgri_apply(width, block, vector_of(moved) + j * width, estimate);
        x->set[count] = j;
        consider(x, count + 1, v, log_determinant - own, keep_all);
    }
}

static void swap_with_last(posterior_walk *x, size_t place, size_t last)
{
    size_t width = x->ledger.prior.width, point = x->set[place];
    x->set[place] = x->set[last];
    x->set[last] = point;
    for (size_t k = 0; k < width * (width + 1); k++) {
        double *values = k < width ? x->estimate + k : x->blocks + k - width;
        size_t stride = k < width ? width : width * width;
        double value = values[place * stride];
        values[place * stride] = values[last * stride];
        values[last * stride] = value;
    }
}

/* Without a point, V falls by that point's own quadratic form, and the determinant loses its
 * block. `keep_all` keeps even improbable neighbours, so that every point gets a probability. */
static void try_removals(posterior_walk *x, size_t count, double v, double log_determinant,
                         bool keep_all)
{
    size_t width = x->ledger.prior.width;
    for (size_t place = 0; place < count; place++) {
        swap_with_last(x, place, count - 1);
        COPY(x->work, x->blocks + (count - 1) * width * width, width * width);
        double own = cgri_weighted_square(width, x->estimate + (count - 1) * width, x->work);
        if (!isnan(own))
            consider(x, count - 1, v - own, log_determinant - cgri_log_determinant(width, x->work),
                     keep_all);
        swap_with_last(x, place, count - 1);
    }
}

static void expand(posterior_walk *x, size_t index)
{
    set_ledger *e = &x->ledger;
    size_t count = e->sets.items[index].count, width = e->prior.width;
    bool is_best = index == e->best;
    e->sets.items[index].expanded = true;
    COPY(x->set, e->points.items + e->sets.items[index].first, count);
    double v = cgri_fit_for_ledger(e, x->set, count), log_determinant = e->fit.log_determinant;
    COPY(x->estimate, e->fit.estimate, count * width);
    COPY(x->blocks, e->blocks, count * width * width);
    try_removals(x, count, v, log_determinant, is_best);
    try_additions(x, count, log_determinant, is_best);
    if (is_best && count && cgri_choose(&x->greedy.moved, x->set, count)) {
        x->best.count = 0; /* a rival that cannot join the set is reached by a swap alone */
        x->best.minimum = v - 2 * KEPT * e->prior.variance;
        cgri_offer_swaps(&x->greedy, &x->best);
        visit_ranked(x);
    }
}

/* Best first. Once the budget is spent, only a set that has become the best is expanded. */
static cgr_status spread(posterior_walk *x)
{
    set_ledger *e = &x->ledger;
    for (size_t round = 0;; round++) {
        size_t next = NONE;
        double top =
            best_score(e) -
            (round < MAX_EXPANSIONS && has_time(e) ? EXPANDED : 1e-9 * (1 + fabs(best_score(e))));
        for (size_t i = 0; i < e->sets.count; i++)
            if (e->sets.items[i].exact && !e->sets.items[i].expanded &&
                e->sets.items[i].score > top) {
                top = e->sets.items[i].score;
                next = i;
            }
        if (next == NONE)
            return CGR_OK;
        TRY(cgri_checkpoint(e->memory->ctx, "weighing the rival sets",
                            (double)round / MAX_EXPANSIONS));
        expand(x, next);
        TRY(e->memory->status);
    }
}

/* Receives the sets of the exhaustive walk. One that cannot matter raises the floor of its size. */
static void take(sink *to, size_t *points, size_t count, double v)
{
    set_ledger *e = &((posterior_walk *)to)->ledger;
    if (cgri_score_bound(e, v, count) - (double)count >
        best_score(e) - KEPT) /* each point costs 1 or more */
        cgri_visit_set(e, points, count);
    else
        to->floors[count] = v;
}

cgr_status cgri_posterior(pool *p, search_problem *s, method_answer *answer)
{
    size_range sizes = cgri_family_sizes(s, CGR_PART_INDIVIDUAL);
    size_t most = sizes.most, width = s->form.width;
    POOL(scratch, p->ctx);
    posterior_walk x = {.base = {NEW(scratch, double, most + 1), take},
                        .set = NEW(scratch, size_t, most + 1),
                        .estimate = NEW_MATRIX(scratch, most, width),
                        .blocks = NEW_MATRIX(scratch, most * width, width),
                        .work = NEW_MATRIX(scratch, width, width + 1)};
    TRY(cgri_start_greedy(scratch, s, most, &x.greedy));
    TRY(cgri_start_shortlist(scratch, RANKED, most, &x.best));
    TRY(cgri_open_ledger(scratch, s, sizes, &x.ledger));
    if (s->wider)
        visit_first(&x, s->wider->seeded);
    TRY_STAGE(p->ctx, CORES_SHARE, cgri_propose_cores(scratch, most, &x.greedy));
    TRY_STAGE(p->ctx, share_of_step(0, 2), plant_seeds(&x));
    double all = s->form.count < 10 * (size_t)FEW_POINTS
                     ? cgri_count_sets(s->form.count, (size_range){1, most})
                     : INFINITY;
    answer->proven = all <= fmax(FEW_SETS, (double)s->options->budget);
    TRY(answer->proven ? cgri_try_every_set(p->ctx, &s->form, most, &x.base) : spread(&x));
    answer->hypotheses += answer->proven ? all : (double)x.ledger.sets.count;
    TRY(cgri_close_ledger(p, &x.ledger, answer));
    return answer->best.count ? cgri_add_step(p, s, answer->best, answer) : CGR_OK;
}
