/* Simulated surveys (Nowel 2020, 3.5). With W = L L' factored once, a survey in which the points
 * moved by u gives r = L (z + L'u) and the misfit |z + L'u|^2, for standard normal z. A
 * run with flaws, or one that estimates the noise, needs whole epochs instead (surveys.c), and
 * gives them to the engine that the plan names. */
#include "quality/quality.h"
#include "series/history.h"

#include <stdatomic.h>

enum {
    RUNS_PER_CHECKPOINT = 16
};

/* One thread's own problem and arrays. */
typedef struct {
    cgr_context context;
    pool memory;
    search_problem problem;
    size_t *shuffled;
    double *truth, *r;
    bool *found;
    cgr_status status;
    double sums[SUM_COUNT];
    char gap[128]; /* keeps the sums out of the next thread's cache lines */
} runner;

typedef struct {
    const cgr_simulation *simulation;
    search_problem plan;
    matrix_root root;      /* of W */
    survey_source surveys; /* if it has a connection */
    cgr_options options;   /* with the profile settled */
    runner *runners;
    cgr_context *caller; /* used by worker 0 alone, which is the caller's thread */
    cgr_status cancelled;
    atomic_bool stopped;
} experiment;

static void draw_direction(random_stream *random, size_t dim, const double *signs, double *x)
{
    for (size_t axis = 0; axis < dim; axis++)
        x[axis] =
            signs ? signs[axis] * fabs(cgri_random_normal(random)) : cgri_random_normal(random);
    scale_by(dim, 1 / sqrt(dot(dim, x, x)), x);
}

/* The place, from `first` on, of the point that lies nearest to the line through `centre`. */
static size_t nearest_to_line(const experiment *x, const size_t *points, size_t first, size_t count,
                              size_t centre, const double *direction)
{
    size_t dim = x->plan.form.width, best = first;
    double least = INFINITY, offset[3];
    for (size_t i = first; i < count; i++) {
        COPY(offset, position_of(&x->plan, points[i]), dim);
        add_scaled(dim, -1, position_of(&x->plan, centre), offset);
        add_scaled(dim > 1 ? dim : 0, -dot(dim, offset, direction), direction, offset);
        best = dot(dim, offset, offset) < least ? i : best;
        least = fmin(least, dot(dim, offset, offset));
    }
    return best;
}

/* The moved points are the first of `shuffled`. */
static size_t draw_truth(const experiment *x, random_stream *random, runner *w)
{
    const cgr_simulation *simulation = x->simulation;
    const cgr_options *options = simulation->options;
    size_t dim = x->plan.form.width, movable = 0;
    size_t count =
        options->simulated.fewest +
        cgri_random_below(random, options->simulated.most - options->simulated.fewest + 1);
    double signs[3], direction[3] = {0}, length = 0;
    for (size_t i = 0; i < x->plan.form.count; i++)
        if (!x->plan.reference || !x->plan.reference[i])
            w->shuffled[movable++] = i;
    for (size_t axis = 0; axis < dim; axis++)
        signs[axis] = cgri_random_below(random, 2) ? 1 : -1;
    CLEAR(w->truth, form_order(&x->plan.form));
    for (size_t i = 0; i < count; i++) {
        bool slides = i && options->heading == CGR_HEADING_SLIDE;
        size_t pick = slides
                          ? nearest_to_line(x, w->shuffled, i, movable, w->shuffled[0], direction)
                          : i + cgri_random_below(random, movable - i),
               point = w->shuffled[pick];
        w->shuffled[pick] = w->shuffled[i];
        w->shuffled[i] = point;
        bool follows = i && options->heading == CGR_HEADING_BLOCK;
        if (!follows && !slides)
            draw_direction(random, dim, options->heading == CGR_HEADING_SAME ? signs : NULL,
                           direction);
        length = follows
                     ? length
                     : draw_between(random, (double[]){simulation->shortest, simulation->longest});
        add_scaled(dim, length, direction, w->truth + point * dim);
    }
    return count;
}

static void draw_survey(const experiment *x, random_stream *random, runner *w)
{
    search_problem *s = &w->problem;
    size_t n = form_order(&s->form);
    double deviation = sqrt(x->plan.levels.variance), f = s->connection->epoch_redundancy;
    CLEAR(w->r, n);
    s->form.misfit = square(deviation) *
                     cgri_random_chi_square(random, (double)(s->form.redundancy - x->root.rank));
    for (size_t k = 0; k < x->root.rank; k++) {
        double z =
            deviation * cgri_random_normal(random) + dot(n, x->root.vectors + k * n, w->truth);
        add_scaled(n, z, x->root.vectors + k * n, w->r);
        s->form.misfit += square(z);
    }
    s->epoch_squares = square(deviation) * cgri_random_chi_square(random, f);
    if (isfinite(s->levels.denominator))
        s->levels.variance = s->epoch_squares / f;
}

/* The points in `found` have their estimates taken off the truth. */
static void add_run(const experiment *x, runner *w, size_t moved, double probability)
{
    const reduced_form *form = &x->plan.form;
    size_t count = 0, missed = 0;
    for (size_t point = 0; point < form->count; point++)
        count += w->found[point];
    for (size_t i = 0; i < moved; i++)
        missed += !w->found[w->shuffled[i]];
    w->sums[SUM_RUNS]++;
    w->sums[missed ? SUM_UNDERFITS : count > moved ? SUM_OVERFITS : SUM_SUCCESSES]++;
    w->sums[SUM_ESTIMATES] += (double)(count + missed);
    w->sums[SUM_SQUARED_ERRORS] +=
        round(TICKS * dot(form_order(form), w->truth, w->truth) / x->simulation->median_variance);
    w->sums[SUM_PROBABILITIES] += isnan(probability) ? 0 : round(TICKS * probability);
}

/* Scores the points that were found, with their individual estimates where those exist. */
static cgr_status score_run(pool *p, const experiment *x, const reduced_form *form, runner *w,
                            size_t moved, const method_answer *f)
{
    size_t dim = form->width, count = f->best.count + f->unstable.count;
    size_t *points = NEW(p, size_t, count);
    subset_fit fit = cgri_new_fit(p, form, count);
    TRY(p->status);
    COPY(points, f->best.points, f->best.count);
    COPY(points + f->best.count, f->unstable.points, f->unstable.count);
    bool estimated = !isnan(cgri_fit_subset(form, points, count, &fit));
    CLEAR(w->found, form->count);
    for (size_t i = 0; i < count; i++) {
        w->found[points[i]] = true;
        add_scaled(estimated ? dim : 0, -1, fit.estimate + i * dim, w->truth + points[i] * dim);
    }
    add_run(x, w, moved, f->probability);
    return CGR_OK;
}

/* The truth is per unit of its profile. */
static cgr_status run_model(const experiment *x, const cgr_connection *c, size_t moved, runner *w)
{
    POOL(scratch, &w->context);
    const double *profile = x->surveys.profile.values;
    cgr_history *h = NULL;
    TRY(cgri_history_of_epochs(scratch, c, x->simulation->options, &h));
    for (size_t point = 0; point < c->count; point++) {
        const track *t = &h->tracks[point];
        w->found[point] = t->moved;
        if (t->moved)
            add_scaled(c->dim, -1 / (profile[last_epoch(t)] - profile[t->epochs[0]]),
                       t->total.value, w->truth + point * c->dim);
    }
    add_run(x, w, moved, h->probability);
    return CGR_OK;
}

static cgr_status run_on_epochs(const experiment *x, random_stream *random, size_t moved, runner *w)
{
    POOL(scratch, &w->context);
    OWNED const cgr_connection *c = NULL;
    OWNED cgr_identification *r = NULL;
    reduced_form form;
    TRY(cgri_draw_survey(&w->context, &x->surveys, w->truth, random, &c));
    if (cgri_plan(x->simulation->options, c->epoch_count).finds_courses)
        return run_model(x, c, moved, w);
    TRY(cgri_search(&w->context, c, &x->options, &r));
    TRY(cgri_set_minor_aside(cgri_reopen(&w->context, r), r));
    TRY(cgri_reduce(scratch, r->connection, x->surveys.profile, &form));
    method_answer f = {.best.points = NEW(scratch, size_t, c->count),
                       .probability = r->probability};
    TRY(scratch->status);
    CLEAR(w->found, c->count);
    cgri_mark_points(&r->parts, w->found);
    for (size_t point = 0; point < c->count; point++)
        if (w->found[point])
            f.best.points[f.best.count++] = point;
    return score_run(scratch, x, &form, w, moved, &f);
}

static cgr_status run_once(const experiment *x, size_t run, runner *w)
{
    random_stream random = cgri_random_stream(x->simulation->options->seed, run);
    size_t moved = draw_truth(x, &random, w);
    if (x->surveys.connection)
        return run_on_epochs(x, &random, moved, w);
    draw_survey(x, &random, w);
    POOL(scratch, &w->context);
    method_answer f;
    TRY(cgri_run_method(scratch, &w->problem, &f));
    return score_run(scratch, x, &w->problem.form, w, moved, &f);
}

static void run_task(void *shared, size_t task, size_t worker)
{
    experiment *x = shared;
    const cgr_options *options = x->simulation->options;
    runner *w = &x->runners[worker];
    if (atomic_load(&x->stopped))
        return;
    if (!worker && (size_t)w->sums[SUM_RUNS] % RUNS_PER_CHECKPOINT == 0)
        x->cancelled =
            cgri_checkpoint(x->caller, "simulating", (double)task / (double)options->runs);
    w->status = run_once(x, options->first_run + task, w);
    if (w->status != CGR_OK || (!worker && x->cancelled != CGR_OK))
        atomic_store(&x->stopped, true);
}

static cgr_status start_runner(const cgr_context *ctx, const experiment *x, runner *w)
{
    size_t n = form_order(&x->plan.form);
    pool *p = &w->memory;
    cgri_start_helper(ctx, &w->context);
    p->ctx = &w->context;
    w->problem = x->plan;
    w->shuffled = NEW(p, size_t, n);
    w->found = NEW(p, bool, n);
    w->truth = NEW(p, double, n);
    w->problem.form.r = w->r = NEW(p, double, n);
    return cgri_start_problem(p, &w->problem);
}

static cgr_status run_all(cgr_context *ctx, experiment *x, double *sums)
{
    for (runner *w = x->runners; w < x->runners + ctx->threads; w++) {
        w->status = start_runner(ctx, x, w);
        if (w->status != CGR_OK)
            atomic_store(&x->stopped, true);
    }
    cgri_run_tasks(ctx->threads, x->simulation->options->runs, run_task, x);
    TRY(x->cancelled);
    for (const runner *w = x->runners; w < x->runners + ctx->threads; w++) {
        if (w->status != CGR_OK)
            return FAIL(ctx, w->status, "%s", w->context.message);
        add_scaled(SUM_COUNT, 1, w->sums, sums);
    }
    return CGR_OK;
}

static cgr_status factor_weights(pool *p, experiment *x)
{
    const reduced_form *form = &x->plan.form;
    size_t n = form_order(form);
    double *weights = DUPLICATE(p, form->w, n * n);
    TRY(p->status);
    TRY(cgri_find_root(p, n, weights, form->scale, &x->root));
    x->root.rank = min_size(x->root.rank, form->rank);
    return CGR_OK;
}

static cgr_status plan_experiment(pool *p, cgr_simulation *simulation, experiment *x)
{
    const cgr_connection *c = simulation->connection;
    const cgr_options *options = simulation->options;
    double *cofactors = NULL;
    size_t movable = c->count;
    REQUIRE(p->ctx, !options->nearest && options->radius == 0 && options->groups == 1,
            "connected sets and several groups cannot be simulated");
    TRY(cgri_set_up_search(p, c, options, &x->plan));
    TRY(cgri_point_cofactors(p, c, options, &x->plan.form, &cofactors));
    x->plan.brief = true;
    for (size_t point = 0; point < c->count; point++) {
        cofactors[point] = mean_diagonal(c->dim, cofactors + point * c->dim * c->dim, 0, c->dim);
        movable -= x->plan.reference && x->plan.reference[point];
    }
    REQUIRE(p->ctx, options->simulated.most <= movable, "%zu points are to move, but only %zu can",
            options->simulated.most, movable);
    simulation->median_variance = x->plan.levels.variance * cgri_median(c->count, cofactors);
    if (!isfinite(simulation->median_variance))
        return FAIL(p->ctx, CGR_ERROR_NOT_TESTABLE, "most points of this plan are not testable");
    double mdd = sqrt(x->plan.levels.noncentrality * simulation->median_variance);
    simulation->shortest = options->lengths[1] > 0 ? options->lengths[0] : mdd;
    simulation->longest = options->lengths[1] > 0 ? options->lengths[1] : 2 * mdd;
    x->options = *options;
    x->options.profile = cgri_settle_profile(c, options->profile);
    x->options.noise = cgri_weighs_noise(c, options) ? CGR_NOISE_ESTIMATED : CGR_NOISE_STATED;
    if (x->options.noise == CGR_NOISE_ESTIMATED || cgri_has_flaws(options) || has_smallest(options))
        return cgri_plan_surveys(p, c, options, &x->surveys);
    return factor_weights(p, x);
}

/* Planning costs as much as a few runs, of hundreds. */
static const double PLANNING_SHARE = 0.02;

cgr_status cgr_simulate(cgr_context *context, const cgr_connection *connection,
                        const cgr_options *options, cgr_simulation **simulation)
{
    ENTER_MAKING(context, simulation, connection);
    POOL(memory, context);
    POOL(scratch, context);
    cgr_simulation *made = NEW(memory, cgr_simulation, 1);
    options = cgri_copy_options(memory, options);
    cgri_keep(memory, connection);
    TRY(memory->status);
    *made = (cgr_simulation){.connection = connection, .options = options};
    experiment x = {
        .simulation = made, .runners = NEW(scratch, runner, context->threads), .caller = context};
    TRY(scratch->status);
    TRY_STAGE(context, PLANNING_SHARE, plan_experiment(scratch, made, &x));
    cgr_status status = run_all(context, &x, made->sums);
    for (size_t i = 0; i < context->threads; i++)
        cgri_pool_free(&x.runners[i].memory);
    TRY(status);
    return HAND_OVER(memory, made, simulation);
}
