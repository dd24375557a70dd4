/* The point field of an adjustment, with the covariance of the chosen points. */
#include "epoch/adjustment.h"
#include "epoch/cycle.h"

typedef LIST(size_t) point_list;

static bool has_dimension(const adjusted_point *point, size_t dim)
{
    return (dim == 1 || is_estimated(point->role[POSITION])) &&
           (dim == 2 || is_estimated(point->role[HEIGHT]));
}

static cgr_status list_points(pool *p, const cgr_adjustment *a, const char *const *ids,
                              size_t count, point_list *points)
{
    for (size_t i = 0; i < (count ? count : a->network.points.count); i++) {
        size_t point = count ? cgri_ids_find(&a->network.ids, ids[i]) : i;
        if (point != NONE &&
            (has_dimension(&a->points[point], 1) || has_dimension(&a->points[point], 2)))
            TRY(PUSH(p, *points, point));
        else if (count)
            return FAIL_AT(p->ctx, CGR_ERROR_ARGUMENT, ABOUT(UNKNOWN_POINT, .point = ids[i]),
                           "%s is not an adjusted point", ids[i]);
    }
    return CGR_OK;
}

static size_t count_with(const cgr_adjustment *a, const point_list *points, size_t dim)
{
    size_t count = 0;
    for (size_t i = 0; i < points->count; i++)
        count += has_dimension(&a->points[points->items[i]], dim);
    return count;
}

static size_t choose_dimension(const cgr_adjustment *a, const point_list *points)
{
    return a->options->dimension
               ? a->options->dimension
               : cgri_best_dimension(count_with(a, points, 1), count_with(a, points, 2),
                                     count_with(a, points, 3));
}

/* The points in 3D, and then the benchmarks; or nothing. */
static cgr_status list_with_benchmarks(pool *p, const cgr_adjustment *a, const point_list *points,
                                       point_list *wider)
{
    size_t all = count_with(a, points, 1);
    if (!cgri_needs_wider(a->options, choose_dimension(a, points), count_with(a, points, 3), all) ||
        3 * all > p->ctx->dense_order)
        return CGR_OK;
    for (int in_3d = 1; in_3d >= 0; in_3d--)
        for (const size_t *index = points->items; index < END(*points); index++) {
            const adjusted_point *point = &a->points[*index];
            if (has_dimension(point, 1) && has_dimension(point, 3) == in_3d)
                TRY(PUSH(p, *wider, *index));
        }
    return CGR_OK;
}

/* The kinds of generator in the open motions. */
static unsigned freedoms_of(const solution *s, size_t dim)
{
    static const unsigned kinds[] = {CGR_FREEDOM_SHIFT, CGR_FREEDOM_SHIFT, CGR_FREEDOM_HEIGHT,
                                     CGR_FREEDOM_TILT,  CGR_FREEDOM_TILT,  CGR_FREEDOM_TURN};
    unsigned freedoms = 0;
    for (size_t m = 0; m < s->defect; m++) {
        const double *motion = s->motions[m];
        for (size_t k = 0; k < COUNT_OF(kinds); k++)
            freedoms |= fabs(motion[k]) > 1e-5 ? kinds[k] : 0;
        freedoms |= fabs(motion[dim == 2 ? SCALE_PLANE : SCALE_Z]) > 1e-5 ? CGR_FREEDOM_SCALE : 0;
        freedoms |= fabs(motion[SCALE_PLANE] - motion[SCALE_Z]) > 1e-5 ? CGR_FREEDOM_PLAN_SCALE : 0;
    }
    return freedoms;
}

/* An orientation belongs with its station. */
static size_t *find_owners(pool *p, const cgr_adjustment *a, const size_t *points, size_t count)
{
    size_t *owners = NEW(p, size_t, a->solved->order);
    for (size_t i = 0; owners && i < a->solved->order; i++)
        owners[i] = NONE;
    for (size_t k = 0; owners && k < 3 * count; k++)
        if (a->points[points[k / 3]].unknown[k % 3] != NONE)
            owners[a->points[points[k / 3]].unknown[k % 3]] = k / 3;
    for (const observation *o = a->network.observations.items;
         owners && o < END(a->network.observations); o++) {
        size_t station = a->points[o->points[0]].unknown[0];
        if (o->set != NONE && a->orientation_unknowns[o->set] != NONE && station != NONE)
            owners[a->orientation_unknowns[o->set]] = owners[station];
    }
    return owners;
}

static cgr_status fill_field(pool *p, const cgr_adjustment *a, const size_t *points,
                             cgr_field *field)
{
    const solution *s = a->solved;
    size_t dim = field->dim, first = first_axis(dim), n = field->count * dim;
    size_t *unknowns = NEW(p, size_t, n);
    field_normals *normals = NEW(p, field_normals, 1);
    TRY(p->status);
    *normals =
        (field_normals){s->solver, s->normals, s->defect, s->g, s->u, dim, .unknowns = unknowns};
    ASSUME(dim > 0);
    set_identity(dim, normals->loading);
    for (size_t i = 0; i < n; i++) {
        const adjusted_point *point = &a->points[points[i / dim]];
        field->coordinates[i] = a->origin[first + i % dim] + point->xyz[first + i % dim];
        unknowns[i] = point->unknown[has_dimension(point, dim) ? first + i % dim : 2];
        COPY(field->blocks + i * dim,
             a->covariances + 9 * points[i / dim] + 3 * (first + i % dim) + first, dim);
    }
    if (!cgri_keeps_normals(p->ctx, field)) {
        TRY(cgri_fill_out(p, field));
        return cgri_invert_normals(p->ctx, normals, dim, field->count, field->covariance);
    }
    normals->owners = find_owners(p, a, points, field->count);
    field->normals = normals;
    cgri_keep(p, s);
    return p->status;
}

/* A field has no fixed point, so a comparison of two would pass over them without a word. */
static cgr_status warn_of_fixed(pool *p, const cgr_adjustment *a, cgr_field *field)
{
    POOL(scratch, p->ctx);
    point_list fixed = {0};
    for (size_t i = 0; i < a->network.points.count; i++)
        if (a->points[i].role[POSITION] == CGR_ROLE_FIXED ||
            a->points[i].role[HEIGHT] == CGR_ROLE_FIXED)
            TRY(PUSH(scratch, fixed, i));
    if (fixed.count && !switched_on(a->options, CGR_SWITCH_KEEP_FIXED))
        cgri_warn(p, &field->warnings,
                  ABOUT(HELD_FIXED, .point = point_id(&a->network, fixed.items[0])),
                  "it was adjusted with %s held fixed, which cannot be tested",
                  cgri_join_ids(p, a->network.ids.names.items, fixed.items, fixed.count));
    return p->status;
}

static double largest_w(const cgr_adjustment *a)
{
    double largest = 0;
    for (size_t i = 0; i < a->network.observations.count; i++)
        largest = is_used(a, i) ? fmax(largest, fabs(measure(a, CGR_ADJUSTMENT_W)[i])) : largest;
    return largest;
}

/* Only angles need an instrument on the point; a levelled line or a vector starts at a mark. */
static cgr_status find_uses(pool *p, const cgr_adjustment *a, const size_t *points,
                            cgr_field *field)
{
    POOL(scratch, p->ctx);
    bool *occupied = NEW(scratch, bool, a->network.points.count),
         *sighted = NEW(scratch, bool, a->network.points.count);
    point_use *uses = NEW(p, point_use, field->count);
    TRY(scratch->status);
    TRY(p->status);
    for (const observation *o = a->network.observations.items; o < END(a->network.observations);
         o++)
        for (size_t end = 0; end < end_count(o); end++)
            *(end ? &sighted[o->points[end]] : &occupied[o->points[0]]) |=
                end || is_angular(o->type);
    for (size_t i = 0; i < field->count; i++)
        uses[i] = !occupied[points[i]] ? SIGHTED_ONLY
                  : sighted[points[i]] ? OCCUPIED
                                       : FREE_STATION;
    field->uses = uses;
    return CGR_OK;
}

static cgr_status describe_field(pool *p, const cgr_adjustment *a, cgr_field *field)
{
    unsigned freedoms = freedoms_of(a->solved, field->dim);
    if (field->dim < 3 && freedoms & CGR_FREEDOM_TILT)
        return FAIL(p->ctx, CGR_ERROR_GEOMETRY,
                    "nothing ties this network to the vertical, so it has no field in %zuD",
                    field->dim);
    freedoms = cgri_freedoms_in(field->dim, freedoms);
    field_header *header = &field->header;
    *header = cgri_header_of(p, &a->network);
    header->observations = a->solved->observation_count;
    header->redundancy = a->redundancy;
    header->sum_of_squares = a->sum_of_squares;
    header->largest_w = largest_w(a);
    header->has_level =
        field->dim > 1 && a->earth.sites && !a->earth.on_grid && !isnan(a->earth.level);
    header->level = a->earth.level;
    header->defect = min_size(a->solved->defect, cgri_motion_count(field->dim, freedoms));
    header->freedoms = freedoms;
    copy_notices(p, &field->warnings, &a->warnings);
    return warn_of_fixed(p, a, field);
}

/* Takes the points of the other dimensions off the list. */
static cgr_status make_field(pool *p, const cgr_adjustment *a, size_t dim, point_list *points,
                             dimension_losses *lost, cgr_field **field)
{
    POOL(scratch, p->ctx);
    const char **names = NEW(scratch, const char *, points->count);
    size_t kept = 0;
    TRY(scratch->status);
    for (size_t i = 0; i < points->count; i++) {
        const adjusted_point *point = &a->points[points->items[i]];
        names[kept] = point_id(&a->network, points->items[i]);
        if (lost)
            cgri_note_dimension(p, lost, dim, names[kept], has_dimension(point, 2),
                                has_dimension(point, 1));
        if (!lost || has_dimension(point, dim))
            points->items[kept++] = points->items[i];
    }
    if (!kept)
        return FAIL(p->ctx, CGR_ERROR_GEOMETRY, "no point is adjusted in %zuD", dim);
    TRY(cgri_new_field(p, dim, names, kept, field));
    TRY(describe_field(p, a, *field));
    TRY(fill_field(p, a, points->items, *field));
    return find_uses(p, a, points->items, *field);
}

static cgr_status make_fields(pool *p, const cgr_adjustment *a, point_list *points,
                              cgr_field **field)
{
    POOL(scratch, p->ctx);
    point_list all = {0};
    dimension_losses lost = {0};
    cgr_field *wider = NULL;
    size_t whole = count_with(a, points, 3);
    TRY(list_with_benchmarks(scratch, a, points, &all));
    TRY(make_field(p, a, choose_dimension(a, points), points, &lost, field));
    if (all.count) {
        TRY(make_field(p, a, 3, &all, NULL, &wider));
        cgri_attach_benchmarks(*field, wider, all.count - whole);
    }
    TRY(cgri_tell_left_out(p, *field, &lost, a->options, CGR_ERROR_GEOMETRY));
    return cgri_settle_notices(p, &(*field)->warnings, a->network.name);
}

cgr_status cgr_adjustment_field(cgr_context *context, const cgr_adjustment *adjustment,
                                const char *const *ids, size_t count, cgr_field **field)
{
    ENTER_MAKING(context, field, adjustment);
    TRY(cgri_check_ids(context, ids, count));
    POOL(memory, context);
    POOL(scratch, context);
    point_list points = {0};
    cgr_field *made = NULL;
    TRY(list_points(scratch, adjustment, ids, count, &points));
    TRY(cgri_explain(context, make_fields(memory, adjustment, &points, &made),
                     &adjustment->warnings));
    ASSUME(made);
    if (switched_on(adjustment->options, CGR_SWITCH_PLAN))
        cgri_keep(memory, made->plan = adjustment);
    TRY(count ? CGR_OK : cgri_cycle_of(memory, &adjustment->network, &made->cycle));
    return HAND_OVER(memory, made, field);
}

cgr_status cgri_effect_on_field(cgr_context *ctx, const cgr_adjustment *a, size_t index,
                                const cgr_field *field, double *effect)
{
    const observation *o = &a->network.observations.items[index];
    POOL(scratch, ctx);
    double *x = NEW(scratch, double, a->solved->order);
    equation e;
    TRY(scratch->status);
    cgri_linearise(a, o, &e);
    for (size_t t = 0; t < e.count; t++)
        x[e.unknowns[t]] = e.derivatives[t] / square(o->deviation);
    TRY(a->solved->solver->solve(ctx, a->solved->solver, 1, x));
    for (size_t i = 0; i < field->count * field->dim; i++) {
        size_t point = cgri_ids_find(&a->network.ids, field->ids.names.items[i / field->dim]);
        effect[i] = x[a->points[point].unknown[first_axis(field->dim) + i % field->dim]];
    }
    return CGR_OK;
}
