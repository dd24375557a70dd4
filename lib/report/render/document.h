/* A report for people, before it has a format. Failures stay in the pool. */
#ifndef CGRI_REPORT_RENDER_DOCUMENT_H
#define CGRI_REPORT_RENDER_DOCUMENT_H

#include "report/render/output.h"

typedef struct {
    const char *words; /* or NULL for a number */
    double value;
    int decimals; /* or SIGNIFICANT */
    bool has_second;
    float second; /* on a page it stands below the value */
} cell;

enum {
    SIGNIFICANT = -1
};

/* A picture: the content of an svg element. */
typedef struct {
    double width, height;
    const char *content, *caption;
    bool folded; /* on a page it shows on request, after the others */
} figure;

typedef struct {
    const char *heading, *note; /* either may be NULL */
    LIST(const char *) columns;
    size_t rows;
    LIST(cell) cells;
    LIST(bool) marked; /* by row */
    bool is_main;      /* the table that CSV holds */
    bool leads;        /* on a page it comes before the figures */
} section;

typedef struct {
    pool *memory;
    string *out;
    cgr_format format;
    const char *title, *verdict;
    string_list remarks;
    size_t urgent; /* the first of them, which stand out */
    LIST(figure) figures;
    LIST(section) sections;
    const cgr_notices *warnings;
    int decimals;   /* of millimetres */
    bool has_table; /* it is the client's table, which is written as CSV */
    section spare;  /* takes what follows a failure */
} document;

/* A sentence below the verdict. */
void cgri_remark(document *d, const char *format, ...) PRINTF_LIKE(2);

/* What follows goes to this section. */
section *cgri_section(document *d, const char *heading);
void cgri_row(document *d, bool marked);

/* A cell comes with the header of its column, which is taken from the first row. */
void cgri_words(document *d, const char *header, const char *words);
void cgri_number(document *d, const char *header, double value, int decimals);
void cgri_two_numbers(document *d, const char *header, double value, double second, int decimals);
void cgri_millimetres(document *d, const char *header, double metres);

/* A formatted header. It costs nothing after the first row. */
#define HEADER(d, ...) (cgri_in_first_row(d) ? cgri_format((d)->memory, __VA_ARGS__) : NULL)
bool cgri_in_first_row(document *d);

/* Enough decimals for a typical deviation in metres. */
int cgri_decimals_for(double deviation);

const char *cgri_cell_text(pool *p, const cell *c);

/* Text, CSV, HTML or SVG. */
cgr_status cgri_render(const document *d);
void cgri_render_html(const document *d, string *out);
void cgri_render_svg(const document *d, string *out);

/* The text report leaves out what only a long one needs. */
static inline bool is_brief(const document *d)
{
    return d->format == CGR_FORMAT_TEXT;
}

static inline bool is_csv(const document *d)
{
    return d->format == CGR_FORMAT_CSV || d->has_table;
}

static inline bool has_figures(const document *d)
{
    return d->format == CGR_FORMAT_HTML || d->format == CGR_FORMAT_SVG;
}

static inline bool is_numeric_column(const section *s, size_t index)
{
    for (size_t k = index; k < s->cells.count; k += s->columns.count)
        if (!s->cells.items[k].words)
            return true;
    return false;
}

#endif
