/* Finds a network that falls into parts. Fixed points and observed coordinates tie a part to
 * the ground, and all such parts count as one. */
#include "epoch/adjustment.h"

static void join(size_t *parents, size_t a, size_t b)
{
    a = root_of(parents, a);
    b = root_of(parents, b);
    parents[max_size(a, b)] = min_size(a, b);
}

static void link_points(const cgr_adjustment *a, size_t part, size_t *parents)
{
    size_t ground = a->network.points.count;
    for (size_t i = 0; i <= ground; i++)
        parents[i] = i;
    for (size_t i = 0; i < ground; i++)
        if (a->points[i].role[part] == CGR_ROLE_FIXED)
            join(parents, i, ground);
    for (size_t i = 0; i < a->network.observations.count; i++) {
        const observation *o = &a->network.observations.items[i];
        if (!is_used(a, i) || !involves(o->type, part))
            continue;
        if (is_coordinate(o->type))
            join(parents, o->points[0], ground);
        for (size_t end = 1; end < end_count(o); end++)
            join(parents, o->points[0], o->points[end]);
    }
}

cgr_status cgri_check_connected(cgr_context *ctx, const cgr_adjustment *a)
{
    size_t count = a->network.points.count;
    POOL(scratch, ctx);
    size_t *parents = NEW(scratch, size_t, count + 1), *firsts = NEW(scratch, size_t, count);
    bool *seen = NEW(scratch, bool, count + 1);
    TRY(scratch->status);
    for (size_t part = 0; part < PART_COUNT; part++) {
        size_t found = 0;
        link_points(a, part, parents);
        CLEAR(seen, count + 1);
        for (size_t i = 0; i < count; i++)
            if (a->points[i].role[part] != CGR_ROLE_UNUSED && !seen[root_of(parents, i)]) {
                seen[root_of(parents, i)] = true;
                firsts[found++] = i;
            }
        if (found > 1)
            return FAIL_AT(ctx, CGR_ERROR_GEOMETRY,
                           ABOUT(DISCONNECTED, .point = point_id(&a->network, firsts[1])),
                           "the network's %s fall into %zu parts that no observation joins; a "
                           "point of each: %s",
                           part == HEIGHT ? "heights" : "positions", found,
                           cgri_join_ids(scratch, a->network.ids.names.items, firsts, found));
    }
    return CGR_OK;
}
