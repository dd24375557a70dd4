/* The state of a choice.
 *
 * An unknown that is not compared, such as an orientation or the place of a free station, may lose
 * all its sights. A stand-in equation then holds it, so that the normals are singular only where
 * the network is. */
#include "quality/choice/choice.h"
#include "core/buckets.h"
#include "quality/choice/rows.h"

/* The MDD of single points does not notice a network that is all but hinged, nor does the
 * redundancy of repeated rounds. So the variance of a point may not grow beyond this many times
 * what it has with all sights, or from one observation. That also keeps the rounding of the
 * inverses small. */
static const double LOOSEST = 1000;

/* `end` is NONE for the roster of one key. A candidate that lacks the end has the last key. */
static size_t key_of(const sight_problem *q, size_t index, size_t end)
{
    return end == NONE ? 0 : min_size(q->candidates.items[index].ends[end], q->point_count);
}

static cgr_status start_roster(pool *p, const sight_problem *q, size_t end, roster *r)
{
    size_t count = q->candidates.count;
    buckets sorted = new_buckets(p, q->point_count + 1);
    *r = (roster){sorted.starts, NEW(p, size_t, sorted.count), NEW(p, size_t, count),
                  NEW(p, size_t, count)};
    TRY(p->status);
    for (size_t i = 0; i < count; i++)
        count_key(sorted, key_of(q, i, end));
    close_counts(sorted);
    for (size_t i = 0; i < count; i++)
        r->members[r->places[i] = take_place(sorted, key_of(q, i, end))] = i;
    return CGR_OK;
}

static inline void move_in_roster(roster *r, size_t key, size_t item, bool keeps)
{
    size_t edge = r->starts[key] + (keeps ? r->kept[key]++ : --r->kept[key]),
           other = r->members[edge];
    r->members[r->places[other] = r->places[item]] = other;
    r->members[r->places[item] = edge] = item;
}

static void count_rows(choice *c, const offered_sight *s, bool keeps)
{
    for (const planned_row *own = s->rows; own < s->rows + s->row_count; own++)
        if (own->orientation != NONE)
            c->turns[own->orientation] += (keeps ? 1 : -1) * square(own->turn);
    c->redundancy += keeps ? s->row_count : -s->row_count;
    for (size_t k = 0; k < s->spare_count; k++) {
        size_t *uses = &c->uses[s->spares[k]];
        if (keeps ? (*uses)++ : --*uses)
            continue;
        index_list *list = keeps ? &c->woken : &c->idled;
        list->items[list->count++] = s->spares[k];
        c->redundancy += keeps ? SIZE_MAX : 1;
    }
}

void cgri_toggle_sight(choice *c, size_t index)
{
    const sight_problem *q = c->problem;
    const offered_sight *s = &q->candidates.items[index];
    size_t station = s->ends[CGR_END_FROM];
    bool keeps = c->is_kept[index] = !c->is_kept[index],
         alone = c->by_end[CGR_END_FROM].kept[station] == !keeps && !q->points[station].is_set_up;
    c->cost += (keeps ? 1 : -1) * (1 + (alone ? q->whole->options->set_up_cost : 0));
    move_in_roster(&c->all, 0, index, keeps);
    for (size_t end = 0; end < 3 && s->ends[end] != NONE; end++)
        move_in_roster(&c->by_end[end], s->ends[end], index, keeps);
    count_rows(c, s, keeps);
}

double cgri_unchecked(const choice *c, const offered_sight *s, const double *redundancies)
{
    double fault = 0;
    for (const planned_row *own = s->rows; own < s->rows + s->row_count; own++)
        fault += row_fault(c, own, redundancies[row_number(c, own)]);
    return fault;
}

static void sum_normals(const choice *c, changing_inverse *z)
{
    const sight_problem *q = c->problem;
    cgri_clear_inverse(z);
    for (size_t place = 0; place <= c->all.kept[0]; place++) {
        const offered_sight *s = kept_candidate(c, place);
        for (size_t k = 0; k < s->row_count; k++)
            cgri_add_square(z, row_for(c, z, &s->rows[k]));
    }
    for (size_t i = 0; i < q->order; i++)
        z->matrix[i * z->order + i] += q->is_spare[i] && !c->uses[i] ? q->typical[i] : 0;
}

static bool start_adjusted(choice *c)
{
    const sight_problem *q = c->problem;
    size_t first = q->adjustment->solved->orientation_count;
    sum_normals(c, &c->adjusted);
    add_outer(q->order,
              mean_diagonal(q->order, c->adjusted.matrix, first, q->whole->connection->order),
              q->defect, q->datum, c->adjusted.matrix);
    if (!cgri_start_inverse(&c->adjusted))
        return false;
    CLEAR(c->variances, q->point_count);
    for (size_t k = 0; k < 3 * q->point_count; k++)
        if (unknown_of(q, k) != NONE)
            c->variances[k / 3] += c->adjusted.matrix[unknown_of(q, k) * (q->order + 1)];
    return true;
}

bool cgri_renew_choice(choice *c)
{
    const sight_problem *q = c->problem;
    c->changes = 0;
    if (!q->is_local)
        sum_normals(c, &c->compared);
    if (!start_adjusted(c) || (!q->is_local && !cgri_start_compared(c)))
        return false;
    CLEAR(c->turns, q->order);
    CLEAR(c->faults[UNCHECKED], q->point_count);
    for (size_t place = 0; place <= c->all.kept[0]; place++) {
        const offered_sight *s = kept_candidate(c, place);
        find_redundancies(c, s);
        for (const planned_row *own = s->rows; own < s->rows + s->row_count; own++) {
            c->faults[UNCHECKED][own->target] +=
                row_fault(c, own, c->redundancies[row_number(c, own)]);
            if (own->orientation != NONE)
                c->turns[own->orientation] += square(own->turn);
        }
    }
    for (size_t point = 0; point < q->point_count; point++)
        if (q->points[point].is_judged)
            c->faults[TOO_WEAK][point] = q->is_local
                                             ? cgri_local_weakness(c, point)
                                             : cgri_weakness(c, point, c->blocks + 9 * point);
    return true;
}

static cgr_status allocate(pool *p, const sight_problem *q, choice *c)
{
    size_t points = q->point_count, wide = q->is_local ? 0 : q->order + q->motions;
    TRY(cgri_reserve(p->ctx, (double)(q->order + wide) * (double)(q->order + 2 * q->longest),
                     "choosing the sights"));
    *c = (choice){q,
                  NEW(p, bool, q->candidates.count),
                  .uses = NEW(p, size_t, q->order),
                  .turns = NEW(p, double, q->order),
                  .adjusted = cgri_new_inverse(p, q->order, q->longest),
                  .compared = cgri_new_inverse(p, wide, q->longest),
                  .redundancies = NEW(p, double, q->rows.count),
                  .blocks = NEW_MATRIX(p, points, 9),
                  .variances = NEW(p, double, points),
                  .loosest = NEW(p, double, points),
                  .tried_variances = NEW(p, double, points),
                  .needs = NEW(p, double, q->rows.count + 1),
                  .tried_redundancies = NEW(p, double, q->rows.count),
                  .tried_blocks = NEW_MATRIX(p, points, 9),
                  .woken.items = NEW(p, size_t, 2 * q->order),
                  .idled.items = NEW(p, size_t, 2 * q->order),
                  .touched.items = NEW(p, size_t, points),
                  .stamps = NEW(p, size_t, points),
                  .couplings = NEW_MATRIX(p, q->order, 3),
                  .coupled = NEW(p, size_t, q->rows.count)};
    for (size_t kind = 0; kind < FAULT_KINDS; kind++) {
        c->faults[kind] = NEW(p, double, points);
        c->tried_faults[kind] = NEW(p, double, points);
        c->prices[kind] = NEW(p, double, points);
    }
    for (size_t end = 0; end < 3; end++)
        TRY(start_roster(p, q, end, &c->by_end[end]));
    return start_roster(p, q, NONE, &c->all);
}

static void bound_variances(choice *c)
{
    const sight_problem *q = c->problem;
    for (size_t point = 0; point < q->point_count; point++) {
        double weight = 0;
        for (size_t k = 3 * point; k < 3 * point + 3; k++)
            weight += unknown_of(q, k) == NONE ? 0 : q->typical[unknown_of(q, k)];
        c->loosest[point] = LOOSEST * fmax(c->variances[point], 1 / weight);
    }
}

cgr_status cgri_start_choice(pool *p, const sight_problem *q, choice *c)
{
    TRY(allocate(p, q, c));
    for (size_t k = 0; k < q->base.spare_count; k++)
        c->uses[q->base.spares[k]] = 2; /* neither idle, nor alone */
    for (size_t i = 0; i < q->candidates.count; i++)
        cgri_toggle_sight(c, i);
    c->redundancy = q->adjustment->redundancy;
    if (!cgri_renew_choice(c))
        return FAIL(p->ctx, CGR_ERROR_GEOMETRY,
                    "the plan is too ill-conditioned to choose among its sights");
    bound_variances(c);
    return CGR_OK;
}

bool cgri_is_faultless(const choice *c)
{
    for (size_t point = 0; point < c->problem->point_count; point++)
        if (c->faults[TOO_WEAK][point] != 0 || c->faults[UNCHECKED][point] != 0)
            return false;
    return true;
}
