/* A transformation cannot tell a change of datum from a movement of everything. Where the epochs
 * may share their frame, what it took out is therefore tested and told. The vertical motions
 * (height and tilt) and the horizontal ones are judged apart, since a list often has real heights
 * in an arbitrary plan. */
#include "statistics/removed.h"

#include "statistics/subsets.h"

/* The size of the test for a notice, and of that for each motion that it names. */
static const double TELLING = 1e-3, NAMED = 0.01;

/* A motion of more metres than this is a change of frame. */
static const double OTHER_FRAME = 5;

enum {
    VERTICAL_MOTIONS = CGR_FREEDOM_HEIGHT | CGR_FREEDOM_TILT,
    LINEAR_MOTIONS =
        CGR_FREEDOM_TURN | CGR_FREEDOM_TILT | CGR_FREEDOM_SCALE | CGR_FREEDOM_PLAN_SCALE
};

/* The told values as functions of the motions, and the freedom that each belongs to. */
typedef struct {
    const frame_change *change;
    const test_levels *levels;
    size_t motions;
    double slopes[REMOVED_VALUES][MAX_MOTIONS], values[REMOVED_VALUES];
    unsigned kinds[REMOVED_VALUES]; /* 0 for a value that is not known */
} reading;

unsigned cgri_open_between(const field_header *first, const field_header *last)
{
    unsigned open =
        (first->defect_known ? first->freedoms : 0) | (last->defect_known ? last->freedoms : 0);
    open |= open & LINEAR_MOTIONS ? CGR_FREEDOM_SHIFT : 0; /* about an unknown centre */
    open |= open & (CGR_FREEDOM_TILT | CGR_FREEDOM_SCALE) ? CGR_FREEDOM_HEIGHT : 0;
    return open | (open & CGR_FREEDOM_PLAN_SCALE ? CGR_FREEDOM_SCALE : 0);
}

removed_motion cgri_nothing_removed(size_t dim)
{
    removed_motion removed = {dim, .test = not_tested()};
    fill_with(3, NAN, removed.centre);
    fill_with(REMOVED_VALUES, NAN, removed.values);
    fill_with(REMOVED_VALUES, NAN, removed.deviations);
    return removed;
}

/* A rotation is the antisymmetric part of the gradient, and the scale its mean diagonal. */
static void find_slopes(reading *x)
{
    size_t dim = x->change->dim;
    double origin[3 * MAX_MOTIONS], rows[3 * MAX_MOTIONS];
    x->motions = cgri_motions_at(dim, x->change->freedoms, (double[3]){0}, origin);
    for (size_t from = 0; from < dim; from++) {
        double unit[3] = {0};
        unit[from] = 1;
        cgri_motions_at(dim, x->change->freedoms, unit, rows);
        for (size_t k = 0; k < x->motions * dim; k++) {
            size_t motion = k / dim, to = k % dim;
            double gradient = rows[k] - origin[k];
            x->slopes[to][motion] = origin[k];
            if (to == from)
                x->slopes[REMOVED_SCALE][motion] += gradient / (double)dim;
            else
                x->slopes[REMOVED_ROTATION + 3 - from - to][motion] +=
                    to == (from + 1) % 3 ? gradient / 2 : -gradient / 2;
        }
    }
}

static void read_change(reading *x)
{
    const frame_change *change = x->change;
    size_t dim = change->dim;
    double parameters[CONNECTION_ARRAYS][9];
    COPY(parameters[CGR_CONNECTION_MATRIX], change->matrix, dim * dim);
    cgri_decompose(dim, parameters);
    COPY(x->values, change->shift, dim);
    COPY(x->values + REMOVED_ROTATION, parameters[CGR_CONNECTION_ROTATION], 3);
    x->values[REMOVED_SCALE] = parameters[CGR_CONNECTION_SCALE][0] - 1;
    for (size_t axis = 0; axis < 3; axis++) {
        x->kinds[axis] = axis >= dim             ? 0
                         : dim == 1 || axis == 2 ? CGR_FREEDOM_HEIGHT
                                                 : CGR_FREEDOM_SHIFT;
        x->kinds[REMOVED_ROTATION + axis] = axis == 2 ? CGR_FREEDOM_TURN : CGR_FREEDOM_TILT;
    }
    x->kinds[REMOVED_SCALE] = CGR_FREEDOM_SCALE;
    for (size_t i = 0; i < REMOVED_VALUES; i++)
        x->kinds[i] &= cgri_freedoms_in(dim, change->freedoms) & ~change->open;
    find_slopes(x);
}

static double cofactor_of(const reading *x, size_t i, size_t j)
{
    double pulled[MAX_MOTIONS];
    cgri_apply(x->motions, x->change->cofactors, x->slopes[j], pulled);
    return dot(x->motions, x->slopes[i], pulled);
}

static verdict test_kinds(const reading *x, unsigned kinds, double alpha)
{
    size_t which[REMOVED_VALUES], q = 0;
    double values[REMOVED_VALUES], work[REMOVED_VALUES * (REMOVED_VALUES + 1)];
    for (size_t i = 0; i < REMOVED_VALUES; i++)
        if (x->kinds[i] & kinds) {
            values[q] = x->values[i];
            which[q++] = i;
        }
    for (size_t k = 0; k < q * q; k++)
        work[k] = cofactor_of(x, which[k / q], which[k % q]);
    test_levels plain = {x->levels->variance, x->levels->denominator, .alpha = alpha};
    return q ? cgri_test(&plain, cgri_weighted_square(q, values, work), q) : not_tested();
}

static double size_of(const reading *x, unsigned kinds)
{
    double sum = 0;
    for (size_t i = 0; i < REMOVED_VALUES; i++)
        sum += x->kinds[i] & kinds ? square(x->values[i]) : 0;
    return sqrt(sum);
}

static bool may_be_movement(const reading *x, unsigned kinds)
{
    double reach = size_of(x, kinds & FREEDOM_TRANSLATION) +
                   x->change->radius * size_of(x, kinds & LINEAR_MOTIONS);
    return reach < OTHER_FRAME && test_kinds(x, kinds, TELLING).outcome == CGR_OUTCOME_REJECTED;
}

static void name_motion(const reading *x, unsigned kind, string *words)
{
    double size = size_of(x, kind);
    cgri_append(words, words->count ? ", and " : "");
    if (kind == CGR_FREEDOM_HEIGHT)
        cgri_appendf(words, "%s %.1f mm", x->values[x->change->dim - 1] < 0 ? "sank" : "rose",
                     1e3 * size);
    else if (kind & CGR_FREEDOM_SHIFT)
        cgri_appendf(words, "shifted %.1f mm", 1e3 * size);
    else if (kind == CGR_FREEDOM_SCALE)
        cgri_appendf(words, "%s by %.1f ppm", x->values[REMOVED_SCALE] < 0 ? "shrank" : "expanded",
                     1e6 * size);
    else
        cgri_appendf(words, "%s %.3g mm/m", kind == CGR_FREEDOM_TILT ? "tilted" : "turned",
                     1e3 * size);
}

/* Geocentric axes have no vertical among them. */
static const char *describe(pool *p, const reading *x)
{
    static const unsigned local[] = {CGR_FREEDOM_HEIGHT, CGR_FREEDOM_TILT,  CGR_FREEDOM_SHIFT,
                                     CGR_FREEDOM_TURN,   CGR_FREEDOM_SCALE, 0},
                          geocentric[] = {FREEDOM_TRANSLATION, CGR_FREEDOM_TURN | CGR_FREEDOM_TILT,
                                          CGR_FREEDOM_SCALE, 0};
    bool upright = x->change->axes != CGR_AXES_GEOCENTRIC;
    string words = {.memory = p};
    for (const unsigned *kind = upright ? local : geocentric; *kind; kind++) {
        unsigned group = !upright                   ? ~0U
                         : *kind & VERTICAL_MOTIONS ? VERTICAL_MOTIONS
                                                    : ~(unsigned)VERTICAL_MOTIONS;
        if (may_be_movement(x, group) &&
            test_kinds(x, *kind, NAMED).outcome == CGR_OUTCOME_REJECTED)
            name_motion(x, *kind, &words);
    }
    return words.items;
}

cgr_status cgri_judge_removed(pool *p, const frame_change *change, const test_levels *levels,
                              removed_motion *removed)
{
    reading x = {change, .levels = levels};
    *removed = cgri_nothing_removed(change->dim);
    read_change(&x);
    COPY(removed->centre, change->centre, change->dim);
    for (size_t i = 0; i < REMOVED_VALUES; i++)
        if (x.kinds[i] && !isnan(cofactor_of(&x, i, i))) {
            removed->values[i] = x.values[i] + (i == REMOVED_SCALE);
            removed->deviations[i] = sqrt(levels->variance * fmax(cofactor_of(&x, i, i), 0));
        }
    removed->test = test_kinds(&x, ~0U, levels->alpha);
    removed->words = describe(p, &x);
    return p->status;
}

/* The last epoch and then the first, so that the transformation runs from first to last. */
static cgr_status connect_ends(pool *p, const cgr_connection *c, const bool *unstable,
                               const cgr_connection **ends)
{
    cgr_options options = *c->options;
    cgr_field *fields[] = {(cgr_field *)c->members[c->epoch_count - 1].field,
                           (cgr_field *)c->members->field};
    options.excluded = (string_list){0};
    options.times.count = 0;
    options.transform = is_pair(c) ? options.transform : c->transform;
    for (size_t i = 0; i < fields[0]->count; i++) {
        size_t point = cgri_ids_find(&c->ids, fields[0]->ids.names.items[i]);
        if (point == NONE || unstable[point])
            TRY(PUSH(p, options.excluded, fields[0]->ids.names.items[i]));
    }
    OWNED cgr_connection *stated = NULL;
    TRY(cgr_connect(p->ctx, fields, 2, &options, &stated));
    *ends = c->stated ? NULL : cgri_retain(stated);
    return c->stated ? cgri_reweigh(p->ctx, stated, c->noise, ends) : CGR_OK;
}

static cgr_status measure_change(pool *p, const cgr_connection *ends, frame_change *change)
{
    size_t dim = ends->dim;
    const member *first = &ends->members[1];
    double mapped[3], rows[3 * MAX_MOTIONS], motions[MAX_MOTIONS],
        *own = NEW(p, double, ends->order);
    frame_estimator frame;
    TRY(p->status);
    for (size_t i = 0; i < ends->count; i++)
        COPY(own + i * dim, first->field->coordinates + first->own[i] * dim, dim);
    cgri_centroid(dim, ends->count, own, NULL, change->centre);
    change->radius = cgri_radius(dim, ends->count, own);
    cgri_map_point(&first->map, change->centre, mapped);
    TRY(cgri_frame_estimator(p, ends, 1, mapped, &frame));
    COPY(change->cofactors, frame.cofactors, frame.count * frame.count);
    cgri_multiply(AS_IS, AS_IS, frame.count, 1, ends->order, -1, frame.rows, first->offsets, 0,
                  motions);
    /* The map is only the first fit; the weighted one adds these small motions to it. */
    cgri_motions_at(dim, ends->freedoms, (double[3]){0}, rows);
    cgri_multiply(AS_IS, AS_IS, 1, dim, frame.count, 1, motions, rows, 0, change->shift);
    for (size_t from = 0; from < dim; from++) {
        double image[3], moved[3];
        for (size_t to = 0; to < dim; to++)
            image[to] = first->map.matrix[to * dim + from];
        cgri_motions_at(dim, ends->freedoms, image, rows);
        cgri_multiply(AS_IS, AS_IS, 1, dim, frame.count, 1, motions, rows, 0, moved);
        for (size_t to = 0; to < dim; to++)
            change->matrix[to * dim + from] = image[to] + moved[to] - change->shift[to];
    }
    for (size_t axis = 0; axis < dim; axis++)
        change->shift[axis] += mapped[axis] - change->centre[axis];
    return CGR_OK;
}

cgr_status cgri_find_removed(pool *p, const cgr_connection *c, const bool *unstable,
                             const test_levels *levels, removed_motion *removed)
{
    frame_change change = {c->dim, c->axes, c->freedoms,
                           .open =
                               cgri_open_between(&c->members->field->header,
                                                 &c->members[c->epoch_count - 1].field->header)};
    *removed = cgri_nothing_removed(c->dim);
    if (!(c->freedoms & ~change.open & ~(unsigned)FREEDOM_AFFINE))
        return p->status;
    POOL(scratch, p->ctx);
    OWNED const cgr_connection *ends = NULL;
    cgr_status status = connect_ends(scratch, c, unstable, &ends);
    if (status == CGR_ERROR_GEOMETRY || status == CGR_ERROR_COVARIANCE)
        return CGR_OK; /* the two epochs share too few stable points */
    TRY(status);
    TRY(measure_change(scratch, ends, &change));
    return cgri_judge_removed(p, &change, levels, removed);
}

void cgri_warn_of_removed(pool *p, const removed_motion *removed, cgr_notices *warnings)
{
    if (removed->words)
        cgri_warn(p, warnings, ABOUT(COMMON_MOVEMENT),
                  "the points that count as stable together %s; the transformation took that out "
                  "as a change of datum, but it may be a movement",
                  removed->words);
}

cgr_status cgri_copy_removed(cgr_context *ctx, const removed_motion *removed, double *values,
                             size_t capacity, size_t *length)
{
    double pairs[2 * REMOVED_VALUES];
    size_t count = 0;
    for (size_t i = 0; i < REMOVED_VALUES; i++)
        if (i < removed->dim || i >= REMOVED_ROTATION) {
            pairs[count++] = removed->values[i];
            pairs[count++] = removed->deviations[i];
        }
    return cgri_copy_out(ctx, pairs, count, values, capacity, length);
}
