/* Benchmarks in a comparison in 3D. Every block keeps its three coordinates, and the x and y of a
 * benchmark are idle: their offsets are zero, they are correlated with nothing, and no motion moves
 * them. So they add nothing to any V or estimate, and the tests do not count them. */
#include "connection/connection.h"

static bool has_position(const member *m, size_t own)
{
    return m->given->dim > 1 && own < m->given->count - m->given->benchmarks;
}

/* A position that only one epoch has is of no use either. */
cgr_status cgri_find_benchmarks(pool *p, cgr_connection *c)
{
    POOL(scratch, p->ctx);
    size_t *placed = NEW(scratch, size_t, c->count);
    bool *marks = NEW(scratch, bool, c->count), any = false;
    TRY(scratch->status);
    for (const member *m = c->members; c->dim == 3 && m < c->members + c->epoch_count; m++)
        for (size_t own = 0, point = 0; own < m->given->count; own++)
            if ((point = cgri_ids_find(&c->ids, m->given->ids.names.items[own])) != NONE) {
                placed[point] += has_position(m, own);
                marks[point] |= m->given->dim == 3 && !has_position(m, own);
            }
    for (size_t point = 0; c->dim == 3 && point < c->count; point++)
        any |= marks[point] = placed[point] < (marks[point] ? 2U : 1U);
    c->benchmarks = any ? DUPLICATE(p, marks, c->count) : NULL;
    return p->status;
}

bool cgri_suits_point(const cgr_connection *c, const member *m, size_t point, size_t own)
{
    return is_benchmark(c, point) ? m->given->dim != 2
                                  : m->given->dim < 3 || c->dim < 3 || has_position(m, own);
}

cgr_status cgri_detach_benchmarks(pool *p, const cgr_connection *c, member *m)
{
    cgr_field *made = NULL;
    for (size_t i = 0; i < m->count; i++) {
        if (!is_benchmark(c, m->points[i]) || !has_position(m, m->own[i]))
            continue;
        if (!made) {
            TRY(cgri_explicit_field(p, m->field, &m->field));
            size_t n = 3 * m->field->count;
            made = DUPLICATE(p, m->field, 1);
            TRY(p->status);
            made->covariance = made->covariance ? DUPLICATE(p, made->covariance, n * n) : NULL;
            made->blocks = made->blocks ? DUPLICATE(p, made->blocks, 3 * n) : NULL;
            TRY(p->status);
            m->field = made;
        }
        cgri_detach_plan(made, m->own[i]);
    }
    return CGR_OK;
}

size_t cgri_idle_coordinates(const cgr_connection *c, size_t count, const size_t *points)
{
    size_t idle = 0;
    for (size_t i = 0; c->benchmarks && i < count; i++)
        idle += c->benchmarks[points ? points[i] : i] ? 2 : 0;
    return idle;
}

bool cgri_is_idle_column(const cgr_connection *c, const column_set *set, size_t index)
{
    return c->benchmarks && set->columns.items[index].count == 1 &&
           is_idle(c, set->entries.items[set->columns.items[index].first].index);
}

size_t cgri_idle_columns(const cgr_connection *c, const column_set *set)
{
    size_t idle = 0;
    for (size_t index = 0; c->benchmarks && index < set->columns.count; index++)
        idle += cgri_is_idle_column(c, set, index);
    return idle;
}

void cgri_clear_idle(const cgr_connection *c, size_t count, const size_t *points, size_t vectors,
                     double *values)
{
    for (size_t k = 0; c->benchmarks && k < vectors * count; k++)
        CLEAR(values + 3 * k, c->benchmarks[points ? points[k % count] : k % count] ? 2 : 0);
}

double cgri_idle_log_determinant(const cgr_connection *c, size_t count, const size_t *points,
                                 const double *matrix)
{
    double sum = 0;
    for (size_t i = 0; c->benchmarks && i < 3 * count; i++)
        if (i % 3 < 2 && c->benchmarks[points ? points[i / 3] : i / 3])
            sum += log(matrix[i * (3 * count + 1)]);
    return sum;
}

double *cgri_transformation_basis(pool *p, const cgr_connection *c, size_t count,
                                  const size_t *points, const double *places, size_t *rank)
{
    double *basis = cgri_motion_basis(p, c->dim, c->freedoms, count, places, rank);
    if (basis && c->benchmarks) {
        cgri_clear_idle(c, count, points, *rank, basis);
        *rank = cgri_orthonormalise(3 * count, *rank, basis);
    }
    return basis;
}

void cgri_blank_idle(const cgr_connection *c, size_t point, size_t rows, size_t width,
                     double *values)
{
    for (size_t k = 0; is_benchmark(c, point) && k < rows * width; k++)
        if (k % 3 < 2 || (rows > 1 && k / width % 3 < 2))
            values[k] = NAN;
}

void cgri_blank_estimate(const cgr_connection *c, size_t point, size_t width, double *values)
{
    cgri_blank_idle(c, point, 1, width, values);
    cgri_blank_idle(c, point, width, width, values + width);
}

cgr_status cgri_copy_axes(cgr_context *ctx, const cgr_connection *c, const double *source,
                          size_t rows, size_t width, double *values, size_t capacity,
                          size_t *length)
{
    size_t count = c->count * rows * width;
    TRY(cgri_copy_out(ctx, source, count, values, capacity, length));
    for (size_t point = 0; takes_values(values, capacity, count) && point < c->count; point++)
        cgri_blank_idle(c, point, rows, width, values + point * rows * width);
    return CGR_OK;
}
