/* The series of one GNSS station: tenv3, tenv and txyz2 of NGL, and the pos files of GAGE and
 * RTKLIB. What has a place on the Earth becomes geocentric, so that stations can be compared. */
#include "core/calendar.h"
#include "formats/readers.h"

enum {
    MOST_WORDS = 32,
    SAMPLED_LINES = 60
};
typedef enum {
    NO_FORMAT,
    TENV3,
    TENV,
    TXYZ2,
    GAGE,
    RTKLIB
} station_format;

/* RTKLIB prints its deviations to a tenth of a millimetre. */
static const double HALF_DIGIT = 0.00005;

/* NGL's mark for a deviation that is too large to print. */
static const double OVERFLOWED = 9.9999;

typedef struct {
    span words[MOST_WORDS];
    double numbers[MOST_WORDS]; /* NaN for what is none */
    size_t count;
} fields_of_line;

typedef struct {
    double time, place[3], covariance[9], quality;
    cgr_axes axes;
    size_t line;
} fix;

typedef struct {
    cgr_context *ctx;
    station_format format;
    span station, heading; /* the latter is RTKLIB's last comment */
    double meridian;
    LIST(fix) fixes;
} station_reader;

static void split_fields(span line, const char *separators, fields_of_line *f)
{
    f->count = 0;
    fill_with(MOST_WORDS, NAN, f->numbers);
    for (size_t at = 0, end = 0; at < line.length && f->count < MOST_WORDS; at = end + 1) {
        for (end = at; end < line.length && !strchr(separators, line.start[end]);)
            end++;
        if (end == at)
            continue;
        f->words[f->count] = (span){line.start + at, end - at};
        if (!span_number(f->words[f->count], &f->numbers[f->count]))
            f->numbers[f->count] = NAN;
        f->count++;
    }
}

/* 08MAR27, at noon; or NaN. */
static double ngl_time(span word)
{
    static const char months[] = "JANFEBMARAPRMAYJUNJULAUGSEPOCTNOVDEC";
    size_t year = 0, day = 0;
    if (word.length != 7 || !cgri_whole_number(span_columns(word, 1, 2), &year) ||
        !cgri_whole_number(span_columns(word, 6, 7), &day))
        return NAN;
    for (long month = 0; month < 12; month++)
        if (!memcmp(word.start + 2, months + 3 * month, 3))
            return cgri_years((long)year + (year < 80 ? 2000 : 1900), month + 1, (long)day, 43200);
    return NAN;
}

static station_format format_of(const source *from)
{
    line_reader lines = {.source = from};
    fields_of_line f;
    for (span line; lines.line < SAMPLED_LINES && cgri_next_line(&lines, &line);) {
        split_fields(line, " \t", &f);
        if (starts_with(line, "PBO Station Position Time Series"))
            return GAGE;
        if (starts_with(line, "%") &&
            (span_contains(line, "x-ecef(m)") || span_contains(line, "latitude(d") ||
             span_contains(line, "e-baseline(m)")))
            return RTKLIB;
        if (lines.line < 4 && f.count >= 13 && !isnan(ngl_time(f.words[1])) &&
            fabs(f.numbers[2] - ngl_time(f.words[1])) < 0.02)
            return f.count == 13 ? TXYZ2 : f.count == 16 ? TENV : f.count >= 20 ? TENV3 : NO_FORMAT;
    }
    return NO_FORMAT;
}

bool cgri_is_station_series(const input_file *file)
{
    return format_of(&file->source) != NO_FORMAT;
}

/* `cross` holds the covariances of the axes 0 and 1, 0 and 2, 1 and 2; or their correlations. */
static void set_covariance(fix *x, const double deviations[3], const double cross[3],
                           bool correlations)
{
    for (size_t k = 0; k < 9; k++) {
        size_t i = k / 3, j = k % 3;
        x->covariance[k] = (i == j || correlations ? deviations[i] * deviations[j] : 1) *
                           (i == j ? 1 : cross[i + j - 1]);
    }
    x->quality =
        fmax(deviations[0], fmax(deviations[1], deviations[2])) >= OVERFLOWED ? 0 : x->quality;
}

/* The covariance comes in east, north and up. */
static void place_geodetic(fix *x, double latitude, double longitude, double height)
{
    double frame[9], half[9];
    cgri_geocentric((double[]){latitude * DEGREE, longitude * DEGREE, height}, x->place);
    cgri_local_frame(x->place, frame, NULL);
    cgri_multiply(TRANSPOSED, AS_IS, 3, 3, 3, 1, frame, x->covariance, 0, half);
    cgri_multiply(AS_IS, AS_IS, 3, 3, 3, 1, half, frame, 0, x->covariance);
    x->axes = CGR_AXES_GEOCENTRIC;
}

/* The latitude that lies so far along the meridian from the equator, by Helmert's series. */
static double latitude_at(double north)
{
    double minor = sqrt(1 - ECCENTRICITY_SQUARED), n = (1 - minor) / (1 + minor),
           mean = north * (1 + n) / (SEMI_MAJOR_AXIS * (1 + n * n / 4 + pow(n, 4) / 64));
    return mean + (1.5 * n - 27.0 / 32 * pow(n, 3)) * sin(2 * mean) +
           (21.0 / 16 * n * n - 55.0 / 32 * pow(n, 4)) * sin(4 * mean) +
           151.0 / 96 * pow(n, 3) * sin(6 * mean) + 1097.0 / 512 * pow(n, 4) * sin(8 * mean);
}

/* NGL counts east along the parallel from the station's meridian, and north along that from the
 * equator. The latitude and longitude at the end of the line are only nominal: they keep the motion
 * of the plate where the coordinates are freed of it. */
static void place_on_meridian(fix *x, double meridian)
{
    double latitude = latitude_at(x->place[1]),
           parallel = SEMI_MAJOR_AXIS * cos(latitude) /
                      sqrt(1 - ECCENTRICITY_SQUARED * square(sin(latitude)));
    place_geodetic(x, latitude / DEGREE, meridian + x->place[0] / parallel / DEGREE, x->place[2]);
}

static cgr_status read_ngl(station_reader *r, const fields_of_line *f, fix *x)
{
    const double *n = f->numbers;
    REQUIRE(r->ctx, f->count > 1 && (!r->station.length || same_span(r->station, f->words[0])),
            "the line is not of the station %.*s", SHOWN(r->station));
    r->station = f->words[0];
    x->time = ngl_time(f->words[1]);
    if (r->format == TXYZ2) {
        COPY(x->place, n + 3, 3);
        set_covariance(x, n + 6, (double[]){n[9], n[11], n[10]}, true);
        return CGR_OK;
    }
    const double *errors = n + (r->format == TENV ? 10 : 14);
    set_covariance(x, errors, errors + 3, true);
    x->axes = CGR_AXES_EN;
    for (size_t k = 0; k < 3; k++)
        x->place[k] = r->format == TENV ? n[6 + k] : n[7 + 2 * k] + n[8 + 2 * k];
    if (r->format == TENV3 && f->count > 20)
        place_on_meridian(x, n[6]);
    else if (r->format == TENV3)
        REQUIRE(r->ctx, !r->fixes.count || n[6] == r->meridian, "the reference meridian changes");
    r->meridian = n[6];
    return CGR_OK;
}

static double julian_time(double modified_day)
{
    return cgri_years(1858, 11, 17, 0) + modified_day * DAY;
}

/* A day's solution counts at its noon, so that the days of all stations coincide. */
static void read_gage(const fields_of_line *f, fix *x)
{
    x->time = julian_time(floor(f->numbers[2]) + 0.5);
    COPY(x->place, f->numbers + 3, 3);
    set_covariance(x, f->numbers + 6, f->numbers + 9, true);
}

static double degrees_of(const fields_of_line *f, size_t at)
{
    return (fabs(f->numbers[at]) + f->numbers[at + 1] / 60 + f->numbers[at + 2] / 3600) *
           (at < f->count && f->words[at].start[0] == '-' ? -1 : 1);
}

/* Rounding can make a covariance of a few digits singular, or indefinite. Such a one gets the most
 * that rounding can have taken from each row, which by Gershgorin's theorem covers the true one. */
static void allow_for_rounding(double q[9])
{
    double work[9], values[3], lost[3] = {0};
    if (!cgri_all_finite(q, 9))
        return;
    for (size_t k = 0; k < 9; k++)
        lost[k / 3] += HALF_DIGIT * (2 * sqrt(fabs(q[k])) + HALF_DIGIT);
    COPY(work, q, 9);
    cgri_eigen_small(3, work, values);
    if (values[2] < 2 * HALF_DIGIT * sqrt(fmin(q[0], fmin(q[4], q[8]))) + square(HALF_DIGIT))
        for (size_t k = 0; k < 3; k++)
            q[4 * k] += lost[k];
}

/* A cross term is the root of a covariance, with its sign. GPS time is taken as UTC. */
static void read_rtklib(const station_reader *r, const fields_of_line *f, bool dated, fix *x)
{
    bool sexagesimal = span_contains(r->heading, "latitude(d'"),
         geodetic = span_contains(r->heading, "latitude(");
    size_t at = dated ? 6 : 2;
    const double *n = f->numbers, *q = n + at + (sexagesimal ? 7 : 3), *s = q + 2;
    double cross[3] = {s[3] * fabs(s[3]), s[5] * fabs(s[5]), s[4] * fabs(s[4])};
    bool possible =
        fabs(n[0]) < 1e5 && (!dated || (n[1] >= 1 && n[1] <= 12 && n[2] >= 1 && n[2] <= 31));
    x->time = !possible ? NAN
              : dated
                  ? cgri_years((long)n[0], (long)n[1], (long)n[2], 3600 * n[3] + 60 * n[4] + n[5])
                  : cgri_years(1980, 1, 6, 604800 * n[0] + n[1]);
    x->time -= span_contains(r->heading, "JST") ? 9 * DAY / 24 : 0;
    x->quality = q[0];
    x->axes = span_contains(r->heading, "baseline") ? CGR_AXES_EN : x->axes;
    COPY(x->place, n + at, 3);
    set_covariance(x, geodetic ? (double[]){s[1], s[0], s[2]} : s,
                   geodetic ? (double[]){cross[0], cross[2], cross[1]} : cross, false);
    allow_for_rounding(x->covariance);
    if (geodetic)
        place_geodetic(x, sexagesimal ? degrees_of(f, at) : n[at],
                       sexagesimal ? degrees_of(f, at + 3) : n[at + 1], q[-1]);
}

static cgr_status read_line(pool *p, station_reader *r, span line, size_t number)
{
    fields_of_line f;
    fix x = {.quality = 1, .axes = CGR_AXES_GEOCENTRIC, .line = number};
    split_fields(line, r->format == RTKLIB ? " \t,;/:" : " \t", &f);
    if (r->format == GAGE && starts_with(line, "4-character ID"))
        r->station = f.words[f.count - 1];
    r->heading = starts_with(line, "%") && span_contains(line, "(m)") ? line : r->heading;
    if (!f.count || starts_with(line, "%") || span_is(f.words[0], "site") ||
        (r->format == GAGE && !r->fixes.count && !(f.numbers[0] > 1e7)))
        return CGR_OK;
    if (r->format == GAGE)
        read_gage(&f, &x);
    else if (r->format == RTKLIB)
        read_rtklib(r, &f, span_contains(line, "/"), &x);
    else
        TRY(read_ngl(r, &f, &x));
    REQUIRE(r->ctx,
            isfinite(x.time) && cgri_all_finite(x.place, 3) && cgri_all_finite(x.covariance, 9) &&
                (!r->fixes.count || x.axes == r->fixes.items->axes),
            "the line lacks a date, a coordinate or a deviation");
    REQUIRE(r->ctx, !r->fixes.count || x.time > r->fixes.items[r->fixes.count - 1].time,
            "the time of the line is not after that of the line before");
    return PUSH(p, r->fixes, x);
}

static cgr_status add_fix(pool *p, const input_file *file, const char *id, const fix *x,
                          const cgr_notices *warnings, field_list *fields)
{
    POOL(own, p->ctx);
    cgr_field *field = NULL;
    TRY(cgri_new_field(own, 3, &id, 1, &field));
    COPY(field->coordinates, x->place, 3);
    COPY(field->blocks, x->covariance, 9);
    field->header =
        (field_header){.axes = x->axes, .time = x->time, .of_station = true, .defect_known = true};
    if (!fields->count)
        copy_notices(own, &field->warnings, warnings);
    TRY(cgri_blame(p->ctx, cgri_check_field(p->ctx, field, 1e-3), &file->source, x->line));
    return cgri_add_field(p, own, &file->source, field, fields);
}

/* Where RTKLIB has fixed solutions, the others are left out. */
cgr_status cgri_read_station_series(pool *p, const input_file *file, field_list *fields)
{
    POOL(scratch, p->ctx);
    station_reader r = {p->ctx, format_of(&file->source), span_of(""), .heading = span_of("")};
    line_reader lines = {.source = &file->source};
    cgr_notices warnings = {0};
    size_t fixed = 0;
    copy_notices(scratch, &warnings, &file->warnings);
    for (span line; cgri_next_line(&lines, &line);)
        TRY(cgri_blame(p->ctx, read_line(scratch, &r, line, lines.line), &file->source,
                       lines.line));
    for (const fix *x = r.fixes.items; x < END(r.fixes); x++)
        fixed += x->quality == 1;
    REQUIRE_AS(p->ctx, NO_DATA, r.fixes.count, "the file holds no position");
    if (fixed < r.fixes.count)
        cgri_warn(scratch, &warnings, ABOUT(LINE_SKIPPED),
                  "%zu of the %zu solutions are not fixed or have no deviation, and are %s",
                  r.fixes.count - fixed, r.fixes.count, fixed ? "left out" : "used all the same");
    const char *id =
        r.station.length ? cgri_span_string(scratch, r.station) : cgri_station_of(scratch, file);
    TRY(scratch->status);
    for (const fix *x = r.fixes.items; x < END(r.fixes); x++)
        if (x->quality == 1 || !fixed)
            TRY(add_fix(p, file, id, x, &warnings, fields));
    return CGR_OK;
}
