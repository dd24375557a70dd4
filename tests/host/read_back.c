/* What went into a handle comes out again, and setting it again costs nothing. */
#include "statistics/pattern.h"
#include "support.h"

TEST(options_read_back_and_a_clone_lives_by_itself)
{
    SET(alpha0, 0.002);
    SET(reference, IDS("A", "B"));
    SET(profile, CGR_PROFILE_GIVEN, VALUES(0, 1, 4), 3);
    SET(families, (cgr_part_kind[]){CGR_PART_RIGID, CGR_PART_SHIFT}, 2);
    SET(simulated_points, 2, 5);
    SET(switch, CGR_SWITCH_FREE, 1);
    SET(reading, CGR_READING_DECIMAL, "comma");
    MAKE(cgr_options, clone, cgr_options_clone, test_options);
    SET(reference, IDS("C"));
    SET(profile, CGR_PROFILE_LINEAR, NULL, 0);
    SET(reading, CGR_READING_DECIMAL, NULL);
    NEAR(ARRAY(cgr_options_copy, clone, CGR_SETTING_ALPHA0)[0], 0.002, 0);
    NEAR(ARRAY(cgr_options_copy, clone, CGR_SETTING_ANCHOR)[0], 1, 0);
    NEAR(ARRAY(cgr_options_copy, clone, CGR_SETTING_FREE)[0], 1, 0);
    NEAR(ARRAY(cgr_options_copy, clone, CGR_SETTING_PROFILE)[0], CGR_PROFILE_GIVEN, 0);
    NEAR(ARRAY(cgr_options_copy, NULL, CGR_SETTING_RUNS)[0], 1000, 0);
    ALL_NEAR(ARRAY(cgr_options_copy, clone, CGR_SETTING_PROFILE_VALUES), VALUES(0, 1, 4), 3, 0);
    ALL_NEAR(ARRAY(cgr_options_copy, clone, CGR_SETTING_FAMILIES), VALUES(1, 2), 2, 0);
    ALL_NEAR(ARRAY(cgr_options_copy, clone, CGR_SETTING_SIMULATED_POINTS), VALUES(2, 5), 2, 0);
    SAME(cgr_options_word(clone, CGR_SETTING_REFERENCE, 1), "B");
    SAME(cgr_options_word(clone, CGR_SETTING_DECIMAL, 0), "comma");
    CHECK(!cgr_options_word(test_options, CGR_SETTING_REFERENCE, 1));
}

TEST(a_network_and_a_hypothesis_read_back)
{
    MAKE(cgr_network, n, cgr_network_parse, "empty", "<gama-local/>", 13, NULL);
    DO(cgr_network_set_point, n, "A", CGR_ROLE_FIXED, VALUES(1, 2), CGR_ROLE_DATUM, NULL);
    DO(cgr_network_add_observation, n, CGR_OBSERVATION_DIRECTION, "A", "B", 0.5, 1e-5);
    DO(cgr_network_add_observation, n, CGR_OBSERVATION_SLOPE_DISTANCE, "A", "B", 90, 0.002);
    DO(cgr_network_add_observation, n, CGR_OBSERVATION_DX, "A", "B", 80, 0.002);
    DO(cgr_network_set_heights, n, 1, 1.5, 0.1);
    DO(cgr_network_correlate, n, 1, 2, VALUES(4e-6, 1e-6, 1e-6, 9e-6));
    DO(cgr_network_set_used, n, 0, 0);
    ALL_NEAR(ARRAY(cgr_network_copy, n, CGR_NETWORK_COORDINATES), VALUES(1, 2), 2, 0);
    CHECK(copied_length == 6 && isnan(copied[2]) && isnan(copied[3]));
    ALL_NEAR(ARRAY(cgr_network_copy, n, CGR_NETWORK_ROLES), VALUES(1, 3, 0, 0), 4, 0);
    ALL_NEAR(ARRAY(cgr_network_copy, n, CGR_NETWORK_VALUES), VALUES(0.5, 90, 80), 3, 0);
    ALL_NEAR(ARRAY(cgr_network_copy, n, CGR_NETWORK_DEVIATIONS), VALUES(1e-5, 0.002, 0.003), 3,
             1e-15);
    ALL_NEAR(ARRAY(cgr_network_copy, n, CGR_NETWORK_HEIGHTS), VALUES(0, 0, 1.5, 0.1), 4, 0);
    ALL_NEAR(ARRAY(cgr_network_copy, n, CGR_NETWORK_USED), VALUES(0, 1, 1), 3, 0);
    ALL_NEAR(ARRAY(cgr_network_copy, n, CGR_NETWORK_COVARIANCES), VALUES(2, 1, 1e-6), 3, 0);
    CHECK(ARRAY(cgr_network_copy, n, CGR_NETWORK_SETS)[0] == 0 && isnan(copied[1]));

    cgr_hypothesis *h = hypothesis_of(CGR_PART_SHIFT, IDS("A"));
    DO(cgr_hypothesis_add_part, h, CGR_PART_WEIGHTED, IDS("A", "B"), VALUES(1, 0.5), 2);
    DO(cgr_hypothesis_set_profile, h, 1, CGR_PROFILE_GIVEN, VALUES(0, 2, 3), 3);
    ALL_NEAR(ARRAY(cgr_hypothesis_copy_part, h, CGR_HYPOTHESIS_VALUES, 1), VALUES(1, 0.5), 2, 0);
    ALL_NEAR(ARRAY(cgr_hypothesis_copy_part, h, CGR_HYPOTHESIS_PROFILE_VALUES, 1), VALUES(0, 2, 3),
             3, 0);
}

TEST(results_give_their_point_ids)
{
    cgr_connection *c = connected_files("papers/gnss", 2);
    MAKE(cgr_design, design, cgr_design_create, c, NULL);
    MAKE(cgr_network, network, cgr_network_read, "papers/gnss-0.gkf", NULL);
    SAME(cgr_identification_point_id(identified(c), 8), "9");
    SAME(cgr_model_point_id(evaluated(c, hypothesis_of(CGR_PART_SHIFT, IDS("7"))), 8), "9");
    SAME(cgr_adjustment_point_id(adjusted(network), 8), "9");
    SAME(cgr_design_point_id(design, 8), "9");
    CHECK(!cgr_design_point_id(design, 9));
}

/* A block begins with the link to the one before it. */
static size_t blocks_of_handle(const void *handle)
{
    size_t count = 0;
    for (const void *at = ((const object *)handle)->memory.newest; at; at = *(void *const *)at)
        count++;
    return count;
}

TEST(setting_again_does_not_grow_a_handle)
{
    cgr_hypothesis *h = hypothesis_of(CGR_PART_SHIFT, IDS("A"));
    cgr_field *field = field_of("id,z,sz\nA,0,0.001");
    cgr_series *series = NULL;
    size_t settled = 0;
    DO(cgr_series_create, &series);
    for (size_t round = 0; round < 100; round++) {
        size_t some = 2 * (round % 2);
        SET(reference, (const char *[]){"A", "B"}, some);
        SET(excluded, IDS("A"));
        SET(datum, IDS("A"));
        SET(times, VALUES(1, 2), some);
        SET(profile, CGR_PROFILE_STEP, VALUES(1), 1);
        SET(reading, CGR_READING_AXES, some ? "ne" : NULL);
        DO(cgr_hypothesis_set_profile, h, 0, CGR_PROFILE_STEP, VALUES(1), 1);
        DO(cgr_field_set_name, field, some ? "a long name for an epoch" : cgr_field_name(field));
        SET(title, "Hall");
        DO(cgr_options_set, test_options, CGR_SETTING_SINCE, VALUES(1), NULL, some / 2);
        DO(cgr_options_reset, test_options, CGR_SETTING_DATUM);
        DO(cgr_options_reset, test_options, CGR_SETTING_TITLE);
        DO(cgr_series_set_quantity, series, "q", CGR_QUANTITY_KIND_SLOPE, IDS("A", "B"));
        DO(cgr_series_set_axis, series, VALUES(0, 0, 1, 1), NULL, 2);
        DO(cgr_series_set_word, series, "A", CGR_TRACK_WORD_GROUP, "wall");
        size_t blocks = blocks_of_handle(series) + blocks_of_handle(test_options) +
                        blocks_of_handle(h) + blocks_of_handle(field);
        settled = round == 1 ? blocks : settled;
        CHECK(round < 1 || blocks <= settled);
    }
    cgr_series_free(series);
}
