/* A row for each method; engine/problem.h says what the traits mean. */
#include "search/methods/methods.h"

static const method_traits METHODS[] = {
    [CGR_METHOD_POSTERIOR] = {"posterior", cgri_posterior, cgri_posterior_of_many,
                              .score = SCORE_PROBABILITY, .score_name = "probability",
                              .coupled = true, .proves = true, .repeats = true},
    [CGR_METHOD_CIDIA] = {"cidia", cgri_cidia, cgri_search_suspects, .coupled = true,
                          .takes_bodies = true, .proves = true, .repeats = true},
    [CGR_METHOD_GCT] = {"gct", cgri_gct, cgri_search_suspects, .repeats = true},
    [CGR_METHOD_RATIO] = {"ratio", cgri_best_scoring, .score = SCORE_RATIO, .score_name = "ratio",
                          .extra_families = 1U << CGR_PART_SHIFT, .coupled = true,
                          .scores_any = true, .takes_bodies = true, .proves = true},
    [CGR_METHOD_AICC] = {"aicc", cgri_best_scoring, .score = SCORE_INFORMATION,
                         .score_name = "AICc", .penalty = cgri_aicc_penalty, .coupled = true,
                         .scores_any = true, .takes_bodies = true, .proves = true},
    [CGR_METHOD_BIC] = {"bic", cgri_best_scoring, cgri_search_suspects, .score = SCORE_INFORMATION,
                        .score_name = "BIC", .penalty = cgri_bic_penalty, .coupled = true,
                        .scores_any = true, .takes_bodies = true, .proves = true},
    [CGR_METHOD_SUBSETS] = {"subsets", cgri_best_scoring, cgri_search_suspects,
                            .first_stage = &METHODS[CGR_METHOD_CIDIA], .coupled = true,
                            .scores_any = true, .takes_bodies = true, .fixed_size = true,
                            .proves = true},
    [CGR_METHOD_HANNOVER] = {"hannover", cgri_gct, cgri_search_suspects,
                             .stages = STAGES_WITH_REFERENCE},
    [CGR_METHOD_KARLSRUHE] = {"karlsruhe", cgri_karlsruhe, cgri_karlsruhe, .stages = STAGES_ALWAYS,
                              .first_stage = &METHODS[CGR_METHOD_GCT]},
    [CGR_METHOD_MODIFIED_KARLSRUHE] = {"modified-karlsruhe", cgri_modified_karlsruhe,
                                       cgri_modified_karlsruhe, .stages = STAGES_NEVER},
    [CGR_METHOD_JAG3D] = {"jag3d", cgri_jag3d, cgri_jag3d, .stages = STAGES_ALWAYS,
                          .first_stage = &METHODS[CGR_METHOD_GCT]},
    [CGR_METHOD_IWST] = {"iwst", cgri_iwst, cgri_iwst, .stages = STAGES_NEVER, .coupled = true},
    [CGR_METHOD_ELLIPSOIDS] = {"ellipsoids", cgri_ellipsoids, cgri_ellipsoids,
                               .stages = STAGES_NEVER, .coupled = true},
};

const method_traits *cgri_method_traits(cgr_method method)
{
    return (size_t)method < COUNT_OF(METHODS) ? &METHODS[method] : NULL;
}

const char *cgr_method_name(cgr_method method)
{
    const method_traits *traits = cgri_method_traits(method);
    return traits ? traits->name : NULL;
}
