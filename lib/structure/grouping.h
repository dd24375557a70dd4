/* Moved points while they are grouped into bodies. */
#ifndef CGRI_STRUCTURE_GROUPING_H
#define CGRI_STRUCTURE_GROUPING_H

#include "structure/structure.h"

enum {
    KINDS = CGR_PART_STRAIN + 1
};

/* The normal equations of an affine motion: for each axis a shift, and then its gradient. */
typedef struct {
    double count, squares, places[3], values[3];
    double right[MAX_MOTIONS], normal[MAX_MOTIONS * MAX_MOTIONS];
} sums;

typedef struct {
    sums *sums;    /* NULL for a point by itself */
    size_t single; /* that point */
    size_t parent; /* the group that it was merged into, or itself */
    double score;
} group;

typedef struct {
    pool *memory;
    const displacement *moved;
    size_t count, dim;
    size_t space; /* the coordinates of a place */
    double (*places)[3], radius;
    double size; /* the square of a usual movement along one axis */
    size_t orders[KINDS];
    double bases[KINDS][MAX_MOTIONS][MAX_MOTIONS]; /* each parameter as an affine motion */
    size_t *links, links_each;                     /* the neighbours of each point */
    size_t *labels;                                /* by point: a group */
    double *alone;                                 /* by point: its score by itself */
    LIST(group) groups;
} grouping;

typedef struct {
    double score, misfit;
    double solved[MAX_MOTIONS], factor[MAX_MOTIONS * MAX_MOTIONS]; /* L^-1 times the right, and L */
} motion_fit;

/* motions.c */
void cgri_find_bases(grouping *x);

/* `factor` is 1, or -1 to take it out again. The point may be off by `looseness` times its
 * movement. */
void cgri_add_to_body(const grouping *x, size_t index, double factor, double looseness, sums *to);
void cgri_fit_body(const grouping *x, const sums *s, cgr_part_kind kind, double wider,
                   motion_fit *fit);

/* Under its best kind, which `best` receives unless it is NULL. */
double cgri_score_body(const grouping *x, const sums *s, cgr_part_kind *best);

#endif
