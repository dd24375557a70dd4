/* A table that tells about a series: causes, known steps, limits, or its structure. */
#ifndef CGRI_FORMATS_TABLES_SIDE_TABLE_H
#define CGRI_FORMATS_TABLES_SIDE_TABLE_H

#include "formats/tables/table.h"
#include "series/series.h"

typedef struct {
    pool *scratch;
    cgr_series *series;
    const table *table;
    const table_row **rows;
    size_t count;
    layout layout; /* its header may be NULL */
    double *times;
    string unread; /* what was passed over */
} side_table;

void cgri_note_unread(side_table *s, const char *format, ...) PRINTF_LIKE(2);

/* The point of a row; NULL stands for all. */
const char *cgri_side_id(const side_table *s, const table_row *row);

/* limits.c */
cgr_status cgri_read_limits(side_table *s);

/* A bare limit of this many metres was meant in another unit, and would never raise an alarm. */
static const double IMPLAUSIBLE_LIMIT = 0.5;

/* 0 for a folded word that means a warning, 1 for an alarm, or else 2. */
size_t cgri_limit_stage(span word);
bool cgri_names_limit(span name);

cgr_status cgri_note_limit(cgr_context *ctx, cgr_limit kind, size_t stage, unsigned sides,
                           double size, limit_set *set);
cgr_status cgri_give_limits(const side_table *s, const char *id, const limit_set *set);

/* quantity_table.c and site_tables.c */
cgr_status cgri_read_quantities(side_table *s);
cgr_status cgri_read_axis(side_table *s);
cgr_status cgri_read_register(side_table *s);

#endif
