/* Whole jobs that pass every failure on, for running under adverse conditions. */
#ifndef CGRI_TESTS_HOST_JOBS_H
#define CGRI_TESTS_HOST_JOBS_H

#include "support.h"

/* A job folds all that it reports into `digest`. */
typedef cgr_status (*job)(cgr_context *ctx, uint64_t *digest);

extern const job JOBS[];
extern const size_t JOB_COUNT;

#endif
