/* The saved form of a series, which doc/formats.md defines. It is a list of records, each with a
 * key, some words and some numbers. report/content/saved_series.c writes it. */
#ifndef CGRI_FORMATS_SAVED_SERIES_H
#define CGRI_FORMATS_SAVED_SERIES_H

#include "formats/readers.h"
#include "series/series.h"

#include <stdint.h>

enum {
    SERIES_VERSION = 1
};

/* The first are those of cgr_item. */
typedef enum {
    RECORD_TABLE = CGR_ITEM_KNOWN + 1,
    RECORD_ORIGIN, /* the file and the line of the quantity before it */
    RECORD_EVENT,
    RECORD_STATE,
    RECORD_POINTS, /* this and the rest belong to the epoch that follows them */
    RECORD_COVARIANCE,
    RECORD_USES,
    RECORD_CYCLE,
    RECORD_TARGETS,
    RECORD_SIGHTING,
    RECORD_NOTICE,
    RECORD_BENCHMARKS, /* the points after it are those of the wider field */
    RECORD_KINDS
} record_kind;

static inline const char *record_key(size_t kind)
{
    static const char *const keys[] = {"table",   "origin",     "event",  "state",
                                       "points",  "covariance", "uses",   "cycle",
                                       "targets", "s",          "notice", "benchmarks"};
    return kind < RECORD_TABLE ? cgr_item_name((cgr_item)kind) : keys[kind - RECORD_TABLE];
}

/* The numbers of the record of an epoch. */
enum {
    SAVED_TIME,
    SAVED_TIME_KIND,
    SAVED_DIMENSION,
    SAVED_AXES,
    SAVED_OBSERVATIONS,
    SAVED_REDUNDANCY,
    SAVED_SQUARES,
    SAVED_LARGEST_W,
    SAVED_RESOLUTION,
    SAVED_LACKS_DEVIATIONS,
    SAVED_LEVEL, /* NaN if it has none */
    SAVED_OF_STATION,
    SAVED_OWN_NORTH,
    SAVED_DEFECT_KNOWN,
    SAVED_DEFECT,
    SAVED_FREEDOMS,
    SAVED_RANK_DEFECT,
    SAVED_HEADER
};

/* FNV-1a, without the carriage returns that a transfer may add. */
static inline uint64_t checksum_of(span bytes)
{
    uint64_t sum = 0xcbf29ce484222325U;
    for (size_t i = 0; i < bytes.length; i++)
        if (bytes.start[i] != '\r')
            sum = (sum ^ (unsigned char)bytes.start[i]) * 0x100000001b3U;
    return sum;
}

/* records.c: one that has been read. A word may be NULL. */
typedef struct {
    string_list words;
    LIST(double) numbers;
} record;

typedef struct {
    pool *memory;
    source source;
    line_reader lines;
    record last[RECORD_KINDS]; /* the latest of each kind */
} record_reader;

/* Checks the first line and the last, and sets out from the one after the first. */
cgr_status cgri_open_records(record_reader *r, const char *name, span bytes);

/* `kind` becomes RECORD_KINDS at the end. */
cgr_status cgri_next_record(record_reader *r, size_t *kind);

/* One of the numbers, which must be whole and below `end`. */
cgr_status cgri_whole_of(cgr_context *ctx, const record *own, size_t index, size_t end,
                         size_t *value);

static inline cgr_status require_shape(cgr_context *ctx, const record *own, size_t words,
                                       size_t numbers)
{
    REQUIRE(ctx, own->words.count == words && own->numbers.count == numbers,
            "expected %zu words and %zu numbers", words, numbers);
    return CGR_OK;
}

/* read_epoch.c: the epoch that is being put together. */
typedef struct {
    pool memory;
    cgr_field *field;
    robot_cycle *cycle;
} epoch_reader;

/* Takes a record from RECORD_POINTS on; and at last that of the epoch, which hands it over. */
cgr_status cgri_take_epoch_part(epoch_reader *e, size_t kind, const record *own);
cgr_status cgri_finish_epoch(epoch_reader *e, const record *own, cgr_field **field);

#endif
