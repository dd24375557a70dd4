/* The columns that correct the distances of sightings: the air, and the constant of the prism. Most
 * instruments have applied both, so they are only applied on request, and a notice says which. */
#include "formats/tables/table.h"

static const struct {
    const char *name, *words;
} CORRECTIONS[CORRECTION_KINDS] = {
    {"temperature",
     "temperature temp airtemp airtemperature temperatur lufttemperatur temperatura teplota"},
    {"pressure", "pressure press airpressure baro luftdruck druck pression presion pressione tlak"},
    {"humidity",
     "humidity humid hum relhum feuchte luftfeuchte feuchtigkeit humidite humedad umidita"},
    {"prism constant", "constant const pc prismconstant addconst konstante prismenkonstante "
                       "additionskonstante constante costante"}};

/* What is not the air's. */
static const char INSIDE[] = "instrument internal inner battery panel logger cpu wet";

/* A prism constant of this size is in millimetres. */
static const double LARGEST_CONSTANT = 0.1;

/* A unit of temperature or pressure tells the column, whatever it is called. */
size_t cgri_correction_named(span cell, air_unit *unit)
{
    char room[NAME_BYTES];
    size_t kind = CORRECTION_KINDS;
    bool after_degree = false;
    *unit = (air_unit){0};
    for (span rest = cgri_fold_name(cell, room), word; cgri_next_word(&rest, &word);) {
        if (cgri_is_among(word, INSIDE))
            return CORRECTION_KINDS;
        for (size_t k = 0; k < CORRECTION_KINDS; k++)
            if (cgri_is_among(word, CORRECTIONS[k].words) ||
                ((word.length > 1 || after_degree || kind == k) && cgri_air_unit(k, word, unit)))
                kind = k;
        if (kind == PRISM_CONSTANT && cgri_unit(CGR_QUANTITY_LENGTH, word) > 0)
            unit->size = cgri_unit(CGR_QUANTITY_LENGTH, word);
        kind = span_is(word, "rh") && span_contains(cell, "%") ? HUMIDITY : kind;
        after_degree = span_is(word, "deg");
    }
    return kind;
}

static bool is_applied(const cgr_options *options, size_t kind)
{
    return kind == PRISM_CONSTANT ? switched_on(options, CGR_SWITCH_ADD_CONSTANTS)
                                  : options->reading[CGR_READING_AIR] != NULL;
}

/* A weather station answers less often than a robot, so a gap has the value before it, or else the
 * first. An empty constant is none. */
static cgr_status fill_gaps(pool *p, const table *t, const layout *l, size_t kind,
                            cgr_notices *warnings, double *values)
{
    size_t gaps = 0, line = 0;
    double last = kind == PRISM_CONSTANT ? 0 : NAN;
    for (size_t i = l->first_row; i < t->rows.count; i++) {
        const table_row *row = &t->rows.items[i];
        span cell = cell_at(row, l->corrections[kind]);
        if (is_comment(row) || !cgri_count_values(row, l))
            continue;
        values[i] = last;
        if (cgri_is_gap(cell) || cgri_is_no_reading(t, cell)) {
            line = gaps++ ? line : row->line;
            continue;
        }
        TRY(cgri_blame(p->ctx, cgri_cell_number(p->ctx, t, cell, &values[i]), t->source,
                       row->line));
        if (isnan(last))
            fill_with(i, values[i], values);
        last = kind == PRISM_CONSTANT ? 0 : values[i];
    }
    if (isnan(last))
        return FAIL_LINE_AS(p->ctx, MISSING_VALUE, t->source, line, "the column of the %s is empty",
                            CORRECTIONS[kind].name);
    if (gaps)
        cgri_warn(p, warnings, ABOUT(NOT_MEASURED, .line = line),
                  "the %s is missing in line %zu (%zu rows in all), and is taken as %s",
                  CORRECTIONS[kind].name, line, gaps,
                  kind == PRISM_CONSTANT ? "0" : "that of the row before");
    return p->status;
}

static cgr_status read_column(pool *p, const table *t, layout *l, size_t kind,
                              cgr_notices *warnings)
{
    double *values = NEW(p, double, t->rows.count), largest = 0;
    air_unit unit = l->correction_units[kind];
    TRY(p->status);
    TRY(fill_gaps(p, t, l, kind, warnings, values));
    for (size_t i = l->first_row; i < t->rows.count; i++)
        largest = fmax(largest, fabs(values[i]));
    if (unit.size == 0 && kind != HUMIDITY && largest > 0) {
        unit.size = kind == PRISM_CONSTANT && largest >= LARGEST_CONSTANT ? 1e-3 : 1;
        cgri_warn(p, warnings, ABOUT(UNIT_ASSUMED), "the %s has no unit, and is taken in %s",
                  CORRECTIONS[kind].name,
                  kind == PRISM_CONSTANT ? cgri_unit_name(CGR_QUANTITY_LENGTH, unit.size)
                  : kind == PRESSURE     ? "hPa"
                                         : "degrees Celsius");
    }
    for (size_t i = l->first_row; unit.size > 0 && i < t->rows.count; i++)
        values[i] = unit.size * values[i] + unit.zero;
    l->correction_values[kind] = values;
    return p->status;
}

cgr_status cgri_read_corrections(pool *p, const table *t, layout *l, cgr_notices *warnings)
{
    size_t line = l->header ? l->header->line : 0;
    string_list unapplied = {0};
    for (size_t kind = 0; kind < CORRECTION_KINDS; kind++) {
        bool present = l->corrections[kind] != NONE, applied = is_applied(t->options, kind);
        if (applied && present)
            TRY(read_column(p, t, l, kind, warnings));
        else if (applied && kind == HUMIDITY)
            cgri_warn(p, warnings, ABOUT(NOT_MEASURED, .line = line),
                      "the table has no humidity, so that of the reference is taken");
        else if (applied)
            return FAIL_LINE_AS(p->ctx, COLUMNS, t->source, line,
                                "the distances are to be corrected, but no column has the %s",
                                CORRECTIONS[kind].name);
        else if (present && kind != PRISM_CONSTANT)
            TRY(PUSH(p, unapplied, CORRECTIONS[kind].name));
        else if (present)
            cgri_warn(p, warnings, ABOUT(PRISM_CONSTANTS, .line = line),
                      "the prism constants are not added: the distances are taken to include them");
    }
    if (unapplied.count)
        cgri_warn(p, warnings, ABOUT(AIR, .line = line),
                  "the %s %s not applied: the distances are taken as corrected for the air",
                  cgri_join_ids(p, unapplied.items, NULL, unapplied.count),
                  unapplied.count > 1 ? "are" : "is");
    const char *air = t->options->reading[CGR_READING_AIR];
    return air ? cgri_parse_air(p->ctx, air, &l->reference_air) : p->status;
}

cgr_status cgri_correct_distances(cgr_context *ctx, const table *t, const layout *l,
                                  const table_row *row, double values[4])
{
    const double *const *columns = l->correction_values;
    size_t i = (size_t)(row - t->rows.items);
    double share = 0, constant = columns[PRISM_CONSTANT] ? columns[PRISM_CONSTANT][i] : 0;
    if (columns[TEMPERATURE]) {
        const double air[] = {columns[TEMPERATURE][i], columns[PRESSURE][i],
                              columns[HUMIDITY] ? columns[HUMIDITY][i]
                                                : l->reference_air.of[HUMIDITY]};
        TRY(cgri_check_air(ctx, air));
        share = cgri_air_correction(&l->reference_air, air);
    }
    REQUIRE_AS(ctx, OUT_OF_RANGE, fabs(constant) < 1, "a prism constant of %g m is too large",
               constant);
    for (size_t k = 2; k < 4; k++) /* a distance of 0 is none */
        if (values[k] != 0)
            values[k] += share * values[k] +
                         constant * (k == 3 && !isnan(values[1]) ? fabs(sin(values[1])) : 1);
    return CGR_OK;
}
