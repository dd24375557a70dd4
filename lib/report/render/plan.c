/* The plan: points at the scale of the network, arrows and ellipses at a scale of their own. */
#include "report/render/drawing.h"

static const double LEGEND_HEIGHT = 76, SYMBOL_RADIUS = 5.5;

typedef struct {
    const scene *scene;
    string out;
    double width, height; /* without the legend */
    double left, top;     /* the position at the corner */
    double scale, zoom;   /* pixels for a metre of the network, and of a displacement */
    double longest;       /* pixels, beyond which an arrow is cut */
    double deepest;       /* the vertical movement that has the deepest colour; 0 for no colours */
    label_space space;
} canvas;

static double x_of(const canvas *c, const mark *m)
{
    return (m->position[0] - c->left) * c->scale;
}

static double y_of(const canvas *c, const mark *m)
{
    return (c->top - m->position[1]) * c->scale;
}

static void ellipse_of(const scene *s, const mark *m, double ellipse[3])
{
    cgri_ellipse(m->covariance[0], m->covariance[1], m->covariance[4], ellipse);
    scale_by(2, s->ellipse_factor, ellipse);
}

static void fit_network(canvas *c)
{
    const scene *s = c->scene;
    double low[2] = {INFINITY, INFINITY}, high[2] = {-INFINITY, -INFINITY};
    for (size_t k = 0; k < 2 * s->count; k++) {
        low[k % 2] = fmin(low[k % 2], s->marks[k / 2].position[k % 2]);
        high[k % 2] = fmax(high[k % 2], s->marks[k / 2].position[k % 2]);
    }
    double side = fmin(fmax(560, 56 * sqrt((double)s->count)), 1800);
    c->scale = side / fmax(fmax(high[0] - low[0], high[1] - low[1]), 1e-3);
    c->longest = fmin(80, fmax((s->has_vectors ? 1.1 : 0.4) * side / sqrt((double)s->count), 16));
    c->width = fmax(c->scale * (high[0] - low[0]) + 2 * c->longest + 60, 700);
    c->height = c->scale * (high[1] - low[1]) + 2 * c->longest + 30;
    c->left = (low[0] + high[0] - c->width / c->scale) / 2;
    c->top = (low[1] + high[1] + c->height / c->scale) / 2;
}

/* One point that moved by metres must not shrink all other arrows to nothing. */
static void fit_arrows(canvas *c)
{
    const scene *s = c->scene;
    double *reaches = NEW(c->out.memory, double, s->count), limit = 0, ellipse[3];
    size_t count = 0;
    for (size_t i = 0; reaches && i < s->count; i++) {
        ellipse_of(s, &s->marks[i], ellipse);
        reaches[count] = hypot(s->marks[i].vector[0], s->marks[i].vector[1]) + ellipse[0];
        count += reaches[count] > 0 && isfinite(reaches[count]);
    }
    double typical = cgri_median(count, reaches);
    for (size_t i = 0; i < count; i++)
        limit = reaches[i] <= 25 * typical ? fmax(reaches[i], limit) : limit;
    c->zoom = limit > 0 ? c->longest / limit : 0;
}

static void draw_symbol(string *out, double x, double y, bool marked, bool anchored)
{
    if (marked)
        cgri_appendf(out, "<path d=\"M%.1f %.1fl6 6-6 6-6-6z\" fill=\"" MARKED_COLOUR "\"/>\n", x,
                     y - 6);
    else if (anchored)
        cgri_appendf(out, "<path d=\"M%.1f %.1fl5 9h-10z\" fill=\"#fff\" stroke=\"#111\"/>\n", x,
                     y - 5.5);
    else
        cgri_appendf(out,
                     "<circle cx=\"%.1f\" cy=\"%.1f\" r=\"2.8\" fill=\"#fff\" stroke=\"#111\"/>\n",
                     x, y);
}

static void draw_arrow(string *out, double x, double y, double dx, double dy, const char *colour,
                       double weight, bool cut)
{
    double length = hypot(dx, dy), head = fmin(3 + 2.5 * weight, length / 2);
    if (!(length > 1))
        return;
    double ux = dx / length * head, uy = dy / length * head;
    cgri_appendf(out, "<path d=\"M%.1f %.1fl%.1f %.1f\" stroke=\"%s\" stroke-width=\"%.1f\"%s/>", x,
                 y, dx - ux, dy - uy, colour, weight, cut ? " stroke-dasharray=\"5 3\"" : "");
    cgri_appendf(out, "<path d=\"M%.1f %.1fl%.1f %.1f %.1f %.1fz\" fill=\"%s\"/>\n", x + dx, y + dy,
                 -ux - 0.4 * uy, -uy + 0.4 * ux, 0.8 * uy, -0.8 * ux, colour);
}

static void draw_movement(canvas *c, const mark *m)
{
    double x = x_of(c, m), y = y_of(c, m), dx = c->zoom * m->vector[0],
           dy = -c->zoom * m->vector[1], ellipse[3];
    double length = hypot(dx, dy), shrink = fmin(1, c->longest / length);
    const char *colour = m->marked ? MARKED_COLOUR : PLAIN_COLOUR;
    ellipse_of(c->scene, m, ellipse);
    if (!isfinite(length))
        return;
    if (shrink == 1 && ellipse[0] > 0 && c->zoom * ellipse[0] <= 1.01 * c->longest)
        cgri_appendf(&c->out,
                     "<ellipse transform=\"translate(%.1f %.1f)rotate(%.1f)\" rx=\"%.1f\" "
                     "ry=\"%.1f\" fill=\"none\" stroke=\"%s\" stroke-width=\"%s\"/>\n",
                     x + dx, y + dy, -ellipse[2] * 180 / M_PI, c->zoom * ellipse[0],
                     fmax(c->zoom * ellipse[1], 0.1), colour, m->marked ? "1.4" : "0.7");
    draw_arrow(&c->out, x, y, shrink * dx, shrink * dy, colour, m->marked ? 2 : 0.9, shrink < 1);
    for (size_t step = 1; m->marked && 6 * (double)step <= shrink * length + 5; step++)
        cgri_occupy(&c->space, x + dx / length * 6 * (double)step,
                    y + dy / length * 6 * (double)step, 3.5);
}

/* Returns false if there is no room for it. */
static bool draw_label(canvas *c, const mark *m)
{
    pool *p = c->out.memory;
    double x = x_of(c, m), y = y_of(c, m), length = hypot(m->vector[0], m->vector[1]);
    const char *words = cgri_short_label(p, m->id);
    if (c->zoom * length > c->longest)
        words = cgri_format(p, "%s (%.0f %s)", words, 1000 * length, c->scene->unit);
    box place;
    double width = (double)cgri_text_width(words) * CHARACTER_WIDTH * (m->marked ? 1.12 : 1) + 2;
    if (!cgri_place_label(&c->space, x, y, length > 0 ? atan2(-m->vector[1], m->vector[0]) : 2.4,
                          width, m->marked ? 8 : 3, &place))
        return false;
    double near_x = fmin(fmax(x, place.left), place.right),
           near_y = fmin(fmax(y, place.top), place.bottom);
    if (hypot(near_x - x, near_y - y) > 12)
        cgri_svg_line(&c->out, x, y, near_x, near_y, " stroke=\"#666\" stroke-width=\"0.5\"");
    cgri_svg_text(&c->out, (place.left + place.right) / 2, place.bottom - 3,
                  m->marked ? " font-weight=\"bold\" fill=\"" MARKED_COLOUR "\"" : " fill=\"#222\"",
                  words);
    return true;
}

static void draw_scale_bar(canvas *c, double y, double pixels, const char *unit, const char *what)
{
    double length = cgri_round_length(130 / pixels);
    cgri_appendf(
        &c->out,
        "<path d=\"M16 %.1fv4h%.1fv-4\" fill=\"none\" stroke=\"#111\" stroke-width=\"1.4\"/>\n",
        y - 6, length * pixels);
    cgri_svg_text(&c->out, 24 + length * pixels, y, "",
                  cgri_format(c->out.memory, "%.10g %s, %s", length, unit, what));
}

static void draw_compass(canvas *c, double x, double y)
{
    const scene *s = c->scene;
    double frame[9];
    bool in_compass = s->axes == CGR_AXES_GEOCENTRIC || s->placed;
    cgri_view_frame(in_compass ? CGR_AXES_EN : s->axes, (double[3]){0}, frame);
    for (size_t axis = 0; axis < 2; axis++) {
        draw_arrow(&c->out, x, y, 22 * frame[axis], -22 * frame[3 + axis], "#111", 1, false);
        cgri_svg_text(&c->out, x + 30 * frame[axis], y + 4 - 30 * frame[3 + axis],
                      " text-anchor=\"middle\"", (char[]){(in_compass ? "EN" : "xy")[axis], '\0'});
    }
}

static void draw_legend(canvas *c)
{
    const scene *s = c->scene;
    const char *names[] = {s->marked, s->plain, s->anchored};
    double x = 22, y = c->height + 18;
    cgri_svg_line(&c->out, 0, c->height, c->width, c->height, " stroke=\"#bbb\"");
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (names[i]) {
            draw_symbol(&c->out, x, y - 4, i == 0, i == 2);
            cgri_svg_text(&c->out, x + 10, y, "", names[i]);
            x += 28 + CHARACTER_WIDTH * (double)strlen(names[i]);
        }
    draw_scale_bar(c, y + 22, c->scale, "m", "network");
    if (c->zoom > 0)
        draw_scale_bar(c, y + 44, c->zoom / 1000, s->unit,
                       s->has_vectors ? cgri_format(c->out.memory, "%ss and %s ellipses",
                                                    s->quantity, s->region)
                                      : cgri_format(c->out.memory, "%s ellipses", s->region));
    draw_compass(c, c->width - 48, c->height + LEGEND_HEIGHT / 2);
}

/* Colours need a marked point that clearly moved up or down. Arrows are left out if none clearly
 * moved sideways, since they would show only noise. */
static void choose_views(canvas *c)
{
    const scene *s = c->scene;
    const double clear = 1.7; /* times the confidence region */
    double *sizes = NEW(c->out.memory, double, s->count), ellipse[3];
    size_t count = 0;
    bool sideways = false;
    for (const mark *m = s->marks; sizes && s->has_vectors && m < s->marks + s->count; m++) {
        ellipse_of(s, m, ellipse);
        sideways |= m->marked && hypot(m->vector[0], m->vector[1]) > clear * ellipse[0];
        if (m->marked && s->dim != 2 &&
            fabs(m->vector[2]) > clear * s->bar_factor * sqrt(m->covariance[8]))
            sizes[count++] = fabs(m->vector[2]);
    }
    c->deepest = count ? cgri_quantile(count, sizes, 0.9) : 0;
    c->zoom = count && !sideways ? 0 : c->zoom;
}

/* Returns what the caption says of it. */
static const char *draw_vertical(canvas *c, const double *pixels)
{
    const scene *s = c->scene;
    pool *p = c->out.memory;
    if (c->deepest == 0)
        return "";
    double interval = cgri_draw_contours(&c->out, s, pixels);
    for (size_t i = 0; i < s->count; i++)
        cgri_appendf(&c->out, "<circle cx=\"%.1f\" cy=\"%.1f\" r=\"10\" fill=\"%s\"/>\n",
                     pixels[2 * i], pixels[2 * i + 1],
                     cgri_vertical_colour(p, s->marks[i].vector[2], c->deepest));
    for (int i = -4; i <= 4; i++)
        cgri_appendf(&c->out,
                     "<rect x=\"%.0f\" y=\"%.0f\" width=\"14\" height=\"10\" fill=\"%s\"/>\n",
                     c->width - 220 + 14 * i, c->height + 10, cgri_vertical_colour(p, i, 4));
    cgri_svg_text(
        &c->out, c->width - 213, c->height + 34, " text-anchor=\"middle\"",
        cgri_format(p, "vertical: -%.3g to +%.3g mm", 1000 * c->deepest, 1000 * c->deepest));
    return cgri_format(
        p, " Blue points sank, and orange ones rose.%s",
        interval > 0
            ? cgri_format(p, " The contours, %.3g mm apart, are interpolated between the points.",
                          1000 * interval)
            : "");
}

static const char *caption_of(const canvas *c, const char *vertical, size_t unlabelled)
{
    const scene *s = c->scene;
    string words = {.memory = c->out.memory};
    if (s->caption)
        cgri_append(&words, s->caption);
    else if (!s->has_vectors)
        cgri_appendf(&words, "Plan with the %s ellipses.", s->region);
    else if (s->dim == 1)
        cgri_append(&words, "Plan.");
    else if (c->zoom == 0 && c->deepest > 0)
        cgri_append(&words, "Plan. No point clearly moved sideways.");
    else
        cgri_appendf(&words,
                     "Plan with the horizontal %ss. Each arrow ends in its %s ellipse; a dashed "
                     "arrow is cut short.",
                     s->quantity, s->region);
    cgri_append(&words, vertical);
    if (s->blocks)
        cgri_append(&words, " Dashed outlines are blocks.");
    if (s->axis_count)
        cgri_append(&words, s->axis_count > 1 ? " The grey line is the axis."
                                              : " The cross is the centre.");
    if (unlabelled)
        cgri_appendf(&words, " %zu points have no room for a label.", unlabelled);
    if (s->left_out)
        cgri_appendf(&words, " It shows a sample; %zu points are left out.", s->left_out);
    return words.items;
}

/* The part that lies beyond the plan is cut off by an svg element of its own. */
static void draw_axis(canvas *c)
{
    const scene *s = c->scene;
    if (!s->axis_count)
        return;
    cgri_appendf(&c->out,
                 "<svg width=\"%.0f\" height=\"%.0f\"><path fill=\"none\" "
                 "stroke=\"#888\" d=\"",
                 c->width, c->height);
    for (size_t i = 0; i < s->axis_count; i++)
        cgri_appendf(&c->out, "%c%.1f %.1f", i ? 'L' : 'M', (s->axis[i].at[0] - c->left) * c->scale,
                     (c->top - s->axis[i].at[1]) * c->scale);
    cgri_append(&c->out, s->axis_count > 1 ? "\" stroke-dasharray=\"14 3 2 3\"/></svg>\n"
                                           : "m-8 0h16m-8-8v16\"/></svg>\n");
}

static void label_blocks(canvas *c, double (*tops)[2])
{
    for (size_t block = 0; block < c->scene->blocks; block++) {
        const char *words = cgri_format(c->out.memory, "block %zu", block + 1);
        box place;
        if (isfinite(tops[block][1]) &&
            cgri_place_label(&c->space, tops[block][0], tops[block][1], M_PI / 2,
                             CHARACTER_WIDTH * (double)strlen(words), 3, &place))
            cgri_svg_text(&c->out, (place.left + place.right) / 2, place.bottom - 3,
                          " font-style=\"italic\"", words);
    }
}

void cgri_draw_plan(document *d, const scene *s)
{
    canvas c = {.scene = s, .out.memory = d->memory, .space.memory = d->memory};
    size_t unlabelled = 0;
    double *pixels = NEW_MATRIX(d->memory, s->count, 2),
           (*tops)[2] = cgri_allocate(d->memory, s->blocks, sizeof *tops);
    if (d->memory->status != CGR_OK)
        return;
    fit_network(&c);
    for (size_t i = 0; i < s->count; i++)
        COPY(pixels + 2 * i, ((double[]){x_of(&c, &s->marks[i]), y_of(&c, &s->marks[i])}), 2);
    draw_axis(&c);
    cgri_draw_outlines(&c.out, s, pixels, tops);
    fit_arrows(&c);
    choose_views(&c);
    const char *vertical = draw_vertical(&c, pixels);
    c.space.bounds = (box){2, 2, c.width - 2, c.height - 2};
    for (size_t i = 0; i < s->line_count; i++) {
        const mark *from = &s->marks[s->lines[2 * i]], *to = &s->marks[s->lines[2 * i + 1]];
        cgri_svg_line(&c.out, x_of(&c, from), y_of(&c, from), x_of(&c, to), y_of(&c, to),
                      s->lines_matter ? " stroke=\"#666\" stroke-width=\"0.9\""
                                      : " stroke=\"#d4d4d4\" stroke-width=\"0.7\"");
    }
    for (const mark *m = s->marks; m < s->marks + s->count; m++) {
        draw_movement(&c, m);
        draw_symbol(&c.out, x_of(&c, m), y_of(&c, m), m->marked, m->anchored);
        cgri_occupy(&c.space, x_of(&c, m), y_of(&c, m),
                    c.deepest > 0 ? 1.6 * SYMBOL_RADIUS : SYMBOL_RADIUS);
    }
    cgri_append(
        &c.out,
        "<g text-anchor=\"middle\" stroke=\"#fff\" stroke-width=\"2.5\" paint-order=\"stroke\">\n");
    label_blocks(&c, tops);
    for (int marked = 1; marked >= 0; marked--) /* the marked points choose first */
        for (size_t k = 0; k < s->count; k++)
            if (s->marks[k].marked == marked)
                unlabelled += !draw_label(&c, &s->marks[k]);
    cgri_append(&c.out, "</g>\n");
    draw_legend(&c);
    const char *caption = caption_of(&c, vertical, unlabelled);
    (void)PUSH(d->memory, d->figures,
               (figure){c.width, c.height + LEGEND_HEIGHT, c.out.items, caption, false});
}
