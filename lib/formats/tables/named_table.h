/* A side table whose columns play roles by their names. Its header may stand below a title. */
#ifndef CGRI_FORMATS_TABLES_NAMED_TABLE_H
#define CGRI_FORMATS_TABLES_NAMED_TABLE_H

#include "formats/tables/side_table.h"

typedef enum {
    NAME,
    KIND,
    POINTS,
    WARNING,
    ALARM,
    CHAINAGE,
    REPLACES,
    REFERENCE,
    GROUP,
    ROLES
} role;

typedef struct {
    side_table *side;
    cgr_context *ctx;
    const table_row *header; /* or NULL */
    size_t at[ROLES];
    layout plan; /* the other columns */
} named_table;

/* The header is the first row that is `complete` with the roles from `first` to `last`. */
cgr_status cgri_split_named(named_table *t, role first, role last,
                            bool (*complete)(const named_table *));
bool cgri_is_read(const named_table *t, size_t place, bool with_plan);

/* A failure names the line. */
cgr_status cgri_read_named_rows(named_table *t, cgr_status (*read)(named_table *, size_t, void *),
                                void *into);

/* What stands in brackets after the name of a column. */
span cgri_unit_for(const named_table *t, role which);

static inline span cell_for(const named_table *t, size_t row, role which)
{
    return cell_at(t->side->rows[row], t->at[which]);
}

#endif
