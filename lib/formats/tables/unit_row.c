/* The row of units that exports and loggers put below the names. It joins them, so that everything
 * else sees one header. */
#include "formats/tables/table.h"

/* What loggers record beside lengths and angles. Folded. */
static const char OTHER_UNITS[] = "rn volt volts mv vdc ma ohm ohms hz digit digits ue microstrain "
                                  "kn psi degc degf hpa kpa mbar";

static bool is_unit(span cell)
{
    char room[NAME_BYTES];
    span rest = cgri_fold_name(cell, room), word;
    if (starts_with(cell, "[") || starts_with(cell, "("))
        return true;
    return cgri_take_unit(&(span){rest.start, rest.length}, &(column_name){0}) ||
           (cgri_next_word(&rest, &word) && cgri_is_among(word, OTHER_UNITS));
}

bool cgri_holds_words(const table_row *row)
{
    bool words = !is_comment(row);
    for (size_t i = 0; words && i < row->count; i++) {
        span cell = cgri_without_sign(row->cells[i], &(unsigned){0});
        words = !(cell.length && is_digit(cell.start[0])) && !cgri_is_numeric(cell) &&
                !cgri_may_be_time(cell);
    }
    return words;
}

/* The first cell may be the id of a point called M. */
bool cgri_states_units(const table_row *header, const table_row *row)
{
    for (size_t i = 1; i < row->count; i++)
        if (!cgri_is_gap(row->cells[i]) && is_unit(row->cells[i]) &&
            cgri_parse_name(cell_at(header, i)).kind != COLUMN_UNIT)
            return true;
    return false;
}

/* Below the units, a logger says how it took each value. */
static bool names_sampling(const table_row *row)
{
    for (size_t i = 0; i < row->count; i++)
        if (row->cells[i].length &&
            !cgri_is_among(row->cells[i], "Smp Avg Min Max Std Tot Med TMn TMx SMM WVc"))
            return false;
    return true;
}

/* A row of words with no id or no time is no row of data, whatever its units. */
static bool is_unit_row(const table_row *header, const table_row *row)
{
    column_kind first = cgri_parse_name(header->cells[0]).kind;
    return cgri_holds_words(row) && (cgri_is_gap(row->cells[0]) || first == COLUMN_DATE ||
                                     first == COLUMN_TIME || cgri_states_units(header, row));
}

/* A name that is merged over two rows stands in both. */
static void join_units(pool *p, table_row *header, const table_row *units)
{
    span *names = DUPLICATE(p, header->cells, header->count);
    for (size_t i = 0; names && i < header->count; i++) {
        span unit = cell_at(units, i);
        if (!cgri_is_gap(unit) && !same_span(unit, names[i]))
            names[i] = cgri_with_unit(p, names[i], unit);
    }
    header->cells = names ? names : header->cells;
}

const table_row *cgri_take_units(pool *p, const table *t, const table_row *below, table_row *header)
{
    const table_row *last = END(t->rows) - 1;
    if (below < last && !names_sampling(below) && is_unit_row(header, below))
        join_units(p, header, below++);
    return below + (below < last && names_sampling(below));
}
