/* The outline of a block: the convex hull of its points (Andrew 1979), with a round margin. */
#include "report/render/drawing.h"

#include <stdlib.h>

static const double MARGIN = 13; /* pixels */

typedef struct {
    double x, y;
} corner;

static int compare_corners(const void *a, const void *b)
{
    const corner *p = a, *q = b;
    return p->x != q->x ? (p->x > q->x) - (p->x < q->x) : (p->y > q->y) - (p->y < q->y);
}

static bool turns_right(corner a, corner b, corner c)
{
    return (b.x - a.x) * (c.y - a.y) > (b.y - a.y) * (c.x - a.x);
}

/* Clockwise on the screen, and back to its first corner. Returns the number of sides. */
static size_t find_hull(corner *points, size_t count, corner *hull)
{
    size_t size = 0;
    qsort(points, count, sizeof *points, compare_corners);
    for (size_t k = 0, fixed = 1; k + 1 < 2 * count; k++) {
        corner next = points[k < count ? k : 2 * count - 2 - k];
        fixed = k == count ? size : fixed;
        while (size > fixed && !turns_right(hull[size - 2], hull[size - 1], next))
            size--;
        hull[size++] = next;
    }
    return size - 1;
}

static void draw_hull(string *out, const corner *hull, size_t sides)
{
    cgri_append(out, "<path fill=\"" MARKED_COLOUR "\" fill-opacity=\".06\" stroke=\"" MARKED_COLOUR
                     "\" stroke-dasharray=\"7 3\" d=\"");
    for (size_t k = 0; k <= sides; k++) {
        const corner *from = &hull[k % sides], *to = from + 1;
        double share = MARGIN / fmax(hypot(to->x - from->x, to->y - from->y), 1e-9),
               dx = share * (to->y - from->y), dy = share * (from->x - to->x);
        if (k)
            cgri_appendf(out, "A%.0f %.0f 0 0 1 ", MARGIN, MARGIN);
        cgri_appendf(out, "%s%.1f %.1f", k ? "" : "M", from->x + dx, from->y + dy);
        if (k < sides)
            cgri_appendf(out, "L%.1f %.1f", to->x + dx, to->y + dy);
    }
    cgri_append(out, "z\"/>\n");
}

void cgri_draw_outlines(string *out, const scene *s, const double *pixels, double (*tops)[2])
{
    corner *points = NEW(out->memory, corner, 3 * s->count);
    for (size_t block = 0; points && block < s->blocks; block++) {
        size_t count = 0;
        tops[block][1] = INFINITY;
        for (size_t i = 0; i < s->count; i++) {
            if (s->marks[i].block != block + 1)
                continue;
            points[count++] = (corner){pixels[2 * i], pixels[2 * i + 1]};
            if (pixels[2 * i + 1] - MARGIN < tops[block][1])
                COPY(tops[block], ((double[]){pixels[2 * i], pixels[2 * i + 1] - MARGIN}), 2);
        }
        if (count > 1)
            draw_hull(out, points + count, find_hull(points, count, points + count));
    }
}
