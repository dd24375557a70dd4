/* The role of each column of a header. A short name may mean several things, and the other names
 * decide: SD beside Hz is a slope distance, and dE beside dN is no French "from". */
#include "formats/tables/table.h"

static void move_column(layout *l, column_kind from, column_kind to)
{
    if (!has_column(l, from) || has_column(l, to))
        return;
    l->at[to] = l->at[from];
    l->metres[to] = l->metres[from];
    l->radians[to] = l->radians[from];
    l->at[from] = NONE;
}

/* What the other names of a header say of those that could mean two things. */
typedef struct {
    bool kinds[COLUMN_KINDS + 1], has_r, has_h, has_i, east_in_degrees;
    bool has_azimuth; /* for its direction: it has no other, but a vertical angle */
    const span *cells;
    size_t count;
} company;

static bool has_word(span cell, const char *list)
{
    char room[NAME_BYTES];
    for (span rest = cgri_fold_name(cell, room), word; cgri_next_word(&rest, &word);)
        if (cgri_is_among(word, list))
            return true;
    return false;
}

static bool names_azimuth(span cell)
{
    return has_word(cell, "azimuth az bearing");
}

static company company_of(const span *cells, size_t count)
{
    company c = {.cells = cells, .count = count};
    bool vertical = false;
    for (size_t i = 0; i < count; i++) {
        column_name name = cgri_parse_name(cells[i]);
        c.has_r |= !strcmp(name.letters, "r");
        c.has_h |= !strcmp(name.letters, "h");
        c.has_i |= !strcmp(name.letters, "i");
        c.east_in_degrees |= name.kind == COLUMN_Y && name.radians != 0;
        c.kinds[name.kind] |= !cgri_is_among(span_of(name.letters), "h sd");
        c.has_azimuth |= name.kind >= COLUMN_OTHER && names_azimuth(cells[i]);
        vertical |= name.kind == COLUMN_V || (name.kind == COLUMN_Z && name.radians != 0);
    }
    c.has_azimuth &= vertical && !c.kinds[COLUMN_HZ] && !c.kinds[COLUMN_X];
    return c;
}

/* Without a month beside them, some of these mean a label or a diameter. */
static bool names_day(span cell)
{
    char room[NAME_BYTES];
    return cgri_is_among(cgri_trim(cgri_fold_name(cell, room)),
                         "tag jour dia giorno dag dzien den");
}

/* "Target height" beside "Target easting" is a computed coordinate, unless another column is that.
 */
static bool is_coordinate_height(span cell, const company *c)
{
    char room[NAME_BYTES], owner[NAME_BYTES];
    span rest = cgri_fold_name(cell, room), first = span_of("");
    bool placed = false, raised = false;
    cgri_next_word(&rest, &first);
    cgri_print(owner, sizeof owner, "%.*s", SHOWN(first));
    for (const span *other = c->cells; other < c->cells + c->count; other++)
        if (has_word(*other, owner)) {
            placed |= has_word(*other, "east easting north northing x y e n");
            raised |= has_word(*other, "elevation elev z up");
        }
    return placed && !raised;
}

static column_kind kind_among_sights(span cell, column_name name, const company *c)
{
    span letters = span_of(name.letters);
    if (cgri_correction_named(cell, &(air_unit){0}) < CORRECTION_KINDS ||
        ((name.kind == COLUMN_INSTRUMENT || name.kind == COLUMN_TARGET) &&
         is_coordinate_height(cell, c)))
        return COLUMN_OTHER;
    if (c->has_azimuth && name.kind >= COLUMN_OTHER && names_azimuth(cell))
        return COLUMN_HZ;
    if (span_is(letters, "d") || (name.kind == COLUMN_KINDS && has_word(cell, "range")))
        return COLUMN_LENGTH;
    if (cgri_is_among(letters, "ds di"))
        return COLUMN_SLOPE;
    if (c->has_i && cgri_is_among(letters, "i t"))
        return name.letters[0] == 'i' ? COLUMN_INSTRUMENT : COLUMN_TARGET;
    bool is_angle = name.radians != 0 || span_is(letters, "z");
    return name.kind == COLUMN_Z && is_angle && !c->kinds[COLUMN_V] && !c->kinds[COLUMN_X]
               ? COLUMN_V
               : name.kind;
}

static column_name name_in_company(span cell, const company *c)
{
    column_name name = cgri_parse_name(cell);
    bool sights = c->kinds[COLUMN_HZ] || c->has_azimuth || (c->kinds[COLUMN_V] && c->has_h),
         plain_h = !strcmp(name.letters, "h");
    if (!strcmp(name.letters, "sd") && (sights || c->kinds[COLUMN_V]))
        name.kind = COLUMN_SLOPE;
    else if (c->has_r && c->has_h && !c->kinds[COLUMN_X] && !c->kinds[COLUMN_V] &&
             (plain_h || !strcmp(name.letters, "r")))
        name = (column_name){plain_h ? COLUMN_X : COLUMN_Y, name.metres,
                             .heading = plain_h ? 'n' : 'e'}; /* Hoch and Rechts */
    else if (plain_h && c->kinds[COLUMN_V] && !c->kinds[COLUMN_HZ] &&
             (!c->kinds[COLUMN_X] || c->kinds[COLUMN_Z]))
        name.kind = COLUMN_HZ;
    else if ((name.kind == COLUMN_TO && !strcmp(name.letters, "a") && !c->kinds[COLUMN_FROM]) ||
             (!strcmp(name.letters, "t") && (c->kinds[COLUMN_DATE] || c->kinds[COLUMN_EPOCH])))
        name.kind = COLUMN_OTHER; /* a semi-axis, or a temperature */
    else if (!strcmp(name.letters, "ht") && !sights && !c->kinds[COLUMN_Z] && !c->has_h &&
             !c->kinds[COLUMN_TYPE])
        name.kind = COLUMN_Z;
    else if (!strcmp(name.letters, "de") && c->kinds[COLUMN_DX])
        name = (column_name){COLUMN_DY, name.metres, .heading = 'e',
                             .strange_unit = name.strange_unit};
    else if (!strcmp(name.letters, "n") && name.radians == DEGREE && !c->east_in_degrees)
        name = (column_name){.kind = COLUMN_NUMBER}; /* N° */
    else if (c->kinds[COLUMN_MONTH] && names_day(cell))
        name.kind = COLUMN_DATE;
    name.kind = sights ? kind_among_sights(cell, name, c) : name.kind;
    return name;
}

static table_kind kind_of(const layout *l)
{
    bool ends = has_column(l, COLUMN_FROM) && has_column(l, COLUMN_TO),
         planar = has_column(l, COLUMN_X) && has_column(l, COLUMN_Y);
    if (has_column(l, COLUMN_FROM) && has_column(l, COLUMN_TYPE) && has_column(l, COLUMN_VALUE))
        return ends || has_column(l, COLUMN_FORESIGHT) ? HOLDS_TYPED_OBSERVATIONS : HOLDS_NOTHING;
    if (l->prefers_readings && has_times(l) && has_column(l, COLUMN_HZ) &&
        has_column(l, COLUMN_V) && (has_column(l, COLUMN_SLOPE) || has_column(l, COLUMN_LENGTH)))
        return HOLDS_SIGHTINGS;
    if (!planar && (has_column(l, COLUMN_HZ) ||
                    (ends && (has_column(l, COLUMN_SLOPE) || has_column(l, COLUMN_PLAN_DISTANCE)))))
        return HOLDS_SIGHTINGS;
    if (ends && !planar &&
        (has_column(l, COLUMN_DZ)
             ? !has_column(l, COLUMN_DX)
             : has_column(l, COLUMN_BACKSIGHT) && has_column(l, COLUMN_FORESIGHT)))
        return HOLDS_LEVELLING;
    if (has_column(l, COLUMN_X) != has_column(l, COLUMN_Y))
        return HOLDS_NOTHING;
    bool shifts = !ends && has_column(l, COLUMN_DX) == has_column(l, COLUMN_DY) &&
                  (has_column(l, COLUMN_DX) || has_column(l, COLUMN_DZ));
    return planar || has_column(l, COLUMN_Z) || shifts ? HOLDS_COORDINATES : HOLDS_NOTHING;
}

/* Gives each kind of table its own columns, and takes the others away. */
static void settle_roles(layout *l)
{
    if (!has_column(l, COLUMN_MONTH) && !has_times(l))
        move_column(l, COLUMN_YEAR, COLUMN_TIME);
    move_column(l, COLUMN_EPOCH, has_times(l) ? COLUMN_CYCLE : COLUMN_DATE);
    l->kind = kind_of(l);
    if (l->kind == HOLDS_TYPED_OBSERVATIONS)
        move_column(l, COLUMN_FORESIGHT, COLUMN_TO);
    if (l->kind == HOLDS_SIGHTINGS) {
        move_column(l, COLUMN_ID, COLUMN_TO);
        move_column(l, COLUMN_NUMBER, COLUMN_TO);
        move_column(l, COLUMN_FORESIGHT, COLUMN_TO);
        move_column(l, COLUMN_LENGTH,
                    has_column(l, COLUMN_V) ? COLUMN_SLOPE : COLUMN_PLAN_DISTANCE);
    }
    if (l->kind == HOLDS_LEVELLING)
        move_column(l, COLUMN_SZ, COLUMN_SIGMA);
    if (l->kind != HOLDS_COORDINATES)
        return;
    move_column(l, COLUMN_TO, COLUMN_ID);
    move_column(l, COLUMN_FROM, COLUMN_ID);
    move_column(l, COLUMN_NUMBER, COLUMN_ID);
    l->relative = !has_column(l, COLUMN_X) && !has_column(l, COLUMN_Z);
    l->settles = !has_column(l, COLUMN_Z) && has_column(l, COLUMN_DZ);
    for (column_kind axis = COLUMN_X; axis <= COLUMN_Z; axis++)
        if (l->relative || axis == COLUMN_Z)
            move_column(l, COLUMN_DX + axis, axis);
}

/* What the names tell beyond the roles, in a table of sightings. */
static void describe_sightings(const span *cells, size_t count, layout *l)
{
    l->geographic = false;
    for (size_t i = count; i-- > 0;) {
        air_unit unit;
        size_t kind = cgri_correction_named(cells[i], &unit);
        if (kind < CORRECTION_KINDS) {
            l->corrections[kind] = i;
            l->correction_units[kind] = unit;
        }
    }
    span name = has_column(l, COLUMN_V) ? cells[l->at[COLUMN_V]] : span_of("");
    if (has_word(name, "elevation elevationangle elev el alt altitude inclination hohenwinkel "
                       "hoehenwinkel"))
        l->vertical = FROM_HORIZON;
    else if (has_word(
                 name,
                 "za zenith zenithangle zenit zenitdistanz zenitwinkel zenithal cenital zenitale"))
        l->vertical = FROM_ZENITH;
}

const span *cgri_name_columns(const span *cells, size_t count, layout *l)
{
    const span *fault = NULL;
    company c = company_of(cells, count);
    char headings[COLUMN_KINDS] = {0};
    for (size_t i = 0; i < count; i++) {
        column_name name = name_in_company(cells[i], &c);
        if (name.kind >= COLUMN_OTHER)
            continue;
        bool decides = name.kind <= COLUMN_SIGMA || name.kind == COLUMN_VALUE ||
                       (name.kind == COLUMN_DZ && name.strange_unit && !c.kinds[COLUMN_Z]) ||
                       (name.kind < COLUMN_ID && !c.kinds[COLUMN_X] && !c.kinds[COLUMN_Z]);
        bool again = has_column(l, name.kind);
        if ((again && (decides || name.kind == COLUMN_DATE || name.kind == COLUMN_TIME)) ||
            (name.strange_unit && decides) || is_angular_height(name))
            fault = &cells[i];
        if (again && !(name.kind == COLUMN_ID &&
                       span_is(cells[l->at[COLUMN_ID]], "ID"))) /* a database's key */
            continue;
        l->at[name.kind] = i;
        l->metres[name.kind] = name.metres;
        l->radians[name.kind] = name.radians;
        headings[name.kind] = name.heading;
        l->geographic |= name.kind <= COLUMN_Y && (name.geographic || name.radians != 0);
    }
    settle_roles(l);
    if (l->kind == HOLDS_SIGHTINGS) {
        describe_sightings(cells, count, l);
        return fault;
    }
    size_t first = l->relative ? COLUMN_DX : COLUMN_X;
    l->axes = cgri_axes_named((char[]){headings[first], headings[first + 1], '\0'});
    return fault;
}
