/* The accidents of a database: cycles that come twice, late or in part, and times in any unit. */
#include "sites.h"

static double time_of(const cgr_series *series, size_t epoch)
{
    return ARRAY(cgr_series_copy, series, CGR_ITEM_EPOCH, epoch)[0];
}

static cgr_series *creeping_site(void)
{
    cgr_series *series = empty_series();
    for (int k = 0; k < 20; k++)
        DO(cgr_series_append, series, survey(3, k, 0.001 * k));
    DO(cgr_series_set_limit, series, NULL, CGR_LIMIT_SPEED, 0.1, 0.2); /* it has 0.365 m a year */
    return series;
}

TEST(a_cycle_that_comes_again_changes_nothing_and_another_of_its_time_is_refused)
{
    cgr_series *series = creeping_site();
    DO(cgr_series_append, series, survey(3, 19, 0.019));
    DO(cgr_series_append, series, survey(3, 4, 0.004));
    REFUSED(CGR_ERROR_ARGUMENT, "epoch 19 has the time 2026-01-20 already", cgr_series_append,
            series, survey(3, 19, 0));
    CHECK(NOTICED(cgr_context_notices(test_context), REPEATED_TIME));
    CHECK(cgr_series_epoch_count(series) == 20);
    NEAR(cgr_history_value(history_of(series), CGR_HISTORY_LEVEL), CGR_LEVEL_ALARM, 0);
    CONTAINS(joined(cgr_history_notices(updated(series))), "counts once (2 passed over)");
    CHECK(!NOTICED(cgr_history_notices(updated(series)), REPEATED_TIME));
}

TEST(two_surveys_may_share_a_date_but_a_first_cycle_counts_once)
{
    cgr_series *series = empty_series();
    DO(cgr_series_append, series, survey(3, 0, 0));
    DO(cgr_series_append, series, survey(3, 0, 0.012));
    SAME(points_with(history_of(series), CGR_TRACK_MOVED), "P1");
    series = empty_series();
    for (int k = -2; k < 3; k++)
        DO(cgr_series_append, series, survey(3, fmax(k, 0), 0));
    ALL_NEAR(ARRAY(cgr_history_copy, history_of(series), CGR_HISTORY_TIMES),
             VALUES(day(0), day(1), day(2)), 3, 0);
}

TEST(a_speed_limit_is_refused_once_the_times_are_lost)
{
    cgr_series *series = creeping_site();
    MAKE(cgr_field, undated, cgr_field_create_blocks, 3, IDS("P1"), VALUES(0, 0, 0),
         VALUES(1, 0, 0, 0, 1, 0, 0, 0, 1));
    DO(cgr_series_append, series, undated);
    REFUSED(CGR_ERROR_ARGUMENT, "incomplete or do not increase", cgr_series_analyse, series, NULL,
            &(cgr_history *){NULL});
}

/* As an adjustment leaves it: with a full matrix, and with a station of its own. */
static cgr_field *adjusted_plan(double number)
{
    const cgr_field *plain = survey(2, number, 0);
    double xy[18] = {[16] = 7, 9}, covariance[18 * 18] = {0};
    COPY(xy, plain->coordinates, 16);
    for (size_t k = 0; k < 18; k++)
        covariance[19 * k] = 1e-7;
    MAKE(cgr_field, field, cgr_field_create, 2,
         IDS("P0", "P1", "P2", "P3", "P4", "P5", "P6", "P7", "S"), xy, covariance, 1);
    DO(cgr_field_set_date, field, CGR_CLOCK_YEARS, day(number));
    return field;
}

TEST(an_epoch_without_heights_is_a_gap_in_them)
{
    for (size_t k = 0; k < 6; k++) {
        cgr_series *series = sinking_site(12, 6);
        double number = VALUES(0.5, 5.5, 12)[k % 3];
        DO(cgr_series_append, series, k < 3 ? survey(2, number, 0) : adjusted_plan(number));
        if (k == 5)
            DO(cgr_series_append, series, adjusted_plan(13));
        const cgr_history *h = history_of(series);
        SAME(points_with(h, CGR_TRACK_MOVED), "P1");
        NEAR(ARRAY(cgr_history_copy_point, h, 1, CGR_TRACK_TOTAL)[2], -0.012, 0.001);
        CHECK(NOTICED(cgr_history_notices(h), NOT_MEASURED));
    }
}

/* 1 January 2026 is day 61041 of the modified Julian count, and day 46023 of a spreadsheet. */
TEST(dates_convert_between_the_clocks)
{
    const double midnight[] = {2000 + 9497 / 365.25, 2026, 1767225600, 61041, 46023},
                 second[] = {3e-8, 3e-8, 1, 1e-5, 1e-5};
    for (size_t k = 0; k < 25; k++) {
        double converted = NAN;
        DO(cgr_date_convert, (cgr_clock)(k / 5), midnight[k / 5], (cgr_clock)(k % 5), &converted);
        NEAR(converted, midnight[k % 5], second[k % 5] / 100);
    }
    REFUSED(CGR_ERROR_ARGUMENT, "", cgr_date_convert, CGR_CLOCK_MJD, 1767225600, CGR_CLOCK_YEARS,
            &(double){0});
}

static const cgr_history *history_of_table(double first, double step)
{
    string text = {.memory = test_pool};
    cgr_series *series = empty_series();
    cgri_append(&text, "time,id,z,s\n");
    for (int epoch = 0; epoch < 3; epoch++)
        for (int point = 0; point < 4; point++)
            cgri_appendf(&text, "%.0f,P%d,%.4f,0.001\n", first + step * epoch, point,
                         point + 0.001 * sin(4 * epoch + point));
    MAKE(cgr_epochs, epochs, cgr_epochs_parse, "log", text.items, text.count, NULL, 0,
         test_options);
    DO(cgr_series_append_epochs, series, epochs);
    return history_of(series);
}

TEST(the_numbers_of_a_table_become_dates_by_its_clock)
{
    static const struct {
        const char *clock;
        double first, step;
    } cases[] = {
        {"mjd", 61041, 365}, {"unix", 1767225600, 365 * 86400.0}, {"decimal-years", 2026, 1}};
    CHECK(NOTICED(cgr_history_notices(history_of_table(61041, 365)), TIME_UNIT));
    CONTAINS(json_of(history_of_table(2026, 1)), "2026-01-01");
    for (size_t k = 0; k < COUNT_OF(cases); k++) {
        SET(reading, CGR_READING_CLOCK, cases[k].clock);
        const cgr_history *h = history_of_table(cases[k].first, cases[k].step);
        ALL_NEAR(ARRAY(cgr_history_copy, h, CGR_HISTORY_TIMES), VALUES(day(0), day(365), day(730)),
                 3, 1e-10);
        CHECK(!NOTICED(cgr_history_notices(h), TIME_UNIT));
    }
}

TEST(a_yearly_swing_is_no_movement_in_any_clock_and_an_unknown_unit_is_told)
{
    for (size_t stated = 0; stated < 2; stated++) {
        cgr_series *series = empty_series();
        for (int k = 0; k < 1000; k += 14) {
            cgr_field *field = survey(3, k, 0.004 * sin(2 * M_PI * k / 365.25));
            if (stated)
                DO(cgr_field_set_date, field, CGR_CLOCK_UNIX, 1767225600 + 86400.0 * k);
            else
                DO(cgr_field_set_time, field, 61041 + k);
            DO(cgr_series_append, series, field);
        }
        const cgr_history *h = history_of(series);
        CHECK(NOTICED(cgr_history_notices(h), TIME_UNIT) == !stated);
        CHECK(!stated || cgr_history_verdict(h) == CGR_VERDICT_STABLE);
    }
}

TEST(epochs_are_read_back_and_dropped_in_the_order_of_the_history)
{
    cgr_series *series = empty_series();
    for (size_t k = 0; k < 5; k++)
        DO(cgr_series_append, series, survey(3, VALUES(3, 1, 4, 0, 2)[k], 0));
    for (size_t epoch = 0; epoch < 5; epoch++)
        NEAR(time_of(series, epoch), day((double)epoch), 0);
    MAKE(cgr_field, third, cgr_series_field, series, 2, NULL);
    ALL_NEAR(third->coordinates, survey(3, 2, 0)->coordinates, 24, 0);
    DO(cgr_series_drop, series, 0, 2);
    DO(cgr_series_remove, series, CGR_ITEM_EPOCH, 2);
    ALL_NEAR(ARRAY(cgr_history_copy, history_of(series), CGR_HISTORY_TIMES), VALUES(day(2), day(3)),
             2, 0);
}

TEST(a_known_step_stays_at_its_epoch_when_others_go_or_come)
{
    cgr_series *series = sinking_site(20, 12);
    cgr_hypothesis *known = hypothesis_of(CGR_PART_INDIVIDUAL, IDS("P1"));
    DO(cgr_hypothesis_set_profile, known, 0, CGR_PROFILE_STEP, VALUES(12), 1);
    DO(cgr_series_set_known, series, known);
    DO(cgr_series_drop, series, 1, 5);
    CHECK(cgr_history_verdict(history_of(series)) == CGR_VERDICT_STABLE);
    DO(cgr_series_append, series, survey(3, 2, 0));
    DO(cgr_series_append, series, survey(3, 14.5, 0.012));
    NEAR(ARRAY(cgr_series_copy, series, CGR_ITEM_KNOWN, 0)[3], 8, 0);
    CHECK(cgr_history_verdict(history_of(series)) == CGR_VERDICT_STABLE);
    DO(cgr_series_drop, series, 0, 8);
    CHECK(!cgr_series_count(series, CGR_ITEM_KNOWN));
    CHECK(cgr_history_verdict(history_of(series)) == CGR_VERDICT_STABLE);
}

TEST(an_event_has_the_interval_in_which_it_began)
{
    cgr_series *series = sinking_site(30, 10);
    const cgr_history *h = history_of(series);
    ALL_NEAR(VALUES(EVENT(h, 0, EARLIEST), EVENT(h, 0, LATEST)), VALUES(day(9), day(10)), 2, 0);
    DO(cgr_series_drop, series, 5, 15);
    h = history_of(series);
    ALL_NEAR(VALUES(EVENT(h, 0, EARLIEST), EVENT(h, 0, LATEST)), VALUES(day(4), day(20)), 2, 0);
    series = empty_series();
    for (int k = 0; k < 60; k++)
        DO(cgr_series_append, series, survey(3, k, 1e-4 * fmax(k - 30, 0)));
    h = history_of(series);
    CHECK(EVENT(h, 0, EARLIEST) < day(30) && EVENT(h, 0, LATEST) > day(30));
    CHECK(EVENT(h, 0, EARLIEST) > day(20) && EVENT(h, 0, LATEST) < day(40));
}

TEST(thinning_keeps_the_zero_and_the_date_and_the_id_of_an_event)
{
    cgr_series *series = sinking_site(40, 25);
    SET(zero, day(7));
    for (int k = 40; k < 300; k++) {
        DO(cgr_series_append, series, survey(3, k, 0.012));
        if (k % 20)
            continue;
        const cgr_history *h = updated(series);
        size_t zero = (size_t)cgr_history_value(h, CGR_HISTORY_ZERO);
        ALL_NEAR(VALUES(EVENT(h, 0, EARLIEST), EVENT(h, 0, LATEST), EVENT(h, 0, ID),
                        EVENT(h, 0, FRESH), ARRAY(cgr_history_copy, h, CGR_HISTORY_TIMES)[zero]),
                 VALUES(day(24), day(25), 1, k == 40, day(7)), 5, 0);
        NEAR(ARRAY(cgr_history_copy_point, h, 1, CGR_TRACK_TOTAL)[2], -0.012, 0.0006);
        DO(cgr_series_thin, series, h, 40);
        CHECK(cgr_series_epoch_count(series) == 30);
        NEAR(time_of(series, 10), day(k - 19), 0);
    }
    const cgr_history *old = history_of(series);
    DO(cgr_series_drop, series, 3, 1);
    REFUSED(CGR_ERROR_ARGUMENT, "other epochs", cgr_series_thin, series, old, 8);
}

TEST(limits_steps_and_causes_are_read_back_and_removed)
{
    cgr_series *series = sinking_site(20, 12);
    DO(cgr_series_set_limit, series, NULL, CGR_LIMIT_LENGTH, 0.005, 0.01);
    DO(cgr_series_set_limit, series, "P1", CGR_LIMIT_LENGTH, 0.05, 0.1);
    DO(cgr_series_set_signed_limit, series, "P2", CGR_LIMIT_UP, -1, 0.02, 0.03);
    DO(cgr_series_set_cause, series, "water", VALUES(day(0), day(9), day(20)), VALUES(1, 5, 2), 3);
    for (size_t again = 0; again < 2; again++)
        DO(cgr_series_add_step, series, "P1", day(12));
    CHECK(cgr_series_count(series, CGR_ITEM_LIMIT) == 3 &&
          cgr_series_count(series, CGR_ITEM_STEP) == 1);
    CHECK(!cgr_series_word(series, CGR_ITEM_LIMIT, 0, 0));
    SAME(cgr_series_word(series, CGR_ITEM_LIMIT, 2, 0), "P2");
    ALL_NEAR(ARRAY(cgr_series_copy, series, CGR_ITEM_LIMIT, 2),
             VALUES(CGR_LIMIT_UP, -1, 0.02, 0.03), 4, 0);
    ALL_NEAR(ARRAY(cgr_series_copy, series, CGR_ITEM_CAUSE, 0),
             VALUES(day(0), day(9), day(20), 1, 5, 2), 6, 0);
    REFUSED(CGR_ERROR_CAPACITY, "6 are needed", cgr_series_copy, series, CGR_ITEM_CAUSE, 0,
            VALUES(0, 0), 2, NULL);
    CHECK(cgr_history_verdict(history_of(series)) == CGR_VERDICT_STABLE);
    DO(cgr_series_remove, series, CGR_ITEM_STEP, 0);
    DO(cgr_series_remove, series, CGR_ITEM_CAUSE, 0);
    SAME(points_with(history_of(series), CGR_TRACK_MOVED), "P1");
    SAME(points_with(history_of(series), CGR_TRACK_LEVEL), "");
    DO(cgr_series_remove, series, CGR_ITEM_LIMIT, 1);
    SAME(points_with(history_of(series), CGR_TRACK_LEVEL), "P1");
    REFUSED(CGR_ERROR_ARGUMENT, "no cause of the number 0", cgr_series_remove, series,
            CGR_ITEM_CAUSE, 0);
}
