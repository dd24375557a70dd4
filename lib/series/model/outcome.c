/* From a channel to its track. The time constants of its course and the origins of its ramps join
 * the fit as linearised parameters, which all axes share, so that every deviation includes theirs.
 * The total and the velocity are then averaged over the rival courses, each by its probability, so
 * that they also include the doubt about the kind of event. */
#include "series/model/fit.h"

/* The prior weight of a shape, in its own unit: a weak event leaves it open by a factor of seven.
 */
static const double SHAPE_WEIGHT = 0.25;

/* A course that is this far behind in score counts for less than a thousandth. */
static const double NO_RIVAL = 14;

/* A reading says nothing in a frame of this many times its usual variance, and a point cannot be
 * tested in a frame of so many times the usual variance of a point. */
static const double UNFRAMED = 100, UNTESTABLE = 1e4;

/* Beyond this many times the usual variance, slow noise is motion. */
static const double OWN_MOTION = 3;

enum {
    MOST_REPLACED = 4 /* the latest lasting terms, for which rivals are sought */
};

static cgr_status list_events(pool *p, const course_fit *f, size_t listed, course *c)
{
    *c = (course){.order = f->m * f->dim};
    for (size_t k = 0, first = 0; k < f->terms.count;
         first += f->dim * width_of(&f->terms.items[k++])) {
        const term *g = &f->terms.items[k];
        bool later = k && (is_lasting(g) || traits_of(g)->sudden) && g->origin > f->times[0];
        TRY(PUSH(p, c->events,
                 (event){*g, first, traits_of(g)->shape ? c->order++ : NONE,
                         later ? f->channel->epochs[g->index + !traits_of(g)->sudden] : NONE,
                         not_tested(),
                         k && k < listed && g->kind != TERM_KNOWN && g->kind != TERM_ZERO, 0}));
    }
    c->estimate = NEW_MATRIX(p, c->order + 1, c->order);
    TRY(p->status);
    c->covariance = c->estimate + c->order;
    return CGR_OK;
}

/* A column, times a factor, as the derivative of one axis by one parameter. */
typedef struct {
    fit_column *column;
    size_t place;
    double factor;
} derivative;

/* A coefficient that the readings cannot show stays 0: as unsure as its prior has it, or, on an
 * axis that is never measured, as sure as the last digit. */
static double weight_if_hidden(const course_fit *f, size_t axis, size_t j)
{
    const filter *own = &f->filters[filter_of(f, axis)];
    if (factor_row(f, filter_of(f, axis), j)[j] > 0)
        return 0;
    return (j ? square(f->columns[j]->range) : 1) /
           (own->seen > 0 ? f->size : f->model->rounding + 1e-14);
}

static cgr_status add_normals(course_fit *f, size_t axis, double level, course *c)
{
    derivative all[2 * MAX_COLUMNS];
    double coefficients[MAX_COLUMNS + 2];
    size_t count = 0;
    cgri_coefficients(f, axis, coefficients);
    for (; count < f->m; count++) {
        all[count] = (derivative){f->columns[count], count * f->dim + axis, 1};
        c->estimate[all[count].place] = coefficients[count] + (count ? 0 : f->zero[axis]);
        c->covariance[all[count].place * (c->order + 1)] = weight_if_hidden(f, axis, count);
    }
    for (const event *e = c->events.items; e < END(c->events); e++)
        if (e->shape != NONE)
            all[count++] = (derivative){cgri_fit_column(f, &e->term, BY_SHAPE), e->shape,
                                        c->estimate[e->first + axis]};
    TRY(f->memory->status);
    for (const derivative *x = all; x < all + count; x++)
        for (const derivative *y = all; y < all + count; y++)
            c->covariance[x->place * c->order + y->place] +=
                x->factor * y->factor / level *
                cgri_cross(f, x->column, y->column, filter_of(f, axis));
    return CGR_OK;
}

static void turn_back(const channel *s, const double *factors, double *values, size_t stride)
{
    double turned[3] = {0};
    for (size_t axis = 0; axis < s->dim; axis++)
        add_scaled(s->dim, (factors ? sqrt(factors[axis]) : 1) * values[axis * stride],
                   s->axes + axis * s->dim, turned);
    for (size_t axis = 0; axis < s->dim; axis++)
        values[axis * stride] = turned[axis];
}

/* The course of the terms in hand, in the axes of the connection and under the channel's slack. */
static cgr_status estimate_course(pool *p, course_fit *f, size_t listed, course *c)
{
    const channel *s = f->channel;
    noise_levels noise = cgri_score_fit(f).noise;
    TRY(list_events(p, f, listed, c));
    size_t n = c->order;
    for (size_t axis = 0; axis < f->dim; axis++)
        TRY(add_normals(f, axis, noise.level[axis], c));
    for (size_t i = f->m * f->dim; i < n; i++)
        c->covariance[i * n + i] = c->covariance[i * n + i] * (1 + 1e-9) + SHAPE_WEIGHT;
    if (cgri_cholesky(n, c->covariance, NULL, 0) == NONE)
        cgri_invert_factor(n, c->covariance);
    else
        fill_with(n * n, NAN, c->covariance);
    for (size_t j = 0; j < f->m; j++) {
        const double *slack = is_lasting(&f->columns[j]->term) ? s->slack : NULL;
        turn_back(s, NULL, c->estimate + j * f->dim, 1);
        for (size_t i = 0; i < n; i++)
            turn_back(s, slack, c->covariance + i * n + j * f->dim, 1);
        for (size_t i = 0; i < n; i++)
            turn_back(s, slack, c->covariance + j * f->dim * n + i, n);
    }
    return CGR_OK;
}

/* The sums over the rival courses, of the total and of the velocity. */
typedef struct {
    course_fit *fit;
    track track;
    double best, weight;
    uncertain_vector sums[2];
} average;

static cgr_status add_rival(average *x, double score)
{
    course_fit *f = x->fit;
    const cgr_history *h = f->model->history;
    track *t = &x->track;
    POOL(scratch, f->memory->ctx);
    if (!(score < x->best + NO_RIVAL) || !count_lasting(f->terms.items, f->terms.count))
        return CGR_OK;
    TRY(estimate_course(scratch, f, 0, &t->course));
    double now = f->times[f->count - 1], weight = exp(fmin(x->best - score, NO_RIVAL) / 2);
    uncertain_vector own[] = {cgri_movement(h, t, cgri_lasts, last_epoch(t), now),
                              cgri_velocity(h, t, cgri_lasts, now)};
    if (isnan(own[0].covariance[0]) && x->weight > 0)
        return CGR_OK;
    for (size_t k = 0; k < 2; k++) {
        add_outer(f->dim, 1, 1, own[k].value, own[k].covariance);
        add_scaled(3, weight, own[k].value, x->sums[k].value);
        add_scaled(9, weight, own[k].covariance, x->sums[k].covariance);
    }
    x->weight += weight;
    return CGR_OK;
}

/* The courses that have another term in the place of one, or none; or one more, if that is NONE. */
static cgr_status add_rivals(average *x, const term_set *terms, size_t place)
{
    course_fit *f = x->fit;
    const term *former = place == NONE ? NULL : &terms->items[place];
    cgri_load_terms(f, terms, place, NONE);
    TRY(add_rival(x, cgri_score_fit(f).score));
    offers o = cgri_find_offers(f, former, false);
    for (term_kind kind = 0; kind < TERM_KINDS; kind++)
        if (CGRI_TERMS[kind].lasting && isfinite(o.scores[kind]) &&
            (!former || kind != former->kind) && cgri_push_term(f, &o.terms[kind])) {
            TRY(add_rival(x, o.scores[kind]));
            cgri_pop_term(f);
        }
    return CGR_OK;
}

static cgr_status average_rivals(course_fit *f, track *t)
{
    const term_set terms = f->terms;
    average x = {f, *t, .best = cgri_score_fit(f).score};
    if (t->moved)
        TRY(add_rivals(&x, &terms, NONE));
    else
        TRY(add_rival(&x, x.best));
    for (size_t k = terms.count, replaced = 0; t->moved && k-- > 0 && replaced < MOST_REPLACED;)
        if (is_lasting(&terms.items[k]) && ++replaced)
            TRY(add_rivals(&x, &terms, k));
    for (uncertain_vector *v = x.sums; v < x.sums + 2; v++) {
        scale_by(3, 1 / x.weight, v->value);
        scale_by(9, 1 / x.weight, v->covariance);
        add_outer(f->dim, -1, 1, v->value, v->covariance);
    }
    t->total = x.sums[0];
    t->velocity = x.sums[1];
    cgri_load_terms(f, &terms, NONE, NONE);
    return CGR_OK;
}

/* V of each event beside the others, at fixed shapes, against its price. */
static void test_events(course_fit *f, course *c)
{
    const term_set terms = f->terms;
    fit_score with = cgri_score_fit(f);
    size_t axes = f->channel->is_benchmark ? 1 : f->dim;
    for (size_t k = 1; k < terms.count; k++) {
        size_t q = axes * width_of(&terms.items[k]);
        cgri_load_terms(f, &terms, k, NONE);
        fit_score without = cgri_score_fit(f);
        verdict level = cgri_level(&f->model->history->levels, q);
        if (is_searched(&terms.items[k])) {
            level.critical = fmax(with.price - without.price, 1) / (double)q;
            level.alpha =
                cgri_tails((f_distribution){(double)q, INFINITY, 0}, level.critical).above;
        }
        c->events.items[k].test =
            cgri_decide(level, cgri_v_between(f->dim, &without.noise, &with.noise), 1);
    }
    cgri_load_terms(f, &terms, NONE, NONE);
}

/* The step, in the weakest axis and at the median reading, that pays for itself; and the one that
 * does so with the set power. */
static cgr_status find_detectable(course_fit *f, const noise_levels *noise, track *t)
{
    const channel *s = f->channel;
    double *weights = cgri_fit_rows(f, SCAN_ROWS + 2 * f->m), variance = 0, q = 0;
    term step = term_at(f, TERM_STEP, f->count / 2);
    double price = cgri_price_of_term(f, &step, !t->moved);
    TRY(f->memory->status);
    for (size_t axis = 0; axis < f->dim && cgri_scan(f, axis, weights, weights + 2 * f->count);
         axis++) {
        COPY(weights + 4 * f->count, weights + 1, f->count - 1);
        double own = noise->level[axis] * s->slack[axis] /
                     fmax(cgri_quantile(f->count - 1, weights + 4 * f->count, 0.5), 0);
        if (f->filters[filter_of(f, axis)].seen < 2)
            continue;
        variance = fmax(variance, own);
        price += log1p(f->size / own);
        q++;
    }
    if (q > 0 && isfinite(variance) && price > 0) {
        t->threshold = sqrt(variance * price);
        t->detectable = sqrt(
            variance * cgri_noncentrality(q, INFINITY, price / q, f->model->history->levels.power));
    }
    return f->memory->status;
}

static void describe_noise(const course_fit *f, const noise_levels *noise, track *t)
{
    size_t dim = f->dim;
    for (size_t axis = 0; axis < dim; axis++) {
        const filter *own = &f->filters[filter_of(f, axis)];
        const double *direction = f->channel->axes + axis * dim;
        for (size_t k = 0; own->seen > 0 && k < AMPLITUDES * dim; k++)
            add_scaled(dim, noise->level[axis] * own->shape.of[k / dim] * direction[k % dim],
                       direction, (k < dim ? t->white : t->correlated) + k % dim * dim);
    }
}

unsigned char cgri_reading_flags(const channel *s, size_t reading)
{
    return (unsigned char)((s->unseen && !s->ranged ? s->unseen[reading] : 0) |
                           (s->blur[reading] > UNFRAMED        ? READING_UNFRAMED
                            : cgri_is_wild(s->scales[reading]) ? READING_WILD
                                                               : 0));
}

double cgri_variance_of_reading(const series_model *m, const channel *s, size_t reading)
{
    double sum = 0;
    for (size_t axis = 0; axis < s->dim; axis++)
        sum += base_variance(m, s, reading, axis) * s->scales[reading].spell / (double)s->dim;
    return sum;
}

static bool flag_readings(const series_model *m, const channel *s, track *t)
{
    size_t framed = 0;
    bool fixed = !is_point(s);
    for (size_t i = 0; i < s->count; i++) {
        t->flags[i] = cgri_reading_flags(s, i);
        t->variances[i] = cgri_variance_of_reading(m, s, i);
        framed += !(t->flags[i] & READING_UNFRAMED);
    }
    for (size_t axis = 0; axis < s->dim; axis++) {
        double usual = usual_own(m, s, axis);
        fixed |= (usual + s->frame_variance[axis]) * s->slack[axis] < UNTESTABLE * usual;
    }
    return framed >= 2 && fixed;
}

/* What a reading lacks along the axes of its channel is put on the course. */
static void complete_reading(const series_model *m, const channel *s, track *t, size_t reading)
{
    double fitted[3], *own = t->readings + reading * s->dim;
    cgri_fitted(m->history, t, reading, fitted);
    add_scaled(s->dim, -1, own, fitted);
    for (size_t axis = 0; axis < s->dim; axis++)
        if (!sees(s, reading, axis))
            add_scaled(s->dim, dot(s->dim, s->axes + axis * s->dim, fitted),
                       s->axes + axis * s->dim, own);
}

/* From the fitted value at its origin, and from the zero of their sight. */
static void place_readings(const series_model *m, const channel *s, track *t)
{
    const course *c = &t->course;
    size_t origin = origin_epoch(t);
    double start[3] = {0};
    for (const event *e = c->events.items; e < END(c->events); e++)
        for (size_t which = 0; (e->listed || !is_lasting(&e->term)) && which < width_of(&e->term);
             which++)
            add_scaled(s->dim, cgri_term_value(&e->term, which, origin, m->history->times[origin]),
                       c->estimate + e->first + which * s->dim, start);
    COPY(t->readings, s->readings, s->count * s->dim);
    for (size_t i = 0; i < s->count; i++) {
        double *reading = t->readings + i * s->dim;
        turn_back(s, NULL, reading, 1);
        add_scaled(s->dim, -1, start, reading);
        for (const event *e = c->events.items; s->seen_by && e < END(c->events); e++)
            if (e->term.kind == TERM_ZERO && e->term.index == s->seen_by[i])
                add_scaled(s->dim, -1, c->estimate + e->first, reading);
        if (s->unseen && s->unseen[i])
            complete_reading(m, s, t, i);
    }
}

/* A track has one reading for each epoch: the weighted mean of the good ones of its sights. */
static void merge_sights(track *t)
{
    size_t kept = 0, dim = t->dim;
    for (size_t i = 0; i < t->count; i++) {
        bool again = kept && t->epochs[kept - 1] == t->epochs[i];
        if (again && !is_good(t, i))
            continue;
        double before = again && is_good(t, kept - 1) ? 1 / t->variances[kept - 1] : 0,
               share = 1 / (1 + before * t->variances[i]);
        kept += !again;
        for (double *mean = t->readings + (kept - 1) * dim, *own = t->readings + i * dim;
             own < t->readings + (i + 1) * dim; mean++, own++)
            *mean = before > 0 ? *mean + share * (*own - *mean) : *own;
        t->variances[kept - 1] = share * t->variances[i];
        t->flags[kept - 1] = t->flags[i];
        t->epochs[kept - 1] = t->epochs[i];
    }
    t->count = kept;
}

static double share_of_own_motion(double level, double usual, const noise_shape *shape)
{
    return fmax(1 - OWN_MOTION * usual / level, 0) * (1 - shape->of[0]);
}

bool cgri_has_own_motion(const series_model *m, const channel *s)
{
    const double negligible = 0.1;
    for (size_t axis = 0; axis < s->dim; axis++)
        if (share_of_own_motion(s->noise.level[axis], cgri_usual_level(m, s, axis),
                                s->wanders ? &s->shapes[axis] : &m->shape) > negligible)
            return true;
    return false;
}

/* Slow noise far beyond that of the other points is the point's own motion, in a course that no few
 * events describe. So a last rival is the readings themselves, by the share of such noise. */
static void add_own_motion(const course_fit *f, const noise_levels *noise, track *t)
{
    const channel *s = f->channel;
    const cgr_history *h = f->model->history;
    size_t dim = s->dim, first = 0, last = t->count - 1;
    double left[3];
    while (first < last && (!is_good(t, first) || t->epochs[first] < t->origin))
        first++;
    while (last > first && !is_good(t, last))
        last--;
    COPY(left, cgri_movement(h, t, NULL, t->epochs[first], f->times[first]).value, dim);
    add_scaled(dim, -1, cgri_movement(h, t, NULL, t->epochs[last], f->times[last]).value, left);
    add_scaled(dim, 1, t->readings + last * dim, left);
    add_scaled(dim, -1, t->readings + first * dim, left);
    for (size_t axis = 0; axis < dim; axis++) {
        const double *direction = s->axes + axis * dim;
        double share = share_of_own_motion(noise->level[axis], f->usual[axis],
                                           &f->filters[filter_of(f, axis)].shape),
               along = dot(dim, direction, left);
        add_scaled(dim, share * along, direction, t->total.value);
        add_outer(dim, share * (1 - share) * square(along), 1, direction, t->total.covariance);
    }
}

/* What began before the zero epoch counts only if it has clearly gone on since. */
static void judge_since_zero(const cgr_history *h, track *t)
{
    if (!t->moved || t->origin <= t->epochs[0])
        return;
    for (const event *e = t->course.events.items; e < END(t->course.events); e++)
        if (is_lasting(&e->term) && e->epoch != NONE && e->epoch > t->origin)
            return;
    uncertain_vector v = cgri_movement(h, t, cgri_lasts, last_epoch(t), h->times[last_epoch(t)]);
    double work[12];
    COPY(work, v.covariance, 9);
    double q = (double)t->dim, gain = fmax(cgri_weighted_square(t->dim, v.value, work), 0) -
                                      q * cgri_critical((f_distribution){q, INFINITY, 0},
                                                        h->options->alpha / (double)h->count);
    t->moved = gain > 0;
    t->probability *= probability_at(gain);
}

static size_t reading_at_origin(const track *t)
{
    size_t reading = 0;
    while (t->epochs[reading] < t->origin && t->epochs[reading + 1] <= t->origin)
        reading++;
    return reading;
}

/* A point without a lasting event shows what a rate would give it. */
static cgr_status write_track(pool *p, const series_model *m, const channel *s, track *t)
{
    POOL(scratch, p->ctx);
    course_fit f;
    *t = (track){s->dim,
                 s->count,
                 DUPLICATE(p, s->epochs, s->count),
                 NEW_MATRIX(p, s->count, s->dim + 1),
                 .flags = NEW(p, unsigned char, s->count),
                 .origin = is_point(s) ? m->history->zero : 0,
                 .wanders = s->wanders,
                 .factor = 1};
    t->probability = t->detectable = t->threshold = NAN;
    TRY(p->status);
    t->variances = t->readings + s->count * s->dim;
    t->testable = flag_readings(m, s, t) && last_epoch(t) > t->origin;
    if (!t->testable)
        return CGR_OK;
    t->moved = s->moved;
    t->probability = probability_at(s->strength);
    TRY(cgri_reopen_fit(scratch, m, s, &f));
    noise_levels noise = cgri_score_fit(&f).noise;
    describe_noise(&f, &noise, t);
    TRY(find_detectable(&f, &noise, t));
    size_t listed = f.terms.count;
    TRY(estimate_course(p, &f, listed, &t->course));
    place_readings(m, s, t);
    judge_since_zero(m->history, t);
    term rate = term_at(&f, TERM_RATE, reading_at_origin(t));
    t->testable = t->moved || cgri_push_term(&f, &rate) || s->moved;
    TRY(t->moved ? CGR_OK : estimate_course(p, &f, listed, &t->course));
    test_events(&f, &t->course);
    if (!t->testable)
        return scratch->status;
    TRY(average_rivals(&f, t));
    add_own_motion(&f, &noise, t);
    return scratch->status;
}

cgr_status cgri_write_track(pool *p, const series_model *m, const channel *s, track *t)
{
    TRY(write_track(p, m, s, t));
    if (s->seen_by)
        merge_sights(t);
    return CGR_OK;
}
