/* Tests the hypotheses of an enumerator one by one, and keeps the best. */
#include "search/enumerator.h"

/* Testing the hypotheses is nearly all of the progress, and what comes before it little. */
static const double PREPARING_SHARE = 0.05, TESTING_SHARE = 0.95;

static cgr_status insert(pool *p, ranked_pattern next, cgr_identification *r)
{
    size_t at = r->ranking.count;
    while (at && next.score - r->ranking.items[at - 1].score > 1e-12 * fabs(next.score))
        at--;
    if (at == RANKED || !isfinite(next.score))
        return CGR_OK;
    pattern source = next.parts;
    TRY(cgri_copy_pattern(p, &source, &next.parts));
    TRY(RESERVE(p, r->ranking, 1));
    memmove(r->ranking.items + at + 1, r->ranking.items + at,
            (r->ranking.count - at) * sizeof next);
    r->ranking.items[at] = next;
    r->ranking.count = min_size(r->ranking.count + 1, RANKED);
    return CGR_OK;
}

static cgr_status test_all(pool *p, cgr_enumerator *e, double limit, search_problem *s,
                           cgr_identification *r)
{
    POOL(weights, p->ctx);
    const cgr_connection *c = NULL;
    double total = 0;
    TRY_STAGE(p->ctx, PREPARING_SHARE, cgri_prefer_full(weights, r->connection, &c));
    if (!e->generator && !e->walk.linked)
        TRY_STAGE(p->ctx, PREPARING_SHARE, cgr_enumerator_count(p->ctx, e, &total));
    for (size_t done = 0; (r->proven = (double)done <= limit); done++) {
        POOL(scratch, p->ctx);
        ranked_pattern next = {0};
        size_t q = 0;
        if (done % 1024 == 0)
            TRY(cgri_checkpoint(p->ctx, "testing the hypotheses",
                                total > 0 ? (double)done / fmin(total, limit) : 0));
        TRY(cgri_next_pattern(scratch, e, &next.parts));
        if (!next.parts.count)
            break;
        r->hypotheses++;
        TRY(cgri_pattern_form(p->ctx, c, &next.parts, &next.v, &q));
        next.q = (double)q;
        next.score = isnan(next.v) ? NAN : cgri_score(s, next.v, q);
        TRY(insert(p, next, r));
    }
    return CGR_OK;
}

cgr_status cgri_test_one_by_one(pool *p, cgr_enumerator *e, double limit, search_problem *s,
                                cgr_identification *r)
{
    const cgr_connection *c = r->connection;
    bool information = r->method->score == SCORE_INFORMATION;
    POOL(scratch, p->ctx);
    method_answer answer = {.reference_test = not_tested(), .object_test = not_tested()};
    TRY_STAGE(p->ctx, PREPARING_SHARE, cgri_aim_search(scratch, c, r->profile, s));
    if (s->reference)
        TRY(cgri_test_reference(s, &answer));
    r->reference_test = answer.reference_test;
    r->object_test = answer.object_test;
    if (rejects(answer.reference_test))
        cgri_warn(
            p, &r->warnings, ABOUT(REFERENCE_MOVED),
            "the reference points are not congruent, and this search does not look among them");
    if (information)
        TRY(insert(p, (ranked_pattern){.score = cgri_score(s, 0, 0)}, r));
    TRY(test_all(p, e, limit, s, r));
    for (size_t i = 0; information && i < r->ranking.count; i++)
        r->ranking.items[i].score *= -1;
    verdict overall = cgri_rest_test(s, 0, 0);
    TRY(PUSH(p, r->steps, (pattern_step){.rest = overall}));
    if (!r->ranking.count || !r->ranking.items[0].parts.count ||
        !(information || r->method->fixed_size || rejects(overall)))
        return CGR_OK;
    const ranked_pattern *best = r->ranking.items;
    r->parts = best->parts;
    return PUSH(p, r->steps,
                (pattern_step){best->parts, cgri_test(&r->levels, c->misfit - best->v,
                                                      c->redundancy - (size_t)best->q)});
}

cgr_status cgr_enumerator_rank(cgr_context *context, cgr_enumerator *enumerator,
                               cgr_identification **identification)
{
    ENTER_MAKING(context, identification, enumerator);
    POOL(memory, context);
    cgr_options options = *enumerator->options;
    if (!cgri_method_traits(options.method)->scores_any)
        options.method = CGR_METHOD_RATIO;
    OWNED cgr_identification *weighed = NULL;
    cgr_identification *made = NULL;
    search_problem s;
    if (cgri_weighs_noise(enumerator->connection, &options))
        TRY_STAGE(context, PREPARING_SHARE,
                  cgri_search_noise(context, enumerator->connection, &options, &weighed));
    TRY(cgri_new_identification(memory, weighed ? weighed->connection : enumerator->connection,
                                &options, &s, &made));
    made->as_stated = weighed ? weighed->as_stated : NAN;
    bool passed_over = enumerator->begun;
    TRY_STAGE(context, TESTING_SHARE,
              cgri_test_one_by_one(memory, enumerator,
                                   options.budget ? (double)options.budget : INFINITY, &s, made));
    /* Families that allow no hypothesis at all leave the verdict to the overall test. */
    REQUIRE(context, made->hypotheses > 0 || !(passed_over || enumerator->generator),
            "the enumerator has no hypothesis %sto rank", passed_over ? "left " : "");
    made->proven &= !passed_over;
    TRY(cgri_complete_result(memory, made));
    return HAND_OVER(memory, made, identification);
}
