/* The linear model of a plan, sight by sight. */
#include "quality/choice/choice.h"

/* Below this redundancy number, an observation counts as poorly checked. */
static const double USUAL_REDUNDANCY = 0.1;

/* Less than half of the last decimal of redundancy_of. */
static const double REDUNDANCY_SLACK = 2e-10;

/* A stable point is held by this many times its own weight. That overstates an MDD by some parts in
 * 100,000, and leaves twelve digits for taking the hold off again. */
static const double FIRM = 1e4;

typedef struct {
    pool *memory;
    sight_problem *problem;
    const cgr_adjustment *a;
    planned_row *rows;   /* by observation */
    size_t *coordinates; /* by unknown: its place in the connection, or NONE */
} builder;

static void place_points(const builder *b)
{
    sight_problem *q = b->problem;
    const cgr_connection *c = q->whole->connection;
    for (size_t i = 0; i < q->order; i++)
        b->coordinates[i] = NONE;
    for (size_t point = 0; point < q->point_count; point++) {
        size_t compared = cgri_ids_find(&c->ids, point_id(&b->a->network, point));
        q->points[point] = (planned_point){.unknown = NONE};
        if (compared == NONE)
            continue;
        q->points[point].unknown = b->a->points[point].unknown[first_axis(q->dim)];
        q->points[point].is_judged = !is_reference(q->whole, compared);
        for (size_t axis = 0; axis < q->dim; axis++)
            b->coordinates[q->points[point].unknown + axis] = compared * q->dim + axis;
    }
    for (size_t i = 0; i < q->order; i++)
        q->is_spare[i] = b->coordinates[i] == NONE;
}

/* The motions of the transformation are unknowns that follow those of the adjustment. */
static cgr_status add_motions(const builder *b, planned_row *own)
{
    const sight_problem *q = b->problem;
    const cgr_connection *c = q->whole->connection;
    sparse_row a = own->row;
    size_t *unknowns = NEW(b->memory, size_t, own->wide = a.count + q->motions);
    double *values = NEW(b->memory, double, own->wide);
    TRY(b->memory->status);
    COPY(unknowns, a.unknowns, a.count);
    COPY(values, a.values, a.count);
    for (size_t k = 0; k < q->motions; k++) {
        unknowns[a.count + k] = q->order + k;
        for (size_t t = 0; t < a.count; t++)
            if (!q->is_spare[a.unknowns[t]])
                values[a.count + k] +=
                    a.values[t] * c->basis[k * c->order + b->coordinates[a.unknowns[t]]];
    }
    own->row = own->left = own->right = (sparse_row){a.count, unknowns, values};
    return CGR_OK;
}

static void note_derivatives(const builder *b, const observation *o, planned_row *own)
{
    const sight_problem *q = b->problem;
    own->orientation = o->set == NONE ? NONE : b->a->orientation_unknowns[o->set];
    for (size_t t = 0; t < own->row.count; t++) {
        size_t unknown = own->row.unknowns[t];
        own->turn += unknown == own->orientation ? own->row.values[t] : 0;
        for (size_t end = 0; end < end_count(o); end++) {
            size_t first = q->points[o->points[end]].unknown;
            if (first != NONE && unknown >= first && unknown < first + q->dim)
                own->at[end][unknown - first] = own->row.values[t];
        }
    }
}

static cgr_status start_row(const builder *b, size_t index, sparse_row a)
{
    const number_list *wanted = &b->problem->whole->options->least_redundancy;
    const observation *o = &b->a->network.observations.items[index];
    planned_row *own = &b->rows[index];
    own->row = a;
    own->target = o->points[end_count(o) > 1];
    own->floor = (wanted->count ? wanted->items[0]
                                : fmin(USUAL_REDUNDANCY, redundancy_of(b->a, index) / 2)) -
                 REDUNDANCY_SLACK;
    TRY(add_motions(b, own));
    note_derivatives(b, o, own);
    return CGR_OK;
}

/* Row `i` of a design matrix that has a vector for each unknown. */
static sparse_row row_of_block(pool *p, const equation_block *block, const size_t *unknowns,
                               size_t i)
{
    double *values = NEW(p, double, block->width);
    for (size_t j = 0; values && j < block->width; j++)
        values[j] = block->design[j * block->size + i];
    return (sparse_row){block->width, unknowns, values};
}

/* With the covariance L L', the row comes from L^-1 A, and its redundancy from A and P A. */
static cgr_status take_block(const builder *b, const cgr_adjustment *a)
{
    POOL(scratch, b->memory->ctx);
    const equation_block *block = &a->solved->block;
    pool *keeper = block->size > 1 ? b->memory : scratch;
    const size_t *unknowns = DUPLICATE(keeper, block->unknowns, block->width);
    sparse_row *given = NEW(scratch, sparse_row, block->size);
    TRY(scratch->status);
    for (size_t i = 0; i < block->size; i++)
        given[i] = row_of_block(keeper, block, unknowns, i);
    cgri_whiten_block(a);
    for (size_t i = 0; i < block->size; i++) {
        sparse_row whitened = row_of_block(scratch, block, block->unknowns, i);
        if (!whitened.values)
            return scratch->status;
        TRY(start_row(b, block->members[i], whitened));
    }
    if (block->size == 1)
        return CGR_OK;
    cgri_solve_upper(block->size, block->factor, block->width, block->design);
    for (size_t i = 0; i < block->size; i++) {
        b->rows[block->members[i]].left = given[i];
        b->rows[block->members[i]].right = row_of_block(keeper, block, unknowns, i);
    }
    return keeper->status;
}

/* Other threads may read the adjustment, so its equations are walked with a block of our own. */
static cgr_status linearise(const builder *b)
{
    POOL(scratch, b->memory->ctx);
    cgr_adjustment a = {0};
    solution solved = {.order = b->problem->order};
    copy_past_head(&a, b->a, sizeof a);
    a.solved = &solved;
    TRY(cgri_allocate_block(scratch, &a, &solved));
    for (size_t next = 0; cgri_next_block(&a, &next);)
        TRY(take_block(b, &a));
    return CGR_OK;
}

static cgr_status list_spares(pool *p, const sight_problem *q, offered_sight *s)
{
    index_list spares = {0};
    for (const planned_row *own = s->rows; own < s->rows + s->row_count; own++)
        for (size_t t = 0; t < own->row.count; t++) {
            size_t unknown = own->row.unknowns[t], at = 0;
            while (at < spares.count && spares.items[at] != unknown)
                at++;
            TRY(q->is_spare[unknown] && at == spares.count ? PUSH(p, spares, unknown) : CGR_OK);
        }
    s->spares = spares.items;
    s->spare_count = spares.count;
    return CGR_OK;
}

/* Whether an observation of the sight is correlated with one of another. */
static bool is_tied(const cgr_adjustment *a, const planned_sight *s)
{
    const observation *all = a->network.observations.items;
    for (const size_t *index = s->observations; index < s->observations + s->count; index++) {
        const observation_group *group =
            all[*index].group == NONE ? NULL : &a->network.groups.items[all[*index].group];
        for (size_t i = 0; group && i < group->count; i++)
            if (is_used(a, group->first + i) &&
                memcmp(all[group->first + i].points, s->ends, sizeof s->ends) != 0)
                return true;
    }
    return false;
}

/* Moves a row to the problem, which has room for all. */
static void take_row(const builder *b, size_t index, offered_sight *s)
{
    sight_problem *q = b->problem;
    s->rows = s->row_count++ ? s->rows : q->rows.items + q->rows.count;
    q->rows.items[q->rows.count++] = b->rows[index];
    b->rows[index].row.values = NULL;
}

static cgr_status list_candidates(const builder *b)
{
    sight_problem *q = b->problem;
    sight_plan plan;
    TRY(cgri_find_sights(b->memory, b->a, true, &plan));
    TRY(RESERVE(b->memory, q->rows, b->a->network.observations.count));
    for (const planned_sight *s = plan.sights.items; s < END(plan.sights); s++) {
        offered_sight next = {s, .ends = {s->ends[0], s->ends[1], s->ends[2]}};
        if (is_tied(b->a, s)) {
            q->points[s->ends[CGR_END_FROM]].is_set_up = true;
            q->tied_sights++;
            continue;
        }
        for (size_t k = 0; k < s->count; k++)
            take_row(b, s->observations[k], &next);
        TRY(list_spares(b->memory, q, &next));
        TRY(PUSH(b->memory, q->candidates, next));
    }
    q->base.rows = q->rows.items;
    for (size_t i = 0; i < b->a->network.observations.count; i++)
        if (b->rows[i].row.values)
            take_row(b, i, &q->base);
    return list_spares(b->memory, q, &q->base);
}

/* A change concerns the sights of two stations at most, and the spare unknowns of those. */
static cgr_status find_longest(cgr_context *ctx, sight_problem *q)
{
    POOL(scratch, ctx);
    size_t *sizes = NEW(scratch, size_t, q->point_count);
    TRY(scratch->status);
    for (const offered_sight *s = q->candidates.items; s < END(q->candidates); s++)
        for (size_t end = 0; end < 2; end++)
            q->longest =
                max_size(q->longest, 2 * (sizes[s->ends[end]] += s->row_count + s->spare_count));
    return CGR_OK;
}

static cgr_status weigh_unknowns(cgr_context *ctx, sight_problem *q)
{
    POOL(scratch, ctx);
    double *counts = NEW(scratch, double, q->order),
           slack = square(q->whole->connection->options->idealisation);
    TRY(scratch->status);
    for (const planned_row *own = q->rows.items; own < END(q->rows); own++)
        for (size_t t = 0; t < own->row.count; t++) {
            q->typical[own->row.unknowns[t]] += square(own->row.values[t]);
            counts[own->row.unknowns[t]]++;
            q->terms_per_sight++;
        }
    q->terms_per_sight /= q->candidates.count + 1;
    for (planned_point *point = q->points; point < q->points + q->point_count; point++) {
        double weight = 0;
        for (size_t axis = 0; point->unknown != NONE && axis < q->dim; axis++)
            weight += q->typical[point->unknown + axis];
        if (weight > 0 && !(q->whole->reference && point->is_judged))
            point->hold = 1 / (slack + 1 / (FIRM * weight));
    }
    for (size_t i = 0; i < q->order; i++)
        q->typical[i] /= counts[i];
    return CGR_OK;
}

/* The weights of a displacement are those of one epoch, times the spread of the profile. */
static cgr_status find_sensitivity(cgr_context *ctx, sight_problem *q)
{
    POOL(scratch, ctx);
    const cgr_design *d = q->whole;
    size_t epochs = d->connection->epoch_count;
    time_profile profile;
    double mean = 0;
    TRY(cgri_sample_profile(scratch, d->connection, d->options->profile, &profile));
    for (size_t epoch = 0; epoch < epochs; epoch++)
        mean += profile.values[epoch] / (double)epochs;
    for (size_t epoch = 0; epoch < epochs; epoch++)
        q->sensitivity += square(d->options->tolerance * (profile.values[epoch] - mean));
    return CGR_OK;
}

static bool is_local(const sight_problem *q)
{
    const cgr_design *d = q->whole;
    return d->connection->order + q->adjustment->solved->orientation_count == q->order &&
           !q->motions && !q->base.row_count && !d->reference &&
           d->connection->options->idealisation == 0 && isinf(d->levels.denominator);
}

cgr_status cgri_pose_problem(pool *p, const cgr_design *whole, sight_problem *q)
{
    POOL(scratch, p->ctx);
    const cgr_connection *c = whole->connection;
    const cgr_adjustment *a = whole->plan.adjustment;
    size_t order = a->solved->order;
    *q = (sight_problem){whole,
                         a,
                         c->dim,
                         order,
                         .motions = c->motions > c->members->field->header.defect ? c->motions : 0,
                         .point_count = a->network.points.count,
                         .points = NEW(p, planned_point, a->network.points.count),
                         .is_spare = NEW(p, bool, order),
                         .typical = NEW(p, double, order),
                         .identity = NEW(p, size_t, order),
                         .datum = DUPLICATE(p, a->solved->g, GENERATORS * order)};
    builder b = {p, q, a, NEW(scratch, planned_row, a->network.observations.count),
                 NEW(scratch, size_t, order)};
    TRY(p->status);
    TRY(scratch->status);
    for (size_t i = 0; i < order; i++)
        q->identity[i] = i;
    q->defect = cgri_orthonormalise(order, a->solved->defect, q->datum);
    place_points(&b);
    TRY(linearise(&b));
    TRY(list_candidates(&b));
    TRY(find_longest(p->ctx, q));
    TRY(weigh_unknowns(p->ctx, q));
    q->is_local = is_local(q);
    return find_sensitivity(p->ctx, q);
}
