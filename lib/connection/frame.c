/* The precision of an epoch's transformation.
 *
 * The corrected coordinates x - Q P (x - c) differ from the common ones by the transformation E t
 * alone, so t = L (x - c) with L = G (I - Q P), for any G with G E = I. This holds for a singular Q
 * too. As P Q P = P, L x has the cofactors G Q G' - G Q P Q G', and is uncorrelated with P x and
 * so with c. The motion from the first epoch to another is the difference of two such estimates,
 * and c adds (L - L0) N^- (L - L0)' to its cofactors. For two epochs Q is that of the difference,
 * and there is no c. */
#include "connection/connection.h"

/* G = (E'E)^-1 E', as `count` vectors. False if E has no full rank. */
static bool invert_motions(const cgr_connection *c, const member *m, const double *centre,
                           size_t count, double *g)
{
    size_t dim = c->dim, n = m->count * dim;
    double offset[3], rows[3 * MAX_MOTIONS], normal[MAX_MOTIONS * MAX_MOTIONS], vector[MAX_MOTIONS];
    for (size_t i = 0; i < m->count; i++) {
        for (size_t axis = 0; axis < dim; axis++)
            offset[axis] = c->positions[m->points[i] * dim + axis] - centre[axis];
        cgri_motions_at(dim, c->freedoms, offset, rows);
        for (size_t k = 0; k < count; k++)
            COPY(g + k * n + i * dim, rows + k * dim, dim);
    }
    cgri_clear_idle(c, m->count, m->points, count, g);
    cgri_multiply(AS_IS, TRANSPOSED, count, count, n, 1, g, g, 0, normal);
    if (m->motions < count || cgri_cholesky(count, normal, NULL, 0) != NONE)
        return false;
    for (size_t i = 0; i < n; i++) {
        for (size_t k = 0; k < count; k++)
            vector[k] = g[k * n + i];
        cgri_solve(count, normal, 1, vector);
        for (size_t k = 0; k < count; k++)
            g[k * n + i] = vector[k];
    }
    return true;
}

/* Turns the vectors of G from `first` to `end` into those of L, and adds their cofactors with
 * themselves and with the vectors before them. */
static cgr_status correct_vectors(cgr_context *ctx, const cgr_connection *c, const member *m,
                                  size_t first, size_t end, double *l, frame_estimator *frame)
{
    size_t n = m->count * c->dim, size = end - first;
    POOL(scratch, ctx);
    double *gq = NEW_MATRIX(scratch, size, n), *g = l + first * n;
    TRY(scratch->status);
    TRY(cgri_add_covariance_product(ctx, c, m, size, g, gq));
    if (is_pair(c))
        TRY(cgri_add_covariance_product(ctx, c, c->members, size, g, gq));
    double *pulled = NEW_MATRIX(scratch, size, n);
    TRY(scratch->status);
    TRY(cgri_apply_weights(ctx, m->weights, size, gq, pulled));
    add_scaled(size * n, -1, pulled, g);
    for (size_t j = first; j < end; j++)
        for (size_t i = 0; i <= j; i++)
            frame->cofactors[i * frame->count + j] = frame->cofactors[j * frame->count + i] +=
                cgri_long_dot(n, l + i * n, gq + (j - first) * n);
    return CGR_OK;
}

/* Adds `sign` L of one epoch to the rows, and its cofactors. */
static cgr_status add_epoch(cgr_context *ctx, const cgr_connection *c, const member *m,
                            const double *centre, double sign, frame_estimator *frame)
{
    size_t dim = c->dim, n = m->count * dim, count = frame->count, batch = cgri_batch_size(n);
    POOL(scratch, ctx);
    double *l = NEW_MATRIX(scratch, count, n);
    TRY(scratch->status);
    if (!invert_motions(c, m, centre, count, l)) {
        fill_with(count * count, NAN, frame->cofactors);
        return CGR_OK;
    }
    for (size_t first = 0; first < count; first += batch)
        TRY(correct_vectors(ctx, c, m, first, min_size(first + batch, count), l, frame));
    for (size_t k = 0; k < count; k++)
        for (size_t i = 0; i < m->count; i++)
            add_scaled(dim, sign, l + k * n + i * dim,
                       frame->rows + k * c->order + m->points[i] * dim);
    return CGR_OK;
}

cgr_status cgri_frame_estimator(pool *p, const cgr_connection *c, size_t epoch,
                                const double *centre, frame_estimator *frame)
{
    size_t count = cgri_motion_count(c->dim, c->freedoms);
    *frame = (frame_estimator){.count = count, .rows = NEW_MATRIX(p, count, c->order)};
    TRY(p->status);
    if (!epoch)
        return CGR_OK;
    TRY(add_epoch(p->ctx, c, &c->members[epoch], centre, 1, frame));
    if (is_pair(c))
        return CGR_OK;
    POOL(scratch, p->ctx);
    frame_estimator both = *frame;
    both.rows = DUPLICATE(scratch, frame->rows, count * c->order);
    TRY(scratch->status);
    TRY(add_epoch(p->ctx, c, c->members, centre, -1, &both));
    cgri_solve_lower(c->order, c->factor, count, both.rows);
    cgri_multiply(AS_IS, TRANSPOSED, count, count, c->order, 1, both.rows, both.rows, 1,
                  both.cofactors);
    COPY(frame->cofactors, both.cofactors, count * count);
    return CGR_OK;
}
