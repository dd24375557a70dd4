/* Which rows of a table hold data, and which epoch each belongs to. */
#include "formats/tables/table.h"

bool cgri_has_number(const table_row *row)
{
    for (size_t i = 1; i < row->count; i++)
        if (cgri_is_numeric(row->cells[i]))
            return true;
    return false;
}

static bool is_value(table_kind holds, column_kind kind)
{
    switch (holds) {
    case HOLDS_COORDINATES: return kind <= COLUMN_Z;
    case HOLDS_SIGHTINGS: return kind >= COLUMN_HZ && kind <= COLUMN_PLAN_DISTANCE;
    case HOLDS_LEVELLING:
        return kind == COLUMN_DZ || kind == COLUMN_BACKSIGHT || kind == COLUMN_FORESIGHT;
    default: return kind == COLUMN_VALUE;
    }
}

bool cgri_is_levelled(const layout *l, const table_row *row)
{
    return l->kind == HOLDS_SIGHTINGS && has_column(l, COLUMN_HZ) &&
           cgri_is_gap(cell_of(l, row, COLUMN_HZ)) && cgri_is_gap(cell_of(l, row, COLUMN_V)) &&
           !is_comment(row) &&
           !cgri_is_gap(cell_of(l, row, has_column(l, COLUMN_DZ) ? COLUMN_DZ : COLUMN_FORESIGHT));
}

size_t cgri_count_values(const table_row *row, const layout *l)
{
    size_t count = l->has_levelled_rows && cgri_is_levelled(l, row);
    for (column_kind kind = 0; kind < COLUMN_ID; kind++)
        if (is_value(l->kind, kind) || kind == COLUMN_SIGMA)
            count += cgri_is_numeric(cell_of(l, row, kind)) ||
                     cgri_parse_dms(cell_of(l, row, kind), &(double){0});
    return count;
}

static table_kind kind_of_row(const layout *l, const table_row *row)
{
    return l->has_levelled_rows && cgri_is_levelled(l, row) ? HOLDS_LEVELLING : l->kind;
}

static bool same_cells(const table_row *a, const table_row *b)
{
    bool same = a && a->count == b->count;
    for (size_t i = 0; same && i < b->count; i++)
        same = same_span(a->cells[i], b->cells[i]);
    return same;
}

/* As where files were joined. */
static bool repeats_header(const table *t, const layout *l, const table_row *row)
{
    for (size_t i = l->first_row; l->header && i-- > 0 && t->rows.items[i].line >= l->header->line;)
        if (same_cells(&t->rows.items[i], row))
            return true;
    return false;
}

/* Empties the gaps, and gives ids plain blanks. Our own CSV guards an id like -4 with an
 * apostrophe. */
static void tidy_cells(pool *p, const layout *l, table_row *row)
{
    for (column_kind kind = 0; kind <= COLUMN_TO; kind++) {
        span *cell = l->at[kind] < row->count ? &row->cells[l->at[kind]] : NULL;
        bool is_id = kind == COLUMN_ID || kind >= COLUMN_FROM;
        if (!cell || !is_id) {
            if (cell && kind < COLUMN_ID && cgri_is_gap(*cell))
                cell->length = 0;
            continue;
        }
        if (cell->length > 1 && cell->start[0] == '\'' && strchr("=+-@'", cell->start[1]))
            *cell = (span){cell->start + 1, cell->length - 1};
        char *plain = memchr(cell->start, 0xA0, cell->length) ? NEW(p, char, cell->length) : NULL;
        size_t length = 0;
        for (size_t i = 0; plain && i < cell->length; i++) {
            bool no_break = starts_with((span){cell->start + i, cell->length - i}, "\xC2\xA0");
            plain[length++] = (char)(no_break ? ' ' : cell->start[i]);
            i += no_break;
        }
        *cell = plain ? (span){plain, length} : *cell;
    }
}

/* A nominal coordinate is no reading without its change. */
static void empty_unread_values(pool *p, const table *t, const layout *l, table_row *row,
                                cgr_notices *warnings)
{
    table_kind holds = kind_of_row(l, row);
    for (column_kind kind = 0; kind < COLUMN_ID; kind++) {
        if (l->at[kind] >= row->count || !is_value(holds, kind))
            continue;
        bool adds = kind <= COLUMN_Z && l->adds[kind];
        span cell = cell_of(l, row, adds ? COLUMN_DX + kind : kind);
        if (cell.length && !cgri_is_no_reading(t, cell))
            continue;
        if (cell.length)
            cgri_warn(p, warnings, ABOUT(INPUT_IGNORED, .line = row->line),
                      "the value %.*s in line %zu is taken as a gap", SHOWN(cell), row->line);
        row->cells[l->at[kind]].length = 0;
    }
}

/* Some robots log a target that they did not find with zeros. */
static void empty_failed_pointing(const layout *l, table_row *row)
{
    bool failed = l->kind == HOLDS_SIGHTINGS && cell_of(l, row, COLUMN_V).length &&
                  cell_of(l, row, COLUMN_SLOPE).length;
    for (column_kind kind = COLUMN_HZ; kind <= COLUMN_PLAN_DISTANCE; kind++) {
        span cell = cell_of(l, row, kind);
        for (size_t i = 0; failed && i < cell.length; i++)
            failed = !is_digit(cell.start[i]) || cell.start[i] == '0';
        failed = failed && (!cell.length || memchr(cell.start, '0', cell.length));
    }
    for (column_kind kind = COLUMN_HZ; failed && kind <= COLUMN_PLAN_DISTANCE; kind++)
        if (l->at[kind] < row->count)
            row->cells[l->at[kind]].length = 0;
}

/* In a log, half a position is a failed reading, which must not stop the analysis of the rest. */
static void empty_half_position(pool *p, const layout *l, table_row *row, cgr_notices *warnings)
{
    bool has_x = cell_of(l, row, COLUMN_X).length, has_y = cell_of(l, row, COLUMN_Y).length;
    column_kind given = has_x ? COLUMN_X : COLUMN_Y;
    if (l->kind != HOLDS_COORDINATES || has_x == has_y ||
        !(has_times(l) || has_column(l, COLUMN_CYCLE)) || !cgri_is_numeric(cell_of(l, row, given)))
        return;
    row->cells[l->at[given]].length = 0;
    cgri_warn(p, warnings, ABOUT(INPUT_IGNORED, .line = row->line),
              "the position in line %zu is left out: it has only one coordinate", row->line);
}

static bool is_total(const table_row *row)
{
    char room[NAME_BYTES];
    span rest = row->cells[0].length > 2 && is_letter(row->cells[0].start[2])
                    ? cgri_fold_name(row->cells[0], room)
                    : span_of(""),
         word;
    return cgri_next_word(&rest, &word) && !cgri_trim(rest).length &&
           cgri_is_among(word, "total totals sum mean average avg minimum maximum min max summe "
                               "gesamt mittel mittelwert somme moyenne suma promedio totale somma "
                               "totaal gemiddelde razem srednia celkem soucet prumer");
}

static bool is_ruler(const table_row *row)
{
    for (size_t i = 0; i < row->count; i++)
        for (size_t k = 0; k < row->cells[i].length; k++)
            if (!strchr("-=_+|: ", row->cells[i].start[k]))
                return false;
    return true;
}

/* A spreadsheet that took two ditto marks for quotes has saved the rows between them as one cell.
 */
static bool holds_rows(const table_row *row)
{
    for (const span *cell = row->cells; cell < row->cells + row->count; cell++) {
        size_t numbers = 0;
        for (const char *at = cell->start; at + 1 < cell->start + cell->length; at++)
            numbers +=
                (*at == ',' || *at == ';' || *at == '\t') && (is_digit(at[1]) || at[1] == '-');
        if (numbers > 1 && !cgri_is_numeric(*cell))
            return true;
    }
    return false;
}

/* In a plan, an observation needs only its points. */
static bool is_planned(const table *t, const layout *l, const table_row *row)
{
    return switched_on(t->options, CGR_SWITCH_PLAN) &&
           (l->kind == HOLDS_LEVELLING ||
            (l->kind == HOLDS_TYPED_OBSERVATIONS && cell_of(l, row, COLUMN_TYPE).length)) &&
           cell_of(l, row, COLUMN_FROM).length && cell_of(l, row, COLUMN_TO).length;
}

static cgr_status screen_row(pool *p, const table *t, const layout *l, table_row *row,
                             cgr_notices *warnings, bool *is_data)
{
    bool empty = !is_planned(t, l, row), silent = is_ruler(row) || repeats_header(t, l, row),
         comment = is_comment(row), total = is_total(row);
    tidy_cells(p, l, row);
    empty_unread_values(p, t, l, row, warnings);
    if (has_times(l) && !switched_on(t->options, CGR_SWITCH_PLAN))
        empty_failed_pointing(l, row);
    if (!comment && !total && !switched_on(t->options, CGR_SWITCH_STRICT))
        empty_half_position(p, l, row, warnings);
    table_kind holds = kind_of_row(l, row);
    for (column_kind kind = 0; kind < COLUMN_ID; kind++)
        empty = empty && !(is_value(holds, kind) && cell_of(l, row, kind).length);
    *is_data = !empty && !silent && !comment && !total;
    if (*is_data && row->count > l->width && cgri_is_numeric(row->cells[row->count - 1]))
        return FAIL_LINE_AS(
            p->ctx, ROW_LENGTH, t->source, row->line,
            "the row has %zu cells, and the header %zu; a decimal comma or a blank in "
            "an id needs quotes or another delimiter",
            row->count, l->width);
    for (column_kind kind = COLUMN_ID; *is_data && kind <= COLUMN_TO; kind++)
        if (span_is(cell_of(l, row, kind), "\""))
            return FAIL_LINE_AS(p->ctx, DITTO, t->source, row->line,
                                "column %zu has a ditto mark; write out what it stands for",
                                l->at[kind] + 1);
    bool may_span_lines =
        t->source->sheet || row + 1 == END(t->rows) || row[1].line > row->line + 1;
    if (*is_data && may_span_lines && holds_rows(row))
        cgri_warn(p, warnings, ABOUT(DITTO, .line = row->line),
                  "a cell in line %zu holds what looks like further rows, which are not read",
                  row->line);
    if (*is_data || silent || (comment && !cgri_count_values(row, l)))
        return p->status;
    const char *why = comment ? "is a comment" : total ? "is a total" : "has no values";
    span id = has_column(l, COLUMN_ID) && !comment && !total ? cell_of(l, row, COLUMN_ID)
                                                             : cell_at(row, 0);
    if (switched_on(t->options, CGR_SWITCH_STRICT))
        return FAIL_LINE_AS(p->ctx, LINE_SKIPPED, t->source, row->line, "the row '%.*s' %s",
                            SHOWN(id), why);
    cgri_warn(p, warnings, ABOUT(LINE_SKIPPED, .line = row->line),
              "line %zu (%.*s) is left out: it %s", row->line, SHOWN(id), why);
    return p->status;
}

cgr_status cgri_key_sighting(pool *p, sight_keys *known, span station, span target, double zenith,
                             timed_row *row)
{
    TRY(cgri_pairs_add(p, &known->stations, station, '\t', span_of(""), &row->station));
    return cgri_pairs_add(p, &known->keys, target, wrapped(zenith) < 0 ? '\n' : '\t', station,
                          &row->key);
}

/* All rows of a cycle get one time: its number, or the middle of its readings. */
static cgr_status time_cycles(pool *scratch, const table *t, const layout *l, size_t count,
                              timed_row *rows)
{
    id_table labels = {0};
    double *ranges = NEW_MATRIX(scratch, count, 2);
    size_t *cycles = NEW(scratch, size_t, count);
    TRY(scratch->status);
    for (size_t i = 0; i < count; i++) {
        size_t before = labels.names.count;
        span label = cell_of(l, rows[i].row, COLUMN_CYCLE);
        if (!label.length)
            return FAIL_LINE_AS(scratch->ctx, CYCLES, t->source, rows[i].row->line,
                                "the row has no cycle");
        TRY(cgri_pairs_add(scratch, &labels, label, '\t', span_of(""), &cycles[i]));
        double *range = ranges + 2 * cycles[i],
               time = has_times(l) ? rows[i].time : cgri_parse_time(label);
        time = isnan(time) ? (double)cycles[i] : time;
        range[0] = cycles[i] < before ? fmin(range[0], time) : time;
        range[1] = cycles[i] < before ? fmax(range[1], time) : time;
    }
    for (size_t i = 0; i < count; i++)
        rows[i].time = (ranges[2 * cycles[i]] + ranges[2 * cycles[i] + 1]) / 2;
    for (size_t k = 1; has_times(l) && k < labels.names.count; k++)
        if (ranges[2 * k] < ranges[2 * k - 1] && ranges[2 * k + 1] > ranges[2 * k - 2])
            return FAIL_LINE_AS(
                scratch->ctx, CYCLES, t->source, 0,
                "the cycles %.*s and %.*s overlap in time, so their numbers recur or are no epochs",
                SHOWN(cgri_trim(span_of(labels.names.items[k - 1]))),
                SHOWN(cgri_trim(span_of(labels.names.items[k]))));
    return CGR_OK;
}

/* A field book names the station only where it changes. */
static cgr_status key_sightings(pool *scratch, const table *t, const layout *l, timed_row *rows,
                                log_census *log)
{
    sight_keys known = {0};
    span station = span_of("");
    for (timed_row *next = rows; next < rows + log->rows; next++) {
        table_row *row = &t->rows.items[next->row - t->rows.items];
        double zenith = NAN;
        if (l->at[COLUMN_FROM] < row->count && kind_of_row(l, row) == HOLDS_SIGHTINGS) {
            span *own = &row->cells[l->at[COLUMN_FROM]];
            *own = station = own->length ? *own : station;
        }
        TRY(cgri_row_zenith(scratch->ctx, t, l, row, &zenith));
        TRY(cgri_key_sighting(scratch, &known, station, cell_of(l, row, COLUMN_TO), zenith, next));
    }
    log->keys = known.keys.names.count;
    log->stations = known.stations.names.count;
    return CGR_OK;
}

static cgr_status key_rows(pool *scratch, const layout *l, timed_row *rows, log_census *log)
{
    bool observed = l->kind != HOLDS_COORDINATES;
    id_table keys = {0};
    for (timed_row *next = rows; next < rows + log->rows; next++)
        TRY(cgri_pairs_add(scratch, &keys, cell_of(l, next->row, observed ? COLUMN_TO : COLUMN_ID),
                           '\t', cell_of(l, next->row, observed ? COLUMN_FROM : COLUMN_OTHER),
                           &next->key));
    log->keys = keys.names.count;
    return CGR_OK;
}

static cgr_status group_rows(pool *p, const table *t, const layout *l, size_t count,
                             cgr_notices *warnings, epoch_rows *epochs)
{
    POOL(scratch, p->ctx);
    const table_row **plain = NEW(scratch, const table_row *, count);
    double *times = NEW(scratch, double, count), gap = t->options->cycle;
    bool numbered = has_column(l, COLUMN_CYCLE) && (gap == 0 || !has_times(l)),
         is_log = l->kind == HOLDS_SIGHTINGS && (numbered || has_times(l));
    log_census log = {count, .numbers_sets = has_column(l, COLUMN_SET),
                      .keeps_rounds = t->keeps_rounds};
    TRY(scratch->status);
    for (size_t i = 0; i < count; i++)
        plain[i] = epochs->rows[i].row;
    TRY(has_times(l) ? cgri_read_times(p, t, l, plain, count, times, warnings) : CGR_OK);
    for (size_t i = 0; i < count; i++)
        epochs->rows[i].time = times[i];
    epochs->time_kind = !has_times(l)                              ? TIME_COUNT
                        : cgri_is_bare_time(l, plain[0], times[0]) ? TIME_FILE_NUMBER
                                                                   : TIME_DATE;
    TRY(is_log ? key_sightings(scratch, t, l, epochs->rows, &log)
               : key_rows(scratch, l, epochs->rows, &log));
    if (is_log && !numbered)
        return cgri_find_log_cycles(p, &log, gap, epochs);
    TRY(numbered ? time_cycles(scratch, t, l, count, epochs->rows) : CGR_OK);
    TRY(cgri_find_cycles(p, count, log.keys,
                         l->kind != HOLDS_COORDINATES && are_years(times[0], times[0]) ? ONE_SET_UP
                                                                                       : 0,
                         numbered ? 1e-300 : gap, epochs));
    cgri_part_stations(&log, false, epochs);
    epochs->times[0] = has_times(l) || numbered ? epochs->times[0] : NAN;
    return CGR_OK;
}

cgr_status cgri_collect_rows(pool *p, table *t, const layout *l, cgr_notices *warnings,
                             epoch_rows *epochs)
{
    size_t count = 0;
    *epochs = (epoch_rows){.rows = NEW(p, timed_row, t->rows.count)};
    TRY(p->status);
    for (table_row *row = t->rows.items + l->first_row; row < END(t->rows); row++) {
        bool is_data = false;
        TRY(screen_row(p, t, l, row, warnings, &is_data));
        if (is_data && l->kind != HOLDS_COORDINATES && has_times(l) && count &&
            same_cells(epochs->rows[count - 1].row, row) &&
            memchr(cell_of(l, row, COLUMN_TIME).start, ':', cell_of(l, row, COLUMN_TIME).length))
            continue; /* no instrument measures twice in one second */
        epochs->rows[count].row = row;
        count += is_data;
    }
    if (!count)
        return FAIL_LINE_AS(p->ctx, NO_DATA, t->source, 0, "the file holds no point");
    return group_rows(p, t, l, count, warnings, epochs);
}
