/* A symmetric matrix in a file of its own. The lengths of its rows tell its shape. */
#include "formats/tables/table.h"

/* Keeps the rows with numbers, without their labels and empty cells. */
static void strip_labels(table *t)
{
    size_t kept = 0;
    for (size_t i = 0; i < t->rows.count; i++) {
        table_row row = t->rows.items[i];
        size_t count = 0;
        bool comment = is_comment(&row);
        for (size_t k = 0; k < row.count && !comment; k++)
            if (count ? row.cells[k].length > 0 : cgri_is_numeric(row.cells[k]))
                row.cells[count++] = row.cells[k];
        row.count = count;
        if (count)
            t->rows.items[kept++] = row;
    }
    t->rows.count = kept;
}

/* Whether a square matrix has only zeros above its diagonal, or below. */
static bool is_padded(const square_matrix *m, bool above)
{
    for (size_t i = 0; i < m->order; i++)
        for (size_t j = 0; j < i; j++)
            if (m->values[above ? j * m->order + i : i * m->order + j] != 0)
                return false;
    return true;
}

static void mirror_padded(const square_matrix *m)
{
    bool above = is_padded(m, true), below = is_padded(m, false);
    for (size_t i = 0, n = m->order; above != below && i < n; i++)
        for (size_t j = 0; j < i; j++)
            m->values[i * n + j] = m->values[j * n + i] =
                m->values[i * n + j] + m->values[j * n + i];
}

/* Each row of a matrix ends in another column, so the ends are compared. */
static cgr_status check_last_number(cgr_context *ctx, const table *t)
{
    const table_row *row = END(t->rows) - 1;
    last_line last = cgri_begin_last_line(t->source, row->cells[row->count - 1]);
    for (const table_row *earlier = t->rows.items; earlier < row; earlier++)
        cgri_compare_last_line(&last, earlier->cells[earlier->count - 1], span_of(""));
    return cgri_is_half_written(&last)
               ? FAIL_LINE_AS(ctx, CUT_SHORT, t->source, row->line,
                              "the matrix may be cut short at '%.*s'; if not, add a line end",
                              SHOWN(last.word))
               : CGR_OK;
}

cgr_status cgri_read_matrix(pool *p, const source *from, const cgr_options *options,
                            square_matrix *matrix)
{
    POOL(scratch, p->ctx);
    table t;
    TRY(cgri_split_table(scratch, from, options, &t));
    strip_labels(&t);
    size_t n = t.rows.count;
    if (!n)
        return FAIL_LINE_AS(p->ctx, NO_DATA, from, 0, "the file holds no matrix");
    TRY(check_last_number(p->ctx, &t));
    bool lower = t.rows.items[0].count == 1, upper = !lower && t.rows.items[n - 1].count == 1;
    for (size_t i = 0; i < n; i++)
        if (t.rows.items[i].count != (lower ? i + 1 : upper ? n - i : n))
            return FAIL_LINE_AS(
                p->ctx, MATRIX_SHAPE, from, t.rows.items[i].line,
                "a row of %zu values suits neither a full matrix of %zu rows nor a triangle",
                t.rows.items[i].count, n);
    TRY(cgri_check_order(p->ctx, from, 0, (double)n));
    *matrix = (square_matrix){n, NEW_MATRIX(p, n, n)};
    TRY(p->status);
    for (size_t i = 0; i < n; i++) {
        const table_row *row = &t.rows.items[i];
        for (size_t k = 0; k < row->count; k++)
            TRY(cgri_blame(p->ctx,
                           cgri_cell_number(p->ctx, &t, row->cells[k],
                                            &matrix->values[upper ? (i + k) * n + i : i * n + k]),
                           from, row->line));
    }
    mirror_padded(matrix);
    return CGR_OK;
}

cgr_status cgri_take_matrix(pool *p, const square_matrix *matrix, const size_t *rows,
                            cgr_field *field)
{
    TRY(cgri_fill_out(p, field));
    size_t n = field->count * field->dim;
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++)
            field->covariance[i * n + j] = matrix->values[rows[i] * matrix->order + rows[j]];
    return CGR_OK;
}
