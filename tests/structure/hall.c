#include "hall.h"

#include "core/calendar.h"

double week(size_t epoch)
{
    return cgri_years(2026, 1, 5, (double)epoch * 7 * 86400);
}

static const char *place(size_t point, double xyz[3])
{
    static const double others[][3] = {{0, 0, 15},  {-50, -30, 1}, {90, -40, 2},
                                       {20, 80, 0}, {-30, 60, 3},  {100, 50, 1}};
    size_t row = point / 6;
    COPY(xyz, point < 12 ? VALUES(8 * (double)(point % 6), 9 * (double)row, 0) : others[point - 12],
         3);
    return cgri_format(test_pool, "%c%zu", point > 12 ? 'R' : 'P', point > 12 ? point - 12 : point);
}

cgr_series *hall_series(hall s)
{
    string text = {.memory = test_pool};
    cgri_appendf(&text, "point,date,%sheight,sigma [m]\n",
                 s.heights_only  ? ""
                 : s.north_first ? "north,east,"
                                 : "east,north,");
    for (size_t k = 0; k < s.epochs * HALL_POINTS; k++) {
        size_t epoch = k / HALL_POINTS,
               point = s.reversed ? HALL_POINTS - 1 - k % HALL_POINTS : k % HALL_POINTS;
        random_stream stream = cgri_random_stream(s.seed, epoch * HALL_POINTS + point);
        double xyz[3];
        const char *id = place(point, xyz);
        for (size_t axis = 0; axis < 3; axis++)
            xyz[axis] += s.noise * cgri_random_normal(&stream);
        const char *other = s.happens ? s.happens(&s, point, epoch, xyz) : NULL;
        if (other && !other[0])
            continue;
        cgri_appendf(&text, "%s,%.10s,", other ? other : id, cgri_iso_date(test_pool, week(epoch)));
        if (!s.heights_only)
            cgri_appendf(&text, "%.7f,%.7f,", xyz[s.north_first], xyz[!s.north_first]);
        cgri_appendf(&text, "%.7f,%.7f\n", 100 + xyz[2], s.noise);
    }
    return series_of_table(text.items);
}

void give_table(cgr_series *series, cgr_table which, const char *text)
{
    DO(cgr_series_parse, series, which, "table", text, strlen(text), test_options);
}

const cgr_history *quantities_of(const cgr_history *h)
{
    MAKE(cgr_history, quantities, cgr_history_quantities, h);
    return quantities;
}

size_t number_of(const cgr_history *h, const char *id)
{
    for (size_t i = 0; cgr_history_point_id(h, i); i++)
        if (!strcmp(cgr_history_point_id(h, i), id))
            return i;
    fail_test("there is no %s", id);
}

const char *report_of(const cgr_history *h, cgr_format format)
{
    MAKE(cgr_text, text, cgr_history_report, h, format);
    return cgr_text_string(text);
}
