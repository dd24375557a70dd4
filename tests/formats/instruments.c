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
