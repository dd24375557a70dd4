/* CIDIA (Nowel 2020, 3.4): of the smallest size at which some hypothesis leaves an acceptable
 * misfit, the hypothesis with the largest V. A body competes at the size whose q it has. */
#include "search/methods/methods.h"

typedef struct {
    sink base;
    cgr_part_kind kind;
    size_t q;
    size_range sizes;
    shortlist best;
} body_keeper;

static void keep_body(sink *to, size_t *points, size_t count, double v)
{
    body_keeper *keeper = (body_keeper *)to;
    cgri_offer(&keeper->best, (candidate){keeper->kind, count, points, keeper->q, v, v});
    to->floors[count] = entry_score(&keeper->best);
}

/* Scores hypotheses of unequal q by how well the misfit that they leave passes. */
static void offer_for_step(search_problem *s, const shortlist *from, shortlist *step)
{
    for (size_t i = 0; i < from->count; i++) {
        candidate c = from->items[i];
        verdict rest = cgri_rest_test(s, c.v, c.q);
        c.score = rest.q > 0 ? -rest.f / rest.critical : 0;
        cgri_offer(step, c);
    }
}

static cgr_status add_bodies(search_problem *s, size_t size, method_answer *answer, shortlist *step)
{
    for (cgr_part_kind kind = CGR_PART_SHIFT; kind <= CGR_PART_STRAIN; kind++) {
        if (!(cgri_families(s) & 1U << kind) ||
            (cgri_body_width(s, kind) - 1) / s->form.width + 1 != size)
            continue;
        POOL(p, s->memory->ctx);
        body_keeper keeper = {{NEW(p, double, s->form.count + 1), keep_body},
                              kind,
                              cgri_body_width(s, kind),
                              cgri_family_sizes(s, kind),
                              {0}};
        TRY(cgri_start_shortlist(p, step->capacity, s->form.count, &keeper.best));
        fill_with(min_size(keeper.sizes.fewest, s->form.count + 1), INFINITY, keeper.base.floors);
        TRY(cgri_search_bodies(s, kind, keeper.sizes, &keeper.base, answer));
        offer_for_step(s, &keeper.best, step);
    }
    return CGR_OK;
}

static cgr_status add_individuals(greedy *g, size_t size, shortlist *best, method_answer *answer,
                                  shortlist *step)
{
    search_problem *s = g->problem;
    if (!cgri_grow_set(g, size, best))
        return CGR_OK;
    verdict rest = cgri_rest_test(s, best->items[0].v, size * s->form.width);
    bool last = !rejects(rest) || size == cgri_family_sizes(s, CGR_PART_INDIVIDUAL).most;
    bool detailed = s->form.count <= FEW_POINTS && !s->brief, proven = false;
    /* Before the last size it is enough to show that no set passes. */
    best->minimum =
        last || detailed ? -INFINITY : s->form.misfit - rest.critical * rest.q * s->levels.variance;
    if (last && answer->proven)
        g->budget = cgri_node_budget(s);
    TRY(cgri_prove(g, last && detailed ? RANKED : 1, best, &proven));
    answer->proven = answer->proven && proven;
    answer->hypotheses += proven ? cgri_binomial(s->form.count, size) : (double)s->form.count;
    offer_for_step(s, best, step);
    return CGR_OK;
}

/* Without a proof, a point that was picked early may have become needless. */
static cgr_status prune(pool *p, search_problem *s, method_answer *answer)
{
    candidate *best = &answer->best;
    size_t width = s->form.width;
    subset_fit fit = cgri_new_fit(p, &s->form, best->count);
    double *work = NEW_MATRIX(p, width, width + 1);
    TRY(p->status);
    while (best->count > 1 && !isnan(cgri_fit_subset(&s->form, best->points, best->count, &fit))) {
        size_t weakest = 0;
        double least = INFINITY;
        for (size_t i = 0; i < best->count; i++) {
            double own = cgri_own_form(&fit, width, i, work);
            weakest = own < least ? i : weakest;
            least = fmin(least, own);
        }
        if (rejects(cgri_rest_test(s, best->v - least, best->q - width)))
            break;
        best->points[weakest] = best->points[best->count - 1];
        *best = (candidate){best->kind,      best->count - 1, best->points,
                            best->q - width, best->v - least, best->v - least};
        cgri_sort_points(best->points, best->count);
        answer->rivals.count = 0;
        answer->steps.count = min_size(answer->steps.count, best->count);
        TRY(cgri_add_step(p, s, *best, answer));
    }
    return CGR_OK;
}

cgr_status cgri_cidia(pool *p, search_problem *s, method_answer *answer)
{
    size_range sizes = cgri_family_sizes(s, CGR_PART_INDIVIDUAL);
    bool individuals = cgri_families(s) & 1U << CGR_PART_INDIVIDUAL,
         going = rejects(cgri_rest_test(s, 0, 0));
    if (!going)
        return CGR_OK;
    POOL(scratch, p->ctx);
    greedy g;
    shortlist best, step;
    TRY(cgri_start_greedy(scratch, s, sizes.most, &g));
    if (individuals)
        TRY_STAGE(p->ctx, CORES_SHARE, cgri_propose_cores(scratch, sizes.most, &g));
    TRY(cgri_start_shortlist(scratch, answer->rivals.capacity, sizes.most, &best));
    TRY(cgri_start_shortlist(scratch, answer->rivals.capacity, s->form.count, &step));
    for (size_t size = 1; going && size <= sizes.most; size++) {
        TRY(cgri_checkpoint(p->ctx, "searching", (double)size / (double)sizes.most));
        step.count = 0;
        if (individuals && size >= sizes.fewest)
            TRY_STAGE(p->ctx, PROOF_SHARE, add_individuals(&g, size, &best, answer, &step));
        TRY_STAGE(p->ctx, PROOF_SHARE, add_bodies(s, size, answer, &step));
        if (!step.count)
            continue;
        answer->rivals.count = 0;
        for (size_t i = 0; i < step.count; i++)
            cgri_offer(&answer->rivals, step.items[i]);
        TRY(cgri_add_step(p, s, step.items[0], answer));
        going = rejects(cgri_rest_test(s, step.items[0].v, step.items[0].q));
    }
    if (answer->rivals.count)
        TRY(cgri_accept(p, answer->rivals.items[0], answer));
    for (size_t i = 0; i < answer->rivals.count; i++)
        answer->rivals.items[i].score = answer->rivals.items[i].v;
    return !answer->proven && !going && answer->best.kind == CGR_PART_INDIVIDUAL
               ? prune(p, s, answer)
               : CGR_OK;
}
