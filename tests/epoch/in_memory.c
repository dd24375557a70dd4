/* Observations that a host builds in memory, against the same as text. */
#include "support.h"

enum {
    MARKS = 8,
    STATIONS = 3,
    MOST = 2 * 3 * MARKS * STATIONS
};

static const char *const NAMES[MARKS] = {"A", "B", "C", "D", "E", "F", "G", "H"};

typedef struct {
    size_t faces;
    bool has_deviations;
    double shift;   /* of F, along x */
    double blunder; /* in the distance from B to G */
    uint64_t seed;
} rounds_plan;

typedef struct {
    cgr_observation_type types[MOST];
    const char *from[MOST], *to[MOST];
    double values[MOST], deviations[MOST], heights[2 * MOST];
    size_t count;
    string text;
    random_stream random;
} rounds;

static void mark_at(const rounds_plan *plan, size_t mark, double xyz[3])
{
    double angle = 2.4 * (double)mark, radius = 60 + 9 * (double)mark;
    COPY(xyz,
         VALUES(radius * cos(angle) + (mark == 5) * plan->shift, radius * sin(angle),
                (double)(mark % 3)),
         3);
}

/* The instrument has a collimation and an index error, which only the mean of the faces cancels. */
static void sight(rounds *r, const rounds_plan *plan, size_t station, size_t target, bool second)
{
    static const cgr_observation_type types[] = {
        CGR_OBSERVATION_DIRECTION, CGR_OBSERVATION_ZENITH_ANGLE, CGR_OBSERVATION_SLOPE_DISTANCE};
    const double deviations[] = {5e-6, 5e-6, 5e-4}, error = plan->faces > 1 ? 1e-4 : 0;
    double a[3], v[3];
    mark_at(plan, station, a);
    mark_at(plan, target, v);
    add_scaled(3, -1, a, v);
    v[2] += 0.1 - 0.25;
    double zenith = atan2(hypot(v[0], v[1]), v[2]),
           values[] = {
               fmod(atan2(v[1], v[0]) + (second ? 3 * M_PI - error : 2 * M_PI + error), 2 * M_PI),
               (second ? 2 * M_PI - zenith : zenith) + error,
               length_of(3, v) + (station == 1 && target == 6) * plan->blunder};
    cgri_appendf(&r->text, "%s,%s,0.25,0.1", NAMES[station], NAMES[target]);
    for (size_t k = 0; k < 3; k++, r->count++) {
        r->types[r->count] = types[k];
        r->from[r->count] = NAMES[station];
        r->to[r->count] = NAMES[target];
        r->values[r->count] = values[k] + deviations[k] * cgri_random_normal(&r->random);
        r->deviations[r->count] = deviations[k];
        COPY(r->heights + 2 * r->count, VALUES(0.25, 0.1), 2);
        cgri_appendf(&r->text, ",%.12f", r->values[r->count]);
    }
    cgri_append(&r->text, plan->has_deviations ? ",0.000005,0.000005,0.0005\n" : "\n");
}

static cgr_network *empty_network(void)
{
    cgr_network *network = NULL;
    DO(cgr_network_create, &network);
    keep_handle(&network);
    return network;
}

static cgr_network *measure_rounds(rounds_plan plan, const char **text)
{
    rounds *r = NEW(test_pool, rounds, 1);
    r->text.memory = test_pool;
    r->random = cgri_random_stream(plan.seed, 0);
    cgri_appendf(&r->text, "station,target,hi,ht,Hz [rad],V [rad],SD%s\n",
                 plan.has_deviations ? ",sHz [rad],sV [rad],sSD" : "");
    for (size_t station = 0; station < STATIONS; station++)
        for (size_t k = 0; k < plan.faces * MARKS; k++)
            if (k % MARKS != station)
                sight(r, &plan, station, k % MARKS, k >= MARKS);
    cgr_network *network = empty_network();
    DO(cgr_network_add_observations, network, r->types, r->from, r->to, NULL, r->values,
       plan.has_deviations ? r->deviations : NULL, r->heights, NULL, r->count);
    *text = r->text.items;
    return network;
}

static void check_same_field(const cgr_field *made, const cgr_field *read)
{
    size_t n = read->count * read->dim;
    CHECK(made->count == read->count && made->dim == read->dim);
    CHECK(made->header.redundancy == read->header.redundancy);
    ALL_NEAR(made->coordinates, read->coordinates, n, 1e-8);
    ALL_NEAR(made->covariance, read->covariance, n * n, 1e-14);
    NEAR(made->header.sum_of_squares, read->header.sum_of_squares, 1e-4);
}

static void set_instrument(void)
{
    SET(instruments, IDS("direction=0.3mgon,zenith=0.3mgon,distance=0.5mm+1ppm,target=0.1mm"));
}

TEST(rounds_in_memory_give_the_field_and_the_verdict_of_their_table)
{
    set_instrument();
    for (size_t k = 0; k < 4; k++) {
        cgr_field *fields[2][2];
        for (size_t epoch = 0; epoch < 2; epoch++) {
            const char *text = NULL;
            rounds_plan plan = {.faces = 1 + k % 2,
                                .has_deviations = k / 2,
                                .shift = 0.008 * (double)epoch,
                                .blunder = 0.3 * (double)epoch,
                                .seed = 2 * k + epoch + 1};
            MAKE(cgr_field, made, cgr_network_field, measure_rounds(plan, &text), test_options);
            check_same_field(fields[0][epoch] = made, fields[1][epoch] = field_of(text));
            CHECK(NOTICED(&made->warnings, BLUNDER_REMOVED) == epoch);
        }
        for (size_t way = 0; way < 2; way++) {
            const cgr_connection *c = connected(fields[way][0], fields[way][1]);
            const cgr_identification *found = identified(c);
            CHECK(cgr_identification_verdict(found) == CGR_VERDICT_MOVED);
            SAME(moved_of(c, found), "F");
        }
    }
}

TEST(a_reduced_network_keeps_its_numbers_and_leaves_its_source_alone)
{
    const char *text = NULL;
    const size_t second_face = 3 * (size_t)(MARKS - 1);
    cgr_network *raw = measure_rounds((rounds_plan){.faces = 2, .seed = 1}, &text);
    SET(instruments, IDS("direction=0.001rad,zenith=0.002rad,distance=3mm"));
    MAKE(cgr_network, reduced, cgr_network_reduce, raw, test_options);
    const double *read = ARRAY(cgr_network_copy, raw, CGR_NETWORK_VALUES),
                 *used = ARRAY(cgr_network_copy, reduced, CGR_NETWORK_USED);
    CHECK(used[0] == 1 && used[second_face] == 0);
    NEAR(ARRAY(cgr_network_copy, reduced, CGR_NETWORK_VALUES)[1],
         (read[1] + 2 * M_PI - read[second_face + 1]) / 2, 1e-12);
    ALL_NEAR(ARRAY(cgr_network_copy, reduced, CGR_NETWORK_DEVIATIONS),
             VALUES(0.001 / M_SQRT2, 0.002 / M_SQRT2, 0.003 / M_SQRT2), 3, 1e-12);
    CHECK(isnan(ARRAY(cgr_network_copy, raw, CGR_NETWORK_DEVIATIONS)[0]));
    DO(cgr_network_add_observation, raw, CGR_OBSERVATION_DISTANCE, "A", "X", 1, 1);
    DO(cgr_network_add_observation, reduced, CGR_OBSERVATION_DISTANCE, "A", "Y", 1, 1);
    SAME(cgr_network_point_id(raw, MARKS), "X");
    SAME(cgr_network_point_id(reduced, MARKS), "Y");
}

TEST(an_observation_that_waits_for_its_deviation_is_named)
{
    const char *text = NULL;
    const cgr_network *raw = measure_rounds((rounds_plan){.faces = 1, .seed = 1}, &text);
    cgr_adjustment *adjustment = NULL;
    cgr_field *field = NULL;
    cgr_series *series = NULL;
    DO(cgr_series_create, &series);
    SET(instruments, IDS("direction=0.3mgon,zenith=0.3mgon"));
    REFUSED(CGR_ERROR_ARGUMENT, "direction from A to B", cgr_adjust, raw, test_options,
            &adjustment);
    REFUSED(CGR_ERROR_ARGUMENT, "direction from A to B", cgr_series_append_cycle, series, raw, 0);
    REFUSED(CGR_ERROR_ARGUMENT, "s-distance at A", cgr_network_field, raw, test_options, &field);
    CHECK(cgr_context_error_observation(test_context) == 3);
    SET(instruments, IDS("direction=0.3mgon,zenith=0.3mgon,distance=0mm"));
    REFUSED(CGR_ERROR_ARGUMENT, "must be positive", cgr_network_field, raw, test_options, &field);
    set_instrument();
    MAKE(cgr_network, reduced, cgr_network_reduce, raw, test_options);
    DO(cgr_series_append_cycle, series, reduced, 0);
    CHECK(cgr_series_epoch_count(series) == 1);
    cgr_series_free(series);
}

TEST(levelled_lines_get_their_deviations_from_their_lengths)
{
    const cgr_observation_type levelled[3] = {CGR_OBSERVATION_HEIGHT_DIFFERENCE};
    cgr_network *network = empty_network();
    SET(instruments, IDS("levelling=1mm"));
    DO(cgr_network_add_observations, network, levelled, NAMES, ((const char *[]){"B", "C", "A"}),
       NULL, VALUES(1, 1, -1.999), VALUES(NAN, NAN, 0.0007), NULL, VALUES(250, 4000, NAN), 3);
    MAKE(cgr_network, reduced, cgr_network_reduce, network, test_options);
    ALL_NEAR(ARRAY(cgr_network_copy, reduced, CGR_NETWORK_DEVIATIONS),
             VALUES(0.0005, 0.002, 0.0007), 3, 1e-12);
    MAKE(cgr_field, made, cgr_network_field, network, test_options);
    const char *text = "from,to,dh,length,sigma\nA,B,1,250,\nB,C,1,4000,\nC,A,-1.999,,0.0007\n";
    check_same_field(made, field_of(text));
    ALL_NEAR(ARRAY(cgr_network_copy, network_of(text), CGR_NETWORK_LENGTHS), VALUES(250, 4000), 2,
             0);
}

static const cgr_observation_type MIXED[] = {CGR_OBSERVATION_ANGLE, CGR_OBSERVATION_Z,
                                             CGR_OBSERVATION_DISTANCE};
static const char *const FROM[] = {"A", "D", "B"}, *const TO[] = {"B", NULL, "C"},
                         *const BACKSIGHTS[] = {"C", NULL, NULL};

TEST(arrays_of_observations_read_back)
{
    cgr_network *network = empty_network();
    DO(cgr_network_add_observations, network, MIXED, FROM, TO, BACKSIGHTS, VALUES(1, 2, 3),
       VALUES(4, 5, 6), NULL, NULL, 3);
    ALL_NEAR(ARRAY(cgr_network_copy, network, CGR_NETWORK_TYPES), VALUES(6, 12, 2), 3, 0);
    ALL_NEAR(ARRAY(cgr_network_copy, network, CGR_NETWORK_DEVIATIONS), VALUES(4, 5, 6), 3, 0);
    const double *ends = ARRAY(cgr_network_copy, network, CGR_NETWORK_ENDS);
    ALL_NEAR(ends, VALUES(0, 1, 2, 3), 4, 0);
    ALL_NEAR(ends + 6, VALUES(1, 2), 2, 0);
    CHECK(isnan(ends[4]) && isnan(ends[5]) && isnan(ends[8]));
    CHECK(cgr_network_point_index(network, "C") == 2 && cgr_network_point_index(network, "E") == 4);
}

TEST(arrays_with_one_fault_add_nothing)
{
    cgr_network *network = empty_network();
    const double *good = VALUES(1, 2, 3);
    REFUSED(CGR_ERROR_ARGUMENT, "observation 3 (distance at B to C): it is negative",
            cgr_network_add_observations, network, MIXED, FROM, TO, BACKSIGHTS, VALUES(1, 2, -3),
            good, NULL, NULL, 3);
    REFUSED(CGR_ERROR_ARGUMENT, "observation 1: one of its points is missing",
            cgr_network_add_observations, network, MIXED, FROM, TO, NULL, good, good, NULL, NULL,
            3);
    REFUSED(CGR_ERROR_ARGUMENT, "observation 2: it names more points", cgr_network_add_observations,
            network, MIXED, FROM, NAMES + 4, BACKSIGHTS, good, good, NULL, NULL, 3);
    REFUSED(CGR_ERROR_ARGUMENT, "observation 2: its type has no instrument",
            cgr_network_add_observations, network, MIXED, FROM, TO, BACKSIGHTS, good, good,
            VALUES(0, 0, 1, 0, 0, 0), NULL, 3);
    REFUSED(CGR_ERROR_ARGUMENT, "observation 3: only a levelled line", cgr_network_add_observations,
            network, MIXED, FROM, TO, BACKSIGHTS, good, good, NULL, VALUES(0, NAN, 1), 3);
    CHECK(!cgr_network_point_count(network) && !cgr_network_observation_count(network));
}

TEST(arrays_that_exceed_the_memory_add_nothing)
{
    cgr_status status = CGR_ERROR_MEMORY;
    size_t failures = 0;
    for (size_t room = 0; status == CGR_ERROR_MEMORY; room += 8) {
        DO(cgr_context_set_memory_limit, SIZE_MAX);
        cgr_network *network = empty_network();
        DO(cgr_context_set_memory_limit, cgri_bytes_in_use(test_context) + room);
        status = cgr_network_add_observations(test_context, network, MIXED, FROM, TO, BACKSIGHTS,
                                              VALUES(1, 2, 3), NULL, NULL, NULL, 3);
        CHECK(cgr_network_point_count(network) == (status == CGR_OK ? 4 : 0));
        CHECK(cgr_network_observation_count(network) == (status == CGR_OK ? 3 : 0));
        failures += status != CGR_OK;
    }
    CHECK(status == CGR_OK && failures > 0);
}
