/* Places a plane point from observations to known points. Each gives a line or a circle; of all
 * their intersections, the one that most observations agree with wins, so a blunder is outvoted. */
#ifndef CGRI_EPOCH_LOCI_H
#define CGRI_EPOCH_LOCI_H

#include "epoch/network.h"

enum {
    MAX_LOCI = 32
};

typedef enum {
    LOCUS_RAY,    /* the point lies at the bearing `value` from a */
    LOCUS_LINE,   /* or anywhere on the line of that bearing */
    LOCUS_CIRCLE, /* at the distance `value` from a */
    LOCUS_ARC     /* it sees the angle `value` from a to b */
} locus_kind;

typedef struct {
    locus_kind kind;
    double a[2], b[2], value;
} locus;

typedef struct {
    size_t count;
    locus items[MAX_LOCI];
} locus_list;

/* Returns the number of loci that agree with the position, or 0 if it is open or ambiguous. */
size_t cgri_intersect_loci(const locus_list *loci, double position[2]);

static inline double bearing_between(const double *from, const double *to)
{
    return atan2(to[1] - from[1], to[0] - from[0]);
}

#endif
