/* A libFuzzer target for each reader, and some slower ones that go on to a report. The variable
 * CGRI_FUZZED names the one to try. A zero byte in the input starts the second file, where there is
 * one. */
#include "formats/campaigns.h"
#include "formats/saved/series.h"
#include "formats/text/sheet.h"

#include <inttypes.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

typedef struct {
    pool *memory;
    cgr_context *ctx;
    span whole, first, second;
} fuzz_input;

static const char *INSTRUMENT[] = {"direction=1mgon,zenith=1mgon,distance=1mm,levelling=1mm"};
static const cgr_options OPTIONS = {.sigma = 0.001,
                                    .instruments = {.items = INSTRUMENT, .count = 1}};

/* The text goes to a reader whatever it looks like. */
static cgr_status open_text(const fuzz_input *in, bool grows, input_file *file)
{
    source *matrix = NEW(in->memory, source, 1);
    TRY(in->memory->status);
    *file = (input_file){.options = &OPTIONS};
    TRY(cgri_decode(in->memory, "fuzz", in->first, &OPTIONS, &file->source));
    if (in->second.start &&
        cgri_decode(in->memory, "matrix", in->second, &OPTIONS, matrix) == CGR_OK)
        file->matrix = matrix;
    return grows ? cgri_drop_half_line(in->memory, &file->source, &OPTIONS, &file->warnings)
                 : CGR_OK;
}

static cgr_status read_network(const fuzz_input *in, network_reader *read, epoch_finder *find)
{
    OWNED cgr_network *network = NULL;
    input_file file;
    TRY(open_text(in, read != cgri_read_gama_input, &file));
    TRY(find ? find(in->memory, &file) : CGR_OK);
    TRY(cgr_network_create(in->ctx, &network));
    return read(in->ctx, &file, network);
}

static cgr_status read_field(const fuzz_input *in, field_reader *read)
{
    cgr_field *field = NULL;
    input_file file;
    TRY(open_text(in, false, &file));
    return read(in->memory, &file, &field);
}

static cgr_status fuzz_gama(const fuzz_input *in)
{
    return read_network(in, cgri_read_gama_input, NULL);
}

static cgr_status fuzz_gsi(const fuzz_input *in)
{
    return read_network(in, cgri_read_gsi, cgri_find_gsi_cycles);
}

static cgr_status fuzz_m5(const fuzz_input *in)
{
    return read_network(in, cgri_read_m5, NULL);
}

static cgr_status fuzz_starnet(const fuzz_input *in)
{
    return read_network(in, cgri_read_starnet, NULL);
}

static cgr_status fuzz_result(const fuzz_input *in)
{
    return read_field(in, cgri_read_gama_result);
}

static cgr_status fuzz_sinex(const fuzz_input *in)
{
    return read_field(in, cgri_read_sinex);
}

static cgr_status fuzz_field(const fuzz_input *in)
{
    return read_field(in, cgri_read_own_field);
}

static cgr_status fuzz_jag3d(const fuzz_input *in)
{
    return read_field(in, cgri_read_jag3d);
}

static cgr_status fuzz_station(const fuzz_input *in)
{
    input_file file;
    TRY(open_text(in, true, &file));
    return cgri_is_station_series(&file)
               ? cgri_read_station_series(in->memory, &file, &(field_list){0})
               : CGR_OK;
}

static cgr_status fuzz_limits(const fuzz_input *in)
{
    cgr_series *series = NULL;
    TRY(cgr_series_create(in->ctx, &series));
    cgr_table which = (cgr_table)(in->whole.length % (CGR_TABLE_POINTS + 1));
    cgr_status status =
        cgr_series_parse(in->ctx, series, which, "fuzz", in->first.start, in->first.length, NULL);
    cgr_series_free(series);
    return status;
}

/* Observations are only split into their epochs. */
static cgr_status parse_table(const fuzz_input *in, const cgr_options *options)
{
    OWNED cgr_files *files = NULL;
    TRY(cgr_files_create(in->ctx, &files));
    return cgr_files_parse(in->ctx, files, "fuzz", in->first.start, in->first.length,
                           in->second.start, in->second.length, false, options);
}

static cgr_status fuzz_table(const fuzz_input *in)
{
    return parse_table(in, &OPTIONS);
}

/* With its columns named, no time goes into the search for a header. */
static cgr_status fuzz_rows(const fuzz_input *in)
{
    static const char *const columns[] = {"date,id,x,y,z", "id,x,y,z", "id,z,sz"};
    cgr_options options = OPTIONS;
    options.reading[CGR_READING_COLUMNS] = columns[in->whole.length % COUNT_OF(columns)];
    return parse_table(in, &options);
}

static cgr_status fuzz_packed(const fuzz_input *in)
{
    return cgri_decode(in->memory, "fuzz", in->whole, &OPTIONS, &(source){0});
}

/* Through a zip file, its checksum would stop nearly every change. */
static cgr_status fuzz_sheet(const fuzz_input *in)
{
    pool *p = in->memory;
    cell_lexicon lexicon = {.date_styles = {(bool[]){false, true}, 2, 2}};
    sheet cells = {p, &lexicon, .words.memory = p, .text.memory = p};
    input_file file;
    span text;
    TRY(open_text(in, false, &file));
    TRY(cgri_walk_xml(in->ctx, &file.source, cgri_start_in_sheet, cgri_end_in_sheet, &cells));
    return cgri_sheet_text(p, &cells, &file.warnings, &text);
}

static cgr_status fuzz_campaigns(const fuzz_input *in)
{
    input_file files[2];
    campaign_file both[] = {{.file = &files[0]},
                            {.file = &files[1], .with_last = in->whole.length % 2}};
    size_t count = in->second.start ? 2 : 1;
    for (size_t i = 0; i < count; i++) {
        TRY(cgri_recognise(in->memory, "fuzz", i ? in->second : in->first, &OPTIONS, false,
                           &files[i]));
        if (!files[i].reader->read_network)
            return CGR_OK;
    }
    TRY(cgri_find_campaigns(in->memory, both, count));
    for (size_t epoch = 0; epoch < count_epochs(files); epoch++) {
        OWNED cgr_network *network = NULL;
        TRY(cgri_campaign_network(in->ctx, &both->pieces[epoch], &network));
    }
    return CGR_OK;
}

/* It gets its checksum, or else nothing behind that would be reached. */
static cgr_status restore(const fuzz_input *in, cgr_series **series)
{
    string sealed = {.memory = in->memory};
    cgri_append_bytes(&sealed, in->first.start, in->first.length);
    cgri_appendf(&sealed, "end %016" PRIx64 "\n", checksum_of(in->first));
    TRY(in->memory->status);
    return cgr_series_restore(in->ctx, "fuzz", sealed.items, sealed.count, series);
}

static cgr_status fuzz_series(const fuzz_input *in)
{
    cgr_series *series = NULL;
    TRY(restore(in, &series));
    cgr_series_free(series);
    return CGR_OK;
}

static cgr_status fuzz_update(const fuzz_input *in)
{
    OWNED cgr_history *history = NULL;
    OWNED cgr_text *text = NULL;
    cgr_series *series = NULL;
    TRY(restore(in, &series));
    cgr_status status = cgr_series_update(in->ctx, series, NULL, &history);
    cgr_series_free(series);
    return status ? status : cgr_history_report(in->ctx, history, CGR_FORMAT_JSON, &text);
}

static cgr_status fuzz_adjust(const fuzz_input *in)
{
    OWNED cgr_network *first = NULL, *second = NULL, *joined = NULL;
    OWNED cgr_adjustment *adjustment = NULL;
    OWNED cgr_text *text = NULL;
    TRY(cgr_network_parse(in->ctx, "fuzz", in->first.start, in->first.length, &OPTIONS, &first));
    if (in->second.start)
        TRY(cgr_network_parse(in->ctx, "more", in->second.start, in->second.length, &OPTIONS,
                              &second));
    TRY(cgr_network_join(in->ctx, (cgr_network *[]){first, second}, second ? 2 : 1, NULL, &joined));
    TRY(cgr_adjust(in->ctx, joined, NULL, &adjustment));
    return cgr_adjustment_report(in->ctx, adjustment, CGR_FORMAT_HTML, &text);
}

static cgr_status fuzz_plan(const fuzz_input *in)
{
    static const char *all[] = {"*"};
    cgr_options options = *cgri_options_or_defaults(NULL);
    OWNED cgr_network *network = NULL;
    OWNED cgr_field *field = NULL;
    OWNED cgr_connection *connection = NULL;
    OWNED cgr_design *design = NULL;
    OWNED cgr_text *text = NULL;
    options.instruments = OPTIONS.instruments;
    options.stations = (string_list){.items = all, .count = 1};
    options.switches = 1U << CGR_SWITCH_PLAN | 1U << CGR_SWITCH_OPTIMISE;
    options.tolerance = 0.02;
    options.budget = 200;
    options.least_redundancy = (number_list){(double[]){0.2}, in->whole.length % 3 == 0};
    TRY(cgr_network_parse(in->ctx, "fuzz", in->first.start, in->first.length, &options, &network));
    TRY(cgr_network_field(in->ctx, network, &options, &field));
    TRY(cgr_connect(in->ctx, (cgr_field *[]){field, field}, 2, &options, &connection));
    TRY(cgr_design_structure(in->ctx, connection, NULL, &options, &design));
    return cgr_design_report(in->ctx, design,
                             in->whole.length % 2 ? CGR_FORMAT_HTML : CGR_FORMAT_PLAN, &text);
}

static cgr_status fuzz_analyse(const fuzz_input *in)
{
    cgr_options options = *cgri_options_or_defaults(NULL);
    OWNED cgr_epochs *epochs = NULL;
    OWNED cgr_history *history = NULL;
    OWNED cgr_text *text = NULL;
    cgr_series *series = NULL;
    size_t length = in->whole.length;
    options.instruments = OPTIONS.instruments;
    options.reading[CGR_READING_STATION] = length % 2 ? "S" : NULL;
    options.reading[CGR_READING_AIR] = length % 5 ? NULL : "658nm,12C,1013hPa,60%";
    TRY(cgr_epochs_parse(in->ctx, "fuzz", in->first.start, in->first.length, in->second.start,
                         in->second.length, &options, &epochs));
    TRY(cgr_series_create(in->ctx, &series));
    cgr_status status = cgr_series_append_epochs(in->ctx, series, epochs);
    status = status ? status : cgr_series_analyse(in->ctx, series, &options, &history);
    cgr_series_free(series);
    return status ? status
                  : cgr_history_report(in->ctx, history,
                                       length % 3 ? CGR_FORMAT_HTML : CGR_FORMAT_JSON, &text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const struct {
        const char *name;
        cgr_status (*run)(const fuzz_input *);
    } targets[] = {
        {"gama", fuzz_gama},       {"result", fuzz_result},   {"sinex", fuzz_sinex},
        {"field", fuzz_field},     {"jag3d", fuzz_jag3d},     {"table", fuzz_table},
        {"rows", fuzz_rows},       {"packed", fuzz_packed},   {"sheet", fuzz_sheet},
        {"limits", fuzz_limits},   {"gsi", fuzz_gsi},         {"m5", fuzz_m5},
        {"starnet", fuzz_starnet}, {"station", fuzz_station}, {"campaigns", fuzz_campaigns},
        {"series", fuzz_series},   {"adjust", fuzz_adjust},   {"analyse", fuzz_analyse},
        {"update", fuzz_update},   {"plan", fuzz_plan}};
    const char *name = getenv("CGRI_FUZZED"), *text = size ? (const char *)data : "";
    cgr_context ctx = {
        .threads = 1, .memory_limit = 200000000, .dense_order = size % 4 ? DENSE_COORDINATES : 0};
    POOL(memory, &ctx);
    fuzz_input in = {.memory = memory, .ctx = &ctx, .whole = {text, size}, .first = {text, size}};
    const char *zero =
        size && data[0] < 0xFE ? memchr(text, 0, size) : NULL; /* UTF-16 is one file */
    if (zero) {
        in.first.length = (size_t)(zero - text);
        in.second = (span){zero + 1, size - in.first.length - 1};
    }
    for (size_t i = 0; name && i < COUNT_OF(targets); i++)
        if (!strcmp(targets[i].name, name)) {
            (void)targets[i].run(&in);
            return 0;
        }
    abort();
}
