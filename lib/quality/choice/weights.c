/* The weight of a point in its weakest direction, which decides its MDD.
 *
 * Where all other points are stable and only orientations are unknown, that comes from the point's
 * own block of the reduced normals. Otherwise it comes from the inverse Z of the normals in which
 * each stable point is held by a weight h: without its own hold, a point has Z^-1 - h. The hold
 * also stands for the idealisation, whose variance the tested point has as well. */
#include "linalg/vectorised.h"
#include "quality/choice/choice.h"

/* What a point needs beyond its bound, so that rounding never decides. */
static const double MARGIN = 1e-7;

/* The share of its typical weight that holds an unknown which the comparison leaves open. */
static const double FAINT = 1e-7;

/* An estimated variance makes the tests less sharp, by the redundancy of all epochs. */
static double needed_weight(choice *c)
{
    const cgr_design *d = c->problem->whole;
    size_t redundancy =
        isinf(d->levels.denominator) ? 0 : min_size(c->redundancy, c->problem->rows.count);
    double *need = &c->needs[redundancy];
    if (*need == 0) {
        f_distribution null = {
            d->levels.anchor,
            redundancy ? (double)(redundancy * d->connection->epoch_count) : INFINITY, 0};
        *need = (1 + MARGIN) *
                cgri_noncentrality(null.q, null.f, cgri_critical(null, d->levels.alpha),
                                   d->levels.power) /
                c->problem->sensitivity;
    }
    return *need;
}

/* Returns the number of the orientations that the point's sights couple it with. */
ALWAYS_INLINE size_t sum_sights(size_t dim, choice *c, size_t point, double *block)
{
    size_t coupled = 0;
    for (size_t end = 0; end < 3; end++) {
        roll sights = roll_of(&c->by_end[end], point);
        for (size_t i = 0; i < sights.kept; i++) {
            const offered_sight *s = &c->problem->candidates.items[sights.items[i]];
            for (const planned_row *own = s->rows; own < s->rows + s->row_count; own++) {
                for (size_t k = 0; k < dim * dim; k++)
                    block[k] += own->at[end][k / dim] * own->at[end][k % dim];
                if (own->orientation == NONE)
                    continue;
                add_scaled(dim, own->turn, own->at[end], c->couplings + 3 * own->orientation);
                c->coupled[coupled++] = own->orientation;
            }
        }
    }
    return coupled;
}

ALWAYS_INLINE double local_weight(size_t dim, choice *c, size_t point)
{
    double block[9] = {0};
    ASSUME(dim <= 3);
    for (size_t i = sum_sights(dim, c, point, block); i-- > 0;) {
        double *coupling = c->couplings + 3 * c->coupled[i], cofactor = 1 / c->turns[c->coupled[i]];
        for (size_t k = 0; k < dim * dim; k++)
            block[k] -= coupling[k / dim] * coupling[k % dim] * cofactor;
        CLEAR(coupling, dim);
    }
    return cgri_least_eigenvalue(dim, block);
}

double cgri_local_weakness(choice *c, size_t point)
{
    return c->problem->points[point].is_judged
               ? fault_of(BY_WIDTH(local_weight, c->problem->dim, c, point) / needed_weight(c))
               : 0;
}

double cgri_weakness(choice *c, size_t point, const double *block)
{
    const sight_problem *q = c->problem;
    double negative[9] = {0};
    add_scaled(q->dim * q->dim, -1, block, negative);
    double weight = -1 / cgri_least_eigenvalue(q->dim, negative) - q->points[point].hold;
    weight /= 1 + weight * square(q->whole->connection->options->idealisation);
    return fault_of(weight / needed_weight(c));
}

static void add_holds(const sight_problem *q, changing_inverse *z)
{
    double coordinate = 0; /* a typical weight of one */
    for (const planned_point *point = q->points; point < q->points + q->point_count; point++)
        for (size_t i = point->unknown; point->unknown != NONE && i < point->unknown + q->dim;
             i++) {
            z->matrix[i * z->order + i] += point->hold;
            coordinate += q->typical[i] / (double)q->whole->connection->order;
        }
    for (size_t i = q->adjustment->solved->orientation_count; i < z->order; i++)
        z->matrix[i * z->order + i] += i >= q->order    ? FAINT * coordinate
                                       : q->is_spare[i] ? FAINT * q->typical[i]
                                                        : 0;
}

bool cgri_start_compared(choice *c)
{
    const sight_problem *q = c->problem;
    add_holds(q, &c->compared);
    if (!cgri_start_inverse(&c->compared))
        return false;
    for (size_t point = 0; point < q->point_count; point++)
        if (q->points[point].is_judged)
            copy_block(c->compared.order, c->compared.matrix, q->points[point].unknown,
                       q->points[point].unknown, q->dim, c->blocks + 9 * point);
    return true;
}
