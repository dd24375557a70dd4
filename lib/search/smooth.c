/* Whether neighbours move alike. The search prices each displacement by itself, and so it would
 * rather call a sagging deck noise. But noise differs from mark to mark, and a structure bends. So
 * the points are joined into the shortest tree (Prim 1957), and each displacement is foretold by
 * that of the point it hangs on, with one variance for each axis (Vecchia 1988). */
#include "search/results/identification.h"

/* The chance that displacements are a smooth field, and the price of fitting its variance on one
 * axis, as a natural logarithm. */
static const double SMOOTH_CHANCE = 0.3, VARIANCE_PRICE = 1.5;

typedef struct {
    double count;
    double lengths;  /* the sum of the squared displacements, against the mean of the roots */
    double steps[3]; /* that of their differences along the tree, none below its own noise */
} roughness;

/* Lets the points that are still `loose` hang on `point`, if that is nearer. */
static void offer(const cgr_connection *c, const bool *loose, size_t point, size_t *parents,
                  double *gaps)
{
    for (size_t i = 0; i < c->count; i++) {
        double gap =
            distance_between(c->dim, c->positions + i * c->dim, c->positions + point * c->dim);
        if (loose[i] && gap < gaps[i]) {
            gaps[i] = gap;
            parents[i] = point;
        }
    }
}

static void add_step(const cgr_connection *c, size_t point, size_t parent, roughness *r)
{
    const member *m = &c->members[1];
    double weights[9];
    cgri_weight_block(m->weights, point, weights);
    for (size_t axis = 0, dim = c->dim; axis < dim; axis++)
        r->steps[axis] +=
            fmax(square(m->offsets[point * dim + axis] - m->offsets[parent * dim + axis]),
                 1 / weights[axis * (dim + 1)]);
    r->count++;
}

/* The tree grows from the points that are not `loose`, and clears the others. */
static cgr_status measure(cgr_context *ctx, const cgr_connection *c, bool *loose, roughness *r)
{
    POOL(scratch, ctx);
    const double *offsets = c->members[1].offsets;
    size_t *parents = NEW(scratch, size_t, c->count), dim = c->dim, roots = 0;
    double *gaps = NEW(scratch, double, c->count), mean[3] = {0};
    TRY(scratch->status);
    fill_with(c->count, INFINITY, gaps);
    for (size_t point = 0; point < c->count; point++)
        if (!loose[point]) {
            offer(c, loose, point, parents, gaps);
            add_scaled(dim, 1, offsets + point * dim, mean);
            roots++;
        }
    scale_by(dim, 1 / (double)roots, mean);
    for (size_t step = roots; roots && step < c->count; step++) {
        size_t next = NONE;
        for (size_t i = 0; i < c->count; i++)
            next = loose[i] && (next == NONE || gaps[i] < gaps[next]) ? i : next;
        loose[next] = false;
        offer(c, loose, next, parents, gaps);
        add_step(c, next, parents[next], r);
        r->lengths += square(distance_between(dim, offsets + next * dim, mean));
    }
    return CGR_OK;
}

/* Between points with independent noise a step has twice the variance of one. */
cgr_status cgri_looks_smooth(cgr_context *ctx, const cgr_connection *c, bool *smooth)
{
    POOL(scratch, ctx);
    bool *loose = NEW(scratch, bool, c->count);
    double centre[3];
    roughness r = {0};
    TRY(scratch->status);
    for (size_t point = 1; point < c->count; point++)
        loose[point] = true;
    TRY(c->dim > 1 ? measure(ctx, c, loose, &r) : CGR_OK);
    cgri_centroid(c->dim, c->count, c->members[1].offsets, NULL, centre);
    double scatter = 0;
    for (size_t point = 0; point < c->count; point++)
        scatter += square(distance_between(c->dim, c->members[1].offsets + point * c->dim, centre));
    *smooth = r.count > 0 && r.steps[0] + r.steps[1] + r.steps[2] < scatter;
    return CGR_OK;
}

/* Heights alone do not say which points are neighbours. */
cgr_status cgri_weigh_smoothness(cgr_context *ctx, const cgr_identification *r, double *evidence)
{
    const cgr_connection *c = r->connection;
    POOL(scratch, ctx);
    bool *moved = NEW(scratch, bool, c->count);
    roughness field = {0};
    TRY(scratch->status);
    cgri_mark_points(&r->parts, moved);
    TRY(c->dim > 1 ? measure(ctx, c, moved, &field) : CGR_OK);
    if (!(field.lengths > 0))
        return CGR_OK;
    double smooth = log(SMOOTH_CHANCE);
    for (size_t axis = 0; axis < c->dim; axis++)
        smooth += field.count / 2 * log(field.lengths / (double)c->dim / field.steps[axis]) -
                  VARIANCE_PRICE;
    *evidence += log_sum(log1p(-SMOOTH_CHANCE), smooth);
    return CGR_OK;
}
