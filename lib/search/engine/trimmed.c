/* A stable core among very many points, by least trimmed squares (Rousseeuw and Van Driessen 2006).
 *
 * A transformation is fitted to one neighbourhood, and then again and again to the half of the
 * points that it leaves nearest. That never raises their sum of squares. A start on firm ground
 * ends on firm ground, as long as that is the larger half. Of several starts, the one with the
 * least median wins. Its nearer half is held, and every point that agrees with those is the core.
 */
#include "search/engine/problem.h"

enum {
    SAMPLE = 1024, /* points fix a transformation far better than any one of them is known */
    STARTS = 12,   /* with half of the points stable, all miss them once in some thousand times */
    STEPS = 8
};

/* The share of the points in a first neighbourhood. */
static const double NEAR_SHARE = 0.125;

/* In mere noise, trimming leaves more than this share of the median residual. */
static const double PULLED = 0.85;

typedef struct {
    size_t dim, count;
    unsigned freedoms;
    double *from, *to, *residuals, *weights;
} point_pairs;

/* Every `stride`th of the allowed points, before and after its displacement. */
static cgr_status list_pairs(pool *p, const search_problem *s, const size_t *points, size_t count,
                             size_t stride, point_pairs *x)
{
    size_t dim = s->form.width, most = count / stride + 1;
    *x = (point_pairs){dim,
                       0,
                       s->connection->freedoms,
                       NEW_MATRIX(p, most, dim),
                       NEW_MATRIX(p, most, dim),
                       NEW(p, double, most),
                       NEW(p, double, most)};
    TRY(p->status);
    for (size_t i = 0; i < count; i += stride, x->count++) {
        COPY(x->from + x->count * dim, position_of(s, points[i]), dim);
        COPY(x->to + x->count * dim, position_of(s, points[i]), dim);
        add_scaled(dim, 1, s->form.differences + form_row(&s->form, points[i]) * dim,
                   x->to + x->count * dim);
    }
    return CGR_OK;
}

/* Gives weight to the share of the points with the least residuals, and returns their largest. */
static double trim(const point_pairs *x, double share)
{
    COPY(x->weights, x->residuals, x->count);
    double limit = cgri_quantile(x->count, x->weights, share);
    for (size_t i = 0; i < x->count; i++)
        x->weights[i] = x->residuals[i] <= limit;
    return limit;
}

static double trim_to_map(const point_pairs *x, const affine_map *map)
{
    for (size_t i = 0; i < x->count; i++)
        x->residuals[i] = cgri_fit_residual(map, x->from + i * x->dim, x->to + i * x->dim);
    return trim(x, 0.5);
}

static affine_map fit_trimmed(const point_pairs *x)
{
    affine_map best = cgri_identity_map(x->dim), map = best;
    double least = INFINITY, median = INFINITY;
    for (size_t start = 0; start < STARTS; start++) {
        const double *seed = x->from + start * x->count / STARTS * x->dim;
        for (size_t i = 0; i < x->count; i++)
            x->residuals[i] = distance_between(x->dim, seed, x->from + i * x->dim);
        trim(x, NEAR_SHARE);
        for (size_t step = 0; step < STEPS; step++) {
            map = cgri_fit(x->dim, x->freedoms, x->count, x->from, x->to, x->weights);
            median = trim_to_map(x, &map);
        }
        best = median < least ? map : best;
        least = fmin(least, median);
    }
    return best;
}

cgr_status cgri_is_frame_pulled(cgr_context *ctx, const search_problem *s, bool *pulled)
{
    POOL(scratch, ctx);
    size_t *points = NEW(scratch, size_t, s->form.count);
    point_pairs x;
    TRY(scratch->status);
    for (size_t j = 0; j < s->form.count; j++)
        points[j] = j;
    TRY(list_pairs(scratch, s, points, s->form.count, s->form.count / SAMPLE + 1, &x));
    fill_with(x.count, 1, x.weights);
    affine_map plain = cgri_fit(x.dim, x.freedoms, x.count, x.from, x.to, x.weights),
               trimmed = fit_trimmed(&x);
    double median = trim_to_map(&x, &plain);
    *pulled = trim_to_map(&x, &trimmed) < PULLED * median;
    return CGR_OK;
}

static cgr_status mark_nearer_half(pool *p, const search_problem *s, const bool *allowed,
                                   bool *held)
{
    size_t *points = NEW(p, size_t, s->form.count), count = 0;
    point_pairs sample, all;
    TRY(p->status);
    for (size_t j = 0; j < s->form.count; j++)
        if (!allowed || allowed[j])
            points[count++] = j;
    TRY(list_pairs(p, s, points, count, count / SAMPLE + 1, &sample));
    TRY(list_pairs(p, s, points, count, 1, &all));
    affine_map map = fit_trimmed(&sample);
    trim_to_map(&all, &map);
    for (size_t i = 0; i < count; i++)
        held[points[i]] = all.weights[i] > 0;
    return CGR_OK;
}

cgr_status cgri_find_large_core(pool *p, search_problem *s, const bool *allowed, core_list *cores)
{
    POOL(scratch, p->ctx);
    core found = {0, NEW(p, bool, s->form.count)};
    size_t *loose = NEW(scratch, size_t, s->form.count), count = 0;
    block_fit fit;
    cores->count = 0;
    TRY(p->status);
    TRY(mark_nearer_half(scratch, s, allowed, found.holds));
    for (size_t j = 0; j < s->form.count; j++)
        if (!found.holds[j])
            loose[count++] = j;
    TRY(cgri_fit_blocks(scratch, &s->form, loose, count, &fit));
    if (isnan(fit.v))
        return CGR_OK;
    double limit = cgri_clear_misfit(s);
    for (size_t j = 0; j < s->form.count; j++)
        found.size += found.holds[j] =
            (!allowed || allowed[j]) && cgri_fit_point(&fit, j).v < limit;
    cores->items[cores->count++] = found;
    return CGR_OK;
}
