/* A generated site of robots, for the tests and the benchmarks. The prisms P0, P1 ... lie 60 to 300
 * m from the first station; the last six are all round it, and the others on a slope along +x. */
#ifndef CGRI_TESTS_ROBOT_SITE_H
#define CGRI_TESTS_ROBOT_SITE_H

#include "synthetic.h"

enum {
    SITE_REFERENCES = 6,
    SITE_DISTURBANCES = CGR_DISTURBANCE_REFRACTION + 1
};

/* One pointing, as it is about to be read. */
typedef struct {
    size_t station, prism, cycle;
    double place[3];                        /* of the prism */
    double disturbances[SITE_DISTURBANCES]; /* as the sight feels them */
    bool missed, lacks_distance;
} site_pointing;

typedef struct {
    size_t prisms, cycles; /* six a day */
    uint64_t seed;
    void (*happens)(site_pointing *next); /* or NULL */
    bool weather;                         /* daily swings and a drift in all ten disturbances */
    bool
        second; /* the station T sees the later half of the slope, and S all but its last quarter */
    bool reversed; /* the order of the pointings */
} robot_site;

/* The stated deviations are the true ones: 0.2 mgon and 0.3 mm. */
#define SITE_INSTRUMENT "direction=0.2mgon,zenith=0.2mgon,distance=0.3mm"

void site_place(const robot_site *site, size_t prism, double xyz[3]);

/* The common disturbances of a cycle. */
void site_weather(size_t station, size_t cycle, double disturbances[SITE_DISTURBANCES]);

cgr_status site_series(cgr_context *ctx, const robot_site *site, cgr_series *series);

/* The same as a table, in which the two stations take turns. */
const char *site_log(pool *p, const robot_site *site);

#endif
