#include "linalg/blocks.h"

double cgri_determinant(size_t n, const double *a)
{
    if (n == 1)
        return a[0];
    if (n == 2)
        return a[0] * a[3] - a[1] * a[2];
    return a[0] * (a[4] * a[8] - a[5] * a[7]) - a[1] * (a[3] * a[8] - a[5] * a[6]) +
           a[2] * (a[3] * a[7] - a[4] * a[6]);
}

/* Of order 3 by the trigonometric solution of the cubic, for the matrix without its trace. */
double cgri_least_eigenvalue(size_t n, const double *a)
{
    if (n < 3)
        return n == 1 ? a[0] : (a[0] + a[3]) / 2 - sqrt(square(a[0] - a[3]) / 4 + square(a[1]));
    double mean = mean_diagonal(3, a, 0, 3), rest[9];
    for (size_t k = 0; k < 9; k++)
        rest[k] = a[k] - (k % 4 ? 0 : mean);
    double spread = sqrt(dot(9, rest, rest) / 6),
           cosine = spread > 0 ? cgri_determinant(3, rest) / (2 * spread * square(spread)) : 0;
    return mean + 2 * spread * cos((acos(lesser(greater(cosine, -1), 1)) + 2 * M_PI) / 3);
}

void cgri_ellipse(double xx, double xy, double yy, double ellipse[3])
{
    double mean = (xx + yy) / 2, spread = hypot((xx - yy) / 2, xy),
           angle = atan2(2 * xy, xx - yy) / 2;
    ellipse[0] = sqrt(fmax(mean + spread, 0));
    ellipse[1] = sqrt(fmax(mean - spread, 0));
    ellipse[2] = angle < 0 ? angle + M_PI : angle;
}

cgr_status cgri_semi_axes(cgr_context *ctx, size_t n, double *covariance, double factor,
                          double *lengths)
{
    TRY(cgri_eigen(ctx, n, covariance, lengths));
    for (size_t i = 0; i < n; i++)
        lengths[i] = sqrt(fmax(factor * lengths[i], 0));
    return CGR_OK;
}

void cgri_datum_correction(size_t n, size_t count, const double *g, const double *b, double *inner,
                           double *u)
{
    cgri_multiply(AS_IS, TRANSPOSED, count, count, n, 1, u, b, 0, inner);
    cgri_multiply(AS_IS, AS_IS, count, n, count, -0.5, inner, g, 1, u);
}

cgr_status cgri_project_matrix(cgr_context *ctx, size_t n, double *a, size_t count, const double *g,
                               const double *b)
{
    /* With G, U and G stacked, both corrections are one product. */
    POOL(scratch, ctx);
    double *stack = NEW_MATRIX(scratch, 3 * count, n), *inner = NEW_MATRIX(scratch, count, count);
    TRY(scratch->status);
    double *u = stack + count * n;
    cgri_multiply(AS_IS, AS_IS, count, n, n, 1, b, a, 0, u);
    cgri_datum_correction(n, count, g, b, inner, u);
    COPY(stack, g, count * n);
    COPY(u + count * n, g, count * n);
    cgri_multiply(TRANSPOSED, AS_IS, n, n, 2 * count, -1, stack, u, 1, a);
    return CGR_OK;
}

size_t cgri_factor_regularised(size_t n, double *a, size_t count, const double *basis,
                               double *scratch)
{
    double weight = mean_diagonal(n, a, 0, n);
    add_outer(n, weight > 0 && count < n ? weight : 1, count, basis, a);
    for (size_t i = 0; i < n; i++)
        scratch[i] = a[i * n + i];
    return cgri_cholesky(n, a, scratch, 1e-12);
}
