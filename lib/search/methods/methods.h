/* The methods, each of which turns a problem into an answer. */
#ifndef CGRI_SEARCH_METHODS_METHODS_H
#define CGRI_SEARCH_METHODS_METHODS_H

#include "search/engine/problem.h"

/* Shares of a method's progress: the stable cores, and the exact search for one size of a dozen. */
#define CORES_SHARE 0.2
#define PROOF_SHARE 0.1

/* table.c: NULL for an unknown method. */
const method_traits *cgri_method_traits(cgr_method method);

/* stages.c: runs the problem's method, with the reference points tested first. */
cgr_status cgri_run_method(pool *p, search_problem *s, method_answer *answer);
cgr_status cgri_test_reference(search_problem *s, method_answer *answer);

/* One stage; and its sets, from the points of that stage to those of the whole form. */
cgr_status cgri_run_once(pool *p, search_problem *s, method_answer *answer);
void cgri_renumber_answer(method_answer *answer, const size_t *points);

/* neighbours.c */
cgr_status cgri_rank_neighbours(pool *p, search_problem *s, method_answer *answer);

/* many.c, suspects.c: for large forms. */
cgr_status cgri_posterior_of_many(pool *p, search_problem *s, method_answer *answer);
cgr_status cgri_search_suspects(pool *p, search_problem *s, method_answer *answer);

/* Gives a copy of a problem the full form of some suspects. */
cgr_status cgri_narrow_search(pool *p, const reduced_form *form, const candidate *suspects,
                              const wider_search *wider, search_problem *among);

cgr_status cgri_posterior(pool *p, search_problem *s, method_answer *answer);
cgr_status cgri_cidia(pool *p, search_problem *s, method_answer *answer);
cgr_status cgri_gct(pool *p, search_problem *s, method_answer *answer);

/* criteria.c */
cgr_status cgri_best_scoring(pool *p, search_problem *s, method_answer *answer);

/* Higher is better. */
double cgri_score(search_problem *s, double v, size_t q);

/* For k parameters and n observations. */
double cgri_aicc_penalty(double k, double n);
double cgri_bic_penalty(double k, double n);

/* joint.c */
cgr_status cgri_karlsruhe(pool *p, search_problem *s, method_answer *answer);
cgr_status cgri_jag3d(pool *p, search_problem *s, method_answer *answer);

/* relative.c */
cgr_status cgri_modified_karlsruhe(pool *p, search_problem *s, method_answer *answer);
cgr_status cgri_iwst(pool *p, search_problem *s, method_answer *answer);
cgr_status cgri_ellipsoids(pool *p, search_problem *s, method_answer *answer);

/* A point that came after a step, or left before it, has no weight under that profile. It is
 * neither tested nor part of a datum. */
static inline bool is_blind(const search_problem *s, size_t point)
{
    const reduced_form *form = &s->form;
    size_t first = point * form->width;
    return !is_pair(s->connection) && form->w &&
           mean_diagonal(form_order(form), form->w, first, form->width) <=
               TESTABLE * form->scale[first];
}

#endif
