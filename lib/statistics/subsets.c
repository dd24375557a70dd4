#include "statistics/subsets.h"

subset_fit cgri_new_fit(pool *p, const reduced_form *form, size_t most)
{
    size_t q = most * form->width;
    return (subset_fit){.estimate = NEW(p, double, q),
                        .cofactors = NEW_MATRIX(p, q, q),
                        .scale = NEW(p, double, q)};
}

double cgri_subset_form(const reduced_form *form, const size_t *points, size_t count,
                        subset_fit *fit)
{
    size_t q = fit->q = count * form->width;
    gather_vector(form, form->r, points, count, fit->estimate);
    gather_vector(form, form->scale, points, count, fit->scale);
    gather_matrix(form, points, count, points, count, fit->cofactors);
    if (q > form->rank || cgri_cholesky(q, fit->cofactors, fit->scale, TESTABLE) != NONE)
        return NAN;
    cgri_solve_lower(q, fit->cofactors, 1, fit->estimate);
    return dot(q, fit->estimate, fit->estimate);
}

double cgri_fit_subset(const reduced_form *form, const size_t *points, size_t count,
                       subset_fit *fit)
{
    double v = cgri_subset_form(form, points, count, fit);
    if (isnan(v))
        return v;
    fit->log_determinant = -cgri_log_determinant(fit->q, fit->cofactors);
    cgri_solve_upper(fit->q, fit->cofactors, 1, fit->estimate);
    cgri_invert_factor(fit->q, fit->cofactors);
    return v;
}

double cgri_weighted_square(size_t width, const double *x, double *work)
{
    double *whitened = work + width * width;
    for (size_t i = 0; i < width; i++)
        whitened[i] = work[i * width + i];
    if (cgri_cholesky(width, work, whitened, 1e-12) != NONE)
        return NAN;
    COPY(whitened, x, width);
    cgri_solve_lower(width, work, 1, whitened);
    return dot(width, whitened, whitened);
}

double cgri_own_form(const subset_fit *fit, size_t width, size_t place, double *work)
{
    copy_block(fit->q, fit->cofactors, place * width, place * width, width, work);
    return cgri_weighted_square(width, fit->estimate + place * width, work);
}

cgr_status cgri_form_v(cgr_context *ctx, const reduced_form *form, const size_t *points,
                       size_t count, double *v)
{
    POOL(scratch, ctx);
    block_fit large;
    subset_fit fit = cgri_new_fit(scratch, form, form->w ? count : 0);
    TRY(scratch->status);
    TRY(form->w ? CGR_OK : cgri_fit_blocks(scratch, form, points, count, &large));
    *v = form->w ? cgri_subset_form(form, points, count, &fit) : large.v;
    return CGR_OK;
}

cgr_status cgri_require_frame(cgr_context *ctx, double v)
{
    if (isnan(v))
        return FAIL(ctx, CGR_ERROR_NOT_TESTABLE,
                    "the other points are not testable against the reference points: these are too "
                    "few to fix the transformation");
    return CGR_OK;
}

cgr_status cgri_restrict_form(pool *p, const reduced_form *form, const size_t *points, size_t count,
                              reduced_form *restricted)
{
    size_t q = count * form->width;
    double v = 0;
    TRY(cgri_form_v(p->ctx, form, points, count, &v));
    TRY(cgri_require_frame(p->ctx, v));
    TRY(cgri_select_points(p, form, points, count, q <= p->ctx->dense_order, restricted));
    restricted->rank = restricted->redundancy = q;
    restricted->misfit = v;
    return CGR_OK;
}

static cgr_status free_in_large_form(pool *p, const reduced_form *form, const size_t *kept,
                                     size_t kept_count, const size_t *freed, size_t freed_count,
                                     reduced_form *rest)
{
    block_fit fit;
    TRY(cgri_fit_blocks(p, form, freed, freed_count, &fit));
    TRY(cgri_require_frame(p->ctx, fit.v));
    return cgri_select_points(p, &fit.rest, kept, kept_count,
                              kept_count * form->width <= p->ctx->dense_order, rest);
}

cgr_status cgri_free_points(pool *p, const reduced_form *form, const size_t *kept,
                            size_t kept_count, const size_t *freed, size_t freed_count,
                            reduced_form *rest)
{
    if (!form->w)
        return free_in_large_form(p, form, kept, kept_count, freed, freed_count, rest);
    size_t n = kept_count * form->width;
    POOL(scratch, p->ctx);
    double *cross = NEW_MATRIX(scratch, n, freed_count * form->width);
    subset_fit fit = cgri_new_fit(scratch, form, freed_count);
    TRY(scratch->status);
    double v = cgri_subset_form(form, freed, freed_count, &fit);
    TRY(cgri_require_frame(p->ctx, v));
    TRY(cgri_select_points(p, form, kept, kept_count, true, rest));
    double *r = (double *)rest->r, *w = (double *)rest->w; /* they are its own copies */
    gather_matrix(form, kept, kept_count, freed, freed_count, cross);
    cgri_solve_lower(fit.q, fit.cofactors, n, cross);
    cgri_subtract_products(n, fit.q, cross, w);
    cgri_mirror_lower(n, w);
    for (size_t i = 0; i < n; i++)
        r[i] -= dot(fit.q, cross + i * fit.q, fit.estimate);
    take_from_form(rest, v, fit.q);
    return CGR_OK;
}
