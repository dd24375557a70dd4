/* Connected epochs. With P_i the weights of epoch i after its transformation is eliminated,
 * N their sum and c the common coordinates, r_i = P_i (x_i - c) and W_ij = [i = j] P_i - P_i N^-
 * P_j.
 *
 * For two epochs that comes to the weights of their difference, which take one inversion instead
 * of three, and exist even where one epoch has fixed points. Then the first epoch counts as
 * exact, the second carries the covariance of both, and there is no N. */
#ifndef CGRI_CONNECTION_CONNECTION_H
#define CGRI_CONNECTION_CONNECTION_H

#include "connection/weights.h"

/* A bit for each axis. */
enum {
    PLAN_AXES = 3,
    HEIGHT_AXIS = 4
};

typedef struct {
    const cgr_field *given, *field; /* the latter in the dimension and axes of the connection */
    size_t place;                   /* among the fields that were given */
    double time;
    size_t count;    /* its compared points */
    size_t *points;  /* their numbers in the connection, ascending */
    size_t *own;     /* their numbers in the field */
    size_t *slots;   /* by point of the connection: its place in these lists, or NONE */
    affine_map map;  /* into the frame of the first epoch */
    double *offsets; /* the mapped coordinates minus the positions of the connection */
    const weight_matrix *weights; /* which a longer series can take over */
    unsigned unseen;              /* the axes that it lacks, and has borrowed */
    size_t motions;               /* the rank of its transformation */
    bool rough;                   /* some point is so far off that the linearisation matters */
} member;

/* Columns of a matrix C: each is a sparse displacement of the points times a value per epoch. */
typedef struct {
    size_t index;
    double value;
} column_entry;

typedef struct {
    size_t first, count; /* its entries */
    const double *profile;
} column;

typedef struct {
    LIST(column) columns;
    LIST(column_entry) entries;
} column_set;

/* A pattern that belongs to the null model, with L L' its C'W C. */
typedef struct {
    column_set set;
    double *factor, *right; /* L, and L^-1 C'r */
    double *coupled;        /* its sums of g P c, divided by the factor of N */
} known_pattern;

/* The two kinds of coordinate that have a noise of their own. */
enum {
    HORIZONTAL,
    VERTICAL,
    CLASS_COUNT
};

/* The cofactors of an epoch are (1 + growth) Q, plus those of each class, plus `scale` e e' for the
 * motion e of a change of scale. All zeros is "as stated". */
typedef struct {
    double growth, extra[CLASS_COUNT], scale;
    double freedom; /* the redundancy that they were estimated on, or 0 */
} noise_model;

typedef struct robot_set robot_set;

struct cgr_connection {
    object head;
    cgr_options *options;
    size_t dim, count, order, epoch_count;
    id_table ids;
    double *positions;
    member *members;
    time_kind time_kind; /* the least that is known of any */
    bool dated;
    bool times_lost;         /* 0, 1, 2 ... stand for times that are incomplete or out of order */
    const robot_set *robots; /* or NULL; with them, the members have no coordinates */
    cgr_axes axes;
    cgr_transform transform;
    unsigned freedoms;
    unsigned doubtful; /* those that are only a precaution, since no file or option states them */
    size_t motions;
    double *basis;           /* of the transformation: `motions` orthonormal vectors */
    double *factor, *common; /* of N + k E E', and c; NULL for two epochs */
    double *scales;          /* by point: a typical weight, against which zero is judged */
    known_pattern known;
    double misfit;
    size_t redundancy;
    bool takes_benchmarks;
    const bool *benchmarks; /* by point, or NULL; they have only heights */
    size_t idle;            /* what their x and y would add to the redundancy */
    double epoch_observations, epoch_redundancy, epoch_squares; /* summed over the adjustments */
    bool rough, lacks_deviations;
    bool large; /* its weights are not in the full form */

    const cgr_connection *stated; /* that this one was derived from by a search, or NULL */
    noise_model noise;
    double rounding;        /* the variance that the last digit adds to each coordinate, or 0 */
    double log_determinant; /* of the restricted likelihood, but for a constant of the geometry */
    cgr_notices warnings;
};

typedef struct {
    cgr_field *const *fields;
    size_t count;
    const cgr_options *options;
    const cgr_connection *earlier; /* whose weights may be reused, or NULL */
    const bool *moved;             /* points that the frames are not fitted on, or NULL */
    bool by_time;                  /* they are a series: in the order of time, with benchmarks */
    bool of_robots;                /* the points are the targets of their cycles */
    bool unweighed; /* only the maps and the offsets; an epoch that cannot be linked gets no points
                     */
} connection_request;

/* connect.c */
cgr_status cgri_connect(cgr_context *ctx, const connection_request *request,
                        cgr_connection **connection);

/* gather.c: the fields, their times, the compared points and the transformation. */
cgr_status cgri_gather(pool *p, cgr_connection *c, const connection_request *request);

/* Adds a later epoch to a connection that is not weighed, and whose members have room. `fits` is
 * false, and the connection spoilt, if that epoch would change what was settled. */
cgr_status cgri_gather_next(pool *p, cgr_connection *c, const cgr_field *field, bool *fits);

/* lift.c: whether the epochs of fewer dimensions can be given three; and that for one of them. */
bool cgri_can_lift(const cgr_connection *c);
cgr_status cgri_lift_epoch(pool *p, cgr_connection *c, size_t epoch, const cgr_field **lifted);

/* benchmarks.c. `points` are those of the connection, and NULL stands for all. */
cgr_status cgri_find_benchmarks(pool *p, cgr_connection *c);

/* Whether an epoch has of its point `own` what is compared of that point. */
bool cgri_suits_point(const cgr_connection *c, const member *m, size_t point, size_t own);

/* Makes stand-ins of the positions that an epoch has for benchmarks. */
cgr_status cgri_detach_benchmarks(pool *p, const cgr_connection *c, member *m);

size_t cgri_idle_coordinates(const cgr_connection *c, size_t count, const size_t *points);
bool cgri_is_idle_column(const cgr_connection *c, const column_set *set, size_t index);
size_t cgri_idle_columns(const cgr_connection *c, const column_set *set);
void cgri_clear_idle(const cgr_connection *c, size_t count, const size_t *points, size_t vectors,
                     double *values);

/* What they add to that of a matrix. */
double cgri_idle_log_determinant(const cgr_connection *c, size_t count, const size_t *points,
                                 const double *matrix);

/* cgri_motion_basis for the transformation, of points at `places`. */
double *cgri_transformation_basis(pool *p, const cgr_connection *c, size_t count,
                                  const size_t *points, const double *places, size_t *rank);

/* For results: NaN for the idle values in a point's vector, which has one row, or in its matrix. */
void cgri_blank_idle(const cgr_connection *c, size_t point, size_t rows, size_t width,
                     double *values);

/* The same for a vector that is followed by its covariance, and for the rows of all points. */
void cgri_blank_estimate(const cgr_connection *c, size_t point, size_t width, double *values);
cgr_status cgri_copy_axes(cgr_context *ctx, const cgr_connection *c, const double *source,
                          size_t rows, size_t width, double *values, size_t capacity,
                          size_t *length);

static inline bool is_benchmark(const cgr_connection *c, size_t point)
{
    return c->benchmarks && c->benchmarks[point];
}

static inline bool is_idle(const cgr_connection *c, size_t coordinate)
{
    return coordinate % 3 < 2 && is_benchmark(c, coordinate / 3);
}

/* twins.c: `epochs` counts those of each id that was seen. */
cgr_status cgri_warn_of_twins(pool *p, cgr_connection *c, const id_table *seen,
                              const size_t *epochs);

/* link.c: brings each epoch into the first frame, and weighs it. */
cgr_status cgri_link(pool *p, cgr_connection *c, const connection_request *request);

/* The same for the epoch of cgri_gather_next. */
cgr_status cgri_link_last(pool *p, cgr_connection *c, bool *fits);

/* weigh.c */

/* Whether the epochs are two, large, and fit a form that is not full. */
bool cgri_is_large(const cgr_context *ctx, const cgr_connection *c);

/* Makes a handle, and sets the member's motions. */
cgr_status cgri_weigh(cgr_context *ctx, const cgr_connection *c, member *m,
                      const weight_matrix **weights);

/* The cofactors of an epoch in the first frame, with its datum taken out. */
cgr_status cgri_inner_covariance(cgr_context *ctx, const cgr_connection *c, const member *m,
                                 double *q);

/* rounding.c: what the coordinates of all epochs are rounded to, or 0. */
double cgri_last_digit(const cgr_connection *c);

/* Sets `rounding` for two lists whose stated deviations are finer than their last digit allows. */
cgr_status cgri_allow_for_rounding(pool *p, cgr_connection *c);

/* noise_terms.c */

/* The unit vector of the vertical at a point; zeros in the plane. */
void cgri_vertical(const cgr_connection *c, size_t point, double up[3]);

/* What is known to lie on each coordinate beside the stated noise. */
static inline double known_extra(const cgr_connection *c)
{
    return square(c->options->idealisation) + c->rounding;
}

/* The cofactors that this and the extra noise add to a point. */
void cgri_extra_block(const cgr_connection *c, size_t point, double *block);

/* The cofactors of a point in an epoch, in the first frame and under the noise model. */
void cgri_reading_block(const cgr_connection *c, const member *m, size_t slot, double *block);

/* Those of its difference between two epochs, but for a change of scale. An epoch that has normal
 * equations adds its stated part only `with_normals`. */
void cgri_difference_block(const cgr_connection *c, size_t point, bool with_normals, double *block);

/* Those of all points, whole and with the change of scale. */
cgr_status cgri_difference_blocks(cgr_context *ctx, const cgr_connection *c, double *blocks);

/* The motion of an epoch's points under a change of scale of 1. */
void cgri_scale_motion(const cgr_connection *c, const member *m, double *motion);

/* Adds Q times each of `count` vectors, all on the epoch's compared points and in the first frame.
 */
cgr_status cgri_add_covariance_product(cgr_context *ctx, const cgr_connection *c, const member *m,
                                       size_t count, const double *vectors, double *products);

/* variants.c */

/* The connection under another noise model; `c` must be as stated. */
cgr_status cgri_reweigh(cgr_context *ctx, const cgr_connection *c, noise_model noise,
                        const cgr_connection **reweighed);

/* A large connection with its weights in the full form, which answers many small hypotheses
 * faster; the same one if it has them, or if they would take too much memory. `p` keeps it alive.
 */
cgr_status cgri_prefer_full(pool *p, const cgr_connection *c, const cgr_connection **full);

/* A large connection in which some points are freed, `count` more than in `c`. `p` keeps it alive.
 */
cgr_status cgri_without_freed(pool *p, const cgr_connection *c, const freed_points *freed,
                              size_t count, const cgr_connection **rest);

/* The connection with other offsets, `order` values for each epoch, and another sum of squares. */
cgr_status cgri_resample(cgr_context *ctx, const cgr_connection *c, const double *offsets,
                         double squares, const cgr_connection **resampled);

/* connect.c */

/* Finds all that follows from the offsets and the weights. */
cgr_status cgri_solve_epochs(pool *p, cgr_connection *c);

/* The connection linearised on the points that did not move; the same one if that changes nothing.
 */
cgr_status cgri_refit(pool *p, const cgr_connection *c, const bool *moved,
                      const cgr_connection **refitted);

/* The same epochs under another transformation. */
cgr_status cgri_reconnect(cgr_context *ctx, const cgr_connection *c, cgr_transform transform,
                          cgr_connection **other);

/* x_i - c for the points of an epoch. */
void cgri_member_residuals(const cgr_connection *c, const member *m, double *residuals);

/* Adds the weights of an epoch to a matrix of all points. */
void cgri_scatter_weights(const cgr_connection *c, const member *m, const double *weights,
                          double *sum);

/* s^2 and its degrees of freedom. */
void cgri_variance(const cgr_connection *c, cgr_variance choice, double *variance,
                   double *denominator);

/* coordinates.c: the parameters of an epoch's transformation, and their deviations for a variance
 * factor, by cgr_connection_array. */
enum {
    CONNECTION_ARRAYS = CGR_CONNECTION_ROTATION_DEVIATIONS + 1,
    TO_DEVIATIONS = CGR_CONNECTION_MATRIX_DEVIATIONS - CGR_CONNECTION_MATRIX
};
cgr_status cgri_transformation(cgr_context *ctx, const cgr_connection *c, size_t epoch,
                               double variance, double parameters[CONNECTION_ARRAYS][9]);

/* Fills in the scale and the angles of the matrix. */
void cgri_decompose(size_t dim, double parameters[][9]);

/* frame.c: how the motions of cgri_motions_at about `centre`, from the first epoch to another, are
 * estimated. The cofactors are NaN if the points leave a motion open. */
typedef struct {
    size_t count;
    double *rows; /* what a shift of each coordinate of the later epoch adds to each motion */
    double cofactors[MAX_MOTIONS * MAX_MOTIONS];
} frame_estimator;
cgr_status cgri_frame_estimator(pool *p, const cgr_connection *c, size_t epoch,
                                const double *centre, frame_estimator *frame);

/* tracks.c: see cgr_identification_copy_tracks. For three or more epochs. */
cgr_status cgri_tracks(cgr_context *ctx, const cgr_connection *c, const bool *moved,
                       double variance, double *tracks);

/* Stations that sight one another in campaigns are pillars of a network. In a log, they are robots
 * that carry prisms. */
static inline bool is_robot_cycle(const cgr_field *field)
{
    return field->cycle && field->dim == 3 && field->header.axes == CGR_AXES_NE &&
           (is_bare(field) || !field->cycle->sights_stations);
}

static inline bool is_pair(const cgr_connection *c)
{
    return c->epoch_count == 2;
}

/* Whether any movement belongs to the null model. */
static inline bool has_absorbed(const cgr_connection *c)
{
    return c->known.set.columns.count || (c->large && c->members[1].weights->freed);
}

static inline const cgr_connection *as_stated(const cgr_connection *c)
{
    return c->stated ? c->stated : c;
}

static inline const char *compared_id(const cgr_connection *c, size_t point)
{
    return c->ids.names.items[point];
}

/* times.c */

/* Puts the members of a series in the order of their times; and gives them those. */
void cgri_order_by_time(pool *p, cgr_connection *c);
cgr_status cgri_take_times(pool *p, cgr_connection *c, bool of_series);

/* The time of an epoch after the last, or NaN if it is no later or of another kind. */
double cgri_next_time(const cgr_connection *c, const field_header *next);

/* The time under which to show one as a date. */
double cgri_calendar_time(const cgr_connection *c, double time);

/* Whether an id was measured, compared or not; and whether it is that of a robot. */
bool cgri_is_in_an_epoch(const cgr_connection *c, const char *id);
bool cgri_is_station(const cgr_connection *c, const char *id);

/* The name of an epoch's field, or "epoch 3". */
const char *cgri_epoch_name(pool *p, const cgr_connection *c, size_t epoch);

static inline culprit about_epoch(const cgr_connection *c, cgr_code code, size_t epoch)
{
    return (culprit){code, c->members[epoch].given->header.file, .epoch = epoch + 1};
}

/* Makes a failure, if `status` is one, that of an epoch. */
static inline cgr_status in_epoch(cgr_context *ctx, const cgr_connection *c, size_t epoch,
                                  cgr_status status)
{
    return cgri_attribute_failure(ctx, status, about_epoch(c, CGR_CODE_NONE, epoch));
}

#endif
