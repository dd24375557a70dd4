/* Two epochs of two files are one campaign if each is the other's nearest in time, and they are far
 * closer than the epochs of either file. Unless the user has joined the files, both must hold
 * several epochs, and the two must complete one another: they share a point, but few observations.
 * So the overlap of two exports of one log is not counted twice. */
#include "formats/campaigns.h"

/* The parts of a campaign lie within this share of the usual interval, and within this time. */
static const double SHARE_OF_INTERVAL = 0.25, LONGEST_CAMPAIGN = 31 * DAY;

static cgr_status read_piece(cgr_context *ctx, const piece *own, cgr_network **network)
{
    input_file file = *own->file;
    file.epoch = own->epoch;
    return cgri_read_network(ctx, &file, network);
}

cgr_status cgri_campaign_network(cgr_context *ctx, const piece *lead, cgr_network **network)
{
    if (!lead->next)
        return read_piece(ctx, lead, network);
    POOL(scratch, ctx);
    LIST(const cgr_network *) parts = {0};
    for (const piece *own = lead; own; own = own->next) {
        OWNED cgr_network *part = NULL;
        TRY(read_piece(ctx, own, &part));
        cgri_keep(scratch, part);
        TRY(PUSH(scratch, parts, part));
    }
    TRY(scratch->status);
    return cgri_join_networks(ctx, parts.items, parts.count, network);
}

static size_t piece_count(const campaign_file *f)
{
    ASSUME(f->file); /* only observations follow `with_last`, or precede it */
    return count_epochs(f->file);
}

/* A format that is no table has its time among its observations. */
static cgr_status cut_into_pieces(pool *p, campaign_file *f, bool needs_time)
{
    const double *times = f->file->epochs.times;
    OWNED cgr_network *network = NULL;
    f->pieces = NEW(p, piece, piece_count(f));
    TRY(p->status);
    for (size_t i = 0; i < piece_count(f); i++)
        f->pieces[i] = (piece){f->file, i, times ? times[i] : NAN, &f->pieces[i], NULL};
    TRY(needs_time && !times ? read_piece(p->ctx, f->pieces, &network) : CGR_OK);
    f->pieces->time = network ? network->time : f->pieces->time;
    return CGR_OK;
}

static bool is_timed(const campaign_file *f)
{
    return !isnan(f->pieces->time);
}

static cgr_status narrow_reach(cgr_context *ctx, const campaign_file *f, double *reach)
{
    size_t count = piece_count(f) - 1;
    POOL(scratch, ctx);
    double *intervals = NEW(scratch, double, count);
    TRY(scratch->status);
    for (size_t i = 0; i < count; i++)
        intervals[i] = f->pieces[i + 1].time - f->pieces[i].time;
    *reach = fmin(*reach, count ? SHARE_OF_INTERVAL * cgri_median(count, intervals) : INFINITY);
    *reach = fmin(*reach,
                  are_years(f->pieces->time, f->pieces[count].time) ? LONGEST_CAMPAIGN : INFINITY);
    return CGR_OK;
}

static piece *nearest_piece(const campaign_file *f, double time)
{
    size_t low = 0, high = piece_count(f) - 1;
    while (high - low > 1)
        *(f->pieces[(low + high) / 2].time < time ? &low : &high) = (low + high) / 2;
    return &f->pieces[time - f->pieces[low].time <= f->pieces[high].time - time ? low : high];
}

static const char *sight_key(pool *p, const cgr_network *network, const observation *o)
{
    return cgri_format(p, "%d\n%s\n%s", (int)o->type, point_id(network, o->points[0]),
                       point_id(network, o->points[end_count(o) > 1]));
}

static cgr_status complete_each_other(cgr_context *ctx, const piece *lead, const piece *other,
                                      bool *complete)
{
    POOL(scratch, ctx);
    OWNED cgr_network *a = NULL, *b = NULL;
    id_table sights = {0};
    size_t repeated = 0, shared = 0, index = 0;
    TRY(cgri_campaign_network(ctx, lead, &a));
    TRY(read_piece(ctx, other, &b));
    for (const observation *o = a->observations.items; o < END(a->observations); o++) {
        const char *key = sight_key(scratch, a, o);
        TRY(scratch->status);
        TRY(cgri_ids_borrow(scratch, &sights, key, &index));
    }
    for (const observation *o = b->observations.items; o < END(b->observations); o++)
        repeated += cgri_ids_find(&sights, sight_key(scratch, b, o)) != NONE;
    TRY(scratch->status);
    for (size_t i = 0; i < b->points.count; i++)
        shared += cgri_ids_find(&a->ids, point_id(b, i)) != NONE;
    *complete = shared && 2 * repeated < min_size(a->observations.count, b->observations.count);
    return CGR_OK;
}

/* A campaign takes one epoch of each file. */
static void chain(piece *lead, piece *own)
{
    piece *last = lead;
    while (last->next)
        last = last->next;
    if (last->file == own->file)
        return;
    last->next = own;
    own->lead = lead;
}

static cgr_status match_by_time(cgr_context *ctx, const campaign_file *earlier,
                                const campaign_file *f, bool is_told)
{
    double reach = INFINITY;
    if (!is_timed(earlier) || !is_timed(f) ||
        f->pieces->time > earlier->pieces[piece_count(earlier) - 1].time + LONGEST_CAMPAIGN)
        return CGR_OK;
    TRY(narrow_reach(ctx, earlier, &reach));
    TRY(narrow_reach(ctx, f, &reach));
    for (piece *own = f->pieces; own < f->pieces + piece_count(f); own++) {
        piece *other = nearest_piece(earlier, own->time);
        bool joins = own->lead == own && fabs(other->time - own->time) <= reach &&
                     nearest_piece(f, other->time) == own;
        TRY(joins && !is_told ? complete_each_other(ctx, other->lead, own, &joins) : CGR_OK);
        if (joins)
            chain(other->lead, own);
    }
    return CGR_OK;
}

/* Parts of the same day, all of which found their campaign, need no word. */
static cgr_status tell_of_matches(pool *p, campaign_file *f)
{
    const piece *furthest = NULL;
    size_t joined = 0, count = piece_count(f);
    double apart = 0;
    for (const piece *own = f->pieces; own < f->pieces + count; own++) {
        joined += own->lead != own;
        if (own->lead != own && (!furthest || fabs(own->time - own->lead->time) > apart))
            apart = fabs((furthest = own)->time - own->lead->time);
    }
    culprit at = ABOUT(CAMPAIGNS, .file = f->file->source.name);
    if (!furthest && f->with_last)
        return FAIL_AT(p->ctx, CGR_ERROR_FORMAT, at,
                       "it is to join the campaigns of the file before it, but %s",
                       is_timed(f) ? "none of those has its date" : "has no date to say which");
    bool is_apart = furthest && apart >= DAY && are_years(furthest->time, furthest->time);
    if (is_apart || (furthest && joined < count))
        cgri_warn(p, &f->warnings, at, "%zu of the %zu epochs of %s joined those of %s%s%s", joined,
                  count, at.file, furthest->lead->file->source.name,
                  is_apart ? cgri_format(p, ", from up to %.0f days apart", apart / DAY) : "",
                  joined < count ? "; the others stand alone" : "");
    return p->status;
}

/* Times that the user gives for all the epochs say that none are joined. */
static bool are_all_timed(const campaign_file *files, size_t count)
{
    size_t epochs = 0, times = 0;
    for (const campaign_file *f = files; f < files + count; f++)
        if (f->file) {
            epochs += piece_count(f);
            times = f->file->options->times.count;
        }
    return times >= epochs;
}

cgr_status cgri_find_campaigns(pool *p, campaign_file *files, size_t count)
{
    bool joins_by_itself = !are_all_timed(files, count);
    for (campaign_file *f = files, *lead = files; f < files + count; f++) {
        lead = f->with_last ? lead : f;
        if (!f->file)
            continue;
        TRY(cut_into_pieces(p, f, f->with_last || (f + 1 < files + count && f[1].with_last)));
        if (f != lead && piece_count(f) == 1 && piece_count(lead) == 1)
            chain(lead->pieces, f->pieces);
        else if (f != lead)
            for (const campaign_file *earlier = lead; earlier < f; earlier++)
                TRY(match_by_time(p->ctx, earlier, f, true));
        else if (joins_by_itself && piece_count(f) > 1)
            for (const campaign_file *earlier = files; earlier < f; earlier++)
                TRY(earlier->file && piece_count(earlier) > 1
                        ? match_by_time(p->ctx, earlier, f, false)
                        : CGR_OK);
        TRY(tell_of_matches(p, f));
    }
    return CGR_OK;
}
