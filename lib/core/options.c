#include "core/options.h"

#include "core/ids.h"
#include "core/settings.h"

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

/* The pointers and the ids are one allocation, which a setter can free. */
static string_list pack_ids(pool *p, const char *const *ids, size_t count)
{
    size_t bytes = count * sizeof *ids;
    for (size_t i = 0; i < count; i++)
        bytes += strlen(ids[i]) + 1;
    const char **items = count ? cgri_allocate(p, bytes, 1) : NULL;
    if (!items)
        return (string_list){0};
    char *next = (char *)(items + count);
    for (size_t i = 0; i < count; next += strlen(ids[i++]) + 1)
        items[i] = memcpy(next, ids[i], strlen(ids[i]) + 1);
    return (string_list){items, count, count};
}

number_list cgri_copy_numbers(pool *p, number_list numbers)
{
    return (number_list){numbers.count ? DUPLICATE(p, numbers.items, numbers.count) : NULL,
                         numbers.count};
}

/* Points a member to a copy of what it points to. */
static void own_setting(pool *p, setting_kind kind, void *member)
{
    if (kind == HOLDS_IDS)
        *(string_list *)member =
            pack_ids(p, ((string_list *)member)->items, ((string_list *)member)->count);
    else if (kind == HOLDS_NUMBERS)
        *(number_list *)member = cgri_copy_numbers(p, *(number_list *)member);
    else if (kind == HOLDS_WORD)
        *(const char **)member = cgri_duplicate_string(p, *(const char **)member);
}

static cgr_options *copy_as_they_are(pool *p, const cgr_options *options)
{
    options = cgri_options_or_defaults(options);
    cgr_options *copy = DUPLICATE(p, options, 1);
    if (!copy)
        return NULL;
    for (cgr_setting setting = 0; cgri_setting_traits(setting); setting++)
        own_setting(p, cgri_setting_traits(setting)->kind,
                    (char *)copy + cgri_setting_traits(setting)->place);
    return copy;
}

cgr_status cgri_check_pairs(cgr_context *ctx, const cgr_options *options)
{
    return options && options->check_pairs ? options->check_pairs(ctx, options) : CGR_OK;
}

cgr_options *cgri_copy_options(pool *p, const cgr_options *options)
{
    if (p->status == CGR_OK)
        p->status = cgri_check_pairs(p->ctx, options);
    return copy_as_they_are(p, options);
}

cgr_status cgri_set_numbers(pool *p, number_list *list, number_list numbers)
{
    number_list copy = cgri_copy_numbers(p, numbers);
    TRY(p->status);
    cgri_discard(p, list->items);
    *list = copy;
    return CGR_OK;
}

cgr_status cgri_set_word(pool *p, const char **word, const char *words)
{
    const char *copy = cgri_duplicate_string(p, words);
    TRY(p->status);
    cgri_discard(p, *word);
    *word = copy;
    return CGR_OK;
}

cgr_status cgri_set_id_list(cgr_context *ctx, cgr_options *options, string_list *list,
                            const char *const *ids, size_t count)
{
    TRY(cgri_check_ids(ctx, ids, count));
    pool *memory = cgri_reopen(ctx, options);
    string_list copy = pack_ids(memory, ids, count);
    TRY(memory->status);
    cgri_discard(memory, (const void *)list->items);
    *list = copy;
    return CGR_OK;
}

cgr_status cgri_check_length(cgr_context *ctx, double length, const char *name)
{
    REQUIRE(ctx, length >= 0 && length <= LARGEST_LENGTH, "%s must be 0 to %g m", name,
            LARGEST_LENGTH);
    return CGR_OK;
}

cgr_status cgr_options_clone(cgr_context *context, const cgr_options *options, cgr_options **clone)
{
    ENTER_MAKING(context, clone, true);
    POOL(memory, context);
    cgr_options *made = copy_as_they_are(memory, options);
    return HAND_OVER(memory, made, clone);
}

cgr_status cgr_options_create(cgr_context *context, cgr_options **options)
{
    ENTER_MAKING(context, options, true);
    return cgr_options_clone(context, NULL, options);
}

void cgr_options_free(cgr_options *options)
{
    cgri_release(options);
}
