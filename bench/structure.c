#include "structure/structure.h"
#include "bench.h"

#include <stdio.h>

enum {
    POINTS = 250,
    ADDED = 1000,
    EPOCHS = 2000
};

static size_t dimension;

static double some_step(size_t point, double day)
{
    return point % 20 == 1 ? 0.012 * (day >= 60) : 0;
}

static void analyse(size_t points, size_t quantities)
{
    cgr_series *series = NULL;
    MUST(cgr_series_create, &series);
    MUST(logged_series,
         &(log_plan){.dim = dimension, .count = points, .seed = 1, .movement = some_step}, EPOCHS,
         series);
    for (size_t k = 0; k < quantities; k++) {
        char names[3][24];
        const char *ids[] = {point_name(k % POINTS, names[0]),
                             point_name((k + 1 + k / POINTS) % POINTS, names[1])};
        MUST(cgr_series_set_quantity, series, point_name(k, names[2]),
             dimension > 1 && k % 2 ? CGR_QUANTITY_KIND_DISTANCE : CGR_QUANTITY_KIND_DIFFERENCE,
             ids, 2);
    }
    TIMED_COLD
    {
        OWNED cgr_history *history = NULL;
        MUST(cgr_series_analyse, series, NULL, &history);
    }
    cgr_series_free(series);
}

static void by_points(size_t points)
{
    analyse(points, 0);
}

static void by_quantities(size_t quantities)
{
    analyse(POINTS, quantities);
}

/* A strip of bodies that shift and turn; or else of points that each go their own way. */
static void group(size_t count, size_t each)
{
    cgr_connection c = {.dim = 3, .positions = NEW_MATRIX(bench_pool, count, 3)};
    displacement *moved = NEW(bench_pool, displacement, count);
    random_stream stream = cgri_random_stream(1, 0);
    must(bench_pool->status);
    for (size_t i = 0; i < count; i++) {
        size_t number = i / each, strip = i / 40;
        double *at = c.positions + 3 * i;
        COPY(at,
             ((double[]){100 * ((double)strip + cgri_random_uniform(&stream)),
                         200 * cgri_random_uniform(&stream), 10 * cgri_random_uniform(&stream)}),
             3);
        moved[i] = (displacement){i, .covariance = {1e-6, 0, 0, 0, 1e-6, 0, 0, 0, 1e-6}};
        for (size_t axis = 0; axis < 3; axis++)
            moved[i].value[axis] = 0.05 * sin(square((double)(3 * number + axis + 1))) +
                                   (axis == 2) * 1e-4 * at[1] + 0.001 * cgri_random_normal(&stream);
    }
    body_list bodies = {0};
    TIMED {
        POOL(scratch, bench_context);
        bodies = (body_list){0};
        must(cgri_find_bodies(scratch, &(site_plan){.epochs = &c, .has_positions = true}, moved,
                              count, &bodies));
    }
    remark("%zu bodies", bodies.count);
}

static void in_bodies(size_t count)
{
    group(count, 40);
}

static void in_no_body(size_t count)
{
    group(count, 1);
}

void run_cases(void)
{
    for (dimension = 1; dimension <= 3; dimension += 2) {
        double alone = run_case("2,000 epochs, by points", by_points, POINTS),
               points = run_case("2,000 epochs, by points", by_points, POINTS + ADDED),
               quantities = run_case("the same of 250 points, by quantities", by_quantities, ADDED);
        printf("in %zuD, 1,000 quantities add %.2f of the time that 1,000 points add\n", dimension,
               (quantities - alone) / (points - alone));
    }
    for (size_t count = 400; count <= 4000; count *= 10) {
        run_case("group moved points, 40 to a body", in_bodies, count);
        run_case("group moved points that form no body", in_no_body, count);
    }
}
