/* The text handle, and writing values so that they stay values in every format. */
#ifndef CGRI_REPORT_RENDER_OUTPUT_H
#define CGRI_REPORT_RENDER_OUTPUT_H

#include "core/options.h"

struct cgr_text {
    object head;
    const char *bytes;
    size_t length;
};

/* Writes a document from `result` into `out`; `scratch` lives as long as the call. */
typedef cgr_status (*text_writer)(pool *scratch, const void *result, cgr_format format,
                                  string *out);
cgr_status cgri_make_text(cgr_context *ctx, text_writer write, const void *result,
                          cgr_format format, cgr_text **text);

typedef enum {
    AS_PLAIN, /* on one line, without control characters */
    AS_JSON,
    AS_MARKUP,
    AS_CSV
} escaping;

/* Bytes that are not UTF-8, as a path may have, become U+FFFD. */
void cgri_append_escaped(string *out, const char *words, escaping how);

/* A finite number with up to 15 digits. */
void cgri_append_number(string *out, double value);

/* The columns that a text takes up, roughly. */
size_t cgri_text_width(const char *words);

#endif
