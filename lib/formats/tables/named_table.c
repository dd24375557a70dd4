#include "formats/tables/named_table.h"

/* Folded, in the languages of names.c. The stages are those of limits.c. */
static const char *const ROLE_NAMES[ROLES] = {
    [NAME] = "name quantity id label bezeichnung nom nombre nome naam nazwa",
    [KIND] = "kind type art typ tipo soort rodzaj",
    [POINTS] = "points marks prisms targets punkte puntos punti punten punkty",
    [CHAINAGE] = "chainage station stationing ch km kilometer stationierung pk progressiva",
    [REPLACES] = "replaces ersetzt remplace sustituye sostituisce vervangt",
    [REFERENCE] = "reference ref referenz festpunkt referencia riferimento referentie",
    [GROUP] = "group gruppe groupe grupo gruppo groep grupa"};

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

cgr_status cgri_split_named(named_table *t, role first, role last,
                            bool (*complete)(const named_table *))
{
    side_table *s = t->side;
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
            cgri_note_unread(s, "the comment on line %zu", row->line);
        }
    }
    REQUIRE_AS(t->ctx, NO_DATA, s->count, "the table has no rows");
    return CGR_OK;
}

bool cgri_is_read(const named_table *t, size_t place, bool with_plan)
{
    bool read = with_plan && (place == t->plan.at[COLUMN_X] || place == t->plan.at[COLUMN_Y] ||
                              place == t->plan.at[COLUMN_ID]);
    for (role which = 0; which < ROLES; which++)
        read |= place == t->at[which];
    return read;
}

cgr_status cgri_read_named_rows(named_table *t, cgr_status (*read)(named_table *, size_t, void *),
                                void *into)
{
    side_table *s = t->side;
    for (size_t place = 0; t->header && place < t->header->count; place++)
        if (t->header->cells[place].length && !cgri_is_read(t, place, t->at[KIND] == NONE))
            cgri_note_unread(s, "the column '%.*s'", SHOWN(t->header->cells[place]));
    for (size_t i = 0; i < s->count; i++) {
        if (s->rows[i]->count > (t->header ? t->header->count : ALARM + 1))
            return FAIL_LINE_AS(t->ctx, ROW_LENGTH, s->table->source, s->rows[i]->line,
                                "the row has more cells than the header");
        TRY(cgri_blame(t->ctx, read(t, i, into), s->table->source, s->rows[i]->line));
    }
    return s->scratch->status;
}

span cgri_unit_for(const named_table *t, role which)
{
    span name = t->header ? cell_at(t->header, t->at[which]) : span_of("");
    size_t open = 0;
    while (open < name.length && name.start[open] != '[' && name.start[open] != '(')
        open++;
    return open + 2 < name.length ? cgri_trim((span){name.start + open + 1, name.length - open - 2})
                                  : span_of("");
}
