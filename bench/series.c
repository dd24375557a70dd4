#include "bench.h"

#include <stdio.h>

static double every_tenth_moves(size_t point, double day)
{
    return point % 20 == 1 ? 0.012 * (day >= 60) : point % 20 == 11 ? 0.0002 * day : 0;
}

static void analyse(size_t points, size_t epochs)
{
    cgr_series *series = NULL;
    MUST(cgr_series_create, &series);
    MUST(logged_series,
         &(log_plan){.dim = 3, .count = points, .seed = 1, .movement = every_tenth_moves}, epochs,
         series);
    TIMED_COLD
    {
        OWNED cgr_history *history = NULL;
        MUST(cgr_series_analyse, series, NULL, &history);
    }
    cgr_series_free(series);
}

static void by_epochs(size_t epochs)
{
    analyse(50, epochs);
}

static void by_campaign_points(size_t points)
{
    analyse(points, 12);
}

static void by_points(size_t points)
{
    analyse(points, 200);
}

enum {
    RUNS = 100,
    STEP_DAY = 100,
    LONGEST_DELAY = 30
};
static double step_size;

static double first_steps(size_t point, double day)
{
    return point || day < STEP_DAY ? 0 : step_size;
}

/* Of ten heights; `since` is a day. */
static bool raises_alarm(uint64_t seed, size_t epochs, double since)
{
    cgr_series *series = NULL;
    OWNED cgr_history *history = NULL;
    MUST(cgr_series_create, &series);
    MUST(logged_series, &(log_plan){.dim = 1, .count = 10, .seed = seed, .movement = first_steps},
         epochs, series);
    MUST(cgr_options_set_since, bench_options, 2026 + since / 365.25);
    MUST(cgr_series_analyse, series, bench_options, &history);
    cgr_series_free(series);
    return cgr_history_verdict(history) == CGR_VERDICT_MOVED;
}

static void measure_detection(double millimetres)
{
    size_t found = 0, delays[LONGEST_DELAY + 1] = {0}, median = 0;
    step_size = millimetres / 1000;
    for (uint64_t seed = 1; seed <= RUNS; seed++) {
        size_t readings = 1;
        found += raises_alarm(seed, 2 * (size_t)STEP_DAY, 0);
        while (readings < LONGEST_DELAY && !raises_alarm(seed, STEP_DAY + readings, STEP_DAY - 10))
            readings++;
        delays[readings]++;
    }
    for (size_t sum = 0; sum < RUNS / 2;)
        sum += delays[++median];
    printf("a step of %g mm: found in %zu of %d runs; median delay %zu readings\n", millimetres,
           found, RUNS, median);
}

static void measure_false_alarms(void)
{
    size_t alarms = 0, cycles = 0;
    step_size = 0;
    for (uint64_t seed = 1; seed <= RUNS / 2; seed++)
        for (size_t epochs = 100; epochs < 200; epochs++, cycles++)
            alarms += raises_alarm(seed, epochs, (double)epochs - 10);
    printf("false alarms: %zu in %zu cycles\n", alarms, cycles);
}

void run_cases(void)
{
    run_case("the history of 50 points in 3D, by epochs", by_epochs, 100);
    run_case("the history of 50 points in 3D, by epochs", by_epochs, 1000);
    run_case("the history of 200 epochs in 3D, by points", by_points, 20);
    run_case("the history of 200 epochs in 3D, by points", by_points, 200);
    run_case("the history of 12 epochs in 3D, by points", by_campaign_points, 60);
    run_case("the history of 12 epochs in 3D, by points", by_campaign_points, 600);
    measure_false_alarms();
    for (size_t i = 0; i < 5; i++)
        measure_detection((double[]){2.5, 3, 3.5, 4, 5}[i]);
}
