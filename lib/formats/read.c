/* Reads the observations of one epoch. */
#include "formats/readers.h"

static cgr_status add_sights(pool *memory, const input_file *file, cgr_network *network)
{
    cgr_context *ctx = memory->ctx;
    if (network->observations.count) {
        cgri_warn(memory, &network->warnings, ABOUT(SETTING_IGNORED),
                  "it holds observations, so the stations and their range add none");
        return memory->status;
    }
    TRY(memory->status);
    cgr_status status = cgri_add_sights(ctx, network, file->options);
    return cgri_blame(ctx, status, &file->source, ctx->notices[0].at.line);
}

cgr_status cgri_read_network(cgr_context *ctx, const input_file *file, cgr_network **network)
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
    TRY(plans_sights(file->options) ? add_sights(memory, file, made) : CGR_OK);
    cgri_warn_of_encoding(memory, from, &made->ids.names, &made->warnings);
    TRY(cgri_settle_notices(memory, &made->warnings, from->name));
    *network = cgri_retain(made);
    return CGR_OK;
}

static cgr_status parse_network(pool *scratch, const char *name, span bytes, bool is_path,
                                const cgr_options *options, cgr_network **network)
{
    input_file file;
    TRY(cgri_recognise(scratch, name, bytes, options, true, &file));
    file.path = is_path ? name : NULL;
    if (file.reader->read_network && count_epochs(&file) > 1)
        return FAIL_LINE_AS(scratch->ctx, SEVERAL_EPOCHS, &file.source, 0,
                            "the file holds the observations of %zu epochs", count_epochs(&file));
    return cgri_read_network(scratch->ctx, &file, network);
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
