/** @file
 * Warnings and errors as data, for a host to filter, to place and to translate.
 *
 * A list of notices belongs to the handle that it came from, and is never freed by itself. The
 * code of a notice is stable, but its wording is not. Later releases add codes, and may give a
 * finer one to an error that has only that of its status.
 *
 * Notices are alike if they have the same code and point. They merge into the first of them, with
 * a count, if they come from three or more epochs or are more than ten.
 *
 *     const cgr_notices *notices = cgr_connection_notices(connection);
 *     for (size_t i = 0; i < cgr_notices_count(notices); i++)
 *         if (cgr_notices_code(notices, i) != CGR_CODE_AXES_CONVERTED)
 *             puts(cgr_notices_string(notices, i, CGR_NOTICE_MESSAGE));
 *
 * @since 1.1, like everything in this file.
 */
#ifndef CONGRUENCE_NOTICES_H
#define CONGRUENCE_NOTICES_H

#include "core.h"

#ifdef __cplusplus
extern "C" {
#endif

/** The notices of a result, or of a failure. */
typedef struct cgr_notices cgr_notices;

/** What a notice is about. Some codes occur both as a warning and as an error. */
typedef enum cgr_code {
    CGR_CODE_NONE = 0,               /**< There is no such notice. */
    CGR_CODE_ARGUMENT = 1,           /**< ::CGR_ERROR_ARGUMENT, with no finer code. */
    CGR_CODE_MEMORY = 2,             /**< ::CGR_ERROR_MEMORY. */
    CGR_CODE_CAPACITY = 3,           /**< ::CGR_ERROR_CAPACITY. */
    CGR_CODE_FILE = 4,               /**< ::CGR_ERROR_FILE. */
    CGR_CODE_FORMAT = 5,             /**< ::CGR_ERROR_FORMAT, with no finer code. */
    CGR_CODE_COVARIANCE = 6,         /**< ::CGR_ERROR_COVARIANCE, likewise. */
    CGR_CODE_GEOMETRY = 7,           /**< ::CGR_ERROR_GEOMETRY, likewise. */
    CGR_CODE_NO_CONVERGENCE = 8,     /**< ::CGR_ERROR_NO_CONVERGENCE. */
    CGR_CODE_NOT_TESTABLE = 9,       /**< ::CGR_ERROR_NOT_TESTABLE. */
    CGR_CODE_CANCELLED = 10,         /**< ::CGR_ERROR_CANCELLED. */
    CGR_CODE_UNSUPPORTED = 11,       /**< ::CGR_ERROR_UNSUPPORTED. */
    CGR_CODE_CUT_SHORT = 12,         /**< A file ends too early. */
    CGR_CODE_ENCODING = 13,          /**< The encoding of a file is unknown, wrong or guessed. */
    CGR_CODE_COLUMNS = 14,           /**< The columns of a table are not clear. */
    CGR_CODE_NOT_A_NUMBER = 15,      /**< A value is no number. */
    CGR_CODE_DECIMAL_MARK = 16,      /**< A mark may separate decimals or thousands. */
    CGR_CODE_NOT_A_DATE = 17,        /**< A value is no date or time. */
    CGR_CODE_DATE_ORDER = 18,        /**< Dates may have the day or the month first. */
    CGR_CODE_DAY_NUMBERS = 19,       /**< Dates are read as a spreadsheet's day numbers. */
    CGR_CODE_ANGLE_UNIT = 20,        /**< The unit of angles is not stated. */
    CGR_CODE_DUPLICATE_POINT = 21,   /**< A point is given twice. */
    CGR_CODE_NO_DEVIATION = 22,      /**< A coordinate has no standard deviation. */
    CGR_CODE_LARGE_DEVIATIONS = 23,  /**< Deviations in metres look like millimetres. */
    CGR_CODE_LINE_SKIPPED = 24,      /**< A line of a table holds no data. */
    CGR_CODE_INPUT_IGNORED = 25,     /**< An attribute or a sign in a file is ignored. */
    CGR_CODE_STORED_VARIANCE = 26,   /**< A matrix may hold an unknown variance factor. */
    CGR_CODE_NO_CORRELATIONS = 27,   /**< A file has deviations, but no matrix. */
    CGR_CODE_SEVERAL_SOLUTIONS = 28, /**< Of a station's solutions, the last is taken. */
    CGR_CODE_FIXED_IN_RESULT = 29,   /**< The fixed points of a result cannot be tested. */
    CGR_CODE_SAVED_WARNING = 30,     /**< A warning that release 1.0 saved with a field. */
    CGR_CODE_UNKNOWN_POINT = 31,     /**< A setting names a point that is not there. */
    CGR_CODE_LEFT_OUT = 32,          /**< A point or an observation cannot be used. */
    CGR_CODE_OTHER_DIMENSION = 33,   /**< Points lack coordinates of the field's dimension. */
    CGR_CODE_DISCONNECTED = 34,      /**< A network falls into parts. */
    CGR_CODE_COINCIDENT = 35,        /**< The points of an observation coincide. */
    CGR_CODE_RELEASED = 36,          /**< Fixed points were released to test them. */
    CGR_CODE_HELD_FIXED = 37,        /**< Points were held fixed, and cannot be tested. */
    CGR_CODE_DATUM_WIDENED = 38,     /**< All points define the datum, not the chosen ones. */
    CGR_CODE_NOT_ESTIMATED = 39,     /**< A scale or an offset of distances is undetermined. */
    CGR_CODE_BLUNDER = 40,           /**< An observation fails its test, and stays. */
    CGR_CODE_BLUNDER_REMOVED = 41,   /**< An observation failed its test, and was removed. */
    CGR_CODE_BLUNDER_RIVAL = 42,     /**< The error may as well lie in another observation. */
    CGR_CODE_FEWER_DIMENSIONS = 43,  /**< An epoch is compared in fewer dimensions than it has. */
    CGR_CODE_AXES_CONVERTED = 44,    /**< An epoch was turned to the axes of the first. */
    CGR_CODE_AXES_DIFFER = 45,       /**< Geocentric and local axes are compared. */
    CGR_CODE_MIRRORED = 46,          /**< An epoch is a mirror image of the first. */
    CGR_CODE_POOR_FIT = 47,          /**< An epoch does not fit the first at all. */
    CGR_CODE_ORDER = 48,             /**< The epochs are not given in the order of time. */
    CGR_CODE_TIMES = 49,             /**< The times of a series are incomplete or not in order. */
    CGR_CODE_NOT_COMPARED = 50,      /**< Points occur in one epoch only. */
    CGR_CODE_FEW_POINTS = 51,        /**< Epochs have too few points in common. */
    CGR_CODE_OPEN_DEFECT = 52,       /**< The transformation leaves a datum defect open. */
    CGR_CODE_RANK_DEFECT = 53,       /**< A matrix has a larger defect than the transformation. */
    CGR_CODE_SINGULAR = 54,          /**< The covariance is singular at a point. */
    CGR_CODE_EXACT_COORDINATES = 55, /**< Coordinates have no variance. */
    CGR_CODE_NO_RESIDUALS = 56,      /**< No variance factor can be estimated. */
    CGR_CODE_PRECISION_DIFFERS = 57, /**< The epochs differ in their variance factors. */
    CGR_CODE_SETTING_IGNORED = 58,   /**< A setting has no effect on this call. */
    CGR_CODE_REFERENCE_MOVED = 59,   /**< The reference points are not congruent. */
    CGR_CODE_RIVAL = 60,             /**< Another answer fits about as well. */
    CGR_CODE_GROUP_OR_REST = 61,     /**< A group moved, or all other points the opposite way. */
    CGR_CODE_PASSED_OVER = 62,       /**< Points fail their own test, but count as stable. */
    CGR_CODE_MISFIT = 63,            /**< The stable points of two epochs still disagree. */
    CGR_CODE_SERIES_MISFIT = 64,     /**< Those of a series do. */
    CGR_CODE_UNTESTED = 65,          /**< A movement of some points could not have been seen. */
    CGR_CODE_EXTRA_NOISE = 66,       /**< The marks scatter more than stated. */
    CGR_CODE_OPTIMISTIC = 67,        /**< The stated deviations are too small by a factor. */
    CGR_CODE_DEVIATIONS_ESTIMATED = 68, /**< Lists without deviations got estimated ones. */
    CGR_CODE_SCALE_CHANGE = 69,         /**< The scale changed between the epochs. */
    CGR_CODE_COMMON_MOVEMENT = 70,      /**< The transformation took out what may be a movement. */
    CGR_CODE_TWO_BLOCKS = 71,     /**< Two groups each kept their shape; either may have moved. */
    CGR_CODE_OTHER_SET_UP = 72,   /**< An id seems to name two different places. */
    CGR_CODE_UNRELIABLE = 73,     /**< An epoch contradicts itself grossly. */
    CGR_CODE_UNLOCATED = 74,      /**< The network deformed, but no point can be blamed. */
    CGR_CODE_BELOW_SMALLEST = 75, /**< Points moved by less than what was set to matter. */
    /** The movement fades out, so its edge is not held as stable. */
    CGR_CODE_FADING = 76,
    /** An epoch has too few points to fix its frame. */
    CGR_CODE_EPOCH_LEFT_OUT = 77,
    /** An epoch is noisier than the others, and counts less. */
    CGR_CODE_POOR_EPOCH = 78,
    /** Its neighbours in time contradict a reading, which is left out. */
    CGR_CODE_WILD_READING = 79,
    /** The last reading of a point is far off, and stands alone. */
    CGR_CODE_UNCONFIRMED = 80,
    /** A point is no longer seen. */
    CGR_CODE_LOST = 81,
    /** The epochs are taken to share their frame. */
    CGR_CODE_SHARED_FRAME = 82,
    /** Too few points are stable to carry the frame. */
    CGR_CODE_NO_STABLE_POINTS = 83,
    /** A point has a noise of its own kind. */
    CGR_CODE_WANDERING = 84,
    /** A cause does not span all epochs. */
    CGR_CODE_CAUSE_RANGE = 85,
    /** A series is searched as if its noise were white. */
    CGR_CODE_WHITE_NOISE = 86,
    /** A column of numbers is not read. */
    CGR_CODE_COLUMN_UNREAD = 87,
    /** Ids differ only by case or by leading zeros. */
    CGR_CODE_SIMILAR_IDS = 88,
    /** A point is read twice in one epoch. */
    CGR_CODE_READ_TWICE = 89,
    /** x is taken as north, and y as east. */
    CGR_CODE_AXES_ASSUMED = 90,
    /** The two faces of a sighting disagree. */
    CGR_CODE_FACES = 91,
    /** Observations have no deviations. */
    CGR_CODE_NO_INSTRUMENT = 92,
    /** A file names no set-up. */
    CGR_CODE_NO_STATION = 93,
    /** A workbook has several sheets, or not the chosen one. */
    CGR_CODE_SHEET = 94,
    /** A file holds more epochs than the call takes. */
    CGR_CODE_SEVERAL_EPOCHS = 95,
    /** An output would replace a survey. */
    CGR_CODE_KEPT_FILE = 96,
    /** The map grid is unknown, missing or does not suit the coordinates. */
    CGR_CODE_GRID = 97,
    /** A name recurs in levelled lines at another height. */
    CGR_CODE_TURNING_POINTS = 98,
    /** What an instrument stored does not follow from its readings. */
    CGR_CODE_STORED_VALUES = 99,
    /** A file does not say which foot it means. */
    CGR_CODE_UNIT_ASSUMED = 100,
    /** The stations of a solution hold at different times. */
    CGR_CODE_REFERENCE_EPOCHS = 101,
    /** A matrix does not agree with the stated deviations. */
    CGR_CODE_MATRIX_SCALE = 102,
    /** A point is too noisy to say whether it is past a limit. */
    CGR_CODE_LIMIT_UNSURE = 103,
    /** No epoch lies at or after the time from which on something new is sought. */
    CGR_CODE_NO_NEW_EPOCH = 104,
    CGR_CODE_NOISY_SPELL = 105, /**< Points are noisier for a while, and count less then. */
    CGR_CODE_ROUNDING = 106, /**< A movement is no more than the last digit of the coordinates. */
    /** Plain arithmetic contradicts the courses that were found. @since 1.2 */
    CGR_CODE_MODEL_FAILED = 107,
    /** Readings lack their heights or their positions, and count with the rest. @since 1.2 */
    CGR_CODE_NOT_MEASURED = 108,
    /** A point has as many events as one may have. @since 1.2 */
    CGR_CODE_TOO_MANY_EVENTS = 109,
    /** A robot found another prism than the one it looked for. @since 1.2 */
    CGR_CODE_WRONG_PRISM = 110,
    /** A robot shares too few targets to be turned into the frame of the others. @since 1.2 */
    CGR_CODE_NOT_ORIENTED = 111,
    /** The disturbances of a robot jumped, as under a new instrument. @since 1.2 */
    CGR_CODE_STATION_JUMPED = 112,
    /** A robot's log spans less than a day. @since 1.2 */
    CGR_CODE_TOO_EARLY = 113,
    /** The readings of the air are not applied. @since 1.2 */
    CGR_CODE_AIR = 114,
    /** The prism constants are not added. @since 1.2 */
    CGR_CODE_PRISM_CONSTANTS = 115,
    /** Vertical angles may count from the horizon. @since 1.2 */
    CGR_CODE_ELEVATION = 116,
    /** The times of a file have no year. @since 1.2 */
    CGR_CODE_NO_YEAR = 117,
    /** A point has no position in plan. @since 1.2 */
    CGR_CODE_NO_PLACE = 118,
    /** A mark cannot carry on the movement of the one that it replaces. @since 1.2 */
    CGR_CODE_NOT_CARRIED = 119,
    /** The unit of the times is not stated. @since 1.2 */
    CGR_CODE_TIME_UNIT = 120,
    /** Two epochs of a series have the same time. @since 1.2 */
    CGR_CODE_REPEATED_TIME = 121,
    /** A saved series does not agree with its checksum. @since 1.2 */
    CGR_CODE_DAMAGED = 122,
    /** A formula of a workbook was never computed. @since 1.2 */
    CGR_CODE_FORMULA = 123,
    /** Hidden rows or columns of a workbook are read. @since 1.2 */
    CGR_CODE_HIDDEN_CELLS = 124,
    /** A file is in no format that is read. @since 1.2 */
    CGR_CODE_UNKNOWN_FORMAT = 125,
    /** A file holds no point, observation or row. @since 1.2 */
    CGR_CODE_NO_DATA = 126,
    /** A row has more cells than its header. @since 1.2 */
    CGR_CODE_ROW_LENGTH = 127,
    /** A ditto mark stands where an id is needed, or two have swallowed rows. @since 1.2 */
    CGR_CODE_DITTO = 128,
    /** A unit is not known, or is missing where none can be assumed. @since 1.2 */
    CGR_CODE_UNKNOWN_UNIT = 129,
    /** What is read together has different units. @since 1.2 */
    CGR_CODE_MIXED_UNITS = 130,
    /** Coordinates may be latitudes and longitudes. @since 1.2 */
    CGR_CODE_DEGREES = 131,
    /** The numbers of the cycles do not part the rows into epochs. @since 1.2 */
    CGR_CODE_CYCLES = 132,
    /** A row lacks a value that it needs. @since 1.2 */
    CGR_CODE_MISSING_VALUE = 133,
    /** A value cannot be what its column says. @since 1.2 */
    CGR_CODE_OUT_OF_RANGE = 134,
    /** A type of observation or a kind of quantity is not known. @since 1.2 */
    CGR_CODE_UNKNOWN_KIND = 135,
    /** A matrix is not square, or does not suit its list. @since 1.2 */
    CGR_CODE_MATRIX_SHAPE = 136,
    /** One thing is given two different values. @since 1.2 */
    CGR_CODE_CONTRADICTION = 137,
    /** A levelled loop misses its tolerance. @since 1.2 */
    CGR_CODE_MISCLOSURE = 138,
    /** Files were joined into campaigns by their dates, or cannot be. @since 1.2 */
    CGR_CODE_CAMPAIGNS = 139,
    /** The header of a table about a series lacks a column, or has a wrong one. @since 1.2 */
    CGR_CODE_HEADER = 140,
    /** A point of a list has no station within range. @since 1.2 */
    CGR_CODE_OUT_OF_SIGHT = 141,
    /** The sights of a plan cannot be chosen, or some of them cannot. @since 1.2 */
    CGR_CODE_NO_CHOICE = 142
} cgr_code;

/** The strings of a notice. One that does not apply is NULL. */
typedef enum cgr_notice_string {
    CGR_NOTICE_MESSAGE = 0, /**< In English, and complete by itself. */
    CGR_NOTICE_POINT = 1,   /**< The id of the point, or of the first of several. */
    CGR_NOTICE_FILE = 2     /**< The path or name under which a file was read. */
} cgr_notice_string;

/** The figures of a notice. One that does not apply is NaN. */
typedef enum cgr_notice_figure {
    CGR_NOTICE_COUNT = 0,      /**< How many like notices it stands for. */
    CGR_NOTICE_LINE = 1,       /**< Of the file, counted from 1. */
    CGR_NOTICE_EPOCH = 2,      /**< Counted from 0. */
    CGR_NOTICE_OBSERVATION = 3 /**< Its number in the network, counted from 0. */
} cgr_notice_figure;

/** The last failure: first the error, and then up to 15 warnings that led to it. The list is empty
 * before any failure, and changes at the next. */
CGR_API const cgr_notices *cgr_context_notices(const cgr_context *context);

/** The number of notices. */
CGR_API size_t cgr_notices_count(const cgr_notices *notices);

/** The code of a notice. */
CGR_API cgr_code cgr_notices_code(const cgr_notices *notices, size_t index);

/** One string of a notice. */
CGR_API const char *cgr_notices_string(const cgr_notices *notices, size_t index,
                                       cgr_notice_string which);

/** One figure of a notice. */
CGR_API double cgr_notices_value(const cgr_notices *notices, size_t index,
                                 cgr_notice_figure figure);

/** The code as JSON spells it, such as "cut-short"; NULL after the last value. */
CGR_API const char *cgr_code_name(cgr_code code);

#ifdef __cplusplus
}
#endif

#endif
