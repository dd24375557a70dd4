#include "bench.h"

static void change_datum(size_t count)
{
    cgr_field *field = NULL;
    MUST(survey_field, (&(survey_plan){.dim = 2, .count = count}), &field);
    TIMED {
        OWNED cgr_field *changed = NULL;
        MUST(cgr_field_change_datum, field, ((const char *[]){"P0", "P9", "P50"}), 3, NULL,
             &changed);
    }
}

void run_cases(void)
{
    for (size_t count = 100; count <= 1000; count *= 10)
        run_case("S-transformation, by points", change_datum, count);
}
