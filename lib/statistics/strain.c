/* The figures of one part. Every strain figure is, to first order, a linear function of the
 * displacement gradient H, and takes its deviation from the covariance of H. */
#include "statistics/model.h"

typedef struct {
    size_t dim;
    double gradient[9], covariance[81];
    double axes[9], principal[3];
} strain;

static strain strain_of(const cgr_model *m, size_t index)
{
    strain s = {.dim = m->connection->dim};
    size_t first = m->starts[index] + s.dim, cells = s.dim * s.dim;
    COPY(s.gradient, m->estimate + first, cells);
    copy_block(m->q, m->cofactors, first, first, cells, s.covariance);
    scale_by(cells * cells, m->levels.variance, s.covariance);
    for (size_t i = 0; i < cells; i++)
        s.axes[i] = (s.gradient[i] + s.gradient[i % s.dim * s.dim + i / s.dim]) / 2;
    cgri_eigen_small(s.dim, s.axes, s.principal);
    return s;
}

/* Adds factor times the coefficients of a' e b, for two principal axes and the strain tensor e. */
static void add_component(const strain *s, size_t a, size_t b, double factor, double *coefficients)
{
    const double *u = s->axes + a * s->dim, *v = s->axes + b * s->dim;
    for (size_t i = 0; i < s->dim * s->dim; i++)
        coefficients[i] +=
            factor * (u[i / s->dim] * v[i % s->dim] + v[i / s->dim] * u[i % s->dim]) / 2;
}

static double *put_figure(const strain *s, const double *coefficients, double *out)
{
    out[0] = dot(s->dim * s->dim, coefficients, s->gradient);
    out[1] = sqrt(fmax(quadratic_form(s->dim * s->dim, s->covariance, coefficients), 0));
    return out + 2;
}

/* A sum of principal strains with these factors. */
static double *put_principal(const strain *s, const double factors[3], double *out)
{
    double coefficients[9] = {0};
    ASSUME(s->dim <= 3);
    for (size_t a = 0; a < s->dim; a++)
        add_component(s, a, a, factors[a], coefficients);
    return put_figure(s, coefficients, out);
}

static double *put_direction(const strain *s, size_t a, double *out)
{
    double variance = 0;
    for (size_t b = 0; b < s->dim; b++) {
        double coefficients[9] = {0};
        add_component(s, a, b, 1, coefficients);
        variance += a == b ? 0
                           : quadratic_form(s->dim * s->dim, s->covariance, coefficients) /
                                 square(s->principal[a] - s->principal[b]);
    }
    COPY(out, s->axes + a * s->dim, s->dim);
    out[s->dim] = fmin(sqrt(variance), M_PI / 2); /* equal strains have no direction */
    return out + s->dim + 1;
}

static double *put_rotation(const strain *s, size_t axis, double *out)
{
    size_t from = (axis + 1) % 3, to = (axis + 2) % 3;
    double coefficients[9] = {0};
    if (from >= s->dim || to >= s->dim)
        return out;
    coefficients[to * s->dim + from] = 0.5;
    coefficients[from * s->dim + to] = -0.5;
    return put_figure(s, coefficients, out);
}

static double *put_strain(const strain *s, cgr_part_array array, double *out)
{
    if (array == CGR_PART_DILATATION)
        return put_principal(s, (double[3]){1, 1, 1}, out);
    if (array == CGR_PART_SHEAR)
        return s->dim == 1 ? out : put_principal(s, (double[3]){1, s->dim == 2 ? -1 : 0, -1}, out);
    for (size_t a = 0; a < 3; a++)
        if (array == CGR_PART_ROTATION)
            out = put_rotation(s, a, out);
        else if (a < s->dim && array == CGR_PART_PRINCIPAL_DIRECTIONS)
            out = put_direction(s, a, out);
        else if (a < s->dim)
            out = put_principal(s, (double[3]){a == 0, a == 1, a == 2}, out);
    return out;
}

cgr_status cgri_part_array(pool *p, const cgr_model *m, cgr_part_array array, size_t index,
                           double **values, size_t *count)
{
    size_t first = m->starts[index], q = m->starts[index + 1] - first;
    double *out = *values = NEW(p, double, max_size(q, 12));
    TRY(p->status);
    *count = array <= CGR_PART_DEVIATIONS ? q : 0;
    for (size_t j = 0; j < *count; j++)
        out[j] = array == CGR_PART_ESTIMATE ? m->estimate[first + j]
                                            : sqrt(m->levels.variance * own_cofactor(m, first + j));
    for (size_t j = 0; j < *count; j++)
        if (cgri_is_idle_column(m->connection, &m->set, first + j))
            out[j] = NAN;
    if (!*count && m->parts.items[index].kind == CGR_PART_STRAIN) {
        strain s = strain_of(m, index);
        *count = (size_t)(put_strain(&s, array, out) - out);
    }
    return CGR_OK;
}

cgr_status cgr_model_copy_part(cgr_context *context, const cgr_model *model, cgr_part_array array,
                               size_t index, double *values, size_t capacity, size_t *length)
{
    ENTER(context, model);
    REQUIRE(context, (unsigned)array <= CGR_PART_ROTATION, "unknown array of a part");
    REQUIRE(context, index < model->parts.count, "there is no part %zu", index);
    POOL(scratch, context);
    double *made = NULL;
    size_t count = 0;
    TRY(cgri_part_array(scratch, model, array, index, &made, &count));
    return cgri_copy_out(context, made, count, values, capacity, length);
}
