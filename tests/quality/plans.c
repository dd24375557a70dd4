#include "plans.h"

const char *point_list(size_t count, double turn, size_t first)
{
    string list = {.memory = test_pool};
    cgri_append(&list, "point,north,east,height\n");
    for (size_t k = 0; k < count; k++) {
        size_t i = (first + k) % count, row = i / 4;
        random_stream random = cgri_random_stream(7, i);
        double x = 90 * (double)row + 50 * cgri_random_uniform(&random),
               y = 90 * (double)(i % 4) + 50 * cgri_random_uniform(&random);
        cgri_appendf(&list, "P%zu,%.9f,%.9f,%.3f\n", i, 1e4 * turn + x * cos(turn) - y * sin(turn),
                     x * sin(turn) + y * cos(turn), 30 * cgri_random_uniform(&random));
    }
    return list.items;
}

cgr_connection *twice(const char *plan)
{
    SET(switch, CGR_SWITCH_PLAN, 1);
    SET(alpha0, 0.001);
    cgr_field *field = field_of(plan);
    return connected(field, field);
}

cgr_design *designed(const char *plan)
{
    SET(switch, CGR_SWITCH_OPTIMISE, 0);
    MAKE(cgr_design, design, cgr_design_structure, twice(plan), NULL, test_options);
    return design;
}

cgr_design *optimised(const char *plan)
{
    SET(switch, CGR_SWITCH_OPTIMISE, 1);
    MAKE(cgr_design, design, cgr_design_structure, twice(plan), NULL, test_options);
    return design;
}

const char *design_report(const cgr_design *design, cgr_format format)
{
    MAKE(cgr_text, text, cgr_design_report, design, format);
    return cgr_text_string(text);
}
