/* Visits every set of a family that moves as a whole, depth first, as far as the budget goes.
 * Each depth keeps, for every later point, what it would add to the system of the chosen ones:
 * its own share plus its links to them. A set then costs one addition and one small solution,
 * whatever its size. V and the columns are those of Velsink (2015), sections 4 and 5. */
#include "search/engine/bodies.h"

#include "statistics/pattern.h"

/* The default number of shifted sets in the plane: about a third of a second. */
static const double SET_BUDGET = 5e7;

/* Where the best set of one size is the whole point, some seconds are in order. */
static const double PATIENT_FACTOR = 10;

/* The links of all pairs of points are kept, up to this many values (32 MB). */
static const double MOST_LINKS = 4e6;

/* block += sign E_first' W E_second, and the same for its transpose if they differ. */
void cgri_add_link(const bodies *b, size_t first, size_t second, double sign, double *block)
{
    const reduced_form *form = &b->problem->form;
    size_t w = form->width, n = form_order(form), q = b->width;
    const double *between = form->w + first * w * n + second * w;
    for (size_t j = 0; j < q; j++) {
        for (size_t a = 0; a < w; a++)
            b->work[a] = b->loadings ? dot(w, between + a * n, b->loadings + (second * q + j) * w)
                                     : between[a * n + j];
        for (size_t i = 0; i < q; i++) {
            double entry = sign * (b->loadings ? dot(w, b->loadings + (first * q + i) * w, b->work)
                                               : b->work[i]);
            block[i * q + j] += entry;
            block[j * q + i] += first == second ? 0 : entry;
        }
    }
}

static void find_loadings(const bodies *b, cgr_part_kind kind)
{
    const search_problem *s = b->problem;
    size_t dim = s->connection->dim, w = s->form.width;
    double centre[3], offset[3] = {0}, rows[3 * MAX_MOTIONS];
    cgri_centroid(dim, s->connection->count, s->connection->positions, NULL, centre);
    for (size_t point = 0; point < b->count; point++) {
        COPY(offset, position_of(s, point), dim);
        add_scaled(dim, -1, centre, offset);
        size_t motions = cgri_motions_at(dim, cgri_family_freedoms(kind), offset, rows);
        for (size_t i = 0; i < b->width; i++)
            COPY(b->loadings + (point * b->width + i) * w + i / motions * dim,
                 rows + i % motions * dim, dim);
    }
}

static void find_shares(const bodies *b)
{
    const reduced_form *form = &b->problem->form;
    size_t w = form->width, q = b->width;
    for (size_t point = 0; point < b->count; point++) {
        double *share = b->shares + point * b->cell;
        cgri_add_link(b, point, point, 1, share);
        for (size_t k = 0; k < q * w; k++) {
            double loading = b->loadings ? b->loadings[point * q * w + k] : k / w == k % w;
            share[q * q + k / w] += loading * form->r[point * w + k % w];
            share[q * (q + 1) + k / w] += square(loading) * form->scale[point * w + k % w];
        }
    }
}

typedef struct {
    const bodies *bodies;
    size_t most, depth, *set, *next;
    double *links;         /* for every pair, laid out like shares */
    double *sums, *shares; /* by depth; the shares include the links to the chosen points */
} walk;

/* Takes `steps` steps at most; false when all sets have been visited. */
ALWAYS_INLINE bool advance(size_t width, walk *w, size_t steps)
{
    const bodies *b = w->bodies;
    size_t count = b->count, cell = width * (width + 2), depth = w->depth;
    for (; steps; steps--) {
        while (w->next[depth] == count)
            if (!depth--)
                return false;
        size_t point = w->set[depth] = w->next[depth]++;
        double *restrict shares = w->shares + depth * count * cell, *sum = w->sums + depth * cell;
        double v = body_form(width, sum, 1, shares + point * cell, sum + cell, b->work);
        if (v > b->to->floors[depth + 1] && v >= 0)
            b->to->take(b->to, w->set, depth + 1, v);
        if (depth + 1 == w->most ||
            count - point < b->sizes.fewest - min_size(depth, b->sizes.fewest))
            continue;
        const double *restrict links = w->links + point * count * cell;
        for (size_t i = (point + 1) * cell; i < count * cell; i++)
            shares[count * cell + i] = shares[i] + links[i];
        w->next[++depth] = point + 1;
    }
    w->depth = depth;
    return true;
}

VECTORISED(advance_fast, (walk * w, size_t steps, bool *more), (w, steps, more),
           *more = BY_WIDTH(advance, w->bodies->width, w, steps))

static cgr_status walk_all_bodies(cgr_context *ctx, const bodies *b, size_t most, double total)
{
    enum {
        STEPS = 1 << 20
    };
    size_t row = b->count * b->cell;
    POOL(p, ctx);
    walk w = {b,
              most,
              0,
              NEW(p, size_t, most),
              NEW(p, size_t, most),
              NEW_MATRIX(p, most > 1 ? b->count : 0, row),
              NEW_MATRIX(p, most + 1, b->cell),
              NEW_MATRIX(p, most, row)};
    TRY(p->status);
    COPY(w.shares, b->shares, row);
    for (size_t i = 0; most > 1 && i < b->count; i++)
        for (size_t j = i + 1; j < b->count; j++)
            cgri_add_link(b, i, j, 1, w.links + i * row + j * b->cell);
    bool more = true;
    for (size_t done = 0; more; done++) {
        TRY(cgri_checkpoint(ctx, "trying every set", (double)done * STEPS / total));
        advance_fast(&w, STEPS, &more);
    }
    return CGR_OK;
}

/* The largest size up to which all sets can be visited. */
static size_t affordable_size(const bodies *b, double *total)
{
    const cgr_options *options = b->problem->options;
    double budget = SET_BUDGET / fmax(1, pow((double)b->width, 3) / 12) *
                    (b->problem->method->fixed_size ? PATIENT_FACTOR : 1);
    budget = options->budget ? (double)options->budget : budget;
    size_t size = 1;
    *total = (double)b->count;
    while (size < b->sizes.most && *total + cgri_binomial(b->count, size + 1) <= budget &&
           square((double)b->count) * (double)b->cell < MOST_LINKS)
        *total += cgri_binomial(b->count, ++size);
    return size;
}

cgr_status cgri_search_bodies(search_problem *s, cgr_part_kind kind, size_range sizes, sink *to,
                              method_answer *answer)
{
    size_t count = s->form.count, q = cgri_body_width(s, kind);
    if (sizes.fewest > sizes.most)
        return CGR_OK;
    POOL(p, s->memory->ctx);
    bodies b = {s,
                count,
                q,
                q * (q + 2),
                kind == CGR_PART_SHIFT ? NULL : NEW_MATRIX(p, count * q, s->form.width),
                NEW_MATRIX(p, count * q, q + 2),
                NEW_MATRIX(p, q, q + 1),
                sizes,
                to};
    TRY(p->status);
    if (b.loadings)
        find_loadings(&b, kind);
    find_shares(&b);
    double total = 0;
    size_t most = affordable_size(&b, &total);
    if (most >= sizes.fewest)
        TRY_STAGE(p->ctx, share_of_step(0, most < sizes.most ? 2 : 1),
                  walk_all_bodies(p->ctx, &b, most, total));
    answer->hypotheses += cgri_count_sets(count, (size_range){sizes.fewest, most});
    answer->proven = answer->proven && most == sizes.most;
    return most < sizes.most ? cgri_grow_bodies(&b, &answer->hypotheses) : CGR_OK;
}
