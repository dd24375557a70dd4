/* From a path to bytes, and from bytes in any ordinary encoding to a source. */
#include "formats/text/source.h"

static cgr_status read_all(pool *p, const char *path, int file, size_t expected, span *bytes)
{
    LIST(char) buffer = {0};
    for (size_t got = 0; max_size(expected, buffer.count) <= MAX_FILE_BYTES;) {
        TRY(RESERVE(p, buffer, buffer.count ? 1 : expected + 4096));
        if (!cgri_read_file(file, buffer.items + buffer.count, buffer.capacity - buffer.count,
                            &got))
            return cgri_fail_file(p->ctx, path, "read");
        buffer.count += got;
        *bytes = (span){buffer.items, buffer.count};
        if (!got)
            return CGR_OK;
    }
    return FAIL_AT(p->ctx, CGR_ERROR_FORMAT, (culprit){.file = path},
                   "the file is larger than %d bytes", MAX_FILE_BYTES);
}

cgr_status cgri_load(pool *p, const char *path, span *bytes)
{
    size_t expected = 0;
    int file = cgri_open_file(path, &expected);
    if (file < 0)
        return cgri_fail_file(p->ctx, path, "read");
    cgr_status status = read_all(p, path, file, expected, bytes);
    cgri_close_file(file);
    return status;
}

/* A name from a file may be only a name: iconv would take options after a slash. */
static conversion to_utf8(const char *encoding, span bytes, char *out, size_t *room)
{
    char name[32];
    size_t length =
        strspn(encoding, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_");
    if (!length || encoding[length] || length >= sizeof name)
        return UNKNOWN_ENCODING;
    bool dashed = length > 3 && lower_case(encoding[0]) == 'c' && lower_case(encoding[1]) == 'p' &&
                  encoding[2] == '-'; /* Gama's spelling */
    cgri_print(name, sizeof name, "%s%s", dashed ? "cp" : "", encoding + (dashed ? 3 : 0));
    return cgri_convert_to_utf8(name, bytes.start, bytes.length, out, room);
}

bool cgri_knows_encoding(const char *name)
{
    return to_utf8(name, span_of(""), (char[1]){0}, &(size_t){1}) == CONVERTED;
}

static size_t line_at(const char *text, size_t offset)
{
    size_t line = 1;
    for (size_t i = 0; i < offset; i++)
        line += text[i] == '\n';
    return line;
}

static cgr_status convert(pool *p, const char *encoding, const source *from, span *bytes)
{
    size_t room = 3 * bytes->length + 4;
    char *text = NEW(p, char, room);
    TRY(p->status);
    conversion outcome = to_utf8(encoding, *bytes, text, &room);
    if (outcome == UNKNOWN_ENCODING)
        return FAIL_LINE_AS(p->ctx, ENCODING, from, 1, "the encoding '%s' is unknown", encoding);
    if (outcome == INVALID_TEXT)
        return FAIL_LINE_AS(p->ctx, ENCODING, from, line_at(text, room),
                            "the text is cut short, or is not in %s", encoding);
    *bytes = (span){text, room};
    return CGR_OK;
}

/* By a byte-order mark, or by the zeros of ASCII text. */
static const char *wide_encoding(span bytes)
{
    const unsigned char *b = (const unsigned char *)bytes.start;
    size_t zeros[2] = {0}, seen = min_size(bytes.length, 64);
    if (bytes.length < 4)
        return NULL;
    if (!memcmp(b, "\xFF\xFE\0\0", 4) || !memcmp(b, "\0\0\xFE\xFF", 4))
        return "UTF-32";
    if (!memcmp(b, "\xFF\xFE", 2) || !memcmp(b, "\xFE\xFF", 2))
        return "UTF-16";
    for (size_t i = 0; i < seen; i++)
        zeros[i % 2] += !b[i];
    return !zeros[0] == !zeros[1] || zeros[0] + zeros[1] < seen / 8 ? NULL
           : zeros[0]                                               ? "UTF-16BE"
                                                                    : "UTF-16LE";
}

/* The encoding in an XML declaration, unless it is one that these bytes cannot be in. */
static bool declared_encoding(span bytes, char *name, size_t size)
{
    char head[200] = {0};
    COPY(head, bytes.start, min_size(bytes.length, sizeof head - 1));
    const char *key = strstr(head, "encoding"), *end = strstr(head, "?>");
    if (!starts_with(cgri_trim(span_of(head)), "<?xml") || !key || !end || key > end)
        return false;
    key += strlen("encoding");
    key += strspn(key, " \t=\"'");
    cgri_print(name, size, "%.*s", (int)strcspn(key, "\"'?"), key);
    return lower_case(name[0]) != 'u';
}

/* Text that is valid UTF-8 is taken as that whatever it claims: no code page gives it by chance. */
static cgr_status to_unicode(pool *p, const cgr_options *options, source *decoded, span *bytes)
{
    const char *wide = wide_encoding(*bytes), *chosen = options->reading[CGR_READING_ENCODING];
    char declared[32];
    if (wide)
        return convert(p, wide, decoded, bytes);
    if (cgri_valid_utf8(bytes->start, bytes->length) == bytes->length)
        return CGR_OK;
    if (declared_encoding(*bytes, declared, sizeof declared) &&
        (!chosen || cgri_knows_encoding(declared)))
        return convert(p, declared, decoded, bytes);
    if (chosen)
        return convert(p, chosen, decoded, bytes);
    decoded->guessed_encoding = true;
    cgr_status status = convert(p, "windows-1252", decoded, bytes);
    return status == CGR_ERROR_FORMAT ? convert(p, "ISO-8859-1", decoded, bytes) : status;
}

cgr_status cgri_decode(pool *p, const char *name, span bytes, const cgr_options *options,
                       source *decoded)
{
    *decoded = (source){.name = name};
    if (bytes.length > MAX_FILE_BYTES)
        return FAIL_LINE(p->ctx, decoded, 0, "the file is larger than %d bytes", MAX_FILE_BYTES);
    POOL(scratch, p->ctx);
    if (starts_with(bytes, "\xD0\xCF\x11\xE0"))
        return FAIL_LINE_AS(
            p->ctx, UNKNOWN_FORMAT, decoded, 0,
            "this is an xls workbook, or an encrypted one; save it as xlsx or as text");
    if (starts_with(bytes, "\x1F\x8B"))
        TRY(cgri_gunzip(scratch, decoded, &bytes));
    if (starts_with(bytes, "PK\3\4"))
        TRY(cgri_read_workbook(p, options, decoded, &bytes));
    TRY(to_unicode(scratch, options, decoded, &bytes));
    while (starts_with(bytes, "\xEF\xBB\xBF"))
        bytes = (span){bytes.start + 3, bytes.length - 3};
    while (bytes.length &&
           (bytes.start[bytes.length - 1] == '\x1A' || !bytes.start[bytes.length - 1]))
        bytes.length--; /* the end mark of DOS, or padding */
    char *text = NEW(p, char, bytes.length + 1);
    TRY(p->status);
    for (const char *at = bytes.start, *end = at + bytes.length; at < end; at++) {
        if (!*at)
            return FAIL_LINE_AS(p->ctx, UNKNOWN_FORMAT, decoded, line_at(text, decoded->length),
                                "this is not a text file");
        if (*at != '\r' || at + 1 == end || at[1] != '\n')
            text[decoded->length++] = (char)(*at == '\r' ? '\n' : *at);
    }
    decoded->text = text;
    return cgri_trim((span){text, decoded->length}).length
               ? CGR_OK
               : FAIL_LINE_AS(p->ctx, NO_DATA, decoded, 0, "the file is empty");
}

void cgri_warn_of_encoding(pool *p, const source *from, const string_list *ids,
                           cgr_notices *warnings)
{
    for (size_t i = 0; from->guessed_encoding && i < ids->count; i++)
        if (!is_ascii(ids->items[i])) {
            cgri_warn(p, warnings, ABOUT(ENCODING, .point = ids->items[i]),
                      "the file is not UTF-8, so its encoding is a guess (windows-1252); check "
                      "that the id %s looks right",
                      ids->items[i]);
            return;
        }
}
