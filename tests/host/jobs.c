#include "jobs.h"
#include "robot_site.h"

static cgr_status absorb_text(cgr_status status, cgr_text **text, uint64_t *digest)
{
    for (const char *at = cgr_text_string(*text); at && *at; at++)
        *digest = *digest * 1099511628211U + (unsigned char)*at;
    cgr_text_free(*text);
    return status;
}

#define REPORT(function, handle, last_format)                                                      \
    for (cgr_format format = CGR_FORMAT_TEXT; format <= (last_format); format++) {                 \
        cgr_text *text = NULL;                                                                     \
        TRY(absorb_text(function(ctx, handle, format, &text), &text, digest));                     \
    }

static cgr_status adjust_untidy(cgr_context *ctx, uint64_t *digest)
{
    OWNED cgr_options *options = NULL;
    OWNED cgr_network *network = NULL;
    OWNED cgr_adjustment *adjustment = NULL;
    OWNED cgr_field *field = NULL, *moved = NULL;
    cgr_text *saved = NULL;
    TRY(cgr_options_create(ctx, &options));
    TRY(cgr_options_set_switch(ctx, options, CGR_SWITCH_SNOOP, 1));
    TRY(cgr_options_set_switch(ctx, options, CGR_SWITCH_DISTANCE_SCALE, 1));
    (void)cgr_options_set_solver(ctx, options, CGR_SOLVER_SPARSE);
    TRY(survey_network(ctx, &(survey_plan){.dim = 3, .count = 4, .noise = 1, .known_points = 1},
                       &network));
    TRY(cgr_network_add_observation(ctx, network, CGR_OBSERVATION_HEIGHT_DIFFERENCE, "P0", "P1", 30,
                                    0.01));
    TRY(cgr_network_add_observation(ctx, network, CGR_OBSERVATION_DISTANCE, "P0", "TYPO", 30,
                                    0.01));
    TRY(cgr_network_correlate(ctx, network, 0, 2, VALUES(1e-10, 1e-9, 1e-9, 1e-6)));
    TRY(cgr_adjust(ctx, network, options, &adjustment));
    REPORT(cgr_adjustment_report, adjustment, CGR_FORMAT_SVG)
    TRY(cgr_adjustment_field(ctx, adjustment, NULL, 0, &field));
    TRY(cgr_field_change_datum(ctx, field, IDS("P0", "P1"), NULL, &moved));
    return absorb_text(cgr_field_write(ctx, moved, &saved), &saved, digest);
}

static cgr_status read_all_formats(cgr_context *ctx, uint64_t *digest)
{
    static const char *const paths[] = {"formats/result.xml",
                                        "formats/station.snx",
                                        "formats/version-1.field",
                                        "formats/observations.csv",
                                        "jag3d/network.info",
                                        "tables/heights-1-unicode.txt",
                                        "tables/heights-1-spreadsheet.csv"};
    for (size_t i = 0; i < COUNT_OF(paths); i++) {
        OWNED cgr_field *field = NULL;
        cgr_text *saved = NULL;
        TRY(cgr_field_read(ctx, paths[i], NULL, &field));
        TRY(absorb_text(cgr_field_write(ctx, field, &saved), &saved, digest));
    }
    return CGR_OK;
}

static cgr_status read_instruments(cgr_context *ctx, uint64_t *digest)
{
    static const char *const paths[] = {"instruments/rounds.gsi", "instruments/levels.gsi",
                                        "instruments/levels.m5", "instruments/traverse.dat",
                                        "instruments/station.tenv3"};
    OWNED cgr_options *options = NULL;
    TRY(cgr_options_create(ctx, &options));
    TRY(cgr_options_set_instruments(
        ctx, options, IDS("direction=1mgon,zenith=1mgon,distance=1mm,levelling=1mm")));
    TRY(cgr_options_set_switch(ctx, options, CGR_SWITCH_CURVATURE, 1));
    for (size_t i = 0; i < COUNT_OF(paths); i++) {
        OWNED cgr_epochs *epochs = NULL;
        OWNED cgr_field *field = NULL;
        cgr_text *saved = NULL;
        TRY(cgr_epochs_read(ctx, paths[i], NULL, options, &epochs));
        TRY(cgr_epochs_field(ctx, epochs, 0, &field));
        TRY(absorb_text(cgr_field_write(ctx, field, &saved), &saved, digest));
    }
    return CGR_OK;
}

static cgr_status join_campaigns(cgr_context *ctx, uint64_t *digest)
{
    OWNED cgr_options *options = NULL;
    OWNED cgr_files *files = NULL;
    OWNED cgr_epochs *epochs = NULL;
    OWNED cgr_history *history = NULL;
    cgr_series *series = NULL;
    TRY(cgr_options_create(ctx, &options));
    TRY(cgr_options_set_instruments(
        ctx, options, IDS("direction=1mgon,zenith=1mgon,distance=1mm,levelling=1mm")));
    TRY(cgr_files_create(ctx, &files));
    TRY(cgr_files_read(ctx, files, "tables/campaign-rounds.csv", NULL, false, options));
    TRY(cgr_files_read(ctx, files, "tables/campaign-levelling.csv", NULL, false, options));
    TRY(cgr_files_epochs(ctx, files, &epochs));
    TRY(cgr_series_create(ctx, &series));
    cgr_status status = cgr_series_append_epochs(ctx, series, epochs);
    status = status ? status : cgr_series_analyse(ctx, series, options, &history);
    cgr_series_free(series);
    TRY(status);
    REPORT(cgr_history_report, history, CGR_FORMAT_JSON)
    return CGR_OK;
}

static double one_step(size_t point, double day)
{
    return point == 1 && day > 9 ? 0.02 : 0;
}

/* The arrays of release 1.2, which are worked out when they are asked for. */
static cgr_status copy_arrays(cgr_context *ctx, const cgr_history *history)
{
    double values[2000];
    for (cgr_history_array array = CGR_HISTORY_REMOVED_TEST; array <= CGR_HISTORY_CONNECTED;
         array++)
        TRY(cgr_history_copy(ctx, history, array, values, COUNT_OF(values), NULL));
    for (cgr_track_array array = CGR_TRACK_LATEST; array <= CGR_TRACK_EVENT_TESTS; array++)
        TRY(cgr_history_copy_point(ctx, history, 1, array, values, COUNT_OF(values), NULL));
    return cgr_history_copy_figure(ctx, history, CGR_TRACK_MOVED, values, COUNT_OF(values), NULL);
}

static cgr_status read_in_bulk(cgr_context *ctx, uint64_t *digest)
{
    for (size_t epochs = 2; epochs <= 3; epochs++) {
        cgr_series *series = NULL;
        OWNED cgr_history *history = NULL;
        TRY(cgr_series_create(ctx, &series));
        cgr_status status = logged_series(
            ctx, &(log_plan){.dim = 1, .count = 4, .seed = 1, .movement = NULL}, epochs, series);
        status = status ? status : cgr_series_analyse(ctx, series, NULL, &history);
        cgr_series_free(series);
        TRY(status);
        TRY(copy_arrays(ctx, history));
        *digest += cgr_history_verdict(history);
    }
    return CGR_OK;
}

static cgr_status reduce_arrays(cgr_context *ctx, uint64_t *digest)
{
    static const cgr_observation_type types[] = {
        CGR_OBSERVATION_DIRECTION, CGR_OBSERVATION_DISTANCE, CGR_OBSERVATION_DIRECTION,
        CGR_OBSERVATION_DISTANCE, CGR_OBSERVATION_DIRECTION};
    OWNED cgr_options *options = NULL;
    OWNED cgr_network *network = NULL;
    OWNED cgr_field *field = NULL;
    cgr_text *saved = NULL;
    TRY(cgr_options_create(ctx, &options));
    TRY(cgr_options_set_instruments(ctx, options, IDS("direction=1mgon,distance=1mm")));
    TRY(cgr_network_create(ctx, &network));
    TRY(cgr_network_add_observations(ctx, network, types, (const char *[]){"S", "S", "S", "S", "S"},
                                     (const char *[]){"A", "A", "B", "B", "A"}, NULL,
                                     VALUES(0, 50, 1, 60, M_PI + 0.002), NULL, NULL, NULL,
                                     COUNT_OF(types)));
    TRY(cgr_network_field(ctx, network, options, &field));
    return absorb_text(cgr_field_write(ctx, field, &saved), &saved, digest);
}

static cgr_status report_series(cgr_context *ctx, const cgr_series *series,
                                const cgr_options *options, uint64_t *digest)
{
    OWNED cgr_history *history = NULL;
    TRY(cgr_series_analyse(ctx, series, options, &history));
    REPORT(cgr_history_report, history, CGR_FORMAT_HTML)
    REPORT(cgr_history_report, history, CGR_FORMAT_JSON)
    cgr_text *table = NULL;
    return absorb_text(cgr_history_report(ctx, history, CGR_FORMAT_TABLE, &table), &table, digest);
}

static cgr_status watch_log(cgr_context *ctx, uint64_t *digest)
{
    cgr_series *series = NULL;
    TRY(cgr_series_create(ctx, &series));
    cgr_status status = logged_series(
        ctx, &(log_plan){.dim = 1, .count = 4, .seed = 1, .movement = one_step}, 16, series);
    status =
        status ? status : cgr_series_set_limit(ctx, series, NULL, CGR_LIMIT_LENGTH, 0.01, 0.03);
    status = status ? status : report_series(ctx, series, NULL, digest);
    cgr_series_free(series);
    return status;
}

static double block_sinks(size_t point, double day)
{
    return point < 4 && day > 0 ? -0.03 : 0;
}

static cgr_status describe_structure(cgr_context *ctx, cgr_series *series)
{
    static const char *const tables[] = {
        "raft,tilt,P0 P1 P5,1/9000,\nstep,difference,P3 P4 P5,9 mm,", "east,north\n0,0\n9,9",
        "point,group\nP0,a\nP1,a\nP2,a"};
    for (cgr_table k = CGR_TABLE_QUANTITIES; k <= CGR_TABLE_POINTS; k++) {
        const char *text = tables[k - CGR_TABLE_QUANTITIES];
        TRY(cgr_series_parse(ctx, series, k, "table", text, strlen(text), NULL));
    }
    return CGR_OK;
}

static cgr_status watch_structure(cgr_context *ctx, uint64_t *digest)
{
    for (size_t epochs = 2; epochs <= 3; epochs++) {
        cgr_series *series = NULL;
        TRY(cgr_series_create(ctx, &series));
        cgr_status status = logged_series(
            ctx, &(log_plan){.dim = 3, .count = 10, .seed = 1, .movement = block_sinks}, epochs,
            series);
        status = status ? status : describe_structure(ctx, series);
        status = status ? status : report_series(ctx, series, NULL, digest);
        cgr_series_free(series);
        TRY(status);
    }
    return CGR_OK;
}

static cgr_status watch_robots(cgr_context *ctx, uint64_t *digest)
{
    POOL(scratch, ctx);
    const char *log = site_log(
        scratch,
        &(robot_site){.prisms = 10, .cycles = 3, .seed = 1, .weather = true, .second = true});
    OWNED cgr_options *options = NULL;
    OWNED cgr_epochs *epochs = NULL;
    cgr_series *series = NULL;
    TRY(scratch->status);
    TRY(cgr_options_create(ctx, &options));
    TRY(cgr_options_set_instruments(ctx, options, IDS(SITE_INSTRUMENT)));
    TRY(cgr_options_set_reference(ctx, options, IDS("P4", "P5", "P6", "P7", "P8", "P9")));
    TRY(cgr_epochs_parse(ctx, "log", log, strlen(log), NULL, 0, options, &epochs));
    TRY(cgr_series_create(ctx, &series));
    cgr_status status = cgr_series_append_epochs(ctx, series, epochs);
    status = status ? status : report_series(ctx, series, options, digest);
    cgr_series_free(series);
    return status;
}

static cgr_status connect_pair(cgr_context *ctx, size_t count, double size,
                               cgr_connection **connection)
{
    OWNED cgr_field *first = NULL, *second = NULL;
    TRY(listed_field(ctx, &(survey_plan){.dim = 2, .count = count, .noise = 1}, NULL, &first));
    TRY(listed_field(ctx,
                     &(survey_plan){.dim = 2, .count = count, .noise = 2, .moved = 3, .size = size},
                     NULL, &second));
    return cgr_connect(ctx, (cgr_field *[]){first, second}, 2, NULL, connection);
}

static cgr_status run_every_method(cgr_context *ctx, uint64_t *digest)
{
    OWNED cgr_connection *connection = NULL;
    OWNED cgr_options *options = NULL;
    TRY(connect_pair(ctx, 14, 0.012, &connection));
    TRY(cgr_options_create(ctx, &options));

    TRY(cgr_options_set_budget(ctx, options, 200));
    TRY(cgr_options_set_families(ctx, options,
                                 (cgr_part_kind[]){CGR_PART_INDIVIDUAL, CGR_PART_RIGID}, 2));
    for (cgr_method method = 0; cgr_method_name(method); method++) {
        OWNED cgr_identification *found = NULL;
        TRY(cgr_options_set_method(ctx, options, method));
        TRY(cgr_options_set_sizes(ctx, options, 0, method ? 3 : 0));
        TRY(cgr_options_set_reference(ctx, options, (const char *[]){"P0", "P1", "P2", "P3", "P6"},
                                      method >= CGR_METHOD_HANNOVER ? 5 : 0));
        TRY(cgr_identify(ctx, connection, options, &found));
        REPORT(cgr_identification_report, found, method ? CGR_FORMAT_TEXT : CGR_FORMAT_GEOJSON)
    }
    return CGR_OK;
}

static cgr_status test_and_rank(cgr_context *ctx, uint64_t *digest)
{
    OWNED cgr_connection *connection = NULL;
    OWNED cgr_options *options = NULL;
    OWNED cgr_enumerator *enumerator = NULL;
    OWNED cgr_hypothesis *hypothesis = NULL;
    OWNED cgr_model *model = NULL;
    OWNED cgr_identification *found = NULL;
    TRY(connect_pair(ctx, 6, 0.5, &connection));
    TRY(cgr_options_create(ctx, &options));
    TRY(cgr_options_set_neighbours(ctx, options, 1, 0));
    TRY(cgr_enumerator_create(ctx, connection, options, &enumerator));
    TRY(cgr_enumerator_next(ctx, enumerator, &hypothesis));
    TRY(cgr_hypothesis_add_part(ctx, hypothesis, CGR_PART_STRAIN, IDS("P1", "P4", "P5"), NULL, 0));
    TRY(cgr_evaluate(ctx, connection, hypothesis, NULL, &model));
    REPORT(cgr_model_report, model, CGR_FORMAT_SVG)
    return cgr_enumerator_rank(ctx, enumerator, &found);
}

static cgr_status follow_series(cgr_context *ctx, uint64_t *digest)
{
    OWNED cgr_epochs *epochs = NULL;
    OWNED cgr_field *first = NULL, *second = NULL, *third = NULL;
    OWNED cgr_connection *pair = NULL, *series = NULL;
    OWNED cgr_identification *found = NULL;
    TRY(cgr_epochs_read(ctx, "formats/series.csv", NULL, NULL, &epochs));
    TRY(cgr_epochs_field(ctx, epochs, 0, &first));
    TRY(cgr_epochs_field(ctx, epochs, 1, &second));
    TRY(cgr_epochs_field(ctx, epochs, 2, &third));
    OWNED cgr_options *options = NULL;
    TRY(cgr_options_create(ctx, &options));
    TRY(cgr_options_set_transform(ctx, options, CGR_TRANSFORM_TRANSLATION));
    TRY(cgr_connect(ctx, (cgr_field *[]){first, second}, 2, options, &pair));
    TRY(cgr_connection_append(ctx, pair, third, &series));
    TRY(cgr_identify(ctx, series, NULL, &found));
    REPORT(cgr_identification_report, found, CGR_FORMAT_HTML)
    return CGR_OK;
}

static cgr_status plan_and_simulate(cgr_context *ctx, uint64_t *digest)
{
    OWNED cgr_connection *connection = NULL;
    OWNED cgr_options *options = NULL;
    OWNED cgr_design *design = NULL;
    OWNED cgr_simulation *simulation = NULL;
    TRY(connect_pair(ctx, 4, 0, &connection));
    TRY(cgr_options_create(ctx, &options));
    TRY(cgr_options_set_runs(ctx, options, 1, 0, 6));
    TRY(cgr_options_set_tolerance(ctx, options, 0.008));
    TRY(cgr_design_create(ctx, connection, options, &design));
    REPORT(cgr_design_report, design, CGR_FORMAT_SVG)
    TRY(cgr_simulate(ctx, connection, options, &simulation));
    REPORT(cgr_simulation_report, simulation, CGR_FORMAT_HTML)
    return CGR_OK;
}

static cgr_status optimise_list(cgr_context *ctx, const cgr_options *options, const char *list,
                                uint64_t *digest)
{
    OWNED cgr_network *network = NULL;
    OWNED cgr_field *field = NULL;
    OWNED cgr_connection *connection = NULL;
    OWNED cgr_design *design = NULL;
    cgr_text *plan = NULL;
    TRY(cgr_network_parse(ctx, "list", list, strlen(list), options, &network));
    TRY(cgr_network_field(ctx, network, options, &field));
    TRY(cgr_connect(ctx, (cgr_field *[]){field, field}, 2, options, &connection));
    TRY(cgr_design_structure(ctx, connection, NULL, options, &design));
    REPORT(cgr_design_report, design, CGR_FORMAT_SVG)
    return absorb_text(cgr_design_report(ctx, design, CGR_FORMAT_PLAN, &plan), &plan, digest);
}

/* The second plan misses its tolerance, and is written as gama-local input. */
static cgr_status choose_sights(cgr_context *ctx, uint64_t *digest)
{
    OWNED cgr_options *options = NULL;
    TRY(cgr_options_create(ctx, &options));
    TRY(cgr_options_set_switch(ctx, options, CGR_SWITCH_PLAN, 1));
    TRY(cgr_options_set_instruments(ctx, options, IDS("levelling=1mm")));
    TRY(cgr_options_set_stations(ctx, options, IDS("A", "B")));
    TRY(cgr_options_set_reference(ctx, options, IDS("A")));
    TRY(cgr_options_set_switch(ctx, options, CGR_SWITCH_OPTIMISE, 1));
    TRY(cgr_options_set_budget(ctx, options, 30));
    TRY(cgr_options_set_tolerance(ctx, options, 0.002));
    TRY(optimise_list(ctx, options, "point,north,east\nA,0,0\nB,0,90\nC,70,0\n", digest));
    TRY(cgr_options_set_reading(ctx, options, CGR_READING_AXES, "sw"));
    return optimise_list(ctx, options, "point,x,y\nA,0,0\nB,0,900\nC,700,0\n", digest);
}

static cgr_status search_list_and_network(cgr_context *ctx, uint64_t *digest)
{
    survey_plan plan = {.dim = 2, .count = 16, .seed = 1, .noise = 1};
    OWNED cgr_field *first = NULL, *second = NULL;
    OWNED cgr_connection *connection = NULL;
    OWNED cgr_options *options = NULL;
    TRY(survey_field(ctx, &plan, &first));
    plan = (survey_plan){.dim = 2, .count = 16, .seed = 1, .noise = 2, .moved = 2, .size = 0.01};
    TRY(scanned_field(ctx, &plan, 0, &second));
    TRY(cgr_options_create(ctx, &options));
    TRY(cgr_options_set_noise(ctx, options, CGR_NOISE_STATED));
    TRY(cgr_connect(ctx, (cgr_field *[]){first, second}, 2, options, &connection));
    static const cgr_method methods[] = {CGR_METHOD_POSTERIOR, CGR_METHOD_GCT, CGR_METHOD_IWST};
    for (size_t k = 0; k < COUNT_OF(methods); k++) {
        OWNED cgr_identification *found = NULL;
        TRY(cgr_options_set_method(ctx, options, methods[k]));
        TRY(cgr_identify(ctx, connection, options, &found));
        REPORT(cgr_identification_report, found, CGR_FORMAT_TEXT)
    }
    return CGR_OK;
}

static cgr_status search_in_large_forms(cgr_context *ctx, uint64_t *digest)
{
    ctx->dense_order = 0;
    cgr_status status = search_list_and_network(ctx, digest);
    ctx->dense_order = DENSE_COORDINATES;
    return status;
}

/* A levelled line of four points, whose matrix is kept or inverted. */
static cgr_status compare_own_normals(cgr_context *ctx, uint64_t *digest)
{
    static const size_t starts[] = {0, 2, 4, 6, 7}, columns[] = {0, 1, 1, 2, 2, 3, 3};
    static const double values[] = {1, -1, 2, -1, 2, -1, 1};
    OWNED cgr_field *first = NULL, *second = NULL;
    OWNED cgr_options *options = NULL;
    OWNED cgr_connection *connection = NULL;
    OWNED cgr_identification *found = NULL;
    TRY(cgr_field_create_normals(ctx, 1, IDS("A", "B", "C", "D"), VALUES(1, 2, 3, 4), 4, starts,
                                 columns, values, 1e-6, &first));
    ctx->dense_order = 0;
    cgr_status status =
        cgr_field_create_normals(ctx, 1, IDS("A", "B", "C", "D"), VALUES(1, 2.02, 3, 4), 4, starts,
                                 columns, values, 1e-6, &second);
    ctx->dense_order = DENSE_COORDINATES;
    TRY(status);
    TRY(cgr_options_create(ctx, &options));
    TRY(cgr_options_set(ctx, options, CGR_SETTING_PROFILE_VALUES, VALUES(1), NULL, 1));
    TRY(cgr_options_set(ctx, options, CGR_SETTING_PROFILE, VALUES(CGR_PROFILE_STEP), NULL, 1));
    TRY(cgr_options_set(ctx, options, CGR_SETTING_METHOD, VALUES(CGR_METHOD_GCT), NULL, 1));
    TRY(cgr_connect(ctx, (cgr_field *[]){first, second}, 2, options, &connection));
    TRY(cgr_identify(ctx, connection, options, &found));
    REPORT(cgr_identification_report, found, CGR_FORMAT_TEXT)
    return CGR_OK;
}

/* The fewest epochs that are advanced, then a wild reading and a step; and a restart. */
static double steps_late(size_t point, double day)
{
    return point == 1 && day >= 66 ? 0.02 : 0;
}

static cgr_status restart(cgr_context *ctx, const cgr_series *series, uint64_t *digest)
{
    OWNED cgr_text *saved = NULL;
    cgr_series *restored = NULL;
    TRY(cgr_series_write(ctx, series, &saved));
    TRY(cgr_series_restore(ctx, "saved", cgr_text_string(saved), cgr_text_length(saved),
                           &restored));
    *digest += cgr_series_count(restored, CGR_ITEM_EPOCH);
    cgr_series_free(restored);
    return CGR_OK;
}

static cgr_status run_service(cgr_context *ctx, const cgr_series *all, cgr_series *series,
                              uint64_t *digest)
{
    TRY(cgr_series_drop(ctx, series, 63, cgr_series_epoch_count(all) - 63));
    TRY(cgr_series_set_limit(ctx, series, NULL, CGR_LIMIT_LENGTH, 0.01, 0.03));
    for (size_t epoch = 63; epoch < cgr_series_epoch_count(all); epoch++) {
        OWNED cgr_field *field = NULL;
        OWNED cgr_history *history = NULL;
        TRY(cgr_series_field(ctx, all, epoch, NULL, &field));
        TRY(cgr_series_append(ctx, series, field));
        TRY(cgr_series_update(ctx, series, NULL, &history));
        *digest = 3 * *digest + (uint64_t)cgr_history_value(history, CGR_HISTORY_LEVEL);
        TRY(epoch == 66 ? cgr_series_thin(ctx, series, history, 8) : CGR_OK);
    }
    return restart(ctx, series, digest);
}

static cgr_status serve(cgr_context *ctx, uint64_t *digest)
{
    cgr_series *all = NULL, *series = NULL;
    TRY(cgr_series_create(ctx, &all));
    cgr_status status = logged_series(
        ctx, &(log_plan){.dim = 1, .count = 3, .seed = 1, .movement = steps_late}, 67, all);
    status = status ? status : cgr_series_clone(ctx, all, &series);
    status = status ? status : run_service(ctx, all, series, digest);
    cgr_series_free(series);
    cgr_series_free(all);
    return status;
}

const job JOBS[] = {
    adjust_untidy,     read_all_formats,    run_every_method, test_and_rank,         follow_series,
    plan_and_simulate, read_instruments,    watch_log,        search_in_large_forms, watch_robots,
    watch_structure,   compare_own_normals, read_in_bulk,     reduce_arrays,         serve,
    join_campaigns,    choose_sights};
const size_t JOB_COUNT = COUNT_OF(JOBS);
