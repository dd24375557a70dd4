/* Solves the F distribution for its argument or its noncentrality. */
#include "levels/distribution.h"

typedef struct {
    f_distribution d;
    double value, chance;
    bool for_noncentrality;
} equation;

/* The error in the logarithm of the smaller tail, signed to rise with the unknown x, and its
 * derivative by log x. Tails are nearly straight on these scales. */
static double log_error(equation *e, double x, double *slope)
{
    *(e->for_noncentrality ? &e->d.noncentrality : &e->value) = x;
    tails t = cgri_tails(e->d, e->value);
    bool upper = e->chance <= 0.5;
    double tail = upper ? t.above : t.below,
           error = log(tail / (upper ? e->chance : 1 - e->chance));
    *slope = x * (e->for_noncentrality ? t.above_per_noncentrality : t.density) / tail;
    return upper == e->for_noncentrality ? error : -error;
}

/* Newton's method on log x, kept inside the bracket that its own steps build. */
static double solve(equation e, double x)
{
    double low = 0, high = INFINITY, reach = 2;
    for (int i = 0; i < 300 && x > 0 && x < INFINITY; i++) {
        double slope = 0, error = log_error(&e, x, &slope), step = -error / slope;
        if (fabs(error) < 1e-7 && fabs(step) < 1e-7) /* the next step would be 1e-14 */
            return x * exp(step);
        *(error < 0 ? &low : &high) = x;
        if (!(fabs(step) <= reach)) {
            step = error < 0 ? reach : -reach;
            reach *= e.for_noncentrality ? 1 : 1.5;
        }
        x *= exp(step);
        if (!(x > low && x < high) && low > 0 && high < INFINITY)
            x = sqrt(low) * sqrt(high);
        if (high - low < 1e-15 * low || (e.for_noncentrality && x > 1e12))
            return x > 1e12 && e.for_noncentrality ? INFINITY : x;
    }
    return x;
}

/* The standard normal value exceeded with `chance`, to 3e-3 (Abramowitz and Stegun 26.2.22). */
static double rough_normal_quantile(double chance)
{
    double t = sqrt(-2 * log(fmin(chance, 1 - chance)));
    double z = t - (2.30753 + 0.27061 * t) / (1 + t * (0.99229 + 0.04481 * t));
    return chance < 0.5 ? z : -z;
}

double cgri_critical(f_distribution d, double chance)
{
    /* The start is Wilson and Hilferty's cube root, for a chi-square of the same two moments. */
    double mean = d.q + d.noncentrality;
    double spread = 2 * (mean + d.noncentrality) / (9 * mean * mean);
    double root = fmax(1 - spread + rough_normal_quantile(chance) * sqrt(spread), 0.1);
    return solve((equation){.d = d, .chance = chance}, mean / d.q * root * root * root);
}

double cgri_noncentrality(double q, double f, double critical, double power)
{
    double root = sqrt(fmax(q * critical - (q - 1) / 2, 0)) - rough_normal_quantile(power);
    double start = fmax(square(fmax(root, 0)) - (q - 1) / 2, 0.1);
    if (!(start < 1e12))
        return INFINITY;
    return solve((equation){{q, f, 0}, critical, power, true}, start);
}
