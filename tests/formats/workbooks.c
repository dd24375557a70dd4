/* Workbooks and gzip. */
#include "files.h"

/* Both files were written by Python's own modules. */
TEST(packed_files_give_what_they_hold)
{
    static const char *const paths[] = {"tables/levels.csv.gz", "tables/levels.xlsx"};
    for (size_t i = 0; i < COUNT_OF(paths); i++) {
        OWNED cgr_epochs *epochs = NULL;
        if (cgr_epochs_read(test_context, paths[i], NULL, NULL, &epochs) != CGR_OK)
            CONTAINS(cgr_context_message(test_context), "this build has no");
        else
            ALL_NEAR(VALUES(height_in(epochs, 0, "A & B"), height_in(epochs, 1, "C")),
                     VALUES(1.25, 2.75), 2, 0);
    }
}

/* NULL in a build that cannot unpack it. */
static const cgr_epochs *unpacked(const char *path)
{
    cgr_epochs *epochs = NULL;
    cgr_status status = cgr_epochs_read(test_context, path, NULL, NULL, &epochs);
    CHECK(status == CGR_OK || status == CGR_ERROR_UNSUPPORTED);
    keep_handle(&epochs);
    return epochs;
}

TEST(a_gzip_member_after_padding_counts)
{
    const cgr_epochs *epochs = unpacked("tables/padded.csv.gz");
    if (epochs)
        NEAR(height_in(epochs, 0, "B"), 2.5, 0);
}

/* Its dates have a format of East Asia, and day 46023 is 1 January 2026. */
TEST(merged_ids_hidden_rows_and_line_breaks_of_a_workbook)
{
    const cgr_epochs *epochs = unpacked("tables/kept.xlsx");
    if (!epochs)
        return;
    MAKE(cgr_field, first, cgr_epochs_field, epochs, 0);
    ALL_NEAR(
        VALUES(height_in(epochs, 0, "A"), height_in(epochs, 1, "A"), height_in(epochs, 1, "B")),
        VALUES(1.25, 1.248, 0), 3, 1e-12);
    SAME(cgri_iso_date(test_pool, first->header.time), "2026-01-01");
    CHECK(first->warnings.count == 1 && NOTICED(&first->warnings, HIDDEN_CELLS));
}

TEST(a_formula_that_was_never_computed_is_no_zero)
{
    static const char *const paths[] = {"tables/no-results.xlsx", "tables/zero-results.xlsx"};
    for (size_t i = 0; i < COUNT_OF(paths); i++) {
        cgr_epochs *none = NULL;
        cgr_status status = cgr_epochs_read(test_context, paths[i], NULL, NULL, &none);
        const cgr_notices *notices = cgr_context_notices(test_context);
        CHECK(status == CGR_ERROR_UNSUPPORTED ||
              (cgr_notices_code(notices, 0) == CGR_CODE_FORMULA && notices->items->at.line == 3));
    }
}
