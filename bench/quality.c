#include "bench.h"

#include <stdio.h>

static void simulate(size_t runs)
{
    cgr_field *plan = NULL;
    cgr_connection *connection = NULL;
    MUST(cgr_field_read, "papers/levelling12-plan.gkf", bench_options, &plan);
    MUST(cgr_connect, ((cgr_field *[]){plan, plan}), 2, NULL, &connection);
    MUST(cgr_options_set_runs, bench_options, 1, 0, runs);
    TIMED {
        OWNED cgr_simulation *simulation = NULL;
        MUST(cgr_simulate, connection, bench_options, &simulation);
        remark("success %.1f %%", 100 * cgr_simulation_value(simulation, CGR_SIMULATION_SUCCESS));
    }
}

void run_cases(void)
{
    MUST(cgr_options_set_switch, bench_options, CGR_SWITCH_PLAN, 1);
    MUST(cgr_options_set_simulated_points, bench_options, 0, 8);
    MUST(cgr_options_set_simulated_lengths, bench_options, 0.002, 0.025);
    MUST(cgr_options_set_sizes, bench_options, 0, 10);
    MUST(cgr_options_set_alpha, bench_options, 0.1);
    run_case("Nowel's 12 points, posterior, by runs", simulate, 1000);
    MUST(cgr_options_set_method, bench_options, CGR_METHOD_CIDIA);
    run_case("Nowel's 12 points, CIDIA, by runs", simulate, 10000);
    double alone = run_case("Nowel's 12 points, CIDIA, by runs", simulate, 100000);
    MUST(cgr_context_set_threads, 2);
    printf("two threads are %.2f times as fast\n",
           alone / run_case("the same on two threads", simulate, 100000));
}
