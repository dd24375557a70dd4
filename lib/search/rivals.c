/* Weighs noise against movement. The posterior runs under each family of noise models, and each run
 * has an evidence: that of its noise (statistics/noise.c), times the
 * prior's price for its moved points, over their probability within the run.
 *
 * The noise depends on the set and the set on the noise, so the two are found in turn until neither
 * changes. That has more than one resting place: much noise and no movement, or little noise and
 * many moved points. So each family is started twice. From below, with the set that the stated
 * noise gave. From above, with the noise that explains everything, which is then halved again and
 * again for as long as that finds something better. */
#include "core/plan.h"
#include "search/results/identification.h"

/* In natural logarithms of evidence: a family this far behind at first sight is not pursued, and a
 * run this far behind is forgotten. */
static const double HOPELESS = 4, FORGOTTEN = 9;

/* On this redundancy the stable points show for themselves whether the noise is as stated. */
static const double TELLING_REDUNDANCY = 60;

/* With this V for each of their parameters, moved points are too far out to be the tail of noise.
 */
static const double CLEAR_V = 50;

/* Among thousands of points the median scatter is known to a few percent, so this much is real. */
static const double LOUD = 1.3;

/* A run whose noise lies this many deviations from what its own answer asks for is no rival. */
static const double FAR_STEP = 3;

/* There are from a few searches to dozens. Each takes this share of the progress. */
static const double TURN_SHARE = 0.15;

enum {
    MAX_RIVALS = 8,
    MAX_TURNS = 4,  /* between set and noise; two are usual */
    MAX_RUNGS = 16, /* from metres down to hundredths of a millimetre */
    PATIENCE = 2    /* rungs that find nothing better; one more among few points */
};

typedef struct {
    noise_fitter fitter;
    noise_rival items[MAX_RIVALS + 1]; /* the best first */
    size_t count;
} noise_rivals;

static void release_rivals(noise_rivals *rivals)
{
    while (rivals->count)
        cgri_release(rivals->items[--rivals->count].run);
}

static double best_evidence(const noise_rivals *rivals)
{
    return rivals->count ? rivals->items[0].evidence : -INFINITY;
}

static bool same_family(noise_family a, noise_family b)
{
    return a.kind == b.kind && a.scaled == b.scaled;
}

/* A series may drop points after they were priced. */
static double evidence_of(const cgr_identification *run, const noise_estimate *noise)
{
    double kept = run->priced > 0 ? (double)count_members(&run->parts) / run->priced : 0;
    return noise->evidence + kept * run->log_price - log(fmin(run->probability, 1));
}

/* The rival of the family whose run has already weighed this set, or NULL. */
static noise_rival *find_twin(noise_rivals *rivals, noise_family family, const pattern *parts)
{
    for (noise_rival *next = rivals->items; next < rivals->items + rivals->count; next++) {
        bool weighed = cgri_same_points(&next->run->parts, parts);
        for (size_t i = 0; i < next->run->ranking.count; i++)
            weighed |= cgri_same_points(&next->run->ranking.items[i].parts, parts);
        if (weighed && same_family(next->family, family))
            return next;
    }
    return NULL;
}

static void enter(noise_rivals *rivals, noise_rival next)
{
    noise_rival *at = find_twin(rivals, next.family, &next.run->parts);
    if (isnan(next.evidence) || (at && at->evidence >= next.evidence))
        return;
    cgri_release(at ? at->run : NULL);
    for (at = at ? at : &rivals->items[rivals->count++];
         at > rivals->items && at[-1].evidence < next.evidence; at--)
        *at = at[-1];
    *at = next;
    cgri_retain(next.run);
    while (rivals->count > MAX_RIVALS ||
           rivals->items[rivals->count - 1].evidence < best_evidence(rivals) - FORGOTTEN)
        cgri_release(rivals->items[--rivals->count].run);
}

/* Searches and fits the noise in turn. It replaces the handle `*c`. */
static cgr_status alternate(noise_rivals *rivals, noise_family family, const cgr_connection **c)
{
    for (size_t turn = 1;; turn++) {
        OWNED cgr_identification *run = NULL;
        noise_estimate noise;
        TRY_STAGE(rivals->fitter.ctx, TURN_SHARE,
                  cgri_search_once(rivals->fitter.ctx, *c, rivals->fitter.options, &run));
        TRY(cgri_estimate_noise(&rivals->fitter, *c, &run->parts, family, &noise));
        if (noise.settled || turn == MAX_TURNS) {
            if (noise.step < FAR_STEP || !rivals->count)
                enter(rivals, (noise_rival){run, family, evidence_of(run, &noise)});
            return CGR_OK;
        }
        const noise_rival *twin = find_twin(rivals, family, &run->parts);
        if (twin && cgri_same_points(&twin->run->parts, &run->parts)) {
            cgri_release(*c);
            *c = cgri_retain(twin->run->connection);
            return CGR_OK;
        }
        TRY(cgri_fit_noise(&rivals->fitter, &run->parts, family, c, &noise));
    }
}

/* Starts a family from the answer of a run, unless that looks `hopeless`. */
static cgr_status start_from(noise_rivals *rivals, const cgr_identification *run,
                             noise_family family, double hopeless)
{
    OWNED const cgr_connection *c = cgri_retain(run->connection);
    OWNED const cgr_identification *held = cgri_retain(run); /* it may be forgotten as a rival */
    noise_estimate noise;
    TRY(cgri_estimate_noise(&rivals->fitter, c, &held->parts, family, &noise));
    if (evidence_of(held, &noise) < best_evidence(rivals) - hopeless)
        return CGR_OK;
    TRY(cgri_fit_noise(&rivals->fitter, &held->parts, family, &c, &noise));
    return alternate(rivals, family, &c);
}

static double family_evidence(const noise_rivals *rivals, noise_family family)
{
    for (size_t i = 0; i < rivals->count; i++)
        if (same_family(rivals->items[i].family, family))
            return rivals->items[i].evidence;
    return -INFINITY;
}

/* Halves the deviations of a rung, or of where it led if that is lower. False once they are down to
 * the stated ones. */
static bool step_down(const noise_fitter *fitter, const noise_model *reached, noise_model *rung)
{
    rung->growth = fmin(rung->growth, reached->growth) / 4;
    bool above = rung->growth > 1;
    for (size_t kind = 0; kind < CLASS_COUNT; kind++) {
        rung->extra[kind] = fmin(rung->extra[kind], reached->extra[kind]) / 4;
        above |= rung->extra[kind] > fitter->typical[kind];
    }
    return above;
}

static cgr_status start_from_above(noise_rivals *rivals, noise_family family, size_t patience)
{
    const cgr_connection *stated = rivals->fitter.stated;
    OWNED const cgr_connection *c = cgri_retain(stated);
    noise_estimate noise;
    size_t idle = 0;
    TRY(cgri_fit_noise(&rivals->fitter, &(pattern){0}, family, &c, &noise));
    noise_model rung = c->noise;
    for (size_t step = 0; step < MAX_RUNGS; step++) {
        double before = family_evidence(rivals, family);
        TRY(alternate(rivals, family, &c));
        idle = family_evidence(rivals, family) > before + 1 ? 0 : idle + 1;
        if (idle > patience || !step_down(&rivals->fitter, &c->noise, &rung))
            break;
        cgri_release(c);
        c = NULL;
        TRY(cgri_reweigh(rivals->fitter.ctx, stated, rung, &c));
    }
    return CGR_OK;
}

/* Whether more noise could explain away some of the points of a run on the stated noise. */
static cgr_status leaves_doubt(const cgr_identification *run, cgr_context *ctx, bool *doubt)
{
    POOL(scratch, ctx);
    const cgr_model *m = NULL;
    TRY(cgri_fit_model(scratch, run->connection, &run->parts, run->options, &run->levels, &m));
    *doubt = false;
    for (size_t j = 0, dim = run->connection->dim; j < m->q && m->rest.q < TELLING_REDUNDANCY;
         j += dim)
        *doubt |= own_squares(m, j, dim) < CLEAR_V * (double)dim;
    return CGR_OK;
}

static cgr_status search_as_stated(const noise_fitter *fitter, cgr_identification **made)
{
    OWNED cgr_identification *run = NULL;
    noise_estimate noise;
    TRY_STAGE(fitter->ctx, TURN_SHARE,
              cgri_search_once(fitter->ctx, fitter->stated, fitter->options, &run));
    TRY(cgri_estimate_noise(fitter, fitter->stated, &run->parts, (noise_family){0}, &noise));
    run->evidence = evidence_of(run, &noise);
    *made = cgri_retain(run);
    return CGR_OK;
}

cgr_status cgri_search_as_stated(cgr_context *ctx, const cgr_connection *c,
                                 const cgr_options *options, cgr_identification **made)
{
    noise_fitter fitter;
    TRY(cgri_start_noise_fitter(ctx, c, options, &fitter));
    return search_as_stated(&fitter, made);
}

/* Starts the other families from the answer of a run. A large network is searched again only if
 * that looks as if it would win. */
static cgr_status start_others(noise_rivals *rivals, const cgr_identification *run,
                               noise_family done)
{
    const noise_fitter *fitter = &rivals->fitter;
    double hopeless = fitter->stated->count <= FEW_POINTS ? HOPELESS : 0;
    for (unsigned i = 1; i < 2 * NOISE_KINDS; i++) {
        /* Searching under too low a noise is slow, so a large job tries a change of scale last. */
        unsigned place = fitter->stated->large ? i % (2 * NOISE_KINDS - 1) + 1 : i;
        noise_family family = {place / 2, place % 2};
        if ((!family.kind || !family.scaled) && !same_family(family, done) &&
            cgri_family_applies(fitter, family))
            TRY(start_from(rivals, run, family, hopeless));
    }
    return CGR_OK;
}

static cgr_status start_from_both_ends(noise_rivals *rivals)
{
    OWNED cgr_identification *run = NULL;
    bool doubt = true;
    if (!rivals->fitter.stated->lacks_deviations) {
        TRY(search_as_stated(&rivals->fitter, &run));
        enter(rivals, (noise_rival){run, {0}, run->evidence});
        TRY(leaves_doubt(run, rivals->fitter.ctx, &doubt));
        TRY(start_others(rivals, run, (noise_family){0}));
        doubt |= run->parts.count && rivals->count && rivals->items[0].run != run;
    }
    for (unsigned i = 1; doubt && i < 2 * NOISE_KINDS; i++) {
        noise_family family = {i / 2, i % 2};
        if ((!family.kind || !family.scaled) && cgri_family_applies(&rivals->fitter, family))
            TRY(start_from_above(rivals, family,
                                 PATIENCE + (rivals->fitter.stated->count <= FEW_POINTS)));
    }
    return CGR_OK;
}

/* Whether the median point scatters too much, and not because a slide has pulled the frame. */
static cgr_status is_loud(const noise_fitter *fitter, bool *loud)
{
    POOL(scratch, fitter->ctx);
    search_problem s;
    double scatter = 1;
    bool pulled = true;
    TRY(cgri_median_scatter(fitter, &scatter));
    if (scatter > LOUD) {
        TRY(cgri_set_up_search(scratch, fitter->stated, fitter->options, &s));
        TRY(cgri_aim_search(scratch, fitter->stated, (profile_choice){0}, &s));
        TRY(s.form.w ? CGR_OK : cgri_is_frame_pulled(fitter->ctx, &s, &pulled));
    }
    *loud = !pulled;
    return CGR_OK;
}

/* Under too low a noise, the search of a large job frees most of its points one by one. So a loud
 * one goes down all rungs from above, and is `done` unless that leads back to the stated noise. */
static cgr_status start_if_loud(noise_rivals *rivals, bool *done)
{
    const noise_family factor = {NOISE_FACTOR, false};
    bool loud = false;
    noise_estimate stated;
    if (rivals->fitter.stated->large && cgri_family_applies(&rivals->fitter, factor))
        TRY(is_loud(&rivals->fitter, &loud));
    TRY(loud ? start_from_above(rivals, factor, MAX_RUNGS) : CGR_OK);
    if (!rivals->count)
        return CGR_OK;
    OWNED const cgr_identification *run = cgri_retain(rivals->items[0].run);
    TRY(cgri_estimate_noise(&rivals->fitter, rivals->fitter.stated, &run->parts, (noise_family){0},
                            &stated));
    *done = evidence_of(run, &stated) < best_evidence(rivals) - FORGOTTEN;
    return *done ? start_others(rivals, run, factor) : CGR_OK;
}

static cgr_status find_rivals(noise_rivals *rivals)
{
    bool done = false;
    TRY(start_if_loud(rivals, &done));
    TRY(done ? CGR_OK : start_from_both_ends(rivals));
    for (size_t i = 0; i < rivals->count; i++) { /* more noise and a change of scale at once */
        noise_family both = {rivals->items[i].family.kind, true};
        if (both.kind && cgri_family_applies(&rivals->fitter, both))
            return start_from(rivals, rivals->items[i].run, both,
                              rivals->fitter.stated->count <= FEW_POINTS ? HOPELESS : 0);
    }
    return CGR_OK;
}

cgr_status cgri_search_noise(cgr_context *ctx, const cgr_connection *c, const cgr_options *options,
                             cgr_identification **made)
{
    cgr_options own = *options;
    if (own.method != CGR_METHOD_POSTERIOR) {
        own.method = CGR_METHOD_POSTERIOR;
        own.sizes = (size_range){0};
        own.nearest = own.families = 0;
        own.radius = 0;
        own.groups = 1;
    }
    __attribute__((cleanup(release_rivals))) noise_rivals rivals = {0};
    TRY(cgri_start_noise_fitter(ctx, c, &own, &rivals.fitter));
    if (c->redundancy)
        TRY(find_rivals(&rivals));
    if (!rivals.count) /* there is nothing to estimate the noise from */
        return cgri_search_once(ctx, c, &own, made);
    return cgri_mix_rivals(ctx, rivals.items, rivals.count, made);
}

bool cgri_weighs_noise(const cgr_connection *c, const cgr_options *options)
{
    cgr_options both = *options; /* the connection may have been the one to vouch */
    both.variance = options->variance ? options->variance : c->options->variance;
    both.idealisation = c->options->idealisation;
    if (options->noise || c->lacks_deviations)
        return options->noise != CGR_NOISE_STATED;
    return cgri_plan(&both, 0).estimates_noise && (is_pair(c) || !options->profile.kind);
}

cgr_status cgri_search(cgr_context *ctx, const cgr_connection *c, const cgr_options *options,
                       cgr_identification **made)
{
    if (!cgri_weighs_noise(c, options))
        return cgri_search_once(ctx, c, options, made);
    if (options->method == CGR_METHOD_POSTERIOR)
        return cgri_search_noise(ctx, c, options, made);
    OWNED cgr_identification *weighed = NULL;
    TRY_STAGE(ctx, 1 - TURN_SHARE, cgri_search_noise(ctx, c, options, &weighed));
    TRY(cgri_search_once(ctx, weighed->connection, options, made));
    (*made)->as_stated = weighed->as_stated;
    return CGR_OK;
}
