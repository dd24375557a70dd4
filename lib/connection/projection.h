/* C'r and C'W C for any columns C, at a cost linear in the number of epochs. */
#ifndef CGRI_CONNECTION_PROJECTION_H
#define CGRI_CONNECTION_PROJECTION_H

#include "connection/connection.h"

/* A pivot below this share of its scale means that a hypothesis cannot be tested. */
#define TESTABLE 1e-10

typedef struct {
    size_t q;
    double *right, *normal;
    double *scale; /* by column: the size that its weight would have if nothing took it up */
} projection;

/* The form on which every search works: one block of `width` columns for each point. */
typedef struct {
    size_t count, width;
    const double *r, *w, *scale;
    size_t rank; /* of W, at most */
    double misfit;
    size_t redundancy; /* like the rank, it counts the idle coordinates of benchmarks */

    /* A large form has no `w`. Its W is `unit` squared times these weights, on the points `rows`
     * (NULL: all), and r belongs to these differences. */
    const weight_matrix *weights;
    const double *differences;
    const size_t *rows;
    double unit;
} reduced_form;

/* Functions of time: `terms` rows with a value for each epoch. */
typedef struct {
    size_t terms;
    const double *values;
} time_profile;

static inline projection new_projection(pool *p, size_t q)
{
    return (projection){q, NEW(p, double, q), NEW_MATRIX(p, q, q), NEW(p, double, q)};
}

static inline size_t form_order(const reduced_form *form)
{
    return form->count * form->width;
}

cgr_status cgri_begin_column(pool *p, column_set *set, const double *profile);
cgr_status cgri_add_entry(pool *p, column_set *set, size_t index, double value);

/* A column for each term and coordinate of one point. */
cgr_status cgri_add_point_columns(pool *p, const cgr_connection *c, size_t point,
                                  time_profile profile, column_set *set);

/* The columns of all points. */
cgr_status cgri_all_columns(pool *p, const cgr_connection *c, time_profile profile,
                            column_set *set);

cgr_status cgri_project(pool *p, const cgr_connection *c, const column_set *set,
                        projection *result);

/* W c for `count` columns of a pair of epochs, from `first` on, without their profiles. */
cgr_status cgri_pull_columns(cgr_context *ctx, const cgr_connection *c, const column_set *set,
                             size_t first, size_t count, double *pulled);

/* The columns of all points, in one epoch alone. */
cgr_status cgri_project_epoch(pool *p, const cgr_connection *c, size_t epoch, projection *result);

/* Projects the columns, whose own profiles must be all ones, for a step at each epoch from the
 * last to the second. Each step adds one epoch to the sums of the one before. */
typedef cgr_status (*step_visitor)(void *user, size_t epoch, const projection *result);
cgr_status cgri_sweep_steps(cgr_context *ctx, const cgr_connection *c, const column_set *set,
                            step_visitor visit, void *user);

/* The connection with the columns in its null model. It is a handle that `p` keeps alive. */
cgr_status cgri_absorb(pool *p, const cgr_connection *c, const column_set *set,
                       const cgr_connection **absorbed);

/* forms.c */

/* The form of a projection of cgri_all_columns. */
reduced_form cgri_form_of(const cgr_connection *c, const projection *all);

/* The form of a profile with its full matrix; and the same, or a large form where there is one. */
cgr_status cgri_reduce(pool *p, const cgr_connection *c, time_profile profile, reduced_form *form);
cgr_status cgri_reduce_cheaply(pool *p, const cgr_connection *c, time_profile profile,
                               reduced_form *form);

/* A point's diagonal block of W. */
void cgri_form_block(const reduced_form *form, size_t point, double *block);

/* The values of some points, from a vector that has those of all. */
static inline void gather_vector(const reduced_form *form, const double *vector,
                                 const size_t *points, size_t count, double *to)
{
    for (size_t i = 0; i < count; i++)
        for (size_t k = 0; k < form->width; k++)
            *to++ = vector[points[i] * form->width + k];
}

/* The part of a full W between two sets of points. */
static inline void gather_matrix(const reduced_form *form, const size_t *rows, size_t row_count,
                                 const size_t *columns, size_t column_count, double *to)
{
    for (size_t i = 0; i < row_count; i++)
        for (size_t k = 0; k < form->width; k++, to += column_count * form->width)
            gather_vector(form, form->w + (rows[i] * form->width + k) * form_order(form), columns,
                          column_count, to);
}

/* The form of some of the points while the others are held, with the rank, the misfit and the
 * redundancy of the whole. It has its matrix if `full`, or if the whole one has. */
cgr_status cgri_select_points(pool *p, const reduced_form *form, const size_t *points, size_t count,
                              bool full, reduced_form *part);

static inline size_t form_row(const reduced_form *form, size_t point)
{
    return form->rows ? form->rows[point] : point;
}

#endif
