/* Which limits were passed, and which will be. */
#include "report/content/reports.h"

/* The parts about a centre have names of their own. */
const char *cgri_limit_label(const cgr_history *h, cgr_limit kind)
{
    if (has_centre(&h->series->structure) && (kind == CGR_LIMIT_ALONG || kind == CGR_LIMIT_ACROSS))
        return kind == CGR_LIMIT_ALONG ? "tangential" : "radial";
    return cgr_limit_name(kind);
}

static const char *limit_size(pool *p, const cgr_history *h, size_t point, cgr_limit kind,
                              double at)
{
    rate_unit unit = cgri_rate_unit(h);
    return kind == CGR_LIMIT_SPEED ? cgri_format(p, "%.3g %s", 1000 * at * unit.size, unit.symbol)
                                   : cgri_format(p, "%.5g %s", 1000 * at, unit_of(h, point));
}

/* As many contracts write a ratio. */
static const char *as_one_in(pool *p, const cgr_history *h, size_t point, double value)
{
    return is_ratio(h, point) && fabs(value) < 0.1 ? cgri_format(p, " (1/%.0f)", 1 / fabs(value))
                                                   : "";
}

const char *cgri_passed_limits(pool *p, const cgr_history *h, size_t point)
{
    const track *t = &h->tracks[point];
    string words = {.memory = p};
    for (const passed_limit *own = t->passed.items; own < END(t->passed); own++)
        if (own->level == t->level)
            cgri_appendf(&words, "%s%s %s", words.count ? "; " : "", cgri_limit_label(h, own->kind),
                         limit_size(p, h, point, own->kind, own->at));
    return words.items ? words.items : "";
}

static const char *tell_passed(pool *p, const cgr_history *h, size_t point, const passed_limit *own)
{
    static const char *const limited[LIMIT_KINDS] = {"movement",
                                                     "horizontal movement",
                                                     "vertical movement",
                                                     "speed",
                                                     "movement along the axis",
                                                     "movement across the axis",
                                                     "upward movement",
                                                     "change"};
    bool measured = h->options->limits_on == CGR_BASIS_READINGS && own->kind != CGR_LIMIT_SPEED;
    const char *label = cgri_limit_label(h, own->kind);
    return cgri_format(
        p, "The %s%s of %s is %s%s, past its %s limit of %s%s.", measured ? "measured " : "",
        label == cgr_limit_name(own->kind) ? limited[own->kind]
                                           : cgri_format(p, "%s movement", label),
        compared_id(h->epochs, point),
        own->kind == CGR_LIMIT_SPEED ? limit_size(p, h, point, own->kind, own->value)
                                     : cgri_amount(p, h, point, own->value),
        as_one_in(p, h, point, own->value), cgr_level_name(own->level),
        limit_size(p, h, point, own->kind, own->at), as_one_in(p, h, point, own->at));
}

enum {
    OPENINGS = 5
};

/* The quantities and then the points, each the worst first. */
typedef struct {
    const cgr_history *history;
    size_t point;
} watched;

static void name_watched(document *d, const watched *all, size_t count, size_t kind)
{
    static const char *const openings[OPENINGS] = {
        "ALARM, past an alarm limit", "WARNING, past a warning limit",
        "Unconfirmed, with a last reading that is far off", "No longer seen",
        "Not testable, so not held against their limits"};
    string_list ids = {0};
    for (const watched *next = all; next < all + count; next++) {
        const track *t = &next->history->tracks[next->point];
        if ((bool[]){t->level == CGR_LEVEL_ALARM, t->level == CGR_LEVEL_WARNING, t->unconfirmed,
                     t->lost,
                     !t->testable && has_any(cgri_limits_at(next->history, next->point))}[kind])
            (void)PUSH(d->memory, ids, compared_id(next->history->epochs, next->point));
    }
    if (ids.count)
        cgri_remark(d, "%s: %s.", openings[kind],
                    cgri_join_ids(d->memory, ids.items, NULL, ids.count));
}

static void tell_levels(document *d, const watched *all, size_t count)
{
    size_t told = 0;
    for (cgr_level level = CGR_LEVEL_ALARM; level; level--)
        for (const watched *next = all; next < all + count; next++) {
            const track *t = &next->history->tracks[next->point];
            for (const passed_limit *own = t->passed.items; own < END(t->passed); own++)
                if (t->level == level && own->level == level && told++ < MOST_TOLD)
                    cgri_remark(d, "%s", tell_passed(d->memory, next->history, next->point, own));
        }
}

static const char *tell_forecast(pool *p, const cgr_history *h, forecast f)
{
    return cgri_format(p, "%s (%s %s %s)", cgri_date_words(p, h, f.time),
                       cgri_date_words(p, h, f.earliest), isnan(f.latest) ? "at the" : "to",
                       isnan(f.latest) ? "earliest" : cgri_date_words(p, h, f.latest));
}

static void tell_forecasts(document *d, const watched *all, size_t count)
{
    size_t told = 0;
    for (const watched *next = all; next < all + count; next++) {
        const cgr_history *h = next->history;
        const track *t = &h->tracks[next->point];
        const char *id = compared_id(h->epochs, next->point);
        if (!isnan(t->failure.time) && told++ < 2 * (size_t)MOST_TOLD)
            cgri_remark(d, "The inverse velocity of %s points to a failure around %s.", id,
                        tell_forecast(d->memory, h, t->failure));
        if (!isnan(t->next.time) && told++ < MOST_TOLD)
            cgri_remark(d, "On its course, %s reaches its %s limit around %s.", id,
                        cgr_level_name(t->next_level), tell_forecast(d->memory, h, t->next));
    }
}

void cgri_tell_watch(document *d, const cgr_history *h)
{
    const cgr_history *both[] = {h->quantities, h};
    LIST(watched) all = {0};
    for (size_t k = !h->quantities; k < COUNT_OF(both); k++) {
        const size_t *order = cgri_worst_first(d->memory, both[k]);
        for (size_t i = 0; order && i < both[k]->count; i++)
            (void)PUSH(d->memory, all, (watched){both[k], order[i]});
    }
    if (!all.count)
        return;
    for (size_t kind = 0; kind < OPENINGS; kind++) {
        name_watched(d, all.items, all.count, kind);
        d->urgent = kind < 2 ? d->remarks.count : d->urgent;
    }
    tell_levels(d, all.items, all.count);
    if (has_limits(h->series) && !h->level && is_decided(h->conclusion) &&
        (!h->quantities || is_decided(h->quantities->conclusion)) && !is_too_early(h))
        cgri_remark(d, "No limit has been passed.");
    tell_forecasts(d, all.items, all.count);
}
