/* All memory of the library comes from pools, each freed as a whole.
 *
 * A function declares a pool with POOL, allocates what it needs, and checks `status` once. The
 * pool is freed on every way out of its scope, unless a finished handle has adopted it. */
#ifndef CGRI_CORE_POOL_H
#define CGRI_CORE_POOL_H

#include "core/context.h"

#include <stdatomic.h>

typedef struct {
    cgr_context *ctx;  /* told of failures; not used when freeing */
    cgr_status status; /* stays at the first failure */
    struct pool_block *newest;
    struct pace *pace; /* while a document is written in it, or NULL */
} pool;

/* The first member of every handle. Counting references lets a result outlive its inputs. */
typedef struct {
    atomic_size_t references;
    pool memory;
} object;

/* Zeroed memory, or NULL with the pool's status set. Never NULL for a count of zero. */
void *cgri_allocate(pool *p, size_t count, size_t size) __attribute__((malloc));
void *cgri_duplicate(pool *p, const void *source, size_t count, size_t size);
char *cgri_duplicate_string(pool *p, const char *string);

/* Returns `items`, or a copy with room for `needed`. After a failure it returns `items`. */
void *cgri_grow(pool *p, void *items, size_t *capacity, size_t needed, size_t size);

/* Frees one allocation early, or nothing for NULL. It walks the pool, so it suits small ones. */
void cgri_discard(pool *p, const void *allocation);

/* Keeps a handle alive for as long as the pool, or until it is let go. */
void cgri_keep(pool *p, const void *handle);
void cgri_let_go(pool *p, const void *handle);
void cgri_pool_free(pool *p);

/* Makes `handle`, which lies in `p`, the owner of all that `p` holds, and stores it in `*result`.
 * A pool that has failed gives its status instead, since it may lack what the handle points to. */
#define HAND_OVER(p, handle, result)                                                               \
    ((p)->status ? (p)->status : (*(result) = cgri_adopt(p, handle), CGR_OK))
void *cgri_adopt(pool *p, void *handle);

/* The pool of a handle that is to grow. */
pool *cgri_reopen(cgr_context *ctx, void *handle);
void cgri_release(const void *handle);

/* Copies all of a handle but its head. */
static inline void copy_past_head(void *to, const void *from, size_t size)
{
    memcpy((char *)to + sizeof(object), (const char *)from + sizeof(object), size - sizeof(object));
}

/* The product, or a size that no allocation can meet. */
static inline size_t times(size_t a, size_t b)
{
    size_t product = 0;
    return __builtin_mul_overflow(a, b, &product) ? SIZE_MAX : product;
}

/* Declares `pool *name`, which is freed when it goes out of scope. */
#define POOL(name, context)                                                                        \
    __attribute__((cleanup(cgri_pool_free))) pool name##_storage = {.ctx = (context)};             \
    pool *const name = &name##_storage /* NOLINT(bugprone-macro-parentheses) */

#define NEW(p, type, count) ((type *)cgri_allocate(p, count, sizeof(type)))
#define DUPLICATE(p, source, count) cgri_duplicate(p, source, count, sizeof *(source))
#define NEW_MATRIX(p, rows, columns) NEW(p, double, times(rows, columns))

#define LIST(type)                                                                                 \
    struct {                                                                                       \
        type *items; /* NOLINT(bugprone-macro-parentheses) */                                      \
        size_t count, capacity;                                                                    \
    }

/* Past the last item. An empty list has NULL for its items, to which nothing may be added. */
#define END(list) ((list).count ? (list).items + (list).count : (list).items)

/* Makes room in a LIST for `more` items, and gives the pool's status. */
#define RESERVE(p, list, more)                                                                     \
    ((list).items = cgri_grow(p, (list).items, &(list).capacity, (list).count + (more),            \
                              sizeof *(list).items),                                               \
     (p)->status)

/* Appends to a LIST, and gives the pool's status. */
#define PUSH(p, list, ...)                                                                         \
    (RESERVE(p, list, 1) == CGR_OK ? ((list).items[(list).count++] = (__VA_ARGS__), CGR_OK)        \
                                   : (p)->status)

static inline void cgri_release_variable(void *variable)
{
    void *handle = NULL;
    memcpy(&handle, variable, sizeof handle);
    cgri_release(handle);
}

/* Marks a local handle pointer that is released when it goes out of scope. */
#define OWNED __attribute__((cleanup(cgri_release_variable)))

/* One more reference to a handle. */
void *cgri_retain(const void *handle);

/* Counts the bytes that were allocated through a context and are still in use. The context itself
 * counts as one byte, so the tally lives until both it and its last handle are gone. */
struct tally *cgri_open_tally(void);
void cgri_credit(struct tally *tally, size_t bytes);
size_t cgri_bytes_in_use(const cgr_context *ctx);

#endif
