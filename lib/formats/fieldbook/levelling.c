/* Turning points get running numbers, so a name that recurs may be another point. The stands are
 * joined into groups whose heights are known against one another, first by the set-ups and then by
 * their names. The end of a line is a benchmark, and may join two groups; any other name joins only
 * what is joined already, or what a second name joins at the same height. A name with letters is no
 * running number, and joins what is still apart after all that. Two stands whose heights
 * disagree are never one point. */
#include "formats/fieldbook/levelling.h"

/* In metres: how far the heights of one benchmark, and of one turning point, may differ; and how
 * far the rounding of an instrument takes a stored height from its readings. */
static const double SAME_BENCHMARK = 0.02, SAME_TURNING_POINT = 0.003, SAME_AS_STORED = 0.0003;

level_book cgri_open_levelling(fieldbook *book)
{
    return (level_book){book, .at = NONE, .wanted = 1, .height = NAN};
}

static void drop_unfinished(level_book *l)
{
    for (size_t k = 0; k < 2; k++)
        if (l->staves[k].count > 0)
            WARN_IN(l->book, ABOUT(LINE_SKIPPED, .line = l->staves[k].line),
                    "the set-up of line %zu is not finished, and is left out", l->staves[k].line);
    CLEAR(l->staves, 2);
}

cgr_status cgri_start_line(level_book *l, double readings_of_each_staff)
{
    if (!l->stands.count || !l->stands.items[l->stands.count - 1].aside)
        drop_unfinished(l);
    CLEAR(l->staves, 2);
    if (l->at != NONE)
        l->stands.items[l->at].is_end = true;
    l->last_back.count = 0;
    l->is_aside = false;
    l->at = NONE;
    l->height = NAN;
    l->wanted = readings_of_each_staff;
    return l->book->memory->status;
}

static cgr_status add_stand(level_book *l, size_t from, staff_readings back, staff_readings fore,
                            bool aside)
{
    return PUSH(l->book->memory, l->stands,
                ((staff_stand){fore.name, from, back.sum / back.count - fore.sum / fore.count,
                               back.distances / back.count + fore.distances / fore.count,
                               .aside = aside, .line = fore.line}));
}

static cgr_status sight_from_back(level_book *l, staff_readings fore, bool aside)
{
    const staff_readings *back = &l->staves[BACKSIGHT];
    if (l->at == NONE || strcmp(l->stands.items[l->at].name, back->name) != 0) {
        if (l->at != NONE)
            l->stands.items[l->at].is_end = true;
        l->at = l->stands.count;
        TRY(PUSH(l->book->memory, l->stands,
                 ((staff_stand){back->name, NONE, .is_end = true, .line = back->line})));
    }
    return add_stand(l, l->at, *back, fore, aside);
}

/* After the foresight the level still stands where it stood, until it reads the next staff. */
static cgr_status sight_aside(level_book *l, staff_readings fore)
{
    bool is_late = l->staves[BACKSIGHT].count == 0;
    REQUIRE(l->book->memory->ctx,
            !is_late || (l->last_back.count > 0 && l->staves[FORESIGHT].count == 0),
            "an intermediate sight has no backsight");
    TRY(is_late ? add_stand(l, l->stands.items[l->at].from, l->last_back, fore, true)
                : sight_from_back(l, fore, true));
    l->aside_height = l->height - (is_late ? l->stands.items[l->at].rise : 0) +
                      l->stands.items[l->stands.count - 1].rise;
    return CGR_OK;
}

cgr_status cgri_read_staff(level_book *l, staff_role role, const char *name, double reading,
                           double distance, size_t line)
{
    staff_readings next = {name, reading, distance, 1, line};
    l->is_aside = role == INTERMEDIATE;
    if (l->is_aside)
        return sight_aside(l, next);
    if (l->staves[role].count >= l->wanted)
        drop_unfinished(l);
    staff_readings *staff = &l->staves[role];
    *staff = (staff_readings){name, staff->sum + reading, staff->distances + distance,
                              staff->count + 1, line};
    if (l->staves[BACKSIGHT].count < l->wanted || l->staves[FORESIGHT].count < l->wanted)
        return CGR_OK;
    TRY(sight_from_back(l, l->staves[FORESIGHT], false));
    l->at = l->stands.count - 1;
    l->height += l->stands.items[l->at].rise;
    l->last_back = l->staves[BACKSIGHT];
    CLEAR(l->staves, 2);
    return CGR_OK;
}

void cgri_check_height(level_book *l, double height, size_t line)
{
    double apart = height - (l->is_aside ? l->aside_height : l->height);
    if (fabs(apart) > SAME_AS_STORED)
        WARN_IN(l->book, ABOUT(STORED_VALUES, .line = line),
                "the height stored in line %zu is %.1f mm from what the readings give, and the "
                "readings are used",
                line, 1000 * apart);
    l->first_height = l->stands.count ? l->first_height : height;
    l->height = l->is_aside ? l->height : height;
    l->is_aside = false;
}

typedef struct {
    size_t group, point; /* each is the first stand of its kind */
    size_t namesake;     /* the stand before with its name, or NONE */
    size_t sights;       /* that start or end at it, if it is a point */
    double height;       /* in its group */
    const char *id;
} joined_stand;

static void join_stands(joined_stand *all, size_t count, size_t kept, size_t other)
{
    joined_stand was = all[other];
    double shift = all[kept].height - was.height;
    size_t group = all[kept].group, point = all[kept].point;
    for (joined_stand *s = all; s < all + count; s++) {
        s->height += s->group == was.group && group != was.group ? shift : 0;
        s->group = s->group == was.group ? group : s->group;
        s->point =
            s->point == was.point || s->point == point ? min_size(point, was.point) : s->point;
    }
}

/* Whether another name ties the groups of two stands just as theirs would. */
static bool is_seconded(const level_book *l, const joined_stand *all, size_t a, size_t b)
{
    for (size_t i = 0; i < l->stands.count; i++)
        for (size_t k = all[i].namesake; all[i].group == all[a].group && k != NONE;
             k = all[k].namesake)
            if (all[k].group == all[b].group &&
                strcmp(l->stands.items[i].name, l->stands.items[a].name) != 0 &&
                fabs(all[i].height - all[k].height - all[a].height + all[b].height) <=
                    SAME_TURNING_POINT)
                return true;
    return false;
}

/* `ends` of each two stands must be the ends of lines. Returns the largest misclosure. */
static double join_namesakes(const level_book *l, joined_stand *all, size_t ends)
{
    double largest = 0;
    for (size_t i = 0; i < l->stands.count; i++)
        for (size_t k = all[i].namesake; k != NONE; k = all[k].namesake) {
            bool tied = all[i].group == all[k].group;
            double apart = tied ? fabs(all[i].height - all[k].height) : 0;
            if ((size_t)l->stands.items[i].is_end + l->stands.items[k].is_end == ends &&
                all[i].point != all[k].point && (tied || ends || is_seconded(l, all, i, k)) &&
                apart <= (ends ? SAME_BENCHMARK : SAME_TURNING_POINT)) {
                join_stands(all, l->stands.count, k, i);
                largest = fmax(largest, apart);
            }
        }
    return largest;
}

static void join_by_letters(const level_book *l, joined_stand *all)
{
    for (size_t i = 0; i < l->stands.count; i++) {
        const staff_stand *s = &l->stands.items[i];
        size_t twin = all[i].namesake;
        if (twin == NONE || all[twin].group == all[i].group || !is_letter(s->name[0]))
            continue;
        join_stands(all, l->stands.count, twin, i);
        WARN_IN(l->book, ABOUT(TURNING_POINTS, .line = s->line, .point = s->name),
                "only the name %s joins the levelling of line %zu to that of line %zu", s->name,
                s->line, l->stands.items[twin].line);
    }
}

static cgr_status link_stands(pool *p, const level_book *l, joined_stand *all)
{
    id_table names = {0};
    size_t *last = NEW(p, size_t, l->stands.count);
    TRY(p->status);
    for (size_t i = 0, name = 0; i < l->stands.count; i++) {
        const staff_stand *s = &l->stands.items[i];
        bool named = s->name[0] && strcmp(s->name, "0") != 0;
        size_t before = names.names.count;
        TRY(cgri_keys_add(p, &names, s->name, &name));
        all[i] = (joined_stand){s->from == NONE ? i : all[s->from].group, i,
                                named && name < before ? last[name] : NONE,
                                .height = s->from == NONE ? 0 : all[s->from].height + s->rise};
        last[name] = i;
    }
    return CGR_OK;
}

/* A name goes to the first point that has it. The others get their line too, and a warning. */
static void name_points(level_book *l, joined_stand *all)
{
    for (size_t i = 0; i < l->stands.count; i++) {
        const staff_stand *s = &l->stands.items[i];
        size_t twin = all[i].namesake;
        all[all[i].point].sights += (s->from != NONE) + (s->aside || s->is_end ? 2 : 0);
        if (s->from != NONE)
            all[all[s->from].point].sights++;
        all[i].id = all[i].point < i ? all[all[i].point].id
                    : twin == NONE && s->name[0] && strcmp(s->name, "0") != 0
                        ? s->name
                        : cgri_format(l->book->memory, "%s@%zu", s->name, s->line);
        if (all[i].point == i && twin != NONE)
            WARN_IN(l->book, ABOUT(TURNING_POINTS, .line = s->line),
                    "%s of line %zu is kept apart from its namesake of line %zu, since %s", s->name,
                    s->line, l->stands.items[twin].line,
                    all[twin].group != all[i].group
                        ? "no levelling joins them"
                        : cgri_format(l->book->memory, "their heights differ by %.1f mm",
                                      1000 * fabs(all[twin].height - all[i].height)));
    }
}

/* A nameless point that only passes the line on is no point: its two set-ups are added. */
static cgr_status enter_stands(level_book *l, joined_stand *all)
{
    for (size_t i = 0; i < l->stands.count; i++) {
        staff_stand *s = &l->stands.items[i];
        const staff_stand *back = s->from == NONE ? NULL : &l->stands.items[s->from];
        if (!back)
            continue;
        if (!all[s->from].id)
            *s = (staff_stand){
                s->name,  back->from, back->rise + s->rise, back->length + s->length, s->is_end,
                s->aside, s->line};
        if (all[i].point == i && all[i].id != s->name && all[i].sights == 2)
            all[i].id = NULL;
        if (!all[i].id || !strcmp(all[s->from].id, all[i].id))
            continue;
        entry e = new_entry(CGR_OBSERVATION_HEIGHT_DIFFERENCE, all[s->from].id, all[i].id, s->rise,
                            s->line);
        e.length = s->length;
        TRY(cgri_blame(l->book->memory->ctx, cgri_enter(l->book, e), l->book->source, s->line));
    }
    return CGR_OK;
}

cgr_status cgri_close_levelling(level_book *l)
{
    pool *p = l->book->memory;
    double misclosure = 0;
    size_t first = 0;
    TRY(cgri_start_line(l, 1));
    if (!l->stands.count)
        return CGR_OK;
    joined_stand *all = NEW(p, joined_stand, l->stands.count);
    TRY(p->status);
    TRY(link_stands(p, l, all));
    for (size_t ends = 3; ends-- > 0;)
        misclosure = fmax(misclosure, join_namesakes(l, all, ends));
    join_by_letters(l, all);
    name_points(l, all);
    TRY(p->status);
    TRY(cgri_network_point(p->ctx, l->book->network, all->id, &first));
    l->book->network->points.items[first].xyz[2] = l->first_height;
    l->book->network->points.items[first].known[HEIGHT] = true;
    cgri_appendf(&l->book->read_as,
                 "%slevelled from the staff readings; the largest misclosure at a point is %.2f mm",
                 l->book->read_as.count ? "; " : "", 1000 * misclosure);
    return enter_stands(l, all);
}
