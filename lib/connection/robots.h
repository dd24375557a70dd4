/* Cycles of robots, linked without any adjustment. Each pair of a station and a target is a sight
 * with a zero of its own, so the robots need no common coordinates beyond their orientation. */
#ifndef CGRI_CONNECTION_ROBOTS_H
#define CGRI_CONNECTION_ROBOTS_H

#include "connection/connection.h"

enum {
    DISTURBANCES = CGR_DISTURBANCE_REFRACTION + 1
};

typedef struct {
    size_t epoch, line;
    double offset[3];     /* from the zero of its sight, in the axes of the connection */
    float relative;       /* its stated variance, against that of a typical one */
    unsigned char unseen; /* a bit for each axis of the sight that it lacks */
} sight_reading;

typedef struct {
    size_t station, point;
    LIST(sight_reading) readings;
    double vector[3]; /* from the station to the point: the median of its readings */
    double lift;
    double variances[SIGHT_AXES]; /* of a typical reading, as stated */
} robot_sight;

typedef struct {
    const char *id;
    double position[3];
    double reach; /* the root mean square length of its sights */

    /* By epoch: what brought its readings near their zeros, which is the shift and the turn of
     * cgr_disturbance; NaN where it did not measure. */
    double (*set_ups)[CGR_DISTURBANCE_TURN + 1];

    affine_map last_map; /* from its readings to the vectors of its sights */
    const char *last_name;
} robot;

struct robot_set {
    LIST(robot) stations;
    LIST(robot_sight) sights; /* point by point, and the one with most readings first */
    size_t *firsts;           /* by point: its first sight; and the end */
};

/* Whether these epochs are cycles of robots that stay in their places. */
cgr_status cgri_are_robots(cgr_context *ctx, const connection_request *request, bool *are);

/* In the place of cgri_link. */
cgr_status cgri_link_robots(pool *p, cgr_connection *c);

/* What each sight read in the epoch of cgri_gather_next; those that it lacks stay as they are.
 * False if it has a new sight, or a wrong prism. */
bool cgri_link_last_cycle(const cgr_connection *c, sight_reading *readings);

/* orient.c: brings the stations into one frame, and gives the points their positions. */
cgr_status cgri_orient_robots(pool *p, cgr_connection *c, robot_set *set);

/* sights.c: the axes of a sight, in rows; and what each disturbance adds to its vector, for each
 * metre that it adds to a typical one. */
void cgri_sight_axes(const robot_sight *s, double axes[9]);
void cgri_sight_columns(const robot_set *set, const robot_sight *s,
                        double columns[DISTURBANCES][3]);

/* How far one unit of a disturbance moves the target of a typical sight. */
double cgri_metres_per_unit(const robot *station, cgr_disturbance which);

static inline bool has_measured(const robot *station, size_t epoch)
{
    return !isnan(station->set_ups[epoch][0]);
}

#endif
