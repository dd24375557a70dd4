/* The result of a series: a track, a course and a status for each point. */
#ifndef CGRI_SERIES_HISTORY_H
#define CGRI_SERIES_HISTORY_H

#include "connection/robots.h"
#include "core/calendar.h"
#include "core/plan.h"
#include "series/filter.h"
#include "series/series.h"
#include "series/terms.h"

typedef struct {
    term term;
    size_t first; /* of its coefficients: `dim` for each column */
    size_t shape; /* the place of its shape among the parameters, or NONE */
    size_t epoch; /* the first that it affects, or NONE */
    verdict test;
    bool listed; /* not the offset, a known profile, or the trial term of a stable point */
    size_t id;   /* from cycle to cycle; or 0 */
} event;

/* The parameters are in the axes of the connection. */
typedef struct {
    LIST(event) events;
    size_t order;
    double *estimate, *covariance;
} course;

typedef struct {
    double value[3], covariance[9];
} uncertain_vector;

typedef struct {
    double time, earliest, latest; /* NaN where there is none */
} forecast;

/* The quantile of the intervals of a forecast, which hold 95 %. */
static const double FORECAST_DEVIATIONS = 1.96;

typedef struct {
    cgr_limit kind;
    cgr_level level;
    double at, value; /* with their signs, if the kind has one */
} passed_limit;

/* The most events of one point; a notice says when it has so many. */
#define MAX_EVENTS 48

/* What is the matter with a reading. The three bits below these are the axes that it lacks. */
enum {
    READING_WILD = 8,
    READING_UNFRAMED = 16 /* its epoch has no frame */
};

typedef struct {
    size_t dim, count, *epochs;
    double *readings;  /* `dim` for each, from the fitted value at its origin */
    double *variances; /* of each, relative to a typical one */
    unsigned char *flags;
    course course;
    size_t origin; /* the zero epoch, which may lie before its first */
    const uncertain_vector
        *carried;           /* from the marks that it replaces, in all movements; or NULL */
    double zero_reading[3]; /* what the measured displacements count from */
    uncertain_vector total, velocity;
    double white[9], correlated[9]; /* covariances of a typical reading */
    double probability, threshold, detectable;
    double peak; /* the length of its largest measured displacement, or NaN */
    size_t peak_epoch;
    size_t wild; /* the number of such readings */
    bool moved, is_new, unconfirmed, lost, testable, wanders;
    bool returned; /* it went out, and came most of the way back */

    double sensitivity; /* of a quantity: the most that a metre at one point adds to it */
    double factor;      /* by which it was scaled since it was fitted */
    double direction;   /* of a quantity: its azimuth, or NaN */

    LIST(passed_limit) passed;
    cgr_level level;
    double exceeds[2]; /* the probabilities of being past a warning, and past an alarm */
    cgr_limit next_kind;
    cgr_level next_level;
    forecast next, failure;
} track;

/* Disturbances of a robot that changed at once, and for good. */
typedef struct {
    size_t epoch;               /* the first that has them */
    double sizes[DISTURBANCES]; /* 0 for those that did not */
} station_jump;

/* What became of a robot, in the units of cgr_disturbance. */
typedef struct {
    double *disturbances;            /* by epoch, since its first; NaN where it did not measure */
    double deviations[DISTURBANCES]; /* of a typical one of those */
    double assumed[DISTURBANCES];    /* the deviation of its prior, if that decides; or else 0 */
    double drifts[2 * DISTURBANCES]; /* what their gradual events add up to; then the deviations */
    LIST(station_jump) jumps;
    bool anchored; /* references vouch for its frame, if only by way of shared points */
} station_history;

/* The index and the constant belong to the instrument; all else may be its pillar. */
static inline bool is_of_instrument(const station_jump *jump)
{
    return jump->sizes[CGR_DISTURBANCE_INDEX] != 0 || jump->sizes[CGR_DISTURBANCE_CONSTANT] != 0;
}

/* A turn of 0.1 gon or more is no twist of a pillar: the circle was set anew. */
static inline bool is_new_set_up(const station_jump *jump)
{
    return fabs(jump->sizes[CGR_DISTURBANCE_TURN]) > M_PI / 2000;
}

static inline bool surely_drifts(const station_history *own, size_t disturbance)
{
    const double deviations = 4;
    return fabs(own->drifts[disturbance]) > deviations * own->drifts[DISTURBANCES + disturbance];
}

typedef struct {
    const quantity *of;
    const double *gradient;
    double tries; /* the forms that it was chosen from */
} chosen_form;

struct cgr_history {
    object head;
    const cgr_series *series; /* without its epochs */
    const cgr_options *options;
    const cgr_connection *epochs;             /* not weighed, unless there is an identification */
    const cgr_identification *identification; /* under the papers' model; or NULL */
    size_t dim, count, epoch_count, zero;     /* the last is an epoch */
    double *times, interval;                  /* the latter is the median */
    bool dated;
    analysis_plan plan;
    const bool *reference; /* or NULL */
    track *tracks;
    station_history *stations; /* one for each robot of the epochs */
    site_plan site;
    quantity_list asked;
    cgr_history *quantities;    /* with those for its points; or NULL */
    const cgr_history *whole;   /* whose quantities its points are; or NULL */
    const chosen_form *forms;   /* of those points */
    cgr_history *parts;         /* that its quantities were chosen from, if its model is kept */
    pool *model_memory;         /* where its model is to be kept, while it is made; or NULL */
    struct series_model *model; /* in that */
    body_list blocks;
    bool jumped[2]; /* many points jumped alike after the first epoch; before the last */
    test_levels levels;
    double time_constants[PROCESSES];
    double shares[AMPLITUDES]; /* of the variance, pooled over the points */
    double noise[NOISE_FIGURES];
    struct {
        unsigned modelled, present, free;
        unsigned drifts; /* those with a prior that change gradually, but for the scale */
    } frames; /* the freedoms of the disturbances; each of the first three holds the next */
    double probability, hypotheses;
    cgr_verdict conclusion;
    cgr_level level;
    size_t told; /* events with a higher id are fresh */
    removed_motion removed;
    cgr_notices warnings;
};

/* course.c */

/* Which events of a course count. */
typedef bool (*event_filter)(const cgr_history *h, const event *e);
bool cgri_lasts(const cgr_history *h, const event *e);

/* Whether it has a listed event; and its lasting event if there is only one, or NULL. */
bool cgri_has_events(const track *t);
const event *cgri_only_movement(const track *t);

/* What some events add from the point's origin to a time; `epoch` is the last one up to it. */
uncertain_vector cgri_movement(const cgr_history *h, const track *t, event_filter counts,
                               size_t epoch, double time);
uncertain_vector cgri_velocity(const cgr_history *h, const track *t, event_filter counts,
                               double time);

/* The same for one event, up to the last reading. */
uncertain_vector cgri_event_movement(const cgr_history *h, const track *t, const event *e);

/* The fitted course at a reading, without its uncertainty. */
void cgri_fitted(const cgr_history *h, const track *t, size_t reading, double *value);

/* The coefficients of an event, and then their covariance. Returns their number. */
size_t cgri_event_estimate(const cgr_history *h, const track *t, const event *e, double *values);

/* A vector and its covariance as east, north and up. */
uncertain_vector cgri_as_local(const cgr_history *h, size_t point, uncertain_vector v);

/* The length of a vector, and its deviation. */
void cgri_length_of(size_t dim, const uncertain_vector *v, double length[2]);

/* getters.c: `room` holds track_room values. Returns their number. */
size_t cgri_put_movement(const cgr_history *h, const track *t, const uncertain_vector *v,
                         double *room);
size_t cgri_track_array(const cgr_history *h, const track *t, cgr_track_array array, double *room);

/* events.c: the first reading at an epoch or later, or their count; and when an event began. */
size_t cgri_reading_from(const track *t, size_t epoch);
forecast cgri_event_start(const cgr_history *h, const track *t, const event *e);
double cgri_event_value(const cgr_history *h, const track *t, const event *e,
                        cgr_event_figure figure);

enum {
    EVENT_ROOM = 6 * 7
};

static inline size_t track_room(const cgr_history *h)
{
    return (h->epoch_count + 4) * h->dim + 4 * (size_t)LIMIT_KINDS;
}

/* identity.c: gives the events of one track their ids; and those of all. `p` is the ledger's. */
cgr_status cgri_identify_events(pool *p, event_ledger *ledger, cgr_history *h, size_t point);
cgr_status cgri_identify_all(pool *p, event_ledger *ledger, cgr_history *h);

/* history.c */
cgr_status cgri_start_history(pool *p, const cgr_series *series, const cgr_options *options,
                              cgr_history **made);
cgr_status cgri_take_epochs(pool *p, const cgr_connection *c, cgr_history *h);

/* All of an analysis up to the verdict; and the rest, which cgr_series_update repeats each cycle.
 */
cgr_status cgri_trace_history(pool *p, const cgr_series *series, cgr_history *h);
cgr_status cgri_finish_history(pool *p, const cgr_series *series, cgr_history *h);

/* Takes the epochs of a series, linked but not weighed: as robots if they are, and that is allowed.
 */
cgr_status cgri_link_series(pool *p, const cgr_series *series, bool allows_robots, cgr_history *h);

/* The history of three or more epochs that are connected already, by the model. It lives in `p`. */
cgr_status cgri_history_of_epochs(pool *p, const cgr_connection *c, const cgr_options *options,
                                  cgr_history **made);

/* A date, or "time 17", for messages. */
const char *cgri_time_name(pool *p, const cgr_history *h, double time);

/* The weighed connection of a series, with its known pattern. `p` keeps it alive. */
cgr_status cgri_connect_series(pool *p, const cgr_series *series, cgr_field *const *fields,
                               size_t count, const cgr_options *options, const cgr_connection **c);

/* papers.c and model/trace.c: the two engines, which fill in the tracks. */
cgr_status cgri_trace_papers(pool *p, const cgr_series *series, cgr_history *h);
cgr_status cgri_trace_model(pool *p, cgr_history *h);

/* The history of an identification that was made elsewhere, for its charts. */
cgr_status cgri_history_of(pool *p, const cgr_identification *r, cgr_history **made);

/* model/pillars.c: "station S1 seems to have got another instrument before ..." */
const char *cgri_jump_words(pool *p, const cgr_history *h, size_t station,
                            const station_jump *jump);

/* A disagreement of so many deviations is gross. */
static const double GROSS_DEVIATIONS = 12;

/* plain.c: by point, `dim` values for each reading of its track; NaN where its epoch has too few
 * stable points. */
cgr_status cgri_plain_readings(pool *p, const cgr_history *h, double *const **readings);

/* check.c: for each point, by how much plain arithmetic disagrees with its course if that is gross;
 * otherwise 0. */
cgr_status cgri_check_plainly(cgr_context *ctx, const cgr_history *h, double *lengths);

/* verdict.c */
cgr_status cgri_judge_tracks(pool *p, cgr_history *h);
cgr_status cgri_judge_formed(pool *p, cgr_history *h);

/* Whether a track went less far than was set to matter; and the same, which also unmarks it. */
bool cgri_is_minor(const cgr_history *h, const track *t);
bool cgri_set_aside(const cgr_history *h, track *t);

/* formed.c */
typedef struct {
    cgr_status (*read)(cgr_context *ctx, const void *source, const linear_form *forms, size_t count,
                       form_readings *readings);
    const void *source;
} form_reader;

typedef struct {
    form_readings readings;
    double tries;
    double tie; /* what was added to the readings of its newest marks */
    bool is_vertical;
    LIST(double) steps; /* the times of new equipment */
} formed_track;

cgr_status cgri_history_of_forms(pool *p, const cgr_history *whole, form_reader reader,
                                 const chosen_form *chosen, size_t count, cgr_history **made);

/* What forms read at the last epoch of a model that has only its frames, as their tracks had it. */
cgr_status cgri_read_last_forms(pool *p, const cgr_history *h, form_reader reader,
                                form_readings **readings);
void cgri_scale_track(track *t, double factor); /* of one dimension */

/* model/derived.c: the engine for those. */
cgr_status cgri_trace_formed(pool *p, cgr_history *h, const formed_track *given);

/* quantities.c: an engine calls the first once the points have their places. */
cgr_status cgri_prepare_structure(pool *p, cgr_history *h);
cgr_status cgri_trace_quantities(pool *p, cgr_history *h, form_reader reader);
cgr_status cgri_find_blocks(pool *p, cgr_history *h);

/* Whether a quantity that is a size has come out negative; and what turns it round if so. */
bool cgri_is_turned(const cgr_history *quantities, size_t index);
void cgri_turn_quantity(cgr_history *quantities, size_t index);

/* Whether the parts still choose the forms that the quantities have. */
cgr_status cgri_check_forms(cgr_context *ctx, const cgr_history *h, bool *hold);

/* origins.c */
cgr_status cgri_find_zero(pool *p, cgr_history *h);
cgr_status cgri_settle_origins(pool *p, cgr_history *h);

/* The same for one track, once the mark that it replaces is settled. */
cgr_status cgri_settle_origin(pool *p, cgr_history *h, size_t point);

/* The first reading from an epoch on, and the last before a reading, that has an axis; or NONE. */
size_t cgri_measured_from(const track *t, size_t epoch, size_t axis);
size_t cgri_reading_before(const track *t, size_t reading, size_t axis);

/* A reading minus that of the zero epoch, and minus the one before; or NaN. */
double cgri_measured_at(const cgr_history *h, const track *t, size_t reading, size_t axis);
double cgri_since_previous(const cgr_history *h, const track *t, size_t reading, size_t axis);
uncertain_vector cgri_measured(const cgr_history *h, const track *t);

/* limits.c */
limit_set cgri_limits_at(const cgr_history *h, size_t point);
cgr_status cgri_judge_limits(pool *p, cgr_history *h, size_t point);

/* A vector along the axis, across it and up; NaN for what the point lacks. */
uncertain_vector cgri_on_axis(const cgr_history *h, size_t point, uncertain_vector v);

/* view.c */

/* What release 1.0 shows of a point: a displacement per unit of one profile. */
typedef struct {
    cgr_profile kind;
    const char *profile;
    double epoch; /* of a step */
    uncertain_vector vector;
    verdict test;
    double mdd[3];
} summary;
cgr_status cgri_summarise(pool *p, const cgr_history *h, const track *t, summary *s);

/* The whole epochs on their stated deviations, or else on the estimated ones; or NULL if they
 * cannot be connected so, or not in that many multiplications. */
cgr_status cgri_connect_as_stated(pool *p, const cgr_history *h, double most_work,
                                  const cgr_connection **c);

/* A handle on that connection, or NULL. */
cgr_status cgri_view_history(cgr_context *ctx, const cgr_history *h, const cgr_connection *stated,
                             cgr_identification **view);

/* watch.c: the peak and the wild readings, with those from `first` on; and then what is new, what
 * is lost, the limits and the forecasts. */
void cgri_find_peak(const cgr_history *h, track *t, size_t first);
cgr_status cgri_watch(pool *p, cgr_history *h);
size_t cgri_count_wild(const track *tracks, size_t count);

static inline size_t count_stations(const cgr_history *h)
{
    return h->epochs->robots ? h->epochs->robots->stations.count : 0;
}

/* Until a robot has seen a whole day, the daily swing looks like a drift. Its first two cycles are
 * compared as networks, which know still less of the sun. */
static inline bool is_too_early(const cgr_history *h)
{
    const cgr_connection *c = h->epochs;
    bool of_robot = c->robots || (is_pair(c) && is_robot_cycle(c->members[0].given) &&
                                  is_robot_cycle(c->members[1].given));
    return of_robot && h->dated && h->times[h->epoch_count - 1] - h->times[0] < DAY;
}

static inline double first_time(const cgr_history *h, const track *t)
{
    return h->times[t->count ? t->epochs[0] : 0];
}

static inline const cgr_history *whole_of(const cgr_history *h)
{
    return h->whole ? h->whole : h;
}

static inline const quantity *quantity_at(const cgr_history *h, size_t point)
{
    return &h->whole->asked.items[point];
}

static inline bool is_replaced(const cgr_history *h, size_t point)
{
    return h->site.next && h->site.next[point] != NONE;
}

/* The most that a metre at one point adds to a track: a metre, unless it is a quantity's. */
static inline double per_metre(const cgr_history *h, const track *t)
{
    return h->whole ? t->sensitivity : 1;
}

/* The smallest movement that matters, in the unit of a track. */
static inline double smallest_for(const cgr_history *h, const track *t)
{
    return h->options->smallest_movement * per_metre(h, t);
}

static inline bool counts_in_verdict(const cgr_history *h, size_t point)
{
    return h->options->since.count ? h->tracks[point].is_new : h->tracks[point].moved;
}

static inline uncertain_vector movement_at_peak(const cgr_history *h, const track *t)
{
    return cgri_movement(h, t, cgri_lasts, t->peak_epoch, h->times[t->peak_epoch]);
}

/* How far a track has come; or how far it went, if it has returned. */
static inline uncertain_vector furthest_movement(const cgr_history *h, const track *t)
{
    return t->returned ? movement_at_peak(h, t) : t->total;
}

/* Of a movement that gains so much in the score. */
static inline double probability_at(double gain)
{
    return 1 / (1 + exp(-gain / 2));
}

static inline size_t origin_epoch(const track *t)
{
    return max_size(t->origin, t->count ? t->epochs[0] : 0);
}

static inline size_t last_epoch(const track *t)
{
    return t->count ? t->epochs[t->count - 1] : 0;
}

static inline bool is_outlier(const track *t, size_t reading)
{
    return t->flags[reading] & READING_WILD;
}

static inline bool is_good(const track *t, size_t reading)
{
    return !(t->flags[reading] & (READING_WILD | READING_UNFRAMED));
}

static inline bool is_measured(const track *t, size_t reading, size_t axis)
{
    return t->testable && !(t->flags[reading] & (READING_UNFRAMED | 1U << axis));
}

#endif
