/* From the linked epochs to the channels: one for each point, and one for each disturbance. */
#include "series/model/model.h"

/* A value near a boundary flickers by a whole digit. If it does so in the share p of its readings,
 * it has the variance p (1 - p) in digits, and this is the mean over p. */
static const double FLICKER = 1.0 / 6;

/* The axes of a point are turned to those of its noise from this correlation on. One that comes
 * from the readings must also have this many deviations. */
static const double CORRELATED = 0.25, SURELY = 4;

/* The ladder of time constants starts at the interval of the epochs, and climbs by this ratio. */
static const double TIME_RATIO = 5;

cgr_status cgri_allocate_channel(pool *p, size_t count, size_t sights, channel *s)
{
    s->epochs = NEW(p, size_t, count);
    s->raw = NEW_MATRIX(p, count, s->dim + 1);
    s->sights = NEW(p, sight, s->sight_count = sights);
    s->seen_by = sights > 1 ? NEW(p, unsigned char, count) : NULL;
    s->terms = NEW(p, term, s->term_count = sights); /* the offset, and the further zeros */
    TRY(p->status);
    s->stated = s->raw + count * s->dim;
    for (size_t k = 1; k < sights; k++)
        s->terms[k] = (term){TERM_ZERO, k, .scale = (double)k};
    return CGR_OK;
}

/* The blocks of a full matrix hold its datum too. So that is taken out, and each block gets back
 * the share that its own point had in the datum. */
static cgr_status take_out_datum(pool *p, const cgr_connection *c, const member *e, double *blocks)
{
    const double least_share = 0.1;
    size_t dim = c->dim, n = e->count * dim, rank = 0;
    double *places = NEW(p, double, n), inner[MAX_MOTIONS * MAX_MOTIONS];
    for (size_t i = 0; places && i < e->count; i++)
        COPY(places + i * dim, c->positions + e->points[i] * dim, dim);
    TRY(p->status);
    const double *g = cgri_transformation_basis(p, c, e->count, e->points, places, &rank);
    double *u = NEW_MATRIX(p, rank, n);
    TRY(p->status);
    TRY(cgri_add_covariance_product(p->ctx, c, e, rank, g, u));
    cgri_datum_correction(n, rank, g, g, inner, u);
    ASSUME(dim > 0);
    for (size_t first = 0; rank < n && first < n; first += dim) {
        double kept = 1, *block = blocks + first * dim;
        for (size_t k = 0; k < rank; k++)
            kept -= dot(dim, g + k * n + first, g + k * n + first) / (double)dim;
        for (size_t k = 0; k < dim * dim; k++)
            block[k] = in_datum(n, rank, g, u, first + k / dim, first + k % dim, block[k]) /
                       fmax(kept, least_share);
    }
    return CGR_OK;
}

static cgr_status find_blocks(pool *p, const cgr_connection *c, const member *e, double **blocks)
{
    size_t cells = c->dim * c->dim;
    *blocks = NEW_MATRIX(p, e->count, cells);
    TRY(p->status);
    for (size_t i = 0; i < e->count; i++)
        cgri_reading_block(c, e, i, *blocks + i * cells);
    return e->count && c->freedoms && (e->field->covariance || e->field->normals)
               ? take_out_datum(p, c, e, *blocks)
               : CGR_OK;
}

static double variance_of(size_t dim, const double *block)
{
    return fmax(mean_diagonal(dim, block, 0, dim), 0) + LEAST_VARIANCE;
}

static double relative_variance(const cgr_connection *c, const channel *s, double variance)
{
    return c->lacks_deviations ? 1 : fmax(variance / s->typical, LEAST_RELATIVE);
}

/* `axes` of each channel sums the form of its blocks meanwhile. */
static cgr_status read_epoch(cgr_context *ctx, const series_model *m, size_t epoch)
{
    const member *e = &m->epochs->members[epoch];
    size_t dim = m->epochs->dim, cells = dim * dim;
    POOL(scratch, ctx);
    double *blocks = NULL;
    TRY(find_blocks(scratch, m->epochs, e, &blocks));
    for (size_t i = 0; i < e->count; i++) {
        channel *s = &m->channels[e->points[i]];
        double variance = variance_of(dim, blocks + i * cells);
        add_scaled(cells, 1 / variance, blocks + i * cells, s->axes);
        COPY(s->raw + s->count * dim, e->offsets + i * dim, dim);
        s->stated[s->count] = variance;
        s->epochs[s->count++] = epoch;
    }
    return CGR_OK;
}

static void turn_vector(size_t dim, const double *axes, double *vector)
{
    double given[3];
    COPY(given, vector, dim);
    cgri_apply(dim, axes, given, vector);
}

/* Turns the axes to those of a covariance along them, if that is far from diagonal. `samples` is
 * how many it rests on. */
static void follow_covariance(channel *s, double *covariance, double samples)
{
    size_t dim = s->dim;
    double largest = 0, values[3], before[9];
    for (size_t k = 0; k < dim * dim; k++)
        if (k / dim != k % dim && covariance[k] != 0)
            largest = fmax(largest, square(covariance[k]) / covariance[k / dim * (dim + 1)] /
                                        covariance[k % dim * (dim + 1)]);
    if (s->unseen || !(largest > square(CORRELATED) && largest * samples > square(SURELY)))
        return;
    cgri_eigen_small(dim, covariance, values);
    COPY(before, s->axes, dim * dim);
    cgri_multiply(AS_IS, AS_IS, dim, dim, dim, 1, covariance, before, 0, s->axes);
    for (size_t i = 0; i < s->count; i++)
        turn_vector(dim, covariance, s->raw + i * dim);
}

/* A total station errs differently along and across its sight, whatever the file states. Second
 * differences show that beside any course; the largest are steps and wild readings. */
static void follow_readings(channel *s, double *work)
{
    const double outlying = 8; /* times the median square */
    size_t dim = s->dim, count = s->count - min_size(s->count, 2);
    double covariance[9] = {0}, bend[3], limit = 0;
    for (size_t k = 0; k < 2 * count; k++) {
        const double *x = s->raw + (k % count + 1) * dim;
        for (size_t axis = 0; axis < dim; axis++)
            bend[axis] = (x - dim)[axis] - 2 * x[axis] + x[dim + axis];
        limit = k == count ? outlying * cgri_quantile(count, work, 0.5) : limit;
        work[k % count] = dot(dim, bend, bend);
        for (size_t axis = 0; work[k % count] < limit && axis < dim; axis++)
            add_scaled(dim, bend[axis], bend, covariance + axis * dim);
    }
    follow_covariance(s, covariance, (double)count / 2);
}

/* From one reading on. */
static bool never_changes(const channel *s, const cgr_connection *c, size_t point, size_t axis,
                          size_t from)
{
    double first = 0;
    for (size_t i = from; i < s->count; i++) {
        const member *e = &c->members[s->epochs[i]];
        double value = e->field->coordinates[e->own[e->slots[point]] * s->dim + axis];
        if (i > from && value != first)
            return false;
        first = value;
    }
    return true;
}

/* A reading lacks what its epoch lacks. And a position that stays the same to the last digit,
 * beside a height that does not, was copied from row to row. */
static cgr_status find_unseen(pool *p, const cgr_connection *c, size_t point, channel *s)
{
    s->is_benchmark = is_benchmark(c, point);
    bool copied =
        s->is_benchmark ||
        (s->dim == 3 && c->axes != CGR_AXES_GEOCENTRIC && never_changes(s, c, point, 0, 0) &&
         never_changes(s, c, point, 1, 0) && !never_changes(s, c, point, 2, 0));
    for (size_t i = 0; i < s->count; i++) {
        unsigned unseen = c->members[s->epochs[i]].unseen | (copied ? PLAN_AXES : 0U);
        s->unseen = unseen && !s->unseen ? NEW(p, unsigned char, s->count) : s->unseen;
        TRY(p->status);
        if (unseen)
            s->unseen[i] = (unsigned char)unseen;
    }
    return CGR_OK;
}

/* The first reading may be wild, so the place of a point becomes its median. */
static void centre_point(const cgr_connection *c, size_t point, channel *s, double *work)
{
    for (size_t axis = 0; axis < s->dim && s->count; axis++) {
        for (size_t i = 0; i < s->count; i++)
            work[i] = s->raw[i * s->dim + axis];
        double median = cgri_quantile(s->count, work, 0.5);
        for (size_t i = 0; i < s->count; i++)
            s->raw[i * s->dim + axis] -= median;
        c->positions[point * s->dim + axis] += median;
    }
}

static void describe_noise(const series_model *m, size_t point, double variance, double *work)
{
    const cgr_connection *c = m->epochs;
    channel *s = &m->channels[point];
    size_t dim = s->dim;
    double block[9] = {0}, along[9], up[3];
    COPY(work, s->stated, s->count);
    s->typical = s->count ? cgri_quantile(s->count, work, 0.5) : 1;
    for (size_t i = 0; i < s->count; i++)
        s->stated[i] = relative_variance(c, s, s->stated[i]);
    COPY(block, s->axes, dim * dim);
    scale_by(dim * dim, variance * s->typical / fmax((double)s->count, 1), block);
    affine_map view = cgri_identity_map(dim);
    if (c->axes == CGR_AXES_GEOCENTRIC)
        cgri_local_frame(c->positions + 3 * point, view.matrix, NULL);
    COPY(s->axes, view.matrix, dim * dim);
    for (size_t i = 0; i < s->count; i++)
        turn_vector(dim, s->axes, s->raw + i * dim);
    COPY(along, block, dim * dim);
    cgri_map_covariance(&view, 1, along);
    follow_covariance(s, along, INFINITY);
    follow_readings(s, work);
    cgri_vertical(c, point, up);
    for (size_t axis = 0; axis < dim; axis++) {
        const double *direction = s->axes + axis * dim;
        s->expected[axis] = c->lacks_deviations
                                ? square(UNSTATED_MEDIAN)
                                : fmax(quadratic_form(dim, block, direction), LEAST_VARIANCE);
        s->classes[axis] = square(dot(dim, up, direction)) > 0.5 ? VERTICAL : HORIZONTAL;
    }
}

static void motions_at(const series_model *m, const double *place, double *rows)
{
    double offset[3];
    for (size_t axis = 0; axis < m->epochs->dim; axis++)
        offset[axis] = (place[axis] - m->centre[axis]) / m->radius;
    cgri_motions_at(m->epochs->dim, m->freedoms, offset, rows);
}

static cgr_status read_points(pool *scratch, series_model *m)
{
    const cgr_connection *c = m->epochs;
    double *work = NEW(scratch, double, c->epoch_count), rows[3 * MAX_MOTIONS], variance, freedom;
    cgri_variance(c, m->history->options->variance, &variance, &freedom);
    for (size_t point = 0; point < m->points; point++) {
        const bool *reference = m->history->reference;
        size_t count = 0;
        for (const member *e = c->members; e < c->members + c->epoch_count; e++)
            count += e->count && e->slots[point] != NONE;
        m->channels[point] = (channel){
            reference && reference[point] ? CHANNEL_REFERENCE : CHANNEL_POINT, .dim = c->dim};
        TRY(cgri_allocate_channel(scratch, count, 1, &m->channels[point]));
    }
    for (size_t epoch = 0; epoch < c->epoch_count; epoch++)
        TRY(read_epoch(scratch->ctx, m, epoch));
    for (size_t point = 0; point < m->points; point++) {
        TRY(find_unseen(scratch, c, point, &m->channels[point]));
        centre_point(c, point, &m->channels[point], work);
        describe_noise(m, point, variance, work);
    }
    cgri_centroid(c->dim, c->count, c->positions, NULL, m->centre);
    m->radius = fmax(cgri_radius(c->dim, c->count, c->positions), 1e-3);
    for (size_t point = 0; point < m->points; point++) {
        channel *s = &m->channels[point];
        motions_at(m, c->positions + point * c->dim, rows);
        for (size_t k = 0; k < m->motions * c->dim; k++)
            s->sights->loads[k % c->dim][k / c->dim] =
                dot(c->dim, rows + k / c->dim * c->dim, s->axes + k % c->dim * c->dim);
    }
    return CGR_OK;
}

/* How far the map of an epoch has taken it along one motion, seen at probes about the centre. The
 * motions are orthogonal there. */
static double motion_of_map(const series_model *m, const affine_map *map, size_t motion)
{
    size_t dim = map->dim;
    double rows[3 * MAX_MOTIONS], sum = 0, squares = 0;
    for (size_t k = 0; k < 2 * dim; k++) {
        double place[3] = {0}, image[3] = {0};
        COPY(place, m->centre, dim);
        place[k / 2] += k % 2 ? m->radius : -m->radius;
        cgri_map_point(map, place, image);
        add_scaled(dim, -1, place, image);
        motions_at(m, place, rows);
        sum -= dot(dim, rows + motion * dim, image);
        squares += dot(dim, rows + motion * dim, rows + motion * dim);
    }
    return sum / squares;
}

static void read_map(const series_model *m, size_t motion, size_t epoch)
{
    channel *s = &m->channels[m->points + motion];
    s->raw[s->count] = motion_of_map(m, &m->epochs->members[epoch].map, motion);
    s->stated[s->count] = 1;
    s->epochs[s->count++] = epoch;
}

static cgr_status read_disturbance(pool *scratch, const series_model *m, size_t motion)
{
    const cgr_connection *c = m->epochs;
    unsigned freedom = cgri_freedom_of_motion(c->dim, m->freedoms, motion);
    channel *s = &m->channels[m->points + motion];
    bool guarded = freedom == CGR_FREEDOM_SCALE ||
                   (freedom == CGR_FREEDOM_TILT && c->axes != CGR_AXES_GEOCENTRIC);
    *s = (channel){guarded ? CHANNEL_LEVELLING : CHANNEL_SETTING, 1, .axes = {1},
                   .aloof = freedom & c->freedoms & ~c->doubtful};
    TRY(cgri_allocate_channel(scratch, c->epoch_count, 1, s));
    s->sights->loads[0][motion] = -1;
    for (size_t epoch = 0; epoch < c->epoch_count; epoch++)
        if (c->members[epoch].count)
            read_map(m, motion, epoch);
    return CGR_OK;
}

/* A position that was copied from row to row must go on so. */
cgr_status cgri_read_last_epoch(cgr_context *ctx, series_model *m, bool *fits)
{
    const cgr_connection *c = m->epochs;
    size_t epoch = c->epoch_count - 1, dim = c->dim;
    const member *e = &c->members[epoch];
    POOL(scratch, ctx);
    double *blocks = NULL;
    TRY(find_blocks(scratch, c, e, &blocks));
    for (size_t i = 0; i < e->count && *fits; i++) {
        channel *s = &m->channels[e->points[i]];
        size_t last = s->count++;
        *fits = last > 1;
        cgri_apply(dim, s->axes, e->offsets + i * dim, s->raw + last * dim);
        s->stated[last] = relative_variance(c, s, variance_of(dim, blocks + i * dim * dim));
        s->epochs[last] = epoch;
        if (!*fits || !s->unseen)
            continue;
        s->unseen[last] =
            (unsigned char)(s->unseen[last - 1] & ~c->members[s->epochs[last - 1]].unseen);
        *fits = !s->unseen[last] || s->is_benchmark ||
                (never_changes(s, c, e->points[i], 0, last - 1) &&
                 never_changes(s, c, e->points[i], 1, last - 1));
    }
    for (size_t motion = 0; motion < m->motions; motion++)
        read_map(m, motion, epoch);
    return CGR_OK;
}

void cgri_remember_epoch(series_model *m, size_t epoch)
{
    const cgr_history *h = m->history;
    for (size_t k = 0; k < PROCESSES; k++)
        m->memories[epoch * PROCESSES + k] =
            exp((h->times[epoch - 1] - h->times[epoch]) / h->time_constants[k]);
}

static cgr_status set_time_constants(pool *scratch, cgr_history *h, series_model *m)
{
    m->memories = NEW_MATRIX(scratch, h->epoch_count, PROCESSES);
    TRY(scratch->status);
    for (size_t k = 0; k < PROCESSES; k++) {
        h->time_constants[k] = h->interval * pow(TIME_RATIO, (double)k);
        m->usual_memory[k] = exp(-h->interval / h->time_constants[k]);
    }
    for (size_t epoch = 1; epoch < h->epoch_count; epoch++)
        cgri_remember_epoch(m, epoch);
    return CGR_OK;
}

static cgr_status read_coordinates(pool *scratch, series_model *m)
{
    TRY(read_points(scratch, m));
    for (size_t motion = 0; motion < m->motions; motion++)
        TRY(read_disturbance(scratch, m, motion));
    return CGR_OK;
}

cgr_status cgri_open_model(pool *scratch, cgr_history *h, series_model *m)
{
    const cgr_connection *c = h->epochs;
    unsigned freedoms = c->freedoms | (!h->whole && scale_may_change(c) ? CGR_FREEDOM_SCALE : 0U);
    size_t stations = c->robots ? c->robots->stations.count : 1,
           motions = c->robots ? DISTURBANCES : cgri_motion_count(c->dim, freedoms),
           count = c->count + stations * motions;
    *m = (series_model){h,
                        c,
                        c->count,
                        count,
                        stations,
                        motions,
                        freedoms,
                        .rounding = FLICKER * square(cgri_last_digit(whole_of(h)->epochs)),
                        .channels = NEW(scratch, channel, count),
                        .prior.factors[RANGE] = 1};
    return set_time_constants(scratch, h, m);
}

cgr_status cgri_read_channels(pool *p, pool *scratch, cgr_history *h, series_model *m)
{
    TRY(cgri_open_model(scratch, h, m));
    TRY(h->epochs->robots ? cgri_read_robots(scratch, m) : read_coordinates(scratch, m));
    return cgri_give_terms(p, h, m);
}
