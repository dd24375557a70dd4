/* Coordinates that were rounded. A value near a boundary flips by a whole digit, while all others
 * agree exactly. No fitted noise can allow for that, since the exact agreement speaks against it.
 */
#include "connection/connection.h"
#include "core/plan.h"

/* Steps beyond a millimetre, coarsest first. Such values are as often nominal as rounded. */
static const double MILLIMETRE = 1e-3, COARSE_STEPS[] = {1e-2, 5e-3, 2e-3};

/* Nominal values are mostly multiples of this. Of rounded ones at least so many are not, and then
 * they do not share a coarse step by chance either. */
static const double NOMINAL_STEP = 0.1;
static const size_t FEWEST_ODD = 12;

static bool is_multiple(double value, double step)
{
    return fabs(remainder(value, step)) < MILLIMETRE / 1000;
}

static bool is_rounded_to(const cgr_connection *c, double step)
{
    size_t odd = 0, all = 0;
    for (const member *m = c->members; m < c->members + c->epoch_count; m++)
        for (size_t i = 0; i < m->given->count * m->given->dim; i++, all++) {
            if (!is_multiple(m->given->coordinates[i], step))
                return false;
            odd += !is_multiple(m->given->coordinates[i], NOMINAL_STEP);
        }
    return 2 * odd >= all && odd >= FEWEST_ODD;
}

double cgri_last_digit(const cgr_connection *c)
{
    double digit = MILLIMETRE;
    for (const member *m = c->members; m < c->members + c->epoch_count; m++)
        digit = fmin(digit, m->given->header.resolution);
    for (size_t i = 0; digit > MILLIMETRE / 2 && i < COUNT_OF(COARSE_STEPS); i++)
        if (is_rounded_to(c, COARSE_STEPS[i]))
            return COARSE_STEPS[i];
    return digit;
}

/* A plan compares a field with itself, and its coordinates were never measured. */
static bool may_be_rounded(const cgr_connection *c)
{
    return is_pair(c) && !c->lacks_deviations && c->members[0].given != c->members[1].given &&
           cgri_plan(c->options, 2).estimates_noise;
}

cgr_status cgri_allow_for_rounding(pool *p, cgr_connection *c)
{
    double digit = may_be_rounded(c) ? cgri_last_digit(c) : 0, variance = square(digit) / 12;
    size_t finer = 0;
    for (size_t point = 0; digit > 0 && point < c->count; point++) {
        double stated = 0, block[9];
        for (const member *m = c->members; m < c->members + 2; m++) {
            cgri_point_covariance(m->field, m->own[point], block);
            stated += mean_diagonal(c->dim, block, 0, c->dim) / 2;
        }
        finer += stated < variance;
    }
    if (2 * finer <= c->count)
        return CGR_OK;
    c->rounding = variance;
    cgri_warn(p, &c->warnings, ABOUT(ROUNDING),
              "the coordinates are rounded to %g mm, so their deviations cannot hold; %.2g mm is "
              "added to each, and would hide movements of that size",
              1000 * digit, 1000 * sqrt(variance));
    return p->status;
}
