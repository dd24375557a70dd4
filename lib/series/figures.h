/* The figures of a history that are worked out when they are asked for. The JSON and the getters
 * both take them from here. */
#ifndef CGRI_SERIES_FIGURES_H
#define CGRI_SERIES_FIGURES_H

#include "series/history.h"

/* track_rows.c */

/* A track's last reading minus that of the zero epoch, and then minus the one before. */
void cgri_latest_changes(const cgr_history *h, const track *t, double *changes);

/* NaN in the directions that it lacks. */
void cgri_reading_covariance(const cgr_history *h, const track *t, size_t reading,
                             double *covariance);

/* The arrays from CGR_TRACK_LATEST on. */
cgr_status cgri_copy_track_rows(cgr_context *ctx, const cgr_history *h, const track *t,
                                cgr_track_array array, double *values, size_t capacity,
                                size_t *length);

/* A vector and then its covariance. Returns the number of values. */
static inline size_t put_vector(size_t dim, const uncertain_vector *v, double *room)
{
    COPY(room, v->value, dim);
    COPY(room + dim, v->covariance, dim * dim);
    return dim * (dim + 1);
}

/* arrays.c */

/* One for each point, in `p`. */
cgr_status cgri_summarise_all(pool *p, const cgr_history *h, const summary **summaries);
void cgri_summary_w(size_t dim, const summary *s, double *w);

/* Of all moved points together. */
verdict cgri_moved_test(const cgr_history *h, const summary *summaries);

/* For the model of a series, which has no weighed epochs of its own. `p` keeps those alive. */
cgr_status cgri_history_overview(pool *p, const cgr_history *h, overview *o);

#endif
