/* A row for each format. The first that recognises a file reads it, so the formats with a signature
 * come first, and the tables, which take nearly anything, last. */
#include "formats/readers.h"
#include "formats/text/xml.h"

static bool begins_with(const input_file *file, const char *signature)
{
    return starts_with(cgri_trim((span){file->source.text, file->source.length}), signature);
}

/* The root is "?" where the XML ends before it, which the parser then explains. */
static bool is_gama_input(const input_file *file)
{
    return file->xml_root.length && cgri_is_among(file->xml_root, "gama-local gama-xml ?");
}

static bool is_gama_result(const input_file *file)
{
    return span_is(file->xml_root, "gama-local-adjustment");
}

static bool is_sinex(const input_file *file)
{
    return begins_with(file, "%=SNX");
}

static bool is_saved_field(const input_file *file)
{
    return begins_with(file, FIELD_FORMAT);
}

static bool is_observation_list(const input_file *file)
{
    return file->layout.kind != HOLDS_COORDINATES;
}

static bool lists_planned_points(const input_file *file)
{
    return plans_sights(file->options);
}

static const file_reader READERS[] = {
    {is_gama_input, .read_network = cgri_read_gama_input},
    {is_gama_result, .read_field = cgri_read_gama_result},
    {is_sinex, .read_field = cgri_read_sinex},
    {is_saved_field, .read_field = cgri_read_own_field},
    {cgri_is_gsi, .read_network = cgri_read_gsi, .find_epochs = cgri_find_gsi_cycles,
     .grows = true},
    {cgri_is_m5, .read_network = cgri_read_m5, .grows = true},
    {cgri_is_station_series, .read_series = cgri_read_station_series, .grows = true},
    {cgri_is_starnet, .read_network = cgri_read_starnet, .grows = true},
    {cgri_is_jag3d, .read_field = cgri_read_jag3d, .takes_matrix = true, .matrix_suffix = ".cxx"},
    {is_observation_list, .read_network = cgri_read_observations, .is_table = true},
    {lists_planned_points, .read_network = cgri_read_points, .is_table = true},
    {NULL, .read_series = cgri_read_coordinates, .is_table = true, .takes_matrix = true},
};

static cgr_status split_as_table(pool *p, bool as_one, input_file *file)
{
    if (file->xml_root.length)
        return FAIL_LINE_AS(p->ctx, UNKNOWN_FORMAT, &file->source, 0,
                            "XML with the root <%.*s> is neither input nor output of gama-local",
                            SHOWN(file->xml_root));
    TRY(cgri_split_table(p, &file->source, file->options, &file->table));
    size_t half_written = cgri_drop_half_row(&file->table);
    if (half_written)
        TRY(cgri_leave_out_last_line(p, &file->source, file->options, half_written,
                                     &file->warnings));
    file->table.keeps_rounds = as_one;
    TRY(cgri_explain(p->ctx, cgri_find_layout(p, &file->table, &file->layout, &file->warnings),
                     &file->warnings));
    return cgri_explain(
        p->ctx, cgri_collect_rows(p, &file->table, &file->layout, &file->warnings, &file->epochs),
        &file->warnings);
}

cgr_status cgri_recognise(pool *p, const char *name, span bytes, const cgr_options *options,
                          bool as_one, input_file *file)
{
    *file = (input_file){.options = cgri_options_or_defaults(options)};
    TRY(cgri_decode(p, name, bytes, file->options, &file->source));
    copy_notices(p, &file->warnings, &file->source.warnings);
    if (begins_with(file, SERIES_FORMAT))
        return FAIL_AT(p->ctx, CGR_ERROR_UNSUPPORTED, (culprit){.file = name},
                       "this is a saved series, which can only be restored as a whole");
    file->xml_root = cgri_xml_root(&file->source);
    for (file->reader = READERS;; file->reader++) {
        if (file->reader->is_table && !file->table.source)
            TRY(split_as_table(p, as_one, file));
        if (!file->reader->recognises || file->reader->recognises(file))
            break;
    }
    bool by_lines = !file->reader->is_table && !file->xml_root.length;
    TRY(by_lines ? cgri_check_lines(p->ctx, &file->source) : CGR_OK);
    return file->reader->grows
               ? cgri_drop_half_line(p, &file->source, file->options, &file->warnings)
               : p->status;
}

const char *cgri_station_of(pool *p, const input_file *file)
{
    const char *name = file->source.name;
    for (const char *at = name; *at; at++)
        name = *at == '/' || *at == '\\' ? at + 1 : name;
    return file->options->reading[CGR_READING_STATION]
               ? file->options->reading[CGR_READING_STATION]
               : cgri_format(p, "%.*s", (int)strcspn(name, "."), name);
}
