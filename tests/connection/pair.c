/* Two epochs. */
#include "connection/connection.h"
#include "reference.h"

static double misfit_of(const cgr_connection *c)
{
    return cgr_connection_value(c, CGR_CONNECTION_MISFIT);
}

TEST(four_heights_of_which_one_rose_by_10_mm)
{
    SET(sigma, 0.001);
    for (int lift = 0; lift < 2; lift++) {
        const cgr_connection *c =
            connected(field_of("A 1\nB 2\nC 3\nD 4"),
                      field_of(cgri_format(test_pool, "A %d\nB %d\nC %d.01\nD %d", 1 + lift,
                                           2 + lift, 3 + lift, 4 + lift)));
        NEAR(misfit_of(c), 37.5, 1e-8);
        NEAR(cgr_connection_value(c, CGR_CONNECTION_REDUNDANCY), 3, 0);
        SAME(moved_of(c, identified(c)), "C");
    }
    SET(idealisation, 0.001);
    NEAR(misfit_of(connected(field_of("A 1\nB 2\nC 3\nD 4"), field_of("A 1\nB 2\nC 3.01\nD 4"))),
         37.5 / 2, 1e-8);
}

TEST(one_common_point_is_not_testable_and_none_is_an_error)
{
    cgr_connection *none = NULL;
    SET(sigma, 0.001);
    const cgr_connection *c = connected(field_of("A 1\nB 2"), field_of("A 5\nC 2"));
    CHECK(isnan(FIGURE(F, cgr_connection_test, c, CGR_CONNECTION_TEST_OVERALL, NULL)) &&
          cgr_test_outcome(made_test) == CGR_OUTCOME_NOT_TESTABLE);
    CONTAINS(cgr_connection_warning(c, 0), "B and C");
    SAME(moved_of(c, identified(c)), "");
    REFUSED(CGR_ERROR_GEOMETRY, "common", cgr_connect,
            ((cgr_field *[]){field_of("A 1\nB 2"), field_of("C 1\nD 2")}), 2, NULL, &none);
}

/* With points missing from either epoch, so that all three partial fields of equation 13 exist. */
TEST(every_transformation_agrees_with_the_textbook_model)
{
    for (size_t k = 0; k < 18; k++) {
        size_t dim = k % 3 + 1;
        cgr_transform transform = CGR_TRANSFORM_NONE + k / 3;
        cgr_field *fields[] = {listed((survey_plan){.dim = dim, .count = 9, .seed = k, .noise = 1},
                                      (bool[9]){[2] = true}),
                               listed((survey_plan){.dim = dim, .count = 9, .seed = k, .noise = 2},
                                      (bool[9]){[5] = true})};
        stacked_model s = stack_epochs(fields, 2, 9, transform, 0);
        solve_linear_model(&s.model);
        SET(transform, transform);
        const cgr_connection *c = connected(fields[0], fields[1]);
        NEAR(misfit_of(c) / s.model.misfit, 1, 5e-4);
        CHECK(c->redundancy == s.model.rows - s.model.rank &&
              cgr_connection_transform(c) == transform);
        for (size_t row = 0; row < s.model.rows; row++) {
            size_t epoch = s.epochs[row], own = row - epoch * 8 * dim;
            double wanted = fields[epoch]->coordinates[own] - s.model.observed[row] +
                            s.model.estimate[s.points[row] * dim + row % dim];
            NEAR(ARRAY(cgr_connection_copy, c, CGR_CONNECTION_COORDINATES, epoch)[own], wanted,
                 5e-7);
        }
    }
}

static cgr_field *mapped(const cgr_field *field, const affine_map *map)
{
    MAKE(cgr_field, copy, cgr_field_create, field->dim, field->ids.names.items, field->count,
         field->coordinates, field->covariance, 1);
    for (size_t i = 0; i < field->count; i++)
        cgri_map_point(map, field->coordinates + i * field->dim,
                       copy->coordinates + i * field->dim);
    cgri_map_covariance(map, field->count, copy->covariance);
    return copy;
}

TEST(the_parameters_of_a_large_transformation_are_recovered)
{
    /* Twice a quarter turn about x, then about z. */
    affine_map map = {3, {0, 0, 2, 2, 0, 0, 0, 2, 0}, {0}, {1e6, -2e6, 300}};
    cgr_field *second = listed((survey_plan){.dim = 3, .count = 7, .seed = 1}, NULL);
    for (cgr_transform transform = CGR_TRANSFORM_SIMILARITY; transform <= CGR_TRANSFORM_AFFINE;
         transform++) {
        SET(transform, transform);
        const cgr_connection *c = connected(mapped(second, &map), second);
        NEAR(misfit_of(c), 0, 1e-9);
        ALL_NEAR(ARRAY(cgr_connection_copy, c, CGR_CONNECTION_MATRIX, 1), map.matrix, 9, 1e-9);
        ALL_NEAR(ARRAY(cgr_connection_copy, c, CGR_CONNECTION_TRANSLATION, 1), map.to, 3, 1e-7);
        ALL_NEAR(ARRAY(cgr_connection_copy, c, CGR_CONNECTION_ROTATION, 1),
                 VALUES(M_PI / 2, 0, M_PI / 2), 3, 1e-9);
        NEAR(ARRAY(cgr_connection_copy, c, CGR_CONNECTION_SCALE, 1)[0], 2, 1e-9);
    }
}

TEST(datum_frame_and_point_order_change_no_statistic)
{
    for (size_t k = 0; k < 12; k++) {
        survey_plan before = {.dim = k % 3 + 1, .count = 12, .seed = k, .noise = 1};
        survey_plan after = (survey_plan){
            .dim = before.dim, .count = 12, .seed = k, .noise = 2, .moved = 2, .size = 0.006};
        const cgr_connection *plain = connected(surveyed(before), surveyed(after));
        before.datum_points = 2;
        before.reversed = k % 2;
        before.offset = -3e6;
        after.datum_points = 5;
        after.reversed = true;
        after.turn = (double)k;
        after.offset = 1e7;
        const cgr_connection *other = connected(surveyed(before), surveyed(after));
        const cgr_identification *found[] = {identified(plain), identified(other)};
        NEAR(misfit_of(other) / misfit_of(plain), 1, 1e-5);
        NEAR(cgr_identification_value(found[1], CGR_IDENTIFICATION_PROBABILITY),
             cgr_identification_value(found[0], CGR_IDENTIFICATION_PROBABILITY), 1e-3);
        for (size_t i = 0; i < 12; i++) {
            size_t j = index_of(other, compared_id(plain, i));
            double f =
                FIGURE(F, cgr_identification_test, found[0], CGR_IDENTIFICATION_TEST_POINT, i);
            NEAR(FIGURE(F, cgr_identification_test, found[1], CGR_IDENTIFICATION_TEST_POINT, j), f,
                 1e-4 * (1 + f));
            CHECK(cgr_identification_moved(found[0], i) == cgr_identification_moved(found[1], j));
        }
    }
}

TEST(a_point_that_moved_by_metres_does_not_spoil_the_others)
{
    survey_plan plan = {.dim = 2, .count = 12, .seed = 3, .moved = 1, .size = 25};
    double before[3], after[3];
    size_t point = moved_point(&plan, 0);
    const cgr_connection *c = connected_surveys(plan);
    const cgr_identification *found = identified(c);
    SAME(moved_of(c, found), truly_moved(&plan));
    true_position(&plan, point, after);
    plan.moved = 0;
    true_position(&plan, point, before);
    const double *d = ARRAY(cgr_identification_copy, found, CGR_IDENTIFICATION_DISPLACEMENTS);
    for (size_t i = 0; i < 12;
         i++) /* the frame of the first epoch is turned by its rounded approximations */
        NEAR(hypot(d[2 * i], d[2 * i + 1]), i == point ? distance_between(2, before, after) : 0,
             1e-7);
}

TEST(the_default_transformation_is_the_smallest_that_holds_the_defects)
{
    static const cgr_transform wanted[] = {CGR_TRANSFORM_TRANSLATION, CGR_TRANSFORM_CONGRUENCE,
                                           CGR_TRANSFORM_LEVELLED};
    cgr_connection *none = NULL;
    for (size_t dim = 1; dim <= 3; dim++)
        CHECK(connected_surveys((survey_plan){.dim = dim, .count = 5})->transform ==
              wanted[dim - 1]);
    MAKE(cgr_network, network, survey_network, (&(survey_plan){.dim = 2, .count = 9}));
    for (size_t i = 0; i < cgr_network_observation_count(network); i++)
        DO(cgr_network_set_used, network, i,
           cgr_network_observation_type(network, i) == CGR_OBSERVATION_DIRECTION);
    MAKE(cgr_field, unscaled, cgr_adjustment_field, adjusted(network), NULL, 0);
    cgr_field *fields[] = {surveyed((survey_plan){.dim = 2, .count = 9}), unscaled};
    CHECK(connected(fields[0], fields[1])->transform == CGR_TRANSFORM_SIMILARITY);
    SET(transform, CGR_TRANSFORM_CONGRUENCE);
    REFUSED(CGR_ERROR_GEOMETRY, "scale", cgr_connect, fields, 2, test_options, &none);
    fields[1] = mapped(
        unscaled, &(affine_map){2, {1, 0, 0, 1}, {0}, {0}}); /* which no longer states its defect */
    REFUSED(CGR_ERROR_GEOMETRY, "rank defect of 4", cgr_connect, fields, 2, NULL, &none);
}

TEST(known_axes_are_converted_and_a_mirror_image_is_refused)
{
    cgr_field *first = listed((survey_plan){.dim = 2, .count = 8, .seed = 1, .noise = 1}, NULL),
              *second = listed((survey_plan){.dim = 2, .count = 8, .seed = 1, .noise = 2}, NULL);
    cgr_field *swapped = mapped(second, &(affine_map){2, {0, 1, 1, 0}, {0}, {0}});
    cgr_connection *none = NULL;
    REFUSED(CGR_ERROR_GEOMETRY, "mirror", cgr_connect, ((cgr_field *[]){first, swapped}), 2, NULL,
            &none);
    DO(cgr_field_set_axes, first, CGR_AXES_NE);
    DO(cgr_field_set_axes, swapped, CGR_AXES_EN);
    NEAR(misfit_of(connected(first, swapped)), misfit_of(connected(first, second)), 1e-8);
    CONTAINS(cgr_connection_warning(connected(first, swapped), 0), "converted");
}

TEST(a_field_in_3d_is_compared_with_one_of_fewer_dimensions)
{
    for (size_t dim = 1; dim < 3; dim++) {
        const cgr_connection *c = connected(
            surveyed((survey_plan){.dim = 3, .count = 6, .seed = 1}),
            surveyed((survey_plan){.dim = dim, .count = 6, .seed = 1, .moved = 1, .size = 0.01}));
        CHECK(cgr_connection_dimension(c) == dim);
        SAME(moved_of(c, identified(c)), "P1");
    }
}

TEST(excluded_points_are_not_compared_and_exact_ones_are_named)
{
    cgr_connection *none = NULL;
    cgr_field *exact = field_of("id z sz\nA 1 0\nB 2 0\nC 3 0.001\nD 4 0.001");
    REFUSED(CGR_ERROR_COVARIANCE, "singular", cgr_connect, ((cgr_field *[]){exact, exact}), 2, NULL,
            &none);
    SET(excluded, IDS("B", "TYPO"));
    const cgr_connection *c = connected(exact, exact);
    CHECK(cgr_connection_point_count(c) == 3);
    CONTAINS(joined(&c->warnings), "TYPO");
}
