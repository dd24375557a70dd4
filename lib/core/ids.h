/* A table that numbers point ids in the order of their first appearance. */
#ifndef CGRI_CORE_IDS_H
#define CGRI_CORE_IDS_H

#include "core/text.h"

typedef struct {
    string_list names;
    size_t *slots; /* open addressing; a slot holds index + 1 */
    size_t slot_count;
} id_table;

/* Refuses an id that is NULL, empty, too long, not UTF-8, or holds a control character. */
cgr_status cgri_check_id(cgr_context *ctx, const char *id);
cgr_status cgri_check_ids(cgr_context *ctx, const char *const *ids, size_t count);

/* The index of `id`, or NONE. */
size_t cgri_ids_find(const id_table *table, const char *id);

/* The index of `id`, which is copied into the table if it is new. */
cgr_status cgri_ids_add(pool *p, id_table *table, const char *id, size_t *index);

/* The same for any string. */
cgr_status cgri_keys_add(pool *p, id_table *table, const char *id, size_t *index);

/* The same for a pair of ids, with a control character `between` them. */
cgr_status cgri_pairs_add(pool *p, id_table *table, span first, char between, span second,
                          size_t *index);

/* The same without a copy, for an id of another table that outlives this one. */
cgr_status cgri_ids_borrow(pool *p, id_table *table, const char *id, size_t *index);

/* Makes room for so many ids in all. */
cgr_status cgri_ids_reserve(pool *p, id_table *table, size_t count);

enum {
    MOST_NAMED = 20
};

/* Names the first few of the points `which` (NULL: all) as "A, B and C". */
const char *cgri_join_ids(pool *p, const char *const *ids, const size_t *which, size_t count);

size_t cgri_hash_id(const char *id);

#endif
