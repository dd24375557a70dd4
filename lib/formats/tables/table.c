/* Splits text into cells. The delimiter is the one that yields the most numbers. */
#include "formats/tables/table.h"

enum {
    SAMPLED_LINES = 500,
    BLANKS = ' '
};

typedef LIST(span) cell_list;

/* A cell in quotes, in which two quotes stand for one. Leaves `at` alone if they never close. */
static bool take_quoted(pool *p, const char **at, const char *end, span *cell)
{
    const char *start = *at + 1, *close = start;
    size_t doubled = 0;
    for (; close < end && (*close != '"' || (close + 1 < end && close[1] == '"')); close++)
        if (*close == '"')
            close++, doubled++;
    if (close >= end)
        return false;
    *at = close + 1;
    *cell = (span){start, (size_t)(close - start) - doubled};
    char *plain = doubled ? NEW(p, char, cell->length) : NULL;
    for (size_t i = 0; plain && i < cell->length; i++, start += *start == '"' ? 2 : 1)
        plain[i] = *start;
    cell->start = plain ? plain : cell->start;
    return true;
}

static bool ends_cell(char c, char delimiter)
{
    return c == '\n' || c == delimiter || (delimiter == BLANKS && c == '\t');
}

/* Among blanks, a unit belongs to the name before it, and a clock time to its date. */
static bool continues_cell(span before, span word)
{
    const char *colon = memchr(word.start, ':', word.length);
    bool clock = colon && colon > word.start && colon <= word.start + 2 && is_digit(word.start[0]);
    return (clock && before.length >= 6) || starts_with(word, "[") || starts_with(word, "(") ||
           (cgri_is_among(word, "AM PM am pm UTC") && memchr(before.start, ':', before.length));
}

/* Splits the row at `at`, which may span lines within quotes, and moves past it. */
static cgr_status split_row(pool *p, const char **at, const char *end, char delimiter,
                            cell_list *cells)
{
    bool joinable = false;
    for (cells->count = 0;; ++*at) {
        while (*at < end && (**at == ' ' || (**at == '\t' && delimiter != '\t')))
            ++*at;
        const char *start = *at;
        span cell;
        bool quoted = *at < end && **at == '"' && take_quoted(p, at, end, &cell);
        const char *after = *at;
        while (*at < end && !ends_cell(**at, delimiter))
            ++*at;
        quoted = quoted && !cgri_trim((span){after, (size_t)(*at - after)}).length;
        cell = cgri_trim(quoted ? cell : (span){start, (size_t)(*at - start)});
        if (joinable && !quoted && continues_cell(cells->items[cells->count - 1], cell))
            cells->items[cells->count - 1].length =
                (size_t)(cell.start + cell.length - cells->items[cells->count - 1].start);
        else
            TRY(PUSH(p, *cells, cell));
        joinable = delimiter == BLANKS && !quoted;
        if (*at >= end || **at == '\n') {
            *at += *at < end;
            return CGR_OK;
        }
    }
}

typedef struct {
    size_t numbers, width, header_width;
    size_t split_rows;      /* of two or more cells, whatever those hold */
    uint64_t filled, named; /* a bit for each column with data, and with a name in the header */
    bool ragged;
} delimiter_trial;

static bool has_gap(uint64_t bits)
{
    return bits & (bits + 1);
}

static bool has_degree_sign(span cell)
{
    return memchr(cell.start, 0xB0, cell.length) && cgri_parse_dms(cell, &(double){0});
}

static void note_row(const cell_list *cells, delimiter_trial *trial)
{
    size_t numbers = 0;
    uint64_t filled = 0;
    for (size_t i = 0; i < cells->count; i++) {
        numbers += cgri_is_numeric(cells->items[i]) || has_degree_sign(cells->items[i]);
        filled |= cells->items[i].length && i < 64 ? (uint64_t)1 << i : 0;
    }
    trial->split_rows += cells->count > 1;
    if (filled && !numbers && !trial->numbers) {
        trial->header_width = cells->count;
        trial->named = filled;
    }
    if (!numbers || cells->count < 2)
        return;
    trial->numbers += numbers;
    trial->filled |= filled;
    trial->ragged |= trial->width && cells->count != trial->width && has_gap(filled);
    trial->width = cells->count;
}

/* Blanks count for less, since ids and dates hold them. Tabs that merely line the columns up show
 * in rows of unequal length, or in a column with neither name nor data. */
static size_t score_of(const delimiter_trial *trial, char delimiter)
{
    if (delimiter == BLANKS)
        return 2 * trial->numbers;
    if (delimiter == '\t' && (trial->ragged || has_gap(trial->filled | trial->named)))
        return trial->numbers;
    return (trial->width >= 3 && trial->width == trial->header_width ? 12 : 3) * trial->numbers;
}

/* In a table of words, such as dates and ids, a row that splits counts like several numbers. */
static cgr_status choose_delimiter(cgr_context *ctx, const source *from, table_content holds,
                                   char *delimiter)
{
    static const char candidates[] = {'\t', ';', '|', ',', BLANKS};
    POOL(scratch, ctx);
    cell_list cells = {0};
    size_t most = 0;
    *delimiter = holds == PHRASES ? ',' : BLANKS;
    for (size_t i = 0; i < COUNT_OF(candidates) - (holds == PHRASES); i++) {
        delimiter_trial trial = {0};
        const char *at = from->text, *end = at + from->length;
        for (size_t row = 0; row < SAMPLED_LINES && at < end && at < from->text + 1000000; row++) {
            TRY(split_row(scratch, &at, end, candidates[i], &cells));
            note_row(&cells, &trial);
        }
        trial.numbers +=
            holds != MOSTLY_NUMBERS && candidates[i] != BLANKS ? 2 * trial.split_rows : 0;
        size_t score = score_of(&trial, candidates[i]);
        if (score > most) {
            most = score;
            *delimiter = candidates[i];
        }
    }
    return CGR_OK;
}

static void note_decimal_marks(table *t, const table_row *row)
{
    for (size_t i = 0; i < row->count; i++) {
        if (t->has_decimal[0] && !memchr(row->cells[i].start, ',', row->cells[i].length))
            continue;
        double value = 0;
        char mark = 0;
        bool doubtful = false;
        if (cgri_loose_number(row->cells[i], &value, &mark, &doubtful) && mark && !doubtful)
            t->has_decimal[mark == ','] = true;
    }
}

/* The cells of many rows share one allocation. */
static cgr_status keep_row(pool *p, table *t, cell_list *room, table_row row)
{
    if (room->count + row.count > room->capacity) {
        size_t capacity = max_size(row.count, min_size(16 * (t->rows.count + 4), 16384));
        *room = (cell_list){NEW(p, span, capacity), 0, capacity};
    }
    TRY(p->status);
    COPY(room->items + room->count, row.cells, row.count);
    row.cells = room->items + room->count;
    room->count += row.count;
    return PUSH(p, t->rows, row);
}

cgr_status cgri_split_content(pool *p, const source *from, const cgr_options *options,
                              table_content holds, table *t)
{
    char delimiter = 0;
    cell_list cells = {0}, room = {0};
    *t = (table){.source = from, .options = options};
    TRY(cgri_check_lines(p->ctx, from));
    delimiter = from->sheet ? '\t' : 0;
    TRY(delimiter ? CGR_OK : choose_delimiter(p->ctx, from, holds, &delimiter));
    size_t line = 1;
    for (const char *at = from->text, *end = at + from->length; at < end;) {
        const char *start = at;
        TRY(split_row(p, &at, end, delimiter, &cells));
        while (cells.count && !cells.items[cells.count - 1].length)
            cells.count--;
        if (cells.count) {
            TRY(keep_row(p, t, &room, (table_row){line, cells.count, cells.items, *start == '"'}));
            note_decimal_marks(t, &t->rows.items[t->rows.count - 1]);
        }
        for (; start < at; start++)
            line += *start == '\n';
    }
    return CGR_OK;
}

cgr_status cgri_split_table(pool *p, const source *from, const cgr_options *options, table *t)
{
    return cgri_split_content(p, from, options, MOSTLY_NUMBERS, t);
}
