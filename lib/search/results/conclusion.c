/* The verdict, and what must be said beside it. "No point moved" is stability only if a movement
 * could have been seen, the epochs agree with themselves, and the points agree with one another. */
#include "search/results/identification.h"

/* The size of the test of the rest that overrules "stable"; an alarm must be rarer than alpha. */
static const double DEFORMED = 1e-3;

/* A block of this share of all points, each moved this surely, may as well be the stable one. */
static const double BLOCK_SHARE = 0.2, SURE = 0.95;

/* Metres, by point_use, from which an id more likely names another place. A free station has no
 * mark at all. Where more targets than LONE_TARGETS went that far, it is a movement. */
static const double ELSEWHERE[] = {[SIGHTED_ONLY] = 1, [OCCUPIED] = 0.5, [FREE_STATION] = 0.05};
enum {
    LONE_TARGETS = 2
};

static point_use use_of(const cgr_connection *c, size_t point)
{
    point_use use = SIGHTED_ONLY;
    for (const member *m = c->members; m < c->members + c->epoch_count; m++)
        if (m->given->uses && m->slots[point] != NONE &&
            m->given->uses[m->own[m->slots[point]]] > use)
            use = m->given->uses[m->own[m->slots[point]]];
    return use;
}

cgr_status cgri_warn_of_set_ups(pool *p, const cgr_connection *c, const double *lengths,
                                cgr_notices *warnings)
{
    size_t far = 0;
    for (size_t point = 0; point < c->count; point++)
        far += lengths[point] > ELSEWHERE[SIGHTED_ONLY] && !use_of(c, point);
    for (size_t point = 0; point < c->count; point++) {
        point_use use = lengths[point] > 0 ? use_of(c, point) : SIGHTED_ONLY;
        if (lengths[point] > ELSEWHERE[use] && (use || far <= LONE_TARGETS))
            cgri_warn(p, warnings, ABOUT(OTHER_SET_UP, .point = compared_id(c, point)),
                      "%s %s reappears %.2f m away: %s", use ? "station" : "point",
                      compared_id(c, point), lengths[point],
                      use ? "that is probably another set-up under the same id, and no movement"
                          : "check that its id names the same mark, and its coordinates");
    }
    return p->status;
}

static cgr_status warn_of_set_ups(pool *p, cgr_identification *r)
{
    const cgr_connection *c = r->connection;
    double *lengths = NEW(p, double, c->count), vector[3], covariance[9];
    TRY(p->status);
    for (size_t point = 0; point < c->count; point++)
        if (r->moved[point]) {
            TRY(cgri_total_of(p->ctx, r, point, vector, covariance));
            lengths[point] = sqrt(dot(c->dim, vector, vector));
        }
    return cgri_warn_of_set_ups(p, c, lengths, &r->warnings);
}

/* The transformation shifts a displacement by a little, so this many last digits count as one. */
static const double ONE_DIGIT = 1.3;

static cgr_status warn_of_rounding(pool *p, cgr_identification *r)
{
    const cgr_connection *c = r->connection;
    double digit = c->rounding > 0 ? 0 : cgri_last_digit(c), vector[3], covariance[9];
    LIST(size_t) points = {0};
    for (size_t point = 0; digit > 0 && point < c->count; point++) {
        bool slight = r->moved[point];
        TRY(slight ? cgri_total_of(p->ctx, r, point, vector, covariance) : CGR_OK);
        for (size_t axis = 0; slight && axis < c->dim; axis++)
            slight = fabs(vector[axis]) < ONE_DIGIT * digit &&
                     dot(c->dim, vector, vector) > square(digit / 2);
        TRY(slight ? PUSH(p, points, point) : CGR_OK);
    }
    if (points.count)
        cgri_warn(p, &r->warnings, ABOUT(ROUNDING, .point = compared_id(c, points.items[0])),
                  "the coordinates are rounded to %g mm, which the deviations do not allow for; "
                  "that alone could explain the movement of %s",
                  1000 * digit, cgri_join_ids(p, c->ids.names.items, points.items, points.count));
    return p->status;
}

/* The second block must be checked by as many coordinates again as its own frame takes. */
static cgr_status warn_of_two_blocks(pool *p, cgr_identification *r)
{
    const cgr_connection *c = r->connection;
    double fewest = fmax(BLOCK_SHARE * (double)c->count, 2 * (double)c->motions / (double)c->dim);
    if (r->reference || !c->motions || r->parts.count != 1 || (double)r->moved_count < fewest)
        return CGR_OK;
    POOL(scratch, p->ctx);
    search_problem s;
    core_list cores;
    LIST(size_t) sides[2] = {{0}};
    TRY(cgri_set_up_search(scratch, c, r->options, &s));
    TRY(cgri_aim_search(scratch, c, r->parts.items->profile, &s));
    TRY((s.form.w ? cgri_find_cores : cgri_find_large_core)(scratch, &s, r->moved, &cores));
    double sure = 0;
    for (size_t point = 0; cores.count && point < c->count; point++)
        sure += cores.items->holds[point] && !(r->probabilities[point] < SURE);
    if (sure < fewest)
        return CGR_OK;
    for (size_t point = 0; point < c->count; point++)
        if (cores.items->holds[point] == r->moved[point])
            TRY(PUSH(scratch, sides[r->moved[point]], point));
    cgri_warn(p, &r->warnings, ABOUT(TWO_BLOCKS),
              "two blocks each kept their shape, and the data cannot say which one moved: either "
              "%s, as reported, or else %s",
              cgri_join_ids(scratch, c->ids.names.items, sides[1].items, sides[1].count),
              cgri_join_ids(scratch, c->ids.names.items, sides[0].items, sides[0].count));
    return scratch->status == CGR_OK ? p->status : scratch->status;
}

/* Whether the points that count as stable disagree too much, by a length that may matter. */
static cgr_status is_deformed(cgr_context *ctx, const cgr_identification *r, bool *deformed)
{
    const verdict *rest = &r->model->rest;
    double longest = 0, vector[3], covariance[9];
    *deformed = (rejects(*rest) && cgri_p_value(rest) < DEFORMED) ||
                (r->connection->stated && !r->minor.count && r->overall.f > GROSS_F);
    for (size_t point = 0; *deformed && point < r->connection->count; point++) {
        TRY(cgri_total_of(ctx, r, point, vector, covariance));
        longest = fmax(longest, sqrt(dot(r->connection->dim, vector, vector)));
    }
    *deformed &= longest >= r->options->smallest_movement;
    return CGR_OK;
}

cgr_verdict cgri_verdict_of(findings found)
{
    return found.unreliable ? CGR_VERDICT_UNRELIABLE
           : found.moved    ? CGR_VERDICT_MOVED
           : found.disagree ? CGR_VERDICT_UNLOCATED
           : found.testable ? CGR_VERDICT_STABLE
                            : CGR_VERDICT_UNTESTABLE;
}

static cgr_status reach_verdict(pool *p, cgr_identification *r)
{
    const cgr_connection *c = r->connection;
    bool unreliable = false, testable = false, deformed = false;
    for (size_t epoch = 0; epoch < c->epoch_count; epoch++)
        unreliable |= cgri_warn_if_unreliable(p, &r->warnings, &c->members[epoch].given->header,
                                              cgri_epoch_name(p, c, epoch),
                                              about_epoch(c, CGR_CODE_NONE, epoch));
    for (size_t point = 0; point < c->count; point++)
        testable |= !isnan(r->displacements[point * r->width]);
    if (!r->moved_count)
        TRY(is_deformed(p->ctx, r, &deformed));
    r->conclusion = cgri_verdict_of((findings){unreliable, r->moved_count, testable,
                                               testable ? deformed : rejects(r->overall)});
    if (r->conclusion == CGR_VERDICT_UNLOCATED)
        cgri_warn(p, &r->warnings, ABOUT(UNLOCATED),
                  "the points disagree (F = %.3g), but none can be singled out: %s",
                  r->overall.outcome ? r->overall.f : r->model->rest.f,
                  testable ? "many moved, or the deviations are far too small"
                           : "they are too few to tell which one moved");
    return p->status;
}

cgr_status cgri_conclude(pool *p, cgr_identification *r)
{
    const cgr_connection *c = r->connection;
    const bool *unstable = cgri_mark_unstable(p, r);
    TRY(reach_verdict(p, r));
    if (!is_decided(r->conclusion))
        r->probability = NAN;
    for (size_t point = 0; point < c->count; point++)
        if (r->conclusion == CGR_VERDICT_UNRELIABLE ||
            (!r->moved[point] && isnan(r->displacements[point * r->width])))
            r->probabilities[point] = NAN;
    TRY(cgri_find_removed(p, c, unstable, &r->levels, &r->removed));
    if (is_decided(r->conclusion))
        cgri_warn_of_removed(p, &r->removed, &r->warnings);
    TRY(warn_of_two_blocks(p, r));
    TRY(warn_of_set_ups(p, r));
    TRY(warn_of_rounding(p, r));
    return cgri_settle_notices(p, &r->warnings, NULL);
}
