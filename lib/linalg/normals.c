/* The dense solver. Leading unknowns that are not coupled with one another, as orientations
 * are not, are eliminated by hand; LAPACK factors the rest. */
#include "linalg/normals.h"
#include "core/buckets.h"

/* Above this order the sparse solver is the faster one. */
enum {
    DENSE_ORDER = 120
};

/* An entry that couples an eliminated unknown with one of the rest. */
typedef struct {
    size_t rest, entry;
    double multiplier; /* the entry over the eliminated unknown's diagonal */
} coupling;

typedef struct {
    solver base;
    size_t eliminated, rest;
    size_t *first; /* the couplings of eliminated unknown e are first[e] .. first[e + 1] - 1 */
    coupling *couplings;
    double *pivots, *factor, *scale;
} dense_solver;

static void eliminate(dense_solver *s, size_t e, const double *values)
{
    s->pivots[e] = values[diagonal_of(&s->base.pattern, e)];
    for (size_t i = s->first[e]; i < s->first[e + 1]; i++) {
        coupling *a = &s->couplings[i];
        a->multiplier = values[a->entry] / s->pivots[e];
        for (const coupling *b = &s->couplings[s->first[e]]; b <= a; b++)
            s->factor[a->rest * s->rest + b->rest] -= a->multiplier * values[b->entry];
    }
}

static bool factor(solver *base, const double *values, double tolerance)
{
    dense_solver *s = (dense_solver *)base;
    const sparse_pattern *pattern = &base->pattern;
    CLEAR(s->factor, s->rest * s->rest);
    for (size_t i = 0; i < s->rest; i++) {
        size_t column = s->eliminated + i;
        for (size_t k = pattern->starts[column]; k < pattern->starts[column + 1]; k++)
            if (pattern->rows[k] >= s->eliminated)
                s->factor[i * s->rest + pattern->rows[k] - s->eliminated] = values[k];
        s->scale[i] = values[diagonal_of(pattern, column)];
    }
    for (size_t e = 0; e < s->eliminated; e++) {
        base->refused = e;
        if (!(values[diagonal_of(pattern, e)] > 0))
            return false;
        eliminate(s, e, values);
    }
    size_t row = cgri_cholesky(s->rest, s->factor, s->scale, tolerance);
    base->refused = row == NONE ? NONE : s->eliminated + row;
    return row == NONE;
}

static cgr_status solve(cgr_context *ctx, const solver *base, size_t count, double *vectors)
{
    (void)ctx;
    const dense_solver *s = (const dense_solver *)base;
    for (size_t v = 0; v < count; v++) {
        double *x = vectors + v * base->pattern.order, *rest = x + s->eliminated;
        for (size_t e = 0; e < s->eliminated; e++)
            for (size_t i = s->first[e]; i < s->first[e + 1]; i++)
                rest[s->couplings[i].rest] -= s->couplings[i].multiplier * x[e];
        cgri_solve(s->rest, s->factor, 1, rest);
        for (size_t e = 0; e < s->eliminated; e++) {
            x[e] /= s->pivots[e];
            for (size_t i = s->first[e]; i < s->first[e + 1]; i++)
                x[e] -= s->couplings[i].multiplier * rest[s->couplings[i].rest];
        }
    }
    return CGR_OK;
}

static double *invert_rest(pool *p, const dense_solver *s)
{
    double *inverse = DUPLICATE(p, s->factor, s->rest * s->rest);
    if (inverse)
        cgri_invert_factor(s->rest, inverse);
    return inverse;
}

static void invert_eliminated(const dense_solver *s, size_t e, const double *inverse,
                              double *values)
{
    const coupling *first = &s->couplings[s->first[e]], *end = &s->couplings[s->first[e + 1]];
    double diagonal = 1 / s->pivots[e];
    for (const coupling *a = first; a < end; a++) {
        double sum = 0;
        for (const coupling *b = first; b < end; b++)
            sum += inverse[a->rest * s->rest + b->rest] * b->multiplier;
        values[a->entry] = -sum;
        diagonal += a->multiplier * sum;
    }
    values[diagonal_of(&s->base.pattern, e)] = diagonal;
}

static cgr_status invert_on_pattern(cgr_context *ctx, const solver *base, double *values)
{
    const dense_solver *s = (const dense_solver *)base;
    const sparse_pattern *pattern = &base->pattern;
    POOL(scratch, ctx);
    const double *inverse = invert_rest(scratch, s);
    TRY(scratch->status);
    for (size_t i = 0; i < s->rest; i++)
        for (size_t k = pattern->starts[s->eliminated + i];
             k < pattern->starts[s->eliminated + i + 1]; k++)
            if (pattern->rows[k] >= s->eliminated)
                values[k] = inverse[i * s->rest + pattern->rows[k] - s->eliminated];
    for (size_t e = 0; e < s->eliminated; e++)
        invert_eliminated(s, e, inverse, values);
    return CGR_OK;
}

static cgr_status invert_block(cgr_context *ctx, const solver *base, const size_t *which,
                               size_t count, double *block)
{
    const dense_solver *s = (const dense_solver *)base;
    POOL(scratch, ctx);
    const double *inverse = invert_rest(scratch, s);
    TRY(scratch->status);
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j < count; j++)
            block[i * count + j] =
                inverse[(which[i] - s->eliminated) * s->rest + which[j] - s->eliminated];
    return CGR_OK;
}

static cgr_status list_couplings(pool *p, dense_solver *s)
{
    const sparse_pattern *pattern = &s->base.pattern;
    buckets sorted = new_buckets(p, s->eliminated);
    TRY(p->status);
    s->first = sorted.starts;
    for (size_t k = pattern->starts[s->eliminated]; k < pattern->starts[pattern->order]; k++)
        if (pattern->rows[k] < s->eliminated)
            count_key(sorted, pattern->rows[k]);
    s->couplings = NEW(p, coupling, close_counts(sorted));
    TRY(p->status);
    for (size_t i = 0; i < s->rest; i++)
        for (size_t k = pattern->starts[s->eliminated + i]; pattern->rows[k] < s->eliminated; k++)
            s->couplings[take_place(sorted, pattern->rows[k])] = (coupling){.rest = i, .entry = k};
    return CGR_OK;
}

cgr_status cgri_make_solver(pool *p, sparse_pattern pattern, size_t leading, cgr_solver kind,
                            solver **made)
{
    bool large = pattern.order - leading > DENSE_ORDER && cgri_has_sparse_solver();
    if (pattern.order && (kind == CGR_SOLVER_SPARSE || (kind == CGR_SOLVER_AUTO && large)))
        return cgri_make_sparse_solver(p, pattern, NULL, 0, made);
    dense_solver *s = NEW(p, dense_solver, 1);
    TRY(p->status);
    s->base = (solver){pattern, factor, solve, invert_on_pattern, invert_block, NAN, NONE};
    while (s->eliminated < leading && pattern.starts[s->eliminated + 1] == s->eliminated + 1)
        s->eliminated++;
    s->rest = pattern.order - s->eliminated;
    TRY(cgri_reserve(p->ctx, 2 * square((double)s->rest), "the dense adjustment"));
    s->pivots = NEW(p, double, s->eliminated);
    s->factor = NEW_MATRIX(p, s->rest, s->rest);
    s->scale = NEW(p, double, s->rest);
    TRY(p->status);
    *made = &s->base;
    return list_couplings(p, s);
}
