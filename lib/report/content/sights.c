/* What the report of a design says of its sights, and of what would help them. */
#include "formats/text/source.h"
#include "quality/quality.h"
#include "report/content/reports.h"

#include <stdlib.h>

static const char *id_in(const sight_plan *plan, size_t point)
{
    return point == NONE ? NULL : point_id(&plan->adjustment->network, point);
}

static const char *plural(size_t count)
{
    return count == 1 ? "" : "s";
}

static void json_remedies(json *j, const cgr_design *g)
{
    cgri_json_number(j, "rounds_needed", g->rounds);
    cgri_json_open(j, "remedies", '[');
    for (const remedy *r = g->remedies.items; r < END(g->remedies); r++) {
        cgri_json_open(j, NULL, '{');
        cgri_json_string(j, "kind", cgr_remedy_name(r->kind));
        cgri_json_number(j, "largest_mdd", r->largest_mdd);
        cgri_json_number(j, "failing", (double)r->failing);
        if (r->kind == CGR_REMEDY_STATION) {
            cgri_json_vector(j, "position", r->place, 3);
            cgri_json_string(j, "point", id_in(&g->plan, r->point));
        }
        cgri_json_close(j, '}');
    }
    cgri_json_close(j, ']');
}

void cgri_json_sights(json *j, const cgr_design *g)
{
    const sight_plan *plan = &g->plan;
    if (!plan->adjustment)
        return;
    cgri_json_open(j, "plan", '{');
    cgri_json_number(j, "cost", cgr_design_value(g, CGR_DESIGN_COST));
    cgri_json_number(j, "full_cost", cgr_design_value(g, CGR_DESIGN_FULL_COST));
    cgri_json_number(j, "set_ups", (double)plan->set_ups);
    cgri_json_number(j, "least_redundancy", plan->least_redundancy);
    cgri_json_open(j, "sights", '[');
    for (const planned_sight *s = plan->sights.items; s < END(plan->sights); s++) {
        cgri_json_open(j, NULL, '{');
        cgri_json_string(j, "from", id_in(plan, s->ends[CGR_END_FROM]));
        cgri_json_string(j, "to", id_in(plan, s->ends[CGR_END_TO]));
        if (s->ends[CGR_END_BACKSIGHT] != NONE)
            cgri_json_string(j, "backsight", id_in(plan, s->ends[CGR_END_BACKSIGHT]));
        cgri_json_close(j, '}');
    }
    cgri_json_close(j, ']');
    cgri_json_close(j, '}');
    if (g->remedies.count)
        json_remedies(j, g);
}

static bool is_placed(const cgr_adjustment *a, size_t point)
{
    return a->points[point].known[POSITION];
}

/* Clockwise from north. */
static double bearing_of(const cgr_adjustment *a, const double *from, const double *to)
{
    const double *compass = cgri_compass(a->network.axes);
    double x = to[0] - from[0], y = to[1] - from[1];
    return M_PI +
           wrapped(atan2(x * compass[1] + y * compass[3], x * compass[0] + y * compass[2]) - M_PI);
}

static const char *tell_station(document *d, const cgr_design *g, const remedy *r)
{
    const cgr_adjustment *a = g->plan.adjustment;
    if (r->point != NONE)
        return cgri_format(d->memory, "a set-up on %s", id_in(&g->plan, r->point));
    const double
        place[] = {r->place[0] - a->origin[0], r->place[1] - a->origin[1]},
        *weakest =
            a->points[cgri_ids_find(&a->network.ids, compared_id(g->connection, g->weakest))].xyz;
    double length = distance_between(2, weakest, place);
    int decimals = length < 20;
    return cgri_format(d->memory, "a free station at x %.*f, y %.*f, %.*f m%s of %s", decimals,
                       r->place[0], decimals, r->place[1], decimals, length,
                       cgri_compass_words(bearing_of(a, weakest, place)),
                       compared_id(g->connection, g->weakest));
}

static const char *tell_remedy(document *d, const cgr_design *g, const remedy *r)
{
    static const char *const words[] = {[CGR_REMEDY_ROUNDS] = "twice the rounds",
                                        [CGR_REMEDY_ANGLES] = "angles of half the deviation",
                                        [CGR_REMEDY_DISTANCES] = "distances of half the deviation",
                                        [CGR_REMEDY_LEVELLING] = "levelling of half the deviation",
                                        [CGR_REMEDY_VECTORS] = "vectors of half the deviation",
                                        [CGR_REMEDY_CENTRING] = "centring of half the deviation"};
    return r->kind == CGR_REMEDY_STATION ? tell_station(d, g, r) : words[r->kind];
}

static void tell_unchecked(document *d, const cgr_design *g)
{
    const cgr_adjustment *a = g->plan.adjustment;
    size_t count = 0, worst = 0;
    double wanted = g->options->least_redundancy.items[0];
    for (size_t i = 0; i < a->network.observations.count; i++)
        if (is_used(a, i) && redundancy_of(a, i) < wanted)
            worst = !count++ || redundancy_of(a, i) < redundancy_of(a, worst) ? i : worst;
    cgri_remark(d, "%s%zu observation%s below the redundancy of %.6g; the worst is the %s.",
                g->offered.sights ? "No choice checks all that it measures. Even among all sights, "
                                  : "",
                count, count == 1 ? " is" : "s are", wanted,
                cgri_describe_observation(d->memory, &a->network, worst));
}

static void tell_shortfall(document *d, const cgr_design *g)
{
    size_t dropped = g->offered.sights - g->plan.sights.count;
    if (dropped)
        cgri_remark(
            d,
            "No choice meets the tolerance: %zu sight%s too little redundancy, and these are all "
            "the others. With those it would be %s.",
            dropped, dropped == 1 ? " has" : "s have",
            isfinite(g->offered.largest_mdd)
                ? cgri_format(d->memory, "%.*f mm", d->decimals, 1000 * g->offered.largest_mdd)
                : "no better");
    else
        cgri_remark(d, "No choice meets the tolerance: these are all the sights.");
    if (g->remedies.count)
        cgri_remark(
            d, "What would help most is %s. %s", tell_remedy(d, g, g->remedies.items),
            isfinite(g->rounds)
                ? cgri_format(d->memory, "By rounds alone, it takes %.0f times as many.", g->rounds)
                : cgri_format(d->memory, "Not even %d times the rounds would be enough.",
                              MOST_ROUNDS));
}

void cgri_tell_sights(document *d, const cgr_design *g)
{
    const sight_plan *plan = &g->plan;
    bool is_chosen = g->offered.sights && meets_demands(g);
    if (!plan->adjustment)
        return;
    const char *of_all = is_chosen ? cgri_format(d->memory, " of the %zu", g->offered.sights) : "",
               *cost =
                   g->options->set_up_cost > 0
                       ? cgri_format(
                             d->memory, ", at a cost of %.6g%s", cost_of(plan, g->options),
                             is_chosen ? cgri_format(d->memory, " instead of %.6g", g->offered.cost)
                                       : "")
                       : "";
    cgri_remark(
        d,
        "The plan has %zu%s sight%s, from %zu set-up%s%s. Its least redundancy number is %.2f%s.",
        plan->sights.count, of_all,
        is_chosen ? plural(g->offered.sights) : plural(plan->sights.count), plan->set_ups,
        plural(plan->set_ups), cost, floor(100 * plan->least_redundancy + 1e-8) / 100,
        plan->least_redundancy < 0.01 ? ", so a blunder can go unseen" : "");
    if (!is_well_checked(g))
        tell_unchecked(d, g);
    if (g->offered.sights && !meets_tolerance(g))
        tell_shortfall(d, g);
}

void cgri_remedies_section(document *d, const cgr_design *g)
{
    cgri_section(d, "What would help");
    for (const remedy *r = g->remedies.items; r < END(g->remedies); r++) {
        cgri_row(d, false);
        cgri_words(d, "remedy", tell_remedy(d, g, r));
        cgri_millimetres(d, "largest MDD [mm]", r->largest_mdd);
        cgri_number(d, "points that fail", (double)r->failing, 0);
    }
}

/* A set-up is worked clockwise. */
typedef struct {
    const planned_sight *sight;
    size_t set_up;
    double bearing, length; /* NaN without positions */
} aimed_sight;

static int compare_aims(const void *left, const void *right)
{
    const aimed_sight *a = left, *b = right;
    if (a->set_up != b->set_up)
        return a->set_up < b->set_up ? -1 : 1;
    double first = fmin(a->bearing, 2 * M_PI), second = fmin(b->bearing, 2 * M_PI);
    return first != second ? (first > second) - (first < second)
                           : (a->sight > b->sight) - (a->sight < b->sight);
}

static aimed_sight *aim_sights(pool *p, const sight_plan *plan)
{
    const cgr_adjustment *a = plan->adjustment;
    aimed_sight *aims = NEW(p, aimed_sight, plan->sights.count);
    for (size_t i = 0, set_up = 0; aims && i < plan->sights.count; i++) {
        const planned_sight *s = &plan->sights.items[i];
        bool placed = is_placed(a, s->ends[0]) && is_placed(a, s->ends[1]);
        aims[i] = (aimed_sight){
            s, set_up += starts_set_up(plan, s),
            placed ? bearing_of(a, a->points[s->ends[0]].xyz, a->points[s->ends[1]].xyz) : NAN,
            placed ? planned_length(a, 2, s->ends[0], s->ends[1]) : NAN};
    }
    if (aims)
        qsort(aims, plan->sights.count, sizeof *aims, compare_aims);
    return aims;
}

/* "direction (2), distance" */
static const char *tell_observations(pool *p, const sight_plan *plan, const planned_sight *s)
{
    size_t counts[TYPE_COUNT] = {0};
    string words = {.memory = p};
    for (size_t k = 0; k < s->count; k++)
        counts[plan->adjustment->network.observations.items[s->observations[k]].type]++;
    for (cgr_observation_type type = 0; (size_t)type < TYPE_COUNT; type++) {
        if (counts[type])
            cgri_appendf(&words, "%s%s", words.count ? ", " : "", cgr_observation_type_name(type));
        if (counts[type] > 1)
            cgri_appendf(&words, " (%zu)", counts[type]);
    }
    if (s->ends[CGR_END_BACKSIGHT] != NONE)
        cgri_appendf(&words, " from %s", id_in(plan, s->ends[CGR_END_BACKSIGHT]));
    return words.items;
}

void cgri_sights_section(document *d, const cgr_design *g)
{
    const sight_plan *plan = &g->plan;
    bool is_chosen = g->offered.sights && meets_demands(g);
    if (!plan->adjustment || (d->format != CGR_FORMAT_HTML && !(is_brief(d) && is_chosen)))
        return;
    const aimed_sight *aims = aim_sights(d->memory, plan);
    size_t shown = is_chosen ? plan->sights.count : min_size(plan->sights.count, PAGE_ROWS);
    section *s = cgri_section(d, "Sights by set-up");
    s->note = shown < plan->sights.count ? cgri_format(d->memory, "These are the first %zu.", shown)
                                         : NULL;
    for (const aimed_sight *aim = aims; aims && aim < aims + shown; aim++) {
        double least = 1;
        for (size_t k = 0; k < aim->sight->count; k++)
            least = fmin(least, redundancy_of(plan->adjustment, aim->sight->observations[k]));
        cgri_row(d, false);
        cgri_words(d, "set-up",
                   aim == aims || aim->set_up != aim[-1].set_up
                       ? id_in(plan, aim->sight->ends[CGR_END_FROM])
                       : "");
        cgri_words(d, "target", id_in(plan, aim->sight->ends[CGR_END_TO]));
        cgri_number(d, "bearing [gon]", aim->bearing / GON, 1);
        cgri_number(d, "length [m]", aim->length, 1);
        cgri_words(d, "observations", tell_observations(d->memory, plan, aim->sight));
        cgri_number(d, "redundancy", least, 2);
    }
}

/* The number of a point's mark, which is added if it is new. `slots` count from 1. */
static size_t mark_point(const sight_plan *plan, scene *s, size_t *slots, size_t point)
{
    const cgr_adjustment *a = plan->adjustment;
    if (!slots[point]) {
        s->marks[s->count].id = id_in(plan, point);
        cgri_set_mark(s, a->origin, a->points[point].xyz, NULL, NULL, &s->marks[s->count]);
        slots[point] = ++s->count;
    }
    return slots[point] - 1;
}

static void mark_new_station(const cgr_design *g, scene *s, size_t *slots)
{
    const cgr_adjustment *a = g->plan.adjustment;
    for (const remedy *r = g->remedies.items; r < END(g->remedies); r++) {
        if (r->kind != CGR_REMEDY_STATION)
            continue;
        mark *m =
            &s->marks[r->point == NONE ? s->count++ : mark_point(&g->plan, s, slots, r->point)];
        m->id = r->point == NONE ? "new" : m->id;
        m->marked = true;
        cgri_set_mark(s, a->origin,
                      (double[]){r->place[0] - a->origin[0], r->place[1] - a->origin[1]}, NULL,
                      NULL, m);
        s->marked = "best place for a new station";
    }
}

void cgri_draw_sights(document *d, const cgr_design *g)
{
    const sight_plan *plan = &g->plan;
    const cgr_adjustment *a = plan->adjustment;
    if (!a)
        return;
    size_t *slots = NEW(d->memory, size_t, a->network.points.count),
           *lines = NEW(d->memory, size_t, 4 * plan->sights.count);
    scene s = {.dim = 2,
               .axes = a->network.axes,
               .marks = NEW(d->memory, mark, a->network.points.count + 1),
               .lines = lines,
               .lines_matter = true,
               .caption = "The sights of the plan.",
               .plain = "target",
               .anchored = "set-up"};
    for (const planned_sight *own = plan->sights.items;
         d->memory->status == CGR_OK && own < END(plan->sights); own++)
        for (size_t end = 1; end < 3 && own->ends[end] != NONE; end++) {
            if (!is_placed(a, own->ends[0]) || !is_placed(a, own->ends[end]))
                continue;
            size_t station = lines[2 * s.line_count] = mark_point(plan, &s, slots, own->ends[0]);
            lines[2 * s.line_count++ + 1] = mark_point(plan, &s, slots, own->ends[end]);
            s.marks[station].anchored = true;
        }
    if (!s.line_count)
        return;
    mark_new_station(g, &s, slots);
    cgri_draw_plan(d, &s);
}
