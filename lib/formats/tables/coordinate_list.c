/* A list of coordinates, of one epoch or of many. */
#include "core/plan.h"
#include "formats/readers.h"

typedef struct {
    pool *scratch;
    const table *table;
    const layout *layout;
    const source *matrix;
    const char *lone_id; /* of a table that names no point */
    double resolution;   /* the last digit of the coordinates */
    point_collection points;
    LIST(double) deviations; /* by coordinate, in the order of the file; NaN where there is none */
} list_reader;

static cgr_status read_length(const list_reader *r, const table_row *row, column_kind kind,
                              double *value)
{
    return cgri_cell_length(r->scratch->ctx, r->table, cell_at(row, r->layout->at[kind]),
                            r->layout->metres[kind], value);
}

/* A gap in a column of deviations is still a fault: the list was meant to have them. */
static bool leaves_to_estimate(const list_reader *r)
{
    for (column_kind kind = COLUMN_SX; kind <= COLUMN_SIGMA; kind++)
        if (has_column(r->layout, kind))
            return false;
    return cgri_plan(r->table->options, 0).estimates_noise &&
           !switched_on(r->table->options, CGR_SWITCH_PLAN);
}

static cgr_status read_deviation(list_reader *r, const table_row *row, const char *id, size_t axis)
{
    const column_kind kinds[] = {COLUMN_SX + axis, axis < 2 ? COLUMN_SXY : COLUMN_SZ, COLUMN_SIGMA};
    double deviation = r->table->options->sigma > 0 && !r->matrix ? r->table->options->sigma : NAN;
    for (size_t i = COUNT_OF(kinds); i-- > 0;)
        if (cell_at(row, r->layout->at[kinds[i]]).length)
            TRY(read_length(r, row, kinds[i], &deviation));
    if (deviation < 0 || (isnan(deviation) && !r->matrix && !leaves_to_estimate(r)))
        return FAIL_AT(
            r->scratch->ctx, CGR_ERROR_FORMAT,
            ((culprit){deviation < 0 ? CGR_CODE_OUT_OF_RANGE : CGR_CODE_NO_DEVIATION, .point = id}),
            "the standard deviation of %c of point %s is %s", "xyz"[axis], id,
            deviation < 0 ? "negative" : "missing");
    return PUSH(r->scratch, r->deviations, deviation);
}

static cgr_status read_coordinate(list_reader *r, const table_row *row, size_t axis, double *value)
{
    const layout *l = r->layout;
    const char *chosen = r->table->options->reading[CGR_READING_ANGLE_UNIT];
    if (!l->geographic || axis == 2) {
        double change = 0;
        TRY(read_length(r, row, (column_kind)axis, value));
        TRY(l->adds[axis] ? read_length(r, row, (column_kind)(COLUMN_DX + axis), &change) : CGR_OK);
        *value += change;
        r->resolution = cgri_refine_resolution(r->resolution, *value);
        return CGR_OK;
    }
    double unit = chosen && !strcmp(chosen, "dms") ? PACKED_DMS
                  : l->radians[axis] != 0          ? l->radians[axis]
                                                   : DEGREE;
    TRY(cgri_cell_angle(r->scratch->ctx, r->table, cell_of(l, row, (column_kind)axis), unit, value,
                        &(bool){false}));
    REQUIRE_AS(r->scratch->ctx, OUT_OF_RANGE, fabs(*value) <= (axis ? 2 * M_PI : M_PI / 2),
               "'%.*s' is no %s", SHOWN(cell_of(l, row, (column_kind)axis)),
               axis ? "longitude" : "latitude");
    r->resolution = cgri_refine_resolution(r->resolution, 1e-4);
    return CGR_OK;
}

/* The rows of a matrix follow the columns of the list. */
static cgr_status read_row(list_reader *r, const table_row *row)
{
    const layout *l = r->layout;
    const char *id =
        r->lone_id ? r->lone_id : cgri_span_string(r->scratch, cell_of(l, row, COLUMN_ID));
    TRY(r->scratch->status);
    TRY(cgri_check_id(r->scratch->ctx, id));
    if (cgri_ids_find(&r->points.ids, id) != NONE)
        return FAIL_AT(r->scratch->ctx, CGR_ERROR_FORMAT, ABOUT(DUPLICATE_POINT, .point = id),
                       "point %s is given twice", id);
    if (!cell_of(l, row, COLUMN_X).length != !cell_of(l, row, COLUMN_Y).length)
        return FAIL_AT(r->scratch->ctx, CGR_ERROR_FORMAT, ABOUT(MISSING_VALUE, .point = id),
                       "point %s must have both x and y, or neither", id);
    for (size_t k = 0; k < 3 * row->count; k++) {
        size_t axis = k % 3;
        double value = 0;
        if (l->at[axis] != k / 3 || !row->cells[k / 3].length)
            continue;
        TRY(read_coordinate(r, row, axis, &value));
        TRY(cgri_collect(r->scratch, &r->points, id, axis, value, r->deviations.count));
        TRY(read_deviation(r, row, id, axis));
    }
    return CGR_OK;
}

static cgr_status take_matrix(pool *p, void *reader, const size_t *rows, cgr_field *field)
{
    const list_reader *r = reader;
    cgr_context *ctx = r->scratch->ctx;
    square_matrix matrix;
    TRY(cgri_read_matrix(r->scratch, r->matrix, r->table->options, &matrix));
    if (matrix.order != r->deviations.count)
        return FAIL_LINE_AS(ctx, MATRIX_SHAPE, r->matrix, 0,
                            "the matrix has %zu rows, and the list %zu coordinates", matrix.order,
                            r->deviations.count);
    TRY(cgri_take_matrix(p, &matrix, rows, field));
    for (size_t i = 0, n = field->count * field->dim; i < n; i++) {
        double listed = r->deviations.items[rows[i]], own = sqrt(field->covariance[i * n + i]);
        if (listed > 0 && (own > 3 * listed || own < listed / 3))
            return FAIL_LINE_AS(
                ctx, MATRIX_SCALE, r->matrix, 0,
                "the matrix gives point %s a deviation of %.3g m, and the list %.3g "
                "m; it must be in square metres, in the order of the list",
                field->ids.names.items[i / field->dim], own, listed);
    }
    cgri_apply_stored_variance(r->table->options, field);
    return cgri_blame(ctx, cgri_check_field(ctx, field, 1e-5), r->matrix, 0);
}

static cgr_status take_deviations(pool *p, void *reader, const size_t *rows, cgr_field *field)
{
    const list_reader *r = reader;
    ASSUME(r->deviations.items); /* a field has a coordinate */
    size_t n = field->count * field->dim, coarse = 0;
    if (isnan(r->deviations.items[0])) {
        cgri_assume_rounding(field, r->resolution);
        return cgri_check_field(p->ctx, field, 0);
    }
    for (size_t i = 0; i < n; i++) {
        *variance_at(field, i) = square(r->deviations.items[rows[i]]);
        coarse += r->deviations.items[rows[i]] >= COARSE_DEVIATION;
    }
    double stated = r->table->options->sigma;
    for (column_kind kind = COLUMN_SX; kind <= COLUMN_SIGMA; kind++)
        stated += r->layout->metres[kind];
    if (2 * coarse > n && stated == 0)
        cgri_warn(p, &field->warnings, ABOUT(LARGE_DEVIATIONS),
                  "its deviations are read as metres, and are large; if they are millimetres, add "
                  "[mm] to the names of their columns");
    TRY(p->status);
    return cgri_check_field(p->ctx, field, 0);
}

/* Latitude and longitude, with deviations to the north, east and up, become geocentric. Without
 * heights the points lie on the ellipsoid. */
static cgr_status make_geocentric(pool *p, const cgr_field *given, cgr_field **field)
{
    size_t dim = given->dim;
    REQUIRE_AS(p->ctx, MATRIX_SHAPE, dim > 1 && given->blocks,
               "latitude and longitude take deviations and no matrix");
    TRY(cgri_new_field(p, 3, given->ids.names.items, given->count, field));
    for (size_t i = 0; i < given->count; i++) {
        double geodetic[3] = {0}, frame[9];
        COPY(geodetic, given->coordinates + i * dim, dim);
        cgri_geocentric(geodetic, (*field)->coordinates + 3 * i);
        cgri_local_frame((*field)->coordinates + 3 * i, frame, NULL);
        for (size_t k = 0; k < 9; k++)
            add_scaled(3,
                       *variance_at(given, i * dim + (size_t[]){1, 0, dim - 1}[k / 3]) * frame[k],
                       frame + k / 3 * 3, (*field)->blocks + 9 * i + k % 3 * 3);
    }
    (*field)->header = given->header;
    (*field)->warnings = given->warnings;
    return CGR_OK;
}

/* Read as metres, degrees would shrink every movement by a factor of 100,000. */
static bool looks_geographic(const list_reader *r, const cgr_field *field)
{
    const double *first = field->coordinates;
    double spread = 0;
    for (size_t i = 0; field->dim > 1 && i < field->count; i++)
        spread = fmax(spread, distance_between(2, first, first + i * field->dim));
    return field->dim > 1 && field->count > 1 && r->layout->metres[COLUMN_X] == 0 &&
           r->resolution < 2e-6 && spread < 0.5 && fmin(fabs(first[0]), fabs(first[1])) > 1 &&
           fmin(fabs(first[0]), fabs(first[1])) < 90 && fmax(fabs(first[0]), fabs(first[1])) < 360;
}

static bool same_values(const layout *l, const table_row *a, const table_row *b)
{
    for (column_kind kind = COLUMN_X; kind <= COLUMN_DZ; kind++)
        if ((kind <= COLUMN_SIGMA || l->adds[kind - COLUMN_DX]) &&
            !same_span(cell_of(l, a, kind), cell_of(l, b, kind)))
            return false;
    return true;
}

/* A repeated row does no harm. Of two readings at different times, the later one is a retry. */
static cgr_status read_rows(list_reader *r, const timed_row *rows, size_t count, size_t *latest,
                            pool *p, cgr_notices *warnings)
{
    const source *from = r->table->source;
    for (size_t i = 0; i < count; i++)
        latest[rows[i].key] = i;
    for (size_t i = 0; i < count; i++)
        latest[rows[i].key] =
            rows[i].time > rows[latest[rows[i].key]].time ? i : latest[rows[i].key];
    for (size_t i = 0; i < count; i++) {
        const timed_row *kept = &rows[latest[rows[i].key]];
        span id = cell_of(r->layout, kept->row, COLUMN_ID);
        bool retried = !same_span(cell_of(r->layout, kept->row, COLUMN_TIME),
                                  cell_of(r->layout, rows[i].row, COLUMN_TIME)) ||
                       !same_span(cell_of(r->layout, kept->row, COLUMN_DATE),
                                  cell_of(r->layout, rows[i].row, COLUMN_DATE));
        if (kept != rows + i && !r->matrix && same_values(r->layout, kept->row, rows[i].row))
            continue;
        if (kept != rows + i && retried && !switched_on(r->table->options, CGR_SWITCH_STRICT))
            cgri_warn(p, warnings, ABOUT(READ_TWICE, .line = rows[i].row->line),
                      "%.*s is read twice in one epoch; line %zu is taken, and line %zu left out",
                      SHOWN(id), kept->row->line, rows[i].row->line);
        else
            TRY(cgri_blame(p->ctx, read_row(r, rows[i].row), from, rows[i].row->line));
    }
    return p->status;
}

static cgr_status read_epoch(pool *p, list_reader r, const input_file *file, size_t epoch,
                             size_t *latest, field_list *fields)
{
    const size_t *starts = file->epochs.starts.items + epoch;
    POOL(memory, p->ctx);
    POOL(scratch, p->ctx);
    cgr_notices warnings = {0};
    cgr_field *field = NULL;
    r.scratch = scratch;
    if (!epoch)
        copy_notices(scratch, &warnings, &file->warnings);
    TRY(read_rows(&r, file->epochs.rows + starts[0], starts[1] - starts[0], latest, scratch,
                  &warnings));
    TRY(cgri_collected_field(memory, scratch, &r.points, file->options,
                             r.matrix ? take_matrix : take_deviations, &r, &field));
    copy_notices(memory, &field->warnings, &warnings);
    bool geographic = r.layout->geographic && field->dim > 1;
    if (field->wider && (r.layout->geographic || looks_geographic(&r, field->wider)))
        field->wider = NULL; /* a height alone has no place among degrees */
    REQUIRE_AS(p->ctx, DEGREES, geographic || !looks_geographic(&r, field),
               "x and y look like degrees; name their columns latitude and longitude, or give them "
               "a unit such as [m]");
    TRY(geographic ? make_geocentric(memory, field, &field) : CGR_OK);
    field->header.axes = r.layout->geographic && !geographic ? CGR_AXES_UNKNOWN : r.layout->axes;
    REQUIRE_AS(p->ctx, OTHER_DIMENSION,
               field->header.axes != CGR_AXES_GEOCENTRIC || field->dim == 3,
               "geocentric axes need three dimensions");
    field->header.resolution = r.resolution;
    field->header.time = file->epochs.times[epoch];
    field->header.time_kind = file->epochs.time_kind;
    field->header.defect_known = r.layout->relative; /* displacements are in their datum already */
    field->header.read_as = epoch ? NULL : cgri_describe_layout(memory, r.table, r.layout);
    return cgri_add_field(p, memory, &file->source, field, fields);
}

cgr_status cgri_read_coordinates(pool *p, const input_file *file, field_list *fields)
{
    POOL(scratch, p->ctx);
    size_t count = file->epochs.starts.count - 1,
           *latest = NEW(scratch, size_t, file->table.rows.count);
    list_reader r = {.table = &file->table, .layout = &file->layout, .matrix = file->matrix};
    r.lone_id = has_column(r.layout, COLUMN_ID) ? NULL : cgri_station_of(scratch, file);
    TRY(scratch->status);
    REQUIRE_AS(p->ctx, SEVERAL_EPOCHS, !file->matrix || count == 1,
               "a covariance matrix can go with one epoch only");
    for (size_t epoch = 0; epoch < count; epoch++) {
        TRY(cgri_checkpoint(p->ctx, "reading", (double)epoch / (double)count));
        TRY(read_epoch(p, r, file, epoch, latest, fields));
    }
    return CGR_OK;
}
