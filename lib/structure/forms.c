/* A form under the papers' model. Each epoch is put into the frame of the stable points that are
 * not the form's own, by an S-transformation. That turns the gradient g into h = g - W E N^-1 E'g,
 * and the form reads h'x with the variance h'Q h. So what its points share cancels, and a form that
 * no transformation changes does not depend on the frame at all. */
#include "structure/quantities.h"

/* The share of its weight by which any other point holds what the stable ones leave open. */
static const double FAINT = 1e-8;

typedef struct {
    const cgr_connection *epochs;
    const member *epoch;
    size_t motions;
    double *rows;               /* E: by point, motion and axis */
    double *variances, *shares; /* by point; the latter is 1 or FAINT */
    double normal[MAX_MOTIONS * MAX_MOTIONS];
} epoch_frame;

static void add_point(const epoch_frame *f, size_t slot, double share, double *normal)
{
    size_t n = f->motions, dim = f->epochs->dim;
    const double *rows = f->rows + slot * n * dim;
    for (size_t k = 0; k < n * n; k++)
        normal[k] += share / f->variances[slot] * dot(dim, rows + k / n * dim, rows + k % n * dim);
}

/* A fixed point has no variance, so none counts as far better than the mean. */
static void find_variances(epoch_frame *f)
{
    const double least = 0.01;
    const member *m = f->epoch;
    double mean = 1e-20;
    for (size_t i = 0; i < m->count; i++) {
        double block[9];
        cgri_reading_block(f->epochs, m, i, block);
        f->variances[i] = mean_diagonal(f->epochs->dim, block, 0, f->epochs->dim);
        mean += f->variances[i] / (double)m->count;
    }
    for (size_t i = 0; i < m->count; i++)
        f->variances[i] = fmax(f->variances[i], least * mean);
}

static cgr_status start_frame(pool *p, const weighed_epochs *w, const member *m, epoch_frame *f)
{
    const cgr_connection *c = w->epochs;
    size_t dim = c->dim, n = cgri_motion_count(dim, c->freedoms);
    double centre[3], radius = fmax(cgri_radius(dim, c->count, c->positions), 1e-3);
    *f = (epoch_frame){c,
                       m,
                       n,
                       NEW_MATRIX(p, m->count * n + MAX_MOTIONS, dim),
                       NEW(p, double, m->count),
                       .shares = NEW(p, double, m->count)};
    TRY(p->status);
    cgri_centroid(dim, c->count, c->positions, NULL, centre);
    find_variances(f);
    for (size_t i = 0; i < m->count; i++) {
        double offset[3];
        for (size_t axis = 0; axis < dim; axis++)
            offset[axis] = (c->positions[m->points[i] * dim + axis] - centre[axis]) / radius;
        cgri_motions_at(dim, c->freedoms, offset, f->rows + i * n * dim);
        cgri_clear_idle(c, 1, &m->points[i], n, f->rows + i * n * dim);
        f->shares[i] = w->unstable && w->unstable[m->points[i]] ? FAINT : 1;
        add_point(f, i, f->shares[i], f->normal);
    }
    return CGR_OK;
}

/* False if the epoch lacks a point of the form, or its frame leaves the form open. */
static bool transform_gradient(const epoch_frame *f, const linear_form *form, double *h)
{
    size_t n = f->motions, dim = f->epochs->dim, count = form->of->count;
    double normal[MAX_MOTIONS * MAX_MOTIONS] = {0}, loads[MAX_MOTIONS] = {0}, own = 0;
    COPY(normal, f->normal, n * n);
    for (size_t i = 0; i < count; i++) {
        size_t slot = f->epoch->slots[form->points[i]];
        const double *g = form->gradient + i * dim;
        if (slot == NONE)
            return false;
        add_point(f, slot, FAINT - f->shares[slot], normal);
        for (size_t k = 0; k < n; k++)
            loads[k] += dot(dim, g, f->rows + (slot * n + k) * dim);
        own += dot(dim, g, g) * f->variances[slot];
    }
    for (size_t k = 0; k < n; k++)
        normal[k * n + k] += square(FAINT) * 1e3 * mean_diagonal(n, f->normal, 0, n);
    if (cgri_cholesky(n, normal, NULL, 0) != NONE)
        return false;
    cgri_solve_lower(n, normal, 1, loads);
    if (!(dot(n, loads, loads) < FRAMELESS * own))
        return false;
    cgri_solve_upper(n, normal, 1, loads);
    for (size_t slot = 0; slot < f->epoch->count; slot++)
        for (size_t k = 0; k < n; k++)
            add_scaled(dim, -loads[k] * f->shares[slot] / f->variances[slot],
                       f->rows + (slot * n + k) * dim, h + slot * dim);
    for (size_t i = 0; i < count; i++) {
        size_t slot = f->epoch->slots[form->points[i]];
        scale_by(dim, FAINT / f->shares[slot], h + slot * dim);
        add_scaled(dim, 1, form->gradient + i * dim, h + slot * dim);
    }
    return true;
}

/* `work` has room for the offsets of all points. */
static double value_of(const epoch_frame *f, const linear_form *form, const double *h, double *work)
{
    const member *m = f->epoch;
    size_t dim = f->epochs->dim;
    for (size_t i = 0; i < form->of->count; i++)
        COPY(work + i * dim, m->offsets + m->slots[form->points[i]] * dim, dim);
    return dot(m->count * dim, h, m->offsets) + remainder_of(form, dim, work);
}

static cgr_status read_batch(cgr_context *ctx, const epoch_frame *f, const linear_form *forms,
                             size_t count, form_readings *readings)
{
    POOL(scratch, ctx);
    size_t n = f->epoch->count * f->epochs->dim, epoch = (size_t)(f->epoch - f->epochs->members);
    double *h = NEW_MATRIX(scratch, 2 * count + 1, n);
    TRY(scratch->status);
    double *products = h + count * n, *work = products + count * n;
    for (size_t k = 0; k < count; k++)
        readings[k].values[epoch] = transform_gradient(f, &forms[k], h + k * n)
                                        ? value_of(f, &forms[k], h + k * n, work)
                                        : NAN;
    TRY(cgri_add_covariance_product(ctx, f->epochs, f->epoch, count, h, products));
    for (size_t k = 0; k < count; k++)
        readings[k].variances[epoch] = fmax(dot(n, h + k * n, products + k * n), 0);
    return CGR_OK;
}

cgr_status cgri_read_forms(cgr_context *ctx, const void *weighed, const linear_form *forms,
                           size_t count, form_readings *readings)
{
    const weighed_epochs *w = weighed;
    const cgr_connection *c = w->epochs;
    size_t batch = cgri_batch_size(c->order);
    for (size_t epoch = 0; epoch < c->epoch_count; epoch++) {
        POOL(scratch, ctx);
        epoch_frame f;
        TRY(start_frame(scratch, w, &c->members[epoch], &f));
        for (size_t first = 0; first < count; first += batch) {
            TRY(cgri_checkpoint(ctx, "forming the quantities",
                                (double)epoch / (double)c->epoch_count));
            TRY(read_batch(ctx, &f, forms + first, min_size(batch, count - first),
                           readings + first));
        }
    }
    for (form_readings *own = readings; own < readings + count; own++)
        scale_by(c->epoch_count, w->variance, own->variances);
    return CGR_OK;
}

form_readings *cgri_new_form_readings(pool *p, size_t count, size_t epochs)
{
    form_readings *all = NEW(p, form_readings, count);
    double *room = NEW_MATRIX(p, 2 * count, epochs);
    for (size_t k = 0; p->status == CGR_OK && k < count; k++)
        all[k] = (form_readings){room + 2 * k * epochs, room + (2 * k + 1) * epochs, 1};
    return all;
}

void cgri_fit_profile(size_t epochs, const form_readings *readings, const double *profile,
                      double fit[2])
{
    const double least_variance = 1e-30; /* of an epoch that is taken as exact */
    double weight = 0, mean[2] = {0}, normal = 0, right = 0;
    for (size_t epoch = 0; epoch < epochs; epoch++) { /* by West's running update */
        if (isnan(readings->values[epoch]))
            continue;
        double own = 1 / fmax(readings->variances[epoch], least_variance),
               x = profile[epoch] - mean[0], y = readings->values[epoch] - mean[1],
               share = own / (weight + own);
        normal += weight * share * x * x;
        right += weight * share * x * y;
        mean[0] += share * x;
        mean[1] += share * y;
        weight += own;
    }
    fit[0] = normal > 0 ? right / normal : NAN;
    fit[1] = normal > 0 ? 1 / normal : NAN;
}
