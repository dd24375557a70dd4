/* Plans from lists of points and from blank observations, their references, and their files. */
#include "plans.h"

static const char SITE[] =
    "point,north,east,height\nA,0,0,10\nB,300,400,130\nC,0,100,10\nD,-1000,100,10\n";

static void plan_sights(const char *instrument)
{
    SET(switch, CGR_SWITCH_PLAN, 1);
    SET(instruments, IDS(instrument));
    SET(stations, IDS("*"));
}

TEST(a_sight_has_the_observations_that_the_instrument_names)
{
    plan_sights("direction=1mgon,distance=1mm+2ppm");
    cgr_network *plan = network_of(SITE);
    CHECK(cgr_network_observation_count(plan) == 24);
    ALL_NEAR(ARRAY(cgr_network_copy, plan, CGR_NETWORK_TYPES),
             VALUES(CGR_OBSERVATION_DIRECTION, CGR_OBSERVATION_DISTANCE), 2, 0);
    ALL_NEAR(ARRAY(cgr_network_copy, plan, CGR_NETWORK_VALUES), VALUES(atan2(4, 3), 500), 2, 1e-12);
    ALL_NEAR(ARRAY(cgr_network_copy, plan, CGR_NETWORK_DEVIATIONS), VALUES(M_PI / 2e5, 0.002), 2,
             1e-12);

    plan_sights("direction=1mgon,zenith=1mgon,distance=1mm+2ppm");
    plan = network_of(SITE);
    ALL_NEAR(ARRAY(cgr_network_copy, plan, CGR_NETWORK_VALUES),
             VALUES(atan2(4, 3), atan2(500, 120), hypot(500, 120)), 3, 1e-12);
    NEAR(cgr_design_value(designed(SITE), CGR_DESIGN_DIMENSION), 3, 0);
    const cgr_design *flat = designed("point,north,east\nA,0,0\nB,0,90\nC,70,0\n");
    CHECK(cgr_design_value(flat, CGR_DESIGN_DIMENSION) == 2 &&
          NOTICED(cgr_design_notices(flat), FEWER_DIMENSIONS));

    plan_sights("levelling=2mm");
    NEAR(ARRAY(cgr_network_copy, network_of(SITE), CGR_NETWORK_DEVIATIONS)[0], 0.002 * sqrt(0.5),
         1e-12);
    NEAR(cgr_design_value(designed(SITE), CGR_DESIGN_DIMENSION), 1, 0);
    plan_sights("zenith=1mgon");
    NEAR(cgr_design_value(designed(SITE), CGR_DESIGN_DIMENSION), 1, 0);
}

TEST(stations_sight_what_is_in_range_and_a_point_beyond_it_is_named)
{
    cgr_network *refused = NULL;
    plan_sights(TOTAL_STATION);
    SET(stations, IDS("A", "C"));
    SET(range, 1000);
    SET(set_up_cost, 10);
    const cgr_design *design = designed(SITE);
    NEAR(cgr_design_value(design, CGR_DESIGN_COST), 25, 0);
    const double *ends = ARRAY(cgr_design_copy, design, CGR_DESIGN_SIGHTS);
    CHECK(copied_length == 15 && ends[12] == 2 && ends[13] == 3 && isnan(ends[14]));

    SET(range, 999);
    REFUSED(CGR_ERROR_GEOMETRY,
            "site:5: no station is within range of D; the shortest sight to D would be 1000.0 m",
            cgr_network_parse, "site", SITE, strlen(SITE), test_options, &refused);
    SAME(cgr_notices_string(cgr_context_notices(test_context), 0, CGR_NOTICE_POINT), "D");
    CHECK(NOTICED(cgr_context_notices(test_context), OUT_OF_SIGHT));
}

TEST(a_faulty_list_is_refused_by_its_line)
{
    static const char *const lists[][2] = {
        {"point,north,east,height\nA,0,0,1\nB,0,90,\nC,9,0,2\n", "list:3: point B has no height"},
        {"point,north,east\nA,0,0\nB,0,90\nA,9,0\n", "list:4: point A is given twice"},
        {"point,north,east\nA,0,0\nB,0,\n", "list:3: point B must have both x and y"},
        {"point,height\nA,0\nB,1\n", "list:2: point A has no position"},
        {"point,north,east\nB,0,0\nC,0,90\n", "station A is not among the points"},
        {"point,x,y\nA,50.001,8.002\nB,50.002,8.001\n", "look like degrees"},
        {"point,latitude,longitude\nA,50.001,8.002\nB,50.002,8.001\n", "not on geographic"},
        {"date,point,x,y\n2025-01-01,A,0,0\n2025-01-01,B,0,9\n2026-01-01,A,0,0\n2026-01-01,B,0,9\n",
         "2 epochs"}};
    plan_sights("direction=1mgon,zenith=1mgon,distance=1mm");
    SET(stations, IDS("A"));
    for (size_t k = 0; k < COUNT_OF(lists); k++) {
        cgr_epochs *epochs = NULL;
        CHECK(cgr_epochs_parse(test_context, "list", lists[k][0], strlen(lists[k][0]), NULL, 0,
                               test_options, &epochs) != CGR_OK);
        CONTAINS(cgr_context_message(test_context), lists[k][1]);
    }
}

TEST(points_in_memory_give_the_plan_of_their_list_and_plumb_sights_are_named)
{
    cgr_network *refused = NULL;
    cgr_network *points = NULL;
    DO(cgr_network_create, &points);
    keep_handle(&points);
    DO(cgr_network_set_point, points, "A", CGR_ROLE_UNUSED, VALUES(0, 0), CGR_ROLE_UNUSED, NULL);
    DO(cgr_network_set_point, points, "B", CGR_ROLE_UNUSED, VALUES(0, 80), CGR_ROLE_UNUSED, NULL);
    DO(cgr_network_set_point, points, "above B", CGR_ROLE_UNUSED, VALUES(0, 80), CGR_ROLE_UNUSED,
       NULL);
    SET(stations, IDS("*"));
    REFUSED(CGR_ERROR_ARGUMENT, "no instrument", cgr_network_sights, points, test_options,
            &refused);
    SET(instruments, IDS("distance=1mm"));
    MAKE(cgr_network, plan, cgr_network_sights, points, test_options);
    ALL_NEAR(ARRAY(cgr_network_copy, plan, CGR_NETWORK_VALUES), VALUES(80, 80, 80, 80), 4, 0);
    CHECK(copied_length == 4 && NOTICED(cgr_network_notices(plan), COINCIDENT) &&
          !cgr_network_observation_count(points));
    REFUSED(CGR_ERROR_ARGUMENT, "no observations yet", cgr_network_sights, plan, test_options,
            &refused);
}

TEST(blank_values_are_those_of_the_coordinates)
{
    static const char plan[] =
        "from,to,type,value [m/gon],sigma "
        "[mm/mgon]\nA,,x,0\nA,,y,0\nA,,z,0\nB,,x,300\nB,,y,400\nB,,z,0\n"
        "A,B,direction,\nA,B,distance,0\nA,B,dh,\nA,B,z-angle,,2\nB,C,dx,,3\n";
    cgr_network *refused = NULL;
    SET(instruments, IDS("direction=1mgon,distance=1mm+2ppm,centring=3mm,levelling=2mm"));
    SET(switch, CGR_SWITCH_PLAN, 1);
    ALL_NEAR(ARRAY(cgr_network_copy, network_of(plan), CGR_NETWORK_DEVIATIONS),
             VALUES(hypot(M_PI / 2e5, 0.003 / 500), hypot(0.002, 0.003), 0.002 * sqrt(0.5),
                    M_PI / 1e5, 0.003),
             5, 1e-12);
    NEAR(ARRAY(cgr_network_copy, network_of("from,to,dh [m],length [km]\nA,B,,4\n"),
               CGR_NETWORK_DEVIATIONS)[0],
         0.004, 1e-12);
    const char *unplaced = cgri_format(test_pool, "%sA,C,distance,\n", plan);
    REFUSED(CGR_ERROR_FORMAT, "plan:13: the distance has no value, and point C lacks",
            cgr_network_parse, "plan", unplaced, strlen(unplaced), test_options, &refused);
    unplaced = cgri_format(test_pool, "%sC,,x,7\nA,C,direction,\n", plan);
    REFUSED(CGR_ERROR_FORMAT, "point C lacks", cgr_network_parse, "plan", unplaced,
            strlen(unplaced), test_options, &refused);
    SET(switch, CGR_SWITCH_PLAN, 0);
    CHECK(NOTICED(cgr_network_notices(network_of(plan)), LINE_SKIPPED));
}

/* Against R and S, the chain R - A - B - C - S has the variances of a random walk that is tied at
 * both ends: 3/4, 1 and 3/4. A point alone has the weight 2. */
TEST(against_references_the_other_points_may_move_too)
{
    static const char chain[] = "from,to,dh [m],sigma [mm]\nR,A,,1\nA,B,,1\nB,C,,1\nC,S,,1\n";
    double unit = 0.001 * sqrt(2 * BAARDA);
    SET(reference, IDS("R", "S"));
    SET(tolerance, 1.1 * unit);
    const cgr_design *design = designed(chain);
    ALL_NEAR(ARRAY(cgr_design_copy, design, CGR_DESIGN_MDD),
             VALUES(2 * unit, sqrt(0.75) * unit, unit, sqrt(0.75) * unit, 2 * unit), 5, 1e-9);
    ALL_NEAR(ARRAY(cgr_design_copy, design, CGR_DESIGN_MDD_BY_DIRECTION),
             VALUES(2 * unit, sqrt(0.75) * unit), 2, 1e-9);
    ALL_NEAR(ARRAY(cgr_design_copy, design, CGR_DESIGN_REFERENCES), VALUES(1, 0, 0, 0, 1), 5, 0);
    CHECK(cgr_design_value(design, CGR_DESIGN_WEAKEST_POINT) == 2 &&
          cgr_design_value(design, CGR_DESIGN_TOLERANCE_MET) == 1);
    MAKE(cgr_design, released, cgr_design_create, twice(chain), test_options);
    NEAR(ARRAY(cgr_design_copy, released, CGR_DESIGN_MDD)[2], sqrt(0.5) * unit, 1e-9);

    cgr_series *series = NULL;
    cgr_design *refused = NULL;
    DO(cgr_series_create, &series);
    DO(cgr_series_parse, series, CGR_TABLE_POINTS, "register", "point,reference\nR,yes\n", 22,
       NULL);
    DO(cgr_series_set_quantity, series, "A to C", CGR_QUANTITY_KIND_DIFFERENCE, IDS("A", "C"));
    SET(reference, NULL, 0);
    MAKE(cgr_design, hanging, cgr_design_structure, twice(chain), series, test_options);
    cgr_series_free(series);
    NEAR(cgr_design_value(hanging, CGR_DESIGN_LARGEST_MDD), 2 * unit, 1e-9);
    NEAR(ARRAY(cgr_design_copy, hanging, CGR_DESIGN_QUANTITY_MDD)[0], sqrt(2) * unit, 1e-9);
    SET(reference, IDS("R", "A", "B", "C", "S"));
    REFUSED(CGR_ERROR_ARGUMENT, "all points are references", cgr_design_structure, twice(chain),
            NULL, test_options, &refused);
}

static void check_written(const cgr_design *design, const char *format)
{
    const char *file = design_report(design, CGR_FORMAT_PLAN);
    CONTAINS(file, format);
    SET(stations, NULL, 0);
    SET(instruments, NULL, 0);
    const cgr_design *again = designed(file);
    const double *mdd = ARRAY(cgr_design_copy, design, CGR_DESIGN_MDD);
    size_t count = copied_length;
    ALL_NEAR(ARRAY(cgr_design_copy, again, CGR_DESIGN_MDD), mdd, count, 1e-11);
    CHECK(copied_length == count && !cgr_notices_count(cgr_design_notices(again)));
    for (cgr_design_figure figure = CGR_DESIGN_SET_UPS; figure <= CGR_DESIGN_LEAST_REDUNDANCY;
         figure++)
        NEAR(cgr_design_value(again, figure), cgr_design_value(design, figure), 1e-8);
    for (size_t point = 0; cgr_design_point_id(design, point); point++)
        SAME(cgr_design_point_id(again, point), cgr_design_point_id(design, point));
}

TEST(a_written_plan_gives_the_same_figures)
{
    const char *list = cgri_format(
        test_pool, "%s\"=A1, <b> & \"\"c\"\"\",40,140,9\n\"#7\",130,40,20\n", point_list(8, 0, 0));
    SET(tolerance, 0.005);
    SET(budget, 3000);
    SET(set_up_cost, 3);
    plan_sights(
        "direction=0.3mgon,zenith=0.4mgon,distance=0.6mm+1ppm,centring=0.2mm,levelling=1mm");
    const cgr_design *design = optimised(list);
    CHECK(cgr_design_value(design, CGR_DESIGN_COST) < 50);
    CONTAINS(design_report(design, CGR_FORMAT_HTML), "=A1, &lt;b&gt; &amp; &quot;c&quot;");
    check_written(design, "type,from,to");
    plan_sights(TOTAL_STATION);
    SET(reading, CGR_READING_AXES, "sw");
    design = optimised(cgri_format(test_pool, "point,x,y,z%s", strchr(list, '\n')));
    SET(reading, CGR_READING_AXES, NULL);
    check_written(design, "axes-xy=\"sw\"");
}

TEST(so_does_one_with_correlations_heights_and_fixed_points)
{
    SET(switch, CGR_SWITCH_PLAN, 1);
    SET(alpha0, 0.001);
    MAKE(cgr_field, field, cgr_field_read, "formats/every-type.gkf", test_options);
    MAKE(cgr_design, design, cgr_design_create, connected(field, field), test_options);
    check_written(design, "<vec ");
    SET(switch, CGR_SWITCH_KEEP_FIXED, 1);
    check_written(designed("<gama-local><network><points-observations><point id='A' z='1' "
                           "fix='z'/><point id='B' adj='z'/><point id='C' adj='z'/>"
                           "<height-differences><dh from='A' to='B' stdev='1'/><dh from='B' to='C' "
                           "stdev='2'/><dh from='C' to='A' stdev='3'/>"
                           "</height-differences></points-observations></network></gama-local>"),
                  "fix=\"z\"");
}

TEST(the_crew_gets_each_set_up_clockwise)
{
    plan_sights("distance=1mm,direction=1mgon");
    SET(stations, IDS("S"));
    SET(tolerance, 1);
    const cgr_design *design = optimised("point,east,north\nW,-30,0\nS,0,0\nSE,40,-40\nN,0,20\n");
    CONTAINS(design_report(design, CGR_FORMAT_TEXT),
             "  S       N                 0.0        20.0  direction, distance        0.00\n"
             "          SE              150.0        56.6  direction, distance        0.00\n"
             "          W               300.0        30.0  direction, distance        0.00\n");
    CONTAINS(design_report(design, CGR_FORMAT_TEXT), "can go unseen");
    CONTAINS(design_report(design, CGR_FORMAT_SVG), ">set-up<");
}
