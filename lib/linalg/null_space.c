/* Inverse iteration on a subspace. The size of a pivot cannot tell a defect from a weak network,
 * since its rounding grows with the order and depends on the order of elimination. That of a
 * Rayleigh quotient does not. */
#include "linalg/null_space.h"

#include "core/random.h"

/* An eigenvalue below this, of the matrix scaled to a unit diagonal, counts as zero. Rounding to
 * twelve digits leaves less, and an inverse with such an eigenvalue would keep only five. */
static const double NEGLIGIBLE = 1e-11;

/* What is added to that diagonal. It lifts each eigenvalue that counts as zero above rounding. */
static const double LIFT = 2e-11;

/* A round shrinks the part of an eigenvalue by the lift over that value; in a network of some
 * thousand points that is 1e-4 or less. */
enum {
    ROUNDS = 4
};

static void scale_each(size_t n, size_t count, const double *roots, double *vectors)
{
    for (double *x = vectors; x < vectors + count * n; x += n)
        for (size_t i = 0; i < n; i++)
            x[i] *= roots[i];
}

static void apply_scaled(const sparse_pattern *pattern, const double *values, const double *roots,
                         const double *x, double *product)
{
    for (size_t j = 0; j < pattern->order; j++)
        for (size_t k = pattern->starts[j]; k < pattern->starts[j + 1]; k++) {
            size_t i = pattern->rows[k];
            double entry = values[k] / (roots[i] * roots[j]);
            product[i] += entry * x[j];
            product[j] += i == j ? 0 : entry * x[i];
        }
}

/* The null vectors grow so much faster than the others that these may be lost among them. */
static cgr_status iterate(cgr_context *ctx, const solver *s, const double *roots, double *vectors,
                          size_t *count)
{
    size_t n = s->pattern.order;
    random_stream random = cgri_random_stream(1, 0);
    for (size_t i = 0; i < *count * n; i++)
        vectors[i] = cgri_random_normal(&random);
    for (size_t round = 0; round < ROUNDS; round++) {
        TRY(cgri_checkpoint(ctx, "finding the datum defect", (double)round / ROUNDS));
        scale_each(n, *count, roots, vectors);
        TRY(s->solve(ctx, s, *count, vectors));
        scale_each(n, *count, roots, vectors);
        *count = cgri_orthonormalise(n, *count, vectors);
    }
    return CGR_OK;
}

cgr_status cgri_find_null_space(pool *p, solver *s, const double *values, const double *roots,
                                size_t most, null_space *found)
{
    const sparse_pattern *pattern = &s->pattern;
    size_t n = pattern->order, count = min_size(min_size(most, n), SMALL_ORDER);
    POOL(scratch, p->ctx);
    double *lifted = DUPLICATE(scratch, values, pattern->starts[n]),
           *vectors = NEW_MATRIX(scratch, count, n), *products = NEW_MATRIX(scratch, count, n),
           inner[SMALL_ORDER * SMALL_ORDER], eigenvalues[SMALL_ORDER];
    *found = (null_space){.vectors = NEW_MATRIX(p, count, n), .indefinite = NONE};
    TRY(scratch->status);
    TRY(p->status);
    for (size_t i = 0; i < n; i++)
        lifted[diagonal_of(pattern, i)] += LIFT * square(roots[i]);
    if (!s->factor(s, lifted, 0)) {
        found->indefinite = s->refused;
        return CGR_OK;
    }
    TRY(iterate(p->ctx, s, roots, vectors, &count));
    for (size_t k = 0; k < count; k++)
        apply_scaled(pattern, values, roots, vectors + k * n, products + k * n);
    cgri_multiply(AS_IS, TRANSPOSED, count, count, n, 1, vectors, products, 0, inner);
    cgri_mirror_lower(count, inner);
    cgri_eigen_small(count, inner, eigenvalues);
    while (found->count < count && eigenvalues[count - 1 - found->count] < NEGLIGIBLE)
        found->count++;
    cgri_multiply(AS_IS, AS_IS, found->count, n, count, 1, inner + (count - found->count) * count,
                  vectors, 0, found->vectors);
    return CGR_OK;
}

void cgri_choose_held(size_t n, size_t first, size_t end, size_t count, double *vectors,
                      size_t *held)
{
    for (size_t k = 0; k < count; k++) {
        const double *row = vectors + k * n;
        size_t best = first;
        for (size_t i = first; i < end; i++)
            best = fabs(row[i]) > fabs(row[best]) ? i : best;
        for (size_t later = k + 1; later < count; later++)
            add_scaled(n, -vectors[later * n + best] / row[best], row, vectors + later * n);
        held[k] = best;
    }
}
