/* Chooses the terms of one channel, stepwise. Terms are added while one is worth its price. Then
 * each is taken out in turn, and the best term, or none, takes its place; that also tunes its
 * origin or time constant to the others. A wrong pair, such as two steps for a swing, survives both
 * moves, so pairs are taken out too. This repeats until nothing changes. */
#include "series/model/fit.h"

/* A smaller gain in score is no change. */
static const double NOTICEABLE = 0.05;

/* Noise of this many times the usual variance may hide events. */
static const double LOUD = 3;

enum {
    MAX_PASSES = 6,
    ALL_PAIRS = 5, /* among more lasting terms, only neighbours in time are paired */
    PATIENCE = 3   /* terms in a row that are added at a loss */
};

typedef struct {
    course_fit *fit;
    term_set *best;
    double score;
} selection;

/* Keeps the fit in hand if it is the best so far. */
static bool keep_better(selection *x)
{
    double score = cgri_score_fit(x->fit).score;
    if (!(score < x->score - NOTICEABLE))
        return false;
    x->score = score;
    x->best->count = x->fit->terms.count;
    COPY(x->best->items, x->fit->terms.items, x->best->count);
    return true;
}

/* Adds up to `most` terms while they gain, and returns the last offers. */
static offers add_terms(course_fit *f, const term *former, size_t most, bool steps_only)
{
    offers o = {0};
    for (size_t i = 0; i < most; i++) {
        double tried = o.tried;
        o = cgri_find_offers(f, former, steps_only);
        o.tried += tried;
        if (!(o.scores[o.best] < cgri_score_fit(f).score - NOTICEABLE &&
              cgri_push_term(f, &o.terms[o.best])))
            break;
    }
    return o;
}

static bool is_loud(const course_fit *f)
{
    noise_levels noise = cgri_score_fit(f).noise;
    for (size_t axis = 0; axis < f->dim; axis++)
        if (noise.squares[axis] > LOUD * noise.freedom[axis] * f->usual[axis])
            return true;
    return false;
}

/* While a course lacks several terms, the rest passes for noise, and no one of them gains. A point
 * that goes out and comes back is the common case. So terms are added at a loss while the noise is
 * loud; a step that other points share renews the patience. */
static bool look_ahead(selection *x)
{
    course_fit *f = x->fit;
    bool gained = false;
    for (size_t idle = 0, added = 0; idle < PATIENCE && is_loud(f); added++) {
        offers o = cgri_find_offers(f, NULL, added >= PATIENCE);
        const term *g = &o.terms[o.best_lasting];
        if (isinf(o.scores[o.best_lasting]) || !cgri_push_term(f, g))
            break;
        bool better = keep_better(x);
        gained |= better;
        idle = better || (traits_of(g)->sudden && f->model->jolts[f->channel->epochs[g->index]] > 0)
                   ? 0
                   : idle + 1;
    }
    return gained;
}

static size_t place_of(const term_set *terms, const term *g)
{
    for (size_t i = 0; i < terms->count; i++)
        if (same_term(&terms->items[i], g))
            return i;
    return NONE;
}

/* Two steps of one sign look like a curve until both are there. */
static bool try_two_steps(selection *x, size_t first, size_t second)
{
    cgri_load_terms(x->fit, x->best, first, second);
    for (size_t i = 0; i < 2; i++) {
        offers o = cgri_find_offers(x->fit, NULL, true);
        if (isfinite(o.scores[TERM_STEP]))
            cgri_push_term(x->fit, &o.terms[TERM_STEP]);
    }
    return keep_better(x);
}

/* A curve may also stand for a rate and a later event, neither of which can replace it alone. */
static bool revise(selection *x, term g)
{
    course_fit *f = x->fit;
    term rate = term_at(f, TERM_RATE, 0);
    cgri_load_terms(f, x->best, place_of(x->best, &g), NONE);
    if (is_lasting(&g))
        add_terms(f, &g, 1, false);
    bool changed = keep_better(x);
    if (!is_lasting(&g) || traits_of(&g)->sudden || g.kind == TERM_RATE || changed)
        return changed;
    cgri_load_terms(f, x->best, place_of(x->best, &g), NONE);
    if (cgri_push_term(f, &rate))
        add_terms(f, &g, 1, false);
    return keep_better(x) || try_two_steps(x, place_of(x->best, &g), NONE);
}

static bool revise_each(selection *x)
{
    const term_set before = *x->best;
    bool changed = false;
    for (const term *g = before.items; g < before.items + before.count; g++)
        if (is_searched(g) && place_of(x->best, g) != NONE)
            changed |= revise(x, *g);
    return changed;
}

static bool are_paired(const term_set *terms, const term *first, const term *second)
{
    size_t between = 0;
    for (const term *g = terms->items; g < terms->items + terms->count; g++)
        between += is_lasting(g) && (g->origin - first->origin) * (g->origin - second->origin) < 0;
    return is_lasting(first) && is_lasting(second) &&
           (count_lasting(terms->items, terms->count) <= ALL_PAIRS || !between);
}

static bool revise_pairs(selection *x)
{
    const term *items = x->best->items;
    for (size_t i = 0; i < x->best->count; i++)
        for (size_t k = 0; k < i; k++) {
            if (!are_paired(x->best, &items[i], &items[k]))
                continue;
            cgri_load_terms(x->fit, x->best, i, k);
            add_terms(x->fit, &items[items[i].origin > items[k].origin ? i : k], 2, false);
            if (keep_better(x) || try_two_steps(x, i, k))
                return true;
        }
    return false;
}

offers cgri_select_terms(course_fit *f, term_set *terms)
{
    offers refused = {0};
    cgri_load_terms(f, terms, NONE, NONE);
    for (size_t pass = 0; pass < MAX_PASSES && f->memory->status == CGR_OK; pass++) {
        selection x = {f, terms, INFINITY};
        refused = add_terms(f, NULL, MAX_TERMS, false);
        keep_better(&x);
        bool changed = revise_each(&x) || revise_pairs(&x);
        cgri_load_terms(f, terms, NONE, NONE);
        changed = changed || look_ahead(&x);
        cgri_load_terms(f, terms, NONE, NONE);
        if (!changed)
            break;
    }
    return refused;
}
