/* Fits the model, in rounds. The frames, the scales, the noise and the courses each depend on the
 * others, so they are found in turn until the events stay the same.
 *
 * Which points carry the frame is decided at the start, and no descent revises it: if these sank,
 * then those rose. So there are several starts, and the score decides between them. Those after the
 * first are tried only while there is doubt. */
#include "core/jobs.h"
#include "series/model/model.h"

typedef enum {
    FROM_REFERENCES, /* the levelled frame that the reference points agree on */
    FROM_MAJORITY,   /* that which most points agree on */
    FROM_TILTED,     /* the same, at any tilt */
    FROM_FILE,       /* the frame of the file, taken as steady */
    STARTS
} start;

/* A point that has no say yet weighs this much, so that it still frames an epoch without
 * references. A disturbance that is absent has this share of the variance of its estimate. */
static const double UNHEARD = 1e-6, ABSENT = 0.01;

/* The least share of the usual variance by which a point weighs in the frames. */
static const double LEAST_OWN = 0.25;

/* A frame that moves by more metres than this is another frame, and not a steady one. */
static const double OTHER_FRAME = 0.5;

/* The shares of points that move and that swing, and the number of points that each guess is worth.
 * Among many points, that of movement falls until one is expected. */
static const double MOVING_SHARE = 0.2, SWINGING_SHARE = 0.1, SHARE_WORTH = 6;
#define SWINGING_SHARE TUNE(SWINGING_SHARE,SWINGING_SHARE) //TUNE
#define SHARE_WORTH TUNE(SHARE_WORTH,SHARE_WORTH) //TUNE
#define MOVING_SHARE TUNE(MOVING_SHARE,MOVING_SHARE) //TUNE

/* The first round expects many movements, since those that it missed would pass for slow noise. */
static const double FIRST_MOVING = 0.4;
#define FIRST_MOVING TUNE(FIRST_MOVING,FIRST_MOVING) //TUNE

/* The usual size of a movement, in deviations: its first guess, and its bounds. The upper one keeps a
 * large movement from hiding a small one. The law is a little wider than the movements seen so far. */
static const double WIDER = 1.3, FIRST_SIZE = 5, LEAST_SIZE = 4, MOST_SIZE = 12;
#define MOST_SIZE TUNE(MOST_SIZE,MOST_SIZE) //TUNE
#define FIRST_SIZE TUNE(FIRST_SIZE,FIRST_SIZE) //TUNE

enum {
    AGREEING_PASSES = 4,
    FEWEST_ROUNDS = 3,
    MOST_ROUNDS = 6,
    AMPLE_POINTS =
        8, /* that are stable, and three quarters of all: they leave no doubt of the frame */
    WITNESSES = 2
};

/* Gives a copy of the model its own arrays, in `p`. */
static cgr_status branch(pool *p, const series_model *given, series_model *m)
{
    *m = *given;
    m->channels = DUPLICATE(p, given->channels, given->count);
    m->poorness = NEW_MATRIX(p, 2, m->history->epoch_count);
    TRY(p->status);
    m->jolts = m->poorness + m->history->epoch_count;
    fill_with(m->history->epoch_count, 1, m->poorness);
    for (channel *s = m->channels; s < m->channels + m->count; s++) {
        term *terms = NEW(p, term, max_size(min_size(s->count, MAX_TERMS), s->term_count));
        s->readings = NEW_MATRIX(p, s->count, 2 * s->dim + 1);
        s->scales = NEW(p, reading_scale, s->count);
        TRY(p->status);
        COPY(terms, s->terms, s->term_count);
        s->terms = terms;
        s->surprises = s->readings + s->count * s->dim;
        s->blur = s->surprises + s->count * s->dim;
        COPY(s->readings, s->raw, s->count * s->dim);
        for (size_t i = 0; i < s->count; i++)
            s->scales[i] = (reading_scale){1, 1};
        for (size_t axis = 0; axis < s->dim; axis++) {
            s->own[axis] = is_point(s) ? s->expected[axis] : square(LARGEST_LENGTH);
            s->slack[axis] = 1;
        }
    }
    m->shape = cgri_first_shape(m);
    return CGR_OK;
}

static double usual_own(const series_model *m, const channel *s, size_t axis)
{
    return fmax(m->prior.factors[s->classes[axis]] * s->expected[axis], m->rounding);
}

/* The variance of an absent disturbance. */
static double absent_variance(const series_model *m)
{
    double weight = 0;
    for (const channel *s = m->channels; s < m->channels + m->points; s++)
        for (size_t axis = 0; axis < s->dim; axis++)
            weight += 1 / usual_own(m, s, axis) / (double)s->dim;
    return ABSENT / weight;
}

/* A channel weighs in the frames by its noise, less what the frames themselves add to that. Slow
 * noise of its own shows in its scatter. */
static void weigh_channels(series_model *m)
{
    double absent = absent_variance(m);
    for (channel *s = m->channels; s < m->channels + m->count; s++)
        for (size_t axis = 0; axis < s->dim && s->count > 1; axis++) {
            double own = fmax(s->noise.level[axis], s->wanders ? s->scatter[axis] : 0) -
                         s->frame_variance[axis];
            s->own[axis] = is_point(s) ? fmax(own, LEAST_OWN * usual_own(m, s, axis))
                                       : fmax(own * s->noise.loose, absent);
        }
}

static cgr_status screen_point(cgr_context *ctx, void *model, size_t point)
{
    const series_model *m = model;
    channel *s = &m->channels[point];
    cgri_screen(m, s, s->surprises);
    return cgri_choose_scales(ctx, m, s, s->surprises, s->scales);
}

static cgr_status screen_points(cgr_context *ctx, series_model *m)
{
    TRY(cgri_guess_levels(ctx, m));
    return cgri_run_jobs(ctx, "screening the readings", m->points, screen_point, m);
}

static double spread_of(const channel *s, const double *values)
{
    double low = INFINITY, high = -INFINITY;
    for (size_t i = 0; i < s->count; i++) {
        low = fmin(low, values[i]);
        high = fmax(high, values[i]);
    }
    return high - low;
}

static bool is_held(const series_model *m, const channel *s, start from)
{
    bool tilts = cgri_freedom_of_motion(m->epochs->dim, m->freedoms, (size_t)(s - m->channels) - m->points) == CGR_FREEDOM_TILT;
    return (from == FROM_FILE || (s->kind == CHANNEL_LEVELLING && !(tilts && from == FROM_TILTED))) &&
           spread_of(s, s->raw) < OTHER_FRAME;
}

/* Nothing is known of the courses yet, so a point weighs by its whole scatter: one that moves loses
 * its say by itself. */
static void weigh_by_scatter(series_model *m, start from)
{
    double absent = absent_variance(m);
    for (channel *s = m->channels; s < m->channels + m->points; s++) {
        double excess = 0;
        for (size_t axis = 0; axis < s->dim; axis++)
            excess += s->scatter[axis] / (usual_own(m, s, axis) + s->frame_variance[axis]) / (double)s->dim;
        for (size_t axis = 0; axis < s->dim; axis++)
            s->own[axis] = usual_own(m, s, axis) * fmax(excess, 1) / (s->unheard ? UNHEARD : 1);
    }
    for (channel *s = m->channels + m->points; s < m->channels + m->count; s++)
        s->own[0] = is_held(m, s, from) ? absent : s->own[0];
}

static cgr_status agree_on_frames(cgr_context *ctx, series_model *m, start from)
{
    for (channel *s = m->channels; s < m->channels + m->points; s++)
        s->unheard = from == FROM_REFERENCES && s->kind == CHANNEL_POINT;
    cgri_pool_scales(m);
    for (size_t pass = 0; m->motions && pass < AGREEING_PASSES; pass++) {
        TRY(pass < 2 ? screen_points(ctx, m) : CGR_OK);
        weigh_by_scatter(m, from);
        TRY(cgri_eliminate_frames(ctx, m));
    }
    TRY(screen_points(ctx, m));
    return cgri_find_jolts(ctx, m);
}

/* Points that move are alike in size, too. */
static void pool_sizes(series_model *m)
{
    double logs = log(FIRST_SIZE), count = 1;
    for (const channel *s = m->channels; s < m->channels + m->points; s++) {
        double squares = 0;
        for (size_t axis = 0; s->moved && axis < s->dim; axis++)
            squares += square(s->readings[(s->count - 1) * s->dim + axis] - s->readings[axis]) / usual_own(m, s, axis);
        logs += s->moved ? log(squares / (double)s->dim + 1) / 2 : 0;
        count += s->moved;
    }
    m->prior.size = fmin(fmax(WIDER * exp(logs / count), LEAST_SIZE), MOST_SIZE);
}

static void pool_events(series_model *m)
{
    double moving = 0, swinging = 0, count = 0;
    for (const channel *s = m->channels; s < m->channels + m->points; s++) {
        bool swings = false;
        for (const term *g = s->terms; g < s->terms + s->term_count; g++)
            swings |= is_searched(g) && !is_lasting(g);
        swinging += swings;
        count += s->kind == CHANNEL_POINT;
        moving += s->kind == CHANNEL_POINT && s->count > 1 ? 1 / (1 + exp(-s->strength / 2)) : 0;
    }
    m->prior.moves = m->round ? fmin((moving + MOVING_SHARE * SHARE_WORTH) / (count + SHARE_WORTH), 0.5) : FIRST_MOVING;
    m->prior.swings = (swinging + SWINGING_SHARE * SHARE_WORTH) / ((double)m->points + SHARE_WORTH);
}

/* New frames for the courses in hand, without the movements that a frame explains as well. */
static cgr_status renew_frames(cgr_context *ctx, series_model *m)
{
    size_t withdrawn = 0;
    weigh_channels(m);
    TRY(cgri_eliminate_frames(ctx, m));
    TRY(cgri_find_slack(ctx, m, false, &withdrawn));
    return withdrawn ? cgri_eliminate_frames(ctx, m) : CGR_OK;
}

static cgr_status run_rounds(cgr_context *ctx, series_model *m)
{
    for (bool changed = true; m->round < (changed ? MOST_ROUNDS : FEWEST_ROUNDS);) {
        TRY(cgri_weigh_epochs(ctx, m));
        pool_events(m);
        pool_sizes(m);
        TRY(cgri_run_jobs(ctx, "finding the events", m->count, cgri_fit_channel, m));
        if (getenv("CH")) { channel *s=&m->channels[atoi(getenv("CH"))]; fprintf(stderr,"round %zu poor %g %g jumped %d fac %g %g level %.2f %.2f w%d score %.1f:",m->round,m->poorness[0],m->poorness[1],m->jumped[0],m->prior.factors[0],m->prior.factors[1],1e3*sqrt(s->noise.level[0]),1e3*sqrt(s->noise.level[s->dim-1]),s->wanders,s->score); for(size_t i=1;i<s->term_count;i++) fprintf(stderr," %d@%zu",s->terms[i].kind,s->terms[i].index); for(size_t i=0;i<s->count;i++) if (s->scales[i].lone*s->scales[i].spell>1) fprintf(stderr," [%zu %.0f %.0f]",i,s->scales[i].spell,s->scales[i].lone); fprintf(stderr,"\n");} //TUNE
        m->round++;
        cgri_pool_scales(m);
        cgri_pool_levels(m);
        TRY(renew_frames(ctx, m));
        changed = false;
        for (const channel *s = m->channels; s < m->channels + m->count; s++)
            changed |= s->changed && !s->wanders && !s->aloof;
        if (m->round < (changed ? MOST_ROUNDS : FEWEST_ROUNDS))
            TRY(cgri_pool_shape(ctx, m));
    }
    return CGR_OK;
}

/* What a start has come to. */
typedef struct {
    pool memory;
    series_model model;
    double score;
    double unrest;         /* how far the frames that have a prior move, in metres */
    size_t moved;          /* points */
    bool frames_move;      /* for good */
    bool references_moved; /* any of them */
    bool overruled;        /* most of them moved, in a frame that is not steady */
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
        a->frames_move |= !is_point(s) && !s->aloof && s->moved;
        if (!is_point(s) && !s->aloof && (s->moved || s->noise.loose > 0.5))
            a->unrest = fmax(a->unrest, spread_of(s, s->readings));
    }
    a->references_moved = moved;
    a->overruled = 2 * moved > references && !steady;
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

static bool beats(const attempt *next, start from, const attempt *best)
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
}

static bool is_worth_trying(const series_model *m, start from, const attempt *best)
{
    size_t stable = m->points - best->moved;
    bool doubt = stable < AMPLE_POINTS || stable < 3 * best->moved || best->references_moved ||
                 (best->frames_move && best->moved);
    if (from == FROM_REFERENCES)
        return m->motions && m->history->reference;
    if (from == FROM_MAJORITY)
        return !best->model.channels || (doubt && best->references_moved);
    if (from == FROM_TILTED)
        return doubt && best->moved && m->epochs->doubtful & CGR_FREEDOM_TILT;
    return doubt && m->epochs->doubtful;
}

cgr_status cgri_fit_model_of_series(pool *p, series_model *m)
{
    __attribute__((cleanup(end_attempt))) attempt best = {0};
    for (start from = 0; from < STARTS; from++) {
        __attribute__((cleanup(end_attempt))) attempt next = {.memory.ctx = p->ctx};
        if (!is_worth_trying(m, from, &best))
            continue;
        TRY(branch(&next.memory, m, &next.model));
        TRY(agree_on_frames(p->ctx, &next.model, from));
        TRY(run_rounds(p->ctx, &next.model));
        sum_up(&next);
        if (getenv("DBG")) { fprintf(stderr,"start %d score %.1f moved %zu unrest %g rounds %zu fac %g %g shape %.2f %.2f %.2f %.2f %.2f %.2f\n",from,next.score,next.moved,next.unrest,next.model.round,next.model.prior.factors[0],next.model.prior.factors[1],next.model.shape.of[0],next.model.shape.of[1],next.model.shape.of[2],next.model.shape.of[3],next.model.shape.of[4],next.model.shape.of[5]); fprintf(stderr,"rough %g wild %g loose %g moves %g size %g\n",next.model.prior.rough,next.model.prior.wild,next.model.prior.loose,next.model.prior.moves,next.model.prior.size); //TUNE
          for (channel *s=next.model.channels; s<next.model.channels+m->count;s++) fprintf(stderr,"  %zu k%d terms %zu score %.1f str %.1f loose %.2f w%d level %.2f F %.2f own %.2f slack %.1f\n",(size_t)(s-next.model.channels),s->kind,s->term_count,s->score,s->strength,s->noise.loose,s->wanders,1e3*sqrt(s->noise.level[s->dim-1]),1e3*sqrt(s->frame_variance[s->dim-1]),1e3*sqrt(s->own[s->dim-1]),s->slack[s->dim-1]);} //TUNE
        next.model.certainty = 1;
        if (!best.model.channels || beats(&next, from, &best)) {
            attempt beaten = best;
            best = next;
            next = beaten;
        }
        note_rival(&next, &best);
    }
    size_t withdrawn = 0;
    object *keeper = NEW(&best.memory, object, 1);
    TRY(best.memory.status);
    OWNED object *handle = cgri_adopt(&best.memory, keeper);
    cgri_keep(p, handle);
    TRY(p->status);
    *m = best.model;
    return cgri_find_slack(p->ctx, m, true, &withdrawn);
}
