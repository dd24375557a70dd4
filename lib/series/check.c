/* The last check, by plain arithmetic. Each epoch is fitted to the stable points by unweighted
 * least squares, and each point's last readings minus its first are held against its course.
 * Nothing of the model's frames or scales goes into that, so it fails where the model has explained
 * a movement away, or has invented one. */
#include "series/history.h"

/* The median of the square of a standard normal variable. */
static const double MEDIAN_SQUARE = 0.455;

enum {
    AT_EACH_END = 3 /* readings; their median outvotes a wild one */
};

/* In a steady frame an epoch stays as the file has it. One with too few stable points gets no map.
 */
static cgr_status fit_to_stable(pool *p, const cgr_history *h, affine_map *maps)
{
    const cgr_connection *c = h->epochs;
    size_t dim = h->dim, *next = NEW(p, size_t, h->count);
    double *from = NEW_MATRIX(p, 2, c->order);
    unsigned freedoms = h->frames.present | (h->frames.modelled & FREEDOM_TRANSLATION);
    TRY(p->status);
    double *to = from + c->order;
    for (size_t epoch = 0; epoch < h->epoch_count; epoch++) {
        const member *m = &c->members[epoch];
        size_t count = 0;
        for (size_t i = 0; i < m->count; i++) {
            const track *t = &h->tracks[m->points[i]];
            if (t->flags[next[m->points[i]]++] & READING_WILD || cgri_has_events(t))
                continue;
            COPY(from + count * dim, m->field->coordinates + m->own[i] * dim, dim);
            COPY(to + count * dim, c->positions + m->points[i] * dim, dim);
            count++;
        }

        bool fixed = count * dim > cgri_motion_count(dim, freedoms) || (count && dim == 1);
        maps[epoch] = !freedoms ? cgri_identity_map(dim)
                      : fixed   ? cgri_fit(dim, freedoms, count, from, to, NULL)
                                : (affine_map){0};
    }
    return CGR_OK;
}

/* What the course leaves of the plain readings along one axis. Returns their number. */
static size_t list_residuals(const cgr_history *h, const affine_map *maps, size_t point,
                             size_t axis, double *residuals)
{
    const track *t = &h->tracks[point];
    size_t count = 0, dim = h->dim;
    for (size_t i = 0; i < t->count; i++) {
        const member *m = &h->epochs->members[t->epochs[i]];
        double plain[3], fitted[3];
        bool outvoted = t->count >= 2 * (size_t)AT_EACH_END || !is_outlier(t, i);
        if (!maps[t->epochs[i]].dim || t->flags[i] & (READING_UNFRAMED | 1U << axis) || !outvoted)
            continue;
        cgri_map_point(&maps[t->epochs[i]], m->field->coordinates + m->own[m->slots[point]] * dim,
                       plain);
        cgri_fitted(h, t, i, fitted);
        residuals[count++] = plain[axis] - h->epochs->positions[point * dim + axis] - fitted[axis];
    }
    return count;
}

/* The disagreement along one axis if it is gross, or 0. The noise is that of the plain readings
 * themselves, and at least `usual`. `work` has room for two values for each epoch. */
static double disagreement(const cgr_history *h, const affine_map *maps, size_t point, size_t axis,
                           double usual, double *work)
{
    size_t count = list_residuals(h, maps, point, axis, work),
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
    affine_map *maps = NEW(scratch, affine_map, h->epoch_count);
    double *work = NEW(scratch, double, max_size(2 * h->epoch_count, h->count));
    TRY(fit_to_stable(scratch, h, maps));
    CLEAR(lengths, h->count);
    for (size_t axis = 0; axis < h->dim; axis++) {
        double usual = usual_variance(h, axis, work);
        for (size_t point = 0; point < h->count; point++)
            if (h->tracks[point].testable)
                lengths[point] =
                    hypot(lengths[point], disagreement(h, maps, point, axis, usual, work));
    }
    return CGR_OK;
}
