/* Errorless observations, computed here on the ellipsoid. */
#include "epoch/adjustment.h"
#include "field/grid.h"
#include "support.h"

enum {
    POINTS = 5
};
static const double A = 6378137, E2 = 0.00669438002290, RADIAN = 180 / M_PI;

/* Latitude and longitude in degrees, and the height above the geoid. */
static const double PLACES[POINTS][3] = {{45, 9, 900},
                                         {45.012, 9.004, 1300},
                                         {44.996, 9.021, 1100},
                                         {45.01, 9.02, 700},
                                         {44.99, 8.99, 1900}};

static void cartesian(const double place[3], double above, double xyz[3])
{
    double phi = place[0] / RADIAN, lambda = place[1] / RADIAN,
           n = A / sqrt(1 - E2 * square(sin(phi)));
    xyz[0] = (n + place[2] + above) * cos(phi) * cos(lambda);
    xyz[1] = (n + place[2] + above) * cos(phi) * sin(lambda);
    xyz[2] = (n * (1 - E2) + place[2] + above) * sin(phi);
}

/* Mercator's projection, true at 45 degrees (Snyder 1987, 7-6 and 7-7). */
static void mercator(const double place[3], double north_east[2])
{
    double scale = A * M_SQRT1_2 / sqrt(1 - E2 / 2), sine = sin(place[0] / RADIAN);
    north_east[0] = scale * (atanh(sine) - sqrt(E2) * atanh(sqrt(E2) * sine));
    north_east[1] = scale * place[1] / RADIAN;
}

/* The geoid is `geoid` high at the first point, and falls to the north by `lean`. */
static void append_sight(string *s, size_t from, size_t to, double geoid, double lean)
{
    double start[3], way[3], phi = PLACES[from][0] / RADIAN + lean,
                             lambda = PLACES[from][1] / RADIAN;
    cartesian(PLACES[from], geoid - lean * 6367382 * (PLACES[from][0] - 45) / RADIAN, start);
    cartesian(PLACES[to], geoid - lean * 6367382 * (PLACES[to][0] - 45) / RADIAN, way);
    add_scaled(3, -1, start, way);
    double outward = cos(lambda) * way[0] + sin(lambda) * way[1],
           east = cos(lambda) * way[1] - sin(lambda) * way[0];
    double north = cos(phi) * way[2] - sin(phi) * outward,
           up = sin(phi) * way[2] + cos(phi) * outward;
    cgri_appendf(s,
                 "<direction to='%zu' val='%.10f' stdev='1'/><z-angle to='%zu' val='%.10f' "
                 "stdev='1'/><s-distance to='%zu' val='%.7f' stdev='1'/>",
                 to, fmod(atan2(east, north) * 200 / M_PI + 400, 400), to,
                 atan2(hypot(north, east), up) * 200 / M_PI, to, sqrt(dot(3, way, way)));
}

static const char *survey_of(size_t count, const char *role, double geoid, double lean)
{
    string s = {.memory = test_pool};
    cgri_append(&s, "<gama-local><network><parameters latitude='45-00-00'/><points-observations>");
    for (size_t i = 0; i < count; i++) {
        double grid[2];
        mercator(PLACES[i], grid);
        cgri_appendf(&s, "<point id='%zu' x='%.7f' y='%.7f' z='%g' %s/><obs from='%zu'>", i,
                     grid[0], grid[1], PLACES[i][2], role, i);
        for (size_t k = 1; k < count; k++)
            append_sight(&s, i, (i + k) % count, geoid, lean);
        cgri_appendf(&s,
                     "</obs><height-differences><dh from='%zu' to='%zu' val='%g' "
                     "stdev='1'/></height-differences>",
                     i, (i + 1) % count, PLACES[(i + 1) % count][2] - PLACES[i][2]);
    }
    cgri_append(&s, "</points-observations></network></gama-local>");
    return s.items;
}

TEST(sights_and_levelling_agree_in_a_local_network)
{
    NEAR(adjusted(network_of(survey_of(POINTS, "adj='XYZ'", 0, 0)))->sum_of_squares, 0, 1e-3);
}

TEST(one_more_point_moves_no_other_even_in_a_saved_field)
{
    MAKE(cgr_text, saved, cgr_field_write, field_of(survey_of(POINTS, "adj='XYZ'", 0, 0)));
    SET(variance, CGR_VARIANCE_KNOWN);
    NEAR(FIGURE(V, cgr_connection_test,
                connected(field_of(survey_of(POINTS - 1, "adj='XYZ'", 0, 0)),
                          field_of(cgr_text_string(saved))),
                CGR_CONNECTION_TEST_OVERALL, test_options),
         0, 0.1);
}

TEST(fixed_grid_coordinates_fit_with_a_geoid_and_a_deflection)
{
    const double lean = 5e-5;
    if (cgr_options_set_reading(test_context, test_options, CGR_READING_CRS,
                                "+proj=merc +lat_ts=45 +ellps=GRS80 +type=crs") ==
        CGR_ERROR_UNSUPPORTED) {
        CONTAINS(cgr_context_message(test_context), "no PROJ");
        return;
    }
    SET(refraction, 0);
    SET(geoid, CGR_GEOID_HEIGHT, 48);
    NEAR(adjusted(network_of(survey_of(POINTS, "fix='xyz'", 48, 0)))->sum_of_squares, 0, 1e-3);
    CHECK(adjusted(network_of(survey_of(POINTS, "fix='xyz'", 48, lean)))->sum_of_squares > 1e3);
    SET(geoid, CGR_GEOID_NORTH, lean);
    NEAR(adjusted(network_of(survey_of(POINTS, "fix='xyz'", 48, lean)))->sum_of_squares, 0, 1e-2);
    REFUSED(CGR_ERROR_ARGUMENT, "no map grid", cgr_options_set_reading, test_options,
            CGR_READING_CRS, "EPSG:4326");
}

static const char *distances_of(const char *type, size_t dim, const double (*points)[3],
                                size_t count)
{
    string s = {.memory = test_pool};
    for (size_t i = 0; i < count; i++)
        for (size_t k = 0; k < i; k++)
            cgri_appendf(&s, "<obs><%s from='%zu' to='%zu' val='%.6f' stdev='1'/></obs>", type, i,
                         k, distance_between(dim, points[i], points[k]));
    return s.items;
}

TEST(distances_alone_give_approximate_coordinates)
{
    static const double points[][3] = {
        {0, 0, 0}, {100, 0, 30}, {20, 90, 5}, {90, 80, 60}, {50, -40, -20}};
    const cgr_adjustment *a = adjusted(gama_network(
        "", cgri_format(test_pool,
                        "<point id='0' adj='XY'/><point id='1' adj='XY'/><point id='2' "
                        "adj='XY'/><point id='3' adj='XY'/><point id='4' adj='XY'/>%s",
                        distances_of("distance", 2, points, 5))));
    ALL_NEAR(VALUES((double)a->redundancy, a->sum_of_squares), VALUES(3, 0), 2, 1e-4);
    a = adjusted(gama_network(
        "", cgri_format(test_pool,
                        "<point id='0' x='0' y='0' z='0' fix='xyz'/><point id='1' x='100' y='0' "
                        "z='30' fix='xyz'/><point id='2' x='20' y='90' z='5' fix='xyz'/><point "
                        "id='3' x='90' y='80' adj='z' fix='xy'/><point id='4' adj='xyz'/>%s",
                        distances_of("s-distance", 3, points, 5))));
    ALL_NEAR(ARRAY(cgr_adjustment_copy, a, CGR_ADJUSTMENT_COORDINATES) + 11,
             VALUES(60, 50, -40, -20), 4, 1e-4);
}

/* Each place lies on a meridian that the definition of its grid names. */
TEST(compound_bound_and_polar_systems_are_grids)
{
    static const struct {
        const char *crs;
        double north, east, longitude;
    } places[] = {{"EPSG:25832+7837", 5e6, 5e5, 9},
                  {"EPSG:5555", 5e6, 5e5, 9},
                  {"+proj=utm +zone=32 +ellps=intl +towgs84=-87,-98,-121", 5e6, 5e5, 9},
                  {"EPSG:3031", 0, 1e6, 90},
                  {"EPSG:3413", -1e6, 0, -45},
                  {"EPSG:32661", 2e6, 3e6, 90}};
    for (size_t i = 0; i < COUNT_OF(places); i++) {
        double pair[] = {places[i].north, places[i].east};
        cgr_status status =
            cgri_from_grid(test_context, places[i].crs, 1, pair, &(earth_figure){0});
        if (status == CGR_ERROR_UNSUPPORTED)
            CONTAINS(cgr_context_message(test_context), "no PROJ");
        else
            NEAR(pair[1] * 180 / M_PI, places[i].longitude, 1e-9);
    }
}
