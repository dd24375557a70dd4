/* Each case runs in a process of its own, so that its peak memory is its own too. */
#ifndef CGRI_BENCH_BENCH_H
#define CGRI_BENCH_BENCH_H

#include "field/field.h"
#include "synthetic.h"

extern cgr_context *bench_context;
extern cgr_options *bench_options;
extern pool *bench_pool;

/* A case prepares what it needs for a size, and then times its work with TIMED. */
typedef void (*bench_case)(size_t size);

/* Prints the best time of one repetition, the peak memory, and the ratio to the floor: dpotrf and
 * dpotri of order 2000. Returns the time. */
double run_case(const char *name, bench_case run, size_t size);

/* Each benchmark defines this. */
void run_cases(void);

/* Repeats the statement that follows for about half a second, and at least once. */
#define TIMED for (start_timing(0.5); keep_timing();)
/* Times it once, in memory that the process has not used before. */
#define TIMED_COLD for (start_timing(0); keep_timing();)
void start_timing(double seconds);
bool keep_timing(void);

/* Adds a remark to the line of the case. */
void remark(const char *format, ...) PRINTF_LIKE(1);

void must(cgr_status status);
#define MUST(function, ...) must(function(bench_context, __VA_ARGS__))

/* Two epochs of a plane survey, with `moved` points displaced by `size`. */
void make_fields(size_t count, size_t moved, double size, cgr_field *fields[2]);
cgr_connection *make_connection(size_t dim, size_t count, size_t moved, double size);

#endif
