#include "statistics/overview.h"

enum {
    SETUP_FIGURES = 6,
    OVERALL_TESTS = CGR_CONNECTION_TEST_HOMOGENEITY + 1
};

cgr_status cgri_put_test(cgr_context *ctx, const verdict *test, double *row)
{
    OWNED cgr_test *handle = NULL;
    TRY(cgri_export_test(ctx, test, &handle));
    for (cgr_test_figure which = 0; which <= CGR_TEST_DENOMINATOR; which++)
        row[which] = cgr_test_value(handle, which);
    row[TEST_ROW - 1] = test->outcome;
    return CGR_OK;
}

cgr_status cgri_overview_of(cgr_context *ctx, const cgr_model *m, const cgr_connection *c,
                            overview *o)
{
    *o = (overview){c, c, m->options, .used = m->levels};
    return cgri_stated_levels(ctx, c, m->options, &m->levels, &o->stated);
}

verdict cgri_overview_test(const overview *o, cgr_connection_check check)
{
    if (check == CGR_CONNECTION_TEST_HOMOGENEITY)
        return cgri_homogeneity(o->epochs, o->options);
    return o->weighed ? cgri_overall_test(o->weighed, &o->stated) : not_tested();
}

void cgri_epoch_figures(const member *m, double figures[EPOCH_FIGURES])
{
    figures[EPOCH_TIME] = m->time;
    figures[EPOCH_COMPARED] = (double)m->count;
    figures[EPOCH_POINTS] = (double)m->field->count;
    figures[EPOCH_REDUNDANCY] = cgr_field_value(m->given, CGR_FIELD_REDUNDANCY);
    figures[EPOCH_DEFECT] = cgr_field_value(m->given, CGR_FIELD_DEFECT);
    figures[EPOCH_SQUARES] = cgr_field_value(m->given, CGR_FIELD_SUM_OF_SQUARES);
}

/* The number of an epoch among the weighed ones, or NONE. */
static size_t weighed_place(const overview *o, size_t epoch)
{
    size_t place = 0;
    if (o->weighed == o->epochs)
        return epoch;
    if (!o->weighed || !is_whole_epoch(&o->epochs->members[epoch]))
        return NONE;
    for (size_t i = 0; i < epoch; i++)
        place += is_whole_epoch(&o->epochs->members[i]);
    return place;
}

cgr_status cgri_epoch_test(cgr_context *ctx, const overview *o, size_t epoch, verdict *test)
{
    size_t place = weighed_place(o, epoch);
    *test = not_tested();
    return place == NONE || is_pair(o->weighed)
               ? CGR_OK
               : cgri_test_epoch(ctx, o->weighed, place, &o->used, test);
}

bool cgri_has_frame(const overview *o, size_t epoch)
{
    size_t place = weighed_place(o, epoch);
    return place != NONE && place && !has_absorbed(o->weighed);
}

cgr_status cgri_epoch_frame(cgr_context *ctx, const overview *o, size_t epoch,
                            double parameters[CONNECTION_ARRAYS][9])
{
    return cgri_transformation(ctx, o->weighed, weighed_place(o, epoch), o->used.variance,
                               parameters);
}

size_t cgri_connected_length(const cgr_connection *c, size_t epoch)
{
    return is_pair(c) && !has_absorbed(c) ? c->members[epoch].field->count * c->dim : 0;
}

cgr_status cgri_connected_points(cgr_context *ctx, const cgr_connection *c, size_t epoch,
                                 double *points)
{
    size_t count = cgri_connected_length(c, epoch);
    return count ? cgr_connection_copy(ctx, as_stated(c), CGR_CONNECTION_COORDINATES, epoch, points,
                                       count, NULL)
                 : CGR_OK;
}

static size_t parameter_length(size_t dim, size_t array)
{
    const size_t lengths[TO_DEVIATIONS] = {dim * dim, dim, 1, 3};
    return lengths[(array - CGR_CONNECTION_MATRIX) % TO_DEVIATIONS];
}

static cgr_status put_frame(cgr_context *ctx, const overview *o, size_t epoch, double *row)
{
    double parameters[CONNECTION_ARRAYS][9];
    TRY(cgri_epoch_frame(ctx, o, epoch, parameters));
    for (size_t array = CGR_CONNECTION_MATRIX; array < CONNECTION_ARRAYS; array++) {
        COPY(row, parameters[array], parameter_length(o->epochs->dim, array));
        row += parameter_length(o->epochs->dim, array);
    }
    return CGR_OK;
}

static size_t row_count(const cgr_connection *c, overview_array array)
{
    return array == OVERVIEW_SETUP           ? 1
           : array == OVERVIEW_OVERALL_TESTS ? OVERALL_TESTS
                                             : c->epoch_count;
}

static size_t row_length(const cgr_connection *c, overview_array array, size_t index)
{
    switch (array) {
    case OVERVIEW_SETUP: return SETUP_FIGURES;
    case OVERVIEW_EPOCH_FIGURES: return EPOCH_FIGURES;
    case OVERVIEW_FRAMES: return 2 * (c->dim * c->dim + c->dim + 1 + 3);
    case OVERVIEW_CONNECTED: return cgri_connected_length(c, index);
    default: return TEST_ROW;
    }
}

static cgr_status put_row(cgr_context *ctx, const overview *o, overview_array array, size_t index,
                          double *row)
{
    const test_levels *levels = &o->stated;
    verdict test;
    switch (array) {
    case OVERVIEW_SETUP:
        COPY(row,
             ((double[]){o->epochs->transform, o->epochs->axes, levels->variance,
                         levels->denominator, levels->power, levels->noncentrality}),
             SETUP_FIGURES);
        return CGR_OK;
    case OVERVIEW_OVERALL_TESTS:
        test = cgri_overview_test(o, (cgr_connection_check)index);
        return cgri_put_test(ctx, &test, row);
    case OVERVIEW_EPOCH_FIGURES: cgri_epoch_figures(&o->epochs->members[index], row); return CGR_OK;
    case OVERVIEW_FRAMES: return cgri_has_frame(o, index) ? put_frame(ctx, o, index, row) : CGR_OK;
    case OVERVIEW_EPOCH_TESTS:
        TRY(cgri_epoch_test(ctx, o, index, &test));
        return cgri_put_test(ctx, &test, row);
    default: return cgri_connected_points(ctx, o->epochs, index, row);
    }
}

size_t cgri_overview_length(const cgr_connection *epochs, overview_array array)
{
    size_t count = 0;
    for (size_t index = 0; index < row_count(epochs, array); index++)
        count += row_length(epochs, array, index);
    return count;
}

cgr_status cgri_copy_overview(cgr_context *ctx, const overview *o, overview_array array,
                              double *values, size_t capacity, size_t *length)
{
    size_t count = cgri_overview_length(o->epochs, array);
    if (!takes_values(values, capacity, count))
        return cgri_copy_out(ctx, NULL, count, values, capacity, length);
    POOL(scratch, ctx);
    double *rows = NEW(scratch, double, count);
    TRY(scratch->status);
    fill_with(count, NAN, rows);
    for (size_t index = 0, at = 0; index < row_count(o->epochs, array); index++) {
        TRY(put_row(ctx, o, array, index, rows + at));
        at += row_length(o->epochs, array, index);
    }
    return cgri_copy_out(ctx, rows, count, values, capacity, length);
}
