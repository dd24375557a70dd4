/** @file
 * Status codes, the context and the options handle.
 *
 * These rules hold for every function of the library.
 *
 * - **Failure.** A call that can fail takes a context first and returns a ::cgr_status. After a
 *   failure a handle output is NULL, other outputs are untouched, the inputs are as they were,
 *   and the context describes the fault. A function without a context cannot fail: given NULL or
 *   an index out of range it returns 0, NULL or NaN.
 * - **Ownership.** A handle that arrives through an output argument belongs to the caller, who
 *   passes it to its `_free` function. Handles may be freed in any order, and freeing NULL does
 *   nothing. A returned string belongs to the handle that it came from. Input arrays and strings
 *   are copied.
 * - **Threads.** One thread uses a context at a time. Any number of threads may pass a handle as
 *   `const`; a function that takes it without `const` needs it alone.
 * - **Units.** Metres and radians. Ids and messages are UTF-8. Matrices are full and row-major.
 * - **Arrays out.** A `_copy` function takes `values`, their `capacity` and `length`. It stores
 *   the number of values in `length`, which may be NULL. With `values` NULL it does only that.
 *   Too small a capacity gives ::CGR_ERROR_CAPACITY.
 * - **Options.** NULL means the defaults. A setter replaces what it set before, so a handle does
 *   not grow however often it is set.
 * - **Callbacks.** They run on the calling thread, during a call. They may use the library through
 *   another context, but must not use the running context, nor change or free what the running
 *   call was given. They must return: a C++ exception or a `longjmp` through the library is
 *   undefined, and leaks at best. Catch the exception, keep it, and have the cancel callback
 *   return non-zero (a generator, 0); then throw it again after the call.
 * - **Releases.** What came after 1.0 says since when.
 *
 *     cgr_context *context = NULL;
 *     cgr_options *options = NULL;
 *     if (cgr_context_create(&context) != CGR_OK)
 *         return 1;
 *     if (cgr_options_create(context, &options) != CGR_OK)
 *         puts(cgr_context_message(context));
 */
#ifndef CONGRUENCE_CORE_H
#define CONGRUENCE_CORE_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

/** The release of these headers; cgr_version() gives that of the library. @since 1.1 */
#define CGR_VERSION_MAJOR 1
/** It rises with each release that adds to the interface. @since 1.1 */
#define CGR_VERSION_MINOR 2
/** It rises with each release that only corrects. @since 1.1 */
#define CGR_VERSION_PATCH 0

/** Whether the headers are of this release or a later one; it also works in `#if`. @since 1.1 */
#define CGR_VERSION_AT_LEAST(major, minor)                                                         \
    (CGR_VERSION_MAJOR > (major) || (CGR_VERSION_MAJOR == (major) && CGR_VERSION_MINOR >= (minor)))

/** Marks an exported function. On Windows, define `CGR_STATIC` to link the static library. */
#if defined(_WIN32) && defined(CGR_STATIC)
#define CGR_API
#elif defined(_WIN32)
#define CGR_API __declspec(dllimport)
#elif defined(__GNUC__)
#define CGR_API __attribute__((visibility("default")))
#else
#define CGR_API
#endif

/** How a call ended. */
typedef enum cgr_status {
    CGR_OK = 0,                   /**< Success. */
    CGR_ERROR_ARGUMENT = 1,       /**< NULL, not finite, out of range, or an unknown id. */
    CGR_ERROR_MEMORY = 2,         /**< Out of memory, or beyond the context's limit. */
    CGR_ERROR_CAPACITY = 3,       /**< The caller's array is too short. */
    CGR_ERROR_FILE = 4,           /**< A file cannot be read or written. */
    CGR_ERROR_FORMAT = 5,         /**< A file's content is wrong or ambiguous. */
    CGR_ERROR_COVARIANCE = 6,     /**< A matrix is not a valid covariance matrix. */
    CGR_ERROR_GEOMETRY = 7,       /**< The network or the common points fix no solution. */
    CGR_ERROR_NO_CONVERGENCE = 8, /**< An iteration did not settle. */
    CGR_ERROR_NOT_TESTABLE = 9,   /**< The data cannot tell a hypothesis from stability. */
    CGR_ERROR_CANCELLED = 10,     /**< The cancel callback asked to stop. */
    CGR_ERROR_UNSUPPORTED = 11    /**< This build or this kind of result lacks the feature. */
} cgr_status;

/** Holds the last error, the callbacks and the limits of the calls made through it. */
typedef struct cgr_context cgr_context;

/** The settings of all layers. Each setter is declared beside the calls that read it. */
typedef struct cgr_options cgr_options;

/** Told what is being done, and the fraction of the call, 0 to 1, that is finished. Since 1.2 it
 * never falls within a call. It is an estimate, which slows down where the work that is left is not
 * known, and a call may end before it reaches 1. */
typedef void (*cgr_progress_callback)(void *user, const char *task, double fraction);

/** Returns non-zero to end the running call with ::CGR_ERROR_CANCELLED. */
typedef int (*cgr_cancel_callback)(void *user);

/** The release of the library that is running, as "MAJOR.MINOR.PATCH". */
CGR_API const char *cgr_version(void);

/** "ok", "argument", "memory", ... or NULL after the last value. @since 1.1 */
CGR_API const char *cgr_status_name(cgr_status status);

/** Makes a context with one thread, no callbacks, and the machine's memory as its limit. */
CGR_API cgr_status cgr_context_create(cgr_context **context);

/** Frees a context. Handles made through it stay valid. */
CGR_API void cgr_context_free(cgr_context *context);

/** The last failure in words, starting with `FILE:LINE:` where known; "" before any failure.
 * This and the other strings of a context change at its next failure. */
CGR_API const char *cgr_context_message(const cgr_context *context);

/** The id of the point at fault in the last failure, or NULL. */
CGR_API const char *cgr_context_error_point(const cgr_context *context);

/** The observation at fault, counted from 1 in the order of adding, or 0. */
CGR_API size_t cgr_context_error_observation(const cgr_context *context);

/** The file at fault, or NULL. */
CGR_API const char *cgr_context_error_file(const cgr_context *context);

/** The line at fault, counted from 1, or 0. */
CGR_API size_t cgr_context_error_line(const cgr_context *context);

/** Sets the progress callback, or removes it with NULL. It runs on the calling thread. */
CGR_API cgr_status cgr_context_set_progress(cgr_context *context, cgr_progress_callback callback,
                                            void *user);

/** Sets the cancel callback, or removes it with NULL. It runs on the calling thread. */
CGR_API cgr_status cgr_context_set_cancel(cgr_context *context, cgr_cancel_callback callback,
                                          void *user);

/** Sets how many threads a call may use, 1 to 256. No result depends on it. The threads of the
 * BLAS are the host's affair. */
CGR_API cgr_status cgr_context_set_threads(cgr_context *context, size_t threads);

/** Sets the bytes that may be in use: those of a call, and of the living handles that this context
 * has made. A larger job is refused; before it starts, where its size is known. */
CGR_API cgr_status cgr_context_set_memory_limit(cgr_context *context, size_t bytes);

/** Makes options with every setting at its default. */
CGR_API cgr_status cgr_options_create(cgr_context *context, cgr_options **options);

/** Frees options. Results keep their own copy. */
CGR_API void cgr_options_free(cgr_options *options);

#ifdef __cplusplus
}
#endif

#endif
