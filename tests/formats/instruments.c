/* The files of total stations and levels. */
#include "files.h"

TEST(gsi_faces_in_different_units_are_averaged)
{
    const observation *o = network_in("rounds.gsi")->observations.items;
    ALL_NEAR(VALUES(o[0].value * 200 / M_PI, o[1].value * 200 / M_PI, o[2].value, o[2].instrument,
                    o[2].target),
             VALUES(10.0005, 99, 50.002, 1.5, 0.1), 5, 1e-9);
    check_no_network("110001+000000P1 21...2+01000100 \n", "text:1: the file names no station");
    check_no_network("410001+?......1 \n110002+0000000A 331..2+01000100",
                     "text:2: word 331 cannot have the unit");
}

TEST(a_turning_point_at_another_height_is_another_point)
{
    const cgr_network *network = network_in("levels.gsi");
    CHECK(NOTICED(&network->warnings, TURNING_POINTS) &&
          !NOTICED(&network->warnings, STORED_VALUES));
    NEAR(coordinates_of(network, "B")[2] - coordinates_of(network, "A")[2], 1.4995, 1e-9);
    CONTAINS(network->read_as, "1.00 mm");
}

TEST(m5_drops_what_was_repeated_and_keeps_intermediate_sights)
{
    const cgr_network *network = network_in("levels.m5");
    CHECK(network->points.count == 3 && !network->warnings.count);
    ALL_NEAR(VALUES(coordinates_of(network, "B")[2], coordinates_of(network, "C")[2]),
             VALUES(101.75, 100.4), 2, 1e-9);
}

TEST(an_intermediate_sight_may_follow_the_foresight)
{
    for (size_t i = 0; i < 2; i++) {
        const cgr_network *network = network_in(i ? "aside.m5" : "aside.gsi");
        SAME(joined(&network->warnings), "");
        ALL_NEAR(VALUES(coordinates_of(network, "C")[2], coordinates_of(network, "D")[2]),
                 VALUES(100.4, 101.3), 2, 1e-9);
    }
}

/* The instrument is 1.5 m high by a typed word, and its second station has only coordinates. */
TEST(gsi_has_height_differences_and_stations_within_its_sightings)
{
    const cgr_network *network = network_in("stations.gsi");
    ALL_NEAR(coordinates_of(network, "P1"), VALUES(1000, 2050, 2.5), 3, 1e-6);
    ALL_NEAR(coordinates_of(network, "P2"), VALUES(1100, 2030, 0), 3, 1e-6);
    CONTAINS(joined(&network->warnings),
             "line 4 has the coordinates of a new station and not its name, so it is taken as S2");
}

TEST(m5_with_no_break_spaces_is_refused)
{
    check_no_network("For M5|Adr 1|PI1 A|SD\xC2\xA0"
                     "10.0 m|Hz 0.0 gon|V1 100.0 gon|\n",
                     "text:1: the record has no-break");
}

TEST(m5_has_elevations_slopes_and_heights_in_place_of_zenith_angles)
{
    const cgr_network *network = network_in("sights.m5");
    ALL_NEAR(VALUES(coordinates_of(network, "A")[2], coordinates_of(network, "B")[2],
                    coordinates_of(network, "C")[2], coordinates_of(network, "D")[2]),
             VALUES(50 + 100 * sin(M_PI / 200), 52.5, 49.25, 50 - 80 * sin(atan(0.05))), 4, 1e-6);
}

/* The collimation error is 8 mgon, and more on the steep sight to E. */
static const cgr_notices *faces_with(double error)
{
    string rows = {.memory = test_pool};
    cgri_append(&rows, "station,target,Hz [gon],V [gon],SD\n");
    for (int k = 0; k < 6; k++) {
        double zenith = k == 4 ? 30 : 100;
        cgri_appendf(&rows, "S,%c,%d.0000,%.4f,50.000\nS,%c,%.4f,%.4f,50.000\n", 'A' + k, 10 * k,
                     zenith, 'A' + k,
                     200 + 10 * k + 0.016 / sin(zenith * M_PI / 200) + (k % 2 ? 0.001 : 0) +
                         (k == 2 ? error : 0),
                     400 - zenith);
    }
    return &network_from(rows.items)->warnings;
}

TEST(faces_disagree_against_the_others_of_their_set_up)
{
    SAME(joined(faces_with(0)), "");
    CHECK(faces_with(-0.016)->count == 1);
    CONTAINS(joined(faces_with(-0.016)),
             "the direction from S to C (lines 6 and 7) differ by 0.0 mgon");
}
