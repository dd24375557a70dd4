/* The options of an adjustment. */
#include "epoch/adjustment.h"

cgr_status cgr_options_set_switch(cgr_context *context, cgr_options *options, cgr_switch which,
                                  int on)
{
    ENTER(context, options);
    REQUIRE(context, (unsigned)which <= CGR_SWITCH_OPTIMISE, "unknown switch");
    options->switches = (options->switches & ~(1U << which)) | (on ? 1U << which : 0);
    return CGR_OK;
}

cgr_status cgr_options_set_refraction(cgr_context *context, cgr_options *options,
                                      double coefficient)
{
    ENTER(context, options);
    REQUIRE(context, fabs(coefficient) <= 10, "the coefficient of refraction must be -10 to 10");
    options->refraction = coefficient;
    return CGR_OK;
}

cgr_status cgr_options_set_datum(cgr_context *context, cgr_options *options, const char *const *ids,
                                 size_t count)
{
    ENTER(context, options);
    return cgri_set_id_list(context, options, &options->datum, ids, count);
}

const char *cgr_solver_name(cgr_solver kind)
{
    static const char *const names[] = {"auto", "dense", "sparse"};
    return NAME_IN(names, kind);
}

cgr_status cgr_options_set_solver(cgr_context *context, cgr_options *options, cgr_solver kind)
{
    ENTER(context, options);
    REQUIRE(context, cgr_solver_name(kind), "unknown solver");
    if (kind == CGR_SOLVER_SPARSE && !cgri_has_sparse_solver())
        return FAIL(context, CGR_ERROR_UNSUPPORTED,
                    "the sparse solver is unsupported in this build");
    options->solver = kind;
    return CGR_OK;
}

cgr_status cgr_options_set_geoid(cgr_context *context, cgr_options *options, cgr_geoid which,
                                 double value)
{
    ENTER(context, options);
    REQUIRE(context, (unsigned)which < COUNT_OF(options->geoid), "unknown constant of the geoid");
    REQUIRE(context, fabs(value) <= (which == CGR_GEOID_HEIGHT ? 2000 : 0.001),
            "a geoid lies within 2 km of the ellipsoid, and its vertical within 200 seconds of the "
            "normal");
    options->geoid[which] = value;
    return CGR_OK;
}
