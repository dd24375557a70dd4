/* Numbers the unknowns, and accumulates the normal equations block by block. */
#include "core/buckets.h"
#include "epoch/adjustment.h"

/* Lists of unknowns that are all coupled: list c is items[starts[c]] .. items[starts[c + 1] - 1].
 */
typedef struct {
    LIST(size_t) starts, items;
} cliques;

static void number_unknowns(cgr_adjustment *a, solution *s)
{
    bool has_distances = false;
    for (size_t set = 0; set < a->network.set_count; set++)
        a->orientation_unknowns[set] = NONE;
    for (size_t i = 0; i < a->network.observations.count; i++) {
        const observation *o = &a->network.observations.items[i];
        s->observation_count += is_used(a, i);
        has_distances |= is_used(a, i) && is_distance(o->type);
        if (is_used(a, i) && o->set != NONE && a->orientation_unknowns[o->set] == NONE)
            a->orientation_unknowns[o->set] = s->order++;
    }
    s->orientation_count = s->order;
    for (size_t i = 0; i < a->network.points.count; i++)
        for (size_t axis = 0; axis < 3; axis++)
            a->points[i].unknown[axis] =
                is_estimated(a->points[i].role[part_of_axis(axis)]) ? s->order++ : NONE;
    for (size_t extra = 0; extra < EXTRA_COUNT; extra++)
        a->extra_unknowns[extra] = a->estimates[extra] && has_distances ? s->order++ : NONE;
}

static cgr_status add_clique(pool *p, cliques *c, const size_t *unknowns, size_t count)
{
    TRY(RESERVE(p, c->items, count));
    for (size_t i = 0; i < count; i++)
        if (unknowns[i] != NONE)
            c->items.items[c->items.count++] = unknowns[i];
    return PUSH(p, c->starts, c->items.count);
}

static cgr_status list_cliques(pool *p, const cgr_adjustment *a, cliques *c)
{
    TRY(PUSH(p, c->starts, 0));
    for (size_t next = 0; cgri_next_block(a, &next);)
        TRY(add_clique(p, c, a->solved->block.unknowns, a->solved->block.width));
    for (size_t i = 0; i < a->network.points.count; i++)
        TRY(add_clique(p, c, a->points[i].unknown, 3)); /* for its error ellipsoid */
    return CGR_OK;
}

/* The cliques of each unknown, in the same layout. */
static cgr_status transpose(pool *p, const cliques *c, size_t order, cliques *of_unknown)
{
    buckets sorted = new_buckets(p, order);
    of_unknown->starts.items = sorted.starts;
    of_unknown->items.items = NEW(p, size_t, c->items.count);
    TRY(p->status);
    for (size_t k = 0; k < c->items.count; k++)
        count_key(sorted, c->items.items[k]);
    close_counts(sorted);
    for (size_t clique = 0; clique + 1 < c->starts.count; clique++)
        for (size_t k = c->starts.items[clique]; k < c->starts.items[clique + 1]; k++)
            of_unknown->items.items[take_place(sorted, c->items.items[k])] = clique;
    return CGR_OK;
}

/* Counts each entry (i, j) for column j, row by row; if `rows` is given, stores i there instead. */
static void walk_entries(const cliques *c, const cliques *of_unknown, size_t order,
                         size_t *last_row, buckets columns, size_t *rows)
{
    CLEAR(last_row, order);
    for (size_t i = 0; i < order; i++)
        for (size_t at = of_unknown->starts.items[i]; at < of_unknown->starts.items[i + 1]; at++) {
            const size_t *bounds = &c->starts.items[of_unknown->items.items[at]];
            for (size_t k = bounds[0]; k < bounds[1]; k++) {
                size_t j = c->items.items[k];
                if (j < i || last_row[j] == i + 1)
                    continue;
                last_row[j] = i + 1;
                if (rows)
                    rows[take_place(columns, j)] = i;
                else
                    count_key(columns, j);
            }
        }
}

static cgr_status find_pattern(pool *p, const cgr_adjustment *a, sparse_pattern *pattern)
{
    size_t order = a->solved->order;
    POOL(scratch, p->ctx);
    cliques c = {0}, of_unknown = {0};
    size_t *last_row = NEW(scratch, size_t, order);
    buckets columns = new_buckets(p, order);
    TRY(p->status);
    TRY(list_cliques(scratch, a, &c));
    TRY(transpose(scratch, &c, order, &of_unknown));
    walk_entries(&c, &of_unknown, order, last_row, columns, NULL);
    *pattern = (sparse_pattern){order, columns.starts, NEW(p, size_t, close_counts(columns))};
    TRY(p->status);
    walk_entries(&c, &of_unknown, order, last_row, columns, pattern->rows);
    return CGR_OK;
}

cgr_status cgri_allocate_block(pool *p, const cgr_adjustment *a, solution *s)
{
    size_t size = 1;
    for (size_t i = 0; i < a->network.groups.count; i++)
        size = max_size(size, a->network.groups.items[i].count);
    size_t width = min_size(MAX_TERMS * size, s->order);
    s->block = (equation_block){.largest = size,
                                .widest = width,
                                .members = NEW(p, size_t, size),
                                .unknowns = NEW(p, size_t, width),
                                .factor = NEW_MATRIX(p, size, size),
                                .design = NEW_MATRIX(p, width + 1, size),
                                .slots = NEW(p, size_t, s->order)};
    return p->status;
}

cgr_status cgri_prepare_solution(cgr_context *ctx, cgr_adjustment *a)
{
    cgri_release(a->solved);
    a->solved = NULL;
    POOL(first, ctx);
    solution *s = NEW(first, solution, 1);
    TRY(HAND_OVER(first, s, &a->solved));
    pool *memory = cgri_reopen(ctx, s);
    number_unknowns(a, s);
    TRY(cgri_allocate_block(memory, a, s));
    TRY(find_pattern(memory, a, &s->pattern));
    s->normals = NEW(memory, double, s->pattern.starts[s->order]);
    s->inverse = NEW(memory, double, s->pattern.starts[s->order]);
    s->right_side = NEW(memory, double, s->order);
    s->g = NEW_MATRIX(memory, GENERATORS, s->order);
    s->b = NEW_MATRIX(memory, GENERATORS, s->order);
    s->u = NEW_MATRIX(memory, GENERATORS, s->order);
    TRY(memory->status);
    return cgri_make_solver(memory, s->pattern, s->orientation_count, a->options->solver,
                            &s->solver);
}

static cgr_status refuse_block(cgr_context *ctx, const cgr_adjustment *a)
{
    const equation_block *block = &a->solved->block;
    size_t entry = 0;
    while (isfinite(block->design[entry]))
        entry++;
    size_t index = block->members[entry % block->size];
    const observation *o = &a->network.observations.items[index];
    POOL(scratch, ctx);
    culprit at = {CGR_CODE_COINCIDENT, o->file ? o->file : a->network.name, o->line,
                  point_id(&a->network, o->points[0]), .observation = index + 1};
    return FAIL_AT(ctx, CGR_ERROR_GEOMETRY, at, "the points of the %s coincide",
                   cgri_describe_observation(scratch, &a->network, index));
}

cgr_status cgri_accumulate_normals(cgr_context *ctx, cgr_adjustment *a)
{
    solution *s = a->solved;
    const equation_block *block = &s->block;
    CLEAR(s->normals, s->pattern.starts[s->order]);
    CLEAR(s->right_side, s->order);
    for (size_t next = 0; cgri_next_block(a, &next);) {
        size_t n = block->size;
        if (!cgri_all_finite(block->design, (block->width + 1) * n))
            return refuse_block(ctx, a);
        cgri_whiten_block(a);
        for (size_t i = 0; i < block->width; i++) {
            const double *column = block->design + i * n;
            s->right_side[block->unknowns[i]] += dot(n, column, block->design + block->width * n);
            for (size_t j = 0; j <= i; j++)
                s->normals[entry_of(&s->pattern, block->unknowns[i], block->unknowns[j])] +=
                    dot(n, column, block->design + j * n);
        }
    }
    return CGR_OK;
}
