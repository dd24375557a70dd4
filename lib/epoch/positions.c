/* Grows a frame point by point. */
#include "epoch/approximate.h"
#include "epoch/loci.h"

static const double *position(const plane_frame *frame, size_t point)
{
    return frame->xy + 2 * point;
}

static void add_locus(locus_list *loci, locus_kind kind, const double *a, const double *b,
                      double value)
{
    if (loci->count < MAX_LOCI && isfinite(value))
        loci->items[loci->count++] = (locus){kind, {a[0], a[1]}, {b[0], b[1]}, value};
}

/* The bearing of a direction's line as seen from its other end, or NaN. Passing orientations on
 * this way keeps errors of position out of them. */
static double reciprocal_bearing(const survey *s, const plane_frame *frame, const observation *o)
{
    for (EACH_IN(s->by_point, o->points[0], at)) {
        const observation *back = &s->all[s->by_point.items[at]];
        if (back->set != NONE && back->points[0] == o->points[1] &&
            !isnan(frame->orientations[back->set]))
            return frame->orientations[back->set] + back->value + M_PI;
    }
    return NAN;
}

/* The median over reciprocal sights and, if there are few of those, over known targets. */
static double orient_set(const survey *s, const plane_frame *frame, size_t set)
{
    size_t count = 0;
    for (EACH_IN(s->by_set, set, at)) {
        const observation *o = &s->all[s->by_set.items[at]];
        s->votes[count] = reciprocal_bearing(s, frame, o) - o->value;
        count += !isnan(s->votes[count]);
    }
    bool enough = count >= 3;
    for (EACH_IN(s->by_set, set, at)) {
        const observation *o = &s->all[s->by_set.items[at]];
        if (!enough && frame->known[o->points[0]] && frame->known[o->points[1]])
            s->votes[count++] =
                bearing_between(position(frame, o->points[0]), position(frame, o->points[1])) -
                o->value;
    }
    if (count == 2 && fabs(wrapped(s->votes[0] - s->votes[1])) > 0.05)
        count = 1; /* their mean would suit neither */
    return count ? cgri_median_angle(count, s->votes) : NAN;
}

static void add_own_set(const survey *s, const plane_frame *frame, size_t set, locus_list *loci)
{
    const observation *previous = NULL, *first = NULL;
    size_t arcs = 0;
    for (EACH_IN(s->by_set, set, at)) {
        const observation *o = &s->all[s->by_set.items[at]];
        if (!frame->known[o->points[1]] || (previous && previous->points[1] == o->points[1]))
            continue;
        if (previous && arcs++ < MAX_LOCI / 3)
            add_locus(loci, LOCUS_ARC, position(frame, previous->points[1]),
                      position(frame, o->points[1]), o->value - previous->value);
        first = first ? first : o;
        previous = o;
    }
    if (arcs >= 3 && first->points[1] != previous->points[1]) /* a blunder spoils two arcs */
        add_locus(loci, LOCUS_ARC, position(frame, previous->points[1]),
                  position(frame, first->points[1]), first->value - previous->value);
}

static void add_angle(const plane_frame *frame, const observation *o, size_t point,
                      locus_list *loci)
{
    const double *station = position(frame, o->points[0]), *fore = position(frame, o->points[1]),
                 *back = position(frame, o->points[2]);
    if (frame->known[o->points[0]] + frame->known[o->points[1]] + frame->known[o->points[2]] < 2)
        return;
    if (point == o->points[0])
        add_locus(loci, LOCUS_ARC, back, fore, o->value);
    else if (point == o->points[1])
        add_locus(loci, LOCUS_RAY, station, station, bearing_between(station, back) + o->value);
    else
        add_locus(loci, LOCUS_RAY, station, station, bearing_between(station, fore) - o->value);
}

/* An observed coordinate, or a component of a vector from `from`, fixes one axis. */
static void add_axis_line(const survey *s, const observation *o, const double *from, double sign,
                          locus_list *loci)
{
    size_t axis = axis_of(o->type) == 1;
    double at[2] = {from[0], from[1]};
    at[axis] += sign * o->value * (axis ? s->adjustment->sense : 1);
    add_locus(loci, LOCUS_LINE, at, at, axis ? 0 : M_PI / 2);
}

static void add_line_observation(const survey *s, const plane_frame *frame, size_t index,
                                 size_t point, locus_list *loci)
{
    const observation *o = &s->all[index];
    const double *other = position(frame, other_end(o, point));
    bool outward = o->points[0] == point;
    if (!frame->known[other_end(o, point)])
        return;
    if (is_distance(o->type) && frame->has_scale)
        add_locus(loci, LOCUS_CIRCLE, other, other, s->horizontal[index]);
    else if (o->set != NONE && !outward)
        add_locus(loci, LOCUS_RAY, other, other, frame->orientations[o->set] + o->value);
    else if (o->type == CGR_OBSERVATION_AZIMUTH && frame->global)
        add_locus(loci, LOCUS_RAY, other, other,
                  s->adjustment->north + o->value + (outward ? M_PI : 0));
    else if (axis_of(o->type) < 2 && frame->global)
        add_axis_line(s, o, other, outward ? -1 : 1, loci);
}

static void guess_position(const survey *s, plane_frame *frame, size_t point)
{
    locus_list loci = {0};
    for (EACH_IN(s->by_point, point, at)) {
        size_t index = s->by_point.items[at];
        const observation *o = &s->all[index];
        if (o->type == CGR_OBSERVATION_ANGLE)
            add_angle(frame, o, point, &loci);
        else if (!is_coordinate(o->type))
            add_line_observation(s, frame, index, point, &loci);
        else if (axis_of(o->type) < 2 && frame->global)
            add_axis_line(s, o, (double[2]){0}, 1, &loci);
        if (o->set != NONE && o->points[0] == point &&
            index == s->by_set.items[s->by_set.starts[o->set]])
            add_own_set(s, frame, o->set, &loci);
    }
    frame->support[point] = cgri_intersect_loci(&loci, frame->xy + 2 * point);
    frame->stale[point] = false;
}

void cgri_settle_point(const survey *s, plane_frame *frame, size_t point)
{
    frame->known[point] = true;
    for (EACH_IN(s->by_point, point, at)) {
        const observation *o = &s->all[s->by_point.items[at]];
        for (size_t end = 0; end < end_count(o); end++)
            frame->stale[o->points[end]] = true;
        if (o->set == NONE || !frame->known[o->points[0]] || !frame->known[o->points[1]])
            continue;
        double before = frame->orientations[o->set];
        frame->orientations[o->set] = orient_set(s, frame, o->set);
        if (!(fabs(wrapped(frame->orientations[o->set] - before)) < 1e-3))
            for (EACH_IN(s->by_set, o->set, k))
                frame->stale[s->all[s->by_set.items[k]].points[1]] = true;
    }
}

void cgri_grow_frame(const survey *s, plane_frame *frame)
{
    for (;;) {
        size_t best = NONE;
        for (size_t i = 0; i < s->point_count; i++) {
            if (frame->known[i] || !s->adjustment->points[i].role[POSITION])
                continue;
            if (frame->stale[i])
                guess_position(s, frame, i);
            if (frame->support[i] > (best == NONE ? 0 : frame->support[best]))
                best = i;
        }
        if (best == NONE)
            return;
        cgri_settle_point(s, frame, best);
    }
}
