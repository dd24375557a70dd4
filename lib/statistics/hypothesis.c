/* The hypothesis handle, and the way between ids and the points of a connection. */
#include "statistics/pattern.h"

cgr_status cgr_hypothesis_create(cgr_context *context, cgr_hypothesis **hypothesis)
{
    ENTER_MAKING(context, hypothesis, true);
    POOL(memory, context);
    cgr_hypothesis *made = NEW(memory, cgr_hypothesis, 1);
    return HAND_OVER(memory, made, hypothesis);
}

void cgr_hypothesis_free(cgr_hypothesis *hypothesis)
{
    cgri_release(hypothesis);
}

const char *cgr_part_kind_name(cgr_part_kind kind)
{
    static const char *const names[] = {"individual", "shift",    "rigid", "strain",
                                        "direction",  "weighted", "matrix"};
    return NAME_IN(names, kind);
}

static cgr_status push_copy(pool *p, pattern *parts, part source)
{
    source.points = source.points ? DUPLICATE(p, source.points, source.count) : NULL;
    source.values = source.value_count ? DUPLICATE(p, source.values, source.value_count) : NULL;
    source.profile.values = cgri_copy_numbers(p, source.profile.values);
    return PUSH(p, *parts, source);
}

cgr_status cgr_hypothesis_add_part(cgr_context *context, cgr_hypothesis *hypothesis,
                                   cgr_part_kind kind, const char *const *ids, size_t count,
                                   const double *values, size_t value_count)
{
    ENTER(context, hypothesis && ids && (values || !value_count));
    REQUIRE(context, cgr_part_kind_name(kind), "unknown kind of part");
    REQUIRE(context, count > 0, "a part needs at least one point");
    REQUIRE(context, (kind >= CGR_PART_DIRECTION) == (value_count > 0),
            "a part of the kind '%s' takes %s values", cgr_part_kind_name(kind),
            value_count ? "no" : "some");
    REQUIRE(context, value_count <= MAX_ITEMS && cgri_all_finite(values, value_count),
            "the values of a part must be finite");
    TRY(cgri_check_ids(context, ids, count));
    pool *memory = cgri_reopen(context, hypothesis);
    string_list names = {0};
    cgri_list_extend(memory, &names, ids, count);
    return push_copy(memory, &hypothesis->parts,
                     (part){.kind = kind,
                            .count = count,
                            .ids = names.items,
                            .values = values,
                            .value_count = value_count});
}

cgr_status cgr_hypothesis_set_profile(cgr_context *context, cgr_hypothesis *hypothesis,
                                      size_t index, cgr_profile profile, const double *values,
                                      size_t value_count)
{
    ENTER(context, hypothesis);
    REQUIRE(context, index < hypothesis->parts.count, "there is no part %zu", index);
    return cgri_store_profile(cgri_reopen(context, hypothesis),
                              (profile_choice){profile, {values, value_count}},
                              &hypothesis->parts.items[index].profile);
}

size_t cgr_hypothesis_part_count(const cgr_hypothesis *hypothesis)
{
    return hypothesis ? hypothesis->parts.count : 0;
}

static const part *part_at(const cgr_hypothesis *hypothesis, size_t index)
{
    static const part none = {0};
    return index < cgr_hypothesis_part_count(hypothesis) ? &hypothesis->parts.items[index] : &none;
}

cgr_part_kind cgr_hypothesis_part_kind(const cgr_hypothesis *hypothesis, size_t index)
{
    return part_at(hypothesis, index)->kind;
}

const char *cgr_hypothesis_part_point(const cgr_hypothesis *hypothesis, size_t index, size_t point)
{
    const part *found = part_at(hypothesis, index);
    return point < found->count ? found->ids[point] : NULL;
}

cgr_profile cgr_hypothesis_part_profile(const cgr_hypothesis *hypothesis, size_t index)
{
    return part_at(hypothesis, index)->profile.kind;
}

double cgr_hypothesis_part_profile_value(const cgr_hypothesis *hypothesis, size_t index)
{
    const profile_choice *profile = &part_at(hypothesis, index)->profile;
    return profile->values.count == 1 ? profile->values.items[0] : NAN;
}

cgr_status cgr_hypothesis_copy_part(cgr_context *context, const cgr_hypothesis *hypothesis,
                                    cgr_hypothesis_array array, size_t index, double *values,
                                    size_t capacity, size_t *length)
{
    ENTER(context, hypothesis);
    REQUIRE(context, (unsigned)array <= CGR_HYPOTHESIS_POINT_COUNT,
            "unknown array of a hypothesis");
    REQUIRE(context, index < hypothesis->parts.count, "there is no part %zu", index);
    const part *own = part_at(hypothesis, index);
    if (array == CGR_HYPOTHESIS_POINT_COUNT)
        return cgri_copy_out(context, (double[]){(double)own->count}, 1, values, capacity, length);
    number_list list = array == CGR_HYPOTHESIS_VALUES ? (number_list){own->values, own->value_count}
                                                      : own->profile.values;
    return cgri_copy_out(context, list.items, list.count, values, capacity, length);
}

cgr_status cgri_find_compared(cgr_context *ctx, const cgr_connection *c, const char *id,
                              size_t *point)
{
    *point = cgri_ids_find(&c->ids, id);
    if (*point == NONE)
        return FAIL_AT(ctx, CGR_ERROR_ARGUMENT, ABOUT(UNKNOWN_POINT, .point = id),
                       "point %s is not compared: it is excluded, or in fewer than two epochs", id);
    return CGR_OK;
}

cgr_status cgri_resolve(pool *p, const cgr_connection *c, const cgr_hypothesis *hypothesis,
                        const cgr_options *options, pattern *resolved)
{
    TRY(cgri_check_pairs(p->ctx, options));
    size_t *last_part = NEW(p, size_t, c->count);
    for (size_t i = 0; i < hypothesis->parts.count; i++) {
        part next = hypothesis->parts.items[i];
        size_t *points = NEW(p, size_t, next.count);
        TRY(p->status);
        for (size_t k = 0; k < next.count; k++) {
            TRY(cgri_find_compared(p->ctx, c, next.ids[k], &points[k]));
            if (last_part[points[k]] == i + 1)
                return FAIL_POINT(p->ctx, CGR_ERROR_ARGUMENT, next.ids[k],
                                  "point %s is twice in one part", next.ids[k]);
            last_part[points[k]] = i + 1;
        }
        next.ids = NULL;
        next.points = points;
        next.profile = cgri_settle_profile(c, next.profile.kind ? next.profile : options->profile);
        TRY(push_copy(p, resolved, next));
    }
    return p->status;
}

cgr_status cgri_copy_pattern(pool *p, const pattern *from, pattern *to)
{
    *to = (pattern){0};
    for (size_t i = 0; i < from->count; i++)
        TRY(push_copy(p, to, from->items[i]));
    return CGR_OK;
}

cgr_status cgri_export_hypothesis(cgr_context *ctx, const cgr_connection *c, const pattern *parts,
                                  cgr_hypothesis **hypothesis)
{
    POOL(memory, ctx);
    cgr_hypothesis *made = NEW(memory, cgr_hypothesis, 1);
    TRY(memory->status);
    TRY(cgri_copy_pattern(memory, parts, &made->parts));
    for (size_t i = 0; i < made->parts.count; i++) {
        part *next = &made->parts.items[i];
        string_list names = {0};
        for (size_t k = 0; k < next->count; k++)
            cgri_list_extend(memory, &names, &c->ids.names.items[next->points[k]], 1);
        next->ids = names.items;
        next->points = NULL;
    }
    return HAND_OVER(memory, made, hypothesis);
}

void cgri_mark_points(const pattern *parts, bool *marked)
{
    for (size_t i = 0; i < parts->count; i++)
        for (size_t k = 0; k < parts->items[i].count; k++)
            marked[parts->items[i].points[k]] = true;
}
