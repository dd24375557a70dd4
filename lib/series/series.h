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

/* An event that has an id. Its times are those of the last history that had it. */
typedef struct {
    size_t id;
    size_t track; /* among the names of the ledger */
    bool of_quantity;
    cgr_event kind; /* an acceleration stays one */
    double key;     /* tells swings and known steps of one kind apart */
    double start, earliest, latest;
    double first_seen, last_seen; /* times of a last epoch */
    bool present;
} told_event;

typedef struct {
    id_table names;
    LIST(told_event) events;
    size_t issued, told; /* the highest id; and the highest that a host has been given */
} event_ledger;

struct cgr_series {
    object head;
    LIST(cgr_field *) fields; /* as given; each holds a reference until cgr_series_free */
    LIST(size_t) by_time;     /* their places, unless some have no time */
    size_t untimed, repeated; /* how many have no time, and that of another */
    size_t echoes;            /* that came again since the last update, and were passed over */
    LIST(cause) causes;
    LIST(known_step) steps;
    id_table limited;
    LIST(limit_set) limits; /* by limited point, group or quantity */
    limit_set common;
    unsigned limit_kinds; /* a bit for each that was set */
    bool speeds_per_year; /* their unit was stated; otherwise it is that of the times */
    structure structure;
    cgr_hypothesis *known;
    size_t known_epochs; /* the first so many are those that its profiles count */
    event_ledger ledger;
    struct live_fit *live;              /* what cgr_series_update keeps; or NULL */
    double followed_until;              /* the time of the last epoch of that */
    const char *files[SERIES_TABLES];   /* that its tables were read from, for reports */
    const char *remarks[SERIES_TABLES]; /* a warning about each, or NULL */
};

/* series.c */

/* The pool of a series whose past is to change, so that its fit no longer holds. */
pool *cgri_revise(cgr_context *ctx, cgr_series *series);

/* All but the epochs and the ledger, in `p`. */
cgr_series *cgri_copy_series(pool *p, const cgr_series *series);

/* live/keep.c */
void cgri_free_live(struct live_fit *live);

/* epochs.c */

/* As cgr_series_append. Times may repeat if others are to stand for them. */
cgr_status cgri_append_epoch(cgr_context *ctx, cgr_series *series, const cgr_field *field,
                             bool may_repeat);

/* Puts a share of a field at a place of the list. */
cgr_status cgri_insert_epoch(cgr_context *ctx, cgr_series *series, size_t place,
                             const cgr_field *field);

/* The field of an epoch of the history. */
cgr_field *cgri_epoch_at(const cgr_series *series, size_t epoch);

/* Frees the epochs of the history that are marked. */
cgr_status cgri_drop_epochs(cgr_context *ctx, cgr_series *series, const bool *dropped);

/* known.c: the profiles of the known movements follow their epochs. */
cgr_status cgri_known_before_drop(cgr_context *ctx, cgr_series *series, const bool *dropped);
cgr_status cgri_known_before_insert(cgr_context *ctx, cgr_series *series, size_t epoch);

/* stations.c */
cgr_status cgri_add_station(cgr_context *ctx, cgr_series *series, const cgr_field *station);

/* items.c: an item as cgr_item has it. The words and the values each come in pieces. */
typedef struct {
    const char *first_words[1 + POINT_WORDS];
    size_t first_count;
    string_list more_words;
    double first_values[4];
    size_t value_count;
    number_list more_values[2];
} item_view;

/* The item must exist. */
item_view cgri_view_item(const cgr_series *series, cgr_item item, size_t index);

/* Returns their number; `values` may be NULL. */
size_t cgri_item_values(const item_view *view, double *values);

/* setters.c */

/* Each kind comes from the point itself, or else from a mark that it replaces, its group, or all.
 */
limit_set cgri_limits_of(const cgr_series *series, const char *id);
limit_set cgri_limits_of_quantity(const cgr_series *series, const char *name);

/* Whether the history has the epochs in the order of their times. A pair stays as it was given. */
static inline bool goes_by_time(const cgr_series *series)
{
    return !series->untimed && !series->repeated && series->fields.count > 2;
}

static inline const char *word_of_item(const item_view *view, size_t index)
{
    return index < view->first_count ? view->first_words[index]
                                     : list_item(&view->more_words, index - view->first_count);
}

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
