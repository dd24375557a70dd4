/* Benchmarks, which have only heights, among points in 3D. */
#include "scenes.h"
#include "series/history.h"

enum {
    PRISMS = 6,
    MARKS = 4
};

typedef struct {
    size_t epochs;
    uint64_t seed;
    double sinking; /* of M1, from the middle on */
    double tide;    /* by which all heights of the odd epochs are off */
} marked_site;

/* `rises` receives each height of the last epoch less that of the first. All have 1 mm of noise. */
static cgr_series *series_with_marks(marked_site s, double *rises)
{
    string rows = {.memory = test_pool};
    random_stream dice = cgri_random_stream(s.seed, 0);
    cgri_append(&rows, "date,id,x,y,z,sigma\n");
    for (size_t k = 0; k < s.epochs * (PRISMS + MARKS); k++) {
        size_t epoch = k / (PRISMS + MARKS), point = k % (PRISMS + MARKS);
        double xyz[] = {100 * cos((double)point), 100 * sin((double)point),
                        (double)point + (double)(epoch % 2) * s.tide};
        for (size_t axis = 0; axis < 3; axis++)
            xyz[axis] += round(1000 * cgri_random_normal(&dice)) / 1e6;
        xyz[2] -= point == PRISMS + 1 && 2 * epoch >= s.epochs ? s.sinking : 0;
        if (rises && (!epoch || epoch + 1 == s.epochs))
            rises[point] = epoch ? xyz[2] - rises[point] : xyz[2];
        if (point < PRISMS)
            cgri_appendf(&rows, "%zu-05-01,P%zu,%.6f,%.6f,%.6f,0.001\n", 2010 + epoch, point,
                         xyz[0], xyz[1], xyz[2]);
        else
            cgri_appendf(&rows, "%zu-05-01,M%zu,,,%.6f,0.001\n", 2010 + epoch, point - PRISMS,
                         xyz[2]);
    }
    return series_of_table(rows.items);
}

/* With equal weights, the frame's height is the mean rise of the stable points. */
TEST(a_benchmark_of_a_pair_has_one_dimension_and_carries_the_frame)
{
    double rises[PRISMS + MARKS], mean = 0;
    SET(transform, CGR_TRANSFORM_TRANSLATION);
    SET(noise, CGR_NOISE_STATED);
    const cgr_history *h = history_of(series_with_marks(
        (marked_site){.epochs = 2, .seed = 1, .sinking = 0.02, .tide = 0.5}, rises));
    const size_t sunk = PRISMS + 1, stable = PRISMS + MARKS - 1;
    for (size_t point = 0; point < PRISMS + MARKS; point++)
        mean += point == sunk ? 0 : rises[point] / (double)stable;
    double variance = 2e-6 * (1 + 1.0 / (double)stable);
    SAME(points_with(h, CGR_TRACK_MOVED), "M1");
    const double *total = ARRAY(cgr_history_copy_point, h, sunk, CGR_TRACK_TOTAL);
    CHECK(isnan(total[0]) && isnan(total[1]) && isnan(total[3]) && isnan(total[5]));
    ALL_NEAR(VALUES(total[2], 1e3 * total[11]), VALUES(rises[sunk] - mean, 1e3 * variance), 2,
             1e-9);
    ALL_NEAR(VALUES(h->identification->tests[sunk].v, h->identification->tests[sunk].q,
                    h->identification->overall.q),
             VALUES(square(rises[sunk] - mean) / variance, 1, 3 * PRISMS + MARKS - 3), 3, 1e-5);
}

TEST(benchmarks_are_references_of_a_series_and_may_move)
{
    SET(reference, IDS("M0", "M1", "M2", "M3", "P0", "P2", "P4"));
    const cgr_history *h = history_of(series_with_marks(
        (marked_site){.epochs = 8, .seed = 2, .sinking = 0.015, .tide = 0.5}, NULL));
    SAME(points_with(h, CGR_TRACK_MOVED), "M1");
    NEAR(h->tracks[PRISMS + 1].total.value[2], -0.015, 0.0025);
    CHECK(isnan(ARRAY(cgr_history_copy, h, CGR_HISTORY_POSITIONS)[(size_t)3 * PRISMS]));
}

/* Were the x and y of a benchmark counted, the mean would be 0.69. */
TEST(the_overall_test_with_benchmarks_has_its_distribution)
{
    const size_t draws = 100;
    double mean = 0, q = 3 * PRISMS + MARKS - 6;
    SET(noise, CGR_NOISE_STATED);
    for (size_t seed = 0; seed < draws; seed++)
        mean += history_of(series_with_marks((marked_site){.epochs = 2, .seed = seed}, NULL))
                    ->identification->overall.f /
                (double)draws;
    NEAR(mean, 1, 3 * sqrt(2 / q / (double)draws));
}

TEST(a_saved_series_keeps_its_benchmarks)
{
    cgr_series *series =
                   series_with_marks((marked_site){.epochs = 5, .seed = 3, .sinking = 0.015}, NULL),
               *again = NULL;
    MAKE(cgr_text, saved, cgr_series_write, series);
    DO(cgr_series_restore, "saved", cgr_text_string(saved), strlen(cgr_text_string(saved)), &again);
    MAKE(cgr_text, before, cgr_history_report, history_of(series), CGR_FORMAT_JSON);
    MAKE(cgr_text, after, cgr_history_report, history_of(again), CGR_FORMAT_JSON);
    SAME(cgr_text_string(after), cgr_text_string(before));
    CONTAINS(cgr_text_string(after), "\"M1\"");
    cgr_series_free(again);
}

TEST(a_published_method_leaves_benchmarks_out_and_says_so)
{
    SET(method, CGR_METHOD_CIDIA);
    const cgr_history *h =
        history_of(series_with_marks((marked_site){.epochs = 2, .seed = 1, .sinking = 0.02}, NULL));
    CHECK(h->count == PRISMS);
    CONTAINS(joined(&h->warnings), "leaves out M0, M1, M2 and M3");
}

TEST(a_few_points_in_3d_among_many_benchmarks_keep_their_positions)
{
    string rows = {.memory = test_pool};
    cgri_append(&rows, "epoch,id,x,y,z,sigma\n");
    for (int k = 0; k < 40; k++)
        cgri_appendf(&rows, "%d,P%d,%s,%d,0.001\n", k / 20, k % 20,
                     k % 20 < 4 ? cgri_format(test_pool, "%d,%d", k % 2 * 90, k % 4 * 40) : ",",
                     k % 20);
    const cgr_history *h = history_of(series_of_table(rows.items));
    CHECK(h->dim == 3 && h->count == 20 && h->conclusion == CGR_VERDICT_STABLE);
}

/* Both analyses see the same heights; the positions of the others say nothing of those. */
TEST(a_benchmark_is_found_as_readily_as_among_heights_alone)
{
    double thresholds[2];
    SET(transform, CGR_TRANSFORM_TRANSLATION);
    SET(noise, CGR_NOISE_STATED);
    for (size_t i = 0; i < 2; i++) {
        SET(dimension, i);
        thresholds[i] = history_of(series_with_marks((marked_site){.epochs = 2, .seed = 4}, NULL))
                            ->tracks[PRISMS]
                            .threshold;
    }
    NEAR(thresholds[0] / thresholds[1], 1, 0.05);
}

TEST(updates_follow_a_benchmark_that_sinks)
{
    const size_t epochs = 72;
    cgr_series *all = series_with_marks(
                   (marked_site){.epochs = epochs, .seed = 5, .sinking = 0.015}, NULL),
               *growing = NULL;
    cgr_history *last = NULL;
    DO(cgr_series_create, &growing);
    for (size_t epoch = 0; epoch < epochs; epoch++) {
        DO(cgr_series_append, growing, all->fields.items[epoch]);
        if (epoch + 4 < epochs)
            continue;
        cgr_history_free(last);
        DO(cgr_series_update, growing, test_options, &last);
    }
    keep_handle(&last);
    cgr_series_free(growing);
    SAME(points_with(last, CGR_TRACK_MOVED), "M1");
    NEAR(last->tracks[PRISMS + 1].total.value[2], -0.015, 0.001);
    CHECK(last->tracks[PRISMS + 1].count == epochs);
}

/* The disturbances of the frame have tracks too, and are no points. */
TEST(a_frame_that_rises_beside_benchmarks_is_taken_out)
{
    const cgr_history *h =
        history_of(series_with_marks((marked_site){.epochs = 6, .seed = 6, .tide = 0.05}, NULL));
    SAME(points_with(h, CGR_TRACK_MOVED), "");
    NEAR(ARRAY(cgr_history_copy_point, h, PRISMS, CGR_TRACK_LATEST)[2], 0, 0.005);
}
