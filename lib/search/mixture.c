/* Averages the probabilities of several runs by their evidence, so that they allow for the doubt
 * about the noise. The answer is the set that is then most probable; its estimates come from the
 * best run that chose it. */
#include "search/results/identification.h"

typedef struct {
    const noise_rival *rivals;
    size_t count;
    double log_total;
} mixture;

static uint64_t key_of(const pattern *parts)
{
    uint64_t key = 0;
    for (const part *next = parts->items; next < END(*parts); next++)
        key += cgri_key_of_set(next->points, next->count);
    return key;
}

bool cgri_same_points(const pattern *a, const pattern *b)
{
    return key_of(a) == key_of(b);
}

static double weight_of(const mixture *m, size_t index)
{
    return exp(m->rivals[index].evidence - m->log_total);
}

static double ranked_probability(const cgr_identification *run, const pattern *parts)
{
    for (const ranked_pattern *next = run->ranking.items; next < END(run->ranking); next++)
        if (cgri_same_points(&next->parts, parts))
            return next->score;
    return 0;
}

/* An answer may be that of several stages or rounds, and the ranking that of one. */
static double mixed_probability(const mixture *m, const pattern *parts, bool as_answer)
{
    double sum = 0;
    for (size_t i = 0; i < m->count; i++) {
        const cgr_identification *run = m->rivals[i].run;
        sum += weight_of(m, i) * (as_answer && cgri_same_points(&run->parts, parts)
                                      ? run->probability
                                      : ranked_probability(run, parts));
    }
    return sum;
}

static cgr_status add_first_choices(pool *p, const mixture *m, cgr_identification *r)
{
    for (size_t i = 0; i < m->count; i++) {
        const cgr_identification *run = m->rivals[i].run;
        ranked_pattern next = {0};
        size_t q = 0;
        if (!run->ranking.count || ranked_probability(r, &run->ranking.items->parts) > 0 ||
            run == r)
            continue;
        TRY(cgri_copy_pattern(p, &run->ranking.items->parts, &next.parts));
        TRY(cgri_pattern_form(p->ctx, r->connection, &next.parts, &next.v, &q));
        next.q = (double)q;
        next.score = 1e-300; /* next to none in this run, but enough to be found again */
        TRY(PUSH(p, r->ranking, next));
    }
    return CGR_OK;
}

static cgr_status mix_ranking(pool *p, const mixture *m, cgr_identification *r)
{
    TRY(add_first_choices(p, m, r));
    ranked_pattern *mixed = NEW(p, ranked_pattern, r->ranking.count);
    TRY(p->status);
    for (size_t i = 0; i < r->ranking.count; i++) {
        ranked_pattern next = r->ranking.items[i], *at = mixed + i;
        next.score = mixed_probability(m, &next.parts, false);
        for (; at > mixed && at[-1].score < next.score; at--)
            *at = at[-1];
        *at = next;
    }
    r->ranking.items = mixed;
    r->ranking.capacity = r->ranking.count = min_size(r->ranking.count, RANKED);
    return CGR_OK;
}

static void mix_points(const mixture *m, cgr_identification *r)
{
    for (size_t point = 0; point < r->connection->count; point++) {
        double sum = 0;
        for (size_t i = 0; i < m->count; i++)
            sum += weight_of(m, i) * fmax(m->rivals[i].run->probabilities[point], 0);
        r->probabilities[point] = isnan(r->probabilities[point]) ? NAN : fmin(sum, 1);
    }
}

cgr_status cgri_mix_rivals(cgr_context *ctx, const noise_rival *rivals, size_t count,
                           cgr_identification **chosen)
{
    mixture m = {rivals, count, -INFINITY};
    cgr_identification *r = rivals[0].run;
    double best = 0, as_stated = 0;
    for (size_t i = 0; i < count; i++)
        m.log_total = log_sum(m.log_total, rivals[i].evidence);
    for (size_t i = 0; i < count; i++) {
        double own = mixed_probability(&m, &rivals[i].run->parts, true);
        r = own > best ? rivals[i].run : r;
        best = fmax(best, own);
        as_stated += rivals[i].family.kind || rivals[i].family.scaled ? 0 : weight_of(&m, i);
    }
    TRY(mix_ranking(cgri_reopen(ctx, r), &m, r));
    mix_points(&m, r);
    r->probability = fmin(best, 1);
    r->as_stated = as_stated;
    r->evidence = m.log_total;
    *chosen = cgri_retain(r);
    return CGR_OK;
}
