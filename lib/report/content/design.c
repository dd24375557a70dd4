/* The report of a design. */
#include "quality/quality.h"
#include "report/content/reports.h"

static void write_point(json *j, const cgr_design *g, size_t point)
{
    size_t dim = g->connection->dim;
    cgri_json_open(j, NULL, '{');
    cgri_json_string(j, "id", compared_id(g->connection, point));
    cgri_json_bool(j, "reference", is_reference(g, point));
    cgri_json_vector(j, "mdd", g->arrays[CGR_DESIGN_MDD] + point * dim, dim);
    cgri_json_matrix(j, "mdd_axes", g->arrays[CGR_DESIGN_MDD_AXES] + point * dim * dim, dim, dim);
    cgri_json_vector(j, "mdd_by_direction",
                     g->arrays[CGR_DESIGN_MDD_BY_DIRECTION] + point * g->directions, g->directions);
    cgri_json_vector(j, "step_mdd", g->arrays[CGR_DESIGN_STEP_MDD] + point * g->directions,
                     g->directions);
    cgri_json_number(j, "power", g->arrays[CGR_DESIGN_POWER][point]);
    cgri_json_close(j, '}');
}

static void write_json(const cgr_design *g, string *out)
{
    const cgr_connection *c = g->connection;
    const double *pairs = g->arrays[CGR_DESIGN_CONFUSIONS];
    json j = cgri_json_begin(out, &g->warnings);
    cgri_json_setup(&j, c, &g->levels);
    cgri_json_profile(&j, cgri_settle_profile(c, g->options->profile));
    cgri_json_string(&j, "weakest_point", compared_id(c, g->weakest));
    cgri_json_vector(&j, "weakest_direction",
                     g->arrays[CGR_DESIGN_MDD_AXES] + g->weakest * c->dim * c->dim, c->dim);
    cgri_json_number(&j, "largest_mdd", cgr_design_value(g, CGR_DESIGN_LARGEST_MDD));
    cgri_json_number(&j, "displacement_circle", g->circle);
    if (g->options->tolerance > 0)
        cgri_json_bool(&j, "tolerance_met", cgr_design_value(g, CGR_DESIGN_TOLERANCE_MET) == 1);
    cgri_json_sights(&j, g);
    cgri_json_open(&j, "points", '[');
    for (size_t point = 0; point < c->count; point++)
        write_point(&j, g, point);
    cgri_json_close(&j, ']');
    cgri_json_open(&j, "quantities", '[');
    for (size_t k = 0; k < g->quantities.count; k++) {
        cgri_json_open(&j, NULL, '{');
        cgri_json_quantity(&j, &g->quantities.items[k]);
        cgri_json_number(&j, "mdd", g->arrays[CGR_DESIGN_QUANTITY_MDD][k]);
        cgri_json_close(&j, '}');
    }
    cgri_json_close(&j, ']');
    cgri_json_open(&j, "confusions", '[');
    for (size_t k = 0; k < g->lengths[CGR_DESIGN_CONFUSIONS]; k += 3) {
        cgri_json_open(&j, NULL, '{');
        cgri_json_ids(&j, "points", c, (size_t[]){(size_t)pairs[k], (size_t)pairs[k + 1]}, 2);
        cgri_json_number(&j, "correlation", pairs[k + 2]);
        cgri_json_close(&j, '}');
    }
    cgri_json_close(&j, ']');
    cgri_json_close(&j, '}');
}

/* Points that miss the tolerance; without one, the weakest. */
static bool is_weak(const cgr_design *g, size_t point)
{
    return g->options->tolerance > 0 ? misses_tolerance(g, point) : point == g->weakest;
}

static void points_section(document *d, const cgr_design *g)
{
    size_t dim = g->connection->dim;
    section *s = cgri_section(d, "Minimal detectable displacements");
    s->is_main = true;
    s->note = dim > 1
                  ? "The semi-axes come largest first; the weakest direction is a unit vector. The "
                    "step approach uses the overall test, and is averaged over the directions."
                  : NULL;
    for (size_t point = 0; point < g->connection->count; point++) {
        double step = 0;
        cgri_row(d, is_weak(g, point));
        cgri_words(d, "point", compared_id(g->connection, point));
        for (size_t axis = 0; axis < dim; axis++)
            cgri_millimetres(d, dim > 1 ? HEADER(d, "MDD %zu [mm]", axis + 1) : "MDD [mm]",
                             g->arrays[CGR_DESIGN_MDD][point * dim + axis]);
        for (size_t axis = 0; dim > 1 && axis < dim; axis++)
            cgri_number(d, HEADER(d, "weakest %c", "xyz"[axis]),
                        g->arrays[CGR_DESIGN_MDD_AXES][point * dim * dim + axis], 2);
        for (size_t k = 0; k < g->directions; k++)
            step +=
                g->arrays[CGR_DESIGN_STEP_MDD][point * g->directions + k] / (double)g->directions;
        cgri_millimetres(d, "step [mm]", step);
        if (g->options->tolerance > 0)
            cgri_number(d, "power", g->arrays[CGR_DESIGN_POWER][point], 3);
        if (g->reference)
            cgri_words(d, "role", is_reference(g, point) ? "reference" : "");
    }
}

static void shortfall_section(document *d, const cgr_design *g)
{
    cgri_section(d, "Points that miss the tolerance");
    for (size_t point = 0; g->options->tolerance > 0 && point < g->connection->count; point++) {
        if (!misses_tolerance(g, point))
            continue;
        cgri_row(d, true);
        cgri_words(d, "point", compared_id(g->connection, point));
        cgri_millimetres(d, "MDD [mm]", mdd_of(g, point));
        cgri_millimetres(d, "too much [mm]", mdd_of(g, point) - g->options->tolerance);
        cgri_number(d, "times the tolerance", mdd_of(g, point) / g->options->tolerance, 2);
    }
}

static void quantities_section(document *d, const cgr_design *g)
{
    cgri_section(d, "Minimal detectable changes of the quantities");
    for (size_t k = 0; k < g->quantities.count; k++) {
        const quantity *own = &g->quantities.items[k];
        cgri_row(d, false);
        cgri_words(d, "quantity", own->name);
        cgri_words(d, "kind", own->traits->name);
        cgri_number(d, "MDD", 1000 * g->arrays[CGR_DESIGN_QUANTITY_MDD][k], SIGNIFICANT);
        cgri_words(d, "unit", own->traits->is_ratio ? "mm/m" : "mm");
    }
}

static void confusions_section(document *d, const cgr_design *g)
{
    const double *pairs = g->arrays[CGR_DESIGN_CONFUSIONS];
    cgri_section(d, "Points whose movements are hard to tell apart");
    for (size_t k = 0; k < g->lengths[CGR_DESIGN_CONFUSIONS]; k += 3) {
        cgri_row(d, false);
        cgri_words(d, "point", compared_id(g->connection, (size_t)pairs[k]));
        cgri_words(d, "and point", compared_id(g->connection, (size_t)pairs[k + 1]));
        cgri_number(d, "correlation", pairs[k + 2], 3);
    }
}

static void draw(document *d, const cgr_design *g)
{
    const cgr_connection *c = g->connection;
    size_t dim = c->dim;
    scene s = {.dim = dim,
               .count = c->count,
               .axes = c->axes,
               .marks = NEW(d->memory, mark, c->count),
               .ellipse_factor = 1,
               .bar_factor = 1,
               .unit = "mm",
               .region = "MDD",
               .marked = g->options->tolerance > 0 ? "too weak" : "weakest",
               .plain = "other points",
               .anchored = g->reference ? "reference" : NULL};
    for (size_t point = 0; s.marks && point < c->count; point++) {
        double shape[9] = {0};
        for (size_t k = point * dim; k < (point + 1) * dim; k++)
            add_outer(dim, square(g->arrays[CGR_DESIGN_MDD][k]), 1,
                      g->arrays[CGR_DESIGN_MDD_AXES] + k * dim, shape);
        cgri_place_mark(c, &s, point, NULL, shape, &s.marks[point]);
        s.marks[point].marked = is_weak(g, point);
        s.marks[point].anchored = is_reference(g, point);
    }
    if (s.marks)
        cgri_draw_scene(d, &s);
}

static const char *verdict_of(document *d, const cgr_design *g)
{
    double largest = mdd_of(g, g->weakest), tolerance = g->options->tolerance;
    const char *weakest = compared_id(g->connection, g->weakest),
               *met = tolerance > 0
                          ? cgri_format(d->memory, "The tolerance of %.6g mm is %s. ",
                                        1000 * tolerance,
                                        meets_demands(g) ? "met"
                                        : meets_tolerance(g)
                                            ? "not met with the redundancy that is asked for"
                                            : "not met")
                          : "";
    if (!isfinite(largest))
        return cgri_format(d->memory, "%sPoint %s can move without being detected.", met, weakest);
    return cgri_format(d->memory,
                       "%s%s displacement of %.*f mm is detected at any %spoint with a chance of "
                       "%.3g %%; the weakest point is %s.",
                       met, g->reference ? "Against the references, a" : "A", d->decimals,
                       1000 * largest, g->reference ? "other " : "", 100 * g->levels.power,
                       weakest);
}

static void add_remarks(document *d, const cgr_design *g)
{
    const cgr_connection *c = g->connection;
    if (g->reference)
        cgri_remark(d, "That holds however the other points move. The MDD of a reference is among "
                       "the references.");
    if (!is_pair(c))
        cgri_remark(d, "Displacements are per unit of the profile '%s' over %zu epochs.",
                    cgri_describe_profile(d->memory, cgri_settle_profile(c, g->options->profile)),
                    c->epoch_count);
    cgri_tell_sights(d, g);
    if (isfinite(g->circle))
        cgri_remark(d, "The displacement circle has a radius of %.*f mm.", d->decimals,
                    1000 * g->circle);
}

static cgr_status write_report(pool *p, const void *result, cgr_format format, string *out)
{
    const cgr_design *g = result;
    if (format == CGR_FORMAT_PLAN)
        return cgri_write_plan(p, g, out);
    if (format == CGR_FORMAT_JSON) {
        write_json(g, out);
        return CGR_OK;
    }
    document d = {.memory = p,
                  .out = out,
                  .format = format,
                  .title = title_of(g->options, "Network design"),
                  .warnings = &g->warnings,
                  .decimals = cgri_decimals_for(g->circle / 4)};
    d.verdict = verdict_of(&d, g);
    add_remarks(&d, g);
    if (has_figures(&d)) {
        draw(&d, g);
        cgri_draw_sights(&d, g);
    }
    cgri_remedies_section(&d, g);
    shortfall_section(&d, g);
    cgri_sights_section(&d, g);
    points_section(&d, g);
    quantities_section(&d, g);
    confusions_section(&d, g);
    if (!is_brief(&d))
        cgri_epochs_section(&d, g->connection, &g->levels);
    cgri_settings_section(&d, g->connection, g->options, FOR_TESTING | FOR_DESIGNING);
    return cgri_render(&d);
}

cgr_status cgr_design_report(cgr_context *context, const cgr_design *design, cgr_format format,
                             cgr_text **text)
{
    ENTER_MAKING(context, text, design);
    return cgri_make_text(context, write_report, design, format, text);
}
