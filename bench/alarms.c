/* The false alarms of a robot's year, where nothing moves and every cycle is checked. */
#include "bench.h"
#include "robot_site.h"
#include "series/live/live.h"

#include <stdio.h>

enum {
    PRISMS = 30,
    DAILY = 6,
    CYCLES = DAILY * 365,
    YEARS = 4
};

typedef struct {
    size_t movements, levels; /* how often one was raised where the cycle before had none */
    size_t first_day;         /* of those movements */
    size_t cycles;            /* in which a movement stood */
} false_alarms;

static uint64_t seed;

/* Of the pointings, 5 % are missed, and 0.5 % are off by 1 to 20 mm. */
static void spoil(site_pointing *next)
{
    random_stream stream = cgri_random_stream(YEARS + seed, next->cycle * PRISMS + next->prism);
    double lot = cgri_random_uniform(&stream), size = 0.001 * pow(20, cgri_random_uniform(&stream));
    next->missed |= lot < 0.05;
    for (size_t axis = 0; lot > 0.995 && axis < 3; axis++)
        next->place[axis] += size * cgri_random_normal(&stream) / sqrt(3);
}

static void watch(const cgr_series *all, false_alarms *tally)
{
    cgr_series *series = NULL;
    bool moved = false, raised = false;
    MUST(cgr_series_clone, all, &series);
    MUST(cgr_series_drop, series, 1, CYCLES - 1);
    for (size_t cycle = 1; cycle < CYCLES; cycle++) {
        OWNED cgr_history *history = NULL;
        MUST(cgr_series_append, series, cgri_epoch_at(all, cycle));
        MUST(cgr_series_update, series, bench_options, &history);
        bool moves = cgr_history_verdict(history) == CGR_VERDICT_MOVED;
        tally->movements += moves && !moved;
        tally->first_day += moves && !moved && cycle < DAILY;
        tally->levels += history->level > 0 && !raised;
        tally->cycles += moves;
        moved = moves;
        raised = history->level > 0;
    }
    cgr_series_free(series);
}

void run_cases(void)
{
    MUST(cgr_options_set_reference, bench_options,
         (const char *[]){"P24", "P25", "P26", "P27", "P28", "P29"}, SITE_REFERENCES);
    for (size_t spoilt = 0; spoilt < 2; spoilt++) {
        false_alarms tally = {0};
        for (seed = 1; seed <= YEARS; seed++) {
            cgr_series *all = NULL;
            MUST(cgr_series_create, &all);
            MUST(site_series,
                 &(robot_site){.prisms = PRISMS,
                               .cycles = CYCLES,
                               .seed = seed,
                               .happens = spoilt ? spoil : NULL,
                               .weather = true},
                 all);
            MUST(cgr_series_set_limit, all, NULL, CGR_LIMIT_LENGTH, 0.003, 0.006);
            watch(all, &tally);
            cgr_series_free(all);
        }
        printf("%s, in %d years: %zu false movements, %zu of them on the first day, which stood "
               "for %zu cycles; %zu false levels\n",
               spoilt ? "with gaps and wild readings" : "under weather", YEARS, tally.movements,
               tally.first_day, tally.cycles, tally.levels);
    }
}
