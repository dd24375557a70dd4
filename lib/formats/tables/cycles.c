/* Groups timed rows into epochs. A point that is read again must be in another epoch, so the
 * longest pause between two readings of a point is usually the pause between epochs. Half of its
 * median parts the rows. A group in which many points still recur is parted again, at its own long
 * pauses or else wherever a point recurs. A few points may be read twice, as after a failed
 * pointing. */
#include "formats/tables/table.h"

#include <stdlib.h>

/* The share of its points that may recur in an epoch; and how far a pause stands out among the
 * usual ones. */
static const double RETRIES = 0.2, STANDING_OUT = 3;

typedef struct {
    timed_row *rows;
    size_t count;
    double joined;
    bool *cuts;     /* before a row */
    size_t *units;  /* by row: the first row that it is joined with */
    size_t *latest; /* by key: its last row, plus 1 */
    double *work;
} grouping;

int cgri_compare_lines(const void *a, const void *b)
{
    const timed_row *x = a, *y = b;
    return (x->row > y->row) - (x->row < y->row);
}

static int compare_rows(const void *a, const void *b)
{
    const timed_row *x = a, *y = b;
    return x->time != y->time ? (x->time > y->time) - (x->time < y->time)
                              : cgri_compare_lines(a, b);
}

static void sort_rows(timed_row *rows, size_t count, int (*compare)(const void *, const void *))
{
    for (size_t i = 1; i < count; i++)
        if (compare(rows + i - 1, rows + i) > 0) {
            qsort(rows, count, sizeof *rows, compare);
            return;
        }
}

void cgri_sort_by_time(timed_row *rows, size_t count)
{
    sort_rows(rows, count, compare_rows);
}

static double pause_before(const grouping *g, size_t row)
{
    return g->units[row] == row && row ? g->rows[row].time - g->rows[row - 1].time : 0;
}

/* A stack of the pauses that no later one exceeds gives the longest since any row. */
static double usual_pause(const grouping *g, size_t *stack)
{
    size_t count = 0, depth = 0;
    for (size_t i = 0; i < g->count; i++) {
        while (depth && pause_before(g, stack[depth - 1]) <= pause_before(g, i))
            depth--;
        stack[depth++] = i;
        size_t after = g->latest[g->rows[i].key], low = 0, high = depth - 1;
        g->latest[g->rows[i].key] = i + 1;
        if (!after || after > g->units[i])
            continue;
        while (low < high)
            *(stack[(low + high) / 2] >= after ? &high : &low) =
                (low + high) / 2 + (stack[(low + high) / 2] < after);
        g->work[count++] = pause_before(g, stack[low]);
    }
    return count ? cgri_quantile(count, g->work, 0.5) : INFINITY;
}

/* Whether a row repeats a point of an earlier unit from `first` on. It notes the row. */
static bool recurs(const grouping *g, size_t first, size_t row, size_t *distinct)
{
    size_t after = g->latest[g->rows[row].key];
    g->latest[g->rows[row].key] = row + 1;
    *distinct += after <= first;
    return after > first && after <= g->units[row];
}

static void forget(const grouping *g, size_t first, size_t end)
{
    for (size_t i = first; i < end; i++)
        g->latest[g->rows[i].key] = 0;
}

static bool part_group(const grouping *g, size_t first, size_t end)
{
    size_t distinct = 0, again = 0, pauses = 0;
    double longest = 0;
    forget(g, first, end);
    for (size_t i = first; i < end; i++) {
        again += recurs(g, first, i, &distinct);
        if (i > first && pause_before(g, i) > 0)
            longest = fmax(longest, g->work[pauses++] = pause_before(g, i));
    }
    if ((double)again <= RETRIES * (double)distinct)
        return false;
    bool by_pauses = longest >= STANDING_OUT * cgri_quantile(pauses, g->work, 0.5);
    forget(g, first, end);
    for (size_t i = first, start = first; i < end; i++)
        if (by_pauses ? i > first && pause_before(g, i) >= longest / 2
                      : recurs(g, start, i, &distinct))
            g->cuts[start = g->units[i]] = true;
    return true;
}

static void find_cuts(const grouping *g, double gap, size_t *stack)
{
    double least = gap > 0 ? gap * (1 - 1e-6) : usual_pause(g, stack) / 2;
    for (size_t i = 0; i < g->count; i++)
        g->cuts[i] = !i || pause_before(g, i) >= least;
    for (size_t first = 0, end = 1; gap == 0 && first < g->count; end = first + 1) {
        while (end < g->count && !g->cuts[end])
            end++;
        first = part_group(g, first, end) ? first : end;
    }
}

cgr_status cgri_time_epochs(pool *p, epoch_rows *epochs)
{
    epochs->times = NEW(p, double, epochs->starts.count);
    TRY(p->status);
    for (size_t epoch = 0; epoch + 1 < epochs->starts.count; epoch++) {
        timed_row *rows = epochs->rows + epochs->starts.items[epoch];
        size_t count = epochs->starts.items[epoch + 1] - epochs->starts.items[epoch];
        epochs->times[epoch] = (rows[(count - 1) / 2].time + rows[count / 2].time) / 2;
        sort_rows(rows, count, cgri_compare_lines);
    }
    return CGR_OK;
}

cgr_status cgri_find_cycles(pool *p, size_t count, size_t keys, double joined, double gap,
                            epoch_rows *epochs)
{
    POOL(scratch, p->ctx);
    grouping g = {epochs->rows,
                  count,
                  gap > 0 ? 0 : joined,
                  NEW(scratch, bool, count),
                  NEW(scratch, size_t, count),
                  NEW(scratch, size_t, keys),
                  NEW(scratch, double, count)};
    size_t *stack = NEW(scratch, size_t, count);
    TRY(scratch->status);
    sort_rows(g.rows, count, compare_rows);
    for (size_t i = 1; i < count; i++)
        g.units[i] = g.rows[i].time - g.rows[i - 1].time <= g.joined ? g.units[i - 1] : i;
    find_cuts(&g, gap, stack);
    for (size_t i = 0; i <= count; i++)
        if (i == count || g.cuts[i])
            TRY(PUSH(p, epochs->starts, i));
    return cgri_time_epochs(p, epochs);
}
