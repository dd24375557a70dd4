/* From a connection to an identification. It picks the kind of search: the method itself on one
 * profile, a search of the profiles too, or a test of each hypothesis by itself. The answer of
 * each round is turned from points of a form into parts of a model, and results/ completes it. */
#include "core/plan.h"
#include "search/enumerator.h"
#include "search/methods/ledger.h"

/* The hypotheses that are tested one by one in some seconds. */
static const double LISTED_BUDGET = 1e6;

cgr_status cgri_new_identification(pool *p, const cgr_connection *c, const cgr_options *options,
                                   search_problem *s, cgr_identification **made)
{
    cgr_identification *r = *made = NEW(p, cgr_identification, 1);
    options = cgri_copy_options(p, options);
    cgri_keep(p, c);
    TRY(p->status);
    TRY(cgri_set_up_search(p, c, options, s));
    *r = (cgr_identification){.connection = c,
                              .options = options,
                              .method = s->method,
                              .levels = s->levels,
                              .reference = s->reference,
                              .profile = cgri_settle_profile(c, options->profile),
                              .proven = true,
                              .probability = NAN,
                              .as_stated = NAN,
                              .evidence = NAN,
                              .probabilities = NEW(p, double, c->count),
                              .reference_test = not_tested(),
                              .object_test = not_tested(),
                              .tests = NEW(p, verdict, c->count)};
    copy_notices(p, &r->warnings, &c->warnings);
    cgri_warn_of_ignored(p, &r->warnings, options, c->options);
    cgri_warn_of_lost_references(p, c, options, s->reference, &r->warnings);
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

static cgr_status take_first_round(pool *p, const search_problem *s, const method_answer *answer,
                                   profile_choice profile, cgr_identification *r)
{
    bool information = r->method->score == SCORE_INFORMATION;
    for (const candidate *c = answer->rivals.items; c < END(answer->rivals); c++) {
        ranked_pattern next = {.v = c->v,
                               .q = (double)(c->q - cgri_idle_in(s, c)),
                               .score = information ? -c->score : c->score};
        TRY(add_part(p, c, profile, &next.parts));
        TRY(PUSH(p, r->ranking, next));
    }
    r->profile = profile;
    r->rule = answer->rule ? DUPLICATE(p, answer->rule, 1) : NULL;
    r->probability = answer->probability;
    r->reference_test = answer->reference_test;
    r->object_test = answer->object_test;
    r->regions = answer->regions
                     ? DUPLICATE(p, answer->regions, form_order(&s->form) * s->form.width)
                     : NULL;
    if (answer->tests)
        COPY(r->tests, answer->tests, s->form.count);
    if (answer->reference_unresolved)
        cgri_warn(p, &r->warnings, ABOUT(REFERENCE_MOVED),
                  "the reference points are not congruent, and none of them can be singled out");
    return p->status;
}

static cgr_status take_round(pool *p, const search_problem *s, const method_answer *answer,
                             profile_choice profile, cgr_identification *r)
{
    bool first = !r->steps.count;
    if (first)
        TRY(take_first_round(p, s, answer, profile, r));
    else
        r->probability *= answer->probability;
    for (size_t i = !first; i < answer->steps.count; i++) {
        pattern_step next = {.rest = answer->steps.items[i].rest};
        TRY(extend(p, r, &answer->steps.items[i].moved, profile, &next.parts));
        TRY(PUSH(p, r->steps, next));
    }
    for (size_t i = 0; answer->probabilities && i < s->form.count; i++)
        r->probabilities[i] = fmax(r->probabilities[i], answer->probabilities[i]);
    r->proven = r->proven && answer->proven;
    r->hypotheses += answer->hypotheses;
    r->log_price += answer->log_price;
    r->priced += (double)(answer->best.count + answer->unstable.count);
    TRY(add_part(p, &answer->best, profile, &r->parts));
    return add_part(p, &answer->unstable, profile, &r->parts);
}

/* The shares of the progress of a round: reducing the form, and then the method. */
static const double PREPARING_SHARE = 0.1, METHOD_SHARE = 0.9;

cgr_status cgri_search_round(pool *p, const search_problem *base, const cgr_connection *c,
                             profile_choice profile, cgr_identification *r)
{
    POOL(scratch, p->ctx);
    search_problem s = *base;
    method_answer answer;
    TRY_STAGE(p->ctx, PREPARING_SHARE, cgri_aim_search(scratch, c, profile, &s));
    TRY_STAGE(p->ctx, METHOD_SHARE, cgri_run_method(scratch, &s, &answer));
    if (isnan(answer.best.v))
        return FAIL(p->ctx, CGR_ERROR_NOT_TESTABLE,
                    "%zu of the %zu points fail their tests, and the rest are too few to make that "
                    "testable; this method needs a stable majority or reference points",
                    answer.best.count, c->count);
    if (!answer.rivals.count && answer.best.count)
        TRY(cgri_rank_neighbours(scratch, &s, &answer));
    return take_round(p, &s, &answer, profile, r);
}

static cgr_status search(pool *p, search_problem *s, cgr_identification *r)
{
    const cgr_options *options = r->options;
    const cgr_connection *c = r->connection;
    bool listed = options->nearest || options->radius > 0 || options->groups > 1;
    REQUIRE(
        p->ctx, r->method->scores_any || !listed,
        "connected sets and several groups need one of the methods ratio, aicc, bic and subsets");
    if (options->families > 1 && !r->method->takes_bodies)
        cgri_warn(p, &r->warnings, ABOUT(SETTING_IGNORED),
                  "the method '%s' looks for individually moved points only", r->method->name);
    if (listed) {
        OWNED cgr_enumerator *e = NULL;
        TRY(cgr_enumerator_create(p->ctx, c, options, &e));
        return cgri_test_one_by_one(p, e, options->budget ? (double)options->budget : LISTED_BUDGET,
                                    s, r);
    }
    if (options->profile.kind == CGR_PROFILE_AUTO && !is_pair(c))
        return cgri_search_profiles(p, s, r);
    return cgri_search_round(p, s, c, r->profile, r);
}

cgr_status cgri_search_once(cgr_context *ctx, const cgr_connection *c, const cgr_options *options,
                            cgr_identification **made)
{
    POOL(memory, ctx);
    search_problem s;
    cgr_identification *r = NULL;
    TRY(cgri_explain(ctx, cgri_new_identification(memory, c, options, &s, &r), &c->warnings));
    TRY(cgri_explain(ctx, search(memory, &s, r), &r->warnings));
    return HAND_OVER(memory, r, made);
}

/* Far displacements spoil the first linearisation, so it is made again on the stable points. Among
 * many points it rarely changes, and a second search is dear. This angle is a micrometre on ten
 * metres of displacement. */
static const double SAME_TURN = 1e-7;

static cgr_status search_refitted(cgr_context *ctx, const cgr_connection *c,
                                  const cgr_options *options, cgr_identification **made)
{
    POOL(scratch, ctx);
    bool *moved = NEW(scratch, bool, c->count);
    TRY(scratch->status);
    cgri_mark_points(&(*made)->parts, moved);
    const cgr_connection *refitted = NULL;
    TRY_STAGE(ctx, REPEATED_STEP, cgri_refit(scratch, c, moved, &refitted));
    if (c->large && distance_between(c->dim * c->dim, c->members[1].map.matrix,
                                     refitted->members[1].map.matrix) < SAME_TURN)
        return CGR_OK;
    cgri_release(*made);
    *made = NULL;
    return cgri_search(ctx, refitted, options, made);
}

static cgr_status warn_of_white_noise(pool *p, cgr_identification *r)
{
    const char *reason = cgri_plan(r->options, r->connection->epoch_count).reason;
    if (!is_pair(r->connection) && r->options->method == CGR_METHOD_POSTERIOR &&
        !r->options->profile.kind)
        cgri_warn(
            p, &r->warnings, ABOUT(WHITE_NOISE),
            "the noise is taken as uncorrelated in time%s%s; in a real series that raises false "
            "alarms",
            reason ? ", since " : ", unlike in cgr_series_analyse", reason ? reason : "");
    return p->status;
}

/* The shares of the progress: the search, and a second one where there may be one. The rest is for
 * the figures of the result. */
static const double SEARCH_SHARE = 0.85, FIRST_OF_TWO_SEARCHES = 0.5;

static cgr_status search_fully(cgr_context *ctx, const cgr_connection *c,
                               const cgr_options *options, cgr_identification **made)
{
    TRY_STAGE(ctx, c->rough ? FIRST_OF_TWO_SEARCHES : SEARCH_SHARE,
              cgri_search_frames(ctx, c, options, made));
    if (c->rough && (*made)->parts.count && (*made)->connection->freedoms == c->freedoms)
        TRY_STAGE(ctx, SEARCH_SHARE, search_refitted(ctx, c, options, made));
    return CGR_OK;
}

/* A reference that could not be measured again is an accident of the survey, and no fault of the
 * options; so where the rest fix no frame, the search does without them. */
static cgr_status search_despite_losses(cgr_context *ctx, const cgr_connection *c,
                                        const cgr_options *options, cgr_identification **made)
{
    cgr_status status = search_fully(ctx, c, options, made);
    bool lost = false;
    if (status == CGR_ERROR_NOT_TESTABLE && !*made)
        TRY(cgri_lost_their_frame(ctx, c, options, &lost));
    if (!lost)
        return status;
    cgr_options without = *options;
    without.reference = (string_list){0};
    TRY(search_fully(ctx, c, &without, made));
    pool *memory = cgri_reopen(ctx, *made);
    cgri_warn_of_lost_references(memory, c, options, false, &(*made)->warnings);
    return memory->status;
}

cgr_status cgr_identify(cgr_context *context, const cgr_connection *connection,
                        const cgr_options *options, cgr_identification **identification)
{
    ENTER_MAKING(context, identification, connection);
    OWNED cgr_identification *made = NULL;
    TRY(search_despite_losses(context, connection, cgri_options_or_defaults(options), &made));
    TRY(warn_of_white_noise(cgri_reopen(context, made), made));
    TRY(cgri_complete_result(cgri_reopen(context, made), made));
    *identification = cgri_retain(made);
    return CGR_OK;
}
