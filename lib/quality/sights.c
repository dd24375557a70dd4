#include "quality/sights.h"

#include <stdlib.h>

typedef struct {
    const char *ids[3]; /* "" for an end that it lacks, and for all if the numbers decide */
    size_t numbers[4];  /* of its points, and its own */
} sort_key;

static int compare_keys(const void *left, const void *right)
{
    const sort_key *a = left, *b = right;
    int order = 0;
    for (size_t k = 0; !order && k < COUNT_OF(a->ids); k++)
        order = strcmp(a->ids[k], b->ids[k]);
    for (size_t k = 0; !order && k < COUNT_OF(a->numbers); k++)
        order = (a->numbers[k] > b->numbers[k]) - (a->numbers[k] < b->numbers[k]);
    return order;
}

static sort_key key_of(const cgr_network *network, size_t index, bool by_id)
{
    sort_key key = {.numbers[3] = index};
    for (size_t end = 0; end < 3; end++) {
        size_t point = key.numbers[end] = network->observations.items[index].points[end];
        key.ids[end] = by_id && point != NONE ? point_id(network, point) : "";
    }
    return key;
}

static cgr_status gather_sights(pool *p, const sort_key *keys, size_t count, sight_plan *plan)
{
    size_t *observations = NEW(p, size_t, count);
    TRY(p->status);
    for (size_t i = 0; i < count; i++) {
        const size_t *own = keys[i].numbers;
        if (!i || memcmp(own, keys[i - 1].numbers, 3 * sizeof *own) != 0) {
            TRY(PUSH(p, plan->sights,
                     (planned_sight){{own[0], own[1], own[2]}, 0, observations + i}));
            plan->set_ups += starts_set_up(plan, END(plan->sights) - 1);
        }
        observations[i] = own[3];
        END(plan->sights)[-1].count++;
    }
    return CGR_OK;
}

cgr_status cgri_find_sights(pool *p, const cgr_adjustment *a, bool by_id, sight_plan *plan)
{
    POOL(scratch, p->ctx);
    sort_key *keys = NEW(scratch, sort_key, a->network.observations.count);
    size_t count = 0;
    TRY(scratch->status);
    *plan = (sight_plan){a, .least_redundancy = 1};
    for (size_t i = 0; i < a->network.observations.count; i++) {
        if (!is_used(a, i))
            continue;
        plan->least_redundancy = fmin(plan->least_redundancy, redundancy_of(a, i));
        if (!is_coordinate(a->network.observations.items[i].type))
            keys[count++] = key_of(&a->network, i, by_id);
    }
    qsort(keys, count, sizeof *keys, compare_keys);
    return gather_sights(p, keys, count, plan);
}
