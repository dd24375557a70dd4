/* The posterior weight of a set S of moved points, against that of no movement.
 *
 * As a function of the displacements u, the likelihood is exp(V / 2) times a Gaussian bell
 * around their estimate, with its covariance s^2 Q. Integrating over the prior of u gives
 *
 *     score = V / 2 + ln |2 pi s^2 Q| / 2 + ln (the prior, averaged over the bell) + ln P(S)
 *
 * The second and third terms together are Occam's factor, which charges for each point. An
 * estimated variance is integrated out too, with the epochs' own residuals as its prior; that
 * turns V / 2 into the logarithm of a ratio of sums of squares. Probabilities are the weights
 * over their sum. */
#include "search/methods/ledger.h"

/* The prior mass of a number of moved points falls with this power of the stable share: of two
 * groups that explain the data alike, the smaller is then the one that moved. */
static const double SIZE_POWER = 3;

/* The price of a set that is too small. It is finite, so that the search can pass through it. */
static const double FORBIDDEN = 1e6;

/* Noise that was estimated from this very misfit is no evidence from outside. This many degrees of
 * freedom keep a set from winning by leaving next to no misfit. */
static const double LEAST_OUTER_FREEDOM = 3;

static variance_evidence outer_evidence(const search_problem *s)
{
    double freedom = s->levels.denominator;
    if (s->connection->noise.freedom > 0)
        freedom = fmax(fmax(LEAST_OUTER_FREEDOM, (double)s->outer_redundancy),
                       freedom - (double)(s->form.redundancy - s->idle));
    return (variance_evidence){s->levels.variance * freedom, freedom};
}

static variance_evidence left_by(const set_ledger *e, double v)
{
    const reduced_form *form = &e->problem->form;
    return (variance_evidence){e->outer.squares + fmax(form->misfit - v, 0),
                               e->outer.freedom + (double)(form->redundancy - e->problem->idle)};
}

static bool has_sure(const search_problem *s)
{
    return s->wider && s->wider->sure->count;
}

/* ln P(S) for a set of `size` points, minus that for one point fewer. The mass of a number of moved
 * points is spread evenly over its sets. */
static double log_step(const search_problem *s, size_t size)
{
    size += s->wider ? s->wider->sure->count : 0;
    double left = (double)((s->wider ? s->wider->count : s->form.count) + 1 - size);
    return SIZE_POWER * log(left / (left + 1)) - log(left / (double)size) -
           (size == 1 ? log(s->trials) : 0);
}

cgr_status cgri_open_ledger(pool *p, search_problem *s, size_range sizes, set_ledger *e)
{
    size_t width = s->form.width, most = sizes.most, fitted = s->form.w ? most : 0;
    *e = (set_ledger){.memory = p,
                      .problem = s,
                      .outer = outer_evidence(s),
                      .most = most,
                      .log_priors = NEW(p, double, most + 1),
                      .fit = cgri_new_fit(p, &s->form, fitted),
                      .blocks = NEW_MATRIX(p, fitted * width, width),
                      .scratch = NEW_MATRIX(p, 3, most)};
    TRY(p->status);
    double sum = 0;
    for (size_t size = 1; size <= most; size++) {
        sum += log_step(s, size);
        e->log_priors[size] = sum - (size < sizes.fewest ? FORBIDDEN : 0);
    }
    if (s->wider)
        e->prior = *s->wider->prior;
    else
        TRY(cgri_make_prior(s, &e->prior));
    cgri_visit_set(e, NULL, 0);
    return p->status;
}

/* With an estimated variance, the likelihood is averaged over that variance. */
double cgri_score_bound(const set_ledger *e, double v, size_t count)
{
    return log_gain_of(v, left_by(e, v)) + e->log_priors[count];
}

double cgri_score_benchmarks(const set_ledger *e, const size_t *points, size_t count,
                             const double *estimate, const double *blocks)
{
    const search_problem *s = e->problem;
    size_t width = e->prior.width;
    double sum = 0;
    for (size_t i = 0; s->idle && i < count; i++)
        if (is_benchmark(s->connection, connection_point(s, points[i])))
            sum +=
                cgri_log_height_alone(&e->prior, estimate + i * width, blocks + i * width * width);
    return sum;
}

double cgri_score_estimates(const set_ledger *e, double v, const size_t *points, size_t count,
                            const double *estimate, const double *blocks, double log_determinant)
{
    if (!count)
        return 0;
    double volume =
        (double)(count * e->prior.width) * log(2 * M_PI * e->prior.variance) + log_determinant;
    const company *others = e->problem->wider ? e->problem->wider->sure : NULL;
    return cgri_score_bound(e, v, count) + volume / 2 +
           cgri_score_benchmarks(e, points, count, estimate, blocks) +
           cgri_log_prior(&e->prior, others, 1, count, estimate, blocks, e->scratch);
}

double cgri_fit_for_ledger(set_ledger *e, const size_t *points, size_t count)
{
    size_t width = e->prior.width;
    double v = cgri_fit_subset(&e->problem->form, points, count, &e->fit);
    for (size_t i = 0; i < count; i++)
        copy_block(e->fit.q, e->fit.cofactors, i * width, i * width, width,
                   e->blocks + i * width * width);
    e->work += square((double)e->fit.q) * (double)e->fit.q / 4;
    return v;
}

static size_t *slot_of(const set_ledger *e, uint64_t key)
{
    size_t at = key & (e->slot_count - 1);
    while (e->slots[at] && e->sets.items[e->slots[at] - 1].key != key)
        at = (at + 1) & (e->slot_count - 1);
    return &e->slots[at];
}

static bool make_room(set_ledger *e, size_t count)
{
    if (RESERVE(e->memory, e->sets, 1) != CGR_OK ||
        RESERVE(e->memory, e->points, count + 1) != CGR_OK)
        return false;
    if (2 * e->sets.count < e->slot_count)
        return true;
    size_t larger = max_size(128, 4 * e->slot_count), *slots = NEW(e->memory, size_t, larger);
    if (!slots)
        return false;
    e->slots = slots;
    e->slot_count = larger;
    for (size_t i = 0; i < e->sets.count; i++)
        *slot_of(e, e->sets.items[i].key) = i + 1;
    return true;
}

/* A new set has the score -infinity. */
static visited_set *find_set(set_ledger *e, const size_t *points, size_t count)
{
    uint64_t key = cgri_key_of_set(points, count);
    if (!make_room(e, count))
        return NULL;
    size_t *slot = slot_of(e, key);
    if (!*slot) {
        e->sets.items[e->sets.count++] =
            (visited_set){.first = e->points.count, .count = count, .key = key, .score = -INFINITY};
        COPY(e->points.items + e->points.count, points, count);
        e->points.count += count;
        *slot = e->sets.count;
    }
    return &e->sets.items[*slot - 1];
}

void cgri_visit_set(set_ledger *e, const size_t *points, size_t count)
{
    visited_set *set = find_set(e, points, count);
    if (!set || set->exact)
        return;
    set->exact = true;
    set->v = cgri_fit_for_ledger(e, points, count);
    set->score = isnan(set->v) ? NAN
                               : cgri_score_estimates(e, set->v, points, count, e->fit.estimate,
                                                      e->blocks, e->fit.log_determinant);
    if (isnan(set->score))
        set->score = -INFINITY;
    if (set->score > best_score(e))
        e->best = (size_t)(set - e->sets.items);
}

void cgri_note_set(set_ledger *e, const size_t *points, size_t count, double v, double score)
{
    visited_set *set = find_set(e, points, count);
    if (set && !set->exact && score > set->score) {
        set->v = v;
        set->score = score;
    }
}

static cgr_status state_rule(pool *p, const set_ledger *e, method_answer *answer)
{
    const visited_set *best = &e->sets.items[e->best];
    decision_rule *rule = NEW(p, decision_rule, 1);
    TRY(p->status);
    *rule = (decision_rule){
        e->prior,
        left_by(e, best->v),
        {log_step(e->problem, min_size(best->count + 1, e->problem->form.count)),
         log_step(e->problem, best->count || has_sure(e->problem) ? best->count : 1)}};
    answer->rule = rule;
    answer->log_price = best->score - log_gain_of(best->v, rule->rest);
    return CGR_OK;
}

cgr_status cgri_close_ledger(pool *p, const set_ledger *e, method_answer *answer)
{
    const reduced_form *form = &e->problem->form;
    double total = 0;
    answer->probabilities = NEW(p, double, form->count);
    TRY(e->memory->status);
    TRY(p->status);
    for (const visited_set *set = e->sets.items; set < END(e->sets); set++) {
        double weight = exp(set->score - best_score(e));
        total += weight;
        for (size_t i = 0; i < set->count; i++)
            answer->probabilities[e->points.items[set->first + i]] += weight;
        if (set->exact && weight > 0)
            cgri_offer(&answer->rivals,
                       (candidate){CGR_PART_INDIVIDUAL, set->count, e->points.items + set->first,
                                   set->count * form->width, set->v, weight});
    }
    scale_by(form->count, 1 / total, answer->probabilities);
    for (size_t i = 0; i < answer->rivals.count; i++)
        answer->rivals.items[i].score /= total;
    answer->probability = answer->rivals.items[0].score;
    TRY(state_rule(p, e, answer));
    return cgri_accept(p, answer->rivals.items[0], answer);
}
