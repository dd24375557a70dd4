/* The deviations that an instrument gives to observations without their own. */
#include "formats/fieldbook/fieldbook.h"

static const char *const KEYS[KEY_PPM] = {"direction", "angle",    "azimuth", "zenith",  "distance",
                                          "levelling", "centring", "target",  "vertical"};

/* A bare number is in metres; but no angle is ever meant in radians. */
static bool parse_value(instrument_key key, span words, instrument *with)
{
    const char *plus =
        key == KEY_DISTANCE && words.length ? memchr(words.start + 1, '+', words.length - 1) : NULL;
    double number = 0, unit = 0;
    if (plus) {
        if (!cgri_parse_quantity(CGR_QUANTITY_RATIO,
                                 (span){plus + 1, (size_t)(words.start + words.length - plus - 1)},
                                 &number, &unit) ||
            unit == 0 || number < 0)
            return false;
        with->of[KEY_PPM] = number * unit;
        words.length = (size_t)(plus - words.start);
    }
    bool good = cgri_parse_quantity(key <= KEY_ZENITH ? CGR_QUANTITY_ANGLE : CGR_QUANTITY_LENGTH,
                                    words, &number, &unit);
    with->of[key] = unit > 0 ? number * unit : number;
    return good && number >= 0 && with->of[key] <= LARGEST_LENGTH && (unit > 0 || key > KEY_ZENITH);
}

/* Returns the item that it cannot take, or an empty span. */
static span parse_description(const char *words, span *name, instrument *with)
{
    size_t length = strcspn(words, ":=");
    *name = (span){words, words[length] == ':' ? length : 0};
    for (words += words[length] == ':' ? length + 1 : 0;; words += length + 1) {
        span item = {words, length = strcspn(words, ",")},
             key_name = cgri_trim((span){words, strcspn(words, "=,")});
        size_t at = strcspn(words, "=,");
        instrument_key key = span_is(key_name, "leveling")    ? KEY_LEVELLING
                             : span_is(key_name, "centering") ? KEY_CENTRING
                                                              : KEY_DIRECTION;
        while (key < KEY_PPM && !span_is(key_name, KEYS[key]) &&
               !cgri_is_among(key_name, "leveling centering"))
            key++;
        if (key == KEY_PPM || at == length ||
            !parse_value(key, (span){words + at + 1, length - at - 1}, with))
            return length ? item : span_of(",");
        if (!words[length])
            return span_of("");
    }
}

cgr_status cgr_options_set_instruments(cgr_context *context, cgr_options *options,
                                       const char *const *descriptions, size_t count)
{
    ENTER(context, options);
    TRY(cgri_check_ids(context, descriptions, count));
    for (size_t i = 0; i < count; i++) {
        span name, fault = parse_description(descriptions[i], &name, &(instrument){0});
        REQUIRE(context, !fault.length,
                "'%.*s' is no deviation of an instrument; write direction, angle, azimuth or "
                "zenith with a unit (=0.3mgon, =1sec), distance=1mm+1.5ppm, levelling=1mm, "
                "centring, target or vertical",
                SHOWN(fault));
    }
    return cgri_set_id_list(context, options, &options->instruments, descriptions, count);
}

bool cgri_find_instrument(const cgr_options *options, const char *name, instrument *found)
{
    bool any = false;
    fill_with(KEY_CENTRING, NAN, found->of);
    fill_with(INSTRUMENT_KEYS - KEY_CENTRING, 0, found->of + KEY_CENTRING);
    for (size_t i = 0; i < options->instruments.count; i++) {
        instrument next = *found;
        span own;
        parse_description(options->instruments.items[i], &own, &next);
        if (span_is(own, name ? name : "")) {
            *found = next;
            any = true;
        }
    }
    return any;
}

/* A total station computes it as s cos z. */
static double deviation_of_rise(const double *of, double rise, sight_geometry at)
{
    double slope = hypot(at.length, rise),
           by_distance = (of[KEY_DISTANCE] + of[KEY_PPM] * slope) * rise / slope;
    return sqrt((square(of[KEY_ZENITH] * at.length) + square(by_distance)) / at.readings +
                2 * square(of[KEY_VERTICAL]));
}

/* Averaging lessens the error of reading, but not that of centring. A length that is not known
 * leaves the centring out. */
double cgri_default_deviation(const instrument *with, const observation *o, sight_geometry at)
{
    const double *of = with->of, length = isnan(at.length) ? INFINITY : at.length,
                 other = isnan(at.backsight) ? INFINITY : at.backsight;
    double zenith = isnan(at.zenith) ? M_PI / 2 : at.zenith, across = square(length * sin(zenith));
    double both = square(of[KEY_CENTRING]) + square(of[KEY_TARGET]),
           upright = 2 * square(of[KEY_VERTICAL]);
    switch (o->type) {
    case CGR_OBSERVATION_DIRECTION:
        return sqrt(square(of[KEY_DIRECTION]) / at.readings + both / across);
    case CGR_OBSERVATION_AZIMUTH:
        return sqrt(square(isnan(of[KEY_AZIMUTH]) ? of[KEY_DIRECTION] : of[KEY_AZIMUTH]) +
                    both / across);
    case CGR_OBSERVATION_ANGLE: {
        double legs = 1 / across + 1 / square(other);
        return sqrt((isnan(of[KEY_ANGLE]) ? 2 * square(of[KEY_DIRECTION]) : square(of[KEY_ANGLE])) +
                    square(of[KEY_TARGET]) * legs +
                    square(of[KEY_CENTRING]) *
                        fmax(legs - 2 * cos(o->value) / (sqrt(across) * other), 0));
    }
    case CGR_OBSERVATION_ZENITH_ANGLE:
        return sqrt(square(of[KEY_ZENITH]) / at.readings +
                    (both * square(cos(zenith)) + upright * square(sin(zenith))) / square(length));
    case CGR_OBSERVATION_DISTANCE:
        return sqrt(square(of[KEY_DISTANCE] + of[KEY_PPM] * o->value) / at.readings + both);
    case CGR_OBSERVATION_SLOPE_DISTANCE:
        return sqrt(square(of[KEY_DISTANCE] + of[KEY_PPM] * o->value) / at.readings +
                    both * square(sin(zenith)) + upright * square(cos(zenith)));
    case CGR_OBSERVATION_HEIGHT_DIFFERENCE:
        return at.is_sighted ? deviation_of_rise(of, o->value, at)
                             : of[KEY_LEVELLING] * sqrt(at.length / 1000);
    default: return NAN;
    }
}

double cgri_centring_deviation(const instrument *with, const observation *o, sight_geometry at)
{
    instrument flawless = *with;
    CLEAR(flawless.of, KEY_CENTRING);
    flawless.of[KEY_PPM] = 0;
    return cgri_default_deviation(&flawless, o, at);
}
