/* The report of a design. */
#include "quality/quality.h"
#include "report/content/reports.h"

static void write_point(json *j, const cgr_design *g, size_t point)
{
    size_t dim = g->connection->dim;
    cgri_json_open(j, NULL, '{');
    cgri_json_string(j, "id", compared_id(g->connection, point));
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
    return g->options->tolerance > 0
               ? g->arrays[CGR_DESIGN_MDD][point * g->connection->dim] > g->options->tolerance
               : point == g->weakest;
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
    cgri_column(d, "point");
    for (size_t axis = 0; axis < dim; axis++)
        cgri_column(d, dim > 1 ? "MDD %zu [mm]" : "MDD [mm]%.0zu", dim > 1 ? axis + 1 : 0);
    for (size_t axis = 0; dim > 1 && axis < dim; axis++)
        cgri_column(d, "weakest %c", "xyz"[axis]);
    cgri_column(d, "step [mm]");
    if (g->options->tolerance > 0)
        cgri_column(d, "power");
    for (size_t point = 0; point < g->connection->count; point++) {
        double step = 0;
        cgri_row(d, is_weak(g, point));
        cgri_words(d, compared_id(g->connection, point));
        for (size_t axis = 0; axis < dim; axis++)
            cgri_millimetres(d, g->arrays[CGR_DESIGN_MDD][point * dim + axis]);
        for (size_t axis = 0; dim > 1 && axis < dim; axis++)
            cgri_number(d, g->arrays[CGR_DESIGN_MDD_AXES][point * dim * dim + axis], 2);
        for (size_t k = 0; k < g->directions; k++)
            step +=
                g->arrays[CGR_DESIGN_STEP_MDD][point * g->directions + k] / (double)g->directions;
        cgri_millimetres(d, step);
        if (g->options->tolerance > 0)
            cgri_number(d, g->arrays[CGR_DESIGN_POWER][point], 3);
    }
}

static void quantities_section(document *d, const cgr_design *g)
{
    static const char *const columns[] = {"quantity", "kind", "MDD", "unit"};
    cgri_list_extend(d->memory,
                     &cgri_section(d, "Minimal detectable changes of the quantities")->columns,
                     columns, COUNT_OF(columns));
    for (size_t k = 0; k < g->quantities.count; k++) {
        const quantity *own = &g->quantities.items[k];
        cgri_row(d, false);
        cgri_words(d, own->name);
        cgri_words(d, own->traits->name);
        cgri_number(d, 1000 * g->arrays[CGR_DESIGN_QUANTITY_MDD][k], SIGNIFICANT);
        cgri_words(d, own->traits->is_ratio ? "mm/m" : "mm");
    }
}

static void confusions_section(document *d, const cgr_design *g)
{
    static const char *const columns[] = {"point", "and point", "correlation"};
    const double *pairs = g->arrays[CGR_DESIGN_CONFUSIONS];
    cgri_list_extend(d->memory,
                     &cgri_section(d, "Points whose movements are hard to tell apart")->columns,
                     columns, COUNT_OF(columns));
    for (size_t k = 0; k < g->lengths[CGR_DESIGN_CONFUSIONS]; k += 3) {
        cgri_row(d, false);
        cgri_words(d, compared_id(g->connection, (size_t)pairs[k]));
        cgri_words(d, compared_id(g->connection, (size_t)pairs[k + 1]));
        cgri_number(d, pairs[k + 2], 3);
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
               .plain = "other points"};
    for (size_t point = 0; s.marks && point < c->count; point++) {
        double shape[9] = {0};
        for (size_t k = point * dim; k < (point + 1) * dim; k++)
            add_outer(dim, square(g->arrays[CGR_DESIGN_MDD][k]), 1,
                      g->arrays[CGR_DESIGN_MDD_AXES] + k * dim, shape);
        cgri_place_mark(c, &s, point, NULL, shape, &s.marks[point]);
        s.marks[point].marked = is_weak(g, point);
    }
    if (s.marks)
        cgri_draw_scene(d, &s);
}

static cgr_status write_report(pool *p, const void *subject, cgr_format format, string *out)
{
    const cgr_design *g = subject;
    const cgr_connection *c = g->connection;
    if (format == CGR_FORMAT_JSON) {
        write_json(g, out);
        return CGR_OK;
    }
    double largest = cgr_design_value(g, CGR_DESIGN_LARGEST_MDD), tolerance = g->options->tolerance;
    const char *weakest = compared_id(c, g->weakest),
               *met = tolerance > 0
                          ? cgri_format(p, "The tolerance of %.6g mm is %s. ", 1000 * tolerance,
                                        largest <= tolerance ? "met" : "not met")
                          : "";
    document d = {.memory = p,
                  .out = out,
                  .format = format,
                  .title = title_of(g->options, "Network design"),
                  .warnings = &g->warnings,
                  .decimals = cgri_decimals_for(g->circle / 4)};
    d.verdict = isfinite(largest)
                    ? cgri_format(p,
                                  "%sA displacement of %.*f mm is detected at any point with a "
                                  "chance of %.3g %%; the weakest point is %s.",
                                  met, d.decimals, 1000 * largest, 100 * g->levels.power, weakest)
                    : cgri_format(p, "%sPoint %s can move without being detected.", met, weakest);
    if (!is_pair(c))
        cgri_remark(&d, "Displacements are per unit of the profile '%s' over %zu epochs.",
                    cgri_describe_profile(p, cgri_settle_profile(c, g->options->profile)),
                    c->epoch_count);
    if (isfinite(g->circle))
        cgri_remark(&d, "The displacement circle has a radius of %.*f mm.", d.decimals,
                    1000 * g->circle);
    if (has_figures(&d))
        draw(&d, g);
    points_section(&d, g);
    quantities_section(&d, g);
    confusions_section(&d, g);
    if (!is_brief(&d))
        cgri_epochs_section(&d, c, &g->levels);
    cgri_settings_section(&d, c, g->options, FOR_TESTING | FOR_DESIGNING);
    return cgri_render(&d);
}

cgr_status cgr_design_report(cgr_context *context, const cgr_design *design, cgr_format format,
                             cgr_text **text)
{
    ENTER_MAKING(context, text, design);
    return cgri_make_text(context, write_report, design, format, text);
}
