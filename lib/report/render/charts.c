/* A scene as a whole, and its bars for heights. */
#include "report/render/drawing.h"

enum {
    MAX_BARS = 40,
    MAX_DRAWN = 1200
};
static const double BAR_PITCH = 17;

static double whisker_of(const scene *s, const mark *m)
{
    return 1000 * s->bar_factor * sqrt(fmax(m->covariance[8], 0));
}

static double bar_of(const scene *s, const mark *m)
{
    return s->has_vectors ? 1000 * m->vector[2] : whisker_of(s, m);
}

/* The marked points, then the longest bars, in their own order. */
static size_t choose_bars(pool *p, const scene *s, const mark **chosen)
{
    double *ranks = NEW(p, double, 2 * s->count);
    size_t count = 0;
    for (size_t i = 0; ranks && i < s->count; i++)
        ranks[i] = ranks[s->count + i] =
            isfinite(bar_of(s, &s->marks[i]))
                ? atan(fabs(bar_of(s, &s->marks[i]))) + 2 * s->marks[i].marked
                : -1;
    if (!ranks)
        return 0;
    cgri_sort_values(s->count, ranks + s->count);
    double least = fmax(ranks[2 * s->count - min_size(s->count, MAX_BARS)], 0);
    for (size_t i = 0; i < s->count && count < MAX_BARS; i++)
        if (ranks[i] >= least)
            chosen[count++] = &s->marks[i];
    return count;
}

static void draw_bar(string *out, const scene *s, const chart_axis *a, const mark *m, double y)
{
    double value = bar_of(s, m), zero = cgri_pixel(a, 0), end = cgri_pixel(a, value),
           low = cgri_pixel(a, value - whisker_of(s, m));
    const char *style = m->marked ? " font-weight=\"bold\" fill=\"" MARKED_COLOUR "\"" : "";
    cgri_appendf(out, "<rect x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" height=\"10\" %s/>\n",
                 fmin(zero, end), y - 5, fmax(fabs(end - zero), 0.5),
                 m->marked ? "fill=\"" MARKED_COLOUR "\""
                           : "fill=\"#fff\" stroke=\"" PLAIN_COLOUR "\"");
    if (s->has_vectors)
        cgri_appendf(out,
                     "<path d=\"M%.1f %.1fv6m0-3H%.1fm0-3v6\" fill=\"none\" stroke=\"#111\"/>\n",
                     low, y - 3, cgri_pixel(a, value + whisker_of(s, m)));
    cgri_svg_text(out, a->from - 10, y + 4,
                  cgri_format(out->memory, " text-anchor=\"end\"%s", style),
                  cgri_short_label(out->memory, m->id));
    cgri_svg_text(out, a->to + 10, y + 4, style,
                  cgri_format(out->memory, "%.2f %s", value, m->marked ? s->marked : ""));
}

static void draw_bars(document *d, const scene *s)
{
    const mark *chosen[MAX_BARS];
    size_t count = choose_bars(d->memory, s, chosen), widest = 0;
    string out = {.memory = d->memory};
    chart_axis a = {.to = CHART_WIDTH - 140};
    for (size_t i = 0; i < count; i++) {
        cgri_include(&a, bar_of(s, chosen[i]) + (s->has_vectors ? whisker_of(s, chosen[i]) : 0));
        cgri_include(&a, bar_of(s, chosen[i]) - whisker_of(s, chosen[i]));
        widest = max_size(widest, cgri_text_width(cgri_short_label(d->memory, chosen[i]->id)));
    }
    a.from = 30 + 1.12 * CHARACTER_WIDTH * (double)widest;
    double bottom = 34 + BAR_PITCH * (double)count;
    cgri_svg_text(&out, a.from, 20, " font-weight=\"bold\"",
                  cgri_format(d->memory, "Vertical %s [%s]",
                              s->has_vectors ? s->quantity : s->region, s->unit));
    cgri_draw_grid(&out, &a, true, 30, bottom);
    for (size_t i = 0; i < count; i++)
        draw_bar(&out, s, &a, chosen[i], 32 + BAR_PITCH * ((double)i + 0.5));
    const char *caption =
        s->has_vectors
            ? cgri_format(d->memory, "Vertical %ss, upwards to the right, with their %s intervals.",
                          s->quantity, s->region)
            : cgri_format(d->memory, "The vertical %s of each point.", s->region);
    if (count < s->count)
        caption = cgri_format(
            d->memory, "%s Shown are %zu of the %zu points: the marked ones and the largest.",
            caption, count, s->count);
    (void)PUSH(d->memory, d->figures,
               (figure){CHART_WIDTH, bottom + 24, out.items, caption, false});
}

/* Beyond MAX_DRAWN points, a plan shows an even sample of the marked ones, and one of the others.
 */
static scene thinned(document *d, const scene *s)
{
    scene fewer = *s;
    size_t counts[2] = {0}, seen[2] = {0};
    if (s->count <= MAX_DRAWN || s->line_count || !(fewer.marks = NEW(d->memory, mark, MAX_DRAWN)))
        return *s;
    for (size_t i = 0; i < s->count; i++)
        counts[s->marks[i].marked]++;
    fewer.count = 0;
    fewer.left_out = s->count;
    for (const mark *m = s->marks; m < s->marks + s->count; m++)
        if (seen[m->marked]++ % (counts[m->marked] / (MAX_DRAWN / 2) + 1) == 0)
            fewer.marks[fewer.count++] = *m;
    fewer.left_out -= fewer.count;
    return fewer;
}

/* A register may have left some marks without a position. */
static scene placed_marks(document *d, const scene *s)
{
    scene placed = *s;
    if (!(placed.marks = NEW(d->memory, mark, s->count)))
        return *s;
    placed.count = 0;
    for (const mark *m = s->marks; m < s->marks + s->count; m++)
        if (!isnan(m->position[0]))
            placed.marks[placed.count++] = *m;
    return placed;
}

void cgri_draw_scene(document *d, const scene *s)
{
    scene placed = placed_marks(d, s), plan = thinned(d, &placed);
    if ((s->dim > 1 || s->placed) && plan.count)
        cgri_draw_plan(d, &plan);
    if (s->dim > 1 && s->has_vectors && !s->axis_count)
        cgri_draw_profile(d, &plan);
    if (s->dim != 2 && s->count)
        draw_bars(d, s);
}
