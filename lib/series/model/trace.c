/* The model's way from the linked epochs to the tracks, and what it has to say of the data. */
#include "series/model/model.h"

/* A variance is worth a notice from this many times the usual or the stated one on. */
static const double NOTICEABLE = 4, OPTIMISTIC = 2;

cgr_status cgri_start_model(pool *p, pool *scratch, cgr_history *h, series_model *m)
{
    copy_notices(p, &h->warnings, &h->epochs->warnings);
    TRY(cgri_mark_reference(p, h->epochs, h->options, &h->warnings, &h->reference));
    h->levels = (test_levels){.variance = 1, .denominator = INFINITY};
    TRY(cgri_anchor_levels(p->ctx, h->options, (double)h->dim, IDENTIFICATION_POWER, &h->levels));
    return cgri_read_channels(p, scratch, h, m);
}

static cgr_status warn_of_epochs(pool *p, const series_model *m, cgr_history *h)
{
    bool *framed = NEW(p, bool, h->epoch_count);
    TRY(p->status);
    for (const track *t = h->tracks; t < h->tracks + h->count; t++)
        for (size_t i = 0; i < t->count; i++)
            framed[t->epochs[i]] |= !(t->flags[i] & READING_UNFRAMED);
    for (size_t epoch = 0; epoch < h->epoch_count; epoch++)
        if (!framed[epoch])
            cgri_warn(p, &h->warnings, about_epoch(m->epochs, CGR_CODE_EPOCH_LEFT_OUT, epoch),
                      "epoch %zu (%s) is left out: it has too few points to fix its frame", epoch,
                      cgri_time_name(p, h, h->times[epoch]));
        else if (m->poorness[epoch] > NOTICEABLE)
            cgri_warn(p, &h->warnings, about_epoch(m->epochs, CGR_CODE_POOR_EPOCH, epoch),
                      "epoch %zu (%s) is %.1f times as noisy as the others, and counts less", epoch,
                      cgri_time_name(p, h, h->times[epoch]), sqrt(m->poorness[epoch]));
    return p->status;
}

static bool has_spell(const series_model *m, const channel *s)
{
    (void)m;
    for (size_t i = 0; i < s->count; i++)
        if (s->scales[i].spell > NOTICEABLE)
            return true;
    return false;
}

static bool is_loose(const series_model *m, const channel *s)
{
    for (size_t axis = 0; axis < s->dim && s->count > 1; axis++)
        if (s->noise.level[axis] > 2 * NOTICEABLE * cgri_usual_level(m, s, axis))
            return true;
    return false;
}

static bool is_levelled(const series_model *m, const channel *s)
{
    (void)m;
    for (size_t i = 0; i < s->count; i++)
        if (sees(s, i, 0))
            return false;
    return s->count && !s->ranged && !s->is_benchmark;
}

static bool is_full(const series_model *m, const channel *s)
{
    (void)m;
    return s->term_count == MAX_TERMS;
}

static bool is_failed_reference(const series_model *m, const channel *s)
{
    (void)m;
    return s->moved && s->kind == CHANNEL_REFERENCE;
}

#define SPELT(number) #number
#define SPELT_VALUE(number) SPELT(number)

static const struct {
    cgr_code code;
    bool (*applies)(const series_model *m, const channel *s);
    const char *words;
} POINT_NOTICES[] = {
    {CGR_CODE_REFERENCE_MOVED, is_failed_reference, "no longer stable among the reference points"},
    {CGR_CODE_NOISY_SPELL, has_spell,
     "noisier for a while, so that their readings count less then"},
    {CGR_CODE_WANDERING, is_loose,
     "far noisier than the other points, which may hide a movement, or be one"},
    {CGR_CODE_NOT_MEASURED, is_levelled,
     "only the heights are analysed of the points whose positions never change"},
    {CGR_CODE_TOO_MANY_EVENTS, is_full,
     "a point has " SPELT_VALUE(MAX_EVENTS) " events at most, and any more count as the noise of"},
};

static cgr_status warn_of_points(pool *p, const series_model *m, cgr_history *h)
{
    for (size_t k = 0; k < COUNT_OF(POINT_NOTICES); k++) {
        LIST(size_t) points = {0};
        for (size_t point = 0; point < m->points; point++)
            if (POINT_NOTICES[k].applies(m, &m->channels[point]))
                TRY(PUSH(p, points, point));
        if (points.count)
            cgri_warn(
                p, &h->warnings,
                (culprit){POINT_NOTICES[k].code, .point = compared_id(m->epochs, points.items[0])},
                "%s: %s", POINT_NOTICES[k].words,
                cgri_join_ids(p, m->epochs->ids.names.items, points.items, points.count));
    }
    return p->status;
}

/* Stable points that only just fix a frame cannot check it. */
static void warn_of_frame(pool *p, const series_model *m, cgr_history *h)
{
    size_t stable = 0, vouched = 0;
    for (const channel *s = m->channels; s < m->channels + m->points; s++) {
        stable += !s->moved;
        vouched += !s->moved && s->kind == CHANNEL_REFERENCE;
    }
    if (m->unsettled)
        cgri_warn(p, &h->warnings, ABOUT(UNLOCATED),
                  "the points disagree, but none can be singled out: many moved, or the deviations "
                  "are far too small");
    if (stable < m->points && !vouched && h->frames.present &&
        stable * h->dim <= cgri_motion_count(h->dim, h->frames.present))
        cgri_warn(p, &h->warnings, ABOUT(NO_STABLE_POINTS),
                  "too few points are stable to check the frame; all movements are relative, and "
                  "may belong to other points");
    else if (m->contested)
        cgri_warn(p, &h->warnings, ABOUT(TWO_BLOCKS),
                  "in another frame, other points would have moved, and the readings cannot rule "
                  "that out");
}

static void tell_noise(pool *p, const series_model *m, cgr_history *h)
{
    const double *factors = m->prior.factors;
    bool stated = !m->epochs->lacks_deviations;
    size_t first = h->dim == 1 ? VERTICAL : HORIZONTAL, last = h->dim == 2 ? HORIZONTAL : VERTICAL;
    double worst =
        fmax(fmax(factors[first], factors[last]), m->epochs->robots ? factors[RANGE] : 0);
    double whole = 0;
    for (size_t k = 0; k < AMPLITUDES; k++)
        whole += m->shape.of[k];
    add_scaled(AMPLITUDES, 1 / whole, m->shape.of, h->shares);
    fill_with(NOISE_FIGURES, NAN, h->noise);
    h->noise[CGR_NOISE_FACTOR] = stated ? sqrt(worst) : 1;
    h->noise[CGR_NOISE_AS_STATED] = stated ? m->as_stated : 0;
    for (size_t kind = 0; kind < CLASS_COUNT; kind++)
        h->noise[CGR_NOISE_HORIZONTAL + kind] =
            stated || kind < first || kind > last
                ? 0
                : sqrt(fmax(factors[kind] * square(UNSTATED_MEDIAN), m->rounding));
    if (!stated)
        cgri_warn(p, &h->warnings, ABOUT(DEVIATIONS_ESTIMATED),
                  "no deviations are stated; a usual reading is estimated to have up to %.2g mm",
                  1000 * fmax(h->noise[CGR_NOISE_HORIZONTAL], h->noise[CGR_NOISE_VERTICAL]));
    else if (worst > OPTIMISTIC && m->as_stated < 0.5)
        cgri_warn(p, &h->warnings, ABOUT(OPTIMISTIC),
                  "the readings scatter %.1f times as much as their deviations state, which is "
                  "allowed for",
                  sqrt(worst));
}

/* The fit is most of the progress; the tracks and the quantities share the rest. */
static const double FITTING_SHARE = 0.8;

cgr_status cgri_trace_model(pool *p, cgr_history *h)
{
    POOL(own, p->ctx);
    pool *scratch = h->model_memory ? h->model_memory : own;
    series_model m;
    TRY(cgri_start_model(p, scratch, h, &m));
    TRY(cgri_prepare_structure(p, h));
    TRY_STAGE(p->ctx, FITTING_SHARE, cgri_fit_model_of_series(scratch, &m));
    for (size_t point = 0; point < h->count; point++) {
        STAGE(p->ctx, share_of_step(point, 2 * h->count));
        TRY(cgri_checkpoint(p->ctx, "fitting the courses", 0));
        TRY(cgri_write_track(p, &m, &m.channels[point], &h->tracks[point]));
        h->hypotheses += m.channels[point].tried;
    }
    COPY(h->jumped, m.jumped, 2);
    TRY(cgri_trace_quantities(p, h, (form_reader){cgri_read_model_forms, &m}));
    h->probability = m.certainty;
    TRY(h->epochs->robots ? cgri_tell_robots(p, &m, h) : cgri_tell_frames(p, &m, h));
    tell_noise(p, &m, h);
    warn_of_frame(p, &m, h);
    TRY(warn_of_epochs(p, &m, h));
    TRY(warn_of_points(p, &m, h));
    return keep_model(h, &m);
}
