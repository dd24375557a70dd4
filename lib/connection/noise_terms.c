/* What a noise model adds to the stated cofactors of an epoch. */
#include "connection/connection.h"

void cgri_vertical(const cgr_connection *c, size_t point, double up[3])
{
    double frame[9] = {0};
    if (c->axes == CGR_AXES_GEOCENTRIC)
        cgri_local_frame(c->positions + 3 * point, frame, NULL);
    else if (c->dim != 2)
        frame[6 + c->dim - 1] = 1;
    COPY(up, frame + 6, 3);
}

void cgri_extra_block(const cgr_connection *c, size_t point, double *block)
{
    const double *extra = c->noise.extra;
    double up[3] = {0};
    if (extra[VERTICAL] != extra[HORIZONTAL])
        cgri_vertical(c, point, up);
    for (size_t a = 0; a < c->dim; a++)
        for (size_t b = 0; b < c->dim; b++)
            block[a * c->dim + b] = (a == b ? known_extra(c) + extra[HORIZONTAL] : 0) +
                                    (extra[VERTICAL] - extra[HORIZONTAL]) * up[a] * up[b];
}

/* In the first frame, and under the noise model. */
static void add_stated_block(const cgr_connection *c, const member *m, size_t slot, double *block)
{
    double own[9];
    cgri_point_covariance(m->field, m->own[slot], own);
    if (m != c->members)
        cgri_map_covariance(&m->map, 1, own);
    add_scaled(c->dim * c->dim, 1 + c->noise.growth, own, block);
}

void cgri_reading_block(const cgr_connection *c, const member *m, size_t slot, double *block)
{
    cgri_extra_block(c, m->points[slot], block);
    add_stated_block(c, m, slot, block);
}

void cgri_difference_block(const cgr_connection *c, size_t point, bool with_normals, double *block)
{
    cgri_extra_block(c, point, block);
    scale_by(c->dim * c->dim, 2, block);
    for (const member *m = c->members; m < c->members + 2; m++)
        if (with_normals || !m->field->normals)
            add_stated_block(c, m, point, block);
}

void cgri_scale_motion(const cgr_connection *c, const member *m, double *motion)
{
    double centre[3];
    cgri_centroid(c->dim, c->count, c->positions, NULL, centre);
    for (size_t i = 0; i < m->count; i++)
        for (size_t axis = 0; axis < c->dim; axis++)
            motion[i * c->dim + axis] = c->positions[m->points[i] * c->dim + axis] - centre[axis];
    cgri_clear_idle(c, m->count, m->points, 1, motion);
}

cgr_status cgri_difference_blocks(cgr_context *ctx, const cgr_connection *c, double *blocks)
{
    size_t dim = c->dim;
    POOL(scratch, ctx);
    double *motion = NEW(scratch, double, c->order);
    TRY(scratch->status);
    cgri_scale_motion(c, c->members, motion);
    for (size_t point = 0; point < c->count; point++, blocks += dim * dim) {
        cgri_difference_block(c, point, true, blocks);
        add_outer(dim, 2 * c->noise.scale, 1, motion + point * dim, blocks);
    }
    return CGR_OK;
}

cgr_status cgri_add_covariance_product(cgr_context *ctx, const cgr_connection *c, const member *m,
                                       size_t count, const double *vectors, double *products)
{
    size_t dim = c->dim, n = m->count * dim, all = m->field->count * dim;
    POOL(scratch, ctx);
    double *own = NEW_MATRIX(scratch, count, all), *pulled = NEW_MATRIX(scratch, count, all);
    double *motion = NEW(scratch, double, n), block[9];
    TRY(scratch->status);
    for (size_t row = 0; row < count; row++)
        for (size_t i = 0; i < m->count; i++)
            for (size_t axis = 0; axis < dim; axis++)
                add_scaled(dim, vectors[row * n + i * dim + axis], m->map.matrix + axis * dim,
                           own + row * all + m->own[i] * dim);
    TRY(cgri_apply_covariance(ctx, m->field, 1 + c->noise.growth, count, own, pulled));
    for (size_t i = 0; i < m->count; i++) {
        cgri_extra_block(c, m->points[i], block);
        for (size_t k = 0; k < count * dim; k++) {
            size_t row = k / dim, axis = k % dim;
            products[row * n + i * dim + axis] +=
                dot(dim, m->map.matrix + axis * dim, pulled + row * all + m->own[i] * dim) +
                dot(dim, block + axis * dim, vectors + row * n + i * dim);
        }
    }
    cgri_scale_motion(c, m, motion);
    for (size_t row = 0; row < count; row++)
        add_scaled(n, c->noise.scale * dot(n, motion, vectors + row * n), motion,
                   products + row * n);
    return CGR_OK;
}
