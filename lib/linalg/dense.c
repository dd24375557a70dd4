/* LAPACK reads a row-major lower triangle as a column-major upper one. Only its `_work` entry
 * points are used: the others allocate, and print when that fails. An order always fits an int,
 * because the square matrix has been allocated. */
#include "linalg/dense.h"

#include <cblas.h>
#include <lapacke.h>
#include <stdlib.h>

enum {
    LOOP_ORDER = 16,        /* up to it, plain loops take less time than entering the BLAS */
    LOOP_INVERSE_ORDER = 64 /* OpenBLAS wakes its threads for an inverse of any order */
};

static enum CBLAS_TRANSPOSE blas_transposition(transposition o)
{
    return o == TRANSPOSED ? CblasTrans : CblasNoTrans;
}

void cgri_multiply(transposition of_a, transposition of_b, size_t rows, size_t columns,
                   size_t inner, double alpha, const double *a, const double *b, double beta,
                   double *c)
{
    if (!rows || !columns)
        return;
    if (!inner) {
        for (size_t i = 0; i < rows * columns; i++)
            c[i] = beta == 0 ? 0 : beta * c[i];
        return;
    }
    cblas_dgemm(CblasRowMajor, blas_transposition(of_a), blas_transposition(of_b), (int)rows,
                (int)columns, (int)inner, alpha, a, (int)(of_a == TRANSPOSED ? rows : inner), b,
                (int)(of_b == TRANSPOSED ? inner : columns), beta, c, (int)columns);
}

void cgri_subtract_products(size_t n, size_t length, const double *vectors, double *a)
{
    if (n && length)
        cblas_dsyrk(CblasRowMajor, CblasLower, CblasNoTrans, (int)n, (int)length, -1, vectors,
                    (int)length, 1, a, (int)n);
}

double cgri_log_determinant(size_t n, const double *factor)
{
    double sum = 0, product = 1;
    for (size_t i = 0; i < n; i++) {
        product *= factor[i * n + i];
        if (!(product > 1e-100 && product < 1e100)) {
            sum += log(product);
            product = 1;
        }
    }
    return 2 * (sum + log(product));
}

void cgri_apply(size_t n, const double *a, const double *x, double *y)
{
    if (n > LOOP_ORDER)
        cblas_dgemv(CblasRowMajor, CblasNoTrans, (int)n, (int)n, 1, a, (int)n, x, 1, 0, y, 1);
    else
        for (size_t i = 0; i < n; i++)
            y[i] = dot(n, a + i * n, x);
}

/* Returns the number of rows that were factored. */
static size_t factor_rows(size_t n, double *a)
{
    if (n > LOOP_ORDER) {
        lapack_int info = LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'U', (int)n, a, (int)n);
        return info > 0 ? (size_t)info - 1 : n;
    }
    for (size_t i = 0; i < n; i++) {
        double *row = a + i * n;
        for (size_t j = 0; j < i; j++)
            row[j] = (row[j] - dot(j, row, a + j * n)) / a[j * n + j];
        double pivot = row[i] - dot(i, row, row);
        if (!(pivot > 0))
            return i;
        row[i] = sqrt(pivot);
    }
    return n;
}

size_t cgri_cholesky(size_t n, double *a, const double *scale, double tolerance)
{
    size_t done = factor_rows(n, a);
    for (size_t i = 0; i < done; i++) {
        double pivot = square(a[i * n + i]);
        if (!isfinite(pivot) || !(pivot > (scale ? tolerance * scale[i] : 0)))
            return i;
    }
    return done < n ? done : NONE;
}

static void solve_with_blas(size_t n, const double *factor, transposition o, size_t count,
                            double *vectors)
{
    if (count == 1)
        cblas_dtrsv(CblasColMajor, CblasUpper, blas_transposition(o), CblasNonUnit, (int)n, factor,
                    (int)n, vectors, 1);
    else if (count)
        cblas_dtrsm(CblasColMajor, CblasLeft, CblasUpper, blas_transposition(o), CblasNonUnit,
                    (int)n, (int)count, 1, factor, (int)n, vectors, (int)n);
}

void cgri_solve_lower(size_t n, const double *factor, size_t count, double *vectors)
{
    if (n > LOOP_ORDER) {
        solve_with_blas(n, factor, TRANSPOSED, count, vectors);
        return;
    }
    for (size_t i = 0; i < n; i++)
        for (double *b = vectors; b < vectors + count * n; b += n)
            b[i] = (b[i] - dot(i, factor + i * n, b)) / factor[i * n + i];
}

void cgri_solve_upper(size_t n, const double *factor, size_t count, double *vectors)
{
    if (n > LOOP_ORDER) {
        solve_with_blas(n, factor, AS_IS, count, vectors);
        return;
    }
    for (size_t i = n; i-- > 0;)
        for (double *b = vectors; b < vectors + count * n; b += n) {
            b[i] /= factor[i * n + i];
            add_scaled(i, -b[i], factor + i * n, b);
        }
}

void cgri_solve(size_t n, const double *factor, size_t count, double *vectors)
{
    cgri_solve_lower(n, factor, count, vectors);
    cgri_solve_upper(n, factor, count, vectors);
}

void cgri_mirror_lower(size_t n, double *a)
{
    enum {
        TILE = 32
    }; /* keeps the strided writes in cache */
    for (size_t top = 0; top < n; top += TILE)
        for (size_t left = 0; left <= top; left += TILE)
            for (size_t j = left; j < min_size(left + TILE, n); j++)
                for (size_t i = max_size(top, j + 1); i < min_size(top + TILE, n); i++)
                    a[j * n + i] = a[i * n + j];
}

/* Replaces L by M = L^-1 from the top row down, and then by the lower triangle of M'M. */
static void invert_by_rows(size_t n, double *a)
{
    double sum[LOOP_INVERSE_ORDER];
    for (size_t i = 0; i < n; i++) {
        double *row = a + i * n, pivot = 1 / row[i];
        CLEAR(sum, i);
        for (size_t k = 0; k < i; k++)
            add_scaled(k + 1, -pivot * row[k], a + k * n, sum);
        COPY(row, sum, i);
        row[i] = pivot;
    }
    for (size_t i = 0; i < n; i++) {
        CLEAR(sum, i + 1);
        for (size_t k = i; k < n; k++)
            add_scaled(i + 1, a[k * n + i], a + k * n, sum);
        COPY(a + i * n, sum, i + 1);
    }
}

void cgri_invert_factor(size_t n, double *factor)
{
    if (n > LOOP_INVERSE_ORDER)
        LAPACKE_dpotri_work(LAPACK_COL_MAJOR, 'U', (int)n, factor, (int)n);
    else
        invert_by_rows(n, factor);
    cgri_mirror_lower(n, factor);
}

cgr_status cgri_pivoted_cholesky(cgr_context *ctx, size_t n, double *a, const double *scale,
                                 double tolerance, size_t *order, size_t *rank)
{
    POOL(scratch, ctx);
    lapack_int *pivots = NEW(scratch, lapack_int, n), found = 0;
    double *work = NEW_MATRIX(scratch, 2, n), largest = 0;
    TRY(scratch->status);
    for (size_t i = 0; i < n; i++) {
        work[i] = scale[i] > 0 ? 1 / sqrt(scale[i]) : 0;
        for (size_t j = 0; j <= i; j++)
            a[i * n + j] *= work[i] * work[j];
        largest = fmax(largest, a[i * n + i]);
        pivots[i] = (lapack_int)i + 1;
    }
    if (largest > tolerance) /* dpstrf does not hold its first pivot to the tolerance */
        LAPACKE_dpstrf_work(LAPACK_COL_MAJOR, 'U', (int)n, a, (int)n, pivots, &found, tolerance,
                            work);
    for (size_t i = 0; i < n; i++)
        order[i] = (size_t)pivots[i] - 1;
    *rank = (size_t)found;
    return CGR_OK;
}

size_t cgri_orthonormalise(size_t n, size_t count, double *vectors)
{
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        double *v = memmove(vectors + kept * n, vectors + i * n, n * sizeof *vectors);
        double before = dot(n, v, v);
        for (int pass = 0; pass < 2; pass++) /* a second pass removes what rounding left */
            for (size_t j = 0; j < kept; j++)
                add_scaled(n, -dot(n, v, vectors + j * n), vectors + j * n, v);
        double after = dot(n, v, v);
        if (after > 1e-16 * before) {
            scale_by(n, 1 / sqrt(after), v);
            kept++;
        }
    }
    return kept;
}

static int compare_sizes(const void *a, const void *b)
{
    size_t x = *(const size_t *)a, y = *(const size_t *)b;
    return (x > y) - (x < y);
}

void cgri_sort_indices(size_t count, size_t *indices)
{
    qsort(indices, count, sizeof *indices, compare_sizes);
}

static int compare_doubles(const void *a, const void *b)
{
    double x = *(const double *)a, y = *(const double *)b;
    return (x > y) - (x < y);
}

void cgri_sort_values(size_t count, double *values)
{
    qsort(values, count, sizeof *values, compare_doubles);
}

double cgri_median(size_t count, double *values)
{
    double upper = cgri_quantile(count, values, 0.5), lower = count % 2 ? upper : -INFINITY;
    for (size_t i = 0; count % 2 == 0 && i < count / 2; i++)
        lower = values[i] > lower ? values[i] : lower;
    return (lower + upper) / 2;
}

/* Hoare's selection. */
double cgri_quantile(size_t count, double *values, double share)
{
    ptrdiff_t low = 0, high = (ptrdiff_t)count - 1,
              wanted = (ptrdiff_t)lround(share * (double)high);
    while (low < high) {
        double pivot = values[wanted];
        ptrdiff_t i = low, j = high;
        while (i <= j) {
            while (values[i] < pivot)
                i++;
            while (pivot < values[j])
                j--;
            if (i <= j) {
                double kept = values[i];
                values[i++] = values[j];
                values[j--] = kept;
            }
        }
        low = j < wanted ? i : low;
        high = wanted < i ? j : high;
    }
    return count ? values[wanted] : NAN;
}

/* Several sums run at once. The BLAS would split the work by the number of its threads. */
double cgri_long_dot(size_t n, const double *a, const double *b)
{
    enum {
        LANES = 8
    };
    double sums[LANES] = {0}, total = dot(n % LANES, a, b);
    for (size_t i = n % LANES; i < n; i += LANES)
        for (size_t k = 0; k < LANES; k++)
            sums[k] += a[i + k] * b[i + k];
    for (size_t k = 0; k < LANES; k++)
        total += sums[k];
    return total;
}
