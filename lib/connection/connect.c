/* Builds a connection, and solves for the common coordinates. */
#include "connection/projection.h"

void cgri_member_residuals(const cgr_connection *c, const member *m, double *residuals)
{
    for (size_t i = 0; i < m->count * c->dim; i++)
        residuals[i] = m->offsets[i] -
                       (c->common ? c->common[m->points[i / c->dim] * c->dim + i % c->dim] : 0);
}

void cgri_scatter_weights(const cgr_connection *c, const member *m, const double *weights,
                          double *sum)
{
    size_t dim = c->dim, n = m->count * dim;
    if (m->count == c->count) {
        add_scaled(n * n, 1, weights, sum);
        return;
    }
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < m->count; j++)
            add_scaled(dim, 1, weights + i * n + j * dim,
                       sum + (m->points[i / dim] * dim + i % dim) * c->order + m->points[j] * dim);
}

static cgr_status solve_common(pool *p, cgr_connection *c, double *work)
{
    c->factor = NEW_MATRIX(p, c->order, c->order);
    c->common = NEW(p, double, c->order);
    TRY(p->status);
    for (const member *m = c->members; m < c->members + c->epoch_count; m++) {
        cgri_scatter_weights(c, m, m->weights->values, c->factor);
        cgri_apply(m->count * c->dim, m->weights->values, m->offsets, work);
        for (size_t i = 0; i < m->count; i++)
            add_scaled(c->dim, 1, work + i * c->dim, c->common + m->points[i] * c->dim);
    }
    ASSUME(c->dim > 0);
    double regulariser =
        c->motions < c->order ? mean_diagonal(c->order, c->factor, 0, c->order) : 1;
    c->log_determinant -= cgri_idle_log_determinant(c, c->count, NULL, c->factor);
    size_t row = cgri_factor_regularised(c->order, c->factor, c->motions, c->basis, work);
    if (row != NONE)
        return FAIL_AT(p->ctx, CGR_ERROR_GEOMETRY,
                       ABOUT(FEW_POINTS, .point = compared_id(c, row / c->dim)),
                       "the epochs have too few points in common to tie point %s to the others",
                       compared_id(c, row / c->dim));
    c->log_determinant += cgri_log_determinant(c->order, c->factor) -
                          (regulariser > 0 ? (double)c->motions * log(regulariser) : 0);
    cgri_solve(c->order, c->factor, 1, c->common);
    return CGR_OK;
}

static cgr_status sum_misfit(cgr_context *ctx, cgr_connection *c, double *residuals, double *pulled)
{
    size_t freedom = 0, idle = 0;
    double mean = 0;
    for (const member *m = c->members + is_pair(c); m < c->members + c->epoch_count; m++) {
        size_t n = m->count * c->dim;
        cgri_member_residuals(c, m, residuals);
        TRY(cgri_apply_weights(ctx, m->weights, 1, residuals, pulled));
        c->misfit += dot(n, residuals, pulled);
        c->log_determinant += m->weights->log_determinant;
        freedom += n - m->motions;
        idle += cgri_idle_coordinates(c, m->count, m->points);
        for (size_t i = 0; i < m->count; i++)
            c->scales[m->points[i]] = fmax(c->scales[m->points[i]], mean_weight(m->weights, i));
    }
    c->redundancy =
        is_pair(c) ? freedom : max_size(freedom, c->order - c->motions) - (c->order - c->motions);
    c->idle =
        min_size(idle - (is_pair(c) ? 0 : cgri_idle_coordinates(c, c->count, NULL)), c->redundancy);
    c->redundancy -= c->idle;
    c->misfit = c->redundancy ? fmax(c->misfit, 0) : 0;
    for (size_t i = 0; i < c->count; i++)
        mean += c->scales[i] / (double)c->count;
    for (size_t i = 0; i < c->count; i++) /* the transformation can take up all of one point */
        c->scales[i] = mean > 0 ? fmax(c->scales[i], 1e-4 * mean) : 1;
    return CGR_OK;
}

cgr_status cgri_solve_epochs(pool *p, cgr_connection *c)
{
    POOL(scratch, p->ctx);
    double *work = NEW_MATRIX(scratch, 2, c->order);
    c->scales = NEW(p, double, c->count);
    TRY(p->status);
    TRY(scratch->status);
    c->misfit = c->log_determinant = 0;
    if (!is_pair(c))
        TRY(solve_common(p, c, work));
    return sum_misfit(p->ctx, c, work, work + c->order);
}

static cgr_status prepare_full_form(pool *p, cgr_connection *c)
{
    double doubles = 3 * square((double)c->order);
    for (const member *m = c->members; m < c->members + c->epoch_count; m++)
        doubles += (m->field->normals ? square((double)(m->field->count * c->dim)) : 0) +
                   (is_pair(c) ? 0 : square((double)(m->count * c->dim)));
    TRY(cgri_reserve(p->ctx, doubles, "connecting and searching these epochs"));
    for (member *m = c->members; m < c->members + c->epoch_count; m++)
        TRY(cgri_explicit_field(p, m->field, &m->field));
    return CGR_OK;
}

static bool has_residuals(const cgr_connection *c)
{
    return c->epoch_redundancy > 0 && c->epoch_squares > 1e-12 * c->epoch_redundancy;
}

/* Linking weighs the epochs, and so is most of the progress. */
static const double LINKING_SHARE = 0.8;

static cgr_status fill_connection(pool *memory, cgr_connection *c,
                                  const connection_request *request)
{
    cgr_context *ctx = memory->ctx;
    TRY(cgri_gather(memory, c, request));
    TRY(cgri_allow_for_rounding(memory, c));
    c->large = cgri_is_large(ctx, c);
    TRY(c->large ? CGR_OK : prepare_full_form(memory, c));
    TRY_STAGE(ctx, LINKING_SHARE, cgri_link(memory, c, request));
    if (c->large) { /* its weights have the same vectors */
        c->basis = c->members[1].weights->source->motions;
        c->motions = c->members[1].motions;
    } else {
        c->basis = cgri_transformation_basis(memory, c, c->count, NULL, c->positions, &c->motions);
    }
    TRY(cgri_solve_epochs(memory, c));
    if (!isfinite(c->misfit))
        return FAIL(ctx, CGR_ERROR_COVARIANCE,
                    "the misfit overflows: the variances are far too small for these differences");
    if (c->options->variance == CGR_VARIANCE_ESTIMATED && !has_residuals(c))
        cgri_warn(
            memory, &c->warnings, ABOUT(NO_RESIDUALS),
            "the epochs have no residuals to estimate a variance factor from, so it is taken as 1");
    return memory->status;
}

cgr_status cgri_connect(cgr_context *ctx, const connection_request *request,
                        cgr_connection **connection)
{
    POOL(memory, ctx);
    cgr_connection *c = NEW(memory, cgr_connection, 1);
    TRY(memory->status);
    cgr_status status = fill_connection(memory, c, request);
    TRY(cgri_settle_notices(memory, &c->warnings, NULL));
    TRY(cgri_explain(ctx, status, &c->warnings));
    return HAND_OVER(memory, c, connection);
}

cgr_status cgr_connect(cgr_context *context, cgr_field *const *fields, size_t count,
                       const cgr_options *options, cgr_connection **connection)
{
    ENTER_MAKING(context, connection, fields);
    REQUIRE(context, count >= 2 && count <= MAX_ITEMS, "a connection needs two or more epochs");
    for (size_t i = 0; i < count; i++)
        REQUIRE(context, fields[i], "the field of epoch %zu is NULL", i);
    return cgri_connect(context,
                        &(connection_request){.fields = fields, .count = count, .options = options},
                        connection);
}

/* The fields of a connection, with room for one more. */
static cgr_field **fields_of(pool *p, const cgr_connection *c)
{
    cgr_field **fields = NEW(p, cgr_field *, c->epoch_count + 1);
    for (size_t i = 0; fields && i < c->epoch_count; i++)
        fields[i] = (cgr_field *)c->members[i].given;
    return fields;
}

cgr_status cgr_connection_append(cgr_context *context, const cgr_connection *connection,
                                 const cgr_field *field, cgr_connection **longer)
{
    ENTER_MAKING(context, longer, connection && field);
    REQUIRE(context, !connection->known.set.columns.count,
            "append the epoch first, and absorb the known pattern afterwards");
    size_t count = connection->epoch_count;
    POOL(scratch, context);
    cgr_field **fields = fields_of(scratch, connection);
    cgr_options *options = cgri_copy_options(scratch, connection->options);
    double *times = NEW(scratch, double, count + 1);
    TRY(scratch->status);
    fields[count] = (cgr_field *)field;
    if (options->times.count) {
        REQUIRE(context, field->header.time > options->times.items[count - 1],
                "the new field needs a time after %g", options->times.items[count - 1]);
        COPY(times, options->times.items, count);
        times[options->times.count++] = field->header.time;
        options->times.items = times;
    }
    return cgri_connect(
        context,
        &(connection_request){
            .fields = fields, .count = count + 1, .options = options, .earlier = connection},
        longer);
}

cgr_status cgri_refit(pool *p, const cgr_connection *c, const bool *moved,
                      const cgr_connection **refitted)
{
    *refitted = c;
    if (!c->rough)
        return CGR_OK;
    POOL(scratch, p->ctx);
    cgr_field **fields = fields_of(scratch, c);
    TRY(scratch->status);
    OWNED cgr_connection *plain = NULL;
    TRY(cgri_connect(
        p->ctx,
        &(connection_request){
            .fields = fields, .count = c->epoch_count, .options = c->options, .moved = moved},
        &plain));
    cgri_keep(p, plain);
    cgri_keep(p, c);
    TRY(p->status);
    *refitted = plain;
    return c->known.set.columns.count ? cgri_absorb(p, plain, &c->known.set, refitted) : CGR_OK;
}

cgr_status cgri_reconnect(cgr_context *ctx, const cgr_connection *c, cgr_transform transform,
                          cgr_connection **other)
{
    POOL(scratch, ctx);
    cgr_field **fields = fields_of(scratch, c);
    cgr_options options = *c->options;
    TRY(scratch->status);
    options.transform = transform;
    return cgri_connect(ctx, &(connection_request){fields, c->epoch_count, .options = &options},
                        other);
}

void cgri_variance(const cgr_connection *c, cgr_variance choice, double *variance,
                   double *denominator)
{
    choice = choice ? choice : c->options->variance;
    bool usable = has_residuals(c);
    bool estimated = choice == CGR_VARIANCE_ESTIMATED ||
                     (choice == CGR_VARIANCE_AUTO && usable && c->epoch_redundancy >= 10);
    *variance = estimated && usable ? c->epoch_squares / c->epoch_redundancy : 1;
    *denominator = estimated && c->epoch_redundancy > 0 ? fmin(c->epoch_redundancy, 1e9) : INFINITY;
    *denominator = c->noise.freedom > 0 ? c->noise.freedom : *denominator;
}
