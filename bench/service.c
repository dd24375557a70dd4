/* A service that is given one cycle after another: what a quiet one costs, and how well the others
 * agree with a full analysis. */
#include "bench.h"
#include "replay.h"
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
static uint64_t seed = 1;

static cgr_series *make_series(size_t epochs)
{
    cgr_series *series = NULL;
    MUST(cgr_series_create, &series);
    if (of_robot)
        MUST(site_series,
             &(robot_site){.prisms = PRISMS,
                           .cycles = epochs,
                           .seed = seed,
                           .happens = every_twentieth_steps,
                           .weather = true},
             series);
    else
        MUST(logged_series,
             &(log_plan){.dim = 3, .count = PRISMS, .seed = seed, .movement = every_tenth_moves},
             epochs, series);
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
        full += !was_advanced(series);
    }
    remark("%zu cycles, %zu in full", count, full);
    cgr_series_free(series);
    cgr_series_free(all);
}

/* A surprise is rare and costs a full analysis, so one series says little. */
static double time_cycle(size_t epochs)
{
    const size_t draws = 4;
    double sum = 0;
    for (seed = draws; seed > 0; seed--)
        sum += run_case("cycles, by epochs", run_cycles, epochs);
    seed = 1;
    return sum / (double)(draws * cycles_around(epochs));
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

/* Some of sixteen points begin to move, in one of these ways. */
enum {
    BY_STEP,
    BY_CREEP,
    EVER_FASTER,
    ALL_ALONG,
    WAYS,
    BEGINNING = 170
};

static struct {
    size_t way, points;
    double size;
} flaw;

static double flawed(size_t point, double epoch)
{
    double share = fmax(epoch - BEGINNING, 0) / 20,
           reach[WAYS] = {epoch >= BEGINNING, share, square(share), epoch / (BEGINNING + 20)};
    bool wild = (7 * point + 13 * (size_t)epoch) % 401 == 0;
    return (point < flaw.points ? flaw.size * reach[flaw.way] : 0) + (wild ? 0.015 : 0);
}

static void flaw_pointing(site_pointing *next)
{
    next->place[2] -= flawed(next->prism, (double)next->cycle);
    next->missed |= (next->prism + 3 * next->cycle) % 37 == 0;
}

static void replay_flaw(uint64_t run, replay_tally *tally)
{
    const size_t points = 16, epochs = BEGINNING + 30;
    random_stream stream = cgri_random_stream(run, 0);
    cgr_series *all = NULL;
    flaw.way = run % WAYS;
    flaw.points = (size_t[]){1, 3, 8}[run / WAYS % 3];
    flaw.size = (of_robot ? 0.0015 : 0.003) * (1 + 2 * cgri_random_uniform(&stream));
    MUST(cgr_series_create, &all);
    if (of_robot)
        MUST(site_series,
             &(robot_site){.prisms = points,
                           .cycles = epochs,
                           .seed = run,
                           .happens = flaw_pointing,
                           .weather = true,
                           .second = run % 5 == 0},
             all);
    else
        MUST(logged_series,
             &(log_plan){.dim = 3,
                         .count = points,
                         .seed = run,
                         .movement = flawed,
                         .unlevel = run % 5 == 0},
             epochs, all);
    MUST(cgr_options_set_reference, bench_options,
         (const char *[]){"P10", "P11", "P12", "P13", "P14", "P15"}, run % 7 < 4 ? 6 : 0);
    MUST(cgr_series_set_limit, all, NULL, CGR_LIMIT_LENGTH, 0.6 * flaw.size, 1.2 * flaw.size);
    MUST(replay, all, BEGINNING - 10, bench_options, tally);
    cgr_series_free(all);
}

static void measure_agreement(void)
{
    const uint64_t runs = 60;
    replay_tally x = {0};
    for (uint64_t run = 0; run < runs; run++)
        replay_flaw(run, &x);
    printf("%s, %zu cycles of flaws, %zu with a level, %zu advanced: a level is lower in %zu and "
           "higher in %zu; a movement is missing in %zu and extra in %zu\n",
           of_robot ? "a robot" : "a list", x.cycles, x.raised, x.advanced, x.lower, x.higher,
           x.unmoved, x.moved);
}

void run_cases(void)
{
    for (size_t k = 0; k < 2; k++) {
        of_robot = !k;
        printf("%d %s\n", PRISMS, of_robot ? "prisms of a robot" : "points of a list");
        double full = run_case("a full analysis, by epochs", analyse, 2000),
               early = time_cycle(200), late = time_cycle(2000);
        printf(
            "a cycle at 2000 epochs: %.1f ms, 1/%.0f of a full analysis, %.2f times one at 200\n",
            1000 * late, full / late, late / early);
        run_case("writing and restoring, by epochs", save_and_restore, 2000);
    }
    for (size_t k = 0; k < 2; k++) {
        of_robot = !k;
        measure_agreement();
    }
}
