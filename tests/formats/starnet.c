/* STAR*NET data files. */
#include "files.h"

TEST(starnet_follows_its_options_through_a_traverse_and_an_included_file)
{
    const cgr_network *network = network_in("traverse.dat");
    cgr_network *none = NULL;
    ALL_NEAR(coordinates_of(network, "D"), VALUES(0, 100), 2, 1e-6);
    NEAR(adjusted(network)->sum_of_squares, 0, 1e-6);
    REFUSED(CGR_ERROR_FORMAT, "without end", cgr_network_read, "instruments/loop.dat", NULL, &none);
    check_no_network(".2D\n.SCALE 0.9996\n", "text:2: the option '.SCALE 0.9996'");
    check_no_network(".2D\n.INCLUDE other.dat\n", "no folder");
    check_no_network("G1 A-B 1 2 3\nG2 1 1 1\nG3 0 0 0\n", "need a grid");
}

TEST(a_traverse_leg_keeps_the_options_of_its_own_line)
{
    const cgr_network *network = network_from(
        ".2D\nC A 0 0 ! !\nC B 0 100 ! !\nTB A\nT B 90-00-00 100\n.UNITS FeetInt\nTE C\n");
    ALL_NEAR(coordinates_of(network, "C"), VALUES(100, 100), 2, 1e-6);
}

TEST(options_end_with_the_included_file)
{
    const cgr_network *network = network_in("includes.dat");
    ALL_NEAR(VALUES(network->observations.items[0].value, network->observations.items[1].value),
             VALUES(100, 100), 2, 1e-6);
    CHECK(NOTICED(&network->warnings, INPUT_IGNORED));
}

TEST(a_fixed_point_stays_where_it_was_fixed)
{
    const cgr_network *network =
        network_from(".2D\nC A 0 0 ! !\nC B 0 100 ! !\nC A 5 5\nD A-B 100\n");
    ALL_NEAR(network->points.items->xyz, VALUES(0, 0), 2, 0);
    CHECK(NOTICED(&network->warnings, CONTRADICTION));
    check_no_network(".2D\nC A 0 0 ! !\nC A 0 0.01 ! !\n", "text:3: point A is fixed again");
}

/* 1 mgon at 100 m. */
TEST(a_sighted_height_difference_has_the_deviation_of_its_zenith_angle)
{
    const cgr_network *network = network_from(".3D\n.DELTA ON\nDV A-B 100 0\n");
    NEAR(network->observations.items[1].deviation, 100 * M_PI / 2e5, 1e-12);
}

TEST(a_distance_that_is_cut_is_left_out)
{
    const cgr_network *network = network_from(".2D\nD A-B 100.001\nD B-C 141.420\nD A-C 10");
    CHECK(network->observations.count == 2 && NOTICED(&network->warnings, CUT_SHORT));
    CHECK(network_from(".2D\nD A-B 100.001\nD B-C 141.420\nD A-C 100.002")->observations.count ==
          3);
}
