/* The terms that could be added to a fit. Steps and changes of rate are scanned at every reading at
 * once. A time constant is tried on a ladder, and then the best shape of each kind is refined. */
#include "series/model/fit.h"

/* Every series offers time constants between these shares of its span; and the ratio of the rungs.
 */
static const double SHORTEST = 0.1, LONGEST = 2, RUNG = 3;

/* Curves are tried, and shapes refined, if a term comes this near to paying for itself. Refining
 * ends when the neighbours are this close in score. */
static const double PROMISING = 8, FLAT = 0.5;

enum {
    HALVINGS = 12
};

static double try_term(course_fit *f, term g, offers *o)
{
    if (!cgri_push_term(f, &g))
        return INFINITY;
    double score = cgri_score_fit(f).score;
    cgri_pop_term(f);
    o->tried++;
    if (score < o->scores[g.kind]) {
        o->scores[g.kind] = score;
        o->terms[g.kind] = g;
    }
    o->best = score < o->scores[o->best] ? g.kind : o->best;
    o->best_lasting =
        is_lasting(&g) && score < o->scores[o->best_lasting] ? g.kind : o->best_lasting;
    return score;
}

/* c'S^-1 times a column, for the steps and then the ramps. */
static const double *sums_of(course_fit *f, fit_column *c, size_t index, size_t k)
{
    if (!c->sums[index] && (c->sums[index] = NEW_MATRIX(f->memory, 2, f->count))) {
        COPY(c->sums[index], c->white[index], f->count);
        cgri_pull(&f->filters[k], c->sums[index]);
        cgri_sum_onwards(&f->filters[k].at, c->sums[index], c->sums[index],
                         c->sums[index] + f->count);
    }
    return c->sums[index];
}

/* The axes must come in their order, since they share a filter's work. */
bool cgri_scan(course_fit *f, size_t axis, double *weights, double *rights)
{
    size_t n = 2 * f->count, own = filter_of(f, axis);
    double *rows = f->work + SCAN_ROWS * f->count;
    if (own == axis)
        COPY(weights, f->filters[own].step, n);
    for (size_t j = 0; own == axis && j < f->m; j++) {
        if (!sums_of(f, f->columns[j], own, own))
            return false;
        COPY(rows + j * n, f->columns[j]->sums[own], n);
        for (size_t k = 0; k < j; k++)
            add_scaled(n, -factor_row(f, own, j)[k], rows + k * n, rows + j * n);
        scale_by(n, over(1, factor_row(f, own, j)[j]), rows + j * n);
        for (size_t i = 0; i < n; i++)
            weights[i] -= square(rows[j * n + i]);
    }
    if (!sums_of(f, &f->data, axis, own))
        return false;
    COPY(rights, f->data.sums[axis], n);
    for (size_t j = 0; j < f->m; j++)
        add_scaled(n, -f->solved[axis][j], rows + j * n, rights);
    return true;
}

static void try_each_reading(course_fit *f, const noise_levels *noise, bool steps_only, offers *o)
{
    size_t n = f->count;
    double *weights = cgri_fit_rows(f, SCAN_ROWS + 2 * f->m);
    if (!weights)
        return;
    double *rights = weights + 2 * n, *gains = rights + 2 * n;
    CLEAR(gains, 2 * n);
    for (size_t axis = 0; axis < f->dim && cgri_scan(f, axis, weights, rights); axis++) {
        const double *whole = f->filters[filter_of(f, axis)].step;
        for (size_t i = 0; i < 2 * n; i++)
            gains[i] += weights[i] > 1e-8 * whole[i]
                            ? square(rights[i]) / (weights[i] * noise->level[axis])
                            : 0;
    }
    for (size_t ramp = 0; ramp < 2U - steps_only; ramp++, gains += n) {
        size_t best = 1;
        for (size_t i = 2; i + ramp < n; i++)
            best = gains[i] > gains[best] * (1 + 1e-9) ? i : best;
        if (best + ramp < n)
            try_term(f, term_at(f, ramp ? TERM_RAMP : TERM_STEP, best), o);
    }
    o->tried += 2 * (double)n;
}

static double shortest_scale(const course_fit *f, const term *g)
{
    return fmin(traits_of(g)->shortest * f->model->history->interval,
                SHORTEST * (g->end - g->origin));
}

/* Tries a term with its shape some rungs, or some intervals, further on. An origin needs two whole
 * intervals after it, or else it would fit any two last readings for the price of one. */
static double try_nearby(course_fit *f, term g, double step, offers *o)
{
    if (traits_of(&g)->shape == SHAPE_SCALE) {
        g.scale *= pow(RUNG, step);
        bool allowed = g.scale >= shortest_scale(f, &g) && g.scale <= LONGEST * (g.end - g.origin);
        return allowed ? try_term(f, g, o) : INFINITY;
    }
    g.origin += step * (f->times[g.index + 1] - f->times[g.index]);
    if (!(g.origin > f->times[0] && g.origin <= f->times[f->count - 3] &&
          g.origin < f->times[f->count - 1]))
        return INFINITY;
    while (f->times[g.index] > g.origin)
        g.index--;
    while (f->times[g.index + 1] <= g.origin)
        g.index++;
    return try_term(f, g, o);
}

static void refine(course_fit *f, term_kind kind, offers *o)
{
    for (int k = 1; k <= HALVINGS; k++) {
        term from = o->terms[kind];
        double score = o->scores[kind], below = try_nearby(f, from, -ldexp(1, -k), o),
               above = try_nearby(f, from, ldexp(1, -k), o);
        if (isinf(fmin(below, above)) || fabs((isfinite(below) ? below : above) - score) +
                                                 fabs((isfinite(above) ? above : below) - score) <
                                             2 * FLAT)
            return;
    }
}

/* Every kind that may begin at such a place, with its origin there. */
static void try_from(course_fit *f, unsigned place, const term *origin, bool curves, offers *o)
{
    for (term_kind kind = 0; kind < TERM_KINDS; kind++) {
        term g = {kind, origin->index, origin->origin, .end = f->times[f->count - 1]};
        if (!(traits_of(&g)->candidates & place) || (kind != TERM_RATE) != curves)
            continue;
        g.scale = shortest_scale(f, &g);
        if (traits_of(&g)->shape != SHAPE_SCALE)
            try_term(f, g, o);
        for (int rung = 0; g.scale > 0 && g.scale * pow(RUNG, rung) <= LONGEST * (g.end - g.origin);
             rung++)
            try_nearby(f, g, rung, o);
    }
}

static void try_curves(course_fit *f, const term *former, offers *o)
{
    term start = term_at(f, TERM_RATE, 0);
    try_from(f, AT_START, &start, true, o);
    for (size_t i = 0; i <= f->terms.count; i++) {
        const term *g = i < f->terms.count ? &f->terms.items[i] : former;
        if (g && is_lasting(g) && g->origin > f->times[0] && g->index + 2 < f->count &&
            (g == former || traits_of(g)->candidates & AT_EACH_READING))
            try_from(f, traits_of(g)->sudden ? AT_STEPS : AT_CHANGES, g, true, o);
    }
}

/* A season needs the span that shows it. And a robot itself swings with the day, so its targets
 * wait with that until its disturbances have had their turn. */
static bool is_on_offer(const course_fit *f, const term *g)
{
    bool waits = f->model->epochs->robots && !f->model->drifting && g->kind == TERM_SEASON &&
                 g->scale <= DAY;
    return f->times[f->count - 1] - f->times[0] >= g->end && !waits;
}

offers cgri_find_offers(course_fit *f, const term *former, bool steps_only)
{
    const series_model *m = f->model;
    offers o = {0};
    fit_score before = cgri_score_fit(f);
    term start = term_at(f, TERM_RATE, 0);
    fill_with(TERM_KINDS, INFINITY, o.scores);
    if (!steps_only)
        try_from(f, AT_START, &start, false, &o);
    try_each_reading(f, &before.noise, steps_only, &o);
    if (steps_only)
        return o;
    for (const term *g = m->swings.items; g < END(m->swings); g++)
        if (is_on_offer(f, g))
            try_term(f, *g, &o);
    if ((former && is_lasting(former)) || count_lasting(f->terms.items, f->terms.count) ||
        o.scores[o.best_lasting] < before.score + PROMISING)
        try_curves(f, former, &o);
    for (term_kind kind = 0; kind < TERM_KINDS; kind++)
        if (CGRI_TERMS[kind].shape && o.scores[kind] < before.score + PROMISING)
            refine(f, kind, &o);
    return o;
}
