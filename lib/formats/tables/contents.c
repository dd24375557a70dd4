/* What the cells of a table settle, where the names of its columns leave doubt. */
#include "formats/tables/table.h"

static bool is_data(const layout *l, const table_row *row)
{
    return !is_comment(row) && cgri_count_values(row, l);
}

static cgr_status count_different(cgr_context *ctx, const table *t, const layout *l, size_t place,
                                  size_t *count)
{
    POOL(scratch, ctx);
    id_table seen = {0};
    for (size_t i = l->first_row, index = 0;
         i < min_size(t->rows.count, l->first_row + SAMPLED_ROWS); i++) {
        const char *cell = cgri_span_string(scratch, cell_at(&t->rows.items[i], place));
        TRY(scratch->status);
        TRY(is_data(l, &t->rows.items[i]) ? cgri_keys_add(scratch, &seen, cell, &index) : CGR_OK);
    }
    *count = seen.names.count;
    return CGR_OK;
}

/* Of "site" and "point", the one that is the same in every row names no point. */
static cgr_status choose_id(cgr_context *ctx, const table *t, layout *l)
{
    size_t different = 0;
    if (l->kind != HOLDS_COORDINATES || l->width == NONE || !has_column(l, COLUMN_ID))
        return CGR_OK;
    TRY(count_different(ctx, t, l, l->at[COLUMN_ID], &different));
    for (size_t place = 0; different == 1 && place < l->width; place++) {
        column_kind kind = cgri_parse_name(name_at(l, place)).kind;
        if (kind != COLUMN_ID && kind != COLUMN_TO)
            continue;
        TRY(count_different(ctx, t, l, place, &different));
        l->at[COLUMN_ID] = different > 1 ? place : l->at[COLUMN_ID];
    }
    return CGR_OK;
}

/* A column of units may hold one for lengths and one for angles. */
static cgr_status read_unit_column(cgr_context *ctx, const table *t, layout *l)
{
    double found[2] = {0};
    for (const table_row *row = t->rows.items + l->first_row; row < END(t->rows); row++) {
        char room[NAME_BYTES];
        column_name unit = {0};
        span cell = cell_of(l, row, COLUMN_UNIT), folded = cgri_fold_name(cell, room);
        if (!is_data(l, row) || cgri_is_gap(cell))
            continue;
        if (!cgri_take_unit(&folded, &unit)) {
            /* The units "3" and "B" are buildings. */
            if (cell.length > 1 && !is_digit(cell.start[0]) && states_no_length(l))
                return FAIL_LINE_AS(ctx, UNKNOWN_UNIT, t->source, row->line,
                                    "the unit '%.*s' is not known", SHOWN(cell));
            continue;
        }
        double *own = &found[unit.metres == 0], size = unit.metres > 0 ? unit.metres : unit.radians;
        if (*own != 0 && *own != size)
            return FAIL_LINE_AS(ctx, MIXED_UNITS, t->source, row->line,
                                "the unit '%.*s' differs from that of the rows before",
                                SHOWN(cell));
        *own = size;
    }
    for (column_kind kind = 0; kind < COLUMN_ID; kind++) {
        bool is_position = kind <= COLUMN_Y && l->settles && !l->relative;
        if (!is_position && kind != COLUMN_LENGTH && kind < COLUMN_INSTRUMENT)
            fill_units(l, kind, (column_name){.metres = found[0], .radians = found[1]});
    }
    return CGR_OK;
}

static bool is_coarse(const table *t, const layout *l, column_kind kind)
{
    size_t coarse = 0, count = 0;
    for (size_t i = l->first_row; i < t->rows.count && count < SAMPLED_ROWS; i++) {
        double value = 0;
        count += cgri_loose_number(cell_of(l, &t->rows.items[i], kind), &value, &(char){0},
                                   &(bool){false});
        coarse += value >= COARSE_DEVIATION;
    }
    return 2 * coarse > count;
}

/* Beside millimetres, a bare deviation of 0.3 is in millimetres, and one of 0.0003 in metres. */
static void settle_deviations(pool *p, const table *t, layout *l, cgr_notices *warnings)
{
    for (column_kind kind = COLUMN_SX; kind <= COLUMN_SIGMA; kind++) {
        bool of_height = kind == COLUMN_SZ || (kind == COLUMN_SIGMA && has_column(l, COLUMN_Z));
        double own = l->metres[of_height ? COLUMN_Z : COLUMN_X];
        bool metric = own < 0.02 || own == 0.1;
        if (!has_column(l, kind) || l->metres[kind] > 0 || own == 0 || own >= 1 ||
            (metric && !is_coarse(t, l, kind)))
            continue;
        l->metres[kind] = own;
        cgri_warn(
            p, warnings, ABOUT(UNIT_ASSUMED, .line = l->header ? l->header->line : 0),
            "the deviations in column %zu have no unit, and are taken in %s like their coordinates",
            l->at[kind] + 1, cgri_unit_name(CGR_QUANTITY_LENGTH, own));
    }
}

/* Some count a settlement downwards. Where the largest is positive, that is the likelier reading.
 */
static void doubt_sign(pool *p, const table *t, const layout *l, cgr_notices *warnings)
{
    double largest = 0;
    if (!l->settles || l->width == NONE)
        return;
    span name = name_at(l, l->at[COLUMN_Z]);
    bool sinks = cgri_parse_name(name).sinks;
    for (const table_row *row = t->rows.items + l->first_row; sinks && row < END(t->rows); row++) {
        double value = 0;
        if (cgri_loose_number(cell_of(l, row, COLUMN_Z), &value, &(char){0}, &(bool){false}))
            largest = fabs(value) > fabs(largest) ? value : largest;
    }
    if (largest > 0)
        cgri_warn(p, warnings, ABOUT(AXES_ASSUMED, .line = l->header->line),
                  "'%.*s' is read as a change of height; if it counts downwards, what is reported "
                  "to rise has sunk",
                  SHOWN(name));
}

/* Some logs repeat a point's first position in every row, and give what was measured as a change.
 */
static cgr_status find_nominal(cgr_context *ctx, const table *t, layout *l)
{
    POOL(scratch, ctx);
    id_table ids = {0};
    const table_row **firsts = NEW(scratch, const table_row *, t->rows.count);
    bool differs[COLUMN_KINDS] = {false};
    for (const table_row *row = t->rows.items + l->first_row; row < END(t->rows); row++) {
        char id[MAX_ID_BYTES + 1];
        size_t index = 0;
        TRY(scratch->status);
        if (!is_data(l, row))
            continue;
        cgri_print(id, sizeof id, "%.*s", SHOWN(cell_of(l, row, COLUMN_ID)));
        TRY(cgri_keys_add(scratch, &ids, id, &index));
        firsts[index] = firsts[index] ? firsts[index] : row;
        for (column_kind kind = 0; kind <= COLUMN_DZ; kind++)
            differs[kind] |= !same_span(cell_of(l, row, kind), cell_of(l, firsts[index], kind));
    }
    for (column_kind axis = COLUMN_X; axis <= COLUMN_Z; axis++)
        l->adds[axis] = has_column(l, axis) && !differs[axis] && differs[COLUMN_DX + axis] &&
                        (axis == COLUMN_Z || !l->geographic);
    return scratch->status;
}

/* The cell of the day becomes the whole date. */
static cgr_status join_dates(pool *p, table *t, const layout *l)
{
    for (table_row *row = t->rows.items + l->first_row; row < END(t->rows); row++) {
        span day = cell_of(l, row, COLUMN_DATE);
        const char *date =
            day.length && day.length <= 2 && is_digit(day.start[0])
                ? cgri_format(p, "%.*s-%.*s-%.*s", SHOWN(cell_of(l, row, COLUMN_YEAR)),
                              SHOWN(cell_of(l, row, COLUMN_MONTH)), SHOWN(day))
                : NULL;
        TRY(p->status);
        if (date)
            row->cells[l->at[COLUMN_DATE]] = span_of(date);
    }
    return CGR_OK;
}

/* Merged cells leave a date in the first row of its epoch only. A few empty ones are faults. */
static void fill_dates(table *t, layout *l)
{
    size_t empty = 0, place = l->at[COLUMN_DATE];
    span date = span_of("");
    for (size_t i = l->first_row; i < t->rows.count; i++)
        empty += place < t->rows.items[i].count && !t->rows.items[i].cells[place].length;
    l->fills_dates = 2 * empty >= t->rows.count - l->first_row && empty;
    for (table_row *row = t->rows.items + l->first_row; l->fills_dates && row < END(t->rows); row++)
        if (place < row->count && is_data(l, row))
            row->cells[place] = date = row->cells[place].length ? row->cells[place] : date;
}

double cgri_angle_unit(const table *t, const layout *l, column_kind kind)
{
    const char *chosen = t->options->reading[CGR_READING_ANGLE_UNIT];
    return !chosen                  ? l->radians[kind]
           : !strcmp(chosen, "dms") ? PACKED_DMS
                                    : cgri_unit(CGR_QUANTITY_ANGLE, span_of(chosen));
}

cgr_status cgri_row_zenith(cgr_context *ctx, const table *t, const layout *l, const table_row *row,
                           double *zenith)
{
    span cell = cell_of(l, row, COLUMN_V);
    *zenith = NAN;
    if (cell.length)
        TRY(cgri_blame(
            ctx,
            cgri_cell_angle(ctx, t, cell, cgri_angle_unit(t, l, COLUMN_V), zenith, &(bool){false}),
            t->source, row->line));
    *zenith = l->vertical == FROM_HORIZON ? from_zenith(*zenith) : *zenith;
    return CGR_OK;
}

/* Most sights are nearer to the horizon than to the zenith, but for those up a shaft. */
static cgr_status doubt_zenith(cgr_context *ctx, const table *t, const layout *l)
{
    size_t steep = 0, count = 0;
    for (size_t i = l->first_row; i < t->rows.count && count < SAMPLED_ROWS; i++) {
        span cell = cell_of(l, &t->rows.items[i], COLUMN_V);
        double zenith = NAN;
        if (is_data(l, &t->rows.items[i]) && !cgri_is_no_reading(t, cell) &&
            (cgri_is_numeric(cell) || cgri_parse_dms(cell, &(double){0})))
            TRY(cgri_row_zenith(ctx, t, l, &t->rows.items[i], &zenith));
        count += !isnan(zenith);
        steep += first_face(zenith) < M_PI / 4;
    }
    if (2 * steep > count)
        return FAIL_LINE_AS(
            ctx, ELEVATION, t->source, l->header ? l->header->line : 0,
            "most vertical angles are small or negative, so they may be elevations above the "
            "horizon, and no zenith angles");
    return CGR_OK;
}

cgr_status cgri_consult_cells(pool *p, table *t, layout *l, cgr_notices *warnings)
{
    TRY(choose_id(p->ctx, t, l));
    TRY(has_column(l, COLUMN_UNIT) ? read_unit_column(p->ctx, t, l) : CGR_OK);
    TRY(cgri_apply_titles(p, t, l, warnings));
    TRY(joins_dates(l) ? join_dates(p, t, l) : CGR_OK);
    fill_dates(t, l);
    if (l->kind == HOLDS_SIGHTINGS) {
        for (const table_row *row = t->rows.items + l->first_row; row < END(t->rows); row++)
            l->has_levelled_rows |= cgri_is_levelled(l, row);
        bool doubtful = l->vertical == FROM_EITHER && !switched_on(t->options, CGR_SWITCH_PLAN);
        TRY(doubtful ? doubt_zenith(p->ctx, t, l) : CGR_OK);
        return cgri_read_corrections(p, t, l, warnings);
    }
    if (l->kind != HOLDS_COORDINATES)
        return CGR_OK;
    settle_deviations(p, t, l, warnings);
    doubt_sign(p, t, l, warnings);
    bool has_changes = has_column(l, COLUMN_DX) || has_column(l, COLUMN_DZ);
    return has_changes ? find_nominal(p->ctx, t, l) : p->status;
}
