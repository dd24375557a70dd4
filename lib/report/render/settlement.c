/* Vertical movement on a plan: its colours and contours, and the profile along a long network. */
#include "report/render/drawing.h"

/* A network this many times as long as it is wide has an axis, and no surface. */
static const double ELONGATED = 4;

enum {
    FEWEST_FOR_CONTOURS = 12,
    FEWEST_FOR_PROFILE = 5,
    NODES = 48,
    CONTOURS = 6 /* about so many span the largest movement */
};

/* Blue sinks and orange rises; the two also differ for those who cannot tell red from green. */
const char *cgri_vertical_colour(pool *p, double value, double largest)
{
    static const double deep[2][3] = {{8, 69, 148}, {204, 76, 2}};
    double share = isfinite(value) ? fmin(fabs(value) / largest, 1) : 0;
    const double *end = deep[value > 0];
    return cgri_format(p, "#%02lx%02lx%02lx", lround(255 + share * (end[0] - 255)),
                       lround(255 + share * (end[1] - 255)), lround(255 + share * (end[2] - 255)));
}

/* The deviations of the positions along and across their main axis, and its angle. */
static void find_extent(const scene *s, double extent[3])
{
    double centre[2] = {0}, sums[3] = {0};
    for (const mark *m = s->marks; m < s->marks + s->count; m++)
        add_scaled(2, 1 / (double)s->count, m->position, centre);
    for (const mark *m = s->marks; m < s->marks + s->count; m++) {
        double x = m->position[0] - centre[0], y = m->position[1] - centre[1];
        add_scaled(3, 1 / (double)s->count, (double[]){x * x, x * y, y * y}, sums);
    }
    cgri_ellipse(sums[0], sums[1], sums[2], extent);
}

/* Shepard's interpolation, smoothed over half the spacing; NaN away from all points. */
static double interpolate(const scene *s, const double *pixels, const double at[2], double spacing)
{
    double sum = 0, total = 0, nearest = INFINITY;
    for (size_t i = 0; i < s->count; i++) {
        double distance = distance_between(2, pixels + 2 * i, at) / spacing,
               weight = pow(0.4 + square(distance), -3);
        if (!isfinite(s->marks[i].vector[2]))
            continue;
        sum += weight * s->marks[i].vector[2];
        total += weight;
        nearest = fmin(nearest, distance);
    }
    return nearest < 0.9 ? sum / total : NAN;
}

/* Distant references must not stretch the contours over empty ground. `gaps` is room for a value
 * for each mark. */
static double spacing_of(const scene *s, const double *pixels, double area, double *gaps)
{
    const double most_gaps = 2; /* between nearest neighbours */
    fill_with(s->count, INFINITY, gaps);
    for (size_t i = 0; i < s->count; i++)
        for (size_t k = 0; k < s->count; k++) {
            double gap = distance_between(2, pixels + 2 * i, pixels + 2 * k);
            gaps[i] = gap > 1 ? lesser(gaps[i], gap) : gaps[i];
        }
    return fmin(sqrt(area / (double)s->count), most_gaps * cgri_quantile(s->count, gaps, 0.5));
}

/* Marching squares. `corners` are x, y and the value, going round. */
static void cross_cell(string *out, const double *const corners[4], double level)
{
    size_t crossings = 0;
    for (size_t k = 0; k < 4; k++)
        if (isnan(corners[k][2]))
            return;
    for (size_t k = 0; k < 4; k++) {
        const double *a = corners[k], *b = corners[(k + 1) % 4];
        double share = (level - a[2]) / (b[2] - a[2]);
        if ((a[2] < level) != (b[2] < level))
            cgri_appendf(out, "%c%.1f %.1f", crossings++ % 2 ? 'L' : 'M',
                         a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1]));
    }
}

double cgri_draw_contours(string *out, const scene *s, const double *pixels)
{
    double extent[3], low[2] = {INFINITY, INFINITY}, high[2] = {0}, largest = 0;
    find_extent(s, extent);
    if (s->count < FEWEST_FOR_CONTOURS || !(extent[0] < ELONGATED * extent[1]))
        return 0;
    for (size_t k = 0; k < 2 * s->count; k++) {
        low[k % 2] = fmin(low[k % 2], pixels[k]);
        high[k % 2] = fmax(high[k % 2], pixels[k]);
    }
    double *nodes = NEW_MATRIX(out->memory, (size_t)NODES * NODES + s->count, 3),
           spacing =
               nodes ? spacing_of(s, pixels, (high[0] - low[0]) * (high[1] - low[1]), nodes) : 0;
    for (size_t k = 0; nodes && k < (size_t)NODES * NODES; k++) {
        size_t row = k / NODES;
        nodes[3 * k] = low[0] + (high[0] - low[0]) * (double)(k % NODES) / (NODES - 1);
        nodes[3 * k + 1] = low[1] + (high[1] - low[1]) * (double)row / (NODES - 1);
        largest =
            fmax(largest, fabs(nodes[3 * k + 2] = interpolate(s, pixels, nodes + 3 * k, spacing)));
    }
    double interval = largest > 0 ? cgri_round_length(2 * largest / CONTOURS) : 0;
    for (int i = -2 * CONTOURS; nodes && interval > 0 && i <= 2 * CONTOURS; i++) {
        if (!i || fabs(i * interval) > largest)
            continue;
        cgri_appendf(
            out, "<path fill=\"none\" stroke=\"%s\" d=\"",
            cgri_vertical_colour(out->memory, i * interval + copysign(largest, i), 2 * largest));
        for (size_t k = 0; k < (size_t)NODES * (NODES - 1); k++)
            if (k % NODES + 1 < NODES)
                cross_cell(out,
                           (const double *[]){nodes + 3 * k, nodes + 3 * (k + 1),
                                              nodes + 3 * (k + NODES + 1), nodes + 3 * (k + NODES)},
                           i * interval);
        cgri_append(out, "\"/>\n");
    }
    return interval;
}

static void draw_along(string *out, const scene *s, const double *along, const double *direction,
                       const char *title, double top)
{
    chart_axis x = {INFINITY, -INFINITY, 60, CHART_WIDTH - 30}, y = {0, 0, top + 130, top + 26};
    double start = INFINITY, *sizes = NEW(out->memory, double, s->count);
    for (size_t i = 0; sizes && i < s->count; i++) {
        start = fmin(start, dot(3, along, s->marks[i].position));
        sizes[i] = fabs(dot(3, direction, s->marks[i].vector));
    }
    double usual = sizes && cgri_all_finite(sizes, s->count)
                       ? 50 * cgri_quantile(s->count, sizes, 0.75)
                       : INFINITY; /* another set-up would flatten all */
    for (int drawing = 0; drawing < 2; drawing++) {
        for (const mark *m = s->marks; m < s->marks + s->count; m++) {
            double at = dot(3, along, m->position) - start,
                   value = 1000 * dot(3, direction, m->vector),
                   whisker = 1000 * s->bar_factor *
                             sqrt(fmax(quadratic_form(3, m->covariance, direction), 0));
            if (!(fabs(value) <= 1000 * usual || usual == 0) || !isfinite(value))
                continue;
            cgri_include(&x, at);
            cgri_include(&y, value - whisker);
            cgri_include(&y, value + whisker);
            if (drawing)
                cgri_appendf(out,
                             "<path d=\"M%.1f %.1fV%.1f\" stroke=\"#888\"/><circle cx=\"%.1f\" "
                             "cy=\"%.1f\" r=\"3\" %s/>\n",
                             cgri_pixel(&x, at), cgri_pixel(&y, value - whisker),
                             cgri_pixel(&y, value + whisker), cgri_pixel(&x, at),
                             cgri_pixel(&y, value),
                             m->marked ? "fill=\"" MARKED_COLOUR "\""
                                       : "fill=\"#fff\" stroke=\"" PLAIN_COLOUR "\"");
        }
        if (!drawing && x.low <= x.high) {
            cgri_svg_text(out, x.from, top + 16, " font-weight=\"bold\"", title);
            cgri_draw_grid(out, &x, true, y.to, y.from);
            cgri_draw_grid(out, &y, false, x.from, x.to);
        }
    }
}

void cgri_draw_profile(document *d, const scene *s)
{
    string out = {.memory = d->memory};
    double extent[3];
    find_extent(s, extent);
    if (s->count < FEWEST_FOR_PROFILE || !(extent[0] > ELONGATED * extent[1]))
        return;
    double sign = cos(extent[2]) < 0 ? -1 : 1,
           along[] = {sign * cos(extent[2]), sign * sin(extent[2]), 0};
    draw_along(&out, s, along, (double[]){-along[1], along[0], 0},
               "Movement to the left [mm] along the axis [m]", 0);
    if (s->dim == 3)
        draw_along(&out, s, along, (double[]){0, 0, 1}, "Vertical movement [mm] along the axis [m]",
                   155);
    const char *caption = cgri_format(d->memory,
                                      "Profile along the main axis of the points, from left to "
                                      "right on the plan, with %s intervals. Filled points: %s.",
                                      s->region, s->marked);
    if (out.count)
        (void)PUSH(d->memory, d->figures,
                   (figure){CHART_WIDTH, s->dim == 3 ? 310 : 155, out.items, caption, false});
}
