#include "linalg/normals.h"
#include "linalg/updates.h"
#include "support.h"

/* The second differences of a chain with both ends held. Its inverse and eigenvalues are known. */
static double *chain(size_t n)
{
    double *a = NEW_MATRIX(test_pool, n, n);
    for (size_t k = 0; k < n * n; k++)
        a[k] = k / n == k % n ? 2 : k / n == k % n + 1 || k / n + 1 == k % n ? -1 : 0;
    return a;
}

static double chain_inverse(size_t n, size_t i, size_t j)
{
    return (double)((min_size(i, j) + 1) * (n - max_size(i, j))) / (double)(n + 1);
}

TEST(inverse_and_determinant_on_both_sides_of_the_switch_to_lapack)
{
    for (size_t n = 1; n < 60; n += 7) {
        double *a = chain(n);
        CHECK(cgri_cholesky(n, a, NULL, 0) == NONE);
        NEAR(cgri_log_determinant(n, a), log((double)n + 1), 1e-12);
        cgri_invert_factor(n, a);
        for (size_t k = 0; k < n * n; k++)
            NEAR(a[k], chain_inverse(n, k / n, k % n), 1e-11);
    }
}

TEST(eigenvalues_come_largest_first_with_their_vectors_in_rows)
{
    for (size_t n = 3; n < 30; n += 9) {
        double *a = chain(n), values[30], image[30];
        DO(cgri_eigen, n, a, values);
        for (size_t k = 0; k < n; k++) {
            NEAR(values[k], 2 + 2 * cos((double)(k + 1) * M_PI / (double)(n + 1)), 1e-13);
            cgri_apply(n, chain(n), a + k * n, image);
            NEAR(dot(n, image, a + k * n), values[k], 1e-12);
        }
    }
}

TEST(a_failed_factorisation_names_its_row)
{
    for (size_t n = 8; n < 50; n += 32) {
        double *a = chain(n);
        a[6 * n + 6] = 0.5;
        CHECK(cgri_cholesky(n, a, NULL, 0) == 6);
    }
}

TEST(pivoted_cholesky_finds_the_rank)
{
    double *a = chain(20), scale[20];
    size_t order[20], rank = 0;
    fill_with(20, 2, scale);
    a[0] = a[399] = 1; /* both ends are loose */
    DO(cgri_pivoted_cholesky, 20, a, scale, 1e-10, order, &rank);
    CHECK(rank == 19);
}

TEST(a_flat_ellipse_is_never_nan)
{
    double ellipse[3];
    for (int degree = 0; degree < 180; degree++) {
        double angle = degree * M_PI / 180, x = 1e-3 * cos(angle), y = 1e-3 * sin(angle);
        cgri_ellipse(x * x, x * y, y * y, ellipse);
        ALL_NEAR(ellipse, VALUES(1e-3, 0, angle), 3, 1e-10);
    }
    cgri_ellipse(0, 0, 0, ellipse);
    ALL_NEAR(ellipse, VALUES(0, 0, 0), 3, 0);
}

TEST(both_solvers_invert_a_chain)
{
    enum {
        N = 40
    };
    size_t starts[N + 1] = {0}, rows[2 * N];
    double values[2 * N], inverse[2 * N], block[4];
    for (size_t k = 1; k < 2 * (size_t)N; k++) {
        rows[k - 1] = (k - 1) / 2;
        values[k - 1] = k % 2 ? 2 : -1;
        starts[k / 2 + 1] = k;
    }
    for (cgr_solver kind = CGR_SOLVER_DENSE;
         kind <= (cgri_has_sparse_solver() ? CGR_SOLVER_SPARSE : CGR_SOLVER_DENSE); kind++) {
        solver *s = NULL;
        double x[N] = {[5] = 1};
        CHECK(cgri_make_solver(test_pool, (sparse_pattern){N, starts, rows}, 2, kind, &s) ==
              CGR_OK);
        CHECK(s->factor(s, values, 1e-12));
        DO(s->solve, s, 1, x);
        DO(s->invert_on_pattern, s, inverse);
        DO(s->invert_block, s, ((size_t[]){30, 7}), 2, block);
        for (size_t k = 1; k < 2 * (size_t)N; k++) {
            NEAR(x[k / 2], chain_inverse(N, 5, k / 2), 1e-11);
            NEAR(inverse[k - 1], chain_inverse(N, rows[k - 1], k / 2), 1e-11);
        }
        ALL_NEAR(block,
                 VALUES(chain_inverse(N, 30, 30), chain_inverse(N, 7, 30), chain_inverse(N, 7, 30),
                        chain_inverse(N, 7, 7)),
                 4, 1e-11);
        values[34] = -1;
        CHECK(!s->factor(s, values, 1e-12) && (kind == CGR_SOLVER_DENSE || s->refused == 17));
        values[34] = 2;
    }
}

TEST(the_least_eigenvalue_of_a_small_chain)
{
    for (size_t n = 1; n <= 3; n++)
        NEAR(cgri_least_eigenvalue(n, chain(n)), 2 - 2 * cos(M_PI / (double)(n + 1)), 1e-14);
    NEAR(cgri_least_eigenvalue(3, VALUES(5, 0, 0, 0, 5, 0, 0, 0, 5)), 5, 0);
    NEAR(cgri_least_eigenvalue(3, VALUES(2, 1, 1, 1, 2, 1, 1, 1, 2)), 1, 1e-7);
}

/* From the identity to the chain, link by link; 50 unknowns make terms wait for their batch. */
TEST(an_inverse_follows_its_equations_and_refuses_to_become_singular)
{
    const size_t n = 50, last = n - 1;
    const double one = 1;
    changing_inverse z = cgri_new_inverse(test_pool, n, 3);
    set_identity(n, z.matrix);
    CHECK(cgri_start_inverse(&z));
    for (size_t i = 0; i < last; i++) {
        CHECK(cgri_try_row(&z, (sparse_row){2, (size_t[]){i, i + 1}, VALUES(1, -1)}, true));
        CHECK(!i || cgri_try_row(&z, (sparse_row){1, &i, &one}, false));
        cgri_accept_trial(&z);
    }
    for (size_t k = 0; k < n * n; k += 7)
        NEAR(cgri_settled_form(&z, (sparse_row){1, (size_t[]){k / n}, &one},
                               (sparse_row){1, (size_t[]){k % n}, &one}),
             chain_inverse(n, k / n, k % n), 1e-11);
    sparse_row first = {1, (size_t[]){0}, &one}, end = {1, &last, &one};
    CHECK(cgri_try_row(&z, end, false));
    cgri_close_trial(&z);
    NEAR(cgri_settled_form(&z, end, end) - trial_loss(&z, end, end), (double)n, 1e-9);
    NEAR(cgri_settled_form(&z, first, end) - trial_loss(&z, first, end), 1, 1e-9);
    CHECK(!cgri_try_row(&z, first, false));
}
