/* Eliminates the disturbances, as a connection eliminates a transformation.
 *
 * Every channel has a say in the frames, by what its course leaves of its readings. The courses are
 * free meanwhile, so a point that creeps tells nothing of a creeping frame, but still of its
 * jitter. That is one least-squares problem in all disturbances of all epochs. Conjugate gradients
 * solve it, with the normal matrix N of each epoch as the preconditioner. The weights ignore the
 * correlation in time, which costs nothing where the points share it.
 *
 * Each reading is then put against the frame of all the others, and that frame's variance joins its
 * own. With G = E N^-1 E', the residual becomes (I - G W)^-1 r, and that variance is (I - G W)^-1
 * G. So a weak frame makes wide deviations, and no point hides its movement by pulling the frame
 * along. */
#include "series/model/frames.h"

/* This share of the weight of an epoch's points holds a motion that they leave open. */
static const double FAINT = 1e-9;

/* The iteration ends when a step promises less than this in the score. */
static const double SOLVED = 1e-8;

enum {
    MAX_ITERATIONS = 200,
    TRIANGLE = 6 /* the values of a symmetric matrix of three axes */
};

static void add_column(const series_model *m, const channel *s, const term *g, size_t which, say *y)
{
    size_t n = s->count;
    double *u = y->basis + y->columns * n;
    for (size_t i = 0; i < n; i++)
        u[i] = cgri_term_value(g, which, s->epochs[i], time_at(m, s, i));
    double whole = weighted_dot(n, y->weights, u, u);
    take_out_course(n, y, u);
    double left = weighted_dot(n, y->weights, u, u);
    if (left > 1e-12 * whole) {
        scale_by(n, 1 / sqrt(left), u);
        y->columns++;
    }
}

/* The weights are relative to a typical reading. A disturbance that is absent has no noise to be
 * scaled, so its scales multiply the variance of its estimate. */
cgr_status cgri_find_say(pool *p, const series_model *m, const channel *s, size_t axis, say *y)
{
    size_t n = s->count;
    *y = (say){NEW_MATRIX(p, 2 * s->term_count, n), .columns = 0};
    TRY(p->status);
    y->basis = y->weights + n;
    for (size_t i = 0; i < n; i++) {
        double scale = (double)s->scales[i].spell * s->scales[i].lone,
               variance = is_point(s) ? scale * s->stated[i] * m->poorness[s->epochs[i]]
                                      : scale + (scale - 1) * s->blur[i] *
                                                    (1 + s->frame_variance[0] / s->own[0]);
        y->weights[i] = sees(s, i, axis) ? 1 / variance : 0;
    }
    for (const term *g = s->terms; g < s->terms + s->term_count; g++)
        for (size_t which = 0; which < width_of(g); which++)
            add_column(m, s, g, which, y);
    return CGR_OK;
}

void cgri_add_to_frames(const elimination_of_frames *x, size_t index, double *normals)
{
    const channel *s = &x->model->channels[index];
    size_t cells = x->motions * x->motions;
    double own[MAX_MOTIONS * MAX_MOTIONS] = {0};
    for (size_t axis = 0; axis < s->dim; axis++) {
        add_square(x->motions, weight_of(s, axis), s->loads[axis], own);
        if (!s->unseen && axis + 1 < s->dim)
            continue; /* the axes share their weights */
        for (size_t i = 0; i < s->count; i++)
            add_scaled(cells, x->says[index][axis].weights[i], own, normals + s->epochs[i] * cells);
        CLEAR(own, cells);
    }
}

void cgri_invert_held(size_t n, double faint, double *normal)
{
    for (size_t k = 0; k < n; k++)
        normal[k * n + k] += faint + 1e-14 * normal[k * n + k];
    if (cgri_cholesky(n, normal, NULL, 0) == NONE)
        cgri_invert_factor(n, normal);
    else
        CLEAR(normal, n * n);
}

static void invert_epochs(const elimination_of_frames *x)
{
    const series_model *m = x->model;
    size_t n = x->motions;
    for (size_t index = 0; index < m->points; index++)
        cgri_add_to_frames(x, index, x->inverses);
    for (size_t epoch = 0; epoch < m->history->epoch_count; epoch++)
        x->faint[epoch] = FAINT * (mean_diagonal(n, x->inverses + epoch * n * n, 0, n) + 1);
    for (size_t index = m->points; index < m->count; index++)
        cgri_add_to_frames(x, index, x->inverses);
    for (size_t epoch = 0; epoch < m->history->epoch_count; epoch++)
        cgri_invert_held(n, x->faint[epoch], x->inverses + epoch * n * n);
}

cgr_status cgri_start_frames(pool *p, series_model *m, elimination_of_frames *x)
{
    size_t epochs = m->history->epoch_count;
    *x = (elimination_of_frames){m,
                                 m->motions,
                                 epochs * m->motions,
                                 cgri_allocate(p, m->count, sizeof *x->says),
                                 NEW_MATRIX(p, epochs, m->motions * m->motions),
                                 NEW(p, double, epochs),
                                 NEW_MATRIX(p, epochs, TRIANGLE)};
    TRY(p->status);
    for (size_t index = 0; index < m->count; index++) {
        const channel *s = &m->channels[index];
        for (size_t axis = 0; axis < s->dim; axis++)
            if (axis && !s->unseen)
                x->says[index][axis] = x->says[index][0];
            else
                TRY(cgri_find_say(p, m, s, axis, &x->says[index][axis]));
    }
    if (m->motions)
        invert_epochs(x);
    return CGR_OK;
}

/* What the frames and the course leave of one axis, into `work`. Without `raw`, the readings are 0.
 */
static void find_residuals(const elimination_of_frames *x, size_t index, size_t axis, bool raw,
                           const double *frames)
{
    const channel *s = &x->model->channels[index];
    for (size_t i = 0; i < s->count; i++)
        x->work[i] = (raw ? s->raw[i * s->dim + axis] : 0) -
                     dot(x->motions, s->loads[axis], frames + s->epochs[i] * x->motions);
    take_out_course(s->count, &x->says[index][axis], x->work);
}

/* E'W r over all channels: the way down from some frames. */
static void find_pull(const elimination_of_frames *x, bool raw, const double *frames, double *pull)
{
    for (size_t k = 0; k < x->order; k++)
        pull[k] = -x->faint[k / x->motions] * frames[k];
    for (size_t index = 0; index < x->model->count; index++) {
        const channel *s = &x->model->channels[index];
        for (size_t axis = 0; axis < s->dim && !s->aloof; axis++) {
            const double *weights = x->says[index][axis].weights, weight = weight_of(s, axis);
            find_residuals(x, index, axis, raw, frames);
            for (size_t i = 0; i < s->count; i++)
                add_scaled(x->motions, weight * weights[i] * x->work[i], s->loads[axis],
                           pull + s->epochs[i] * x->motions);
        }
    }
}

static cgr_status solve_frames(pool *p, const elimination_of_frames *x, double *frames)
{
    size_t n = x->motions, order = x->order;
    double *pull = NEW_MATRIX(p, 4, order), before = INFINITY;
    TRY(p->status);
    double *step = pull + order, *way = step + order, *change = way + order;
    find_pull(x, true, frames, pull);
    for (size_t iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
        TRY(cgri_checkpoint(p->ctx, "eliminating the frames", 0));
        for (size_t first = 0; first < order; first += n)
            for (size_t k = 0; k < n; k++)
                step[first + k] = dot(n, x->inverses + (first + k) * n, pull + first);
        double promise = dot(order, step, pull);
        if (!(promise > SOLVED))
            break;
        scale_by(order, promise / before, way);
        add_scaled(order, 1, step, way);
        find_pull(x, false, way, change);
        double length = -promise / dot(order, way, change);
        if (!(length > 0 && isfinite(length)))
            break;
        add_scaled(order, length, way, frames);
        add_scaled(order, length, change, pull);
        before = promise;
    }
    return CGR_OK;
}

/* (I - G W)^-1 by its adjugate; a channel of fewer axes has zeros in the rest of G. */
static void invert_rest(const double g[3][3], const double weights[3], double inverse[3][3])
{
    double a[3][3];
    for (size_t i = 0; i < 3; i++)
        for (size_t j = 0; j < 3; j++)
            a[i][j] = (i == j) - g[i][j] * weights[j];
    for (size_t i = 0; i < 3; i++)
        for (size_t j = 0; j < 3; j++)
            inverse[j][i] = a[(i + 1) % 3][(j + 1) % 3] * a[(i + 2) % 3][(j + 2) % 3] -
                            a[(i + 1) % 3][(j + 2) % 3] * a[(i + 2) % 3][(j + 1) % 3];
    double determinant =
        a[0][0] * inverse[0][0] + a[0][1] * inverse[1][0] + a[0][2] * inverse[2][0];
    for (size_t i = 0; i < 3; i++)
        scale_by(3, 1 / greater(determinant, 1e-40), inverse[i]);
}

/* G = E N^-1 E' of a channel at each epoch that it spans, as its lower triangle. It is linear in
 * the inverses, so one product gives them all. */
static void find_leverages(const elimination_of_frames *x, const channel *s, double *leverages)
{
    size_t n = x->motions, first = s->epochs[0];
    double products[TRIANGLE * MAX_MOTIONS * MAX_MOTIONS] = {0}, *next = products;
    for (size_t axis = 0; axis < s->dim; axis++)
        for (size_t other = 0; other <= axis; other++)
            for (size_t k = 0; k < n; k++, next += n)
                add_scaled(n, s->loads[axis][k], s->loads[other], next);
    cgri_multiply(AS_IS, TRANSPOSED, s->epochs[s->count - 1] + 1 - first, TRIANGLE, n * n, 1,
                  x->inverses + first * n * n, products, 0, leverages + first * TRIANGLE);
}

/* Turns the residuals of a reading into those against the others, and gives their frame's
 * variances. */
static void leave_out(size_t dim, const double *t, const double weights[3], double *residuals,
                      double *variances)
{
    const double g[3][3] = {{t[0], t[1], t[3]}, {t[1], t[2], t[4]}, {t[3], t[4], t[5]}};
    double own[3] = {0}, rest[3][3];
    for (size_t axis = 0; axis < dim; axis++)
        own[axis] = residuals[axis];
    invert_rest(g, weights, rest);
    for (size_t axis = 0; axis < dim; axis++) {
        residuals[axis] = dot(3, rest[axis], own);
        variances[axis] = lesser(fabs(dot(3, rest[axis], g[axis])), square(LARGEST_LENGTH));
    }
}

static void leave_all_out(const elimination_of_frames *x, size_t index, double *residuals,
                          double *variances)
{
    const channel *s = &x->model->channels[index];
    double own[3] = {0}, weights[3] = {0};
    find_leverages(x, s, x->work);
    for (size_t axis = 0; axis < s->dim; axis++)
        own[axis] = weight_of(s, axis);
    for (size_t i = 0; i < s->count; i++) {
        for (size_t axis = 0; axis < s->dim; axis++)
            weights[axis] = own[axis] * x->says[index][axis].weights[i];
        leave_out(s->dim, x->work + s->epochs[i] * TRIANGLE, weights, residuals + i * s->dim,
                  variances + i * s->dim);
    }
}

/* `residuals` and `variances` have room for all its readings. */
static void put_against_others(const elimination_of_frames *x, size_t index, const double *frames,
                               double *residuals, double *variances)
{
    channel *s = &x->model->channels[index];
    size_t dim = s->dim, n = s->count;
    for (size_t axis = 0; axis < dim; axis++) {
        find_residuals(x, index, axis, true, frames);
        for (size_t i = 0, k = axis; i < n; i++, k += dim) {
            residuals[k] = x->work[i];
            s->readings[k] = s->raw[k] - x->work[i] -
                             dot(x->motions, s->loads[axis], frames + s->epochs[i] * x->motions);
        }
    }
    if (x->motions && n)
        leave_all_out(x, index, residuals, variances);
    add_scaled(n * dim, 1, residuals, s->readings);
    CLEAR(s->blur, n);
    s->frame_share = 0;
    for (size_t axis = 0; axis < dim && n; axis++) {
        for (size_t i = 0; i < n; i++)
            x->work[i] = variances[i * dim + axis];
        s->frame_variance[axis] = cgri_quantile(n, x->work, 0.5);
        double weight = 1 / (s->own[axis] + s->frame_variance[axis]) / (double)dim;
        for (size_t i = 0; i < n; i++)
            s->blur[i] += variances[i * dim + axis] * weight;
        s->frame_share += s->frame_variance[axis] * weight;
    }
    CLEAR(s->scatter, dim);
    for (size_t i = 0; i < n; i++) {
        double weight = 1 / (base_variance(x->model, s, i) * s->scales[i].lone * (double)n);
        for (size_t axis = 0; axis < dim; axis++)
            s->scatter[axis] += sees(s, i, axis) ? weight * square(residuals[i * dim + axis]) : 0;
    }
}

cgr_status cgri_eliminate_frames(cgr_context *ctx, series_model *m)
{
    POOL(scratch, ctx);
    elimination_of_frames x;
    size_t room = 3 * m->history->epoch_count;
    TRY(cgri_start_frames(scratch, m, &x));
    double *frames = NEW(scratch, double, x.order), *residuals = NEW_MATRIX(scratch, 2, room);
    TRY(scratch->status);
    TRY(m->motions ? solve_frames(scratch, &x, frames) : CGR_OK);
    for (size_t index = 0; index < m->count; index++)
        put_against_others(&x, index, frames, residuals, residuals + room);
    return CGR_OK;
}
