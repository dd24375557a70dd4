#include "field/motion.h"

/* Weighted sums of the products of the centred coordinates, in 3 x 3 layout. */
typedef struct {
    double from[9], to[9], cross[9]; /* cross[3 a + b] sums from_a to_b */
} moments;

static moments sum_moments(const affine_map *map, size_t count, const double *from,
                           const double *to, const double *weights)
{
    moments m = {0};
    size_t dim = map->dim;
    for (size_t i = 0; i < count; i++, from += dim, to += dim)
        for (size_t a = 0; a < dim; a++)
            for (size_t b = 0; b < dim; b++) {
                double weight = weights ? weights[i] : 1;
                m.from[3 * a + b] += weight * (from[a] - map->from[a]) * (from[b] - map->from[b]);
                m.to[3 * a + b] += weight * (to[a] - map->to[a]) * (to[b] - map->to[b]);
                m.cross[3 * a + b] += weight * (from[a] - map->from[a]) * (to[b] - map->to[b]);
            }
    return m;
}

static void fit_turn(const double *s, affine_map *map)
{
    double angle = atan2(s[1] - s[3], s[0] + s[4]);
    map->matrix[0] = map->matrix[map->dim + 1] = cos(angle);
    map->matrix[map->dim] = sin(angle);
    map->matrix[1] = -sin(angle);
}

/* Horn (1987): the best rotation is the quaternion of the largest eigenvalue. The small addition
 * picks the least rotation where points on a line leave a choice. */
static void fit_rotation(const double *s, double size, affine_map *map)
{
    double q[16] = {s[0] + s[4] + s[8] + 1e-12 * size,
                    0,
                    0,
                    0,
                    s[5] - s[7],
                    s[0] - s[4] - s[8],
                    0,
                    0,
                    s[6] - s[2],
                    s[1] + s[3],
                    s[4] - s[0] - s[8],
                    0,
                    s[1] - s[3],
                    s[6] + s[2],
                    s[5] + s[7],
                    s[8] - s[0] - s[4]};
    double values[4];
    cgri_mirror_lower(4, q);
    cgri_eigen_small(4, q, values);
    const double *v = q + 1;
    for (size_t a = 0; a < 3; a++) {
        size_t b = (a + 1) % 3, c = (a + 2) % 3;
        map->matrix[3 * a + a] = square(q[0]) + square(v[a]) - square(v[b]) - square(v[c]);
        map->matrix[3 * a + b] = 2 * (v[a] * v[b] - q[0] * v[c]);
        map->matrix[3 * b + a] = 2 * (v[a] * v[b] + q[0] * v[c]);
    }
}

/* The ratio of the spreads, which is the same whichever field comes first. */
static void fit_scale(const moments *m, size_t first_axis, size_t end_axis, affine_map *map)
{
    double from = 0, to = 0;
    for (size_t a = first_axis; a < end_axis; a++) {
        from += m->from[4 * a];
        to += m->to[4 * a];
    }
    if (from > 0 && to > 0)
        scale_by((end_axis - first_axis) * map->dim, sqrt(to / from),
                 map->matrix + first_axis * map->dim);
}

/* Corrects the matrix along each direction in which the points spread. */
static void fit_affine(const moments *m, affine_map *map)
{
    size_t dim = map->dim;
    double axes[9], spreads[3];
    copy_block(3, m->from, 0, 0, dim, axes);
    cgri_eigen_small(dim, axes, spreads);
    for (size_t k = 0; k < dim && spreads[k] > 1e-12 * spreads[0]; k++)
        for (size_t b = 0; b < dim; b++) {
            double *row = map->matrix + b * dim, wanted = 0;
            for (size_t a = 0; a < dim; a++)
                wanted += axes[k * dim + a] * m->cross[3 * a + b] / spreads[k];
            add_scaled(dim, wanted - dot(dim, row, axes + k * dim), axes + k * dim, row);
        }
}

affine_map cgri_fit(size_t dim, unsigned freedoms, size_t count, const double *from,
                    const double *to, const double *weights)
{
    affine_map map = cgri_identity_map(dim);
    freedoms = cgri_freedoms_in(dim, freedoms);
    cgri_centroid(dim, count, from, weights, map.from);
    cgri_centroid(dim, count, to, weights, map.to);
    for (size_t a = 0; a < dim; a++)
        if (!shifts_along(dim, freedoms, a))
            map.to[a] = map.from[a];
    moments m = sum_moments(&map, count, from, to, weights);
    if (freedoms & CGR_FREEDOM_TILT)
        fit_rotation(m.cross, mean_diagonal(3, m.from, 0, 3), &map);
    else if (freedoms & CGR_FREEDOM_TURN)
        fit_turn(m.cross, &map);
    if (freedoms & CGR_FREEDOM_SCALE)
        fit_scale(&m, freedoms & CGR_FREEDOM_PLAN_SCALE ? 2 : 0, dim, &map);
    if (freedoms & CGR_FREEDOM_PLAN_SCALE)
        fit_scale(&m, 0, 2, &map);
    if (freedoms & FREEDOM_AFFINE)
        fit_affine(&m, &map);
    return map;
}

double cgri_fit_residual(const affine_map *map, const double *from, const double *to)
{
    double image[3];
    cgri_map_point(map, from, image);
    return distance_between(map->dim, image, to);
}

affine_map cgri_fit_robustly(size_t dim, unsigned freedoms, size_t count, const double *from,
                             const double *to, const double *weights, double noise, double *scratch)
{
    affine_map map = cgri_fit(dim, freedoms, count, from, to, weights);
    double before = INFINITY;
    for (int round = 0; round < 50 && noise > 0; round++) {
        double largest = 0, sum = 0;
        for (size_t i = 0; i < count; i++) {
            double residual = cgri_fit_residual(&map, from + i * dim, to + i * dim),
                   weight = weights ? weights[i] : 1;
            scratch[i] = weight / fmax(residual, noise / 10);
            largest = fmax(largest, residual);
            sum += weight * residual;
        }
        if (largest <= noise || !(sum < (1 - 1e-7) * before))
            break;
        before = sum;
        map = cgri_fit(dim, freedoms, count, from, to, scratch);
    }
    return map;
}
