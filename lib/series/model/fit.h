/* The fit of one channel under one noise, its score, and the search for its terms. */
#ifndef CGRI_SERIES_MODEL_FIT_H
#define CGRI_SERIES_MODEL_FIT_H

#include "series/model/model.h"

/* fit.c: a column is whitened once, and a fit is a stack of terms. */
typedef struct {
    term term;
    size_t which, slot; /* the latter numbers the columns that others were crossed with */
    double range, *white[3], *sums[3], right[3], own[3], *crosses;
} fit_column;

typedef struct {
    pool *memory;
    const series_model *model;
    const channel *channel;
    size_t dim, count;
    size_t distinct; /* filters: 1, or one for each axis */
    double *times;
    filter filters[3];
    double zero[3], usual[3]; /* by axis: where the readings count from, and the usual level */
    double size;              /* the squared size of a usual movement */
    double base_score;        /* what does not depend on the terms */
    fit_column data;
    LIST(fit_column *) cache;
    size_t slots, most_slots;

    term_set terms;
    size_t m;
    fit_column *columns[MAX_COLUMNS + 2];
    double *factors[3];                /* L of the normal matrix, packed by rows */
    double solved[3][MAX_COLUMNS + 2]; /* L^-1 times the right side */
    double *work;
    size_t work_rows;
} course_fit;

/* `shapes` has one for each axis, or is NULL for the common one. */
cgr_status cgri_open_fit(pool *p, const series_model *m, const channel *s,
                         const reading_scale *scales, const noise_shape *shapes, course_fit *f);

/* Only its filters and its usual size. */
cgr_status cgri_open_filters(pool *p, const series_model *m, const channel *s,
                             const reading_scale *scales, const noise_shape *shapes, course_fit *f);

/* The same as the first, with the channel's own scales, shapes and terms. */
cgr_status cgri_reopen_fit(pool *p, const series_model *m, const channel *s, course_fit *f);
fit_column *cgri_fit_column(course_fit *f, const term *g, size_t which);
double cgri_cross(course_fit *f, fit_column *any, fit_column *fitted, size_t own);

/* False, with nothing changed, if the other terms take it up. */
bool cgri_push_term(course_fit *f, const term *g);
void cgri_pop_term(course_fit *f);

/* Fits the terms but for those at two places, which may be NONE. */
void cgri_load_terms(course_fit *f, const term_set *terms, size_t first, size_t second);

/* Room for some rows of `count` values, or NULL. */
double *cgri_fit_rows(course_fit *f, size_t rows);

/* The fitted columns, whitened and made orthonormal; and what they leave of an axis. */
void cgri_orthonormal_columns(const course_fit *f, size_t own, double *rows);
void cgri_whitened_residuals(const course_fit *f, size_t axis, const double *orthonormal,
                             double *residuals);
void cgri_coefficients(const course_fit *f, size_t axis, double *coefficients);
cgr_status cgri_find_surprises(course_fit *f, const noise_levels *noise, double *surprises);

/* A quotient by a pivot of the factor, which is zero for a column that an axis cannot show. */
static inline double over(double value, double pivot)
{
    return pivot > 0 ? value / pivot : 0;
}

static inline size_t filter_of(const course_fit *f, size_t axis)
{
    return axis < f->distinct ? axis : 0;
}

static inline const double *factor_row(const course_fit *f, size_t own, size_t row)
{
    return f->factors[own] + row * (row + 1) / 2;
}

static inline term term_at(const course_fit *f, term_kind kind, size_t reading)
{
    double end = f->times[f->count - 1];
    return (term){kind, reading, f->times[reading],
                  CGRI_TERMS[kind].shape == SHAPE_ORIGIN ? (end - f->times[reading]) / 4 : 0,
                  .end = end};
}

/* score.c */
typedef struct {
    double score, price; /* the latter is the part that the terms cost, their sizes included */
    noise_levels noise;
} fit_score;

fit_score cgri_score_fit(const course_fit *f);

/* V of the terms that one fit has beyond another. */
double cgri_v_between(size_t dim, const noise_levels *without, const noise_levels *with);

/* What the prior charges for a term beside those in hand, but for its size. */
double cgri_price_of_term(const course_fit *f, const term *g, bool is_first);

/* candidates.c */
typedef struct {
    term terms[TERM_KINDS];
    double scores[TERM_KINDS]; /* infinite where a kind has no candidate */
    term_kind best, best_lasting;
    double tried;
} offers;

/* The best candidate of each kind beside the terms in hand. `former` is a term that was just taken
 * out, or NULL. */
offers cgri_find_offers(course_fit *f, const term *former, bool steps_only);

/* c'W c and c'r of a step at each reading, and then of a ramp, beside the terms in hand. It works
 * in the fit's rows, of which it needs two for each column after the caller's SCAN_ROWS. */
enum {
    SCAN_ROWS = 6
};
bool cgri_scan(course_fit *f, size_t axis, double *weights, double *rights);

/* selection.c: improves the terms, and leaves them loaded. Returns the offers that were refused. */
offers cgri_select_terms(course_fit *f, term_set *terms);

#endif
