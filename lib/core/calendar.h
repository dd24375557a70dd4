/* Dates. A time in years of 365.25 days is counted so that 1 January 2000 is 2000. */
#ifndef CGRI_CORE_CALENDAR_H
#define CGRI_CORE_CALENDAR_H

#include "core/text.h"

#include <congruence/dates.h>

#define DAY (1 / 365.25)

typedef struct {
    long year, month, day, hour, minute, second;
} civil_time;

/* The day may exceed the month. */
double cgri_years(long year, long month, long day, double seconds);

/* To the nearest second, for the years 1000 to 9999. */
civil_time cgri_civil_time(double years);

/* "2026-05-17", with "T06:30:00" unless it is midnight; NULL outside the years 1000 to 9999. */
const char *cgri_iso_date(pool *p, double years);
const char *cgri_month_name(long month);

/* An unknown name gives the value after the last. */
cgr_clock cgri_clock_named(const char *name);

/* What is known of a time, from the most to the least. */
typedef enum {
    TIME_DATE,
    TIME_FILE_NUMBER, /* a year, if it looks like one */
    TIME_COUNT,       /* of cycles */
    TIME_HOST_NUMBER  /* in any unit */
} time_kind;

/* The range of dates. Numbers that all lie in it are taken as years. */
static inline bool are_years(double first, double last)
{
    return first >= 1800 && last <= 2200;
}

#endif
