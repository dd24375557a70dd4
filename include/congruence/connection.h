/** @file
 * The connection adjustment of two or more epochs, under the hypothesis that nothing moved.
 *
 * Its points are those that occur in at least two epochs. Its frame is that of the first epoch,
 * and a displacement is later minus earlier. Epochs are counted from 0.
 *
 *     cgr_field *fields[] = {spring, autumn};
 *     cgr_options_set_transform(context, options, CGR_TRANSFORM_SIMILARITY);
 *     cgr_connect(context, fields, 2, options, &connection);
 */
#ifndef CONGRUENCE_CONNECTION_H
#define CONGRUENCE_CONNECTION_H

#include "field.h"
#include "levels.h"

#ifdef __cplusplus
extern "C" {
#endif

/** Connected epochs. */
typedef struct cgr_connection cgr_connection;

/** The transformation between the frames of the epochs. */
typedef enum cgr_transform {
    CGR_TRANSFORM_AUTO =
        0, /**< The smallest that holds every datum defect; congruence where one is unknown. */
    CGR_TRANSFORM_NONE = 1,        /**< The frames are the same. */
    CGR_TRANSFORM_TRANSLATION = 2, /**< A shift. */
    CGR_TRANSFORM_LEVELLED = 3,    /**< A shift and a turn about z. */
    CGR_TRANSFORM_CONGRUENCE = 4,  /**< A shift and any rotation. */
    CGR_TRANSFORM_SIMILARITY = 5,  /**< Also a scale. */
    CGR_TRANSFORM_AFFINE = 6       /**< Any linear map and a shift. */
} cgr_transform;

/** What disturbs all readings of a robot in one cycle. Angles are in radians. @since 1.2 */
typedef enum cgr_disturbance {
    CGR_DISTURBANCE_SHIFT_X = 0,   /**< The instrument moves along x. */
    CGR_DISTURBANCE_SHIFT_Y = 1,   /**< Along y. */
    CGR_DISTURBANCE_SHIFT_Z = 2,   /**< Upwards. */
    CGR_DISTURBANCE_TURN = 3,      /**< The zero of its circle turns from x towards y. */
    CGR_DISTURBANCE_TILT_X = 4,    /**< Its axis leans towards x, beyond what is compensated. */
    CGR_DISTURBANCE_TILT_Y = 5,    /**< Towards y. */
    CGR_DISTURBANCE_INDEX = 6,     /**< What is added to every zenith angle. */
    CGR_DISTURBANCE_CONSTANT = 7,  /**< What is added to every distance. */
    CGR_DISTURBANCE_SCALE = 8,     /**< The share by which distances are too long. */
    CGR_DISTURBANCE_REFRACTION = 9 /**< The coefficient of refraction. */
} cgr_disturbance;

/** "shift x", ... "refraction", or NULL after the last value. @since 1.2 */
CGR_API const char *cgr_disturbance_name(cgr_disturbance disturbance);

/** The figures of a connection. */
typedef enum cgr_connection_figure {
    CGR_CONNECTION_MISFIT = 0,     /**< The quadratic form of the overall test. */
    CGR_CONNECTION_REDUNDANCY = 1, /**< Its degrees of freedom. */
    CGR_CONNECTION_VARIANCE = 2,   /**< The variance factor s^2 that the tests use. */
    CGR_CONNECTION_DENOMINATOR = 3 /**< Its degrees of freedom; INFINITY if it is known. */
} cgr_connection_figure;

/** The arrays that belong to one epoch of a connection. */
typedef enum cgr_connection_array {
    CGR_CONNECTION_COORDINATES =
        0, /**< The connected coordinates of all points of the epoch's field, in its order and in
              the first frame (Velsink 2015, equation 13): points x dimension. */
    CGR_CONNECTION_MATRIX = 1,      /**< M of x_first = t + M x; dimension x dimension. */
    CGR_CONNECTION_TRANSLATION = 2, /**< t; a value for each dimension. */
    CGR_CONNECTION_SCALE = 3,       /**< The mean scale of M; one value. */
    CGR_CONNECTION_ROTATION = 4,    /**< The three angles of M = s Rz Ry Rx about x, y and z. */
    CGR_CONNECTION_MATRIX_DEVIATIONS =
        5, /**< Like the next three: with the variance factor, and NaN where the points leave a
              parameter open. @since 1.1 */
    CGR_CONNECTION_TRANSLATION_DEVIATIONS = 6, /**< @since 1.1 */
    CGR_CONNECTION_SCALE_DEVIATION = 7,        /**< @since 1.1 */
    CGR_CONNECTION_ROTATION_DEVIATIONS = 8     /**< @since 1.1 */
} cgr_connection_array;

/** Sets the transformation. One that leaves a datum defect open is refused by cgr_connect(). */
CGR_API cgr_status cgr_options_set_transform(cgr_context *context, cgr_options *options,
                                             cgr_transform transform);

/** Sets a deviation that is added to every coordinate of every epoch (default 0). */
CGR_API cgr_status cgr_options_set_idealisation(cgr_context *context, cgr_options *options,
                                                double deviation);

/** Sets the points that are not compared. */
CGR_API cgr_status cgr_options_set_excluded(cgr_context *context, cgr_options *options,
                                            const char *const *ids, size_t count);

/** Sets increasing times for the epochs, in place of those of the fields. Without either, the
 * epochs are at 0, 1, 2 and so on. */
CGR_API cgr_status cgr_options_set_times(cgr_context *context, cgr_options *options,
                                         const double *times, size_t count);

/** "auto", "none", ... "affine", or NULL after the last value. */
CGR_API const char *cgr_transform_name(cgr_transform transform);

/** Connects `count` fields, two or more, in the order of time. It reads the transformation, the
 * idealisation, the excluded points, the times, the dimension and the variance. The fields are not
 * changed, and count as `const`: any number of threads may connect the same ones at once. Fails
 * with ::CGR_ERROR_GEOMETRY if they share too few points, are mirror images, or have a datum defect
 * that the transformation leaves open, and with ::CGR_ERROR_COVARIANCE if they are singular beyond
 * it. */
CGR_API cgr_status cgr_connect(cgr_context *context, cgr_field *const *fields, size_t count,
                               const cgr_options *options, cgr_connection **connection);

/** A connection with one more epoch, which reuses the work on the earlier ones. Where times were
 * set as an option, the new field must have its own. It has the settings of `connection`. */
CGR_API cgr_status cgr_connection_append(cgr_context *context, const cgr_connection *connection,
                                         const cgr_field *field, cgr_connection **longer);

/** Frees a connection. */
CGR_API void cgr_connection_free(cgr_connection *connection);

/** The number of epochs. */
CGR_API size_t cgr_connection_epoch_count(const cgr_connection *connection);

/** The dimension in which the epochs are compared. */
CGR_API size_t cgr_connection_dimension(const cgr_connection *connection);

/** The number of compared points. Results list them in this order. */
CGR_API size_t cgr_connection_point_count(const cgr_connection *connection);

/** The id of a compared point. */
CGR_API const char *cgr_connection_point_id(const cgr_connection *connection, size_t point);

/** The number of the compared point with this id, also in every model, identification and design
 * of the connection; the number of points if there is none. @since 1.2 */
CGR_API size_t cgr_connection_point_index(const cgr_connection *connection, const char *id);

/** The time of an epoch, as profiles see it. */
CGR_API double cgr_connection_epoch_time(const cgr_connection *connection, size_t epoch);

/** The transformation that was used. */
CGR_API cgr_transform cgr_connection_transform(const cgr_connection *connection);

/** One figure of the connection. */
CGR_API double cgr_connection_value(const cgr_connection *connection, cgr_connection_figure figure);

/** Copies an array of one epoch. */
CGR_API cgr_status cgr_connection_copy(cgr_context *context, const cgr_connection *connection,
                                       cgr_connection_array array, size_t epoch, double *values,
                                       size_t capacity, size_t *length);

/** A warning of the connection or of one of its fields, or NULL after the last. */
CGR_API const char *cgr_connection_warning(const cgr_connection *connection, size_t index);

/** The same warnings, with their codes. They hold for a design and a simulation too. @since 1.1 */
CGR_API const cgr_notices *cgr_connection_notices(const cgr_connection *connection);

#ifdef __cplusplus
}
#endif

#endif
