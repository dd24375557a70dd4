/* Observations as an instrument gives them, before they become a network: in two faces, and without
 * deviations. Tables and the formats of instruments all write to this book. */
#ifndef CGRI_FORMATS_FIELDBOOK_FIELDBOOK_H
#define CGRI_FORMATS_FIELDBOOK_FIELDBOOK_H

#include "epoch/network.h"
#include "formats/text/source.h"

/* The deviations of an instrument; NaN where none is given. */
typedef enum {
    KEY_DIRECTION,
    KEY_ANGLE,
    KEY_AZIMUTH,
    KEY_ZENITH,
    KEY_DISTANCE,
    KEY_LEVELLING,
    KEY_CENTRING,
    KEY_TARGET,
    KEY_VERTICAL,
    KEY_PPM,
    INSTRUMENT_KEYS
} instrument_key;

typedef struct {
    double of[INSTRUMENT_KEYS];
} instrument;

/* instrument.c: the one of that name, or the one without a name for NULL. False if there is none.
 */
bool cgri_find_instrument(const cgr_options *options, const char *name, instrument *found);

/* What the deviation of an observation depends on; NaN where it is not known. */
typedef struct {
    double length, zenith; /* of its sight, or the length of a levelled line */
    double backsight;      /* the length of the other leg of an angle */
    double readings;       /* that were averaged */
    bool is_sighted;       /* as of an entry; its length is then the horizontal one */
} sight_geometry;

/* NaN if the instrument has none for this type. */
double cgri_default_deviation(const instrument *with, const observation *o, sight_geometry at);

/* The part of that which comes from centring. */
double cgri_centring_deviation(const instrument *with, const observation *o, sight_geometry at);

typedef struct {
    observation o; /* its deviation is NaN for that of the instrument */
    const char *ids[3];
    size_t set_up;                /* a direction set, with all that was measured in it */
    double length;                /* of a levelled line, or NaN */
    bool is_sighted;              /* a height difference that a total station gave */
    const instrument *instrument; /* or NULL for the book's */
    const double *covariance;     /* of a vector that ends here, or NULL */
    size_t
        readings; /* more after the faces are averaged, and 0 for the one that went into another */
} entry;

typedef struct {
    size_t kept, other; /* entries */
    double apart;       /* the second face less the first */
} face_pair;

typedef struct {
    pool *memory;
    const source *source; /* NULL if the entries are the observations of the network */
    const cgr_options *options;
    cgr_network *network;
    LIST(entry) entries;
    size_t set_up, first; /* the present one, and its first entry */
    string read_as;       /* how it was read, in words */
    LIST(face_pair) pairs;
    bool has_pointings;
    double origin[3]; /* what the instrument took for its first station */
    bool keeps_faces; /* as observations of their own, reduced to the first */
} fieldbook;

fieldbook cgri_open_fieldbook(pool *p, const source *from, const cgr_options *options,
                              cgr_network *network);
void cgri_new_set_up(fieldbook *book);

/* The ids are copied. */
cgr_status cgri_enter(fieldbook *book, entry next);

/* What a total station reads at one pointing; NaN for what it did not. */
typedef struct {
    const char *station, *target;
    double values[4], deviations[4]; /* direction, zenith angle, slope and horizontal distance */
    double rise;                     /* from mark to mark, as the instrument computed it */
    double instrument_height, target_height;
    size_t line;
    double time; /* where an instrument's file has it */
} pointing;

pointing cgri_blank_pointing(void);

/* Begins a new set where the station changes, or the circle was turned. */
cgr_status cgri_enter_pointing(fieldbook *book, const pointing *given);

/* blanks.c: gives the entries of a plan that have no value that of the coordinates. A distance or
 * zenith angle of 0 is none. */
cgr_status cgri_fill_blanks(const fieldbook *book);

/* reduce.c: cgr_network_reduce, in place. */
cgr_status cgri_reduce_network(cgr_context *ctx, cgr_network *network, const cgr_options *options);

/* sights.c: cgr_network_sights, in place. */
cgr_status cgri_add_sights(cgr_context *ctx, cgr_network *network, const cgr_options *options);

/* faces.c */
cgr_status cgri_average_faces(fieldbook *book);

/* Names the pairs that disagree, once the entries have their deviations. */
cgr_status cgri_check_faces(fieldbook *book);

/* Fills the network. Points that it has not declared are adjusted, and get `role`. */
cgr_status cgri_close_fieldbook(fieldbook *book, cgr_role role);

/* Its steps after the faces: the instrument's deviations for the entries; and for the filled
 * network, its frame and roles, and how it was read. */
cgr_status cgri_give_deviations(const fieldbook *book);
cgr_status cgri_place_points(fieldbook *book, cgr_role role);
cgr_status cgri_note_how_read(const fieldbook *book);

/* An entry is known by its line, or else by its number. */
cgr_status cgri_refuse_entry(const fieldbook *book, const entry *e, cgr_code code,
                             const char *words);

/* Counted from 1. */
static inline size_t number_of(const fieldbook *book, const entry *e)
{
    return (size_t)(e - book->entries.items) + 1;
}

/* Gives the network a warning. A failure stays in the book's pool, since the network's forgets it.
 */
#define WARN_IN(book, ...)                                                                         \
    (cgri_warn(cgri_reopen((book)->memory->ctx, (book)->network), &(book)->network->warnings,      \
               __VA_ARGS__),                                                                       \
     keep_failure(book))

static inline void keep_failure(const fieldbook *book)
{
    if (book->memory->status == CGR_OK)
        book->memory->status = book->network->head.memory.status;
}

static inline entry new_entry(cgr_observation_type type, const char *from, const char *to,
                              double value, size_t line)
{
    return (entry){
        {type, .value = value, .deviation = NAN, .line = line}, {from, to}, .length = NAN};
}

#endif
