/* The answer of a search, in terms of the connection. */
#ifndef CGRI_SEARCH_RESULTS_IDENTIFICATION_H
#define CGRI_SEARCH_RESULTS_IDENTIFICATION_H

#include "search/methods/methods.h"
#include "statistics/noise.h"
#include "statistics/overview.h"
#include "statistics/removed.h"

enum {
    MAX_GROUPS = 16
};

typedef struct {
    pattern parts;
    verdict rest;
} pattern_step;

typedef struct {
    pattern parts;
    double v, q, score;
} ranked_pattern;

struct cgr_identification {
    object head;
    const cgr_connection *connection;
    const cgr_options *options;
    const method_traits *method;
    test_levels levels;
    const bool *reference; /* or NULL */

    /* What a search fills in. */
    pattern parts;
    pattern minor;          /* moved, but by less than matters */
    profile_choice profile; /* of the points that did not move */
    bool proven;
    double hypotheses, probability, *probabilities;
    double log_price, priced;  /* the posterior's, summed over this many points */
    double as_stated;          /* the probability of the stated noise, or NaN */
    double evidence;           /* its logarithm, over all kinds of noise; or NaN */
    const decision_rule *rule; /* for `profile`, or NULL */
    LIST(pattern_step) steps;
    LIST(ranked_pattern) ranking;
    verdict reference_test, object_test;
    verdict *tests;  /* by point */
    double *regions; /* the cofactors behind the method's own tests, or NULL; at the end, the
                        covariances behind all */

    /* What follows from it. */
    const cgr_model *model;
    part fringe; /* stable, but not held so for the estimates */
    test_levels stated_levels;
    verdict overall;
    cgr_verdict conclusion;
    removed_motion removed;
    bool *moved;
    size_t moved_count, width;
    double *displacements, *covariances, *mdd, *thresholds, *detectable;
    double *prices;       /* by moved point: ln of its odds, but for the gain in fit */
    const double *totals; /* by point, with their covariances, if a history found them; or NULL */
    cgr_part_kind description;
    verdict descriptions[CGR_PART_STRAIN + 1];
    cgr_notices warnings;
};

/* Whether the points that count as stable clearly disagree. */
static inline bool leaves_misfit(const cgr_identification *r)
{
    return rejects(r->model->rest) && cgri_p_value(&r->model->rest) < 0.01;
}

/* settings.c */

/* NULL if there are no reference points. One that was seen only once is passed over, and named in
 * `warnings` unless that is NULL. */
cgr_status cgri_mark_reference(pool *p, const cgr_connection *c, const cgr_options *options,
                               cgr_notices *warnings, const bool **reference);

/* That notice. `others_serve` says whether the remaining ones carry the frame. */
void cgri_warn_of_lost_references(pool *p, const cgr_connection *c, const cgr_options *options,
                                  bool others_serve, cgr_notices *warnings);

/* Whether some are passed over, and those that remain are too few to fix the transformation. */
cgr_status cgri_lost_their_frame(cgr_context *ctx, const cgr_connection *c,
                                 const cgr_options *options, bool *lost);

/* All of a problem but its form. */
cgr_status cgri_set_up_search(pool *p, const cgr_connection *c, const cgr_options *options,
                              search_problem *s);

/* The smallest displacement that matters, per unit of a profile; or 0. */
double cgri_smallest_per_unit(const cgr_options *options, const cgr_connection *c,
                              time_profile profile);

/* Gives a problem the form of a profile. */
cgr_status cgri_aim_search(pool *p, const cgr_connection *c, profile_choice choice,
                           search_problem *s);

/* Scatter of eight times the stated deviations is no longer passed off as noise. */
static const double GROSS_F = 64;

/* identify.c */
cgr_status cgri_new_identification(pool *p, const cgr_connection *c, const cgr_options *options,
                                   search_problem *s, cgr_identification **made);

/* Searches `c` with one profile, and adds what it finds to the identification. */
cgr_status cgri_search_round(pool *p, const search_problem *base, const cgr_connection *c,
                             profile_choice profile, cgr_identification *r);

/* A search on the noise that the connection has. The handle lacks what results/ adds. */
cgr_status cgri_search_once(cgr_context *ctx, const cgr_connection *c, const cgr_options *options,
                            cgr_identification **made);

/* rivals.c: the same, on the noise that the options ask for. */
bool cgri_weighs_noise(const cgr_connection *c, const cgr_options *options);
cgr_status cgri_search(cgr_context *ctx, const cgr_connection *c, const cgr_options *options,
                       cgr_identification **made);

/* The posterior's search among all kinds of noise, whatever the method of the options. */
cgr_status cgri_search_noise(cgr_context *ctx, const cgr_connection *c, const cgr_options *options,
                             cgr_identification **made);

/* The same under the stated noise alone, with its evidence. */
cgr_status cgri_search_as_stated(cgr_context *ctx, const cgr_connection *c,
                                 const cgr_options *options, cgr_identification **made);

/* smooth.c, for two epochs: whether neighbours differ less than noise would make them; and what
 * that adds to the logarithm of the evidence for an answer. */
cgr_status cgri_looks_smooth(cgr_context *ctx, const cgr_connection *c, bool *smooth);
cgr_status cgri_weigh_smoothness(cgr_context *ctx, const cgr_identification *r, double *evidence);

/* frames.c: the same as cgri_search, under the prior on the frames of two lists. */
cgr_status cgri_search_frames(cgr_context *ctx, const cgr_connection *c, const cgr_options *options,
                              cgr_identification **made);

/* mixture.c: the answers under several kinds of noise. */
typedef struct {
    cgr_identification *run;
    noise_family family;
    double evidence; /* its logarithm */
} noise_rival;

/* Gives the most probable of the runs the probabilities over all of them. */
cgr_status cgri_mix_rivals(cgr_context *ctx, const noise_rival *rivals, size_t count,
                           cgr_identification **chosen);
bool cgri_same_points(const pattern *a, const pattern *b);

/* profiles.c: finds the profiles too. */
cgr_status cgri_search_profiles(pool *p, search_problem *base, cgr_identification *r);

/* one_by_one.c: searches the hypotheses of an enumerator, `limit` at most. */
cgr_status cgri_test_one_by_one(pool *p, cgr_enumerator *e, double limit, search_problem *s,
                                cgr_identification *r);

/* estimates.c: the final model, and the figures of each point. */
cgr_status cgri_complete_result(pool *p, cgr_identification *r);

/* smallest.c: moves the points that moved too little to `minor`, and later allows for that in the
 * probabilities. */
cgr_status cgri_set_minor_aside(pool *p, cgr_identification *r);
cgr_status cgri_discount_minor(pool *p, cgr_identification *r);

/* estimates.c: the profile that a point's displacement belongs to. */
profile_choice cgri_profile_of(const cgr_identification *r, size_t point);

/* A point's displacement from the first epoch to the last, with its covariance. */
cgr_status cgri_total_of(cgr_context *ctx, const cgr_identification *r, size_t point,
                         double vector[3], double covariance[9]);

/* fringe.c */
cgr_status cgri_find_fringe(pool *p, cgr_identification *r);

/* thresholds.c */
cgr_status cgri_find_thresholds(pool *p, cgr_identification *r);

/* tails.c: lowers the probabilities by the chance that moved points are only large errors. */
cgr_status cgri_discount_errors(cgr_context *ctx, cgr_identification *r);

/* conclusion.c: the verdict, and what must be said beside it. */
cgr_status cgri_conclude(pool *p, cgr_identification *r);

/* What an engine has found. The verdict of every analysis follows from it. */
typedef struct {
    bool unreliable; /* an epoch, or the answer, is grossly contradicted */
    bool moved, testable;
    bool disagree; /* the points that count as stable do, too much */
} findings;
cgr_verdict cgri_verdict_of(findings found);

static inline bool is_decided(cgr_verdict conclusion)
{
    return conclusion == CGR_VERDICT_STABLE || conclusion == CGR_VERDICT_MOVED;
}

/* `lengths` has the movement of each point that moved, and 0 for the others. */
cgr_status cgri_warn_of_set_ups(pool *p, const cgr_connection *c, const double *lengths,
                                cgr_notices *warnings);

/* describe.c: simpler descriptions, rivals and other warnings. */
cgr_status cgri_describe(pool *p, cgr_identification *r);

/* "shift of A and B; C", or "no movement". */
const char *cgri_describe_pattern(pool *p, const cgr_connection *c, const pattern *parts);

/* The same; but a set too long to be named is told by how it differs from the answer. */
const char *cgri_describe_rival(pool *p, const cgr_identification *r, const pattern *parts);

/* points.c: the figures of a point that are worked out when they are asked for. */
enum {
    ENU_ROW = 3 + 9
};

/* The region that a test accepts: `width` semi-axes, and then their directions; or NaN. */
cgr_status cgri_confidence_region(cgr_context *ctx, size_t width, const double *covariance,
                                  const verdict *test, double *region);

/* A geocentric total as east, north and up, and then its covariance. */
cgr_status cgri_total_as_enu(cgr_context *ctx, const cgr_identification *r, size_t point,
                             double enu[ENU_ROW]);

/* `width` values for each point. */
cgr_status cgri_point_w(cgr_context *ctx, const cgr_identification *r, double *w);

/* The values that a point has in an array from CGR_IDENTIFICATION_POSITIONS to _CONFIDENCE, or in
 * the displacements, their covariances or the MDD; and the copy of one of the former. */
size_t cgri_point_row_length(const cgr_connection *c, size_t width, cgr_identification_array array);
cgr_status cgri_copy_point_array(cgr_context *ctx, const cgr_connection *c,
                                 cgr_identification_array array, const double *rows, size_t row,
                                 double *values, size_t capacity, size_t *length);
cgr_status cgri_copy_point_rows(cgr_context *ctx, const cgr_identification *r,
                                cgr_identification_array array, double *values, size_t capacity,
                                size_t *length);

/* getters.c: the points that the frame does not rest on. */
bool *cgri_mark_unstable(pool *p, const cgr_identification *r);

/* See cgr_identification_copy_tracks. */
cgr_status cgri_identification_tracks(pool *p, const cgr_identification *r, double **tracks);

#endif
