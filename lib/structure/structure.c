/* Keeps what a host tells of a structure, and lays the register over the compared points. */
#include "structure/quantities.h"

static void discard_request(pool *p, const quantity_request *request)
{
    for (size_t i = 0; i < request->ids.count; i++)
        cgri_discard(p, request->ids.items[i]);
    cgri_discard(p, (const void *)request->ids.items);
    cgri_discard(p, request->file);
}

cgr_status cgri_request_quantity(pool *p, structure *s, const quantity_request *request)
{
    TRY(cgri_check_request(p->ctx, request));
    quantity_request own = {NULL, request->kind, .file = cgri_duplicate_string(p, request->file),
                            .line = request->line};
    size_t index = 0;
    cgri_list_extend(p, &own.ids, request->ids.items, request->ids.count);
    TRY(RESERVE(p, s->requests, 1));
    TRY(cgri_ids_add(p, &s->names, request->name, &index));
    if (index < s->requests.count)
        discard_request(p, &s->requests.items[index]);
    own.name = s->names.names.items[index];
    s->requests.items[index] = own;
    s->requests.count = s->names.names.count;
    return CGR_OK;
}

cgr_status cgri_register_point(pool *p, structure *s, const char *id, register_entry **entry)
{
    size_t index = 0;
    TRY(cgri_check_id(p->ctx, id));
    TRY(RESERVE(p, s->entries, 1));
    TRY(cgri_ids_add(p, &s->registered, id, &index));
    if (index == s->entries.count)
        s->entries.items[s->entries.count++] = (register_entry){0};
    *entry = &s->entries.items[index];
    return CGR_OK;
}

const register_entry *cgri_entry_of(const structure *s, const char *id)
{
    static const register_entry none;
    size_t index = cgri_ids_find(&s->registered, id);
    return index == NONE ? &none : &s->entries.items[index];
}

cgr_status cgri_copy_structure(pool *p, const structure *from, structure *to)
{
    *to = (structure){
        .axis = {DUPLICATE(p, from->axis.items, from->axis.count), .count = from->axis.count}};
    for (const quantity_request *next = from->requests.items; next < END(from->requests); next++)
        TRY(cgri_request_quantity(p, to, next));
    for (size_t i = 0; i < from->entries.count; i++) {
        register_entry *own = NULL;
        TRY(cgri_register_point(p, to, from->registered.names.items[i], &own));
        *own = from->entries.items[i];
        for (size_t k = 0; k < POINT_WORDS; k++)
            own->words[k] = cgri_duplicate_string(p, own->words[k]);
    }
    return p->status;
}

static bool has_places(const structure *told)
{
    for (const register_entry *e = told->entries.items; e < END(told->entries); e++)
        if (e->placed)
            return true;
    return false;
}

/* Displacements all lie within a metre of zero. So does a small model, but that is transformed, and
 * needs no register. */
static bool has_positions(const structure *told, const cgr_connection *c)
{
    bool spread = c->robots || (c->freedoms && !has_places(told));
    for (size_t k = 0; k < c->order; k++)
        spread |= k % c->dim < 2 && fabs(c->positions[k]) > 1;
    return c->dim > 1 && spread;
}

/* What its entry lacks, a new mark has from the one that it replaces. */
static register_entry inherited_entry(const structure *told, const char *id)
{
    register_entry own = {0};
    for (size_t step = 0; id && step <= told->entries.count; step++) {
        const register_entry *next = cgri_entry_of(told, id);
        const char **group = &own.words[CGR_TRACK_WORD_GROUP];
        if (!own.placed)
            COPY(own.place, next->place, 2);
        own.placed |= next->placed;
        *group = *group ? *group : next->words[CGR_TRACK_WORD_GROUP];
        id = next->words[CGR_TRACK_WORD_REPLACES];
    }
    return own;
}

const char *cgri_group_of(const structure *s, const char *id)
{
    return inherited_entry(s, id).words[CGR_TRACK_WORD_GROUP];
}

static void find_places(pool *p, site_plan *s, cgr_notices *warnings)
{
    const cgr_connection *c = s->epochs;
    double frame[9], at[3] = {0}, seen[3];
    bool any = has_places(s->told);
    s->registered = any && (!s->has_positions || c->axes == CGR_AXES_GEOCENTRIC);
    if (any && !s->registered && !c->benchmarks)
        cgri_warn(p, warnings, ABOUT(SETTING_IGNORED),
                  "the positions of the register are not used, since the epochs have their own");
    cgri_view_frame(c->axes, c->positions, frame);
    for (size_t point = 0; point < c->count; point++) {
        register_entry own = inherited_entry(s->told, compared_id(c, point));
        COPY(at, c->positions + point * c->dim, c->dim);
        cgri_apply(3, frame, at, seen);
        bool registered = s->registered || is_benchmark(c, point);
        if (registered ? !own.placed : !s->has_positions)
            fill_with(2, NAN, s->places[point]);
        else
            COPY(s->places[point], registered ? own.place : seen, 2);
    }
}

static cgr_status link_mark(pool *p, site_plan *s, size_t point, cgr_notices *warnings)
{
    const char *id = compared_id(s->epochs, point),
               *former_id = cgri_entry_of(s->told, id)->words[CGR_TRACK_WORD_REPLACES];
    size_t former = former_id ? cgri_ids_find(&s->epochs->ids, former_id) : NONE;
    if (former_id && former == NONE)
        cgri_warn(p, warnings, ABOUT(NOT_CARRIED, .point = id),
                  "%s replaces %s, which is not compared, so its movement counts from its own "
                  "first epoch",
                  id, former_id);
    if (former == NONE)
        return p->status;
    if (s->firsts[point] < s->firsts[former])
        return FAIL_POINT(p->ctx, CGR_ERROR_ARGUMENT, id,
                          "%s is said to replace %s, but was measured before it", id, former_id);
    if (s->next[former] != NONE)
        return FAIL_POINT(p->ctx, CGR_ERROR_ARGUMENT, id, "both %s and %s are said to replace %s",
                          compared_id(s->epochs, s->next[former]), id, former_id);
    for (size_t earlier = former; earlier != NONE; earlier = s->former[earlier])
        if (earlier == point)
            return FAIL_POINT(p->ctx, CGR_ERROR_ARGUMENT, id,
                              "%s is said to replace a mark that replaces it", id);
    s->former[point] = former;
    s->next[former] = point;
    return CGR_OK;
}

static cgr_status warn_of_strangers(pool *p, const site_plan *s, cgr_notices *warnings)
{
    const string_list *ids = &s->told->registered.names;
    LIST(size_t) strangers = {0};
    for (size_t i = 0; i < ids->count; i++)
        if (!cgri_is_in_an_epoch(s->epochs, ids->items[i]) &&
            !cgri_is_station(s->epochs, ids->items[i]))
            TRY(PUSH(p, strangers, i));
    if (strangers.count)
        cgri_warn(p, warnings, ABOUT(UNKNOWN_POINT, .point = ids->items[strangers.items[0]]),
                  "in the register, but in no epoch: %s",
                  cgri_join_ids(p, ids->items, strangers.items, strangers.count));
    return p->status;
}

cgr_status cgri_lay_site(pool *p, const structure *told, const cgr_connection *c,
                         cgr_notices *warnings, site_plan *s)
{
    *s = (site_plan){told,
                     c,
                     has_positions(told, c),
                     .places = cgri_allocate(p, c->count, sizeof *s->places),
                     NEW(p, size_t, c->count),
                     NEW(p, size_t, c->count),
                     NEW(p, size_t, c->count)};
    TRY(p->status);
    find_places(p, s, warnings);
    for (size_t epoch = c->epoch_count; epoch-- > 0;)
        for (size_t i = 0; i < c->members[epoch].count; i++)
            s->firsts[c->members[epoch].points[i]] = epoch;
    for (size_t point = 0; point < c->count; point++)
        s->former[point] = s->next[point] = NONE;
    for (size_t point = 0; point < c->count; point++)
        TRY(link_mark(p, s, point, warnings));
    TRY(warn_of_strangers(p, s, warnings));
    return told->axis.count ? cgri_place_on_axis(p, s, warnings) : p->status;
}
