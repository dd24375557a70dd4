/* Files of single stations become one series: each of their epochs joins the one of its time. */
#include "core/calendar.h"
#include "series/series.h"

/* A tenth of a second. */
static const double SAME_TIME = DAY / 864000;

static cgr_status join_fields(cgr_context *ctx, const cgr_field *first, const cgr_field *station,
                              cgr_field **joined)
{
    POOL(memory, ctx);
    size_t count = first->count + 1;
    const char **ids = NEW(memory, const char *, count), *id = station->ids.names.items[0];
    cgr_field *made = NULL;
    TRY(memory->status);
    if (cgri_ids_find(&first->ids, id) != NONE)
        return FAIL_AT(ctx, CGR_ERROR_ARGUMENT,
                       ABOUT(DUPLICATE_POINT, .file = station->header.file, .point = id),
                       "station %s is given twice for %s", id,
                       cgri_iso_date(memory, first->header.time));
    COPY(ids, first->ids.names.items, first->count);
    ids[first->count] = id;
    TRY(cgri_new_field(memory, 3, ids, count, &made));
    for (size_t k = 0; k < 2; k++) {
        const cgr_field *one = k ? station : first;
        COPY(made->coordinates + k * 3 * first->count, one->coordinates, 3 * one->count);
        COPY(made->blocks + k * 9 * first->count, one->blocks, 9 * one->count);
        copy_notices(memory, &made->warnings, &one->warnings);
    }
    made->header = first->header;
    made->header.name = cgri_iso_date(memory, first->header.time);
    made->header.file = made->header.own_settings = NULL;
    return HAND_OVER(memory, made, joined);
}

cgr_status cgri_add_station(cgr_context *ctx, cgr_series *series, const cgr_field *station)
{
    cgr_field **all = series->fields.items, *made = NULL;
    size_t place = 0, end = series->fields.count;
    if (end && all[0]->header.axes != station->header.axes)
        return FAIL_AT(ctx, CGR_ERROR_GEOMETRY, ABOUT(AXES_DIFFER, .file = station->header.file),
                       "one station has a place on the Earth, and another only east, north and up");
    while (place < end) {
        size_t middle = (place + end) / 2;
        if (all[middle]->header.time < station->header.time - SAME_TIME)
            place = middle + 1;
        else
            end = middle;
    }
    if (place == series->fields.count || !all[place]->header.of_station ||
        all[place]->header.time >= station->header.time + SAME_TIME)
        return cgri_insert_epoch(ctx, series, place, station);
    TRY(join_fields(ctx, all[place], station, &made));
    if (all[place]->header.time <= series->followed_until)
        cgri_revise(ctx, series);
    cgri_release(all[place]);
    all[place] = made;
    return CGR_OK;
}
