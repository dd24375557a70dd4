/** @file
 * A point field: the coordinates of one epoch with their full covariance matrix.
 *
 * All points of a field have the same dimension: 1 (z), 2 (x, y) or 3 (x, y, z). Vectors and
 * matrices run point by point, so coordinate `a` of point `i` has the index `i * dimension + a`.
 * An array of `ids` has `count` entries. No function here reads a setting of the options.
 *
 *     const char *ids[] = {"A", "B"};
 *     double heights[] = {10.001, 12.499}, cofactors[] = {1, 0, 0, 1};
 *     cgr_field_create(context, 1, ids, 2, heights, cofactors, 1e-6, &field);
 */
#ifndef CONGRUENCE_FIELD_H
#define CONGRUENCE_FIELD_H

#include "notices.h"

#ifdef __cplusplus
extern "C" {
#endif

/** The coordinates of one epoch. */
typedef struct cgr_field cgr_field;

/** The compass directions of +x and +y. z is always up. */
typedef enum cgr_axes {
    CGR_AXES_UNKNOWN = 0,   /**< Not stated. */
    CGR_AXES_NE = 1,        /**< x north, y east. */
    CGR_AXES_SW = 2,        /**< x south, y west. */
    CGR_AXES_ES = 3,        /**< x east, y south. */
    CGR_AXES_WN = 4,        /**< x west, y north. */
    CGR_AXES_EN = 5,        /**< x east, y north. */
    CGR_AXES_NW = 6,        /**< x north, y west. */
    CGR_AXES_SE = 7,        /**< x south, y east. */
    CGR_AXES_WS = 8,        /**< x west, y south. */
    CGR_AXES_GEOCENTRIC = 9 /**< Earth-centred X, Y and Z. */
} cgr_axes;

/** The motions of a whole field that its observations leave open. Combine them with `|`. */
typedef enum cgr_freedom {
    CGR_FREEDOM_SHIFT = 1,      /**< Along x and y. */
    CGR_FREEDOM_HEIGHT = 2,     /**< Along z. */
    CGR_FREEDOM_TURN = 4,       /**< About z. */
    CGR_FREEDOM_TILT = 8,       /**< About x and y. */
    CGR_FREEDOM_SCALE = 16,     /**< One scale for all axes. */
    CGR_FREEDOM_PLAN_SCALE = 32 /**< In 3D, a scale of x and y alone. */
} cgr_freedom;

/** The figures that describe a field. */
typedef enum cgr_field_figure {
    CGR_FIELD_TIME = 0, /**< In any unit; a date is in the years of dates.h. NaN if unknown. */
    CGR_FIELD_REDUNDANCY = 1,     /**< Of the adjustment behind it; 0 if unknown. */
    CGR_FIELD_SUM_OF_SQUARES = 2, /**< Of its residuals over their deviations. */
    CGR_FIELD_OBSERVATIONS = 3,   /**< Their number; 0 if unknown. */
    CGR_FIELD_DEFECT = 4,         /**< The number of open motions; NaN if unknown. */
    CGR_FIELD_FREEDOMS = 5        /**< Their kinds, as a sum of ::cgr_freedom. */
} cgr_field_figure;

/** The arrays of a field. */
typedef enum cgr_field_array {
    CGR_FIELD_COORDINATES = 0, /**< count x dimension. */
    CGR_FIELD_COVARIANCE = 1,  /**< Square, of the order count * dimension; a priori. */
    /** count x dimension x dimension: each point's own block of that matrix, which is not formed
     * for it. @since 1.2 */
    CGR_FIELD_BLOCKS = 2
} cgr_field_array;

/** Makes a field of `count` points; `coordinates` is count x dimension. Its covariance is
 * `variance_factor` times the full symmetric matrix `cofactors`, of the order count * dimension,
 * which may be singular but not indefinite. */
CGR_API cgr_status cgr_field_create(cgr_context *context, size_t dimension, const char *const *ids,
                                    size_t count, const double *coordinates,
                                    const double *cofactors, double variance_factor,
                                    cgr_field **field);

/** Makes a field of uncorrelated points, whose memory is linear in their number. `coordinates` is
 * count x dimension, and `blocks` is count x dimension x dimension: a symmetric covariance for
 * each.
 * @since 1.1 */
CGR_API cgr_status cgr_field_create_blocks(cgr_context *context, size_t dimension,
                                           const char *const *ids, size_t count,
                                           const double *coordinates, const double *blocks,
                                           cgr_field **field);

/** Makes a field from the normal matrix of the caller's own adjustment. Its covariance is
 * `variance_factor` times the inverse. A large sparse matrix is kept as it is, so that two such
 * fields are compared without an inverse.
 *
 * `coordinates` is count x dimension. They are the first of the `order` unknowns; further ones,
 * such as orientations, are eliminated. Fixed points are no unknowns, and are left out.
 *
 * A dense matrix is `values`, symmetric and order x order, with NULL for `row_starts` and
 * `columns`. A sparse one is in compressed rows, counted from 0: the order + 1 `row_starts` say
 * where each row begins in `columns` and `values`, and where the last ends. It holds both triangles
 * or either one. A row may be in any order, and repeated entries are added up.
 *
 * The matrix may be singular by motions of the whole field, such as the shifts and the turn of a
 * free network, if it is exact to 12 digits. These become the field's defect, and its covariance is
 * in the datum of all points. Any other defect gives ::CGR_ERROR_GEOMETRY, and an indefinite matrix
 * ::CGR_ERROR_COVARIANCE. With a regular matrix the defect is unknown, as after cgr_field_create().
 * @since 1.2 */
CGR_API cgr_status cgr_field_create_normals(cgr_context *context, size_t dimension,
                                            const char *const *ids, size_t count,
                                            const double *coordinates, size_t order,
                                            const size_t *row_starts, const size_t *columns,
                                            const double *values, double variance_factor,
                                            cgr_field **field);

/** Frees a field. */
CGR_API void cgr_field_free(cgr_field *field);

/** Sets the name by which messages and reports call the field. */
CGR_API cgr_status cgr_field_set_name(cgr_context *context, cgr_field *field, const char *name);

/** Sets the time of the epoch, in any unit that all epochs share. Times from 1800 to 2200 are taken
 * as years; cgr_field_set_date() leaves no doubt. */
CGR_API cgr_status cgr_field_set_time(cgr_context *context, cgr_field *field, double time);

/** States where the axes point. The coordinates stay as they are. */
CGR_API cgr_status cgr_field_set_axes(cgr_context *context, cgr_field *field, cgr_axes axes);

/** States the figures of the adjustment behind the field, from which a variance factor can be
 * estimated. `observations` may be 0 if it is not known. */
CGR_API cgr_status cgr_field_set_adjustment(cgr_context *context, cgr_field *field,
                                            size_t observations, size_t redundancy,
                                            double sum_of_squares);

/** States the datum defect as a sum of ::cgr_freedom; 0 says that there is none. It is refused if
 * the covariance matrix has a larger rank defect. */
CGR_API cgr_status cgr_field_set_freedoms(cgr_context *context, cgr_field *field,
                                          unsigned freedoms);

/** The S-transformation to the datum of the `count` points `ids` (none: all points). The
 * coordinates are fitted to `targets`, which has a row of `dimension` values for each datum point,
 * or stay as they are if that is NULL. The field must have a known datum defect. */
CGR_API cgr_status cgr_field_change_datum(cgr_context *context, const cgr_field *field,
                                          const char *const *ids, size_t count,
                                          const double *targets, cgr_field **changed);

/** The name of the field, or NULL. */
CGR_API const char *cgr_field_name(const cgr_field *field);

/** 1, 2 or 3. */
CGR_API size_t cgr_field_dimension(const cgr_field *field);

/** The number of points. */
CGR_API size_t cgr_field_point_count(const cgr_field *field);

/** The id of a point. */
CGR_API const char *cgr_field_point_id(const cgr_field *field, size_t point);

/** The index of the point `id`, or the number of points if there is none. @since 1.2 */
CGR_API size_t cgr_field_point_index(const cgr_field *field, const char *id);

/** Where the axes point. */
CGR_API cgr_axes cgr_field_axes(const cgr_field *field);

/** One figure of the field. */
CGR_API double cgr_field_value(const cgr_field *field, cgr_field_figure figure);

/** Copies an array of the field. */
CGR_API cgr_status cgr_field_copy(cgr_context *context, const cgr_field *field,
                                  cgr_field_array array, double *values, size_t capacity,
                                  size_t *length);

/** A warning from the making of the field, or NULL after the last. */
CGR_API const char *cgr_field_warning(const cgr_field *field, size_t index);

/** The same warnings, with their codes. @since 1.1 */
CGR_API const cgr_notices *cgr_field_notices(const cgr_field *field);

/** "ne", "en", ... "geocentric", or NULL after the last value. */
CGR_API const char *cgr_axes_name(cgr_axes axes);

/** Sets ::CGR_SETTING_DIMENSION, which the readers, the making of a field from a network and the
 * connection read. It compares heights (1), plane positions (2) or both (3). The default, 0, keeps
 * the most coordinates that the points and the epochs have in common. */
CGR_API cgr_status cgr_options_set_dimension(cgr_context *context, cgr_options *options,
                                             size_t dimension);

#ifdef __cplusplus
}
#endif

#endif
