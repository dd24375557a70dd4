/** @file
 * What a network can detect, and how often a method finds the truth.
 *
 * Both start from a connection of the planned epochs, and use only its precision. To measure one
 * plan twice, connect its field with itself. cgr_evaluate() and cgr_model_power() give the minimal
 * detectable deformation (MDD) and the power for any hypothesis.
 *
 *     cgr_field *twice[] = {field, field};
 *     cgr_connect(context, twice, 2, NULL, &connection);
 *     cgr_design_create(context, connection, NULL, &design);
 *     double worst = cgr_design_value(design, CGR_DESIGN_LARGEST_MDD);
 */
#ifndef CONGRUENCE_QUALITY_H
#define CONGRUENCE_QUALITY_H

#include "epoch.h"
#include "search.h"

#ifdef __cplusplus
extern "C" {
#endif

/** The sensitivity of a network. */
typedef struct cgr_design cgr_design;

/** The counts of a simulation. */
typedef struct cgr_simulation cgr_simulation;

/** The figures of a design. */
typedef enum cgr_design_figure {
    CGR_DESIGN_WEAKEST_POINT = 0,       /**< The number of the point with the largest MDD. */
    CGR_DESIGN_LARGEST_MDD = 1,         /**< That MDD; INFINITY if the point cannot be tested. */
    CGR_DESIGN_DISPLACEMENT_CIRCLE = 2, /**< The radius of Erdogan and others (2017). */
    /** 1 if no MDD exceeds the tolerance, and no observation lacks a least redundancy that is set;
     * else 0. NaN without a tolerance. */
    CGR_DESIGN_TOLERANCE_MET = 3,
    CGR_DESIGN_POINTS = 4,     /**< Their number. @since 1.2 */
    CGR_DESIGN_DIMENSION = 5,  /**< d, from 1 to 3. @since 1.2 */
    CGR_DESIGN_DIRECTIONS = 6, /**< Their number. @since 1.2 */
    CGR_DESIGN_QUANTITIES = 7, /**< Their number. @since 1.2 */
    /** Their number. Like the next three, it is NaN unless every epoch measures one plan of
     * observations. @since 1.2 */
    CGR_DESIGN_SET_UPS = 8,
    CGR_DESIGN_COST = 9,              /**< The sights, and the cost of each set-up. @since 1.2 */
    CGR_DESIGN_LEAST_REDUNDANCY = 10, /**< Of any observation. @since 1.2 */
    CGR_DESIGN_FULL_COST = 11, /**< Of all the sights that ::CGR_SWITCH_OPTIMISE had. @since 1.2 */
    /** Where there are remedies: how often the plan must be measured in each epoch to meet the
     * tolerance; INFINITY if 100 times do not. Otherwise NaN. @since 1.2 */
    CGR_DESIGN_ROUNDS = 12
} cgr_design_figure;

/** The arrays of a design; d is the dimension. An MDD that does not exist is INFINITY. */
typedef enum cgr_design_array {
    CGR_DESIGN_MDD = 0,              /**< Per point: d semi-axes, largest first. */
    CGR_DESIGN_MDD_AXES = 1,         /**< Per point: their directions, in d rows. */
    CGR_DESIGN_MDD_BY_DIRECTION = 2, /**< Per point: one for each direction. */
    CGR_DESIGN_STEP_MDD = 3,         /**< Per point and direction: by the step approach. */
    CGR_DESIGN_POWER = 4, /**< Per point: to detect the tolerance in its weakest direction. */
    /** Pairs that are hard to tell apart, worst first: two point numbers and their correlation. */
    CGR_DESIGN_CONFUSIONS = 5,
    /** Per quantity of cgr_design_structure(): its MDD, in its weakest bay or direction. Since 1.2.
     */
    CGR_DESIGN_QUANTITY_MDD = 6,
    CGR_DESIGN_SETUP = 7, /**< As ::CGR_MODEL_SETUP. @since 1.2 */
    /** Per point: 1 for a reference, which the tolerance does not concern; else 0. @since 1.2 */
    CGR_DESIGN_REFERENCES = 8,
    /** Per sight, station by station: its point at each of the three ::cgr_end, as numbered in
     * cgr_design_network(); or NaN. @since 1.2 */
    CGR_DESIGN_SIGHTS = 9,
    /** Per remedy, the best first: its ::cgr_remedy; the largest MDD with it, and the number of
     * points that still fail; and for a station x, y, z and the point that it stands on, as above.
     * @since 1.2 */
    CGR_DESIGN_REMEDIES = 10
} cgr_design_array;

/** A step that would help a plan which misses its tolerance. @since 1.2 */
typedef enum cgr_remedy {
    CGR_REMEDY_ROUNDS = 0,    /**< Measure everything twice. */
    CGR_REMEDY_ANGLES = 1,    /**< Halve the instrument's deviation of all angles. */
    CGR_REMEDY_DISTANCES = 2, /**< Of the distances. */
    CGR_REMEDY_LEVELLING = 3, /**< Of the height differences. */
    CGR_REMEDY_VECTORS = 4,   /**< Of vectors and observed coordinates. */
    CGR_REMEDY_CENTRING = 5,  /**< Halve the errors of centring. */
    CGR_REMEDY_STATION = 6    /**< Set up at one more place. */
} cgr_remedy;

/** How the simulated points move. */
typedef enum cgr_heading {
    CGR_HEADING_ANY = 0,   /**< Each in any direction. */
    CGR_HEADING_SAME = 1,  /**< All with one sign, or within one quadrant or octant. */
    CGR_HEADING_BLOCK = 2, /**< All by the same vector. */
    CGR_HEADING_SLIDE =
        3 /**< A band of neighbours, all along it, each by a length of its own. @since 1.1 */
} cgr_heading;

/** What a simulated survey may have wrong, without saying so. @since 1.1 */
typedef enum cgr_flaw {
    CGR_FLAW_CENTRING = 0, /**< A deviation that is added to each coordinate in each epoch. */
    CGR_FLAW_FACTOR = 1,   /**< The true deviations over the stated ones. */
    CGR_FLAW_SCALE = 2,    /**< The size of the scale error of each epoch after the first. */
    CGR_FLAW_BLUNDER = 3   /**< The error of one observation, in its own deviations. */
} cgr_flaw;

/** The figures of a simulation. */
typedef enum cgr_simulation_figure {
    CGR_SIMULATION_RUNS = 0,           /**< Their number. */
    CGR_SIMULATION_SUCCESS = 1,        /**< The fraction that found exactly the moved points. */
    CGR_SIMULATION_SUCCESS_ERROR = 2,  /**< Its standard error. */
    CGR_SIMULATION_OVERFIT = 3,        /**< The fraction that found them all, and more. */
    CGR_SIMULATION_OVERFIT_ERROR = 4,  /**< Its standard error. */
    CGR_SIMULATION_UNDERFIT = 5,       /**< The fraction that missed a moved point. */
    CGR_SIMULATION_UNDERFIT_ERROR = 6, /**< Its standard error. */
    CGR_SIMULATION_RMS_ERROR = 7, /**< Of the displacements of points that moved or were said to. */
    CGR_SIMULATION_MEAN_PROBABILITY = 8, /**< That the posterior stated for its answer; or NaN. */
    CGR_SIMULATION_SHORTEST = 9,         /**< Of the lengths that may be drawn. @since 1.2 */
    CGR_SIMULATION_LONGEST = 10          /**< Likewise. @since 1.2 */
} cgr_simulation_figure;

/** Sets the number of directions, in equal steps from +x towards +y (default 8; 1 in 1D). */
CGR_API cgr_status cgr_options_set_directions(cgr_context *context, cgr_options *options,
                                              size_t count);

/** Sets the displacement that the network has to detect. */
CGR_API cgr_status cgr_options_set_tolerance(cgr_context *context, cgr_options *options,
                                             double length);

/** Sets the redundancy number that each observation of a plan must have, from 0 to below 1. By
 * default ::CGR_SWITCH_OPTIMISE leaves each 0.1, or half of what it has among all sights if that is
 * less. @since 1.2 */
CGR_API cgr_status cgr_options_set_least_redundancy(cgr_context *context, cgr_options *options,
                                                    double number);

/** Sets what a set-up costs, in sights (default 0). @since 1.2 */
CGR_API cgr_status cgr_options_set_set_up_cost(cgr_context *context, cgr_options *options,
                                               double sights);

/** Sets the runs to make: `count` (default 1000) from the number `first` on. A run depends only
 * on the seed and its number. */
CGR_API cgr_status cgr_options_set_runs(cgr_context *context, cgr_options *options, size_t seed,
                                        size_t first, size_t count);

/** Sets the range from which the number of moved points is drawn (default 1 to 1). */
CGR_API cgr_status cgr_options_set_simulated_points(cgr_context *context, cgr_options *options,
                                                    size_t fewest, size_t most);

/** Sets the range from which a length is drawn (default: 1 to 2 times the median MDD). */
CGR_API cgr_status cgr_options_set_simulated_lengths(cgr_context *context, cgr_options *options,
                                                     double shortest, double longest);

/** Sets how the simulated points move. */
CGR_API cgr_status cgr_options_set_heading(cgr_context *context, cgr_options *options,
                                           cgr_heading heading);

/** Sets the range from which each run draws the size of a flaw; zeros, the default, plant none. A
 * blunder needs fields that were adjusted with ::CGR_SWITCH_PLAN. @since 1.1 */
CGR_API cgr_status cgr_options_set_flaw(cgr_context *context, cgr_options *options, cgr_flaw flaw,
                                        double least, double most);

/** "any", "same", "block", or NULL after the last value. */
CGR_API const char *cgr_heading_name(cgr_heading heading);

/** Works out what the connected epochs can detect. The profile must have one term. It reads the
 * levels, the profile, the directions, the tolerance, the least redundancy, the cost of a set-up,
 * and for the step approach the seed. */
CGR_API cgr_status cgr_design_create(cgr_context *context, const cgr_connection *connection,
                                     const cgr_options *options, cgr_design **design);

/** A copy of the plan of a design, in which what is not measured is switched off. It fails unless
 * every epoch has the same field, which was adjusted with ::CGR_SWITCH_PLAN. @since 1.2 */
CGR_API cgr_status cgr_design_network(cgr_context *context, const cgr_design *design,
                                      cgr_network **network);

/** "rounds", "angles", ... or NULL after the last value. @since 1.2 */
CGR_API const char *cgr_remedy_name(cgr_remedy kind);

/** Frees a design. */
CGR_API void cgr_design_free(cgr_design *design);

/** The id of a point in the arrays, or NULL after the last. @since 1.1 */
CGR_API const char *cgr_design_point_id(const cgr_design *design, size_t point);

/** One figure of the design. */
CGR_API double cgr_design_value(const cgr_design *design, cgr_design_figure figure);

/** Copies an array of the design. */
CGR_API cgr_status cgr_design_copy(cgr_context *context, const cgr_design *design,
                                   cgr_design_array array, double *values, size_t capacity,
                                   size_t *length);

/** Runs the method of the options on simulated surveys. The profile must have one term. It reads
 * the runs, the simulated points and lengths, the heading, the flaws, and all that cgr_identify()
 * reads. */
CGR_API cgr_status cgr_simulate(cgr_context *context, const cgr_connection *connection,
                                const cgr_options *options, cgr_simulation **simulation);

/** Frees a simulation. */
CGR_API void cgr_simulation_free(cgr_simulation *simulation);

/** One figure of the simulation. */
CGR_API double cgr_simulation_value(const cgr_simulation *simulation, cgr_simulation_figure figure);

/** Copies the sums behind the figures. They are whole numbers, which add exactly. Their number is
 * the same for every simulation of a release. */
CGR_API cgr_status cgr_simulation_copy_sums(cgr_context *context, const cgr_simulation *simulation,
                                            double *values, size_t capacity, size_t *length);

/** A simulation that also holds the runs behind `sums`, which come from the same settings and
 * another range of runs, perhaps on another machine. */
CGR_API cgr_status cgr_simulation_merge(cgr_context *context, const cgr_simulation *simulation,
                                        const double *sums, size_t count, cgr_simulation **merged);

#ifdef __cplusplus
}
#endif

#endif
