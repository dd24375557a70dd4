/* Wide tables, with columns for each date or for each point. They are turned into rows of point,
 * date and values, so that one reader serves all.
 *
 * The name of such a column splits into a key, which is the date or the point, and the name of its
 * values: "H 2026-03-14", "P1 east [mm]". Each row then gives one row for each key. The columns
 * without a key, such as a position or a deviation, go with all of them. */
#include "core/buckets.h"
#include "formats/tables/table.h"

enum {
    MAX_SUBHEADERS = 3, /* of axes, of units, and of remarks or a logger's methods */
    MAX_POINT_COLUMNS = 4096,
    SAMPLED_CELLS = 16
};

/* Folded. */
static const char HOUSEKEEPING[] =
    "batt battv battvolt battery batterie vbat vbatt volt volts voltage "
    "temp ptemp paneltemp airtemp airtc temperature temperatur";

typedef struct {
    span key, name;
} wide_column;

typedef struct {
    pool *memory;
    const table *table;
    const table_row *header, *data;
    size_t width;
    span *names; /* with what the rows below the header add */
    wide_column *columns;
    const char *key_name;
    size_t passed_over; /* the line of a row of words below the header, or 0 */
    LIST(table_row) rows;
} turning;

/* The length of an index such as (1) or (2,3), which loggers give to the members of an array. */
static size_t index_length(span rest)
{
    size_t length = 1;
    while (length < rest.length && (is_digit(rest.start[length]) || rest.start[length] == ','))
        length++;
    return starts_with(rest, "(") && length > 1 && length < rest.length && rest.start[length] == ')'
               ? length + 1
               : 0;
}

/* Up to the bracket of its unit. */
static span before_bracket(span cell)
{
    size_t length = 0;
    while (length < cell.length &&
           (!strchr("[(", cell.start[length]) ||
            index_length((span){cell.start + length, cell.length - length})))
        length++;
    return cgri_trim((span){cell.start, length});
}

static span after(span cell, size_t place)
{
    return cgri_trim((span){cell.start + place, cell.length - place});
}

/* The name of the values: a height, with the unit that the cell has in brackets. */
static span height_name(pool *p, span cell)
{
    return span_of(cgri_format(p, "z %.*s", SHOWN(after(cell, before_bracket(cell).length))));
}

static bool is_axis(span cell)
{
    return cgri_parse_name(cell).kind <= COLUMN_DZ;
}

static bool holds_axes(const table_row *row)
{
    bool any = false;
    for (size_t i = 1; i < row->count; i++)
        any |= is_axis(row->cells[i]);
    return any;
}

/* The axes stand under a cell that is merged over them. */
static void add_axes(turning *x, const table_row *row)
{
    span above = span_of("");
    for (size_t i = 1; i < x->width; i++) {
        above = x->names[i].length ? x->names[i] : above;
        if (is_axis(cell_at(row, i)))
            x->names[i] =
                span_of(cgri_format(x->memory, "%.*s %.*s", SHOWN(above), SHOWN(cell_at(row, i))));
    }
}

/* A row of other words, such as what each point is, says nothing about the values. */
static cgr_status gather_names(turning *x)
{
    const table_row *end = x->header + 1;
    for (x->width = x->header->count; end + 1 < END(x->table->rows) &&
                                      end <= x->header + MAX_SUBHEADERS && cgri_holds_words(end);
         end++)
        x->width = max_size(x->width, end->count);
    x->names = NEW(x->memory, span, x->width);
    x->columns = NEW(x->memory, wide_column, x->width);
    TRY(x->memory->status);
    for (size_t i = 0; i < x->width; i++)
        x->names[i] = cell_at(x->header, i);
    for (x->data = x->header + 1; x->data < end;) {
        table_row named = {.count = x->width, .cells = x->names};
        const table_row *row = x->data;
        bool has_units = cgri_states_units(&named, row);
        if (holds_axes(row) && !has_units)
            add_axes(x, row);
        else if (has_units)
            x->data = cgri_take_units(x->memory, x->table, row, &named);
        else
            x->passed_over = row->line;
        x->names = named.cells;
        x->data += x->data == row;
    }
    return x->memory->status;
}

static bool heads_date(span cell)
{
    double number = 0;
    if (span_number(cell, &number) && cell.length != 8)
        return number == floor(number) && (are_years(number, number) || is_day_number(number));
    return cgri_may_be_time(cell);
}

static span unbracketed(span cell)
{
    bool enclosed =
        cell.length > 2 && strchr("[(", cell.start[0]) && strchr("])", cell.start[cell.length - 1]);
    return enclosed ? (span){cell.start + 1, cell.length - 2} : cell;
}

/* "2026-03-14 [mm]", "H 2026-03-14", "2026-03-14 east", "Level (2026-03-14)" or "Epoch 3". */
static wide_column split_date_name(turning *x, span cell)
{
    span plain = before_bracket(cell);
    if (heads_date(plain))
        return (wide_column){plain, height_name(x->memory, cell)};
    for (size_t i = 1; i + 1 < cell.length; i++) {
        if (!strchr(" _", cell.start[i]))
            continue;
        span left = cgri_trim((span){cell.start, i}), right = after(cell, i + 1),
             key = before_bracket(right);
        column_kind kind = cgri_parse_name(left).kind;
        if (kind <= COLUMN_DZ && heads_date(unbracketed(right)))
            return (wide_column){unbracketed(right), left};
        if (kind <= COLUMN_DZ && heads_date(key))
            return (wide_column){key, span_of(cgri_format(x->memory, "%.*s %.*s", SHOWN(left),
                                                          SHOWN(after(right, key.length))))};
        if (heads_date(left) && cgri_parse_name(right).kind <= COLUMN_DZ)
            return (wide_column){left, right};
        if ((kind == COLUMN_EPOCH || kind == COLUMN_CYCLE) &&
            (heads_date(key) || cgri_whole_number(key, &(size_t){0})))
            return (wide_column){key, height_name(x->memory, right)};
    }
    return (wide_column){0};
}

/* The first cell may state the unit of all, as in "Point / settlement [mm]". */
static bool find_dates(turning *x)
{
    size_t dates = 0, keyed = 0;
    column_name corner = cgri_parse_name(x->names[0]);
    const char *unit = cgri_unit_name(CGR_QUANTITY_LENGTH, corner.metres);
    for (size_t i = 1; i < x->width; i++) {
        wide_column *own = &x->columns[i];
        *own = split_date_name(x, x->names[i]);
        keyed += own->key.length > 0;
        dates += own->key.length && !(own[-1].key.length && same_span(own->key, own[-1].key));
        if (own->key.length && unit && cgri_parse_name(own->name).metres == 0)
            own->name = cgri_with_unit(x->memory, own->name, span_of(unit));
    }
    bool names_points = corner.kind == COLUMN_ID || corner.kind == COLUMN_NUMBER ||
                        corner.kind == COLUMN_FROM || corner.kind == COLUMN_TO ||
                        !x->names[0].length;
    if (dates < 2 || corner.kind == COLUMN_DATE || corner.kind == COLUMN_TIME ||
        !(names_points || (keyed + 1 == x->width && !cgri_has_number(x->header))))
        return false;
    x->names[0] = corner.kind == COLUMN_NUMBER ? x->names[0] : span_of("point");
    x->key_name = "date";
    return true;
}

static wide_column split_point_name(pool *p, span cell)
{
    span plain = before_bracket(cell);
    for (size_t i = 1; i + 1 < plain.length; i++)
        if (strchr(" _.:-", cell.start[i]) && cgri_parse_name(after(cell, i + 1)).kind <= COLUMN_DZ)
            return (wide_column){cgri_trim((span){cell.start, i}), after(cell, i + 1)};
    return (wide_column){plain, height_name(p, cell)};
}

/* A logger records its battery and its temperature too. Beside lengths, what has another unit is no
 * point; and neither is what is named so. */
static bool is_housekeeping(span name, bool beside_lengths)
{
    char room[NAME_BYTES];
    column_name unit = cgri_parse_name(name);
    if (unit.metres > 0)
        return false;
    for (span rest = cgri_fold_name(before_bracket(name), room), word;
         cgri_next_word(&rest, &word);) {
        while (word.length && is_digit(word.start[word.length - 1]))
            word.length--;
        if (cgri_is_among(word, HOUSEKEEPING))
            return true;
    }
    return beside_lengths && before_bracket(name).length < name.length;
}

/* One word among its numbers must not make a sensor a column of remarks. */
static bool holds_numbers(const turning *x, size_t place)
{
    size_t numbers = 0, words = 0, count = (size_t)(END(x->table->rows) - x->data);
    for (size_t i = 0; i < count; i += count / SAMPLED_CELLS + 1) {
        span cell = cell_at(x->data + i, place);
        bool numeric = cgri_is_numeric(cell);
        numbers += numeric;
        words += !numeric && !cgri_is_gap(cell) && !is_comment(x->data + i);
    }
    return numbers >= words;
}

/* With an index, any name is that of a sensor. */
static column_name parse_sensor_name(span cell)
{
    column_name name = cgri_parse_name(cell);
    span plain = before_bracket(cell);
    return plain.length && plain.start[plain.length - 1] == ')'
               ? (column_name){.kind = COLUMN_KINDS}
               : name;
}

/* Points may be called E or H. So known names count as points too, if they are one letter among
 * many that are not known. */
static bool find_points(turning *x)
{
    size_t times = 0, unknown = 0, known = 0;
    bool has_lengths = false;
    for (size_t i = 0; i < x->width && !has_lengths; i++)
        has_lengths = cgri_parse_name(x->names[i]).metres > 0;
    for (size_t i = 0; i < x->width; i++) {
        column_name name = parse_sensor_name(x->names[i]);
        bool is_time =
            (name.kind == COLUMN_DATE || name.kind == COLUMN_TIME || name.kind == COLUMN_YEAR ||
             name.kind == COLUMN_EPOCH || name.kind == COLUMN_CYCLE) &&
            (!times || !name.letters[0]);
        bool is_point =
            !is_time &&
            (name.kind == COLUMN_KINDS || (name.letters[0] && name.kind != COLUMN_NUMBER)) &&
            x->names[i].length && holds_numbers(x, i);
        if (is_point && is_housekeeping(x->names[i], has_lengths)) {
            x->columns[i] = (wide_column){0};
            continue;
        }
        if (!is_time && !is_point &&
            (name.kind == COLUMN_ID || name.kind == COLUMN_FROM || name.kind <= COLUMN_Z ||
             (!i && name.kind == COLUMN_KINDS)))
            return false;
        times += is_time;
        unknown += is_point && name.kind == COLUMN_KINDS;
        known += is_point && name.kind < COLUMN_KINDS;
        x->columns[i] = is_point ? split_point_name(x->memory, x->names[i]) : (wide_column){0};
    }
    layout named = cgri_empty_layout();
    bool is_list =
        !cgri_name_columns(x->names, x->width, &named) && named.kind &&
        (has_column(&named, COLUMN_ID) || has_column(&named, COLUMN_X) || unknown + known < 3);
    x->key_name = "point";
    return times && !is_list && unknown + known >= (unknown ? 1U : 2U);
}

/* The places of the columns, key by key. The first group has those without a key. */
typedef struct {
    size_t count, *starts, *places;
} column_groups;

static cgr_status group_columns(turning *x, column_groups *g)
{
    id_table keys = {0};
    size_t *groups = NEW(x->memory, size_t, x->width);
    buckets sorted = new_buckets(x->memory, x->width + 1);
    *g = (column_groups){0, sorted.starts, NEW(x->memory, size_t, x->width)};
    for (size_t i = 0; i < x->width; i++) {
        const char *key =
            x->columns[i].key.length ? cgri_span_string(x->memory, x->columns[i].key) : NULL;
        TRY(x->memory->status);
        TRY(key ? cgri_keys_add(x->memory, &keys, key, &groups[i]) : CGR_OK);
        groups[i] += key != NULL;
        count_key(sorted, groups[i]);
    }
    g->count = keys.names.count + 1;
    close_counts(sorted);
    for (size_t i = 0; i < x->width; i++)
        g->places[take_place(sorted, groups[i])] = i;
    return CGR_OK;
}

/* Each key must have the columns of the first, in the same order and in no other unit. */
static cgr_status check_alike(const turning *x, const column_groups *g, size_t group)
{
    size_t count = g->starts[2] - g->starts[1];
    bool alike = g->starts[group + 1] - g->starts[group] == count;
    for (size_t i = 0; alike && i < count; i++) {
        column_name first = cgri_parse_name(x->columns[g->places[g->starts[1] + i]].name),
                    own = cgri_parse_name(x->columns[g->places[g->starts[group] + i]].name);
        alike = own.kind == first.kind && own.strange_unit == first.strange_unit &&
                (own.metres == first.metres || own.metres == 0);
    }
    return alike ? CGR_OK
                 : FAIL_LINE_AS(x->memory->ctx, MIXED_UNITS, x->table->source, x->header->line,
                                "the %s '%.*s' has other columns or units than '%.*s'", x->key_name,
                                SHOWN(x->columns[g->places[g->starts[group]]].key),
                                SHOWN(x->columns[g->places[g->starts[1]]].key));
}

/* The shared cells, the key and its own cells; nothing if those are all gaps. */
static cgr_status add_row(turning *x, const column_groups *g, size_t group, const table_row *row)
{
    const size_t *own = g->places + g->starts[group];
    size_t shared = g->starts[1], count = g->starts[group + 1] - g->starts[group];
    bool heads = row == x->header, any = heads;
    for (size_t i = 0; i < count; i++)
        any |= !cgri_is_gap(cell_at(row, own[i]));
    if (!any)
        return CGR_OK;
    span *cells = NEW(x->memory, span, shared + 1 + count);
    TRY(x->memory->status);
    for (size_t i = 0; i < shared; i++)
        cells[i] = heads ? x->names[g->places[i]] : cell_at(row, g->places[i]);
    cells[shared] = heads ? span_of(x->key_name) : x->columns[own[0]].key;
    for (size_t i = 0; i < count; i++)
        cells[shared + 1 + i] = heads ? x->columns[own[i]].name : cell_at(row, own[i]);
    table_row made = {row->line, shared + 1 + count, cells, true};
    return PUSH(x->memory, x->rows, made);
}

static cgr_status turn(turning *x)
{
    const table *t = x->table;
    column_groups g;
    TRY(group_columns(x, &g));
    for (size_t group = 2; group < g.count; group++)
        TRY(check_alike(x, &g, group));
    for (const table_row *row = t->rows.items; row < x->header; row++)
        TRY(PUSH(x->memory, x->rows, *row));
    TRY(add_row(x, &g, 1, x->header));
    for (const table_row *row = x->data; row < END(t->rows); row++) {
        if (row->count > x->width && !is_comment(row) &&
            cgri_is_numeric(row->cells[row->count - 1]))
            return FAIL_LINE_AS(x->memory->ctx, ROW_LENGTH, t->source, row->line,
                                "the row has %zu cells, and the header %zu", row->count, x->width);
        for (size_t group = 1; group < g.count && !is_comment(row); group++)
            TRY(add_row(x, &g, group, row));
    }
    return CGR_OK;
}

cgr_status cgri_turn_wide_table(pool *p, table *t, size_t header, const char **how,
                                cgr_notices *warnings)
{
    turning x = {p, t, .header = &t->rows.items[header]};
    if (header + 1 >= t->rows.count)
        return CGR_OK;
    TRY(gather_names(&x));
    if (find_dates(&x))
        *how = "columns for each date, as heights unless they name an axis,";
    else if (x.width <= MAX_POINT_COLUMNS && find_points(&x))
        *how = "columns for each point, as heights unless they name an axis,";
    if (p->status != CGR_OK || !*how)
        return p->status;
    if (x.passed_over)
        cgri_warn(p, warnings, ABOUT(LINE_SKIPPED, .line = x.passed_over),
                  "line %zu is left out: it holds neither numbers nor units that are known",
                  x.passed_over);
    TRY(turn(&x));
    t->rows.items = x.rows.items;
    t->rows.count = x.rows.count;
    t->rows.capacity = x.rows.capacity;
    return CGR_OK;
}
