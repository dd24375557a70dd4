/* Groups of correlated observations. A matrix is split into its independent blocks, so that a
 * thousand vectors under one band matrix cost no more than a thousand small groups. */
#include "epoch/network.h"

typedef struct {
    size_t first, count, band;
    const double *rows;
} band_matrix;

static double band_entry(const band_matrix *m, size_t i, size_t j)
{
    size_t row = min_size(i, j), offset = max_size(i, j) - row;
    return offset <= m->band ? m->rows[row * (m->band + 1) + offset] : 0;
}

static size_t block_end(const band_matrix *m, size_t start)
{
    size_t end = start + 1;
    for (size_t i = start; i < end; i++)
        for (size_t j = end; j < min_size(i + m->band + 1, m->count); j++)
            if (band_entry(m, i, j) != 0)
                end = j + 1;
    return end;
}

static cgr_status refuse(cgr_context *ctx, const cgr_network *network, size_t index,
                         const char *fault)
{
    POOL(scratch, ctx);
    culprit at = {.point = point_id(network, network->observations.items[index].points[0]),
                  .observation = index + 1};
    return FAIL_AT(ctx, CGR_ERROR_COVARIANCE, at,
                   "the covariance matrix %s at observation %zu, the %s", fault, index + 1,
                   cgri_describe_observation(scratch, network, index));
}

static cgr_status make_group(pool *p, const cgr_network *network, const band_matrix *m,
                             size_t start, observation_group *group)
{
    size_t n = block_end(m, start) - start;
    TRY(cgri_reserve(p->ctx, 2 * square((double)n), "a group of correlated observations"));
    POOL(scratch, p->ctx);
    double *covariance = NEW_MATRIX(p, n, n), *factor = NEW_MATRIX(scratch, n + 1, n);
    TRY(p->status);
    TRY(scratch->status);
    double *variances = factor + n * n;
    for (size_t i = 0; i < n; i++) {
        for (size_t j = 0; j < n; j++)
            covariance[i * n + j] = factor[i * n + j] = band_entry(m, start + i, start + j);
        variances[i] = covariance[i * n + i];
        if (!cgri_all_finite(factor + i * n, n) || variances[i] > square(LARGEST_LENGTH))
            return refuse(p->ctx, network, m->first + start + i, "is not finite");
        if (variances[i] < 1e-30)
            return refuse(p->ctx, network, m->first + start + i, "has no positive variance");
    }
    size_t row = cgri_cholesky(n, factor, variances, 1e-13);
    if (row != NONE)
        return refuse(p->ctx, network, m->first + start + row, "is not positive definite");
    *group = (observation_group){m->first + start, n, covariance};
    return CGR_OK;
}

cgr_status cgri_network_correlate_band(cgr_context *ctx, cgr_network *network, size_t first,
                                       size_t count, size_t band, const double *rows)
{
    band_matrix m = {first, count, band, rows};
    pool *memory = cgri_reopen(ctx, network);
    TRY(RESERVE(memory, network->groups, count));
    size_t end = network->groups.count;
    for (size_t start = 0; start < count; start += network->groups.items[end++].count)
        TRY(make_group(memory, network, &m, start, &network->groups.items[end]));
    for (; network->groups.count < end; network->groups.count++) {
        const observation_group *group = &network->groups.items[network->groups.count];
        for (size_t i = 0; i < group->count; i++) {
            observation *o = &network->observations.items[group->first + i];
            o->group = network->groups.count;
            o->deviation = sqrt(group->covariance[i * group->count + i]);
        }
    }
    return CGR_OK;
}

cgr_status cgr_network_correlate(cgr_context *context, cgr_network *network, size_t first,
                                 size_t count, const double *covariance)
{
    ENTER(context, network && covariance);
    size_t total = network->observations.count;
    REQUIRE(context, count > 0 && first < total && count <= total - first,
            "the group does not lie within the %zu observations", total);
    POOL(scratch, context);
    double *rows = NEW_MATRIX(scratch, count, count);
    TRY(scratch->status);
    for (size_t i = 0; i < count; i++) {
        REQUIRE(context, network->observations.items[first + i].group == NONE,
                "observation %zu is in a group already", first + i + 1);
        COPY(rows + i * count, covariance + i * count + i, count - i);
        for (size_t j = 0; j < i; j++)
            if (!(square(covariance[i * count + j] - covariance[j * count + i]) <=
                  1e-12 * fabs(covariance[i * count + i] * covariance[j * count + j])))
                return refuse(context, network, first + i, "is not symmetric");
    }
    return cgri_network_correlate_band(context, network, first, count, count - 1, rows);
}
