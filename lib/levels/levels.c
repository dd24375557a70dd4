#include "levels/levels.h"

static const double LARGEST_PARAMETER = 1e9;

struct cgr_test {
    object head;
    verdict figures;
};

static cgr_status check_distribution(cgr_context *ctx, f_distribution d)
{
    REQUIRE(ctx, d.q >= 1 && d.q <= LARGEST_PARAMETER, "q must be 1 to 1e9");
    REQUIRE(ctx, d.f == INFINITY || (d.f >= 1 && d.f <= LARGEST_PARAMETER),
            "f must be 1 to 1e9, or infinite");
    REQUIRE(ctx, d.noncentrality >= 0 && d.noncentrality <= LARGEST_PARAMETER,
            "the noncentrality must be 0 to 1e9");
    return CGR_OK;
}

static cgr_status check_chance(cgr_context *ctx, double chance, const char *name)
{
    REQUIRE(ctx, chance >= 1e-100 && chance < 1,
            "%s must lie between 0 and 1, and be at least 1e-100", name);
    return CGR_OK;
}

cgr_status cgr_levels_tail(cgr_context *context, double q, double f, double noncentrality,
                           double value, double *chance)
{
    ENTER(context, chance);
    f_distribution d = {q, f, noncentrality};
    TRY(check_distribution(context, d));
    REQUIRE(context, value >= 0 && isfinite(value), "a value of F must be finite and not negative");
    *chance = cgri_tails(d, value).above;
    return CGR_OK;
}

cgr_status cgr_levels_critical(cgr_context *context, double q, double f, double noncentrality,
                               double chance, double *value)
{
    ENTER(context, value);
    f_distribution d = {q, f, noncentrality};
    TRY(check_distribution(context, d));
    TRY(check_chance(context, chance, "the chance"));
    *value = cgri_critical(d, chance);
    return CGR_OK;
}

cgr_status cgr_levels_noncentrality(cgr_context *context, double q, double f, double alpha,
                                    double power, double *noncentrality)
{
    ENTER(context, noncentrality);
    f_distribution d = {q, f, 0};
    TRY(check_distribution(context, d));
    TRY(check_chance(context, alpha, "alpha"));
    TRY(check_chance(context, power, "the power"));
    REQUIRE(context, power > alpha, "the power (%g) must be above the size of the test (%g)", power,
            alpha);
    double found = cgri_noncentrality(q, f, cgri_critical(d, alpha), power);
    REQUIRE(context, found <= LARGEST_PARAMETER,
            "a size of %g is too small for a variance estimated on %g degrees of freedom", alpha,
            f);
    *noncentrality = found;
    return CGR_OK;
}

cgr_status cgr_options_set_alpha(cgr_context *context, cgr_options *options, double alpha)
{
    ENTER(context, options);
    TRY(check_chance(context, alpha, "alpha"));
    options->alpha = alpha;
    options->anchored_at_alpha0 = false;
    return CGR_OK;
}

cgr_status cgr_options_set_alpha0(cgr_context *context, cgr_options *options, double alpha0)
{
    ENTER(context, options);
    TRY(check_chance(context, alpha0, "alpha0"));
    options->alpha0 = alpha0;
    options->anchored_at_alpha0 = true;
    return CGR_OK;
}

cgr_status cgr_options_set_power(cgr_context *context, cgr_options *options, double power)
{
    ENTER(context, options);
    TRY(check_chance(context, power, "the power"));
    options->power = power;
    return CGR_OK;
}

const char *cgr_variance_name(cgr_variance variance)
{
    static const char *const names[] = {"auto", "known", "estimated"};
    return NAME_IN(names, variance);
}

cgr_status cgr_options_set_variance(cgr_context *context, cgr_options *options,
                                    cgr_variance variance)
{
    ENTER(context, options);
    REQUIRE(context, cgr_variance_name(variance), "unknown kind of variance");
    options->variance = variance;
    return CGR_OK;
}

const char *cgr_noise_name(cgr_noise noise)
{
    static const char *const names[] = {"auto", "stated", "estimated"};
    return NAME_IN(names, noise);
}

cgr_status cgr_options_set_noise(cgr_context *context, cgr_options *options, cgr_noise noise)
{
    ENTER(context, options);
    REQUIRE(context, cgr_noise_name(noise), "unknown kind of noise");
    options->noise = noise;
    return CGR_OK;
}

cgr_status cgri_anchor_levels(cgr_context *ctx, const cgr_options *options, double redundancy,
                              double default_power, test_levels *levels)
{
    levels->alpha = options->anchored_at_alpha0 ? options->alpha0 : options->alpha;
    levels->anchor = options->anchored_at_alpha0 ? 1 : fmax(redundancy, 1);
    levels->power = options->power > 0 ? options->power : default_power;
    levels->coupled = true;
    return cgr_levels_noncentrality(ctx, levels->anchor, levels->denominator, levels->alpha,
                                    levels->power, &levels->noncentrality);
}

verdict cgri_level(const test_levels *levels, size_t q)
{
    verdict level = {.v = NAN,
                     .q = (double)q,
                     .f = NAN,
                     .denominator = levels->denominator,
                     .critical = NAN,
                     .alpha = NAN};
    f_distribution null = {level.q, level.denominator, 0};
    if (!q)
        return level;
    if (levels->coupled && level.q != levels->anchor) {
        level.critical =
            cgri_critical((f_distribution){null.q, null.f, levels->noncentrality}, levels->power);
        level.alpha = cgri_tails(null, level.critical).above;
    } else {
        level.critical = cgri_critical(null, levels->alpha);
        level.alpha = levels->alpha;
    }
    return level;
}

verdict cgri_decide(verdict level, double v, double variance)
{
    if (level.q == 0 || isnan(v))
        return level;
    level.v = fmax(v, 0); /* a difference of misfits can round to just below zero */
    level.f = level.v / (level.q * variance);
    level.outcome = level.f > level.critical ? CGR_OUTCOME_REJECTED : CGR_OUTCOME_ACCEPTED;
    return level;
}

verdict cgri_test(const test_levels *levels, double v, size_t q)
{
    return cgri_decide(cgri_level(levels, q), v, levels->variance);
}

double cgri_p_value(const verdict *test)
{
    return cgri_tails((f_distribution){test->q, test->denominator, 0}, test->f).above;
}

cgr_status cgri_export_test(cgr_context *ctx, const verdict *source, cgr_test **test)
{
    POOL(memory, ctx);
    cgr_test *made = NEW(memory, cgr_test, 1);
    TRY(memory->status);
    made->figures = *source;
    return HAND_OVER(memory, made, test);
}

cgr_outcome cgr_test_outcome(const cgr_test *test)
{
    return test ? test->figures.outcome : CGR_OUTCOME_NOT_TESTABLE;
}

double cgr_test_value(const cgr_test *test, cgr_test_figure figure)
{
    if (!test)
        return NAN;
    const verdict *t = &test->figures;
    switch (figure) {
    case CGR_TEST_V: return t->v;
    case CGR_TEST_Q: return t->q;
    case CGR_TEST_F: return t->f;
    case CGR_TEST_CRITICAL: return t->critical;
    case CGR_TEST_ALPHA: return t->alpha;
    case CGR_TEST_P_VALUE: return cgri_p_value(t);
    case CGR_TEST_RATIO: return t->f / t->critical;
    case CGR_TEST_DENOMINATOR: return t->denominator;
    }
    return NAN;
}

void cgr_test_free(cgr_test *test)
{
    cgri_release(test);
}
