/* The rows of a choice, as its renewal and the trial of a change both read them. */
#ifndef CGRI_QUALITY_CHOICE_ROWS_H
#define CGRI_QUALITY_CHOICE_ROWS_H

#include "quality/choice/choice.h"

/* After the kept candidates comes the base. */
static inline const offered_sight *kept_candidate(const choice *c, size_t place)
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

static inline sparse_row row_for(const choice *c, const changing_inverse *z, const planned_row *own)
{
    return (sparse_row){z == &c->compared ? own->wide : own->row.count, own->row.unknowns,
                        own->row.values};
}

/* Of axis k % 3 of point k / 3; or NONE. */
static inline size_t unknown_of(const sight_problem *q, size_t k)
{
    return q->adjustment->points[k / 3].unknown[k % 3];
}

static inline void find_redundancies(choice *c, const offered_sight *s)
{
    for (const planned_row *own = s->rows; own < s->rows + s->row_count; own++)
        c->redundancies[row_number(c, own)] =
            1 - cgri_settled_form(&c->adjusted, own->left, own->right);
}

#endif
