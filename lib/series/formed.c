/* The history of some forms of the points. Each is formed from the readings of every epoch, through
 * any change of marks, and is then a track like that of a height. While it is fitted, its gradient
 * has the length 1, so that its noise, its rounding and its movements compare with a point's. */
#include "series/history.h"

typedef LIST(linear_form) form_list;

/* The mark that stands for a point at an epoch. */
static size_t mark_at(const site_plan *s, size_t point, size_t epoch)
{
    point = newest_mark(s, point);
    while (s->former[point] != NONE && s->firsts[point] > epoch)
        point = s->former[point];
    return point;
}

/* The first epoch after one at which a quantity gets a new mark, or NONE. */
static size_t next_change(const site_plan *s, const quantity *q, size_t epoch)
{
    size_t change = NONE;
    for (size_t i = 0; i < q->count; i++) {
        size_t next = s->next[mark_at(s, q->points[i], epoch)];
        change = next == NONE ? change : min_size(change, s->firsts[next]);
    }
    return change;
}

static cgr_status list_stages(pool *p, const site_plan *s, const chosen_form *own, form_list *forms)
{
    const quantity *q = own->of;
    for (size_t epoch = 0; q->parts && epoch != NONE; epoch = next_change(s, q, epoch)) {
        size_t *marks = NEW(p, size_t, q->count);
        for (size_t i = 0; marks && i < q->count; i++)
            marks[i] = mark_at(s, q->points[i], epoch);
        TRY(PUSH(p, *forms, (linear_form){q, marks, own->gradient}));
    }
    return CGR_OK;
}

/* An epoch that has both the old marks and the new ties them. Otherwise the course has to. */
static cgr_status join_stage(pool *p, const cgr_history *h, const form_readings *later,
                             size_t first, formed_track *t)
{
    form_readings *own = &t->readings;
    double tie = NAN;
    for (size_t epoch = first; epoch < h->epoch_count && isnan(tie); epoch++)
        tie = own->values[epoch] - later->values[epoch];
    for (size_t epoch = first; epoch < h->epoch_count; epoch++) {
        own->values[epoch] = later->values[epoch] + (isnan(tie) ? 0 : tie);
        own->variances[epoch] = later->variances[epoch];
    }
    t->tie = isnan(tie) ? 0 : tie;
    own->slack = fmax(own->slack, later->slack);
    return isnan(tie) ? PUSH(p, t->steps, h->times[first]) : CGR_OK;
}

static cgr_status take_steps(pool *p, const cgr_history *h, const quantity *q, formed_track *t)
{
    const site_plan *s = &h->site;
    for (const known_step *step = h->series->steps.items; step < END(h->series->steps); step++) {
        size_t point = step->id ? newest_mark(s, cgri_ids_find(&h->epochs->ids, step->id)) : NONE;
        bool applies = !step->id;
        for (size_t i = 0; i < q->count; i++)
            applies |= point == newest_mark(s, q->points[i]);
        TRY(applies ? PUSH(p, t->steps, step->time) : CGR_OK);
    }
    return CGR_OK;
}

static double norm_of(const cgr_history *h, const chosen_form *own)
{
    return own->of->parts ? length_of(own->of->count * h->dim, own->gradient) : 1;
}

static bool is_vertical(const cgr_history *h, const chosen_form *own)
{
    double up[3], sum = 0;
    for (size_t i = 0; i < own->of->count; i++) {
        cgri_vertical(h->epochs, own->of->points[i], up);
        sum += square(dot(h->dim, up, own->gradient + i * h->dim));
    }
    return 2 * sum > square(norm_of(h, own));
}

/* `stages` moves on past those of the form. */
static cgr_status join_stages(pool *p, const cgr_history *h, const chosen_form *own,
                              const form_readings **stages, formed_track *t)
{
    *t = (formed_track){*(*stages)++, own->tries, .is_vertical = is_vertical(h, own)};
    for (size_t epoch = next_change(&h->site, own->of, 0); epoch != NONE;
         epoch = next_change(&h->site, own->of, epoch))
        TRY(join_stage(p, h, (*stages)++, epoch, t));
    t->tie /= norm_of(h, own);
    scale_by(h->epoch_count, 1 / norm_of(h, own), t->readings.values);
    scale_by(h->epoch_count, 1 / square(norm_of(h, own)), t->readings.variances);
    return take_steps(p, h, own->of, t);
}

static cgr_status form_tracks(pool *p, const cgr_history *h, form_reader reader,
                              const chosen_form *chosen, size_t count, formed_track *tracks)
{
    form_list forms = {0};
    for (size_t k = 0; k < count; k++)
        TRY(list_stages(p, &h->site, &chosen[k], &forms));
    form_readings *stages = cgri_new_form_readings(p, forms.count + 1, h->epoch_count);
    TRY(p->status);
    TRY(reader.read(p->ctx, reader.source, forms.items, forms.count, stages));
    const form_readings *next = stages, never = {stages[forms.count].values, NULL, 1};
    fill_with(h->epoch_count, NAN, never.values);
    for (size_t k = 0; k < count; k++)
        if (chosen[k].of->parts)
            TRY(join_stages(p, h, &chosen[k], &next, &tracks[k]));
        else
            tracks[k].readings = never;
    return CGR_OK;
}

cgr_status cgri_read_last_forms(pool *p, const cgr_history *h, form_reader reader,
                                form_readings **readings)
{
    form_list newest = {0};
    form_readings *all = *readings = cgri_new_form_readings(p, h->count, 1),
                  *read = NEW(p, form_readings, h->count);
    TRY(p->status);
    for (size_t k = 0; k < h->count; k++) {
        size_t count = newest.count;
        TRY(list_stages(p, &h->whole->site, &h->forms[k], &newest));
        if (newest.count == count) {
            all[k].values[0] = NAN;
            continue;
        }
        newest.items[count] = END(newest)[-1];
        newest.count = count + 1;
        read[count] = all[k];
    }
    TRY(reader.read(p->ctx, reader.source, newest.items, newest.count, read));
    for (size_t k = 0; k < h->count; k++) {
        all[k].values[0] /= norm_of(h->whole, &h->forms[k]);
        all[k].variances[0] /= square(norm_of(h->whole, &h->forms[k]));
    }
    return CGR_OK;
}

/* Two epochs have one change. Its test shares the size alpha with all other forms and the points,
 * and its critical value is the price of a movement. */
static cgr_status trace_pair(pool *p, const cgr_history *h, const formed_track *given,
                             verdict level, track *t)
{
    const double least_variance = 1e-14;
    double fit[2], *values = NEW(p, double, 6);
    *t = (track){1, .epochs = DUPLICATE(p, ((size_t[]){0, 1}), 2), .readings = values,
                 .flags = NEW(p, unsigned char, 2), .factor = 1};
    t->probability = t->detectable = t->threshold = NAN;
    TRY(p->status);
    cgri_fit_profile(2, &given->readings, (double[]){0, 1}, fit);
    if (isnan(fit[0]) || given->steps.count)
        return CGR_OK;
    fit[1] += least_variance;
    COPY(values, ((double[]){0, fit[0], 1, 1, fit[0], fit[1]}), 6);
    verdict test = cgri_decide(level, square(fit[0]) / fit[1], 1);
    t->count = 2;
    t->variances = values + 2;
    t->course = (course){.order = 1, .estimate = values + 4, .covariance = values + 5};
    t->total = (uncertain_vector){{fit[0]}, {fit[1]}};
    t->white[0] = fit[1] / 2;
    t->testable = true;
    t->moved = rejects(test);
    t->probability = probability_at(test.v - test.critical);
    t->threshold = sqrt(fit[1] * test.critical);
    t->detectable =
        sqrt(fit[1] * cgri_noncentrality(1, level.denominator, test.critical, h->levels.power));
    return PUSH(p, t->course.events,
                (event){{TERM_STEP, 1, .origin = h->times[1]}, 0, NONE, 1, test, t->moved, 0});
}

static cgr_status trace_pairs(pool *p, cgr_history *h, const formed_track *given)
{
    test_levels each = h->levels;
    double tests = (double)h->whole->count;
    for (size_t k = 0; k < h->count; k++)
        tests += given[k].tries;
    each.coupled = false;
    each.alpha = h->options->alpha / tests;
    verdict level = cgri_level(&each, 1);
    for (size_t k = 0; k < h->count; k++)
        TRY(trace_pair(p, h, &given[k], level, &h->tracks[k]));
    return CGR_OK;
}

/* It has the epochs of the whole, but neither its points nor its frames. */
static cgr_status start_formed(pool *p, const cgr_history *whole, const chosen_form *chosen,
                               size_t count, cgr_history *h)
{
    cgr_connection *c = NEW(p, cgr_connection, 1);
    TRY(p->status);
    *c = (cgr_connection){.options = whole->epochs->options,
                          1,
                          count,
                          count,
                          whole->epoch_count,
                          .positions = NEW(p, double, count),
                          whole->epochs->members,
                          whole->epochs->time_kind,
                          whole->epochs->dated,
                          whole->epochs->times_lost};
    for (size_t k = 0; k < count; k++)
        TRY(PUSH(p, c->ids.names, chosen[k].of->name));
    *h = (cgr_history){.series = whole->series,
                       .options = whole->options,
                       .whole = whole,
                       .forms = DUPLICATE(p, chosen, count),
                       .model_memory = whole->model_memory,
                       .plan.finds_courses = whole->epoch_count > 2,
                       .levels = whole->levels};
    h->levels.variance = 1;
    return cgri_take_epochs(p, c, h);
}

void cgri_scale_track(track *t, double factor)
{
    course *c = &t->course;
    size_t linear = 0;
    for (const event *e = c->events.items; e < END(c->events); e++)
        linear += width_of(&e->term);
    scale_by(linear, factor, c->estimate);
    for (size_t k = 0; k < c->order * c->order; k++)
        c->covariance[k] *=
            (k / c->order < linear ? factor : 1) * (k % c->order < linear ? factor : 1);
    scale_by(t->count, factor, t->readings);
    t->factor *= factor;
    double *const values[] = {t->total.value, t->velocity.value, t->zero_reading},
                  *const sizes[] = {&t->threshold, &t->detectable, &t->peak},
                  *const variances[] = {t->total.covariance, t->velocity.covariance, t->white,
                                        t->correlated};
    for (size_t k = 0; k < COUNT_OF(values); k++)
        *values[k] *= factor;
    for (size_t k = 0; k < COUNT_OF(sizes); k++)
        *sizes[k] *= fabs(factor);
    for (size_t k = 0; k < COUNT_OF(variances); k++)
        *variances[k] *= square(factor);
}

static double steepest_gradient(const cgr_history *h, const chosen_form *own)
{
    double steepest = own->of->parts ? 0 : 1;
    for (size_t i = 0; own->of->parts && i < own->of->count; i++)
        steepest = fmax(steepest, length_of(h->dim, own->gradient + i * h->dim));
    return steepest;
}

cgr_status cgri_history_of_forms(pool *p, const cgr_history *whole, form_reader reader,
                                 const chosen_form *chosen, size_t count, cgr_history **made)
{
    POOL(scratch, p->ctx);
    cgr_history *h = *made = NEW(p, cgr_history, 1);
    formed_track *formed = NEW(scratch, formed_track, count);
    TRY(scratch->status);
    TRY(start_formed(p, whole, chosen, count, h));
    TRY(form_tracks(scratch, whole, reader, chosen, count, formed));
    TRY(h->plan.finds_courses ? cgri_trace_formed(p, h, formed) : trace_pairs(p, h, formed));
    for (size_t k = 0; k < count; k++)
        h->tracks[k].sensitivity =
            steepest_gradient(whole, &chosen[k]) / norm_of(whole, &chosen[k]);
    TRY(cgri_settle_origins(p, h));
    TRY(cgri_judge_formed(p, h));
    for (size_t k = 0; k < count; k++) {
        cgri_scale_track(&h->tracks[k], norm_of(whole, &chosen[k]));
        h->tracks[k].sensitivity *= norm_of(whole, &chosen[k]);
    }
    return CGR_OK;
}
