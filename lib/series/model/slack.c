/* The slack of a movement. The variance of frames.c is that of one epoch's frame, as if the other
 * courses were known. Along a function of time c that those courses share, the frame is weaker. Its
 * weight there is the sum of E'(c'W c) E over the other channels, each beside its own course; this
 * is the C'W C of the papers, for a frame that follows c. Its order is that of the motions of all
 * stations, which the courses of their shared points tie together. */
#include "search/methods/ascent.h"
#include "series/model/frames.h"

/* The pillar and the air change slowly. So this share of the variance of a robot's disturbance may
 * follow any course, and does not average out. */
static const double SLOW_SHARE = 0.1;

enum {
    MOST_MOVERS = 64 /* of more, a sample tells the slack as well */
};

typedef struct {
    elimination_of_frames frames;
    double *plain; /* by frame: the normal matrices of the channels that have no course */
    LIST(size_t) others;
    double *profile; /* c, by epoch; 0 where its point has no reading */
    double *bridged; /* the same across those gaps, which are no part of a course */
    size_t order;
    double *normal, *loads;
} slack_finder;

/* c'W c beside the course of a channel, between the readings of two of its sights. `work` holds
 * what the course leaves of c on the first. */
static double weight_between(const slack_finder *k, const channel *s, const say *y,
                             const sight *other)
{
    double weight = 0;
    for (size_t i = 0; i < s->count; i++)
        if (sight_at(s, i) == other)
            weight += y->weights[i] * k->bridged[s->epochs[i]] * k->frames.work[i];
    if (s->kind == CHANNEL_ROBOT)
        weight /= 1 + SLOW_SHARE * (double)s->count * weight;
    return fabs(weight) > 1e-13 ? weight : 0; /* c'W c is about 1, and the rest is rounding */
}

static void add_product(const slack_finder *k, double weight, const sight *a, const sight *b,
                        size_t axis)
{
    size_t n = k->frames.motions;
    for (size_t row = 0; row < n; row++)
        add_scaled(n, weight * a->loads[axis][row], b->loads[axis],
                   k->normal + (a->station * n + row) * k->order + b->station * n);
}

static void add_along_profile(const slack_finder *k, size_t index, double factor)
{
    const elimination_of_frames *x = &k->frames;
    const channel *s = &x->model->channels[index];
    const sight *end = s->sights + s->sight_count;
    double weight = 0;
    for (const sight *by = s->sights; by < end; by++)
        for (size_t axis = 0; axis < s->dim; axis++) {
            const say *y = &x->says[index][axis];
            bool anew = !axis || axes_differ(s);
            for (size_t i = 0; anew && i < s->count; i++)
                x->work[i] = sight_at(s, i) == by ? k->bridged[s->epochs[i]] : 0;
            if (anew)
                take_out_course(s->count, y, x->work);
            for (const sight *other = s->sights; other < end; other++) {
                weight = anew ? weight_between(k, s, y, other) : weight;
                add_product(k, factor * weight * weight_of(s, axis), by, other, axis);
            }
        }
}

/* Linear between the readings, and level beyond them. It keeps the size of the profile. */
static void bridge_gaps(const slack_finder *k, const channel *s)
{
    const cgr_history *h = k->frames.model->history;
    size_t n = h->epoch_count;
    for (size_t epoch = 0, i = 0; epoch < n; epoch++) {
        while (i + 1 < s->count && s->epochs[i + 1] <= epoch)
            i++;
        size_t before = s->epochs[i], after = s->epochs[min_size(i + 1, s->count - 1)];
        double share = before < epoch && epoch < after ? (h->times[epoch] - h->times[before]) /
                                                             (h->times[after] - h->times[before])
                                                       : 0;
        k->bridged[epoch] = (1 - share) * k->profile[before] + share * k->profile[after];
    }
    scale_by(n, sqrt(dot(n, k->profile, k->profile) / dot(n, k->bridged, k->bridged)), k->bridged);
}

/* The movement along the axis on which it is largest, beside the other terms of its point; a rate
 * if there is none. `best` receives c'W c. */
static cgr_status find_profile(cgr_context *ctx, const slack_finder *k, size_t index, double *best)
{
    const elimination_of_frames *x = &k->frames;
    const channel *s = &x->model->channels[index];
    POOL(scratch, ctx);
    channel still = *s;
    size_t n = s->count;
    double *fitted = NEW(scratch, double, n);
    say y = {0};
    still.terms = DUPLICATE(scratch, s->terms, s->term_count);
    TRY(scratch->status);
    drop_lasting(&still);
    CLEAR(k->profile, x->model->history->epoch_count);
    *best = 0;
    for (size_t axis = 0; axis < s->dim; axis++) {
        TRY(!axis || axes_differ(s) ? cgri_find_say(scratch, x->model, &still, axis, &y) : CGR_OK);
        for (size_t i = 0; i < n; i++)
            x->work[i] = s->moved ? s->readings[i * s->dim + axis] : time_at(x->model, s, i);
        COPY(fitted, x->work, n);
        if (s->moved) {
            take_out_course(n, &x->says[index][axis], x->work);
            add_scaled(n, -1, x->work, fitted);
        }
        take_out_course(n, &y, fitted);
        double size = weighted_dot(n, y.weights, fitted, fitted);
        for (size_t i = 0; size > *best && i < n; i++)
            k->profile[s->epochs[i]] = fitted[i] / sqrt(size);
        *best = fmax(*best, size);
    }
    if (*best > 0)
        bridge_gaps(k, s);
    return CGR_OK;
}

static bool has_course(const channel *s)
{
    return s->term_count > s->sight_count;
}

/* Returns the faint weight. */
static double add_plain_channels(const slack_finder *k)
{
    const series_model *m = k->frames.model;
    size_t n = m->motions, epochs = m->history->epoch_count;
    double faint = 0;
    for (size_t station = 0; station < m->stations; station++) {
        double sum[MAX_MOTIONS * MAX_MOTIONS] = {0};
        for (size_t epoch = 0, frame = station * epochs; epoch < epochs; epoch++, frame++) {
            add_scaled(n * n, square(k->profile[epoch]), k->plain + frame * n * n, sum);
            faint += square(k->profile[epoch]) * k->frames.faint[frame];
        }
        for (size_t row = 0; row < n; row++)
            COPY(k->normal + (station * n + row) * k->order + station * n, sum + row * n, n);
    }
    return faint / (double)m->stations;
}

/* The variance of the frames along the profile, as the sights of a channel feel it together. */
static double variance_of_frames(const slack_finder *k, const channel *s, const say *y, size_t axis)
{
    size_t n = k->frames.motions;
    double whole = 0;
    CLEAR(k->loads, k->order);
    for (const sight *by = s->sights; by < s->sights + s->sight_count; by++) {
        double weight = s->seen_by ? 0 : 1;
        for (size_t i = 0; s->seen_by && i < s->count; i++)
            weight += sight_at(s, i) == by ? y->weights[i] * square(k->profile[s->epochs[i]]) : 0;
        add_scaled(n, weight, by->loads[axis], k->loads + by->station * n);
        whole += weight;
    }
    return whole > 0 ? quadratic_form(k->order, k->normal, k->loads) / square(whole) : 0;
}

/* What is not known of a sight's share of the air may follow the profile too. */
static double variance_of_air(const slack_finder *k, const channel *s, const say *y, size_t axis)
{
    const series_model *m = k->frames.model;
    double variance = 0;
    for (const sight *by = s->sights; s->ranged && by < s->sights + s->sight_count; by++)
        for (size_t air = 0; air < AIRS; air++) {
            double along = 0;
            for (size_t i = 0; i < s->count; i++)
                if (sight_at(s, i) == by)
                    along += y->weights[i] * k->profile[s->epochs[i]] * air_at(m, s, i, axis, air);
            variance += square(along) * by->doubts[air];
        }
    return variance;
}

static cgr_status find_slack(cgr_context *ctx, const slack_finder *k, size_t index)
{
    const series_model *m = k->frames.model;
    channel *s = &m->channels[index];
    size_t stride = 1 + k->others.count / MOST_MOVERS;
    double size = 0;
    TRY(s->count > 1 ? find_profile(ctx, k, index, &size) : CGR_OK);
    if (!(size > 0))
        return CGR_OK;
    CLEAR(k->normal, k->order * k->order);
    double faint = add_plain_channels(k);
    for (size_t j = 0; j < k->others.count; j += stride)
        if (k->others.items[j] != index)
            add_along_profile(k, k->others.items[j], (double)stride);
    for (size_t other = m->points; other < m->count; other++)
        add_along_profile(k, other, 1);
    if (is_point(s) && !has_course(s))
        add_along_profile(k, index, -1);
    cgri_invert_held(k->order, faint, k->normal);
    for (size_t axis = 0; axis < s->dim; axis++) {
        const say *y = &k->frames.says[index][axis];
        s->slack[axis] = fmax(
            (s->own[axis] + variance_of_frames(k, s, y, axis) + variance_of_air(k, s, y, axis)) /
                (s->own[axis] + s->frame_variance[axis]),
            1);
    }
    return CGR_OK;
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
    drop_lasting(s);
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
        TRY(find_slack(p->ctx, k, next->point));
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
    size_t epochs = m->history->epoch_count, order = m->stations * m->motions;
    *k = (slack_finder){.plain = NEW_MATRIX(p, epochs, order * m->motions),
                        .profile = NEW(p, double, epochs),
                        .bridged = NEW(p, double, epochs),
                        .order = order,
                        .normal = NEW_MATRIX(p, order, order),
                        .loads = NEW(p, double, order)};
    TRY(cgri_start_frames(p, m, &k->frames));
    for (size_t index = 0; index < m->points; index++)
        if (has_course(&m->channels[index]))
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
    for (size_t index = 0; index < (m->epochs->robots ? m->count : m->points); index++)
        TRY(find_slack(ctx, &k, index));
    return CGR_OK;
}

void cgri_allow_for_slack(channel *s)
{
    double slack = s->slack[0];
    for (size_t axis = 1; axis < s->dim; axis++)
        slack = fmin(slack, s->slack[axis]);
    if (s->moved && slack > 1 + 1e-3)
        s->strength = fmin(s->strength, s->v / slack - s->price);
    if (s->moved && s->strength < 0) {
        drop_lasting(s);
        s->moved = false;
    }
}
