/* The S-transformation of a field. */
#include "field/field.h"

/* Marks the coordinates of the datum points, and gathers their positions in `from`. */
static cgr_status select_datum(cgr_context *ctx, const cgr_field *field, const char *const *ids,
                               size_t count, double *weights, double *from)
{
    for (size_t i = 0; i < count; i++) {
        size_t point = cgri_ids_find(&field->ids, ids[i]);
        if (point == NONE || weights[point * field->dim] > 0)
            return FAIL_POINT(ctx, CGR_ERROR_ARGUMENT, ids[i],
                              "datum point %s is not in the field, or is given twice", ids[i]);
        fill_with(field->dim, 1, weights + point * field->dim);
        COPY(from + i * field->dim, field->coordinates + point * field->dim, field->dim);
    }
    return CGR_OK;
}

static cgr_status move_to_datum(cgr_context *ctx, cgr_field *field, const char *const *ids,
                                size_t count, const double *targets)
{
    size_t dim = field->dim, n = field->count * dim, rank = 0;
    POOL(scratch, ctx);
    double *weights = NEW(scratch, double, n), *from = NEW_MATRIX(scratch, count, dim);
    double *b = NEW_MATRIX(scratch, MAX_MOTIONS, n);
    TRY(scratch->status);
    TRY(select_datum(ctx, field, ids, count, weights, from));
    if (targets) {
        for (size_t i = 0; i < count * dim; i++)
            REQUIRE(ctx, fabs(targets[i]) <= LARGEST_LENGTH,
                    "a target of point %s is not finite, or too large", ids[i / dim]);
        affine_map map = cgri_fit(dim, field->header.freedoms, count, from, targets, NULL);
        for (double *x = field->coordinates; x < field->coordinates + n; x += dim)
            cgri_map_point(&map, x, x);
        cgri_map_covariance(&map, field->count, field->covariance);
    }
    double *g = cgri_motion_basis(scratch, dim, field->header.freedoms, field->count,
                                  field->coordinates, &rank);
    TRY(scratch->status);
    if (!cgri_datum_basis(n, rank, g, weights, b))
        return FAIL(ctx, CGR_ERROR_GEOMETRY, "the points %s cannot fix a datum defect of %zu",
                    cgri_join_ids(scratch, ids, NULL, count), rank);
    field->rank_defect = rank;
    TRY(cgri_project_matrix(ctx, n, field->covariance, rank, g, b));
    cgri_mirror_lower(n, field->covariance);
    return CGR_OK;
}

cgr_status cgr_field_change_datum(cgr_context *context, const cgr_field *field,
                                  const char *const *ids, size_t count, const double *targets,
                                  cgr_field **changed)
{
    ENTER_MAKING(context, changed, field);
    TRY(cgri_check_ids(context, ids, count));
    const field_header *h = &field->header;
    if (!h->defect_known || h->defect != cgri_motion_count(field->dim, h->freedoms) ||
        (h->freedoms && !(h->freedoms & FREEDOM_TRANSLATION)))
        return FAIL(context, CGR_ERROR_UNSUPPORTED,
                    "the datum defect of the field is unknown, or tied to a fixed point or line; "
                    "choose the datum points in its adjustment");
    POOL(memory, context);
    cgr_field *made = NULL;
    TRY(cgri_new_full_field(memory, field->dim, field->ids.names.items, field->count, &made));
    size_t n = field->count * field->dim;
    COPY(made->coordinates, field->coordinates, n);
    TRY(cgr_field_copy(context, field, CGR_FIELD_COVARIANCE, made->covariance, n * n, NULL));
    made->header = *h;
    made->header.read_as = cgri_duplicate_string(memory, h->read_as);
    made->header.own_settings = cgri_duplicate_string(memory, h->own_settings);
    made->header.file = cgri_duplicate_string(memory, h->file);
    made->header.name = cgri_duplicate_string(memory, h->name);
    copy_notices(memory, &made->warnings, &field->warnings);
    TRY(memory->status);
    TRY(move_to_datum(context, made, count ? ids : field->ids.names.items,
                      count ? count : field->count, targets));
    return HAND_OVER(memory, made, changed);
}
