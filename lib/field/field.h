/* A point field. Its arrays never change once it is made, so copies of the handle share them. */
#ifndef CGRI_FIELD_FIELD_H
#define CGRI_FIELD_FIELD_H

#include "core/calendar.h"
#include "core/ids.h"
#include "core/settings.h"
#include "field/cycle.h"
#include "field/motion.h"
#include "linalg/normals.h"

/* What is known of the epoch besides its points. */
typedef struct {
    const char *name, *file; /* the latter is what it was read from, or NULL */
    cgr_axes axes;
    double time; /* NaN if unknown */
    time_kind time_kind;
    const char *read_as;      /* how its table was taken, or NULL */
    const char *own_settings; /* those that applied to its file alone, for reports; or NULL */
    size_t observations, redundancy;
    double sum_of_squares, largest_w; /* the latter is 0 if unknown */
    double resolution;                /* the last digit of its coordinates, or 0 if unknown */
    bool lacks_deviations;            /* its covariance is only that of rounding */
    bool has_level, of_station;       /* the latter joins other stations of its time in a series */
    double level;       /* the height at which x and y are true to scale, on a curved Earth */
    bool has_own_north; /* it is only the zero of a circle */
    bool defect_known;
    size_t defect;
    unsigned freedoms;
} field_header;

/* What the observations tell of a point. */
typedef enum {
    SIGHTED_ONLY,
    OCCUPIED,    /* an instrument stood on it, and it was sighted too */
    FREE_STATION /* an instrument stood on it, and nothing sighted it */
} point_use;

/* The covariance of a large network, left in its normal equations. With their inverse Z, that of
 * the unknowns is Z - G U' - U G'. */
typedef struct {
    const solver *solver;
    const double *values; /* of the matrix that it factored */
    size_t defect;
    const double *g, *u;
    size_t width;           /* the unknowns of a point */
    const size_t *unknowns; /* by point */
    const size_t *owners;   /* by unknown: the point that it belongs with, or NONE */
    double loading[9];      /* a row for each coordinate of a point, a column for each unknown */
} field_normals;

struct cgr_field {
    object head;
    size_t dim, count;
    id_table ids;
    double *coordinates;
    double *covariance, *blocks;  /* the full matrix, or else a block for each point */
    const field_normals *normals; /* what joins those blocks, or NULL if nothing does */
    const point_use *uses;        /* by point; NULL unless it was adjusted here */
    const cgr_adjustment *plan;   /* its adjustment, if that is of a plan */
    const robot_cycle *cycle;     /* the readings behind it, if they can be a robot's; or NULL */
    size_t rank_defect;           /* of the covariance, where that has been checked */
    const cgr_field *wider;       /* the same with its benchmarks, or NULL */
    size_t benchmarks;            /* the last so many points of such a one */
    field_header header;
    LIST(char) name_room; /* for the setter */
    cgr_notices warnings;
    const cgr_field *owner; /* of the arrays and the warnings, if that is another handle */
};

/* A cycle that has not been adjusted: its points are its targets, and have no coordinates. Only a
 * series holds one, and the epochs of a file. */
static inline bool is_bare(const cgr_field *field)
{
    return !field->coordinates;
}

/* A field in `p` with zero coordinates and zero blocks. An id may occur only once. */
cgr_status cgri_new_field(pool *p, size_t dim, const char *const *ids, size_t count,
                          cgr_field **field);

/* The same with a full matrix. */
cgr_status cgri_new_full_field(pool *p, size_t dim, const char *const *ids, size_t count,
                               cgr_field **field);

/* A field with zero blocks from a caller's points. cgri_check_field checks its coordinates. */
cgr_status cgri_new_given_field(pool *p, size_t dim, const char *const *ids, size_t count,
                                const double *coordinates, cgr_field **field);
cgr_status cgri_check_variance_factor(cgr_context *ctx, double factor);

/* benchmarks.c */

/* The published methods and the plans leave them out. */
bool cgri_takes_benchmarks(const cgr_options *options);

/* Whether a field of dimension `dim` gets a wider one, given its points in 3D and those with a
 * height. */
bool cgri_needs_wider(const cgr_options *options, size_t dim, size_t whole, size_t with_height);

/* `wider` is in 3D, and its last `count` points have their heights and the covariances of those. */
void cgri_attach_benchmarks(cgr_field *field, cgr_field *wider, size_t count);

/* Makes stand-ins of the x and y of a point, in a field that has no normal equations. */
void cgri_detach_plan(cgr_field *field, size_t point);

/* Turns a share of a field into its wider one. `p` is its pool. */
cgr_status cgri_widen_field(pool *p, cgr_field *shared);

/* covariance.c */

/* Whether a field is better off with its normal equations than with their inverse. */
bool cgri_keeps_normals(const cgr_context *ctx, const cgr_field *field);

/* Turns the blocks of a field that is being made into a full matrix. */
cgr_status cgri_fill_out(pool *p, cgr_field *field);
void cgri_point_covariance(const cgr_field *field, size_t point, double *block);

/* The field itself, or one with a full matrix in place of its normal equations. */
cgr_status cgri_explicit_field(pool *p, const cgr_field *field, const cgr_field **explicit);

/* Of an explicit field: the full matrix of some of the points, or of all if `points` is NULL. */
void cgri_gather_covariance(const cgr_field *field, size_t count, const size_t *points, double *q);

/* `factor` times the covariance, times each of `count` vectors. */
cgr_status cgri_apply_covariance(cgr_context *ctx, const cgr_field *field, double factor,
                                 size_t count, const double *vectors, double *products);

/* from_normals.c: the same two, from normal equations. */
cgr_status cgri_invert_normals(cgr_context *ctx, const field_normals *normals, size_t dim,
                               size_t count, double *covariance);
cgr_status cgri_solve_normals(cgr_context *ctx, const cgr_field *field, double factor, size_t count,
                              const double *vectors, double *products);

static inline double *variance_at(const cgr_field *field, size_t row)
{
    return field->covariance ? field->covariance + row * (field->count * field->dim + 1)
                             : field->blocks + row * field->dim + row % field->dim;
}

/* Refuses coordinates that are not finite, and a matrix that is no covariance matrix. `noise` is
 * the relative error of its entries. */
cgr_status cgri_check_field(cgr_context *ctx, cgr_field *field, double noise);

/* Whether the adjustment behind a field contradicts itself grossly; if so, it says that. */
bool cgri_warn_if_unreliable(pool *p, cgr_notices *warnings, const field_header *header,
                             const char *name, culprit at);

/* A handle of its own on the same arrays. */
cgr_status cgri_share_field(cgr_context *ctx, const cgr_field *field, cgr_field **shared);

/* The field in fewer dimensions, or with other axes. Either may be the field's own. */
cgr_status cgri_convert_field(pool *p, const cgr_field *field, size_t dim, cgr_axes axes,
                              const cgr_field **converted);

/* The field with its plan at the level of another's, if both have one. */
cgr_status cgri_match_level(pool *p, const cgr_field *other, const cgr_field **field);

/* The north and east components of +x, then those of +y; NULL if the axes have none. */
const double *cgri_compass(cgr_axes axes);

/* The value of a name from cgr_axes_name, or CGR_AXES_UNKNOWN. */
cgr_axes cgri_axes_named(const char *name);

/* The east, north and up vectors, in rows, at a geocentric position. Gives the latitude,
 * longitude and height on GRS 80 too, if `geodetic` is not NULL. */
void cgri_local_frame(const double position[3], double frame[9], double *geodetic);

/* The rows right, up and towards the viewer at a position: north is up, and x where that is not
 * known. */
void cgri_view_frame(cgr_axes axes, const double position[3], double frame[9]);

/* A vector of `dim` values and its covariance in that frame. Either may be NULL for zeros. */
void cgri_view_vector(cgr_axes axes, size_t dim, const double *position, const double *vector,
                      const double *covariance, double seen[3], double seen_covariance[9]);

/* GRS 80. */
#define MEAN_RADIUS 6371000.0
#define SEMI_MAJOR_AXIS 6378137.0
#define ECCENTRICITY_SQUARED 0.00669438002290

/* From latitude, longitude and height. */
void cgri_geocentric(const double geodetic[3], double position[3]);

/* "north", or NULL where that is not known; and "x north" or "x". */
const char *cgri_axis_heading(cgr_axes axes, size_t axis);
const char *cgri_axis_label(pool *p, cgr_axes axes, size_t axis);

/* The dimension that keeps the most coordinates, given how many points have each. */
size_t cgri_best_dimension(size_t with_height, size_t with_position, size_t with_both);

/* What the dimension of a field leaves out: points that have only a height, others, and positions.
 */
typedef struct {
    string_list benchmarks, points, positions;
} dimension_losses;

/* Failures stay in the pool. The id is borrowed. */
void cgri_note_dimension(pool *p, dimension_losses *lost, size_t dim, const char *id,
                         bool has_position, bool has_height);

/* Gives the field its warnings; or, if the options are strict, fails with `refusal`. */
cgr_status cgri_tell_left_out(pool *p, cgr_field *field, const dimension_losses *lost,
                              const cgr_options *options, cgr_status refusal);

/* The first of x, y and z that a field of this dimension has. */
static inline size_t first_axis(size_t dim)
{
    return dim == 1 ? 2 : 0;
}

static inline bool has_compass(cgr_axes axes)
{
    return axes >= CGR_AXES_NE && axes <= CGR_AXES_WS;
}

#endif
