/* The posterior among very many points.
 *
 * The climb (ascent.c) gives the best set, and each point's odds while all others stay as they are.
 * Those odds are the whole posterior where points do not compete. Where they do, as neighbours in a
 * network may, a swap can be as good as the set itself. So the surest members are freed for good,
 * and the weakest are weighed once more by posterior.c, on the full matrix of themselves and their
 * likeliest rivals. That ranks the sets, and may still improve the answer.
 *
 * The odds miss the swaps, and the walk over sets misses most combinations of many separate doubts.
 * Each errs only towards certainty, so the less certain of the two figures is the one given. */
#include "search/methods/ascent.h"

enum {
    DOUBTFUL = 32,   /* the members that are weighed again; the walk takes milliseconds for them */
    RIVALS_EACH = 3, /* the suspects for each of those, and the ones beyond that */
    SPARE_RIVALS = 32
};

/* A smaller probability would round to zero; what it lacks goes into the price of the answer. */
static const double LEAST_LOG_PROBABILITY = -600;

/* The climb works on all points, and so is most of the progress. */
static const double CLIMB_SHARE = 0.8;

typedef struct {
    set_ledger ledger;
    fitted_set best, sure;
    double *changes;    /* of the best set's score, by point */
    candidate suspects; /* the doubtful members first */
    size_t doubtful;
    method_answer close; /* in the points of the suspects */
} weighing;

static void end_weighing(weighing *w)
{
    cgri_free_fitted_set(&w->best);
    cgri_free_fitted_set(&w->sure);
}

static cgr_status choose_suspects(pool *p, weighing *w)
{
    size_t count = w->ledger.problem->form.count;
    keyed_point *members = NEW(p, keyed_point, w->best.count);
    bool *sure = NEW(p, bool, count);
    w->changes = NEW(p, double, count);
    w->doubtful = min_size(w->best.count, DOUBTFUL);
    size_t rivals = RIVALS_EACH * w->doubtful + SPARE_RIVALS;
    w->suspects.points = NEW(p, size_t, w->doubtful + rivals);
    TRY(p->status);
    for (size_t j = 0; j < count; j++) {
        point_fit own = cgri_fit_point(&w->best.fit, j);
        w->changes[j] = cgri_change_of_score(&w->ledger, &w->best, j, &own);
        sure[j] = holds(&w->best, j);
        if (sure[j])
            members[w->best.fit.places[j]] = (keyed_point){w->changes[j], j};
    }
    cgri_sort_by_key(members, w->best.count);
    for (size_t i = 0; i < w->doubtful; i++)
        sure[w->suspects.points[w->suspects.count++] = members[i].point] = false;
    TRY(cgri_fit_marked(&w->ledger, sure, &w->sure));
    if (isinf(w->sure.score))
        return FAIL(p->ctx, CGR_ERROR_NOT_TESTABLE,
                    "the moved points are too ill-conditioned to be tested");
    return cgri_add_suspects(p->ctx, &w->sure.fit, w->best.points, w->best.count, rivals,
                             &w->suspects);
}

static cgr_status weigh_suspects(pool *p, const search_problem *s, weighing *w)
{
    wider_search wider = {s->form.count, w->doubtful, &w->ledger.prior, &w->sure.members};
    cgr_options options = *s->options;
    search_problem among = *s;
    options.sizes = (size_range){0, max_size(w->ledger.most - w->sure.count, 1)};
    among.options = &options;
    TRY(cgri_narrow_search(p, &w->sure.fit.rest, &w->suspects, &wider, &among));
    among.form.redundancy = s->form.redundancy; /* as the scores of the climb count it */
    return cgri_run_once(p, &among, &w->close);
}

/* The sure points with some of the suspects, in `points`. */
static candidate join_sure(const weighing *w, candidate own, size_t *points)
{
    COPY(points, w->sure.points, w->sure.count);
    for (size_t i = 0; i < own.count; i++)
        points[w->sure.count + i] = w->suspects.points[own.points[i]];
    size_t count = w->sure.count + own.count;
    return (candidate){CGR_PART_INDIVIDUAL,   count,    points, count * w->ledger.prior.width,
                       w->sure.fit.v + own.v, own.score};
}

/* Fills in the probability of each point, and returns the logarithm of that of the answer. */
static double join_probabilities(const weighing *w, double *probabilities)
{
    const candidate *chosen = &w->close.best;
    bool same = chosen->count == w->doubtful &&
                (!chosen->count || chosen->points[chosen->count - 1] < w->doubtful);
    double all = 0, suspects = 0;
    for (size_t j = 0; j < w->ledger.problem->form.count; j++) {
        probabilities[j] = 1 / (1 + exp(holds(&w->best, j) ? w->changes[j] : -w->changes[j]));
        all -= log_sum(0, w->changes[j]);
    }
    for (size_t i = 0; i < w->suspects.count; i++) {
        double *own = probabilities + w->suspects.points[i], close = w->close.probabilities[i];
        *own = !same ? close : i < w->doubtful ? fmin(*own, close) : fmax(*own, close);
        suspects -= log_sum(0, w->changes[w->suspects.points[i]]);
    }
    return all - suspects + fmin(log(w->close.probability), same ? suspects : 0);
}

static cgr_status join_answers(pool *p, search_problem *s, const weighing *w, method_answer *answer)
{
    const block_fit *sure = &w->sure.fit;
    size_t *points = NEW(p, size_t, w->sure.count + w->suspects.count);
    answer->probabilities = NEW(p, double, s->form.count);
    answer->rule = DUPLICATE(p, w->close.rule, 1);
    TRY(p->status);
    double log_probability = join_probabilities(w, answer->probabilities),
           shown = fmax(log_probability, LEAST_LOG_PROBABILITY);
    answer->probability = exp(shown);
    answer->log_price = w->close.log_price + shown - log_probability +
                        cgri_score_estimates(&w->ledger, 0, w->sure.points, w->sure.count,
                                             sure->estimate, sure->blocks, sure->log_determinant);
    for (size_t i = 0; i < w->close.rivals.count; i++) {
        candidate rival = join_sure(w, w->close.rivals.items[i], points);
        rival.score *= answer->probability / w->close.probability;
        cgri_offer(&answer->rivals, rival);
    }
    answer->proven = false;
    answer->hypotheses += w->ledger.work + w->close.hypotheses;
    TRY(cgri_accept(p, answer->rivals.items[0], answer));
    return answer->best.count ? cgri_add_step(p, s, answer->best, answer) : CGR_OK;
}

cgr_status cgri_posterior_of_many(pool *p, search_problem *s, method_answer *answer)
{
    POOL(scratch, p->ctx);
    __attribute__((cleanup(end_weighing))) weighing w = {0};
    TRY_STAGE(p->ctx, CLIMB_SHARE, cgri_ascend(scratch, s, &w.ledger, &w.best));
    TRY(choose_suspects(scratch, &w));
    TRY(weigh_suspects(scratch, s, &w));
    return join_answers(p, s, &w, answer);
}
