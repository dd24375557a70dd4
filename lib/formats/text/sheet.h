/* One sheet of a workbook, from its XML to text with tabs. */
#ifndef CGRI_FORMATS_TEXT_SHEET_H
#define CGRI_FORMATS_TEXT_SHEET_H

#include "formats/text/xml.h"

/* What the other parts of a workbook tell about its cells. */
typedef struct {
    string_list strings;
    LIST(bool) date_styles;
    bool from_1904;
    bool was_computed; /* the program that saved it computes formulas */
} cell_lexicon;

typedef struct {
    uint32_t row, column; /* from 1 */
} cell_place;

typedef struct {
    cell_place at;
    bool may_be_uncomputed;
    size_t start, length; /* in the words of its sheet */
} sheet_cell;

typedef struct {
    cell_place first, last;
} cell_range;

typedef struct {
    pool *memory;
    cell_lexicon *lexicon;
    LIST(sheet_cell) cells; /* that are not empty, row by row */
    LIST(cell_range) merged;
    LIST(cell_range) hidden_columns;
    string words, text; /* of all cells; and of the cell or the shared string in hand */
    size_t numbers, hidden_rows, first_hidden_row;
    bool has_result; /* some formula has another value than 0 */

    cell_place at;
    size_t style;
    char type;
    bool has_formula, is_hidden;
} sheet;

/* The handlers of a sheet, and of the shared strings. Their user is a sheet. */
cgr_status cgri_start_in_sheet(void *user, const xml_element *e);
cgr_status cgri_end_in_sheet(void *user, const xml_element *e);

/* A line for each row, in the sheet's pool. The warnings go to `p`. */
cgr_status cgri_sheet_text(pool *p, sheet *s, cgr_notices *warnings, span *text);

static inline bool attribute_is(const xml_element *e, const char *name, const char *words)
{
    return cgri_attribute(e, name) && cgri_is_among(span_of(cgri_attribute(e, name)), words);
}

static inline size_t whole_attribute(const xml_element *e, const char *name, size_t otherwise)
{
    size_t value = 0;
    return cgri_attribute(e, name) && cgri_whole_number(span_of(cgri_attribute(e, name)), &value)
               ? value
               : otherwise;
}

#endif
