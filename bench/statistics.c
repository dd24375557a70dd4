#include "bench.h"

static void evaluate(size_t count)
{
    const cgr_connection *connection = make_connection(2, count, 0, 0);
    const char **ids = NEW(bench_pool, const char *, count);
    cgr_hypothesis *hypothesis = NULL;
    for (size_t i = 0; i < count; i++)
        ids[i] = cgr_connection_point_id(connection, i);
    MUST(cgr_hypothesis_create, &hypothesis);
    MUST(cgr_hypothesis_add_part, hypothesis, CGR_PART_STRAIN, ids, count / 4, NULL, 0);
    MUST(cgr_hypothesis_add_part, hypothesis, CGR_PART_INDIVIDUAL, ids + count / 2, 10, NULL, 0);
    TIMED {
        OWNED cgr_model *model = NULL;
        MUST(cgr_evaluate, connection, hypothesis, NULL, &model);
    }
}

static void snoop(size_t count)
{
    const cgr_connection *connection = make_connection(2, count, 0, 0);
    double *table = NEW_MATRIX(bench_pool, count, 3);
    TIMED {
        MUST(cgr_connection_snoop, connection, NULL, table, 3 * count, NULL);
    }
}

void run_cases(void)
{
    for (size_t count = 100; count <= 1000; count *= 10) {
        run_case("test a strain and ten points, by points", evaluate, count);
        run_case("snoop all coordinates and points", snoop, count);
    }
}
