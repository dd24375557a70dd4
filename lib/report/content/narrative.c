/* A history in plain words: dates, totals, and rates in a unit that suits the span. */
#include "report/content/reports.h"

enum {
    MOST_CLAUSES = 4,
    TOGETHER = 3 /* points whose steps are told as one */
};

rate_unit cgri_rate_unit(const cgr_history *h)
{
    double elapsed = h->times[h->epoch_count - 1] - h->times[0];
    if (!h->dated)
        return (rate_unit){1, "mm/unit", "per unit of time"};
    if (elapsed < 3 * DAY)
        return (rate_unit){DAY / 24, "mm/h", "an hour"};
    return elapsed < 120 * DAY ? (rate_unit){DAY, "mm/d", "a day"}
                               : (rate_unit){1, "mm/y", "a year"};
}

static const char *in_words(pool *p, const cgr_history *h, double time, bool with_month,
                            bool with_year)
{
    if (!h->dated || !cgri_iso_date(p, time))
        return cgri_format(p, "time %.6g", time);
    civil_time t = cgri_civil_time(cgri_calendar_time(h->epochs, time));
    bool with_clock = h->interval < 0.9 * DAY;
    return cgri_format(p, "%ld%s%s%s%s", t.day, with_month || with_clock ? " " : "",
                       with_month || with_clock ? cgri_month_name(t.month) : "",
                       with_year ? cgri_format(p, " %ld", t.year) : "",
                       with_clock ? cgri_format(p, " %02ld:%02ld", t.hour, t.minute) : "");
}

const char *cgri_date_words(pool *p, const cgr_history *h, double time)
{
    return in_words(p, h, time, true, true);
}

/* "between 3 and 17 May 2026" */
static const char *between(pool *p, const cgr_history *h, const track *t, size_t epoch)
{
    size_t before = 0;
    for (size_t i = 0; i < t->count && t->epochs[i] < epoch; i++)
        before = is_good(t, i) ? t->epochs[i] : before;
    if (!h->dated)
        return cgri_format(p, "between epochs %zu and %zu", before, epoch);
    civil_time a = cgri_civil_time(cgri_calendar_time(h->epochs, h->times[before])),
               b = cgri_civil_time(cgri_calendar_time(h->epochs, h->times[epoch]));
    return cgri_format(
        p, "between %s and %s",
        in_words(p, h, h->times[before], a.year != b.year || a.month != b.month, a.year != b.year),
        cgri_date_words(p, h, h->times[epoch]));
}

int cgri_decimals_of(const cgr_history *h, size_t point)
{
    double deviation = sqrt(h->tracks[point].total.covariance[0]);
    return h->whole ? cgri_decimals_for(3 * deviation) : 1;
}

const char *cgri_amount(pool *p, const cgr_history *h, size_t point, double value)
{
    return cgri_format(p, "%.*f %s", cgri_decimals_of(h, point), 1000 * value, unit_of(h, point));
}

/* Which way a vector points: a verb of three for down, up and sideways, and a compass direction. */
typedef struct {
    const char *verb, *towards;
    double length[2];
    int decimals;
} heading;

/* Where north is only the zero of a circle, a level movement is told as its robot sees it. */
static const char *as_seen(pool *p, const cgr_history *h, size_t point, const double *vector)
{
    static const char *const ways[] = {"away from", "to the right as seen from", "towards",
                                       "to the left as seen from"};
    const double mostly = 0.8;
    const robot_set *set = h->epochs->robots;
    const robot_sight *s = &set->sights.items[set->firsts[point]];
    double angle = atan2(vector[1], vector[0]) - atan2(s->vector[1], s->vector[0]);
    long quarter = lround(angle / M_PI_2);
    if (cos(angle - (double)quarter * M_PI_2) < mostly)
        return "";
    return cgri_format(p, " %s %s", ways[(quarter + 8) % 4], cgr_history_station_id(h, s->station));
}

const char *cgri_compass_words(double azimuth)
{
    static const char *const names[] = {" north", " north-east", " east", " south-east",
                                        " south", " south-west", " west", " north-west"};
    return names[(lround(azimuth * 4 / M_PI) + 8) % 8];
}

/* With an axis, a level movement is told by that. */
static const char *by_axis(const cgr_history *h, size_t point, uncertain_vector v)
{
    static const char *const ways[2][4] = {
        {" against the chainage", " with the chainage", " to the left", " to the right"},
        {" clockwise", " anticlockwise", " inwards", " outwards"}};
    const double mostly = 0.9;
    uncertain_vector own = cgri_on_axis(h, point, v);
    for (size_t axis = 0; axis < 2; axis++)
        if (fabs(own.value[axis]) >= mostly * length_of(2, own.value))
            return ways[has_centre(&h->series->structure)][2 * axis + (own.value[axis] > 0)];
    return "";
}

static heading heading_of(pool *p, const cgr_history *h, size_t point, uncertain_vector v,
                          double unit, const char *const verbs[3])
{
    const double mostly = 0.9;
    uncertain_vector local = cgri_as_local(h, point, v);
    heading found = {verbs[2], .towards = ""};
    cgri_length_of(3, &local, found.length);
    bool level = hypot(local.value[0], local.value[1]) >= mostly * found.length[0];
    if (fabs(local.value[2]) >= mostly * found.length[0])
        found.verb = verbs[local.value[2] > 0];
    else if (level && h->site.on_axis)
        found.towards = by_axis(h, point, v);
    else if (level && knows_north(h->epochs))
        found.towards = cgri_compass_words(atan2(local.value[0], local.value[1]));
    else if (level && h->epochs->robots)
        found.towards = as_seen(p, h, point, v.value);
    scale_by(2, 1000 * unit, found.length);
    found.decimals = found.length[1] < 0.0095 ? 3 : found.length[1] < 0.095 ? 2 : 1;
    return found;
}

static const char *duration_of(pool *p, const cgr_history *h, double length)
{
    if (!h->dated)
        return cgri_format(p, "%.3g", length);
    if (length < 2 * DAY)
        return cgri_format(p, "%.2g hours", length / DAY * 24);
    return length < 1 ? cgri_format(p, "%.0f days", length / DAY)
                      : cgri_format(p, "%.1f years", length);
}

typedef struct {
    const char *name, *words;
} blank;

static const char *fill_blanks(pool *p, const char *form, const blank *blanks)
{
    string words = {.memory = p};
    for (const char *brace; (brace = strchr(form, '{')); form = strchr(brace, '}') + 1) {
        const blank *own = blanks;
        while (strncmp(own->name, brace, strlen(own->name)) != 0)
            own++;
        cgri_append_bytes(&words, form, (size_t)(brace - form));
        cgri_append(&words, own->words);
    }
    cgri_append(&words, form);
    return words.items ? words.items : "";
}

static const char *tell_way(pool *p, const cgr_history *h, size_t point, uncertain_vector v,
                            const char *const verbs[3])
{
    static const char *const changed[] = {"decreased by", "increased by", ""};
    heading way = heading_of(p, h, point, v, 1, h->whole ? changed : verbs);
    return cgri_format(p, "%s %s%s", way.verb, cgri_amount(p, h, point, way.length[0] / 1000),
                       way.towards);
}

const char *cgri_tell_shift(pool *p, const cgr_history *h, size_t point, uncertain_vector v)
{
    return tell_way(p, h, point, v, (const char *[]){"sank", "rose", "moved"});
}

/* The words are those of its row in series/terms.c. */
static const char *tell_event(pool *p, const cgr_history *h, size_t point, const event *e)
{
    static const char *const past[] = {"dropped", "rose", "jumped"},
                             *const slowly[] = {"sank", "rose", "crept"},
                             *const present[] = {"sinks", "rises", "moves"},
                             *const changing[] = {"decreases", "increases", ""};
    const track *t = &h->tracks[point];
    const term_traits *kind = traits_of(&e->term);
    rate_unit unit = cgri_rate_unit(h);
    uncertain_vector own = cgri_event_movement(h, t, e),
                     before = cgri_velocity(h, t, cgri_lasts, e->term.origin - h->interval / 2);
    double elapsed = h->times[last_epoch(t)] - fmax(e->term.origin, h->times[origin_epoch(t)]);
    heading rate = heading_of(p, h, point, own, unit.size / elapsed, h->whole ? changing : present);
    const char *origin = cgri_date_words(p, h, e->term.origin);
    const blank blanks[] = {
        {"{jumped}", tell_way(p, h, point, own, past)},
        {"{moved}", tell_way(p, h, point, own, slowly)},
        {"{moves}", rate.verb},
        {"{speed}",
         cgri_format(p, "%.*f " PLUS_MINUS " %.*f %s %s%s", rate.decimals, rate.length[0],
                     rate.decimals, rate.length[1], unit_of(h, point), unit.words, rate.towards)},
        {"{between}", e->epoch == NONE ? "" : between(p, h, t, e->epoch)},
        {"{since}", e->epoch == NONE ? "" : cgri_format(p, " since %s", origin)},
        {"{origin}", origin},
        {"{duration}", duration_of(p, h, e->term.scale)}};
    bool under_way = length_of(h->dim, before.value) > 0 ||
                     (e->epoch == NONE && dot(h->dim, own.value, t->velocity.value) < 0);
    return fill_blanks(p, under_way && kind->further_words ? kind->further_words : kind->words,
                       blanks);
}

static const char *tell_return(pool *p, const cgr_history *h, size_t point)
{
    const track *t = &h->tracks[point];
    return cgri_format(p, "%s went out and came back: by %s at its peak (%s), and %s remain",
                       compared_id(h->epochs, point), cgri_amount(p, h, point, t->peak),
                       cgri_date_words(p, h, h->times[t->peak_epoch]),
                       cgri_amount(p, h, point, length_of(h->dim, t->total.value)));
}

static size_t count_stepping(const cgr_history *h, size_t epoch, size_t *points, double range[2])
{
    size_t count = 0;
    for (size_t point = 0; point < h->count; point++) {
        const track *t = &h->tracks[point];
        for (const event *e = t->course.events.items;
             t->moved && !t->returned && e < END(t->course.events); e++)
            if (e->term.kind == TERM_STEP && e->epoch == epoch) {
                double size = 1000 * length_of(h->dim, t->course.estimate + e->first);
                range[0] = count ? fmin(range[0], size) : size;
                range[1] = count ? fmax(range[1], size) : size;
                points[count++] = point;
                break;
            }
    }
    return count;
}

const char *cgri_tell_point(document *d, const cgr_history *h, size_t point)
{
    pool *p = d->memory;
    const track *t = &h->tracks[point];
    string words = {.memory = p};
    size_t told = 0;
    bool steady = true, jumps = true;
    if (t->returned)
        return tell_return(p, h, point);
    const char *id = compared_id(h->epochs, point);
    if (h->whole && !strstr(id, quantity_at(h, point)->traits->name))
        cgri_appendf(&words, "The %s of ", quantity_at(h, point)->traits->name);
    cgri_append(&words, id);
    for (size_t epoch = 0; epoch <= h->epoch_count; epoch++) /* in the order of time */
        for (const event *e = t->course.events.items; e < END(t->course.events); e++) {
            if (!e->listed || !is_lasting(&e->term) || e->epoch + 1 != epoch ||
                (e->term.kind == TERM_STEP && e->epoch <= h->zero))
                continue;
            if (told++ < MOST_CLAUSES)
                cgri_appendf(&words, "%s%s", told > 1 ? "; " : " ", tell_event(p, h, point, e));
            jumps &= e->term.kind == TERM_STEP;
            steady &= e->term.kind <= TERM_RATE || (e->term.kind == TERM_RAMP && told == 1);
        }
    if (told > MOST_CLAUSES)
        cgri_appendf(&words, "; and %zu more", told - MOST_CLAUSES);
    const char *total =
        cgri_amount(p, h, point, h->whole ? t->total.value[0] : length_of(h->dim, t->total.value));
    if (t->carried)
        cgri_appendf(&words, "%s %s with %s, which it replaces", told ? ";" : " moved", total,
                     compared_id(h->epochs, h->site.former[point]));
    else if (told > 1 || (steady && !jumps))
        cgri_appendf(&words, "%s %s %s", told > 1 ? ";" : ",", total,
                     told > 1 ? "in all" : "so far");
    heading now =
        heading_of(p, h, point, t->velocity, cgri_rate_unit(h).size, (const char *[]){"", "", ""});
    if (!steady)
        cgri_appendf(&words, ", now %.*f " PLUS_MINUS " %.*f %s %s", now.decimals, now.length[0],
                     now.decimals, now.length[1], unit_of(h, point), cgri_rate_unit(h).words);
    if (h->whole && !isnan(t->direction) &&
        (knows_north(h->whole->epochs) || h->whole->site.registered))
        cgri_appendf(&words, "; it leans%s", cgri_compass_words(t->direction));
    return words.items;
}

void cgri_tell_movements(document *d, const cgr_history *h, const size_t *order)
{
    size_t *points = NEW(d->memory, size_t, h->count), told = 0;
    bool *stepped = NEW(d->memory, bool, h->epoch_count);
    double range[2];
    for (size_t point = 0; stepped && point < h->count; point++)
        for (const event *e = h->tracks[point].course.events.items;
             e < END(h->tracks[point].course.events); e++)
            if (e->term.kind == TERM_STEP)
                stepped[e->epoch] = true;
    for (size_t epoch = h->zero + 1, count = 0;
         stepped && epoch < h->epoch_count && told < MOST_TOLD; epoch++)
        if (stepped[epoch] && (count = count_stepping(h, epoch, points, range)) >= TOGETHER &&
            ++told)
            cgri_remark(d, "%s jumped together, by %.1f to %.1f mm, %s.",
                        cgri_join_ids(d->memory, h->epochs->ids.names.items, points, count),
                        range[0], range[1], between(d->memory, h, &h->tracks[points[0]], epoch));
    told = 0;
    for (size_t i = 0; order && i < h->count && told < MOST_TOLD; i++)
        if (h->tracks[order[i]].moved && ++told)
            cgri_remark(d, "%s.", cgri_tell_point(d, h, order[i]));
}

const char *cgri_event_label(pool *p, const cgr_history *h, const event *e)
{
    const term *g = &e->term;
    if (g->kind == TERM_SEASON)
        return g->scale > 0.75         ? "yearly swing"
               : g->scale > DAY        ? "half-yearly swing"
               : g->scale > 0.75 * DAY ? "daily swing"
                                       : "half-daily swing";
    return g->kind == TERM_CAUSE
               ? cgri_format(p, "follows %s", h->series->causes.items[g->index].name)
               : cgr_event_name(CGRI_TERMS[g->kind].event);
}

const char *cgri_tell_events(pool *p, const cgr_history *h, const track *t)
{
    string words = {.memory = p};
    for (const event *e = t->course.events.items; e < END(t->course.events); e++) {
        if (!e->listed)
            continue;
        cgri_appendf(&words, "%s%s", words.count ? "; " : "", cgri_event_label(p, h, e));
        if (is_lasting(&e->term))
            cgri_appendf(&words, " of %.1f mm",
                         1000 * (h->dim == 1
                                     ? cgri_event_movement(h, t, e).value[0]
                                     : length_of(h->dim, cgri_event_movement(h, t, e).value)));
        if (e->epoch != NONE)
            cgri_appendf(&words, " at %s", cgri_time_name(p, h, h->times[e->epoch]));
    }
    return words.items;
}
