/* The observations of gama-local input. Their deviations may come last, in a cov-mat. */
#include "formats/gama/gama.h"

static const double MILLIMETRE = 1e-3;

static const char *id_in(const xml_element *e, const char *name, const char *fallback, char *buffer)
{
    const char *words = cgri_attribute(e, name);
    return cgri_gama_id(span_of(words ? words : fallback ? fallback : ""), buffer);
}

cgr_status cgri_gama_open_group(gama_reader *r, const xml_element *e)
{
    id_in(e, "from", NULL, r->station);
    r->station_height = 0;
    r->first = r->network->observations.count;
    r->lacking = NONE;
    r->units.count = 0;
    r->correlated = false;
    r->network->open_station = NONE;
    return cgri_gama_number(r, e, "from_dh", &r->station_height);
}

cgr_status cgri_gama_close_group(gama_reader *r, const xml_element *e)
{
    (void)e;
    if (r->correlated || r->lacking == NONE)
        return CGR_OK;
    const observation *o = &r->network->observations.items[r->lacking];
    culprit at = {CGR_CODE_FORMAT, r->source->name, o->line, point_id(r->network, o->points[0]),
                  .observation = r->lacking + 1};
    return FAIL_AT(r->ctx, CGR_ERROR_FORMAT, at,
                   "the standard deviation of the %s is zero or missing",
                   cgri_describe_observation(r->scratch, r->network, r->lacking));
}

/* The deviation of `o` is in `unit`, and 0 if it is not known yet. */
static cgr_status add(gama_reader *r, const xml_element *e, observation o, double unit,
                      const char *const ids[3])
{
    REQUIRE(r->ctx, !r->correlated, "<cov-mat> must come last in its group");
    if (o.deviation < 0)
        TRY(cgri_gama_warn(r, e, "<negative>",
                           "a negative standard deviation is taken without its sign"));
    if (o.deviation == 0 && r->lacking == NONE)
        r->lacking = r->network->observations.count;
    o.deviation = o.deviation == 0 ? 1 : fabs(o.deviation) * unit;
    o.line = e->line;
    TRY(PUSH(r->scratch, r->units, unit));
    return cgri_network_add(r->ctx, r->network, o, ids);
}

/* The spelling of an angle decides the unit of its deviation too. */
static cgr_status read_value(const gama_reader *r, const xml_element *e, observation *o,
                             double *unit)
{
    const char *words = cgri_attribute(e, "val");
    REQUIRE(r->ctx, words || r->plan, "<%s> has no val", e->name);
    *unit = is_angular(o->type) ? DEGREE / 3600 : MILLIMETRE;
    if (words && is_angular(o->type) && cgri_parse_dms(span_of(words), &o->value))
        return CGR_OK;
    TRY(cgri_gama_number(r, e, "val", &o->value));
    if (is_angular(o->type)) {
        o->value *= GON;
        *unit = GON / 1e4;
    }
    return CGR_OK;
}

/* A plan has no measured length, so the points stand in where they are declared already. */
static double stated_length(const gama_reader *r, const observation *o, const char *const ids[3])
{
    if (!r->plan)
        return o->value;
    size_t from = cgri_ids_find(&r->network->ids, ids[0]),
           to = cgri_ids_find(&r->network->ids, ids[1]);
    const network_point *points = r->network->points.items;
    if (from == NONE || to == NONE || !points[from].known[POSITION] || !points[to].known[POSITION])
        return o->value;
    bool sloped = o->type == CGR_OBSERVATION_SLOPE_DISTANCE && points[from].known[HEIGHT] &&
                  points[to].known[HEIGHT];
    return distance_between(sloped ? 3 : 2, points[from].xyz, points[to].xyz);
}

static cgr_status read_deviation(const gama_reader *r, const xml_element *e,
                                 const char *const ids[3], observation *o)
{
    const double *terms = r->distance_terms;
    double kilometres = 0;
    TRY(cgri_gama_number(r, e, "dist", &kilometres));
    REQUIRE(r->ctx, kilometres >= 0, "dist must not be negative");
    if (is_distance(o->type))
        o->deviation =
            terms[0] +
            (terms[1] != 0 ? terms[1] * pow(stated_length(r, o, ids) / 1000, terms[2]) : 0);
    else
        o->deviation = o->type == CGR_OBSERVATION_HEIGHT_DIFFERENCE
                           ? r->sigma_apr * sqrt(kilometres)
                           : r->defaults[o->type];
    return cgri_gama_number(r, e, "stdev", &o->deviation);
}

cgr_status cgri_gama_observation(gama_reader *r, const xml_element *e)
{
    char buffers[3][MAX_ID_BYTES + 2];
    observation o = {0};
    double unit = 0;
    while (!is_named(e, cgr_observation_type_name(o.type)))
        o.type++;
    bool angle = o.type == CGR_OBSERVATION_ANGLE;
    const char *ids[] = {id_in(e, "from", r->station, buffers[0]),
                         angle ? id_in(e, "fs", cgri_attribute(e, "rs"), buffers[1])
                               : id_in(e, "to", NULL, buffers[1]),
                         angle ? id_in(e, "bs", cgri_attribute(e, "to"), buffers[2]) : NULL};
    REQUIRE(r->ctx, ids[0][0] && ids[1][0] && (!angle || ids[2][0]),
            "<%s> lacks its station or a target", e->name);
    TRY(read_value(r, e, &o, &unit));
    REQUIRE(r->ctx,
            r->plan || o.value > 0 ||
                !(is_distance(o.type) || o.type == CGR_OBSERVATION_ZENITH_ANGLE),
            "the val of <%s> must be positive", e->name);
    TRY(read_deviation(r, e, ids, &o));
    if (involves(o.type, POSITION) && involves(o.type, HEIGHT)) {
        o.instrument = r->station_height;
        TRY(cgri_gama_number(r, e, "from_dh", &o.instrument));
        TRY(cgri_gama_number(r, e, "to_dh", &o.target));
    }
    return add(r, e, o, unit, ids);
}

cgr_status cgri_gama_vector(gama_reader *r, const xml_element *e)
{
    char buffers[2][MAX_ID_BYTES + 2];
    const char *ids[] = {id_in(e, "from", NULL, buffers[0]), id_in(e, "to", NULL, buffers[1]),
                         NULL};
    double from_height = 0, to_height = 0;
    TRY(cgri_gama_number(r, e, "from_dh", &from_height));
    TRY(cgri_gama_number(r, e, "to_dh", &to_height));
    if (from_height != to_height)
        TRY(cgri_gama_warn(r, e, "<antenna>",
                           "from_dh and to_dh of a vector are ignored, as in gama-local"));
    for (observation o = {.type = CGR_OBSERVATION_DX}; o.type <= CGR_OBSERVATION_DZ; o.type++) {
        const char *name = cgr_observation_type_name(o.type);
        REQUIRE(r->ctx, cgri_attribute(e, name) || r->plan, "<vec> has no %s", name);
        TRY(cgri_gama_number(r, e, name, &o.value));
        TRY(add(r, e, o, MILLIMETRE, ids));
    }
    return CGR_OK;
}

cgr_status cgri_gama_observed_point(gama_reader *r, const xml_element *e)
{
    char buffer[MAX_ID_BYTES + 2];
    TRY(cgri_gama_point(r, e));
    for (observation o = {.type = CGR_OBSERVATION_X}; o.type <= CGR_OBSERVATION_Z; o.type++) {
        const char *name = cgr_observation_type_name(o.type);
        TRY(cgri_gama_number(r, e, name, &o.value));
        if (cgri_attribute(e, name))
            TRY(add(r, e, o, MILLIMETRE,
                    (const char *[]){id_in(e, "id", NULL, buffer), NULL, NULL}));
    }
    return CGR_OK;
}

cgr_status cgri_gama_open_matrix(gama_reader *r, const xml_element *e)
{
    const char *dim = cgri_attribute(e, "dim"), *band = cgri_attribute(e, "band");
    REQUIRE(r->ctx, !r->correlated, "a group has one <cov-mat>");
    REQUIRE(r->ctx,
            dim && band && cgri_whole_number(span_of(dim), &r->dim) &&
                cgri_whole_number(span_of(band), &r->band) && r->band < r->dim,
            "<cov-mat> needs a dim, and a band below it");
    REQUIRE(r->ctx, r->dim == r->units.count,
            "<cov-mat> has dim=\"%zu\", but its group has %zu rows", r->dim, r->units.count);
    r->correlated = true;
    return CGR_OK;
}

cgr_status cgri_gama_close_matrix(gama_reader *r, const xml_element *e)
{
    size_t width = r->band + 1;
    double needed = (double)width * ((double)r->dim - (double)r->band / 2);
    REQUIRE(r->ctx, needed <= (double)e->text.length, "<cov-mat> must hold %.0f numbers", needed);
    POOL(scratch, r->ctx);
    double *rows = NEW_MATRIX(scratch, r->dim, width);
    span rest = e->text, word;
    TRY(scratch->status);
    for (size_t i = 0; i < r->dim; i++)
        for (size_t k = 0; k < min_size(width, r->dim - i); k++) {
            REQUIRE(r->ctx, cgri_next_word(&rest, &word), "<cov-mat> must hold %.0f numbers",
                    needed);
            REQUIRE_AS(r->ctx, NOT_A_NUMBER, span_number(word, &rows[i * width + k]),
                       "'%.*s' in <cov-mat> is not a number", SHOWN(word));
            rows[i * width + k] *= r->units.items[i] * r->units.items[i + k];
        }
    REQUIRE(r->ctx, !cgri_next_word(&rest, &word), "<cov-mat> must hold %.0f numbers", needed);
    return cgri_network_correlate_band(r->ctx, r->network, r->first, r->dim, r->band, rows);
}
