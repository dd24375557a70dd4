/* V = r'C (C'W C)^-1 C'r, the estimate (C'W C)^-1 C'r, and its cofactors (C'W C)^-1. */
#include "statistics/noise.h"
#include "statistics/overview.h"

double cgri_explained(projection *p)
{
    if (cgri_cholesky(p->q, p->normal, p->scale, TESTABLE) != NONE)
        return NAN;
    cgri_solve_lower(p->q, p->normal, 1, p->right);
    return dot(p->q, p->right, p->right);
}

cgr_status cgri_pattern_form(cgr_context *ctx, const cgr_connection *c, const pattern *parts,
                             double *v, size_t *q)
{
    POOL(scratch, ctx);
    column_set set = {0};
    projection projected;
    TRY(cgri_pattern_columns(scratch, c, parts, &set, NULL));
    *q = set.columns.count;
    if (cgri_is_large_pattern(c, parts, &set))
        return cgri_solve_large_model(scratch, &(cgr_model){.connection = c, .set = set, .q = *q},
                                      v);
    TRY(cgri_project(scratch, c, &set, &projected));
    *v = projected.q <= c->redundancy + c->idle ? cgri_explained(&projected) : NAN;
    return CGR_OK;
}

static cgr_status explain_untestable(cgr_context *ctx, const cgr_model *m, size_t row)
{
    size_t index = 0, q = 0;
    while (m->starts[index + 1] <= row)
        index++;
    part *culpable = &m->parts.items[index];
    double alone = NAN;
    TRY(cgri_pattern_form(ctx, m->connection, &(pattern){culpable, 1, 1}, &alone, &q));
    const char *why = "it repeats a movement of the parts before it, or leaves too few stable "
                      "points together with them";
    if (isnan(alone) && q > culpable->count * m->connection->dim * cgri_part_terms(m, index))
        why = "it has more parameters than its points have coordinates";
    else if (isnan(alone))
        why = "the transformation or the null model takes up such a movement, or its points do not "
              "determine it";
    POOL(scratch, ctx);
    return FAIL_POINT(
        ctx, CGR_ERROR_NOT_TESTABLE, compared_id(m->connection, culpable->points[0]),
        "the hypothesis is not testable: part %zu (%s: %s): %s", index + 1,
        cgr_part_kind_name(culpable->kind),
        cgri_join_ids(scratch, m->connection->ids.names.items, culpable->points, culpable->count),
        why);
}

static cgr_status solve_in_full(pool *p, projector by, cgr_model *m, double *v)
{
    projection projected;
    TRY(by.project ? by.project(p, by.user, &m->set, &projected)
                   : cgri_project(p, m->connection, &m->set, &projected));
    m->estimate = projected.right;
    m->cofactors = projected.normal;
    size_t row = cgri_cholesky(m->q, m->cofactors, projected.scale, TESTABLE);
    if (row != NONE || tested_dimension(m) > m->connection->redundancy)
        return explain_untestable(p->ctx, m, min_size(row, m->q - 1));
    m->log_determinant = cgri_log_determinant(m->q, m->cofactors);
    cgri_solve_lower(m->q, m->cofactors, 1, m->estimate);
    *v = dot(m->q, m->estimate, m->estimate);
    cgri_solve_upper(m->q, m->cofactors, 1, m->estimate);
    cgri_invert_factor(m->q, m->cofactors);
    return CGR_OK;
}

static cgr_status solve(pool *p, projector by, cgr_model *m)
{
    const cgr_connection *c = m->connection;
    double v = NAN;
    TRY(cgri_pattern_columns(p, c, &m->parts, &m->set, m->starts));
    m->q = m->set.columns.count;
    bool large = !by.project && cgri_is_large_pattern(c, &m->parts, &m->set);
    TRY(large ? cgri_solve_large_model(p, m, &v) : solve_in_full(p, by, m, &v));
    if (large && isnan(v))
        return explain_untestable(p->ctx, m, m->q - 1);
    m->test = cgri_test(&m->levels, v, tested_dimension(m));
    m->rest = by.project
                  ? not_tested()
                  : cgri_test(&m->levels, c->misfit - v, c->redundancy - tested_dimension(m));
    return CGR_OK;
}

cgr_status cgri_fit_projected_model(cgr_context *ctx, const cgr_connection *c, const pattern *parts,
                                    const cgr_options *options, const test_levels *levels,
                                    projector by, cgr_model **model)
{
    POOL(memory, ctx);
    cgr_model *m = NEW(memory, cgr_model, 1);
    cgri_keep(memory, c);
    TRY(memory->status);
    *m = (cgr_model){.connection = c,
                     .options = cgri_copy_options(memory, options),
                     .levels = *levels,
                     .starts = NEW(memory, size_t, parts->count + 1),
                     .correlated = by.project};
    fill_with(NOISE_FIGURES, NAN, m->noise);
    if (by.project)
        copy_notices(memory, &m->warnings, &c->warnings);
    TRY(memory->status);
    TRY(cgri_copy_pattern(memory, parts, &m->parts));
    TRY(solve(memory, by, m));
    return HAND_OVER(memory, m, model);
}

cgr_status cgri_fit_model(pool *p, const cgr_connection *c, const pattern *parts,
                          const cgr_options *options, const test_levels *levels,
                          const cgr_model **model)
{
    OWNED cgr_model *made = NULL;
    TRY(cgri_fit_projected_model(p->ctx, c, parts, options, levels, (projector){0}, &made));
    cgri_keep(p, made);
    *model = made;
    return p->status;
}

cgr_status cgri_fit_final_model(pool *p, const cgr_connection *c, const pattern *parts,
                                const cgr_options *options, const test_levels *levels,
                                double as_stated, const cgr_model **model)
{
    TRY(cgri_fit_model(p, c, parts, options, levels, model));
    cgr_model *m = (cgr_model *)*model; /* nobody else has seen it yet */
    pool *own = cgri_reopen(p->ctx, m);
    copy_notices(own, &m->warnings, &c->warnings);
    cgri_warn_of_ignored(own, &m->warnings, options, c->options);
    return cgri_tell_noise(own, m, as_stated, m->noise, &m->warnings);
}

static cgr_status evaluate(pool *p, const cgr_connection *c, const cgr_hypothesis *hypothesis,
                           const cgr_options *options, const cgr_model **model)
{
    bool *moved = NEW(p, bool, c->count);
    double as_stated = NAN;
    pattern parts = {0};
    test_levels levels;
    TRY(cgri_resolve(p, c, hypothesis, options, &parts));
    cgri_mark_points(&parts, moved);
    TRY(cgri_refit(p, c, moved, &c));
    if (options->noise ? options->noise == CGR_NOISE_ESTIMATED : c->lacks_deviations)
        TRY(cgri_choose_noise(p, c, &parts, options, &c, &as_stated));
    TRY(cgri_connection_levels(p->ctx, c, options, DETECTION_POWER, &levels));
    return cgri_fit_final_model(p, c, &parts, options, &levels, as_stated, model);
}

cgr_status cgr_evaluate(cgr_context *context, const cgr_connection *connection,
                        const cgr_hypothesis *hypothesis, const cgr_options *options,
                        cgr_model **model)
{
    ENTER_MAKING(context, model, connection && hypothesis);
    REQUIRE(context, hypothesis->parts.count, "the hypothesis has no parts");
    POOL(scratch, context);
    const cgr_model *made = NULL;
    cgr_status status =
        evaluate(scratch, connection, hypothesis, cgri_options_or_defaults(options), &made);
    TRY(cgri_explain(context, status, &connection->warnings));
    *model = cgri_retain(made);
    return CGR_OK;
}

cgr_status cgri_absorb_model(pool *p, const cgr_model *m, const cgr_connection **absorbed)
{
    const cgr_connection *c = *absorbed = m->connection;
    if (!m->q)
        return CGR_OK;
    return m->freed ? cgri_without_freed(p, c, m->freed, m->q / c->dim, absorbed)
                    : cgri_absorb(p, c, &m->set, absorbed);
}

size_t cgri_part_terms(const cgr_model *m, size_t index)
{
    size_t terms = 1;
    for (size_t j = m->starts[index] + 1; !m->places && j < m->starts[index + 1]; j++)
        terms += m->set.columns.items[j].profile != m->set.columns.items[j - 1].profile;
    return terms;
}

/* One entry of the matrix that turns the estimate into a point's values. */
typedef struct {
    size_t row, column;
    double value;
} loading;

cgr_status cgri_model_point(cgr_context *ctx, const cgr_model *m, size_t index, size_t point,
                            size_t width, double *values, double *cofactors)
{
    if (m->places) {
        cgri_large_model_point(m, index, point, values, cofactors);
        return CGR_OK;
    }
    size_t dim = m->connection->dim, last = m->connection->epoch_count - 1;
    size_t first = index == NONE ? 0 : m->starts[index],
           end = index == NONE ? m->q : m->starts[index + 1];
    POOL(scratch, ctx);
    LIST(loading) loadings = {0};
    for (size_t j = first; j < end; j++) {
        const column *col = &m->set.columns.items[j];
        size_t term = index == NONE ? 0 : (j - first) * (width / dim) / (end - first);
        double factor = index == NONE ? col->profile[last] - col->profile[0] : 1;
        for (const column_entry *e = m->set.entries.items + col->first;
             e < m->set.entries.items + col->first + col->count; e++)
            if (e->index - point * dim < dim)
                TRY(PUSH(scratch, loadings,
                         (loading){term * dim + e->index % dim, j, factor * e->value}));
    }
    CLEAR(values, width);
    CLEAR(cofactors, width * width);
    for (size_t i = 0; i < loadings.count; i++) {
        loading a = loadings.items[i];
        values[a.row] += a.value * m->estimate[a.column];
        for (const loading *b = loadings.items; b < END(loadings); b++)
            cofactors[a.row * width + b->row] +=
                a.value * b->value * m->cofactors[a.column * m->q + b->column];
    }
    return CGR_OK;
}

static cgr_status list_displacements(pool *p, const cgr_model *m, bool covariances, double **values,
                                     size_t *count)
{
    size_t dim = m->connection->dim, n = m->connection->order;
    double *vectors = NEW(p, double, n), *blocks = NEW_MATRIX(p, n, dim);
    TRY(p->status);
    for (size_t first = 0; first < n; first += dim)
        TRY(cgri_model_point(p->ctx, m, NONE, first / dim, dim, vectors + first,
                             blocks + first * dim));
    scale_by(n * dim, m->levels.variance, blocks);
    *values = covariances ? blocks : vectors;
    *count = covariances ? n * dim : n;
    return CGR_OK;
}

cgr_status cgri_model_array(pool *p, const cgr_model *m, cgr_model_array array, double **values,
                            size_t *count)
{
    if (array == CGR_MODEL_DISPLACEMENTS || array == CGR_MODEL_DISPLACEMENT_COVARIANCES)
        return list_displacements(p, m, array != CGR_MODEL_DISPLACEMENTS, values, count);
    size_t q = m->q;
    bool is_square = array == CGR_MODEL_COVARIANCE || array == CGR_MODEL_MDD_AXES;
    double *vector = DUPLICATE(p, m->estimate, q), *matrix = NULL;
    TRY(p->status);
    if (is_square || array == CGR_MODEL_MDD) {
        TRY(cgri_copy_cofactors(p, m, &matrix));
        scale_by(q * q, m->levels.variance, matrix);
    }
    if (array == CGR_MODEL_MDD || array == CGR_MODEL_MDD_AXES) /* Velsink 2015, equation 48 */
        TRY(cgri_semi_axes(p->ctx, q, matrix, m->levels.noncentrality, vector));
    if (array == CGR_MODEL_W && q == 1)
        vector[0] /= sqrt(m->levels.variance * own_cofactor(m, 0));
    *values = is_square ? matrix : vector;
    *count = is_square ? q * q : array == CGR_MODEL_W ? q == 1 : q;
    return CGR_OK;
}

cgr_status cgr_model_copy(cgr_context *context, const cgr_model *model, cgr_model_array array,
                          double *values, size_t capacity, size_t *length)
{
    ENTER(context, model);
    REQUIRE(context, (unsigned)array <= CGR_MODEL_CONNECTED, "unknown array of a model");
    if (array >= CGR_MODEL_SETUP) {
        overview o;
        TRY(cgri_overview_of(context, model, model->connection, &o));
        return cgri_copy_overview(context, &o, array - CGR_MODEL_SETUP, values, capacity, length);
    }
    POOL(scratch, context);
    double *made = NULL;
    size_t count = 0;
    TRY(cgri_model_array(scratch, model, array, &made, &count));
    return cgri_copy_out(context, made, count, values, capacity, length);
}

cgr_status cgr_model_power(cgr_context *context, const cgr_model *model, const double *deformation,
                           size_t count, double *power)
{
    ENTER(context, model && deformation && power);
    REQUIRE(context, count == model->q && count > 0 && cgri_all_finite(deformation, count),
            "the deformation must have %zu finite values", model->q);
    POOL(scratch, context);
    double *factor = NULL, *whitened = DUPLICATE(scratch, deformation, count);
    TRY(scratch->status);
    TRY(cgri_copy_cofactors(scratch, model, &factor));
    if (cgri_cholesky(count, factor, NULL, 0) != NONE)
        return FAIL(context, CGR_ERROR_NOT_TESTABLE,
                    "the hypothesis is too ill-conditioned to be testable");
    cgri_solve_lower(count, factor, 1, whitened);
    double noncentrality = fmin(dot(count, whitened, whitened) / model->levels.variance, 1e9);
    return cgr_levels_tail(context, model->test.q, model->test.denominator, noncentrality,
                           model->test.critical, power);
}

void cgr_model_free(cgr_model *model)
{
    cgri_release(model);
}

cgr_status cgr_model_hypothesis(cgr_context *context, const cgr_model *model,
                                cgr_hypothesis **hypothesis)
{
    ENTER_MAKING(context, hypothesis, model);
    return cgri_export_hypothesis(context, model->connection, &model->parts, hypothesis);
}

cgr_status cgr_model_test(cgr_context *context, const cgr_model *model, cgr_test **test)
{
    ENTER_MAKING(context, test, model);
    return cgri_export_test(context, &model->test, test);
}

cgr_status cgr_model_test_rest(cgr_context *context, const cgr_model *model, cgr_test **test)
{
    ENTER_MAKING(context, test, model);
    return cgri_export_test(context, &model->rest, test);
}

const cgr_notices *cgr_model_notices(const cgr_model *model)
{
    return model ? &model->warnings : NULL;
}

const char *cgr_model_point_id(const cgr_model *model, size_t point)
{
    return model ? cgr_connection_point_id(model->connection, point) : NULL;
}

double cgr_model_value(const cgr_model *model, cgr_model_figure figure)
{
    if (!model)
        return NAN;
    switch (figure) {
    case CGR_MODEL_POINTS: return (double)model->connection->count;
    case CGR_MODEL_DIMENSION: return (double)model->connection->dim;
    case CGR_MODEL_EPOCHS: return (double)model->connection->epoch_count;
    }
    return NAN;
}

double cgr_model_noise(const cgr_model *model, cgr_noise_figure figure)
{
    return model && (unsigned)figure < NOISE_FIGURES ? model->noise[figure] : NAN;
}
