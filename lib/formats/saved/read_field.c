/* Reads the library's own format; report/content/saved_field.c writes it, and doc/formats.md
 * defines it. */
#include "formats/readers.h"

typedef struct {
    pool *memory, *scratch;
    line_reader lines;
    span rest; /* of the line in hand */
    field_header header;
    size_t dim, count;
    cgr_notices warnings;
    size_t version, order; /* of the matrix, or of each block */
} own_reader;

static cgr_status next_line(own_reader *r)
{
    while (cgri_next_line(&r->lines, &r->rest))
        if (cgri_trim(r->rest).length)
            return CGR_OK;
    return FAIL_AT(r->memory->ctx, CGR_ERROR_FORMAT, ABOUT(CUT_SHORT), "the file is cut short");
}

static cgr_status take_numbers(own_reader *r, size_t count, double *values)
{
    span word;
    for (size_t i = 0; i < count; i++)
        REQUIRE(r->memory->ctx, cgri_next_word(&r->rest, &word) && span_number(word, &values[i]),
                "expected %zu numbers", count);
    return CGR_OK;
}

static cgr_status take_whole(own_reader *r, size_t limit, size_t *value)
{
    span word;
    REQUIRE(r->memory->ctx,
            cgri_next_word(&r->rest, &word) && cgri_whole_number(word, value) && *value <= limit,
            "expected a whole number up to %zu", limit);
    return CGR_OK;
}

/* All between the first and the last quote of the line, so nothing needs escaping. */
static cgr_status take_quoted(own_reader *r, pool *p, const char **words)
{
    span quoted = cgri_trim(r->rest);
    REQUIRE(p->ctx,
            quoted.length >= 2 && quoted.start[0] == '"' && quoted.start[quoted.length - 1] == '"',
            "expected text in quotes");
    *words = cgri_span_string(p, (span){quoted.start + 1, quoted.length - 2});
    r->rest.length = 0;
    return p->status;
}

static cgr_status end_line(const own_reader *r)
{
    REQUIRE(r->memory->ctx, !cgri_trim(r->rest).length, "the line goes on with '%.*s'",
            SHOWN(cgri_trim(r->rest)));
    return CGR_OK;
}

static cgr_status take_datum(own_reader *r)
{
    size_t freedoms = 0;
    TRY(take_whole(r, MAX_MOTIONS, &r->header.defect));
    TRY(take_whole(r, FREEDOM_AFFINE - 1, &freedoms));
    r->header.freedoms = (unsigned)freedoms;
    r->header.defect_known = true;
    return CGR_OK;
}

/* The text may begin with its code in brackets. */
static cgr_status take_warning(own_reader *r, const char *words)
{
    culprit at = ABOUT(SAVED_WARNING);
    span name = {words + (words[0] == '['), words[0] == '[' ? strcspn(words + 1, "]") : 0};
    for (cgr_code code = CGR_CODE_ARGUMENT; cgr_code_name(code); code++)
        if (span_is(name, cgr_code_name(code)) && !strncmp(name.start + name.length, "] ", 2)) {
            at.code = code;
            words = name.start + name.length + 2;
        }
    cgri_warn(r->memory, &r->warnings, at, "%s", words);
    return r->memory->status;
}

static cgr_status take_setting(own_reader *r, span key)
{
    field_header *h = &r->header;
    const char *words = NULL;
    if (span_is(key, "name"))
        return take_quoted(r, r->memory, &h->name);
    if (span_is(key, "time"))
        return take_numbers(r, 1, &h->time);
    if (span_is(key, "datum"))
        return take_datum(r);
    if (span_is(key, "adjustment")) {
        TRY(take_whole(r, MAX_ITEMS, &h->observations));
        TRY(take_whole(r, MAX_ITEMS, &h->redundancy));
        return take_numbers(r, 1, &h->sum_of_squares);
    }
    if (span_is(key, "level")) {
        h->has_level = true;
        TRY(take_numbers(r, 1, &h->level));
        REQUIRE(r->memory->ctx, fabs(h->level) < MEAN_RADIUS / 10, "the level is out of range");
        return CGR_OK;
    }
    REQUIRE(r->memory->ctx, cgri_is_among(key, "axes warning"), "unknown key '%.*s'", SHOWN(key));
    TRY(take_quoted(r, r->memory, &words));
    if (span_is(key, "warning"))
        return take_warning(r, words);
    h->axes = cgri_axes_named(words);
    REQUIRE(r->memory->ctx, h->axes, "unknown axes");
    return CGR_OK;
}

static cgr_status read_header(own_reader *r)
{
    cgr_context *ctx = r->memory->ctx;

    span key;
    TRY(next_line(r));
    cgri_next_word(&r->rest, &key);
    TRY(take_whole(r, 1000000000, &r->version));
    REQUIRE(ctx, r->version >= 1 && r->version <= BLOCK_FIELD_VERSION,
            "this field is in format version %zu, and this library reads up to version %d; use a "
            "newer release",
            r->version, BLOCK_FIELD_VERSION);
    for (;;) {
        TRY(end_line(r));
        TRY(next_line(r));
        cgri_next_word(&r->rest, &key);
        if (span_is(key, "points"))
            break;
        TRY(take_setting(r, key));
    }
    TRY(take_whole(r, MAX_ITEMS, &r->count));
    TRY(take_whole(r, 3, &r->dim));
    const field_header *h = &r->header;
    REQUIRE(ctx, r->count && r->dim, "a field needs points and a dimension");
    REQUIRE(ctx,
            h->sum_of_squares >= 0 && h->sum_of_squares <= 1e100 && !(fabs(h->time) > LARGEST_TIME),
            "the time or the sum of squares is out of range");
    REQUIRE(ctx,
            h->freedoms == cgri_freedoms_in(r->dim, h->freedoms) &&
                (h->axes != CGR_AXES_GEOCENTRIC || r->dim == 3),
            "the datum or the axes do not suit the dimension");
    if (r->version == FULL_FIELD_VERSION)
        TRY(cgri_check_order(ctx, r->lines.source, r->lines.line, (double)(r->count * r->dim)));
    REQUIRE_AS(ctx, CUT_SHORT, r->count <= r->lines.source->length, "the file is cut short");
    return end_line(r);
}

static cgr_status expect(own_reader *r, const char *word)
{
    TRY(next_line(r));
    REQUIRE(r->memory->ctx, span_is(cgri_trim(r->rest), word), "expected '%s'", word);
    return CGR_OK;
}

static cgr_status read_body(own_reader *r, cgr_field **field)
{
    size_t n = r->count * r->dim;
    const char **ids = NEW(r->scratch, const char *, r->count);
    double *coordinates = NEW(r->scratch, double, n);
    TRY(r->scratch->status);
    for (size_t i = 0; i < r->count; i++) {
        TRY(next_line(r));
        TRY(take_numbers(r, r->dim, coordinates + i * r->dim));
        TRY(take_quoted(r, r->scratch, &ids[i]));
        TRY(cgri_check_id(r->memory->ctx, ids[i]));
    }
    TRY(next_line(r));
    bool full = r->version == FULL_FIELD_VERSION || !span_is(cgri_trim(r->rest), "blocks");
    REQUIRE(r->memory->ctx, !full || span_is(cgri_trim(r->rest), "covariance"),
            "expected 'covariance'");
    r->order = full ? n : r->dim;
    TRY(cgri_check_order(r->memory->ctx, r->lines.source, r->lines.line, (double)r->order));
    REQUIRE_AS(r->memory->ctx, CUT_SHORT,
               (double)r->order * (double)n <= (double)r->lines.source->length,
               "the file is cut short");
    TRY((full ? cgri_new_full_field : cgri_new_field)(r->memory, r->dim, ids, r->count, field));
    COPY((*field)->coordinates, coordinates, n);
    double *entries = full ? (*field)->covariance : (*field)->blocks;

    for (size_t i = 0; i < n; i++) {
        TRY(next_line(r));
        TRY(take_numbers(r, i % r->order + 1, entries + i * r->order));
        TRY(end_line(r));
    }
    for (size_t first = 0; first < n; first += r->order)
        cgri_mirror_lower(r->order, entries + first * r->order);
    TRY(expect(r, "end"));
    while (cgri_next_line(&r->lines, &r->rest))
        TRY(end_line(r));
    return CGR_OK;
}

cgr_status cgri_read_own_field(pool *p, const input_file *file, cgr_field **field)
{
    const source *from = &file->source;
    POOL(scratch, p->ctx);
    own_reader r = {.memory = p, .scratch = scratch, .lines.source = from, .header.time = NAN};
    cgr_status status = read_header(&r);
    if (status == CGR_OK)
        status = read_body(&r, field);
    TRY(cgri_blame(p->ctx, status, from, r.lines.line));
    /* The format does not say whether its time is a date. Hardly one is a whole number. */
    r.header.time_kind = r.header.time == floor(r.header.time) ? TIME_FILE_NUMBER : TIME_DATE;
    (*field)->header = r.header;
    (*field)->warnings = r.warnings;
    return cgri_check_field(p->ctx, *field, 1e-7);
}
