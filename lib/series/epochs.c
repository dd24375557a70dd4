/* The epochs of a series. They stay in the order in which they were given, to which a pair and
 * given times refer; an index has them by time, as the history does. */
#include "epoch/cycle.h"
#include "series/series.h"

static double time_of(const cgr_series *series, size_t rank)
{
    return series->fields.items[series->by_time.items[rank]]->header.time;
}

/* The number of indexed epochs up to a time. */
static size_t count_until(const cgr_series *series, double time)
{
    size_t low = 0, high = series->by_time.count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (time_of(series, middle) > time)
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

/* The index must have room. */
static void index_epoch(cgr_series *series, size_t place)
{
    double time = series->fields.items[place]->header.time;
    size_t rank = count_until(series, time), *places = series->by_time.items;
    series->untimed += isnan(time) != 0;
    series->repeated += rank && time_of(series, rank - 1) == time;
    for (size_t i = series->by_time.count++; i > rank; i--)
        places[i] = places[i - 1];
    places[rank] = place;
}

cgr_status cgri_insert_epoch(cgr_context *ctx, cgr_series *series, size_t place,
                             const cgr_field *field)
{
    pool *memory = cgri_reopen(ctx, series);
    size_t count = series->fields.count;
    bool timed = !series->untimed && !series->repeated && count > 1;
    size_t epoch = timed ? count_until(series, field->header.time) : place;
    OWNED cgr_field *shared = NULL;
    TRY(RESERVE(memory, series->fields, 1));
    TRY(RESERVE(memory, series->by_time, 1));
    TRY(cgri_share_field(ctx, field, &shared));
    TRY(cgri_known_before_insert(ctx, series, epoch));
    if (min_size(epoch, place) < count)
        cgri_revise(ctx, series);
    for (size_t i = series->fields.count++; i > place; i--)
        series->fields.items[i] = series->fields.items[i - 1];
    series->fields.items[place] = cgri_retain(shared);
    for (size_t rank = 0; place < count && rank < count; rank++)
        series->by_time.items[rank] += series->by_time.items[rank] >= place;
    index_epoch(series, place);
    return CGR_OK;
}

cgr_field *cgri_epoch_at(const cgr_series *series, size_t epoch)
{
    return series->fields.items[goes_by_time(series) ? series->by_time.items[epoch] : epoch];
}

static bool same_ids(const id_table *a, const id_table *b)
{
    bool same = a->names.count == b->names.count;
    for (size_t i = 0; same && i < a->names.count; i++)
        same = !strcmp(a->names.items[i], b->names.items[i]);
    return same;
}

static bool same_values(size_t count, const double *a, const double *b)
{
    for (size_t i = 0; i < count; i++)
        if (a[i] != b[i] && !(isnan(a[i]) && isnan(b[i])))
            return false;
    return true;
}

static bool same_sightings(const robot_cycle *a, const robot_cycle *b)
{
    bool same = a->sightings.count == b->sightings.count && same_ids(&a->stations, &b->stations);
    for (size_t i = 0; same && i < a->sightings.count; i++)
        same = same_values(SIGHT_AXES, a->sightings.items[i].values, b->sightings.items[i].values);
    return same;
}

static bool same_readings(const cgr_field *a, const cgr_field *b)
{
    if (a->dim != b->dim || is_bare(a) != is_bare(b) || !same_ids(&a->ids, &b->ids))
        return false;
    return is_bare(a) ? same_sightings(a->cycle, b->cycle)
                      : same_values(a->count * a->dim, a->coordinates, b->coordinates);
}

/* While all epochs have one time, that may be a mere label, as of two surveys of one day. */
static bool has_several_times(const cgr_series *series)
{
    return !series->untimed && series->repeated + 1 < series->fields.count;
}

/* The first other time shows that the first cycle was only sent again. */
static cgr_status forget_echoes(cgr_context *ctx, cgr_series *series)
{
    POOL(scratch, ctx);
    size_t count = series->fields.count;
    bool *echoes = NEW(scratch, bool, count);
    TRY(scratch->status);
    for (size_t i = 1; i < count; i++)
        echoes[i] = same_readings(series->fields.items[0], series->fields.items[i]);
    TRY(cgri_drop_epochs(ctx, series, echoes));
    series->echoes += count - series->fields.count;
    return CGR_OK;
}

static cgr_status refuse_repeated(cgr_context *ctx, const cgr_field *field, size_t epoch)
{
    POOL(scratch, ctx);
    const field_header *own = &field->header;
    const char *when = own->time_kind == TIME_DATE ? cgri_iso_date(scratch, own->time)
                                                   : cgri_format(scratch, "%.15g", own->time);
    TRY(scratch->status);
    return FAIL_AT(ctx, CGR_ERROR_ARGUMENT,
                   ABOUT(REPEATED_TIME, .file = own->file, .epoch = epoch + 1),
                   "epoch %zu has the time %s already, with other readings; drop that epoch, or "
                   "give this one another time",
                   epoch, when);
}

cgr_status cgri_append_epoch(cgr_context *ctx, cgr_series *series, const cgr_field *field,
                             bool may_repeat)
{
    if (field->header.of_station && field->blocks && field->count == 1 && field->dim == 3)
        return cgri_add_station(ctx, series, field);
    double time = field->header.time;
    bool must_differ = !may_repeat && !series->untimed && !isnan(time);
    size_t until = must_differ ? count_until(series, time) : 0;
    bool several = has_several_times(series), again = until && time_of(series, until - 1) == time;
    if (again && several) {
        if (!same_readings(series->fields.items[series->by_time.items[until - 1]], field))
            return refuse_repeated(ctx, field, until - 1);
        series->echoes++;
        return CGR_OK;
    }
    if (must_differ && !again && !several && series->repeated)
        TRY(forget_echoes(ctx, series));
    return cgri_insert_epoch(ctx, series, series->fields.count, field);
}

cgr_status cgr_series_append(cgr_context *context, cgr_series *series, const cgr_field *field)
{
    ENTER(context, series && field);
    return cgri_append_epoch(context, series, field, false);
}

cgr_status cgr_series_append_cycle(cgr_context *context, cgr_series *series,
                                   const cgr_network *network, double time)
{
    ENTER(context, series && network);
    OWNED cgr_field *bare = NULL;
    if (!cgr_network_observation_count(network))
        return CGR_OK;
    TRY(cgri_bare_field(context, network, &bare));
    REQUIRE(context, bare,
            "a cycle consists of directions, zenith angles and slope distances; it has no "
            "coordinates, and the sets of a station share a target");
    TRY(are_years(time, time) ? cgr_field_set_date(context, bare, CGR_CLOCK_YEARS, time)
                              : cgr_field_set_time(context, bare, time));
    return cgr_series_append(context, series, bare);
}

/* What is left keeps the order of the history, also if that is only a pair. */
cgr_status cgri_drop_epochs(cgr_context *ctx, cgr_series *series, const bool *dropped)
{
    POOL(scratch, ctx);
    size_t count = series->fields.count;
    cgr_field **ordered = NEW(scratch, cgr_field *, count);
    TRY(scratch->status);
    TRY(cgri_known_before_drop(ctx, series, dropped));
    cgri_revise(ctx, series);
    for (size_t epoch = 0; epoch < count; epoch++)
        ordered[epoch] = cgri_epoch_at(series, epoch);
    series->fields.count = series->by_time.count = series->untimed = series->repeated = 0;
    for (size_t epoch = 0; epoch < count; epoch++)
        if (dropped[epoch]) {
            cgri_release(ordered[epoch]);
        } else {
            series->fields.items[series->fields.count] = ordered[epoch];
            index_epoch(series, series->fields.count++);
        }
    return CGR_OK;
}

cgr_status cgr_series_drop(cgr_context *context, cgr_series *series, size_t first, size_t count)
{
    ENTER(context, series);
    size_t all = series->fields.count;
    REQUIRE(context, first <= all && count <= all - first, "the series has only %zu epochs", all);
    POOL(scratch, context);
    bool *dropped = NEW(scratch, bool, all);
    TRY(scratch->status);
    for (size_t epoch = first; epoch < first + count; epoch++)
        dropped[epoch] = true;
    return count ? cgri_drop_epochs(context, series, dropped) : CGR_OK;
}

size_t cgr_series_epoch_count(const cgr_series *series)
{
    return series ? series->fields.count : 0;
}

cgr_status cgr_series_field(cgr_context *context, const cgr_series *series, size_t epoch,
                            const cgr_options *options, cgr_field **field)
{
    ENTER_MAKING(context, field, series);
    REQUIRE(context, epoch < series->fields.count, "the series has only %zu epochs",
            series->fields.count);
    return cgri_adjusted_field(context, cgri_epoch_at(series, epoch),
                               cgri_options_or_defaults(options), field);
}
