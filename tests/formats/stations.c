/* The series of GNSS stations. */
#include "support.h"

/* On the equator at Greenwich, X is up, Y is east and Z is north. */
TEST(each_gnss_format_has_its_own_order_of_correlations)
{
    static const char *const texts[] = {
        "EQTR 26JAN01 2026.0014 6378147.001 0 0 0.003 0.001 0.002 0 0.5 0 0\n",
        "PBO Station Position Time Series\n4-character ID: EQTR\n 20260101 115900 61041.4993 "
        "6378147.001 0 0 0.003 0.001 0.002 0 0 0.5\n",
        "%  GPST latitude(deg) longitude(deg) height(m) Q ns\n2026/01/01 12:00:00.000 0 0 10.001 1 "
        "9 0.002 0.001 0.003 0.001 0 0 1 9\n"
        "2026/01/01 12:00:01.000 0 0 11 2 9 0.002 0.001 0.003 0.001 0 0 1 9\n",
        "%  GPST x-ecef(m) y-ecef(m) z-ecef(m) Q ns\n2399 388800 6378147.001 0 0 1 9 0.003 0.001 "
        "0.002 0 0.001 0 1 9\n"};
    MAKE(cgr_epochs, tenv3, cgr_epochs_read, "instruments/station.tenv3", NULL, NULL);
    MAKE(cgr_field, first, cgr_epochs_field, tenv3, 0);
    for (size_t i = 0; i <= COUNT_OF(texts); i++) {
        const cgr_field *field = i ? field_of(texts[i - 1]) : first;
        ALL_NEAR(field->coordinates, VALUES(6378147.001, 0, 0), 3, 1e-8);
        ALL_NEAR(field->blocks, VALUES(9e-6, 0, 0, 0, 1e-6, 1e-6, 0, 1e-6, 4e-6), 9, 1e-15);
        NEAR(field->header.time, 2000 + 9497.5 / 365.25, 1e-10);
    }
}

TEST(stations_of_one_day_become_one_epoch)
{
    static const char *const lines[] = {"A 26JAN02 2026.0041", "B 26JAN01 2026.0014",
                                        "B 26JAN02 2026.0041"};
    cgr_series *series = NULL;
    cgr_field *field = NULL;
    DO(cgr_series_create, &series);
    for (size_t i = 0; i < COUNT_OF(lines); i++) {
        field =
            field_of(cgri_format(test_pool, "%s 6378147 0 0 0.003 0.001 0.002 0 0 0 0", lines[i]));
        DO(cgr_series_append, series, field);
    }
    CHECK(cgr_series_epoch_count(series) == 2);
    REFUSED(CGR_ERROR_ARGUMENT, "given twice", cgr_series_append, series, field);
    cgr_series_free(series);
}

TEST(sinex_stations_come_to_one_time_by_their_velocities)
{
    string s = {.memory = test_pool};
    cgri_append(&s, "%=SNX 2.02\n+SOLUTION/ESTIMATE\n");
    for (size_t k = 0; k < 18; k++)
        cgri_appendf(&s, " %5zu %s%c   S%03zu  A    1 %s:001:00000 %-4s 2 %21.14E 3.00000E-03\n",
                     k + 1, k % 6 < 3 ? "STA" : "VEL", "XYZ"[k % 3], k / 6, k < 6 ? "20" : "24",
                     k % 6 < 3 ? "m" : "m/y", k % 6 < 3 ? 4e6 : 0.01);
    cgri_append(&s, "-SOLUTION/ESTIMATE\n%ENDSNX\n");
    const cgr_field *field = field_of(s.items);
    ALL_NEAR(field->coordinates + 2, VALUES(4e6 + 0.04, 4e6), 2, 1e-8);
    NEAR(field->blocks[0], 17 * 9e-6, 1e-15);
}
