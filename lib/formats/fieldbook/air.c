/* The first velocity correction, by the closed formula of the IAG (1999, resolution 3). */
#include "formats/fieldbook/air.h"

static const struct {
    const char *name, *unit;
    double least, most;
} VALUES[AIR_VALUES] = {
    {"temperature", "C", -70, 70}, {"pressure", "hPa", 400, 1400}, {"humidity", "%", 0, 110}};

/* Visible light and the near infrared, in micrometres. */
static const double SHORTEST_WAVE = 0.3, LONGEST_WAVE = 1.7;

static const double ZERO_CELSIUS = 273.15, STANDARD_PRESSURE = 1013.25;

bool cgri_air_unit(size_t which, span word, air_unit *unit)
{
    static const struct {
        size_t which;
        const char *names;
        air_unit unit;
    } units[] = {{TEMPERATURE,
                  "c degc celsius \xC2\xB0"
                  "c",
                  {1, 0}},
                 {TEMPERATURE,
                  "f degf fahrenheit \xC2\xB0"
                  "f",
                  {5.0 / 9, -160.0 / 9}},
                 {TEMPERATURE, "k kelvin", {1, -273.15}},
                 {PRESSURE, "hpa mbar mb millibar", {1, 0}},
                 {PRESSURE, "pa", {0.01, 0}},
                 {PRESSURE, "kpa", {10, 0}},
                 {PRESSURE, "bar", {1000, 0}},
                 {PRESSURE, "mmhg torr", {1013.25 / 760, 0}},
                 {PRESSURE, "inhg", {25.4 * 1013.25 / 760, 0}},
                 {HUMIDITY, "%", {1, 0}}};
    char lower[16];
    for (size_t i = 0; i < min_size(word.length, sizeof lower); i++)
        lower[i] = lower_case(word.start[i]);
    for (size_t i = 0; word.length <= sizeof lower && i < COUNT_OF(units); i++)
        if (units[i].which == which && cgri_is_among((span){lower, word.length}, units[i].names)) {
            *unit = units[i].unit;
            return true;
        }
    return false;
}

cgr_status cgri_check_air(cgr_context *ctx, const double values[AIR_VALUES])
{
    for (size_t k = 0; k < AIR_VALUES; k++)
        REQUIRE_AS(ctx, OUT_OF_RANGE, values[k] >= VALUES[k].least && values[k] <= VALUES[k].most,
                   "a %s of %.6g %s is not that of any air; it must lie between %g and %g",
                   VALUES[k].name, values[k], VALUES[k].unit, VALUES[k].least, VALUES[k].most);
    return CGR_OK;
}

/* Its unit tells what an item is. False for one that is unknown, or given twice. */
static bool take_item(span item, air_state *air)
{
    size_t end = item.length;
    double number = 0, *place = NULL;
    air_unit unit = {1, 0};
    while (end && !is_digit(item.start[end - 1]))
        end--;
    span word = cgri_trim((span){item.start + end, item.length - end});
    if (cgri_is_among(word, "nm um")) {
        unit.size = span_is(word, "nm") ? 1e-3 : 1;
        place = &air->wavelength;
    }
    for (size_t k = 0; k < AIR_VALUES; k++)
        place = cgri_air_unit(k, word, &unit) ? &air->of[k] : place;
    if (!place || !isnan(*place) || !cgri_parse_number(item.start, end, &number))
        return false;
    *place = unit.size * number + unit.zero;
    return true;
}

cgr_status cgri_parse_air(cgr_context *ctx, const char *words, air_state *reference)
{
    bool good = true;
    *reference = (air_state){NAN, {NAN, NAN, NAN}};
    for (const char *item = words; good && item; item = strchr(item, ',')) {
        item += item != words || *item == ',';
        good = take_item(cgri_trim((span){item, strcspn(item, ",")}), reference);
    }
    REQUIRE(ctx,
            good && reference->wavelength >= SHORTEST_WAVE &&
                reference->wavelength <= LONGEST_WAVE && cgri_all_finite(reference->of, AIR_VALUES),
            "'%.*s' is not the wavelength and the air for which the distances hold; write them as "
            "658nm,12C,1013.25hPa,60%%",
            SHOWN(span_of(words)));
    return cgri_check_air(ctx, reference->of);
}

/* The group refractivity, in ppm. The pressure of the vapour is by Magnus and Tetens. */
static double refractivity(double wavelength, const double values[AIR_VALUES])
{
    double t = values[TEMPERATURE], kelvin = t + ZERO_CELSIUS,
           standard = 287.6155 + 4.88660 / square(wavelength) + 0.06800 / pow(wavelength, 4),
           vapour = values[HUMIDITY] / 100 * 6.1078 * exp(17.269 * t / (237.3 + t));
    return (standard * ZERO_CELSIUS / STANDARD_PRESSURE * values[PRESSURE] - 11.27 * vapour) /
           kelvin;
}

double cgri_air_correction(const air_state *reference, const double values[AIR_VALUES])
{
    return 1e-6 * (refractivity(reference->wavelength, reference->of) -
                   refractivity(reference->wavelength, values));
}

cgr_status cgr_air_correction(cgr_context *context, const cgr_options *options, double temperature,
                              double pressure, double humidity, double *share)
{
    ENTER(context, options && share);
    const double values[] = {temperature, pressure, humidity};
    air_state reference;
    REQUIRE(context, options->reading[CGR_READING_AIR],
            "the options do not say for which air the distances hold");
    TRY(cgri_parse_air(context, options->reading[CGR_READING_AIR], &reference));
    TRY(cgri_check_air(context, values));
    *share = cgri_air_correction(&reference, values);
    return CGR_OK;
}
