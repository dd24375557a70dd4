/* Writes JSON. A key is NULL inside a list, and a number that is not finite becomes null. */
#ifndef CGRI_REPORT_RENDER_JSON_H
#define CGRI_REPORT_RENDER_JSON_H

#include "report/render/output.h"
#include "statistics/model.h"

enum {
    JSON_SCHEMA = 1
};

typedef struct {
    string *out;
    size_t depth;
    bool has_items;
    bool of_benchmark; /* the point in hand has no x and y */
} json;

/* `bracket` is '{' or '[', and then '}' or ']'. */
void cgri_json_open(json *j, const char *key, char bracket);
void cgri_json_close(json *j, char bracket);

void cgri_json_number(json *j, const char *key, double value);
void cgri_json_string(json *j, const char *key, const char *words);
void cgri_json_bool(json *j, const char *key, bool value);
void cgri_json_vector(json *j, const char *key, const double *values, size_t count);
void cgri_json_matrix(json *j, const char *key, const double *values, size_t rows, size_t columns);

/* A vector and a matrix over the axes of the point in hand. */
void cgri_json_axes(json *j, const char *key, const double *values, size_t count);
void cgri_json_covariance(json *j, const char *key, const double *values, size_t order);

void cgri_json_ids(json *j, const char *key, const cgr_connection *c, const size_t *points,
                   size_t count);
void cgri_json_test(json *j, const char *key, const verdict *test);

/* Opens the document with its schema and warnings. */
json cgri_json_begin(string *out, const cgr_notices *warnings);

#endif
