/* The slack of a movement. The variance of frames.c is that of one epoch's frame, as if the other
 * courses were known. Along a function of time c that those courses share, the frame is weaker. Its
 * weight there is the sum of E'(c'W c) E over the other channels, each beside its own course; this
 * is the C'W C of the papers, for a frame that follows c. */
#include "search/methods/ascent.h"
#include "series/model/frames.h"

enum {
    MOST_MOVERS = 64 /* of more, a sample tells the slack as well */
};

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
    cgri_invert_held(n, faint, normal);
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
        TRY(cgri_find_say(p, k->frames.model, s, axis, &k->frames.says[index][axis]));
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

static cgr_status start_finder(pool *p, series_model *m, slack_finder *k)
{
    size_t epochs = m->history->epoch_count;
    *k = (slack_finder){.plain = NEW_MATRIX(p, epochs, m->motions * m->motions),
                        .profile = NEW_MATRIX(p, 2, epochs)};
    TRY(cgri_start_frames(p, m, &k->frames));
    for (size_t index = 0; index < m->points; index++)
        if (m->channels[index].term_count > 1)
            TRY(PUSH(p, k->others, index));
        else
            cgri_add_to_frames(&k->frames, index, k->plain);
    return CGR_OK;
}

cgr_status cgri_review_movements(cgr_context *ctx, series_model *m, size_t *withdrawn)
{
    POOL(scratch, ctx);
    slack_finder k;
    size_t moved = 0;
    for (size_t index = 0; index < m->points; index++)
        moved += m->channels[index].moved;
    if (!m->motions || !moved)
        return CGR_OK;
    TRY(start_finder(scratch, m, &k));
    return review_movements(scratch, &k, withdrawn);
}

cgr_status cgri_find_slack(cgr_context *ctx, series_model *m)
{
    POOL(scratch, ctx);
    slack_finder k;
    if (!m->motions)
        return CGR_OK;
    TRY(start_finder(scratch, m, &k));
    for (size_t index = 0; index < m->points; index++)
        find_slack(&k, index);
    return CGR_OK;
}
