/* What a careful analyst would add to the verdict. */
#include "search/results/identification.h"

/* A rival whose likelihood or probability is above this share of the answer's is named. */
static const double CLOSE = 0.25;

/* Test ratios of unequal q are no likelihoods, and differ far less. */
static const double CLOSE_RATIO = 0.95;

/* A point that was passed over is named at this share of alpha, so that clean data seldom do it. */
static const double PASSED_OVER_SHARE = 0.1;

const char *cgri_describe_pattern(pool *p, const cgr_connection *c, const pattern *parts)
{
    string words = {.memory = p};
    for (const part *next = parts->items; next < END(*parts); next++) {
        cgri_append(&words, words.count ? "; " : "");
        if (next->kind != CGR_PART_INDIVIDUAL)
            cgri_appendf(&words, "%s of ", cgr_part_kind_name(next->kind));
        cgri_append(&words, cgri_join_ids(p, c->ids.names.items, next->points, next->count));
        if (!is_pair(c))
            cgri_appendf(&words, " (%s)", cgri_describe_profile(p, next->profile));
    }
    return words.count ? words.items : "no movement";
}

const char *cgri_describe_rival(pool *p, const cgr_identification *r, const pattern *parts)
{
    const cgr_connection *c = r->connection;
    if (min_size(count_members(parts), r->moved_count) <= MOST_NAMED || parts->count > 1 ||
        parts->items->kind != CGR_PART_INDIVIDUAL)
        return cgri_describe_pattern(p, c, parts);
    bool *own = NEW(p, bool, c->count);
    LIST(size_t) sides[2] = {{0}};
    string words = {.memory = p};
    if (!own)
        return "";
    cgri_mark_points(parts, own);
    for (size_t point = 0; point < c->count; point++)
        if (own[point] != r->moved[point])
            (void)PUSH(p, sides[r->moved[point]], point);
    cgri_append(&words, "the points named");
    for (size_t side = 0; side < 2; side++)
        if (sides[side].count)
            cgri_appendf(
                &words, side ? ", without %s" : ", with %s",
                cgri_join_ids(p, c->ids.names.items, sides[side].items, sides[side].count));
    return words.items ? words.items : "";
}

/* Tests what each family leaves of the individual displacements, and takes the simplest that
 * passes. */
static cgr_status find_description(cgr_context *ctx, cgr_identification *r)
{
    for (size_t kind = 0; kind < COUNT_OF(r->descriptions); kind++)
        r->descriptions[kind] = not_tested();
    if (r->parts.count != 1)
        return CGR_OK;
    part trial = r->parts.items[0];
    r->description = trial.kind;
    if (trial.kind != CGR_PART_INDIVIDUAL || trial.count < 2 ||
        cgri_idle_coordinates(r->connection, trial.count, trial.points))
        return CGR_OK;
    /* Here a lax test would favour the claim, so the B-method's small sizes are not used. */
    test_levels plain = {.variance = r->levels.variance,
                         .denominator = r->levels.denominator,
                         .alpha = r->options->alpha};
    for (trial.kind = CGR_PART_STRAIN; trial.kind >= CGR_PART_SHIFT; trial.kind--) {
        double v = 0;
        size_t q = 0;
        TRY(cgri_pattern_form(ctx, r->model->connection, &(pattern){&trial, 1, 1}, &v, &q));
        if (isnan(v) || q >= r->model->q)
            continue;
        r->descriptions[trial.kind] = cgri_test(&plain, r->model->test.v - v, r->model->q - q);
        r->description = rejects(r->descriptions[trial.kind]) ? r->description : trial.kind;
    }
    return CGR_OK;
}

static bool same_points(const cgr_identification *r, const pattern *parts)
{
    size_t count = 0;
    for (const part *next = parts->items; next < END(*parts); next++)
        for (size_t k = 0; k < next->count; k++, count++)
            if (!r->moved[next->points[k]])
                return false;
    return count == r->moved_count;
}

static bool is_close(const cgr_identification *r, const ranked_pattern *own,
                     const ranked_pattern *rival)
{
    switch (r->method->score) {
    case SCORE_PROBABILITY: return rival->score > CLOSE * own->score;
    case SCORE_INFORMATION: return exp((own->score - rival->score) / 2) > CLOSE;
    default:
        if (rival->q != own->q)
            return r->method->score == SCORE_RATIO && rival->score > CLOSE_RATIO * own->score;
        return exp((rival->v - own->v) / (2 * r->levels.variance)) > CLOSE;
    }
}

static void warn_of_rivals(pool *p, cgr_identification *r)
{
    const ranked_pattern *own = r->ranking.items, *end = END(r->ranking);
    while (own < end && !same_points(r, &own->parts))
        own++;
    for (const ranked_pattern *rival = r->ranking.items; own < end && rival < end; rival++) {
        bool twin = rival->q == own->q && fabs(rival->v - own->v) <= 1e-7 * own->v;
        if (same_points(r, &rival->parts) || !(twin || is_close(r, own, rival)))
            continue;
        const char *words = cgri_describe_rival(p, r, &rival->parts);
        if (twin)
            cgri_warn(p, &r->warnings, ABOUT(RIVAL),
                      "the data cannot tell this answer from another: %s", words);
        else
            cgri_warn(p, &r->warnings, ABOUT(RIVAL), "a rival hypothesis fits %s: %s",
                      rival < own ? "better" : "nearly as well", words);
        return;
    }
}

static cgr_status warn_of_untested(pool *p, cgr_identification *r)
{
    const cgr_connection *c = r->connection;
    LIST(size_t) untested = {0};
    for (size_t i = 0; i < c->count && c->redundancy; i++)
        if (isnan(r->displacements[i * r->width]) && !r->moved[i])
            TRY(PUSH(p, untested, i));
    if (untested.count)
        cgri_warn(p, &r->warnings, ABOUT(UNTESTED, .point = compared_id(c, untested.items[0])),
                  "a movement of %s could not have been seen",
                  cgri_join_ids(p, c->ids.names.items, untested.items, untested.count));
    if (!c->redundancy)
        cgri_warn(
            p, &r->warnings, ABOUT(UNTESTED),
            "nothing is testable: the transformation takes up all that the epochs have in common");
    return p->status;
}

/* A method may pass over a point whose own test is clear, even allowing for the number of points.
 */
static cgr_status warn_of_passed_over(pool *p, cgr_identification *r)
{
    const cgr_connection *c = r->connection;
    LIST(size_t) clear = {0};
    bool *found = DUPLICATE(p, r->moved, c->count);
    TRY(p->status);
    cgri_mark_points(&r->minor, found);
    for (size_t i = 0; i < c->count; i++)
        if (!found[i] && rejects(r->tests[i]) &&
            cgri_p_value(&r->tests[i]) < PASSED_OVER_SHARE * r->options->alpha / (double)c->count)
            TRY(PUSH(p, clear, i));
    if (clear.count)
        cgri_warn(p, &r->warnings, ABOUT(PASSED_OVER, .point = compared_id(c, clear.items[0])),
                  "not counted as moved by this method, although significant when tested alone: %s",
                  cgri_join_ids(p, c->ids.names.items, clear.items, clear.count));
    return p->status;
}

cgr_status cgri_describe(pool *p, cgr_identification *r)
{
    const cgr_connection *c = r->connection;
    TRY(find_description(p->ctx, r));
    warn_of_rivals(p, r);
    TRY(warn_of_passed_over(p, r));
    if (r->parts.count == 1 && r->parts.items[0].kind == CGR_PART_SHIFT && c->motions &&
        !r->reference)
        cgri_warn(
            p, &r->warnings, ABOUT(GROUP_OR_REST),
            "the data cannot tell whether this group moved, or all other points the opposite way");
    if (leaves_misfit(r))
        cgri_warn(p, &r->warnings, is_pair(c) ? ABOUT(MISFIT) : ABOUT(SERIES_MISFIT),
                  "the points that count as stable still do not agree (F = %.3g, critical %.3g): "
                  "many small movements, %sor too optimistic deviations",
                  r->model->rest.f, r->model->rest.critical,
                  is_pair(c) ? "" : "another course in time, ");
    verdict homogeneity = cgri_homogeneity(c, r->options);
    if (rejects(homogeneity))
        cgri_warn(p, &r->warnings, ABOUT(PRECISION_DIFFERS),
                  "the epochs differ in precision by more than their weights say (variance ratio "
                  "%.3g, critical %.3g)",
                  homogeneity.f, homogeneity.critical);
    return warn_of_untested(p, r);
}
