/* What every result says of its epochs as a whole: their levels, tests and frames. The JSON and the
 * arrays of models, identifications and histories all come from here. */
#ifndef CGRI_STATISTICS_OVERVIEW_H
#define CGRI_STATISTICS_OVERVIEW_H

#include "statistics/model.h"

typedef struct {
    const cgr_connection *epochs;
    const cgr_connection *weighed; /* the same, or only those that are whole; or NULL */
    const cgr_options *options;
    test_levels stated, used; /* of the overall test; and of the epochs' frames and tests */
} overview;

/* The public arrays, in the order that they have in each enum. */
typedef enum {
    OVERVIEW_SETUP,
    OVERVIEW_OVERALL_TESTS,
    OVERVIEW_EPOCH_FIGURES,
    OVERVIEW_FRAMES,
    OVERVIEW_EPOCH_TESTS,
    OVERVIEW_CONNECTED
} overview_array;

typedef enum {
    EPOCH_TIME,
    EPOCH_COMPARED,
    EPOCH_POINTS,
    EPOCH_REDUNDANCY,
    EPOCH_DEFECT,
    EPOCH_SQUARES,
    EPOCH_FIGURES
} epoch_figure;

enum {
    TEST_ROW = CGR_TEST_DENOMINATOR + 2
};

cgr_status cgri_put_test(cgr_context *ctx, const verdict *test, double *row);

/* The epochs of `c`, at the levels of a model. */
cgr_status cgri_overview_of(cgr_context *ctx, const cgr_model *m, const cgr_connection *c,
                            overview *o);

verdict cgri_overview_test(const overview *o, cgr_connection_check check);
void cgri_epoch_figures(const member *m, double figures[EPOCH_FIGURES]);
cgr_status cgri_epoch_test(cgr_context *ctx, const overview *o, size_t epoch, verdict *test);

/* The second is for an epoch that has one. */
bool cgri_has_frame(const overview *o, size_t epoch);
cgr_status cgri_epoch_frame(cgr_context *ctx, const overview *o, size_t epoch,
                            double parameters[CONNECTION_ARRAYS][9]);

/* The number of values of an epoch's connected points, or 0; and those values. */
size_t cgri_connected_length(const cgr_connection *c, size_t epoch);
cgr_status cgri_connected_points(cgr_context *ctx, const cgr_connection *c, size_t epoch,
                                 double *points);

size_t cgri_overview_length(const cgr_connection *epochs, overview_array array);
cgr_status cgri_copy_overview(cgr_context *ctx, const overview *o, overview_array array,
                              double *values, size_t capacity, size_t *length);

/* An epoch that has points, and all their axes. */
static inline bool is_whole_epoch(const member *m)
{
    return m->count && !m->unseen;
}

#endif
