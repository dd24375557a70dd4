/* The matrix C of each kind of part (Velsink 2015, sections 4 and 5). */
#include "statistics/pattern.h"

typedef struct {
    pool *memory;
    const cgr_connection *connection;
    const part *part;
    const double *profile;
    column_set *set;
} column_writer;

unsigned cgri_family_freedoms(cgr_part_kind kind)
{
    unsigned rigid = FREEDOM_TRANSLATION | CGR_FREEDOM_TURN | CGR_FREEDOM_TILT;
    if (kind == CGR_PART_STRAIN)
        return rigid | CGR_FREEDOM_SCALE | FREEDOM_AFFINE;
    return kind == CGR_PART_RIGID ? rigid : FREEDOM_TRANSLATION;
}

static cgr_status put(const column_writer *w, size_t k, size_t axis, double value)
{
    size_t index = w->part->points[k] * w->connection->dim + axis;
    return cgri_add_entry(w->memory, w->set, index, is_idle(w->connection, index) ? 0 : value);
}

static cgr_status write_individual(const column_writer *w)
{
    for (size_t k = 0; k < w->part->count; k++)
        TRY(cgri_add_point_columns(w->memory, w->connection, w->part->points[k],
                                   (time_profile){1, w->profile}, w->set));
    return CGR_OK;
}

static cgr_status write_body(const column_writer *w)
{
    size_t dim = w->connection->dim, count = w->part->count;
    unsigned freedoms = cgri_family_freedoms(w->part->kind);
    double centre[3] = {0}, offset[3], rows[3 * MAX_MOTIONS];
    REQUIRE(w->memory->ctx, w->part->kind != CGR_PART_WEIGHTED || w->part->value_count == count,
            "a weighted part needs a weight for each of its %zu points", count);
    if (freedoms != FREEDOM_TRANSLATION &&
        cgri_idle_coordinates(w->connection, count, w->part->points))
        return FAIL(w->memory->ctx, CGR_ERROR_NOT_TESTABLE,
                    "a part that turns or strains cannot hold a point without a position");
    for (size_t k = 0; k < count; k++)
        add_scaled(dim, 1 / (double)count, w->connection->positions + w->part->points[k] * dim,
                   centre);
    for (size_t motion = 0; motion < cgri_motion_count(dim, freedoms); motion++) {
        TRY(cgri_begin_column(w->memory, w->set, w->profile));
        for (size_t k = 0; k < count; k++) {
            for (size_t axis = 0; axis < dim; axis++) {
                offset[axis] =
                    w->connection->positions[w->part->points[k] * dim + axis] - centre[axis];
                offset[axis] = fabs(offset[axis]) < 1e-14 * fabs(centre[axis]) ? 0 : offset[axis];
            }
            cgri_motions_at(dim, freedoms, offset, rows);
            for (size_t axis = 0; axis < dim; axis++)
                TRY(put(w, k, axis,
                        rows[motion * dim + axis] *
                            (w->part->value_count ? w->part->values[k] : 1)));
        }
    }
    return CGR_OK;
}

static cgr_status write_directions(const column_writer *w)
{
    size_t dim = w->connection->dim, count = w->part->count, given = w->part->value_count;
    REQUIRE(w->memory->ctx, given == dim || given == dim * count,
            "a direction has %zu values, for all points or for each", dim);
    for (size_t k = 0; k < count; k++) {
        const double *direction = w->part->values + (given == dim ? 0 : k * dim);
        double length = sqrt(dot(dim, direction, direction));
        REQUIRE(w->memory->ctx, length > 0 && isfinite(length), "a direction must have a length");
        TRY(cgri_begin_column(w->memory, w->set, w->profile));
        for (size_t axis = 0; axis < dim; axis++)
            TRY(put(w, k, axis, direction[axis] / length));
    }
    return CGR_OK;
}

static cgr_status write_matrix(const column_writer *w)
{
    size_t dim = w->connection->dim, rows = w->part->count * dim, q = w->part->value_count / rows;
    REQUIRE(w->memory->ctx, q * rows == w->part->value_count, "the matrix C must have %zu rows",
            rows);
    for (size_t j = 0; j < q; j++) {
        TRY(cgri_begin_column(w->memory, w->set, w->profile));
        for (size_t i = 0; i < rows; i++)
            TRY(put(w, i / dim, i % dim, w->part->values[i * q + j]));
    }
    return CGR_OK;
}

static cgr_status write_term(const column_writer *w)
{
    switch (w->part->kind) {
    case CGR_PART_INDIVIDUAL: return write_individual(w);
    case CGR_PART_DIRECTION: return write_directions(w);
    case CGR_PART_MATRIX: return write_matrix(w);
    default: return write_body(w);
    }
}

cgr_status cgri_pattern_columns(pool *p, const cgr_connection *c, const pattern *parts,
                                column_set *set, size_t *starts)
{
    for (size_t i = 0; i < parts->count; i++) {
        time_profile profile;
        TRY(cgri_sample_profile(p, c, parts->items[i].profile, &profile));
        for (size_t term = 0; term < profile.terms; term++)
            TRY(write_term(&(column_writer){p, c, &parts->items[i],
                                            profile.values + term * c->epoch_count, set}));
        if (starts)
            starts[i + 1] = set->columns.count;
    }
    return CGR_OK;
}

cgr_status cgri_absorb_pattern(pool *p, const cgr_connection *c, const pattern *parts,
                               const cgr_connection **absorbed)
{
    POOL(scratch, p->ctx);
    column_set set = {0};
    *absorbed = c;
    TRY(cgri_pattern_columns(scratch, c, parts, &set, NULL));
    return parts->count ? cgri_absorb(p, c, &set, absorbed) : CGR_OK;
}

cgr_status cgr_connection_absorb(cgr_context *context, const cgr_connection *connection,
                                 const cgr_hypothesis *known, const cgr_options *options,
                                 cgr_connection **absorbed)
{
    ENTER_MAKING(context, absorbed, connection && known);
    POOL(scratch, context);
    pattern parts = {0};
    const cgr_connection *made = NULL;
    TRY(cgri_resolve(scratch, connection, known, cgri_options_or_defaults(options), &parts));
    TRY(cgri_absorb_pattern(scratch, connection, &parts, &made));
    *absorbed = cgri_retain(made);
    return CGR_OK;
}
