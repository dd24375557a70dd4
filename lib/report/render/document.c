/* Building a document, and its text and CSV. */
#include "report/render/document.h"

#include "core/pace.h"

enum {
    LINE_WIDTH = 96
};

static section *current(document *d)
{
    return d->memory->status == CGR_OK ? &d->sections.items[d->sections.count - 1] : &d->spare;
}

void cgri_remark(document *d, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *words = cgri_vformat(d->memory, format, arguments);
    va_end(arguments);
    (void)PUSH(d->memory, d->remarks, words);
}

section *cgri_section(document *d, const char *heading)
{
    (void)PUSH(d->memory, d->sections, (section){.heading = heading});
    return current(d);
}

static void append_csv_cell(string *out, cell c, bool last)
{
    if (c.words)
        cgri_append_escaped(out, c.words, AS_CSV);
    else if (isfinite(c.value))
        cgri_append_number(out, c.value);
    cgri_append(out, last ? "\r\n" : ",");
}

/* CSV needs no widths, so it is written as it comes, and a long table is never held. */
static void flush_csv(const document *d, section *s)
{
    size_t columns = s->columns.count;
    for (size_t k = 0; s->is_main && s->rows == 1 && k < columns; k++)
        append_csv_cell(d->out, (cell){.words = s->columns.items[k]}, k + 1 == columns);
    for (size_t k = 0; s->is_main && columns && k < s->cells.count; k++)
        append_csv_cell(d->out, s->cells.items[k], k % columns + 1 == columns);
    s->cells.count = 0;
}

void cgri_row(document *d, bool marked)
{
    section *s = current(d);
    if (is_csv(d))
        flush_csv(d, s);
    else
        (void)PUSH(d->memory, s->marked, marked);
    s->rows++;
}

bool cgri_in_first_row(document *d)
{
    return current(d)->rows == 1;
}

static void add_cell(document *d, const char *header, cell next)
{
    section *s = current(d);
    if (s->rows == 1)
        (void)PUSH(d->memory, s->columns, header);
    (void)PUSH(d->memory, s->cells, next);
    count_work(d->memory, sizeof next);
}

void cgri_words(document *d, const char *header, const char *words)
{
    add_cell(d, header, (cell){.words = words ? words : ""});
}

void cgri_number(document *d, const char *header, double value, int decimals)
{
    add_cell(d, header, (cell){NULL, value, .decimals = decimals});
}

void cgri_two_numbers(document *d, const char *header, double value, double second, int decimals)
{
    add_cell(d, header, (cell){NULL, value, decimals, true, (float)second});
}

void cgri_millimetres(document *d, const char *header, double metres)
{
    cgri_number(d, header, 1000 * metres, d->decimals);
}

int cgri_decimals_for(double deviation)
{
    return deviation < 5e-6 ? 4 : deviation < 5e-5 ? 3 : deviation < 1e-3 ? 2 : 1;
}

const char *cgri_cell_text(pool *p, const cell *c)
{
    if (c->words || !isfinite(c->value))
        return c->words ? c->words : "-";
    if (c->decimals == SIGNIFICANT)
        return c->value > 0 && c->value < 1e-99
                   ? "0"
                   : cgri_format(p,
                                 fabs(c->value) >= 999.5 && fabs(c->value) < 1e9 ? "%.0f" : "%.3g",
                                 c->value);
    return cgri_format(p, "%.*f", c->decimals,
                       fabs(c->value) < 0.5 * pow(10, -c->decimals) ? 0 : c->value);
}

static void append_wrapped(pool *p, const char *words, string *out)
{
    string line = {.memory = p};
    cgri_append_escaped(&line, words, AS_PLAIN);
    for (size_t at = 0, start = 0, blank = 0; at < line.count; at++) {
        blank = line.items[at] == ' ' ? at : blank;
        if (at - start >= LINE_WIDTH && blank > start) {
            line.items[blank] = '\n';
            start = blank + 1;
        }
    }
    cgri_append_bytes(out, line.items, line.count);
    cgri_append(out, "\n");
}

static void append_padded(const char *words, size_t width, bool right, string *out)
{
    int padding = (int)(width - cgri_text_width(words));
    cgri_appendf(out, "%*s", 2 + (right ? padding : 0), "");
    cgri_append_escaped(out, words, AS_PLAIN);
    cgri_appendf(out, "%*s", right ? 0 : padding, "");
}

static void append_table(pool *p, const section *s, string *out)
{
    size_t columns = s->columns.count, total = columns + s->cells.count;
    ASSUME(columns > 0);
    const char **texts = NEW(p, const char *, total);
    size_t *widths = NEW(p, size_t, columns);
    for (size_t k = 0; k < total && p->status == CGR_OK; k++) {
        texts[k] =
            k < columns ? s->columns.items[k] : cgri_cell_text(p, &s->cells.items[k - columns]);
        widths[k % columns] = max_size(widths[k % columns], cgri_text_width(texts[k]));
    }
    bool *right = NEW(p, bool, columns);
    for (size_t k = 0; k < total && p->status == CGR_OK; k++) {
        right[k % columns] = k < columns ? is_numeric_column(s, k) : right[k % columns];
        append_padded(texts[k], widths[k % columns], right[k % columns], out);
        if (k % columns + 1 < columns)
            continue;
        while (out->count && out->items[out->count - 1] == ' ')
            out->count--;
        cgri_append(out, "\n");
    }
}

static void render_text(const document *d, string *out)
{
    append_wrapped(d->memory, d->verdict, out);
    for (size_t i = 0; i < d->remarks.count; i++)
        append_wrapped(d->memory, d->remarks.items[i], out);
    for (const section *s = d->sections.items; s < END(d->sections); s++) {
        if (!s->cells.count && !s->note)
            continue;
        cgri_append(out, "\n");
        append_wrapped(d->memory, s->heading, out);
        if (s->cells.count)
            append_table(d->memory, s, out);
        if (s->note)
            append_wrapped(d->memory, s->note, out);
    }
}

cgr_status cgri_render(const document *d)
{
    string *out = d->out;
    TRY(d->memory->status);
    if (d->format == CGR_FORMAT_TEXT)
        render_text(d, out);
    else if (d->format == CGR_FORMAT_HTML)
        cgri_render_html(d, out);
    else if (d->format == CGR_FORMAT_SVG && d->figures.count)
        cgri_render_svg(d, out);
    for (size_t i = 0; is_csv(d) && i < d->sections.count; i++)
        flush_csv(d, &d->sections.items[i]);
    TRY(d->memory->status);
    TRY(out->memory->status);
    if (!out->count)
        return FAIL(d->memory->ctx, CGR_ERROR_UNSUPPORTED,
                    "this result has no report in the format '%s'", cgr_format_name(d->format));
    return CGR_OK;
}
