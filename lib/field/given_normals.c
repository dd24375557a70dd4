/* Checks a caller's normal matrix, and brings it into the form of the solvers. */
#include "field/given_normals.h"

#include "core/buckets.h"

/* The weight of a deviation of 1e-20; no product of two such overflows. */
static const double LARGEST_WEIGHT = 1e40;

/* By this share of their diagonals two mirrored entries may differ, as sums in another order do. */
static const double ASYMMETRY = 1e-9;

typedef struct {
    size_t row;
    double value;
} entry_above;

typedef struct {
    const given_matrix *matrix;
    given_normals *normals;
    size_t nonzeros;
    bool has_above, has_below;
    buckets by_column; /* of a sparse matrix: its entries above the diagonal */
    entry_above *above;
    /* Of the column in hand, by row: the entry, and its mirror image. */
    double *upper, *lower;
    size_t *listed_in, end; /* the column plus 1; and the entries of the pattern so far */
} intake;

cgr_status cgri_refuse_unknown(cgr_context *ctx, const cgr_field *field, size_t unknown,
                               cgr_status status, const char *fault)
{
    const char *id = list_item(&field->ids.names, unknown / field->dim);
    return id ? FAIL_POINT(ctx, status, id, "the normal matrix %s point %s", fault, id)
              : FAIL(ctx, status, "the normal matrix %s unknown %zu, counted from 0", fault,
                     unknown);
}

static cgr_status refuse_entry(cgr_context *ctx, const intake *in, size_t row, size_t column,
                               cgr_status status, const char *fault)
{
    char words[MESSAGE_BYTES];
    cgri_print(words, sizeof words, "%s at (%zu, %zu), in the row of", fault, row, column);
    return cgri_refuse_unknown(ctx, in->normals->field, row, status, words);
}

static size_t row_start(const given_matrix *m, size_t row)
{
    return m->row_starts ? m->row_starts[row] : row * m->order;
}

static size_t column_at(const given_matrix *m, size_t row, size_t place)
{
    return m->columns ? m->columns[place] : place - row * m->order;
}

static cgr_status check_row_starts(cgr_context *ctx, const given_matrix *m)
{
    REQUIRE(ctx, !m->row_starts[0], "the row starts must begin at 0, not at %zu", m->row_starts[0]);
    for (size_t i = 0; i < m->order; i++)
        REQUIRE(ctx,
                m->row_starts[i] <= m->row_starts[i + 1] &&
                    m->row_starts[i + 1] <= SIZE_MAX / sizeof(entry_above),
                "row %zu of the normal matrix ends before it starts, or is absurdly long", i);
    return CGR_OK;
}

static cgr_status check_entries(cgr_context *ctx, intake *in)
{
    const given_matrix *m = in->matrix;
    for (size_t i = 0; i < m->order; i++)
        for (size_t k = row_start(m, i); k < row_start(m, i + 1); k++) {
            size_t j = column_at(m, i, k);
            if (j >= m->order)
                return refuse_entry(ctx, in, i, j, CGR_ERROR_ARGUMENT,
                                    "has an entry beyond its order");
            if (m->values[k] == 0)
                continue;
            if (!(fabs(m->values[k] / m->variance_factor) <= LARGEST_WEIGHT))
                return refuse_entry(ctx, in, i, j, CGR_ERROR_ARGUMENT,
                                    "is not finite, or too large,");
            in->nonzeros++;
            in->has_above |= j > i;
            in->has_below |= j < i;
        }
    return CGR_OK;
}

static cgr_status sort_by_column(pool *p, intake *in)
{
    const given_matrix *m = in->matrix;
    in->by_column = new_buckets(p, m->order);
    TRY(p->status);
    for (size_t i = 0; i < m->order; i++)
        for (size_t k = m->row_starts[i]; k < m->row_starts[i + 1]; k++)
            if (m->columns[k] > i)
                count_key(in->by_column, m->columns[k]);
    in->above = NEW(p, entry_above, close_counts(in->by_column));
    TRY(p->status);
    for (size_t i = 0; i < m->order; i++)
        for (size_t k = m->row_starts[i]; k < m->row_starts[i + 1]; k++)
            if (m->columns[k] > i)
                in->above[take_place(in->by_column, m->columns[k])] =
                    (entry_above){i, m->values[k]};
    return CGR_OK;
}

static void list_row(intake *in, size_t row, size_t column)
{
    if (in->listed_in[row] == column + 1)
        return;
    in->listed_in[row] = column + 1;
    in->upper[row] = in->lower[row] = 0;
    in->normals->pattern.rows[in->end++] = row;
}

static void add_entry(intake *in, size_t row, size_t column, double value, double *side)
{
    if (value == 0)
        return;
    list_row(in, row, column);
    side[row] += value / in->matrix->variance_factor;
}

/* Lists the rows of column j down to the diagonal, with what either triangle has for them. */
static void gather_column(intake *in, size_t j)
{
    const given_matrix *m = in->matrix;
    const cgr_field *field = in->normals->field;
    sparse_pattern *pattern = &in->normals->pattern;
    for (size_t i = j < field->count * field->dim ? j - j % field->dim : j; i <= j; i++)
        list_row(in, i, j);
    for (size_t k = row_start(m, j); k < row_start(m, j + 1); k++)
        if (column_at(m, j, k) <= j)
            add_entry(in, column_at(m, j, k), j, m->values[k], in->lower);
    if (in->above)
        for (size_t k = in->by_column.starts[j]; k < in->by_column.starts[j + 1]; k++)
            add_entry(in, in->above[k].row, j, in->above[k].value, in->upper);
    else
        for (size_t i = 0; i < j; i++)
            add_entry(in, i, j, m->values[i * m->order + j], in->upper);
    pattern->starts[j + 1] = in->end;
    cgri_sort_indices(in->end - pattern->starts[j], pattern->rows + pattern->starts[j]);
}

static cgr_status store_column(cgr_context *ctx, const intake *in, size_t j)
{
    given_normals *normals = in->normals;
    const sparse_pattern *pattern = &normals->pattern;
    bool mirrored = !in->matrix->row_starts || (in->has_above && in->has_below);
    if (in->lower[j] < 0)
        return cgri_refuse_unknown(ctx, normals->field, j, CGR_ERROR_COVARIANCE,
                                   "has a negative diagonal at");
    normals->values[diagonal_of(pattern, j)] = in->lower[j];
    normals->roots[j] = sqrt(in->lower[j]);
    for (size_t k = pattern->starts[j]; k < diagonal_of(pattern, j); k++) {
        size_t i = pattern->rows[k];
        if (mirrored &&
            fabs(in->upper[i] - in->lower[i]) > ASYMMETRY * normals->roots[i] * normals->roots[j])
            return refuse_entry(ctx, in, i, j, CGR_ERROR_COVARIANCE, "is not symmetric");
        normals->values[k] = (in->upper[i] + in->lower[i]) / (mirrored ? 2 : 1);
    }
    return CGR_OK;
}

/* One coordinate may lack a weight and yet be open only by the datum, as across a straight line. */
static cgr_status complete_roots(cgr_context *ctx, given_normals *normals)
{
    size_t dim = normals->field->dim, n = normals->field->count * dim;
    for (size_t i = 0; i < normals->pattern.order; i++) {
        if (normals->roots[i] == 0 && i < n)
            normals->roots[i] = length_of(dim, normals->roots + i - i % dim);
        if (normals->roots[i] == 0)
            return cgri_refuse_unknown(ctx, normals->field, i, CGR_ERROR_GEOMETRY,
                                       "has no weight for");
    }
    return CGR_OK;
}

cgr_status cgri_take_normals(pool *p, const cgr_field *field, const given_matrix *matrix,
                             given_normals *normals)
{
    size_t order = matrix->order;
    POOL(scratch, p->ctx);
    intake in = {.matrix = matrix, .normals = normals};
    *normals = (given_normals){.field = field};
    TRY(matrix->row_starts ? check_row_starts(p->ctx, matrix) : CGR_OK);
    TRY(check_entries(p->ctx, &in));
    TRY(matrix->row_starts ? sort_by_column(scratch, &in) : CGR_OK);
    size_t room = in.nonzeros + order * field->dim;
    normals->pattern =
        (sparse_pattern){order, NEW(p, size_t, order + 1), NEW(scratch, size_t, room)};
    normals->values = NEW(scratch, double, room);
    normals->roots = NEW(p, double, order);
    in.upper = NEW(scratch, double, order);
    in.lower = NEW(scratch, double, order);
    in.listed_in = NEW(scratch, size_t, order);
    TRY(p->status);
    TRY(scratch->status);
    for (size_t j = 0; j < order; j++) {
        gather_column(&in, j);
        TRY(store_column(p->ctx, &in, j));
    }
    normals->pattern.rows = DUPLICATE(p, normals->pattern.rows, in.end);
    normals->values = DUPLICATE(p, normals->values, in.end);
    TRY(p->status);
    return complete_roots(p->ctx, normals);
}
