/* A plan needs no values. But a deviation depends on the length and the slope of its sight, so the
 * coordinates stand in for what is blank. */
#include "formats/fieldbook/fieldbook.h"

/* A table may have given only one of x and y. */
static bool has_part(const network_point *point, size_t part)
{
    return point->known[part] && (part == HEIGHT || cgri_all_finite(point->xyz, 2));
}

/* Numbers the points of an entry, and returns the first id that lacks one of those parts; or NULL.
 */
static const char *find_ends(const cgr_network *network, entry *e, const bool parts[PART_COUNT])
{
    for (size_t end = 0; end < end_count(&e->o); end++) {
        size_t point = e->o.points[end] = cgri_ids_find(&network->ids, e->ids[end]);
        for (size_t part = 0; part < PART_COUNT; part++)
            if (parts[part] && (point == NONE || !has_part(&network->points.items[point], part)))
                return e->ids[end];
    }
    return NULL;
}

static void fill_length(const cgr_network *network, entry *e)
{
    const network_point *points = network->points.items;
    if (e->o.type == CGR_OBSERVATION_HEIGHT_DIFFERENCE && !(e->length > 0) &&
        !find_ends(network, e, (bool[PART_COUNT]){[POSITION] = true}))
        e->length = distance_between(2, points[e->o.points[0]].xyz, points[e->o.points[1]].xyz);
}

/* A difference of coordinates has the same weight wherever its points are. */
static cgr_status fill_value(const fieldbook *book, entry *e)
{
    const char *unplaced = find_ends(book->network, e, cgri_type_traits(e->o.type)->parts);
    if (!unplaced)
        e->o.value = cgri_planned_value(book->network, e->o);
    else if (axis_of(e->o.type) != NONE)
        e->o.value = 0;
    else if (isnan(e->o.value))
        return cgri_refuse_entry(
            book, e, CGR_CODE_MISSING_VALUE,
            cgri_format(
                book->memory,
                "the %s has no value, and point %s lacks the coordinates that would give it",
                cgr_observation_type_name(e->o.type), unplaced));
    return CGR_OK;
}

static bool lacks_value(const observation *o)
{
    return isnan(o->value) ||
           (o->value == 0 && (is_distance(o->type) || o->type == CGR_OBSERVATION_ZENITH_ANGLE));
}

cgr_status cgri_fill_blanks(const fieldbook *book)
{
    for (entry *e = book->entries.items;
         switched_on(book->options, CGR_SWITCH_PLAN) && e < END(book->entries); e++) {
        fill_length(book->network, e);
        TRY(lacks_value(&e->o) ? fill_value(book, e) : CGR_OK);
    }
    return CGR_OK;
}
