#include "report/render/output.h"

static const char *replacement(char c, escaping how)
{
    if ((unsigned char)c < ' ' || c == '\x7F')
        return " ";
    if (c == '"')
        return how == AS_JSON     ? "\\\""
               : how == AS_MARKUP ? "&quot;"
               : how == AS_CSV    ? "\"\""
                                  : NULL;
    if (how == AS_MARKUP)
        return c == '<' ? "&lt;" : c == '>' ? "&gt;" : c == '&' ? "&amp;" : NULL;
    return how == AS_JSON && c == '\\' ? "\\\\" : NULL;
}

/* U+FFFE and U+FFFF are UTF-8, but not XML. */
static bool is_noncharacter(const char *at)
{
    return at[0] == '\xEF' && at[1] == '\xBF' && (at[2] == '\xBE' || at[2] == '\xBF');
}

static void append_replacing(string *out, const char *words, escaping how)
{
    for (const char *end = words + strlen(words); words < end;) {
        size_t valid = cgri_valid_utf8(words, (size_t)(end - words)), run = 0;
        while (run < valid && !replacement(words[run], how) && !is_noncharacter(words + run))
            run++;
        cgri_append_bytes(out, words, run);
        words += run;
        if (words == end)
            break;
        const char *other = run < valid ? replacement(*words, how) : NULL;
        cgri_append(out, other ? other : "\xEF\xBF\xBD");
        words += is_noncharacter(words) ? 3 : 1;
    }
}

void cgri_append_escaped(string *out, const char *words, escaping how)
{
    char first = words[strspn(words, " \t\r\n")];
    /* A spreadsheet would run it; and our reader takes such an apostrophe off again. */
    bool formula =
        how == AS_CSV && first &&
        (strchr("=+-@", first) || (first == '\'' && words[1] && strchr("=+-@'", words[1])));
    bool quoted = how == AS_JSON || formula ||
                  (how == AS_CSV && (strpbrk(words, ",;\"") || first == '#' || first == '/'));
    cgri_append(out, formula ? "\"'" : quoted ? "\"" : "");
    append_replacing(out, words, how);
    if (quoted)
        cgri_append(out, "\"");
}

/* printf takes ten times as long, which would be most of the time of a large adjustment. */
void cgri_append_number(string *out, double value)
{
    static const double powers[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                    1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                    1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    double size = fabs(value);
    if (out->memory->status != CGR_OK)
        return;
    if (size >= 1e15 || (size < 1e-8 && size > 0)) {
        cgri_appendf(out, size < 1e308 ? "%.15g" : "%.17g", value);
        return;
    }
    size_t decimals = 0;
    while (decimals + 1 < COUNT_OF(powers) && size * powers[decimals] < 1e14 && size != floor(size))
        decimals++;
    uint64_t digits = (uint64_t)(size * powers[decimals] + 0.5);
    for (; decimals && digits % 10 == 0; decimals--)
        digits /= 10;
    char buffer[32], *at = buffer + sizeof buffer;
    for (size_t place = 0; digits || place <= decimals; place++, digits /= 10) {
        if (place && place == decimals)
            *--at = '.';
        *--at = (char)('0' + digits % 10);
    }
    if (value < 0)
        *--at = '-';
    cgri_append_bytes(out, at, (size_t)(buffer + sizeof buffer - at));
}

size_t cgri_text_width(const char *words)
{
    size_t width = 0;
    for (const unsigned char *at = (const unsigned char *)words; *at; at++)
        width += (*at & 0xC0) == 0x80 ? 0 : *at >= 0xE3 ? 2 : 1; /* East Asian scripts are wide */
    return width;
}
