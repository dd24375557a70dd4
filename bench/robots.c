#include "bench.h"
#include "robot_site.h"

static void every_twentieth_steps(site_pointing *next)
{
    next->place[0] += next->prism % 20 == 1 && next->cycle >= 60 ? 0.004 : 0;
}

static void analyse(robot_site site)
{
    cgr_series *series = NULL;
    MUST(cgr_series_create, &series);
    MUST(site_series, &site, series);
    TIMED_COLD
    {
        OWNED cgr_history *history = NULL;
        MUST(cgr_series_analyse, series, NULL, &history);
    }
    cgr_series_free(series);
}

static void by_cycles(size_t cycles)
{
    analyse((robot_site){.prisms = 200,
                         .cycles = cycles,
                         .seed = 1,
                         .happens = every_twentieth_steps,
                         .weather = true});
}

static void of_two(size_t cycles)
{
    analyse((robot_site){.prisms = 200,
                         .cycles = cycles,
                         .seed = 1,
                         .happens = every_twentieth_steps,
                         .weather = true,
                         .second = true});
}

static void read_log(size_t cycles)
{
    const char *log =
        site_log(bench_pool, &(robot_site){.prisms = 200, .cycles = cycles, .seed = 1});
    MUST(cgr_options_set_instruments, bench_options, (const char *[]){SITE_INSTRUMENT}, 1);
    TIMED {
        OWNED cgr_epochs *epochs = NULL;
        MUST(cgr_epochs_parse, "log", log, strlen(log), NULL, 0, bench_options, &epochs);
    }
}

void run_cases(void)
{
    run_case("reading the log of 200 prisms, by cycles", read_log, 2000);
    run_case("the history of 200 prisms, by cycles", by_cycles, 200);
    run_case("the history of 200 prisms, by cycles", by_cycles, 2000);
    run_case("the same from two robots, by cycles", of_two, 200);
    run_case("the same from two robots, by cycles", of_two, 2000);
}
