/* Choosing among the sights of a plan. A *choice* keeps some of them, and follows the weight of
 * each point and the redundancy of each observation as sights come and go. What those lack of their
 * bounds are its *faults*. Each point has two, and each fault has a price, in sights. */
#ifndef CGRI_QUALITY_CHOICE_CHOICE_H
#define CGRI_QUALITY_CHOICE_CHOICE_H

#include "linalg/updates.h"
#include "quality/quality.h"

/* An observation, as an equation of unit weight. Its redundancy is 1 - left' Z right, and these
 * differ from the row itself only where it is correlated. */
typedef struct {
    sparse_row row, left, right;
    size_t wide;           /* the count of `row` with the terms of the transformation */
    size_t orientation;    /* its unknown, or NONE */
    double turn, at[3][3]; /* its derivatives by that, and by the compared axes of each end */
    double floor;          /* of its redundancy */
    size_t target;         /* the point that answers for that */
} planned_row;

typedef struct {
    const planned_sight *sight;
    size_t ends[3];
    const planned_row *rows;
    size_t row_count;
    const size_t *spares; /* the unknowns of its rows that are not compared, each once */
    size_t spare_count;
} offered_sight;

typedef struct {
    size_t unknown; /* the first that is compared, or NONE */
    bool is_judged; /* by the tolerance */
    double hold;    /* the weight by which the other points' tests take it as stable; or 0 */
    bool is_set_up; /* whatever is chosen */
} planned_point;

typedef struct {
    const cgr_design *whole; /* of all sights */
    const cgr_adjustment *adjustment;
    size_t dim, order, motions; /* the last: of the transformation, if it exceeds the defect */
    size_t point_count;
    planned_point *points;
    LIST(planned_row) rows;
    LIST(offered_sight) candidates;
    offered_sight base; /* the observations that are kept in any case */
    size_t tied_sights; /* those among them that are sights */
    bool *is_spare;     /* by unknown */
    double *typical;    /* by unknown: the weight that one observation gives it */
    size_t *identity;   /* 0, 1, 2 ... */
    size_t defect;
    double *datum;  /* orthonormal vectors that span it */
    size_t longest; /* of the rows that one change may concern */
    size_t terms_per_sight;
    double sensitivity; /* the noncentrality that the tolerance has at a weight of 1 */
    bool is_local;      /* the MDD of a point follows from its own block of the normals */
} sight_problem;

/* problem.c */
cgr_status cgri_pose_problem(pool *p, const cgr_design *whole, sight_problem *q);

/* Items by their keys, with those that are kept before the others. */
typedef struct {
    size_t *starts, *kept; /* by key */
    size_t *members, *places;
} roster;

typedef struct {
    const size_t *items;
    size_t kept, count;
} roll;

static inline roll roll_of(const roster *r, size_t key)
{
    return (roll){r->members + r->starts[key], r->kept[key], r->starts[key + 1] - r->starts[key]};
}

enum {
    TOO_WEAK,  /* the point's MDD */
    UNCHECKED, /* the redundancy of the observations to it */
    FAULT_KINDS
};

typedef LIST(size_t) index_list;

typedef struct {
    const sight_problem *problem;
    bool *is_kept;
    roster all, by_end[3]; /* of the candidates; the former has one key, the latter the points */
    size_t *uses;          /* by spare unknown: the kept sights that have it */
    double *turns;         /* by orientation: its weight */
    double cost;
    size_t redundancy;

    changing_inverse adjusted, compared; /* the latter unless the problem is local */
    double *redundancies, *blocks;       /* by row; and by point, of `compared` */
    double *variances, *loosest;         /* by point, in `adjusted`; and their bounds */
    double *faults[FAULT_KINDS], *prices[FAULT_KINDS];
    double *needs;  /* by `redundancy`: the weight that a point needs, or 0 before it is known */
    size_t changes; /* since the inverses were made anew */
    double work;

    /* Of the change in hand. */
    double *tried_redundancies, *tried_blocks, *tried_variances, *tried_faults[FAULT_KINDS];
    index_list woken, idled, touched; /* spare unknowns, twice; and points */
    size_t *stamps, stamp;
    double *couplings; /* by orientation: 3 values, which are zero between calls */
    size_t *coupled;
} choice;

/* choice.c: it begins with all candidates. */
cgr_status cgri_start_choice(pool *p, const sight_problem *q, choice *c);

/* Finds all anew from the kept sights, which clears what rounding has gathered. False if singular.
 */
bool cgri_renew_choice(choice *c);

/* Keeps a candidate that is not kept, or drops it. The inverses and the faults stay as they are. */
void cgri_toggle_sight(choice *c, size_t index);
bool cgri_is_faultless(const choice *c);

/* The fault of one candidate's observations. */
double cgri_unchecked(const choice *c, const offered_sight *s, const double *redundancies);

/* trial.c: toggles the candidates if the network stays whole, and its cost and the prices of its
 * faults rise by less than `allowance`. */
bool cgri_try_change(choice *c, const size_t *candidates, size_t count, double allowance);

/* weights.c: the fault of a point, by its own block; or by `block` of the inverse `compared`. */
double cgri_local_weakness(choice *c, size_t point);
double cgri_weakness(choice *c, size_t point, const double *block);

/* Makes `compared` and `blocks` anew, from the normal matrix that is in the former. */
bool cgri_start_compared(choice *c);

/* The fault of a figure that has this share of its bound. The step gives a near miss a price too.
 */
static inline double fault_of(double share)
{
    const double step = 0.1;
    return share >= 1 ? 0 : step + 1 - share;
}

/* moves.c: each fills `change`, and leaves it empty if it finds none. */
void cgri_draw_change(const choice *c, const bool *barred, random_stream *random,
                      index_list *change);

/* All kept sights of a station; and if it is not compared, those to it too. */
void cgri_vacate(const choice *c, size_t point, index_list *change);

/* search.c: drops the sights that no choice leaves their redundancy. False if the network needs
 * some of those. */
cgr_status cgri_drop_unchecked(cgr_context *ctx, choice *c, bool *succeeded);

/* `best` receives `is_kept` of the cheapest faultless choice among the sights that are kept now. */
cgr_status cgri_anneal(cgr_context *ctx, choice *c, bool *best);

#endif
