/* The displacements for a GIS. */
#include "field/grid.h"
#include "report/content/reports.h"

static void write_feature(json *j, const cgr_connection *c, size_t point, mark *m,
                          double probability)
{
    static const char *const keys[][3] = {{"east", "north", "up"}, {"s_east", "s_north", "s_up"}};
    double frame[9], geodetic[3];
    if (c->axes == CGR_AXES_GEOCENTRIC) {
        cgri_local_frame(c->positions + 3 * point, frame, geodetic);
        COPY(m->position,
             ((double[]){geodetic[1] * 180 / M_PI, geodetic[0] * 180 / M_PI, geodetic[2]}), 3);
    }
    cgri_json_open(j, NULL, '{');
    cgri_json_string(j, "type", "Feature");
    if (is_benchmark(c, point)) {
        cgri_json_string(j, "geometry", NULL);
    } else {
        cgri_json_open(j, "geometry", '{');
        cgri_json_string(j, "type", "Point");
        cgri_json_vector(j, "coordinates", m->position, c->dim);
        cgri_json_close(j, '}');
    }
    double length = length_of(3, m->vector);
    cgri_blank_idle(c, point, 1, 3, m->vector);
    cgri_blank_idle(c, point, 3, 3, m->covariance);
    cgri_json_open(j, "properties", '{');
    cgri_json_string(j, "id", m->id);
    cgri_json_bool(j, "moved", m->marked);
    ASSUME(c->dim <= 3);
    for (size_t axis = 0; axis < c->dim; axis++) {
        cgri_json_number(j, keys[0][axis], m->vector[axis]);
        cgri_json_number(j, keys[1][axis], sqrt(m->covariance[4 * axis]));
    }
    cgri_json_number(j, "length", length);
    cgri_json_number(j, "azimuth", fmod(atan2(m->vector[0], m->vector[1]) * 180 / M_PI + 360, 360));
    cgri_json_number(j, "probability", probability);
    cgri_json_close(j, '}');
    cgri_json_close(j, '}');
}

/* The latitude and longitude of each point in WGS 84, or NULL without a grid. */
static cgr_status place_on_globe(pool *p, const cgr_history *h, double **pairs)
{
    const cgr_connection *c = h->epochs;
    const char *crs = h->options->reading[CGR_READING_CRS];
    if (!crs || c->axes == CGR_AXES_GEOCENTRIC)
        return CGR_OK;
    const double *compass = cgri_compass(c->axes ? c->axes : CGR_AXES_NE);
    *pairs = NEW_MATRIX(p, c->count, 2);
    TRY(p->status);
    for (size_t k = 0; k < 2 * c->count; k++)
        (*pairs)[k] = c->positions[k / 2 * c->dim] * compass[k % 2] +
                      c->positions[k / 2 * c->dim + 1] * compass[2 + k % 2];
    return cgri_from_grid(p->ctx, crs, c->count, *pairs, NULL);
}

cgr_status cgri_history_geojson(pool *p, const cgr_history *h, string *out)
{
    const cgr_connection *c = h->epochs;
    if (c->dim == 1)
        return FAIL(p->ctx, CGR_ERROR_UNSUPPORTED,
                    "heights alone have no position, and so no GeoJSON");
    cgr_notices warnings = {0};
    double *globe = NULL;
    TRY(place_on_globe(p, h, &globe));
    copy_notices(p, &warnings, &h->warnings);
    if (!c->axes)
        cgri_warn(p, &warnings, ABOUT(AXES_ASSUMED),
                  "where x and y point is not stated, so x is taken as north and y as east");
    json j = cgri_json_begin(out, &warnings);
    cgri_json_string(&j, "type", "FeatureCollection");
    cgri_json_open(&j, "features", '[');
    for (size_t point = 0; point < c->count; point++) {
        const track *t = &h->tracks[point];
        mark m = {.marked = t->moved};
        cgri_place_mark(c, &(scene){.dim = c->dim, .axes = c->axes}, point, t->total.value,
                        t->total.covariance, &m);
        for (size_t k = 0; globe && k < 2; k++)
            m.position[k] = globe[2 * point + 1 - k] * 180 / M_PI;
        write_feature(&j, c, point, &m, t->probability);
    }
    cgri_json_close(&j, ']');
    cgri_json_close(&j, '}');
    return CGR_OK;
}
