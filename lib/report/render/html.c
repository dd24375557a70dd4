/* A document as one page that needs no other file, and its figures as one drawing. */
#include "report/render/document.h"

/* On a narrow screen a table scrolls by itself and a figure shrinks; on paper neither is cut. */
static const char STYLE[] =
    "body{font:15px/1.45 system-ui,sans-serif;color:#111;background:#fff;max-width:60em;"
    "margin:2em auto;padding:0 1em;print-color-adjust:exact}\n"
    "h1{font-size:1.5em}h2{font-size:1.15em;margin:1.6em 0 .4em;break-after:avoid}\n"
    ".verdict{font-size:1.25em;font-weight:600;border-left:5px solid;padding:.3em .7em}\n"
    ".urgent{font-weight:700;color:#c2270b}.wide{overflow-x:auto}\n"
    "table{border-collapse:collapse;font-size:.9em;font-variant-numeric:tabular-nums}\n"
    "th,td{padding:.15em .5em;text-align:left;vertical-align:top;border-bottom:1px solid #ddd}\n"
    "th{border-bottom:2px solid #111;vertical-align:bottom}.n{text-align:right}\n"
    "td.n,.wide td:first-child{white-space:nowrap}small{display:block;color:#555;font-weight:400}\n"
    "tr{break-inside:avoid}tr.marked{font-weight:700;background:#fdece7}\n"
    "h1,p,li,figcaption{overflow-wrap:anywhere}figure{margin:1.2em 0;break-inside:avoid}\n"
    "figcaption,.note,footer{font-size:.88em;color:#444}footer{margin-top:2em}\n"
    "svg{max-width:100%;height:auto}p{margin:.45em 0}summary{font-weight:600;cursor:pointer}\n"
    "@page{size:A4;margin:15mm}\n"
    "@media print{body{margin:0;padding:0;max-width:none;font-size:10pt}table{font-size:7.5pt}"
    "th,td{padding:.1em .35em}.wide{overflow:visible}.wide td:first-child{white-space:normal}"
    "svg{max-height:21cm}details:not([open]){display:none}}\n";

static void append_element(string *out, const char *tag, const char *attributes, const char *words)
{
    cgri_appendf(out, "<%s%s>", tag, attributes);
    cgri_append_escaped(out, words, AS_MARKUP);
    cgri_appendf(out, "</%s>%s", tag, tag[0] == 't' ? "" : "\n");
}

static void open_svg(string *out, const char *attributes, double width, double height)
{
    cgri_appendf(out,
                 "<svg%s width=\"%.0f\" height=\"%.0f\" viewBox=\"0 0 %.0f %.0f\" role=\"img\" "
                 "font-family=\"DejaVu Sans,Verdana,sans-serif\" font-size=\"11\">\n",
                 attributes, width, height, width, height);
}

static void append_cell(pool *p, const cell *c, bool numeric, string *out)
{
    cgri_append(out, numeric ? "<td class=\"n\">" : "<td>");
    cgri_append_escaped(out, cgri_cell_text(p, c), AS_MARKUP);
    if (c->has_second && isfinite(c->second))
        cgri_appendf(out, "<small>%s</small>",
                     cgri_cell_text(p, &(cell){NULL, c->second, .decimals = c->decimals}));
    cgri_append(out, "</td>");
}

static void append_table(pool *p, const section *s, string *out)
{
    size_t columns = s->columns.count;
    bool *numeric = NEW(p, bool, columns);
    cgri_append(out, "<div class=\"wide\"><table><thead><tr>");
    for (size_t k = 0; numeric && k < columns; k++) {
        numeric[k] = is_numeric_column(s, k);
        append_element(out, "th", numeric[k] ? " class=\"n\"" : "", s->columns.items[k]);
    }
    cgri_append(out, "</tr></thead><tbody>\n");
    for (size_t row = 0; numeric && row < s->marked.count; row++) {
        cgri_append(out, s->marked.items[row] ? "<tr class=\"marked\">" : "<tr>");
        for (size_t k = 0; k < columns; k++)
            append_cell(p, &s->cells.items[row * columns + k], numeric[k], out);
        cgri_append(out, "</tr>\n");
    }
    cgri_append(out, "</tbody></table></div>\n");
}

static void append_warnings(const cgr_notices *warnings, string *out)
{
    if (!warnings || !warnings->count)
        return;
    cgri_append(out, "<h2>Warnings</h2>\n<ul>\n");
    for (size_t i = 0; i < warnings->count; i++)
        append_element(out, "li", "", notice_message(warnings, i));
    cgri_append(out, "</ul>\n");
}

static void append_sections(const document *d, bool leading, string *out)
{
    for (const section *s = d->sections.items; s < END(d->sections); s++) {
        if (s->leads != leading || (!s->cells.count && !s->note))
            continue;
        append_element(out, "h2", "", s->heading);
        if (s->cells.count)
            append_table(d->memory, s, out);
        if (s->note)
            append_element(out, "p", " class=\"note\"", s->note);
    }
}

static void append_figures(const document *d, bool folded, string *out)
{
    bool any = false;
    for (const figure *f = d->figures.items; f < END(d->figures); f++) {
        if (f->folded != folded)
            continue;
        if (folded && !any)
            cgri_append(out, "<details><summary>The other charts</summary>\n");
        any = true;
        cgri_append(out, "<figure>\n");
        open_svg(out, "", f->width, f->height);
        cgri_appendf(out, "%s</svg>\n", f->content);
        append_element(out, "figcaption", "", f->caption);
        cgri_append(out, "</figure>\n");
    }
    cgri_append(out, folded && any ? "</details>\n" : "");
}

void cgri_render_html(const document *d, string *out)
{
    cgri_append(out, "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n<meta "
                     "name=\"viewport\" content=\"width=device-width,initial-scale=1\">\n");
    append_element(out, "title", "", d->title);
    cgri_appendf(out, "\n<style>\n%s</style>\n</head>\n<body>\n", STYLE);
    append_element(out, "h1", "", d->title);
    append_element(out, "p", " class=\"verdict\"", d->verdict);
    for (size_t i = 0; i < d->remarks.count; i++)
        append_element(out, "p", i < d->urgent ? " class=\"urgent\"" : "", d->remarks.items[i]);
    append_sections(d, true, out);
    append_warnings(d->warnings, out);
    append_figures(d, false, out);
    append_figures(d, true, out);
    append_sections(d, false, out);
    cgri_appendf(out, "<footer>Computed with libcongruence %s.</footer>\n</body>\n</html>\n",
                 cgr_version());
}

void cgri_render_svg(const document *d, string *out)
{
    double width = 0, height = 0, top = 0;
    for (size_t i = 0; i < d->figures.count; i++) {
        width = fmax(width, d->figures.items[i].folded ? 0 : d->figures.items[i].width);
        height += d->figures.items[i].folded ? 0 : d->figures.items[i].height;
    }
    open_svg(out, " xmlns=\"http://www.w3.org/2000/svg\"", width, height);
    append_element(out, "title", "", d->verdict);
    cgri_append(out, "\n<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n");
    for (const figure *f = d->figures.items; f < END(d->figures); f++) {
        if (f->folded)
            continue;
        cgri_appendf(out, "<g transform=\"translate(0 %.0f)\">\n", top);
        append_element(out, "desc", "", f->caption);
        cgri_appendf(out, "%s</g>\n", f->content);
        top += f->height;
    }
    cgri_append(out, "</svg>\n");
}
