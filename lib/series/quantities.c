/* The history of the quantities. The largest of several noisy parts is never zero, and would seem
 * to jump after the zero epoch. So the parts are first fitted each by itself. They choose the worst
 * bay, or the direction of a tilt, and the quantity is then that one form at all epochs. */
#include "series/history.h"

/* A tilt may lie in any direction, which is like so many separate tries. */
static const double DIRECTIONS = 4;

/* A tilt that is taken at this angle to its direction is short by a thousandth. */
static const double SAME_FORM = 0.045;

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

/* `parts` may be NULL if no quantity has several. */
static cgr_status choose_forms(pool *p, const cgr_history *h, const cgr_history *parts,
                               chosen_form *chosen, double *directions)
{
    fill_with(h->asked.count, NAN, directions);
    for (size_t k = 0, first = 0; k < h->asked.count; k++) {
        const quantity *q = &h->asked.items[k];
        chosen[k] = (chosen_form){q, q->gradients, 1};
        if (parts && q->parts > 1) {
            TRY(choose_form(p, parts, parts->tracks + first, &chosen[k], &directions[k]));
            first += q->parts;
        }
    }
    return CGR_OK;
}

static cgr_status trace_parts(pool *p, const cgr_history *h, form_reader reader,
                              cgr_history **parts)
{
    LIST(chosen_form) all = {0};
    for (const quantity *q = h->asked.items; q < END(h->asked); q++)
        for (size_t which = 0; q->parts > 1 && which < q->parts; which++)
            TRY(PUSH(p, all, (chosen_form){q, q->gradients + which * q->count * h->dim, 1}));
    return all.count ? cgri_history_of_forms(p, h, reader, all.items, all.count, parts) : CGR_OK;
}

cgr_status cgri_prepare_structure(pool *p, cgr_history *h)
{
    TRY(cgri_lay_site(p, &h->series->structure, h->epochs, &h->warnings, &h->site));
    return cgri_resolve_quantities(p, &h->site, &h->warnings, &h->asked);
}

bool cgri_is_turned(const cgr_history *quantities, size_t index)
{
    return !has_sign(quantities->forms[index].of->traits) &&
           reach_of(quantities, &quantities->tracks[index]) < 0;
}

void cgri_turn_quantity(cgr_history *quantities, size_t index)
{
    track *t = &quantities->tracks[index];
    if (!cgri_is_turned(quantities, index))
        return;
    cgri_scale_track(t, -1);
    t->direction = fmod(t->direction + M_PI, 2 * M_PI);
}

cgr_status cgri_trace_quantities(pool *p, cgr_history *h, form_reader reader)
{
    POOL(scratch, p->ctx);
    size_t count = h->asked.count;
    chosen_form *chosen = NEW(scratch, chosen_form, count);
    double *directions = NEW(scratch, double, count);
    cgr_history *parts = NULL;
    if (!count || scratch->status != CGR_OK)
        return scratch->status;
    TRY(trace_parts(h->model_memory ? p : scratch, h, reader, &parts));
    h->parts = h->model_memory ? parts : NULL;
    TRY(choose_forms(p, h, parts, chosen, directions));
    TRY(cgri_history_of_forms(p, h, reader, chosen, count, &h->quantities));
    for (size_t k = 0; k < count; k++) {
        track *t = &h->quantities->tracks[k];
        t->direction = t->testable ? fmod(directions[k] + 2 * M_PI, 2 * M_PI) : NAN;
        cgri_turn_quantity(h->quantities, k);
    }
    return CGR_OK;
}

/* Among parts that have not changed, the choice is that of the noise, and does not matter. */
cgr_status cgri_check_forms(cgr_context *ctx, const cgr_history *h, bool *hold)
{
    POOL(scratch, ctx);
    chosen_form *chosen = NEW(scratch, chosen_form, h->asked.count);
    double *directions = NEW(scratch, double, h->asked.count);
    TRY(scratch->status);
    TRY(choose_forms(scratch, h, h->parts, chosen, directions));
    *hold = true;
    for (size_t k = 0, first = 0; h->parts && k < h->asked.count; k++) {
        const quantity *q = chosen[k].of;
        const double *now = chosen[k].gradient, *then = h->quantities->forms[k].gradient;
        size_t length = q->count * h->dim;
        bool matters = h->options->limits_on == CGR_BASIS_READINGS && q->parts > 1;
        for (size_t which = 0; q->parts > 1 && which < q->parts; which++)
            matters |= h->parts->tracks[first++].moved;
        *hold &= !matters || fabs(dot(length, now, then)) >=
                                 cos(SAME_FORM) * length_of(length, now) * length_of(length, then);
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
            has_body_place(&h->site, point) && !is_benchmark(h->epochs, point) &&
            cgri_all_finite(own.value, h->dim) && cgri_all_finite(own.covariance, h->dim * h->dim))
            TRY(PUSH(scratch, moved, own));
    }
    return cgri_find_bodies(p, &h->site, moved.items, moved.count, &h->blocks);
}
