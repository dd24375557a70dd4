/* Eliminates the disturbances, as a connection eliminates a transformation.
 *
 * Every channel has a say in the frames, by what its course leaves of its readings. The courses are
 * free meanwhile, so a point that creeps tells nothing of a creeping frame, but still of its
 * jitter. That is one least-squares problem in all disturbances of all epochs. Conjugate gradients
 * solve it, with the normal matrix N of each station and epoch as the preconditioner. The weights
 * ignore the correlation in time, which costs nothing where the points share it.
 *
 * Each reading is then put against the frame of all the others, and that frame's variance joins its
 * own. With G = E N^-1 E', the residual becomes (I - G W)^-1 r, and that variance is (I - G W)^-1
 * G. So a weak frame makes wide deviations, and no point hides its movement by pulling the frame
 * along. */
#include "series/model/frames.h"

#include "linalg/vectorised.h"

/* The iteration ends when a step promises less than this in the score. */
static const double SOLVED = 1e-8;

/* The same for robots, whose next elimination goes on from there. */
static const double NEARLY_SOLVED = 1e-3;

enum {
    MAX_ITERATIONS = 200,
    WAVES = 4,    /* of the drift of a robot */
    OF_A_LIST = 7 /* the motions in 3D */
};

/* Takes the column after the last into the basis, unless the others span it. */
static void keep_column(size_t n, say *y)
{
    double *u = y->basis + y->columns * n;
    double whole = weighted_dot(n, y->weights, u, u);
    take_out_course(n, y, u);
    double left = weighted_dot(n, y->weights, u, u);
    if (left > 1e-12 * whole) {
        scale_by(n, 1 / sqrt(left), u);
        y->columns++;
    }
}

/* A robot's pillar and air drift, whether or not an event was found. So its disturbances also get
 * the slowest waves of a random walk, whose variances fall with the square of their frequency. A
 * prior holds those and its events alike: a few targets cannot tell them from their own movement.
 * The first round does without the waves, so that no point can hide in them. */
static cgr_status add_drift(pool *p, const series_model *m, const channel *s, say *y)
{
    size_t n = s->count;
    double *held = NEW(p, double, y->columns + WAVES), room = (double)n * s->sway / s->own[0];
    TRY(p->status);
    for (size_t j = 1; j < y->columns; j++)
        held[j] = 1 / (1 + room);
    for (size_t wave = 1; m->drifting && wave <= WAVES && wave + 1 < n; wave++) {
        double first = time_at(m, s, 0), length = time_at(m, s, n - 1) - first;
        for (size_t i = 0; i < n; i++) {
            double share = (time_at(m, s, i) - first) / length;
            y->basis[y->columns * n + i] = wave == 1 ? share : cos(M_PI * (double)wave * share);
        }
        held[y->columns] = 1 / (1 + room / square((double)wave));
        keep_column(n, y);
    }
    y->held = held;
    return CGR_OK;
}

/* The weights are relative to a typical reading. A disturbance that is absent has no noise to be
 * scaled, so its scales multiply the variance of its estimate. */
cgr_status cgri_find_say(pool *p, const series_model *m, const channel *s, size_t axis, say *y)
{
    size_t n = s->count;
    *y = (say){NEW_MATRIX(p, 2 * s->term_count + (is_point(s) ? 0 : WAVES), n),
               .epochs = only_ties(s) ? s->epochs : NULL};
    TRY(p->status);
    y->basis = y->weights + n;
    for (size_t i = 0; i < n; i++) {
        double scale = (double)s->scales[i].spell * s->scales[i].lone,
               variance = is_point(s) ? scale * stated_at(s, i, axis) * m->poorness[s->epochs[i]]
                                      : scale + (scale - 1) * s->blur[i] *
                                                    (1 + s->frame_variance[0] / s->own[0]);
        y->weights[i] = sees(s, i, axis) ? 1 / variance : 0;
    }
    for (const term *g = s->terms; g < s->terms + s->term_count; g++)
        for (size_t which = 0; which < width_of(g); which++) {
            for (size_t i = 0; i < n; i++)
                y->basis[y->columns * n + i] = term_value_at(m, s, g, which, i);
            keep_column(n, y);
        }
    return s->kind == CHANNEL_ROBOT ? add_drift(p, m, s, y) : CGR_OK;
}

void cgri_add_to_frames(const elimination_of_frames *x, size_t index, double *normals)
{
    const channel *s = &x->model->channels[index];
    size_t cells = x->motions * x->motions;
    if (s->aloof)
        return;
    double own[MAX_MOTIONS * MAX_MOTIONS] = {0};
    for (const sight *by = s->sights; by < s->sights + s->sight_count; by++)
        for (size_t axis = 0; axis < s->dim; axis++) {
            add_square(x->motions, weight_of(s, axis), by->loads[axis], own);
            if (!axes_differ(s) && axis + 1 < s->dim)
                continue; /* the axes share their weights */
            for (size_t i = 0; i < s->count; i++)
                if (sight_at(s, i) == by)
                    add_scaled(cells, x->says[index][axis].weights[i], own,
                               normals + frame_at(x->model, s, i) * cells);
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

static void invert_frames(const elimination_of_frames *x)
{
    const series_model *m = x->model;
    size_t n = x->motions, frames = x->order / n;
    for (size_t index = 0; index < m->points; index++)
        cgri_add_to_frames(x, index, x->inverses);
    for (size_t frame = 0; frame < frames; frame++)
        x->faint[frame] = FAINT * (mean_diagonal(n, x->inverses + frame * n * n, 0, n) + 1);
    for (size_t index = m->points; index < m->count; index++)
        cgri_add_to_frames(x, index, x->inverses);
    for (size_t frame = 0; frame < frames; frame++)
        cgri_invert_held(n, x->faint[frame], x->inverses + frame * n * n);
}

cgr_status cgri_start_frames(pool *p, series_model *m, elimination_of_frames *x)
{
    size_t frames = m->stations * m->history->epoch_count;
    *x = (elimination_of_frames){m,
                                 m->motions,
                                 frames * m->motions,
                                 cgri_allocate(p, m->count, sizeof *x->says),
                                 NEW_MATRIX(p, frames, m->motions * m->motions),
                                 NEW(p, double, frames),
                                 NEW_MATRIX(p, frames, TRIANGLE)};
    TRY(p->status);
    for (size_t index = 0; index < m->count; index++) {
        const channel *s = &m->channels[index];
        for (size_t axis = 0; axis < s->dim; axis++)
            if (axis && !axes_differ(s))
                x->says[index][axis] = x->says[index][0];
            else
                TRY(cgri_find_say(p, m, s, axis, &x->says[index][axis]));
    }
    if (m->motions)
        invert_frames(x);
    return CGR_OK;
}

/* What the frames add to one axis of a reading. */
static inline double framing(const series_model *m, const channel *s, size_t reading, size_t axis,
                             const double *frames)
{
    return dot(m->motions, sight_at(s, reading)->loads[axis],
               frames + frame_at(m, s, reading) * m->motions);
}

/* Most of the time goes into these two loops, so they are specialised for the usual motions. */
ALWAYS_INLINE void take_out_frames(size_t n, const elimination_of_frames *x, const channel *s,
                                   size_t axis, const double *frames)
{
    for (size_t i = 0; i < s->count; i++)
        x->work[i] -= dot(n, sight_at(s, i)->loads[axis], frames + frame_at(x->model, s, i) * n);
}

ALWAYS_INLINE void add_pull(size_t n, const elimination_of_frames *x, const channel *s, size_t axis,
                            const double *weights, double *pull)
{
    double weight = weight_of(s, axis);
    for (size_t i = 0; i < s->count; i++)
        add_scaled(n, weight * weights[i] * x->work[i], sight_at(s, i)->loads[axis],
                   pull + frame_at(x->model, s, i) * n);
}

#define BY_MOTIONS(loop, x, ...)                                                                   \
    ((x)->motions == DISTURBANCES ? loop(DISTURBANCES, x, __VA_ARGS__)                             \
     : (x)->motions == OF_A_LIST  ? loop(OF_A_LIST, x, __VA_ARGS__)                                \
                                  : loop((x)->motions, x, __VA_ARGS__))

void cgri_find_residuals(const elimination_of_frames *x, size_t index, size_t axis, bool raw,
                         const double *frames)
{
    const channel *s = &x->model->channels[index];
    for (size_t i = 0; i < s->count; i++)
        x->work[i] = raw ? s->raw[i * s->dim + axis] : 0;
    BY_MOTIONS(take_out_frames, x, s, axis, frames);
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
            cgri_find_residuals(x, index, axis, raw, frames);
            BY_MOTIONS(add_pull, x, s, axis, x->says[index][axis].weights, pull);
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
        if (!(promise > (x->model->epochs->robots ? NEARLY_SOLVED : SOLVED)))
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

/* G = E N^-1 E' of a sight in each frame that its channel spans, as its lower triangle. It is
 * linear in the inverses, so one product gives them all. */
static void find_leverages(const elimination_of_frames *x, const channel *s, const sight *by,
                           double *leverages)
{
    size_t n = x->motions, first = by->station * x->model->history->epoch_count + s->epochs[0];
    double products[TRIANGLE * MAX_MOTIONS * MAX_MOTIONS] = {0}, *next = products;
    for (size_t axis = 0; axis < s->dim; axis++)
        for (size_t other = 0; other <= axis; other++)
            for (size_t k = 0; k < n; k++, next += n)
                add_scaled(n, by->loads[axis][k], by->loads[other], next);
    cgri_multiply(AS_IS, TRANSPOSED, s->epochs[s->count - 1] + 1 - s->epochs[0], TRIANGLE, n * n, 1,
                  x->inverses + first * n * n, products, 0, leverages + first * TRIANGLE);
}

void cgri_leave_out(size_t dim, const double *t, const double weights[3], double *residuals,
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
    for (const sight *by = s->sights; by < s->sights + s->sight_count; by++)
        find_leverages(x, s, by, x->work);
    for (size_t axis = 0; axis < s->dim; axis++)
        own[axis] = weight_of(s, axis);
    for (size_t i = 0; i < s->count; i++) {
        for (size_t axis = 0; axis < s->dim; axis++)
            weights[axis] = own[axis] * x->says[index][axis].weights[i];
        cgri_leave_out(s->dim, x->work + frame_at(x->model, s, i) * TRIANGLE, weights,
                       residuals + i * s->dim, variances + i * s->dim);
    }
}

/* The fit finds the zero of each further sight. But the screen compares neighbours in time before
 * that, so the readings are brought onto those of the earlier sights here. */
static void level_sights(channel *s, size_t axis, double *work)
{
    for (size_t by = 1; by < s->sight_count; by++) {
        double *values = s->readings + axis;
        size_t count = 0;
        for (size_t i = 1; i < s->count; i++)
            if (s->seen_by[i] != s->seen_by[i - 1] &&
                max_size(s->seen_by[i], s->seen_by[i - 1]) == by)
                work[count++] = (values[i * s->dim] - values[(i - 1) * s->dim]) *
                                (s->seen_by[i] == by ? 1 : -1);
        double zero = count ? cgri_quantile(count, work, 0.5) : 0;
        for (size_t i = 0; i < s->count; i++)
            values[i * s->dim] -= s->seen_by[i] == by ? zero : 0;
    }
}

static void find_scatter(const series_model *m, channel *s, const double *residuals)
{
    CLEAR(s->scatter, s->dim);
    for (size_t i = 0; i < s->count; i++)
        for (size_t axis = 0; axis < s->dim; axis++)
            if (sees(s, i, axis))
                s->scatter[axis] +=
                    square(residuals[i * s->dim + axis]) /
                    (base_variance(m, s, i, axis) * s->scales[i].lone * (double)s->count);
}

/* `residuals` and `variances` have room for all its readings. */
static void put_against_others(const elimination_of_frames *x, size_t index, const double *frames,
                               double *residuals, double *variances)
{
    channel *s = &x->model->channels[index];
    size_t dim = s->dim, n = s->count;
    for (size_t axis = 0; axis < dim; axis++) {
        cgri_find_residuals(x, index, axis, true, frames);
        for (size_t i = 0, k = axis; i < n; i++, k += dim) {
            residuals[k] = x->work[i];
            s->readings[k] = s->raw[k] - x->work[i] - framing(x->model, s, i, axis, frames);
        }
    }
    if (x->motions && n)
        leave_all_out(x, index, residuals, variances);
    add_scaled(n * dim, 1, residuals, s->readings);
    CLEAR(s->blur, n);
    s->frame_share = 0;
    for (size_t axis = 0; axis < dim && n; axis++) {
        level_sights(s, axis, x->work);
        for (size_t i = 0; i < n; i++)
            x->work[i] = variances[i * dim + axis];
        s->frame_variance[axis] = cgri_quantile(n, x->work, 0.5);
        double weight = 1 / (s->own[axis] + s->frame_variance[axis]) / (double)dim;
        for (size_t i = 0; i < n; i++) /* an epoch of heights leaves the rest of its frame open */
            s->blur[i] +=
                weight * (sees(s, i, axis) ? variances[i * dim + axis] : s->frame_variance[axis]);
        s->frame_share += s->frame_variance[axis] * weight;
    }
    find_scatter(x->model, s, residuals);
}

cgr_status cgri_eliminate_frames(cgr_context *ctx, series_model *m)
{
    POOL(scratch, ctx);
    elimination_of_frames x;
    size_t room = 3 * m->stations * m->history->epoch_count;
    TRY(cgri_start_frames(scratch, m, &x));
    double *frames = m->frames, *residuals = NEW_MATRIX(scratch, 2, room);
    TRY(scratch->status);
    /* The priors of robots leave nothing open, so their last frames are a good start. */
    if (!m->epochs->robots)
        CLEAR(frames, x.order);
    TRY(m->motions ? solve_frames(scratch, &x, frames) : CGR_OK);
    for (size_t index = 0; index < m->count; index++)
        put_against_others(&x, index, frames, residuals, residuals + room);
    /* Last, since the leverages hold only for the columns that the frames were solved with. */
    return m->epochs->robots ? cgri_share_air(ctx, &x) : CGR_OK;
}

cgr_status cgri_misfit_of_frames(cgr_context *ctx, series_model *m, double *misfit)
{
    POOL(scratch, ctx);
    elimination_of_frames x;
    TRY(cgri_start_frames(scratch, m, &x));
    double *frames = NEW(scratch, double, x.order);
    TRY(solve_frames(scratch, &x, frames));
    *misfit = 0;
    for (size_t index = 0; index < m->count; index++) {
        const channel *s = &m->channels[index];
        for (size_t axis = 0; axis < s->dim && !s->aloof; axis++) {
            cgri_find_residuals(&x, index, axis, true, frames);
            for (size_t i = 0; i < s->count; i++)
                *misfit += weight_of(s, axis) * x.says[index][axis].weights[i] * x.work[i] *
                           (s->raw[i * s->dim + axis] - framing(m, s, i, axis, frames));
        }
    }
    return CGR_OK;
}
