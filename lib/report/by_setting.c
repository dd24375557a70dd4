/* Sets an option by its cgr_setting. Each goes through the setter of its layer, which checks it; so
 * this file lies in the last layer. */
#include "core/settings.h"

typedef struct {
    cgr_setting setting;
    const setting_traits *traits;
    const double *values;
    const char *const *words;
    size_t count;
} assignment;

/* The largest size reads back as this, rounded up where a double cannot hold it. */
static const double LARGEST_WHOLE = (double)SIZE_MAX;

/* Above every value of an enum, and within the range of each. */
static const double LARGEST_CHOICE = 127;

static size_t whole(double value)
{
    return value < LARGEST_WHOLE ? (size_t)value : SIZE_MAX;
}

static bool holds_words(setting_kind kind)
{
    return kind == HOLDS_WORD || kind == HOLDS_IDS;
}

static cgr_status check_count(cgr_context *ctx, const assignment *a)
{
    setting_kind kind = a->traits->kind;
    bool words = holds_words(kind), range = kind == HOLDS_REAL_RANGE || kind == HOLDS_WHOLE_RANGE,
         optional = kind == HOLDS_WORD || a->setting == CGR_SETTING_SINCE ||
                    a->setting == CGR_SETTING_ZERO || a->setting == CGR_SETTING_LEAST_REDUNDANCY,
         list = !optional && (kind == HOLDS_NUMBERS || kind == HOLDS_IDS || kind == HOLDS_KINDS);
    size_t most = kind == HOLDS_KINDS ? SETTING_ROOM : list ? MAX_ITEMS : 1 + (size_t)range;
    const char *name = a->traits->name, *what = words ? "word" : "number";
    REQUIRE(ctx, !a->count || (words ? a->words && !a->values : a->values && !a->words),
            "the setting '%s' takes %ss, and NULL for the %s", name, what,
            words ? "values" : "words");
    REQUIRE(ctx, optional || list ? a->count <= most : a->count == most,
            "the setting '%s' takes %s%zu %s%s, not %zu", name, optional || list ? "at most " : "",
            most, what, most > 1 ? "s" : "", a->count);
    return CGR_OK;
}

/* The largest value of a kind that holds whole numbers, or else 0. */
static double largest_whole(setting_kind kind)
{
    switch (kind) {
    case HOLDS_FLAG:
    case HOLDS_SWITCH: return 1;
    case HOLDS_CHOICE:
    case HOLDS_KINDS: return LARGEST_CHOICE;
    case HOLDS_WHOLE:
    case HOLDS_WHOLE_RANGE: return LARGEST_WHOLE;
    default: return 0;
    }
}

/* What the types of the setters' arguments would rule out. */
static cgr_status check_shape(cgr_context *ctx, const assignment *a)
{
    double largest = largest_whole(a->traits->kind);
    TRY(check_count(ctx, a));
    for (size_t i = 0; largest > 0 && i < a->count; i++)
        REQUIRE(ctx,
                a->values[i] >= 0 && a->values[i] <= largest && a->values[i] == floor(a->values[i]),
                "the setting '%s' takes %s, not %g", a->traits->name,
                largest == 1                ? "0 or 1"
                : largest == LARGEST_CHOICE ? "a value of its enum"
                                            : "a whole number from 0 on",
                a->values[i]);
    for (size_t i = 0; holds_words(a->traits->kind) && i < a->count; i++)
        REQUIRE(ctx, a->words[i], "word %zu of the setting '%s' is NULL", i, a->traits->name);
    return CGR_OK;
}

/* Some defaults stand for "not set", and no setter takes them. */
static bool is_default(const assignment *a)
{
    double room[SETTING_ROOM];
    number_list usual = cgri_setting_numbers(cgri_options_or_defaults(NULL), a->setting, room);
    bool same = a->count == usual.count;
    for (size_t i = 0; same && i < a->count; i++)
        same = a->values[i] == usual.items[i];
    return same;
}

/* The place of a setting in the array of the options that starts at `first`. */
static unsigned place_in(const assignment *a, size_t first, size_t item_size)
{
    return (unsigned)((a->traits->place - first) / item_size);
}

#define PLACE_IN(a, array) place_in(a, offsetof(cgr_options, array), sizeof o->array[0])

static cgr_status unsupported(cgr_context *ctx, const assignment *a)
{
    return FAIL(ctx, CGR_ERROR_UNSUPPORTED, "the setting '%s' has no setter", a->traits->name);
}

/* Their setters also move the anchor, which is a setting of its own here. */
static cgr_status set_size_of_test(cgr_context *ctx, cgr_options *o, const assignment *a)
{
    bool anchor = o->anchored_at_alpha0;
    TRY((a->setting == CGR_SETTING_ALPHA ? cgr_options_set_alpha
                                         : cgr_options_set_alpha0)(ctx, o, a->values[0]));
    o->anchored_at_alpha0 = anchor;
    return CGR_OK;
}

static cgr_status set_real(cgr_context *ctx, cgr_options *o, const assignment *a)
{
    double x = a->values[0];
    switch (a->setting) {
    case CGR_SETTING_ALPHA:
    case CGR_SETTING_ALPHA0: return set_size_of_test(ctx, o, a);
    case CGR_SETTING_POWER: return cgr_options_set_power(ctx, o, x);
    case CGR_SETTING_REFRACTION: return cgr_options_set_refraction(ctx, o, x);
    case CGR_SETTING_SIGMA: return cgr_options_set_sigma(ctx, o, x);
    case CGR_SETTING_STORED_VARIANCE:
        return cgr_options_set_stored_variance(ctx, o, x, o->stored_redundancy);
    case CGR_SETTING_IDEALISATION: return cgr_options_set_idealisation(ctx, o, x);
    case CGR_SETTING_RADIUS: return cgr_options_set_neighbours(ctx, o, o->nearest, x);
    case CGR_SETTING_SMALLEST_DISPLACEMENT: return cgr_options_set_smallest_displacement(ctx, o, x);
    case CGR_SETTING_SMALLEST_MOVEMENT: return cgr_options_set_smallest_movement(ctx, o, x);
    case CGR_SETTING_TOLERANCE: return cgr_options_set_tolerance(ctx, o, x);
    case CGR_SETTING_RANGE: return cgr_options_set_range(ctx, o, x);
    case CGR_SETTING_SET_UP_COST: return cgr_options_set_set_up_cost(ctx, o, x);
    case CGR_SETTING_CYCLE: return cgr_options_set_cycle(ctx, o, x);
    case CGR_SETTING_GEOID_HEIGHT:
    case CGR_SETTING_DEFLECTION_NORTH:
    case CGR_SETTING_DEFLECTION_EAST: return cgr_options_set_geoid(ctx, o, PLACE_IN(a, geoid), x);
    default: return unsupported(ctx, a);
    }
}

/* Either size is checked as if the other were open; see check_pairs. */
static cgr_status set_one_size(cgr_context *ctx, cgr_options *o, size_range alone, size_range both)
{
    TRY(cgr_options_set_sizes(ctx, o, alone.fewest, alone.most));
    o->sizes = both;
    return CGR_OK;
}

static cgr_status set_whole(cgr_context *ctx, cgr_options *o, const assignment *a)
{
    size_t n = whole(a->values[0]);
    switch (a->setting) {
    case CGR_SETTING_DIMENSION: return cgr_options_set_dimension(ctx, o, n);
    case CGR_SETTING_STORED_REDUNDANCY:
        return cgr_options_set_stored_variance(ctx, o, o->stored_factor, n);
    case CGR_SETTING_FEWEST:
        return set_one_size(ctx, o, (size_range){n, 0}, (size_range){n, o->sizes.most});
    case CGR_SETTING_MOST:
        return set_one_size(ctx, o, (size_range){0, n}, (size_range){o->sizes.fewest, n});
    case CGR_SETTING_NEAREST: return cgr_options_set_neighbours(ctx, o, n, o->radius);
    case CGR_SETTING_GROUPS: return cgr_options_set_groups(ctx, o, n);
    case CGR_SETTING_BUDGET: return cgr_options_set_budget(ctx, o, n);
    case CGR_SETTING_DIRECTIONS: return cgr_options_set_directions(ctx, o, n);
    case CGR_SETTING_SEED: return cgr_options_set_runs(ctx, o, n, o->first_run, o->runs);
    case CGR_SETTING_FIRST_RUN: return cgr_options_set_runs(ctx, o, o->seed, n, o->runs);
    case CGR_SETTING_RUNS: return cgr_options_set_runs(ctx, o, o->seed, o->first_run, n);
    default: return unsupported(ctx, a);
    }
}

static cgr_status set_choice(cgr_context *ctx, cgr_options *o, const assignment *a)
{
    unsigned choice = (unsigned)a->values[0];
    switch (a->setting) {
    case CGR_SETTING_ANCHOR: o->anchored_at_alpha0 = choice; return CGR_OK;
    case CGR_SETTING_VARIANCE: return cgr_options_set_variance(ctx, o, choice);
    case CGR_SETTING_NOISE: return cgr_options_set_noise(ctx, o, choice);
    case CGR_SETTING_SOLVER: return cgr_options_set_solver(ctx, o, choice);
    case CGR_SETTING_TRANSFORM: return cgr_options_set_transform(ctx, o, choice);
    case CGR_SETTING_METHOD: return cgr_options_set_method(ctx, o, choice);
    case CGR_SETTING_HEADING: return cgr_options_set_heading(ctx, o, choice);
    case CGR_SETTING_LIMITS_ON: return cgr_options_set_limits_on(ctx, o, choice);
    case CGR_SETTING_PROFILE: /* its values may follow; see check_pairs */
        REQUIRE(ctx, cgr_profile_name(choice), "unknown profile");
        o->profile.kind = choice;
        return CGR_OK;
    default: return unsupported(ctx, a);
    }
}

/* They are checked as those of a given profile, which takes any number; see check_pairs. */
static cgr_status set_profile_values(cgr_context *ctx, cgr_options *o, const assignment *a)
{
    cgr_profile kind = o->profile.kind;
    TRY(cgr_options_set_profile(ctx, o, CGR_PROFILE_GIVEN, a->values, a->count));
    o->profile.kind = kind;
    return CGR_OK;
}

static cgr_status set_families(cgr_context *ctx, cgr_options *o, const assignment *a)
{
    cgr_part_kind kinds[SETTING_ROOM] = {0};
    for (size_t i = 0; i < a->count; i++)
        kinds[i] = (cgr_part_kind)a->values[i];
    return cgr_options_set_families(ctx, o, kinds, a->count);
}

static cgr_status set_numbers(cgr_context *ctx, cgr_options *o, const assignment *a)
{
    const double *x = a->values;
    switch (a->setting) {
    case CGR_SETTING_TIMES: return cgr_options_set_times(ctx, o, x, a->count);
    case CGR_SETTING_PROFILE_VALUES: return set_profile_values(ctx, o, a);
    case CGR_SETTING_FAMILIES: return set_families(ctx, o, a);
    case CGR_SETTING_SINCE: return cgr_options_set_since(ctx, o, x[0]);
    case CGR_SETTING_ZERO: return cgr_options_set_zero(ctx, o, x[0]);
    case CGR_SETTING_LEAST_REDUNDANCY: return cgr_options_set_least_redundancy(ctx, o, x[0]);
    case CGR_SETTING_SIMULATED_POINTS:
        return cgr_options_set_simulated_points(ctx, o, whole(x[0]), whole(x[1]));
    case CGR_SETTING_SIMULATED_LENGTHS:
        return cgr_options_set_simulated_lengths(ctx, o, x[0], x[1]);
    case CGR_SETTING_FLAW_CENTRING:
    case CGR_SETTING_FLAW_FACTOR:
    case CGR_SETTING_FLAW_SCALE:
    case CGR_SETTING_FLAW_BLUNDER:
        return cgr_options_set_flaw(ctx, o, PLACE_IN(a, flaws), x[0], x[1]);
    default: return unsupported(ctx, a);
    }
}

static cgr_status set_words(cgr_context *ctx, cgr_options *o, const assignment *a)
{
    switch (a->setting) {
    case CGR_SETTING_DATUM: return cgr_options_set_datum(ctx, o, a->words, a->count);
    case CGR_SETTING_EXCLUDED: return cgr_options_set_excluded(ctx, o, a->words, a->count);
    case CGR_SETTING_REFERENCE: return cgr_options_set_reference(ctx, o, a->words, a->count);
    case CGR_SETTING_INSTRUMENTS: return cgr_options_set_instruments(ctx, o, a->words, a->count);
    case CGR_SETTING_STATIONS: return cgr_options_set_stations(ctx, o, a->words, a->count);
    case CGR_SETTING_TITLE: return cgr_options_set_title(ctx, o, a->words[0]);
    default:
        return PLACE_IN(a, reading) < READING_COUNT
                   ? cgr_options_set_reading(ctx, o, PLACE_IN(a, reading), a->words[0])
                   : unsupported(ctx, a);
    }
}

static cgr_status assign(cgr_context *ctx, cgr_options *o, const assignment *a)
{
    if (is_default(a)) {
        cgri_reset_setting(cgri_reopen(ctx, o), o, a->setting);
        return CGR_OK;
    }
    switch (a->traits->kind) {
    case HOLDS_REAL: return set_real(ctx, o, a);
    case HOLDS_WHOLE: return set_whole(ctx, o, a);
    case HOLDS_FLAG:
    case HOLDS_CHOICE: return set_choice(ctx, o, a);
    case HOLDS_SWITCH:
        return cgr_options_set_switch(ctx, o, (cgr_switch)a->traits->place, a->values[0] > 0);
    case HOLDS_WORD:
    case HOLDS_IDS: return set_words(ctx, o, a);
    default: return set_numbers(ctx, o, a);
    }
}

/* The halves of these pairs constrain each other, and neither could come first if each had to fit
 * the other's old value. So their setters see them together only when the options are used. */
static cgr_status check_pairs(cgr_context *ctx, const cgr_options *o)
{
    OWNED cgr_options *trial = NULL;
    TRY(cgr_options_create(ctx, &trial));
    TRY(cgr_options_set_sizes(ctx, trial, o->sizes.fewest, o->sizes.most));
    return cgr_options_set_profile(ctx, trial, o->profile.kind, o->profile.values.items,
                                   o->profile.values.count);
}

static void note_change(cgr_options *o, cgr_setting setting)
{
    if (setting == CGR_SETTING_FEWEST || setting == CGR_SETTING_MOST ||
        setting == CGR_SETTING_PROFILE || setting == CGR_SETTING_PROFILE_VALUES)
        o->check_pairs = check_pairs;
}

cgr_status cgr_options_set(cgr_context *context, cgr_options *options, cgr_setting setting,
                           const double *values, const char *const *words, size_t count)
{
    ENTER(context, options);
    assignment a = {setting, cgri_setting_traits(setting), values, words, count};
    REQUIRE(context, a.traits, "unknown setting");
    TRY(check_shape(context, &a));
    TRY(assign(context, options, &a));
    note_change(options, setting);
    return CGR_OK;
}

cgr_status cgr_options_reset(cgr_context *context, cgr_options *options, cgr_setting setting)
{
    ENTER(context, options);
    REQUIRE(context, cgri_setting_traits(setting), "unknown setting");
    cgri_reset_setting(cgri_reopen(context, options), options, setting);
    note_change(options, setting);
    return CGR_OK;
}
