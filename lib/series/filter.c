#include "series/filter.h"

#include "linalg/vectorised.h"

/* What a poor reading has beyond a typical one is white, also where the noise has no white part. */
static double white_variance(const noise_shape *shape, double relative)
{
    return relative > 1 ? shape->of[0] + relative - 1 : shape->of[0] * relative;
}

typedef double state_covariance[PROCESSES][PROCESSES];

/* Carries the state to a reading. Returns its variance there; `sums` are the sums of its rows. */
ALWAYS_INLINE double predict(const noise_shape *shape, const double *memory, state_covariance state,
                             double *sums)
{
    double variance = 0;
    for (size_t i = 0; i < PROCESSES; i++) {
        for (size_t j = 0; j < PROCESSES; j++)
            state[i][j] *= memory[i] * memory[j];
        state[i][i] += shape->of[1 + i] * (1 - square(memory[i]));
        sums[i] = 0;
        for (size_t j = 0; j < PROCESSES; j++)
            sums[i] += state[i][j];
        variance += sums[i];
    }
    return variance;
}

ALWAYS_INLINE void observe(double weight, const double *sums, state_covariance state, double *gain)
{
    for (size_t i = 0; i < PROCESSES; i++) {
        gain[i] = sums[i] * weight;
        add_scaled(PROCESSES, -gain[i], sums, state[i]);
    }
}

void cgri_normalise_shape(const double memory[PROCESSES], noise_shape *shape)
{
    const size_t settling_readings = 30;
    state_covariance state = {{0}};
    double sums[PROCESSES], gain[PROCESSES], variance = 1;
    for (size_t t = 0; t < settling_readings; t++) {
        variance = shape->of[0] + predict(shape, t ? memory : (double[PROCESSES]){0}, state, sums);
        observe(1 / variance, sums, state, gain);
    }
    scale_by(AMPLITUDES, 1 / variance, shape->of);
}

cgr_status cgri_start_filter(pool *p, const sampling *at, noise_shape shape, filter *f)
{
    state_covariance state = {{0}};
    double sums[PROCESSES], product = 1;
    *f = (filter){*at, shape, NEW_MATRIX(p, at->count, PROCESSES + 1), .seen = 0};
    TRY(p->status);
    f->roots = f->gains + at->count * PROCESSES;
    for (size_t t = 0; t < at->count; t++) {
        double variance = white_variance(&shape, at->variances[t]) +
                          predict(&shape, at->memories + t * PROCESSES, state, sums);
        if (!is_seen(at, t))
            continue;
        observe(1 / variance, sums, state, f->gains + t * PROCESSES);
        f->roots[t] = sqrt(1 / variance);
        f->seen++;
        product *= variance; /* a logarithm for each would take half of the time */
        if (!(product > 1e-100 && product < 1e100)) {
            f->log_determinant += log(product);
            product = 1;
        }
    }
    f->log_determinant += log(product);
    return CGR_OK;
}

/* A recurrence waits for its last step, so two of them take hardly longer than one. */
enum {
    TOGETHER = 2
};

ALWAYS_INLINE void whiten(size_t count, const filter *f, double *x)
{
    size_t n = f->at.count;
    double state[PROCESSES][TOGETHER] = {{0}};
    for (size_t t = 0; t < n; t++) {
        const double *memory = f->at.memories + t * PROCESSES, *gain = f->gains + t * PROCESSES;
        double innovation[TOGETHER], root = f->roots[t];
        for (size_t i = 0; i < PROCESSES; i++)
            scale_by(count, memory[i], state[i]);
        /* Each epoch waits for this sum, so it is taken in pairs. */
        _Static_assert(PROCESSES == 5, "the sum has a term for each");
        for (size_t k = 0; k < count; k++)
            innovation[k] = (x[k * n + t] - state[4][k]) -
                            ((state[0][k] + state[1][k]) + (state[2][k] + state[3][k]));
        for (size_t i = 0; i < PROCESSES; i++)
            add_scaled(count, gain[i], innovation, state[i]);
        for (size_t k = 0; k < count; k++)
            x[k * n + t] = innovation[k] * root;
    }
}

void cgri_whiten(const filter *f, size_t count, double *x)
{
    for (size_t done = 0; done < count; done += TOGETHER)
        if (count - done >= TOGETHER)
            whiten(TOGETHER, f, x + done * f->at.count);
        else
            whiten(1, f, x + done * f->at.count);
}

void cgri_pull(const filter *f, double *x)
{
    double state[PROCESSES] = {0};
    for (size_t t = f->at.count; t-- > 0;) {
        x[t] = x[t] * f->roots[t] + dot(PROCESSES, f->gains + t * PROCESSES, state);
        for (size_t i = 0; i < PROCESSES; i++)
            state[i] = (state[i] - x[t]) * f->at.memories[t * PROCESSES + i];
    }
}

/* The state gets a level and a slope that no noise drives. The smoother's N of each is then the
 * weight of a shock to it: a step, or a change of rate (de Jong and Penzer 1998). */
enum {
    LEVEL = PROCESSES,
    SLOPE,
    STATES
};

/* Rows are padded to whole vectors of the processor. The slope has only its row, not its column. */
typedef double information[STATES][STATES + 1];

ALWAYS_INLINE void step_back(const sampling *at, size_t t, information n)
{
    double factors[STATES + 1] = {[LEVEL] = 1, [SLOPE] = 1}, interval = at->intervals[t];
    for (size_t i = 0; i < PROCESSES; i++)
        factors[i] = at->memories[t * PROCESSES + i];
    for (size_t i = 0; i < STATES; i++)
        for (size_t j = 0; j <= STATES; j++)
            n[i][j] *= factors[i] * factors[j];
    double crossed = n[SLOPE][LEVEL];
    add_scaled(STATES + 1, interval, n[LEVEL], n[SLOPE]);
    n[SLOPE][SLOPE] += interval * (crossed + n[SLOPE][LEVEL]);
}

ALWAYS_INLINE void smooth(filter *f)
{
    static const double SEEN[STATES + 1] = {1, 1, 1, 1, 1, [LEVEL] = 1};
    const sampling *at = &f->at;
    information n = {{0}};
    for (size_t t = at->count; t-- > 0;) {
        const double *gain = f->gains + t * PROCESSES;
        double pulled[STATES + 1] = {0};
        for (size_t i = 0; i < PROCESSES; i++)
            add_scaled(STATES + 1, gain[i], n[i], pulled);
        pulled[SLOPE] = dot(PROCESSES, n[SLOPE], gain);
        double own = square(f->roots[t]) + dot(PROCESSES, pulled, gain);
        for (size_t i = 0; i < SLOPE; i++)
            for (size_t j = 0; j <= STATES; j++)
                n[i][j] += SEEN[j] * (own - pulled[i] - pulled[j]);
        add_scaled(STATES + 1, -pulled[SLOPE], SEEN, n[SLOPE]);
        f->single[t] = own;
        f->step[t] = n[LEVEL][LEVEL];
        f->ramp[t] = n[SLOPE][SLOPE];
        f->traces[0] += own * fmin(at->variances[t], 1);
        for (size_t i = 0; i < PROCESSES; i++)
            f->traces[1 + i] += (1 - square(at->memories[t * PROCESSES + i])) * n[i][i];
        step_back(at, t, n);
    }
}

VECTORISED(smooth_fast, (filter * f), (f), smooth(f))

cgr_status cgri_smooth(pool *p, filter *f)
{
    f->single = NEW_MATRIX(p, 3, f->at.count);
    TRY(p->status);
    f->step = f->single + f->at.count;
    f->ramp = f->step + f->at.count;
    smooth_fast(f);
    return CGR_OK;
}

void cgri_sum_onwards(const sampling *at, const double *u, double *steps, double *ramps)
{
    double step = 0, ramp = 0;
    for (size_t t = at->count; t-- > 0;) {
        ramps[t] = ramp;
        steps[t] = step += u[t];
        ramp += at->intervals[t] * step;
    }
}

/* A process is a sum of its fresh parts, each of which fades. So T u is one sweep back, to collect
 * what each fresh part meets, and one forward. */
void cgri_correlate(const sampling *at, const double *u, double squares[AMPLITUDES],
                    double *products)
{
    size_t n = at->count;
    double state[PROCESSES] = {0};
    CLEAR(squares, AMPLITUDES);
    for (size_t t = n; t-- > 0;) {
        squares[0] += fmin(at->variances[t], 1) * square(u[t]);
        for (size_t i = 0; i < PROCESSES; i++) {
            double memory = at->memories[t * PROCESSES + i], met = state[i] + u[t],
                   fresh = (1 - square(memory)) * met;
            squares[1 + i] += fresh * met;
            state[i] = memory * met;
            if (products)
                products[(1 + i) * n + t] = fresh;
        }
    }
    for (size_t t = 0; products && t < n; t++) {
        products[t] = fmin(at->variances[t], 1) * u[t];
        for (size_t i = 0; t && i < PROCESSES; i++)
            products[(1 + i) * n + t] +=
                at->memories[t * PROCESSES + i] * products[(1 + i) * n + t - 1];
    }
}
