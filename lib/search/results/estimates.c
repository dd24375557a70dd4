/* The final model, and the figures of each point. */
#include "search/results/identification.h"

/* Not for a point that came after a step, or left before it. */
static bool feels_profile(const cgr_connection *c, time_profile profile, size_t point)
{
    size_t first = NONE;
    for (size_t epoch = 0; !is_pair(c) && epoch < c->epoch_count; epoch++) {
        if (c->members[epoch].slots[point] == NONE)
            continue;
        first = first == NONE ? epoch : first;
        if (profile.values[epoch] != profile.values[first])
            return true;
    }
    return is_pair(c) || profile.terms > 1;
}

/* The model against which points are estimated: with reference points, one in which every point
 * but the stable ones among them moves by itself. */
static cgr_status fit_base(pool *p, const cgr_identification *r, time_profile profile,
                           const cgr_model **base)
{
    const cgr_connection *c = r->connection;
    *base = r->model;
    if (!r->reference && !r->minor.count && !r->fringe.count)
        return CGR_OK;
    pattern parts = {0};
    bool *placed = NEW(p, bool, c->count);
    size_t *points = NEW(p, size_t, c->count), count = 0;
    for (size_t i = 0; i < r->parts.count + r->minor.count; i++) {
        part next = i < r->parts.count ? r->parts.items[i] : r->minor.items[i - r->parts.count];
        if (next.kind == CGR_PART_INDIVIDUAL || !r->reference)
            TRY(PUSH(p, parts, next));
    }
    TRY(p->status);
    cgri_mark_points(&parts, placed);
    for (size_t i = 0; r->reference && i < c->count; i++)
        if (!placed[i] && (r->moved[i] || !r->reference[i]) && feels_profile(c, profile, i))
            points[count++] = i;
    if (count)
        TRY(PUSH(p, parts, (part){.count = count, .points = points, .profile = r->profile}));
    if (r->fringe.count)
        TRY(PUSH(p, parts, r->fringe));
    return cgri_fit_model(p, c, &parts, r->options, &r->levels, base);
}

static cgr_status estimate_outside(pool *p, cgr_identification *r, time_profile profile,
                                   const cgr_model *base)
{
    size_t width = r->width, cells = width * width;
    point_blocks given;
    TRY(cgri_blocks_given_model(p, base, profile, &given));
    for (size_t point = 0; point < r->connection->count; point++) {
        double *block = given.blocks + point * cells;
        if (base->q + width > r->connection->redundancy + r->connection->idle ||
            cgri_cholesky(width, block, given.scale + point * width, TESTABLE) != NONE)
            continue;
        cgri_invert_factor(width, block);
        COPY(r->covariances + point * cells, block, cells);
        cgri_apply(width, block, given.vector + point * width, r->displacements + point * width);
    }
    return CGR_OK;
}

/* A point that is in several parts shows the first. */
static cgr_status estimate_inside(cgr_context *ctx, cgr_identification *r, const cgr_model *base)
{
    size_t width = r->width;
    for (size_t index = base->parts.count; index-- > 0;) {
        const part *next = &base->parts.items[index];
        bool same_width = cgri_part_terms(base, index) * r->connection->dim == width;
        for (size_t k = 0; k < next->count && same_width; k++)
            TRY(cgri_model_point(ctx, base, index, next->points[k], width,
                                 r->displacements + next->points[k] * width,
                                 r->covariances + next->points[k] * width * width));
    }
    return CGR_OK;
}

static cgr_status test_points(pool *p, cgr_identification *r)
{
    size_t width = r->width, cells = width * width;
    double *work = NEW_MATRIX(p, width, width + 1);
    verdict level = cgri_level(&r->levels, width);
    TRY(p->status);
    for (size_t point = 0; point < r->connection->count; point++) {
        double *block = r->covariances + point * cells;
        bool is_mark = is_benchmark(r->connection, point);
        COPY(work, block, cells);
        if (r->tests[point].q == 0)
            r->tests[point] =
                cgri_decide(is_mark ? cgri_level(&r->levels, width / 3) : level,
                            cgri_weighted_square(width, r->displacements + point * width, work),
                            r->levels.variance);
        scale_by(cells, r->levels.variance, block);
        COPY(work, block, cells);
        for (size_t k = 0; is_mark && k < cells; k++)
            work[k] = k % 3 == 2 && k / width % 3 == 2 ? work[k] : 0;
        if (!isnan(block[0]))
            TRY(cgri_semi_axes(p->ctx, width, work, r->levels.noncentrality,
                               r->mdd + point * width));
        if (is_mark)
            fill_with(width - width / 3, NAN, r->mdd + point * width + width / 3);
    }
    return CGR_OK;
}

static cgr_status estimate_points(pool *p, cgr_identification *r)
{
    POOL(scratch, p->ctx);
    time_profile profile;
    const cgr_model *base = NULL;
    TRY(cgri_sample_profile(scratch, r->connection, r->profile, &profile));
    r->width = profile.terms * r->connection->dim;
    size_t n = r->connection->count * r->width;
    r->displacements = NEW_MATRIX(p, n, r->width + 2);
    TRY(p->status);
    fill_with(n * (r->width + 2), NAN, r->displacements);
    r->mdd = r->displacements + n;
    r->covariances = r->mdd + n;
    TRY(fit_base(scratch, r, profile, &base));
    TRY(estimate_outside(scratch, r, profile, base));
    TRY(estimate_inside(p->ctx, r, base));
    if (r->regions)
        scale_by(n * r->width, r->levels.variance, r->regions);
    else
        r->regions = r->covariances;
    return test_points(scratch, r);
}

static const part *part_of(const pattern *parts, size_t point)
{
    for (const part *one = parts->items; one < END(*parts); one++)
        for (size_t k = 0; k < one->count; k++)
            if (one->points[k] == point)
                return one;
    return NULL;
}

profile_choice cgri_profile_of(const cgr_identification *r, size_t point)
{
    if (is_pair(r->connection))
        return r->profile;
    const part *own = part_of(r->moved[point] ? &r->parts : &r->minor, point);
    return own ? own->profile : r->profile;
}

cgr_status cgri_total_of(cgr_context *ctx, const cgr_identification *r, size_t point,
                         double vector[3], double covariance[9])
{
    const cgr_connection *c = r->connection;
    size_t dim = c->dim, width = r->width, last = c->epoch_count - 1;
    if (r->totals) {
        COPY(vector, r->totals + point * dim * (dim + 1), dim);
        COPY(covariance, r->totals + point * dim * (dim + 1) + dim, dim * dim);
        return CGR_OK;
    }
    if (r->moved[point] && !r->reference && !r->fringe.count) {
        TRY(cgri_model_point(ctx, r->model, NONE, point, dim, vector, covariance));
        scale_by(dim * dim, r->levels.variance, covariance);
        return CGR_OK;
    }
    POOL(scratch, ctx);
    time_profile g;
    TRY(cgri_sample_profile(scratch, c, cgri_profile_of(r, point), &g));
    CLEAR(vector, dim);
    CLEAR(covariance, dim * dim);
    for (size_t i = 0; i < width && g.terms * dim == width; i++) {
        const double *first = g.values + i / dim * c->epoch_count;
        vector[i % dim] += (first[last] - first[0]) * r->displacements[point * width + i];
        for (size_t k = 0; k < width; k++) {
            const double *second = g.values + k / dim * c->epoch_count;
            covariance[i % dim * dim + k % dim] += (first[last] - first[0]) *
                                                   (second[last] - second[0]) *
                                                   r->covariances[(point * width + i) * width + k];
        }
    }
    return CGR_OK;
}

/* What moved too little to count is part of the null model. */
static cgr_status fit_answer(pool *p, cgr_identification *r)
{
    const cgr_connection *c = r->connection;
    double figures[NOISE_FIGURES];
    if (r->minor.count) {
        const cgr_model *minor = NULL;
        TRY(cgri_fit_model(p, c, &r->minor, r->options, &r->levels, &minor));
        TRY(cgri_absorb_model(p, minor, &c));
    }
    TRY(cgri_fit_final_model(p, c, &r->parts, r->options, &r->levels, r->as_stated, &r->model));
    return cgri_tell_noise(p, r->model, r->as_stated, figures, &r->warnings);
}

cgr_status cgri_complete_result(pool *p, cgr_identification *r)
{
    const cgr_connection *c = r->connection;
    r->moved = NEW(p, bool, c->count);
    TRY(cgri_set_minor_aside(p, r));
    cgri_mark_points(&r->parts, r->moved);
    for (size_t i = 0; i < c->count; i++)
        r->moved_count += r->moved[i];
    TRY(cgri_stated_levels(p->ctx, c, r->options, &r->levels, &r->stated_levels));
    r->overall = cgri_overall_test(c, &r->stated_levels);
    TRY(fit_answer(p, r));
    TRY(cgri_find_fringe(p, r));
    TRY(estimate_points(p, r));
    cgri_lighten_model((cgr_model *)r->model); /* nobody else has seen it yet */
    TRY(cgri_find_thresholds(p, r));
    TRY(cgri_discount_errors(p->ctx, r));
    TRY(cgri_discount_minor(p, r));
    TRY(cgri_describe(p, r));
    return cgri_conclude(p, r);
}
