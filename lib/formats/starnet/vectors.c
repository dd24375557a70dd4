/* GNSS vectors. They are geocentric, and are turned into grid north, grid east and up at one point
 * of the network; the model turns its own vectors likewise. */
#include "formats/starnet/starnet.h"

#include "epoch/earth.h"

/* What an entry's covariance is followed by until it is turned. */
enum {
    FACTORS = 9,
    STORED = FACTORS + 2
};

static cgr_status enter_vector(starnet_reader *r)
{
    static const size_t cross[3][3] = {{0, 6, 7}, {6, 0, 8}, {7, 8, 0}};
    const double *v = r->vector.values;
    double *q = NEW(r->book.memory, double, STORED);
    TRY(r->book.memory->status);
    for (size_t k = 0; k < 9; k++) {
        size_t i = k / 3, j = k % 3;
        q[k] = r->options.correlations ? v[3 + i] * v[3 + j] * (i == j ? 1 : v[cross[i][j]])
                                       : v[i == j ? 3 + i : cross[i][j]];
    }
    COPY(q + FACTORS, r->options.factors, 2);
    for (size_t axis = 0; axis < 3; axis++) {
        entry e = new_entry((cgr_observation_type)(CGR_OBSERVATION_DX + axis), r->vector.ids[0],
                            r->vector.ids[1], v[axis], r->line - 2);
        e.covariance = axis == 2 ? q : NULL;
        TRY(cgri_enter(&r->book, e));
    }
    return CGR_OK;
}

cgr_status cgri_read_starnet_vector(starnet_reader *r, starnet_line *line, size_t part)
{
    REQUIRE(r->ctx, part == r->vector.records,
            "a vector needs the records G1, G2 and G3, in that order");
    TRY(part ? CGR_OK : cgri_take_names(r, line, 2, r->vector.ids));
    for (size_t k = 0; k < 3; k++)
        REQUIRE_AS(r->ctx, NOT_A_NUMBER,
                   words_left(line) == 3 &&
                       span_number(line->words[line->next + k], &r->vector.values[3 * part + k]),
                   "the record must hold three numbers");
    r->vector.records = (part + 1) % 3;
    return part == 2 ? enter_vector(r) : CGR_OK;
}

static cgr_status find_frame(starnet_reader *r, cgr_network *network)
{
    const char *crs = r->file->options->reading[CGR_READING_CRS];
    double centre[2] = {0}, count = 0;
    for (const network_point *point = network->points.items; point < END(network->points); point++)
        if (point->known[POSITION]) {
            add_scaled(2, 1, point->xyz, centre);
            count++;
        }
    REQUIRE_AS(r->ctx, GRID, crs && count > 0,
               "GNSS vectors need a grid, and the coordinates of a point on it");
    scale_by(2, 1 / count, centre);
    network->has_vector_frame = true;
    return cgri_grid_frame(r->ctx, crs, centre, network->vector_frame);
}

cgr_status cgri_turn_starnet_vectors(starnet_reader *r)
{
    const double *frame = r->book.network->vector_frame;
    for (entry *e = r->book.entries.items; e < END(r->book.entries); e++) {
        if (!e->covariance)
            continue;
        TRY(r->book.network->has_vector_frame ? CGR_OK : find_frame(r, r->book.network));
        const double given[] = {e[-2].o.value, e[-1].o.value, e->o.value},
                     *factors = e->covariance + FACTORS;
        double half[9], *q = NEW(r->book.memory, double, 9);
        TRY(r->book.memory->status);
        cgri_multiply(AS_IS, AS_IS, 3, 3, 3, 1, frame, e->covariance, 0, half);
        cgri_multiply(AS_IS, TRANSPOSED, 3, 3, 3, 1, half, frame, 0, q);
        for (size_t k = 0; k < 9; k++)
            q[k] *= factors[k / 3 == 2] * factors[k % 3 == 2];
        cgri_mirror_lower(3, q);
        for (size_t axis = 0; axis < 3; axis++) {
            (e - 2 + axis)->o.value = dot(3, frame + 3 * axis, given);
            (e - 2 + axis)->o.deviation = sqrt(fmax(q[4 * axis], 0));
        }
        e->covariance = q;
    }
    return CGR_OK;
}
