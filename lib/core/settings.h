/* The options as a table, for whatever treats all of them alike. */
#ifndef CGRI_CORE_SETTINGS_H
#define CGRI_CORE_SETTINGS_H

#include "core/options.h"

/* The type of the member in cgr_options. */
typedef enum {
    HOLDS_REAL,
    HOLDS_WHOLE,
    HOLDS_FLAG,
    HOLDS_CHOICE,
    HOLDS_SWITCH,
    HOLDS_KINDS, /* a bit for each */
    HOLDS_REAL_RANGE,
    HOLDS_WHOLE_RANGE,
    HOLDS_NUMBERS,
    HOLDS_WORD,
    HOLDS_IDS
} setting_kind;

/* The calls that read a setting. One that has none of these is no option of its own. */
enum {
    FOR_LEVELS = 1,
    FOR_READING = 2,
    FOR_CONNECTING = 4,
    FOR_TESTING = 8,
    FOR_SEARCHING = 16,
    FOR_DESIGNING = 32,
    FOR_SIMULATING = 64,
    ALWAYS_SHOWN = 128 /* a report states it even at its default */
};

typedef struct {
    const char *name;
    setting_kind kind;
    size_t place; /* the offset of the member, or the cgr_switch */
    unsigned uses;
} setting_traits;

/* NULL after the last. */
const setting_traits *cgri_setting_traits(cgr_setting setting);

enum {
    SETTING_ROOM = 4
};

/* The values lie in the options or in `room`. */
number_list cgri_setting_numbers(const cgr_options *options, cgr_setting setting,
                                 double room[SETTING_ROOM]);
bool cgri_same_setting(const cgr_options *a, const cgr_options *b, cgr_setting setting);

/* Gives a setting its default, and frees what it held in `p`. */
void cgri_reset_setting(pool *p, cgr_options *options, cgr_setting setting);

/* Names the settings of `options` that only connecting reads, and that it was not given. */
void cgri_warn_of_ignored(pool *p, cgr_notices *warnings, const cgr_options *options,
                          const cgr_options *connected);

#endif
