/* Numbers as people write them in tables. */
#include "formats/tables/table.h"

enum {
    MAX_DIGITS = 100
};

/* Copies a cell with ' for each kind of space between thousands, and a plain minus sign. */
static size_t normalise(span cell, char *out)
{
    static const char *const forms[][2] = {{"\xC2\xA0", "'"},
                                           {"\xE2\x80\xAF", "'"},
                                           {"\xE2\x80\x99", "'"},
                                           {" ", "'"},
                                           {"\xE2\x88\x92", "-"}};
    size_t length = 0;
    for (size_t at = 0; at < cell.length; length++) {
        size_t taken = 1;
        out[length] = cell.start[at];
        for (size_t i = 0; (out[length] & 0x80 || out[length] == ' ') && i < COUNT_OF(forms); i++)
            if (starts_with((span){cell.start + at, cell.length - at}, forms[i][0])) {
                out[length] = forms[i][1][0];
                taken = strlen(forms[i][0]);
            }
        at += taken;
    }
    out[length] = '\0';
    return length;
}

/* Whether the mark at `at` follows one to three digits and precedes exactly three. */
static bool may_group(const char *start, const char *at)
{
    const char *first = at;
    while (first > start && is_digit(first[-1]))
        first--;
    bool leading = first == start || first[-1] == '-' || first[-1] == '+';
    return first < at && at - first <= 3 && !(leading && *first == '0') &&
           strspn(at + 1, "0123456789") == 3;
}

static bool parse_with_mark(const char *words, char mark, double *value)
{
    char digits[MAX_DIGITS + 1];
    size_t length = 0;
    bool fraction = false;
    for (const char *at = words; *at; at++) {
        bool groups = *at != mark && strchr(".,'", *at);
        if (groups && (fraction || !may_group(words, at)))
            return false;
        fraction |= *at == mark;
        if (!groups)
            digits[length++] = (char)(*at == mark ? '.' : *at);
    }
    return cgri_parse_number(digits, length, value);
}

static bool parse_cell(span cell, char wanted, double *value, char *mark, bool *doubtful)
{
    char words[MAX_DIGITS + 1];
    *mark = 0;
    *doubtful = false;
    if (!cell.length || cell.length > MAX_DIGITS || is_letter(cell.start[0]))
        return false;
    const char *last = NULL;
    for (size_t i = 0, length = normalise(cell, words); i < length; i++)
        last = words[i] == '.' || words[i] == ',' ? words + i : last;
    if (last && strchr(words, *last) == last) {
        *mark = *last;
        *doubtful = may_group(words, last) && strpbrk(words, ".,'") == last && !last[4];
    }
    return parse_with_mark(words, (char)(wanted ? wanted : *mark), value);
}

bool cgri_loose_number(span cell, double *value, char *mark, bool *doubtful)
{
    return parse_cell(cell, 0, value, mark, doubtful);
}

bool cgri_is_numeric(span cell)
{
    double value = 0;
    char mark = 0;
    bool doubtful = false;
    return parse_cell(cell, 0, &value, &mark, &doubtful);
}

cgr_status cgri_cell_number(cgr_context *ctx, const table *t, span cell, double *value)
{
    const char *chosen = t->options->reading[CGR_READING_DECIMAL];
    char mark = 0;
    bool doubtful = false;
    REQUIRE_AS(ctx, FORMULA, !t->source->sheet || !span_is(cell, UNCOMPUTED),
               "a formula has no result; open the workbook in a spreadsheet, let it compute, and "
               "save it again");
    if (!chosen && !t->has_decimal[1] &&
        span_number(cell, value)) /* the usual case, and much quicker */
        return CGR_OK;
    REQUIRE_AS(ctx, MISSING_VALUE, cell.length, "a number is missing");
    REQUIRE_AS(ctx, NOT_A_NUMBER,
               parse_cell(cell,
                          (char)(!chosen            ? 0
                                 : chosen[0] == 'c' ? ','
                                                    : '.'),
                          value, &mark, &doubtful),
               "'%.*s' is not a number", SHOWN(cell));
    REQUIRE_AS(ctx, DECIMAL_MARK, chosen || !doubtful || !t->has_decimal[mark != ','],
               "the '%c' in %.*s may mark decimals or thousands, since other cells use the other "
               "mark",
               mark, SHOWN(cell));
    return CGR_OK;
}

cgr_status cgri_cell_length(cgr_context *ctx, const table *t, span cell, double metres,
                            double *value)
{
    span number = cell;
    while (number.length && is_letter(number.start[number.length - 1]))
        number.length--;
    double own = number.length < cell.length
                     ? cgri_unit(CGR_QUANTITY_LENGTH,
                                 (span){cell.start + number.length, cell.length - number.length})
                     : 0;
    TRY(cgri_cell_number(ctx, t, own > 0 ? cgri_trim(number) : cell, value));
    *value *= own > 0 ? own : metres > 0 ? metres : 1;
    return CGR_OK;
}

/* A spreadsheet wants an apostrophe before a sign. */
span cgri_without_sign(span cell, unsigned *sides)
{
    static const struct {
        const char *sign;
        unsigned sides;
    } signs[] = {{"\xC2\xB1", 3}, {"+/-", 3}, {"+-", 3},           {"+", 1},           {"'+", 1},
                 {"-", 2},        {"'-", 2},  {"\xE2\x88\x92", 2}, {"\xE2\x80\x93", 2}};
    *sides = 3;
    for (size_t i = 0; i < COUNT_OF(signs); i++)
        if (starts_with(cell, signs[i].sign)) {
            size_t length = strlen(signs[i].sign);
            *sides = signs[i].sides;
            return cgri_trim((span){cell.start + length, cell.length - length});
        }
    return cell;
}

bool cgri_is_gap(span cell)
{
    char lower[16];
    if (cell.length > sizeof lower || (cell.length && is_digit(cell.start[cell.length - 1])))
        return false;
    for (size_t i = 0; i < cell.length; i++)
        lower[i] = lower_case(cell.start[i]);
    return !cell.length ||
           cgri_is_among(
               (span){lower, cell.length},
               "- -- --- ---- \xE2\x80\x93 \xE2\x80\x94 . ? nan -nan inf -inf +inf infinity "
               "-infinity na n/a n.a. n.a #n/a #na #nv "
               "#n/d #n/b #value! #wert! #ref! #div/0! #num! null none nil missing k.a. n.d. n/d");
}

/* Campbell's loggers store a failed or an infinite value as the end of its type's range. Above
 * zero, that of their short type is too likely a number in the files of others. */
bool cgri_is_no_reading(const table *t, span cell)
{
    static const double marks[] = {-6999, -7999, -9999, -99999, -999999, -2147483648.0, 2147483647};
    double value = 0;
    if (span_is(cell, "-999") ||
        (span_is(cell, "7999") && span_is(t->rows.items->cells[0], "TOA5")))
        return true;
    bool may_be = starts_with(cell, "-") ? span_contains(cell, "999") || starts_with(cell, "-2147")
                                         : starts_with(cell, "2147");
    if (!may_be || !cgri_loose_number(cell, &value, &(char){0}, &(bool){false}))
        return false;
    for (size_t i = 0; i < COUNT_OF(marks); i++)
        if (value == marks[i])
            return true;
    return false;
}

cgr_status cgri_cell_angle(cgr_context *ctx, const table *t, span cell, double unit, double *value,
                           bool *sexagesimal)
{
    *sexagesimal = true;
    if (cgri_parse_dms(cell, value))
        return CGR_OK;
    TRY(cgri_cell_number(ctx, t, cell, value));
    REQUIRE_AS(ctx, ANGLE_UNIT, unit != 0, "the unit of the angles is not stated");
    *sexagesimal = unit == PACKED_DMS;
    *value *= *sexagesimal ? 1 : unit;
    REQUIRE_AS(ctx, ANGLE_UNIT, !*sexagesimal || cgri_unpack_dms(*value, value),
               "'%.*s' is no packed angle: it has 60 or more minutes or seconds", SHOWN(cell));
    return CGR_OK;
}
