/* Where each point is at each epoch, against the stable points. The moved points are free in
 * every epoch, so they are eliminated epoch by epoch, which keeps the cost linear.
 *
 * A point's place in an epoch is y = B (x - c), with the cofactors Y if c were exact. Between two
 * epochs, the uncertainty of c adds (B - B0) N^- (B - B0)' for a moved point. For a stable one,
 * which has helped to fix c, it takes as much away. */
#include "connection/projection.h"

typedef struct {
    const cgr_connection *connection;
    const bool *moved;
    size_t *free_rows;
    double *weights;         /* of the epoch in hand, with its moved points eliminated */
    double *rows, *blocks;   /* B and Y of all its points */
    double *factor, *common; /* of the stable points */
    double *first_rows, *first_blocks, *first_places;
    double *inverse, *gathered, *work;
    bool *started;
} tracker;

/* False if the stable points of the epoch do not fix its transformation. */
static bool eliminate_moved(tracker *t, const member *m)
{
    const cgr_connection *c = t->connection;
    size_t n = c->order, dim = c->dim, q = 0;
    CLEAR(t->weights, n * n);
    cgri_scatter_weights(c, m, m->weights->values, t->weights);
    for (size_t i = 0; i < n; i++)
        if (t->moved[i / dim] && m->slots[i / dim] != NONE)
            t->free_rows[q++] = i;
    for (size_t i = 0; i < q; i++) {
        COPY(t->gathered + i * n, t->weights + t->free_rows[i] * n, n);
        t->work[i] = c->scales[t->free_rows[i] / dim];
        for (size_t j = 0; j < q; j++)
            t->inverse[i * q + j] = t->gathered[i * n + t->free_rows[j]];
    }
    if (cgri_cholesky(q, t->inverse, t->work, TESTABLE) != NONE)
        return false;
    cgri_invert_factor(q, t->inverse);
    double *solved = t->gathered + q * n;
    cgri_multiply(AS_IS, AS_IS, q, n, q, 1, t->inverse, t->gathered, 0, solved);
    cgri_multiply(TRANSPOSED, AS_IS, n, n, q, -1, t->gathered, solved, 1, t->weights);
    for (size_t i = 0; i < q; i++) {
        COPY(t->rows + t->free_rows[i] * n, solved + i * n, n);
        COPY(t->blocks + t->free_rows[i] * dim, t->inverse + i * q + i / dim * dim, dim);
    }
    return true;
}

/* x - c by points of the connection. */
static void spread_offsets(const tracker *t, const member *m, const double *common, double *x)
{
    size_t dim = t->connection->dim;
    CLEAR(x, t->connection->order);
    for (size_t i = 0; i < m->count * dim; i++) {
        size_t index = m->points[i / dim] * dim + i % dim;
        x[index] = m->offsets[i] - (common ? common[index] : 0);
    }
}

static cgr_status solve_stable(cgr_context *ctx, tracker *t, bool *solved)
{
    const cgr_connection *c = t->connection;
    size_t n = c->order;
    for (const member *m = c->members; m < c->members + c->epoch_count; m++) {
        TRY(cgri_checkpoint(ctx, "tracking the points", 0));
        if (!eliminate_moved(t, m))
            continue;
        add_scaled(n * n, 1, t->weights, t->factor);
        spread_offsets(t, m, NULL, t->work);
        cgri_multiply(AS_IS, AS_IS, 1, n, n, 1, t->work, t->weights, 1, t->common);
    }
    double *basis = t->gathered;
    for (size_t i = 0; i < n; i++) {
        t->factor[i * n + i] += t->moved[i / c->dim] ? c->scales[i / c->dim] : 0;
        for (size_t k = 0; k < c->motions; k++)
            basis[k * n + i] = t->moved[i / c->dim] ? 0 : c->basis[k * n + i];
    }
    *solved = cgri_factor_regularised(n, t->factor, cgri_orthonormalise(n, c->motions, basis),
                                      basis, t->work) == NONE;
    if (*solved)
        cgri_solve(n, t->factor, 1, t->common);
    return CGR_OK;
}

static bool place_stable_point(tracker *t, size_t point)
{
    const cgr_connection *c = t->connection;
    size_t dim = c->dim, first = point * dim;
    double *block = t->blocks + first * dim, scale[3];
    fill_with(dim, c->scales[point], scale);
    copy_block(c->order, t->weights, first, first, dim, block);
    if (cgri_cholesky(dim, block, scale, TESTABLE) != NONE)
        return false;
    cgri_invert_factor(dim, block);
    cgri_multiply(AS_IS, AS_IS, dim, c->order, dim, 1, block, t->weights + first * c->order, 0,
                  t->rows + first * c->order);
    return true;
}

/* Writes the displacement, and leaves B - B0 in the point's rows. */
static void start_entry(tracker *t, size_t point, double *entry)
{
    size_t n = t->connection->order, dim = t->connection->dim, first = point * dim;
    double *rows = t->rows + first * n;
    for (size_t axis = 0; axis < dim; axis++)
        entry[axis] = dot(n, rows + axis * n, t->work);
    CLEAR(entry + dim, dim * dim);
    if (t->started[point]) {
        add_scaled(dim * dim, 1, t->blocks + first * dim, entry + dim);
        add_scaled(dim * dim, 1, t->first_blocks + first * dim, entry + dim);
    } else {
        t->started[point] = true;
        COPY(t->first_places + first, entry, dim);
        COPY(t->first_rows + first * n, rows, dim * n);
        COPY(t->first_blocks + first * dim, t->blocks + first * dim, dim * dim);
    }
    add_scaled(dim, -1, t->first_places + first, entry);
    add_scaled(dim * n, -1, t->first_rows + first * n, rows);
}

static void track_epoch(tracker *t, const member *m, double variance, double *entries)
{
    const cgr_connection *c = t->connection;
    size_t n = c->order, dim = c->dim, stride = dim + dim * dim;
    CLEAR(t->rows, n * n);
    if (!eliminate_moved(t, m))
        return;
    spread_offsets(t, m, t->common, t->work);
    for (size_t i = 0; i < m->count; i++)
        if (t->moved[m->points[i]] || place_stable_point(t, m->points[i]))
            start_entry(t, m->points[i], entries + m->points[i] * stride);
    cgri_solve_lower(n, t->factor, n, t->rows);
    for (size_t k = 0; k < n * dim; k++) {
        size_t point = k / (dim * dim), cell = k % (dim * dim);
        const double *rows = t->rows + point * dim * n;
        double *covariance = entries + point * stride + dim + cell;
        *covariance =
            variance * (*covariance + (t->moved[point] ? 1 : -1) *
                                          dot(n, rows + cell / dim * n, rows + cell % dim * n));
    }
}

cgr_status cgri_tracks(cgr_context *ctx, const cgr_connection *c, const bool *moved,
                       double variance, double *tracks)
{
    size_t n = c->order, stride = n * (1 + c->dim);
    POOL(p, ctx);
    tracker t = {.connection = c,
                 .moved = moved,
                 .free_rows = NEW(p, size_t, n),
                 .weights = NEW_MATRIX(p, n, n),
                 .rows = NEW_MATRIX(p, n, n),
                 .blocks = NEW_MATRIX(p, n, c->dim),
                 .factor = NEW_MATRIX(p, n, n),
                 .common = NEW(p, double, n),
                 .first_rows = NEW_MATRIX(p, n, n),
                 .first_blocks = NEW_MATRIX(p, n, c->dim),
                 .first_places = NEW(p, double, n),
                 .inverse = NEW_MATRIX(p, n, n),
                 .gathered = NEW_MATRIX(p, 2 * n, n),
                 .work = NEW(p, double, n),
                 .started = NEW(p, bool, c->count)};
    bool solved = false;
    TRY(p->status);
    fill_with(c->epoch_count * stride, NAN, tracks);
    TRY(solve_stable(ctx, &t, &solved));
    for (size_t epoch = 0; solved && epoch < c->epoch_count; epoch++) {
        TRY(cgri_checkpoint(ctx, "tracking the points", (double)epoch / (double)c->epoch_count));
        track_epoch(&t, &c->members[epoch], variance, tracks + epoch * stride);
    }
    return CGR_OK;
}
