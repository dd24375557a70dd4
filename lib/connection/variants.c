/* Connections that share their epochs with another, and differ in their weights or offsets. */
#include "connection/projection.h"

/* The share of the memory limit that may be spent on speed alone. */
static const double SPARE_MEMORY = 0.1;

/* A copy with members of its own, and without the known pattern. */
static cgr_connection *start_variant(pool *p, const cgr_connection *c)
{
    cgr_connection *made = NEW(p, cgr_connection, 1);
    member *members = DUPLICATE(p, c->members, c->epoch_count);
    cgri_keep(p, c);
    if (p->status != CGR_OK)
        return NULL;
    copy_past_head(made, c, sizeof *c);
    made->members = members;
    made->known = (known_pattern){0};
    return made;
}

static cgr_status finish_variant(pool *p, const cgr_connection *c, cgr_connection *made,
                                 const cgr_connection **variant)
{
    TRY(cgri_solve_epochs(p, made));
    POOL(scratch, p->ctx);
    OWNED const cgr_connection *plain = NULL;
    TRY(HAND_OVER(p, made, &plain));
    const cgr_connection *whole = plain;
    if (c->known.set.columns.count)
        TRY(cgri_absorb(scratch, plain, &c->known.set, &whole));
    *variant = cgri_retain(whole);
    return CGR_OK;
}

cgr_status cgri_reweigh(cgr_context *ctx, const cgr_connection *c, noise_model noise,
                        const cgr_connection **reweighed)
{
    POOL(memory, ctx);
    cgr_connection *made = start_variant(memory, c);
    TRY(memory->status);
    made->stated = c;
    made->noise = noise;
    for (member *m = made->members + is_pair(c); m < made->members + c->epoch_count; m++) {
        OWNED const weight_matrix *weights = NULL;
        TRY(cgri_checkpoint(ctx, "estimating the noise", 0));
        TRY(cgri_weigh(ctx, made, m, &weights));
        cgri_keep(memory, m->weights = weights);
        TRY(memory->status);
    }
    return finish_variant(memory, c, made, reweighed);
}

cgr_status cgri_resample(cgr_context *ctx, const cgr_connection *c, const double *offsets,
                         double squares, const cgr_connection **resampled)
{
    POOL(memory, ctx);
    cgr_connection *made = start_variant(memory, c);
    double *own = NEW_MATRIX(memory, c->epoch_count, c->order);
    TRY(memory->status);
    for (size_t epoch = 0; epoch < c->epoch_count; epoch++) {
        member *m = &made->members[epoch];
        m->offsets = own + epoch * c->order;
        for (size_t i = 0; i < m->count * c->dim; i++) {
            size_t index = m->points[i / c->dim] * c->dim + i % c->dim;
            m->offsets[i] = offsets[epoch * c->order + index] - (is_pair(c) ? offsets[index] : 0);
        }
    }
    made->epoch_squares = squares;
    made->rough = false;
    return finish_variant(memory, c, made, resampled);
}

static cgr_status keep_variant(pool *p, pool *memory, cgr_connection *made,
                               const cgr_connection **variant)
{
    OWNED const cgr_connection *handle = NULL;
    TRY(HAND_OVER(memory, made, &handle));
    cgri_keep(p, handle);
    *variant = handle;
    return p->status;
}

cgr_status cgri_prefer_full(pool *p, const cgr_connection *c, const cgr_connection **full)
{
    *full = c;
    if (!c->large || has_absorbed(c) ||
        square((double)c->order) * sizeof(double) > SPARE_MEMORY * (double)p->ctx->memory_limit)
        return CGR_OK;
    POOL(memory, p->ctx);
    cgr_connection *made = start_variant(memory, c);
    weight_matrix *w = NEW(memory, weight_matrix, 1);
    double *values = NEW_MATRIX(memory, c->order, c->order);
    TRY(memory->status);
    TRY(cgri_gather_weights(p->ctx, c->members[1].weights, c->count, NULL, values));
    *w = (weight_matrix){.count = c->count,
                         .dim = c->dim,
                         .values = values,
                         .log_determinant = c->members[1].weights->log_determinant};
    made->members[1].weights = w;
    made->large = false;
    return keep_variant(p, memory, made, full);
}

cgr_status cgri_without_freed(pool *p, const cgr_connection *c, const freed_points *freed,
                              size_t count, const cgr_connection **rest)
{
    POOL(memory, p->ctx);
    cgr_connection *made = start_variant(memory, c);
    cgri_keep(memory, freed);
    TRY(memory->status);
    made->members[1].weights = freed->rest;
    made->misfit = freed->misfit;
    made->redundancy -= count * c->dim;
    made->log_determinant = freed->rest->log_determinant;
    return keep_variant(p, memory, made, rest);
}
