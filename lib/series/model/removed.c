/* What became of the frames: which disturbances there are, and the common movement that their
 * courses took out. Frames that are arbitrary are all noise, and so show none. */
#include "series/model/model.h"

static void add_motion(const series_model *m, size_t motion, const uncertain_vector *total,
                       frame_change *change)
{
    size_t dim = change->dim;
    double origin[3 * MAX_MOTIONS], rows[3 * MAX_MOTIONS];
    cgri_motions_at(dim, m->freedoms, (double[3]){0}, origin);
    double unit = length_of(dim, origin + motion * dim) > 0 ? 1 : 1 / m->radius;
    add_scaled(dim, total->value[0], origin + motion * dim, change->shift);
    change->cofactors[motion * (m->motions + 1)] = square(unit) * total->covariance[0];
    for (size_t from = 0; from < dim; from++) {
        double along[3] = {0};
        along[from] = 1;
        cgri_motions_at(dim, m->freedoms, along, rows);
        for (size_t to = 0; to < dim; to++)
            change->matrix[to * dim + from] +=
                unit * total->value[0] * (rows[motion * dim + to] - origin[motion * dim + to]);
    }
}

static void note_disturbance(const series_model *m, size_t motion, cgr_history *h)
{
    const channel *s = &m->channels[m->points + motion];
    unsigned freedom = cgri_freedom_of_motion(h->dim, m->freedoms, motion);
    bool present = varies(s);
    for (size_t i = 0; i < s->count; i++)
        present |= cgri_is_wild(s->scales[i]);
    for (const term *g = s->terms; g < s->terms + s->term_count; g++)
        h->frames.drifts |= is_lasting(g) && !traits_of(g)->sudden && !s->aloof
                                ? freedom & ~(unsigned)CGR_FREEDOM_SCALE
                                : 0;
    h->frames.modelled |= freedom;
    h->frames.free |= s->aloof ? freedom : 0;
    h->frames.present |= s->aloof || present ? freedom : 0;
}

cgr_status cgri_tell_frames(pool *p, const series_model *m, cgr_history *h)
{
    const cgr_connection *c = m->epochs;
    POOL(scratch, p->ctx);
    frame_change change = {c->dim, c->axes, m->freedoms,
                           cgri_open_between(&c->members->field->header,
                                             &c->members[c->epoch_count - 1].field->header),
                           .radius = m->radius};
    COPY(change.centre, m->centre, 3);
    set_identity(c->dim, change.matrix);
    for (size_t motion = 0; motion < m->motions; motion++) {
        track t;
        TRY(cgri_write_track(scratch, m, &m->channels[m->points + motion], &t));
        /* What the search did not find must not be told, though one rate may stand out by chance.
         */
        if (!t.moved)
            t.total.covariance[0] =
                t.testable ? fmax(t.total.covariance[0], square(t.total.value[0])) : NAN;
        add_motion(m, motion, &t.total, &change);
        note_disturbance(m, motion, h);
    }
    if (!(m->freedoms & ~change.open & ~(unsigned)FREEDOM_AFFINE))
        return CGR_OK;
    TRY(cgri_judge_removed(p, &change, &h->levels, &h->removed));
    cgri_warn_of_removed(p, &h->removed, &h->warnings);
    return p->status;
}
