#include "core/context.h"

#include "core/pool.h"

#include "core/text.h"

#include <stdlib.h>

const char *cgr_version(void)
{
    return CGRI_VERSION;
}

cgr_status cgr_context_create(cgr_context **context)
{
    if (!context)
        return CGR_ERROR_ARGUMENT;
    *context = calloc(1, sizeof **context);
    if (*context && !((*context)->tally = cgri_open_tally())) {
        free(*context);
        *context = NULL;
    }
    if (!*context)
        return CGR_ERROR_MEMORY;
    (*context)->threads = 1;
    (*context)->dense_order = DENSE_COORDINATES;
    (*context)->memory_limit = cgri_machine_memory();
    return CGR_OK;
}

void cgr_context_free(cgr_context *context)
{
    if (context)
        cgri_credit(context->tally, 1);
    free(context);
}

const char *cgr_context_message(const cgr_context *context)
{
    return context ? context->message : NULL;
}

const char *cgr_context_error_point(const cgr_context *context)
{
    return context && context->point[0] ? context->point : NULL;
}

size_t cgr_context_error_observation(const cgr_context *context)
{
    return context ? context->notices[0].at.observation : 0;
}

const char *cgr_context_error_file(const cgr_context *context)
{
    return context && context->file[0] ? context->file : NULL;
}

size_t cgr_context_error_line(const cgr_context *context)
{
    return context ? context->notices[0].at.line : 0;
}

cgr_status cgr_context_set_progress(cgr_context *context, cgr_progress_callback callback,
                                    void *user)
{
    ENTER(context, true);
    context->report_progress = callback;
    context->progress_user = user;
    return CGR_OK;
}

cgr_status cgr_context_set_cancel(cgr_context *context, cgr_cancel_callback callback, void *user)
{
    ENTER(context, true);
    context->cancel = callback;
    context->cancel_user = user;
    return CGR_OK;
}

cgr_status cgr_context_set_threads(cgr_context *context, size_t threads)
{
    ENTER(context, true);
    REQUIRE(context, threads >= 1 && threads <= MAX_THREADS,
            "the number of threads must be 1 to %d", MAX_THREADS);
    context->threads = threads;
    return CGR_OK;
}

cgr_status cgr_context_set_memory_limit(cgr_context *context, size_t bytes)
{
    ENTER(context, true);
    REQUIRE(context, bytes > 0, "the memory limit must be positive");
    context->memory_limit = bytes;
    return CGR_OK;
}

static void store_error(cgr_context *ctx, const char *file, size_t line, const char *words)
{
    cgri_print(ctx->file, sizeof ctx->file, "%s", file ? file : "");
    ctx->notices[0].at.file = file ? ctx->file : NULL;
    ctx->notices[0].at.line = line;
    cgri_print_located(ctx->message, sizeof ctx->message, file, line, words);
}

void cgri_set_error(cgr_context *ctx, cgr_status status, culprit at, const char *format, ...)
{
    if (!ctx)
        return;
    char words[MESSAGE_BYTES];
    va_list arguments;
    va_start(arguments, format);
    cgri_vprint(words, sizeof words, format, arguments);
    va_end(arguments);
    at.code = at.code ? at.code : cgri_code_of(status);
    ctx->notices[0] = (notice){at, ctx->message, ctx->message, 1};
    ctx->failure = (cgr_notices){ctx->notices, 1, FAILURE_NOTICES};
    ctx->strings_used = 0;
    store_error(ctx, at.file, at.line, words);
    cgri_print(ctx->point, sizeof ctx->point, "%s", at.point ? at.point : "");
    ctx->notices[0].at.point = at.point ? ctx->point : NULL;
}

cgr_status cgri_locate(cgr_context *ctx, cgr_status status, const char *file, size_t line)
{
    if (status == CGR_OK || !file || ctx->file[0])
        return status;
    char words[MESSAGE_BYTES];
    memcpy(words, ctx->message, sizeof words);
    store_error(ctx, file, line, words);
    return status;
}

cgr_status cgri_attribute_failure(cgr_context *ctx, cgr_status status, culprit epoch)
{
    if (status == CGR_OK)
        return status;
    ctx->notices[0].at.epoch = epoch.epoch;
    if (epoch.file) {
        cgri_print(ctx->file, sizeof ctx->file, "%s", epoch.file);
        ctx->notices[0].at.file = ctx->file;
    }
    return status;
}

/* Points a string to its copy in the context. False if there is no room. */
static bool keep_string(cgr_context *ctx, const char **words)
{
    size_t size = *words ? strlen(*words) + 1 : 0;
    if (size > FAILURE_BYTES - ctx->strings_used)
        return false;
    if (size)
        *words = memcpy(ctx->strings + ctx->strings_used, *words, size);
    ctx->strings_used += size;
    return true;
}

cgr_status cgri_explain(cgr_context *ctx, cgr_status status, const cgr_notices *warnings)
{
    if (status == CGR_OK || status == CGR_ERROR_CANCELLED || ctx->failure.count > 1)
        return status; /* an inner step has kept its own, which include the earlier ones */
    for (size_t i = 0; i < warnings->count && ctx->failure.count < FAILURE_NOTICES; i++) {
        notice kept = warnings->items[i];
        if (!keep_string(ctx, &kept.message) || !keep_string(ctx, &kept.at.point) ||
            !keep_string(ctx, &kept.at.file))
            break;
        kept.words = kept.message;
        ctx->notices[ctx->failure.count++] = kept;
    }
    return status;
}

const cgr_notices *cgr_context_notices(const cgr_context *context)
{
    return context ? &context->failure : NULL;
}

cgr_status cgri_fail_file(cgr_context *ctx, const char *path, const char *verb)
{
    char reason[256];
    cgri_file_fault(reason, sizeof reason);
    return FAIL_AT(ctx, CGR_ERROR_FILE, (culprit){.file = path}, "the file cannot be %s: %s", verb,
                   reason);
}

void cgri_start_helper(const cgr_context *ctx, cgr_context *helper)
{
    *helper = (cgr_context){.threads = 1,
                            .memory_limit = ctx->memory_limit,
                            .dense_order = ctx->dense_order,
                            .tally = ctx->tally};
}

cgr_status cgri_reserve(cgr_context *ctx, double doubles, const char *job)
{
    double bytes = doubles * sizeof(double) + (double)cgri_bytes_in_use(ctx);
    if (bytes > (double)ctx->memory_limit)
        return FAIL(ctx, CGR_ERROR_MEMORY, "%s needs %.0f MB, and the memory limit is %.0f MB", job,
                    ceil(bytes / 1e6), floor((double)ctx->memory_limit / 1e6));
    return CGR_OK;
}

cgr_status cgri_copy_out(cgr_context *ctx, const double *source, size_t count, double *values,
                         size_t capacity, size_t *length)
{
    if (values && capacity < count)
        return FAIL(ctx, CGR_ERROR_CAPACITY, "the array holds %zu values, and %zu are needed",
                    capacity, count);
    if (values && source)
        COPY(values, source, count);
    if (length)
        *length = count;
    return CGR_OK;
}

bool cgri_all_finite(const double *values, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (!isfinite(values[i]))
            return false;
    return true;
}
