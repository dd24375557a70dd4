/* The small symmetric blocks that belong to single points. */
#ifndef CGRI_LINALG_BLOCKS_H
#define CGRI_LINALG_BLOCKS_H

#include "linalg/dense.h"

/* Copies the square block at (row, column) out of a matrix of order n. */
static inline void copy_block(size_t n, const double *matrix, size_t row, size_t column,
                              size_t width, double *block)
{
    for (size_t i = 0; i < width; i++)
        COPY(block + i * width, matrix + (row + i) * n + column, width);
}

/* The block of one of `count` points, from their full matrix or, if that is NULL, from `blocks`. */
static inline void copy_own_block(size_t count, size_t dim, const double *full,
                                  const double *blocks, size_t point, double *block)
{
    if (full)
        copy_block(count * dim, full, point * dim, point * dim, dim, block);
    else
        COPY(block, blocks + point * dim * dim, dim * dim);
}

static inline double mean_diagonal(size_t n, const double *matrix, size_t first, size_t width)
{
    double sum = 0;
    for (size_t i = first; i < first + width; i++)
        sum += matrix[i * n + i];
    return sum / (double)width;
}

/* x' a x */
static inline double quadratic_form(size_t n, const double *a, const double *x)
{
    double sum = 0;
    for (size_t i = 0; i < n; i++)
        sum += x[i] * dot(n, a + i * n, x);
    return sum;
}

static inline void fill_with(size_t count, double value, double *x)
{
    for (size_t i = 0; i < count; i++)
        x[i] = value;
}

/* Of order 1 to 3. */
double cgri_determinant(size_t n, const double *a);

/* Of a symmetric matrix of order 1 to 3, in closed form. Where it is nearly a double one, it has
 * only half of the digits. */
double cgri_least_eigenvalue(size_t n, const double *a);

/* The semi-axes of a plane covariance block, and the angle of the longer from +x towards +y. */
void cgri_ellipse(double xx, double xy, double yy, double ellipse[3]);

/* Replaces a covariance matrix by the directions of its axes, and gives the square roots of
 * `factor` times its eigenvalues, largest first. */
cgr_status cgri_semi_axes(cgr_context *ctx, size_t n, double *covariance, double factor,
                          double *lengths);

/* U = a B - G (B' a B) / 2, with which (I - G B') a (I - G B')' = a - G U' - U G'. On entry `u`
 * holds a B; `inner` has room for count x count values. */
void cgri_datum_correction(size_t n, size_t count, const double *g, const double *b, double *inner,
                           double *u);

/* The entry (i, j) of a - G U' - U G', from that of a. */
static inline double in_datum(size_t n, size_t count, const double *g, const double *u, size_t i,
                              size_t j, double entry)
{
    for (size_t at = 0; at < count * n; at += n)
        entry -= g[at + i] * u[at + j] + u[at + i] * g[at + j];
    return entry;
}

/* Replaces the symmetric a by (I - G B') a (I - G B')'. G and B are `count` vectors each. */
cgr_status cgri_project_matrix(cgr_context *ctx, size_t n, double *a, size_t count, const double *g,
                               const double *b);

/* a += factor V' V, for `count` vectors. */
static inline void add_outer(size_t n, double factor, size_t count, const double *vectors,
                             double *a)
{
    cgri_multiply(TRANSPOSED, AS_IS, n, n, count, factor, vectors, vectors, 1, a);
}

/* Replaces a by the factor of a + k E E', where the `count` orthonormal vectors E span what a
 * leaves open. Returns NONE or the row that is still singular; `scratch` holds n values. */
size_t cgri_factor_regularised(size_t n, double *a, size_t count, const double *basis,
                               double *scratch);

#endif
