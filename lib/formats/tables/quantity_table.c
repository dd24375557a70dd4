/* A table of quantities between points, with their limits. */
#include "formats/tables/named_table.h"

/* A bare ratio of this size was meant in another unit. */
static const double IMPLAUSIBLE_RATIO = 0.1;

/* "5 mm", "500" or "m". `unit` receives what follows the number, which is 1 if there is none. */
static cgr_status read_amount(const named_table *t, span words, double *number, span *unit)
{
    size_t end = words.length;
    while (end && !is_digit(words.start[end - 1]))
        end--;
    *unit = cgri_trim((span){words.start + end, words.length - end});
    *number = 1;
    return end ? cgri_cell_number(t->ctx, t->side->table, cgri_trim((span){words.start, end}),
                                  number)
               : CGR_OK;
}

/* "4 mm/m", "12 mm / 3 m" or "1/500"; `bar` is the place of the stroke. */
static cgr_status read_fraction(const named_table *t, span words, size_t bar, double *ratio)
{
    double below = 1;
    span upper, lower;
    TRY(read_amount(t, (span){words.start, bar}, ratio, &upper));
    TRY(read_amount(t, cgri_trim((span){words.start + bar + 1, words.length - bar - 1}), &below,
                    &lower));
    *ratio /= below;
    if (upper.length || lower.length)
        *ratio *= cgri_unit(CGR_QUANTITY_LENGTH, upper) / cgri_unit(CGR_QUANTITY_LENGTH, lower);
    *ratio = *ratio > 0 && isfinite(*ratio) ? *ratio : NAN;
    return CGR_OK;
}

/* A fraction, or an amount such as "5 mm" or "0.2 %". It stays NaN without a unit that suits. */
static cgr_status read_size(const named_table *t, span words, bool is_ratio, double *size)
{
    size_t bar = 0;
    double number = 0;
    span unit;
    if (!words.length || is_letter(words.start[0]))
        return CGR_OK;
    while (bar < words.length && words.start[bar] != '/' && words.start[bar] != ':')
        bar++;
    if (bar < words.length)
        return is_ratio && bar && bar + 1 < words.length ? read_fraction(t, words, bar, size)
                                                         : CGR_OK;
    TRY(read_amount(t, words, &number, &unit));
    double factor = !unit.length ? number < (is_ratio ? IMPLAUSIBLE_RATIO : IMPLAUSIBLE_LIMIT)
                    : is_ratio
                        ? cgri_unit(CGR_QUANTITY_RATIO, unit) + cgri_unit(CGR_QUANTITY_ANGLE, unit)
                        : cgri_unit(CGR_QUANTITY_LENGTH, unit);
    *size = factor > 0 && unit.length < words.length ? number * factor : NAN;
    return CGR_OK;
}

/* A cell may hold a limit for each direction, as in "-15 mm +5 mm". */
static span take_limit(span *rest)
{
    size_t end = 1;
    unsigned sides = 0;
    for (; end < rest->length; end++) {
        span tail = {rest->start + end, rest->length - end};
        if (is_blank(tail.start[-1]) && cgri_without_sign(tail, &sides).length < tail.length)
            break;
    }
    span own = cgri_trim((span){rest->start, end});
    *rest = (span){rest->start + end, rest->length - end};
    return own;
}

static cgr_status read_stage(const named_table *t, size_t row, role which,
                             const quantity_traits *traits, limit_set *set)
{
    span unit = cgri_unit_for(t, which);
    for (span rest = cell_for(t, row, which); !cgri_is_gap(rest);) {
        unsigned sides = 0;
        span given = take_limit(&rest), words = cgri_without_sign(given, &sides);
        double size = NAN;
        if (unit.length && cgri_is_numeric(words))
            words = span_of(cgri_format(t->side->scratch, "%.*s %.*s", SHOWN(words), SHOWN(unit)));
        TRY(read_size(t, words, traits->is_ratio, &size));
        REQUIRE_AS(t->ctx, UNKNOWN_UNIT, size >= 0, "'%.*s' is no limit for a %s; write it like %s",
                   SHOWN(given), traits->name,
                   traits->is_ratio ? "4 mm/m, 1/500 or 0.2 %" : "5 mm");
        TRY(cgri_note_limit(t->ctx, CGR_LIMIT_VALUE, which - WARNING, sides, size, set));
    }
    return CGR_OK;
}

/* "Horizontal versine" is as good as the name itself. */
static cgr_quantity_kind kind_named(span cell)
{
    char room[NAME_BYTES], own[NAME_BYTES];
    span words = cgri_fold_name(cell, room);
    cgr_quantity_kind kind = 0;
    while (cgr_quantity_kind_name(kind) &&
           !same_span(words, cgri_fold_name(span_of(cgr_quantity_kind_name(kind)), own)))
        kind++;
    return kind;
}

static cgr_status refuse_kind(const named_table *t, span cell)
{
    string_list kinds = {0};
    for (cgr_quantity_kind kind = 0; cgr_quantity_kind_name(kind); kind++)
        TRY(PUSH(t->side->scratch, kinds, cgr_quantity_kind_name(kind)));
    return FAIL_AT(t->ctx, CGR_ERROR_FORMAT, ABOUT(UNKNOWN_KIND),
                   "'%.*s' is no kind of quantity; there are %s", SHOWN(cell),
                   cgri_join_ids(t->side->scratch, kinds.items, NULL, kinds.count));
}

static cgr_status read_quantity(named_table *t, size_t row, void *names)
{
    side_table *s = t->side;
    quantity_request request = {cgri_span_string(s->scratch, cell_for(t, row, NAME)),
                                kind_named(cell_for(t, row, KIND)), .file = s->table->source->name,
                                .line = s->rows[row]->line};
    limit_set set = {.stated = {1U << CGR_LIMIT_VALUE, 1U << CGR_LIMIT_VALUE}};
    size_t index = 0;
    if (!cgri_quantity_traits(request.kind))
        return refuse_kind(t, cell_for(t, row, KIND));
    for (span rest = cell_for(t, row, POINTS), word; cgri_next_word(&rest, &word);)
        (void)PUSH(s->scratch, request.ids, cgri_span_string(s->scratch, word));
    TRY(s->scratch->status);
    TRY(cgri_keys_add(s->scratch, names, request.name, &index));
    REQUIRE_AS(t->ctx, CONTRADICTION, index == row, "two quantities are named '%s'", request.name);
    for (role which = WARNING; which <= ALARM; which++)
        TRY(read_stage(t, row, which, cgri_quantity_traits(request.kind), &set));
    TRY(cgri_request_quantity(cgri_revise(t->ctx, s->series), &s->series->structure, &request));
    return cgri_is_gap(cell_for(t, row, WARNING)) && cgri_is_gap(cell_for(t, row, ALARM))
               ? CGR_OK
               : cgri_give_limits(s, request.name, &set);
}

static bool names_quantities(const named_table *t)
{
    return t->at[NAME] != NONE && t->at[KIND] != NONE && t->at[POINTS] != NONE;
}

/* A limit in a column that is not read would never raise an alarm. */
static cgr_status refuse_other_limits(const named_table *t)
{
    for (size_t k = 0; t->header && k < t->header->count * t->side->count; k++) {
        size_t place = k % t->header->count;
        span cell =
            cgri_without_sign(cell_at(t->side->rows[k / t->header->count], place), &(unsigned){0});
        if (!cgri_is_read(t, place, false) && cell.length && is_digit(cell.start[0]) &&
            cgri_names_limit(t->header->cells[place]))
            return FAIL_LINE_AS(t->ctx, HEADER, t->side->table->source, t->header->line,
                                "the column '%.*s' is no limit of a quantity; those have one named "
                                "warning, and one named alarm",
                                SHOWN(t->header->cells[place]));
    }
    return CGR_OK;
}

cgr_status cgri_read_quantities(side_table *s)
{
    named_table t = {s, .ctx = s->scratch->ctx};
    TRY(cgri_split_named(&t, NAME, ALARM, names_quantities));
    for (role which = NAME; !t.header && which <= ALARM; which++)
        t.at[which] = which;
    REQUIRE_AS(t.ctx, HEADER, t.header || cgr_quantity_kind_name(kind_named(cell_for(&t, 0, KIND))),
               "a table of quantities begins like 'name,kind,points,warning,alarm'");
    TRY(refuse_other_limits(&t));
    return cgri_read_named_rows(&t, read_quantity, &(id_table){0});
}
