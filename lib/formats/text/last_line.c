/* A file that is read while it is written may end within a line. Only its missing line end tells,
 * and many whole files lack that too. So the line is compared with those of its kind: it is half
 * written if hardly any of them is as short. */
#include "formats/text/source.h"

enum {
    RARE = 20,        /* one in so many; a spreadsheet drops the last digit of one number in ten */
    ENOUGH_LINES = 5, /* to tell what is usual */
    MANY_MISSING = 4  /* characters, which fewer lines suffice for: a mark and three decimals */
};

static bool begins_number(span word)
{
    size_t sign = word.length && strchr("+-", word.start[0]);
    return word.length > sign && is_digit(word.start[sign]);
}

/* The characters after the whole part of a number, or after the first field of a date. */
static size_t tail_of(span word)
{
    size_t whole = 1;
    while (whole < word.length && is_digit(word.start[whole]))
        whole++;
    return word.length - whole;
}

/* A word that a delimiter or a blank follows is whole. */
last_line cgri_begin_last_line(const source *from, span word)
{
    bool is_open = word.start + word.length == from->text + from->length;
    return (last_line){.word = is_open ? word : span_of("")};
}

void cgri_compare_last_line(last_line *last, span same_place, span next_place)
{
    if (!begins_number(same_place) && !begins_number(next_place))
        return;
    last->lines++;
    last->ending += !begins_number(next_place);
    if (!begins_number(same_place) || !begins_number(last->word)) {
        last->as_short++;
        return;
    }
    size_t own = tail_of(last->word), other = tail_of(same_place);
    last->as_short += own || other ? other <= own : same_place.length <= last->word.length;
    last->much_longer += other >= own + MANY_MISSING;
}

bool cgri_is_half_written(const last_line *last)
{
    if (last->lines < ENOUGH_LINES)
        return last->lines && last->much_longer == last->lines;
    return RARE * min_size(last->as_short, last->ending) < last->lines;
}

cgr_status cgri_leave_out_last_line(pool *p, const source *from, const cgr_options *options,
                                    size_t line, cgr_notices *warnings)
{
    static const char why[] = "has no line end and is shorter than the others, as if half written";
    if (switched_on(options, CGR_SWITCH_STRICT))
        return FAIL_LINE_AS(p->ctx, CUT_SHORT, from, line, "the last line %s", why);
    cgri_warn(p, warnings, ABOUT(CUT_SHORT, .file = from->name, .line = line),
              "line %zu is left out: it %s; a line end makes it count", line, why);
    return p->status;
}

/* Records of one kind begin with the same code, or else with numbers or names. */
static bool are_akin(span a, span b)
{
    const size_t longest_code = 2;
    if (!is_letter(a.start[0]) || a.length > longest_code)
        return is_letter(a.start[0]) == is_letter(b.start[0]);
    return a.length == b.length && lower_case(a.start[0]) == lower_case(b.start[0]) &&
           lower_case(a.start[a.length - 1]) == lower_case(b.start[b.length - 1]);
}

cgr_status cgri_drop_half_line(pool *p, source *from, const cgr_options *options,
                               cgr_notices *warnings)
{
    size_t start = from->length, place = 0;
    while (start && from->text[start - 1] != '\n')
        start--;
    span rest = {from->text + start, from->length - start}, first, word;
    if (!cgri_next_word(&rest, &first))
        return CGR_OK;
    span final = first;
    for (; cgri_next_word(&rest, &word); place++)
        final = word;
    last_line last = cgri_begin_last_line(from, final);
    line_reader lines = {.source = from};
    while (lines.at < start && cgri_next_line(&lines, &rest)) {
        if (!cgri_next_word(&rest, &word) || !are_akin(first, word))
            continue;
        for (size_t k = 0; k < place && word.length; k++)
            cgri_next_word(&rest, &word);
        cgri_compare_last_line(&last, word, cgri_trim(rest));
    }
    if (!cgri_is_half_written(&last))
        return CGR_OK;
    ((char *)from->text)[from->length = start] = '\0';
    return cgri_leave_out_last_line(p, from, options, lines.line + 1, warnings);
}
