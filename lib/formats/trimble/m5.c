/* Trimble M5 and REC 500, of DiNi levels and total stations. A record has a field of information,
 * and up to three values that are found by their types. */
#include "formats/fieldbook/station.h"

enum {
    VALUES = 3,
    INFORMATION = 27,
    NAME_OF_STATION = 12,
    SAMPLED_LINES = 20
};

typedef struct {
    span information; /* by position, so not trimmed */
    span types[VALUES], numbers[VALUES], units[VALUES];
    size_t count;
} record;

typedef struct {
    bool in_line, offset; /* the latter: the next sighting is of an eccentric target */
    bool has_sighted;     /* the last record was a sighting, whose coordinates may follow */
    const char *name;     /* in that record */
} m5_state;

static bool is_rec500(span line)
{
    size_t address = 0;
    return line.length > 8 && line.start[7] == ' ' &&
           cgri_whole_number(span_columns(line, 1, 7), &address);
}

bool cgri_is_m5(const input_file *file)
{
    line_reader lines = {.source = &file->source};
    for (span line; lines.line < SAMPLED_LINES && cgri_next_line(&lines, &line);)
        if ((lines.line < 3 && (starts_with(line, "For M5|") || starts_with(line, "For_M5|"))) ||
            (is_rec500(line) && cgri_is_among(span_columns(line, 36, 39), "Rb Lr")))
            return true;
    return false;
}

static span next_cell(span *rest)
{
    const char *bar = memchr(rest->start, '|', rest->length);
    span cell = {rest->start, bar ? (size_t)(bar - rest->start) : rest->length};
    *rest = (span){cell.start + cell.length + (bar != NULL),
                   rest->length - cell.length - (bar != NULL)};
    return cell;
}

static cgr_status split_record(cgr_context *ctx, span line, record *r)
{
    bool barred = starts_with(line, "For");
    REQUIRE(ctx, barred || is_rec500(line), "the line is no record of M5 or REC 500");
    REQUIRE(ctx, !span_contains(line, "\xC2\xA0"),
            "the record has no-break spaces, which shift its columns; use plain ones");
    for (size_t k = 0; barred && k < 2; k++)
        next_cell(&line);
    span cell =
        barred ? next_cell(&line) : (span){line.start, min_size(line.length, 8 + INFORMATION)};
    size_t skipped = min_size(cell.length, barred ? 4 : 8);
    r->information = (span){cell.start + skipped, cell.length - skipped};
    span rest = barred ? line : (span){cell.start + cell.length, line.length - cell.length};
    for (size_t k = 0; k < VALUES; k++) {
        REQUIRE_AS(ctx, CUT_SHORT, !barred || memchr(line.start, '|', line.length),
                   "the record is cut short");
        rest = barred ? next_cell(&line) : rest;
        if (cgri_next_word(&rest, &r->types[r->count]) &&
            cgri_next_word(&rest, &r->numbers[r->count])) {
            r->units[r->count++] = barred ? cgri_trim(rest) : span_of("m");
        }
    }
    REQUIRE(ctx, !barred || !span_is(cgri_trim(line), "e"),
            "the instrument has marked this record as faulty");
    return CGR_OK;
}

/* Leaves `value` as it is if the record has none of the types. */
static cgr_status read_value(instrument_file *f, const record *r, const char *types,
                             cgr_quantity kind, double *value)
{
    for (size_t k = 0; k < r->count; k++) {
        if (!cgri_is_among(r->types[k], types))
            continue;
        double number = 0, unit = span_is(r->units[k], "grd") ? GON : cgri_unit(kind, r->units[k]);
        REQUIRE_AS(f->ctx, NOT_A_NUMBER, span_number(r->numbers[k], &number),
                   "'%.*s' is not a number", SHOWN(r->numbers[k]));
        *value = number * unit;
        REQUIRE(f->ctx,
                unit > 0 || (kind == CGR_QUANTITY_ANGLE && span_is(r->units[k], "DMS") &&
                             cgri_unpack_dms(number, value)),
                "%.*s cannot be in the unit '%.*s'", SHOWN(r->numbers[k]), SHOWN(r->units[k]));
        f->in_feet |= span_is(r->units[k], "ft");
    }
    return CGR_OK;
}

static cgr_status read_values(instrument_file *f, const record *r, const char *const *types,
                              size_t count, double *lengths)
{
    fill_with(count, NAN, lengths);
    for (size_t k = 0; k < count; k++)
        TRY(read_value(f, r, types[k], CGR_QUANTITY_LENGTH, &lengths[k]));
    return CGR_OK;
}

/* The text is in the instrument's language, but the method is spelled in B and F, or R and V. */
static size_t method_of(const record *r)
{
    span rest = r->information, word;
    for (bool first = true; !r->count && cgri_next_word(&rest, &word); first = false)
        if (!first && cgri_is_among(word, "BF aBF RV aRV BFFB aBFFB BFBF aBFBF BBFF aBBFF FBBF "
                                          "aFBBF RVVR aRVVR RVRV aRVRV RRVV"))
            return word.length / 2;
    return 0;
}

static cgr_status read_levelled(instrument_file *f, const record *r)
{
    static const char *const types[] = {"Rb Lr", "Rf Lv", "Rz Lz", "HD E", "Z", "Sh Db dz", "R L"};
    double values[COUNT_OF(types)];
    const char *name = cgri_span_string(f->book.memory, span_columns(r->information, 1, 8));
    TRY(f->book.memory->status);
    TRY(read_values(f, r, types, COUNT_OF(types), values));
    for (size_t role = 0; role <= INTERMEDIATE; role++)
        if (!isnan(values[role]))
            TRY(cgri_read_staff(&f->levels, (staff_role)role, name, values[role], values[3],
                                f->lines.line));
    if (!isnan(values[6]))
        cgri_skip_line(f, "it is no part of a levelled line");
    else if (!isnan(values[4]) && isnan(values[5]))
        cgri_check_height(&f->levels, values[4], f->lines.line);
    return CGR_OK;
}

static bool has_type(const record *r, const char *types)
{
    for (size_t k = 0; k < r->count; k++)
        if (cgri_is_among(r->types[k], types))
            return true;
    return false;
}

/* V1 is a zenith angle. V2 and V3 count up from the horizon, and V4 is a slope in per cent. */
static cgr_status read_zenith(instrument_file *f, const record *r, double *zenith)
{
    double elevation = NAN, slope = NAN;
    TRY(read_value(f, r, "V2 V3", CGR_QUANTITY_ANGLE, &elevation));
    TRY(read_value(f, r, "V4", CGR_QUANTITY_RATIO, &slope));
    *zenith = from_zenith(isnan(slope) ? elevation : atan(slope));
    return read_value(f, r, "V1", CGR_QUANTITY_ANGLE, zenith);
}

/* With a horizontal distance comes the height difference h, or the height Z of the target. */
static cgr_status read_pointing(instrument_file *f, const record *r, const char *name,
                                double height)
{
    double values[] = {NAN, NAN, NAN, NAN, height - f->place[2]};
    TRY(read_value(f, r, "Hz", CGR_QUANTITY_ANGLE, &values[0]));
    TRY(read_zenith(f, r, &values[1]));
    TRY(read_value(f, r, "SD", CGR_QUANTITY_LENGTH, &values[2]));
    TRY(read_value(f, r, "HD", CGR_QUANTITY_LENGTH, &values[3]));
    TRY(read_value(f, r, "h", CGR_QUANTITY_LENGTH, &values[4]));
    if (!isnan(height) && isnan(values[4]))
        WARN_IN(&f->book, ABOUT(INPUT_IGNORED, .line = f->lines.line),
                "the height in line %zu is left out: that of its station is not given",
                f->lines.line);
    return cgri_sight(f, name, values);
}

/* The code A marks the backsight that oriented a station. NULL if the sighting counts. */
static const char *why_not_sighted(const record *r, const m5_state *state, span code)
{
    if (state->offset)
        return "its target is eccentric";
    if (has_type(r, "SD") && has_type(r, "HD"))
        return "it was computed between two targets";
    return span_is(code, "A") && !has_type(r, "SD HD")
               ? "it was read before the circle was oriented"
               : NULL;
}

/* The code S marks a station. */
static cgr_status read_sighting(instrument_file *f, const record *r, m5_state *state)
{
    static const char *const types[] = {"X", "Y", "Z"};
    double place[COUNT_OF(types)];
    span code = span_columns(r->information, INFORMATION - NAME_OF_STATION - 8,
                             INFORMATION - NAME_OF_STATION);
    const char *name = cgri_span_string(
        f->book.memory,
        span_columns(r->information, INFORMATION - NAME_OF_STATION + 1, INFORMATION));
    TRY(f->book.memory->status);
    TRY(read_value(f, r, "ih", CGR_QUANTITY_LENGTH, &f->instrument_height));
    TRY(read_value(f, r, "th", CGR_QUANTITY_LENGTH, &f->target_height));
    TRY(read_values(f, r, types, COUNT_OF(types), place));
    bool sights = has_type(r, "Hz V1 V2 V3 V4 SD"),
         follows = state->name && !strcmp(state->name, name);
    const char *skipped = sights ? why_not_sighted(r, state, code) : NULL;
    if (sights)
        TRY(skipped ? CGR_OK : read_pointing(f, r, name, place[2]));
    else if (span_is(code, "S") && !isnan(place[0]))
        cgri_set_up(f, name, place);
    else if (span_is(code, "S") && !isnan(place[2]))
        f->place[2] = place[2];
    else if (follows && state->has_sighted)
        cgri_check_sighting(f, place);
    else if (!follows && has_type(r, "X Y Z x y n e h HD R L"))
        skipped = has_type(r, "R L") ? "it is a lone reading" : "it holds no reading";
    if (skipped)
        cgri_skip_line(f, skipped);
    *state = (m5_state){.offset = has_type(r, "Tv Th Tl Tr Ti") || (state->offset && !sights),
                        .has_sighted = sights && !skipped,
                        .name = name};
    return CGR_OK;
}

/* A level marks what the observer rejected with ##### for its code. */
static cgr_status read_line(instrument_file *f, span line, void *shared)
{
    m5_state *state = shared;
    record r = {0};
    TRY(split_record(f->ctx, line, &r));
    if (span_contains(r.information, "#####"))
        return CGR_OK;
    if (method_of(&r)) {
        state->in_line = true;
        return cgri_start_line(&f->levels, (double)method_of(&r));
    }
    for (size_t k = 0; k < r.count; k++)
        REQUIRE(f->ctx, state->in_line || !cgri_is_among(r.types[k], "Rb Lr Rf Lv Rz Lz"),
                "no record has begun a line with a known method");
    return state->in_line ? read_levelled(f, &r) : read_sighting(f, &r, state);
}

cgr_status cgri_read_m5(cgr_context *ctx, const input_file *file, cgr_network *network)
{
    return cgri_read_instrument_file(ctx, file, network, read_line, &(m5_state){0});
}
