#include "search/enumerator.h"

#include <float.h>

static cgr_status list_candidates(pool *p, const search_problem *s, cgr_enumerator *e)
{
    const cgr_connection *c = e->connection;
    double *positions = NEW(p, double, c->order);
    size_t count = 0;
    e->points = NEW(p, size_t, c->count);
    e->labels = NEW(p, size_t, c->count);
    TRY(p->status);
    for (size_t i = 0; i < c->count; i++)
        if (!s->reference || !s->reference[i]) {
            COPY(positions + count * c->dim, c->positions + i * c->dim, c->dim);
            e->points[count++] = i;
        }
    bool spatial = e->options->nearest || e->options->radius > 0;
    return cgri_start_set_walk(p, count,
                               spatial
                                   ? cgri_link_neighbours(p, c->dim, count, positions,
                                                          e->options->nearest, e->options->radius)
                                   : NULL,
                               &e->walk);
}

static cgr_status plan_families(pool *p, cgr_enumerator *e)
{
    const cgr_connection *c = e->connection;
    search_problem s;
    time_profile profile;
    TRY(cgri_set_up_search(p, c, e->options, &s));
    TRY(cgri_sample_profile(p, c, e->options->profile, &profile));
    TRY(list_candidates(p, &s, e));
    s.form = cgri_form_of(c, &(projection){.q = profile.terms * c->order});
    s.form.count = e->walk.count;
    s.form.rank = min_size(s.form.rank, form_order(&s.form));
    for (cgr_part_kind kind = CGR_PART_INDIVIDUAL; kind <= CGR_PART_STRAIN; kind++)
        e->sizes[kind] =
            cgri_families(&s) & 1U << kind ? cgri_family_sizes(&s, kind) : (size_range){1, 0};
    return CGR_OK;
}

static cgr_status create(cgr_context *ctx, cgr_enumerator wanted, cgr_enumerator **enumerator)
{
    POOL(memory, ctx);
    cgr_enumerator *e = DUPLICATE(memory, &wanted, 1);
    const cgr_options *options = cgri_copy_options(memory, wanted.options);
    cgri_keep(memory, wanted.connection);
    TRY(memory->status);
    e->options = options;
    if (!e->generator)
        TRY(plan_families(memory, e));
    return HAND_OVER(memory, e, enumerator);
}

cgr_status cgr_enumerator_create(cgr_context *context, const cgr_connection *connection,
                                 const cgr_options *options, cgr_enumerator **enumerator)
{
    ENTER_MAKING(context, enumerator, connection);
    return create(context, (cgr_enumerator){.connection = connection, .options = options},
                  enumerator);
}

cgr_status cgr_enumerator_create_custom(cgr_context *context, const cgr_connection *connection,
                                        const cgr_options *options, cgr_generator generator,
                                        void *user, cgr_enumerator **enumerator)
{
    ENTER_MAKING(context, enumerator, connection && generator);
    return create(
        context,
        (cgr_enumerator){
            .connection = connection, .options = options, .generator = generator, .user = user},
        enumerator);
}

void cgr_enumerator_free(cgr_enumerator *enumerator)
{
    cgri_release(enumerator);
}

static size_t groups_of(const cgr_enumerator *e, size_t kind)
{
    return kind == CGR_PART_SHIFT ? e->options->groups : 1;
}

static cgr_status count_connected(cgr_context *ctx, set_walk *walk, size_t size, double *count)
{
    size_t found = 0;
    for (cgri_restart_set_walk(walk, size); cgri_next_set(walk); found++)
        if (found % 65536 == 0)
            TRY(cgri_checkpoint(ctx, "counting the connected sets",
                                (double)walk->set[0] / (double)walk->count));
    *count = (double)found;
    return CGR_OK;
}

cgr_status cgr_enumerator_count(cgr_context *context, const cgr_enumerator *enumerator,
                                double *count)
{
    ENTER(context, enumerator && count);
    if (enumerator->generator)
        return FAIL(context, CGR_ERROR_UNSUPPORTED,
                    "the hypotheses of a generator cannot be counted beforehand");
    POOL(scratch, context);
    set_walk walk;
    double sum = 0;
    TRY(cgri_start_set_walk(scratch, enumerator->walk.count, enumerator->walk.linked, &walk));
    for (size_t kind = 0; kind <= CGR_PART_STRAIN; kind++)
        for (size_t size = enumerator->sizes[kind].fewest;
             size <= enumerator->sizes[kind].most && sum < DBL_MAX; size++) {
            double sets = cgri_binomial(walk.count, size);
            if (walk.linked)
                TRY(count_connected(context, &walk, size, &sets));
            sum += sets > 0 ? sets * cgri_count_partitions(size, groups_of(enumerator, kind)) : 0;
        }
    *count = fmin(sum, DBL_MAX);
    return CGR_OK;
}

static bool advance(cgr_enumerator *e)
{
    set_walk *walk = &e->walk;
    if (walk->size && cgri_next_partition(walk->size, groups_of(e, e->kind), e->labels))
        return true;
    while (e->kind <= CGR_PART_STRAIN) {
        if (walk->size && cgri_next_set(walk))
            return true;
        size_t size = walk->size ? walk->size + 1 : e->sizes[e->kind].fewest;
        bool fits = size <= e->sizes[e->kind].most;
        cgri_restart_set_walk(walk, fits ? size : 0);
        e->kind += !fits;
    }
    return false;
}

static cgr_status generate(pool *p, cgr_enumerator *e, pattern *parts)
{
    OWNED cgr_hypothesis *hypothesis = NULL;
    TRY(cgr_hypothesis_create(p->ctx, &hypothesis));
    if (e->kind > CGR_PART_STRAIN || !e->generator(e->user, hypothesis)) {
        e->kind = CGR_PART_STRAIN + 1;
        return CGR_OK;
    }
    e->begun = true;
    REQUIRE(p->ctx, hypothesis->parts.count, "the generator gave a hypothesis with no parts");
    return cgri_resolve(p, e->connection, hypothesis, e->options, parts);
}

cgr_status cgri_next_pattern(pool *p, cgr_enumerator *e, pattern *parts)
{
    if (e->generator)
        return generate(p, e, parts);
    size_t *points = NEW(p, size_t, e->walk.count);
    TRY(RESERVE(p, *parts, e->options->groups)); /* so that a failure skips no hypothesis */
    if (!advance(e))
        return CGR_OK;
    e->begun = true;
    for (size_t group = 0; group < groups_of(e, e->kind); group++) {
        size_t count = 0;
        for (size_t i = 0; i < e->walk.size; i++)
            if (e->labels[i] == group)
                points[count++] = e->points[e->walk.set[i]];
        cgri_sort_points(points, count);
        if (count)
            TRY(PUSH(p, *parts,
                     (part){.kind = (cgr_part_kind)e->kind,
                            .count = count,
                            .points = points,
                            .profile = cgri_settle_profile(e->connection, e->options->profile)}));
        points += count;
    }
    return CGR_OK;
}

cgr_status cgr_enumerator_next(cgr_context *context, cgr_enumerator *enumerator,
                               cgr_hypothesis **hypothesis)
{
    ENTER_MAKING(context, hypothesis, enumerator);
    POOL(scratch, context);
    pattern parts = {0};
    TRY(cgri_next_pattern(scratch, enumerator, &parts));
    return parts.count ? cgri_export_hypothesis(context, enumerator->connection, &parts, hypothesis)
                       : CGR_OK;
}
