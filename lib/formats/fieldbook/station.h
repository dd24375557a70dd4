/* What the files of total stations and levels have in common. */
#ifndef CGRI_FORMATS_FIELDBOOK_STATION_H
#define CGRI_FORMATS_FIELDBOOK_STATION_H

#include "formats/fieldbook/levelling.h"
#include "formats/readers.h"

/* A point whose north and east the file has stated. */
typedef struct {
    const char *name;
    double place[2];
} stored_place;

typedef struct {
    cgr_context *ctx;
    fieldbook book;
    level_book levels;
    line_reader lines;
    const char *station;
    double place[3]; /* north, east and height of the station as the instrument had it; or NaN */
    double instrument_height, target_height;
    pointing last;
    LIST(stored_place) places;
    bool in_feet, has_bare_heights; /* the latter: without a unit */
    double time;                    /* of the present line, or NaN */
    bool has_year, collects; /* the latter: the pointings go to `log`, and not into the book */
    double times[2];         /* of the first pointing and of the last */
    LIST(pointing) log;
} instrument_file;

typedef cgr_status line_function(instrument_file *r, span line, void *state);

/* Gives each line to a function, and then fills the network. */
cgr_status cgri_read_instrument_file(cgr_context *ctx, const input_file *file, cgr_network *network,
                                     line_function *read_line, void *state);

/* The same as an epoch_finder, for a file whose lines may have times. */
cgr_status cgri_find_instrument_cycles(pool *p, input_file *file, line_function *read_line,
                                       void *state);

void cgri_set_up(instrument_file *r, const char *station, const double place[3]);

/* For a station that is stated with each sighting: a set-up only if it has changed. `station` may
 * be NULL, and `place` NaN. */
cgr_status cgri_restate_station(instrument_file *r, const char *station, const double place[3]);

/* `values` are those of a pointing, and its rise. */
cgr_status cgri_sight(instrument_file *r, const char *target, const double values[5]);

/* Compares the last sighting with the north, east and height that were stored for it. */
void cgri_check_sighting(instrument_file *r, const double stored[3]);

/* Warns that the present line is left out. */
void cgri_skip_line(instrument_file *r, const char *why);

#endif
