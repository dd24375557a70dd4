/* The report of an identification. */
#include "report/content/reports.h"

/* A text report lists the stable points of a larger network only where they stand out. Only CSV has
 * no end. */
enum {
    LISTED_POINTS = 40,
    MOST_LISTED = 200,
    MOST_ON_A_PAGE = 2000
};

static double typical(pool *p, const double *values, size_t count, size_t stride)
{
    double *copy = NEW(p, double, count);
    size_t kept = 0;
    for (size_t i = 0; copy && i < count; i++)
        if (isfinite(values[i * stride]))
            copy[kept++] = values[i * stride];
    return cgri_median(kept, copy);
}

static const char *state_verdict(pool *p, const cgr_identification *r)
{
    const cgr_connection *c = r->connection;
    switch (r->conclusion) {
    case CGR_VERDICT_UNTESTABLE:
        return "Not testable: the epochs have too few points in common to show which one moved.";
    case CGR_VERDICT_UNRELIABLE:
        return "No verdict: an epoch contradicts itself grossly, so the figures below cannot be "
               "trusted.";
    case CGR_VERDICT_UNLOCATED: return "The network deformed, but no single point can be blamed.";
    case CGR_VERDICT_MOVED:
        return cgri_format(p, "%zu of %zu points moved: %s.", r->moved_count, c->count,
                           cgri_describe_pattern(p, c, &r->parts));
    default:
        return cgri_format(p, "No movement%s was found among the %zu points%s.",
                           r->minor.count ? " that matters" : "", c->count,
                           r->removed.words ? ", against one another"
                           : rejects(r->model->rest)
                               ? ", but the overall test rejects their stability"
                               : "");
    }
}

const char *cgri_probability_words(document *d, double probability)
{
    return cgri_format(d->memory, "%s%.0f %%",
                       probability > 0.995   ? "over "
                       : probability < 0.005 ? "under "
                                             : "",
                       fmax(fmin(100 * probability, 99), 1));
}

/* The warnings that change what the verdict means are repeated beside it. */
void cgri_repeat_notices(document *d)
{
    for (const notice *next = d->warnings->items; next < END(*d->warnings); next++)
        switch (next->at.code) {
        case CGR_CODE_COMMON_MOVEMENT:
        case CGR_CODE_TWO_BLOCKS:
        case CGR_CODE_EXTRA_NOISE:
        case CGR_CODE_OPTIMISTIC:
        case CGR_CODE_DEVIATIONS_ESTIMATED:
        case CGR_CODE_SCALE_CHANGE:
        case CGR_CODE_NO_STABLE_POINTS:
        case CGR_CODE_MODEL_FAILED:
        case CGR_CODE_TOO_EARLY:
        case CGR_CODE_REFERENCE_MOVED:
            cgri_remark(d, "%c%s.", next->message[0] - 'a' + 'A', next->message + 1);
            break;
        default: break;
        }
}

/* An unsure set may still hold points that are beyond doubt. */
static void name_sure_points(document *d, const cgr_identification *r)
{
    LIST(size_t) sure = {0};
    double wrong[2] = {0};
    for (size_t point = 0; point < r->connection->count; point++) {
        double chance = r->probabilities[point];
        wrong[r->moved[point]] += isnan(chance) ? 0 : r->moved[point] ? 1 - chance : chance;
        if (r->moved[point] && chance > 0.95)
            (void)PUSH(d->memory, sure, point);
    }
    if (sure.count > MOST_NAMED)
        cgri_remark(d,
                    "Of the points named, %zu moved with a probability of over 95 %%. Expect about "
                    "%.0f to be named wrongly, and %.0f like them to be missed.",
                    sure.count, wrong[1], wrong[0]);
    else if (sure.count)
        cgri_remark(
            d, "Moved with a probability of over 95 %%: %s.",
            cgri_join_ids(d->memory, r->connection->ids.names.items, sure.items, sure.count));
}

static void add_remarks(document *d, const cgr_identification *r)
{
    static const char *const motions[] = {NULL, "a common shift", "the motion of a rigid body",
                                          "a uniform strain"};
    const char *method = cgr_method_name(r->options->method);
    double mdd = typical(d->memory, r->rule ? r->detectable : r->mdd, r->connection->count,
                         r->rule ? 1 : r->width);
    cgri_repeat_notices(d);
    if (r->conclusion != CGR_VERDICT_STABLE && r->conclusion != CGR_VERDICT_MOVED)
        return;
    if (isfinite(r->probability))
        cgri_remark(
            d, "This answer has a probability of %s, %s%s.",
            cgri_probability_words(d, r->probability),
            r->proven ? "among all sets of points" : "among the sets near the best ones found",
            leaves_misfit(r) ? "; but that assumes a model which the misfit left contradicts"
            : has_notice(&r->warnings, CGR_CODE_TWO_BLOCKS)
                ? "; but that assumes that the larger block is the stable one"
                : "");
    else if (r->method->proves && r->hypotheses > 0)
        cgri_remark(d, "Method: %s. The answer is %s.", method,
                    r->proven ? "proven to be the best by its rule"
                              : "the best that was found within the budget, but not proven");
    else
        cgri_remark(d, "Method: %s.", method);
    if (r->probability < 0.9)
        name_sure_points(d, r);
    if (r->description <= CGR_PART_STRAIN && r->descriptions[r->description].outcome)
        cgri_remark(d, "The displacements are told just as well by %s.", motions[r->description]);
    if (isfinite(mdd) && r->profile.kind == CGR_PROFILE_STEP)
        cgri_remark(
            d,
            "At a typical point, a displacement of %.*f mm is detected with a chance of %.3g %%.",
            d->decimals, 1000 * mdd, 100 * r->levels.power);
}

/* "dx north", or "sx [mm]" */
static const char *component_header(document *d, const cgr_connection *c, char prefix, size_t k,
                                    const char *unit)
{
    const char *heading = prefix == 'd' && !*unit && k < c->dim
                              ? cgri_axis_heading(names_compass(d, c) ? c->axes : CGR_AXES_UNKNOWN,
                                                  first_axis(c->dim) + k)
                              : NULL;
    return HEADER(d, "%c%s%s%s%s", prefix, cgri_component_name(d->memory, c->dim, k),
                  heading ? " " : "", heading ? heading : "", unit);
}

/* For people, the posterior's table shows what decided in place of the F test. CSV has both. */
void cgri_displacement_cells(document *d, const cgr_connection *c, const displacement_row *row)
{
    static const char *const compass[] = {"east", "north", "up"};
    bool in_csv = d->format == CGR_FORMAT_CSV;
    const char *unit = in_csv ? " [mm]" : ""; /* the others have a heading */
    cgri_words(d, "point", compared_id(c, row->point));
    cgri_words(d, "verdict", row->verdict);
    if (!is_pair(c))
        cgri_words(d, "profile", row->profile);
    for (size_t k = 0; k < row->width; k++)
        cgri_axis_cell(d, component_header(d, c, 'd', k, unit), c, row->point, k, row->vector[k]);
    for (size_t k = 0; k < row->width; k++)
        cgri_axis_cell(d, component_header(d, c, 's', k, unit), c, row->point, k,
                       sqrt(row->covariance[k * (row->width + 1)]));
    for (size_t k = 0; row->seen && c->axes == CGR_AXES_GEOCENTRIC && k < 3; k++)
        cgri_millimetres(d, HEADER(d, "%s%s", compass[k], unit), row->seen->vector[k]);
    cgri_millimetres(d, HEADER(d, "length%s", unit), length_of(row->width, row->vector));
    if (in_csv || !row->has_rule) {
        cgri_millimetres(d, HEADER(d, "MDD%s", unit), row->mdd);
        cgri_number(d, "F", row->test->f, 2);
        cgri_number(d, "critical", row->test->critical, 2);
    }
    if (!row->has_rule)
        return;
    if (in_csv)
        cgri_number(d, "probability", row->probability, 3);
    cgri_millimetres(d, HEADER(d, "threshold%s", unit), row->threshold);
    cgri_millimetres(d, in_csv ? "detectable [mm]" : "MDD", row->detectable);
    if (!in_csv)
        cgri_number(d, "probability", row->probability, 3);
}

void cgri_point_row(document *d, const cgr_identification *r, size_t point, const mark *seen)
{
    const cgr_connection *c = r->connection;
    const double *vector = r->displacements + point * r->width;
    cgri_row(d, r->moved[point]);
    cgri_displacement_cells(
        d, c,
        &(displacement_row){
            .point = point,
            .width = r->width,
            .verdict = r->moved[point] ? "moved"
                       : isnan(vector[0]) || r->conclusion == CGR_VERDICT_UNRELIABLE
                           ? "not testable"
                       : r->reference && r->reference[point] ? "reference"
                                                             : "stable",
            .profile =
                is_pair(c) ? NULL : cgri_describe_profile(d->memory, cgri_profile_of(r, point)),
            .vector = vector,
            .covariance = r->covariances + point * r->width * r->width,
            .seen = seen,
            .test = &r->tests[point],
            .mdd = r->mdd[point * r->width],
            .has_rule = r->rule,
            .probability = r->probabilities[point],
            .threshold = r->rule ? r->thresholds[point] : NAN,
            .detectable = r->rule ? r->detectable[point] : NAN});
}

static const char *explain_table(const cgr_identification *r)
{
    bool agrees = true;
    for (size_t point = 0; point < r->connection->count; point++)
        agrees &= r->moved[point] == rejects(r->tests[point]);
    if (r->rule)
        return "A point counts as moved if its length passes the threshold for its direction. MDD "
               "is what is found in the weakest direction.";
    return agrees ? "MDD is the smallest displacement that is detected in any direction."
                  : "The method judged sets of points, so its verdict can differ from F, which "
                    "tests one point alone. MDD is what that test detects in any direction.";
}

static void points_section(document *d, const cgr_identification *r, const scene *s)
{
    size_t count = r->connection->count, listed = 0;
    section *table = cgri_section(
        d, is_pair(r->connection)
               ? "Displacements in mm, with their standard deviations"
               : "Displacements in mm per unit of their profile, with their standard deviations");
    table->is_main = true;
    for (size_t k = 0; k < 2 * count; k++) { /* the moved points first */
        size_t point = k < count ? k : k - count;
        bool stands_out = r->moved[point] || r->probabilities[point] > 0.05 ||
                          r->tests[point].f > 2 * r->tests[point].critical;
        if (r->moved[point] == (k < count) &&
            (!is_brief(d) || count <= LISTED_POINTS || stands_out) &&
            (d->format == CGR_FORMAT_CSV ||
             listed < (is_brief(d) ? MOST_LISTED : MOST_ON_A_PAGE))) {
            cgri_point_row(d, r, point, s->marks ? &s->marks[point] : NULL);
            listed++;
        }
    }
    table->note = cgri_format(
        d->memory, "%s A stable point shows what it would get if it were set free.%s",
        explain_table(r),
        listed < count ? cgri_format(d->memory, " %zu points are not listed; the CSV has them all.",
                                     count - listed)
                       : "");
}

static cgr_status tests_section(document *d, const cgr_identification *r)
{
    static const char *const claims[] = {NULL, "the moved points share one shift",
                                         "the moved points form a rigid body",
                                         "the moved points show a uniform strain"};
    cgri_section(d, "Tests");
    TRY(cgri_connection_test_rows(d, r->connection, r->options, &r->levels));
    if (r->reference) {
        cgri_test_row(d, "the reference points are congruent", &r->reference_test);
        cgri_test_row(d, "no other point moved", &r->object_test);
    }
    if (r->moved_count) {
        cgri_test_row(d, "the movement found is chance", &r->model->test);
        cgri_test_row(d, "nothing else moved", &r->model->rest);
    }
    for (size_t kind = CGR_PART_SHIFT; kind <= CGR_PART_STRAIN; kind++)
        if (r->descriptions[kind].outcome && (!is_brief(d) || kind == r->description))
            cgri_test_row(d, claims[kind], &r->descriptions[kind]);
    return CGR_OK;
}

static void ranking_section(document *d, const cgr_identification *r)
{
    const char *score = r->method->score_name;
    if (r->ranking.count < 2 || (is_brief(d) && !r->moved_count))
        return;
    cgri_section(d, "The best hypotheses");
    for (size_t i = 0; i < min_size(r->ranking.count, is_brief(d) ? 3 : RANKED); i++) {
        const ranked_pattern *next = &r->ranking.items[i];
        cgri_row(d, false);
        if (score)
            cgri_number(d, score, next->score, 3);
        cgri_number(d, "V", next->v, 1);
        cgri_number(d, "q", next->q, 0);
        cgri_words(d, "moved", cgri_describe_rival(d->memory, r, &next->parts));
    }
}

cgr_status cgri_search_sections(document *d, const cgr_identification *r)
{
    TRY(cgri_parts_section(d, r->model, false));
    if (d->format == CGR_FORMAT_TEXT || d->format == CGR_FORMAT_HTML)
        TRY(tests_section(d, r));
    ranking_section(d, r);
    return CGR_OK;
}

/* The status table is there only where it says more than that of the displacements. */
static void open_with_history(document *d, const cgr_history *h, const size_t *order, scene *s)
{
    cgri_tell_watch(d, h);
    cgri_tell_structure(d, h);
    cgri_quantities_section(d, h);
    if ((has_point_limits(h->series) || h->site.on_axis || h->zero ||
         h->series->structure.entries.count) &&
        !is_csv(d))
        cgri_status_section(d, h, order);
    if (has_figures(d))
        cgri_furnish_scene(h, s);
}

cgr_status cgri_identification_document(document *d, const cgr_identification *r,
                                        const cgr_history *h)
{
    pool *p = d->memory;
    const cgr_connection *c = r->connection;
    const size_t *order = h ? cgri_worst_first(p, h) : NULL;
    d->verdict = d->verdict ? d->verdict : state_verdict(p, r);
    d->decimals =
        cgri_decimals_for(sqrt(typical(p, r->covariances, c->count, r->width * r->width)));
    bool placed = has_figures(d) || c->axes == CGR_AXES_GEOCENTRIC;
    scene s = placed ? cgri_displacement_scene(d, c, r->options, &r->levels) : (scene){0};
    s.anchored = r->reference ? "stable reference point" : NULL;
    TRY(p->status);
    for (size_t point = 0; placed && point < c->count; point++)
        TRY(cgri_point_mark(p, r, &s, point, &s.marks[point]));
    if (h)
        open_with_history(d, h, order, &s);
    add_remarks(d, r);
    if (has_figures(d))
        cgri_draw_scene(d, &s);
    if (h && has_figures(d))
        cgri_draw_structure(d, h);
    if (h && has_figures(d) && !is_pair(c))
        cgri_draw_histories(d, h, order);
    points_section(d, r, &s);
    if (h)
        cgri_structure_sections(d, h);
    TRY(cgri_search_sections(d, r));
    cgri_epochs_section(d, c, &r->levels);
    cgri_settings_section(d, c, r->options, FOR_TESTING | FOR_SEARCHING);
    return p->status;
}

static cgr_status write_report(pool *p, const void *result, cgr_format format, string *out)
{
    const cgr_identification *r = result;
    cgr_history *h = NULL;
    if (format == CGR_FORMAT_JSON)
        return cgri_identification_json(p, r, NULL, out);
    document d = {.memory = p,
                  .out = out,
                  .format = format,
                  .title = title_of(r->options, "Deformation analysis"),
                  .warnings = &r->warnings};
    if (format == CGR_FORMAT_GEOJSON || (has_figures(&d) && !is_pair(r->connection)))
        TRY(cgri_history_of(p, r, &h));
    if (format == CGR_FORMAT_GEOJSON)
        return cgri_history_geojson(p, h, out);
    TRY(cgri_identification_document(&d, r, h));
    return cgri_render(&d);
}

cgr_status cgr_identification_report(cgr_context *context, const cgr_identification *identification,
                                     cgr_format format, cgr_text **text)
{
    ENTER_MAKING(context, text, identification);
    return cgri_make_text(context, write_report, identification, format, text);
}
