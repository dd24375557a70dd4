/* The tables of a structure, as people write them. */
#include "hall.h"
#include "series/series.h"

TEST(limits_of_quantities_read_in_every_unit)
{
    static const struct {
        const char *table;
        double above, below;
    } cases[] = {{"q,slope,A B,,4 mm/m", 0.004, 0.004},
                 {"name;kind;points;alarm\nq;Slope;A B;0,2 %", 0.002, 0.002},
                 {"name,kind,points,alarm\nq,slope,1 2 3 4 5 6 7 8 9,-1/500", 0, 0.002},
                 {"name\tkind\tpoints\talarm\nq\tslope\tA B\t+1:250", 0.004, 0},
                 {"Track 4\nalarm [mm/m],points,kind,name\n\xC2\xB1"
                  "5,A B,slope,q",
                  0.005, 0.005},
                 {"q,twist,A B C D,,12 mm / 3 m", 0.004, 0.004},
                 {"q,slope,A B,,2\xE2\x80\xB0", 0.002, 0.002},
                 {"q,distance,A B,,-15 mm +5 mm", 0.005, 0.015},
                 {"name,kind,points,alarm (mm)\nq,horizontal versine,A B C,7", 0.007, 0.007}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        cgr_series *series = empty_series();
        give_table(series, CGR_TABLE_QUANTITIES, cases[i].table);
        limit_set set = cgri_limits_of_quantity(series, "q");
        NEAR(set.at[CGR_LIMIT_VALUE][1], cases[i].above, 1e-15);
        NEAR(set.below[CGR_LIMIT_VALUE][1], cases[i].below, 1e-15);
    }
}

static cgr_status outcome_of(hall s, cgr_table which, const char *text)
{
    cgr_series *series = hall_series(s);
    OWNED cgr_history *h = NULL;
    TRY(cgr_series_parse(test_context, series, which, "table", text, strlen(text), NULL));
    return cgr_series_analyse(test_context, series, NULL, &h);
}

TEST(a_faulty_quantity_is_refused_with_its_line)
{
    static const char *const rows[][2] = {{"q,bend,P0 P1", "'bend' is no kind"},
                                          {"q,twist,P0 P1", "too few points"},
                                          {"q,slope,Z*", "too few points"},
                                          {"q,slope,P0 X", "the point X"},
                                          {"q,slope,P0 P0", "twice"},
                                          {"good,slope,P1 P2", "two quantities are named"},
                                          {"q,slope,P0 P12", "apart in plan"},
                                          {"q,tilt,P0 P1 P2", "span a plane"},
                                          {"q,versine,P0 P2 P1", "in a row"},
                                          {"q,twist,P0 P6 P7 P1", "from the same side"},
                                          {"q,twist,P0 P6 P1 P7 P2", "whole bays"},
                                          {"q,slope,P0 P1,5 mm", "no limit for a slope"},
                                          {"q,distance,P0 P1,5", "no limit for a distance"},
                                          {"q,slope,P0 P1,1/0", "no limit for a slope"},
                                          {"q,tilt,P0 P1 P6,-1/500", "is a size"},
                                          {"q,slope,P0 P1,1/500,1/1000", "above the alarm"},
                                          {"q,slope,P0 P1,,,1/500", "more cells"}};
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        const char *text = cgri_format(
            test_pool, "name,kind,points,warning,alarm\ngood,slope,P0 P1\n%s\n", rows[i][0]);
        check_status(HERE,
                     outcome_of((hall){.epochs = 2, .noise = 1e-4}, CGR_TABLE_QUANTITIES, text),
                     CGR_ERROR_FORMAT, rows[i][1]);
        CONTAINS(cgr_context_message(test_context), "table:3: ");
    }
    check_status(HERE,
                 outcome_of((hall){.epochs = 3, .noise = 1e-4, .heights_only = true},
                            CGR_TABLE_QUANTITIES, "q,slope,P0 P1"),
                 CGR_ERROR_FORMAT, "table:1: 'q' needs the position of P0");
}

TEST(a_faulty_axis_or_register_is_refused)
{
    static const struct {
        cgr_table which;
        const char *table, *words;
    } cases[] = {
        {CGR_TABLE_AXIS, "0,0\n10,0", "an axis begins like"},
        {CGR_TABLE_AXIS, "x,y\n0,0\n10,0", "name their columns east and north"},
        {CGR_TABLE_AXIS, "east,north\n0,0\n10", "table:3"},
        {CGR_TABLE_AXIS, "east,north,chainage\n0,0,0\n10,0,10\n20,0,5", "all rise or all fall"},
        {CGR_TABLE_AXIS, "east,north\n#REF!,0\n10,0", "table:2"},
        {CGR_TABLE_POINTS, "point,reference\nP0,perhaps", "table:2: 'perhaps'"},
        {CGR_TABLE_POINTS, "point,group\nP0,a\nP0,b", "table:3: the point P0 is listed twice"},
        {CGR_TABLE_POINTS, "point,replaces\nP0,P0", "cannot replace itself"},
        {CGR_TABLE_QUANTITIES, "name,kind,points,limit\nq,slope,P0 P1,1/500", "is no limit"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        check_status(HERE,
                     outcome_of((hall){.epochs = 2, .noise = 1e-4}, cases[i].which, cases[i].table),
                     CGR_ERROR_FORMAT, cases[i].words);
}

TEST(what_a_register_holds_in_vain_is_told)
{
    cgr_series *series = hall_series((hall){.epochs = 2, .noise = 1e-4});
    give_table(series, CGR_TABLE_POINTS, "point,east,north,owner\nP0,1,2,town\nX,3,4,\n#4,5,6\n");
    const char *notices = joined(cgr_history_notices(history_of(series)));
    CONTAINS(notices, "not read from table: the comment on line 4, the column 'owner'");
    CONTAINS(notices, "in no epoch: X");
    CONTAINS(notices, "positions of the register are not used");
}
