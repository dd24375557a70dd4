/* The tests of a connection that need no hypothesis from the caller. */
#include "statistics/model.h"
#include "statistics/subsets.h"

static cgr_status require_deviations(cgr_context *ctx, const cgr_connection *c)
{
    if (c->lacks_deviations && !c->stated)
        return FAIL_AT(ctx, CGR_ERROR_NOT_TESTABLE, ABOUT(NO_DEVIATION),
                       "the standard deviations of the coordinates are missing");
    return CGR_OK;
}

cgr_status cgri_connection_levels(cgr_context *ctx, const cgr_connection *c,
                                  const cgr_options *options, double default_power,
                                  test_levels *levels)
{
    TRY(require_deviations(ctx, c));
    cgri_variance(c, options->variance, &levels->variance, &levels->denominator);
    return cgri_anchor_levels(ctx, options, (double)c->redundancy, default_power, levels);
}

cgr_status cgri_stated_levels(cgr_context *ctx, const cgr_connection *c, const cgr_options *options,
                              const test_levels *used, test_levels *levels)
{
    *levels = *used;
    cgri_variance(as_stated(c), options->variance, &levels->variance, &levels->denominator);
    TRY(cgri_anchor_levels(ctx, options, (double)as_stated(c)->redundancy, used->power, levels));
    levels->coupled = used->coupled;
    return CGR_OK;
}

verdict cgri_overall_test(const cgr_connection *c, const test_levels *stated)
{
    c = as_stated(c);
    return c->lacks_deviations ? not_tested() : cgri_test(stated, c->misfit, c->redundancy);
}

static double variance_of(const field_header *header)
{
    return header->sum_of_squares / (double)header->redundancy;
}

verdict cgri_homogeneity(const cgr_connection *c, const cgr_options *options)
{
    const field_header *largest = NULL, *smallest = NULL;
    double count = 0;
    for (size_t i = 0; i < c->epoch_count; i++) {
        const field_header *header = &c->members[i].given->header;
        if (!header->redundancy || !(variance_of(header) > 1e-12))
            continue;
        count++;
        largest = !largest || variance_of(header) > variance_of(largest) ? header : largest;
        smallest = !smallest || variance_of(header) <= variance_of(smallest) ? header : smallest;
    }
    if (!smallest || !largest || count < 2)
        return not_tested();
    /* Alpha is shared among the ordered pairs; for two epochs that is the two-sided F test. */
    test_levels levels = {.variance = variance_of(smallest),
                          .denominator = (double)smallest->redundancy,
                          .alpha = options->alpha / (count * (count - 1))};
    return cgri_test(&levels, largest->sum_of_squares, largest->redundancy);
}

cgr_status cgr_connection_test(cgr_context *context, const cgr_connection *connection,
                               cgr_connection_check check, const cgr_options *options,
                               cgr_test **test)
{
    ENTER_MAKING(context, test, connection);
    REQUIRE(context, (unsigned)check <= CGR_CONNECTION_TEST_HOMOGENEITY,
            "unknown test of a connection");
    options = cgri_options_or_defaults(options);
    test_levels levels;
    TRY(cgri_connection_levels(context, connection, options, IDENTIFICATION_POWER, &levels));
    verdict made = check == CGR_CONNECTION_TEST_OVERALL
                       ? cgri_test(&levels, connection->misfit, connection->redundancy)
                       : cgri_homogeneity(connection, options);
    return cgri_export_test(context, &made, test);
}

cgr_status cgri_test_epoch(cgr_context *ctx, const cgr_connection *c, size_t epoch,
                           const test_levels *levels, verdict *test)
{
    if (c->large) { /* either of two epochs can take all of the misfit */
        *test = cgri_test(levels, c->misfit, c->redundancy);
        return CGR_OK;
    }
    size_t n = c->order, rank = 0, idle = 0;
    POOL(scratch, ctx);
    size_t *order = NEW(scratch, size_t, n);
    double *solved = NEW(scratch, double, n);
    projection all;
    TRY(cgri_project_epoch(scratch, c, epoch, &all));
    TRY(cgri_pivoted_cholesky(ctx, n, all.normal, all.scale, TESTABLE, order, &rank));
    for (size_t i = 0; i < rank; i++)
        idle += is_idle(c, order[i]);
    for (size_t i = 0; i < rank; i++)
        solved[i] =
            (all.right[order[i]] / sqrt(all.scale[order[i]]) - dot(i, all.normal + i * n, solved)) /
            all.normal[i * n + i];
    *test = cgri_test(levels, dot(rank, solved, solved), rank - idle);
    return CGR_OK;
}

cgr_status cgr_connection_test_epoch(cgr_context *context, const cgr_connection *connection,
                                     size_t epoch, const cgr_options *options, cgr_test **test)
{
    ENTER_MAKING(context, test, connection);
    REQUIRE(context, epoch < connection->epoch_count, "there is no epoch %zu", epoch);
    test_levels levels;
    verdict made;
    TRY(cgri_connection_levels(context, connection, cgri_options_or_defaults(options),
                               IDENTIFICATION_POWER, &levels));
    TRY(cgri_test_epoch(context, connection, epoch, &levels, &made));
    return cgri_export_test(context, &made, test);
}

/* The w of each of a point's columns, and then its F. */
static void snoop_point(const reduced_form *form, size_t point, double variance, double *work,
                        double *row)
{
    size_t width = form->width;
    const double *r = form->r + point * width, *scale = form->scale + point * width;
    projection own = {width, work + width * width, work, (double *)scale};
    cgri_form_block(form, point, own.normal);
    COPY(own.right, r, width);
    for (size_t i = 0; i < width; i++) {
        double weight = own.normal[i * width + i];
        row[i] = weight > TESTABLE * scale[i] ? r[i] / sqrt(variance * weight) : NAN;
    }
    row[width] = width > form->rank ? NAN : cgri_explained(&own) / ((double)width * variance);
}

cgr_status cgr_connection_snoop(cgr_context *context, const cgr_connection *connection,
                                const cgr_options *options, double *values, size_t capacity,
                                size_t *length)
{
    ENTER(context, connection);
    TRY(require_deviations(context, connection));
    options = cgri_options_or_defaults(options);
    POOL(scratch, context);
    time_profile profile;
    reduced_form form;
    double variance = 1, denominator = 0;
    cgri_variance(connection, options->variance, &variance, &denominator);
    TRY(cgri_check_pairs(context, options));
    TRY(cgri_sample_profile(scratch, connection, options->profile, &profile));
    TRY(cgri_reduce_cheaply(scratch, connection, profile, &form));
    size_t n = form_order(&form), width = form.width;
    double *table = NEW(scratch, double, n + form.count),
           *work = NEW_MATRIX(scratch, width + 1, width);
    TRY(scratch->status);
    for (size_t point = 0; point < form.count; point++)
        snoop_point(&form, point, variance, work, table + point * (width + 1));
    return cgri_copy_out(context, table, n + form.count, values, capacity, length);
}
