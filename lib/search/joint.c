/* The Karlsruhe method and JAG3D's procedure (gnss-comparison, sections 3 and 5). In a joint
 * adjustment with common reference points, every other point has coordinates in each epoch; that
 * is the hypothesis that they all moved. Each is then tested by itself. */
#include "search/searcher.h"

/* JAG3D takes the variance from the joint adjustment, and so includes the reference points. */
static test_levels joint_levels(const searcher *s)
{
    test_levels levels = s->levels;
    double redundancy = levels.denominator + (double)s->outer_redundancy;
    if (s->options->method == CGR_METHOD_JAG3D && isfinite(redundancy) && s->epoch_squares > 0) {
        levels.variance = (s->epoch_squares + s->outer_misfit) / redundancy;
        levels.denominator = fmax(redundancy - (double)s->form.width, 1);
    }
    return levels;
}

cgr_status cgri_joint_tests(pool *p, searcher *s, finding *f)
{
    size_t count = s->form.count, width = s->form.width;
    POOL(scratch, p->ctx);
    subset_fit fit = cgri_new_fit(scratch, &s->form, count);
    size_t *points = NEW(scratch, size_t, count);
    double *work = NEW_MATRIX(scratch, width, width + 1);
    f->tests = NEW(p, verdict, count);
    TRY(scratch->status);
    TRY(p->status);
    for (size_t i = 0; i < count; i++)
        points[i] = i;
    cgri_fit_subset(&s->form, points, count, &fit);
    test_levels levels = joint_levels(s),
                prior = {.variance = 1, .denominator = INFINITY, .alpha = levels.alpha};
    verdict level = cgri_level(&levels, width), prior_level = cgri_level(&prior, width);
    candidate moved = {.points = points};
    for (size_t i = 0; i < count; i++) {
        double v = cgri_own_form(&fit, width, i, work);
        f->tests[i] = cgri_decide(level, v, levels.variance);
        if (rejects(f->tests[i]) &&
            (s->options->method != CGR_METHOD_JAG3D || rejects(cgri_decide(prior_level, v, 1))))
            points[moved.count++] = i;
    }
    moved.q = moved.count * width;
    moved.v = moved.score = cgri_subset_form(&s->form, points, moved.count, &fit);
    f->hypotheses += (double)count;
    f->proven = false;
    return cgri_accept(p, moved, f);
}
