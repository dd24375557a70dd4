/* Turns what the readers give into the fields of epochs. */
#include "epoch/adjustment.h"
#include "epoch/cycle.h"
#include "formats/campaigns.h"
#include "series/series.h"

/* The share of the progress that reading a network has, beside adjusting it. */
static const double READING_SHARE = 0.3;

cgr_status cgri_add_field(pool *p, pool *own, const source *from, cgr_field *field,
                          field_list *fields)
{
    if (!field->header.name)
        field->header.name = cgri_duplicate_string(own, from->name);
    if (!fields->count)
        cgri_warn_of_encoding(own, from, &field->ids.names, &field->warnings);
    field->header.file = cgri_duplicate_string(own, from->name);
    TRY(cgri_settle_notices(own, &field->warnings, from->name));
    OWNED cgr_field *handle = NULL;
    TRY(HAND_OVER(own, field, &handle));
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
static cgr_status adjust_campaign(pool *p, const piece *lead, field_list *fields)
{
    const size_t most_wrong_prisms = 3;
    const input_file *file = lead->file;
    OWNED cgr_network *network = NULL;
    OWNED cgr_field *bare = NULL, *adjusted = NULL;
    TRY_STAGE(p->ctx, READING_SHARE, cgri_campaign_network(p->ctx, lead, &network));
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

/* Of many cycles, one that cannot be adjusted is left out, and noted in `lost`. */
static cgr_status adjust_campaigns(pool *p, const campaign_file *f, field_list *fields,
                                   pool *scratch, cgr_notices *lost)
{
    const size_t fewest_kept = 3;
    const input_file *file = f->file;
    size_t count = count_epochs(file), failed = 0;
    for (const piece *own = f->pieces; own < f->pieces + count; own++) {
        STAGE(p->ctx, share_of_step(own->epoch, count));
        cgr_status status = own->lead == own ? adjust_campaign(p, own, fields) : CGR_OK;
        if (status == CGR_OK)
            continue;
        if (!is_hopeless(status) || switched_on(file->options, CGR_SWITCH_STRICT) ||
            count - ++failed < max_size(fewest_kept, count / 2))
            return status;
        size_t line = file->epochs.rows[file->epochs.starts.items[own->epoch]].row->line;
        cgri_warn(scratch, lost, ABOUT(EPOCH_LEFT_OUT, .file = file->source.name, .line = line),
                  "the cycle from line %zu on is left out (%s)", line, cgr_context_message(p->ctx));
    }
    return scratch->status;
}

static cgr_status read_coordinates(pool *p, const input_file *file, field_list *fields)
{
    if (file->reader->read_series)
        return file->reader->read_series(p, file, fields);
    POOL(own, p->ctx);
    cgr_field *field = NULL;
    TRY(file->reader->read_field(own, file, &field));
    return cgri_add_field(p, own, &file->source, field, fields);
}

static cgr_status name_epochs(cgr_context *ctx, const field_list *fields)
{
    POOL(scratch, ctx);
    for (size_t i = 0; fields->count > 1 && i < fields->count; i++) {
        const char *numbered =
            cgri_format(scratch, "%s, epoch %zu", fields->items[i]->header.file, i);
        TRY(scratch->status);
        TRY(cgr_field_set_name(ctx, fields->items[i], numbered));
    }
    return CGR_OK;
}

static cgr_status note_own_settings(cgr_context *ctx, const input_file *file, cgr_field *field)
{
    string words = {.memory = cgri_reopen(ctx, field)};
    if (file->matrix)
        cgri_appendf(&words, "covariance %s", file->matrix->name);
    if (file->options->stored_factor > 0)
        cgri_appendf(&words, "%sa variance factor of %.15g on %zu degrees of freedom",
                     words.count ? "; " : "", file->options->stored_factor,
                     file->options->stored_redundancy);
    field->header.own_settings = words.items;
    return words.memory->status;
}

static cgr_status finish_file(cgr_context *ctx, const input_file *file, cgr_status status,
                              const field_list *fields)
{
    TRY(cgri_explain(ctx, cgri_blame(ctx, status, &file->source, 0), &file->warnings));
    TRY(name_epochs(ctx, fields));
    return fields->count ? note_own_settings(ctx, file, fields->items[0]) : CGR_OK;
}

cgr_status cgri_coordinate_fields(pool *p, const input_file *file, field_list *fields)
{
    return finish_file(p->ctx, file, read_coordinates(p, file, fields), fields);
}

cgr_status cgri_campaign_fields(pool *p, const campaign_file *f, field_list *fields, pool *scratch,
                                cgr_notices *lost)
{
    return finish_file(p->ctx, f->file, adjust_campaigns(p, f, fields, scratch, lost), fields);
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
