/* The times of the epochs: their order, and whether they are dates. */
#include "connection/connection.h"
#include "core/plan.h"

#include <stdlib.h>

static int compare_times(const void *a, const void *b)
{
    double x = ((const member *)a)->given->header.time, y = ((const member *)b)->given->header.time;
    return (x > y) - (x < y);
}

static int compare_places(const void *a, const void *b)
{
    size_t x = ((const member *)a)->place, y = ((const member *)b)->place;
    return (x > y) - (x < y);
}

/* Such a profile refers to the order in which the epochs were given. */
static bool counts_epochs(cgr_profile kind)
{
    return kind == CGR_PROFILE_STEP || kind == CGR_PROFILE_SINGLE || kind == CGR_PROFILE_GIVEN;
}

/* A shell lists files by their names. Two epochs may be meant to run backwards, and stay. */
void cgri_order_by_time(pool *p, cgr_connection *c)
{
    bool sorted = true, distinct = true;
    for (const member *m = c->members; m < c->members + c->epoch_count; m++) {
        if (is_pair(c) || c->options->times.count || counts_epochs(c->options->profile.kind) ||
            isnan(m->given->header.time))
            return;
        sorted &= m == c->members || compare_times(m - 1, m) < 0;
    }
    if (sorted)
        return;
    qsort(c->members, c->epoch_count, sizeof(member), compare_times);
    for (size_t i = 1; i < c->epoch_count; i++)
        distinct &= compare_times(&c->members[i - 1], &c->members[i]) < 0;
    if (distinct)
        cgri_warn(p, &c->warnings, ABOUT(ORDER),
                  "the epochs were put in the order of their times, from %s to %s",
                  cgri_epoch_name(p, c, 0), cgri_epoch_name(p, c, c->epoch_count - 1));
    else
        qsort(c->members, c->epoch_count, sizeof(member), compare_places);
}

/* Numbers that are only taken as years have their whole ones on 1 January, which years of 365.25
 * days miss by some hours. */
double cgri_calendar_time(const cgr_connection *c, double time)
{
    bool shifts = c->time_kind != TIME_DATE && are_years(time, time) &&
                  (time == floor(time) || c->members->time == floor(c->members->time));
    return shifts ? cgri_years((long)time, 1, 1, 0) + (time - floor(time)) : time;
}

/* Returns how many have a time. One date among years puts them all on its scale. */
static size_t read_times(cgr_connection *c, size_t *dates)
{
    const number_list *given = &c->options->times;
    size_t timed = 0;
    for (member *m = c->members; m < c->members + c->epoch_count; m++) {
        const field_header *own = &m->given->header;
        m->time = given->count ? given->items[m - c->members] : own->time;
        time_kind kind = m->time == own->time ? own->time_kind : TIME_FILE_NUMBER;
        timed += !isnan(m->time);
        *dates += kind == TIME_DATE && are_years(m->time, m->time);
        c->time_kind = kind > c->time_kind ? kind : c->time_kind;
    }
    c->time_kind = *dates && c->time_kind != TIME_HOST_NUMBER ? TIME_DATE : c->time_kind;
    return timed;
}

static void warn_of_unit(pool *p, cgr_connection *c)
{
    if (c->dated && c->time_kind == TIME_HOST_NUMBER)
        cgri_warn(p, &c->warnings, ABOUT(TIME_UNIT),
                  "the times are not stated to be dates, and are taken as years by their size");
    else if (!c->dated && c->time_kind != TIME_COUNT)
        cgri_warn(p, &c->warnings, ABOUT(TIME_UNIT),
                  "the unit of the times is unknown, so a daily or yearly swing may pass for a "
                  "movement, and speeds are per that unit");
}

cgr_status cgri_take_times(pool *p, cgr_connection *c, bool of_series)
{
    const number_list *given = &c->options->times;
    size_t count = c->epoch_count, increasing = 1, dates = 0;
    REQUIRE(p->ctx, !given->count || given->count == count, "%zu times are given for %zu epochs",
            given->count, count);
    size_t timed = read_times(c, &dates);
    for (size_t i = 1; i < count; i++)
        increasing += c->members[i].time > c->members[i - 1].time;
    c->dated = increasing == count && are_years(c->members->time, c->members[count - 1].time);
    if (increasing == count && (c->dated || !dates)) {
        if (of_series && cgri_plan(c->options, count).finds_courses)
            warn_of_unit(p, c);
        return p->status;
    }
    if (timed == count && is_pair(c) && c->members[1].time < c->members[0].time)
        cgri_warn(p, &c->warnings, about_epoch(c, CGR_CODE_ORDER, 1),
                  "the second epoch is the older one, so the displacements run backwards in time");
    if (timed && !is_pair(c))
        cgri_warn(p, &c->warnings, ABOUT(TIMES), "%s, so 0, 1, 2 ... stand for them",
                  increasing == count
                      ? "some times are dates and others are not"
                      : "the times of the epochs are incomplete or do not increase");
    c->times_lost = timed;
    c->time_kind = TIME_COUNT;
    for (size_t i = 0; i < count; i++)
        c->members[i].time = (double)i;
    return p->status;
}

double cgri_next_time(const cgr_connection *c, const field_header *next)
{
    const member *last = &c->members[c->epoch_count - 1];
    if (c->times_lost || c->options->times.count)
        return NAN;
    if (isnan(last->given->header.time))
        return isnan(next->time) ? (double)c->epoch_count : NAN;
    return next->time > last->time && next->time_kind == last->given->header.time_kind &&
                   are_years(c->members->time, next->time) == c->dated
               ? next->time
               : NAN;
}
