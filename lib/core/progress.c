#include "core/context.h"

call_progress *cgri_begin_call(cgr_context *ctx)
{
    if (!ctx || ctx->progress.running)
        return NULL;
    ctx->progress =
        (call_progress){.running = true, .calls = ctx->progress.calls + 1, .stage.end = 1};
    return &ctx->progress;
}

/* Where a share of the rest of the stage ends. */
static double after_share(const call_progress *p, double share)
{
    return fmin(p->reached + share * (p->stage.end - p->reached), p->stage.end);
}

open_stage cgri_begin_stage(cgr_context *ctx, double share)
{
    open_stage opened = {ctx, ctx->progress.stage};
    ctx->progress.stage = (progress_stage){.end = after_share(&ctx->progress, share)};
    return opened;
}

void cgri_end_stage(const open_stage *stage)
{
    call_progress *p = &stage->ctx->progress;
    p->reached = p->stage.end;
    p->stage = stage->outer;
}

cgr_status cgri_ask_to_go_on(cgr_context *ctx, const char *task)
{
    if (ctx->cancel && ctx->cancel(ctx->cancel_user))
        return FAIL(ctx, CGR_ERROR_CANCELLED, "cancelled while %s", task);
    return CGR_OK;
}

cgr_status cgri_checkpoint(cgr_context *ctx, const char *task, double fraction)
{
    call_progress *p = &ctx->progress;
    fraction = fmin(fmax(fraction, 0), 1);
    if (fraction > p->stage.told)
        p->reached = after_share(p, (fraction - p->stage.told) / (1 - p->stage.told));
    p->stage.told = fraction;
    if (ctx->report_progress)
        ctx->report_progress(ctx->progress_user, task, p->reached);
    return cgri_ask_to_go_on(ctx, task);
}
