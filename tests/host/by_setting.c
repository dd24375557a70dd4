/* Options that are set by their setting, as a binding sets them. */
#include "support.h"

typedef struct {
    size_t count;
    double values[3];
    const char *words[2];
} sample;

// clang-format off
#define ONE(value) {1, .values = {value}}
#define WORD(word) {1, .words = {word}}
// clang-format on

/* Each differs from its default, and from those of its kind. A new setting needs a row. */
static const sample SAMPLES[] = {
    [CGR_SETTING_ALPHA] = ONE(0.02),
    [CGR_SETTING_ALPHA0] = ONE(0.003),
    [CGR_SETTING_ANCHOR] = ONE(1),
    [CGR_SETTING_POWER] = ONE(0.7),
    [CGR_SETTING_VARIANCE] = ONE(2),
    [CGR_SETTING_DIMENSION] = ONE(2),
    [CGR_SETTING_STRICT] = ONE(1),
    [CGR_SETTING_SNOOP] = ONE(1),
    [CGR_SETTING_FREE] = ONE(1),
    [CGR_SETTING_KEEP_FIXED] = ONE(1),
    [CGR_SETTING_VARIANCE_COMPONENTS] = ONE(1),
    [CGR_SETTING_DISTANCE_SCALE] = ONE(1),
    [CGR_SETTING_DISTANCE_OFFSET] = ONE(1),
    [CGR_SETTING_CURVATURE] = ONE(1),
    [CGR_SETTING_PLAN] = ONE(1),
    [CGR_SETTING_REFRACTION] = ONE(-0.5),
    [CGR_SETTING_DATUM] = {.count = 2, .words = {"A", "B"}},
    [CGR_SETTING_SOLVER] = ONE(CGR_SOLVER_DENSE),
    [CGR_SETTING_COLUMNS] = WORD("id,y,x"),
    [CGR_SETTING_ENCODING] = WORD("utf-8"),
    [CGR_SETTING_DATE_ORDER] = WORD("mdy"),
    [CGR_SETTING_DECIMAL] = WORD("comma"),
    [CGR_SETTING_ANGLE_UNIT] = WORD("dms"),
    [CGR_SETTING_AXES] = WORD("sw"),
    [CGR_SETTING_SIGMA] = ONE(0.004),
    [CGR_SETTING_STORED_VARIANCE] = ONE(1.5),
    [CGR_SETTING_STORED_REDUNDANCY] = ONE(40),
    [CGR_SETTING_TRANSFORM] = ONE(3),
    [CGR_SETTING_IDEALISATION] = ONE(0.005),
    [CGR_SETTING_EXCLUDED] = {.count = 2, .words = {"C", "D"}},
    [CGR_SETTING_TIMES] = {.count = 3, .values = {1, 2, 4}},
    [CGR_SETTING_PROFILE] = ONE(CGR_PROFILE_STEP),
    [CGR_SETTING_PROFILE_VALUES] = ONE(1),
    [CGR_SETTING_METHOD] = ONE(2),
    [CGR_SETTING_FAMILIES] = {.count = 2, .values = {0, 2}},
    [CGR_SETTING_FEWEST] = ONE(3),
    [CGR_SETTING_MOST] = ONE(5),
    [CGR_SETTING_REFERENCE] = {.count = 2, .words = {"E", "F"}},
    [CGR_SETTING_NEAREST] = ONE(6),
    [CGR_SETTING_RADIUS] = ONE(70),
    [CGR_SETTING_GROUPS] = ONE(2),
    [CGR_SETTING_BUDGET] = ONE((double)SIZE_MAX),
    [CGR_SETTING_SMALLEST_DISPLACEMENT] = ONE(0.006),
    [CGR_SETTING_DIRECTIONS] = ONE(12),
    [CGR_SETTING_TOLERANCE] = ONE(0.007),
    [CGR_SETTING_SEED] = ONE(99),
    [CGR_SETTING_FIRST_RUN] = ONE(50),
    [CGR_SETTING_RUNS] = ONE(20),
    [CGR_SETTING_SIMULATED_POINTS] = {.count = 2, .values = {2, 4}},
    [CGR_SETTING_SIMULATED_LENGTHS] = {.count = 2, .values = {0.01, 0.02}},
    [CGR_SETTING_HEADING] = ONE(2),
    [CGR_SETTING_NOISE] = ONE(1),
    [CGR_SETTING_SMALLEST_MOVEMENT] = ONE(0.008),
    [CGR_SETTING_FLAW_CENTRING] = {.count = 2, .values = {0.001, 0.002}},
    [CGR_SETTING_FLAW_FACTOR] = {.count = 2, .values = {2, 3}},
    [CGR_SETTING_FLAW_SCALE] = {.count = 2, .values = {1e-6, 2e-6}},
    [CGR_SETTING_FLAW_BLUNDER] = {.count = 2, .values = {5, 9}},
    [CGR_SETTING_SINCE] = ONE(2020),
    [CGR_SETTING_SHEET] = WORD("2"),
    [CGR_SETTING_STATION] = WORD("S"),
    [CGR_SETTING_CYCLE] = ONE(0.25),
    [CGR_SETTING_INSTRUMENTS] = WORD("direction=1mgon"),
    [CGR_SETTING_CRS] = WORD("EPSG:25832"),
    [CGR_SETTING_GEOID_HEIGHT] = ONE(47),
    [CGR_SETTING_DEFLECTION_NORTH] = ONE(1e-5),
    [CGR_SETTING_DEFLECTION_EAST] = ONE(2e-5),
    [CGR_SETTING_AIR] = WORD("658nm,12C,1013.25hPa,60%"),
    [CGR_SETTING_ADD_CONSTANTS] = ONE(1),
    [CGR_SETTING_ZERO] = ONE(2019),
    [CGR_SETTING_LIMITS_ON] = ONE(1),
    [CGR_SETTING_TITLE] = WORD("Dam"),
    [CGR_SETTING_CLOCK] = WORD("mjd"),
    [CGR_SETTING_STATIONS] = WORD("*"),
    [CGR_SETTING_RANGE] = ONE(300),
    [CGR_SETTING_LEAST_REDUNDANCY] = ONE(0.25),
    [CGR_SETTING_SET_UP_COST] = ONE(4),
    [CGR_SETTING_OPTIMISE] = ONE(1),
};

static cgr_status set_to(cgr_context *ctx, cgr_options *options, cgr_setting setting, sample s)
{
    return cgr_options_set(ctx, options, setting, s.words[0] ? NULL : s.values,
                           s.words[0] ? s.words : NULL, s.count);
}

static sample read_back(const cgr_options *options, cgr_setting setting)
{
    sample got = {0};
    DO(cgr_options_copy, options, setting, got.values, COUNT_OF(got.values), &got.count);
    for (size_t i = 0; i < COUNT_OF(got.words); i++)
        got.count += (got.words[i] = cgr_options_word(options, setting, i)) != NULL;
    return got;
}

static void check_holds(const cgr_options *options, cgr_setting setting, sample wanted)
{
    sample got = read_back(options, setting);
    if (got.count != wanted.count)
        fail_test("'%s' has %zu values", cgr_setting_name(setting), got.count);
    ALL_NEAR(got.values, wanted.values, COUNT_OF(got.values), 0);
    for (size_t i = 0; i < COUNT_OF(got.words); i++)
        SAME(got.words[i] ? got.words[i] : "", wanted.words[i] ? wanted.words[i] : "");
}

static bool is_built_in(cgr_setting setting)
{
#ifdef CGRI_HAS_PROJ
    return cgr_setting_name(setting);
#else
    return setting != CGR_SETTING_CRS;
#endif
}

static void check_all_default_but(cgr_setting changed, sample wanted)
{
    for (cgr_setting other = 0; cgr_setting_name(other); other++)
        check_holds(test_options, other, other == changed ? wanted : read_back(NULL, other));
}

TEST(every_setting_is_set_alone_read_back_and_reset)
{
    const cgr_setting none = COUNT_OF(SAMPLES);
    CHECK(cgr_setting_name(none - 1) && !cgr_setting_name(none));
    for (cgr_setting setting = 0; setting < none; setting++)
        for (int by_value = 0; by_value < 2 && is_built_in(setting); by_value++) {
            DO(set_to, test_options, setting, SAMPLES[setting]);
            CHECK(!cgri_same_setting(test_options, cgri_options_or_defaults(NULL), setting));
            check_all_default_but(setting, SAMPLES[setting]);
            if (by_value)
                DO(set_to, test_options, setting, read_back(NULL, setting));
            else
                DO(cgr_options_reset, test_options, setting);
            check_all_default_but(none, (sample){0});
        }
}

static void check_all_samples(const cgr_options *options)
{
    for (cgr_setting setting = 0; cgr_setting_name(setting); setting++)
        if (is_built_in(setting))
            check_holds(options, setting, SAMPLES[setting]);
}

TEST(settings_come_in_either_order_and_a_refusal_changes_none)
{
    MAKE(cgr_options, copy, cgr_options_clone, NULL);
    for (cgr_setting setting = 0; cgr_setting_name(setting); setting++)
        if (is_built_in(setting))
            DO(set_to, test_options, setting, SAMPLES[setting]);
    for (cgr_setting setting = COUNT_OF(SAMPLES); setting-- > 0;)
        DO(set_to, copy, setting, read_back(test_options, setting));
    check_all_samples(test_options);
    check_all_samples(copy);
    for (cgr_setting setting = 0; cgr_setting_name(setting); setting++) {
        sample bad = SAMPLES[setting];
        bad.values[bad.count - 1] = NAN;
        bad.words[0] = bad.words[0] ? "\xFF" : NULL;
        CHECK(set_to(test_context, copy, setting, bad) != CGR_OK);
        check_all_samples(copy);
        if (is_built_in(setting)) /* from the strings that it is about to replace */
            DO(set_to, copy, setting, read_back(copy, setting));
    }
}

TEST(a_value_of_the_wrong_shape_is_refused_with_the_name_of_its_setting)
{
    static const struct {
        cgr_setting setting;
        sample given;
        const char *message;
    } cases[] = {{CGR_SETTING_ALPHA, {0}, "'alpha' takes 1 number, not 0"},
                 {CGR_SETTING_ALPHA, WORD("0.1"), "'alpha' takes numbers"},
                 {CGR_SETTING_TITLE, ONE(1), "'title' takes words"},
                 {CGR_SETTING_TITLE, {2, .words = {"A", "B"}}, "at most 1 word, not 2"},
                 {CGR_SETTING_DATUM, {2, .words = {"A"}}, "word 1 of the setting 'datum' is NULL"},
                 {CGR_SETTING_SINCE, {2, .values = {1, 2}}, "'since' takes at most 1 number"},
                 {CGR_SETTING_SIMULATED_POINTS, ONE(1), "'moved' takes 2 numbers"},
                 {CGR_SETTING_RUNS, ONE(2.5), "'runs' takes a whole number"},
                 {CGR_SETTING_SEED, ONE(-1), "'seed' takes a whole number"},
                 {CGR_SETTING_SNOOP, ONE(2), "'snoop' takes 0 or 1"},
                 {CGR_SETTING_METHOD, ONE(4294967297.0), "'method' takes a value of its enum"},
                 {CGR_SETTING_PROFILE, ONE(99), "unknown profile"},
                 {CGR_SETTING_DIMENSION, ONE(4), "must be 1, 2 or 3"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        REFUSED(CGR_ERROR_ARGUMENT, cases[i].message, set_to, test_options, cases[i].setting,
                cases[i].given);
}

TEST(a_pair_of_settings_is_judged_when_it_is_used)
{
    const cgr_connection *c = connected_files("papers/gnss", 2);
    cgr_identification *none = NULL;
    SET(sizes, 0, 1);
    DO(cgr_options_set, test_options, CGR_SETTING_FEWEST, VALUES(2), NULL, 1);
    REFUSED(CGR_ERROR_ARGUMENT, "exceed the most", cgr_identify, c, test_options, &none);
    DO(cgr_options_set, test_options, CGR_SETTING_MOST, VALUES(2), NULL, 1);
    SAME(moved_of(c, identified(c)), "6 7");

    DO(cgr_options_set, test_options, CGR_SETTING_PROFILE, VALUES(CGR_PROFILE_STEP), NULL, 1);
    MAKE(cgr_options, clone, cgr_options_clone, test_options);
    REFUSED(CGR_ERROR_ARGUMENT, "'step' cannot take 0 values", cgr_identify, c, clone, &none);
    DO(cgr_options_set, test_options, CGR_SETTING_PROFILE_VALUES, VALUES(1), NULL, 1);
    SAME(moved_of(c, identified(c)), "6 7");
    DO(cgr_options_reset, test_options, CGR_SETTING_PROFILE);
    REFUSED(CGR_ERROR_ARGUMENT, "'auto' cannot take 1 values", cgr_identify, c, test_options,
            &none);
    SET(profile, CGR_PROFILE_LINEAR, NULL, 0);
    SAME(moved_of(c, identified(c)), "6 7");
}

TEST(no_call_reads_a_profile_that_lacks_its_values)
{
    const cgr_connection *c = connected_files("papers/gnss", 2);
    const cgr_hypothesis *h = hypothesis_of(CGR_PART_SHIFT, IDS("7"));
    const char *message = "'step' cannot take 0 values";
    DO(cgr_options_set, test_options, CGR_SETTING_PROFILE, VALUES(CGR_PROFILE_STEP), NULL, 1);
    REFUSED(CGR_ERROR_ARGUMENT, message, cgr_evaluate, c, h, test_options, &(cgr_model *){NULL});
    REFUSED(CGR_ERROR_ARGUMENT, message, cgr_connection_absorb, c, h, test_options,
            &(cgr_connection *){NULL});
    REFUSED(CGR_ERROR_ARGUMENT, message, cgr_connection_snoop, c, test_options, NULL, 0, NULL);
    REFUSED(CGR_ERROR_ARGUMENT, message, cgr_enumerator_create, c, test_options,
            &(cgr_enumerator *){NULL});
    REFUSED(CGR_ERROR_ARGUMENT, message, cgr_design_create, c, test_options, &(cgr_design *){NULL});
    REFUSED(CGR_ERROR_ARGUMENT, message, cgr_simulate, c, test_options, &(cgr_simulation *){NULL});
}
