/* Fields from a caller's normal matrix, against the inverse of tests/reference.c. */
#include "reference.h"

#include <stdlib.h>

enum {
    POINTS = 9,
    MOST_ROWS = 100,
    LENGTHS = 1,
    DIRECTIONS = 2,
    RISES = 4,
    ANCHOR = 8 /* the first two points are observed themselves */
};

static const char *const NAMES[POINTS] = {"P0", "P1", "P2", "P3", "P4", "P5", "P6", "P7", "P8"};
static const double FACTOR = 4e-6;

/* Observations of unit weight. The orientations follow the coordinates. */
typedef struct {
    size_t dim, order, rows;
    double coordinates[3 * POINTS], *design, *normals;
} own_network;

static double *next_row(own_network *net)
{
    CHECK(net->rows < MOST_ROWS);
    return net->design + net->rows++ * net->order;
}

static void observe(own_network *net, unsigned kinds, size_t from, size_t to)
{
    size_t dim = net->dim;
    const double *a = net->coordinates + from * dim, *b = net->coordinates + to * dim;
    double *row = kinds & LENGTHS ? next_row(net) : NULL;
    for (size_t k = 0; row && k < dim; k++)
        row[from * dim + k] = -(row[to * dim + k] = (b[k] - a[k]) / distance_between(dim, a, b));
    if (kinds & RISES) {
        row = next_row(net);
        row[from * dim + dim - 1] = -(row[to * dim + dim - 1] = 1 + 0.1 * (double)to);
    }
    for (size_t end = 0; kinds & DIRECTIONS && end < 2; end++) {
        double weight = 200, squared = square(distance_between(2, a, b));
        row = next_row(net);
        row[from * dim] = -(row[to * dim] = -weight * (b[1] - a[1]) / squared);
        row[from * dim + 1] = -(row[to * dim + 1] = weight * (b[0] - a[0]) / squared);
        row[POINTS * dim + (end ? to : from)] = -weight;
    }
}

static void form_normals(own_network *net)
{
    size_t n = net->order;
    net->normals = NEW_MATRIX(test_pool, n, n);
    for (const double *row = net->design; row < net->design + net->rows * n; row += n)
        for (size_t k = 0; k < n * n; k++)
            net->normals[k] += row[k / n] * row[k % n];
}

/* Each point is tied to the next `reach` ones. */
static own_network network_with(size_t dim, unsigned kinds, size_t reach)
{
    own_network net = {.dim = dim, .order = POINTS * (dim + !!(kinds & DIRECTIONS))};
    random_stream random = cgri_random_stream(5, 0);
    net.design = NEW_MATRIX(test_pool, MOST_ROWS, net.order);
    for (size_t i = 0; i < POINTS * dim; i++)
        net.coordinates[i] = 5e5 + 300 * cgri_random_uniform(&random);
    for (size_t from = 0; from < POINTS; from++)
        for (size_t to = from + 1; to < POINTS && to <= from + reach; to++)
            observe(&net, kinds, from, to);
    for (size_t i = 0; kinds & ANCHOR && i < 2 * dim; i++)
        next_row(&net)[i] = 1;
    form_normals(&net);
    return net;
}

/* The shifts, the turn about z and the scale, about the centroid, where they are orthogonal. */
static void open_motion(const own_network *net, size_t which, double *row)
{
    size_t dim = net->dim;
    double centre[3] = {0};
    for (size_t i = 0; i < POINTS * dim; i++)
        centre[i % dim] += net->coordinates[i] / POINTS;
    for (size_t i = 0; i < POINTS * dim; i++) {
        size_t axis = i % dim;
        if (which < dim)
            row[i] = axis == which;
        else if (which > dim)
            row[i] = (net->coordinates[i] - centre[axis]) / 100;
        else if (axis < 2)
            row[i] = (axis ? 0.01 : -0.01) * (net->coordinates[i - axis + !axis] - centre[!axis]);
    }
}

/* Observing each open motion g with unit weight adds g g' / (g'g)^2 to the inner cofactors. */
static double *inverse_of(const own_network *net, size_t defect)
{
    size_t n = POINTS * net->dim;
    linear_model m = new_linear_model(net->rows + defect, net->order);
    double *q = NEW_MATRIX(test_pool, n, n), *motions = m.design + net->rows * net->order;
    COPY(m.design, net->design, net->rows * net->order);
    set_identity(m.rows, m.covariance);
    for (size_t k = 0; k < defect; k++)
        open_motion(net, k, motions + k * net->order);
    solve_linear_model(&m);
    CHECK(m.rank == net->order);
    for (size_t i = 0; i < n; i++) {
        add_scaled(n, FACTOR, m.cofactors + i * net->order, q + i * n);
        for (const double *g = motions; g < motions + defect * net->order; g += net->order)
            add_scaled(n, -FACTOR * g[i] / square(dot(n, g, g)), g, q + i * n);
    }
    return q;
}

typedef enum {
    DENSE,
    BOTH,
    UPPER,
    LOWER,
    LAYOUTS
} layout;

/* A sparse row runs backwards, and has each entry in two parts. */
static cgr_status create(cgr_context *ctx, const own_network *net, layout how, cgr_field **field)
{
    size_t n = net->order, count = 0, *starts = NEW(test_pool, size_t, n + 1),
           *columns = NEW(test_pool, size_t, 2 * n * n + 1);
    double *values = NEW(test_pool, double, 2 * n * n + 1);
    for (size_t i = 0; i < n; starts[++i] = count)
        for (size_t k = 2 * n; k-- > 0;) {
            size_t j = columns[count] = k % n;
            values[count] = (k < n ? 0.25 : 0.75) * net->normals[i * n + j];
            count += values[count] != 0 && (how == UPPER ? j >= i : how != LOWER || j <= i);
        }
    return cgr_field_create_normals(ctx, net->dim, NAMES, POINTS, net->coordinates, n,
                                    how ? starts : NULL, how ? columns : NULL,
                                    how ? values : net->normals, FACTOR, field);
}

static const struct {
    size_t dim, defect;
    unsigned kinds, freedoms;
} CASES[] = {{1, 1, RISES, CGR_FREEDOM_HEIGHT},
             {1, 0, RISES | ANCHOR, 0},
             {2, 3, LENGTHS, CGR_FREEDOM_SHIFT | CGR_FREEDOM_TURN},
             {2, 3, LENGTHS | DIRECTIONS, CGR_FREEDOM_SHIFT | CGR_FREEDOM_TURN},
             {2, 4, DIRECTIONS, CGR_FREEDOM_SHIFT | CGR_FREEDOM_TURN | CGR_FREEDOM_SCALE},
             {2, 0, DIRECTIONS | ANCHOR, 0},
             {3, 4, LENGTHS | DIRECTIONS | RISES,
              CGR_FREEDOM_SHIFT | CGR_FREEDOM_HEIGHT | CGR_FREEDOM_TURN}};

static void check_covariance(const cgr_field *field, const double *wanted)
{
    size_t dim = field->dim, n = POINTS * dim;
    double tolerance = 1e-8 * mean_diagonal(n, wanted, 0, n);
    ALL_NEAR(ARRAY(cgr_field_copy, field, CGR_FIELD_COVARIANCE), wanted, n * n, tolerance);
    const double *blocks = ARRAY(cgr_field_copy, field, CGR_FIELD_BLOCKS);
    CHECK(copied_length == n * dim);
    for (size_t i = 0; i < n; i++)
        ALL_NEAR(blocks + i * dim, wanted + i * n + i - i % dim, dim, tolerance);
}

TEST(every_layout_of_normals_gives_the_inverse_in_the_inner_datum)
{
    for (size_t k = 0; k < 2 * COUNT_OF(CASES); k++) {
        size_t defect = CASES[k / 2].defect;
        own_network net = network_with(CASES[k / 2].dim, CASES[k / 2].kinds, 3);
        const double *wanted = inverse_of(&net, defect);
        test_context->dense_order = k % 2 ? 0 : DENSE_COORDINATES;
        for (layout how = DENSE; how < LAYOUTS; how++) {
            MAKE(cgr_field, field, create, &net, how);
            CHECK(!!field->normals == (k % 2 && cgri_has_sparse_solver()));
            check_covariance(field, wanted);
            CHECK((unsigned)cgr_field_value(field, CGR_FIELD_FREEDOMS) == CASES[k / 2].freedoms);
            CHECK(defect ? cgr_field_value(field, CGR_FIELD_DEFECT) == (double)defect
                         : isnan(cgr_field_value(field, CGR_FIELD_DEFECT)));
        }
    }
}

/* The second epoch has another origin, a little noise, and 5 cm at P4. */
static cgr_connection *two_epochs(own_network net, const double *inverse, unsigned freedoms)
{
    cgr_field *fields[2] = {NULL};
    for (size_t e = 0; e < 2; e++) {
        if (inverse)
            DO(cgr_field_create, net.dim, NAMES, POINTS, net.coordinates, inverse, 1, &fields[e]);
        else
            DO(create, &net, UPPER, &fields[e]);
        keep_handle(&fields[e]);
        if (inverse && freedoms)
            DO(cgr_field_set_freedoms, fields[e], freedoms);
        for (size_t i = 0; i < POINTS * net.dim; i++)
            net.coordinates[i] += 0.3 + 1e-4 * sin((double)(i * i)) + (i / net.dim == 4 ? 0.05 : 0);
    }
    return connected(fields[0], fields[1]);
}

TEST(fields_from_normals_compare_as_their_inverses_do)
{
    SET(noise, CGR_NOISE_STATED);
    for (size_t k = 0; k < COUNT_OF(CASES); k++) {
        own_network net = network_with(CASES[k].dim, CASES[k].kinds, 3);
        test_context->dense_order = DENSE_COORDINATES;
        const cgr_connection *wanted =
            two_epochs(net, inverse_of(&net, CASES[k].defect), CASES[k].freedoms);
        test_context->dense_order = 0;
        const cgr_connection *c = two_epochs(net, NULL, 0);
        CHECK(cgr_connection_transform(c) == cgr_connection_transform(wanted));
        NEAR(cgr_connection_value(c, CGR_CONNECTION_MISFIT) /
                 cgr_connection_value(wanted, CGR_CONNECTION_MISFIT),
             1, 1e-3);
        SAME(moved_of(c, identified(c)), "P4");
    }
}

TEST(a_field_from_normals_is_saved_with_its_defect)
{
    own_network net = network_with(2, LENGTHS | DIRECTIONS, 3);
    test_context->dense_order = 0;
    MAKE(cgr_field, field, create, &net, LOWER);
    MAKE(cgr_text, text, cgr_field_write, field);
    const cgr_field *again = field_of(cgr_text_string(text));
    check_covariance(again, inverse_of(&net, 3));
    NEAR(cgr_field_value(again, CGR_FIELD_DEFECT), 3, 0);
    MAKE(cgr_field, changed, cgr_field_change_datum, field, NULL, 0, NULL);
    check_covariance(changed, inverse_of(&net, 3));
}

TEST(tilts_and_a_turn_about_a_held_point_are_datum_motions_too)
{
    own_network net = network_with(3, LENGTHS, 5);
    MAKE(cgr_field, loose, create, &net, BOTH);
    NEAR(cgr_field_value(loose, CGR_FIELD_DEFECT), 6, 0);
    NEAR(cgr_field_value(loose, CGR_FIELD_FREEDOMS),
         CGR_FREEDOM_SHIFT | CGR_FREEDOM_HEIGHT | CGR_FREEDOM_TURN | CGR_FREEDOM_TILT, 0);
    REFUSED(CGR_ERROR_COVARIANCE, "rank defect of 6", cgr_field_set_freedoms, loose, 0);
    net = network_with(2, LENGTHS | DIRECTIONS, 3);
    net.normals[0] = net.normals[net.order + 1] = 1e20;
    MAKE(cgr_field, pinned, create, &net, BOTH);
    NEAR(cgr_field_value(pinned, CGR_FIELD_DEFECT), 1, 0);
    NEAR(cgr_field_value(pinned, CGR_FIELD_FREEDOMS), CGR_FREEDOM_SHIFT | CGR_FREEDOM_TURN, 0);
}

TEST(a_defect_that_is_no_motion_of_the_field_names_its_point)
{
    cgr_field *none = NULL;
    own_network net = network_with(2, 0, 0);
    for (size_t from = 0; from < POINTS; from++)
        for (size_t to = from + 1; to < POINTS; to++)
            observe(&net, (from != 5 && to != 5) || !from ? LENGTHS : 0, from, to);
    form_normals(&net); /* P5 hangs on one distance */
    REFUSED(CGR_ERROR_GEOMETRY, "more open than", create, &net, UPPER, &none);
    SAME(cgr_context_error_point(test_context), "P5");

    net = network_with(1, 0, 0);
    for (size_t from = 0; from + 1 < POINTS; from++)
        observe(&net, from != 6 ? RISES : 0, from, from + 1);
    form_normals(&net); /* P7 and P8 are tied only to each other */
    REFUSED(CGR_ERROR_GEOMETRY, "more open than", create, &net, DENSE, &none);
    CONTAINS("P7 P8", cgr_context_error_point(test_context));

    REFUSED(CGR_ERROR_GEOMETRY, "no weight for point B", cgr_field_create_normals, 1, IDS("A", "B"),
            VALUES(1, 2), 2, NULL, NULL, VALUES(1, 0, 0, 0), 1, &none);
    REFUSED(CGR_ERROR_GEOMETRY, "does not determine unknown", cgr_field_create_normals, 1, IDS("A"),
            VALUES(1), 3, NULL, NULL, VALUES(1, 0, 0, 0, 1, 1, 0, 1, 1), 1, &none);
}

/* Along a line of n equal sections, the ends differ by n times the variance of one. */
TEST(a_long_weak_line_is_neither_refused_nor_given_a_larger_defect)
{
    size_t n = cgri_has_sparse_solver() ? 20000 : 300, *starts = NEW(test_pool, size_t, n + 1),
           *columns = NEW(test_pool, size_t, 2 * n);
    double *values = NEW(test_pool, double, 2 * n), *heights = NEW(test_pool, double, n);
    const char **ids = NEW(test_pool, const char *, n);
    for (size_t i = 0; i < n; i++) {
        ids[i] = cgri_format(test_pool, "%zu", i);
        starts[i + 1] = 2 * i + 1 + (i + 1 < n);
        COPY(columns + 2 * i, ((size_t[]){i, i + 1}), 2);
        COPY(values + 2 * i, VALUES(i && i + 1 < n ? 2 : 1, -1), 2);
    }
    MAKE(cgr_field, field, cgr_field_create_normals, 1, ids, n, heights, n, starts, columns, values,
         1e-6);
    NEAR(cgr_field_value(field, CGR_FIELD_DEFECT), 1, 0);
    /* In the inner datum an end has (n - 1)(2n - 1) / 6n of it. */
    NEAR(ARRAY(cgr_field_copy, field, CGR_FIELD_BLOCKS)[0] /
             (1e-6 * (double)(n - 1) * (double)(2 * n - 1) / (double)(6 * n)),
         1, 1e-6);
}

static cgr_status create_pair(cgr_context *ctx, const size_t *starts, const size_t *columns,
                              const double *values)
{
    OWNED cgr_field *field = NULL;
    return cgr_field_create_normals(ctx, 1, IDS("A", "B"), VALUES(1, 2), 2, starts, columns, values,
                                    1, &field);
}

#define SIZES(...) ((size_t[]){__VA_ARGS__})

TEST(a_faulty_normal_matrix_is_refused_with_its_entry)
{
    const size_t *full = SIZES(0, 2, 4), *columns = SIZES(0, 1, 0, 1);
    const double *good = VALUES(2, -1, -1, 2);
    cgr_field *none = NULL;
    DO(create_pair, full, columns, good);
    REFUSED(CGR_ERROR_COVARIANCE, "not symmetric at (0, 1)", create_pair, full, columns,
            VALUES(2, -1, -0.9, 2));
    REFUSED(CGR_ERROR_COVARIANCE, "not symmetric", create_pair, NULL, NULL, VALUES(2, -1, 0, 2));
    REFUSED(CGR_ERROR_COVARIANCE, "semi-definite", create_pair, NULL, NULL, VALUES(1, 2, 2, 1));
    REFUSED(CGR_ERROR_COVARIANCE, "negative diagonal at point B", create_pair, NULL, NULL,
            VALUES(1, 0, 0, -1));
    REFUSED(CGR_ERROR_ARGUMENT, "(1, 0), in the row of point B", create_pair, full, columns,
            VALUES(2, -1, NAN, 2));
    REFUSED(CGR_ERROR_ARGUMENT, "beyond its order at (1, 2)", create_pair, full, SIZES(0, 1, 0, 2),
            good);
    REFUSED(CGR_ERROR_ARGUMENT, "begin at 0", create_pair, SIZES(1, 3, 5), columns, good);
    REFUSED(CGR_ERROR_ARGUMENT, "row 1", create_pair, SIZES(0, 3, 2), columns, good);
    REFUSED(CGR_ERROR_ARGUMENT, "both", create_pair, full, NULL, good);
    REFUSED(CGR_ERROR_ARGUMENT, "too large a variance to point A", create_pair, NULL, NULL,
            VALUES(1e-30, 0, 0, 1));
    REFUSED(CGR_ERROR_ARGUMENT, "from 2", cgr_field_create_normals, 1, IDS("A", "B"), VALUES(1, 2),
            1, NULL, NULL, good, 1, &none);
    REFUSED(CGR_ERROR_ARGUMENT, "point B", cgr_field_create_normals, 1, IDS("A", "B"),
            VALUES(1, NAN), 2, NULL, NULL, good, 1, &none);
}

/* Rounding makes the defect a weak tie, or the matrix indefinite. */
TEST(a_rounded_matrix_is_refused_or_gives_the_same_comparison)
{
    SET(transform, CGR_TRANSFORM_CONGRUENCE);
    own_network net = network_with(2, LENGTHS | DIRECTIONS, 3);
    double wanted =
        cgr_connection_value(two_epochs(net, inverse_of(&net, 3), 0), CGR_CONNECTION_MISFIT);
    for (int digits = 15; digits >= 8; digits--) {
        OWNED cgr_field *field = NULL;
        for (double *x = net.normals; x < net.normals + net.order * net.order; x++)
            *x = strtod(cgri_format(test_pool, "%.*g", digits, *x), NULL);
        cgr_status status = create(test_context, &net, UPPER, &field);
        CHECK(status == CGR_OK || (status == CGR_ERROR_COVARIANCE && digits < 12));
        if (status == CGR_OK)
            NEAR(cgr_connection_value(two_epochs(net, NULL, 0), CGR_CONNECTION_MISFIT) / wanted, 1,
                 1e-3);
    }
}
