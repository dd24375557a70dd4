/** @file
 * Dates. A time that is known to be a date gets the daily and yearly swings, and speeds per year.
 *
 * The library counts dates in years of 365.25 days, so that 1 January 2000 at 00:00 is 2000. It
 * knows no zones and no leap seconds. Such a year is no calendar year: 2026.0 is noon of 31
 * December 2025. Every time that goes with dated epochs is in these years, and so is every result.
 *
 *     cgr_field_set_date(context, field, CGR_CLOCK_UNIX, 1767225600);
 *     cgr_date_convert(context, CGR_CLOCK_MJD, 61100, CGR_CLOCK_YEARS, &since);
 *     cgr_options_set_since(context, options, since);
 *
 * @since 1.2, like everything in this file.
 */
#ifndef CONGRUENCE_DATES_H
#define CONGRUENCE_DATES_H

#include "field.h"

#ifdef __cplusplus
extern "C" {
#endif

/** The ways to count a date. cgr_quantity_parse() reads one that is written out. */
typedef enum cgr_clock {
    CGR_CLOCK_YEARS = 0,         /**< The library's own. */
    CGR_CLOCK_DECIMAL_YEARS = 1, /**< The calendar year, plus the share of it that has passed. */
    CGR_CLOCK_UNIX = 2,          /**< Seconds since 1 January 1970. */
    CGR_CLOCK_MJD = 3,           /**< Days since 17 November 1858. */
    CGR_CLOCK_SPREADSHEET = 4    /**< Days since 30 December 1899. */
} cgr_clock;

/** Converts a date, to within ten microseconds. It must lie between 1800 and 2200, so that a
 * number in another unit is refused. */
CGR_API cgr_status cgr_date_convert(cgr_context *context, cgr_clock from, double value,
                                    cgr_clock to, double *converted);

/** Sets the time of an epoch, and states that it is a date. */
CGR_API cgr_status cgr_field_set_date(cgr_context *context, cgr_field *field, cgr_clock from,
                                      double value);

/** "years", "decimal-years", "unix", "mjd", "spreadsheet", or NULL after the last value. */
CGR_API const char *cgr_clock_name(cgr_clock which);

#ifdef __cplusplus
}
#endif

#endif
