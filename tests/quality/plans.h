/* What the tests of plans share. All of these use the options of the test, and switch plans on. */
#ifndef CGRI_TESTS_QUALITY_PLANS_H
#define CGRI_TESTS_QUALITY_PLANS_H

#include "support.h"

#define TOTAL_STATION "direction=0.3mgon,distance=0.6mm"

/* The noncentrality of Baarda, for a size of 0.001 and a power of 0.8. */
#define BAARDA 17.074647

/* `count` points P0, P1 ... on a jittered grid of 90 m, four abreast, with heights. `turn` turns
 * and shifts them, and the list begins at point `first`. */
const char *point_list(size_t count, double turn, size_t first);

/* A plan that is measured twice. */
cgr_connection *twice(const char *plan);
cgr_design *designed(const char *plan);
cgr_design *optimised(const char *plan);
const char *design_report(const cgr_design *design, cgr_format format);

#endif
