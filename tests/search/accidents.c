/* What goes amiss in use: an enumerator that is used up, and a reference that is lost. */
#include "support.h"

static size_t skip_hypotheses(cgr_enumerator *e, size_t most)
{
    size_t count = 0;
    for (; count < most; count++) {
        MAKE(cgr_hypothesis, next, cgr_enumerator_next, e);
        if (!next)
            break;
    }
    return count;
}

static int no_guesses(void *user, cgr_hypothesis *hypothesis)
{
    (void)user;
    (void)hypothesis;
    return 0;
}

TEST(an_enumerator_without_hypotheses_is_not_ranked)
{
    const cgr_connection *c = connected_files("synthetic/fault", 2);
    cgr_identification *none = NULL;
    SET(sizes, 1, 1);
    MAKE(cgr_enumerator, walked, cgr_enumerator_create, c, test_options);
    CHECK(skip_hypotheses(walked, SIZE_MAX) == cgr_connection_point_count(c));
    REFUSED(CGR_ERROR_ARGUMENT, "no hypothesis left", cgr_enumerator_rank, walked, &none);
    MAKE(cgr_enumerator, ranked, cgr_enumerator_create, c, test_options);
    MAKE(cgr_identification, found, cgr_enumerator_rank, ranked);
    NEAR(cgr_identification_value(found, CGR_IDENTIFICATION_PROVEN), 1, 0);
    REFUSED(CGR_ERROR_ARGUMENT, "no hypothesis left", cgr_enumerator_rank, ranked, &none);
    MAKE(cgr_enumerator, empty, cgr_enumerator_create_custom, c, NULL, no_guesses, NULL);
    REFUSED(CGR_ERROR_ARGUMENT, "no hypothesis to rank", cgr_enumerator_rank, empty, &none);
}

TEST(the_rest_of_an_enumerator_proves_nothing)
{
    const cgr_connection *c = connected_files("synthetic/fault", 2);
    SET(sizes, 1, 1);
    MAKE(cgr_enumerator, e, cgr_enumerator_create, c, test_options);
    skip_hypotheses(e, 3);
    MAKE(cgr_identification, found, cgr_enumerator_rank, e);
    NEAR(cgr_identification_value(found, CGR_IDENTIFICATION_HYPOTHESES),
         (double)cgr_connection_point_count(c) - 3, 0);
    NEAR(cgr_identification_value(found, CGR_IDENTIFICATION_PROVEN), 0, 0);
}

/* Of nine marks, P3 moves by 30 mm after the first epoch, and P8 is seen in that one alone. */
static const char *log_of(bool by_robot, size_t epochs)
{
    random_stream random = cgri_random_stream(1, 0);
    string text = {.memory = test_pool};
    cgri_append(&text,
                by_robot ? "time,station,target,Hz [rad],V [rad],SD\n" : "time,id,x,y,z,s\n");
    for (size_t epoch = 0; epoch < epochs; epoch++)
        for (size_t mark = 0; mark < (epoch ? 8 : 9); mark++) {
            double k = (double)mark,
                   v[] = {(100 + 11 * k) * cos(k) + (mark == 3 && epoch ? 0.03 : 0),
                          (100 + 14 * k) * sin(k), 4 * fmod(k, 3)};
            for (size_t axis = 0; axis < 3; axis++)
                v[axis] += 0.0005 * cgri_random_normal(&random);
            cgri_appendf(&text, "2026-01-%02zu 10:00,", epoch + 1);
            if (by_robot)
                cgri_appendf(&text, "S,P%zu,%.8f,%.8f,%.5f\n", mark,
                             fmod(atan2(v[1], v[0]) + 2 * M_PI, 2 * M_PI),
                             atan2(hypot(v[0], v[1]), v[2]), length_of(3, v));
            else
                cgri_appendf(&text, "P%zu,%.5f,%.5f,%.5f,0.0005\n", mark, v[0], v[1], v[2]);
        }
    return text.items;
}

static cgr_series *series_of_log(bool by_robot, size_t count)
{
    const char *text = log_of(by_robot, count);
    cgr_series *series = NULL;
    SET(instruments, IDS("direction=0.3mgon,zenith=0.3mgon,distance=0.5mm"));
    DO(cgr_series_create, &series);
    MAKE(cgr_epochs, epochs, cgr_epochs_parse, "log", text, strlen(text), NULL, 0, test_options);
    DO(cgr_series_append_epochs, series, epochs);
    return series;
}

static void check_found_despite_the_loss(const cgr_series *series, const char *words)
{
    MAKE(cgr_history, history, cgr_series_analyse, series, test_options);
    const double *moved = ARRAY(cgr_history_copy_figure, history, CGR_TRACK_MOVED);
    for (size_t point = 0; point < copied_length; point++)
        NEAR(moved[point], point == cgr_history_point_index(history, "P3"), 0);
    CHECK(cgr_history_verdict(history) == CGR_VERDICT_MOVED);
    CONTAINS(joined(cgr_history_notices(history)), words);
}

TEST(a_reference_that_was_seen_once_is_passed_over_with_a_notice)
{
    for (size_t k = 0; k < 8; k++) {
        bool published = k / 4;
        SET(method, published ? CGR_METHOD_GCT : CGR_METHOD_POSTERIOR);
        cgr_series *series = series_of_log(k % 2, k / 2 % 2 ? 6 : 2);
        SET(reference, IDS("P8", "P0", "P1", "P5", "P6"));
        check_found_despite_the_loss(series, "P8 is not compared, so the others carry");
        SET(reference, IDS("P8", "P0"));
        check_found_despite_the_loss(series, published ? "P8 is not compared, and without it"
                                                       : "P8 is not compared");
        SET(reference, IDS("P8"));
        check_found_despite_the_loss(series, "P8 is not compared, and without it");
        cgr_series_free(series);
    }
}

TEST(references_that_were_never_seen_or_never_enough_are_refused)
{
    cgr_history *none = NULL;
    SET(method, CGR_METHOD_GCT);
    cgr_series *series = series_of_log(false, 2);
    SET(reference, IDS("P8", "P99"));
    REFUSED(CGR_ERROR_ARGUMENT, "P99", cgr_series_analyse, series, test_options, &none);
    SET(reference, IDS("P0"));
    REFUSED(CGR_ERROR_NOT_TESTABLE, "too few", cgr_series_analyse, series, test_options, &none);
    cgr_series_free(series);
}
