/** @file
 * Options by their setting: to set, reset, read back and copy them. Each setting also has a setter
 * of its own, which is declared beside the calls that read it.
 *
 *     double alpha = 0.01;
 *     cgr_options_set(context, options, CGR_SETTING_ALPHA, &alpha, NULL, 1);
 *     cgr_options_copy(context, options, CGR_SETTING_ALPHA, &alpha, 1, NULL);
 *     const char *first = cgr_options_word(options, CGR_SETTING_REFERENCE, 0);
 *
 * @since 1.1, like everything in this file that does not say otherwise.
 */
#ifndef CONGRUENCE_SETTINGS_H
#define CONGRUENCE_SETTINGS_H

#include "core.h"

#ifdef __cplusplus
extern "C" {
#endif

/** The settings of the options. Each is one number, unless it says otherwise. */
typedef enum cgr_setting {
    CGR_SETTING_ALPHA = 0,                  /**< The size of the overall test. */
    CGR_SETTING_ALPHA0 = 1,                 /**< The size of a one-dimensional test. */
    CGR_SETTING_ANCHOR = 2,                 /**< 1 if the B-method is anchored at alpha0. */
    CGR_SETTING_POWER = 3,                  /**< 0 stands for the default of each call. */
    CGR_SETTING_VARIANCE = 4,               /**< A ::cgr_variance. */
    CGR_SETTING_DIMENSION = 5,              /**< 0 to 3. */
    CGR_SETTING_STRICT = 6,                 /**< 1 or 0, like the other switches. */
    CGR_SETTING_SNOOP = 7,                  /**< ::CGR_SWITCH_SNOOP. */
    CGR_SETTING_FREE = 8,                   /**< ::CGR_SWITCH_FREE. */
    CGR_SETTING_KEEP_FIXED = 9,             /**< ::CGR_SWITCH_KEEP_FIXED. */
    CGR_SETTING_VARIANCE_COMPONENTS = 10,   /**< Likewise. */
    CGR_SETTING_DISTANCE_SCALE = 11,        /**< Likewise. */
    CGR_SETTING_DISTANCE_OFFSET = 12,       /**< Likewise. */
    CGR_SETTING_CURVATURE = 13,             /**< Likewise. */
    CGR_SETTING_PLAN = 14,                  /**< Likewise. */
    CGR_SETTING_REFRACTION = 15,            /**< The coefficient. */
    CGR_SETTING_DATUM = 16,                 /**< Words: the ids. */
    CGR_SETTING_SOLVER = 17,                /**< A ::cgr_solver. */
    CGR_SETTING_COLUMNS = 18,               /**< A word, like the other readings. */
    CGR_SETTING_ENCODING = 19,              /**< ::CGR_READING_ENCODING. */
    CGR_SETTING_DATE_ORDER = 20,            /**< ::CGR_READING_DATE_ORDER. */
    CGR_SETTING_DECIMAL = 21,               /**< ::CGR_READING_DECIMAL. */
    CGR_SETTING_ANGLE_UNIT = 22,            /**< ::CGR_READING_ANGLE_UNIT. */
    CGR_SETTING_AXES = 23,                  /**< ::CGR_READING_AXES. */
    CGR_SETTING_SIGMA = 24,                 /**< 0 if none is set. */
    CGR_SETTING_STORED_VARIANCE = 25,       /**< The factor. */
    CGR_SETTING_STORED_REDUNDANCY = 26,     /**< Its redundancy. */
    CGR_SETTING_TRANSFORM = 27,             /**< A ::cgr_transform. */
    CGR_SETTING_IDEALISATION = 28,          /**< A deviation. */
    CGR_SETTING_EXCLUDED = 29,              /**< Words: the ids. */
    CGR_SETTING_TIMES = 30,                 /**< One for each epoch, or none. */
    CGR_SETTING_PROFILE = 31,               /**< A ::cgr_profile. */
    CGR_SETTING_PROFILE_VALUES = 32,        /**< Its values. */
    CGR_SETTING_METHOD = 33,                /**< A ::cgr_method. */
    CGR_SETTING_FAMILIES = 34,              /**< Values of ::cgr_part_kind, or none. */
    CGR_SETTING_FEWEST = 35,                /**< The first of the sizes. */
    CGR_SETTING_MOST = 36,                  /**< The second. */
    CGR_SETTING_REFERENCE = 37,             /**< Words: the ids. */
    CGR_SETTING_NEAREST = 38,               /**< The number of neighbours. */
    CGR_SETTING_RADIUS = 39,                /**< Or their distance. */
    CGR_SETTING_GROUPS = 40,                /**< The most groups. */
    CGR_SETTING_BUDGET = 41,                /**< In nodes. */
    CGR_SETTING_SMALLEST_DISPLACEMENT = 42, /**< Per unit of the profile. */
    CGR_SETTING_DIRECTIONS = 43,            /**< Their number. */
    CGR_SETTING_TOLERANCE = 44,             /**< 0 if none is set. */
    CGR_SETTING_SEED = 45,                  /**< Exact up to 2^53. */
    CGR_SETTING_FIRST_RUN = 46,             /**< Its number. */
    CGR_SETTING_RUNS = 47,                  /**< Their number. */
    CGR_SETTING_SIMULATED_POINTS = 48,      /**< The fewest and the most. */
    CGR_SETTING_SIMULATED_LENGTHS = 49,     /**< The shortest and the longest, or zeros. */
    CGR_SETTING_HEADING = 50,               /**< A ::cgr_heading. */
    CGR_SETTING_NOISE = 51,                 /**< A ::cgr_noise. */
    CGR_SETTING_SMALLEST_MOVEMENT = 52,     /**< From the first epoch to the last. */
    CGR_SETTING_FLAW_CENTRING = 53,         /**< The least and the most, like the other flaws. */
    CGR_SETTING_FLAW_FACTOR = 54,           /**< ::CGR_FLAW_FACTOR. */
    CGR_SETTING_FLAW_SCALE = 55,            /**< ::CGR_FLAW_SCALE. */
    CGR_SETTING_FLAW_BLUNDER = 56,          /**< ::CGR_FLAW_BLUNDER. */
    /** A time, or none. */
    CGR_SETTING_SINCE = 57,
    /** ::CGR_READING_SHEET. */
    CGR_SETTING_SHEET = 58,
    /** ::CGR_READING_STATION. */
    CGR_SETTING_STATION = 59,
    /** 0 if none is set. */
    CGR_SETTING_CYCLE = 60,
    /** Words: their descriptions. */
    CGR_SETTING_INSTRUMENTS = 61,
    /** A word. */
    CGR_SETTING_CRS = 62,
    /** A number. */
    CGR_SETTING_GEOID_HEIGHT = 63,
    /** A number. */
    CGR_SETTING_DEFLECTION_NORTH = 64,
    /** A number. */
    CGR_SETTING_DEFLECTION_EAST = 65,
    /** ::CGR_READING_AIR. @since 1.2 */
    CGR_SETTING_AIR = 66,
    /** ::CGR_SWITCH_ADD_CONSTANTS. @since 1.2 */
    CGR_SETTING_ADD_CONSTANTS = 67,
    /** A time, or none. @since 1.2 */
    CGR_SETTING_ZERO = 68,
    /** A ::cgr_basis. @since 1.2 */
    CGR_SETTING_LIMITS_ON = 69,
    /** A word. @since 1.2 */
    CGR_SETTING_TITLE = 70,
    /** ::CGR_READING_CLOCK. @since 1.2 */
    CGR_SETTING_CLOCK = 71,
    /** Words: the ids. @since 1.2 */
    CGR_SETTING_STATIONS = 72,
    /** 0 if none is set. @since 1.2 */
    CGR_SETTING_RANGE = 73,
    /** A number, or none. @since 1.2 */
    CGR_SETTING_LEAST_REDUNDANCY = 74,
    /** In sights. @since 1.2 */
    CGR_SETTING_SET_UP_COST = 75,
    /** ::CGR_SWITCH_OPTIMISE. @since 1.2 */
    CGR_SETTING_OPTIMISE = 76
} cgr_setting;

/** Makes options with the same settings, which then change by themselves. */
CGR_API cgr_status cgr_options_clone(cgr_context *context, const cgr_options *options,
                                     cgr_options **clone);

/** Copies the numbers of a setting: one, two for a range, or a list, as ::cgr_setting says. One
 * that consists of words has none. */
CGR_API cgr_status cgr_options_copy(cgr_context *context, const cgr_options *options,
                                    cgr_setting setting, double *values, size_t capacity,
                                    size_t *length);

/** A word of a setting, or NULL after the last. It is valid until that setting is set again. */
CGR_API const char *cgr_options_word(const cgr_options *options, cgr_setting setting, size_t index);

/** Sets a setting to `count` numbers or to `count` words, as cgr_options_copy() and
 * cgr_options_word() give them, and within the bounds of its own setter. The other array is NULL. A
 * switch is 1 or 0, and a count of 0 clears a list or a word.
 *
 * It changes that setting alone, so settings may come in any order. Thus ::CGR_SETTING_ALPHA0 does
 * not move ::CGR_SETTING_ANCHOR, as cgr_options_set_alpha0() does. And if ::CGR_SETTING_PROFILE
 * does not fit ::CGR_SETTING_PROFILE_VALUES in the end, or ::CGR_SETTING_FEWEST exceeds
 * ::CGR_SETTING_MOST, it is the call that uses them that fails. @since 1.2 */
CGR_API cgr_status cgr_options_set(cgr_context *context, cgr_options *options, cgr_setting setting,
                                   const double *values, const char *const *words, size_t count);

/** Gives a setting, and that one alone, its default again. @since 1.2 */
CGR_API cgr_status cgr_options_reset(cgr_context *context, cgr_options *options,
                                     cgr_setting setting);

/** The name of a setting, which is also that of the program's option where there is one; NULL
 * after the last value. */
CGR_API const char *cgr_setting_name(cgr_setting setting);

#ifdef __cplusplus
}
#endif

#endif
