/** @file
 * A series inside a service that runs for years: a cycle at a constant cost, a bounded memory, and
 * a restart. doc/service.md has the methods, and doc/examples/monitor.c a whole service.
 *
 *     cgr_series_append(context, series, field);
 *     cgr_series_update(context, series, options, &history);
 *     ... mail the events of which CGR_EVENT_FIGURE_FRESH is 1 ...
 *     cgr_series_thin(context, series, history, 5000);
 *     cgr_series_write(context, series, &text);
 *     cgr_text_save(context, text, "site.series");
 *
 * @since 1.2, like everything in this file.
 */
#ifndef CONGRUENCE_MONITOR_H
#define CONGRUENCE_MONITOR_H

#include "report.h"

#ifdef __cplusplus
extern "C" {
#endif

/** What a series holds. Each item has some words, and then some values. */
typedef enum cgr_item {
    /** In the order of the history. Its name, if it has one; and its time, or NaN. */
    CGR_ITEM_EPOCH = 0,
    /** Its name; and its n times, followed by its n values. */
    CGR_ITEM_CAUSE = 1,
    /** A known step. Its point, unless it is of all; and its time. */
    CGR_ITEM_STEP = 2,
    /** Its id, unless it is of all; and its ::cgr_limit, its sign as 1 or -1, the warning and the
     * alarm. A limit that holds in both directions is two items. */
    CGR_ITEM_LIMIT = 3,
    /** Its name and its points; and its ::cgr_quantity_kind. */
    CGR_ITEM_QUANTITY = 4,
    /** Of the register. Its id, and each ::cgr_track_word or ""; and its east and north or NaN, and
     * 1 for a reference or else 0. */
    CGR_ITEM_POINT = 5,
    /** Of the axis. No words; and its east, north and chainage. */
    CGR_ITEM_VERTEX = 6,
    /** A part of cgr_series_set_known(). Its points; and its ::cgr_part_kind, its ::cgr_profile,
     * the number m of the values of that, those m, and the values of the part. */
    CGR_ITEM_KNOWN = 7
} cgr_item;

/** As cgr_series_analyse(), with the same settings, but the series keeps the fit, and later calls
 * advance it by the epochs that were appended since. Events get their ids.
 *
 * All is fitted anew when an epoch is surprising or a point is near a limit, when the epochs have
 * grown by an eighth, and after any other change of the series, or of a setting other than `since`.
 * The series changes, so no other thread may use it meanwhile. Its histories never change. */
CGR_API cgr_status cgr_series_update(cgr_context *context, cgr_series *series,
                                     const cgr_options *options, cgr_history **history);

/** If the series has more than `most` epochs, gives up old ones until a quarter of that is free.
 * `history` must be its latest. The newer half stays whole, and so do the zero and the epochs that
 * date an event, even if that leaves more. The epochs need times. */
CGR_API cgr_status cgr_series_thin(cgr_context *context, cgr_series *series,
                                   const cgr_history *history, size_t most);

/** Makes a series with the same items and ids of events. The two share the memory of their epochs.
 */
CGR_API cgr_status cgr_series_clone(cgr_context *context, const cgr_series *series,
                                    cgr_series **clone);

/** Writes all items and the ids of the events, for cgr_text_save() or a database. Options are no
 * part of a series. */
CGR_API cgr_status cgr_series_write(cgr_context *context, const cgr_series *series,
                                    cgr_text **text);

/** Reads a series that was written. One that is cut or damaged is refused. */
CGR_API cgr_status cgr_series_load(cgr_context *context, const char *path, cgr_series **series);

/** cgr_series_load() from memory. The name is for messages. */
CGR_API cgr_status cgr_series_restore(cgr_context *context, const char *name, const void *bytes,
                                      size_t size, cgr_series **series);

/** The number of the items of one kind. */
CGR_API size_t cgr_series_count(const cgr_series *series, cgr_item item);

/** A word of an item, or NULL after the last. It is valid until the series changes. */
CGR_API const char *cgr_series_word(const cgr_series *series, cgr_item item, size_t index,
                                    size_t word);

/** Copies the values of an item. */
CGR_API cgr_status cgr_series_copy(cgr_context *context, const cgr_series *series, cgr_item item,
                                   size_t index, double *values, size_t capacity, size_t *length);

/** The field of an epoch. A robot's cycle is adjusted for it, with the settings of
 * cgr_network_field(). */
CGR_API cgr_status cgr_series_field(cgr_context *context, const cgr_series *series, size_t epoch,
                                    const cgr_options *options, cgr_field **field);

/** Removes an epoch, a cause, a step or a limit. The later items of its kind move up. */
CGR_API cgr_status cgr_series_remove(cgr_context *context, cgr_series *series, cgr_item item,
                                     size_t index);

/** "epoch", "cause", ... or NULL after the last value. */
CGR_API const char *cgr_item_name(cgr_item item);

#ifdef __cplusplus
}
#endif

#endif
