/* Which points carry the frame is decided at the start, and no descent revises it: if these sank,
 * then those rose. So there are several starts, and the score decides between them. Those after the
 * first are tried only while there is doubt. */
#include "series/model/model.h"

/* Among few epochs, the movement of many points can pass for noise of more than this many times the
 * stated variance. */
static const double SUSPECT_FACTOR = 4;

/* Nothing is called stable while movement has these odds. */
static const double DISQUIETING = 0.01;

enum {
    FEW_BENDS = 8,    /* more epochs show their noise, whatever moves */
    AMPLE_POINTS = 8, /* stable ones, if three quarters of all, leave no doubt of the frame */
    WITNESSES = 2     /* stable points that vouch for the frame of the file */
};

/* What a start has come to. */
typedef struct {
    pool memory;
    series_model model;
    double score;
    double unrest;         /* how far the frames that have a prior move, in metres */
    size_t moved;          /* points */
    bool frames_move;      /* for good */
    bool references_moved; /* any of them */
    bool overruled;        /* so many of them that any other answer is preferred */
} attempt;

static void end_attempt(attempt *a)
{
    cgri_pool_free(&a->memory);
}

static void sum_up(attempt *a)
{
    const series_model *m = &a->model;
    size_t references = 0, moved = 0;
    bool steady = true;
    for (const channel *s = m->channels; s < m->channels + m->count; s++) {
        a->score += s->aloof && !is_point(s) ? 0 : s->score;
        a->moved += is_point(s) && s->moved;
        references += s->kind == CHANNEL_REFERENCE;
        moved += s->kind == CHANNEL_REFERENCE && s->moved;
        steady &= is_point(s) || !(s->aloof || s->moved);
        if (s->kind == CHANNEL_ROBOT)
            continue;
        a->frames_move |= !is_point(s) && !s->aloof && s->moved;
        if (!is_point(s) && !s->aloof && varies(s))
            a->unrest = fmax(a->unrest, spread_of(s, s->readings));
    }
    a->score += cgri_price_of_factors(m) + cgri_price_of_poorness(m);
    a->references_moved = moved;
    /* A robot's ten disturbances can make most of a sliding slope look stable, so fewer moved
     * references discredit its answer. */
    a->overruled =
        m->epochs->robots ? moved && 3 * moved >= references : 2 * moved > references && !steady;
}

/* Points that keep their coordinates in the file's own frame, while another frame has both them and
 * itself move, are too much of a coincidence. */
static bool is_witnessed(const attempt *steady, const attempt *other)
{
    const double far_less = 3;
    size_t witnesses = 0;
    for (size_t point = 0; point < steady->model.points; point++)
        witnesses += !steady->model.channels[point].moved && other->model.channels[point].moved;
    return witnesses >= WITNESSES && !steady->frames_move &&
           far_less * steady->unrest < other->unrest;
}

static bool beats(const attempt *next, frame_start from, const attempt *best)
{
    if (next->overruled != best->overruled)
        return best->overruled;
    return next->score < best->score || (from == FROM_FILE && is_witnessed(next, best));
}

/* A rival start matters if it disagrees with the best about most of the points that either has
 * move. */
static void note_rival(const attempt *rival, attempt *best)
{
    const double close = 0.25;
    size_t differing = 0, either = 0;
    for (size_t point = 0; rival->model.channels && !rival->overruled && point < best->model.points;
         point++) {
        const channel *a = &best->model.channels[point], *b = &rival->model.channels[point];
        differing += a->moved != b->moved && fabs(a->strength - b->strength) > 2 * a->price;
        either += a->moved || b->moved;
    }
    double odds = 2 * differing > either && rival->moved && best->moved
                      ? exp(fmin(best->score - rival->score, 0) / 2)
                      : 0;
    best->model.certainty /= 1 + odds;
    best->model.contested |= odds > close;
    best->model.unsettled |= rival->model.trusting && !best->moved && rival->moved >= WITNESSES &&
                             exp((best->score - rival->score) / 2) > DISQUIETING;
}

/* The factor on the stated variance at the ends, if that may as well be movement. */
static double suspect_noise(const series_model *m)
{
    size_t last = m->history->epoch_count - 1;
    if (last >= FEW_BENDS)
        return 1;
    return fmax(m->prior.factors[0], m->prior.factors[1]) * fmax(m->poorness[0], m->poorness[last]);
}

static bool is_worth_trying(const series_model *m, frame_start from, const attempt *best)
{
    size_t stable = m->points - best->moved;
    bool doubt = stable < AMPLE_POINTS || stable < 3 * best->moved || best->references_moved ||
                 (best->frames_move && best->moved);
    if (from == FROM_REFERENCES)
        return m->motions && m->history->reference;
    if (from == FROM_MAJORITY)
        return !best->model.channels || (doubt && (best->references_moved || m->epochs->robots));
    if (from == FROM_TILTED)
        return doubt && best->moved && m->epochs->doubtful & CGR_FREEDOM_TILT;
    if (from == FROM_CALM)
        return m->calm;
    if (from == FROM_FILE)
        return doubt && m->epochs->doubtful;
    return suspect_noise(&best->model) > SUSPECT_FACTOR;
}

/* The share of the progress of one start: most series need no second. */
static const double START_SHARE = 0.7;

cgr_status cgri_fit_model_of_series(pool *p, series_model *m)
{
    __attribute__((cleanup(end_attempt))) attempt best = {0};
    for (frame_start from = 0; from < STARTS; from++) {
        __attribute__((cleanup(end_attempt))) attempt next = {.memory.ctx = p->ctx};
        if (from == FROM_CALM && !m->history->reference && !m->epochs->robots)
            TRY(cgri_find_calm_points(p, &best.model, &m->calm));
        if (!is_worth_trying(m, from, &best))
            continue;
        TRY_STAGE(p->ctx, START_SHARE, cgri_run_rounds(&next.memory, m, from, &next.model));
        sum_up(&next);
        next.model.certainty = 1;
        if (!best.model.channels || beats(&next, from, &best)) {
            attempt beaten = best;
            best = next;
            next = beaten;
        }
        note_rival(&next, &best);
    }
    object *keeper = NEW(&best.memory, object, 1);
    OWNED object *handle = NULL;
    TRY(HAND_OVER(&best.memory, keeper, &handle));
    cgri_keep(p, handle);
    TRY(p->status);
    *m = best.model;
    m->unsettled |= !best.moved && !m->epochs->lacks_deviations && suspect_noise(m) > GROSS_F;
    return cgri_find_slack(p->ctx, m);
}
