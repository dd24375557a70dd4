/* What would help a plan that misses its tolerance. Each remedy is one step that a surveyor might
 * take, and is judged by the design of the plan with that step. */
#include "quality/quality.h"

#include <stdlib.h>

enum {
    TYPES_OF_ANGLES = 1 << CGR_OBSERVATION_DIRECTION | 1 << CGR_OBSERVATION_ZENITH_ANGLE |
                      1 << CGR_OBSERVATION_AZIMUTH | 1 << CGR_OBSERVATION_ANGLE,
    TYPES_OF_DISTANCES = 1 << CGR_OBSERVATION_DISTANCE | 1 << CGR_OBSERVATION_SLOPE_DISTANCE,
    TYPES_OF_LEVELLING = 1 << CGR_OBSERVATION_HEIGHT_DIFFERENCE,
    ALL_TYPES = (1 << TYPE_COUNT) - 1,
    TYPES_OF_VECTORS = ALL_TYPES & ~(TYPES_OF_ANGLES | TYPES_OF_DISTANCES | TYPES_OF_LEVELLING)
};

/* The factors on the two variances of the observations of some types. */
typedef struct {
    const char *name;
    unsigned types;
    double reading, centring;
} improvement;

static const improvement IMPROVEMENTS[] = {
    [CGR_REMEDY_ROUNDS] = {"rounds", ALL_TYPES, 0.5, 1},
    [CGR_REMEDY_ANGLES] = {"angles", TYPES_OF_ANGLES, 0.25, 1},
    [CGR_REMEDY_DISTANCES] = {"distances", TYPES_OF_DISTANCES, 0.25, 1},
    [CGR_REMEDY_LEVELLING] = {"levelling", TYPES_OF_LEVELLING, 0.25, 1},
    [CGR_REMEDY_VECTORS] = {"vectors", TYPES_OF_VECTORS, 0.25, 1},
    [CGR_REMEDY_CENTRING] = {"centring", ALL_TYPES, 1, 0.25},
    [CGR_REMEDY_STATION] = {"station", 0, 1, 1},
};

const char *cgr_remedy_name(cgr_remedy kind)
{
    return (size_t)kind < COUNT_OF(IMPROVEMENTS) ? IMPROVEMENTS[kind].name : NULL;
}

cgr_status cgri_judge_remedy(cgr_context *ctx, const cgr_design *d, const cgr_network *plan,
                             remedy *r)
{
    OWNED cgr_design *better = NULL;
    TRY(cgri_redesign(ctx, d, plan, &(structure){0}, &better));
    r->largest_mdd = cgr_design_value(better, CGR_DESIGN_LARGEST_MDD);
    r->failing = 0;
    r->excess = 0;
    for (size_t point = 0; point < d->connection->count; point++)
        if (misses_tolerance(better, point)) {
            r->failing++;
            r->excess += square(mdd_of(better, point) / d->options->tolerance - 1);
        }
    return CGR_OK;
}

static double factor_on_deviation(const observation *o, improvement by)
{
    double centring = fmin(square(o->centring / o->deviation), 1);
    return by.types >> o->type & 1U ? sqrt(by.reading + (by.centring - by.reading) * centring) : 1;
}

static cgr_status improve_groups(pool *p, cgr_network *plan, improvement by)
{
    for (observation_group *g = plan->groups.items; g < END(plan->groups); g++) {
        const observation *own = plan->observations.items + g->first;
        double *covariance = DUPLICATE(p, g->covariance, g->count * g->count);
        TRY(p->status);
        for (size_t k = 0; k < g->count * g->count; k++)
            covariance[k] *= factor_on_deviation(own + k / g->count, by) *
                             factor_on_deviation(own + k % g->count, by);
        g->covariance = covariance;
    }
    return CGR_OK;
}

/* `r->largest_mdd` is NaN if the improvement concerns no observation. */
static cgr_status judge_improvement(cgr_context *ctx, const cgr_design *d, improvement by,
                                    remedy *r)
{
    OWNED cgr_network *plan = NULL;
    bool matters = false;
    TRY(cgr_design_network(ctx, d, &plan));
    TRY(improve_groups(cgri_reopen(ctx, plan), plan, by));
    for (observation *o = plan->observations.items; o < END(plan->observations); o++) {
        double factor = o->off ? 1 : factor_on_deviation(o, by);
        matters |= factor < 1;
        o->deviation *= factor;
    }
    r->largest_mdd = NAN;
    return matters ? cgri_judge_remedy(ctx, d, plan, r) : CGR_OK;
}

/* By bisection, since more rounds never do harm. */
static cgr_status count_rounds(cgr_context *ctx, cgr_design *d)
{
    size_t too_few = 1, enough = MOST_ROUNDS + 1;
    while (too_few + 1 < enough) {
        size_t rounds = (too_few + enough) / 2;
        remedy r = {0};
        TRY_STAGE(
            ctx, REPEATED_STEP,
            judge_improvement(ctx, d, (improvement){NULL, ALL_TYPES, 1 / (double)rounds, 1}, &r));
        *(r.largest_mdd <= d->options->tolerance ? &enough : &too_few) = rounds;
    }
    d->rounds = enough > MOST_ROUNDS ? INFINITY : (double)enough;
    return CGR_OK;
}

static int compare_remedies(const void *left, const void *right)
{
    const remedy *a = left, *b = right;
    return helps_more(a, b) ? -1 : helps_more(b, a) ? 1 : (int)a->kind - (int)b->kind;
}

cgr_status cgri_find_remedies(pool *p, cgr_design *d)
{
    TRY_STAGE(p->ctx, 0.2, count_rounds(p->ctx, d));
    for (cgr_remedy kind = 0; kind < COUNT_OF(IMPROVEMENTS); kind++) {
        remedy r = {kind, .place = {NAN, NAN, NAN}, .point = NONE};
        TRY_STAGE(p->ctx, kind == CGR_REMEDY_STATION ? 1 : 0.03,
                  kind == CGR_REMEDY_STATION
                      ? cgri_find_station(p->ctx, d, &r)
                      : judge_improvement(p->ctx, d, IMPROVEMENTS[kind], &r));
        TRY(isnan(r.largest_mdd) ? CGR_OK : PUSH(p, d->remedies, r));
    }
    if (d->remedies.count)
        qsort(d->remedies.items, d->remedies.count, sizeof(remedy), compare_remedies);
    return CGR_OK;
}
