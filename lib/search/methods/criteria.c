/* Methods that rank all hypotheses by a score which, for a given q, rises with V: the test ratio
 * (Velsink 2015, 4.2), AICc and BIC (Nowel 2020, 3.3), and V itself. */
#include "search/methods/methods.h"

/* Up to this many sets, trying all is faster than bounding. */
static const double FEW_SETS = 20000;

/* Where nothing can be proven, larger sets are tried for this many sizes past the best. */
enum {
    PATIENCE = 8
};

/* The sum of squares of a joint adjustment of all epochs in which nothing moved. */
static double joint_squares(const search_problem *s)
{
    return s->epoch_squares + s->outer_misfit + s->form.misfit;
}

double cgri_aicc_penalty(double k, double n)
{
    return n - k > 1 ? 2 * k * n / (n - k - 1) : INFINITY;
}

double cgri_bic_penalty(double k, double n)
{
    return k * log(n);
}

/* Noise that was estimated from the misfit is in the weights already. To fit a variance to the same
 * misfit again would reward a hypothesis for leaving none. */
static bool fits_variance(const search_problem *s)
{
    double variance = 1, denominator = s->levels.denominator;
    if (s->connection->stated)
        cgri_variance(s->connection->stated, s->options->variance, &variance, &denominator);
    return isfinite(denominator);
}

/* The parameters are the estimable unknowns under stability, q, and an estimated variance. */
static double penalty(const search_problem *s, size_t q)
{
    const cgr_connection *c = s->connection;
    double n = c->epoch_observations,
           redundancy = c->epoch_redundancy + (double)(s->outer_redundancy + s->form.redundancy);
    return s->method->penalty(n - redundancy + (double)q + fits_variance(s), n);
}

double cgri_score(search_problem *s, double v, size_t q)
{
    double n = s->connection->epoch_observations, left = joint_squares(s) - v;
    if (s->method->score == SCORE_INFORMATION)
        return -penalty(s, q) - (fits_variance(s) ? n * log(fmax(left, 1e-300) / n) : left);
    if (s->method->score == SCORE_V)
        return v;
    verdict test = cgri_search_test(s, v, q);
    return test.f / test.critical;
}

/* The inverse of cgri_score. */
static double form_for(search_problem *s, double score, size_t q)
{
    double n = s->connection->epoch_observations;
    if (s->method->score == SCORE_INFORMATION) {
        double fit = -score - penalty(s, q);
        return isnan(fit) ? INFINITY
                          : joint_squares(s) - (fits_variance(s) ? n * exp(fit / n) : fit);
    }
    return s->method->score == SCORE_V ? score : score / cgri_score(s, 1, q);
}

typedef struct {
    sink base;
    search_problem *problem;
    cgr_part_kind kind;
    size_range sizes;
    shortlist *kept;
} scorer;

static size_t dimension_of(const scorer *by, size_t size)
{
    return by->kind == CGR_PART_INDIVIDUAL ? size * by->problem->form.width
                                           : cgri_body_width(by->problem, by->kind);
}

/* A floor is renewed only when a set passes it, which is rare enough. */
static void take(sink *to, size_t *points, size_t count, double v)
{
    scorer *by = (scorer *)to;
    size_t q = dimension_of(by, count);
    cgri_offer(by->kept, (candidate){by->kind, count, points, q, v, cgri_score(by->problem, v, q)});
    to->floors[count] = form_for(by->problem, entry_score(by->kept), q);
}

/* Size by size, the score to beat is turned into the V that a set would need, which the exact
 * search then uses as its floor. */
static cgr_status bound_individuals(pool *p, scorer *by, method_answer *answer)
{
    search_problem *s = by->problem;
    size_t needed = s->form.count <= FEW_POINTS ? answer->rivals.capacity : 1,
           size = by->sizes.fewest;
    greedy g;
    shortlist best;
    TRY(cgri_start_greedy(p, s, by->sizes.most, &g));
    TRY_STAGE(p->ctx, CORES_SHARE, cgri_propose_cores(p, by->sizes.most, &g));
    TRY(cgri_start_shortlist(p, answer->rivals.capacity, by->sizes.most, &best));
    for (; size <= by->sizes.most; size++) {
        const shortlist *all = &answer->rivals;
        bool proven = false;
        best.minimum = form_for(s, all->count >= needed ? all->items[needed - 1].score : -INFINITY,
                                size * s->form.width);
        if (!answer->proven && size > max_size(all->items[0].count, by->sizes.fewest) + PATIENCE)
            return CGR_OK;
        if (best.minimum >= s->form.misfit || !cgri_grow_set(&g, size, &best))
            break; /* no larger set can score, or be tested */
        TRY(cgri_checkpoint(p->ctx, "searching", (double)size / (double)by->sizes.most));
        TRY_STAGE(p->ctx, PROOF_SHARE, cgri_prove(&g, needed, &best, &proven));
        answer->proven = answer->proven && proven;
        answer->hypotheses += proven ? cgri_binomial(s->form.count, size) : (double)s->form.count;
        for (size_t i = 0; i < best.count; i++)
            take(&by->base, best.items[i].points, size, best.items[i].v);
    }
    answer->hypotheses += cgri_count_sets(s->form.count, (size_range){size, by->sizes.most});
    return CGR_OK;
}

static cgr_status search_family(search_problem *s, cgr_part_kind kind, method_answer *answer)
{
    POOL(p, s->memory->ctx);
    scorer by = {{NEW(p, double, s->form.count + 1), take},
                 s,
                 kind,
                 cgri_family_sizes(s, kind),
                 &answer->rivals};
    TRY(p->status);
    if (by.sizes.fewest > by.sizes.most)
        return CGR_OK;
    fill_with(s->form.count + 1, -INFINITY, by.base.floors);
    fill_with(by.sizes.fewest, INFINITY, by.base.floors);
    if (kind != CGR_PART_INDIVIDUAL)
        return cgri_search_bodies(s, kind, by.sizes, &by.base, answer);
    if (cgri_count_sets(s->form.count, (size_range){1, by.sizes.most}) >
        fmin(FEW_SETS, (double)cgri_node_budget(s)))
        return bound_individuals(p, &by, answer);
    answer->hypotheses += cgri_count_sets(s->form.count, by.sizes);
    return cgri_try_every_set(p->ctx, &s->form, by.sizes.most, &by.base);
}

cgr_status cgri_best_scoring(pool *p, search_problem *s, method_answer *answer)
{
    bool stable = s->method->score == SCORE_RATIO && !rejects(cgri_rest_test(s, 0, 0));
    if (stable && s->brief)
        return CGR_OK;
    if (s->method->score == SCORE_INFORMATION && isinf(penalty(s, s->form.width)) &&
        s->form.rank > s->form.width)
        return FAIL(p->ctx, CGR_ERROR_NOT_TESTABLE,
                    "AICc needs more redundancy than these epochs have");
    if (s->method->score == SCORE_INFORMATION)
        cgri_offer(&answer->rivals, (candidate){.score = cgri_score(s, 0, 0)});
    for (cgr_part_kind kind = CGR_PART_INDIVIDUAL; kind <= CGR_PART_STRAIN; kind++)
        if (cgri_families(s) & 1U << kind)
            TRY_STAGE(p->ctx, 1.0 / __builtin_popcount(cgri_families(s) >> kind),
                      search_family(s, kind, answer));
    if (s->method->fixed_size && !answer->rivals.count)
        return FAIL(p->ctx, CGR_ERROR_NOT_TESTABLE,
                    "no set of %zu points is testable among these %zu", s->options->sizes.most,
                    s->form.count);
    if (stable || !answer->rivals.count || !answer->rivals.items[0].count)
        return CGR_OK;
    TRY(cgri_add_step(p, s, answer->rivals.items[0], answer));
    return cgri_accept(p, answer->rivals.items[0], answer);
}
