/* The cells of a sheet (ECMA-376, part 1, 18.3). They are gathered before they are written, since
 * only the end of the sheet tells which are merged, and whether its formulas have results. */
#include "formats/text/sheet.h"

#include <stdlib.h>

enum {
    MAX_ROWS = 1048576,
    MAX_COLUMNS = 16384
};

/* Takes "B12" off the front of a reference. What it lacks is 0. */
static cell_place take_place(const char **at)
{
    cell_place place = {0};
    for (; *at && is_letter(**at) && place.column <= MAX_COLUMNS; ++*at)
        place.column = 26 * place.column + (uint32_t)(lower_case(**at) - 'a' + 1);
    for (; *at && is_digit(**at) && place.row <= MAX_ROWS; ++*at)
        place.row = 10 * place.row + (uint32_t)(**at - '0');
    return place;
}

static cgr_status start_row(sheet *s, const xml_element *e)
{
    size_t row = whole_attribute(e, "r", s->at.row + 1);
    REQUIRE(s->memory->ctx, row > s->at.row && row <= MAX_ROWS,
            "the rows of the sheet are out of order");
    s->at = (cell_place){(uint32_t)row, 0};
    s->is_hidden = attribute_is(e, "hidden", "1 true");
    return CGR_OK;
}

static cgr_status start_cell(sheet *s, const xml_element *e)
{
    uint32_t column = take_place(&(const char *){cgri_attribute(e, "r")}).column;
    column = column ? column : s->at.column + 1;
    REQUIRE(s->memory->ctx, s->at.row && column > s->at.column && column <= MAX_COLUMNS,
            "the cells of row %zu are out of order", (size_t)s->at.row);
    s->at.column = column;
    s->style = whole_attribute(e, "s", 0);
    s->type = (char)(attribute_is(e, "t", "s")                     ? 's'
                     : attribute_is(e, "t", "str inlineStr e b d") ? 't'
                                                                   : 'n');
    s->has_formula = false;
    return CGR_OK;
}

static cgr_status note_merged(sheet *s, const char *reference)
{
    cell_range range = {.first = take_place(&reference)};
    reference = reference && *reference == ':' ? reference + 1 : NULL;
    range.last = take_place(&reference);
    return PUSH(s->memory, s->merged, range);
}

cgr_status cgri_start_in_sheet(void *user, const xml_element *e)
{
    sheet *s = user;
    s->text.count = is_named(e, "c") || is_named(e, "si") ? 0 : s->text.count;
    if (is_named(e, "c"))
        return start_cell(s, e);
    if (is_named(e, "row"))
        return start_row(s, e);
    if (is_named(e, "mergeCell"))
        return note_merged(s, cgri_attribute(e, "ref"));
    if (is_named(e, "col") && attribute_is(e, "hidden", "1 true") &&
        s->hidden_columns.count < MAX_COLUMNS)
        return PUSH(s->memory, s->hidden_columns,
                    ((cell_range){{1, (uint32_t)whole_attribute(e, "min", 0)},
                                  {MAX_ROWS, (uint32_t)whole_attribute(e, "max", 0)}}));
    return CGR_OK;
}

/* Day 60 is a 29 February 1900 that never was, so later days count from 30 December 1899. */
static void append_day_number(sheet *s, double days)
{
    double time = s->lexicon->from_1904 ? cgri_years(1904, 1, 1, 86400 * days)
                                        : cgri_years(1899, 12, 30, 86400 * days);
    civil_time t = cgri_civil_time(time);
    if (days >= 1)
        cgri_appendf(&s->words, "%04ld-%02ld-%02ld", t.year, t.month, t.day);
    if (days != floor(days) || days < 1)
        cgri_appendf(&s->words, "%s%02ld:%02ld:%02ld", days >= 1 ? " " : "", t.hour, t.minute,
                     t.second);
}

/* A character that XML cannot hold is written like _x000D_, and the underscore of such a text like
 * _x005F_. Returns that character, or -1 if the text begins with no escape of ASCII. */
static int escaped_at(span text)
{
    const size_t length = strlen("_x000D_");
    if (text.length < length || !starts_with(text, "_x00") || text.start[length - 1] != '_' ||
        strspn(text.start + 4, "01234567") < 1 ||
        strspn(text.start + 4, "0123456789ABCDEFabcdef") != 2)
        return -1;
    return (int)strtol(text.start + 4, NULL, 16);
}

static void append_quoted(string *words, span text)
{
    cgri_append(words, "\"");
    for (size_t i = 0; i < text.length; i++) {
        int escaped =
            text.start[i] == '_' ? escaped_at((span){text.start + i, text.length - i}) : -1;
        char c = (char)(escaped < 0 ? text.start[i] : escaped);
        c = (char)((unsigned char)c < ' ' ? ' ' : c);
        cgri_append_bytes(words, (char[]){c, c}, c == '"' ? 2 : 1);
        i += escaped < 0 ? 0 : strlen("x000D_");
    }
    cgri_append(words, "\"");
}

static cgr_status end_cell(sheet *s)
{
    const cell_lexicon *known = s->lexicon;
    span text = {s->text.items, s->text.count};
    size_t index = 0, start = s->words.count;
    double number = 0;
    if (text.length && s->type == 's') {
        REQUIRE(s->memory->ctx, cgri_whole_number(text, &index) && index < known->strings.count,
                "a cell in row %zu names a string that is not there", (size_t)s->at.row);
        text = span_of(known->strings.items[index]);
    }
    bool numeric = text.length && span_number(text, &number),
         computes = s->has_formula && s->type == 'n';
    if (!text.length && !computes)
        return CGR_OK;
    s->numbers += numeric || computes;
    s->has_result |= computes && number != 0;
    s->first_hidden_row = s->is_hidden && !s->hidden_rows++ ? s->at.row : s->first_hidden_row;
    s->is_hidden = false;
    if (!text.length)
        cgri_append(&s->words, UNCOMPUTED);
    else if (!numeric || s->type != 'n')
        append_quoted(&s->words, text);
    else if (s->style < known->date_styles.count && known->date_styles.items[s->style] &&
             number >= 0 && number < 2e6)
        append_day_number(s, number);
    else
        cgri_appendf(&s->words, "%.15g", number); /* the digits that a spreadsheet shows */
    REQUIRE(s->memory->ctx, s->words.count <= MAX_UNPACKED_BYTES,
            "the sheet unpacks to more than %d bytes", MAX_UNPACKED_BYTES);
    return PUSH(s->memory, s->cells,
                ((sheet_cell){s->at, computes && number == 0 && !known->was_computed, start,
                              s->words.count - start}));
}

cgr_status cgri_end_in_sheet(void *user, const xml_element *e)
{
    sheet *s = user;
    s->has_formula |= is_named(e, "f");
    if ((is_named(e, "v") || is_named(e, "t")) && strcmp(e->parent, "rPh") != 0)
        cgri_append_bytes(&s->text, e->text.start, e->text.length);
    if (!is_named(e, "si"))
        return is_named(e, "c") ? end_cell(s) : s->memory->status;
    const char *own = cgri_span_string(s->memory, (span){s->text.items, s->text.count});
    return PUSH(s->memory, s->lexicon->strings, own);
}

static int compare_cells(const void *a, const void *b)
{
    cell_place x = ((const sheet_cell *)a)->at, y = ((const sheet_cell *)b)->at;
    return x.row != y.row ? (x.row > y.row) - (x.row < y.row)
                          : (x.column > y.column) - (x.column < y.column);
}

static const sheet_cell *find_cell(const sheet *s, size_t count, cell_place at)
{
    return bsearch(&(sheet_cell){.at = at}, s->cells.items, count, sizeof(sheet_cell),
                   compare_cells);
}

/* A cell that is merged over several rows holds for each. One that is merged over several columns
 * is a title or heads them, and stays in the first. */
static cgr_status repeat_merged(sheet *s)
{
    size_t given = s->cells.count;
    uint32_t last_row = s->cells.items[given - 1].at.row;
    for (const cell_range *range = s->merged.items; range < END(s->merged); range++) {
        const sheet_cell *top = find_cell(s, given, range->first);
        if (!top)
            continue;
        for (sheet_cell copy = *top; copy.at.row++ < min_size(range->last.row, last_row);)
            TRY(find_cell(s, given, copy.at) ? CGR_OK : PUSH(s->memory, s->cells, copy));
        REQUIRE(s->memory->ctx,
                s->cells.count * sizeof(sheet_cell) <= 4 * (size_t)MAX_UNPACKED_BYTES,
                "the merged cells of the sheet are too many");
    }
    if (s->cells.count > given)
        qsort(s->cells.items, s->cells.count, sizeof(sheet_cell), compare_cells);
    return CGR_OK;
}

static void warn_of_hidden(pool *p, const sheet *s, size_t width, cgr_notices *warnings)
{
    if (s->hidden_rows)
        cgri_warn(p, warnings, ABOUT(HIDDEN_CELLS, .line = s->first_hidden_row),
                  "row %zu is hidden (%zu rows in all), and is read like the others; delete what "
                  "must not count",
                  s->first_hidden_row, s->hidden_rows);
    for (const cell_range *c = s->hidden_columns.items; c < END(s->hidden_columns); c++)
        if (c->first.column <= width) {
            cgri_warn(p, warnings, ABOUT(HIDDEN_CELLS),
                      "column %zu is hidden, and is read like the others", (size_t)c->first.column);
            return;
        }
}

/* Programs that write formulas without computing them store 0 for all. */
static span words_of(const sheet *s, const sheet_cell *cell)
{
    return cell->may_be_uncomputed && !s->has_result
               ? span_of(UNCOMPUTED)
               : (span){s->words.items + cell->start, cell->length};
}

cgr_status cgri_sheet_text(pool *p, sheet *s, cgr_notices *warnings, span *text)
{
    string out = {.memory = s->memory};
    cell_place at = {1, 1};
    size_t width = 0, uncomputed = 0;
    TRY(s->cells.count ? repeat_merged(s) : CGR_OK);
    for (const sheet_cell *cell = s->cells.items; cell < END(s->cells); cell++) {
        span words = words_of(s, cell);
        for (; at.row < cell->at.row; at = (cell_place){at.row + 1, 1})
            cgri_append(&out, "\n");
        for (; at.column < cell->at.column; at.column++)
            cgri_append(&out, "\t");
        cgri_append_bytes(&out, words.start, words.length);
        REQUIRE(p->ctx, out.count <= MAX_UNPACKED_BYTES, "the sheet unpacks to more than %d bytes",
                MAX_UNPACKED_BYTES);
        width = max_size(width, at.column);
        uncomputed = !uncomputed && span_is(words, UNCOMPUTED) ? at.row : uncomputed;
    }
    cgri_append(&out, "\n");
    TRY(s->memory->status);
    if (uncomputed)
        cgri_warn(p, warnings, ABOUT(FORMULA, .line = uncomputed),
                  "the formulas from row %zu on were never computed, and cannot be read",
                  uncomputed);
    warn_of_hidden(p, s, width, warnings);
    *text = (span){out.items, out.count};
    return p->status;
}
