/* What the tests of a service share. All that they make lives until the test ends. */
#ifndef CGRI_TESTS_SERVICE_SITES_H
#define CGRI_TESTS_SERVICE_SITES_H

#include "../series/scenes.h"

/* The date of a day since 1 January 2026. */
double day(double number);

/* Eight marks with a noise of 0.3 mm, of which P1 has sunk by so much. `dim` is 2 or 3. */
cgr_field *survey(size_t dim, double number, double sunk);

/* Daily, where P1 sinks by 12 mm before one day. It lives until the next series is made. */
cgr_series *sinking_site(size_t days, size_t since);

const cgr_history *updated(cgr_series *series);
const char *saved_text(const cgr_series *series);
const char *json_of(const cgr_history *h);

/* A figure of an event of P1. */
double figure_of_event(const cgr_history *h, size_t index, cgr_event_figure figure);
#define EVENT(h, index, figure) figure_of_event(h, index, CGR_EVENT_FIGURE_##figure)

#endif
