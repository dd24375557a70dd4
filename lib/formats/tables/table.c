/* Splits text into cells. The delimiter is the one that yields the most numbers. */
#include "formats/tables/table.h"

enum {
    SAMPLED_LINES = 500,
    BLANKS = ' '
};

typedef LIST(span) cell_list;

/* How a quote mark at the start of a cell is taken. It may be a ditto mark. */
typedef enum {
    ENCLOSING,
    ONLY_TEXT, /* it encloses no line end, and is no cell by itself */
} quoting;

static bool ends_cell(char c, char delimiter)
{
    return c == '\n' || c == delimiter || (delimiter == BLANKS && c == '\t');
}

/* The quote mark that closes the one at `open` and ends its cell; or NULL. Two stand for one. */
static const char *find_closing(const char *open, const char *end, char delimiter, quoting how)
{
    const char *close = open + 1;
    if (how == ONLY_TEXT && (close == end || ends_cell(*close, delimiter)))
        return NULL;
    for (; close < end && (*close != '"' || (close + 1 < end && close[1] == '"')); close++) {
        if (*close == '\n' && (how == ONLY_TEXT || delimiter == BLANKS))
            return NULL;
        close += *close == '"';
    }
    if (close >= end)
        return NULL;
    const char *after = close + 1;
    while (after < end && !ends_cell(*after, delimiter))
        after++;
    return cgri_trim((span){close + 1, (size_t)(after - close - 1)}).length ? NULL : close;
}

static span unquoted(pool *p, const char *open, const char *close)
{
    span cell = {open + 1, (size_t)(close - open - 1)};
    char *plain = memchr(cell.start, '"', cell.length) ? NEW(p, char, cell.length) : NULL;
    size_t length = 0;
    for (const char *at = cell.start; plain && at < close; at += *at == '"' ? 2 : 1)
        plain[length++] = *at;
    return plain ? (span){plain, length} : cell;
}

/* Among blanks, a unit belongs to the name before it, and a clock time to its date. */
static bool continues_cell(span before, span word)
{
    const char *colon = memchr(word.start, ':', word.length);
    bool clock = colon && colon > word.start && colon <= word.start + 2 && is_digit(word.start[0]);
    return (clock && before.length >= 6) || starts_with(word, "[") || starts_with(word, "(") ||
           (cgri_is_among(word, "AM PM am pm UTC") && memchr(before.start, ':', before.length));
}

/* Splits the row at `at`, and moves past it. */
static cgr_status split_cells(pool *p, const char **at, const char *end, char delimiter,
                              quoting how, cell_list *cells)
{
    bool joinable = false;
    for (cells->count = 0;; ++*at) {
        while (*at < end && (**at == ' ' || (**at == '\t' && delimiter != '\t')))
            ++*at;
        const char *start = *at, *close = *at < end && **at == '"'
                                              ? find_closing(*at, end, delimiter, how)
                                              : NULL;
        for (*at = close ? close : *at; *at < end && !ends_cell(**at, delimiter);)
            ++*at;
        span cell =
            cgri_trim(close ? unquoted(p, start, close) : (span){start, (size_t)(*at - start)});
        if (joinable && !close && continues_cell(cells->items[cells->count - 1], cell))
            cells->items[cells->count - 1].length =
                (size_t)(cell.start + cell.length - cells->items[cells->count - 1].start);
        else
            TRY(PUSH(p, *cells, cell));
        joinable = delimiter == BLANKS && !close;
        if (*at >= end || **at == '\n') {
            *at += *at < end;
            return CGR_OK;
        }
    }
}

typedef struct {
    pool *memory;
    const char *at, *end;
    char delimiter;
    cell_list cells, other; /* of the row; and of a line that is tried */
    size_t width;           /* of the row before, with its empty cells */
} splitter;

/* Whether the lines between `at` and `end`, which quotes would make one row, are rows themselves:
 * the first is as wide as the row before, and a later one too, with a number. A line within the
 * quotes may lack the remark. */
static cgr_status are_rows(splitter *s, const char *at, const char *end, bool *found)
{
    for (bool first = true; at < end && !*found; first = false) {
        TRY(split_cells(s->memory, &at, end, s->delimiter, ONLY_TEXT, &s->other));
        if (first && s->other.count < s->width)
            return CGR_OK;
        *found = !first && s->other.count + (at < end) >= s->width &&
                 cgri_has_number(&(table_row){.count = s->other.count, .cells = s->other.items});
    }
    return CGR_OK;
}

/* Quotes may enclose delimiters and line ends. But two ditto marks would swallow what lies between
 * them, so they stand for themselves where the rows are whole only that way. */
static cgr_status split_row(splitter *s)
{
    const char *start = s->at;
    bool stray = false;
    TRY(split_cells(s->memory, &s->at, s->end, s->delimiter, ENCLOSING, &s->cells));
    size_t length = (size_t)(s->at - start);
    if (s->width && memchr(start, '\n', length - 1)) {
        TRY(are_rows(s, start, s->at, &stray));
    } else if (s->cells.count < s->width && memchr(start, '"', length)) {
        TRY(split_cells(s->memory, &(const char *){start}, s->at, s->delimiter, ONLY_TEXT,
                        &s->other));
        stray = s->other.count == s->width;
    }
    s->at = stray ? start : s->at;
    TRY(stray ? split_cells(s->memory, &s->at, s->end, s->delimiter, ONLY_TEXT, &s->cells)
              : CGR_OK);
    s->width = s->cells.count > 1 ? s->cells.count : s->width;
    return CGR_OK;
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
    splitter s = {scratch, .end = from->text + from->length};
    size_t most = 0;
    *delimiter = holds == PHRASES ? ',' : BLANKS;
    for (size_t i = 0; i < COUNT_OF(candidates) - (holds == PHRASES); i++) {
        delimiter_trial trial = {0};
        s = (splitter){scratch, from->text, s.end, candidates[i], s.cells, s.other, .width = 0};
        for (size_t row = 0; row < SAMPLED_LINES && s.at < s.end && s.at < from->text + 1000000;
             row++) {
            TRY(split_row(&s));
            note_row(&s.cells, &trial);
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
    splitter s = {p, from->text, from->text + from->length, .delimiter = '\t'};
    cell_list room = {0};
    *t = (table){.source = from, .options = options};
    TRY(cgri_check_lines(p->ctx, from));
    TRY(from->sheet ? CGR_OK : choose_delimiter(p->ctx, from, holds, &s.delimiter));
    for (size_t line = 1; s.at < s.end;) {
        const char *start = s.at;
        TRY(split_row(&s));
        size_t count = s.cells.count;
        while (count && !s.cells.items[count - 1].length)
            count--;
        if (count) {
            TRY(keep_row(p, t, &room, (table_row){line, count, s.cells.items, *start == '"'}));
            note_decimal_marks(t, &t->rows.items[t->rows.count - 1]);
        }
        t->ends_open = count && s.at[-1] != '\n';
        for (; start < s.at; start++)
            line += *start == '\n';
    }
    return p->status;
}

size_t cgri_drop_half_row(table *t)
{
    if (!t->ends_open || is_comment(END(t->rows) - 1))
        return 0;
    const table_row *row = END(t->rows) - 1;
    last_line last = cgri_begin_last_line(t->source, row->cells[row->count - 1]);
    for (const table_row *earlier = t->rows.items; earlier < row; earlier++)
        cgri_compare_last_line(&last, cell_at(earlier, row->count - 1),
                               cell_at(earlier, row->count));
    if (!cgri_is_half_written(&last))
        return 0;
    t->rows.count--;
    return row->line;
}

cgr_status cgri_split_table(pool *p, const source *from, const cgr_options *options, table *t)
{
    return cgri_split_content(p, from, options, MOSTLY_NUMBERS, t);
}
