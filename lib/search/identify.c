/* From a connection to an identification. */
#include "search/enumerator.h"

cgr_status cgri_new_identification(pool *p, const cgr_connection *c, const cgr_options *options,
                                   searcher *s, cgr_identification **made)
{
    cgr_identification *r = *made = NEW(p, cgr_identification, 1);
    options = cgri_copy_options(p, options);
    cgri_keep(p, c);
    TRY(p->status);
    TRY(cgri_set_up_search(p, c, options, s));
    *r = (cgr_identification){.connection = c,
                              .options = options,
                              .levels = s->levels,
                              .reference = s->reference,
                              .profile = cgri_settle_profile(c, options->profile),
                              .proven = true,
                              .probability = NAN,
                              .probabilities = NEW(p, double, c->count),
                              .reference_test = not_tested(),
                              .object_test = not_tested(),
                              .tests = NEW(p, verdict, c->count)};
    cgri_list_extend(p, &r->warnings, c->warnings.items, c->warnings.count);
    TRY(p->status);
    fill_with(c->count, NAN, r->probabilities);
    return CGR_OK;
}

static cgr_status add_part(pool *p, const candidate *moved, profile_choice profile, pattern *parts)
{
    if (!moved->count)
        return p->status;
    return PUSH(p, *parts,
                (part){.kind = moved->kind,
                       .count = moved->count,
                       .points = DUPLICATE(p, moved->points, moved->count),
                       .profile = profile});
}

/* The parts found so far, and one more. */
static cgr_status extend(pool *p, const cgr_identification *r, const candidate *moved,
                         profile_choice profile, pattern *parts)
{
    TRY(cgri_copy_pattern(p, &r->parts, parts));
    return add_part(p, moved, profile, parts);
}

/* A method that has no ranking of its own is given the sets that differ from its answer in one
 * point. */
static cgr_status rank_neighbours(pool *scratch, searcher *s, finding *f)
{
    greedy g;
    TRY(cgri_start_greedy(scratch, s, f->best.count, &g));
    if (cgri_choose(&g.moved, f->best.points, f->best.count)) {
        offer_individuals(&f->ranking, f->best.points, f->best.count, s->form.width,
                          sum_of(&g.moved));
        if (!s->reference)
            cgri_offer_swaps(&g, &f->ranking);
    }
    return CGR_OK;
}

static cgr_status take_first_round(pool *p, const searcher *s, const finding *f,
                                   profile_choice profile, cgr_identification *r)
{
    bool information = is_information(r->options->method);
    for (const candidate *c = f->ranking.items; c < END(f->ranking); c++) {
        ranked_pattern next = {
            .v = c->v, .q = (double)c->q, .score = information ? -c->score : c->score};
        TRY(add_part(p, c, profile, &next.parts));
        TRY(PUSH(p, r->ranking, next));
    }
    r->profile = profile;
    r->probability = f->probability;
    r->reference_test = f->reference_test;
    r->object_test = f->object_test;
    r->regions = f->regions ? DUPLICATE(p, f->regions, form_order(&s->form) * s->form.width) : NULL;
    if (f->tests)
        COPY(r->tests, f->tests, s->form.count);
    if (f->reference_unresolved)
        cgri_warn(p, &r->warnings,
                  "the reference points are not congruent, and none of them can be singled out");
    return p->status;
}

static cgr_status take_round(pool *p, const searcher *s, const finding *f, profile_choice profile,
                             cgr_identification *r)
{
    bool first = !r->steps.count;
    if (first)
        TRY(take_first_round(p, s, f, profile, r));
    else
        r->probability *= f->probability;
    for (size_t i = !first; i < f->steps.count; i++) {
        pattern_step next = {.rest = f->steps.items[i].rest};
        TRY(extend(p, r, &f->steps.items[i].moved, profile, &next.parts));
        TRY(PUSH(p, r->steps, next));
    }
    for (size_t i = 0; f->probabilities && i < s->form.count; i++)
        r->probabilities[i] = fmax(r->probabilities[i], f->probabilities[i]);
    r->proven = r->proven && f->proven;
    r->hypotheses += f->hypotheses;
    TRY(add_part(p, &f->best, profile, &r->parts));
    return add_part(p, &f->unstable, profile, &r->parts);
}

cgr_status cgri_search_round(pool *p, const searcher *base, const cgr_connection *c,
                             profile_choice profile, cgr_identification *r)
{
    POOL(scratch, p->ctx);
    searcher s = *base;
    finding f;
    TRY(cgri_aim_search(scratch, c, profile, &s));
    TRY(cgri_find(scratch, &s, &f));
    if (isnan(f.best.v))
        return FAIL(p->ctx, CGR_ERROR_NOT_TESTABLE,
                    "%zu of the %zu points fail their tests, and the rest are too few to make that "
                    "testable; this method needs a stable majority or reference points",
                    f.best.count, c->count);
    if (!f.ranking.count && f.best.count)
        TRY(rank_neighbours(scratch, &s, &f));
    return take_round(p, &s, &f, profile, r);
}

static cgr_status search(pool *p, searcher *s, cgr_identification *r)
{
    const cgr_options *options = r->options;
    const cgr_connection *c = r->connection;
    cgr_method method = options->method;
    bool scores = method >= CGR_METHOD_RATIO && method <= CGR_METHOD_SUBSETS,
         listed = options->nearest || options->radius > 0 || options->groups > 1;
    REQUIRE(
        p->ctx, scores || !listed,
        "connected sets and several groups need one of the methods ratio, aicc, bic and subsets");
    if (options->families > 1 && !scores && method != CGR_METHOD_CIDIA)
        cgri_warn(p, &r->warnings, "the method '%s' looks for individually moved points only",
                  cgr_method_name(method));
    if (listed) {
        OWNED cgr_enumerator *e = NULL;
        TRY(cgr_enumerator_create(p->ctx, c, options, &e));
        return cgri_rank(p, e, options->budget ? (double)options->budget : 1e6, s, r);
    }
    if (options->profile.kind == CGR_PROFILE_AUTO && !is_pair(c))
        return cgri_search_series(p, s, r);
    return cgri_search_round(p, s, c, r->profile, r);
}

static cgr_status identify_once(pool *p, const cgr_connection *c, const cgr_options *options,
                                cgr_identification **made)
{
    searcher s;
    TRY(cgri_new_identification(p, c, options, &s, made));
    return search(p, &s, *made);
}

cgr_status cgr_identify(cgr_context *context, const cgr_connection *connection,
                        const cgr_options *options, cgr_identification **identification)
{
    ENTER_MAKING(context, identification, connection);
    POOL(memory, context);
    cgr_identification *made = NULL;
    TRY(identify_once(memory, connection, options, &made));
    if (connection->rough && made->parts.count) { /* linearise again, on the stable points */
        bool *moved = NEW(memory, bool, connection->count);
        TRY(memory->status);
        cgri_mark_points(&made->parts, moved);
        TRY(cgri_refit(memory, connection, moved, &connection));
        TRY(identify_once(memory, connection, options, &made));
    }
    TRY(cgri_conclude(memory, made));
    *identification = cgri_adopt(memory, made);
    return CGR_OK;
}
