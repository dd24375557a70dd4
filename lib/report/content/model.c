/* The report of a given hypothesis. */
#include "report/content/reports.h"

enum {
    ARRAYS = CGR_MODEL_W + 1
};

typedef struct {
    const cgr_model *model;
    double *values[ARRAYS];
    size_t counts[ARRAYS];
    bool *involved;
} model_figures;

static cgr_status write_json(const model_figures *f, string *out)
{
    const cgr_model *m = f->model;
    const cgr_connection *c = m->connection;
    json j = cgri_json_begin(out, &m->warnings);
    TRY(cgri_json_connection(&j, m, c));
    cgri_json_test(&j, "test", &m->test);
    cgri_json_number(&j, "ratio", m->test.f / m->test.critical);
    cgri_json_number(&j, "w", m->q == 1 ? f->values[CGR_MODEL_W][0] : NAN);
    cgri_json_test(&j, "rest", &m->rest);
    TRY(cgri_json_model_parts(&j, m));
    cgri_json_matrix(&j, "covariance", f->values[CGR_MODEL_COVARIANCE], m->q, m->q);
    cgri_json_vector(&j, "mdd", f->values[CGR_MODEL_MDD], m->q);
    cgri_json_matrix(&j, "mdd_axes", f->values[CGR_MODEL_MDD_AXES], m->q, m->q);
    cgri_json_open(&j, "points", '[');
    for (size_t point = 0; point < c->count; point++)
        if (f->involved[point]) {
            cgri_json_open(&j, NULL, '{');
            cgri_json_string(&j, "id", compared_id(c, point));
            cgri_json_vector(&j, "displacement",
                             f->values[CGR_MODEL_DISPLACEMENTS] + point * c->dim, c->dim);
            cgri_json_matrix(&j, "covariance",
                             f->values[CGR_MODEL_DISPLACEMENT_COVARIANCES] +
                                 point * c->dim * c->dim,
                             c->dim, c->dim);
            cgri_json_close(&j, '}');
        }
    cgri_json_close(&j, ']');
    cgri_json_close(&j, '}');
    return CGR_OK;
}

static void draw(document *d, const model_figures *f)
{
    const cgr_connection *c = f->model->connection;
    scene s = cgri_displacement_scene(d, c, f->model->options, &f->model->levels);
    s.marked = "in the hypothesis";
    s.plain = "taken as stable";
    for (size_t point = 0; s.marks && point < c->count; point++) {
        cgri_place_mark(c, &s, point, f->values[CGR_MODEL_DISPLACEMENTS] + point * c->dim,
                        f->values[CGR_MODEL_DISPLACEMENT_COVARIANCES] + point * c->dim * c->dim,
                        &s.marks[point]);
        s.marks[point].marked = f->involved[point];
    }
    if (s.marks)
        cgri_draw_scene(d, &s);
}

static cgr_status write_document(pool *p, const model_figures *f, cgr_format format, string *out)
{
    const cgr_model *m = f->model;
    const cgr_connection *c = m->connection;
    document d = {.memory = p,
                  .out = out,
                  .format = format,
                  .title = "Test of a hypothesis",
                  .warnings = &m->warnings,
                  .decimals =
                      m->q ? cgri_decimals_for(sqrt(f->values[CGR_MODEL_COVARIANCE][0])) : 1};
    d.verdict = cgri_format(p, "The movement is %s: %s.",
                            rejects(m->test) ? "significant" : "not significant",
                            cgri_describe_pattern(p, c, &m->parts));
    bool planned = switched_on(c->options, CGR_SWITCH_PLAN); /* then only the MDD means anything */
    if (planned)
        d.verdict = cgri_format(p, "The plan can test this movement: %s.",
                                cgri_describe_pattern(p, c, &m->parts));
    else if (m->rest.outcome)
        cgri_remark(&d, rejects(m->rest) ? "It does not explain all of the misfit."
                                         : "It leaves no significant misfit.");
    if (m->q)
        cgri_remark(
            &d,
            "The smallest deformation of this kind that is detected with a chance of %.3g %% "
            "is %.*f mm, in its weakest direction.",
            100 * m->levels.power, d.decimals, 1000 * f->values[CGR_MODEL_MDD][0]);
    if (has_figures(&d))
        draw(&d, f);
    TRY(cgri_parts_section(&d, m, true));
    cgri_section(&d, "Tests");
    TRY(cgri_connection_test_rows(&d, c, m->options, &m->levels));
    cgri_test_row(&d, "this movement is chance", &m->test);
    cgri_test_row(&d, "nothing else moved", &m->rest);
    cgri_epochs_section(&d, c, &m->levels);
    cgri_settings_section(&d, c, m->options, FOR_TESTING);
    return cgri_render(&d);
}

static cgr_status write_report(pool *p, const void *result, cgr_format format, string *out)
{
    model_figures f = {.model = result};
    f.involved = NEW(p, bool, f.model->connection->count);
    for (cgr_model_array array = 0; array <= CGR_MODEL_W; array++)
        TRY(cgri_model_array(p, f.model, array, &f.values[array], &f.counts[array]));
    cgri_mark_points(&f.model->parts, f.involved);
    return format == CGR_FORMAT_JSON ? write_json(&f, out) : write_document(p, &f, format, out);
}

cgr_status cgr_model_report(cgr_context *context, const cgr_model *model, cgr_format format,
                            cgr_text **text)
{
    ENTER_MAKING(context, text, model);
    return cgri_make_text(context, write_report, model, format, text);
}
