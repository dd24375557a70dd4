#include "bench.h"

static cgr_format format;

static void report(size_t count)
{
    cgr_identification *found = NULL;
    MUST(cgr_identify, make_connection(2, count, 10, 0.005), NULL, &found);
    TIMED {
        OWNED cgr_text *text = NULL;
        MUST(cgr_identification_report, found, format, &text);
    }
}

void run_cases(void)
{
    for (size_t k = 0; k < 4; k++) {
        format = k < 2 ? CGR_FORMAT_JSON : CGR_FORMAT_HTML;
        run_case(
            cgri_format(bench_pool, "an identification as %s, by points", cgr_format_name(format)),
            report, k % 2 ? 1000 : 100);
    }
}
