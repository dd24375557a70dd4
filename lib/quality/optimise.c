/* The cheapest choice of a plan's sights that meets the tolerance. The search has a model of its
 * own, but every figure comes from adjusting and connecting what it has chosen. */
#include "quality/choice/choice.h"

/* Of the progress. */
static const double ANNEALING_SHARE = 0.9;

static cgr_status design_kept(cgr_context *ctx, const sight_problem *q, const bool *is_kept,
                              const structure *told, cgr_design **design)
{
    OWNED cgr_network *network = NULL;
    TRY(cgri_planned_network(ctx, q->adjustment, &network));
    for (size_t i = 0; i < q->candidates.count; i++) {
        const planned_sight *s = q->candidates.items[i].sight;
        for (size_t k = 0; !is_kept[i] && k < s->count; k++)
            network->observations.items[s->observations[k]].off = true;
    }
    return cgri_redesign(ctx, q->whole, network, told, design);
}

/* Exchanges two handles, for the caller to release the earlier one. */
static void prefer(cgr_design **kept, cgr_design **better)
{
    cgr_design *earlier = *kept;
    *kept = *better;
    *better = earlier;
}

/* `design` is that of all sights, and becomes that of the choice. */
static cgr_status choose(pool *scratch, const sight_problem *q, const structure *told,
                         cgr_design **design)
{
    cgr_context *ctx = scratch->ctx;
    OWNED cgr_design *checked = NULL, *cheapest = NULL;
    bool *best = NEW(scratch, bool, q->candidates.count), can_be_checked = false;
    choice c;
    TRY(cgri_start_choice(scratch, q, &c));
    TRY(cgri_drop_unchecked(ctx, &c, &can_be_checked));
    if (!can_be_checked)
        return CGR_OK;
    if (c.all.kept[0] < q->candidates.count) {
        TRY_STAGE(ctx, 0, design_kept(ctx, q, c.is_kept, told, &checked));
        prefer(design, &checked);
    }
    if (!meets_demands(*design))
        return CGR_OK;
    TRY_STAGE(ctx, ANNEALING_SHARE, cgri_anneal(ctx, &c, best));
    cgr_status status = design_kept(ctx, q, best, told, &cheapest);
    TRY(is_fatal(status) ? status : CGR_OK);
    if (cheapest && meets_demands(cheapest))
        prefer(design, &cheapest);
    else
        cgri_warn(cgri_reopen(ctx, *design), &(*design)->warnings, ABOUT(NO_CHOICE),
                  "the plan is too ill-conditioned to choose among its sights, so they all stay");
    return (*design)->head.memory.status;
}

static cgr_status check_request(cgr_context *ctx, const cgr_design *whole)
{
    REQUIRE(ctx, whole->options->tolerance > 0, "choosing the sights needs a tolerance");
    REQUIRE_AS(ctx, NO_CHOICE, whole->plan.adjustment,
               "sights are chosen from one plan of observations that is measured in every epoch, "
               "or from a list of points with its stations");
    REQUIRE_AS(ctx, NO_CHOICE, whole->plan.sights.count,
               "the plan has only observed coordinates, and no sights to choose among");
    REQUIRE_AS(ctx, NO_CHOICE, !has_absorbed(whole->connection),
               "sights cannot be chosen under a known movement; exclude its points instead");
    return CGR_OK;
}

cgr_status cgri_optimise(cgr_context *ctx, const cgr_connection *connection, const structure *told,
                         const cgr_options *options, cgr_design **design)
{
    POOL(scratch, ctx);
    OWNED cgr_design *made = NULL;
    sight_problem q;
    TRY_STAGE(ctx, 0, cgri_make_design(ctx, connection, told, options, &made));
    TRY(check_request(ctx, made));
    cgri_keep(scratch, made);
    TRY(cgri_pose_problem(scratch, made, &q));
    TRY(choose(scratch, &q, told, &made));
    pool *memory = cgri_reopen(ctx, made);
    made->offered = (offer){q.whole->plan.sights.count, cost_of(&q.whole->plan, made->options),
                            cgr_design_value(q.whole, CGR_DESIGN_LARGEST_MDD)};
    if (q.tied_sights)
        cgri_warn(memory, &made->warnings, ABOUT(NO_CHOICE),
                  "%zu sights stay in any case, since they are correlated with others",
                  q.tied_sights);
    TRY(memory->status);
    TRY(meets_tolerance(made) ? CGR_OK : cgri_find_remedies(memory, made));
    *design = cgri_retain(made);
    return CGR_OK;
}
