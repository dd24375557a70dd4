/* Weak frames, reference points, and readings that lack a direction. */
#include "scenes.h"

static double total_of(const cgr_history *h, size_t point, size_t axis)
{
    return ARRAY(cgr_history_copy_point, h, point, CGR_TRACK_TOTAL)[axis];
}

static bool sags(const scene *s, size_t point, size_t epoch, double xyz[3])
{
    xyz[2] -= s->size * sin(M_PI * (double)point / (double)(s->points - 1)) * (double)epoch /
              (double)(s->epochs - 1);
    return true;
}

TEST(a_deck_sags_and_is_never_turned_over)
{
    for (uint64_t seed = 0; seed < 24; seed++) {
        scene s = {.points = seed % 2 ? 9 : 15,
                   .epochs = (size_t[]){2, 3, 8}[seed % 3],
                   .seed = seed,
                   .happens = sags,
                   .size = 0.03 * floor(1 + (double)seed / 6),
                   .in_a_row = true};
        const cgr_history *h = history_of_scene(s);
        CHECK(cgr_history_verdict(h) == CGR_VERDICT_MOVED);
        NEAR(total_of(h, s.points / 2, 2), -s.size, 0.006);
    }
}

static bool scatters(const scene *s, size_t point, size_t epoch, double xyz[3])
{
    random_stream stream = cgri_random_stream(s->seed, 9000 + epoch * s->points + point);
    xyz[2] += s->size * cgri_random_normal(&stream);
    return true;
}

TEST(noise_in_the_heights_of_two_lists_is_no_bend)
{
    double alarms = 0;
    for (uint64_t seed = 0; seed < 20; seed++)
        alarms +=
            cgr_history_verdict(history_of_scene((scene){.points = 15,
                                                         .epochs = 2,
                                                         .seed = seed,
                                                         .happens = scatters,
                                                         .size = 0.003,
                                                         .in_a_row = true})) == CGR_VERDICT_MOVED;
    NEAR(alarms, 0, 4);
}

/* Each epoch brings a ring of three marks, which then closes. */
static bool advances(const scene *s, size_t point, size_t epoch, double xyz[3])
{
    size_t ring = point / 3;
    double angle = M_PI / 2 * (double)(point % 3), age = (double)(epoch + 2) - (double)ring,
           radius = 4 - (ring < 3 ? 0 : s->size * (1 - exp(-age / 2)));
    xyz[1] += radius * cos(angle);
    xyz[2] += radius * sin(angle);
    return age >= 0;
}

TEST(an_advancing_tunnel_gets_millimetres_and_no_metres)
{
    const cgr_history *h = history_of_scene((scene){.points = 30,
                                                    .epochs = 12,
                                                    .seed = 1,
                                                    .happens = advances,
                                                    .size = 0.012,
                                                    .in_a_row = true});
    for (size_t point = 0; point < 30; point++)
        NEAR(hypot(total_of(h, point, 1), total_of(h, point, 2)), point < 9 ? 0 : 0.011, 0.005);
}

static bool most_sink(const scene *s, size_t point, size_t epoch, double xyz[3])
{
    xyz[2] -= point >= 4 ? s->size * (double)epoch : 0;
    return true;
}

/* Every epoch has a frame of its own. P0 is knocked sideways, and P3 is lost. */
static bool references_suffer(const scene *s, size_t point, size_t epoch, double xyz[3])
{
    xyz[0] += point == 0 && epoch >= 3 ? 0.02 : 0;
    add_scaled(3, sin((double)epoch), VALUES(0.3, -0.2, 0.1), xyz);
    return most_sink(s, point, epoch, xyz) && (point != 3 || epoch < 1);
}

TEST(a_minority_that_keeps_its_coordinates_is_the_stable_one)
{
    for (uint64_t seed = 1; seed <= 5; seed++)
        SAME(points_with(
                 history_of_scene((scene){
                     .points = 10, .epochs = 6, .seed = seed, .happens = most_sink, .size = 0.004}),
                 CGR_TRACK_MOVED),
             "P4 P5 P6 P7 P8 P9");
}

TEST(a_reference_point_may_move_or_be_lost)
{
    SET(reference, IDS("P0", "P1", "P2", "P3"));
    SET(transform, CGR_TRANSFORM_TRANSLATION);
    for (uint64_t seed = 1; seed <= 5; seed++) {
        const cgr_history *h = history_of_scene((scene){
            .points = 10, .epochs = 6, .seed = seed, .happens = references_suffer, .size = 0.004});
        SAME(points_with(h, CGR_TRACK_MOVED), "P0 P4 P5 P6 P7 P8 P9");
        CHECK(NOTICED(cgr_history_notices(h), REFERENCE_MOVED));
    }
}

/* P5 is set up after the first epoch, when P4 has dropped. */
static bool replaced(const scene *s, size_t point, size_t epoch, double xyz[3])
{
    xyz[2] -= point == 4 && epoch ? s->size : 0;
    return point == 0 ? !epoch : point != 5 || epoch;
}

TEST(a_replaced_mark_does_not_stop_the_papers_model)
{
    SET(reference, IDS("P0", "P1", "P2", "P3", "P6"));
    SET(noise, CGR_NOISE_STATED);
    static const cgr_method methods[] = {CGR_METHOD_POSTERIOR, CGR_METHOD_HANNOVER,
                                         CGR_METHOD_IWST};
    SET(alpha, 0.001);
    for (size_t k = 0; k < COUNT_OF(methods); k++) {
        SET(method, methods[k]);
        SAME(points_with(
                 history_of_scene((scene){
                     .points = 8, .epochs = 5, .seed = 1, .happens = replaced, .size = 0.05}),
                 CGR_TRACK_MOVED),
             "P4");
    }
}

static bool all_sink(const scene *s, size_t point, size_t epoch, double xyz[3])
{
    return most_sink(s, point + 4, epoch, xyz);
}

TEST(points_that_all_settle_are_not_stable)
{
    const cgr_history *h = history_of_scene(
        (scene){.points = 10, .epochs = 6, .seed = 1, .happens = all_sink, .size = 0.004});
    CHECK(cgr_history_verdict(h) == CGR_VERDICT_UNLOCATED &&
          NOTICED(cgr_history_notices(h), COMMON_MOVEMENT));
}

TEST(a_frame_that_takes_up_every_movement_tests_nothing)
{
    SET(transform, CGR_TRANSFORM_SIMILARITY);
    const cgr_series *series =
        series_of_table("id,cycle,z,sigma [mm]\nA,0,10.9097,1\nB,0,85.3506,1\nA,1,13.9082,1\n"
                        "B,1,85.3498,1\nA,2,13.9078,1\nB,2,85.3511,1");
    CHECK(cgr_history_verdict(history_of(series)) == CGR_VERDICT_UNTESTABLE);
}

static bool only_levelled(const scene *s, size_t point, size_t epoch, double xyz[3])
{
    if (point == 1)
        COPY(xyz, VALUES(12.5, -3.25, xyz[2] - s->size * (double)epoch), 3);
    return true;
}

TEST(positions_that_are_copied_are_no_readings)
{
    const cgr_history *h = history_of_scene(
        (scene){.points = 9, .epochs = 8, .seed = 1, .happens = only_levelled, .size = 0.002});
    SAME(points_with(h, CGR_TRACK_MOVED), "P1");
    NEAR(total_of(h, 1, 2), -0.014, 0.003);
    CHECK(NOTICED(cgr_history_notices(h), NOT_MEASURED));
}

TEST(an_epoch_of_heights_alone_counts_for_the_heights)
{
    const char *table = table_of((scene){.points = 6, .epochs = 4, .seed = 1});
    cgr_series *series = series_of_table(table);
    for (size_t epoch = 4; epoch < 6; epoch++) {
        MAKE(cgr_field, heights, cgr_field_create_blocks, 1,
             IDS("P0", "P1", "P2", "P3", "P4", "P5"), VALUES(0, 4.98, 10, 0, 5, 10),
             VALUES(1e-6, 1e-6, 1e-6, 1e-6, 1e-6, 1e-6));
        DO(cgr_field_set_time, heights, (double)epoch);
        DO(cgr_series_append, series, heights);
    }
    const cgr_history *h = history_of(series);
    SAME(points_with(h, CGR_TRACK_MOVED), "P1");
    NEAR(total_of(h, 1, 2), -0.02, 0.003);
}
