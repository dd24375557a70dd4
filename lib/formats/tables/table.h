/* Tables as spreadsheets and instruments save them. */
#ifndef CGRI_FORMATS_TABLES_TABLE_H
#define CGRI_FORMATS_TABLES_TABLE_H

#include "core/calendar.h"
#include "epoch/network.h"
#include "formats/fieldbook/air.h"

/* In metres, a deviation of this size is no longer plausible. */
#define COARSE_DEVIATION 0.1

/* How many rows are looked at to learn what a column holds. */
enum {
    SAMPLED_ROWS = 200
};

typedef struct {
    size_t line, count; /* of its cells, without empty ones at the end */
    span *cells;
    bool quoted; /* its first cell, which is then no comment */
} table_row;

typedef struct {
    const source *source;
    const cgr_options *options;
    LIST(table_row) rows; /* without the empty ones */
    bool keeps_rounds;    /* that follow one another in one epoch, however many they are */
    bool ends_open;       /* its last row has no line end */
    bool has_decimal[2];  /* some cell clearly has a decimal point, or a decimal comma */
} table;

/* table.c */
cgr_status cgri_split_table(pool *p, const source *from, const cgr_options *options, table *t);

typedef enum {
    MOSTLY_NUMBERS,
    MAYBE_WORDS, /* and no number at all */
    PHRASES      /* whose blanks part no cells */
} table_content;

cgr_status cgri_split_content(pool *p, const source *from, const cgr_options *options,
                              table_content holds, table *t);

/* Takes off a last row that is half written, and returns its line; or 0. */
size_t cgri_drop_half_row(table *t);

static inline span cell_at(const table_row *row, size_t column)
{
    return column < row->count ? row->cells[column] : (span){"", 0};
}

static inline bool is_comment(const table_row *row)
{
    return !row->quoted && (starts_with(row->cells[0], "#") || starts_with(row->cells[0], "//"));
}

/* numbers.c */

/* Takes either decimal mark, and groups of thousands. `mark` receives the decimal mark, or 0;
 * `doubtful` says that it might as well separate thousands. */
bool cgri_loose_number(span cell, double *value, char *mark, bool *doubtful);
bool cgri_is_numeric(span cell);
cgr_status cgri_cell_number(cgr_context *ctx, const table *t, span cell, double *value);

/* In metres, by the cell's own unit or else by `metres`, if that is not 0. */
cgr_status cgri_cell_length(cgr_context *ctx, const table *t, span cell, double metres,
                            double *value);

/* `sides` receives a bit for the positive direction and one for the negative. */
span cgri_without_sign(span cell, unsigned *sides);

/* An empty cell, or one of the ways to say that there is no value. */
bool cgri_is_gap(span cell);

/* Loggers write -9999 or the like where they have no reading. */
bool cgri_is_no_reading(const table *t, span cell);

/* A measured angle: D-M-S, with degree signs, or a number in `unit`. `sexagesimal` tells which. */
#define PACKED_DMS (-1.0)
cgr_status cgri_cell_angle(cgr_context *ctx, const table *t, span cell, double unit, double *value,
                           bool *sexagesimal);

/* names.c: the kinds before COLUMN_ID are measured. */
typedef enum {
    COLUMN_X,
    COLUMN_Y,
    COLUMN_Z,
    COLUMN_SX,
    COLUMN_SY,
    COLUMN_SZ,
    COLUMN_SXY,
    COLUMN_SIGMA,
    COLUMN_DX,
    COLUMN_DY,
    COLUMN_DZ,
    COLUMN_HZ,
    COLUMN_V,
    COLUMN_SLOPE,
    COLUMN_PLAN_DISTANCE,
    COLUMN_SHZ,
    COLUMN_SV,
    COLUMN_SDISTANCE,
    COLUMN_LENGTH, /* of a levelled line, or any distance of a sighting */
    COLUMN_BACKSIGHT,
    COLUMN_FORESIGHT, /* staff readings, or the points of an angle */
    COLUMN_VALUE,
    COLUMN_INSTRUMENT,
    COLUMN_TARGET,
    COLUMN_ID,
    COLUMN_DATE,
    COLUMN_TIME,
    COLUMN_CYCLE,
    COLUMN_FROM,
    COLUMN_TO,
    COLUMN_TYPE,
    COLUMN_SET,
    COLUMN_NUMBER, /* an id, unless another column is one */
    COLUMN_EPOCH,  /* a date, unless another column is one */
    COLUMN_YEAR,   /* a time, unless there is a month */
    COLUMN_MONTH,
    COLUMN_UNIT,
    COLUMN_OTHER, /* known, and of no use here */
    COLUMN_KINDS
} column_kind;

typedef struct {
    column_kind kind;       /* COLUMN_KINDS for one that is not known */
    double metres, radians; /* its units, or 0 */
    char heading;           /* n, e, s or w, if the name says where the axis points */
    char letters[3];        /* the name, if it is so short that its neighbours must decide */
    bool strange_unit, geographic, sinks;
} column_name;

column_name cgri_parse_name(span cell);

static inline bool is_angular_height(column_name name)
{
    return name.kind == COLUMN_Z && name.metres == 0 && name.radians != 0;
}

/* In lower case without accents, with one blank between words, and with brackets as words. */
enum {
    NAME_BYTES = 128
};
span cgri_fold_name(span cell, char room[NAME_BYTES]);

/* These take folded words. The first takes up to three off the front, if together they are a unit.
 */
bool cgri_take_unit(span *rest, column_name *name);
bool cgri_is_change_word(span word);
bool cgri_is_deviation_word(span word);
bool cgri_speaks_of_height(span cell);

/* "name [unit]", whether or not the unit has its brackets. */
span cgri_with_unit(pool *p, span name, span unit);

/* columns.c */
typedef enum {
    HOLDS_NOTHING,
    HOLDS_COORDINATES,
    HOLDS_TYPED_OBSERVATIONS,
    HOLDS_SIGHTINGS,
    HOLDS_LEVELLING
} table_kind;

/* The columns that correct a distance: those of the air, and this. */
enum {
    PRISM_CONSTANT = AIR_VALUES,
    CORRECTION_KINDS
};

/* What the name of the vertical angles says of their zero. */
typedef enum {
    FROM_EITHER,
    FROM_ZENITH,
    FROM_HORIZON
} vertical_zero;

typedef struct {
    size_t at[COLUMN_KINDS];                            /* or NONE */
    double metres[COLUMN_KINDS], radians[COLUMN_KINDS]; /* its units, or 0 where not stated */
    table_kind kind;
    cgr_axes axes;
    bool geographic;         /* x and y are latitude and longitude */
    bool relative;           /* the coordinates are displacements */
    bool settles;            /* at least z is one */
    bool adds[3];            /* the coordinate is nominal, and its change is added */
    bool fills_dates;        /* an empty one is that of the row before */
    size_t title_line;       /* of the title that gave units, or 0 */
    size_t first_row;        /* of the data */
    size_t width;            /* of the header; NONE if more cells may follow */
    const table_row *header; /* with the units of the row below it; or NULL */
    const char *wide;        /* how a wide table was turned, or NULL */

    bool prefers_readings;  /* to the coordinates that were computed from them */
    bool has_levelled_rows; /* among its sightings */
    vertical_zero vertical;
    size_t corrections[CORRECTION_KINDS];              /* their places, or NONE */
    air_unit correction_units[CORRECTION_KINDS];       /* zeros where not stated */
    const double *correction_values[CORRECTION_KINDS]; /* by row; NULL unless they are applied */
    air_state reference_air;
} layout;

layout cgri_empty_layout(void);

/* A wide table is replaced by its long form. */
cgr_status cgri_find_layout(pool *p, table *t, layout *l, cgr_notices *warnings);

/* Refuses a list of columns that cannot be understood. */
cgr_status cgri_check_columns(cgr_context *ctx, const char *list);

static inline bool has_column(const layout *l, column_kind kind)
{
    return l->at[kind] != NONE;
}

static inline span cell_of(const layout *l, const table_row *row, column_kind kind)
{
    return cell_at(row, l->at[kind]);
}

/* The header's cell for a column. */
static inline span name_at(const layout *l, size_t place)
{
    return cell_at(l->header, place);
}

/* Gives a column those units of `name` that it lacks. */
static inline void fill_units(layout *l, column_kind kind, column_name name)
{
    l->metres[kind] = l->metres[kind] > 0 ? l->metres[kind] : name.metres;
    l->radians[kind] = l->radians[kind] != 0 ? l->radians[kind] : name.radians;
}

static inline bool states_no_length(const layout *l)
{
    return l->metres[COLUMN_X] + l->metres[COLUMN_Z] + l->metres[COLUMN_VALUE] +
               l->metres[COLUMN_SLOPE] ==
           0;
}

static inline double from_zenith(double elevation)
{
    return fmod(2.5 * M_PI - wrapped(elevation), 2 * M_PI);
}

static inline bool has_times(const layout *l)
{
    return has_column(l, COLUMN_DATE) || has_column(l, COLUMN_TIME);
}

static inline bool joins_dates(const layout *l)
{
    return has_column(l, COLUMN_YEAR) && has_column(l, COLUMN_MONTH) && has_column(l, COLUMN_DATE);
}

/* roles.c: returns a cell that repeats an earlier column or has a strange unit, or NULL. */
const span *cgri_name_columns(const span *cells, size_t count, layout *l);

/* corrections.c: the kind of correction that a name stands for, or CORRECTION_KINDS. */
size_t cgri_correction_named(span cell, air_unit *unit);
cgr_status cgri_read_corrections(pool *p, const table *t, layout *l, cgr_notices *warnings);

/* `values` are those of a pointing. */
cgr_status cgri_correct_distances(cgr_context *ctx, const table *t, const layout *l,
                                  const table_row *row, double values[4]);

/* contents.c: the unit of the angles in a column; and the zenith angle of a row, or NaN. */
double cgri_angle_unit(const table *t, const layout *l, column_kind kind);
cgr_status cgri_row_zenith(cgr_context *ctx, const table *t, const layout *l, const table_row *row,
                           double *zenith);

/* titles.c */
typedef enum {
    TOPIC_ALL,
    TOPIC_POSITIONS,
    TOPIC_HEIGHTS,
    TOPIC_CHANGES,
    TOPIC_DEVIATIONS,
    TOPIC_LIMITS,
    TOPIC_OTHER,
    TOPICS
} title_topic;

typedef struct {
    double metres[TOPICS], radians[TOPICS];
    bool strange;  /* it announces a unit that is not known */
    bool doubtful; /* its unit may be a word of another meaning */
} title_units;

title_units cgri_title_units(const table_row *row);

/* Gives the units of the titles to the columns that state none. */
cgr_status cgri_apply_titles(pool *p, const table *t, layout *l, cgr_notices *warnings);

/* contents.c: what the cells settle, where the names leave doubt. */
cgr_status cgri_consult_cells(pool *p, table *t, layout *l, cgr_notices *warnings);

/* unit_row.c: joins the row `below` to the names of a header, if it holds their units. Returns the
 * first row that is no part of the header. */
const table_row *cgri_take_units(pool *p, const table *t, const table_row *below,
                                 table_row *header);

/* Whether a row has no number and no time; and whether it has a unit that is known. */
bool cgri_holds_words(const table_row *row);
bool cgri_states_units(const table_row *header, const table_row *row);

/* wide.c: if the row is the header of a wide table, turns the rows from it on into a long one. */
cgr_status cgri_turn_wide_table(pool *p, table *t, size_t header, const char **how,
                                cgr_notices *warnings);

/* describe.c: what was read and what was not. */
cgr_status cgri_check_unread(pool *p, const table *t, const layout *l, cgr_notices *warnings);
const char *cgri_describe_layout(pool *p, const table *t, const layout *l);
cgr_status cgri_explain_no_layout(pool *p, const table *t);

/* rows.c */
bool cgri_has_number(const table_row *row);
size_t cgri_count_values(const table_row *row, const layout *l);

/* Among sightings, a row with a height difference and no angle is a levelled line. */
bool cgri_is_levelled(const layout *l, const table_row *row);

typedef struct {
    const table_row *row;
    double time;    /* NaN without one */
    size_t key;     /* the number of its point or sighting */
    size_t station; /* of a sighting */
} timed_row;

/* The rows of data, epoch by epoch, each in the order of the file. */
typedef struct {
    timed_row *rows;
    LIST(size_t) starts; /* and the end */
    double *times;
    time_kind time_kind;
} epoch_rows;

cgr_status cgri_collect_rows(pool *p, table *t, const layout *l, cgr_notices *warnings,
                             epoch_rows *epochs);

/* Within this pause, the sightings of a table are one set-up or round. */
#define ONE_SET_UP (DAY / 144)

/* cycles.c: sorts `count` rows with `keys` different keys into epochs. Rows within `joined` of one
 * another never part, and do not count as recurring. */
cgr_status cgri_find_cycles(pool *p, size_t count, size_t keys, double joined, double gap,
                            epoch_rows *epochs);

void cgri_sort_by_time(timed_row *rows, size_t count);
int cgri_compare_lines(const void *a, const void *b); /* of timed rows, for qsort */

/* Gives each epoch, whose rows are sorted by time, the middle one; and puts them in the order of
 * the file. */
cgr_status cgri_time_epochs(pool *p, epoch_rows *epochs);

/* logs.c: the same for timed sightings. Their keys tell the faces apart. */
typedef struct {
    size_t rows, keys, stations;
    bool numbers_sets, keeps_rounds; /* with either, rounds that follow one another are one epoch */
} log_census;

cgr_status cgri_find_log_cycles(pool *p, const log_census *log, double gap, epoch_rows *epochs);

/* Puts the rows of each station of an epoch together, as one set of directions: `always`, or where
 * the stations take turns. */
void cgri_part_stations(const log_census *log, bool always, const epoch_rows *epochs);

/* rows.c: numbers the station and the key of a sighting. */
typedef struct {
    id_table stations, keys;
} sight_keys;

cgr_status cgri_key_sighting(pool *p, sight_keys *known, span station, span target, double zenith,
                             timed_row *row);

/* dates.c */

/* One date or number; NaN if it is none, or its day and month could be swapped. */
double cgri_parse_time(span words);
bool cgri_may_be_time(span words);

/* As a spreadsheet counts the days from 1954 to 2036. */
static inline bool is_day_number(double number)
{
    return number >= 20000 && number < 50000;
}

/* The times of `count` rows. */
cgr_status cgri_read_times(pool *p, const table *t, const layout *l, const table_row *const *rows,
                           size_t count, double *times, cgr_notices *warnings);

/* Whether the time that was read from a row is just the number that stands there. */
bool cgri_is_bare_time(const layout *l, const table_row *row, double time);

/* matrix.c */
typedef struct {
    size_t order;
    double *values;
} square_matrix;

/* A full matrix, or either triangle by rows. */
cgr_status cgri_read_matrix(pool *p, const source *from, const cgr_options *options,
                            square_matrix *matrix);
cgr_status cgri_take_matrix(pool *p, const square_matrix *matrix, const size_t *rows,
                            cgr_field *field);

#endif
