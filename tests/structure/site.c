/* The axis, the register, the zero epoch, what was measured, and blocks. */
#include "hall.h"

/* P3 moves 3 mm east, 4 mm south and 5 mm down in the second half. */
static const char *shift_one(const hall *s, size_t point, size_t epoch, double xyz[3])
{
    add_scaled(3, point == 3 && 2 * epoch >= s->epochs, VALUES(0.003, -0.004, -0.005), xyz);
    return NULL;
}

static const cgr_history *along(const char *axis, const char *limits)
{
    cgr_series *series = hall_series((hall){.epochs = 6, .noise = 2e-6, .happens = shift_one});
    give_table(series, CGR_TABLE_AXIS, axis);
    if (limits)
        give_table(series, CGR_TABLE_LIMITS, limits);
    return history_of(series);
}

TEST(an_axis_gives_chainage_offset_and_parts)
{
    static const struct {
        const char *axis;
        double wanted[5];
    } cases[] = {{"east,north\n0,4\n40,4\n", {24, 4, 0.003, 0.004, -0.005}},
                 {"north,east,chainage\n4,40,1+000\n4,30,\n", {1016, -4, -0.003, -0.004, -0.005}},
                 {"east,north,km\n0,4,0.5\n40,4,0.46\n", {476, -4, -0.003, -0.004, -0.005}},
                 {"east,north\n0,-20\n20,-20\n20,20\n", {40, 4, -0.004, 0.003, -0.005}},
                 {"east,north\n0,4\n21,4\n21,40\n", {21, 5, 0.003, 0.004, -0.005}}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const double *found = OF(along(cases[i].axis, NULL), "P3", AXIS);
        ALL_NEAR(found, cases[i].wanted, 2, 0.01);
        ALL_NEAR(found + 2, cases[i].wanted + 2, 3, 2e-5);
    }
    const double *about = OF(along("east,north\n24,30\n", NULL), "P3", AXIS);
    ALL_NEAR(about + 1, VALUES(30), 1, 0.01);
    ALL_NEAR(about + 2, VALUES(0.003, 0.004, -0.005), 3, 2e-5);
}

TEST(limits_on_parts_have_signs_and_each_alarm_names_its_limit)
{
    static const char east[] = "east,north\n0,4\n40,4\n";
    const cgr_history *h = along(east, "point,across alarm [mm],along warning [mm],up alarm [mm]\n"
                                       "*,+3,2,+4\n");
    ALL_NEAR(OF(h, "P3", PASSED),
             VALUES(CGR_LIMIT_ACROSS, CGR_LEVEL_ALARM, 0.003, 0.004, CGR_LIMIT_ALONG,
                    CGR_LEVEL_WARNING, 0.002, 0.003),
             8, 2e-5);
    CHECK(copied_length == 8);
    CONTAINS(report_of(h, CGR_FORMAT_TEXT),
             "across the axis of P3 is 4.0 mm, past its alarm limit");
    CONTAINS(report_of(h, CGR_FORMAT_JSON), "\"limit\": \"across\"");
    CONTAINS(report_of(h, CGR_FORMAT_CSV), "across 3 mm");
    NEAR(FIGURE_OF(along(east, "point,across alarm [mm]\n*,-3\n"), "P3", LEVEL), 0, 0);
    /* Its own limit in one direction leaves it the common one in the other. */
    NEAR(FIGURE_OF(along(east, "point,across alarm [mm]\n*,3\nP3,-9\n"), "P3", LEVEL), 2, 0);
    NEAR(FIGURE_OF(along(east, "point,vertical alarm [mm]\n*,+4\n"), "P3", LEVEL), 2, 0);
}

TEST(an_axis_in_another_frame_and_a_part_without_an_axis_are_refused)
{
    cgr_series *series = hall_series((hall){.epochs = 2, .noise = 0.001});
    cgr_history *none = NULL;
    DO(cgr_series_set_signed_limit, series, NULL, CGR_LIMIT_ACROSS, 1, 0, 0.01);
    REFUSED(CGR_ERROR_ARGUMENT, "no place on an axis", cgr_series_analyse, series, NULL, &none);
    DO(cgr_series_set_axis, series, VALUES(5000, 1000, 5000, 1100), NULL, 2);
    REFUSED(CGR_ERROR_ARGUMENT, "check its frame", cgr_series_analyse, series, NULL, &none);
}

/* P3 sinks 1 mm a week, and from week 6 on it is a new mark, 0.2 m higher. P8 drops in week 2. */
static const char *replace(const hall *s, size_t point, size_t epoch, double xyz[3])
{
    (void)s;
    xyz[2] -= point == 3 ? 0.001 * (double)epoch - 0.2 * (epoch >= 6) : 0;
    xyz[2] -= point == 8 && epoch >= 2 ? 0.01 : 0;
    return point == 3 && epoch >= 6 ? "N3" : NULL;
}

static cgr_series *levelled_hall(void)
{
    cgr_series *series =
        hall_series((hall){.epochs = 12, .noise = 2e-5, .happens = replace, .heights_only = true});
    give_table(series, CGR_TABLE_POINTS,
               "point,east,north,replaces,reference,group\nP2,16,0,,,south\nP3,24,0,,no,south\n"
               "N3,,,P3,,\nR1,,,,yes,\nR2,,,,x,\nR3,,,,1,\n");
    give_table(series, CGR_TABLE_QUANTITIES, "old,slope,P2 P3\nnew,slope,P2 N3\n");
    give_table(series, CGR_TABLE_LIMITS, "point,alarm [mm]\nsouth,9\n");
    return series;
}

TEST(a_new_mark_carries_on_the_movement_the_place_the_limits_and_the_quantities)
{
    const cgr_history *h = history_of(levelled_hall()), *q = quantities_of(h);
    NEAR(OF(h, "N3", TOTAL)[0], -0.011, 2e-4);
    NEAR(OF(h, "N3", MEASURED)[11], -0.011, 2e-4);
    SAME(points_with(h, CGR_TRACK_LEVEL), "N3");
    SAME(points_with(h, CGR_TRACK_LOST), "");
    SAME(cgr_history_point_word(h, number_of(h, "N3"), CGR_TRACK_WORD_GROUP, 0), "south");
    for (size_t k = 0; k < 2; k++) {
        NEAR(ARRAY(cgr_history_copy_point, q, k, CGR_TRACK_TOTAL)[0], -0.011 / 8, 2e-5);
        NEAR(ARRAY(cgr_history_copy_point, q, k, CGR_TRACK_MEASURED)[11], -0.011 / 8, 2e-5);
    }
    CONTAINS(report_of(h, CGR_FORMAT_TEXT), "R2     reference");
    CHECK(!NOTICED(cgr_history_notices(h), UNKNOWN_POINT));
}

TEST(a_register_that_contradicts_the_epochs_is_refused)
{
    cgr_series *series = levelled_hall();
    cgr_history *none = NULL;
    DO(cgr_series_set_word, series, "P3", CGR_TRACK_WORD_REPLACES, "N3");
    REFUSED(CGR_ERROR_ARGUMENT, "measured before it", cgr_series_analyse, series, NULL, &none);
    DO(cgr_series_set_word, series, "P3", CGR_TRACK_WORD_REPLACES, "P4");
    DO(cgr_series_set_word, series, "P4", CGR_TRACK_WORD_REPLACES, "P3");
    REFUSED(CGR_ERROR_ARGUMENT, "replace", cgr_series_analyse, series, NULL, &none);
}

TEST(movements_and_limits_count_from_the_zero_epoch)
{
    cgr_history *none = NULL;
    SET(zero, week(4) - 0.001);
    const cgr_history *h = history_of(levelled_hall());
    NEAR(cgr_history_value(h, CGR_HISTORY_ZERO), 4, 0);
    SAME(points_with(h, CGR_TRACK_MOVED), "P3 N3");
    NEAR(OF(h, "N3", TOTAL)[0], -0.007, 2e-4);
    NEAR(OF(h, "P8", MEASURED)[11], 0, 2e-4);
    NEAR(OF(h, "P8", MEASURED)[0], 0.01, 2e-4);
    NEAR(OF(quantities_of(h), "new", TOTAL)[0], -0.007 / 8, 2e-5);
    NEAR(cgr_history_value(h, CGR_HISTORY_LEVEL), CGR_LEVEL_NONE, 0);
    SET(profile, CGR_PROFILE_LINEAR, NULL, 0);
    NEAR(OF(history_of(levelled_hall()), "P3", TOTAL)[0], -0.001, 2e-4);
    SET(zero, week(11));
    REFUSED(CGR_ERROR_ARGUMENT, "no epoch follows the zero", cgr_series_analyse, levelled_hall(),
            test_options, &none);
}

static const double LEVELS[] = {0, 6, 1, 9, 3, 7, 2, 10};

/* The columns follow the water by 0.4 to 1.6 mm for each metre, and they are most of the points. */
static const char *follow_water(const hall *s, size_t point, size_t epoch, double xyz[3])
{
    (void)s;
    xyz[1] += point <= 12 ? LEVELS[epoch] * 1e-4 * (4 + (double)(5 * point % 13)) : 0;
    return NULL;
}

TEST(a_limit_on_readings_counts_a_swing_in_the_frame_of_the_calm_points)
{
    double times[COUNT_OF(LEVELS)];
    cgr_series *series =
        hall_series((hall){.epochs = COUNT_OF(LEVELS), .noise = 1e-4, .happens = follow_water});
    for (size_t epoch = 0; epoch < COUNT_OF(times); epoch++)
        times[epoch] = week(epoch);
    DO(cgr_series_set_cause, series, "water", times, LEVELS, COUNT_OF(times));
    DO(cgr_series_set_limit, series, NULL, CGR_LIMIT_LENGTH, 0, 0.0145);
    SET(transform, CGR_TRANSFORM_LEVELLED);
    SAME(points_with(history_of(series), CGR_TRACK_LEVEL), "");
    SET(limits_on, CGR_BASIS_READINGS);
    const cgr_history *h = history_of(series);
    SAME(points_with(h, CGR_TRACK_LEVEL), "P5 P10");
    NEAR(FIGURE_OF(h, "P5", PEAK), 0.016, 5e-4);
    NEAR(FIGURE_OF(h, "R1", EVENTS), 0, 0);
}

TEST(the_clients_table_has_what_was_measured_and_names_stay_text)
{
    cgr_series *series = series_of_table("id,date,height,sigma\nA,2026-01-01,10,0.001\n"
                                         "B,2026-01-01,20,0.001\nA,2026-02-01,10.002,0.001\n"
                                         "B,2026-02-01,20,0.001\nA,2026-03-01,10.001,0.001\n"
                                         "B,2026-03-01,20.0005,0.001\n");
    SET(transform, CGR_TRANSFORM_NONE);
    SET(title, "<b>Hall & yard");
    DO(cgr_series_set_quantity, series, "=<i>", CGR_QUANTITY_KIND_DIFFERENCE, IDS("A", "B"));
    DO(cgr_series_set_word, series, "A", CGR_TRACK_WORD_GROUP, "@wall");
    const cgr_history *h = history_of(series);
    const char *table = report_of(h, CGR_FORMAT_TABLE), *page = report_of(h, CGR_FORMAT_HTML);
    CONTAINS(table, "point,group,part,unit,since,2026-01-01,2026-02-01,2026-03-01\r\n"
                    "A,\"'@wall\",up,mm,zero,0,2,1\r\nA,\"'@wall\",up,mm,previous,,2,-1\r\n");
    CONTAINS(table, "\"'=<i>\",,difference,mm,zero,0,-2,-0.5\r\n");
    CONTAINS(page, "<h1>&lt;b&gt;Hall &amp; yard</h1>");
    CONTAINS(page, "1.0<small>-1.0</small>");
    CHECK(!strstr(page, "<i>") && !strstr(report_of(h, CGR_FORMAT_SVG), "<i>"));
}

/* The west half shifts. The east half turns by 1 mm/m about its middle, and sinks. */
static const char *break_apart(const hall *s, size_t point, size_t epoch, double xyz[3])
{
    double share = (double)epoch / (double)(s->epochs - 1);
    if (point < 12)
        add_scaled(3, share,
                   point % 6 < 3 ? VALUES(-0.03, 0.01, 0)
                                 : VALUES(0.001 * (4.5 - xyz[1]), 0.001 * (xyz[0] - 32), -0.04),
                   xyz);
    return NULL;
}

/* The estimates are in the axes of the connection, whose x is north. */
TEST(blocks_are_found_with_their_motions_in_any_order)
{
    SET(reference, IDS("R1", "R2", "R3", "R4", "R5"));
    for (size_t k = 0; k < 4; k++) {
        const cgr_history *h = history_of(hall_series((hall){
            .epochs = k < 2 ? 2 : 5, .noise = 1e-4, .happens = break_apart, .reversed = k % 2}));
        size_t shifted = ARRAY(cgr_history_copy_block, h, 0, CGR_BLOCK_KIND)[0] != CGR_PART_SHIFT;
        NEAR(cgr_history_value(h, CGR_HISTORY_BLOCKS), 2, 0);
        ALL_NEAR(ARRAY(cgr_history_copy_block, h, shifted, CGR_BLOCK_ESTIMATE),
                 VALUES(0.01, -0.03, 0), 3, 5e-4);
        const double *rigid = ARRAY(cgr_history_copy_block, h, !shifted, CGR_BLOCK_ESTIMATE);
        ALL_NEAR(rigid, VALUES(0, 0, -0.04), 3, 5e-4);
        ALL_NEAR(rigid + 3, VALUES(0, 0, -0.001), 3, 5e-5);
        (void)ARRAY(cgr_history_copy_block, h, shifted, CGR_BLOCK_POINTS);
        CHECK(copied_length == 6);
        CONTAINS(report_of(h, CGR_FORMAT_TEXT), "as one body");
        CONTAINS(report_of(h, CGR_FORMAT_SVG), ">block 2<");
    }
}

/* Neighbours go opposite ways, like the walls of a tunnel. */
static const char *alternate(const hall *s, size_t point, size_t epoch, double xyz[3])
{
    (void)s;
    xyz[1] += point < 12 && epoch ? point % 2 ? 0.02 : -0.02 : 0;
    return NULL;
}

TEST(equal_movements_that_do_not_adjoin_are_no_block)
{
    SET(reference, IDS("R1", "R2", "R3", "R4", "R5"));
    NEAR(cgr_history_value(
             history_of(hall_series((hall){.epochs = 2, .noise = 1e-4, .happens = alternate})),
             CGR_HISTORY_BLOCKS),
         0, 0);
}
