#include "core/settings.h"

#define AT(member) offsetof(cgr_options, member)

static const setting_traits SETTINGS[] = {
    [CGR_SETTING_ALPHA] = {"alpha", HOLDS_REAL, AT(alpha), FOR_LEVELS | ALWAYS_SHOWN},
    [CGR_SETTING_ALPHA0] = {"alpha0", HOLDS_REAL, AT(alpha0), FOR_LEVELS},
    [CGR_SETTING_ANCHOR] = {"anchor", HOLDS_FLAG, AT(anchored_at_alpha0), 0},
    [CGR_SETTING_POWER] = {"power", HOLDS_REAL, AT(power), FOR_LEVELS},
    [CGR_SETTING_VARIANCE] = {"variance", HOLDS_CHOICE, AT(variance), FOR_LEVELS},
    [CGR_SETTING_DIMENSION] = {"dimension", HOLDS_WHOLE, AT(dimension),
                               FOR_READING | FOR_CONNECTING},
    [CGR_SETTING_STRICT] = {"strict", HOLDS_SWITCH, CGR_SWITCH_STRICT, FOR_READING},
    [CGR_SETTING_SNOOP] = {"snoop", HOLDS_SWITCH, CGR_SWITCH_SNOOP, FOR_READING},
    [CGR_SETTING_FREE] = {"free", HOLDS_SWITCH, CGR_SWITCH_FREE, FOR_READING},
    [CGR_SETTING_KEEP_FIXED] = {"keep-fixed", HOLDS_SWITCH, CGR_SWITCH_KEEP_FIXED, FOR_READING},
    [CGR_SETTING_VARIANCE_COMPONENTS] = {"variance-components", HOLDS_SWITCH,
                                         CGR_SWITCH_VARIANCE_COMPONENTS, FOR_READING},
    [CGR_SETTING_DISTANCE_SCALE] = {"distance-scale", HOLDS_SWITCH, CGR_SWITCH_DISTANCE_SCALE,
                                    FOR_READING},
    [CGR_SETTING_DISTANCE_OFFSET] = {"distance-offset", HOLDS_SWITCH, CGR_SWITCH_DISTANCE_OFFSET,
                                     FOR_READING},
    [CGR_SETTING_CURVATURE] = {"curvature", HOLDS_SWITCH, CGR_SWITCH_CURVATURE, FOR_READING},
    [CGR_SETTING_PLAN] = {"plan", HOLDS_SWITCH, CGR_SWITCH_PLAN, 0},
    [CGR_SETTING_REFRACTION] = {"refraction", HOLDS_REAL, AT(refraction), FOR_READING},
    [CGR_SETTING_DATUM] = {"datum", HOLDS_IDS, AT(datum), FOR_READING},
    [CGR_SETTING_SOLVER] = {"solver", HOLDS_CHOICE, AT(solver), FOR_READING},
    [CGR_SETTING_COLUMNS] = {"columns", HOLDS_WORD, AT(reading[CGR_READING_COLUMNS]), FOR_READING},
    [CGR_SETTING_ENCODING] = {"encoding", HOLDS_WORD, AT(reading[CGR_READING_ENCODING]),
                              FOR_READING},
    [CGR_SETTING_DATE_ORDER] = {"date-order", HOLDS_WORD, AT(reading[CGR_READING_DATE_ORDER]),
                                FOR_READING},
    [CGR_SETTING_DECIMAL] = {"decimal", HOLDS_WORD, AT(reading[CGR_READING_DECIMAL]), FOR_READING},
    [CGR_SETTING_ANGLE_UNIT] = {"angle-unit", HOLDS_WORD, AT(reading[CGR_READING_ANGLE_UNIT]),
                                FOR_READING},
    [CGR_SETTING_AXES] = {"axes", HOLDS_WORD, AT(reading[CGR_READING_AXES]), FOR_READING},
    [CGR_SETTING_SIGMA] = {"sigma", HOLDS_REAL, AT(sigma), FOR_READING},
    [CGR_SETTING_STORED_VARIANCE] = {"variance-factor", HOLDS_REAL, AT(stored_factor), 0},
    [CGR_SETTING_STORED_REDUNDANCY] = {"stored-redundancy", HOLDS_WHOLE, AT(stored_redundancy), 0},
    [CGR_SETTING_TRANSFORM] = {"transform", HOLDS_CHOICE, AT(transform), FOR_CONNECTING},
    [CGR_SETTING_IDEALISATION] = {"idealisation", HOLDS_REAL, AT(idealisation), FOR_CONNECTING},
    [CGR_SETTING_EXCLUDED] = {"exclude", HOLDS_IDS, AT(excluded), FOR_CONNECTING},
    [CGR_SETTING_TIMES] = {"times", HOLDS_NUMBERS, AT(times), FOR_CONNECTING},
    [CGR_SETTING_PROFILE] = {"time", HOLDS_CHOICE, AT(profile.kind), FOR_TESTING},
    [CGR_SETTING_PROFILE_VALUES] = {"time-values", HOLDS_NUMBERS, AT(profile.values), 0},
    [CGR_SETTING_METHOD] = {"method", HOLDS_CHOICE, AT(method), FOR_SEARCHING | ALWAYS_SHOWN},
    [CGR_SETTING_FAMILIES] = {"families", HOLDS_KINDS, AT(families), FOR_SEARCHING},
    [CGR_SETTING_FEWEST] = {"min-moved", HOLDS_WHOLE, AT(sizes.fewest), FOR_SEARCHING},
    [CGR_SETTING_MOST] = {"max-moved", HOLDS_WHOLE, AT(sizes.most), FOR_SEARCHING},
    [CGR_SETTING_REFERENCE] = {"reference", HOLDS_IDS, AT(reference),
                               FOR_SEARCHING | FOR_DESIGNING},
    [CGR_SETTING_NEAREST] = {"neighbours", HOLDS_WHOLE, AT(nearest), FOR_SEARCHING},
    [CGR_SETTING_RADIUS] = {"radius", HOLDS_REAL, AT(radius), FOR_SEARCHING},
    [CGR_SETTING_GROUPS] = {"groups", HOLDS_WHOLE, AT(groups), FOR_SEARCHING},
    [CGR_SETTING_BUDGET] = {"budget", HOLDS_WHOLE, AT(budget), FOR_SEARCHING | FOR_DESIGNING},
    [CGR_SETTING_SMALLEST_DISPLACEMENT] = {"smallest-rate", HOLDS_REAL, AT(smallest_displacement),
                                           FOR_SEARCHING},
    [CGR_SETTING_DIRECTIONS] = {"directions", HOLDS_WHOLE, AT(directions), FOR_DESIGNING},
    [CGR_SETTING_TOLERANCE] = {"tolerance", HOLDS_REAL, AT(tolerance), FOR_DESIGNING},
    [CGR_SETTING_SEED] = {"seed", HOLDS_WHOLE, AT(seed), FOR_SIMULATING | FOR_DESIGNING},
    [CGR_SETTING_FIRST_RUN] = {"first-run", HOLDS_WHOLE, AT(first_run), FOR_SIMULATING},
    [CGR_SETTING_RUNS] = {"runs", HOLDS_WHOLE, AT(runs), FOR_SIMULATING},
    [CGR_SETTING_SIMULATED_POINTS] = {"moved", HOLDS_WHOLE_RANGE, AT(simulated), FOR_SIMULATING},
    [CGR_SETTING_SIMULATED_LENGTHS] = {"length", HOLDS_REAL_RANGE, AT(lengths), FOR_SIMULATING},
    [CGR_SETTING_HEADING] = {"heading", HOLDS_CHOICE, AT(heading), FOR_SIMULATING},
    [CGR_SETTING_NOISE] = {"noise", HOLDS_CHOICE, AT(noise), FOR_LEVELS},
    [CGR_SETTING_SMALLEST_MOVEMENT] = {"smallest", HOLDS_REAL, AT(smallest_movement),
                                       FOR_SEARCHING},
    [CGR_SETTING_FLAW_CENTRING] = {"centring", HOLDS_REAL_RANGE, AT(flaws[CGR_FLAW_CENTRING]),
                                   FOR_SIMULATING},
    [CGR_SETTING_FLAW_FACTOR] = {"understated", HOLDS_REAL_RANGE, AT(flaws[CGR_FLAW_FACTOR]),
                                 FOR_SIMULATING},
    [CGR_SETTING_FLAW_SCALE] = {"scale-error", HOLDS_REAL_RANGE, AT(flaws[CGR_FLAW_SCALE]),
                                FOR_SIMULATING},
    [CGR_SETTING_FLAW_BLUNDER] = {"blunder", HOLDS_REAL_RANGE, AT(flaws[CGR_FLAW_BLUNDER]),
                                  FOR_SIMULATING},
    [CGR_SETTING_SINCE] = {"since", HOLDS_NUMBERS, AT(since), FOR_SEARCHING},
    [CGR_SETTING_SHEET] = {"sheet", HOLDS_WORD, AT(reading[CGR_READING_SHEET]), FOR_READING},
    [CGR_SETTING_STATION] = {"station", HOLDS_WORD, AT(reading[CGR_READING_STATION]), FOR_READING},
    [CGR_SETTING_CYCLE] = {"cycle", HOLDS_REAL, AT(cycle), FOR_READING},
    [CGR_SETTING_INSTRUMENTS] = {"instrument", HOLDS_IDS, AT(instruments), FOR_READING},
    [CGR_SETTING_CRS] = {"crs", HOLDS_WORD, AT(reading[CGR_READING_CRS]), FOR_READING},
    [CGR_SETTING_GEOID_HEIGHT] = {"geoid", HOLDS_REAL, AT(geoid[CGR_GEOID_HEIGHT]), FOR_READING},
    [CGR_SETTING_DEFLECTION_NORTH] = {"deflection-north", HOLDS_REAL, AT(geoid[CGR_GEOID_NORTH]),
                                      FOR_READING},
    [CGR_SETTING_DEFLECTION_EAST] = {"deflection-east", HOLDS_REAL, AT(geoid[CGR_GEOID_EAST]),
                                     FOR_READING},
    [CGR_SETTING_AIR] = {"air", HOLDS_WORD, AT(reading[CGR_READING_AIR]), FOR_READING},
    [CGR_SETTING_ADD_CONSTANTS] = {"add-constants", HOLDS_SWITCH, CGR_SWITCH_ADD_CONSTANTS,
                                   FOR_READING},
    [CGR_SETTING_ZERO] = {"zero", HOLDS_NUMBERS, AT(zero), FOR_SEARCHING},
    [CGR_SETTING_LIMITS_ON] = {"limits-on", HOLDS_CHOICE, AT(limits_on), FOR_SEARCHING},
    [CGR_SETTING_TITLE] = {"title", HOLDS_WORD, AT(title), 0},
    [CGR_SETTING_CLOCK] = {"clock", HOLDS_WORD, AT(reading[CGR_READING_CLOCK]), FOR_READING},
    [CGR_SETTING_STATIONS] = {"stations", HOLDS_IDS, AT(stations), FOR_READING},
    [CGR_SETTING_RANGE] = {"range", HOLDS_REAL, AT(range), FOR_READING},
    [CGR_SETTING_LEAST_REDUNDANCY] = {"least-redundancy", HOLDS_NUMBERS, AT(least_redundancy),
                                      FOR_DESIGNING},
    [CGR_SETTING_SET_UP_COST] = {"set-up-cost", HOLDS_REAL, AT(set_up_cost), FOR_DESIGNING},
    [CGR_SETTING_OPTIMISE] = {"optimise", HOLDS_SWITCH, CGR_SWITCH_OPTIMISE, FOR_DESIGNING},
};

const setting_traits *cgri_setting_traits(cgr_setting setting)
{
    return (size_t)setting < COUNT_OF(SETTINGS) ? &SETTINGS[setting] : NULL;
}

const char *cgr_setting_name(cgr_setting setting)
{
    return cgri_setting_traits(setting) ? SETTINGS[setting].name : NULL;
}

static number_list list_kinds(unsigned bits, double *room)
{
    size_t count = 0;
    for (unsigned kind = 0; kind < SETTING_ROOM; kind++)
        if (bits >> kind & 1U)
            room[count++] = kind;
    return (number_list){room, count};
}

number_list cgri_setting_numbers(const cgr_options *options, cgr_setting setting,
                                 double room[SETTING_ROOM])
{
    const setting_traits *traits = &SETTINGS[setting];
    const void *member = (const char *)options + traits->place;
    switch (traits->kind) {
    case HOLDS_REAL: return (number_list){member, 1};
    case HOLDS_REAL_RANGE: return (number_list){member, 2};
    case HOLDS_NUMBERS: return *(const number_list *)member;
    case HOLDS_KINDS: return list_kinds(*(const unsigned *)member, room);
    case HOLDS_WHOLE: room[0] = (double)*(const size_t *)member; break;
    case HOLDS_FLAG: room[0] = *(const bool *)member; break;
    case HOLDS_CHOICE: room[0] = *(const unsigned *)member; break;
    case HOLDS_SWITCH: room[0] = switched_on(options, (cgr_switch)traits->place); break;
    case HOLDS_WHOLE_RANGE:
        room[0] = (double)((const size_range *)member)->fewest;
        room[1] = (double)((const size_range *)member)->most;
        return (number_list){room, 2};
    default: return (number_list){room, 0};
    }
    return (number_list){room, 1};
}

cgr_status cgr_options_copy(cgr_context *context, const cgr_options *options, cgr_setting setting,
                            double *values, size_t capacity, size_t *length)
{
    ENTER(context, true);
    REQUIRE(context, cgri_setting_traits(setting), "unknown setting");
    double room[SETTING_ROOM];
    number_list numbers = cgri_setting_numbers(cgri_options_or_defaults(options), setting, room);
    return cgri_copy_out(context, numbers.items, numbers.count, values, capacity, length);
}

const char *cgr_options_word(const cgr_options *options, cgr_setting setting, size_t index)
{
    const setting_traits *traits = cgri_setting_traits(setting);
    if (!options || !traits)
        return NULL;
    const void *member = (const char *)options + traits->place;
    if (traits->kind == HOLDS_IDS)
        return list_item(member, index);
    return traits->kind == HOLDS_WORD && !index ? *(const char *const *)member : NULL;
}

bool cgri_same_setting(const cgr_options *a, const cgr_options *b, cgr_setting setting)
{
    double rooms[2][SETTING_ROOM];
    number_list x = cgri_setting_numbers(a, setting, rooms[0]),
                y = cgri_setting_numbers(b, setting, rooms[1]);
    bool same = x.count == y.count;
    for (size_t i = 0; same && i < x.count; i++)
        same = x.items[i] == y.items[i];
    for (size_t i = 0; same; i++) {
        const char *first = cgr_options_word(a, setting, i),
                   *second = cgr_options_word(b, setting, i);
        if (!first || !second)
            return first == second;
        same = !strcmp(first, second);
    }
    return false;
}

void cgri_reset_setting(pool *p, cgr_options *options, cgr_setting setting)
{
    static const size_t sizes[] = {[HOLDS_REAL] = sizeof(double),
                                   [HOLDS_WHOLE] = sizeof(size_t),
                                   [HOLDS_FLAG] = sizeof(bool),
                                   [HOLDS_CHOICE] = sizeof(unsigned),
                                   [HOLDS_KINDS] = sizeof(unsigned),
                                   [HOLDS_REAL_RANGE] = sizeof(double[2]),
                                   [HOLDS_WHOLE_RANGE] = sizeof(size_range),
                                   [HOLDS_NUMBERS] = sizeof(number_list),
                                   [HOLDS_WORD] = sizeof(char *),
                                   [HOLDS_IDS] = sizeof(string_list)};
    const setting_traits *traits = &SETTINGS[setting];
    const cgr_options *usual = cgri_options_or_defaults(NULL);
    void *member = (char *)options + traits->place;
    if (traits->kind == HOLDS_SWITCH)
        options->switches ^= (options->switches ^ usual->switches) & 1U << traits->place;
    else if (traits->kind == HOLDS_NUMBERS)
        cgri_discard(p, ((number_list *)member)->items);
    else if (traits->kind == HOLDS_WORD)
        cgri_discard(p, *(const char **)member);
    else if (traits->kind == HOLDS_IDS)
        cgri_discard(p, (const void *)((string_list *)member)->items);
    copy_bytes(member, (const char *)usual + traits->place, sizes[traits->kind]);
}

/* An appended epoch lengthens the times of its connection. */
static bool times_grew(const cgr_options *options, const cgr_options *connected)
{
    cgr_options shorter = *connected;
    shorter.times.count = min_size(shorter.times.count, options->times.count);
    return cgri_same_setting(options, &shorter, CGR_SETTING_TIMES);
}

void cgri_warn_of_ignored(pool *p, cgr_notices *warnings, const cgr_options *options,
                          const cgr_options *connected)
{
    for (cgr_setting setting = 0; setting < COUNT_OF(SETTINGS); setting++)
        if (SETTINGS[setting].uses & FOR_CONNECTING &&
            !cgri_same_setting(options, cgri_options_or_defaults(NULL), setting) &&
            !cgri_same_setting(options, connected, setting) &&
            !(setting == CGR_SETTING_TIMES && times_grew(options, connected)))
            cgri_warn(p, warnings, ABOUT(SETTING_IGNORED),
                      "the setting '%s' is ignored: it must be given when the epochs are connected",
                      SETTINGS[setting].name);
}
