/* Draws the coordinates of each epoch from its covariance, and plants the flaws of real surveys.
 *
 * A blunder is not adjusted anew. Its effect on the coordinates, on its own w and on the sum of
 * squares is linear, and known from the plan. Where the reader would have removed it as gross, the
 * epoch is left without it. */
#include "core/plan.h"
#include "epoch/adjustment.h"
#include "quality/quality.h"

bool cgri_has_flaws(const cgr_options *options)
{
    for (size_t flaw = 0; flaw < FLAW_COUNT; flaw++)
        if (options->flaws[flaw][1] > 0)
            return true;
    return false;
}

/* A symmetric network has pivots that differ only by rounding. Each row gets this much more scale
 * than the one before, so that every BLAS picks the same, and a seed draws the same surveys. */
static const double TIE_BREAK = 1e-8;

cgr_status cgri_find_root(pool *p, size_t n, double *matrix, const double *given, matrix_root *root)
{
    size_t *order = NEW(p, size_t, n);
    double *scale = NEW(p, double, n);
    root->vectors = NEW_MATRIX(p, n, n);
    TRY(p->status);
    for (size_t i = 0; i < n; i++)
        scale[i] = given[i] * (1 + TIE_BREAK * (double)i);
    TRY(cgri_pivoted_cholesky(p->ctx, n, matrix, scale, TESTABLE, order, &root->rank));
    for (size_t i = 0; i < n; i++)
        for (size_t k = 0; k < min_size(i + 1, root->rank); k++)
            root->vectors[k * n + order[i]] = matrix[i * n + k] * sqrt(scale[order[i]]);
    return CGR_OK;
}

static cgr_status plan_epoch(pool *p, const cgr_connection *c, const member *m, matrix_root *root)
{
    size_t n = m->count * c->dim;
    POOL(scratch, p->ctx);
    double *cofactors = NEW_MATRIX(scratch, n, n), *scale = NEW(scratch, double, n);
    TRY(scratch->status);
    TRY(cgri_inner_covariance(p->ctx, c, m, cofactors));
    fill_with(n, fmax(mean_diagonal(n, cofactors, 0, n), 1e-300), scale);
    return cgri_find_root(p, n, cofactors, scale, root);
}

cgr_status cgri_plan_surveys(pool *p, const cgr_connection *c, const cgr_options *options,
                             survey_source *plan)
{
    double denominator = 0;
    *plan = (survey_source){c, options, .roots = NEW(p, matrix_root, c->epoch_count)};
    TRY(cgri_sample_profile(p, c, options->profile, &plan->profile));
    cgri_variance(c, options->variance, &plan->variance, &denominator);
    for (const member *m = c->members; m < c->members + c->epoch_count; m++) {
        REQUIRE(p->ctx, options->flaws[CGR_FLAW_BLUNDER][1] == 0 || m->field->plan,
                "a blunder can be planted only in the observations of a plan, and %s has none",
                cgri_epoch_name(p, c, (size_t)(m - c->members)));
        TRY(plan_epoch(p, c, m, &plan->roots[m - c->members]));
    }
    return CGR_OK;
}

static double random_sign(random_stream *random)
{
    return cgri_random_below(random, 2) ? 1 : -1;
}

/* `own` holds the epoch's compared points. */
static cgr_status plant_blunder(pool *scratch, const survey_source *plan, const member *m,
                                random_stream *random, double *own, double *squares)
{
    const cgr_adjustment *a = m->field->plan;
    size_t dim = m->field->dim, index = cgri_random_below(random, a->network.observations.count);
    double size =
        random_sign(random) * draw_between(random, plan->options->flaws[CGR_FLAW_BLUNDER]);
    double w = size * sqrt(measure(a, CGR_ADJUSTMENT_REDUNDANCIES)[index]),
           *effect = NEW_MATRIX(scratch, m->field->count, dim), turned[3];
    TRY(scratch->status);
    if (!is_used(a, index) || (cgri_plan(plan->options, 0).removes_blunders &&
                               fabs(w + cgri_random_normal(random)) > cgri_gross_w(a)))
        return CGR_OK;
    TRY(cgri_effect_on_field(scratch->ctx, a, index, m->field, effect));
    for (size_t i = 0; i < m->count; i++) {
        cgri_apply(dim, m->map.matrix, effect + m->own[i] * dim, turned);
        add_scaled(dim, size * a->network.observations.items[index].deviation, turned,
                   own + i * dim);
    }
    *squares += square(w);
    return CGR_OK;
}

cgr_status cgri_draw_survey(cgr_context *ctx, const survey_source *plan, const double *truth,
                            random_stream *random, const cgr_connection **drawn)
{
    const cgr_connection *c = plan->connection;
    const double(*flaws)[2] = plan->options->flaws;
    POOL(scratch, ctx);
    double *offsets = NEW_MATRIX(scratch, c->epoch_count, c->order),
           *own = NEW(scratch, double, c->order);
    double factor =
        flaws[CGR_FLAW_FACTOR][1] > 0 ? draw_between(random, flaws[CGR_FLAW_FACTOR]) : 1;
    double deviation = factor * sqrt(plan->variance),
           centring = draw_between(random, flaws[CGR_FLAW_CENTRING]);
    double squares = square(deviation) * cgri_random_chi_square(random, c->epoch_redundancy);
    size_t blundered =
        flaws[CGR_FLAW_BLUNDER][1] > 0 ? cgri_random_below(random, c->epoch_count) : NONE;
    TRY(scratch->status);
    for (size_t epoch = 0; epoch < c->epoch_count; epoch++) {
        const member *m = &c->members[epoch];
        size_t n = m->count * c->dim;
        cgri_scale_motion(c, m, own);
        scale_by(n, epoch ? random_sign(random) * draw_between(random, flaws[CGR_FLAW_SCALE]) : 0,
                 own);
        for (size_t k = 0; k < plan->roots[epoch].rank; k++)
            add_scaled(n, deviation * cgri_random_normal(random),
                       plan->roots[epoch].vectors + k * n, own);
        if (epoch == blundered)
            TRY(plant_blunder(scratch, plan, m, random, own, &squares));
        for (size_t i = 0; i < n; i++) {
            size_t index = m->points[i / c->dim] * c->dim + i % c->dim;
            offsets[epoch * c->order + index] =
                own[i] + plan->profile.values[epoch] * truth[index] +
                (centring > 0 ? centring * cgri_random_normal(random) : 0);
        }
    }
    return cgri_resample(ctx, c, offsets, squares, drawn);
}
