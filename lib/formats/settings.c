/* The options of the readers. */
#include "field/grid.h"
#include "formats/tables/table.h"

static cgr_status check_word(cgr_context *ctx, cgr_reading which, const char *word)
{
    switch (which) {
    case CGR_READING_COLUMNS: return cgri_check_columns(ctx, word);
    case CGR_READING_CRS: return cgri_from_grid(ctx, word, 0, NULL, &(earth_figure){0});
    case CGR_READING_AIR: return cgri_parse_air(ctx, word, &(air_state){0});
    case CGR_READING_SHEET:
    case CGR_READING_STATION: return cgri_check_id(ctx, word);
    case CGR_READING_ENCODING:
        REQUIRE(ctx, cgri_knows_encoding(word), "the encoding '%.*s' is unknown",
                SHOWN(span_of(word)));
        break;
    case CGR_READING_DATE_ORDER:
        REQUIRE(ctx, cgri_is_among(span_of(word), "dmy mdy ymd"),
                "the order of a date is dmy, mdy or ymd");
        break;
    case CGR_READING_DECIMAL:
        REQUIRE(ctx, cgri_is_among(span_of(word), "point comma"),
                "the decimal mark is point or comma");
        break;
    case CGR_READING_ANGLE_UNIT:
        REQUIRE(ctx, cgri_unit(CGR_QUANTITY_ANGLE, span_of(word)) > 0 || !strcmp(word, "dms"),
                "the unit of angles is gon, deg, rad or dms");
        break;
    case CGR_READING_CLOCK:
        REQUIRE(ctx, cgr_clock_name(cgri_clock_named(word)),
                "times count in years, decimal-years, unix, mjd or spreadsheet");
        break;
    case CGR_READING_AXES:
        REQUIRE(ctx, cgri_axes_named(word),
                "the axes are ne, sw, es, wn, en, nw, se, ws or geocentric");
        break;
    }
    return CGR_OK;
}

cgr_status cgr_options_set_reading(cgr_context *context, cgr_options *options, cgr_reading which,
                                   const char *word)
{
    ENTER(context, options);
    REQUIRE(context, (unsigned)which < READING_COUNT, "unknown setting of the readers");
    if (word)
        TRY(check_word(context, which, word));
    return cgri_set_word(cgri_reopen(context, options), &options->reading[which], word);
}

cgr_status cgr_options_set_sigma(cgr_context *context, cgr_options *options, double deviation)
{
    ENTER(context, options);
    TRY(cgri_check_length(context, deviation, "the deviation"));
    options->sigma = deviation;
    return CGR_OK;
}

cgr_status cgr_options_set_stored_variance(cgr_context *context, cgr_options *options,
                                           double factor, size_t redundancy)
{
    ENTER(context, options);
    REQUIRE(context,
            (factor == 0 || (factor >= 1e-20 && factor <= 1e20)) && redundancy <= MAX_ITEMS,
            "the variance factor or its redundancy is out of range");
    options->stored_factor = factor;
    options->stored_redundancy = redundancy;
    return CGR_OK;
}

cgr_status cgr_options_set_cycle(cgr_context *context, cgr_options *options, double gap)
{
    ENTER(context, options);
    REQUIRE(context, gap >= 0 && gap <= LARGEST_TIME,
            "the pause between epochs must be finite and not negative");
    options->cycle = gap;
    return CGR_OK;
}

cgr_status cgr_options_set_stations(cgr_context *context, cgr_options *options,
                                    const char *const *ids, size_t count)
{
    ENTER(context, options);
    return cgri_set_id_list(context, options, &options->stations, ids, count);
}

cgr_status cgr_options_set_range(cgr_context *context, cgr_options *options, double length)
{
    ENTER(context, options);
    TRY(cgri_check_length(context, length, "the range"));
    options->range = length;
    return CGR_OK;
}
