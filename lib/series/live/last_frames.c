/* The frames of one new epoch. The courses are known by now, so each station has one small
 * least-squares problem, with the weights of model/frames.c. A wild reading spoils the residuals of
 * all the others, so they are found one by one, the worst first. */
#include "series/live/live.h"
#include "series/model/scales.h"

/* More wild readings than these, and this share of the points, are no accidents. */
static const double MOST_WILD = 3, MOST_WILD_SHARE = 0.05;

typedef struct {
    channel *of;
    size_t index;
} new_reading;

typedef struct {
    live_layer *layer;
    series_model *model;
    size_t epoch;
    double *inverses; /* by station */
    LIST(new_reading) readings;
} last_frames;

static double *residuals_at(const last_frames *x, const channel *s, size_t reading)
{
    return x->layer->followers[s - x->model->channels].residuals + reading * s->dim;
}

static double weight_at(const channel *s, size_t reading, size_t axis)
{
    double variance = (double)s->scales[reading].spell * s->scales[reading].lone *
                      (is_point(s) ? stated_at(s, reading, axis) : 1);
    return sees(s, reading, axis) ? weight_of(s, axis) / variance : 0;
}

/* Until the frames are known, a reading is what its course expects. */
static void expect_readings(const last_frames *x)
{
    for (const new_reading *r = x->readings.items; r < END(x->readings); r++) {
        channel *s = r->of;
        size_t i = r->index;
        s->scales[i] = (reading_scale){is_point(s) ? s->scales[i - 1].spell : 1, 1};
        for (size_t axis = 0; axis < s->dim; axis++)
            s->readings[i * s->dim + axis] =
                cgri_expected_reading(x->layer, (size_t)(s - x->model->channels), i, axis);
    }
}

static void solve_frames(const last_frames *x)
{
    const series_model *m = x->model;
    size_t n = m->motions;
    CLEAR(x->inverses, m->stations * n * n);
    CLEAR(m->frames, m->stations * n);
    for (const new_reading *r = x->readings.items; r < END(x->readings); r++) {
        channel *s = r->of;
        size_t i = r->index;
        for (size_t axis = 0, k = i * s->dim; axis < s->dim; axis++, k++) {
            const sight *by = sight_at(s, i);
            double weight = weight_at(s, i, axis);
            add_square(n, weight, by->loads[axis], x->inverses + by->station * n * n);
            add_scaled(n, weight * (s->raw[k] - s->readings[k]), by->loads[axis],
                       m->frames + by->station * n);
        }
    }
    for (size_t station = 0; n && station < m->stations; station++) {
        double *inverse = x->inverses + station * n * n, pull[MAX_MOTIONS], least = INFINITY;
        for (size_t k = 0; k < n; k++)
            least = inverse[k * (n + 1)] > 0 ? fmin(least, inverse[k * (n + 1)]) : least;
        cgri_invert_held(n, FAINT * (isfinite(least) ? least : 1), inverse);
        COPY(pull, m->frames + station * n, n);
        for (size_t k = 0; k < n; k++)
            m->frames[station * n + k] = dot(n, inverse + k * n, pull);
    }
}

/* Its residuals against the frame of all the others, its blur and its surprises. Those lack what
 * the readings before it say of the slow noise, so they allow for all of that. */
static void put_against_others(const last_frames *x, channel *s, size_t reading)
{
    const series_model *m = x->model;
    const sight *by = sight_at(s, reading);
    size_t n = m->motions, first = reading * s->dim;
    double *residuals = residuals_at(x, s, reading), leverages[TRIANGLE] = {0}, *next = leverages,
           weights[3] = {0}, variances[3];
    for (size_t axis = 0; axis < s->dim; axis++) {
        double spread[MAX_MOTIONS];
        for (size_t k = 0; k < n; k++)
            spread[k] = dot(n, x->inverses + (by->station * n + k) * n, by->loads[axis]);
        for (size_t other = 0; other <= axis; other++)
            *next++ = dot(n, spread, by->loads[other]);
        weights[axis] = weight_at(s, reading, axis);
        residuals[axis] = s->raw[first + axis] - s->readings[first + axis] -
                          dot(n, by->loads[axis], m->frames + by->station * n);
    }
    cgri_leave_out(s->dim, leverages, weights, residuals, variances);
    s->blur[reading] = 0;
    for (size_t axis = 0; axis < s->dim; axis++)
        s->blur[reading] +=
            variances[axis] / (s->own[axis] + s->frame_variance[axis]) / (double)s->dim;
    for (size_t axis = 0; axis < s->dim; axis++) {
        double variance =
            fmax(s->scatter[axis], s->noise.level[axis]) * base_variance(m, s, reading, axis);
        s->surprises[first + axis] =
            sees(s, reading, axis) ? residuals[axis] / sqrt(variance) : NAN;
        residuals[axis] = sees(s, reading, axis) ? residuals[axis] : 0;
    }
}

/* Scales the worst of the readings that still count, if it is wild, and returns its channel. */
static const channel *scale_worst(const last_frames *x)
{
    const lone_prices prices = cgri_lone_prices(x->model);
    channel *worst = NULL;
    size_t reading = 0;
    surprise largest = {0};
    double scale = 1;
    for (const new_reading *r = x->readings.items; r < END(x->readings); r++) {
        channel *s = r->of;
        size_t i = r->index;
        put_against_others(x, s, i);
        surprise own = surprise_of(s->dim, s->surprises + i * s->dim);
        own.v /= s->scales[i].spell;
        if (!s->aloof && s->scales[i].lone == 1 && own.v > largest.v) {
            worst = s;
            reading = i;
            largest = own;
        }
    }
    if (worst)
        judge_lone(&prices, largest, &scale);
    if (!worst || scale < WILD_SCALE)
        return NULL;
    worst->scales[reading].lone = (float)fmin(scale, 1e30);
    return worst;
}

/* False also if the frame itself has jumped. */
static bool find_wild(const last_frames *x)
{
    double allowed = MOST_WILD + MOST_WILD_SHARE * (double)x->model->points;
    for (size_t wild = 0; (double)wild <= allowed; wild++) {
        solve_frames(x);
        const channel *worst = scale_worst(x);
        if (!worst || (!is_point(worst) && worst->scales[worst->count - 1].lone >= GROSS_SCALE))
            return !worst;
    }
    return false;
}

cgr_status cgri_frame_last_epoch(cgr_context *ctx, live_layer *layer, bool *usual)
{
    series_model *m = &layer->model;
    POOL(scratch, ctx);
    last_frames x = {layer, m, newest_epoch(layer),
                     .inverses = NEW_MATRIX(scratch, m->stations, m->motions * m->motions)};
    for (channel *s = m->channels; s < m->channels + m->count; s++)
        for (size_t i = reading_since(s, x.epoch); i < s->count; i++)
            TRY(PUSH(scratch, x.readings, (new_reading){s, i}));
    TRY(scratch->status);
    m->first_framed = x.epoch;
    m->poorness[x.epoch] = 1;
    expect_readings(&x);
    *usual = find_wild(&x) || layer->history.whole; /* one wild prism is in many quantities */
    /* Many points that begin to move look like a poor epoch. */
    TRY(*usual && !layer->history.whole ? cgri_check_last_epoch(ctx, m, usual) : CGR_OK);
    for (const new_reading *r = x.readings.items; r < END(x.readings); r++) {
        channel *s = r->of;
        size_t i = r->index;
        add_scaled(s->dim, 1, residuals_at(&x, s, i), s->readings + i * s->dim);
        *usual &= !is_point(s) || !(cgri_reading_flags(s, i) & READING_UNFRAMED);
    }
    return CGR_OK;
}
