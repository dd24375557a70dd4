/* The getters of a history. */
#include "series/figures.h"

void cgr_history_free(cgr_history *history)
{
    cgri_release(history);
}

cgr_verdict cgr_history_verdict(const cgr_history *history)
{
    return history ? history->conclusion : CGR_VERDICT_UNTESTABLE;
}

static size_t count_limited(const cgr_history *h)
{
    size_t count = 0;
    for (size_t point = 0; h && point < h->count; point++)
        count += has_any(cgri_limits_at(h, point));
    return count;
}

double cgr_history_value(const cgr_history *history, cgr_history_figure figure)
{
    if (!history)
        return NAN;
    const cgr_identification *r = whole_of(history)->identification;
    switch (figure) {
    case CGR_HISTORY_DIMENSION: return (double)history->dim;
    case CGR_HISTORY_EPOCHS: return (double)history->epoch_count;
    case CGR_HISTORY_PROBABILITY: return history->probability;
    case CGR_HISTORY_LEVEL: return history->level;
    case CGR_HISTORY_ZERO: return (double)history->zero;
    case CGR_HISTORY_BLOCKS: return (double)history->blocks.count;
    case CGR_HISTORY_LIMITED:
        return (double)(count_limited(history) + count_limited(history->quantities));
    case CGR_HISTORY_POINTS: return (double)history->count;
    case CGR_HISTORY_STATIONS: return (double)count_stations(history);
    case CGR_HISTORY_QUANTITIES:
        return history->quantities ? (double)history->quantities->count : 0;
    case CGR_HISTORY_PROVEN: return r && r->proven;
    case CGR_HISTORY_HYPOTHESES:
        return r ? cgr_identification_value(r, CGR_IDENTIFICATION_HYPOTHESES)
                 : whole_of(history)->hypotheses;
    }
    return NAN;
}

const char *cgr_history_point_id(const cgr_history *history, size_t point)
{
    return history ? cgr_connection_point_id(history->epochs, point) : NULL;
}

/* The names of quantities are only listed, and not in a table. */
size_t cgr_history_point_index(const cgr_history *history, const char *id)
{
    if (!history || !history->whole)
        return history ? cgr_connection_point_index(history->epochs, id) : 0;
    size_t point = 0;
    while (point < history->count && (!id || strcmp(compared_id(history->epochs, point), id) != 0))
        point++;
    return point;
}

static const event *listed_event(const cgr_history *h, size_t point, size_t index)
{
    const course *c = h && point < h->count ? &h->tracks[point].course : NULL;
    for (size_t i = 0; c && i < c->events.count; i++)
        if (c->events.items[i].listed && !index--)
            return &c->events.items[i];
    return NULL;
}

double cgr_history_point_value(const cgr_history *history, size_t point, cgr_track_figure figure)
{
    if (!history || point >= history->count)
        return NAN;
    const track *t = &history->tracks[point];
    size_t events = 0;
    while (listed_event(history, point, events))
        events++;
    switch (figure) {
    case CGR_TRACK_MOVED: return t->moved;
    case CGR_TRACK_NEW: return history->options->since.count ? (double)t->is_new : NAN;
    case CGR_TRACK_PROBABILITY: return t->probability;
    case CGR_TRACK_EVENTS: return (double)events;
    case CGR_TRACK_DETECTABLE: return t->detectable;
    case CGR_TRACK_UNCONFIRMED: return t->unconfirmed;
    case CGR_TRACK_LOST: return t->lost;
    case CGR_TRACK_LEVEL: return t->level;
    case CGR_TRACK_PAST_WARNING: return t->exceeds[0];
    case CGR_TRACK_PAST_ALARM: return t->exceeds[1];
    case CGR_TRACK_NEXT_LIMIT: return isnan(t->next.time) ? NAN : (double)t->next_kind;
    case CGR_TRACK_PEAK: return t->peak;
    case CGR_TRACK_PEAK_EPOCH: return isnan(t->peak) ? NAN : (double)t->peak_epoch;
    case CGR_TRACK_RETURNED: return t->returned;
    case CGR_TRACK_KIND:
        return history->whole ? (double)quantity_at(history, point)->request->kind : NAN;
    case CGR_TRACK_DIRECTION: return history->whole ? t->direction : NAN;
    case CGR_TRACK_THRESHOLD: return t->threshold;
    case CGR_TRACK_NEXT_LEVEL: return isnan(t->next.time) ? NAN : (double)t->next_level;
    case CGR_TRACK_POINTS: return history->whole ? (double)quantity_at(history, point)->count : NAN;
    }
    return NAN;
}

cgr_status cgr_history_copy_figure(cgr_context *context, const cgr_history *history,
                                   cgr_track_figure figure, double *values, size_t capacity,
                                   size_t *length)
{
    ENTER(context, history);
    REQUIRE(context, (unsigned)figure <= CGR_TRACK_POINTS, "unknown figure of a point");
    POOL(scratch, context);
    double *all = NEW(scratch, double, history->count);
    TRY(scratch->status);
    for (size_t point = 0; point < history->count; point++)
        all[point] = cgr_history_point_value(history, point, figure);
    return cgri_copy_out(context, all, history->count, values, capacity, length);
}

size_t cgri_put_movement(const cgr_history *h, const track *t, const uncertain_vector *v,
                         double *room)
{
    size_t count = put_vector(h->dim, v, room);
    cgri_blank_estimate(h->epochs, (size_t)(t - h->tracks), h->dim, room);
    return count;
}

static size_t put_forecast(forecast f, double *room)
{
    COPY(room, ((double[]){f.time, f.earliest, f.latest}), 3);
    return 3;
}

static size_t put_axis(const cgr_history *h, const track *t, double *room)
{
    size_t point = (size_t)(t - h->tracks), count = 2 + 3 + 9;
    fill_with(count, NAN, room);
    if (h->site.on_axis) {
        uncertain_vector v = cgri_on_axis(h, point, t->total);
        room[0] = h->site.on_axis[point].chainage;
        room[1] = h->site.on_axis[point].offset;
        put_vector(3, &v, room + 2);
        cgri_blank_estimate(h->epochs, point, 3, room + 2);
    }
    return count;
}

static double reading_value(const cgr_history *h, const track *t, cgr_track_array array,
                            size_t reading, size_t axis)
{
    if (array == CGR_TRACK_MEASURED)
        return cgri_measured_at(h, t, reading, axis);
    if (array == CGR_TRACK_SINCE_PREVIOUS)
        return cgri_since_previous(h, t, reading, axis);
    return is_measured(t, reading, axis) ? t->readings[reading * h->dim + axis] : NAN;
}

size_t cgri_track_array(const cgr_history *h, const track *t, cgr_track_array array, double *room)
{
    size_t dim = h->dim, count = 0, point = (size_t)(t - h->tracks);
    ASSUME(dim >= 1);
    switch (array) {
    case CGR_TRACK_TOTAL: return cgri_put_movement(h, t, &t->total, room);
    case CGR_TRACK_VELOCITY: return cgri_put_movement(h, t, &t->velocity, room);
    case CGR_TRACK_NEXT_TIMES: return put_forecast(t->next, room);
    case CGR_TRACK_FAILURE_TIMES: return put_forecast(t->failure, room);
    case CGR_TRACK_AXIS: return put_axis(h, t, room);
    case CGR_TRACK_PASSED:
        for (const passed_limit *own = t->passed.items; own < END(t->passed); own++, count += 4)
            COPY(room + count, ((double[]){own->kind, own->level, own->at, own->value}), 4);
        return count;
    case CGR_TRACK_NOISE:
        for (; count < 2 * dim; count++)
            room[count] =
                t->testable
                    ? sqrt((count < dim ? t->white : t->correlated)[count % dim * (dim + 1)])
                    : NAN;
        cgri_blank_idle(h->epochs, point, 1, count, room);
        return count;
    case CGR_TRACK_OUTLIERS:
        for (size_t i = 0; i < t->count; i++)
            if (is_outlier(t, i))
                room[count++] = (double)t->epochs[i];
        return count;
    default:
        fill_with(h->epoch_count * dim, NAN, room);
        for (size_t i = 0; t->testable && i < t->count; i++)
            if (array == CGR_TRACK_FITTED)
                cgri_fitted(h, t, i, room + t->epochs[i] * dim);
            else
                for (size_t axis = 0; axis < dim; axis++)
                    room[t->epochs[i] * dim + axis] = reading_value(h, t, array, i, axis);
        cgri_blank_idle(h->epochs, point, 1, h->epoch_count * dim, room);
        return h->epoch_count * dim;
    }
}

cgr_status cgr_history_copy_point(cgr_context *context, const cgr_history *history, size_t point,
                                  cgr_track_array array, double *values, size_t capacity,
                                  size_t *length)
{
    ENTER(context, history);
    REQUIRE(context, point < history->count, "there is no point %zu", point);
    REQUIRE(context, (unsigned)array <= CGR_TRACK_EVENT_TESTS, "unknown array of a point");
    if (array >= CGR_TRACK_LATEST)
        return cgri_copy_track_rows(context, history, &history->tracks[point], array, values,
                                    capacity, length);
    POOL(scratch, context);
    double *room = NEW(scratch, double, track_room(history));
    TRY(scratch->status);
    return cgri_copy_out(context, room,
                         cgri_track_array(history, &history->tracks[point], array, room), values,
                         capacity, length);
}

double cgr_history_event_value(const cgr_history *history, size_t point, size_t index,
                               cgr_event_figure figure)
{
    return listed_event(history, point, index)
               ? cgri_event_value(history, &history->tracks[point],
                                  listed_event(history, point, index), figure)
               : NAN;
}

cgr_status cgr_history_copy_event(cgr_context *context, const cgr_history *history, size_t point,
                                  size_t index, double *values, size_t capacity, size_t *length)
{
    ENTER(context, history);
    REQUIRE(context, listed_event(history, point, index), "point %zu has no event %zu", point,
            index);
    double room[EVENT_ROOM];
    size_t width = cgri_event_estimate(history, &history->tracks[point],
                                       listed_event(history, point, index), room);
    cgri_blank_estimate(history->epochs, point, width, room);
    return cgri_copy_out(context, room, width * (width + 1), values, capacity, length);
}

const char *cgr_history_station_id(const cgr_history *history, size_t station)
{
    return history && station < count_stations(history)
               ? history->epochs->robots->stations.items[station].id
               : NULL;
}

static cgr_status copy_jumps(cgr_context *ctx, const station_history *own, double *values,
                             size_t capacity, size_t *length)
{
    const size_t width = 1 + DISTURBANCES;
    POOL(scratch, ctx);
    double *rows = NEW_MATRIX(scratch, own->jumps.count, width);
    TRY(scratch->status);
    for (size_t i = 0; i < own->jumps.count; i++) {
        rows[i * width] = (double)own->jumps.items[i].epoch;
        COPY(rows + i * width + 1, own->jumps.items[i].sizes, DISTURBANCES);
    }
    return cgri_copy_out(ctx, rows, own->jumps.count * width, values, capacity, length);
}

cgr_status cgr_history_copy_station(cgr_context *context, const cgr_history *history,
                                    size_t station, cgr_station_array array, double *values,
                                    size_t capacity, size_t *length)
{
    ENTER(context, history);
    REQUIRE(context, station < count_stations(history), "there is no station %zu", station);
    REQUIRE(context, (unsigned)array <= CGR_STATION_JUMPS, "unknown array of a station");
    const station_history *own = &history->stations[station];
    const number_list arrays[] = {
        [CGR_STATION_POSITION] = {history->epochs->robots->stations.items[station].position, 3},
        [CGR_STATION_DISTURBANCES] = {own->disturbances, history->epoch_count * DISTURBANCES},
        [CGR_STATION_DEVIATIONS] = {own->deviations, DISTURBANCES},
        [CGR_STATION_ASSUMED] = {own->assumed, DISTURBANCES},
        [CGR_STATION_DRIFTS] = {own->drifts, COUNT_OF(own->drifts)}};
    return array == CGR_STATION_JUMPS
               ? copy_jumps(context, own, values, capacity, length)
               : cgri_copy_out(context, arrays[array].items, arrays[array].count, values, capacity,
                               length);
}

cgr_status cgr_history_identification(cgr_context *context, const cgr_history *history,
                                      cgr_identification **identification)
{
    ENTER_MAKING(context, identification, history);
    const double most_work = 1e11; /* multiplications, which take about a minute */
    POOL(scratch, context);
    const cgr_connection *stated = NULL;
    *identification = cgri_retain(history->identification);
    if (*identification || history->whole)
        return CGR_OK;
    TRY(cgri_connect_as_stated(scratch, history, most_work, &stated));
    return cgri_view_history(context, history, stated, identification);
}

const cgr_notices *cgr_history_notices(const cgr_history *history)
{
    return history ? &whole_of(history)->warnings : NULL;
}

/* The quantities lie in the pool of the whole, so their handle is a copy that keeps that alive. */
cgr_status cgr_history_quantities(cgr_context *context, const cgr_history *history,
                                  cgr_history **quantities)
{
    ENTER_MAKING(context, quantities, history);
    POOL(memory, context);
    if (!history->quantities)
        return CGR_OK;
    cgr_history *own = NEW(memory, cgr_history, 1);
    cgri_keep(memory, history);
    TRY(memory->status);
    copy_past_head(own, history->quantities, sizeof *own);
    return HAND_OVER(memory, own, quantities);
}

const char *cgr_history_point_word(const cgr_history *history, size_t point, cgr_track_word which,
                                   size_t index)
{
    if (!history || point >= history->count)
        return NULL;
    if (history->whole) {
        const quantity *own = quantity_at(history, point);
        return which == CGR_TRACK_WORD_POINTS && index < own->count ? own->ids[index] : NULL;
    }
    const structure *told = &history->series->structure;
    const char *id = compared_id(history->epochs, point);
    if (index || (unsigned)which >= POINT_WORDS)
        return NULL;
    return which == CGR_TRACK_WORD_GROUP ? cgri_group_of(told, id)
                                         : cgri_entry_of(told, id)->words[which];
}

cgr_status cgr_history_copy_block(cgr_context *context, const cgr_history *history, size_t block,
                                  cgr_block_array array, double *values, size_t capacity,
                                  size_t *length)
{
    ENTER(context, history);
    REQUIRE(context, block < history->blocks.count, "there is no block %zu", block);
    REQUIRE(context, (unsigned)array <= CGR_BLOCK_DEVIATIONS, "unknown array of a block");
    const body *own = &history->blocks.items[block];
    POOL(scratch, context);
    double *points = NEW(scratch, double, own->count), kind = own->kind;
    TRY(scratch->status);
    for (size_t i = 0; i < own->count; i++)
        points[i] = (double)own->points[i];
    const number_list arrays[] = {[CGR_BLOCK_POINTS] = {points, own->count},
                                  [CGR_BLOCK_KIND] = {&kind, 1},
                                  [CGR_BLOCK_ESTIMATE] = {own->estimate, own->order},
                                  [CGR_BLOCK_DEVIATIONS] = {own->deviations, own->order}};
    return cgri_copy_out(context, arrays[array].items, arrays[array].count, values, capacity,
                         length);
}
