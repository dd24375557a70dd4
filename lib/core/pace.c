#include "core/pace.h"

/* The length of a document is not known before it is written. So its fraction is n / (n + this)
 * after n questions, which is a half at 2 MB. */
enum {
    HALFWAY_QUESTIONS = 64
};

static cgr_status ask(cgr_context *ctx, size_t question)
{
    static const char task[] = "writing the report";
    if (ctx->progress.stage.told > 0) /* the writer knows better how far it is */
        return cgri_ask_to_go_on(ctx, task);
    STAGE(ctx, 1 / (double)(question + HALFWAY_QUESTIONS));
    return cgri_checkpoint(ctx, task, 0);
}

void cgri_keep_pace(struct pace *pace)
{
    pace->unasked = 0;
    if (pace->pools[0]->status == CGR_OK && pace->pools[1]->status == CGR_OK)
        pace->pools[0]->status = pace->pools[1]->status =
            ask(pace->pools[0]->ctx, ++pace->questions);
}
