#include "report/content/reports.h"

void cgri_test_row(document *d, const char *name, const verdict *test)
{
    static const char *const outcomes[] = {"not testable", "accepted", "rejected"};
    cgri_row(d, rejects(*test));
    cgri_words(d, "test", name);
    cgri_number(d, "q", test->q, 0);
    cgri_number(d, "F", test->f, 2);
    cgri_number(d, "critical", test->critical, 2);
    cgri_number(d, "alpha", test->alpha, SIGNIFICANT);
    cgri_number(d, "p", test->outcome ? cgri_p_value(test) : NAN, 4);
    cgri_words(d, "outcome", outcomes[test->outcome]);
}

cgr_status cgri_connection_test_rows(document *d, const cgr_connection *c,
                                     const cgr_options *options, const test_levels *levels)
{
    enum {
        MOST_EPOCHS_NAMED = 5
    };
    test_levels stated;
    STAGE(d->memory->ctx, is_pair(c) ? 0 : share_of_step(0, 2));
    TRY(cgri_stated_levels(d->memory->ctx, c, options, levels, &stated));
    verdict overall = cgri_overall_test(c, &stated), homogeneity = cgri_homogeneity(c, options),
            worst[MOST_EPOCHS_NAMED + 1];
    size_t epochs[MOST_EPOCHS_NAMED + 1], count = 0;
    if (homogeneity.outcome)
        cgri_test_row(d, "the epochs are equally precise", &homogeneity);
    if (!c->lacks_deviations)
        cgri_test_row(d, c->stated ? "nothing moved, by the stated noise" : "nothing moved",
                      &overall);
    overall = cgri_test(levels, c->misfit, c->redundancy);
    if (c->stated)
        cgri_test_row(d, "nothing moved, by the noise found", &overall);
    for (size_t epoch = 0; !is_pair(c) && epoch < c->epoch_count; epoch++) {
        verdict test;
        TRY(cgri_checkpoint(d->memory->ctx, "testing the epochs",
                            (double)epoch / (double)c->epoch_count));
        TRY(cgri_test_epoch(d->memory->ctx, c, epoch, levels, &test));
        size_t at = count;
        for (; rejects(test) && at && worst[at - 1].f < test.f; at--) {
            worst[at] = worst[at - 1];
            epochs[at] = epochs[at - 1];
        }
        worst[at] = test;
        epochs[at] = epoch;
        count = min_size(count + rejects(test), MOST_EPOCHS_NAMED);
    }
    for (size_t i = 0; i < count; i++)
        cgri_test_row(d, cgri_format(d->memory, "epoch %zu agrees with the others", epochs[i]),
                      &worst[i]);
    return CGR_OK;
}

/* How the tables were taken, once for each way. */
static const char *tell_readings(pool *p, const cgr_connection *c)
{
    enum {
        MOST_WAYS = 4
    };
    string words = {.memory = p};
    const field_header *told[MOST_WAYS];
    size_t count = 0;
    cgri_append(&words, "");
    for (const member *m = c->members; m < c->members + c->epoch_count && count < MOST_WAYS; m++) {
        const field_header *own = &m->given->header;
        bool fresh = own->read_as && own->file;
        for (size_t i = 0; fresh && i < count; i++)
            fresh = strcmp(told[i]->read_as, own->read_as) != 0 &&
                    strcmp(told[i]->file, own->file) != 0;
        if (fresh)
            cgri_appendf(&words, " Read from %s: %s.", (told[count++] = own)->file, own->read_as);
    }
    return words.items ? words.items : "";
}

void cgri_epochs_section(document *d, const cgr_connection *c, const test_levels *levels)
{
    section *s = cgri_section(d, "Epochs");
    const char *variance =
        !levels ? "not used"
        : c->stated
            ? cgri_format(d->memory, "%.3f, before the noise that was found", levels->variance)
        : isfinite(levels->denominator)
            ? cgri_format(d->memory, "estimated as %.3f on %.0f degrees of freedom",
                          levels->variance, levels->denominator)
            : "taken as 1";
    s->note = cgri_format(d->memory, "Transformation: %s. The variance factor is %s.%s",
                          c->robots ? "the disturbances of each station"
                                    : cgr_transform_name(c->transform),
                          variance, tell_readings(d->memory, c));
    for (size_t epoch = 0; epoch < c->epoch_count; epoch++) {
        const member *m = &c->members[epoch];
        const field_header *header = &m->given->header;
        if (c->epoch_count > (is_brief(d) ? 12 : 100) && epoch && epoch + 1 < c->epoch_count)
            continue;
        cgri_row(d, false);
        cgri_number(d, "epoch", (double)epoch, 0);
        cgri_words(d, "file", header->name);
        if (c->dated && (c->time_kind == TIME_DATE || m->time != floor(m->time)))
            cgri_words(d, "time", cgri_iso_date(d->memory, cgri_calendar_time(c, m->time)));
        else
            cgri_number(d, "time", m->time, m->time == floor(m->time) ? 0 : 4);
        cgri_number(d, "points", (double)m->count, 0);
        cgri_number(d, "defect", cgr_field_value(m->given, CGR_FIELD_DEFECT), 0);
        cgri_number(d, "redundancy", (double)header->redundancy, 0);
        cgri_number(d, "s0", sqrt(header->sum_of_squares / (double)header->redundancy), 3);
    }
}

const char *cgri_component_name(pool *p, size_t dim, size_t index)
{
    char axis = "xyz"[first_axis(dim) + index % dim];
    return index < dim ? cgri_format(p, "%c", axis)
                       : cgri_format(p, "%c%zu", axis, index / dim + 1);
}

typedef struct {
    const char *name, *unit;
    double factor;
} parameter;

/* What the estimate `j` of one term of a part stands for. */
static parameter parameter_of(pool *p, const cgr_connection *c, const part *one, size_t j)
{
    size_t dim = c->dim;
    ASSUME(dim > 0);
    if (one->kind == CGR_PART_INDIVIDUAL)
        return (parameter){cgri_format(p, "%s of %s", cgri_component_name(p, dim, j % dim),
                                       compared_id(c, one->points[j / dim])),
                           "mm", 1e3};
    if (one->kind == CGR_PART_DIRECTION)
        return (parameter){compared_id(c, one->points[j]), "mm", 1e3};
    if (one->kind == CGR_PART_MATRIX)
        return (parameter){cgri_format(p, "parameter %zu", j + 1), "0.001", 1e3};
    if (j < dim)
        return (parameter){cgri_format(p, "shift %s", cgri_component_name(p, dim, j)), "mm", 1e3};
    if (one->kind == CGR_PART_RIGID)
        return (parameter){cgri_format(p, "rotation about %c", dim == 2 ? 'z' : "xyz"[j - dim]),
                           "mm/km", 1e6};
    return (parameter){cgri_format(p, "gradient %s%s", cgri_component_name(p, dim, j / dim - 1),
                                   cgri_component_name(p, dim, j % dim)),
                       "mm/km", 1e6};
}

static void estimate_row(document *d, size_t index, parameter what, double value, double deviation)
{
    cgri_row(d, false);
    cgri_number(d, "part", (double)index + 1, 0);
    cgri_words(d, "quantity", what.name);
    cgri_number(d, "estimate", what.factor * value, d->decimals);
    cgri_number(d, "deviation", what.factor * deviation, d->decimals);
    cgri_words(d, "unit", what.unit);
}

static cgr_status strain_rows(document *d, const cgr_model *m, size_t index)
{
    static const char *const names[] = {[CGR_PART_PRINCIPAL_STRAINS] = "principal strain",
                                        NULL,
                                        "largest shear",
                                        "dilatation",
                                        "rotation"};
    for (cgr_part_array array = CGR_PART_PRINCIPAL_STRAINS; array <= CGR_PART_ROTATION; array++) {
        double *values = NULL;
        size_t count = 0;
        TRY(cgri_part_array(d->memory, m, array, index, &values, &count));
        for (size_t k = 0; names[array] && k < count; k += 2)
            estimate_row(d, index,
                         (parameter){count > 2
                                         ? cgri_format(d->memory, "%s %zu", names[array], k / 2 + 1)
                                         : names[array],
                                     "mm/km", 1e6},
                         values[k], values[k + 1]);
        if (!names[array] && count && m->connection->dim == 2)
            estimate_row(d, index,
                         (parameter){"direction of strain 1, from x to y", "gon", 200 / M_PI},
                         fmod(atan2(values[1], values[0]) + M_PI, M_PI), values[2]);
    }
    return CGR_OK;
}

cgr_status cgri_parts_section(document *d, const cgr_model *m, bool all)
{
    section *s = cgri_section(d, is_pair(m->connection) ? "Estimates"
                                                        : "Estimates, per unit of their profile");
    s->is_main = all;
    for (size_t i = 0; i < m->parts.count; i++) {
        size_t first = m->starts[i], q = m->starts[i + 1] - first, each = q / cgri_part_terms(m, i);
        for (size_t j = 0; j < q && (all || m->parts.items[i].kind != CGR_PART_INDIVIDUAL); j++) {
            parameter what = parameter_of(d->memory, m->connection, &m->parts.items[i], j % each);
            what.name = each < q ? cgri_format(d->memory, "%s, term %zu", what.name, j / each + 1)
                                 : what.name;
            estimate_row(d, i, what, m->estimate[first + j],
                         sqrt(m->levels.variance * own_cofactor(m, first + j)));
        }
        TRY(strain_rows(d, m, i));
    }
    if (is_csv(d) && !m->q) { /* it has its headers even so */
        estimate_row(d, 0, (parameter){0}, NAN, NAN);
        s->cells.count = 0;
    }
    return CGR_OK;
}

scene cgri_displacement_scene(document *d, const cgr_connection *c, const cgr_options *options,
                              const test_levels *levels)
{
    return (scene){
        .dim = c->dim,
        .count = c->count,
        .axes = c->axes,
        .marks = NEW(d->memory, mark, c->count),
        .has_vectors = true,
        .ellipse_factor =
            sqrt(2 * cgri_critical((f_distribution){2, levels->denominator, 0}, options->alpha)),
        .bar_factor =
            sqrt(cgri_critical((f_distribution){1, levels->denominator, 0}, options->alpha)),
        .quantity = "displacement",
        .unit = "mm",
        .region = cgri_format(d->memory, "%.6g %% confidence", 100 * (1 - options->alpha)),
        .marked = "moved",
        .plain = "no movement found"};
}

void cgri_axis_cell(document *d, const char *header, const cgr_connection *c, size_t point,
                    size_t axis, double metres)
{
    cgri_millimetres(d, header, is_idle(c, 3 * point + axis % 3) ? NAN : metres);
}

void cgri_place_mark(const cgr_connection *c, const scene *s, size_t point, const double *vector,
                     const double *covariance, mark *m)
{
    m->id = compared_id(c, point);
    cgri_set_mark(s, c->positions, c->positions + point * c->dim, vector, covariance, m);
    cgri_blank_idle(c, point, 1, 3, m->position);
}
