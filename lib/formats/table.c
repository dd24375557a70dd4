/* Splits text into cells. The delimiter is the one that yields the most numbers. */
#include "formats/table.h"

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

/* Tabs that merely line the columns up show in rows of unequal length, or in an empty column. */
typedef struct {
    size_t numbers, width;
    uint64_t filled;
    bool ragged;
} delimiter_trial;

static void note_row(const cell_list *cells, delimiter_trial *trial)
{
    size_t numbers = 0, last = 0;
    uint64_t filled = 0;
    for (size_t i = 0; i < cells->count; i++) {
        numbers += cgri_is_numeric(cells->items[i]);
        last = cells->items[i].length ? i : last;
        filled |= cells->items[i].length && i < 64 ? (uint64_t)1 << i : 0;
    }
    if (!numbers || cells->count < 2)
        return;
    trial->numbers += numbers;
    trial->filled |= filled;
    trial->ragged |=
        trial->width && cells->count != trial->width && (filled & (filled + 1)) && last;
    trial->width = cells->count;
}

static cgr_status choose_delimiter(cgr_context *ctx, const source *from, char *delimiter)
{
    static const char candidates[] = {'\t', ';', '|', ',', BLANKS};
    POOL(scratch, ctx);
    cell_list cells = {0};
    size_t most = 0;
    *delimiter = BLANKS;
    for (size_t i = 0; i < COUNT_OF(candidates); i++) {
        delimiter_trial trial = {0};
        const char *at = from->text, *end = at + from->length;
        for (size_t row = 0; row < SAMPLED_LINES && at < end && at < from->text + 1000000; row++) {
            TRY(split_row(scratch, &at, end, candidates[i], &cells));
            note_row(&cells, &trial);
        }
        size_t score = trial.numbers * (candidates[i] == BLANKS ? 2 : 3); /* ids may hold blanks */
        if (candidates[i] == '\t' && (trial.ragged || (trial.filled & (trial.filled + 1))))
            score = trial.numbers;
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
        double value = 0;
        char mark = 0;
        bool doubtful = false;
        if (cgri_loose_number(row->cells[i], &value, &mark, &doubtful) && mark && !doubtful)
            t->has_decimal[mark == ','] = true;
    }
}

cgr_status cgri_split_table(pool *p, const source *from, const cgr_options *options, table *t)
{
    char delimiter = 0;
    cell_list cells = {0};
    *t = (table){.source = from, .options = options};
    TRY(cgri_check_lines(p->ctx, from));
    TRY(choose_delimiter(p->ctx, from, &delimiter));
    size_t line = 1;
    for (const char *at = from->text, *end = at + from->length; at < end;) {
        const char *start = at;
        TRY(split_row(p, &at, end, delimiter, &cells));
        while (cells.count && !cells.items[cells.count - 1].length)
            cells.count--;
        if (cells.count) {
            TRY(PUSH(p, t->rows,
                     (table_row){line, cells.count, DUPLICATE(p, cells.items, cells.count)}));
            TRY(p->status);
            note_decimal_marks(t, &t->rows.items[t->rows.count - 1]);
        }
        for (; start < at; start++)
            line += *start == '\n';
    }
    return CGR_OK;
}
