/* The geometry of a sight, and the columns of the disturbances of its station. */
#include "connection/robots.h"

const char *cgr_disturbance_name(cgr_disturbance disturbance)
{
    static const char *const names[] = {"shift x", "shift y", "shift z",  "turn",  "tilt x",
                                        "tilt y",  "index",   "constant", "scale", "refraction"};
    return NAME_IN(names, disturbance);
}

/* From the instrument to the prism. */
static void line_of_sight(const robot_sight *s, double v[3])
{
    COPY(v, s->vector, 3);
    v[2] -= s->lift;
}

void cgri_sight_axes(const robot_sight *s, double axes[9])
{
    double v[3];
    line_of_sight(s, v);
    double direction = atan2(v[1], v[0]), zenith = atan2(hypot(v[0], v[1]), v[2]);
    COPY(axes,
         ((double[]){sin(zenith) * cos(direction), sin(zenith) * sin(direction), cos(zenith),
                     -sin(direction), cos(direction), 0, -cos(zenith) * cos(direction),
                     -cos(zenith) * sin(direction), sin(zenith)}),
         9);
}

void cgri_sight_columns(const robot_set *set, const robot_sight *s, double columns[DISTURBANCES][3])
{
    double v[3], axes[9];
    line_of_sight(s, v);
    const double *along = axes, *normal = axes + 6;
    cgri_sight_axes(s, axes);
    double length = sqrt(dot(3, v, v)), bend = length * hypot(v[0], v[1]) / (2 * MEAN_RADIUS);
    for (size_t axis = 0; axis < 3; axis++) {
        for (size_t k = 0; k < 3; k++)
            columns[CGR_DISTURBANCE_SHIFT_X + k][axis] = k == axis ? -1 : 0;
        columns[CGR_DISTURBANCE_TURN][axis] = (double[]){v[1], -v[0], 0}[axis];
        columns[CGR_DISTURBANCE_TILT_X][axis] = (double[]){-v[2], 0, v[0]}[axis];
        columns[CGR_DISTURBANCE_TILT_Y][axis] = (double[]){0, -v[2], v[1]}[axis];
        columns[CGR_DISTURBANCE_INDEX][axis] = -length * normal[axis];
        columns[CGR_DISTURBANCE_CONSTANT][axis] = along[axis];
        columns[CGR_DISTURBANCE_SCALE][axis] = v[axis];
        columns[CGR_DISTURBANCE_REFRACTION][axis] = bend * normal[axis];
    }
    for (cgr_disturbance k = 0; k < (cgr_disturbance)DISTURBANCES; k++)
        scale_by(3, 1 / cgri_metres_per_unit(&set->stations.items[s->station], k), columns[k]);
}

double cgri_metres_per_unit(const robot *station, cgr_disturbance which)
{
    if (which <= CGR_DISTURBANCE_SHIFT_Z || which == CGR_DISTURBANCE_CONSTANT)
        return 1;
    return station->reach *
           (which == CGR_DISTURBANCE_REFRACTION ? station->reach / (2 * MEAN_RADIUS) : 1);
}
