/* Finds one sheet of an xlsx workbook (ECMA-376, part 1), and what its cells refer to. Only a
 * cell's format tells a date from a number, so the styles are read too. */
#include "core/ids.h"
#include "formats/text/sheet.h"

#ifdef CGRI_HAS_LIBZIP
#include <zip.h>

enum {
    CHUNK_BYTES = 1 << 16
};

typedef struct {
    const char *name, *relation, *path;
    bool hidden;
} sheet_entry;

typedef struct {
    size_t id;
    bool shows_date;
} number_format;

typedef struct {
    pool *memory;
    const source *file;
    zip_t *archive;
    size_t unpacked;
    LIST(sheet_entry) sheets;
    LIST(number_format) formats;
    cell_lexicon lexicon;
} workbook;

static cgr_status walk_part(workbook *w, const char *path, xml_handler start, xml_handler end,
                            void *user, bool needed)
{
    cgr_context *ctx = w->memory->ctx;
    POOL(scratch, ctx);
    LIST(char) bytes = {0};
    zip_file_t *file = zip_fopen(w->archive, path, ZIP_FL_NOCASE);
    zip_int64_t got = 1;
    if (!file)
        return needed ? FAIL_LINE(ctx, w->file, 0,
                                  "this archive is no xlsx workbook: %s cannot be opened", path)
                      : CGR_OK;
    while (got > 0 && w->unpacked <= MAX_UNPACKED_BYTES &&
           RESERVE(scratch, bytes, CHUNK_BYTES + 1) == CGR_OK) {
        got = zip_fread(file, bytes.items + bytes.count, CHUNK_BYTES);
        bytes.count += got > 0 ? (size_t)got : 0;
        w->unpacked += got > 0 ? (size_t)got : 0;
    }
    zip_fclose(file);
    TRY(scratch->status);
    if (got)
        return FAIL_LINE(ctx, w->file, 0,
                         "the workbook is damaged, or unpacks to more than %d bytes",
                         MAX_UNPACKED_BYTES);
    return cgri_walk_xml(ctx, &(source){w->file->name, bytes.items, .length = bytes.count}, start,
                         end, user);
}

static cgr_status pass(void *user, const xml_element *e)
{
    (void)user, (void)e;
    return CGR_OK;
}

static cgr_status list_sheets(void *user, const xml_element *e)
{
    workbook *w = user;
    sheet_entry next = {cgri_attribute(e, "name"),
                        .hidden = attribute_is(e, "state", "hidden veryHidden")};
    w->lexicon.from_1904 |= attribute_is(e, "date1904", "1 true");
    w->lexicon.was_computed |=
        is_named(e, "calcPr") && !attribute_is(e, "fullCalcOnLoad", "1 true");
    for (const char **key = e->attributes; is_named(e, "sheet") && *key; key += 2)
        if (strlen(*key) > 3 && !strcmp(*key + strlen(*key) - 3, ":id"))
            next.relation = cgri_duplicate_string(w->memory, key[1]);
    if (next.name && next.relation) {
        next.name = cgri_duplicate_string(w->memory, next.name);
        return PUSH(w->memory, w->sheets, next);
    }
    const char *id = cgri_attribute(e, "Id"), *target = cgri_attribute(e, "Target");
    for (sheet_entry *s = w->sheets.items; id && target && s < END(w->sheets); s++)
        if (!strcmp(s->relation, id))
            s->path = cgri_format(w->memory, "%s%s", *target == '/' ? "" : "xl/",
                                  target + (*target == '/'));
    return w->memory->status;
}

/* Letters in quotes or brackets, and escaped ones, are no part of a format. */
static bool shows_date(const char *code)
{
    for (char closing = 0; code && *code; code++) {
        if (closing || *code == '"' || *code == '[')
            closing = (char)(closing ? (*code == closing ? 0 : closing) : *code == '[' ? ']' : '"');
        else if (strchr("\\_*", *code) && code[1])
            code++;
        else if (strchr("dmyhs", lower_case(*code)))
            return true;
    }
    return false;
}

/* Those from 27 on belong to the languages of East Asia and to Thai (18.8.30). */
static bool is_built_in_date(size_t id)
{
    static const size_t ranges[][2] = {{14, 22}, {27, 36}, {45, 47}, {50, 58}, {71, 81}};
    for (size_t i = 0; i < COUNT_OF(ranges); i++)
        if (id >= ranges[i][0] && id <= ranges[i][1])
            return true;
    return false;
}

static cgr_status list_styles(void *user, const xml_element *e)
{
    workbook *w = user;
    size_t id = whole_attribute(e, "numFmtId", 0);
    if (is_named(e, "numFmt") && !strcmp(e->parent, "numFmts"))
        return PUSH(w->memory, w->formats,
                    ((number_format){id, shows_date(cgri_attribute(e, "formatCode"))}));
    if (!is_named(e, "xf") || strcmp(e->parent, "cellXfs") != 0)
        return CGR_OK;
    bool is_date = is_built_in_date(id);
    for (const number_format *own = w->formats.items; own < END(w->formats); own++)
        is_date = own->id == id ? own->shows_date : is_date;
    return PUSH(w->memory, w->lexicon.date_styles, is_date);
}

static cgr_status read_cells(workbook *w, const char *path, bool needed, sheet *cells)
{
    *cells = (sheet){w->memory, &w->lexicon, .words.memory = w->memory, .text.memory = w->memory};
    return walk_part(w, path, cgri_start_in_sheet, cgri_end_in_sheet, cells, needed);
}

static bool is_chosen(const workbook *w, const sheet_entry *s, const char *wanted)
{
    size_t number = 0;
    for (const sheet_entry *other = w->sheets.items; other < END(w->sheets); other++)
        if (!strcmp(other->name, wanted))
            return other == s;
    return cgri_whole_number(span_of(wanted), &number) &&
           number == (size_t)(s - w->sheets.items) + 1;
}

/* Unless one is chosen, just one visible sheet may hold numbers. */
static cgr_status read_sheets(workbook *w, const char *wanted, sheet *chosen, const char **name)
{
    string_list all = {0};
    sheet cells;
    size_t found = 0;
    TRY(walk_part(w, "xl/workbook.xml", list_sheets, pass, w, true));
    TRY(walk_part(w, "xl/_rels/workbook.xml.rels", list_sheets, pass, w, true));
    TRY(walk_part(w, "xl/styles.xml", list_styles, pass, w, false));
    TRY(read_cells(w, "xl/sharedStrings.xml", false, &cells));
    for (const sheet_entry *s = w->sheets.items; s < END(w->sheets); s++) {
        TRY(PUSH(w->memory, all, s->name));
        if (!s->path || (wanted ? !is_chosen(w, s, wanted) : s->hidden))
            continue;
        TRY(read_cells(w, s->path, true, &cells));
        if ((wanted || cells.numbers) && !found++) {
            *chosen = cells;
            *name = s->name;
        }
    }
    if (found == 1)
        return CGR_OK;
    return FAIL_LINE_AS(w->memory->ctx, SHEET, w->file, 0, "%s; the sheets are %s",
                        wanted  ? "the workbook has no such sheet"
                        : found ? "several sheets hold numbers"
                                : "no sheet holds numbers",
                        cgri_join_ids(w->memory, all.items, NULL, all.count));
}

cgr_status cgri_read_workbook(pool *p, const cgr_options *options, source *from, span *bytes)
{
    POOL(scratch, p->ctx);
    workbook w = {scratch, .file = from};
    zip_source_t *buffer = zip_source_buffer_create(bytes->start, bytes->length, 0, NULL);
    sheet chosen = {.memory = scratch};
    span text = {0};
    const char *name = NULL;
    w.archive = buffer ? zip_open_from_source(buffer, ZIP_RDONLY, NULL) : NULL;
    if (!w.archive) {
        zip_source_free(buffer);
        return FAIL_LINE_AS(p->ctx, CUT_SHORT, from, 0, "the workbook is cut short or damaged");
    }
    cgr_status status = read_sheets(&w, options->reading[CGR_READING_SHEET], &chosen, &name);
    zip_discard(w.archive);
    TRY(status);
    TRY(cgri_blame(p->ctx, cgri_sheet_text(p, &chosen, &from->warnings, &text), from, 0));
    from->sheet = cgri_duplicate_string(p, name);
    *bytes = (span){DUPLICATE(p, text.start, text.length), text.length};
    return p->status;
}
#else
cgr_status cgri_read_workbook(pool *p, const cgr_options *options, source *from, span *bytes)
{
    (void)options, (void)bytes;
    return FAIL_AT(p->ctx, CGR_ERROR_UNSUPPORTED, (culprit){.file = from->name},
                   "this build has no libzip, and cannot read a workbook; save the sheet as text");
}
#endif
