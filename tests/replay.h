/* Gives a service the epochs of a series one by one, and holds each of its histories against a full
 * analysis of the same epochs. For the tests and the benchmarks. */
#ifndef CGRI_TESTS_REPLAY_H
#define CGRI_TESTS_REPLAY_H

#include "synthetic.h"

/* The counts are of cycles, and add up over several replays. */
typedef struct {
    size_t cycles, advanced; /* the latter had no full analysis */
    size_t raised;           /* in which the full analysis has a level */
    size_t lower, higher;    /* in which some level is, against that of the full analysis */
    size_t unmoved, moved;   /* in which some track is, and is not in the full analysis */
    size_t fresh;            /* lasting events */
    double total, reading;   /* the largest differences, in deviations; NaN stays */
} replay_tally;

/* The service starts with the `first` epochs, and with all else that the series has. */
cgr_status replay(cgr_context *ctx, const cgr_series *all, size_t first, const cgr_options *options,
                  replay_tally *tally);

/* Whether the last update of a series did without a full analysis. */
bool was_advanced(const cgr_series *series);

#endif
