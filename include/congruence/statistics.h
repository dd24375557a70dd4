/** @file
 * Hypotheses about a deformation, their tests, and their estimates.
 *
 * A hypothesis is a list of parts. A part is a set of points, a way in which they move, and a
 * profile that says how the movement runs in time. Its estimate is per unit of the profile; with
 * a profile of several terms, all values of the first term come first.
 *
 * In an array, a *test row* is nine values: ::CGR_TEST_V to ::CGR_TEST_DENOMINATOR, and then the
 * ::cgr_outcome. d is the dimension. The *levels* are the settings alpha, alpha0, power and
 * variance; where the last is left to itself, it is that of the connection.
 *
 *     const char *crest[] = {"C3", "C4"};
 *     cgr_hypothesis_create(context, &hypothesis);
 *     cgr_hypothesis_add_part(context, hypothesis, CGR_PART_SHIFT, crest, 2, NULL, 0);
 *     cgr_evaluate(context, connection, hypothesis, NULL, &model);
 *     cgr_model_test(context, model, &test);
 */
#ifndef CONGRUENCE_STATISTICS_H
#define CONGRUENCE_STATISTICS_H

#include "connection.h"

#ifdef __cplusplus
extern "C" {
#endif

/** A description of a deformation. */
typedef struct cgr_hypothesis cgr_hypothesis;

/** A hypothesis fitted to a connection. */
typedef struct cgr_model cgr_model;

/** How the points of a part move; d is the dimension and n the number of points. */
typedef enum cgr_part_kind {
    CGR_PART_INDIVIDUAL = 0, /**< Each freely. Estimate: n x d. */
    CGR_PART_SHIFT = 1,      /**< All by one vector. Estimate: d. */
    CGR_PART_RIGID = 2,  /**< As one body. Estimate: the centroid's shift, then the rotation about z
                            (2D), or about x, y and z (3D). */
    CGR_PART_STRAIN = 3, /**< Affinely. Estimate: the centroid's shift, then the d x d gradient of
                            the displacement. */
    CGR_PART_DIRECTION =
        4, /**< Each along a given direction. Values: d, or n x d. Estimate: n lengths. */
    CGR_PART_WEIGHTED =
        5,              /**< By one vector times a weight of each point. Values: n. Estimate: d. */
    CGR_PART_MATRIX = 6 /**< By C times the estimate. Values: C, which is (n d) x q. Estimate: q. */
} cgr_part_kind;

/** How a movement runs in time; t is the time since the first epoch. */
typedef enum cgr_profile {
    CGR_PROFILE_AUTO =
        0, /**< A step for two epochs. For more: linear, but a search also tries every step. */
    CGR_PROFILE_STEP = 1,      /**< 1 from an epoch on. Values: that epoch. */
    CGR_PROFILE_SINGLE = 2,    /**< 1 in a single epoch. Values: that epoch. */
    CGR_PROFILE_LINEAR = 3,    /**< t. */
    CGR_PROFILE_QUADRATIC = 4, /**< Two terms: t and t^2. */
    CGR_PROFILE_PERIODIC = 5,  /**< Two terms: sine and cosine of 2 pi t / T. Values: T. */
    CGR_PROFILE_FREE = 6,      /**< A term for each epoch after the first. */
    CGR_PROFILE_GIVEN = 7      /**< The caller's terms. Values: terms x epochs. */
} cgr_profile;

/** The values that a part of a hypothesis was given. @since 1.1 */
typedef enum cgr_hypothesis_array {
    CGR_HYPOTHESIS_VALUES = 0,         /**< Those of its kind. */
    CGR_HYPOTHESIS_PROFILE_VALUES = 1, /**< Those of its profile. */
    /** One value: the number of its points. @since 1.2 */
    CGR_HYPOTHESIS_POINT_COUNT = 2
} cgr_hypothesis_array;

/** The tests of a connection as a whole. */
typedef enum cgr_connection_check {
    CGR_CONNECTION_TEST_OVERALL = 0,    /**< That nothing moved. */
    CGR_CONNECTION_TEST_HOMOGENEITY = 1 /**< That the epochs share one variance factor: the largest
                                           over the smallest, two-sided. */
} cgr_connection_check;

/** The figures of a model. @since 1.2 */
typedef enum cgr_model_figure {
    CGR_MODEL_POINTS = 0,    /**< Their number in the arrays. */
    CGR_MODEL_DIMENSION = 1, /**< d, from 1 to 3. */
    CGR_MODEL_EPOCHS = 2     /**< Their number. */
} cgr_model_figure;

/** The arrays of a model. Covariances are scaled by the variance factor of the tests. */
typedef enum cgr_model_array {
    CGR_MODEL_ESTIMATE = 0,   /**< The q values of all parts. */
    CGR_MODEL_COVARIANCE = 1, /**< Theirs: q x q. */
    CGR_MODEL_MDD = 2, /**< The q semi-axes of the minimal detectable deformation, largest first. */
    CGR_MODEL_MDD_AXES = 3, /**< Their directions, one in each of q rows. */
    CGR_MODEL_DISPLACEMENTS =
        4, /**< Per point of the connection: d values, from the first epoch to the last. */
    CGR_MODEL_DISPLACEMENT_COVARIANCES = 5, /**< Per point of the connection: d x d. */
    CGR_MODEL_W = 6,                        /**< The signed w if q is 1; otherwise empty. */
    /** The ::cgr_transform and the ::cgr_axes; and of the overall test, the variance factor, its
     * degrees of freedom, the power and the noncentrality. @since 1.2 */
    CGR_MODEL_SETUP = 7,
    /** Per ::cgr_connection_check: a test row, under the stated deviations. @since 1.2 */
    CGR_MODEL_OVERALL_TESTS = 8,
    /** Per epoch: its time; the number of its compared points, and of all; and the redundancy,
     * defect and sum of squares of its adjustment. @since 1.2 */
    CGR_MODEL_EPOCH_FIGURES = 9,
    /** Per epoch: ::CGR_CONNECTION_MATRIX to ::CGR_CONNECTION_ROTATION_DEVIATIONS in turn, if
     * nothing moved, which are 2 (d d + d + 4) values. NaN for the first, and after a pattern was
     * absorbed. @since 1.2 */
    CGR_MODEL_FRAMES = 10,
    /** Per epoch: a test row, that it agrees with the others; untested for two. @since 1.2 */
    CGR_MODEL_EPOCH_TESTS = 11,
    /** ::CGR_CONNECTION_COORDINATES of the first of two epochs, and then of the second. Empty for
     * more, and after a pattern was absorbed. @since 1.2 */
    CGR_MODEL_CONNECTED = 12
} cgr_model_array;

/** The arrays of one part of a model. Those of strain are empty for other kinds, and belong to
 * the first term of the profile. */
typedef enum cgr_part_array {
    CGR_PART_ESTIMATE = 0,          /**< See ::cgr_part_kind. */
    CGR_PART_DEVIATIONS = 1,        /**< Of the estimate. */
    CGR_PART_PRINCIPAL_STRAINS = 2, /**< d pairs of value and deviation, largest first. */
    CGR_PART_PRINCIPAL_DIRECTIONS =
        3,                   /**< d rows of a unit vector and its deviation as an angle. */
    CGR_PART_SHEAR = 4,      /**< Largest minus smallest principal strain, and its deviation. */
    CGR_PART_DILATATION = 5, /**< The sum of the principal strains, and its deviation. */
    CGR_PART_ROTATION = 6    /**< Pairs of angle and deviation: about z (2D), or x, y and z (3D). */
} cgr_part_array;

/** The noise that a model allows for beyond the stated one. @since 1.1 */
typedef enum cgr_noise_figure {
    CGR_NOISE_HORIZONTAL = 0, /**< A deviation that is added to x and y in each epoch, or 0. */
    CGR_NOISE_VERTICAL = 1,   /**< Likewise, to the height. */
    CGR_NOISE_FACTOR = 2,     /**< On the stated deviations, or 1. */
    CGR_NOISE_SCALE = 3, /**< The last epoch's scale over the first's, minus 1; NaN if it is taken
                            as unchanged. */
    CGR_NOISE_SCALE_DEVIATION = 4, /**< Its deviation. */
    CGR_NOISE_AS_STATED =
        5 /**< The probability that the stated noise is all; NaN if that was assumed. */
} cgr_noise_figure;

/** Makes a hypothesis with no parts. */
CGR_API cgr_status cgr_hypothesis_create(cgr_context *context, cgr_hypothesis **hypothesis);

/** Frees a hypothesis. */
CGR_API void cgr_hypothesis_free(cgr_hypothesis *hypothesis);

/** Adds a part. `values` is NULL unless its kind asks for some. */
CGR_API cgr_status cgr_hypothesis_add_part(cgr_context *context, cgr_hypothesis *hypothesis,
                                           cgr_part_kind kind, const char *const *ids, size_t count,
                                           const double *values, size_t value_count);

/** Gives a part its own profile, in place of that of the options. */
CGR_API cgr_status cgr_hypothesis_set_profile(cgr_context *context, cgr_hypothesis *hypothesis,
                                              size_t index, cgr_profile profile,
                                              const double *values, size_t value_count);

/** The number of parts. */
CGR_API size_t cgr_hypothesis_part_count(const cgr_hypothesis *hypothesis);

/** The kind of a part. */
CGR_API cgr_part_kind cgr_hypothesis_part_kind(const cgr_hypothesis *hypothesis, size_t index);

/** The id of a point of a part, or NULL after the last. */
CGR_API const char *cgr_hypothesis_part_point(const cgr_hypothesis *hypothesis, size_t index,
                                              size_t point);

/** The profile of a part. */
CGR_API cgr_profile cgr_hypothesis_part_profile(const cgr_hypothesis *hypothesis, size_t index);

/** The epoch or period of a part's profile; NaN if it has none. */
CGR_API double cgr_hypothesis_part_profile_value(const cgr_hypothesis *hypothesis, size_t index);

/** Copies an array of one part. @since 1.1 */
CGR_API cgr_status cgr_hypothesis_copy_part(cgr_context *context, const cgr_hypothesis *hypothesis,
                                            cgr_hypothesis_array array, size_t index,
                                            double *values, size_t capacity, size_t *length);

/** "individual", "shift", ... or NULL after the last value. */
CGR_API const char *cgr_part_kind_name(cgr_part_kind kind);

/** "auto", "step", ... or NULL after the last value. */
CGR_API const char *cgr_profile_name(cgr_profile profile);

/** Sets the profile of searches, designs, simulations, and parts that have none. */
CGR_API cgr_status cgr_options_set_profile(cgr_context *context, cgr_options *options,
                                           cgr_profile profile, const double *values,
                                           size_t value_count);

/** One test of a connection. It reads the levels. */
CGR_API cgr_status cgr_connection_test(cgr_context *context, const cgr_connection *connection,
                                       cgr_connection_check check, const cgr_options *options,
                                       cgr_test **test);

/** Tests that one epoch agrees with all the others. It reads the levels. */
CGR_API cgr_status cgr_connection_test_epoch(cgr_context *context, const cgr_connection *connection,
                                             size_t epoch, const cgr_options *options,
                                             cgr_test **test);

/** Coordinate and point snooping. Copies, for each point, the w of each of its coordinates and then
 * the point's F: d + 1 values, or terms x d + 1. What cannot be tested is NaN. It reads the
 * variance and the profile. */
CGR_API cgr_status cgr_connection_snoop(cgr_context *context, const cgr_connection *connection,
                                        const cgr_options *options, double *values, size_t capacity,
                                        size_t *length);

/** A connection whose null model includes `known`, so that its tests see only what is new. It reads
 * the profile. */
CGR_API cgr_status cgr_connection_absorb(cgr_context *context, const cgr_connection *connection,
                                         const cgr_hypothesis *known, const cgr_options *options,
                                         cgr_connection **absorbed);

/** Tests and estimates a hypothesis. Fails with ::CGR_ERROR_NOT_TESTABLE, and says why, if the data
 * cannot determine all of it. It reads the levels, the noise and the profile. */
CGR_API cgr_status cgr_evaluate(cgr_context *context, const cgr_connection *connection,
                                const cgr_hypothesis *hypothesis, const cgr_options *options,
                                cgr_model **model);

/** Frees a model. */
CGR_API void cgr_model_free(cgr_model *model);

/** The id of a point in the arrays, or NULL after the last. @since 1.1 */
CGR_API const char *cgr_model_point_id(const cgr_model *model, size_t point);

/** One figure of the model. @since 1.2 */
CGR_API double cgr_model_value(const cgr_model *model, cgr_model_figure figure);

/** One figure of the noise behind the model's tests and deviations. @since 1.1 */
CGR_API double cgr_model_noise(const cgr_model *model, cgr_noise_figure figure);

/** The hypothesis of a model, with every profile settled. */
CGR_API cgr_status cgr_model_hypothesis(cgr_context *context, const cgr_model *model,
                                        cgr_hypothesis **hypothesis);

/** The test of the model against stability. */
CGR_API cgr_status cgr_model_test(cgr_context *context, const cgr_model *model, cgr_test **test);

/** The test of the misfit that the model leaves. */
CGR_API cgr_status cgr_model_test_rest(cgr_context *context, const cgr_model *model,
                                       cgr_test **test);

/** Copies an array of the model. */
CGR_API cgr_status cgr_model_copy(cgr_context *context, const cgr_model *model,
                                  cgr_model_array array, double *values, size_t capacity,
                                  size_t *length);

/** Copies an array of one part. */
CGR_API cgr_status cgr_model_copy_part(cgr_context *context, const cgr_model *model,
                                       cgr_part_array array, size_t index, double *values,
                                       size_t capacity, size_t *length);

/** The chance that the model's test rejects if its q true values are `deformation`. */
CGR_API cgr_status cgr_model_power(cgr_context *context, const cgr_model *model,
                                   const double *deformation, size_t count, double *power);

/** The warnings of the model and of its connection. @since 1.1 */
CGR_API const cgr_notices *cgr_model_notices(const cgr_model *model);

#ifdef __cplusplus
}
#endif

#endif
