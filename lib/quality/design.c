/* What a network can detect (Velsink 2015, 4.3): a displacement d of one point reaches the power
 * of the B-method where d' W d is its noncentrality. */
#include "quality/quality.h"
#include "series/series.h"

/* Pairs whose tests correlate by less are not listed. */
static const double CONFUSABLE = 0.8;
enum {
    MAX_CONFUSIONS = 100
};

static cgr_status invert_blocks(pool *p, const reduced_form *form, double **cofactors)
{
    size_t dim = form->width;
    subset_fit fit = cgri_new_fit(p, form, 1);
    *cofactors = NEW_MATRIX(p, form_order(form), dim);
    TRY(p->status);
    for (size_t point = 0; point < form->count; point++) {
        if (isnan(cgri_fit_subset(form, &point, 1, &fit)))
            fill_with(dim * dim, INFINITY, fit.cofactors);
        COPY(*cofactors + point * dim * dim, fit.cofactors, dim * dim);
    }
    return CGR_OK;
}

cgr_status cgri_point_cofactors(pool *p, const cgr_connection *c, const cgr_options *options,
                                reduced_form *form, double **cofactors)
{
    time_profile profile;
    TRY(cgri_sample_profile(p, c, options->profile, &profile));
    REQUIRE(p->ctx, profile.terms == 1, "a design or simulation needs a profile of one term");
    if (!c->redundancy)
        return FAIL(p->ctx, CGR_ERROR_NOT_TESTABLE,
                    "nothing is testable: the transformation takes up all coordinates");
    TRY(cgri_reduce(p, c, profile, form));
    return invert_blocks(p, form, cofactors);
}

static void find_by_direction(const reduced_form *form, const cgr_design *d, double *mdd)
{
    size_t dim = form->width;
    double reach = d->levels.noncentrality * d->levels.variance, weights[9] = {0};
    ASSUME(dim <= 3);
    for (size_t point = 0; point < form->count; point++) {
        copy_block(form_order(form), form->w, point * dim, point * dim, dim, weights);
        for (size_t k = 0; k < d->directions; k++) {
            double angle = 2 * M_PI * (double)k / (double)d->directions;
            double weight = quadratic_form(dim, weights, (double[3]){cos(angle), sin(angle), 0});
            *mdd++ = weight > TESTABLE * form->scale[point * dim] ? sqrt(reach / weight) : INFINITY;
        }
    }
}

static cgr_status assess_point(cgr_context *ctx, const double *cofactors, size_t point,
                               cgr_design *d)
{
    size_t dim = d->connection->dim;
    double *mdd = d->arrays[CGR_DESIGN_MDD] + point * dim,
           *axes = d->arrays[CGR_DESIGN_MDD_AXES] + point * dim * dim;
    if (isfinite(cofactors[0])) {
        COPY(axes, cofactors, dim * dim);
        TRY(cgri_semi_axes(ctx, dim, axes, d->levels.noncentrality * d->levels.variance, mdd));
    } else {
        fill_with(dim, INFINITY, mdd);
        set_identity(dim, axes);
    }
    if (!is_reference(d, point) && mdd[0] > mdd_of(d, d->weakest))
        d->weakest = point;
    return CGR_OK;
}

static void find_powers(cgr_design *d)
{
    size_t dim = d->connection->dim;
    verdict level = cgri_level(&d->levels, dim);
    for (size_t point = 0; point < d->connection->count; point++) {
        double noncentrality =
            d->levels.noncentrality * square(d->options->tolerance / mdd_of(d, point));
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

/* The sights, if every epoch measures the same plan. */
static cgr_status find_plan(pool *p, cgr_design *d)
{
    const cgr_connection *c = d->connection;
    const cgr_adjustment *plan = c->members->given->plan;
    for (const member *m = c->members; m < c->members + c->epoch_count; m++)
        plan = m->given->plan == plan ? plan : NULL;
    if (!plan && d->options->least_redundancy.count)
        cgri_warn(p, &d->warnings, ABOUT(SETTING_IGNORED),
                  "the least redundancy is not checked: that needs one plan of observations");
    return plan ? cgri_find_sights(p, plan, false, &d->plan) : p->status;
}

static cgr_status start_design(pool *p, const cgr_connection *c, const structure *told,
                               const cgr_options *options, cgr_design *d)
{
    cgr_options *own = cgri_copy_options(p, options);
    d->connection = c;
    d->options = own;
    d->rounds = NAN;
    cgri_keep(p, c);
    copy_notices(p, &d->warnings, &c->warnings);
    TRY(p->status);
    if (!told) { /* or the report would show them as its settings */
        own->reference.count = 0;
        own->switches &= ~(1U << CGR_SWITCH_OPTIMISE);
    }
    TRY(told ? cgri_take_references(p, told, own, d) : CGR_OK);
    TRY(find_plan(p, d));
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

/* The techniques of Erdogan know no references, so they take the plain form. */
cgr_status cgri_make_design(cgr_context *ctx, const cgr_connection *connection,
                            const structure *told, const cgr_options *options, cgr_design **design)
{
    POOL(memory, ctx);
    POOL(scratch, ctx);
    cgr_design *d = NEW(memory, cgr_design, 1);
    reduced_form plain;
    double *cofactors = NULL;
    TRY(memory->status);
    TRY(start_design(memory, connection, told, options, d));
    TRY(cgri_point_cofactors(scratch, connection, d->options, &plain, &cofactors));
    reduced_form form = plain;
    TRY(d->reference ? cgri_against_references(scratch, d, &plain, &form) : CGR_OK);
    TRY(d->reference ? invert_blocks(scratch, &form, &cofactors) : CGR_OK);
    for (size_t point = 0; point < form.count; point++)
        TRY(assess_point(ctx, cofactors + point * form.width * form.width, point, d));
    find_by_direction(&form, d, d->arrays[CGR_DESIGN_MDD_BY_DIRECTION]);
    find_by_direction(&plain, d, d->arrays[CGR_DESIGN_STEP_MDD]);
    find_powers(d);
    TRY(find_confusions(scratch, &form, d));
    TRY(cgri_displacement_circle(ctx, &plain, d));
    TRY(cgri_step_approach(ctx, &plain, d));
    TRY(told ? cgri_design_quantities(memory, told, d) : CGR_OK);
    return HAND_OVER(memory, d, design);
}

cgr_status cgr_design_create(cgr_context *context, const cgr_connection *connection,
                             const cgr_options *options, cgr_design **design)
{
    ENTER_MAKING(context, design, connection);
    return cgri_make_design(context, connection, NULL, options, design);
}

cgr_status cgr_design_structure(cgr_context *context, const cgr_connection *connection,
                                const cgr_series *series, const cgr_options *options,
                                cgr_design **design)
{
    ENTER_MAKING(context, design, connection);
    bool chooses = switched_on(cgri_options_or_defaults(options), CGR_SWITCH_OPTIMISE);
    return (chooses ? cgri_optimise : cgri_make_design)(
        context, connection, series ? &series->structure : &(structure){0}, options, design);
}

void cgr_design_free(cgr_design *design)
{
    cgri_release(design);
}
