/* The last check, by plain arithmetic: each point's last plain readings minus its first are held
 * against its course. It fails where the model has explained a movement away, or has invented one.
 */
#include "series/history.h"

enum {
    AT_EACH_END = 3 /* readings; their median outvotes a wild one */
};

/* What the course leaves of the plain readings along one axis. Returns their number. */
static size_t list_residuals(const cgr_history *h, const double *plain, size_t point, size_t axis,
                             double *residuals)
{
    const track *t = &h->tracks[point];
    size_t count = 0, dim = h->dim;
    for (size_t i = 0; i < t->count; i++) {
        double fitted[3];
        bool outvoted = t->count >= 2 * (size_t)AT_EACH_END || !is_outlier(t, i);
        if (isnan(plain[i * dim]) || t->flags[i] & (READING_UNFRAMED | 1U << axis) || !outvoted)
            continue;
        cgri_fitted(h, t, i, fitted);
        residuals[count++] = plain[i * dim + axis] - fitted[axis];
    }
    return count;
}

/* The disagreement along one axis if it is gross, or 0. The noise is that of the plain readings
 * themselves, and at least `usual`. `work` has room for two values for each epoch. */
static double disagreement(const cgr_history *h, const double *plain, size_t point, size_t axis,
                           double usual, double *work)
{
    size_t count = list_residuals(h, plain, point, axis, work),
           ends = count >= 2 * (size_t)AT_EACH_END ? AT_EACH_END : 1;
    double *changes = work + h->epoch_count;
    if (count < 2)
        return 0;
    for (size_t i = 1; i < count; i++)
        changes[i - 1] = square(work[i] - work[i - 1]) / 2;
    double variance =
               fmax(count > 3 ? cgri_quantile(count - 1, changes, 0.4) / MEDIAN_SQUARE : 0, usual),
           drift = cgri_quantile(ends, work + count - ends, 0.5) - cgri_quantile(ends, work, 0.5);
    if (h->tracks[point].moved)
        variance += h->tracks[point].total.covariance[axis * (h->dim + 1)];
    return square(drift) > square(GROSS_DEVIATIONS) * 2 * variance ? drift : 0;
}

/* The median over the points, since a model that has failed inflates the noise of its victim. */
static double usual_variance(const cgr_history *h, size_t axis, double *work)
{
    size_t count = 0, at = axis * (h->dim + 1);
    for (const track *t = h->tracks; t < h->tracks + h->count; t++)
        if (t->testable && t->white[at] > 0)
            work[count++] = t->white[at] + t->correlated[at];
    return cgri_quantile(count, work, 0.5);
}

cgr_status cgri_check_plainly(cgr_context *ctx, const cgr_history *h, double *lengths)
{
    POOL(scratch, ctx);
    double *const *plain = NULL;
    double *work = NEW(scratch, double, max_size(2 * h->epoch_count, h->count));
    CLEAR(lengths, h->count);
    TRY(cgri_plain_readings(scratch, h, &plain));
    for (size_t axis = 0; axis < h->dim; axis++) {
        double usual = usual_variance(h, axis, work);
        for (size_t point = 0; point < h->count; point++)
            if (h->tracks[point].testable)
                lengths[point] =
                    hypot(lengths[point], disagreement(h, plain[point], point, axis, usual, work));
    }
    return CGR_OK;
}
