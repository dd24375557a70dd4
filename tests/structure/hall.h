/* A hall with two rows of six columns, 8 m apart towards east and 9 m towards north: P0 to P5, and
 * P6 to P11. P12 stands 15 m above P0, and R1 to R5 lie around. It is surveyed every week. */
#ifndef CGRI_TESTS_STRUCTURE_HALL_H
#define CGRI_TESTS_STRUCTURE_HALL_H

#include "../series/scenes.h"

enum {
    HALL_POINTS = 18
};

typedef struct hall hall;
struct hall {
    size_t epochs;
    double noise; /* as it is stated */
    /* Changes east, north and height. It returns another id, "" for a gap, or NULL. */
    const char *(*happens)(const hall *s, size_t point, size_t epoch, double xyz[3]);
    uint64_t seed;
    bool reversed, north_first, heights_only;
};

cgr_series *hall_series(hall s);
void give_table(cgr_series *series, cgr_table which, const char *text);
const cgr_history *quantities_of(const cgr_history *h);

/* The time of an epoch; and the number of a point or a quantity. */
double week(size_t epoch);
size_t number_of(const cgr_history *h, const char *id);

#define OF(h, id, array) ARRAY(cgr_history_copy_point, h, number_of(h, id), CGR_TRACK_##array)
#define FIGURE_OF(h, id, figure) cgr_history_point_value(h, number_of(h, id), CGR_TRACK_##figure)

const char *report_of(const cgr_history *h, cgr_format format);

#endif
