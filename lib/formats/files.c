/* Files that are read together. One of coordinates becomes its fields at once. One of observations
 * stays open, since a later file may hold more of its campaigns. */
#include "formats/campaigns.h"

typedef struct {
    object head;
    input_file file;
} held_text;

typedef struct {
    object head;
    const cgr_options *options;
    const input_file *observations; /* or NULL */
    field_list fields;              /* of coordinates */
    bool with_last;
} opened_file;

struct cgr_files {
    object head;
    LIST(const opened_file *) opened;
};

/* The bytes of a file, and of the second one with its matrix. Without a `start`, they are loaded.
 */
typedef struct {
    const char *name, *matrix_name;
    span bytes, matrix;
} given_file;

static cgr_status take_matrix(pool *p, given_file given, input_file *file)
{
    if (file->path && file->reader->matrix_suffix && !given.matrix_name) {
        const char *dot = strrchr(file->path, '.');
        size_t stem = dot && !strpbrk(dot, "/\\") ? (size_t)(dot - file->path) : strlen(file->path);
        given.matrix_name =
            cgri_format(p, "%.*s%s", (int)stem, file->path, file->reader->matrix_suffix);
    }
    source *matrix = NEW(p, source, 1);
    TRY(p->status);
    if (!given.matrix_name)
        return CGR_OK;
    TRY(given.matrix.start ? CGR_OK : cgri_load(p, given.matrix_name, &given.matrix));
    file->matrix = matrix;
    return cgri_decode(p, given.matrix_name, given.matrix, file->options, matrix);
}

static cgr_status check_extras(cgr_context *ctx, const input_file *file)
{
    REQUIRE(ctx, !file->matrix || file->reader->takes_matrix,
            "this format holds its own covariance, and takes no second file");
    REQUIRE(ctx, file->options->stored_factor == 0 || file->reader->takes_matrix,
            "this format states its own precision, and takes no variance factor");
    REQUIRE(ctx, !plans_sights(file->options) || file->reader->read_network,
            "stations need their points as a table, or as gama-local input without observations");
    return CGR_OK;
}

/* Nothing of `given` or of the options is needed afterwards. */
static cgr_status open_file(pool *p, given_file given, const cgr_options *options, input_file *file)
{
    bool is_path = !given.bytes.start;
    const char *name = cgri_duplicate_string(p, given.name);
    options = cgri_copy_options(p, cgri_options_or_defaults(options));
    TRY(p->status);
    TRY(is_path ? cgri_load(p, name, &given.bytes) : CGR_OK);
    TRY(cgri_recognise(p, name, given.bytes, options, false, file));
    file->path = is_path ? name : NULL;
    TRY(take_matrix(p, given, file));
    TRY(file->reader->find_epochs ? file->reader->find_epochs(p, file) : CGR_OK);
    return cgri_blame(p->ctx, check_extras(p->ctx, file), &file->source, 0);
}

/* The text of a file of coordinates is let go at once, for that of a matrix can be large. */
static cgr_status add_file(cgr_context *ctx, cgr_files *files, given_file given, bool with_last,
                           const cgr_options *options)
{
    POOL(text, ctx);
    POOL(memory, ctx);
    opened_file *made = NEW(memory, opened_file, 1);
    held_text *held = NEW(text, held_text, 1);
    TRY(memory->status);
    TRY(text->status);
    TRY(open_file(text, given, options, &held->file));
    bool has_observations = held->file.reader->read_network;
    if (with_last &&
        !(has_observations && files->opened.count && END(files->opened)[-1]->observations))
        return FAIL_AT(ctx, CGR_ERROR_FORMAT, ABOUT(CAMPAIGNS, .file = given.name),
                       "it is to join the file before it, but only two files of observations can "
                       "be adjusted together");
    *made = (opened_file){.options = cgri_copy_options(memory, held->file.options),
                          .observations = has_observations ? &held->file : NULL,
                          .with_last = with_last};
    OWNED held_text *kept = NULL;
    TRY(has_observations ? HAND_OVER(text, held, &kept) : CGR_OK);
    cgri_keep(memory, kept);
    TRY(memory->status);
    TRY(kept ? CGR_OK : cgri_coordinate_fields(memory, &held->file, &made->fields));
    OWNED opened_file *handle = NULL;
    TRY(HAND_OVER(memory, made, &handle));
    pool *list = cgri_reopen(ctx, files);
    cgri_keep(list, handle);
    TRY(list->status);
    return PUSH(list, files->opened, handle);
}

cgr_status cgr_files_create(cgr_context *context, cgr_files **files)
{
    ENTER_MAKING(context, files, true);
    POOL(memory, context);
    cgr_files *made = NEW(memory, cgr_files, 1);
    return HAND_OVER(memory, made, files);
}

void cgr_files_free(cgr_files *files)
{
    cgri_release(files);
}

cgr_status cgr_files_read(cgr_context *context, cgr_files *files, const char *path,
                          const char *matrix_path, int with_last, const cgr_options *options)
{
    ENTER(context, files && path);
    return add_file(context, files, (given_file){.name = path, .matrix_name = matrix_path},
                    with_last, options);
}

cgr_status cgr_files_parse(cgr_context *context, cgr_files *files, const char *name,
                           const void *bytes, size_t size, const void *matrix, size_t matrix_size,
                           int with_last, const cgr_options *options)
{
    ENTER(context, files && name && bytes && (matrix || !matrix_size));
    POOL(scratch, context);
    given_file given = {name,
                        matrix ? cgri_format(scratch, "the matrix of %s", name) : NULL,
                        {bytes, size},
                        {matrix, matrix_size}};
    TRY(scratch->status);
    return add_file(context, files, given, with_last, options);
}

static cgr_status add_notices(cgr_context *ctx, cgr_field *field, const cgr_notices *warnings)
{
    pool *memory = cgri_reopen(ctx, field);
    copy_notices(memory, &field->warnings, warnings);
    return memory->status;
}

/* The first field of a file tells of its cycles that are left out. The other notices go to the
 * first field that is made here. */
static cgr_status make_fields(pool *p, const cgr_files *files, const campaign_file *joined,
                              field_list *fields)
{
    POOL(scratch, p->ctx);
    cgr_notices warnings = {0};
    cgr_field *first = NULL;
    for (size_t i = 0; i < files->opened.count; i++) {
        STAGE(p->ctx, share_of_step(i, files->opened.count));
        field_list own = files->opened.items[i]->fields;
        cgr_notices lost = {0};
        TRY(joined[i].file ? cgri_campaign_fields(p, &joined[i], &own, scratch, &lost) : CGR_OK);
        if (lost.count && own.count)
            TRY(add_notices(p->ctx, own.items[0], &lost));
        else
            copy_notices(scratch, &warnings, &lost);
        copy_notices(scratch, &warnings, &joined[i].warnings);
        first = !first && joined[i].file && own.count ? own.items[0] : first;
        for (size_t k = 0; k < own.count; k++) {
            cgri_keep(p, joined[i].file ? NULL : own.items[k]);
            TRY(PUSH(p, *fields, own.items[k]));
        }
    }
    TRY(scratch->status);
    TRY(p->status);
    return first ? add_notices(p->ctx, first, &warnings) : CGR_OK;
}

cgr_status cgr_files_epochs(cgr_context *context, const cgr_files *files, cgr_epochs **epochs)
{
    ENTER_MAKING(context, epochs, files);
    REQUIRE(context, files->opened.count, "no file was added");
    POOL(memory, context);
    POOL(scratch, context);
    cgr_epochs *made = NEW(memory, cgr_epochs, 1);
    campaign_file *joined = NEW(scratch, campaign_file, files->opened.count);
    TRY(memory->status);
    TRY(scratch->status);
    for (size_t i = 0; i < files->opened.count; i++)
        joined[i] = (campaign_file){.file = files->opened.items[i]->observations,
                                    .with_last = files->opened.items[i]->with_last};
    made->options = cgri_copy_options(memory, files->opened.items[0]->options);
    TRY(cgri_find_campaigns(scratch, joined, files->opened.count));
    TRY(make_fields(memory, files, joined, &made->fields));
    return HAND_OVER(memory, made, epochs);
}

cgr_status cgr_epochs_parse(cgr_context *context, const char *name, const void *bytes, size_t size,
                            const void *matrix, size_t matrix_size, const cgr_options *options,
                            cgr_epochs **epochs)
{
    ENTER_MAKING(context, epochs, name && bytes && (matrix || !matrix_size));
    OWNED cgr_files *files = NULL;
    TRY(cgr_files_create(context, &files));
    TRY(cgr_files_parse(context, files, name, bytes, size, matrix, matrix_size, false, options));
    return cgr_files_epochs(context, files, epochs);
}

cgr_status cgr_epochs_read(cgr_context *context, const char *path, const char *matrix_path,
                           const cgr_options *options, cgr_epochs **epochs)
{
    ENTER_MAKING(context, epochs, path);
    OWNED cgr_files *files = NULL;
    TRY(cgr_files_create(context, &files));
    TRY(cgr_files_read(context, files, path, matrix_path, false, options));
    return cgr_files_epochs(context, files, epochs);
}
