/* What frames.c shares with slack.c. */
#ifndef CGRI_SERIES_MODEL_FRAMES_H
#define CGRI_SERIES_MODEL_FRAMES_H

#include "series/model/model.h"

/* How one axis of a channel enters: its weights, and the columns of its course, orthonormal in
 * them. */
typedef struct {
    double *weights, *basis;
    size_t columns;
} say;

typedef struct {
    series_model *model;
    size_t motions, order;
    say (*says)[3];
    double *inverses, *faint; /* by epoch */
    double *work;             /* TRIANGLE values for each epoch */
} elimination_of_frames;

static inline double weighted_dot(size_t n, const double *weights, const double *a, const double *b)
{
    double sum = 0;
    for (size_t i = 0; i < n; i++)
        sum += weights[i] * a[i] * b[i];
    return sum;
}

static inline void take_out_course(size_t n, const say *y, double *x)
{
    for (const double *u = y->basis; u < y->basis + y->columns * n; u += n)
        add_scaled(n, -weighted_dot(n, y->weights, u, x), u, x);
}

static inline double weight_of(const channel *s, size_t axis)
{
    return s->aloof ? 0 : 1 / s->own[axis];
}

static inline void add_square(size_t n, double weight, const double *loads, double *normal)
{
    for (size_t k = 0; k < n; k++)
        add_scaled(n, weight * loads[k], loads, normal + k * n);
}

cgr_status cgri_find_say(pool *p, const series_model *m, const channel *s, size_t axis, say *y);

/* Gives every channel its say, and inverts the normal matrices. */
cgr_status cgri_start_frames(pool *p, series_model *m, elimination_of_frames *x);

/* Adds a channel to the normal matrices of its epochs. */
void cgri_add_to_frames(const elimination_of_frames *x, size_t index, double *normals);

/* Inverts a normal matrix in which each motion is held by a `faint` weight. */
void cgri_invert_held(size_t n, double faint, double *normal);

#endif
