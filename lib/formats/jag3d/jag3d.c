/* JAG3D's covariance export: NAME.info lists the coordinates and their rows in NAME.cxx. */
#include "formats/readers.h"

typedef struct {
    span id;
    size_t axis, row;
    double value;
} info_line;

/* The four fields at the end have no blanks, so whatever precedes them is the name. */
static bool parse_info(span line, info_line *info)
{
    span words[4];
    size_t count = 0;
    line = cgri_trim(line);
    for (size_t i = 4; i-- > 0;) {
        size_t start = line.length;
        while (start && !is_blank(line.start[start - 1]))
            start--;
        words[i] = (span){line.start + start, line.length - start};
        line = cgri_trim((span){line.start, start});
    }
    info->id = line;
    info->axis = words[0].length ? (size_t)(words[0].start[0] - 'X') : 0;
    return line.length && cgri_is_among(words[0], "X Y Z") && span_number(words[1], &info->value) &&
           cgri_whole_number(words[2], &info->row) && cgri_whole_number(words[3], &count);
}

bool cgri_is_jag3d(const input_file *file)
{
    const source *from = &file->source;
    line_reader reader = {.source = from};
    span line = {0};
    info_line info;
    while (cgri_next_line(&reader, &line) && !cgri_trim(line).length)
        continue;
    return parse_info(line, &info);
}

static cgr_status read_info(pool *scratch, const source *from, size_t order,
                            point_collection *points)
{
    line_reader reader = {.source = from};
    info_line info;
    bool *taken = NEW(scratch, bool, order);
    for (span line; cgri_next_line(&reader, &line);) {
        if (!cgri_trim(line).length)
            continue;
        if (!parse_info(line, &info))
            return FAIL_LINE(scratch->ctx, from, reader.line,
                             "expected a name, an axis, a coordinate, a row and a count");
        const char *id = cgri_span_string(scratch, info.id);
        TRY(scratch->status);
        if (info.row >= order || taken[info.row])
            return FAIL_LINE(scratch->ctx, from, reader.line,
                             "row %zu is taken already, or beyond the %zu rows of the matrix",
                             info.row, order);
        taken[info.row] = true;
        TRY(cgri_blame(scratch->ctx,
                       cgri_collect(scratch, points, id, info.axis, info.value, info.row), from,
                       reader.line));
    }
    return CGR_OK;
}

typedef struct {
    const input_file *file;
    square_matrix all;
} stored_matrix;

static cgr_status fill_field(pool *p, void *user, const size_t *rows, cgr_field *field)
{
    const stored_matrix *m = user;
    field->header.axes = CGR_AXES_NE;
    if (!(m->file->options->stored_factor > 0))
        cgri_warn(p, &field->warnings, ABOUT(STORED_VARIANCE),
                  "JAG3D does not store the variance factor in its matrix, so the matrix is taken "
                  "as it is");
    TRY(cgri_take_matrix(p, &m->all, rows, field));
    cgri_apply_stored_variance(m->file->options, field);
    TRY(p->status);
    return cgri_blame(p->ctx, cgri_check_field(p->ctx, field, 1e-7), m->file->matrix, 0);
}

cgr_status cgri_read_jag3d(pool *p, const input_file *file, cgr_field **field)
{
    if (!file->matrix)
        return FAIL_LINE(p->ctx, &file->source, 0,
                         "JAG3D's coordinates need their matrix, the .cxx file");
    POOL(scratch, p->ctx);
    stored_matrix m = {.file = file};
    point_collection points = {0};
    TRY(cgri_read_matrix(scratch, file->matrix, file->options, &m.all));
    TRY(read_info(scratch, &file->source, m.all.order, &points));
    return cgri_collected_field(p, scratch, &points, file->options, fill_field, &m, field);
}
