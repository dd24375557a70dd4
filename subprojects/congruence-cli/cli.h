/* What the arguments ask for. */
#ifndef CGRI_CLI_CLI_H
#define CGRI_CLI_CLI_H

#include "system.h"

#include <congruence/congruence.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

enum {
    EXIT_DONE = 0,
    EXIT_FAILED = 1,
    EXIT_USAGE = 2,
    EXIT_MOVED = 3,
    EXIT_UNSURE = 4
};
enum {
    ADJUST = 1,
    ANALYSE = 2,
    TEST = 4,
    DESIGN = 8,
    SIMULATE = 16,
    LEVELS = 32
};
enum {
    FORMAT_COUNT = CGR_FORMAT_PLAN + 1,
    PROGRESS_WIDTH = 48
};

typedef struct {
    const char *path, *matrix_path, *sheet;
    double variance_factor;
    size_t redundancy;
    bool with_last;
} input;

typedef struct {
    unsigned verb;
    cgr_context *context;
    cgr_options *options;
    cgr_hypothesis *hypothesis, *known;
    input *inputs;
    size_t input_count;
    const char *outputs[FORMAT_COUNT], *field_path, *tables[CGR_TABLE_POINTS + 1];
    const char *sheet; /* the last that was named */
    const char **instruments;
    size_t instrument_count;
    cgr_series *series;
    cgr_level fail_at;
    bool fail_if_moved, fail_if_unmet, has_limit, needs_size, showing_progress;
    size_t fewest, most, nearest, seed, first_run, runs, epochs, q, redundancy;
    double radius, denominator;
    double *sums; /* of runs made elsewhere */
    size_t sum_count;
    const char *complaint; /* of the option in hand, if the library has none */
} request;

/* A list that was separated by commas. */
typedef struct {
    char *storage;
    const char **items;
    size_t count;
} word_list;

/* Each returns false for a value that it cannot take. */
typedef struct option option;
struct option {
    const char *own_name; /* NULL if it has the name of its setting */
    cgr_setting setting;
    const char *value; /* NULL for a switch */
    unsigned verbs;
    int which;
    bool (*take)(request *r, const option *o,
                 const char *value); /* NULL for the heading of a group */
    const char *help;
};

/* options.c */
extern const option OPTIONS[];
extern const size_t OPTION_COUNT;
const char *name_of(const option *o);

/* values.c */
bool split_list(const char *value, word_list *list);
void free_list(word_list *list);
bool parse_number(request *r, const char *value, double *number);
bool parse_count(request *r, const char *value, size_t *count);

/* `kind` is a cgr_quantity, or PLAIN for a number without a unit. */
enum {
    PLAIN = -1
};
bool parse_quantity(request *r, int kind, const char *value, double *number);
bool parse_range(request *r, int kind, const char *value, double range[2]);
bool parse_numbers(request *r, int kind, const word_list *list, double **numbers);

/* Finds `value` among the names that `word_for` gives for 0, 1, 2 and so on. */
bool parse_name(request *r, const char *value, const char *(*word_for)(int), int *index);

/* setters.c */
bool take_output(request *r, const option *o, const char *value);
bool take_number(request *r, const option *o, const char *value);
bool take_count(request *r, const option *o, const char *value);
bool take_geoid(request *r, const option *o, const char *value);
bool take_choice(request *r, const option *o, const char *value);
bool take_list(request *r, const option *o, const char *value);
bool take_range(request *r, const option *o, const char *value);
bool take_switch(request *r, const option *o, const char *value);
bool take_reading(request *r, const option *o, const char *value);
bool take_for_file(request *r, const option *o, const char *value);
bool take_profile(request *r, const option *o, const char *value);
bool take_table(request *r, const option *o, const char *value);
bool take_limit(request *r, const option *o, const char *value);
bool take_time(request *r, const option *o, const char *value);
bool take_title(request *r, const option *o, const char *value);
bool take_instrument(request *r, const option *o, const char *value);
bool take_cycle(request *r, const option *o, const char *value);
bool take_part(request *r, const option *o, const char *value);

/* What `which` means to each setter. */
enum {
    SET_FIELD = FORMAT_COUNT,
    SET_FAIL_IF_MOVED,
    SET_FAIL_IF_UNMET
};
enum {
    SET_ALPHA,
    SET_ALPHA0,
    SET_POWER,
    SET_REFRACTION,
    SET_LEAST_REDUNDANCY,
    SET_SET_UP_COST,
    SET_IDEALISATION, /* from here to SET_RADIUS they are lengths */
    SET_SIGMA,
    SET_SMALLEST,
    SET_SMALLEST_RATE,
    SET_TOLERANCE,
    SET_RANGE,
    SET_RADIUS,
    SET_DENOMINATOR,
    SET_MEMORY
};
enum {
    SET_FEWEST,
    SET_MOST,
    SET_NEAREST,
    SET_SEED,
    SET_FIRST_RUN,
    SET_RUNS,
    SET_EPOCHS,
    SET_Q,
    SET_REDUNDANCY,
    SET_DIMENSION,
    SET_GROUPS,
    SET_BUDGET,
    SET_DIRECTIONS,
    SET_THREADS
};
enum {
    SET_VARIANCE,
    SET_TRANSFORM,
    SET_METHOD,
    SET_HEADING,
    SET_SOLVER,
    SET_NOISE,
    SET_FAIL_AT,
    SET_LIMITS_ON
};
enum {
    SET_REFERENCE,
    SET_EXCLUDED,
    SET_DATUM,
    SET_STATIONS,
    SET_FAMILIES,
    SET_TIMES,
    SET_SUMS
};
enum {
    SET_MOVED = -2,
    SET_LENGTH = -1 /* the others are flaws */
};
enum {
    SET_MATRIX,
    SET_STORED_VARIANCE,
    SET_WITH
};
enum {
    SET_KNOWN = -1
};

/* help.c */
void print_help(FILE *to, unsigned verb);
void print_manual(FILE *to);
unsigned verb_named(const char *name);

/* advice.c: writes notices to standard error, with the options that help. */
void print_warnings(const cgr_notices *notices, size_t first);
void print_failure(const cgr_notices *notices);

/* Writes the pieces before a NULL as one line. */
void print_line(const char *first, ...) __attribute__((sentinel));

/* verbs.c: returns the exit status. */
int run_verb(request *r);

#endif
