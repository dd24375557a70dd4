/* The known movements of a series. A profile names its epochs by their numbers, so it has to follow
 * them when others are dropped or come late. Histories share the hypothesis, so a change makes a
 * new one. */
#include "series/series.h"

static cgr_status add_part(cgr_context *ctx, cgr_hypothesis *to, const part *own,
                           number_list profile)
{
    TRY(cgr_hypothesis_add_part(ctx, to, own->kind, own->ids, own->count, own->values,
                                own->value_count));
    return cgr_hypothesis_set_profile(ctx, to, to->parts.count - 1, own->profile.kind,
                                      profile.items, profile.count);
}

static void replace_known(cgr_context *ctx, cgr_series *series, const cgr_hypothesis *known,
                          size_t epochs)
{
    cgri_revise(ctx, series);
    cgri_release(series->known);
    series->known = known->parts.count ? cgri_retain(known) : NULL;
    series->known_epochs = epochs;
}

cgr_status cgr_series_set_known(cgr_context *context, cgr_series *series,
                                const cgr_hypothesis *hypothesis)
{
    ENTER(context, series && hypothesis);
    OWNED cgr_hypothesis *copy = NULL;
    TRY(cgr_hypothesis_create(context, &copy));
    for (const part *next = hypothesis->parts.items; next < END(hypothesis->parts); next++)
        TRY(add_part(context, copy, next, next->profile.values));
    replace_known(context, series, copy, series->fields.count);
    return CGR_OK;
}

static size_t count_dropped(const cgr_series *series, const bool *dropped, double before)
{
    size_t count = 0;
    for (size_t epoch = 0; epoch < series->fields.count && (double)epoch < before; epoch++)
        count += dropped[epoch];
    return count;
}

/* A step before the first epoch that is left, or an offset of one that is gone, has no effect any
 * more. */
static cgr_status keep_part(pool *p, const cgr_series *series, const bool *dropped, const part *own,
                            cgr_hypothesis *to)
{
    number_list given = own->profile.values;
    size_t epochs = series->fields.count, kept = 0;
    double *values = DUPLICATE(p, given.items, given.count);
    TRY(p->status);
    if (names_epoch(own->profile.kind)) {
        values[0] -= (double)count_dropped(series, dropped, values[0]);
        if (own->profile.kind == CGR_PROFILE_STEP
                ? values[0] == 0
                : given.items[0] < (double)epochs && dropped[(size_t)given.items[0]])
            return CGR_OK;
    } else if (own->profile.kind == CGR_PROFILE_GIVEN && epochs && given.count % epochs == 0) {
        for (size_t k = 0; k < given.count; k++)
            if (!dropped[k % epochs])
                values[kept++] = given.items[k];
        return kept ? add_part(p->ctx, to, own, (number_list){values, kept}) : CGR_OK;
    }
    return add_part(p->ctx, to, own, (number_list){values, given.count});
}

cgr_status cgri_known_before_drop(cgr_context *ctx, cgr_series *series, const bool *dropped)
{
    POOL(scratch, ctx);
    OWNED cgr_hypothesis *next = NULL;
    if (!series->known)
        return CGR_OK;
    TRY(cgr_hypothesis_create(ctx, &next));
    for (const part *own = series->known->parts.items; own < END(series->known->parts); own++)
        TRY(keep_part(scratch, series, dropped, own, next));
    replace_known(ctx, series, next,
                  series->known_epochs -
                      count_dropped(series, dropped, (double)series->known_epochs));
    return CGR_OK;
}

/* An epoch that was not there yet when it was named keeps its number. */
cgr_status cgri_known_before_insert(cgr_context *ctx, cgr_series *series, size_t epoch)
{
    OWNED cgr_hypothesis *next = NULL;
    if (!series->known || epoch >= series->known_epochs)
        return CGR_OK;
    TRY(cgr_hypothesis_create(ctx, &next));
    for (const part *own = series->known->parts.items; own < END(series->known->parts); own++) {
        number_list values = own->profile.values;
        double later = names_epoch(own->profile.kind) ? values.items[0] + 1 : NAN;
        bool moves = later > (double)epoch && later <= (double)series->known_epochs;
        TRY(add_part(ctx, next, own, moves ? (number_list){&later, 1} : values));
    }
    replace_known(ctx, series, next, series->known_epochs + 1);
    return CGR_OK;
}
