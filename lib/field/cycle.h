/* What total stations read in one cycle, before any adjustment. The model of a series takes these
 * readings themselves; every other use of the cycle adjusts it first. */
#ifndef CGRI_FIELD_CYCLE_H
#define CGRI_FIELD_CYCLE_H

#include "core/ids.h"

/* The parts of a sighting. Each measures along one axis of the sight: outwards, to the right, and
 * along its upward normal. */
enum {
    ALONG,
    ACROSS,
    NORMAL,
    SIGHT_AXES
};

/* One target from one station, in the first face, with its repetitions averaged. */
typedef struct {
    size_t station, target;
    double values[SIGHT_AXES]; /* slope distance, direction and zenith angle; or NaN */
    double deviations[SIGHT_AXES];
    double lift; /* the height of the instrument less that of the target */
    size_t line;
} sighting;

typedef struct {
    id_table stations, targets;
    LIST(sighting) sightings;        /* station by station */
    double origin[3];                /* of the first station */
    bool sights_stations, has_whole; /* the latter: some sighting lacks nothing */
    size_t conflicts;                /* targets that were read again at quite another distance */
    size_t repeated_line;            /* where a target is read again, or 0 */
} robot_cycle;

static inline bool is_whole(const sighting *s)
{
    return !isnan(s->values[ALONG] + s->values[ACROSS] + s->values[NORMAL]);
}

#endif
