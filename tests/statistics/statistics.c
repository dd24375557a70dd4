#include "reference.h"

static const double STEP[] = {0, 1};

TEST(the_published_figures_of_the_gnss_example)
{
    const cgr_connection *c = connected_files("papers/gnss", 2);
    NEAR(FIGURE(F, cgr_connection_test, c, CGR_CONNECTION_TEST_OVERALL, NULL), 12.4, 0.12);
    ALL_NEAR(VALUES(cgr_test_value(made_test, CGR_TEST_Q),
                    cgr_test_value(made_test, CGR_TEST_DENOMINATOR),
                    cgr_test_value(made_test, CGR_TEST_CRITICAL)),
             VALUES(16, 96, 1.75), 3, 1e-3);
    NEAR(FIGURE(F, cgr_connection_test, c, CGR_CONNECTION_TEST_HOMOGENEITY, NULL), 1.146, 0.011);
    NEAR(cgr_test_value(made_test, CGR_TEST_CRITICAL), 1.773, 1e-3);
    NEAR(cgr_connection_value(c, CGR_CONNECTION_VARIANCE), (57.527 + 50.212) / 96, 0.011);
    SET(variance, CGR_VARIANCE_KNOWN);
    NEAR(FIGURE(F, cgr_connection_test, c, CGR_CONNECTION_TEST_OVERALL, test_options),
         12.4 * (57.527 + 50.212) / 96, 0.14);
}

TEST(snooping_gives_w_and_f_of_the_textbook_model)
{
    cgr_field *fields[] = {
        listed((survey_plan){.dim = 2, .count = 7, .seed = 1, .noise = 1}, NULL),
        listed(
            (survey_plan){.dim = 2, .count = 7, .seed = 1, .noise = 2, .moved = 1, .size = 0.004},
            NULL)};
    const cgr_connection *c = connected(fields[0], fields[1]);
    const double *table = ARRAY(cgr_connection_snoop, c, NULL);
    for (size_t point = 0; point < 7; point++) {
        stacked_model s = stack_epochs(fields, 2, 7, CGR_TRANSFORM_CONGRUENCE, 2);
        solve_linear_model(&s.model);
        double before = s.model.misfit;
        move_in_stack(&s, 0, point, STEP);
        solve_linear_model(&s.model);
        NEAR(table[3 * point + 2], (before - s.model.misfit) / 2, 1e-3);
        s.model.design[(14 + 2 * point + 1) * s.model.columns + s.first_extra + 1] = 0;
        solve_linear_model(&s.model);
        double w = s.model.estimate[s.first_extra] /
                   sqrt(s.model.cofactors[s.first_extra * (s.model.columns + 1)]);
        NEAR(table[3 * point], w, 1e-3);
        cgr_hypothesis *along_x = hypothesis_of(0, NULL, 0);
        DO(cgr_hypothesis_add_part, along_x, CGR_PART_DIRECTION,
           IDS(cgr_connection_point_id(c, point)), VALUES(3, 0), 2);
        NEAR(ARRAY(cgr_model_copy, evaluated(c, along_x), CGR_MODEL_W)[0], w, 1e-3);
    }
}

enum {
    BODY = 5,
    COUNT = 12
};
static const char *const BODY_IDS[BODY] = {"P0", "P1", "P4", "P5", "P9"};
static const size_t BODY_POINTS[BODY] = {0, 1, 4, 5, 9};

/* Errorless epochs in which the body moved by `shift` plus `gradient` times the offset from its
 * centroid. */
static cgr_connection *deformed(size_t dim, const double *shift, const double *gradient)
{
    survey_plan plan = {.dim = dim, .count = COUNT, .seed = 6};
    cgr_field *first = listed(plan, NULL), *second = listed(plan, NULL);
    double centre[3] = {0};
    for (size_t k = 0; k < BODY; k++)
        add_scaled(dim, 1.0 / BODY, first->coordinates + BODY_POINTS[k] * dim, centre);
    for (size_t k = 0; k < BODY * dim; k++)
        second->coordinates[BODY_POINTS[k / dim] * dim + k % dim] +=
            shift[k % dim] +
            dot(dim, gradient + k % dim * dim, first->coordinates + BODY_POINTS[k / dim] * dim) -
            dot(dim, gradient + k % dim * dim, centre);
    return connected(first, second);
}

TEST(a_rigid_motion_is_recovered_in_3d)
{
    const cgr_model *m = evaluated(deformed(3, VALUES(0.001, -0.002, 0.003),
                                            VALUES(0, -3e-5, 2e-5, 3e-5, 0, -1e-5, -2e-5, 1e-5, 0)),
                                   hypothesis_of(CGR_PART_RIGID, BODY_IDS, BODY));
    const double *estimate = ARRAY(cgr_model_copy_part, m, CGR_PART_ESTIMATE, 0);
    ALL_NEAR(estimate, VALUES(0.001, -0.002, 0.003), 3, 1e-7);
    ALL_NEAR(estimate + 3, VALUES(1e-5, 2e-5, 3e-5), 3, 2e-9);
    NEAR(FIGURE(V, cgr_model_test_rest, m), 0, 1e-6);
}

TEST(strain_reports_its_invariants_with_their_deviations)
{
    /* A stretch of 5e-5 along the diagonal, -1e-5 across it, and a turn of 1e-5. */
    const cgr_model *m = evaluated(deformed(2, VALUES(0, 0), VALUES(2e-5, 2e-5, 4e-5, 2e-5)),
                                   hypothesis_of(CGR_PART_STRAIN, BODY_IDS, BODY));
    const double *q = ARRAY(cgr_model_copy, m, CGR_MODEL_COVARIANCE),
                 *principal = ARRAY(cgr_model_copy_part, m, CGR_PART_PRINCIPAL_STRAINS, 0);
    ALL_NEAR(principal,
             VALUES(5e-5, sqrt(quadratic_form(6, q, VALUES(0, 0, 0.5, 0.5, 0.5, 0.5))), -1e-5), 3,
             2e-9);
    ALL_NEAR(ARRAY(cgr_model_copy_part, m, CGR_PART_SHEAR, 0),
             VALUES(6e-5, sqrt(quadratic_form(6, q, VALUES(0, 0, 0, 1, 1, 0)))), 2, 2e-9);
    ALL_NEAR(ARRAY(cgr_model_copy_part, m, CGR_PART_DILATATION, 0),
             VALUES(4e-5, sqrt(quadratic_form(6, q, VALUES(0, 0, 1, 0, 0, 1)))), 2, 2e-9);
    ALL_NEAR(ARRAY(cgr_model_copy_part, m, CGR_PART_ROTATION, 0),
             VALUES(1e-5, sqrt(quadratic_form(6, q, VALUES(0, 0, 0, -0.5, 0.5, 0)))), 2, 2e-9);
    const double *direction = ARRAY(cgr_model_copy_part, m, CGR_PART_PRINCIPAL_DIRECTIONS, 0);
    ALL_NEAR(VALUES(direction[0] * direction[1], direction[2]),
             VALUES(0.5, sqrt(quadratic_form(6, q, VALUES(0, 0, 0.5, 0, 0, -0.5))) / 6e-5), 2,
             1e-4);
}

TEST(a_callers_matrix_and_weights_say_the_same_as_a_shift)
{
    const cgr_connection *c = deformed(2, VALUES(0.004, 0.001), VALUES(0, 0, 0, 0));
    cgr_hypothesis *own = hypothesis_of(0, NULL, 0), *weighted = hypothesis_of(0, NULL, 0);
    double matrix[4 * BODY];
    for (size_t k = 0; k < BODY; k++)
        set_identity(2, matrix + 4 * k);
    DO(cgr_hypothesis_add_part, own, CGR_PART_MATRIX, BODY_IDS, BODY, matrix, COUNT_OF(matrix));
    DO(cgr_hypothesis_add_part, weighted, CGR_PART_WEIGHTED, BODY_IDS, BODY, VALUES(2, 2, 2, 2, 2),
       BODY);
    const cgr_model *models[] = {evaluated(c, hypothesis_of(CGR_PART_SHIFT, BODY_IDS, BODY)),
                                 evaluated(c, own), evaluated(c, weighted)};
    for (size_t i = 0; i < 3; i++) {
        ALL_NEAR(ARRAY(cgr_model_copy, models[i], CGR_MODEL_ESTIMATE),
                 VALUES(i < 2 ? 0.004 : 0.002, i < 2 ? 0.001 : 0.0005), 2, 1e-7);
        ALL_NEAR(ARRAY(cgr_model_copy, models[i], CGR_MODEL_DISPLACEMENTS) + 2,
                 VALUES(0.004, 0.001, 0, 0), 4, 1e-7);
        ALL_NEAR(ARRAY(cgr_model_copy, models[i], CGR_MODEL_DISPLACEMENT_COVARIANCES),
                 ARRAY(cgr_model_copy, models[0], CGR_MODEL_COVARIANCE), 4, 1e-18);
    }
}

TEST(the_mdd_of_one_of_four_heights_has_a_closed_form_and_the_stated_power)
{
    double power = 0;
    SET(sigma, 0.001);
    SET(alpha0, 0.001);
    const cgr_model *m =
        evaluated(connected(field_of("A 1\nB 2\nC 3\nD 4"), field_of("A 1\nB 2\nC 3\nD 4")),
                  hypothesis_of(CGR_PART_INDIVIDUAL, IDS("C")));
    NEAR(ARRAY(cgr_model_copy, m, CGR_MODEL_MDD)[0], 0.001 * sqrt(17.0746 * 2 * 4 / 3), 1e-8);
    DO(cgr_model_power, m, copied, 1, &power);
    NEAR(power, 0.8, 1e-9);
}

TEST(every_mdd_axis_has_the_same_power)
{
    const cgr_model *m = evaluated(connected_files("synthetic/fault", 2),
                                   hypothesis_of(CGR_PART_INDIVIDUAL, IDS("P1", "P2")));
    double *lengths = ARRAY(cgr_model_copy, m, CGR_MODEL_MDD),
           *axes = ARRAY(cgr_model_copy, m, CGR_MODEL_MDD_AXES), power = 0;
    for (size_t i = 0; i < 4; i++) {
        scale_by(4, lengths[i], axes + 4 * i);
        DO(cgr_model_power, m, axes + 4 * i, 4, &power);
        NEAR(power, 0.8, 1e-8);
        CHECK(!i || lengths[i] <= lengths[i - 1]);
    }
}

TEST(an_untestable_hypothesis_says_why)
{
    const cgr_connection *c = connected_surveys((survey_plan){.dim = 2, .count = 5, .noise = 1});
    cgr_hypothesis *twice = hypothesis_of(CGR_PART_INDIVIDUAL, IDS("P1"));
    cgr_model *none = NULL;
    DO(cgr_hypothesis_add_part, twice, CGR_PART_SHIFT, IDS("P1"), NULL, 0);
    REFUSED(CGR_ERROR_NOT_TESTABLE, "part 2 (shift: P1): it repeats", cgr_evaluate, c, twice, NULL,
            &none);
    REFUSED(CGR_ERROR_NOT_TESTABLE, "transformation", cgr_evaluate, c,
            hypothesis_of(CGR_PART_SHIFT, IDS("P0", "P1", "P2", "P3", "P4")), NULL, &none);
    REFUSED(CGR_ERROR_NOT_TESTABLE, "more parameters", cgr_evaluate, c,
            hypothesis_of(CGR_PART_STRAIN, IDS("P0", "P1")), NULL, &none);
    REFUSED(CGR_ERROR_ARGUMENT, "point Q", cgr_evaluate, c, hypothesis_of(CGR_PART_SHIFT, IDS("Q")),
            NULL, &none);
    SET(profile, CGR_PROFILE_QUADRATIC, NULL, 0);
    REFUSED(CGR_ERROR_NOT_TESTABLE, "too many terms", cgr_evaluate, c,
            hypothesis_of(CGR_PART_SHIFT, IDS("P0")), test_options, &none);
}

TEST(each_profile_recovers_its_own_course)
{
    static const struct {
        cgr_profile kind;
        size_t value_count, terms;
        double value, course[4], estimate[3];
    } cases[] = {
        {CGR_PROFILE_STEP, 1, 1, 2, {0, 0, 5, 5}, {5}},
        {CGR_PROFILE_SINGLE, 1, 1, 0, {7, 0, 0, 0}, {7}},
        {CGR_PROFILE_LINEAR, 0, 1, 0, {0, 2, 4, 8}, {2}},
        {CGR_PROFILE_QUADRATIC, 0, 2, 0, {0, 4, 10, 28}, {3, 1}},
        {CGR_PROFILE_PERIODIC, 1, 2, 4, {2, 3, -2, 2}, {3, 2}},
        {CGR_PROFILE_FREE, 0, 3, 0, {1, 4, 0, 9}, {3, -1, 8}},
    };
    SET(sigma, 0.001);
    SET(times, VALUES(10, 11, 12, 14), 4);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        cgr_field *fields[4];
        for (size_t e = 0; e < 4; e++)
            fields[e] = field_of(cgri_format(test_pool, "A 1\nB 2\nC %g", cases[i].course[e]));
        MAKE(cgr_connection, c, cgr_connect, fields, 4, test_options);
        SET(profile, cases[i].kind, &cases[i].value, cases[i].value_count);
        const cgr_model *m = evaluated(c, hypothesis_of(CGR_PART_INDIVIDUAL, IDS("C")));
        ALL_NEAR(ARRAY(cgr_model_copy, m, CGR_MODEL_ESTIMATE), cases[i].estimate, cases[i].terms,
                 1e-9);
        MAKE(cgr_hypothesis, settled, cgr_model_hypothesis, m);
        CHECK(cgr_hypothesis_part_profile(settled, 0) == cases[i].kind);
        const cgr_identification *found = identified(c);
        SAME(moved_of(c, found), "C");
        ALL_NEAR(ARRAY(cgr_identification_copy, found, CGR_IDENTIFICATION_DISPLACEMENTS) +
                     2 * cases[i].terms,
                 cases[i].estimate, cases[i].terms, 1e-9);
    }
}
