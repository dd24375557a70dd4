/* The figures of each point that are worked out when they are asked for. */
#include "search/results/identification.h"

cgr_status cgri_confidence_region(cgr_context *ctx, size_t width, const double *covariance,
                                  const verdict *test, double *region)
{
    if (!test->outcome || test->q < (double)width || !cgri_all_finite(covariance, width * width)) {
        fill_with(width * (width + 1), NAN, region);
        return CGR_OK;
    }
    COPY(region + width, covariance, width * width);
    return cgri_semi_axes(ctx, width, region + width, test->q * test->critical, region);
}

cgr_status cgri_total_as_enu(cgr_context *ctx, const cgr_identification *r, size_t point,
                             double enu[ENU_ROW])
{
    double total[3], covariance[9];
    TRY(cgri_total_of(ctx, r, point, total, covariance));
    cgri_view_vector(r->connection->axes, 3, r->connection->positions + 3 * point, total,
                     covariance, enu, enu + 3);
    return CGR_OK;
}

cgr_status cgri_point_w(cgr_context *ctx, const cgr_identification *r, double *w)
{
    const cgr_options options = {.variance = r->options->variance, .profile = r->profile};
    size_t count = r->connection->count, row = r->width + 1;
    POOL(scratch, ctx);
    double *snooped = NEW_MATRIX(scratch, count, row);
    TRY(scratch->status);
    TRY(cgr_connection_snoop(ctx, r->connection, &options, snooped, count * row, NULL));
    for (size_t point = 0; point < count; point++)
        COPY(w + point * r->width, snooped + point * row, r->width);
    return CGR_OK;
}

size_t cgri_point_row_length(const cgr_connection *c, size_t width, cgr_identification_array array)
{
    switch (array) {
    case CGR_IDENTIFICATION_MOVED_FLAGS: return 1;
    case CGR_IDENTIFICATION_POSITIONS:
    case CGR_IDENTIFICATION_TOTALS: return c->dim;
    case CGR_IDENTIFICATION_TOTAL_COVARIANCES: return c->dim * c->dim;
    case CGR_IDENTIFICATION_ENU: return c->axes == CGR_AXES_GEOCENTRIC ? ENU_ROW : 0;
    case CGR_IDENTIFICATION_POINT_TESTS: return TEST_ROW;
    case CGR_IDENTIFICATION_CONFIDENCE: return width * (width + 1);
    case CGR_IDENTIFICATION_COVARIANCES: return width * width;
    default: return width;
    }
}

static cgr_status put_row(cgr_context *ctx, const cgr_identification *r,
                          cgr_identification_array array, size_t point, double *row)
{
    const cgr_connection *c = r->connection;
    double unused[9];
    switch (array) {
    case CGR_IDENTIFICATION_POSITIONS:
        COPY(row, c->positions + point * c->dim, c->dim);
        return CGR_OK;
    case CGR_IDENTIFICATION_MOVED_FLAGS: *row = r->moved[point]; return CGR_OK;
    case CGR_IDENTIFICATION_TOTALS: return cgri_total_of(ctx, r, point, row, unused);
    case CGR_IDENTIFICATION_TOTAL_COVARIANCES: return cgri_total_of(ctx, r, point, unused, row);
    case CGR_IDENTIFICATION_ENU: return cgri_total_as_enu(ctx, r, point, row);
    case CGR_IDENTIFICATION_POINT_TESTS: return cgri_put_test(ctx, &r->tests[point], row);
    default:
        return cgri_confidence_region(ctx, r->width, r->regions + point * r->width * r->width,
                                      &r->tests[point], row);
    }
}

cgr_status cgri_copy_point_array(cgr_context *ctx, const cgr_connection *c,
                                 cgr_identification_array array, const double *rows, size_t row,
                                 double *values, size_t capacity, size_t *length)
{
    switch (array) {
    case CGR_IDENTIFICATION_POSITIONS:
    case CGR_IDENTIFICATION_TOTALS:
    case CGR_IDENTIFICATION_DISPLACEMENTS:
    case CGR_IDENTIFICATION_W:
        return cgri_copy_axes(ctx, c, rows, 1, row, values, capacity, length);
    case CGR_IDENTIFICATION_COVARIANCES:
    case CGR_IDENTIFICATION_TOTAL_COVARIANCES:
        return cgri_copy_axes(ctx, c, rows, c->dim, c->dim, values, capacity, length);
    default: return cgri_copy_out(ctx, rows, c->count * row, values, capacity, length);
    }
}

cgr_status cgri_copy_point_rows(cgr_context *ctx, const cgr_identification *r,
                                cgr_identification_array array, double *values, size_t capacity,
                                size_t *length)
{
    size_t row = cgri_point_row_length(r->connection, r->width, array),
           count = r->connection->count * row;
    if (!count || !takes_values(values, capacity, count))
        return cgri_copy_out(ctx, NULL, count, values, capacity, length);
    POOL(scratch, ctx);
    double *rows = NEW(scratch, double, count);
    TRY(scratch->status);
    if (array == CGR_IDENTIFICATION_W)
        TRY(cgri_point_w(ctx, r, rows));
    else
        for (size_t point = 0; point < r->connection->count; point++)
            TRY(put_row(ctx, r, array, point, rows + point * row));
    return cgri_copy_point_array(ctx, r->connection, array, rows, row, values, capacity, length);
}
