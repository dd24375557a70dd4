/* The trial of a change to a choice. The cheap checks come first, and each spends some of the room
 * that the allowance leaves; the trial ends when none is left. */
#include "linalg/vectorised.h"
#include "quality/choice/rows.h"

/* The work of weighing one sight's ends, and of one term of a row, in multiplications of a loop. */
static const double SIGHT_WORK = 1500, TERM_WORK = 2, POINT_WORK = 150;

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
        cgri_toggle_sight(c, candidates[i]);
    if (is_worth_it(c, &(change){candidates, count, allowance - (c->cost - cost)})) {
        accept(c);
        return true;
    }
    drop_trial(&c->adjusted);
    drop_trial(&c->compared);
    for (size_t i = count; i-- > 0;)
        cgri_toggle_sight(c, candidates[i]);
    c->cost = cost;
    return false;
}
