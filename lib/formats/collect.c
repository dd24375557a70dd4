#include "formats/readers.h"

cgr_status cgri_collect(pool *p, point_collection *c, const char *id, size_t axis, double value,
                        size_t row)
{
    size_t index = 0;
    TRY(cgri_check_id(p->ctx, id));
    TRY(cgri_ids_add(p, &c->ids, id, &index));
    if (index == c->points.count)
        TRY(PUSH(p, c->points, (listed_point){.rows = {NONE, NONE, NONE}}));
    listed_point *point = &c->points.items[index];
    if (point->rows[axis] != NONE)
        return FAIL_AT(p->ctx, CGR_ERROR_FORMAT, ABOUT(DUPLICATE_POINT, .point = id),
                       "point %s is given twice", id);
    point->values[axis] = value;
    point->rows[axis] = row;
    return CGR_OK;
}

static bool has_axes(const listed_point *point, size_t dim)
{
    for (size_t axis = first_axis(dim); axis < first_axis(dim) + dim; axis++)
        if (point->rows[axis] == NONE)
            return false;
    return true;
}

static bool is_levelled(const listed_point *point)
{
    return has_axes(point, 1) && !has_axes(point, 2);
}

/* A benchmark has the row of its height for all three axes. */
static cgr_status make_field(pool *p, pool *scratch, const point_collection *c, size_t dim,
                             bool with_benchmarks, cgr_field **field, size_t **rows)
{
    size_t kept = 0, count = c->points.count;
    const char **names = NEW(scratch, const char *, count);
    double *values = NEW_MATRIX(scratch, count, dim);
    *rows = NEW(scratch, size_t, count * dim);
    TRY(scratch->status);
    for (size_t k = 0; k < (with_benchmarks ? 2 : 1) * count; k++) {
        const listed_point *point = &c->points.items[k % count];
        if (k < count ? !has_axes(point, dim) : !is_levelled(point))
            continue;
        COPY(values + kept * dim, point->values + first_axis(dim), dim);
        for (size_t axis = 0; axis < dim; axis++)
            (*rows)[kept * dim + axis] = point->rows[k < count ? first_axis(dim) + axis : 2];
        names[kept++] = c->ids.names.items[k % count];
    }
    TRY(cgri_new_field(p, dim, names, kept, field));
    COPY((*field)->coordinates, values, kept * dim);
    return CGR_OK;
}

cgr_status cgri_collected_field(pool *p, pool *scratch, const point_collection *c,
                                const cgr_options *options, field_filler fill, void *user,
                                cgr_field **field)
{
    size_t with[4] = {0}, count = c->points.count, *rows = NULL;
    dimension_losses lost = {0};
    cgr_field *wider = NULL;
    for (size_t k = 0; k < 3 * count; k++)
        with[k % 3 + 1] += has_axes(&c->points.items[k / 3], k % 3 + 1);
    size_t dim =
        options->dimension ? options->dimension : cgri_best_dimension(with[1], with[2], with[3]);
    if (!with[dim])
        return FAIL_AT(p->ctx, CGR_ERROR_FORMAT, ABOUT(NO_DATA), "the file holds no point%s",
                       count ? " with all the coordinates that are needed" : "");
    for (size_t i = 0; i < count; i++)
        cgri_note_dimension(scratch, &lost, dim, c->ids.names.items[i],
                            has_axes(&c->points.items[i], 2), has_axes(&c->points.items[i], 1));
    TRY(make_field(p, scratch, c, dim, false, field, &rows));
    TRY(fill(p, user, rows, *field));
    if (cgri_needs_wider(options, dim, with[3], with[1])) {
        TRY(make_field(p, scratch, c, 3, true, &wider, &rows));
        TRY(fill(p, user, rows, wider));
        cgri_attach_benchmarks(*field, wider, wider->count - with[3]);
    }
    return cgri_tell_left_out(p, *field, &lost, options, CGR_ERROR_FORMAT);
}

void cgri_apply_stored_variance(const cgr_options *options, cgr_field *field)
{
    size_t n = field->count * field->dim;
    if (!(options->stored_factor > 0))
        return;
    scale_by(n * n, 1 / options->stored_factor, field->covariance);
    field->header.redundancy = options->stored_redundancy;
    field->header.sum_of_squares = options->stored_factor * (double)options->stored_redundancy;
}

double cgri_refine_resolution(double resolution, double value)
{
    const double coarsest = 1e-2, finest = 1e-6;
    resolution = resolution > 0 ? resolution : coarsest;
    while (resolution > 2 * finest && fabs(remainder(value, resolution)) > finest / 10)
        resolution /= 10;
    return resolution;
}

void cgri_assume_rounding(cgr_field *field, double resolution)
{
    size_t n = field->count * field->dim;
    for (size_t i = 0; i < n; i++)
        *variance_at(field, i) = square(resolution) / 12;
    field->header.lacks_deviations = true;
}
