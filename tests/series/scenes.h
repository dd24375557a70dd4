/* Campaigns on a structure, as a table that a surveyor would keep, with a planted truth. */
#ifndef CGRI_TESTS_SERIES_SCENES_H
#define CGRI_TESTS_SERIES_SCENES_H

#include "support.h"

/* All readings have a noise of 1 mm on each axis, as they state. */
typedef struct scene scene;
struct scene {
    size_t points, epochs;
    uint64_t seed;
    /* Changes a true position. False if the point is not seen. It may be NULL. */
    bool (*happens)(const scene *s, size_t point, size_t epoch, double xyz[3]);
    double size; /* for that to use */
    bool in_a_row;
};

const char *table_of(scene s);

/* These live until the next series is made. */
cgr_series *empty_series(void);
cgr_series *series_of_table(const char *text);

const cgr_history *history_of(const cgr_series *series);
const cgr_history *history_of_scene(scene s);

/* "P1 P4" */
const char *points_with(const cgr_history *h, cgr_track_figure figure);

#endif
