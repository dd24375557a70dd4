/* Campaigns that lie in several files. */
#include "files.h"

static const char ROUNDS[] = "date,station,target,Hz [gon],V [gon],SD\n",
                  LEVELLING[] = "date,from,to,dh,length\n";

static const char *rounds(const char *const *dates, size_t count)
{
    string rows = {.memory = test_pool};
    cgri_append(&rows, ROUNDS);
    for (size_t i = 0; i < count; i++)
        cgri_appendf(&rows, "%s,S,A,0,100,50.000\n%s,S,B,100,100,60.000\n%s,S,C,200,100,70.000\n",
                     dates[i], dates[i], dates[i]);
    return rows.items;
}

/* M is 1 m above A, and a millimetre more in each campaign. */
static const char *levelling(const char *const *dates, size_t count)
{
    string rows = {.memory = test_pool};
    cgri_append(&rows, LEVELLING);
    for (size_t i = 0; i < count; i++)
        cgri_appendf(&rows, "%s,A,M,1.00%zu,100\n%s,M,B,-1.00%zu,100\n", dates[i], i, dates[i], i);
    return rows.items;
}

static cgr_files *two_files(const char *first, const char *second, bool with)
{
    use_instrument();
    cgr_files *files = NULL;
    CHECK(cgr_files_create(test_context, &files) == CGR_OK);
    keep_handle(&files);
    DO(cgr_files_parse, files, "a", first, strlen(first), NULL, 0, false, test_options);
    DO(cgr_files_parse, files, "b", second, strlen(second), NULL, 0, with, test_options);
    return files;
}

/* "a + b 8, a 6": the file of each epoch, and its observations. */
static const char *epochs_of_two(const char *first, const char *second, bool with)
{
    string words = {.memory = test_pool};
    MAKE(cgr_epochs, epochs, cgr_files_epochs, two_files(first, second, with));
    for (size_t i = 0; i < cgr_epochs_count(epochs); i++) {
        MAKE(cgr_field, field, cgr_epochs_field, epochs, i);
        cgri_appendf(&words, "%s%s %zu", i ? ", " : "", field->header.file,
                     field->header.observations);
        if (NOTICED(&field->warnings, CAMPAIGNS))
            cgri_append(&words, "!");
    }
    return words.items;
}

TEST(files_of_several_campaigns_join_by_their_dates)
{
    const char *years = rounds(IDS("2024-05-01", "2025-05-01", "2026-05-01"));
    SAME(epochs_of_two(years, levelling(IDS("2024-05-01", "2025-05-01", "2026-05-01")), false),
         "a + b 11, a + b 11, a + b 11");
    SAME(epochs_of_two(years, levelling(IDS("2024-04-28", "2024-11-01", "2026-05-04")), false),
         "a + b 11!, a 9, a + b 11, b 2");
    SAME(epochs_of_two(years, levelling(IDS("2024-08-01", "2025-08-01")), false),
         "a 9, a 9, a 9, b 2, b 2");
    SET(times, VALUES(0, 1, 2, 3, 4), 5);
    SAME(epochs_of_two(years, levelling(IDS("2024-05-01", "2025-05-01")), false),
         "a 9, a 9, a 9, b 2, b 2");
}

TEST(exports_that_overlap_and_files_of_one_date_stay_apart)
{
    const char *day = rounds(IDS("2025-05-01"));
    SAME(epochs_of_two(levelling(IDS("2024-05-01", "2025-05-01")),
                       levelling(IDS("2025-05-01", "2026-05-01")), false),
         "a 2, a 2, b 2, b 2");
    SAME(epochs_of_two(day, levelling(IDS("2025-05-01")), false), "a 9, b 2");
    SAME(epochs_of_two(day, levelling(IDS("2025-05-01")), true), "a + b 11");
    SAME(epochs_of_two(day, day, true), "a + b 18");
}

TEST(a_file_that_is_to_join_needs_its_campaign)
{
    static const char list[] = "id,z\nA,1\n";
    const char *years = rounds(IDS("2024-05-01", "2025-05-01"));
    cgr_epochs *none = NULL;
    SAME(epochs_of_two(years, levelling(IDS("2025-05-01")), true), "a 9, a + b 11");
    REFUSED(CGR_ERROR_FORMAT, "none of those has its date", cgr_files_epochs,
            two_files(years, levelling(IDS("2024-11-01")), true), &none);
    REFUSED(CGR_ERROR_FORMAT, "has no date", cgr_files_epochs,
            two_files(years, "from,to,dh,length\nA,B,0,10\n", true), &none);
    REFUSED(CGR_ERROR_FORMAT, "only two files of observations", cgr_files_parse,
            two_files(years, years, false), "c", list, strlen(list), NULL, 0, true, NULL);
}

TEST(a_cycle_that_is_left_out_is_told_of_with_its_own_file)
{
    const char *broken = cgri_format(test_pool, "%s2027-05-01,A,M,1,100\n2027-05-01,X,Y,1,100\n",
                                     levelling(IDS("2024-05-01", "2025-05-01", "2026-05-01")));
    MAKE(cgr_epochs, epochs, cgr_files_epochs,
         two_files(levelling(IDS("2020-05-01")), broken, false));
    MAKE(cgr_field, of_first, cgr_epochs_field, epochs, 0);
    MAKE(cgr_field, of_second, cgr_epochs_field, epochs, 1);
    CHECK(!NOTICED(&of_first->warnings, EPOCH_LEFT_OUT) &&
          NOTICED(&of_second->warnings, EPOCH_LEFT_OUT));
}

static const cgr_network *joined_texts(const char *first, const char *second)
{
    MAKE(cgr_network, both, cgr_network_join,
         (cgr_network *[]){network_from(first), network_from(second)}, 2, NULL);
    return both;
}

/* Each file has its own zero of the circle, and the second also its own set. */
TEST(two_files_of_rounds_give_what_one_would)
{
    static const char header[] = "station,target,Hz [gon],V [gon],SD\n",
                      first[] = "S,A,10,100,50.001\nS,T,110,100,50.000\n",
                      second[] = "T,S,333,100,50.002\nT,A,383.001,100,70.711\n";
    const cgr_network *whole =
                          network_from(cgri_format(test_pool, "%s%s%s", header, first, second)),
                      *parts = joined_texts(cgri_format(test_pool, "%s%s", header, first),
                                            cgri_format(test_pool, "%s%s", header, second));
    NEAR(adjusted(parts)->sum_of_squares, adjusted(whole)->sum_of_squares, 1e-9);
    ALL_NEAR(coordinates_of(parts, "A"), coordinates_of(whole, "A"), 3, 1e-9);
    CHECK(adjusted(parts)->redundancy == 5 && adjusted(whole)->sum_of_squares < 20);
}

TEST(fixed_values_give_the_frame_and_must_agree)
{
    static const char fixed[] = "E M 412.000 !\nL M-A -1.000 100\n";
    const char *day = rounds(IDS("2025-05-01"));
    cgr_network *none = NULL;
    ALL_NEAR(coordinates_of(joined_texts(day, fixed), "B"), VALUES(0, 60, 411), 3, 1e-6);
    ALL_NEAR(coordinates_of(joined_texts(fixed, day), "B"), VALUES(0, 60, 411), 3, 1e-6);
    REFUSED(CGR_ERROR_FORMAT, "point M is fixed 0.0020 m from", cgr_network_join,
            (cgr_network *[]){network_from(fixed), network_from("E M 412.002 !\nL M-B 1 100\n")}, 2,
            NULL, &none);
}

TEST(joined_observations_keep_their_correlations_and_their_file)
{
    MAKE(cgr_network, first, cgr_network_read, "formats/every-type.gkf", NULL);
    MAKE(cgr_network, twice, cgr_network_join, (cgr_network *[]){first, first}, 2, NULL);
    NEAR(adjusted(twice)->sum_of_squares, 2 * adjusted(first)->sum_of_squares,
         1e-6 * adjusted(first)->sum_of_squares);
    CHECK(first->groups.count && twice->groups.count == 2 * first->groups.count);
    CONTAINS(cgri_describe_observation(test_pool, twice, 0), " of formats/every-type.gkf)");
}

TEST(a_campaign_of_levelling_alone_counts_among_free_networks)
{
    cgr_series *series = NULL;
    MAKE(cgr_epochs, epochs, cgr_files_epochs,
         two_files(rounds(IDS("2023-05-01", "2024-05-01", "2026-05-01")),
                   levelling(IDS("2023-05-01", "2024-05-01", "2025-05-01", "2026-05-01")), false));
    DO(cgr_series_create, &series);
    DO(cgr_series_append_epochs, series, epochs);
    MAKE(cgr_history, history, cgr_series_analyse, series, test_options);
    cgr_series_free(series);
    const double *measured = ARRAY(cgr_history_copy_point, history,
                                   cgr_history_point_index(history, "M"), CGR_TRACK_MEASURED);
    CHECK(!NOTICED(cgr_history_notices(history), EPOCH_LEFT_OUT));
    NEAR(measured[3 * 2 + 2], 0.002, 0.001);
}
