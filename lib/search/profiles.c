/* Finds how the points of a series moved: steadily, or from some epoch on. The method runs on the
 * most promising profile. Each point that it finds then picks its own profile, the findings join
 * the null model, and the search looks for what is left. */
#include "search/results/identification.h"

/* Each round and each retuned point sweeps all epochs, so these bound the time. */
enum {
    MAX_ROUNDS = 6,
    MAX_RETUNED = 64
};

/* The largest of n values of chi-square on w degrees of freedom is about 2 ln n above its mean.
 * A price in V adds these margins: for each coordinate of a point, and for a change of profile. */
static const double COORDINATE_PRICE = 3, SWITCH_MARGIN = 4;

/* The best profile so far; `epoch` is 0 for the linear one. */
typedef struct {
    const search_problem *problem;
    const cgr_connection *connection;
    bool all_points;
    size_t incumbent; /* the profile that a part has now, or NONE */
    double score;
    size_t epoch;
} best_profile;

/* What forward selection gains, with a price on each point after the first. */
static cgr_status promise_of(const best_profile *best, const projection *all, double *score)
{
    reduced_form form = cgri_form_of(best->connection, all);
    size_t most = form.rank / form.width;
    double price = best->problem->levels.variance *
                   (2 * log((double)form.count) + COORDINATE_PRICE * (double)form.width);
    POOL(scratch, best->problem->memory->ctx);
    elimination e;
    TRY(cgri_start_elimination(scratch, &form, TESTABLE, most, &e));
    *score = 0;
    for (size_t point; e.depth < most && (point = cgri_largest_gain(&e)) != NONE &&
                       (!e.depth || gains_of(&e)[point] > price);) {
        cgri_eliminate(&e, point);
        *score = sum_of(&e) - price * (double)(e.depth - 1);
    }
    return CGR_OK;
}

static double switching_price(const search_problem *s)
{
    return s->levels.variance * (2 * log(s->trials) + SWITCH_MARGIN);
}

static size_t epoch_of(profile_choice profile)
{
    return profile.kind == CGR_PROFILE_STEP ? (size_t)profile.values.items[0] : 0;
}

static cgr_status judge(void *user, size_t epoch, const projection *result)
{
    best_profile *best = user;
    double score = 0;
    if (best->all_points)
        TRY(promise_of(best, result, &score));
    else
        score = cgri_explained((projection *)result); /* the sweep fills it anew for each step */
    if (epoch == best->incumbent) /* of many profiles, some fit a little better by chance */
        score += switching_price(best->problem);
    if (score > best->score) {
        best->score = score;
        best->epoch = epoch;
    }
    return CGR_OK;
}

/* Tries every profile on the columns of one part, or of all points if that is NULL. */
static cgr_status choose_profile(pool *p, const search_problem *s, const cgr_connection *c,
                                 const part *only, profile_choice *choice, double *score)
{
    POOL(scratch, p->ctx);
    best_profile best = {s, c, !only, only ? epoch_of(only->profile) : NONE, -1, 0};
    double *ones = NEW(scratch, double, c->epoch_count), *epoch = NEW(p, double, 1);
    part linear = only ? *only : (part){0};
    column_set set = {0};
    time_profile profile;
    projection result;
    linear.profile = (profile_choice){.kind = CGR_PROFILE_LINEAR};
    TRY(p->status);
    TRY(cgri_sample_profile(scratch, c, linear.profile, &profile));
    TRY(only ? cgri_pattern_columns(scratch, c, &(pattern){&linear, 1, 1}, &set, NULL)
             : cgri_all_columns(scratch, c, profile, &set));
    TRY(cgri_project(scratch, c, &set, &result));
    TRY(judge(&best, 0, &result));
    fill_with(c->epoch_count, 1, ones);
    for (size_t j = 0; j < set.columns.count; j++)
        set.columns.items[j].profile = ones;
    TRY(cgri_sweep_steps(p->ctx, c, &set, judge, &best));
    *epoch = (double)best.epoch;
    *choice = best.epoch ? (profile_choice){CGR_PROFILE_STEP, {epoch, 1}} : linear.profile;
    *score = best.score - (best.epoch == best.incumbent ? switching_price(s) : 0);
    return CGR_OK;
}

static cgr_status split_individuals(pool *p, pattern *parts)
{
    pattern single = {0};
    for (const part *next = parts->items; next < END(*parts); next++)
        for (size_t k = 0; k < (next->kind == CGR_PART_INDIVIDUAL ? next->count : 1); k++) {
            part one = *next;
            one.points += k;
            one.count = next->kind == CGR_PART_INDIVIDUAL ? 1 : next->count;
            TRY(PUSH(p, single, one));
        }
    *parts = single;
    return CGR_OK;
}

/* Gives a part the profile that suits it beside the others; drops it if they make it needless. */
static cgr_status retune(pool *p, const search_problem *s, size_t index, bool may_drop,
                         cgr_identification *r, bool *dropped)
{
    pattern *parts = &r->parts;
    part own = parts->items[index];
    POOL(scratch, p->ctx);
    const cgr_connection *others = NULL;
    double v = 0;
    memmove(parts->items + index, parts->items + index + 1, (--parts->count - index) * sizeof own);
    TRY(cgri_absorb_pattern(scratch, r->connection, parts, &others));
    TRY(choose_profile(p, s, others, &own, &own.profile, &v));
    size_t q = cgri_motion_count(others->dim, cgri_family_freedoms(own.kind));
    test_levels plain = {.variance = s->levels.variance,
                         .denominator = s->levels.denominator,
                         .alpha = r->options->alpha / (double)others->count / s->trials};
    *dropped = v < 0 || (may_drop && !rejects(cgri_test(&plain, v, q)));
    bool *held = NEW(scratch, bool, others->count);
    TRY(scratch->status);
    cgri_mark_points(parts, held);
    for (size_t k = 0; *dropped && k < own.count; k++)
        if (!held[own.points[k]]) /* its probability belonged to a profile that has been given up */
            r->probabilities[own.points[k]] = NAN;
    if (!*dropped) {
        memmove(parts->items + index + 1, parts->items + index,
                (parts->count++ - index) * sizeof own);
        parts->items[index] = own;
    }
    return CGR_OK;
}

static cgr_status retune_all(pool *p, const search_problem *s, bool may_drop, cgr_identification *r)
{
    size_t count = count_members(&r->parts);
    if (count < 2 || count > MAX_RETUNED)
        return CGR_OK;
    TRY(split_individuals(p, &r->parts));
    for (int pass = 0; pass < 2; pass++)
        for (size_t i = 0; i < r->parts.count;) {
            bool dropped = false;
            TRY(retune(p, s, i, may_drop && pass, r, &dropped));
            i += !dropped;
        }
    return CGR_OK;
}

static bool joins(const part *a, const part *b)
{
    return a->kind == CGR_PART_INDIVIDUAL && b->kind == a->kind &&
           a->profile.kind == b->profile.kind && epoch_of(a->profile) == epoch_of(b->profile);
}

static cgr_status merge_individuals(pool *p, size_t room, pattern *parts)
{
    size_t kept = 0;
    for (size_t i = 0; i < parts->count; i++) {
        part next = parts->items[i], *same = parts->items;
        while (same < parts->items + kept && !joins(same, &next))
            same++;
        if (same == parts->items + kept) {
            parts->items[kept++] = next;
            continue;
        }
        size_t *points = NEW(p, size_t, room);
        TRY(p->status);
        COPY(points, same->points, same->count);
        COPY(points + same->count, next.points, next.count);
        same->count += next.count;
        cgri_sort_points(points, same->count);
        same->points = points;
    }
    parts->count = kept;
    return CGR_OK;
}

cgr_status cgri_search_profiles(pool *p, search_problem *base, cgr_identification *r)
{
    bool repeats = r->method->repeats && !r->reference && !r->options->sizes.most;
    base->memory = p;
    base->trials = (double)r->connection->epoch_count;
    for (size_t round = 0; round < (repeats ? MAX_ROUNDS : 1); round++) {
        STAGE(p->ctx, repeats ? REPEATED_STEP : 1);
        POOL(scratch, p->ctx);
        const cgr_connection *rest = NULL;
        profile_choice profile;
        double score = 0;
        size_t before = r->parts.count;
        TRY(cgri_absorb_pattern(scratch, r->connection, &r->parts, &rest));
        TRY_STAGE(p->ctx, share_of_step(0, 3),
                  choose_profile(p, base, rest, NULL, &profile, &score));
        TRY_STAGE(p->ctx, share_of_step(1, 3), cgri_search_round(p, base, rest, profile, r));
        if (r->parts.count == before)
            break;
        TRY(retune_all(p, base, repeats, r));
        if (2 * count_members(&r->parts) > r->connection->count)
            break; /* another round could leave no stable point to refer to */
    }
    return merge_individuals(p, r->connection->count, &r->parts);
}
