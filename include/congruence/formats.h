/** @file
 * Reading files. The format is recognised by content; doc/formats.md lists them and their limits.
 *
 * A reader of fields adjusts a file that holds observations, and releases its fixed points unless
 * ::CGR_SWITCH_KEEP_FIXED is on. The `_parse` functions take the bytes of a file from memory,
 * with a `name` for messages; `bytes` has `size` of them, and needs no NUL.
 *
 * The functions read these groups of settings, each where the format of the file leaves it open:
 *
 * - **Text:** ::CGR_SETTING_ENCODING, ::CGR_SETTING_SHEET, ::CGR_SETTING_DECIMAL,
 *   ::CGR_SETTING_COLUMNS, ::CGR_SETTING_AXES, ::CGR_SETTING_DATE_ORDER and ::CGR_SETTING_CLOCK.
 * - **Observations:** ::CGR_SETTING_ANGLE_UNIT, ::CGR_SETTING_STATION, ::CGR_SETTING_INSTRUMENTS,
 *   ::CGR_SETTING_CYCLE, ::CGR_SETTING_AIR, ::CGR_SETTING_ADD_CONSTANTS, ::CGR_SETTING_CRS,
 *   ::CGR_SETTING_DIMENSION, ::CGR_SETTING_STRICT and ::CGR_SETTING_PLAN; and with that last,
 *   ::CGR_SETTING_STATIONS and ::CGR_SETTING_RANGE.
 * - **Coordinates:** ::CGR_SETTING_SIGMA, ::CGR_SETTING_STORED_VARIANCE and
 *   ::CGR_SETTING_STORED_REDUNDANCY; and ::CGR_SETTING_NOISE, ::CGR_SETTING_METHOD,
 *   ::CGR_SETTING_VARIANCE, ::CGR_SETTING_IDEALISATION and ::CGR_SETTING_PROFILE, which decide
 *   whether a list may lack deviations, and whether the cycles of a robot are adjusted.
 *
 *     cgr_options_set_reading(context, options, CGR_READING_DATE_ORDER, "dmy");
 *     cgr_epochs_read(context, "settlement.csv", NULL, options, &epochs);
 *     cgr_epochs_field(context, epochs, cgr_epochs_count(epochs) - 1, &field);
 */
#ifndef CONGRUENCE_FORMATS_H
#define CONGRUENCE_FORMATS_H

#include "epoch.h"
#include "series.h"

#ifdef __cplusplus
extern "C" {
#endif

/** The fields of one file, in the order of time; or of several, file by file. */
typedef struct cgr_epochs cgr_epochs;

/** Files that are read together, since a campaign may lie in several. @since 1.2 */
typedef struct cgr_files cgr_files;

/** What a file may leave open. Each is set as a word, and NULL clears it. */
typedef enum cgr_reading {
    CGR_READING_COLUMNS = 0,    /**< The leading columns of a table, such as "id,y,x,-,time". */
    CGR_READING_ENCODING = 1,   /**< For text that is not Unicode, such as "windows-1250". */
    CGR_READING_DATE_ORDER = 2, /**< "dmy" or "mdy"; since 1.1 also "ymd". */
    CGR_READING_DECIMAL = 3,    /**< "point" or "comma". */
    CGR_READING_ANGLE_UNIT = 4, /**< For a table of observations: "gon", "deg", "rad" or "dms". */
    CGR_READING_AXES = 5,       /**< For a table: a name from cgr_axes_name(). */
    /** The name of a sheet of a workbook, or its number from 1. Since 1.1. */
    CGR_READING_SHEET = 6,
    /** The id of the station, for a file that names none. Since 1.1. */
    CGR_READING_STATION = 7,
    /** The map grid of x and y, such as "EPSG:25832"; networks are then adjusted on its ellipsoid.
     * Since 1.1. */
    CGR_READING_CRS = 8,
    /** The wavelength and the air for which the distances of a table of sightings hold, such as
     * "658nm,12C,1013.25hPa,60%". They are then corrected by its columns of the air. Since 1.2. */
    CGR_READING_AIR = 9,
    /** How the numbers in a table's column of times count: a name from cgr_clock_name(). Since 1.2.
     */
    CGR_READING_CLOCK = 10
} cgr_reading;

/** What a number with a unit stands for. doc/formats.md lists the units. @since 1.1 */
typedef enum cgr_quantity {
    CGR_QUANTITY_LENGTH = 0,   /**< To metres, as from "1.5mm" or "0.3 in". */
    CGR_QUANTITY_ANGLE = 1,    /**< To radians, as from "0.3mgon" or "2.5sec". */
    CGR_QUANTITY_DURATION = 2, /**< To years, the unit of dated epochs, as from "4h" or "2d". */
    CGR_QUANTITY_RATIO = 3,    /**< To a fraction, as from "15ppm". */
    /** To years, as from "2026-05-17" or "2026-05-17 06:30". */
    CGR_QUANTITY_TIME = 4
} cgr_quantity;

/** The tables that tell about a series. doc/series.md and doc/structures.md have their columns.
 * @since 1.1 */
typedef enum cgr_table {
    CGR_TABLE_CAUSES = 0,     /**< Times and quantities. */
    CGR_TABLE_STEPS = 1,      /**< Times of changed equipment, with points. */
    CGR_TABLE_LIMITS = 2,     /**< Points and their limits. */
    CGR_TABLE_QUANTITIES = 3, /**< Quantities between points, and their limits. Since 1.2. */
    CGR_TABLE_AXIS = 4,       /**< The vertices of an axis, or a centre. Since 1.2. */
    CGR_TABLE_POINTS = 5      /**< A register of the points. Since 1.2. */
} cgr_table;

/** Reads a number with a decimal point, and a unit. A bare number stays as it is. @since 1.1 */
CGR_API cgr_status cgr_quantity_parse(cgr_context *context, cgr_quantity quantity,
                                      const char *words, double *value);

/** Settles what a file leaves open. */
CGR_API cgr_status cgr_options_set_reading(cgr_context *context, cgr_options *options,
                                           cgr_reading which, const char *word);

/** Sets the deviation of the coordinates in a list that gives none. */
CGR_API cgr_status cgr_options_set_sigma(cgr_context *context, cgr_options *options,
                                         double deviation);

/** States that the matrix in a second file is scaled by an a posteriori variance `factor`, which
 * was estimated on `redundancy` degrees of freedom. A factor of 0, the default, says it is not. */
CGR_API cgr_status cgr_options_set_stored_variance(cgr_context *context, cgr_options *options,
                                                   double factor, size_t redundancy);

/** Sets the pause that starts a new epoch in a table of times. By default, 0, it is found from the
 * times and from the points that recur. @since 1.1 */
CGR_API cgr_status cgr_options_set_cycle(cgr_context *context, cgr_options *options, double gap);

/** Sets the deviations of observations that have none. Each of the `count` descriptions is
 * `[NAME:]KEY=VALUE,...`, such as "direction=0.3mgon,distance=1mm+1.5ppm"; doc/instruments.md has
 * the keys. @since 1.1 */
CGR_API cgr_status cgr_options_set_instruments(cgr_context *context, cgr_options *options,
                                               const char *const *descriptions, size_t count);

/** Sets the points at which an instrument can stand; "*" is all. With ::CGR_SWITCH_PLAN, the
 * readers then give a list of points the observations of cgr_network_sights(). @since 1.2 */
CGR_API cgr_status cgr_options_set_stations(cgr_context *context, cgr_options *options,
                                            const char *const *ids, size_t count);

/** Sets the longest sight from those stations. By default, 0, there is no limit. @since 1.2 */
CGR_API cgr_status cgr_options_set_range(cgr_context *context, cgr_options *options, double length);

/** The plan in which each station sights every point within range. `points` has their coordinates,
 * and no observations. A sight has the observations that the instrument names, with the values that
 * the coordinates give. Fails with ::CGR_ERROR_GEOMETRY for a point that no sight reaches. It reads
 * the stations, the range and the instruments. @since 1.2 */
CGR_API cgr_status cgr_network_sights(cgr_context *context, const cgr_network *points,
                                      const cgr_options *options, cgr_network **plan);

/** The `share` of itself that a distance must grow by, if it holds for ::CGR_READING_AIR and was
 * measured at this temperature in degrees Celsius, pressure in hPa and humidity in per cent. It
 * reads no other setting.
 * @since 1.2 */
CGR_API cgr_status cgr_air_correction(cgr_context *context, const cgr_options *options,
                                      double temperature, double pressure, double humidity,
                                      double *share);

/** Reads the observations of one epoch, with the settings of text and observations. */
CGR_API cgr_status cgr_network_read(cgr_context *context, const char *path,
                                    const cgr_options *options, cgr_network **network);

/** cgr_network_read() from memory. */
CGR_API cgr_status cgr_network_parse(cgr_context *context, const char *name, const void *bytes,
                                     size_t size, const cgr_options *options,
                                     cgr_network **network);

/** Reads a file that holds one epoch, with the settings of cgr_epochs_read(). */
CGR_API cgr_status cgr_field_read(cgr_context *context, const char *path,
                                  const cgr_options *options, cgr_field **field);

/** Reads a file of one or more epochs. `matrix_path` may name a second file with the covariance
 * matrix of a coordinate list; beside JAG3D's NAME.info it defaults to NAME.cxx. It reads all three
 * groups of settings, and for observations those of cgr_network_field(). */
CGR_API cgr_status cgr_epochs_read(cgr_context *context, const char *path, const char *matrix_path,
                                   const cgr_options *options, cgr_epochs **epochs);

/** cgr_epochs_read() from memory. `matrix` has `matrix_size` bytes, or is NULL. */
CGR_API cgr_status cgr_epochs_parse(cgr_context *context, const char *name, const void *bytes,
                                    size_t size, const void *matrix, size_t matrix_size,
                                    const cgr_options *options, cgr_epochs **epochs);

/** Makes an empty list of files. @since 1.2 */
CGR_API cgr_status cgr_files_create(cgr_context *context, cgr_files **files);

/** Frees it. Epochs that were taken from it stay valid. @since 1.2 */
CGR_API void cgr_files_free(cgr_files *files);

/** Adds a file, as cgr_epochs_read() takes it, and keeps a copy of the options. If `with_last` is
 * not 0, its observations belong to the epochs of the file before it. @since 1.2 */
CGR_API cgr_status cgr_files_read(cgr_context *context, cgr_files *files, const char *path,
                                  const char *matrix_path, int with_last,
                                  const cgr_options *options);

/** cgr_files_read() from memory, with the arguments of cgr_epochs_parse(). @since 1.2 */
CGR_API cgr_status cgr_files_parse(cgr_context *context, cgr_files *files, const char *name,
                                   const void *bytes, size_t size, const void *matrix,
                                   size_t matrix_size, int with_last, const cgr_options *options);

/** The epochs of all the files, file by file. Files of observations that each hold several
 * campaigns are joined by their dates, as doc/formats.md tells; a campaign stands with its first
 * file, and is adjusted with the settings of that. @since 1.2 */
CGR_API cgr_status cgr_files_epochs(cgr_context *context, const cgr_files *files,
                                    cgr_epochs **epochs);

/** Frees the epochs. Fields that were taken from them stay valid. */
CGR_API void cgr_epochs_free(cgr_epochs *epochs);

/** The number of epochs. */
CGR_API size_t cgr_epochs_count(const cgr_epochs *epochs);

/** The field of one epoch. A robot's cycle is adjusted now, with the settings of its reading. */
CGR_API cgr_status cgr_epochs_field(cgr_context *context, const cgr_epochs *epochs, size_t epoch,
                                    cgr_field **field);

/** cgr_series_append() for all the epochs. The cycles of a robot's log are not adjusted one by one,
 * as cgr_epochs_field() has to. After a failure the series may hold some of them. Their times may
 * repeat if they were read with the setting `times`. @since 1.2 */
CGR_API cgr_status cgr_series_append_epochs(cgr_context *context, cgr_series *series,
                                            const cgr_epochs *epochs);

/** Adds what a table tells to a series, with the settings of text. After a failure it may hold some
 * of the rows. @since 1.1 */
CGR_API cgr_status cgr_series_read(cgr_context *context, cgr_series *series, cgr_table which,
                                   const char *path, const cgr_options *options);

/** cgr_series_read() from memory. @since 1.1 */
CGR_API cgr_status cgr_series_parse(cgr_context *context, cgr_series *series, cgr_table which,
                                    const char *name, const void *bytes, size_t size,
                                    const cgr_options *options);

#ifdef __cplusplus
}
#endif

#endif
