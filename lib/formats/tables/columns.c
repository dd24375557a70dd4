/* What the columns of a table mean, from its header or from the options. */
#include "formats/tables/table.h"

enum {
    MAX_NAMED = 64,
    HEADER_ROWS = 200
};

layout cgri_empty_layout(void)
{
    layout l = {.width = NONE};
    for (size_t kind = 0; kind < COLUMN_KINDS; kind++)
        l.at[kind] = NONE;
    for (size_t kind = 0; kind < CORRECTION_KINDS; kind++)
        l.corrections[kind] = NONE;
    return l;
}

static bool is_complete(const layout *l)
{
    return l->kind == HOLDS_COORDINATES ? has_column(l, COLUMN_ID) || has_times(l)
                                        : l->kind && has_column(l, COLUMN_TO);
}

/* "PNEZD" and its kin have a letter for each column; D is a description. */
static bool split_letters(const char *list, span *cells, size_t *count)
{
    if (strlen(list) < 2 || strlen(list) > MAX_NAMED || list[strspn(list, "PNEZDXYHpnezdxyh")])
        return false;
    for (*count = 0; list[*count]; ++*count)
        cells[*count] = lower_case(list[*count]) == 'd' ? span_of("-") : (span){list + *count, 1};
    while (*count && span_is(cells[*count - 1], "-")) /* it may be missing */
        --*count;
    return true;
}

static cgr_status parse_list(cgr_context *ctx, const char *list, layout *l, size_t *count)
{
    span cells[MAX_NAMED];
    *count = 0;
    for (list = split_letters(list, cells, count) ? NULL : list; list; ++*count) {
        const char *comma = strchr(list, ',');
        span cell = cgri_trim((span){list, comma ? (size_t)(comma - list) : strlen(list)});
        REQUIRE(ctx, *count < COUNT_OF(cells), "at most %zu columns can be named", COUNT_OF(cells));
        REQUIRE(ctx,
                cgri_parse_name(cell).kind != COLUMN_KINDS || !cell.length ||
                    cgri_is_among(cell, "- skip") ||
                    cgri_correction_named(cell, &(air_unit){0}) < CORRECTION_KINDS,
                "'%.*s' is no column name; use id, x, y, z, sx, sy, sz, time, or - for a column to "
                "skip",
                SHOWN(cell));
        cells[*count] = cell;
        list = comma ? comma + 1 : NULL;
    }
    *l = cgri_empty_layout();
    REQUIRE(ctx, !cgri_name_columns(cells, *count, l) && is_complete(l),
            "the columns must name, once each and in known units, id with z or x and y; or from "
            "and to with their observations");
    return CGR_OK;
}

cgr_status cgri_check_columns(cgr_context *ctx, const char *list)
{
    layout l;
    size_t count = 0;
    return parse_list(ctx, list, &l, &count);
}

/* The layout gets the row as its header, less `skipped` cells, and the data begin after that and
 * its units. */
static cgr_status take_header(pool *p, const table *t, size_t index, size_t skipped, layout *l)
{
    table_row *header = DUPLICATE(p, &t->rows.items[index], 1);
    TRY(p->status);
    header->cells += skipped;
    header->count -= skipped;
    l->header = header;
    l->first_row =
        (size_t)(cgri_take_units(p, t, &t->rows.items[index + 1], header) - t->rows.items);
    return p->status;
}

/* The rows before the first with numbers in the named columns are titles. The last may give units.
 */
static cgr_status apply_list(pool *p, const table *t, const char *list, layout *l,
                             cgr_notices *warnings)
{
    size_t count = 0;
    TRY(parse_list(p->ctx, list, l, &count));
    while (l->first_row < t->rows.count) {
        const table_row *row = &t->rows.items[l->first_row];
        if (!is_comment(row) && cgri_count_values(row, l) &&
            (row->count >= count || cgri_count_values(row, l) > 1))
            break;
        if (cgri_has_number(row))
            cgri_warn(p, warnings, ABOUT(LINE_SKIPPED, .line = row->line),
                      "line %zu is taken as a title", row->line);
        TRY(take_header(p, t, l->first_row, 0, l));
    }
    for (column_kind kind = 0; l->header && kind < COLUMN_ID; kind++)
        fill_units(l, kind, cgri_parse_name(cell_of(l, l->header, kind)));
    for (size_t kind = 0; l->header && kind < CORRECTION_KINDS; kind++)
        if (l->correction_units[kind].size == 0)
            cgri_correction_named(cell_at(l->header, l->corrections[kind]),
                                  &l->correction_units[kind]);
    return p->status;
}

/* Whatever it is called, the first column of words names the point; a running number does so only
 * where there is none. */
static void find_id(const table *t, size_t header, layout *l)
{
    const table_row *row = l->header, *last = &t->rows.items[(header + t->rows.count) / 2];
    bool weak = !has_column(l, COLUMN_ID) ||
                cgri_parse_name(cell_at(row, l->at[COLUMN_ID])).kind == COLUMN_NUMBER;
    for (size_t i = 0;
         l->kind == HOLDS_COORDINATES && weak && !cgri_has_number(row) && i < 2 && i < row->count;
         i++) {
        span sample = cell_at(last, i);
        bool words = sample.length && !cgri_is_numeric(sample) && isnan(cgri_parse_time(sample));
        if (cgri_parse_name(row->cells[i]).kind == COLUMN_KINDS &&
            (words || (!i && !has_column(l, COLUMN_ID)))) {
            l->at[COLUMN_ID] = i;
            return;
        }
    }
}

static cgr_status refuse_name(cgr_context *ctx, const table *t, const layout *l, span name)
{
    column_name meaning = cgri_parse_name(name);
    culprit at = {meaning.strange_unit ? CGR_CODE_UNKNOWN_UNIT : CGR_CODE_COLUMNS, t->source->name,
                  .line = l->header->line};
    return FAIL_AT(
        ctx, CGR_ERROR_FORMAT, at, "the column '%.*s' %s", SHOWN(name),
        meaning.strange_unit ? "has an unknown unit"
        : is_angular_height(meaning)
            ? "is an elevation angle, and no height, but the table has no direction for it"
            : "means the same as another");
}

static cgr_status try_header(pool *p, const table *t, size_t index, layout *l, bool *found)
{
    const table_row *row = &t->rows.items[index];
    *l = cgri_empty_layout();
    l->prefers_readings = t->options->instruments.count;
    size_t skipped = row->count > 1 && cgri_is_among(row->cells[0], "# //") &&
                     index + 1 < t->rows.count && row[1].count < row->count;
    l->width = row->count - skipped;
    TRY(take_header(p, t, index, skipped, l));
    const span *fault = cgri_name_columns(l->header->cells, l->width, l);
    find_id(t, index, l);
    *found = is_complete(l) && !cgri_count_values(row, l);
    return *found && fault ? refuse_name(p->ctx, t, l, *fault) : CGR_OK;
}

/* Beside the readings of a total station, no unknown name is that of a point. */
static bool names_sightings(const table_row *row)
{
    layout l = cgri_empty_layout();
    if (row->count > MAX_NAMED || cgri_has_number(row))
        return false;
    cgri_name_columns(row->cells, row->count, &l);
    return has_column(&l, COLUMN_HZ) && has_column(&l, COLUMN_V);
}

static cgr_status find_header(pool *p, table *t, layout *l, bool *found, cgr_notices *warnings)
{
    for (size_t i = 0; i < min_size(t->rows.count, HEADER_ROWS) && !*found; i++) {
        const char *wide = NULL;
        TRY(names_sightings(&t->rows.items[i]) ? CGR_OK
                                               : cgri_turn_wide_table(p, t, i, &wide, warnings));
        TRY(try_header(p, t, i, l, found));
        l->wide = wide;
    }
    return CGR_OK;
}

cgr_status cgri_find_layout(pool *p, table *t, layout *l, cgr_notices *warnings)
{
    const char *list = t->options->reading[CGR_READING_COLUMNS],
               *axes = t->options->reading[CGR_READING_AXES];
    bool found = false;
    size_t widest = 0;
    if (!list)
        TRY(find_header(p, t, l, &found, warnings));
    for (size_t i = 0; i < t->rows.count && widest <= 2; i++)
        widest = max_size(widest, cgri_has_number(&t->rows.items[i]) ? t->rows.items[i].count : 0);
    if (!widest && (!found || l->first_row >= t->rows.count))
        return FAIL_LINE_AS(p->ctx, UNKNOWN_FORMAT, t->source, 0,
                            "the file is in no known format, and holds no table of numbers");
    if (!found && !list && widest > 2)
        return cgri_explain_no_layout(p, t);
    if (!found)
        TRY(apply_list(p, t, list ? list : "id,z", l, warnings));
    TRY(cgri_consult_cells(p, t, l, warnings));
    if (axes && l->axes && l->axes != cgri_axes_named(axes))
        cgri_warn(p, warnings, ABOUT(AXES_DIFFER),
                  "its header gives the axes %s, but they are taken as %s", cgr_axes_name(l->axes),
                  axes);
    l->axes = l->geographic ? CGR_AXES_GEOCENTRIC : axes ? cgri_axes_named(axes) : l->axes;
    return cgri_check_unread(p, t, l, warnings);
}
