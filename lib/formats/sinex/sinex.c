/* SINEX: the station positions of SOLUTION/ESTIMATE, with SOLUTION/MATRIX_ESTIMATE. */
#include "formats/readers.h"

typedef struct {
    pool *scratch;
    line_reader lines;
    point_collection points;
    LIST(double) deviations; /* by parameter */
    square_matrix matrix;
    char kind; /* of the matrix: the third letter of COVA, CORR or INFO; or 0 */
    double variance_factor;
    point_collection velocities;
    LIST(double) times; /* by parameter */
    const char *repeated;
} sinex_reader;

/* Fortran may write D for the exponent. */
static bool real_number(span word, double *value)
{
    char digits[32];
    for (size_t i = 0; i < min_size(word.length, sizeof digits); i++)
        digits[i] = (char)(lower_case(word.start[i]) == 'd' ? 'e' : word.start[i]);
    return word.length <= sizeof digits && cgri_parse_number(digits, word.length, value);
}

/* YY:DDD:SSSSS; all zeros mean that it is not known. */
static double time_of(span word)
{
    size_t year = 0, day = 0, seconds = 0;
    if (!cgri_whole_number(span_columns(word, 1, 2), &year) ||
        !cgri_whole_number(span_columns(word, 4, 6), &day) ||
        !cgri_whole_number(span_columns(word, 8, 12), &seconds) || !day)
        return NAN;
    return cgri_years((long)year + (year <= 50 ? 2000 : 1900), 1, (long)day, (double)seconds);
}

enum {
    INDEX,
    TYPE,
    CODE,
    MONUMENT,
    SOLUTION,
    EPOCH,
    UNIT,
    CONSTRAINT,
    VALUE,
    DEVIATION,
    CELLS
};

/* Before version 1 the columns were others, but no cell was blank. */
static void split_estimate(span line, span cells[CELLS])
{
    static const size_t starts[] = {2, 8, 15, 20, 23, 28, 41, 46, 47, 69, 81};
    bool standard = line.length > 33 && line.start[29] == ':' && line.start[33] == ':';
    for (size_t k = 0; k < CELLS; k++)
        if (standard)
            cells[k] = span_columns(line, starts[k], starts[k + 1] - 1);
        else if (!cgri_next_word(&line, &cells[k]))
            cells[k] = span_of("");
}

static cgr_status read_component(sinex_reader *r, const span *cells, double value)
{
    bool usual = !cells[MONUMENT].length || cgri_is_among(cells[MONUMENT], "A - --"),
         is_velocity = cells[TYPE].start[0] == 'V';
    const char *id =
        usual ? cgri_format(r->scratch, "%.*s", SHOWN(cells[CODE]))
              : cgri_format(r->scratch, "%.*s %.*s", SHOWN(cells[CODE]), SHOWN(cells[MONUMENT]));
    point_collection *into = is_velocity ? &r->velocities : &r->points;
    TRY(r->scratch->status);
    size_t index = cgri_ids_find(&into->ids, id), axis = (size_t)(cells[TYPE].start[3] - 'X');
    REQUIRE(r->scratch->ctx, cgri_is_among(cells[UNIT], is_velocity ? "m/y M/Y m/yr M/YR" : "m M"),
            "a position must be in m, and a velocity in m/y");
    if (index != NONE && into->points.items[index].rows[axis] != NONE) {
        into->points.items[index].rows[axis] = NONE;
        r->repeated = id;
    }
    return cgri_collect(r->scratch, into, id, axis, value, r->deviations.count - 1);
}

static cgr_status read_estimate(sinex_reader *r, span line)
{
    cgr_context *ctx = r->scratch->ctx;
    size_t index = 0;
    double value = 0, deviation = 0;
    span cells[CELLS];
    split_estimate(line, cells);
    REQUIRE(ctx,
            cgri_whole_number(cells[INDEX], &index) && real_number(cells[VALUE], &value) &&
                real_number(cells[DEVIATION], &deviation),
            "an estimate needs its index, value and deviation in their columns");
    REQUIRE(ctx, index == r->deviations.count + 1,
            "the estimates must be numbered 1, 2, 3 and so on");
    TRY(PUSH(r->scratch, r->deviations, deviation));
    TRY(PUSH(r->scratch, r->times, time_of(cells[EPOCH])));
    return cgri_is_among(cells[TYPE], "STAX STAY STAZ VELX VELY VELZ")
               ? read_component(r, cells, value)
               : CGR_OK;
}

static cgr_status open_matrix(sinex_reader *r, span rest)
{
    span triangle, kind;
    REQUIRE(r->scratch->ctx,
            cgri_next_word(&rest, &triangle) && cgri_next_word(&rest, &kind) &&
                cgri_is_among(triangle, "L U") && cgri_is_among(kind, "COVA CORR INFO"),
            "the matrix must be marked L or U, and COVA, CORR or INFO");
    REQUIRE(r->scratch->ctx, !r->kind, "there is a second matrix of the estimates");
    TRY(cgri_check_order(r->scratch->ctx, r->lines.source, r->lines.line,
                         (double)r->deviations.count));
    r->kind = kind.start[2];
    r->matrix = (square_matrix){r->deviations.count,
                                NEW_MATRIX(r->scratch, r->deviations.count, r->deviations.count)};
    return r->scratch->status;
}

static cgr_status read_entries(sinex_reader *r, span rest)
{
    cgr_context *ctx = r->scratch->ctx;
    size_t n = r->matrix.order, i = 0, j = 0;
    span word;
    REQUIRE(ctx,
            cgri_next_word(&rest, &word) && cgri_whole_number(word, &i) &&
                cgri_next_word(&rest, &word) && cgri_whole_number(word, &j),
            "a line of the matrix must begin with two indices");
    for (double value = 0; cgri_next_word(&rest, &word); j++) {
        REQUIRE_AS(ctx, NOT_A_NUMBER, real_number(word, &value), "'%.*s' is not a number",
                   SHOWN(word));
        if (value == 0) /* some writers pad a line with zeros, past the diagonal or the edge */
            continue;
        REQUIRE(ctx, i >= 1 && j >= 1 && i <= n && j <= n,
                "the entry (%zu, %zu) lies outside the %zu estimates", i, j, n);
        r->matrix.values[(i - 1) * n + j - 1] = r->matrix.values[(j - 1) * n + i - 1] = value;
    }
    return CGR_OK;
}

/* The blocks may come in any order, so the matrix has a second pass. */
static cgr_status read_blocks(sinex_reader *r, bool matrix)
{
    enum {
        OTHER,
        ESTIMATES,
        MATRIX
    } block = OTHER;
    r->lines = (line_reader){.source = r->lines.source};
    for (span line, title; cgri_next_line(&r->lines, &line);) {
        span rest = line;
        if (starts_with(line, "%ENDSNX"))
            return CGR_OK;
        if (!cgri_next_word(&rest, &title) || line.start[0] == '*')
            continue;
        if (line.start[0] == '+' || line.start[0] == '-') {
            block = !matrix && span_is(title, "+SOLUTION/ESTIMATE")         ? ESTIMATES
                    : matrix && span_is(title, "+SOLUTION/MATRIX_ESTIMATE") ? MATRIX
                                                                            : OTHER;
            TRY(block == MATRIX ? open_matrix(r, rest) : CGR_OK);
        } else if (block != OTHER) {
            TRY(block == ESTIMATES ? read_estimate(r, line) : read_entries(r, line));
        } else if (starts_with(line, " VARIANCE FACTOR")) {
            (void)real_number(span_columns(line, 32, 80), &r->variance_factor);
        }
    }
    return FAIL_AT(r->scratch->ctx, CGR_ERROR_FORMAT, ABOUT(CUT_SHORT),
                   "the file is cut short: it does not end in %%ENDSNX");
}

static cgr_status to_covariance(sinex_reader *r)
{
    size_t n = r->matrix.order;
    double *a = r->matrix.values;
    if (r->kind == 'F') {
        double *diagonal = NEW(r->scratch, double, n);
        TRY(r->scratch->status);
        for (size_t i = 0; i < n; i++)
            diagonal[i] = a[i * n + i];
        size_t row = cgri_cholesky(n, a, diagonal, 1e-13);
        if (row != NONE)
            return FAIL(r->scratch->ctx, CGR_ERROR_COVARIANCE,
                        "the INFO matrix is singular at estimate %zu", row + 1);
        cgri_invert_factor(n, a);
    }
    for (size_t k = 0; r->kind == 'R' && k < n * n; k++) /* the diagonal holds the deviations */
        a[k] *= k / n == k % n ? 1 : a[k / n * (n + 1)] * a[k % n * (n + 1)];
    for (size_t i = 0; r->kind == 'R' && i < n; i++)
        a[i * n + i] = square(a[i * n + i]);
    return CGR_OK;
}

/* Deviations are printed with few digits, and variances this close to them agree. */
static const double AGREEING = 0.05;

/* A normal matrix lacks the variance factor that a covariance includes, but writers differ. So the
 * stated deviations decide whether it is applied. */
static cgr_status check_scale(pool *p, sinex_reader *r, const size_t *rows, cgr_field *field)
{
    size_t n = r->matrix.order, count = 0;
    double *ratios = NEW(r->scratch, double, 3 * field->count);
    TRY(r->scratch->status);
    for (size_t i = 0; i < 3 * field->count; i++) {
        ratios[count] = square(r->deviations.items[rows[i]]) / r->matrix.values[rows[i] * (n + 1)];
        count += ratios[count] > 0 && isfinite(ratios[count]);
    }
    double ratio = count ? cgri_median(count, ratios) : r->kind == 'F' ? r->variance_factor : 1;
    if (fabs(ratio / r->variance_factor - 1) < fmin(AGREEING, fabs(ratio - 1)))
        scale_by(n * n, r->variance_factor, r->matrix.values);
    else if (fabs(ratio - 1) > AGREEING)
        cgri_warn(
            p, &field->warnings, ABOUT(MATRIX_SCALE),
            "the stated deviations are %.3g times those of the matrix, which is used as it is",
            sqrt(ratio));
    return p->status;
}

/* Adds `years` times the velocity in one row to the position in another. */
static void carry_errors(sinex_reader *r, size_t position, size_t velocity, double years)
{
    size_t n = r->kind ? r->matrix.order : 0;
    double *a = r->matrix.values;
    r->deviations.items[position] =
        hypot(r->deviations.items[position], years * r->deviations.items[velocity]);
    for (size_t k = 0; k < n; k++)
        a[position * n + k] += years * a[velocity * n + k];
    for (size_t k = 0; k < n; k++)
        a[k * n + position] += years * a[k * n + velocity];
}

/* The field holds at the median time. Stations of one campaign differ by days, which is no matter.
 */
static cgr_status bring_to_one_time(pool *p, sinex_reader *r, const size_t *rows, cgr_field *field)
{
    const double campaign = 8 / 365.25;
    double *times = NEW(r->scratch, double, field->count + 1);
    size_t count = 0;
    TRY(r->scratch->status);
    for (size_t i = 0; i < field->count; i++)
        count += !isnan(times[count] = r->times.items[rows[3 * i]]);
    times[count] = times[0]; /* of two middle ones, take one and not their mean */
    field->header.time = count ? cgri_median(count | 1, times) : NAN;
    for (size_t k = 0; k < 3 * field->count; k++) {
        const char *id = field->ids.names.items[k / 3];
        size_t own = cgri_ids_find(&r->velocities.ids, id);
        const listed_point *v = own == NONE ? NULL : &r->velocities.points.items[own];
        double years = field->header.time - r->times.items[rows[k]];
        if (v && v->rows[k % 3] != NONE && fabs(years) > 0) {
            field->coordinates[k] += years * v->values[k % 3];
            carry_errors(r, rows[k], v->rows[k % 3], years);
        } else if (k % 3 == 0 && fabs(years) > campaign) {
            cgri_warn(p, &field->warnings, ABOUT(REFERENCE_EPOCHS, .point = id),
                      "%s holds %.2f years %s the other stations, and has no velocity to bring it "
                      "to their time",
                      id, fabs(years), years > 0 ? "before" : "after");
        }
    }
    return p->status;
}

static cgr_status fill_field(pool *p, void *reader, const size_t *rows, cgr_field *made)
{
    sinex_reader *r = reader;
    made->header.axes = CGR_AXES_GEOCENTRIC;
    TRY(r->kind ? check_scale(p, r, rows, made) : CGR_OK);
    TRY(bring_to_one_time(p, r, rows, made));
    if (r->kind)
        TRY(cgri_take_matrix(p, &r->matrix, rows, made));
    else
        cgri_warn(p, &made->warnings, ABOUT(NO_CORRELATIONS),
                  "the file has no matrix, so only the deviations are used and all correlations "
                  "are ignored");
    for (size_t i = 0, n = 3 * made->count; !r->kind && i < n; i++)
        *variance_at(made, i) = square(r->deviations.items[rows[i]]);
    if (r->repeated)
        cgri_warn(p, &made->warnings, ABOUT(SEVERAL_SOLUTIONS, .point = r->repeated),
                  "of stations with several solutions, such as %s, the last is taken", r->repeated);
    TRY(p->status);
    return cgri_check_field(p->ctx, made, 1e-7);
}

cgr_status cgri_read_sinex(pool *p, const input_file *file, cgr_field **field)
{
    POOL(scratch, p->ctx);
    sinex_reader r = {.scratch = scratch, .lines.source = &file->source, .variance_factor = 1};
    size_t entries = 0;
    for (int pass = 0; pass < 2; pass++) {
        cgr_status status = read_blocks(&r, pass);
        TRY(cgri_blame(p->ctx, status, &file->source, r.lines.line));
    }
    for (size_t i = 0; i < r.matrix.order; i++)
        entries += r.matrix.values[i * (r.matrix.order + 1)] != 0;
    r.kind = (char)(entries ? r.kind : 0);
    TRY(to_covariance(&r));
    return cgri_collected_field(p, scratch, &r.points, &(cgr_options){.dimension = 3}, fill_field,
                                &r, field);
}
