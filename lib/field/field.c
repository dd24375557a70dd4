#include "field/field.h"

static cgr_status add_ids(pool *p, cgr_field *field, const char *const *ids)
{
    for (size_t i = 0, index = 0; i < field->count; i++) {
        TRY(cgri_ids_add(p, &field->ids, ids[i], &index));
        if (index != i)
            return FAIL_AT(p->ctx, CGR_ERROR_ARGUMENT, ABOUT(DUPLICATE_POINT, .point = ids[i]),
                           "point %s is given twice", ids[i]);
    }
    return CGR_OK;
}

cgr_status cgri_new_field(pool *p, size_t dim, const char *const *ids, size_t count,
                          cgr_field **field)
{
    cgr_field *made = NEW(p, cgr_field, 1);
    TRY(p->status);
    *made = (cgr_field){.dim = dim, .count = count, .header.time = NAN};
    made->coordinates = NEW_MATRIX(p, count, dim);
    made->blocks = NEW_MATRIX(p, count * dim, dim);
    TRY(p->status);
    *field = made;
    TRY(cgri_ids_reserve(p, &made->ids, count));
    return add_ids(p, made, ids);
}

cgr_status cgri_new_full_field(pool *p, size_t dim, const char *const *ids, size_t count,
                               cgr_field **field)
{
    TRY(cgri_new_field(p, dim, ids, count, field));
    return cgri_fill_out(p, *field);
}

cgr_status cgri_new_given_field(pool *p, size_t dim, const char *const *ids, size_t count,
                                const double *coordinates, cgr_field **field)
{
    REQUIRE(p->ctx, dim >= 1 && dim <= 3, "the dimension must be 1, 2 or 3");
    REQUIRE(p->ctx, count > 0, "a field needs at least one point");
    TRY(cgri_check_ids(p->ctx, ids, count));
    TRY(cgri_new_field(p, dim, ids, count, field));
    COPY((*field)->coordinates, coordinates, count * dim);
    return CGR_OK;
}

cgr_status cgri_check_variance_factor(cgr_context *ctx, double factor)
{
    REQUIRE(ctx, factor > 0 && isfinite(factor), "the variance factor must be positive and finite");
    return CGR_OK;
}

/* The rounding that a caller's matrix may have, relative to its largest entry. */
static const double GIVEN_ROUNDING = 1e-7;

cgr_status cgr_field_create(cgr_context *context, size_t dimension, const char *const *ids,
                            size_t count, const double *coordinates, const double *cofactors,
                            double variance_factor, cgr_field **field)
{
    ENTER_MAKING(context, field, ids && coordinates && cofactors);
    TRY(cgri_check_variance_factor(context, variance_factor));
    POOL(memory, context);
    cgr_field *made = NULL;
    TRY(cgri_new_given_field(memory, dimension, ids, count, coordinates, &made));
    TRY(cgri_fill_out(memory, made));
    size_t n = count * dimension;
    add_scaled(n * n, variance_factor, cofactors, made->covariance);
    TRY(cgri_check_field(context, made, GIVEN_ROUNDING));
    return HAND_OVER(memory, made, field);
}

cgr_status cgr_field_create_blocks(cgr_context *context, size_t dimension, const char *const *ids,
                                   size_t count, const double *coordinates, const double *blocks,
                                   cgr_field **field)
{
    ENTER_MAKING(context, field, ids && coordinates && blocks);
    POOL(memory, context);
    cgr_field *made = NULL;
    TRY(cgri_new_given_field(memory, dimension, ids, count, coordinates, &made));
    COPY(made->blocks, blocks, count * dimension * dimension);
    TRY(cgri_check_field(context, made, GIVEN_ROUNDING));
    return HAND_OVER(memory, made, field);
}

cgr_status cgri_share_field(cgr_context *ctx, const cgr_field *field, cgr_field **shared)
{
    POOL(memory, ctx);
    cgr_field *made = NEW(memory, cgr_field, 1);
    cgri_keep(memory, field->owner ? field->owner : field);
    TRY(memory->status);
    copy_past_head(made, field, sizeof *field);
    CLEAR(&made->name_room, 1);
    made->owner = field->owner ? field->owner : field;
    made->header.name = cgri_duplicate_string(memory, field->header.name);
    return HAND_OVER(memory, made, shared);
}

void cgr_field_free(cgr_field *field)
{
    cgri_release(field);
}

cgr_status cgr_field_set_name(cgr_context *context, cgr_field *field, const char *name)
{
    ENTER(context, field && name);
    pool *memory = cgri_reopen(context, field);
    /* The room is used again and never freed, since a caller may still hold the old name. */
    TRY(RESERVE(memory, field->name_room, strlen(name) + 1));
    field->header.name = memmove(field->name_room.items, name, strlen(name) + 1);
    return CGR_OK;
}

cgr_status cgr_field_set_time(cgr_context *context, cgr_field *field, double time)
{
    ENTER(context, field);
    REQUIRE(context, fabs(time) <= LARGEST_TIME, "a time must be finite and at most %g",
            LARGEST_TIME);
    field->header.time = time;
    field->header.time_kind = TIME_HOST_NUMBER;
    return CGR_OK;
}

cgr_status cgr_field_set_date(cgr_context *context, cgr_field *field, cgr_clock from, double value)
{
    ENTER(context, field);
    TRY(cgr_date_convert(context, from, value, CGR_CLOCK_YEARS, &field->header.time));
    field->header.time_kind = TIME_DATE;
    return CGR_OK;
}

cgr_status cgr_field_set_axes(cgr_context *context, cgr_field *field, cgr_axes axes)
{
    ENTER(context, field);
    REQUIRE(context, cgr_axes_name(axes), "unknown axes");
    REQUIRE(context, axes != CGR_AXES_GEOCENTRIC || field->dim == 3,
            "geocentric axes need three dimensions");
    field->header.axes = axes;
    return CGR_OK;
}

cgr_status cgr_field_set_adjustment(cgr_context *context, cgr_field *field, size_t observations,
                                    size_t redundancy, double sum_of_squares)
{
    ENTER(context, field);
    REQUIRE(context, sum_of_squares >= 0 && sum_of_squares <= 1e100,
            "the sum of squares must be finite and not negative");
    REQUIRE(context, redundancy <= MAX_ITEMS && observations <= MAX_ITEMS,
            "at most %d observations are allowed", MAX_ITEMS);
    REQUIRE(context, !observations || observations >= redundancy,
            "the redundancy exceeds the number of observations");
    field->header.observations = observations;
    field->header.redundancy = redundancy;
    field->header.sum_of_squares = sum_of_squares;
    return CGR_OK;
}

cgr_status cgr_field_set_freedoms(cgr_context *context, cgr_field *field, unsigned freedoms)
{
    ENTER(context, field);
    REQUIRE(context,
            freedoms < FREEDOM_AFFINE && freedoms == cgri_freedoms_in(field->dim, freedoms),
            "these freedoms do not exist in %zu dimensions", field->dim);
    size_t defect = cgri_motion_count(field->dim, freedoms);
    if (field->rank_defect > defect)
        return FAIL(
            context, CGR_ERROR_COVARIANCE,
            "a datum defect of %zu is declared, but the covariance matrix has a rank defect of %zu",
            defect, field->rank_defect);
    field->header.defect_known = true;
    field->header.defect = defect;
    field->header.freedoms = freedoms;
    return CGR_OK;
}

const char *cgr_field_name(const cgr_field *field)
{
    return field ? field->header.name : NULL;
}

size_t cgr_field_dimension(const cgr_field *field)
{
    return field ? field->dim : 0;
}

size_t cgr_field_point_count(const cgr_field *field)
{
    return field ? field->count : 0;
}

const char *cgr_field_point_id(const cgr_field *field, size_t point)
{
    return field ? list_item(&field->ids.names, point) : NULL;
}

size_t cgr_field_point_index(const cgr_field *field, const char *id)
{
    return field ? min_size(cgri_ids_find(&field->ids, id), field->count) : 0;
}

cgr_axes cgr_field_axes(const cgr_field *field)
{
    return field ? field->header.axes : CGR_AXES_UNKNOWN;
}

double cgr_field_value(const cgr_field *field, cgr_field_figure figure)
{
    if (!field)
        return NAN;
    const field_header *h = &field->header;
    switch (figure) {
    case CGR_FIELD_TIME: return h->time;
    case CGR_FIELD_REDUNDANCY: return (double)h->redundancy;
    case CGR_FIELD_SUM_OF_SQUARES: return h->sum_of_squares;
    case CGR_FIELD_OBSERVATIONS: return (double)h->observations;
    case CGR_FIELD_DEFECT: return h->defect_known ? (double)h->defect : NAN;
    case CGR_FIELD_FREEDOMS: return h->freedoms;
    }
    return NAN;
}

static cgr_status write_covariance(cgr_context *ctx, const cgr_field *field, double *values)
{
    if (field->normals)
        return cgri_invert_normals(ctx, field->normals, field->dim, field->count, values);
    cgri_gather_covariance(field, field->count, NULL, values);
    return CGR_OK;
}

cgr_status cgr_field_copy(cgr_context *context, const cgr_field *field, cgr_field_array array,
                          double *values, size_t capacity, size_t *length)
{
    ENTER(context, field);
    size_t n = field->count * field->dim;
    switch (array) {
    case CGR_FIELD_COORDINATES:
        return cgri_copy_out(context, field->coordinates, n, values, capacity, length);
    case CGR_FIELD_COVARIANCE:
        if (takes_values(values, capacity, n * n))
            TRY(write_covariance(context, field, values));
        return cgri_copy_out(context, NULL, n * n, values, capacity, length);
    case CGR_FIELD_BLOCKS:
        if (takes_values(values, capacity, n * field->dim))
            for (size_t i = 0; i < field->count; i++)
                cgri_point_covariance(field, i, values + i * field->dim * field->dim);
        return cgri_copy_out(context, NULL, n * field->dim, values, capacity, length);
    }
    return FAIL(context, CGR_ERROR_ARGUMENT, "unknown array of a field");
}

const char *cgr_field_warning(const cgr_field *field, size_t index)
{
    return field ? notice_message(&field->warnings, index) : NULL;
}

cgr_status cgr_options_set_dimension(cgr_context *context, cgr_options *options, size_t dimension)
{
    ENTER(context, options);
    REQUIRE(context, dimension <= 3, "the dimension must be 1, 2 or 3");
    options->dimension = dimension;
    return CGR_OK;
}

void cgri_note_dimension(pool *p, dimension_losses *lost, size_t dim, const char *id,
                         bool has_position, bool has_height)
{
    string_list *list = !has_position && has_height ? (dim > 1 ? &lost->benchmarks : NULL)
                        : !has_position || (!has_height && dim != 2) ? &lost->points
                        : dim == 1                                   ? &lost->positions
                                                                     : NULL;
    if (list)
        (void)PUSH(p, *list, id);
}

cgr_status cgri_tell_left_out(pool *p, cgr_field *field, const dimension_losses *lost,
                              const cgr_options *options, cgr_status refusal)
{
    const string_list *lists[] = {&lost->points, &lost->benchmarks, &lost->positions};
    const char *first = list_item(lost->points.count || field->wider ? lists[0] : lists[1], 0);
    if (first && switched_on(options, CGR_SWITCH_STRICT))
        return FAIL_AT(p->ctx, refusal, ABOUT(OTHER_DIMENSION, .point = first),
                       "point %s lacks a coordinate in %zuD", first, field->dim);
    for (size_t k = 0; k < COUNT_OF(lists) - (options->dimension > 0); k++)
        if (lists[k]->count)
            cgri_warn(p, &field->warnings, ABOUT(OTHER_DIMENSION, .point = lists[k]->items[0]),
                      "the field is in %zuD and leaves out %s%s", field->dim,
                      lists[k] == &lost->positions ? "the positions of " : "",
                      cgri_join_ids(p, lists[k]->items, NULL, lists[k]->count));
    return p->status;
}

size_t cgri_best_dimension(size_t with_height, size_t with_position, size_t with_both)
{
    if (with_both && 3 * with_both >= 2 * with_position && 3 * with_both >= with_height)
        return 3;
    return 2 * with_position >= with_height ? 2 : 1;
}

const cgr_notices *cgr_field_notices(const cgr_field *field)
{
    return field ? &field->warnings : NULL;
}
