/* An update against a full analysis of the same epochs, and the ids of events. */
#include "replay.h"
#include "robot_site.h"
#include "sites.h"

enum {
    FIRST = 72
};

static replay_tally replayed(const cgr_series *all)
{
    replay_tally x = {0};
    DO(replay, all, FIRST, test_options, &x);
    CHECK(!x.lower && !x.higher && !x.unmoved);
    NEAR(x.total, 0, 1.5);
    NEAR(x.reading, 0, 1);
    CHECK(2 * x.advanced > x.cycles);
    return x;
}

static cgr_series *site_of(size_t days, double (*sunk)(double))
{
    cgr_series *series = empty_series();
    for (size_t k = 0; k < days; k++)
        DO(cgr_series_append, series, survey(3, (double)k, sunk((double)k)));
    DO(cgr_series_set_limit, series, NULL, CGR_LIMIT_LENGTH, 0.005, 0.01);
    return series;
}

static double step_after_wild(double number)
{
    return number == 75 ? -0.02 : number >= 82 ? 0.012 : 0;
}

static double creep(double number)
{
    return 4e-4 * fmax(number - 74, 0);
}

TEST(a_step_and_a_creep_raise_their_levels_as_in_a_full_analysis_and_are_told_once)
{
    replay_tally x = replayed(site_of(90, step_after_wild));
    CHECK(x.raised == 7 && x.fresh == 1);
    x = replayed(site_of(104, creep));
    CHECK(x.raised > 12 && x.fresh == 1);
}

static double half_accelerate(size_t point, double number)
{
    return point < 8 ? 0.006 * square(fmax(number - 170, 0) / 20) : 0;
}

/* The frames take up what they share, so at first no single point looks suspect. */
TEST(half_of_the_points_that_begin_to_move_are_not_taken_for_poor_epochs)
{
    cgr_series *all = empty_series();
    replay_tally x = {0};
    DO(logged_series, &(log_plan){.dim = 3, .count = 16, .seed = 58, .movement = half_accelerate},
       190, all);
    DO(cgr_series_set_limit, all, NULL, CGR_LIMIT_LENGTH, 0.0036, 0.0072);
    SET(reference, IDS("P10", "P11", "P12", "P13", "P14", "P15"));
    DO(replay, all, 183, test_options, &x);
    CHECK(x.raised && x.advanced && !x.lower && !x.higher);
}

static void prism_sinks(site_pointing *next)
{
    next->place[2] -= next->prism == 3 && next->cycle >= 80 ? 0.008 : 0;
    next->missed |= (next->prism + 3 * next->cycle) % 17 == 0;
    next->lacks_distance = next->prism == 2 && next->cycle == 75;
    next->disturbances[CGR_DISTURBANCE_TURN] += next->station && next->cycle >= 86 ? 0.5 : 0;
}

TEST(two_robots_are_advanced_through_gaps_a_step_and_a_new_set_up)
{
    cgr_series *all = empty_series();
    DO(site_series,
       &(robot_site){.prisms = 12,
                     .cycles = 92,
                     .seed = 1,
                     .happens = prism_sinks,
                     .weather = true,
                     .second = true},
       all);
    DO(cgr_series_set_limit, all, NULL, CGR_LIMIT_LENGTH, 0.004, 0.02);
    SET(reference, IDS("P6", "P7", "P8", "P9", "P10", "P11"));
    replay_tally x = replayed(all);
    CHECK(x.raised >= 10 && x.fresh == 1);
}

static double follows_water(double number)
{
    return 0.003 * sin(number / 3) + 1e-4 * number + (number >= 78 ? 0.02 : 0);
}

TEST(causes_known_steps_and_quantities_are_advanced)
{
    cgr_series *all = site_of(90, follows_water);
    double times[90], levels[90];
    for (size_t k = 0; k < 90; k++) {
        times[k] = day((double)k);
        levels[k] = sin((double)k / 3);
    }
    DO(cgr_series_set_cause, all, "water", times, levels, 90);
    DO(cgr_series_add_step, all, "P1", day(77.5));
    DO(cgr_series_set_quantity, all, "across", CGR_QUANTITY_KIND_DIFFERENCE, IDS("P0", "P1"));
    DO(cgr_series_set_quantity, all, "lean", CGR_QUANTITY_KIND_TILT, IDS("P1", "P2", "P3"));
    DO(cgr_series_set_limit, all, "across", CGR_LIMIT_VALUE, 0.004, 0.0085);
    SET(smallest_movement, 0.002);
    CHECK(replayed(all).raised == 19);
}

TEST(a_history_stays_as_it_is_while_its_series_goes_on)
{
    cgr_series *series = sinking_site(FIRST, FIRST);
    updated(series);
    DO(cgr_series_append, series, survey(3, FIRST, 0));
    const cgr_history *h = updated(series);
    const char *json = json_of(h);
    for (int k = FIRST + 1; k < FIRST + 4; k++) {
        DO(cgr_series_append, series, survey(3, k, k == FIRST + 1 ? 0.005 : 0));
        SAME(points_with(updated(series), CGR_TRACK_UNCONFIRMED), k == FIRST + 1 ? "P1" : "");
        CHECK(was_advanced(series));
    }
    empty_series();
    SAME(json_of(h), json);
}

static void change(cgr_series *series, size_t how)
{
    if (how == 0)
        DO(cgr_series_set_limit, series, NULL, CGR_LIMIT_LENGTH, 0.05, 0.1);
    else if (how == 1)
        DO(cgr_series_add_step, series, "P1", day(30));
    else if (how == 2)
        DO(cgr_series_drop, series, 0, 30);
    else if (how == 3)
        DO(cgr_series_remove, series, CGR_ITEM_LIMIT, 0);
    else if (how == 4)
        DO(cgr_series_set_cause, series, "load", VALUES(day(0), day(29), day(30), day(99)),
           VALUES(0, 0, 1, 1), 4);
    else
        SET(zero, day(40));
}

TEST(a_change_of_the_past_or_of_a_setting_counts_at_once)
{
    for (size_t how = 0; how < 6; how++) {
        cgr_series *series = sinking_site(FIRST, 30);
        for (int k = FIRST; k < FIRST + 2; k++) {
            DO(cgr_series_set_limit, series, NULL, CGR_LIMIT_LENGTH, 0.005, 0.01);
            DO(cgr_series_append, series, survey(3, k, 0.012));
            SET(since, day(k - 3));
            NEAR(cgr_history_value(updated(series), CGR_HISTORY_LEVEL), CGR_LEVEL_ALARM, 0);
        }
        CHECK(was_advanced(series));
        change(series, how);
        NEAR(cgr_history_value(updated(series), CGR_HISTORY_LEVEL), CGR_LEVEL_NONE, 0);
    }
}

static int cancels(void *user)
{
    (void)user;
    return 1;
}

TEST(an_update_that_fails_leaves_its_events_to_the_next)
{
    cgr_series *series = sinking_site(FIRST, FIRST);
    updated(series);
    for (int k = FIRST; k < FIRST + 2; k++)
        DO(cgr_series_append, series, survey(3, k, 0.012));
    test_context->cancel = cancels;
    REFUSED(CGR_ERROR_CANCELLED, "", cgr_series_update, series, NULL, &(cgr_history *){NULL});
    test_context->cancel = NULL;
    DO(cgr_series_set_limit, series, NULL, CGR_LIMIT_ALONG, 1, 2);
    REFUSED(CGR_ERROR_ARGUMENT, "no place on an axis", cgr_series_update, series, NULL,
            &(cgr_history *){NULL});
    while (cgr_series_count(series, CGR_ITEM_LIMIT))
        DO(cgr_series_remove, series, CGR_ITEM_LIMIT, 0);
    NEAR(EVENT(updated(series), 0, FRESH), 1, 0);
    NEAR(EVENT(updated(series), 0, FRESH), 0, 0);
}

/* Two mistaken epochs pass for a step, until the host drops them. */
TEST(a_false_alarm_does_not_silence_a_later_event)
{
    cgr_series *series = sinking_site(20, 18);
    NEAR(EVENT(updated(series), 0, ID), 1, 0);
    DO(cgr_series_drop, series, 18, 2);
    CHECK(cgr_history_verdict(updated(series)) == CGR_VERDICT_STABLE);
    for (int k = 20; k < 30; k++)
        DO(cgr_series_append, series, survey(3, k, k >= 25 ? 0.012 : 0));
    const cgr_history *h = updated(series);
    ALL_NEAR(VALUES(EVENT(h, 0, ID), EVENT(h, 0, FRESH)), VALUES(2, 1), 2, 0);
}

TEST(a_creep_keeps_its_id_in_a_window_that_slides)
{
    cgr_series *series = empty_series();
    for (int k = 0; k < 50; k++) {
        DO(cgr_series_append, series, survey(3, k, 0.001 * k));
        DO(cgr_series_drop, series, 0, k >= 15);
        if (k >= 15)
            NEAR(EVENT(updated(series), 0, ID), 1, 0);
    }
}
