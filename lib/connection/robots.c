/* Links the cycles of robots. A sighting becomes a vector, in the frame that its station had at
 * first. The columns of the disturbances are linear, so that frame need only be near the truth: a
 * station keeps the map of its last cycle while its targets stay about where they were, and is
 * fitted to them anew when they do not, as under a new instrument. The model finds the rest. */
#include "connection/robots.h"

#include "epoch/cycle.h"

/* A target is about where it was within so many metres, plus this share of its distance. What is
 * left of a turn then has a second-order error of some hundredths of a millimetre. */
static const double NEAR_METRES = 0.02, NEAR_SHARE = 2e-4;

/* A robot reads its targets again and again from one place. Where fewer than this share of the
 * sightings repeat the last distance within these metres, or this share of it, the stations are
 * free ones, and only their networks tie the epochs. */
static const double LEAST_REPEATED = 0.5, SAME_METRES = 0.1, SAME_SHARE = 1e-3;

/* A station while it is linked. */
typedef struct {
    size_t *sights; /* by point; NONE where there is none yet */
    affine_map map;
} linked_station;

typedef struct {
    pool *memory, *scratch;
    cgr_connection *connection;
    robot_set *set;
    id_table names;
    LIST(size_t) named; /* by name: its station */
    LIST(linked_station) stations;
    LIST(sighting) latest; /* by sight: its last whole sighting; the values are a mapped vector */
    bool *vouched;         /* by point: it is a reference */
    double *from, *to, *work;
} robot_linker;

static bool is_same_length(double length, double other)
{
    return fabs(length - other) < SAME_METRES + SAME_SHARE * length;
}

static cgr_status count_repeated(pool *p, const connection_request *request, double *share)
{
    const size_t most_epochs = 100; /* they tell as well as all */
    id_table pairs = {0};
    LIST(double) lengths = {0};
    double all = 0, repeated = 0;
    for (size_t epoch = 0, pair = 0; epoch < min_size(request->count, most_epochs); epoch++) {
        const robot_cycle *cycle = request->fields[epoch]->cycle;
        for (const sighting *s = cycle->sightings.items; s < END(cycle->sightings); s++) {
            if (!is_whole(s))
                continue;
            TRY(cgri_pairs_add(p, &pairs, span_of(cycle->stations.names.items[s->station]), '\t',
                               span_of(cycle->targets.names.items[s->target]), &pair));
            TRY(pair >= lengths.count ? PUSH(p, lengths, NAN) : CGR_OK);
            all += epoch > 0;
            repeated += is_same_length(s->values[ALONG], lengths.items[pair]);
            lengths.items[pair] = s->values[ALONG];
        }
    }
    *share = repeated / all;
    return CGR_OK;
}

cgr_status cgri_are_robots(cgr_context *ctx, const connection_request *request, bool *are)
{
    POOL(scratch, ctx);
    double share = 0;
    *are = cgri_models_robots(request->options, request->count);
    for (size_t epoch = 0; *are && epoch < request->count; epoch++)
        *are = is_robot_cycle(request->fields[epoch]);
    TRY(*are ? count_repeated(scratch, request, &share) : CGR_OK);
    *are = share >= LEAST_REPEATED;
    return CGR_OK;
}

static void vector_of(const double values[SIGHT_AXES], double lift, double v[3])
{
    double level = values[ALONG] * sin(values[NORMAL]);
    v[0] = level * cos(values[ACROSS]);
    v[1] = level * sin(values[ACROSS]);
    v[2] = values[ALONG] * cos(values[NORMAL]) + lift;
}

static bool is_near(const double *v, const double *other)
{
    return distance_between(3, v, other) < NEAR_METRES + NEAR_SHARE * sqrt(dot(3, v, v));
}

/* The sightings of one station in one epoch. */
typedef struct {
    size_t epoch, station;
    const sighting *first, *end;
    const size_t *points; /* by target of the cycle; NONE for one that is not compared */
} visit;

static size_t sight_of(const robot_linker *l, const visit *v, const sighting *s)
{
    size_t point = v->points[s->target];
    return point == NONE ? NONE : l->stations.items[v->station].sights[point];
}

static cgr_status add_station(robot_linker *l, const char *id)
{
    size_t points = l->connection->count, epochs = l->connection->epoch_count;
    linked_station own = {NEW(l->scratch, size_t, points), cgri_identity_map(3)};
    robot next = {id, .set_ups = cgri_allocate(l->memory, epochs, sizeof *next.set_ups)};
    TRY(PUSH(l->scratch, l->stations, own));
    TRY(PUSH(l->memory, l->set->stations, next));
    for (size_t point = 0; point < points; point++)
        own.sights[point] = NONE;
    for (size_t epoch = 0; epoch < epochs; epoch++)
        next.set_ups[epoch][0] = NAN;
    return CGR_OK;
}

/* Whether the sightings, under a new name, are from the place of a station that measures no more.
 */
static bool succeeds(const robot_linker *l, const visit *v)
{
    const cgr_connection *c = l->connection;
    size_t same = 0;
    for (const member *m = c->members + v->epoch; m < c->members + c->epoch_count; m++)
        for (size_t name = 0; name < l->named.count; name++)
            if (l->named.items[name] == v->station &&
                cgri_ids_find(&m->given->cycle->stations, l->names.names.items[name]) != NONE)
                return false;
    for (const sighting *s = v->first; s < v->end; s++) {
        double vector[3];
        if (sight_of(l, v, s) == NONE)
            continue;
        vector_of(s->values, s->lift, vector);
        same += is_same_length(
            hypot(vector[0], vector[1]),
            distance_between(2, l->latest.items[sight_of(l, v, s)].values, (double[2]){0}));
    }
    return same > 1 && 2 * same > (size_t)(v->end - v->first);
}

/* Some logs name the instrument, and not its pillar. */
static cgr_status find_station(robot_linker *l, const char *id, visit *v)
{
    size_t name = 0;
    TRY(cgri_ids_borrow(l->scratch, &l->names, id, &name));
    v->station = name < l->named.count ? l->named.items[name] : 0;
    if (name < l->named.count)
        return CGR_OK;
    while (v->station < l->stations.count && !succeeds(l, v))
        v->station++;
    TRY(PUSH(l->scratch, l->named, v->station));
    if (v->station == l->stations.count)
        return add_station(l, id);
    culprit at = about_epoch(l->connection, CGR_CODE_STATION_JUMPED, v->epoch);
    at.point = l->set->stations.items[v->station].id;
    cgri_warn(l->memory, &l->connection->warnings, at,
              "%s stands where %s stood until epoch %zu, and is taken as that station", id,
              at.point, v->epoch - 1);
    return l->memory->status;
}

/* One reference that stays outvotes any number of other targets, and one target cannot show a turn.
 */
static void renew_map(const robot_linker *l, const visit *v)
{
    const size_t minority = 3; /* one in so many that stay keep the map */
    affine_map *map = &l->stations.items[v->station].map;
    size_t count = 0, staying = 0;
    for (const sighting *s = v->first; s < v->end; s++) {
        double image[3];
        if (sight_of(l, v, s) == NONE || !is_whole(s))
            continue;
        vector_of(s->values, s->lift, l->from + 3 * count);
        COPY(l->to + 3 * count, l->latest.items[sight_of(l, v, s)].values, 3);
        cgri_map_point(map, l->from + 3 * count, image);
        if (is_near(l->to + 3 * count++, image) && ++staying && l->vouched[v->points[s->target]])
            return;
    }
    if (count < 2 || minority * staying >= count)
        return;
    fill_with(count, 1, l->work);
    *map = cgri_fit_robustly(3, FREEDOM_TRANSLATION | CGR_FREEDOM_TURN, count, l->from, l->to,
                             l->work, NEAR_METRES, l->work + count);
}

/* A part that is missing is borrowed from the last whole sighting, as this map would read it. */
static unsigned char complete(const affine_map *map, const double *latest, sighting *s)
{
    double v[3] = {0}, from_centre[3];
    unsigned unseen = 0;
    COPY(from_centre, latest, 3);
    add_scaled(3, -1, map->to, from_centre);
    for (size_t axis = 0; axis < 3; axis++)
        add_scaled(3, from_centre[axis], map->matrix + 3 * axis, v);
    add_scaled(3, 1, map->from, v);
    v[2] -= s->lift;
    const double values[] = {sqrt(dot(3, v, v)), atan2(v[1], v[0]), atan2(hypot(v[0], v[1]), v[2])};
    for (size_t part = 0; part < SIGHT_AXES; part++)
        if (isnan(s->values[part])) {
            s->values[part] = values[part];
            unseen |= 1U << part;
        }
    return (unsigned char)unseen;
}

static void stated_variances(const sighting *s, double variances[SIGHT_AXES])
{
    const double least = 1e-14, length = s->values[ALONG],
                 metres_per_unit[] = {1, length * sin(s->values[NORMAL]), length};
    for (size_t part = 0; part < SIGHT_AXES; part++)
        variances[part] = square(metres_per_unit[part] * s->deviations[part]) + least;
}

/* The offset is still the whole vector. */
static sight_reading reading_of(const affine_map *map, const robot_sight *sight,
                                const double *latest, size_t epoch, sighting s)
{
    double vector[3], variances[SIGHT_AXES], sum = 0, count = 0;
    sight_reading next = {epoch, s.line, .unseen = is_whole(&s) ? 0 : complete(map, latest, &s)};
    vector_of(s.values, s.lift, vector);
    cgri_map_point(map, vector, next.offset);
    stated_variances(&s, variances);
    for (size_t part = 0; part < SIGHT_AXES; part++)
        if (!(next.unseen >> part & 1U)) {
            sum += variances[part] / sight->variances[part];
            count++;
        }
    next.relative = (float)fmin(sum / count, 1e30);
    return next;
}

/* A sight begins with its first whole sighting, which sets the typical variances for now. */
static cgr_status take_sighting(robot_linker *l, const visit *v, sighting s)
{
    linked_station *station = &l->stations.items[v->station];
    size_t point = v->points[s.target], *index = &station->sights[point];
    if (*index == NONE) {
        robot_sight first = {v->station, point, .lift = s.lift};
        stated_variances(&s, first.variances);
        *index = l->set->sights.count;
        TRY(RESERVE(l->memory, first.readings, l->connection->epoch_count - v->epoch));
        TRY(PUSH(l->memory, l->set->sights, first));
        TRY(PUSH(l->scratch, l->latest, s));
    }
    robot_sight *sight = &l->set->sights.items[*index];
    double *latest = l->latest.items[*index].values;
    sight_reading next = reading_of(&station->map, sight, latest, v->epoch, s);
    COPY(latest, next.offset, next.unseen ? 0 : 3);
    return PUSH(l->memory, sight->readings, next);
}

/* The turn goes on from that of the last cycle, without a jump of a whole circle. */
static void note_set_up(const robot_linker *l, const visit *v)
{
    const affine_map *map = &l->stations.items[v->station].map;
    robot *station = &l->set->stations.items[v->station];
    double *own = station->set_ups[v->epoch], before = 0;
    for (size_t epoch = v->epoch; epoch-- > 0;)
        if (has_measured(station, epoch)) {
            before = station->set_ups[epoch][CGR_DISTURBANCE_TURN];
            break;
        }
    station->last_map = *map;
    station->last_name =
        l->connection->members[v->epoch].given->cycle->stations.names.items[v->first->station];
    cgri_map_point(map, (double[3]){0}, own);
    own[CGR_DISTURBANCE_TURN] =
        before + remainder(atan2(map->matrix[3], map->matrix[0]) - before, 2 * M_PI);
}

static cgr_status link_visit(robot_linker *l, const visit *v)
{
    const cgr_field *field = l->connection->members[v->epoch].given;
    bool any = false;
    renew_map(l, v);
    for (const sighting *s = v->first; s < v->end; s++) {
        const char *id = field->cycle->targets.names.items[s->target];
        if (v->points[s->target] == NONE)
            continue;
        if (!is_whole(s) && sight_of(l, v, s) == NONE) {
            cgri_warn(
                l->memory, &l->connection->warnings,
                ABOUT(NOT_MEASURED, .file = field->header.file, .line = s->line, .point = id),
                "the sighting of %s in line %zu is left out: it lacks a distance or an angle, "
                "and no earlier one has them all",
                id, s->line);
            continue;
        }
        TRY(take_sighting(l, v, *s));
        any = true;
    }
    if (any)
        note_set_up(l, v);
    return l->memory->status;
}

static cgr_status link_cycle(robot_linker *l, size_t epoch)
{
    const member *m = &l->connection->members[epoch];
    const robot_cycle *cycle = m->given->cycle;
    POOL(scratch, l->memory->ctx);
    size_t *points = NEW(scratch, size_t, m->given->count);
    TRY(scratch->status);
    for (size_t target = 0; target < m->given->count; target++)
        points[target] = NONE;
    for (size_t i = 0; i < m->count; i++)
        points[m->own[i]] = m->points[i];
    for (visit v = {epoch, .end = cycle->sightings.items, .points = points};
         v.end < END(cycle->sightings);) {
        for (v.first = v.end; v.end < END(cycle->sightings) && v.end->station == v.first->station;)
            v.end++;
        TRY(find_station(l, cycle->stations.names.items[v.first->station], &v));
        TRY(link_visit(l, &v));
    }
    return CGR_OK;
}

/* The first reading may be wild, so the zero of a sight is the median of all. */
static void centre_sight(robot_sight *s, double *work)
{
    size_t count = s->readings.count;
    for (size_t axis = 0; axis < 3; axis++) {
        for (size_t i = 0; i < count; i++)
            work[i] = s->readings.items[i].offset[axis];
        s->vector[axis] = cgri_quantile(count, work, 0.5);
    }
    for (size_t i = 0; i < count; i++)
        work[i] = s->readings.items[i].relative;
    double typical = cgri_quantile(count, work, 0.5);
    scale_by(SIGHT_AXES, typical, s->variances);
    for (sight_reading *r = s->readings.items; r < END(s->readings); r++) {
        add_scaled(3, -1, s->vector, r->offset);
        r->relative = (float)(r->relative / typical);
    }
}

/* The other prism of its station that a reading has found, far from its own; or NULL. */
static const robot_sight *wrong_prism(const robot_set *set, const robot_sight *s,
                                      const sight_reading *r)
{
    const double far = 5; /* times its distance from the other */
    double v[3], off = sqrt(dot(3, r->offset, r->offset));
    COPY(v, s->vector, 3);
    add_scaled(3, 1, r->offset, v);
    for (const robot_sight *other = set->sights.items;
         off > far * NEAR_METRES && other < END(set->sights); other++)
        if (other->station == s->station && is_near(other->vector, v) &&
            off > far * distance_between(3, other->vector, v))
            return other;
    return NULL;
}

static void drop_wrong_prisms(const robot_linker *l, robot_sight *s)
{
    cgr_connection *c = l->connection;
    const robot_sight *found = NULL;
    sight_reading first = {0};
    size_t kept = 0;
    for (const sight_reading *r = s->readings.items; r < END(s->readings); r++) {
        const robot_sight *other = wrong_prism(l->set, s, r);
        first = other && !found ? *r : first;
        found = found ? found : other;
        s->readings.items[kept] = *r;
        kept += !other;
    }
    if (found)
        cgri_warn(l->memory, &c->warnings,
                  ABOUT(WRONG_PRISM, .file = c->members[first.epoch].given->header.file,
                        .line = first.line, .point = compared_id(c, s->point),
                        .epoch = first.epoch + 1),
                  "%s found the prism of %s when it looked for %s in epoch %zu; such readings are "
                  "left out (%zu in all)",
                  l->set->stations.items[s->station].id, compared_id(c, found->point),
                  compared_id(c, s->point), first.epoch, s->readings.count - kept);
    s->readings.count = kept;
}

cgr_status cgri_link_robots(pool *p, cgr_connection *c)
{
    POOL(scratch, p->ctx);
    const string_list *references = &c->options->reference;
    robot_linker l = {p,
                      scratch,
                      c,
                      NEW(p, robot_set, 1),
                      .vouched = NEW(scratch, bool, c->count),
                      .from = NEW(scratch, double, c->order),
                      .to = NEW(scratch, double, c->order),
                      .work = NEW(scratch, double, 2 * c->count + c->epoch_count)};
    TRY(scratch->status);
    TRY(p->status);
    for (size_t i = 0, point = 0; i < references->count; i++)
        if ((point = cgri_ids_find(&c->ids, references->items[i])) != NONE)
            l.vouched[point] = true;
    for (size_t epoch = 0; epoch < c->epoch_count; epoch++) {
        TRY(cgri_checkpoint(p->ctx, "connecting the epochs",
                            (double)epoch / (double)c->epoch_count));
        c->members[epoch].map = cgri_identity_map(3);
        TRY(link_cycle(&l, epoch));
    }
    for (robot_sight *s = l.set->sights.items; s < END(l.set->sights); s++)
        centre_sight(s, l.work);
    for (robot_sight *s = l.set->sights.items; s < END(l.set->sights); s++)
        drop_wrong_prisms(&l, s);
    c->robots = l.set;
    return cgri_orient_robots(p, c, l.set);
}

static size_t find_sight(const robot_set *set, size_t point, const char *station)
{
    for (size_t k = set->firsts[point]; k < set->firsts[point + 1]; k++)
        if (!strcmp(set->stations.items[set->sights.items[k].station].last_name, station))
            return k;
    return NONE;
}

bool cgri_link_last_cycle(const cgr_connection *c, sight_reading *readings)
{
    const robot_set *set = c->robots;
    const robot_cycle *cycle = c->members[c->epoch_count - 1].given->cycle;
    for (const sighting *s = cycle->sightings.items; s < END(cycle->sightings); s++) {
        size_t point = cgri_ids_find(&c->ids, cycle->targets.names.items[s->target]);
        if (point == NONE)
            continue;
        size_t k = find_sight(set, point, cycle->stations.names.items[s->station]);
        if (k == NONE)
            return false;
        const robot_sight *sight = &set->sights.items[k];
        readings[k] = reading_of(&set->stations.items[sight->station].last_map, sight,
                                 sight->vector, c->epoch_count - 1, *s);
        add_scaled(3, -1, sight->vector, readings[k].offset);
        if (wrong_prism(set, sight, &readings[k]))
            return false;
    }
    return true;
}
