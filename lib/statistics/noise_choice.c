/* The noise for a given hypothesis, and what is said of any chosen noise. */
#include "statistics/noise.h"

/* A change of scale is not tried where its first estimate is this far behind, in natural
 * logarithms. */
static const double HOPELESS = 4;

typedef struct {
    const noise_fitter *fitter;
    const pattern *parts;
    double best, total, as_stated; /* logarithms of evidence */
} family_tally;

/* Replaces the handle `*chosen` if the family is the best so far. `*c` is where the fit starts. */
static cgr_status weigh_family(family_tally *tally, noise_family family, const cgr_connection **c,
                               const cgr_connection **chosen)
{
    noise_estimate e;
    if (family.scaled) {
        TRY(cgri_estimate_noise(tally->fitter, *c, tally->parts, family, &e));
        if (e.evidence + e.volume < tally->best - HOPELESS)
            return CGR_OK;
    }
    TRY(cgri_fit_noise(tally->fitter, tally->parts, family, c, &e));
    double evidence = e.evidence + e.volume;
    tally->total = log_sum(tally->total, evidence);
    tally->as_stated = family.kind || family.scaled ? tally->as_stated : evidence;
    if (evidence > tally->best) {
        tally->best = evidence;
        cgri_release(*chosen);
        *chosen = cgri_retain(*c);
    }
    return CGR_OK;
}

cgr_status cgri_choose_noise(pool *p, const cgr_connection *c, const pattern *parts,
                             const cgr_options *options, const cgr_connection **chosen,
                             double *as_stated)
{
    noise_fitter fitter;
    family_tally tally = {&fitter, parts, -INFINITY, -INFINITY, -INFINITY};
    OWNED const cgr_connection *best = cgri_retain(c);
    TRY(cgri_start_noise_fitter(p->ctx, c, options, &fitter));
    for (noise_kind kind = 0; kind < NOISE_KINDS; kind++) {
        OWNED const cgr_connection *own = cgri_retain(c);
        for (int scaled = 0; scaled < 2; scaled++)
            if (cgri_family_applies(&fitter, (noise_family){kind, scaled}))
                TRY(weigh_family(&tally, (noise_family){kind, scaled}, &own, &best));
    }
    *as_stated = exp(tally.as_stated - tally.total);
    *chosen = best;
    cgri_keep(p, best);
    return p->status;
}

/* "0.41 mm in position and 0.9 mm in height" */
static const char *describe_extra(pool *p, const cgr_connection *c, const double *figures)
{
    static const char *const names[] = {" in position", " in height"};
    string words = {.memory = p};
    for (size_t k = 0; k < CLASS_COUNT; k++) {
        double size = 1000 * figures[CGR_NOISE_HORIZONTAL + k];
        if (size > 0)
            cgri_appendf(&words, size < 10 ? "%s%.2g mm%s" : "%s%.0f mm%s",
                         words.count ? " and " : "", size, c->dim == 3 ? names[k] : "");
    }
    return words.items;
}

cgr_status cgri_tell_noise(pool *p, const cgr_model *m, double as_stated,
                           double figures[NOISE_FIGURES], cgr_notices *warnings)
{
    const cgr_connection *c = m->connection;
    for (size_t k = 0; k < CLASS_COUNT; k++)
        figures[CGR_NOISE_HORIZONTAL + k] = sqrt(c->noise.extra[k] * m->levels.variance);
    figures[CGR_NOISE_FACTOR] = sqrt(1 + c->noise.growth);
    figures[CGR_NOISE_SCALE] = figures[CGR_NOISE_SCALE_DEVIATION] = NAN;
    figures[CGR_NOISE_AS_STATED] = as_stated;
    const char *extra = describe_extra(p, c, figures);
    if (extra && c->lacks_deviations)
        cgri_warn(p, warnings, ABOUT(DEVIATIONS_ESTIMATED),
                  "no deviations are stated; the stable points scatter by %s in each epoch, and "
                  "this is used",
                  extra);
    else if (extra)
        cgri_warn(p, warnings, ABOUT(EXTRA_NOISE),
                  "the marks scatter %s more than stated; this is allowed for, and would hide "
                  "movements of that size",
                  extra);
    if (c->noise.growth > 0)
        cgri_warn(p, warnings, ABOUT(OPTIMISTIC),
                  "the points scatter %.1f times as much as stated; this is allowed for, and would "
                  "hide movements of that size",
                  figures[CGR_NOISE_FACTOR]);
    if (c->noise.scale == 0)
        return p->status;
    TRY(cgri_scale_change(p->ctx, m, figures + CGR_NOISE_SCALE));
    cgri_warn(p, warnings, ABOUT(SCALE_CHANGE),
              "the scale changed by %.1f \xC2\xB1 %.1f ppm%s, from wrong distances or because the "
              "whole expanded or shrank; this is allowed for",
              1e6 * figures[CGR_NOISE_SCALE], 1e6 * figures[CGR_NOISE_SCALE_DEVIATION],
              is_pair(c) ? "" : " from the first epoch to the last, and varies in between");
    return p->status;
}
