/* Makes the forms of W that are not full, and frees points in them.
 *
 * To free a point is to leave its difference out. So W with freed points is made like any other:
 * sweep the cofactors on the rest (ties.h), sweep the motions F likewise, and whiten them by the
 * factor of their F'B F to get L. On the rest, W = B - L L'. On a freed point the same formula
 * turns the differences into its estimate, whose cofactors are its swept block plus L L'.
 *
 * A sparse factor takes as long as some hundred solutions. So a few points are freed on the old
 * one instead, by W - W C (C'W C)^-1 C'W, which only gives L more columns. */
#include "connection/projection.h"
#include "connection/ties.h"
#include "linalg/vectorised.h"

enum {
    FEW_COLUMNS = 192
};

/* Inverts the blocks of the cofactors, or returns one that is singular. Where that has been done
 * before, it inverts those of the freed points back. */
static size_t sweep_blocks(const weight_matrix *w, double *blocks, double *log_determinant)
{
    size_t dim = w->dim, cells = dim * dim;
    COPY(blocks, w->own, w->count * cells);
    *log_determinant = w->own_log_determinant;
    for (size_t point = 0; point < w->count; point++, blocks += cells) {
        if (w->freed && !w->freed[point])
            continue;
        if (cgri_cholesky(dim, blocks, NULL, 0) != NONE)
            return point;
        *log_determinant += cgri_log_determinant(dim, blocks);
        cgri_invert_factor(dim, blocks);
    }
    return NONE;
}

/* Takes the columns of L from `first` on out of the blocks, or adds them for a freed point. */
ALWAYS_INLINE void load_blocks_of(size_t dim, weight_matrix *w, size_t first)
{
    size_t n = w->count * dim;
    for (size_t point = 0, at = 0; point < w->count; point++, at += dim) {
        double sum[9] = {0};
        ASSUME(dim <= 3);
        for (size_t k = first * n + at; k < w->rank * n; k += n)
            for (size_t axis = 0; axis < dim; axis++)
                add_scaled(dim, w->loads[k + axis], w->loads + k, sum + axis * dim);
        add_scaled(dim * dim, is_freed(w, point) ? 1 : -1, sum, w->blocks + at * dim);
    }
}

static void load_blocks(weight_matrix *w, size_t first)
{
    BY_WIDTH(load_blocks_of, w->dim, w, first);
}

/* Replaces `count` vectors, which are the rows of a matrix, by L^-1 times that matrix. */
static void whiten_vectors(size_t count, size_t n, const double *factor, double *vectors)
{
    for (size_t i = 0; i < count; i++) {
        cgri_multiply(AS_IS, AS_IS, 1, n, i, -1, factor + i * count, vectors, 1, vectors + i * n);
        scale_by(n, 1 / factor[i * count + i], vectors + i * n);
    }
}

/* a'b over the points that are held. */
static double held_dot(const weight_matrix *w, const double *a, const double *b)
{
    double sum = 0;
    for (size_t first = 0, end = 0; first < w->count; first = end + 1) {
        for (end = w->freed ? first : w->count; end < w->count && !w->freed[end];)
            end++;
        sum += cgri_long_dot((end - first) * w->dim, a + first * w->dim, b + first * w->dim);
    }
    return sum;
}

/* `weights` receives the diagonal of F'B F. `fixed` tells whether the held points fix the motions.
 */
static cgr_status sweep_motions(cgr_context *ctx, weight_matrix *w, double *weights, bool *fixed)
{
    const epoch_difference *source = w->source;
    size_t n = w->count * w->dim, k = w->rank;
    double normal[(MAX_MOTIONS + 1) * (MAX_MOTIONS + 1)];
    TRY(cgri_apply_base(ctx, w, k, source->motions, w->loads));
    for (size_t i = 0; i < k; i++) {
        for (size_t j = 0; j <= i; j++)
            normal[i * k + j] = held_dot(w, w->loads + i * n, source->motions + j * n);
        weights[i] = normal[i * k + i] += i + 1 == k ? source->scale_weight : 0;
    }
    *fixed = cgri_cholesky(k, normal, source->motion_weights, TESTABLE) == NONE;
    if (!*fixed)
        return CGR_OK;
    w->log_determinant += cgri_log_determinant(k, normal) -
                          (source->scale_weight > 0 ? log(source->scale_weight) : 0);
    whiten_vectors(k, n, normal, w->loads);
    load_blocks(w, 0);
    return CGR_OK;
}

/* `w` comes with its source and its freed points. The blocks of those hold their cofactors. */
static cgr_status sweep(pool *p, weight_matrix *w, double *motion_weights, size_t *singular)
{
    size_t cells = w->count * w->dim * w->dim;
    bool fixed = false;
    w->rank = w->source->motion_count;
    w->loads = NEW_MATRIX(p, w->rank, w->count * w->dim);
    w->blocks = NEW(p, double, cells);
    TRY(p->status);
    if (w->source->tied_count) {
        TRY(cgri_tie_epochs(p, w->source, w->freed, &w->ties, w->blocks, &w->log_determinant,
                            singular));
    } else {
        *singular = sweep_blocks(w, w->blocks, &w->log_determinant);
        if (!w->freed) {
            COPY(w->source->independent, w->blocks, cells);
            w->own_log_determinant = w->log_determinant;
        }
    }
    if (*singular != NONE || p->status != CGR_OK)
        return p->status;
    TRY(sweep_motions(p->ctx, w, motion_weights, &fixed));
    *singular = fixed ? NONE : w->count;
    return CGR_OK;
}

cgr_status cgri_weigh_difference(pool *p, epoch_difference *source, weight_matrix *w,
                                 size_t *singular)
{
    w->source = source;
    w->own = source->tied_count ? NULL : source->independent;
    return sweep(p, w, source->motion_weights, singular);
}

static cgr_status free_anew(pool *p, const double *d, const size_t *points, size_t count,
                            weight_matrix *rest, freed_points *f)
{
    size_t dim = rest->dim, n = rest->count * dim, singular = NONE;
    double along[MAX_MOTIONS + 1], before = rest->log_determinant;
    rest->log_determinant = 0;
    TRY(sweep(p, rest, along, &singular));
    if (singular != NONE)
        return CGR_OK;
    f->log_determinant = rest->log_determinant - before;
    TRY(cgri_apply_base(p->ctx, rest, 1, d, f->r));
    for (size_t k = 0; k < rest->rank; k++)
        along[k] = held_dot(rest, rest->loads + k * n, d);
    cgri_multiply(AS_IS, AS_IS, 1, n, rest->rank, -1, along, rest->loads, 1, f->r);
    for (size_t i = 0; i < count; i++) {
        COPY(f->estimate + i * dim, f->r + points[i] * dim, dim);
        cgri_weight_block(rest, points[i], f->blocks + i * dim * dim);
    }
    f->rest = rest;
    return CGR_OK;
}

/* The columns W C, as the vectors of L after those that `w` has. */
static cgr_status pull_points(pool *p, const weight_matrix *w, const size_t *points, size_t q,
                              weight_matrix *rest)
{
    size_t dim = w->dim, n = w->count * dim, batch = cgri_batch_size(n);
    POOL(scratch, p->ctx);
    double *units = NEW_MATRIX(scratch, batch, n);
    rest->rank = w->rank + q;
    rest->loads = NEW_MATRIX(p, rest->rank, n);
    rest->blocks = DUPLICATE(p, w->blocks, n * dim);
    TRY(scratch->status);
    TRY(p->status);
    COPY(rest->loads, w->loads, w->rank * n);
    for (size_t first = 0; first < q; first += batch)
        TRY(cgri_weight_rows(p->ctx, w, points, first, min_size(batch, q - first), units,
                             rest->loads + (w->rank + first) * n));
    return CGR_OK;
}

static cgr_status free_few(pool *p, const weight_matrix *w, const size_t *points, size_t count,
                           weight_matrix *rest, freed_points *f)
{
    size_t dim = w->dim, n = w->count * dim, q = count * dim;
    POOL(scratch, p->ctx);
    double *normal = NEW_MATRIX(scratch, q, q), *scale = NEW(scratch, double, q);
    TRY(scratch->status);
    ASSUME(dim > 0);
    TRY(pull_points(p, w, points, q, rest));
    double *pulled = rest->loads + w->rank * n;
    for (size_t i = 0; i < q; i++) {
        for (size_t j = 0; j < count; j++)
            COPY(normal + i * q + j * dim, pulled + i * n + points[j] * dim, dim);
        f->estimate[i] = f->r[points[i / dim] * dim + i % dim];
        scale[i] = mean_weight(w, points[i / dim]);
    }
    if (cgri_cholesky(q, normal, scale, TESTABLE) != NONE)
        return CGR_OK;
    f->log_determinant = cgri_log_determinant(q, normal);
    rest->log_determinant += f->log_determinant;
    cgri_solve(q, normal, 1, f->estimate);
    cgri_multiply(AS_IS, AS_IS, 1, n, q, -1, f->estimate, pulled, 1, f->r);
    whiten_vectors(q, n, normal, pulled);
    load_blocks(rest, w->rank);
    cgri_invert_factor(q, normal);
    for (size_t i = 0; i < count; i++)
        copy_block(q, normal, i * dim, i * dim, dim, f->blocks + i * dim * dim);
    f->rest = rest;
    return CGR_OK;
}

static void close_fit(weight_matrix *rest, const double *d, double before, freed_points *f)
{
    size_t dim = rest->dim;
    for (size_t point = 0; point < rest->count; point++)
        if (rest->freed[point]) {
            CLEAR(f->r + point * dim, dim);
            CLEAR(rest->blocks + point * dim * dim, dim * dim);
        }
    f->misfit = fmax(cgri_long_dot(rest->count * dim, d, f->r), 0);
    f->v = fmax(before - f->misfit, 0);
}

cgr_status cgri_free_weights(cgr_context *ctx, const weight_matrix *w, const double *d,
                             const size_t *points, size_t count, const freed_points **freed)
{
    size_t dim = w->dim, n = w->count * dim;
    POOL(memory, ctx);
    freed_points *f = NEW(memory, freed_points, 1);
    weight_matrix *rest = NEW(memory, weight_matrix, 1);
    bool *marks = w->freed ? DUPLICATE(memory, w->freed, w->count) : NEW(memory, bool, w->count);
    TRY(memory->status);
    *f = (freed_points){.v = NAN,
                        .r = NEW(memory, double, n),
                        .estimate = NEW_MATRIX(memory, count, dim),
                        .blocks = NEW_MATRIX(memory, count * dim, dim)};
    TRY(memory->status);
    copy_past_head(rest, w, sizeof *w);
    for (size_t i = 0; i < count; i++)
        marks[points[i]] = true;
    rest->freed = marks;
    TRY(cgri_apply_weights(ctx, w, 1, d, f->r));
    double before = cgri_long_dot(n, d, f->r);
    if (!count || (w->ties && count * dim <= min_size(FEW_COLUMNS, n / 8)))
        TRY(free_few(memory, w, points, count, rest, f));
    else
        TRY(free_anew(memory, d, points, count, rest, f));
    if (f->rest)
        close_fit(rest, d, before, f);
    return HAND_OVER(memory, f, freed);
}
