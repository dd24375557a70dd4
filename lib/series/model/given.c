/* The terms that do not come from the readings: seasons, causes, known steps and known movements.
 */
#include "series/model/model.h"

/* A period shows if it is sampled this often: surveys in spring and autumn show the year. */
static const double SAMPLES_PER_PERIOD = 1.7;

/* The half of a period is only a correction to the whole, so it needs the same span. */
static cgr_status offer_seasons(pool *p, cgr_history *h, series_model *m)
{
    static const double periods[][2] = {{1, 1}, {0.5, 1}, {DAY, 2 * DAY}, {DAY / 2, 2 * DAY}};
    for (size_t i = 0; h->dated && i < COUNT_OF(periods); i++)
        if (periods[i][0] >= SAMPLES_PER_PERIOD * h->interval)
            TRY(PUSH(p, m->swings,
                     (term){TERM_SEASON, 0, h->times[0], periods[i][0], .end = periods[i][1]}));
    return CGR_OK;
}

/* Since its first value; beyond its times, it stays as it is. */
double cgri_cause_at(const cause *own, double time)
{
    const double *times = own->times.items, *values = own->values.items;
    size_t low = 0, high = own->times.count - 1;
    if (time <= times[0] || time >= times[high])
        return time <= times[0] ? 0 : values[high] - values[0];
    while (high - low > 1)
        *(times[(low + high) / 2] <= time ? &low : &high) = (low + high) / 2;
    return values[low] - values[0] +
           (values[high] - values[low]) * (time - times[low]) / (times[high] - times[low]);
}

static cgr_status offer_cause(pool *p, cgr_history *h, series_model *m, size_t index)
{
    const cause *own = &h->series->causes.items[index];
    const double *times = own->times.items;
    double *values = NEW(p, double, h->epoch_count);
    size_t last = own->times.count - 1, outside = 0;
    TRY(p->status);
    for (size_t epoch = 0; epoch < h->epoch_count; epoch++) {
        values[epoch] = cgri_cause_at(own, h->times[epoch]);
        outside += lies_outside(h, own, h->times[epoch]);
    }
    REQUIRE_AS(p->ctx, CAUSE_RANGE, outside < h->epoch_count,
               "the cause '%s' is given from %s to %s, and the epochs lie outside that", own->name,
               cgri_time_name(p, h, times[0]), cgri_time_name(p, h, times[last]));
    if (outside && !h->whole)
        cgri_warn(p, &h->warnings, ABOUT(CAUSE_RANGE),
                  "the cause '%s' is given from %s to %s; for the %zu epochs outside, its nearest "
                  "value is taken, and its effect there may look like a movement",
                  own->name, cgri_time_name(p, h, times[0]), cgri_time_name(p, h, times[last]),
                  outside);
    return PUSH(p, m->swings, (term){TERM_CAUSE, index, .values = values});
}

static cgr_status fix_term(pool *p, const series_model *m, size_t point, term g)
{
    channel *s = &m->channels[point];
    if (s->term_count > MAX_EVENTS / 2)
        return FAIL_POINT(p->ctx, CGR_ERROR_ARGUMENT, compared_id(m->epochs, point),
                          "point %s has over %d known steps and terms",
                          compared_id(m->epochs, point), MAX_EVENTS / 2);
    term *terms = NEW(p, term, s->term_count + 1);
    TRY(p->status);
    COPY(terms, s->terms, s->term_count);
    terms[s->term_count++] = g;
    s->terms = terms;
    return CGR_OK;
}

cgr_status cgri_fix_step(pool *p, const series_model *m, size_t point, double time)
{
    const channel *s = &m->channels[point];
    size_t i = 0;
    while (i < s->count && time_at(m, s, i) < time - 1e-6 * m->history->interval)
        i++;
    for (const term *g = s->terms; g < s->terms + s->term_count; g++)
        if (g->kind == TERM_EQUIPMENT && g->index == i)
            return CGR_OK;
    return i && i < s->count
               ? fix_term(p, m, point, (term){TERM_EQUIPMENT, i, .origin = time_at(m, s, i)})
               : CGR_OK;
}

static cgr_status fix_step(pool *p, cgr_history *h, series_model *m, known_step step)
{
    size_t only = step.id ? cgri_ids_find(&m->epochs->ids, step.id) : NONE;
    if (step.id && only == NONE)
        cgri_warn(p, &h->warnings, ABOUT(UNKNOWN_POINT, .point = step.id),
                  "point %s has a known step, but is not in the series", step.id);
    if (step.time < h->times[0] || step.time > h->times[h->epoch_count - 1] + 1e-6 * h->interval)
        cgri_warn(p, &h->warnings, ABOUT(SETTING_IGNORED, .point = step.id),
                  "the known step of %s at %s lies outside the series",
                  step.id ? step.id : "all points", cgri_time_name(p, h, step.time));
    for (size_t point = 0; point < h->count; point++)
        TRY(!step.id || point == only ? cgri_fix_step(p, m, point, step.time) : CGR_OK);
    return p->status;
}

static cgr_status fix_known(pool *p, cgr_history *h, series_model *m)
{
    pattern parts = {0};
    time_profile profile;
    TRY(cgri_resolve(p, m->epochs, h->series->known, h->options, &parts));
    for (const part *next = parts.items; next < END(parts); next++) {
        TRY(cgri_sample_profile(p, m->epochs, next->profile, &profile));
        for (size_t k = 0; k < next->count * profile.terms; k++)
            TRY(fix_term(p, m, next->points[k / profile.terms],
                         (term){TERM_KNOWN, .values = profile.values +
                                                      k % profile.terms * m->epochs->epoch_count}));
    }
    return CGR_OK;
}

cgr_status cgri_offer_swings(pool *p, cgr_history *h, series_model *m)
{
    TRY(offer_seasons(p, h, m));
    for (size_t i = 0; i < h->series->causes.count; i++)
        TRY(offer_cause(p, h, m, i));
    return CGR_OK;
}

cgr_status cgri_give_terms(pool *p, cgr_history *h, series_model *m)
{
    const cgr_series *series = h->series;
    TRY(cgri_offer_swings(p, h, m));
    for (size_t i = 0; i < series->steps.count; i++)
        TRY(fix_step(p, h, m, series->steps.items[i]));
    return series->known ? fix_known(p, h, m) : CGR_OK;
}
