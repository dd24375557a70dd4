/* From the tracks of the model to the verdict. `stable` is a promise that someone will act on, so
 * it needs points that could have shown a movement, sound epochs, and the consent of plain
 * arithmetic. */
#include "series/history.h"

/* The last epoch is in doubt if this share of the points, and this many, are far off in it. */
static const double MANY_SHARE = 0.3;
enum {
    MANY_POINTS = 2
};

typedef LIST(size_t) point_list;

static void warn_of(pool *p, cgr_history *h, cgr_code code, const point_list *points,
                    const char *before, const char *after)
{
    if (points->count)
        cgri_warn(
            p, &h->warnings, (culprit){code, .point = compared_id(h->epochs, points->items[0])},
            "%s%s%s", before,
            cgri_join_ids(p, h->epochs->ids.names.items, points->items, points->count), after);
}

static double smallest_of(const cgr_history *h, const track *t)
{
    const event *only = cgri_only_movement(t);
    double units = only && only->term.kind == TERM_RATE
                       ? h->times[last_epoch(t)] - h->times[origin_epoch(t)]
                       : 1;
    return fmax(smallest_for(h, t), h->options->smallest_displacement * units * per_metre(h, t));
}

bool cgri_is_minor(const cgr_history *h, const track *t)
{
    return has_smallest(h->options) &&
           length_of(h->dim, furthest_movement(h, t).value) < smallest_of(h, t);
}

/* The probability that a point moved becomes that it moved by enough, at its furthest. */
bool cgri_set_aside(const cgr_history *h, track *t)
{
    if (!has_smallest(h->options) || !t->testable)
        return false;
    uncertain_vector reach = furthest_movement(h, t);
    double smallest = smallest_of(h, t);
    bool minor = t->moved && length_of(h->dim, reach.value) < smallest;
    t->probability *= cgri_chance_beyond(h->dim, reach.value, reach.covariance, smallest);
    t->moved &= !minor;
    return minor;
}

static cgr_status set_minor_aside(pool *p, cgr_history *h)
{
    point_list minor = {0};
    for (size_t point = 0; point < h->count; point++)
        TRY(cgri_set_aside(h, &h->tracks[point]) ? PUSH(p, minor, point) : CGR_OK);
    warn_of(p, h, CGR_CODE_BELOW_SMALLEST, &minor,
            h->whole ? "changed, but by less than was set to matter: "
                     : "moved, but by less than was set to matter: ",
            "");
    return p->status;
}

static void warn_of_unused(pool *p, cgr_history *h)
{
    static const cgr_setting unused[] = {
        CGR_SETTING_FAMILIES, CGR_SETTING_FEWEST, CGR_SETTING_MOST,  CGR_SETTING_NEAREST,
        CGR_SETTING_RADIUS,   CGR_SETTING_GROUPS, CGR_SETTING_BUDGET};
    for (size_t i = 0; i < COUNT_OF(unused); i++)
        if (!cgri_same_setting(h->options, cgri_options_or_defaults(NULL), unused[i]))
            cgri_warn(
                p, &h->warnings, ABOUT(SETTING_IGNORED),
                "the setting '%s' is ignored: the model of a series searches no sets of points",
                cgr_setting_name(unused[i]));
}

/* A disagreement that is small beside the movements that were found leaves the verdict standing. */
static cgr_status run_last_check(pool *p, cgr_history *h, bool *failed)
{
    POOL(scratch, p->ctx);
    double *lengths = NEW(scratch, double, h->count), worst = 0, largest = 0;
    point_list off = {0}, unconfirmed = {0};
    size_t last = 0;
    TRY(scratch->status);
    TRY(cgri_check_plainly(p->ctx, h, lengths));
    for (size_t point = 0; point < h->count; point++) {
        const track *t = &h->tracks[point];
        if (lengths[point] > smallest_of(h, t))
            TRY(PUSH(scratch, off, point));
        worst = fmax(worst, lengths[point] > smallest_of(h, t) ? lengths[point] : 0);
        lengths[point] = t->moved ? length_of(h->dim, t->total.value) : 0;
        largest = fmax(largest, lengths[point]);
        if (t->testable && last_epoch(t) + 1 == h->epoch_count && ++last &&
            is_outlier(t, t->count - 1))
            TRY(PUSH(scratch, unconfirmed, point));
    }
    warn_of(p, h, CGR_CODE_MODEL_FAILED, &off, "the last readings of ",
            h->whole ? " minus the first are far off the course that was found"
                     : cgri_format(
                           p,
                           " minus the first, against the stable points, are up to %.1f mm off the "
                           "course that was found",
                           1000 * worst));
    bool many = !h->whole && /* one wild prism is in many quantities */
                unconfirmed.count >= MANY_POINTS &&
                (double)unconfirmed.count >= MANY_SHARE * (double)last;
    if (many && largest == 0)
        warn_of(p, h, CGR_CODE_MODEL_FAILED, &unconfirmed,
                "too many points are far off in the last epoch to pass for wild readings: ", "");
    *failed = 2 * worst > largest || (many && largest == 0);
    return h->whole ? p->status : cgri_warn_of_set_ups(p, h->epochs, lengths, &h->warnings);
}

/* Slow noise far beyond that of the other points is movement, in a course that no few events
 * describe. */
static cgr_status check_noise(pool *p, cgr_history *h, bool *failed)
{
    POOL(scratch, p->ctx);
    double *levels = NEW(scratch, double, h->count);
    point_list restless = {0};
    size_t count = 0, dim = h->dim;
    bool moved = false;
    TRY(scratch->status);
    for (const track *t = h->tracks; t < h->tracks + h->count; t++) {
        levels[count] =
            mean_diagonal(dim, t->white, 0, dim) + mean_diagonal(dim, t->correlated, 0, dim);
        count += t->testable;
        moved |= t->moved;
    }
    double limit = fmax(square(GROSS_DEVIATIONS) * cgri_quantile(count, levels, 0.5),
                        square(h->options->smallest_movement));
    for (size_t point = 0; !moved && point < h->count; point++)
        if (h->tracks[point].testable &&
            mean_diagonal(dim, h->tracks[point].correlated, 0, dim) > limit)
            TRY(PUSH(scratch, restless, point));
    warn_of(p, h, CGR_CODE_MODEL_FAILED, &restless, "no course was found for ",
            ", whose readings wander far too much for noise");
    *failed |= restless.count > 0;
    return p->status;
}

/* One bad cycle among hundreds only counts less. The verdict is withheld if most are bad. */
static bool are_unreliable(pool *p, cgr_history *h)
{
    const cgr_connection *c = h->epochs;
    size_t count = 0;
    for (size_t epoch = 0; epoch < c->epoch_count; epoch++)
        count += cgri_warn_if_unreliable(p, &h->warnings, &c->members[epoch].given->header,
                                         cgri_epoch_name(p, c, epoch),
                                         about_epoch(c, CGR_CODE_NONE, epoch));
    return 2 * count > c->epoch_count;
}

/* A datum jumps or jitters. One that creeps means that something moves, if only the benchmark. */
static bool warn_of_drift(pool *p, cgr_history *h)
{
    bool drifts = h->frames.drifts && !h->options->since.count && h->removed.words &&
                  !(length_of(h->dim, h->removed.values) < h->options->smallest_movement);
    if (drifts)
        cgri_warn(p, &h->warnings, ABOUT(UNLOCATED),
                  "all points drift together; either they move, or what they are measured from");
    return drifts;
}

/* How far a robot has shifted against its targets, other than by a new instrument or set-up. */
static double shift_of(const cgr_history *h, const station_history *own)
{
    double shift[3] = {0};
    for (size_t axis = 0; axis < 3; axis++) {
        shift[axis] = surely_drifts(own, axis) && !is_too_early(h) ? own->drifts[axis] : 0;
        for (const station_jump *jump = own->jumps.items; jump < END(own->jumps); jump++)
            shift[axis] += is_of_instrument(jump) || is_new_set_up(jump) ? 0 : jump->sizes[axis];
    }
    return length_of(3, shift);
}

/* Without references, a pillar that shifts is the same as all its targets shifting. */
static bool warn_of_loose_robots(pool *p, cgr_history *h)
{
    bool any = false;
    for (size_t station = 0; station < count_stations(h) && !h->options->since.count; station++) {
        const char *id = cgr_history_station_id(h, station);
        double shift = shift_of(h, &h->stations[station]);
        if (h->stations[station].anchored || !(shift > h->options->smallest_movement))
            continue;
        cgri_warn(p, &h->warnings, ABOUT(UNLOCATED, .point = id),
                  "%s has shifted by %.1f mm against its targets; either it moved, or they all did",
                  id, 1000 * shift);
        any = true;
    }
    return any;
}

/* Adds what the tracks themselves say to the findings. */
static cgr_status sum_up_tracks(pool *p, cgr_history *h, findings *found)
{
    point_list untested = {0};
    for (size_t point = 0; point < h->count; point++) {
        const track *t = &h->tracks[point];
        found->moved |= t->moved;
        found->testable |= t->testable;
        if (t->testable)
            h->probability *= t->moved ? t->probability : 1 - t->probability;
        else
            TRY(PUSH(p, untested, point));
    }
    warn_of(p, h, CGR_CODE_UNTESTED, &untested, h->whole ? "a change of " : "a movement of ",
            " could not have been seen");
    return p->status;
}

cgr_status cgri_judge_tracks(pool *p, cgr_history *h)
{
    findings found = {.disagree = has_notice(&h->warnings, CGR_CODE_UNLOCATED)};
    TRY(set_minor_aside(p, h));
    warn_of_unused(p, h);
    TRY(run_last_check(p, h, &found.unreliable));
    TRY(check_noise(p, h, &found.unreliable));
    found.unreliable |= are_unreliable(p, h);
    TRY(sum_up_tracks(p, h, &found));
    found.disagree |= !found.moved && warn_of_drift(p, h);
    found.disagree |= warn_of_loose_robots(p, h) && !found.moved;
    h->conclusion = cgri_verdict_of(found);
    /* In a frame that nothing checks, other sets of points explain the readings as well. */
    if (!is_decided(h->conclusion) || has_notice(&h->warnings, CGR_CODE_NO_STABLE_POINTS))
        h->probability = NAN;
    return p->status;
}

/* Forms share their points, so their set has no probability. */
cgr_status cgri_judge_formed(pool *p, cgr_history *h)
{
    findings found = {0};
    TRY(set_minor_aside(p, h));
    TRY(h->plan.finds_courses ? run_last_check(p, h, &found.unreliable) : CGR_OK);
    TRY(sum_up_tracks(p, h, &found));
    h->conclusion = cgri_verdict_of(found);
    h->probability = NAN;
    return CGR_OK;
}
