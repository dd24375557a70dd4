#include "formats/fieldbook/fieldbook.h"

/* A circle that reads this many radians off at the first target has been turned for a new round. */
static const double TURNED = 0.005;

fieldbook cgri_open_fieldbook(pool *p, const source *from, const cgr_options *options,
                              cgr_network *network)
{
    return (fieldbook){p, from, options, network, .read_as.memory = p};
}

void cgri_new_set_up(fieldbook *book)
{
    book->set_up++;
    book->first = book->entries.count;
}

cgr_status cgri_enter(fieldbook *book, entry next)
{
    for (size_t end = 0; end < end_count(&next.o); end++) {
        TRY(cgri_check_id(book->memory->ctx, next.ids[end]));
        next.ids[end] = cgri_duplicate_string(book->memory, next.ids[end]);
    }
    next.ids[1] = end_count(&next.o) > 1 ? next.ids[1] : NULL;
    next.set_up = book->set_up;
    next.readings = 1;
    next.o.length = next.o.type == CGR_OBSERVATION_HEIGHT_DIFFERENCE ? fmax(next.length, 0) : 0;
    return PUSH(book->memory, book->entries, next);
}

pointing cgri_blank_pointing(void)
{
    return (pointing){
        .values = {NAN, NAN, NAN, NAN}, .deviations = {NAN, NAN, NAN, NAN}, .rise = NAN};
}

static bool starts_set(const fieldbook *book, const pointing *next)
{
    const entry *first =
        book->first < book->entries.count ? &book->entries.items[book->first] : NULL;
    if (!first || strcmp(first->ids[0], next->station) != 0)
        return first;
    double apart = fabs(wrapped(next->values[0] - first->o.value));
    return first->o.type == CGR_OBSERVATION_DIRECTION && !strcmp(first->ids[1], next->target) &&
           fmin(apart, M_PI - apart) > TURNED;
}

static bool has_length(double distance)
{
    return !isnan(distance) && distance != 0;
}

/* The instrument has allowed for its heights and for the Earth in a rise, so that is a height
 * difference, and goes with a horizontal distance. */
static cgr_status level_pointing(cgr_context *ctx, pointing *next)
{
    double *v = next->values, above = next->rise - next->instrument_height + next->target_height;
    REQUIRE(ctx, has_length(v[3]) || fabs(above) < v[2],
            "the height difference to %s exceeds its slope distance", next->target);
    v[3] = has_length(v[3]) ? v[3] : sqrt(square(v[2]) - square(above));
    v[2] = NAN;
    return CGR_OK;
}

/* Beside a zenith angle and a distance, a rise is only derived; and so is the horizontal distance
 * beside the slope one. */
cgr_status cgri_enter_pointing(fieldbook *book, const pointing *given)
{
    static const cgr_observation_type types[] = {
        CGR_OBSERVATION_DIRECTION, CGR_OBSERVATION_ZENITH_ANGLE, CGR_OBSERVATION_SLOPE_DISTANCE,
        CGR_OBSERVATION_DISTANCE};
    pointing next = *given;
    const double *v = next.values;
    bool rises = !isnan(next.rise) && isnan(v[1]) && (has_length(v[2]) || has_length(v[3]));
    book->has_pointings = true;
    if (starts_set(book, &next))
        cgri_new_set_up(book);
    TRY(rises ? level_pointing(book->memory->ctx, &next) : CGR_OK);
    for (size_t k = 0; k < COUNT_OF(types); k++) {
        entry e = new_entry(types[k], next.station, next.target, v[k], next.line);
        if (isnan(v[k]) || (k >= 2 && v[k] == 0) || (k == 3 && v[2] > 0 && !isnan(v[1])))
            continue;
        e.o.deviation = next.deviations[k];
        e.o.instrument = involves(types[k], HEIGHT) ? next.instrument_height : 0;
        e.o.target = involves(types[k], HEIGHT) ? next.target_height : 0;
        TRY(cgri_enter(book, e));
    }
    entry rise = new_entry(CGR_OBSERVATION_HEIGHT_DIFFERENCE, next.station, next.target, next.rise,
                           next.line);
    rise.is_sighted = true;
    return rises ? cgri_enter(book, rise) : CGR_OK;
}

/* What is known of the sight between two points, from any observation of it. */
typedef struct {
    pool *memory;
    id_table pairs;
    LIST(sight_geometry) sights;
} sight_table;

static sight_geometry *sight_between(sight_table *t, const char *a, const char *b)
{
    size_t index = 0;
    bool in_order = strcmp(a, b) < 0;
    if (cgri_pairs_add(t->memory, &t->pairs, span_of(in_order ? a : b), '\t',
                       span_of(in_order ? b : a), &index) == CGR_OK &&
        index == t->sights.count)
        (void)PUSH(t->memory, t->sights, (sight_geometry){NAN, NAN, NAN, .readings = 1});
    return t->memory->status == CGR_OK ? &t->sights.items[index] : NULL;
}

static sight_geometry geometry_of(sight_table *t, const cgr_network *network, const char *from,
                                  const char *to)
{
    const sight_geometry *known = sight_between(t, from, to);
    sight_geometry g = known ? *known : (sight_geometry){NAN, NAN, NAN, .readings = 1};
    size_t a = cgri_ids_find(&network->ids, from), b = cgri_ids_find(&network->ids, to);
    if (isnan(g.length) && a != NONE && b != NONE && network->points.items[a].known[POSITION] &&
        network->points.items[b].known[POSITION])
        g.length = distance_between(2, network->points.items[a].xyz, network->points.items[b].xyz);
    return g;
}

cgr_status cgri_refuse_entry(const fieldbook *book, const entry *e, cgr_code code,
                             const char *words)
{
    cgr_context *ctx = book->memory->ctx;
    size_t number = number_of(book, e);
    if (book->source)
        return cgri_blame(ctx,
                          FAIL_AT(ctx, CGR_ERROR_ARGUMENT, (culprit){.code = code}, "%s", words),
                          book->source, e->o.line);
    return FAIL_AT(ctx, CGR_ERROR_ARGUMENT,
                   ((culprit){code, .point = e->ids[0], .observation = number}),
                   "observation %zu: %s", number, words);
}

static cgr_status give_deviation(const fieldbook *book, sight_table *sights,
                                 const instrument *usual, entry *e)
{
    sight_geometry at = {e->length, NAN, NAN, .readings = (double)e->readings};
    bool levelled = e->o.type == CGR_OBSERVATION_HEIGHT_DIFFERENCE && !e->is_sighted;
    if (!levelled && e->ids[1]) {
        at = geometry_of(sights, book->network, e->ids[0], e->ids[1]);
        at.readings = (double)e->readings;
        at.is_sighted = e->is_sighted;
    }
    if (end_count(&e->o) == 3) {
        sight_geometry other = geometry_of(sights, book->network, e->ids[0], e->ids[2]);
        at.backsight = other.length * (isnan(other.zenith) ? 1 : sin(other.zenith));
    }
    const instrument *with = e->instrument ? e->instrument : usual;
    e->o.deviation = cgri_default_deviation(with, &e->o, at);
    e->o.centring = cgri_centring_deviation(with, &e->o, at);
    if (levelled && !isnan(usual->of[KEY_LEVELLING]) && !(e->length > 0) && !(e->o.deviation > 0))
        return cgri_refuse_entry(
            book, e, CGR_CODE_NONE,
            cgri_format(sights->memory,
                        "the levelled line from %s to %s has neither a deviation nor a length",
                        e->ids[0], e->ids[1]));
    if (isnan(e->o.deviation))
        return cgri_refuse_entry(book, e, CGR_CODE_NO_INSTRUMENT,
                                 cgri_format(sights->memory,
                                             "the %s at %s has no standard deviation",
                                             cgr_observation_type_name(e->o.type), e->ids[0]));
    return sights->memory->status;
}

cgr_status cgri_give_deviations(const fieldbook *book)
{
    POOL(scratch, book->memory->ctx);
    sight_table sights = {.memory = scratch};
    instrument usual;
    cgri_find_instrument(book->options, NULL, &usual);
    for (const entry *e = book->entries.items;
         book->options->instruments.count && e < END(book->entries); e++) {
        bool is_zenith = e->o.type == CGR_OBSERVATION_ZENITH_ANGLE;
        sight_geometry *g = !e->o.off && (is_zenith || is_distance(e->o.type))
                                ? sight_between(&sights, e->ids[0], e->ids[1])
                                : NULL;
        if (g)
            *(is_zenith ? &g->zenith : &g->length) =
                is_zenith ? first_face(e->o.value) : e->o.value;
    }
    for (entry *e = book->entries.items; e < END(book->entries); e++)
        if (e->readings && isnan(e->o.deviation))
            TRY(give_deviation(book, &sights, &usual, e));
    return scratch->status;
}

static cgr_status declare_points(const fieldbook *book, cgr_role role)
{
    cgr_network *network = book->network;
    for (const observation *o = network->observations.items; o < END(network->observations); o++)
        for (size_t k = 0; k < PART_COUNT * end_count(o); k++) {
            cgr_role *own = &network->points.items[o->points[k / PART_COUNT]].role[k % PART_COUNT];
            *own = !*own && involves(o->type, k % PART_COUNT) ? role : *own;
        }
    for (size_t i = 0; i < network->points.count; i++) {
        network_point *point = &network->points.items[i];
        point->declared = true;
        if (!cgri_all_finite(point->xyz, 2))
            return FAIL_LINE(book->memory->ctx, book->source, point->line,
                             "point %s must have both x and y, or neither", point_id(network, i));
    }
    return CGR_OK;
}

cgr_status cgri_place_points(fieldbook *book, cgr_role role)
{
    const char *first =
        book->has_pointings ? cgri_take_frame_of_circle(book->network, book->origin) : NULL;
    if (first)
        cgri_appendf(&book->read_as, "%sx is the zero of the circle at %s",
                     book->read_as.count ? "; " : "", first);
    return declare_points(book, role);
}

cgr_status cgri_note_how_read(const fieldbook *book)
{
    TRY(book->memory->status);
    pool *memory = cgri_reopen(book->memory->ctx, book->network);
    book->network->read_as = cgri_duplicate_string(memory, book->read_as.items);
    return memory->status;
}

cgr_status cgri_close_fieldbook(fieldbook *book, cgr_role role)
{
    cgr_context *ctx = book->memory->ctx;
    cgr_network *network = book->network;
    TRY(book->memory->status);
    REQUIRE_AS(ctx, NO_DATA, book->entries.count, "the file holds no observation");
    TRY(cgri_fill_blanks(book));
    TRY(cgri_average_faces(book));
    TRY(cgri_give_deviations(book));
    TRY(cgri_check_faces(book));
    for (const entry *e = book->entries.items; e < END(book->entries); e++) {
        network->open_station =
            e > book->entries.items && e->set_up != e[-1].set_up ? NONE : network->open_station;
        if (e->readings)
            TRY(cgri_blame(ctx, cgri_network_add(ctx, network, e->o, e->ids), book->source,
                           e->o.line));
        if (e->covariance)
            TRY(cgri_blame(ctx,
                           cgr_network_correlate(ctx, network, network->observations.count - 3, 3,
                                                 e->covariance),
                           book->source, e->o.line));
    }
    TRY(cgri_place_points(book, role));
    return cgri_note_how_read(book);
}
