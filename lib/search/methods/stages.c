/* Runs a method, in two stages if there are reference points (Pelzer's order of tests;
 * Susic and others 2015, sections 2.3 to 2.5).
 *
 * The first stage asks which reference points moved. The other points must have no say in that,
 * so they are set free: their columns are eliminated from the form, which leaves the form of the
 * reference points alone. The second stage asks which of the loose points moved: the other
 * points, and the reference points that have just failed. The stable ones are held, by keeping
 * only the rows and columns of the loose ones. That form has no datum defect, so all of its
 * points may move.
 *
 * Both forms are of the same kind as the whole one, so any method runs on them unchanged. The
 * misfit of the first and the estimates of the second are independent, which is why the
 * probability of the answer is the product of the two. */
#include "search/methods/methods.h"

cgr_status cgri_run_once(pool *p, search_problem *s, method_answer *answer)
{
    *answer = (method_answer){.proven = true,
                              .probability = NAN,
                              .reference_test = not_tested(),
                              .object_test = not_tested()};
    TRY(cgri_start_shortlist(p, s->brief ? 1 : RANKED, s->form.count, &answer->rivals));
    TRY(cgri_add_step(p, s, (candidate){0}, answer));
    method_function run = s->form.w ? s->method->run : s->method->run_large;
    return s->form.redundancy ? run(p, s, answer) : CGR_OK;
}

/* The points whose mark is `wanted`. */
static candidate list_marked(pool *p, const bool *marks, size_t count, bool wanted)
{
    candidate list = {.points = NEW(p, size_t, count)};
    for (size_t i = 0; list.points && i < count; i++)
        if (marks[i] == wanted)
            list.points[list.count++] = i;
    return list;
}

/* The points that are tested against the reference points. */
static bool *mark_objects(pool *p, const search_problem *s)
{
    bool *marks = NEW(p, bool, s->form.count);
    for (size_t i = 0; marks && s->reference && i < s->form.count; i++)
        marks[i] = !s->reference[i] && !is_blind(s, i);
    return marks;
}

/* The whole misfit splits into what the other points can explain, and that of the reference
 * points. */
cgr_status cgri_test_reference(search_problem *s, method_answer *answer)
{
    POOL(scratch, s->memory->ctx);
    const bool *marks = mark_objects(scratch, s);
    TRY(scratch->status);
    candidate objects = list_marked(scratch, marks, s->form.count, true);
    objects.q = objects.count * s->form.width;
    TRY(scratch->status);
    TRY(cgri_form_v(scratch->ctx, &s->form, objects.points, objects.count, &objects.v));
    TRY(cgri_require_frame(scratch->ctx, objects.v));
    answer->object_test = cgri_search_test(s, objects.v, objects.q - cgri_idle_in(s, &objects));
    answer->reference_test = cgri_test_rest_of(s, &objects);
    return CGR_OK;
}

static void renumber(candidate *c, const size_t *points)
{
    for (size_t i = 0; i < c->count; i++)
        c->points[i] = points[c->points[i]];
}

void cgri_renumber_answer(method_answer *answer, const size_t *points)
{
    renumber(&answer->best, points);
    for (size_t i = 0; i < answer->steps.count; i++)
        renumber(&answer->steps.items[i].moved, points);
    for (size_t i = 0; i < answer->rivals.count; i++)
        renumber(&answer->rivals.items[i], points);
}

/* The first stage. `stable` receives the reference points, and `first` those of them that moved. */
static cgr_status find_unstable(pool *p, const search_problem *s, const bool *loose,
                                candidate *stable, method_answer *first)
{
    cgr_options options = *s->options;
    search_problem among = *s;
    candidate objects = list_marked(p, loose, s->form.count, true);
    *stable = list_marked(p, loose, s->form.count, false);
    TRY(p->status);
    TRY(cgri_free_points(p, &s->form, stable->points, stable->count, objects.points, objects.count,
                         &among.form));
    options.sizes.fewest = 0;
    options.families = 1U << CGR_PART_INDIVIDUAL;
    among.method = s->method->first_stage ? s->method->first_stage : s->method;
    among.options = &options;
    among.points = stable->points;
    among.idle = s->idle - min_size(s->idle, cgri_idle_in(s, &objects));
    among.brief = s->brief || s->reference;
    TRY(cgri_start_problem(p, &among));
    TRY(cgri_run_once(p, &among, first));
    first->reference_unresolved =
        rejects(cgri_test_rest_of(&among, &first->best)) && !first->best.count;
    cgri_renumber_answer(first, stable->points);
    return CGR_OK;
}

/* The second stage. */
static cgr_status find_among_loose(pool *p, const search_problem *s, const candidate *loose,
                                   method_answer *answer)
{
    search_problem among = *s;
    TRY(cgri_restrict_form(p, &s->form, loose->points, loose->count, &among.form));
    among.points = loose->points;
    among.outer_misfit = fmax(s->form.misfit - among.form.misfit, 0);
    among.idle = cgri_idle_in(s, loose);
    among.outer_redundancy = s->form.redundancy - s->idle - (among.form.redundancy - among.idle);
    TRY(cgri_start_problem(p, &among));
    TRY(cgri_run_once(p, &among, answer));
    cgri_renumber_answer(answer, loose->points);
    verdict *tests = answer->tests ? NEW(p, verdict, s->form.count) : NULL;
    for (size_t i = 0; tests && i < loose->count; i++)
        tests[loose->points[i]] = answer->tests[i];
    answer->tests = tests;
    return p->status;
}

/* A reference point that failed the first stage counts as moved, even if the second passes it. */
static cgr_status join_stages(pool *p, size_t count, const candidate *stable,
                              const method_answer *first, const candidate *loose,
                              method_answer *answer)
{
    double *probabilities =
        first->probabilities || answer->probabilities ? NEW(p, double, count) : NULL;
    bool *left = NEW(p, bool, count);
    TRY(p->status);
    for (size_t i = 0; answer->probabilities && i < loose->count; i++)
        probabilities[loose->points[i]] = answer->probabilities[i];
    for (size_t i = 0; first->probabilities && i < stable->count; i++)
        probabilities[stable->points[i]] = first->probabilities[i];
    answer->probability = probabilities ? (answer->probabilities ? answer->probability : 1) *
                                              (first->probabilities ? first->probability : 1)
                                        : NAN;
    answer->probabilities = probabilities;
    for (size_t i = 0; i < first->best.count; i++)
        left[first->best.points[i]] = true;
    for (size_t i = 0; i < answer->best.count; i++)
        left[answer->best.points[i]] = false;
    answer->unstable = list_marked(p, left, count, true);
    if (answer->unstable.count)
        answer->log_price +=
            first->log_price * (double)answer->unstable.count / (double)first->best.count;
    answer->rule = answer->rule ? answer->rule : first->rule;
    answer->proven = answer->proven && first->proven;
    answer->hypotheses += first->hypotheses;
    answer->reference_unresolved = first->reference_unresolved;
    return p->status;
}

static cgr_status run_in_stages(pool *p, search_problem *s, method_answer *answer)
{
    size_t count = s->form.count;
    bool *is_loose = mark_objects(p, s);
    candidate stable;
    method_answer first;
    TRY(p->status);
    TRY_STAGE(p->ctx, share_of_step(0, 2), find_unstable(p, s, is_loose, &stable, &first));
    for (size_t i = 0; i < first.best.count; i++)
        is_loose[first.best.points[i]] = true;
    candidate loose = list_marked(p, is_loose, count, true);
    TRY(p->status);
    TRY(find_among_loose(p, s, &loose, answer));
    if (!s->reference)
        answer->steps = first.steps;
    return join_stages(p, count, &stable, &first, &loose, answer);
}

cgr_status cgri_run_method(pool *p, search_problem *s, method_answer *answer)
{
    staging stages = s->method->stages;
    if (stages == STAGES_ALWAYS || (stages == STAGES_WITH_REFERENCE && s->reference))
        TRY(run_in_stages(p, s, answer));
    else
        TRY(cgri_run_once(p, s, answer));
    return s->reference && !s->brief ? cgri_test_reference(s, answer) : CGR_OK;
}
