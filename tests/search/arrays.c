/* The arrays for all points and epochs, against figures that can be worked out by hand. */
#include "support.h"

static const double DEVIATIONS[] = {0.003, 0.001, 0.002}, RADIUS = 6378137;

/* Four marks on the equator at 90 degrees east, where east is -x, north is z and up is y. */
static cgr_field *on_equator(const double shift_of_b[3], double shift_of_all)
{
    double xyz[4][3] = {{100, RADIUS, 0}, {0, RADIUS, 0}, {0, RADIUS, 100}, {100, RADIUS, 100}},
           blocks[4][9] = {0};
    add_scaled(3, 1, shift_of_b, xyz[1]);
    for (size_t point = 0; point < 4; point++) {
        xyz[point][2] += shift_of_all;
        for (size_t axis = 0; axis < 3; axis++)
            blocks[point][4 * axis] = square(DEVIATIONS[axis]) / 2;
    }
    MAKE(cgr_field, field, cgr_field_create_blocks, 3, IDS("A", "B", "C", "D"), xyz[0], blocks[0]);
    DO(cgr_field_set_axes, field, CGR_AXES_GEOCENTRIC);
    return field;
}

TEST(a_point_has_its_w_its_region_and_its_local_vector)
{
    const double shift[] = {0.03, 0.02, 0.01};
    SET(transform, CGR_TRANSFORM_NONE);
    SET(noise, CGR_NOISE_STATED);
    SET(method, CGR_METHOD_GCT);
    const cgr_connection *c = connected(on_equator(VALUES(0, 0, 0), 0), on_equator(shift, 0));
    const cgr_identification *found = identified(c);
    CHECK(cgr_connection_point_index(c, "B") == 1 && cgr_connection_point_index(c, "E") == 4);
    ALL_NEAR(ARRAY(cgr_identification_copy, found, CGR_IDENTIFICATION_MOVED_FLAGS),
             VALUES(0, 1, 0, 0), 4, 0);
    ALL_NEAR(ARRAY(cgr_identification_copy, found, CGR_IDENTIFICATION_TOTALS) + 3, shift, 3, 1e-8);
    ALL_NEAR(ARRAY(cgr_identification_copy, found, CGR_IDENTIFICATION_TOTAL_COVARIANCES) + 9,
             VALUES(9e-6, 0, 0, 0, 1e-6, 0, 0, 0, 4e-6), 9, 1e-12);
    ALL_NEAR(ARRAY(cgr_identification_copy, found, CGR_IDENTIFICATION_W) + 3, VALUES(10, 20, 5), 3,
             1e-5);
    ALL_NEAR(ARRAY(cgr_identification_copy, found, CGR_IDENTIFICATION_ENU) + 12,
             VALUES(-0.03, 0.01, 0.02, 9e-6, 0, 0, 0, 4e-6, 0, 0, 0, 1e-6), 12, 1e-8);
    const double *test = ARRAY(cgr_identification_copy, found, CGR_IDENTIFICATION_POINT_TESTS) + 9;
    NEAR(test[CGR_TEST_V], 100 + 400 + 25, 1e-3);
    NEAR(test[8], CGR_OUTCOME_REJECTED, 0);
    double factor = sqrt(7.814728); /* the 95 % quantile of chi-square in three dimensions */
    ALL_NEAR(ARRAY(cgr_identification_copy, found, CGR_IDENTIFICATION_CONFIDENCE) + 12,
             VALUES(0.003 * factor, 0.002 * factor, 0.001 * factor), 3, 1e-8);
}

TEST(an_epoch_has_its_frame)
{
    const size_t half = 9 + 3 + 1 + 3;
    SET(transform, CGR_TRANSFORM_TRANSLATION);
    SET(noise, CGR_NOISE_STATED);
    const cgr_identification *found =
        identified(connected(on_equator(VALUES(0, 0, 0), 0), on_equator(VALUES(0, 0, 0), 0.5)));
    const double *frames = ARRAY(cgr_identification_copy, found, CGR_IDENTIFICATION_FRAMES);
    CHECK(copied_length == 4 * half && isnan(frames[0]));
    ALL_NEAR(frames + 2 * half, VALUES(1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, -0.5, 1, 0, 0, 0), half,
             1e-8);
    ALL_NEAR(frames + 3 * half + 9, VALUES(0.003 / 2, 0.001 / 2, 0.002 / 2), 3,
             1e-9); /* a mean of four */
    double room[2] = {0};
    REFUSED(CGR_ERROR_CAPACITY, "are needed", cgr_identification_copy, found,
            CGR_IDENTIFICATION_FRAMES, room, COUNT_OF(room), NULL);
}
