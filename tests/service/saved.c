#include "formats/saved/series.h"
#include "robot_site.h"
#include "sites.h"

#include <inttypes.h>

/* It lives until the next is restored. */
static cgr_series *restored(const char *text)
{
    static cgr_series *series;
    cgr_series_free(series);
    DO(cgr_series_restore, "saved", text, strlen(text), &series);
    return series;
}

static void check_copies(cgr_series *series)
{
    static cgr_series *clone;
    const char *json = json_of(history_of(series)), *text = saved_text(series);
    SAME(json_of(history_of(restored(text))), json);
    SAME(saved_text(restored(text)), text);
    cgr_series_free(clone);
    DO(cgr_series_clone, series, &clone);
    empty_series();
    SAME(saved_text(clone), text);
}

static cgr_series *with_everything(void)
{
    static const char quantities[] = "gap,distance,P3 P4,5 mm,9 mm\nlean,tilt,P0 P1 P2,,\n",
                      points[] = "point,group,reference,note\nP1,Br\xC3\xBC"
                                 "cke 100%,no,x\nP5,,yes,\nP6,,yes,\nP7,,yes,\n";
    cgr_series *series = sinking_site(8, 4);
    cgr_hypothesis *known = hypothesis_of(CGR_PART_INDIVIDUAL, IDS("P3"));
    DO(cgr_hypothesis_set_profile, known, 0, CGR_PROFILE_STEP, VALUES(2), 1);
    DO(cgr_series_set_known, series, known);
    DO(cgr_series_append, series, survey(2, 2.5, 0));
    DO(cgr_series_parse, series, CGR_TABLE_QUANTITIES, "my quantities.csv", quantities,
       strlen(quantities), NULL);
    DO(cgr_series_parse, series, CGR_TABLE_POINTS, "points.csv", points, strlen(points), NULL);
    DO(cgr_series_set_axis, series, VALUES(-100, 0, 0, 5, 100, 0), NULL, 3);
    DO(cgr_series_set_cause, series, "water level", VALUES(day(0), day(9)), VALUES(1, -5.5), 2);
    DO(cgr_series_add_step, series, "P2", day(6));
    DO(cgr_series_set_limit, series, NULL, CGR_LIMIT_LENGTH, 0.005, 0.02);
    DO(cgr_series_set_signed_limit, series, "P1", CGR_LIMIT_UP, -1, 0.004, 0.01);
    return series;
}

TEST(a_series_comes_back_with_all_that_it_holds)
{
    check_copies(with_everything());
}

TEST(adjusted_networks_and_cycles_of_robots_come_back)
{
    cgr_series *series = empty_series();
    for (size_t k = 0; k < 5; k++) {
        MAKE(cgr_field, field, cgr_field_read, cgri_format(test_pool, "synthetic/one-%zu.gkf", k),
             NULL);
        DO(cgr_series_append, series, field);
    }
    check_copies(series);
    DO(site_series,
       &(robot_site){.prisms = 10, .cycles = 9, .seed = 1, .weather = true, .second = true},
       series = empty_series());
    check_copies(series);
}

TEST(an_event_is_not_told_again_after_a_restart)
{
    cgr_series *series = sinking_site(20, 12);
    NEAR(EVENT(updated(series), 0, FRESH), 1, 0);
    series = restored(saved_text(series));
    for (int k = 20; k < 23; k++)
        DO(cgr_series_append, series, survey(3, k, 0.03));
    const cgr_history *h = updated(series);
    ALL_NEAR(VALUES(EVENT(h, 0, ID), EVENT(h, 0, FRESH), EVENT(h, 1, ID), EVENT(h, 1, FRESH)),
             VALUES(1, 0, 2, 1), 4, 0);
}

TEST(a_series_that_is_cut_or_damaged_anywhere_is_refused)
{
    char *text = cgri_duplicate_string(test_pool, saved_text(sinking_site(2, 1)));
    size_t length = strlen(text);
    cgr_series *none = NULL;
    for (size_t at = 0; at + 1 < length; at++) {
        REFUSED(CGR_ERROR_FORMAT, "saved", cgr_series_restore, "saved", text, at, &none);
        CHECK(at < 20 || NOTICED(cgr_context_notices(test_context), CUT_SHORT));
        text[at] ^= 1;
        REFUSED(CGR_ERROR_FORMAT, "saved", cgr_series_restore, "saved", text, length, &none);
        CHECK(at < 20 || at + 23 > length || NOTICED(cgr_context_notices(test_context), DAMAGED));
        text[at] ^= 1;
    }
    text[strlen(SERIES_FORMAT) + 1] = '2';
    REFUSED(CGR_ERROR_FORMAT, "use a newer release", cgr_series_restore, "saved", text, length,
            &none);
}

TEST(a_transfer_that_changes_the_line_ends_does_no_harm)
{
    const char *text = saved_text(sinking_site(3, 1));
    string changed = {.memory = test_pool};
    cgri_append(&changed, "\xEF\xBB\xBF");
    for (const char *at = text; *at; at++)
        cgri_appendf(&changed, "%s%c", *at == '\n' ? "\r" : "", *at);
    SAME(saved_text(restored(changed.items)), text);
}

TEST(a_sound_checksum_does_not_vouch_for_the_records)
{
    static const char *const faults[][2] = {
        {"epoch - - - - :\n", "saved:2: the epoch has neither"},
        {"cycle 'S : 0 0 0 0 0 1\ntargets 'A :\ns : 0 0 0 0 9 1 1 1 1 1\nepoch - - - - : 0 0 3 1 3 "
         "0 0 0 0 0 0 0 0 0 0 0 0\n",
         "saved:5: the datum"},
        {"step : =\n", "nothing for '=' to repeat"},
        {"limit : 9 1 0 0\n", "below 8"},
        {"step : 1\n", "must be 'state'"}};
    for (size_t k = 0; k < COUNT_OF(faults); k++) {
        const char *start = cgri_format(test_pool, SERIES_FORMAT " 1\n%s", faults[k][0]),
                   *text = cgri_format(test_pool, "%send %016" PRIx64, start,
                                       checksum_of(span_of(start)));
        REFUSED(CGR_ERROR_FORMAT, faults[k][1], cgr_series_restore, "saved", text, strlen(text),
                &(cgr_series *){NULL});
    }
}

TEST(a_saved_series_is_replaced_only_by_its_kind_and_is_no_survey)
{
    const char *path = temporary_path("site.series");
    cgr_series *series = sinking_site(3, 1), *loaded = NULL;
    MAKE(cgr_text, text, cgr_series_write, series);
    MAKE(cgr_text, report, cgr_history_report, history_of(series), CGR_FORMAT_TEXT);
    DO(cgr_text_save, text, path);
    DO(cgr_text_check_target, text, path);
    REFUSED(CGR_ERROR_FILE, "not replaced", cgr_text_check_target, report, path);
    REFUSED(CGR_ERROR_UNSUPPORTED, "saved series", cgr_field_read, path, NULL,
            &(cgr_field *){NULL});
    DO(cgr_series_load, path, &loaded);
    SAME(saved_text(loaded), cgr_text_string(text));
    cgr_series_free(loaded);
}

/* These files must never change. The first is with_everything() after an update, and the second has
 * three cycles of two robots. */
TEST(version_1_opens)
{
    cgr_series *series = NULL;
    DO(cgr_series_load, "formats/version-1.series", &series);
    const cgr_history *h = updated(series);
    for (cgr_item item = 0; cgr_item_name(item); item++)
        NEAR((double)cgr_series_count(series, item), VALUES(9, 1, 1, 4, 2, 4, 3, 1)[item], 0);
    SAME(cgr_series_word(series, CGR_ITEM_POINT, 0, 1), "Br\xC3\xBC"
                                                        "cke 100%");
    cgr_series_free(series);
    NEAR(ARRAY(cgr_history_copy_point, h, 1, CGR_TRACK_TOTAL)[2], -0.012, 0.001);
    ALL_NEAR(VALUES(EVENT(h, 0, LATEST), EVENT(h, 0, FRESH)), VALUES(day(4), 0), 2, 0);
    DO(cgr_series_load, "formats/version-1-robots.series", &series);
    h = history_of(series);
    cgr_series_free(series);
    SAME(cgr_history_station_id(h, 1), "T");
    CHECK(cgr_history_verdict(h) == CGR_VERDICT_STABLE);
}
