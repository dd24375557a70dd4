/* The history of the quantities. The largest of several noisy parts is never zero, and would seem
 * to jump after the zero epoch. So the parts are first fitted each by itself. They choose the worst
 * bay, or the direction of a tilt, and the quantity is then that one form at all epochs. */
#include "series/history.h"

/* A tilt may lie in any direction, which is like so many separate tries. */
static const double DIRECTIONS = 4;

/* What a part has come to, in the sense of the limits; or where it was, if it has returned. */
static double reach_of(const cgr_history *parts, const track *t)
{
    if (!t->testable)
        return 0;
    if (parts->options->limits_on == CGR_BASIS_READINGS)
        return cgri_measured(parts, t).value[0];
    return furthest_movement(parts, t).value[0];
}

/* A part that changed goes before one that only seems larger. */
static size_t worst_part(const cgr_history *parts, const track *first, size_t count)
{
    bool by_course = parts->options->limits_on == CGR_BASIS_COURSE;
    const track *worst = first;
    for (const track *t = first; t < first + count; t++)
        if (by_course && t->moved != worst->moved
                ? t->moved
                : fabs(reach_of(parts, t)) > fabs(reach_of(parts, worst)))
            worst = t;
    return (size_t)(worst - first);
}

/* `first` is the track of its first part. `direction` receives an azimuth, if it has one. */
static cgr_status choose_form(pool *p, const cgr_history *parts, const track *first,
                              chosen_form *own, double *direction)
{
    const quantity *q = own->of;
    size_t length = q->count * parts->whole->dim;
    if (q->traits->reduces != LENGTH_OF_TWO) {
        own->gradient += worst_part(parts, first, q->parts) * length;
        own->tries = (double)q->parts;
        return CGR_OK;
    }
    double *sum = NEW(p, double, length);
    TRY(p->status);
    *direction = atan2(reach_of(parts, first), reach_of(parts, first + 1));
    add_scaled(length, sin(*direction), q->gradients, sum);
    add_scaled(length, cos(*direction), q->gradients + length, sum);
    *own = (chosen_form){q, sum, DIRECTIONS};
    return CGR_OK;
}

static cgr_status choose_forms(pool *p, const cgr_history *h, form_reader reader,
                               chosen_form *chosen, double *directions)
{
    POOL(scratch, p->ctx);
    LIST(chosen_form) all = {0};
    cgr_history *parts = NULL;
    for (const quantity *q = h->asked.items; q < END(h->asked); q++) {
        chosen[q - h->asked.items] = (chosen_form){q, q->gradients, 1};
        for (size_t which = 0; q->parts > 1 && which < q->parts; which++)
            TRY(PUSH(scratch, all, (chosen_form){q, q->gradients + which * q->count * h->dim, 1}));
    }
    fill_with(h->asked.count, NAN, directions);
    if (!all.count)
        return CGR_OK;
    TRY(cgri_history_of_forms(scratch, h, reader, all.items, all.count, &parts));
    for (size_t k = 0, first = 0; k < h->asked.count; k++)
        if (chosen[k].of->parts > 1) {
            TRY(choose_form(p, parts, parts->tracks + first, &chosen[k], &directions[k]));
            first += chosen[k].of->parts;
        }
    return CGR_OK;
}

cgr_status cgri_prepare_structure(pool *p, cgr_history *h)
{
    TRY(cgri_lay_site(p, &h->series->structure, h->epochs, &h->warnings, &h->site));
    return cgri_resolve_quantities(p, &h->site, &h->warnings, &h->asked);
}

cgr_status cgri_trace_quantities(pool *p, cgr_history *h, form_reader reader)
{
    POOL(scratch, p->ctx);
    size_t count = h->asked.count;
    chosen_form *chosen = NEW(scratch, chosen_form, count);
    double *directions = NEW(scratch, double, count);
    if (!count || scratch->status != CGR_OK)
        return scratch->status;
    TRY(choose_forms(scratch, h, reader, chosen, directions));
    TRY(cgri_history_of_forms(p, h, reader, chosen, count, &h->quantities));
    for (size_t k = 0; k < count; k++) {
        track *t = &h->quantities->tracks[k];
        bool turned = !has_sign(chosen[k].of->traits) && reach_of(h->quantities, t) < 0;
        if (turned)
            cgri_scale_track(t, -1);
        t->direction = t->testable ? fmod(directions[k] + (turned ? 3 : 2) * M_PI, 2 * M_PI) : NAN;
    }
    return CGR_OK;
}

cgr_status cgri_find_blocks(pool *p, cgr_history *h)
{
    POOL(scratch, p->ctx);
    LIST(displacement) moved = {0};
    for (size_t point = 0; point < h->count; point++) {
        const track *t = &h->tracks[point];
        displacement own = {.point = point};
        COPY(own.value, t->total.value, 3);
        COPY(own.covariance, t->total.covariance, 9);
        if (t->moved && t->testable && !t->returned && !is_replaced(h, point) &&
            has_body_place(&h->site, point) && cgri_all_finite(own.value, h->dim) &&
            cgri_all_finite(own.covariance, h->dim * h->dim))
            TRY(PUSH(scratch, moved, own));
    }
    return cgri_find_bodies(p, &h->site, moved.items, moved.count, &h->blocks);
}
