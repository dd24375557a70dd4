/* The shape of the noise, by restricted likelihood. The parameters are the logarithms of the
 * amplitudes, and each axis of each point has a level of its own, which is profiled out. A step is
 * Newton's, with the average information (Gilmour, Thompson and Cullis 1995):
 *
 *     score_k = (r'T_k r / s^2 - tr W T_k) / 2      information_kl = (T_k r)'W (T_l r) / 2 s^2
 *
 * The slowest noise hardly shows in a series, yet it decides on every rate. So a prior keeps each
 * amplitude near the one before, which carries what the data do show on to the longer times. */
#include "core/jobs.h"
#include "series/model/fit.h"

/* The deviation of the logarithm of the ratio of neighbouring amplitudes: for the pool about
 * flicker noise, and for one axis about the pool. */
static const double POOL_SPREAD = 2, OWN_SPREAD = 1.2;

/* Each process is first taken to have this share of the white noise. */
static const double FIRST_AMPLITUDE = 0.05;

/* The chance that a point has a shape of its own. */
static const double WANDERING_SHARE = 0.002;

/* The longest step in a logarithm, and the gain in -2 ln L at which the steps end. */
static const double LONGEST_STEP = 1.5, SETTLED_GAIN = 1;

enum {
    MAX_STEPS = 4,
    /* A pool that is still on its way would make every point take a shape of its own. */
    MAX_POOL_STEPS = 12,

    POOLED_READINGS = 40000, /* of more points than hold these, a sample tells the shape as well */
    FEWEST_POOLED = 20,
    MOST_POOLED = 400
};

typedef struct {
    double score[AMPLITUDES], information[AMPLITUDES * AMPLITUDES];
} slope;

/* Equal amplitudes on a geometric ladder of time constants make flicker noise. */
noise_shape cgri_first_shape(const series_model *m)
{
    noise_shape shape = {{1}};
    fill_with(PROCESSES, FIRST_AMPLITUDE, shape.of + 1);
    cgri_normalise_shape(m->usual_memory, &shape);
    return shape;
}

/* tr W T, from the smoother's traces less what the columns take. */
static void find_traces(const course_fit *f, const filter *own, const double *columns, double *work,
                        double *traces)
{
    double squares[AMPLITUDES];
    COPY(traces, own->traces, AMPLITUDES);
    for (size_t j = 0; j < f->m; j++) {
        COPY(work, columns + j * f->count, f->count);
        cgri_pull(own, work);
        cgri_correlate(&own->at, work, squares, NULL);
        add_scaled(AMPLITUDES, -1, squares, traces);
    }
}

static void add_axis(const course_fit *f, size_t axis, const noise_levels *noise,
                     const double *columns, const double *traces, double *work, slope *sum)
{
    const filter *own = &f->filters[filter_of(f, axis)];
    const double *of = own->shape.of;
    size_t n = f->count;
    double *products = work + n, squares[AMPLITUDES], taken[AMPLITUDES][MAX_COLUMNS + 2];
    double freedom = noise->freedom[axis], level = noise->squares[axis] / freedom;
    if (freedom < 2 || !(level > 0.01 * noise->level[axis]))
        return; /* readings without noise show no shape */
    cgri_whitened_residuals(f, axis, columns, work);
    cgri_pull(own, work);
    cgri_correlate(&own->at, work, squares, products);
    cgri_whiten(own, AMPLITUDES, products);
    for (size_t k = 0; k < AMPLITUDES; k++) {
        for (size_t j = 0; j < f->m; j++)
            taken[k][j] = cgri_long_dot(n, products + k * n, columns + j * n);
        sum->score[k] += of[k] * (squares[k] / level - traces[k]) / 2;
        for (size_t l = 0; l <= k; l++)
            sum->information[k * AMPLITUDES + l] +=
                of[k] * of[l] / (2 * level) *
                (cgri_long_dot(n, products + k * n, products + l * n) -
                 dot(f->m, taken[k], taken[l]) - squares[k] * squares[l] / (level * freedom));
    }
}

/* Adds to one slope for the common shape, or to one for each axis. */
static cgr_status find_slopes(course_fit *f, bool apart, slope *sums)
{
    double traces[AMPLITUDES], *work = cgri_fit_rows(f, 1 + AMPLITUDES + f->m);
    TRY(f->memory->status);
    double *columns = work + (1 + AMPLITUDES) * f->count;
    noise_levels noise = cgri_score_fit(f).noise;
    for (size_t axis = 0; axis < f->dim; axis++) {
        if (filter_of(f, axis) == axis) {
            cgri_orthonormal_columns(f, axis, columns);
            find_traces(f, &f->filters[axis], columns, work, traces);
        }
        add_axis(f, axis, &noise, columns, traces, work, &sums[apart ? axis : 0]);
    }
    return CGR_OK;
}

static double departure(const noise_shape *shape, const noise_shape *centre, size_t k)
{
    return log(shape->of[k] / centre->of[k] * centre->of[k - 1] / shape->of[k - 1]);
}

/* One step. Returns what it is expected to gain. */
static double improve(const series_model *m, slope s, const noise_shape *centre, double spread,
                      noise_shape *shape)
{
    double weight = 1 / square(spread), step[AMPLITUDES], longest = 0;
    /* In logarithms, a falling score is curvature too. Without it, the steps of an amplitude that
     * the data do not want would swing to and fro for ever. */
    for (size_t k = 0; k < AMPLITUDES; k++)
        s.information[k * AMPLITUDES + k] += fmax(-s.score[k], 0);
    for (size_t k = 1; k < AMPLITUDES; k++) {
        s.score[k] -= weight * departure(shape, centre, k);
        s.score[k - 1] += weight * departure(shape, centre, k);
        s.information[k * AMPLITUDES + k] += weight;
        s.information[(k - 1) * (AMPLITUDES + 1)] += weight;
        s.information[k * AMPLITUDES + k - 1] -= weight;
    }
    for (size_t k = 0; k < (size_t)AMPLITUDES * AMPLITUDES; k++) /* a common factor means nothing */
        s.information[k] += weight;
    if (cgri_cholesky(AMPLITUDES, s.information, NULL, 0) != NONE)
        return 0;
    COPY(step, s.score, AMPLITUDES);
    cgri_solve(AMPLITUDES, s.information, 1, step);
    for (size_t k = 0; k < AMPLITUDES; k++)
        longest = fmax(longest, fabs(step[k]));
    for (size_t k = 0; k < AMPLITUDES; k++)
        shape->of[k] *= exp(step[k] * fmin(1, LONGEST_STEP / longest));
    cgri_normalise_shape(m->usual_memory, shape);
    return dot(AMPLITUDES, step, s.score);
}

typedef struct {
    const series_model *model;
    size_t *points;
    slope *slopes;
} pooling;

static cgr_status pool_point(cgr_context *ctx, void *shared, size_t job)
{
    const pooling *x = shared;
    channel s = x->model->channels[x->points[job]];
    POOL(scratch, ctx);
    course_fit f;
    s.wanders = false;
    x->slopes[job] = (slope){0};
    TRY(cgri_reopen_fit(scratch, x->model, &s, &f));
    return find_slopes(&f, false, &x->slopes[job]);
}

/* Points that wander stay out, unless most do. */
static size_t choose_pooled(const series_model *m, size_t *points)
{
    size_t count = 0, wandering = 0,
           most = min_size(max_size(POOLED_READINGS / m->history->epoch_count, FEWEST_POOLED),
                           MOST_POOLED);
    for (size_t point = 0; point < m->points; point++)
        wandering += m->channels[point].wanders;
    for (size_t point = 0; point < m->points; point++)
        if (m->channels[point].count > 2 &&
            (!m->channels[point].wanders || 2 * wandering > m->points))
            points[count++] = point;
    for (size_t i = 0; count > most && i < most; i++)
        points[i] = points[i * count / most];
    return min_size(count, most);
}

cgr_status cgri_pool_shape(cgr_context *ctx, series_model *m)
{
    POOL(scratch, ctx);
    pooling x = {m, NEW(scratch, size_t, m->points), NULL};
    TRY(scratch->status);
    size_t count = choose_pooled(m, x.points);
    noise_shape centre = cgri_first_shape(m);
    x.slopes = NEW(scratch, slope, count);
    TRY(scratch->status);
    for (size_t step = 0; step < MAX_POOL_STEPS; step++) {
        slope sum = {0};
        TRY_STAGE(ctx, REPEATED_STEP,
                  cgri_run_jobs(ctx, "estimating the noise", count, pool_point, &x));
        for (size_t i = 0; i < count; i++) {
            add_scaled(AMPLITUDES, 1, x.slopes[i].score, sum.score);
            add_scaled(COUNT_OF(sum.information), 1, x.slopes[i].information, sum.information);
        }
        if (improve(m, sum, &centre, POOL_SPREAD, &m->shape) < SETTLED_GAIN)
            break;
    }
    return CGR_OK;
}

cgr_status cgri_own_shapes(cgr_context *ctx, const series_model *m, const channel *s,
                           const reading_scale *scales, const term_set *terms,
                           noise_shape shapes[3], double *price)
{
    *price = INFINITY;
    for (size_t step = 0; step < MAX_STEPS; step++) {
        POOL(scratch, ctx);
        course_fit f;
        slope slopes[3] = {0};
        double expected = 0;
        bool common = !step && !s->wanders;
        TRY(cgri_open_fit(scratch, m, s, scales, common ? NULL : shapes, &f));
        cgri_load_terms(&f, terms, NONE, NONE);
        TRY(find_slopes(&f, true, slopes));
        for (size_t axis = 0; axis < s->dim; axis++)
            expected += improve(m, slopes[axis], &m->shape, OWN_SPREAD, &shapes[axis]);
        if (common && expected < price_of(WANDERING_SHARE) / 2)
            return CGR_OK;
        if (expected < SETTLED_GAIN * (double)s->dim)
            break;
    }
    *price = price_of(WANDERING_SHARE);
    for (size_t axis = 0; axis < s->dim; axis++)
        for (size_t k = 1; k < AMPLITUDES; k++)
            *price += square(departure(&shapes[axis], &m->shape, k) / OWN_SPREAD);
    return CGR_OK;
}
