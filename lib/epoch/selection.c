/* Decides which points and observations take part, and says what is left out. */
#include "epoch/adjustment.h"

static const char *const PART_NAMES[] = {"position", "height"};

/* Warns that something is left out, or fails in strict mode. */
static cgr_status leave_out(pool *p, cgr_adjustment *a, culprit at, const char *what,
                            const char *why)
{
    at.code = CGR_CODE_LEFT_OUT;
    at.file = at.file ? at.file : a->network.name;
    TRY(p->status);
    if (switched_on(a->options, CGR_SWITCH_STRICT))
        return FAIL_AT(p->ctx, CGR_ERROR_GEOMETRY, at, "%s cannot be used: %s", what, why);
    cgri_warn(p, &a->warnings, at, "%s is left out: %s", what, why);
    return p->status;
}

cgr_status cgri_drop_part(pool *p, cgr_adjustment *a, size_t point, size_t part, const char *why)
{
    const char *id = point_id(&a->network, point);
    a->points[point].role[part] = CGR_ROLE_UNUSED;
    a->points[point].known[part] = false;
    culprit at = {.file = a->network.points.items[point].file,
                  .line = a->network.points.items[point].line,
                  .point = id};
    return leave_out(p, a, at, cgri_format(p, "the %s of point %s", PART_NAMES[part], id), why);
}

static bool serves(const adjusted_point *point, cgr_observation_type type, size_t part)
{
    if (cgri_type_traits(type)->rough_position_serves && part == POSITION)
        return point->known[part]; /* trigonometric levelling needs only the distance */
    return !involves(type, part) || point->role[part] != CGR_ROLE_UNUSED;
}

/* `told` marks the points whose loss has been reported. */
static cgr_status report_lost(pool *p, cgr_adjustment *a, size_t index, size_t point, size_t part,
                              bool *told)
{
    const observation *o = &a->network.observations.items[index];
    const network_point *given = &a->network.points.items[point];
    const char *id = point_id(&a->network, point);
    bool plane_vector = given->declared && cgri_type_traits(o->type)->component &&
                        given->role[1 - part] != CGR_ROLE_UNUSED;
    if (told[point] || given->role[part] != CGR_ROLE_UNUSED || plane_vector)
        return CGR_OK;
    told[point] = true;
    const char *why = given->declared
                          ? cgri_format(p, "the %s of point %s is neither fixed nor adjusted",
                                        PART_NAMES[part], id)
                          : cgri_format(p, "point %s is not declared", id);
    return leave_out(
        p, a, (culprit){.file = o->file, .line = o->line, .point = id, .observation = index + 1},
        cgri_format(p, "the %s, like any other that needs this point,",
                    cgri_describe_observation(p, &a->network, index)),
        why);
}

static cgr_status drop_unserved(pool *p, cgr_adjustment *a, bool *told)
{
    for (size_t i = 0; i < a->network.observations.count; i++) {
        const observation *o = &a->network.observations.items[i];
        for (size_t k = 0; k < PART_COUNT * end_count(o) && is_used(a, i); k++) {
            size_t point = o->points[k / PART_COUNT], part = k % PART_COUNT;
            if (!serves(&a->points[point], o->type, part)) {
                a->fates[i] = CGR_FATE_LEFT_OUT;
                TRY(report_lost(p, a, i, point, part, told));
            }
        }
    }
    return CGR_OK;
}

/* Directions to a single target tell nothing but their own orientation. */
static cgr_status drop_lone_directions(pool *p, cgr_adjustment *a, size_t *targets)
{
    const size_t several = NONE - 1;
    const observation *all = a->network.observations.items;
    for (size_t set = 0; set < a->network.set_count; set++)
        targets[set] = NONE;
    for (size_t i = 0; i < a->network.observations.count; i++)
        if (is_used(a, i) && all[i].set != NONE) {
            size_t *target = &targets[all[i].set];
            *target = *target == NONE || *target == all[i].points[1] ? all[i].points[1] : several;
        }
    for (size_t i = 0; i < a->network.observations.count; i++)
        if (is_used(a, i) && all[i].set != NONE && targets[all[i].set] != several) {
            a->fates[i] = CGR_FATE_LEFT_OUT;
            TRY(leave_out(p, a,
                          (culprit){.file = all[i].file, .line = all[i].line, .observation = i + 1},
                          cgri_format(p, "the %s", cgri_describe_observation(p, &a->network, i)),
                          "its set has no other target"));
        }
    return CGR_OK;
}

static void mark_observed(const cgr_adjustment *a, bool *observed)
{
    CLEAR(observed, PART_COUNT * a->network.points.count);
    for (size_t i = 0; i < a->network.observations.count; i++) {
        const observation *o = &a->network.observations.items[i];
        for (size_t k = 0; k < PART_COUNT * end_count(o) && is_used(a, i); k++)
            observed[PART_COUNT * o->points[k / PART_COUNT] + k % PART_COUNT] |=
                involves(o->type, k % PART_COUNT);
    }
}

static cgr_status drop_unobserved(pool *p, cgr_adjustment *a, const bool *observed, bool *changed)
{
    for (size_t k = 0; k < PART_COUNT * a->network.points.count; k++) {
        size_t index = k / PART_COUNT, part = k % PART_COUNT;
        adjusted_point *point = &a->points[index];
        if (point->role[part] == CGR_ROLE_UNUSED || (observed[k] && point->known[part]))
            continue;
        *changed = true;
        if (observed[k])
            TRY(cgri_drop_part(p, a, index, part,
                               "the observations do not determine it, or do so only if approximate "
                               "coordinates are given"));
        else if (a->network.points.items[index].role[part] != CGR_ROLE_FIXED)
            TRY(cgri_drop_part(p, a, index, part, "no usable observation reaches it"));
        else
            point->role[part] = CGR_ROLE_UNUSED; /* a spare control point is no loss */
    }
    return CGR_OK;
}

cgr_status cgri_select(pool *p, cgr_adjustment *a)
{
    POOL(scratch, p->ctx);
    bool *told = NEW(scratch, bool, a->network.points.count);
    bool *observed = NEW(scratch, bool, PART_COUNT * a->network.points.count);
    size_t *targets = NEW(scratch, size_t, a->network.set_count);
    TRY(scratch->status);
    for (bool changed = true; changed;) {
        changed = false;
        mark_observed(a, observed);
        TRY(drop_unobserved(p, a, observed, &changed));
        TRY(drop_unserved(p, a, told));
        TRY(drop_lone_directions(p, a, targets));
        mark_observed(a, observed);
        TRY(drop_unobserved(p, a, observed, &changed));
    }
    for (size_t i = 0; i < a->network.observations.count; i++)
        if (is_used(a, i))
            return CGR_OK;
    const cgr_notices *warnings = &a->warnings;
    return FAIL(p->ctx, CGR_ERROR_GEOMETRY, "no observation can be used%s%s",
                warnings->count ? "; " : "", warnings->count ? notice_message(warnings, 0) : "");
}
