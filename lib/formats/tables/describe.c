/* A table in words: how it was read, what was not, and why it cannot be. */
#include "formats/tables/table.h"

static const char *const ROLES[COLUMN_KINDS] = {"x",
                                                "y",
                                                "z",
                                                "deviation of x",
                                                "deviation of y",
                                                "deviation of z",
                                                "deviation of x and y",
                                                "deviation",
                                                "change of x",
                                                "change of y",
                                                "height difference",
                                                "direction",
                                                "zenith angle",
                                                "slope distance",
                                                "horizontal distance",
                                                "deviation of directions",
                                                "deviation of zenith angles",
                                                "deviation of distances",
                                                "length",
                                                "backsight",
                                                "foresight",
                                                "value",
                                                "instrument height",
                                                "target height",
                                                "point",
                                                "date",
                                                "time",
                                                "cycle",
                                                "station",
                                                "target",
                                                "type",
                                                "set",
                                                [COLUMN_YEAR] = "year",
                                                "month",
                                                "unit"};

static bool is_of_levelling(const layout *l, column_kind kind)
{
    return kind == COLUMN_SIGMA || kind == COLUMN_SZ || kind == COLUMN_LENGTH ||
           kind == COLUMN_DZ ||
           ((kind == COLUMN_BACKSIGHT || kind == COLUMN_FORESIGHT) && !has_column(l, COLUMN_DZ));
}

static bool is_read(const layout *l, column_kind kind)
{
    bool sights = (kind >= COLUMN_HZ && kind <= COLUMN_SDISTANCE) || kind == COLUMN_DZ,
         heights = kind == COLUMN_INSTRUMENT || kind == COLUMN_TARGET || kind == COLUMN_SET;
    if (!has_column(l, kind))
        return false;
    if (kind > COLUMN_SET)
        return kind == COLUMN_UNIT ||
               ((kind == COLUMN_YEAR || kind == COLUMN_MONTH) && joins_dates(l));
    if (kind >= COLUMN_DATE && kind <= COLUMN_CYCLE)
        return true;
    if (l->kind == HOLDS_COORDINATES)
        return kind >= COLUMN_DX && kind <= COLUMN_DZ   ? l->adds[kind - COLUMN_DX]
               : kind >= COLUMN_SX && kind <= COLUMN_SZ ? has_column(l, kind - COLUMN_SX)
                                                        : kind <= COLUMN_SIGMA || kind == COLUMN_ID;
    if (kind == COLUMN_FROM || kind == COLUMN_TO ||
        (l->has_levelled_rows && is_of_levelling(l, kind)))
        return true;
    if (l->kind == HOLDS_SIGHTINGS)
        return heights || (sights && kind != COLUMN_DZ &&
                           (kind != COLUMN_PLAN_DISTANCE || !has_column(l, COLUMN_SLOPE) ||
                            !has_column(l, COLUMN_V)));
    if (l->kind == HOLDS_LEVELLING)
        return is_of_levelling(l, kind);
    return heights || kind == COLUMN_SIGMA || kind == COLUMN_VALUE || kind == COLUMN_TYPE ||
           kind == COLUMN_BACKSIGHT || kind == COLUMN_LENGTH;
}

static const char *label_of(pool *p, const layout *l, size_t place)
{
    span name = l->header && l->width != NONE ? name_at(l, place) : span_of("");
    return name.length ? cgri_format(p, "'%.*s'", SHOWN(name))
                       : cgri_format(p, "column %zu", place + 1);
}

/* 0 for a column that is not mostly numbers, 1 for whole ones, and 2 for others. */
static int content_of(const table *t, const layout *l, size_t place)
{
    size_t numbers = 0, filled = 0, stride = (t->rows.count - l->first_row) / SAMPLED_ROWS + 1;
    bool fractions = false;
    for (size_t i = l->first_row; i < t->rows.count; i += stride) {
        span cell =
            cell_at(&t->rows.items[i], cgri_is_levelled(l, &t->rows.items[i]) ? NONE : place);
        bool numeric = cgri_is_numeric(cell);
        filled += !cgri_is_gap(cell) && !is_comment(&t->rows.items[i]);
        numbers += numeric;
        fractions |= numeric &&
                     (memchr(cell.start, '.', cell.length) || memchr(cell.start, ',', cell.length));
    }
    return 2 * numbers > filled && numbers ? 1 + fractions : 0;
}

/* The corrections have notices of their own. The columns of levelled rows are not read in those of
 * sightings. */
static bool is_taken(const layout *l, size_t place)
{
    for (size_t kind = 0; kind < CORRECTION_KINDS; kind++)
        if (l->corrections[kind] == place)
            return true;
    for (column_kind kind = 0; kind < COLUMN_KINDS; kind++)
        if (l->at[kind] == place && is_read(l, kind) &&
            !(l->has_levelled_rows && is_of_levelling(l, kind)))
            return true;
    return false;
}

/* Whether an unread column might hold anything. Some known names say too little. */
static bool is_vague(const layout *l, span name)
{
    column_kind kind = cgri_parse_name(name).kind;
    if (l->kind == HOLDS_SIGHTINGS)
        return kind == COLUMN_KINDS || kind == COLUMN_DZ;
    return kind == COLUMN_KINDS || kind == COLUMN_VALUE ||
           (kind == COLUMN_V && !has_column(l, COLUMN_HZ));
}

static const char *missing_from_sights(const table *t, const layout *l)
{
    if (!has_column(l, COLUMN_HZ))
        return "the direction";
    if (!has_column(l, COLUMN_SLOPE) && !has_column(l, COLUMN_PLAN_DISTANCE))
        return "the distance";
    return !has_column(l, COLUMN_V) && t->options->dimension != 2 ? "the vertical part of a sight"
                                                                  : NULL;
}

/* Whether so many unknown columns could be what the table lacks. In a wide table, all points
 * or all dates share them, so they are no readings. */
static const char *could_be_missing(const table *t, const layout *l, size_t unknown, bool of_height)
{
    size_t wanted = t->options->dimension;
    if (l->width == NONE || !unknown || l->wide)
        return NULL;
    if (l->kind == HOLDS_COORDINATES && !has_column(l, COLUMN_Z) && wanted != 2)
        return "the height";
    if (l->kind == HOLDS_COORDINATES && !has_column(l, COLUMN_X) && unknown > 1 && wanted != 1)
        return "the position";
    if (l->kind == HOLDS_SIGHTINGS && missing_from_sights(t, l))
        return missing_from_sights(t, l);
    size_t heights = has_column(l, COLUMN_INSTRUMENT) + has_column(l, COLUMN_TARGET);
    bool sighted = l->kind == HOLDS_SIGHTINGS || l->kind == HOLDS_TYPED_OBSERVATIONS;
    return sighted && (heights == 1 || (!heights && of_height)) ? "an instrument or target height"
                                                                : NULL;
}

/* What a list of the columns skips is no news. */
static bool is_skipped(const table *t, size_t place)
{
    const char *list = t->options->reading[CGR_READING_COLUMNS];
    if (!list || !strchr(list, ','))
        return false;
    for (; list && place; place--)
        list = strchr(list, ',') ? strchr(list, ',') + 1 : NULL;
    span name = list ? cgri_trim((span){list, strcspn(list, ",")}) : span_of("beyond");
    return !name.length || cgri_is_among(name, "- skip");
}

cgr_status cgri_check_unread(pool *p, const table *t, const layout *l, cgr_notices *warnings)
{
    string_list unread = {0}, unknown = {0};
    size_t width = 0;
    bool of_height = false;
    for (size_t i = l->first_row; i < min_size(t->rows.count, l->first_row + SAMPLED_ROWS); i++)
        width = max_size(width, is_comment(&t->rows.items[i]) ? 0 : t->rows.items[i].count);
    for (size_t place = 0; place < min_size(width, l->width); place++) {
        int content = is_taken(l, place) || is_skipped(t, place) ? 0 : content_of(t, l, place);
        const char *label = content ? label_of(p, l, place) : NULL;
        if (content)
            TRY(PUSH(p, unread, label));
        if (content < 2 || !l->header || !is_vague(l, name_at(l, place)))
            continue;
        TRY(PUSH(p, unknown, label));
        of_height |= cgri_speaks_of_height(name_at(l, place));
    }
    const char *missing = could_be_missing(t, l, unknown.count, of_height);
    if (missing)
        return FAIL_LINE_AS(
            p->ctx, COLUMNS, t->source, l->header->line,
            "the meaning of %s is not known, and it could be %s, which the table lacks",
            cgri_join_ids(p, unknown.items, NULL, unknown.count), missing);
    if (unread.count)
        cgri_warn(p, warnings, ABOUT(COLUMN_UNREAD, .line = l->header ? l->header->line : 0),
                  "the numbers in %s are not read",
                  cgri_join_ids(p, unread.items, NULL, unread.count));
    return p->status;
}

static const char *unit_words(pool *p, const table *t, const layout *l, column_kind kind)
{
    const char *chosen = t->options->reading[CGR_READING_ANGLE_UNIT];
    bool angular = kind == COLUMN_HZ || kind == COLUMN_V || kind == COLUMN_SHZ ||
                   kind == COLUMN_SV || (kind <= COLUMN_Y && l->geographic);
    const char *length =
        cgri_unit_name(CGR_QUANTITY_LENGTH, l->metres[kind] > 0 ? l->metres[kind] : 1);
    const char *angle =
        chosen && (kind == COLUMN_HZ || kind == COLUMN_V || kind == COLUMN_VALUE) ? chosen
        : l->radians[kind] == PACKED_DMS                                          ? "dms"
                                         : cgri_unit_name(CGR_QUANTITY_ANGLE, l->radians[kind]);
    if (kind >= COLUMN_ID || (kind == COLUMN_BACKSIGHT && l->kind == HOLDS_TYPED_OBSERVATIONS) ||
        (angular && !angle))
        return "";
    if (l->kind != HOLDS_COORDINATES && kind == COLUMN_SIGMA && l->metres[kind] == 0)
        return " in the unit of its value";
    return angle && (kind == COLUMN_VALUE || kind == COLUMN_SIGMA) &&
                   l->kind == HOLDS_TYPED_OBSERVATIONS
               ? cgri_format(p, " in %s or %s", length, angle)
               : cgri_format(p, " in %s", angular ? angle : length);
}

const char *cgri_describe_layout(pool *p, const table *t, const layout *l)
{
    string words = {.memory = p};
    if (t->source->sheet)
        cgri_appendf(&words, "the sheet '%s'; ", t->source->sheet);
    if (l->wide)
        cgri_appendf(&words, "%s%s", l->wide,
                     unit_words(p, t, l, has_column(l, COLUMN_Z) ? COLUMN_Z : COLUMN_X));
    for (size_t k = 0, count = 0; k < COLUMN_KINDS && !l->wide; k++) {
        column_kind kind = (column_kind)((k + COLUMN_ID) % COLUMN_KINDS);
        if (!is_read(l, kind))
            continue;
        const char *role = kind == COLUMN_DZ && l->adds[2]                   ? "change of z"
                           : kind == COLUMN_V && l->vertical == FROM_HORIZON ? "elevation"
                           : kind > COLUMN_Y                                 ? ROLES[kind]
                           : l->geographic ? (kind ? "longitude" : "latitude")
                                           : cgri_axis_label(p, l->axes, kind);
        cgri_appendf(&words, "%s%s as %s%s%s", count++ ? ", " : "", label_of(p, l, l->at[kind]),
                     l->relative && kind <= COLUMN_Z ? "the change of " : "", role,
                     unit_words(p, t, l, kind));
    }
    if (l->kind == HOLDS_COORDINATES && has_column(l, COLUMN_X) && !l->axes)
        cgri_append(&words, "; where x and y point is not stated");
    if (l->adds[0] || l->adds[1] || l->adds[2])
        cgri_append(&words, "; the changes are added to coordinates that never vary");
    if (l->correction_values[TEMPERATURE])
        cgri_append(&words, "; the distances are corrected for the air");
    if (l->correction_values[PRISM_CONSTANT])
        cgri_append(&words, "; the prism constants are added");
    if (l->has_levelled_rows)
        cgri_append(&words, "; rows without angles are levelled lines");
    if (l->fills_dates)
        cgri_append(&words, "; an empty date is that of the row before");
    if (l->title_line)
        cgri_appendf(&words, "; units from the title in line %zu", l->title_line);
    return words.items;
}

/* The header is the row of words in which most names are known. */
cgr_status cgri_explain_no_layout(pool *p, const table *t)
{
    const table_row *header = NULL;
    string_list known = {0}, unknown = {0};
    size_t most = 0;
    for (const table_row *row = t->rows.items;
         row < t->rows.items + min_size(t->rows.count, SAMPLED_ROWS) &&
         !(header && cgri_has_number(row));
         row++) {
        size_t count = 1;
        for (size_t i = 0; i < row->count; i++)
            count += cgri_parse_name(row->cells[i]).kind < COLUMN_OTHER;
        if (row->count > 2 && !cgri_has_number(row) && count >= most) {
            header = row;
            most = count;
        }
    }
    if (!header)
        return FAIL_LINE_AS(p->ctx, COLUMNS, t->source, t->rows.items[0].line,
                            "no header says what the columns are");
    for (size_t i = 0; i < header->count; i++) {
        column_kind kind = cgri_parse_name(header->cells[i]).kind;
        const char *label =
            cgri_format(p, "'%.*s'%s%s", SHOWN(header->cells[i]), kind <= COLUMN_SET ? " as " : "",
                        kind <= COLUMN_SET ? ROLES[kind] : "");
        if (kind <= COLUMN_SET || kind == COLUMN_KINDS)
            TRY(kind == COLUMN_KINDS ? PUSH(p, unknown, label) : PUSH(p, known, label));
    }
    return FAIL_LINE_AS(p->ctx, COLUMNS, t->source, header->line,
                        "the header names neither points with their coordinates, nor observations "
                        "between points; understood: %s; not understood: %s",
                        known.count ? cgri_join_ids(p, known.items, NULL, known.count) : "nothing",
                        unknown.count ? cgri_join_ids(p, unknown.items, NULL, unknown.count)
                                      : "nothing");
}
