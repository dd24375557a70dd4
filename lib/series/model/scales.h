/* What the scales of readings (scales.c) share with those of epochs (poorness.c). */
#ifndef CGRI_SERIES_MODEL_SCALES_H
#define CGRI_SERIES_MODEL_SCALES_H

#include "series/model/model.h"

/* The scale of a rough reading, and the least of a wild one. */
static const double ROUGH_SCALE = 6, WILD_SCALE = 20;

/* The scale from which a wild reading is a mistake, and no longer the tail of the noise. */
static const double GROSS_SCALE = 60;

/* The surprises of one reading: their squares, and their number. */
typedef struct {
    double v, d;
} surprise;

static inline surprise surprise_of(size_t dim, const double *values)
{
    surprise x = {0};
    for (size_t axis = 0; axis < dim; axis++)
        if (!isnan(values[axis]))
            x = (surprise){x.v + square(values[axis]), x.d + 1};
    return x;
}

typedef struct {
    double rough, wild, log_rough;
    double gross; /* on top of `wild` */
} lone_prices;

lone_prices cgri_lone_prices(const series_model *m);

/* The lesser of `best` and the score of a wild reading, whose scale it then gives. */
double cgri_judge_wild(const lone_prices *prices, surprise x, double best, double *scale);

/* The score of a reading under its best lone scale. */
ALWAYS_INLINE double judge_lone(const lone_prices *prices, surprise x, double *scale)
{
    double rough = x.d * prices->log_rough + x.v * (1 / ROUGH_SCALE) + prices->rough,
           best = lesser(x.v, rough);
    *scale = rough < x.v ? ROUGH_SCALE : 1;
    return best < prices->wild + lesser(prices->gross, 0) ? best
                                                          : cgri_judge_wild(prices, x, best, scale);
}

#endif
