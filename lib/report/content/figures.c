/* The reports that are a short list of figures: a simulation, and the levels of a test. */
#include "core/plan.h"
#include "quality/quality.h"
#include "report/content/reports.h"

typedef struct {
    const char *key, *words;
    double value;
} named_figure;

static void figures_section(document *d, const named_figure *figures, size_t count)
{
    cgri_section(d, "Figures")->is_main = true;
    for (size_t i = 0; i < count; i++)
        if (isfinite(figures[i].value)) {
            cgri_row(d, false);
            cgri_words(d, "figure", figures[i].words);
            cgri_number(d, "value", figures[i].value,
                        figures[i].value == floor(figures[i].value) ? 0
                        : figures[i].value < 0.01                   ? 6
                                                                    : 4);
        }
}

static void write_figures(json *j, const named_figure *figures, size_t count)
{
    for (size_t i = 0; i < count; i++)
        cgri_json_number(j, figures[i].key, figures[i].value);
}

static cgr_status write_simulation(pool *p, const void *result, cgr_format format, string *out)
{
    const cgr_simulation *s = result;
    const cgr_options *o = s->options;
    named_figure figures[] = {{"runs", "runs", 0},
                              {"success_rate", "success: exactly the moved points", 0},
                              {"success_error", "standard error of success", 0},
                              {"overfit_rate", "overfit: all of them, and more", 0},
                              {"overfit_error", "standard error of overfit", 0},
                              {"underfit_rate", "underfit: a moved point is missed", 0},
                              {"underfit_error", "standard error of underfit", 0},
                              {"rms_error", "RMS error of the displacements [m]", 0},
                              {"mean_probability", "mean stated probability", 0}};
    for (cgr_simulation_figure which = 0; which < COUNT_OF(figures); which++)
        figures[which].value = cgr_simulation_value(s, which);
    if (format == CGR_FORMAT_JSON) {
        json j = cgri_json_begin(out, &s->connection->warnings);
        cgri_json_string(&j, "method", cgr_method_name(o->method));
        write_figures(&j, figures, COUNT_OF(figures));
        cgri_json_vector(&j, "lengths", (double[]){s->shortest, s->longest}, 2);
        cgri_json_vector(&j, "sums", s->sums, SUM_COUNT);
        cgri_json_close(&j, '}');
        return CGR_OK;
    }
    document d = {.memory = p,
                  .out = out,
                  .format = format,
                  .title = "Simulation",
                  .warnings = &s->connection->warnings};
    d.verdict = cgri_format(p, "The %s finds exactly the moved points in %.1f %% of %.0f runs.",
                            cgri_plan(o, s->connection->epoch_count).finds_courses
                                ? "model of a series"
                                : cgri_format(p, "method '%s'", cgr_method_name(o->method)),
                            100 * figures[CGR_SIMULATION_SUCCESS].value, s->sums[SUM_RUNS]);
    cgri_remark(&d,
                "In each, %zu to %zu of the %zu points move by %.3g to %.3g mm (heading %s, seed "
                "%zu, first run %zu).",
                o->simulated.fewest, o->simulated.most, s->connection->count, 1000 * s->shortest,
                1000 * s->longest, cgr_heading_name(o->heading), o->seed, o->first_run);
    figures_section(&d, figures, COUNT_OF(figures));
    cgri_settings_section(&d, s->connection, o, FOR_TESTING | FOR_SEARCHING | FOR_SIMULATING);
    return cgri_render(&d);
}

cgr_status cgr_simulation_report(cgr_context *context, const cgr_simulation *simulation,
                                 cgr_format format, cgr_text **text)
{
    ENTER_MAKING(context, text, simulation);
    return cgri_make_text(context, write_simulation, simulation, format, text);
}

typedef struct {
    test_levels levels;
    verdict level;
} coupled_test;

static cgr_status write_levels(pool *p, const void *result, cgr_format format, string *out)
{
    const coupled_test *t = result;
    const named_figure figures[] = {{"q", "q", t->level.q},
                                    {"power", "power", t->levels.power},
                                    {"noncentrality", "noncentrality", t->levels.noncentrality},
                                    {"alpha", "size", t->level.alpha},
                                    {"critical", "critical value of F", t->level.critical}};
    if (format == CGR_FORMAT_JSON) {
        json j = cgri_json_begin(out, &(cgr_notices){0});
        write_figures(&j, figures, COUNT_OF(figures));
        cgri_json_close(&j, '}');
        return CGR_OK;
    }
    document d = {.memory = p, .out = out, .format = format, .title = "Test levels"};
    d.verdict =
        cgri_format(p, "A test of dimension %.0f has the size %.4g and the critical value %.4f.",
                    t->level.q, t->level.alpha, t->level.critical);
    cgri_remark(&d, "It is coupled by the B-method to a test of dimension %.0f and size %.4g.",
                t->levels.anchor, t->levels.alpha);
    figures_section(&d, figures, COUNT_OF(figures));
    return cgri_render(&d);
}

cgr_status cgr_levels_report(cgr_context *context, size_t q, size_t redundancy, double f,
                             const cgr_options *options, cgr_format format, cgr_text **text)
{
    ENTER_MAKING(context, text, true);
    REQUIRE(context, q >= 1 && q <= MAX_ITEMS && redundancy >= 1,
            "q and the redundancy must be 1 to %d", MAX_ITEMS);
    coupled_test t = {.levels = {.variance = 1, .denominator = f}};
    TRY(cgri_anchor_levels(context, cgri_options_or_defaults(options), (double)redundancy,
                           IDENTIFICATION_POWER, &t.levels));
    t.level = cgri_level(&t.levels, q);
    return cgri_make_text(context, write_levels, &t, format, text);
}
