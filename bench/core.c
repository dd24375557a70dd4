#include "bench.h"

static void number_ids(size_t count)
{
    char name[24];
    TIMED {
        POOL(scratch, bench_context);
        id_table table = {0};
        for (size_t i = 0, index = 0; i < count; i++)
            must(cgri_ids_add(scratch, &table, point_name(i, name), &index));
    }
}

void run_cases(void)
{
    for (size_t count = 10000; count <= 100000; count *= 10)
        run_case("number ids", number_ids, count);
}
