/* A history as JSON. The model of a series has every key that an identification has. */
#include "report/content/reports.h"

static void write_time(json *j, pool *p, const cgr_history *h, const char *key,
                       const char *date_key, double time)
{
    cgri_json_number(j, key, time);
    cgri_json_string(j, date_key,
                     h->dated ? cgri_iso_date(p, cgri_calendar_time(h->epochs, time)) : NULL);
}

static void write_forecast(json *j, pool *p, const cgr_history *h, const char *key,
                           const track *limited, forecast f)
{
    if (isnan(f.time)) {
        cgri_json_string(j, key, NULL);
        return;
    }
    cgri_json_open(j, key, '{');
    if (limited) {
        cgri_json_string(j, "level", cgr_level_name(limited->next_level));
        cgri_json_string(j, "limit", cgr_limit_name(limited->next_kind));
    }
    write_time(j, p, h, "time", "date", f.time);
    write_time(j, p, h, "earliest", "earliest_date", f.earliest);
    write_time(j, p, h, "latest", "latest_date", f.latest);
    cgri_json_close(j, '}');
}

static void write_event(json *j, pool *p, const cgr_history *h, const track *t, const event *e)
{
    double values[EVENT_ROOM],
        logarithmic = cgri_event_value(h, t, e, CGR_EVENT_FIGURE_LOGARITHMIC);
    size_t width = cgri_event_estimate(h, t, e, values);
    cgri_json_open(j, NULL, '{');
    cgri_json_string(j, "kind", cgr_event_name(CGRI_TERMS[e->term.kind].event));
    cgri_json_number(j, "epoch", cgri_event_value(h, t, e, CGR_EVENT_FIGURE_EPOCH));
    write_time(j, p, h, "time", "date", e->epoch == NONE ? NAN : h->times[e->epoch]);
    write_time(j, p, h, "earliest", "earliest_date",
               cgri_event_value(h, t, e, CGR_EVENT_FIGURE_EARLIEST));
    write_time(j, p, h, "latest", "latest_date",
               cgri_event_value(h, t, e, CGR_EVENT_FIGURE_LATEST));
    cgri_json_axes(j, "estimate", values, width);
    cgri_json_covariance(j, "covariance", values + width, width);
    cgri_json_test(j, "test", &e->test);
    if (e->id) {
        cgri_json_number(j, "id", (double)e->id);
        cgri_json_bool(j, "fresh", cgri_event_value(h, t, e, CGR_EVENT_FIGURE_FRESH) > 0);
    }
    if (is_lasting(&e->term))
        cgri_json_axes(j, "total", cgri_event_movement(h, t, e).value, h->dim);
    if (!isnan(cgri_event_value(h, t, e, CGR_EVENT_FIGURE_DURATION)))
        cgri_json_number(j, "duration", e->term.scale);
    if (!isnan(logarithmic))
        cgri_json_bool(j, "logarithmic", logarithmic > 0);
    if (e->term.kind == TERM_CAUSE)
        cgri_json_string(j, "cause", h->series->causes.items[e->term.index].name);
    cgri_json_close(j, '}');
}

static cgr_status write_course(json *j, pool *p, const cgr_history *h, const track *t)
{
    double *room = NEW(p, double, track_room(h));
    TRY(p->status);
    cgri_json_open(j, "events", '[');
    for (const event *e = t->course.events.items; e < END(t->course.events); e++)
        if (e->listed)
            write_event(j, p, h, t, e);
    cgri_json_close(j, ']');
    cgri_json_vector(j, "outliers", room, cgri_track_array(h, t, CGR_TRACK_OUTLIERS, room));
    cgri_json_bool(j, "unconfirmed", t->unconfirmed);
    cgri_json_bool(j, "lost", t->lost);
    cgri_json_bool(j, "returned", t->returned);
    cgri_json_covariance(j, "total_covariance", t->total.covariance, h->dim);
    cgri_json_axes(j, "velocity", t->velocity.value, h->dim);
    cgri_json_covariance(j, "velocity_covariance", t->velocity.covariance, h->dim);
    write_forecast(j, p, h, "failure", NULL, t->failure);
    return p->status;
}

static void write_measured(json *j, const cgr_history *h, const track *t)
{
    double changes[2 * 3];
    cgri_latest_changes(h, t, changes);
    cgri_json_vector(j, "measured", changes, h->dim);
    cgri_json_vector(j, "since_previous", changes + h->dim, h->dim);
    cgri_json_open(j, "peak", '{');
    cgri_json_number(j, "length", t->peak);
    cgri_json_number(j, "epoch", isnan(t->peak) ? NAN : (double)t->peak_epoch);
    cgri_json_close(j, '}');
}

static void write_place(json *j, const cgr_history *h, size_t point)
{
    static const char *const keys[POINT_WORDS] = {"group", "replaces"};
    double values[2 + 3 + 9];
    for (cgr_track_word which = 0; which < COUNT_OF(keys); which++)
        if (cgr_history_point_word(h, point, which, 0))
            cgri_json_string(j, keys[which], cgr_history_point_word(h, point, which, 0));
    if (!h->site.on_axis)
        return;
    cgri_track_array(h, &h->tracks[point], CGR_TRACK_AXIS, values);
    cgri_json_open(j, "axis", '{');
    cgri_json_number(j, "chainage", values[0]);
    cgri_json_number(j, "offset", values[1]);
    cgri_json_vector(j, "displacement", values + 2, 3);
    cgri_json_matrix(j, "covariance", values + 5, 3, 3);
    cgri_json_close(j, '}');
}

static void write_levels(json *j, pool *p, const cgr_history *h, const track *t)
{
    cgri_json_string(j, "level", t->testable ? cgr_level_name(t->level) : NULL);
    cgri_json_open(j, "passed", '[');
    for (const passed_limit *own = t->passed.items; own < END(t->passed); own++) {
        cgri_json_open(j, NULL, '{');
        cgri_json_string(j, "level", cgr_level_name(own->level));
        cgri_json_string(j, "limit", cgr_limit_name(own->kind));
        cgri_json_number(j, "at", own->at);
        cgri_json_number(j, "value", own->value);
        cgri_json_close(j, '}');
    }
    cgri_json_close(j, ']');
    cgri_json_open(j, "exceeds", '{');
    cgri_json_number(j, "warning", t->exceeds[0]);
    cgri_json_number(j, "alarm", t->exceeds[1]);
    cgri_json_close(j, '}');
    write_forecast(j, p, h, "next_limit", t, t->next);
}

cgr_status cgri_json_track(json *j, const cgr_history *h, size_t point)
{
    const track *t = &h->tracks[point];
    POOL(scratch, j->out->memory->ctx);
    if (h->epoch_count > 2 || h->whole)
        TRY(write_course(j, scratch, h, t));
    write_measured(j, h, t);
    write_place(j, h, point);
    if (h->options->since.count)
        cgri_json_bool(j, "new", t->is_new);
    if (has_limits(h->series) || h->whole)
        write_levels(j, scratch, h, t);
    return scratch->status;
}

void cgri_json_watch(json *j, const cgr_history *h)
{
    if (has_limits(h->series))
        cgri_json_string(j, "level", cgr_level_name(h->level));
}

static void write_readings(json *j, const cgr_history *h, const track *t)
{
    size_t dim = h->dim;
    cgri_json_open(j, "track", '[');
    for (size_t epoch = 0, i = 0; epoch < h->epoch_count; epoch++) {
        bool present = i < t->count && t->epochs[i] == epoch;
        double value[3], covariance[9];
        fill_with(dim * dim, NAN, covariance);
        for (size_t axis = 0; axis < dim; axis++)
            value[axis] = present && is_measured(t, i, axis) ? t->readings[i * dim + axis] : NAN;
        if (present)
            cgri_reading_covariance(h, t, i, covariance);
        cgri_json_open(j, NULL, '{');
        cgri_json_vector(j, "displacement", value, dim);
        cgri_json_matrix(j, "covariance", covariance, dim, dim);
        cgri_json_close(j, '}');
        i += present;
    }
    cgri_json_close(j, ']');
}

static cgr_status write_quantity(json *j, const cgr_history *h, size_t point)
{
    const track *t = &h->tracks[point];
    const quantity *own = quantity_at(h, point);
    cgri_json_open(j, NULL, '{');
    j->of_benchmark = false;
    cgri_json_quantity(j, own);
    cgri_json_number(j, "value", t->total.value[0]);
    cgri_json_number(j, "deviation", sqrt(t->total.covariance[0]));
    if (own->traits->reduces == LENGTH_OF_TWO)
        cgri_json_number(j, "direction", t->direction);
    cgri_json_bool(j, "changed", t->moved);
    cgri_json_number(j, "probability", t->probability);
    cgri_json_number(j, "detectable", t->detectable);
    TRY(cgri_json_track(j, h, point));
    write_readings(j, h, t);
    cgri_json_close(j, '}');
    return CGR_OK;
}

void cgri_json_quantity(json *j, const quantity *q)
{
    cgri_json_string(j, "id", q->name);
    cgri_json_string(j, "kind", q->traits->name);
    cgri_json_open(j, "points", '[');
    for (size_t i = 0; i < q->count; i++)
        cgri_json_string(j, NULL, q->ids[i]);
    cgri_json_close(j, ']');
}

cgr_status cgri_json_structure(json *j, const cgr_history *h)
{
    cgri_json_number(j, "zero_epoch", (double)h->zero);
    cgri_json_open(j, "blocks", '[');
    for (const body *b = h->blocks.items; b < END(h->blocks); b++) {
        cgri_json_open(j, NULL, '{');
        cgri_json_ids(j, "points", h->epochs, b->points, b->count);
        cgri_json_string(j, "kind", cgr_part_kind_name(b->kind));
        cgri_json_vector(j, "estimate", b->estimate, b->order);
        cgri_json_vector(j, "deviations", b->deviations, b->order);
        cgri_json_close(j, '}');
    }
    cgri_json_close(j, ']');
    cgri_json_open(j, "quantities", '[');
    for (size_t point = 0; point < h->asked.count; point++)
        TRY(write_quantity(j, h->quantities, point));
    cgri_json_close(j, ']');
    return CGR_OK;
}

static cgr_status write_point(json *j, const cgr_history *h, size_t point, const summary *s)
{
    const track *t = &h->tracks[point];
    size_t dim = h->dim;
    double w[3], noise[6];
    cgri_json_open(j, NULL, '{');
    j->of_benchmark = is_benchmark(h->epochs, point);
    cgri_json_string(j, "id", compared_id(h->epochs, point));
    cgri_json_bool(j, "moved", t->moved);
    cgri_json_axes(j, "position", h->epochs->positions + point * dim, dim);
    cgri_json_axes(j, "displacement", s->vector.value, dim);
    cgri_json_covariance(j, "covariance", s->vector.covariance, dim);
    cgri_json_test(j, "test", &s->test);
    cgri_json_vector(j, "mdd", s->mdd, dim);
    cgri_json_number(j, "probability", t->probability);
    cgri_json_number(j, "threshold", t->threshold);
    cgri_json_number(j, "detectable", t->detectable);
    cgri_summary_w(dim, s, w);
    cgri_json_axes(j, "w", w, dim);
    TRY(cgri_json_region(j, dim, s->vector.covariance, &s->test));
    if (h->epochs->axes == CGR_AXES_GEOCENTRIC) {
        uncertain_vector local = cgri_as_local(h, point, t->total);
        cgri_json_vector(j, "enu", local.value, 3);
        cgri_json_matrix(j, "enu_covariance", local.covariance, 3, 3);
    }
    cgri_json_string(j, "profile", s->profile);
    cgri_json_axes(j, "total_displacement", t->total.value, dim);
    cgri_track_array(h, t, CGR_TRACK_NOISE, noise);
    cgri_json_vector(j, "white", noise, dim);
    cgri_json_vector(j, "correlated", noise + dim, dim);
    TRY(cgri_json_track(j, h, point));
    write_readings(j, h, t);
    cgri_json_close(j, '}');
    return CGR_OK;
}

static void write_moved(json *j, const cgr_history *h, bool any)
{
    cgri_json_open(j, "moved", '[');
    for (size_t point = 0; point < h->count; point++)
        if (any && h->tracks[point].moved)
            cgri_json_string(j, NULL, compared_id(h->epochs, point));
    cgri_json_close(j, ']');
}

static void write_parts(json *j, const cgr_history *h, const summary *summaries,
                        const verdict *test)
{
    double deviations[3];
    cgri_json_open(j, "parts", '[');
    for (size_t point = 0; point < h->count; point++) {
        if (!h->tracks[point].moved)
            continue;
        for (size_t axis = 0; axis < h->dim; axis++)
            deviations[axis] = sqrt(summaries[point].vector.covariance[axis * (h->dim + 1)]);
        cgri_json_open(j, NULL, '{');
        cgri_json_string(j, "kind", cgr_part_kind_name(CGR_PART_INDIVIDUAL));
        j->of_benchmark = is_benchmark(h->epochs, point);
        cgri_json_ids(j, "points", h->epochs, &point, 1);
        cgri_json_string(j, "profile", summaries[point].profile);
        cgri_json_axes(j, "estimate", summaries[point].vector.value, h->dim);
        cgri_json_axes(j, "deviations", deviations, h->dim);
        cgri_json_close(j, '}');
    }
    cgri_json_close(j, ']');
    cgri_json_number(j, "v", test->q > 0 ? test->v : 0);
    cgri_json_number(j, "q", test->q);
}

/* Each point is searched by itself, so the answer is the only set in the ranking. The tests of sets
 * are those of the view `r`, if there is one. */
static void write_search(json *j, const cgr_history *h, const summary *summaries,
                         const cgr_identification *r)
{
    verdict test = cgri_moved_test(h, summaries), none = not_tested();
    cgri_json_open(j, "model", '{');
    write_parts(j, h, summaries, &test);
    cgri_json_test(j, "test", &test);
    cgri_json_test(j, "rest", r ? &r->model->rest : &none);
    cgri_json_string(j, "description",
                     test.q > 0 ? cgr_part_kind_name(r ? r->description : CGR_PART_INDIVIDUAL)
                                : NULL);
    cgri_json_open(j, "description_tests", '{');
    for (cgr_part_kind kind = CGR_PART_SHIFT; kind <= CGR_PART_STRAIN; kind++)
        cgri_json_test(j, cgr_part_kind_name(kind), r ? &r->descriptions[kind] : &none);
    cgri_json_close(j, '}');
    cgri_json_close(j, '}');
    cgri_json_bool(j, "proven", false);
    cgri_json_number(j, "hypotheses", h->hypotheses);
    cgri_json_open(j, "ranking", '[');
    cgri_json_open(j, NULL, '{');
    write_parts(j, h, summaries, &test);
    cgri_json_number(j, "score", h->probability);
    cgri_json_close(j, '}');
    cgri_json_close(j, ']');
    cgri_json_open(j, "steps", '[');
    for (size_t step = 0; step < (r ? r->steps.count : 1); step++) {
        cgri_json_open(j, NULL, '{');
        write_moved(j, h, step);
        cgri_json_test(j, "rest", r ? &r->steps.items[step].rest : &none);
        cgri_json_close(j, '}');
    }
    cgri_json_close(j, ']');
    if (h->reference) {
        cgri_json_test(j, "reference_test", r ? &r->reference_test : &none);
        cgri_json_test(j, "object_test", r ? &r->object_test : &none);
    }
}

static void write_noise(json *j, const cgr_history *h)
{
    cgri_json_open(j, "noise", '{');
    cgri_json_string(j, "model", "correlated");
    cgri_json_noise_figures(j, h->noise);
    cgri_json_vector(j, "time_constants", h->time_constants, PROCESSES);
    cgri_json_vector(j, "shares", h->shares, AMPLITUDES);
    cgri_json_close(j, '}');
}

cgr_status cgri_history_json(pool *p, const cgr_history *h, string *out)
{
    if (h->identification)
        return cgri_identification_json(p, h->identification, h, out);
    const summary *summaries = NULL;
    overview o;
    OWNED cgr_identification *view = NULL;
    TRY(cgri_history_overview(p, h, &o));
    TRY(cgri_view_history(p->ctx, h, o.weighed, &view));
    TRY(cgri_summarise_all(p, h, &summaries));
    json j = cgri_json_begin(out, &h->warnings);
    cgri_json_string(&j, "method", cgr_method_name(h->options->method));
    cgri_json_string(&j, "verdict", cgr_verdict_name(h->conclusion));
    cgri_json_watch(&j, h);
    write_moved(&j, h, true);
    cgri_json_number(&j, "probability", h->probability);
    write_noise(&j, h);
    cgri_json_setup(&j, h->epochs, &o.stated);
    TRY(cgri_json_epochs(&j, &o));
    cgri_json_removed(&j, &h->removed);
    cgri_json_stations(&j, h);
    write_search(&j, h, summaries, view);
    TRY(cgri_json_structure(&j, h));
    cgri_json_open(&j, "points", '[');
    for (size_t point = 0; point < h->count; point++)
        TRY(write_point(&j, h, point, &summaries[point]));
    cgri_json_close(&j, ']');
    cgri_json_close(&j, '}');
    return CGR_OK;
}
