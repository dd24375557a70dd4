/* Errors, argument checks and callbacks. */
#ifndef CGRI_CORE_CONTEXT_H
#define CGRI_CORE_CONTEXT_H

#include "core/progress.h"
#include "platform/platform.h"

#include <congruence/notices.h>

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

/* An index that points nowhere. */
#define NONE SIZE_MAX

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define PRINTF_LIKE(at) PRINTS(at, (at) + 1)

/* Bounds on input, far above real use, within which no sum or product overflows. */
#define LARGEST_LENGTH 1e10
#define LARGEST_TIME 1e15
enum {
    MAX_ITEMS = 100000000
};

enum {
    MAX_ID_BYTES = 255,
    MESSAGE_BYTES = 2048,
    PATH_BYTES = 1024
};

/* Up to this many coordinates, full matrices take about a second, and allow the most thorough
 * search. */
enum {
    DENSE_COORDINATES = 2000
};

/* What a warning or a failure is about. Members that do not apply stay zero. */
typedef struct {
    cgr_code code; /* of a failure; without one it gets that of its status */
    const char *file;
    size_t line;
    const char *point;
    size_t observation, epoch; /* counted from 1 */
} culprit;

typedef struct {
    culprit at;
    const char *words, *message; /* the latter also tells of the like ones */
    size_t count;
} notice;

struct cgr_notices {
    notice *items;
    size_t count, capacity;
};

enum {
    FAILURE_NOTICES = 16,
    FAILURE_BYTES = 16384
};

/* A failure needs no allocation, so that running out of memory can be told too. */
struct cgr_context {
    char message[MESSAGE_BYTES];
    char file[PATH_BYTES];
    char point[MAX_ID_BYTES + 1];
    cgr_notices failure;
    notice notices[FAILURE_NOTICES]; /* the error, and the warnings that explain it */
    char strings[FAILURE_BYTES];     /* of those warnings */
    size_t strings_used;
    call_progress progress;
    cgr_progress_callback report_progress;
    cgr_cancel_callback cancel;
    void *progress_user, *cancel_user;
    size_t threads, memory_limit;
    size_t dense_order;  /* DENSE_COORDINATES, unless a test wants the other forms on a small job */
    struct tally *tally; /* of the bytes in use, or NULL if they are not counted */
};

cgr_code cgri_code_of(cgr_status status);
void cgri_set_error(cgr_context *ctx, cgr_status status, culprit at, const char *format, ...)
    PRINTF_LIKE(4);

/* Keeps the warnings that led to a failure. Returns `status`, which may be CGR_OK. */
cgr_status cgri_explain(cgr_context *ctx, cgr_status status, const cgr_notices *warnings);

/* Puts an epoch and its file on a failure whose message names that epoch already. */
cgr_status cgri_attribute_failure(cgr_context *ctx, cgr_status status, culprit epoch);

/* Puts a file and line on a failure that has none yet. Returns `status`, which may be CGR_OK. */
cgr_status cgri_locate(cgr_context *ctx, cgr_status status, const char *file, size_t line);

/* Fails with errno's reason why a file cannot be "read" or "written". */
cgr_status cgri_fail_file(cgr_context *ctx, const char *path, const char *verb);

/* Makes a context for another thread of the same call. */
void cgri_start_helper(const cgr_context *ctx, cgr_context *helper);

/* Refuses a job that needs more `doubles` than the memory limit holds. */
cgr_status cgri_reserve(cgr_context *ctx, double doubles, const char *job);

/* The common part of the public `_copy` functions. `source` is NULL if `values` was filled in
 * place. */
cgr_status cgri_copy_out(cgr_context *ctx, const double *source, size_t count, double *values,
                         size_t capacity, size_t *length);

/* Whether a `_copy` call will store its values, so that they are worth their work. */
static inline bool takes_values(const double *values, size_t capacity, size_t count)
{
    return values && capacity >= count;
}

bool cgri_all_finite(const double *values, size_t count);

#define FAIL_AT(ctx, status, at, ...) (cgri_set_error(ctx, status, at, __VA_ARGS__), (status))
#define FAIL(ctx, status, ...) FAIL_AT(ctx, status, (culprit){0}, __VA_ARGS__)
/* ABOUT(CUT_SHORT, .line = 3) */
#define ABOUT(...) ((culprit){.code = CGR_CODE_##__VA_ARGS__})
#define FAIL_POINT(ctx, status, id, ...) FAIL_AT(ctx, status, (culprit){.point = (id)}, __VA_ARGS__)

/* An invariant that the static analyser cannot see. The undefined-behaviour sanitizer checks it. */
#define ASSUME(condition) ((condition) ? (void)0 : __builtin_unreachable())

/* Passes a failure on. Safe anywhere, since all memory belongs to a pool. */
#define TRY(call)                                                                                  \
    do {                                                                                           \
        cgr_status tried_ = (call);                                                                \
        if (tried_ != CGR_OK)                                                                      \
            return tried_;                                                                         \
    } while (0)

/* The same for a call that is a stage of its own; see progress.h. */
#define TRY_STAGE(ctx, share, call)                                                                \
    do {                                                                                           \
        NAMED_STAGE(step_, ctx, share);                                                            \
        TRY(call);                                                                                 \
    } while (0)

#define REQUIRE(ctx, condition, ...)                                                               \
    do {                                                                                           \
        if (!(condition))                                                                          \
            return FAIL(ctx, CGR_ERROR_ARGUMENT, __VA_ARGS__);                                     \
    } while (0)

#define REQUIRE_AS(ctx, code, condition, ...)                                                      \
    do {                                                                                           \
        if (!(condition))                                                                          \
            return FAIL_AT(ctx, CGR_ERROR_ARGUMENT, ABOUT(code), __VA_ARGS__);                     \
    } while (0)

/* Opens a public function: `given` joins its required pointers with &&. */
#define ENTER(ctx, given)                                                                          \
    __attribute__((cleanup(end_call), unused)) call_progress *const call_ = cgri_begin_call(ctx);  \
    REQUIRE(ctx, (ctx) && (given), "%s: an argument is NULL", __func__)

/* Opens a public function that makes a handle. */
#define ENTER_MAKING(ctx, output, given)                                                           \
    if (output)                                                                                    \
        *(output) = NULL;                                                                          \
    ENTER(ctx, (output) && (given))

/* The name of an enum value from a table of strings, or NULL. */
#define NAME_IN(table, value) ((size_t)(value) < COUNT_OF(table) ? (table)[value] : NULL)

/* Whether a failure ends the call, also where the work that failed was optional. */
static inline bool is_fatal(cgr_status status)
{
    return status == CGR_ERROR_MEMORY || status == CGR_ERROR_CANCELLED;
}

static inline size_t min_size(size_t a, size_t b)
{
    return a < b ? a : b;
}

static inline size_t max_size(size_t a, size_t b)
{
    return a > b ? a : b;
}

/* For inner loops without NaN, where fmin and fmax would each be a call. */
static inline double lesser(double a, double b)
{
    return a < b ? a : b;
}

static inline double greater(double a, double b)
{
    return a > b ? a : b;
}

static inline double square(double x)
{
    return x * x;
}

/* ln(e^a + e^b) */
static inline double log_sum(double a, double b)
{
    return isinf(fmax(a, b)) ? fmax(a, b) : fmax(a, b) + log1p(exp(-fabs(a - b)));
}

/* Unlike memcpy, takes NULL with a count of zero. */
static inline void copy_bytes(void *to, const void *from, size_t bytes)
{
    if (bytes)
        memcpy(to, from, bytes);
}

#define COPY(to, from, count) copy_bytes(to, from, (count) * sizeof *(to))
#define CLEAR(array, count) memset(array, 0, (count) * sizeof *(array))

#endif
