/** @file
 * Monitoring: the history of each point over many epochs, and its limits.
 *
 * A series collects the epochs, and what is known of them. Its history says how each point moved.
 * From three epochs on, one model finds the frames, the noise and the events. Two epochs, and
 * options that vouch for the deviations or name a profile or another method, are passed to
 * cgr_identify(), and the history is drawn from its answer. Times are in years where there are
 * dates. d is the dimension, and statistics.h says what a test row is.
 *
 *     cgr_series_append(context, series, field);
 *     cgr_series_analyse(context, series, NULL, &history);
 *     for (size_t i = 0; cgr_history_point_id(history, i); i++)
 *         if (cgr_history_point_value(history, i, CGR_TRACK_LEVEL) == CGR_LEVEL_ALARM)
 *             puts(cgr_history_point_id(history, i));
 *
 * @since 1.1, unless a value says otherwise.
 */
#ifndef CONGRUENCE_SERIES_H
#define CONGRUENCE_SERIES_H

#include "epoch.h"
#include "search.h"

#ifdef __cplusplus
extern "C" {
#endif

/** Epochs, with their causes, known steps and limits. */
typedef struct cgr_series cgr_series;

/** What each point of a series did. It does not change with its series. */
typedef struct cgr_history cgr_history;

/** The kinds of event. doc/series.md has their terms. */
typedef enum cgr_event {
    CGR_EVENT_STEP = 0,         /**< A jump. */
    CGR_EVENT_RATE = 1,         /**< A steady movement. */
    CGR_EVENT_RATE_CHANGE = 2,  /**< A steady movement from some epoch on. */
    CGR_EVENT_DECAY = 3,        /**< Settling or relaxation. */
    CGR_EVENT_ACCELERATION = 4, /**< A velocity that grows. */
    CGR_EVENT_SEASON = 5,       /**< A swing; no movement. */
    CGR_EVENT_CAUSE = 6,        /**< The response to a cause; no movement. */
    CGR_EVENT_EQUIPMENT = 7,    /**< A known step; no movement. */
    CGR_EVENT_PROFILE = 8       /**< A term of a given profile that is none of the above. */
} cgr_event;

/** What a limit bounds. From ::CGR_LIMIT_ALONG on it has a sign. */
typedef enum cgr_limit {
    CGR_LIMIT_LENGTH = 0,     /**< The movement since the zero epoch. */
    CGR_LIMIT_HORIZONTAL = 1, /**< Its horizontal part. */
    CGR_LIMIT_VERTICAL = 2,   /**< Its vertical part, up or down. */
    CGR_LIMIT_SPEED = 3,      /**< The length of the present velocity, per unit of time. */
    CGR_LIMIT_ALONG = 4,      /**< Its part along the axis, or anticlockwise. @since 1.2 */
    CGR_LIMIT_ACROSS = 5,     /**< Its part to the right of the axis, or outwards. @since 1.2 */
    CGR_LIMIT_UP = 6,         /**< Its upward part. @since 1.2 */
    CGR_LIMIT_VALUE = 7       /**< The value of a quantity. @since 1.2 */
} cgr_limit;

/** What the limits on a movement are held against. @since 1.2 */
typedef enum cgr_basis {
    CGR_BASIS_COURSE = 0,  /**< The lasting movement that was fitted. */
    CGR_BASIS_READINGS = 1 /**< The last reading minus that of the zero epoch. */
} cgr_basis;

/** The highest limit that an estimate has passed. */
typedef enum cgr_level {
    CGR_LEVEL_NONE = 0,    /**< None. */
    CGR_LEVEL_WARNING = 1, /**< A warning limit. */
    CGR_LEVEL_ALARM = 2    /**< An alarm limit. */
} cgr_level;

/** The figures of a history. */
typedef enum cgr_history_figure {
    CGR_HISTORY_DIMENSION = 0,   /**< d, from 1 to 3. */
    CGR_HISTORY_EPOCHS = 1,      /**< Their number. */
    CGR_HISTORY_PROBABILITY = 2, /**< Of the set of moved points; or NaN. */
    CGR_HISTORY_LEVEL = 3,       /**< The highest ::cgr_level of any point or quantity. */
    CGR_HISTORY_ZERO = 4,        /**< The epoch from which movements count. @since 1.2 */
    CGR_HISTORY_BLOCKS = 5,      /**< Their number. @since 1.2 */
    CGR_HISTORY_LIMITED = 6,     /**< The points and quantities that have a limit. @since 1.2 */
    CGR_HISTORY_POINTS = 7,      /**< Their number. @since 1.2 */
    CGR_HISTORY_STATIONS = 8,    /**< The number of robots. @since 1.2 */
    CGR_HISTORY_QUANTITIES = 9,  /**< Their number. @since 1.2 */
    CGR_HISTORY_PROVEN = 10,     /**< As ::CGR_IDENTIFICATION_PROVEN. @since 1.2 */
    CGR_HISTORY_HYPOTHESES = 11  /**< How many were tested. @since 1.2 */
} cgr_history_figure;

/** The arrays of a history. Under the model of a series, those from ::CGR_HISTORY_SETUP on connect
 * the epochs anew on their stated deviations, but for ::CGR_HISTORY_EPOCH_FIGURES. That can take
 * seconds. An epoch that is not whole then has no frame and no test, and in a very large series
 * none has. */
typedef enum cgr_history_array {
    CGR_HISTORY_TIMES = 0,     /**< One for each epoch. */
    CGR_HISTORY_POSITIONS = 1, /**< Per point: d values. */
    CGR_HISTORY_REMOVED = 2,   /**< As ::CGR_IDENTIFICATION_REMOVED. */
    /** The centroid of that shift: d values. @since 1.2 */
    CGR_HISTORY_REMOVED_CENTRE = 3,
    /** A test row: that the frames took out nothing. @since 1.2 */
    CGR_HISTORY_REMOVED_TEST = 4,
    CGR_HISTORY_NOISE = 5, /**< One value for each ::cgr_noise_figure. @since 1.2 */
    /** Of the processes of the correlated noise; empty if it is taken as white. @since 1.2 */
    CGR_HISTORY_TIME_CONSTANTS = 6,
    /** Of the variance: that of the white noise, and then of each process; or empty. @since 1.2 */
    CGR_HISTORY_SHARES = 7,
    /** Per point: its lasting movement, d values. @since 1.2 */
    CGR_HISTORY_TOTALS = 8,
    CGR_HISTORY_TOTAL_COVARIANCES = 9, /**< Per point: d x d. @since 1.2 */
    /** Per point: d values, at its last epoch. @since 1.2 */
    CGR_HISTORY_VELOCITIES = 10,
    CGR_HISTORY_VELOCITY_COVARIANCES = 11, /**< Per point: d x d. @since 1.2 */
    /** As ::CGR_IDENTIFICATION_DISPLACEMENTS. The model of a series
     * gives d values: those of a single step or rate, or else the total. @since 1.2 */
    CGR_HISTORY_DISPLACEMENTS = 12,
    /** As ::CGR_IDENTIFICATION_COVARIANCES. @since 1.2 */
    CGR_HISTORY_COVARIANCES = 13,
    CGR_HISTORY_MDD = 14, /**< As ::CGR_IDENTIFICATION_MDD. @since 1.2 */
    CGR_HISTORY_ENU = 15, /**< As ::CGR_IDENTIFICATION_ENU. @since 1.2 */
    CGR_HISTORY_W = 16,   /**< As ::CGR_IDENTIFICATION_W. @since 1.2 */
    /** As ::CGR_IDENTIFICATION_POINT_TESTS. @since 1.2 */
    CGR_HISTORY_POINT_TESTS = 17,
    CGR_HISTORY_CONFIDENCE = 18, /**< As ::CGR_IDENTIFICATION_CONFIDENCE. @since 1.2 */
    /** A test row: of all moved points together. @since 1.2 */
    CGR_HISTORY_MOVED_TEST = 19,
    CGR_HISTORY_SETUP = 20,         /**< As ::CGR_MODEL_SETUP. @since 1.2 */
    CGR_HISTORY_OVERALL_TESTS = 21, /**< As ::CGR_MODEL_OVERALL_TESTS. @since 1.2 */
    CGR_HISTORY_EPOCH_FIGURES = 22, /**< As ::CGR_MODEL_EPOCH_FIGURES. @since 1.2 */
    CGR_HISTORY_FRAMES = 23,        /**< As ::CGR_MODEL_FRAMES. @since 1.2 */
    CGR_HISTORY_EPOCH_TESTS = 24,   /**< As ::CGR_MODEL_EPOCH_TESTS. @since 1.2 */
    CGR_HISTORY_CONNECTED = 25      /**< As ::CGR_MODEL_CONNECTED. @since 1.2 */
} cgr_history_array;

/** The figures of one point. One that does not exist is NaN. */
typedef enum cgr_track_figure {
    CGR_TRACK_MOVED = 0,        /**< 1 or 0. */
    CGR_TRACK_NEW = 1,          /**< 1 if a movement began at the set time or later. */
    CGR_TRACK_PROBABILITY = 2,  /**< That it moved. */
    CGR_TRACK_EVENTS = 3,       /**< Their number. */
    CGR_TRACK_DETECTABLE = 4,   /**< The step in mid-series that is found with the set power. */
    CGR_TRACK_UNCONFIRMED = 5,  /**< 1 if its last reading is wild. */
    CGR_TRACK_LOST = 6,         /**< 1 if it is no longer seen. */
    CGR_TRACK_LEVEL = 7,        /**< A ::cgr_level. */
    CGR_TRACK_PAST_WARNING = 8, /**< The probability that it is past a warning limit. */
    CGR_TRACK_PAST_ALARM = 9,   /**< The probability that it is past an alarm limit. */
    CGR_TRACK_NEXT_LIMIT = 10,  /**< The ::cgr_limit that it will reach next. */
    CGR_TRACK_PEAK = 11,        /**< The length of its largest measured displacement. @since 1.2 */
    CGR_TRACK_PEAK_EPOCH = 12,  /**< The epoch of that. @since 1.2 */
    CGR_TRACK_RETURNED = 13,    /**< 1 if it moved, and came most of the way back. @since 1.2 */
    CGR_TRACK_KIND = 14,        /**< Of a quantity: a ::cgr_quantity_kind. @since 1.2 */
    CGR_TRACK_DIRECTION = 15,   /**< Of a tilt: the azimuth towards which it leans. @since 1.2 */
    CGR_TRACK_THRESHOLD = 16,   /**< As ::CGR_IDENTIFICATION_THRESHOLDS. @since 1.2 */
    /** The ::cgr_level of the limit that it will reach next. @since 1.2 */
    CGR_TRACK_NEXT_LEVEL = 17,
    CGR_TRACK_POINTS = 18 /**< Of a quantity: the number of its points. @since 1.2 */
} cgr_track_figure;

/** The arrays of one point. Without a lasting event, it shows what a rate would give it. */
typedef enum cgr_track_array {
    CGR_TRACK_TOTAL = 0,    /**< The lasting movement (d values), and its d x d covariance. */
    CGR_TRACK_VELOCITY = 1, /**< At its last epoch (d values), and the d x d covariance. */
    CGR_TRACK_READINGS = 2, /**< Per epoch: d values from the fitted start, or NaN. */
    CGR_TRACK_FITTED = 3,   /**< Per epoch: d values of all its events, or NaN. */
    CGR_TRACK_OUTLIERS = 4, /**< The epochs of its wild readings. */
    CGR_TRACK_NOISE =
        5, /**< The deviations of the white noise (d values), and of the correlated one. */
    CGR_TRACK_NEXT_TIMES =
        6, /**< When it reaches the next limit, and the earliest and latest time; or NaN. */
    CGR_TRACK_FAILURE_TIMES = 7, /**< When its inverse velocity falls to zero, likewise. */
    /** Per epoch: its reading minus that of the zero epoch (d values), or NaN. @since 1.2 */
    CGR_TRACK_MEASURED = 8,
    /** Per epoch: its reading minus the one before (d values), or NaN. @since 1.2 */
    CGR_TRACK_SINCE_PREVIOUS = 9,
    /** Its chainage and offset; its total along, across and up; and the 3 x 3 covariance of that.
     * NaN for what it lacks. @since 1.2 */
    CGR_TRACK_AXIS = 10,
    /** Per limit that it is past: the ::cgr_limit, the ::cgr_level, that limit, and what was held
     * against it. The highest level comes first. @since 1.2 */
    CGR_TRACK_PASSED = 11,
    /** Its last reading minus that of the zero epoch (d values), and minus the one before (d
     * values). Each axis has its own last reading. @since 1.2 */
    CGR_TRACK_LATEST = 12,
    /** Per epoch: the d x d covariance of its reading, or NaN. For a history that was drawn from an
     * identification it is a typical one; cgr_identification_copy_tracks() has each. @since 1.2 */
    CGR_TRACK_READING_COVARIANCES = 13,
    /** Per event: what it has added (d values), and the d x d covariance; NaN if it does not last.
     * @since 1.2 */
    CGR_TRACK_EVENT_TOTALS = 14,
    CGR_TRACK_EVENT_TESTS = 15 /**< Per event: a test row. @since 1.2 */
} cgr_track_array;

/** The figures of one event. One that does not apply is NaN. */
typedef enum cgr_event_figure {
    CGR_EVENT_FIGURE_KIND = 0,     /**< A ::cgr_event. */
    CGR_EVENT_FIGURE_EPOCH = 1,    /**< The first one that it affects. */
    CGR_EVENT_FIGURE_DURATION = 2, /**< The time constant of a decay, or the period of a season. */
    CGR_EVENT_FIGURE_LOGARITHMIC = 3, /**< 1 if a decay or an acceleration has that form, else 0. */
    CGR_EVENT_FIGURE_CAUSE = 4,       /**< Its number, in the order in which they were added. */
    CGR_EVENT_FIGURE_V = 5,           /**< The quadratic form of its test. */
    CGR_EVENT_FIGURE_CRITICAL_V = 6,  /**< What that had to exceed. */
    CGR_EVENT_FIGURE_EARLIEST =
        7, /**< After which it began; NaN if it is as old as its point. @since 1.2 */
    CGR_EVENT_FIGURE_LATEST = 8, /**< The time by which it had begun. @since 1.2 */
    /** A number from 1 on that it keeps in every cgr_series_update() of its series. @since 1.2 */
    CGR_EVENT_FIGURE_ID = 9,
    CGR_EVENT_FIGURE_FRESH = 10 /**< 1 if no earlier update gave that id, else 0. @since 1.2 */
} cgr_event_figure;

/** The arrays of one robot. A row has a value for each ::cgr_disturbance. @since 1.2 */
typedef enum cgr_station_array {
    CGR_STATION_POSITION = 0,     /**< x, y and z. */
    CGR_STATION_DISTURBANCES = 1, /**< Per epoch: a row, since its first cycle; or NaN. */
    CGR_STATION_DEVIATIONS = 2,   /**< A row: of the disturbances of a typical cycle. */
    /** A row: the deviation that is assumed where the targets cannot show it, or else 0. */
    CGR_STATION_ASSUMED = 3,
    CGR_STATION_DRIFTS = 4, /**< A row of the gradual changes, and one of their deviations. */
    CGR_STATION_JUMPS = 5   /**< Per jump: its epoch, and a row with 0 for what did not jump. */
} cgr_station_array;

/** Makes an empty series. */
CGR_API cgr_status cgr_series_create(cgr_context *context, cgr_series **series);

/** Frees a series. */
CGR_API void cgr_series_free(cgr_series *series);

/** Adds an epoch. Three or more that all have times count in the order of those. One that repeats
 * another changes nothing, and one with other readings at the same time is refused, unless all have
 * that time. One from the file of a GNSS station joins the other stations of its time. The caller
 * may free its field. */
CGR_API cgr_status cgr_series_append(cgr_context *context, cgr_series *series,
                                     const cgr_field *field);

/** Adds one cycle of robotic total stations, without adjusting it. The network holds
 * directions, zenith angles and slope distances in either face, no coordinates, and the default
 * axes; its points need not be declared. A sighting may lack some of the three, and a network
 * without any, as in fog, adds no epoch. The caller may free its network. Deviations that are left
 * to the instrument need cgr_network_reduce() first. @since 1.2 */
CGR_API cgr_status cgr_series_append_cycle(cgr_context *context, cgr_series *series,
                                           const cgr_network *network, double time);

/** Drops `count` epochs from `first` on, in the order of the history, and frees their memory.
 * Movements and limits count from the first epoch that is left; cgr_series_thin() keeps it. */
CGR_API cgr_status cgr_series_drop(cgr_context *context, cgr_series *series, size_t first,
                                   size_t count);

/** The number of epochs. */
CGR_API size_t cgr_series_epoch_count(const cgr_series *series);

/** Sets a quantity that points may follow, such as a water level, at increasing times. It replaces
 * an earlier one of that name. `times` and `values` each have `count` entries. */
CGR_API cgr_status cgr_series_set_cause(cgr_context *context, cgr_series *series, const char *name,
                                        const double *times, const double *values, size_t count);

/** Says that the equipment of a point changed at a time; of all points if `point_id` is NULL. */
CGR_API cgr_status cgr_series_add_step(cgr_context *context, cgr_series *series,
                                       const char *point_id, double time);

/** Sets a pair of limits for a point, or for all that have none of their own if `point_id` is NULL.
 * 0 stands for no limit. Since 1.2 the id may name a group, and for ::CGR_LIMIT_VALUE it names a
 * quantity. A limit that has a sign then holds in both directions. */
CGR_API cgr_status cgr_series_set_limit(cgr_context *context, cgr_series *series,
                                        const char *point_id, cgr_limit limit, double warning,
                                        double alarm);

/** The same in one direction alone, for a limit that has a sign: upwards if `sign` is positive.
 * The limits are sizes, and those of the other direction stay. @since 1.2 */
CGR_API cgr_status cgr_series_set_signed_limit(cgr_context *context, cgr_series *series,
                                               const char *point_id, cgr_limit limit, int sign,
                                               double warning, double alarm);

/** Sets movements that belong to the null model, as cgr_connection_absorb() does. The epochs that
 * a profile names follow when others are dropped, or come late. */
CGR_API cgr_status cgr_series_set_known(cgr_context *context, cgr_series *series,
                                        const cgr_hypothesis *hypothesis);

/** Makes the verdict of a history concern only what began at this time or later. */
CGR_API cgr_status cgr_options_set_since(cgr_context *context, cgr_options *options, double time);

/** Makes movements and limits count from the first epoch at this time or later. The earlier ones
 * still tell of the noise and the swings. @since 1.2 */
CGR_API cgr_status cgr_options_set_zero(cgr_context *context, cgr_options *options, double time);

/** Sets what limits are held against; by default, the course. @since 1.2 */
CGR_API cgr_status cgr_options_set_limits_on(cgr_context *context, cgr_options *options,
                                             cgr_basis basis);

/** Finds the history of two or more epochs. It reads the settings of this file, and all that
 * cgr_connect() and cgr_identify() read. Cycles of robots that need coordinates are adjusted with
 * those of cgr_network_field(). */
CGR_API cgr_status cgr_series_analyse(cgr_context *context, const cgr_series *series,
                                      const cgr_options *options, cgr_history **history);

/** As cgr_evaluate(). With ::CGR_NOISE_ESTIMATED it rests on the noise of the series. It reads the
 * settings of that call and of cgr_connect(). */
CGR_API cgr_status cgr_series_evaluate(cgr_context *context, const cgr_series *series,
                                       const cgr_hypothesis *hypothesis, const cgr_options *options,
                                       cgr_model **model);

/** Frees a history. */
CGR_API void cgr_history_free(cgr_history *history);

/** The verdict. */
CGR_API cgr_verdict cgr_history_verdict(const cgr_history *history);

/** One figure of the history. */
CGR_API double cgr_history_value(const cgr_history *history, cgr_history_figure figure);

/** Copies an array of the history. */
CGR_API cgr_status cgr_history_copy(cgr_context *context, const cgr_history *history,
                                    cgr_history_array array, double *values, size_t capacity,
                                    size_t *length);

/** The id of a point, or NULL after the last. */
CGR_API const char *cgr_history_point_id(const cgr_history *history, size_t point);

/** The number of the point with this id; the number of points if there is none. @since 1.2 */
CGR_API size_t cgr_history_point_index(const cgr_history *history, const char *id);

/** One figure of a point. */
CGR_API double cgr_history_point_value(const cgr_history *history, size_t point,
                                       cgr_track_figure figure);

/** Copies one figure of every point: a value for each. @since 1.2 */
CGR_API cgr_status cgr_history_copy_figure(cgr_context *context, const cgr_history *history,
                                           cgr_track_figure figure, double *values, size_t capacity,
                                           size_t *length);

/** Copies an array of a point. */
CGR_API cgr_status cgr_history_copy_point(cgr_context *context, const cgr_history *history,
                                          size_t point, cgr_track_array array, double *values,
                                          size_t capacity, size_t *length);

/** One figure of an event of a point. */
CGR_API double cgr_history_event_value(const cgr_history *history, size_t point, size_t index,
                                       cgr_event_figure figure);

/** Copies the w coefficients of an event, and their w x w covariance. w is d; a season has 2 d, for
 * its sine and then its cosine. */
CGR_API cgr_status cgr_history_copy_event(cgr_context *context, const cgr_history *history,
                                          size_t point, size_t index, double *values,
                                          size_t capacity, size_t *length);

/** The id of a robot, or NULL after the last. A robot is no point of the history. @since 1.2 */
CGR_API const char *cgr_history_station_id(const cgr_history *history, size_t station);

/** Copies an array of a robot. @since 1.2 */
CGR_API cgr_status cgr_history_copy_station(cgr_context *context, const cgr_history *history,
                                            size_t station, cgr_station_array array, double *values,
                                            size_t capacity, size_t *length);

/** The identification that the history was drawn from. The model of a series gives a view instead:
 * its verdict, moved points and their figures are the history's, and its model and tests rest on
 * the stated deviations. That takes full matrices, so it is NULL for a very large series, and for
 * one whose epochs cannot all be connected. */
CGR_API cgr_status cgr_history_identification(cgr_context *context, const cgr_history *history,
                                              cgr_identification **identification);

/** The warnings of the history and its epochs. */
CGR_API const cgr_notices *cgr_history_notices(const cgr_history *history);

/** "step", "rate", ... or NULL after the last value. */
CGR_API const char *cgr_event_name(cgr_event event);

/** "length", "horizontal", ... or NULL after the last value. */
CGR_API const char *cgr_limit_name(cgr_limit limit);

/** "course", "readings", or NULL after the last value. @since 1.2 */
CGR_API const char *cgr_basis_name(cgr_basis basis);

/** "none", "warning", "alarm", or NULL after the last value. */
CGR_API const char *cgr_level_name(cgr_level level);

#ifdef __cplusplus
}
#endif

#endif
