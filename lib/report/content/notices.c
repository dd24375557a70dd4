/* A list of notices by itself, as for a failure. */
#include "report/render/json.h"

static cgr_status write_report(pool *p, const void *result, cgr_format format, string *out)
{
    if (format != CGR_FORMAT_JSON)
        return FAIL(p->ctx, CGR_ERROR_UNSUPPORTED, "notices have no report in the format '%s'",
                    cgr_format_name(format));
    json j = cgri_json_begin(out, result);
    cgri_json_close(&j, '}');
    return CGR_OK;
}

cgr_status cgr_notices_report(cgr_context *context, const cgr_notices *notices, cgr_format format,
                              cgr_text **text)
{
    ENTER_MAKING(context, text, notices);
    return cgri_make_text(context, write_report, notices, format, text);
}
