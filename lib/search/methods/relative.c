/* Methods that test each point's displacement d in some datum against its own cofactors:
 * the modified Karlsruhe method (Susic and others 2015, section 4), confidence ellipsoids
 * (Velsink 2015, 7.3), and the iteratively weighted similarity transformation. */
#include "search/methods/methods.h"

/* The reweighting divides by a length plus this share of the smallest deviation, so that a point
 * at rest gets a finite weight. It converges linearly, and ends when no weight changes by more than
 * the given share. */
static const double SOFTENING = 1e-2, SETTLED_WEIGHTS = 1e-5;
enum {
    MAX_REWEIGHTINGS = 500
};

typedef struct {
    search_problem *problem;
    size_t n, rank;
    double *basis, *differences, *blocks; /* in any datum; the last are the diagonal of: */
    double *cofactors;                    /* NULL for a large form, which has those of its epochs */
    double *weights, *g, *b, *pulled, *inner, *d, *work;
} view;

/* The transformation acts on each term of the profile apart. */
static void spread_basis(const view *v)
{
    const cgr_connection *c = v->problem->connection;
    size_t width = v->problem->form.width;
    for (size_t k = 0; k < v->rank; k++)
        for (size_t point = 0; point < c->count; point++)
            COPY(v->basis + k * v->n + point * width + k / c->motions * c->dim,
                 c->basis + k % c->motions * c->order + point * c->dim,
                 is_blind(v->problem, point) ? 0 : c->dim);
}

/* Any generalised inverse will do, since a datum is applied to it. */
static cgr_status invert_weights(view *v)
{
    search_problem *s = v->problem;
    size_t n = v->n, width = s->form.width;
    if (!s->cofactors) {
        double *inverse = DUPLICATE(s->memory, s->form.w, n * n);
        TRY(s->memory->status);
        for (size_t i = 0; i < n; i++)
            inverse[i * (n + 1)] += is_blind(s, i / width) ? mean_diagonal(n, s->form.w, 0, n) : 0;
        if (cgri_factor_regularised(n, inverse, v->rank, v->basis, v->d) != NONE)
            return FAIL(
                s->memory->ctx, CGR_ERROR_NOT_TESTABLE,
                "this method needs every point to be testable with the profile, and one is not");
        cgri_invert_factor(n, s->cofactors = inverse);
    }
    v->cofactors = s->cofactors;
    cgri_apply(n, v->cofactors, s->form.r, v->differences);
    for (size_t first = 0; first < n; first += width)
        copy_block(n, v->cofactors, first, first, width, v->blocks + first * width);
    return CGR_OK;
}

static cgr_status start_view(pool *p, search_problem *s, view *v)
{
    size_t n = form_order(&s->form), width = s->form.width,
           rank = s->connection->motions * (width / s->connection->dim);
    *v = (view){s,
                n,
                rank,
                .basis = NEW_MATRIX(p, rank, n),
                .differences = NEW(p, double, n),
                .blocks = NEW_MATRIX(p, n, width),
                .weights = NEW(p, double, n),
                .g = NEW_MATRIX(p, rank, n),
                .b = NEW_MATRIX(p, rank, n),
                .pulled = NEW_MATRIX(p, rank, n),
                .inner = NEW_MATRIX(p, rank, rank),
                .d = NEW(p, double, n),
                .work = NEW_MATRIX(p, width, width + 1)};
    TRY(p->status);
    spread_basis(v);
    if (s->form.w)
        return invert_weights(v);
    add_scaled(n, 1 / s->form.unit, s->form.differences, v->differences);
    TRY(cgri_difference_blocks(p->ctx, s->connection, v->blocks));
    scale_by(n * width, 1 / square(s->form.unit), v->blocks);
    return CGR_OK;
}

/* The cofactors times the vectors B of the datum. */
static cgr_status pull_datum(view *v)
{
    const search_problem *s = v->problem;
    const cgr_connection *c = s->connection;
    if (v->cofactors) {
        cgri_multiply(AS_IS, AS_IS, v->rank, v->n, v->n, 1, v->b, v->cofactors, 0, v->pulled);
        return CGR_OK;
    }
    CLEAR(v->pulled, v->rank * v->n);
    for (const member *m = c->members; m < c->members + 2; m++)
        TRY(cgri_add_covariance_product(s->memory->ctx, c, m, v->rank, v->b, v->pulled));
    scale_by(v->rank * v->n, 1 / square(s->form.unit), v->pulled);
    return CGR_OK;
}

/* d in the datum of the weights. */
static bool transform(view *v)
{
    COPY(v->g, v->basis, v->rank * v->n);
    if (!cgri_datum_basis(v->n, v->rank, v->g, v->weights, v->b))
        return false;
    COPY(v->d, v->differences, v->n);
    for (size_t k = 0; k < v->rank; k++)
        add_scaled(v->n, -dot(v->n, v->b + k * v->n, v->differences), v->g + k * v->n, v->d);
    return true;
}

static void test_points(view *v, method_answer *answer)
{
    size_t n = v->n, width = v->problem->form.width;
    ASSUME(width > 0);

    cgri_datum_correction(n, v->rank, v->g, v->b, v->inner, v->pulled);
    for (size_t point = 0; point < v->problem->form.count; point++) {
        double *block = answer->regions + point * width * width;
        const double *own = v->blocks + point * width * width;
        for (size_t cell = 0; cell < width * width; cell++) {
            size_t i = point * width + cell / width, j = point * width + cell % width;
            block[cell] = in_datum(n, v->rank, v->g, v->pulled, i, j, own[cell]);
        }
        COPY(v->work, block, width * width);
        bool holds_datum =
            mean_diagonal(width, block, 0, width) < 1e-9 * mean_diagonal(width, own, 0, width);
        answer->tests[point] = cgri_search_test(
            v->problem,
            holds_datum ? NAN : cgri_weighted_square(width, v->d + point * width, v->work), width);
    }
    answer->hypotheses += (double)v->problem->form.count;
}

/* Minimises the sum of the lengths of the displacements. */
static void reweight(view *v)
{
    const reduced_form *form = &v->problem->form;
    double noise = INFINITY;
    for (size_t i = 0; i < v->n; i++)
        noise = fmin(noise, SOFTENING / sqrt(form->scale[i]));
    for (int round = 0; round < MAX_REWEIGHTINGS; round++) {
        double change = 0;
        for (size_t i = 0; i < v->n; i++) {
            const double *d = v->d + i / form->width * form->width;
            double weight = v->weights[i] > 0 ? 1 / (sqrt(dot(form->width, d, d)) + noise) : 0;
            change = fmax(change, weight > 0 ? fabs(v->weights[i] / weight - 1) : 0);
            v->weights[i] = weight;
        }
        if (!transform(v) || change < SETTLED_WEIGHTS)
            return;
    }
}

/* Takes the reference point that fails worst out of the datum, unless the rest cannot hold it. */
static bool drop_worst(view *v, const method_answer *answer)
{
    size_t width = v->problem->form.width, worst = NONE;
    for (size_t point = 0; point < v->problem->form.count; point++)
        if (v->weights[point * width] > 0 && rejects(answer->tests[point]) &&
            (worst == NONE || answer->tests[point].v > answer->tests[worst].v))
            worst = point;
    if (worst == NONE)
        return false;
    fill_with(width, 0, v->weights + worst * width);
    return transform(v);
}

typedef enum {
    DATUM_OF_ALL,     /* the reference points, whatever their tests say */
    DATUM_OF_PASSING, /* those of them that pass */
    DATUM_REWEIGHTED
} datum_rule;

static cgr_status test_in_datum(pool *p, search_problem *s, datum_rule rule, method_answer *answer)
{
    size_t count = s->form.count, width = s->form.width;
    POOL(scratch, p->ctx);
    view v;
    candidate moved = {.points = NEW(p, size_t, count)};
    answer->tests = NEW(p, verdict, count);
    answer->regions = NEW_MATRIX(p, count * width, width);
    TRY(p->status);
    TRY(start_view(scratch, s, &v));
    for (size_t point = 0; point < count; point++)
        fill_with(width, !s->reference || s->reference[point], v.weights + point * width);
    if (!transform(&v))
        return FAIL(
            p->ctx, CGR_ERROR_NOT_TESTABLE,
            "nothing is testable: the reference points are too few to fix the transformation");
    if (rule == DATUM_REWEIGHTED)
        reweight(&v);
    do {
        TRY(cgri_checkpoint(p->ctx, "searching", 0));
        TRY(pull_datum(&v));
        test_points(&v, answer);
    } while (rule == DATUM_OF_PASSING && drop_worst(&v, answer));
    for (size_t point = 0; point < count; point++)
        if (rejects(answer->tests[point]))
            moved.points[moved.count++] = point;

    moved.q = moved.count * width;
    TRY(cgri_form_v(p->ctx, &s->form, moved.points, moved.count, &moved.v));
    moved.score = moved.v;
    answer->best = moved;
    answer->proven = false;
    return CGR_OK;
}

cgr_status cgri_modified_karlsruhe(pool *p, search_problem *s, method_answer *answer)
{
    return test_in_datum(p, s, DATUM_OF_PASSING, answer);
}

cgr_status cgri_iwst(pool *p, search_problem *s, method_answer *answer)
{
    return test_in_datum(p, s, DATUM_REWEIGHTED, answer);
}

cgr_status cgri_ellipsoids(pool *p, search_problem *s, method_answer *answer)
{
    return test_in_datum(p, s, DATUM_OF_ALL, answer);
}
