#include "linalg/updates.h"

#include "linalg/vectorised.h"

/* A row of less redundancy than this holds the matrix together: without it, rounding would be all
 * that is left of some pivot. */
static const double INDISPENSABLE = 1e-6;

/* A product of matrices does this many multiplications in the time that a loop takes for one. */
static const double BATCH_SPEED = 8;

/* Each waiting term slows every trial, and each batch walks the whole matrix. */
static size_t batch_size(size_t order)
{
    return min_size(order / 24 + 1, 64);
}

changing_inverse cgri_new_inverse(pool *p, size_t order, size_t longest)
{
    size_t capacity = batch_size(order) + longest;
    return (changing_inverse){order,
                              NEW_MATRIX(p, order, order),
                              .capacity = capacity,
                              .vectors = NEW_MATRIX(p, capacity, order),
                              .factors = NEW(p, double, capacity + LANES),
                              .across = NEW_MATRIX(p, capacity + LANES, order)};
}

void cgri_clear_inverse(changing_inverse *z)
{
    CLEAR(z->matrix, z->order * z->order);
    z->settled = z->count = 0;
}

void cgri_add_square(changing_inverse *z, sparse_row a)
{
    for (size_t i = 0; i < a.count; i++)
        for (size_t j = 0; j < a.count; j++)
            z->matrix[a.unknowns[i] * z->order + a.unknowns[j]] += a.values[i] * a.values[j];
}

bool cgri_start_inverse(changing_inverse *z)
{
    z->work += pow((double)z->order, 3) / BATCH_SPEED;
    if (cgri_cholesky(z->order, z->matrix, NULL, 0) != NONE)
        return false;
    cgri_invert_factor(z->order, z->matrix);
    return true;
}

static inline double sparse_dot(sparse_row a, const double *x)
{
    double sum = 0;
    for (size_t t = 0; t < a.count; t++)
        sum += a.values[t] * x[a.unknowns[t]];
    return sum;
}

ALWAYS_INLINE void find_response(const changing_inverse *z, sparse_row a, double *u)
{
    size_t n = z->order;
    CLEAR(u, n);
    for (size_t t = 0; t < a.count; t++)
        add_scaled(n, a.values[t], z->matrix + a.unknowns[t] * n, u);
    for (size_t k = 0; k < z->count; k++)
        add_scaled(n, -z->factors[k] * sparse_dot(a, z->vectors + k * n), z->vectors + k * n, u);
}

VECTORISED(respond, (const changing_inverse *z, sparse_row a, double *u), (z, a, u),
           find_response(z, a, u))

bool cgri_try_row(changing_inverse *z, sparse_row a, bool adds)
{
    if (z->count == z->capacity)
        return false;
    double *u = z->vectors + z->count * z->order, sign = adds ? 1 : -1;
    respond(z, a, u);
    z->work += (double)((a.count + z->count) * z->order);
    double pivot = 1 + sign * sparse_dot(a, u);
    z->factors[z->count++] = sign / pivot;
    return pivot > INDISPENSABLE;
}

void cgri_close_trial(changing_inverse *z)
{
    size_t terms = z->count - z->settled;
    z->width = (terms + LANES - 1) / LANES * LANES;
    CLEAR(z->factors + z->count, z->width - terms);
    for (size_t k = 0; k < z->width; k++) {
        const double *u = z->vectors + (z->settled + min_size(k, terms - 1)) * z->order;
        for (size_t i = 0; i < z->order; i++)
            z->across[i * z->width + k] = u[i];
    }
}

void cgri_accept_trial(changing_inverse *z)
{
    size_t n = z->order;
    z->settled = z->count;
    if (z->count < batch_size(n))
        return;
    for (size_t k = 0; k < z->count; k++)
        for (size_t i = 0; i < n; i++)
            z->across[k * n + i] = z->factors[k] * z->vectors[k * n + i];
    cgri_multiply(TRANSPOSED, AS_IS, n, n, z->count, -1, z->across, z->vectors, 1, z->matrix);
    z->work += (double)(z->count * n * n) / BATCH_SPEED;
    z->settled = z->count = 0;
}

double cgri_settled_form(const changing_inverse *z, sparse_row a, sparse_row b)
{
    double sum = 0;
    for (size_t t = 0; t < a.count; t++)
        sum += a.values[t] * sparse_dot(b, z->matrix + a.unknowns[t] * z->order);
    for (size_t k = 0; k < z->settled; k++)
        sum -= z->factors[k] * sparse_dot(a, z->vectors + k * z->order) *
               sparse_dot(b, z->vectors + k * z->order);
    return sum;
}
