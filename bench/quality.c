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

/* The slope of the test data, or a jittered grid on which each point has some 15 sights. */
static void read_points(size_t count, cgr_field **plan)
{
    string list = {.memory = bench_pool};
    OWNED cgr_network *network = NULL;
    cgri_append(&list, "point,north,east\n");
    for (size_t i = 0; i < count; i++) {
        random_stream random = cgri_random_stream(1, i);
        size_t row = i / 20;
        double north = 88 * (double)row + 60 * cgri_random_uniform(&random);
        cgri_appendf(&list, "P%zu,%.1f,%.1f\n", i, north,
                     88 * (double)(i % 20) + 60 * cgri_random_uniform(&random));
    }
    MUST(cgr_options_set_range, bench_options, count == 30 ? 260 : 213);
    if (count == 30)
        MUST(cgr_network_read, "plans/slope.csv", bench_options, &network);
    else
        MUST(cgr_network_parse, "grid", list.items, list.count, bench_options, &network);
    MUST(cgr_network_field, network, bench_options, plan);
}

static void optimise(size_t count)
{
    MUST(cgr_options_set_instruments, bench_options,
         (const char *[]){"direction=0.3mgon,distance=0.6mm"}, 1);
    MUST(cgr_options_set_stations, bench_options, (const char *[]){"*"}, 1);
    MUST(cgr_options_set_switch, bench_options, CGR_SWITCH_OPTIMISE, 1);
    MUST(cgr_options_set_alpha0, bench_options, 0.001);
    MUST(cgr_options_set_least_redundancy, bench_options, 0.2);
    MUST(cgr_options_set_set_up_cost, bench_options, 5);
    TIMED {
        OWNED cgr_field *plan = NULL;
        OWNED cgr_connection *connection = NULL;
        OWNED cgr_design *design = NULL;
        read_points(count, &plan);
        MUST(cgr_connect, ((cgr_field *[]){plan, plan}), 2, NULL, &connection);
        MUST(cgr_design_structure, connection, NULL, bench_options, &design);
        remark("cost %.0f of %.0f", cgr_design_value(design, CGR_DESIGN_COST),
               cgr_design_value(design, CGR_DESIGN_FULL_COST));
    }
}

static void run_plans(void)
{
    MUST(cgr_options_set_tolerance, bench_options, 0.0025);
    run_case("choose the sights of a slope, by points", optimise, 30);
    run_case("the same on a grid with 3,000 sights", optimise, 200);
    MUST(cgr_options_set_tolerance, bench_options, 0.001);
    run_case("remedies where that grid is too weak", optimise, 200);
    MUST(cgr_options_set_tolerance, bench_options, 0.0035);
    MUST(cgr_options_set_reference, bench_options, ((const char *[]){"P1", "P6", "P25", "P30"}), 4);
    run_case("the slope against four references", optimise, 30);
    MUST(cgr_options_set_reference, bench_options,
         ((const char *[]){"P0", "P10", "P19", "P180", "P190", "P199"}), 6);
    run_case("the grid against six", optimise, 200);
    MUST(cgr_options_set_reference, bench_options, NULL, 0);
}

void run_cases(void)
{
    MUST(cgr_options_set_switch, bench_options, CGR_SWITCH_PLAN, 1);
    run_plans();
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
