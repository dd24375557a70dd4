/* Restores a saved series. Its items go through the setters, which check them as a host's. */
#include "formats/saved/series.h"

typedef struct {
    record_reader records;
    epoch_reader epoch;
    cgr_series *series;
    cgr_hypothesis *known;
    LIST(double) vertices;
    LIST(double) chainages;
} restorer;

typedef cgr_status (*record_taker)(cgr_context *ctx, restorer *r, const record *own);

static cgr_status take_epoch(cgr_context *ctx, restorer *r, const record *own)
{
    OWNED cgr_field *field = NULL;
    TRY(cgri_finish_epoch(&r->epoch, own, &field));
    return cgri_insert_epoch(ctx, r->series, r->series->fields.count, field);
}

static cgr_status take_cause(cgr_context *ctx, restorer *r, const record *own)
{
    size_t count = max_size(own->numbers.count / 2, 1);
    TRY(require_shape(ctx, own, 1, 2 * count));
    return cgr_series_set_cause(ctx, r->series, own->words.items[0], own->numbers.items,
                                own->numbers.items + count, count);
}

static cgr_status take_step(cgr_context *ctx, restorer *r, const record *own)
{
    TRY(require_shape(ctx, own, min_size(own->words.count, 1), 1));
    return cgr_series_add_step(ctx, r->series, list_item(&own->words, 0), own->numbers.items[0]);
}

static cgr_status take_limit(cgr_context *ctx, restorer *r, const record *own)
{
    size_t kind = 0;
    TRY(require_shape(ctx, own, min_size(own->words.count, 1), 4));
    TRY(cgri_whole_of(ctx, own, 0, LIMIT_KINDS, &kind));
    const double *values = own->numbers.items;
    const char *id = list_item(&own->words, 0);
    return is_signed((cgr_limit)kind)
               ? cgr_series_set_signed_limit(ctx, r->series, id, (cgr_limit)kind,
                                             values[1] > 0 ? 1 : -1, values[2], values[3])
               : cgr_series_set_limit(ctx, r->series, id, (cgr_limit)kind, values[2], values[3]);
}

static cgr_status take_quantity(cgr_context *ctx, restorer *r, const record *own)
{
    size_t kind = 0;
    TRY(require_shape(ctx, own, max_size(own->words.count, 2), 1));
    TRY(cgri_whole_of(ctx, own, 0, MAX_ID_BYTES, &kind));
    return cgr_series_set_quantity(ctx, r->series, own->words.items[0], (cgr_quantity_kind)kind,
                                   own->words.items + 1, own->words.count - 1);
}

static cgr_status take_origin(cgr_context *ctx, restorer *r, const record *own)
{
    const structure *told = &r->series->structure;
    TRY(require_shape(ctx, own, 1, 1));
    REQUIRE(ctx, told->requests.count, "this belongs to a quantity, and there is none");
    quantity_request *last = END(told->requests) - 1;
    TRY(cgri_whole_of(ctx, own, 0, MAX_FILE_BYTES, &last->line));
    return cgri_set_word(cgri_reopen(ctx, r->series), &last->file, own->words.items[0]);
}

static cgr_status take_point(cgr_context *ctx, restorer *r, const record *own)
{
    register_entry *listed = NULL;
    TRY(require_shape(ctx, own, 1 + POINT_WORDS, 3));
    const char *id = own->words.items[0];
    const double *values = own->numbers.items;
    TRY(cgri_register_point(cgri_reopen(ctx, r->series), &r->series->structure, id, &listed));
    listed->reference = values[2] > 0;
    for (size_t k = 0; k < POINT_WORDS; k++) {
        const char *word = own->words.items[1 + k];
        TRY(cgr_series_set_word(ctx, r->series, id, (cgr_track_word)k,
                                word && *word ? word : NULL));
    }
    return isnan(values[0]) ? CGR_OK
                            : cgr_series_set_place(ctx, r->series, id, values[0], values[1]);
}

static cgr_status take_vertex(cgr_context *ctx, restorer *r, const record *own)
{
    TRY(require_shape(ctx, own, 0, 3));
    TRY(PUSH(r->records.memory, r->vertices, own->numbers.items[0]));
    TRY(PUSH(r->records.memory, r->vertices, own->numbers.items[1]));
    return PUSH(r->records.memory, r->chainages, own->numbers.items[2]);
}

static cgr_status take_known(cgr_context *ctx, restorer *r, const record *own)
{
    size_t kind = 0, profile = 0, count = 0, head = 3;
    TRY(cgri_whole_of(ctx, own, 0, MAX_ID_BYTES, &kind));
    TRY(cgri_whole_of(ctx, own, 1, MAX_ID_BYTES, &profile));
    TRY(cgri_whole_of(ctx, own, 2, own->numbers.count + 1 - head, &count));
    const double *values = own->numbers.items + head;
    TRY(cgr_hypothesis_add_part(ctx, r->known, (cgr_part_kind)kind, own->words.items,
                                own->words.count, values + count,
                                own->numbers.count - head - count));
    return cgr_hypothesis_set_profile(ctx, r->known, r->known->parts.count - 1,
                                      (cgr_profile)profile, values, count);
}

static cgr_status take_table(cgr_context *ctx, restorer *r, const record *own)
{
    size_t which = 0;
    TRY(require_shape(ctx, own, 2, 1));
    TRY(cgri_whole_of(ctx, own, 0, SERIES_TABLES, &which));
    REQUIRE(ctx, own->words.items[0], "a table needs its name");
    pool *memory = cgri_reopen(ctx, r->series);
    TRY(cgri_set_word(memory, &r->series->files[which], own->words.items[0]));
    return cgri_set_word(memory, &r->series->remarks[which], own->words.items[1]);
}

static cgr_status take_event(cgr_context *ctx, restorer *r, const record *own)
{
    event_ledger *ledger = &r->series->ledger;
    size_t kind = 0;
    TRY(require_shape(ctx, own, 1, 10));
    REQUIRE(ctx, own->words.items[0], "an event needs its point");
    const double *v = own->numbers.items;
    told_event next = {
        .of_quantity = v[1] > 0, .key = v[3], v[4], v[5], v[6], v[7], v[8], v[9] > 0};
    TRY(cgri_whole_of(ctx, own, 0, MAX_FILE_BYTES, &next.id));
    TRY(cgri_whole_of(ctx, own, 2, MAX_ID_BYTES, &kind));
    next.kind = (cgr_event)kind;
    pool *memory = cgri_reopen(ctx, r->series);
    TRY(cgri_keys_add(memory, &ledger->names, own->words.items[0], &next.track));
    return PUSH(memory, ledger->events, next);
}

/* It comes last, and ends the axis and the known movements. */
static cgr_status take_state(cgr_context *ctx, restorer *r, const record *own)
{
    cgr_series *series = r->series;
    TRY(require_shape(ctx, own, 0, 4));
    TRY(cgr_series_set_axis(ctx, series, r->vertices.items, r->chainages.items,
                            r->chainages.count));
    TRY(cgr_series_set_known(ctx, series, r->known));
    series->speeds_per_year = own->numbers.items[3] > 0;
    TRY(cgri_whole_of(ctx, own, 0, MAX_FILE_BYTES, &series->ledger.issued));
    TRY(cgri_whole_of(ctx, own, 1, series->ledger.issued + 1, &series->ledger.told));
    return cgri_whole_of(ctx, own, 2, series->fields.count + 1, &series->known_epochs);
}

static cgr_status read_records(cgr_context *ctx, restorer *r)
{
    static const record_taker takers[RECORD_POINTS] = {
        take_epoch,  take_cause, take_step,  take_limit,  take_quantity, take_point,
        take_vertex, take_known, take_table, take_origin, take_event,    take_state};
    for (size_t kind = 0, before = 0;; before = kind) {
        TRY(cgri_next_record(&r->records, &kind));
        REQUIRE(ctx, (before == RECORD_STATE) == (kind == RECORD_KINDS),
                "the last record must be 'state'");
        if (kind == RECORD_KINDS)
            return CGR_OK;
        const record *own = &r->records.last[kind];
        TRY(kind < RECORD_POINTS ? takers[kind](ctx, r, own)
                                 : cgri_take_epoch_part(&r->epoch, kind, own));
        if (kind == CGR_ITEM_EPOCH)
            TRY(cgri_checkpoint(ctx, "restoring the series",
                                (double)r->records.lines.at / (double)r->records.source.length));
    }
}

cgr_status cgr_series_restore(cgr_context *context, const char *name, const void *bytes,
                              size_t size, cgr_series **series)
{
    ENTER_MAKING(context, series, name && bytes);
    REQUIRE(context, size <= MAX_FILE_BYTES, "a saved series has at most %d bytes", MAX_FILE_BYTES);
    POOL(scratch, context);
    OWNED cgr_hypothesis *known = NULL;
    restorer r = {.records.memory = scratch, .epoch.memory.ctx = context};
    TRY(cgri_open_records(&r.records, name, (span){bytes, size}));
    TRY(cgr_hypothesis_create(context, &known));
    TRY(cgr_series_create(context, &r.series));
    r.known = known;
    cgr_status status = read_records(context, &r);
    cgri_pool_free(&r.epoch.memory);
    if (status == CGR_OK)
        *series = r.series;
    else
        cgr_series_free(r.series);
    return cgri_blame(context, status, &r.records.source, r.records.lines.line);
}

cgr_status cgr_series_load(cgr_context *context, const char *path, cgr_series **series)
{
    ENTER_MAKING(context, series, path);
    POOL(scratch, context);
    span bytes;
    TRY(cgri_load(scratch, path, &bytes));
    return cgr_series_restore(context, path, bytes.start, bytes.length, series);
}
