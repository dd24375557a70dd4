/* Untidy networks: what is left out, what is refused, and what the user is told. */
#include "epoch/adjustment.h"
#include "support.h"

static cgr_network *read_network(const char *path)
{
    MAKE(cgr_network, network, cgr_network_read, path, test_options);
    return network;
}

TEST(bad_deviations_are_refused_when_added_and_the_network_stays_usable)
{
    cgr_network *network =
        gama_network("", "<point id='A' z='0' fix='z'/><point id='B' adj='z'/><obs><dh from='A' "
                         "to='B' val='1' stdev='1'/></obs>");
    for (size_t i = 0; i < 4; i++) {
        REFUSED(CGR_ERROR_ARGUMENT, "observation 2", cgr_network_add_observation, network,
                CGR_OBSERVATION_HEIGHT_DIFFERENCE, "B", "A", -1, VALUES(0, -1, NAN, INFINITY)[i]);
        CHECK(cgr_context_error_observation(test_context) == 2);
    }
    REFUSED(CGR_ERROR_ARGUMENT, "same point", cgr_network_add_observation, network,
            CGR_OBSERVATION_DISTANCE, "A", "A", 1, 1);
    const cgr_adjustment *a = adjusted(network);
    CHECK(isnan(FIGURE(F, cgr_adjustment_test, a, CGR_ADJUSTMENT_TEST_OVERALL)));
    CHECK(cgr_test_outcome(made_test) == CGR_OUTCOME_NOT_TESTABLE &&
          isnan(measure(a, CGR_ADJUSTMENT_W)[0]));
}

TEST(invalid_covariances_of_observations_are_refused_in_either_order)
{
    static const char two[] = "<obs><dh from='A' to='B' val='1' stdev='1'/><dh from='B' to='A' "
                              "val='-1' stdev='1'/></obs>";
    cgr_network *network = gama_network("", two);
    REFUSED(CGR_ERROR_COVARIANCE, "observation 1", cgr_network_correlate, network, 0, 2,
            VALUES(0, 0, 0, 0));
    REFUSED(CGR_ERROR_COVARIANCE, "not positive definite", cgr_network_correlate, network, 0, 2,
            VALUES(1, 2, 2, 1));
    REFUSED(CGR_ERROR_COVARIANCE, "symmetric", cgr_network_correlate, network, 0, 2,
            VALUES(1, 0.5, 0, 1));
    DO(cgr_network_correlate, network, 0, 2, VALUES(1e-18, 0, 0, 1));
    DO(cgr_network_correlate, gama_network("", two), 0, 2, VALUES(1, 0, 0, 1e-18));
    REFUSED(CGR_ERROR_ARGUMENT, "already", cgr_network_correlate, network, 1, 1, VALUES(1));
}

TEST(a_point_on_one_distance_is_named_and_left_out)
{
    const cgr_network *loose = read_network("synthetic/fault-0-loose-point.gkf");
    const cgr_adjustment *a = adjusted(loose);
    cgr_adjustment *none = NULL;
    CONTAINS(cgr_adjustment_warning(a, 0), "LOOSE");
    NEAR(a->sum_of_squares, 90.644491, 1e-4); /* GNU Gama's, without that point */
    SET(switch, CGR_SWITCH_STRICT, 1);
    REFUSED(CGR_ERROR_GEOMETRY, "LOOSE", cgr_adjust, loose, test_options, &none);
    SAME(cgr_context_error_point(test_context), "LOOSE");
}

TEST(only_the_loose_points_go_wherever_they_lie_and_whatever_the_solver)
{
    for (size_t k = 0; k < 24; k++) {
        MAKE(cgr_network, network, survey_network,
             (&(survey_plan){.dim = 2, .count = k % 2 ? 6 : 100, .seed = k, .noise = 1}));
        const cgr_adjustment *clean = adjusted(network);
        const double *anchor = network->points.items[0].xyz;
        size_t step = k / 2;
        double angle = (double)step * M_PI / 6,
               far[] = {anchor[0] + 2000 * cos(angle), anchor[1] + 2000 * sin(angle)};
        DO(cgr_network_set_point, network, "L", CGR_ROLE_DATUM, far, CGR_ROLE_UNUSED, NULL);
        DO(cgr_network_set_point, network, "M", CGR_ROLE_DATUM, VALUES(far[0], far[1] + 50),
           CGR_ROLE_UNUSED, NULL);
        DO(cgr_network_add_observation, network, CGR_OBSERVATION_DISTANCE, "P0", "L", 2000, 1e-3);
        DO(cgr_network_add_observation, network, CGR_OBSERVATION_DISTANCE, "L", "M", 50, 1e-3);
        const cgr_adjustment *a = adjusted(network);
        CHECK(a->redundancy == clean->redundancy && a->warnings.count == clean->warnings.count + 2);
        NEAR(a->sum_of_squares, clean->sum_of_squares, 1e-6);
    }
}

/* A traverse R, U, S between the backsights Q and T. */
TEST(what_is_lost_by_releasing_fixed_points_is_explained)
{
    static const char traverse[] =
        "<gama-local><network><points-observations angle-stdev='10' distance-stdev='2'>"
        "<point id='Q' x='-100' y='0' fix='xy'/><point id='R' x='0' y='0' fix='xy'/>"
        "<point id='U' adj='xy'/><point id='S' x='100' y='100' fix='xy'/>"
        "<point id='T' x='100' y='200' fix='xy'/><obs>"
        "<angle from='R' bs='Q' fs='U' val='200'/><angle from='U' bs='R' fs='S' val='300'/>"
        "<angle from='S' bs='U' fs='T' val='200'/><distance from='R' to='U' val='100'/>"
        "<distance from='U' to='S' val='100'/></obs></points-observations></network></gama-local>";
    const cgr_field *field = field_of(traverse);
    CHECK(field->count == 3 && cgri_ids_find(&field->ids, "U") != NONE);
    CHECK(NOTICED(cgr_field_notices(field), RELEASED));
    SET(switch, CGR_SWITCH_STRICT, 1);
    cgr_epochs *none = NULL;
    REFUSED(CGR_ERROR_GEOMETRY, "cannot be used", cgr_epochs_parse, "text", traverse,
            strlen(traverse), NULL, 0, test_options, &none);
    CHECK(NOTICED(cgr_context_notices(test_context), RELEASED));
}

TEST(a_polar_point_without_its_direction_is_the_only_one_lost)
{
    cgr_network *network = read_network("synthetic/one-0.gkf");
    DO(cgr_network_set_used, network, 0, 0);
    const cgr_adjustment *a = adjusted(network);
    CONTAINS(cgr_adjustment_warning(a, 0), "position of point 101");
    CHECK(!strstr(joined(&a->warnings), "102"));
}

TEST(an_undeclared_point_and_a_lone_direction_are_named)
{
    MAKE(cgr_network, network, survey_network, (&(survey_plan){.dim = 2, .count = 4, .seed = 1}));
    DO(cgr_network_add_observation, network, CGR_OBSERVATION_DIRECTION, "P0", "TYPO", 1, 1e-5);
    DO(cgr_network_add_observation, network, CGR_OBSERVATION_DIRECTION, "P0", "P1", 1, 1e-5);
    const cgr_adjustment *a = adjusted(network);
    CONTAINS(cgr_adjustment_warning(a, 0), "TYPO is not declared");
    CONTAINS(cgr_adjustment_warning(a, 1), "no other target");
}

TEST(a_network_in_parts_names_a_point_of_each)
{
    cgr_adjustment *none = NULL;
    REFUSED(CGR_ERROR_GEOMETRY, "NORTH", cgr_adjust, read_network("bad/two-parts.gkf"), NULL,
            &none);
    CONTAINS(cgr_context_message(test_context), "SOUTH");
}

TEST(an_iteration_that_swings_is_never_a_success)
{
    cgr_adjustment *none = NULL;
    REFUSED(CGR_ERROR_NO_CONVERGENCE, "point P", cgr_adjust,
            gama_network("",
                         "<point id='A' x='0' y='0' fix='xy'/><point id='B' x='100' y='0' "
                         "fix='xy'/><point id='P' x='50' y='1' adj='xy'/><obs from='P'><distance "
                         "to='A' val='40'/><distance to='B' val='40'/></obs>"),
            NULL, &none);
    REFUSED(CGR_ERROR_GEOMETRY, "coincide", cgr_adjust,
            gama_network("", "<point id='A' x='0' y='0' fix='xy'/><point id='P' x='0' y='0' "
                             "adj='xy'/><obs from='P'><distance to='A' val='40'/></obs>"),
            NULL, &none);
}

TEST(a_network_in_memory_loses_the_blunders_that_its_file_loses)
{
    const char *path = "synthetic/fault-0-blunder.gkf";
    for (size_t stated = 0; stated < 2; stated++) {
        SET(noise, stated ? CGR_NOISE_STATED : CGR_NOISE_AUTO);
        MAKE(cgr_field, read, cgr_field_read, path, test_options);
        MAKE(cgr_field, made, cgr_network_field, read_network(path), test_options);
        CHECK(NOTICED(&made->warnings, BLUNDER_REMOVED) == !stated);
        ALL_NEAR(made->coordinates, read->coordinates, made->count * made->dim, 1e-9);
    }
}

TEST(snooping_removes_the_blunder_of_15_mm_and_nothing_else)
{
    const cgr_network *network = read_network("synthetic/fault-0-blunder.gkf");
    CONTAINS(cgr_adjustment_warning(adjusted(network), 0), "distance from P2 to P6");
    SET(switch, CGR_SWITCH_SNOOP, 1);
    for (cgr_variance variance = CGR_VARIANCE_KNOWN; variance <= CGR_VARIANCE_ESTIMATED;
         variance++) {
        SET(variance, variance);
        const cgr_adjustment *a = adjusted(network);
        CHECK(a->rejected.count == 1 && a->redundancy == 100);
        size_t index = a->rejected.items[0];
        CHECK(cgr_adjustment_fate(a, index) == CGR_FATE_REJECTED &&
              cgr_network_observation_type(network, index) == CGR_OBSERVATION_DISTANCE);
        SAME(cgr_network_observation_point(network, index, CGR_END_TO), "P6");
        NEAR(ARRAY(cgr_adjustment_copy, a, CGR_ADJUSTMENT_ERRORS)[index], 0.015, 0.003);
    }
}

TEST(a_mixed_network_gives_the_field_that_is_asked_for)
{
    MAKE(cgr_network, network, survey_network, (&(survey_plan){.dim = 3, .count = 6, .seed = 1}));
    DO(cgr_network_set_point, network, "BOLT", CGR_ROLE_UNUSED, NULL, CGR_ROLE_ADJUSTED, NULL);
    DO(cgr_network_add_observation, network, CGR_OBSERVATION_HEIGHT_DIFFERENCE, "P0", "BOLT", 2,
       1e-3);
    MAKE(cgr_field, solid, cgr_adjustment_field, adjusted(network), NULL, 0);
    CHECK(solid->dim == 3 && solid->count == 6 && solid->header.defect == 4);
    CONTAINS(cgr_field_warning(solid, 0), "BOLT");
    SET(dimension, 1);
    MAKE(cgr_field, heights, cgr_adjustment_field, adjusted(network), NULL, 0);
    CHECK(heights->count == 7 && heights->header.freedoms == CGR_FREEDOM_HEIGHT);
    NEAR(heights->coordinates[6] - heights->coordinates[0], 2, 1e-9);
}

TEST(a_pointing_at_the_wrong_target_is_found_and_ends_in_no_divergence)
{
    char *text = cgri_duplicate_string(
        test_pool,
        survey_text(test_pool, &(survey_plan){.dim = 2, .count = 9, .seed = 1, .noise = 1}));
    const cgr_adjustment *clean = adjusted(network_of(text));
    char *value = strstr(strstr(text, "<obs from=\"P4\">"), "val=\"") + 5;
    SET(switch, CGR_SWITCH_SNOOP, 1);
    for (size_t turn = 0; turn < 3; turn++) {
        value[0] = (char)('0' + (value[0] - '0' + 1) % 4); /* by 100 gon */
        const cgr_adjustment *a = adjusted(network_of(text));
        CHECK(a->rejected.count == 1 && NOTICED(&a->warnings, BLUNDER_REMOVED));
        ALL_NEAR(a->points[4].xyz, clean->points[4].xyz, 2, 5e-4);
    }
}
