/* What an analysis does with its data. The options are resolved here, once, so that readers,
 * searches, simulations and reports all follow the same plan. */
#ifndef CGRI_CORE_PLAN_H
#define CGRI_CORE_PLAN_H

#include "core/options.h"

typedef struct {
    bool removes_blunders; /* gross ones, from each network */
    bool estimates_noise;  /* beyond the stated one */
    bool finds_courses;    /* by the model of a series; otherwise the papers' model holds */
    const char *reason;    /* why a series keeps the papers' model, or NULL */
} analysis_plan;

/* Only the last two members depend on the number of epochs. */
analysis_plan cgri_plan(const cgr_options *options, size_t epochs);

#endif
