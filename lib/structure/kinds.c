/* The kinds of quantity: a row for each, and its derivatives. doc/structures.md has the values. */
#include "structure/quantities.h"

enum {
    UP = 2
};

/* Marks that are nearer in plan than this many metres stand above one another. */
static const double SHORTEST = 0.01;

/* Points whose width is less than this share of their length fix no plane. */
static const double NARROWEST = 0.02;

static double base_between(const double *a, const double *b)
{
    double length = distance_between(2, a, b);
    return length >= SHORTEST ? length : NAN;
}

static void add_slope(const double *places, size_t from, size_t to, double factor, local_vector *g)
{
    factor /= base_between(places + 3 * from, places + 3 * to);
    g[from][UP] -= factor;
    g[to][UP] += factor;
}

/* How far along the chord from the first point to the last another lies, from 0 to 1. */
static double share_of_chord(size_t count, const double *places, size_t point)
{
    const double *last = places + 3 * (count - 1), *own = places + 3 * point;
    return ((own[0] - places[0]) * (last[0] - places[0]) +
            (own[1] - places[1]) * (last[1] - places[1])) /
           square(base_between(places, last));
}

/* 1 if a point and the next are in the order of the chord, and otherwise NaN. */
static double if_in_order(size_t count, const double *places, size_t point)
{
    return share_of_chord(count, places, point) < share_of_chord(count, places, point + 1) ? 1
                                                                                           : NAN;
}

/* The offset of an inner point from the chord, along a vector. */
static void add_offset(size_t count, const double *places, size_t point, const double *vector,
                       local_vector *g)
{
    double share = share_of_chord(count, places, point) * if_in_order(count, places, point - 1) *
                   if_in_order(count, places, point);
    add_scaled(3, share - 1, vector, g[0]);
    add_scaled(3, 1, vector, g[point]);
    add_scaled(3, -share, vector, g[count - 1]);
}

static void difference(size_t count, const double *places, size_t which, local_vector *g)
{
    (void)count, (void)places, (void)which;
    g[0][UP] = -1;
    g[1][UP] = 1;
}

static void distance(size_t count, const double *places, size_t which, local_vector *g)
{
    (void)count, (void)which;
    double length = distance_between(3, places, places + 3);
    for (size_t axis = 0; axis < 3; axis++) {
        g[1][axis] = length >= SHORTEST ? (places[3 + axis] - places[axis]) / length : NAN;
        g[0][axis] = -g[1][axis];
    }
}

/* Across a crack, the shear is not small beside the distance. */
static double stretch_by_shear(size_t dim, double length, const double *gradient, const double *u)
{
    double change[3] = {0};
    add_scaled(dim, 1, u + dim, change);
    add_scaled(dim, -1, u, change);
    double along = dot(dim, gradient + dim, change);
    return sqrt(square(length + along) + fmax(dot(dim, change, change) - square(along), 0)) -
           (length + along);
}

static void slope(size_t count, const double *places, size_t which, local_vector *g)
{
    (void)count, (void)which;
    add_slope(places, 0, 1, 1, g);
}

static void lean(const double *places, size_t axis, local_vector *g)
{
    double height = places[3 + UP] - places[UP];
    g[1][axis] =
        fabs(height) >= fmax(distance_between(2, places, places + 3), SHORTEST) ? 1 / height : NAN;
    g[0][axis] = -g[1][axis];
}

/* A plane falls the way that a tower on it leans. */
static void tilt(size_t count, const double *places, size_t which, local_vector *g)
{
    double centre[3], sums[4] = {0}, extent[3];
    if (count == 2) {
        lean(places, which, g);
        return;
    }
    cgri_centroid(3, count, places, NULL, centre);
    for (size_t k = 0; k < 4 * count; k++)
        sums[k % 4] += (places[k / 4 * 3 + k % 2] - centre[k % 2]) *
                       (places[k / 4 * 3 + k / 2 % 2] - centre[k / 2 % 2]);
    cgri_ellipse(sums[0], sums[1], sums[3], extent);
    double determinant = extent[1] > NARROWEST * extent[0] ? cgri_determinant(2, sums) : NAN;
    for (size_t i = 0, other = 1 - which; i < count; i++)
        g[i][UP] = (sums[1] * (places[3 * i + other] - centre[other]) -
                    sums[3 * other] * (places[3 * i + which] - centre[which])) /
                   determinant;
}

static void distortion(size_t count, const double *places, size_t which, local_vector *g)
{
    add_slope(places, which, which + 1, if_in_order(count, places, which), g);
    add_slope(places, 0, count - 1, -1, g);
}

static void deflection(size_t count, const double *places, size_t which, local_vector *g)
{
    add_offset(count, places, which + 1,
               (double[]){0, 0, 1 / base_between(places, places + 3 * (count - 1))}, g);
}

static void versine(size_t count, const double *places, size_t which, local_vector *g)
{
    (void)which;
    add_offset(count, places, 1, (double[]){0, 0, 1}, g);
}

static void horizontal_versine(size_t count, const double *places, size_t which, local_vector *g)
{
    (void)which;
    const double *last = places + 6, length = base_between(places, last);
    add_offset(count, places, 1,
               (double[]){(last[1] - places[1]) / length, (places[0] - last[0]) / length, 0}, g);
}

/* The second pair must cross the track the way that the first does, or the cants would add up. */
static void twist(size_t count, const double *places, size_t which, local_vector *g)
{
    (void)which;
    double middles[2][2], alike = 0;
    for (size_t axis = 0; axis < 2; axis++) {
        const double *x = places + axis;
        middles[0][axis] = (x[0] + x[3]) / 2;
        middles[1][axis] = (x[6] + x[9]) / 2;
        alike += (x[3] - x[0]) * (x[9] - x[6]);
    }
    for (size_t i = 0; i < count; i++)
        g[i][UP] = alike > 0 ? (i % 3 ? 1 : -1) / base_between(middles[0], middles[1]) : NAN;
}

#define APART "lie apart in plan"
#define IN_A_ROW "stand in a row, in this order"

static const quantity_traits KINDS[] = {
    [CGR_QUANTITY_KIND_DIFFERENCE] = {"difference", 2, 1, .derive = difference},
    [CGR_QUANTITY_KIND_DISTANCE] = {"distance", 2, 1, .derive = distance, "lie apart",
                                    stretch_by_shear},
    [CGR_QUANTITY_KIND_SLOPE] = {"slope", 2, 1, true, .derive = slope, APART},
    [CGR_QUANTITY_KIND_TILT] = {"tilt", 2, 1, true, LENGTH_OF_TWO, .derive = tilt,
                                "span a plane, or be two that stand above one another"},
    [CGR_QUANTITY_KIND_DISTORTION] = {"distortion", 3, 1, true, LARGEST_BAY, .derive = distortion,
                                      IN_A_ROW},
    [CGR_QUANTITY_KIND_DEFLECTION] = {"deflection", 3, 1, true, LARGEST_OFFSET,
                                      .derive = deflection, IN_A_ROW},
    [CGR_QUANTITY_KIND_VERSINE] = {"versine", 3, 1, .derive = versine, IN_A_ROW},
    [CGR_QUANTITY_KIND_HORIZONTAL_VERSINE] = {"horizontal-versine", 3, 1,
                                              .derive = horizontal_versine, IN_A_ROW},
    [CGR_QUANTITY_KIND_TWIST] = {"twist", 4, 2, true, .derive = twist,
                                 "be two pairs that " APART ", each from the same side"},
};

const quantity_traits *cgri_quantity_traits(cgr_quantity_kind kind)
{
    return (size_t)kind < COUNT_OF(KINDS) ? &KINDS[kind] : NULL;
}

const char *cgr_quantity_kind_name(cgr_quantity_kind kind)
{
    return cgri_quantity_traits(kind) ? KINDS[kind].name : NULL;
}

size_t cgri_count_parts(const quantity_traits *traits, size_t points)
{
    const size_t counts[] = {[ITS_ONE_PART] = 1,
                             [LARGEST_BAY] = points - 1,
                             [LARGEST_OFFSET] = points - 2,
                             [LENGTH_OF_TWO] = 2};
    return counts[traits->reduces];
}
