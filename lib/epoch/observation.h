/* One observation, and the traits of its type. */
#ifndef CGRI_EPOCH_OBSERVATION_H
#define CGRI_EPOCH_OBSERVATION_H

#include "core/options.h"

/* The two parts of a point, which have their roles apart. */
enum {
    POSITION,
    HEIGHT,
    PART_COUNT
};

/* The length of the table of types. */
enum {
    TYPE_COUNT = CGR_OBSERVATION_Z + 1
};

typedef struct {
    cgr_observation_type type;
    size_t points[3];        /* by cgr_end; NONE where there is none */
    double value, deviation; /* the latter is NaN until it gets that of the instrument */
    double instrument, target;
    size_t set, group; /* or NONE */
    size_t line;
    bool off;
    double length;    /* of a levelled line, or 0 */
    const char *file; /* in a joined network; or NULL */
    double centring;  /* the part of the deviation that more rounds would not lessen, if known */
} observation;

/* One linearised observation. */
enum {
    MAX_TERMS = 8
};
typedef struct {
    size_t count, unknowns[MAX_TERMS];
    double derivatives[MAX_TERMS];
    double misclosure; /* observed minus computed */
} equation;

/* Returns the value at the present coordinates, and adds its derivatives to the equation. */
typedef double observation_model(const cgr_adjustment *a, const observation *o, equation *e);

/* equations.c */
observation_model cgri_direction_model, cgri_azimuth_model, cgri_angle_model, cgri_distance_model,
    cgri_zenith_model, cgri_difference_model, cgri_coordinate_model;

typedef struct {
    const char *name;
    observation_model *model;
    size_t ends;            /* the points that it names */
    bool parts[PART_COUNT]; /* of those points, on which it depends */
    size_t axis;            /* of a difference or coordinate; NONE for the others */
    bool angular;
    bool distance;  /* it shares the scale and the offset of the distances */
    bool in_set;    /* it has an unknown orientation */
    bool component; /* of a vector or position, whose other components may serve without it */
    bool rough_position_serves; /* the positions need only be known, not adjusted */
} observation_traits;

/* observation_types.c: the type must be a known one. */
const observation_traits *cgri_type_traits(cgr_observation_type type);

static inline bool is_angular(cgr_observation_type type)
{
    return cgri_type_traits(type)->angular;
}

static inline bool is_distance(cgr_observation_type type)
{
    return cgri_type_traits(type)->distance;
}

static inline bool is_coordinate(cgr_observation_type type)
{
    return cgri_type_traits(type)->ends == 1;
}

static inline size_t axis_of(cgr_observation_type type)
{
    return cgri_type_traits(type)->axis;
}

static inline bool involves(cgr_observation_type type, size_t part)
{
    return cgri_type_traits(type)->parts[part];
}

/* Of the instrument and the target. */
static inline bool has_heights(cgr_observation_type type)
{
    return involves(type, POSITION) && involves(type, HEIGHT);
}

static inline size_t end_count(const observation *o)
{
    size_t ends = cgri_type_traits(o->type)->ends;
    ASSUME(ends >= 1 && ends <= 3);
    return ends;
}

#endif
