#include "series/terms.h"

static double one(const term *g, double t)
{
    (void)g, (void)t;
    return 1;
}

static double nothing(const term *g, double t)
{
    (void)g, (void)t;
    return 0;
}

static double elapsed(const term *g, double t)
{
    (void)g;
    return t;
}

static double settled(const term *g, double t)
{
    return 1 - exp(-t / g->scale);
}

static double settling(const term *g, double t)
{
    return exp(-t / g->scale) / g->scale;
}

static double relaxed(const term *g, double t)
{
    return log(1 + t / g->scale);
}

static double relaxing(const term *g, double t)
{
    return 1 / (g->scale + t);
}

/* The early part of consolidation. */
static double drained(const term *g, double t)
{
    (void)g;
    return sqrt(t);
}

static double draining(const term *g, double t)
{
    (void)g;
    return t > 0 ? 0.5 / sqrt(t) : 0;
}

/* Voight's law with the usual exponent: the inverse velocity falls linearly (Fukuzono 1985). */
static double failing(const term *g, double t)
{
    return 1 / fmax(g->scale + (g->end - g->origin - t), 1e-9 * g->scale);
}

static double failed(const term *g, double t)
{
    return log(failing(g, t) / failing(g, 0));
}

static double squared(const term *g, double t)
{
    (void)g;
    return t * t;
}

static double doubled(const term *g, double t)
{
    (void)g;
    return 2 * t;
}

static double wave(const term *g, double t)
{
    return sin(2 * M_PI * t / g->scale);
}

#define SLOWER "{moved}{since}, ever more slowly"
#define FASTER "{moved}{since}, ever faster"
#define BESIDES "{moved}{since} besides, at a growing pace"

/* Steps and steady creep are the commonest movements. A decay that is quicker than three intervals
 * is a step, but a failure may be nearer than that. */
const term_traits CGRI_TERMS[TERM_KINDS] = {
    [TERM_OFFSET] = {CGR_EVENT_PROFILE, one, .sudden = true},
    [TERM_STEP] = {CGR_EVENT_STEP, one, NULL, 0.35, AT_EACH_READING, .lasting = true,
                   .sudden = true, .words = "{jumped} {between}"},
    [TERM_RATE] = {CGR_EVENT_RATE, elapsed, one, 0.3, AT_START, .lasting = true,
                   .words = "{moves} {speed}"},
    [TERM_RAMP] = {CGR_EVENT_RATE_CHANGE, elapsed, one, 0.15, AT_EACH_READING, SHAPE_ORIGIN,
                   .lasting = true, .words = "{moves} {speed} since about {origin}",
                   .further_words = "changed its velocity by {speed} around {origin}"},
    [TERM_EXPONENTIAL] = {CGR_EVENT_DECAY, settled, settling, 0.09,
                          AT_START | AT_STEPS | AT_CHANGES, SHAPE_SCALE, 3, .lasting = true,
                          .words = SLOWER " (time constant {duration})"},
    [TERM_LOGARITHMIC] = {CGR_EVENT_DECAY, relaxed, relaxing, 0.04,
                          AT_START | AT_STEPS | AT_CHANGES, SHAPE_SCALE, 3, .lasting = true,
                          .logarithmic = true, .words = SLOWER " (time constant {duration})"},
    [TERM_ROOT] = {CGR_EVENT_DECAY, drained, draining, 0.02, AT_START, .lasting = true,
                   .words = SLOWER},
    [TERM_FAILURE] = {CGR_EVENT_ACCELERATION, failed, failing, 0.01, AT_START | AT_CHANGES,
                      SHAPE_SCALE, 0.3, .lasting = true, .logarithmic = true, .words = FASTER,
                      .further_words = BESIDES},
    [TERM_SQUARE] = {CGR_EVENT_ACCELERATION, squared, doubled, 0.04, AT_START | AT_CHANGES,
                     .lasting = true, .words = FASTER, .further_words = BESIDES},
    [TERM_SEASON] = {CGR_EVENT_SEASON, wave, NULL, 0.5, AS_OFFERED, .periodic = true},
    [TERM_CAUSE] = {CGR_EVENT_CAUSE, NULL, NULL, 1, .candidates = AS_OFFERED},
    [TERM_EQUIPMENT] = {CGR_EVENT_EQUIPMENT, one, .sudden = true},
    [TERM_PROFILE] = {CGR_EVENT_PROFILE, .lasting = true, .words = "{moved}"},
    [TERM_KNOWN] = {.event = CGR_EVENT_PROFILE},
    [TERM_ZERO] = {CGR_EVENT_PROFILE, .value = nothing},
};

const char *cgr_event_name(cgr_event event)
{
    static const char *const names[] = {"step",   "rate",  "rate-change", "decay",  "acceleration",
                                        "season", "cause", "equipment",   "profile"};
    return NAME_IN(names, event);
}

/* The step of the numerical derivative by a scale. */
static const double NUDGE = 1e-5;

static double column_of(const term *g, double (*f)(const term *, double), size_t which, double time)
{
    double t = time - g->origin;
    if (!f || (t < 0 && g->kind != TERM_OFFSET))
        return 0;
    if (which != BY_SHAPE)
        return f(g, which ? t + g->scale / 4 : t);
    term other = *g;
    if (traits_of(g)->shape == SHAPE_ORIGIN) /* a later origin takes away the slope */
        return t > 0 ? (f(g, t) - f(g, t + NUDGE * g->scale)) / NUDGE : 0;
    other.scale *= 1 + NUDGE;
    return (f(&other, t) - f(g, t)) / NUDGE;
}

double cgri_term_value(const term *g, size_t which, size_t epoch, double time)
{
    return traits_of(g)->value ? column_of(g, traits_of(g)->value, which, time) : g->values[epoch];
}

double cgri_term_slope(const term *g, size_t which, double time)
{
    return column_of(g, traits_of(g)->slope, which, time);
}
