#include "support.h"

static const double DISTINCT[] = {10, 1, 2, 3, 1, 11, 4, 0.5, 2, 4, 12, 1.5, 3, 0.5, 1.5, 13};

TEST(every_entry_lands_where_the_header_says_and_a_short_array_is_refused)
{
    MAKE(cgr_field, field, cgr_field_create, 2, IDS("A", "B"), VALUES(1, 2, 3, 4), DISTINCT, 1);
    ALL_NEAR(ARRAY(cgr_field_copy, field, CGR_FIELD_COVARIANCE), DISTINCT, 16, 0);
    ALL_NEAR(ARRAY(cgr_field_copy, field, CGR_FIELD_COORDINATES), VALUES(1, 2, 3, 4), 4, 0);
    double four[4] = {0};
    REFUSED(CGR_ERROR_CAPACITY, "16", cgr_field_copy, field, CGR_FIELD_COVARIANCE, four, 4, NULL);
    CHECK(four[0] == 0 && cgr_field_dimension(field) == 2 && cgr_field_point_count(field) == 2);
    SAME(cgr_field_point_id(field, 1), "B");
}

TEST(blocks_and_indices_come_for_a_full_matrix_and_for_blocks)
{
    static const double blocks[] = {10, 1, 1, 11, 12, 1.5, 1.5, 13};
    MAKE(cgr_field, full, cgr_field_create, 2, IDS("A", "B"), VALUES(1, 2, 3, 4), DISTINCT, 1);
    MAKE(cgr_field, list, cgr_field_create_blocks, 2, IDS("A", "B"), VALUES(1, 2, 3, 4), blocks);
    ALL_NEAR(ARRAY(cgr_field_copy, full, CGR_FIELD_BLOCKS), blocks, 8, 0);
    ALL_NEAR(ARRAY(cgr_field_copy, list, CGR_FIELD_BLOCKS), blocks, 8, 0);
    REFUSED(CGR_ERROR_CAPACITY, "8", cgr_field_copy, full, CGR_FIELD_BLOCKS, VALUES(0), 1, NULL);
    CHECK(cgr_field_point_index(full, "A") == 0 && cgr_field_point_index(full, "B") == 1);
    CHECK(cgr_field_point_index(full, "C") == 2 && cgr_field_point_index(full, NULL) == 2);
}

TEST(the_variance_factor_scales_the_cofactors)
{
    MAKE(cgr_field, field, cgr_field_create, 1, IDS("A", "B"), VALUES(1, 2), VALUES(1, 0.5, 0.5, 2),
         4);
    ALL_NEAR(ARRAY(cgr_field_copy, field, CGR_FIELD_COVARIANCE), VALUES(4, 2, 2, 8), 4, 0);
}

TEST(an_indefinite_block_names_its_point)
{
    double q[400], x[20] = {0};
    cgr_field *field = NULL;
    set_identity(20, q);
    q[12 * 20 + 13] = q[13 * 20 + 12] = 1.5;
    REFUSED(CGR_ERROR_COVARIANCE, "at point 7", cgr_field_create, 2,
            IDS("1", "2", "3", "4", "5", "6", "7", "8", "9", "10"), x, q, 1, &field);
    SAME(cgr_context_error_point(test_context), "7");
    REFUSED(CGR_ERROR_COVARIANCE, "symmetric", cgr_field_create, 1, IDS("A", "B"), x,
            VALUES(1, 0.5, 0, 1), 1, &field);
    REFUSED(CGR_ERROR_COVARIANCE, "negative", cgr_field_create, 1, IDS("A", "B"), x,
            VALUES(1, 0, 0, -1), 1, &field);
    REFUSED(CGR_ERROR_ARGUMENT, "twice", cgr_field_create, 1, IDS("A", "A"), x, VALUES(1, 0, 0, 1),
            1, &field);
}

TEST(a_declared_defect_must_not_contradict_the_matrix)
{
    MAKE(cgr_field, field, cgr_field_create, 1, IDS("A", "B"), VALUES(1, 2), VALUES(1, -1, -1, 1),
         1e-6);
    CHECK(isnan(cgr_field_value(field, CGR_FIELD_DEFECT)));
    REFUSED(CGR_ERROR_COVARIANCE, "rank defect of 1", cgr_field_set_freedoms, field, 0);
    REFUSED(CGR_ERROR_ARGUMENT, "do not exist", cgr_field_set_freedoms, field, CGR_FREEDOM_TURN);
    DO(cgr_field_set_freedoms, field, CGR_FREEDOM_HEIGHT);
    NEAR(cgr_field_value(field, CGR_FIELD_DEFECT), 1, 0);
}

TEST(an_s_transformation_equals_an_adjustment_in_that_datum)
{
    for (size_t dim = 1; dim <= 3; dim++) {
        survey_plan plan = {.dim = dim, .count = 9, .seed = 2, .noise = 1};
        const cgr_field *inner = surveyed(plan);
        plan.datum_points = 4;
        const cgr_field *wanted = surveyed(plan);
        MAKE(cgr_field, changed, cgr_field_change_datum, inner, IDS("P0", "P1", "P2", "P3"),
             wanted->coordinates);
        ALL_NEAR(changed->coordinates, wanted->coordinates, 9 * dim, 1e-9);
        ALL_NEAR(changed->covariance, wanted->covariance, 81 * dim * dim, 1e-13);
        MAKE(cgr_field, back, cgr_field_change_datum, changed, NULL, 0, inner->coordinates);
        ALL_NEAR(back->covariance, inner->covariance, 81 * dim * dim, 1e-13);
    }
}

TEST(a_datum_needs_enough_known_points)
{
    const cgr_field *field = surveyed((survey_plan){.dim = 2, .count = 4, .seed = 2});
    cgr_field *changed = NULL;
    REFUSED(CGR_ERROR_GEOMETRY, "cannot fix", cgr_field_change_datum, field, IDS("P0"), NULL,
            &changed);
    REFUSED(CGR_ERROR_ARGUMENT, "Q", cgr_field_change_datum, field, IDS("P0", "Q"), NULL, &changed);
    REFUSED(CGR_ERROR_UNSUPPORTED, "unknown", cgr_field_change_datum,
            listed((survey_plan){.dim = 2, .count = 4}, NULL), NULL, 0, NULL, &changed);
}

TEST(a_robust_fit_ignores_a_distant_point)
{
    const double from[] = {0, 0, 100, 0, 0, 100, 100, 100, 50, 50},
                 to[] = {5, 5, 5, 105, -95, 5, -95, 105, 0, 0};
    double scratch[5];
    affine_map map = cgri_fit_robustly(2, CGR_FREEDOM_SHIFT | CGR_FREEDOM_TURN, 5, from, to, NULL,
                                       1e-4, scratch);
    ALL_NEAR(map.matrix, VALUES(0, -1, 1, 0), 4, 1e-6);
    NEAR(cgri_fit_residual(&map, from, to), 0, 1e-4);
}

TEST(the_local_frame_of_a_known_place)
{
    /* 45 degrees north and east, on the ellipsoid: N = a / sqrt(1 - e^2 / 2). */
    double e2 = 0.00669438002290, normal = 6378137 / sqrt(1 - e2 / 2), frame[9], geodetic[3];
    cgri_local_frame(VALUES(normal / 2, normal / 2, normal * (1 - e2) * M_SQRT1_2), frame,
                     geodetic);
    ALL_NEAR(geodetic, VALUES(M_PI / 4, M_PI / 4, 0), 3, 1e-8);
    ALL_NEAR(frame, VALUES(-M_SQRT1_2, M_SQRT1_2, 0, -0.5, -0.5, M_SQRT1_2, 0.5, 0.5, M_SQRT1_2), 9,
             1e-12);
}
