/* A network that was built in memory goes through the field book, as a table does. Each entry is
 * the observation of the same number. */
#include "formats/fieldbook/fieldbook.h"

/* One that is correlated keeps its place in its matrix. */
static bool may_be_averaged(const observation *o)
{
    return !o->off && o->group == NONE;
}

/* A pointing is a run of observations of one sight, each of another type. */
static size_t pointing_end(const cgr_network *network, size_t first)
{
    const observation *all = network->observations.items;
    size_t end = first;
    for (unsigned types = 0;
         end < network->observations.count && !(types >> all[end].type & 1U) &&
         all[end].points[0] == all[first].points[0] && all[end].points[1] == all[first].points[1];
         end++)
        types |= 1U << all[end].type;
    return end;
}

/* The observations of a pointing share a line, as in a table: that tells which zenith angle gives
 * them their face. */
static cgr_status enter_pointing(fieldbook *book, size_t first, size_t end)
{
    const observation *all = book->network->observations.items;
    for (size_t i = first; i < end; i++)
        book->set_up = all[i].set == NONE ? book->set_up : all[i].set;
    for (const observation *o = all + first; o < all + end; o++) {
        entry e = {.o = *o,
                   .set_up = book->set_up,
                   .length = o->length > 0 ? o->length : NAN,
                   .readings = may_be_averaged(o)};
        e.o.line = first;
        for (size_t k = 0; k < end_count(o); k++)
            e.ids[k] = point_id(book->network, o->points[k]);
        TRY(PUSH(book->memory, book->entries, e));
    }
    return CGR_OK;
}

/* The other face of a correlated zenith angle would have covariances of the other sign. */
static cgr_status take_entries(const fieldbook *book)
{
    for (size_t i = 0; i < book->entries.count; i++) {
        const entry *e = &book->entries.items[i];
        observation *o = &book->network->observations.items[i];
        if (e->readings)
            TRY(cgri_check_observation(book->memory->ctx, &e->o, e->ids, i + 1));
        if (o->group == NONE || o->type != CGR_OBSERVATION_ZENITH_ANGLE)
            o->value = e->o.value;
        o->deviation = e->o.deviation;
        o->centring = e->o.centring;
        o->off |= may_be_averaged(o) && !e->readings;
    }
    return CGR_OK;
}

static bool declares_any(const cgr_network *network)
{
    for (const network_point *point = network->points.items; point < END(network->points); point++)
        if (point->declared)
            return true;
    return false;
}

static cgr_status reduce(fieldbook *book)
{
    cgr_network *network = book->network;
    if (network->read_as)
        cgri_append(&book->read_as, network->read_as);
    for (size_t first = 0, end = 0; first < network->observations.count; first = end) {
        end = pointing_end(network, first);
        TRY(enter_pointing(book, first, end));
    }
    TRY(cgri_fill_blanks(book));
    TRY(cgri_average_faces(book));
    TRY(cgri_give_deviations(book));
    TRY(cgri_check_faces(book));
    TRY(take_entries(book));
    book->has_pointings = true;
    if (!declares_any(network))
        TRY(cgri_place_points(book, CGR_ROLE_DATUM));
    TRY(cgri_note_how_read(book));
    network->is_reduced = true;
    return cgri_settle_notices(cgri_reopen(book->memory->ctx, network), &network->warnings,
                               network->name);
}

cgr_status cgri_reduce_network(cgr_context *ctx, cgr_network *network, const cgr_options *options)
{
    POOL(scratch, ctx);
    fieldbook book = cgri_open_fieldbook(scratch, NULL, cgri_options_or_defaults(options), network);
    return reduce(&book);
}

cgr_status cgr_network_reduce(cgr_context *context, const cgr_network *network,
                              const cgr_options *options, cgr_network **reduced)
{
    ENTER_MAKING(context, reduced, network);
    OWNED cgr_network *made = NULL;
    TRY(cgri_clone_network(context, network, &made));
    TRY(cgri_reduce_network(context, made, options));
    *reduced = cgri_retain(made);
    return CGR_OK;
}

cgr_status cgr_network_join(cgr_context *context, cgr_network *const *networks, size_t count,
                            const cgr_options *options, cgr_network **joined)
{
    ENTER_MAKING(context, joined, networks);
    REQUIRE(context, count && count <= MAX_ITEMS, "1 to %d networks can be joined", MAX_ITEMS);
    POOL(scratch, context);
    const cgr_network **parts = NEW(scratch, const cgr_network *, count);
    TRY(scratch->status);
    for (size_t i = 0; i < count; i++) {
        OWNED cgr_network *reduced = NULL;
        REQUIRE(context, networks[i], "network %zu is missing", i);
        if (!networks[i]->is_reduced)
            TRY(cgr_network_reduce(context, networks[i], options, &reduced));
        cgri_keep(scratch, parts[i] = reduced ? reduced : networks[i]);
    }
    TRY(scratch->status);
    return cgri_join_networks(context, parts, count, joined);
}

cgr_status cgr_network_field(cgr_context *context, const cgr_network *network,
                             const cgr_options *options, cgr_field **field)
{
    ENTER_MAKING(context, field, network);
    OWNED cgr_network *reduced = NULL;
    if (!network->is_reduced)
        TRY(cgr_network_reduce(context, network, options, &reduced));
    return cgri_compared_field(context, reduced ? reduced : network, options, field);
}
