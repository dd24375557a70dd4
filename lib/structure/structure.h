/* What a host has told of a structure, and what that means for the points of some epochs. */
#ifndef CGRI_STRUCTURE_STRUCTURE_H
#define CGRI_STRUCTURE_STRUCTURE_H

#include "connection/connection.h"

/* One line of a table, which may stand for a quantity at every bay. */
typedef struct {
    const char *name;
    cgr_quantity_kind kind;
    string_list ids;
    const char *file; /* or NULL */
    size_t line;
} quantity_request;

enum {
    POINT_WORDS = CGR_TRACK_WORD_REPLACES + 1
};

typedef struct {
    double place[2]; /* east and north */
    bool placed, reference;
    const char *words[POINT_WORDS];
} register_entry;

typedef struct {
    double at[2], chainage;
} vertex;

typedef struct {
    id_table names;
    LIST(quantity_request) requests; /* by name */
    id_table registered;
    LIST(register_entry) entries; /* by registered point */
    LIST(vertex) axis;            /* by rising chainage; one alone is a centre */
} structure;

/* Where a point lies on the axis. `along` is a unit vector, as east and north. */
typedef struct {
    double chainage, offset, along[2];
} axis_place;

/* A structure, laid over the compared points of a connection. */
typedef struct {
    const structure *told;
    const cgr_connection *epochs;
    bool has_positions;    /* in plan, of its own; heights and displacements have none */
    bool registered;       /* the places are those of the register */
    double (*places)[2];   /* east and north, or NaN */
    size_t *former, *next; /* the mark that each point replaces, and its own successor; or NONE */
    size_t *firsts;        /* the first epoch of each point */
    axis_place *on_axis;   /* NULL without an axis */
} site_plan;

/* structure.c */
cgr_status cgri_request_quantity(pool *p, structure *s, const quantity_request *request);
cgr_status cgri_register_point(pool *p, structure *s, const char *id, register_entry **entry);
cgr_status cgri_copy_structure(pool *p, const structure *from, structure *to);

/* The entry of a point, which is empty if it has none. */
const register_entry *cgri_entry_of(const structure *s, const char *id);
const char *cgri_group_of(const structure *s, const char *id); /* or NULL */
cgr_status cgri_lay_site(pool *p, const structure *told, const cgr_connection *c,
                         cgr_notices *warnings, site_plan *s);

/* axis.c */
cgr_status cgri_set_axis(pool *p, structure *s, const double *vertices, const double *chainages,
                         size_t count);
cgr_status cgri_place_on_axis(pool *p, site_plan *s, cgr_notices *warnings);

/* The rows along, across and up, in east, north and up. */
void cgri_axis_frame(const axis_place *place, double frame[9]);

/* blocks.c */
typedef struct {
    size_t point;
    double value[3], covariance[9];
} displacement;

typedef struct {
    cgr_part_kind kind;
    size_t count, *points;
    size_t order; /* of the estimate */
    double estimate[MAX_MOTIONS], deviations[MAX_MOTIONS];
} body;

typedef LIST(body) body_list;

/* Whether a point can be in a body: equal movements make none, without places that adjoin. */
static inline bool has_body_place(const site_plan *s, size_t point)
{
    return s->has_positions || (s->epochs->dim == 1 && !isnan(s->places[point][0]));
}

cgr_status cgri_find_bodies(pool *p, const site_plan *s, const displacement *moved, size_t count,
                            body_list *bodies);

static inline size_t newest_mark(const site_plan *s, size_t point)
{
    while (point != NONE && s->next[point] != NONE)
        point = s->next[point];
    return point;
}

static inline bool has_centre(const structure *s)
{
    return s->axis.count == 1;
}

#endif
