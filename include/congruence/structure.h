/** @file
 * What engineers sign: quantities between points, movement along an axis, and blocks.
 *
 * A series is told of its structure, and its history then has these results too. The quantities
 * have a history of their own, which the getters of series.h read. doc/structures.md defines them.
 *
 *     const char *prisms[] = {"L10", "R10", "L11", "R11"};
 *     cgr_series_set_quantity(context, series, "twist", CGR_QUANTITY_KIND_TWIST, prisms, 4);
 *     cgr_series_set_limit(context, series, "twist", CGR_LIMIT_VALUE, 0.004, 0.005);
 *     cgr_series_analyse(context, series, NULL, &history);
 *     cgr_history_quantities(context, history, &quantities);
 *     double level = cgr_history_point_value(quantities, 0, CGR_TRACK_LEVEL);
 *
 * @since 1.2, like everything in this file.
 */
#ifndef CONGRUENCE_STRUCTURE_H
#define CONGRUENCE_STRUCTURE_H

#include "quality.h"
#include "series.h"

#ifdef __cplusplus
extern "C" {
#endif

/** The kinds of quantity. Each is a change since the zero epoch, in metres or as a plain ratio. */
typedef enum cgr_quantity_kind {
    CGR_QUANTITY_KIND_DIFFERENCE = 0, /**< A B: of their heights, B minus A. */
    CGR_QUANTITY_KIND_DISTANCE = 1,   /**< A B: of the distance between them. */
    CGR_QUANTITY_KIND_SLOPE = 2,      /**< A B: the difference over their distance in plan. */
    /** The steepest slope of a plane through three or more; or the lean of two, one above the
     * other. */
    CGR_QUANTITY_KIND_TILT = 3,
    /** Of a row: the largest size of a bay's slope, less the slope of the whole. */
    CGR_QUANTITY_KIND_DISTORTION = 4,
    /** Of a row: the largest vertical offset from its chord, over the length of that. */
    CGR_QUANTITY_KIND_DEFLECTION = 5,
    CGR_QUANTITY_KIND_VERSINE = 6, /**< A B C: the vertical offset of B from the chord. */
    CGR_QUANTITY_KIND_HORIZONTAL_VERSINE = 7, /**< A B C: its offset to the right of that. */
    /** A B C D: the difference C minus D, less A minus B, over the distance of the two pairs. */
    CGR_QUANTITY_KIND_TWIST = 8
} cgr_quantity_kind;

/** The words of a point or a quantity. */
typedef enum cgr_track_word {
    CGR_TRACK_WORD_GROUP = 0,    /**< Of a point: its group. */
    CGR_TRACK_WORD_REPLACES = 1, /**< Of a point: the mark whose movement it carries on. */
    CGR_TRACK_WORD_POINTS = 2    /**< Of a quantity: the ids of its points. */
} cgr_track_word;

/** The arrays of a block: moved points that form one body. */
typedef enum cgr_block_array {
    CGR_BLOCK_POINTS = 0, /**< Their numbers in the history. */
    CGR_BLOCK_KIND = 1,   /**< One ::cgr_part_kind: a shift, a rigid body or a strain. */
    /** As for a part of that kind, about the centroid. Heights alone have the shift, and if they
     * tilt, the slopes towards east and north. */
    CGR_BLOCK_ESTIMATE = 2,
    CGR_BLOCK_DEVIATIONS = 3 /**< Of the estimate. */
} cgr_block_array;

/** Sets a quantity between points, in the place of an earlier one of that name. With more points
 * than its kind takes, it stands for one at every bay; so it does with ids that have a `*` for a
 * number. The points are looked up when the series is analysed. */
CGR_API cgr_status cgr_series_set_quantity(cgr_context *context, cgr_series *series,
                                           const char *name, cgr_quantity_kind kind,
                                           const char *const *point_ids, size_t count);

/** Sets the axis: east and north of `count` vertices, of which one alone is a centre, and none no
 * axis. `chainages` may be NULL or hold NaN; they then follow from the lengths. `vertices` is
 * `count` x 2, and `chainages` has `count` values. */
CGR_API cgr_status cgr_series_set_axis(cgr_context *context, cgr_series *series,
                                       const double *vertices, const double *chainages,
                                       size_t count);

/** Gives a point its position in plan, for epochs that have none. */
CGR_API cgr_status cgr_series_set_place(cgr_context *context, cgr_series *series,
                                        const char *point_id, double east, double north);

/** Sets the group of a point, or the mark that it replaces; NULL clears it. The name of a group
 * may stand for its points in a limit. */
CGR_API cgr_status cgr_series_set_word(cgr_context *context, cgr_series *series,
                                       const char *point_id, cgr_track_word which,
                                       const char *word);

/** The quantities, as a history of one dimension that has them for its points. Its verdict and its
 * level are theirs alone, and its notices and its reports those of the whole. NULL without any. Its
 * noise and the figures of its epochs are those of the whole too. */
CGR_API cgr_status cgr_history_quantities(cgr_context *context, const cgr_history *history,
                                          cgr_history **quantities);

/** A word of a point or a quantity, or NULL after the last. */
CGR_API const char *cgr_history_point_word(const cgr_history *history, size_t point,
                                           cgr_track_word which, size_t index);

/** Copies an array of one of the ::CGR_HISTORY_BLOCKS. The largest block comes first. */
CGR_API cgr_status cgr_history_copy_block(cgr_context *context, const cgr_history *history,
                                          size_t block, cgr_block_array array, double *values,
                                          size_t capacity, size_t *length);

/** As cgr_design_create(), with the MDD of the quantities of a series, which needs no epochs and
 * may be NULL. It also reads ::CGR_SETTING_REFERENCE: the MDD of the other points is then against
 * those, while all of them may move.
 *
 * With ::CGR_SWITCH_OPTIMISE, the design is of the cheapest choice of the plan's sights that is
 * found to meet the tolerance; or else of the fullest choice, and has remedies. The epochs must be
 * as for cgr_design_network(). ::CGR_SETTING_BUDGET then sets the changes that are tried. The
 * result depends on the seed, and not on the machine. */
CGR_API cgr_status cgr_design_structure(cgr_context *context, const cgr_connection *connection,
                                        const cgr_series *series, const cgr_options *options,
                                        cgr_design **design);

/** The name of a quantity of a design, or NULL after the last. */
CGR_API const char *cgr_design_quantity_id(const cgr_design *design, size_t index);

/** The warnings of a design, and those of its epochs. */
CGR_API const cgr_notices *cgr_design_notices(const cgr_design *design);

/** "difference", "distance", ... or NULL after the last value. */
CGR_API const char *cgr_quantity_kind_name(cgr_quantity_kind kind);

#ifdef __cplusplus
}
#endif

#endif
