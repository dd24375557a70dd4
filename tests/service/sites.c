#include "sites.h"

double day(double number)
{
    return cgri_years(2026, 1, 1, 86400 * number);
}

cgr_field *survey(size_t dim, double number, double sunk)
{
    const double noise = 3e-4;
    double xyz[8 * 3], blocks[8 * 9] = {0};
    for (size_t k = 0; k < 8 * dim; k++) {
        size_t point = k / dim, axis = k % dim;
        random_stream stream = cgri_random_stream((uint64_t)(100 * number), 3 * point + axis);
        xyz[k] = (axis < 2 ? 100 : 5) * sin((double)((point + 1) * (point + 2 + axis))) +
                 noise * cgri_random_normal(&stream) - (point == 1 && axis == 2 ? sunk : 0);
        blocks[k * dim + axis] = square(noise);
    }
    MAKE(cgr_field, field, cgr_field_create_blocks, dim,
         IDS("P0", "P1", "P2", "P3", "P4", "P5", "P6", "P7"), xyz, blocks);
    DO(cgr_field_set_date, field, CGR_CLOCK_YEARS, day(number));
    return field;
}

cgr_series *sinking_site(size_t days, size_t since)
{
    cgr_series *series = empty_series();
    for (size_t k = 0; k < days; k++)
        DO(cgr_series_append, series, survey(3, (double)k, k >= since ? 0.012 : 0));
    return series;
}

const cgr_history *updated(cgr_series *series)
{
    MAKE(cgr_history, history, cgr_series_update, series, test_options);
    return history;
}

const char *saved_text(const cgr_series *series)
{
    MAKE(cgr_text, text, cgr_series_write, series);
    return cgr_text_string(text);
}

const char *json_of(const cgr_history *h)
{
    MAKE(cgr_text, text, cgr_history_report, h, CGR_FORMAT_JSON);
    return cgr_text_string(text);
}

double figure_of_event(const cgr_history *h, size_t index, cgr_event_figure figure)
{
    return cgr_history_event_value(h, cgr_history_point_index(h, "P1"), index, figure);
}
