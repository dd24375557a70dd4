/* The design of a changed plan, with the same points, epochs and settings. */
#include "quality/quality.h"

cgr_status cgri_planned_network(cgr_context *ctx, const cgr_adjustment *a, cgr_network **plan)
{
    TRY(cgri_clone_part(ctx, a, &a->network, plan));
    for (size_t i = 0; i < a->network.points.count; i++) {
        network_point *point = &(*plan)->points.items[i];
        for (size_t axis = 0; axis < 3; axis++)
            if (!a->network.points.items[i].known[part_of_axis(axis)])
                point->xyz[axis] = a->origin[axis] + a->points[i].xyz[axis];
        for (size_t half = 0; half < PART_COUNT; half++) {
            point->known[half] |= a->points[i].known[half];
            point->role[half] = a->points[i].role[half];
        }
    }
    (*plan)->is_reduced = true;
    return CGR_OK;
}

/* A point or a direction that is no longer needed is left out, and no fault. */
static cgr_status reconnect(pool *scratch, const cgr_design *d, const cgr_network *plan,
                            cgr_connection **connection)
{
    cgr_context *ctx = scratch->ctx;
    const cgr_connection *c = d->connection;
    cgr_options *options = cgri_copy_options(scratch, d->plan.adjustment->options);
    cgr_field **fields = NEW(scratch, cgr_field *, c->epoch_count);
    OWNED cgr_adjustment *adjustment = NULL;
    OWNED cgr_field *field = NULL;
    TRY(scratch->status);
    options->dimension = c->dim;
    options->switches &= ~(1U << CGR_SWITCH_STRICT);
    TRY(cgr_adjust(ctx, plan, options, &adjustment));
    TRY(cgr_adjustment_field(ctx, adjustment, c->ids.names.items, c->count, &field));
    for (size_t epoch = 0; epoch < c->epoch_count; epoch++)
        fields[epoch] = field;
    return cgr_connect(ctx, fields, c->epoch_count, c->options, connection);
}

cgr_status cgri_redesign(cgr_context *ctx, const cgr_design *d, const cgr_network *plan,
                         const structure *told, cgr_design **design)
{
    POOL(scratch, ctx);
    OWNED cgr_connection *connection = NULL;
    OWNED cgr_design *made = NULL;
    cgr_options *options = cgri_copy_options(scratch, d->options);
    TRY(scratch->status);
    options->reference.count = 0;
    for (size_t point = 0; point < d->connection->count; point++)
        if (is_reference(d, point))
            options->reference.items[options->reference.count++] =
                compared_id(d->connection, point);
    TRY_STAGE(ctx, 0.5, reconnect(scratch, d, plan, &connection));
    TRY(cgri_make_design(ctx, connection, told, options, &made));
    pool *memory = cgri_reopen(ctx, made);
    made->warnings = (cgr_notices){0};
    copy_notices(memory, &made->warnings, &d->warnings);
    TRY(memory->status);
    *design = cgri_retain(made);
    return CGR_OK;
}

cgr_status cgr_design_network(cgr_context *context, const cgr_design *design, cgr_network **network)
{
    ENTER_MAKING(context, network, design);
    REQUIRE_AS(context, NO_CHOICE, design->plan.adjustment,
               "the design is not of one plan of observations");
    const cgr_adjustment *a = design->plan.adjustment;
    TRY(cgri_planned_network(context, a, network));
    for (size_t i = 0; i < a->network.observations.count; i++)
        (*network)->observations.items[i].off = !is_used(a, i);
    return CGR_OK;
}
