/* The readers, and the table by which a file finds its own. */
#ifndef CGRI_FORMATS_READERS_H
#define CGRI_FORMATS_READERS_H

#include "formats/fieldbook/fieldbook.h"
#include "formats/tables/table.h"

typedef LIST(cgr_field *) field_list;
typedef struct file_reader file_reader;

typedef struct {
    source source;
    const cgr_options *options;
    const char *path;     /* NULL for text from memory */
    const source *matrix; /* a second file with the covariance, or NULL */
    const file_reader *reader;
    span xml_root; /* empty unless it is XML */
    table table;   /* these three only for a table, and for the log of an instrument */
    layout layout;
    epoch_rows epochs;
    const pointing *pointings; /* of an instrument's log, by row of its `table`; or NULL */
    double origin[3];          /* of its first station */
    size_t epoch;              /* that a reader of networks is to take */
    cgr_notices warnings;
} input_file;

/* Fills an empty network. */
typedef cgr_status network_reader(cgr_context *ctx, const input_file *file, cgr_network *network);

/* Leaves a field in the pool, for the caller to adopt. */
typedef cgr_status field_reader(pool *p, const input_file *file, cgr_field **field);

/* Gives each of its fields to cgri_add_field. */
typedef cgr_status series_reader(pool *p, const input_file *file, field_list *fields);

/* Finds the epochs of a file that is no table, if it has several. */
typedef cgr_status epoch_finder(pool *p, input_file *file);

/* A format has one of the three kinds of reader. */
struct file_reader {
    bool (*recognises)(const input_file *file);
    network_reader *read_network;
    field_reader *read_field;
    series_reader *read_series;
    epoch_finder *find_epochs; /* or NULL */
    bool is_table, takes_matrix;
    bool grows;                /* line by line, and no mark ends it */
    const char *matrix_suffix; /* of the second file, if none is named */
};

/* readers.c: decodes the bytes and finds their reader. `as_one` says that one epoch is wanted. */
cgr_status cgri_recognise(pool *p, const char *name, span bytes, const cgr_options *options,
                          bool as_one, input_file *file);

network_reader cgri_read_gama_input, cgri_read_observations, cgri_read_gsi, cgri_read_m5,
    cgri_read_starnet, cgri_read_points;
field_reader cgri_read_gama_result, cgri_read_sinex, cgri_read_own_field, cgri_read_jag3d;
series_reader cgri_read_coordinates, cgri_read_station_series;
epoch_finder cgri_find_gsi_cycles;
typedef bool recogniser(const input_file *file);
recogniser cgri_is_jag3d, cgri_is_gsi, cgri_is_m5, cgri_is_starnet, cgri_is_station_series;

/* read.c: the epoch `file->epoch` of a file of observations. */
cgr_status cgri_read_network(cgr_context *ctx, const input_file *file, cgr_network **network);

struct cgr_epochs {
    object head;
    field_list fields;
    const cgr_options *options; /* for those that are yet to be adjusted */
};

/* epochs.c: the fields of a file of coordinates, which `p` keeps alive. */
cgr_status cgri_coordinate_fields(pool *p, const input_file *file, field_list *fields);

/* Names a field that lies in `own`, and makes it a handle that `p` keeps alive. */
cgr_status cgri_add_field(pool *p, pool *own, const source *from, cgr_field *field,
                          field_list *fields);

/* The id of the one station of a file: that of the options, or else the file's name without its
 * ending. */
const char *cgri_station_of(pool *p, const input_file *file);

static inline bool plans_sights(const cgr_options *options)
{
    return options->stations.count && switched_on(options, CGR_SWITCH_PLAN);
}

static inline size_t count_epochs(const input_file *file)
{
    return file->epochs.starts.count ? file->epochs.starts.count - 1 : 1;
}

/* The first line of our own format, before the version. */
#define FIELD_FORMAT "congruence-field"
#define SERIES_FORMAT "congruence-series"
enum {
    FULL_FIELD_VERSION = 1, /* still written where it suffices, so that release 1.0 reads it */
    BLOCK_FIELD_VERSION = 2
};

/* collect.c: the points of a file whose coordinates come one by one, with rows in some matrix. */
typedef struct {
    double values[3];
    size_t rows[3]; /* NONE for an axis that the point lacks */
} listed_point;

typedef struct {
    id_table ids;
    LIST(listed_point) points;
} point_collection;

/* Refuses a coordinate that the point has already. */
cgr_status cgri_collect(pool *p, point_collection *c, const char *id, size_t axis, double value,
                        size_t row);

/* Gives a field its covariance. `rows` has the row of each of its coordinates. */
typedef cgr_status field_filler(pool *p, void *user, const size_t *rows, cgr_field *field);

/* Makes the field, in the dimension that keeps most. */
cgr_status cgri_collected_field(pool *p, pool *scratch, const point_collection *c,
                                const cgr_options *options, field_filler fill, void *user,
                                cgr_field **field);

/* The largest power of ten, up to `resolution` (0: a centimetre), of which `value` is a multiple.
 */
double cgri_refine_resolution(double resolution, double value);

/* Gives a field without deviations those of its rounding, below which no estimate can go. */
void cgri_assume_rounding(cgr_field *field, double resolution);

/* Divides a matrix by the variance factor of the options, and records their redundancy. */
void cgri_apply_stored_variance(const cgr_options *options, cgr_field *field);

#endif
