/* gama-local input and results. */
#include "epoch/adjustment.h"
#include "support.h"

static void check_refused(const char *body, cgr_status status, const char *words)
{
    const char *text = cgri_format(test_pool,
                                   "<gama-local><network>\n<points-observations>\n%s\n</"
                                   "points-observations></network></gama-local>",
                                   body);
    cgr_network *none = NULL;
    REFUSED(status, words, cgr_network_parse, "bad.gkf", text, strlen(text), NULL, &none);
    CONTAINS(cgr_context_message(test_context), "bad.gkf:3: ");
}

TEST(faults_name_their_line)
{
    static const char *const faults[][2] = {
        {"<pont/>", "<pont> is not allowed"},
        {"<point id='A' x='1'/>", "both x and y"},
        {"<point id='A' z='1,5'/>", "not a number"},
        {"<point id='A' adj='xz'/>", "xy, z or xyz"},
        {"<point/>", "empty"},
        {"<obs from='A'>oops<direction to='B' val='1' stdev='1'/></obs>", "stray text 'oops'"},
        {"<obs from='A'><direction to='B' val='1'/></obs>", "zero or missing"},
        {"<obs><direction to='B' val='1' stdev='1'/></obs>", "lacks its station"},
        {"<obs from='A'><distance to='B' val='0' stdev='1'/></obs>", "positive"},
        {"<obs from='A'><distance to='A' val='1' stdev='1'/></obs>", "same point"},
        {"<obs from='A'><distance to='B' val='1'/><cov-mat dim='2' band='0'>1 1</cov-mat></obs>",
         "has 1 rows"},
        {"<obs from='A'><distance to='B' val='1'/><cov-mat dim='1' band='0'>1 1</cov-mat></obs>",
         "must hold 1"},
        {"<obs from='A'></ob>", "malformed"},
    };
    for (size_t i = 0; i < COUNT_OF(faults); i++)
        check_refused(faults[i][0], CGR_ERROR_FORMAT, faults[i][1]);
    check_refused(
        "<obs from='A'><distance to='B' val='1'/><cov-mat dim='1' band='0'>0</cov-mat></obs>",
        CGR_ERROR_COVARIANCE, "distance from A to B");
    for (size_t i = 0; i < 3; i++) {
        cgr_network *none = NULL;
        REFUSED(CGR_ERROR_FORMAT, ".gkf:37: ", cgr_network_read,
                ((const char *[]){"bad/cut-short.gkf", "bad/not-a-number.gkf",
                                  "bad/zero-deviation.gkf"})[i],
                NULL, &none);
    }
}

TEST(deep_nesting_and_outside_entities_are_refused)
{
    static const char entity[] = "<!DOCTYPE gama-local [<!ENTITY more SYSTEM "
                                 "'more.xml'>]><gama-local><network>&more;</network></gama-local>";
    static const char in_dtd[] = "<!DOCTYPE gama-local SYSTEM "
                                 "'own.dtd'>\n<gama-local><network>&more;</network></gama-local>";
    string deep = {.memory = test_pool};
    cgr_epochs *none = NULL;
    for (int i = 0; i < 100; i++)
        cgri_append(&deep, i ? "<a>" : "<gama-local-adjustment>");
    REFUSED(CGR_ERROR_FORMAT, "nested", cgr_epochs_parse, "deep", deep.items, deep.count, NULL, 0,
            NULL, &none);
    REFUSED(CGR_ERROR_FORMAT, "external entity", cgr_epochs_parse, "entity", entity, strlen(entity),
            NULL, 0, NULL, &none);
    REFUSED(CGR_ERROR_FORMAT, "dtd:2: the entity &more;", cgr_epochs_parse, "dtd", in_dtd,
            strlen(in_dtd), NULL, 0, NULL, &none);
    REFUSED(CGR_ERROR_FORMAT, "<svg>", cgr_epochs_parse, "other", "<?xml version='1.0'?><svg/>", 27,
            NULL, 0, NULL, &none);
}

TEST(the_spelling_of_an_angle_decides_the_unit_of_its_deviation)
{
    const cgr_network *n =
        gama_network("", "<obs from=' A  1 '><direction to='B' val='-0-30-00'/><direction to='C' "
                         "val='50'/><angle to='B' rs='C' val='1' stdev='-2' colour='red'/></obs>");
    const observation *o = n->observations.items;
    ALL_NEAR(VALUES(o[0].value, o[0].deviation, o[1].value, o[1].deviation, o[2].deviation),
             VALUES(-M_PI / 360, M_PI / 64800, M_PI / 4, M_PI / 2e5, M_PI / 1e6), 5, 1e-15);
    SAME(cgr_network_observation_point(n, 2, CGR_END_FROM), "A 1");
    SAME(cgr_network_observation_point(n, 2, CGR_END_BACKSIGHT), "B");
    CONTAINS(joined(&n->warnings), "unknown attribute 'colour'");
}

TEST(points_merge_and_defaults_follow_the_rules)
{
    const cgr_network *n =
        network_of("<gama-xml><network epoch='3'><parameters sigma-apr='2' "
                   "language='en'/><points-observations distance-stdev='1 3 2'>"
                   "<point id='A' x='1' y='2' fix='xy' adj='XYZ'/><point id='A' z='3' x='' "
                   "y=''/><point id='B' fix='xyz'/><point id='B' adj='xy'/>"
                   "<height-differences><dh from='A' to='B' val='1' "
                   "dist='9'/></height-differences><obs><distance from='A' to='B' "
                   "val='2000'/></obs></points-observations></network></gama-xml>");
    const network_point *p = n->points.items;
    ALL_NEAR(p[0].xyz, VALUES(1, 2, 3), 3, 0);
    CHECK(p[0].role[POSITION] == CGR_ROLE_FIXED && p[0].role[HEIGHT] == CGR_ROLE_DATUM &&
          p[1].role[POSITION] == CGR_ROLE_ADJUSTED && p[1].role[HEIGHT] == CGR_ROLE_FIXED);
    ALL_NEAR(
        VALUES(n->observations.items[0].deviation, n->observations.items[1].deviation, n->time),
        VALUES(0.006, 0.013, 3), 3, 1e-15);
    CHECK(!n->warnings.count);
}

TEST(all_sixteen_conventions_put_a_point_30_m_north_and_40_m_east)
{
    for (size_t k = 0; k < 16; k++) {
        const char *axes = cgr_axes_name(CGR_AXES_NE + k / 2);
        const cgr_network *n = gama_network(
            cgri_format(test_pool, "axes-xy='%s' angles='%s-handed'", axes,
                        k % 2 ? "right" : "left"),
            cgri_format(test_pool,
                        "<point id='A' x='0' y='0' fix='xy'/><point id='P' adj='xy'/><obs "
                        "from='A'><azimuth to='P' val='%.9f'/><distance to='P' val='50'/></obs>",
                        atan2(k % 2 ? -40 : 40, 30) * 200 / M_PI));
        const double *xyz = ARRAY(cgr_adjustment_copy, adjusted(n), CGR_ADJUSTMENT_COORDINATES);
        for (size_t axis = 0; axis < 2; axis++)
            NEAR(xyz[3 + axis],
                 axes[axis] == 'n'   ? 30
                 : axes[axis] == 's' ? -30
                 : axes[axis] == 'e' ? 40
                                     : -40,
                 1e-8);
    }
}

TEST(a_covariance_of_observed_coordinates_is_not_mirrored)
{
    const cgr_network *n =
        gama_network("axes-xy='en'", "<coordinates><point id='A' x='1' y='2' adj='xy'/><cov-mat "
                                     "dim='2' band='1'>4 1 9</cov-mat></coordinates>");
    ALL_NEAR(ARRAY(cgr_adjustment_copy, adjusted(n), CGR_ADJUSTMENT_COVARIANCES),
             VALUES(4e-6, 1e-6, 0, 1e-6, 9e-6), 5, 1e-18);
}

TEST(instrument_heights_and_the_second_face)
{
    for (int face = 0; face < 2; face++) {
        const cgr_network *n = gama_network(
            "",
            cgri_format(
                test_pool,
                "<point id='A' x='0' y='0' z='10' fix='xyz'/><point id='P' x='31' y='0' fix='xy' "
                "adj='z'/><obs from='A' from_dh='1.5'><z-angle to='P' val='%d' to_dh='0.2'/></obs>",
                face ? 350 : 50));
        NEAR(ARRAY(cgr_adjustment_copy, adjusted(n), CGR_ADJUSTMENT_COORDINATES)[5],
             10 + 1.5 + 31 - 0.2, 1e-9);
    }
}

TEST(a_band_matrix_falls_into_its_independent_blocks)
{
    const cgr_network *n = gama_network(
        "",
        "<vectors><vec from='A' to='B' dx='1' dy='2' dz='3'/><vec from='A' to='C' dx='1' dy='2' "
        "dz='3'/><cov-mat dim='6' band='2'>4 0 1 4 0 0 4 0 0 9 2 0 9 0 9</cov-mat></vectors>");
    CHECK(n->groups.count == 3 && n->groups.items[0].count == 3 && n->groups.items[1].count == 2);
    ALL_NEAR(n->groups.items[1].covariance, VALUES(9e-6, 2e-6, 2e-6, 9e-6), 4, 1e-20);
}

TEST(declared_encodings_are_honoured)
{
    static const char *const cases[][3] = {{"cp-1250", "\xC8", "\xC4\x8C"},
                                           {"ISO-8859-2", "\xA9", "\xC5\xA0"},
                                           {"windows-1251", "\xC8", "\xD0\x98"},
                                           {"ISO-8859-1", "\xC8", "\xC3\x88"},
                                           {"UTF-16", "\xC4\x8C", "\xC4\x8C"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        SAME(
            cgr_network_point_id(network_of(cgri_format(
                                     test_pool,
                                     "\n<?xml version='1.0' "
                                     "encoding='%s'?><gama-local><network><points-observations><"
                                     "point id='%s'/></points-observations></network></gama-local>",
                                     cases[i][0], cases[i][1])),
                                 0),
            cases[i][2]);
}

TEST(fixed_points_are_released_for_a_field_unless_they_are_to_be_kept)
{
    static const char text[] = "<gama-local><network><points-observations><point id='A' z='0' "
                               "fix='z'/><point id='B' adj='z'/><obs><dh from='A' to='B' val='1' "
                               "stdev='1'/></obs></points-observations></network></gama-local>";
    CHECK(field_of(text)->count == 2 && field_of(text)->header.defect == 1);
    SET(switch, CGR_SWITCH_KEEP_FIXED, 1);
    CHECK(field_of(text)->count == 1 && field_of(text)->header.defect == 0);
}

TEST(a_result_is_unscaled_unmirrored_and_rid_of_its_orientations)
{
    MAKE(cgr_field, field, cgr_field_read, "formats/result.xml", NULL);
    double wanted[] = {10, -1, 2, -3, -1, 11, -0.5, 1.5, 2, -0.5, 12, -2.5, -3, 1.5, -2.5, 13};
    scale_by(16, 1e-6, wanted);
    ALL_NEAR(field->covariance, wanted, 16, 1e-19);
    ALL_NEAR(field->coordinates, VALUES(10.5, 20.5, 110.5, 30.5), 4, 0);
    for (cgr_field_figure figure = CGR_FIELD_TIME; figure <= CGR_FIELD_FREEDOMS; figure++)
        NEAR(cgr_field_value(field, figure), VALUES(2020.5, 4, 16, 9, 0, 0)[figure], 0);
}
