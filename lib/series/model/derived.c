/* The model for tracks that were formed from others. They have no frames, and what is stated of
 * their noise is what their points would give them if those shared none. */
#include "series/model/model.h"

/* The chance that the noise is more than what its bends are taken to allow; and the bends that tell
 * as much, by their median, as one degree of freedom. */
static const double UNDERSTATED = 0.005, BENDS_PER_FREEDOM = 4;

/* What the points share cancels, by any amount. The second differences show that beside any course,
 * so the variance that is expected is at most what they allow. */
static double most_variance(const channel *s, double *bends)
{
    size_t count = s->count - min_size(s->count, 2);
    double freedom = floor((double)count / BENDS_PER_FREEDOM);
    for (size_t i = 0; i < count; i++)
        bends[i] = square(s->raw[i] - 2 * s->raw[i + 1] + s->raw[i + 2]) /
                   (s->stated[i] + 4 * s->stated[i + 1] + s->stated[i + 2]);
    return freedom < 1 ? INFINITY
                       : cgri_quantile(count, bends, 0.5) / MEDIAN_SQUARE /
                             cgri_critical((f_distribution){freedom, INFINITY, 0}, 1 - UNDERSTATED);
}

static void take_variances(const series_model *m, channel *s, double *work)
{
    COPY(work, s->stated, s->count);
    s->typical = s->expected[0] = fmax(cgri_quantile(s->count, work, 0.5), LEAST_VARIANCE);
    for (size_t i = 0; i < s->count; i++)
        s->stated[i] = fmax(s->stated[i] / s->expected[0], LEAST_RELATIVE);
    s->expected[0] =
        fmin(s->expected[0], fmax(most_variance(s, work), m->rounding + LEAST_VARIANCE));
}

static cgr_status read_channel(pool *p, const series_model *m, const formed_track *given,
                               double *work, channel *s)
{
    const form_readings *own = &given->readings;
    size_t epochs = m->history->epoch_count, count = 0;
    for (size_t epoch = 0; epoch < epochs; epoch++)
        count += !isnan(work[count] = own->values[epoch]);
    double median = cgri_quantile(count, work, 0.5);
    *s = (channel){CHANNEL_POINT,
                   1,
                   .axes = {1},
                   .tries = given->tries,
                   .centre = median - given->tie,
                   .classes = {given->is_vertical ? VERTICAL : HORIZONTAL}};
    TRY(cgri_allocate_channel(p, count, 1, s));
    for (size_t epoch = 0; epoch < epochs; epoch++)
        if (!isnan(own->values[epoch])) {
            s->raw[s->count] = own->values[epoch] - median;
            s->stated[s->count] = own->variances[epoch];
            s->epochs[s->count++] = epoch;
        }
    take_variances(m, s, work);
    return CGR_OK;
}

cgr_status cgri_trace_formed(pool *p, cgr_history *h, const formed_track *given)
{
    POOL(own, p->ctx);
    pool *scratch = h->model_memory ? h->model_memory : own;
    series_model m;
    double *work = NEW(scratch, double, h->epoch_count);
    TRY(cgri_open_model(scratch, h, &m));
    COPY(m.jumped, h->whole->jumped, 2);
    TRY(cgri_offer_swings(p, h, &m));
    for (size_t k = 0; k < h->count; k++) {
        TRY(read_channel(scratch, &m, &given[k], work, &m.channels[k]));
        for (const double *time = given[k].steps.items; time < END(given[k].steps); time++)
            TRY(cgri_fix_step(p, &m, k, *time));
    }
    TRY(cgri_fit_model_of_series(scratch, &m));
    for (size_t k = 0; k < h->count; k++) {
        TRY(cgri_checkpoint(p->ctx, "fitting the quantities", (double)k / (double)h->count));
        m.channels[k].slack[0] = given[k].readings.slack;
        cgri_allow_for_slack(&m.channels[k]);
        TRY(cgri_write_track(p, &m, &m.channels[k], &h->tracks[k]));
    }
    return keep_model(h, &m);
}
