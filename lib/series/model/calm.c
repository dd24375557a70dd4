/* A swing that most points have may be that of the frame, which has followed the crest of a dam.
 * So this seeks the frame in which the most points have no such swing: small sets of points each
 * propose one, and the others vote (Fischler and Bolles 1981). */
#include "core/random.h"
#include "series/model/frames.h"

/* A point agrees with a frame within this many deviations on each axis. */
static const double AGREES = 3;

enum {
    PROPOSALS = 400
};

/* The coefficients of one swing at a point, and their weights: by column, and by axis. */
typedef struct {
    double values[2][3], weights[2][3];
} swing_size;

typedef struct {
    const series_model *model;
    const term *swing;
    swing_size *sizes;
} election;

static bool has_swing(const channel *s, const term *swing)
{
    for (const term *g = s->terms; g < s->terms + s->term_count; g++)
        if (same_term(g, swing))
            return true;
    return false;
}

static const term *commonest_swing(const series_model *m, size_t *most)
{
    const term *commonest = NULL;
    *most = 0;
    for (const channel *own = m->channels; own < m->channels + min_size(m->points, PROPOSALS);
         own++)
        for (const term *g = own->terms; g < own->terms + own->term_count; g++) {
            size_t count = 0;
            if (!is_searched(g) || is_lasting(g) || (commonest && same_term(g, commonest)))
                continue;
            for (const channel *s = m->channels; s < m->channels + m->points; s++)
                count += has_swing(s, g);
            commonest = count > *most ? g : commonest;
            *most = max_size(count, *most);
        }
    return commonest;
}

/* One that the point cannot show has no weight. */
static cgr_status find_size(cgr_context *ctx, const election *x, size_t point)
{
    const channel *s = &x->model->channels[point];
    POOL(scratch, ctx);
    course_fit f;
    size_t place = NONE, width = width_of(x->swing);
    if (s->count < 2)
        return CGR_OK;
    TRY(cgri_reopen_fit(scratch, x->model, s, &f));
    const term_set terms = f.terms;
    for (size_t k = 0; k < terms.count; k++)
        place = same_term(&terms.items[k], x->swing) ? k : place;
    cgri_load_terms(&f, &terms, place, NONE);
    for (size_t axis = cgri_push_term(&f, x->swing) ? 0 : s->dim; axis < s->dim; axis++) {
        double coefficients[MAX_COLUMNS + 2];
        cgri_coefficients(&f, axis, coefficients);
        for (size_t which = 0, j = f.m - width; which < width; which++, j++) {
            x->sizes[point].values[which][axis] = coefficients[j];
            x->sizes[point].weights[which][axis] =
                square(factor_row(&f, filter_of(&f, axis), j)[j]) / s->noise.level[axis];
        }
    }
    return scratch->status;
}

/* The motion, for one column of the swing, that some points share. A disturbance that is absent
 * stays so. */
static void propose(const election *x, const size_t *points, size_t count, size_t which,
                    double *motion)
{
    const series_model *m = x->model;
    const double held = 1e8, faint = 1e-8;
    size_t n = m->motions;
    double normal[MAX_MOTIONS * MAX_MOTIONS] = {0}, right[MAX_MOTIONS] = {0};
    for (size_t k = 0; k < count * m->epochs->dim; k++) {
        size_t point = points[k % count], axis = k / count;
        const double *loads = m->channels[point].sights->loads[axis],
                     weight = x->sizes[point].weights[which][axis];
        add_square(n, weight, loads, normal);
        add_scaled(n, weight * x->sizes[point].values[which][axis], loads, right);
    }
    double scale = mean_diagonal(n, normal, 0, n);
    for (size_t k = 0; k < n; k++)
        if (!m->channels[m->points + k].aloof && !varies(&m->channels[m->points + k]))
            normal[k * (n + 1)] += held * scale;
    cgri_invert_held(n, faint * scale, normal);
    cgri_apply(n, normal, right, motion);
}

/* Returns the misfit, in which a point that disagrees counts only so much. */
static double vote(const election *x, const size_t *points, size_t count, bool *agree)
{
    const series_model *m = x->model;
    size_t dim = m->epochs->dim, width = width_of(x->swing);
    double motions[2][MAX_MOTIONS], misfit = 0, most = square(AGREES) * (double)(dim * width);
    for (size_t which = 0; which < width; which++)
        propose(x, points, count, which, motions[which]);
    for (size_t point = 0; point < m->points; point++) {
        const swing_size *own = &x->sizes[point];
        double v = 0;
        for (size_t k = 0; k < dim * width; k++)
            v += own->weights[k / dim][k % dim] *
                 square(
                     own->values[k / dim][k % dim] -
                     dot(m->motions, m->channels[point].sights->loads[k % dim], motions[k / dim]));
        agree[point] = v < most;
        misfit += fmin(v, most);
    }
    return misfit;
}

cgr_status cgri_find_calm_points(pool *p, const series_model *m, const bool **calm)
{
    POOL(scratch, p->ctx);
    size_t swinging = 0, open = 0, dim = m->epochs->dim, agreeing = 0, chosen[MAX_MOTIONS];
    for (const channel *s = m->channels + m->points; s < m->channels + m->count; s++)
        open += s->aloof || varies(s);
    election x = {m, open ? commonest_swing(m, &swinging) : NULL,
                  NEW(scratch, swing_size, m->points)};
    *calm = NULL;
    if (2 * swinging <= m->points)
        return scratch->status;
    bool *agree = NEW(scratch, bool, m->points), *best = NEW(p, bool, m->points);
    TRY(scratch->status);
    TRY(p->status);
    for (size_t point = 0; point < m->points; point++)
        TRY(find_size(p->ctx, &x, point));
    random_stream random = cgri_random_stream(1, 0);
    size_t count = (open + dim - 1) / dim;
    double least = INFINITY;
    for (size_t draw = 0; draw < PROPOSALS; draw++) {
        for (size_t i = 0; i < count; i++)
            chosen[i] = cgri_random_below(&random, m->points);
        double misfit = vote(&x, chosen, count, agree);
        if (misfit < least)
            COPY(best, agree, m->points);
        least = fmin(misfit, least);
    }
    for (size_t point = 0; point < m->points; point++)
        agreeing += best[point];
    *calm = agreeing > max_size(m->points - swinging, count) ? best : NULL;
    return CGR_OK;
}
