/* The tables that place a structure: its axis, and the register of its points. */
#include "formats/tables/named_table.h"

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
    REQUIRE_AS(t->ctx, HEADER, compass && !t->plan.geographic,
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
    span cell = cell_for(t, row, CHAINAGE), unit = cgri_unit_for(t, CHAINAGE);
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
    TRY(cgri_split_named(&t, CHAINAGE, CHAINAGE, names_plan));
    REQUIRE_AS(t.ctx, HEADER, t.header,
               "an axis begins like 'east,north' or 'east,north,chainage'");
    double *values = NEW_MATRIX(s->scratch, 3, s->count);
    TRY(s->scratch->status);
    TRY(cgri_read_named_rows(&t, read_vertex, values));
    return cgr_series_set_axis(t.ctx, s->series, values, values + 2 * s->count, s->count);
}

static cgr_status read_reference(const named_table *t, size_t row, const char *id)
{
    char room[NAME_BYTES];
    span cell = cell_for(t, row, REFERENCE), word = cgri_trim(cgri_fold_name(cell, room));
    bool is = cgri_is_among(word, "yes y x 1 true ref reference ja j wahr oui vrai si tak ano");
    register_entry *own = NULL;
    REQUIRE_AS(t->ctx, OUT_OF_RANGE,
               is || cgri_is_gap(cell) ||
                   cgri_is_among(word, "no n 0 false object nein falsch non faux nee nie ne"),
               "'%.*s' does not say whether %s is a reference; write yes or no", SHOWN(cell), id);
    TRY(cgri_register_point(cgri_revise(t->ctx, t->side->series), &t->side->series->structure, id,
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
    REQUIRE_AS(t->ctx, DUPLICATE_POINT, index == row, "the point %s is listed twice", id);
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
    TRY(cgri_split_named(&t, REPLACES, GROUP, names_register));
    REQUIRE_AS(
        t.ctx, HEADER, t.header,
        "a register has a column named point, and east and north, replaces, reference or group");
    return cgri_read_named_rows(&t, read_entry, &(id_table){0});
}
