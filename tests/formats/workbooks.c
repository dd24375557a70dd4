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
