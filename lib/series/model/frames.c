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
#include "search/methods/ascent.h"
#include "series/model/model.h"

/* This share of the weight of an epoch's points holds a motion that they leave open. */
static const double FAINT = 1e-9;

/* The iteration ends when a step promises less than this in the score. */
static const double SOLVED = 1e-8;

enum {
    MAX_ITERATIONS = 200,
    MOST_MOVERS = 64 /* of more, a sample tells the slack as well */
};

/* How one axis of a channel enters: its weights, and the columns of its course, orthonormal in
 * them. */
typedef struct {
    double *weights, *basis;
    size_t columns;
} say;

typedef struct {
    series_model *model;
    size_t motions, order;
    say (*says)[3];
    double *inverses, *faint; /* by epoch */
    double *work;             /* a value for each epoch */
} elimination_of_frames;

static double weighted_dot(size_t n, const double *weights, const double *a, const double *b)
{
    double sum = 0;
    for (size_t i = 0; i < n; i++)
        sum += weights[i] * a[i] * b[i];
    return sum;
}

static void take_out_course(size_t n, const say *y, double *x)
{
    for (const double *u = y->basis; u < y->basis + y->columns * n; u += n)
        add_scaled(n, -weighted_dot(n, y->weights, u, x), u, x);
}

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
static cgr_status find_say(pool *p, const series_model *m, const channel *s, size_t axis, say *y)
{
    size_t n = s->count;
    *y = (say){NEW_MATRIX(p, 2 * s->term_count, n), .columns = 0};
    TRY(p->status);
    y->basis = y->weights + n;
    for (size_t i = 0; i < n; i++) {
        double scale = (double)s->scales[i].spell * s->scales[i].lone,
               variance = is_point(s) ? scale * s->stated[i] * m->poorness[s->epochs[i]]
                                      : scale + (scale - 1) * s->blur[i] * (1 + s->frame_variance[0] / s->own[0]);
        y->weights[i] = sees(s, i, axis) ? 1 / variance : 0;
    }
    for (const term *g = s->terms; g < s->terms + s->term_count; g++)
        for (size_t which = 0; which < width_of(g); which++)
            add_column(m, s, g, which, y);
    return CGR_OK;
}

static double weight_of(const channel *s, size_t axis)
{
    return s->aloof ? 0 : 1 / s->own[axis];
}

static void add_square(size_t n, double weight, const double *loads, double *normal)
{
    for (size_t k = 0; k < n; k++)
        add_scaled(n, weight * loads[k], loads, normal + k * n);
}

/* Adds a channel to the normal matrices of its epochs. */
static void add_normals(const elimination_of_frames *x, size_t index, double *normals)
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

static void invert_held(size_t n, double faint, double *normal)
{
    for (size_t k = 0; k < n; k++)
        normal[k * n + k] += faint + 1e-14 * normal[k * n + k];
    if (cgri_cholesky(n, normal, NULL, 0) == NONE)
        cgri_invert_factor(n, normal);
    else
        CLEAR(normal, n * n);
}

static cgr_status start_elimination(pool *p, series_model *m, elimination_of_frames *x)
{
    size_t epochs = m->history->epoch_count;
    *x = (elimination_of_frames){m,
                                 m->motions,
                                 epochs * m->motions,
                                 cgri_allocate(p, m->count, sizeof *x->says),
                                 NEW_MATRIX(p, epochs, m->motions * m->motions),
                                 NEW(p, double, epochs),
                                 NEW(p, double, epochs)};
    TRY(p->status);
    for (size_t index = 0; index < m->count; index++) {
        const channel *s = &m->channels[index];
        for (size_t axis = 0; axis < s->dim; axis++)
            if (axis && !s->unseen)
                x->says[index][axis] = x->says[index][0];
            else
                TRY(find_say(p, m, s, axis, &x->says[index][axis]));
    }
    return CGR_OK;
}

static void invert_epochs(const elimination_of_frames *x)
{
    const series_model *m = x->model;
    size_t n = x->motions;
    for (size_t index = 0; index < m->points; index++)
        add_normals(x, index, x->inverses);
    for (size_t epoch = 0; epoch < m->history->epoch_count; epoch++)
        x->faint[epoch] = FAINT * (mean_diagonal(n, x->inverses + epoch * n * n, 0, n) + 1);
    for (size_t index = m->points; index < m->count; index++)
        add_normals(x, index, x->inverses);
    for (size_t epoch = 0; epoch < m->history->epoch_count; epoch++)
        invert_held(n, x->faint[epoch], x->inverses + epoch * n * n);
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
        scale_by(3, 1 / fmax(determinant, 1e-40), inverse[i]);
}

/* Turns the residuals of a reading into those against the others, and gives their frame's
 * variances. */
static void leave_out(const elimination_of_frames *x, size_t index, size_t i, double *residuals,
                      double *variances)
{
    const channel *s = &x->model->channels[index];
    size_t n = x->motions;
    const double *inverse = x->inverses + s->epochs[i] * n * n;
    double g[3][3] = {{0}}, weights[3] = {0}, own[3] = {0}, rest[3][3];
    for (size_t axis = 0; axis < s->dim; axis++) {
        double through[MAX_MOTIONS] = {0};
        for (size_t k = 0; k < n; k++)
            if (s->loads[axis][k] != 0)
                add_scaled(n, s->loads[axis][k], inverse + k * n, through);
        for (size_t other = 0; other <= axis; other++)
            g[axis][other] = g[other][axis] = dot(n, through, s->loads[other]);
        weights[axis] = weight_of(s, axis) * x->says[index][axis].weights[i];
        own[axis] = residuals[axis];
    }
    invert_rest((const double(*)[3])g, weights, rest);
    for (size_t axis = 0; axis < s->dim; axis++) {
        residuals[axis] = dot(3, rest[axis], own);
        variances[axis] = fmin(fabs(dot(3, rest[axis], g[axis])), square(LARGEST_LENGTH));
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
    for (size_t i = 0; x->motions && i < n; i++)
        leave_out(x, index, i, residuals + i * dim, variances + i * dim);
    add_scaled(n * dim, 1, residuals, s->readings);
    CLEAR(s->blur, n);
    for (size_t axis = 0; axis < dim && n; axis++) {
        for (size_t i = 0; i < n; i++)
            x->work[i] = variances[i * dim + axis];
        s->frame_variance[axis] = cgri_quantile(n, x->work, 0.5);
        for (size_t i = 0; i < n; i++)
            s->blur[i] +=
                variances[i * dim + axis] / (s->own[axis] + s->frame_variance[axis]) / (double)dim;
    }
    CLEAR(s->scatter, dim);
    for (size_t i = 0; i < n; i++) {
        double weight = 1 / (cgri_base_variance(x->model, s, i) * s->scales[i].lone * (double)n);
        for (size_t axis = 0; axis < dim; axis++)
            s->scatter[axis] += sees(s, i, axis) ? weight * square(residuals[i * dim + axis]) : 0;
    }
}

cgr_status cgri_eliminate_frames(cgr_context *ctx, series_model *m)
{
    POOL(scratch, ctx);
    elimination_of_frames x;
    size_t room = 3 * m->history->epoch_count;
    TRY(start_elimination(scratch, m, &x));
    double *frames = NEW(scratch, double, x.order), *residuals = NEW_MATRIX(scratch, 2, room);
    TRY(scratch->status);
    if (m->motions) {
        invert_epochs(&x);
        TRY(solve_frames(scratch, &x, frames));
    }
    for (size_t index = 0; index < m->count; index++)
        put_against_others(&x, index, frames, residuals, residuals + room);
    return CGR_OK;
}

/* The slack. The variance above is that of one epoch's frame, as if the other courses were known.
 * Along a function of time c that those courses share, the frame is weaker. Its weight there is the
 * sum of E'(c'W c) E over the other channels, each beside its own course; this is the C'W C of the
 * papers, for a frame that follows c. */
typedef struct {
    elimination_of_frames frames;
    double *plain; /* by epoch: the normal matrices of the channels that have only an offset */
    LIST(size_t) others;
    double *profile; /* c, by epoch */
} slack_finder;

static void add_along_profile(const slack_finder *k, size_t index, double factor, double *normal)
{
    const elimination_of_frames *x = &k->frames;
    const channel *s = &x->model->channels[index];
    double weight = 0;
    for (size_t axis = 0; axis < s->dim; axis++) {
        const say *y = &x->says[index][axis];
        if (!axis || s->unseen) {
            for (size_t i = 0; i < s->count; i++)
                x->work[i] = k->profile[s->epochs[i]];
            take_out_course(s->count, y, x->work);
            weight = weighted_dot(s->count, y->weights, x->work, x->work);
        }
        add_square(x->motions, factor * weight * weight_of(s, axis), s->loads[axis], normal);
    }
}

/* The course along the axis on which it is largest; a rate if there is none. Returns c'W c. */
static double find_profile(const slack_finder *k, size_t index)
{
    const elimination_of_frames *x = &k->frames;
    const channel *s = &x->model->channels[index];
    size_t n = s->count;
    double best = 0;
    CLEAR(k->profile, x->model->history->epoch_count);
    for (size_t axis = 0; axis < s->dim; axis++) {
        say y = x->says[index][axis];
        for (size_t i = 0; i < n; i++)
            x->work[i] = s->moved ? s->readings[i * s->dim + axis] : time_at(x->model, s, i);
        double *fitted = k->profile + x->model->history->epoch_count;
        COPY(fitted, x->work, n);
        if (s->moved) {
            take_out_course(n, &y, x->work);
            add_scaled(n, -1, x->work, fitted);
        }
        y.columns = min_size(y.columns, 1);
        take_out_course(n, &y, fitted);
        double size = weighted_dot(n, y.weights, fitted, fitted);
        for (size_t i = 0; size > best && i < n; i++)
            k->profile[s->epochs[i]] = fitted[i] / sqrt(size);
        best = fmax(best, size);
    }
    return best;
}

static void find_slack(const slack_finder *k, size_t index)
{
    const series_model *m = k->frames.model;
    channel *s = &m->channels[index];
    size_t n = m->motions, stride = 1 + k->others.count / MOST_MOVERS;
    double normal[MAX_MOTIONS * MAX_MOTIONS] = {0}, faint = 0;
    if (!(find_profile(k, index) > 0))
        return;
    for (size_t epoch = 0; epoch < m->history->epoch_count; epoch++) {
        add_scaled(n * n, square(k->profile[epoch]), k->plain + epoch * n * n, normal);
        faint += square(k->profile[epoch]) * k->frames.faint[epoch];
    }
    for (size_t j = 0; j < k->others.count; j += stride)
        if (k->others.items[j] != index)
            add_along_profile(k, k->others.items[j], (double)stride, normal);
    for (size_t other = m->points; other < m->count; other++)
        add_along_profile(k, other, other != index, normal);
    if (is_point(s) && !s->moved && s->term_count == 1)
        add_along_profile(k, index, -1, normal);
    invert_held(n, faint, normal);
    for (size_t axis = 0; axis < s->dim; axis++)
        s->slack[axis] = fmax((s->own[axis] + quadratic_form(n, normal, s->loads[axis])) /
                                  (s->own[axis] + s->frame_variance[axis]),
                              1);
}

/* V of a movement, under its slack. Each axis counts by what the course has along it. */
static double v_under_slack(const slack_finder *k, size_t index)
{
    const channel *s = &k->frames.model->channels[index];
    double whole = 0, kept = 0;
    for (size_t axis = 0; axis < s->dim; axis++) {
        double along = 0;
        for (size_t i = 0; i < s->count; i++)
            along += k->frames.says[index][axis].weights[i] * k->profile[s->epochs[i]] *
                     s->readings[i * s->dim + axis];
        whole += square(along) / s->noise.level[axis];
        kept += square(along) / s->noise.level[axis] / s->slack[axis];
    }
    return whole > 0 ? s->v * kept / whole : s->v;
}

static cgr_status withdraw_movement(pool *p, slack_finder *k, size_t index)
{
    channel *s = &k->frames.model->channels[index];
    size_t kept = 0;
    for (size_t i = 0; i < s->term_count; i++)
        if (!is_lasting(&s->terms[i]))
            s->terms[kept++] = s->terms[i];
    s->term_count = kept;
    s->changed = true;
    s->moved = false;
    for (size_t axis = 0; axis < s->dim; axis++)
        TRY(find_say(p, k->frames.model, s, axis, &k->frames.says[index][axis]));
    return CGR_OK;
}

/* The weakest movement goes first, since the frame that it frees may prove the others. */
static cgr_status review_movements(pool *p, slack_finder *k, size_t *withdrawn)
{
    series_model *m = k->frames.model;
    keyed_point *order = NEW(p, keyed_point, m->count);
    size_t count = 0;
    TRY(p->status);
    for (size_t index = 0; index < m->count; index++)
        if (m->channels[index].moved && is_point(&m->channels[index]))
            order[count++] = (keyed_point){-m->channels[index].strength, index};
    cgri_sort_by_key(order, count);
    for (const keyed_point *next = order; next < order + count; next++) {
        channel *s = &m->channels[next->point];
        find_slack(k, next->point);
        double v = v_under_slack(k, next->point);
        if (!(v < s->v * (1 - 1e-3)))
            continue;
        s->strength = fmin(s->strength, v - s->price);
        if (s->strength < 0) {
            TRY(withdraw_movement(p, k, next->point));
            ++*withdrawn;
        }
    }
    return CGR_OK;
}

cgr_status cgri_find_slack(cgr_context *ctx, series_model *m, bool all, size_t *withdrawn)
{
    POOL(scratch, ctx);
    size_t epochs = m->history->epoch_count, n = m->motions;
    slack_finder k = {.plain = NEW_MATRIX(scratch, epochs, n * n),
                      .profile = NEW_MATRIX(scratch, 2, epochs)};
    *withdrawn = 0;
    if (!n)
        return scratch->status;
    TRY(start_elimination(scratch, m, &k.frames));
    invert_epochs(&k.frames);
    for (size_t index = 0; index < m->points; index++)
        if (m->channels[index].term_count > 1)
            TRY(PUSH(scratch, k.others, index));
        else
            add_normals(&k.frames, index, k.plain);
    for (size_t index = 0; all && index < m->points; index++)
        find_slack(&k, index);
    return all ? CGR_OK : review_movements(scratch, &k, withdrawn);
}
