/* An epoch without heights, or with nothing else, in a series of lists in 3D. It borrows what it
 * lacks from the nearest epoch that has it, so that it can be linked, and its member says what it
 * has not seen. */
#include "connection/connection.h"

/* The nearest epoch in 3D that holds a point, and the point's number there; or NULL. Any will do
 * for an id of NULL. */
static const cgr_field *find_lender(const cgr_connection *c, size_t epoch, const char *id,
                                    size_t *point)
{
    for (size_t k = 2; k < 2 * c->epoch_count; k++) {
        size_t other = k % 2 ? epoch + k / 2 : epoch - k / 2;
        const cgr_field *field = other < c->epoch_count ? c->members[other].given : NULL;
        if (field && field->dim == 3 && (!id || (*point = cgri_ids_find(&field->ids, id)) != NONE))
            return field;
    }
    return NULL;
}

bool cgri_can_lift(const cgr_connection *c)
{
    bool any = false;
    for (const member *m = c->members; m < c->members + c->epoch_count; m++) {
        if (m->given->header.axes == CGR_AXES_GEOCENTRIC)
            return false;
        any |= m->given->dim == 3;
    }
    return any;
}

/* A point that no epoch has whole lies amid the others, where a turn or a tilt does least to it. */
static const cgr_field *borrow(const cgr_connection *c, size_t epoch, const char *id, double xyz[3],
                               double block[9])
{
    size_t point = NONE;
    const cgr_field *lender = find_lender(c, epoch, id, &point);
    lender = lender ? lender : find_lender(c, 0, NULL, &point);
    lender = lender ? lender : c->members->given;
    if (point == NONE)
        cgri_centroid(3, lender->count, lender->coordinates, NULL, xyz);
    else
        COPY(xyz, lender->coordinates + 3 * point, 3);
    cgri_point_covariance(lender, point == NONE ? 0 : point, block);
    return lender;
}

/* The model of a series takes only the blocks of a covariance matrix. */
cgr_status cgri_lift_epoch(pool *p, cgr_connection *c, size_t epoch, const cgr_field **lifted)
{
    const cgr_field *given = c->members[epoch].given;
    size_t dim = given->dim, first = first_axis(dim);
    cgr_field *made = NULL;
    TRY(cgri_new_field(p, 3, given->ids.names.items, given->count, &made));
    made->header = given->header;
    for (size_t i = 0; i < given->count; i++) {
        double block[9];
        const cgr_field *lender =
            borrow(c, epoch, given->ids.names.items[i], made->coordinates + 3 * i, block);
        COPY(made->coordinates + 3 * i + first, given->coordinates + dim * i, dim);
        for (size_t axis = 0; axis < 3; axis++)
            *variance_at(made, 3 * i + axis) = block[4 * axis];
        cgri_point_covariance(given, i, block);
        for (size_t k = 0; k < dim * dim; k++)
            made->blocks[9 * i + 3 * (first + k / dim) + first + k % dim] = block[k];
        made->header.axes = dim == 1 ? lender->header.axes : given->header.axes;
    }
    c->members[epoch].unseen = dim == 1 ? PLAN_AXES : HEIGHT_AXIS;
    cgri_warn(p, &c->warnings, about_epoch(c, CGR_CODE_NOT_MEASURED, epoch),
              "%s has no %s, so it is a gap in those", cgri_epoch_name(p, c, epoch),
              dim == 1 ? "positions" : "heights");
    *lifted = made;
    return p->status;
}
