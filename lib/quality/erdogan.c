/* The two empirical techniques of Erdogan and others (2017). */
#include "core/random.h"
#include "quality/quality.h"

/* The size that their displacement ellipses are drawn for. */
static const double ELLIPSE_ALPHA = 0.001;
enum {
    STEP_SURVEYS = 1000
};

/* The circle with the area of the mean displacement ellipse, in the datum of all points. In 1D
 * and 3D it is the geometric mean of the mean semi-axes likewise. */
cgr_status cgri_displacement_circle(cgr_context *ctx, const reduced_form *form, cgr_design *d)
{
    const cgr_connection *c = d->connection;
    size_t n = c->order, dim = c->dim;
    POOL(scratch, ctx);
    double *cofactors = DUPLICATE(scratch, form->w, n * n), *work = NEW(scratch, double, n),
           means[3] = {0};
    TRY(scratch->status);
    d->circle = NAN;
    if (cgri_factor_regularised(n, cofactors, c->motions, c->basis, work) != NONE)
        return CGR_OK;
    cgri_invert_factor(n, cofactors);
    TRY(cgri_project_matrix(ctx, n, cofactors, c->motions, c->basis, c->basis));
    double factor = d->levels.variance * (double)dim *
                    cgri_critical((f_distribution){(double)dim, INFINITY, 0}, ELLIPSE_ALPHA);
    for (size_t point = 0; point < c->count; point++) {
        double block[9], axes[3];
        copy_block(n, cofactors, point * dim, point * dim, dim, block);
        TRY(cgri_semi_axes(ctx, dim, block, factor, axes));
        add_scaled(dim, 1 / (double)c->count, axes, means);
    }
    d->circle = 1;
    for (size_t axis = 0; axis < dim; axis++)
        d->circle *= pow(means[axis], 1 / (double)dim);
    return CGR_OK;
}

/* A displacement grows in a simulated survey until the overall test rejects; the result is the
 * mean over surveys that the test accepts at first. With a displacement of t deviations the
 * misfit is (z + t)^2 plus the rest, so the crossing has a closed form, which is the limit of
 * ever smaller steps, and is the same for every point and direction. */
cgr_status cgri_step_approach(cgr_context *ctx, const reduced_form *form, cgr_design *d)
{
    verdict overall = cgri_level(&d->levels, form->redundancy);
    double sum = 0, count = 0;
    TRY(cgri_checkpoint(ctx, "taking the step approach", 0));
    for (size_t survey = 0; survey < STEP_SURVEYS; survey++) {
        random_stream random = cgri_random_stream(d->options->seed, survey);
        double z = cgri_random_normal(&random),
               rest = cgri_random_chi_square(&random, overall.q - 1);
        double variance =
            isfinite(overall.denominator)
                ? cgri_random_chi_square(&random, overall.denominator) / overall.denominator
                : 1;
        double room = overall.critical * overall.q * variance - rest;
        if (room > square(z)) {
            sum += sqrt(room); /* the mean of the two opposite directions */
            count++;
        }
    }
    scale_by(d->lengths[CGR_DESIGN_STEP_MDD], sum / count / sqrt(d->levels.noncentrality),
             d->arrays[CGR_DESIGN_STEP_MDD]);
    return CGR_OK;
}
