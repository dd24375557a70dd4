/* The text of a file: in UTF-8, with "\n" for every line end, and ending in NUL. */
#ifndef CGRI_FORMATS_TEXT_SOURCE_H
#define CGRI_FORMATS_TEXT_SOURCE_H

#include "core/calendar.h"
#include "core/options.h"

enum {
    MAX_FILE_BYTES = 2000000000,
    MAX_LINE_BYTES = 4000000,
    MAX_COORDINATES = 60000
};

typedef struct {
    const char *name, *text;
    size_t length;
    bool guessed_encoding;
    const char *sheet;    /* of a workbook, which is now text with tabs; or NULL */
    cgr_notices warnings; /* of unpacking it, which its reader passes on */
} source;

typedef struct {
    const source *source;
    size_t at, line;
} line_reader;

#define FAIL_LINE(ctx, from, number, ...)                                                          \
    FAIL_AT(ctx, CGR_ERROR_FORMAT, ((culprit){.file = (from)->name, .line = (number)}), __VA_ARGS__)

#define FAIL_LINE_AS(ctx, code, from, number, ...)                                                 \
    FAIL_AT(ctx, CGR_ERROR_FORMAT, ABOUT(code, .file = (from)->name, .line = (number)), __VA_ARGS__)

/* For "%.*s", cut to what suits a message: one short line. */
#define SHOWN(words) cgri_shown_length(words), (words).start
int cgri_shown_length(span words);

cgr_status cgri_load(pool *p, const char *path, span *bytes);
cgr_status cgri_decode(pool *p, const char *name, span bytes, const cgr_options *options,
                       source *decoded);
bool cgri_knows_encoding(const char *name);

/* What a gzip file, or all parts of a workbook together, may unpack to. */
enum {
    MAX_UNPACKED_BYTES = 500000000
};

/* gzip.c and workbook.c replace the bytes by what they hold. */
cgr_status cgri_gunzip(pool *p, const source *from, span *bytes);
cgr_status cgri_read_workbook(pool *p, const cgr_options *options, source *from, span *bytes);

/* What a sheet has for a formula without a result. It counts as a number while the layout of the
 * table is found, and is refused where it is read. */
#define UNCOMPUTED "0e0"

/* last_line.c: how a last line without a line end compares with the earlier ones of its kind. */
typedef struct {
    span word; /* its last, if that may be cut */
    size_t lines, as_short, much_longer, ending;
} last_line;

last_line cgri_begin_last_line(const source *from, span word);

/* Takes what an earlier line has in the place of that word, and in the next. */
void cgri_compare_last_line(last_line *last, span same_place, span next_place);
bool cgri_is_half_written(const last_line *last);

/* Warns of that line, or refuses it if the options are strict. */
cgr_status cgri_leave_out_last_line(pool *p, const source *from, const cgr_options *options,
                                    size_t line, cgr_notices *warnings);

/* All of that, for a file whose words are parted by blanks. */
cgr_status cgri_drop_half_line(pool *p, source *from, const cgr_options *options,
                               cgr_notices *warnings);

/* Warns if the encoding was a guess and an id depends on it. */
void cgri_warn_of_encoding(pool *p, const source *from, const string_list *ids,
                           cgr_notices *warnings);

/* Refuses a source that has an overlong line. */
cgr_status cgri_check_lines(cgr_context *ctx, const source *from);

/* Refuses more coordinates than a full covariance matrix may have. */
cgr_status cgri_check_order(cgr_context *ctx, const source *from, size_t line, double order);

/* A failure of a call that knows no file, as a fault of this one. */
cgr_status cgri_blame(cgr_context *ctx, cgr_status status, const source *from, size_t line);

bool cgri_next_line(line_reader *reader, span *line);

/* Takes the next run of non-blanks off the front of `rest`. */
bool cgri_next_word(span *rest, span *word);
span cgri_trim(span words);
bool cgri_whole_number(span word, size_t *value);
char *cgri_span_string(pool *p, span words);

/* Reads D-M-S, or the same with the signs for degrees, minutes and seconds, as radians. */
bool cgri_parse_dms(span word, double *angle);

/* From DDD.MMSS. */
bool cgri_unpack_dms(double packed, double *angle);

static inline bool same_span(span a, span b)
{
    return a.length == b.length && !memcmp(a.start, b.start, a.length);
}

static inline bool span_is(span words, const char *literal)
{
    return same_span(words, span_of(literal));
}

static inline bool starts_with(span words, const char *literal)
{
    return words.length >= strlen(literal) && !memcmp(words.start, literal, strlen(literal));
}

static inline bool span_number(span word, double *value)
{
    return cgri_parse_number(word.start, word.length, value);
}

static inline char lower_case(char c)
{
    return (char)(c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c);
}

static inline bool is_letter(char c)
{
    return lower_case(c) >= 'a' && lower_case(c) <= 'z';
}

/* Whether a word is in a list like "one two three". */
bool cgri_is_among(span word, const char *list);
enum {
    LONGEST_LISTED = 31 /* bytes of a word in such a list */
};

#define GON (M_PI / 200)
#define DEGREE (M_PI / 180)

/* units.c: the size of a unit in metres, radians or years, or 0. Case does not matter. */
double cgri_unit(cgr_quantity kind, span word);

/* The usual name of a unit of this size, or NULL. */
const char *cgri_unit_name(cgr_quantity kind, double size);

/* A number and perhaps a unit; `unit` receives 0 if there is none. */
bool cgri_parse_quantity(cgr_quantity kind, span words, double *number, double *unit);

/* Columns count from 1, as in the descriptions of formats. Blanks around are cut. */
static inline span span_columns(span line, size_t first, size_t last)
{
    return first > line.length
               ? (span){line.start, 0}
               : cgri_trim((span){line.start + first - 1, min_size(last, line.length) - first + 1});
}

static inline bool span_contains(span words, const char *literal)
{
    for (; words.length; words.start++, words.length--)
        if (starts_with(words, literal))
            return true;
    return false;
}

#endif
