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

/* The upper triangle for the lines of survey_field(), each of which is levelled both ways. */
static size_t fill_row(size_t side, size_t point, size_t *columns, double *values)
{
    size_t count = 1;
    columns[0] = point;
    for (size_t k = 0; k < 9; k++) {
        size_t row = point / side + k / 3 - 1, column = point % side + k % 3 - 1;
        if (k == 4 || row >= side || column >= side)
            continue;
        values[0] += 2;
        if (k > 4) {
            columns[count] = row * side + column;
            values[count++] = -2;
        }
    }
    return count;
}

static void identify_moved(cgr_field *first, cgr_field *second)
{
    OWNED cgr_connection *connection = NULL;
    OWNED cgr_identification *found = NULL;
    MUST(cgr_connect, ((cgr_field *[]){first, second}), 2, NULL, &connection);
    MUST(cgr_identify, connection, NULL, &found);
    remark("misfit %.3f", cgr_connection_value(connection, CGR_CONNECTION_MISFIT));
}

static survey_plan levelling(size_t count, size_t epoch)
{
    return (survey_plan){
        .dim = 1, .count = count, .noise = 1 + epoch, .moved = 3 * epoch, .size = 0.005};
}

static void compare_from_normals(size_t count)
{
    size_t *starts = NEW(bench_pool, size_t, count + 1),
           *columns = NEW(bench_pool, size_t, 5 * count);
    double *values = NEW(bench_pool, double, 5 * count);
    cgr_field *adjusted[2];
    must(bench_pool->status);
    for (size_t i = 0; i < count; i++)
        starts[i + 1] = starts[i] + fill_row((size_t)sqrt((double)count), i, columns + starts[i],
                                             values + starts[i]);
    for (size_t e = 0; e < 2; e++) {
        survey_plan plan = levelling(count, e);
        MUST(survey_field, &plan, &adjusted[e]);
    }
    TIMED {
        OWNED cgr_field *first = NULL, *second = NULL;
        for (size_t e = 0; e < 2; e++)
            MUST(cgr_field_create_normals, 1, adjusted[e]->ids.names.items, count,
                 adjusted[e]->coordinates, count, starts, columns, values, square(5e-4),
                 e ? &second : &first);
        identify_moved(first, second);
    }
}

static void compare_from_observations(size_t count)
{
    cgr_network *networks[2];
    for (size_t e = 0; e < 2; e++) {
        survey_plan plan = levelling(count, e);
        MUST(survey_network, &plan, &networks[e]);
    }
    TIMED {
        OWNED cgr_field *first = NULL, *second = NULL;
        for (size_t e = 0; e < 2; e++)
            MUST(cgr_network_field, networks[e], NULL, e ? &second : &first);
        identify_moved(first, second);
    }
}

void run_cases(void)
{
    for (size_t count = 3600; count <= 57600; count *= 16) {
        run_case("two levellings from sparse normals, by points", compare_from_normals, count);
        run_case("the same from their observations", compare_from_observations, count);
    }
    for (size_t count = 100; count <= 1000; count *= 10)
        run_case("S-transformation, by points", change_datum, count);
}
