/* How a channel goes on between its fits: its course is carried forward as it is, and it is fitted
 * again before that could matter. */
#include "series/live/live.h"

/* The score of an old candidate drifts as a random walk. Over a share s of its readings it hardly
 * ever gains this many times the root of s. */
static const double DRIFT_OF_SCORE = 36;

/* The weather takes a disturbance off its course. Its bias is the mean of about so many cycles. */
static const double LATELY = 12;

double cgri_expected_reading(const live_layer *layer, size_t index, size_t reading, size_t axis)
{
    const channel *s = &layer->model.channels[index];
    const follower *own = &layer->followers[index];
    const double *coefficient = own->coefficients[axis];
    double sum = own->bias;
    for (const term *g = s->terms; g < s->terms + s->term_count; g++)
        for (size_t which = 0; which < width_of(g); which++)
            sum += *coefficient++ * term_value_at(&layer->model, s, g, which, reading);
    return sum;
}

/* The frames were found with weights that ignore the correlation in time, so the course that goes
 * on with them is fitted in the same way. */
static cgr_status find_coefficients(cgr_context *ctx, const series_model *m, const channel *s,
                                    follower *own)
{
    const noise_shape white[] = {{{1}}, {{1}}, {{1}}};
    series_model plain = *m;
    POOL(scratch, ctx);
    course_fit f;
    size_t columns[MAX_TERMS], count = 0;
    plain.shape = white[0];
    TRY(cgri_open_fit(scratch, &plain, s, s->scales, NULL, &f));
    for (size_t k = 0; k < s->term_count; k++)
        columns[k] = cgri_push_term(&f, &s->terms[k]) ? f.m - width_of(&s->terms[k]) : NONE;
    TRY(scratch->status);
    for (size_t axis = 0; axis < s->dim; axis++, count = 0) {
        double fitted[MAX_COLUMNS + 2] = {0};
        cgri_coefficients(&f, axis, fitted);
        fitted[0] += f.zero[axis];
        for (size_t k = 0; k < s->term_count; k++)
            for (size_t which = 0; which < width_of(&s->terms[k]); which++)
                own->coefficients[axis][count++] =
                    columns[k] == NONE ? 0 : fitted[columns[k] + which];
    }
    return CGR_OK;
}

void cgri_follow_weather(live_layer *layer, size_t index, size_t reading)
{
    double off = cgri_disturbance_at(&layer->model, &layer->model.channels[index], reading) -
                 cgri_expected_reading(layer, index, reading, 0);
    layer->followers[index].bias += off / fmin((double)reading + 1, LATELY);
}

static void find_bias(live_layer *layer, size_t index)
{
    const channel *s = &layer->model.channels[index];
    for (size_t i = 0; i < s->count; i++)
        cgri_follow_weather(layer, index, i);
    layer->followers[index].lift[0] = -cgri_disturbance_at(&layer->model, s, 0);
}

/* The readings of one epoch as one of the track, but for its lift and its factor. */
typedef struct {
    double value[3], variance;
    unsigned char flags;
} merged_reading;

static merged_reading merge_readings(const live_layer *layer, size_t point, size_t first,
                                     size_t end)
{
    const series_model *m = &layer->model;
    const channel *s = &m->channels[point];
    const follower *own = &layer->followers[point];
    merged_reading sum = {.flags = READING_WILD};
    double weight = 0;
    for (size_t i = first; i < end; i++)
        sum.flags = cgri_reading_flags(s, i) & READING_WILD ? sum.flags : cgri_reading_flags(s, i);
    for (size_t i = first; i < end; i++) {
        double share = (cgri_reading_flags(s, i) ^ sum.flags) & READING_WILD
                           ? 0
                           : 1 / cgri_variance_of_reading(m, s, i);
        size_t by = s->seen_by ? s->seen_by[i] : 0;
        for (size_t axis = 0; axis < s->dim; axis++)
            add_scaled(s->dim,
                       share * (cgri_expected_reading(layer, point, i, axis) +
                                own->residuals[i * s->dim + axis] -
                                (by ? own->coefficients[axis][by] : 0)),
                       s->axes + axis * s->dim, sum.value);
        weight += share;
    }
    scale_by(3, 1 / weight, sum.value);
    sum.variance = 1 / weight;
    return sum;
}

static void find_lift(live_layer *layer, size_t point)
{
    const channel *s = &layer->model.channels[point];
    const track *t = &layer->history.tracks[point];
    follower *own = &layer->followers[point];
    size_t last = t->count - 1;
    while (last && t->flags[last])
        last--;
    merged_reading then = merge_readings(layer, point, reading_since(s, t->epochs[last]),
                                         reading_since(s, t->epochs[last] + 1));
    COPY(own->lift, t->readings + last * t->dim, t->dim);
    add_scaled(t->dim, -t->factor, then.value, own->lift);
}

static void find_plain(const cgr_history *h, const track *t, uncertain_vector plain[2])
{
    double now = h->times[last_epoch(t)];
    plain[0] = cgri_movement(h, t, cgri_lasts, last_epoch(t), now);
    plain[1] = cgri_velocity(h, t, cgri_lasts, now);
}

/* The epochs for which a fit holds. A course that bends, or that follows its readings, cannot be
 * carried on, and neither can a doubt about the last of them. */
static size_t patience_of(const series_model *m, const channel *s, const track *t)
{
    const reading_scale *last = &s->scales[s->count - 1];
    double margin = fabs(s->strength);
    size_t age = s->count;
    if (last->spell > 1 || cgri_is_wild(*last) ||
        (t && (!t->testable || cgri_has_own_motion(m, s))))
        return 0;
    for (const term *g = s->terms; g < s->terms + s->term_count; g++) {
        if (traits_of(g)->event == CGR_EVENT_ACCELERATION)
            return 0;
        if (is_lasting(g) || g->kind == TERM_EQUIPMENT)
            age = min_size(age, s->count - g->index);
    }
    if (t && s->moved)
        margin = fmin(margin, fabs(price_of(t->probability / (1 - t->probability))));
    double share = square(fmin(margin / DRIFT_OF_SCORE, 1));
    return min_size(age / RENEWAL, (size_t)(share * (double)s->count)) / s->sight_count;
}

cgr_status cgri_follow_fit(cgr_context *ctx, live_layer *layer, size_t index)
{
    const series_model *m = &layer->model;
    const channel *s = &m->channels[index];
    const track *t = is_point(s) ? &layer->history.tracks[index] : NULL;
    follower *own = &layer->followers[index];
    own->fitted = newest_epoch(layer);
    if (!s->count)
        return CGR_OK;
    own->due = own->fitted + 1 + patience_of(m, s, t);
    TRY(find_coefficients(ctx, m, s, own));
    if (s->kind == CHANNEL_ROBOT)
        find_bias(layer, index);
    for (size_t k = 0; k < s->count * s->dim; k++)
        own->residuals[k] =
            sees(s, k / s->dim, k % s->dim)
                ? s->readings[k] - cgri_expected_reading(layer, index, k / s->dim, k % s->dim)
                : 0;
    if (!t)
        return CGR_OK;
    find_lift(layer, index);
    find_plain(&layer->history, t, own->plain);
    own->averaged[0] = t->total;
    own->averaged[1] = t->velocity;
    return CGR_OK;
}

/* What the rivals added stays, in proportion to the uncertainty of the course itself. */
static uncertain_vector carried_on(size_t dim, uncertain_vector averaged,
                                   const uncertain_vector *then, const uncertain_vector *now)
{
    double before = mean_diagonal(dim, then->covariance, 0, dim);
    add_scaled(dim, 1, now->value, averaged.value);
    add_scaled(dim, -1, then->value, averaged.value);
    if (before > 0)
        scale_by(9, mean_diagonal(dim, now->covariance, 0, dim) / before, averaged.covariance);
    return averaged;
}

void cgri_extend_track(live_layer *layer, size_t point)
{
    const channel *s = &layer->model.channels[point];
    const follower *own = &layer->followers[point];
    track *t = &layer->history.tracks[point];
    size_t epoch = newest_epoch(layer), last = t->count++;
    merged_reading next = merge_readings(layer, point, reading_since(s, epoch), s->count);
    uncertain_vector now[2];
    t->epochs[last] = epoch;
    t->flags[last] = next.flags;
    t->variances[last] = next.variance;
    COPY(t->readings + last * t->dim, own->lift, t->dim);
    add_scaled(t->dim, t->factor, next.value, t->readings + last * t->dim);
    find_plain(&layer->history, t, now);
    t->total = carried_on(t->dim, own->averaged[0], &own->plain[0], &now[0]);
    t->velocity = carried_on(t->dim, own->averaged[1], &own->plain[1], &now[1]);
    cgri_find_peak(&layer->history, t, last);
}
