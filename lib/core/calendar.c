#include "core/calendar.h"

double cgri_years(long year, long month, long day, double seconds)
{
    long y = year - (month <= 2), march = (month + 9) % 12; /* a year that starts in March */
    long days = 365 * y + y / 4 - y / 100 + y / 400 + (153 * march + 2) / 5 + day - 730426;
    return 2000 + ((double)days + seconds / 86400) / 365.25;
}

civil_time cgri_civil_time(double years)
{
    double seconds = round((years - 2000) / DAY * 86400), days = floor(seconds / 86400),
           noon = 2000 + (days + 0.5) * DAY;
    long clock = lround(seconds - 86400 * days);
    civil_time t = {lround(years) + 1, 12, 1, clock / 3600, clock / 60 % 60, clock % 60};
    while (cgri_years(t.year, 1, 1, 0) > noon)
        t.year--;
    while (cgri_years(t.year, t.month, 1, 0) > noon)
        t.month--;
    t.day += (long)((noon - cgri_years(t.year, t.month, 1, 0)) / DAY);
    return t;
}

const char *cgri_iso_date(pool *p, double years)
{
    if (!(years >= 1000 && years < 9999))
        return NULL;
    civil_time t = cgri_civil_time(years);
    const char *clock = t.hour || t.minute || t.second
                            ? cgri_format(p, "T%02ld:%02ld:%02ld", t.hour, t.minute, t.second)
                            : "";
    return cgri_format(p, "%04ld-%02ld-%02ld%s", t.year, t.month, t.day, clock);
}

const char *cgri_month_name(long month)
{
    static const char *const names[] = {"January",   "February", "March",    "April",
                                        "May",       "June",     "July",     "August",
                                        "September", "October",  "November", "December"};
    return NAME_IN(names, month - 1);
}

/* But for decimal years, a clock is its first day and its ticks in a day. */
static const struct {
    const char *name;
    long year, month, day;
    double ticks;
} CLOCKS[] = {[CGR_CLOCK_YEARS] = {.name = "years"},
              [CGR_CLOCK_DECIMAL_YEARS] = {.name = "decimal-years"},
              [CGR_CLOCK_UNIX] = {"unix", 1970, 1, 1, 86400},
              [CGR_CLOCK_MJD] = {"mjd", 1858, 11, 17, 1},
              [CGR_CLOCK_SPREADSHEET] = {"spreadsheet", 1899, 12, 30, 1}};

const char *cgr_clock_name(cgr_clock which)
{
    return (size_t)which < COUNT_OF(CLOCKS) ? CLOCKS[which].name : NULL;
}

cgr_clock cgri_clock_named(const char *name)
{
    cgr_clock which = 0;
    while (cgr_clock_name(which) && strcmp(name, cgr_clock_name(which)) != 0)
        which++;
    return which;
}

static double length_of_year(long year)
{
    return cgri_years(year + 1, 1, 1, 0) - cgri_years(year, 1, 1, 0);
}

static double to_years(cgr_clock from, double value)
{
    if (from == CGR_CLOCK_YEARS || (from == CGR_CLOCK_DECIMAL_YEARS && !are_years(value, value)))
        return value;
    if (from == CGR_CLOCK_DECIMAL_YEARS)
        return cgri_years((long)value, 1, 1, 0) +
               (value - floor(value)) * length_of_year((long)value);
    return cgri_years(CLOCKS[from].year, CLOCKS[from].month, CLOCKS[from].day,
                      value * (86400 / CLOCKS[from].ticks));
}

static double from_years(cgr_clock to, double years)
{
    long year = cgri_civil_time(years).year;
    if (to == CGR_CLOCK_DECIMAL_YEARS)
        return (double)year + (years - cgri_years(year, 1, 1, 0)) / length_of_year(year);
    return to == CGR_CLOCK_YEARS ? years : (years - to_years(to, 0)) / DAY * CLOCKS[to].ticks;
}

cgr_status cgr_date_convert(cgr_context *context, cgr_clock from, double value, cgr_clock to,
                            double *converted)
{
    ENTER(context, converted);
    REQUIRE(context, cgr_clock_name(from) && cgr_clock_name(to), "unknown clock");
    double years = to_years(from, value);
    REQUIRE_AS(context, NOT_A_DATE, are_years(years, years),
               "counted as '%s', %.15g is no date between 1800 and 2200", cgr_clock_name(from),
               value);
    *converted = from == to ? value : from_years(to, years);
    return CGR_OK;
}
