/* Observations as a table: one of any type in each row, or a whole sighting, or a levelled line.
 * Every point that they name is adjusted, and defines the datum. */
#include "formats/fieldbook/fieldbook.h"
#include "formats/readers.h"

static const char *const TYPE_NAMES[TYPE_COUNT] = {"dh heightdifference levelling leveling",
                                                   "direction dir hz",
                                                   "distance dist hd horizontaldistance",
                                                   "sdistance sd slope slopedistance",
                                                   "zangle zenith zenithangle v za",
                                                   "azimuth az bearing",
                                                   "angle",
                                                   "dx",
                                                   "dy",
                                                   "dz",
                                                   "x",
                                                   "y",
                                                   "z"};

static const char NAMELESS_STATION[] = "station";

typedef struct {
    cgr_context *ctx;
    const table *table;
    const layout *layout;
    fieldbook book;
    span set;
    const char *station,
        *directions_at; /* of the last row that named one, and of the last direction */
    double instrument_height;
} observation_reader;

static cgr_status read_type(cgr_context *ctx, span cell, cgr_observation_type *type)
{
    char letters[32];
    size_t length = 0;
    for (size_t i = 0; i < cell.length && length < sizeof letters; i++)
        if (!strchr(" -_", cell.start[i]))
            letters[length++] = lower_case(cell.start[i]);
    for (*type = 0; cgr_observation_type_name(*type); ++*type)
        if (cgri_is_among((span){letters, length}, TYPE_NAMES[*type]))
            return CGR_OK;
    return FAIL_AT(ctx, CGR_ERROR_FORMAT, ABOUT(UNKNOWN_KIND),
                   "'%.*s' is no type of observation; use dh, direction, distance, s-distance, "
                   "z-angle, azimuth, angle, dx, dy, dz, x, y or z",
                   SHOWN(cell));
}

/* `value` stays as it is for an empty cell. */
static cgr_status read_length(const observation_reader *r, const table_row *row, column_kind kind,
                              double unit, double *value)
{
    span cell = cell_of(r->layout, row, kind);
    return cell.length
               ? cgri_cell_length(r->ctx, r->table, cell,
                                  r->layout->metres[kind] > 0 ? r->layout->metres[kind] : unit,
                                  value)
               : CGR_OK;
}

/* A deviation is in the unit of its value, or in seconds, unless its column names another. */
static cgr_status read_angle(const observation_reader *r, const table_row *row, column_kind kind,
                             column_kind of_deviation, double *value, double *deviation)
{
    const layout *l = r->layout;
    double unit = cgri_angle_unit(r->table, l, kind);
    bool sexagesimal = false;
    if (cell_of(l, row, kind).length)
        TRY(cgri_cell_angle(r->ctx, r->table, cell_of(l, row, kind), unit, value, &sexagesimal));
    else if (kind == COLUMN_VALUE) /* of a plan */
        sexagesimal = unit == PACKED_DMS;
    else
        return CGR_OK;
    REQUIRE_AS(r->ctx, ANGLE_UNIT, !(fabs(*value) >= 2 * M_PI + 0.01) || unit != DEGREE,
               "the angle %.*s is above 360, so it is not in degrees",
               SHOWN(cell_of(l, row, kind)));
    if (!cell_of(l, row, of_deviation).length)
        return CGR_OK;
    REQUIRE_AS(
        r->ctx, UNKNOWN_UNIT,
        sexagesimal || l->radians[of_deviation] > 0 || l->metres[of_deviation] == 0,
        "the deviations have a unit for lengths but none for angles; write both, as in [mm/mgon]");
    REQUIRE_AS(r->ctx, ANGLE_UNIT, sexagesimal || unit != 0 || l->radians[of_deviation] > 0,
               "the unit of the angles is not stated");
    TRY(cgri_cell_number(r->ctx, r->table, cell_of(l, row, of_deviation), deviation));
    *deviation *= l->radians[of_deviation] > 0 ? l->radians[of_deviation]
                  : sexagesimal                ? DEGREE / 3600
                                               : unit;
    return CGR_OK;
}

/* A coordinate with no deviation is an approximate value. */
static cgr_status set_approximate(const observation_reader *r, const entry *e)
{
    size_t index = 0, axis = axis_of(e->o.type);
    REQUIRE_AS(r->ctx, OUT_OF_RANGE, fabs(e->o.value) <= LARGEST_LENGTH,
               "the coordinate is too large");
    TRY(cgri_network_point(r->ctx, r->book.network, e->ids[0], &index));
    network_point *point = &r->book.network->points.items[index];
    if (axis < 2 && !point->known[POSITION])
        point->xyz[1 - axis] = NAN;
    point->xyz[axis] = e->o.value;
    point->known[part_of_axis(axis)] = true;
    point->line = e->o.line;
    return CGR_OK;
}

static cgr_status read_typed(observation_reader *r, const table_row *row, entry e)
{
    observation *o = &e.o;
    TRY(read_type(r->ctx, cell_of(r->layout, row, COLUMN_TYPE), &o->type));
    e.ids[2] = cgri_span_string(r->book.memory, cell_of(r->layout, row, COLUMN_BACKSIGHT));
    TRY(r->book.memory->status);
    if (is_angular(o->type)) {
        TRY(read_angle(r, row, COLUMN_VALUE, COLUMN_SIGMA, &o->value, &o->deviation));
    } else {
        TRY(read_length(r, row, COLUMN_VALUE, 0, &o->value));
        TRY(read_length(r, row, COLUMN_SIGMA, r->layout->metres[COLUMN_VALUE], &o->deviation));
    }
    if (is_coordinate(o->type) && isnan(o->deviation))
        return set_approximate(r, &e);
    if (involves(o->type, POSITION) && involves(o->type, HEIGHT)) {
        TRY(read_length(r, row, COLUMN_INSTRUMENT, 0, &o->instrument));
        TRY(read_length(r, row, COLUMN_TARGET, 0, &o->target));
    }
    TRY(read_length(r, row, COLUMN_LENGTH, 0, &e.length));
    return cgri_enter(&r->book, e);
}

/* An empty height of the instrument is that of the row before, at the same station. */
static cgr_status read_sighting(observation_reader *r, const table_row *row, const entry *e)
{
    pointing next = cgri_blank_pointing();
    next.station = e->ids[0];
    next.target = e->ids[1];
    next.line = row->line;
    for (size_t k = 0; k < 2; k++) {
        TRY(read_angle(r, row, COLUMN_HZ + k, COLUMN_SHZ + k, &next.values[k],
                       &next.deviations[k]));
        TRY(read_length(r, row, COLUMN_SLOPE + k, 0, &next.values[2 + k]));
        TRY(read_length(r, row, COLUMN_SDISTANCE, r->layout->metres[COLUMN_SLOPE + k],
                        &next.deviations[2 + k]));
    }
    next.values[1] =
        r->layout->vertical == FROM_HORIZON ? from_zenith(next.values[1]) : next.values[1];
    TRY(cgri_correct_distances(r->ctx, r->table, r->layout, row, next.values));
    REQUIRE_AS(r->ctx, ELEVATION, !(next.values[1] < 0),
               "the vertical angle %.*s is negative, so it is an elevation, and not counted from "
               "the zenith",
               SHOWN(cell_of(r->layout, row, COLUMN_V)));
    TRY(read_length(r, row, COLUMN_INSTRUMENT, 0, &r->instrument_height));
    next.instrument_height = r->instrument_height;
    TRY(read_length(r, row, COLUMN_TARGET, 0, &next.target_height));
    return cgri_enter_pointing(&r->book, &next);
}

static cgr_status read_levelled(observation_reader *r, const table_row *row, entry e)
{
    static const column_kind lengths[] = {COLUMN_LENGTH, COLUMN_PLAN_DISTANCE, COLUMN_SLOPE};
    double back = NAN, fore = NAN;
    bool read = !has_column(r->layout, COLUMN_DZ);
    TRY(read_length(r, row, COLUMN_DZ, 0, &e.o.value));
    TRY(read ? read_length(r, row, COLUMN_BACKSIGHT, 0, &back) : CGR_OK);
    TRY(read ? read_length(r, row, COLUMN_FORESIGHT, 0, &fore) : CGR_OK);
    e.o.value = read ? back - fore : e.o.value;
    REQUIRE_AS(r->ctx, MISSING_VALUE,
               !isnan(e.o.value) || switched_on(r->table->options, CGR_SWITCH_PLAN),
               "the row needs both a backsight and a foresight");
    TRY(read_length(r, row, has_column(r->layout, COLUMN_SZ) ? COLUMN_SZ : COLUMN_SIGMA,
                    r->layout->metres[read ? COLUMN_BACKSIGHT : COLUMN_DZ], &e.o.deviation));
    /* Among sightings, its length may stand in the column of their distances. */
    for (const column_kind *kind = lengths; kind < lengths + COUNT_OF(lengths); kind++) {
        REQUIRE_AS(r->ctx, CONTRADICTION, isnan(e.length) || !cell_of(r->layout, row, *kind).length,
                   "the levelled line has both a length and a distance");
        TRY(read_length(r, row, *kind, 0, &e.length));
    }
    return cgri_enter(&r->book, e);
}

/* A field book names the station only where it changes. */
static cgr_status read_row(observation_reader *r, const table_row *row)
{
    const layout *l = r->layout;
    span from = cell_of(l, row, COLUMN_FROM), set = cell_of(l, row, COLUMN_SET);
    entry e =
        new_entry(CGR_OBSERVATION_HEIGHT_DIFFERENCE, cgri_span_string(r->book.memory, from),
                  cgri_span_string(r->book.memory, cell_of(l, row, COLUMN_TO)), NAN, row->line);
    TRY(r->book.memory->status);
    if (l->kind == HOLDS_LEVELLING || cgri_is_levelled(l, row))
        return read_levelled(r, row, e);
    if (from.length || l->kind != HOLDS_SIGHTINGS) {
        r->instrument_height = r->station && span_is(from, r->station) ? r->instrument_height : 0;
        r->station = e.ids[0];
    }
    e.ids[0] = r->station;
    REQUIRE_AS(r->ctx, NO_STATION, r->station, "the table names no station");
    bool moved_on = l->kind == HOLDS_TYPED_OBSERVATIONS && r->directions_at &&
                    strcmp(r->directions_at, r->station) != 0;
    cgr_observation_type type = CGR_OBSERVATION_DIRECTION;
    TRY(l->kind == HOLDS_TYPED_OBSERVATIONS ? read_type(r->ctx, cell_of(l, row, COLUMN_TYPE), &type)
                                            : CGR_OK);
    if (type == CGR_OBSERVATION_DIRECTION && (moved_on || !same_span(set, r->set))) {
        cgri_new_set_up(&r->book);
        r->set = set;
    }
    r->directions_at = type == CGR_OBSERVATION_DIRECTION ? r->station : r->directions_at;
    return l->kind == HOLDS_SIGHTINGS ? read_sighting(r, row, &e) : read_typed(r, row, e);
}

cgr_status cgri_read_observations(cgr_context *ctx, const input_file *file, cgr_network *network)
{
    const size_t *starts = file->epochs.starts.items + file->epoch;
    POOL(scratch, ctx);
    observation_reader r = {
        ctx,           &file->table,
        &file->layout, cgri_open_fieldbook(scratch, &file->source, file->options, network),
        span_of(""),   .station = file->options->reading[CGR_READING_STATION]};
    if (!r.station && r.layout->kind == HOLDS_SIGHTINGS && has_times(r.layout) &&
        !has_column(r.layout, COLUMN_FROM)) {
        r.station = NAMELESS_STATION;
        if (!file->epoch)
            WARN_IN(&r.book, ABOUT(NO_STATION),
                    "the log names no station, so all its rows are taken from one, called '%s'",
                    r.station);
    }
    if (r.layout->axes)
        TRY(cgr_network_set_axes(ctx, network, r.layout->axes, false));
    if (!file->epoch)
        cgri_append(&r.book.read_as, cgri_describe_layout(scratch, r.table, r.layout));
    network->time = file->epochs.times[file->epoch];
    network->time_kind = file->epochs.time_kind;
    for (const timed_row *next = file->epochs.rows + starts[0];
         next < file->epochs.rows + starts[1]; next++)
        TRY(cgri_blame(ctx, read_row(&r, next->row), &file->source, next->row->line));
    return cgri_close_fieldbook(&r.book, CGR_ROLE_DATUM);
}
