/* The search for the cheapest choice: whole set-ups are dropped while that leaves no fault, and
 * then the choice is annealed.
 *
 * The annealing may pass through choices with faults, and pays for each. No one price suits all
 * networks, nor all points of one. So a price rises while its fault is there and falls while it is
 * not, which settles where the fault is there for a set share of the time. That share falls with
 * the temperature, and to nothing at the end. */
#include "quality/choice/choice.h"

/* In sights. At first a set-up comes and goes now and then; at last, hardly a sight does. */
static const double HOT = 0.6, HOT_PER_SET_UP_COST = 0.1, COLD = 0.14;

/* The share of the time with a fault, at first; and the points with one, at last. */
static const double FAULTY_AT_FIRST = 0.15, FAULTY_AT_LAST = 0.15;

/* The first price of a fault, in sights; and its relative change in one stage. */
static const double FIRST_PRICE = 10, PRICE_STEP = 0.1;

enum {
    STAGES = 1000,
    LAST_STAGES = 30, /* which allow no fault */
    /* The changes that are tried: more gain about 1 % for each doubling. */
    LEAST_TRIALS = 100000,
    TRIALS_PER_SIGHT = 400,
    /* Rounding gathers to about 1e-9 over so many changes, and renewing costs less than they do. */
    CHANGES_BEFORE_RENEWAL = 2000
};

/* The multiplications of a large search, which are some ten seconds; or so many times what it takes
 * to drop every sight once. */
static const double MOST_WORK = 2e10, LEAST_SWEEPS = 4;

static bool drop_unchecked(choice *c, size_t index, index_list *change)
{
    const offered_sight *s = &c->problem->candidates.items[index];
    if (!c->is_kept[index] || cgri_unchecked(c, s, c->redundancies) == 0)
        return false;
    if (cgri_try_change(c, &index, 1, INFINITY))
        return true;
    for (size_t end = 0; end < 2; end++) { /* a point that is not compared may have to go with it */
        change->count = 0;
        cgri_vacate(c, s->ends[end], change);
        if (c->problem->points[s->ends[end]].unknown == NONE &&
            cgri_try_change(c, change->items, change->count, INFINITY))
            return true;
    }
    return false;
}

/* No observation gains redundancy by the loss of another, so the order does not matter, and what is
 * left holds every choice that has none too low. */
cgr_status cgri_drop_unchecked(cgr_context *ctx, choice *c, bool *succeeded)
{
    POOL(scratch, ctx);
    size_t count = c->problem->candidates.count;
    index_list change = {.items = NEW(scratch, size_t, count)};
    TRY(scratch->status);
    for (bool dropped = true; dropped;) {
        dropped = false;
        for (size_t i = 0; i < count; i++) {
            TRY(cgri_ask_to_go_on(ctx, "choosing the sights"));
            dropped |= drop_unchecked(c, i, &change);
        }
    }
    *succeeded = true;
    for (size_t point = 0; point < c->problem->point_count; point++)
        *succeeded &= c->faults[UNCHECKED][point] == 0;
    return CGR_OK;
}

typedef struct {
    choice *c;
    bool *best, *barred;
    double least_cost;
    index_list change;
    random_stream random;
} search;

static void try_change(search *s, double allowance)
{
    choice *c = s->c;
    if (s->change.count && cgri_try_change(c, s->change.items, s->change.count, allowance) &&
        c->cost < s->least_cost - 1e-6 && cgri_is_faultless(c)) {
        s->least_cost = c->cost;
        COPY(s->best, c->is_kept, c->problem->candidates.count);
    }
}

static void set_prices(choice *c, double price)
{
    for (size_t kind = 0; kind < FAULT_KINDS; kind++)
        fill_with(c->problem->point_count, price, c->prices[kind]);
}

/* Those with the fewest sights go first. */
static cgr_status drop_set_ups(cgr_context *ctx, search *s)
{
    const double prohibitive = 1e12;
    choice *c = s->c;
    const sight_problem *q = c->problem;
    set_prices(c, prohibitive);
    for (size_t size = 1; size <= q->longest; size++)
        for (size_t i = 0; i < q->candidates.count;) {
            size_t station = q->candidates.items[i].ends[CGR_END_FROM],
                   count = roll_of(&c->by_end[CGR_END_FROM], station).count;
            i += count;
            if (count != size)
                continue;
            TRY(cgri_ask_to_go_on(ctx, "choosing the sights"));
            s->change.count = 0;
            cgri_vacate(c, station, &s->change);
            try_change(s, 0);
        }
    return CGR_OK;
}

static double work_done(const choice *c)
{
    return c->work + c->adjusted.work + c->compared.work;
}

static void adapt_prices(choice *c, double faulty_share)
{
    const double rise = exp(PRICE_STEP * (1 - faulty_share)),
                 fall = exp(-PRICE_STEP * faulty_share), highest = 1e12;
    for (size_t kind = 0; kind < FAULT_KINDS; kind++)
        for (size_t point = 0; point < c->problem->point_count; point++)
            c->prices[kind][point] = lesser(
                c->prices[kind][point] * (c->faults[kind][point] > 0 ? rise : fall), highest);
}

static double on_the_way(double first, double last, double progress)
{
    return first * pow(last / first, progress);
}

/* A stage ends by counts and not by the clock, so the machine changes nothing. */
static cgr_status anneal(cgr_context *ctx, search *s)
{
    choice *c = s->c;
    const sight_problem *q = c->problem;
    const cgr_options *options = q->whole->options;
    double trials = options->budget ? (double)options->budget
                                    : LEAST_TRIALS + TRIALS_PER_SIGHT * (double)q->candidates.count,
           work = options->budget ? INFINITY
                                  : fmax(MOST_WORK, LEAST_SWEEPS * (double)q->rows.count *
                                                        square((double)q->order)),
           start = work_done(c);
    size_t tried = 0;
    set_prices(c, FIRST_PRICE);
    for (size_t stage = 1; stage <= STAGES; stage++) {
        double progress = (double)stage / STAGES,
               temperature =
                   on_the_way(HOT + HOT_PER_SET_UP_COST * options->set_up_cost, COLD, progress);
        TRY(cgri_checkpoint(ctx, "choosing the sights", progress));
        for (; (double)tried < progress * trials && work_done(c) - start < progress * work;
             tried++) {
            cgri_draw_change(c, s->barred, &s->random, &s->change);
            try_change(s, -temperature * log(cgri_random_uniform(&s->random)));
            if (c->changes >= CHANGES_BEFORE_RENEWAL && !cgri_renew_choice(c))
                return CGR_OK;
        }
        adapt_prices(c, stage + LAST_STAGES > STAGES
                            ? 0
                            : on_the_way(FAULTY_AT_FIRST, FAULTY_AT_LAST / (double)q->point_count,
                                         progress));
    }
    return CGR_OK;
}

cgr_status cgri_anneal(cgr_context *ctx, choice *c, bool *best)
{
    POOL(scratch, ctx);
    size_t count = c->problem->candidates.count;
    search s = {c,
                best,
                NEW(scratch, bool, count),
                c->cost,
                {.items = NEW(scratch, size_t, count)},
                cgri_random_stream(c->problem->whole->options->seed, 0)};
    TRY(scratch->status);
    for (size_t i = 0; i < count; i++)
        s.barred[i] = !(best[i] = c->is_kept[i]);
    TRY(drop_set_ups(ctx, &s));
    return anneal(ctx, &s);
}
