/* Tells which motions of the whole field a normal matrix leaves open. A comparison can eliminate
 * those. Any other defect leaves something undetermined that would then pass for exact. */
#include "field/given_normals.h"

/* The share of a null vector that may differ from a motion. The matrix belongs to the approximate
 * coordinates, and this allows them to be 10 cm off at a radius of 100 m. */
static const double MISMATCH = 1e-3;

/* Of a unit null vector in the scaled unknowns: with less in the coordinates, it has none. */
static const double LEAST_IN_COORDINATES = 1e-6;

typedef struct {
    const cgr_field *field;
    size_t count;
    double *vectors; /* orthonormal, in the coordinates alone */
    double *misses;  /* by point: the squares that some motions leave of those */
} open_coordinates;

static size_t place_of_largest(size_t count, const double *values)
{
    size_t best = 0;
    for (size_t i = 0; i < count; i++)
        best = fabs(values[i]) > fabs(values[best]) ? i : best;
    return best;
}

static cgr_status lies_within(cgr_context *ctx, const open_coordinates *open, unsigned freedoms,
                              bool *within)
{
    const cgr_field *field = open->field;
    size_t n = field->count * field->dim, rank = 0;
    POOL(scratch, ctx);
    double *basis = cgri_motion_basis(scratch, field->dim, freedoms, field->count,
                                      field->coordinates, &rank),
           *rest = DUPLICATE(scratch, open->vectors, open->count * n),
           along[SMALL_ORDER * MAX_MOTIONS];
    TRY(scratch->status);
    cgri_multiply(AS_IS, TRANSPOSED, open->count, rank, n, 1, rest, basis, 0, along);
    cgri_multiply(AS_IS, AS_IS, open->count, n, rank, -1, along, basis, 1, rest);
    CLEAR(open->misses, field->count);
    for (size_t k = 0; k < open->count * n; k++)
        open->misses[k % n / field->dim] += square(rest[k]);
    *within = length_of(open->count * n, rest) <= MISMATCH;
    return CGR_OK;
}

/* Refuses a null vector that moves nothing but the further unknowns. */
static cgr_status check_further_unknowns(cgr_context *ctx, const given_normals *normals,
                                         const null_space *open)
{
    size_t order = normals->pattern.order, n = normals->field->count * normals->field->dim,
           count = open->count;
    double inner[SMALL_ORDER * SMALL_ORDER], shares[SMALL_ORDER];
    for (size_t k = 0; k < count * count; k++)
        inner[k] = dot(n, open->vectors + k / count * order, open->vectors + k % count * order);
    cgri_eigen_small(count, inner, shares);
    if (shares[count - 1] > square(LEAST_IN_COORDINATES))
        return CGR_OK;
    POOL(scratch, ctx);
    double *idle = NEW(scratch, double, order);
    TRY(scratch->status);
    cgri_multiply(AS_IS, AS_IS, 1, order, count, 1, inner + (count - 1) * count, open->vectors, 0,
                  idle);
    return cgri_refuse_unknown(ctx, normals->field, place_of_largest(order, idle),
                               CGR_ERROR_GEOMETRY, "does not determine");
}

/* Heights get no scale, since two loose groups at two levels would pass for one. */
static unsigned possible_freedoms(size_t dim)
{
    return dim == 1 ? CGR_FREEDOM_HEIGHT : cgri_freedoms_in(dim, FREEDOM_AFFINE - 1);
}

cgr_status cgri_find_freedoms(cgr_context *ctx, const given_normals *normals,
                              const null_space *open, unsigned *freedoms)
{
    const cgr_field *field = normals->field;
    size_t n = field->count * field->dim;
    bool within = false;
    POOL(scratch, ctx);
    open_coordinates own = {field, open->count, NEW_MATRIX(scratch, open->count, n),
                            NEW(scratch, double, field->count)};
    TRY(scratch->status);
    TRY(check_further_unknowns(ctx, normals, open));
    for (size_t k = 0; k < open->count * n; k++)
        own.vectors[k] =
            open->vectors[k / n * normals->pattern.order + k % n] / normals->roots[k % n];
    own.count = cgri_orthonormalise(n, open->count, own.vectors);
    *freedoms = possible_freedoms(field->dim);
    TRY(lies_within(ctx, &own, *freedoms, &within));
    if (!within || own.count < open->count)
        return cgri_refuse_unknown(
            ctx, field, place_of_largest(field->count, own.misses) * field->dim, CGR_ERROR_GEOMETRY,
            "leaves more open than a shift, turn or scale of these coordinates, or is too weak to "
            "tell; most of all at");
    for (unsigned kind = CGR_FREEDOM_PLAN_SCALE; kind; kind >>= 1) {
        TRY(lies_within(ctx, &own, *freedoms & ~kind, &within));
        *freedoms &= within ? ~kind : ~0U;
    }
    return CGR_OK;
}
