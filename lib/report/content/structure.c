/* What a report says of a structure: its quantities, its blocks and its axis. */
#include "report/content/reports.h"

const char *cgri_verdict_on_quantities(pool *p, const cgr_history *h, const char *on_points)
{
    const cgr_history *q = h->quantities;
    if (!q || !is_decided(q->conclusion))
        return on_points;
    LIST(size_t) changed = {0};
    size_t tested = 0;
    bool any_point = false, since = h->options->since.count;
    for (size_t point = 0; point < q->count; point++) {
        tested += q->tracks[point].testable;
        if (counts_in_verdict(q, point))
            (void)PUSH(p, changed, point);
    }
    for (size_t point = 0; point < h->count; point++)
        any_point |= counts_in_verdict(h, point);
    if (!changed.count)
        return cgri_format(p, "%s No %schange was found in %zu %s.", on_points, since ? "new " : "",
                           tested, tested > 1 ? "quantities" : "quantity");
    return cgri_format(p, "%s %zu of %zu %s %s: %s.",
                       any_point || h->conclusion != CGR_VERDICT_MOVED ? on_points
                       : since ? "No point shows a new movement, but"
                               : "No point was found to move, but",
                       changed.count, q->count, q->count > 1 ? "quantities" : "quantity",
                       since ? "began to change" : "changed",
                       cgri_join_ids(p, q->epochs->ids.names.items, changed.items, changed.count));
}

/* In plan, as ground is seen to stretch. */
static double largest_strain(size_t dim, const double *gradient)
{
    return fabs(gradient[0] + gradient[dim + 1]) / 2 +
           hypot(gradient[0] - gradient[dim + 1], gradient[1] + gradient[dim]) / 2;
}

static const char *tell_kind(pool *p, const cgr_history *h, const body *b)
{
    const double *beyond = b->estimate + h->dim;
    if (b->kind == CGR_PART_SHIFT)
        return " as one body";
    if (b->kind == CGR_PART_RIGID)
        return cgri_format(p, " as one body, and %s by %.2g mm/m",
                           h->dim == 1 ? "tilted" : "turned",
                           1000 * length_of(b->order - h->dim, beyond));
    return h->epochs->axes == CGR_AXES_GEOCENTRIC
               ? ", and is evenly strained"
               : cgri_format(p, ", and is evenly strained, in plan by up to %.2g mm/m",
                             1000 * largest_strain(h->dim, beyond));
}

static void tell_blocks(document *d, const cgr_history *h)
{
    for (size_t k = 0; k < min_size(h->blocks.count, MOST_TOLD); k++) {
        const body *b = &h->blocks.items[k];
        uncertain_vector shift = {0};
        COPY(shift.value, b->estimate, h->dim);
        cgri_remark(d, "Block %zu (%s) %s%s.", k + 1,
                    cgri_join_ids(d->memory, h->epochs->ids.names.items, b->points, b->count),
                    cgri_tell_shift(d->memory, h, b->points[0], shift), tell_kind(d->memory, h, b));
    }
    if (h->blocks.count > MOST_TOLD)
        cgri_remark(d, "%zu smaller blocks are in the JSON.", h->blocks.count - MOST_TOLD);
}

void cgri_tell_structure(document *d, const cgr_history *h)
{
    const cgr_history *q = h->quantities;
    const size_t *order = q ? cgri_worst_first(d->memory, q) : NULL;
    for (size_t i = 0, told = 0; order && i < q->count && told < MOST_TOLD; i++)
        if (q->tracks[order[i]].moved && ++told)
            cgri_remark(d, "%s.", cgri_tell_point(d, q, order[i]));
    tell_blocks(d, h);
}

/* 5, -15, "+5" or "-15/+5", in the unit of the row. */
static void limit_cell(document *d, limit_set set, size_t stage)
{
    const char *header = stage ? "alarm at" : "warning at";
    double above = 1000 * set.at[CGR_LIMIT_VALUE][stage],
           below = 1000 * set.below[CGR_LIMIT_VALUE][stage];
    if (above == below || above == 0)
        cgri_number(d, header, below == 0 ? NAN : above == 0 ? -below : above, SIGNIFICANT);
    else if (below == 0)
        cgri_words(d, header, cgri_format(d->memory, "+%.3g", above));
    else
        cgri_words(d, header, cgri_format(d->memory, "-%.3g/+%.3g", below, above));
}

static bool has_quantity_limits(const cgr_history *q)
{
    return q->series->limit_kinds & 1U << CGR_LIMIT_VALUE;
}

static void quantity_row(document *d, const cgr_history *q, size_t point)
{
    const track *t = &q->tracks[point];
    int decimals = cgri_decimals_of(q, point);
    cgri_row(d, t->moved || t->level);
    cgri_words(d, "quantity", compared_id(q->epochs, point));
    cgri_words(d, "verdict", !t->testable ? "not testable" : t->moved ? "changed" : "stable");
    cgri_number(d, "change", 1000 * t->total.value[0], decimals);
    cgri_number(d, PLUS_MINUS, 1000 * sqrt(t->total.covariance[0]), decimals);
    if (q->options->limits_on == CGR_BASIS_READINGS)
        cgri_number(d, "measured", 1000 * cgri_measured(q, t).value[0], decimals);
    for (size_t stage = 0; has_quantity_limits(q) && stage < 2; stage++)
        limit_cell(d, cgri_limits_at(q, point), stage);
    cgri_words(d, "unit", unit_of(q, point));
    cgri_number(d, "speed", 1000 * cgri_rate_unit(q).size * t->velocity.value[0], decimals + 1);
    cgri_number(d, "probability", t->probability, 3);
    for (size_t stage = 0; has_quantity_limits(q) && stage < 2; stage++)
        cgri_number(d, cgr_level_name((cgr_level)(CGR_LEVEL_WARNING + stage)), t->exceeds[stage],
                    2);
    cgri_words(d, "", cgri_flags_of(d, q, point));
}

void cgri_quantities_section(document *d, const cgr_history *h)
{
    const cgr_history *q = h->quantities;
    const size_t *order = q && !is_csv(d) ? cgri_worst_first(d->memory, q) : NULL;
    if (!order)
        return;
    size_t listed = min_size(q->count, most_rows(d));
    bool limited = has_quantity_limits(q);
    section *s = cgri_section(d, cgri_status_heading(d, h, "the change of the quantities"));
    s->leads = true;
    s->note = cgri_format(
        d->memory, "The speed is that of the last epoch: so many units %s.%s%s",
        cgri_rate_unit(h).words,
        limited ? " The last two figures are the probabilities of being past a limit." : "",
        listed < q->count
            ? cgri_format(d->memory, " %zu calmer quantities are not listed.", q->count - listed)
            : "");
    for (size_t i = 0; i < listed; i++)
        quantity_row(d, q, order[i]);
}

static void definitions_section(document *d, const cgr_history *q)
{
    section *s = cgri_section(d, "The quantities");
    s->note = "MDD is the step in mid-series that is found.";
    for (size_t point = 0; point < min_size(q->count, most_rows(d)); point++) {
        const quantity *own = quantity_at(q, point);
        cgri_row(d, false);
        cgri_words(d, "quantity", own->name);
        cgri_words(d, "kind", own->traits->name);
        cgri_words(d, "points", cgri_join_ids(d->memory, own->ids, NULL, own->count));
        cgri_number(d, "MDD", 1000 * q->tracks[point].detectable, cgri_decimals_of(q, point));
        cgri_words(d, "unit", unit_of(q, point));
    }
}

void cgri_structure_sections(document *d, const cgr_history *h)
{
    if (d->format != CGR_FORMAT_HTML)
        return;
    cgri_client_sections(d, h);
    if (h->quantities)
        definitions_section(d, h->quantities);
}

void cgri_furnish_scene(const cgr_history *h, scene *s)
{
    const structure *told = &h->series->structure;
    s->placed = h->site.registered && h->epochs->axes != CGR_AXES_GEOCENTRIC;
    for (size_t point = 0; point < h->count; point++)
        if (s->placed || (h->site.places && is_benchmark(h->epochs, point)))
            COPY(s->marks[point].position, h->site.places[point], 2);
    for (size_t k = 0; k < min_size(h->blocks.count, MOST_TOLD); k++)
        for (size_t i = 0; i < h->blocks.items[k].count; i++)
            s->marks[h->blocks.items[k].points[i]].block = k + 1;
    s->blocks = min_size(h->blocks.count, MOST_TOLD);
    s->axis = told->axis.items;
    s->axis_count = h->epochs->axes == CGR_AXES_GEOCENTRIC ? 0 : told->axis.count;
}

void cgri_draw_structure(document *d, const cgr_history *h)
{
    if (h->site.on_axis)
        cgri_draw_profiles(d, h);
    if (h->quantities)
        cgri_draw_histories(d, h->quantities, cgri_worst_first(d->memory, h->quantities));
}
