#include "core/text.h"

#include "core/pace.h"

#include <stdio.h>
#include <stdlib.h>

size_t cgri_vprint(char *buffer, size_t size, const char *format, va_list arguments)
{
    int length = cgri_plain_vsnprintf(buffer, size, format, arguments);
    if (length < 0)
        return 0;
    if (size && (size_t)length >= size)
        buffer[cgri_valid_utf8(buffer, size - 1)] = '\0';
    return (size_t)length;
}

size_t cgri_print(char *buffer, size_t size, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    size_t length = cgri_vprint(buffer, size, format, arguments);
    va_end(arguments);
    return length;
}

void cgri_print_located(char *buffer, size_t size, const char *file, size_t line, const char *words)
{
    if (file && line)
        cgri_print(buffer, size, "%s:%zu: %s", file, line, words);
    else if (file)
        cgri_print(buffer, size, "%s: %s", file, words);
    else
        cgri_print(buffer, size, "%s", words);
}

/* Up to 15 digits and their power of ten are both exact, so one division rounds correctly. */
static bool parse_short_decimal(const char *at, const char *end, double *value)
{
    double sign = *at == '-' ? -1 : 1, divisor = 1;
    int64_t mantissa = 0;
    int digits = 0;
    bool fraction = false;
    for (at += *at == '-' || *at == '+'; at < end; at++) {
        if (*at == '.' && !fraction) {
            fraction = true;
            continue;
        }
        if (!is_digit(*at) || ++digits > 15)
            return false;
        mantissa = 10 * mantissa + (*at - '0');
        divisor *= fraction ? 10 : 1;
    }
    *value = sign * (double)mantissa / divisor;
    return digits > 0;
}

bool cgri_parse_number(const char *start, size_t length, double *value)
{
    while (length && is_blank(*start))
        start++, length--;
    while (length && is_blank(start[length - 1]))
        length--;
    char digits[128];
    if (!length || length >= sizeof digits)
        return false;
    if (parse_short_decimal(start, start + length, value))
        return true;
    memcpy(digits, start, length);
    digits[length] = '\0';
    if (strspn(digits, "0123456789+-.eE") < length)
        return false;
    return cgri_plain_strtod(digits, value) && isfinite(*value);
}

/* The length of the well-formed sequence that starts with a byte above 127, or 0. */
static size_t sequence_length(const unsigned char *at, size_t available)
{
    static const uint32_t smallest[] = {0, 0, 0x80, 0x800, 0x10000};
    size_t length = at[0] >= 0xF0 ? 4 : at[0] >= 0xE0 ? 3 : 2;
    if (at[0] < 0xC0 || at[0] > 0xF4 || length > available)
        return 0;
    uint32_t code = at[0] & (0x7FU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((at[i] & 0xC0) != 0x80)
            return 0;
        code = code << 6 | (at[i] & 0x3FU);
    }
    bool surrogate = code >= 0xD800 && code <= 0xDFFF;
    return code >= smallest[length] && code <= 0x10FFFF && !surrogate ? length : 0;
}

size_t cgri_valid_utf8(const char *bytes, size_t length)
{
    const unsigned char *at = (const unsigned char *)bytes;
    size_t done = 0;
    while (done < length) {
        size_t step = at[done] < 0x80 ? 1 : sequence_length(at + done, length - done);
        if (!step)
            break;
        done += step;
    }
    return done;
}

/* A string of more bytes gives back the room that it has outgrown. */
enum {
    LONG_STRING = 1 << 20
};

void cgri_append_bytes(string *s, const char *bytes, size_t length)
{
    const char *old = s->items;
    bool fits = s->count + length < s->capacity; /* nearly always, which spares a call */
    if ((fits ? s->memory->status : RESERVE(s->memory, *s, length + 1)) != CGR_OK)
        return;
    copy_bytes(s->items + s->count, bytes, length);
    if (old != s->items && s->count > LONG_STRING)
        cgri_discard(s->memory, old);
    s->count += length;
    s->items[s->count] = '\0';
    count_work(s->memory, length);
}

void cgri_append(string *s, const char *words)
{
    if (words) /* NULL comes from an allocation that failed, which its pool remembers */
        cgri_append_bytes(s, words, strlen(words));
}

PRINTS(2, 0) static void append_printed(string *s, const char *format, va_list arguments)
{
    char usual[256];
    va_list again;
    if (s->memory->status != CGR_OK) /* a writer that was cancelled runs out without printing */
        return;
    va_copy(again, arguments);
    size_t length = cgri_vprint(usual, sizeof usual, format, arguments);
    if (length < sizeof usual)
        cgri_append_bytes(s, usual, length);
    else if (RESERVE(s->memory, *s, length + 1) == CGR_OK)
        s->count += cgri_vprint(s->items + s->count, length + 1, format, again);
    va_end(again);
}

void cgri_appendf(string *s, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    append_printed(s, format, arguments);
    va_end(arguments);
}

const char *cgri_vformat(pool *p, const char *format, va_list arguments)
{
    string s = {.memory = p};
    append_printed(&s, format, arguments);
    return s.items ? s.items : "";
}

const char *cgri_format(pool *p, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *words = cgri_vformat(p, format, arguments);
    va_end(arguments);
    return words;
}

void cgri_list_extend(pool *p, string_list *list, const char *const *strings, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const char *copy = cgri_duplicate_string(p, strings[i]);
        (void)PUSH(p, *list, copy);
    }
}

void cgri_list_add_once(pool *p, string_list *list, const char *word)
{
    for (size_t i = 0; p->status == CGR_OK && i < list->count; i++)
        if (!strcmp(word, list->items[i]))
            return;
    cgri_list_extend(p, list, &word, 1);
}
