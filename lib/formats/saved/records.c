/* The lines of a saved series. */
#include "formats/saved/series.h"

#include <inttypes.h>

static int hex_digit(char c)
{
    return is_digit(c) ? c - '0' : c >= 'a' && c <= 'f' ? c - 'a' + 10 : -1;
}

static cgr_status check_version(cgr_context *ctx, const source *from, span first)
{
    span word;
    size_t version = 0;
    if (!cgri_next_word(&first, &word) || !span_is(word, SERIES_FORMAT) ||
        !cgri_next_word(&first, &word) || !cgri_whole_number(word, &version))
        return FAIL_LINE(ctx, from, 0, "this is no saved series");
    if (version < 1 || version > SERIES_VERSION)
        return FAIL_LINE(ctx, from, 1,
                         "this series is in format version %zu, and this library reads up to "
                         "version %d; use a newer release",
                         version, SERIES_VERSION);
    return CGR_OK;
}

cgr_status cgri_open_records(record_reader *r, const char *name, span bytes)
{
    cgr_context *ctx = r->memory->ctx;
    const size_t mark = starts_with(bytes, "\xEF\xBB\xBF") ? 3 : 0;
    span all = cgri_trim((span){bytes.start + mark, bytes.length - mark}), first = {0};
    char expected[sizeof "end 0123456789abcdef"];
    size_t summed = all.length;
    r->source = (source){.name = name, .text = all.start, .length = all.length};
    r->lines = (line_reader){.source = &r->source};
    if (all.length <= strlen(SERIES_FORMAT) && !strncmp(all.start, SERIES_FORMAT, all.length))
        return FAIL_LINE_AS(ctx, CUT_SHORT, &r->source, 0, "the file is cut short");
    cgri_next_line(&r->lines, &first);
    TRY(check_version(ctx, &r->source, first));
    while (summed && all.start[summed - 1] != '\n')
        summed--;
    span last = {all.start + summed, all.length - summed};
    if (!starts_with(last, "end ") || last.length + 1 < sizeof expected)
        return FAIL_LINE_AS(ctx, CUT_SHORT, &r->source, 0,
                            "the file does not end with its checksum, so it is cut short");
    cgri_print(expected, sizeof expected, "end %016" PRIx64,
               checksum_of((span){all.start, summed}));
    if (!span_is(last, expected))
        return FAIL_LINE_AS(ctx, DAMAGED, &r->source, 0,
                            "the file does not match its checksum, so it is damaged or was edited");
    r->source.length = summed;
    return CGR_OK;
}

static cgr_status take_word(pool *p, span given, const char **word)
{
    *word = NULL;
    if (span_is(given, "-"))
        return CGR_OK;
    REQUIRE(p->ctx, given.start[0] == '\'', "expected a word, and found '%.*s'", SHOWN(given));
    char *out = NEW(p, char, given.length);
    TRY(p->status);
    *word = out;
    for (const char *at = given.start + 1, *end = given.start + given.length; at < end; at++) {
        bool escaped = *at == '%';
        REQUIRE(p->ctx,
                !escaped || (end - at > 2 && hex_digit(at[1]) >= 0 && hex_digit(at[2]) >= 0),
                "'%.*s' has a broken escape", SHOWN(given));
        *out++ = (char)(escaped ? 16 * hex_digit(at[1]) + hex_digit(at[2]) : *at);
        at += escaped ? 2 : 0;
    }
    return CGR_OK;
}

static bool take_number(span given, double *value)
{
    const size_t digits = 16;
    uint64_t bits = 0;
    size_t whole = 0;
    if (given.start[0] != 'x') {
        bool is = cgri_whole_number(given, &whole);
        *value = (double)whole;
        return is;
    }
    for (size_t i = 1; i <= digits; i++) {
        int digit = i < given.length ? hex_digit(given.start[i]) : 0;
        if (digit < 0)
            return false;
        bits = bits << 4 | (unsigned)digit;
    }
    memcpy(value, &bits, sizeof bits);
    return given.length <= digits + 1;
}

/* The record still holds the last of its kind, for which a lone '=' stands. */
static cgr_status take_cells(pool *p, span rest, record *own)
{
    size_t words = 0, numbers = 0;
    bool past_words = false;
    for (span cell; cgri_next_word(&rest, &cell);) {
        if (span_is(cell, ":")) {
            past_words = true;
        } else if (cell.length == 1 && cell.start[0] == '=') {
            REQUIRE(p->ctx,
                    past_words ? numbers++ < own->numbers.count : words++ < own->words.count,
                    "there is nothing for '=' to repeat");
        } else if (past_words) {
            TRY(numbers == own->numbers.count ? PUSH(p, own->numbers, 0) : CGR_OK);
            REQUIRE(p->ctx, take_number(cell, &own->numbers.items[numbers++]),
                    "'%.*s' is no number", SHOWN(cell));
        } else {
            TRY(words == own->words.count ? PUSH(p, own->words, NULL) : CGR_OK);
            TRY(take_word(p, cell, &own->words.items[words++]));
        }
    }
    own->words.count = words;
    own->numbers.count = numbers;
    return CGR_OK;
}

cgr_status cgri_next_record(record_reader *r, size_t *kind)
{
    span rest, key = {"", 0};
    *kind = RECORD_KINDS;
    if (!cgri_next_line(&r->lines, &rest))
        return CGR_OK;
    cgri_next_word(&rest, &key);
    while (*kind && !span_is(key, record_key(*kind - 1)))
        --*kind;
    REQUIRE(r->memory->ctx, (*kind)--, "unknown key '%.*s'", SHOWN(key));
    return take_cells(r->memory, rest, &r->last[*kind]);
}

cgr_status cgri_whole_of(cgr_context *ctx, const record *own, size_t index, size_t end,
                         size_t *value)
{
    double given = index < own->numbers.count ? own->numbers.items[index] : NAN;
    REQUIRE(ctx, given >= 0 && given < (double)end && given == floor(given),
            "number %zu must be whole and below %zu", index + 1, end);
    *value = (size_t)given;
    return CGR_OK;
}
