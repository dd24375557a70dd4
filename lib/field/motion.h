/* The motions of a whole field: their linear basis, and the closed-form fit of one field onto
 * another. A set of motions is a sum of cgr_freedom and FREEDOM_AFFINE. */
#ifndef CGRI_FIELD_MOTION_H
#define CGRI_FIELD_MOTION_H

#include "linalg/blocks.h"

#include <congruence/field.h>

enum {
    FREEDOM_AFFINE = 64,
    FREEDOM_TRANSLATION = CGR_FREEDOM_SHIFT | CGR_FREEDOM_HEIGHT,
    MAX_MOTIONS = 12,
};

/* x' = to + matrix (x - from). The two centres keep the digits of distant frames. */
typedef struct {
    size_t dim;
    double matrix[9], from[3], to[3];
} affine_map;

/* The freedoms that mean something in a dimension. */
unsigned cgri_freedoms_in(size_t dim, unsigned freedoms);

static inline bool shifts_along(size_t dim, unsigned freedoms, size_t axis)
{
    return freedoms & (dim == 1 || axis == 2 ? CGR_FREEDOM_HEIGHT : CGR_FREEDOM_SHIFT);
}

/* How a point at `offset` from the centre moves under each motion: a row of `dim` values for
 * each, the shifts first. Returns their number. */
size_t cgri_motions_at(size_t dim, unsigned freedoms, const double *offset, double *rows);

size_t cgri_motion_count(size_t dim, unsigned freedoms);

/* The freedom that one of those motions belongs to. */
unsigned cgri_freedom_of_motion(size_t dim, unsigned freedoms, size_t motion);

/* `weights` may be NULL. */
void cgri_centroid(size_t dim, size_t count, const double *points, const double *weights,
                   double *centre);

/* The root mean square distance from the centroid. */
double cgri_radius(size_t dim, size_t count, const double *points);

/* Orthonormal vectors that span the motions of the points; `rank` receives their number. */
double *cgri_motion_basis(pool *p, size_t dim, unsigned freedoms, size_t count,
                          const double *points, size_t *rank);

/* Scales the `rank` vectors G, and fills B, so that I - G B' is the S-transformation that
 * minimises the squares with these weights, one for each coordinate. False if they fix no datum. */
bool cgri_datum_basis(size_t n, size_t rank, double *g, const double *weights, double *b);

affine_map cgri_identity_map(size_t dim);
void cgri_map_point(const affine_map *map, const double *point, double *image);

/* Replaces each point's block Q by M Q M'. */
void cgri_map_covariance(const affine_map *map, size_t count, double *covariance);

/* The weighted least-squares map of `from` onto `to`, for any size of rotation. */
affine_map cgri_fit(size_t dim, unsigned freedoms, size_t count, const double *from,
                    const double *to, const double *weights);

/* A fit that a minority of distant points does not spoil: if a residual exceeds `noise`, it
 * minimises the sum of their lengths. `scratch` holds a value for each point. */
affine_map cgri_fit_robustly(size_t dim, unsigned freedoms, size_t count, const double *from,
                             const double *to, const double *weights, double noise,
                             double *scratch);

/* The distance of a point's image from its target. */
double cgri_fit_residual(const affine_map *map, const double *from, const double *to);

#endif
