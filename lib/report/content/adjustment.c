/* The report of an adjustment. */
#include "epoch/results.h"
#include "report/content/reports.h"

/* The dimension of the points in use, taken together. */
static size_t dimension_of(const cgr_adjustment *a)
{
    bool has[PART_COUNT] = {false, false};
    for (size_t k = 0; k < PART_COUNT * a->network.points.count; k++)
        has[k % PART_COUNT] |= a->points[k / PART_COUNT].role[k % PART_COUNT] != CGR_ROLE_UNUSED;
    return 2 * has[POSITION] + has[HEIGHT];
}

static void point_row(document *d, const cgr_adjustment *a, size_t dim, size_t point)
{
    static const char *const roles[] = {"", "fixed", "", "datum"};
    const cgr_role *role = a->points[point].role;
    double xyz[3], ellipse[3];
    cgri_point_figures(a, CGR_ADJUSTMENT_COORDINATES, point, xyz);
    cgri_point_figures(a, CGR_ADJUSTMENT_ELLIPSES, point, ellipse);
    cgri_row(d, false);
    cgri_words(d, "point", point_id(&a->network, point));
    for (size_t axis = first_axis(dim); axis < first_axis(dim) + dim; axis++)
        cgri_number(d, HEADER(d, "%s [m]", cgri_axis_label(d->memory, a->network.axes, axis)),
                    xyz[axis], d->decimals + 3);
    for (size_t axis = first_axis(dim); axis < first_axis(dim) + dim; axis++)
        cgri_millimetres(d, HEADER(d, "s%c [mm]", "xyz"[axis]),
                         isnan(xyz[axis]) ? NAN : sqrt(a->covariances[9 * point + 4 * axis]));
    if (dim > 1) {
        cgri_millimetres(d, "a [mm]", ellipse[0]);
        cgri_millimetres(d, "b [mm]", ellipse[1]);
        cgri_number(d, "angle [gon]", ellipse[2] * 200 / M_PI, 1);
    }
    cgr_role shown = role[role[POSITION] ? POSITION : HEIGHT];
    cgri_words(d, "role", shown == CGR_ROLE_DATUM && !a->solved->defect ? "" : roles[shown]);
}

static void points_section(document *d, const cgr_adjustment *a)
{
    size_t dim = dimension_of(a);
    section *s = cgri_section(d, "Coordinates, with their a priori standard deviations");
    s->is_main = true;
    s->note =
        dim > 1
            ? "a and b are the semi-axes of the error ellipse; its angle runs from +x towards +y."
            : NULL;
    for (size_t point = 0; point < a->network.points.count; point++)
        if (a->points[point].role[POSITION] || a->points[point].role[HEIGHT])
            point_row(d, a, dim, point);
}

static void observations_section(document *d, const cgr_adjustment *a)
{
    cgri_section(d, is_brief(d) ? "Observations that fail their test" : "Observations");
    for (size_t i = 0; i < a->network.observations.count; i++) {
        bool angular = is_angular(a->network.observations.items[i].type),
             fails = a->fates[i] >= CGR_FATE_SUSPECT;
        double unit = angular ? 2e5 / M_PI : 1e3;
        const struct {
            const char *header;
            double factor;
        } measures[] = {{"residual", unit},  {"r", 1},        {"w", 1},
                        {"tau", 1},          {"error", unit}, {"MDB", unit},
                        {"effect [mm]", 1e3}};
        if (!fails && d->format != CGR_FORMAT_HTML)
            continue;
        cgri_row(d, fails);
        cgri_words(d, "observation", cgri_describe_observation(d->memory, &a->network, i));
        cgri_words(d, "fate", cgri_fate_name(a->fates[i]));
        cgri_words(d, "unit", angular ? "mgon" : "mm");
        for (size_t m = 0; m < COUNT_OF(measures); m++)
            cgri_number(d, measures[m].header, measures[m].factor * a->measures[m][i], 2);
    }
}

/* As text, a large network shows only those that miss, and the nearest to that. */
static void loops_section(document *d, const cgr_adjustment *a)
{
    const size_t most_listed = 20;
    const levelled_loop *worst = a->loops.items;
    size_t listed = 0;
    if (!a->loops.count)
        return;
    section *s = cgri_section(d, "Levelled loops");
    for (const levelled_loop *loop = a->loops.items; loop < END(a->loops); loop++)
        worst =
            fabs(loop->misclosure) / loop->tolerance > fabs(worst->misclosure) / worst->tolerance
                ? loop
                : worst;
    for (const levelled_loop *loop = a->loops.items; loop < END(a->loops); loop++) {
        if (is_brief(d) && a->loops.count > most_listed && loop != worst &&
            !exceeds_tolerance(loop))
            continue;
        cgri_row(d, exceeds_tolerance(loop));
        cgri_words(d, "loop", cgri_describe_loop(d->memory, a, loop));
        cgri_number(d, "lines", (double)loop->count, 0);
        cgri_number(d, "length [m]", loop->length, 0);
        cgri_number(d, "misclosure [mm]", 1000 * loop->misclosure, 2);
        cgri_number(d, "tolerance [mm]", 1000 * loop->tolerance, 2);
        cgri_words(d, "outcome", exceeds_tolerance(loop) ? "exceeded" : "within");
        listed++;
    }
    s->note = cgri_format(
        d->memory, "The tolerance is %.2f stated deviations of the sum.%s", cgri_loop_factor(a),
        listed < a->loops.count
            ? cgri_format(d->memory, " %zu more loops are within theirs.", a->loops.count - listed)
            : "");
}

static void types_section(document *d, const cgr_adjustment *a)
{
    cgri_section(d, switched_on(a->options, CGR_SWITCH_VARIANCE_COMPONENTS)
                        ? "Precision by type, which the weights now follow"
                        : "Precision by type");
    for (cgr_observation_type type = 0; cgr_observation_type_name(type); type++)
        if (!isnan(cgri_type_variance_factor(a, type))) {
            cgri_row(d, false);
            cgri_words(d, "type", cgr_observation_type_name(type));
            cgri_number(d, "redundancy", a->type_redundancies[type], 1);
            cgri_number(d, "observed / stated deviation", sqrt(cgri_type_variance_factor(a, type)),
                        2);
        }
}

static void tests_section(document *d, const cgr_adjustment *a)
{
    verdict overall = cgri_adjustment_verdict(a, CGR_ADJUSTMENT_TEST_OVERALL);
    cgri_section(d, "Tests");
    cgri_test_row(d, "the residuals suit the deviations", &overall);
    for (size_t extra = 0; extra < EXTRA_COUNT; extra++) {
        verdict test = cgri_adjustment_verdict(a, CGR_ADJUSTMENT_TEST_SCALE + extra);
        double unit = extra == SCALE ? 1e6 : 1e3;
        if (!test.outcome)
            continue;
        cgri_test_row(d,
                      extra == SCALE ? "the distances have no scale error"
                                     : "the distances have no offset",
                      &test);
        cgri_remark(d, "The distances have %s of %.2f %s, with a deviation of %.2f.",
                    extra == SCALE ? "a scale error" : "an offset", unit * a->extras[extra],
                    extra == SCALE ? "ppm" : "mm",
                    unit * cgr_adjustment_value(a, CGR_ADJUSTMENT_SCALE_DEVIATION + 2 * extra));
    }
}

static cgr_status draw(document *d, const cgr_adjustment *a)
{
    size_t dim = dimension_of(a), *slots = NEW(d->memory, size_t, a->network.points.count);
    size_t *lines = NEW(d->memory, size_t, 2 * a->network.observations.count);
    scene s = {.dim = dim,
               .axes = a->network.axes,
               .marks = NEW(d->memory, mark, a->network.points.count),
               .lines = lines,
               .ellipse_factor = 1,
               .bar_factor = 1,
               .unit = "mm",
               .region = "standard error",
               .plain = "adjusted",
               .anchored = "fixed"};
    TRY(d->memory->status);
    for (size_t point = 0; point < a->network.points.count; point++) {
        const adjusted_point *own = &a->points[point];
        double block[9];
        if (!own->role[dim == 1 ? HEIGHT : POSITION])
            continue;
        s.marks[s.count] = (mark){.id = point_id(&a->network, point),
                                  .anchored = own->role[POSITION] == CGR_ROLE_FIXED};
        copy_block(3, a->covariances + 9 * point, first_axis(dim), first_axis(dim), dim, block);
        cgri_set_mark(&s, a->origin, own->xyz + first_axis(dim), NULL, block, &s.marks[s.count]);
        slots[point] = ++s.count;
    }
    for (size_t i = 0; i < a->network.observations.count; i++) {
        const size_t *ends = a->network.observations.items[i].points;
        if (!is_used(a, i) || ends[1] == NONE || !slots[ends[0]] || !slots[ends[1]])
            continue;
        lines[2 * s.line_count] = slots[ends[0]] - 1;
        lines[2 * s.line_count++ + 1] = slots[ends[1]] - 1;
    }
    cgri_draw_scene(d, &s);
    return CGR_OK;
}

static cgr_status write_report(pool *p, const void *result, cgr_format format, string *out)
{
    static const char *const verdicts[] = {
        "The adjustment is not testable: it has no redundancy.",
        "The observations agree with their stated deviations.",
        "The observations do not agree with their stated deviations."};
    const cgr_adjustment *a = result;
    const solution *s = a->solved;
    if (format == CGR_FORMAT_JSON) {
        cgri_adjustment_json(a, out);
        return CGR_OK;
    }
    double variances = 0;
    for (size_t point = 0; point < a->network.points.count; point++)
        variances += mean_diagonal(3, a->covariances + 9 * point, 0, 3);
    document d = {
        .memory = p,
        .out = out,
        .format = format,
        .title = "Network adjustment",
        .verdict = verdicts[cgri_adjustment_verdict(a, CGR_ADJUSTMENT_TEST_OVERALL).outcome],
        .warnings = &a->warnings,
        .decimals = cgri_decimals_for(sqrt(variances / (double)a->network.points.count) + 5e-5)};
    cgri_remark(&d, "%s%s%zu observations, %zu unknowns, datum defect %zu, redundancy %zu%s.",
                a->network.name ? a->network.name : "", a->network.name ? ": " : "",
                s->observation_count, s->order, s->defect, a->redundancy,
                a->redundancy
                    ? cgri_format(p, ", s0 = %.3f", sqrt(a->sum_of_squares / (double)a->redundancy))
                    : "");
    if (a->network.read_as)
        cgri_remark(&d, "Read: %s.", a->network.read_as);
    if (has_figures(&d))
        TRY(draw(&d, a));
    points_section(&d, a);
    tests_section(&d, a);
    types_section(&d, a);
    loops_section(&d, a);
    observations_section(&d, a);
    cgri_settings_section(&d, NULL, a->options, 0);
    return cgri_render(&d);
}

cgr_status cgr_adjustment_report(cgr_context *context, const cgr_adjustment *adjustment,
                                 cgr_format format, cgr_text **text)
{
    ENTER_MAKING(context, text, adjustment);
    return cgri_make_text(context, write_report, adjustment, format, text);
}
