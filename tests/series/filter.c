/* The filter against dense generalised least squares. */
#include "series/filter.h"
#include "reference.h"

enum {
    COUNT = 40,
    STEP_AT = 23,
    WILD_AT = 7
};
static const double TIME_CONSTANTS[PROCESSES] = {0.7, 2, 6, 20, 90};
static const noise_shape SHAPE = {{1, 0.5, 0.8, 0.1, 0.6, 2}};

typedef struct {
    double times[COUNT], intervals[COUNT], memories[COUNT * PROCESSES], variances[COUNT];
    sampling at;
    filter filter;
    linear_model dense; /* of an offset, a rate and a step */
} example;

static void sample_irregularly(example *x)
{
    for (size_t t = 0; t < COUNT; t++) {
        x->intervals[t] = t ? 1 + 0.8 * sin((double)t) + (t == 30 ? 9 : 0) : 0;
        x->times[t] = t ? x->times[t - 1] + x->intervals[t] : 0;
        x->variances[t] = t == WILD_AT ? 1e4 : t % 5 ? 1 : 0.5;
        for (size_t k = 0; t && k < PROCESSES; k++)
            x->memories[t * PROCESSES + k] = exp(-x->intervals[t] / TIME_CONSTANTS[k]);
    }
    x->at = (sampling){COUNT, x->intervals, x->memories, x->variances, NULL, 0};
}

static example *make_example(void)
{
    example *x = NEW(test_pool, example, 1);
    sample_irregularly(x);
    x->dense = new_linear_model(COUNT, 3);
    for (size_t i = 0; i < COUNT; i++) {
        COPY(x->dense.design + 3 * i, VALUES(1, x->times[i], i >= STEP_AT), 3);
        x->dense.observed[i] = 3 * cos(square((double)i)) + 0.1 * x->times[i];
        x->dense.covariance[i * COUNT + i] = x->variances[i];
        for (size_t j = 0; j < COUNT; j++)
            for (size_t k = 0; k < PROCESSES; k++)
                x->dense.covariance[i * COUNT + j] +=
                    SHAPE.of[1 + k] * exp(-fabs(x->times[i] - x->times[j]) / TIME_CONSTANTS[k]);
    }
    CHECK(cgri_start_filter(test_pool, &x->at, SHAPE, &x->filter) == CGR_OK);
    return x;
}

TEST(the_likelihood_has_the_determinant_of_the_dense_matrix)
{
    example *x = make_example();
    double *s = x->dense.covariance, logarithm = 0;
    for (size_t k = 0; k < COUNT; k++) {
        logarithm += log(s[k * COUNT + k]);
        for (size_t i = k + 1; i < COUNT; i++)
            for (size_t j = k + 1; j < COUNT; j++)
                s[i * COUNT + j] -= s[i * COUNT + k] * s[k * COUNT + j] / s[k * COUNT + k];
    }
    NEAR(x->filter.log_determinant, logarithm, 1e-9);
}

TEST(whitened_readings_give_the_estimates_and_the_misfit_of_the_dense_model)
{
    example *x = make_example();
    linear_model white = new_linear_model(COUNT, 3);
    for (size_t k = 0; k < 4; k++) {
        double column[COUNT];
        for (size_t t = 0; t < COUNT; t++)
            column[t] = k < 3 ? x->dense.design[3 * t + k] : x->dense.observed[t];
        cgri_whiten(&x->filter, 1, column);
        for (size_t t = 0; t < COUNT; t++) {
            *(k < 3 ? &white.design[3 * t + k] : &white.observed[t]) = column[t];
            white.covariance[t * COUNT + t] = 1;
        }
    }
    solve_linear_model(&x->dense);
    solve_linear_model(&white);
    ALL_NEAR(white.estimate, x->dense.estimate, 3, 1e-10);
    ALL_NEAR(white.cofactors, x->dense.cofactors, 9, 1e-10);
    NEAR(white.misfit, x->dense.misfit, 1e-9);
}

TEST(the_smoother_weighs_every_step_and_ramp_as_the_dense_model_does)
{
    example *x = make_example();
    CHECK(cgri_smooth(test_pool, &x->filter) == CGR_OK);
    for (size_t k = 0; k < 2 * (size_t)(COUNT - 1); k++) {
        linear_model one = new_linear_model(COUNT, 1);
        COPY(one.covariance, x->dense.covariance, (size_t)COUNT * COUNT);
        for (size_t t = k / 2; t < COUNT; t++)
            one.design[t] = k % 2 ? x->times[t] - x->times[k / 2] : 1;
        solve_linear_model(&one);
        NEAR((k % 2 ? x->filter.ramp : x->filter.step)[k / 2] * one.cofactors[0], 1, 1e-8);
    }
}
