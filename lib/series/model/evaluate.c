/* A given hypothesis, under the noise of the model. Each point gives c'r and c'W c for the
 * profiles of the hypothesis, beside its own events; but a point of the hypothesis loses its
 * lasting ones, which are what is being tested. The frame may follow the same profiles, so its
 * motions are eliminated as in a connection. */
#include "series/model/fit.h"

typedef struct {
    const series_model *model;
    const column_set *set;
    LIST(const double *) profiles;
    size_t motions, order; /* the frame's columns come first */
    double *normal, *right;
} assembly;

static size_t profile_index(const assembly *x, const double *profile)
{
    size_t index = 0;
    while (index < x->profiles.count && x->profiles.items[index] != profile)
        index++;
    return index;
}

/* What each parameter adds to one axis of a point, by profile. */
static void find_loadings(const assembly *x, size_t point, size_t axis, double *loadings)
{
    const channel *s = &x->model->channels[point];
    size_t dim = s->dim, terms = x->profiles.count;
    const double *direction = s->axes + axis * dim;
    CLEAR(loadings, terms * x->order);
    for (size_t k = 0; k < terms * x->motions; k++)
        loadings[k / x->motions * x->order + k] = s->sights->loads[axis][k % x->motions];
    for (size_t j = 0; j < x->set->columns.count; j++) {
        const column *col = &x->set->columns.items[j];
        for (const column_entry *e = x->set->entries.items + col->first;
             e < x->set->entries.items + col->first + col->count; e++)
            if (e->index / dim == point)
                loadings[profile_index(x, col->profile) * x->order + terms * x->motions + j] +=
                    e->value * direction[e->index % dim];
    }
}

static cgr_status add_axis(assembly *x, course_fit *fit, size_t point, size_t axis)
{
    size_t n = fit->count, terms = x->profiles.count, f = filter_of(fit, axis);
    POOL(scratch, fit->memory->ctx);
    double *columns = NEW_MATRIX(scratch, fit->m, n), *own = NEW_MATRIX(scratch, terms, n),
           *loadings = NEW_MATRIX(scratch, terms, x->order),
           level = cgri_score_fit(fit).noise.level[axis];
    const term_set all = fit->terms;
    TRY(scratch->status);
    if (fit->channel->aloof) { /* its level came from all its terms */
        term_set kept = {0};
        for (size_t i = 0; i < all.count; i++)
            if (!is_lasting(&all.items[i]))
                kept.items[kept.count++] = all.items[i];
        cgri_load_terms(fit, &kept, NONE, NONE);
    }
    cgri_orthonormal_columns(fit, f, columns);
    find_loadings(x, point, axis, loadings);
    for (size_t k = 0; k < terms; k++) {
        for (size_t i = 0; i < n; i++)
            own[k * n + i] = x->profiles.items[k][fit->channel->epochs[i]];
        cgri_whiten(&fit->filters[f], 1, own + k * n);
        for (size_t j = 0; j < fit->m; j++)
            add_scaled(n, -cgri_long_dot(n, columns + j * n, own + k * n), columns + j * n,
                       own + k * n);
        add_scaled(x->order, cgri_long_dot(n, own + k * n, fit->data.white[axis]) / level,
                   loadings + k * x->order, x->right);
    }
    for (size_t k = 0; k < terms * terms; k++)
        cgri_multiply(TRANSPOSED, AS_IS, x->order, x->order, 1,
                      cgri_long_dot(n, own + k / terms * n, own + k % terms * n) / level,
                      loadings + k / terms * x->order, loadings + k % terms * x->order, 1,
                      x->normal);
    cgri_load_terms(fit, &all, NONE, NONE);
    return fit->memory->status;
}

static void eliminate_frame(const assembly *x, projection *result)
{
    size_t n = x->order, first = n - result->q;
    for (size_t j = 0; j < result->q; j++)
        result->scale[j] = x->normal[(first + j) * (n + 1)];
    for (size_t k = 0; k < first; k++) {
        double pivot = x->normal[k * n + k] + 1e-12 * mean_diagonal(n, x->normal, 0, first);
        for (size_t i = k + 1; pivot > 0 && i < n; i++) {
            x->right[i] -= x->normal[i * n + k] / pivot * x->right[k];
            add_scaled(n, -x->normal[i * n + k] / pivot, x->normal + k * n, x->normal + i * n);
        }
    }
    COPY(result->right, x->right + first, result->q);
    copy_block(n, x->normal, first, first, result->q, result->normal);
}

static cgr_status project(pool *p, void *user, const column_set *set, projection *result)
{
    const series_model *m = user;
    POOL(scratch, p->ctx);
    assembly x = {m, set, .motions = cgri_motion_count(m->epochs->dim, m->epochs->freedoms)};
    for (const column *col = set->columns.items; col < END(set->columns); col++)
        if (profile_index(&x, col->profile) == x.profiles.count)
            TRY(PUSH(scratch, x.profiles, col->profile));
    x.order = x.profiles.count * x.motions + set->columns.count;
    x.normal = NEW_MATRIX(scratch, x.order, x.order);
    x.right = NEW(scratch, double, x.order);
    *result = new_projection(p, set->columns.count);
    TRY(scratch->status);
    TRY(p->status);
    for (size_t point = 0; point < m->points; point++) {
        POOL(own, p->ctx);
        course_fit fit;
        if (m->channels[point].count < 2)
            continue;
        TRY(cgri_reopen_fit(own, m, &m->channels[point], &fit));
        for (size_t axis = 0; axis < fit.dim; axis++)
            TRY(add_axis(&x, &fit, point, axis));
    }
    eliminate_frame(&x, result);
    return CGR_OK;
}

static cgr_status evaluate_by_model(pool *p, const cgr_series *series, const cgr_connection *c,
                                    const cgr_hypothesis *hypothesis, const cgr_options *options,
                                    cgr_model **model)
{
    cgr_history *h = NULL;
    series_model m;
    pattern parts = {0};
    test_levels levels = {.variance = 1, .denominator = INFINITY};
    TRY(cgri_start_history(p, series, options, &h));
    TRY(cgri_link_series(p, series, false, h));
    REQUIRE(p->ctx, h->dim == c->dim, "a hypothesis needs epochs of one dimension");
    TRY(cgri_start_model(p, p, h, &m));
    TRY(cgri_resolve(p, c, hypothesis, options, &parts));
    for (const part *next = parts.items; next < END(parts); next++)
        for (size_t k = 0; k < next->count; k++)
            m.channels[next->points[k]].aloof = true;
    TRY(cgri_fit_model_of_series(p, &m));
    TRY(cgri_anchor_levels(p->ctx, options, 1, DETECTION_POWER, &levels));
    levels.coupled = options->anchored_at_alpha0;
    return cgri_fit_projected_model(p->ctx, c, &parts, options, &levels, (projector){project, &m},
                                    model);
}

cgr_status cgr_series_evaluate(cgr_context *context, const cgr_series *series,
                               const cgr_hypothesis *hypothesis, const cgr_options *options,
                               cgr_model **model)
{
    ENTER_MAKING(context, model, series && hypothesis);
    REQUIRE(context, hypothesis->parts.count, "the hypothesis has no parts");
    POOL(scratch, context);
    const cgr_connection *c = NULL;
    options = cgri_options_or_defaults(options);
    TRY(cgri_connect_series(scratch, series, series->fields.items, series->fields.count, options,
                            &c));
    bool has_causes = series->causes.count || series->steps.count;
    if (options->noise == CGR_NOISE_ESTIMATED && !is_pair(c))
        return evaluate_by_model(scratch, series, c, hypothesis, options, model);
    REQUIRE(context, !has_causes,
            "causes and known steps need three or more epochs, and the noise to be estimated");
    return cgr_evaluate(context, c, hypothesis, options, model);
}
