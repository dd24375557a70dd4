/* The levels of a family of tests, and carrying one out. */
#ifndef CGRI_LEVELS_LEVELS_H
#define CGRI_LEVELS_LEVELS_H

#include "core/options.h"
#include "levels/distribution.h"

#define IDENTIFICATION_POWER 0.5
#define DETECTION_POWER 0.8

typedef struct {
    double v, q, f, denominator;
    double critical, alpha;
    cgr_outcome outcome;
} verdict;

typedef struct {
    double variance, denominator; /* s^2 and its degrees of freedom */
    double alpha, anchor;         /* the chosen size, and the dimension that it belongs to */
    double power, noncentrality;
    bool coupled; /* by the B-method; otherwise every test has the size alpha */
} test_levels;

/* Completes `levels`, whose variance and denominator are set, for an overall test of dimension
 * `redundancy`. */
cgr_status cgri_anchor_levels(cgr_context *ctx, const cgr_options *options, double redundancy,
                              double default_power, test_levels *levels);

static inline verdict not_tested(void)
{
    return (verdict){NAN, 0, NAN, NAN, NAN, NAN, CGR_OUTCOME_NOT_TESTABLE};
}

/* A test of dimension q that has its level but no statistic yet. */
verdict cgri_level(const test_levels *levels, size_t q);

/* The same test with the quadratic form v. */
verdict cgri_decide(verdict level, double v, double variance);
verdict cgri_test(const test_levels *levels, double v, size_t q);
double cgri_p_value(const verdict *test);

/* A public handle for a verdict. */
cgr_status cgri_export_test(cgr_context *ctx, const verdict *source, cgr_test **test);

#endif
