/* The text handle, and saving it. */
#include "core/pace.h"
#include "report/render/output.h"

const char *cgr_format_name(cgr_format format)
{
    static const char *const names[] = {"text", "json",    "csv",   "html",
                                        "svg",  "geojson", "table", "plan"};
    return NAME_IN(names, format);
}

cgr_status cgr_options_set_title(cgr_context *context, cgr_options *options, const char *title)
{
    ENTER(context, options);
    REQUIRE(context, !title || cgri_valid_utf8(title, strlen(title)) == strlen(title),
            "the title is not UTF-8");
    return cgri_set_word(cgri_reopen(context, options), &options->title, title);
}

cgr_status cgri_make_text(cgr_context *ctx, text_writer write, const void *result,
                          cgr_format format, cgr_text **text)
{
    REQUIRE(ctx, cgr_format_name(format), "unknown format");
    POOL(memory, ctx);
    POOL(scratch, ctx);
    string out = {.memory = memory};
    cgr_text *made = NEW(memory, cgr_text, 1);
    struct pace pace = {.pools = {memory, scratch}};
    memory->pace = scratch->pace = &pace;
    cgri_append(&out, "");
    cgri_keep_pace(&pace);
    TRY(memory->status);
    TRY(write(scratch, result, format, &out));
    TRY(scratch->status);
    TRY(memory->status);
    made->bytes = out.items;
    made->length = out.count;
    return HAND_OVER(memory, made, text);
}

const char *cgr_text_string(const cgr_text *text)
{
    return text ? text->bytes : NULL;
}

size_t cgr_text_length(const cgr_text *text)
{
    return text ? text->length : 0;
}

void cgr_text_free(cgr_text *text)
{
    cgri_release(text);
}

cgr_status cgr_text_save(cgr_context *context, const cgr_text *text, const char *path)
{
    ENTER(context, text && path);
    return cgri_save_file(path, text->bytes, text->length)
               ? CGR_OK
               : cgri_fail_file(context, path, "written");
}
