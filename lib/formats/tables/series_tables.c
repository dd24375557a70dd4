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

/* False if the row names no time and no point. */
static bool name_columns(const table_row *row, layout *l)
{
    for (size_t i = row->count; i-- > 0;) {
        column_kind kind = cgri_parse_name(row->cells[i]).kind;
        kind = kind == COLUMN_FROM || kind == COLUMN_TO || kind == COLUMN_NUMBER ? COLUMN_ID
               : kind == COLUMN_EPOCH                                            ? COLUMN_DATE
               : kind == COLUMN_YEAR                                             ? COLUMN_TIME
                                                                                 : kind;
        if ((kind == COLUMN_ID || kind == COLUMN_DATE || kind == COLUMN_TIME) &&
            (!i || row->cells[i].length > 1))
            l->at[kind] = i;
    }
    return has_column(l, COLUMN_ID) || has_times(l);
}

/* The header is the first row that names a time or a point. */
static cgr_status split_side_table(side_table *s)
{
    const table *t = s->table;
    s->rows = NEW(s->scratch, const table_row *, t->rows.count);
    s->times = NEW(s->scratch, double, t->rows.count);
    s->layout = cgri_empty_layout();
    TRY(s->scratch->status);
    for (const table_row *row = t->rows.items; row < END(t->rows);) {
        if (s->layout.header || holds_time(row) || !name_columns(row, &s->layout)) {
            s->rows[s->count] = row;
            s->count += !is_comment(row++);
            continue;
        }
        table_row *header = DUPLICATE(s->scratch, row, 1);
        TRY(s->scratch->status);
        row = cgri_take_units(s->scratch, t, row + 1, header);
        s->layout.header = header;
        s->count = 0;
    }
    REQUIRE_AS(s->scratch->ctx, NO_DATA, s->count, "the table has no rows");
    return s->scratch->status;
}

static cgr_status take_times(side_table *s)
{
    REQUIRE_AS(s->scratch->ctx, HEADER, has_times(&s->layout), "no column is named time or date");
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

static cgr_status read_cause(side_table *s, size_t place)
{
    cgr_context *ctx = s->scratch->ctx;
    const char *name = cgri_span_string(s->scratch, s->layout.header->cells[place]);
    double *pairs = NEW_MATRIX(s->scratch, 4, s->count), *times = NULL, *values = NULL;
    size_t count = 0, kept = 0, failures = 0;
    TRY(s->scratch->status);
    for (size_t i = 0; i < s->count; i++) {
        span cell = cell_at(s->rows[i], place);
        bool failed = cgri_is_no_reading(s->table, cell);
        if (failed && !failures++)
            cgri_note_unread(s, "the values like %.*s in line %zu", SHOWN(cell), s->rows[i]->line);
        if (failed || cgri_is_gap(cell))
            continue;
        pairs[2 * count] = s->times[i];
        TRY(cgri_blame(ctx, cgri_cell_number(ctx, s->table, cell, &pairs[2 * count++ + 1]),
                       s->table->source, s->rows[i]->line));
    }
    qsort(pairs, count, 2 * sizeof *pairs, compare_pairs);
    times = pairs + 2 * s->count;
    values = times + s->count;
    for (size_t i = 0; i < count; i++) {
        bool again = kept && pairs[2 * i] == times[kept - 1];
        REQUIRE_AS(ctx, CONTRADICTION, !again || pairs[2 * i + 1] == values[kept - 1],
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
    REQUIRE_AS(s->scratch->ctx, NO_DATA, causes,
               "the table has no column of numbers beside its times");
    return CGR_OK;
}

void cgri_note_unread(side_table *s, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    cgri_appendf(&s->unread, "%s%s", s->unread.count ? ", " : "",
                 cgri_vformat(s->scratch, format, arguments));
    va_end(arguments);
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

/* A series keeps one warning for each table. NULL if there is nothing to say. */
static const char *remarks_on(const side_table *s)
{
    const source *from = s->table->source;
    string words = {.memory = s->scratch};
    if (s->unread.count)
        cgri_appendf(&words, "not read from %s: %s", from->name, s->unread.items);
    for (size_t i = 0; i < from->warnings.count; i++)
        cgri_appendf(&words, "%s%s: %s", words.count ? "; " : "", from->name,
                     notice_message(&from->warnings, i));
    return words.items;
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
    side_table s = {scratch, series, .table = &file.table, .unread.memory = scratch};
    TRY(cgri_decode(scratch, name, (span){bytes, size}, file.options, &file.source));
    TRY(cgri_split_content(scratch, &file.source, file.options, readers[which].holds, &file.table));
    size_t half_written = which == CGR_TABLE_CAUSES ? cgri_drop_half_row(&file.table) : 0;
    if (half_written)
        cgri_note_unread(&s, "the half-written line %zu", half_written);
    if (readers[which].has_times_or_ids)
        TRY(cgri_blame(context, split_side_table(&s), &file.source, 0));
    TRY(cgri_blame(context, readers[which].read(&s), &file.source, 0));
    const char *remarks = remarks_on(&s);
    TRY(scratch->status);
    pool *memory = cgri_reopen(context, series);
    TRY(cgri_set_word(memory, &series->remarks[which], remarks));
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
