/** @file
 * Finding the points that moved.
 *
 * Points are numbered as in the connection. The width of a point is the dimension times the
 * number of terms of the profile; for two epochs it is the dimension, d.
 *
 *     cgr_identify(context, connection, NULL, &identification);
 *     for (size_t i = 0; cgr_identification_point_id(identification, i); i++)
 *         if (cgr_identification_moved(identification, i))
 *             puts(cgr_identification_point_id(identification, i));
 */
#ifndef CONGRUENCE_SEARCH_H
#define CONGRUENCE_SEARCH_H

#include "statistics.h"

#ifdef __cplusplus
extern "C" {
#endif

/** The answer of a search. */
typedef struct cgr_identification cgr_identification;

/** An iterator over hypotheses. */
typedef struct cgr_enumerator cgr_enumerator;

/** Adds parts to an empty hypothesis and returns non-zero, or returns 0 when there are no more. */
typedef int (*cgr_generator)(void *user, cgr_hypothesis *hypothesis);

/** The rules for choosing a hypothesis. doc/methods.md has their formulas. */
typedef enum cgr_method {
    CGR_METHOD_POSTERIOR = 0,          /**< The most probable set; the default. */
    CGR_METHOD_CIDIA = 1,              /**< The smallest set that leaves an acceptable misfit. */
    CGR_METHOD_GCT = 2,                /**< The global congruency test, one point at a time. */
    CGR_METHOD_RATIO = 3,              /**< The largest test ratio. */
    CGR_METHOD_AICC = 4,               /**< The corrected Akaike criterion. */
    CGR_METHOD_BIC = 5,                /**< The Bayesian information criterion. */
    CGR_METHOD_SUBSETS = 6,            /**< The best set of a given size. */
    CGR_METHOD_HANNOVER = 7,           /**< Pelzer's method. */
    CGR_METHOD_KARLSRUHE = 8,          /**< Point tests in a joint adjustment. */
    CGR_METHOD_MODIFIED_KARLSRUHE = 9, /**< Relative ellipses in the datum of the stable points. */
    CGR_METHOD_JAG3D = 10,             /**< JAG3D's procedure. */
    CGR_METHOD_IWST = 11,              /**< The iteratively weighted similarity transformation. */
    CGR_METHOD_ELLIPSOIDS = 12 /**< Confidence ellipsoids in the datum of all reference points. */
} cgr_method;

/** What an identification comes to. @since 1.1 */
typedef enum cgr_verdict {
    CGR_VERDICT_UNTESTABLE = 0, /**< No point could have shown a movement. */
    CGR_VERDICT_STABLE = 1,     /**< No movement was found. */
    CGR_VERDICT_MOVED = 2,      /**< Points moved. */
    CGR_VERDICT_UNLOCATED = 3,  /**< The network deformed, but no point can be blamed. */
    CGR_VERDICT_UNRELIABLE = 4  /**< An epoch contradicts itself grossly. */
} cgr_verdict;

/** The figures of an identification. */
typedef enum cgr_identification_figure {
    CGR_IDENTIFICATION_MOVED = 0,  /**< The number of moved points. */
    CGR_IDENTIFICATION_PROVEN = 1, /**< 1 if no better answer exists; 0 if it is the best found. */
    CGR_IDENTIFICATION_HYPOTHESES = 2, /**< How many were tested, or excluded by a bound. */
    CGR_IDENTIFICATION_PROBABILITY =
        3, /**< Of the set of moved points; NaN for other methods than the posterior, and for other
              verdicts than stable and moved. */
    CGR_IDENTIFICATION_STEPS = 4, /**< The number of steps, of which the first has nothing moved. */
    CGR_IDENTIFICATION_RANKED = 5, /**< The length of the ranking, at most 10. */
    CGR_IDENTIFICATION_DESCRIPTION =
        6,                         /**< The simplest ::cgr_part_kind that fits the moved points. */
    CGR_IDENTIFICATION_POINTS = 7, /**< Their number. @since 1.2 */
    CGR_IDENTIFICATION_DIMENSION = 8, /**< d, from 1 to 3. @since 1.2 */
    CGR_IDENTIFICATION_EPOCHS = 9,    /**< Their number. @since 1.2 */
    CGR_IDENTIFICATION_WIDTH = 10     /**< Of a point. @since 1.2 */
} cgr_identification_figure;

/** The arrays of an identification. A point that did not move has the displacement that it
 * would get if it were added to the model, and NaN if that cannot be tested. */
typedef enum cgr_identification_array {
    CGR_IDENTIFICATION_DISPLACEMENTS = 0, /**< Per point: width values, per unit of its profile. */
    CGR_IDENTIFICATION_COVARIANCES = 1,   /**< Per point: width x width, scaled by s^2. */
    CGR_IDENTIFICATION_MDD = 2,           /**< Per point: width semi-axes, largest first. */
    CGR_IDENTIFICATION_PROBABILITIES = 3, /**< Per point: that it moved; or NaN. */
    CGR_IDENTIFICATION_RANKING = 4, /**< Per ranked hypothesis: V, q and the method's score. */
    CGR_IDENTIFICATION_TEST_COVARIANCES =
        5, /**< Per point: width x width, as its test sees it; for the modified Karlsruhe method,
             that of its relative ellipse. */
    CGR_IDENTIFICATION_THRESHOLDS =
        6, /**< Per point: the length from which the posterior counts a displacement in its
              direction as a movement; or NaN. @since 1.1 */
    CGR_IDENTIFICATION_DETECTABLE = 7, /**< Per point: the length that the posterior finds with the
                                          set power in the weakest direction; or NaN. @since 1.1 */
    CGR_IDENTIFICATION_REMOVED =
        8, /**< What the transformation took out of the stable points, last epoch minus first, in
             pairs of value and deviation: the shift of their centroid (d pairs), the rotations
             about x, y and z, and the scale. NaN where it has no such parameter, or the datum
             leaves it open. @since 1.1 */
    /** The centroid of that shift: d values. @since 1.2 */
    CGR_IDENTIFICATION_REMOVED_CENTRE = 9,
    CGR_IDENTIFICATION_POSITIONS = 10, /**< Per point: d values. @since 1.2 */
    /** Per point: 1 if it moved, else 0. @since 1.2 */
    CGR_IDENTIFICATION_MOVED_FLAGS = 11,
    /** Per point: d values, from the first epoch to the last. @since 1.2 */
    CGR_IDENTIFICATION_TOTALS = 12,
    CGR_IDENTIFICATION_TOTAL_COVARIANCES = 13, /**< Per point: d x d. @since 1.2 */
    /** Per point: its total as east, north and up, and the 3 x 3 covariance of that. Empty unless
     * the axes are geocentric. @since 1.2 */
    CGR_IDENTIFICATION_ENU = 14,
    /** Per point: the w of each of its width values, if nothing else moved. @since 1.2 */
    CGR_IDENTIFICATION_W = 15,
    CGR_IDENTIFICATION_POINT_TESTS = 16, /**< Per point: a test row. @since 1.2 */
    /** Per point: the width semi-axes of the region that its test accepts, and their directions in
     * width rows; or NaN. @since 1.2 */
    CGR_IDENTIFICATION_CONFIDENCE = 17,
    CGR_IDENTIFICATION_SETUP = 18, /**< As ::CGR_MODEL_SETUP. @since 1.2 */
    /** As ::CGR_MODEL_OVERALL_TESTS. @since 1.2 */
    CGR_IDENTIFICATION_OVERALL_TESTS = 19,
    /** As ::CGR_MODEL_EPOCH_FIGURES. @since 1.2 */
    CGR_IDENTIFICATION_EPOCH_FIGURES = 20,
    CGR_IDENTIFICATION_FRAMES = 21,      /**< As ::CGR_MODEL_FRAMES. @since 1.2 */
    CGR_IDENTIFICATION_EPOCH_TESTS = 22, /**< As ::CGR_MODEL_EPOCH_TESTS. @since 1.2 */
    CGR_IDENTIFICATION_CONNECTED = 23    /**< As ::CGR_MODEL_CONNECTED. @since 1.2 */
} cgr_identification_array;

/** The tests of an identification. One that was not made is not testable. */
typedef enum cgr_identification_check {
    CGR_IDENTIFICATION_TEST_OVERALL = 0,     /**< That nothing moved. */
    CGR_IDENTIFICATION_TEST_REFERENCE = 1,   /**< That the reference points are congruent. */
    CGR_IDENTIFICATION_TEST_OBJECTS = 2,     /**< That no other point moved against them. */
    CGR_IDENTIFICATION_TEST_POINT = 3,       /**< Of the point `index`. */
    CGR_IDENTIFICATION_TEST_STEP = 4,        /**< Of the misfit that the step `index` leaves. */
    CGR_IDENTIFICATION_TEST_DESCRIPTION = 5, /**< That the ::cgr_part_kind `index` (shift, rigid or
                                               strain) tells all of the movement. */
    CGR_IDENTIFICATION_TEST_REMOVED = 6 /**< That the transformation took out nothing. @since 1.1 */
} cgr_identification_check;

/** Sets the method. */
CGR_API cgr_status cgr_options_set_method(cgr_context *context, cgr_options *options,
                                          cgr_method method);

/** Sets the families of hypotheses: any of individual, shift, rigid and strain. None gives the
 * default: individual, and for the test ratio also shift. */
CGR_API cgr_status cgr_options_set_families(cgr_context *context, cgr_options *options,
                                            const cgr_part_kind *families, size_t count);

/** Sets the fewest and the most points of a hypothesis. 0 leaves a bound at its default. The best
 * subset takes the upper bound as its size. */
CGR_API cgr_status cgr_options_set_sizes(cgr_context *context, cgr_options *options, size_t fewest,
                                         size_t most);

/** Sets the points that are presumed stable. They are tested first. One that is in an epoch but is
 * not compared is passed over with a notice; if the rest then fix no frame, cgr_identify() does
 * without them. */
CGR_API cgr_status cgr_options_set_reference(cgr_context *context, cgr_options *options,
                                             const char *const *ids, size_t count);

/** Allows only spatially connected sets. Two points are linked if one is among the `nearest`
 * neighbours of the other, or they are within `radius`; 0 switches either rule off. */
CGR_API cgr_status cgr_options_set_neighbours(cgr_context *context, cgr_options *options,
                                              size_t nearest, double radius);

/** Lets the shift family hold up to this many groups, each with its own shift (default 1). */
CGR_API cgr_status cgr_options_set_groups(cgr_context *context, cgr_options *options,
                                          size_t groups);

/** Sets the nodes that one exact search may visit. The default, 0, falls with the size. */
CGR_API cgr_status cgr_options_set_budget(cgr_context *context, cgr_options *options, size_t nodes);

/** Sets the smallest displacement that matters, per unit of the profile. A point that moved less
 * does not count as moved. By default, 0, the posterior takes 3.5 times the median deviation. */
CGR_API cgr_status cgr_options_set_smallest_displacement(cgr_context *context, cgr_options *options,
                                                         double length);

/** The same as a length from the first epoch to the last, whatever the profile. @since 1.1 */
CGR_API cgr_status cgr_options_set_smallest_movement(cgr_context *context, cgr_options *options,
                                                     double length);

/** "posterior", "cidia", ... or NULL after the last value. */
CGR_API const char *cgr_method_name(cgr_method method);

/** Finds the points that moved. The settings of the connection stay as they were when it was made;
 * other ones in `options` give a notice. A connection with no redundancy gives an answer whose
 * tests are not testable. Fails with ::CGR_ERROR_NOT_TESTABLE if the reference points do not fix
 * the transformation, or the method cannot work on these data. It reads the settings of this file,
 * the levels, the noise and the profile. */
CGR_API cgr_status cgr_identify(cgr_context *context, const cgr_connection *connection,
                                const cgr_options *options, cgr_identification **identification);

/** Frees an identification. */
CGR_API void cgr_identification_free(cgr_identification *identification);

/** The id of a point in the arrays, or NULL after the last. @since 1.1 */
CGR_API const char *cgr_identification_point_id(const cgr_identification *identification,
                                                size_t point);

/** Non-zero if the point moved. */
CGR_API int cgr_identification_moved(const cgr_identification *identification, size_t point);

/** The verdict. Only with ::CGR_VERDICT_STABLE does "no point moved" mean stability. @since 1.1 */
CGR_API cgr_verdict cgr_identification_verdict(const cgr_identification *identification);

/** "untestable", "stable", ... or NULL after the last value. @since 1.1 */
CGR_API const char *cgr_verdict_name(cgr_verdict value);

/** One figure of the identification. */
CGR_API double cgr_identification_value(const cgr_identification *identification,
                                        cgr_identification_figure figure);

/** Copies an array of the identification. */
CGR_API cgr_status cgr_identification_copy(cgr_context *context,
                                           const cgr_identification *identification,
                                           cgr_identification_array array, double *values,
                                           size_t capacity, size_t *length);

/** Copies the track of every point: for each epoch and point, d displacements against the stable
 * points since the point's first epoch, and their d x d covariance. NaN where a point is missing.
 * The shape is epochs x points x (d + d d). */
CGR_API cgr_status cgr_identification_copy_tracks(cgr_context *context,
                                                  const cgr_identification *identification,
                                                  double *values, size_t capacity, size_t *length);

/** One test of the identification. `index` is 0 where the check names none. */
CGR_API cgr_status cgr_identification_test(cgr_context *context,
                                           const cgr_identification *identification,
                                           cgr_identification_check check, size_t index,
                                           cgr_test **test);

/** The final model. It has no parts if nothing moved. */
CGR_API cgr_status cgr_identification_model(cgr_context *context,
                                            const cgr_identification *identification,
                                            cgr_model **model);

/** The hypothesis of a step. */
CGR_API cgr_status cgr_identification_step(cgr_context *context,
                                           const cgr_identification *identification, size_t step,
                                           cgr_hypothesis **hypothesis);

/** The hypothesis at a place of the ranking, counted from 0. */
CGR_API cgr_status cgr_identification_ranked(cgr_context *context,
                                             const cgr_identification *identification, size_t place,
                                             cgr_hypothesis **hypothesis);

/** A warning of the identification or its connection, or NULL after the last. */
CGR_API const char *cgr_identification_warning(const cgr_identification *identification,
                                               size_t index);

/** The same warnings, with their codes. @since 1.1 */
CGR_API const cgr_notices *cgr_identification_notices(const cgr_identification *identification);

/** Makes an iterator over the hypotheses that the families, sizes, neighbours and groups of the
 * options allow. Reference points are in none of them. It also reads the method and the profile,
 * and keeps all settings for cgr_enumerator_rank(). */
CGR_API cgr_status cgr_enumerator_create(cgr_context *context, const cgr_connection *connection,
                                         const cgr_options *options, cgr_enumerator **enumerator);

/** Makes an iterator over the caller's own hypotheses. The generator runs on the calling thread. It
 * reads the profile, and keeps all settings for cgr_enumerator_rank(). */
CGR_API cgr_status cgr_enumerator_create_custom(cgr_context *context,
                                                const cgr_connection *connection,
                                                const cgr_options *options, cgr_generator generator,
                                                void *user, cgr_enumerator **enumerator);

/** Frees an enumerator. */
CGR_API void cgr_enumerator_free(cgr_enumerator *enumerator);

/** The number of hypotheses in all, exact up to 2^53. Unsupported for a generator. */
CGR_API cgr_status cgr_enumerator_count(cgr_context *context, const cgr_enumerator *enumerator,
                                        double *count);

/** The next hypothesis, or NULL after the last. */
CGR_API cgr_status cgr_enumerator_next(cgr_context *context, cgr_enumerator *enumerator,
                                       cgr_hypothesis **hypothesis);

/** Tests the hypotheses that are left, and takes the best by the method of the enumerator's
 * options: AICc, BIC, the largest V for the best subset, and otherwise the test ratio. It also
 * reads their levels, noise, reference points, budget and smallest movement. The answer is not
 * proven if some hypotheses were taken before, and a spent enumerator is refused. */
CGR_API cgr_status cgr_enumerator_rank(cgr_context *context, cgr_enumerator *enumerator,
                                       cgr_identification **identification);

#ifdef __cplusplus
}
#endif

#endif
