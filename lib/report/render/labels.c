/* Places labels so that they touch neither each other nor a symbol. */
#include "report/render/drawing.h"

#include "core/pace.h"

static const double LABEL_HEIGHT = 14;

void cgri_occupy(label_space *space, double x, double y, double radius)
{
    (void)PUSH(space->memory, space->taken, (box){x - radius, y - radius, x + radius, y + radius});
}

static bool is_free(const label_space *space, box b)
{
    if (b.left < space->bounds.left || b.right > space->bounds.right || b.top < space->bounds.top ||
        b.bottom > space->bounds.bottom)
        return false;
    for (const box *t = space->taken.items; t < END(space->taken); t++)
        if (b.left < t->right && t->left < b.right && b.top < t->bottom && t->top < b.bottom)
            return false;
    return true;
}

bool cgri_place_label(label_space *space, double x, double y, double angle, double width,
                      size_t rings, box *place)
{
    enum {
        DIRECTIONS = 12
    };
    count_work(space->memory, space->taken.count); /* each is looked at, and little is written */
    for (size_t ring = 0; ring < rings && space->memory->status == CGR_OK; ring++)
        for (int k = 0; k < DIRECTIONS; k++) {
            int steps = (k % 2 ? 1 : -1) * ((k + 1) / 2);
            double turn = angle + M_PI + steps * 2 * M_PI / DIRECTIONS, gap = 7 + 9 * (double)ring;
            double edge =
                fmax(fabs(cos(turn)), fabs(sin(turn))); /* the box slides round a square */
            double cx = x + cos(turn) / edge * (gap + width / 2),
                   cy = y + sin(turn) / edge * (gap + LABEL_HEIGHT / 2);
            *place =
                (box){cx - width / 2, cy - LABEL_HEIGHT / 2, cx + width / 2, cy + LABEL_HEIGHT / 2};
            if (is_free(space, *place))
                return PUSH(space->memory, space->taken, *place) == CGR_OK;
        }
    return false;
}
