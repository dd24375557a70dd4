#include "bench.h"

#include "search/engine/set_walk.h"
#include "search/results/identification.h"

#include <cblas.h>
#include <lapacke.h>
#include <stdio.h>

static size_t dimension = 2, most_moved;
static double displacement;

static reduced_form form_of(size_t count)
{
    const cgr_connection *c = make_connection(dimension, count, 3, 0.003);
    search_problem s;
    must(cgri_set_up_search(bench_pool, c, bench_options, &s));
    must(cgri_aim_search(bench_pool, c, (profile_choice){0}, &s));
    return s.form;
}

/* The baseline: C is built, and LAPACK is called, for each hypothesis. */
static double plain_form(const reduced_form *form, const size_t *set, size_t size, double *work)
{
    int n = (int)form_order(form), q = (int)(size * form->width);
    double *c = work, *wc = c + (size_t)n * q, *normal = wc + (size_t)n * q,
           *right = normal + (size_t)q * q;
    CLEAR(c, (size_t)n * q);
    for (size_t j = 0; j < (size_t)q; j++)
        c[j * n + set[j / form->width] * form->width + j % form->width] = 1;
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, n, q, n, 1, form->w, n, c, n, 0, wc, n);
    cblas_dgemm(CblasColMajor, CblasTrans, CblasNoTrans, q, q, n, 1, c, n, wc, n, 0, normal, q);
    cblas_dgemv(CblasColMajor, CblasTrans, n, q, 1, c, n, form->r, 1, 0, right, 1);
    LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', q, normal, q);
    cblas_dtrsv(CblasColMajor, CblasLower, CblasNoTrans, CblasNonUnit, q, normal, q, right, 1);
    return dot((size_t)q, right, right);
}

static void enumerate_plainly(size_t count)
{
    reduced_form form = form_of(count);
    double *work = NEW_MATRIX(bench_pool, 4 * form_order(&form), form_order(&form)), best = 0;
    set_walk walk;
    must(cgri_start_set_walk(bench_pool, count, NULL, &walk));
    TIMED {
        for (size_t size = 1; size <= most_moved; size++)
            for (cgri_restart_set_walk(&walk, size); cgri_next_set(&walk);)
                best = fmax(best, plain_form(&form, walk.set, size, work));
    }
    remark("best V %.4f", best);
}

static void raise_floor(sink *to, size_t *points, size_t count, double v)
{
    (void)points;
    to->floors[count] = v;
}

static void enumerate(size_t count)
{
    reduced_form form = form_of(count);
    sink to = {NEW(bench_pool, double, most_moved + 1), raise_floor};
    TIMED {
        CLEAR(to.floors, most_moved + 1);
        MUST(cgri_try_every_set, &form, most_moved, &to);
    }
    remark("best V %.4f", to.floors[most_moved]);
}

static void identify(size_t count)
{
    const cgr_connection *connection = make_connection(2, count, most_moved, displacement);
    TIMED {
        OWNED cgr_identification *found = NULL;
        MUST(cgr_identify, connection, bench_options, &found);
        remark("%zu moved, %s, %.6g hypotheses", found->moved_count,
               found->proven ? "proven" : "not proven", found->hypotheses);
    }
}

static void connect_and_identify(size_t count)
{
    cgr_field *fields[2];
    make_fields(count, 3, 0.005, fields);
    TIMED {
        OWNED cgr_connection *connection = NULL;
        OWNED cgr_identification *found = NULL;
        MUST(cgr_connect, fields, 2, NULL, &connection);
        MUST(cgr_identify, connection, bench_options, &found);
    }
}

static void compare_enumerations(size_t count, size_t most)
{
    most_moved = most;
    double plain =
        run_case(cgri_format(bench_pool, "sets of up to %zu in %zuD, plain loop", most, dimension),
                 enumerate_plainly, count);
    printf("the kernel is %.0f times as fast\n",
           plain / run_case("the same, by the kernel", enumerate, count));
}

static double best_subset(size_t count, size_t size, double length, size_t threads)
{
    most_moved = size;
    displacement = length;
    MUST(cgr_options_set_method, bench_options, CGR_METHOD_SUBSETS);
    MUST(cgr_options_set_sizes, bench_options, 0, size);
    MUST(cgr_context_set_threads, threads);
    return run_case(cgri_format(bench_pool, "best %zu moved by %.1f mm, %zu thread(s)", size,
                                1000 * length, threads),
                    identify, count);
}

static void identify_landslide(size_t count)
{
    survey_plan plan = {.dim = 2, .count = count, .seed = 1, .noise = 1};
    cgr_field *fields[2];
    cgr_connection *connection = NULL;
    MUST(survey_field, &plan, &fields[0]);
    plan = (survey_plan){.dim = 2,
                         .count = count,
                         .seed = 1,
                         .noise = 2,
                         .moved = 2 * count / 5,
                         .size = 0.015,
                         .as_block = true};
    MUST(survey_field, &plan, &fields[1]);
    MUST(cgr_connect, fields, 2, NULL, &connection);
    TIMED {
        OWNED cgr_identification *found = NULL;
        MUST(cgr_identify, connection, NULL, &found);
    }
}

static void identify_lists(size_t count)
{
    cgr_field *fields[2];
    MUST(scanned_field, &(survey_plan){.dim = 3, .count = count, .seed = 1, .noise = 1}, 0,
         &fields[0]);
    MUST(scanned_field,
         &(survey_plan){
             .dim = 3, .count = count, .seed = 1, .noise = 2, .moved = count / 100, .size = 0.01},
         0, &fields[1]);
    TIMED_COLD
    {
        OWNED cgr_connection *connection = NULL;
        OWNED cgr_identification *found = NULL;
        MUST(cgr_connect, fields, 2, NULL, &connection);
        MUST(cgr_identify, connection, NULL, &found);
        remark("%zu moved", found->moved_count);
    }
}

void run_cases(void)
{
    for (dimension = 1; dimension <= 3; dimension++)
        compare_enumerations(14, 7);
    dimension = 2;
    compare_enumerations(140, 2);
    most_moved = 10;
    displacement = 0.005;
    for (cgr_method method = CGR_METHOD_POSTERIOR; method <= CGR_METHOD_CIDIA; method++) {
        MUST(cgr_options_set_method, bench_options, method);
        run_case(cgri_format(bench_pool, "connect, test and search: %s", cgr_method_name(method)),
                 connect_and_identify, 14);
        for (size_t count = 100; count <= 1000; count *= 10)
            run_case(
                cgri_format(bench_pool, "search for 10 moved by 5 mm: %s", cgr_method_name(method)),
                identify, count);
    }
    run_case("search for a block of two fifths of the points", identify_landslide, 400);
    for (size_t count = 10000; count <= 100000; count *= 10)
        run_case("connect and search two lists in 3D, 1 % moved", identify_lists, count);
    most_moved = 5;
    MUST(cgr_options_set_method, bench_options, CGR_METHOD_RATIO);
    MUST(cgr_options_set_sizes, bench_options, 0, 7);
    run_case("Velsink's hypotheses by the test ratio", identify, 14);
    best_subset(100, 10, 0.0025, 1);
    best_subset(100, 15, 0.0025, 1);
    best_subset(200, 20, 0.004, 1);
    best_subset(200, 20, 0.0035, 1);
    best_subset(200, 20, 0.0025, 1);
    double alone = best_subset(100, 10, 0.0017, 1);
    printf("two threads are %.2f times as fast\n", alone / best_subset(100, 10, 0.0017, 2));
}
