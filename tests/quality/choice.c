/* Choosing the sights, and the remedies where no choice will do. */
#include "quality/choice/choice.h"
#include "plans.h"
#include "reference.h"

enum {
    MARKS = 6,
    LINES = 12
};

static const struct {
    size_t from, to;
    double deviation; /* in millimetres */
} LEVELLED[LINES] = {{0, 1, 1.0}, {0, 2, 0.7}, {0, 3, 1.3}, {0, 5, 0.9}, {1, 2, 0.6}, {1, 4, 1.1},
                     {2, 3, 0.8}, {2, 4, 1.4}, {3, 1, 1.2}, {3, 5, 0.5}, {4, 3, 1.0}, {5, 4, 0.8}};

/* The lines of the bits of `chosen`, with the marks before `held` as constants. */
static linear_model levelling_model(unsigned chosen, size_t held)
{
    linear_model m = new_linear_model((size_t)__builtin_popcount(chosen), MARKS);
    for (size_t line = 0, row = 0; line < LINES; line++) {
        if (!(chosen >> line & 1U))
            continue;
        m.design[row * MARKS + LEVELLED[line].from] = LEVELLED[line].from < held ? 0 : -1;
        m.design[row * MARKS + LEVELLED[line].to] = LEVELLED[line].to < held ? 0 : 1;
        m.covariance[row * m.rows + row] = square(LEVELLED[line].deviation);
        row++;
    }
    solve_linear_model(&m);
    return m;
}

typedef struct {
    size_t references;
    double tolerance, redundancy, set_up_cost; /* the first in millimetres */
} demands;

static bool serves(unsigned chosen, demands wanted)
{
    linear_model m = levelling_model(chosen, 0);
    double weights[MARKS] = {0};
    bool good = m.rank == MARKS - 1;
    for (size_t row = 0; good && row < m.rows; row++) {
        const double *a = m.design + row * MARKS, variance = m.covariance[row * m.rows + row];
        good = 1 - quadratic_form(MARKS, m.cofactors, a) / variance >= wanted.redundancy - 1e-12;
        for (size_t mark = 0; mark < MARKS; mark++)
            weights[mark] += square(a[mark]) / variance;
    }
    m = good && wanted.references ? levelling_model(chosen, wanted.references) : m;
    for (size_t mark = wanted.references; good && mark < MARKS; mark++)
        good = 2 * BAARDA *
                   (wanted.references ? m.cofactors[mark * (MARKS + 1)] : 1 / weights[mark]) <=
               square(wanted.tolerance);
    return good;
}

static double cheapest_of_all(demands wanted)
{
    double least = INFINITY;
    for (unsigned chosen = 1; chosen < 1U << LINES; chosen++) {
        unsigned stations = 0;
        for (size_t line = 0; line < LINES; line++)
            stations |= (chosen >> line & 1U) << LEVELLED[line].from;
        double cost =
            __builtin_popcount(chosen) + wanted.set_up_cost * __builtin_popcount(stations);
        least = cost < least && serves(chosen, wanted) ? cost : least;
    }
    return least;
}

TEST(a_small_levelling_network_gets_the_optimum_of_all_choices)
{
    static const demands cases[] = {
        {.tolerance = 3.9},
        {.tolerance = 3.6, .redundancy = 0.2},
        {.tolerance = 4.5, .redundancy = 0.25, .set_up_cost = 2.5},
        {.tolerance = 9, .redundancy = 0.1, .set_up_cost = 0.5},
        {.references = 1, .tolerance = 4.4, .redundancy = 0.15},
        {.references = 2, .tolerance = 3.9, .redundancy = 0.2, .set_up_cost = 1.5},
        {.tolerance = 9, .redundancy = 0.45},
        {.tolerance = 2.5}};
    string plan = {.memory = test_pool};
    size_t infeasible = 0;
    cgri_append(&plan, "from,to,dh [m],sigma [mm]\n");
    for (size_t line = 0; line < LINES; line++)
        cgri_appendf(&plan, "%zu,%zu,,%g\n", LEVELLED[line].from, LEVELLED[line].to,
                     LEVELLED[line].deviation);
    for (const demands *wanted = cases; wanted < cases + COUNT_OF(cases); wanted++) {
        SET(reference, ((const char *[]){"0", "1"}), wanted->references);
        SET(tolerance, wanted->tolerance / 1000);
        SET(least_redundancy, wanted->redundancy);
        SET(set_up_cost, wanted->set_up_cost);
        const cgr_design *design = optimised(plan.items);
        double least = cheapest_of_all(*wanted);
        infeasible += isinf(least) != 0;
        NEAR(cgr_design_value(design, CGR_DESIGN_TOLERANCE_MET), !isinf(least), 0);
        CHECK(isinf(least) || (cgr_design_value(design, CGR_DESIGN_COST) == least &&
                               least < cgr_design_value(design, CGR_DESIGN_FULL_COST)));
    }
    CHECK(infeasible == 2);
}

/* Each line of a loop of five has exactly 0.2. */
TEST(a_redundancy_that_is_met_exactly_is_met)
{
    SET(tolerance, 1);
    SET(least_redundancy, 0.2);
    const cgr_design *design = optimised(
        "from,to,dh [m],sigma [mm]\nA,B,,1\nB,C,,1\nC,D,,1\nD,E,,1\nE,A,,1\nA,C,,1\nB,E,,1\n");
    ALL_NEAR(VALUES(cgr_design_value(design, CGR_DESIGN_COST),
                    cgr_design_value(design, CGR_DESIGN_LEAST_REDUNDANCY),
                    cgr_design_value(design, CGR_DESIGN_TOLERANCE_MET)),
             VALUES(5, 0.2, 1), 3, 0);
}

static void plan_everywhere(const char *instrument, double tolerance)
{
    SET(instruments, IDS(instrument));
    SET(stations, IDS("*"));
    SET(tolerance, tolerance);
    SET(budget, 5000);
}

/* The design of what the choice keeps, by an adjustment and a connection. */
static void compare_with_design(const choice *c)
{
    const sight_problem *q = c->problem;
    MAKE(cgr_network, plan, cgri_planned_network, q->adjustment);
    for (size_t i = 0; i < q->candidates.count; i++)
        for (size_t k = 0; k < q->candidates.items[i].sight->count; k++)
            plan->observations.items[q->candidates.items[i].sight->observations[k]].off =
                !c->is_kept[i];
    MAKE(cgr_design, design, cgri_redesign, q->whole, plan, &(structure){0});
    NEAR(c->cost, cgr_design_value(design, CGR_DESIGN_COST), 1e-9);
    for (size_t point = 0; point < design->connection->count; point++) {
        double share = square(design->options->tolerance / mdd_of(design, point));
        NEAR(c->faults[TOO_WEAK][cgr_network_point_index(plan, cgr_design_point_id(design, point))],
             is_reference(design, point) ? 0 : fault_of(share), 1e-3 * share);
    }
    for (const offered_sight *s = q->candidates.items; s < END(q->candidates); s++)
        for (size_t k = 0; k < s->row_count; k++)
            if (is_used(design->plan.adjustment, s->sight->observations[k]))
                NEAR(c->redundancies[s->rows + k - q->rows.items],
                     redundancy_of(design->plan.adjustment, s->sight->observations[k]), 1e-6);
}

static void check_random_walk(const char *plan)
{
    sight_problem q;
    choice c;
    random_stream random = cgri_random_stream(3, 0);
    size_t taken = 0;
    CHECK(cgri_pose_problem(test_pool, designed(plan), &q) == CGR_OK &&
          cgri_start_choice(test_pool, &q, &c) == CGR_OK);
    index_list change = {.items = NEW(test_pool, size_t, q.candidates.count)};
    const bool *barred = NEW(test_pool, bool, q.candidates.count);
    for (size_t step = 1; step <= 900; step++) {
        cgri_draw_change(&c, barred, &random, &change);
        taken +=
            change.count && cgri_try_change(&c, change.items, change.count, step % 3 ? 0.5 : 20);
        if (step % 300 == 0)
            compare_with_design(&c);
    }
    CHECK(taken > 100);
}

TEST(a_choice_has_the_figures_of_its_design_after_any_changes)
{
    const char *list = point_list(10, 0, 0);
    plan_everywhere(TOTAL_STATION, 1e-4);
    SET(set_up_cost, 2);
    check_random_walk(list);
    SET(excluded, IDS("P1", "P6"));
    check_random_walk(list);
    SET(reference, IDS("P0", "P3", "P8"));
    check_random_walk(list);
    SET(transform, CGR_TRANSFORM_SIMILARITY);
    SET(idealisation, 0.0004);
    check_random_walk(list);
    SET(reference, NULL, 0);
    SET(variance, CGR_VARIANCE_ESTIMATED);
    SET(switch, CGR_SWITCH_DISTANCE_OFFSET, 1);
    check_random_walk(list);
}

TEST(so_it_has_in_space_and_with_correlated_vectors)
{
    string vectors = {.memory = test_pool};
    plan_everywhere(TOTAL_STATION ",zenith=0.3mgon", 1e-4);
    for (size_t dimension = 1; dimension <= 3; dimension++) {
        SET(dimension, dimension);
        check_random_walk(point_list(9, 0, 0));
    }
    SET(stations, NULL, 0);
    cgri_append(&vectors, "<gama-local><network><points-observations>");
    for (size_t i = 0; i < 6; i++)
        cgri_appendf(&vectors, "<point id='%zu' x='%zu' y='%zu' z='%zu' adj='xyz'/>", i, 90 * i,
                     20 * i * i, i);
    for (size_t k = 0; k < 36; k++)
        if (k / 6 != k % 6)
            cgri_appendf(&vectors,
                         "<vectors><vec from='%zu' to='%zu'/><cov-mat dim='3' band='2'>%zu 1 -2 4 "
                         "2 9</cov-mat></vectors>",
                         k / 6, k % 6, 3 + k % 5);
    cgri_append(&vectors, "<coordinates><point id='2' x='180' y='80' z='2'/><cov-mat dim='3' "
                          "band='0'>4 4 4</cov-mat></coordinates>"
                          "</points-observations></network></gama-local>");
    check_random_walk(vectors.items);
}

/* The sights as a set: the sum of a number for each. */
static double fingerprint(const cgr_design *design)
{
    MAKE(cgr_network, plan, cgr_design_network, design);
    const double *ends = ARRAY(cgr_design_copy, design, CGR_DESIGN_SIGHTS);
    size_t sum = 0;
    for (size_t k = 0; k < copied_length; k += 3)
        sum += cgri_hash_id(cgri_format(test_pool, "%s %s",
                                        cgr_network_point_id(plan, (size_t)ends[k]),
                                        cgr_network_point_id(plan, (size_t)ends[k + 1]))) %
               1000003;
    return (double)sum;
}

TEST(the_seed_decides_and_not_the_frame_nor_the_order_of_the_points)
{
    plan_everywhere(TOTAL_STATION, 0.003);
    SET(set_up_cost, 5);
    for (size_t references = 0; references <= 3; references += 3) {
        SET(reference, ((const char *[]){"P0", "P3", "P9"}), references);
        SET(runs, 1, 0, 1);
        const cgr_design *design = optimised(point_list(12, 0, 0));
        CHECK(cgr_design_value(design, CGR_DESIGN_TOLERANCE_MET) == 1 &&
              cgr_design_value(design, CGR_DESIGN_COST) < 60);
        CHECK(cgr_design_value(design, CGR_DESIGN_LEAST_REDUNDANCY) >= 0.1);
        NEAR(fingerprint(optimised(point_list(12, 2, 5))), fingerprint(design), 0);
        SET(runs, 2, 0, 1);
        CHECK(fingerprint(optimised(point_list(12, 0, 0))) != fingerprint(design));
    }
}

/* The bar is 5 % above the best of another program's long annealing. */
TEST(the_dam_costs_no_more_than_a_long_annealing_found)
{
    plan_everywhere(TOTAL_STATION, 0.003);
    SET(budget, 0);
    SET(range, 400);
    SET(least_redundancy, 0.2);
    SET(set_up_cost, 5);
    SET(alpha0, 0.001);
    SET(switch, CGR_SWITCH_PLAN, 1);
    SET(switch, CGR_SWITCH_OPTIMISE, 1);
    MAKE(cgr_field, field, cgr_field_read, "plans/dam.csv", test_options);
    MAKE(cgr_design, design, cgr_design_structure, connected(field, field), NULL, test_options);
    CHECK(cgr_design_value(design, CGR_DESIGN_COST) <= 49 &&
          cgr_design_value(design, CGR_DESIGN_FULL_COST) == 248);
    CHECK(cgr_design_value(design, CGR_DESIGN_LARGEST_MDD) <= 0.003 &&
          cgr_design_value(design, CGR_DESIGN_LEAST_REDUNDANCY) >= 0.2);
}

/* Rounds check one another, so no redundancy is left to hold the network together. */
TEST(a_network_of_repeated_rounds_stays_stiff)
{
    plan_everywhere(TOTAL_STATION ",zenith=0.3mgon", 0.004);
    SET(range, 190);
    SET(budget, 20000);
    const char *once = design_report(designed(point_list(16, 0, 0)), CGR_FORMAT_PLAN),
               *rows = strstr(once, "\ndirection") + 1;
    SET(stations, NULL, 0);
    const cgr_design *design = optimised(cgri_format(test_pool, "%s%s%s", once, rows, rows));
    CHECK(cgr_design_value(design, CGR_DESIGN_TOLERANCE_MET) == 1 &&
          cgr_design_value(design, CGR_DESIGN_COST) <= 20);
    CHECK(!NOTICED(cgr_design_notices(design), NO_CHOICE) &&
          cgr_design_value(design, CGR_DESIGN_DISPLACEMENT_CIRCLE) < 0.03);
}

TEST(a_free_station_that_is_not_needed_goes)
{
    plan_everywhere(TOTAL_STATION, 0.02);
    SET(stations, IDS("P1", "P2", "P5", "P6"));
    SET(excluded, IDS("P1", "P2", "P5", "P6"));
    SET(least_redundancy, 0);
    SET(set_up_cost, 5);
    NEAR(cgr_design_value(optimised(point_list(8, 0, 0)), CGR_DESIGN_COST), 4 + 5, 0);
}

TEST(a_sight_that_nothing_can_check_is_dropped_or_else_named)
{
    const char *triangle = "from,to,dh [m],sigma [mm]\nA,B,,1\nB,C,,1\nC,A,,1\nB,A,,0.01\n";
    SET(tolerance, 0.003);
    SET(least_redundancy, 0.3);
    const cgr_design *design = optimised(triangle);
    CHECK(cgr_design_value(design, CGR_DESIGN_COST) == 3 &&
          cgr_design_value(design, CGR_DESIGN_TOLERANCE_MET) == 0);
    CONTAINS(design_report(design, CGR_FORMAT_TEXT), "1 sight has too little redundancy");
    SET(tolerance, 1);
    design = optimised(cgri_format(test_pool, "%sC,D,,1\n", triangle));
    CHECK(cgr_design_value(design, CGR_DESIGN_COST) == 5 &&
          cgr_design_value(design, CGR_DESIGN_TOLERANCE_MET) == 0);
    CONTAINS(design_report(design, CGR_FORMAT_TEXT), "dh from C to D (line 6)");
}

enum {
    REMEDY_ROW = 7
};

static const double *remedy_of(const cgr_design *design, cgr_remedy kind)
{
    const double *rows = ARRAY(cgr_design_copy, design, CGR_DESIGN_REMEDIES);
    for (size_t k = 0; k < copied_length; k += REMEDY_ROW)
        if (rows[k] == kind)
            return rows + k;
    return NULL;
}

static double largest_mdd(const char *instrument, const char *list)
{
    SET(instruments, IDS(instrument));
    return cgr_design_value(designed(list), CGR_DESIGN_LARGEST_MDD);
}

TEST(a_remedy_has_the_mdd_of_the_plan_with_it)
{
    const char *list = point_list(8, 0, 0);
    plan_everywhere("direction=0.4mgon,distance=1mm,centring=0.2mm", 0.002);
    SET(stations, IDS("P0", "P1", "P2"));
    const cgr_design *design = optimised(list);
    CHECK(cgr_design_value(design, CGR_DESIGN_TOLERANCE_MET) == 0 &&
          !remedy_of(design, CGR_REMEDY_LEVELLING));
    NEAR(remedy_of(design, CGR_REMEDY_ANGLES)[1],
         largest_mdd("direction=0.2mgon,distance=1mm,centring=0.2mm", list), 1e-9);
    NEAR(remedy_of(design, CGR_REMEDY_DISTANCES)[1],
         largest_mdd("direction=0.4mgon,distance=0.5mm,centring=0.2mm", list), 1e-9);
    NEAR(remedy_of(design, CGR_REMEDY_CENTRING)[1],
         largest_mdd("direction=0.4mgon,distance=1mm,centring=0.1mm", list), 1e-9);
    double needed = cgr_design_value(design, CGR_DESIGN_ROUNDS), rounds[] = {2, needed - 1, needed},
           mdd[3];
    for (size_t k = 0; k < 3; k++)
        mdd[k] = largest_mdd(cgri_format(test_pool,
                                         "direction=%.12fmgon,distance=%.12fmm,centring=0.2mm",
                                         0.4 / sqrt(rounds[k]), 1 / sqrt(rounds[k])),
                             list);
    NEAR(remedy_of(design, CGR_REMEDY_ROUNDS)[1], mdd[0], 1e-9);
    CHECK(mdd[1] > 0.002 && mdd[2] <= 0.002);
    SET(tolerance, 0.0003);
    CHECK(isinf(cgr_design_value(optimised(list), CGR_DESIGN_ROUNDS)));
}

TEST(a_new_station_does_what_it_promises)
{
    const char *list = cgri_format(test_pool, "%sFAR,420,150,0\n", point_list(8, 0, 0));
    plan_everywhere(TOTAL_STATION, 0.002);
    const cgr_design *design = optimised(list);
    const double *station = remedy_of(design, CGR_REMEDY_STATION);
    if (!station)
        fail_test("no station is proposed");
    CHECK(isnan(station[6]) && hypot(station[3] - 420, station[4] - 150) < 150);
    CHECK(station[1] < cgr_design_value(design, CGR_DESIGN_LARGEST_MDD));
    CONTAINS(design_report(design, CGR_FORMAT_TEXT), "m south");
    SET(stations, IDS("P0", "P1", "P2", "P3", "P4", "P5", "P6", "P7", "FAR", "NEW"));
    SET(excluded, IDS("NEW"));
    MAKE(cgr_network, plan, cgr_design_network,
         designed(cgri_format(test_pool, "%sNEW,%.9f,%.9f,0\n", list, station[3], station[4])));
    for (size_t i = 0; i < cgr_network_observation_count(plan); i++)
        DO(cgr_network_set_used, plan, i,
           strcmp(cgr_network_observation_point(plan, i, CGR_END_TO), "NEW") != 0);
    MAKE(cgr_field, field, cgr_network_field, plan, test_options);
    MAKE(cgr_design, built, cgr_design_create, connected(field, field), test_options);
    NEAR(cgr_design_value(built, CGR_DESIGN_LARGEST_MDD), station[1], 1e-9);
}

TEST(what_cannot_be_chosen_is_refused_or_stays)
{
    cgr_design *refused = NULL;
    const char *tied =
        "<gama-local><network><points-observations><point id='A' adj='z'/><point id='B' "
        "adj='z'/><point id='C' adj='z'/>"
        "<height-differences><dh from='A' to='B'/><dh from='B' to='C'/><dh from='C' to='A'/><dh "
        "from='B' to='A'/>"
        "<cov-mat dim='4' band='1'>1 0.5 1 0 1 0 "
        "1</cov-mat></height-differences></points-observations></network></gama-local>";
    SET(switch, CGR_SWITCH_OPTIMISE, 1);
    REFUSED(CGR_ERROR_ARGUMENT, "needs a tolerance", cgr_design_structure, twice(tied), NULL,
            test_options, &refused);
    SET(tolerance, 1);
    SET(least_redundancy, 0);
    const cgr_design *design = optimised(tied);
    CHECK(cgr_design_value(design, CGR_DESIGN_COST) == 2);
    CONTAINS(joined(cgr_design_notices(design)), "2 sights stay in any case");
    REFUSED(CGR_ERROR_ARGUMENT, "one plan of observations", cgr_design_structure,
            twice("id,z,sz\nA,1,0.001\nB,2,0.001\n"), NULL, test_options, &refused);
}
