/* STAR*NET data files. Their project file is not read, so the usual settings hold until an inline
 * option changes them. */
#ifndef CGRI_FORMATS_STARNET_STARNET_H
#define CGRI_FORMATS_STARNET_STARNET_H

#include "formats/fieldbook/fieldbook.h"
#include "formats/readers.h"

enum {
    MOST_WORDS = 24
};

/* What the inline options have set. */
typedef struct {
    double metres;
    size_t dim; /* of the layout, or 0 */
    bool gons, east_first, from_first, delta, off, correlations;
    char separator;
    double factors[2]; /* on the horizontal and vertical deviations of vectors */
    const instrument *instrument;
} starnet_options;

/* A line without its comment and description. Symbols that touch are parted. */
typedef struct {
    span words[MOST_WORDS];
    size_t count, next;
    double heights[2];       /* of instrument and target */
    size_t number;           /* in the first file */
    starnet_options options; /* as they were there */
} starnet_line;

typedef struct {
    cgr_context *ctx;
    const input_file *file;
    fieldbook book;
    size_t line; /* in the first file */
    starnet_options options;
    size_t shown_dim; /* of the layout, by the records; 0 while none has shown it */
    bool has_fixed;
    const char *set_at; /* the station of the open set, or NULL */
    struct {
        const char *station, *backsight;
        starnet_line leg; /* a T record, until the next one names its end */
    } traverse;
    struct {
        const char *ids[2];
        double values[9];
        size_t records;
    } vector;
    size_t included, sideshots;
} starnet_reader;

/* lines.c */
cgr_status cgri_read_starnet_lines(starnet_reader *r, const source *from, size_t depth);

/* records.c */
bool cgri_is_starnet_code(span word);
cgr_status cgri_read_starnet_record(starnet_reader *r, starnet_line *line);

/* vectors.c: G1, G2 and G3; and turning them all into the grid's axes at the end. */
cgr_status cgri_read_starnet_vector(starnet_reader *r, starnet_line *line, size_t part);
cgr_status cgri_turn_starnet_vectors(starnet_reader *r);

/* The next word, as `count` names. */
cgr_status cgri_take_names(starnet_reader *r, starnet_line *line, size_t count, const char **names);

/* Whether a word is in a list in lower case, or is at least `shortest` letters of one. */
bool cgri_abbreviates(span word, const char *list, size_t shortest);

static inline size_t words_left(const starnet_line *line)
{
    return line->count - line->next;
}

#endif
