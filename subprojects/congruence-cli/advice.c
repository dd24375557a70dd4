/* Prints notices. The library says what is wrong, and the program which option helps. */
#include "cli.h"

#include <stdarg.h>

#include <string.h>

enum {
    MOST_PRINTED = 30
};

static const char *const ADVICE[] = {
    [CGR_CODE_ENCODING] = "--encoding names another",
    [CGR_CODE_COLUMNS] = "name the columns with --columns, such as id,north,east,-,z or PNEZD",
    [CGR_CODE_DECIMAL_MARK] = "--decimal point or --decimal comma settles it",
    [CGR_CODE_TIME_UNIT] = "--clock mjd or unix says how a table counts its dates",
    [CGR_CODE_DATE_ORDER] = "--date-order dmy, mdy or ymd settles it",
    [CGR_CODE_REPEATED_TIME] =
        "--with joins files of one campaign, and --times gives each epoch a time of its own",
    [CGR_CODE_DAY_NUMBERS] = "--times gives other times",
    [CGR_CODE_ANGLE_UNIT] = "--angle-unit gon, deg or dms settles it",
    [CGR_CODE_NO_DEVIATION] = "--sigma gives one for all, and --noise estimated does without any",
    [CGR_CODE_STORED_VARIANCE] = "--variance-factor states it",
    [CGR_CODE_OTHER_DIMENSION] = "--dimension chooses another",
    [CGR_CODE_NO_CONVERGENCE] = "--snoop looks for a wild observation",
    [CGR_CODE_RELEASED] = "--keep-fixed holds them",
    [CGR_CODE_HELD_FIXED] = "adjusting with --free releases fixed points",
    [CGR_CODE_BLUNDER] = "--snoop removes such blunders",
    [CGR_CODE_MIRRORED] = "--columns or --axes says where x and y point",
    [CGR_CODE_TIMES] = "--times sets them",
    [CGR_CODE_OPEN_DEFECT] = "--transform sets it",
    [CGR_CODE_RANK_DEFECT] = "give --transform similarity",
    [CGR_CODE_SINGULAR] = "a larger --transform, --idealisation or --exclude may help",
    [CGR_CODE_SERIES_MISFIT] = "--time tries another course",
    [CGR_CODE_COMMON_MOVEMENT] =
        "--transform none counts it as one, if the epochs share their frame",
    [CGR_CODE_TWO_BLOCKS] = "--reference names the stable points",
    [CGR_CODE_OTHER_SET_UP] = "--exclude leaves it out",
    [CGR_CODE_UNRELIABLE] = "adjust --snoop shows where",
    [CGR_CODE_NO_PLACE] = "--points gives positions to marks that have none",
    [CGR_CODE_UNLOCATED] = "--reference names points that are known to be stable",
    [CGR_CODE_SHARED_FRAME] = "--transform sets another",
    [CGR_CODE_NO_STABLE_POINTS] =
        "--reference names the stable points, and --transform none trusts the frame of the file",
    [CGR_CODE_COLUMN_UNREAD] = "--columns names the columns",
    [CGR_CODE_NO_INSTRUMENT] = ("--instrument gives them, as in "
                                "direction=0.3mgon,zenith=0.3mgon,distance=1mm+1ppm,levelling=1mm"),
    [CGR_CODE_NO_STATION] = "--station names it",
    [CGR_CODE_SHEET] = "--sheet chooses one",
    [CGR_CODE_READ_TWICE] = "--cycle sets the pause between epochs",
    [CGR_CODE_SEVERAL_EPOCHS] = "analyse takes them all",
    [CGR_CODE_GRID] = "--crs names the grid, such as EPSG:25832",
    [CGR_CODE_MODEL_FAILED] = "--html shows the readings",
    [CGR_CODE_AIR] = "--air corrects them",
    [CGR_CODE_PRISM_CONSTANTS] = "--add-constants adds them",
    [CGR_CODE_ELEVATION] =
        "call the column 'elevation angle' or 'zenith', in its header or with --columns",
    [CGR_CODE_UNKNOWN_UNIT] =
        "write one such as [mm] after the name of the column, in the file or with --columns",
    [CGR_CODE_DEGREES] = "--columns can do that too",
    [CGR_CODE_CYCLES] = "--cycle parts the epochs by their times instead",
    [CGR_CODE_OUT_OF_SIGHT] = "give more --stations or a longer --range",
    [CGR_CODE_ROUNDING] = "give more digits, or a larger --sigma",
};

static void print_notice(const char *prefix, const cgr_notices *notices, size_t index)
{
    size_t code = cgr_notices_code(notices, index);
    const char *advice = code < COUNT_OF(ADVICE) ? ADVICE[code] : NULL;
    print_line(prefix, cgr_notices_string(notices, index, CGR_NOTICE_MESSAGE), advice ? "; " : "",
               advice ? advice : "", NULL);
}

void print_warnings(const cgr_notices *notices, size_t first)
{
    size_t count = cgr_notices_count(notices);
    for (size_t i = first; i < count && i < MOST_PRINTED; i++)
        print_notice("warning: ", notices, i);
    if (count > MOST_PRINTED)
        fprintf(stderr, "warning: there are %zu more; --json and --html have them all\n",
                count - MOST_PRINTED);
}

void print_failure(const cgr_notices *notices)
{
    const char *file = cgr_notices_string(notices, 0, CGR_NOTICE_FILE),
               *message = cgr_notices_string(notices, 0, CGR_NOTICE_MESSAGE);
    print_warnings(notices, 1);
    print_notice(file && !strncmp(message, file, strlen(file)) ? "" : "congruence: ", notices, 0);
}

void print_line(const char *first, ...)
{
    va_list rest;
    va_start(rest, first);
    for (const char *piece = first; piece; piece = va_arg(rest, const char *))
        put_text(stderr, piece);
    va_end(rest);
    put_text(stderr, "\n");
}
