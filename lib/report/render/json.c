#include "report/render/json.h"

/* The outer two levels have a line for each item. */
enum {
    BROKEN_DEPTH = 2
};

static void break_line(const json *j)
{
    static const char indent[] = "\n    ";
    cgri_append_bytes(j->out, indent, 1 + 2 * j->depth);
}

static void begin_item(json *j, const char *key)
{
    if (j->has_items)
        cgri_append_bytes(j->out, ", ", j->depth > BROKEN_DEPTH ? 2 : 1);
    if (j->depth && j->depth <= BROKEN_DEPTH)
        break_line(j);
    if (key) {
        cgri_append_bytes(j->out, "\"", 1);
        cgri_append(j->out, key);
        cgri_append_bytes(j->out, "\": ", 3);
    }
    j->has_items = true;
}

void cgri_json_open(json *j, const char *key, char bracket)
{
    begin_item(j, key);
    cgri_append_bytes(j->out, &bracket, 1);
    j->depth++;
    j->has_items = false;
}

void cgri_json_close(json *j, char bracket)
{
    if (--j->depth < BROKEN_DEPTH && j->has_items)
        break_line(j);
    cgri_append_bytes(j->out, (char[]){bracket, '\n'}, j->depth ? 1 : 2);
    j->has_items = true;
}

void cgri_json_number(json *j, const char *key, double value)
{
    begin_item(j, key);
    if (isfinite(value))
        cgri_append_number(j->out, value);
    else
        cgri_append(j->out, "null");
}

void cgri_json_string(json *j, const char *key, const char *words)
{
    begin_item(j, key);
    if (words)
        cgri_append_escaped(j->out, words, AS_JSON);
    else
        cgri_append(j->out, "null");
}

void cgri_json_bool(json *j, const char *key, bool value)
{
    begin_item(j, key);
    cgri_append(j->out, value ? "true" : "false");
}

void cgri_json_vector(json *j, const char *key, const double *values, size_t count)
{
    cgri_json_open(j, key, '[');
    for (size_t i = 0; i < count; i++)
        cgri_json_number(j, NULL, values[i]);
    cgri_json_close(j, ']');
}

void cgri_json_matrix(json *j, const char *key, const double *values, size_t rows, size_t columns)
{
    cgri_json_open(j, key, '[');
    for (size_t i = 0; i < rows; i++)
        cgri_json_vector(j, NULL, values + i * columns, columns);
    cgri_json_close(j, ']');
}

void cgri_json_axes(json *j, const char *key, const double *values, size_t count)
{
    cgri_json_open(j, key, '[');
    for (size_t i = 0; i < count; i++)
        cgri_json_number(j, NULL, j->of_benchmark && i % 3 < 2 ? NAN : values[i]);
    cgri_json_close(j, ']');
}

void cgri_json_covariance(json *j, const char *key, const double *values, size_t order)
{
    cgri_json_open(j, key, '[');
    for (size_t i = 0; i < order; i++) {
        cgri_json_open(j, NULL, '[');
        for (size_t k = 0; k < order; k++)
            cgri_json_number(
                j, NULL, j->of_benchmark && (i % 3 < 2 || k % 3 < 2) ? NAN : values[i * order + k]);
        cgri_json_close(j, ']');
    }
    cgri_json_close(j, ']');
}

void cgri_json_ids(json *j, const char *key, const cgr_connection *c, const size_t *points,
                   size_t count)
{
    cgri_json_open(j, key, '[');
    for (size_t i = 0; i < count; i++)
        cgri_json_string(j, NULL, compared_id(c, points[i]));
    cgri_json_close(j, ']');
}

void cgri_json_test(json *j, const char *key, const verdict *test)
{
    bool made = test->outcome != CGR_OUTCOME_NOT_TESTABLE;
    cgri_json_open(j, key, '{');
    cgri_json_number(j, "v", test->v);
    cgri_json_number(j, "q", test->q);
    cgri_json_number(j, "f", test->f);
    cgri_json_number(j, "f_prior", test->v / test->q);
    cgri_json_number(j, "critical", test->critical);
    cgri_json_number(j, "alpha", test->alpha);
    cgri_json_number(j, "p_value", made ? cgri_p_value(test) : NAN);
    cgri_json_bool(j, "rejected", test->outcome == CGR_OUTCOME_REJECTED);
    cgri_json_bool(j, "testable", made);
    cgri_json_close(j, '}');
}

static void write_notice(json *j, const cgr_notices *notices, size_t index)
{
    static const char *const strings[] = {"message", "point", "file"}, *const figures[] = {
                                                                           "count", "line", "epoch",
                                                                           "observation"};
    cgri_json_open(j, NULL, '{');
    cgri_json_string(j, "code", cgr_code_name(cgr_notices_code(notices, index)));
    for (cgr_notice_string which = 0; which < COUNT_OF(strings); which++)
        if (cgr_notices_string(notices, index, which))
            cgri_json_string(j, strings[which], cgr_notices_string(notices, index, which));
    for (cgr_notice_figure which = 0; which < COUNT_OF(figures); which++)
        if (!isnan(cgr_notices_value(notices, index, which)))
            cgri_json_number(j, figures[which], cgr_notices_value(notices, index, which));
    cgri_json_close(j, '}');
}

json cgri_json_begin(string *out, const cgr_notices *warnings)
{
    json j = {.out = out};
    cgri_json_open(&j, NULL, '{');
    cgri_json_number(&j, "schema", JSON_SCHEMA);
    cgri_json_open(&j, "warnings", '[');
    for (size_t i = 0; i < warnings->count; i++)
        cgri_json_string(&j, NULL, notice_message(warnings, i));
    cgri_json_close(&j, ']');
    cgri_json_open(&j, "notices", '[');
    for (size_t i = 0; i < warnings->count; i++)
        write_notice(&j, warnings, i);
    cgri_json_close(&j, ']');
    return j;
}
