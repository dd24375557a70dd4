/* Evaluates a fitted course. Every uncertainty includes that of the time constants. */
#include "series/history.h"

bool cgri_lasts(const cgr_history *h, const event *e)
{
    (void)h;
    return is_lasting(&e->term);
}

bool cgri_has_events(const track *t)
{
    for (const event *e = t->course.events.items; e < END(t->course.events); e++)
        if (e->listed || e->term.kind == TERM_KNOWN)
            return true;
    return false;
}

const event *cgri_only_movement(const track *t)
{
    const event *only = NULL;
    size_t count = 0;
    for (const event *e = t->course.events.items; e < END(t->course.events); e++)
        if (is_lasting(&e->term) && !count++)
            only = e;
    return count == 1 ? only : NULL;
}

typedef struct {
    const cgr_history *history;
    const track *track;
    size_t epoch;
    double time;
    bool slope;
} question;

static double column_at(const question *q, const event *e, size_t which)
{
    if (q->slope)
        return cgri_term_slope(&e->term, which, q->time);
    size_t origin = origin_epoch(q->track);
    return cgri_term_value(&e->term, which, q->epoch, q->time) -
           cgri_term_value(&e->term, which, origin, q->history->times[origin]);
}

/* The derivatives of one axis of an event's share by the parameters. */
typedef struct {
    size_t count, places[3];
    double values[3];
} gradient;

static gradient gradient_of(const question *q, const event *e, const double *columns, size_t axis)
{
    gradient g = {0};
    for (; g.count < width_of(&e->term); g.count++) {
        g.places[g.count] = e->first + g.count * q->track->dim + axis;
        g.values[g.count] = columns[g.count];
    }
    if (e->shape != NONE) {
        g.places[g.count] = e->shape;
        g.values[g.count++] = columns[BY_SHAPE] * q->track->course.estimate[e->first + axis];
    }
    return g;
}

static double covariance_between(const course *c, const gradient *a, const gradient *b)
{
    double sum = 0;
    for (size_t i = 0; i < a->count; i++)
        for (size_t j = 0; j < b->count; j++)
            sum +=
                a->values[i] * b->values[j] * c->covariance[a->places[i] * c->order + b->places[j]];
    return sum;
}

static void find_gradients(const question *q, const event *e, gradient g[3])
{
    double columns[] = {column_at(q, e, 0), width_of(&e->term) > 1 ? column_at(q, e, 1) : 0,
                        e->shape != NONE ? column_at(q, e, BY_SHAPE) : 0};
    for (size_t axis = 0; axis < q->track->dim; axis++)
        g[axis] = gradient_of(q, e, columns, axis);
}

static uncertain_vector answer(const question *q, event_filter counts, const event *first,
                               const event *end)
{
    const course *c = &q->track->course;
    size_t dim = q->track->dim;
    uncertain_vector sum = {0};
    gradient own[3], other[3];
    if (!q->track->testable) {
        fill_with(3, NAN, sum.value);
        fill_with(9, NAN, sum.covariance);
        return sum;
    }
    for (const event *e = first; e < end; e++) {
        if (counts && !counts(q->history, e))
            continue;
        find_gradients(q, e, own);
        for (size_t k = 0; k < dim * width_of(&e->term); k++)
            sum.value[k % dim] += own[k % dim].values[k / dim] * c->estimate[e->first + k];
        for (const event *f = first; f < end; f++) {
            if (counts && !counts(q->history, f))
                continue;
            find_gradients(q, f, other);
            for (size_t k = 0; k < dim * dim; k++)
                sum.covariance[k] += covariance_between(c, &own[k / dim], &other[k % dim]);
        }
    }
    return sum;
}

uncertain_vector cgri_movement(const cgr_history *h, const track *t, event_filter counts,
                               size_t epoch, double time)
{
    uncertain_vector sum = answer(&(question){h, t, epoch, time, false}, counts,
                                  t->course.events.items, END(t->course.events));
    if (t->carried) {
        add_scaled(3, 1, t->carried->value, sum.value);
        add_scaled(9, 1, t->carried->covariance, sum.covariance);
    }
    return sum;
}

uncertain_vector cgri_velocity(const cgr_history *h, const track *t, event_filter counts,
                               double time)
{
    return answer(&(question){h, t, last_epoch(t), time, true}, counts, t->course.events.items,
                  END(t->course.events));
}

uncertain_vector cgri_event_movement(const cgr_history *h, const track *t, const event *e)
{
    return answer(&(question){h, t, last_epoch(t), h->times[last_epoch(t)], false}, NULL, e, e + 1);
}

void cgri_fitted(const cgr_history *h, const track *t, size_t reading, double *value)
{
    question q = {h, t, t->epochs[reading], h->times[t->epochs[reading]], false};
    CLEAR(value, t->dim);
    if (t->carried)
        COPY(value, t->carried->value, t->dim);
    for (const event *e = t->course.events.items; e < END(t->course.events); e++)
        for (size_t which = 0;
             (e->listed || e->term.kind == TERM_KNOWN) && which < width_of(&e->term); which++)
            add_scaled(t->dim, column_at(&q, e, which),
                       t->course.estimate + e->first + which * t->dim, value);
}

size_t cgri_event_estimate(const cgr_history *h, const track *t, const event *e, double *values)
{
    size_t width = h->dim * width_of(&e->term);
    COPY(values, t->course.estimate + e->first, width);
    copy_block(t->course.order, t->course.covariance, e->first, e->first, width, values + width);
    return width;
}

uncertain_vector cgri_as_local(const cgr_history *h, size_t point, uncertain_vector v)
{
    uncertain_vector local = {0};
    cgri_view_vector(h->epochs->axes, h->dim, h->epochs->positions + point * h->dim, v.value,
                     v.covariance, local.value, local.covariance);
    return local;
}

void cgri_length_of(size_t dim, const uncertain_vector *v, double length[2])
{
    length[0] = length_of(dim, v->value);
    length[1] = sqrt(length[0] > 0
                         ? fmax(quadratic_form(dim, v->covariance, v->value), 0) / square(length[0])
                         : mean_diagonal(dim, v->covariance, 0, dim));
}
