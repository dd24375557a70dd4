/* A field from a caller's normal matrix. Like the field of an adjustment, it keeps the equations if
 * they are large and sparse, and their inverse otherwise. */
#include "field/given_normals.h"

/* With more than one entry in this many, a factor fills up, and the full inverse is cheaper. */
enum {
    CROWDED = 20
};

/* Finding the defect and inverting each take one factorisation and some solutions. */
static const double DEFECT_SHARE = 0.5;

static bool is_crowded(const sparse_pattern *pattern)
{
    return pattern->order > DENSE_COORDINATES &&
           pattern->starts[pattern->order] / pattern->order > pattern->order / CROWDED;
}

/* The datum is that of all points alike. `g` holds the null space, and receives that of
 * field_normals. */
static cgr_status choose_datum(cgr_context *ctx, given_normals *given, size_t defect, double *g,
                               double *b)
{
    size_t order = given->pattern.order, n = given->field->count * given->field->dim,
           held[SMALL_ORDER];
    POOL(scratch, ctx);
    double *weights = NEW(scratch, double, order);
    TRY(scratch->status);
    COPY(b, g, defect * order);
    cgri_choose_held(order, 0, n, defect, b, held);
    for (size_t k = 0; k < defect; k++)
        given->values[diagonal_of(&given->pattern, held[k])] += square(given->roots[held[k]]);
    for (size_t k = 0; k < defect * order; k++)
        g[k] /= given->roots[k % order];
    fill_with(n, 1, weights);
    if (!cgri_datum_basis(order, defect, g, weights, b))
        return FAIL(ctx, CGR_ERROR_GEOMETRY, "the points cannot fix the datum defect of %zu",
                    defect);
    return CGR_OK;
}

static cgr_status refuse_indefinite(cgr_context *ctx, const cgr_field *field, size_t unknown)
{
    return cgri_refuse_unknown(ctx, field, unknown, CGR_ERROR_COVARIANCE,
                               "is not positive semi-definite, or is singular and was rounded to "
                               "under 12 digits; this shows at");
}

/* A regular matrix may owe that to constraints which only choose a datum, so its defect stays
 * unknown. One vector beyond all motions is enough to see that more is open. */
static cgr_status find_defect(pool *p, const given_normals *given, solver *s, cgr_field *field,
                              null_space *open)
{
    size_t most = cgri_motion_count(field->dim, FREEDOM_AFFINE - 1) + 1;
    TRY(cgri_find_null_space(p, s, given->values, given->roots, most, open));
    if (open->indefinite != NONE)
        return refuse_indefinite(p->ctx, field, open->indefinite);
    field->rank_defect = field->header.defect = open->count;
    field->header.defect_known = open->count > 0;
    return open->count ? cgri_find_freedoms(p->ctx, given, open, &field->header.freedoms) : CGR_OK;
}

static cgr_status solve_normals(pool *p, given_normals *given, cgr_field *field,
                                field_normals *made)
{
    cgr_context *ctx = p->ctx;
    size_t order = given->pattern.order, n = field->count * field->dim;
    solver *s = NULL;
    null_space open;
    TRY(cgri_make_solver(p, given->pattern, 0,
                         is_crowded(&given->pattern) ? CGR_SOLVER_DENSE : CGR_SOLVER_AUTO, &s));
    TRY_STAGE(ctx, DEFECT_SHARE, find_defect(p, given, s, field, &open));
    POOL(scratch, ctx);
    double *b = NEW_MATRIX(scratch, open.count, order), *u = NEW_MATRIX(p, open.count, order),
           inner[SMALL_ORDER * SMALL_ORDER];
    size_t *unknowns = NEW(p, size_t, n), *owners = NEW(p, size_t, order);
    TRY(scratch->status);
    TRY(p->status);
    TRY(choose_datum(ctx, given, open.count, open.vectors, b));
    TRY(cgri_checkpoint(ctx, "inverting the normal matrix", 0));
    if (!s->factor(s, given->values, 0))
        return refuse_indefinite(ctx, field, s->refused);
    COPY(u, b, open.count * order);
    TRY(s->solve(ctx, s, open.count, u));
    cgri_datum_correction(order, open.count, open.vectors, b, inner, u);
    for (size_t i = 0; i < n; i++)
        unknowns[i] = i;
    for (size_t i = 0; i < order; i++)
        owners[i] = i < n ? i / field->dim : NONE;
    *made = (field_normals){s, given->values, open.count, open.vectors,
                            u, field->dim,    unknowns,   .owners = owners};
    set_identity(field->dim, made->loading);
    return CGR_OK;
}

static cgr_status fill_blocks(cgr_context *ctx, const field_normals *s, cgr_field *field)
{
    const sparse_pattern *pattern = &s->solver->pattern;
    size_t dim = field->dim;
    POOL(scratch, ctx);
    double *inverse = NEW(scratch, double, pattern->starts[pattern->order]);
    TRY(scratch->status);
    TRY(s->solver->invert_on_pattern(ctx, s->solver, inverse));
    for (size_t i = 0; i < field->count * dim; i++)
        for (size_t j = i - i % dim; j <= i; j++)
            field->blocks[i * dim + j % dim] = field->blocks[j * dim + i % dim] = in_datum(
                pattern->order, s->defect, s->g, s->u, i, j, inverse[entry_of(pattern, i, j)]);
    return CGR_OK;
}

static cgr_status check_variances(cgr_context *ctx, const cgr_field *field)
{
    for (size_t i = 0; i < field->count * field->dim; i++)
        if (!(fabs(*variance_at(field, i)) <= square(LARGEST_LENGTH)))
            return cgri_refuse_unknown(ctx, field, i, CGR_ERROR_ARGUMENT,
                                       "gives too large a variance to");
    return CGR_OK;
}

static cgr_status fill_covariance(pool *p, const given_matrix *matrix, cgr_field *field)
{
    POOL(equations, p->ctx);
    object *keeper = NEW(equations, object, 1);
    field_normals *normals = NEW(equations, field_normals, 1);
    given_normals given;
    TRY(equations->status);
    TRY(cgri_take_normals(equations, field, matrix, &given));
    TRY(solve_normals(equations, &given, field, normals));
    if (!cgri_keeps_normals(p->ctx, field) || is_crowded(&given.pattern)) {
        TRY(cgri_fill_out(p, field));
        return cgri_invert_normals(p->ctx, normals, field->dim, field->count, field->covariance);
    }
    TRY(fill_blocks(p->ctx, normals, field));
    OWNED object *kept = NULL;
    TRY(HAND_OVER(equations, keeper, &kept));
    cgri_keep(p, kept);
    field->normals = normals;
    return p->status;
}

cgr_status cgr_field_create_normals(cgr_context *context, size_t dimension, const char *const *ids,
                                    size_t count, const double *coordinates, size_t order,
                                    const size_t *row_starts, const size_t *columns,
                                    const double *values, double variance_factor, cgr_field **field)
{
    ENTER_MAKING(context, field, ids && coordinates && values);
    REQUIRE(context, !row_starts == !columns,
            "a sparse matrix needs both its row starts and its columns, and a dense one neither");
    TRY(cgri_check_variance_factor(context, variance_factor));
    POOL(memory, context);
    cgr_field *made = NULL;
    TRY(cgri_new_given_field(memory, dimension, ids, count, coordinates, &made));
    REQUIRE(context, order >= count * dimension && order <= MAX_ITEMS,
            "the order of the normal matrix must be from %zu, the number of coordinates, to %d",
            count * dimension, MAX_ITEMS);
    TRY(cgri_check_field(context, made, 0));
    TRY(fill_covariance(
        memory, &(given_matrix){order, row_starts, columns, values, variance_factor}, made));
    TRY(check_variances(context, made));
    return HAND_OVER(memory, made, field);
}
