/* Keeps an output from replacing a survey, as a wildcard after the option for an output would. */
#include "formats/readers.h"
#include "report/content/reports.h"

/* The beginnings of the outputs that no reader takes as a survey. */
static const char *const RESULTS[] = {
    "{",         "<!DOCTYPE html", "<svg",         "point,verdict,",
    "point,MDD", "part,quantity,", "figure,value", "point,group,part,unit,since,"};

static const char *const SAVED[] = {FIELD_FORMAT, SERIES_FORMAT};

static bool is_plan(span text)
{
    return starts_with(text, PLAN_TABLE) || starts_with(text, PLAN_XML);
}

/* What was saved, a plan, or the coordinates of an adjustment, may replace its own kind. */
static bool is_own(span earlier, const cgr_text *text)
{
    const char *end = memchr(earlier.start, '\n', earlier.length);
    bool lists_points = starts_with(earlier, "point,") && end && end - earlier.start > 6 &&
                        starts_with((span){end - 6, 6}, ",role\r");
    for (size_t i = 0; i < COUNT_OF(RESULTS); i++)
        if (starts_with(earlier, RESULTS[i]))
            return true;
    for (size_t i = 0; i < COUNT_OF(SAVED); i++)
        if (starts_with(earlier, SAVED[i]))
            return starts_with((span){text->bytes, text->length}, SAVED[i]);
    if (is_plan(earlier))
        return is_plan((span){text->bytes, text->length});
    return lists_points && starts_with(span_of(text->bytes), "point,") &&
           !strncmp(text->bytes + strcspn(text->bytes, "\r") - 5, ",role", 5);
}

/* An earlier result may be long, and its first line tells. */
static bool begins_as_own(const char *path, const cgr_text *text)
{
    char beginning[1024];
    size_t size = 0;
    int file = cgri_open_file(path, &size);
    bool read = file >= 0 && cgri_read_file(file, beginning, sizeof beginning, &size);
    if (file >= 0)
        cgri_close_file(file);
    return read && is_own((span){beginning, size}, text);
}

cgr_status cgr_text_check_target(cgr_context *context, const cgr_text *text, const char *path)
{
    ENTER(context, text && path);
    cgr_context quiet; /* the failures of reading are no news to the caller */
    cgri_start_helper(context, &quiet);
    POOL(scratch, &quiet);
    input_file file;
    span earlier;
    if (!cgri_would_replace(path) || begins_as_own(path, text) ||
        cgri_load(scratch, path, &earlier) != CGR_OK)
        return scratch->status == CGR_OK ? CGR_OK
                                         : FAIL(context, scratch->status, "%s", quiet.message);
    cgr_status status = cgri_recognise(scratch, path, earlier, NULL, false, &file);
    bool has_numbers = false;
    for (const table_row *row = file.table.rows.items; row < END(file.table.rows); row++)
        has_numbers |= cgri_has_number(row);
    if (status == CGR_OK || has_numbers || status == CGR_ERROR_UNSUPPORTED ||
        status == CGR_ERROR_MEMORY || cgr_notices_code(&quiet.failure, 0) == CGR_CODE_SHEET)
        return FAIL_AT(context, CGR_ERROR_FILE, ABOUT(KEPT_FILE, .file = path),
                       "the file reads as a survey, and is not replaced; remove it first, or name "
                       "another output");
    return CGR_OK;
}
