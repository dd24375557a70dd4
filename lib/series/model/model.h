/* The model of a series:
 *
 *     reading(point, epoch) = place + course(time) + E disturbances(epoch) + noise
 *
 * Each of its parts is a term of one score: -2 ln of the likelihood times the priors. rounds.c
 * tells how they are found in turn, and doc/architecture.md has the words. */
#ifndef CGRI_SERIES_MODEL_MODEL_H
#define CGRI_SERIES_MODEL_MODEL_H

#include "series/history.h"

enum {
    MAX_TERMS = 1 + MAX_EVENTS,
    MAX_COLUMNS = 2 * MAX_TERMS
};

/* The offset comes first, and then the terms that were given. */
typedef struct {
    size_t count;
    term items[MAX_TERMS];
} term_set;

/* A disturbance is a channel like a point. It reads how the frame of the file differs from that of
 * the points, so its noise is the prior of the frames, and its course is their common movement. */
typedef enum {
    CHANNEL_POINT,
    CHANNEL_REFERENCE,
    CHANNEL_SETTING,   /* a shift or a turn of the frame */
    CHANNEL_LEVELLING, /* a tilt or a change of scale, which surveyors guard against */
    CHANNEL_ROBOT      /* one of a robot: small, and never absent */
} channel_kind;

/* The stated variances have a factor for each class of axis, and one for measured distances. */
enum {
    RANGE = CLASS_COUNT,
    FACTORS
};

/* The disturbances that each sight of a robot feels in its own measure: scale and refraction. */
enum {
    FIRST_OF_AIR = CGR_DISTURBANCE_SCALE,
    AIRS = 2
};

/* How one station sees a channel. Coordinates have one station, which is their frame. */
typedef struct {
    size_t station;
    double loads[3][MAX_MOTIONS]; /* its rows of E */
    double relative[3];           /* its stated variances, against those of the first sight */
    double shares[AIRS],
        doubts[AIRS]; /* of the air, which the loads include; and their variances */
} sight;

/* No stated variance is taken as smaller, in square metres. */
static const double LEAST_VARIANCE = 1e-14;

/* A reading that claims to be far better than the others of its point is not believed. */
static const double LEAST_RELATIVE = 0.1;

/* The least share of the usual variance by which a point weighs in the frames. */
static const double LEAST_OWN = 0.25;

/* Factors on the variance of one reading. */
typedef struct {
    float spell, lone;
} reading_scale;

/* How the scales of a channel's noise came out. */
typedef struct {
    double squares[3], freedom[3]; /* by axis: of the whitened residuals */
    double level[3];               /* the variance of an innovation */
    double loose;                  /* the probability that the level is not the usual one */
} noise_levels;

/* A point or a disturbance. Its vectors lie along its own axes, on which its noise is independent.
 */
typedef struct {
    channel_kind kind;
    size_t dim, count, *epochs; /* an epoch recurs for each sight that has it */
    double *raw, *stated;       /* by reading: in the frame of its map, and the relative variance */
    unsigned char *unseen;      /* NULL, or by reading: a bit for each axis that it lacks */
    bool is_benchmark;          /* it has only heights */
    sight *sights;
    size_t sight_count;
    unsigned char *seen_by; /* by reading: its sight; NULL if there is only one */
    double axes[9];
    double expected[3]; /* the stated variances of a typical reading */
    size_t room;        /* of its arrays, in readings, while it is advanced */
    double typical;     /* what `stated` is relative to */
    double centre;      /* of a form: what `raw` counts from */
    size_t classes[3];  /* HORIZONTAL or VERTICAL */
    bool ranged;        /* its first axis is that of a measured distance */
    bool aloof;         /* it has no say in the frames: a free disturbance, or a point under test */
    bool unheard;       /* it has next to none, until its course is first fitted */

    double tries; /* the channels that it was chosen from as the largest; or 0 */

    /* From the frames. */
    double own[3];            /* the variance by which it weighs in them */
    double sway;              /* of a robot's disturbance: its variance, with its course */
    double *readings;         /* against the frames of all the others */
    double frame_variance[3]; /* of those frames, at a typical reading */
    double frame_share;       /* their share in the variance of that reading */
    double *blur;             /* by reading: the same, relative to the whole typical variance */
    double scatter[3];        /* about its course, as a plain mean square */
    double slack[3]; /* the factor on the variance of its movement, since other courses are alike */

    /* From its fit. */
    term *terms;
    size_t term_count;
    reading_scale *scales;
    double *surprises; /* by reading and axis: against all other readings, in deviations; or NaN */
    noise_shape shapes[3];
    bool wanders; /* it has those shapes, and not the common one */
    bool moved, changed;
    noise_levels noise;
    double score, shape_price;
    double strength; /* what its movement gains over none; negative if it has none */
    double v, price; /* of its movement */
    double tried;
} channel;

/* The parts of the prior that the channels teach one another. All but the first two are
 * probabilities.
 */
typedef struct {
    double factors[FACTORS];     /* on the stated variances */
    double size;                 /* of a usual movement along one axis, in deviations */
    double moves, swings, loose; /* of a point */
    double plumb;                /* that a movement or a mistake is in the height alone */
    double rough, wild;          /* of a reading */
} shared_prior;

typedef struct series_model {
    const cgr_history *history;
    const cgr_connection *epochs;
    size_t points, count;     /* the disturbances follow the points among the channels */
    size_t stations, motions; /* the latter are the disturbances of each */
    unsigned freedoms;
    double centre[3], radius; /* about which the disturbances turn, and their unit of length */
    double rounding;          /* the least variance that the last digit of the readings allows */
    double *memories;         /* by epoch and process */
    double usual_memory[PROCESSES];
    LIST(term) swings; /* the seasons and causes on offer */

    channel *channels;
    double *frames;      /* by station, epoch and motion: beyond what the maps have taken out */
    size_t first_framed; /* the epoch at which those begin */
    double *poorness;    /* by epoch: a factor on the variances */
    double *jolts;  /* by epoch: the share of other points that jump at it, for one that does */
    bool jumped[2]; /* many points jumped alike after the first epoch; before the last */
    noise_shape shape;
    shared_prior prior;
    const bool *calm; /* the points that carry the first frames of FROM_CALM */
    size_t round;
    bool drifting;    /* the disturbances of robots may follow slow waves */
    bool trusting;    /* the factors and the poorness are 1 for the first round */
    double as_stated; /* the probability that the factors are 1 */
    double certainty; /* of the frames, against those of the other starts */
    bool contested;   /* another start has other points move, and cannot be ruled out */
    bool unsettled;   /* nothing moved, but the noise may be movement */
} series_model;

static inline cgr_status keep_model(cgr_history *h, const series_model *m)
{
    h->model = h->model_memory ? DUPLICATE(h->model_memory, m, 1) : NULL;
    return h->model_memory ? h->model_memory->status : CGR_OK;
}

static inline bool is_point(const channel *s)
{
    return s->kind <= CHANNEL_REFERENCE;
}

/* Whether a disturbance is there: it has a course, or noise of its own. */
static inline bool varies(const channel *s)
{
    return s->moved || s->noise.loose > 0.5;
}

static inline bool sees(const channel *s, size_t reading, size_t axis)
{
    return !s->unseen || !(s->unseen[reading] >> axis & 1U);
}

static inline double time_at(const series_model *m, const channel *s, size_t reading)
{
    return m->history->times[s->epochs[reading]];
}

static inline const sight *sight_at(const channel *s, size_t reading)
{
    return &s->sights[s->seen_by ? s->seen_by[reading] : 0];
}

/* The number of the station and epoch of a reading. */
static inline size_t frame_at(const series_model *m, const channel *s, size_t reading)
{
    return sight_at(s, reading)->station * (m->history->epoch_count - m->first_framed) +
           s->epochs[reading] - m->first_framed;
}

/* The first reading of a late epoch, or of one after it; or their count. */
static inline size_t reading_since(const channel *s, size_t epoch)
{
    size_t reading = epoch ? s->count : 0;
    while (reading && s->epochs[reading - 1] >= epoch)
        reading--;
    return reading;
}

/* A point that several robots see ties their frames together even while it is unheard: wherever it
 * is, it is the same point for all. */
static inline bool only_ties(const channel *s)
{
    return s->unheard && s->seen_by;
}

/* Whether the readings weigh differently from axis to axis. */
static inline bool axes_differ(const channel *s)
{
    return s->unseen || s->seen_by;
}

static inline double stated_at(const channel *s, size_t reading, size_t axis)
{
    return s->stated[reading] * (s->seen_by ? sight_at(s, reading)->relative[axis] : 1);
}

/* The variance of a reading, relative to a typical one, before its own scales. */
static inline double base_variance(const series_model *m, const channel *s, size_t reading,
                                   size_t axis)
{
    return (1 - s->frame_share) * stated_at(s, reading, axis) *
               (is_point(s) ? m->poorness[s->epochs[reading]] : 1) +
           s->blur[reading];
}

/* A column of a term at a reading. */
static inline double term_value_at(const series_model *m, const channel *s, const term *g,
                                   size_t which, size_t reading)
{
    return g->kind == TERM_ZERO
               ? sight_at(s, reading) == s->sights + g->index
               : cgri_term_value(g, which, s->epochs[reading], time_at(m, s, reading));
}

static inline size_t factor_of(const channel *s, size_t axis)
{
    return s->ranged && !axis ? RANGE : s->classes[axis];
}

static inline double spread_of(const channel *s, const double *values)
{
    double low = INFINITY, high = -INFINITY;
    for (size_t i = 0; i < s->count; i++) {
        low = fmin(low, values[i]);
        high = fmax(high, values[i]);
    }
    return high - low;
}

/* The variance of a usual point, without that of the frames. */
static inline double usual_own(const series_model *m, const channel *s, size_t axis)
{
    return fmax(m->prior.factors[factor_of(s, axis)] * s->expected[axis], m->rounding);
}

static inline double price_of(double probability)
{
    return -2 * log(probability);
}

static inline bool lies_outside(const cgr_history *h, const cause *own, double time)
{
    return time < own->times.items[0] - h->interval / 2 ||
           time > own->times.items[own->times.count - 1] + h->interval / 2;
}

static inline size_t count_lasting(const term *terms, size_t count)
{
    size_t lasting = 0;
    for (size_t i = 0; i < count; i++)
        lasting += is_lasting(&terms[i]);
    return lasting;
}

static inline void drop_lasting(channel *s)
{
    size_t kept = 0;
    for (size_t i = 0; i < s->term_count; i++)
        if (!is_lasting(&s->terms[i]))
            s->terms[kept++] = s->terms[i];
    s->term_count = kept;
}

/* channels.c: the readings of the history's epochs, and what was given. */
cgr_status cgri_read_channels(pool *p, pool *scratch, cgr_history *h, series_model *m);

/* The same with channels that are still empty. */
cgr_status cgri_open_model(pool *scratch, cgr_history *h, series_model *m);

/* Adds the readings of the last epoch to channels that have room for them. `fits` becomes false if
 * they would change what a channel is. */
cgr_status cgri_read_last_epoch(cgr_context *ctx, series_model *m, bool *fits);
void cgri_remember_epoch(series_model *m, size_t epoch);

/* Room for the readings and the sights of a channel that has its kind and its dimension. */
cgr_status cgri_allocate_channel(pool *p, size_t count, size_t sights, channel *s);

/* robots.c: the same for the sights of robots; and the prior of their disturbances. */
cgr_status cgri_read_robots(pool *p, series_model *m);
cgr_status cgri_read_last_cycle(pool *p, series_model *m, bool *fits);

/* Tells whether the variance was far too small. */
bool cgri_weigh_robot(const series_model *m, channel *s);

/* What a disturbance of a robot is estimated to be at one of its readings. */
double cgri_disturbance_at(const series_model *m, const channel *s, size_t reading);

/* pillars.c: what became of the robots. */
cgr_status cgri_tell_robots(pool *p, const series_model *m, cgr_history *h);

/* given.c: the terms that the caller has named. */
cgr_status cgri_give_terms(pool *p, cgr_history *h, series_model *m);
cgr_status cgri_offer_swings(pool *p, cgr_history *h, series_model *m);
double cgri_cause_at(const cause *own, double time);
cgr_status cgri_fix_step(pool *p, const series_model *m, size_t point, double time);

/* forms.c: a form_reader, for a fitted model whose history has its tracks. */
cgr_status cgri_read_model_forms(cgr_context *ctx, const void *model, const linear_form *forms,
                                 size_t count, form_readings *readings);

/* levels.c: the scales of the axes and of the points. */
double cgri_usual_level(const series_model *m, const channel *s, size_t axis);

/* Completes `noise` from its squares and freedom. Returns their part of the score. */
double cgri_weigh_levels(const series_model *m, const channel *s, noise_levels *noise);
cgr_status cgri_guess_levels(cgr_context *ctx, series_model *m);
void cgri_pool_levels(series_model *m);
double cgri_price_of_factors(const series_model *m);

/* screen.c: surprises against the median of the neighbours in time, and the model's `jolts`. */
void cgri_screen(const series_model *m, const channel *s, double *surprises);
cgr_status cgri_find_jolts(cgr_context *ctx, series_model *m);

/* scales.c: those of the readings. */

bool cgri_is_wild(reading_scale scale);

/* The most probable scales for some surprises; and the price of any scales. */
cgr_status cgri_choose_scales(cgr_context *ctx, const series_model *m, const channel *s,
                              const double *surprises, reading_scale *scales);
double cgri_price_of_scales(const series_model *m, const channel *s, const reading_scale *scales);

/* What the score gains by the sum over the scales of each reading, beside the most probable ones.
 */
double cgri_credit_of_scales(const series_model *m, const channel *s, const double *surprises,
                             const reading_scale *scales);
void cgri_pool_scales(series_model *m);

/* poorness.c: the scales of the epochs. */
cgr_status cgri_weigh_epochs(cgr_context *ctx, series_model *m);

/* Whether the last epoch, by itself, is neither poor nor has points that jumped alike. */
cgr_status cgri_check_last_epoch(cgr_context *ctx, const series_model *m, bool *usual);
double cgri_price_of_poorness(const series_model *m);

/* frames.c: eliminates the disturbances, and gives each channel its readings against all others. */
cgr_status cgri_eliminate_frames(cgr_context *ctx, series_model *m);

/* The weighted squares that the best frames leave, with the priors of the disturbances. */
cgr_status cgri_misfit_of_frames(cgr_context *ctx, series_model *m, double *misfit);

/* references.c: gives courses to those of the heard points that moved. */
cgr_status cgri_sift_references(cgr_context *ctx, series_model *m);

/* slack.c: that of every point. */
cgr_status cgri_find_slack(cgr_context *ctx, series_model *m);

/* Takes back the movement of one channel if the slack that it has leaves that short of its price.
 */
void cgri_allow_for_slack(channel *s);

/* Takes back each movement that its slack leaves short of its price, and counts it. */
cgr_status cgri_review_movements(cgr_context *ctx, series_model *m, size_t *withdrawn);

/* shape.c */
noise_shape cgri_first_shape(const series_model *m);
cgr_status cgri_pool_shape(cgr_context *ctx, series_model *m);

/* Fits a shape for each axis, from `shapes` on. `price` is what their prior charges; it is infinite
 * if they promise too little. */
cgr_status cgri_own_shapes(cgr_context *ctx, const series_model *m, const channel *s,
                           const reading_scale *scales, const term_set *terms,
                           noise_shape shapes[3], double *price);

/* rivals.c: the course, the scales and the shape of one channel. A job. */
cgr_status cgri_fit_channel(cgr_context *ctx, void *model, size_t index);

typedef enum {
    FROM_REFERENCES, /* the levelled frame that the reference points agree on */
    FROM_MAJORITY,   /* that which most points agree on */
    FROM_TILTED,     /* the same, at any tilt */
    FROM_CALM,       /* that in which the fewest points swing */
    FROM_FILE,       /* the frame of the file, taken as steady */
    FROM_STATED,     /* that again, and at first the noise as stated */
    STARTS
} frame_start;

/* calm.c: the points that do not swing in another frame, if those are more than in this; or NULL.
 */
cgr_status cgri_find_calm_points(pool *p, const series_model *m, const bool **calm);

/* rounds.c: fits a copy of the model, which lives in `p`. */
cgr_status cgri_run_rounds(pool *p, const series_model *given, frame_start from, series_model *m);

/* starts.c: fits the model. `p` holds what it finds. */
cgr_status cgri_fit_model_of_series(pool *p, series_model *m);

/* outcome.c: the course of a channel, and all figures of its track. */
cgr_status cgri_write_track(pool *p, const series_model *m, const channel *s, track *t);

/* Those of a reading in its track. */
unsigned char cgri_reading_flags(const channel *s, size_t reading);
double cgri_variance_of_reading(const series_model *m, const channel *s, size_t reading);

/* Whether its total follows its last readings, beside its course. */
bool cgri_has_own_motion(const series_model *m, const channel *s);

/* trace.c: the channels of a history that has its epochs. */
cgr_status cgri_start_model(pool *p, pool *scratch, cgr_history *h, series_model *m);

/* removed.c */
cgr_status cgri_tell_frames(pool *p, const series_model *m, cgr_history *h);

#endif
