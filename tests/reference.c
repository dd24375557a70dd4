#include "reference.h"

#include <stdlib.h>

linear_model new_linear_model(size_t rows, size_t columns)
{
    return (linear_model){.rows = rows,
                          .columns = columns,
                          .design = NEW_MATRIX(test_pool, rows, columns),
                          .observed = NEW(test_pool, double, rows),
                          .covariance = NEW_MATRIX(test_pool, rows, rows),
                          .estimate = NEW(test_pool, double, columns),
                          .cofactors = NEW_MATRIX(test_pool, columns, columns)};
}

/* The sweep operator: afterwards the swept block holds minus its inverse. */
static void sweep(size_t n, long double *a, size_t k)
{
    long double pivot = a[k * n + k];
    for (size_t i = 0; i < n * n; i++)
        if (i / n != k && i % n != k)
            a[i] -= a[i / n * n + k] * a[k * n + i % n] / pivot;
    for (size_t i = 0; i < n; i++)
        a[i * n + k] = a[k * n + i] = i == k ? -1 / pivot : a[i * n + k] / pivot;
}

/* Sweeping the covariance out of [Q A l; A' 0 0; l' 0 0] leaves the negated normal equations. */
void solve_linear_model(linear_model *m)
{
    size_t rows = m->rows, n = rows + m->columns + 1;
    long double *a = NEW(test_pool, long double, n *n), *scale = NEW(test_pool, long double, n);
    for (size_t k = 0; k < rows * n; k++) {
        size_t i = k / n, j = k % n;
        a[k] = a[j * n + i] = j < rows    ? m->covariance[i * rows + j]
                              : j + 1 < n ? m->design[i * m->columns + j - rows]
                                          : m->observed[i];
    }
    for (size_t k = 0; k < rows; k++)
        sweep(n, a, k);
    for (size_t k = rows; k < n; k++)
        scale[k] = -a[k * n + k];
    m->rank = 0;
    for (size_t k = rows; k + 1 < n; k++)
        if (-a[k * n + k] > 1e-12L * scale[k]) {
            sweep(n, a, k);
            m->rank++;
        } else {
            scale[k] = 0;
        }
    m->misfit = (double)-a[n * n - 1];
    for (size_t i = 0; i < m->columns; i++) {
        m->estimate[i] = scale[rows + i] > 0 ? (double)a[(rows + i) * n + n - 1] : 0;
        for (size_t j = 0; j < m->columns; j++)
            m->cofactors[i * m->columns + j] = scale[rows + i] > 0 && scale[rows + j] > 0
                                                   ? (double)a[(rows + i) * n + rows + j]
                                                   : 0;
    }
}

/* Twelve parameters, of which a transformation uses some: shifts, then entries of a matrix. */
static void transformation_row(size_t dim, cgr_transform transform, const double *x, size_t axis,
                               double row[12])
{
    row[axis] = transform >= CGR_TRANSFORM_TRANSLATION;
    for (size_t other = 0; other < dim; other++) {
        bool turns =
            transform >= (axis + other == 1 ? CGR_TRANSFORM_LEVELLED : CGR_TRANSFORM_CONGRUENCE);
        if (transform == CGR_TRANSFORM_AFFINE)
            row[3 + 3 * axis + other] = x[other];
        else if (other == axis)
            row[3] = transform == CGR_TRANSFORM_SIMILARITY ? x[axis] : 0;
        else if (turns)
            row[3 + axis + other] = axis < other ? -x[other] : x[other];
    }
}

stacked_model stack_epochs(cgr_field *const *fields, size_t epochs, size_t count,
                           cgr_transform transform, size_t extra)
{
    size_t dim = fields[0]->dim, rows = 0, first_extra = count * dim + 12 * (epochs - 1);
    for (size_t e = 0; e < epochs; e++)
        rows += fields[e]->count * dim;
    stacked_model s = {.model = new_linear_model(rows, first_extra + extra),
                       .dim = dim,
                       .first_extra = first_extra,
                       .points = NEW(test_pool, size_t, rows),
                       .epochs = NEW(test_pool, size_t, rows)};
    const double **first_seen = NEW(test_pool, const double *, count);
    for (size_t e = 0, top = 0; e < epochs; top += fields[e++]->count * dim)
        for (size_t i = 0, n = fields[e]->count * dim; i < n; i++) {
            size_t point = strtoul(cgr_field_point_id(fields[e], i / dim) + 1, NULL, 10);
            double *row = s.model.design + (top + i) * s.model.columns;
            first_seen[point] = first_seen[point] ? first_seen[point] : fields[e]->coordinates + i;
            s.points[top + i] = point;
            s.epochs[top + i] = e;
            s.model.observed[top + i] = fields[e]->coordinates[i] - first_seen[point][i % dim];
            COPY(s.model.covariance + (top + i) * rows + top, fields[e]->covariance + i * n, n);
            row[point * dim + i % dim] = 1;
            if (e)
                transformation_row(dim, transform, first_seen[point], i % dim,
                                   row + count * dim + 12 * (e - 1));
        }
    return s;
}

void move_in_stack(stacked_model *s, size_t column, size_t point, const double *profile)
{
    for (size_t row = 0; row < s->model.rows; row++)
        if (s->points[row] == point)
            s->model.design[row * s->model.columns + s->first_extra + column + row % s->dim] =
                profile[s->epochs[row]];
}
