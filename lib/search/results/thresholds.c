/* The lengths at which the posterior changes its mind about a point. Its own F test and the MDD of
 * that test do not decide, since the posterior also weighs how many points there are and how the
 * others moved. The threshold is the length at which the answer with the point and the answer
 * without it are equally probable. An estimate passes its true value half of the time, so the
 * threshold is also the length that is found with a power of one half; any other power adds its
 * quantile times the deviation. */
#include "search/methods/ledger.h"
#include "search/results/identification.h"

enum {
    COMPANY = 6,   /* moved points are enough to tell the prior what size of movement is usual */
    MAX_STEPS = 40 /* each at most doubles the length; three or four are usual */
};

/* The search for a threshold starts at this many deviations, and ends on a step of this share of
 * the squared length, after which the error is far smaller still. */
static const double FIRST_GUESS = 5, SETTLED = 4e-3;

typedef struct {
    const cgr_identification *result;
    size_t width, sample[COMPANY + 1], sample_count;
    company others;  /* of the point in hand */
    size_t left_out; /* the place in the sample that they lack, or NONE */
    double *estimate, *blocks, *work;
    double *axes, *lengths;
    bool is_benchmark;
    double base; /* all of its odds that does not depend on its length */
} judge;

static void choose_company(judge *j)
{
    const cgr_identification *r = j->result;
    size_t stride = r->moved_count / (COMPANY + 1) + 1, seen = 0;
    for (size_t point = 0; point < r->connection->count; point++)
        if (r->moved[point] && seen++ % stride == 0 && !isnan(r->displacements[point * j->width]))
            j->sample[j->sample_count++] = point;
}

static void seat(judge *j, size_t place, size_t point)
{
    const cgr_identification *r = j->result;
    size_t cells = j->width * j->width;
    COPY(j->estimate + place * j->width, r->displacements + point * j->width, j->width);
    COPY(j->blocks + place * cells, r->covariances + point * cells, cells);
    scale_by(cells, 1 / r->levels.variance, j->blocks + place * cells);
}

static void take_point(judge *j, size_t point)
{
    const decision_rule *rule = j->result->rule;
    size_t left_out = COMPANY, count = 0;
    for (size_t i = 0; i < j->sample_count; i++)
        left_out = j->sample[i] == point ? i : left_out;
    if (left_out != j->left_out) {
        for (size_t i = 0; i < j->sample_count; i++)
            if (i != left_out)
                seat(j, count++, j->sample[i]);
        cgri_seat_company(&rule->prior, count, j->estimate, j->blocks, j->work, &j->others);
        j->left_out = left_out;
    }
    seat(j, 0, point);
    j->is_benchmark = is_benchmark(j->result->connection, point);
    j->base = rule->log_steps[j->result->moved[point]];
    for (size_t k = 0; k < j->width; k++)
        j->base += log(sqrt(2 * M_PI) * j->lengths[k]);
}

/* `weight` is the V of a unit length along the direction. */
static double log_odds(judge *j, const double *direction, double weight, double squared_length)
{
    const decision_rule *rule = j->result->rule;
    for (size_t k = 0; k < j->width; k++)
        j->estimate[k] = sqrt(squared_length) * direction[k];
    return j->base + log_gain_of(weight * squared_length, rule->rest) +
           (j->is_benchmark ? cgri_log_height_alone(&rule->prior, j->estimate, j->blocks) : 0) +
           cgri_log_prior(&rule->prior, &j->others, 1, 1, j->estimate, j->blocks, j->work);
}

/* The deviation of a length along a unit vector, if the displacement is known to lie along it. */
static double deviation_along(const judge *j, const double *direction)
{
    double weight = 0;
    for (size_t k = 0; k < j->width; k++)
        weight += square(dot(j->width, j->axes + k * j->width, direction) / j->lengths[k]);
    return 1 / sqrt(weight);
}

/* The odds are nearly linear in the squared length u, so the secant method finds their zero. A step
 * that would leave the bracket halves it instead. */
static double find_threshold(judge *j, const double *direction)
{
    double unit = square(deviation_along(j, direction)), weight = j->result->levels.variance / unit;
    double u = square(FIRST_GUESS) * unit, odds = log_odds(j, direction, weight, u),
           slope = 1 / (2 * unit), low = 0, high = INFINITY;
    for (size_t step = 0; step < MAX_STEPS; step++) {
        *(odds > 0 ? &high : &low) = u;
        double next = u - odds / slope;
        if (!(next >= low && next <= high && next <= 4 * u))
            next = isinf(high) ? 4 * u : (low + high) / 2;
        if (fabs(next - u) < SETTLED * u)
            return sqrt(next);
        double next_odds = log_odds(j, direction, weight, next);
        slope = (next_odds - odds) / (next - u);
        u = next;
        odds = next_odds;
    }
    return sqrt(high);
}

static cgr_status judge_point(cgr_context *ctx, judge *j, size_t point, double smallest,
                              cgr_identification *r)
{
    size_t width = j->width;
    const double *vector = r->displacements + point * width;
    double length = sqrt(dot(width, vector, vector)), *direction = j->lengths + width;
    COPY(j->axes, r->covariances + point * width * width, width * width);
    TRY(cgri_semi_axes(ctx, width, j->axes, 1, j->lengths));
    take_point(j, point);
    for (size_t k = 0; k < width; k++)
        direction[k] = length > 0 ? vector[k] / length : j->axes[k];
    if (r->moved[point])
        r->prices[point] = log_odds(j, direction, 0, square(length));
    double own = fmax(find_threshold(j, direction), smallest);
    /* The company is a sample; the answer itself tells on which side the point lies. */
    r->thresholds[point] = r->moved[point] ? fmin(own, length) : fmax(own, length);
    if (dot(width, j->axes, direction) < 0)
        scale_by(width, -1, j->axes);
    r->detectable[point] =
        fmax(width > 1 && !j->is_benchmark ? find_threshold(j, j->axes) : 0, r->thresholds[point]);
    return CGR_OK;
}

cgr_status cgri_find_thresholds(pool *p, cgr_identification *r)
{
    size_t count = r->connection->count, width = r->width;
    POOL(scratch, p->ctx);
    judge j = {r,
               width,
               .others = cgri_new_company(scratch, width),
               .left_out = NONE,
               .estimate = NEW_MATRIX(scratch, COMPANY + 1, width),
               .blocks = NEW_MATRIX(scratch, (COMPANY + 1) * width, width),
               .work = NEW_MATRIX(scratch, COMPANY + 1, 3),
               .axes = NEW_MATRIX(scratch, width, width),
               .lengths = NEW_MATRIX(scratch, 2, width)};
    time_profile profile;
    r->thresholds = NEW_MATRIX(p, 3, count);
    TRY(p->status);
    TRY(cgri_sample_profile(scratch, r->connection, r->profile, &profile));
    r->detectable = r->thresholds + count;
    r->prices = r->detectable + count;
    fill_with(3 * count, NAN, r->thresholds);
    choose_company(&j);
    double smallest = cgri_smallest_per_unit(r->options, r->connection, profile),
           quantile = cgri_normal_quantile(r->levels.power);
    for (size_t point = 0; r->rule && point < count; point++) {
        if (isnan(r->displacements[point * width]) ||
            cgri_profile_of(r, point).kind != r->profile.kind)
            continue;
        TRY(judge_point(p->ctx, &j, point, smallest, r));
        r->detectable[point] = fmax(r->detectable[point] + quantile * j.lengths[0], 0);
    }
    return CGR_OK;
}
