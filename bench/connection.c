#include "bench.h"

#include <stdio.h>

static void connect_pair(size_t count)
{
    cgr_field *fields[2];
    make_fields(count, 0, 0, fields);
    TIMED {
        OWNED cgr_connection *connection = NULL;
        MUST(cgr_connect, fields, 2, NULL, &connection);
    }
}

static cgr_field **make_series(size_t epochs)
{
    cgr_field **fields = NEW(bench_pool, cgr_field *, epochs);
    for (size_t e = 0; e < epochs; e++)
        MUST(listed_field,
             (&(survey_plan){.dim = 3,
                             .count = 50,
                             .noise = e + 1,
                             .moved = 3,
                             .size = 0.005 * (double)e / (double)epochs}),
             NULL, &fields[e]);
    return fields;
}

static void analyse_series(size_t epochs)
{
    cgr_field **fields = make_series(epochs);
    /* If repeated, a short series would reuse its pages while a long one gives them back. */
    TIMED_COLD
    {
        OWNED cgr_connection *connection = NULL;
        OWNED cgr_identification *found = NULL;
        MUST(cgr_connect, fields, epochs, NULL, &connection);
        MUST(cgr_identify, connection, bench_options, &found);
        remark("%.0f moved", cgr_identification_value(found, CGR_IDENTIFICATION_MOVED));
    }
}

static void append(size_t epochs)
{
    cgr_field **fields = make_series(epochs + 1);
    cgr_connection *connection = NULL;
    MUST(cgr_connect, fields, epochs, NULL, &connection);
    TIMED {
        OWNED cgr_connection *longer = NULL;
        MUST(cgr_connection_append, connection, fields[epochs], &longer);
    }
}

void run_cases(void)
{
    for (size_t size = 100; size <= 1000; size *= 10) {
        run_case("connect two epochs, by points", connect_pair, size);
        run_case("50 points in 3D, every profile, by epochs", analyse_series, size);
        run_case("append one epoch to them", append, size);
    }
    MUST(cgr_options_set_profile, bench_options, CGR_PROFILE_LINEAR, NULL, 0);
    double shorter = run_case("50 points in 3D, linear, by epochs", analyse_series, 100);
    printf("ten times the epochs take %.1f times as long\n",
           run_case("50 points in 3D, linear, by epochs", analyse_series, 1000) / shorter);
}
