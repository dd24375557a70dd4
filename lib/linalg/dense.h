/* Dense algebra on full, row-major matrices. A set of vectors is a matrix with one per row.
 * Sizes of zero are allowed everywhere and never reach LAPACK. */
#ifndef CGRI_LINALG_DENSE_H
#define CGRI_LINALG_DENSE_H

#include "core/pool.h"

/* The largest order of cgri_eigen_small. */
enum {
    SMALL_ORDER = 12
};

static inline double dot(size_t n, const double *a, const double *b)
{
    double sum = 0;
    for (size_t i = 0; i < n; i++)
        sum += a[i] * b[i];
    return sum;
}

static inline double length_of(size_t n, const double *vector)
{
    return sqrt(dot(n, vector, vector));
}

/* y += factor x */
static inline void add_scaled(size_t n, double factor, const double *restrict x, double *restrict y)
{
    for (size_t i = 0; i < n; i++)
        y[i] += factor * x[i];
}

static inline void scale_by(size_t n, double factor, double *x)
{
    for (size_t i = 0; i < n; i++)
        x[i] *= factor;
}

static inline void set_identity(size_t n, double *a)
{
    CLEAR(a, n * n);
    for (size_t i = 0; i < n; i++)
        a[i * n + i] = 1;
}

static inline double distance_between(size_t n, const double *a, const double *b)
{
    double sum = 0;
    for (size_t i = 0; i < n; i++)
        sum += square(a[i] - b[i]);
    return sqrt(sum);
}

typedef enum {
    AS_IS,
    TRANSPOSED
} transposition;

/* c (rows x columns) = alpha a b + beta c, with `inner` terms in each sum. */
void cgri_multiply(transposition of_a, transposition of_b, size_t rows, size_t columns,
                   size_t inner, double alpha, const double *a, const double *b, double beta,
                   double *c);

/* Subtracts V V' from the lower triangle of a; V is n vectors of `length` values. */
void cgri_subtract_products(size_t n, size_t length, const double *vectors, double *a);

/* The logarithm of the determinant of L L'. */
double cgri_log_determinant(size_t n, const double *factor);

/* y = a x, for a square matrix. */
void cgri_apply(size_t n, const double *a, const double *x, double *y);

/* Replaces the lower triangle by L, where a = L L'. Returns NONE, or the first row whose pivot
 * is not above `tolerance` times its `scale` (NULL: only positive pivots are asked for). */
size_t cgri_cholesky(size_t n, double *a, const double *scale, double tolerance);

/* Replace each of `count` vectors b by L^-1 b, by L'^-1 b, and by (L L')^-1 b. */
void cgri_solve_lower(size_t n, const double *factor, size_t count, double *vectors);
void cgri_solve_upper(size_t n, const double *factor, size_t count, double *vectors);
void cgri_solve(size_t n, const double *factor, size_t count, double *vectors);

/* Replaces a Cholesky factor by the full inverse of its matrix. */
void cgri_invert_factor(size_t n, double *factor);

/* Copies the lower triangle to the upper. */
void cgri_mirror_lower(size_t n, double *a);

/* Cholesky factorisation of a / sqrt(scale scale'), largest pivot first, until none is above
 * `tolerance`. Row i of the factor, which replaces `a`, belongs to row order[i] of the matrix. */
cgr_status cgri_pivoted_cholesky(cgr_context *ctx, size_t n, double *a, const double *scale,
                                 double tolerance, size_t *order, size_t *rank);

/* Eigenvalues of a symmetric matrix, largest first; its eigenvectors replace its rows. */
void cgri_eigen_small(size_t n, double *a, double *values);
cgr_status cgri_eigen(cgr_context *ctx, size_t n, double *a, double *values);

/* Makes the vectors orthonormal, drops the dependent ones, and returns how many are left. */
size_t cgri_orthonormalise(size_t n, size_t count, double *vectors);

void cgri_sort_values(size_t count, double *values);
void cgri_sort_indices(size_t count, size_t *indices);

/* The median of the square of a standard normal variable. */
static const double MEDIAN_SQUARE = 0.455;

/* It shuffles the values; NaN for none. */
double cgri_median(size_t count, double *values);

/* The value at a share of the sorted order, in linear time. It shuffles them; NaN for none. */
double cgri_quantile(size_t count, double *values, double share);

/* As dot, but quick for long vectors. */
double cgri_long_dot(size_t n, const double *a, const double *b);

#endif
