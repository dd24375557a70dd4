#include "bench.h"

static void read_network(size_t count)
{
    const char *text =
        survey_text(bench_pool, &(survey_plan){.dim = 2, .count = count, .noise = 1});
    size_t size = strlen(text);
    TIMED {
        OWNED cgr_network *network = NULL;
        MUST(cgr_network_parse, "survey", text, size, NULL, &network);
    }
    remark("%.1f MB of text", (double)size / 1e6);
}

static void read_epochs(const char *text)
{
    size_t size = strlen(text);
    TIMED {
        OWNED cgr_epochs *epochs = NULL;
        MUST(cgr_epochs_parse, "text", text, size, NULL, 0, NULL, &epochs);
    }
    remark("%.1f MB of text", (double)size / 1e6);
}

static void read_list(size_t epochs)
{
    string text = {.memory = bench_pool};
    cgri_append(&text, "id;x;y;z;sigma [mm];epoch\n");
    for (size_t k = 0; k < 50 * epochs; k++)
        cgri_appendf(&text, "P%zu;%zu,1234;5000,5678;100,0001;1,5;%zu\n", k % 50, k % 50, k / 50);
    read_epochs(text.items);
}

static void read_saved_field(size_t count)
{
    cgr_field *field = NULL;
    cgr_text *text = NULL;
    MUST(survey_field, (&(survey_plan){.dim = 2, .count = count}), &field);
    MUST(cgr_field_write, field, &text);
    read_epochs(cgr_text_string(text));
}

void run_cases(void)
{
    for (size_t size = 100; size <= 1000; size *= 10) {
        run_case("gama-local input, by points", read_network, 10 * size);
        run_case("a list of 50 points, by epochs", read_list, size);
        run_case("a saved field, by points", read_saved_field, size);
    }
}
