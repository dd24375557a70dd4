#include "robot_site.h"

#include "core/calendar.h"
#include "linalg/blocks.h"

static const double GON = M_PI / 200, ANGLE_NOISE = 0.2e-3 * M_PI / 200, DISTANCE_NOISE = 3e-4;
static const double STATIONS[2][3] = {{0, 0, 0}, {120, 200, 10}}, SECOND_ZERO = 2.5;
static const char *const NAMES[] = {"S", "T"};

void site_place(const robot_site *site, size_t prism, double xyz[3])
{
    random_stream stream = cgri_random_stream(site->seed, prism);
    size_t slope = site->prisms - SITE_REFERENCES;
    double bearing = prism < slope ? 1.4 * cgri_random_uniform(&stream) - 0.7
                                   : 0.9 * (double)(1 + prism - slope),
           reach = 60 + 240 * cgri_random_uniform(&stream);
    xyz[0] = reach * cos(bearing);
    xyz[1] = reach * sin(bearing);
    xyz[2] = reach * (0.3 * cgri_random_uniform(&stream) - 0.05);
}

void site_weather(size_t station, size_t cycle, double disturbances[SITE_DISTURBANCES])
{
    static const double swings[] = {4e-4, 3e-4, 1e-4, 4e-5, 5e-6, 5e-6, 5e-6, 0, 6e-6, 0.5},
                        monthly[] = {3e-3, -2e-3, -4e-3, 5e-5, 1e-5, -1e-5, 1e-5, 0, 8e-6, 0.4};
    double day = (double)cycle / 6, months = 6 / M_PI * sin(2 * M_PI * day / 360); /* a season */
    for (size_t k = 0; k < SITE_DISTURBANCES; k++)
        disturbances[k] = swings[k] * (1 + 0.5 * sin(0.9 * day + (double)k)) *
                              sin(2 * M_PI * day + 0.3 * (double)k) +
                          monthly[k] * months * (station ? -1 : 1);
}

static bool is_seen(const robot_site *site, size_t station, size_t prism)
{
    size_t slope = site->prisms - SITE_REFERENCES;
    if (station)
        return site->second && prism < slope && 2 * prism >= slope;
    return !site->second || prism >= slope || 4 * prism < 3 * slope;
}

/* The direction, zenith angle and slope distance; false if the prism is not seen. Nothing here is
 * linearised but the tilt. */
static bool read_prism(const robot_site *site, size_t station, size_t prism, size_t cycle,
                       double values[3])
{
    site_pointing next = {.station = station,
                          .prism = prism,
                          .cycle = cycle,
                          .missed = !is_seen(site, station, prism)};
    double *d = next.disturbances, v[3];
    random_stream stream =
        cgri_random_stream(site->seed, 1000000 + (2 * cycle + station) * site->prisms + prism);
    site_place(site, prism, next.place);
    if (site->weather)
        site_weather(station, cycle, d);
    d[CGR_DISTURBANCE_SCALE] *= 1 + 0.06 * sin(2.0 * (double)prism);
    d[CGR_DISTURBANCE_REFRACTION] *= 1 + 0.25 * cos(5.0 * (double)prism);
    if (site->happens)
        site->happens(&next);
    for (size_t axis = 0; axis < 3; axis++)
        v[axis] = next.place[axis] - STATIONS[station][axis] - d[axis];
    double x = v[0] - d[CGR_DISTURBANCE_TILT_X] * v[2], y = v[1] - d[CGR_DISTURBANCE_TILT_Y] * v[2],
           z = v[2] + d[CGR_DISTURBANCE_TILT_X] * v[0] + d[CGR_DISTURBANCE_TILT_Y] * v[1];
    values[0] =
        fmod(atan2(y, x) - d[CGR_DISTURBANCE_TURN] - SECOND_ZERO * (double)station + 6 * M_PI,
             2 * M_PI) +
        ANGLE_NOISE * cgri_random_normal(&stream);
    values[1] = atan2(hypot(x, y), z) + d[CGR_DISTURBANCE_INDEX] -
                d[CGR_DISTURBANCE_REFRACTION] * hypot(x, y) / (2 * 6371000) +
                ANGLE_NOISE * cgri_random_normal(&stream);
    values[2] = next.lacks_distance ? NAN
                                    : sqrt(dot(3, v, v)) * (1 + d[CGR_DISTURBANCE_SCALE]) +
                                          d[CGR_DISTURBANCE_CONSTANT] +
                                          DISTANCE_NOISE * cgri_random_normal(&stream);
    return !next.missed;
}

static cgr_status append_cycle(cgr_context *ctx, const robot_site *site, size_t cycle,
                               cgr_series *series)
{
    static const cgr_observation_type types[] = {
        CGR_OBSERVATION_DIRECTION, CGR_OBSERVATION_ZENITH_ANGLE, CGR_OBSERVATION_SLOPE_DISTANCE};
    OWNED cgr_network *network = NULL;
    TRY(cgr_network_create(ctx, &network));
    for (size_t k = 0; k < 2 * site->prisms; k++) {
        size_t station = k / site->prisms,
               prism = site->reversed ? site->prisms - 1 - k % site->prisms : k % site->prisms;
        double values[3];
        char name[24];
        bool seen = read_prism(site, station, prism, cycle, values);
        for (size_t i = 0; seen && i < 3 && !isnan(values[i]); i++)
            TRY(cgr_network_add_observation(ctx, network, types[i], NAMES[station],
                                            point_name(prism, name), values[i],
                                            i < 2 ? ANGLE_NOISE : DISTANCE_NOISE));
    }
    return cgr_series_append_cycle(ctx, series, network,
                                   cgri_years(2026, 4, 1, 14400 * (double)cycle));
}

cgr_status site_series(cgr_context *ctx, const robot_site *site, cgr_series *series)
{
    for (size_t cycle = 0; cycle < site->cycles; cycle++)
        TRY(append_cycle(ctx, site, cycle, series));
    return CGR_OK;
}

const char *site_log(pool *p, const robot_site *site)
{
    string text = {.memory = p};
    cgri_append(&text, "time,station,target,Hz [gon],V [gon],SD [m]\n");
    for (size_t k = 0; k < 2 * site->prisms * site->cycles; k++) {
        size_t station = k % 2, prism = k / 2 % site->prisms, cycle = k / 2 / site->prisms;
        double values[3];
        civil_time t =
            cgri_civil_time(cgri_years(2026, 4, 1, (double)(14400 * cycle + 10 * prism + 1)));
        if (!read_prism(site, station, prism, cycle, values))
            continue;
        cgri_appendf(&text, "%ld-%02ld-%02ld %02ld:%02ld:%02ld,%s,P%zu,%.6f,%.6f,%.5f\n", t.year,
                     t.month, t.day, t.hour, t.minute, t.second, NAMES[station], prism,
                     values[0] / GON, values[1] / GON, values[2]);
    }
    return text.items;
}
