/* Hands the value of each option to the library. */
#include "cli.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

bool take_output(request *r, const option *o, const char *value)
{
    if (o->which == SET_FAIL_IF_MOVED)
        r->fail_if_moved = true;
    else if (o->which == SET_FAIL_IF_UNMET)
        r->fail_if_unmet = true;
    else if (o->which == SET_FIELD)
        r->field_path = value;
    else
        r->outputs[o->which] = value;
    return true;
}

bool take_number(request *r, const option *o, const char *value)
{
    static cgr_status (*const setters[])(cgr_context *, cgr_options *,
                                         double) = {cgr_options_set_alpha,
                                                    cgr_options_set_alpha0,
                                                    cgr_options_set_power,
                                                    cgr_options_set_refraction,
                                                    cgr_options_set_least_redundancy,
                                                    cgr_options_set_set_up_cost,
                                                    cgr_options_set_idealisation,
                                                    cgr_options_set_sigma,
                                                    cgr_options_set_smallest_movement,
                                                    cgr_options_set_smallest_displacement,
                                                    cgr_options_set_tolerance,
                                                    cgr_options_set_range};
    double number = 0;
    bool is_length = o->which >= SET_IDEALISATION && o->which <= SET_RADIUS;
    if (!parse_quantity(r, is_length ? CGR_QUANTITY_LENGTH : PLAIN, value, &number))
        return false;
    switch (o->which) {
    case SET_RADIUS:
        r->radius = number;
        return !cgr_options_set_neighbours(r->context, r->options, r->nearest, number);
    case SET_DENOMINATOR: r->denominator = number; return true;
    case SET_MEMORY:
        return !cgr_context_set_memory_limit(r->context,
                                             (size_t)(1e6 * fmin(fmax(number, 0), 1e12)));
    case SET_REFRACTION:
        (void)cgr_options_set_switch(r->context, r->options, CGR_SWITCH_CURVATURE, 1);
        break;
    default: break;
    }
    return !setters[o->which](r->context, r->options, number);
}

bool take_geoid(request *r, const option *o, const char *value)
{
    double number = 0;
    return parse_quantity(r,
                          o->which == CGR_GEOID_HEIGHT ? CGR_QUANTITY_LENGTH : CGR_QUANTITY_ANGLE,
                          value, &number) &&
           !cgr_options_set_geoid(r->context, r->options, (cgr_geoid)o->which, number);
}

bool take_count(request *r, const option *o, const char *value)
{
    static cgr_status (*const setters[])(cgr_context *, cgr_options *, size_t) = {
        cgr_options_set_dimension, cgr_options_set_groups, cgr_options_set_budget,
        cgr_options_set_directions};
    size_t *const kept[] = {&r->fewest, &r->most,   &r->nearest, &r->seed,      &r->first_run,
                            &r->runs,   &r->epochs, &r->q,       &r->redundancy};
    size_t count = 0;
    if (!parse_count(r, value, &count))
        return false;
    if (o->which == SET_THREADS)
        return !cgr_context_set_threads(r->context, count);
    if (o->which >= SET_DIMENSION)
        return !setters[o->which - SET_DIMENSION](r->context, r->options, count);
    if ((o->which == SET_MOST || o->which >= SET_Q) && !count)
        r->complaint = "expected 1 or more";
    if (o->which == SET_EPOCHS && (count < 2 || count > 100000))
        r->complaint = "expected 2 to 100000";
    *kept[o->which] = count;
    return !r->complaint && !cgr_options_set_sizes(r->context, r->options, r->fewest, r->most) &&
           !cgr_options_set_neighbours(r->context, r->options, r->nearest, r->radius) &&
           !cgr_options_set_runs(r->context, r->options, r->seed, r->first_run, r->runs);
}

static const char *variance_name(int index)
{
    return cgr_variance_name((cgr_variance)index);
}

static const char *noise_name(int index)
{
    return cgr_noise_name((cgr_noise)index);
}

static const char *level_name(int index)
{
    return cgr_level_name((cgr_level)(index + 1));
}

static const char *basis_name(int index)
{
    return cgr_basis_name((cgr_basis)index);
}

static const char *solver_name(int index)
{
    return cgr_solver_name((cgr_solver)index);
}

static const char *transform_name(int index)
{
    return cgr_transform_name((cgr_transform)index);
}

static const char *method_name(int index)
{
    return cgr_method_name((cgr_method)index);
}

static const char *heading_name(int index)
{
    return cgr_heading_name((cgr_heading)index);
}

static const char *profile_name(int index)
{
    return cgr_profile_name((cgr_profile)index);
}

static const char *family_name(int index)
{
    return index <= CGR_PART_STRAIN ? cgr_part_kind_name((cgr_part_kind)index) : NULL;
}

bool take_choice(request *r, const option *o, const char *value)
{
    static const char *(*const names[])(int) = {variance_name, transform_name, method_name,
                                                heading_name,  solver_name,    noise_name,
                                                level_name,    basis_name};
    int index = 0;
    if (!parse_name(r, value, names[o->which], &index))
        return false;
    switch (o->which) {
    case SET_VARIANCE:
        return !cgr_options_set_variance(r->context, r->options, (cgr_variance)index);
    case SET_TRANSFORM:
        return !cgr_options_set_transform(r->context, r->options, (cgr_transform)index);
    case SET_NOISE: return !cgr_options_set_noise(r->context, r->options, (cgr_noise)index);
    case SET_FAIL_AT: r->fail_at = (cgr_level)(index + 1); return true;
    case SET_LIMITS_ON: return !cgr_options_set_limits_on(r->context, r->options, (cgr_basis)index);
    case SET_HEADING: return !cgr_options_set_heading(r->context, r->options, (cgr_heading)index);
    case SET_SOLVER: return !cgr_options_set_solver(r->context, r->options, (cgr_solver)index);
    default:
        r->needs_size = index == CGR_METHOD_SUBSETS;
        return !cgr_options_set_method(r->context, r->options, (cgr_method)index);
    }
}

static bool take_families(request *r, const word_list *list)
{
    cgr_part_kind families[CGR_PART_STRAIN + 1];
    for (size_t i = 0; i < list->count && i < COUNT_OF(families); i++) {
        int index = 0;
        if (!parse_name(r, list->items[i], family_name, &index))
            return false;
        families[i] = (cgr_part_kind)index;
    }
    return !cgr_options_set_families(r->context, r->options, families, list->count);
}

bool take_list(request *r, const option *o, const char *value)
{
    static cgr_status (*const setters[])(cgr_context *, cgr_options *, const char *const *,
                                         size_t) = {cgr_options_set_reference,
                                                    cgr_options_set_excluded, cgr_options_set_datum,
                                                    cgr_options_set_stations};
    word_list list;
    double *numbers = NULL;
    bool good =
        split_list(value, &list) &&
        (o->which < SET_TIMES ||
         parse_numbers(r, o->which == SET_TIMES ? CGR_QUANTITY_DURATION : PLAIN, &list, &numbers));
    if (good && o->which == SET_SUMS) {
        double *earlier = r->sums;
        r->sums = numbers;
        r->sum_count = list.count;
        numbers = earlier;
    } else if (good && o->which == SET_TIMES) {
        good = !cgr_options_set_times(r->context, r->options, numbers, list.count);
    } else if (good) {
        good = o->which == SET_FAMILIES
                   ? take_families(r, &list)
                   : !setters[o->which](r->context, r->options, list.items, list.count);
    }
    free(numbers);
    free_list(&list);
    return good;
}

bool take_range(request *r, const option *o, const char *value)
{
    double range[2];
    int kind = o->which == SET_LENGTH || o->which == CGR_FLAW_CENTRING ? CGR_QUANTITY_LENGTH
               : o->which == CGR_FLAW_SCALE                            ? CGR_QUANTITY_RATIO
                                                                       : PLAIN;
    if (!parse_range(r, kind, value, range))
        return false;
    if (o->which >= 0)
        return !cgr_options_set_flaw(r->context, r->options, (cgr_flaw)o->which, range[0],
                                     range[1]);
    if (o->which == SET_LENGTH)
        return !cgr_options_set_simulated_lengths(r->context, r->options, range[0], range[1]);
    for (size_t i = 0; i < 2; i++)
        if (range[i] < 0 || range[i] > 1e9 || range[i] != floor(range[i]))
            r->complaint = "expected whole numbers";
    return !r->complaint && !cgr_options_set_simulated_points(r->context, r->options,
                                                              (size_t)range[0], (size_t)range[1]);
}

bool take_switch(request *r, const option *o, const char *value)
{
    (void)value;
    return !cgr_options_set_switch(r->context, r->options, (cgr_switch)o->which, 1);
}

bool take_reading(request *r, const option *o, const char *value)
{
    if (o->which == CGR_READING_SHEET && r->input_count)
        r->inputs[r->input_count - 1].sheet = value;
    r->sheet = o->which == CGR_READING_SHEET ? value : r->sheet;
    return !cgr_options_set_reading(r->context, r->options, (cgr_reading)o->which, value);
}

bool take_for_file(request *r, const option *o, const char *value)
{
    if (!r->input_count) {
        r->complaint = "it must follow the file that it belongs to";
        return false;
    }
    input *file = &r->inputs[r->input_count - 1];
    if (o->which == SET_WITH) {
        r->inputs[r->input_count++] = (input){.path = value, .with_last = true};
        return true;
    }
    if (o->which == SET_MATRIX) {
        file->matrix_path = value;
        return true;
    }
    word_list list;
    bool good = split_list(value, &list) &&
                parse_number(r, list.items[0], &file->variance_factor) &&
                (list.count < 2 || parse_count(r, list.items[1], &file->redundancy));
    free_list(&list);
    return good && !cgr_options_set_stored_variance(r->context, r->options, file->variance_factor,
                                                    file->redundancy);
}

/* Sets NAME[:VALUES] on the last part of a hypothesis, or on the options if that is NULL. */
static bool set_profile(request *r, cgr_hypothesis *hypothesis, const char *value)
{
    const char *colon = strchr(value, ':');
    char name[32];
    word_list list = {0};
    double *numbers = NULL;
    int kind = 0;
    (void)snprintf(name, sizeof name, "%.*s", (int)strcspn(value, ":"), value);
    bool good =
        parse_name(r, name, profile_name, &kind) &&
        (!colon || (split_list(colon + 1, &list) &&
                    parse_numbers(r, kind == CGR_PROFILE_PERIODIC ? CGR_QUANTITY_DURATION : PLAIN,
                                  &list, &numbers)));
    if (good && hypothesis)
        good = !cgr_hypothesis_set_profile(r->context, hypothesis,
                                           cgr_hypothesis_part_count(hypothesis) - 1,
                                           (cgr_profile)kind, numbers, list.count);
    else if (good)
        good = !cgr_options_set_profile(r->context, r->options, (cgr_profile)kind, numbers,
                                        list.count);
    free(numbers);
    free_list(&list);
    return good;
}

bool take_profile(request *r, const option *o, const char *value)
{
    (void)o;
    return set_profile(r, NULL, value);
}

/* Ends the string at the last `mark` that no backslash guards, and returns what followed. */
static char *cut_at(char *words, char mark)
{
    char *at = strrchr(words, mark);
    if (!at || (at > words && at[-1] == '\\'))
        return NULL;
    *at = '\0';
    return at + 1;
}

/* IDS[=VALUES][@PROFILE] */
bool take_part(request *r, const option *o, const char *value)
{
    cgr_hypothesis *hypothesis = o->which == SET_KNOWN ? r->known : r->hypothesis;
    cgr_part_kind kind = o->which == SET_KNOWN ? CGR_PART_INDIVIDUAL : (cgr_part_kind)o->which;
    char *words = strdup(value);
    const char *profile = words ? cut_at(words, '@') : NULL,
               *values = words && kind >= CGR_PART_DIRECTION ? cut_at(words, '=') : NULL;
    word_list ids = {0}, list = {0};
    double *numbers = NULL;
    bool good =
        words && split_list(words, &ids) &&
        (!values || (split_list(values, &list) && parse_numbers(r, PLAIN, &list, &numbers)));
    good = good &&
           !cgr_hypothesis_add_part(r->context, hypothesis, kind, ids.items, ids.count, numbers,
                                    list.count) &&
           (!profile || set_profile(r, hypothesis, profile));
    free(numbers);
    free_list(&list);
    free_list(&ids);
    free(words);
    return good;
}

bool take_table(request *r, const option *o, const char *value)
{
    r->complaint = r->tables[o->which] ? "it takes one file" : NULL;
    r->tables[o->which] = value;
    return !r->complaint;
}

bool take_limit(request *r, const option *o, const char *value)
{
    (void)o;
    word_list list;
    double *limits = NULL;
    bool good = split_list(value, &list) && parse_numbers(r, CGR_QUANTITY_LENGTH, &list, &limits);
    if (good && list.count != 2)
        r->complaint = "expected a warning and an alarm limit, such as 10mm,30mm; 0 is none";
    /* In "10,30mm" the first would be metres. The library refuses that, as it lies above the
     * second. */
    good =
        good && !r->complaint &&
        !cgr_series_set_limit(r->context, r->series, NULL, CGR_LIMIT_LENGTH, limits[0], limits[1]);
    r->has_limit = true;
    free(limits);
    free_list(&list);
    return good;
}

bool take_time(request *r, const option *o, const char *value)
{
    double time = 0;
    return !cgr_quantity_parse(r->context, CGR_QUANTITY_TIME, value, &time) &&
           !(o->setting == CGR_SETTING_ZERO ? cgr_options_set_zero
                                            : cgr_options_set_since)(r->context, r->options, time);
}

bool take_title(request *r, const option *o, const char *value)
{
    (void)o;
    return !cgr_options_set_title(r->context, r->options, value);
}

bool take_instrument(request *r, const option *o, const char *value)
{
    (void)o;
    r->instruments[r->instrument_count++] = value;
    return !cgr_options_set_instruments(r->context, r->options, r->instruments,
                                        r->instrument_count);
}

bool take_cycle(request *r, const option *o, const char *value)
{
    (void)o;
    double gap = 0;
    return parse_quantity(r, CGR_QUANTITY_DURATION, value, &gap) &&
           !cgr_options_set_cycle(r->context, r->options, gap);
}
