/* Runs independent tasks on several threads. The threads end with the call, so none is alive
 * when the host forks. */
#ifndef CGRI_CORE_WORKERS_H
#define CGRI_CORE_WORKERS_H

#include "core/context.h"

/* `worker` is below the number of threads, and no two running tasks share it. */
typedef void (*task_function)(void *shared, size_t task, size_t worker);

/* The caller is worker 0, and does all the work if no thread can be started. */
void cgri_run_tasks(size_t threads, size_t task_count, task_function run, void *shared);

#endif
