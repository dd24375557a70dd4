/* What every method works on, and what it hands back. */
#ifndef CGRI_SEARCH_ENGINE_PROBLEM_H
#define CGRI_SEARCH_ENGINE_PROBLEM_H

#include "levels/levels.h"
#include "search/engine/elimination.h"
#include "search/engine/shortlist.h"

/* Up to this many points the ranking and every step are exact; beyond, only the answer is. */
enum {
    FEW_POINTS = 40
};

/* Values of V that differ by less than this share count as equal, so that rounding cannot make a
 * search swap two sets for ever. */
#define SAME_V 1e-9

typedef struct method_traits method_traits;
typedef struct decision_rule decision_rule;
typedef struct displacement_prior displacement_prior;
typedef struct company company;

/* The large search that a form of a few suspects was taken from; see methods/suspects.c. */
typedef struct {
    size_t count;  /* of all its points */
    size_t seeded; /* the first so many suspects are its answer so far */
    const displacement_prior *prior;
    const company *sure; /* the points that were freed before the suspects were taken */
} wider_search;

/* It may be run again with another r, misfit and variance; it keeps what depends on W alone. */
typedef struct {
    pool *memory;
    const cgr_options *options;
    const method_traits *method;
    const cgr_connection *connection;
    reduced_form form;
    const size_t *points;  /* of the connection, by point of the form; NULL if they are the same */
    const bool *reference; /* by point of the form, or NULL */
    test_levels levels;
    double epoch_squares;
    double outer_misfit; /* of the stable points outside the form */
    size_t outer_redundancy;
    size_t idle;     /* the part of the form's redundancy that is only the x and y of benchmarks */
    double trials;   /* the number of profiles that this one was picked from */
    double smallest; /* the displacement that matters, per unit of the profile; or 0 */
    bool brief;      /* only the answer is wanted */
    bool repeated;   /* it is one of many, under several kinds of noise */
    const wider_search *wider; /* or NULL */

    verdict *known_levels; /* by q, then by the q that leaves a rest of that size */
    double *cofactors;     /* (W + a diffuse prior)^-1 */
} search_problem;

typedef struct {
    candidate moved;
    verdict rest;
} search_step;

/* In the points of the form. search/results turns it into an identification. */
typedef struct {
    candidate best;
    candidate unstable; /* reference points that moved and are not in `best` */
    shortlist rivals;
    LIST(search_step) steps;
    bool proven;
    double hypotheses;
    double probability, *probabilities;
    double log_price;          /* what the posterior's prior charges for the answer */
    const decision_rule *rule; /* of the posterior, or NULL */
    verdict *tests;            /* by point, where the method has its own; q is 0 for the others */
    double *regions;           /* the cofactors of those tests */
    verdict reference_test, object_test;
    bool reference_unresolved;
} method_answer;

typedef cgr_status (*method_function)(pool *p, search_problem *s, method_answer *answer);

/* What the score of a ranked hypothesis is. */
typedef enum {
    SCORE_V,
    SCORE_PROBABILITY,
    SCORE_RATIO,
    SCORE_INFORMATION /* kept negated, so that higher is better like the others */
} score_kind;

/* When the reference points get a search of their own; see methods/stages.c. */
typedef enum {
    STAGES_WITH_REFERENCE,
    STAGES_ALWAYS, /* without reference points, every point is one */
    STAGES_NEVER   /* the reference points are the method's datum */
} staging;

/* All that the rest of the library knows of a method. The rows are in methods/table.c. */
struct method_traits {
    const char *name;
    method_function run;
    method_function run_large;             /* on a large form; NULL if it needs the full matrix */
    const method_traits *first_stage;      /* the method among the reference points, if another */
    const char *score_name;                /* for the ranking, unless the score is V */
    double (*penalty)(double k, double n); /* of an information criterion */
    staging stages;
    score_kind score;
    unsigned extra_families; /* a bit for each that it searches unasked */
    bool coupled;            /* its tests follow the B-method */
    bool scores_any;         /* it can score any hypothesis by itself */
    bool takes_bodies;       /* it searches the families that move as a whole */
    bool fixed_size;         /* the caller gives the number of moved points */
    bool proves;             /* it can show that no better answer exists */
    bool repeats;            /* in a series, it may run again on what its last answer left */
};

/* problem.c */
cgr_status cgri_start_problem(pool *p, search_problem *s);

/* A test of dimension q, and the test of what a hypothesis of dimension q leaves. */
verdict cgri_search_test(search_problem *s, double v, size_t q);
verdict cgri_rest_test(search_problem *s, double v, size_t q);

/* The idle parameters of a set that holds benchmarks, and the test of its rest without those. */
size_t cgri_idle_in(const search_problem *s, const candidate *set);
verdict cgri_test_rest_of(search_problem *s, const candidate *set);

cgr_status cgri_add_step(pool *p, search_problem *s, candidate moved, method_answer *answer);
cgr_status cgri_accept(pool *p, candidate best, method_answer *answer);

/* A bit for each family of the method. */
unsigned cgri_families(const search_problem *s);

/* The parameters of a family that moves as a whole. */
size_t cgri_body_width(const search_problem *s, cgr_part_kind kind);
size_range cgri_family_sizes(const search_problem *s, cgr_part_kind kind);
double cgri_count_sets(size_t count, size_range sizes);
size_t cgri_node_budget(const search_problem *s);

/* A node of the exact search updates a factor, and has a fixed cost like that of order 60. */
static inline double node_cost(const reduced_form *form)
{
    return square((double)form_order(form)) + 4000;
}

static inline size_t connection_point(const search_problem *s, size_t point)
{
    return s->points ? s->points[point] : point;
}

static inline const double *position_of(const search_problem *s, size_t point)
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

/* exhaustive.c: every testable set of up to `most` points. */
cgr_status cgri_try_every_set(cgr_context *ctx, const reduced_form *form, size_t most, sink *to);

/* bodies.c, growth.c: sets that move as a whole. `proven` is cleared if not all were tried. */
cgr_status cgri_search_bodies(search_problem *s, cgr_part_kind kind, size_range sizes, sink *to,
                              method_answer *answer);

/* cores.c */
enum {
    KEPT_CORES = 3
};

typedef struct {
    size_t size;
    bool *holds; /* by point */
} core;

typedef struct {
    size_t count;
    core items[KEPT_CORES];
} core_list;

/* The largest congruent groups that were found among the `allowed` points (NULL: all). */
cgr_status cgri_find_cores(pool *p, search_problem *s, const bool *allowed, core_list *cores);

/* trimmed.c: the same for a large form, of which it finds one. */
cgr_status cgri_find_large_core(pool *p, search_problem *s, const bool *allowed, core_list *cores);

/* Whether moved points pull the frame of all points away from that of the nearer half. */
cgr_status cgri_is_frame_pulled(cgr_context *ctx, const search_problem *s, bool *pulled);

/* Fills in the problem's cofactors, if they exist. */
cgr_status cgri_find_cofactors(search_problem *s, bool *found);

/* The V of a single point that noise seldom reaches at any point of the form. */
double cgri_clear_misfit(const search_problem *s);

/* The points outside a core, in the order of forward selection, and the V of each beginning. */
typedef struct {
    size_t count, *points;
    double *v; /* by size */
} proposal;

/* greedy.c: good sets of growing size. */
typedef struct {
    search_problem *problem;
    elimination moved;
    size_t *set, *trial;
    size_t budget; /* the nodes that are left */
    size_t proposal_count;
    proposal proposals[KEPT_CORES];
} greedy;

cgr_status cgri_start_greedy(pool *p, search_problem *s, size_t most, greedy *g);

/* Adds the proposals of stable cores, if so many points stand out that forward selection may be
 * misled. */
cgr_status cgri_propose_cores(pool *p, size_t most, greedy *g);

/* The smallest size at which a proposal is tried. */
size_t cgri_first_proposed(const proposal *from);

/* Grows the set to `size` and improves it by swaps, all of which go to `best`. False if no
 * further point can be tested. */
bool cgri_grow_set(greedy *g, size_t size, shortlist *best);

/* Offers every set that differs in one point from the chosen one, if that is affordable. */
void cgri_offer_swaps(greedy *g, shortlist *best);

/* bound.c: makes `best` the best sets of the size of the greedy one, unless the budget ends first.
 * Only the first `needed` places are proven. */
cgr_status cgri_prove(greedy *g, size_t needed, shortlist *best, bool *proven);

#endif
