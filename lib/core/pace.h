/* Lets a long document be cancelled, though its writers have no status to return. Their work is
 * counted where they build strings, and a cancellation stays in their pools, as a lack of memory
 * does. */
#ifndef CGRI_CORE_PACE_H
#define CGRI_CORE_PACE_H

#include "core/pool.h"

/* The bytes between two questions, which take under a millisecond to write. */
enum {
    PACE_BYTES = 1 << 15
};

struct pace {
    pool *pools[2]; /* of the document, and of what it is made from */
    size_t unasked, questions;
};

/* Reports progress, and fails both pools if the host cancels. */
void cgri_keep_pace(struct pace *pace);

/* Counts work for a pool that has a pace, in bytes of text or the like. */
static inline void count_work(pool *p, size_t bytes)
{
    if (p->pace && (p->pace->unasked += bytes) >= PACE_BYTES)
        cgri_keep_pace(p->pace);
}

#endif
