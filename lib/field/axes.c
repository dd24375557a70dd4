/* The axes of a field, and changing them or their number. */
#include "field/field.h"

const char *cgr_axes_name(cgr_axes axes)
{
    static const char *const names[] = {"unknown", "ne", "sw", "es", "wn",
                                        "en",      "nw", "se", "ws", "geocentric"};
    return NAME_IN(names, axes);
}

cgr_axes cgri_axes_named(const char *name)
{
    for (cgr_axes axes = CGR_AXES_NE; name && cgr_axes_name(axes); axes++)
        if (!strcmp(name, cgr_axes_name(axes)))
            return axes;
    return CGR_AXES_UNKNOWN;
}

const double *cgri_compass(cgr_axes axes)
{
    static const double compass[][4] = {{1, 0, 0, 1},  {-1, 0, 0, -1}, {0, 1, -1, 0},
                                        {0, -1, 1, 0}, {0, 1, 1, 0},   {1, 0, 0, -1},
                                        {-1, 0, 0, 1}, {0, -1, -1, 0}};
    return has_compass(axes) ? compass[axes - CGR_AXES_NE] : NULL;
}

void cgri_local_frame(const double position[3], double frame[9], double *geodetic)
{
    const double a = 6378137, e2 = 0.00669438002290;
    double across = hypot(position[0], position[1]), longitude = atan2(position[1], position[0]);
    double latitude = atan2(position[2], across * (1 - e2));
    for (int i = 0; i < 5; i++)
        latitude = atan2(
            position[2] + e2 * a * sin(latitude) / sqrt(1 - e2 * square(sin(latitude))), across);
    double sp = sin(latitude), cp = cos(latitude), sl = sin(longitude), cl = cos(longitude);
    COPY(frame, ((double[9]){-sl, cl, 0, -sp * cl, -sp * sl, cp, cp * cl, cp * sl, sp}), 9);
    if (geodetic)
        COPY(geodetic,
             ((double[3]){latitude, longitude,
                          across * cp + position[2] * sp - a * sqrt(1 - e2 * sp * sp)}),
             3);
}

static cgr_status project_header(cgr_context *ctx, const cgr_field *field, size_t dim,
                                 field_header *header)
{
    if (dim > field->dim || field->dim == 2)
        return FAIL(
            ctx, CGR_ERROR_GEOMETRY,
            "a field in %zuD cannot be compared in %zuD: they have no coordinates in common",
            field->dim, dim);
    if (header->axes == CGR_AXES_GEOCENTRIC || header->freedoms & CGR_FREEDOM_TILT)
        return FAIL(ctx, CGR_ERROR_GEOMETRY,
                    "the z axis of a 3D field is not known to be vertical, so it cannot be "
                    "compared in %zuD",
                    dim);
    if (dim == 2 && header->freedoms & CGR_FREEDOM_PLAN_SCALE)
        header->freedoms |= CGR_FREEDOM_SCALE;
    header->freedoms = cgri_freedoms_in(dim, header->freedoms);
    header->defect = min_size(header->defect, cgri_motion_count(dim, header->freedoms));
    return CGR_OK;
}

static void copy_axes(const cgr_field *from, cgr_field *to)
{
    size_t n = to->count * to->dim, stride = from->count * from->dim;
    size_t skipped = first_axis(to->dim) - first_axis(from->dim);
    for (size_t i = 0; i < n; i++) {
        size_t row = i / to->dim * from->dim + skipped + i % to->dim;
        to->coordinates[i] = from->coordinates[row];
        if (to->blocks)
            COPY(to->blocks + i * to->dim, from->blocks + row * from->dim + skipped, to->dim);
        for (size_t point = 0; to->covariance && point < to->count; point++)
            COPY(to->covariance + i * n + point * to->dim,
                 from->covariance + row * stride + point * from->dim + skipped, to->dim);
    }
}

static affine_map turn_axes(cgr_field *field, cgr_axes axes)
{
    affine_map map = cgri_identity_map(field->dim);
    for (size_t i = 0; i < 4; i++)
        map.matrix[i / 2 * field->dim + i % 2] =
            dot(2, cgri_compass(axes) + i / 2 * 2, cgri_compass(field->header.axes) + i % 2 * 2);
    for (size_t i = 0; i < field->count; i++)
        cgri_map_point(&map, field->coordinates + i * field->dim,
                       field->coordinates + i * field->dim);
    if (field->covariance)
        cgri_map_covariance(&map, field->count, field->covariance);
    for (size_t i = 0; field->blocks && i < field->count; i++)
        cgri_map_covariance(&map, 1, field->blocks + i * field->dim * field->dim);
    field->header.axes = axes;
    return map;
}

static cgr_status convert_normals(pool *p, const cgr_field *from, const affine_map *turn,
                                  cgr_field *to)
{
    field_normals *normals = DUPLICATE(p, from->normals, 1);
    TRY(p->status);
    size_t skipped = first_axis(to->dim) - first_axis(from->dim);
    cgri_multiply(AS_IS, AS_IS, to->dim, normals->width, to->dim, 1, turn->matrix,
                  from->normals->loading + skipped * normals->width, 0, normals->loading);
    to->normals = normals;
    return CGR_OK;
}

cgr_status cgri_convert_field(pool *p, const cgr_field *field, size_t dim, cgr_axes axes,
                              const cgr_field **converted)
{
    bool turned = dim > 1 && axes != field->header.axes && has_compass(axes) &&
                  has_compass(field->header.axes);
    *converted = field;
    if (dim == field->dim && !turned)
        return CGR_OK;
    field_header header = field->header;
    if (dim != field->dim)
        TRY(project_header(p->ctx, field, dim, &header));
    cgr_field *made = NULL;
    TRY((field->blocks ? cgri_new_field : cgri_new_full_field)(p, dim, field->ids.names.items,
                                                               field->count, &made));
    made->header = header;
    made->benchmarks = dim == 3 ? field->benchmarks : 0;
    copy_axes(field, made);
    affine_map turn = turned ? turn_axes(made, axes) : cgri_identity_map(dim);
    *converted = made;
    return field->normals ? convert_normals(p, field, &turn, made) : CGR_OK;
}

/* Verticals diverge, so a plan grows by 16 ppm for each 100 m of height. The origins of the two
 * fields' heights may differ, and their shared points tell by how much. */
cgr_status cgri_match_level(pool *p, const cgr_field *other, const cgr_field **field)
{
    const cgr_field *own = *field;
    size_t dim = own->dim, twin = 0;
    double shift = 0, shared = 0, centre[2] = {0};
    if (!own->header.has_level || !other->header.has_level || own == other || dim < 2)
        return CGR_OK;
    for (size_t i = 0; i < own->count; i++) {
        add_scaled(2, 1 / (double)own->count, own->coordinates + i * dim, centre);
        if (dim == 3 && (twin = cgri_ids_find(&other->ids, own->ids.names.items[i])) != NONE)
            shift +=
                (other->coordinates[3 * twin + 2] - own->coordinates[3 * i + 2] - shift) / ++shared;
    }
    double growth =
        (other->header.level - own->header.level - shift) / (MEAN_RADIUS + own->header.level);
    cgr_field *made = NEW(p, cgr_field, 1);
    double *coordinates = DUPLICATE(p, own->coordinates, own->count * dim);
    TRY(p->status);
    copy_past_head(made, own, sizeof *own);
    for (size_t i = 0; i < own->count * dim; i++)
        coordinates[i] += i % dim < 2 ? growth * (coordinates[i] - centre[i % dim]) : 0;
    made->coordinates = coordinates;
    *field = made;
    return CGR_OK;
}

void cgri_view_frame(cgr_axes axes, const double position[3], double frame[9])
{
    if (axes == CGR_AXES_GEOCENTRIC) {
        cgri_local_frame(position, frame, NULL);
        return;
    }
    const double *compass = cgri_compass(has_compass(axes) ? axes : CGR_AXES_NE);
    COPY(frame, ((double[9]){compass[1], compass[3], 0, compass[0], compass[2], 0, 0, 0, 1}), 9);
}

void cgri_view_vector(cgr_axes axes, size_t dim, const double *position, const double *vector,
                      const double *covariance, double seen[3], double seen_covariance[9])
{
    size_t first = first_axis(dim);
    double at[3] = {0}, full[3] = {0};
    affine_map view = cgri_identity_map(3);
    COPY(at + first, position, dim);
    cgri_view_frame(axes, at, view.matrix);
    if (vector)
        COPY(full + first, vector, dim);
    cgri_apply(3, view.matrix, full, seen);
    CLEAR(seen_covariance, 9);
    for (size_t i = 0; covariance && i < dim; i++)
        COPY(seen_covariance + 3 * (first + i) + first, covariance + i * dim, dim);
    cgri_map_covariance(&view, 1, seen_covariance);
}

const char *cgri_axis_heading(cgr_axes axes, size_t axis)
{
    const double *compass = has_compass(axes) && axis < 2 ? cgri_compass(axes) + 2 * axis : NULL;
    return !compass          ? NULL
           : compass[0] != 0 ? (compass[0] > 0 ? "north" : "south")
           : compass[1] > 0  ? "east"
                             : "west";
}

const char *cgri_axis_label(pool *p, cgr_axes axes, size_t axis)
{
    const char *heading = cgri_axis_heading(axes, axis);
    ASSUME(axis < 3);
    return cgri_format(p, "%c%s%s", "xyz"[axis], heading ? " " : "", heading ? heading : "");
}

void cgri_geocentric(const double geodetic[3], double position[3])
{
    double across = SEMI_MAJOR_AXIS / sqrt(1 - ECCENTRICITY_SQUARED * square(sin(geodetic[0])));
    position[0] = (across + geodetic[2]) * cos(geodetic[0]) * cos(geodetic[1]);
    position[1] = (across + geodetic[2]) * cos(geodetic[0]) * sin(geodetic[1]);
    position[2] = (across * (1 - ECCENTRICITY_SQUARED) + geodetic[2]) * sin(geodetic[0]);
}
