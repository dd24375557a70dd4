/* One epoch of a saved series: a field with all that its reader or its adjustment left in it. */
#include "formats/saved/series.h"

/* The rounding that a matrix may have had when it was first read. */
static const double FIRST_ROUNDING = 1e-4;

static cgr_status take_ids(pool *p, const record *own, id_table *ids)
{
    TRY(cgri_ids_reserve(p, ids, own->words.count));
    for (size_t i = 0, index = 0; i < own->words.count; i++) {
        TRY(cgri_check_id(p->ctx, own->words.items[i]));
        TRY(cgri_ids_add(p, ids, own->words.items[i], &index));
        REQUIRE(p->ctx, index == i, "point %s is given twice", own->words.items[i]);
    }
    return CGR_OK;
}

static cgr_status take_points(pool *p, const record *own, cgr_field *field)
{
    field->count = own->words.count;
    field->dim = own->numbers.count / max_size(field->count, 1);
    REQUIRE(p->ctx,
            !field->coordinates && field->count && field->dim && field->dim <= 3 &&
                field->dim * field->count == own->numbers.count,
            "the coordinates do not suit the points");
    field->coordinates = DUPLICATE(p, own->numbers.items, own->numbers.count);
    return take_ids(p, own, &field->ids);
}

/* The lower triangle of the matrix, or of each block. */
static cgr_status take_covariance(pool *p, const record *own, cgr_field *field)
{
    size_t n = field->count * field->dim, order = 0;
    TRY(cgri_whole_of(p->ctx, own, 0, n + 1, &order));
    bool full = own->words.count;
    REQUIRE(p->ctx,
            n && !field->covariance && !field->blocks && order == (full ? n : field->dim) &&
                own->numbers.count == 1 + times(n, order + 1) / 2,
            "the covariances do not suit the points");
    double *entries = *(full ? &field->covariance : &field->blocks) = NEW_MATRIX(p, n, order);
    TRY(p->status);
    const double *next = own->numbers.items + 1;
    for (size_t i = 0; i < n; next += i++ % order + 1)
        COPY(entries + i * order, next, i % order + 1);
    for (size_t first = 0; first < n; first += order)
        cgri_mirror_lower(order, entries + first * order);
    return cgri_check_field(p->ctx, field, FIRST_ROUNDING);
}

static cgr_status take_uses(pool *p, const record *own, cgr_field *field)
{
    REQUIRE(p->ctx, field->count, "the uses come before their points");
    TRY(require_shape(p->ctx, own, 0, field->count));
    point_use *uses = NEW(p, point_use, field->count);
    TRY(p->status);
    for (size_t i = 0, use = 0; i < field->count; i++) {
        TRY(cgri_whole_of(p->ctx, own, i, FREE_STATION + 1, &use));
        uses[i] = (point_use)use;
    }
    field->uses = uses;
    return CGR_OK;
}

static cgr_status take_wider(pool *p, const record *own, cgr_field *field)
{
    cgr_field *wider = NEW(p, cgr_field, 1);
    size_t freedoms = 0;
    TRY(p->status);
    REQUIRE(p->ctx, field->coordinates && !field->wider,
            "the benchmarks must follow the other points");
    TRY(require_shape(p->ctx, own, 0, 4));
    TRY(cgri_whole_of(p->ctx, own, 0, MAX_ITEMS, &wider->benchmarks));
    TRY(cgri_whole_of(p->ctx, own, 1, FREEDOM_AFFINE, &freedoms));
    TRY(cgri_whole_of(p->ctx, own, 2, MAX_ITEMS, &wider->header.defect));
    double level = own->numbers.items[3];
    REQUIRE(p->ctx, !(fabs(level) >= MEAN_RADIUS / 10), "a figure of the epoch is out of range");
    wider->header.freedoms = (unsigned)freedoms;
    wider->header.has_level = !isnan(level);
    wider->header.level = isnan(level) ? 0 : level;
    field->wider = wider;
    return CGR_OK;
}

static cgr_status take_cycle(epoch_reader *e, const record *own)
{
    pool *p = &e->memory;
    size_t room = 0;
    REQUIRE(p->ctx,
            !e->cycle && own->numbers.count == 6 && own->words.count &&
                length_of(3, own->numbers.items) <= LARGEST_LENGTH,
            "expected the stations of one cycle, and six numbers");
    robot_cycle *cycle = e->cycle = NEW(p, robot_cycle, 1);
    TRY(p->status);
    COPY(cycle->origin, own->numbers.items, 3);
    TRY(cgri_whole_of(p->ctx, own, 3, MAX_ITEMS, &cycle->conflicts));
    TRY(cgri_whole_of(p->ctx, own, 4, MAX_FILE_BYTES, &cycle->repeated_line));
    TRY(cgri_whole_of(p->ctx, own, 5, MAX_ITEMS, &room));
    TRY(RESERVE(p, cycle->sightings, min_size(room, DENSE_COORDINATES)));
    return take_ids(p, own, &cycle->stations);
}

static bool is_plausible(const sighting *s)
{
    bool is = fabs(s->lift) <= LARGEST_LENGTH && !(s->values[ALONG] <= 0), any = false;
    for (size_t k = 0; k < SIGHT_AXES; k++) {
        any |= !isnan(s->values[k]);
        is &= isnan(s->values[k]) || (fabs(s->values[k]) <= LARGEST_LENGTH &&
                                      s->deviations[k] >= 0 && s->deviations[k] <= LARGEST_LENGTH);
    }
    return is && any;
}

static cgr_status take_sighting(pool *p, const record *own, robot_cycle *cycle)
{
    sighting s = {0};
    TRY(require_shape(p->ctx, own, 0, 4 + 2 * SIGHT_AXES));
    TRY(cgri_whole_of(p->ctx, own, 0, cycle->stations.names.count, &s.station));
    TRY(cgri_whole_of(p->ctx, own, 1, cycle->targets.names.count, &s.target));
    TRY(cgri_whole_of(p->ctx, own, 2, MAX_FILE_BYTES, &s.line));
    s.lift = own->numbers.items[3];
    COPY(s.values, own->numbers.items + 4, SIGHT_AXES);
    COPY(s.deviations, own->numbers.items + 4 + SIGHT_AXES, SIGHT_AXES);
    REQUIRE(p->ctx, is_plausible(&s), "a sighting is out of range");
    for (const sighting *other = END(cycle->sightings); other != cycle->sightings.items;) {
        if ((--other)->station < s.station)
            break;
        REQUIRE(p->ctx, other->station == s.station && other->target != s.target,
                "the sightings are out of order, or repeat");
    }
    cycle->has_whole |= is_whole(&s);
    cycle->sights_stations |=
        cgri_ids_find(&cycle->stations, cycle->targets.names.items[s.target]) != NONE;
    return PUSH(p, cycle->sightings, s);
}

static cgr_status take_notice(pool *p, const record *own, cgr_field *field)
{
    size_t numbers[5];
    TRY(require_shape(p->ctx, own, 3, COUNT_OF(numbers)));
    for (size_t k = 0; k < COUNT_OF(numbers); k++)
        TRY(cgri_whole_of(p->ctx, own, k, MAX_FILE_BYTES, &numbers[k]));
    const char *const *words = own->words.items;
    notice given = {{(cgr_code)numbers[0], words[1], numbers[1], words[2], numbers[2], numbers[3]},
                    words[0],
                    .count = numbers[4]};
    REQUIRE(p->ctx, given.words && given.count, "a notice needs its words");
    given.at.code = cgr_code_name(given.at.code) ? given.at.code : CGR_CODE_SAVED_WARNING;
    copy_notices(p, &field->warnings, &(cgr_notices){&given, 1, 1});
    return p->status;
}

cgr_status cgri_take_epoch_part(epoch_reader *e, size_t kind, const record *own)
{
    pool *p = &e->memory;
    e->field = e->field ? e->field : NEW(p, cgr_field, 1);
    TRY(p->status);
    REQUIRE(p->ctx, e->cycle || (kind != RECORD_TARGETS && kind != RECORD_SIGHTING),
            "this belongs to a cycle, and there is none");
    cgr_field *listed = e->field->wider ? (cgr_field *)e->field->wider : e->field;
    switch (kind) {
    case RECORD_POINTS: return take_points(p, own, listed);
    case RECORD_COVARIANCE: return take_covariance(p, own, listed);
    case RECORD_USES: return take_uses(p, own, listed);
    case RECORD_BENCHMARKS: return take_wider(p, own, e->field);
    case RECORD_CYCLE: return take_cycle(e, own);
    case RECORD_TARGETS: return take_ids(p, own, &e->cycle->targets);
    case RECORD_SIGHTING: return take_sighting(p, own, e->cycle);
    default: return take_notice(p, own, e->field);
    }
}

static cgr_status take_wholes(cgr_context *ctx, const record *own, size_t wholes[SAVED_HEADER])
{
    static const size_t ends[SAVED_HEADER] = {[SAVED_TIME_KIND] = TIME_HOST_NUMBER + 1,
                                              [SAVED_DIMENSION] = 4,
                                              [SAVED_AXES] = MAX_ID_BYTES,
                                              [SAVED_OBSERVATIONS] = MAX_ITEMS + 1,
                                              [SAVED_REDUNDANCY] = MAX_ITEMS + 1,
                                              [SAVED_LACKS_DEVIATIONS] = 2,
                                              [SAVED_OF_STATION] = 2,
                                              [SAVED_OWN_NORTH] = 2,
                                              [SAVED_DEFECT_KNOWN] = 2,
                                              [SAVED_DEFECT] = MAX_ITEMS,
                                              [SAVED_FREEDOMS] = FREEDOM_AFFINE,
                                              [SAVED_RANK_DEFECT] = MAX_ITEMS};
    TRY(require_shape(ctx, own, 4, SAVED_HEADER));
    for (size_t k = 0; k < SAVED_HEADER; k++)
        TRY(ends[k] ? cgri_whole_of(ctx, own, k, ends[k], &wholes[k]) : CGR_OK);
    return CGR_OK;
}

static cgr_status take_header(pool *p, const record *own, cgr_field *field)
{
    size_t wholes[SAVED_HEADER] = {0};
    TRY(take_wholes(p->ctx, own, wholes));
    const double *values = own->numbers.items;
    field->rank_defect = wholes[SAVED_RANK_DEFECT];
    field->header = (field_header){.name = cgri_duplicate_string(p, own->words.items[0]),
                                   .file = cgri_duplicate_string(p, own->words.items[1]),
                                   .read_as = cgri_duplicate_string(p, own->words.items[2]),
                                   .own_settings = cgri_duplicate_string(p, own->words.items[3]),
                                   .axes = (cgr_axes)wholes[SAVED_AXES],
                                   .time = values[SAVED_TIME],
                                   .time_kind = (time_kind)wholes[SAVED_TIME_KIND],
                                   .observations = wholes[SAVED_OBSERVATIONS],
                                   .redundancy = wholes[SAVED_REDUNDANCY],
                                   .sum_of_squares = values[SAVED_SQUARES],
                                   .largest_w = values[SAVED_LARGEST_W],
                                   .resolution = values[SAVED_RESOLUTION],
                                   .lacks_deviations = wholes[SAVED_LACKS_DEVIATIONS],
                                   .has_level = !isnan(values[SAVED_LEVEL]),
                                   .level = isnan(values[SAVED_LEVEL]) ? 0 : values[SAVED_LEVEL],
                                   .of_station = wholes[SAVED_OF_STATION],
                                   .has_own_north = wholes[SAVED_OWN_NORTH],
                                   .defect_known = wholes[SAVED_DEFECT_KNOWN],
                                   .defect = wholes[SAVED_DEFECT],
                                   .freedoms = (unsigned)wholes[SAVED_FREEDOMS]};
    const field_header *h = &field->header;
    REQUIRE(p->ctx,
            wholes[SAVED_DIMENSION] == field->dim && cgr_axes_name(h->axes) &&
                (h->defect_known || !is_bare(field)) &&
                (h->axes != CGR_AXES_GEOCENTRIC || field->dim == 3) &&
                h->freedoms == cgri_freedoms_in(field->dim, h->freedoms),
            "the datum or the axes do not suit the epoch");
    REQUIRE(p->ctx,
            !(fabs(h->time) > LARGEST_TIME) && h->sum_of_squares >= 0 &&
                isfinite(h->sum_of_squares) && h->resolution >= 0 &&
                h->resolution <= LARGEST_LENGTH && fabs(h->level) < MEAN_RADIUS / 10,
            "a figure of the epoch is out of range");
    return p->status;
}

cgr_status cgri_finish_epoch(epoch_reader *e, const record *own, cgr_field **field)
{
    cgr_field *made = e->field;
    REQUIRE(e->memory.ctx,
            made && (is_bare(made) ? e->cycle != NULL : made->covariance || made->blocks) &&
                (!e->cycle || e->cycle->sightings.count),
            "the epoch has neither coordinates with covariances, nor sightings");
    const cgr_field *wider = made->wider;
    REQUIRE(e->memory.ctx,
            !wider || (wider->dim == 3 && wider->benchmarks < wider->count &&
                       (wider->covariance || wider->blocks)),
            "the benchmarks of the epoch have no coordinates with covariances");
    made->cycle = e->cycle;
    if (is_bare(made)) {
        made->dim = 3;
        made->ids = e->cycle->targets;
        made->count = made->ids.names.count;
    }
    TRY(take_header(&e->memory, own, made));
    TRY(HAND_OVER(&e->memory, made, field));
    e->field = NULL;
    e->cycle = NULL;
    return CGR_OK;
}
