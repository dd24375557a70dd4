/* The covariance of a field, in any form. Lists and loggers have a block for each point, and large
 * networks their normal equations too, which keeps their memory about linear. */
#include "field/field.h"

bool cgri_keeps_normals(const cgr_context *ctx, const cgr_field *field)
{
    return field->count * field->dim > ctx->dense_order && cgri_has_sparse_solver();
}

cgr_status cgri_fill_out(pool *p, cgr_field *field)
{
    size_t n = field->count * field->dim;
    TRY(cgri_reserve(p->ctx, square((double)n), "the covariance matrix"));
    double *full = NEW_MATRIX(p, n, n);
    TRY(p->status);
    for (size_t i = 0; i < n; i++)
        COPY(full + i * n + i / field->dim * field->dim, field->blocks + i * field->dim,
             field->dim);
    field->covariance = full;
    field->blocks = NULL;
    return CGR_OK;
}

cgr_status cgri_explicit_field(pool *p, const cgr_field *field, const cgr_field **explicit)
{
    size_t n = field->count * field->dim;
    *explicit = field;
    if (!field->normals)
        return CGR_OK;
    TRY(cgri_reserve(p->ctx, square((double)n), "the covariance matrix"));
    cgr_field *made = NEW(p, cgr_field, 1);
    double *full = NEW_MATRIX(p, n, n);
    TRY(p->status);
    copy_past_head(made, field, sizeof *field);
    made->covariance = full;
    made->blocks = NULL;
    made->normals = NULL;
    *explicit = made;
    return cgri_invert_normals(p->ctx, field->normals, field->dim, field->count, full);
}

void cgri_point_covariance(const cgr_field *field, size_t point, double *block)
{
    copy_own_block(field->count, field->dim, field->covariance, field->blocks, point, block);
}

void cgri_gather_covariance(const cgr_field *field, size_t count, const size_t *points, double *q)
{
    size_t dim = field->dim, n = count * dim, stride = field->count * dim;
    if (!field->covariance) {
        CLEAR(q, n * n);
        for (size_t i = 0; i < n; i++)
            COPY(q + i * n + i / dim * dim,
                 field->blocks + (points ? points[i / dim] * dim + i % dim : i) * dim, dim);
        return;
    }
    if (!points)
        COPY(q, field->covariance, n * n);
    for (size_t first = 0, end = 0; points && first < count; first = end) {
        while (end < count && points[end] == points[first] + (end - first))
            end++; /* points mostly come in the same order, and are copied in runs */
        for (size_t i = 0; i < n; i++)
            COPY(q + i * n + first * dim,
                 field->covariance + (points[i / dim] * dim + i % dim) * stride +
                     points[first] * dim,
                 (end - first) * dim);
    }
}

cgr_status cgri_apply_covariance(cgr_context *ctx, const cgr_field *field, double factor,
                                 size_t count, const double *vectors, double *products)
{
    size_t dim = field->dim, n = field->count * dim;
    if (field->normals)
        return cgri_solve_normals(ctx, field, factor, count, vectors, products);
    if (field->covariance)
        cgri_multiply(AS_IS, AS_IS, count, n, n, factor, vectors, field->covariance, 0, products);
    for (size_t k = 0; !field->covariance && k < count; k++)
        for (size_t first = 0; first < n; first += dim)
            for (size_t i = first; i < first + dim; i++)
                products[k * n + i] =
                    factor * dot(dim, field->blocks + i * dim, vectors + k * n + first);
    return CGR_OK;
}
