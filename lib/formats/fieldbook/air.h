/* The air that a distance was measured through. */
#ifndef CGRI_FORMATS_FIELDBOOK_AIR_H
#define CGRI_FORMATS_FIELDBOOK_AIR_H

#include "core/options.h"
#include "formats/text/source.h"

enum {
    TEMPERATURE, /* in degrees Celsius */
    PRESSURE,    /* in hectopascals */
    HUMIDITY,    /* relative, in per cent */
    AIR_VALUES
};

typedef struct {
    double wavelength; /* in micrometres */
    double of[AIR_VALUES];
} air_state;

/* A unit of one of those values, which is `size` times its number plus `zero`. */
typedef struct {
    double size, zero;
} air_unit;

/* False if the word is no unit of that value. */
bool cgri_air_unit(size_t which, span word, air_unit *unit);

/* Reads "658nm,12C,1013.25hPa,60%". */
cgr_status cgri_parse_air(cgr_context *ctx, const char *words, air_state *reference);

/* Refuses a value that no air on Earth has. */
cgr_status cgri_check_air(cgr_context *ctx, const double values[AIR_VALUES]);

/* The share by which a distance that holds for the reference is too short in this air. */
double cgri_air_correction(const air_state *reference, const double values[AIR_VALUES]);

#endif
