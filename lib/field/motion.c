#include "field/motion.h"

#include "linalg/vectorised.h"

unsigned cgri_freedoms_in(size_t dim, unsigned freedoms)
{
    if (dim == 1)
        return freedoms & (CGR_FREEDOM_HEIGHT | CGR_FREEDOM_SCALE);
    if (dim == 3)
        return freedoms;
    return freedoms & (CGR_FREEDOM_SHIFT | CGR_FREEDOM_TURN | CGR_FREEDOM_SCALE | FREEDOM_AFFINE);
}

static double *add_rotation(size_t dim, size_t from_axis, size_t to_axis, const double *offset,
                            double *row)
{
    row[from_axis] = -offset[to_axis];
    row[to_axis] = offset[from_axis];
    return row + dim;
}

static double *add_linear_motions(size_t dim, unsigned freedoms, const double *offset, double *row)
{
    if (freedoms & FREEDOM_AFFINE) {
        for (size_t i = 0; i < dim * dim; i++, row += dim)
            row[i / dim] = offset[i % dim];
        return row;
    }
    if (freedoms & CGR_FREEDOM_TILT)
        row = add_rotation(dim, 2, 0, offset, add_rotation(dim, 1, 2, offset, row));
    if (freedoms & CGR_FREEDOM_TURN)
        row = add_rotation(dim, 0, 1, offset, row);
    if (freedoms & CGR_FREEDOM_SCALE) {
        COPY(row, offset, dim);
        row += dim;
    }
    if (freedoms & CGR_FREEDOM_PLAN_SCALE) {
        COPY(row, offset, 2);
        row += dim;
    }
    return row;
}

size_t cgri_motions_at(size_t dim, unsigned freedoms, const double *offset, double *rows)
{
    CLEAR(rows, MAX_MOTIONS * dim);
    double *row = rows;
    for (size_t axis = 0; axis < dim; axis++)
        if (shifts_along(dim, freedoms, axis)) {
            row[axis] = 1;
            row += dim;
        }
    row = add_linear_motions(dim, cgri_freedoms_in(dim, freedoms), offset, row);
    return (size_t)(row - rows) / max_size(dim, 1);
}

size_t cgri_motion_count(size_t dim, unsigned freedoms)
{
    double rows[3 * MAX_MOTIONS];
    return cgri_motions_at(dim, freedoms, (double[3]){0}, rows);
}

unsigned cgri_freedom_of_motion(size_t dim, unsigned freedoms, size_t motion)
{
    static const unsigned order[] = {CGR_FREEDOM_SHIFT, CGR_FREEDOM_HEIGHT, FREEDOM_AFFINE,
                                     CGR_FREEDOM_TILT,  CGR_FREEDOM_TURN,   CGR_FREEDOM_SCALE};
    unsigned so_far = 0;
    for (size_t k = 0; k < COUNT_OF(order); k++)
        if (cgri_motion_count(dim, so_far |= order[k] & freedoms) > motion)
            return order[k];
    return CGR_FREEDOM_PLAN_SCALE;
}

void cgri_centroid(size_t dim, size_t count, const double *points, const double *weights,
                   double *centre)
{
    for (size_t axis = 0; axis < dim; axis++) {
        double sum = 0, total = 0;
        for (size_t i = 0; i < count; i++) {
            sum += (weights ? weights[i] : 1) * (points[i * dim + axis] - points[axis]);
            total += weights ? weights[i] : 1;
        }
        centre[axis] = count ? points[axis] + (total > 0 ? sum / total : 0) : 0;
    }
}

double cgri_radius(size_t dim, size_t count, const double *points)
{
    double centre[3], sum = 0;
    cgri_centroid(dim, count, points, NULL, centre);
    for (size_t i = 0; i < count; i++)
        sum += square(distance_between(dim, points + i * dim, centre));
    return count ? sqrt(sum / (double)count) : 0;
}

double *cgri_motion_basis(pool *p, size_t dim, unsigned freedoms, size_t count,
                          const double *points, size_t *rank)
{
    size_t motions = cgri_motion_count(dim, freedoms), n = count * dim;
    double *basis = NEW_MATRIX(p, motions, n), centre[3], offset[3], rows[3 * MAX_MOTIONS];
    *rank = 0;
    if (!basis)
        return NULL;
    cgri_centroid(dim, count, points, NULL, centre);
    for (size_t i = 0; i < count; i++) {
        for (size_t axis = 0; axis < dim; axis++)
            offset[axis] = points[i * dim + axis] - centre[axis];
        cgri_motions_at(dim, freedoms, offset, rows);
        for (size_t m = 0; m < motions; m++)
            COPY(basis + m * n + i * dim, rows + m * dim, dim);
    }
    *rank = cgri_orthonormalise(n, motions, basis);
    return basis;
}

bool cgri_datum_basis(size_t n, size_t rank, double *g, const double *weights, double *b)
{
    for (size_t i = 0; i < rank; i++) {
        double *v = g + i * n, *weighted = b + i * n, before = 0;
        for (size_t k = 0; k < n; k++)
            before += weights[k] * square(v[k]);
        for (size_t j = 0; j < 2 * i; j++) /* twice, to remove what rounding left */
            add_scaled(n, -dot(n, v, b + j % i * n), g + j % i * n, v);
        for (size_t k = 0; k < n; k++)
            weighted[k] = weights[k] * v[k];
        double after = dot(n, v, weighted);
        if (!(after > 1e-14 * before))
            return false;
        scale_by(n, 1 / sqrt(after), v);
        scale_by(n, 1 / sqrt(after), weighted);
    }
    return true;
}

affine_map cgri_identity_map(size_t dim)
{
    affine_map map = {.dim = dim};
    set_identity(dim, map.matrix);
    return map;
}

void cgri_map_point(const affine_map *map, const double *point, double *image)
{
    double offset[3];
    for (size_t i = 0; i < map->dim; i++)
        offset[i] = point[i] - map->from[i];
    for (size_t i = 0; i < map->dim; i++)
        image[i] = map->to[i] + dot(map->dim, map->matrix + i * map->dim, offset);
}

ALWAYS_INLINE void map_blocks(size_t dim, const double *matrix, size_t count, double *covariance)
{
    size_t n = count * dim;
    double m[9], half[9];
    COPY(m, matrix, dim * dim); /* a copy that the stores cannot reach stays in registers */
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j < count; j++) {
            double *block = covariance + i * dim * n + j * dim;
            for (size_t a = 0; a < dim; a++)
                for (size_t b = 0; b < dim; b++)
                    half[b * dim + a] = dot(dim, block + a * n, m + b * dim);
            for (size_t a = 0; a < dim; a++)
                for (size_t b = 0; b < dim; b++)
                    block[a * n + b] = dot(dim, m + a * dim, half + b * dim);
        }
}

void cgri_map_covariance(const affine_map *map, size_t count, double *covariance)
{
    if (map->dim == 1)
        scale_by(count * count, square(map->matrix[0]), covariance);
    else if (map->dim == 2)
        map_blocks(2, map->matrix, count, covariance);
    else
        map_blocks(3, map->matrix, count, covariance);
}
