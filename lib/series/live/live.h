/* The fit that a series keeps between cycles. It is the model and the history of the last full
 * analysis, in arrays that have room for the epochs until the next one. A cycle only appends to
 * those, so the histories that were handed out share them, and never see a change. */
#ifndef CGRI_SERIES_LIVE_LIVE_H
#define CGRI_SERIES_LIVE_LIVE_H

#include "series/model/frames.h"

/* A fit is renewed once what it rests on has grown by one in so many. Its cost grows as that does,
 * so each cycle bears the same share. */
enum {
    RENEWAL = 8
};

/* What a channel needs in order to go on from its last fit. */
typedef struct {
    double coefficients[3][MAX_COLUMNS];    /* of its terms, by axis */
    double bias;                            /* of a robot: where it has lately been */
    double *residuals;                      /* by reading and axis */
    size_t fitted, due;                     /* the epochs of its last fit, and of its next */
    double lift[3];                         /* what its track has beyond its readings */
    uncertain_vector averaged[2], plain[2]; /* total and velocity then: with rivals, and without */
    cgr_level level;                        /* that was last told */
    object *store;                          /* of the arrays of its track */
} follower;

/* The points, the parts of the quantities, or the quantities. */
typedef struct {
    cgr_history history; /* before cgri_finish_history */
    cgr_connection epochs;
    series_model model;
    follower *followers; /* by channel */
} live_layer;

enum {
    OF_POINTS,
    OF_PARTS,
    OF_QUANTITIES,
    LAYERS
};

typedef struct live_fit {
    object head;    /* has the models */
    object *shared; /* has what the histories share */
    const cgr_options *given;
    size_t room; /* in epochs */
    double **causes;
    live_layer *layers[LAYERS]; /* NULL for those that are absent */
} live_fit;

/* keep.c */

/* Whether a history, whose model was kept, can be advanced at all; and its live fit, which the
 * caller frees also after a failure. */
bool cgri_can_advance(const cgr_history *h);
cgr_status cgri_start_live(cgr_context *ctx, const cgr_history *h, const cgr_options *given,
                           live_fit **live);

/* Gives the track in hand its own arrays, with room. */
cgr_status cgri_store_track(cgr_context *ctx, const live_fit *live, live_layer *layer,
                            size_t point);

/* follow.c */

/* Sets a follower out from the fit of its channel, and from its track if it is a point. */
cgr_status cgri_follow_fit(cgr_context *ctx, live_layer *layer, size_t index);

/* What the course expects of one axis of a reading. */
double cgri_expected_reading(const live_layer *layer, size_t index, size_t reading, size_t axis);

/* Takes a reading of a robot's disturbance, whose frame is known, into its bias. */
void cgri_follow_weather(live_layer *layer, size_t index, size_t reading);

/* Appends the readings of the last epoch to the track, and carries its course on to them. */
void cgri_extend_track(live_layer *layer, size_t point);

/* last_frames.c: completes the readings of the last epoch. `usual` becomes false if that epoch
 * needs more than a frame. */
cgr_status cgri_frame_last_epoch(cgr_context *ctx, live_layer *layer, bool *usual);

/* suspicion.c: whether the latest readings come near to paying for a new event, and what that would
 * add to the track. */
typedef struct {
    bool any;
    double length, speed;
} suspicion;

cgr_status cgri_suspect_event(cgr_context *ctx, const live_layer *layer, size_t index,
                              suspicion *found);

/* advance.c. `usual` becomes false where only a full analysis will do; the fit is then spoilt. */
cgr_status cgri_advance(cgr_context *ctx, cgr_series *series, const cgr_field *field, bool *usual);

/* Fits one channel anew, in the frames as they are. */
cgr_status cgri_refit_channel(cgr_context *ctx, cgr_series *series, live_layer *layer, size_t index,
                              bool *usual);

static inline size_t newest_epoch(const live_layer *layer)
{
    return layer->history.epoch_count - 1;
}

static inline bool was_just_read(const live_layer *layer, const channel *s)
{
    return s->count && s->epochs[s->count - 1] == newest_epoch(layer);
}

/* The frames and the priors of robots explain their own disturbances, and a free one has no course.
 */
static inline bool is_refitted_alone(const channel *s)
{
    return s->kind != CHANNEL_ROBOT && !s->aloof;
}

#endif
