#include "bench.h"

static void invert(size_t order)
{
    double *a = NEW_MATRIX(bench_pool, order, order);
    for (size_t k = 0; k < order * order; k++)
        a[k] = k % (order + 1) ? 1 / (double)order : 2;
    TIMED {
        cgri_cholesky(order, a, NULL, 0);
        cgri_invert_factor(order, a);
    }
}

void run_cases(void)
{
    for (size_t order = 20; order <= 2000; order *= 10)
        run_case("invert a matrix", invert, order);
}
