#include "epoch/loci.h"

/* Only this many loci are intersected in pairs; all of them vote. */
enum {
    PAIRED_LOCI = 10
};

/* The points x with curvature x'x + normal'x = offset: a circle or a line. */
typedef struct {
    double curvature, normal[2], offset;
} curve;

typedef struct {
    double position[2], score;
    size_t support;
} candidate;

static curve curve_of(const locus *l, const double *origin)
{
    double a[2] = {l->a[0] - origin[0], l->a[1] - origin[1]},
           b[2] = {l->b[0] - origin[0], l->b[1] - origin[1]};
    double sine = sin(l->value), cosine = cos(l->value);
    if (l->kind == LOCUS_CIRCLE)
        return (curve){1, {-2 * a[0], -2 * a[1]}, square(l->value) - dot(2, a, a)};
    if (l->kind != LOCUS_ARC)
        return (curve){0, {-sine, cosine}, cosine * a[1] - sine * a[0]};
    /* sin(value) (a - x).(b - x) = cos(value) (a - x) x (b - x) */
    return (curve){sine,
                   {cosine * (b[1] - a[1]) - sine * (a[0] + b[0]),
                    cosine * (a[0] - b[0]) - sine * (a[1] + b[1])},
                   cosine * (a[0] * b[1] - a[1] * b[0]) - sine * dot(2, a, b)};
}

static double bend_of(const curve *c)
{
    return fabs(c->curvature) / (hypot(c->normal[0], c->normal[1]) + 1e-300);
}

/* Eliminating x'x leaves a line, on which the more curved of the two is a quadratic. */
static size_t intersect(curve line, curve other, double points[2][2])
{
    if (bend_of(&line) > bend_of(&other)) {
        curve swapped = line;
        line = other;
        other = swapped;
    }
    if (line.curvature != 0) {
        add_scaled(2, -line.curvature / other.curvature, other.normal, line.normal);
        line.offset -= line.curvature / other.curvature * other.offset;
    }
    double norm = dot(2, line.normal, line.normal);
    double foot[2] = {line.normal[0] * line.offset / norm, line.normal[1] * line.offset / norm};
    double along[2] = {-line.normal[1] / sqrt(norm), line.normal[0] / sqrt(norm)};
    double b = dot(2, other.normal, along),
           c = other.curvature * dot(2, foot, foot) + dot(2, other.normal, foot) - other.offset;
    double half = -(b + copysign(sqrt(fmax(b * b - 4 * other.curvature * c, 0)), b)) / 2;
    double roots[2] = {c / half, half / other.curvature};
    size_t found = 0;
    for (size_t i = 0; i < 2; i++) {
        points[found][0] = foot[0] + roots[i] * along[0];
        points[found][1] = foot[1] + roots[i] * along[1];
        found += fabs(points[found][0]) + fabs(points[found][1]) < 1e8;
    }
    return found;
}

/* The misfit in units of what approximate coordinates may be off by. */
static double misfit(const locus *l, const double *x)
{
    double length = distance_between(2, l->a, x), off = 0;
    if (l->kind == LOCUS_LINE)
        return (cos(l->value) * (x[1] - l->a[1]) - sin(l->value) * (x[0] - l->a[0])) / 0.2;
    if (l->kind == LOCUS_ARC)
        length = fmin(length, distance_between(2, l->b, x));
    if (length < 1e-3) /* on top of a known point */
        return 1e6;
    if (l->kind == LOCUS_CIRCLE)
        off = length - l->value;
    else if (l->kind == LOCUS_RAY)
        off = length * wrapped(bearing_between(l->a, x) - l->value);
    else
        off = length * wrapped(bearing_between(x, l->b) - bearing_between(x, l->a) - l->value);
    return off / (fmin(0.05, 0.05 * length) + 0.002 * length);
}

static void rate(const locus_list *loci, candidate *c)
{
    c->score = 0;
    c->support = 0;
    for (size_t i = 0; i < loci->count; i++) {
        double off = misfit(&loci->items[i], c->position);
        c->score += 1 / (1 + square(off));
        c->support += fabs(off) < 3;
    }
}

/* A Gauss-Newton step in which outliers weigh little. False if the loci only touch. */
static bool refine(const locus_list *loci, double *x)
{
    const double step = 1e-4;
    double normal[4] = {0}, right[2] = {0};
    for (size_t i = 0; i < loci->count; i++) {
        const locus *l = &loci->items[i];
        double off = misfit(l, x), weight = 1 / square(1 + square(off));
        double slope[2] = {(misfit(l, (double[]){x[0] + step, x[1]}) - off) / step,
                           (misfit(l, (double[]){x[0], x[1] + step}) - off) / step};
        add_scaled(2, weight * slope[0], slope, normal);
        add_scaled(2, weight * slope[1], slope, normal + 2);
        add_scaled(2, -weight * off, slope, right);
    }
    double trace = normal[0] + normal[3];
    if (cgri_cholesky(2, normal, (double[]){trace, trace}, 1e-8) != NONE)
        return false;
    cgri_solve(2, normal, 1, right);
    add_scaled(2, 1, right, x);
    return true;
}

static size_t list_candidates(const locus_list *loci, candidate *candidates)
{
    const double *origin = loci->items[0].a;
    size_t count = 0, paired = min_size(loci->count, PAIRED_LOCI);
    for (size_t i = 0; i < paired; i++)
        for (size_t j = 0; j < i; j++) {
            double points[2][2];
            size_t found =
                intersect(curve_of(&loci->items[i * loci->count / paired], origin),
                          curve_of(&loci->items[j * loci->count / paired], origin), points);
            for (size_t k = 0; k < found; k++) {
                candidates[count] =
                    (candidate){.position = {origin[0] + points[k][0], origin[1] + points[k][1]}};
                rate(loci, &candidates[count]);
                if (candidates[count++].support == loci->count && loci->count > PAIRED_LOCI)
                    return count;
            }
        }
    return count;
}

/* Whether two positions are separate solutions, and not one solution and its noise. */
static bool is_rival(const locus_list *loci, const candidate *best, const candidate *other)
{
    candidate middle = {.position = {(best->position[0] + other->position[0]) / 2,
                                     (best->position[1] + other->position[1]) / 2}};
    if (other->support < best->support || other->score < best->score - 0.5)
        return false;
    rate(loci, &middle);
    return middle.support < best->support;
}

size_t cgri_intersect_loci(const locus_list *loci, double position[2])
{
    candidate candidates[PAIRED_LOCI * PAIRED_LOCI], *best = candidates;
    size_t count = loci->count < 2 ? 0 : list_candidates(loci, candidates);
    for (size_t i = 1; i < count; i++)
        best = candidates[i].score > best->score ? &candidates[i] : best;
    if (!count || best->support < 2)
        return 0;
    bool ambiguous = false;
    for (size_t i = 0; i < count && !ambiguous; i++)
        ambiguous = is_rival(loci, best, &candidates[i]);
    if (ambiguous && best->support == loci->count)
        return 0;
    COPY(position, best->position, 2);
    for (int i = 0; i < 2; i++)
        if (!refine(loci, position))
            return 0;
    return ambiguous ? 1 : best->support; /* among conflicting loci, a guess as the last resort */
}
