/* The fraction that a host is told, and cancelling a long report. */
#include "core/pace.h"
#include "jobs.h"

typedef struct {
    double fractions[8];
    size_t count;
} fraction_log;

static void log_fraction(void *user, const char *task, double fraction)
{
    fraction_log *told = user;
    CHECK(task && told->count < COUNT_OF(told->fractions));
    told->fractions[told->count++] = fraction;
}

static cgr_status tell_halfway(cgr_context *ctx)
{
    ENTER(ctx, true);
    return cgri_checkpoint(ctx, "within", 0.5);
}

static cgr_status work_in_stages(cgr_context *ctx, size_t steps)
{
    ENTER(ctx, true);
    TRY_STAGE(ctx, 0.2, tell_halfway(ctx));
    {
        STAGE(ctx, 0.5);
        for (size_t step = 0; step < steps; step++)
            TRY_STAGE(ctx, share_of_step(step, steps), tell_halfway(ctx));
    }
    TRY(cgri_checkpoint(ctx, "first", 0.5));
    TRY(cgri_checkpoint(ctx, "second", 0));
    return cgri_checkpoint(ctx, "second", 0.25);
}

TEST(stages_map_onto_their_share_and_each_call_starts_at_zero)
{
    for (int call = 0; call < 2; call++) {
        fraction_log told = {0};
        DO(cgr_context_set_progress, log_fraction, &told);
        DO(work_in_stages, 2);
        CHECK(told.count == 6);
        ALL_NEAR(told.fractions, VALUES(0.1, 0.3, 0.5, 0.8, 0.8, 0.85), 6, 1e-15);
    }
}

typedef struct {
    double last;
    size_t call, rises;
} watcher;

static void watch_fraction(void *user, const char *task, double fraction)
{
    watcher *w = user;
    w->last = w->call == test_context->progress.calls ? w->last : 0;
    if (!(test_context->progress.running && fraction >= w->last && fraction <= 1))
        fail_test("%s: %.17g after %.17g", task, fraction, w->last);
    *w = (watcher){.last = fraction,
                   .call = test_context->progress.calls,
                   .rises = w->rises + (fraction > w->last)};
}

TEST(the_fraction_never_falls_within_a_call_of_any_job)
{
    for (size_t k = 0; k < 2 * JOB_COUNT; k++) {
        watcher w = {0};
        DO(cgr_context_set_threads, 1 + k % 2);
        DO(cgr_context_set_progress, watch_fraction, &w);
        DO(JOBS[k / 2], &(uint64_t){0});
        CHECK(w.rises > 0 && !test_context->progress.running);
    }
}

/* A search runs many times within the call, and none of them may use up the range. */
TEST(the_fraction_of_a_search_rises_in_many_steps)
{
    const cgr_connection *c = connected_surveys(
        (survey_plan){.dim = 2, .count = 30, .seed = 1, .noise = 1, .moved = 4, .size = 0.003});
    watcher w = {0};
    DO(cgr_context_set_progress, watch_fraction, &w);
    identified(c);
    CHECK(w.rises > 20 && w.last > 0.1 && w.last < 1);
}

typedef struct {
    size_t asked, cancel_at;
} asker;

static int cancel_once(void *user)
{
    asker *a = user;
    return ++a->asked == a->cancel_at;
}

typedef struct {
    const cgr_identification *found;
    const cgr_adjustment *adjustment;
    const cgr_history *history;
} large_result;

static cgr_status report(cgr_context *ctx, large_result r, cgr_format format, cgr_text **text)
{
    return r.found        ? cgr_identification_report(ctx, r.found, format, text)
           : r.adjustment ? cgr_adjustment_report(ctx, r.adjustment, format, text)
                          : cgr_history_report(ctx, r.history, format, text);
}

/* Gives the number of questions. A figure is copied into its page at once, after it was counted. */
static size_t check_cancelling(large_result r, cgr_format format)
{
    asker all = {0};
    DO(cgr_context_set_cancel, cancel_once, &all);
    MAKE(cgr_text, whole, report, r, format);
    CHECK(all.asked > cgr_text_length(whole) / PACE_BYTES / 2);
    for (size_t at = 1; at <= all.asked; at += 1 + all.asked / 10) {
        asker some = {.cancel_at = at};
        cgr_text *none = NULL;
        DO(cgr_context_set_cancel, cancel_once, &some);
        REFUSED(CGR_ERROR_CANCELLED, "cancelled while", report, r, format, &none);
        CHECK(!none && some.asked == at);
    }
    DO(cgr_context_set_cancel, NULL, NULL);
    return all.asked;
}

TEST(a_large_identification_can_be_cancelled_within_each_format)
{
    survey_plan plan = {.dim = 2, .count = 4000, .seed = 1, .noise = 1};
    MAKE(cgr_field, first, scanned_field, &plan, 0);
    plan =
        (survey_plan){.dim = 2, .count = 4000, .seed = 1, .noise = 2, .moved = 1500, .size = 0.05};
    MAKE(cgr_field, second, scanned_field, &plan, 0);
    large_result r = {.found = identified(connected(first, second))};
    for (cgr_format format = CGR_FORMAT_TEXT; format <= CGR_FORMAT_GEOJSON; format++)
        CHECK(check_cancelling(r, format) > (format == CGR_FORMAT_TEXT ? 0 : 4));
}

TEST(so_can_a_large_adjustment_and_a_long_history)
{
    MAKE(cgr_network, network, survey_network,
         (&(survey_plan){.dim = 2, .count = 200, .noise = 1}));
    large_result r = {.adjustment = adjusted(network)};
    for (cgr_format format = CGR_FORMAT_TEXT; format <= CGR_FORMAT_SVG; format++)
        check_cancelling(r, format);
    cgr_series *series = NULL;
    DO(cgr_series_create, &series);
    DO(logged_series, (&(log_plan){.dim = 3, .count = 30, .seed = 1}), 100, series);
    MAKE(cgr_history, history, cgr_series_analyse, series, NULL);
    cgr_series_free(series);
    r = (large_result){.history = history};
    for (cgr_format format = CGR_FORMAT_TEXT; format <= CGR_FORMAT_TABLE; format++)
        if (format != CGR_FORMAT_GEOJSON)
            check_cancelling(r, format);
}
