/* The tables that tell about a structure: its quantities, its axis, and the register of its points.
 */
#include "formats/tables/side_table.h"

/* A bare ratio of this size was meant in another unit. */
static const double IMPLAUSIBLE_RATIO = 0.1;

typedef enum {
    NAME,
    KIND,
    POINTS,
    WARNING,
    ALARM,
    CHAINAGE,
    REPLACES,
    REFERENCE,
    GROUP,
    ROLES
} role;

/* Folded, in the languages of names.c. The stages are those of limits.c. */
static const char *const ROLE_NAMES[ROLES] = {
    [NAME] = "name quantity id label bezeichnung nom nombre nome naam nazwa",
    [KIND] = "kind type art typ tipo soort rodzaj",
    [POINTS] = "points marks prisms targets punkte puntos punti punten punkty",
    [CHAINAGE] = "chainage station stationing ch km kilometer stationierung pk progressiva",
    [REPLACES] = "replaces ersetzt remplace sustituye sostituisce vervangt",
    [REFERENCE] = "reference ref referenz festpunkt referencia riferimento referentie",
    [GROUP] = "group gruppe groupe grupo gruppo groep grupa"};

typedef struct {
    side_table *side;
    cgr_context *ctx;
    const table_row *header; /* or NULL */
    size_t at[ROLES];
    layout plan; /* the other columns */
    string unread;
} named_table;

static bool plays(span cell, role which)
{
    char room[NAME_BYTES];
    span rest = cgri_fold_name(cell, room), word;
    if (which != WARNING && which != ALARM)
        return cgri_next_word(&rest, &word) && cgri_is_among(word, ROLE_NAMES[which]);
    while (cgri_next_word(&rest, &word))
        if (cgri_limit_stage(word) == (size_t)(which - WARNING))
            return true;
    return false;
}

/* The roles from `first` to `last` are its own, and the other names are those of a list. */
static cgr_status name_columns(named_table *t, const table_row *row, role first, role last)
{
    span *others = DUPLICATE(t->side->scratch, row->cells, row->count);
    TRY(t->side->scratch->status);
    for (role which = 0; which < ROLES; which++) {
        t->at[which] = NONE;
        for (size_t i = 0; which >= first && which <= last && i < row->count; i++)
            if (t->at[which] == NONE && plays(others[i], which)) {
                t->at[which] = i;
                others[i] = span_of("");
            }
    }
    t->plan = cgri_empty_layout();
    (void)cgri_name_columns(others, row->count, &t->plan);
    if (!has_column(&t->plan, COLUMN_ID))
        t->plan.at[COLUMN_ID] = t->plan.at[COLUMN_NUMBER];
    return CGR_OK;
}

/* The header is the first row that is `complete`, and what stands above it is a title. */
static cgr_status split(named_table *t, role first, role last,
                        bool (*complete)(const named_table *))
{
    side_table *s = t->side;
    t->unread.memory = s->scratch;
    s->rows = NEW(s->scratch, const table_row *, s->table->rows.count);
    TRY(s->scratch->status);
    for (const table_row *row = s->table->rows.items; row < END(s->table->rows); row++) {
        TRY(t->header ? CGR_OK : name_columns(t, row, first, last));
        if (!t->header && complete(t)) {
            t->header = row;
            s->count = 0;
        } else if (!is_comment(row) || cgri_is_gap(row->cells[0])) { /* #REF! is no comment */
            s->rows[s->count++] = row;
        } else if (row->count > 1 && (t->header || s->count)) {
            cgri_appendf(&t->unread, "%sthe comment on line %zu", t->unread.count ? ", " : "",
                         row->line);
        }
    }
    REQUIRE(t->ctx, s->count, "the table has no rows");
    return CGR_OK;
}

static bool is_read(const named_table *t, size_t place, bool with_plan)
{
    bool read = with_plan && (place == t->plan.at[COLUMN_X] || place == t->plan.at[COLUMN_Y] ||
                              place == t->plan.at[COLUMN_ID]);
    for (role which = 0; which < ROLES; which++)
        read |= place == t->at[which];
    return read;
}

static cgr_status read_rows(named_table *t, cgr_status (*read)(named_table *, size_t, void *),
                            void *into)
{
    side_table *s = t->side;
    for (size_t place = 0; t->header && place < t->header->count; place++)
        if (t->header->cells[place].length && !is_read(t, place, t->at[KIND] == NONE))
            cgri_appendf(&t->unread, "%sthe column '%.*s'", t->unread.count ? ", " : "",
                         SHOWN(t->header->cells[place]));
    s->unread = t->unread.items;
    for (size_t i = 0; i < s->count; i++) {
        if (s->rows[i]->count > (t->header ? t->header->count : ALARM + 1))
            return FAIL_LINE(t->ctx, s->table->source, s->rows[i]->line,
                             "the row has more cells than the header");
        TRY(cgri_blame(t->ctx, read(t, i, into), s->table->source, s->rows[i]->line));
    }
    return s->scratch->status;
}

static span cell_for(const named_table *t, size_t row, role which)
{
    return cell_at(t->side->rows[row], t->at[which]);
}

/* What stands in brackets after the name of a column. */
static span unit_for(const named_table *t, role which)
{
    span name = t->header ? cell_at(t->header, t->at[which]) : span_of("");
    size_t open = 0;
    while (open < name.length && name.start[open] != '[' && name.start[open] != '(')
        open++;
    return open + 2 < name.length ? cgri_trim((span){name.start + open + 1, name.length - open - 2})
                                  : span_of("");
}

/* "5 mm", "500" or "m". `unit` receives what follows the number, which is 1 if there is none. */
static cgr_status read_amount(const named_table *t, span words, double *number, span *unit)
{
    size_t end = words.length;
    while (end && !is_digit(words.start[end - 1]))
        end--;
    *unit = cgri_trim((span){words.start + end, words.length - end});
    *number = 1;
    return end ? cgri_cell_number(t->ctx, t->side->table, cgri_trim((span){words.start, end}),
                                  number)
               : CGR_OK;
}

/* "5 mm", "4 mm/m", "12 mm / 3 m", "1/500" or "0.2 %". It is NaN without a unit that suits. */
static cgr_status read_size(const named_table *t, span words, bool is_ratio, double *size)
{
    size_t bar = 0;
    double below = 1;
    span unit, lower_unit = span_of("");
    while (bar < words.length && words.start[bar] != '/' && words.start[bar] != ':')
        bar++;
    TRY(read_amount(t, (span){words.start, bar}, size, &unit));
    if (bar < words.length)
        TRY(read_amount(t, cgri_trim((span){words.start + bar + 1, words.length - bar - 1}), &below,
                        &lower_unit));
    double factor = cgri_unit(CGR_QUANTITY_LENGTH, unit);
    if (bar < words.length)
        factor = !is_ratio ? 0
                 : unit.length || lower_unit.length
                     ? factor / cgri_unit(CGR_QUANTITY_LENGTH, lower_unit)
                     : 1;
    else if (!unit.length)
        factor = *size < (is_ratio ? IMPLAUSIBLE_RATIO : IMPLAUSIBLE_LIMIT);
    else if (is_ratio)
        factor = cgri_unit(CGR_QUANTITY_RATIO, unit) + cgri_unit(CGR_QUANTITY_ANGLE, unit);
    *size = factor > 0 && isfinite(factor / below) &&
                    is_digit(words.start[words.start[0] == '.' && words.length > 1])
                ? *size * factor / below
                : NAN;
    return CGR_OK;
}

/* A cell may hold a limit for each direction, as in "-15 mm +5 mm". */
static span take_limit(span *rest)
{
    size_t end = 1;
    unsigned sides = 0;
    for (; end < rest->length; end++) {
        span tail = {rest->start + end, rest->length - end};
        if (is_blank(tail.start[-1]) && cgri_without_sign(tail, &sides).length < tail.length)
            break;
    }
    span own = cgri_trim((span){rest->start, end});
    *rest = (span){rest->start + end, rest->length - end};
    return own;
}

static cgr_status read_stage(const named_table *t, size_t row, role which,
                             const quantity_traits *traits, limit_set *set)
{
    span unit = unit_for(t, which);
    for (span rest = cell_for(t, row, which); !cgri_is_gap(rest);) {
        unsigned sides = 0;
        span given = take_limit(&rest), words = cgri_without_sign(given, &sides);
        double size = NAN;
        if (unit.length && cgri_is_numeric(words))
            words = span_of(cgri_format(t->side->scratch, "%.*s %.*s", SHOWN(words), SHOWN(unit)));
        TRY(words.length ? read_size(t, words, traits->is_ratio, &size) : CGR_OK);
        REQUIRE(t->ctx, size >= 0, "'%.*s' is no limit for a %s; write it like %s", SHOWN(given),
                traits->name, traits->is_ratio ? "4 mm/m, 1/500 or 0.2 %" : "5 mm");
        TRY(cgri_note_limit(t->ctx, CGR_LIMIT_VALUE, which - WARNING, sides, size, set));
    }
    return CGR_OK;
}

/* "Horizontal versine" is as good as the name itself. */
static cgr_quantity_kind kind_named(span cell)
{
    char room[NAME_BYTES], own[NAME_BYTES];
    span words = cgri_fold_name(cell, room);
    cgr_quantity_kind kind = 0;
    while (cgr_quantity_kind_name(kind) &&
           !same_span(words, cgri_fold_name(span_of(cgr_quantity_kind_name(kind)), own)))
        kind++;
    return kind;
}

static cgr_status refuse_kind(const named_table *t, span cell)
{
    string_list kinds = {0};
    for (cgr_quantity_kind kind = 0; cgr_quantity_kind_name(kind); kind++)
        TRY(PUSH(t->side->scratch, kinds, cgr_quantity_kind_name(kind)));
    return FAIL(t->ctx, CGR_ERROR_FORMAT, "'%.*s' is no kind of quantity; there are %s",
                SHOWN(cell), cgri_join_ids(t->side->scratch, kinds.items, NULL, kinds.count));
}

static cgr_status read_quantity(named_table *t, size_t row, void *names)
{
    side_table *s = t->side;
    quantity_request request = {cgri_span_string(s->scratch, cell_for(t, row, NAME)),
                                kind_named(cell_for(t, row, KIND)), .file = s->table->source->name,
                                .line = s->rows[row]->line};
    limit_set set = {.stated = {1U << CGR_LIMIT_VALUE, 1U << CGR_LIMIT_VALUE}};
    size_t index = 0;
    if (!cgri_quantity_traits(request.kind))
        return refuse_kind(t, cell_for(t, row, KIND));
    for (span rest = cell_for(t, row, POINTS), word; cgri_next_word(&rest, &word);)
        (void)PUSH(s->scratch, request.ids, cgri_span_string(s->scratch, word));
    TRY(s->scratch->status);
    TRY(cgri_keys_add(s->scratch, names, request.name, &index));
    REQUIRE(t->ctx, index == row, "two quantities are named '%s'", request.name);
    for (role which = WARNING; which <= ALARM; which++)
        TRY(read_stage(t, row, which, cgri_quantity_traits(request.kind), &set));
    TRY(cgri_request_quantity(cgri_reopen(t->ctx, s->series), &s->series->structure, &request));
    return cgri_is_gap(cell_for(t, row, WARNING)) && cgri_is_gap(cell_for(t, row, ALARM))
               ? CGR_OK
               : cgri_give_limits(s, request.name, &set);
}

static bool names_quantities(const named_table *t)
{
    return t->at[NAME] != NONE && t->at[KIND] != NONE && t->at[POINTS] != NONE;
}

/* A limit in a column that is not read would never raise an alarm. */
static cgr_status refuse_other_limits(const named_table *t)
{
    for (size_t k = 0; t->header && k < t->header->count * t->side->count; k++) {
        size_t place = k % t->header->count;
        span cell =
            cgri_without_sign(cell_at(t->side->rows[k / t->header->count], place), &(unsigned){0});
        if (!is_read(t, place, false) && cell.length && is_digit(cell.start[0]) &&
            cgri_names_limit(t->header->cells[place]))
            return FAIL_LINE(t->ctx, t->side->table->source, t->header->line,
                             "the column '%.*s' is no limit of a quantity; those have one named "
                             "warning, and one named alarm",
                             SHOWN(t->header->cells[place]));
    }
    return CGR_OK;
}

cgr_status cgri_read_quantities(side_table *s)
{
    named_table t = {s, .ctx = s->scratch->ctx};
    TRY(split(&t, NAME, ALARM, names_quantities));
    for (role which = NAME; !t.header && which <= ALARM; which++)
        t.at[which] = which;
    REQUIRE(t.ctx, t.header || cgr_quantity_kind_name(kind_named(cell_for(&t, 0, KIND))),
            "a table of quantities begins like 'name,kind,points,warning,alarm'");
    TRY(refuse_other_limits(&t));
    return read_rows(&t, read_quantity, &(id_table){0});
}

static bool names_plan(const named_table *t)
{
    return has_column(&t->plan, COLUMN_X) && has_column(&t->plan, COLUMN_Y);
}

/* East and north. */
static cgr_status read_place(const named_table *t, size_t row, double place[2])
{
    const char *stated = t->side->table->options->reading[CGR_READING_AXES];
    const double *compass = cgri_compass(t->plan.axes ? t->plan.axes
                                         : stated     ? cgri_axes_named(stated)
                                                      : CGR_AXES_UNKNOWN);
    REQUIRE(t->ctx, compass && !t->plan.geographic,
            "where these coordinates point is not clear; name their columns east and north");
    CLEAR(place, 2);
    for (column_kind axis = COLUMN_X; axis <= COLUMN_Y; axis++) {
        double value = 0;
        TRY(cgri_cell_length(t->ctx, t->side->table, cell_of(&t->plan, t->side->rows[row], axis),
                             t->plan.metres[axis], &value));
        place[0] += value * compass[2 * axis + 1];
        place[1] += value * compass[2 * (size_t)axis];
    }
    return CGR_OK;
}

/* "12+345.6" is kilometres and metres. */
static cgr_status read_chainage(const named_table *t, size_t row, double *chainage)
{
    span cell = cell_for(t, row, CHAINAGE), unit = unit_for(t, CHAINAGE);
    const char *plus = cell.length ? memchr(cell.start + 1, '+', cell.length - 1) : NULL;
    size_t before = plus ? (size_t)(plus - cell.start) : 0, kilometres = 0, metres = 0;
    *chainage = NAN;
    if (cgri_is_gap(cell))
        return CGR_OK;
    if (plus && cell.length >= before + 4 &&
        cgri_whole_number((span){cell.start, before}, &kilometres) &&
        cgri_whole_number((span){plus + 1, 3}, &metres)) {
        TRY(cgri_cell_number(t->ctx, t->side->table, (span){plus + 1, cell.length - before - 1},
                             chainage));
        *chainage += 1000 * (double)kilometres;
        return CGR_OK;
    }
    unit = unit.length ? unit : cell_at(t->header, t->at[CHAINAGE]);
    return cgri_cell_length(t->ctx, t->side->table, cell, cgri_unit(CGR_QUANTITY_LENGTH, unit),
                            chainage);
}

/* The chainages follow all vertices. */
static cgr_status read_vertex(named_table *t, size_t row, void *into)
{
    double *values = into;
    TRY(read_place(t, row, values + 2 * row));
    return read_chainage(t, row, values + 2 * t->side->count + row);
}

cgr_status cgri_read_axis(side_table *s)
{
    named_table t = {s, .ctx = s->scratch->ctx};
    TRY(split(&t, CHAINAGE, CHAINAGE, names_plan));
    REQUIRE(t.ctx, t.header, "an axis begins like 'east,north' or 'east,north,chainage'");
    double *values = NEW_MATRIX(s->scratch, 3, s->count);
    TRY(s->scratch->status);
    TRY(read_rows(&t, read_vertex, values));
    return cgr_series_set_axis(t.ctx, s->series, values, values + 2 * s->count, s->count);
}

static cgr_status read_reference(const named_table *t, size_t row, const char *id)
{
    char room[NAME_BYTES];
    span cell = cell_for(t, row, REFERENCE), word = cgri_trim(cgri_fold_name(cell, room));
    bool is = cgri_is_among(word, "yes y x 1 true ref reference ja j wahr oui vrai si tak ano");
    register_entry *own = NULL;
    REQUIRE(t->ctx,
            is || cgri_is_gap(cell) ||
                cgri_is_among(word, "no n 0 false object nein falsch non faux nee nie ne"),
            "'%.*s' does not say whether %s is a reference; write yes or no", SHOWN(cell), id);
    TRY(cgri_register_point(cgri_reopen(t->ctx, t->side->series), &t->side->series->structure, id,
                            &own));
    own->reference = is;
    return CGR_OK;
}

static cgr_status read_entry(named_table *t, size_t row, void *ids)
{
    static const role roles[POINT_WORDS] = {GROUP, REPLACES};
    side_table *s = t->side;
    const char *id = cgri_span_string(s->scratch, cell_of(&t->plan, s->rows[row], COLUMN_ID));
    double place[2];
    size_t index = 0;
    TRY(s->scratch->status);
    TRY(cgri_ids_add(s->scratch, ids, id, &index));
    REQUIRE(t->ctx, index == row, "the point %s is listed twice", id);
    TRY(read_reference(t, row, id));
    for (cgr_track_word which = 0; which < COUNT_OF(roles); which++) {
        span cell = cell_for(t, row, roles[which]);
        const char *word = cgri_is_gap(cell) ? NULL : cgri_span_string(s->scratch, cell);
        TRY(s->scratch->status);
        TRY(cgr_series_set_word(t->ctx, s->series, id, which, word));
    }
    if (cgri_is_gap(cell_of(&t->plan, s->rows[row], COLUMN_X)) &&
        cgri_is_gap(cell_of(&t->plan, s->rows[row], COLUMN_Y)))
        return CGR_OK;
    TRY(read_place(t, row, place));
    return cgr_series_set_place(t->ctx, s->series, id, place[0], place[1]);
}

static bool names_register(const named_table *t)
{
    return has_column(&t->plan, COLUMN_ID) && (names_plan(t) || t->at[REPLACES] != NONE ||
                                               t->at[REFERENCE] != NONE || t->at[GROUP] != NONE);
}

cgr_status cgri_read_register(side_table *s)
{
    named_table t = {s, .ctx = s->scratch->ctx};
    TRY(split(&t, REPLACES, GROUP, names_register));
    REQUIRE(
        t.ctx, t.header,
        "a register has a column named point, and east and north, replaces, reference or group");
    return read_rows(&t, read_entry, &(id_table){0});
}
