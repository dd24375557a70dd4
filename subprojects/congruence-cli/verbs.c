/* Carries out a request. */
#include "cli.h"

#include <stdlib.h>
#include <string.h>

/* Everything that a verb makes, so that one place frees it. */
typedef struct {
    cgr_files *files;
    cgr_epochs *epochs;
    cgr_field **fields;
    size_t field_count;
    bool lacks_axes; /* in the first epoch */
    cgr_network *network;
    cgr_adjustment *adjustment;
    cgr_connection *plain, *connection;
    cgr_history *history, *quantities;
    cgr_model *model;
    cgr_test *test;
    cgr_design *design;
    cgr_simulation *simulation, *merged;
} results;

#define TRY(call)                                                                                  \
    do {                                                                                           \
        cgr_status tried = (call);                                                                 \
        if (tried != CGR_OK)                                                                       \
            return tried;                                                                          \
    } while (0)

static cgr_status add_fields(request *r, const cgr_epochs *epochs, size_t copies, results *made)
{
    size_t count = cgr_epochs_count(epochs) * copies;
    cgr_field **longer =
        realloc((void *)made->fields, (made->field_count + count) * sizeof(cgr_field *));
    if (!longer) {
        r->complaint = "out of memory";
        return CGR_ERROR_MEMORY;
    }
    made->fields = longer;
    for (size_t i = 0; i < count; i++, made->field_count++)
        TRY(cgr_epochs_field(r->context, epochs, i / copies, &longer[made->field_count]));
    return CGR_OK;
}

static cgr_status note_axes(request *r, const cgr_epochs *epochs, results *made)
{
    cgr_field *first = NULL;
    TRY(cgr_epochs_field(r->context, epochs, 0, &first));
    made->lacks_axes = !cgr_field_axes(first);
    cgr_field_free(first);
    return CGR_OK;
}

static cgr_status set_file_options(request *r, const input *file)
{
    TRY(cgr_options_set_stored_variance(r->context, r->options, file->variance_factor,
                                        file->redundancy));
    return cgr_options_set_reading(r->context, r->options, CGR_READING_SHEET,
                                   file->sheet ? file->sheet : r->sheet);
}

static cgr_status read_inputs(request *r, results *made)
{
    bool planned = r->verb & (DESIGN | SIMULATE);
    TRY(cgr_options_set_switch(r->context, r->options, CGR_SWITCH_PLAN, planned));
    TRY(cgr_files_create(r->context, &made->files));
    for (const input *file = r->inputs; file < r->inputs + r->input_count; file++) {
        TRY(set_file_options(r, file));
        TRY(cgr_files_read(r->context, made->files, file->path, file->matrix_path, file->with_last,
                           r->options));
    }
    TRY(cgr_files_epochs(r->context, made->files, &made->epochs));
    cgr_files_free(made->files);
    made->files = NULL;
    TRY(r->outputs[CGR_FORMAT_GEOJSON] ? note_axes(r, made->epochs, made) : CGR_OK);
    return planned ? add_fields(r, made->epochs,
                                cgr_epochs_count(made->epochs) == 1 ? r->epochs : 1, made)
                   : cgr_series_append_epochs(r->context, r->series, made->epochs);
}

static cgr_status adjust(request *r, results *made)
{
    cgr_network **parts = calloc(r->input_count, sizeof(cgr_network *));
    cgr_status status = parts ? CGR_OK : CGR_ERROR_MEMORY;
    r->complaint = parts ? NULL : "out of memory";
    for (size_t i = 0; status == CGR_OK && i < r->input_count; i++)
        if ((status = set_file_options(r, &r->inputs[i])) == CGR_OK)
            status = cgr_network_read(r->context, r->inputs[i].path, r->options, &parts[i]);
    if (status == CGR_OK && r->input_count > 1)
        status = cgr_network_join(r->context, parts, r->input_count, r->options, &made->network);
    if (status == CGR_OK)
        status = cgr_adjust(r->context, made->network ? made->network : parts[0], r->options,
                            &made->adjustment);
    for (size_t i = 0; parts && i < r->input_count; i++)
        cgr_network_free(parts[i]);
    free((void *)parts);
    return status;
}

static cgr_status read_tables(request *r)
{
    for (size_t i = 0; i < COUNT_OF(r->tables); i++)
        if (r->tables[i])
            TRY(cgr_series_read(r->context, r->series, (cgr_table)i, r->tables[i], r->options));
    return CGR_OK;
}

/* Without a limit, --fail-at would let everything pass. */
static cgr_status analyse(request *r, results *made)
{
    TRY(cgr_series_analyse(r->context, r->series, r->options, &made->history));
    TRY(cgr_history_quantities(r->context, made->history, &made->quantities));
    if (!r->fail_at || r->has_limit || r->tables[CGR_TABLE_LIMITS] ||
        cgr_history_value(made->history, CGR_HISTORY_LIMITED) > 0)
        return CGR_OK;
    r->complaint = "--fail-at needs a limit, and no quantity has one";
    return CGR_ERROR_ARGUMENT;
}

static cgr_status examine_series(request *r, results *made)
{
    TRY(cgr_series_set_known(r->context, r->series, r->known));
    if (r->verb == ANALYSE)
        return analyse(r, made);
    TRY(cgr_series_evaluate(r->context, r->series, r->hypothesis, r->options, &made->model));
    return cgr_model_test(r->context, made->model, &made->test);
}

static cgr_status compute(request *r, results *made)
{
    if (r->verb == LEVELS)
        return CGR_OK;
    if (r->verb == ADJUST)
        return adjust(r, made);
    TRY(read_inputs(r, made));
    TRY(read_tables(r));
    if (r->verb & (ANALYSE | TEST))
        return examine_series(r, made);
    TRY(cgr_connect(r->context, made->fields, made->field_count, r->options, &made->plain));
    TRY(cgr_connection_absorb(r->context, made->plain, r->known, r->options, &made->connection));
    if (r->verb == DESIGN && !cgr_hypothesis_part_count(r->hypothesis))
        return cgr_design_structure(r->context, made->connection, r->series, r->options,
                                    &made->design);
    if (r->verb == SIMULATE) {
        TRY(cgr_simulate(r->context, made->connection, r->options, &made->simulation));
        return r->sums ? cgr_simulation_merge(r->context, made->simulation, r->sums, r->sum_count,
                                              &made->merged)
                       : CGR_OK;
    }
    TRY(cgr_evaluate(r->context, made->connection, r->hypothesis, r->options, &made->model));
    return cgr_model_test(r->context, made->model, &made->test);
}

static cgr_status make_report(const request *r, const results *made, cgr_format format,
                              cgr_text **text)
{
    switch (made->model ? TEST : r->verb) {
    case ADJUST: return cgr_adjustment_report(r->context, made->adjustment, format, text);
    case ANALYSE: return cgr_history_report(r->context, made->history, format, text);
    case TEST: return cgr_model_report(r->context, made->model, format, text);
    case DESIGN: return cgr_design_report(r->context, made->design, format, text);
    case SIMULATE:
        return cgr_simulation_report(r->context, made->merged ? made->merged : made->simulation,
                                     format, text);
    default:
        return cgr_levels_report(r->context, r->q, r->redundancy ? r->redundancy : r->q,
                                 r->denominator, r->options, format, text);
    }
}

static void clear_progress(request *r)
{
    if (r->showing_progress)
        fprintf(stderr, "\r%*s\r", PROGRESS_WIDTH, "");
    r->showing_progress = false;
}

/* Frees the text. */
static cgr_status deliver(request *r, cgr_text *text, const char *path)
{
    cgr_status status = CGR_OK;
    clear_progress(r);
    if (strcmp(path, "-") != 0) {
        status = cgr_text_check_target(r->context, text, path);
        hold_interrupts(path);
        status = status == CGR_OK ? cgr_text_save(r->context, text, path) : status;
        release_interrupts();
    } else if (!put_text(stdout, cgr_text_string(text))) {
        r->complaint = "standard output cannot be written";
        status = CGR_ERROR_FILE;
    }
    cgr_text_free(text);
    return status;
}

static const cgr_notices *notices_of(const results *made)
{
    if (made->history)
        return cgr_history_notices(made->history);
    if (made->design)
        return cgr_design_notices(made->design);
    if (made->model)
        return cgr_model_notices(made->model);
    return made->adjustment ? cgr_adjustment_notices(made->adjustment)
                            : cgr_connection_notices(made->plain);
}

/* A JSON file keeps its earlier result, but a pipe gets the notices of the failure. */
static void report_failure(request *r, bool output_is_free)
{
    const char *json = r->outputs[CGR_FORMAT_JSON];
    const cgr_notices *notices = cgr_context_notices(r->context);
    cgr_text *text = NULL;
    if (r->complaint) {
        print_line("congruence: ", r->complaint, NULL);
        return;
    }
    print_failure(notices);
    if (output_is_free && json && !strcmp(json, "-") &&
        cgr_notices_report(r->context, notices, CGR_FORMAT_JSON, &text) == CGR_OK)
        (void)deliver(r, text, json);
}

static cgr_status write_field(request *r, const results *made, cgr_text **text)
{
    cgr_field *field = NULL;
    TRY(cgr_adjustment_field(r->context, made->adjustment, NULL, 0, &field));
    cgr_status status = cgr_field_write(r->context, field, text);
    cgr_field_free(field);
    return status;
}

/* `which` is a format, or SET_FIELD. */
static cgr_status write_output(request *r, const results *made, int which)
{
    const char *path = which == SET_FIELD ? r->field_path : r->outputs[which];
    cgr_text *text = NULL;
    if (!path)
        return CGR_OK;
    TRY(which == SET_FIELD ? write_field(r, made, &text)
                           : make_report(r, made, (cgr_format)which, &text));
    return deliver(r, text, path);
}

/* One output that fails does not stop the others, for the text may carry an alarm. But a survey in
 * the place of an output was meant as an epoch, and without it the verdict, which comes last, would
 * be wrong. */
static cgr_status write_outputs(request *r, const results *made)
{
    cgr_status failure = CGR_OK;
    for (int which = SET_FIELD; which >= 0; which--) {
        cgr_status status = write_output(r, made, which);
        if (status == CGR_OK)
            continue;
        failure = status;
        clear_progress(r);
        report_failure(r, false);
        if (!r->complaint &&
            cgr_notices_code(cgr_context_notices(r->context), 0) == CGR_CODE_KEPT_FILE)
            return failure;
        r->complaint = NULL;
    }
    if (r->outputs[CGR_FORMAT_GEOJSON] && made->lacks_axes)
        fputs("warning: where x and y point is not stated, so the GeoJSON takes x as north; --axes "
              "en says that x is east\n",
              stderr);
    return failure;
}

static void free_results(results *made)
{
    for (size_t i = 0; i < made->field_count; i++)
        cgr_field_free(made->fields[i]);
    free((void *)made->fields);
    cgr_files_free(made->files);
    cgr_epochs_free(made->epochs);
    cgr_network_free(made->network);
    cgr_adjustment_free(made->adjustment);
    cgr_connection_free(made->plain);
    cgr_connection_free(made->connection);
    cgr_history_free(made->history);
    cgr_history_free(made->quantities);
    cgr_model_free(made->model);
    cgr_test_free(made->test);
    cgr_design_free(made->design);
    cgr_simulation_free(made->simulation);
    cgr_simulation_free(made->merged);
}

static bool is_decided(const cgr_history *history)
{
    cgr_verdict verdict = cgr_history_verdict(history);
    return verdict == CGR_VERDICT_STABLE || verdict == CGR_VERDICT_MOVED;
}

static int exit_status(const request *r, const results *made)
{
    static const int statuses[] = {[CGR_VERDICT_UNTESTABLE] = EXIT_UNSURE,
                                   [CGR_VERDICT_STABLE] = EXIT_DONE,
                                   [CGR_VERDICT_MOVED] = EXIT_MOVED,
                                   [CGR_VERDICT_UNLOCATED] = EXIT_MOVED,
                                   [CGR_VERDICT_UNRELIABLE] = EXIT_UNSURE};
    if (r->fail_if_unmet)
        return cgr_design_value(made->design, CGR_DESIGN_TOLERANCE_MET) == 1 ? EXIT_DONE
                                                                             : EXIT_MOVED;
    if (r->fail_at && cgr_history_value(made->history, CGR_HISTORY_LEVEL) >= r->fail_at)
        return EXIT_MOVED;
    /* A limit is only known to hold where the points and the quantities have their verdicts. */
    bool decided = is_decided(made->history) && (!made->quantities || is_decided(made->quantities));
    if (!r->fail_if_moved)
        return r->fail_at && !decided ? EXIT_UNSURE : EXIT_DONE;
    if (cgr_history_verdict(made->history) == CGR_VERDICT_STABLE && !decided)
        return EXIT_UNSURE;
    if (made->history)
        return statuses[cgr_history_verdict(made->history)];
    return cgr_test_outcome(made->test) == CGR_OUTCOME_REJECTED ? EXIT_MOVED : EXIT_DONE;
}

int run_verb(request *r)
{
    results made = {0};
    cgr_status status = compute(r, &made);
    bool computed = status == CGR_OK;
    if (computed)
        status = write_outputs(r, &made);
    clear_progress(r);
    if (computed || cgr_notices_count(cgr_context_notices(r->context)) < 2)
        print_warnings(notices_of(&made), 0);
    int outcome = exit_status(r, &made);
    free_results(&made);
    if (!computed)
        report_failure(r, true);
    if (status == CGR_OK)
        return outcome;
    return r->verb == LEVELS && status == CGR_ERROR_ARGUMENT ? EXIT_USAGE : EXIT_FAILED;
}
