/* The options of designs and simulations. */
#include "quality/quality.h"

enum {
    MAX_DIRECTIONS = 3600
};

cgr_status cgr_options_set_directions(cgr_context *context, cgr_options *options, size_t count)
{
    ENTER(context, options);
    REQUIRE(context, count >= 1 && count <= MAX_DIRECTIONS,
            "the number of directions must be 1 to %d", MAX_DIRECTIONS);
    options->directions = count;
    return CGR_OK;
}

cgr_status cgr_options_set_tolerance(cgr_context *context, cgr_options *options, double length)
{
    ENTER(context, options);
    TRY(cgri_check_length(context, length, "the tolerance"));
    options->tolerance = length;
    return CGR_OK;
}

cgr_status cgr_options_set_least_redundancy(cgr_context *context, cgr_options *options,
                                            double number)
{
    ENTER(context, options);
    REQUIRE(context, number >= 0 && number < 1, "a redundancy number must be from 0 to below 1");
    return cgri_set_numbers(cgri_reopen(context, options), &options->least_redundancy,
                            (number_list){&number, 1});
}

cgr_status cgr_options_set_set_up_cost(cgr_context *context, cgr_options *options, double sights)
{
    const double dearest = 1e6;
    ENTER(context, options);
    REQUIRE(context, sights >= 0 && sights <= dearest, "a set-up must cost 0 to %g sights",
            dearest);
    options->set_up_cost = sights;
    return CGR_OK;
}

cgr_status cgr_options_set_runs(cgr_context *context, cgr_options *options, size_t seed,
                                size_t first, size_t count)
{
    ENTER(context, options);
    REQUIRE(context, count >= 1 && count <= MAX_ITEMS && first <= SIZE_MAX - count,
            "the number of runs must be 1 to %d", MAX_ITEMS);
    options->seed = seed;
    options->first_run = first;
    options->runs = count;
    return CGR_OK;
}

cgr_status cgr_options_set_simulated_points(cgr_context *context, cgr_options *options,
                                            size_t fewest, size_t most)
{
    ENTER(context, options);
    REQUIRE(context, fewest <= most && most <= MAX_ITEMS, "the range of moved points must ascend");
    options->simulated = (size_range){fewest, most};
    return CGR_OK;
}

cgr_status cgr_options_set_simulated_lengths(cgr_context *context, cgr_options *options,
                                             double shortest, double longest)
{
    ENTER(context, options);
    TRY(cgri_check_length(context, shortest, "the shortest displacement"));
    TRY(cgri_check_length(context, longest, "the longest displacement"));
    REQUIRE(context, shortest <= longest && longest > 0,
            "the range of lengths must ascend, and end above 0");
    options->lengths[0] = shortest;
    options->lengths[1] = longest;
    return CGR_OK;
}

const char *cgr_heading_name(cgr_heading heading)
{
    static const char *const names[] = {"any", "same", "block", "slide"};
    return NAME_IN(names, heading);
}

cgr_status cgr_options_set_heading(cgr_context *context, cgr_options *options, cgr_heading heading)
{
    ENTER(context, options);
    REQUIRE(context, cgr_heading_name(heading), "unknown heading");
    options->heading = heading;
    return CGR_OK;
}

cgr_status cgr_options_set_flaw(cgr_context *context, cgr_options *options, cgr_flaw flaw,
                                double least, double most)
{
    /* Beyond these, the linear model of a simulation no longer holds. */
    static const double largest[FLAW_COUNT] = {1, 1000, 0.01, 1e4};
    ENTER(context, options);
    REQUIRE(context, (unsigned)flaw < FLAW_COUNT, "unknown flaw");
    REQUIRE(context, least >= 0 && least <= most && most <= largest[flaw],
            "the range of this flaw must ascend, within 0 to %g", largest[flaw]);
    REQUIRE(context, flaw != CGR_FLAW_FACTOR || least > 0 || most == 0, "a factor must be above 0");
    options->flaws[flaw][0] = least;
    options->flaws[flaw][1] = most;
    return CGR_OK;
}
