#include "statistics/subsets.h"

subset_fit cgri_new_fit(pool *p, const reduced_form *form, size_t most)
{
    size_t q = most * form->width;
    return (subset_fit){.estimate = NEW(p, double, q),
                        .cofactors = NEW_MATRIX(p, q, q),
                        .scale = NEW(p, double, q)};
}

static void gather_vector(const reduced_form *form, const double *vector, const size_t *points,
                          size_t count, double *to)
{
    for (size_t i = 0; i < count; i++)
        for (size_t k = 0; k < form->width; k++)
            *to++ = vector[points[i] * form->width + k];
}

static void gather_matrix(const reduced_form *form, const size_t *rows, size_t row_count,
                          const size_t *columns, size_t column_count, double *to)
{
    for (size_t i = 0; i < row_count; i++)
        for (size_t k = 0; k < form->width; k++, to += column_count * form->width)
            gather_vector(form, form->w + (rows[i] * form->width + k) * form_order(form), columns,
                          column_count, to);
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

static cgr_status gather_form(pool *p, const reduced_form *form, const size_t *points, size_t count,
                              projection *part)
{
    *part = new_projection(p, count * form->width);
    TRY(p->status);
    gather_vector(form, form->r, points, count, part->right);
    gather_vector(form, form->scale, points, count, part->scale);
    gather_matrix(form, points, count, points, count, part->normal);
    return CGR_OK;
}

static cgr_status fit_or_refuse(pool *p, const reduced_form *form, const size_t *points,
                                size_t count, subset_fit *fit, double *v)
{
    *fit = cgri_new_fit(p, form, count);
    TRY(p->status);
    *v = cgri_subset_form(form, points, count, fit);
    if (isnan(*v))
        return FAIL(p->ctx, CGR_ERROR_NOT_TESTABLE,
                    "the other points are not testable against the reference points: these are too "
                    "few to fix the transformation");
    return CGR_OK;
}

cgr_status cgri_restrict_form(pool *p, const reduced_form *form, const size_t *points, size_t count,
                              reduced_form *restricted)
{
    POOL(scratch, p->ctx);
    subset_fit fit;
    projection part;
    double v = 0;
    TRY(fit_or_refuse(scratch, form, points, count, &fit, &v));
    TRY(gather_form(p, form, points, count, &part));
    *restricted =
        (reduced_form){count, form->width, part.right, part.normal, part.scale, part.q, v, part.q};
    return CGR_OK;
}

cgr_status cgri_free_points(pool *p, const reduced_form *form, const size_t *kept,
                            size_t kept_count, const size_t *freed, size_t freed_count,
                            reduced_form *rest)
{
    POOL(scratch, p->ctx);
    double *cross = NEW_MATRIX(scratch, kept_count * form->width, freed_count * form->width), v = 0;
    subset_fit fit;
    projection part;
    TRY(fit_or_refuse(scratch, form, freed, freed_count, &fit, &v));
    TRY(gather_form(p, form, kept, kept_count, &part));
    gather_matrix(form, kept, kept_count, freed, freed_count, cross);
    cgri_solve_lower(fit.q, fit.cofactors, part.q, cross);
    cgri_subtract_products(part.q, fit.q, cross, part.normal);
    cgri_mirror_lower(part.q, part.normal);
    for (size_t i = 0; i < part.q; i++)
        part.right[i] -= dot(fit.q, cross + i * fit.q, fit.estimate);
    *rest = (reduced_form){kept_count,
                           form->width,
                           part.right,
                           part.normal,
                           part.scale,
                           form->rank - fit.q,
                           fmax(form->misfit - v, 0),
                           form->redundancy - fit.q};
    return CGR_OK;
}
