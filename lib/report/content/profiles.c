/* Profiles by chainage: what was measured along each *string* of points, with a line for each of a
 * few epochs. A string is a group that runs along the axis; or else the points at one offset, such
 * as a rail, and of those at one chainage the highest, the next, and so on. */
#include "report/content/reports.h"

#include <stdlib.h>

static const double PANEL_HEIGHT = 96, PANEL_GAP = 20, LEFT = 96, TOP = 44;

/* Points that are nearer than this many metres in offset or in chainage share it. */
static const double SAME_LINE = 0.5;

/* A string is drawn along the axis too if a point has moved so by this many deviations. */
static const double CLEARLY = 4;

enum {
    FEWEST_POINTS = 3,
    MOST_STRINGS = 6,
    LINES = 5 /* epochs */
};

typedef struct {
    size_t point, string, rank; /* the last is its place from the top */
    const char *group;          /* or NULL */
    double chainage, offset, height;
} string_point;

typedef LIST(string_point) string_points;

static int compare_values(double a, double b)
{
    return (a > b) - (a < b);
}

static int compare_strings(const string_point *x, const string_point *y)
{
    int order = strcmp(x->group ? x->group : "", y->group ? y->group : "");
    order = order ? order : compare_values((double)x->string, (double)y->string);
    return order ? order : compare_values((double)x->rank, (double)y->rank);
}

static int by_offset(const void *a, const void *b)
{
    const string_point *x = a, *y = b;
    int order = compare_strings(x, y);
    return order ? order : compare_values(x->offset, y->offset);
}

static int by_chainage(const void *a, const void *b)
{
    const string_point *x = a, *y = b;
    int order = compare_strings(x, y);
    order = order ? order : compare_values(x->chainage, y->chainage);
    return order ? order : compare_values((double)x->point, (double)y->point);
}

static size_t string_length(const string_point *first, const string_point *end)
{
    const string_point *next = first;
    while (next < end && !compare_strings(first, next))
        next++;
    return (size_t)(next - first);
}

/* A ring of a tunnel is a group, and no string. */
static void dissolve_sections(string_points *all)
{
    qsort(all->items, all->count, sizeof *all->items, by_chainage);
    for (string_point *first = all->items, *end = NULL; first < END(*all); first = end) {
        size_t apart = 0, count = string_length(first, END(*all));
        end = first + count;
        for (const string_point *next = first + 1; next < end; next++)
            apart += next->chainage - next[-1].chainage > SAME_LINE;
        for (string_point *next = first; 4 * apart < 3 * (count - 1) && next < end; next++)
            next->group = NULL;
    }
}

static void find_strings(const cgr_history *h, string_points *all)
{
    dissolve_sections(all);
    qsort(all->items, all->count, sizeof *all->items, by_offset);
    for (string_point *next = all->items + 1; next < END(*all) && !next->group; next++)
        next->string = next[-1].string + (next->offset - next[-1].offset > SAME_LINE);
    qsort(all->items, all->count, sizeof *all->items, by_chainage);
    for (string_point *own = all->items; h->dim == 3 && own < END(*all) && !own->group; own++)
        for (string_point *other = own + 1;
             other < END(*all) && !other->group && other->string == own->string &&
             other->chainage - own->chainage < SAME_LINE;
             other++)
            if (fabs(own->height - other->height) > SAME_LINE)
                (own->height < other->height ? own : other)->rank++;
    qsort(all->items, all->count, sizeof *all->items, by_chainage);
}

typedef struct {
    document *document;
    const cgr_history *history;
    const string_point *points;
    size_t count, lines, epochs[LINES];
    double *values; /* by line, point and axis, in millimetres */
    string out;
} profile;

/* The older a line, the paler and the thinner. */
static const char *style_of(const profile *c, size_t line)
{
    static const char *const styles[LINES] = {" stroke=\"#9ecae1\" stroke-dasharray=\"2 2\"",
                                              " stroke=\"#6baed6\" stroke-dasharray=\"6 3\"",
                                              " stroke=\"#3182bd\"",
                                              " stroke=\"#08306b\" stroke-dasharray=\"9 2 2 2\"",
                                              (" stroke=\"" MARKED_COLOUR "\" stroke-width=\"2\"")};
    return styles[line + LINES - c->lines];
}

static void gather_values(pool *p, profile *c)
{
    const cgr_history *h = c->history;
    double *room = NEW(p, double, track_room(h));
    c->values = NEW_MATRIX(p, c->lines * c->count, h->dim);
    for (size_t i = 0; c->values && i < c->count; i++) {
        cgri_track_array(h, &h->tracks[c->points[i].point], CGR_TRACK_MEASURED, room);
        for (size_t line = 0; line < c->lines; line++) {
            double *own = c->values + (line * c->count + i) * h->dim;
            add_scaled(h->dim, 1000, room + c->epochs[line] * h->dim, own);
            cgri_show_values(c->document, h, c->points[i].point, 1, own);
        }
    }
}

/* No panel is so fine that its noise would look like the movement in another. */
static void draw_panel(profile *c, size_t axis, double top, bool is_last)
{
    size_t dim = c->history->dim;
    double least = 1;
    for (size_t k = 0; k < c->lines * c->count * dim; k++)
        least = fmax(least, fabs(c->values[k]) / 2);
    chart_axis x = {c->points->chainage, c->points[c->count - 1].chainage, LEFT, CHART_WIDTH - 36},
               y = {-least, least, top + PANEL_HEIGHT, top};
    for (size_t k = 0; k < c->lines * c->count; k++)
        cgri_include(&y, 1.05 * c->values[k * dim + axis]);
    if (is_last)
        cgri_draw_grid(&c->out, &x, true, TOP, y.from);
    cgri_draw_grid(&c->out, &y, false, x.from, x.to);
    cgri_svg_text(&c->out, 0, top + PANEL_HEIGHT / 2 + 4, "",
                  cgri_shown_axis(c->document, c->history, axis));
    for (size_t line = 0; line < c->lines; line++) {
        string dots = {.memory = c->out.memory};
        cgri_appendf(&c->out, "<polyline fill=\"none\"%s points=\"", style_of(c, line));
        for (size_t i = 0; i < c->count; i++) {
            double value = c->values[(line * c->count + i) * dim + axis],
                   at[] = {cgri_pixel(&x, c->points[i].chainage), cgri_pixel(&y, value)};
            if (isnan(value))
                continue;
            cgri_appendf(&c->out, "%.1f,%.1f ", at[0], at[1]);
            cgri_appendf(&dots, "M%.1f %.1fv0", at[0], at[1]);
        }
        cgri_append(&c->out, "\"/>\n");
        if (line + 1 == c->lines && dots.count)
            cgri_appendf(&c->out,
                         "<path stroke=\"" MARKED_COLOUR
                         "\" stroke-width=\"5\" stroke-linecap=\"round\" d=\"%s\"/>\n",
                         dots.items);
    }
}

static bool moves_along(const profile *c)
{
    const cgr_history *h = c->history;
    for (const string_point *own = c->points; own < c->points + c->count; own++) {
        uncertain_vector v = cgri_on_axis(h, own->point, h->tracks[own->point].total);
        if (h->tracks[own->point].moved && square(v.value[0]) > square(CLEARLY) * v.covariance[0])
            return true;
    }
    return false;
}

static const char *name_of_string(pool *p, const profile *c)
{
    const string_point *first = c->points, *last = first + c->count - 1;
    const cgr_connection *epochs = c->history->epochs;
    return first->group
               ? cgri_short_label(p, first->group)
               : cgri_format(p, "%s to %s", cgri_short_label(p, compared_id(epochs, first->point)),
                             cgri_short_label(p, compared_id(epochs, last->point)));
}

static void draw_string(profile *c)
{
    document *d = c->document;
    const cgr_history *h = c->history;
    POOL(scratch, d->memory->ctx);
    size_t first = h->dim > 1 && !moves_along(c);
    const char *name = name_of_string(d->memory, c);
    c->out = (string){.memory = scratch};
    gather_values(scratch, c);
    cgri_svg_text(&c->out, 0, 14, " font-weight=\"bold\"",
                  cgri_format(scratch, "%s [mm], by chainage [m]", name));
    for (size_t line = 0; line < c->lines; line++) {
        double x = (double)line * CHART_WIDTH / LINES;
        cgri_svg_line(&c->out, x, 29, x + 22, 29, style_of(c, line));
        cgri_svg_text(&c->out, x + 26, 33, " font-size=\"10\"",
                      cgri_time_name(scratch, h, h->times[c->epochs[line]]));
    }
    for (size_t axis = h->dim; c->values && axis-- > first;)
        draw_panel(c, axis, TOP + (PANEL_HEIGHT + PANEL_GAP) * (double)(h->dim - 1 - axis),
                   axis == first);
    d->memory->status = scratch->status == CGR_OK ? d->memory->status : scratch->status;
    figure made = {CHART_WIDTH, TOP + 2 + (PANEL_HEIGHT + PANEL_GAP) * (double)(h->dim - first),
                   cgri_duplicate_string(d->memory, c->out.items),
                   cgri_format(d->memory, "Profile of %s: the measured displacements since %s.%s",
                               name, cgri_time_name(d->memory, h, h->times[h->zero]),
                               cgri_axis_note(h)),
                   false};
    (void)PUSH(d->memory, d->figures, made);
}

void cgri_draw_profiles(document *d, const cgr_history *h)
{
    string_points all = {0};
    size_t later = h->epoch_count - 1 - h->zero, drawn = 0;
    profile c = {d, h, .lines = min_size(later, LINES)};
    for (size_t point = 0; point < h->count; point++) {
        const axis_place *at = &h->site.on_axis[point];
        if (!isnan(at->along[0]) && h->tracks[point].testable &&
            !(h->reference && h->reference[point]))
            (void)PUSH(
                d->memory, all,
                (string_point){
                    point, .group = cgr_history_point_word(h, point, CGR_TRACK_WORD_GROUP, 0),
                    at->chainage, at->offset, h->epochs->positions[(point + 1) * h->dim - 1]});
    }
    if (all.count < FEWEST_POINTS)
        return;
    find_strings(h, &all);
    for (size_t line = 0; line < c.lines; line++)
        c.epochs[line] = h->zero + (line + 1) * later / c.lines;
    for (c.points = all.items; c.points < END(all); c.points += c.count)
        if ((c.count = string_length(c.points, END(all))) >= FEWEST_POINTS) {
            draw_string(&c);
            if (d->memory->status == CGR_OK)
                END(d->figures)[-1].folded = drawn++ >= MOST_STRINGS;
        }
}
