/* The records of coordinates and of conventional observations. */
#include "formats/starnet/starnet.h"

/* What STAR*NET gives an observation that is fixed. */
static const double FIXED_LENGTH = 1e-7, FIXED_ANGLE = 0.001 * DEGREE / 3600;

/* In metres: what a change of units may leave between two statements of one coordinate. */
static const double SAME_COORDINATE = 5e-5;

bool cgri_is_starnet_code(span word)
{
    return cgri_abbreviates(
        word, "c e p ch ph eh a d v dv b m bm ss db dn dm de tb t te l g0 g1 g2 g3", 2);
}

cgr_status cgri_take_names(starnet_reader *r, starnet_line *line, size_t count, const char **names)
{
    REQUIRE(r->ctx, words_left(line), "the record names no point");
    span word = line->words[line->next++], rest = word;
    for (size_t k = 0; k < count; k++) {
        const char *end =
            count > 1 ? memchr(rest.start, line->options.separator, rest.length) : NULL;
        REQUIRE(r->ctx, !end == (k + 1 == count), "'%.*s' is not %zu names joined by '%c'",
                SHOWN(word), count, line->options.separator);
        span name = {rest.start, end ? (size_t)(end - rest.start) : rest.length};
        names[k] = cgri_span_string(r->book.memory, name);
        rest = end ? (span){end + 1, rest.length - name.length - 1} : rest;
    }
    return r->book.memory->status;
}

/* Also a bearing such as N48-58-06E. */
static bool parse_angle(const starnet_line *line, span word, double *angle)
{
    char from = lower_case(word.start[0]), towards = lower_case(word.start[word.length - 1]);
    bool is_bearing =
        word.length > 2 && (from == 'n' || from == 's') && (towards == 'e' || towards == 'w');
    double number = 0;
    word = is_bearing ? span_columns(word, 2, word.length - 1) : word;
    if (line->options.gons           ? !span_number(word, &number)
        : span_number(word, &number) ? !cgri_unpack_dms(number, angle)
                                     : !cgri_parse_dms(word, angle))
        return false;
    *angle = line->options.gons ? number * GON : *angle;
    if (is_bearing)
        *angle = (from == 's' ? M_PI - *angle : *angle) * (towards == 'w' ? -1 : 1);
    return true;
}

/* NaN stands for the default; 0 for an observation without weight. */
static cgr_status take_deviation(starnet_reader *r, const starnet_line *line, span word,
                                 bool angular, double *deviation)
{
    *deviation = span_is(word, "!")   ? (angular ? FIXED_ANGLE : FIXED_LENGTH)
                 : span_is(word, "*") ? 0
                                      : NAN;
    if (cgri_is_among(word, "! * &"))
        return CGR_OK;
    REQUIRE(r->ctx, span_number(word, deviation) && *deviation > 0, "'%.*s' is no standard error",
            SHOWN(word));
    *deviation *= !angular ? line->options.metres : line->options.gons ? GON / 1000 : DEGREE / 3600;
    return CGR_OK;
}

/* The rest of the line holds a value for each entry, and then a standard error for each or for
 * none. */
static cgr_status enter_all(starnet_reader *r, const starnet_line *line, entry *entries,
                            size_t count)
{
    const span *words = line->words + line->next;
    REQUIRE(r->ctx, words_left(line) == count || words_left(line) == 2 * count,
            "the record must have %zu values, and a standard error for each or for none", count);
    for (size_t k = 0; k < count; k++) {
        observation *o = &entries[k].o;
        if (span_is(words[k], "?"))
            continue;
        REQUIRE_AS(r->ctx, NOT_A_NUMBER,
                   is_angular(o->type) ? parse_angle(line, words[k], &o->value)
                                       : span_number(words[k], &o->value),
                   "'%.*s' is no %s", SHOWN(words[k]), is_angular(o->type) ? "angle" : "number");
        o->value *= is_angular(o->type) ? 1 : line->options.metres;
        TRY(words_left(line) > count
                ? take_deviation(r, line, words[count + k], is_angular(o->type), &o->deviation)
                : CGR_OK);
        o->off = o->deviation == 0;
        o->deviation = o->off ? 1 : o->deviation;
        o->value +=
            o->type == CGR_OBSERVATION_HEIGHT_DIFFERENCE ? line->heights[0] - line->heights[1] : 0;
        if (involves(o->type, POSITION) && involves(o->type, HEIGHT)) {
            o->instrument = line->heights[0];
            o->target = line->heights[1];
        }
        entries[k].instrument = isnan(entries[k].length) ? line->options.instrument : NULL;
        TRY(cgri_enter(&r->book, entries[k]));
    }
    return CGR_OK;
}

/* `holds` has a letter for each value: an angle, a direction, a bearing, a length and a vertical.
 * In 2D the last is absent, which the number of values shows where no option has. */
static cgr_status read_sight(starnet_reader *r, const starnet_line *line, const char *holds,
                             const char *const ids[3])
{
    entry entries[3];
    size_t count = strlen(holds);
    if (count > 1 && !r->shown_dim && !line->options.dim)
        r->shown_dim = words_left(line) % count || !words_left(line) ? 2 : 3;
    size_t dim = line->options.dim ? line->options.dim : r->shown_dim;
    count -= count > 1 && dim == 2;
    for (size_t k = 0; k < count; k++) {
        cgr_observation_type type =
            holds[k] == 'a'   ? CGR_OBSERVATION_ANGLE
            : holds[k] == 'd' ? CGR_OBSERVATION_DIRECTION
            : holds[k] == 'b' ? CGR_OBSERVATION_AZIMUTH
            : holds[k] == 'v' ? (line->options.delta ? CGR_OBSERVATION_HEIGHT_DIFFERENCE
                                                     : CGR_OBSERVATION_ZENITH_ANGLE)
            : dim == 3 && !line->options.delta ? CGR_OBSERVATION_SLOPE_DISTANCE
                                               : CGR_OBSERVATION_DISTANCE;
        entries[k] = new_entry(type, ids[0], ids[1], NAN, line->number);
        entries[k].ids[2] = ids[2];
        entries[k].is_sighted = type == CGR_OBSERVATION_HEIGHT_DIFFERENCE;
    }
    REQUIRE(r->ctx, dim || line->options.delta || strcmp(holds, "l") != 0,
            "nothing has shown whether the distances are horizontal; write .2D or .3D before them");
    return enter_all(r, line, entries, count);
}

static cgr_status read_joined(starnet_reader *r, starnet_line *line, const char *holds)
{
    const char *names[3] = {NULL};
    bool is_angle = holds[0] == 'a';
    TRY(cgri_take_names(r, line, is_angle ? 3 : 2, names));
    return read_sight(r, line, holds,
                      is_angle ? (const char *[]){names[line->options.from_first], names[2],
                                                  names[!line->options.from_first]}
                               : names);
}

static cgr_status read_levelled(starnet_reader *r, starnet_line *line)
{
    const char *names[2];
    TRY(cgri_take_names(r, line, 2, names));
    entry e = new_entry(CGR_OBSERVATION_HEIGHT_DIFFERENCE, names[0], names[1], NAN, r->line);
    REQUIRE(r->ctx, words_left(line) >= 2 && span_number(line->words[3], &e.length),
            "a levelled line needs its difference and its length");
    e.length *= line->options.metres;
    line->words[3] = line->words[2];
    line->next++;
    CLEAR(line->heights, 2);
    return enter_all(r, line, &e, 1);
}

/* A fixed coordinate stays, whatever follows. */
static cgr_status place_point(starnet_reader *r, size_t index, size_t axis, double value,
                              bool fixed, bool was_fixed)
{
    network_point *point = &r->book.network->points.items[index];
    const char *id = point_id(r->book.network, index);
    double apart = fabs(value - point->xyz[axis]);
    REQUIRE_AS(r->ctx, CONTRADICTION, !was_fixed || !fixed || apart <= SAME_COORDINATE,
               "point %s is fixed again, %.4f m from where line %zu fixed it", id, apart,
               point->line);
    if (was_fixed && apart > SAME_COORDINATE)
        WARN_IN(&r->book, ABOUT(CONTRADICTION, .line = r->line, .point = id),
                "point %s stays where line %zu fixed it, though line %zu has its %c %.4f m away",
                id, point->line, r->line, "xyz"[axis], apart);
    if (was_fixed)
        return CGR_OK;
    point->xyz[axis] = value;
    point->known[part_of_axis(axis)] = true;
    point->role[part_of_axis(axis)] = fixed ? CGR_ROLE_FIXED : point->role[part_of_axis(axis)];
    point->line = r->line;
    r->has_fixed |= fixed;
    return CGR_OK;
}

/* `words` are the value and its standard error. */
static cgr_status read_coordinate(starnet_reader *r, const starnet_line *line, const span words[2],
                                  observation *o)
{
    REQUIRE_AS(r->ctx, NOT_A_NUMBER,
               span_number(words[0], &o->value) && fabs(o->value) <= LARGEST_LENGTH,
               "'%.*s' is no coordinate", SHOWN(words[0]));
    o->value *= line->options.metres;
    return take_deviation(r, line, words[1], false, &o->deviation);
}

static cgr_status read_coordinates(starnet_reader *r, starnet_line *line, bool height_alone)
{
    const char *id = NULL;
    TRY(cgri_take_names(r, line, 1, &id));
    size_t index = 0, left = words_left(line), count = height_alone ? 1 : left % 3 ? 2 : 3;
    const span *w = line->words + line->next;
    REQUIRE(r->ctx, left == count || left == 2 * count,
            "a point needs its coordinates, and a standard error for each or for none");
    r->shown_dim = r->shown_dim || count < 3 ? r->shown_dim : 3;
    TRY(cgri_network_point(r->ctx, r->book.network, id, &index));
    network_point before = r->book.network->points.items[index];
    for (size_t k = 0; k < count; k++) {
        size_t axis = height_alone || k == 2 ? 2 : k ^ line->options.east_first;
        bool fixed = left > count && span_is(w[count + k], "!") &&
                     (axis == 2 || span_is(w[count + 1 - k], "!"));
        entry e =
            new_entry((cgr_observation_type)(CGR_OBSERVATION_X + axis), id, NULL, NAN, r->line);
        TRY(read_coordinate(r, line, (span[]){w[k], left > count ? w[count + k] : span_of("*")},
                            &e.o));
        TRY(place_point(r, index, axis, e.o.value, fixed,
                        before.role[part_of_axis(axis)] == CGR_ROLE_FIXED));
        TRY(fixed || e.o.deviation == 0 ? CGR_OK : cgri_enter(&r->book, e));
    }
    return CGR_OK;
}

/* T and TE name the end of the leg before. */
static cgr_status read_traverse(starnet_reader *r, starnet_line *line, bool ends)
{
    const char *at = NULL, *closing = NULL;
    REQUIRE(r->ctx, r->traverse.backsight, "no TB record has begun the traverse");
    TRY(cgri_take_names(r, line, 1, &at));
    if (r->traverse.leg.count) {
        TRY(read_sight(r, &r->traverse.leg, "alv",
                       (const char *[]){r->traverse.station, at, r->traverse.backsight}));
        r->traverse.backsight = r->traverse.station;
    }
    r->traverse.station = at;
    r->traverse.leg = ends ? (starnet_line){0} : *line;
    if (ends && words_left(line)) {
        REQUIRE(r->ctx, words_left(line) >= 2, "a closing angle needs its target");
        closing = cgri_span_string(r->book.memory, line->words[3]);
        TRY(r->book.memory->status);
        line->words[3] = line->words[line->next++];
        TRY(read_sight(r, line, "a", (const char *[]){at, closing, r->traverse.backsight}));
    }
    r->traverse.backsight = ends ? NULL : r->traverse.backsight;
    return CGR_OK;
}

static cgr_status read_set(starnet_reader *r, starnet_line *line, char kind)
{
    const char *target = NULL;
    if (kind == 'b' || kind == 'e') {
        r->set_at = NULL;
        cgri_new_set_up(&r->book);
        return kind == 'b' ? cgri_take_names(r, line, 1, &r->set_at) : CGR_OK;
    }
    REQUIRE(r->ctx, r->set_at, "no DB record has begun the set");
    TRY(cgri_take_names(r, line, 1, &target));
    return read_sight(r, line, kind == 'n' ? "d" : "dlv",
                      (const char *[]){r->set_at, target, NULL});
}

cgr_status cgri_read_starnet_record(starnet_reader *r, starnet_line *line)
{
    static const char *const sights[][2] = {{"a", "a"}, {"d", "l"},   {"v", "v"},   {"dv", "lv"},
                                            {"b", "b"}, {"m", "alv"}, {"bm", "blv"}};
    span code = line->words[0];
    char last = lower_case(code.start[code.length - 1]);
    double angle = 0;
    for (size_t k = 0; k < COUNT_OF(sights); k++)
        if (cgri_abbreviates(code, sights[k][0], 2))
            return read_joined(r, line, sights[k][1]);
    if (cgri_abbreviates(code, "c e", 2))
        return read_coordinates(r, line, last == 'e');
    if (cgri_abbreviates(code, "db dn dm de", 2))
        return read_set(r, line, last);
    if (cgri_abbreviates(code, "t te", 2))
        return read_traverse(r, line, last == 'e');
    if (cgri_abbreviates(code, "g1 g2 g3", 2))
        return cgri_read_starnet_vector(r, line, (size_t)(last - '1'));
    if (cgri_abbreviates(code, "l", 2))
        return read_levelled(r, line);
    if (cgri_abbreviates(code, "tb", 2)) {
        REQUIRE(r->ctx,
                line->count == 2 && !(span_contains(line->words[1], "-") &&
                                      parse_angle(line, line->words[1], &angle)),
                "a traverse must begin with the name of its backsight");
        return cgri_take_names(r, line, 1, &r->traverse.backsight);
    }
    REQUIRE(r->ctx, cgri_abbreviates(code, "ss g0", 2), "the record '%.*s' is not supported",
            SHOWN(code));
    r->sideshots += last == 's';
    return CGR_OK;
}
