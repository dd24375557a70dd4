/* A method that needs the full matrix, on a large form: it runs on the suspects alone, with all
 * other points held stable. The suspects are the points that the posterior's climb calls moved, and
 * those that stand out most beside them. Every test still counts the whole misfit and redundancy,
 * so the method gives its usual answer as long as that lies among the suspects. */
#include "search/methods/ascent.h"

/* These methods ask at least as much of a point as the posterior does, so they seldom reach any of
 * the spare suspects. */
enum {
    SPARE_SUSPECTS = 256
};

cgr_status cgri_narrow_search(pool *p, const reduced_form *form, const candidate *suspects,
                              const wider_search *wider, search_problem *among)
{
    TRY(cgri_select_points(p, form, suspects->points, suspects->count, true, &among->form));
    among->form.rank = min_size(form->rank, form_order(&among->form));
    among->points = among->form.rows;
    among->wider = wider;
    return cgri_start_problem(p, among);
}

static cgr_status list_suspects(pool *p, search_problem *s, candidate *suspects)
{
    size_t spare = SPARE_SUSPECTS + (s->method->fixed_size ? s->options->sizes.most : 0);
    POOL(scratch, p->ctx);
    set_ledger ledger;
    FITTED_SET best = {0};
    TRY(cgri_ascend(scratch, s, &ledger, &best));
    *suspects = (candidate){.count = best.count, .points = NEW(p, size_t, best.count + spare)};
    TRY(p->status);
    COPY(suspects->points, best.points, best.count);
    TRY(cgri_add_suspects(p->ctx, &best.fit, best.points, best.count, spare, suspects));
    cgri_sort_points(suspects->points, suspects->count);
    return CGR_OK;
}

cgr_status cgri_search_suspects(pool *p, search_problem *s, method_answer *answer)
{
    search_problem among = *s;
    wider_search wider = {.count = s->form.count};
    candidate suspects;
    TRY_STAGE(p->ctx, share_of_step(0, 2), list_suspects(p, s, &suspects));
    TRY(cgri_narrow_search(p, &s->form, &suspects, &wider, &among));
    TRY(cgri_run_once(p, &among, answer));
    cgri_renumber_answer(answer, suspects.points);
    answer->proven &= suspects.count == s->form.count ||
                      (!answer->best.count && s->method->score != SCORE_INFORMATION);
    return CGR_OK;
}
