/* Explains one channel. Its course, the scales of its readings and the shape of its noise can each
 * stand in for the others: a wild last reading for a step, a spell of noise for a load test, slow
 * noise for a creep. A descent stays with whichever it meets first. So it is started from each
 * side, and the score decides:
 *
 *   - from the readings that their neighbours contradict;
 *   - from trust in those of them that could be the start of an event;
 *   - from the course without its weak events, under the scales that this asks for;
 *   - from that course, under a shape of the noise that is its own. */
#include "series/model/fit.h"

/* A lasting term that gains less than this many times the price of its kind may be noise. */
static const double WEAK = 8;

enum {
    MAX_TURNS = 3 /* between the terms and the scales */
};

typedef struct {
    term_set terms;
    reading_scale *scales;
    double *surprises;
    noise_shape shapes[3];
    bool wanders;
    double shape_price;
    double beside; /* all that the score has beyond that of the fit */
    fit_score score;
} explanation;

typedef struct {
    cgr_context *ctx;
    const series_model *model;
    const channel *channel;
    explanation best, trial;
    term_set firm;        /* the best terms without the weak ones */
    double still, moving; /* the best scores without a lasting term, and with one */
    double v, price;      /* of the best movement */
    double tried;
} rivalry;

static void copy_explanation(const channel *s, const explanation *from, explanation *to)
{
    reading_scale *scales = to->scales;
    double *surprises = to->surprises;
    *to = *from;
    COPY(to->scales = scales, from->scales, s->count);
    COPY(to->surprises = surprises, from->surprises, s->count * s->dim);
}

/* Loads the terms but for the lasting ones that gain less than `least` times their price. */
static term_set without_weak(course_fit *f, const term_set *terms, double score, double least)
{
    term_set kept = {0};
    for (size_t i = 0; i < terms->count; i++) {
        const term *g = &terms->items[i];
        bool tested = is_lasting(g) && isfinite(least);
        if (tested)
            cgri_load_terms(f, terms, i, NONE);
        if (!is_lasting(g) ||
            (tested && cgri_score_fit(f).score - score > least * cgri_price_of_term(f, g, true)))
            kept.items[kept.count++] = *g;
    }
    cgri_load_terms(f, &kept, NONE, NONE);
    return kept;
}

/* Enters the trial, whose terms are loaded. */
static void enter(rivalry *x, course_fit *f)
{
    const explanation *t = &x->trial;
    double score = t->score.score;
    bool is_best = score < x->best.score.score,
         moves = count_lasting(t->terms.items, t->terms.count);
    *(moves ? &x->moving : &x->still) = fmin(moves ? x->moving : x->still, score);
    if (!is_best)
        return;
    copy_explanation(x->channel, t, &x->best);
    x->firm = without_weak(f, &t->terms, score - t->beside, WEAK);
    without_weak(f, &t->terms, 0, INFINITY);
    fit_score still = cgri_score_fit(f);
    x->still = fmin(x->still, still.score + t->beside);
    x->price = t->score.price - still.price;
    x->v = cgri_v_between(f->dim, &still.noise, &t->score.noise);
}

static bool same_scales(size_t count, const reading_scale *a, const reading_scale *b)
{
    for (size_t i = 0; i < count; i++)
        if (a[i].spell != b[i].spell || a[i].lone > 2 * b[i].lone || b[i].lone > 2 * a[i].lone)
            return false;
    return true;
}

/* Enters the terms in hand. `credit` is what like courses add to theirs. */
static cgr_status enter_fit(rivalry *x, course_fit *f, double credit)
{
    explanation *t = &x->trial;
    t->terms = f->terms;
    t->score = cgri_score_fit(f);
    t->score.price -= credit;
    TRY(cgri_find_surprises(f, &t->score.noise, t->surprises));
    t->beside =
        t->shape_price - cgri_credit_of_scales(x->model, x->channel, t->surprises, t->scales);
    t->score.score += t->beside - credit;
    enter(x, f);
    return f->memory->status;
}

/* A point has moved if all courses together are more probable than none, though no single one may
 * be. The best then stands for them all. */
static cgr_status enter_refused(rivalry *x, course_fit *f, const offers *refused)
{
    const double hopeless = 8;
    const term_set still = x->trial.terms;
    double sum = -INFINITY;
    for (term_kind kind = 0; kind < TERM_KINDS; kind++)
        sum = CGRI_TERMS[kind].lasting ? log_sum(sum, -refused->scores[kind] / 2) : sum;
    double score = x->trial.beside - 2 * sum;
    cgri_load_terms(f, &still, NONE, NONE);
    if (!(score < x->trial.score.score + hopeless &&
          cgri_push_term(f, &refused->terms[refused->best_lasting]))) {
        x->moving = fmin(x->moving, score);
        return CGR_OK;
    }
    return enter_fit(x, f, refused->scores[refused->best_lasting] + 2 * sum);
}

/* One turn: the terms for the trial's scales, unless they are `held`, and then the scales for
 * those. */
static cgr_status take_turn(rivalry *x, bool held, bool *settled)
{
    const channel *s = x->channel;
    explanation *t = &x->trial;
    POOL(scratch, x->ctx);
    course_fit f;
    reading_scale *next = NEW(scratch, reading_scale, s->count);
    TRY(cgri_open_fit(scratch, x->model, s, t->scales, t->wanders ? t->shapes : NULL, &f));
    cgri_load_terms(&f, &t->terms, NONE, NONE);
    offers refused = held ? (offers){0} : cgri_select_terms(&f, &t->terms);
    x->tried += refused.tried;
    TRY(scratch->status);
    TRY(enter_fit(x, &f, 0));
    TRY(cgri_choose_scales(x->ctx, x->model, s, t->surprises, next));
    size_t count = t->terms.count;
    if (!held && !count_lasting(t->terms.items, count))
        TRY(enter_refused(x, &f, &refused));
    t->terms.count = count;
    *settled = same_scales(s->count, next, t->scales);
    COPY(t->scales, next, s->count);
    return CGR_OK;
}

static cgr_status descend(rivalry *x, bool held)
{
    bool settled = false;
    for (size_t turn = 0; turn < MAX_TURNS && !settled; turn++)
        TRY(take_turn(x, held, &settled));
    return CGR_OK;
}

/* A reading that is off may begin an event if it has no neighbour on one side, or one that is off
 * too. In a spell, all of them may. Returns whether there is any. */
static bool trust_doubtful(const channel *s, const reading_scale *given, reading_scale *scales)
{
    bool any = false;
    for (size_t i = 0; i < s->count; i++) {
        bool doubtful = given[i].lone > 1 &&
                        (!i || i + 1 == s->count || given[i - 1].lone > 1 || given[i + 1].lone > 1);
        scales[i] = (reading_scale){1, doubtful ? 1 : given[i].lone};
        any |= doubtful || given[i].spell > 1;
    }
    return any;
}

static cgr_status try_trust(rivalry *x)
{
    copy_explanation(x->channel, &x->best, &x->trial);
    x->trial.terms = x->firm;
    return trust_doubtful(x->channel, x->best.scales, x->trial.scales) ? descend(x, false) : CGR_OK;
}

static cgr_status try_doubt(rivalry *x)
{
    copy_explanation(x->channel, &x->best, &x->trial);
    x->trial.terms = x->firm;
    if (x->firm.count == x->best.terms.count)
        return CGR_OK;
    TRY(descend(x, true));
    return same_scales(x->channel->count, x->best.scales, x->trial.scales) ? CGR_OK
                                                                           : descend(x, false);
}

static cgr_status try_own_shape(rivalry *x)
{
    const channel *s = x->channel;
    explanation *t = &x->trial;
    copy_explanation(s, &x->best, t);
    t->terms = x->firm;
    for (size_t axis = 0; !t->wanders && axis < s->dim; axis++)
        t->shapes[axis] = x->model->shape;
    TRY(cgri_own_shapes(x->ctx, x->model, s, t->scales, &t->terms, t->shapes, &t->shape_price));
    t->wanders = true;
    return isfinite(t->shape_price) ? descend(x, false) : CGR_OK;
}

/* Events of other kinds, or steps at other times. */
static bool differ(const term_set *a, const term *b, size_t count)
{
    size_t keys = 0;
    for (size_t i = 0; i < a->count + count; i++) {
        const term *g = i < a->count ? &a->items[i] : &b[i - a->count];
        size_t key =
            1000003 * (1 + (size_t)traits_of(g)->event) + (traits_of(g)->sudden ? g->index : 0);
        keys += !is_lasting(g) ? 0 : i < a->count ? key : -key;
    }
    return keys;
}

static void adopt(const rivalry *x, channel *s)
{
    const explanation *best = &x->best;
    s->changed = differ(&best->terms, s->terms, s->term_count);
    COPY(s->terms, best->terms.items, s->term_count = best->terms.count);
    COPY(s->scales, best->scales, s->count);
    COPY(s->surprises, best->surprises, s->count * s->dim);
    COPY(s->shapes, best->shapes, s->dim);
    s->wanders = best->wanders;
    s->shape_price = best->shape_price;
    s->noise = best->score.noise;
    s->score = best->score.score;
    s->moved = count_lasting(s->terms, s->term_count);
    s->strength = s->moved ? x->still - s->score : fmin(s->score - x->moving, 0);
    s->v = x->v;
    s->price = x->price;
    s->tried = x->tried;
    s->unheard = false;
}

cgr_status cgri_fit_channel(cgr_context *ctx, void *model, size_t index)
{
    const series_model *m = model;
    channel *s = &m->channels[index];
    POOL(scratch, ctx);
    rivalry *x = NEW(scratch, rivalry, 1);
    reading_scale *scales = NEW(scratch, reading_scale, 2 * s->count);
    double *surprises = NEW_MATRIX(scratch, 2 * s->count, s->dim);
    if (scratch->status != CGR_OK || s->count < 2)
        return scratch->status;
    *x = (rivalry){ctx,
                   m,
                   s,
                   {.scales = scales, .surprises = surprises, .score.score = INFINITY},
                   {.scales = scales + s->count,
                    .surprises = surprises + s->count * s->dim,
                    .wanders = s->wanders,
                    .shape_price = s->shape_price},
                   .still = INFINITY,
                   .moving = INFINITY};
    COPY(x->trial.terms.items, s->terms, x->trial.terms.count = s->term_count);
    COPY(x->trial.shapes, s->shapes, s->dim);
    cgri_screen(m, s, surprises);
    TRY(cgri_choose_scales(ctx, m, s, surprises, x->trial.scales));
    TRY(descend(x, false));
    if (isinf(x->best.score.score))
        return FAIL(ctx, CGR_ERROR_COVARIANCE,
                    "the misfit overflows: the variances are far too small for these differences");
    TRY(try_trust(x));
    TRY(try_doubt(x));
    if (m->round && (s->wanders || count_lasting(x->best.terms.items, x->best.terms.count)))
        TRY(try_own_shape(x));
    adopt(x, s);
    return CGR_OK;
}
