/* Figures. Whatever is marked differs in shape and weight, not in colour alone. */
#ifndef CGRI_REPORT_RENDER_DRAWING_H
#define CGRI_REPORT_RENDER_DRAWING_H

#include "report/render/document.h"
#include "structure/structure.h"

#define MARKED_COLOUR "#c2270b"
#define PLAIN_COLOUR "#2a5783"

/* The width of a character of the font, on the generous side. */
#define CHARACTER_WIDTH 7.6

/* A point as it is seen from above: right, up, and towards the viewer. */
typedef struct {
    const char *id;
    double position[3], vector[3], covariance[9];
    bool marked, anchored;
    size_t block; /* from 1 on, or 0 */
} mark;

typedef struct {
    size_t dim, count;
    cgr_axes axes;
    mark *marks;
    const size_t *lines;         /* pairs of marks */
    size_t line_count, left_out; /* the latter are points */
    size_t blocks;
    const vertex *axis;
    size_t axis_count;
    bool has_vectors;
    bool lines_matter;                 /* they are its subject, and no background */
    const char *caption;               /* of a plan, or NULL for one that tells of its ellipses */
    bool placed;                       /* a register has given the marks their positions, or NaN */
    double ellipse_factor, bar_factor; /* times a standard deviation */
    const char *quantity, *unit;       /* "displacement" and "mm" */
    const char *region;                /* "95 % confidence" */
    const char *marked, *plain, *anchored; /* for the legend; NULL if unused */
} scene;

/* `vector` and `covariance` have the scene's dimension, and may be NULL. */
void cgri_set_mark(const scene *s, const double *origin, const double *position,
                   const double *vector, const double *covariance, mark *m);

/* A plan, bars for the heights, or both. */
void cgri_draw_scene(document *d, const scene *s);
void cgri_draw_plan(document *d, const scene *s);

/* axes.c */
typedef struct {
    double low, high; /* values */
    double from, to;  /* pixels */
} chart_axis;

#define CHART_WIDTH 700.0

double cgri_pixel(const chart_axis *a, double value);
void cgri_include(chart_axis *a, double value);

/* Grid lines across `start` to `end`, with their values; and the same with dates. */
void cgri_draw_grid(string *out, chart_axis *a, bool horizontal, double start, double end);
void cgri_draw_dates(string *out, const chart_axis *a, double start, double end, bool labelled);

/* settlement.c */

/* A colour for a vertical movement, of which `largest` gets the deepest. */
const char *cgri_vertical_colour(pool *p, double value, double largest);

/* Contours of the vertical movement, given the pixels of each mark. Returns their interval, or 0.
 */
double cgri_draw_contours(string *out, const scene *s, const double *pixels);

/* The movement along the axis of a long, narrow network; nothing for any other. */
void cgri_draw_profile(document *d, const scene *s);

/* The largest of 1, 2 or 5 times a power of ten that is at most `length`. */
double cgri_round_length(double length);

/* `attributes` begins with a blank, or is empty. */
void cgri_svg_text(string *out, double x, double y, const char *attributes, const char *words);
void cgri_svg_line(string *out, double x1, double y1, double x2, double y2, const char *attributes);

/* An id cut to a length that suits a label. */
const char *cgri_short_label(pool *p, const char *id);

/* outline.c: a line about each block, given the pixels of each mark. `tops` receives the highest
 * pixel of each. */
void cgri_draw_outlines(string *out, const scene *s, const double *pixels, double (*tops)[2]);

/* labels.c: boxes that must stay clear of one another. */
typedef struct {
    double left, top, right, bottom;
} box;

typedef struct {
    pool *memory;
    box bounds;
    LIST(box) taken;
} label_space;

void cgri_occupy(label_space *space, double x, double y, double radius);

/* Finds room near (x, y), away from `angle` if it can, and no further than `rings` steps out. */
bool cgri_place_label(label_space *space, double x, double y, double angle, double width,
                      size_t rings, box *place);

#endif
