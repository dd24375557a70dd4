/* Runs a method. With reference points it runs twice: among those, with all other points free;
 * and then among the other points, against the reference points that proved stable. */
#include "search/searcher.h"

typedef cgr_status (*method_function)(pool *p, searcher *s, finding *f);

static const struct {
    const char *name;
    method_function run;
    bool coupled;
} METHODS[] = {
    {"posterior", cgri_posterior, true},
    {"cidia", cgri_cidia, true},
    {"gct", cgri_gct, false},
    {"ratio", cgri_best_scoring, true},
    {"aicc", cgri_best_scoring, true},
    {"bic", cgri_best_scoring, true},
    {"subsets", cgri_best_scoring, true},
    {"hannover", cgri_gct, false},
    {"karlsruhe", cgri_joint_tests, false},
    {"modified-karlsruhe", cgri_datum_tests, false},
    {"jag3d", cgri_joint_tests, false},
    {"iwst", cgri_datum_tests, true},
    {"ellipsoids", cgri_datum_tests, true},
};

const char *cgr_method_name(cgr_method method)
{
    return (size_t)method < COUNT_OF(METHODS) ? METHODS[method].name : NULL;
}

bool cgri_couples_levels(cgr_method method)
{
    return METHODS[method].coupled;
}

static cgr_status run(pool *p, method_function method, searcher *s, finding *f)
{
    *f = (finding){.proven = true,
                   .probability = NAN,
                   .reference_test = not_tested(),
                   .object_test = not_tested()};
    TRY(cgri_start_ranking(p, s->brief ? 1 : RANKED, s->form.count, &f->ranking));
    TRY(cgri_add_step(p, s, (candidate){0}, f));
    return s->form.redundancy ? method(p, s, f) : CGR_OK;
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

cgr_status cgri_test_reference(searcher *s, finding *f)
{
    POOL(scratch, s->memory->ctx);
    candidate objects = list_marked(scratch, s->reference, s->form.count, false);
    reduced_form form;
    TRY(scratch->status);
    TRY(cgri_restrict_form(scratch, &s->form, objects.points, objects.count, &form));
    f->object_test = cgri_search_test(s, form.misfit, form.redundancy);
    f->reference_test = cgri_rest_test(s, form.misfit, form.redundancy);
    return CGR_OK;
}

static void renumber(candidate *c, const size_t *points)
{
    for (size_t i = 0; i < c->count; i++)
        c->points[i] = points[c->points[i]];
}

static cgr_status find_unstable(pool *p, const searcher *s, const bool *loose, candidate *stable,
                                finding *first)
{
    method_function method = METHODS[s->options->method].run;
    cgr_options options = *s->options;
    searcher among = *s;
    candidate objects = list_marked(p, loose, s->form.count, true);
    *stable = list_marked(p, loose, s->form.count, false);
    TRY(p->status);
    TRY(cgri_free_points(p, &s->form, stable->points, stable->count, objects.points, objects.count,
                         &among.form));
    options.sizes.fewest = 0;
    options.families = 1U << CGR_PART_INDIVIDUAL;
    options.method = options.method == CGR_METHOD_SUBSETS ? CGR_METHOD_CIDIA : options.method;
    among.options = &options;
    among.points = stable->points;
    among.brief = s->brief || s->reference;
    TRY(cgri_start_searcher(p, &among));
    TRY(run(p, method == cgri_joint_tests ? cgri_gct : METHODS[options.method].run, &among, first));
    first->reference_unresolved =
        rejects(cgri_rest_test(&among, first->best.v, first->best.q)) && !first->best.count;
    renumber(&first->best, stable->points);
    for (size_t i = 0; i < first->steps.count; i++)
        renumber(&first->steps.items[i].moved, stable->points);
    return CGR_OK;
}

static cgr_status find_among_loose(pool *p, const searcher *s, const candidate *loose, finding *f)
{
    searcher among = *s;
    TRY(cgri_restrict_form(p, &s->form, loose->points, loose->count, &among.form));
    among.points = loose->points;
    among.outer_misfit = fmax(s->form.misfit - among.form.misfit, 0);
    among.outer_redundancy = s->form.redundancy - among.form.redundancy;
    TRY(cgri_start_searcher(p, &among));
    TRY(run(p, METHODS[s->options->method].run, &among, f));
    renumber(&f->best, loose->points);
    for (size_t i = 0; i < f->steps.count; i++)
        renumber(&f->steps.items[i].moved, loose->points);
    for (size_t i = 0; i < f->ranking.count; i++)
        renumber(&f->ranking.items[i], loose->points);
    verdict *tests = f->tests ? NEW(p, verdict, s->form.count) : NULL;
    for (size_t i = 0; tests && i < loose->count; i++)
        tests[loose->points[i]] = f->tests[i];
    f->tests = tests;
    return p->status;
}

static cgr_status join_stages(pool *p, size_t count, const candidate *stable, const finding *first,
                              const candidate *loose, finding *f)
{
    double *probabilities = first->probabilities || f->probabilities ? NEW(p, double, count) : NULL;
    bool *left = NEW(p, bool, count);
    TRY(p->status);
    for (size_t i = 0; f->probabilities && i < loose->count; i++)
        probabilities[loose->points[i]] = f->probabilities[i];
    for (size_t i = 0; first->probabilities && i < stable->count; i++)
        probabilities[stable->points[i]] = first->probabilities[i];
    f->probability = probabilities ? (f->probabilities ? f->probability : 1) *
                                         (first->probabilities ? first->probability : 1)
                                   : NAN;
    f->probabilities = probabilities;
    for (size_t i = 0; i < first->best.count; i++)
        left[first->best.points[i]] = true;
    for (size_t i = 0; i < f->best.count; i++)
        left[f->best.points[i]] = false;
    f->unstable = list_marked(p, left, count, true);
    f->proven = f->proven && first->proven;
    f->hypotheses += first->hypotheses;
    f->reference_unresolved = first->reference_unresolved;
    return p->status;
}

static cgr_status find_in_stages(pool *p, searcher *s, finding *f)
{
    size_t count = s->form.count;
    bool *is_loose = NEW(p, bool, count);
    candidate stable;
    finding first;
    TRY(p->status);
    for (size_t i = 0; i < count; i++)
        is_loose[i] = s->reference && !s->reference[i];
    TRY(find_unstable(p, s, is_loose, &stable, &first));
    for (size_t i = 0; i < first.best.count; i++)
        is_loose[first.best.points[i]] = true;
    candidate loose = list_marked(p, is_loose, count, true);
    TRY(p->status);
    TRY(find_among_loose(p, s, &loose, f));
    if (!s->reference)
        f->steps = first.steps;
    return join_stages(p, count, &stable, &first, &loose, f);
}

cgr_status cgri_find(pool *p, searcher *s, finding *f)
{
    method_function method = METHODS[s->options->method].run;
    if (method == cgri_joint_tests || (s->reference && method != cgri_datum_tests))
        TRY(find_in_stages(p, s, f));
    else
        TRY(run(p, method, s, f));
    return s->reference && !s->brief ? cgri_test_reference(s, f) : CGR_OK;
}
