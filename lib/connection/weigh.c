/* The weight matrix of an epoch with its transformation eliminated (Velsink 2015, equation 11):
 * P = Q^-1 - Q^-1 E (E' Q^-1 E)^-1 E' Q^-1, where Q may be regularised along E. */
#include "connection/connection.h"

static cgr_status add_noise(pool *scratch, const cgr_connection *c, const member *m, double *q)
{
    size_t dim = c->dim, n = m->count * dim;
    double block[9], *motion = NEW(scratch, double, n);
    TRY(scratch->status);
    if (c->noise.growth > 0)
        scale_by(n * n, 1 + c->noise.growth, q);
    for (size_t i = 0; i < m->count; i++) {
        cgri_extra_block(c, m->points[i], block);
        for (size_t axis = 0; axis < dim; axis++)
            add_scaled(dim, 1, block + axis * dim, q + (i * dim + axis) * n + i * dim);
    }
    cgri_scale_motion(c, m, motion);
    if (c->noise.scale > 0)
        add_outer(n, c->noise.scale, 1, motion, q);
    return CGR_OK;
}

/* The basis of the transformation at the common positions, or at the epoch's own. */
static double *basis_at(pool *p, const cgr_connection *c, const member *m, bool own, size_t *rank)
{
    double *points = NEW_MATRIX(p, m->count, c->dim);
    if (!points)
        return NULL;
    for (size_t i = 0; i < m->count * c->dim; i++)
        points[i] =
            c->positions[m->points[i / c->dim] * c->dim + i % c->dim] + (own ? m->offsets[i] : 0);
    return cgri_transformation_basis(p, c, m->count, m->points, points, rank);
}

/* An epoch's datum is a motion of its own coordinates, and has to be taken out there: where a
 * point has moved far, some of it would leak past the common basis. */
cgr_status cgri_inner_covariance(cgr_context *ctx, const cgr_connection *c, const member *m,
                                 double *q)
{
    size_t n = m->count * c->dim, rank = 0;
    POOL(scratch, ctx);
    const double *basis = basis_at(scratch, c, m, true, &rank);
    const cgr_field *field = NULL;
    TRY(scratch->status);
    TRY(cgri_explicit_field(scratch, m->field, &field));
    cgri_gather_covariance(field, m->count, m->own, q);
    if (m != c->members)
        cgri_map_covariance(&m->map, m->count, q);
    TRY(add_noise(scratch, c, m, q));
    return cgri_project_matrix(ctx, n, q, rank, basis, basis);
}

static cgr_status add_first_epoch(cgr_context *ctx, const cgr_connection *c, double *q)
{
    POOL(scratch, ctx);
    double *first = NEW_MATRIX(scratch, c->order, c->order);
    TRY(scratch->status);
    TRY(cgri_inner_covariance(ctx, c, c->members, first));
    add_scaled(c->order * c->order, 1, first, q);
    return CGR_OK;
}

static cgr_status eliminate_transformation(pool *scratch, size_t n, size_t rank,
                                           const double *basis, double *weights,
                                           double *log_determinant)
{
    double *pulled = NEW_MATRIX(scratch, rank, n), inner[MAX_MOTIONS * MAX_MOTIONS];
    TRY(scratch->status);
    cgri_multiply(AS_IS, AS_IS, rank, n, n, 1, basis, weights, 0, pulled);
    cgri_multiply(AS_IS, TRANSPOSED, rank, rank, n, 1, pulled, basis, 0, inner);
    if (cgri_cholesky(rank, inner, NULL, 0) != NONE)
        return FAIL(scratch->ctx, CGR_ERROR_COVARIANCE,
                    "the covariance matrix is too ill-conditioned to eliminate the transformation");
    *log_determinant += cgri_log_determinant(rank, inner);
    for (size_t i = 0; i < rank; i++) {
        for (size_t j = 0; j < i; j++)
            add_scaled(n, -inner[i * rank + j], pulled + j * n, pulled + i * n);
        scale_by(n, 1 / inner[i * rank + i], pulled + i * n);
    }
    add_outer(n, -1, rank, pulled, weights);
    return CGR_OK;
}

static cgr_status weigh_fully(pool *p, const cgr_connection *c, const member *m,
                              const double *basis, weight_matrix *w, size_t *singular)
{
    size_t n = m->count * c->dim;
    POOL(scratch, p->ctx);
    double *diagonal = NEW(scratch, double, n);
    w->values = NEW_MATRIX(p, n, n);
    TRY(scratch->status);
    if (m->motions == n || p->status != CGR_OK)
        return p->status;
    TRY(cgri_inner_covariance(p->ctx, c, m, w->values));
    if (is_pair(c))
        TRY(add_first_epoch(p->ctx, c, w->values));
    double idle = cgri_idle_log_determinant(c, m->count, m->points, w->values);
    size_t row = cgri_factor_regularised(n, w->values, m->motions, basis, diagonal);
    if (row != NONE) {
        *singular = row / c->dim;
        return CGR_OK;
    }
    w->log_determinant = cgri_log_determinant(n, w->values) - idle;
    cgri_invert_factor(n, w->values);
    return eliminate_transformation(scratch, n, m->motions, basis, w->values, &w->log_determinant);
}

static tied_epoch tied_epoch_of(const cgr_connection *c, const member *m)
{
    tied_epoch made = {m->field->normals, m->own, .own_count = m->field->count};
    cgri_multiply(AS_IS, AS_IS, c->dim, made.normals->width, c->dim, sqrt(1 + c->noise.growth),
                  m->map.matrix, made.normals->loading, 0, made.loading);
    return made;
}

static cgr_status weigh_large(pool *p, const cgr_connection *c, const member *m,
                              const double *basis, weight_matrix *w, size_t *singular)
{
    size_t dim = c->dim, scaled = c->noise.scale > 0;
    epoch_difference *source = NEW(p, epoch_difference, 1);
    TRY(p->status);
    *source = (epoch_difference){c->count,
                                 dim,
                                 NEW_MATRIX(p, c->order, dim),
                                 .motion_count = m->motions + scaled,
                                 .motions = NEW_MATRIX(p, m->motions + scaled, c->order),
                                 .scale_weight = scaled ? 1 / (2 * c->noise.scale) : 0};
    TRY(p->status);
    COPY(source->motions, basis, m->motions * c->order);
    if (scaled)
        cgri_scale_motion(c, m, source->motions + m->motions * c->order);
    for (size_t point = 0; point < c->count; point++)
        cgri_difference_block(c, point, false, source->independent + point * dim * dim);
    for (const member *epoch = c->members; epoch < c->members + 2; epoch++)
        if (epoch->field->normals)
            source->tied[source->tied_count++] = tied_epoch_of(c, epoch);
    return cgri_weigh_difference(p, source, w, singular);
}

/* A point that is exact in both lists has no weight block. */
bool cgri_is_large(const cgr_context *ctx, const cgr_connection *c)
{
    const cgr_field *first = c->members[0].field, *second = c->members[1].field;
    if (!is_pair(c) || c->benchmarks || c->order <= max_size(ctx->dense_order, MAX_MOTIONS) ||
        first->covariance || second->covariance)
        return false;
    for (size_t point = 0; !first->normals && !second->normals && point < c->count; point++) {
        double block[9], other[9], scale[3];
        cgri_point_covariance(first, c->members[0].own[point], block);
        cgri_point_covariance(second, c->members[1].own[point], other);
        add_scaled(c->dim * c->dim, 1, other, block);
        fill_with(c->dim, mean_diagonal(c->dim, block, 0, c->dim), scale);
        if (c->options->idealisation == 0 && cgri_cholesky(c->dim, block, scale, 1e-12) != NONE)
            return false;
    }
    return true;
}

cgr_status cgri_weigh(cgr_context *ctx, const cgr_connection *c, member *m,
                      const weight_matrix **weights)
{
    size_t singular = NONE;
    POOL(memory, ctx);
    POOL(scratch, ctx);
    const double *basis = basis_at(scratch, c, m, false, &m->motions);
    weight_matrix *w = NEW(memory, weight_matrix, 1);
    ASSUME(c->dim >= 1);
    TRY(scratch->status);
    TRY(memory->status);
    w->count = m->count;
    w->dim = c->dim;
    TRY((c->large ? weigh_large : weigh_fully)(memory, c, m, basis, w, &singular));
    if (singular == m->count)
        return FAIL_AT(ctx, CGR_ERROR_COVARIANCE, ABOUT(SINGULAR),
                       "the covariance of the epochs is too ill-conditioned to eliminate the "
                       "transformation '%s'",
                       cgr_transform_name(c->transform));
    if (singular != NONE) {
        const char *id = compared_id(c, m->points[singular]);
        return FAIL_AT(
            ctx, CGR_ERROR_COVARIANCE, ABOUT(SINGULAR, .point = id),
            "the covariance of %s is singular at point %s, beyond what the transformation '%s' "
            "takes up",
            is_pair(c) ? "the epochs" : cgri_epoch_name(scratch, c, (size_t)(m - c->members)), id,
            cgr_transform_name(c->transform));
    }
    return HAND_OVER(memory, w, weights);
}
