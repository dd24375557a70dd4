#include "bench.h"

static bool with_field;
static size_t known_points;

static void adjust(size_t count)
{
    cgr_network *network = NULL;
    MUST(survey_network,
         (&(survey_plan){.dim = 2, .count = count, .noise = 1, .known_points = known_points}),
         &network);
    TIMED {
        OWNED cgr_adjustment *adjustment = NULL;
        OWNED cgr_field *field = NULL;
        MUST(cgr_adjust, network, bench_options, &adjustment);
        if (with_field)
            MUST(cgr_adjustment_field, adjustment, NULL, 0, &field);
    }
}

void run_cases(void)
{
    for (size_t count = 100; count <= 10000; count *= 10)
        run_case("adjust with all quality measures, by points", adjust, count);
    known_points = 2;
    run_case("the same from two known points", adjust, 1000);
    known_points = 0;
    with_field = true;
    for (size_t count = 100; count <= 1000; count *= 10)
        run_case("adjust with the full covariance", adjust, count);
    MUST(cgr_options_set_solver, bench_options, CGR_SOLVER_DENSE);
    run_case("the same with the dense solver", adjust, 1000);
}
