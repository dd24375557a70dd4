/* What went into a network, as arrays. */
#include "epoch/network.h"

typedef LIST(double) value_list;

static cgr_status list_points(pool *p, const cgr_network *network, bool roles, value_list *list)
{
    for (const network_point *point = network->points.items; point < END(network->points); point++)
        for (size_t k = 0; k < (roles ? PART_COUNT : 3); k++)
            TRY(PUSH(p, *list,
                     roles                           ? (double)point->role[k]
                     : point->known[part_of_axis(k)] ? point->xyz[k]
                                                     : NAN));
    return CGR_OK;
}

static cgr_status list_covariances(pool *p, const cgr_network *network, value_list *list)
{
    for (const observation_group *g = network->groups.items; g < END(network->groups); g++)
        for (size_t i = 0; i < g->count; i++)
            for (size_t j = 0; j < i; j++)
                if (g->covariance[i * g->count + j] != 0) {
                    TRY(PUSH(p, *list, (double)(g->first + i)));
                    TRY(PUSH(p, *list, (double)(g->first + j)));
                    TRY(PUSH(p, *list, g->covariance[i * g->count + j]));
                }
    return CGR_OK;
}

static cgr_status list_observation(pool *p, const observation *o, cgr_network_array array,
                                   value_list *list)
{
    switch (array) {
    case CGR_NETWORK_VALUES: return PUSH(p, *list, o->value);
    case CGR_NETWORK_DEVIATIONS: return PUSH(p, *list, o->deviation);
    case CGR_NETWORK_SETS: return PUSH(p, *list, o->set == NONE ? NAN : (double)o->set);
    case CGR_NETWORK_USED: return PUSH(p, *list, !o->off);
    case CGR_NETWORK_LINES: return PUSH(p, *list, o->line ? (double)o->line : NAN);
    case CGR_NETWORK_TYPES: return PUSH(p, *list, o->type);
    case CGR_NETWORK_LENGTHS: return PUSH(p, *list, o->length > 0 ? o->length : NAN);
    case CGR_NETWORK_ENDS:
        for (size_t end = 0; end < COUNT_OF(o->points); end++)
            TRY(PUSH(p, *list, o->points[end] == NONE ? NAN : (double)o->points[end]));
        return CGR_OK;
    default: TRY(PUSH(p, *list, o->instrument)); return PUSH(p, *list, o->target);
    }
}

cgr_status cgr_network_copy(cgr_context *context, const cgr_network *network,
                            cgr_network_array array, double *values, size_t capacity,
                            size_t *length)
{
    ENTER(context, network);
    REQUIRE(context, (unsigned)array <= CGR_NETWORK_LENGTHS, "unknown array of a network");
    if (array == CGR_NETWORK_AXES)
        return cgri_copy_out(context, (double[]){network->axes, network->anticlockwise}, 2, values,
                             capacity, length);
    POOL(scratch, context);
    value_list list = {0};
    if (array == CGR_NETWORK_COORDINATES || array == CGR_NETWORK_ROLES)
        TRY(list_points(scratch, network, array == CGR_NETWORK_ROLES, &list));
    else if (array == CGR_NETWORK_COVARIANCES)
        TRY(list_covariances(scratch, network, &list));
    else
        for (size_t i = 0; i < network->observations.count; i++)
            TRY(list_observation(scratch, &network->observations.items[i], array, &list));
    return cgri_copy_out(context, list.items, list.count, values, capacity, length);
}
