#include "support.h"

static cgr_connection *planned(const char *path)
{
    SET(switch, CGR_SWITCH_PLAN, 1);
    MAKE(cgr_field, field, cgr_field_read, path, test_options);
    return connected(field, field);
}

static cgr_simulation *simulated(const cgr_connection *c, size_t first, size_t runs)
{
    SET(runs, 11, first, runs);
    MAKE(cgr_simulation, simulation, cgr_simulate, c, test_options);
    return simulation;
}

TEST(independent_points_have_an_mdd_in_closed_form)
{
    /* The difference of B has deviations of 2 and 1 mm times sqrt 2; the noncentrality is Baarda's.
     */
    double unit = 0.001 * sqrt(2 * 17.0746);
    cgr_field *field =
        field_of("id x y sx sy\nA 0 0 0.001 0.001\nB 9 0 0.002 0.001\nC 0 9 0.001 0.001");
    SET(transform, CGR_TRANSFORM_NONE);
    SET(alpha0, 0.001);
    SET(directions, 8);
    SET(tolerance, 1.5 * unit);
    MAKE(cgr_design, d, cgr_design_create, connected(field, field), test_options);
    ALL_NEAR(ARRAY(cgr_design_copy, d, CGR_DESIGN_MDD) + 2, VALUES(2 * unit, unit), 2, 1e-7);
    NEAR(fabs(ARRAY(cgr_design_copy, d, CGR_DESIGN_MDD_AXES)[4]), 1, 1e-12);
    ALL_NEAR(ARRAY(cgr_design_copy, d, CGR_DESIGN_MDD_BY_DIRECTION) + 8,
             VALUES(2 * unit, unit / sqrt(0.625), unit), 3, 1e-7);
    ALL_NEAR(VALUES(cgr_design_value(d, CGR_DESIGN_WEAKEST_POINT),
                    cgr_design_value(d, CGR_DESIGN_TOLERANCE_MET)),
             VALUES(1, 0), 2, 0);
    NEAR(cgr_design_value(d, CGR_DESIGN_DISPLACEMENT_CIRCLE),
         0.001 * sqrt(2 * 4.0 / 3 * -2 * log(0.001)), 1e-9);
    const double *powers = ARRAY(cgr_design_copy, d, CGR_DESIGN_POWER);
    CHECK(powers[0] > 0.99 && powers[1] < 0.8);
}

TEST(a_movement_that_the_transformation_absorbs_has_an_infinite_mdd)
{
    cgr_field *two = field_of("id,x,y,sx,sy\nA,0,0,.001,.001\nB,100,0,.001,.001");
    SET(directions, 4);
    MAKE(cgr_design, design, cgr_design_create, connected(two, two), test_options);
    CHECK(isinf(ARRAY(cgr_design_copy, design, CGR_DESIGN_MDD)[0]));
    const double *by_direction = ARRAY(cgr_design_copy, design, CGR_DESIGN_MDD_BY_DIRECTION);
    CHECK(isinf(by_direction[1]) && by_direction[0] > 0.001 && by_direction[0] < 0.01);
}

TEST(the_step_approach_equals_taking_the_steps)
{
    /* Four heights with differences of unit variance, of which the first rises until the test
     * rejects. */
    double sum = 0, count = 0;
    for (size_t run = 0; run < 4000; run++) {
        random_stream random = cgri_random_stream(99, run);
        double d[4];
        size_t steps = 0;
        for (size_t i = 0; i < 4; i++)
            d[i] = cgri_random_normal(&random);
        for (; dot(4, d, d) - square(d[0] + d[1] + d[2] + d[3]) / 4 <= 7.8147; steps++)
            d[0] += 0.01;
        sum += 0.01 * (double)steps;
        count += steps > 0;
    }
    SET(sigma, M_SQRT1_2);
    cgr_field *field = field_of("A 0\nB 1\nC 2\nD 3");
    MAKE(cgr_design, design, cgr_design_create, connected(field, field), NULL);
    NEAR(ARRAY(cgr_design_copy, design, CGR_DESIGN_STEP_MDD)[0], sum / count, 0.07);
}

TEST(two_points_that_only_check_each_other_are_confusable)
{
    cgr_field *field = field_of("id z sz\nA 0 0.001\nB 1 0.001\nC 2 0.01");
    MAKE(cgr_design, d, cgr_design_create, connected(field, field), NULL);
    ALL_NEAR(ARRAY(cgr_design_copy, d, CGR_DESIGN_CONFUSIONS), VALUES(0, 1, 1 / 1.01), 3, 1e-9);
    CHECK(copied_length == 3);
}

TEST(a_plan_ignores_its_values_and_more_epochs_see_more)
{
    const cgr_connection *c = planned("synthetic/fault-0.gkf");
    MAKE(cgr_design, first, cgr_design_create, c, NULL);
    MAKE(cgr_design, second, cgr_design_create, planned("synthetic/fault-0-blunder.gkf"), NULL);
    ALL_NEAR(ARRAY(cgr_design_copy, first, CGR_DESIGN_MDD),
             ARRAY(cgr_design_copy, second, CGR_DESIGN_MDD), 28, 0);
    SET(alpha0, 0.001);
    MAKE(cgr_field, field, cgr_field_read, "synthetic/fault-0.gkf", test_options);
    MAKE(cgr_connection, five, cgr_connect, ((cgr_field *[]){field, field, field, field, field}), 5,
         NULL);
    MAKE(cgr_design, pair, cgr_design_create, c, test_options);
    MAKE(cgr_design, rate, cgr_design_create, five, test_options);
    /* The squares of the centred times sum to 1/2, and to 10. */
    NEAR(cgr_design_value(pair, CGR_DESIGN_LARGEST_MDD) /
             cgr_design_value(rate, CGR_DESIGN_LARGEST_MDD),
         sqrt(20), 1e-6);
}

TEST(nowel_table_4)
{
    static const cgr_method methods[] = {CGR_METHOD_GCT, CGR_METHOD_RATIO, CGR_METHOD_CIDIA};
    static const double two_and_six_moved[][2] = {{0.888, 0.784}, {0.689, 0.015}, {0.896, 0.855}};
    const cgr_connection *c = planned("papers/levelling12-plan.gkf");
    SET(alpha, 0.1);
    SET(sizes, 0, 10);
    SET(families, (cgr_part_kind[]){CGR_PART_INDIVIDUAL}, 1);
    SET(simulated_lengths, 0.002, 0.025);
    for (size_t k = 0; k < 6; k++) {
        SET(method, methods[k / 2]);
        SET(simulated_points, k % 2 ? 6 : 2, k % 2 ? 6 : 2);
        NEAR(cgr_simulation_value(simulated(c, 0, 1000), CGR_SIMULATION_SUCCESS),
             two_and_six_moved[k / 2][k % 2], 0.05);
    }
}

TEST(with_nothing_moved_a_test_has_its_size_and_the_posterior_is_quieter)
{
    const cgr_connection *c = planned("synthetic/fault-0.gkf");
    SET(simulated_points, 0, 0);
    CHECK(cgr_simulation_value(simulated(c, 0, 400), CGR_SIMULATION_OVERFIT) < 0.03);
    SET(method, CGR_METHOD_GCT);
    for (cgr_variance variance = CGR_VARIANCE_KNOWN; variance <= CGR_VARIANCE_ESTIMATED;
         variance++) {
        SET(variance, variance);
        const cgr_simulation *s = simulated(c, 0, 10000);
        NEAR(cgr_simulation_value(s, CGR_SIMULATION_OVERFIT), 0.05, 0.007);
        NEAR(cgr_simulation_value(s, CGR_SIMULATION_OVERFIT_ERROR), sqrt(0.05 * 0.95 / 10000),
             2e-4);
    }
}

/* One mark of eight moves by 15 to 20 deviations. */
TEST(a_series_is_simulated_with_the_model_that_analyses_it)
{
    cgr_field *fields[6];
    SET(sigma, 0.001);
    for (size_t epoch = 0; epoch < COUNT_OF(fields); epoch++)
        fields[epoch] = field_of("A 0\nB 1\nC 2\nD 3\nE 4\nF 5\nG 6\nH 7");
    MAKE(cgr_connection, c, cgr_connect, fields, COUNT_OF(fields), test_options);
    SET(simulated_points, 1, 1);
    SET(simulated_lengths, 0.015, 0.02);
    const cgr_simulation *s = simulated(c, 0, 100);
    NEAR(cgr_simulation_value(s, CGR_SIMULATION_SUCCESS), 0.97, 0.05);
    MAKE(cgr_text, text, cgr_simulation_report, s, CGR_FORMAT_TEXT);
    CONTAINS(cgr_text_string(text), "series");
}

TEST(the_rms_error_is_the_deviation_of_the_estimate)
{
    SET(sigma, 0.001);
    SET(method, CGR_METHOD_SUBSETS);
    SET(sizes, 0, 1);
    SET(simulated_lengths, 0.1, 0.2);
    cgr_field *field = field_of("A 0\nB 1\nC 2\nD 3");
    NEAR(
        cgr_simulation_value(simulated(connected(field, field), 0, 5000), CGR_SIMULATION_RMS_ERROR),
        0.001 * sqrt(8.0 / 3), 5e-5);
}

TEST(a_simulation_depends_only_on_the_seed_and_the_run_numbers)
{
    const cgr_connection *c = planned("synthetic/fault-0.gkf");
    SET(simulated_points, 1, 4);
    for (cgr_heading heading = 0; cgr_heading_name(heading); heading++) {
        SET(heading, heading);
        DO(cgr_context_set_threads, 1);
        const double *whole = ARRAY(cgr_simulation_copy_sums, simulated(c, 0, 60));
        DO(cgr_context_set_threads, 3);
        const double *tail = ARRAY(cgr_simulation_copy_sums, simulated(c, 25, 35));
        MAKE(cgr_simulation, merged, cgr_simulation_merge, simulated(c, 0, 25), tail,
             copied_length);
        ALL_NEAR(ARRAY(cgr_simulation_copy_sums, merged), whole, 7, 0);
    }
}

TEST(the_posterior_states_about_the_probability_that_it_earns)
{
    SET(simulated_points, 1, 4);
    SET(simulated_lengths, 0.002, 0.008);
    const cgr_simulation *s =
        simulated(connected_surveys((survey_plan){.dim = 3, .count = 15, .seed = 8}), 0, 300);
    NEAR(cgr_simulation_value(s, CGR_SIMULATION_MEAN_PROBABILITY),
         cgr_simulation_value(s, CGR_SIMULATION_SUCCESS), 0.05);
}

TEST(planted_flaws_mislead_the_stated_noise_and_not_the_estimated_one)
{
    static const double sizes[FLAW_COUNT] = {0.001, 3, 3e-5, 40};
    SET(switch, CGR_SWITCH_PLAN, 1);
    SET(variance, CGR_VARIANCE_KNOWN);
    SET(runs, 1, 0, 20);
    SET(simulated_points, 0, 0);
    const char *text = survey_text(test_pool, &(survey_plan){.dim = 2, .count = 16, .seed = 1});
    for (cgr_flaw flaw = 0; flaw <= CGR_FLAW_BLUNDER; flaw++) {
        SET(flaw, flaw, sizes[flaw], sizes[flaw]);
        const cgr_connection *c = connected(field_of(text), field_of(text));
        SET(noise, CGR_NOISE_STATED);
        MAKE(cgr_simulation, stated, cgr_simulate, c, test_options);
        SET(noise, CGR_NOISE_ESTIMATED);
        MAKE(cgr_simulation, estimated, cgr_simulate, c, test_options);
        CHECK(cgr_simulation_value(stated, CGR_SIMULATION_SUCCESS) <= 0.5);
        CHECK(cgr_simulation_value(estimated, CGR_SIMULATION_SUCCESS) >= 0.8);
        SET(flaw, flaw, 0, 0);
    }
}
