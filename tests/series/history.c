/* Series with a planted truth. */
#include "scenes.h"

enum {
    DAYS = 200,
    POINTS = 10
};
static const double YEAR_DAYS = 365.25;

static double year_of(double day)
{
    return 2026 + day / YEAR_DAYS;
}

/* P1 jumps by 12 mm, P2 creeps by 0.2 mm a day, and P3 has a wild reading and a wild last one. */
static double planted(size_t point, double day)
{
    return point == 1   ? 0.012 * (day >= 120)
           : point == 2 ? 0.0002 * day
           : point == 3 ? 0.03 * (day == 50 || day == DAYS - 1)
                        : 0;
}

static cgr_series *series_of(log_plan plan, size_t epochs)
{
    cgr_series *series = empty_series();
    DO(logged_series, &plan, epochs, series);
    return series;
}

TEST(correlated_noise_raises_no_alarm_and_is_measured)
{
    double alarms = 0, white = 0;
    for (uint64_t seed = 1; seed <= 20; seed++) {
        const cgr_history *h =
            history_of(series_of((log_plan){.dim = 1, .count = POINTS, .seed = seed}, DAYS));
        alarms += cgr_history_verdict(h) != CGR_VERDICT_STABLE;
        const double *noise = ARRAY(cgr_history_copy_point, h, 0, CGR_TRACK_NOISE);
        white += noise[0] / 20;
    }
    NEAR(alarms, 0, 2);
    NEAR(white, 0.001, 0.0002);
}

TEST(a_step_a_rate_and_wild_readings_are_told_apart)
{
    const cgr_history *h = history_of(
        series_of((log_plan){.dim = 3, .count = POINTS, .seed = 1, .movement = planted}, DAYS));
    SAME(points_with(h, CGR_TRACK_MOVED), "P1 P2");
    SAME(points_with(h, CGR_TRACK_UNCONFIRMED), "P3");
    ALL_NEAR(VALUES(cgr_history_event_value(h, 1, 0, CGR_EVENT_FIGURE_KIND),
                    cgr_history_event_value(h, 1, 0, CGR_EVENT_FIGURE_EPOCH),
                    cgr_history_event_value(h, 2, 0, CGR_EVENT_FIGURE_KIND)),
             VALUES(CGR_EVENT_STEP, 120, CGR_EVENT_RATE), 3, 0);
    NEAR(ARRAY(cgr_history_copy_event, h, 1, 0)[2], 0.012, 0.002);
    NEAR(ARRAY(cgr_history_copy_point, h, 2, CGR_TRACK_VELOCITY)[2], 0.0002 * YEAR_DAYS, 0.008);
    ALL_NEAR(ARRAY(cgr_history_copy_point, h, 3, CGR_TRACK_OUTLIERS), VALUES(50, DAYS - 1), 2, 0);
}

TEST(frames_the_order_of_points_and_threads_change_nothing)
{
    double totals[3];
    SET(transform, CGR_TRANSFORM_TRANSLATION);
    for (size_t k = 0; k < 3; k++) {
        DO(cgr_context_set_threads, 1 + k);
        const cgr_history *h = history_of(series_of((log_plan){.dim = 2,
                                                               .count = POINTS,
                                                               .seed = 2,
                                                               .movement = planted,
                                                               .reversed = k == 1,
                                                               .unlevel = k == 2},
                                                    DAYS));
        size_t point = strcmp(cgr_history_point_id(h, 2), "P2") ? POINTS - 3 : 2;
        totals[k] = ARRAY(cgr_history_copy_point, h, point, CGR_TRACK_TOTAL)[1];
    }
    ALL_NEAR(totals, VALUES(0.04, 0.04, 0.04), 3, 0.004);
    ALL_NEAR(totals, VALUES(totals[1], totals[2]), 2, 1e-6);
}

TEST(only_what_began_since_a_time_is_new)
{
    const cgr_series *series =
        series_of((log_plan){.dim = 1, .count = POINTS, .seed = 3, .movement = planted}, DAYS);
    SET(since, year_of(110));
    SAME(points_with(history_of(series), CGR_TRACK_NEW), "P1");
    SET(since, year_of(140));
    CHECK(cgr_history_verdict(history_of(series)) == CGR_VERDICT_STABLE);
}

TEST(limits_bound_the_fitted_course_and_are_forecast)
{
    static const char limits[] = "point,warning [mm],alarm [mm]\n*,8,20\nP2,30,50";
    double covered = 0;
    for (uint64_t seed = 1; seed <= 20; seed++) {
        cgr_series *series = series_of(
            (log_plan){.dim = 1, .count = POINTS, .seed = seed, .movement = planted}, DAYS);
        DO(cgr_series_parse, series, CGR_TABLE_LIMITS, "limits", limits, strlen(limits), NULL);
        const cgr_history *h = history_of(series);
        SAME(points_with(h, CGR_TRACK_LEVEL), "P1 P2");
        NEAR(cgr_history_value(h, CGR_HISTORY_LEVEL), CGR_LEVEL_WARNING, 0);
        const double *when = ARRAY(cgr_history_copy_point, h, 2, CGR_TRACK_NEXT_TIMES);
        covered += when[1] < year_of(250) && year_of(250) < when[2] && when[2] - when[1] < 0.2;
    }
    NEAR(covered, 19, 3);
}

static double level_on(double day)
{
    return 10 * sin(day / 9) + 5 * sin(day / 23);
}

static double loaded(size_t point, double day)
{
    return point == 4 ? 0.001 * level_on(day) : point == 5 ? 0.02 * (day >= 60) : 0;
}

TEST(causes_and_changes_of_equipment_are_no_movement)
{
    cgr_series *series =
        series_of((log_plan){.dim = 1, .count = POINTS, .seed = 5, .movement = loaded}, DAYS);
    double times[DAYS], levels[DAYS];
    for (size_t day = 0; day < DAYS; day++) {
        times[day] = year_of((double)day);
        levels[day] = level_on((double)day);
    }
    DO(cgr_series_set_cause, series, "level", times, levels, DAYS);
    DO(cgr_series_add_step, series, "P5", year_of(59.5));
    const cgr_history *h = history_of(series);
    ALL_NEAR(VALUES(cgr_history_point_value(h, 4, CGR_TRACK_MOVED),
                    cgr_history_point_value(h, 5, CGR_TRACK_MOVED)),
             VALUES(0, 0), 2, 0);
    NEAR(ARRAY(cgr_history_copy_event, h, 4, 0)[0], 0.001, 0.0001);
}

/* The inverse velocity reaches zero on day 215. */
static double failing(size_t point, double day)
{
    return point ? 0 : 0.04 * log(215 / (215 - day));
}

TEST(the_time_of_failure_lies_in_its_interval)
{
    double covered = 0;
    for (uint64_t seed = 1; seed <= 20; seed++) {
        const cgr_history *h = history_of(series_of(
            (log_plan){.dim = 1, .count = POINTS, .seed = seed, .movement = failing}, DAYS));
        const double *when = ARRAY(cgr_history_copy_point, h, 0, CGR_TRACK_FAILURE_TIMES);
        covered +=
            when[1] < year_of(215) && year_of(215) < when[2] && when[2] - when[1] < 15 / YEAR_DAYS;
    }
    NEAR(covered, 19, 3);
}

/* Under the stated noise, most of these stable points would have a significant rate. */
TEST(a_given_hypothesis_is_tested_against_the_estimated_noise)
{
    double rejected = 0;
    SET(noise, CGR_NOISE_ESTIMATED);
    for (uint64_t seed = 1; seed <= 20; seed++) {
        const cgr_series *series = series_of(
            (log_plan){.dim = 1, .count = POINTS, .seed = seed, .movement = planted}, DAYS);
        MAKE(cgr_model, still, cgr_series_evaluate, series,
             hypothesis_of(CGR_PART_INDIVIDUAL, IDS("P7")), test_options);
        MAKE(cgr_model, creeps, cgr_series_evaluate, series,
             hypothesis_of(CGR_PART_INDIVIDUAL, IDS("P2")), test_options);
        rejected += FIGURE(P_VALUE, cgr_model_test, still) < 0.05;
        NEAR(FIGURE(P_VALUE, cgr_model_test, creeps) < 0.05, 1, 0);
    }
    NEAR(rejected, 1, 3);
}

TEST(a_window_keeps_its_memory_over_100000_cycles)
{
    cgr_series *series = series_of((log_plan){.dim = 1, .count = 3, .seed = 1}, 30);
    size_t early = 0;
    for (size_t cycle = 0; cycle < 100000; cycle++) {
        OWNED cgr_field *field = NULL;
        OWNED cgr_history *history = NULL;
        double noise = 0.001 * sin(square((double)cycle));
        if (cgr_field_create_blocks(test_context, 1, IDS("P0", "P1", "P2"),
                                    VALUES(noise, 2, 3 - noise), VALUES(1e-6, 1e-6, 1e-6),
                                    &field) ||
            cgr_field_set_time(test_context, field, year_of(30 + (double)cycle)) ||
            cgr_series_append(test_context, series, field) ||
            cgr_series_drop(test_context, series, 0, 1) ||
            (cycle % 1000 == 999 && cgr_series_analyse(test_context, series, NULL, &history)))
            fail_test("%s", cgr_context_message(test_context));
        early = cycle == 2000 ? cgri_bytes_in_use(test_context) : early;
    }
    CHECK(cgr_series_epoch_count(series) == 30 && cgri_bytes_in_use(test_context) < early + 100000);
}

TEST(noise_alone_passes_no_limit)
{
    cgr_series *series = series_of((log_plan){.dim = 1, .count = POINTS, .seed = 1}, DAYS);
    DO(cgr_series_set_limit, series, NULL, CGR_LIMIT_LENGTH, 0.0002, 0.0004);
    const cgr_history *h = history_of(series);
    SAME(points_with(h, CGR_TRACK_LEVEL), "");
    CHECK(NOTICED(cgr_history_notices(h), LIMIT_UNSURE));
}

TEST(a_known_step_outside_the_series_is_named)
{
    cgr_series *series = series_of((log_plan){.dim = 1, .count = 4, .seed = 1}, 20);
    DO(cgr_series_add_step, series, "P1", 46067);
    CONTAINS(joined(cgr_history_notices(history_of(series))), "P1 at time 46067 lies outside");
}

/* Repeatable noise for a point and a day. */
static double noise_of(size_t point, double day)
{
    random_stream stream = cgri_random_stream(77 + point, (uint64_t)day);
    return cgri_random_normal(&stream);
}

static double hazy_autumn(size_t point, double day)
{
    return (day >= 150) * 0.005 * noise_of(point, day) + (point == 1) * 0.03 * (day >= 175);
}

static double foggy_ends(size_t point, double day)
{
    return (day < 3 || day >= DAYS - 3) * 0.008 * noise_of(point, day);
}

TEST(a_spell_of_noise_is_no_movement_and_hides_no_large_one)
{
    double wrong[2] = {0};
    for (uint64_t seed = 1; seed <= 8; seed++) {
        const cgr_history *h = history_of(series_of(
            (log_plan){.dim = 1, .count = POINTS, .seed = seed, .movement = hazy_autumn}, DAYS));
        wrong[0] += strcmp(points_with(h, CGR_TRACK_MOVED), "P1") != 0;
        CHECK(NOTICED(cgr_history_notices(h), NOISY_SPELL));
        h = history_of(series_of(
            (log_plan){.dim = 1, .count = POINTS, .seed = seed, .movement = foggy_ends}, DAYS));
        wrong[1] += cgr_history_verdict(h) != CGR_VERDICT_STABLE;
    }
    ALL_NEAR(wrong, VALUES(0, 0), 2, 1);
}

static double collapsing(size_t point, double day)
{
    return point < 7 && day >= DAYS - 4 ? 0.01 * (1 + (double)point / 7) * square(day - (DAYS - 5))
                                        : 0;
}

TEST(a_collapse_of_most_points_at_the_end_is_no_poor_epoch)
{
    SET(transform, CGR_TRANSFORM_NONE);
    const cgr_history *h = history_of(
        series_of((log_plan){.dim = 1, .count = POINTS, .seed = 1, .movement = collapsing}, DAYS));
    SAME(points_with(h, CGR_TRACK_MOVED), "P0 P1 P2 P3 P4 P5 P6");
}

static double creeping(size_t point, double day)
{
    return point == 1 ? 0.0003 * day : 0;
}

TEST(a_small_frame_neither_hides_a_movement_nor_echoes_it)
{
    SET(transform, CGR_TRANSFORM_TRANSLATION);
    for (uint64_t seed = 1; seed <= 5; seed++) {
        const cgr_history *h = history_of(
            series_of((log_plan){.dim = 1, .count = 3, .seed = seed, .movement = creeping}, DAYS));
        SAME(points_with(h, CGR_TRACK_MOVED), "P1");
        h = history_of(
            series_of((log_plan){.dim = 1, .count = 2, .seed = seed, .movement = creeping}, DAYS));
        CHECK(cgr_history_verdict(h) == CGR_VERDICT_MOVED &&
              NOTICED(cgr_history_notices(h), NO_STABLE_POINTS));
        size_t blamed = cgr_history_point_value(h, 1, CGR_TRACK_MOVED) > 0;
        NEAR(ARRAY(cgr_history_copy_point, h, blamed, CGR_TRACK_TOTAL)[0], blamed ? 0.06 : -0.06,
             0.007);
    }
}

TEST(a_log_that_has_stopped_is_not_called_quiet)
{
    SET(since, year_of(31));
    const cgr_history *h = history_of(series_of((log_plan){.dim = 1, .count = 4, .seed = 1}, 30));
    CHECK(cgr_history_verdict(h) == CGR_VERDICT_UNTESTABLE &&
          NOTICED(cgr_history_notices(h), NO_NEW_EPOCH));
}

static const cgr_history *history_of_table(const char *text)
{
    return history_of(series_of_table(text));
}

static const char *rounded_log(size_t days)
{
    string text = {.memory = test_pool};
    cgri_append(&text, "id,cycle,z,sigma [mm]\n");
    for (size_t day = 0; day < days; day++)
        for (size_t point = 0; point < POINTS; point++)
            cgri_appendf(&text, "P%zu,%zu,%.3f,0.1\n", point, day,
                         10 + 0.01011 * (double)point + 1.5e-4 * noise_of(point, (double)day) +
                             4e-4 * (day == 1 && point == 3));
    return text.items;
}

TEST(the_last_digit_is_no_movement)
{
    CHECK(cgr_history_verdict(history_of_table(rounded_log(DAYS))) == CGR_VERDICT_STABLE);
    CHECK(NOTICED(cgr_history_notices(history_of_table(rounded_log(2))), ROUNDING));
}

TEST(a_point_that_cannot_be_tested_is_not_lost)
{
    const cgr_history *h = history_of_table("id,cycle,x,y\nA,0,0,0\nB,0,9,0\nA,1,0,0\nB,1,9,0");
    CHECK(cgr_history_verdict(h) == CGR_VERDICT_UNTESTABLE &&
          !NOTICED(cgr_history_notices(h), LOST));
}
