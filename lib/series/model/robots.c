/* The channels of robots. A point has the readings of all its sights, on the axes of the first, and
 * each station has its ten disturbances. Those are in metres at a typical sight, so that their
 * normal matrices are well scaled. */
#include "series/model/model.h"

/* The deviation that each disturbance usually has from cycle to cycle. A compensator and an index
 * hold to about half a milligon, and a pillar twists more in the sun. Five degrees of the air's
 * temperature make 5 ppm, and the refraction of a low sight changes by about 1 from night to noon.
 */
static const double USUAL[DISTURBANCES] = {8e-4, 8e-4, 8e-4, 1.6e-5, 8e-6,
                                           8e-6, 8e-6, 2e-4, 5e-6,   0.5};

/* The number of cycles that this guess is worth. And a station that is named as a reference has
 * this share of the usual shift. */
static const double USUAL_WORTH = 2, IF_FIRM = 0.2;

/* The weather has about as much variance at each length of time, and more than from one cycle to
 * the next. */
static const double WEATHER_AMPLITUDE = 1;

enum {
    MOST_SIGHTS = MAX_EVENTS / 4 /* of one point; each takes the place of an event */
};

static void describe_sight(const series_model *m, const robot_sight *given, const channel *s,
                           sight *by)
{
    double columns[DISTURBANCES][3], axes[9];
    cgri_sight_columns(m->epochs->robots, given, columns);
    cgri_sight_axes(given, axes);
    *by = (sight){given->station, .shares = {1, 1}};
    for (size_t axis = 0; axis < 3; axis++) {
        const double *direction = s->axes + 3 * axis;
        for (size_t k = 0; k < DISTURBANCES; k++)
            by->loads[axis][k] = dot(3, columns[k], direction);
        for (size_t own = 0; own < SIGHT_AXES; own++)
            by->relative[axis] += given->variances[own] *
                                  square(dot(3, axes + 3 * own, direction)) / s->expected[axis];
    }
}

/* The sight whose next reading is the earliest, or NONE. */
static size_t next_sight(const robot_sight *sights, size_t count, const size_t *taken)
{
    size_t next = NONE;
    for (size_t k = 0; k < count; k++)
        if (taken[k] < sights[k].readings.count &&
            (next == NONE || sights[k].readings.items[taken[k]].epoch <
                                 sights[next].readings.items[taken[next]].epoch))
            next = k;
    return next;
}

/* A part that a further sight lacks would spoil all the axes of the first, so that reading is a
 * gap. */
static cgr_status take_reading(pool *p, const sight_reading *r, size_t by, size_t room, channel *s)
{
    if (by && r->unseen)
        return CGR_OK;
    s->unseen = r->unseen && !s->unseen ? NEW(p, unsigned char, room) : s->unseen;
    TRY(p->status);
    if (r->unseen)
        s->unseen[s->count] = r->unseen;
    if (s->seen_by)
        s->seen_by[s->count] = (unsigned char)by;
    cgri_apply(3, s->axes, r->offset, s->raw + 3 * s->count);
    s->stated[s->count] = fmax(r->relative, LEAST_RELATIVE);
    s->epochs[s->count++] = r->epoch;
    return CGR_OK;
}

static cgr_status take_readings(pool *p, const robot_sight *sights, size_t room, channel *s)
{
    size_t taken[MOST_SIGHTS] = {0};
    for (size_t k; (k = next_sight(sights, s->sight_count, taken)) != NONE;)
        TRY(take_reading(p, &sights[k].readings.items[taken[k]++], k, room, s));
    return CGR_OK;
}

static cgr_status read_point(pool *p, const series_model *m, size_t point)
{
    const robot_set *set = m->epochs->robots;
    const robot_sight *sights = set->sights.items + set->firsts[point];
    const bool *reference = m->history->reference;
    const char *id = compared_id(m->epochs, point);
    size_t count = set->firsts[point + 1] - set->firsts[point], room = 0;
    channel *s = &m->channels[point];
    if (count > MOST_SIGHTS)
        return FAIL_POINT(p->ctx, CGR_ERROR_ARGUMENT, id, "point %s is seen by over %d robots", id,
                          MOST_SIGHTS);
    *s = (channel){reference && reference[point] ? CHANNEL_REFERENCE : CHANNEL_POINT, 3,
                   .expected = {1, 1, 1}, .ranged = true};
    for (size_t k = 0; k < count; k++)
        room += sights[k].readings.count;
    TRY(cgri_allocate_channel(p, room, max_size(count, 1), s));
    if (!count)
        return CGR_OK;
    cgri_sight_axes(sights, s->axes);
    COPY(s->expected, sights->variances, 3);
    s->classes[fabs(s->axes[3 * ALONG + 2]) > M_SQRT1_2 ? ALONG : NORMAL] = VERTICAL;
    for (size_t k = 0; k < count; k++)
        describe_sight(m, &sights[k], s, &s->sights[k]);
    return take_readings(p, sights, room, s);
}

static bool is_firm(const series_model *m, const robot *station)
{
    const string_list *ids = &m->history->options->reference;
    for (size_t i = 0; i < ids->count; i++)
        if (!strcmp(ids->items[i], station->id))
            return true;
    return false;
}

static double variance_about_mean(size_t count, double sum, double squares)
{
    return count ? fmax(squares / (double)count - square(sum / (double)count), 0) : 0;
}

static cgr_status read_disturbance(pool *p, const series_model *m, size_t index, cgr_disturbance k)
{
    const robot *station = &m->epochs->robots->stations.items[index];
    channel *s = &m->channels[m->points + index * DISTURBANCES + k];
    double metres_per_unit = cgri_metres_per_unit(station, k), sum = 0, squares = 0,
           share = k <= CGR_DISTURBANCE_SHIFT_Z && is_firm(m, station) ? IF_FIRM : 1;
    *s = (channel){CHANNEL_ROBOT,     1,
                   .axes = {1},       .expected = {square(share * USUAL[k] * metres_per_unit)},
                   .shapes = {{{1}}}, .wanders = true};
    fill_with(PROCESSES, WEATHER_AMPLITUDE, s->shapes->of + 1);
    cgri_normalise_shape(m->usual_memory, s->shapes);
    TRY(cgri_allocate_channel(p, m->history->epoch_count, 1, s));
    s->sights->station = index;
    s->sights->loads[0][k] = -1;
    for (size_t epoch = 0; epoch < m->history->epoch_count; epoch++)
        if (has_measured(station, epoch)) {
            s->raw[s->count] =
                k <= CGR_DISTURBANCE_TURN ? metres_per_unit * station->set_ups[epoch][k] : 0;
            sum += s->raw[s->count];
            squares += square(s->raw[s->count]);
            s->stated[s->count] = 1;
            s->epochs[s->count++] = epoch;
        }
    s->sway = s->expected[0] + variance_about_mean(s->count, sum, squares);
    return CGR_OK;
}

cgr_status cgri_read_robots(pool *p, series_model *m)
{
    for (size_t point = 0; point < m->points; point++)
        TRY(read_point(p, m, point));
    for (size_t k = 0; k < m->stations * DISTURBANCES; k++)
        TRY(read_disturbance(p, m, k / DISTURBANCES, (cgr_disturbance)(k % DISTURBANCES)));
    return CGR_OK;
}

/* A station keeps its map, so its set-up is that of its last cycle. */
cgr_status cgri_read_last_cycle(pool *p, series_model *m, bool *fits)
{
    const robot_set *set = m->epochs->robots;
    size_t epoch = m->epochs->epoch_count - 1;
    POOL(scratch, p->ctx);
    sight_reading *readings = NEW(scratch, sight_reading, set->sights.count);
    bool *measured = NEW(scratch, bool, m->stations);
    TRY(scratch->status);
    *fits = cgri_link_last_cycle(m->epochs, readings);
    for (size_t k = 0; *fits && k < set->sights.count; k++) {
        const robot_sight *by = &set->sights.items[k];
        channel *s = &m->channels[by->point];
        if (readings[k].epoch != epoch)
            continue;
        measured[by->station] = true;
        *fits = s->count > 1;
        TRY(take_reading(p, &readings[k], k - set->firsts[by->point], s->room, s));
    }
    for (channel *s = m->channels + m->points; s < m->channels + m->count; s++)
        if (measured[s->sights->station]) {
            s->raw[s->count] = s->raw[s->count - 1];
            s->stated[s->count] = 1;
            s->epochs[s->count++] = epoch;
        }
    return CGR_OK;
}

double cgri_disturbance_at(const series_model *m, const channel *s, size_t reading)
{
    return s->raw[reading] -
           dot(m->motions, s->sights->loads[0], m->frames + frame_at(m, s, reading) * m->motions);
}

/* MacKay's (1992) step towards the most probable variance. `shown` is the share of it that the
 * targets can show. Disturbances that they cannot tell apart so divide what they have in common,
 * and one that they cannot show at all keeps the usual variance. */
bool cgri_weigh_robot(const series_model *m, channel *s)
{
    const double far = 1.5, before = s->own[0];
    double shown = s->own[0] / (s->own[0] + s->frame_variance[0]), sum = 0, squares = 0,
           count = (double)s->count - (double)min_size(s->term_count, s->count);
    s->own[0] = (USUAL_WORTH * s->expected[0] + (double)s->count * square(shown) * s->scatter[0]) /
                (USUAL_WORTH + count * shown);
    for (size_t i = 0; i < s->count; i++) {
        sum += cgri_disturbance_at(m, s, i);
        squares += square(cgri_disturbance_at(m, s, i));
    }
    s->sway = s->expected[0] + variance_about_mean(s->count, sum, squares);
    return s->own[0] > far * before;
}
