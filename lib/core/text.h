/* Text that is the same in every locale: printing, numbers, growing strings and their lists. */
#ifndef CGRI_CORE_TEXT_H
#define CGRI_CORE_TEXT_H

#include "core/pool.h"

#include <stdarg.h>

typedef struct {
    const char *start;
    size_t length;
} span;

static inline span span_of(const char *words)
{
    return (span){words, strlen(words)};
}

/* Like vsnprintf, but cuts only between UTF-8 characters. Returns the uncut length. */
size_t cgri_vprint(char *buffer, size_t size, const char *format, va_list arguments) PRINTS(3, 0);
size_t cgri_print(char *buffer, size_t size, const char *format, ...) PRINTF_LIKE(3);

/* Writes "FILE:LINE: words", leaving out what is not known. */
void cgri_print_located(char *buffer, size_t size, const char *file, size_t line,
                        const char *words);

/* Reads all of `length` bytes as a finite decimal number; blanks around it are allowed. */
bool cgri_parse_number(const char *start, size_t length, double *value);

/* The length of the valid UTF-8 at the start of `bytes`. */
size_t cgri_valid_utf8(const char *bytes, size_t length);

static inline bool is_blank(char c)
{
    return c == ' ' || c == '\t' || c == '\n' || c == '\r';
}

static inline bool is_ascii(const char *words)
{
    while (*words && !(*words & 0x80))
        words++;
    return !*words;
}

static inline bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

/* A string that grows in a pool and ends in NUL. Failures stay in the pool's status. */
typedef struct {
    pool *memory;
    char *items;
    size_t count, capacity;
} string;

void cgri_append_bytes(string *s, const char *bytes, size_t length);
void cgri_append(string *s, const char *words);
void cgri_appendf(string *s, const char *format, ...) PRINTF_LIKE(2);

/* A printed string in a pool; "" after a failure. */
const char *cgri_format(pool *p, const char *format, ...) PRINTF_LIKE(2);
const char *cgri_vformat(pool *p, const char *format, va_list arguments) PRINTS(2, 0);

typedef LIST(const char *) string_list;

/* Failures stay in the pool's status. */
void cgri_list_extend(pool *p, string_list *list, const char *const *strings, size_t count);
void cgri_list_add_once(pool *p, string_list *list, const char *word);

static inline const char *list_item(const string_list *list, size_t index)
{
    return index < list->count ? list->items[index] : NULL;
}

#endif
