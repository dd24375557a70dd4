/* The rivals to movement: noise beyond the stated one, and a change of scale. */
#ifndef CGRI_STATISTICS_NOISE_H
#define CGRI_STATISTICS_NOISE_H

#include "statistics/model.h"

/* Where no deviation is stated: a median in metres, and a deviation of the logarithm that spans
 * precise levelling and hand-held GNSS. */
#define UNSTATED_MEDIAN 2e-3
#define UNSTATED_SPREAD 1.5

/* Satellites hold their scale to parts in a billion, and the centre of a change of scale is unknown
 * unless a shift is taken out. */
static inline bool scale_may_change(const cgr_connection *c)
{
    return c->dim > 1 && c->axes != CGR_AXES_GEOCENTRIC && c->freedoms & CGR_FREEDOM_SHIFT &&
           !(c->freedoms & CGR_FREEDOM_SCALE);
}

typedef enum {
    NOISE_AS_STATED,
    NOISE_EXTRA,  /* each mark scatters by itself */
    NOISE_FACTOR, /* all deviations are too small by one factor */
    NOISE_KINDS
} noise_kind;

/* A family of noise models, whose parameters are left to the data. */
typedef struct {
    noise_kind kind;
    bool scaled;
} noise_family;

/* What is known of the stated noise, for all fits to one connection. */
typedef struct {
    cgr_context *ctx;
    const cgr_connection *stated;
    const cgr_options *options;
    double variance, denominator;
    double felt[CLASS_COUNT];    /* the stated cofactor that extra noise competes with; 0 if no such
                                    class */
    double typical[CLASS_COUNT]; /* that of the median point */
} noise_fitter;

/* What a set of moved points makes of one family. */
typedef struct {
    noise_model best;
    bool settled;    /* the connection in hand has that noise, as nearly as it can be known */
    double step;     /* to that noise, in its deviations */
    double evidence; /* ln of the prior times the likelihood, but for the displacements' share */
    double volume;   /* that share under a flat prior */
} noise_estimate;

/* The share of a block, or of the outer square of a vector, in each class. */
static inline void add_traces(size_t dim, const double *up, const double *block, double *traces)
{
    double vertical = quadratic_form(dim, block, up);
    traces[VERTICAL] += vertical;
    traces[HORIZONTAL] += (double)dim * mean_diagonal(dim, block, 0, dim) - vertical;
}

/* stated_noise.c */
cgr_status cgri_start_noise_fitter(cgr_context *ctx, const cgr_connection *c,
                                   const cgr_options *options, noise_fitter *fitter);

/* For two epochs: the median of the points' own test statistics, over what the stated noise gives.
 */
cgr_status cgri_median_scatter(const noise_fitter *fitter, double *ratio);

/* noise.c */
bool cgri_family_applies(const noise_fitter *fitter, noise_family family);

/* One step from the noise of `c`, which is as stated or of the family's kind. */
cgr_status cgri_estimate_noise(const noise_fitter *fitter, const cgr_connection *c,
                               const pattern *parts, noise_family family, noise_estimate *estimate);

/* Replaces the handle `*c` until it is settled. */
cgr_status cgri_fit_noise(const noise_fitter *fitter, const pattern *parts, noise_family family,
                          const cgr_connection **c, noise_estimate *estimate);

/* noise_choice.c: the connection under the most probable noise, if these parts moved. `p` keeps it
 * alive. */
cgr_status cgri_choose_noise(pool *p, const cgr_connection *c, const pattern *parts,
                             const cgr_options *options, const cgr_connection **chosen,
                             double *as_stated);

/* Fills in the model's figures of the noise, and says what was allowed for. */
cgr_status cgri_tell_noise(pool *p, const cgr_model *m, double as_stated,
                           double figures[NOISE_FIGURES], cgr_notices *warnings);

/* scale.c */

/* The cofactor of one epoch's scale under the prior. */
double cgri_scale_prior(const noise_fitter *fitter);

/* What allowing for a change of scale would add to the log evidence of a model without it. */
cgr_status cgri_scale_gain(cgr_context *ctx, const cgr_model *m, double prior, double *gain);

/* The change from the first epoch to the last and its deviation, for a model that allows for it. */
cgr_status cgri_scale_change(cgr_context *ctx, const cgr_model *m, double change[2]);

#endif
