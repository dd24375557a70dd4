/* Quantities between points. The values are worked out by hand from their definitions. */
#include "hall.h"
#include "robot_site.h"

static const char EVERY_KIND[] = "name,kind,points\n"
                                 "difference,difference,P0 P5\n"
                                 "distance,distance,P1 P7\n"
                                 "slope,slope,P2 P3\n"
                                 "raft,tilt,P0 P5 P6 P11\n"
                                 "tower,tilt,P0 P12\n"
                                 "wall,distortion,P0 P1 P2 P3 P4 P5\n"
                                 "sag,deflection,P0 P1 P2 P3 P4 P5\n"
                                 "top,versine,P2 P3 P4\n"
                                 "line,horizontal-versine,P8 P9 P10\n"
                                 "twist,twist,P2 P8 P3 P9\n";
enum {
    KINDS = 10
};

static const char *deform(const hall *s, size_t point, size_t epoch, double xyz[3])
{
    static const double moves[HALL_POINTS][3] = {[3] = {0, 0, -0.008},
                                                 [5] = {0, 0, -0.003},
                                                 [7] = {0, -0.008, 0},
                                                 [9] = {0, 0.007, 0},
                                                 [12] = {0.006, 0.008, 0}};
    add_scaled(3, 2 * epoch >= s->epochs, moves[point], xyz);
    return NULL;
}

static const cgr_history *analysed(hall s, const char *quantities)
{
    cgr_series *series = hall_series(s);
    give_table(series, CGR_TABLE_QUANTITIES, quantities);
    return history_of(series);
}

static void check_every_kind(hall s)
{
    const double wanted[KINDS] = {-0.003,       -0.008,
                                  -0.001,       hypot(0.003 / 80, 0.003 / 18),
                                  0.01 / 15,    0.001 + 0.003 / 40,
                                  -0.0062 / 40, -0.008,
                                  -0.007,       -0.001};
    const cgr_history *q = quantities_of(analysed(s, EVERY_KIND));
    for (size_t k = 0; k < KINDS; k++) {
        NEAR(ARRAY(cgr_history_copy_point, q, k, CGR_TRACK_TOTAL)[0] / wanted[k], 1, 0.005);
        NEAR(cgr_history_point_value(q, k, CGR_TRACK_MOVED), 1, 0);
    }
    NEAR(FIGURE_OF(q, "tower", DIRECTION), atan2(6, 8), 0.005);
    NEAR(FIGURE_OF(q, "raft", DIRECTION), atan2(1.0 / 80, -1.0 / 18), 0.005);
    NEAR(FIGURE_OF(q, "sag", KIND), CGR_QUANTITY_KIND_DEFLECTION, 0);
    SAME(cgr_history_point_word(q, number_of(q, "twist"), CGR_TRACK_WORD_POINTS, 3), "P9");
}

TEST(every_kind_has_its_value_in_two_epochs_in_a_series_and_under_the_papers)
{
    check_every_kind((hall){.epochs = 2, .noise = 2e-6, .happens = deform});
    check_every_kind((hall){.epochs = 8, .noise = 2e-6, .happens = deform});
    SET(method, CGR_METHOD_GCT);
    check_every_kind((hall){.epochs = 4, .noise = 2e-6, .happens = deform});
}

static const char *deform_in_own_frames(const hall *s, size_t point, size_t epoch, double xyz[3])
{
    double turn = 0.3 * (double)epoch, lean = 1e-3 * sin((double)epoch);
    deform(s, point, epoch, xyz);
    double x = xyz[0] * cos(lean) + xyz[2] * sin(lean), z = xyz[2] * cos(lean) - xyz[0] * sin(lean);
    COPY(xyz,
         VALUES(x * cos(turn) - xyz[1] * sin(turn) + turn, x * sin(turn) + xyz[1] * cos(turn),
                z + turn),
         3);
    return NULL;
}

TEST(frames_axes_and_the_order_of_the_points_change_no_quantity)
{
    SET(transform, CGR_TRANSFORM_CONGRUENCE);
    for (size_t epochs = 2; epochs <= 6; epochs += 4) {
        check_every_kind((hall){.epochs = epochs, .noise = 2e-6, .happens = deform_in_own_frames});
        check_every_kind((hall){.epochs = epochs,
                                .noise = 2e-6,
                                .happens = deform,
                                .reversed = true,
                                .north_first = true});
    }
}

TEST(two_epochs_and_a_design_propagate_the_variances)
{
    SET(noise, CGR_NOISE_STATED);
    SET(transform, CGR_TRANSFORM_TRANSLATION);
    cgr_series *series = hall_series((hall){.epochs = 2, .noise = 0.001});
    give_table(series, CGR_TABLE_QUANTITIES, EVERY_KIND);
    const cgr_history *q = quantities_of(history_of(series));
    NEAR(OF(q, "difference", TOTAL)[1], 4e-6, 1e-10);
    NEAR(OF(q, "top", TOTAL)[1], 3e-6, 1e-9);
    NEAR(OF(q, "twist", TOTAL)[1], 8e-6 / 64, 1e-10);
    CHECK(cgr_history_verdict(q) == CGR_VERDICT_STABLE);

    /* Baarda's noncentrality for a size of 0.001 and a power of 0.8. */
    const double lambda = 17.075;
    cgr_field *plan = field_of("id,east,north,height,sigma\nA,0,0,0,0.001\nB,8,0,0,0.001\n"
                               "C,0,4,0,0.001\nD,8,4,0,0.001\nE,50,50,0,0.001\n");
    series = empty_series();
    SET(alpha0, 0.001);
    DO(cgr_series_set_quantity, series, "twist", CGR_QUANTITY_KIND_TWIST, IDS("A", "C", "B", "D"));
    DO(cgr_series_set_quantity, series, "tilt", CGR_QUANTITY_KIND_TILT, IDS("A", "C", "B", "D"));
    MAKE(cgr_design, design, cgr_design_structure, connected(plan, plan), series, test_options);
    ALL_NEAR(ARRAY(cgr_design_copy, design, CGR_DESIGN_QUANTITY_MDD),
             VALUES(sqrt(lambda * 8e-6) / 8, sqrt(lambda * 2e-6) / 4), 2, 1e-7);
    SAME(cgr_design_quantity_id(design, 1), "tilt");
}

/* The columns share 3 mm of noise, and P3 sinks by 1 mm. */
static const char *shimmer(const hall *s, size_t point, size_t epoch, double xyz[3])
{
    random_stream stream = cgri_random_stream(s->seed + 100, epoch);
    xyz[2] += point < 6 ? 0.003 * cgri_random_normal(&stream) * cos(0.01 * xyz[0]) : 0;
    xyz[2] -= point == 3 && epoch >= 30 ? 0.001 : 0;
    return NULL;
}

TEST(a_quantity_can_be_certain_while_no_point_is)
{
    SET(transform, CGR_TRANSFORM_NONE);
    cgr_series *series =
        hall_series((hall){.epochs = 40, .noise = 0.0001, .happens = shimmer, .seed = 1});
    give_table(series, CGR_TABLE_QUANTITIES, "v,versine,P2 P3 P4,0.5 mm,-0.8 mm\n");
    const cgr_history *h = history_of(series), *q = quantities_of(h);
    SAME(points_with(h, CGR_TRACK_MOVED), "");
    CHECK(cgr_history_verdict(h) == CGR_VERDICT_MOVED);
    NEAR(cgr_history_value(h, CGR_HISTORY_LEVEL), CGR_LEVEL_ALARM, 0);
    ALL_NEAR(OF(q, "v", PASSED), VALUES(CGR_LIMIT_VALUE, CGR_LEVEL_ALARM, -0.0008, -0.001), 4,
             2e-4);
    NEAR(cgr_history_event_value(q, 0, 0, CGR_EVENT_FIGURE_EPOCH), 30, 0);
    CONTAINS(report_of(q, CGR_FORMAT_TEXT), "No point was found to move, but 1 of 1 quantity");
    SET(since, week(25));
    CHECK(cgr_history_verdict(history_of(series)) == CGR_VERDICT_MOVED);
    SET(since, week(35));
    CHECK(cgr_history_verdict(history_of(series)) == CGR_VERDICT_STABLE);
}

TEST(noise_alone_seldom_changes_a_quantity_and_three_campaigns_show_a_change)
{
    size_t false_alarms = 0, found = 0, runs = 20;
    for (uint64_t seed = 0; seed < runs; seed++) {
        for (size_t epochs = 2; epochs <= 8; epochs *= 2)
            false_alarms += cgr_history_verdict(quantities_of(
                                analysed((hall){.epochs = epochs, .noise = 0.001, .seed = seed},
                                         EVERY_KIND))) != CGR_VERDICT_STABLE;
        found +=
            FIGURE_OF(quantities_of(analysed(
                          (hall){.epochs = 3, .noise = 0.0005, .happens = deform, .seed = seed},
                          EVERY_KIND)),
                      "top", MOVED) > 0;
    }
    CHECK(false_alarms <= 5 && found + 1 >= runs);
}

static const char *sink_steadily(const hall *s, size_t point, size_t epoch, double xyz[3])
{
    (void)s;
    xyz[2] -= point == 3 ? 0.001 * (double)epoch : 0;
    return point == 2 && epoch == 4 ? "" : NULL;
}

TEST(a_quantity_has_gaps_a_speed_and_a_forecast_in_the_direction_of_its_limit)
{
    const cgr_history *q =
        quantities_of(analysed((hall){.epochs = 10, .noise = 1e-5, .happens = sink_steadily},
                               "name,kind,points,warning,alarm\n"
                               "down,slope,P2 P3,-1/1000,-2 mm/m\n"
                               "up,slope,P2 P3,+1/1000,\n"));
    CHECK(isnan(OF(q, "down", READINGS)[4]));
    NEAR(OF(q, "down", SINCE_PREVIOUS)[5], -0.002 / 8, 1e-5);
    NEAR(OF(q, "down", VELOCITY)[0], -0.001 / 8 / (week(1) - week(0)), 1e-4);
    NEAR(FIGURE_OF(q, "down", LEVEL), CGR_LEVEL_WARNING, 0);
    NEAR(OF(q, "down", NEXT_TIMES)[0], week(16), 0.003);
    NEAR(FIGURE_OF(q, "up", LEVEL), CGR_LEVEL_NONE, 0);
    CHECK(isnan(OF(q, "up", NEXT_TIMES)[0]));
}

TEST(a_point_that_is_not_compared_leaves_its_quantity_untested)
{
    SET(excluded, IDS("P5"));
    const cgr_history *h =
        analysed((hall){.epochs = 2, .noise = 0.001}, "d,difference,P0 P5,1 mm,2 mm\n");
    CHECK(isnan(OF(quantities_of(h), "d", TOTAL)[0]));
    CONTAINS(joined(cgr_history_notices(h)), "a change of d could not have been seen");
}

TEST(a_tilt_that_the_frame_takes_up_is_not_called_stable)
{
    SET(transform, CGR_TRANSFORM_CONGRUENCE);
    SET(excluded, IDS("R1", "R2", "R3", "R4", "R5", "P12"));
    for (size_t epochs = 2; epochs <= 6; epochs += 4) {
        const cgr_history *q = quantities_of(analysed((hall){.epochs = epochs, .noise = 0.001},
                                                      "raft,tilt,P*\nwarp,twist,P0 P6 P5 P11\n"));
        CHECK(isnan(OF(q, "raft", TOTAL)[0]));
        NEAR(OF(q, "warp", TOTAL)[0], 0, 3e-4);
    }
}

static const char *shear(const hall *s, size_t point, size_t epoch, double xyz[3])
{
    xyz[1] += point == 1 && epoch + 1 == s->epochs ? 0.5 : 0;
    return NULL;
}

TEST(a_distance_is_exact_under_shear)
{
    for (size_t epochs = 2; epochs <= 4; epochs += 2)
        NEAR(OF(quantities_of(analysed((hall){.epochs = epochs, .noise = 1e-5, .happens = shear},
                                       "d,distance,P0 P1\n")),
                "d", TOTAL)[0],
             hypot(8, 0.5) - 8, 1e-4);
}

TEST(one_line_asks_for_every_bay)
{
    const cgr_history *q = quantities_of(
        analysed((hall){.epochs = 2, .noise = 2e-6, .happens = deform},
                 "rise,difference,P*\ntwist,twist,P1 P7 P2 P8 P3 P9\ntop,versine,P1 P2 P3 P4\n"));
    SAME(cgr_history_point_id(q, 9), "rise 9-10");
    NEAR(OF(q, "rise 3-4", TOTAL)[0], 0.008, 2e-5);
    NEAR(OF(q, "twist P2-P3", TOTAL)[0], -0.001, 1e-5);
    NEAR(OF(q, "top P1-P3", TOTAL)[0], 0.004, 2e-5);
    CHECK(cgr_history_point_id(q, 15) && !cgr_history_point_id(q, 16));
}

TEST(the_quantities_of_two_robots_are_free_of_the_weather)
{
    const char *log = site_log(
        test_pool,
        &(robot_site){.prisms = 14, .cycles = 40, .seed = 1, .weather = true, .second = true});
    cgr_series *series = empty_series();
    SET(instruments, IDS(SITE_INSTRUMENT));
    MAKE(cgr_epochs, epochs, cgr_epochs_parse, "log", log, strlen(log), NULL, 0, test_options);
    DO(cgr_series_append_epochs, series, epochs);
    give_table(series, CGR_TABLE_QUANTITIES, "rise,difference,P*\nlength,distance,P*\n");
    const cgr_history *q = quantities_of(history_of(series));
    SAME(points_with(q, CGR_TRACK_MOVED), "");
    for (size_t k = 0; cgr_history_point_id(q, k); k++) {
        const double *total = ARRAY(cgr_history_copy_point, q, k, CGR_TRACK_TOTAL);
        NEAR(total[0], 0, fmin(4 * sqrt(total[1]), 0.003));
    }
}
