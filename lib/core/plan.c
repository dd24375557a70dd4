#include "core/plan.h"

analysis_plan cgri_plan(const cgr_options *options, size_t epochs)
{
    bool published = options->method != CGR_METHOD_POSTERIOR,
         vouched = options->variance == CGR_VARIANCE_KNOWN || options->idealisation > 0;
    analysis_plan plan = {.removes_blunders =
                              options->noise ? options->noise == CGR_NOISE_ESTIMATED : !published};
    plan.estimates_noise = plan.removes_blunders && (options->noise || !vouched);
    if (epochs > 2)
        plan.reason = published               ? "a published method was chosen"
                      : options->profile.kind ? "the course in time is given"
                      : !plan.estimates_noise ? "the stated deviations are vouched for"
                                              : NULL;
    plan.finds_courses = epochs > 2 && !plan.reason;
    return plan;
}
