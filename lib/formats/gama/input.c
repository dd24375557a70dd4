/* The structure of gama-local input, its settings and its points. */
#include "formats/gama/gama.h"

typedef cgr_status (*gama_handler)(gama_reader *r, const xml_element *e);

cgr_status cgri_gama_number(const gama_reader *r, const xml_element *e, const char *name,
                            double *value)
{
    const char *words = cgri_attribute(e, name);
    if (words && !span_number(span_of(words), value))
        return FAIL_AT(r->ctx, CGR_ERROR_FORMAT, ABOUT(NOT_A_NUMBER),
                       "%s=\"%.*s\" of <%s> is not a number", name, SHOWN(span_of(words)), e->name);
    return CGR_OK;
}

const char *cgri_gama_id(span words, char *buffer)
{
    size_t length = 0; /* one byte too many is kept, so that the id is refused */
    for (span word; cgri_next_word(&words, &word) && length <= MAX_ID_BYTES;) {
        if (length)
            buffer[length++] = ' ';
        size_t taken = min_size(word.length, MAX_ID_BYTES + 1 - length);
        COPY(buffer + length, word.start, taken);
        length += taken;
    }
    buffer[length] = '\0';
    return buffer;
}

cgr_status cgri_gama_warn(gama_reader *r, const xml_element *e, const char *key, const char *words)
{
    size_t before = r->warned.names.count, index = 0;
    TRY(cgri_ids_add(r->scratch, &r->warned, key, &index));
    pool *memory = cgri_reopen(r->ctx, r->network);
    if (index == before)
        cgri_warn(memory, &r->network->warnings, ABOUT(INPUT_IGNORED, .line = e->line),
                  "line %zu: %s", e->line, words);
    return memory->status;
}

static cgr_status read_network(gama_reader *r, const xml_element *e)
{
    const char *axes = cgri_attribute(e, "axes-xy"), *angles = cgri_attribute(e, "angles");
    REQUIRE(r->ctx, !r->networks++, "a file holds one <network>");
    REQUIRE(r->ctx, !axes || has_compass(cgri_axes_named(axes)),
            "axes-xy must be one of ne, sw, es, wn, en, nw, se and ws");
    REQUIRE(r->ctx, !angles || cgri_is_among(span_of(angles), "left-handed right-handed"),
            "angles must be left-handed or right-handed");
    TRY(cgri_gama_number(r, e, "epoch", &r->network->time));
    r->network->time_kind = TIME_FILE_NUMBER;
    REQUIRE(r->ctx, !(fabs(r->network->time) > LARGEST_TIME), "the epoch is too large");
    return cgr_network_set_axes(r->ctx, r->network, axes ? cgri_axes_named(axes) : CGR_AXES_NE,
                                angles && angles[0] == 'r');
}

static cgr_status read_parameters(gama_reader *r, const xml_element *e)
{
    const char *words = cgri_attribute(e, "latitude");
    double latitude = 0;
    TRY(cgri_gama_number(r, e, "sigma-apr", &r->sigma_apr));
    REQUIRE(r->ctx, r->sigma_apr > 0, "sigma-apr must be positive");
    if (words && !cgri_parse_dms(span_of(words), &latitude)) {
        TRY(cgri_gama_number(r, e, "latitude", &latitude));
        latitude *= GON;
    }
    r->network->latitude = words ? latitude : r->network->latitude;
    r->network->has_latitude |= words || cgri_attribute(e, "ellipsoid");
    return CGR_OK;
}

static cgr_status read_defaults(gama_reader *r, const xml_element *e)
{
    const char *terms = cgri_attribute(e, "distance-stdev");
    span rest = span_of(terms ? terms : ""), word;
    CLEAR(r->defaults, TYPE_COUNT);
    COPY(r->distance_terms, ((double[]){0, 0, 1}), 3);
    for (size_t i = 0; cgri_next_word(&rest, &word); i++)
        REQUIRE(r->ctx, i < 3 && span_number(word, &r->distance_terms[i]),
                "distance-stdev must be one to three numbers");
    TRY(cgri_gama_number(r, e, "direction-stdev", &r->defaults[CGR_OBSERVATION_DIRECTION]));
    TRY(cgri_gama_number(r, e, "angle-stdev", &r->defaults[CGR_OBSERVATION_ANGLE]));
    TRY(cgri_gama_number(r, e, "zenith-angle-stdev", &r->defaults[CGR_OBSERVATION_ZENITH_ANGLE]));
    return cgri_gama_number(r, e, "azimuth-stdev", &r->defaults[CGR_OBSERVATION_AZIMUTH]);
}

static cgr_status read_roles(const gama_reader *r, const xml_element *e, const char *name,
                             network_point *point)
{
    const char *words = cgri_attribute(e, name);
    if (!words)
        return CGR_OK;
    span status = cgri_trim(span_of(words));
    REQUIRE(r->ctx, cgri_is_among(status, "xy XY z Z xyz XYZ xyZ XYz"),
            "%s=\"%.*s\" must be xy, z or xyz, in either case", name, SHOWN(status));
    for (size_t i = 0; i < status.length; i++) {
        char axis = status.start[i];
        point->role[lower_case(axis) == 'z'] = name[0] == 'f'             ? CGR_ROLE_FIXED
                                               : axis == lower_case(axis) ? CGR_ROLE_ADJUSTED
                                                                          : CGR_ROLE_DATUM;
    }
    return CGR_OK;
}

/* Elements of one id merge: each overwrites only what it mentions. */
cgr_status cgri_gama_point(gama_reader *r, const xml_element *e)
{
    char id[MAX_ID_BYTES + 2];
    const char *words = cgri_attribute(e, "id");
    size_t index = 0;
    TRY(cgri_network_point(r->ctx, r->network, cgri_gama_id(span_of(words ? words : ""), id),
                           &index));
    network_point point = r->network->points.items[index];
    if (!cgri_attribute(e, "x") != !cgri_attribute(e, "y"))
        return FAIL_POINT(r->ctx, CGR_ERROR_FORMAT, id,
                          "point %s must have both x and y, or neither", id);
    for (size_t axis = 0; axis < 3; axis++) {
        const char name[] = {"xyz"[axis], '\0'};
        TRY(cgri_gama_number(r, e, name, &point.xyz[axis]));
        point.known[part_of_axis(axis)] |= cgri_attribute(e, name) != NULL;
    }
    TRY(read_roles(r, e, "adj", &point));
    TRY(read_roles(r, e, "fix", &point));
    TRY(cgr_network_set_point(r->ctx, r->network, id, point.role[POSITION],
                              point.known[POSITION] ? point.xyz : NULL, point.role[HEIGHT],
                              point.known[HEIGHT] ? point.xyz + 2 : NULL));
    r->network->points.items[index].line = point.line ? point.line : e->line;
    return CGR_OK;
}

#define LINE_ATTRIBUTES "to val stdev from from_dh to_dh extern"

/* The frequent elements come first. */
static const struct gama_rule {
    const char *name, *parents, *attributes;
    gama_handler start, end;
} RULES[] = {
    {"direction", "obs", LINE_ATTRIBUTES, cgri_gama_observation, NULL},
    {"distance", "obs", LINE_ATTRIBUTES, cgri_gama_observation, NULL},
    {"s-distance", "obs", LINE_ATTRIBUTES, cgri_gama_observation, NULL},
    {"z-angle", "obs", LINE_ATTRIBUTES, cgri_gama_observation, NULL},
    {"dh", "height-differences obs", LINE_ATTRIBUTES " dist", cgri_gama_observation, NULL},
    {"point", "points-observations", "id x y z fix adj", cgri_gama_point, NULL},
    {"obs", "points-observations", "from orientation from_dh", cgri_gama_open_group,
     cgri_gama_close_group},
    {"azimuth", "obs", LINE_ATTRIBUTES, cgri_gama_observation, NULL},
    {"angle", "obs", "from bs fs to rs val stdev from_dh bs_dh fs_dh extern", cgri_gama_observation,
     NULL},
    {"vec", "vectors", "from to dx dy dz from_dh to_dh extern", cgri_gama_vector, NULL},
    {"point", "coordinates", "id x y z fix adj", cgri_gama_observed_point, NULL},
    {"cov-mat", "obs height-differences coordinates vectors", "dim band", cgri_gama_open_matrix,
     cgri_gama_close_matrix},
    {"height-differences", "points-observations", "", cgri_gama_open_group, cgri_gama_close_group},
    {"vectors", "points-observations", "", cgri_gama_open_group, cgri_gama_close_group},
    {"coordinates", "points-observations", "extern", cgri_gama_open_group, cgri_gama_close_group},
    {"points-observations", "network",
     "direction-stdev angle-stdev zenith-angle-stdev azimuth-stdev distance-stdev", read_defaults,
     NULL},
    {"parameters", "network",
     "sigma-apr sigma-act conf-pr tol-abs algorithm cov-band angular angles latitude ellipsoid "
     "language encoding",
     read_parameters, NULL},
    {"description", "network", "", NULL, NULL},
    {"network", "gama-local gama-xml", "axes-xy angles epoch", read_network, NULL},
};

static const struct gama_rule *rule_for(const xml_element *e)
{
    for (const struct gama_rule *rule = RULES; rule < RULES + COUNT_OF(RULES); rule++)
        if (is_named(e, rule->name) && cgri_is_among(span_of(e->parent), rule->parents))
            return rule;
    return NULL;
}

static cgr_status refuse_text(const gama_reader *r, const xml_element *e)
{
    span stray = cgri_trim(e->text);
    REQUIRE(r->ctx, !stray.length, "stray text '%.*s' near <%s>", SHOWN(stray), e->name);
    return CGR_OK;
}

static cgr_status on_start(void *user, const xml_element *e)
{
    gama_reader *r = user;
    const struct gama_rule *rule = rule_for(e);
    if (!e->parent[0])
        return CGR_OK;
    REQUIRE(r->ctx, rule, "<%s> is not allowed in <%s>", e->name, e->parent);
    TRY(refuse_text(r, e));
    for (const char **at = e->attributes; at[0]; at += 2)
        if (!cgri_is_among(span_of(at[0]), rule->attributes) &&
            !cgri_is_among(span_of(at[0]), "xmlns"))
            TRY(cgri_gama_warn(r, e, at[0],
                               cgri_format(r->scratch,
                                           "the unknown attribute '%.*s' of <%s> is ignored",
                                           SHOWN(span_of(at[0])), e->name)));
    return rule->start ? rule->start(r, e) : CGR_OK;
}

static cgr_status on_end(void *user, const xml_element *e)
{
    gama_reader *r = user;
    const struct gama_rule *rule = rule_for(e);
    if (!is_named(e, "description") && !is_named(e, "cov-mat"))
        TRY(refuse_text(r, e));
    return rule && rule->end ? rule->end(r, e) : CGR_OK;
}

cgr_status cgri_read_gama_input(cgr_context *ctx, const input_file *file, cgr_network *network)
{
    const source *from = &file->source;
    const cgr_options *options = file->options;
    POOL(scratch, ctx);
    gama_reader r = {.ctx = ctx,
                     .source = from,
                     .scratch = scratch,
                     .network = network,
                     .plan = switched_on(options, CGR_SWITCH_PLAN),
                     .sigma_apr = 10};
    return cgri_walk_xml(ctx, from, on_start, on_end, &r);
}
