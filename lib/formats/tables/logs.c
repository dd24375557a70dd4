/* Groups the sightings of a log into cycles. Each station has its own rhythm, so its rows are
 * grouped by themselves; the cycles of several robots then join in an epoch until one recurs.
 *
 * Rounds that follow one another within minutes are the sets of one set-up, unless they go on and
 * on. Then each is a cycle, which ends before a target recurs. */
#include "formats/tables/table.h"

#include <stdlib.h>

/* Nobody measures more sets by hand, nor a few for longer. */
static const double LONGEST_SET_UP = DAY / 12;
enum {
    MOST_SETS = 8,
    FEW_SETS = 3
};

/* A round begins with the target whose pause is always so many times the usual one. */
static const double LEADING = 2;

/* A robot that rests for so many usual pauses has not just missed some targets. */
static const double STOPPED = 20;

/* The cycles of an epoch lie within this share of the interval of the quickest robot. */
static const double SAME_EPOCH = 0.75;

/* One cycle of one station. */
typedef struct {
    const timed_row *rows;
    size_t count;
    double time;
} round_of_rows;

typedef struct {
    pool *memory;
    size_t keys;
    double gap, set_up; /* the latter is ONE_SET_UP, or 0 if the times have no known unit */
    LIST(round_of_rows) rounds;
    double shortest, longest; /* of the stations' usual intervals */
    size_t most;              /* rounds of one station */
} log_grouping;

static double span_of_rows(const timed_row *rows, size_t count)
{
    double low = INFINITY, high = -INFINITY;
    for (size_t i = 0; i < count; i++) {
        low = fmin(low, rows[i].time);
        high = fmax(high, rows[i].time);
    }
    return high - low;
}

/* `counts` is by key, and all zeros. */
static bool goes_on(const log_grouping *g, const epoch_rows *groups, size_t *counts)
{
    size_t all = END(groups->starts)[-1];
    bool found = false;
    for (size_t i = 0; g->gap == 0 && i < all; i++) /* each pause has cut it, so none stands out */
        found |= groups->rows[i].key != groups->rows->key && groups->starts.count > all;
    for (const size_t *start = groups->starts.items; start + 1 < END(groups->starts); start++) {
        const timed_row *rows = groups->rows + start[0];
        size_t count = start[1] - start[0], sets = 0;
        double length = span_of_rows(rows, count);
        for (size_t i = 0; i < count; i++)
            sets = max_size(sets, ++counts[rows[i].key]);
        for (size_t i = 0; i < count; i++)
            counts[rows[i].key] = 0;
        found |= g->gap > 0 ? groups->starts.count == 2 && sets > 1 && length > g->gap
                            : sets > (length > LONGEST_SET_UP ? FEW_SETS : MOST_SETS) &&
                                  length > 0 && g->set_up > 0;
    }
    return found;
}

/* The key that begins a round by its pauses, or NONE. `least` has room for two values by key. */
static size_t find_leader(const log_grouping *g, const timed_row *rows, size_t count, double *least,
                          double *usual)
{
    size_t leader = rows->key, seen = 0;
    double *work = least + g->keys;
    fill_with(g->keys, NAN, least);
    for (size_t i = 1; i < count; i++)
        least[rows[i].key] = fmin(least[rows[i].key], rows[i].time - rows[i - 1].time);
    for (size_t key = 0; key < g->keys; key++)
        if (!isnan(least[key])) {
            leader = least[key] <= least[leader] ? leader : key;
            work[seen++] = least[key];
        }
    *usual = cgri_quantile(seen, work, 0.5);
    return least[leader] > LEADING * *usual ? leader : NONE;
}

/* Keys are numbered as they first appear, so without a leader the lowest begins a round. */
static size_t best_beginning(const timed_row *rows, size_t first, size_t last, size_t leader)
{
    size_t best = last;
    for (size_t i = last; i-- > first && rows[best].key != leader;)
        best = rows[i].key == leader || rows[i].key < rows[best].key ? i : best;
    return best;
}

/* A target that is read again at once has been tried again, and begins nothing. */
static cgr_status cut_where_targets_recur(const log_grouping *g, size_t count, size_t *latest,
                                          epoch_rows *cycles)
{
    double *least = NEW_MATRIX(g->memory, 2, g->keys), usual = 0;
    timed_row *rows = cycles->rows;
    bool several = false;
    TRY(g->memory->status);
    cgri_sort_by_time(rows, count);
    size_t leader = find_leader(g, rows, count, least, &usual);
    for (size_t i = 0; i < count; i++)
        several |= rows[i].key != rows->key;
    cycles->starts.count = 1;
    for (size_t i = 0, start = 0; i < count; latest[rows[i].key] = i + 1, i++) {
        size_t after = latest[rows[i].key];
        double pause = i ? rows[i].time - rows[i - 1].time : 0;
        if (i && pause > fmax(g->set_up, STOPPED * usual))
            TRY(PUSH(g->memory, cycles->starts, start = i));
        else if (after > start && !(several && after == i))
            TRY(PUSH(g->memory, cycles->starts, start = best_beginning(rows, after, i, leader)));
    }
    TRY(PUSH(g->memory, cycles->starts, count));
    return cgri_time_epochs(g->memory, cycles);
}

static cgr_status group_station(log_grouping *g, timed_row *rows, size_t count, bool has_sets)
{
    epoch_rows cycles = {.rows = rows};
    size_t *counts = NEW(g->memory, size_t, g->keys);
    TRY(cgri_find_cycles(g->memory, count, g->keys, g->set_up, g->gap, &cycles));
    if (!has_sets && goes_on(g, &cycles, counts))
        TRY(cut_where_targets_recur(g, count, counts, &cycles));
    size_t rounds = cycles.starts.count - 1;
    for (size_t k = 0; k < rounds; k++) {
        const size_t *start = cycles.starts.items + k;
        TRY(PUSH(g->memory, g->rounds,
                 (round_of_rows){rows + start[0], start[1] - start[0], cycles.times[k]}));
        cycles.times[k] = k + 1 < rounds ? cycles.times[k + 1] - cycles.times[k] : 0;
    }
    double interval = rounds > 1 ? cgri_quantile(rounds - 1, cycles.times, 0.5) : NAN;
    g->shortest = fmin(g->shortest, interval);
    g->longest = fmax(g->longest, interval);
    g->most = max_size(g->most, rounds);
    return CGR_OK;
}

static int compare_stations(const void *a, const void *b)
{
    const timed_row *x = a, *y = b;
    return x->station != y->station ? (x->station > y->station) - (x->station < y->station)
                                    : cgri_compare_lines(a, b);
}

static int compare_rounds(const void *a, const void *b)
{
    const round_of_rows *x = a, *y = b;
    return x->time != y->time ? (x->time > y->time) - (x->time < y->time)
                              : compare_stations(x->rows, y->rows);
}

static cgr_status join_rounds(pool *p, log_grouping *g, size_t stations, epoch_rows *epochs)
{
    size_t *joined = NEW(g->memory, size_t, stations), count = 0; /* its last epoch, plus 1 */
    double begun = -INFINITY;
    TRY(g->memory->status);
    ASSUME(g->rounds.items);
    qsort(g->rounds.items, g->rounds.count, sizeof(round_of_rows), compare_rounds);
    for (const round_of_rows *r = g->rounds.items; r < END(g->rounds); count += r++->count) {
        if (joined[r->rows->station] == epochs->starts.count ||
            r->time - begun > SAME_EPOCH * g->shortest) {
            TRY(PUSH(p, epochs->starts, count));
            begun = r->time;
        }
        joined[r->rows->station] = epochs->starts.count;
        COPY(epochs->rows + count, r->rows, r->count);
    }
    TRY(PUSH(p, epochs->starts, count));
    for (const size_t *start = epochs->starts.items; start + 1 < END(epochs->starts); start++)
        cgri_sort_by_time(epochs->rows + start[0], start[1] - start[0]);
    return cgri_time_epochs(p, epochs);
}

/* Stations that take turns row by row measure at once: one returns within minutes, or again and
 * again. */
static bool take_turns(const timed_row *rows, size_t count, size_t stations)
{
    size_t returns = 0;
    for (size_t i = 1, highest = rows->station; i < count; i++) {
        returns += rows[i].station != rows[i - 1].station && rows[i].station <= highest &&
                   fabs(rows[i].time - rows[i - 1].time) < ONE_SET_UP;
        highest = max_size(highest, rows[i].station);
    }
    return returns > (span_of_rows(rows, count) > 0 ? 0 : 2 * stations);
}

void cgri_part_stations(const log_census *log, bool always, const epoch_rows *epochs)
{
    for (const size_t *start = epochs->starts.items; start + 1 < END(epochs->starts); start++) {
        timed_row *rows = epochs->rows + start[0];
        if (log->stations > 1 && (always || (!log->numbers_sets &&
                                             take_turns(rows, start[1] - start[0], log->stations))))
            qsort(rows, start[1] - start[0], sizeof *rows, compare_stations);
    }
}

cgr_status cgri_find_log_cycles(pool *p, const log_census *log, double gap, epoch_rows *epochs)
{
    const size_t fewest_rounds = 3;
    POOL(scratch, p->ctx);
    log_grouping g = {scratch, log->keys, gap,
                      are_years(epochs->rows->time, epochs->rows->time) ? ONE_SET_UP : 0,
                      .shortest = INFINITY};
    timed_row *rows = DUPLICATE(scratch, epochs->rows, log->rows);
    TRY(scratch->status);
    if (log->stations > 1)
        qsort(rows, log->rows, sizeof *rows, compare_stations);
    for (size_t first = 0, end = 0; first < log->rows; first = end) {
        while (end < log->rows && rows[end].station == rows[first].station)
            end++;
        TRY(group_station(&g, rows + first, end - first, log->numbers_sets || log->keeps_rounds));
    }
    /* The stations of campaigns are visited one after another, in any order, and may be set up
     * again. */
    bool robots =
        log->stations == 1 || (g.most >= fewest_rounds && g.set_up > 0 && g.longest < DAY);
    TRY(robots ? join_rounds(p, &g, log->stations, epochs)
               : cgri_find_cycles(p, log->rows, log->keys, g.set_up, gap, epochs));
    cgri_part_stations(log, robots, epochs);
    return CGR_OK;
}
