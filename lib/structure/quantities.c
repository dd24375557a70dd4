/* From the requests to the quantities of some epochs. The points of a request are *sections* in a
 * row, such as the pairs of prisms on a track, and a quantity of one part takes as many sections as
 * it needs, from each on. */
#include "structure/quantities.h"

#include <stdlib.h>

typedef struct {
    pool *memory;
    const site_plan *site;
    cgr_notices *warnings;
    const quantity_request *request;
    const quantity_traits *traits;
    string_list ids;    /* section by section */
    string_list labels; /* by section */
    size_t abreast;
    id_table names;
    quantity_list *all;
} resolver;

static size_t count_stars(const string_list *ids)
{
    size_t count = 0;
    for (size_t i = 0; i < ids->count; i++)
        count += strchr(ids->items[i], '*') != NULL;
    return count;
}

static cgr_status check_count(cgr_context *ctx, const quantity_request *request, size_t count)
{
    const quantity_traits *traits = cgri_quantity_traits(request->kind);
    REQUIRE(ctx, count >= traits->fewest, "'%s' has too few points: a %s needs %zu, and it has %zu",
            request->name, traits->name, traits->fewest, count);
    return CGR_OK;
}

cgr_status cgri_check_request(cgr_context *ctx, const quantity_request *request)
{
    REQUIRE(ctx, request->name[0], "a quantity needs a name");
    TRY(cgri_check_id(ctx, request->name));
    REQUIRE(ctx, cgri_quantity_traits(request->kind), "unknown kind of quantity");
    TRY(cgri_check_ids(ctx, request->ids.items, request->ids.count));
    return count_stars(&request->ids) ? CGR_OK : check_count(ctx, request, request->ids.count);
}

static bool is_known(const site_plan *s, const char *id)
{
    return cgri_is_in_an_epoch(s->epochs, id) || cgri_ids_find(&s->told->registered, id) != NONE;
}

/* A new mark that is not compared yet leaves its place to the one that it replaces. */
static size_t point_named(const site_plan *s, const char *id)
{
    size_t point = cgri_ids_find(&s->epochs->ids, id);
    const char *former = cgri_entry_of(s->told, id)->words[CGR_TRACK_WORD_REPLACES];
    return point == NONE && former ? cgri_ids_find(&s->epochs->ids, former) : point;
}

/* Blanks part the points in a table, so the words of an id that has some are joined again. */
static cgr_status take_ids(resolver *x)
{
    const string_list *given = &x->request->ids;
    pool *p = x->memory;
    for (size_t first = 0, end = 1; first < given->count; first = end++) {
        const char *id = given->items[first];
        while (!is_known(x->site, id) && end < given->count && strlen(id) < MAX_ID_BYTES)
            id = cgri_format(p, "%s %s", id, given->items[end++]);
        if (!is_known(x->site, id))
            return FAIL_AT(p->ctx, CGR_ERROR_ARGUMENT,
                           ABOUT(UNKNOWN_POINT, .point = given->items[first]),
                           "'%s' needs the point %s, which is in no epoch", x->request->name,
                           given->items[first]);
        TRY(PUSH(p, x->ids, id));
    }
    x->abreast = x->traits->abreast;
    for (size_t i = 0; i < x->ids.count; i += x->abreast)
        TRY(PUSH(p, x->labels, x->ids.items[i]));
    return CGR_OK;
}

/* The number that a star stands for in an id, or NULL. */
static const char *number_in(pool *p, const char *pattern, const char *id)
{
    const char *star = strchr(pattern, '*');
    size_t before = (size_t)(star - pattern), after = strlen(star + 1), length = strlen(id);
    return length > before + after && !strncmp(id, pattern, before) && is_digit(id[before]) &&
                   !strcmp(id + length - after, star + 1)
               ? cgri_format(p, "%.*s", (int)(length - before - after), id + before)
               : NULL;
}

/* 9 comes before 10. */
static int compare_numbers(const void *first, const void *second)
{
    static const char digits[] = "0123456789";
    const char *a = *(const char *const *)first, *b = *(const char *const *)second;
    for (bool fraction = false; *a && *b; fraction = a[-1] == '.') {
        a += fraction ? 0 : strspn(a, "0");
        b += fraction ? 0 : strspn(b, "0");
        size_t own = strspn(a, digits), other = strspn(b, digits);
        if (own != other && !fraction)
            return own < other ? -1 : 1;
        int order = strncmp(a, b, own + 1);
        if (order || !a[own])
            return order;
        a += own + 1;
        b += own + 1;
    }
    return (*a != 0) - (*b != 0);
}

static cgr_status list_numbers(resolver *x, string_list *numbers)
{
    const site_plan *s = x->site;
    id_table found = {0};
    for (size_t k = 0, index = 0; k < x->abreast * s->epochs->count; k++) {
        const char *pattern = x->request->ids.items[k % x->abreast];
        size_t point = k / x->abreast, former = s->former[point];
        const char *number = number_in(x->memory, pattern, compared_id(s->epochs, point));
        if (number &&
            (former == NONE || !number_in(x->memory, pattern, compared_id(s->epochs, former))))
            TRY(cgri_keys_add(x->memory, &found, number, &index));
    }
    *numbers = found.names;
    if (numbers->count)
        qsort((void *)numbers->items, numbers->count, sizeof *numbers->items, compare_numbers);
    return x->memory->status;
}

/* A section is the points that have the same number in the place of their stars. */
static cgr_status take_patterns(resolver *x)
{
    pool *p = x->memory;
    string_list numbers;
    x->abreast = x->request->ids.count;
    TRY(list_numbers(x, &numbers));
    for (const char *const *number = numbers.items; number < END(numbers); number++) {
        const char *missing = NULL;
        for (size_t k = 0; k < x->abreast; k++) {
            const char *pattern = x->request->ids.items[k], *star = strchr(pattern, '*'),
                       *id = cgri_format(p, "%.*s%s%s", (int)(star - pattern), pattern, *number,
                                         star + 1);
            missing = is_known(x->site, id) ? missing : id;
            TRY(PUSH(p, x->ids, id));
        }
        x->ids.count -= missing ? x->abreast : 0;
        if (missing)
            cgri_warn(p, x->warnings, ABOUT(UNKNOWN_POINT, .point = missing),
                      "'%s' passes over the section %s, since %s is in no epoch", x->request->name,
                      *number, missing);
        else
            TRY(PUSH(p, x->labels, *number));
    }
    return p->status;
}

/* East, north and up; `frame` receives their rows in the axes of the connection. */
static void gather_places(const site_plan *s, const quantity *q, double *places, double frame[9])
{
    const cgr_connection *c = s->epochs;
    const double *origin = c->positions + q->points[0] * c->dim;
    cgri_view_frame(c->axes, origin, frame);
    for (size_t i = 0; i < q->count; i++) {
        double offset[3] = {0};
        add_scaled(c->dim, 1, c->positions + q->points[i] * c->dim, offset + first_axis(c->dim));
        add_scaled(c->dim, -1, origin, offset + first_axis(c->dim));
        cgri_apply(3, frame, offset, places + 3 * i);
        if (!s->has_positions || c->benchmarks)
            COPY(places + 3 * i, s->places[q->points[i]], 2);
    }
}

static cgr_status refuse_shape(cgr_context *ctx, const quantity *q, const double *places)
{
    for (size_t i = 0; i < q->count; i++)
        if (isnan(places[3 * i]))
            return FAIL_AT(ctx, CGR_ERROR_ARGUMENT, ABOUT(NO_PLACE, .point = q->ids[i]),
                           "'%s' needs the position of %s in plan, and neither the epochs nor a "
                           "register have it",
                           q->name, q->ids[i]);
    return FAIL(ctx, CGR_ERROR_ARGUMENT, "the points of '%s' must %s", q->name, q->traits->shape);
}

static cgr_status derive_parts(pool *p, const site_plan *s, quantity *q)
{
    POOL(scratch, p->ctx);
    size_t dim = s->epochs->dim, n = q->count;
    q->parts = cgri_count_parts(q->traits, n);
    q->gradients = NEW_MATRIX(p, times(q->parts, n), dim);
    double *places = NEW_MATRIX(scratch, n, 3), frame[9];
    local_vector *g = cgri_allocate(scratch, n, sizeof *g);
    TRY(p->status);
    TRY(scratch->status);
    gather_places(s, q, places, frame);
    q->length = distance_between(3, places, places + 3 * (n - 1));
    for (size_t which = 0; which < q->parts; which++) {
        CLEAR(g, n);
        q->traits->derive(n, places, which, g);
        for (size_t i = 0; i < n; i++) {
            double turned[3] = {0};
            if (!cgri_all_finite(g[i], 3))
                return refuse_shape(p->ctx, q, places);
            for (size_t axis = 0; axis < 3; axis++)
                add_scaled(3, g[i][axis], frame + 3 * axis, turned);
            REQUIRE(p->ctx, dim == 3 || (dim == 1 ? length_of(2, g[i]) : g[i][2]) == 0,
                    "'%s' needs %s, and the epochs have none", q->name,
                    dim == 1 ? "measured positions" : "heights");
            REQUIRE_AS(p->ctx, NO_PLACE,
                       !is_benchmark(s->epochs, q->points[i]) || length_of(2, g[i]) == 0,
                       "'%s' needs measured positions, and %s has none", q->name, q->ids[i]);
            COPY(q->gradients + (which * n + i) * dim, turned + first_axis(dim), dim);
        }
    }
    return CGR_OK;
}

static cgr_status add_quantity(resolver *x, const char *name, size_t first, size_t count)
{
    pool *p = x->memory;
    quantity q = {name,  x->request,           x->traits,
                  count, x->ids.items + first, .points = NEW(p, size_t, count)};
    size_t index = 0;
    bool compared = true;
    TRY(p->status);
    TRY(cgri_keys_add(p, &x->names, name, &index));
    REQUIRE(p->ctx, index == x->all->count, "two quantities are named '%s'", name);
    for (size_t i = 0; i < count; i++) {
        compared &= (q.points[i] = point_named(x->site, q.ids[i])) != NONE;
        for (size_t k = 0; k < i; k++)
            REQUIRE(p->ctx,
                    q.points[i] == NONE ||
                        newest_mark(x->site, q.points[i]) != newest_mark(x->site, q.points[k]),
                    "'%s' has the point %s twice", name, q.ids[i]);
    }
    TRY(compared ? derive_parts(p, x->site, &q) : CGR_OK);
    return PUSH(p, *x->all, q);
}

static cgr_status resolve(resolver *x)
{
    pool *p = x->memory;
    const quantity_request *request = x->request;
    size_t stars = count_stars(&request->ids), taken = x->traits->fewest;
    bool patterns = stars == request->ids.count && !is_known(x->site, request->ids.items[0]);
    TRY(patterns ? take_patterns(x) : take_ids(x));
    TRY(check_count(p->ctx, request, x->ids.count));
    if (x->traits->reduces != ITS_ONE_PART || (!patterns && x->ids.count == taken))
        return add_quantity(x, request->name, 0, x->ids.count);
    REQUIRE(p->ctx, taken % x->abreast == 0 && x->ids.count % x->abreast == 0,
            "the %zu points of '%s' do not make whole bays of a %s, which takes %zu",
            request->ids.count, request->name, x->traits->name, taken);
    for (size_t first = 0, last = taken / x->abreast - 1; last < x->labels.count; first++, last++)
        TRY(add_quantity(x,
                         cgri_format(p, "%s %s%s%s", request->name, x->labels.items[first],
                                     last > first ? "-" : "",
                                     last > first ? x->labels.items[last] : ""),
                         first * x->abreast, taken));
    return CGR_OK;
}

cgr_status cgri_resolve_quantities(pool *p, const site_plan *s, cgr_notices *warnings,
                                   quantity_list *all)
{
    resolver x = {p, s, warnings, .all = all};
    *all = (quantity_list){0};
    for (x.request = s->told->requests.items; x.request < END(s->told->requests); x.request++) {
        x.traits = cgri_quantity_traits(x.request->kind);
        x.ids = x.labels = (string_list){0};
        cgr_status status = resolve(&x);
        TRY(cgri_locate(p->ctx,
                        status == CGR_ERROR_ARGUMENT && x.request->file ? CGR_ERROR_FORMAT : status,
                        x.request->file, x.request->line));
    }
    return CGR_OK;
}
