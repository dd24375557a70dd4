/** @file
 * Writing results. The output is UTF-8 and the same in every locale; doc/output.md describes it.
 *
 * A report follows the settings with which its result was made, ::CGR_SETTING_TITLE among them;
 * later changes to the options do not reach it. While it is written, it asks the cancel callback
 * after every 32 kB.
 *
 *     cgr_identification_report(context, identification, CGR_FORMAT_HTML, &text);
 *     cgr_text_save(context, text, "report.html");
 */
#ifndef CONGRUENCE_REPORT_H
#define CONGRUENCE_REPORT_H

#include "epoch.h"
#include "quality.h"
#include "series.h"

#ifdef __cplusplus
extern "C" {
#endif

/** A finished document. */
typedef struct cgr_text cgr_text;

/** The kinds of report. One that a result does not have gives ::CGR_ERROR_UNSUPPORTED. */
typedef enum cgr_format {
    CGR_FORMAT_TEXT = 0,    /**< For people: the verdict first, in millimetres. */
    CGR_FORMAT_JSON = 1,    /**< Every figure, in metres. */
    CGR_FORMAT_CSV = 2,     /**< The main table. */
    CGR_FORMAT_HTML = 3,    /**< One self-contained page. */
    CGR_FORMAT_SVG = 4,     /**< The plan; not for a simulation. */
    CGR_FORMAT_GEOJSON = 5, /**< The displacements of an identification in 2D or 3D. */
    CGR_FORMAT_TABLE = 6, /**< Of a history: what was measured at each epoch, as CSV. Since 1.2. */
    /** Of a design: its observations, as a plan that the readers take. That is CSV; or gama-local
     * input, for correlations, fixed points, or axes other than north and east. Since 1.2. */
    CGR_FORMAT_PLAN = 7
} cgr_format;

/** "text", "json", ... or NULL after the last value. */
CGR_API const char *cgr_format_name(cgr_format format);

/** Sets the title of the reports of an analysis or a design; NULL gives the usual one. @since 1.2
 */
CGR_API cgr_status cgr_options_set_title(cgr_context *context, cgr_options *options,
                                         const char *title);

/** Writes a field in the library's own format, which every reader of fields takes bit for bit. */
CGR_API cgr_status cgr_field_write(cgr_context *context, const cgr_field *field, cgr_text **text);

/** Reports an adjustment. */
CGR_API cgr_status cgr_adjustment_report(cgr_context *context, const cgr_adjustment *adjustment,
                                         cgr_format format, cgr_text **text);

/** Reports the test of a given hypothesis. */
CGR_API cgr_status cgr_model_report(cgr_context *context, const cgr_model *model, cgr_format format,
                                    cgr_text **text);

/** Reports an identification. */
CGR_API cgr_status cgr_identification_report(cgr_context *context,
                                             const cgr_identification *identification,
                                             cgr_format format, cgr_text **text);

/** Reports a design. */
CGR_API cgr_status cgr_design_report(cgr_context *context, const cgr_design *design,
                                     cgr_format format, cgr_text **text);

/** Reports a simulation. */
CGR_API cgr_status cgr_simulation_report(cgr_context *context, const cgr_simulation *simulation,
                                         cgr_format format, cgr_text **text);

/** Reports the B-method's noncentrality, and the size and critical value of a test of dimension
 * `q`. The alpha of the options belongs to a test of dimension `redundancy`; `f` is the
 * redundancy of an estimated variance, or INFINITY. It reads ::CGR_SETTING_ALPHA,
 * ::CGR_SETTING_ALPHA0, ::CGR_SETTING_ANCHOR and ::CGR_SETTING_POWER. */
CGR_API cgr_status cgr_levels_report(cgr_context *context, size_t q, size_t redundancy, double f,
                                     const cgr_options *options, cgr_format format,
                                     cgr_text **text);

/** Reports a list of notices as JSON, such as those of a failure. It has no other format.
 * @since 1.1 */
CGR_API cgr_status cgr_notices_report(cgr_context *context, const cgr_notices *notices,
                                      cgr_format format, cgr_text **text);

/** The document, ending in NUL. */
CGR_API const char *cgr_text_string(const cgr_text *text);

/** Its length in bytes, without the NUL. */
CGR_API size_t cgr_text_length(const cgr_text *text);

/** Saves the document. After a failure, an earlier file of that name is still whole. */
CGR_API cgr_status cgr_text_save(cgr_context *context, const cgr_text *text, const char *path);

/** Frees a document. */
CGR_API void cgr_text_free(cgr_text *text);

/** The report of a history, in any format. @since 1.1 */
CGR_API cgr_status cgr_history_report(cgr_context *context, const cgr_history *history,
                                      cgr_format format, cgr_text **text);

/** Fails if saving the text at `path` would replace a survey: a file that a reader knows, or a
 * table of numbers, and that is not the library's own output of this kind. @since 1.1 */
CGR_API cgr_status cgr_text_check_target(cgr_context *context, const cgr_text *text,
                                         const char *path);

#ifdef __cplusplus
}
#endif

#endif
