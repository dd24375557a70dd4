/* An adjustment as JSON. */
#include "epoch/results.h"
#include "report/content/reports.h"

static void write_point(json *j, const cgr_adjustment *a, size_t point)
{
    static const char *const keys[][3] = {{"x", "y", "z"}, {"sx", "sy", "sz"}};
    double xyz[3], ellipse[3];
    cgri_point_figures(a, CGR_ADJUSTMENT_COORDINATES, point, xyz);
    if (isnan(xyz[0]) && isnan(xyz[2]))
        return;
    cgri_json_open(j, NULL, '{');
    cgri_json_string(j, "id", point_id(&a->network, point));
    for (size_t k = 0; k < 6; k++)
        cgri_json_number(j, keys[k / 3][k % 3],
                         k < 3 || isnan(xyz[k % 3])
                             ? xyz[k % 3]
                             : sqrt(a->covariances[9 * point + 4 * (k % 3)]));
    for (cgr_adjustment_array array = CGR_ADJUSTMENT_ELLIPSES; array <= CGR_ADJUSTMENT_ELLIPSOIDS;
         array++) {
        cgri_point_figures(a, array, point, ellipse);
        if (!isnan(ellipse[0]))
            cgri_json_vector(j, array == CGR_ADJUSTMENT_ELLIPSES ? "ellipse" : "ellipsoid", ellipse,
                             3);
    }
    cgri_json_close(j, '}');
}

static void write_observation(json *j, const cgr_adjustment *a, size_t index)
{
    static const char *const keys[MEASURE_COUNT] = {
        "residual", "redundancy", "w", "tau", "error", "mdb", "effect", "bias_to_noise"};
    const observation *o = &a->network.observations.items[index];
    cgri_json_open(j, NULL, '{');
    cgri_json_string(j, "type", cgr_observation_type_name(o->type));
    cgri_json_string(j, "from", point_id(&a->network, o->points[0]));
    cgri_json_string(j, "to", cgr_network_point_id(&a->network, o->points[1]));
    if (end_count(o) == 3)
        cgri_json_string(j, "backsight", point_id(&a->network, o->points[2]));
    if (o->file)
        cgri_json_string(j, "file", o->file);
    cgri_json_number(j, "line", o->line ? (double)o->line : NAN);
    cgri_json_string(j, "fate", cgri_fate_name(a->fates[index]));
    cgri_json_number(j, "value", o->value);
    cgri_json_number(j, "deviation", weighed_deviation(a, o));
    for (size_t m = 0; m < MEASURE_COUNT; m++)
        cgri_json_number(j, keys[m], a->measures[m][index]);
    cgri_json_close(j, '}');
}

static void write_parameters(json *j, const cgr_adjustment *a)
{
    for (size_t extra = 0; extra < EXTRA_COUNT; extra++) {
        verdict test = cgri_adjustment_verdict(a, CGR_ADJUSTMENT_TEST_SCALE + extra);
        if (!test.outcome)
            continue;
        cgri_json_open(j, extra == SCALE ? "distance_scale" : "distance_offset", '{');
        cgri_json_number(j, "estimate", cgr_adjustment_value(a, CGR_ADJUSTMENT_SCALE + 2 * extra));
        cgri_json_number(j, "deviation",
                         cgr_adjustment_value(a, CGR_ADJUSTMENT_SCALE_DEVIATION + 2 * extra));
        cgri_json_test(j, "test", &test);
        cgri_json_close(j, '}');
    }
    cgri_json_open(j, "types", '[');
    for (cgr_observation_type type = 0; cgr_observation_type_name(type); type++)
        if (!isnan(cgri_type_variance_factor(a, type))) {
            cgri_json_open(j, NULL, '{');
            cgri_json_string(j, "type", cgr_observation_type_name(type));
            cgri_json_number(j, "redundancy", a->type_redundancies[type]);
            cgri_json_number(j, "variance_factor", cgri_type_variance_factor(a, type));
            cgri_json_close(j, '}');
        }
    cgri_json_close(j, ']');
}

static void write_loop(json *j, const cgr_adjustment *a, const levelled_loop *loop)
{
    cgri_json_open(j, NULL, '{');
    cgri_json_open(j, "points", '[');
    for (size_t i = 0; i <= loop->count; i++)
        cgri_json_string(j, NULL, point_id(&a->network, cgri_loop_point(a, loop, i)));
    cgri_json_close(j, ']');
    cgri_json_open(j, "observations", '[');
    for (size_t i = 0; i < loop->count; i++)
        cgri_json_number(j, NULL, (double)a->loop_legs.items[loop->first + i].observation);
    cgri_json_close(j, ']');
    cgri_json_number(j, "length", loop->length);
    cgri_json_number(j, "misclosure", loop->misclosure);
    cgri_json_number(j, "tolerance", loop->tolerance);
    cgri_json_bool(j, "exceeded", exceeds_tolerance(loop));
    cgri_json_close(j, '}');
}

void cgri_adjustment_json(const cgr_adjustment *a, string *out)
{
    static const char *const keys[] = {"observation_count", "unknowns",       "defect",
                                       "redundancy",        "sum_of_squares", "iterations"};
    json j = cgri_json_begin(out, &a->warnings);
    verdict overall = cgri_adjustment_verdict(a, CGR_ADJUSTMENT_TEST_OVERALL);
    for (cgr_adjustment_figure which = 0; which < COUNT_OF(keys); which++)
        cgri_json_number(&j, keys[which], cgr_adjustment_value(a, which));
    cgri_json_string(&j, "axes", cgr_axes_name(a->network.axes));
    cgri_json_test(&j, "overall_test", &overall);
    cgri_json_number(&j, "critical_w", a->critical_w);
    cgri_json_number(&j, "critical_tau", a->critical_tau);
    write_parameters(&j, a);
    cgri_json_open(&j, "points", '[');
    for (size_t point = 0; point < a->network.points.count; point++)
        write_point(&j, a, point);
    cgri_json_close(&j, ']');
    cgri_json_open(&j, "observations", '[');
    for (size_t index = 0; index < a->network.observations.count; index++)
        write_observation(&j, a, index);
    cgri_json_close(&j, ']');
    cgri_json_open(&j, "loops", '[');
    for (const levelled_loop *loop = a->loops.items; loop < END(a->loops); loop++)
        write_loop(&j, a, loop);
    cgri_json_close(&j, ']');
    cgri_json_open(&j, "rejected", '[');
    for (size_t i = 0; i < a->rejected.count; i++)
        write_observation(&j, a, a->rejected.items[i]);
    cgri_json_close(&j, ']');
    cgri_json_close(&j, '}');
}
