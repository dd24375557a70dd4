/* Writes a series, as formats/saved/series.h has it. A number keeps its bits, and a cell that is
 * the same as in the last record of its kind is only '='. */
#include "formats/saved/series.h"
#include "report/render/output.h"

#include <inttypes.h>

typedef struct {
    pool *scratch;
    string *out;
    record last[RECORD_KINDS];
    LIST(double) room;
} series_writer;

static const char HEX[] = "0123456789abcdef";

static void append_word(string *out, const char *word)
{
    cgri_append(out, word ? " '" : " -");
    for (const unsigned char *at = (const unsigned char *)word; at && *at; at++)
        if (*at <= ' ' || *at > '~' || *at == '%')
            cgri_append_bytes(out, (char[]){'%', HEX[*at / 16], HEX[*at % 16]}, 3);
        else
            cgri_append_bytes(out, (const char *)at, 1);
}

static uint64_t bits_of(double value)
{
    uint64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

static void append_number(string *out, double value)
{
    const double most_whole = 1e8;
    char cell[sizeof " x0123456789abcdef"] = " x", *end = cell + 2, *start = cell;
    if (!signbit(value) && value < most_whole && value == floor(value)) {
        start = end = cell + sizeof cell;
        for (unsigned long left = (unsigned long)value; left || start == end; left /= 10)
            *--start = HEX[left % 10];
        *--start = ' ';
    } else {
        for (uint64_t bits = bits_of(value); bits; bits <<= 4)
            *end++ = HEX[bits >> 60];
    }
    cgri_append_bytes(out, start, (size_t)(end - start));
}

/* The words must outlive the writer. */
static cgr_status put(series_writer *w, size_t kind, const char *const *words, size_t word_count,
                      number_list numbers)
{
    record *last = &w->last[kind];
    TRY(RESERVE(w->scratch, last->words, word_count));
    TRY(RESERVE(w->scratch, last->numbers, numbers.count));
    cgri_append(w->out, record_key(kind));
    for (size_t i = 0; i < word_count; i++) {
        const char *before = list_item(&last->words, i);
        if (before && words[i] && !strcmp(before, words[i]))
            cgri_append(w->out, " =");
        else
            append_word(w->out, last->words.items[i] = words[i]);
    }
    cgri_append(w->out, " :");
    for (size_t i = 0; i < numbers.count; i++)
        if (i < last->numbers.count && bits_of(last->numbers.items[i]) == bits_of(numbers.items[i]))
            cgri_append(w->out, " =");
        else
            append_number(w->out, last->numbers.items[i] = numbers.items[i]);
    cgri_append(w->out, "\n");
    last->words.count = word_count;
    last->numbers.count = numbers.count;
    if (w->out->count > MAX_FILE_BYTES - MESSAGE_BYTES)
        return FAIL(w->scratch->ctx, CGR_ERROR_UNSUPPORTED,
                    "the series makes a file too large to read back; thin it first");
    return w->out->memory->status;
}

#define WORDS(...) (const char *[]){__VA_ARGS__}, COUNT_OF(((const char *[]){__VA_ARGS__}))
#define NUMBERS(...) ((number_list){(double[]){__VA_ARGS__}, COUNT_OF(((double[]){__VA_ARGS__}))})

static cgr_status put_covariance(series_writer *w, const cgr_field *field)
{
    POOL(scratch, w->scratch->ctx);
    TRY(cgri_explicit_field(scratch, field, &field));
    size_t n = field->count * field->dim, order = field->covariance ? n : field->dim;
    const double *entries = field->covariance ? field->covariance : field->blocks;
    double *triangle = NEW(scratch, double, 1 + times(n, order + 1) / 2), *next = triangle;
    TRY(scratch->status);
    *next++ = (double)order;
    for (size_t i = 0; i < n; next += i++ % order + 1)
        COPY(next, entries + i * order, i % order + 1);
    return put(w, RECORD_COVARIANCE, (const char *[]){"full"}, field->covariance != NULL,
               (number_list){triangle, (size_t)(next - triangle)});
}

static cgr_status put_points(series_writer *w, const cgr_field *field)
{
    TRY(put(w, RECORD_POINTS, field->ids.names.items, field->count,
            (number_list){field->coordinates, field->count * field->dim}));
    TRY(put_covariance(w, field));
    TRY(RESERVE(w->scratch, w->room, field->count));
    for (size_t i = 0; field->uses && i < field->count; i++)
        w->room.items[i] = field->uses[i];
    return field->uses ? put(w, RECORD_USES, NULL, 0, (number_list){w->room.items, field->count})
                       : CGR_OK;
}

static cgr_status put_wider(series_writer *w, const cgr_field *wider)
{
    const field_header *h = &wider->header;
    TRY(put(w, RECORD_BENCHMARKS, NULL, 0,
            NUMBERS((double)wider->benchmarks, h->freedoms, (double)h->defect,
                    h->has_level ? h->level : NAN)));
    return put_points(w, wider);
}

static cgr_status put_cycle(series_writer *w, const robot_cycle *c)
{
    TRY(put(w, RECORD_CYCLE, c->stations.names.items, c->stations.names.count,
            NUMBERS(c->origin[0], c->origin[1], c->origin[2], (double)c->conflicts,
                    (double)c->repeated_line, (double)c->sightings.count)));
    TRY(put(w, RECORD_TARGETS, c->targets.names.items, c->targets.names.count, (number_list){0}));
    for (const sighting *s = c->sightings.items; s < END(c->sightings); s++)
        TRY(put(w, RECORD_SIGHTING, NULL, 0,
                NUMBERS((double)s->station, (double)s->target, (double)s->line, s->lift,
                        s->values[0], s->values[1], s->values[2], s->deviations[0],
                        s->deviations[1], s->deviations[2])));
    return CGR_OK;
}

static cgr_status put_epoch(series_writer *w, const cgr_field *field)
{
    const field_header *h = &field->header;
    const double values[SAVED_HEADER] = {[SAVED_TIME] = h->time,
                                         [SAVED_TIME_KIND] = h->time_kind,
                                         [SAVED_DIMENSION] = (double)field->dim,
                                         [SAVED_AXES] = h->axes,
                                         [SAVED_OBSERVATIONS] = (double)h->observations,
                                         [SAVED_REDUNDANCY] = (double)h->redundancy,
                                         [SAVED_SQUARES] = h->sum_of_squares,
                                         [SAVED_LARGEST_W] = h->largest_w,
                                         [SAVED_RESOLUTION] = h->resolution,
                                         [SAVED_LACKS_DEVIATIONS] = h->lacks_deviations,
                                         [SAVED_LEVEL] = h->has_level ? h->level : NAN,
                                         [SAVED_OF_STATION] = h->of_station,
                                         [SAVED_OWN_NORTH] = h->has_own_north,
                                         [SAVED_DEFECT_KNOWN] = h->defect_known,
                                         [SAVED_DEFECT] = (double)h->defect,
                                         [SAVED_FREEDOMS] = h->freedoms,
                                         [SAVED_RANK_DEFECT] = (double)field->rank_defect};
    TRY(is_bare(field) ? CGR_OK : put_points(w, field));
    TRY(field->wider ? put_wider(w, field->wider) : CGR_OK);
    TRY(field->cycle ? put_cycle(w, field->cycle) : CGR_OK);
    for (const notice *n = field->warnings.items; n < END(field->warnings); n++)
        TRY(put(w, RECORD_NOTICE, WORDS(n->words, n->at.file, n->at.point),
                NUMBERS(n->at.code, (double)n->at.line, (double)n->at.observation,
                        (double)n->at.epoch, (double)n->count)));
    return put(w, CGR_ITEM_EPOCH, WORDS(h->name, h->file, h->read_as, h->own_settings),
               (number_list){values, SAVED_HEADER});
}

static cgr_status put_item(series_writer *w, const cgr_series *series, cgr_item item, size_t index)
{
    POOL(scratch, w->scratch->ctx);
    item_view view = cgri_view_item(series, item, index);
    size_t count = view.first_count + view.more_words.count;
    const char **words = NEW(scratch, const char *, count);
    double *values = NEW(scratch, double, cgri_item_values(&view, NULL));
    TRY(scratch->status);
    for (size_t i = 0; i < count; i++)
        words[i] = word_of_item(&view, i);
    TRY(put(w, item, words, count, (number_list){values, cgri_item_values(&view, values)}));
    if (item != CGR_ITEM_QUANTITY)
        return CGR_OK;
    const quantity_request *own = &series->structure.requests.items[index];
    return put(w, RECORD_ORIGIN, WORDS(own->file), NUMBERS((double)own->line));
}

static cgr_status put_state(series_writer *w, const cgr_series *series)
{
    const event_ledger *ledger = &series->ledger;
    for (size_t i = 0; i < SERIES_TABLES; i++)
        if (series->files[i])
            TRY(put(w, RECORD_TABLE, WORDS(series->files[i], series->remarks[i]),
                    NUMBERS((double)i)));
    for (const told_event *e = ledger->events.items; e < END(ledger->events); e++)
        TRY(put(w, RECORD_EVENT, WORDS(ledger->names.names.items[e->track]),
                NUMBERS((double)e->id, e->of_quantity, e->kind, e->key, e->start, e->earliest,
                        e->latest, e->first_seen, e->last_seen, e->present)));
    return put(w, RECORD_STATE, NULL, 0,
               NUMBERS((double)ledger->issued, (double)ledger->told, (double)series->known_epochs,
                       series->speeds_per_year));
}

static cgr_status write_series(pool *p, const void *result, cgr_format format, string *out)
{
    /* A limit may name a quantity. */
    static const cgr_item items[] = {CGR_ITEM_CAUSE, CGR_ITEM_STEP,   CGR_ITEM_QUANTITY,
                                     CGR_ITEM_POINT, CGR_ITEM_VERTEX, CGR_ITEM_LIMIT,
                                     CGR_ITEM_KNOWN};
    const cgr_series *series = result;
    series_writer w = {p, .out = out};
    (void)format;
    cgri_appendf(out, SERIES_FORMAT " %d\n", SERIES_VERSION);
    for (size_t i = 0; i < series->fields.count; i++) {
        TRY(cgri_checkpoint(p->ctx, "writing the series",
                            (double)i / (double)series->fields.count));
        TRY(put_epoch(&w, series->fields.items[i]));
    }
    for (const cgr_item *item = items; item < items + COUNT_OF(items); item++)
        for (size_t i = 0, count = cgr_series_count(series, *item); i < count; i++)
            TRY(put_item(&w, series, *item, i));
    TRY(put_state(&w, series));
    cgri_appendf(out, "end %016" PRIx64 "\n", checksum_of((span){out->items, out->count}));
    return CGR_OK;
}

cgr_status cgr_series_write(cgr_context *context, const cgr_series *series, cgr_text **text)
{
    ENTER_MAKING(context, text, series);
    return cgri_make_text(context, write_series, series, CGR_FORMAT_TEXT, text);
}
