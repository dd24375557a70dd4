/* What every method works on, and what it hands back. */
#ifndef CGRI_SEARCH_SEARCHER_H
#define CGRI_SEARCH_SEARCHER_H

#include "levels/levels.h"
#include "search/elimination.h"
#include "search/ranking.h"

/* Up to this many points the ranking and every step are exact; beyond, only the answer is. */
enum {
    FEW_POINTS = 40
};

/* It may be run again with another r, misfit and variance; it keeps what depends on W alone. */
typedef struct {
    pool *memory;
    const cgr_options *options;
    const cgr_connection *connection;
    reduced_form form;
    const size_t *points;  /* of the connection, by point of the form; NULL if they are the same */
    const bool *reference; /* by point of the form, or NULL */
    test_levels levels;
    double epoch_squares;
    double outer_misfit; /* of the stable points outside the form */
    size_t outer_redundancy;
    double trials; /* the number of profiles that this one was picked from */
    bool brief;    /* only the answer is wanted */

    verdict *known_levels; /* by q, then by the q that leaves a rest of that size */
    double *cofactors;     /* (W + a diffuse prior)^-1 */
} searcher;

typedef struct {
    candidate moved;
    verdict rest;
} search_step;

typedef struct {
    candidate best;
    candidate unstable; /* reference points that moved and are not in `best` */
    ranking ranking;
    LIST(search_step) steps;
    bool proven;
    double hypotheses;
    double probability, *probabilities;
    verdict *tests;  /* by point, where the method has its own; q is 0 for the others */
    double *regions; /* the cofactors of those tests */

    verdict reference_test, object_test;
    bool reference_unresolved;
} finding;

/* searcher.c */
cgr_status cgri_start_searcher(pool *p, searcher *s);

/* A test of dimension q, and the test of what a hypothesis of dimension q leaves. */
verdict cgri_search_test(searcher *s, double v, size_t q);
verdict cgri_rest_test(searcher *s, double v, size_t q);
cgr_status cgri_add_step(pool *p, searcher *s, candidate moved, finding *f);
cgr_status cgri_accept(pool *p, candidate best, finding *f);

/* A bit for each family of the method. */
unsigned cgri_families(const cgr_options *options);

/* The parameters of a family that moves as a whole. */
size_t cgri_body_width(const searcher *s, cgr_part_kind kind);
size_range cgri_family_sizes(const searcher *s, cgr_part_kind kind);
double cgri_count_sets(size_t count, size_range sizes);
size_t cgri_node_budget(const searcher *s);

static inline size_t connection_point(const searcher *s, size_t point)
{
    return s->points ? s->points[point] : point;
}

static inline const double *position_of(const searcher *s, size_t point)
{
    return s->connection->positions + connection_point(s, point) * s->connection->dim;
}

static inline bool rejects(verdict test)
{
    return test.outcome == CGR_OUTCOME_REJECTED;
}

/* Receives the sets of an enumeration whose V is above the floor for their size. */
typedef struct sink sink;
struct sink {
    double *floors;
    void (*take)(sink *to, size_t *points, size_t count, double v);
};

/* enumerate.c: every testable set of up to `most` points. */
cgr_status cgri_enumerate(cgr_context *ctx, const reduced_form *form, size_t most, sink *to);

/* bodies.c, growth.c: sets that move as a whole. `proven` is cleared if not all were tried. */
cgr_status cgri_search_bodies(searcher *s, cgr_part_kind kind, size_range sizes, sink *to,
                              finding *f);

/* greedy.c: good sets of growing size. */
typedef struct {
    searcher *searcher;
    elimination moved;
    size_t *set, *trial;
    size_t budget; /* the nodes that are left */
} greedy;

cgr_status cgri_start_greedy(pool *p, searcher *s, size_t most, greedy *g);

/* Grows the set to `size` and improves it by swaps, all of which go to `best`. False if no
 * further point can be tested. */
bool cgri_grow_set(greedy *g, size_t size, ranking *best);

/* Offers every set that differs in one point from the chosen one, if that is affordable. */
void cgri_offer_swaps(greedy *g, ranking *best);

/* bound.c: makes `best` the best sets of the size of the greedy one, unless the budget ends first.
 * Only the first `needed` places are proven. */
cgr_status cgri_prove(greedy *g, size_t needed, ranking *best, bool *proven);

static inline bool is_information(cgr_method method)
{
    return method == CGR_METHOD_AICC || method == CGR_METHOD_BIC;
}

/* criteria.c: higher is better. */
double cgri_score(searcher *s, double v, size_t q);

/* The methods. */
cgr_status cgri_posterior(pool *p, searcher *s, finding *f);
cgr_status cgri_cidia(pool *p, searcher *s, finding *f);
cgr_status cgri_gct(pool *p, searcher *s, finding *f);
cgr_status cgri_best_scoring(pool *p, searcher *s, finding *f);
cgr_status cgri_joint_tests(pool *p, searcher *s, finding *f);
cgr_status cgri_datum_tests(pool *p, searcher *s, finding *f);

/* find.c: the method of the options, with the reference points tested first. */
cgr_status cgri_find(pool *p, searcher *s, finding *f);
cgr_status cgri_test_reference(searcher *s, finding *f);
bool cgri_couples_levels(cgr_method method);

#endif
