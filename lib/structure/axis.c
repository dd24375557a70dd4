/* Chainage and offset. A point belongs to the nearest place on the polyline, whose ends run on
 * straight. About a centre the axis is a circle, run anticlockwise from north, so that the right is
 * outside. */
#include "structure/structure.h"

/* Vertices that are nearer than this many metres are the same. */
static const double SAME_PLACE = 1e-6;

/* Between stated chainages the others are interpolated, and beyond them they follow the lengths. */
static void complete_chainages(vertex *all, size_t count, const double *lengths, double sense)
{
    size_t before = NONE;
    for (size_t i = 0, after = 0; i < count; i++) {
        for (after = max_size(after, i); after < count && isnan(all[after].chainage);)
            after++;
        if (after == i) {
            before = i;
            continue;
        }
        size_t from = before != NONE ? before : after;
        double rate =
            before != NONE && after < count
                ? (all[after].chainage - all[before].chainage) / (lengths[after] - lengths[before])
                : sense;
        all[i].chainage =
            from < count ? all[from].chainage + rate * (lengths[i] - lengths[from]) : lengths[i];
    }
}

/* 1 if the stated chainages rise, and -1 if they fall. */
static cgr_status find_sense(cgr_context *ctx, const vertex *all, size_t count, double *sense)
{
    double last = NAN, seen = 0;
    for (size_t i = 0; i < count; i++) {
        double step = all[i].chainage - last;
        REQUIRE(ctx, isnan(step) || (step != 0 && step * seen >= 0),
                "the chainages of an axis must all rise or all fall, but %.10g follows %.10g",
                all[i].chainage, last);
        seen = isnan(step) ? seen : step;
        last = isnan(all[i].chainage) ? last : all[i].chainage;
    }
    *sense = seen < 0 ? -1 : 1;
    return CGR_OK;
}

cgr_status cgri_set_axis(pool *p, structure *s, const double *vertices, const double *chainages,
                         size_t count)
{
    POOL(scratch, p->ctx);
    REQUIRE(p->ctx, count <= MAX_ITEMS, "an axis has at most %d vertices", MAX_ITEMS);
    vertex *given = NEW(scratch, vertex, count);
    double *lengths = NEW(scratch, double, count), sense = 1;
    size_t kept = 0;
    TRY(scratch->status);
    for (size_t i = 0; i < count; i++) {
        vertex next = {{vertices[2 * i], vertices[2 * i + 1]}, chainages ? chainages[i] : NAN};
        REQUIRE(p->ctx,
                length_of(2, next.at) <= LARGEST_LENGTH && !(fabs(next.chainage) > LARGEST_LENGTH),
                "the vertices of an axis must be finite");
        double step = kept ? distance_between(2, next.at, given[kept - 1].at) : 0;
        if (kept && step < SAME_PLACE)
            continue;
        lengths[kept] = kept ? lengths[kept - 1] + step : 0;
        given[kept++] = next;
    }
    REQUIRE(p->ctx, kept > 1 || kept == count, "the vertices of the axis are all the same");
    TRY(find_sense(p->ctx, given, kept, &sense));
    complete_chainages(given, kept, lengths, sense);
    vertex *own = NEW(p, vertex, kept);
    TRY(p->status);
    for (size_t i = 0; i < kept; i++)
        own[i] = given[sense > 0 ? i : kept - 1 - i];
    cgri_discard(p, s->axis.items);
    s->axis.items = own;
    s->axis.count = kept;
    return CGR_OK;
}

/* `gap` receives the distance from the segment itself. */
static axis_place on_segment(const vertex *from, bool is_first, bool is_last, const double *at,
                             double *gap)
{
    double length = distance_between(2, from[1].at, from->at),
           along[] = {(from[1].at[0] - from->at[0]) / length,
                      (from[1].at[1] - from->at[1]) / length},
           to[] = {at[0] - from->at[0], at[1] - from->at[1]};
    double reach = dot(2, to, along), offset = to[0] * along[1] - to[1] * along[0],
           beyond = reach - fmin(fmax(reach, 0), length);
    *gap = hypot(offset, beyond);
    if (!(beyond < 0 ? is_first : is_last)) { /* outside a bend, the vertex is nearest */
        reach -= beyond;
        offset = copysign(*gap, offset);
    }
    return (axis_place){from->chainage + reach / length * (from[1].chainage - from->chainage),
                        offset,
                        {along[0], along[1]}};
}

static axis_place on_polyline(const structure *told, const double *at)
{
    axis_place best = {NAN, NAN, {NAN, NAN}};
    double nearest = INFINITY, gap = 0;
    for (size_t i = 0; i + 1 < told->axis.count; i++) {
        axis_place next = on_segment(&told->axis.items[i], !i, i + 2 == told->axis.count, at, &gap);
        best = gap < nearest ? next : best;
        nearest = fmin(gap, nearest);
    }
    return best;
}

/* The chainage is still an angle. */
static axis_place about_centre(const vertex *centre, const double *at)
{
    double east = at[0] - centre->at[0], north = at[1] - centre->at[1], radius = hypot(east, north);
    return (axis_place){
        fmod(atan2(-east, north) + 2 * M_PI, 2 * M_PI), radius, {-north / radius, east / radius}};
}

/* An axis in another frame lies further from the points than they and it extend. */
static cgr_status check_frame(cgr_context *ctx, const site_plan *s, double *work)
{
    const vertex *first = s->told->axis.items, *last = END(s->told->axis) - 1;
    const double far = has_centre(s->told) ? 100 : 10;
    double nearest = INFINITY;
    size_t count = 0;
    for (size_t point = 0; point < s->epochs->count; point++) {
        const axis_place *own = &s->on_axis[point];
        if (isnan(s->places[point][0]))
            continue;
        double beyond = fmax(first->chainage - own->chainage, own->chainage - last->chainage);
        nearest = fmin(nearest, hypot(own->offset, first == last ? 0 : fmax(beyond, 0)));
        COPY(work + 2 * count, s->places[point], 2);
        count++;
    }
    double extent = cgri_radius(2, count, work);
    REQUIRE_AS(ctx, NO_PLACE, count && (s->registered || s->epochs->axes != CGR_AXES_GEOCENTRIC),
               "an axis needs the points' east and north, and the epochs have none");
    REQUIRE(ctx, nearest < far * fmax(extent, far),
            "the axis lies %.0f m from the nearest point; check its frame, and the order of "
            "east and north",
            nearest);
    return CGR_OK;
}

cgr_status cgri_place_on_axis(pool *p, site_plan *s, cgr_notices *warnings)
{
    POOL(scratch, p->ctx);
    const cgr_connection *c = s->epochs;
    double *work = NEW_MATRIX(scratch, c->count, 2);
    size_t placed = 0;
    s->on_axis = NEW(p, axis_place, c->count);
    TRY(p->status);
    TRY(scratch->status);
    for (size_t point = 0; point < c->count; point++) {
        s->on_axis[point] = has_centre(s->told)
                                ? about_centre(s->told->axis.items, s->places[point])
                                : on_polyline(s->told, s->places[point]);
        placed += !isnan(work[placed] = s->on_axis[point].offset);
    }
    double radius = cgri_quantile(placed, work, 0.5);
    for (size_t point = 0; has_centre(s->told) && point < c->count; point++)
        s->on_axis[point].chainage *= radius;
    if (!c->axes && c->dim > 1)
        cgri_warn(p, warnings, ABOUT(AXES_ASSUMED),
                  "where x and y point is not stated, so for the axis x is taken as north and y as "
                  "east");
    return check_frame(p->ctx, s, work);
}

void cgri_axis_frame(const axis_place *place, double frame[9])
{
    const double *along = place->along;
    COPY(frame, ((double[9]){along[0], along[1], 0, along[1], -along[0], 0, 0, 0, 1}), 9);
}
