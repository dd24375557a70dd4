/* A table of limits: a row for each point, and a column for each kind and stage. */
#include "formats/tables/side_table.h"

/* Folded, in the languages of names.c. */
static const char *const KINDS[CGR_LIMIT_VALUE] = {
    "length total 3d displacement movement verschiebung deplacement desplazamiento spostamento",
    "horizontal plan 2d xy lage horizontale orizzontale horizontaal pozioma vodorovny",
    "vertical height settlement z hohe setzung verticale tassement asiento zetting pionowa svisly",
    "speed velocity rate geschwindigkeit vitesse velocidad velocita snelheid predkosc rychlost",
    "along longitudinal tangential langs",
    "across transverse lateral radial quer",
    "up upward"};
static const char *const STAGES[2] = {
    "warning warn alert amber warnung warnwert alerte aviso alerta attenzione allerta waarschuwing "
    "signalering ostrzezenie varovani",
    "alarm action red alarmwert alarme alarma allarme interventie"};
static const char FILLERS[] =
    "limit level value threshold trigger per grenzwert seuil d de di soglia [ ]";

typedef struct {
    cgr_limit kind;
    size_t stage; /* or NONE */
    double metres, duration;
} limit_name;

static size_t place_among(span word, const char *const *lists, size_t count)
{
    size_t place = 0;
    while (place < count && !cgri_is_among(word, lists[place]))
        place++;
    return place;
}

size_t cgri_limit_stage(span word)
{
    return place_among(word, STAGES, COUNT_OF(STAGES));
}

bool cgri_names_limit(span name)
{
    char room[NAME_BYTES];
    bool found = false;
    for (span rest = cgri_fold_name(name, room), word; cgri_next_word(&rest, &word);)
        found |= cgri_limit_stage(word) < 2 || (word.length > 3 && cgri_is_among(word, FILLERS));
    return found;
}

/* "vertical alarm [mm]", "warning speed (mm/d)" */
static bool parse_name(span cell, limit_name *name)
{
    char room[NAME_BYTES];
    bool known = true;
    *name = (limit_name){.stage = NONE};
    for (span rest = cgri_fold_name(cell, room), word; cgri_next_word(&rest, &word);) {
        size_t kind = place_among(word, KINDS, COUNT_OF(KINDS)), stage = cgri_limit_stage(word);
        if (kind < COUNT_OF(KINDS))
            name->kind = kind ? (cgr_limit)kind : name->kind;
        else if (stage < 2)
            name->stage = stage;
        else if (cgri_unit(CGR_QUANTITY_LENGTH, word) > 0 &&
                 (name->metres == 0 || name->metres == 0.0254))
            name->metres = cgri_unit(CGR_QUANTITY_LENGTH, word); /* "in mm" is not in inches */
        else if (name->metres > 0 && cgri_unit(CGR_QUANTITY_DURATION, word) > 0)
            name->duration = cgri_unit(CGR_QUANTITY_DURATION, word);
        else
            known &= cgri_is_among(word, FILLERS);
    }
    return known && name->stage != NONE && (name->duration == 0 || name->kind == CGR_LIMIT_SPEED);
}

/* A kind without a sign holds in either direction. */
cgr_status cgri_note_limit(cgr_context *ctx, cgr_limit kind, size_t stage, unsigned sides,
                           double size, limit_set *set)
{
    for (size_t side = 0; side < 2; side++) {
        double *own = &(side ? set->below : set->at)[kind][stage];
        if (is_signed(kind) ? !(sides >> side & 1U) : side)
            continue;
        REQUIRE_AS(ctx, CONTRADICTION, *own == 0 || *own == size,
                   "there are two different %s limits of the kind %s",
                   cgr_level_name((cgr_level)(stage + 1)), cgr_limit_name(kind));
        *own = size;
        set->stated[side] |= 1U << kind;
    }
    return CGR_OK;
}

cgr_status cgri_give_limits(const side_table *s, const char *id, const limit_set *set)
{
    cgr_context *ctx = s->scratch->ctx;
    for (cgr_limit kind = 0; kind <= CGR_LIMIT_VALUE; kind++) {
        const double *at = set->at[kind], *below = set->below[kind];
        bool stated[] = {set->stated[0] >> kind & 1U, set->stated[1] >> kind & 1U};
        if (stated[0] &&
            (!is_signed(kind) || (stated[1] && at[0] == below[0] && at[1] == below[1]))) {
            TRY(cgr_series_set_limit(ctx, s->series, id, kind, at[0], at[1]));
            continue;
        }
        if (stated[0])
            TRY(cgr_series_set_signed_limit(ctx, s->series, id, kind, 1, at[0], at[1]));
        if (stated[1])
            TRY(cgr_series_set_signed_limit(ctx, s->series, id, kind, -1, below[0], below[1]));
    }
    return CGR_OK;
}

static cgr_status read_limit(const side_table *s, span given, limit_name name, limit_set *set)
{
    cgr_context *ctx = s->scratch->ctx;
    unsigned sides = 0;
    span cell = cgri_without_sign(given, &sides);
    const char *slash = memchr(cell.start, '/', cell.length);
    double value = 0;
    if (slash) {
        name.duration =
            cgri_unit(CGR_QUANTITY_DURATION,
                      cgri_trim((span){slash + 1, (size_t)(cell.start + cell.length - slash - 1)}));
        cell = cgri_trim((span){cell.start, (size_t)(slash - cell.start)});
    }
    REQUIRE_AS(ctx, UNKNOWN_UNIT, (name.duration > 0) == (name.kind == CGR_LIMIT_SPEED),
               "a limit on the speed needs a unit such as mm/d, and no other limit has one");
    s->series->speeds_per_year |= name.duration > 0;
    TRY(cgri_cell_length(ctx, s->table, cell, name.metres, &value));
    REQUIRE_AS(
        ctx, UNKNOWN_UNIT, value < IMPLAUSIBLE_LIMIT || name.metres > 0 || !cgri_is_numeric(cell),
        "the limit %.*s has no unit, and is large for metres; write [mm] or [m] after the name "
        "of its column",
        SHOWN(cell));
    return cgri_note_limit(ctx, name.kind, name.stage, sides,
                           fabs(value) / (name.duration > 0 ? name.duration : 1), set);
}

static cgr_status read_row(const side_table *s, const table_row *row, double metres, limit_set *set)
{
    cgr_context *ctx = s->scratch->ctx;
    REQUIRE_AS(ctx, ROW_LENGTH, row->count <= s->layout.header->count,
               "the row has more cells than the header");
    for (size_t place = 0; place < row->count; place++) {
        span cell = cgri_without_sign(row->cells[place], &(unsigned){0});
        limit_name name;
        if (place == s->layout.at[COLUMN_ID] || cgri_is_gap(row->cells[place]))
            continue;
        bool is_limit = parse_name(s->layout.header->cells[place], &name);
        if (!is_limit && !cgri_is_numeric(cell) && !(cell.length && is_digit(cell.start[0])))
            continue; /* a remark */
        REQUIRE_AS(
            ctx, HEADER, is_limit,
            "the column '%.*s' is no limit; name it like 'warning [mm]', 'vertical alarm [mm]' "
            "or 'speed alarm [mm/d]'",
            SHOWN(s->layout.header->cells[place]));
        name.metres = name.metres > 0 ? name.metres : metres;
        TRY(read_limit(s, row->cells[place], name, set));
    }
    const char *id = cgri_side_id(s, row);
    TRY(s->scratch->status);
    return cgri_give_limits(s, id, set);
}

static double title_unit(const side_table *s)
{
    double metres = 0;
    for (const table_row *row = s->table->rows.items; row->line < s->layout.header->line; row++) {
        title_units units = cgri_title_units(row);
        for (title_topic topic = 0; topic <= TOPIC_LIMITS; topic++)
            metres =
                units.metres[topic] > 0 && topic != TOPIC_DEVIATIONS ? units.metres[topic] : metres;
    }
    return metres;
}

cgr_status cgri_read_limits(side_table *s)
{
    cgr_context *ctx = s->scratch->ctx;
    id_table ids = {0};
    limit_set *sets = NEW(s->scratch, limit_set, s->count);
    unsigned stated = 0;
    REQUIRE_AS(
        ctx, HEADER, has_column(&s->layout, COLUMN_ID),
        "no column is named point; a table of limits begins like 'point,warning [mm],alarm [mm]'");
    double metres = title_unit(s);
    for (size_t i = 0, index = 0; i < s->count; i++) {
        const char *id = cgri_side_id(s, s->rows[i]);
        TRY(s->scratch->status);
        TRY(cgri_keys_add(s->scratch, &ids, id ? id : "*", &index));
        TRY(cgri_blame(ctx, read_row(s, s->rows[i], metres, &sets[index]), s->table->source,
                       s->rows[i]->line));
        stated |= sets[index].stated[0] | sets[index].stated[1];
    }
    REQUIRE_AS(ctx, NO_DATA, stated, "the table holds no limit");
    return CGR_OK;
}
