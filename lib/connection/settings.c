/* The options of a connection, and its plain getters. */
#include "connection/connection.h"

cgr_status cgr_options_set_transform(cgr_context *context, cgr_options *options,
                                     cgr_transform transform)
{
    ENTER(context, options);
    REQUIRE(context, cgr_transform_name(transform), "unknown transformation");
    options->transform = transform;
    return CGR_OK;
}

cgr_status cgr_options_set_idealisation(cgr_context *context, cgr_options *options,
                                        double deviation)
{
    ENTER(context, options);
    TRY(cgri_check_length(context, deviation, "the idealisation precision"));
    options->idealisation = deviation;
    return CGR_OK;
}

cgr_status cgr_options_set_excluded(cgr_context *context, cgr_options *options,
                                    const char *const *ids, size_t count)
{
    ENTER(context, options);
    return cgri_set_id_list(context, options, &options->excluded, ids, count);
}

cgr_status cgr_options_set_times(cgr_context *context, cgr_options *options, const double *times,
                                 size_t count)
{
    ENTER(context, options && (times || !count));
    REQUIRE(context, count <= MAX_ITEMS, "there are too many times");
    for (size_t i = 0; i < count; i++)
        REQUIRE(context, fabs(times[i]) <= LARGEST_TIME && (!i || times[i] > times[i - 1]),
                "the times must be finite and increase");
    return cgri_set_numbers(cgri_reopen(context, options), &options->times,
                            (number_list){times, count});
}

void cgr_connection_free(cgr_connection *connection)
{
    cgri_release(connection);
}

size_t cgr_connection_epoch_count(const cgr_connection *connection)
{
    return connection ? connection->epoch_count : 0;
}

double cgr_connection_epoch_time(const cgr_connection *connection, size_t epoch)
{
    return epoch < cgr_connection_epoch_count(connection) ? connection->members[epoch].time : NAN;
}

size_t cgr_connection_dimension(const cgr_connection *connection)
{
    return connection ? connection->dim : 0;
}

size_t cgr_connection_point_count(const cgr_connection *connection)
{
    return connection ? connection->count : 0;
}

const char *cgr_connection_point_id(const cgr_connection *connection, size_t point)
{
    return connection ? list_item(&connection->ids.names, point) : NULL;
}

size_t cgr_connection_point_index(const cgr_connection *connection, const char *id)
{
    return connection ? min_size(cgri_ids_find(&connection->ids, id), connection->count) : 0;
}

cgr_transform cgr_connection_transform(const cgr_connection *connection)
{
    return connection ? connection->transform : CGR_TRANSFORM_AUTO;
}

double cgr_connection_value(const cgr_connection *connection, cgr_connection_figure figure)
{
    double variance = NAN, denominator = NAN;
    if (!connection)
        return NAN;
    cgri_variance(connection, CGR_VARIANCE_AUTO, &variance, &denominator);
    switch (figure) {
    case CGR_CONNECTION_MISFIT: return connection->lacks_deviations ? NAN : connection->misfit;
    case CGR_CONNECTION_REDUNDANCY: return (double)connection->redundancy;
    case CGR_CONNECTION_VARIANCE: return connection->lacks_deviations ? NAN : variance;
    case CGR_CONNECTION_DENOMINATOR: return denominator;
    }
    return NAN;
}

const char *cgr_connection_warning(const cgr_connection *connection, size_t index)
{
    return connection ? notice_message(&connection->warnings, index) : NULL;
}

const cgr_notices *cgr_connection_notices(const cgr_connection *connection)
{
    return connection ? &connection->warnings : NULL;
}
