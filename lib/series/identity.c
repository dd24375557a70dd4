/* Gives an event the id that it had in earlier cycles. A fit may call the same movement a step
 * today and a decay tomorrow, and shift its start. So a movement takes the id of the one with the
 * nearest start, if it had begun by the time that one was first told. An id that fell out of use is
 * handed out again only to an event that began at the same time, lest a false alarm of last year
 * silence a true one. */
#include "series/history.h"

/* An id out of use is remembered for as long as it was in use, and for so many intervals more. */
static const double REMEMBERED_INTERVALS = 100;

static bool is_movement(cgr_event kind)
{
    return kind <= CGR_EVENT_ACCELERATION || kind == CGR_EVENT_PROFILE;
}

static double key_of(const cgr_history *h, const event *e)
{
    const size_t keys = 1000000007;
    if (e->term.kind == TERM_CAUSE)
        return (double)(cgri_hash_id(h->series->causes.items[e->term.index].name) % keys);
    return e->term.kind == TERM_SEASON      ? e->term.scale
           : e->term.kind == TERM_EQUIPMENT ? e->term.origin
                                            : 0;
}

static told_event describe(const cgr_history *h, const track *t, const event *e, size_t name)
{
    forecast start = cgri_event_start(h, t, e);
    double now = h->times[h->epoch_count - 1], first = first_time(h, t);
    return (told_event){.track = name,
                        h->whole != NULL,
                        traits_of(&e->term)->event,
                        key_of(h, e),
                        e->epoch == NONE ? first : start.time,
                        e->epoch == NONE ? -INFINITY : start.earliest,
                        e->epoch == NONE ? first : start.latest,
                        now,
                        now,
                        true};
}

/* Infinite if the two cannot be the same. A movement that turns out to accelerate is news. */
static double distance_of(const told_event *old, const told_event *next)
{
    if (!is_movement(old->kind) || !is_movement(next->kind))
        return old->kind == next->kind && old->key == next->key ? 0 : INFINITY;
    bool overlap = (next->earliest < old->latest && old->earliest < next->latest) ||
                   next->start == old->start,
         worse = next->kind == CGR_EVENT_ACCELERATION && old->kind != next->kind;
    return !worse && (overlap || (old->present && next->start <= old->first_seen))
               ? fabs(next->start - old->start)
               : INFINITY;
}

typedef struct {
    told_event *old[2 * (size_t)MAX_EVENTS]; /* NULL once it is taken */
    size_t old_count;
    told_event next[MAX_EVENTS + 1];
    event *events[MAX_EVENTS + 1]; /* NULL once it has its id */
    size_t count;
} matching;

/* Pairs the nearest two, if any. Of those equally near, two of one kind go first. */
static bool pair_nearest(matching *x)
{
    size_t best = NONE;
    double least = INFINITY;
    for (size_t k = 0; k < x->count * x->old_count; k++) {
        const told_event *old = x->old[k / x->count], *next = &x->next[k % x->count];
        double distance = old && x->events[k % x->count] ? distance_of(old, next) : INFINITY;
        if (distance < least || (distance == least && isfinite(least) && old->kind == next->kind)) {
            least = distance;
            best = k;
        }
    }
    if (best == NONE)
        return false;
    told_event *old = x->old[best / x->count], next = x->next[best % x->count];
    next.id = x->events[best % x->count]->id = old->id;
    next.first_seen = old->first_seen;
    next.kind = old->kind == CGR_EVENT_ACCELERATION ? old->kind : next.kind;
    *old = next;
    x->old[best / x->count] = NULL;
    x->events[best % x->count] = NULL;
    return true;
}

/* A movement that is too small to matter gets its id when it no longer is. */
cgr_status cgri_identify_events(pool *p, event_ledger *ledger, cgr_history *h, size_t point)
{
    track *t = &h->tracks[point];
    matching x = {0};
    size_t name = 0;
    TRY(cgri_keys_add(p, &ledger->names, compared_id(h->epochs, point), &name));
    for (event *e = t->course.events.items; e < END(t->course.events); e++)
        if (e->listed && (t->moved || !is_lasting(&e->term)) && x.count < COUNT_OF(x.next)) {
            x.next[x.count] = describe(h, t, e, name);
            x.events[x.count++] = e;
        }
    TRY(RESERVE(p, ledger->events, x.count));
    for (told_event *old = ledger->events.items; old < END(ledger->events); old++)
        if (old->track == name && old->of_quantity == (h->whole != NULL) &&
            x.old_count < COUNT_OF(x.old))
            x.old[x.old_count++] = old;
    while (pair_nearest(&x))
        continue;
    for (size_t i = 0; i < x.old_count; i++)
        if (x.old[i])
            x.old[i]->present = false;
    for (size_t i = 0; i < x.count; i++)
        if (x.events[i]) {
            x.next[i].id = x.events[i]->id = ++ledger->issued;
            ledger->events.items[ledger->events.count++] = x.next[i];
        }
    return CGR_OK;
}

static void forget_old(event_ledger *ledger, const cgr_history *h)
{
    double now = h->times[h->epoch_count - 1];
    size_t kept = 0;
    for (const told_event *old = ledger->events.items; old < END(ledger->events); old++)
        if (old->present || now - old->last_seen <= old->last_seen - old->first_seen +
                                                        REMEMBERED_INTERVALS * h->interval)
            ledger->events.items[kept++] = *old;
    ledger->events.count = kept;
}

cgr_status cgri_identify_all(pool *p, event_ledger *ledger, cgr_history *h)
{
    forget_old(ledger, h);
    for (cgr_history *own = h; own; own = own->quantities)
        for (size_t point = 0; point < own->count; point++)
            TRY(cgri_identify_events(p, ledger, own, point));
    return CGR_OK;
}
