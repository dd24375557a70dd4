/* The motion of one body: a shift, a rigid motion or a uniform strain, whose parameters are
 * integrated out under a wide normal prior. All three are affine, so a body is a few sums that add
 * up. A point joins a body in proportion to its size (the Chinese restaurant process). */
#include "levels/distribution.h"
#include "statistics/pattern.h"
#include "structure/grouping.h"

/* What each kind costs beside its parameters. */
static const double KIND_PRICES[] = {[CGR_PART_RIGID] = 2, [CGR_PART_STRAIN] = 6};

static size_t affine_order(const grouping *x)
{
    return x->dim * (1 + x->space);
}

/* Heights alone can tilt, and show no strain. */
void cgri_find_bases(grouping *x)
{
    size_t dim = x->dim, width = 1 + x->space;
    double still[3 * MAX_MOTIONS], rows[3 * MAX_MOTIONS];
    for (cgr_part_kind kind = CGR_PART_SHIFT; kind <= CGR_PART_STRAIN; kind++) {
        unsigned freedoms = cgri_family_freedoms(kind);
        if (kind > CGR_PART_SHIFT && dim == 1) {
            x->orders[kind] = kind == CGR_PART_RIGID ? width : 0;
            for (size_t j = 0; j < x->orders[kind]; j++)
                x->bases[kind][j][j] = 1;
            continue;
        }
        x->orders[kind] = cgri_motions_at(dim, freedoms, (double[3]){0}, still);
        for (size_t k = 0; k < width; k++) {
            cgri_motions_at(dim, freedoms, (double[]){k == 1, k == 2, k == 3}, rows);
            for (size_t i = 0; i < x->orders[kind] * dim; i++)
                x->bases[kind][i / dim][i % dim * width + k] = rows[i] - (k ? still[i] : 0);
        }
    }
}

void cgri_add_to_body(const grouping *x, size_t index, double factor, double looseness, sums *to)
{
    const displacement *u = &x->moved[index];
    const double *place = x->places[index], at[] = {1, place[0], place[1], place[2]};
    size_t dim = x->dim, width = 1 + x->space, n = affine_order(x);
    double weights[9], pulled[3], loose = square(looseness) * dot(dim, u->value, u->value) + 1e-14;
    for (size_t k = 0; k < dim * dim; k++)
        weights[k] = u->covariance[k] + (k % (dim + 1) ? 0 : loose);
    if (cgri_cholesky(dim, weights, NULL, 0) == NONE)
        cgri_invert_factor(dim, weights);
    else
        CLEAR(weights, 9);
    cgri_apply(dim, weights, u->value, pulled);
    to->count += factor;
    to->squares += factor * dot(dim, pulled, u->value);
    add_scaled(3, factor, place, to->places);
    add_scaled(dim, factor, u->value, to->values);
    for (size_t i = 0; i < n; i++) {
        to->right[i] += factor * pulled[i / width] * at[i % width];
        for (size_t axis = 0; axis < dim; axis++)
            add_scaled(width, factor * weights[i / width * dim + axis] * at[i % width], at,
                       to->normal + i * n + axis * width);
    }
}

/* The normal equations of one kind, about the centroid. */
static void reduce_to_kind(const grouping *x, const sums *s, cgr_part_kind kind, motion_fit *fit)
{
    size_t n = affine_order(x), q = x->orders[kind], width = 1 + x->space;
    double rows[MAX_MOTIONS][MAX_MOTIONS] = {{0}};
    for (size_t j = 0; j < q; j++) {
        double pulled[MAX_MOTIONS] = {0};
        COPY(rows[j], x->bases[kind][j], n);
        for (double *shift = rows[j]; shift < rows[j] + n; shift += width)
            *shift -= dot(x->space, shift + 1, s->places) / s->count;
        for (size_t i = 0; i < n; i++)
            if (rows[j][i] != 0)
                add_scaled(n, rows[j][i], s->normal + i * n, pulled);
        fit->solved[j] = dot(n, rows[j], s->right);
        for (size_t k = 0; k <= j; k++)
            fit->factor[j * q + k] = fit->factor[k * q + j] = dot(n, pulled, rows[k]);
    }
}

/* A shift is as large as the usual movement or the body's own, whichever is more, and a gradient
 * adds as much over the radius of all moved points. `wider` is a factor on those variances. */
void cgri_fit_body(const grouping *x, const sums *s, cgr_part_kind kind, double wider,
                   motion_fit *fit)
{
    size_t q = x->orders[kind];
    double size =
        wider * (x->size + dot(3, s->values, s->values) / square(s->count) / (double)x->dim);
    reduce_to_kind(x, s, kind, fit);
    fit->score = KIND_PRICES[kind];
    for (size_t j = 0; j < q; j++) {
        double variance = j < x->dim ? size : size / square(x->radius);
        fit->factor[j * (q + 1)] += 1 / variance;
        fit->score += log(variance);
    }
    if (!q || cgri_cholesky(q, fit->factor, NULL, 0) != NONE) {
        fit->score = fit->misfit = INFINITY;
        return;
    }
    cgri_solve_lower(q, fit->factor, 1, fit->solved);
    fit->misfit = s->squares - dot(q, fit->solved, fit->solved);
    fit->score += fit->misfit + cgri_log_determinant(q, fit->factor);
}

/* A kind is on offer once the points could fix it. */
double cgri_score_body(const grouping *x, const sums *s, cgr_part_kind *best)
{
    double least = INFINITY;
    motion_fit fit;
    for (cgr_part_kind kind = CGR_PART_SHIFT; kind <= CGR_PART_STRAIN; kind++) {
        if (s->count * (double)x->dim + 0.5 < (double)x->orders[kind])
            break;
        cgri_fit_body(x, s, kind, 1, &fit);
        if (fit.score < least && best)
            *best = kind;
        least = fmin(least, fit.score);
    }
    return least - 2 * cgri_log_gamma(s->count);
}
