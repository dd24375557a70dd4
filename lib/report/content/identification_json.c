/* An identification as JSON. */
#include "report/content/reports.h"

#include <float.h>

cgr_status cgri_point_mark(pool *p, const cgr_identification *r, const scene *s, size_t point,
                           mark *m)
{
    double vector[3], covariance[9];
    TRY(cgri_total_of(p->ctx, r, point, vector, covariance));
    cgri_place_mark(r->connection, s, point, vector, covariance, m);
    m->marked = r->moved[point];
    m->anchored = r->reference && r->reference[point];
    return CGR_OK;
}

cgr_status cgri_json_region(json *j, size_t width, const double *covariance, const verdict *test)
{
    POOL(scratch, j->out->memory->ctx);
    double *region = NEW_MATRIX(scratch, width + 1, width);
    TRY(scratch->status);
    TRY(cgri_confidence_region(scratch->ctx, width, covariance, test, region));
    if (isnan(region[0]))
        return CGR_OK;
    cgri_json_open(j, "confidence", '{');
    cgri_json_vector(j, "semi_axes", region, width);
    cgri_json_matrix(j, "directions", region + width, width, width);
    cgri_json_close(j, '}');
    return CGR_OK;
}

static void write_track(json *j, const cgr_connection *c, const double *tracks, size_t point)
{
    cgri_json_open(j, "track", '[');
    for (size_t epoch = 0; epoch < c->epoch_count; epoch++) {
        const double *entry = tracks + (epoch * c->count + point) * c->dim * (c->dim + 1);
        cgri_json_open(j, NULL, '{');
        cgri_json_vector(j, "displacement", entry, c->dim);
        cgri_json_matrix(j, "covariance", entry + c->dim, c->dim, c->dim);
        cgri_json_close(j, '}');
    }
    cgri_json_close(j, ']');
}

/* Leaves the object open. `own` is the point's track in a history, or NULL. */
static cgr_status write_point(json *j, pool *p, const cgr_identification *r, const double *tracks,
                              const double *w, const track *own, size_t point)
{
    const cgr_connection *c = r->connection;
    size_t width = r->width;
    double total[3], covariance[9], enu[ENU_ROW];
    TRY(cgri_total_of(p->ctx, r, point, total, covariance));
    cgri_json_open(j, NULL, '{');
    j->of_benchmark = is_benchmark(c, point);
    cgri_json_string(j, "id", compared_id(c, point));
    cgri_json_bool(j, "moved", r->moved[point]);
    cgri_json_axes(j, "position", c->positions + point * c->dim, c->dim);
    cgri_json_axes(j, "displacement", r->displacements + point * width, width);
    cgri_json_covariance(j, "covariance", r->covariances + point * width * width, width);
    cgri_json_test(j, "test", &r->tests[point]);
    cgri_json_vector(j, "mdd", r->mdd + point * width, width);
    cgri_json_number(j, "probability", r->probabilities[point]);
    cgri_json_number(j, "threshold", r->thresholds[point]);
    cgri_json_number(j, "detectable", r->detectable[point]);
    cgri_json_axes(j, "w", w + point * width, width);
    TRY(cgri_json_region(j, width, r->regions + point * width * width, &r->tests[point]));
    if (c->axes == CGR_AXES_GEOCENTRIC) {
        TRY(cgri_total_as_enu(p->ctx, r, point, enu));
        cgri_json_vector(j, "enu", enu, 3);
        cgri_json_matrix(j, "enu_covariance", enu + 3, 3, 3);
    }
    if (tracks) {
        cgri_json_profile(j, cgri_profile_of(r, point));
        cgri_json_axes(j, "total_displacement", own ? own->total.value : total, c->dim);
        write_track(j, c, tracks, point);
    }
    return CGR_OK;
}

static void write_moved(json *j, const cgr_connection *c, const bool *moved)
{
    cgri_json_open(j, "moved", '[');
    for (size_t point = 0; point < c->count; point++)
        if (moved[point])
            cgri_json_string(j, NULL, compared_id(c, point));
    cgri_json_close(j, ']');
}

static void write_search(json *j, const cgr_identification *r, bool *marks)
{
    cgri_json_bool(j, "proven", r->proven);
    cgri_json_number(j, "hypotheses", fmin(r->hypotheses, DBL_MAX));
    cgri_json_open(j, "ranking", '[');
    for (const ranked_pattern *next = r->ranking.items; next < END(r->ranking); next++) {
        cgri_json_open(j, NULL, '{');
        cgri_json_pattern(j, r->connection, &next->parts);
        cgri_json_number(j, "v", next->v);
        cgri_json_number(j, "q", next->q);
        cgri_json_number(j, "score", next->score);
        cgri_json_close(j, '}');
    }
    cgri_json_close(j, ']');
    cgri_json_open(j, "steps", '[');
    for (const pattern_step *next = r->steps.items; next < END(r->steps); next++) {
        CLEAR(marks, r->connection->count);
        cgri_mark_points(&next->parts, marks);
        cgri_json_open(j, NULL, '{');
        write_moved(j, r->connection, marks);
        cgri_json_test(j, "rest", &next->rest);
        cgri_json_close(j, '}');
    }
    cgri_json_close(j, ']');
}

static cgr_status write_model(json *j, const cgr_identification *r)
{
    cgri_json_open(j, "model", '{');
    cgri_json_number(j, "v", r->model->q ? r->model->test.v : 0);
    cgri_json_number(j, "q", (double)tested_dimension(r->model));
    TRY(cgri_json_model_parts(j, r->model));
    cgri_json_test(j, "test", &r->model->test);
    cgri_json_test(j, "rest", &r->model->rest);
    cgri_json_string(j, "description", r->moved_count ? cgr_part_kind_name(r->description) : NULL);
    cgri_json_open(j, "description_tests", '{');
    for (cgr_part_kind kind = CGR_PART_SHIFT; kind <= CGR_PART_STRAIN; kind++)
        cgri_json_test(j, cgr_part_kind_name(kind), &r->descriptions[kind]);
    cgri_json_close(j, '}');
    cgri_json_close(j, '}');
    return CGR_OK;
}

cgr_status cgri_identification_json(pool *p, const cgr_identification *r, const cgr_history *h,
                                    string *out)
{
    const cgr_connection *c = r->connection;
    bool *marks = NEW(p, bool, c->count);
    double *tracks = NULL, *w = NEW_MATRIX(p, c->count, r->width);
    TRY(is_pair(c) ? p->status : cgri_identification_tracks(p, r, &tracks));
    TRY(cgri_point_w(p->ctx, r, w));
    json j = cgri_json_begin(out, h ? &h->warnings : &r->warnings);
    cgri_json_string(&j, "method", cgr_method_name(r->options->method));
    cgri_json_string(&j, "verdict", cgr_verdict_name(h ? h->conclusion : r->conclusion));
    if (h)
        cgri_json_watch(&j, h);
    write_moved(&j, c, r->moved);
    cgri_json_number(&j, "probability", r->probability);
    TRY(cgri_json_connection(&j, r->model, c));
    cgri_json_removed(&j, &r->removed);
    if (r->reference) {
        cgri_json_test(&j, "reference_test", &r->reference_test);
        cgri_json_test(&j, "object_test", &r->object_test);
    }
    TRY(write_model(&j, r));
    write_search(&j, r, marks);
    TRY(h ? cgri_json_structure(&j, h) : CGR_OK);
    cgri_json_open(&j, "points", '[');
    for (size_t point = 0; point < c->count; point++) {
        TRY(write_point(&j, p, r, tracks, w, h ? &h->tracks[point] : NULL, point));
        TRY(h ? cgri_json_track(&j, h, point) : CGR_OK);
        cgri_json_close(&j, '}');
    }
    cgri_json_close(&j, ']');
    cgri_json_close(&j, '}');
    return CGR_OK;
}
