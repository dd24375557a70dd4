/* The MDD of a quantity: the change whose test in one dimension reaches the power of the B-method.
 */
#include "quality/quality.h"

/* The variance of each of some forms, per unit of the profile; infinite where one is open. */
static cgr_status find_variances(pool *p, const cgr_design *d, const linear_form *forms,
                                 size_t count, double *variances)
{
    const cgr_connection *c = d->connection;
    form_readings *readings = cgri_new_form_readings(p, count, c->epoch_count);
    bool *unstable = NEW(p, bool, c->count);
    time_profile profile;
    TRY(cgri_sample_profile(p, c, d->options->profile, &profile));
    TRY(p->status);
    for (size_t point = 0; point < c->count; point++)
        unstable[point] = d->reference && !d->reference[point];
    TRY(cgri_read_forms(p->ctx, &(weighed_epochs){c, unstable, d->levels.variance}, forms, count,
                        readings));
    for (size_t k = 0; k < count; k++) {
        double fit[2];
        cgri_fit_profile(c->epoch_count, &readings[k], profile.values, fit);
        variances[k] = isnan(fit[1]) ? INFINITY : fit[1];
    }
    return CGR_OK;
}

/* The sum of the two parts of a tilt follows them, and gives their covariance. */
static size_t count_forms(const quantity *q)
{
    return q->parts + (q->parts && q->traits->reduces == LENGTH_OF_TWO);
}

static double weakest_of(const quantity *q, const double *variances)
{
    double worst = q->parts ? 0 : INFINITY, ellipse[3];
    for (size_t which = 0; which < q->parts; which++)
        worst = fmax(worst, variances[which]);
    if (count_forms(q) == q->parts || isinf(worst + variances[2]))
        return worst;
    cgri_ellipse(variances[0], (variances[2] - variances[0] - variances[1]) / 2, variances[1],
                 ellipse);
    return square(ellipse[0]);
}

static cgr_status find_mdd(cgr_context *ctx, cgr_design *d)
{
    POOL(scratch, ctx);
    LIST(linear_form) forms = {0};
    for (const quantity *q = d->quantities.items; q < END(d->quantities); q++)
        for (size_t k = 0, n = q->count * d->connection->dim; k < count_forms(q); k++) {
            double *own = DUPLICATE(scratch, q->gradients + k % q->parts * n, n);
            if (own && k == q->parts)
                add_scaled(n, 1, q->gradients + n, own);
            TRY(PUSH(scratch, forms, (linear_form){q, q->points, own}));
        }
    double *variances = NEW(scratch, double, forms.count);
    TRY(find_variances(scratch, d, forms.items, forms.count, variances));
    for (size_t k = 0; k < d->quantities.count; variances += count_forms(&d->quantities.items[k++]))
        d->arrays[CGR_DESIGN_QUANTITY_MDD][k] =
            sqrt(d->levels.noncentrality * weakest_of(&d->quantities.items[k], variances));
    return CGR_OK;
}

cgr_status cgri_design_quantities(pool *p, const structure *told, cgr_design *d)
{
    structure *own = NEW(p, structure, 1);
    site_plan s;
    TRY(p->status);
    TRY(cgri_copy_structure(p, told, own));
    TRY(cgri_lay_site(p, own, d->connection, &d->warnings, &s));
    TRY(cgri_resolve_quantities(p, &s, &d->warnings, &d->quantities));
    d->lengths[CGR_DESIGN_QUANTITY_MDD] = d->quantities.count;
    d->arrays[CGR_DESIGN_QUANTITY_MDD] = NEW(p, double, d->quantities.count);
    TRY(p->status);
    return find_mdd(p->ctx, d);
}

const char *cgr_design_quantity_id(const cgr_design *design, size_t index)
{
    return design && index < design->quantities.count ? design->quantities.items[index].name : NULL;
}
