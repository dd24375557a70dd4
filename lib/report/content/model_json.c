/* The JSON of a connection and of a model, which several results share. */
#include "report/content/reports.h"

/* `values` is shifted by TO_DEVIATIONS for the deviations. */
static void write_parameters(json *j, size_t dim, double values[][9])
{
    cgri_json_matrix(j, "matrix", values[CGR_CONNECTION_MATRIX], dim, dim);
    cgri_json_vector(j, "translation", values[CGR_CONNECTION_TRANSLATION], dim);
    cgri_json_number(j, "scale", values[CGR_CONNECTION_SCALE][0]);
    cgri_json_vector(j, "rotation", values[CGR_CONNECTION_ROTATION], 3);
}

static cgr_status write_transformation(json *j, const overview *o, size_t epoch)
{
    const cgr_connection *c = o->epochs;
    double values[CONNECTION_ARRAYS][9];
    TRY(cgri_epoch_frame(j->out->memory->ctx, o, epoch, values));
    cgri_json_open(j, "transformation", '{');
    write_parameters(j, c->dim, values);
    cgri_json_open(j, "deviations", '{');
    write_parameters(j, c->dim, values + TO_DEVIATIONS);
    cgri_json_close(j, '}');
    cgri_json_close(j, '}');
    return CGR_OK;
}

static cgr_status write_connected_points(json *j, const cgr_connection *c, size_t epoch)
{
    const cgr_field *field = c->members[epoch].field;
    POOL(scratch, j->out->memory->ctx);
    double *points = NEW_MATRIX(scratch, field->count, c->dim);
    TRY(scratch->status);
    TRY(cgri_connected_points(scratch->ctx, c, epoch, points));
    cgri_json_open(j, "connected", '[');
    for (size_t i = 0; i < field->count; i++) {
        cgri_json_open(j, NULL, '{');
        cgri_json_string(j, "id", cgr_field_point_id(field, i));
        cgri_json_vector(j, "position", points + i * c->dim, c->dim);
        cgri_json_close(j, '}');
    }
    cgri_json_close(j, ']');
    return CGR_OK;
}

static cgr_status write_epoch(json *j, const overview *o, size_t epoch)
{
    const cgr_connection *c = o->epochs;
    const member *m = &c->members[epoch];
    const field_header *header = &m->given->header;
    double figures[EPOCH_FIGURES];
    verdict test;
    POOL(scratch, j->out->memory->ctx);
    cgri_epoch_figures(m, figures);
    cgri_json_open(j, NULL, '{');
    cgri_json_string(j, "name", header->name);
    if (header->read_as)
        cgri_json_string(j, "read_as", header->read_as);
    cgri_json_number(j, "time", figures[EPOCH_TIME]);
    cgri_json_string(j, "date",
                     are_years(m->time, m->time)
                         ? cgri_iso_date(scratch, cgri_calendar_time(c, m->time))
                         : NULL);
    cgri_json_number(j, "points", figures[EPOCH_COMPARED]);
    cgri_json_number(j, "redundancy", figures[EPOCH_REDUNDANCY]);
    cgri_json_number(j, "defect", figures[EPOCH_DEFECT]);
    cgri_json_number(j, "sum_of_squares", figures[EPOCH_SQUARES]);
    if (cgri_has_frame(o, epoch))
        TRY(write_transformation(j, o, epoch));
    if (cgri_connected_length(c, epoch))
        TRY(write_connected_points(j, c, epoch));
    TRY(cgri_epoch_test(scratch->ctx, o, epoch, &test));
    if (!is_pair(c))
        cgri_json_test(j, "test", &test);
    cgri_json_close(j, '}');
    return scratch->status;
}

cgr_status cgri_json_epochs(json *j, const overview *o)
{
    verdict homogeneity = cgri_overview_test(o, CGR_CONNECTION_TEST_HOMOGENEITY),
            overall = cgri_overview_test(o, CGR_CONNECTION_TEST_OVERALL);
    cgri_json_open(j, "epochs", '[');
    for (size_t epoch = 0; epoch < o->epochs->epoch_count; epoch++)
        TRY(write_epoch(j, o, epoch));
    cgri_json_close(j, ']');
    cgri_json_test(j, "homogeneity", &homogeneity);
    cgri_json_test(j, "overall_test", &overall);
    return CGR_OK;
}

void cgri_json_noise_figures(json *j, const double *figures)
{
    static const char *const keys[NOISE_FIGURES] = {"horizontal", "vertical",        "factor",
                                                    "scale",      "scale_deviation", "as_stated"};
    for (size_t which = 0; which < NOISE_FIGURES; which++)
        cgri_json_number(j, keys[which], figures[which]);
}

static void write_noise(json *j, const cgr_model *m)
{
    const noise_model *noise = &m->connection->noise;
    cgri_json_open(j, "noise", '{');
    cgri_json_string(j, "model",
                     m->correlated        ? "correlated"
                     : noise->growth > 0  ? "factor"
                     : noise->freedom > 0 ? "extra"
                                          : "stated");
    cgri_json_noise_figures(j, m->noise);
    cgri_json_close(j, '}');
}

static void write_motion(json *j, size_t dim, const double *values)
{
    cgri_json_vector(j, "translation", values, dim);
    cgri_json_vector(j, "rotation", values + REMOVED_ROTATION, 3);
    cgri_json_number(j, "scale", values[REMOVED_SCALE]);
}

cgr_status cgri_json_connection(json *j, const cgr_model *m, const cgr_connection *c)
{
    overview o;
    TRY(cgri_overview_of(j->out->memory->ctx, m, c, &o));
    cgri_json_setup(j, c, &o.stated);
    write_noise(j, m);
    return cgri_json_epochs(j, &o);
}

void cgri_json_removed(json *j, const removed_motion *removed)
{
    cgri_json_open(j, "removed", '{');
    cgri_json_vector(j, "centre", removed->centre, removed->dim);
    write_motion(j, removed->dim, removed->values);
    cgri_json_open(j, "deviations", '{');
    write_motion(j, removed->dim, removed->deviations);
    cgri_json_close(j, '}');
    cgri_json_test(j, "test", &removed->test);
    cgri_json_close(j, '}');
}

void cgri_json_setup(json *j, const cgr_connection *c, const test_levels *levels)
{
    cgri_json_string(j, "transform", cgr_transform_name(c->transform));
    cgri_json_number(j, "dimension", (double)c->dim);
    cgri_json_string(j, "axes", cgr_axes_name(c->axes));
    cgri_json_string(j, "variance", isfinite(levels->denominator) ? "estimated" : "known");
    cgri_json_number(j, "variance_factor", levels->variance);
    cgri_json_number(j, "power", levels->power);
    cgri_json_number(j, "noncentrality", levels->noncentrality);
}

void cgri_json_profile(json *j, profile_choice profile)
{
    POOL(scratch, j->out->memory->ctx);
    cgri_json_string(j, "profile", cgri_describe_profile(scratch, profile));
    if (scratch->status != CGR_OK)
        j->out->memory->status = scratch->status;
}

static void open_part(json *j, const cgr_connection *c, const part *one)
{
    cgri_json_open(j, NULL, '{');
    cgri_json_string(j, "kind", cgr_part_kind_name(one->kind));
    cgri_json_ids(j, "points", c, one->points, one->count);
    cgri_json_profile(j, one->profile);
}

void cgri_json_pattern(json *j, const cgr_connection *c, const pattern *parts)
{
    cgri_json_open(j, "parts", '[');
    for (size_t i = 0; i < parts->count; i++) {
        open_part(j, c, &parts->items[i]);
        cgri_json_close(j, '}');
    }
    cgri_json_close(j, ']');
}

cgr_status cgri_json_model_parts(json *j, const cgr_model *m)
{
    static const char *const keys[] = {
        "estimate", "deviations", "principal_strains", "principal_directions",
        "shear",    "dilatation", "rotation"};
    POOL(scratch, j->out->memory->ctx);
    cgri_json_open(j, "parts", '[');
    for (size_t i = 0; i < m->parts.count; i++) {
        open_part(j, m->connection, &m->parts.items[i]);
        for (cgr_part_array array = 0; array < COUNT_OF(keys); array++) {
            double *values = NULL;
            size_t count = 0,
                   columns = array == CGR_PART_PRINCIPAL_DIRECTIONS ? m->connection->dim + 1 : 2;
            TRY(cgri_part_array(scratch, m, array, i, &values, &count));
            if (count && (array <= CGR_PART_DEVIATIONS || array == CGR_PART_SHEAR ||
                          array == CGR_PART_DILATATION))
                cgri_json_vector(j, keys[array], values, count);
            else if (count)
                cgri_json_matrix(j, keys[array], values, count / columns, columns);
        }
        cgri_json_close(j, '}');
    }
    cgri_json_close(j, ']');
    return CGR_OK;
}
