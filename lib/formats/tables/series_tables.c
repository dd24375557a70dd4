/* The tables that tell about a series: causes and known steps. side_table.h names the others. */
#include "formats/readers.h"
#include "formats/tables/side_table.h"

#include <stdlib.h>

static bool holds_time(const table_row *row)
{
    for (size_t i = 0; i < row->count; i++)
        if (row->cells[i].length && is_digit(row->cells[i].start[0]) && row->cells[i].length > 3)
            return true;
    return false;
}

static bool holds_units(const layout *l, const table_row *row)
{
    bool any = false;
    if (!cgri_is_gap(cell_of(l, row, COLUMN_ID)))
        return false;
    for (size_t i = 0; i < row->count; i++) {
        for (size_t k = 0; k < row->cells[i].length; k++)
            if (is_digit(row->cells[i].start[k]) && (!k || !is_letter(row->cells[i].start[k - 1])))
                return false;
        any |= i && !cgri_is_gap(row->cells[i]);
    }
    return any;
}

/* The row below the header joins its names. */
static cgr_status take_units(side_table *s)
{
    table_row *header = DUPLICATE(s->scratch, s->layout.header, 1);
    span *names = DUPLICATE(s->scratch, s->layout.header->cells, s->layout.header->count);
    TRY(s->scratch->status);
    for (size_t i = 0; i < header->count; i++) {
        span unit = cell_at(s->rows[0], i);
        if (!cgri_is_gap(unit))
            names[i] = cgri_with_unit(s->scratch, names[i], unit);
    }
    header->cells = names;
    s->layout.header = header;
    s->rows++;
    s->count--;
    return s->scratch->status;
}

/* The header is the last row that names a time or a point. */
static cgr_status split_side_table(side_table *s)
{
    const table *t = s->table;
    s->rows = NEW(s->scratch, const table_row *, t->rows.count);
    s->times = NEW(s->scratch, double, t->rows.count);
    s->layout = cgri_empty_layout();
    TRY(s->scratch->status);
    for (const table_row *row = t->rows.items; row < END(t->rows); row++) {
        layout named = cgri_empty_layout();
        for (size_t i = row->count; i-- > 0 && !s->layout.header && !holds_time(row);) {
            column_kind kind = cgri_parse_name(row->cells[i]).kind;
            kind = kind == COLUMN_FROM || kind == COLUMN_TO || kind == COLUMN_NUMBER ? COLUMN_ID
                   : kind == COLUMN_EPOCH                                            ? COLUMN_DATE
                   : kind == COLUMN_YEAR                                             ? COLUMN_TIME
                                                                                     : kind;
            if ((kind == COLUMN_ID || kind == COLUMN_DATE || kind == COLUMN_TIME) &&
                (!i || row->cells[i].length > 1))
                named.at[kind] = i;
        }
        if (has_column(&named, COLUMN_ID) || has_column(&named, COLUMN_DATE) ||
            has_column(&named, COLUMN_TIME)) {
            s->layout = named;
            s->layout.header = row;
            s->count = 0;
        } else if (!is_comment(row)) {
            s->rows[s->count++] = row;
        }
    }
    TRY(s->layout.header && s->count > 1 && holds_units(&s->layout, s->rows[0]) ? take_units(s)
                                                                                : CGR_OK);
    REQUIRE(s->scratch->ctx, s->count, "the table has no rows");
    return CGR_OK;
}

static cgr_status take_times(side_table *s)
{
    REQUIRE(s->scratch->ctx,
            has_column(&s->layout, COLUMN_DATE) || has_column(&s->layout, COLUMN_TIME),
            "no column is named time or date");
    cgr_notices doubts = {0};
    TRY(cgri_read_times(s->scratch, s->table, &s->layout, s->rows, s->count, s->times, &doubts));
    /* A series keeps no warnings. Day numbers that are none would fall outside it, which is told.
     */
    if (has_notice(&doubts, CGR_CODE_DATE_ORDER))
        return FAIL_LINE_AS(s->scratch->ctx, DATE_ORDER, s->table->source, s->rows[0]->line,
                            "the dates may have the year first or last");
    return CGR_OK;
}

static int compare_pairs(const void *a, const void *b)
{
    double x = *(const double *)a, y = *(const double *)b;
    return (x > y) - (x < y);
}

static cgr_status read_cause(const side_table *s, size_t place)
{
    cgr_context *ctx = s->scratch->ctx;
    const char *name = cgri_span_string(s->scratch, s->layout.header->cells[place]);
    double *pairs = NEW_MATRIX(s->scratch, 4, s->count), *times = NULL, *values = NULL;
    size_t count = 0, kept = 0;
    TRY(s->scratch->status);
    for (size_t i = 0; i < s->count; i++) {
        if (cgri_is_gap(cell_at(s->rows[i], place)))
            continue;
        pairs[2 * count] = s->times[i];
        TRY(cgri_blame(
            ctx,
            cgri_cell_number(ctx, s->table, cell_at(s->rows[i], place), &pairs[2 * count++ + 1]),
            s->table->source, s->rows[i]->line));
    }
    qsort(pairs, count, 2 * sizeof *pairs, compare_pairs);
    times = pairs + 2 * s->count;
    values = times + s->count;
    for (size_t i = 0; i < count; i++) {
        bool again = kept && pairs[2 * i] == times[kept - 1];
        REQUIRE(ctx, !again || pairs[2 * i + 1] == values[kept - 1],
                "the cause '%s' has two values for one time", name);
        times[kept] = pairs[2 * i];
        values[kept] = pairs[2 * i + 1];
        kept += !again;
    }
    return cgr_series_set_cause(ctx, s->series, name, times, values, kept);
}

static cgr_status read_causes(side_table *s)
{
    size_t causes = 0;
    TRY(take_times(s));
    ASSUME(s->layout.header); /* it names the time */
    for (size_t place = 0; place < s->layout.header->count; place++) {
        bool numeric = false;
        for (size_t i = 0; i < s->count; i++)
            numeric |= cgri_is_numeric(cell_at(s->rows[i], place));
        if (numeric && place != s->layout.at[COLUMN_DATE] && place != s->layout.at[COLUMN_TIME] &&
            ++causes)
            TRY(read_cause(s, place));
    }
    REQUIRE(s->scratch->ctx, causes, "the table has no column of numbers beside its times");
    return CGR_OK;
}

const char *cgri_side_id(const side_table *s, const table_row *row)
{
    span cell = cell_at(row, s->layout.at[COLUMN_ID]);
    return !cell.length || cgri_is_among(cell, "* all All ALL")
               ? NULL
               : cgri_span_string(s->scratch, cell);
}

/* Without a header, the column that holds dates is the time, and the other of the first two the
 * point. */
static cgr_status read_steps(side_table *s)
{
    if (!s->layout.header) {
        bool first = s->rows[0]->count < 2 ||
                     (!cgri_is_numeric(s->rows[0]->cells[0]) &&
                      !isnan(cgri_parse_time(s->rows[0]->cells[0]))) ||
                     isnan(cgri_parse_time(s->rows[0]->cells[1]));
        s->layout.at[COLUMN_DATE] = !first;
        s->layout.at[COLUMN_ID] = first;
    }
    TRY(take_times(s));
    for (size_t i = 0; i < s->count; i++) {
        const char *id = cgri_side_id(s, s->rows[i]);
        TRY(s->scratch->status);
        TRY(cgri_blame(s->scratch->ctx,
                       cgr_series_add_step(s->scratch->ctx, s->series, id, s->times[i]),
                       s->table->source, s->rows[i]->line));
    }
    return CGR_OK;
}

cgr_status cgr_series_parse(cgr_context *context, cgr_series *series, cgr_table which,
                            const char *name, const void *bytes, size_t size,
                            const cgr_options *options)
{
    static const struct {
        cgr_status (*read)(side_table *);
        table_content holds;
        bool has_times_or_ids; /* which tell its header */
    } readers[SERIES_TABLES] = {
        {read_causes, MOSTLY_NUMBERS, true},     {read_steps, MAYBE_WORDS, true},
        {cgri_read_limits, MAYBE_WORDS, true},   {cgri_read_quantities, PHRASES, false},
        {cgri_read_axis, MOSTLY_NUMBERS, false}, {cgri_read_register, MAYBE_WORDS, false}};
    ENTER(context, series && name && bytes);
    REQUIRE(context, (unsigned)which < SERIES_TABLES, "unknown table of a series");
    POOL(scratch, context);
    input_file file = {.options = cgri_options_or_defaults(options)};
    side_table s = {scratch, series, .table = &file.table};
    TRY(cgri_decode(scratch, name, (span){bytes, size}, file.options, &file.source));
    TRY(cgri_split_content(scratch, &file.source, file.options, readers[which].holds, &file.table));
    if (readers[which].has_times_or_ids)
        TRY(cgri_blame(context, split_side_table(&s), &file.source, 0));
    TRY(cgri_blame(context, readers[which].read(&s), &file.source, 0));
    pool *memory = cgri_reopen(context, series);
    TRY(cgri_set_word(memory, &series->unread[which], s.unread));
    return cgri_set_word(memory, &series->files[which], name);
}

cgr_status cgr_series_read(cgr_context *context, cgr_series *series, cgr_table which,
                           const char *path, const cgr_options *options)
{
    ENTER(context, series && path);
    POOL(scratch, context);
    span bytes;
    TRY(cgri_load(scratch, path, &bytes));
    return cgr_series_parse(context, series, which, path, bytes.start, bytes.length, options);
}
