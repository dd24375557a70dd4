/* Which references moved. Among a few that carry many disturbances, one that moves pulls the frames
 * along, and its neighbours seem to move too. So those that seem to are set free one at a time, and
 * the one that lessens the misfit most stays free. That gain is the V of the papers. */
#include "core/jobs.h"
#include "series/model/model.h"

typedef struct {
    cgr_context *ctx;
    series_model model; /* with channels of its own, among which only the references have a say */
    const series_model *fitted;
} sifter;

static void set_free(sifter *x, size_t point)
{
    x->model.channels[point].terms = x->fitted->channels[point].terms;
    x->model.channels[point].term_count = x->fitted->channels[point].term_count;
}

static cgr_status misfit_if_free(sifter *x, size_t point, double *misfit)
{
    channel *s = &x->model.channels[point], held = *s;
    set_free(x, point);
    cgr_status status = cgri_misfit_of_frames(x->ctx, &x->model, misfit);
    *s = held;
    return status;
}

/* `best` receives the reference that gains most beyond its price, or NONE. */
static cgr_status find_worst(sifter *x, size_t *best)
{
    double before = 0, after = 0, most = 0;
    TRY(cgri_misfit_of_frames(x->ctx, &x->model, &before));
    *best = NONE;
    for (size_t point = 0; point < x->model.points; point++) {
        const channel *s = &x->model.channels[point];
        if (s->aloof || !s->moved)
            continue;
        TRY(misfit_if_free(x, point, &after));
        *best = before - after - s->price > most ? point : *best;
        most = fmax(most, before - after - s->price);
    }
    return CGR_OK;
}

static cgr_status start_sifter(pool *p, const series_model *m, sifter *x)
{
    *x = (sifter){p->ctx, *m, m};
    x->model.drifting = true;
    x->model.channels = DUPLICATE(p, m->channels, m->count);
    TRY(p->status);
    for (channel *s = x->model.channels; s < x->model.channels + m->points; s++) {
        s->aloof = s->unheard && !only_ties(s);
        s->terms = DUPLICATE(p, s->terms, s->term_count);
        TRY(p->status);
        drop_lasting(s);
        for (size_t axis = 0; axis < s->dim; axis++)
            s->own[axis] = usual_own(m, s, axis);
    }
    return CGR_OK;
}

static cgr_status fit_if_heard(cgr_context *ctx, void *model, size_t point)
{
    return ((const series_model *)model)->channels[point].unheard
               ? CGR_OK
               : cgri_fit_channel(ctx, model, point);
}

cgr_status cgri_sift_references(cgr_context *ctx, series_model *m)
{
    POOL(scratch, ctx);
    sifter x;
    size_t moved = 0, worst = NONE;
    TRY(cgri_run_jobs(ctx, "checking the references", m->points, fit_if_heard, m));
    TRY(start_sifter(scratch, m, &x));
    for (size_t point = 0; point < m->points; point++)
        moved += m->channels[point].moved;
    while (moved-- > 0) {
        TRY(find_worst(&x, &worst));
        if (worst == NONE)
            break;
        set_free(&x, worst);
        x.model.channels[worst].moved = false; /* it is tried no more */
    }
    for (size_t point = 0; point < m->points; point++)
        if (x.model.channels[point].moved) {
            drop_lasting(&m->channels[point]);
            m->channels[point].moved = false;
        }
    return CGR_OK;
}
