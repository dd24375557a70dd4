/* The points and observations of one epoch, as they were given. */
#ifndef CGRI_EPOCH_NETWORK_H
#define CGRI_EPOCH_NETWORK_H

#include "epoch/observation.h"
#include "field/field.h"

typedef struct {
    double xyz[3];
    bool known[PART_COUNT], declared;
    cgr_role role[PART_COUNT];
    size_t line;
    const char *file; /* of that line, in a joined network; or NULL */
} network_point;

/* Consecutive observations that are correlated with one another. */
typedef struct {
    size_t first, count;
    const double *covariance;
} observation_group;

struct cgr_network {
    object head;
    id_table ids;
    LIST(network_point) points;
    LIST(observation) observations;
    LIST(observation_group) groups;
    size_t set_count, open_station; /* the station of the set that a direction may join */
    cgr_axes axes;
    bool anticlockwise;
    const char *name, *read_as;
    double time;
    time_kind time_kind;
    bool has_latitude, has_vector_frame,
        has_own_frame; /* the last: a reader chose the coordinates */
    bool by_circle;    /* they only give it the frame of its first set-up */
    bool is_reduced;   /* by a reader, or as one would; and nothing was added since */
    double latitude;
    double vector_frame[9]; /* its rows turned geocentric vectors into dx, dy and dz */
    cgr_notices warnings;
};

/* The number of a point, which is added undeclared if it is new. */
cgr_status cgri_network_point(cgr_context *ctx, cgr_network *network, const char *id,
                              size_t *index);

/* Adds an observation between the points `ids`, given by cgr_end. */
cgr_status cgri_network_add(cgr_context *ctx, cgr_network *network, observation o,
                            const char *const ids[3]);

/* Its two halves. `number` counts from 1. The second takes a missing deviation. */
cgr_status cgri_check_observation(cgr_context *ctx, const observation *o, const char *const ids[3],
                                  size_t number);
cgr_status cgri_append_observation(cgr_context *ctx, cgr_network *network, observation o,
                                   const char *const ids[3]);

/* Refuses a network in which an observation still waits for its deviation. */
cgr_status cgri_require_deviations(cgr_context *ctx, const cgr_network *network);

/* adjust.c: cgr_network_field, for a network that is reduced. */
cgr_status cgri_compared_field(cgr_context *ctx, const cgr_network *network,
                               const cgr_options *options, cgr_field **field);

/* Like cgr_network_correlate, for an upper band stored as `band` + 1 values in each row. */
cgr_status cgri_network_correlate_band(cgr_context *ctx, cgr_network *network, size_t first,
                                       size_t count, size_t band, const double *rows);

/* Sightings without coordinates get the frame that the instrument shows: the first station is at
 * `origin`, and the zero of its circle is north. Returns that station, or NULL. */
const char *cgri_take_frame_of_circle(cgr_network *network, const double origin[3]);

/* What a field has of its network before any adjustment. */
field_header cgri_header_of(pool *p, const cgr_network *network);

/* Whether an adjustment failed for want of sound observations. */
static inline bool is_hopeless(cgr_status status)
{
    return status == CGR_ERROR_GEOMETRY || status == CGR_ERROR_NO_CONVERGENCE;
}

/* A copy that later changes of the network do not reach. It shares the strings and the matrices,
 * which never change, so the caller keeps the network alive. */
void cgri_snapshot_network(pool *p, const cgr_network *network, cgr_network *snapshot);

/* A snapshot that is a handle, and may grow by itself. `owner` is the handle that the network lies
 * in. */
cgr_status cgri_clone_part(cgr_context *ctx, const void *owner, const cgr_network *network,
                           cgr_network **clone);

static inline cgr_status cgri_clone_network(cgr_context *ctx, const cgr_network *network,
                                            cgr_network **clone)
{
    return cgri_clone_part(ctx, network, network, clone);
}

/* join.c: cgr_network_join, for networks that are reduced. */
cgr_status cgri_join_networks(cgr_context *ctx, const cgr_network *const *networks, size_t count,
                              cgr_network **joined);

/* equations.c: what the given coordinates of its points make an observation, in the first face and
 * with the zero of the circle along +x. */
double cgri_planned_value(const cgr_network *network, observation o);

/* "distance from A to B" */
const char *cgri_describe_observation(pool *p, const cgr_network *network, size_t index);

/* Its file, line and number, and the point that it observes. */
culprit cgri_about_observation(const cgr_network *network, cgr_code code, size_t index);

/* +1 if angles run from +x towards +y, else -1. */
double cgri_angle_sense(const cgr_network *network);

/* The angle of north from +x, in the sense of the angles. */
double cgri_north(const cgr_network *network);

static inline size_t part_of_axis(size_t axis)
{
    return axis == 2 ? HEIGHT : POSITION;
}

static inline const char *point_id(const cgr_network *network, size_t point)
{
    return network->ids.names.items[point];
}

/* An angle brought between -pi and pi. */
static inline double wrapped(double angle)
{
    return fabs(angle) <= M_PI ? angle : angle - 2 * M_PI * round(angle / (2 * M_PI));
}

/* The zenith angle as the first face would read it. */
static inline double first_face(double zenith)
{
    return fabs(wrapped(zenith));
}

/* The median of angles that may lie either side of zero. Overwrites them. */
double cgri_median_angle(size_t count, double *angles);

#endif
