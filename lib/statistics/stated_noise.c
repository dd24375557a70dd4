/* How strongly the stated noise competes with extra noise in each class of coordinate; noise.c has
 * the notation. */
#include "core/random.h"
#include "statistics/noise.h"
#include "statistics/subsets.h"

/* Among thousands of points this many probes give the norm to about a percent, and it only shapes
 * the steps of the fit. Two lists have next to nothing off the diagonal, and get one. */
enum {
    PROBES = 8
};

/* The squared norm of the part of a block that joins two points within each class. */
static void add_squares(size_t dim, const double *block, const double *left, const double *right,
                        double *squares)
{
    double rows[3], columns[3] = {0};
    cgri_apply(dim, block, right, rows);
    for (size_t a = 0; a < dim; a++)
        add_scaled(dim, left[a], block + a * dim, columns);
    double vertical = square(dot(dim, left, rows));
    squares[VERTICAL] += vertical;
    squares[HORIZONTAL] +=
        dot(dim * dim, block, block) - dot(dim, rows, rows) - dot(dim, columns, columns) + vertical;
}

static void sum_squares_in_full(const member *m, size_t dim, const double *ups, double *squares)
{
    size_t n = m->count * dim;
    double block[9];
    if (dim < 3)
        squares[dim == 1 ? VERTICAL : HORIZONTAL] +=
            dot(n * n, m->weights->values, m->weights->values);
    for (size_t i = 0; dim == 3 && i < m->count; i++)
        for (size_t j = 0; j < m->count; j++) {
            copy_block(n, m->weights->values, i * dim, j * dim, dim, block);
            add_squares(dim, block, ups + 3 * m->points[i], ups + 3 * m->points[j], squares);
        }
}

static void keep_class(size_t dim, const double *up, size_t kind, double *vector)
{
    double along = dot(dim, up, vector);
    scale_by(dim, kind == HORIZONTAL, vector);
    add_scaled(dim, kind == HORIZONTAL ? -along : along, up, vector);
}

/* The blocks off the diagonal are known only by their products. For random signs z, the mean of
 * |A z|^2 is the squared norm of A (Hutchinson 1989). A point draws its signs from its id, so that
 * the order of the points changes nothing. */
static cgr_status probe_squares(cgr_context *ctx, const cgr_connection *c, const double *ups,
                                size_t kind, double *sum)
{
    const weight_matrix *w = c->members[1].weights;
    size_t dim = c->dim, n = c->order, probes = w->ties ? PROBES : 1;
    POOL(scratch, ctx);
    double *z = NEW_MATRIX(scratch, probes, n), *pulled = NEW_MATRIX(scratch, probes, n), block[9],
           own[3];
    TRY(scratch->status);
    for (size_t point = 0; point < c->count; point++) {
        random_stream random = cgri_random_stream(cgri_hash_id(compared_id(c, point)), kind);
        for (double *signs = z + point * dim; signs < z + probes * n; signs += n) {
            for (size_t axis = 0; axis < dim; axis++)
                signs[axis] = cgri_random_below(&random, 2) ? 1 : -1;
            keep_class(dim, ups + 3 * point, kind, signs);
        }
    }
    TRY(cgri_apply_weights(ctx, w, probes, z, pulled));
    for (size_t at = 0; at < probes * n; at += dim) {
        cgri_weight_block(w, at % n / dim, block);
        cgri_apply(dim, block, z + at, own);
        add_scaled(dim, -1, pulled + at, own);
        keep_class(dim, ups + 3 * (at % n / dim), kind, own);
        *sum += dot(dim, own, own) / (double)probes;
    }
    return CGR_OK;
}

/* x0 = tr P T / tr (P T)^2 makes the first step that of Fisher's scoring. */
static cgr_status feel_stated(pool *p, const cgr_connection *c, noise_fitter *fitter)
{
    size_t dim = c->dim, seen = 0;
    double traces[CLASS_COUNT] = {0}, squares[CLASS_COUNT] = {0}, block[9],
           epochs = is_pair(c) ? 2 : 1;
    double *ups = NEW_MATRIX(p, c->count, 3),
           *each = NEW_MATRIX(p, CLASS_COUNT, c->count * c->epoch_count);
    TRY(p->status);
    for (size_t point = 0; point < c->count; point++)
        cgri_vertical(c, point, ups + 3 * point);
    for (const member *m = c->members + is_pair(c); m < c->members + c->epoch_count; m++) {
        for (size_t i = 0; i < m->count; i++, seen++) {
            double own[CLASS_COUNT] = {0};
            cgri_weight_block(m->weights, i, block);
            add_traces(dim, ups + 3 * m->points[i], block, own);
            add_scaled(CLASS_COUNT, 1, own, traces);
            if (is_benchmark(c, m->points[i])) {
                traces[HORIZONTAL] -= own[HORIZONTAL];
                squares[HORIZONTAL] -= square(block[0]) + square(block[4]);
            }
            each[seen] = own[HORIZONTAL] / 2;
            each[c->count * c->epoch_count + seen] = own[VERTICAL];
            if (c->large)
                add_squares(dim, block, ups + 3 * i, ups + 3 * i, squares);
        }
        if (!c->large)
            sum_squares_in_full(m, dim, ups, squares);
    }
    for (size_t k = 0; c->large && k < CLASS_COUNT; k++)
        TRY(traces[k] > 0 ? probe_squares(p->ctx, c, ups, k, &squares[k]) : CGR_OK);
    for (size_t k = 0; k < CLASS_COUNT; k++) {
        double median = cgri_median(seen, each + k * c->count * c->epoch_count);
        if (!(traces[k] > 1e-8 * (traces[HORIZONTAL] + traces[VERTICAL]) && squares[k] > 0))
            continue; /* there is no such class, or the transformation takes up all of it */
        fitter->felt[k] = traces[k] / squares[k] / epochs;
        fitter->typical[k] = median > 1e-8 * traces[k] / (double)seen
                                 ? fmax(1 / median / epochs, fitter->felt[k])
                                 : fitter->felt[k];
    }
    return CGR_OK;
}

cgr_status cgri_start_noise_fitter(cgr_context *ctx, const cgr_connection *c,
                                   const cgr_options *options, noise_fitter *fitter)
{
    POOL(scratch, ctx);
    *fitter = (noise_fitter){ctx, c, .options = options};
    cgri_variance(c, options->variance, &fitter->variance, &fitter->denominator);
    return feel_stated(scratch, c, fitter);
}

/* The median of chi-squared is that of Wilson and Hilferty (1931). */
cgr_status cgri_median_scatter(const noise_fitter *fitter, double *ratio)
{
    const cgr_connection *c = fitter->stated;
    const member *m = &c->members[1];
    size_t dim = c->dim, count = 0;
    POOL(scratch, fitter->ctx);
    double *pulled = NEW(scratch, double, c->order), *tests = NEW(scratch, double, c->count),
           work[12];
    TRY(scratch->status);
    TRY(cgri_apply_weights(fitter->ctx, m->weights, 1, m->offsets, pulled));
    for (size_t point = 0; point < c->count; point++) {
        cgri_weight_block(m->weights, point, work);
        tests[count] = cgri_weighted_square(dim, pulled + point * dim, work);
        count += !isnan(tests[count]) && !is_benchmark(c, point);
    }
    *ratio = count ? cgri_median(count, tests) / fitter->variance /
                         ((double)dim * pow(1 - 2 / (9 * (double)dim), 3))
                   : 1;
    return CGR_OK;
}
