/* Brings each epoch into the frame of the first. A point keeps the position that it has in the
 * first linked epoch that holds it, and later epochs are fitted onto those positions. */
#include "connection/connection.h"

/* A fit that is off by this share of the network's radius has a second-order error of 5e-9. */
static const double ROUGH = 1e-4;

/* How many times the typical misfit a rotation may move a point at that radius. */
static const double PROPORTION = 50;

typedef struct {
    pool *memory;
    cgr_connection *connection;
    const connection_request *request;
    bool *placed; /* by point */
    size_t shared;
    double *from, *to, *weights, *scratch; /* by shared point */
    size_t anchor;                         /* the epoch whose frame all get */
} linker;

static size_t list_shared(linker *l, const member *m, const weight_matrix *precision)
{
    size_t dim = l->connection->dim;
    l->shared = 0;
    for (size_t i = 0; i < m->count; i++) {
        size_t point = m->points[i];
        if (!l->placed[point] || is_benchmark(l->connection, point))
            continue;
        COPY(l->from + l->shared * dim, m->field->coordinates + m->own[i] * dim, dim);
        COPY(l->to + l->shared * dim, l->connection->positions + point * dim, dim);
        double weight = precision ? mean_weight(precision, i) : 1;
        l->weights[l->shared++] =
            (fmax(weight, 0) + 1e-30) * (l->request->moved && l->request->moved[point] ? 1e-12 : 1);
    }
    return l->shared;
}

static double median_residual(const linker *l, const affine_map *map)
{
    for (size_t i = 0; i < l->shared; i++)
        l->scratch[i] = cgri_fit_residual(map, l->from + i * map->dim, l->to + i * map->dim);
    return cgri_median(l->shared, l->scratch);
}

static cgr_status check_handedness(linker *l, size_t epoch, double radius)
{
    cgr_connection *c = l->connection;
    const affine_map *map = &c->members[epoch].map;
    const char *name = cgri_epoch_name(l->memory, c, epoch);
    double residual = median_residual(l, map);
    if (cgri_determinant(c->dim, map->matrix) < 0 ||
        (c->dim == 3 && map->matrix[8] < -0.9 && c->axes != CGR_AXES_GEOCENTRIC))
        cgri_warn(l->memory, &c->warnings, about_epoch(c, CGR_CODE_MIRRORED, epoch),
                  "%s was mirrored or turned upside down to fit; check the order and the "
                  "directions of its axes",
                  name);
    if (residual < fmax(0.02 * radius, c->freedoms ? 0 : 1))
        return l->memory->status;
    for (size_t i = 0; i < l->shared; i++)
        l->from[i * c->dim] *= -1;
    affine_map mirrored = cgri_fit(c->dim, c->freedoms | FREEDOM_TRANSLATION | CGR_FREEDOM_TURN,
                                   l->shared, l->from, l->to, NULL);
    if (l->shared > 2 && median_residual(l, &mirrored) < 0.05 * residual)
        return FAIL_AT(
            l->memory->ctx, CGR_ERROR_GEOMETRY, ABOUT(MIRRORED),
            "%s is a mirror image of the first epoch: x and y are swapped, or one runs the "
            "other way",
            name);
    cgri_warn(l->memory, &c->warnings, about_epoch(c, CGR_CODE_POOR_FIT, epoch),
              "%s does not fit the first epoch: the common points are typically %.3g m apart; "
              "check the ids, the unit and the transformation",
              name, residual);
    return l->memory->status;
}

static void place_points(linker *l, member *m)
{
    cgr_connection *c = l->connection;
    for (size_t i = 0; i < m->count; i++) {
        double *position = c->positions + m->points[i] * c->dim, *offset = m->offsets + i * c->dim;
        const double *own = m->field->coordinates + m->own[i] * c->dim;
        if (!l->placed[m->points[i]])
            cgri_map_point(&m->map, own, position);
        affine_map centred = m->map; /* subtracts before the large coordinates can round */
        add_scaled(c->dim, -1, position, centred.to);
        cgri_map_point(&centred, own, offset);
    }
    cgri_clear_idle(c, m->count, m->points, 1, m->offsets);
}

static double largest_residual(const linker *l, const affine_map *map)
{
    double largest = 0;
    for (size_t i = 0; i < l->shared; i++)
        largest =
            fmax(largest, cgri_fit_residual(map, l->from + i * map->dim, l->to + i * map->dim));
    return largest;
}

static affine_map fit_shared(const linker *l, unsigned freedoms, double radius)
{
    return cgri_fit_robustly(l->connection->dim, freedoms, l->shared, l->from, l->to, l->weights,
                             freedoms & ~FREEDOM_TRANSLATION ? ROUGH * radius : 0, l->scratch);
}

/* About the angle between two maps. */
static double turn_between(const affine_map *a, const affine_map *b)
{
    return distance_between(a->dim * a->dim, a->matrix, b->matrix) / M_SQRT2;
}

/* Points in a row, or on a plumb line, can be turned about it by any angle to fit a few
 * millimetres. So a rotation that is only a precaution is not made if it is out of proportion to
 * what it mends. What is left of it is small, and linear. */
static affine_map fit_in_proportion(const linker *l, double radius)
{
    const cgr_connection *c = l->connection;
    unsigned freedoms = c->freedoms, rotations[] = {CGR_FREEDOM_TILT, CGR_FREEDOM_TURN};
    affine_map map = fit_shared(l, freedoms, radius), identity = cgri_identity_map(c->dim);
    for (size_t k = 0; k < COUNT_OF(rotations) && turn_between(&map, &identity) > ROUGH; k++) {
        if (!(c->doubtful & rotations[k]))
            continue;
        affine_map plainer = fit_shared(l, freedoms &= ~rotations[k], radius);
        double turn = turn_between(&map, &plainer);
        if (turn > ROUGH && turn * radius < PROPORTION * median_residual(l, &plainer))
            break;
        map = plainer;
    }
    return map;
}

/* An epoch that shares only benchmarks, as one of levelling alone may. */
static cgr_status align_heights(linker *l, member *m)
{
    const cgr_connection *c = l->connection;
    size_t count = 0;
    for (size_t i = 0; i < m->count; i++)
        if (l->placed[m->points[i]])
            l->scratch[count++] =
                c->positions[3 * m->points[i] + 2] - m->field->coordinates[3 * m->own[i] + 2];
    m->map.to[2] = count && c->freedoms & CGR_FREEDOM_HEIGHT ? cgri_median(count, l->scratch) : 0;
    place_points(l, m);
    return CGR_OK;
}

static cgr_status align(linker *l, size_t epoch, const weight_matrix *precision)
{
    cgr_connection *c = l->connection;
    member *m = &c->members[epoch];
    if (!list_shared(l, m, precision))
        return align_heights(l, m);
    double radius = cgri_radius(c->dim, l->shared, l->to);
    bool linear = !(c->freedoms & ~FREEDOM_TRANSLATION);
    m->map = fit_in_proportion(l, radius);
    double largest = largest_residual(l, &m->map);
    m->rough = !linear && largest > ROUGH * radius;
    place_points(l, m);
    /* Without a transformation, the points may be displacements, which have no radius. */
    bool suspect = largest > fmax(0.02 * radius, c->freedoms ? 0 : 1) ||
                   m->map.matrix[c->dim * c->dim - 1] < 0 || c->freedoms & FREEDOM_AFFINE;
    return c->dim > 1 && !precision && suspect && radius > 0 ? check_handedness(l, epoch, radius)
                                                             : CGR_OK;
}

static cgr_status weigh_anew(linker *l, size_t epoch)
{
    cgr_connection *c = l->connection;
    member *m = &c->members[epoch];
    OWNED const weight_matrix *made = NULL;
    TRY(cgri_weigh(l->memory->ctx, c, m, &made));
    if (m->rough) { /* the precise points must be the ones that fit closely */
        TRY(align(l, epoch, made));
        cgri_release(made);
        made = NULL;
        TRY(cgri_weigh(l->memory->ctx, c, m, &made));
    }
    cgri_keep(l->memory, made);
    m->weights = made;
    return l->memory->status;
}

static bool reuse(linker *l, size_t epoch)
{
    const cgr_connection *earlier = l->request->earlier;
    member *m = &l->connection->members[epoch];
    if (!earlier || is_pair(earlier) || epoch >= earlier->epoch_count ||
        earlier->members[epoch].count != m->count || m->place != epoch ||
        l->connection->members[l->connection->epoch_count - 1].place + 1 !=
            l->connection->epoch_count ||
        earlier->freedoms != l->connection->freedoms || earlier->dim != l->connection->dim)
        return false;
    const member *old = &earlier->members[epoch];
    m->map = old->map;
    m->weights = old->weights;
    m->motions = old->motions;
    m->rough = old->rough;
    cgri_keep(l->memory, m->weights);
    place_points(l, m);
    return true;
}

static cgr_status link_epoch(linker *l, size_t epoch)
{
    cgr_connection *c = l->connection;
    member *m = &c->members[epoch];
    if (!reuse(l, epoch)) {
        m->map = cgri_identity_map(c->dim);
        if (epoch != l->anchor)
            TRY(align(l, epoch, NULL));
        else
            place_points(l, m);
        if (!l->request->unweighed && (epoch || !is_pair(c)))
            TRY(weigh_anew(l, epoch));
    }
    for (size_t i = 0; i < m->count; i++)
        l->placed[m->points[i]] = true;
    c->rough |= m->rough;
    return l->memory->status;
}

/* An epoch can be linked once the placed points fix its transformation, or are all that it has. */
static bool can_link(linker *l, const member *m)
{
    const cgr_connection *c = l->connection;
    size_t needed = (cgri_motion_count(c->dim, c->freedoms) + c->dim - 1) / c->dim;
    size_t shared = list_shared(l, m, NULL), marks = 0;
    for (size_t i = 0; i < m->count; i++)
        marks += l->placed[m->points[i]] && is_benchmark(c, m->points[i]);
    if (m->unseen == PLAN_AXES && marks)
        return true;
    if (l->request->unweighed && c->doubtful) /* the prior holds what the points leave open */
        return shared;
    return m->count && (shared + marks == m->count ||
                        shared >= max_size(needed, c->freedoms & CGR_FREEDOM_TILT ? 3 : 0));
}

/* A logger's first cycle may have caught only a few points. */
static size_t first_full_epoch(const cgr_connection *c)
{
    size_t total = 0, epoch = 0;
    for (size_t e = 0; e < c->epoch_count; e++)
        total += c->members[e].count;
    while (2 * c->members[epoch].count * c->epoch_count < total)
        epoch++;
    return epoch;
}

static linker start_linker(pool *p, pool *scratch, cgr_connection *c,
                           const connection_request *request)
{
    return (linker){p,
                    c,
                    request,
                    NEW(scratch, bool, c->count),
                    .from = NEW(scratch, double, c->order),
                    NEW(scratch, double, c->order),
                    NEW(scratch, double, c->count),
                    NEW(scratch, double, c->count)};
}

cgr_status cgri_link_last(pool *p, cgr_connection *c, bool *fits)
{
    POOL(scratch, p->ctx);
    const connection_request request = {.unweighed = true};
    linker l = start_linker(p, scratch, c, &request);
    TRY(scratch->status);
    for (size_t point = 0; point < c->count; point++)
        l.placed[point] = true;
    *fits = can_link(&l, &c->members[c->epoch_count - 1]);
    return *fits ? align(&l, c->epoch_count - 1, NULL) : CGR_OK;
}

cgr_status cgri_link(pool *p, cgr_connection *c, const connection_request *request)
{
    POOL(scratch, p->ctx);
    linker l = start_linker(p, scratch, c, request);
    l.anchor = request->unweighed ? first_full_epoch(c) : 0;
    bool *linked = NEW(scratch, bool, c->epoch_count);
    c->positions = NEW(p, double, c->order);
    TRY(scratch->status);
    TRY(p->status);
    for (size_t done = 0, before = NONE; done != before;) {
        before = done;
        for (size_t e = 0; e < c->epoch_count; e++)
            if (!linked[e] && (e != l.anchor ? linked[l.anchor] && can_link(&l, &c->members[e])
                                             : c->members[e].count > 0)) {
                STAGE(p->ctx, share_of_step(done++, c->epoch_count));
                TRY(cgri_checkpoint(p->ctx, "connecting the epochs", 0));
                TRY(in_epoch(p->ctx, c, e, link_epoch(&l, e)));
                linked[e] = true;
            }
    }
    for (size_t e = 0; e < c->epoch_count; e++)
        if (!linked[e] && request->unweighed)
            c->members[e].count = 0;
        else if (!linked[e])
            return FAIL_AT(
                p->ctx, CGR_ERROR_GEOMETRY, ABOUT(FEW_POINTS, .epoch = e + 1),
                "%s has too few points in common with the other epochs for the transformation '%s'",
                cgri_epoch_name(scratch, c, e), cgr_transform_name(c->transform));
    return CGR_OK;
}
