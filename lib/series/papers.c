/* The history under the papers' model, drawn from an identification: for two epochs, and for a
 * series whose options ask for it. */
#include "series/history.h"

static term term_of(const cgr_history *h, profile_choice choice, time_profile profile, size_t index)
{
    term g = {TERM_PROFILE, 0, h->times[0], .values = profile.values + index * h->epoch_count};
    if (choice.kind == CGR_PROFILE_STEP)
        return (term){TERM_STEP, (size_t)choice.values.items[0],
                      .origin = h->times[(size_t)choice.values.items[0]]};
    if (choice.kind == CGR_PROFILE_LINEAR || choice.kind == CGR_PROFILE_QUADRATIC)
        g.kind = index ? TERM_SQUARE : TERM_RATE;
    return g;
}

/* One part of the model at one point; or, without a part, what the point would get if it were free.
 */
typedef struct {
    size_t index;
    profile_choice choice;
} share;

/* Appends the parameters of one part to those that a point has from others. */
static cgr_status extend_course(pool *p, const cgr_identification *r, size_t index, size_t point,
                                size_t width, course *c)
{
    POOL(scratch, p->ctx);
    size_t first = c->order, n = first + width;
    double *estimate = NEW_MATRIX(p, n + 1, n), *block = NEW_MATRIX(scratch, width, width);
    TRY(scratch->status);
    TRY(p->status);
    COPY(estimate, c->estimate, first);
    TRY(cgri_model_point(p->ctx, r->model, index, point, width, estimate + first, block));
    scale_by(width * width, r->levels.variance, block);
    for (size_t i = 0; i < n; i++)
        COPY(estimate + (1 + i) * n + (i < first ? 0 : first),
             i < first ? c->covariance + i * first : block + (i - first) * width,
             i < first ? first : width);
    c->order = n;
    c->estimate = estimate;
    c->covariance = estimate + n;
    return CGR_OK;
}

static cgr_status add_share(pool *p, const cgr_history *h, size_t point, share own, track *t)
{
    const cgr_identification *r = h->identification;
    course *c = &t->course;
    POOL(scratch, p->ctx);
    time_profile profile;
    TRY(cgri_sample_profile(
        own.choice.kind > CGR_PROFILE_LINEAR || own.choice.kind == CGR_PROFILE_SINGLE ? p : scratch,
        r->connection, own.choice, &profile));
    size_t width = profile.terms * h->dim, first = c->order;
    double work[12];
    if (own.index == NONE)
        *c = (course){.order = width,
                      .estimate = r->displacements + point * width,
                      .covariance = r->covariances + point * width * width};
    else
        TRY(extend_course(p, r, own.index, point, width, c));
    for (size_t k = 0; k < profile.terms; k++) {
        term g = term_of(h, own.choice, profile, k);
        copy_block(c->order, c->covariance, first + k * h->dim, first + k * h->dim, h->dim, work);
        verdict test = width == r->width && own.index == NONE
                           ? r->tests[point]
                           : cgri_test(&r->levels,
                                       r->levels.variance *
                                           cgri_weighted_square(
                                               h->dim, c->estimate + first + k * h->dim, work),
                                       h->dim);
        TRY(PUSH(p, c->events,
                 (event){g, first + k * h->dim, NONE, g.kind == TERM_STEP ? g.index : NONE, test,
                         r->moved[point], 0}));
    }
    return CGR_OK;
}

/* A point in one part has the figures that the identification shows for it. */
static cgr_status draw_courses(pool *p, cgr_history *h)
{
    const cgr_identification *r = h->identification;
    POOL(scratch, p->ctx);
    size_t *shares = NEW(scratch, size_t, h->count);
    TRY(scratch->status);
    for (size_t index = 0; r->parts.count && index < 2 * r->parts.count; index++) {
        const part *next = &r->parts.items[index % r->parts.count];
        for (size_t k = 0; k < next->count; k++)
            if (index < r->parts.count)
                shares[next->points[k]]++;
            else if (shares[next->points[k]] > 1)
                TRY(add_share(p, h, next->points[k], (share){index - r->parts.count, next->profile},
                              &h->tracks[next->points[k]]));
    }
    for (size_t point = 0; point < h->count; point++) {
        track *t = &h->tracks[point];
        if (shares[point] < 2)
            TRY(add_share(p, h, point, (share){NONE, cgri_profile_of(r, point)}, t));
        TRY(cgri_total_of(p->ctx, r, point, t->total.value, t->total.covariance));
        t->moved = r->moved[point];
        t->testable = t->count && !isnan(t->total.value[0]);
        t->probability = r->probabilities[point];
        t->threshold = r->thresholds[point];
        t->detectable = r->detectable[point];
        t->testable &= last_epoch(t) > h->zero || !h->zero;
        if (h->zero)
            t->total = cgri_movement(h, t, cgri_lasts, last_epoch(t), h->times[last_epoch(t)]);
    }
    return CGR_OK;
}

static cgr_status take_readings(pool *p, cgr_history *h)
{
    size_t dim = h->dim, epochs = h->epoch_count, all = h->count * epochs,
           *places = NEW(p, size_t, all);
    double *readings = NEW_MATRIX(p, all, dim + 1), *tracks = NULL;
    unsigned char *flags = NEW(p, unsigned char, all);
    POOL(scratch, p->ctx);
    TRY(p->status);
    TRY(cgri_identification_tracks(scratch, h->identification, &tracks));
    for (size_t point = 0, first = 0; point < h->count; point++, first += epochs) {
        track *t = &h->tracks[point];
        *t = (track){dim,
                     0,
                     places + first,
                     readings + first * dim,
                     readings + all * dim + first,
                     .flags = flags + first,
                     .origin = h->zero};
        for (size_t epoch = 0; epoch < epochs; epoch++) {
            const double *entry = tracks + (epoch * h->count + point) * dim * (dim + 1);
            if (isnan(entry[dim - 1]))
                continue;
            COPY(t->readings + t->count * dim, entry, dim);
            cgri_clear_idle(h->epochs, 1, &point, 1, t->readings + t->count * dim);
            t->flags[t->count] = is_benchmark(h->epochs, point) ? PLAN_AXES : 0;
            t->variances[t->count] = 1;
            t->epochs[t->count++] = epoch;
            for (size_t k = 0; k < dim * dim; k++)
                if (!isnan(entry[dim + k]))
                    t->white[k] = entry[dim + k] / 2; /* that of a difference */
        }
    }
    return CGR_OK;
}

static void start_at_fit(const cgr_history *h, track *t)
{
    double mean[3] = {0}, fitted[3];
    for (size_t i = 0; t->testable && i < t->count; i++) {
        cgri_fitted(h, t, i, fitted);
        add_scaled(h->dim, -1, t->readings + i * h->dim, fitted);
        add_scaled(h->dim, 1 / (double)t->count, fitted, mean);
    }
    for (size_t i = 0; i < t->count; i++)
        add_scaled(h->dim, 1, mean, t->readings + i * h->dim);
}

static cgr_status draw_history(pool *p, const cgr_identification *r, cgr_history *h)
{
    cgri_keep(p, r);
    copy_notices(p, &h->warnings, &r->warnings);
    TRY(cgri_take_epochs(p, r->connection, h));
    TRY(cgri_prepare_structure(p, h));
    h->identification = r;
    h->levels = r->levels;
    h->reference = r->reference;
    h->removed = r->removed;
    h->conclusion = r->conclusion;
    h->probability = r->probability;
    TRY(take_readings(p, h));
    TRY(draw_courses(p, h));
    for (size_t point = 0; point < h->count; point++)
        start_at_fit(h, &h->tracks[point]);
    TRY(cgri_settle_origins(p, h));
    return CGR_OK;
}

cgr_status cgri_trace_papers(pool *p, const cgr_series *series, cgr_history *h)
{
    POOL(scratch, p->ctx);
    const cgr_connection *c = NULL;
    OWNED cgr_identification *r = NULL;
    TRY_STAGE(p->ctx, share_of_step(0, 3),
              cgri_connect_series(scratch, series, series->fields.items, series->fields.count,
                                  h->options, &c));
    TRY_STAGE(p->ctx, share_of_step(1, 3), cgr_identify(p->ctx, c, h->options, &r));
    TRY_STAGE(p->ctx, share_of_step(0, 2), draw_history(p, r, h));
    weighed_epochs weighed = {r->connection, cgri_mark_unstable(scratch, r), r->levels.variance};
    TRY(scratch->status);
    return cgri_trace_quantities(p, h, (form_reader){cgri_read_forms, &weighed});
}

cgr_status cgri_history_of(pool *p, const cgr_identification *r, cgr_history **made)
{
    cgr_history *h = *made = NEW(p, cgr_history, 1);
    cgr_series *none = NEW(p, cgr_series, 1);
    cgr_options *options = cgri_copy_options(p, r->options);
    TRY(p->status);
    options->since.count = options->zero.count = 0;
    *h = (cgr_history){.series = none, .options = options};
    TRY(draw_history(p, r, h));
    return cgri_watch(p, h);
}
