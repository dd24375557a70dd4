/* One fraction of progress for each public call, which never falls.
 *
 * Work tells only of itself, from 0 to 1, and whoever calls it says which share of the remaining
 * work that is. A share is always one of what is left of the stage around it. So the i-th of n
 * equal steps has 1 / (n - i), and steps whose number is not known may each take the same share.
 * The shares are rough figures from the benchmarks; no result depends on them. */
#ifndef CGRI_CORE_PROGRESS_H
#define CGRI_CORE_PROGRESS_H

#include <congruence/core.h>

#include <stdbool.h>

typedef struct {
    double end;  /* of the stage, as a fraction of the call */
    double told; /* the last fraction that its work gave of itself */
} progress_stage;

typedef struct {
    bool running; /* a public call; others that it makes are a part of it */
    size_t calls; /* that have started so far */
    double reached;
    progress_stage stage;
} call_progress;

/* Reports progress and asks whether to go on. For the calling thread only. A `fraction` that falls
 * starts the next task, which gets what is left of the stage. */
cgr_status cgri_checkpoint(cgr_context *ctx, const char *task, double fraction);

/* The second half of that alone. */
cgr_status cgri_ask_to_go_on(cgr_context *ctx, const char *task);

typedef struct {
    cgr_context *ctx;
    progress_stage outer;
} open_stage;

open_stage cgri_begin_stage(cgr_context *ctx, double share);
void cgri_end_stage(const open_stage *stage);

/* The rest of the scope is a stage, which takes `share` of what is left. */
#define STAGE(ctx, share) NAMED_STAGE(stage_, ctx, share)
#define NAMED_STAGE(name, ctx, share)                                                              \
    __attribute__((cleanup(cgri_end_stage), unused)) const open_stage name =                       \
        cgri_begin_stage(ctx, share)

/* The share of each step of a loop. */
static inline double share_of_step(size_t step, size_t steps)
{
    return 1 / (double)(steps - step);
}

/* The share of a step that is repeated until something settles, usually two or three times. */
#define REPEATED_STEP 0.3

/* Gives the progress that the call has started, or NULL if it is a part of another. */
call_progress *cgri_begin_call(cgr_context *ctx);

static inline void end_call(call_progress *const *started)
{
    if (*started)
        (*started)->running = false;
}

#endif
