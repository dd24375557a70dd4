/* The units that the rows above a header state, as in "Coordinates in m, deviations in mm".
 *
 * A title is prose, so a unit counts only where a word introduces it, or where it cannot be
 * anything else: "km 12" and "a 3 m wall" state none. It holds for the topic named before it. */
#include "formats/tables/table.h"

/* Nobody gives heights in feet beside positions in metres. */
static const double ABOUT_A_FOOT = 0.3;

/* Beside these, "mm" is a month or a minute. */
static const char DATE_PATTERNS[] = "yyyy yy jjjj aaaa rrrr dd tt hh ss";

typedef struct {
    title_units units;
    unsigned topics; /* a bit for each that the next unit is about */
    char before[NAME_BYTES];
    bool announced, after_topic;
} title_reader;

static title_topic topic_of(span word)
{
    if (cgri_is_among(word, "all values readings survey monitoring report project alle werte "
                            "angaben valeurs valores valori waarden wartosci hodnoty"))
        return TOPIC_ALL;
    if (cgri_is_among(word, "coordinate coordinates position positions koordinaten coordonnees "
                            "coordenadas coordinaten wspolrzedne souradnice"))
        return TOPIC_POSITIONS;
    if (cgri_is_among(word, "limit limits tolerance tolerances threshold thresholds grenzwerte "
                            "seuils limites soglie grenswaarden progi meze"))
        return TOPIC_LIMITS;
    if (cgri_is_among(word, "temperature pressure time date chainage scale"))
        return TOPIC_OTHER;
    if (cgri_is_deviation_word(word))
        return TOPIC_DEVIATIONS;
    if (cgri_is_change_word(word))
        return TOPIC_CHANGES;
    return word.length > 3 && cgri_parse_name(word).kind == COLUMN_Z ? TOPIC_HEIGHTS : TOPICS;
}

static span first_word(span rest)
{
    span word;
    return cgri_next_word(&rest, &word) ? word : span_of("");
}

static bool ends_phrase(span next)
{
    return !next.length || is_digit(next.start[0]) || topic_of(next) < TOPICS ||
           cgri_is_among(next, "[ ] and above relative since from angles distances und seit et");
}

/* Whether the unit that begins with `word` and ends before `next` is meant as one. */
static bool is_stated(const title_reader *r, span word, span next, column_name unit)
{
    span before = span_of(r->before);
    bool introduced = r->announced || cgri_is_among(before, "in en w v [");
    if (is_digit(r->before[0]) || cgri_is_among(before, DATE_PATTERNS) ||
        cgri_is_among(next, DATE_PATTERNS) || (span_is(word, "dd") && span_is(next, "mm")))
        return false;
    if (span_is(word, "in"))
        return introduced && (!next.length || span_is(next, "]"));
    if (unit.metres > 1)
        return r->announced;
    return introduced ||
           (unit.metres > 0 && (word.length > 3 || cgri_is_among(word, "mm cm ft us")) &&
            ends_phrase(next) && !(next.length && is_digit(next.start[0])));
}

static bool take_stated_unit(title_reader *r, span *rest)
{
    column_name unit = {0};
    span after = *rest;
    if (!cgri_take_unit(&after, &unit) || !is_stated(r, first_word(*rest), first_word(after), unit))
        return false;
    while (!span_is(first_word(after), "in") && cgri_take_unit(&after, &unit)) /* m/gon */
        continue;
    for (title_topic topic = 0; topic < TOPICS; topic++)
        if (r->topics >> topic & 1U) {
            r->units.metres[topic] = unit.metres > 0 ? unit.metres : r->units.metres[topic];
            r->units.radians[topic] = unit.radians != 0 ? unit.radians : r->units.radians[topic];
        }
    r->units.doubtful |=
        unit.metres > 0 && unit.metres != 1 && !r->announced && !ends_phrase(first_word(after));
    r->units.strange = r->announced = r->after_topic = false;
    r->topics = 1U << TOPIC_ALL;
    r->before[0] = '\0';
    *rest = after;
    return true;
}

/* "Unit 3" and "Unit B" are buildings. */
static void take_word(title_reader *r, span word, span next)
{
    title_topic topic = topic_of(word);
    bool announces =
        cgri_parse_name(word).kind == COLUMN_UNIT &&
        !(next.length && (is_digit(next.start[0]) ||
                          (next.length == 1 && !span_is(next, "m") && !span_is(next, "["))));
    bool joined = cgri_is_among(span_of(r->before), "and und et y e");
    if (topic < TOPICS)
        r->topics = (joined ? r->topics & ~(1U << TOPIC_ALL) : 0) | 1U << topic;
    else if (is_digit(word.start[0]) || (announces && !r->after_topic))
        r->topics = 1U << TOPIC_ALL;
    r->announced |= announces;
    r->units.strange |= announces && r->topics < 1U << TOPIC_DEVIATIONS;
    r->after_topic = topic < TOPICS;
    cgri_print(r->before, sizeof r->before, "%.*s", SHOWN(word));
}

title_units cgri_title_units(const table_row *row)
{
    title_reader r = {.topics = 1U << TOPIC_ALL};
    char words[8 * NAME_BYTES], room[NAME_BYTES];
    size_t length = 0;
    for (size_t i = 0; i < row->count; i++)
        for (span rest = row->cells[i], word;
             cgri_next_word(&rest, &word) && length + NAME_BYTES < sizeof words;) {
            span folded = cgri_fold_name(word, room);
            COPY(words + length, folded.start, folded.length);
            length += folded.length;
            words[length++] = ' ';
        }
    for (span rest = {words, length}, word; cgri_trim(rest).length;)
        if (!take_stated_unit(&r, &rest) && cgri_next_word(&rest, &word))
            take_word(&r, word, first_word(rest));
    return r.units;
}

static title_topic topic_of_column(const layout *l, column_kind kind)
{
    if (kind <= COLUMN_Z && (l->relative || (kind == COLUMN_Z && l->settles)))
        return TOPIC_CHANGES;
    if (kind <= COLUMN_Z)
        return kind == COLUMN_Z ? TOPIC_HEIGHTS : TOPIC_POSITIONS;
    if (kind <= COLUMN_SIGMA || (kind >= COLUMN_SHZ && kind <= COLUMN_SDISTANCE))
        return TOPIC_DEVIATIONS;
    if (kind <= COLUMN_DZ)
        return TOPIC_CHANGES;
    return kind == COLUMN_BACKSIGHT || kind == COLUMN_FORESIGHT || kind >= COLUMN_INSTRUMENT
               ? TOPIC_HEIGHTS
               : TOPIC_ALL;
}

/* A column without a unit for its own topic takes the nearest. Heights may be called settlements.
 */
static double length_unit(const layout *l, column_kind kind, const double *metres)
{
    title_topic topic = topic_of_column(l, kind);
    if (metres[topic] > 0)
        return metres[topic];
    if (topic == TOPIC_HEIGHTS && metres[TOPIC_POSITIONS] > 0)
        return metres[TOPIC_POSITIONS];
    if (metres[TOPIC_ALL] > 0 || topic == TOPIC_DEVIATIONS)
        return metres[TOPIC_ALL];
    for (title_topic other = TOPIC_POSITIONS; other <= TOPIC_CHANGES; other++)
        if (metres[other] > ABOUT_A_FOOT ||
            (metres[other] > 0 &&
             (kind == COLUMN_Z || kind == COLUMN_DZ || topic == TOPIC_CHANGES) &&
             (other != TOPIC_CHANGES || !has_column(l, COLUMN_X))))
            return metres[other];
    return 0;
}

static bool is_title(const layout *l, const table_row *row)
{
    if (!l->header || row->line != l->header->line)
        return !l->header || row->line < l->header->line;
    return l->width == NONE &&
           !(row->count > 2 && cgri_parse_name(row->cells[0]).kind < COLUMN_UNIT);
}

static const char *title_words(pool *p, const table_row *row)
{
    string words = {.memory = p};
    for (size_t i = 0; i < row->count; i++)
        cgri_appendf(&words, "%s%.*s", i ? " " : "", SHOWN(row->cells[i]));
    return words.items ? words.items : "";
}

static cgr_status gather_titles(pool *p, const table *t, const layout *l, title_units *all,
                                const table_row **last)
{
    for (const table_row *row = t->rows.items; row < t->rows.items + l->first_row; row++) {
        title_units own = is_title(l, row) ? cgri_title_units(row) : (title_units){0};
        if (own.strange && states_no_length(l))
            return FAIL_LINE_AS(p->ctx, UNKNOWN_UNIT, t->source, row->line,
                                "the title '%.*s' states a unit that is not known",
                                SHOWN(span_of(title_words(p, row))));
        for (title_topic topic = 0; topic < TOPIC_LIMITS; topic++) {
            bool takes = own.metres[topic] > 0 && (all->metres[topic] == 0 || all->doubtful);
            all->metres[topic] = takes ? own.metres[topic] : all->metres[topic];
            all->radians[topic] =
                all->radians[topic] != 0 ? all->radians[topic] : own.radians[topic];
            *last = takes ? row : *last;
        }
        all->doubtful = *last == row ? own.doubtful : all->doubtful;
    }
    return CGR_OK;
}

cgr_status cgri_apply_titles(pool *p, const table *t, layout *l, cgr_notices *warnings)
{
    title_units units = {0};
    const table_row *row = NULL;
    bool bare = states_no_length(l);
    TRY(gather_titles(p, t, l, &units, &row));
    for (column_kind kind = 0; kind < COLUMN_ID; kind++) {
        double metres = length_unit(l, kind, units.metres),
               radians = units.radians[topic_of_column(l, kind)];
        if (l->metres[kind] == 0 && metres > 0 && has_column(l, kind) && row) {
            l->metres[kind] = metres;
            l->title_line = row->line;
        }
        if (l->radians[kind] == 0)
            l->radians[kind] = radians != 0 ? radians : units.radians[TOPIC_ALL];
    }
    if (!row)
        return CGR_OK;
    if (bare && states_no_length(l) && units.metres[TOPIC_CHANGES] > 0 &&
        l->kind == HOLDS_COORDINATES && !has_column(l, COLUMN_DX) && !has_column(l, COLUMN_DZ))
        return FAIL_LINE_AS(p->ctx, MIXED_UNITS, t->source, row->line,
                            "the title '%.*s' gives a unit for displacements, but the columns are "
                            "named as coordinates, with no unit",
                            SHOWN(span_of(title_words(p, row))));
    if (units.doubtful && l->title_line)
        cgri_warn(p, warnings, ABOUT(UNIT_ASSUMED, .line = row->line),
                  "the title '%.*s' is taken to state the unit of the columns",
                  SHOWN(span_of(title_words(p, row))));
    return p->status;
}
