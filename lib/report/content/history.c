/* The report of a history. Under the papers' model, it is that of the identification. */
#include "report/content/reports.h"

#include <stdlib.h>

/* The main CSV keeps its columns. */
static bool shows_axis(const document *d, const cgr_history *h)
{
    return h->site.on_axis && d->format != CGR_FORMAT_CSV;
}

uncertain_vector cgri_as_shown(const document *d, const cgr_history *h, size_t point,
                               uncertain_vector v)
{
    if (!(shows_axis(d, h) || names_compass(d, h->epochs)) || h->dim == 1)
        return v;
    uncertain_vector local = (shows_axis(d, h) ? cgri_on_axis : cgri_as_local)(h, point, v);
    COPY(v.value, local.value, h->dim);
    copy_block(3, local.covariance, 0, 0, h->dim, v.covariance);
    return v;
}

void cgri_show_values(const document *d, const cgr_history *h, size_t point, size_t count,
                      double *values)
{
    size_t dim = h->dim;
    uncertain_vector images[3] = {{.value = {1}}, {.value = {0, 1}}, {.value = {0, 0, 1}}};
    for (size_t axis = 0; axis < dim; axis++)
        images[axis] = cgri_as_shown(d, h, point, images[axis]);
    for (double *own = values; own < values + count * dim; own += dim) {
        double shown[3] = {0};
        for (size_t k = 0; k < dim * dim; k++)
            if (images[k / dim].value[k % dim] != 0)
                shown[k % dim] += images[k / dim].value[k % dim] * own[k / dim];
        COPY(own, shown, dim);
    }
}

const char *cgri_shown_axis(const document *d, const cgr_history *h, size_t axis)
{
    static const char *const names[2][3] = {{"x", "y", "z"}, {"east", "north", "up"}};
    ASSUME(first_axis(h->dim) + axis < 3);
    if (h->whole)
        return "change";
    if (shows_axis(d, h))
        return cgri_limit_label(h, (cgr_limit)(CGR_LIMIT_ALONG + first_axis(h->dim) + axis));
    return names[names_compass(d, h->epochs) || h->dim == 1][first_axis(h->dim) + axis];
}

const char *cgri_axis_note(const cgr_history *h)
{
    return !h->site.on_axis || h->dim == 1 ? ""
           : has_centre(&h->series->structure)
               ? " Radial is outwards, and tangential anticlockwise."
               : " Along is with the chainage, and across to its right.";
}

typedef struct {
    size_t point;
    double urgency;
} ranked_point;

static int compare_urgency(const void *a, const void *b)
{
    const ranked_point *x = a, *y = b;
    return x->urgency != y->urgency ? (x->urgency < y->urgency) - (x->urgency > y->urgency)
                                    : (x->point > y->point) - (x->point < y->point);
}

size_t *cgri_worst_first(pool *p, const cgr_history *h)
{
    ranked_point *ranks = NEW(p, ranked_point, h->count);
    size_t *order = NEW(p, size_t, h->count);
    for (size_t point = 0; order && point < h->count; point++) {
        const track *t = &h->tracks[point];
        double size = t->moved && t->testable ? atan(length_of(h->dim, t->total.value)) / 2 : 0;
        ranks[point] = (ranked_point){
            point, 64 * t->level + 32 * !isnan(t->failure.time) + 16 * t->is_new + 8 * t->moved +
                       4 * t->unconfirmed + 2 * t->lost + !t->testable + size};
    }
    if (order)
        qsort(ranks, h->count, sizeof *ranks, compare_urgency);
    for (size_t i = 0; order && i < h->count; i++)
        order[i] = ranks[i].point;
    return order;
}

/* NULL where the identification's own words hold. */
static const char *state_verdict(pool *p, const cgr_history *h)
{
    LIST(size_t) points = {0};
    bool since = h->options->since.count;
    for (size_t point = 0; point < h->count; point++)
        if (counts_in_verdict(h, point))
            (void)PUSH(p, points, point);
    const char *ids = cgri_join_ids(p, h->epochs->ids.names.items, points.items, points.count),
               *when = since ? cgri_time_name(p, h, h->options->since.items[0]) : NULL;
    switch (h->conclusion) {
    case CGR_VERDICT_MOVED:
        return since ? cgri_format(p, "A new movement since %s, at %zu of %zu points: %s.", when,
                                   points.count, h->count, ids)
               : h->identification
                   ? NULL
                   : cgri_format(p, "%zu of %zu points moved: %s.", points.count, h->count, ids);
    case CGR_VERDICT_STABLE:
        return since ? cgri_format(p, "No new movement has begun since %s among the %zu points.",
                                   when, h->count)
               : h->identification
                   ? NULL
                   : cgri_format(p, "No movement%s was found among the %zu points%s.",
                                 has_notice(&h->warnings, CGR_CODE_BELOW_SMALLEST) ? " that matters"
                                                                                   : "",
                                 h->count, h->removed.words ? ", against one another" : "");
    case CGR_VERDICT_UNTESTABLE:
        if (has_notice(&h->warnings, CGR_CODE_NO_NEW_EPOCH))
            return cgri_format(p, "Not testable: there is no epoch since %s.", when);
        return h->identification ? NULL
                                 : "Not testable: no point has enough readings in a fixed frame.";
    case CGR_VERDICT_UNLOCATED:
        return h->identification ? NULL : "Something moved, but no single point can be blamed.";
    default:
        if (has_notice(&h->warnings, CGR_CODE_MODEL_FAILED))
            return "No verdict: the model does not explain these readings. Look at their charts.";
        return h->identification ? NULL : "No verdict: most epochs contradict themselves grossly.";
    }
}

static int decimals_of(pool *p, const cgr_history *h)
{
    double *variances = NEW(p, double, h->count);
    size_t count = 0;
    for (size_t point = 0; variances && point < h->count; point++)
        count += isfinite(variances[count] = h->tracks[point].total.covariance[0]);
    return cgri_decimals_for(3 * sqrt(cgri_quantile(count, variances, 0.5)));
}

/* "free in shift and turn; found steady in scale" */
static const char *tell_frames(pool *p, const cgr_history *h)
{
    static const char *const motions[] = {"shift", "height",     "turn",  "tilt",
                                          "scale", "plan scale", "strain"};
    static const unsigned bits[] = {CGR_FREEDOM_SHIFT, CGR_FREEDOM_HEIGHT, CGR_FREEDOM_TURN,
                                    CGR_FREEDOM_TILT,  CGR_FREEDOM_SCALE,  CGR_FREEDOM_PLAN_SCALE,
                                    FREEDOM_AFFINE};
    const unsigned sets[] = {h->frames.free, h->frames.present & ~h->frames.free,
                             h->frames.modelled & ~h->frames.present};
    string words = {.memory = p};
    for (size_t k = 0; k < COUNT_OF(sets); k++) {
        size_t which[COUNT_OF(bits)], count = 0;
        for (size_t i = 0; i < COUNT_OF(bits); i++)
            if (sets[k] & bits[i])
                which[count++] = i;
        if (count)
            cgri_appendf(&words, "%s%s in %s", words.count ? "; " : "",
                         (const char *[]){"free", "found to vary", "found steady"}[k],
                         cgri_join_ids(p, motions, which, count));
    }
    return words.count ? words.items : "taken as steady";
}

static void tell_plan(document *d, const cgr_history *h)
{
    size_t wild = cgri_count_wild(h->tracks, h->count), readings = 0;
    for (const track *t = h->tracks; t < h->tracks + h->count; t++)
        readings += t->count;
    if (h->options->zero.count)
        cgri_remark(d, "Movements and limits count from %s.",
                    cgri_date_words(d->memory, h, h->times[h->zero]));
    if (h->options->limits_on == CGR_BASIS_READINGS && has_limits(h->series))
        cgri_remark(d, "The limits apply to the last readings, swings included.");
    if (h->plan.reason)
        cgri_remark(d, "The epochs are taken as independent, as in the papers, since %s.",
                    h->plan.reason);
    if (h->plan.reason && h->quantities)
        cgri_remark(d, "The quantities have a noise and events of their own, as in any series.");
    if (!h->plan.finds_courses)
        return;
    cgri_remark(
        d,
        "The noise and its correlation in time were estimated from %zu readings in %zu epochs%s.",
        readings, h->epoch_count,
        wild > 1 ? cgri_format(d->memory, "; %zu wild ones are left out", wild)
        : wild   ? "; one wild one is left out"
                 : "");
    if (!h->epochs->robots)
        cgri_remark(d, "The frame is %s.", tell_frames(d->memory, h));
    if (h->epochs->axes && !knows_north(h->epochs) && h->dim > 1)
        cgri_remark(d, "x points to the first zero of the circle%s%s, y to its right, and z up.",
                    h->epochs->robots ? " at " : "",
                    h->epochs->robots ? h->epochs->robots->stations.items->id : "");
}

static void add_remarks(document *d, const cgr_history *h, const size_t *order)
{
    cgri_tell_watch(d, h);
    cgri_tell_structure(d, h);
    cgri_tell_movements(d, h, order);
    cgri_tell_stations(d, h);
    cgri_repeat_notices(d);
    if (isfinite(h->probability))
        cgri_remark(d, "This set of moved points has a probability of %s.",
                    cgri_probability_words(d, h->probability));
}

/* Displacements all lie within a metre of zero, and a plan of them would mislead. */
static bool has_plan(const cgr_history *h)
{
    for (size_t k = 0; k < h->count * h->dim; k++)
        if (fabs(h->epochs->positions[k]) > 1)
            return true;
    return h->dim == 1 || h->epoch_count == 2 || h->site.registered;
}

static cgr_status write_document(document *d, const cgr_history *h)
{
    const size_t *order = cgri_worst_first(d->memory, h);
    scene s = cgri_displacement_scene(d, h->epochs, h->options, &h->levels);
    d->decimals = decimals_of(d->memory, h);
    s.anchored = h->reference ? "stable reference point" : NULL;
    TRY(d->memory->status);
    for (size_t point = 0; point < h->count; point++) {
        const track *t = &h->tracks[point];
        s.marks[point] =
            (mark){.marked = t->moved, .anchored = h->reference && h->reference[point]};
        cgri_place_mark(h->epochs, &s, point, t->total.value, t->total.covariance, &s.marks[point]);
    }
    if (d->format == CGR_FORMAT_CSV)
        return cgri_history_csv(d, h, order, &s);
    add_remarks(d, h, order);
    cgri_quantities_section(d, h);
    cgri_status_section(d, h, order);
    cgri_furnish_scene(h, &s);
    if (has_figures(d) && h->count > 1 && has_plan(h))
        cgri_draw_scene(d, &s);
    if (has_figures(d)) {
        cgri_draw_structure(d, h);
        cgri_draw_stations(d, h);
        cgri_draw_histories(d, h, order);
    }
    cgri_structure_sections(d, h);
    cgri_events_section(d, h, order);
    cgri_stations_section(d, h);
    if (!is_brief(d))
        cgri_noise_section(d, h, order);
    cgri_epochs_section(d, h->epochs, NULL);
    cgri_settings_section(d, h->epochs, h->options, FOR_TESTING | FOR_SEARCHING);
    return CGR_OK;
}

static cgr_status write_report(pool *p, const void *result, cgr_format format, string *out)
{
    const cgr_history *h = whole_of(result);
    if (format == CGR_FORMAT_JSON || format == CGR_FORMAT_GEOJSON)
        return format == CGR_FORMAT_JSON ? cgri_history_json(p, h, out)
                                         : cgri_history_geojson(p, h, out);
    document d = {.memory = p,
                  .out = out,
                  .format = format,
                  .title = title_of(h->options, "Deformation analysis"),
                  .verdict = state_verdict(p, h),
                  .warnings = &h->warnings};
    if (format == CGR_FORMAT_TABLE) {
        d.has_table = true;
        TRY(cgri_client_csv(&d, h));
        return cgri_render(&d);
    }
    bool watched = has_point_limits(h->series) || h->options->since.count || h->zero;
    bool as_found = h->identification && !(format == CGR_FORMAT_CSV && watched);
    TRY(as_found ? cgri_identification_document(&d, h->identification, h) : write_document(&d, h));
    d.verdict = cgri_verdict_on_quantities(p, h, d.verdict);
    tell_plan(&d, h);
    cgri_series_settings(&d, h);
    return cgri_render(&d);
}

cgr_status cgr_history_report(cgr_context *context, const cgr_history *history, cgr_format format,
                              cgr_text **text)
{
    ENTER_MAKING(context, text, history);
    return cgri_make_text(context, write_report, history, format, text);
}
