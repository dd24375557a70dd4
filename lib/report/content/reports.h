/* The pieces that several reports share. */
#ifndef CGRI_REPORT_CONTENT_REPORTS_H
#define CGRI_REPORT_CONTENT_REPORTS_H

#include "report/render/drawing.h"
#include "report/render/json.h"
#include "series/figures.h"

#define PLUS_MINUS "\xC2\xB1"

static inline bool knows_north(const cgr_connection *c)
{
    return c->axes && !c->members->given->header.has_own_north;
}

/* Programs read the columns of the CSV by their names, so those keep any north. */
static inline bool names_compass(const document *d, const cgr_connection *c)
{
    return d->format == CGR_FORMAT_CSV ? c->axes : knows_north(c);
}

/* Sentences of one kind, and the rows of a table in the text report and on the page. */
enum {
    MOST_TOLD = 12,
    BRIEF_ROWS = 40,
    PAGE_ROWS = 2000
};

static inline size_t most_rows(const document *d)
{
    return is_brief(d) ? BRIEF_ROWS : PAGE_ROWS;
}

static inline bool is_ratio(const cgr_history *h, size_t point)
{
    return h->whole && quantity_at(h, point)->traits->is_ratio;
}

/* Of a thousandth of a point's movement, or of a quantity's change. */
static inline const char *unit_of(const cgr_history *h, size_t point)
{
    return is_ratio(h, point) ? "mm/m" : "mm";
}

static inline const char *title_of(const cgr_options *options, const char *usual)
{
    return options->title ? options->title : usual;
}

/* model_json.c */

/* The epochs of `c`, with the noise and the levels of the model. */
cgr_status cgri_json_connection(json *j, const cgr_model *m, const cgr_connection *c);
cgr_status cgri_json_epochs(json *j, const overview *o); /* and the tests of them all */
void cgri_json_noise_figures(json *j, const double *figures);
void cgri_json_removed(json *j, const removed_motion *removed);
void cgri_json_pattern(json *j, const cgr_connection *c, const pattern *parts);
cgr_status cgri_json_model_parts(json *j, const cgr_model *m);
void cgri_json_setup(json *j, const cgr_connection *c, const test_levels *levels);
void cgri_json_profile(json *j, profile_choice profile);

/* adjustment_json.c */
void cgri_adjustment_json(const cgr_adjustment *a, string *out);

/* identification_json.c */
/* `h` is the history that was drawn from it, or NULL. */
cgr_status cgri_identification_json(pool *p, const cgr_identification *r, const cgr_history *h,
                                    string *out);
cgr_status cgri_json_region(json *j, size_t width, const double *covariance, const verdict *test);

/* A point's displacement from the first epoch to the last, as seen from above. */
cgr_status cgri_point_mark(pool *p, const cgr_identification *r, const scene *s, size_t point,
                           mark *m);

/* identification.c: the pieces of its document, which a history uses too. */
cgr_status cgri_identification_document(document *d, const cgr_identification *r,
                                        const cgr_history *h);
const char *cgri_probability_words(document *d, double probability); /* never 0 or 100 % */
void cgri_repeat_notices(document *d);

/* A point in the table of displacements. The last three figures are the posterior's. */
typedef struct {
    size_t point, width;
    const char *verdict, *profile;
    const double *vector, *covariance;
    const mark *seen;
    const verdict *test;
    double mdd;
    bool has_rule;
    double probability, threshold, detectable;
} displacement_row;

void cgri_displacement_cells(document *d, const cgr_connection *c, const displacement_row *row);
void cgri_point_row(document *d, const cgr_identification *r, size_t point, const mark *seen);
cgr_status cgri_search_sections(document *d, const cgr_identification *r);

/* history_json.c */
cgr_status cgri_history_json(pool *p, const cgr_history *h, string *out);
cgr_status cgri_history_geojson(pool *p, const cgr_history *h, string *out);
void cgri_json_watch(json *j, const cgr_history *h);
cgr_status cgri_json_track(json *j, const cgr_history *h, size_t point);
void cgri_json_quantity(json *j, const quantity *q); /* its name, kind and points */
cgr_status cgri_json_structure(json *j, const cgr_history *h);

/* narrative.c: a history in words. */
typedef struct {
    double size;                /* in the unit of time */
    const char *symbol, *words; /* "mm/d" and "a day" */
} rate_unit;
rate_unit cgri_rate_unit(const cgr_history *h);
const char *cgri_tell_point(document *d, const cgr_history *h, size_t point);
const char *cgri_tell_events(pool *p, const cgr_history *h, const track *t);
const char *cgri_event_label(pool *p, const cgr_history *h, const event *e);
void cgri_tell_movements(document *d, const cgr_history *h, const size_t *order);
const char *cgri_compass_words(double azimuth); /* such as " north-east" */
const char *cgri_date_words(pool *p, const cgr_history *h, double time);
const char *cgri_tell_shift(pool *p, const cgr_history *h, size_t point, uncertain_vector v);

/* Of a thousandth of the movement of a point; and an amount of it, with its unit. */
int cgri_decimals_of(const cgr_history *h, size_t point);
const char *cgri_amount(pool *p, const cgr_history *h, size_t point, double value);

/* alarms.c */
void cgri_tell_watch(document *d, const cgr_history *h);
const char *cgri_limit_label(const cgr_history *h, cgr_limit kind);
const char *cgri_passed_limits(pool *p, const cgr_history *h, size_t point); /* of its level */

/* structure.c */
const char *cgri_verdict_on_quantities(pool *p, const cgr_history *h, const char *on_points);
void cgri_tell_structure(document *d, const cgr_history *h);
void cgri_quantities_section(document *d, const cgr_history *h);
void cgri_structure_sections(document *d, const cgr_history *h);
void cgri_furnish_scene(const cgr_history *h, scene *s);
void cgri_draw_structure(document *d, const cgr_history *h);

/* client_table.c */
void cgri_client_sections(document *d, const cgr_history *h);
cgr_status cgri_client_csv(document *d, const cgr_history *h);

/* profiles.c */
void cgri_draw_profiles(document *d, const cgr_history *h);

/* history.c */

/* A vector as a report shows it: along, across and up if there is an axis, or else east, north
 * and up where those are known. */
uncertain_vector cgri_as_shown(const document *d, const cgr_history *h, size_t point,
                               uncertain_vector v);
const char *cgri_shown_axis(const document *d, const cgr_history *h, size_t axis);

/* The same for vectors that may lack directions, in their place. */
void cgri_show_values(const document *d, const cgr_history *h, size_t point, size_t count,
                      double *values);

/* Says which way the parts of an axis count, after a blank; or is empty. */
const char *cgri_axis_note(const cgr_history *h);

/* The points, the worst first. */
size_t *cgri_worst_first(pool *p, const cgr_history *h);

/* history_tables.c */
const char *cgri_status_heading(document *d, const cgr_history *h, const char *what);
const char *cgri_flags_of(document *d, const cgr_history *h, size_t point);
void cgri_status_section(document *d, const cgr_history *h, const size_t *order);
void cgri_events_section(document *d, const cgr_history *h, const size_t *order);
void cgri_noise_section(document *d, const cgr_history *h, const size_t *order);
cgr_status cgri_history_csv(document *d, const cgr_history *h, const size_t *order, const scene *s);

/* history_charts.c */
void cgri_draw_histories(document *d, const cgr_history *h, const size_t *order);

/* stations.c: these do nothing without robots. */
void cgri_tell_stations(document *d, const cgr_history *h);
void cgri_stations_section(document *d, const cgr_history *h);
void cgri_draw_stations(document *d, const cgr_history *h);
void cgri_json_stations(json *j, const cgr_history *h);

/* sights.c: these do nothing for a design that has no plan of observations. */
void cgri_json_sights(json *j, const cgr_design *g);
void cgri_tell_sights(document *d, const cgr_design *g);
void cgri_remedies_section(document *d, const cgr_design *g);
void cgri_sights_section(document *d, const cgr_design *g);
void cgri_draw_sights(document *d, const cgr_design *g);

/* saved_plan.c, and the first lines of its two formats. */
cgr_status cgri_write_plan(pool *p, const cgr_design *g, string *out);
#define PLAN_TABLE                                                                                 \
    "type,from,to,backsight,value [m],deviation [mm/mgon],set,instrument height [m],target "       \
    "height [m]"
#define PLAN_XML "<?xml version=\"1.0\"?><!-- a plan of libcongruence -->"

/* common.c */
void cgri_test_row(document *d, const char *name, const verdict *test);

/* The overall test, the homogeneity, and the epochs of a series that fail their test. */
cgr_status cgri_connection_test_rows(document *d, const cgr_connection *c,
                                     const cgr_options *options, const test_levels *levels);
void cgri_epochs_section(document *d, const cgr_connection *c, const test_levels *levels);

/* The estimates of the parts that are not individual; of all parts if `all`. */
cgr_status cgri_parts_section(document *d, const cgr_model *m, bool all);

/* A scene for the points of a connection, with room for their marks. */
scene cgri_displacement_scene(document *d, const cgr_connection *c, const cgr_options *options,
                              const test_levels *levels);

/* In millimetres; blank for the x and y of a benchmark. */
void cgri_axis_cell(document *d, const char *header, const cgr_connection *c, size_t point,
                    size_t axis, double metres);
void cgri_place_mark(const cgr_connection *c, const scene *s, size_t point, const double *vector,
                     const double *covariance, mark *m);

/* "x", or "x2" for the second term of a profile. */
const char *cgri_component_name(pool *p, size_t dim, size_t index);

/* settings.c: those behind a result, on its page. `c` may be NULL. `uses` names the settings of
 * the last step, by FOR_SEARCHING and its kin. */
void cgri_settings_section(document *d, const cgr_connection *c, const cgr_options *options,
                           unsigned uses);

/* Adds what belongs to a series to those. */
void cgri_series_settings(document *d, const cgr_history *h);

#endif
