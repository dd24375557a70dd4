/* What the points can show against the references, while all the others may move too. A reference
 * is tested among the references, as in an analysis. */
#include "quality/quality.h"

cgr_status cgri_take_references(pool *p, const structure *told, cgr_options *options, cgr_design *d)
{
    const cgr_connection *c = d->connection;
    for (const char **id = c->ids.names.items; id < END(c->ids.names); id++)
        if (cgri_entry_of(told, *id)->reference)
            cgri_list_add_once(p, &options->reference, *id);
    TRY(p->status);
    TRY(cgri_mark_reference(p, c, options, &d->warnings, &d->reference));
    while (d->weakest < c->count && is_reference(d, d->weakest))
        d->weakest++;
    REQUIRE(p->ctx, d->weakest < c->count,
            "all points are references, so none is left to judge against them");
    return CGR_OK;
}

static void put_block(size_t n, double *matrix, size_t down, size_t across, size_t dim,
                      const double *block)
{
    for (size_t i = 0; i < dim; i++)
        COPY(matrix + (down * dim + i) * n + across * dim, block + i * dim, dim);
}

cgr_status cgri_against_references(pool *p, const cgr_design *d, const reduced_form *form,
                                   reduced_form *against)
{
    POOL(scratch, p->ctx);
    size_t dim = form->width, n = form_order(form), counts[2] = {0},
           *others = NEW(scratch, size_t, form->count),
           *references = NEW(scratch, size_t, form->count);
    double *w = NEW_MATRIX(p, n, n), block[9];
    reduced_form among;
    TRY(p->status);
    TRY(scratch->status);
    for (size_t point = 0; point < form->count; point++)
        (is_reference(d, point) ? references : others)[counts[is_reference(d, point)]++] = point;
    TRY(cgri_free_points(scratch, form, references, counts[1], others, counts[0], &among));
    subset_fit fit = cgri_new_fit(scratch, form, counts[0]);
    TRY(scratch->status);
    cgri_fit_subset(form, others, counts[0], &fit);
    for (size_t i = 0; i < counts[0]; i++) {
        copy_block(fit.q, fit.cofactors, i * dim, i * dim, dim, block);
        cgri_cholesky(dim, block, NULL, 0);
        cgri_invert_factor(dim, block);
        put_block(n, w, others[i], others[i], dim, block);
    }
    for (size_t i = 0; i < counts[1]; i++)
        for (size_t j = 0; j < counts[1]; j++) {
            copy_block(form_order(&among), among.w, i * dim, j * dim, dim, block);
            put_block(n, w, references[i], references[j], dim, block);
        }
    *against = *form;
    against->w = w;
    return CGR_OK;
}
