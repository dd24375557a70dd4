/* An epoch without heights, or with nothing else, in a series of lists in 3D. It borrows what it
 * lacks from the nearest epoch that has it, so that it can be linked, and its member says what it
 * has not seen. */
#include "connection/connection.h"

/* The nearest epoch in 3D that holds a point, and the point's number there; or NULL. */
static const cgr_field *find_lender(const cgr_connection *c, size_t epoch, const char *id,
                                    size_t *point)
{
    for (size_t k = 2; k < 2 * c->epoch_count; k++) {
        size_t other = k % 2 ? epoch + k / 2 : epoch - k / 2;
        const cgr_field *field = other < c->epoch_count ? c->members[other].given : NULL;
        if (field && field->dim == 3 && (*point = cgri_ids_find(&field->ids, id)) != NONE)
            return field;
    }
    return NULL;
}

bool cgri_can_lift(const cgr_connection *c)
{
    size_t point = 0;
    for (size_t epoch = 0; epoch < c->epoch_count; epoch++) {
        const cgr_field *field = c->members[epoch].given;
        if (field->header.axes == CGR_AXES_GEOCENTRIC ||
            (field->dim < 3 && (!field->blocks || field->normals)))
            return false;
        for (size_t i = 0; field->dim < 3 && i < field->count; i++)
            if (!find_lender(c, epoch, field->ids.names.items[i], &point))
                return false;
    }
    return true;
}

cgr_status cgri_lift_epoch(pool *p, cgr_connection *c, size_t epoch, const cgr_field **lifted)
{
    const cgr_field *given = c->members[epoch].given;
    size_t dim = given->dim, first = first_axis(dim), point = 0;
    cgr_field *made = NULL;
    TRY(cgri_new_field(p, 3, given->ids.names.items, given->count, &made));
    made->header = given->header;
    for (size_t i = 0; i < given->count; i++) {
        const cgr_field *lender = find_lender(c, epoch, given->ids.names.items[i], &point);
        double block[9];
        ASSUME(lender);
        COPY(made->coordinates + 3 * i, lender->coordinates + 3 * point, 3);
        COPY(made->coordinates + 3 * i + first, given->coordinates + dim * i, dim);
        cgri_point_covariance(lender, point, block);
        for (size_t axis = 0; axis < 3; axis++)
            *variance_at(made, 3 * i + axis) = block[4 * axis];
        for (size_t k = 0; k < dim * dim; k++)
            made->blocks[9 * i + 3 * (first + k / dim) + first + k % dim] =
                given->blocks[dim * dim * i + k];
        made->header.axes = dim == 1 ? lender->header.axes : given->header.axes;
    }
    c->members[epoch].unseen = dim == 1 ? PLAN_AXES : HEIGHT_AXIS;
    cgri_warn(p, &c->warnings, about_epoch(c, CGR_CODE_NOT_MEASURED, epoch),
              "%s has no %s, so it is a gap in those", cgri_epoch_name(p, c, epoch),
              dim == 1 ? "positions" : "heights");
    *lifted = made;
    return p->status;
}
