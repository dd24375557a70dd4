/* Settles what is compared: the dimension, the axes, the points, the transformation. */
#include "connection/connection.h"
#include "epoch/cycle.h"

enum {
    LEVELLED = FREEDOM_TRANSLATION | CGR_FREEDOM_TURN,
    RIGID = LEVELLED | CGR_FREEDOM_TILT,
    SIMILAR = RIGID | CGR_FREEDOM_SCALE,
};

static const unsigned TRANSFORM_FREEDOMS[] = {0,
                                              0,
                                              FREEDOM_TRANSLATION,
                                              LEVELLED,
                                              RIGID,
                                              SIMILAR,
                                              SIMILAR | CGR_FREEDOM_PLAN_SCALE | FREEDOM_AFFINE};

const char *cgr_transform_name(cgr_transform transform)
{
    static const char *const names[] = {"auto",       "none",       "translation", "levelled",
                                        "congruence", "similarity", "affine"};
    return NAME_IN(names, transform);
}

const char *cgri_epoch_name(pool *p, const cgr_connection *c, size_t epoch)
{
    const char *name = c->members[epoch].given->header.name;
    return name ? name : cgri_format(p, "epoch %zu", epoch);
}

static cgr_status convert_field(pool *p, cgr_connection *c, size_t epoch)
{
    member *m = &c->members[epoch];
    const char *name = cgri_epoch_name(p, c, epoch);
    const cgr_field *own = m->given;
    if (own->dim < c->dim && !c->options->dimension)
        TRY(cgri_lift_epoch(p, c, epoch, &own));
    cgr_axes axes = own->header.axes;
    c->axes = epoch ? c->axes : axes;
    TRY(cgri_locate(p->ctx, cgri_convert_field(p, own, c->dim, c->axes, &m->field), name, 0));
    TRY(cgri_match_level(p, c->members->field, &m->field));
    cgri_pass_on(p, &c->warnings, &m->given->warnings, about_epoch(c, CGR_CODE_NONE, epoch), name);
    if (m->given->dim > c->dim && !c->options->dimension)
        cgri_warn(p, &c->warnings, about_epoch(c, CGR_CODE_FEWER_DIMENSIONS, epoch),
                  "%s is in 3D, but is compared in %zuD like the other epochs", name, c->dim);
    if (axes != m->field->header.axes)
        cgri_warn(p, &c->warnings, about_epoch(c, CGR_CODE_AXES_CONVERTED, epoch),
                  "the axes of %s (%s) were converted to those of the first epoch (%s)", name,
                  cgr_axes_name(axes), cgr_axes_name(c->axes));
    if (axes && c->axes && has_compass(axes) != has_compass(c->axes))
        cgri_warn(p, &c->warnings, about_epoch(c, CGR_CODE_AXES_DIFFER, epoch),
                  "%s has %s axes, and the first epoch %s axes", name, cgr_axes_name(axes),
                  cgr_axes_name(c->axes));
    c->epoch_redundancy += (double)m->given->header.redundancy;
    c->lacks_deviations |= m->given->header.lacks_deviations;
    c->epoch_squares += m->given->header.sum_of_squares;
    size_t coordinates = m->given->count * m->given->dim;
    c->epoch_observations +=
        (double)(m->given->header.observations ? m->given->header.observations
                                               : coordinates + m->given->header.redundancy);
    return p->status;
}

/* A handle that is out of reach of the caller's setters. */
static cgr_status take_field(cgr_context *ctx, const cgr_connection *c,
                             const connection_request *request, size_t index, cgr_field **own)
{
    const cgr_field *given = request->fields[index];
    if (!request->of_robots) {
        TRY(cgri_adjusted_field(ctx, given, cgri_options_or_defaults(request->options), own));
        return c->takes_benchmarks && (*own)->wider ? cgri_widen_field(cgri_reopen(ctx, *own), *own)
                                                    : CGR_OK;
    }
    TRY(cgri_share_field(ctx, given, own));
    (*own)->ids = given->cycle->targets;
    (*own)->count = given->cycle->targets.names.count;
    (*own)->coordinates = NULL;
    (*own)->uses = NULL;
    (*own)->header.has_level = false;
    return CGR_OK;
}

bool cgri_is_in_an_epoch(const cgr_connection *c, const char *id)
{
    for (const member *m = c->members; m < c->members + c->epoch_count; m++)
        if (cgri_ids_find(&m->given->ids, id) != NONE)
            return true;
    return false;
}

bool cgri_is_station(const cgr_connection *c, const char *id)
{
    for (const member *m = c->members; m < c->members + c->epoch_count; m++)
        if (is_bare(m->given) && cgri_ids_find(&m->given->cycle->stations, id) != NONE)
            return true;
    return false;
}

/* Two large epochs are weighed in forms that have no place for them; and beside an epoch of
 * positions alone, the weighed ones are compared in 2D. */
static bool can_take_benchmarks(const cgr_context *ctx, const cgr_connection *c,
                                const connection_request *request)
{
    for (size_t i = 0; !request->unweighed && i < request->count; i++) {
        const cgr_field *own =
            request->fields[i]->wider ? request->fields[i]->wider : request->fields[i];
        if (own->dim == 2 || (is_pair(c) && 3 * own->count > ctx->dense_order))
            return false;
    }
    return cgri_takes_benchmarks(c->options);
}

static cgr_status take_fields(pool *p, cgr_connection *c, const connection_request *request)
{
    c->dim = c->options->dimension ? c->options->dimension : 3;
    c->takes_benchmarks = request->by_time && can_take_benchmarks(p->ctx, c, request);
    for (size_t i = 0; i < c->epoch_count; i++) {
        OWNED cgr_field *shared = NULL;
        TRY(take_field(p->ctx, c, request, i, &shared));
        cgri_keep(p, shared);
        TRY(p->status);
        c->members[i].given = shared;
        c->dim = c->options->dimension ? c->dim : min_size(c->dim, shared->dim);
        c->members[i].place = i;
    }
    if (request->by_time)
        cgri_order_by_time(p, c);
    if (request->unweighed && c->dim < 3 && !c->options->dimension && cgri_can_lift(c))
        c->dim = 3;
    for (size_t i = 0; i < c->epoch_count; i++)
        TRY(in_epoch(p->ctx, c, i, convert_field(p, c, i)));
    return CGR_OK;
}

typedef LIST(size_t) tally;

/* Counts the epochs of each id, in the order of first appearance. */
static cgr_status count_epochs(pool *scratch, const cgr_connection *c, id_table *seen,
                               tally *epochs)
{
    for (size_t e = 0, index = 0; e < c->epoch_count; e++)
        for (size_t i = 0; i < c->members[e].field->count; i++) {
            TRY(cgri_ids_borrow(scratch, seen, c->members[e].field->ids.names.items[i], &index));
            if (index >= epochs->count)
                TRY(PUSH(scratch, *epochs, 0));
            epochs->items[index]++;
        }
    return CGR_OK;
}

static cgr_status choose_points(pool *p, cgr_connection *c)
{
    POOL(scratch, p->ctx);
    id_table seen = {0};
    tally epochs = {0}, single = {0};
    TRY(cgri_ids_reserve(scratch, &seen, c->members->field->count));
    TRY(count_epochs(scratch, c, &seen, &epochs));
    TRY(cgri_ids_reserve(p, &c->ids, seen.names.count));
    for (size_t i = 0; i < c->options->excluded.count; i++) {
        size_t index = cgri_ids_find(&seen, c->options->excluded.items[i]);
        if (index < epochs.count)
            epochs.items[index] = 0;
        else if (!cgri_is_station(c, c->options->excluded.items[i]))
            cgri_warn(p, &c->warnings, ABOUT(UNKNOWN_POINT, .point = c->options->excluded.items[i]),
                      "the excluded point %s is in no epoch", c->options->excluded.items[i]);
    }
    for (size_t i = 0, index = 0; i < epochs.count; i++)
        if (epochs.items[i] > 1)
            TRY(cgri_ids_borrow(p, &c->ids, seen.names.items[i], &index));
        else if (epochs.items[i])
            TRY(PUSH(scratch, single, i));
    TRY(cgri_warn_of_twins(p, c, &seen, epochs.items));
    c->count = c->ids.names.count;
    c->order = c->count * c->dim;
    if (!c->count)
        return FAIL_AT(p->ctx, CGR_ERROR_GEOMETRY, ABOUT(FEW_POINTS),
                       "the epochs have no point in common");
    const char *names = cgri_join_ids(scratch, seen.names.items, single.items, single.count);
    TRY(scratch->status);
    if (single.count)
        cgri_warn(p, &c->warnings, ABOUT(NOT_COMPARED, .point = seen.names.items[single.items[0]]),
                  "not compared, since seen in one epoch only: %s%s", names,
                  is_ascii(names)
                      ? ""
                      : " (ids must agree byte for byte, in their encoding and their accents)");
    return p->status;
}

static cgr_status list_member_points(pool *p, cgr_connection *c, member *m)
{
    size_t room = min_size(c->count, m->field->count);
    m->slots = NEW(p, size_t, c->count);
    m->points = NEW(p, size_t, room);
    m->own = NEW(p, size_t, room);
    m->offsets = NEW_MATRIX(p, is_bare(m->field) ? 0 : room, c->dim);
    TRY(p->status);
    for (size_t point = 0; point < c->count; point++) {
        size_t own = cgri_ids_find(&m->field->ids, compared_id(c, point));
        if (own != NONE && !cgri_suits_point(c, m, point, own)) {
            culprit at = about_epoch(c, CGR_CODE_OTHER_DIMENSION, (size_t)(m - c->members));
            at.point = compared_id(c, point);
            cgri_warn(p, &c->warnings, at, "%s lacks coordinates of %s, and is a gap for it",
                      cgri_epoch_name(p, c, at.epoch - 1), at.point);
            own = NONE;
        }
        m->slots[point] = own == NONE ? NONE : m->count;
        if (own != NONE) {
            m->points[m->count] = point;
            m->own[m->count++] = own;
        }
    }
    TRY(p->status);
    return cgri_detach_benchmarks(p, c, m);
}

static const char *freedom_name(unsigned freedoms)
{
    if (freedoms & (CGR_FREEDOM_SCALE | CGR_FREEDOM_PLAN_SCALE))
        return freedoms & CGR_FREEDOM_PLAN_SCALE ? "horizontal scale" : "scale";
    if (freedoms & (CGR_FREEDOM_TURN | CGR_FREEDOM_TILT))
        return freedoms & CGR_FREEDOM_TILT ? "tilt" : "rotation";
    return "position";
}

static cgr_transform smallest_holding(size_t dim, unsigned freedoms)
{
    cgr_transform transform = CGR_TRANSFORM_NONE;
    while (cgri_freedoms_in(dim, freedoms) & ~TRANSFORM_FREEDOMS[transform])
        transform++;
    return dim == 2 && transform == CGR_TRANSFORM_LEVELLED ? CGR_TRANSFORM_CONGRUENCE : transform;
}

/* Where a file does not state its defect, the rank of its matrix still betrays one. */
static cgr_status check_unstated_defect(pool *p, cgr_connection *c, size_t epoch)
{
    const cgr_field *field = c->members[epoch].given;
    size_t n = field->count * field->dim, exact = 0,
           held = cgri_motion_count(field->dim, TRANSFORM_FREEDOMS[c->transform]);
    for (size_t i = 0; i < n; i++)
        exact += *variance_at(field, i) <= 0;
    if (field->rank_defect > held + exact)
        return FAIL_AT(
            p->ctx, CGR_ERROR_GEOMETRY, ABOUT(RANK_DEFECT),
            "the covariance matrix of %s has a rank defect of %zu, but the transformation '%s' has "
            "only %zu parameters; if its scale is open, it needs 'similarity'",
            cgri_epoch_name(p, c, epoch), field->rank_defect, cgr_transform_name(c->transform),
            held);
    if (field->rank_defect > held)
        cgri_warn(p, &c->warnings, about_epoch(c, CGR_CODE_EXACT_COORDINATES, epoch),
                  "%s has %zu coordinates without variance, which are taken as exact",
                  cgri_epoch_name(p, c, epoch), exact);
    return p->status;
}

/* Whether most points of the first epoch are within reach of that in the second. */
static bool stays_put(const cgr_connection *c, double reach)
{
    const cgr_field *first = c->members->field, *second = c->members[1].field;
    size_t near = 0, twin = 0;
    for (size_t i = 0; i < first->count; i++)
        if ((twin = cgri_ids_find(&second->ids, first->ids.names.items[i])) != NONE)
            near += distance_between(c->dim, first->coordinates + i * c->dim,
                                     second->coordinates + twin * c->dim) < reach;
    return 2 * near >= min_size(first->count, second->count);
}

/* Displacements have no positions that a transformation could turn: they all start at zero. For the
 * model of a series they may also be small offsets that change little from epoch to epoch. */
static bool lacks_positions(const cgr_connection *c, bool modelled)
{
    const double small_offset = 1, small_change = 0.02;
    const cgr_field *first = c->members->field;
    for (size_t i = 0; i < first->count * c->dim; i++)
        if (fabs(first->coordinates[i]) > (modelled ? small_offset : 0))
            return false;
    return c->dim > 1 && (!modelled || stays_put(c, small_change));
}

/* Where no file states its datum, a transformation is only a precaution, and must not take all. */
static bool shares_frame(pool *p, cgr_connection *c, bool modelled)
{
    for (size_t i = 0; i < c->epoch_count; i++)
        if (c->options->transform || c->members[i].field->header.defect_known)
            return false;
    const double metre = 1;
    bool few = (c->count == 1 && !is_pair(c)) ||
               (modelled && c->count <= c->dim &&
                (c->members->field->header.of_station || stays_put(c, metre)));
    if (!few && !lacks_positions(c, modelled))
        return false;
    cgri_warn(
        p, &c->warnings, ABOUT(SHARED_FRAME), "the epochs are taken to share their frame, since %s",
        few ? "their points are too few to fit one" : "they hold displacements and no positions");
    return true;
}

static cgr_status choose_transform(pool *p, cgr_connection *c, bool modelled)
{
    unsigned open = 0;
    for (size_t i = 0; i < c->epoch_count; i++)
        open |=
            c->members[i].field->header.defect_known ? c->members[i].field->header.freedoms : RIGID;
    open = shares_frame(p, c, modelled) ? 0 : open;
    c->transform = c->options->transform ? c->options->transform : smallest_holding(c->dim, open);
    c->freedoms = cgri_freedoms_in(c->dim, TRANSFORM_FREEDOMS[c->transform]);
    c->doubtful = c->options->transform ? 0 : c->freedoms;
    for (size_t i = 0; i < c->epoch_count; i++) {
        const field_header *header = &c->members[i].field->header;
        const cgr_field *given = c->members[i].given;
        c->doubtful =
            header->defect_known || (given->covariance && given->rank_defect) ? 0 : c->doubtful;
        unsigned left = header->freedoms & ~c->freedoms;
        if (!header->defect_known)
            TRY(in_epoch(p->ctx, c, i, check_unstated_defect(p, c, i)));
        else if (left)
            return FAIL_AT(
                p->ctx, CGR_ERROR_GEOMETRY, ABOUT(OPEN_DEFECT, .epoch = i + 1),
                "the observations of %s leave the %s open, and the transformation '%s' has "
                "no parameter for it; use '%s'",
                cgri_epoch_name(p, c, i), freedom_name(left), cgr_transform_name(c->transform),
                cgr_transform_name(smallest_holding(c->dim, header->freedoms)));
    }
    return CGR_OK;
}

static void warn_of_benchmarks(pool *p, cgr_connection *c)
{
    string_list ids = {0};
    for (size_t point = 0; point < c->count; point++)
        if (is_benchmark(c, point))
            (void)PUSH(p, ids, compared_id(c, point));
    if (ids.count)
        cgri_warn(p, &c->warnings, ABOUT(NOT_MEASURED, .point = ids.items[0]),
                  "only the heights are compared of %s, which have no positions",
                  cgri_join_ids(p, ids.items, NULL, ids.count));
}

cgr_status cgri_gather(pool *p, cgr_connection *c, const connection_request *request)
{
    c->epoch_count = request->count;
    c->members = NEW(p, member, request->count);
    c->options = cgri_copy_options(p, request->options);
    TRY(p->status);
    TRY(take_fields(p, c, request));
    TRY(cgri_take_times(p, c, request->by_time));
    TRY(choose_points(p, c));
    TRY(cgri_find_benchmarks(p, c));
    warn_of_benchmarks(p, c);
    for (size_t i = 0; i < c->epoch_count; i++)
        TRY(list_member_points(p, c, &c->members[i]));
    TRY(choose_transform(p, c, request->unweighed));
    return p->status;
}

static bool is_like(const cgr_connection *c, const cgr_field *last, const cgr_field *next)
{
    const field_header *a = &last->header, *b = &next->header;
    bool like = next->dim == last->dim && next->dim >= c->dim && a->axes == b->axes &&
                next->rank_defect == last->rank_defect && a->defect_known == b->defect_known &&
                a->freedoms == b->freedoms && a->lacks_deviations == b->lacks_deviations;
    for (size_t i = 0; like && i < next->count; i++) {
        const char *id = next->ids.names.items[i];
        size_t point = cgri_ids_find(&c->ids, id);
        like = point != NONE &&
               (!is_benchmark(c, point) || i + next->benchmarks >= next->count || next->dim == 1);
        for (size_t k = 0; !like && k < c->options->excluded.count; k++)
            like = !strcmp(id, c->options->excluded.items[k]);
    }
    return like;
}

cgr_status cgri_gather_next(pool *p, cgr_connection *c, const cgr_field *field, bool *fits)
{
    connection_request request = {(cgr_field *const *)&field, 1, c->options,
                                  .of_robots = c->robots};
    double time = cgri_next_time(c, &field->header);
    size_t epoch = c->epoch_count;
    OWNED cgr_field *shared = NULL;
    *fits = !isnan(time) && (!c->robots || is_robot_cycle(field));
    TRY(*fits ? take_field(p->ctx, c, &request, 0, &shared) : CGR_OK);
    *fits = *fits && is_like(c, c->members[epoch - 1].given, shared);
    if (!*fits)
        return CGR_OK;
    cgri_keep(p, shared);
    TRY(p->status);
    c->members[c->epoch_count++] =
        (member){shared, .place = epoch, time, .map = cgri_identity_map(c->dim)};
    TRY(convert_field(p, c, epoch));
    return list_member_points(p, c, &c->members[epoch]);
}
