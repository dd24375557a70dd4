/* The public iterator over hypotheses. */
#ifndef CGRI_SEARCH_ENUMERATOR_H
#define CGRI_SEARCH_ENUMERATOR_H

#include "search/engine/set_walk.h"
#include "search/results/identification.h"

struct cgr_enumerator {
    object head;
    const cgr_connection *connection;
    const cgr_options *options;
    cgr_generator generator;
    void *user;

    size_t *points; /* of the connection, by point of the walk */
    size_range sizes[CGR_PART_STRAIN + 1];
    size_t kind; /* past the last family at the end */
    set_walk walk;
    size_t *labels;
    bool begun; /* it has given a hypothesis */
};

/* Appends the parts of the next hypothesis, which has none after the last. */
cgr_status cgri_next_pattern(pool *p, cgr_enumerator *e, pattern *parts);

#endif
