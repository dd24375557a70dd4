/* The logs of robots: their cycles, their columns, and the corrections of their distances. */
#include "core/calendar.h"
#include "epoch/network.h"
#include "robot_site.h"
#include "series/scenes.h"

#define FORMAT(...) cgri_format(test_pool, __VA_ARGS__)

static const double GON = M_PI / 200;

static void name_instrument(void)
{
    SET(instruments, IDS("direction=1mgon,zenith=1mgon,distance=1mm"));
}

static const cgr_epochs *epochs_of(const char *text)
{
    name_instrument();
    MAKE(cgr_epochs, epochs, cgr_epochs_parse, "log", text, strlen(text), NULL, 0, test_options);
    return epochs;
}

static const cgr_field *cycle_of(const char *text, size_t epoch)
{
    MAKE(cgr_field, field, cgr_epochs_field, epochs_of(text), epoch);
    return field;
}

static void check_refused(const char *text, const char *words)
{
    cgr_epochs *none = NULL;
    REFUSED(CGR_ERROR_FORMAT, words, cgr_epochs_parse, "log", text, strlen(text), NULL, 0,
            test_options, &none);
}

/* A letter is a sighting of a minute, in lower case in the second face. A digit changes the
 * station, a blank is a pause of three minutes, and a bar one of four hours. */
static const char *log_of(const char *round, size_t count, const char *more)
{
    string text = {.memory = test_pool};
    double minutes = 1;
    char station = '1';
    cgri_append(&text, "time,station,target,Hz [gon],V [gon],SD [m]\n");
    for (size_t k = 0; k <= 2 * count; k++)
        for (const char *at = k == count ? more : round; *at; at++) {
            int target = (*at & 31), face = *at >= 'a';
            minutes += *at == '|' ? 240 : *at == ' ' ? 3 : *at >= 'A';
            station = (char)(*at >= '1' && *at <= '9' ? *at : station);
            if (*at >= 'A' && *at != '|')
                cgri_appendf(&text, "%s,S%c,%c,%d,%d,%d\n",
                             cgri_iso_date(test_pool, cgri_years(2026, 4, 1, 60 * minutes + 1)),
                             station, '@' + target, 30 * target + 200 * face, face ? 302 : 98,
                             50 + target);
        }
    return text.items;
}

TEST(cycles_are_found_from_the_targets_that_recur)
{
    static const struct {
        const char *round, *more;
        size_t cycles;
    } logs[] = {{"ABCD", "", 20},
                {"ABCDdcba", "", 20},
                {"AaBbCc", "", 20},
                {"ABBCD", "", 20},
                {"ABCD", "BCD", 21},
                {"ABCD ", "|", 20},
                {"ABCD|", "A|", 21},
                {"A", "", 20},
                {"ABCABCABC|", "", 20},
                {"A    B    C    ", "", 20},
                {"1ABC  2BCD|", "1ABC|", 21}};
    for (size_t i = 0; i < COUNT_OF(logs); i++)
        NEAR((double)cgr_epochs_count(epochs_of(log_of(logs[i].round, 10, logs[i].more))),
             (double)logs[i].cycles, 0);
    CHECK(network_of(log_of("ABCD", 10, ""))->observations.count ==
          240); /* to be adjusted as one */
    const char *begins_late = log_of("CD AB", 10, "");
    NEAR((double)cgr_field_point_count(cycle_of(begins_late, 0)), 3, 0); /* S1, C and D */
}

TEST(a_log_that_is_one_epoch_names_its_line)
{
    const char *few = log_of("ABC", 2, "");
    cgr_history *none = NULL;
    name_instrument();
    REFUSED(CGR_ERROR_FORMAT, "text:5: this target is read again", cgr_series_analyse,
            series_of_table(few), test_options, &none);
    CHECK(NOTICED(cgr_context_notices(test_context), READ_TWICE));
    SET(cycle, 3 * DAY / 1440);
    CHECK(cgr_epochs_count(epochs_of(few)) == 4);
}

TEST(two_robots_are_not_merged_for_want_of_their_column)
{
    const char *log =
        site_log(test_pool, &(robot_site){.prisms = 30, .cycles = 3, .seed = 1, .second = true});
    name_instrument();
    SET(reading, CGR_READING_COLUMNS, "time,-,target,hz,v,sd");
    check_refused(log, "as if from several stations");
}

TEST(a_robot_under_another_name_is_the_same_station)
{
    string text = {.memory = test_pool};
    const char *later = log_of("||||||||2ABC", 2, "");
    cgri_appendf(&text, "%s%s", log_of("1ABC|", 2, ""), strchr(later, '\n') + 1);
    name_instrument();
    const cgr_history *h = history_of(series_of_table(text.items));
    CHECK(!cgr_history_station_id(h, 1));
    CONTAINS(joined(cgr_history_notices(h)), "S2 stands where S1 stood");
}

static const observation *sighting_in(const char *header, const char *row)
{
    name_instrument();
    const cgr_network *network = network_of(FORMAT("%s\n%s\n", header, row));
    CHECK(network->observations.count == 3);
    return network->observations.items;
}

TEST(exports_give_their_readings_and_nothing_else)
{
    static const char *const exports[][2] = {
        {"Timestamp,RecordNumber,RTS,Target,Hz [gon],Vz [gon],Sd",
         "2026-04-14 06:00:00,103,S,A,50,90,72.5"},
        {"Point ID;Time;Hz [dms];V [dms];D [m];Av Temp [°C];Target Easting;Target Northing;Target "
         "Height;"
         "Station Easting;Station Northing;Station Height",
         "A;14/04/2026 06:00;\" 45° 00' 00.0\"\"\";\" 81° 00' "
         "00.0\"\"\";72.5;11.0;1.5;2.5;49.5;1.0;2.0;50.5"},
        {"Point,Time,East,North,Height,Hz [gon],V [gon],SD",
         "A,2026-04-14 06:00,1.5,2.5,3.5,50,90,72.5"},
        {"time,target,Azimuth [gon],Elevation [gon],Range [m],RH [%]",
         "2026-04-14 06:00,A,50,10,72.5,60"},
        {"TIMESTAMP,RECORD,Target,Hz,Vz,Sd\nTS,RN,,gon,gon,m\n,,Smp,Smp,Smp,Smp",
         "2026-04-14 06:00:00,7,A,50,90,72.5\n2026-04-14 06:00:30,8,B,0,0,0"}};
    for (size_t i = 0; i < COUNT_OF(exports); i++) {
        const observation *o = sighting_in(exports[i][0], exports[i][1]);
        ALL_NEAR(
            VALUES(o[0].value / GON, o[1].value / GON, o[2].value, o[2].instrument, o[2].target),
            VALUES(50, 90, 72.5, 0, 0), 5, 1e-9);
    }
}

TEST(an_elevation_is_no_zenith_angle_and_no_height)
{
    name_instrument();
    check_refused("station,target,Hz [deg],V [deg],SD\nS,A,0,2.0,100\nS,B,90,358.5,50\n",
                  "elevations");
    check_refused("target,time,Elevation [deg]\nA,2026-04-01,2.5\n", "is an elevation angle");
    NEAR(sighting_in("station,target,Hz [gon],Elevation angle [gon],SD", "S,A,0,-2,100")[1].value /
             GON,
         102, 1e-9);
    NEAR(sighting_in("station,target,Hz [gon],Zenith [gon],SD", "S,A,0,2,100")[1].value / GON, 2,
         1e-9);
}

/* By hand from the IAG's formula: N is 286.34 for Leica's reference, and 238.57 in this air. */
TEST(distances_are_corrected_on_request_alone)
{
    const char header[] =
        "station,target,Hz [gon],V [gon],SD,T [°F],pressure [kPa],humidity,Prism constant [mm]",
               row[] = "S,A,0,100,1000,86,90,60,34.4";
    double share = 0;
    name_instrument();
    const cgr_network *plain = network_of(FORMAT("%s\n%s", header, row));
    NEAR(plain->observations.items[2].value, 1000, 0);
    CHECK(NOTICED(&plain->warnings, AIR) && NOTICED(&plain->warnings, PRISM_CONSTANTS));
    SET(reading, CGR_READING_AIR, "658nm,12C,1013.25hPa,60%");
    NEAR(sighting_in(header, row)[2].value, 1000.04777, 2e-5);
    DO(cgr_air_correction, test_options, 30, 900, 60, &share);
    NEAR(share, 47.77e-6, 2e-8);
    SET(switch, CGR_SWITCH_ADD_CONSTANTS, 1);
    NEAR(sighting_in(header, row)[2].value, 1000.04777 + 0.0344, 2e-5);
    const cgr_network *gappy =
        network_of(FORMAT("%s\n%s\nS,B,50,100,1000,,-9999,60,", header, row));
    NEAR(gappy->observations.items[5].value, 1000.04777, 2e-5);
    CONTAINS(joined(&gappy->warnings), "the pressure is missing in line 3");
    check_refused(FORMAT("%s\nS,A,0,100,1000,86,9,60,0", header), "log:2: a pressure of 90 hPa");
    check_refused("station,target,Hz [gon],V [gon],SD\nS,A,0,100,1000",
                  "no column has the temperature");
    REFUSED(CGR_ERROR_ARGUMENT, "write them as", cgr_options_set_reading, test_options,
            CGR_READING_AIR, "658nm,12C");
}

TEST(a_named_column_that_is_not_applied_gets_a_notice)
{
    name_instrument();
    SET(reading, CGR_READING_COLUMNS, "station,target,hz [gon],v [gon],sd,temperature,ppm,-");
    const cgr_network *network = network_of("S,A,0,100,1000,12.5,3.5,7.5\n");
    CHECK(NOTICED(&network->warnings, AIR));
    CONTAINS(joined(&network->warnings), "the numbers in column 7 are not read");
}

static const char *gsi_log(const char *year)
{
    static const char *const times[] = {"12312200", "01010200", "01010600"};
    string text = {.memory = test_pool};
    cgri_append(&text, "110001+0000000S 88..10+00001500 \n");
    for (size_t k = 0; k < 6; k++)
        cgri_appendf(
            &text,
            "110002+000000P%zu 21.102+0%zu000000 22.102+10000000 31..00+00100000 %s19....+%s \n",
            k % 2, 5 * (k % 2), k ? "" : year, times[k / 2]);
    return text.items;
}

TEST(gsi_words_give_the_times_and_a_height_alone_a_set_up)
{
    const cgr_field *last = cycle_of(gsi_log("18....+25000000 "), 2);
    NEAR(cgr_field_value(last, CGR_FIELD_TIME), cgri_years(2026, 1, 1, 6 * 3600), 1e-9);
    SAME(cgr_field_point_id(last, 0), "S");
    NEAR(last->coordinates[5] - last->coordinates[2], 1.5, 1e-9);
    CHECK(NOTICED(cgr_field_notices(cycle_of(gsi_log(""), 0)), NO_YEAR));
    CHECK(network_of(gsi_log(""))->observations.count == 18); /* to be adjusted as one */
}
