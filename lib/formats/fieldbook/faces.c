/* Averages the two faces. Collimation and index errors cancel in the mean; left in, they would be
 * residuals. A zenith angle above half a circle is in the second face, and so is the direction
 * beside it, or one that is half a circle from an earlier one to its target. Each reading in the
 * second face joins the nearest free one in the first, of its set-up, target and heights. */
#include "formats/fieldbook/fieldbook.h"

/* Radians: two readings that differ by more are not of one target. */
static const double SAME_POINTING = 0.02;

/* Radians and metres: no instrument in use has faces that differ by more. */
static const double ANGLES_APART = 0.001, DISTANCES_APART = 0.01;

/* Deviations by which a pair may differ from the others. A robot has a million pairs a year. */
static const double CLEARLY_APART = 5;

/* Fewer pairs do not tell the instrument's error from that of one pointing. */
enum {
    FEWEST_PAIRS = 3
};

enum {
    ONE_POINTING = 3
}; /* entries on each side that may belong to it */

static bool same_target(const entry *a, const entry *b)
{
    return a->set_up == b->set_up && a->ids[1] && b->ids[1] && !strcmp(a->ids[1], b->ids[1]) &&
           !strcmp(a->ids[0], b->ids[0]);
}

/* The zenith angle of the same pointing: on its line, or else the next one. */
static const entry *zenith_of(const fieldbook *book, size_t index)
{
    const entry *own = &book->entries.items[index], *found = NULL;
    for (size_t k = 0; k <= 2 * (size_t)ONE_POINTING; k++) {
        bool ahead = (k % 2 == 1) == (own->o.type == CGR_OBSERVATION_DIRECTION);
        size_t i = ahead ? index + (k + 1) / 2 : index - (k + 1) / 2;
        const entry *next = i < book->entries.count ? &book->entries.items[i] : NULL;
        if (next && next->o.type == CGR_OBSERVATION_ZENITH_ANGLE && same_target(own, next) &&
            (!found || next->o.line == own->o.line))
            found = next;
    }
    return found;
}

/* `earlier` has, for each direction, the last one before it to its target; or NONE. */
static bool in_second_face(const fieldbook *book, const size_t *earlier, size_t index,
                           const bool *second)
{
    const entry *own = &book->entries.items[index], *zenith = zenith_of(book, index);
    for (size_t i = earlier[index]; i != NONE && book->entries.items[i].set_up == own->set_up;
         i = earlier[i]) {
        double apart = fabs(wrapped(own->o.value - book->entries.items[i].o.value));
        if (same_target(own, &book->entries.items[i]) && fmin(apart, M_PI - apart) < SAME_POINTING)
            return second[i] != (apart > M_PI / 2);
    }
    return zenith && wrapped(zenith->o.value) < 0;
}

static cgr_status chain_directions(const fieldbook *book, size_t *earlier)
{
    POOL(scratch, book->memory->ctx);
    id_table targets = {0};
    size_t *latest = NEW(scratch, size_t, book->entries.count); /* by target, plus 1 */
    TRY(scratch->status);
    for (size_t i = 0, target = 0; i < book->entries.count; i++) {
        const entry *e = &book->entries.items[i];
        earlier[i] = NONE;
        if (e->o.type != CGR_OBSERVATION_DIRECTION)
            continue;
        TRY(cgri_ids_borrow(scratch, &targets, e->ids[1], &target));
        earlier[i] = latest[target] - 1;
        latest[target] = i + 1;
    }
    return CGR_OK;
}

static size_t place_of(const fieldbook *book, const entry *e)
{
    return book->source ? e->o.line : number_of(book, e);
}

static void join(fieldbook *book, entry *kept, entry *other)
{
    double apart = is_angular(kept->o.type) ? wrapped(other->o.value - kept->o.value)
                                            : other->o.value - kept->o.value;
    (void)PUSH(book->memory, book->pairs,
               (face_pair){number_of(book, kept) - 1, number_of(book, other) - 1, apart});
    kept->o.value += apart / 2;
    kept->o.deviation = hypot(kept->o.deviation, other->o.deviation) / 2;
    kept->readings = 2;
    other->readings = 0;
}

static void average_set_up(fieldbook *book, size_t first, size_t end, const size_t *earlier,
                           bool *second)
{
    entry *all = book->entries.items;
    for (size_t i = first; i < end; i++)
        second[i] = (all[i].o.type == CGR_OBSERVATION_DIRECTION ||
                     all[i].o.type == CGR_OBSERVATION_ZENITH_ANGLE || is_distance(all[i].o.type)) &&
                    in_second_face(book, earlier, i, second);
    for (size_t i = first; i < end; i++)
        if (second[i] && is_angular(all[i].o.type))
            all[i].o.value = all[i].o.type == CGR_OBSERVATION_DIRECTION
                                 ? fmod(all[i].o.value + M_PI, 2 * M_PI)
                                 : first_face(all[i].o.value);
    for (size_t i = first; i < end && !book->keeps_faces; i++)
        for (size_t k = 1; second[i] && all[i].readings && k < 2 * (end - first); k++) {
            size_t at = k % 2 ? i - (k + 1) / 2 : i + k / 2;
            entry *twin = at >= first && at < end ? &all[at] : NULL;
            if (twin && !second[at] && twin->readings == 1 && twin->o.type == all[i].o.type &&
                same_target(twin, &all[i]) && twin->o.instrument == all[i].o.instrument &&
                twin->o.target == all[i].o.target &&
                isnan(twin->o.deviation) == isnan(all[i].o.deviation))
                join(book, twin, &all[i]);
        }
}

cgr_status cgri_average_faces(fieldbook *book)
{
    bool *second = NEW(book->memory, bool, book->entries.count);
    size_t *earlier = NEW(book->memory, size_t, book->entries.count);
    TRY(book->memory->status);
    TRY(chain_directions(book, earlier));
    for (size_t first = 0, end = 0; first < book->entries.count; first = end) {
        while (end < book->entries.count &&
               book->entries.items[end].set_up == book->entries.items[first].set_up)
            end++;
        average_set_up(book, first, end, earlier, second);
    }
    double largest[TYPE_COUNT] = {0};
    size_t directions = 0;
    for (const face_pair *pair = book->pairs.items; pair < END(book->pairs); pair++) {
        cgr_observation_type type = book->entries.items[pair->kept].o.type;
        largest[type] = fmax(largest[type], fabs(pair->apart));
        directions += type == CGR_OBSERVATION_DIRECTION;
    }
    if (directions)
        cgri_appendf(&book->read_as,
                     "%s%zu pairs of faces averaged, which differ by up to %.1f mgon in direction "
                     "and %.1f mgon in zenith angle",
                     book->read_as.count ? "; " : "", directions,
                     1000 * largest[CGR_OBSERVATION_DIRECTION] / GON,
                     1000 * largest[CGR_OBSERVATION_ZENITH_ANGLE] / GON);
    return book->memory->status;
}

static void warn_of_pair(fieldbook *book, const face_pair *pair, double usual)
{
    const entry *kept = &book->entries.items[pair->kept],
                *other = &book->entries.items[pair->other];
    double unit = is_angular(kept->o.type) ? 1000 / GON : 1000;
    WARN_IN(book,
            ABOUT(FACES, .line = book->source ? other->o.line : 0, .point = kept->ids[1],
                  .observation = book->source ? 0 : number_of(book, other)),
            "the faces of the %s from %s to %s (%s %zu and %zu) differ by %.1f %s%s",
            cgr_observation_type_name(kept->o.type), kept->ids[0], kept->ids[1],
            book->source ? "lines" : "observations", place_of(book, kept), place_of(book, other),
            unit * (isnan(usual) ? fabs(pair->apart) : pair->apart),
            is_angular(kept->o.type) ? "mgon" : "mm",
            isnan(usual)
                ? ""
                : cgri_format(book->memory, ", and the others there by %.1f", unit * usual));
}

/* A collimation error turns a steep sight further. */
static double gain_of(const fieldbook *book, const face_pair *pair)
{
    const entry *zenith = book->entries.items[pair->kept].o.type == CGR_OBSERVATION_DIRECTION
                              ? zenith_of(book, pair->kept)
                              : NULL;
    return zenith ? 1 / fmax(fabs(sin(zenith->o.value)), SAME_POINTING) : 1;
}

/* The faces of a set-up differ by the instrument's error, which is their median, and scatter about
 * that by twice the deviation of their mean, or by what they show if that is more. */
static void check_pairs(fieldbook *book, const face_pair *first, const face_pair *end,
                        cgr_observation_type type, double *work)
{
    size_t count = 0;
    for (const face_pair *pair = first; pair < end; pair++)
        if (book->entries.items[pair->kept].o.type == type)
            work[count++] = pair->apart / gain_of(book, pair);
    double usual = count < FEWEST_PAIRS ? NAN : cgri_median(count, work);
    for (size_t i = 0; i < count; i++)
        work[i] = square(work[i] - usual);
    double spread = isnan(usual) ? NAN : sqrt(cgri_median(count, work) / MEDIAN_SQUARE);
    for (const face_pair *pair = first; count && pair < end; pair++) {
        const observation *o = &book->entries.items[pair->kept].o;
        double gain = o->type == type ? gain_of(book, pair) : NAN;
        if (fabs(pair->apart - gain * usual) >
                CLEARLY_APART * fmax(2 * o->deviation, gain * spread) ||
            fabs(pair->apart) > gain * (is_angular(type) ? ANGLES_APART : DISTANCES_APART))
            warn_of_pair(book, pair, gain * usual);
    }
}

cgr_status cgri_check_faces(fieldbook *book)
{
    const entry *all = book->entries.items;
    double *work = NEW(book->memory, double, book->pairs.count);
    TRY(book->memory->status);
    for (const face_pair *first = book->pairs.items, *end = first; first < END(book->pairs);
         first = end) {
        while (end < END(book->pairs) && all[end->kept].set_up == all[first->kept].set_up)
            end++;
        for (size_t type = 0; type < TYPE_COUNT; type++)
            check_pairs(book, first, end, (cgr_observation_type)type, work);
    }
    return book->memory->status;
}
