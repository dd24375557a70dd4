/* A list of points between which sights are to be planned. Their coordinates may be rough, and need
 * no deviations. */
#include "formats/readers.h"

static cgr_status read_point(pool *scratch, const input_file *file, const table_row *row,
                             cgr_network *network)
{
    cgr_context *ctx = scratch->ctx;
    const layout *l = &file->layout;
    const char *id = cgri_span_string(scratch, cell_of(l, row, COLUMN_ID));
    double xyz[3];
    bool given[3];
    TRY(scratch->status);
    for (column_kind axis = COLUMN_X; axis <= COLUMN_Z; axis++)
        if ((given[axis] = cell_of(l, row, axis).length))
            TRY(cgri_cell_length(ctx, &file->table, cell_of(l, row, axis), l->metres[axis],
                                 &xyz[axis]));
    if (given[0] != given[1])
        return FAIL_AT(ctx, CGR_ERROR_FORMAT, ABOUT(MISSING_VALUE, .point = id),
                       "point %s must have both x and y, or neither", id);
    if (cgri_ids_find(&network->ids, id) != NONE)
        return FAIL_AT(ctx, CGR_ERROR_FORMAT, ABOUT(DUPLICATE_POINT, .point = id),
                       "point %s is given twice", id);
    TRY(cgr_network_set_point(ctx, network, id, CGR_ROLE_UNUSED, given[0] ? xyz : NULL,
                              CGR_ROLE_UNUSED, given[2] ? xyz + 2 : NULL));
    END(network->points)[-1].line = row->line;
    return CGR_OK;
}

/* No geodetic network is smaller than half a metre. */
static bool may_be_degrees(const layout *l, const cgr_network *network)
{
    const network_point *first = network->points.items;
    double spread = 0;
    for (const network_point *point = first; point < END(network->points); point++)
        spread = fmax(spread, distance_between(2, first->xyz, point->xyz));
    return l->metres[COLUMN_X] == 0 && spread > 0 && spread < 0.5;
}

cgr_status cgri_read_points(cgr_context *ctx, const input_file *file, cgr_network *network)
{
    const layout *l = &file->layout;
    POOL(scratch, ctx);
    REQUIRE_AS(ctx, SEVERAL_EPOCHS, count_epochs(file) == 1,
               "sights are planned on one list of points, and this has %zu epochs",
               count_epochs(file));
    REQUIRE_AS(ctx, DEGREES, !l->geographic && l->axes != CGR_AXES_GEOCENTRIC,
               "sights are planned on north, east and height, and not on geographic or geocentric "
               "coordinates");
    if (l->axes)
        TRY(cgr_network_set_axes(ctx, network, l->axes, false));
    for (const timed_row *next = file->epochs.rows;
         next < file->epochs.rows + file->epochs.starts.items[1]; next++)
        TRY(cgri_blame(ctx, read_point(scratch, file, next->row, network), &file->source,
                       next->row->line));
    REQUIRE_AS(ctx, DEGREES, !may_be_degrees(l, network),
               "x and y look like degrees; if they are not, give their columns a unit such as [m]");
    pool *memory = cgri_reopen(ctx, network);
    network->read_as = cgri_describe_layout(memory, &file->table, l);
    return memory->status;
}
