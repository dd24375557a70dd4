/* A monitoring service in bounded memory. Usage: monitor STATE_FILE
 *
 * Each line of the input is a cycle: its Unix time, and the heights of four marks in metres. What
 * it prints stands for mail: each movement once, and each change of the level. It may be stopped at
 * any time, and goes on from its file; cycles that it is sent again change nothing. */
#include <congruence/congruence.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    MARKS = 4,
    FEWEST_EPOCHS = 20, /* a noise that is hardly known would raise false alarms */
    MOST_EPOCHS = 500
};

static cgr_status tell_last_epoch(cgr_context *ctx, const cgr_series *series)
{
    size_t count = cgr_series_count(series, CGR_ITEM_EPOCH);
    double years = 0, seconds = 0;
    if (!count)
        return CGR_OK;
    cgr_status status = cgr_series_copy(ctx, series, CGR_ITEM_EPOCH, count - 1, &years, 1, NULL);
    status =
        status ? status : cgr_date_convert(ctx, CGR_CLOCK_YEARS, years, CGR_CLOCK_UNIX, &seconds);
    if (!status)
        (void)fprintf(stderr, "going on after %.0f\n", seconds);
    return status;
}

/* The limits of this program replace any that were saved. */
static cgr_status open_series(cgr_context *ctx, const char *path, cgr_series **series)
{
    FILE *saved = fopen(path, "rb");
    cgr_status status = saved ? cgr_series_load(ctx, path, series) : cgr_series_create(ctx, series);
    if (saved)
        (void)fclose(saved);
    status = status ? status : tell_last_epoch(ctx, *series);
    while (!status && cgr_series_count(*series, CGR_ITEM_LIMIT))
        status = cgr_series_remove(ctx, *series, CGR_ITEM_LIMIT, 0);
    return status ? status
                  : cgr_series_set_limit(ctx, *series, NULL, CGR_LIMIT_LENGTH, 0.003, 0.006);
}

static cgr_status add_cycle(cgr_context *ctx, cgr_series *series, char *line)
{
    static const char *const ids[MARKS] = {"A", "B", "C", "D"};
    static const double variances[MARKS] = {1e-7, 1e-7, 1e-7, 1e-7};
    double seconds = strtod(line, &line), heights[MARKS];
    cgr_field *field = NULL;
    for (size_t i = 0; i < MARKS; i++)
        heights[i] = strtod(line, &line);
    cgr_status status = cgr_field_create_blocks(ctx, 1, ids, MARKS, heights, variances, &field);
    status = status ? status : cgr_field_set_date(ctx, field, CGR_CLOCK_UNIX, seconds);
    status = status ? status : cgr_series_append(ctx, series, field);
    cgr_field_free(field);
    return status;
}

static cgr_status tell_event(cgr_context *ctx, const cgr_history *history, size_t point,
                             size_t index)
{
    cgr_event kind =
        (cgr_event)cgr_history_event_value(history, point, index, CGR_EVENT_FIGURE_KIND);
    double seconds = 0;
    if (kind > CGR_EVENT_ACCELERATION || /* a swing, or new equipment */
        cgr_history_event_value(history, point, index, CGR_EVENT_FIGURE_FRESH) != 1)
        return CGR_OK;
    cgr_status status =
        cgr_date_convert(ctx, CGR_CLOCK_YEARS,
                         cgr_history_event_value(history, point, index, CGR_EVENT_FIGURE_LATEST),
                         CGR_CLOCK_UNIX, &seconds);
    if (!status)
        printf("%s of %s by %.0f\n", cgr_event_name(kind), cgr_history_point_id(history, point),
               seconds);
    return status;
}

/* `level` is the one that was told last, or -1 after a start. */
static cgr_status check(cgr_context *ctx, cgr_series *series, int *level)
{
    cgr_history *history = NULL;
    if (cgr_series_epoch_count(series) < FEWEST_EPOCHS)
        return CGR_OK;
    cgr_status status = cgr_series_update(ctx, series, NULL, &history);
    if (status)
        return status;
    for (size_t point = 0; cgr_history_point_id(history, point); point++)
        for (size_t i = 0;
             !status && (double)i < cgr_history_point_value(history, point, CGR_TRACK_EVENTS); i++)
            status = tell_event(ctx, history, point, i);
    int now = (int)cgr_history_value(history, CGR_HISTORY_LEVEL);
    if (now != *level && *level >= 0)
        puts(cgr_level_name((cgr_level)now));
    *level = now;
    status = status ? status : cgr_series_thin(ctx, series, history, MOST_EPOCHS);
    cgr_history_free(history);
    return status;
}

/* It comes after the mail, so a crash between the two repeats that, and never loses it. */
static cgr_status save(cgr_context *ctx, const cgr_series *series, const char *path)
{
    cgr_text *text = NULL;
    (void)fflush(stdout);
    cgr_status status = cgr_series_write(ctx, series, &text);
    status = status ? status : cgr_text_save(ctx, text, path);
    cgr_text_free(text);
    return status;
}

int main(int argc, char **argv)
{
    cgr_context *ctx = NULL;
    cgr_series *series = NULL;
    int level = -1;
    char line[256];
    if (argc != 2 || cgr_context_create(&ctx))
        return 1;
    int failed = open_series(ctx, argv[1], &series) || check(ctx, series, &level);
    level = level < 0 ? CGR_LEVEL_NONE : level;
    while (!failed && fgets(line, sizeof line, stdin))
        failed = add_cycle(ctx, series, line) || check(ctx, series, &level) ||
                 save(ctx, series, argv[1]);
    if (failed)
        puts(cgr_context_message(ctx));
    cgr_series_free(series);
    cgr_context_free(ctx);
    return failed;
}
