/* The public readers. Each loads a file, finds its format, and turns what the reader gives into
 * handles. */
#include "epoch/adjustment.h"
#include "epoch/cycle.h"
#include "formats/readers.h"
#include "series/series.h"

struct cgr_epochs {
    object head;
    field_list fields;
    const cgr_options *options; /* for those that are yet to be adjusted */
};

static cgr_status read_network(cgr_context *ctx, const input_file *file, cgr_network **network)
{
    const source *from = &file->source;
    if (!file->reader->read_network)
        return FAIL_LINE(ctx, from, 0, "the file holds coordinates, and no observations to adjust");
    OWNED cgr_network *made = NULL;
    TRY(cgr_network_create(ctx, &made));
    cgr_status status = cgri_blame(ctx, file->reader->read_network(ctx, file, made), from, 0);
    TRY(cgri_explain(ctx, status, file->reader->is_table ? &file->warnings : &made->warnings));
    pool *memory = cgri_reopen(ctx, made);
    made->name = cgri_duplicate_string(memory, from->name);
    made->open_station = NONE;
    made->is_reduced = true;
    if (!file->epoch)
        copy_notices(memory, &made->warnings, &file->warnings);
    if (!file->epoch && file->layout.kind != HOLDS_SIGHTINGS &&
        (file->options->reading[CGR_READING_AIR] ||
         switched_on(file->options, CGR_SWITCH_ADD_CONSTANTS)))
        cgri_warn(
            memory, &made->warnings, ABOUT(SETTING_IGNORED),
            "its distances are not corrected: only a table of sightings has columns for that");
    cgri_warn_of_encoding(memory, from, &made->ids.names, &made->warnings);
    TRY(cgri_settle_notices(memory, &made->warnings, from->name));
    *network = cgri_retain(made);
    return CGR_OK;
}

/* The share of the progress that reading a network has, beside adjusting it. */
static const double READING_SHARE = 0.3;

static cgr_status parse_network(pool *scratch, const char *name, span bytes, bool is_path,
                                const cgr_options *options, cgr_network **network)
{
    input_file file;
    TRY(cgri_recognise(scratch, name, bytes, options, true, &file));
    file.path = is_path ? name : NULL;
    if (file.reader->read_network && count_epochs(&file) > 1)
        return FAIL_LINE_AS(scratch->ctx, SEVERAL_EPOCHS, &file.source, 0,
                            "the file holds the observations of %zu epochs", count_epochs(&file));
    return read_network(scratch->ctx, &file, network);
}

cgr_status cgr_network_parse(cgr_context *context, const char *name, const void *bytes, size_t size,
                             const cgr_options *options, cgr_network **network)
{
    ENTER_MAKING(context, network, name && bytes);
    POOL(scratch, context);
    return parse_network(scratch, name, (span){bytes, size}, false, options, network);
}

cgr_status cgr_network_read(cgr_context *context, const char *path, const cgr_options *options,
                            cgr_network **network)
{
    ENTER_MAKING(context, network, path);
    POOL(scratch, context);
    span bytes;
    TRY(cgri_load(scratch, path, &bytes));
    return parse_network(scratch, path, bytes, true, options, network);
}

cgr_status cgri_add_field(pool *p, pool *own, const source *from, cgr_field *field,
                          field_list *fields)
{
    if (!field->header.name)
        field->header.name = cgri_duplicate_string(own, from->name);
    if (!fields->count)
        cgri_warn_of_encoding(own, from, &field->ids.names, &field->warnings);
    field->header.file = cgri_duplicate_string(own, from->name);
    TRY(cgri_settle_notices(own, &field->warnings, from->name));
    OWNED cgr_field *handle = cgri_adopt(own, field);
    cgri_keep(p, handle);
    return PUSH(p, *fields, handle);
}

/* Stations that sight one another are robots only if they measure many times a day. */
static bool stays_bare(const input_file *file, const cgr_field *bare)
{
    const double *times = file->epochs.times;
    size_t count = count_epochs(file);
    return bare->cycle->has_whole && (!bare->cycle->sights_stations ||
                                      (are_years(times[0], times[count - 1]) &&
                                       times[count - 1] - times[0] < DAY * (double)count / 2));
}

/* The cycles of a log are not adjusted until something asks for their coordinates. */
static cgr_status adjust_file(pool *p, const input_file *file, field_list *fields)
{
    const size_t most_wrong_prisms = 3;
    OWNED cgr_network *network = NULL;
    OWNED cgr_field *bare = NULL, *adjusted = NULL;
    TRY_STAGE(p->ctx, READING_SHARE, read_network(p->ctx, file, &network));
    if (cgri_models_robots(file->options, count_epochs(file)))
        TRY(cgri_bare_field(p->ctx, network, &bare));
    if (bare && bare->cycle->conflicts > most_wrong_prisms &&
        !has_column(&file->layout, COLUMN_FROM))
        return FAIL_LINE_AS(p->ctx, COLUMNS, &file->source, bare->cycle->repeated_line,
                            "targets are read again at other distances, as if from several "
                            "stations, but no column names those");
    if (!bare || !stays_bare(file, bare))
        TRY(cgr_network_field(p->ctx, network, file->options, &adjusted));
    cgri_keep(p, adjusted ? adjusted : bare);
    return PUSH(p, *fields, adjusted ? adjusted : bare);
}

/* Of many cycles, one that cannot be adjusted is left out; the others tell of it. */
static cgr_status adjust_epochs(pool *p, input_file file, field_list *fields)
{
    const size_t fewest_kept = 3;
    size_t count = count_epochs(&file), failed = 0;
    POOL(scratch, p->ctx);
    cgr_notices lost = {0};
    for (file.epoch = 0; file.epoch < count; file.epoch++) {
        STAGE(p->ctx, share_of_step(file.epoch, count));
        cgr_status status = adjust_file(p, &file, fields);
        if (status == CGR_OK)
            continue;
        if (!is_hopeless(status) || switched_on(file.options, CGR_SWITCH_STRICT) ||
            count - ++failed < max_size(fewest_kept, count / 2))
            return status;
        size_t line = file.epochs.rows[file.epochs.starts.items[file.epoch]].row->line;
        cgri_warn(scratch, &lost, ABOUT(EPOCH_LEFT_OUT, .file = file.source.name, .line = line),
                  "the cycle from line %zu on is left out (%s)", line, cgr_context_message(p->ctx));
    }
    TRY(scratch->status);
    pool *first = cgri_reopen(p->ctx, fields->items[0]);
    copy_notices(first, &fields->items[0]->warnings, &lost);
    return first->status;
}

static cgr_status read_fields(pool *p, const input_file *file, field_list *fields)
{
    const file_reader *reader = file->reader;
    REQUIRE(p->ctx, !file->matrix || reader->takes_matrix,
            "this format holds its own covariance, and takes no second file");
    REQUIRE(p->ctx, file->options->stored_factor == 0 || reader->takes_matrix,
            "this format states its own precision, and takes no variance factor");
    if (reader->read_network)
        return adjust_epochs(p, *file, fields);
    if (reader->read_series)
        return reader->read_series(p, file, fields);
    POOL(own, p->ctx);
    cgr_field *field = NULL;
    TRY(reader->read_field(own, file, &field));
    return cgri_add_field(p, own, &file->source, field, fields);
}

static cgr_status name_epochs(cgr_context *ctx, const char *name, const field_list *fields)
{
    POOL(scratch, ctx);
    for (size_t i = 0; fields->count > 1 && i < fields->count; i++) {
        const char *numbered = cgri_format(scratch, "%s, epoch %zu", name, i);
        TRY(scratch->status);
        TRY(cgr_field_set_name(ctx, fields->items[i], numbered));
    }
    return CGR_OK;
}

static cgr_status note_own_options(cgr_context *ctx, const input_file *file, cgr_field *field)
{
    string words = {.memory = cgri_reopen(ctx, field)};
    if (file->matrix)
        cgri_appendf(&words, " --%s %s", "covariance", file->matrix->name);
    if (file->options->stored_factor > 0)
        cgri_appendf(&words, " --%s %.15g,%zu", cgr_setting_name(CGR_SETTING_STORED_VARIANCE),
                     file->options->stored_factor, file->options->stored_redundancy);
    field->header.own_options = words.items;
    return words.memory->status;
}

static cgr_status make_epochs(pool *scratch, input_file *file, const char *matrix_name,
                              span matrix_bytes, cgr_epochs **epochs)
{
    cgr_context *ctx = scratch->ctx;
    POOL(memory, ctx);
    cgr_epochs *made = NEW(memory, cgr_epochs, 1);
    TRY(memory->status);
    made->options = cgri_copy_options(memory, file->options);
    TRY(memory->status);
    if (matrix_bytes.start) {
        source *matrix = NEW(scratch, source, 1);
        TRY(scratch->status);
        TRY(cgri_decode(scratch, matrix_name, matrix_bytes, file->options, matrix));
        file->matrix = matrix;
    }
    TRY(file->reader->find_epochs ? file->reader->find_epochs(scratch, file) : CGR_OK);
    cgr_status status = cgri_blame(ctx, read_fields(memory, file, &made->fields), &file->source, 0);
    TRY(cgri_explain(ctx, status, &file->warnings));
    TRY(name_epochs(ctx, file->source.name, &made->fields));
    TRY(note_own_options(ctx, file, made->fields.items[0]));
    *epochs = cgri_adopt(memory, made);
    return CGR_OK;
}

cgr_status cgr_epochs_parse(cgr_context *context, const char *name, const void *bytes, size_t size,
                            const void *matrix, size_t matrix_size, const cgr_options *options,
                            cgr_epochs **epochs)
{
    ENTER_MAKING(context, epochs, name && bytes && (matrix || !matrix_size));
    POOL(scratch, context);
    input_file file;
    const char *matrix_name = cgri_format(scratch, "the matrix of %s", name);
    TRY(scratch->status);
    TRY(cgri_recognise(scratch, name, (span){bytes, size}, options, false, &file));
    return make_epochs(scratch, &file, matrix_name, (span){matrix, matrix_size}, epochs);
}

cgr_status cgr_epochs_read(cgr_context *context, const char *path, const char *matrix_path,
                           const cgr_options *options, cgr_epochs **epochs)
{
    ENTER_MAKING(context, epochs, path);
    POOL(scratch, context);
    span bytes, matrix = {0};
    input_file file;
    TRY(cgri_load(scratch, path, &bytes));
    TRY(cgri_recognise(scratch, path, bytes, options, false, &file));
    file.path = path;
    if (file.reader->matrix_suffix && !matrix_path) {
        const char *dot = strrchr(path, '.');
        matrix_path =
            cgri_format(scratch, "%.*s%s",
                        (int)(dot && !strpbrk(dot, "/\\") ? (size_t)(dot - path) : strlen(path)),
                        path, file.reader->matrix_suffix);
        TRY(scratch->status);
    }
    if (matrix_path)
        TRY(cgri_load(scratch, matrix_path, &matrix));
    return make_epochs(scratch, &file, matrix_path, matrix, epochs);
}

cgr_status cgr_field_read(cgr_context *context, const char *path, const cgr_options *options,
                          cgr_field **field)
{
    ENTER_MAKING(context, field, path);
    OWNED cgr_epochs *epochs = NULL;
    TRY(cgr_epochs_read(context, path, NULL, options, &epochs));
    if (epochs->fields.count != 1)
        return FAIL_AT(context, CGR_ERROR_FORMAT, (culprit){.file = path},
                       "the file holds %zu epochs; cgr_epochs_read takes them all",
                       epochs->fields.count);
    return cgr_epochs_field(context, epochs, 0, field);
}

void cgr_epochs_free(cgr_epochs *epochs)
{
    cgri_release(epochs);
}

size_t cgr_epochs_count(const cgr_epochs *epochs)
{
    return epochs ? epochs->fields.count : 0;
}

cgr_status cgr_epochs_field(cgr_context *context, const cgr_epochs *epochs, size_t epoch,
                            cgr_field **field)
{
    ENTER_MAKING(context, field, epochs);
    REQUIRE(context, epoch < epochs->fields.count, "there is no epoch %zu", epoch);
    return cgri_adjusted_field(context, epochs->fields.items[epoch], epochs->options, field);
}

cgr_status cgr_series_append_epochs(cgr_context *context, cgr_series *series,
                                    const cgr_epochs *epochs)
{
    ENTER(context, series && epochs);
    for (size_t i = 0; i < epochs->fields.count; i++)
        TRY(cgri_append_epoch(context, series, epochs->fields.items[i],
                              epochs->options->times.count > 0));
    return CGR_OK;
}
