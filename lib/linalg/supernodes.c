/* Orders the unknowns with SuiteSparse's AMD, and finds the supernodes of the factor. The rows of a
 * column are those of the matrix, and those of each earlier column whose first row it is (Liu
 * 1990). So they follow in one pass, in which a column joins the supernode before it if that stores
 * few zeros. */
#include "linalg/supernodes.h"
#include "core/buckets.h"

#include <limits.h>

#ifdef CGRI_SUITESPARSE_FOLDER
#include <suitesparse/amd.h>
#else
#include <amd.h>
#endif

/* A column may add one row in this many, since a wider node saves more than its zeros cost. */
enum {
    RELAXATION = 16
};

/* The neighbours of node i are items[starts[i]] .. items[starts[i + 1] - 1]; some may repeat. */
typedef struct {
    size_t *starts, *items;
} graph;

static cgr_status relabel(pool *p, const sparse_pattern *pattern, const size_t *labels, graph *g)
{
    buckets sorted = new_buckets(p, pattern->order);
    *g = (graph){sorted.starts, NEW(p, size_t, 2 * pattern->starts[pattern->order])};
    TRY(p->status);
    for (int pass = 0; pass < 2; pass++) {
        for (size_t j = 0; j < pattern->order; j++)
            for (size_t k = pattern->starts[j]; k < diagonal_of(pattern, j); k++) {
                size_t ends[] = {labels[j], labels[pattern->rows[k]]};
                for (size_t end = 0; end < 2 && ends[0] != ends[1]; end++)
                    if (pass)
                        g->items[take_place(sorted, ends[end])] = ends[!end];
                    else
                        count_key(sorted, ends[end]);
            }
        if (!pass)
            close_counts(sorted);
    }
    return CGR_OK;
}

/* Calls amd_2, the core of amd_order, which works in the caller's memory. It wants both triangles
 * without the diagonal or repeats, and some room to spare. */
static cgr_status rank_nodes(pool *p, size_t n, const graph *g, int **ranks)
{
    size_t room = g->starts[n] + g->starts[n] / 2 + n;
    if (room > INT_MAX)
        return FAIL(p->ctx, CGR_ERROR_MEMORY, "the normal equations have too many entries");
    int *neighbours = NEW(p, int, room), *work = NEW(p, int, 9 * n), used = 0;
    size_t *seen_by = NEW(p, size_t, n);
    TRY(p->status);
    int *starts = work, *lengths = work + n;
    for (size_t j = 0; j < n; j++) {
        starts[j] = used;
        for (const size_t *i = g->items + g->starts[j]; i < g->items + g->starts[j + 1]; i++) {
            if (seen_by[*i] != j + 1)
                neighbours[used++] = (int)*i;
            seen_by[*i] = j + 1;
        }
        lengths[j] = used - starts[j];
    }
    *ranks = work + 8 * n;
    amd_2((int)n, starts, neighbours, lengths, (int)room, used, work + 2 * n, *ranks, work + 3 * n,
          work + 4 * n, work + 5 * n, work + 6 * n, work + 7 * n, NULL, NULL);
    return CGR_OK;
}

/* `group_at` receives the group of each position. */
static cgr_status order_unknowns(cgr_context *ctx, const sparse_pattern *pattern,
                                 const size_t *groups, size_t *position, size_t *group_at)
{
    size_t n = pattern->order;
    POOL(scratch, ctx);
    size_t *labels = NEW(scratch, size_t, n);
    buckets sorted = new_buckets(scratch, n);
    int *ranks = NULL;
    graph g;
    TRY(scratch->status);
    for (size_t i = 0; i < n; i++)
        labels[i] = groups ? groups[i] : i;
    TRY(relabel(scratch, pattern, labels, &g));
    TRY(rank_nodes(scratch, n, &g, &ranks));
    for (size_t i = 0; i < n; i++)
        count_key(sorted, (size_t)ranks[labels[i]]);
    close_counts(sorted);
    for (size_t i = 0; i < n; i++) {
        position[i] = take_place(sorted, (size_t)ranks[labels[i]]);
        group_at[position[i]] = labels[i];
    }
    return CGR_OK;
}

typedef struct {
    graph matrix; /* by position */
    size_t *group_at;
    size_t *first_child, *sibling; /* by position, and by node: the node plus 1 */
    size_t *seen_by, *rows, count; /* of the column in hand */
} analysis;

static void add_rows(analysis *a, size_t column, const size_t *rows, size_t count)
{
    for (size_t k = 0; k < count; k++)
        if (rows[k] > column && a->seen_by[rows[k]] != column + 1) {
            a->seen_by[rows[k]] = column + 1;
            a->rows[a->count++] = rows[k];
        }
}

static void close_node(analysis *a, factor_layout *layout)
{
    size_t index = layout->nodes.count - 1;
    supernode *node = &layout->nodes.items[index];
    node->offset = layout->cells;
    layout->cells += (node->width + node->height) * node->width;
    layout->tallest = max_size(layout->tallest, node->height);
    if (node->height) {
        a->sibling[index] = a->first_child[node->rows[0]];
        a->first_child[node->rows[0]] = index + 1;
    }
}

static cgr_status add_column(pool *p, analysis *a, size_t j, factor_layout *layout)
{
    supernode *last = j ? END(layout->nodes) - 1 : NULL;
    bool is_parent = last && last->height && last->rows[0] == j;
    bool joins = last && last->width < WIDEST_NODE && a->group_at[j] == a->group_at[j - 1];
    a->count = 0;
    if (is_parent || joins)
        add_rows(a, j, last->rows, last->height);
    size_t inherited = a->count;
    add_rows(a, j, a->matrix.items + a->matrix.starts[j],
             a->matrix.starts[j + 1] - a->matrix.starts[j]);
    for (size_t child = a->first_child[j]; child; child = a->sibling[child - 1])
        add_rows(a, j, layout->nodes.items[child - 1].rows, layout->nodes.items[child - 1].height);
    joins |=
        is_parent && last->width < WIDEST_NODE && (a->count - inherited) * RELAXATION <= inherited;
    if (a->count > inherited)
        cgri_sort_indices(a->count, a->rows);
    size_t *rows = (is_parent || joins) && a->count == inherited ? last->rows + is_parent
                                                                 : DUPLICATE(p, a->rows, a->count);
    if (last && !joins)
        close_node(a, layout);
    TRY(joins ? p->status : PUSH(p, layout->nodes, (supernode){.first = j}));
    last = END(layout->nodes) - 1;
    *last = (supernode){last->first, last->width + 1, a->count, rows, 0};
    layout->node_of[j] = layout->nodes.count - 1;
    return CGR_OK;
}

cgr_status cgri_lay_out_factor(pool *p, const sparse_pattern *pattern, const size_t *groups,
                               factor_layout *layout)
{
    size_t n = pattern->order;
    POOL(scratch, p->ctx);
    analysis a = {.group_at = NEW(scratch, size_t, n),
                  .first_child = NEW(scratch, size_t, n),
                  .sibling = NEW(scratch, size_t, n),
                  .seen_by = NEW(scratch, size_t, n),
                  .rows = NEW(scratch, size_t, n)};
    *layout = (factor_layout){.position = NEW(p, size_t, n), .node_of = NEW(p, size_t, n)};
    TRY(scratch->status);
    TRY(p->status);
    TRY(order_unknowns(p->ctx, pattern, groups, layout->position, a.group_at));
    TRY(relabel(scratch, pattern, layout->position, &a.matrix));
    for (size_t j = 0; j < n; j++)
        TRY(add_column(scratch, &a, j, layout));
    close_node(&a, layout);
    layout->nodes.items = DUPLICATE(p, layout->nodes.items, layout->nodes.count);
    layout->nodes.capacity = layout->nodes.count;
    for (size_t i = 0; p->status == CGR_OK && i < layout->nodes.count; i++)
        layout->nodes.items[i].rows =
            DUPLICATE(p, layout->nodes.items[i].rows, layout->nodes.items[i].height);
    return p->status;
}
