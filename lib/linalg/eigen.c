#include "linalg/dense.h"

#include <lapacke.h>

static void rotate(size_t n, double *x, double *y, size_t stride, double c, double s)
{
    for (size_t k = 0; k < n * stride; k += stride) {
        double first = x[k], second = y[k];
        x[k] = c * first - s * second;
        y[k] = s * first + c * second;
    }
}

/* One Jacobi rotation, which zeroes a[i][j]. Returns whether there was anything to do. */
static bool annihilate(size_t n, double *a, double *vectors, size_t i, size_t j)
{
    double off = a[i * n + j];
    if (!(fabs(off) > 1e-17 * (fabs(a[i * n + i]) + fabs(a[j * n + j]))))
        return false;
    double theta = (a[j * n + j] - a[i * n + i]) / (2 * off);
    double t = copysign(1, theta) / (fabs(theta) + sqrt(theta * theta + 1));
    double c = 1 / sqrt(t * t + 1), s = t * c;
    rotate(n, a + i * n, a + j * n, 1, c, s);
    rotate(n, a + i, a + j, n, c, s);
    rotate(n, vectors + i * n, vectors + j * n, 1, c, s);
    a[i * n + j] = a[j * n + i] = 0;
    return true;
}

static void swap_pairs(size_t n, double *vectors, double *values, size_t i, size_t j)
{
    double held = values[i];
    values[i] = values[j];
    values[j] = held;
    for (size_t k = 0; k < n; k++) {
        held = vectors[i * n + k];
        vectors[i * n + k] = vectors[j * n + k];
        vectors[j * n + k] = held;
    }
}

/* Called once per point, so it must need no workspace and no call into LAPACK. */
void cgri_eigen_small(size_t n, double *a, double *values)
{
    double vectors[SMALL_ORDER * SMALL_ORDER];
    set_identity(n, vectors);
    bool changed = true;
    for (int sweep = 0; changed && sweep < 60; sweep++) {
        changed = false;
        for (size_t i = 0; i < n; i++)
            for (size_t j = i + 1; j < n; j++)
                changed |= annihilate(n, a, vectors, i, j);
    }
    for (size_t i = 0; i < n; i++) {
        values[i] = a[i * n + i];
        for (size_t j = i; j > 0 && values[j] > values[j - 1]; j--)
            swap_pairs(n, vectors, values, j, j - 1);
    }
    COPY(a, vectors, n * n);
}

cgr_status cgri_eigen(cgr_context *ctx, size_t n, double *a, double *values)
{
    if (!cgri_all_finite(a, n * n))
        return FAIL(ctx, CGR_ERROR_COVARIANCE, "a covariance matrix overflows");
    if (n <= SMALL_ORDER) {
        cgri_eigen_small(n, a, values);
        return CGR_OK;
    }
    POOL(scratch, ctx);
    size_t work_size = 66 * n; /* (block size + 2) n */
    double *work = NEW(scratch, double, work_size);
    TRY(scratch->status);
    if (LAPACKE_dsyev_work(LAPACK_COL_MAJOR, 'V', 'U', (int)n, a, (int)n, values, work,
                           (int)work_size) != 0)
        return FAIL(ctx, CGR_ERROR_NO_CONVERGENCE, "the axes of an ellipsoid were not found");
    for (size_t i = 0; i < n / 2; i++)
        swap_pairs(n, a, values, i, n - 1 - i);
    return CGR_OK;
}
