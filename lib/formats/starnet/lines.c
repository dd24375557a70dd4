/* The syntax, the inline options and the included files. */
#include "formats/starnet/starnet.h"

#include "platform/platform.h"

enum {
    SAMPLED_LINES = 30,
    DEEPEST = 8,
    MOST_INCLUDED = 1000
};

bool cgri_abbreviates(span word, const char *list, size_t shortest)
{
    for (span rest = span_of(list), full; cgri_next_word(&rest, &full);) {
        size_t same = 0;
        ASSUME(word.start || !word.length);
        while (same < min_size(word.length, full.length) &&
               lower_case(word.start[same]) == full.start[same])
            same++;
        if (same == word.length && same >= min_size(shortest, full.length))
            return true;
    }
    return false;
}

static span without_remarks(span line)
{
    size_t length = 0;
    while (length < line.length && line.start[length] != '#' && line.start[length] != '\'')
        length++;
    return (span){line.start, length};
}

/* A list of points called A to E has the codes too, but no options, sets or joined names. */
bool cgri_is_starnet(const input_file *file)
{
    line_reader lines = {.source = &file->source};
    size_t records = 0, telling = 0;
    double number = 0;
    for (span line, code, names;
         (records < SAMPLED_LINES || !telling) && cgri_next_line(&lines, &line);) {
        line = without_remarks(line);
        if (!cgri_next_word(&line, &code))
            continue;
        bool is_option =
            code.length > 2 && code.start[0] == '.' && is_letter(code.start[code.length - 1]);
        if (!is_option && !cgri_is_starnet_code(code))
            return telling > 1;
        records++;
        telling += is_option || cgri_abbreviates(code, "db tb", 2) ||
                   (cgri_next_word(&line, &names) && span_contains(names, "-") &&
                    names.length > 2 && !span_number(names, &number) && !cgri_may_be_time(names));
    }
    return telling;
}

static cgr_status split_line(starnet_reader *r, span text, starnet_line *line)
{
    *line = (starnet_line){.number = r->line, .options = r->options};
    text = without_remarks(text);
    for (span word; cgri_next_word(&text, &word);) {
        bool is_data = line->count > 1 && line->words->start[0] != '.',
             symbols = is_data && strspn(word.start, "!*&") >= word.length;
        const char *slash = is_data ? memchr(word.start, '/', word.length) : NULL;
        for (size_t k = 0; slash && k < 2; k++) {
            size_t at = (size_t)(slash - word.start) + 1;
            REQUIRE(r->ctx,
                    span_number(k ? span_columns(word, at + 1, word.length)
                                  : (span){word.start, at - 1},
                                &line->heights[k]),
                    "'%.*s' is no pair of heights", SHOWN(word));
            line->heights[k] *= r->options.metres;
        }
        for (size_t k = 0; !slash && k < (symbols ? word.length : 1); k++) {
            REQUIRE(r->ctx, line->count < MOST_WORDS || !is_data, "the line has too many words");
            if (line->count < MOST_WORDS)
                line->words[line->count++] = symbols ? (span){word.start + k, 1} : word;
        }
    }
    line->next = 1;
    return CGR_OK;
}

static bool reads_alike(const starnet_options *a, const starnet_options *b)
{
    return a->metres == b->metres && (a->dim == b->dim || !a->dim) && a->gons == b->gons &&
           a->east_first == b->east_first && a->from_first == b->from_first &&
           a->delta == b->delta && a->correlations == b->correlations &&
           a->separator == b->separator && a->factors[0] == b->factors[0] &&
           a->factors[1] == b->factors[1] && a->instrument == b->instrument;
}

/* A file inherits the options of the one that includes it, and its own end with it. */
/* NOLINTNEXTLINE(misc-no-recursion): DEEPEST bounds it */
static cgr_status include(starnet_reader *r, span name, size_t depth)
{
    pool *p = r->book.memory;
    const char *path = r->file->path, *end = path;
    span bytes;
    source *from = NEW(p, source, 1);
    name = name.length > 2 && name.start[0] == '"' ? span_columns(name, 2, name.length - 1) : name;
    REQUIRE(r->ctx, path, "text from memory has no folder, so it can include no file");
    REQUIRE(r->ctx, name.length && strcspn(name.start, "/\\:") >= name.length,
            "'%.*s' cannot be included: only files in this file's own folder can", SHOWN(name));
    REQUIRE(r->ctx, depth < DEEPEST && ++r->included < MOST_INCLUDED,
            "the files include one another without end");
    for (const char *at = path; *at; at++)
        end = *at == '/' || *at == '\\' ? at + 1 : end;
    path = cgri_format(p, "%.*s%.*s", (int)(end - path), path, (int)name.length, name.start);
    TRY(p->status);
    REQUIRE(r->ctx, !cgri_is_link(path), "'%.*s' is a link, and cannot be included", SHOWN(name));
    TRY(cgri_load(p, path, &bytes));
    TRY(cgri_decode(p, path, bytes, r->file->options, from));
    TRY(cgri_drop_half_line(p, from, r->file->options, &from->warnings));
    copy_notices(cgri_reopen(r->ctx, r->book.network), &r->book.network->warnings, &from->warnings);
    keep_failure(&r->book);
    starnet_options own = r->options;
    TRY(cgri_read_starnet_lines(r, from, depth + 1));
    if (!reads_alike(&own, &r->options))
        WARN_IN(&r->book, ABOUT(INPUT_IGNORED, .line = r->line),
                "the inline options of %.*s end with that file, and do not hold after line %zu",
                SHOWN(name), r->line);
    r->shown_dim = r->options.dim ? r->options.dim : r->shown_dim;
    r->options = own;
    return p->status;
}

static bool set_units(starnet_reader *r, const starnet_line *line)
{
    r->options.metres = line->count == 1 ? 1 : r->options.metres;
    r->options.gons &= line->count > 1;
    for (const span *word = line->words + 1; word < line->words + line->count; word++) {
        double metres = cgri_abbreviates(*word, "meters metres", 2) ? 1
                        : cgri_abbreviates(*word, "feetus", 5)      ? 1200.0 / 3937
                        : cgri_abbreviates(*word, "feetint", 5)     ? 0.3048
                                                                    : 0;
        if (metres > 0)
            r->options.metres = metres;
        else if (cgri_abbreviates(*word, "dms gons", 3))
            r->options.gons = lower_case(word->start[0]) == 'g';
        else
            return false;
    }
    return true;
}

static bool set_order(starnet_reader *r, const starnet_line *line)
{
    for (const span *word = line->words + 1; word < line->words + line->count; word++)
        if (cgri_abbreviates(*word, "ne en", 2))
            r->options.east_first = lower_case(word->start[0]) == 'e';
        else if (cgri_abbreviates(*word, "atfromto fromatto", 2))
            r->options.from_first = lower_case(word->start[0]) == 'f';
        else
            return false;
    return true;
}

static bool set_gps(starnet_reader *r, const starnet_line *line)
{
    const span *w = line->words;
    if (line->count == 3 && cgri_abbreviates(w[1], "weight", 1)) {
        r->options.correlations = cgri_abbreviates(w[2], "stderrcorrelation", 1);
        return r->options.correlations || cgri_abbreviates(w[2], "covariance", 1);
    }
    return (line->count == 3 || (line->count == 5 && cgri_abbreviates(w[3], "vertical", 1))) &&
           cgri_abbreviates(w[1], "factor", 1) && span_number(w[2], &r->options.factors[0]) &&
           span_number(w[line->count - 1], &r->options.factors[1]) && r->options.factors[0] > 0 &&
           r->options.factors[1] > 0;
}

static cgr_status set_instrument(starnet_reader *r, const starnet_line *line)
{
    instrument *named = NEW(r->book.memory, instrument, 1);
    const char *name = line->count > 1 ? cgri_span_string(r->book.memory, line->words[1]) : NULL;
    TRY(r->book.memory->status);
    REQUIRE_AS(r->ctx, NO_INSTRUMENT, cgri_find_instrument(r->file->options, name, named) || !name,
               "the instrument %s is not described", name);
    r->options.instrument = named;
    return CGR_OK;
}

static bool set_switch(const starnet_line *line, const char *when, bool *value)
{
    *value = line->count == 1 ? !strcmp(when, "on") : cgri_abbreviates(line->words[1], when, 2);
    return line->count == 1 || (line->count == 2 && cgri_abbreviates(line->words[1], "on off", 2));
}

static cgr_status read_option(starnet_reader *r, const starnet_line *line, span text)
{
    span name = line->words[0];
    ASSUME(name.start);
    bool known = cgri_abbreviates(name, ".ellipse .relative .ptolerance", 4);
    if (cgri_abbreviates(name, ".instrument", 4))
        return set_instrument(r, line);
    if (cgri_abbreviates(name, ".2d .3d", 3))
        known = (r->options.dim = (size_t)(name.start[1] - '0')) > 0;
    else if (cgri_abbreviates(name, ".units", 2))
        known = set_units(r, line);
    else if (cgri_abbreviates(name, ".order", 2))
        known = set_order(r, line);
    else if (cgri_abbreviates(name, ".gps", 3))
        known = set_gps(r, line);
    else if (cgri_abbreviates(name, ".delta", 3))
        known = set_switch(line, "on", &r->options.delta);
    else if (cgri_abbreviates(name, ".data", 3))
        known = set_switch(line, "off", &r->options.off);
    else if (cgri_abbreviates(name, ".separator", 4) && line->count == 2)
        known = (r->options.separator = line->words[1].start[0]) != 0;
    REQUIRE(r->ctx, known, "the option '%.*s' is not supported, and could change the values",
            SHOWN(cgri_trim(text)));
    return CGR_OK;
}

/* NOLINTNEXTLINE(misc-no-recursion): DEEPEST bounds it */
cgr_status cgri_read_starnet_lines(starnet_reader *r, const source *from, size_t depth)
{
    line_reader lines = {.source = from};
    for (span text, first; cgri_next_line(&lines, &text);) {
        span rest = without_remarks(text);
        starnet_line line;
        cgr_status status = CGR_OK;
        r->line = depth ? r->line : lines.line;
        if (!cgri_next_word(&rest, &first) ||
            (r->options.off && !cgri_abbreviates(first, ".data", 3)))
            continue;
        if (cgri_abbreviates(first, ".include", 4))
            status = include(r, cgri_trim(rest), depth);
        else if ((status = split_line(r, text, &line)) == CGR_OK)
            status = first.start[0] == '.' ? read_option(r, &line, text)
                                           : cgri_read_starnet_record(r, &line);
        TRY(cgri_blame(r->ctx, status, from, lines.line));
    }
    return CGR_OK;
}

cgr_status cgri_read_starnet(cgr_context *ctx, const input_file *file, cgr_network *network)
{
    POOL(scratch, ctx);
    starnet_reader r = {ctx, file,
                        cgri_open_fieldbook(scratch, &file->source, file->options, network),
                        .options = {.metres = 1,
                                    .dim = file->options->dimension == 2 ? 2 : 0,
                                    .separator = '-',
                                    .factors = {1, 1}}};
    r.book.keeps_faces = true;
    TRY(cgri_read_starnet_lines(&r, &file->source, 0));
    REQUIRE_AS(ctx, CUT_SHORT, !r.vector.records && !r.traverse.leg.count,
               "the file ends within a vector or a traverse");
    TRY(cgri_turn_starnet_vectors(&r));
    if (r.sideshots)
        WARN_IN(&r.book, ABOUT(INPUT_IGNORED),
                "%zu sideshots are left out, since they are no part of an adjustment", r.sideshots);
    cgri_append(&r.book.read_as, "STAR*NET data, in metres, D-M-S, north before east and "
                                 "At-From-To where no inline option says otherwise");
    return cgri_close_fieldbook(&r.book, r.has_fixed ? CGR_ROLE_ADJUSTED : CGR_ROLE_DATUM);
}
