#include "core/options.h"

#include "core/ids.h"

static const cgr_options DEFAULTS = {.alpha = 0.05,
                                     .alpha0 = 0.001,
                                     .refraction = 0.13,
                                     .groups = 1,
                                     .directions = 8,
                                     .seed = 1,
                                     .runs = 1000,
                                     .simulated = {1, 1}};

const cgr_options *cgri_options_or_defaults(const cgr_options *options)
{
    return options ? options : &DEFAULTS;
}

static string_list copy_list(pool *p, const string_list *list)
{
    string_list copy = {0};
    cgri_list_extend(p, &copy, list->items, list->count);
    return copy;
}

cgr_options *cgri_copy_options(pool *p, const cgr_options *options)
{
    options = cgri_options_or_defaults(options);
    cgr_options *copy = DUPLICATE(p, options, 1);
    if (!copy)
        return NULL;
    copy->datum = copy_list(p, &options->datum);
    copy->excluded = copy_list(p, &options->excluded);
    copy->reference = copy_list(p, &options->reference);
    if (options->time_count)
        copy->times = DUPLICATE(p, options->times, options->time_count);
    if (options->profile.value_count)
        copy->profile.values = DUPLICATE(p, options->profile.values, options->profile.value_count);
    for (size_t i = 0; i < READING_COUNT; i++)
        copy->reading[i] = cgri_duplicate_string(p, options->reading[i]);
    return copy;
}

cgr_status cgri_set_id_list(cgr_context *ctx, cgr_options *options, string_list *list,
                            const char *const *ids, size_t count)
{
    TRY(cgri_check_ids(ctx, ids, count));
    pool *memory = cgri_reopen(ctx, options);
    string_list copy = {0};
    cgri_list_extend(memory, &copy, ids, count);
    TRY(memory->status);
    *list = copy;
    return CGR_OK;
}

cgr_status cgri_check_length(cgr_context *ctx, double length, const char *name)
{
    REQUIRE(ctx, length >= 0 && length <= LARGEST_LENGTH, "%s must be 0 to %g m", name,
            LARGEST_LENGTH);
    return CGR_OK;
}

cgr_status cgr_options_create(cgr_context *context, cgr_options **options)
{
    ENTER_MAKING(context, options, true);
    POOL(memory, context);
    cgr_options *made = cgri_copy_options(memory, NULL);
    TRY(memory->status);
    *options = cgri_adopt(memory, made);
    return CGR_OK;
}

void cgr_options_free(cgr_options *options)
{
    cgri_release(options);
}
