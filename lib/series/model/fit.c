/* Generalised least squares for one channel. The filter whitens the readings and each column once.
 * After that a fit needs only their products, so trying a term costs a row of a Cholesky factor. */
#include "series/model/fit.h"

/* A column that keeps less than this share of its weight repeats the others. */
static const double DEPENDENT = 1e-9;

/* Products are kept for this many fitted columns; with few readings they are as quickly made. */
enum {
    MAX_SLOTS = 128,
    FEW_READINGS = 32
};

static cgr_status sample(course_fit *f, sampling *at)
{
    const series_model *m = f->model;
    const channel *s = f->channel;
    size_t n = s->count;
    f->times = NEW_MATRIX(f->memory, 2 + PROCESSES, n);
    TRY(f->memory->status);
    double *intervals = f->times + n, *memories = intervals + n;
    for (size_t i = 0; i < n; i++) {
        f->times[i] = time_at(m, s, i);
        if (!i)
            continue;
        intervals[i] = f->times[i] - f->times[i - 1];
        fill_with(PROCESSES, 1, memories + i * PROCESSES);
        for (size_t epoch = s->epochs[i - 1] + 1; epoch <= s->epochs[i]; epoch++)
            for (size_t k = 0; k < PROCESSES; k++)
                memories[i * PROCESSES + k] *= m->memories[epoch * PROCESSES + k];
    }
    *at = (sampling){n, intervals, memories, NULL, s->unseen, 0};
    return CGR_OK;
}

static cgr_status scale_readings(course_fit *f, const reading_scale *scales, size_t axis,
                                 sampling *at)
{
    double *variances = NEW(f->memory, double, f->count);
    TRY(f->memory->status);
    for (size_t i = 0; i < f->count; i++)
        variances[i] =
            base_variance(f->model, f->channel, i, axis) * scales[i].spell * scales[i].lone;
    at->variances = variances;
    at->direction = 1U << axis;
    return CGR_OK;
}

/* The readings count from the best of them, so that their place takes no digits. */
static void take_axis(course_fit *f, size_t axis, double *values)
{
    const filter *own = &f->filters[filter_of(f, axis)];
    const double *readings = f->channel->readings + axis;
    size_t best = 0;
    for (size_t i = 0; i < f->count; i++)
        best = own->roots[i] > own->roots[best] ? i : best;
    f->zero[axis] = readings[best * f->dim];
    for (size_t i = 0; i < f->count; i++)
        values[i] = readings[i * f->dim] - f->zero[axis];
    cgri_whiten(own, 1, values);
    f->data.white[axis] = values;
    f->data.own[axis] = cgri_long_dot(f->count, values, values);
    f->base_score += own->log_determinant + fmax(own->seen - 1, 0) * log(f->usual[axis]);
}

/* A movement is measured by the point's own noise, and that of a frame by the noise of the frame.
 */
static double usual_size(const course_fit *f)
{
    const channel *s = f->channel;
    double sum = 0, count = 0;
    for (size_t axis = 0; axis < f->dim; axis++) {
        bool seen = f->filters[filter_of(f, axis)].seen > 0;
        sum +=
            seen * (is_point(s) ? fmax(f->usual[axis] - s->frame_variance[axis], f->model->rounding)
                                : f->usual[axis]);
        count += seen;
    }
    return square(f->model->prior.size) * sum / fmax(count, 1);
}

cgr_status cgri_open_filters(pool *p, const series_model *m, const channel *s,
                             const reading_scale *scales, const noise_shape *shapes, course_fit *f)
{
    *f = (course_fit){p,
                      m,
                      s,
                      s->dim,
                      s->count,
                      shapes || axes_differ(s) ? s->dim : 1,
                      .most_slots = s->count > FEW_READINGS ? MAX_SLOTS : 0};
    sampling at;
    TRY(sample(f, &at));
    for (size_t k = 0; k < f->distinct; k++) {
        TRY(scale_readings(f, scales, k, &at));
        TRY(cgri_start_filter(p, &at, shapes ? shapes[k] : m->shape, &f->filters[k]));
        TRY(cgri_smooth(p, &f->filters[k]));
    }
    for (size_t axis = 0; axis < f->dim; axis++)
        f->usual[axis] = cgri_usual_level(m, s, axis);
    f->size = usual_size(f);
    return CGR_OK;
}

cgr_status cgri_open_fit(pool *p, const series_model *m, const channel *s,
                         const reading_scale *scales, const noise_shape *shapes, course_fit *f)
{
    size_t rows = min_size(MAX_COLUMNS, s->count) + 2;
    TRY(cgri_open_filters(p, m, s, scales, shapes, f));
    double *values = NEW_MATRIX(p, f->dim, f->count);
    for (size_t k = 0; k < f->distinct; k++)
        f->factors[k] = NEW(p, double, rows *(rows + 1) / 2);
    TRY(p->status);
    for (size_t axis = 0; axis < f->dim; axis++)
        take_axis(f, axis, values + axis * f->count);
    f->base_score += cgri_price_of_scales(m, s, scales);
    return CGR_OK;
}

cgr_status cgri_reopen_fit(pool *p, const series_model *m, const channel *s, course_fit *f)
{
    TRY(cgri_open_fit(p, m, s, s->scales, s->wanders ? s->shapes : NULL, f));
    for (size_t i = 0; i < s->term_count; i++)
        cgri_push_term(f, &s->terms[i]);
    return p->status;
}

fit_column *cgri_fit_column(course_fit *f, const term *g, size_t which)
{
    for (size_t i = 0; i < f->cache.count; i++)
        if (same_term(&f->cache.items[i]->term, g) && f->cache.items[i]->which == which)
            return f->cache.items[i];
    size_t n = f->count;
    fit_column *c = NEW(f->memory, fit_column, 1);
    double *values = NEW(f->memory, double, f->distinct *(n + f->most_slots)), low = INFINITY,
           high = -INFINITY;
    if (PUSH(f->memory, f->cache, c) != CGR_OK)
        return NULL;
    *c = (fit_column){*g, which, NONE, .crosses = values + f->distinct * n};
    fill_with(f->distinct * f->most_slots, NAN, c->crosses);
    for (size_t i = 0; i < n; i++) {
        values[i] = term_value_at(f->model, f->channel, g, which, i);
        low = values[i] < low ? values[i] : low;
        high = values[i] > high ? values[i] : high;
    }
    c->range = traits_of(g)->periodic ? 2 : high - low;
    for (size_t k = f->distinct; k-- > 0;) {
        c->white[k] = values + k * n;
        COPY(c->white[k], values, k ? n : 0);
        cgri_whiten(&f->filters[k], 1, c->white[k]);
        c->own[k] = cgri_long_dot(n, c->white[k], c->white[k]);
    }
    for (size_t axis = 0; axis < f->dim; axis++)
        c->right[axis] = cgri_long_dot(n, c->white[filter_of(f, axis)], f->data.white[axis]);
    return c;
}

double cgri_cross(course_fit *f, fit_column *any, fit_column *fitted, size_t own)
{
    double unkept = NAN;
    fitted->slot = fitted->slot == NONE ? f->slots++ : fitted->slot;
    double *kept =
        fitted->slot < f->most_slots ? any->crosses + own * f->most_slots + fitted->slot : &unkept;
    if (isnan(*kept))
        *kept = cgri_long_dot(f->count, any->white[own], fitted->white[own]);
    return *kept;
}

/* On an axis that cannot show a column, its row of the factor is zero. */
static bool push_column(course_fit *f, fit_column *c, bool needed)
{
    size_t m = f->m;
    bool shows = false;
    for (size_t k = 0; c && k < f->distinct; k++) {
        double *row = (double *)factor_row(f, k, m);
        for (size_t j = 0; j < m; j++)
            row[j] = over(cgri_cross(f, c, f->columns[j], k) - dot(j, row, factor_row(f, k, j)),
                          factor_row(f, k, j)[j]);
        double left = c->own[k] - dot(m, row, row);
        row[m] = left > DEPENDENT * fmax(c->own[k], m ? square(c->range) * f->columns[0]->own[k] /
                                                            (double)f->count
                                                      : 0)
                     ? sqrt(left)
                     : 0;
        shows |= row[m] > 0;
    }
    if (!c || (needed && !shows))
        return false;
    for (size_t axis = 0; axis < f->dim; axis++) {
        const double *row = factor_row(f, filter_of(f, axis), m);
        f->solved[axis][m] = over(c->right[axis] - dot(m, row, f->solved[axis]), row[m]);
    }
    f->columns[f->m++] = c;
    return true;
}

/* A season may show in its cosine alone, as it does to surveys in spring and autumn. */
bool cgri_push_term(course_fit *f, const term *g)
{
    size_t before = f->m, width = width_of(g);
    bool fits = f->terms.count < MAX_TERMS && before + width <= f->count;
    for (size_t which = 0; fits && which < width; which++)
        fits = push_column(f, cgri_fit_column(f, g, which), before && width == 1);
    if (fits)
        f->terms.items[f->terms.count++] = *g;
    else
        f->m = before;
    return fits;
}

void cgri_pop_term(course_fit *f)
{
    f->m -= width_of(&f->terms.items[--f->terms.count]);
}

void cgri_load_terms(course_fit *f, const term_set *terms, size_t first, size_t second)
{
    f->m = f->terms.count = 0;
    for (size_t i = 0; i < terms->count; i++)
        if (i != first && i != second)
            cgri_push_term(f, &terms->items[i]);
}

double *cgri_fit_rows(course_fit *f, size_t rows)
{
    if (rows > f->work_rows) {
        f->work_rows = rows + rows / 2;
        f->work = NEW_MATRIX(f->memory, f->work_rows, f->count);
    }
    return f->work;
}

void cgri_orthonormal_columns(const course_fit *f, size_t own, double *rows)
{
    size_t n = f->count;
    for (size_t j = 0; j < f->m; j++) {
        COPY(rows + j * n, f->columns[j]->white[own], n);
        for (size_t k = 0; k < j; k++)
            add_scaled(n, -factor_row(f, own, j)[k], rows + k * n, rows + j * n);
        scale_by(n, over(1, factor_row(f, own, j)[j]), rows + j * n);
    }
}

void cgri_whitened_residuals(const course_fit *f, size_t axis, const double *orthonormal,
                             double *residuals)
{
    COPY(residuals, f->data.white[axis], f->count);
    for (size_t j = 0; j < f->m; j++)
        add_scaled(f->count, -f->solved[axis][j], orthonormal + j * f->count, residuals);
}

void cgri_coefficients(const course_fit *f, size_t axis, double *coefficients)
{
    COPY(coefficients, f->solved[axis], f->m);
    for (size_t j = f->m; j-- > 0;) {
        const double *row = factor_row(f, filter_of(f, axis), j);
        coefficients[j] = over(coefficients[j], row[j]);
        add_scaled(j, -coefficients[j], row, coefficients);
    }
}

/* A reading's residual against all the others is (W r)_i / W_ii, with the variance 1 / W_ii. Its
 * own scales are taken out of that again. */
cgr_status cgri_find_surprises(course_fit *f, const noise_levels *noise, double *surprises)
{
    size_t n = f->count;
    double *pulled = cgri_fit_rows(f, 2 + f->m);
    TRY(f->memory->status);
    double *weights = pulled + n, *columns = weights + n;
    for (size_t axis = 0; axis < f->dim; axis++) {
        const filter *own = &f->filters[filter_of(f, axis)];
        cgri_orthonormal_columns(f, filter_of(f, axis), columns);
        cgri_whitened_residuals(f, axis, columns, pulled);
        cgri_pull(own, pulled);
        COPY(weights, own->single, n);
        for (double *u = columns; u < columns + f->m * n; u += n) {
            cgri_pull(own, u);
            for (size_t i = 0; i < n; i++)
                weights[i] -= square(u[i]);
        }
        for (size_t i = 0; i < n; i++) {
            double base = base_variance(f->model, f->channel, i, axis),
                   scaled = own->at.variances[i],
                   variance = scaled > 1e9 * base
                                  ? base
                                  : greater(1 / weights[i] - scaled + base, base / 4);
            surprises[i * f->dim + axis] =
                is_seen(&own->at, i) && weights[i] > 1e-6 * own->single[i]
                    ? pulled[i] / weights[i] / sqrt(variance * noise->level[axis])
                    : NAN;
        }
    }
    return CGR_OK;
}
