/* The precision of the points and the reliability of the observations. With P the weights of a
 * block and M = P - P A Z A' P, an observation has the error -(P v)_i / M_ii, of variance 1 / M_ii.
 */
#include "epoch/adjustment.h"

/* Below this share of its own weight, nothing checks an observation. */
static const double UNCHECKED = 1e-8;

typedef struct {
    double *design, *weighted; /* A and P A, each followed by the misclosures */
    double *cofactors, *row, *response;
} block_work;

static double largest_point_effect(const cgr_adjustment *a, const observation *o, const double *row,
                                   const double *response)
{
    const solution *s = a->solved;
    const equation_block *block = &s->block;
    double by_g[GENERATORS] = {0}, by_u[GENERATORS] = {0}, largest = 0;
    for (size_t m = 0; m < s->defect; m++)
        for (size_t j = 0; j < block->width; j++) {
            by_g[m] += s->g[m * s->order + block->unknowns[j]] * row[j];
            by_u[m] += s->u[m * s->order + block->unknowns[j]] * row[j];
        }
    for (size_t end = 0; end < end_count(o); end++) {
        double sum = 0;
        for (size_t axis = 0; axis < 3; axis++) {
            size_t unknown = a->points[o->points[end]].unknown[axis];
            if (unknown == NONE || block->slots[unknown] >= block->width ||
                block->unknowns[block->slots[unknown]] != unknown)
                continue;
            double shift = response[block->slots[unknown]];
            for (size_t m = 0; m < s->defect; m++)
                shift -=
                    s->g[m * s->order + unknown] * by_u[m] + s->u[m * s->order + unknown] * by_g[m];
            sum += square(shift);
        }
        largest = fmax(largest, sum);
    }
    return sqrt(largest);
}

static void assess_observation(cgr_adjustment *a, const block_work *work, size_t member)
{
    const equation_block *block = &a->solved->block;
    size_t n = block->size, width = block->width, index = block->members[member];
    const observation *o = &a->network.observations.items[index];
    double weight = block->factor[member * n + member], redundancy = 1;
    for (size_t j = 0; j < width; j++)
        work->row[j] = work->weighted[j * n + member];
    cgri_apply(width, work->cofactors, work->row, work->response);
    for (size_t j = 0; j < width; j++)
        redundancy -= work->design[j * n + member] * work->response[j];
    double checked = weight - dot(width, work->row, work->response);
    double misclosure = work->design[width * n + member], pull = work->weighted[width * n + member];
    measure(a, CGR_ADJUSTMENT_RESIDUALS)[index] = -misclosure;
    measure(a, CGR_ADJUSTMENT_REDUNDANCIES)[index] = checked > UNCHECKED * weight ? redundancy : 0;
    a->type_squares[o->type] += misclosure * pull;
    a->type_redundancies[o->type] += redundancy;
    if (!(checked > UNCHECKED * weight) || !a->redundancy)
        return;
    double bias = sqrt(a->noncentrality / checked);
    measure(a, CGR_ADJUSTMENT_W)[index] = pull / sqrt(checked);
    measure(a, CGR_ADJUSTMENT_ERRORS)[index] = pull / checked;
    measure(a, CGR_ADJUSTMENT_MDB)[index] = bias;
    measure(a, CGR_ADJUSTMENT_EFFECTS)[index] =
        bias * largest_point_effect(a, o, work->row, work->response);
    measure(a, CGR_ADJUSTMENT_BIAS_TO_NOISE)[index] = bias * sqrt(fmax(weight - checked, 0));
}

static void assess_block(cgr_adjustment *a, const block_work *work)
{
    const solution *s = a->solved;
    const equation_block *block = &s->block;
    size_t n = block->size, width = block->width;
    COPY(work->design, block->design, (width + 1) * n);
    cgri_whiten_block(a);
    a->sum_of_squares += dot(n, block->design + width * n, block->design + width * n);
    cgri_solve_upper(n, block->factor, width + 1, block->design);
    cgri_invert_factor(n, block->factor);
    for (size_t i = 0; i < width; i++)
        for (size_t j = 0; j <= i; j++)
            work->cofactors[i * width + j] = work->cofactors[j * width + i] =
                s->inverse[entry_of(&s->pattern, block->unknowns[i], block->unknowns[j])];
    for (size_t member = 0; member < n; member++)
        assess_observation(a, work, member);
}

static void assess_points(cgr_adjustment *a)
{
    const solution *s = a->solved;
    for (size_t k = 0; k < 9 * a->network.points.count; k++) {
        size_t i = a->points[k / 9].unknown[k / 3 % 3], j = a->points[k / 9].unknown[k % 3];
        double entry = i == NONE || j == NONE ? 0
                                              : in_datum(s->order, s->defect, s->g, s->u, i, j,
                                                         s->inverse[entry_of(&s->pattern, i, j)]);
        a->covariances[k] = i == j ? fmax(entry, 0) : entry;
    }
}

/* Unless the user set alpha0, the size shrinks with the number of observations, so that a large
 * clean network keeps them all. */
static cgr_status set_levels(cgr_context *ctx, cgr_adjustment *a)
{
    const cgr_options *options = a->options;
    double f = (double)a->redundancy, alpha = options->alpha0;
    TRY(cgr_levels_noncentrality(ctx, 1, INFINITY, alpha,
                                 options->power > 0 ? options->power : DETECTION_POWER,
                                 &a->noncentrality));
    if (!options->anchored_at_alpha0)
        alpha = fmin(alpha, options->alpha / (double)a->solved->observation_count);
    a->critical_w = sqrt(cgri_critical((f_distribution){1, INFINITY, 0}, alpha));
    a->critical_tau =
        f > 1 ? sqrt(f / (1 + (f - 1) / cgri_critical((f_distribution){1, f - 1, 0}, alpha))) : NAN;
    return CGR_OK;
}

static void test_observations(cgr_adjustment *a)
{
    bool by_tau = a->options->variance == CGR_VARIANCE_ESTIMATED;
    double deviation =
        a->sum_of_squares > 1e-12 ? sqrt(a->sum_of_squares / (double)a->redundancy) : NAN;
    for (size_t i = 0; i < a->network.observations.count; i++) {
        double w = measure(a, CGR_ADJUSTMENT_W)[i];
        if (!is_used(a, i))
            continue;
        measure(a, CGR_ADJUSTMENT_TAU)[i] = w / deviation;
        a->fates[i] = fabs(w) > (by_tau ? a->critical_tau * deviation : a->critical_w)
                          ? CGR_FATE_SUSPECT
                          : CGR_FATE_USED;
    }
}

static void clear_measures(cgr_adjustment *a)
{
    a->sum_of_squares = 0;
    CLEAR(a->type_squares, TYPE_COUNT);
    CLEAR(a->type_redundancies, TYPE_COUNT);
    for (size_t m = 0; m < MEASURE_COUNT; m++)
        for (size_t i = 0; i < a->network.observations.count; i++)
            if (a->fates[i] != CGR_FATE_REJECTED) /* those keep the figures that condemned them */
                a->measures[m][i] = NAN;
}

cgr_status cgri_assess(cgr_context *ctx, cgr_adjustment *a)
{
    solution *s = a->solved;
    a->redundancy = max_size(s->observation_count + s->defect, s->order) - s->order;
    TRY(set_levels(ctx, a));
    TRY(cgri_prepare_cofactors(ctx, s));
    size_t width = s->block.widest;
    POOL(scratch, ctx);
    block_work work = {NEW_MATRIX(scratch, width + 1, s->block.largest), s->block.design,
                       NEW_MATRIX(scratch, width, width), NEW(scratch, double, width),
                       NEW(scratch, double, width)};
    TRY(scratch->status);
    clear_measures(a);
    for (size_t next = 0; cgri_next_block(a, &next);)
        assess_block(a, &work);
    assess_points(a);
    test_observations(a);
    return CGR_OK;
}
