/* What frames.c shares with the files that work on its elimination. */
#ifndef CGRI_SERIES_MODEL_FRAMES_H
#define CGRI_SERIES_MODEL_FRAMES_H

#include "series/model/fit.h"

/* This share of the weight of an epoch's points holds a motion that they leave open. */
static const double FAINT = 1e-9;

enum {
    TRIANGLE = 6 /* the values of a symmetric matrix of three axes */
};

/* How one axis of a channel enters: its weights, and the columns of its course, orthonormal in
 * them. */
typedef struct {
    double *weights, *basis;
    size_t columns;
    double *held; /* by column: the share of it that a prior holds back; NULL if all are free */
    const size_t *epochs; /* of the readings, if its course is free in each; or else NULL */
} say;

typedef struct {
    series_model *model;
    size_t motions, order;
    say (*says)[3];
    double *inverses, *faint; /* by frame */
    double *work;             /* TRIANGLE values for each frame */
} elimination_of_frames;

static inline double weighted_dot(size_t n, const double *weights, const double *a, const double *b)
{
    double sum = 0;
    for (size_t i = 0; i < n; i++)
        sum += weights[i] * a[i] * b[i];
    return sum;
}

static inline void take_out_epochs(size_t n, const say *y, double *x)
{
    for (size_t first = 0, end = 0; first < n; first = end) {
        double sum = 0, weight = 0;
        for (; end < n && y->epochs[end] == y->epochs[first]; end++) {
            sum += y->weights[end] * x[end];
            weight += y->weights[end];
        }
        for (size_t i = first; i < end; i++)
            x[i] -= over(sum, weight);
    }
}

static inline void take_out_course(size_t n, const say *y, double *x)
{
    if (y->epochs)
        take_out_epochs(n, y, x);
    for (size_t j = 0; j < y->columns; j++)
        add_scaled(
            n, ((y->held ? y->held[j] : 0) - 1) * weighted_dot(n, y->weights, y->basis + j * n, x),
            y->basis + j * n, x);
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

/* air.c: each sight's share of the air, for the frames in hand. */
cgr_status cgri_share_air(cgr_context *ctx, const elimination_of_frames *x);

/* What one of those shares adds to an axis of a reading, for each unit. */
static inline double air_at(const series_model *m, const channel *s, size_t reading, size_t axis,
                            size_t air)
{
    const sight *by = sight_at(s, reading);
    return by->loads[axis][FIRST_OF_AIR + air] / by->shares[air] *
           m->frames[frame_at(m, s, reading) * m->motions + FIRST_OF_AIR + air];
}

/* What the frames and the course leave of one axis, into `work`. Without `raw`, the readings are 0.
 */
void cgri_find_residuals(const elimination_of_frames *x, size_t index, size_t axis, bool raw,
                         const double *frames);

/* Adds a channel to the normal matrices of its frames. */
void cgri_add_to_frames(const elimination_of_frames *x, size_t index, double *normals);

/* Turns the residuals of a reading into those against the others, and gives their frame's
 * variances. `t` is the lower triangle of its G. */
void cgri_leave_out(size_t dim, const double *t, const double weights[3], double *residuals,
                    double *variances);

/* Inverts a normal matrix in which each motion is held by a `faint` weight. */
void cgri_invert_held(size_t n, double faint, double *normal);

#endif
