/* A hypothesis in terms of the points of one connection, and its columns C. */
#ifndef CGRI_STATISTICS_PATTERN_H
#define CGRI_STATISTICS_PATTERN_H

#include "connection/projection.h"

typedef struct {
    cgr_part_kind kind;
    size_t count;
    const size_t *points;
    const char *const *ids; /* in a hypothesis handle, in place of the points */
    const double *values;
    size_t value_count;
    profile_choice profile;
} part;

typedef LIST(part) pattern;

struct cgr_hypothesis {
    object head;
    pattern parts;
};

/* hypothesis.c */
cgr_status cgri_resolve(pool *p, const cgr_connection *c, const cgr_hypothesis *hypothesis,
                        const cgr_options *options, pattern *resolved);
cgr_status cgri_export_hypothesis(cgr_context *ctx, const cgr_connection *c, const pattern *parts,
                                  cgr_hypothesis **hypothesis);
cgr_status cgri_copy_pattern(pool *p, const pattern *from, pattern *to);
void cgri_mark_points(const pattern *parts, bool *marked);

/* profile.c */
cgr_status cgri_store_profile(pool *p, profile_choice choice, profile_choice *stored);

/* The choice itself, or what CGR_PROFILE_AUTO stands for outside a search. */
profile_choice cgri_settle_profile(const cgr_connection *c, profile_choice choice);
cgr_status cgri_sample_profile(pool *p, const cgr_connection *c, profile_choice choice,
                               time_profile *profile);

/* "step:3", "linear" */
const char *cgri_describe_profile(pool *p, profile_choice choice);

/* columns.c */

/* The motions of a part that moves as a whole. */
unsigned cgri_family_freedoms(cgr_part_kind kind);

/* `starts`, if given, receives the first column of each part, and then their number. */
cgr_status cgri_pattern_columns(pool *p, const cgr_connection *c, const pattern *parts,
                                column_set *set, size_t *starts);
cgr_status cgri_absorb_pattern(pool *p, const cgr_connection *c, const pattern *parts,
                               const cgr_connection **absorbed);

/* Refuses a point id that the connection does not compare. */
cgr_status cgri_find_compared(cgr_context *ctx, const cgr_connection *c, const char *id,
                              size_t *point);

static inline bool names_epoch(cgr_profile kind)
{
    return kind == CGR_PROFILE_STEP || kind == CGR_PROFILE_SINGLE;
}

static inline size_t count_members(const pattern *parts)
{
    size_t count = 0;
    for (size_t i = 0; i < parts->count; i++)
        count += parts->items[i].count;
    return count;
}

#endif
