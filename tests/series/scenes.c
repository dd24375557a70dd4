#include "scenes.h"

static void place(const scene *s, size_t point, double xyz[3])
{
    double along = (double)point / (double)(s->points - 1);
    xyz[0] = s->in_a_row ? 100 * along : 60 * sin(2.4 * (double)point) * sqrt(along + 0.1);
    xyz[1] = s->in_a_row ? 0 : 60 * cos(2.4 * (double)point) * sqrt(along + 0.1);
    xyz[2] = s->in_a_row ? 15 + 0.03 * sin(M_PI * along) : 5 * (double)(point % 3);
}

/* Each reading has its own stream, so a further epoch leaves the others as they were. */
const char *table_of(scene s)
{
    string text = {.memory = test_pool};
    cgri_append(&text, "id,cycle,x,y,z,sigma [mm]\n");
    for (size_t k = 0; k < s.epochs * s.points; k++) {
        random_stream stream = cgri_random_stream(s.seed, k);
        double xyz[3];
        place(&s, k % s.points, xyz);
        for (size_t axis = 0; axis < 3; axis++)
            xyz[axis] += 0.001 * cgri_random_normal(&stream);
        if (!s.happens || s.happens(&s, k % s.points, k / s.points, xyz))
            cgri_appendf(&text, "P%zu,%zu,%.5f,%.5f,%.5f,1\n", k % s.points, k / s.points, xyz[0],
                         xyz[1], xyz[2]);
    }
    return text.items;
}

cgr_series *empty_series(void)
{
    static cgr_series *series;
    cgr_series_free(series);
    DO(cgr_series_create, &series);
    return series;
}

cgr_series *series_of_table(const char *text)
{
    cgr_series *series = empty_series();
    MAKE(cgr_epochs, epochs, cgr_epochs_parse, "text", text, strlen(text), NULL, 0, test_options);
    for (size_t i = 0; i < cgr_epochs_count(epochs); i++) {
        MAKE(cgr_field, field, cgr_epochs_field, epochs, i);
        DO(cgr_series_append, series, field);
    }
    return series;
}

const cgr_history *history_of(const cgr_series *series)
{
    MAKE(cgr_history, history, cgr_series_analyse, series, test_options);
    return history;
}

const cgr_history *history_of_scene(scene s)
{
    return history_of(series_of_table(table_of(s)));
}

const char *points_with(const cgr_history *h, cgr_track_figure figure)
{
    string s = {.memory = test_pool};
    for (size_t i = 0; cgr_history_point_id(h, i); i++)
        if (cgr_history_point_value(h, i, figure) > 0)
            cgri_appendf(&s, "%s%s", s.count ? " " : "", cgr_history_point_id(h, i));
    return s.items ? s.items : "";
}
