/* What a network can detect (Velsink 2015, 4.3): a displacement d of one point reaches the power
 * of the B-method where d' W d is its noncentrality. */
#include "quality/quality.h"
#include "series/series.h"
#include "statistics/overview.h"

/* Pairs whose tests correlate by less are not listed. */
static const double CONFUSABLE = 0.8;
enum {
    MAX_CONFUSIONS = 100
};

cgr_status cgri_point_cofactors(pool *p, const cgr_connection *c, const cgr_options *options,
                                reduced_form *form, double **cofactors)
{
    size_t dim = c->dim;
    time_profile profile;
    TRY(cgri_sample_profile(p, c, options->profile, &profile));
    REQUIRE(p->ctx, profile.terms == 1, "a design or simulation needs a profile of one term");
    if (!c->redundancy)
        return FAIL(p->ctx, CGR_ERROR_NOT_TESTABLE,
                    "nothing is testable: the transformation takes up all coordinates");
    TRY(cgri_reduce(p, c, profile, form));
    subset_fit fit = cgri_new_fit(p, form, 1);
    *cofactors = NEW_MATRIX(p, c->order, dim);
    TRY(p->status);
    for (size_t point = 0; point < c->count; point++) {
        if (isnan(cgri_fit_subset(form, &point, 1, &fit)))
            fill_with(dim * dim, INFINITY, fit.cofactors);
        COPY(*cofactors + point * dim * dim, fit.cofactors, dim * dim);
    }
    return CGR_OK;
}

static cgr_status assess_point(cgr_context *ctx, const reduced_form *form, const double *cofactors,
                               size_t point, cgr_design *d)
{
    size_t dim = form->width;
    double reach = d->levels.noncentrality * d->levels.variance, weights[9] = {0};
    ASSUME(dim <= 3);
    double *mdd = d->arrays[CGR_DESIGN_MDD] + point * dim,
           *axes = d->arrays[CGR_DESIGN_MDD_AXES] + point * dim * dim;
    copy_block(form_order(form), form->w, point * dim, point * dim, dim, weights);
    if (isfinite(cofactors[0])) {
        COPY(axes, cofactors, dim * dim);
        TRY(cgri_semi_axes(ctx, dim, axes, reach, mdd));
    } else {
        fill_with(dim, INFINITY, mdd);
        set_identity(dim, axes);
    }
    for (size_t k = 0; k < d->directions; k++) {
        double angle = 2 * M_PI * (double)k / (double)d->directions;
        double weight = quadratic_form(dim, weights, (double[3]){cos(angle), sin(angle), 0});
        d->arrays[CGR_DESIGN_MDD_BY_DIRECTION][point * d->directions + k] =
            weight > TESTABLE * form->scale[point * dim] ? sqrt(reach / weight) : INFINITY;
    }
    if (mdd[0] > d->arrays[CGR_DESIGN_MDD][d->weakest * dim])
        d->weakest = point;
    return CGR_OK;
}

static void find_powers(cgr_design *d)
{
    size_t dim = d->connection->dim;
    verdict level = cgri_level(&d->levels, dim);
    for (size_t point = 0; point < d->connection->count; point++) {
        double noncentrality =
            d->levels.noncentrality *
            square(d->options->tolerance / d->arrays[CGR_DESIGN_MDD][point * dim]);
        d->arrays[CGR_DESIGN_POWER][point] =
            d->options->tolerance > 0
                ? cgri_tails((f_distribution){level.q, level.denominator, fmin(noncentrality, 1e6)},
                             level.critical)
                      .above
                : NAN;
    }
}

/* The largest canonical correlation of two points' tests: the share of a displacement of one that
 * a displacement of the other can mimic. `roots` holds the Cholesky factors of their weights. */
static double correlation(const reduced_form *form, const double *roots, size_t a, size_t b)
{
    size_t dim = form->width, n = form_order(form);
    double cross[9], turned[9], values[3];
    copy_block(n, form->w, a * dim, b * dim, dim, cross);
    cgri_solve_lower(dim, roots + b * dim * dim, dim, cross);
    for (size_t k = 0; k < dim * dim; k++)
        turned[k] = cross[k % dim * dim + k / dim];
    cgri_solve_lower(dim, roots + a * dim * dim, dim, turned);
    if (dot(dim * dim, turned, turned) < square(CONFUSABLE))
        return 0;
    cgri_multiply(AS_IS, TRANSPOSED, dim, dim, dim, 1, turned, turned, 0, cross);
    cgri_eigen_small(dim, cross, values);
    return fmin(sqrt(values[0]), 1);
}

static void note_confusion(cgr_design *d, size_t a, size_t b, double value)
{
    double *list = d->arrays[CGR_DESIGN_CONFUSIONS];
    size_t *length = &d->lengths[CGR_DESIGN_CONFUSIONS], at = *length;
    for (; at && list[at - 1] < value; at -= 3)
        COPY(list + at, list + at - 3, 3);
    COPY(list + at, ((double[]){(double)a, (double)b, value}), 3);
    *length = min_size(*length + 3, 3 * (size_t)MAX_CONFUSIONS);
}

static cgr_status find_confusions(pool *scratch, const reduced_form *form, cgr_design *d)
{
    size_t dim = form->width;
    double *roots = NEW_MATRIX(scratch, form_order(form), dim);
    const double *mdd = d->arrays[CGR_DESIGN_MDD];
    TRY(scratch->status);
    d->lengths[CGR_DESIGN_CONFUSIONS] = 0;
    for (size_t b = 0; b < form->count; b++) {
        TRY(cgri_checkpoint(scratch->ctx, "comparing pairs of points",
                            square((double)b / (double)form->count)));
        copy_block(form_order(form), form->w, b * dim, b * dim, dim, roots + b * dim * dim);
        cgri_cholesky(dim, roots + b * dim * dim, NULL, 0);
        for (size_t a = 0; a < b && isfinite(mdd[b * dim]); a++) {
            double value = isfinite(mdd[a * dim]) ? correlation(form, roots, a, b) : 0;
            if (value >= CONFUSABLE)
                note_confusion(d, a, b, value);
        }
    }
    return CGR_OK;
}

static cgr_status start_design(pool *p, const cgr_connection *c, const cgr_options *options,
                               cgr_design *d)
{
    d->connection = c;
    d->options = cgri_copy_options(p, options);
    cgri_keep(p, c);
    copy_notices(p, &d->warnings, &c->warnings);
    TRY(p->status);
    d->directions = c->dim == 1 ? 1 : d->options->directions;
    const size_t lengths[DESIGN_ARRAYS] = {c->order,
                                           c->order * c->dim,
                                           c->count * d->directions,
                                           c->count * d->directions,
                                           c->count,
                                           3 * ((size_t)MAX_CONFUSIONS + 1)};
    for (size_t i = 0; i < DESIGN_ARRAYS; i++)
        d->arrays[i] = NEW(p, double, d->lengths[i] = lengths[i]);
    TRY(p->status);
    return cgri_connection_levels(p->ctx, c, d->options, DETECTION_POWER, &d->levels);
}

/* `told` may be NULL. */
static cgr_status make_design(cgr_context *context, const cgr_connection *connection,
                              const structure *told, const cgr_options *options,
                              cgr_design **design)
{
    POOL(memory, context);
    POOL(scratch, context);
    cgr_design *d = NEW(memory, cgr_design, 1);
    reduced_form form;
    double *cofactors = NULL;
    TRY(memory->status);
    TRY(start_design(memory, connection, options, d));
    TRY(cgri_point_cofactors(scratch, connection, d->options, &form, &cofactors));
    for (size_t point = 0; point < form.count; point++)
        TRY(assess_point(context, &form, cofactors + point * form.width * form.width, point, d));
    find_powers(d);
    TRY(find_confusions(scratch, &form, d));
    TRY(cgri_displacement_circle(context, &form, d));
    TRY(cgri_step_approach(context, &form, d));
    TRY(told ? cgri_design_quantities(memory, told, d) : CGR_OK);
    *design = cgri_adopt(memory, d);
    return CGR_OK;
}

cgr_status cgr_design_create(cgr_context *context, const cgr_connection *connection,
                             const cgr_options *options, cgr_design **design)
{
    ENTER_MAKING(context, design, connection);
    return make_design(context, connection, NULL, options, design);
}

cgr_status cgr_design_structure(cgr_context *context, const cgr_connection *connection,
                                const cgr_series *series, const cgr_options *options,
                                cgr_design **design)
{
    ENTER_MAKING(context, design, connection && series);
    return make_design(context, connection, &series->structure, options, design);
}

void cgr_design_free(cgr_design *design)
{
    cgri_release(design);
}

double cgr_design_value(const cgr_design *design, cgr_design_figure figure)
{
    if (!design)
        return NAN;
    double largest = design->arrays[CGR_DESIGN_MDD][design->weakest * design->connection->dim];
    switch (figure) {
    case CGR_DESIGN_WEAKEST_POINT: return (double)design->weakest;
    case CGR_DESIGN_LARGEST_MDD: return largest;
    case CGR_DESIGN_DISPLACEMENT_CIRCLE: return design->circle;
    case CGR_DESIGN_TOLERANCE_MET:
        return design->options->tolerance > 0 ? (double)(largest <= design->options->tolerance)
                                              : NAN;
    case CGR_DESIGN_POINTS: return (double)design->connection->count;
    case CGR_DESIGN_DIMENSION: return (double)design->connection->dim;
    case CGR_DESIGN_DIRECTIONS: return (double)design->directions;
    case CGR_DESIGN_QUANTITIES: return (double)design->quantities.count;
    }
    return NAN;
}

cgr_status cgr_design_copy(cgr_context *context, const cgr_design *design, cgr_design_array array,
                           double *values, size_t capacity, size_t *length)
{
    ENTER(context, design);
    if (array == CGR_DESIGN_SETUP)
        return cgri_copy_overview(context,
                                  &(overview){design->connection, .stated = design->levels},
                                  OVERVIEW_SETUP, values, capacity, length);
    REQUIRE(context, (unsigned)array < DESIGN_ARRAYS, "unknown array of a design");
    return cgri_copy_out(context, design->arrays[array], design->lengths[array], values, capacity,
                         length);
}

const char *cgr_design_point_id(const cgr_design *design, size_t point)
{
    return design ? cgr_connection_point_id(design->connection, point) : NULL;
}

const cgr_notices *cgr_design_notices(const cgr_design *design)
{
    return design ? &design->warnings : NULL;
}
