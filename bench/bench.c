#include "bench.h"

#include <lapacke.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

cgr_context *bench_context;
cgr_options *bench_options;
pool *bench_pool;

/* Shared with the process of the case. */
static struct {
    double best;
    char remark[200];
} * outcome;

static double deadline, lap, floor_time;

static double now(void)
{
    struct timespec clock;
    clock_gettime(CLOCK_MONOTONIC, &clock);
    return (double)clock.tv_sec + 1e-9 * (double)clock.tv_nsec;
}

void start_timing(double seconds)
{
    outcome->best = INFINITY;
    deadline = now() + seconds;
    lap = 0;
}

bool keep_timing(void)
{
    if (lap > 0)
        outcome->best = fmin(outcome->best, now() - lap);
    bool first = lap == 0;
    lap = now();
    return first || lap < deadline;
}

void remark(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    cgri_vprint(outcome->remark, sizeof outcome->remark, format, arguments);
    va_end(arguments);
}

void must(cgr_status status)
{
    if (status != CGR_OK) {
        fprintf(stderr, "%s\n", cgr_context_message(bench_context));
        _exit(EXIT_FAILURE);
    }
}

void make_fields(size_t count, size_t moved, double size, cgr_field *fields[2])
{
    for (size_t e = 0; e < 2; e++)
        MUST(survey_field,
             (&(survey_plan){.dim = 2,
                             .count = count,
                             .seed = 1,
                             .noise = e + 1,
                             .moved = e * moved,
                             .size = size}),
             &fields[e]);
}

cgr_connection *make_connection(size_t dim, size_t count, size_t moved, double size)
{
    cgr_field *fields[2];
    cgr_connection *connection = NULL;
    for (size_t e = 0; e < 2; e++)
        MUST(survey_field,
             (&(survey_plan){.dim = dim,
                             .count = count,
                             .seed = 1,
                             .noise = e + 1,
                             .moved = e * moved,
                             .size = size}),
             &fields[e]);
    MUST(cgr_connect, fields, 2, bench_options, &connection);
    return connection;
}

double run_case(const char *name, bench_case run, size_t size)
{
    struct rusage usage;
    int status = 0;
    outcome->remark[0] = '\0';
    pid_t child = fflush(stdout) ? -1 : fork();
    if (!child) {
        run(size);
        _exit(EXIT_SUCCESS);
    }
    if (child < 0 || wait4(child, &status, 0, &usage) != child || status)
        exit(EXIT_FAILURE);
    floor_time = floor_time > 0 ? floor_time : outcome->best;
    printf("%-46s %6zu %12.3f ms %7.0f MB %10.4f floors  %s\n", name, size, 1e3 * outcome->best,
           (double)usage.ru_maxrss / 1000, outcome->best / floor_time, outcome->remark);
    return outcome->best;
}

static void invert_with_lapack(size_t order)
{
    double *a = NEW_MATRIX(bench_pool, order, order);
    for (size_t k = 0; k < order * order; k++)
        a[k] = k % (order + 1) ? 1 / (double)order : 2;
    TIMED {
        LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'U', (int)order, a, (int)order);
        LAPACKE_dpotri_work(LAPACK_COL_MAJOR, 'U', (int)order, a, (int)order);
    }
}

int main(void)
{
    outcome =
        mmap(NULL, sizeof *outcome, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (outcome == MAP_FAILED || cgr_context_create(&bench_context))
        return EXIT_FAILURE;
    POOL(memory, bench_context);
    bench_pool = memory;
    MUST(cgr_options_create, &bench_options);
    run_case("the floor", invert_with_lapack, 2000);
    run_cases();
    return EXIT_SUCCESS;
}
