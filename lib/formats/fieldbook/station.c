#include "formats/fieldbook/station.h"

/* Stored coordinates are rounded, and may be reduced for curvature and to a grid. */
static const double STORED_METRES = 0.005, STORED_SHARE = 1e-4;

/* In metres: a resection may move a station by this much, and it is still the same. */
static const double SAME_STATION = 0.1;

static void note_place(instrument_file *r, const char *name, const double place[2])
{
    if (name && cgri_all_finite(place, 2))
        (void)PUSH(r->book.memory, r->places, ((stored_place){name, {place[0], place[1]}}));
}

void cgri_set_up(instrument_file *r, const char *station, const double place[3])
{
    r->station = station;
    COPY(r->place, place, 3);
    note_place(r, station, place);
    cgri_new_set_up(&r->book);
}

static const char *name_new_station(instrument_file *r, const double place[2])
{
    const char *name = NULL;
    for (const stored_place *known = END(r->places); !name && known > r->places.items; known--)
        name = distance_between(2, known[-1].place, place) <= SAME_STATION ? known[-1].name : NULL;
    name = name ? name : cgri_format(r->book.memory, "station@%zu", r->lines.line);
    WARN_IN(&r->book, ABOUT(NO_STATION, .line = r->lines.line, .point = name),
            "line %zu has the coordinates of a new station and not its name, so it is taken as %s",
            r->lines.line, name);
    return name;
}

cgr_status cgri_restate_station(instrument_file *r, const char *station, const double place[3])
{
    bool changed = station && !(r->station && !strcmp(station, r->station));
    for (size_t k = 0; k < 3; k++)
        changed |= !isnan(place[k]) && place[k] != r->place[k];
    if (!changed)
        return CGR_OK;
    if (!station && distance_between(2, place, r->place) > SAME_STATION)
        station = name_new_station(r, place);
    cgri_set_up(r, station ? station : r->station, place);
    return r->book.memory->status;
}

cgr_status cgri_sight(instrument_file *r, const char *target, const double values[5])
{
    REQUIRE_AS(r->ctx, NO_STATION, r->station,
               "the file names no station before its first sighting");
    REQUIRE(r->ctx, target && target[0], "the sighting has no target");
    if (!strcmp(target, r->station)) {
        cgri_skip_line(r, "its target has the name of its station");
        r->last = cgri_blank_pointing();
        return CGR_OK;
    }
    if (fabs(values[4]) > 0 && !(values[2] > 0) && !(values[3] > 0))
        WARN_IN(&r->book, ABOUT(INPUT_IGNORED, .line = r->lines.line),
                "the height difference in line %zu is left out: it has no distance", r->lines.line);
    for (size_t k = 0; !r->book.has_pointings && k < 3; k++)
        r->book.origin[k] = isnan(r->place[k]) ? 0 : r->place[k];
    r->last = cgri_blank_pointing();
    r->last.station = r->station;
    r->last.target = target;
    r->last.instrument_height = r->instrument_height;
    r->last.target_height = r->target_height;
    r->last.line = r->lines.line;
    COPY(r->last.values, values, 4);
    r->last.rise = values[4];
    r->last.time = r->times[1] = r->time;
    r->times[0] = r->book.has_pointings ? r->times[0] : r->time;
    r->book.has_pointings = true;
    return r->collects ? PUSH(r->book.memory, r->log, r->last)
                       : cgri_enter_pointing(&r->book, &r->last);
}

void cgri_check_sighting(instrument_file *r, const double stored[3])
{
    const double *v = r->last.values, across = v[2] * sin(v[1]);
    const double computed[] = {across * cos(v[0]), across * sin(v[0]),
                               v[2] * cos(v[1]) + r->last.instrument_height -
                                   r->last.target_height};
    double worst = 0;
    note_place(r, r->last.target, stored);
    for (size_t k = 0; k < 3; k++)
        worst = fmax(worst, fabs(r->place[k] + computed[k] - stored[k]));
    if (v[2] > 0 && worst > STORED_METRES + STORED_SHARE * v[2])
        WARN_IN(&r->book, ABOUT(STORED_VALUES, .line = r->lines.line),
                "the coordinates stored for %s in line %zu are %.0f mm from what the readings "
                "give, and the readings are used",
                r->last.target, r->lines.line, 1000 * worst);
}

void cgri_skip_line(instrument_file *r, const char *why)
{
    WARN_IN(&r->book, ABOUT(LINE_SKIPPED, .line = r->lines.line), "line %zu is left out: %s",
            r->lines.line, why);
}

static cgr_status read_lines(instrument_file *r, const input_file *file, line_function *read_line,
                             void *state)
{
    r->lines.source = &file->source;
    r->station = file->options->reading[CGR_READING_STATION];
    r->levels = cgri_open_levelling(&r->book);
    r->time = NAN;
    fill_with(3, NAN, r->place);
    for (span line; cgri_next_line(&r->lines, &line);) {
        TRY(cgri_blame(r->ctx, cgri_trim(line).length ? read_line(r, line, state) : CGR_OK,
                       &file->source, r->lines.line));
        TRY(r->book.memory->status);
    }
    if (r->in_feet)
        WARN_IN(&r->book, ABOUT(UNIT_ASSUMED),
                "the file does not say which foot it means; 0.3048 m is taken, and the US survey "
                "foot is 2 ppm longer%s",
                r->has_bare_heights ? "; but the heights in its codes are taken as metric" : "");
    return cgri_close_levelling(&r->levels);
}

static cgr_status enter_cycle(const input_file *file, fieldbook *book)
{
    const size_t *starts = file->epochs.starts.items + file->epoch;
    book->network->time = file->epochs.times[file->epoch];
    COPY(book->origin, file->origin, 3);
    for (size_t i = starts[0]; i < starts[1]; i++)
        TRY(cgri_enter_pointing(
            book, &file->pointings[file->epochs.rows[i].row - file->table.rows.items]));
    return CGR_OK;
}

cgr_status cgri_read_instrument_file(cgr_context *ctx, const input_file *file, cgr_network *network,
                                     line_function *read_line, void *state)
{
    POOL(scratch, ctx);
    instrument_file r = {
        ctx, .book = cgri_open_fieldbook(scratch, &file->source, file->options, network)};
    TRY(file->pointings ? enter_cycle(file, &r.book) : read_lines(&r, file, read_line, state));
    if (r.has_year && r.book.has_pointings)
        network->time = (r.times[0] + r.times[1]) / 2;
    return cgri_close_fieldbook(&r.book, CGR_ROLE_DATUM);
}

/* `cycles` stays without epochs if a pointing has no time. */
static cgr_status group_pointings(pool *p, const instrument_file *r, input_file *file,
                                  epoch_rows *cycles, size_t *keys)
{
    POOL(scratch, p->ctx);
    sight_keys known = {0};
    cycles->rows = NEW(p, timed_row, r->log.count);
    TRY(RESERVE(p, file->table.rows, r->log.count));
    for (size_t i = 0; i < r->log.count; i++) {
        const pointing *next = &r->log.items[i];
        if (isnan(next->time))
            return CGR_OK;
        file->table.rows.items[i].line = next->line;
        cycles->rows[i] = (timed_row){&file->table.rows.items[i], .time = next->time};
        TRY(cgri_key_sighting(scratch, &known, span_of(next->station), span_of(next->target),
                              next->values[1], &cycles->rows[i]));
    }
    log_census log = {r->log.count, *keys = known.keys.names.count,
                      .stations = known.stations.names.count};
    return cgri_find_log_cycles(p, &log, file->options->cycle, cycles);
}

/* A survey by hand has times too. A log reads most of its targets in most of its cycles. */
cgr_status cgri_find_instrument_cycles(pool *p, input_file *file, line_function *read_line,
                                       void *state)
{
    OWNED cgr_network *network = NULL;
    epoch_rows cycles = {0};
    size_t keys = 0;
    TRY(cgr_network_create(p->ctx, &network));
    instrument_file r = {p->ctx, cgri_open_fieldbook(p, &file->source, file->options, network),
                         .collects = true};
    TRY(cgri_explain(p->ctx, read_lines(&r, file, read_line, state), &network->warnings));
    TRY(r.log.count && !r.book.entries.count ? group_pointings(p, &r, file, &cycles, &keys)
                                             : CGR_OK);
    if (cycles.starts.count < 3 || 2 * r.log.count < 3 * keys)
        return CGR_OK;
    file->epochs = cycles;
    file->pointings = r.log.items;
    COPY(file->origin, r.book.origin, 3);
    copy_notices(p, &file->warnings, &network->warnings);
    if (!r.has_year)
        cgri_warn(p, &file->warnings, ABOUT(NO_YEAR), "its times have no year, and are put in %ld",
                  cgri_civil_time(cycles.times[0]).year);
    return p->status;
}
