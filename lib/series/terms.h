/* The kinds of event. Each is a function of time, times a vector; terms.c has a row for each. */
#ifndef CGRI_SERIES_TERMS_H
#define CGRI_SERIES_TERMS_H

#include "core/options.h"

typedef enum {
    TERM_OFFSET,
    TERM_STEP,
    TERM_RATE,
    TERM_RAMP,
    TERM_EXPONENTIAL,
    TERM_LOGARITHMIC,
    TERM_ROOT,
    TERM_FAILURE,
    TERM_SQUARE,
    TERM_SEASON,
    TERM_CAUSE,
    TERM_EQUIPMENT,
    TERM_PROFILE, /* given, and a movement */
    TERM_KNOWN,   /* given, and part of the null model */
    TERM_ZERO,    /* of a further sight of the point, whose number is its index and its scale */
    TERM_KINDS
} term_kind;

typedef struct {
    term_kind kind;
    size_t index;         /* the last reading up to its origin; for a cause, its number */
    double origin;        /* a time */
    double scale;         /* a time constant, a period, or the time from `end` to a failure */
    double end;           /* the last time of the point */
    const double *values; /* by epoch, for the kinds that have no formula */
} term;

/* Where the search tries a kind. */
enum {
    AT_START = 1,        /* from the first reading */
    AT_STEPS = 2,        /* from where a step is */
    AT_CHANGES = 4,      /* from where a gradual event begins */
    AT_EACH_READING = 8, /* only a step and a ramp, which the smoother scans */
    AS_OFFERED = 16      /* as given.c lists it */
};

/* The parameter of a kind that is not linear. */
typedef enum {
    NO_SHAPE,
    SHAPE_SCALE, /* the logarithm of `scale` */
    SHAPE_ORIGIN /* `origin`, in units of `scale` */
} term_shape;

typedef struct {
    cgr_event event;
    double (*value)(const term *g, double t),
        (*slope)(const term *g, double t); /* t since origin */
    double prior;                          /* its share among the movements, or among the swings */
    unsigned candidates;                   /* 0 for a kind that is given, and never searched */
    term_shape shape;
    double shortest; /* scale, in intervals between the epochs */
    bool lasting, sudden, periodic, logarithmic;

    /* For a report; narrative.c fills in the braces. The second, if any, is for a point that was
     * under way before. */
    const char *words, *further_words;
} term_traits;

extern const term_traits CGRI_TERMS[TERM_KINDS];

/* The columns of a term: its value, the cosine of a season, and the derivative by its shape. */
enum {
    BY_SHAPE = 2
};

double cgri_term_value(const term *g, size_t which, size_t epoch, double time);

/* The same for its derivative by time. */
double cgri_term_slope(const term *g, size_t which, double time);

static inline const term_traits *traits_of(const term *g)
{
    return &CGRI_TERMS[g->kind];
}

static inline size_t width_of(const term *g)
{
    return traits_of(g)->periodic ? 2 : 1;
}

static inline bool is_lasting(const term *g)
{
    return traits_of(g)->lasting;
}

static inline bool is_searched(const term *g)
{
    return traits_of(g)->candidates;
}

static inline bool same_term(const term *a, const term *b)
{
    return a->kind == b->kind && a->origin == b->origin && a->scale == b->scale &&
           a->values == b->values;
}

#endif
