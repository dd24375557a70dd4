/* For columns g(t) c:  C'r = sum g_i c'r_i  and  C'W C = sum g_i^2 c'P_i c - G'N^- G,
 * with G = sum g_i P_i c. */
#include "connection/projection.h"

typedef struct {
    const cgr_connection *connection;
    const column_set *set;
    projection plain; /* the sums, in the lower triangle */
    double *coupled;  /* G, a vector for each column */
    double *cross;    /* with the known columns */
    double *pulled, *residuals, *spread, *factors, *known_factors;
    size_t *active;
    double *batch; /* of a large connection: W c for the columns before `batch_end` */
    size_t batch_first, batch_end;
} sums;

cgr_status cgri_begin_column(pool *p, column_set *set, const double *profile)
{
    return PUSH(p, set->columns, (column){set->entries.count, 0, profile});
}

cgr_status cgri_add_entry(pool *p, column_set *set, size_t index, double value)
{
    if (value == 0)
        return p->status;
    TRY(PUSH(p, set->entries, (column_entry){index, value}));
    set->columns.items[set->columns.count - 1].count++;
    return CGR_OK;
}

cgr_status cgri_add_point_columns(pool *p, const cgr_connection *c, size_t point,
                                  time_profile profile, column_set *set)
{
    for (size_t k = 0; k < profile.terms * c->dim; k++) {
        TRY(cgri_begin_column(p, set, profile.values + k / c->dim * c->epoch_count));
        TRY(cgri_add_entry(p, set, point * c->dim + k % c->dim, 1));
    }
    return CGR_OK;
}

cgr_status cgri_all_columns(pool *p, const cgr_connection *c, time_profile profile, column_set *set)
{
    TRY(RESERVE(p, set->columns, profile.terms * c->order));
    TRY(RESERVE(p, set->entries, profile.terms * c->order));
    for (size_t point = 0; point < c->count; point++)
        TRY(cgri_add_point_columns(p, c, point, profile, set));
    return CGR_OK;
}

static cgr_status start_sums(pool *p, pool *scratch, const cgr_connection *c, const column_set *set,
                             sums *s)
{
    size_t q = set->columns.count, known = c->known.set.columns.count;
    TRY(cgri_reserve(p->ctx, (double)q * (double)(2 * q + (c->large ? 0 : c->order)),
                     "a hypothesis of this size"));
    *s = (sums){.connection = c,
                .set = set,
                .plain = new_projection(p, q),
                .coupled = NEW_MATRIX(scratch, is_pair(c) ? 0 : q, c->order),
                .cross = NEW_MATRIX(scratch, q, known),
                .pulled = NEW(scratch, double, 3 * c->order + q + known),
                .active = NEW(scratch, size_t, q),
                .batch = NEW_MATRIX(scratch, c->large ? min_size(q, cgri_batch_size(c->order)) : 0,
                                    c->order)};
    TRY(p->status);
    TRY(scratch->status);
    s->residuals = s->pulled + c->order;
    s->spread = s->residuals + c->order;
    s->factors = s->spread + c->order;
    s->known_factors = s->factors + q;
    return CGR_OK;
}

static double factor_at(const cgr_connection *c, const column *col, size_t epoch)
{
    return col->profile[epoch] - (is_pair(c) ? col->profile[0] : 0);
}

static inline double column_dot(const column_set *set, size_t which, const double *x)
{
    const column *col = &set->columns.items[which];
    double sum = 0;
    for (size_t k = col->first; k < col->first + col->count; k++)
        sum += set->entries.items[k].value * x[set->entries.items[k].index];
    return sum;
}

cgr_status cgri_pull_columns(cgr_context *ctx, const cgr_connection *c, const column_set *set,
                             size_t first, size_t count, double *pulled)
{
    const weight_matrix *w = c->members[1].weights;
    size_t n = c->order;
    POOL(scratch, ctx);
    double *columns = w->values ? NULL : NEW_MATRIX(scratch, count, n);
    TRY(scratch->status);
    CLEAR(pulled, count * n);
    for (size_t j = 0; j < count; j++) {
        const column *col = &set->columns.items[first + j];
        for (size_t k = col->first; k < col->first + col->count; k++) {
            column_entry e = set->entries.items[k];
            if (columns)
                columns[j * n + e.index] += e.value;
            else
                add_scaled(n, e.value, w->values + e.index * n, pulled + j * n);
        }
    }
    return columns ? cgri_apply_weights(ctx, w, count, columns, pulled) : CGR_OK;
}

static cgr_status pull_from_batch(cgr_context *ctx, sums *s, size_t j)
{
    const cgr_connection *c = s->connection;
    if (j >= s->batch_end) {
        s->batch_first = j;
        s->batch_end = min_size(j + cgri_batch_size(c->order), s->plain.q);
        TRY(cgri_pull_columns(ctx, c, s->set, j, s->batch_end - j, s->batch));
    }
    COPY(s->pulled, s->batch + (j - s->batch_first) * c->order, c->order);
    return CGR_OK;
}

/* Adds column j to the right side and the scale, and returns P c by points of the connection. In a
 * large one it has been pulled already. */
static const double *pull_column(sums *s, const member *m, size_t j, double g)
{
    const cgr_connection *c = s->connection;
    const column *col = &s->set->columns.items[j];
    size_t n = m->count * c->dim;
    CLEAR(s->pulled, c->large ? 0 : n);
    for (size_t k = col->first; k < col->first + col->count; k++) {
        column_entry e = s->set->entries.items[k];
        size_t slot = m->slots[e.index / c->dim];
        s->plain.scale[j] += square(g * e.value) * c->scales[e.index / c->dim];
        if (slot != NONE && !c->large)
            add_scaled(n, e.value, m->weights->values + (slot * c->dim + e.index % c->dim) * n,
                       s->pulled);
    }
    s->plain.right[j] += g * dot(n, s->pulled, s->residuals);
    if (m->count == c->count)
        return s->pulled;
    CLEAR(s->spread, c->order);
    for (size_t i = 0; i < m->count; i++)
        COPY(s->spread + m->points[i] * c->dim, s->pulled + i * c->dim, c->dim);
    return s->spread;
}

static cgr_status add_epoch(cgr_context *ctx, sums *s, size_t epoch)
{
    const cgr_connection *c = s->connection;
    const column_set *known = &c->known.set;
    size_t q = s->plain.q, active = 0;
    cgri_member_residuals(c, &c->members[epoch], s->residuals);
    for (size_t k = 0; k < known->columns.count; k++)
        s->known_factors[k] = factor_at(c, &known->columns.items[k], epoch);
    for (size_t j = 0; j < q; j++) {
        double g = factor_at(c, &s->set->columns.items[j], epoch);
        if (g == 0)
            continue;
        s->factors[active] = g;
        s->active[active++] = j;
        TRY(c->large ? pull_from_batch(ctx, s, j) : CGR_OK);
        const double *pulled = pull_column(s, &c->members[epoch], j, g);
        for (size_t k = 0; k < active; k++)
            s->plain.normal[j * q + s->active[k]] +=
                g * s->factors[k] * column_dot(s->set, s->active[k], pulled);
        for (size_t k = 0; k < known->columns.count; k++)
            s->cross[j * known->columns.count + k] +=
                g * s->known_factors[k] * column_dot(known, k, pulled);
        if (!is_pair(c))
            add_scaled(c->order, g, pulled, s->coupled + j * c->order);
    }
    return CGR_OK;
}

/* Eliminates the common coordinates and the known pattern, in place. */
static void finish(const cgr_connection *c, projection *result, double *coupled, double *cross)
{
    size_t q = result->q, known = c->known.set.columns.count;
    if (!is_pair(c)) {
        cgri_solve_lower(c->order, c->factor, q, coupled);
        cgri_subtract_products(q, c->order, coupled, result->normal);
        cgri_multiply(AS_IS, TRANSPOSED, q, known, c->order, -1, coupled, c->known.coupled, 1,
                      cross);
    }
    cgri_solve_lower(known, c->known.factor, known ? q : 0, cross);
    cgri_subtract_products(q, known, cross, result->normal);
    for (size_t j = 0; j < q; j++)
        result->right[j] -= dot(known, cross + j * known, c->known.right);
    cgri_mirror_lower(q, result->normal);
}

static cgr_status project_keeping(pool *p, pool *scratch, const cgr_connection *c,
                                  const column_set *set, sums *s)
{
    TRY(start_sums(p, scratch, c, set, s));
    for (size_t epoch = is_pair(c); epoch < c->epoch_count; epoch++)
        TRY(add_epoch(p->ctx, s, epoch));
    finish(c, &s->plain, s->coupled, s->cross);
    if (!cgri_all_finite(s->plain.scale, s->plain.q))
        return FAIL(p->ctx, CGR_ERROR_ARGUMENT, "the values of the hypothesis overflow");
    return CGR_OK;
}

cgr_status cgri_project(pool *p, const cgr_connection *c, const column_set *set, projection *result)
{
    POOL(scratch, p->ctx);
    sums s;
    TRY(project_keeping(p, scratch, c, set, &s));
    *result = s.plain;
    return CGR_OK;
}

cgr_status cgri_project_epoch(pool *p, const cgr_connection *c, size_t epoch, projection *result)
{
    POOL(scratch, p->ctx);
    double *alone = NEW(scratch, double, c->epoch_count);
    column_set set = {0};
    sums s;
    TRY(scratch->status);
    alone[epoch] = 1;
    TRY(cgri_all_columns(scratch, c, (time_profile){1, alone}, &set));
    TRY(start_sums(p, scratch, c, &set, &s));
    TRY(add_epoch(p->ctx, &s, is_pair(c) ? 1 : epoch));
    finish(c, &s.plain, s.coupled, s.cross);
    *result = s.plain;
    return CGR_OK;
}

cgr_status cgri_sweep_steps(cgr_context *ctx, const cgr_connection *c, const column_set *set,
                            step_visitor visit, void *user)
{
    size_t q = set->columns.count, known = c->known.set.columns.count;
    POOL(scratch, ctx);
    projection result = new_projection(scratch, q);
    double *coupled = NEW_MATRIX(scratch, q, c->order), *cross = NEW_MATRIX(scratch, q, known);
    sums s;
    TRY(start_sums(scratch, scratch, c, set, &s));
    for (size_t epoch = c->epoch_count; --epoch;) {
        TRY(cgri_checkpoint(ctx, "trying a step at each epoch",
                            1 - (double)epoch / (double)c->epoch_count));
        TRY(add_epoch(ctx, &s, epoch));
        COPY(result.right, s.plain.right, q);
        COPY(result.normal, s.plain.normal, q * q);
        COPY(result.scale, s.plain.scale, q);
        COPY(coupled, s.coupled, q * c->order);
        COPY(cross, s.cross, q * known);
        finish(c, &result, coupled, cross);
        TRY(visit(user, epoch, &result));
    }
    return CGR_OK;
}

static cgr_status append_columns(pool *p, const cgr_connection *c, const column_set *from,
                                 column_set *to)
{
    const double *profile = NULL;
    for (size_t j = 0; j < from->columns.count; j++) {
        const column *col = &from->columns.items[j];
        if (!j || col->profile != col[-1].profile)
            profile = DUPLICATE(p, col->profile, c->epoch_count);
        TRY(cgri_begin_column(p, to, profile));
        for (size_t k = col->first; k < col->first + col->count; k++)
            TRY(cgri_add_entry(p, to, from->entries.items[k].index, from->entries.items[k].value));
    }
    return CGR_OK;
}

cgr_status cgri_absorb(pool *p, const cgr_connection *c, const column_set *set,
                       const cgr_connection **absorbed)
{
    POOL(memory, p->ctx);
    cgr_connection *made = NEW(memory, cgr_connection, 1);
    column_set all = {0};
    cgri_keep(memory, c);
    TRY(memory->status);
    copy_past_head(made, c, sizeof *c);
    made->known = (known_pattern){0};
    TRY(append_columns(memory, c, &c->known.set, &all));
    TRY(append_columns(memory, c, set, &all));
    sums s;
    TRY(project_keeping(memory, memory, made, &all, &s));
    size_t q = s.plain.q, before = c->known.set.columns.count, idle = cgri_idle_columns(c, set);
    if (q - before - idle > c->redundancy || idle > c->idle ||
        cgri_cholesky(q, s.plain.normal, s.plain.scale, TESTABLE) != NONE)
        return FAIL(p->ctx, CGR_ERROR_NOT_TESTABLE,
                    "the pattern is not testable, so it cannot join the null model");
    cgri_solve_lower(q, s.plain.normal, 1, s.plain.right);
    made->known = (known_pattern){all, s.plain.normal, s.plain.right, s.coupled};
    made->misfit =
        fmax(c->misfit - dot(q - before, s.plain.right + before, s.plain.right + before), 0);
    made->redundancy -= q - before - idle;
    made->idle -= idle;
    OWNED cgr_connection *handle = NULL;
    TRY(HAND_OVER(memory, made, &handle));
    cgri_keep(p, handle);
    *absorbed = handle;
    return p->status;
}
