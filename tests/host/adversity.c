/* What a host may do to the library. The sanitizers watch for leaks and races. */
#include "jobs.h"

#include <locale.h>
#include <stdatomic.h>
#include <stdlib.h>
#ifndef _WIN32
#include <sys/wait.h>
#include <unistd.h>
#endif

static uint64_t digest_of(size_t which)
{
    uint64_t digest = 0;
    DO(JOBS[which], &digest);
    return digest;
}

#ifdef TEST_WRAPS
/* The linker sends the library's allocations, and Expat's, through these. */
static atomic_long allocations_left = -1;

static bool may_allocate(void)
{
    return allocations_left < 0 || allocations_left-- > 0;
}

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
void *__real_calloc(size_t count, size_t size), *__wrap_calloc(size_t count, size_t size);
void *__real_malloc(size_t size), *__wrap_malloc(size_t size);
void *__real_realloc(void *old, size_t size), *__wrap_realloc(void *old, size_t size);

void *__wrap_calloc(size_t count, size_t size)
{
    return may_allocate() ? __real_calloc(count, size) : NULL;
}

void *__wrap_malloc(size_t size)
{
    return may_allocate() ? __real_malloc(size) : NULL;
}

void *__wrap_realloc(void *old, size_t size)
{
    return may_allocate() ? __real_realloc(old, size) : NULL;
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

/* The time is quadratic in the allocations, so a long job tries only a sample of its later ones,
 * unless the environment has ALL_ALLOCATIONS. */
static long next_turn(long turn)
{
    const long all_tried = 64;
    return turn + 1 + (getenv("ALL_ALLOCATIONS") ? 0 : turn / all_tried);
}

/* Only one allocation fails, so a failure that is swallowed shows in the result. */
TEST(each_allocation_in_turn_fails_cleanly)
{
    for (size_t which = 0; which < JOB_COUNT; which++) {
        uint64_t wanted = digest_of(which);
        for (long turn = 0, left = -1; left < 0; turn = next_turn(turn)) {
            uint64_t digest = 0;
            allocations_left = turn;
            cgr_status status = JOBS[which](test_context, &digest);
            left = allocations_left;
            allocations_left = -1;
            if (status == CGR_OK ? digest != wanted : status != CGR_ERROR_MEMORY)
                fail_test("job %zu, allocation %ld: status %d, %s", which, turn, status,
                          cgr_context_message(test_context));
        }
    }
    cgr_context *none = NULL;
    allocations_left = 0;
    CHECK(cgr_context_create(&none) == CGR_ERROR_MEMORY && !none);
}
#endif

static int cancel_in_turn(void *user)
{
    return (*(long *)user)-- == 0;
}

static void check_progress(void *user, const char *task, double fraction)
{
    CHECK(task && fraction >= 0 && fraction <= 1);
    cgri_ids_add(test_pool, user, task, &(size_t){0});
}

TEST(every_long_operation_can_be_cancelled_at_each_checkpoint)
{
    static const char *const tasks[] = {"reading",
                                        "adjusting",
                                        "connecting the epochs",
                                        "searching",
                                        "trying every set",
                                        "weighing the rival sets",
                                        "testing the hypotheses",
                                        "trying a step at each epoch",
                                        "tracking the points",
                                        "simulating",
                                        "writing the field",
                                        "writing the report"};
    id_table seen = {0};
    long left = 0;
    DO(cgr_context_set_cancel, cancel_in_turn, &left);
    DO(cgr_context_set_progress, check_progress, &seen);
    for (size_t which = 0; which < JOB_COUNT; which++)
        for (long turn = 0, spare = -1; spare < 0; turn++) {
            left = turn;
            cgr_status status = JOBS[which](test_context, &(uint64_t){0});
            spare = left;
            CHECK(status == (spare < 0 ? CGR_ERROR_CANCELLED : CGR_OK));
        }
    for (size_t i = 0; i < COUNT_OF(tasks); i++)
        if (cgri_ids_find(&seen, tasks[i]) == NONE)
            fail_test("no job told of %s", tasks[i]);
}

#ifdef TEST_COMMA_LOCALE
TEST(a_decimal_comma_changes_no_byte_and_stays_in_place)
{
#ifndef _WIN32
    /* Set only now: glibc's newlocale leaks this path, and a library under PROJ calls it on
     * loading. */
    CHECK(setenv("LOCPATH", temporary_path(""), 1) == 0);
#endif
    for (size_t which = 0; which < JOB_COUNT; which++) {
        uint64_t wanted = digest_of(which);
        double number = 0;
        CHECK(setlocale(LC_ALL, TEST_COMMA_LOCALE) != NULL);
        CHECK(digest_of(which) == wanted);
        SAME(cgri_format(test_pool, "%s, %*.*f%% %zu %g", "a,b", 6, 2, -1.5, (size_t)7, 2.5e-9),
             "a,b,  -1.50% 7 2.5e-09");
        CHECK(cgri_parse_number("1.25e1", 6, &number) && number == 12.5);
        SAME(localeconv()->decimal_point, ",");
        CHECK(setlocale(LC_ALL, "C") != NULL);
    }
}
#endif

typedef struct {
    const cgr_connection *connection;
    const cgr_identification *found;
    const cgr_adjustment *adjustment;
    double probability;
    uint64_t *digests; /* by job */
    atomic_int started, faults;
    cgr_field *fields[2];
} shared_work;

static bool use_shared(cgr_context *ctx, const shared_work *work)
{
    OWNED cgr_identification *again = NULL;
    OWNED cgr_text *text = NULL;
    OWNED cgr_field *field = NULL;
    OWNED cgr_connection *own = NULL;
    return !cgr_connect(ctx, work->fields, 2, NULL, &own) &&
           cgr_connection_value(own, CGR_CONNECTION_MISFIT) ==
               cgr_connection_value(work->connection, CGR_CONNECTION_MISFIT) &&
           !cgr_identify(ctx, work->connection, NULL, &again) &&
           !cgr_identification_report(ctx, work->found, CGR_FORMAT_JSON, &text) &&
           !cgr_adjustment_field(ctx, work->adjustment, NULL, 0, &field) &&
           fabs(cgr_identification_value(again, CGR_IDENTIFICATION_PROBABILITY) -
                work->probability) < 1e-9;
}

static void work_in_thread(void *argument)
{
    shared_work *work = argument;
    cgr_context *ctx = NULL;
    work->started++;
    work->faults += cgr_context_create(&ctx) || cgr_context_set_threads(ctx, 2);
    for (size_t k = 0; k < 3 * JOB_COUNT; k++) {
        uint64_t digest = 0;
        work->faults += JOBS[k % JOB_COUNT](ctx, &digest) ||
                        digest != work->digests[k % JOB_COUNT] || !use_shared(ctx, work);
    }
    cgr_context_free(ctx);
}

TEST(threads_with_their_own_contexts_share_results)
{
    survey_plan plan = {.dim = 2, .count = 100, .seed = 1, .noise = 1, .moved = 2, .size = 0.003};
    MAKE(cgr_network, network, survey_network, &plan);
    shared_work work = {.adjustment = adjusted(network), .fields[1] = surveyed(plan)};
    plan.moved = 0;
    plan.noise = 2;
    work.fields[0] = surveyed(plan);
    work.connection = connected(work.fields[0], work.fields[1]);

    work.found = identified(work.connection);
    work.probability = cgr_identification_value(work.found, CGR_IDENTIFICATION_PROBABILITY);
    work.digests = NEW(test_pool, uint64_t, JOB_COUNT);
    for (size_t which = 0; which < JOB_COUNT; which++)
        work.digests[which] = digest_of(which);
    cgri_run_threads(3, work_in_thread, work_in_thread, &work);
    CHECK(work.started == 4 && !work.faults);
}

#ifndef _WIN32
TEST(parent_and_child_both_work_after_a_fork)
{
    survey_plan plan = {.dim = 2, .count = 150, .seed = 1, .noise = 1};
    int status = 0;
    DO(cgr_context_set_threads, 2);
    double before = cgr_connection_value(connected_surveys(plan), CGR_CONNECTION_MISFIT);
    pid_t child = fork();
    double after = cgr_connection_value(connected_surveys(plan), CGR_CONNECTION_MISFIT);
    if (!child)
        _exit(fabs(after - before) < 1e-6 ? 42 : 1);
    CHECK(waitpid(child, &status, 0) == child && WIFEXITED(status) && WEXITSTATUS(status) == 42);
    NEAR(after, before, 1e-6);
}
#endif

TEST(results_outlive_all_that_they_were_made_from)
{
    for (size_t order = 0; order < 20; order++) {
        cgr_context *ctx = NULL;
        cgr_options *options = NULL;
        cgr_field *fields[2] = {NULL};
        cgr_connection *connection = NULL;
        cgr_identification *found = NULL;
        cgr_model *model = NULL;
        CHECK(!cgr_context_create(&ctx) && !cgr_options_create(ctx, &options) &&
              !cgr_options_set_reference(ctx, options, IDS("1", "2", "3", "4")));
        CHECK(!cgr_field_read(ctx, "papers/gnss-0.gkf", options, fields) &&
              !cgr_field_read(ctx, "papers/gnss-1.gkf", options, fields + 1));
        CHECK(!cgr_connect(ctx, fields, 2, options, &connection) &&
              !cgr_identify(ctx, connection, options, &found) &&
              !cgr_identification_model(ctx, found, &model));
        cgr_context_free(ctx);
        const void *handles[] = {options, fields[0], fields[1], connection, found};
        for (size_t i = 0; i < 5; i++)
            cgri_release(handles[(order + i * (order / 5 + 1)) % 5]);
        MAKE(cgr_text, text, cgr_model_report, model, CGR_FORMAT_HTML);
        CONTAINS(cgr_text_string(text), "6 and 7");
        cgr_model_free(model);
    }
}

TEST(a_job_beyond_the_memory_limit_is_refused_with_the_size_that_it_needs)
{
    cgr_field *field = listed((survey_plan){.dim = 2, .count = 150}, NULL);
    cgr_connection *none = NULL;
    DO(cgr_context_set_memory_limit, 2000000);
    REFUSED(CGR_ERROR_MEMORY, "needs 3 MB, and the memory limit is 2 MB", cgr_connect,
            ((cgr_field *[]){field, field}), 2, NULL, &none);
}

TEST(living_handles_count_against_the_memory_limit)
{
    cgr_field *fields[8] = {NULL};
    survey_plan plan = {.dim = 2, .count = 150, .seed = 1}; /* 0.72 MB for each matrix */
    size_t made = 0;
    DO(cgr_context_set_memory_limit, 4000000);
    while (made < COUNT_OF(fields) &&
           listed_field(test_context, &plan, NULL, &fields[made]) == CGR_OK)
        made++;
    CHECK(made >= 1 && made <= 5);
    CONTAINS(cgr_context_message(test_context), "memory limit is 4 MB");
    for (size_t i = 0; i < made; i++)
        cgr_field_free(fields[i]);
    MAKE(cgr_field, again, listed_field, &plan, NULL);
}
