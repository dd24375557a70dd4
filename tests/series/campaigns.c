/* Short series, and what must not depend on their length. */
#include "scenes.h"
#include "series/history.h"

static const size_t LENGTHS[] = {3, 4, 6, 13, 14, 40};

static bool second_drops(const scene *s, size_t point, size_t epoch, double xyz[3])
{
    xyz[2] -= point == 1 && epoch >= 2 ? s->size : 0;
    return true;
}

static bool second_sinks(const scene *s, size_t point, size_t epoch, double xyz[3])
{
    xyz[2] -= point == 1 ? s->size * (double)epoch : 0;
    return true;
}

TEST(a_further_quiet_epoch_changes_no_verdict)
{
    double changed = 0;
    for (uint64_t seed = 1; seed <= 4; seed++)
        for (size_t epochs = 3; epochs <= 17; epochs++) {
            const cgr_history *h = history_of_scene((scene){.points = 9,
                                                            .epochs = epochs,
                                                            .seed = seed,
                                                            .happens = second_drops,
                                                            .size = 0.015});
            changed += strcmp(points_with(h, CGR_TRACK_MOVED), "P1") != 0;
            changed += cgr_history_verdict(history_of_scene((scene){
                           .points = 9, .epochs = epochs, .seed = seed})) != CGR_VERDICT_STABLE;
        }
    NEAR(changed, 0, 3); /* of 120 answers, each at a level of 5 % at most */
}

TEST(an_idle_cause_limit_or_time_changes_no_movement)
{
    for (size_t k = 0; k < COUNT_OF(LENGTHS); k++) {
        cgr_series *series = series_of_table(table_of((scene){
            .points = 9, .epochs = LENGTHS[k], .seed = k, .happens = second_drops, .size = 0.015}));
        const cgr_history *plain = history_of(series);
        const double *total = ARRAY(cgr_history_copy_point, plain, 1, CGR_TRACK_TOTAL);
        double before = total[2];
        DO(cgr_series_set_cause, series, "level", VALUES(-1, 0.5, 100), VALUES(7, 7, 7), 3);
        DO(cgr_series_set_limit, series, NULL, CGR_LIMIT_LENGTH, 1, 2);
        SET(since, -1);
        const cgr_history *idle = history_of(series);
        SAME(points_with(idle, CGR_TRACK_MOVED), points_with(plain, CGR_TRACK_MOVED));
        NEAR(ARRAY(cgr_history_copy_point, idle, 1, CGR_TRACK_TOTAL)[2], before, 1e-4);
    }
}

/* A share of the points, drawn by the seed, moves by one of four courses, alike or each its way. */
static bool anything_moves(const scene *s, size_t point, size_t epoch, double xyz[3])
{
    random_stream all = cgri_random_stream(s->seed, 1U << 20),
                  own = cgri_random_stream(s->seed, (2U << 20) + point);
    size_t movers = 1 + cgri_random_below(&all, s->points - 2), kind = cgri_random_below(&all, 4);
    double t = (double)epoch / (double)(s->epochs - 1),
           share = (double[]){t, t > 0.4, t * t, 1 - exp(-4 * t)}[kind],
           bearing = 7 * cgri_random_uniform(&own);
    bool alike = cgri_random_below(&all, 2);
    if (point < movers)
        add_scaled(3, s->size * share,
                   alike ? VALUES(0, 0, -1) : VALUES(cos(bearing), sin(bearing), 0), xyz);
    return true;
}

TEST(no_movement_past_a_limit_ends_in_stable)
{
    for (uint64_t seed = 0; seed < 120; seed++) {
        scene s = {.points = 5 + seed % 7,
                   .epochs = LENGTHS[seed % COUNT_OF(LENGTHS)],
                   .seed = seed,
                   .happens = anything_moves,
                   .size = seed % 4 ? 0.02 : 0.3,
                   .in_a_row = seed % 5 == 0};
        cgr_series *series = series_of_table(table_of(s));
        DO(cgr_series_set_limit, series, NULL, CGR_LIMIT_LENGTH, 0.005, 0.01);
        if (cgr_history_verdict(history_of(series)) == CGR_VERDICT_STABLE)
            fail_test("scene %d is called stable", (int)seed);
    }
}

TEST(the_speed_of_a_short_series_covers_the_truth)
{
    double covered = 0;
    for (uint64_t seed = 1; seed <= 40; seed++) {
        const cgr_history *h = history_of_scene((scene){.points = 9,
                                                        .epochs = 5 + seed % 5,
                                                        .seed = seed,
                                                        .happens = second_sinks,
                                                        .size = 0.004});
        const double *v = ARRAY(cgr_history_copy_point, h, 1, CGR_TRACK_VELOCITY);
        covered += fabs(v[2] + 0.004) < 2 * sqrt(v[3 + 8]) && v[3 + 8] < square(0.003);
    }
    NEAR(covered, 38, 4);
}

static bool flawed(const scene *s, size_t point, size_t epoch, double xyz[3])
{
    random_stream stream = cgri_random_stream(s->seed, 9000 + epoch * s->points + point);
    for (size_t axis = 0; axis < 3; axis++)
        xyz[axis] += (point == 5 || epoch == 3 ? 0.004 : 0) * cgri_random_normal(&stream);
    xyz[0] += point == 7 && epoch == 5 ? 0.1 : 0;
    return second_sinks(s, point, epoch, xyz);
}

TEST(a_loose_mark_a_poor_campaign_and_a_mistake_are_no_movement)
{
    double wrong = 0, told = 0;
    for (uint64_t seed = 1; seed <= 20; seed++) {
        const cgr_history *h = history_of_scene(
            (scene){.points = 12, .epochs = 8, .seed = seed, .happens = flawed, .size = 0.003});
        wrong += strcmp(points_with(h, CGR_TRACK_MOVED), "P1") != 0;
        told += NOTICED(cgr_history_notices(h), POOR_EPOCH);
        CHECK(NOTICED(cgr_history_notices(h), WILD_READING));
    }
    NEAR(told, 20, 4);
    NEAR(wrong, 0, 3);
}

static bool loaded(const scene *s, size_t point, size_t epoch, double xyz[3])
{
    xyz[2] -= point < 3 && epoch >= 3 && epoch < 7 ? s->size : 0;
    return true;
}

TEST(a_load_test_goes_out_and_comes_back)
{
    const cgr_history *h = history_of_scene(
        (scene){.points = 12, .epochs = 10, .seed = 1, .happens = loaded, .size = 0.03});
    SAME(points_with(h, CGR_TRACK_RETURNED), "P0 P1 P2");
    NEAR(cgr_history_point_value(h, 0, CGR_TRACK_PEAK), 0.03, 0.004);
    NEAR(cgr_history_point_value(h, 0, CGR_TRACK_PEAK_EPOCH), 4.5, 1.5);
    NEAR(ARRAY(cgr_history_copy_point, h, 0, CGR_TRACK_TOTAL)[2], 0, 0.003);
}

/* P1 creeps throughout, P2 as well and jumps late, and P8 is set up late and sinks. */
static bool old_and_new(const scene *s, size_t point, size_t epoch, double xyz[3])
{
    xyz[2] -= point == 1 || point == 2 || point == 8 ? s->size * (double)epoch : 0;
    xyz[0] += point == 2 && epoch >= 24 ? 0.015 : 0;
    return point != 8 || epoch >= 21;
}

TEST(a_jump_on_top_of_creep_and_a_late_prism_that_sinks_are_new)
{
    SET(since, 20);
    SAME(points_with(
             history_of_scene((scene){
                 .points = 9, .epochs = 30, .seed = 1, .happens = old_and_new, .size = 0.002}),
             CGR_TRACK_NEW),
         "P2 P8");
}

static bool rattles(const scene *s, size_t point, size_t epoch, double xyz[3])
{
    random_stream stream = cgri_random_stream(s->seed, 1000000 + epoch / 10);
    xyz[2] += point ? 0 : s->size * ((double)(epoch / 10 % 2) + cgri_random_uniform(&stream) / 2);
    return true;
}

TEST(a_point_that_no_course_describes_is_not_called_stable)
{
    for (size_t epochs = 190; epochs <= 220; epochs += 10)
        CHECK(cgr_history_verdict(history_of_scene((scene){
                  .points = 5, .epochs = epochs, .seed = 1, .happens = rattles, .size = 0.2})) !=
              CGR_VERDICT_STABLE);
}

/* Each knock is far smaller than the one before, so it shows once that one is found. */
static bool knocked(const scene *s, size_t point, size_t epoch, double xyz[3])
{
    for (size_t k = 1; !point && k <= min_size(epoch / 10, 26); k++)
        xyz[k % 3] += s->size * pow(-1.3, 26 - (double)k);
    return true;
}

TEST(the_cap_on_events_gets_a_notice)
{
    SET(transform, CGR_TRANSFORM_NONE);
    cgr_series *series = series_of_table(
        table_of((scene){.points = 5, .epochs = 400, .seed = 1, .happens = knocked, .size = 0.02}));
    for (size_t k = 0; k < MAX_EVENTS / 2; k++)
        DO(cgr_series_add_step, series, "P0", 270.5 + 5 * (double)k);
    const cgr_history *h = history_of(series);
    NEAR(cgr_history_point_value(h, 0, CGR_TRACK_EVENTS), MAX_EVENTS, 0);
    CHECK(NOTICED(cgr_history_notices(h), TOO_MANY_EVENTS));
}

TEST(options_that_vouch_for_the_deviations_get_a_warning)
{
    const cgr_series *series =
        series_of_table(table_of((scene){.points = 6, .epochs = 5, .seed = 1}));
    CHECK(!NOTICED(cgr_history_notices(history_of(series)), WHITE_NOISE));
    SET(variance, CGR_VARIANCE_KNOWN);
    CHECK(NOTICED(cgr_history_notices(history_of(series)), WHITE_NOISE));
    SET(variance, CGR_VARIANCE_AUTO);
    SET(idealisation, 0.001);
    CHECK(NOTICED(cgr_history_notices(history_of(series)), WHITE_NOISE));
}

TEST(a_short_series_has_an_identification)
{
    const cgr_history *h = history_of_scene(
        (scene){.points = 9, .epochs = 5, .seed = 1, .happens = second_drops, .size = 0.015});
    MAKE(cgr_identification, view, cgr_history_identification, h);
    CHECK(cgr_identification_verdict(view) == CGR_VERDICT_MOVED);
    SAME(moved_of(view->connection, view), "P1");
}

/* The model is made to fail: its one event is taken away. */
TEST(plain_arithmetic_shows_a_movement_that_a_course_lacks)
{
    cgr_history *h = (cgr_history *)history_of_scene(
        (scene){.points = 9, .epochs = 8, .seed = 1, .happens = second_drops, .size = 0.05});
    double lengths[9];
    DO(cgri_check_plainly, h, lengths);
    ALL_NEAR(lengths, (double[9]){0}, 9, 0);
    h->tracks[1].course.events.count = 1;
    DO(cgri_check_plainly, h, lengths);
    NEAR(lengths[1], 0.045, 0.01); /* as a stable point, it takes a part of the frame along */
}
