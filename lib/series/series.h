/* What a host has told of a series. A history keeps a copy. */
#ifndef CGRI_SERIES_SERIES_H
#define CGRI_SERIES_SERIES_H

#include "search/results/identification.h"
#include "structure/quantities.h"

enum {
    LIMIT_KINDS = CGR_LIMIT_VALUE + 1,
    SERIES_TABLES = CGR_TABLE_POINTS + 1
};

typedef struct {
    const char *name;
    number_list times, values;
} cause;

typedef struct {
    const char *id; /* NULL for all points */
    double time;
} known_step;

typedef struct {
    double at[LIMIT_KINDS][2]; /* warning and alarm; 0 for none */
    double below[LIMIT_KINDS]
                [2];    /* the sizes of those on the negative side of a kind with a sign */
    unsigned stated[2]; /* for each of the two: a bit for each kind */
} limit_set;

struct cgr_series {
    object head;
    LIST(cgr_field *) fields; /* each holds a reference, which cgr_series_free gives back */
    LIST(cause) causes;
    LIST(known_step) steps;
    id_table limited;
    LIST(limit_set) limits; /* by limited point, group or quantity */
    limit_set common;
    unsigned limit_kinds; /* a bit for each that was set */
    bool speeds_per_year; /* their unit was stated; otherwise it is that of the times */
    structure structure;
    cgr_hypothesis *known;
    const char *files[SERIES_TABLES];  /* that its tables were read from, for reports */
    const char *unread[SERIES_TABLES]; /* what was passed over in them, or NULL */
};

/* stations.c: the list of fields must have room for one more. */
cgr_status cgri_add_station(cgr_context *ctx, cgr_series *series, const cgr_field *station);

/* All but the epochs, in `p`. */
cgr_series *cgri_copy_series(pool *p, const cgr_series *series);

/* Each kind comes from the point itself, or else from a mark that it replaces, its group, or all.
 */
limit_set cgri_limits_of(const cgr_series *series, const char *id);
limit_set cgri_limits_of_quantity(const cgr_series *series, const char *name);

static inline bool is_signed(cgr_limit kind)
{
    return kind >= CGR_LIMIT_ALONG;
}

static inline bool has_any(limit_set set)
{
    return set.stated[0] || set.stated[1];
}

static inline bool has_limits(const cgr_series *series)
{
    return series->limit_kinds;
}

static inline bool has_point_limits(const cgr_series *series)
{
    return series->limit_kinds & ~(1U << CGR_LIMIT_VALUE);
}

#endif
