/* The inverse Z of a normal matrix to which equations are added, and from which they are taken.
 * With u = Z a, adding (+) or taking away (-) the row a changes Z by -u u' / (+-1 + a'u).
 *
 * These terms are kept beside the matrix. Those of a *trial* can be dropped again at no cost, and
 * the others are added in batches, which is several times faster than one by one. */
#ifndef CGRI_LINALG_UPDATES_H
#define CGRI_LINALG_UPDATES_H

#include "linalg/dense.h"

typedef struct {
    size_t count;
    const size_t *unknowns;
    const double *values;
} sparse_row;

/* The terms of a trial are read so many at a time. */
enum {
    LANES = 4
};

typedef struct {
    size_t order;
    double *matrix;
    size_t settled, count, capacity; /* of the terms; those after `settled` are the trial's */
    double *vectors, *factors;       /* a term takes its factor times u u' from the matrix */
    size_t width;                    /* the terms of the trial, rounded up to whole lanes */
    double *across;                  /* their vectors, with a row for each unknown */
    double work;                     /* about the multiplications so far */
} changing_inverse;

/* Room for trials of up to `longest` rows. */
changing_inverse cgri_new_inverse(pool *p, size_t order, size_t longest);

/* Between these two, the caller makes `matrix` the normal matrix. False if that is singular. */
void cgri_clear_inverse(changing_inverse *z);
bool cgri_start_inverse(changing_inverse *z);
void cgri_add_square(changing_inverse *z, sparse_row a);

/* Adds a row to the trial, or takes it away. False if that leaves the matrix singular. */
bool cgri_try_row(changing_inverse *z, sparse_row a, bool adds);

/* After its last row, and before trial_loss. */
void cgri_close_trial(changing_inverse *z);
void cgri_accept_trial(changing_inverse *z);

static inline void drop_trial(changing_inverse *z)
{
    z->count = z->settled;
}

/* a'Z b without the trial. */
double cgri_settled_form(const changing_inverse *z, sparse_row a, sparse_row b);

static inline void read_lanes(const changing_inverse *z, sparse_row a, size_t first,
                              double sums[LANES])
{
    for (size_t t = 0; t < a.count; t++) {
        const double *across = z->across + a.unknowns[t] * z->width + first;
        for (size_t k = 0; k < LANES; k++)
            sums[k] += a.values[t] * across[k];
    }
}

/* What the trial takes from a'Z b. */
static inline double trial_loss(const changing_inverse *z, sparse_row a, sparse_row b)
{
    double loss[LANES] = {0};
    for (size_t first = 0; first < z->width; first += LANES) {
        double left[LANES] = {0}, right[LANES] = {0};
        read_lanes(z, a, first, left);
        if (b.values == a.values && b.unknowns == a.unknowns)
            COPY(right, left, LANES);
        else
            read_lanes(z, b, first, right);
        for (size_t k = 0; k < LANES; k++)
            loss[k] += z->factors[z->settled + first + k] * left[k] * right[k];
    }
    return (loss[0] + loss[2]) + (loss[1] + loss[3]);
}

#endif
