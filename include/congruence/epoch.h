/** @file
 * The observations of one epoch, and their least-squares adjustment.
 *
 * Points and observations are numbered from 0 in the order in which they were first named.
 * Every observation is one number: a GNSS vector is three.
 *
 *     double height = 100;
 *     cgr_network_create(context, &network);
 *     cgr_network_set_point(context, network, "A", CGR_ROLE_UNUSED, NULL, CGR_ROLE_FIXED, &height);
 *     cgr_network_set_point(context, network, "B", CGR_ROLE_UNUSED, NULL, CGR_ROLE_ADJUSTED, NULL);
 *     cgr_network_add_observation(context, network, CGR_OBSERVATION_HEIGHT_DIFFERENCE, "A", "B",
 *                                 1.2345, 0.0003);
 *     cgr_adjust(context, network, NULL, &adjustment);
 */
#ifndef CONGRUENCE_EPOCH_H
#define CONGRUENCE_EPOCH_H

#include "field.h"
#include "levels.h"

#ifdef __cplusplus
extern "C" {
#endif

/** Points and observations. */
typedef struct cgr_network cgr_network;

/** An adjusted network. */
typedef struct cgr_adjustment cgr_adjustment;

/** What the adjustment does with the position (x, y) or the height (z) of a point. */
typedef enum cgr_role {
    CGR_ROLE_UNUSED = 0,   /**< Observations that need it are left out. */
    CGR_ROLE_FIXED = 1,    /**< It is a constant. */
    CGR_ROLE_ADJUSTED = 2, /**< It is an unknown. */
    CGR_ROLE_DATUM = 3     /**< It is an unknown, and defines the datum of a free network. */
} cgr_role;

/** The kinds of observation. Differences are target minus station. */
typedef enum cgr_observation_type {
    CGR_OBSERVATION_HEIGHT_DIFFERENCE = 0, /**< Levelled. */
    CGR_OBSERVATION_DIRECTION = 1,         /**< One of a set with an unknown orientation. */
    CGR_OBSERVATION_DISTANCE = 2,          /**< Horizontal. */
    CGR_OBSERVATION_SLOPE_DISTANCE = 3,    /**< From instrument to target. */
    CGR_OBSERVATION_ZENITH_ANGLE = 4,      /**< In either face. */
    CGR_OBSERVATION_AZIMUTH = 5,           /**< From north, in the sense of the angles. */
    CGR_OBSERVATION_ANGLE = 6,             /**< From a backsight to a foresight. */
    CGR_OBSERVATION_DX = 7,                /**< A vector's x component. */
    CGR_OBSERVATION_DY = 8,                /**< A vector's y component. */
    CGR_OBSERVATION_DZ = 9,                /**< A vector's z component. */
    CGR_OBSERVATION_X = 10,                /**< An observed x coordinate. */
    CGR_OBSERVATION_Y = 11,                /**< An observed y coordinate. */
    CGR_OBSERVATION_Z = 12                 /**< An observed z coordinate. */
} cgr_observation_type;

/** The points of an observation. */
typedef enum cgr_end {
    CGR_END_FROM = 0,     /**< The station, or the point of an observed coordinate. */
    CGR_END_TO = 1,       /**< The target, or the foresight of an angle. */
    CGR_END_BACKSIGHT = 2 /**< The backsight of an angle. */
} cgr_end;

/** The arrays of a network, as they were given. What was not given is NaN. @since 1.1 */
typedef enum cgr_network_array {
    CGR_NETWORK_COORDINATES = 0, /**< Per point: x, y, z. */
    CGR_NETWORK_ROLES = 1,  /**< Per point: the ::cgr_role of its position, and of its height. */
    CGR_NETWORK_VALUES = 2, /**< Per observation. */
    CGR_NETWORK_DEVIATIONS = 3,  /**< Per observation. */
    CGR_NETWORK_HEIGHTS = 4,     /**< Per observation: of the instrument, and of the target. */
    CGR_NETWORK_SETS = 5,        /**< Per observation: the number of its set of directions. */
    CGR_NETWORK_USED = 6,        /**< Per observation: 0 if it is switched off, else 1. */
    CGR_NETWORK_LINES = 7,       /**< Per observation: its line in the file. */
    CGR_NETWORK_COVARIANCES = 8, /**< Per correlated pair: the later observation's number, the
                                    earlier one's, and their covariance. */
    CGR_NETWORK_AXES = 9,        /**< The ::cgr_axes, and 1 if angles run anticlockwise. */
    CGR_NETWORK_TYPES = 10,      /**< Per observation: its ::cgr_observation_type. @since 1.2 */
    /** Per observation: the number of its point at each of the three ::cgr_end. @since 1.2 */
    CGR_NETWORK_ENDS = 11,
    CGR_NETWORK_LENGTHS = 12 /**< Per observation: that of a levelled line. @since 1.2 */
} cgr_network_array;

/** Switches of the adjustment. All are off by default. */
typedef enum cgr_switch {
    CGR_SWITCH_STRICT = 0,              /**< Leaving out a point or observation is an error. */
    CGR_SWITCH_SNOOP = 1,               /**< Remove blunders one by one. */
    CGR_SWITCH_FREE = 2,                /**< Release fixed points; all points define the datum. */
    CGR_SWITCH_KEEP_FIXED = 3,          /**< A reader of fields does not release fixed points. */
    CGR_SWITCH_VARIANCE_COMPONENTS = 4, /**< Reweight each type of observation. */
    CGR_SWITCH_DISTANCE_SCALE = 5,      /**< Estimate a scale of the distances. */
    CGR_SWITCH_DISTANCE_OFFSET = 6,     /**< Estimate their zero offset. */
    CGR_SWITCH_CURVATURE = 7,           /**< z is a height on a curved Earth; sights refract. */
    CGR_SWITCH_PLAN = 8,                /**< Ignore the observed values. */
    /** A table's column of prism constants is added to its distances. @since 1.2 */
    CGR_SWITCH_ADD_CONSTANTS = 9,
    /** cgr_design_structure() keeps only the sights that the tolerance needs. @since 1.2 */
    CGR_SWITCH_OPTIMISE = 10
} cgr_switch;

/** How the normal equations are solved. */
typedef enum cgr_solver {
    CGR_SOLVER_AUTO = 0,  /**< By their size. */
    CGR_SOLVER_DENSE = 1, /**< With LAPACK. */
    CGR_SOLVER_SPARSE = 2 /**< Unsupported in a build without SuiteSparse. */
} cgr_solver;

/** The figures of an adjustment. */
typedef enum cgr_adjustment_figure {
    CGR_ADJUSTMENT_OBSERVATIONS = 0,     /**< The number that were used. */
    CGR_ADJUSTMENT_UNKNOWNS = 1,         /**< With orientations and extra parameters. */
    CGR_ADJUSTMENT_DEFECT = 2,           /**< Of the datum. */
    CGR_ADJUSTMENT_REDUNDANCY = 3,       /**< Observations - unknowns + defect. */
    CGR_ADJUSTMENT_SUM_OF_SQUARES = 4,   /**< Of the residuals over their deviations. */
    CGR_ADJUSTMENT_ITERATIONS = 5,       /**< Of the last solution. */
    CGR_ADJUSTMENT_SCALE = 6,            /**< Observed over true distance, minus 1; or NaN. */
    CGR_ADJUSTMENT_SCALE_DEVIATION = 7,  /**< Its a priori deviation. */
    CGR_ADJUSTMENT_OFFSET = 8,           /**< Observed minus scaled distance; or NaN. */
    CGR_ADJUSTMENT_OFFSET_DEVIATION = 9, /**< Its a priori deviation. */
    CGR_ADJUSTMENT_CRITICAL_W = 10,      /**< Of a single observation. @since 1.2 */
    CGR_ADJUSTMENT_CRITICAL_TAU = 11,    /**< Likewise. @since 1.2 */
    CGR_ADJUSTMENT_POINTS = 12           /**< Their number in the arrays. @since 1.2 */
} cgr_adjustment_figure;

/** The arrays of an adjustment. Deviations are a priori. What does not apply is NaN. */
typedef enum cgr_adjustment_array {
    CGR_ADJUSTMENT_COORDINATES = 0,  /**< Per point: x, y, z. */
    CGR_ADJUSTMENT_COVARIANCES = 1,  /**< Per point: 3 x 3, with zeros where fixed or unused. */
    CGR_ADJUSTMENT_ELLIPSES = 2,     /**< Per point: semi-axes, and the angle from +x to +y. */
    CGR_ADJUSTMENT_ELLIPSOIDS = 3,   /**< Per point: three semi-axes, largest first. */
    CGR_ADJUSTMENT_ORIENTATIONS = 4, /**< Per direction set: its zero, from +x. */
    /** Per ::cgr_observation_type: its estimated variance factor against the stated deviations,
     * whether or not the weights follow it; NaN for one without redundancy. */
    CGR_ADJUSTMENT_COMPONENTS = 5,
    CGR_ADJUSTMENT_RESIDUALS = 6,    /**< Per observation: adjusted minus observed. */
    CGR_ADJUSTMENT_REDUNDANCIES = 7, /**< Per observation: its redundancy number. */
    CGR_ADJUSTMENT_W = 8,            /**< Per observation: Baarda's w, signed as the error. */
    CGR_ADJUSTMENT_TAU = 9,          /**< Per observation: Pope's tau. */
    CGR_ADJUSTMENT_ERRORS = 10,      /**< Per observation: its estimated error. */
    CGR_ADJUSTMENT_MDB = 11,         /**< Per observation: the minimal detectable bias. */
    CGR_ADJUSTMENT_EFFECTS = 12,     /**< Per observation: how far that bias moves its points. */
    CGR_ADJUSTMENT_BIAS_TO_NOISE =
        13, /**< Per observation: the bound, in deviations, of that bias's effect on any unknown. */
    /** Per observation: the deviation that it was weighed with. @since 1.2 */
    CGR_ADJUSTMENT_DEVIATIONS = 14,
    CGR_ADJUSTMENT_FATES = 15, /**< Per observation: its ::cgr_fate. @since 1.2 */
    /** The numbers of the rejected observations, in the order of their removal. @since 1.2 */
    CGR_ADJUSTMENT_REJECTED = 16,
    /** Per ::cgr_observation_type: its share of the redundancy. @since 1.2 */
    CGR_ADJUSTMENT_TYPE_REDUNDANCIES = 17,
    /** Per levelled loop, or run between fixed heights: the number of its lines, its length, its
     * misclosure and its tolerance. @since 1.2 */
    CGR_ADJUSTMENT_LOOPS = 18,
    /** The numbers of the observations of each loop in turn, in their order along it. @since 1.2 */
    CGR_ADJUSTMENT_LOOP_OBSERVATIONS = 19
} cgr_adjustment_array;

/** The tests of an adjustment. */
typedef enum cgr_adjustment_check {
    CGR_ADJUSTMENT_TEST_OVERALL = 0, /**< Of the sum of squares. */
    CGR_ADJUSTMENT_TEST_SCALE = 1,   /**< Of the distances' scale against zero. */
    CGR_ADJUSTMENT_TEST_OFFSET = 2   /**< Of their offset against zero. */
} cgr_adjustment_check;

/** What became of an observation. */
typedef enum cgr_fate {
    CGR_FATE_LEFT_OUT = 0, /**< Switched off, or a point that it needs is not in use. */
    CGR_FATE_USED = 1,     /**< Used. */
    CGR_FATE_SUSPECT = 2,  /**< Used, although it fails its test. */
    CGR_FATE_REJECTED = 3  /**< Removed by data snooping. */
} cgr_fate;

/** Makes an empty network with x north, y east and clockwise angles. */
CGR_API cgr_status cgr_network_create(cgr_context *context, cgr_network **network);

/** Frees a network. */
CGR_API void cgr_network_free(cgr_network *network);

/** Sets the axes, which must be two compass directions, and the sense of horizontal angles. */
CGR_API cgr_status cgr_network_set_axes(cgr_context *context, cgr_network *network, cgr_axes axes,
                                        int anticlockwise);

/** Declares a point, or replaces its declaration. `xy` points to two values and `z` to one; where
 * one is NULL, approximate values are derived from the observations. */
CGR_API cgr_status cgr_network_set_point(cgr_context *context, cgr_network *network, const char *id,
                                         cgr_role position, const double *xy, cgr_role height,
                                         const double *z);

/** Adds an observation of any type but an angle. `to` is NULL for an observed coordinate.
 * A direction joins the set of the previous direction if it has the same station. */
CGR_API cgr_status cgr_network_add_observation(cgr_context *context, cgr_network *network,
                                               cgr_observation_type type, const char *from,
                                               const char *to, double value, double deviation);

/** Adds a horizontal angle. */
CGR_API cgr_status cgr_network_add_angle(cgr_context *context, cgr_network *network,
                                         const char *from, const char *backsight,
                                         const char *foresight, double value, double deviation);

/** Adds `count` observations of any types, as the two calls above would; after a failure, none.
 * Each array has an entry for each, and `heights` two: of the instrument, and of the target.
 * `lengths` are those of levelled lines. What an observation lacks is NULL for an id, 0 or NaN for
 * a height or a length, and NaN for a deviation, which is then left to cgr_network_reduce(). An
 * array may be NULL if they all lack it. @since 1.2 */
CGR_API cgr_status cgr_network_add_observations(cgr_context *context, cgr_network *network,
                                                const cgr_observation_type *types,
                                                const char *const *from, const char *const *to,
                                                const char *const *backsights, const double *values,
                                                const double *deviations, const double *heights,
                                                const double *lengths, size_t count);

/** Makes the next direction begin a new set. */
CGR_API cgr_status cgr_network_end_set(cgr_context *context, cgr_network *network);

/** Sets the instrument and target heights of a slope distance or zenith angle. */
CGR_API cgr_status cgr_network_set_heights(cgr_context *context, cgr_network *network, size_t index,
                                           double instrument, double target);

/** Gives `count` observations from `first` on a full, positive definite covariance matrix, in place
 * of their deviations. An observation belongs to at most one such group. The matrix is `count` x
 * `count`. */
CGR_API cgr_status cgr_network_correlate(cgr_context *context, cgr_network *network, size_t first,
                                         size_t count, const double *covariance);

/** Switches an observation off, or on again. */
CGR_API cgr_status cgr_network_set_used(cgr_context *context, cgr_network *network, size_t index,
                                        int used);

/** The number of points that have been named. */
CGR_API size_t cgr_network_point_count(const cgr_network *network);

/** The id of a point. */
CGR_API const char *cgr_network_point_id(const cgr_network *network, size_t point);

/** The number of the point with this id, also in the adjustments of the network; the number of
 * points if there is none. @since 1.2 */
CGR_API size_t cgr_network_point_index(const cgr_network *network, const char *id);

/** The number of observations. */
CGR_API size_t cgr_network_observation_count(const cgr_network *network);

/** The type of an observation. */
CGR_API cgr_observation_type cgr_network_observation_type(const cgr_network *network, size_t index);

/** The id of one point of an observation, or NULL if it has no such point. */
CGR_API const char *cgr_network_observation_point(const cgr_network *network, size_t index,
                                                  cgr_end end);

/** Copies an array of the network. @since 1.1 */
CGR_API cgr_status cgr_network_copy(cgr_context *context, const cgr_network *network,
                                    cgr_network_array array, double *values, size_t capacity,
                                    size_t *length);

/** A copy of a network as a reader makes it of a table. The two faces are averaged, and the second
 * is switched off, so all numbers stay; a direction is in the face of the zenith angle beside it.
 * Missing deviations become those of the instruments, and with ::CGR_SWITCH_PLAN a distance or
 * zenith angle of 0 becomes that of the coordinates; it reads no other setting. If no point is
 * declared, all are adjusted and define the datum. @since 1.2 */
CGR_API cgr_status cgr_network_reduce(cgr_context *context, const cgr_network *network,
                                      const cgr_options *options, cgr_network **reduced);

/** The warnings from reading the network. @since 1.1 */
CGR_API const cgr_notices *cgr_network_notices(const cgr_network *network);

/** The name of a type as in gama-local ("dh", "direction", ...), or NULL after the last value. */
CGR_API const char *cgr_observation_type_name(cgr_observation_type type);

/** Turns a switch on or off. */
CGR_API cgr_status cgr_options_set_switch(cgr_context *context, cgr_options *options,
                                          cgr_switch which, int on);

/** What is known of the geoid at a site. @since 1.1 */
typedef enum cgr_geoid {
    CGR_GEOID_HEIGHT = 0, /**< Above the ellipsoid, in metres. */
    CGR_GEOID_NORTH =
        1, /**< The deflection of the vertical: how far its zenith lies north, in radians. */
    CGR_GEOID_EAST = 2 /**< Likewise east. */
} cgr_geoid;

/** Sets a constant of the geoid (default 0), for a network on a grid or a curved Earth. @since 1.1
 */
CGR_API cgr_status cgr_options_set_geoid(cgr_context *context, cgr_options *options,
                                         cgr_geoid which, double value);

/** Sets the coefficient of refraction for ::CGR_SWITCH_CURVATURE, -10 to 10 (default 0.13). */
CGR_API cgr_status cgr_options_set_refraction(cgr_context *context, cgr_options *options,
                                              double coefficient);

/** Releases all fixed points, and lets these points define the datum. None restores the roles of
 * the network. */
CGR_API cgr_status cgr_options_set_datum(cgr_context *context, cgr_options *options,
                                         const char *const *ids, size_t count);

/** Chooses the solver. */
CGR_API cgr_status cgr_options_set_solver(cgr_context *context, cgr_options *options,
                                          cgr_solver kind);

/** "auto", "dense", "sparse", or NULL after the last value. @since 1.1 */
CGR_API const char *cgr_solver_name(cgr_solver kind);

/** Adjusts a network, finding its datum defect and any missing approximate coordinates. What cannot
 * be determined is left out with a warning. Fails with ::CGR_ERROR_GEOMETRY for a network in parts,
 * or with ::CGR_ERROR_NO_CONVERGENCE. It reads the switches, the datum, the solver, the
 * refraction, the geoid, ::CGR_READING_CRS, alpha, alpha0, the power and the variance; and keeps
 * the dimension for its fields. */
CGR_API cgr_status cgr_adjust(cgr_context *context, const cgr_network *network,
                              const cgr_options *options, cgr_adjustment **adjustment);

/** Frees an adjustment. */
CGR_API void cgr_adjustment_free(cgr_adjustment *adjustment);

/** The id of a point in the arrays, or NULL after the last. @since 1.1 */
CGR_API const char *cgr_adjustment_point_id(const cgr_adjustment *adjustment, size_t point);

/** One figure of the adjustment. */
CGR_API double cgr_adjustment_value(const cgr_adjustment *adjustment, cgr_adjustment_figure figure);

/** Copies an array. Points and observations are numbered as in the network. */
CGR_API cgr_status cgr_adjustment_copy(cgr_context *context, const cgr_adjustment *adjustment,
                                       cgr_adjustment_array array, double *values, size_t capacity,
                                       size_t *length);

/** One test of the adjustment. */
CGR_API cgr_status cgr_adjustment_test(cgr_context *context, const cgr_adjustment *adjustment,
                                       cgr_adjustment_check check, cgr_test **test);

/** What became of an observation. */
CGR_API cgr_fate cgr_adjustment_fate(const cgr_adjustment *adjustment, size_t index);

/** A warning, or NULL after the last. */
CGR_API const char *cgr_adjustment_warning(const cgr_adjustment *adjustment, size_t index);

/** The same warnings, with their codes. @since 1.1 */
CGR_API const cgr_notices *cgr_adjustment_notices(const cgr_adjustment *adjustment);

/** The field of the `count` points `ids` (none: all adjusted points). Only now, and only for these
 * points, is the full covariance matrix computed. Its dimension follows the options of the
 * adjustment. */
CGR_API cgr_status cgr_adjustment_field(cgr_context *context, const cgr_adjustment *adjustment,
                                        const char *const *ids, size_t count, cgr_field **field);

/** Joins `count` networks of one campaign, such as its rounds and its levelling, into a new one.
 * One that no reader made goes through cgr_network_reduce(), whose settings it reads. Points are
 * the same by their ids, and the observations follow in order. Other axes, or a point that is fixed
 * at two places, are refused. @since 1.2 */
CGR_API cgr_status cgr_network_join(cgr_context *context, cgr_network *const *networks,
                                    size_t count, const cgr_options *options, cgr_network **joined);

/** The field of a network for a comparison, as cgr_field_read() gives it for a file. One that no
 * reader made goes through cgr_network_reduce(). Fixed points are released unless
 * ::CGR_SWITCH_KEEP_FIXED is set, and gross blunders are removed unless the options keep to the
 * stated noise or to a published method. It reads the settings of that call and of cgr_adjust(),
 * the noise and the method. @since 1.2 */
CGR_API cgr_status cgr_network_field(cgr_context *context, const cgr_network *network,
                                     const cgr_options *options, cgr_field **field);

#ifdef __cplusplus
}
#endif

#endif
