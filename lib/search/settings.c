/* The options of a search. */
#include "search/results/identification.h"

cgr_status cgr_options_set_method(cgr_context *context, cgr_options *options, cgr_method method)
{
    ENTER(context, options);
    REQUIRE(context, cgr_method_name(method), "unknown method");
    options->method = method;
    return CGR_OK;
}

cgr_status cgr_options_set_families(cgr_context *context, cgr_options *options,
                                    const cgr_part_kind *families, size_t count)
{
    ENTER(context, options && (families || !count));
    REQUIRE(context, count <= CGR_PART_STRAIN + 1, "there are only four families");
    unsigned bits = 0;
    for (size_t i = 0; i < count; i++) {
        REQUIRE(context, (unsigned)families[i] <= CGR_PART_STRAIN,
                "a family is individual, shift, rigid or strain");
        bits |= 1U << families[i];
    }
    options->families = bits;
    return CGR_OK;
}

cgr_status cgr_options_set_sizes(cgr_context *context, cgr_options *options, size_t fewest,
                                 size_t most)
{
    ENTER(context, options);
    REQUIRE(context, fewest <= (most ? most : MAX_ITEMS) && most <= MAX_ITEMS,
            "the fewest points of a hypothesis exceed the most, or a size is absurd");
    options->sizes = (size_range){fewest, most};
    return CGR_OK;
}

cgr_status cgr_options_set_reference(cgr_context *context, cgr_options *options,
                                     const char *const *ids, size_t count)
{
    ENTER(context, options);
    return cgri_set_id_list(context, options, &options->reference, ids, count);
}

cgr_status cgr_options_set_neighbours(cgr_context *context, cgr_options *options, size_t nearest,
                                      double radius)
{
    ENTER(context, options);
    TRY(cgri_check_length(context, radius, "the radius"));
    options->nearest = nearest;
    options->radius = radius;
    return CGR_OK;
}

cgr_status cgr_options_set_groups(cgr_context *context, cgr_options *options, size_t groups)
{
    ENTER(context, options);
    REQUIRE(context, groups >= 1 && groups <= MAX_GROUPS, "the number of groups must be 1 to %d",
            MAX_GROUPS);
    options->groups = groups;
    return CGR_OK;
}

cgr_status cgr_options_set_budget(cgr_context *context, cgr_options *options, size_t nodes)
{
    ENTER(context, options);
    options->budget = nodes;
    return CGR_OK;
}

cgr_status cgr_options_set_smallest_displacement(cgr_context *context, cgr_options *options,
                                                 double length)
{
    ENTER(context, options);
    TRY(cgri_check_length(context, length, "the smallest displacement"));
    options->smallest_displacement = length;
    return CGR_OK;
}

cgr_status cgr_options_set_smallest_movement(cgr_context *context, cgr_options *options,
                                             double length)
{
    ENTER(context, options);
    TRY(cgri_check_length(context, length, "the smallest movement"));
    options->smallest_movement = length;
    return CGR_OK;
}

double cgri_smallest_per_unit(const cgr_options *options, const cgr_connection *c,
                              time_profile profile)
{
    double change = fabs(profile.values[c->epoch_count - 1] - profile.values[0]);
    return fmax(options->smallest_displacement,
                profile.terms == 1 && change > 0 ? options->smallest_movement / change : 0);
}

static bool is_lost_reference(const cgr_connection *c, const char *id)
{
    return cgri_ids_find(&c->ids, id) == NONE && !cgri_is_station(c, id) &&
           cgri_is_in_an_epoch(c, id);
}

void cgri_warn_of_lost_references(pool *p, const cgr_connection *c, const cgr_options *options,
                                  bool others_serve, cgr_notices *warnings)
{
    for (const char **id = options->reference.items; id < END(options->reference); id++)
        if (is_lost_reference(c, *id))
            cgri_warn(p, warnings, ABOUT(NOT_COMPARED, .point = *id),
                      "the reference point %s is not compared, %s", *id,
                      others_serve ? "so the others carry the frame"
                                   : "and without it the references fix no frame: all points carry "
                                     "it, and a movement that most of them share is not seen");
}

cgr_status cgri_mark_reference(pool *p, const cgr_connection *c, const cgr_options *options,
                               cgr_notices *warnings, const bool **reference)
{
    const string_list *ids = &options->reference;
    bool *marks = ids->count ? NEW(p, bool, c->count) : NULL, any = false, firm = false;
    TRY(p->status);
    for (size_t i = 0, point = 0; marks && i < ids->count; i++) {
        const char *id = ids->items[i];
        if (cgri_ids_find(&c->ids, id) == NONE && cgri_is_station(c, id)) {
            firm = true; /* the model takes it as a firm pillar */
        } else if (!is_lost_reference(c, id)) {
            TRY(cgri_find_compared(p->ctx, c, id, &point));
            marks[point] = any = true;
        }
    }
    if (warnings)
        cgri_warn_of_lost_references(p, c, options, any || firm, warnings);
    *reference = any ? marks : NULL;
    return p->status;
}

cgr_status cgri_lost_their_frame(cgr_context *ctx, const cgr_connection *c,
                                 const cgr_options *options, bool *lost)
{
    POOL(scratch, ctx);
    double *positions = NEW_MATRIX(scratch, options->reference.count, c->dim);
    size_t count = 0, rank = 0;
    bool any = false;
    TRY(scratch->status);
    for (const char **id = options->reference.items; id < END(options->reference); id++) {
        size_t point = cgri_ids_find(&c->ids, *id);
        any |= is_lost_reference(c, *id);
        if (point != NONE)
            COPY(positions + count * c->dim, c->positions + point * c->dim, c->dim);
        count += point != NONE;
    }
    if (any && count)
        cgri_motion_basis(scratch, c->dim, c->freedoms, count, positions, &rank);
    *lost = any && count && rank < c->motions;
    return scratch->status;
}

cgr_status cgri_set_up_search(pool *p, const cgr_connection *c, const cgr_options *options,
                              search_problem *s)
{
    const method_traits *method = cgri_method_traits(options->method);
    REQUIRE(p->ctx, !method->fixed_size || options->sizes.most, "the method '%s' needs a size",
            method->name);
    *s =
        (search_problem){.options = options,
                         .method = method,
                         .connection = c,
                         .epoch_squares = c->epoch_squares,
                         .repeated = method->run == cgri_posterior && cgri_weighs_noise(c, options),
                         .trials = 1};
    TRY(cgri_connection_levels(p->ctx, c, options, IDENTIFICATION_POWER, &s->levels));
    s->levels.coupled = method->coupled;
    return cgri_mark_reference(p, c, options, NULL, &s->reference);
}

/* The published methods are followed to the letter, on the full matrix, up to this many times the
 * order at which the default method leaves it. That takes some seconds and 1 GB. */
enum {
    PUBLISHED_REACH = 3
};

static bool suits_large_form(const cgr_context *ctx, const search_problem *s)
{
    bool own = s->method->run == cgri_posterior;
    if (!s->method->run_large || (s->method->takes_bodies && cgri_families(s) > 1))
        return false;
    return own ? s->options->sizes.fewest <= 1
               : s->connection->order > PUBLISHED_REACH * ctx->dense_order;
}

cgr_status cgri_aim_search(pool *p, const cgr_connection *c, profile_choice choice,
                           search_problem *s)
{
    time_profile profile;
    s->connection = c;
    s->idle = c->idle;
    TRY(cgri_sample_profile(p, c, choice, &profile));
    s->smallest = cgri_smallest_per_unit(s->options, c, profile);
    TRY((suits_large_form(p->ctx, s) ? cgri_reduce_cheaply : cgri_reduce)(p, c, profile, &s->form));
    return cgri_start_problem(p, s);
}
