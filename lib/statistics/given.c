/* What each point would add to a model. */
#include "statistics/model.h"

/* For two epochs and no known pattern, W is at hand and only its diagonal blocks need updating. */
static cgr_status update_pair(pool *p, const cgr_model *m, double change, point_blocks *out)
{
    const cgr_connection *c = m->connection;
    size_t n = c->order, dim = c->dim, q = m->q;
    const double *w = c->members[1].weights->values;
    double *pulled = NEW_MATRIX(p, q, n), *solved = NEW_MATRIX(p, q, n);
    TRY(p->status);
    cgri_apply(n, w, c->members[1].offsets, out->vector);
    for (size_t j = 0; j < q; j++) {
        const column *col = &m->set.columns.items[j];
        for (const column_entry *e = m->set.entries.items + col->first;
             e < m->set.entries.items + col->first + col->count; e++)
            add_scaled(n, e->value * (col->profile[1] - col->profile[0]), w + e->index * n,
                       pulled + j * n);
        add_scaled(n, -m->estimate[j], pulled + j * n, out->vector);
    }
    scale_by(n, change, out->vector);
    cgri_multiply(AS_IS, AS_IS, q, n, q, 1, m->cofactors, pulled, 0, solved);
    for (size_t k = 0; k < n * dim; k++) {
        size_t row = k / dim, other = row / dim * dim + k % dim;
        double entry = w[row * n + other];
        for (size_t j = 0; j < q; j++)
            entry -= pulled[j * n + row] * solved[j * n + other];
        out->blocks[k] = square(change) * entry;
        out->scale[row] = square(change) * c->scales[row / dim];
    }
    return CGR_OK;
}

cgr_status cgri_blocks_given_model(pool *p, const cgr_model *m, time_profile profile,
                                   point_blocks *out)
{
    const cgr_connection *c = m->connection;
    size_t width = profile.terms * c->dim, n = c->count * width;
    *out = (point_blocks){NEW(p, double, n), NEW_MATRIX(p, n, width), NEW(p, double, n)};
    TRY(p->status);
    POOL(scratch, p->ctx);
    if (is_pair(c) && !c->known.set.columns.count)
        return update_pair(scratch, m, profile.values[1] - profile.values[0], out);
    reduced_form form;
    if (m->q)
        TRY(cgri_absorb(scratch, c, &m->set, &c));
    TRY(cgri_reduce(scratch, c, profile, &form));
    COPY(out->vector, form.r, n);
    COPY(out->scale, form.scale, n);
    for (size_t first = 0; first < n; first += width)
        copy_block(n, form.w, first, first, width, out->blocks + first * width);
    return CGR_OK;
}
