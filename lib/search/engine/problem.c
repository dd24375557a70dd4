#include "search/engine/problem.h"

#include "statistics/pattern.h"

#include <float.h>

/* Under too low a noise no size explains the misfit, and no proof ends. The proofs that help a
 * search under the right noise take less than this. */
static const double REPEATED_WORK = 2e7;

/* The default budgets, in units of node_cost: a tenth of a second, or a few seconds where the best
 * subset is the whole point. */
static const double USUAL_WORK = 3e9, PATIENT_WORK = 1e11;

cgr_status cgri_start_problem(pool *p, search_problem *s)
{
    s->memory = p;
    s->cofactors = NULL;
    s->known_levels = NEW(p, verdict, 2 * ((s->form.w ? form_order(&s->form) : s->form.width) + 1));
    return p->status;
}

static verdict test_at(search_problem *s, verdict *level, double v, size_t q)
{
    if (level->denominator == 0)
        *level = cgri_level(&s->levels, q);
    return cgri_decide(*level, v, s->levels.variance);
}

verdict cgri_search_test(search_problem *s, double v, size_t q)
{
    bool kept = q <= (s->form.w ? form_order(&s->form) : s->form.width);
    return kept ? test_at(s, &s->known_levels[2 * q], v, q) : cgri_test(&s->levels, v, q);
}

verdict cgri_rest_test(search_problem *s, double v, size_t q)
{
    verdict unknown = {0};
    return test_at(s, s->form.w ? &s->known_levels[2 * q + 1] : &unknown, s->form.misfit - v,
                   s->form.redundancy - q);
}

size_t cgri_idle_in(const search_problem *s, const candidate *set)
{
    size_t count = 0;
    for (size_t i = 0; s->idle && i < set->count; i++)
        count += is_benchmark(s->connection, connection_point(s, set->points[i]));
    return 2 * count * (s->form.width / 3);
}

verdict cgri_test_rest_of(search_problem *s, const candidate *set)
{
    if (!s->idle)
        return cgri_rest_test(s, set->v, set->q);
    size_t taken = set->q + s->idle - cgri_idle_in(s, set);
    return cgri_test(&s->levels, s->form.misfit - set->v,
                     s->form.redundancy - min_size(taken, s->form.redundancy));
}

cgr_status cgri_add_step(pool *p, search_problem *s, candidate moved, method_answer *answer)
{
    if (s->brief)
        return CGR_OK;
    moved.points = DUPLICATE(p, moved.points, moved.count);
    TRY(p->status);
    cgri_sort_points(moved.points, moved.count);
    return PUSH(p, answer->steps, (search_step){moved, cgri_test_rest_of(s, &moved)});
}

cgr_status cgri_accept(pool *p, candidate best, method_answer *answer)
{
    best.points = DUPLICATE(p, best.points, best.count);
    TRY(p->status);
    cgri_sort_points(best.points, best.count);
    answer->best = best;
    return CGR_OK;
}

unsigned cgri_families(const search_problem *s)
{
    if (s->options->families)
        return s->options->families;
    return 1U << CGR_PART_INDIVIDUAL | s->method->extra_families |
           (s->options->groups > 1 ? 1U << CGR_PART_SHIFT : 0);
}

size_t cgri_body_width(const search_problem *s, cgr_part_kind kind)
{
    size_t dim = s->connection->dim;
    return cgri_motion_count(dim, cgri_family_freedoms(kind)) * (s->form.width / dim);
}

size_range cgri_family_sizes(const search_problem *s, cgr_part_kind kind)
{
    const reduced_form *form = &s->form;
    size_range wanted = s->options->sizes, sizes = {1, form->count};
    bool has_datum = form->rank < form_order(form), exact = s->method->fixed_size;
    if (kind == CGR_PART_INDIVIDUAL) {
        /* Unless asked to, a set must leave something to check the stable points by. */
        size_t spare = has_datum && !wanted.most && form->rank > form->width;
        sizes.most = (form->rank - spare) / form->width;
    } else {
        size_t width = cgri_body_width(s, kind);
        bool alone = exact || !(cgri_families(s) & 1U << CGR_PART_INDIVIDUAL);
        sizes.fewest = alone ? (width + form->width - 1) / form->width : width / form->width + 1;
        /* A shifted set and the rest test alike, so the smaller stands for both. */
        sizes.most = width > form->rank                 ? 0
                     : !has_datum                       ? form->count
                     : kind == CGR_PART_SHIFT && !exact ? form->count / 2
                                                        : form->count - 1;
    }
    sizes.fewest = max_size(sizes.fewest, exact ? wanted.most : wanted.fewest);
    sizes.most = wanted.most ? min_size(sizes.most, wanted.most) : sizes.most;
    return sizes;
}

double cgri_count_sets(size_t count, size_range sizes)
{
    double sum = 0;
    for (size_t size = sizes.fewest; size <= sizes.most && sum < DBL_MAX; size++)
        sum += cgri_binomial(count, size);
    return fmin(sum, DBL_MAX);
}

size_t cgri_node_budget(const search_problem *s)
{
    double work =
        (s->method->fixed_size ? PATIENT_WORK : USUAL_WORK) / fmax(1, (double)s->form.width / 3);
    work = s->repeated ? REPEATED_WORK : work;
    return s->options->budget ? s->options->budget : (size_t)(work / node_cost(&s->form));
}
