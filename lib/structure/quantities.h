/* Quantities between points. Each is made of one or more *parts*, which are linear in the
 * displacements: the bays of a row, or the two slopes of a plane. */
#ifndef CGRI_STRUCTURE_QUANTITIES_H
#define CGRI_STRUCTURE_QUANTITIES_H

#include "structure/structure.h"

typedef double local_vector[3]; /* east, north and up */

/* How the parts make the value. */
typedef enum {
    ITS_ONE_PART,
    LARGEST_BAY,    /* by its size */
    LARGEST_OFFSET, /* of an inner point, with its sign */
    LENGTH_OF_TWO   /* east and north */
} reduction;

typedef struct {
    const char *name;
    size_t fewest;  /* points; a kind of one part takes just so many */
    size_t abreast; /* the points of one section, by which it advances from bay to bay */
    bool is_ratio;
    reduction reduces;

    /* Adds the derivatives of one of its parts by the displacements, for points at these places.
     * They are not finite if those do not have the `shape`. */
    void (*derive)(size_t count, const double *places, size_t which, local_vector *g);
    const char *shape;

    /* What the value has beyond the linear one, or NULL. The vectors are in the same axes. */
    double (*remainder)(size_t dim, double length, const double *gradient, const double *u);
} quantity_traits;

typedef struct {
    const char *name;
    const quantity_request *request;
    const quantity_traits *traits;
    size_t count;
    const char **ids;
    size_t *points;    /* NONE for one that is not compared */
    size_t parts;      /* 0 if any is */
    double *gradients; /* by part and point, in the axes of the connection */
    double length;     /* from the first point to the last */
} quantity;

typedef LIST(quantity) quantity_list;

/* A sum of the parts of a quantity, at the marks of one time. */
typedef struct {
    const quantity *of;
    const size_t *points;
    const double *gradient;
} linear_form;

/* What the epochs show of a form. */
typedef struct {
    double *values, *variances; /* by epoch; the former are NaN at a gap */
    double slack;               /* the factor on the variance of a movement, for a weak frame */
} form_readings;

/* kinds.c */
const quantity_traits *cgri_quantity_traits(cgr_quantity_kind kind);
size_t cgri_count_parts(const quantity_traits *traits, size_t points);

/* quantities.c */
cgr_status cgri_check_request(cgr_context *ctx, const quantity_request *request);
cgr_status cgri_resolve_quantities(pool *p, const site_plan *s, cgr_notices *warnings,
                                   quantity_list *all);

/* forms.c: under the papers' model, in the frame of the points that are not `unstable`. That may
 * be NULL. */
typedef struct {
    const cgr_connection *epochs;
    const bool *unstable;
    double variance;
} weighed_epochs;

cgr_status cgri_read_forms(cgr_context *ctx, const void *weighed, const linear_form *forms,
                           size_t count, form_readings *readings);

/* Room for the readings of some forms, all zero; or NULL. */
form_readings *cgri_new_form_readings(pool *p, size_t count, size_t epochs);

/* The estimate of a profile's factor beside an offset, and its variance; or NaN. */
void cgri_fit_profile(size_t epochs, const form_readings *readings, const double *profile,
                      double fit[2]);

static inline double remainder_of(const linear_form *form, size_t dim, const double *u)
{
    const quantity_traits *traits = form->of->traits;
    return traits->remainder ? traits->remainder(dim, form->of->length, form->gradient, u) : 0;
}

static inline bool has_sign(const quantity_traits *traits)
{
    return traits->reduces == ITS_ONE_PART || traits->reduces == LARGEST_OFFSET;
}

/* A frame that adds this many times the variance of a form leaves it open. */
static const double FRAMELESS = 1e4;

#endif
