/* A first look at the readings, before any course is known. The median of its neighbours in time
 * follows a step or a trend, and not a wild reading. */
#include "series/model/model.h"

static double median_of_three(double a, double b, double c)
{
    return greater(lesser(a, b), lesser(greater(a, b), c));
}

/* Of up to five readings about one. A run of three or more confirms itself. */
static double local_median(const channel *s, size_t reading, size_t axis)
{
    size_t dim = s->dim, n = s->count;
    const double *x = s->readings + axis;
    if (n < 3)
        return x[0];
    if (reading < 2 || reading + 2 >= n) {
        x += min_size(reading - min_size(reading, 1), n - 3) * dim;
        return median_of_three(x[0], x[dim], x[2 * dim]);
    }
    x += (reading - 2) * dim;
    return median_of_three(x[2 * dim],
                           greater(lesser(x[0], x[dim]), lesser(x[3 * dim], x[4 * dim])),
                           lesser(greater(x[0], x[dim]), greater(x[3 * dim], x[4 * dim])));
}

/* A few readings cannot show that their point is far noisier than the others, since one wild
 * reading would look the same. */
void cgri_screen(const series_model *m, const channel *s, double *surprises)
{
    const double median_noise = 0.3; /* the variance of such a median, in readings */
    double levels[3];
    for (size_t axis = 0; axis < s->dim; axis++)
        levels[axis] = fmin(s->noise.level[axis], (double)s->count * cgri_usual_level(m, s, axis));
    for (size_t i = 0; i < s->count; i++) {
        for (size_t axis = 0; axis < s->dim; axis++)
            surprises[i * s->dim + axis] =
                sees(s, i, axis)
                    ? (s->readings[i * s->dim + axis] - local_median(s, i, axis)) /
                          sqrt((base_variance(m, s, i, axis) + median_noise) * levels[axis])
                    : NAN;
    }
}

/* An earthquake or a load moves many points at once, so a step is likelier where others have one. A
 * point is jolted where its local median changes by far more than its readings usually do. The
 * first reading stands for itself, as the zero of all movement. */
cgr_status cgri_find_jolts(cgr_context *ctx, series_model *m)
{
    const double far = 16; /* in squares */
    POOL(scratch, ctx);
    size_t epochs = m->history->epoch_count;
    double *changes = NEW_MATRIX(scratch, 2 * m->stations, epochs), *jolted = changes;
    TRY(scratch->status);
    jolted += m->stations * epochs;
    for (const channel *s = m->channels; s < m->channels + m->points; s++) {
        CLEAR(jolted, s->count);
        for (size_t axis = 0; axis < s->dim && s->count > 2; axis++) {
            for (size_t i = 1; i < s->count; i++)
                changes[i - 1] =
                    square(s->readings[i * s->dim + axis] - s->readings[(i - 1) * s->dim + axis]);
            double usual = fmax(cgri_quantile(s->count - 1, changes, 0.5), s->noise.level[axis]);
            for (size_t i = 1; i < s->count; i++)
                jolted[i] += square(local_median(s, i, axis) -
                                    (i > 1 ? local_median(s, i - 1, axis) : s->readings[axis])) >
                             far * usual;
        }
        for (size_t i = 1; i < s->count; i++)
            m->jolts[s->epochs[i]] += jolted[i] > 0;
    }
    for (size_t epoch = 0; epoch < epochs; epoch++)
        m->jolts[epoch] = fmax(m->jolts[epoch] - 1, 0) / (double)m->points;
    return CGR_OK;
}
