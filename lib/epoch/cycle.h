/* Between a network and the cycle of a robot. */
#ifndef CGRI_EPOCH_CYCLE_H
#define CGRI_EPOCH_CYCLE_H

#include "field/field.h"

/* The cycle of a network, in `p`. It is NULL unless the network consists of directions, zenith
 * angles and slope distances in the frame of their circle. */
cgr_status cgri_cycle_of(pool *p, const cgr_network *network, const robot_cycle **cycle);

/* A bare field: it has the cycle of a network, and no coordinates. NULL if there is no cycle. */
cgr_status cgri_bare_field(cgr_context *ctx, const cgr_network *network, cgr_field **field);

/* A handle of its own on a field that has coordinates; a bare one is adjusted for that. */
cgr_status cgri_adjusted_field(cgr_context *ctx, const cgr_field *field, const cgr_options *options,
                               cgr_field **adjusted);

/* Whether the options leave the readings of robots to the model of a series. */
bool cgri_models_robots(const cgr_options *options, size_t epochs);

#endif
