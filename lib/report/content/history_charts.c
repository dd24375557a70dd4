/* A chart for each point: its readings against time, the fitted course with its band, the events,
 * the wild readings and the limits. Readings that share a column of pixels become one stroke, so
 * the size of a chart does not grow with the epochs. */
#include "report/content/reports.h"

static const double PANEL_HEIGHT = 78, PANEL_GAP = 8, LEFT = 96, TOP = 26;

enum {
    MOST_OPEN = 12, /* charts that show at once */
    MOST_CHARTS = 200,
    COURSE_POINTS = 400, /* of a course; a long band takes a fifth, and a folded chart half */
    MOST_WILD = 40,
    LENGTH = 3, /* panels beyond those of the axes */
    PLAN_LENGTH
};

typedef struct {
    const document *document;
    const cgr_history *history;
    const track *track;
    const limit_set *limits;
    size_t point, view, stride;
    double factor; /* of the band */
    chart_axis x, y;
    string *out;
} panel;

/* In millimetres, with the deviation. */
static void view_of(const panel *c, uncertain_vector v, double seen[2])
{
    size_t dim = c->history->dim;
    if (c->view < LENGTH) {
        v = cgri_as_shown(c->document, c->history, c->point, v);
        seen[0] = v.value[c->view];
        seen[1] = sqrt(fmax(v.covariance[c->view * (dim + 1)], 0));
    } else {
        v = cgri_as_local(c->history, c->point, v);
        v.value[2] = c->view == LENGTH ? v.value[2] : 0;
        cgri_length_of(3, &v, seen);
    }
    scale_by(2, 1000, seen);
}

static double *view_readings(const panel *c)
{
    size_t dim = c->history->dim;
    double *values = NEW(c->out->memory, double, c->track->count), along[3], seen[2];
    for (size_t axis = 0; axis < dim; axis++) {
        uncertain_vector unit = {0};
        unit.value[axis] = 1;
        view_of(c, unit, seen);
        along[axis] = seen[0];
    }
    for (size_t i = 0; values && i < c->track->count; i++) {
        uncertain_vector v = {0};
        COPY(v.value, c->track->readings + i * dim, dim);
        if (c->view >= LENGTH)
            view_of(c, v, seen);
        values[i] = c->view >= LENGTH ? seen[0] : dot(dim, along, v.value);
    }
    return values;
}

static double x_of(const panel *c, size_t reading)
{
    return cgri_pixel(&c->x, c->history->times[c->track->epochs[reading]]);
}

static void draw_readings(const panel *c, const double *values)
{
    const track *t = c->track;
    double pitch = t->count > COURSE_POINTS
                       ? 2 * (double)c->stride / ceil((double)t->count / COURSE_POINTS)
                       : 1;
    size_t wild = 0;
    cgri_appendf(c->out,
                 "<path stroke=\"#7f9db9\" stroke-width=\"%d\" stroke-linecap=\"round\" d=\"",
                 t->count > 150 ? 2 : 4);
    for (size_t first = 0, end = 0; first < t->count; first = end) {
        double low = INFINITY, high = -INFINITY;
        for (; end < t->count && x_of(c, end) < x_of(c, first) + pitch; end++) {
            low = !is_good(t, end) ? low : fmin(low, cgri_pixel(&c->y, values[end]));
            high = !is_good(t, end) ? high : fmax(high, cgri_pixel(&c->y, values[end]));
        }
        if (low <= high)
            cgri_appendf(c->out, "M%.0f %.0fv%.0f", x_of(c, first), low, high - low);
    }
    cgri_append(c->out, "\"/>\n<path stroke=\"#b35c00\" stroke-width=\"1.3\" d=\"");
    for (size_t i = t->count; i-- > 0;)
        if (is_outlier(t, i) && wild++ < MOST_WILD)
            cgri_appendf(c->out, "M%.0f %.0fl6 6m0-6l-6 6", x_of(c, i) - 3,
                         cgri_pixel(&c->y, values[i]) - 3);
    cgri_append(c->out, "\"/>\n");
}

static bool is_drawn(const panel *c, size_t reading, size_t stride)
{
    const track *t = c->track;
    ASSUME(stride > 0);
    bool drawn = reading % stride == 0 || reading + 1 == t->count;
    for (const event *e = t->course.events.items; !drawn && e < END(t->course.events); e++)
        drawn = e->epoch == t->epochs[reading] || e->epoch == t->epochs[reading + 1];
    return drawn;
}

/* A swing that is too quick for the chart is left out of the line. */
static bool is_visible(const cgr_history *h, const event *e)
{
    double elapsed = h->times[h->epoch_count - 1] - h->times[0];
    return (e->listed || e->term.kind == TERM_KNOWN) &&
           (e->term.kind != TERM_SEASON || 40 * e->term.scale > elapsed);
}

static void draw_course(const panel *c)
{
    const track *t = c->track;
    const cgr_history *h = c->history;
    string line = {.memory = c->out->memory}, upper = line, lower = line;
    event_filter counts = c->view < LENGTH ? is_visible : cgri_lasts;
    double seen[2];
    size_t coarser = t->count > COURSE_POINTS / 5 ? 5 : 1;
    bool flat = true;
    for (const event *e = t->course.events.items; e < END(t->course.events); e++)
        flat &= !counts(h, e);
    for (size_t k = 0; k < 2 * t->count; k++) { /* there along the top, and back along the bottom */
        size_t i = k < t->count ? k : 2 * t->count - 1 - k, stride = flat ? t->count : c->stride;
        if (!is_drawn(c, i, k < t->count ? stride : coarser * stride))
            continue;
        view_of(c, cgri_movement(h, t, counts, t->epochs[i], h->times[t->epochs[i]]), seen);
        if (k < t->count)
            cgri_appendf(&line, "%.0f,%.1f ", x_of(c, i), cgri_pixel(&c->y, seen[0]));
        if (is_drawn(c, i, coarser * stride))
            cgri_appendf(
                k < t->count ? &upper : &lower, "%.0f,%.0f ", x_of(c, i),
                cgri_pixel(&c->y, seen[0] + (k < t->count ? 1 : -1) * c->factor * seen[1]));
    }
    const char *colour = t->moved ? MARKED_COLOUR : "#123";
    if (t->moved && upper.items && lower.items)
        cgri_appendf(c->out, "<polygon points=\"%s%s\" fill=\"%s\" opacity=\".18\"/>\n",
                     upper.items, lower.items, colour);
    if (line.items)
        cgri_appendf(c->out,
                     "<polyline points=\"%s\" fill=\"none\" stroke=\"%s\" stroke-width=\"1.4\"/>\n",
                     line.items, colour);
}

static bool shows_limit(const panel *c, cgr_limit kind)
{
    if (c->view >= LENGTH)
        return kind == (c->view == LENGTH ? CGR_LIMIT_LENGTH : CGR_LIMIT_HORIZONTAL);
    size_t axis = first_axis(c->history->dim) + c->view;
    return kind == CGR_LIMIT_ALONG + axis ||
           (axis == 2 && (kind == CGR_LIMIT_VERTICAL || kind == CGR_LIMIT_VALUE));
}

/* Of each kind the warning and the alarm, above and then below; 0 where the panel has none. */
enum {
    LIMIT_LINES = 4 * LIMIT_KINDS
};

static double limit_line(const panel *c, size_t line)
{
    const limit_set *set = c->limits;
    cgr_limit kind = (cgr_limit)(line / 4);
    if (!shows_limit(c, kind))
        return 0;
    return line % 4 < 2 ? 1000 * set->at[kind][line % 2]
                        : -1000 * (is_signed(kind) ? set->below : set->at)[kind][line % 2];
}

/* Of a pair, it takes in the limit on the side where the readings are. */
static void include_limits(panel *c)
{
    bool leans_down = c->y.low + c->y.high < 0;
    for (size_t line = 0; line < LIMIT_LINES; line++)
        if ((line % 4 >= 2) == leans_down || limit_line(c, line ^ 2) == 0)
            cgri_include(&c->y, 1.08 * limit_line(c, line));
}

static void draw_limits(const panel *c)
{
    for (size_t k = 0; k < LIMIT_LINES; k++) {
        double limit = limit_line(c, k), y = cgri_pixel(&c->y, limit);
        if (limit == 0 || limit < c->y.low || limit > c->y.high)
            continue;
        cgri_svg_line(c->out, c->x.from, y, c->x.to, y,
                      k % 2 ? " stroke=\"#c00\" stroke-width=\"1.5\""
                            : " stroke=\"#c80\" stroke-dasharray=\"6 3\"");
        cgri_svg_text(c->out, c->x.from + 4 + 44 * (double)(1 - k % 2), y + (limit > 0 ? 10 : -3),
                      " font-size=\"9\"", cgr_level_name((cgr_level)(1 + k % 2)));
    }
}

/* A label stands beside the top of its line, in the row of the chart's title, or is left out. */
static void draw_events(const panel *c, bool labelled)
{
    const double small_width = 0.7 * CHARACTER_WIDTH, bold_width = 1.12 * CHARACTER_WIDTH,
                 y = c->y.to - 7;
    const course *fit = &c->track->course;
    pool *p = c->out->memory;
    label_space space = {p, .bounds = {0, y - 8, CHART_WIDTH, y + 8}};
    const char *id = cgri_short_label(p, compared_id(c->history->epochs, c->point));
    cgri_occupy(&space, 0, y,
                bold_width * (double)(cgri_text_width(id) + strlen(unit_of(c->history, c->point)) +
                                      strlen(" []")));
    for (const event *e = fit->events.items; e < END(fit->events); e++) {
        if (!e->listed || e->epoch == NONE)
            continue;
        double x = cgri_pixel(&c->x, c->history->times[e->epoch]);
        const char *label = cgri_event_label(p, c->history, e);
        box place;
        cgri_svg_line(c->out, x, c->y.from, x, c->y.to - 12 * labelled,
                      " stroke=\"#555\" stroke-dasharray=\"2 3\"");
        if (labelled && cgri_place_label(&space, x, y, M_PI,
                                         small_width * (double)cgri_text_width(label), 1, &place))
            cgri_svg_text(c->out, place.left, y + 3, " font-size=\"9\"", label);
    }
}

static void draw_panel(panel *c, bool is_first, bool is_last)
{
    const track *t = c->track;
    const double *values = view_readings(c),
                 noise = 3000 * sqrt(mean_diagonal(c->history->dim, t->white, 0, c->history->dim));
    for (size_t i = 0; values && i < t->count; i++)
        cgri_include(&c->y,
                     !is_good(t, i) && !(t->unconfirmed && i + 1 == t->count) ? 0 : values[i]);
    if (!values)
        return;
    include_limits(c);
    cgri_include(&c->y, c->view < LENGTH ? -noise : 0);
    cgri_include(&c->y, noise);
    if (c->history->dated)
        cgri_draw_dates(c->out, &c->x, c->y.to, c->y.from, is_last);
    else if (is_last)
        cgri_draw_grid(c->out, &c->x, true, TOP, c->y.from);
    cgri_draw_grid(c->out, &c->y, false, c->x.from, c->x.to);
    cgri_svg_text(c->out, 0, (c->y.from + c->y.to) / 2 + 4, "",
                  c->view < LENGTH    ? cgri_shown_axis(c->document, c->history, c->view)
                  : c->view == LENGTH ? "length"
                                      : "in plan");
    draw_readings(c, values);
    draw_course(c);
    draw_limits(c);
    draw_events(c, is_first);
}

static void draw_history(document *d, const cgr_history *h, size_t point, bool folded)
{
    POOL(scratch, d->memory->ctx);
    const track *t = &h->tracks[point];
    const char *id = compared_id(h->epochs, point);
    string out = {.memory = scratch};
    const limit_set set = cgri_limits_at(h, point);
    size_t views[5], count = 0;
    for (size_t view = 0; view <= PLAN_LENGTH; view++) {
        const double *limits = set.at[view == LENGTH ? CGR_LIMIT_LENGTH : CGR_LIMIT_HORIZONTAL];
        views[count] = view;
        count += view < LENGTH ? view < h->dim : !folded && limits[0] + limits[1] > 0;
    }
    cgri_svg_text(
        &out, 0, 14, " font-weight=\"bold\"",
        cgri_format(scratch, "%s [%s]", cgri_short_label(scratch, id), unit_of(h, point)));
    for (size_t i = 0; i < count; i++) {
        double top = TOP + (PANEL_HEIGHT + PANEL_GAP) * (double)i;
        panel c = {d,
                   h,
                   t,
                   &set,
                   point,
                   views[i],
                   (t->count + COURSE_POINTS - 1) / COURSE_POINTS * (folded ? 2 : 1),
                   cgri_normal_quantile(1 - h->options->alpha / 2),
                   {h->times[0], h->times[h->epoch_count - 1], LEFT, CHART_WIDTH - 36},
                   {0, 0, top + PANEL_HEIGHT, top},
                   &out};
        draw_panel(&c, !i, i + 1 == count);
    }
    const char *caption = t->moved ? cgri_format(d->memory,
                                                 "%s. Dots are readings, crosses wild ones, and "
                                                 "the line is the fitted course with its band.",
                                                 cgri_tell_point(d, h, point))
                                   : cgri_format(d->memory, "%s: no %s%s was found.", id,
                                                 h->whole ? "change" : "movement",
                                                 has_smallest(h->options) ? " that matters" : "");
    d->memory->status = scratch->status == CGR_OK ? d->memory->status : scratch->status;
    figure made = {CHART_WIDTH, TOP + 14 + (PANEL_HEIGHT + PANEL_GAP) * (double)count,
                   cgri_duplicate_string(d->memory, out.items), caption, folded};
    (void)PUSH(d->memory, d->figures, made);
}

void cgri_draw_histories(document *d, const cgr_history *h, const size_t *order)
{
    bool folded = false;
    for (size_t i = 0, drawn = 0; order && i < h->count && drawn < MOST_CHARTS; i++) {
        const track *t = &h->tracks[order[i]];
        if (!t->testable ||
            (h->site.on_axis && h->dim > 1 && isnan(h->site.on_axis[order[i]].along[0])))
            continue;
        folded |= drawn && (!(t->moved || t->level || t->unconfirmed || t->lost) ||
                            drawn >= (size_t)(d->format == CGR_FORMAT_SVG ? 1 : 3) * MOST_OPEN);
        if (folded && d->format == CGR_FORMAT_SVG)
            break;
        draw_history(d, h, order[i], folded);
        drawn++;
    }
}
