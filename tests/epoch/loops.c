/* The misclosures of levelled loops. */
#include "epoch/adjustment.h"
#include "support.h"

static const double CRITICAL_W = 3.2905267; /* two-sided, at 0.1 % */

TEST(loops_close_in_the_order_of_the_lines)
{
    SET(instruments, IDS("levelling=1mm"));
    const cgr_adjustment *a =
        adjusted(network_of("from,to,dh,length\nA,B,1.000,1000\nB,C,2.000,1000\nA,C,3.002,2000\n"
                            "C,D,1.000,500\nD,B,-2.990,500\nD,E,5.000,100\nE,D,-5.001,100\n"));
    ALL_NEAR(ARRAY(cgr_adjustment_copy, a, CGR_ADJUSTMENT_LOOPS),
             VALUES(3, 4000, 0.002, CRITICAL_W * 0.002, 3, 2000, 0.01, CRITICAL_W * sqrt(2e-6), 2,
                    200, -0.001, CRITICAL_W * sqrt(2e-7)),
             12, 1e-9);
    CHECK(copied_length == 12);
    ALL_NEAR(ARRAY(cgr_adjustment_copy, a, CGR_ADJUSTMENT_LOOP_OBSERVATIONS),
             VALUES(1, 0, 2, 1, 3, 4, 5, 6), 8, 0);
    CONTAINS(joined(&a->warnings), "the levelling B - C - D - B misses by 10.00 mm");
    CHECK(!strstr(joined(&a->warnings), "A - C"));
}

TEST(a_run_between_fixed_heights_closes_too)
{
    const cgr_adjustment *a = adjusted(network_of(
        "E A 10 !\nE D 13 !\nL A-B 1 100 0.001\nL C-D 1 100 0.002\nL B-C 1.004 100 0.002\n"));
    ALL_NEAR(ARRAY(cgr_adjustment_copy, a, CGR_ADJUSTMENT_LOOPS),
             VALUES(3, 300, 0.004, CRITICAL_W * 0.003), 4, 1e-9);
    SAME(cgri_describe_loop(test_pool, a, a->loops.items), "A - B - C - D");
}

/* With one condition, the sum of squares is that of the misclosure over its deviation. */
TEST(the_tolerance_follows_the_correlations)
{
    cgr_network *network = network_of(
        "from,to,type,value,deviation\nA,B,dh,1,0.002\nA,C,dh,2,0.002\nB,C,dh,1.003,0.001\n");
    DO(cgr_network_correlate, network, 0, 2, VALUES(4e-6, 3e-6, 3e-6, 4e-6));
    const cgr_adjustment *a = adjusted(network);
    NEAR(a->loops.items->tolerance, CRITICAL_W * sqrt(3e-6), 1e-9);
    NEAR(a->sum_of_squares, 3, 1e-6);
}
