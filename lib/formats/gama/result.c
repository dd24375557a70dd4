/* The XML that gama-local writes. */
#include "formats/gama/gama.h"

enum {
    EQUATIONS,
    REDUNDANCY,
    DEFECT,
    SQUARES,
    APRIORI,
    APOSTERIORI,
    DIM,
    BAND,
    DISTANCES,
    SLOPES,
    VECTORS,
    AZIMUTHS,
    LEVELLINGS,
    ZENITHS,
    FIGURE_COUNT
};

static const char *const FIGURE_NAMES[FIGURE_COUNT] = {"equations", "degrees-of-freedom",
                                                       "defect",    "sum-of-squares",
                                                       "apriori",   "aposteriori",
                                                       "dim",       "band",
                                                       "distances", "s-dists",
                                                       "vectors",   "azimuths",
                                                       "h-diffs",   "z-angles"};

typedef struct {
    pool *scratch;
    double figures[FIGURE_COUNT];
    bool scaled, adjusted, failed, has_fixed;
    cgr_network frame; /* for its axes, its sense of angles and its time */
    char id[MAX_ID_BYTES + 2];
    size_t rows;
    point_collection points;
    LIST(double) entries;
} result_reader;

static cgr_status on_start(void *user, const xml_element *e)
{
    result_reader *r = user;
    r->adjusted |= is_named(e, "adjusted");
    r->failed |= is_named(e, "error");
    r->has_fixed |= !strcmp(e->parent, "fixed");
    if (is_named(e, "point"))
        r->id[0] = '\0';
    if (!is_named(e, "network-general-parameters"))
        return CGR_OK;
    const char *angles = cgri_attribute(e, "angles"), *epoch = cgri_attribute(e, "epoch");
    REQUIRE_AS(r->scratch->ctx, NOT_A_NUMBER,
               !epoch || (span_number(span_of(epoch), &r->frame.time) &&
                          fabs(r->frame.time) <= LARGEST_TIME),
               "the epoch is not a number");
    return cgr_network_set_axes(r->scratch->ctx, &r->frame,
                                cgri_axes_named(cgri_attribute(e, "axes-xy")),
                                angles && angles[0] == 'r');
}

static cgr_status number_in(const result_reader *r, const xml_element *e, double *value)
{
    REQUIRE_AS(r->scratch->ctx, NOT_A_NUMBER, span_number(e->text, value),
               "<%s> holds '%.*s', which is not a number", e->name, SHOWN(cgri_trim(e->text)));
    return CGR_OK;
}

static cgr_status on_end(void *user, const xml_element *e)
{
    result_reader *r = user;
    double value = 0;
    if (is_named(e, "flt")) {
        TRY(number_in(r, e, &value));
        return PUSH(r->scratch, r->entries, value);
    }
    REQUIRE(r->scratch->ctx, !r->failed, "gama-local found no solution: %.*s",
            SHOWN(cgri_trim(e->text)));
    r->adjusted &= !is_named(e, "adjusted");
    r->scaled |= is_named(e, "used") && span_is(cgri_trim(e->text), "aposteriori");
    if (r->adjusted && is_named(e, "id"))
        cgri_gama_id(e->text, r->id);
    if (r->adjusted && cgri_is_among(span_of(e->name), "x y z X Y Z")) {
        TRY(number_in(r, e, &value));
        return cgri_collect(r->scratch, &r->points, r->id, (size_t)(lower_case(e->name[0]) - 'x'),
                            value, r->rows++);
    }
    for (size_t i = 0; i < FIGURE_COUNT; i++)
        if (is_named(e, FIGURE_NAMES[i])) {
            TRY(number_in(r, e, &r->figures[i]));
            bool counts = i < SQUARES || i > APOSTERIORI;
            REQUIRE(r->scratch->ctx,
                    r->figures[i] >= 0 && r->figures[i] <= (counts ? MAX_ITEMS : 1e50),
                    "<%s> is out of range", e->name);
        }
    return CGR_OK;
}

/* The file gives the size of the defect; the types of observation tell what it consists of. */
static cgr_status describe_datum(pool *p, const result_reader *r, cgr_field *field)
{
    const double *f = r->figures;
    unsigned freedoms = FREEDOM_TRANSLATION;
    bool has_length = f[DISTANCES] + f[SLOPES] + f[VECTORS] > 0 ||
                      (f[LEVELLINGS] > 0 && (field->dim == 1 || f[ZENITHS] > 0));
    freedoms |= f[AZIMUTHS] > 0 || f[VECTORS] > (field->dim == 3) ? 0 : CGR_FREEDOM_TURN;
    freedoms |= has_length                             ? 0
                : f[LEVELLINGS] > 0 && field->dim == 3 ? CGR_FREEDOM_PLAN_SCALE
                                                       : CGR_FREEDOM_SCALE;
    freedoms |=
        f[LEVELLINGS] + f[ZENITHS] + f[DISTANCES] > 0 || f[VECTORS] > 1 ? 0 : CGR_FREEDOM_TILT;
    size_t defect = (size_t)f[DEFECT], dim = field->dim;
    if (f[VECTORS] > 0 && defect == dim)
        freedoms = FREEDOM_TRANSLATION;
    freedoms = defect ? cgri_freedoms_in(dim, freedoms) : 0;
    bool whole = r->rows == field->count * dim;
    field->header =
        (field_header){.axes = r->frame.axes,
                       .time = r->frame.time,
                       .time_kind = TIME_FILE_NUMBER,
                       .observations = (size_t)f[EQUATIONS],
                       .redundancy = (size_t)f[REDUNDANCY],
                       .sum_of_squares = f[SQUARES] / square(f[APRIORI]),
                       .defect_known = !whole || cgri_motion_count(dim, freedoms) >= defect,
                       .defect = min_size(defect, cgri_motion_count(dim, freedoms)),
                       .freedoms = freedoms};
    if (!field->header.defect_known)
        field->rank_defect = max_size(field->rank_defect, defect);
    if (r->has_fixed)
        cgri_warn(p, &field->warnings, ABOUT(FIXED_IN_RESULT),
                  "its fixed points are not tested, since a result cannot release them; the "
                  "observations could");
    return p->status;
}

static cgr_status fill_covariance(cgr_context *ctx, const result_reader *r, const size_t *rows,
                                  cgr_field *field)
{
    const double *f = r->figures;
    size_t order = (size_t)f[DIM], band = (size_t)f[BAND], n = field->count * field->dim;
    REQUIRE(ctx, order >= r->rows && band < order,
            "<cov-mat> is missing, or smaller than the %zu coordinates", r->rows);
    REQUIRE(ctx, band + 1 >= r->rows,
            "the covariance matrix is cut to a band of %zu, and a congruence test needs all of it; "
            "run gama-local with cov-band=\"-1\"",
            band);
    REQUIRE(ctx,
            (double)r->entries.count == (double)(band + 1) * ((double)order - (double)band / 2),
            "<cov-mat> holds %zu numbers, which does not suit its dim and band", r->entries.count);
    REQUIRE(ctx, f[APRIORI] > 1e-50 && (!r->scaled || f[APOSTERIORI] > 1e-50),
            "the covariance matrix is scaled by a reference deviation of zero; run gama-local with "
            "sigma-act=\"apriori\"");
    double factor = 1e-6 * (r->scaled ? square(f[APRIORI] / f[APOSTERIORI]) : 1);
    double sense = field->dim > 1 ? cgri_angle_sense(&r->frame) : 1; /* the matrix stays mirrored */
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++) {
            size_t row = min_size(rows[i], rows[j]),
                   short_rows = max_size(row + band, order) - order;
            double stored = r->entries.items[row * (band + 1) - short_rows * (short_rows + 1) / 2 +
                                             max_size(rows[i], rows[j]) - row];
            field->covariance[i * n + j] =
                factor * stored * ((i % field->dim == 1) != (j % field->dim == 1) ? sense : 1);
        }
    return cgri_check_field(ctx, field, 1e-7);
}

static cgr_status fill_field(pool *p, void *reader, const size_t *rows, cgr_field *field)
{
    TRY(cgri_fill_out(p, field));
    TRY(fill_covariance(p->ctx, reader, rows, field));
    return describe_datum(p, reader, field);
}

cgr_status cgri_read_gama_result(pool *p, const input_file *file, cgr_field **field)
{
    const source *from = &file->source;
    const cgr_options *options = file->options;
    POOL(scratch, p->ctx);
    result_reader r = {.scratch = scratch, .frame = {.axes = CGR_AXES_NE, .time = NAN}};
    TRY(cgri_walk_xml(p->ctx, from, on_start, on_end, &r));
    return cgri_collected_field(p, scratch, &r.points, options, fill_field, &r, field);
}
