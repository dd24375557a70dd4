/* Fits the model from one start, in rounds. The frames, the scales, the noise and the courses each
 * depend on the others, so they are found in turn until the events stay the same. */
#include "core/jobs.h"
#include "series/model/model.h"

/* A point that has no say yet weighs this much, so that it still frames an epoch without
 * references. A disturbance that is absent has this share of the variance of its estimate. */
static const double UNHEARD = 1e-6, ABSENT = 0.01;

/* The first frames are agreed on when less than this share of all weight changes hands. */
static const double AGREED = 0.02;

/* A frame that moves by more metres than this is another frame, and not a steady one. */
static const double OTHER_FRAME = 0.5;

/* The shares of points that move and that swing, and the number of points that each guess is worth.
 */
static const double MOVING_SHARE = 0.2, SWINGING_SHARE = 0.1, SHARE_WORTH = 6;

/* The same for the movements that are settlement or heave alone. */
static const double PLUMB_SHARE = 0.1, PLUMB_WORTH = 3;

/* The first round expects many movements, since those that it missed would pass for slow noise. */
static const double FIRST_MOVING = 0.4;

/* The usual size of a movement, in deviations: its first guess, and its bounds. The upper one keeps
 * a large movement from hiding a small one. The law is a little wider than the movements seen so
 * far. */
static const double WIDER = 1.3, FIRST_SIZE = 5, LEAST_SIZE = 4, MOST_SIZE = 12;

enum {
    AGREEING_PASSES = 4,
    FEWEST_ROUNDS = 3,
    MOST_ROUNDS = 6
};

/* Gives a copy of the model its own arrays, in `p`. */
static cgr_status branch(pool *p, const series_model *given, series_model *m)
{
    *m = *given;
    m->channels = DUPLICATE(p, given->channels, given->count);
    m->poorness = NEW_MATRIX(p, 2, m->history->epoch_count);
    m->frames = NEW_MATRIX(p, m->stations * m->history->epoch_count, m->motions);
    TRY(p->status);
    m->jolts = m->poorness + m->history->epoch_count;
    fill_with(m->history->epoch_count, 1, m->poorness);
    for (channel *s = m->channels; s < m->channels + m->count; s++) {
        term *terms = NEW(p, term, max_size(min_size(s->count, MAX_TERMS), s->term_count));
        s->readings = NEW_MATRIX(p, s->count, 2 * s->dim + 1);
        s->scales = NEW(p, reading_scale, s->count);
        s->sights = m->epochs->robots ? DUPLICATE(p, s->sights, s->sight_count) : s->sights;
        TRY(p->status);
        COPY(terms, s->terms, s->term_count);
        s->terms = terms;
        s->surprises = s->readings + s->count * s->dim;
        s->blur = s->surprises + s->count * s->dim;
        COPY(s->readings, s->raw, s->count * s->dim);
        for (size_t i = 0; i < s->count; i++)
            s->scales[i] = (reading_scale){1, 1};
        for (size_t axis = 0; axis < s->dim; axis++) {
            s->own[axis] = is_point(s)                ? s->expected[axis]
                           : s->kind == CHANNEL_ROBOT ? s->sway
                                                      : square(LARGEST_LENGTH);
            s->slack[axis] = 1;
        }
    }
    m->shape = cgri_first_shape(m);
    return CGR_OK;
}

/* The variance of an absent disturbance. */
static double absent_variance(const series_model *m)
{
    double weight = 0;
    for (const channel *s = m->channels; s < m->channels + m->points; s++)
        for (size_t axis = 0; axis < s->dim; axis++)
            weight += 1 / usual_own(m, s, axis) / (double)s->dim;
    return ABSENT / weight;
}

/* A channel weighs in the frames by its noise, less what the frames themselves add to that. Slow
 * noise of its own shows in its scatter. */
static void weigh_channels(series_model *m)
{
    double absent = absent_variance(m);
    for (channel *s = m->channels; s < m->channels + m->count; s++)
        for (size_t axis = 0; axis < s->dim && s->count > 1; axis++) {
            if (s->kind == CHANNEL_ROBOT) {
                cgri_weigh_robot(m, s);
                continue;
            }
            double own = fmax(s->noise.level[axis], s->wanders ? s->scatter[axis] : 0) -
                         s->frame_variance[axis];
            s->own[axis] = is_point(s) ? fmax(own, LEAST_OWN * usual_own(m, s, axis))
                                       : fmax(own * s->noise.loose, absent);
        }
}

static cgr_status screen_point(cgr_context *ctx, void *model, size_t point)
{
    const series_model *m = model;
    channel *s = &m->channels[point];
    cgri_screen(m, s, s->surprises);
    return cgri_choose_scales(ctx, m, s, s->surprises, s->scales);
}

static cgr_status screen_points(cgr_context *ctx, series_model *m)
{
    TRY(cgri_guess_levels(ctx, m));
    return cgri_run_jobs(ctx, "screening the readings", m->points, screen_point, m);
}

static bool is_held(const series_model *m, const channel *s, frame_start from)
{
    bool tilts = cgri_freedom_of_motion(m->epochs->dim, m->freedoms,
                                        (size_t)(s - m->channels) - m->points) == CGR_FREEDOM_TILT;
    return (from >= FROM_FILE ||
            (s->kind == CHANNEL_LEVELLING && !(tilts && from == FROM_TILTED))) &&
           spread_of(s, s->raw) < OTHER_FRAME;
}

/* Nothing is known of the courses yet, so a point weighs by its whole scatter: one that moves loses
 * its say by itself. Tells whether the weights changed. */
static bool weigh_by_scatter(series_model *m, frame_start from)
{
    double absent = absent_variance(m), before = 0, change = 0;
    bool learning = false;
    for (channel *s = m->channels; s < m->channels + m->points; s++) {
        double excess = 0;
        for (size_t axis = 0; axis < s->dim; axis++)
            excess += s->scatter[axis] / (usual_own(m, s, axis) + s->frame_variance[axis]) /
                      (double)s->dim;
        for (size_t axis = 0; axis < s->dim; axis++) {
            double own = usual_own(m, s, axis) * fmax(excess, 1) /
                         (s->unheard && !only_ties(s) ? UNHEARD : 1);
            before += 1 / s->own[axis];
            change += fabs(1 / own - 1 / s->own[axis]);
            s->own[axis] = own;
        }
    }
    for (channel *s = m->channels + m->points; s < m->channels + m->count; s++)
        if (s->kind != CHANNEL_ROBOT)
            s->own[0] = is_held(m, s, from) ? absent : s->own[0];
        else if (s->frame_variance[0] > 0)
            learning |= cgri_weigh_robot(m, s);
    return change > AGREED * before || learning;
}

/* The references alone carry the first frames, but for a station that neither sees one nor shares a
 * point with another. */
static cgr_status silence_points(cgr_context *ctx, series_model *m)
{
    POOL(scratch, ctx);
    bool *carried = NEW(scratch, bool, m->stations);
    TRY(scratch->status);
    for (const channel *s = m->channels; s < m->channels + m->points; s++)
        for (const sight *by = s->sights; by < s->sights + s->sight_count; by++)
            carried[by->station] |= s->kind == CHANNEL_REFERENCE || s->seen_by;
    for (channel *s = m->channels; s < m->channels + m->points; s++)
        s->unheard = s->kind == CHANNEL_POINT && carried[s->sights->station];
    return CGR_OK;
}

static cgr_status agree_on_frames(cgr_context *ctx, series_model *m, frame_start from)
{
    TRY(from == FROM_REFERENCES ? silence_points(ctx, m) : CGR_OK);
    for (size_t point = 0; from == FROM_CALM && point < m->points; point++)
        m->channels[point].unheard = !m->calm[point];
    cgri_pool_scales(m);
    for (size_t pass = 0; m->motions && pass < AGREEING_PASSES; pass++) {
        TRY(pass < 2 ? screen_points(ctx, m) : CGR_OK);
        if (!weigh_by_scatter(m, from) && pass > 1)
            break;
        TRY(cgri_eliminate_frames(ctx, m));
    }
    TRY(screen_points(ctx, m));
    return cgri_find_jolts(ctx, m);
}

/* Points that move are alike in size and in direction, too. One goes plumb if its height has this
 * share of its squared movement. */
static void pool_sizes(series_model *m)
{
    const double plumb_share = 0.9;
    double logs = log(FIRST_SIZE), count = 0, plumb = 0;
    for (const channel *s = m->channels; s < m->channels + m->points; s++) {
        double squares[CLASS_COUNT] = {0};
        if (!s->moved)
            continue;
        for (size_t axis = 0; axis < s->dim; axis++)
            squares[s->classes[axis]] +=
                square(s->readings[(s->count - 1) * s->dim + axis] - s->readings[axis]) /
                usual_own(m, s, axis);
        double whole = squares[HORIZONTAL] + squares[VERTICAL];
        logs += log(whole / (double)s->dim + 1) / 2;
        plumb += squares[VERTICAL] > plumb_share * whole;
        count++;
    }
    m->prior.size = fmin(fmax(WIDER * exp(logs / (count + 1)), LEAST_SIZE), MOST_SIZE);
    /* A movement is no evidence for itself, so one is left out. */
    m->prior.plumb =
        (fmax(plumb - 1, 0) + PLUMB_WORTH * PLUMB_SHARE) / (fmax(count - 1, 0) + PLUMB_WORTH);
}

static void pool_events(series_model *m)
{
    double moving = 0, swinging = 0, count = 0;
    for (const channel *s = m->channels; s < m->channels + m->points; s++) {
        bool swings = false;
        for (const term *g = s->terms; g < s->terms + s->term_count; g++)
            swings |= is_searched(g) && !is_lasting(g);
        swinging += swings;
        count += s->kind == CHANNEL_POINT;
        moving += s->kind == CHANNEL_POINT && s->count > 1 ? probability_at(s->strength) : 0;
    }
    m->prior.moves = m->round
                         ? fmin((moving + MOVING_SHARE * SHARE_WORTH) / (count + SHARE_WORTH), 0.5)
                         : FIRST_MOVING;
    m->prior.swings = (swinging + SWINGING_SHARE * SHARE_WORTH) / ((double)m->points + SHARE_WORTH);
}

static cgr_status fit_disturbance(cgr_context *ctx, void *model, size_t index)
{
    return cgri_fit_channel(ctx, model, ((const series_model *)model)->points + index);
}

/* A robot with few targets could take any of their movements for its own. So its disturbances get
 * only what the courses of the points leave. */
static cgr_status fit_channels(cgr_context *ctx, series_model *m)
{
    bool changed = !m->round;
    TRY(cgri_run_jobs(ctx, "finding the events", m->points, cgri_fit_channel, m));
    for (const channel *s = m->channels; s < m->channels + m->points; s++)
        changed |= s->changed;
    if (m->epochs->robots && changed) {
        m->drifting = true;
        weigh_channels(m);
        TRY(cgri_eliminate_frames(ctx, m));
    }
    return cgri_run_jobs(ctx, "finding the events", m->count - m->points, fit_disturbance, m);
}

/* New frames for the courses in hand, without the movements that a frame explains as well. */
static cgr_status renew_frames(cgr_context *ctx, series_model *m)
{
    size_t withdrawn = 0;
    weigh_channels(m);
    TRY(cgri_eliminate_frames(ctx, m));
    TRY(cgri_review_movements(ctx, m, &withdrawn));
    return withdrawn ? cgri_eliminate_frames(ctx, m) : CGR_OK;
}

/* Before the other points are heard, the frames are rid of the references that moved. */
static cgr_status check_references(cgr_context *ctx, series_model *m)
{
    pool_events(m);
    pool_sizes(m);
    TRY(cgri_sift_references(ctx, m));
    for (size_t pass = 0; pass < 2; pass++) {
        TRY(cgri_eliminate_frames(ctx, m));
        weigh_by_scatter(m, FROM_REFERENCES);
    }
    TRY(cgri_eliminate_frames(ctx, m));
    return screen_points(ctx, m);
}

/* Shares of the progress: the frames before the rounds; and, within a round, the courses. */
static const double AGREEING_SHARE = 0.1, FITTING_SHARE = 0.6;

cgr_status cgri_run_rounds(pool *p, const series_model *given, frame_start from, series_model *m)
{
    cgr_context *ctx = p->ctx;
    TRY(branch(p, given, m));
    m->trusting = from == FROM_STATED;
    TRY_STAGE(ctx, AGREEING_SHARE, agree_on_frames(ctx, m, from));
    TRY_STAGE(ctx, AGREEING_SHARE,
              from == FROM_REFERENCES && m->epochs->robots ? check_references(ctx, m) : CGR_OK);
    for (bool changed = true; m->round < (changed ? MOST_ROUNDS : FEWEST_ROUNDS);) {
        STAGE(ctx, REPEATED_STEP);
        if (!m->history->whole && (m->round || !m->trusting)) /* forms have that of their points */
            TRY(cgri_weigh_epochs(ctx, m));
        pool_events(m);
        pool_sizes(m);
        TRY_STAGE(ctx, FITTING_SHARE, fit_channels(ctx, m));
        m->round++;
        cgri_pool_scales(m);
        cgri_pool_levels(m);
        TRY(renew_frames(ctx, m));
        changed = false;
        for (const channel *s = m->channels; s < m->channels + m->count; s++)
            changed |= s->changed && !s->wanders && !s->aloof;
        if (m->round < (changed ? MOST_ROUNDS : FEWEST_ROUNDS))
            TRY(cgri_pool_shape(ctx, m));
    }
    return CGR_OK;
}
