/* Unpacks gzip, with zlib. */
#include "formats/text/source.h"

#ifdef CGRI_HAS_ZLIB
#define ZLIB_CONST
#include <zlib.h>

enum {
    GZIP_WINDOW = 15 + 16,
    CHUNK_BYTES = 1 << 16
};

static void *allocate(void *memory, unsigned count, unsigned size)
{
    return cgri_allocate(memory, count, size);
}

static void leave_to_pool(void *memory, void *allocation)
{
    (void)memory, (void)allocation;
}

/* A file may hold several members, one after another or with zeros between. */
cgr_status cgri_gunzip(pool *p, const source *from, span *bytes)
{
    z_stream stream = {.next_in = (const unsigned char *)bytes->start,
                       .avail_in = (unsigned)bytes->length,
                       .zalloc = allocate,
                       .zfree = leave_to_pool,
                       .opaque = p};
    LIST(char) out = {0};
    int outcome = inflateInit2(&stream, GZIP_WINDOW);
    while (outcome == Z_OK) {
        if (out.count > MAX_UNPACKED_BYTES)
            return FAIL_LINE(p->ctx, from, 0, "the file unpacks to more than %d bytes",
                             MAX_UNPACKED_BYTES);
        TRY(RESERVE(p, out, CHUNK_BYTES));
        stream.next_out = (unsigned char *)out.items + out.count;
        stream.avail_out = CHUNK_BYTES;
        outcome = inflate(&stream, Z_NO_FLUSH);
        out.count += CHUNK_BYTES - stream.avail_out;
        for (; outcome == Z_STREAM_END && stream.avail_in && !*stream.next_in; stream.avail_in--)
            stream.next_in++;
        if (outcome == Z_STREAM_END && stream.avail_in)
            outcome = inflateReset(&stream);
    }
    TRY(p->status);
    if (outcome != Z_STREAM_END)
        return FAIL_LINE_AS(p->ctx, CUT_SHORT, from, 0,
                            "the compressed file is cut short or damaged");
    *bytes = (span){out.items, out.count};
    return CGR_OK;
}
#else
cgr_status cgri_gunzip(pool *p, const source *from, span *bytes)
{
    (void)bytes;
    return FAIL_AT(p->ctx, CGR_ERROR_UNSUPPORTED, (culprit){.file = from->name},
                   "this build has no zlib, and cannot unpack gzip");
}
#endif
