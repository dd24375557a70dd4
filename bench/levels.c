#include "bench.h"

static void couple(size_t redundancy)
{
    double noncentrality = 0, critical = 0;
    TIMED {
        MUST(cgr_levels_noncentrality, (double)redundancy, 8 * (double)redundancy, 0.05, 0.8,
             &noncentrality);
        MUST(cgr_levels_critical, 2, 8 * (double)redundancy, noncentrality, 0.8, &critical);
    }
}

static void design(size_t count)
{
    const cgr_connection *connection = make_connection(2, count, 0, 0);
    TIMED {
        OWNED cgr_design *made = NULL;
        MUST(cgr_design_create, connection, NULL, &made);
    }
}

void run_cases(void)
{
    for (size_t size = 100; size <= 1000; size *= 10) {
        run_case("the B-method, by redundancy", couple, 2 * size);
        run_case("MDD, circle and separability, by points", design, size);
    }
}
