/* A mixture of three laws, each with small displacements cut out: the points moved by like
 * amounts in any directions; they did so in about one direction; or each moved by an amount of its
 * own, with a Cauchy density. Every length is a multiple of the cut. */
#include "search/methods/prior.h"

/* The numbers below were chosen on simulated networks; doc/validation.md tests them on others. */

/* A displacement under this many deviations cannot be told from noise among tens of points, and
 * allowing for it would only blur the probabilities of those that can. */
static const double CUT_SIGMAS = 3.5;

/* The typical lengths form a ladder, which starts just above the cut. Its steps are close enough
 * for the wider scatter to bridge them, and together span two orders of magnitude. */
static const double FIRST_RUNG = 1.3, RUNG_RATIO = 1.5;

/* About the typical length, displacements scatter little (a block) or, more often, widely. */
static const double SCATTER_RATIOS[SCATTERS] = {0.2, 0.65},
                    SCATTER_WEIGHTS[SCATTERS] = {0.24, 0.71};

/* The Cauchy law keeps a point that moved by metres from hiding one that moved little. */
static const double LONE_SCALE = 3, LONE_WEIGHT = 0.05;

/* A term this far below the largest, in natural logarithms, is left out of the mixture. */
static const double NEGLIGIBLE = 7;

/* The chance that a vector is longer than the cut, from its mean's length and its scatter along
 * and across that mean. */
static double beyond_cut(double cut, double squared_length, double along, double across)
{
    double length = sqrt(squared_length + fmax(across, 0)), spread = sqrt(2 * along);
    if (length - cut > 4 * spread)
        return 1;
    return fmax((erfc((cut - length) / spread) + erfc((cut + length) / spread)) / 2, 1e-150);
}

/* A point's deviation is taken from its mean weight, so that one weak direction does not hide a
 * clear movement in the others. */
static cgr_status median_deviation(const search_problem *s, double *deviation)
{
    const reduced_form *form = &s->form;
    size_t width = form->width, count = 0;
    POOL(scratch, s->memory->ctx);
    double *variances = NEW(scratch, double, form->count),
           *block = NEW_MATRIX(scratch, width, width),
           *work = NEW_MATRIX(scratch, width, width + 1);
    TRY(scratch->status);
    for (size_t j = 0; j < form->count; j++) {
        cgri_form_block(form, j, block);
        if (block_gain(width, block, form->r + j * width, form->scale + j * width, TESTABLE,
                       work) >= 0)
            variances[count++] = s->levels.variance / mean_diagonal(width, block, 0, width);
    }
    *deviation = count ? sqrt(cgri_median(count, variances)) : 1;
    return CGR_OK;
}

cgr_status cgri_make_prior(search_problem *s, displacement_prior *prior)
{
    double deviation = 0, w = (double)s->form.width;
    TRY(median_deviation(s, &deviation));
    *prior = (displacement_prior){
        .width = s->form.width, .variance = s->levels.variance, .cut = CUT_SIGMAS * deviation};
    double unit = prior->cut, length = FIRST_RUNG * unit;
    if (s->smallest > 0) /* a larger one is applied to the answer; see results/smallest.c */
        prior->cut = fmin(prior->cut, s->smallest);
    for (size_t rung = 0; rung < RUNGS; rung++) {
        for (size_t i = 0; i < SCATTERS; i++) {
            double variance = square(SCATTER_RATIOS[i] * length) / w;
            prior->shells[i][rung] =
                (shell){length, variance, log(SCATTER_WEIGHTS[i] / RUNGS / 2),
                        log(beyond_cut(prior->cut, square(length), variance, (w - 1) * variance))};
        }
        length *= RUNG_RATIO;
    }
    prior->lone_spread = square(LONE_SCALE * unit) / w;
    prior->log_lone =
        cgri_log_gamma((w + 1) / 2) - (w + 1) / 2 * log(M_PI) -
        log(cgri_tails((f_distribution){w, 1, 0}, square(prior->cut) / (w * prior->lone_spread))
                .above);
    return CGR_OK;
}

/* A product of many factors, kept from overflowing. */
typedef struct {
    double factor, logarithm;
} product;

static inline void multiply(product *p, double factor)
{
    p->factor *= factor;
    if (p->factor > 1e100 || p->factor < 1e-100)
        *p = (product){1, p->logarithm + log(p->factor)};
}

static double logarithm(product p)
{
    return p.logarithm + log(p.factor);
}

/* The mean of exp(z cos angle) over all directions: exp of the result, times `factors`. In 1D it is
 * cosh z. Otherwise it is, after Amos (1974), close to exp(root - b) ((a + b) / (a + root))^a, with
 * root^2 = z^2 + b^2 and a, b = (width -+ 1) / 2; the power a is left to log_factors. */
static inline double add_direction(double w, double squared_z, product *factors)
{
    double root = sqrt(squared_z + (w > 1 ? square((w + 1) / 2) : 0));
    multiply(factors, w > 1 ? w / ((w - 1) / 2 + root) : (1 + (root < 5 ? exp(-2 * root) : 0)) / 2);
    return w > 1 ? root - (w + 1) / 2 : root;
}

static double log_factors(double w, product factors)
{
    return (w > 1 ? (w - 1) / 2 : 1) * logarithm(factors);
}

/* A sum of terms that are given as logarithms. */
typedef struct {
    double largest, sum;
} mixture;

static void add_term(mixture *m, double term)
{
    if (term > m->largest)
        *m = (mixture){term, 1 + m->sum * exp(m->largest - term)};
    else if (term > m->largest - NEGLIGIBLE)
        m->sum += exp(term - m->largest);
}

typedef struct {
    const displacement_prior *prior;
    size_t count;
    const double *vectors;
    double *variances, *squares, *weights;
    double total_squares, lone, kept; /* the last two as logarithms */
    const company *others;            /* or NULL */
    double sign;
} estimates;

static estimates take_estimates(const displacement_prior *prior, size_t count,
                                const double *estimate, const double *blocks, double *work)
{
    size_t width = prior->width;
    estimates x = {prior, count, estimate, work, work + count, work + 2 * count, .sign = 1};
    product kept = {1, 0}, spreads = {1, 0}, distances = {1, 0};
    for (size_t j = 0; j < count; j++) {
        const double *vector = estimate + j * width, *block = blocks + j * width * width;
        x.variances[j] = prior->variance * mean_diagonal(width, block, 0, width);
        x.total_squares += x.squares[j] = dot(width, vector, vector);
        double along = x.squares[j] > 0
                           ? prior->variance * quadratic_form(width, block, vector) / x.squares[j]
                           : x.variances[j];
        multiply(&kept, beyond_cut(prior->cut, x.squares[j], along,
                                   (double)width * x.variances[j] - along));
        multiply(&spreads, prior->lone_spread + x.variances[j]);
        multiply(&distances, prior->lone_spread + x.variances[j] + x.squares[j]);
    }
    x.lone = (double)count * prior->log_lone +
             (logarithm(spreads) - (double)(width + 1) * logarithm(distances)) / 2;
    x.kept = logarithm(kept);
    return x;
}

/* It leaves each point's weight under the shell in `weights`. */
static shell_sums sum_shell(const shell *h, const estimates *x)
{
    double w = (double)x->prior->width, exponent = 0, apart = 0, radius = square(h->length);
    product determinant = {1, 0}, each = {1, 0};
    for (size_t j = 0; j < x->count; j++) {
        double weight = x->weights[j] = 1 / (h->variance + x->variances[j]);
        multiply(&determinant, weight / (2 * M_PI));
        exponent -= weight * (x->squares[j] + radius) / 2;
        apart += add_direction(w, radius * x->squares[j] * square(weight), &each);
    }
    return (shell_sums){exponent + w / 2 * logarithm(determinant) - (double)x->count * h->log_kept,
                        apart + log_factors(w, each)};
}

static double pull_along(const estimates *x, size_t axis)
{
    double sum = 0;
    for (size_t j = 0; j < x->count; j++)
        sum += x->weights[j] * x->vectors[j * x->prior->width + axis];
    return sum;
}

/* Adds the densities of a shell with independent directions and with a common one, and returns
 * the larger. */
static double add_shell(size_t scatter, size_t rung, const estimates *x, mixture *m)
{
    const shell *h = &x->prior->shells[scatter][rung];
    size_t width = x->prior->width, first = (scatter * RUNGS + rung) * width;
    shell_sums own = sum_shell(h, x),
               base = x->others ? x->others->sums[scatter][rung] : (shell_sums){0};
    double w = (double)width, pull = 0, shared = h->log_weight + base.shared + x->sign * own.shared;
    product once = {1, 0};
    for (size_t axis = 0; axis < width; axis++)
        pull += square((x->others ? x->others->pulls[first + axis] : 0) +
                       x->sign * pull_along(x, axis));
    double together = shared + add_direction(w, square(h->length) * pull, &once),
           apart = shared + base.apart + x->sign * own.apart;
    together += log_factors(w, once);
    add_term(m, apart);
    add_term(m, together);
    return apart > together ? apart : together;
}

/* Walks the ladder outwards from the length of the estimates, for as long as it matters. */
static void add_ladder(size_t scatter, const estimates *x, mixture *m)
{
    const shell *ladder = x->prior->shells[scatter];
    size_t start = 0;
    double count = (x->others ? (double)x->others->count : 0) + x->sign * (double)x->count,
           total = (x->others ? x->others->squares : 0) + x->sign * x->total_squares;
    while (start + 1 < RUNGS && square(ladder[start + 1].length) * count < total)
        start++;
    for (size_t rung = start + 1; rung-- > 0;)
        if (add_shell(scatter, rung, x, m) < m->largest - NEGLIGIBLE)
            break;
    for (size_t rung = start + 1; rung < RUNGS; rung++)
        if (add_shell(scatter, rung, x, m) < m->largest - NEGLIGIBLE)
            break;
}

/* Without the share that the cut keeps, which is the same for all three laws. */
static double log_mixture(const estimates *x)
{
    mixture m = {log(LONE_WEIGHT) + (x->others ? x->others->lone : 0) + x->sign * x->lone, 1};
    for (size_t i = SCATTERS; i-- > 0;)
        add_ladder(i, x, &m);
    return m.largest + log(m.sum);
}

company cgri_new_company(pool *p, size_t width)
{
    return (company){.pulls = NEW_MATRIX(p, (size_t)SCATTERS * RUNGS, width)};
}

void cgri_seat_company(const displacement_prior *prior, size_t count, const double *estimate,
                       const double *blocks, double *work, company *seated)
{
    estimates x = take_estimates(prior, count, estimate, blocks, work);
    *seated = (company){count, x.total_squares, x.lone, count ? log_mixture(&x) : 0,
                        .pulls = seated->pulls};
    for (size_t i = 0; i < (size_t)SCATTERS * RUNGS; i++) {
        seated->sums[i / RUNGS][i % RUNGS] = sum_shell(&prior->shells[i / RUNGS][i % RUNGS], &x);
        for (size_t axis = 0; axis < prior->width; axis++)
            seated->pulls[i * prior->width + axis] = pull_along(&x, axis);
    }
}

double cgri_log_prior(const displacement_prior *prior, const company *others, double sign,
                      size_t count, const double *estimate, const double *blocks, double *work)
{
    estimates x = take_estimates(prior, count, estimate, blocks, work);
    x.others = others;
    x.sign = sign;
    return sign * (log_mixture(&x) - (others ? others->log_mixture : 0)) + x.kept;
}

/* The prior of a benchmark is the marginal of its height, and its x and y cost nothing. The ratio
 * of the marginal to the whole density is that of the Cauchy law; the shells have much the
 * same. */
double cgri_log_height_alone(const displacement_prior *prior, const double *estimate,
                             const double *block)
{
    size_t width = prior->width;
    double all = (double)width, seen = all / 3, volume = 0,
           spread = prior->lone_spread + prior->variance * mean_diagonal(width, block, 0, width) +
                    dot(width, estimate, estimate);
    for (size_t k = 0; k < width; k++)
        volume += k % 3 < 2 ? log(2 * M_PI * prior->variance * block[k * (width + 1)]) : 0;
    return cgri_log_gamma((seen + 1) / 2) - cgri_log_gamma((all + 1) / 2) +
           (all - seen) / 2 * log(M_PI * spread) - volume / 2;
}
