/* A service that is given one quiet cycle after another. */
#include "bench.h"
#include "robot_site.h"
#include "series/live/live.h"

#include <stdio.h>

static void every_twentieth_steps(site_pointing *next)
{
    next->place[0] += next->prism % 20 == 1 && next->cycle >= 60 ? 0.004 : 0;
}

static double every_tenth_moves(size_t point, double day)
{
    return point % 20 == 1 ? 0.012 * (day >= 60) : point % 20 == 11 ? 0.0002 * day : 0;
}

enum {
    PRISMS = 200
};

static bool of_robot;

static cgr_series *make_series(size_t epochs)
{
    cgr_series *series = NULL;
    MUST(cgr_series_create, &series);
    if (of_robot)
        MUST(site_series, &(robot_site){PRISMS, epochs, 1, every_twentieth_steps, .weather = true},
             series);
    else
        MUST(logged_series, &(log_plan){3, PRISMS, 1, .movement = every_tenth_moves}, epochs,
             series);
    MUST(cgr_series_set_limit, series, NULL, CGR_LIMIT_LENGTH, 0.008, 0.6);
    return series;
}

static void analyse(size_t epochs)
{
    cgr_series *series = make_series(epochs);
    TIMED_COLD
    {
        OWNED cgr_history *history = NULL;
        MUST(cgr_series_analyse, series, NULL, &history);
    }
    cgr_series_free(series);
}

static void update(cgr_series *series)
{
    OWNED cgr_history *history = NULL;
    MUST(cgr_series_update, series, NULL, &history);
}

/* From a full analysis up to the next one that is due, which is part of the time. */
static size_t cycles_around(size_t epochs)
{
    return (epochs - epochs / 16) / RENEWAL + 1;
}

static void run_cycles(size_t epochs)
{
    size_t first = epochs - epochs / 16, count = cycles_around(epochs), full = 0;
    cgr_series *all = make_series(first + count), *series = NULL;
    MUST(cgr_series_clone, all, &series);
    MUST(cgr_series_drop, series, first, count);
    update(series);
    TIMED_COLD
    for (size_t epoch = first; epoch < first + count; epoch++) {
        MUST(cgr_series_append, series, cgri_epoch_at(all, epoch));
        update(series);
        full += !series->live || !series->live->layers[OF_POINTS]->model.first_framed;
    }
    remark("%zu cycles, %zu in full", count, full);
    cgr_series_free(series);
    cgr_series_free(all);
}

static void save_and_restore(size_t epochs)
{
    cgr_series *series = make_series(epochs), *restored = NULL;
    OWNED cgr_text *text = NULL;
    TIMED_COLD
    {
        MUST(cgr_series_write, series, &text);
        MUST(cgr_series_restore, "saved", cgr_text_string(text), cgr_text_length(text), &restored);
    }
    remark("%.0f MB", (double)cgr_text_length(text) / 1e6);
    cgr_series_free(restored);
    cgr_series_free(series);
}

void run_cases(void)
{
    for (size_t k = 0; k < 2; k++) {
        of_robot = !k;
        printf("%d %s\n", PRISMS, of_robot ? "prisms of a robot" : "points of a list");
        double full = run_case("a full analysis, by epochs", analyse, 2000),
               early = run_case("cycles, by epochs", run_cycles, 200) / (double)cycles_around(200),
               late = run_case("cycles, by epochs", run_cycles, 2000) / (double)cycles_around(2000);
        printf(
            "a cycle at 2000 epochs: %.1f ms, 1/%.0f of a full analysis, %.2f times one at 200\n",
            1000 * late, full / late, late / early);
        run_case("writing and restoring, by epochs", save_and_restore, 2000);
    }
}
