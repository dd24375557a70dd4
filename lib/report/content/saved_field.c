/* Writes the library's own format. Seventeen digits bring every double back bit for bit. */
#include "formats/readers.h"
#include "report/render/output.h"

static void append_quoted(string *out, const char *key, const char *words)
{
    cgri_appendf(out, "%s\"", key);
    cgri_append_escaped(out, words, AS_PLAIN);
    cgri_append(out, "\"\n");
}

static void append_warning(string *out, const notice *n)
{
    cgri_append(out, "warning \"");
    if (n->at.code != CGR_CODE_SAVED_WARNING)
        cgri_appendf(out, "[%s] ", cgr_code_name(n->at.code));
    cgri_append_escaped(out, n->message, AS_PLAIN);
    cgri_append(out, "\"\n");
}

static void write_header(const cgr_field *field, string *out)
{
    const field_header *h = &field->header;
    cgri_appendf(out, FIELD_FORMAT " %d\n",
                 field->blocks || h->has_level ? BLOCK_FIELD_VERSION : FULL_FIELD_VERSION);
    if (h->name)
        append_quoted(out, "name ", h->name);
    if (h->axes)
        append_quoted(out, "axes ", cgr_axes_name(h->axes));
    if (!isnan(h->time))
        cgri_appendf(out, "time %.17g\n", h->time);
    cgri_appendf(out, "adjustment %zu %zu %.17g\n", h->observations, h->redundancy,
                 h->sum_of_squares);
    if (h->has_level)
        cgri_appendf(out, "level %.17g\n", h->level);
    if (h->defect_known)
        cgri_appendf(out, "datum %zu %u\n", h->defect, h->freedoms);
    for (size_t i = 0; i < field->warnings.count; i++)
        append_warning(out, &field->warnings.items[i]);
    cgri_appendf(out, "points %zu %zu\n", field->count, field->dim);
}

static cgr_status write_field(pool *p, const void *result, cgr_format format, string *out)
{
    (void)format;
    const cgr_field *field = result;
    size_t n = field->count * field->dim, order = field->blocks && !field->normals ? field->dim : n,
           expected = 25 * (n * (order + 3) / 2);
    if (field->header.lacks_deviations)
        return FAIL_AT(p->ctx, CGR_ERROR_UNSUPPORTED, ABOUT(NO_DEVIATION),
                       "a field without deviations cannot be saved");
    if (expected > MAX_FILE_BYTES)
        return FAIL(p->ctx, CGR_ERROR_UNSUPPORTED,
                    "a field of %zu coordinates makes a file too large to read back", n);
    TRY(cgri_explicit_field(p, field, &field));
    const double *entries = field->blocks ? field->blocks : field->covariance;
    TRY(RESERVE(out->memory, *out, expected + 4096));
    write_header(field, out);
    for (size_t i = 0; i < n; i++) {
        cgri_appendf(out, "%.17g ", field->coordinates[i]);
        if (i % field->dim + 1 == field->dim)
            cgri_appendf(out, "\"%s\"\n", field->ids.names.items[i / field->dim]);
    }
    cgri_append(out, field->blocks ? "blocks\n" : "covariance\n");
    for (size_t i = 0; i < n; i++) {
        TRY(cgri_checkpoint(p->ctx, "writing the field", square((double)i / (double)n)));
        for (size_t j = 0; j <= i % order; j++)
            cgri_appendf(out, "%.17g%c", entries[i * order + j], j < i % order ? ' ' : '\n');
    }
    cgri_append(out, "end\n");
    return CGR_OK;
}

cgr_status cgr_field_write(cgr_context *context, const cgr_field *field, cgr_text **text)
{
    ENTER_MAKING(context, text, field);
    return cgri_make_text(context, write_field, field, CGR_FORMAT_TEXT, text);
}
