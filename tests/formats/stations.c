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

/* On WGS 84 the meridian is 4,984,944.378 m long up to 45 degrees, where the radius of the prime
 * vertical is 6,388,838.290 m. The nominal longitude of the second line has gone with the plate. */
TEST(a_station_is_where_its_east_and_north_say)
{
    static const char line[] = "TEST 26JAN01 2026.0014 61041 2399 4 0.0 0 %s 4984944 0.378 0 0.0 "
                               "0.0 0.001 0.001 0.003 0 0 0 45.0 %s 0.0\n";
    const double *first = field_of(cgri_format(test_pool, line, "0.0", "0.0"))->coordinates,
                 *later = field_of(cgri_format(test_pool, line, "0.2", "-0.000001"))->coordinates;
    ALL_NEAR(first,
             VALUES(6388838.290 * M_SQRT1_2, 0, 6388838.290 * (1 - 0.00669437999) * M_SQRT1_2), 3,
             1e-3);
    ALL_NEAR(later, VALUES(first[0], 0.2, first[2]), 3, 1e-6);
}

TEST(a_covariance_that_rounding_made_indefinite_is_widened)
{
    const cgr_field *field =
        field_of("% program : RTKLIB\n%  GPST  x-ecef(m) y-ecef(m) z-ecef(m) Q ns sdx(m) sdy(m) "
                 "sdz(m) sdxy(m) sdyz(m) sdzx(m) age(s) ratio\n"
                 "2026/01/01 00:00:00.000 4000000.0 1000000.0 4850000.0 1 9 0.0002 0.0002 0.0005 "
                 "0.0002 0.0001 0.0003 0.00 9.9\n");
    double *q = DUPLICATE(test_pool, field->blocks, 9);
    CHECK(q[0] > square(0.0002) && q[0] < square(0.0004));
    CHECK(cgri_cholesky(3, q, NULL, 0) == NONE);
}
