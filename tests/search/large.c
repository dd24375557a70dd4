/* The forms that are not full, against the full matrix. `dense_order` forces them on small jobs. */
#include "linalg/normals.h"
#include "search/results/identification.h"
#include "support.h"

typedef enum {
    TWO_LISTS,
    TWO_NETWORKS,
    NETWORK_AND_LIST,
    KINDS
} pairing;

typedef struct {
    pairing kind;
    survey_plan plan; /* of the second epoch */
    double extra;     /* noise that a list does not state */
} job;

static cgr_field *scanned(survey_plan plan, double extra)
{
    MAKE(cgr_field, field, scanned_field, &plan, extra);
    return field;
}

static const cgr_connection *connection_of(job j, bool large)
{
    survey_plan first = {
        .dim = j.plan.dim, .count = j.plan.count, .seed = j.plan.seed, .noise = j.plan.noise + 500};
    test_context->dense_order = large ? 0 : SIZE_MAX / 4;
    const cgr_connection *c =
        connected(j.kind == TWO_LISTS ? scanned(first, j.extra) : surveyed(first),
                  j.kind == TWO_NETWORKS ? surveyed(j.plan) : scanned(j.plan, j.extra));
    CHECK(c->large == (large && (j.kind == TWO_LISTS || cgri_has_sparse_solver())));
    return c;
}

static job job_number(size_t k)
{
    return (job){.kind = k % KINDS,
                 .plan = {k / KINDS % 3 + 1, 60, k, k + 1, .moved = 4, .size = 0.008,
                          .turn = k / KINDS % 3 ? 0.3 * (double)(k % 2) : 0, .offset = 1000}};
}

static void check_same_answer(const cgr_identification *a, const cgr_identification *b,
                              double share)
{
    const cgr_connection *c = a->connection;
    size_t n = c->order;
    double deviation = sqrt(a->covariances[0]);
    SAME(moved_of(b->connection, b), moved_of(c, a));
    NEAR(b->overall.v, a->overall.v, 1e-5 * a->overall.v);
    NEAR(b->model->rest.v, a->model->rest.v, share * a->model->rest.v);
    ALL_NEAR(b->displacements, a->displacements, n, 10 * share * deviation);
    ALL_NEAR(b->covariances, a->covariances, n * c->dim, 10 * share * square(deviation));
    for (size_t point = 0; point < c->count; point++)
        NEAR(b->tests[point].v, a->tests[point].v, 10 * share * (1 + a->tests[point].v));
    CHECK(b->conclusion == a->conclusion);
    for (const notice *own = a->warnings.items; own < END(a->warnings); own++)
        CHECK(has_notice(&b->warnings, own->at.code));
    if (!a->rule)
        return;
    NEAR(b->probability, a->probability, 0.02);
    ALL_NEAR(b->probabilities, a->probabilities, c->count, 0.02);
    ALL_NEAR(b->thresholds, a->thresholds, c->count, (0.01 + 10 * share) * deviation);
}

static void check_job(job j, double share)
{
    const cgr_identification *full = identified(connection_of(j, false));
    check_same_answer(full, identified(connection_of(j, true)), share);
}

TEST(every_method_gives_the_same_answer_in_every_form)
{
    SET(noise, CGR_NOISE_STATED);
    SET(budget, 300);
    for (cgr_method method = 0; cgr_method_name(method); method++)
        for (size_t k = 0; k < 3 * (size_t)KINDS; k++) {
            SET(method, method);
            SET(sizes, 0, method == CGR_METHOD_SUBSETS ? 4 : 0);
            check_job(job_number(k), 1e-5);
        }
}

/* The large forms feel the stated noise by probes, so their fits stop at slightly other values. */
TEST(every_method_gives_the_same_answer_under_estimated_noise)
{
    SET(noise, CGR_NOISE_ESTIMATED);
    SET(budget, 60);
    for (cgr_method method = 0; cgr_method_name(method); method++)
        for (size_t k = 3 + method % KINDS; k < 3 * (size_t)KINDS; k += 5) {
            job j = job_number(k);
            j.extra = 6e-4;
            j.plan.size = 0.02;
            SET(method, method);
            SET(sizes, 0, method == CGR_METHOD_SUBSETS ? 4 : 0);
            check_job(j, j.kind == TWO_NETWORKS ? 1e-5 : 0.02);
        }
}

TEST(references_a_rate_and_a_smallest_movement_work_in_every_form)
{
    const char *references[30];
    for (size_t i = 0; i < COUNT_OF(references); i++)
        references[i] = point_name(2 * i, NEW(test_pool, char, 24));
    SET(noise, CGR_NOISE_STATED);
    for (size_t k = 0; k < 9 * (size_t)KINDS; k++) {
        size_t feature = k / 9;
        SET(method, k % 2 ? CGR_METHOD_POSTERIOR : CGR_METHOD_KARLSRUHE);
        SET(reference, references, feature == 0 ? COUNT_OF(references) : 0);
        SET(times, VALUES(2020, 2022.5), 2);
        SET(profile, feature == 1 ? CGR_PROFILE_LINEAR : CGR_PROFILE_AUTO, NULL, 0);
        SET(smallest_movement, feature == 2 ? 0.008 : 0);
        check_job(job_number(k), 1e-5);
    }
}

static void check_same_model(const cgr_model *a, const cgr_model *b)
{
    NEAR(b->test.v, a->test.v, 1e-4 * a->test.v);
    for (cgr_model_array array = 0; array < CGR_MODEL_W; array++) {
        const double *wanted = ARRAY(cgr_model_copy, a, array);
        if (array != CGR_MODEL_MDD_AXES) /* they have no sign */
            ALL_NEAR(ARRAY(cgr_model_copy, b, array), wanted, copied_length,
                     1e-4 * sqrt(dot(copied_length, wanted, wanted)));
    }
}

TEST(given_hypotheses_snooping_and_the_design_agree_in_every_form)
{
    for (size_t k = 0; k < 3 * (size_t)KINDS; k++) {
        const cgr_connection *full = connection_of(job_number(k), false),
                             *large = connection_of(job_number(k), true);
        for (cgr_part_kind kind = CGR_PART_INDIVIDUAL; kind <= CGR_PART_STRAIN; kind++) {
            const cgr_hypothesis *h = hypothesis_of(kind, IDS("P3", "P17", "P18", "P40", "P55"));
            check_same_model(evaluated(full, h), evaluated(large, h));
        }
        const double *snooped = ARRAY(cgr_connection_snoop, full, test_options);
        for (size_t i = 0, count = copied_length; i < count; i++)
            NEAR(ARRAY(cgr_connection_snoop, large, test_options)[i], snooped[i],
                 1e-4 * (1 + fabs(snooped[i])));
        MAKE(cgr_design, one, cgr_design_create, full, test_options);
        MAKE(cgr_design, other, cgr_design_create, large, test_options);
        const double *mdd = ARRAY(cgr_design_copy, one, CGR_DESIGN_MDD);
        ALL_NEAR(ARRAY(cgr_design_copy, other, CGR_DESIGN_MDD), mdd, full->order, 1e-8);
    }
}

TEST(a_large_model_that_frees_all_points_or_one_twice_is_not_testable)
{
    const cgr_connection *c = connection_of(job_number(3), true);
    cgr_hypothesis *twice = hypothesis_of(CGR_PART_INDIVIDUAL, IDS("P1", "P2"));
    cgr_model *none = NULL;
    DO(cgr_hypothesis_add_part, twice, CGR_PART_INDIVIDUAL, IDS("P2"), NULL, 0);
    REFUSED(CGR_ERROR_NOT_TESTABLE, "part 2", cgr_evaluate, c, twice, NULL, &none);
    REFUSED(CGR_ERROR_NOT_TESTABLE, "part 1", cgr_evaluate, c,
            hypothesis_of(CGR_PART_INDIVIDUAL, c->ids.names.items, c->count - 1), NULL, &none);
}

TEST(a_slide_under_two_fifths_of_a_large_job_is_found_whatever_the_order_of_the_points)
{
    for (size_t k = 0; k < 4; k++) {
        job j = {.kind = k % 2,
                 .plan = {2, 500, 3, 4, .moved = 200, .size = 0.015, .as_block = true,
                          .reversed = k > 1}};
        const cgr_connection *c = connection_of(j, true);
        const cgr_identification *found = identified(c);
        SAME(moved_of(c, found), truly_moved(&j.plan));
        CHECK(NOTICED(&found->warnings, TWO_BLOCKS));
    }
}

TEST(the_published_methods_find_their_answer_among_the_suspects)
{
    job j = {.kind = TWO_LISTS, .plan = {2, 600, 5, 6, .moved = 12, .size = 0.01}};
    SET(budget, 50);
    for (size_t k = 0; k < 3; k++) {
        SET(method, ((cgr_method[]){CGR_METHOD_GCT, CGR_METHOD_CIDIA, CGR_METHOD_BIC})[k]);
        check_job(j, 1e-5);
    }
}

TEST(thirty_thousand_points_need_a_fraction_of_their_full_matrix)
{
    survey_plan plan = {
        .dim = 3, .count = 30000, .seed = 1, .noise = 2, .moved = 300, .size = 0.01};
    DO(cgr_context_set_memory_limit, 120000000);
    const cgr_connection *c =
        connected(scanned((survey_plan){.dim = 3, .count = 30000, .seed = 1, .noise = 1}, 0),
                  scanned(plan, 0));
    CHECK(identified(c)->moved_count == plan.moved);
    cgr_identification *none = NULL;
    SET(method, CGR_METHOD_RATIO);
    REFUSED(CGR_ERROR_MEMORY, "the full weight matrix", cgr_identify, c, test_options, &none);
}

TEST(neighbours_bound_the_search_in_every_form)
{
    SET(noise, CGR_NOISE_STATED);
    SET(method, CGR_METHOD_BIC);
    SET(sizes, 0, 4);
    SET(neighbours, 6, 0);
    for (size_t k = 3; k < 6; k++) {
        job j = job_number(k);
        j.plan.as_block = true;
        check_job(j, 1e-5);
    }
}

TEST(three_large_lists_are_traced_point_by_point)
{
    enum {
        COUNT = 2400,
        MOVED = 20
    };
    cgr_series *series = NULL;
    DO(cgr_series_create, &series);
    for (size_t epoch = 0; epoch < 4; epoch++)
        DO(cgr_series_append, series,
           scanned((survey_plan){.dim = 2,
                                 .count = COUNT,
                                 .seed = 1,
                                 .noise = epoch + 1,
                                 .moved = epoch >= 2 ? MOVED : 0,
                                 .size = 0.01},
                   0));
    DO(cgr_context_set_memory_limit, 60000000); /* one full matrix would take 180 MB */
    MAKE(cgr_history, h, cgr_series_analyse, series, test_options);
    cgr_series_free(series);
    string moved = {.memory = test_pool};
    for (size_t point = 0; point < COUNT; point++)
        if (cgr_history_point_value(h, point, CGR_TRACK_MOVED) > 0) {
            cgri_appendf(&moved, "%s%s", moved.count ? " " : "", cgr_history_point_id(h, point));
            NEAR(cgr_history_event_value(h, point, 0, CGR_EVENT_FIGURE_EPOCH), 2, 0);
        }
    SAME(moved.items,
         truly_moved(&(survey_plan){
             .dim = 2, .count = COUNT, .seed = 1, .noise = 3, .moved = MOVED, .size = 0.01}));
}
