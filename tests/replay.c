#include "replay.h"

#include "series/live/live.h"

bool was_advanced(const cgr_series *series)
{
    return series->live && series->live->layers[OF_POINTS]->model.first_framed;
}

static void keep_largest(double *largest, double next)
{
    *largest = isnan(*largest) || next <= *largest ? *largest : next;
}

static void compare_figures(const track *own, const track *full, replay_tally *tally)
{
    size_t dim = own->dim, last = (own->count - 1) * dim;
    if (!own->testable || !full->testable || own->moved != full->moved)
        return;
    double noise =
        mean_diagonal(dim, full->white, 0, dim) + mean_diagonal(dim, full->correlated, 0, dim);
    keep_largest(&tally->total,
                 distance_between(dim, own->total.value, full->total.value) /
                     sqrt((double)dim * mean_diagonal(dim, full->total.covariance, 0, dim)));
    keep_largest(&tally->reading,
                 own->count != full->count
                     ? NAN
                     : distance_between(dim, own->readings + last, full->readings + last) /
                           sqrt((double)dim * noise));
}

static void compare(const cgr_history *own, const cgr_history *full, replay_tally *tally)
{
    bool lower = false, higher = false, unmoved = false, moved = false;
    tally->raised += full->level > 0;
    for (; own && full; own = own->quantities, full = full->quantities)
        for (size_t point = 0; point < full->count; point++) {
            const track *a = &own->tracks[point], *b = &full->tracks[point];
            lower |= a->level < b->level;
            higher |= a->level > b->level;
            unmoved |= !a->moved && b->moved;
            moved |= a->moved && !b->moved;
            compare_figures(a, b, tally);
            for (const event *e = a->course.events.items; e < END(a->course.events); e++)
                tally->fresh += is_lasting(&e->term) && e->id > own->told;
        }
    tally->lower += lower;
    tally->higher += higher;
    tally->unmoved += unmoved;
    tally->moved += moved;
}

static cgr_status run_cycle(cgr_context *ctx, cgr_series *series, const cgr_options *options,
                            replay_tally *tally)
{
    OWNED cgr_history *own = NULL, *full = NULL;
    TRY(cgr_series_update(ctx, series, options, &own));
    TRY(cgr_series_analyse(ctx, series, options, &full));
    tally->cycles++;
    tally->advanced += was_advanced(series);
    compare(own, full, tally);
    return CGR_OK;
}

cgr_status replay(cgr_context *ctx, const cgr_series *all, size_t first, const cgr_options *options,
                  replay_tally *tally)
{
    cgr_series *series = NULL;
    TRY(cgr_series_clone(ctx, all, &series));
    cgr_status status = cgr_series_drop(ctx, series, first - 1, all->fields.count + 1 - first);
    for (size_t epoch = first - 1; status == CGR_OK && epoch < all->fields.count; epoch++) {
        status = cgr_series_append(ctx, series, cgri_epoch_at(all, epoch));
        status = status == CGR_OK ? run_cycle(ctx, series, options, tally) : status;
    }
    cgr_series_free(series);
    return status;
}
