#include "field/grid.h"

#ifdef CGRI_HAS_PROJ
#include <proj.h>

/* A context of our own, so that a host's use of PROJ and ours leave each other alone. */
typedef struct {
    PJ_CONTEXT *context;
    PJ *system, *grid, *axes, *ellipsoid, *target, *operation;
    double from_compass[2][2]; /* each of the grid's axes, from north and east in metres */
} projection;

/* Both axes of a polar grid run north, or both south, each along its own meridian. Their names then
 * tell which is which. */
static cgr_status take_axes(cgr_context *ctx, const char *crs, projection *p)
{
    const char *names[2] = {"", ""}, *ways[2] = {"", ""};
    double units[2] = {1, 1};
    p->axes = proj_crs_get_coordinate_system(p->context, p->grid);
    for (int axis = 0; axis < 2; axis++)
        (void)proj_cs_get_axis_info(p->context, p->axes, axis, &names[axis], NULL, &ways[axis],
                                    &units[axis], NULL, NULL, NULL);
    for (int axis = 0; axis < 2; axis++) {
        const char *way = strcmp(ways[0], ways[1]) != 0      ? ways[axis]
                          : !strcmp(names[axis], "Easting")  ? "east"
                          : !strcmp(names[axis], "Northing") ? "north"
                                                             : "";
        p->from_compass[axis][0] = (!strcmp(way, "north") - !strcmp(way, "south")) / units[axis];
        p->from_compass[axis][1] = (!strcmp(way, "east") - !strcmp(way, "west")) / units[axis];
    }
    REQUIRE_AS(ctx, GRID,
               p->from_compass[0][0] * p->from_compass[1][1] !=
                   p->from_compass[0][1] * p->from_compass[1][0],
               "the axes of the grid %s do not run north and east", crs);
    return CGR_OK;
}

/* The grid within a system that has heights too, or that is bound to WGS 84; or NULL. */
static PJ *grid_within(PJ_CONTEXT *context, const PJ *system)
{
    PJ *part = system ? proj_clone(context, system) : NULL;
    while (part && proj_get_type(part) != PJ_TYPE_PROJECTED_CRS) {
        PJ *whole = part;
        part = proj_get_type(whole) == PJ_TYPE_COMPOUND_CRS
                   ? proj_crs_get_sub_crs(context, whole, 0)
               : proj_get_type(whole) == PJ_TYPE_BOUND_CRS ? proj_get_source_crs(context, whole)
                                                           : NULL;
        proj_destroy(whole);
    }
    return part;
}

static cgr_status open_grid(cgr_context *ctx, const char *crs, earth_figure *shape, projection *p)
{
    char target[96] = "+proj=longlat +datum=WGS84 +type=crs";
    p->context = proj_context_create();
    if (!p->context)
        return FAIL(ctx, CGR_ERROR_MEMORY, "out of memory");
    proj_log_level(p->context, PJ_LOG_NONE);
    proj_context_set_enable_network(p->context, 0);
    POOL(scratch, ctx);
    bool lacks_type = strstr(crs, "proj=") && !strstr(crs, "type=crs") && !strchr(crs, '[');
    p->system =
        proj_create(p->context, lacks_type ? cgri_format(scratch, "%s +type=crs", crs) : crs);
    TRY(scratch->status);
    p->grid = grid_within(p->context, p->system);
    REQUIRE_AS(ctx, GRID, p->grid, "'%.60s' is no map grid that PROJ knows", crs);
    TRY(take_axes(ctx, crs, p));
    if (shape) {
        double major = 0, minor = 0;
        p->ellipsoid = proj_get_ellipsoid(p->context, p->grid);
        (void)proj_ellipsoid_get_parameters(p->context, p->ellipsoid, &major, &minor, NULL, NULL);
        *shape = (earth_figure){major, 1 - square(minor / major)};
        cgri_print(target, sizeof target, "+proj=longlat +a=%.17g +b=%.17g +type=crs", major,
                   minor);
    }
    p->target = proj_create(p->context, target);
    p->operation = p->target ? proj_create_crs_to_crs_from_pj(
                                   p->context, shape ? p->grid : p->system, p->target, NULL, NULL)
                             : NULL;
    REQUIRE_AS(ctx, GRID, p->operation, "the grid %s cannot be inverted", crs);
    return CGR_OK;
}

static cgr_status invert(cgr_context *ctx, const char *crs, const projection *p, double *pair)
{
    PJ_COORD place = proj_trans(p->operation, PJ_FWD,
                                proj_coord(dot(2, p->from_compass[0], pair),
                                           dot(2, p->from_compass[1], pair), 0, HUGE_VAL));
    REQUIRE_AS(ctx, GRID, cgri_all_finite(place.v, 2),
               "north %.0f, east %.0f is not on the grid %s", pair[0], pair[1], crs);
    pair[0] = proj_torad(place.v[1]);
    pair[1] = proj_torad(place.v[0]);
    return CGR_OK;
}

cgr_status cgri_from_grid(cgr_context *ctx, const char *crs, size_t count, double *pairs,
                          earth_figure *shape)
{
    projection p = {0};
    cgr_status status = open_grid(ctx, crs, shape, &p);
    for (size_t i = 0; status == CGR_OK && i < count; i++)
        status = invert(ctx, crs, &p, pairs + 2 * i);
    PJ *const made[] = {p.operation, p.target, p.ellipsoid, p.axes, p.grid, p.system};
    for (size_t i = 0; i < COUNT_OF(made); i++)
        proj_destroy(made[i]);
    if (p.context)
        proj_context_destroy(p.context);
    return status;
}
#else
cgr_status cgri_from_grid(cgr_context *ctx, const char *crs, size_t count, double *pairs,
                          earth_figure *shape)
{
    (void)count, (void)pairs, (void)shape;
    return FAIL(ctx, CGR_ERROR_UNSUPPORTED, "this build has no PROJ, and cannot take the grid %s",
                crs);
}
#endif
