/* The outcome of the model as an identification, for the handles and keys of release 1.0. Its
 * verdict, its moved points and their figures are those of the history. Its model and its tests are
 * what the papers make of the same courses, under the stated deviations. */
#include "series/figures.h"

/* A single step or rate is shown as itself, and any other course by its total. */
cgr_status cgri_summarise(pool *p, const cgr_history *h, const track *t, summary *s)
{
    const event *only = cgri_only_movement(t);
    bool is_mark = is_benchmark(h->epochs, (size_t)(t - h->tracks));
    size_t dim = h->dim, seen = is_mark ? 1 : dim;
    double values[EVENT_ROOM];
    *s = (summary){CGR_PROFILE_GIVEN, "given", 0, t->total, not_tested(), {NAN, NAN, NAN}};
    if (!t->testable || !cgri_all_finite(t->total.covariance, dim * dim))
        return CGR_OK;
    COPY(values, t->total.covariance, dim * dim);
    s->test = cgri_test(&h->levels, cgri_weighted_square(dim, t->total.value, values), seen);
    if (only && (only->term.kind == TERM_STEP || only->term.kind == TERM_RATE)) {
        cgri_event_estimate(h, t, only, values);
        COPY(s->vector.value, values, dim);
        COPY(s->vector.covariance, values + dim, dim * dim);
        s->kind = only->term.kind == TERM_RATE ? CGR_PROFILE_LINEAR : CGR_PROFILE_STEP;
        s->epoch = (double)only->epoch;
        s->profile =
            s->kind == CGR_PROFILE_LINEAR ? "linear" : cgri_format(p, "step:%zu", only->epoch);
        s->test = only->test;
    }
    copy_block(dim, s->vector.covariance, dim - seen, dim - seen, seen, values);
    TRY(p->status);
    return cgri_semi_axes(p->ctx, seen, values,
                          s->test.outcome ? cgri_noncentrality((double)seen, INFINITY,
                                                               s->test.critical, h->levels.power)
                                          : NAN,
                          s->mdd);
}

/* What the papers' model cannot do with these epochs is no failure of the history. */
static cgr_status unless_fatal(cgr_status status)
{
    return is_fatal(status) ? status : CGR_OK;
}

/* An adjusted cycle has its stations among its points, and the history has not. */
static cgr_status exclude_stations(pool *p, const cgr_history *h, string_list *excluded)
{
    *excluded = (string_list){0};
    for (size_t i = 0; i < h->options->excluded.count; i++)
        TRY(PUSH(p, *excluded, h->options->excluded.items[i]));
    for (size_t i = 0; i < count_stations(h); i++)
        if (cgri_ids_find(&h->epochs->ids, cgr_history_station_id(h, i)) == NONE)
            TRY(PUSH(p, *excluded, cgr_history_station_id(h, i)));
    return CGR_OK;
}

static cgr_status connect_under(pool *p, const cgr_history *h, cgr_transform transform,
                                const cgr_connection **c)
{
    cgr_field **fields = NEW(p, cgr_field *, h->epoch_count);
    double *times = NEW(p, double, h->epoch_count);
    cgr_options options = *h->options;
    size_t count = 0;
    TRY(exclude_stations(p, h, &options.excluded));
    TRY(p->status);
    for (const member *m = h->epochs->members; m < h->epochs->members + h->epoch_count; m++) {
        fields[count] = (cgr_field *)m->given;
        times[count] = m->time;
        count += is_whole_epoch(m);
    }
    options.times = (number_list){times, count};
    options.transform = transform;
    *c = NULL;
    TRY(count < 3 ? CGR_OK
                  : unless_fatal(cgri_connect_series(p, h->series, fields, count, &options, c)));
    if (!*c || !(*c)->lacks_deviations)
        return CGR_OK;
    OWNED const cgr_connection *estimated = NULL;
    noise_model noise = {
        .extra = {square(h->noise[CGR_NOISE_HORIZONTAL]), square(h->noise[CGR_NOISE_VERTICAL])},
        .freedom = (double)(*c)->redundancy};
    TRY(unless_fatal(cgri_reweigh(p->ctx, *c, noise, &estimated)));
    cgri_keep(p, *c = estimated);
    return p->status;
}

cgr_status cgri_connect_as_stated(pool *p, const cgr_history *h, double most_work,
                                  const cgr_connection **c)
{
    const cgr_connection *epochs = h->epochs;
    *c = NULL;
    if ((double)h->epoch_count * pow((double)epochs->order, 3) > most_work)
        return CGR_OK;
    return connect_under(p, h, epochs->doubtful ? CGR_TRANSFORM_AUTO : epochs->transform, c);
}

/* A course as a given profile: how far along its total, or its peak, it is at each epoch. */
static cgr_status profile_of_course(pool *p, const cgr_history *h, const track *t,
                                    profile_choice *choice)
{
    double *values = NEW(p, double, h->epoch_count);
    size_t end = t->returned ? t->peak_epoch : last_epoch(t);
    uncertain_vector whole = cgri_movement(h, t, cgri_lasts, end, h->times[end]);
    TRY(p->status);
    for (size_t epoch = t->epochs[0]; epoch < h->epoch_count; epoch++) {
        size_t at = min_size(epoch, last_epoch(t));
        values[epoch] =
            dot(h->dim, whole.value, cgri_movement(h, t, cgri_lasts, at, h->times[at]).value) /
            dot(h->dim, whole.value, whole.value);
    }
    *choice = (profile_choice){CGR_PROFILE_GIVEN, {values, h->epoch_count}};
    return CGR_OK;
}

/* Points with the same step, or with rates, share a part. */
static cgr_status add_moved(pool *p, const cgr_history *h, size_t point, const summary *s,
                            pattern *parts)
{
    part *same = parts->items;
    while (same < END(*parts) &&
           (s->kind == CGR_PROFILE_GIVEN || same->profile.kind != s->kind ||
            (s->kind == CGR_PROFILE_STEP && same->profile.values.items[0] != s->epoch)))
        same++;
    if (same == END(*parts)) {
        part next = {
            .points = NEW(p, size_t, s->kind == CGR_PROFILE_GIVEN ? 1 : h->count),
            .profile = {s->kind, {DUPLICATE(p, &s->epoch, 1), s->kind == CGR_PROFILE_STEP}}};
        TRY(s->kind == CGR_PROFILE_GIVEN ? profile_of_course(p, h, &h->tracks[point], &next.profile)
                                         : CGR_OK);
        TRY(PUSH(p, *parts, next));
        same = END(*parts) - 1;
    }
    ((size_t *)same->points)[same->count++] = point;
    return CGR_OK;
}

static cgr_status test_reference(cgr_context *ctx, search_problem *s, cgr_identification *r)
{
    POOL(scratch, ctx);
    method_answer answer = {.reference_test = not_tested(), .object_test = not_tested()};
    TRY(cgri_aim_search(scratch, r->connection,
                        r->parts.count ? r->parts.items->profile : r->profile, s));
    TRY(unless_fatal(cgri_test_reference(s, &answer)));
    r->reference_test = answer.reference_test;
    r->object_test = answer.object_test;
    return CGR_OK;
}

static cgr_status take_outcome(pool *p, const cgr_history *h, const summary *summaries,
                               cgr_identification *r)
{
    size_t dim = h->dim;
    double *totals = NEW_MATRIX(p, h->count, dim * (dim + 1));
    TRY(p->status);
    r->totals = totals;
    for (size_t point = 0; point < h->count; point++) {
        const track *t = &h->tracks[point];
        totals += put_vector(dim, &t->total, totals);
        COPY(r->displacements + point * dim, summaries[point].vector.value, dim);
        COPY(r->covariances + point * dim * dim, summaries[point].vector.covariance, dim * dim);
        COPY(r->mdd + point * dim, summaries[point].mdd, dim);
        r->tests[point] = summaries[point].test;
        r->probabilities[point] = t->probability;
        r->thresholds[point] = t->threshold;
        r->detectable[point] = t->detectable;
    }
    r->reference = h->reference ? DUPLICATE(p, h->reference, h->count) : NULL;
    r->conclusion = h->conclusion;
    r->probability = h->probability;
    r->hypotheses = h->hypotheses;
    r->proven = false;
    r->removed = h->removed;
    r->removed.words = cgri_duplicate_string(p, h->removed.words);
    r->warnings = (cgr_notices){0};
    copy_notices(p, &r->warnings, &h->warnings);
    TRY(PUSH(p, r->steps, (pattern_step){.rest = r->overall}));
    TRY(r->parts.count ? PUSH(p, r->steps, (pattern_step){r->parts, r->model->rest}) : CGR_OK);
    return PUSH(p, r->ranking,
                (ranked_pattern){r->parts, r->model->q ? r->model->test.v : 0, (double)r->model->q,
                                 h->probability});
}

static cgr_status view_on(cgr_context *ctx, const cgr_history *h, const cgr_connection *c,
                          cgr_identification **view)
{
    POOL(memory, ctx);
    POOL(scratch, ctx);
    const summary *summaries = NULL;
    cgr_options options = *h->options;
    cgr_identification *r = NULL;
    search_problem s;
    options.smallest_movement = options.smallest_displacement = 0;
    TRY(cgri_summarise_all(scratch, h, &summaries));
    TRY(cgri_new_identification(memory, c, &options, &s, &r));
    for (size_t point = 0; point < h->count; point++)
        TRY(h->tracks[point].moved ? add_moved(memory, h, point, &summaries[point], &r->parts)
                                   : CGR_OK);
    TRY(r->reference ? test_reference(ctx, &s, r) : CGR_OK);
    r->reference = NULL; /* the figures of the points are not the papers' */
    TRY(cgri_complete_result(memory, r));
    TRY(take_outcome(memory, h, summaries, r));
    return HAND_OVER(memory, r, view);
}

static bool has_same_points(const cgr_history *h, const cgr_connection *c)
{
    bool same = c && c->epoch_count == h->epoch_count && c->count == h->count;
    for (size_t point = 0; same && point < h->count; point++)
        same = !strcmp(compared_id(c, point), compared_id(h->epochs, point));
    return same;
}

/* Where too many points moved for a free frame, only a steady one has shown that. */
cgr_status cgri_view_history(cgr_context *ctx, const cgr_history *h, const cgr_connection *stated,
                             cgr_identification **view)
{
    POOL(scratch, ctx);
    const cgr_connection *steady = NULL;
    *view = NULL;
    if (!has_same_points(h, stated))
        return CGR_OK;
    TRY(unless_fatal(view_on(ctx, h, stated, view)));
    TRY(*view || !stated->doubtful ? CGR_OK
                                   : connect_under(scratch, h, CGR_TRANSFORM_NONE, &steady));
    return has_same_points(h, steady) ? unless_fatal(view_on(ctx, h, steady, view)) : CGR_OK;
}
