/* The settings of all layers. Each layer has the setters of its own. */
#ifndef CGRI_CORE_OPTIONS_H
#define CGRI_CORE_OPTIONS_H

#include "core/notices.h"

#include <congruence/congruence.h>

enum {
    READING_COUNT = CGR_READING_CLOCK + 1,
    FLAW_COUNT = CGR_FLAW_BLUNDER + 1
};

typedef struct {
    const double *items;
    size_t count;
} number_list;

typedef struct {
    cgr_profile kind;
    number_list values;
} profile_choice;

typedef struct {
    size_t fewest, most;
} size_range;

struct cgr_options {
    object head;

    double alpha, alpha0, power; /* a power of 0 is the caller's default */
    bool anchored_at_alpha0;
    cgr_variance variance;
    cgr_noise noise;

    size_t dimension;
    unsigned switches;
    double refraction, geoid[3]; /* the latter by cgr_geoid */
    cgr_solver solver;
    string_list datum;

    cgr_transform transform;
    double idealisation;
    string_list excluded;
    number_list times;

    profile_choice profile;
    cgr_method method;
    unsigned families; /* a bit for each kind of part */
    size_range sizes;
    string_list reference;
    size_t nearest, groups, budget;
    double radius, smallest_displacement, smallest_movement;
    number_list since, zero; /* one time, or none */
    cgr_basis limits_on;
    const char *title;

    size_t directions, seed, first_run, runs;
    double tolerance, lengths[2], flaws[FLAW_COUNT][2];
    size_range simulated;
    cgr_heading heading;
    number_list least_redundancy; /* one, or none */
    double set_up_cost;

    const char *reading[READING_COUNT];
    string_list instruments, stations;
    double sigma, stored_factor, cycle, range;
    size_t stored_redundancy;

    /* Not NULL once half of a pair of settings was set by itself. It belongs to a later layer. */
    cgr_status (*check_pairs)(cgr_context *ctx, const cgr_options *options);
};

const cgr_options *cgri_options_or_defaults(const cgr_options *options);

number_list cgri_copy_numbers(pool *p, number_list numbers);

/* Refuses options in which the halves of a pair do not fit. A call that reads the profile or the
 * sizes needs this, unless it has copied the options. */
cgr_status cgri_check_pairs(cgr_context *ctx, const cgr_options *options);

/* A checked copy that lives in `p`; NULL gives the defaults. Failures stay in the pool. */
cgr_options *cgri_copy_options(pool *p, const cgr_options *options);

/* These replace a setting in the pool of its handle, and free what it held. */
cgr_status cgri_set_numbers(pool *p, number_list *list, number_list numbers);
cgr_status cgri_set_word(pool *p, const char **word, const char *words);
cgr_status cgri_set_id_list(cgr_context *ctx, cgr_options *options, string_list *list,
                            const char *const *ids, size_t count);

/* Refuses a length that is negative, not finite or absurdly large. */
cgr_status cgri_check_length(cgr_context *ctx, double length, const char *name);

static inline bool switched_on(const cgr_options *options, cgr_switch which)
{
    return options->switches >> which & 1U;
}

static inline bool has_smallest(const cgr_options *options)
{
    return options->smallest_movement > 0 || options->smallest_displacement > 0;
}

#endif
