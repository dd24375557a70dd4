/* The most probable set of moved points. The best sets of each size are the seeds; from there
 * the search spreads to every set that is one point away from a probable one. Where there are
 * few sets, all the others are added. */
#include "search/evidence.h"

/* In natural logarithms below the best: sets that are expanded, fitted exactly, and kept at all. */
static const double EXPANDED = 5, FITTED = 7, KEPT = 11;
static const double FEW_SETS = 8192, WORK_LIMIT = 4e9;
enum {
    MAX_EXPANSIONS = 200,
    PATIENCE = 10,
    CHEAP_SIZE = 16
};

typedef struct {
    sink base;
    evidence evidence;
    greedy greedy;
    ranking best;
    size_t *set;
    double *estimate, *blocks; /* of the set in hand, which its neighbours change in one place */
    double *work;
} explorer;

static void visit_ranked(explorer *x)
{
    for (size_t i = 0; i < x->best.count; i++)
        cgri_visit_set(&x->evidence, x->best.items[i].points, x->best.items[i].count);
}

/* Whether a further point would gain far more than the prior charges for one. */
static bool clearly_incomplete(const explorer *x)
{
    const elimination *moved = &x->greedy.moved;
    size_t next = cgri_largest_gain(moved);
    return next != NONE &&
           gains_of(moved)[next] > x->evidence.prior.variance * (50 + 10 * (double)moved->width);
}

static cgr_status plant_seeds(explorer *x)
{
    evidence *e = &x->evidence;
    searcher *s = e->searcher;
    bool few = s->form.count <= FEW_POINTS, proven = false;
    for (size_t size = 1; size <= e->most && cgri_grow_set(&x->greedy, size, &x->best); size++) {
        TRY(cgri_checkpoint(s->memory->ctx, "searching", (double)size / (double)e->most));
        double left = s->form.misfit - x->best.items[0].v,
               freedom = (double)(s->form.redundancy - size * s->form.width);
        bool explained = left < s->levels.variance * (freedom + 2 * sqrt(2 * freedom));
        if (few && !explained)
            TRY(cgri_prove(&x->greedy, 1, &x->best, &proven));
        if (size > CHEAP_SIZE && size < e->most && clearly_incomplete(x))
            continue;
        const candidate *seed = &x->best.items[0];
        if (cgri_score_bound(e, seed->v, size) > best_score(e) - KEPT &&
            (e->work < WORK_LIMIT || explained || size % 16 == 0))
            cgri_visit_set(e, seed->points, size);
        TRY(e->memory->status);
        size_t past = size - e->sets.items[e->best].count;
        if (explained ? past >= 2 : !few && past >= PATIENCE + (e->work < WORK_LIMIT ? 0 : 16))
            break;
    }
    return CGR_OK;
}

/* A neighbour is scored roughly first, as if the estimates of the other points stayed the same. */
static void consider(explorer *x, size_t count, double v, double log_determinant, bool keep_all)
{
    evidence *e = &x->evidence;
    double score = cgri_score_estimates(e, v, count, x->estimate, x->blocks, log_determinant);
    e->work += 200 * (double)count;
    if (score > best_score(e) - (e->work < WORK_LIMIT ? FITTED : 0))
        cgri_visit_set(e, x->set, count);
    else if (keep_all || score > best_score(e) - KEPT)
        cgri_note_set(e, x->set, count, v, score);
}

static void try_additions(explorer *x, size_t count, double log_determinant, bool keep_all)
{
    elimination *moved = &x->greedy.moved;
    size_t width = moved->width, cells = width * width;
    double *estimate = x->estimate + count * width, *block = x->blocks + count * cells;
    if (count == x->evidence.most || !cgri_choose(moved, x->set, count))
        return;
    x->evidence.work += square((double)(count * width)) * (double)(moved->count * width) / 2;
    for (size_t j = 0; j < moved->count; j++) {
        double v = sum_of(moved) + gains_of(moved)[j];
        if (gains_of(moved)[j] < 0 || (!keep_all && cgri_score_bound(&x->evidence, v, count + 1) <
                                                        best_score(&x->evidence) - FITTED))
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

static void swap_with_last(explorer *x, size_t place, size_t last)
{
    size_t width = x->evidence.prior.width, point = x->set[place];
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

static void try_removals(explorer *x, size_t count, double v, double log_determinant, bool keep_all)
{
    size_t width = x->evidence.prior.width;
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

static void expand(explorer *x, size_t index)
{
    evidence *e = &x->evidence;
    size_t count = e->sets.items[index].count, width = e->prior.width;
    bool is_best = index == e->best;
    e->sets.items[index].expanded = true;
    COPY(x->set, e->points.items + e->sets.items[index].first, count);
    double v = cgri_fit_evidence(e, x->set, count), log_determinant = e->fit.log_determinant;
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

static cgr_status spread(explorer *x)
{
    evidence *e = &x->evidence;
    for (size_t round = 0;; round++) {
        size_t next = NONE;
        double top = best_score(e) - (round < MAX_EXPANSIONS && e->work < WORK_LIMIT
                                          ? EXPANDED
                                          : 1e-9 * (1 + fabs(best_score(e))));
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

static void take(sink *to, size_t *points, size_t count, double v)
{
    evidence *e = &((explorer *)to)->evidence;
    if (cgri_score_bound(e, v, count) - (double)count >
        best_score(e) - KEPT) /* each point costs 1 or more */
        cgri_visit_set(e, points, count);
    else
        to->floors[count] = v;
}

cgr_status cgri_posterior(pool *p, searcher *s, finding *f)
{
    size_range sizes = cgri_family_sizes(s, CGR_PART_INDIVIDUAL);
    size_t most = sizes.most, width = s->form.width;
    POOL(scratch, p->ctx);
    explorer x = {.base = {NEW(scratch, double, most + 1), take},
                  .set = NEW(scratch, size_t, most + 1),
                  .estimate = NEW_MATRIX(scratch, most, width),
                  .blocks = NEW_MATRIX(scratch, most * width, width),
                  .work = NEW_MATRIX(scratch, width, width + 1)};
    TRY(cgri_start_greedy(scratch, s, most, &x.greedy));
    TRY(cgri_start_ranking(scratch, RANKED, most, &x.best));
    TRY(cgri_start_evidence(scratch, s, &x.greedy.moved, sizes, &x.evidence));
    TRY(plant_seeds(&x));
    double all = s->form.count < 10 * (size_t)FEW_POINTS
                     ? cgri_count_sets(s->form.count, (size_range){1, most})
                     : INFINITY;
    f->proven = all <= fmax(FEW_SETS, (double)s->options->budget);
    TRY(f->proven ? cgri_enumerate(p->ctx, &s->form, most, &x.base) : spread(&x));
    f->hypotheses += f->proven ? all : (double)x.evidence.sets.count;
    TRY(cgri_conclude_evidence(p, &x.evidence, f));
    return f->best.count ? cgri_add_step(p, s, f->best, f) : CGR_OK;
}
