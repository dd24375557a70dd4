/* The posterior weights of the sets that have been looked at. */
#ifndef CGRI_SEARCH_METHODS_LEDGER_H
#define CGRI_SEARCH_METHODS_LEDGER_H

#include "search/methods/prior.h"

typedef struct {
    size_t first, count; /* in `points` */
    uint64_t key;
    double v, score; /* the logarithm of the posterior, but for a constant */
    bool exact, expanded;
} visited_set;

/* The variance factor's own evidence: a sum of squares, and its degrees of freedom. */
typedef struct {
    double squares, freedom;
} variance_evidence;

/* What the posterior asks of one point, beside the others of its answer. */
struct decision_rule {
    displacement_prior prior;
    variance_evidence rest; /* with the misfit that the answer leaves */
    double log_steps[2];    /* the price of the set's size: for a further point, and for its last */
};

typedef struct {
    pool *memory;
    search_problem *problem;
    displacement_prior prior;
    variance_evidence outer; /* without the form's misfit */
    size_t most;
    double *log_priors; /* of one set, by size */
    LIST(visited_set) sets;
    LIST(size_t) points;
    size_t *slots, slot_count; /* a hash table of the sets */
    size_t best;
    double work; /* multiplications so far */
    subset_fit fit;
    double *blocks, *scratch;
} set_ledger;

/* On a large form it gives scores, but cannot fit or record a set. */
cgr_status cgri_open_ledger(pool *p, search_problem *s, size_range sizes, set_ledger *e);

/* The part of a score that depends on V and the size alone. The rest is about 0 at most. */
double cgri_score_bound(const set_ledger *e, double v, size_t count);

/* The part of a score that makes up for the idle coordinates of the benchmarks among `points`. */
double cgri_score_benchmarks(const set_ledger *e, const size_t *points, size_t count,
                             const double *estimate, const double *blocks);

/* The score of estimates with these cofactor blocks and this determinant of all their cofactors. */
double cgri_score_estimates(const set_ledger *e, double v, const size_t *points, size_t count,
                            const double *estimate, const double *blocks, double log_determinant);

/* Fits a set into `fit` and `blocks`, and returns its V, or NaN. */
double cgri_fit_for_ledger(set_ledger *e, const size_t *points, size_t count);

/* Records a set with its exact score, unless that is known. Failures stay in the pool. */
void cgri_visit_set(set_ledger *e, const size_t *points, size_t count);

/* Records a set with a rough score, unless it has one. */
void cgri_note_set(set_ledger *e, const size_t *points, size_t count, double v, double score);

/* Normalises the weights into the probabilities of sets and points. */
cgr_status cgri_close_ledger(pool *p, const set_ledger *e, method_answer *answer);

static inline double best_score(const set_ledger *e)
{
    return e->sets.items[e->best].score;
}

/* The logarithm of the likelihood ratio for a drop of `v` in the misfit, which leaves `rest`. */
static inline double log_gain_of(double v, variance_evidence rest)
{
    return isinf(rest.freedom) ? v / 2 : rest.freedom / 2 * log1p(v / rest.squares);
}

#endif
