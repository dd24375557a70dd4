/* The readings against the stable points, by unweighted least squares in each epoch. Nothing of the
 * model's frames or scales goes into them. */
#include "series/history.h"

/* The weight that holds a disturbance of a robot where the stable points leave it open, against
 * that of a reading: it may be ten times as large as their noise. */
static const double HOLDING = 0.01;

/* A track that ends before the zero epoch has no course. */
static bool carries_frame(const track *t, size_t reading)
{
    return last_epoch(t) > t->origin && !is_outlier(t, reading) && !cgri_has_events(t);
}

/* In a steady frame an epoch stays as the file has it. One with too few stable points gets no map.
 * `next` is the place of each point among its readings. */
static affine_map fit_to_stable(const cgr_history *h, const member *m, const size_t *next,
                                double *from)
{
    const cgr_connection *c = h->epochs;
    size_t dim = h->dim, count = 0;
    unsigned freedoms = h->frames.present | (h->frames.modelled & FREEDOM_TRANSLATION);
    double *to = from + c->order;
    for (size_t i = 0; i < m->count; i++)
        if (carries_frame(&h->tracks[m->points[i]], next[m->points[i]]) &&
            !is_benchmark(c, m->points[i])) {
            COPY(from + count * dim, m->field->coordinates + m->own[i] * dim, dim);
            COPY(to + count * dim, c->positions + m->points[i] * dim, dim);
            count++;
        }
    bool fixed = count * dim > cgri_motion_count(dim, freedoms) || (count && dim == 1);
    return !freedoms ? cgri_identity_map(dim)
           : fixed   ? cgri_fit(dim, freedoms, count, from, to, NULL)
                     : (affine_map){0};
}

static cgr_status map_coordinates(pool *p, const cgr_history *h, double *const *plain)
{
    const cgr_connection *c = h->epochs;
    size_t dim = h->dim, *next = NEW(p, size_t, h->count);
    double *work = NEW_MATRIX(p, 2, c->order);
    TRY(p->status);
    for (const member *m = c->members; m < c->members + c->epoch_count; m++) {
        affine_map map = fit_to_stable(h, m, next, work);
        for (size_t i = 0; i < m->count; i++) {
            double *own = plain[m->points[i]] + next[m->points[i]]++ * dim;
            if (!map.dim)
                continue;
            cgri_map_point(&map, m->field->coordinates + m->own[i] * dim, own);
            add_scaled(dim, -1, c->positions + m->points[i] * dim, own);
            cgri_clear_idle(c, 1, &m->points[i], 1, own);
        }
    }
    return CGR_OK;
}

/* The normal equations of one station in one epoch; in the end, their solution. */
typedef struct {
    double normal[DISTURBANCES * DISTURBANCES], right[DISTURBANCES];
    size_t points;
} set_up_fit;

/* Moves `reading` on to that of the track in an epoch, and tells whether there is one. */
static bool seek(const track *t, size_t epoch, size_t *reading)
{
    while (*reading < t->count && t->epochs[*reading] < epoch)
        ++*reading;
    return *reading < t->count && t->epochs[*reading] == epoch;
}

static void add_sight(const cgr_history *h, const robot_sight *s, set_up_fit *fits)
{
    const track *t = &h->tracks[s->point];
    double columns[DISTURBANCES][3], normal[DISTURBANCES * DISTURBANCES];
    size_t i = 0;
    cgri_sight_columns(h->epochs->robots, s, columns);
    for (size_t k = 0; k < COUNT_OF(normal); k++)
        normal[k] = dot(3, columns[k / DISTURBANCES], columns[k % DISTURBANCES]);
    for (const sight_reading *r = s->readings.items; r < END(s->readings); r++)
        if (seek(t, r->epoch, &i) && carries_frame(t, i) && !r->unseen) {
            add_scaled(COUNT_OF(normal), 1, normal, fits[r->epoch].normal);
            fits[r->epoch].points++;
            for (size_t k = 0; k < DISTURBANCES; k++)
                fits[r->epoch].right[k] += dot(3, columns[k], r->offset);
        }
}

static void take_out_fits(const cgr_history *h, const robot_sight *s, const set_up_fit *fits,
                          double *plain)
{
    double columns[DISTURBANCES][3];
    size_t i = 0;
    cgri_sight_columns(h->epochs->robots, s, columns);
    for (const sight_reading *r = s->readings.items; r < END(s->readings); r++)
        if (seek(&h->tracks[s->point], r->epoch, &i) && !r->unseen) {
            COPY(plain + 3 * i, r->offset, 3);
            for (size_t k = 0; k < DISTURBANCES; k++)
                add_scaled(3, -fits[r->epoch].right[k], columns[k], plain + 3 * i);
        }
}

/* A point is checked on its first sight. */
static cgr_status map_sights(cgr_context *ctx, const cgr_history *h, size_t station,
                             double *const *plain)
{
    const robot_set *set = h->epochs->robots;
    POOL(scratch, ctx);
    set_up_fit *fits = NEW(scratch, set_up_fit, h->epoch_count);
    TRY(scratch->status);
    for (const robot_sight *s = set->sights.items; s < END(set->sights); s++)
        if (s->station == station)
            add_sight(h, s, fits);
    for (set_up_fit *fit = fits; fit < fits + h->epoch_count; fit++) {
        for (size_t k = 0; k < DISTURBANCES; k++)
            fit->normal[k * (DISTURBANCES + 1)] += HOLDING;
        if (3 * fit->points > DISTURBANCES &&
            cgri_cholesky(DISTURBANCES, fit->normal, NULL, 0) == NONE)
            cgri_solve(DISTURBANCES, fit->normal, 1, fit->right);
        else
            fill_with(DISTURBANCES, NAN, fit->right);
    }
    for (const robot_sight *s = set->sights.items; s < END(set->sights); s++)
        if (s->station == station && s == set->sights.items + set->firsts[s->point])
            take_out_fits(h, s, fits, plain[s->point]);
    return CGR_OK;
}

cgr_status cgri_plain_readings(pool *p, const cgr_history *h, double *const **readings)
{
    double **plain = NEW(p, double *, h->count);
    size_t count = 0;
    for (const track *t = h->tracks; t < h->tracks + h->count; t++)
        count += t->count * h->dim;
    double *values = NEW(p, double, count);
    TRY(p->status);
    fill_with(count, NAN, values);
    for (size_t point = 0; point < h->count; values += h->tracks[point++].count * h->dim)
        plain[point] = values;
    *readings = plain;
    for (size_t point = 0; h->whole && point < h->count; point++) /* they have no frames */
        COPY(plain[point], h->tracks[point].readings, h->tracks[point].count);
    if (h->whole)
        return CGR_OK;
    for (size_t station = 0; station < count_stations(h); station++)
        TRY(map_sights(p->ctx, h, station, plain));
    return h->epochs->robots ? CGR_OK : map_coordinates(p, h, plain);
}
