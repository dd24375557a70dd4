/* The connected coordinates (Velsink 2015, equation 13) and the transformation parameters. Each
 * epoch is corrected by -Q r, which reaches its other points through their covariances. The
 * corrected epochs then differ by nothing but their transformations. */
#include "connection/connection.h"

/* r_i, in the frame of the connection. */
static double *reciprocal_residuals(pool *p, const cgr_connection *c, size_t epoch)
{
    const member *m = &c->members[is_pair(c) ? 1 : epoch];
    size_t n = m->count * c->dim;
    double *residuals = NEW(p, double, n), *r = NEW(p, double, n);
    if (p->status != CGR_OK)
        return NULL;
    cgri_member_residuals(c, m, residuals);
    p->status = cgri_apply_weights(p->ctx, m->weights, 1, residuals, r);
    if (is_pair(c) && !epoch)
        scale_by(n, -1, r);
    return r;
}

/* All points of an epoch, corrected and mapped into the first frame. */
static double *corrected_points(pool *p, const cgr_connection *c, size_t epoch)
{
    const member *m = &c->members[epoch];
    size_t dim = c->dim, n = m->field->count * dim;
    const double *r = reciprocal_residuals(p, c, epoch);
    double *pulled = NEW(p, double, n), *points = NEW(p, double, n);
    if (p->status != CGR_OK)
        return NULL;
    for (size_t i = 0; i < m->count; i++)
        for (size_t axis = 0; axis < dim; axis++)
            add_scaled(dim, -r[i * dim + axis], m->map.matrix + axis * dim,
                       pulled + m->own[i] * dim);
    p->status = cgri_apply_covariance(p->ctx, m->field, 1, 1, pulled, points);
    add_scaled(n, 1, m->field->coordinates, points);
    for (double *x = points; x < points + n; x += dim)
        cgri_map_point(&m->map, x, x);
    for (size_t i = 0; i < m->count; i++)
        add_scaled(dim, -known_extra(c), r + i * dim, points + m->own[i] * dim);
    return points;
}

/* Fits the compared points of an epoch to `common`, or the other way round. */
static affine_map fit_common(pool *p, const cgr_connection *c, const member *m,
                             const double *points, const double *common, bool backwards)
{
    double *own = NEW_MATRIX(p, m->count, c->dim), *shared = NEW_MATRIX(p, m->count, c->dim);
    if (p->status != CGR_OK)
        return cgri_identity_map(c->dim);
    size_t count = 0;
    for (size_t i = 0; i < m->count; i++) {
        COPY(own + count * c->dim, points + m->own[i] * c->dim, c->dim);
        COPY(shared + count * c->dim, common + m->points[i] * c->dim, c->dim);
        count += !is_benchmark(c, m->points[i]);
    }
    return cgri_fit(c->dim, c->freedoms, count, backwards ? shared : own, backwards ? own : shared,
                    NULL);
}

/* The common coordinates in the datum of the first epoch. */
static cgr_status common_points(pool *p, const cgr_connection *c, double **common)
{
    const double *first = corrected_points(p, c, 0);
    double *x = *common = DUPLICATE(p, c->positions, c->order);
    TRY(p->status);
    if (is_pair(c)) {
        for (size_t i = 0; i < c->count; i++)
            COPY(x + i * c->dim, first + c->members->own[i] * c->dim, c->dim);
        return CGR_OK;
    }
    add_scaled(c->order, 1, c->common, x);
    affine_map map = fit_common(p, c, c->members, first, x, true);
    for (size_t i = 0; i < c->count; i++)
        cgri_map_point(&map, x + i * c->dim, x + i * c->dim);
    return p->status;
}

/* The corrected points of an epoch, and the map that is left to bring them onto the common ones. */
static cgr_status correct_epoch(pool *p, const cgr_connection *c, size_t epoch, double **points,
                                affine_map *rest)
{
    double *common = NULL;
    *points = corrected_points(p, c, epoch);
    TRY(common_points(p, c, &common));
    *rest = epoch ? fit_common(p, c, &c->members[epoch], *points, common, false)
                  : cgri_identity_map(c->dim);
    return p->status;
}

void cgri_decompose(size_t dim, double parameters[][9])
{
    const double *m = parameters[CGR_CONNECTION_MATRIX];
    double *angles = parameters[CGR_CONNECTION_ROTATION];
    parameters[CGR_CONNECTION_SCALE][0] = pow(fabs(cgri_determinant(dim, m)), 1 / (double)dim);
    angles[0] = dim == 3 ? atan2(m[7], m[8]) : 0;
    angles[1] = dim == 3 ? atan2(-m[6], hypot(m[7], m[8])) : 0;
    angles[2] = dim > 1 ? atan2(m[dim], m[0]) : 0;
}

/* The derivatives of all parameters by one motion. The motions are linear, so those of the matrix
 * and the translation are exact; the scale and the angles take a difference quotient. */
static void differentiate(const cgr_connection *c, const double *centre, size_t motion,
                          double parameters[][9], double slopes[][9])
{
    const double step = 1e-7;
    size_t dim = c->dim;
    double offset[3], rows[3 * MAX_MOTIONS], at_centre[3 * MAX_MOTIONS],
        nudged[CONNECTION_ARRAYS][9];
    ASSUME(dim >= 1);
    cgri_motions_at(dim, c->freedoms, (double[3]){0}, at_centre);
    for (size_t k = 0; k < dim * dim; k++) {
        for (size_t axis = 0; axis < dim; axis++)
            offset[axis] = parameters[CGR_CONNECTION_MATRIX][axis * dim + k % dim];
        cgri_motions_at(dim, c->freedoms, offset, rows);
        slopes[CGR_CONNECTION_MATRIX][k] =
            rows[motion * dim + k / dim] - at_centre[motion * dim + k / dim];
        nudged[CGR_CONNECTION_MATRIX][k] =
            parameters[CGR_CONNECTION_MATRIX][k] + step * slopes[CGR_CONNECTION_MATRIX][k];
    }
    for (size_t axis = 0; axis < dim; axis++)
        offset[axis] = parameters[CGR_CONNECTION_TRANSLATION][axis] - centre[axis];
    cgri_motions_at(dim, c->freedoms, offset, rows);
    COPY(slopes[CGR_CONNECTION_TRANSLATION], rows + motion * dim, dim);
    cgri_decompose(dim, nudged);
    if (c->freedoms & CGR_FREEDOM_SCALE)
        slopes[CGR_CONNECTION_SCALE][0] =
            (nudged[CGR_CONNECTION_SCALE][0] - parameters[CGR_CONNECTION_SCALE][0]) / step;
    for (size_t axis = 0; axis < 3; axis++)
        slopes[CGR_CONNECTION_ROTATION][axis] =
            remainder(nudged[CGR_CONNECTION_ROTATION][axis] -
                          parameters[CGR_CONNECTION_ROTATION][axis],
                      2 * M_PI) /
            step;
}

static cgr_status find_deviations(pool *scratch, const cgr_connection *c, size_t epoch,
                                  double variance, double parameters[][9])
{
    double centre[3], slopes[MAX_MOTIONS][CGR_CONNECTION_ROTATION + 1][9] = {0}, row[MAX_MOTIONS];
    frame_estimator frame;
    cgri_centroid(c->dim, c->count, c->positions, NULL, centre);
    TRY(cgri_frame_estimator(scratch, c, epoch, centre, &frame));
    for (size_t motion = 0; motion < frame.count; motion++)
        differentiate(c, centre, motion, parameters, slopes[motion]);
    for (size_t array = CGR_CONNECTION_MATRIX; array <= CGR_CONNECTION_ROTATION; array++)
        for (size_t k = 0; k < 9; k++) {
            for (size_t motion = 0; motion < frame.count; motion++)
                row[motion] = slopes[motion][array][k];
            double cofactor = quadratic_form(frame.count, frame.cofactors, row);
            parameters[array + TO_DEVIATIONS][k] = cofactor < 0 ? 0 : sqrt(variance * cofactor);
        }
    return CGR_OK;
}

cgr_status cgri_transformation(cgr_context *ctx, const cgr_connection *c, size_t epoch,
                               double variance, double parameters[CONNECTION_ARRAYS][9])
{
    size_t dim = c->dim;
    double *points = NULL, *shift = parameters[CGR_CONNECTION_TRANSLATION];
    POOL(scratch, ctx);
    affine_map rest;
    TRY(correct_epoch(scratch, as_stated(c), epoch, &points, &rest));
    cgri_multiply(AS_IS, AS_IS, dim, dim, dim, 1, rest.matrix, c->members[epoch].map.matrix, 0,
                  parameters[CGR_CONNECTION_MATRIX]);
    cgri_map_point(&c->members[epoch].map, (double[3]){0}, shift);
    cgri_map_point(&rest, shift, shift);
    cgri_decompose(dim, parameters);
    return find_deviations(scratch, c, epoch, variance, parameters);
}

cgr_status cgr_connection_copy(cgr_context *context, const cgr_connection *connection,
                               cgr_connection_array array, size_t epoch, double *values,
                               size_t capacity, size_t *length)
{
    ENTER(context, connection);
    REQUIRE(context, (unsigned)array < CONNECTION_ARRAYS, "unknown array of a connection");
    REQUIRE(context, epoch < connection->epoch_count, "there is no epoch %zu", epoch);
    if (has_absorbed(connection))
        return FAIL(context, CGR_ERROR_UNSUPPORTED,
                    "a connection that has absorbed a pattern has no single set of coordinates");
    size_t dim = connection->dim;
    const size_t lengths[] = {
        connection->members[epoch].field->count * dim, dim * dim, dim, 1, 3, dim * dim, dim, 1, 3};
    double *points = NULL, parameters[COUNT_OF(lengths)][9];
    if (array != CGR_CONNECTION_COORDINATES) {
        TRY(cgri_transformation(context, connection, epoch,
                                connection->lacks_deviations
                                    ? NAN
                                    : cgr_connection_value(connection, CGR_CONNECTION_VARIANCE),
                                parameters));
        return cgri_copy_out(context, parameters[array], lengths[array], values, capacity, length);
    }
    POOL(scratch, context);
    affine_map rest;
    TRY(correct_epoch(scratch, connection, epoch, &points, &rest));
    for (double *x = points; x < points + lengths[array]; x += dim)
        cgri_map_point(&rest, x, x);
    return cgri_copy_out(context, points, lengths[array], values, capacity, length);
}
