/* Benchmarks have only a height. A field leaves them out, and keeps a wider one beside it for the
 * comparisons that take them. There each has three coordinates like any point: its x and y are
 * stand-ins, which are correlated with nothing and have the variance of its height. */
#include "field/field.h"

bool cgri_takes_benchmarks(const cgr_options *options)
{
    return options->method == CGR_METHOD_POSTERIOR && options->dimension % 3 == 0 &&
           options->families <= 1U << CGR_PART_INDIVIDUAL && !switched_on(options, CGR_SWITCH_PLAN);
}

/* Fewer than three points make no comparison in 3D of what is mostly levelling. */
bool cgri_needs_wider(const cgr_options *options, size_t dim, size_t whole, size_t with_height)
{
    const size_t fewest = 3;
    return cgri_takes_benchmarks(options) && whole < with_height &&
           (dim == 3 ? whole > 0 : dim == 1 && whole >= fewest);
}

void cgri_detach_plan(cgr_field *field, size_t point)
{
    size_t n = field->covariance ? 3 * field->count : 3, first = field->covariance ? 3 * point : 0;
    double *q = field->covariance ? field->covariance : field->blocks + 9 * point,
           variance = *variance_at(field, 3 * point + 2);
    for (size_t row = first; row < first + 2; row++)
        for (size_t k = 0; k < n; k++)
            q[row * n + k] = q[k * n + row] = k == row ? variance : 0;
}

void cgri_attach_benchmarks(cgr_field *field, cgr_field *wider, size_t count)
{
    double centre[3];
    wider->benchmarks = count;
    cgri_centroid(3, wider->count - count, wider->coordinates, NULL, centre);
    for (size_t point = wider->count - count; point < wider->count; point++) {
        COPY(wider->coordinates + 3 * point, centre, 2);
        cgri_detach_plan(wider, point);
    }
    field->wider = wider;
}

cgr_status cgri_widen_field(pool *p, cgr_field *shared)
{
    const cgr_field *wider = shared->wider;
    cgr_notices kept = {0};
    for (notice *n = shared->warnings.items; n < END(shared->warnings); n++) {
        size_t point = cgri_ids_find(&wider->ids, n->at.point);
        if (n->at.code != CGR_CODE_OTHER_DIMENSION || point == NONE)
            TRY(PUSH(p, kept, *n));
    }
    if (shared->dim != wider->dim) {
        shared->header.freedoms = wider->header.freedoms;
        shared->header.defect = wider->header.defect;
        shared->header.has_level = wider->header.has_level;
        shared->header.level = wider->header.level;
    }
    shared->dim = wider->dim;
    shared->count = wider->count;
    shared->benchmarks = wider->benchmarks;
    shared->ids = wider->ids;
    shared->coordinates = wider->coordinates;
    shared->covariance = wider->covariance;
    shared->blocks = wider->blocks;
    shared->normals = NULL;
    shared->uses = wider->uses;
    shared->warnings = kept;
    shared->wider = NULL;
    return CGR_OK;
}
