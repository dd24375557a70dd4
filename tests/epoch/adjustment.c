/* The adjustment itself: equations, datum, precision and reliability. */
#include "epoch/adjustment.h"
#include "reference.h"

static double *unknown_value(cgr_adjustment *a, size_t unknown)
{
    for (size_t k = 0; k < 9; k++)
        if (a->points[k / 3].unknown[k % 3] == unknown)
            return &a->points[k / 3].xyz[k % 3];
    return unknown == a->orientation_unknowns[0] ? a->orientations
                                                 : &a->extras[unknown == a->extra_unknowns[OFFSET]];
}

static void check_derivatives(cgr_adjustment *a)
{
    for (size_t k = 0; k < a->network.observations.count * a->solved->order; k++) {
        const observation *o = &a->network.observations.items[k / a->solved->order];
        size_t unknown = k % a->solved->order;
        double *value = unknown_value(a, unknown), before = *value, step = 1e-4, analytic = 0;
        equation at, above, below;
        cgri_linearise(a, o, &at);
        *value = before + step;
        cgri_linearise(a, o, &above);
        *value = before - step;
        cgri_linearise(a, o, &below);
        *value = before;
        for (size_t t = 0; t < at.count; t++)
            analytic += at.unknowns[t] == unknown ? at.derivatives[t] : 0;
        NEAR(analytic, (below.misclosure - above.misclosure) / (2 * step), 1e-9);
    }
}

TEST(each_derivative_matches_finite_differences)
{
    SET(switch, CGR_SWITCH_DISTANCE_SCALE, 1);
    SET(switch, CGR_SWITCH_DISTANCE_OFFSET, 1);
    MAKE(cgr_network, network, cgr_network_read, "formats/every-type.gkf", NULL);
    cgr_adjustment *a = adjusted(network);
    CHECK(a->solved->order == 12 && a->solved->observation_count == 16);
    check_derivatives(a);
    a->sense = -1;

    check_derivatives(a);
}

enum {
    LINES = 7
};
static const size_t ENDS[LINES][2] = {{0, 1}, {1, 2}, {2, 3}, {3, 0}, {0, 2}, {1, 3}, {0, 1}};
static const double RISES[LINES] = {1.0012, 0.9987, 1.0021, -3.0004, 2.0031, 1.9982, 0.9991};

/* A levelling net on the fixed point P0 whose first four lines are correlated. The reference has
 * one more column, for an error in the line `biased`. */
static cgr_network *levelling(size_t biased, linear_model *m)
{
    const double group[] = {4e-6, 1e-6,   0,    -1e-6, 1e-6,  3e-6, 1.5e-6, 0,
                            0,    1.5e-6, 2e-6, 0,     -1e-6, 0,    0,      5e-6};
    char names[2][24];
    cgr_network *network = NULL;
    DO(cgr_network_create, &network);
    keep_handle(&network);
    *m = new_linear_model(LINES, 4);
    for (size_t i = 0; i < 4; i++) {
        DO(cgr_network_set_point, network, point_name(i, names[0]), CGR_ROLE_UNUSED, NULL,
           i ? CGR_ROLE_ADJUSTED : CGR_ROLE_FIXED, i ? NULL : VALUES(0));
        COPY(m->covariance + i * LINES, group + 4 * i, 4);
    }
    for (size_t i = 0; i < LINES; i++) {
        DO(cgr_network_add_observation, network, CGR_OBSERVATION_HEIGHT_DIFFERENCE,
           point_name(ENDS[i][0], names[0]), point_name(ENDS[i][1], names[1]), RISES[i], 1e-3);
        for (size_t j = 0; j < 4; j++)
            m->design[4 * i + j] =
                j == 3 ? i == biased : (ENDS[i][1] == j + 1) - (ENDS[i][0] == j + 1);
        m->observed[i] = RISES[i];
        m->covariance[i * (LINES + 1)] += i < 4 ? 0 : 1e-6;
    }
    DO(cgr_network_correlate, network, 0, 4, group);
    solve_linear_model(m);
    return network;
}

TEST(correlated_observations_give_the_textbook_solution)
{
    linear_model m;
    const cgr_adjustment *a = adjusted(levelling(NONE, &m));
    MAKE(cgr_field, field, cgr_adjustment_field, a, IDS("P3", "P1"));
    NEAR(cgr_adjustment_value(a, CGR_ADJUSTMENT_SUM_OF_SQUARES), m.misfit, 1e-8);
    NEAR(cgr_adjustment_value(a, CGR_ADJUSTMENT_REDUNDANCY), 4, 0);
    ALL_NEAR(field->coordinates, VALUES(m.estimate[2], m.estimate[0]), 2, 1e-12);
    ALL_NEAR(field->covariance,
             VALUES(m.cofactors[10], m.cofactors[2], m.cofactors[2], m.cofactors[0]), 4, 1e-18);
}

TEST(reliability_agrees_with_estimating_each_error_and_with_making_it)
{
    for (size_t i = 0; i < LINES; i++) {
        linear_model m;
        cgr_network *network = levelling(i, &m);
        const cgr_adjustment *a = adjusted(network);
        double deviation = sqrt(m.cofactors[15]),
               bias = ARRAY(cgr_adjustment_copy, a, CGR_ADJUSTMENT_MDB)[i], effect = 0;
        NEAR(ARRAY(cgr_adjustment_copy, a, CGR_ADJUSTMENT_ERRORS)[i], m.estimate[3], 1e-11);
        NEAR(ARRAY(cgr_adjustment_copy, a, CGR_ADJUSTMENT_W)[i], m.estimate[3] / deviation, 1e-8);
        NEAR(ARRAY(cgr_adjustment_copy, a, CGR_ADJUSTMENT_TAU)[i],
             m.estimate[3] / deviation / sqrt(a->sum_of_squares / 4), 1e-8);
        NEAR(bias, sqrt(17.0746) * deviation, 1e-7);
        network->observations.items[i].value += bias;
        const cgr_adjustment *biased = adjusted(network);
        NEAR(ARRAY(cgr_adjustment_copy, a, CGR_ADJUSTMENT_REDUNDANCIES)[i],
             (measure(a, CGR_ADJUSTMENT_RESIDUALS)[i] -
              measure(biased, CGR_ADJUSTMENT_RESIDUALS)[i]) /
                 bias,
             1e-9);
        for (size_t end = 0; end < 2; end++)
            effect = fmax(effect, fabs(biased->origin[2] + biased->points[ENDS[i][end]].xyz[2] -
                                       a->origin[2] - a->points[ENDS[i][end]].xyz[2]));
        NEAR(ARRAY(cgr_adjustment_copy, a, CGR_ADJUSTMENT_EFFECTS)[i], effect, 1e-11);
    }
}

TEST(the_covariance_of_a_free_network_is_what_its_errors_propagate_to)
{
    enum {
        N = 12
    };
    MAKE(cgr_network, network, survey_network,
         (&(survey_plan){.dim = 3, .count = 4, .seed = 5, .datum_points = 3}));
    const cgr_adjustment *a = adjusted(network);
    MAKE(cgr_field, field, cgr_adjustment_field, a, NULL, 0);
    double propagated[N * N] = {0}, ellipsoid[3];
    for (observation *o = network->observations.items;
         o < network->observations.items + network->observations.count; o++) {
        o->value += o->deviation;
        double *change = ARRAY(cgr_adjustment_copy, adjusted(network), CGR_ADJUSTMENT_COORDINATES);
        o->value -= o->deviation;
        add_scaled(N, -1, field->coordinates, change);
        add_outer(N, 1, 1, change, propagated);
    }
    ALL_NEAR(field->covariance, propagated, (size_t)N * N, 1e-10);
    const double *blocks = ARRAY(cgr_adjustment_copy, a, CGR_ADJUSTMENT_COVARIANCES);
    ALL_NEAR(blocks + 27 + 3, propagated + (size_t)10 * N + 9, 3, 1e-10);
    COPY(ellipsoid, ARRAY(cgr_adjustment_copy, a, CGR_ADJUSTMENT_ELLIPSOIDS) + 9, 3);
    NEAR(dot(3, ellipsoid, ellipsoid), 3 * mean_diagonal(N, propagated, 9, 3), 1e-10);
}

TEST(dense_and_sparse_agree_in_every_figure)
{
    for (size_t dim = 1; dim <= 3; dim++) {
        MAKE(cgr_network, network, survey_network,
             (&(survey_plan){.dim = dim, .count = 30, .seed = 3, .noise = 4, .datum_points = 11}));
        SET(solver, CGR_SOLVER_DENSE);
        const cgr_adjustment *dense = adjusted(network);
        if (!cgri_has_sparse_solver()) {
            REFUSED(CGR_ERROR_UNSUPPORTED, "unsupported", cgr_options_set_solver, test_options,
                    CGR_SOLVER_SPARSE);
            return;
        }
        SET(solver, CGR_SOLVER_SPARSE);
        const cgr_adjustment *sparse = adjusted(network);
        for (size_t m = 0; m < MEASURE_COUNT; m++)
            ALL_NEAR(sparse->measures[m], dense->measures[m], network->observations.count, 1e-7);
        MAKE(cgr_field, first, cgr_adjustment_field, dense, NULL, 0);
        MAKE(cgr_field, second, cgr_adjustment_field, sparse, NULL, 0);
        ALL_NEAR(second->coordinates, first->coordinates, 30 * dim, 1e-10);
        ALL_NEAR(second->covariance, first->covariance, 900 * dim * dim, 1e-16);
    }
}

TEST(the_datum_defect_is_measured_not_counted)
{
    static const char tetrahedron[] =
        "<point id='A' x='0' y='0' z='0' adj='XYZ'/><point id='B' x='30' y='0' z='0' "
        "adj='XYZ'/><point id='C' x='0' y='40' z='0' adj='XYZ'/><point id='D' x='0' y='0' z='40' "
        "adj='XYZ'/>"
        "<obs from='A'><s-distance to='B' val='30'/><s-distance to='C' val='40'/><s-distance "
        "to='D' val='40'/><s-distance from='B' to='C' val='50'/><s-distance from='B' to='D' "
        "val='50'/><s-distance from='C' to='D' val='56.5685'/></obs>";
    static const char *const baselines[] = {
        "",
        "<vectors><vec from='B' to='C' dx='-30' dy='40' dz='0'/><cov-mat dim='3' band='0'>1 1 "
        "1</cov-mat></vectors>",
        "<vectors><vec from='A' to='D' dx='0' dy='0' dz='40'/><cov-mat dim='3' band='0'>1 1 "
        "1</cov-mat></vectors>"};
    const char *body = tetrahedron;
    for (size_t i = 0; i < 3; i++) {
        body = cgri_format(test_pool, "%s%s", body, baselines[i]);
        NEAR(cgr_adjustment_value(adjusted(gama_network("", body)), CGR_ADJUSTMENT_DEFECT),
             VALUES(6, 4, 3)[i], 0);
    }
}

TEST(one_fixed_point_leaves_the_rotation_and_free_releases_it)
{
    MAKE(cgr_network, network, survey_network,
         (&(survey_plan){.dim = 2, .count = 6, .seed = 1, .noise = 1}));
    double squares = adjusted(network)->sum_of_squares;
    DO(cgr_network_set_point, network, "P0", CGR_ROLE_FIXED, network->points.items[0].xyz,
       CGR_ROLE_UNUSED, NULL);
    CHECK(adjusted(network)->solved->defect == 1);
    NEAR(adjusted(network)->sum_of_squares, squares, 1e-7);
    SET(switch, CGR_SWITCH_FREE, 1);
    CHECK(adjusted(network)->solved->defect == 3);
}

TEST(orientations_either_side_of_zero)
{
    for (int added = 0; added <= 100; added += 100) {
        const cgr_adjustment *a = adjusted(gama_network(
            "",
            cgri_format(test_pool,
                        "<point id='S' x='0' y='0' fix='xy'/><point id='A' x='100' y='0' "
                        "fix='xy'/><point id='B' x='0' y='100' fix='xy'/><obs from='S'><direction "
                        "to='A' val='%.4f'/><direction to='B' val='%.4f'/></obs>",
                        added + 0.0001, added + 99.9999)));
        NEAR(ARRAY(cgr_adjustment_copy, a, CGR_ADJUSTMENT_ORIENTATIONS)[0], -added * M_PI / 200,
             1e-12);
        ALL_NEAR(ARRAY(cgr_adjustment_copy, a, CGR_ADJUSTMENT_RESIDUALS),
                 VALUES(-M_PI / 2e6, M_PI / 2e6), 2, 1e-12);
    }
}

TEST(the_test_of_a_distance_uses_its_whole_deviation)
{
    const cgr_adjustment *a = adjusted(network_of(
        "<gama-local><network><points-observations distance-stdev='1 2'><point id='A' x='0' y='0' "
        "fix='xy'/><point id='B' x='1000' y='0' fix='xy'/><obs from='A'><distance to='B' "
        "val='1000.003'/></obs></points-observations></network></gama-local>"));
    NEAR(ARRAY(cgr_adjustment_copy, a, CGR_ADJUSTMENT_W)[0], 1, 1e-5);
}

TEST(switching_an_observation_off_and_on_leaves_no_trace)
{
    linear_model m;
    cgr_network *network = levelling(1, &m);
    const cgr_adjustment *first = adjusted(network);
    DO(cgr_network_set_used, network, 1, 0);
    const cgr_adjustment *second = adjusted(network);
    DO(cgr_network_set_used, network, 1, 1);
    NEAR(adjusted(network)->sum_of_squares, first->sum_of_squares, 0);
    NEAR(second->sum_of_squares, m.misfit,
         1e-8); /* an observation with its own error is as good as gone */
    CHECK(cgr_adjustment_fate(second, 1) == CGR_FATE_LEFT_OUT &&
          cgr_adjustment_fate(first, 1) != CGR_FATE_LEFT_OUT);
}

static cgr_network *with_altered_distances(double scale, double offset, double deviation)
{
    MAKE(cgr_network, network, survey_network,
         (&(survey_plan){.dim = 2, .count = 49, .seed = 1, .noise = deviation < 1e-3}));
    for (observation *o = network->observations.items;
         o < network->observations.items + network->observations.count; o++)
        if (o->type == CGR_OBSERVATION_DISTANCE) {
            o->value = o->value * (1 + scale) + offset;
            o->deviation = deviation;
        }
    return network;
}

TEST(scale_and_offset_of_the_distances_are_recovered_where_they_can_be)
{
    cgr_network *network = with_altered_distances(2e-5, 0.003, 1e-3);
    SET(switch, CGR_SWITCH_DISTANCE_SCALE, 1);
    SET(switch, CGR_SWITCH_DISTANCE_OFFSET, 1);
    const cgr_adjustment *a = adjusted(network);
    CONTAINS(joined(&a->warnings), "scale of the distances is not estimated");
    NEAR(cgr_adjustment_value(a, CGR_ADJUSTMENT_OFFSET), 0.003, 1e-7);
    for (size_t point = 0; point < 49; point += 48) {
        true_position(&(survey_plan){.dim = 2, .count = 49, .seed = 1}, point,
                      network->points.items[point].xyz);
        network->points.items[point].role[POSITION] = CGR_ROLE_FIXED;
    }
    a = adjusted(network);
    NEAR(cgr_adjustment_value(a, CGR_ADJUSTMENT_SCALE), 2e-5, 1e-9);
    CHECK(FIGURE(RATIO, cgr_adjustment_test, a, CGR_ADJUSTMENT_TEST_SCALE) > 1);
    CHECK(FIGURE(RATIO, cgr_adjustment_test, a, CGR_ADJUSTMENT_TEST_OFFSET) > 1);
}

TEST(variance_components_find_a_wrong_deviation)
{
    SET(switch, CGR_SWITCH_VARIANCE_COMPONENTS, 1);
    const cgr_adjustment *a = adjusted(with_altered_distances(0, 0, 2.5e-4));
    const double *factors = ARRAY(cgr_adjustment_copy, a, CGR_ADJUSTMENT_COMPONENTS);
    NEAR(sqrt(factors[CGR_OBSERVATION_DISTANCE]), 4, 0.5);
    NEAR(sqrt(factors[CGR_OBSERVATION_DIRECTION]), 1, 0.15);
    NEAR(FIGURE(F, cgr_adjustment_test, a, CGR_ADJUSTMENT_TEST_OVERALL), 1, 1e-3);
}

/* A loop that misses by 3 mm has three residuals of 1 mm, and a redundancy of 1. */
TEST(a_type_has_its_variance_factor_whether_or_not_the_weights_follow_it)
{
    const cgr_network *loop =
        network_of("from,to,dh,sigma\nA,B,1.000,0.0005\nB,C,1.000,0.0005\nC,A,-1.997,0.0005\n");
    for (int follow = 0; follow < 2; follow++) {
        SET(switch, CGR_SWITCH_VARIANCE_COMPONENTS, follow);
        const cgr_adjustment *a = adjusted(loop);
        const double *factors = ARRAY(cgr_adjustment_copy, a, CGR_ADJUSTMENT_COMPONENTS);
        NEAR(factors[CGR_OBSERVATION_HEIGHT_DIFFERENCE], 3 * square(1 / 0.5), 1e-6);
        CHECK(isnan(factors[CGR_OBSERVATION_DISTANCE]));
        NEAR(ARRAY(cgr_adjustment_copy, a, CGR_ADJUSTMENT_TYPE_REDUNDANCIES)[0], 1, 1e-9);
        NEAR(cgr_adjustment_value(a, CGR_ADJUSTMENT_CRITICAL_W), 3.2905, 1e-4);
    }
}

TEST(a_level_sight_of_a_kilometre_ends_68_mm_above_the_level)
{
    static const char sight[] =
        "<point id='A' x='0' y='0' z='0' fix='xyz'/><point id='B' x='1000' y='0' fix='xy' "
        "adj='z'/><obs from='A'><z-angle to='B' val='100'/></obs>";
    NEAR(ARRAY(cgr_adjustment_copy, adjusted(gama_network("", sight)),
               CGR_ADJUSTMENT_COORDINATES)[5],
         0, 1e-9);
    SET(switch, CGR_SWITCH_CURVATURE, 1);
    NEAR(ARRAY(cgr_adjustment_copy, adjusted(gama_network("", sight)),
               CGR_ADJUSTMENT_COORDINATES)[5],
         0.87 * 1e6 / (2 * 6371e3), 1e-6);
    SET(refraction, 1);
    NEAR(ARRAY(cgr_adjustment_copy, adjusted(gama_network("", sight)),
               CGR_ADJUSTMENT_COORDINATES)[5],
         0, 1e-9);
}
