/* Which epochs of several files of observations are one campaign. */
#ifndef CGRI_FORMATS_CAMPAIGNS_H
#define CGRI_FORMATS_CAMPAIGNS_H

#include "formats/readers.h"

/* One epoch of a file. Those of a campaign are chained in the order of their files. */
typedef struct piece piece;
struct piece {
    const input_file *file;
    size_t epoch;
    double time;
    piece *lead, *next; /* the first of its campaign, and the one after it or NULL */
};

/* A file of observations. */
typedef struct {
    const input_file *file;
    bool with_last; /* the user has said that it belongs to the file before it */
    piece *pieces;  /* one for each epoch */
    cgr_notices warnings;
} campaign_file;

/* Gives each file its pieces, and chains them. `files` may have gaps, whose `file` is NULL. */
cgr_status cgri_find_campaigns(pool *p, campaign_file *files, size_t count);

/* The network of the campaign that begins with `lead`. */
cgr_status cgri_campaign_network(cgr_context *ctx, const piece *lead, cgr_network **network);

/* epochs.c: adds the fields of the campaigns that begin in a file, which `p` keeps alive. Those
 * that are left out are noted in `lost`, in `scratch`. */
cgr_status cgri_campaign_fields(pool *p, const campaign_file *f, field_list *fields, pool *scratch,
                                cgr_notices *lost);

#endif
