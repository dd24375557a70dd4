/* A form of the points, read off the fitted model. The readings of an epoch are taken in one common
 * frame, so a form that no disturbance changes is what the file has, however weak that frame. */
#include "core/jobs.h"
#include "series/model/frames.h"

/* A reading that lacks a direction with this share of a form's squared gradient is a gap. */
static const double NEEDED = 1e-6;

typedef double frame_normal[MAX_MOTIONS * MAX_MOTIONS];

typedef struct {
    const series_model *model;
    const linear_form *forms;
    form_readings *readings;
    frame_normal *of_all, *of_stable; /* by station, for a typical epoch */
} form_job;

/* How the readings of one point enter a form. */
typedef struct {
    double along[3];     /* its gradient on the axes of its channel */
    double variances[3]; /* that each of those adds */
    double loads[MAX_MOTIONS];
    unsigned needed; /* a bit for each axis */
} member_share;

static void add_channel(const series_model *m, const channel *s, double factor, frame_normal *sums)
{
    for (const sight *by = s->sights; by < s->sights + s->sight_count; by++)
        for (size_t axis = 0; axis < s->dim; axis++)
            add_square(m->motions, factor * weight_of(s, axis), by->loads[axis], sums[by->station]);
}

static member_share share_of(const series_model *m, const channel *s, const double *gradient)
{
    member_share x = {0};
    cgri_apply(s->dim, s->axes, gradient, x.along);
    for (size_t axis = 0; axis < s->dim; axis++) {
        x.variances[axis] =
            square(x.along[axis]) *
            fmax(s->noise.level[axis] - s->frame_variance[axis], LEAST_OWN * usual_own(m, s, axis));
        add_scaled(m->motions, x.along[axis], s->sights->loads[axis], x.loads);
        x.needed |= (square(x.along[axis]) > NEEDED * dot(s->dim, gradient, gradient)) << axis;
    }
    return x;
}

/* Each array is by epoch, from the first that has frames. The offsets have `stride` values for
 * each. */
typedef struct {
    form_readings *sums;
    size_t *seen, stride;
    double *offsets;
} form_tally;

static void add_readings(const series_model *m, size_t point, const member_share *x,
                         const form_tally *to)
{
    const channel *s = &m->channels[point];
    const track *t = &m->history->tracks[point];
    for (size_t i = reading_since(s, m->first_framed); i < s->count; i++) {
        size_t epoch = s->epochs[i] - m->first_framed;
        if (t->flags[i] & READING_UNFRAMED || (s->unseen && s->unseen[i] & x->needed))
            continue;
        to->seen[epoch]++;
        to->sums->values[epoch] +=
            dot(s->dim, x->along, s->raw + i * s->dim) -
            dot(m->motions, x->loads, m->frames + frame_at(m, s, i) * m->motions);
        to->sums->variances[epoch] += (x->variances[0] + x->variances[1] + x->variances[2]) *
                                      s->stated[i] * m->poorness[s->epochs[i]] * s->scales[i].spell;
        for (size_t axis = 0; to->offsets && axis < s->dim; axis++)
            add_scaled(s->dim, sees(s, i, axis) ? s->raw[i * s->dim + axis] : 0,
                       s->axes + axis * s->dim, to->offsets + epoch * to->stride);
    }
}

/* The sights of several robots have zeros of their own, which only the track has taken out. */
static void add_track(const track *t, size_t first, const double *gradient, const form_tally *to)
{
    double variance = quadratic_form(t->dim, t->white, gradient);
    for (size_t i = cgri_reading_from(t, first); t->testable && i < t->count; i++) {
        size_t epoch = t->epochs[i] - first;
        to->seen[epoch] += !(t->flags[i] & READING_UNFRAMED);
        to->sums->values[epoch] += dot(t->dim, gradient, t->readings + i * t->dim);
        to->sums->variances[epoch] += variance * t->variances[i];
        if (to->offsets)
            COPY(to->offsets + epoch * to->stride, t->readings + i * t->dim, t->dim);
    }
}

static double frame_variance(const series_model *m, const frame_normal whole, frame_normal normal,
                             const double *loads)
{
    const double faint = 1e-10;
    cgri_invert_held(m->motions, faint * mean_diagonal(m->motions, whole, 0, m->motions), normal);
    return quadratic_form(m->motions, normal, loads);
}

/* What the frames add to a reading of the form; and to its movement, which only the stable points
 * beside its own can tell from that of the frames. */
static cgr_status weigh_frames(pool *p, const form_job *x, const linear_form *form,
                               const double *loads, double variances[2])
{
    const series_model *m = x->model;
    frame_normal *others = DUPLICATE(p, x->of_stable, m->stations), all;
    TRY(p->status);
    for (size_t i = 0; i < form->of->count; i++)
        if (!m->channels[form->points[i]].moved)
            add_channel(m, &m->channels[form->points[i]], -1, others);
    for (size_t k = 0; m->motions && k < m->stations; k++) {
        COPY(all, x->of_all[k], COUNT_OF(all));
        variances[0] += frame_variance(m, x->of_all[k], all, loads + k * m->motions);
        variances[1] += frame_variance(m, x->of_all[k], others[k], loads + k * m->motions);
    }
    return CGR_OK;
}

static cgr_status read_form(cgr_context *ctx, void *job, size_t index)
{
    const form_job *x = job;
    const series_model *m = x->model;
    const linear_form *form = &x->forms[index];
    size_t epochs = m->history->epoch_count - m->first_framed, dim = m->epochs->dim,
           count = form->of->count;
    POOL(scratch, ctx);
    form_readings *own = &x->readings[index];
    double *loads = NEW_MATRIX(scratch, m->stations, m->motions), frames[2] = {0}, noise = 0,
           *offsets = form->of->traits->remainder ? NEW_MATRIX(scratch, epochs, count * dim) : NULL;
    form_tally to = {own, NEW(scratch, size_t, epochs), .stride = count * dim};
    TRY(scratch->status);
    for (size_t i = 0; i < count; i++) {
        const channel *s = &m->channels[form->points[i]];
        member_share share = share_of(m, s, form->gradient + i * dim);
        to.offsets = offsets ? offsets + i * dim : NULL;
        if (s->seen_by)
            add_track(&m->history->tracks[form->points[i]], m->first_framed,
                      form->gradient + i * dim, &to);
        else
            add_readings(m, form->points[i], &share, &to);
        add_scaled(m->motions, 1, share.loads, loads + s->sights->station * m->motions);
        noise += share.variances[0] + share.variances[1] + share.variances[2];
    }
    TRY(weigh_frames(scratch, x, form, loads, frames));
    own->slack = fmax((noise + frames[1]) / (noise + frames[0]), 1);
    for (size_t epoch = 0; epoch < epochs; epoch++) {
        own->variances[epoch] += frames[0];
        if (to.seen[epoch] < count || !(own->slack < FRAMELESS))
            own->values[epoch] = NAN;
        else if (offsets)
            own->values[epoch] += remainder_of(form, dim, offsets + epoch * to.stride);
    }
    return CGR_OK;
}

/* A disturbance that has a course of its own holds no frame still, but for a robot's prior. */
static double hold_of(const channel *s)
{
    return s->kind == CHANNEL_ROBOT ? s->own[0] / s->sway : !s->moved;
}

cgr_status cgri_read_model_forms(cgr_context *ctx, const void *model, const linear_form *forms,
                                 size_t count, form_readings *readings)
{
    const series_model *m = model;
    POOL(scratch, ctx);
    form_job x = {m, forms, readings, NEW(scratch, frame_normal, m->stations),
                  NEW(scratch, frame_normal, m->stations)};
    TRY(scratch->status);
    for (const channel *s = m->channels; s < m->channels + m->count; s++) {
        add_channel(m, s, 1, x.of_all);
        add_channel(m, s, hold_of(s), x.of_stable);
    }
    return cgri_run_jobs(ctx, "forming the quantities", count, read_form, &x);
}
