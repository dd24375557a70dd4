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
