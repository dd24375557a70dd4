/* What all figures share. */
#include "report/render/drawing.h"

void cgri_set_mark(const scene *s, const double *origin, const double *position,
                   const double *vector, const double *covariance, mark *m)
{
    size_t first = first_axis(s->dim);
    double at[3] = {0}, centre[3] = {0}, frame[9];
    COPY(at + first, position, s->dim);
    COPY(centre + first, origin, s->dim);
    cgri_view_frame(s->axes, centre, frame);
    cgri_apply(3, frame, at, m->position);
    cgri_view_vector(s->axes, s->dim, position, vector, covariance, m->vector, m->covariance);
}

double cgri_round_length(double length)
{
    double power = pow(10, floor(log10(length)));
    return power * (length >= 5 * power ? 5 : length >= 2 * power ? 2 : 1);
}

void cgri_svg_text(string *out, double x, double y, const char *attributes, const char *words)
{
    cgri_appendf(out, "<text x=\"%.1f\" y=\"%.1f\"%s>", x, y, attributes);
    cgri_append_escaped(out, words, AS_MARKUP);
    cgri_append(out, "</text>\n");
}

void cgri_svg_line(string *out, double x1, double y1, double x2, double y2, const char *attributes)
{
    cgri_appendf(out, "<path d=\"M%.1f %.1fL%.1f %.1f\"%s/>\n", x1, y1, x2, y2, attributes);
}

const char *cgri_short_label(pool *p, const char *id)
{
    enum {
        LONGEST = 22
    };
    return strlen(id) <= LONGEST
               ? id
               : cgri_format(p, "%.*s\xE2\x80\xA6", (int)cgri_valid_utf8(id, LONGEST - 1), id);
}
