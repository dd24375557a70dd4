/* The frames of two lists. No file says that they differ, so their transformation is only a
 * precaution; and a free one can turn a sagging deck into a tilt, or blame the stable minority. So
 * the frames have the prior that those of a series have: most lists are in one frame, a shift or a
 * turn is common, and a tilt is not. The search runs under each, and the evidence decides.
 *
 * The likelihood of a free frame has a flat prior on the coefficients of orthonormal motions. Each
 * group of motions gets the density of its estimate instead: absent, or of any size. */
#include "search/results/identification.h"

/* The width of the Cauchy law of a motion, in metres at the radius of the points. */
static const double USUAL_MOTION = 0.01;

/* The chance that each group of motions is there; `first` is its place among the removed values. */
static const struct {
    unsigned freedom;
    size_t first, count;
    double chance;
} GROUPS[] = {{CGR_FREEDOM_SHIFT, 0, 2, 0.3},
              {CGR_FREEDOM_HEIGHT, 2, 1, 0.3},
              {CGR_FREEDOM_TURN, REMOVED_ROTATION + 2, 1, 0.3},
              {CGR_FREEDOM_TILT, REMOVED_ROTATION, 2, 0.01}};

/* ln of the density of one group, against the flat prior. A turn about the line of the points moves
 * them far less than the radius says, so no deviation counts as wider than the usual motion. */
static double weigh_group(const cgr_connection *c, const removed_motion *removed, size_t group)
{
    size_t first = c->dim == 1 ? 0 : GROUPS[group].first;
    double k = (double)GROUPS[group].count, absent = log1p(-GROUPS[group].chance), distance = 0,
           unit = first < REMOVED_ROTATION ? 1 : cgri_radius(c->dim, c->count, c->positions),
           root = sqrt((double)c->count);
    if (!(c->freedoms & GROUPS[group].freedom))
        return absent;
    for (size_t i = first; i < first + GROUPS[group].count; i++) {
        double deviation = unit * removed->deviations[i], /* NaN if the files leave it open */
            value = deviation > 0 ? unit * removed->values[i] : 0;
        absent -= log(fmin(deviation, USUAL_MOTION) * root);
        absent -= deviation > 0 ? square(value / deviation) / 2 : 0;
        distance += square(value / fmax(deviation, USUAL_MOTION));
    }
    return log_sum(absent, log(GROUPS[group].chance) - k * log(USUAL_MOTION * root) -
                               (k + 1) / 2 * log1p(distance));
}

typedef struct {
    cgr_identification *run;
    double evidence;
    bool shifted; /* its frame took out a significant motion */
} framed_run;

static void end_run(framed_run *x)
{
    cgri_release(x->run);
}

static cgr_status weigh_run(cgr_context *ctx, framed_run *x)
{
    const cgr_identification *r = x->run;
    const cgr_connection *c = r->connection;
    POOL(scratch, ctx);
    bool *unstable = NEW(scratch, bool, c->count);
    removed_motion removed;
    TRY(scratch->status);
    cgri_mark_points(&r->parts, unstable);
    TRY(cgri_find_removed(scratch, c, unstable, &r->levels, &removed));
    x->shifted = removed.words;
    x->evidence = r->evidence;
    TRY(cgri_weigh_smoothness(ctx, r, &x->evidence));
    for (size_t group = 0; group < COUNT_OF(GROUPS); group++)
        x->evidence +=
            cgri_freedoms_in(c->dim, GROUPS[group].freedom) ? weigh_group(c, &removed, group) : 0;
    return CGR_OK;
}

/* The evidence of a frame includes that of the plainer ones, so a plainer one takes over if it
 * holds half of that. But the free frame gives way only to an answer that is another, and better.
 */
static cgr_status try_transform(cgr_context *ctx, const cgr_connection *c,
                                const cgr_options *options, cgr_transform transform, bool as_stated,
                                framed_run *best)
{
    OWNED cgr_connection *other = NULL;
    __attribute__((cleanup(end_run))) framed_run next = {0};
    cgr_status status = cgri_reconnect(ctx, c, transform, &other);
    status = status == CGR_OK
                 ? (as_stated ? cgri_search_as_stated : cgri_search)(ctx, other, options, &next.run)
                 : status;
    if (status != CGR_OK)
        return is_fatal(status) ? status : CGR_OK;
    TRY(weigh_run(ctx, &next));
    bool better = !best->run || best->run->connection->freedoms != c->freedoms
                      ? next.evidence > best->evidence - M_LN2
                      : next.evidence > best->evidence &&
                            !cgri_same_points(&next.run->parts, &best->run->parts);
    if (!better)
        return CGR_OK;
    framed_run beaten = *best;
    *best = next;
    next = beaten;
    return CGR_OK;
}

/* `loose` is the run that was overruled, or NULL. */
static cgr_status tell_frame(pool *p, const cgr_identification *loose, cgr_identification *r)
{
    bool *moved = NEW(p, bool, r->connection->count), swapped = false;
    TRY(p->status);
    cgri_warn(p, &r->warnings, ABOUT(SHARED_FRAME), "the epochs are taken to %s, since %s",
              r->connection->freedoms ? "be levelled alike" : "share their frame",
              loose ? "that explains them better than a free transformation"
                    : "the reference points fix no free transformation");
    cgri_mark_points(&r->parts, moved);
    for (size_t i = 0; loose && !loose->connection->noise.freedom && i < loose->parts.count; i++)
        for (size_t k = 0; k < loose->parts.items[i].count; k++)
            swapped |= !moved[loose->parts.items[i].points[k]] &&
                       2 * count_members(&r->parts) > r->connection->count;
    if (swapped)
        cgri_warn(p, &r->warnings, ABOUT(TWO_BLOCKS),
                  "if the frame of the second epoch is another one, then instead %s moved",
                  cgri_describe_pattern(p, loose->connection, &loose->parts));
    return p->status;
}

/* Satellites keep their frames apart by conventions, and not by levelling. */
static bool has_prior(const cgr_connection *c, const cgr_options *options)
{
    return is_pair(c) && c->doubtful && !c->large && !has_absorbed(c) &&
           c->axes != CGR_AXES_GEOCENTRIC && options->method == CGR_METHOD_POSTERIOR &&
           cgri_weighs_noise(c, options);
}

/* Up to two plainer frames may follow. */
static cgr_status search_as_stage(cgr_context *ctx, const cgr_connection *c,
                                  const cgr_options *options, cgr_identification **made)
{
    STAGE(ctx, has_prior(c, options) ? share_of_step(0, 2) : 1);
    return cgri_search(ctx, c, options, made);
}

/* A free frame in which all points agree as stated leaves nothing to explain, and among many points
 * one that took out nothing costs nothing. Extra noise that is smooth may be a bend, which the
 * plainer frames then seek under the stated noise. */
cgr_status cgri_search_frames(cgr_context *ctx, const cgr_connection *c, const cgr_options *options,
                              cgr_identification **made)
{
    __attribute__((cleanup(end_run))) framed_run best = {.evidence = -INFINITY};
    cgr_status status = search_as_stage(ctx, c, options, &best.run);
    if (!has_prior(c, options) || is_fatal(status) ||
        (status != CGR_OK && !options->reference.count)) {
        *made = cgri_retain(best.run);
        return status;
    }
    OWNED const cgr_identification *loose = cgri_retain(best.run);
    bool noisy = loose && loose->connection->noise.freedom > 0, bent = false,
         doubt = !loose || loose->parts.count || noisy;
    TRY(loose && doubt ? weigh_run(ctx, &best) : CGR_OK);
    TRY(noisy && !c->lacks_deviations ? cgri_looks_smooth(ctx, c, &bent) : CGR_OK);
    doubt &= !loose || best.shifted || bent || c->count <= FEW_POINTS;
    if (doubt && c->freedoms & CGR_FREEDOM_TILT)
        TRY_STAGE(ctx, share_of_step(0, 2),
                  try_transform(ctx, c, options, CGR_TRANSFORM_LEVELLED, bent, &best));
    if (doubt)
        TRY(try_transform(ctx, c, options, CGR_TRANSFORM_NONE, bent, &best));
    if (!best.run) /* for its message */
        return cgri_search(ctx, c, options, made);
    if (best.run != loose)
        TRY(tell_frame(cgri_reopen(ctx, best.run), loose, best.run));
    *made = cgri_retain(best.run);
    return CGR_OK;
}
