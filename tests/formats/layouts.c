/* Tables as people keep them. */
#include "epoch/adjustment.h"
#include "files.h"
#include "series/series.h"

static const cgr_epochs *epochs_of(const char *text)
{
    MAKE(cgr_epochs, epochs, cgr_epochs_parse, "text", text, strlen(text), NULL, 0, test_options);
    return epochs;
}

static void check_refused(const char *text, const char *words)
{
    cgr_epochs *none = NULL;
    REFUSED(CGR_ERROR_FORMAT, words, cgr_epochs_parse, "text", text, strlen(text), NULL, 0,
            test_options, &none);
}

TEST(units_come_from_a_name)
{
    NEAR(height_in(epochs_of("id,height (US ft)\nA,3937"), 0, "A"), 1200, 1e-12);
    NEAR(height_in(epochs_of("id,height in inches\nA,10"), 0, "A"), 0.254, 1e-15);

    NEAR(network_of("from,to,type,value [m/gon],deviation [mm/mgon]\nA,B,azimuth,100,1")
             ->observations.items->value,
         M_PI / 2, 1e-15);
}

TEST(gaps_repeats_and_totals_do_no_harm)
{
    MAKE(cgr_field, field, cgr_epochs_field,
         epochs_of("id,z\n---,---\nA,1\nA,1\nB,#N/A\nC,2\nTotal,3"), 0);
    CHECK(field->count == 2);
    ALL_NEAR(field->coordinates, VALUES(1, 2), 2, 0);
}

TEST(every_layout_of_a_series_gives_the_same_epochs)
{
    static const char *const layouts[] = {
        "id,date,z\nA,2026-01-01,1\nB,2026-01-01,2\nA,2026-02-01,1.5\nB,2026-02-01,2.5",
        ("id,time,z\nA,2026-01-01 23:58,1\nB,2026-01-02 00:03,2\nB,2026-02-01 "
         "10:00,2.5\nA,2026-02-01 10:04,1.5"),
        "cycle,id,z\n1,A,1\n1,B,2\n2,A,1.5\n2,B,2.5",
        "point,2026-01-01,2026-02-01\nA,1,1.5\nB,2,2.5",
        "date,A,B\n2026-02-01,1.5,2.5\n2026-01-01,1,2",
        "point,H 2026-01-01,H 2026-02-01\nA,1,1.5\nB,2,2.5",
        "point,Level (2026-01-01),Level (2026-02-01)\nA,1,1.5\nB,2,2.5",
        "point,Epoch 0,Epoch 1\nA,1,1.5\nB,2,2.5",
        "point,46023,46054\nA,1,1.5\nB,2,2.5",
        "point,Jan-26,Feb-26\n,cm,cm\nA,100,150\nB,200,250",
        "Point / settlement [cm],2026-01,2026-02\nA,100,150\nB,200,250",
        "point,2026-01-01,,,2026-02-01\n,E,N,H,E,N,H\nA,7,8,1,7,8,1.5\nB,9,9,2,9,9,2.5",
        "No,Date,Days,A,B\n1,2026-01-01,0,1,2\n2,2026-02-01,31,1.5,2.5",
        ("TOA5,logger\nTIMESTAMP,RECORD,A,B\nTS,RN,cm,cm\n,,Smp,Smp\n2026-01-01,0,100,200\n"
         "2026-02-01,1,150,250"),
        "date,id,z\n2026-01-01,A,1\n,B,2\n2026-02-01,A,1.5\n,B,2.5",
        "Jahr,Monat,Tag,Punkt,z\n2026,1,1,A,1\n2026,1,1,B,2\n2026,2,1,A,1.5\n2026,2,1,B,2.5",
        "id,cycle,z,dz [cm]\nA,1,1,0\nB,1,2,0\nA,2,1,50\nB,2,2,50"};
    for (size_t i = 0; i < COUNT_OF(layouts); i++) {
        const cgr_epochs *e = epochs_of(layouts[i]);
        ALL_NEAR(VALUES((double)cgr_epochs_count(e), height_in(e, 0, "A"), height_in(e, 0, "B"),
                        height_in(e, 1, "A"), height_in(e, 1, "B")),
                 VALUES(2, 1, 2, 1.5, 2.5), 5, 0);
    }
}

TEST(a_wide_table_keeps_one_unit_and_a_logger_s_code_is_a_gap)
{
    check_refused("point,2026-01-01 [m],2026-02-01 [mm]\nA,1,1.5\nB,2,2.5",
                  "other columns or units");
    MAKE(cgr_field, field, cgr_epochs_field, epochs_of("id,z\nA,-9999\nB,-999.999\nC,-9999.00"), 0);
    CHECK(field->count == 1 && NOTICED(&field->warnings, INPUT_IGNORED));
    NEAR(field->coordinates[0], -999.999, 0);
}

TEST(half_a_position_and_a_positive_settlement_are_named)
{
    MAKE(cgr_field, half, cgr_epochs_field, epochs_of("id,cycle,x,y\nA,1,NaN,2\nB,1,3,4"), 0);
    CHECK(half->count == 1 && NOTICED(&half->warnings, INPUT_IGNORED));
    MAKE(cgr_field, down, cgr_epochs_field, epochs_of("id,Setzung [mm]\nA,-0.2\nB,12"), 0);
    MAKE(cgr_field, up, cgr_epochs_field, epochs_of("id,Setzung [mm]\nA,0.2\nB,-12"), 0);
    CHECK(NOTICED(&down->warnings, AXES_ASSUMED) && !NOTICED(&up->warnings, AXES_ASSUMED));
}

TEST(two_faces_are_averaged)
{
    SET(reading, CGR_READING_ANGLE_UNIT, "gon");
    SET(instruments, IDS("direction=1mgon,zenith=1mgon,distance=1mm"));
    const cgr_network *network =
        network_of("station,target,Hz,V,SD\nS,A,10.002,99.003,50.001\nS,A,210.000,301.001,50.003");
    const observation *o = network->observations.items;
    CHECK(network->observations.count == 3);
    ALL_NEAR(VALUES(o[0].value * 200 / M_PI, o[1].value * 200 / M_PI, o[2].value),
             VALUES(10.001, 99.001, 50.002), 3, 1e-9);
}

TEST(staff_readings_become_height_differences)
{
    SET(instruments, IDS("levelling=2mm"));
    const observation *o =
        network_of("from,to,backsight,foresight,length [m]\nA,B,1.5,0.25,250")->observations.items;
    ALL_NEAR(VALUES(o->value, o->deviation), VALUES(1.25, 0.001), 2, 1e-15);
}

TEST(known_steps_read_however_they_are_separated)
{
    static const char *const tables[] = {"date,point\n2026-04-10,W1",
                                         "Punkt;Datum\r\nW1;10.04.2026\r\n",
                                         "W1\t2026-04-10",
                                         "10 Apr 2026,W1",
                                         "2026-04-10 W1",
                                         "# changes\nid date\nW1 2026-04-10",
                                         "point,date,note\nW1,2026-04-10,new prism 2"};
    for (size_t i = 0; i < COUNT_OF(tables); i++) {
        cgr_series *series = NULL;
        DO(cgr_series_create, &series);
        DO(cgr_series_parse, series, CGR_TABLE_STEPS, "steps", tables[i], strlen(tables[i]), NULL);
        CHECK(series->steps.count == 1);
        SAME(series->steps.items->id, "W1");
        NEAR(series->steps.items->time, 2000 + (26 * 365 + 7 + 99) / 365.25, 1e-9);
        cgr_series_free(series);
    }
}

static cgr_status read_limits(const char *text, limit_set *of_point)
{
    cgr_series *series = NULL;
    DO(cgr_series_create, &series);
    cgr_status status = cgr_series_parse(test_context, series, CGR_TABLE_LIMITS, "limits", text,
                                         strlen(text), NULL);
    *of_point = cgri_limits_of(series, "P");
    cgr_series_free(series);
    return status;
}

TEST(limits_read_as_people_write_them_and_none_is_lost)
{
    static const char *const tables[] = {"point,warning,alarm\n,mm,mm\nP,5,10",
                                         "Limits in mm\npoint,warning,alarm\nP,5,10",
                                         "Punkt;Warnung [mm];Alarm [mm]\nP;5,0;10,0",
                                         "point,Alert level (mm),Alarm level in mm\nP,±5,+/-10",
                                         "point,Amber [mm],Red [mm],note\n*,-5,-10,as agreed",
                                         "point,warning,alarm\nP,5mm,\nP,,0.01"};
    static const char *const faulty[][2] = {{"point,warning,alarm\nP,5,10", "no unit"},
                                            {"point,alarm [mm]\nP,5\nP,50", "limits:3"},
                                            {"point,first [mm]\nP,-5", "is no limit"},
                                            {"point,alarm [mm]\nP,five\nQ,5", "limits:2"},
                                            {"point,note\nP,none", "holds no limit"}};
    limit_set set;
    for (size_t i = 0; i < COUNT_OF(tables); i++) {
        check_status(HERE, read_limits(tables[i], &set), CGR_OK, "");
        ALL_NEAR(set.at[CGR_LIMIT_LENGTH], VALUES(0.005, 0.01), 2, 1e-15);
    }
    for (size_t i = 0; i < COUNT_OF(faulty); i++)
        check_status(HERE, read_limits(faulty[i][0], &set), CGR_ERROR_FORMAT, faulty[i][1]);
}
