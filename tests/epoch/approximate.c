/* Points without coordinates. A, B, C and D are fixed; P is at (60, 80) and Q at (150, 90). */
#include "epoch/adjustment.h"
#include "support.h"

static const double PLACES[][2] = {{0, 0}, {200, 10}, {30, 190}, {220, 170}, {60, 80}, {150, 90}};
static const char NAMES[] = "ABCDPQ";

static const double *place_of(char name)
{
    return PLACES[strchr(NAMES, name) - NAMES];
}

static double bearing(char from, char to)
{
    return atan2(place_of(to)[1] - place_of(from)[1], place_of(to)[0] - place_of(from)[0]);
}

/* A word is a letter for the type, the station, and its targets: r directions, d distances, z
 * azimuths, v vectors, and a for one angle. */
static void observe(cgr_network *network, const char *word)
{
    const char from[] = {word[1], '\0'};
    DO(cgr_network_end_set, network);
    if (word[0] == 'a')
        DO(cgr_network_add_angle, network, from, ((char[]){word[2], '\0'}),
           ((char[]){word[3], '\0'}), bearing(word[1], word[3]) - bearing(word[1], word[2]), 1e-5);
    for (const char *at = word + 2; word[0] != 'a' && *at > ' '; at++) {
        const char to[] = {*at, '\0'};
        if (word[0] == 'd')
            DO(cgr_network_add_observation, network, CGR_OBSERVATION_DISTANCE, from, to,
               distance_between(2, place_of(*from), place_of(*to)), 1e-3);
        else if (word[0] != 'v')
            DO(cgr_network_add_observation, network,
               word[0] == 'r' ? CGR_OBSERVATION_DIRECTION : CGR_OBSERVATION_AZIMUTH, from, to,
               bearing(*from, *to) + (word[0] == 'r'), 1e-5);
        for (size_t axis = 0; word[0] == 'v' && axis < 2; axis++)
            DO(cgr_network_add_observation, network, CGR_OBSERVATION_DX + axis, from, to,
               place_of(*to)[axis] - place_of(*from)[axis], 1e-3);
    }
}

static cgr_network *sketched(const char *words)
{
    cgr_network *network = NULL;
    DO(cgr_network_create, &network);
    keep_handle(&network);
    for (size_t i = 0; i < (strchr(words, 'Q') ? 6 : 5); i++)
        DO(cgr_network_set_point, network, ((char[]){NAMES[i], '\0'}),
           i < 4 ? CGR_ROLE_FIXED : CGR_ROLE_ADJUSTED, i < 4 ? PLACES[i] : NULL, CGR_ROLE_UNUSED,
           NULL);
    for (const char *at = words; *at; at++)
        if (at == words || at[-1] == ' ')
            observe(network, at);
    return network;
}

TEST(every_classical_figure_is_solved)
{
    static const char *const figures[] = {
        "rABP dAP",                   /* polar point */
        "rPAB dPAB",                  /* free station */
        "rABP rBAP",                  /* intersection */
        "rABP rPAB",                  /* side intersection */
        "rPABC",                      /* resection */
        "aPAB aPBC",                  /* the same by angles */
        "dPABC",                      /* trilateration */
        "zPA dAP",                    /* azimuth */
        "vAP vQP",                    /* vectors */
        "aACP dAP aPAQ dPQ aQPD dQD", /* traverse */
        "dAP rPAQ dPQ rQPD dQD",      /* traverse with no orientation */
        "rPABQ rQABP",                /* Hansen's problem */
        "dAP rPAQ dPQ zPQ",           /* a local frame that an azimuth turns */
    };
    for (size_t i = 0; i < COUNT_OF(figures); i++) {
        const cgr_adjustment *a = adjusted(sketched(figures[i]));
        SAME(cgri_format(test_pool, "%s%s", figures[i], joined(&a->warnings)), figures[i]);
        ALL_NEAR(ARRAY(cgr_adjustment_copy, a, CGR_ADJUSTMENT_COORDINATES) + 12, PLACES[4], 2,
                 1e-8);
        CHECK(a->iterations <= 2);
    }
}

TEST(two_distances_leave_a_choice_and_nothing_is_guessed)
{
    CONTAINS(joined(&adjusted(sketched("dPAB dAB"))->warnings), "position of point P is left out");
}

TEST(a_blunder_in_any_observation_is_outvoted_and_then_found)
{
    SET(switch, CGR_SWITCH_SNOOP, 1);
    for (size_t i = 0; i < 13; i++) {
        cgr_network *network = sketched("rPABCD dPABC rABCP rDBCP");
        observation *o = &network->observations.items[i];
        o->value += is_angular(o->type) ? 0.1 : 10;
        const cgr_adjustment *a = adjusted(network);
        CHECK(a->rejected.count == 1 && a->rejected.items[0] == i);
        ALL_NEAR(VALUES(a->points[4].start[0] + a->origin[0], a->points[4].start[1] + a->origin[1]),
                 PLACES[4], 2, 0.05);
    }
}

TEST(a_large_network_grows_from_one_point_without_drifting)
{
    for (size_t dim = 1; dim <= 3; dim++) {
        survey_plan plan = {.dim = dim, .count = 225, .seed = 4, .noise = 2};
        MAKE(cgr_network, given, survey_network, &plan);
        plan.known_points = 1;
        MAKE(cgr_network, bare, survey_network, &plan);
        bare->points.items[0].known[POSITION] = bare->points.items[0].known[HEIGHT] = dim == 2;
        const cgr_adjustment *a = adjusted(bare);
        NEAR(a->sum_of_squares, adjusted(given)->sum_of_squares, 1e-5);
        ALL_NEAR(a->points[224].start, a->points[224].xyz, 3, 0.1);
    }
}
