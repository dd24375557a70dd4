/* The state of a choice, and the trial of a change.
 *
 * An unknown that is not compared, such as an orientation or the place of a free station, may lose
 * all its sights. A stand-in equation then holds it, so that the normals are singular only where
 * the network is. */
#include "quality/choice/choice.h"
#include "core/buckets.h"
#include "linalg/vectorised.h"

/* The work of weighing one sight's ends, and of one term of a row, in multiplications of a loop. */
static const double SIGHT_WORK = 1500, TERM_WORK = 2, POINT_WORK = 150;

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

static void toggle(choice *c, size_t index)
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

static const offered_sight *kept_candidate(const choice *c, size_t place)
{
    return place < c->all.kept[0] ? &c->problem->candidates.items[c->all.members[place]]
                                  : &c->problem->base;
}

static inline size_t row_number(const choice *c, const planned_row *own)
{
    return (size_t)(own - c->problem->rows.items);
}

/* The only direction of a set is not measured at all. */
static inline double row_fault(const choice *c, const planned_row *own, double redundancy)
{
    return redundancy >= own->floor || own->floor <= 0 ||
                   (own->orientation != NONE && c->uses[own->orientation] == 1)
               ? 0
               : fault_of(redundancy / own->floor);
}

double cgri_unchecked(const choice *c, const offered_sight *s, const double *redundancies)
{
    double fault = 0;
    for (const planned_row *own = s->rows; own < s->rows + s->row_count; own++)
        fault += row_fault(c, own, redundancies[row_number(c, own)]);
    return fault;
}

static sparse_row row_for(const choice *c, const changing_inverse *z, const planned_row *own)
{
    return (sparse_row){z == &c->compared ? own->wide : own->row.count, own->row.unknowns,
                        own->row.values};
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

/* Of axis k % 3 of point k / 3; or NONE. */
static size_t unknown_of(const sight_problem *q, size_t k)
{
    return q->adjustment->points[k / 3].unknown[k % 3];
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

static void find_redundancies(choice *c, const offered_sight *s)
{
    for (const planned_row *own = s->rows; own < s->rows + s->row_count; own++)
        c->redundancies[row_number(c, own)] =
            1 - cgri_settled_form(&c->adjusted, own->left, own->right);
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
        toggle(c, i);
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

/* Candidates that have been toggled, and what may still be spent on their faults. */
typedef struct {
    const size_t *items;
    size_t count;
    double room;
} change;

static const offered_sight *changed(const choice *c, const change *in_hand, size_t i)
{
    return &c->problem->candidates.items[in_hand->items[i]];
}

static bool try_stand_ins(const choice *c, changing_inverse *z, const index_list *unknowns,
                          bool adds)
{
    for (const size_t *unknown = unknowns->items; unknown < END(*unknowns); unknown++)
        if (!cgri_try_row(
                z, (sparse_row){1, unknown, (double[]){sqrt(c->problem->typical[*unknown])}}, adds))
            return false;
    return true;
}

static bool try_sights(const choice *c, changing_inverse *z, const change *in_hand, bool adds)
{
    for (size_t i = 0; i < in_hand->count; i++) {
        const offered_sight *s = changed(c, in_hand, i);
        for (size_t k = 0; c->is_kept[in_hand->items[i]] == adds && k < s->row_count; k++)
            if (!cgri_try_row(z, row_for(c, z, &s->rows[k]), adds))
                return false;
    }
    return true;
}

/* What is added comes first, so that no step is singular unless the last is. */
static bool try_rows(const choice *c, changing_inverse *z, const change *in_hand)
{
    if (!try_stand_ins(c, z, &c->idled, true) || !try_sights(c, z, in_hand, true) ||
        !try_sights(c, z, in_hand, false) || !try_stand_ins(c, z, &c->woken, false))
        return false;
    cgri_close_trial(z);
    return true;
}

static void touch(choice *c, size_t point)
{
    if (point != NONE && c->stamps[point] != c->stamp) {
        c->stamps[point] = c->stamp;
        c->touched.items[c->touched.count++] = point;
    }
}

static void set_weakness(choice *c, change *in_hand, size_t point, double fault)
{
    c->tried_faults[TOO_WEAK][point] = fault;
    in_hand->room -= c->prices[TOO_WEAK][point] * (fault - c->faults[TOO_WEAK][point]);
}

/* The ends of the sights come first, since they settle most trials. Then follow the other targets
 * of their stations, which share an orientation with them. `relief` is what the redundancies might
 * gain. */
static bool weigh_locally(choice *c, change *in_hand, double relief)
{
    size_t ends = c->touched.count;
    for (size_t i = 0; i < ends; i++)
        set_weakness(c, in_hand, c->touched.items[i], cgri_local_weakness(c, c->touched.items[i]));
    if (!(in_hand->room + relief > 0))
        return false;
    for (size_t i = 0; c->problem->adjustment->solved->orientation_count && i < in_hand->count;
         i++) {
        roll sights = roll_of(&c->by_end[CGR_END_FROM], changed(c, in_hand, i)->ends[CGR_END_FROM]);
        for (size_t k = 0; k < sights.kept; k++)
            touch(c, c->problem->candidates.items[sights.items[k]].ends[CGR_END_TO]);
    }
    for (size_t i = ends; i < c->touched.count; i++)
        set_weakness(c, in_hand, c->touched.items[i], cgri_local_weakness(c, c->touched.items[i]));
    c->work += POINT_WORK * (double)c->touched.count;
    return in_hand->room + relief > 0;
}

static void try_block(choice *c, size_t point)
{
    const sight_problem *q = c->problem;
    const double one = 1;
    const size_t *unknowns = q->identity + q->points[point].unknown;
    double *block = c->tried_blocks + 9 * point;
    for (size_t i = 0; i < q->dim; i++)
        for (size_t j = 0; j <= i; j++)
            block[i * q->dim + j] = block[j * q->dim + i] =
                c->blocks[9 * point + i * q->dim + j] -
                trial_loss(&c->compared, (sparse_row){1, unknowns + i, &one},
                           (sparse_row){1, unknowns + j, &one});
}

static bool weigh_all(choice *c, change *in_hand, double relief)
{
    if (!try_rows(c, &c->compared, in_hand))
        return false;
    for (size_t point = 0; point < c->problem->point_count; point++) {
        if (!c->problem->points[point].is_judged)
            continue;
        touch(c, point);
        try_block(c, point);
        set_weakness(c, in_hand, point, cgri_weakness(c, point, c->tried_blocks + 9 * point));
    }
    c->work +=
        (POINT_WORK + TERM_WORK * (double)(c->problem->dim * c->problem->dim * c->compared.width)) *
        (double)c->touched.count;
    return in_hand->room + relief > 0;
}

/* Returns the price of the faults that it adds. */
ALWAYS_INLINE double check_rows(choice *c, const offered_sight *s)
{
    double price = 0;
    for (const planned_row *own = s->rows; own < s->rows + s->row_count; own++) {
        size_t row = row_number(c, own);
        double fault =
            row_fault(c, own,
                      c->tried_redundancies[row] =
                          c->redundancies[row] + trial_loss(&c->adjusted, own->left, own->right));
        if (fault != 0) {
            c->tried_faults[UNCHECKED][own->target] += fault;
            price += c->prices[UNCHECKED][own->target] * fault;
        }
    }
    return price;
}

/* The sights to the first `ends` of the touched points settle most trials. */
ALWAYS_INLINE bool check_near(choice *c, size_t ends, double room)
{
    for (size_t i = 0; i < ends && room > 0; i++) {
        roll sights = roll_of(&c->by_end[CGR_END_TO], c->touched.items[i]);
        for (size_t k = 0; k < sights.kept; k++)
            room -= check_rows(c, &c->problem->candidates.items[sights.items[k]]);
    }
    return room > 0;
}

ALWAYS_INLINE bool check_all(choice *c, double room)
{
    size_t points = c->problem->point_count, place = 0;
    room += dot(points, c->prices[UNCHECKED], c->faults[UNCHECKED]);
    CLEAR(c->tried_faults[UNCHECKED], points);
    for (; place <= c->all.kept[0] && room > 0; place++)
        room -= check_rows(c, kept_candidate(c, place));
    c->work += TERM_WORK * (double)(place * c->adjusted.width * c->problem->terms_per_sight);
    return room > 0;
}

VECTORISED(check_redundancies, (choice * c, size_t ends, double room, double relief, bool *holds),
           (c, ends, room, relief, holds),
           *holds = check_near(c, ends, room + relief) && check_all(c, room))

static bool stays_stiff(choice *c)
{
    const sight_problem *q = c->problem;
    const double one = 1;
    COPY(c->tried_variances, c->variances, q->point_count);
    for (size_t k = 0; k < 3 * q->point_count; k++) {
        sparse_row own = {1, &q->adjustment->points[k / 3].unknown[k % 3], &one};
        c->tried_variances[k / 3] -= *own.unknowns == NONE ? 0 : trial_loss(&c->adjusted, own, own);
        if (!(c->tried_variances[k / 3] <= c->loosest[k / 3]))
            return false;
    }
    return true;
}

/* A change is not expected to mend the redundancies far from its own points. */
static bool is_worth_it(choice *c, change *in_hand)
{
    double relief = 0;
    bool holds = false;
    c->stamp++;
    c->touched.count = 0;
    for (size_t i = 0; i < 3 * in_hand->count; i++)
        touch(c, changed(c, in_hand, i / 3)->ends[i % 3]);
    size_t ends = c->touched.count;
    for (const size_t *point = c->touched.items; point < END(c->touched); point++)
        relief += c->prices[UNCHECKED][*point] * c->faults[UNCHECKED][*point];
    if (!(c->problem->is_local ? weigh_locally : weigh_all)(c, in_hand, relief) ||
        !try_rows(c, &c->adjusted, in_hand))
        return false;
    for (size_t i = 0; i < in_hand->count; i++)
        if (c->is_kept[in_hand->items[i]])
            find_redundancies(c, changed(c, in_hand, i));
    check_redundancies(c, ends, in_hand->room, relief, &holds);
    return holds && stays_stiff(c);
}

static void exchange(double **a, double **b)
{
    double *first = *a;
    *a = *b;
    *b = first;
}

static void accept(choice *c)
{
    for (const size_t *point = c->touched.items; point < END(c->touched); point++)
        c->faults[TOO_WEAK][*point] = c->tried_faults[TOO_WEAK][*point];
    exchange(&c->faults[UNCHECKED], &c->tried_faults[UNCHECKED]);
    exchange(&c->redundancies, &c->tried_redundancies);
    exchange(&c->variances, &c->tried_variances);
    exchange(&c->blocks, &c->tried_blocks);
    cgri_accept_trial(&c->adjusted);
    cgri_accept_trial(&c->compared);
    c->changes++;
}

bool cgri_try_change(choice *c, const size_t *candidates, size_t count, double allowance)
{
    double cost = c->cost;
    c->woken.count = c->idled.count = 0;
    c->work += SIGHT_WORK * (double)count;
    for (size_t i = 0; i < count; i++)
        toggle(c, candidates[i]);
    if (is_worth_it(c, &(change){candidates, count, allowance - (c->cost - cost)})) {
        accept(c);
        return true;
    }
    drop_trial(&c->adjusted);
    drop_trial(&c->compared);
    for (size_t i = count; i-- > 0;)
        toggle(c, candidates[i]);
    c->cost = cost;
    return false;
}
