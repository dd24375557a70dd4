/* Units, as tables and options spell them. */
#include "formats/tables/table.h"

typedef struct {
    cgr_quantity kind;
    double size;
    const char *symbol, *names; /* the latter are all the others */
} unit_names;

/* In lower case. */
static const unit_names UNITS[] = {
    {CGR_QUANTITY_LENGTH, 1, "m",
     "metre metres meter meters metro metros metri metry metr metern metrach metrech mtr mslm msnm "
     "mnm mnpm munn "
     "munhn mum maod mod mnap masl"},
    {CGR_QUANTITY_LENGTH, 1e-3, "mm",
     "millimetre millimetres millimeter millimeters millimetri milimetros milimetry millimetern "
     "milimetrach milimetrech"},
    {CGR_QUANTITY_LENGTH, 1e-2, "cm",
     "centimetre centimetres centimeter centimeters zentimeter centimetri centimetros "
     "centymetry centimetry"},
    {CGR_QUANTITY_LENGTH, 1e-1, "dm", ""},
    {CGR_QUANTITY_LENGTH, 1e-6, "um",
     "\xC2\xB5m \xCE\xBCm micron microns micrometre micrometres micrometer micrometers"},
    {CGR_QUANTITY_LENGTH, 1e3, "km", "kilometre kilometres kilometer kilometers"},
    {CGR_QUANTITY_LENGTH, 0.0254, "in", "inch inches zoll pouces pulgadas pollici"},
    {CGR_QUANTITY_LENGTH, 0.3048, "ft",
     "foot feet ift intft intlft internationalfeet internationalfoot intfeet fus fuss pieds pies "
     "piedi"},
    {CGR_QUANTITY_LENGTH, 1200.0 / 3937, "usft",
     "ftus sft ussft usfeet usfoot feetus surveyfeet surveyfoot surveyft ussurveyfeet "
     "ussurveyfoot ussurveyft"},
    {CGR_QUANTITY_ANGLE, GON, "gon", "gons grad grads grade grades gradian gradians"},
    {CGR_QUANTITY_ANGLE, GON / 1e3, "mgon", ""},
    {CGR_QUANTITY_ANGLE, GON / 1e4, "cc", ""},
    {CGR_QUANTITY_ANGLE, DEGREE, "deg", "degree degrees degres dd decimaldegrees \xC2\xB0"},
    {CGR_QUANTITY_ANGLE, DEGREE / 60, "arcmin", ""},
    {CGR_QUANTITY_ANGLE, DEGREE / 3600, "arcsec", "arcsecond arcseconds sec secs seconds \" ''"},
    {CGR_QUANTITY_ANGLE, 1, "rad", "radian radians"},
    {CGR_QUANTITY_ANGLE, 1e-3, "mrad", ""},
    {CGR_QUANTITY_DURATION, DAY / 86400, "s", "sec second seconds"},
    {CGR_QUANTITY_DURATION, DAY / 1440, "min", "minute minutes"},
    {CGR_QUANTITY_DURATION, DAY / 24, "h", "hr hour hours"},
    {CGR_QUANTITY_DURATION, DAY, "d", "day days"},
    {CGR_QUANTITY_DURATION, 7 * DAY, "w", "wk week weeks"},
    {CGR_QUANTITY_DURATION, 1.0 / 12, "mo", "month months"},
    {CGR_QUANTITY_DURATION, 1, "a", "y yr year years"},
    {CGR_QUANTITY_RATIO, 1e-6, "ppm", "mm/km"},
    {CGR_QUANTITY_RATIO, 1e-2, "%", ""},
    {CGR_QUANTITY_RATIO, 1e-3, "mm/m", "\xE2\x80\xB0"},
};

double cgri_unit(cgr_quantity kind, span word)
{
    char lower[32];
    for (size_t i = 0; i < min_size(word.length, sizeof lower); i++)
        lower[i] = lower_case(word.start[i]);
    for (size_t i = 0; word.length <= sizeof lower && i < COUNT_OF(UNITS); i++)
        if (UNITS[i].kind == kind && (span_is((span){lower, word.length}, UNITS[i].symbol) ||
                                      cgri_is_among((span){lower, word.length}, UNITS[i].names)))
            return UNITS[i].size;
    return 0;
}

const char *cgri_unit_name(cgr_quantity kind, double size)
{
    for (size_t i = 0; i < COUNT_OF(UNITS); i++)
        if (UNITS[i].kind == kind && UNITS[i].size == size)
            return UNITS[i].symbol;
    return NULL;
}

bool cgri_parse_quantity(cgr_quantity kind, span words, double *number, double *unit)
{
    words = cgri_trim(words);
    size_t end = words.length;
    while (end && !is_digit(words.start[end - 1]) && words.start[end - 1] != '.')
        end--;
    *unit = cgri_unit(kind, cgri_trim((span){words.start + end, words.length - end}));
    return cgri_parse_number(words.start, end, number) && (*unit > 0 || end == words.length);
}

cgr_status cgr_quantity_parse(cgr_context *context, cgr_quantity quantity, const char *words,
                              double *value)
{
    static const char *const examples[] = {
        "a length, such as 0.002, 2mm or 0.1in", "an angle, such as 0.3mgon or 2.5sec",
        "a duration, such as 30min, 4h or 2d", "a ratio, such as 15ppm",
        "a time, such as 2026-05-17, 2026-05-17T06:30 or 2026.37"};
    ENTER(context, words && value);
    REQUIRE(context, NAME_IN(examples, quantity), "unknown quantity");
    double number = 0, unit = 0;
    bool good = quantity == CGR_QUANTITY_TIME
                    ? !isnan(number = cgri_parse_time(span_of(words)))
                    : cgri_parse_quantity(quantity, span_of(words), &number, &unit);
    REQUIRE_AS(context, NOT_A_NUMBER, good, "'%.*s' is not %s, with a decimal point",
               SHOWN(span_of(words)), examples[quantity]);
    *value = unit > 0 ? number * unit : number;
    return CGR_OK;
}
