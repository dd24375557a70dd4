/* The readings of robots in the model of a series. The truth is what robot_site.c has planted. */
#include "robot_site.h"
#include "series/scenes.h"

static const double MGON = M_PI / 200e3;

enum {
    PRISMS = 22,
    SLOPE = PRISMS - SITE_REFERENCES,
    CYCLES = 90
};

static void name_references(void)
{
    SET(reference, IDS("P16", "P17", "P18", "P19", "P20", "P21"));
}

static cgr_series *series_of_site(robot_site site)
{
    cgr_series *series = empty_series();
    DO(site_series, &site, series);
    return series;
}

static const cgr_history *history_of_site(robot_site site)
{
    return history_of(series_of_site(site));
}

static const double *total_of(const cgr_history *h, const char *id)
{
    size_t point = 0;
    while (strcmp(cgr_history_point_id(h, point), id) != 0)
        point++;
    return ARRAY(cgr_history_copy_point, h, point, CGR_TRACK_TOTAL);
}

static const char *text_of(const cgr_history *h, cgr_format format)
{
    MAKE(cgr_text, text, cgr_history_report, h, format);
    return cgr_text_string(text);
}

/* P1 jumps, and P10 creeps. */
static void two_move(site_pointing *next)
{
    if (next->prism == 1 && next->cycle >= 50)
        next->place[0] += 0.002, next->place[2] -= 0.002;
    if (next->prism == 10)
        next->place[1] += 0.004 * (double)next->cycle / (CYCLES - 1);
}

static void check_two_moved(const cgr_history *h)
{
    CHECK(cgr_history_verdict(h) == CGR_VERDICT_MOVED);
    SAME(points_with(h, CGR_TRACK_MOVED), "P1 P10");
    ALL_NEAR(total_of(h, "P1"), VALUES(0.002, 0, -0.002), 3, 0.0007);
    ALL_NEAR(total_of(h, "P10"), VALUES(0, 0.004, 0), 3, 0.0012);
}

TEST(millimetres_are_found_under_a_pillar_and_air_that_move_more)
{
    name_references();
    for (uint64_t seed = 1; seed <= 4; seed++) {
        check_two_moved(history_of_site((robot_site){.prisms = PRISMS,
                                                     .cycles = CYCLES,
                                                     .seed = seed,
                                                     .happens = two_move,
                                                     .weather = true}));
        const cgr_history *quiet = history_of_site(
            (robot_site){.prisms = PRISMS, .cycles = CYCLES, .seed = seed, .weather = true});
        CHECK(cgr_history_verdict(quiet) == CGR_VERDICT_STABLE);
        DO(cgr_history_copy_station, quiet, 0, CGR_STATION_JUMPS, NULL, 0, &copied_length);
        CHECK(copied_length == 0);
    }
}

static size_t disturbed;
static const double SIZES[SITE_DISTURBANCES] = {0.004, 0.004, 0.004, 1e-4, 5e-5,
                                                5e-5,  5e-5,  0.003, 2e-5, 3};

static void one_disturbance(site_pointing *next)
{
    next->disturbances[disturbed] = SIZES[disturbed] * sin(0.7 * (double)next->cycle);
}

TEST(each_disturbance_is_given_back_with_its_size_and_sign)
{
    for (disturbed = 0; disturbed < SITE_DISTURBANCES; disturbed++) {
        const cgr_history *h = history_of_site(
            (robot_site){.prisms = 40, .cycles = 30, .seed = 2, .happens = one_disturbance});
        const double *found = ARRAY(cgr_history_copy_station, h, 0, CGR_STATION_DISTURBANCES);
        CHECK(cgr_history_verdict(h) == CGR_VERDICT_STABLE && copied_length == 300);
        for (size_t k = 0; k < SITE_DISTURBANCES; k++) /* from cycle 7 to 2, it grows by 1.97 */
            NEAR((found[20 + k] - found[70 + k]) / SIZES[k], k == disturbed ? 1.968 : 0, 0.3);
    }
}

TEST(a_pillar_that_settles_is_a_finding_and_north_is_not_spoken_of)
{
    name_references();
    const cgr_history *h = history_of_site((robot_site){
        .prisms = PRISMS, .cycles = 180, .seed = 1, .happens = two_move, .weather = true});
    ALL_NEAR(ARRAY(cgr_history_copy_station, h, 0, CGR_STATION_DRIFTS),
             VALUES(0.003, -0.002, -0.004), 3, 0.001);
    SAME(cgr_history_station_id(h, 0), "S");
    CHECK(!cgr_history_station_id(h, 1));
    CONTAINS(text_of(h, CGR_FORMAT_TEXT), "The station S has slowly moved");
    CONTAINS(text_of(h, CGR_FORMAT_HTML), "The disturbances of the station S");
    CHECK(!strstr(text_of(h, CGR_FORMAT_TEXT), "north") &&
          !strstr(text_of(h, CGR_FORMAT_TEXT), " east"));
}

static void serviced(site_pointing *next)
{
    two_move(next);
    if (next->cycle < 35)
        return;
    next->disturbances[CGR_DISTURBANCE_TURN] += 2;
    next->disturbances[CGR_DISTURBANCE_INDEX] += 3 * MGON;
    next->disturbances[CGR_DISTURBANCE_CONSTANT] -= 0.002;
}

TEST(another_instrument_is_found_and_named)
{
    const cgr_history *h = history_of_site((robot_site){
        .prisms = PRISMS, .cycles = CYCLES, .seed = 3, .happens = serviced, .weather = true});
    check_two_moved(h);
    const double *jump = ARRAY(cgr_history_copy_station, h, 0, CGR_STATION_JUMPS);
    CHECK(copied_length == 1 + SITE_DISTURBANCES && jump[0] == 35);
    NEAR(jump[1 + CGR_DISTURBANCE_TURN], 2, 3 * MGON);
    NEAR(jump[1 + CGR_DISTURBANCE_INDEX], 3 * MGON, MGON);
    NEAR(jump[1 + CGR_DISTURBANCE_CONSTANT], -0.002, 0.0004);
    CONTAINS(joined(cgr_history_notices(h)), "S seems to have got another instrument");
}

static void slides(site_pointing *next)
{
    if (next->prism < SLOPE)
        next->place[0] -= 0.012 * (double)next->cycle / (CYCLES - 1);
}

static void slides_with_a_reference(site_pointing *next)
{
    slides(next);
    if (next->prism == SLOPE)
        next->place[0] -= 0.012 * (double)next->cycle / (CYCLES - 1);
}

TEST(a_whole_slope_slides_and_takes_a_reference_along)
{
    name_references();
    const cgr_history *h = history_of_site((robot_site){.prisms = PRISMS,
                                                        .cycles = CYCLES,
                                                        .seed = 1,
                                                        .happens = slides_with_a_reference,
                                                        .weather = true});
    SAME(points_with(h, CGR_TRACK_MOVED),
         "P0 P1 P2 P3 P4 P5 P6 P7 P8 P9 P10 P11 P12 P13 P14 P15 P16");
    NEAR(total_of(h, "P5")[0], -0.012, 0.001);
}

static void all_sink(site_pointing *next)
{
    next->place[2] -= 0.01 * (double)next->cycle / CYCLES;
}

TEST(without_references_targets_that_all_sink_are_not_stable)
{
    const cgr_history *h = history_of_site(
        (robot_site){.prisms = PRISMS, .cycles = CYCLES, .seed = 1, .happens = all_sink});
    CHECK(cgr_history_verdict(h) == CGR_VERDICT_UNLOCATED);
    CONTAINS(joined(cgr_history_notices(h)), "either it moved, or they all did");
}

TEST(a_robot_without_references_hangs_on_prisms_that_slide)
{
    name_references();
    const cgr_history *h = history_of_site((robot_site){.prisms = PRISMS,
                                                        .cycles = CYCLES,
                                                        .seed = 2,
                                                        .happens = slides,
                                                        .weather = true,
                                                        .second = true});
    CHECK(cgr_history_verdict(h) == CGR_VERDICT_MOVED);
    ALL_NEAR(total_of(h, "P15"), VALUES(-0.012, 0), 2, 0.002); /* which only T sees */
    ALL_NEAR(ARRAY(cgr_history_copy_station, h, 1, CGR_STATION_POSITION), VALUES(120, 200, 10), 3,
             0.03);
    SAME(points_with(h, CGR_TRACK_MOVED), "P0 P1 P2 P3 P4 P5 P6 P7 P8 P9 P10 P11 P12 P13 P14 P15");
}

static void troubled(site_pointing *next)
{
    two_move(next);
    next->missed |= (next->cycle % 9 == 4 && hypot(next->place[0], next->place[1]) > 150) ||
                    (next->cycle % 20 == 7 && next->prism != 3);
    next->lacks_distance =
        (next->prism == 1 && next->cycle % 2) || (next->prism == 4 && next->cycle > 30);
    if (next->prism == 6 && next->cycle >= 60 && next->cycle < 66)
        site_place(&(robot_site){.prisms = PRISMS, .seed = 1}, 7, next->place);
}

TEST(fog_lone_targets_missing_distances_and_a_wrong_prism_spoil_nothing)
{
    name_references();
    const cgr_history *h = history_of_site((robot_site){
        .prisms = PRISMS, .cycles = CYCLES, .seed = 1, .happens = troubled, .weather = true});
    check_two_moved(h);
    CONTAINS(joined(cgr_history_notices(h)), "S found the prism of P7 when it looked for P6");
    NEAR(cgr_history_value(h, CGR_HISTORY_EPOCHS), CYCLES - 1, 0); /* in cycle 67 nothing is seen */
}

static void alone(site_pointing *next)
{
    next->missed |= next->prism != 0;
    next->place[2] -= next->cycle >= 20 ? 0.02 : 0;
}

TEST(a_single_prism_moves_and_the_report_says_what_was_assumed)
{
    const cgr_history *h =
        history_of_site((robot_site){.prisms = PRISMS, .cycles = 40, .seed = 1, .happens = alone});
    ALL_NEAR(total_of(h, "P0"), VALUES(0, 0, -0.02), 3, 0.0015);
    const double *assumed = ARRAY(cgr_history_copy_station, h, 0, CGR_STATION_ASSUMED);
    for (size_t k = 0; k < SITE_DISTURBANCES; k++)
        CHECK(assumed[k] > 0);
    CONTAINS(text_of(h, CGR_FORMAT_TEXT), "The targets of S cannot show");
}

static double warming;

static void warms(site_pointing *next)
{
    next->place[0] += next->prism == 2 ? warming * (double)next->cycle / 4 : 0;
}

TEST(on_the_first_day_only_a_sure_limit_counts)
{
    for (size_t run = 0; run < 4; run++) {
        size_t k = run % 2, cycles = run < 2 ? 5 : 2;
        warming = (k ? 0.05 : 0.006) * 4 / (double)(cycles - 1);
        cgr_series *series = series_of_site((robot_site){
            .prisms = PRISMS, .cycles = cycles, .seed = 1, .happens = warms, .weather = true});
        DO(cgr_series_set_limit, series, NULL, CGR_LIMIT_LENGTH, 0.005, 0.01);
        const cgr_history *h = history_of(series);
        NEAR(cgr_history_value(h, CGR_HISTORY_LEVEL), k ? CGR_LEVEL_ALARM : CGR_LEVEL_NONE, 0);
        CHECK(NOTICED(cgr_history_notices(h), TOO_EARLY) &&
              !NOTICED(cgr_history_notices(h), LIMIT_UNSURE));
    }
}

static void circle_is_turned(site_pointing *next)
{
    two_move(next);
    next->disturbances[CGR_DISTURBANCE_TURN] += M_PI / 2;
}

TEST(the_order_of_the_prisms_and_the_zero_of_the_circle_change_nothing)
{
    for (uint64_t seed = 1; seed <= 2; seed++) {
        robot_site site = {.prisms = PRISMS,
                           .cycles = 60,
                           .seed = seed,
                           .happens = two_move,
                           .weather = true,
                           .second = seed == 2};
        double plain[3];
        COPY(plain, total_of(history_of_site(site), "P1"), 3);
        site.reversed = true;
        ALL_NEAR(total_of(history_of_site(site), "P1"), plain, 3, 1e-6);
        site.happens = circle_is_turned;
        ALL_NEAR(total_of(history_of_site(site), "P1"), VALUES(plain[1], -plain[0], plain[2]), 3,
                 1e-5);
    }
}

/* The fields of release 1.1 are adjusted one by one, and still reach this model. */
TEST(a_log_gives_the_same_by_each_way_in)
{
    robot_site site = {.prisms = PRISMS,
                       .cycles = 60,
                       .seed = 4,
                       .happens = two_move,
                       .weather = true,
                       .second = true};
    const char *log = site_log(test_pool, &site);
    double given[3];
    SET(instruments, IDS(SITE_INSTRUMENT));
    COPY(given, total_of(history_of_site(site), "P1"), 3);
    ALL_NEAR(total_of(history_of(series_of_table(log)), "P1"), given, 3, 1e-5);
    MAKE(cgr_epochs, epochs, cgr_epochs_parse, "log", log, strlen(log), NULL, 0, test_options);
    cgr_series *series = empty_series();
    DO(cgr_series_append_epochs, series, epochs);
    const cgr_history *h = history_of(series);
    ALL_NEAR(total_of(h, "P1"), given, 3, 1e-5);
    NEAR(cgr_history_value(h, CGR_HISTORY_EPOCHS), 60, 0);
    MAKE(cgr_identification, view, cgr_history_identification, h);
    CHECK(view);
    SET(noise, CGR_NOISE_STATED); /* the papers' model adjusts the cycles */
    CHECK(!cgr_history_station_id(history_of(series), 0));
}

static void set_up_anywhere(site_pointing *next)
{
    next->disturbances[CGR_DISTURBANCE_SHIFT_X] = 7 * (double)next->cycle;
    next->place[2] -= next->prism == 1 && next->cycle > 2 ? 0.02 : 0;
}

TEST(free_stations_under_one_name_stay_networks)
{
    const cgr_history *h = history_of_site(
        (robot_site){.prisms = PRISMS, .cycles = 5, .seed = 1, .happens = set_up_anywhere});
    CHECK(!cgr_history_station_id(h, 0));
    NEAR(total_of(h, "P1")[2], -0.02, 0.003);
}

TEST(a_cycle_takes_both_faces_and_nothing_but_sightings)
{
    cgr_series *series = empty_series();
    for (size_t cycle = 0; cycle < 3; cycle++) {
        cgr_network *network = NULL;
        DO(cgr_network_create, &network);
        keep_handle(&network);
        for (size_t face = 0; face < 2; face++) {
            const double error = 1e-4, turned = face ? M_PI - error : error;
            DO(cgr_network_add_observation, network, CGR_OBSERVATION_DIRECTION, "S", "A",
               M_PI / 2 + turned, 1e-5);
            DO(cgr_network_add_observation, network, CGR_OBSERVATION_ZENITH_ANGLE, "S", "A",
               (face ? 1.5 : 0.5) * M_PI + error, 1e-5);
            DO(cgr_network_add_observation, network, CGR_OBSERVATION_SLOPE_DISTANCE, "S", "A", 100,
               1e-3);
        }
        DO(cgr_series_append_cycle, series, network, (double)cycle);
        DO(cgr_network_add_observation, network, CGR_OBSERVATION_HEIGHT_DIFFERENCE, "S", "A", 0,
           1e-3);
        REFUSED(CGR_ERROR_ARGUMENT, "a cycle consists of", cgr_series_append_cycle, series, network,
                9);
    }
    ALL_NEAR(ARRAY(cgr_history_copy, history_of(series), CGR_HISTORY_POSITIONS), VALUES(0, 100, 0),
             3, 1e-9);
}
