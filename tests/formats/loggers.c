/* Tables as loggers write them and as people keep them. */
#include "files.h"

static const cgr_notices *notices_in(const cgr_epochs *epochs)
{
    MAKE(cgr_field, field, cgr_epochs_field, epochs, 0);
    return &field->warnings;
}

static cgr_code refusal_of(const char *text)
{
    cgr_epochs *none = NULL;
    CHECK(cgr_epochs_parse(test_context, "text", text, strlen(text), NULL, 0, test_options,
                           &none) != CGR_OK);
    return cgr_notices_code(cgr_context_notices(test_context), 0);
}

TEST(stray_quotes_swallow_no_row)
{
    static const char *const remarks[][3] = {{"\"", "", "\""},
                                             {"6\" pipe", "", "8\" pipe"},
                                             {"\"", "\"", "\""},
                                             {"\"open", "", ""},
                                             {"\"two\nlines\"", "", "\"a, b\""}};
    for (size_t i = 0; i < COUNT_OF(remarks); i++) {
        const cgr_field *field = field_of(
            cgri_format(test_pool, "id,z,remark\nA,1.5,ok\nB,2.5,%s\nC,3.5,%s\nD,4.5,%s\nE,5.5,\n",
                        remarks[i][0], remarks[i][1], remarks[i][2]));
        CHECK(field->count == 5);
        ALL_NEAR(field->coordinates, VALUES(1.5, 2.5, 3.5, 4.5, 5.5), 5, 0);
    }
}

TEST(rows_that_a_spreadsheet_has_swallowed_get_a_warning)
{
    CHECK(NOTICED(
        &field_of("id;z;remark\nA;1.5;ok\nB;2.5;\"\nC,3.5,\nD,4.5,\"\nE;5.5;\n")->warnings, DITTO));
    CHECK(!field_of("id;z;remark\nA;1.5;ok\nB;2.5;\"wet,\nand 2,5 m off\"\nE;5.5;\n")
               ->warnings.count);
}

/* Wherever the writer stopped, the last reading is whole or absent. */
TEST(a_half_written_last_line_gives_no_reading)
{
    static const char last[] = "2026-01-08,A,101.2508";
    string log = {.memory = test_pool};
    cgri_append(&log, "date,id,z\n");
    for (int day = 1; day < 8; day++)
        cgri_appendf(&log, "2026-01-0%d,A,101.250%d\n", day, day);
    for (int length = 1; length <= (int)strlen(last); length++) {
        const cgr_epochs *epochs =
            epochs_from(cgri_format(test_pool, "%s%.*s", log.items, length, last));
        size_t count = last[length] ? 7 : 8;
        CHECK(cgr_epochs_count(epochs) == count && (count == 8 || notices_in(epochs)->count));
        NEAR(height_in(epochs, count - 1, "A"), 101.25 + 1e-4 * (double)count, 1e-12);
    }
    SET(switch, CGR_SWITCH_STRICT, 1);
    CHECK(refusal_of(cgri_format(test_pool, "%s2026-01-08,A,10", log.items)) == CGR_CODE_CUT_SHORT);
}

TEST(the_marks_of_a_logger_are_gaps_and_its_housekeeping_is_no_point)
{
    static const char *const marks[] = {"-7999",   "7999",     "-6999",  "-2147483648",
                                        "\"INF\"", "\"-INF\"", "\"NAN\""};
    for (size_t i = 0; i < COUNT_OF(marks); i++) {
        const cgr_epochs *epochs =
            epochs_from(cgri_format(test_pool,
                                    "\"TOA5\",\"site\",\"CR1000\"\n\"TIMESTAMP\",\"RECORD\","
                                    "\"BattV\",\"PTemp_C\",\"Disp(1)\",\"Disp(2)\"\n"
                                    "\"TS\",\"RN\",\"Volts\",\"Deg "
                                    "C\",\"mm\",\"mm\"\n\"\",\"\",\"Min\",\"Smp\",\"Smp\",\"Avg\"\n"
                                    "\"2026-01-01 00:00:00\",0,12.6,4.5,1.25,%s\n\"2026-01-01 "
                                    "01:00:00\",1,12.5,4.1,1.26,2.51\n"
                                    "\"2026-01-01 02:00:00\",2,12.4,3.9,1.27,2.52\n",
                                    marks[i]));
        MAKE(cgr_field, last, cgr_epochs_field, epochs, 2);
        CHECK(last->count == 2 && isnan(height_in(epochs, 0, "Disp(2)")));
        ALL_NEAR(VALUES(height_in(epochs, 0, "Disp(1)"), height_in(epochs, 2, "Disp(2)")),
                 VALUES(1.25e-3, 2.52e-3), 2, 1e-15);
    }
}

TEST(a_triangle_may_be_padded_with_zeros)
{
    static const char list[] = "id,z\nA,1\nB,2\n", *const matrices[] = {"4e-6 0\n1e-6 9e-6\n",
                                                                        "4e-6 1e-6\n0 9e-6\n"};
    for (size_t i = 0; i < COUNT_OF(matrices); i++) {
        MAKE(cgr_epochs, epochs, cgr_epochs_parse, "text", list, strlen(list), matrices[i],
             strlen(matrices[i]), NULL);
        MAKE(cgr_field, field, cgr_epochs_field, epochs, 0);
        ALL_NEAR(field->covariance, VALUES(4e-6, 1e-6, 1e-6, 9e-6), 4, 0);
    }
}

TEST(levelled_rows_may_stand_among_sightings)
{
    const cgr_network *network =
        network_from("station,target,Hz [gon],V "
                     "[gon],SD,dh,length\nS,A,0,100,50,,\nS,B,100,100,60,,\nB,M,,,,1.25,4000\n");
    const observation *last = END(network->observations) - 1;
    CHECK(network->observations.count == 7 && !network->warnings.count);
    ALL_NEAR(VALUES(last->value, last->deviation), VALUES(1.25, 0.002), 2, 1e-15);
}

TEST(each_kind_of_refusal_has_its_code)
{
    static const struct {
        const char *text;
        cgr_code code;
    } cases[] = {{" \n", CGR_CODE_NO_DATA},
                 {"only words\nin here\n", CGR_CODE_UNKNOWN_FORMAT},
                 {"id,z\nA,1\nB,2,5\n", CGR_CODE_ROW_LENGTH},
                 {"date,id,z\n2026-01-01,A,1\n2026-01-02,\",2\n", CGR_CODE_DITTO},
                 {"id,z [furlong]\nA,1\n", CGR_CODE_UNKNOWN_UNIT},
                 {"id,x,y\nA,47.1234567,8.1234567\nB,47.1244567,8.1254567\n", CGR_CODE_DEGREES},
                 {"from,to,type,value,deviation\nA,B,guess,1,1\n", CGR_CODE_UNKNOWN_KIND}};
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        SAME(cgr_code_name(refusal_of(cases[i].text)), cgr_code_name(cases[i].code));
}
