/* What the tests of files share. */
#ifndef CGRI_TESTS_FORMATS_FILES_H
#define CGRI_TESTS_FORMATS_FILES_H

#include "epoch/adjustment.h"
#include "support.h"

static inline void use_instrument(void)
{
    SET(instruments, IDS("direction=1mgon,zenith=1mgon,distance=1mm,levelling=1mm"));
}

static inline cgr_network *network_from(const char *text)
{
    use_instrument();
    return network_of(text);
}

static inline const cgr_epochs *epochs_from(const char *text)
{
    MAKE(cgr_epochs, epochs, cgr_epochs_parse, "text", text, strlen(text), NULL, 0, test_options);
    return epochs;
}

static inline const cgr_network *network_in(const char *name)
{
    use_instrument();
    MAKE(cgr_network, network, cgr_network_read, cgri_format(test_pool, "instruments/%s", name),
         test_options);
    return network;
}

static inline const double *coordinates_of(const cgr_network *network, const char *id)
{
    return ARRAY(cgr_adjustment_copy, adjusted(network), CGR_ADJUSTMENT_COORDINATES) +
           3 * cgri_ids_find(&network->ids, id);
}

static inline void check_no_network(const char *text, const char *words)
{
    cgr_network *none = NULL;
    REFUSED(CGR_ERROR_FORMAT, words, cgr_network_parse, "text", text, strlen(text), test_options,
            &none);
}

static inline double height_in(const cgr_epochs *epochs, size_t epoch, const char *id)
{
    MAKE(cgr_field, field, cgr_epochs_field, epochs, epoch);
    size_t point = cgri_ids_find(&field->ids, id);
    return point == NONE ? NAN : field->coordinates[(point + 1) * field->dim - 1];
}

#endif
