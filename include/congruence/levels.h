/** @file
 * The F and chi-square distributions, test levels, and the outcome of a test.
 *
 * A test has `q` degrees of freedom in its numerator and `f` in its denominator, each from 1 to
 * 1e9. With a known variance `f` is INFINITY, and q times a value on the scale of F is on the
 * scale of chi-square. A noncentrality runs from 0 to 1e9. The `cgr_levels_` functions here read no
 * setting, and each gives one number.
 *
 *     double critical;
 *     cgr_levels_critical(context, 2, INFINITY, 0, 0.05, &critical); // 2.996
 */
#ifndef CONGRUENCE_LEVELS_H
#define CONGRUENCE_LEVELS_H

#include "core.h"

#ifdef __cplusplus
extern "C" {
#endif

/** Where the variance factor of a test comes from. */
typedef enum cgr_variance {
    CGR_VARIANCE_AUTO = 0,     /**< Estimated if the epochs have a redundancy of 10 or more. */
    CGR_VARIANCE_KNOWN = 1,    /**< 1: the stated deviations are taken as true. */
    CGR_VARIANCE_ESTIMATED = 2 /**< Pooled from the residuals of the epochs. */
} cgr_variance;

/** Whether the stated deviations are taken as the truth. @since 1.1 */
typedef enum cgr_noise {
    CGR_NOISE_AUTO =
        0, /**< Estimated for the posterior, unless the variance is known, an idealisation is set or
              a series has a profile; and for a list without deviations. Otherwise stated. */
    CGR_NOISE_STATED = 1, /**< They are, and every blunder stays unless snooping is on. */
    CGR_NOISE_ESTIMATED =
        2 /**< Further noise and a change of scale are weighed as rivals to movement. A reader of
             fields removes gross blunders, and takes a list without deviations. */
} cgr_noise;

/** What a test says of the hypothesis that nothing is amiss. */
typedef enum cgr_outcome {
    CGR_OUTCOME_NOT_TESTABLE = 0, /**< There is no redundancy; the test's values are NaN. */
    CGR_OUTCOME_ACCEPTED = 1,     /**< F is at most its critical value. */
    CGR_OUTCOME_REJECTED = 2      /**< F is above its critical value. */
} cgr_outcome;

/** The figures of a test. */
typedef enum cgr_test_figure {
    CGR_TEST_V = 0,          /**< The quadratic form, with the a priori variance. */
    CGR_TEST_Q = 1,          /**< Its degrees of freedom. */
    CGR_TEST_F = 2,          /**< V / (q s^2). */
    CGR_TEST_CRITICAL = 3,   /**< The critical value of F. */
    CGR_TEST_ALPHA = 4,      /**< The size of this test. */
    CGR_TEST_P_VALUE = 5,    /**< The chance of a larger F if nothing is amiss. */
    CGR_TEST_RATIO = 6,      /**< F over its critical value. */
    CGR_TEST_DENOMINATOR = 7 /**< The degrees of freedom of s^2. */
} cgr_test_figure;

/** A statistical test that has been carried out. */
typedef struct cgr_test cgr_test;

/** The chance that F(q, f, noncentrality) exceeds `value`. At a critical value this is the size
 * of the test for a noncentrality of 0, and otherwise its power. */
CGR_API cgr_status cgr_levels_tail(cgr_context *context, double q, double f, double noncentrality,
                                   double value, double *chance);

/** The inverse of cgr_levels_tail(). With a noncentrality of 0 and a size as `chance` it gives
 * the critical value of that size; with the B-method's noncentrality and power, the critical
 * value of the coupled test. */
CGR_API cgr_status cgr_levels_critical(cgr_context *context, double q, double f,
                                       double noncentrality, double chance, double *value);

/** The noncentrality that a test of size `alpha` detects with `power`; 0 < alpha < power < 1. */
CGR_API cgr_status cgr_levels_noncentrality(cgr_context *context, double q, double f, double alpha,
                                            double power, double *noncentrality);

/** Sets the size of the overall test (default 0.05) and anchors the B-method there:
 * ::CGR_SETTING_ALPHA, and ::CGR_SETTING_ANCHOR to 0. */
CGR_API cgr_status cgr_options_set_alpha(cgr_context *context, cgr_options *options, double alpha);

/** Sets the size of a one-dimensional test and anchors the B-method there. It is also the size
 * of the tests of single observations (default 0.001). These are ::CGR_SETTING_ALPHA0, and
 * ::CGR_SETTING_ANCHOR at 1. */
CGR_API cgr_status cgr_options_set_alpha0(cgr_context *context, cgr_options *options,
                                          double alpha0);

/** Sets the B-method's power. The default is 0.5 for identification, and 0.8 for a given
 * hypothesis, a design and the observations of an epoch. */
CGR_API cgr_status cgr_options_set_power(cgr_context *context, cgr_options *options, double power);

/** Sets where the variance factor comes from. */
CGR_API cgr_status cgr_options_set_variance(cgr_context *context, cgr_options *options,
                                            cgr_variance variance);

/** "auto", "known", "estimated", or NULL after the last value. @since 1.1 */
CGR_API const char *cgr_variance_name(cgr_variance variance);

/** Sets whether the noise is estimated. A reader of fields, a search, a simulation and
 * cgr_evaluate() all read it. @since 1.1 */
CGR_API cgr_status cgr_options_set_noise(cgr_context *context, cgr_options *options,
                                         cgr_noise noise);

/** "auto", "stated", "estimated", or NULL after the last value. @since 1.1 */
CGR_API const char *cgr_noise_name(cgr_noise noise);

/** Whether the test rejects. */
CGR_API cgr_outcome cgr_test_outcome(const cgr_test *test);

/** One figure of the test. */
CGR_API double cgr_test_value(const cgr_test *test, cgr_test_figure figure);

/** Frees a test. */
CGR_API void cgr_test_free(cgr_test *test);

#ifdef __cplusplus
}
#endif

#endif
