/* The forms on which searches work. A large one stands for its matrix by the weights of the
 * connection, and fills in only the parts that are asked for. */
#include "connection/projection.h"

reduced_form cgri_form_of(const cgr_connection *c, const projection *all)
{
    ASSUME(c->order > 0);
    size_t terms = all->q / c->order;
    return (reduced_form){.count = c->count,
                          .width = terms * c->dim,
                          .r = all->right,
                          .w = all->normal,
                          .scale = all->scale,
                          .rank =
                              min_size(terms * (c->order - c->motions), c->redundancy + c->idle),
                          .misfit = c->misfit,
                          .redundancy = c->redundancy + c->idle};
}

/* For two epochs the weights are the form already. */
static cgr_status borrow_weights(pool *p, const cgr_connection *c, double unit, reduced_form *form)
{
    const member *later = &c->members[1];
    projection all = {c->order, NEW(p, double, c->order), later->weights->values,
                      NEW(p, double, c->order)};
    TRY(p->status);
    TRY(cgri_apply_weights(p->ctx, later->weights, 1, later->offsets, all.right));
    scale_by(c->order, unit, all.right);
    for (size_t i = 0; i < c->order; i++)
        all.scale[i] = square(unit) * c->scales[i / c->dim];
    *form = cgri_form_of(c, &all);
    form->weights = later->weights;
    form->differences = later->offsets;
    form->unit = unit;
    return CGR_OK;
}

cgr_status cgri_reduce_cheaply(pool *p, const cgr_connection *c, time_profile profile,
                               reduced_form *form)
{
    double unit = profile.values[1] - profile.values[0];
    if (is_pair(c) && !c->known.set.columns.count && profile.terms == 1 &&
        (c->large ? isnormal(square(unit)) : unit == 1))
        return borrow_weights(p, c, unit, form);
    POOL(scratch, p->ctx);
    column_set set = {0};
    projection all;
    TRY(cgri_all_columns(scratch, c, profile, &set));
    TRY(cgri_project(p, c, &set, &all));
    *form = cgri_form_of(c, &all);
    return CGR_OK;
}

static cgr_status fill_matrix(pool *p, reduced_form *form)
{
    size_t n = form_order(form);
    TRY(cgri_reserve(p->ctx, square((double)n),
                     "this method or design works on the full weight matrix, which"));
    double *w = NEW_MATRIX(p, n, n);
    TRY(p->status);
    TRY(cgri_gather_weights(p->ctx, form->weights, form->count, form->rows, w));
    scale_by(form->unit == 1 ? 0 : n * n, square(form->unit), w);
    form->w = w;
    return CGR_OK;
}

cgr_status cgri_reduce(pool *p, const cgr_connection *c, time_profile profile, reduced_form *form)
{
    TRY(cgri_reduce_cheaply(p, c, profile, form));
    return form->w ? CGR_OK : fill_matrix(p, form);
}

void cgri_form_block(const reduced_form *form, size_t point, double *block)
{
    size_t width = form->width;
    if (form->w) {
        copy_block(form_order(form), form->w, point * width, point * width, width, block);
        return;
    }
    cgri_weight_block(form->weights, form_row(form, point), block);
    scale_by(width * width, square(form->unit), block);
}

cgr_status cgri_select_points(pool *p, const reduced_form *form, const size_t *points, size_t count,
                              bool full, reduced_form *part)
{
    size_t q = count * form->width;
    double *r = NEW(p, double, q), *scale = NEW(p, double, q),
           *w = form->w ? NEW_MATRIX(p, q, q) : NULL;
    size_t *rows = NEW(p, size_t, count);
    TRY(p->status);
    for (size_t i = 0; i < count; i++)
        rows[i] = form_row(form, points[i]);
    gather_vector(form, form->r, points, count, r);
    gather_vector(form, form->scale, points, count, scale);
    if (w)
        gather_matrix(form, points, count, points, count, w);
    *part = *form;
    part->count = count;
    part->r = r;
    part->w = w;
    part->scale = scale;
    part->rows = rows;
    return full && !w ? fill_matrix(p, part) : CGR_OK;
}
