/* Lines and words. */
#include "formats/text/source.h"

int cgri_shown_length(span words)
{
    size_t length = 0;
    while (length < min_size(words.length, 60) &&
           (words.start[length] == '\t' || (unsigned char)words.start[length] >= ' '))
        length++;
    return (int)cgri_valid_utf8(words.start, length);
}

bool cgri_next_line(line_reader *reader, span *line)
{
    const source *from = reader->source;
    if (reader->at >= from->length)
        return false;
    const char *start = from->text + reader->at,
               *end = memchr(start, '\n', from->length - reader->at);
    *line = (span){start, end ? (size_t)(end - start) : from->length - reader->at};
    reader->at += line->length + 1;
    reader->line++;
    return true;
}

cgr_status cgri_check_lines(cgr_context *ctx, const source *from)
{
    line_reader reader = {.source = from};
    for (span line; cgri_next_line(&reader, &line);)
        if (line.length > MAX_LINE_BYTES)
            return FAIL_LINE(ctx, from, reader.line, "the line is longer than %d bytes",
                             MAX_LINE_BYTES);
    return CGR_OK;
}

cgr_status cgri_check_order(cgr_context *ctx, const source *from, size_t line, double order)
{
    if (order > MAX_COORDINATES)
        return FAIL_LINE(ctx, from, line,
                         "a covariance matrix may have %d rows at most, and this one needs %.0f",
                         MAX_COORDINATES, order);
    return cgri_locate(ctx, cgri_reserve(ctx, 2 * square(order), "the covariance matrix"),
                       from->name, line);
}

cgr_status cgri_blame(cgr_context *ctx, cgr_status status, const source *from, size_t line)
{
    return cgri_locate(ctx, status == CGR_ERROR_ARGUMENT ? CGR_ERROR_FORMAT : status, from->name,
                       line);
}

bool cgri_next_word(span *rest, span *word)
{
    const char *at = rest->start, *end = at + rest->length;
    while (at < end && is_blank(*at))
        at++;
    word->start = at;
    while (at < end && !is_blank(*at))
        at++;
    word->length = (size_t)(at - word->start);
    *rest = (span){at, (size_t)(end - at)};
    return word->length > 0;
}

span cgri_trim(span words)
{
    static const char no_break[] = "\xC2\xA0";
    for (size_t cut = 1; cut && words.length;) {
        cut = is_blank(words.start[0]) ? 1 : starts_with(words, no_break) ? 2 : 0;
        words = (span){words.start + cut, words.length - cut};
    }
    for (size_t cut = 1; cut && words.length; words.length -= cut)
        cut = is_blank(words.start[words.length - 1])                                    ? 1
              : words.length > 1 && !memcmp(words.start + words.length - 2, no_break, 2) ? 2
                                                                                         : 0;
    return words;
}

bool cgri_whole_number(span word, size_t *value)
{
    double number = 0;
    if (!span_number(word, &number) || number < 0 || number > 1e9 || number != floor(number))
        return false;
    *value = (size_t)number;
    return true;
}

char *cgri_span_string(pool *p, span words)
{
    char *copy = NEW(p, char, words.length + 1);
    if (copy)
        COPY(copy, words.start, words.length);
    return copy;
}

bool cgri_is_among(span word, const char *list)
{
    char own[LONGEST_LISTED + 1];
    size_t length = word.length;
    if (!length || length > LONGEST_LISTED)
        return false;
    for (size_t i = 0; i < length; i++)
        if ((own[i] = word.start[i]) == ' ' || !own[i])
            return false;
    own[length] = 0;
    for (const char *at = strstr(list, own); at; at = strstr(at + 1, own))
        if ((at == list || at[-1] == ' ') && (!at[length] || at[length] == ' '))
            return true;
    return false;
}

/* The length of the sign for degrees, minutes or seconds at the start of `rest`, or 0. */
static size_t mark_length(span rest, size_t field)
{
    static const char *const marks[3][6] = {{"-", "\xC2\xB0", "\xC2\xBA", "d", ":", " "},
                                            {"-", "'", "\xE2\x80\xB2", "\xE2\x80\x99", ":", " "},
                                            {"\"", "''", "\xE2\x80\xB3", "\xE2\x80\x9D"}};
    for (size_t i = 0; i < COUNT_OF(marks[0]) && marks[field][i]; i++)
        if (starts_with(rest, marks[field][i]))
            return strlen(marks[field][i]);
    return 0;
}

/* Takes a sign, or a hemisphere at either end, off an angle. */
static double take_sign(span *word)
{
    size_t at =
        word->length && strchr("NSEW", word->start[word->length - 1]) ? word->length - 1 : 0;
    if (!word->length || !strchr("NSEW+-", word->start[at]))
        return 1;
    double sign = strchr("SW-", word->start[at]) ? -1 : 1;
    *word = cgri_trim((span){word->start + !at, word->length - 1});
    return sign;
}

bool cgri_parse_dms(span word, double *angle)
{
    word = cgri_trim(word);
    double sign = take_sign(&word), degrees = 0;
    bool signed_degrees = memchr(word.start, 0xC2, word.length);
    size_t field = 0;
    for (; field < 3 && word.length; field++) {
        char digits[32];
        size_t length = 0;
        double value = 0;
        for (; length < min_size(word.length, sizeof digits) &&
               strchr("0123456789.,", word.start[length]);
             length++)
            digits[length] = (char)(word.start[length] == ',' ? '.' : word.start[length]);
        word = (span){word.start + length, word.length - length};
        size_t mark = mark_length(word, field);
        word = cgri_trim((span){word.start + mark, word.length - mark});
        if (!cgri_parse_number(digits, length, &value) ||
            (word.length && (!mark || value != floor(value))) || (field && value > 60))
            return false;
        degrees += value / pow(60, (double)field);
    }
    *angle = sign * degrees * DEGREE;
    return !word.length && (field == 3 || (field && signed_degrees));
}

bool cgri_unpack_dms(double packed, double *angle)
{
    double size = round(fabs(packed) * 1e9), degrees = floor(size / 1e9),
           minutes = floor(fmod(size, 1e9) / 1e7), seconds = fmod(size, 1e7) / 1e5;
    *angle = copysign(degrees + minutes / 60 + seconds / 3600, packed) * DEGREE;
    return minutes < 60 && seconds <= 60;
}
