#include "core/ids.h"

cgr_status cgri_check_id(cgr_context *ctx, const char *id)
{
    REQUIRE(ctx, id && id[0], "a point id is empty");
    size_t length = strlen(id);
    REQUIRE(ctx, cgri_valid_utf8(id, length) == length, "a point id is not UTF-8");
    REQUIRE(ctx, length <= MAX_ID_BYTES, "a point id is longer than %d bytes", MAX_ID_BYTES);
    for (size_t i = 0; i < length; i++)
        REQUIRE(ctx, (unsigned char)id[i] >= ' ', "a point id holds a control character");
    return CGR_OK;
}

cgr_status cgri_check_ids(cgr_context *ctx, const char *const *ids, size_t count)
{
    REQUIRE(ctx, ids || !count, "the list of ids is NULL");
    REQUIRE(ctx, count <= MAX_ITEMS, "at most %d ids are allowed", MAX_ITEMS);
    for (size_t i = 0; i < count; i++)
        TRY(cgri_check_id(ctx, ids[i]));
    return CGR_OK;
}

/* FNV-1a, with the high bits folded down because the table uses only the low ones. */
size_t cgri_hash_id(const char *id)
{
    uint64_t h = 0xcbf29ce484222325U;
    for (; *id; id++)
        h = (h ^ (unsigned char)*id) * 0x100000001b3U;
    return (size_t)(h ^ h >> 32);
}

static size_t *slot_of(const id_table *table, const char *id)
{
    size_t mask = table->slot_count - 1, at = cgri_hash_id(id) & mask;
    while (table->slots[at] && strcmp(table->names.items[table->slots[at] - 1], id) != 0)
        at = (at + 1) & mask;
    return &table->slots[at];
}

size_t cgri_ids_find(const id_table *table, const char *id)
{
    return table->slot_count && id ? *slot_of(table, id) - 1 : NONE;
}

cgr_status cgri_ids_reserve(pool *p, id_table *table, size_t count)
{
    size_t slot_count = max_size(32, table->slot_count);
    while (slot_count <= 2 * count)
        slot_count *= 2;
    TRY(RESERVE(p, table->names, count - min_size(count, table->names.count)));
    if (slot_count == table->slot_count)
        return CGR_OK;
    size_t *slots = NEW(p, size_t, slot_count);
    TRY(p->status);
    table->slots = slots;
    table->slot_count = slot_count;
    for (size_t i = 0; i < table->names.count; i++)
        *slot_of(table, table->names.items[i]) = i + 1;
    return CGR_OK;
}

static cgr_status add_key(pool *p, id_table *table, const char *id, bool copied, size_t *index)
{
    *index = cgri_ids_find(table, id);
    if (*index != NONE)
        return CGR_OK;
    TRY(cgri_ids_reserve(p, table, table->names.count + 1));
    table->names.items[table->names.count] = copied ? cgri_duplicate_string(p, id) : id;
    TRY(p->status);
    *index = table->names.count++;
    *slot_of(table, id) = table->names.count;
    return CGR_OK;
}

cgr_status cgri_keys_add(pool *p, id_table *table, const char *id, size_t *index)
{
    return add_key(p, table, id, true, index);
}

cgr_status cgri_pairs_add(pool *p, id_table *table, span first, char between, span second,
                          size_t *index)
{
    char key[2 * MAX_ID_BYTES + 2];
    size_t length = min_size(first.length, MAX_ID_BYTES),
           more = min_size(second.length, MAX_ID_BYTES);
    COPY(key, first.start, length);
    key[length++] = between;
    COPY(key + length, second.start, more);
    key[length + more] = '\0';
    return add_key(p, table, key, true, index);
}

cgr_status cgri_ids_borrow(pool *p, id_table *table, const char *id, size_t *index)
{
    return add_key(p, table, id, false, index);
}

cgr_status cgri_ids_add(pool *p, id_table *table, const char *id, size_t *index)
{
    TRY(cgri_check_id(p->ctx, id));
    return cgri_keys_add(p, table, id, index);
}

const char *cgri_join_ids(pool *p, const char *const *ids, const size_t *which, size_t count)
{
    string s = {.memory = p};
    for (size_t i = 0; i < min_size(count, MOST_NAMED); i++) {
        cgri_append(&s, i == 0 ? "" : i + 1 == count ? " and " : ", ");
        cgri_append(&s, ids[which ? which[i] : i]);
    }
    if (count > MOST_NAMED)
        cgri_appendf(&s, " and %zu more", count - MOST_NAMED);
    return s.items ? s.items : "";
}
