/* The figures of a simulation, and merging two. */
#include "quality/quality.h"

void cgr_simulation_free(cgr_simulation *simulation)
{
    cgri_release(simulation);
}

double cgr_simulation_value(const cgr_simulation *simulation, cgr_simulation_figure figure)
{
    if (!simulation || (unsigned)figure > CGR_SIMULATION_LONGEST)
        return NAN;
    if (figure >= CGR_SIMULATION_SHORTEST)
        return figure == CGR_SIMULATION_SHORTEST ? simulation->shortest : simulation->longest;
    const double *sums = simulation->sums;
    if (figure == CGR_SIMULATION_RUNS)
        return sums[SUM_RUNS];
    if (figure == CGR_SIMULATION_RMS_ERROR)
        return sqrt(sums[SUM_SQUARED_ERRORS] / TICKS * simulation->median_variance /
                    sums[SUM_ESTIMATES]);
    if (figure == CGR_SIMULATION_MEAN_PROBABILITY)
        return cgri_method_traits(simulation->options->method)->score == SCORE_PROBABILITY
                   ? sums[SUM_PROBABILITIES] / TICKS / sums[SUM_RUNS]
                   : NAN;
    size_t past = figure - CGR_SIMULATION_SUCCESS; /* each rate is followed by its error */
    double rate = sums[SUM_SUCCESSES + past / 2] / sums[SUM_RUNS];
    return past % 2 ? sqrt(rate * (1 - rate) / sums[SUM_RUNS]) : rate;
}

cgr_status cgr_simulation_copy_sums(cgr_context *context, const cgr_simulation *simulation,
                                    double *values, size_t capacity, size_t *length)
{
    ENTER(context, simulation);
    return cgri_copy_out(context, simulation->sums, SUM_COUNT, values, capacity, length);
}

cgr_status cgr_simulation_merge(cgr_context *context, const cgr_simulation *simulation,
                                const double *sums, size_t count, cgr_simulation **merged)
{
    ENTER_MAKING(context, merged, simulation && sums);
    REQUIRE(context, count == SUM_COUNT, "a simulation has %d sums", SUM_COUNT);
    for (size_t i = 0; i < count; i++)
        REQUIRE(context, sums[i] >= 0 && sums[i] < 1e100 && sums[i] == floor(sums[i]),
                "the sums of a simulation are whole numbers");
    REQUIRE(context,
            sums[SUM_RUNS] == sums[SUM_SUCCESSES] + sums[SUM_OVERFITS] + sums[SUM_UNDERFITS],
            "the outcomes do not add up to the runs");
    POOL(memory, context);
    cgr_simulation *made = NEW(memory, cgr_simulation, 1);
    cgri_keep(memory, simulation);
    TRY(memory->status);
    copy_past_head(made, simulation, sizeof *made);
    add_scaled(SUM_COUNT, 1, sums, made->sums);
    return HAND_OVER(memory, made, merged);
}
