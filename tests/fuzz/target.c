/* A libFuzzer target for each parser. CGRI_FUZZED names the one that this program tries; a zero
 * byte in the input starts the second file, where there is one. */
#include "formats/saved/series.h"

#include <inttypes.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

typedef struct {
    pool *memory;
    input_file file;
    source matrix;
    cgr_field *field;
} fuzz_input;

static const char *INSTRUMENT[] = {"direction=1mgon,zenith=1mgon,distance=1mm,levelling=1mm"};
static const cgr_options OPTIONS = {.sigma = 0.001,
                                    .instruments = {.items = INSTRUMENT, .count = 1}};

static cgr_status fuzz_network(fuzz_input *in, network_reader *read)
{
    OWNED cgr_network *network = NULL;
    OWNED cgr_adjustment *adjustment = NULL;
    TRY(cgr_network_create(in->memory->ctx, &network));
    TRY(read(in->memory->ctx, &in->file, network));
    return cgr_adjust(in->memory->ctx, network, NULL, &adjustment);
}

static cgr_status fuzz_gama(fuzz_input *in)
{
    return fuzz_network(in, cgri_read_gama_input);
}

static cgr_status fuzz_gsi(fuzz_input *in)
{
    return fuzz_network(in, cgri_read_gsi);
}

static cgr_status fuzz_m5(fuzz_input *in)
{
    return fuzz_network(in, cgri_read_m5);
}

static cgr_status fuzz_starnet(fuzz_input *in)
{
    return fuzz_network(in, cgri_read_starnet);
}

static cgr_status fuzz_station(fuzz_input *in)
{
    return cgri_is_station_series(&in->file)
               ? cgri_read_station_series(in->memory, &in->file, &(field_list){0})
               : CGR_OK;
}

static cgr_status fuzz_limits(fuzz_input *in)
{
    cgr_series *series = NULL;
    TRY(cgr_series_create(in->memory->ctx, &series));
    for (cgr_table which = CGR_TABLE_CAUSES; which <= CGR_TABLE_POINTS; which++)
        (void)cgr_series_parse(in->memory->ctx, series, which, "fuzz", in->file.source.text,
                               in->file.source.length, NULL);
    cgr_series_free(series);
    return CGR_OK;
}

static cgr_status fuzz_result(fuzz_input *in)
{
    return cgri_read_gama_result(in->memory, &in->file, &in->field);
}

static cgr_status fuzz_sinex(fuzz_input *in)
{
    return cgri_read_sinex(in->memory, &in->file, &in->field);
}

static cgr_status fuzz_field(fuzz_input *in)
{
    return cgri_read_own_field(in->memory, &in->file, &in->field);
}

static cgr_status fuzz_jag3d(fuzz_input *in)
{
    return cgri_read_jag3d(in->memory, &in->file, &in->field);
}

/* A log goes on through the model of a series, which takes its readings themselves. */
static cgr_status fuzz_log(fuzz_input *in)
{
    cgr_context *ctx = in->memory->ctx;
    cgr_options options = *cgri_options_or_defaults(NULL);
    OWNED cgr_epochs *epochs = NULL;
    OWNED cgr_history *history = NULL;
    OWNED cgr_text *text = NULL;
    cgr_series *series = NULL;
    options.instruments = OPTIONS.instruments;
    options.reading[CGR_READING_STATION] = in->file.source.length % 2 ? "S" : NULL;
    options.reading[CGR_READING_AIR] = in->file.source.length % 5 ? NULL : "658nm,12C,1013hPa,60%";
    TRY(cgr_epochs_parse(ctx, "fuzz", in->file.source.text, in->file.source.length, NULL, 0,
                         &options, &epochs));
    TRY(cgr_series_create(ctx, &series));
    cgr_status status = cgr_series_append_epochs(ctx, series, epochs);
    status = status ? status : cgr_series_analyse(ctx, series, &options, &history);
    cgr_series_free(series);
    return status ? status : cgr_history_report(ctx, history, CGR_FORMAT_HTML, &text);
}

/* It gets its checksum, or else nothing behind that would be reached. */
static cgr_status fuzz_series(fuzz_input *in)
{
    cgr_context *ctx = in->memory->ctx;
    span given = {in->file.source.text, in->file.source.length};
    string sealed = {.memory = in->memory};
    OWNED cgr_history *history = NULL;
    OWNED cgr_text *text = NULL;
    cgr_series *series = NULL;
    cgri_append_bytes(&sealed, given.start, given.length);
    cgri_appendf(&sealed, "end %016" PRIx64 "\n", checksum_of(given));
    TRY(in->memory->status);
    TRY(cgr_series_restore(ctx, "fuzz", sealed.items, sealed.count, &series));
    cgr_status status = cgr_series_update(ctx, series, NULL, &history);
    cgr_series_free(series);
    return status ? status : cgr_history_report(ctx, history, CGR_FORMAT_JSON, &text);
}

/* Through the front door, and on to a report, since tables reach all the rest. */
static cgr_status fuzz_table(fuzz_input *in)
{
    cgr_context *ctx = in->memory->ctx;
    OWNED cgr_epochs *epochs = NULL;
    OWNED cgr_field *first = NULL, *middle = NULL, *last = NULL;
    OWNED cgr_connection *connection = NULL;
    OWNED cgr_identification *found = NULL;
    OWNED cgr_text *text = NULL;
    TRY(cgr_epochs_parse(ctx, "fuzz", in->file.source.text, in->file.source.length, in->matrix.text,
                         in->matrix.length, &OPTIONS, &epochs));
    size_t count = cgr_epochs_count(epochs);
    TRY(cgr_epochs_field(ctx, epochs, 0, &first));
    TRY(cgr_epochs_field(ctx, epochs, count / 2, &middle));
    TRY(cgr_epochs_field(ctx, epochs, count - 1, &last));
    TRY(cgr_connect(ctx, (cgr_field *[]){first, middle, last}, count > 2 ? 3 : 2, NULL,
                    &connection));
    TRY(cgr_identify(ctx, connection, NULL, &found));
    return cgr_identification_report(ctx, found, CGR_FORMAT_HTML, &text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const struct {
        const char *name;
        cgr_status (*run)(fuzz_input *);
    } targets[] = {{"gama", fuzz_gama},    {"result", fuzz_result},   {"sinex", fuzz_sinex},
                   {"field", fuzz_field},  {"jag3d", fuzz_jag3d},     {"table", fuzz_table},
                   {"packed", fuzz_table}, {"limits", fuzz_limits},   {"gsi", fuzz_gsi},
                   {"m5", fuzz_m5},        {"starnet", fuzz_starnet}, {"station", fuzz_station},
                   {"log", fuzz_log},      {"series", fuzz_series}};
    cgr_context ctx = {.threads = 1, .memory_limit = 200000000};
    POOL(memory, &ctx);
    fuzz_input in = {.memory = memory, .file.options = &OPTIONS};
    const uint8_t *zero =
        size && data[0] < 0xFE && strcmp(CGRI_FUZZED, "packed") != 0 ? memchr(data, 0, size) : NULL;
    size_t length = zero ? (size_t)(zero - data) : size;
    if (cgri_decode(memory, "fuzz", (span){(const char *)data, length}, &OPTIONS,
                    &in.file.source) != CGR_OK)
        return 0;
    if (zero && cgri_decode(memory, "matrix", (span){(const char *)zero + 1, size - length - 1},
                            &OPTIONS, &in.matrix) == CGR_OK)
        in.file.matrix = &in.matrix;
    for (size_t i = 0; i < COUNT_OF(targets); i++)
        if (!strcmp(targets[i].name, CGRI_FUZZED))
            (void)targets[i].run(&in);
    return 0;
}
