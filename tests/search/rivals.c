/* Surveys whose stated deviations are not the truth, and the verdicts on them. */
#include "search/results/identification.h"
#include "support.h"

typedef struct {
    size_t dim, count;
    uint64_t seed;
    double stated, noise[3], scale, turn;
    void (*move)(size_t point, double xyz[3]);
    bool reversed;
} flawed_list;

static cgr_field *list_of(flawed_list list)
{
    string text = {.memory = test_pool};
    cgri_appendf(&text, "id,%s%s\n",
                 list.dim == 1   ? "z"
                 : list.dim == 2 ? "x,y"
                                 : "x,y,z",
                 list.stated > 0 ? ",sigma" : "");
    for (size_t k = 0; k < list.count; k++) {
        size_t point = list.reversed ? list.count - 1 - k : k;
        random_stream random = cgri_random_stream(list.seed, point);
        double xyz[3];
        true_position(&(survey_plan){.dim = 3, .count = list.count, .seed = 3}, point, xyz);
        if (list.move)
            list.move(point, xyz);
        for (size_t axis = 0; axis < 3; axis++)
            xyz[axis] =
                (1 + list.scale) * xyz[axis] + list.noise[axis] * cgri_random_normal(&random);
        double turned[] = {cos(list.turn) * xyz[0] - sin(list.turn) * xyz[1],
                           sin(list.turn) * xyz[0] + cos(list.turn) * xyz[1], xyz[2]};
        cgri_appendf(&text, "P%zu", point);
        for (size_t axis = 0; axis < list.dim; axis++)
            cgri_appendf(&text, ",%.8f", turned[first_axis(list.dim) + axis]);
        if (list.stated > 0)
            cgri_appendf(&text, ",%g", list.stated);
        cgri_append(&text, "\n");
    }
    return field_of(text.items);
}

static cgr_identification *compared(flawed_list later)
{
    flawed_list first = {
        .dim = later.dim, .count = later.count, .seed = later.seed + 100, .stated = later.stated};
    COPY(first.noise, later.noise, 3);
    return identified(connected(list_of(first), list_of(later)));
}

static void two_jump(size_t point, double xyz[3])
{
    xyz[0] += point == 7 ? 0.05 : point == 30 ? -0.04 : 0;
}

static const flawed_list FLATTERING = {.dim = 2,
                                       .count = 100,
                                       .seed = 1,
                                       .stated = 0.001,
                                       .noise = {0.0025, 0.0025},
                                       .move = two_jump};

TEST(a_list_that_flatters_gets_its_true_noise_and_stated_noise_is_kept_on_request)
{
    const cgr_identification *found = compared(FLATTERING);
    const double *noise = found->model->noise;
    SAME(moved_of(found->connection, found), "P7 P30");
    NEAR(hypot(0.001 * noise[CGR_NOISE_FACTOR], noise[CGR_NOISE_HORIZONTAL]), 0.0025, 3e-4);
    NEAR(sqrt(found->covariances[(size_t)7 * 4]), 0.0025 * sqrt(2), 5e-4);
    CHECK(found->as_stated < 1e-6);
    SET(noise, CGR_NOISE_STATED);
    const cgr_identification *stated = compared(FLATTERING);
    CHECK(stated->moved_count > 10);
    NEAR(found->overall.f, stated->overall.f, 1e-9);
}

TEST(the_published_methods_and_a_given_hypothesis_take_the_noise_on_request)
{
    SET(method, CGR_METHOD_CIDIA);
    SET(noise, CGR_NOISE_ESTIMATED);
    const cgr_identification *found = compared(FLATTERING);
    SAME(moved_of(found->connection, found), "P7 P30");
    const cgr_model *model = evaluated(as_stated(found->connection),
                                       hypothesis_of(CGR_PART_INDIVIDUAL, IDS("P7", "P30")));
    NEAR(sqrt(model->cofactors[0] * model->levels.variance), 0.0025 * sqrt(2), 5e-4);
}

TEST(frame_and_order_change_nothing_of_the_estimated_noise)
{
    flawed_list other = FLATTERING;
    other.turn = 2;
    other.reversed = true;
    const cgr_identification *a = compared(FLATTERING), *b = compared(other);
    ALL_NEAR(a->displacements, b->displacements, 200, 1e-6);
    ALL_NEAR(a->probabilities, b->probabilities, 100, 1e-3);
}

TEST(lists_without_deviations_get_them_for_positions_and_heights_apart)
{
    const cgr_identification *found = compared((flawed_list){
        .dim = 3, .count = 100, .seed = 2, .noise = {0.002, 0.002, 0.005}, .move = two_jump});
    SAME(moved_of(found->connection, found), "P7 P30");
    ALL_NEAR(found->model->noise, VALUES(0.002, 0.005), 2, 6e-4);
    CHECK(NOTICED(&found->warnings, DEVIATIONS_ESTIMATED));
}

TEST(clean_data_keep_their_stated_deviations_and_a_change_of_scale_is_no_movement)
{
    flawed_list list = {.dim = 2,
                        .count = 49,
                        .seed = 3,
                        .stated = 0.001,
                        .noise = {0.001, 0.001},
                        .move = two_jump};
    const cgr_identification *clean = compared(list);
    CHECK(!clean->connection->stated && clean->as_stated > 0.8);
    list.scale = 2e-5;
    const cgr_identification *found = compared(list);
    SAME(moved_of(found->connection, found), "P7 P30");
    NEAR(found->model->noise[CGR_NOISE_SCALE], 2e-5, 2e-6);
    /* 49 points at a root mean square distance of 283 m, each with 1.4 mm. */
    NEAR(found->model->noise[CGR_NOISE_SCALE_DEVIATION], 0.001414 / 283 / 7, 5e-8);
}

static void slide(size_t point, double xyz[3])
{
    xyz[0] += point % 10 >= 3 && point % 10 < 7 ? 0.03 : 0;
}

TEST(a_landslide_under_two_fifths_of_the_points_is_told_from_the_firm_ground)
{
    for (cgr_method method = CGR_METHOD_POSTERIOR; method <= CGR_METHOD_CIDIA; method++) {
        SET(method, method);
        const cgr_identification *found = compared((flawed_list){.dim = 2,
                                                                 .count = 100,
                                                                 .seed = 4,
                                                                 .stated = 0.001,
                                                                 .noise = {0.001, 0.001},
                                                                 .move = slide});
        for (size_t point = 0; point < 100; point++)
            CHECK(found->moved[point] == (point % 10 >= 3 && point % 10 < 7));
        CHECK(NOTICED(&found->warnings, TWO_BLOCKS));
    }
}

static void settle(size_t point, double xyz[3])
{
    xyz[2] -= point == 3 ? 0.025 : 0.015;
}

TEST(what_the_transformation_took_out_is_told)
{
    const cgr_identification *found =
        compared((flawed_list){.dim = 1, .count = 9, .seed = 5, .stated = 0.001, .move = settle});
    SAME(moved_of(found->connection, found), "P3");
    ALL_NEAR(ARRAY(cgr_identification_copy, found, CGR_IDENTIFICATION_REMOVED),
             VALUES(-0.015, 0.001 * sqrt(2.0 / 8)), 2, 1e-6);
    CONTAINS(joined(&found->warnings), "together sank 15.0 mm");
}

TEST(too_few_points_give_no_stable_verdict)
{
    const cgr_identification *quiet =
        compared((flawed_list){.dim = 3, .count = 3, .seed = 6, .stated = 0.001, .noise = {0.001}});
    CHECK(cgr_identification_verdict(quiet) == CGR_VERDICT_UNTESTABLE && isnan(quiet->probability));
    SET(noise, CGR_NOISE_STATED);
    CHECK(cgr_identification_verdict(compared(
              (flawed_list){.dim = 3, .count = 3, .seed = 6, .stated = 0.001, .scale = 1e-3})) ==
          CGR_VERDICT_UNLOCATED);
}

TEST(the_threshold_decides_and_the_smallest_movement_holds_however_significant)
{
    const cgr_identification *found = compared(FLATTERING);
    for (size_t point = 0; point < 100; point++)
        CHECK(found->moved[point] ==
              (hypot(found->displacements[2 * point], found->displacements[2 * point + 1]) >
               found->thresholds[point]));
    SET(smallest_movement, 0.045);
    found = compared((flawed_list){
        .dim = 2, .count = 49, .seed = 7, .stated = 1e-5, .noise = {1e-5, 1e-5}, .move = two_jump});
    SAME(moved_of(found->connection, found), "P7");
    NEAR(found->displacements[60], -0.04, 1e-4);
}

TEST(the_edge_of_a_bowl_is_not_held_as_stable)
{
    /* Errorless levelling of a grid of 9 x 9, whose middle sinks with a Gaussian profile. */
    cgr_field *fields[2];
    for (size_t epoch = 0; epoch < 2; epoch++) {
        string lines = {.memory = test_pool};
        double z[81];
        cgri_append(&lines, "from,to,type,value,sigma\n");
        for (size_t i = 0; i < 81; i++)
            z[i] = -0.02 * (double)epoch *
                   square(cos(fmin(hypot(floor((double)i / 9) - 4, (double)(i % 9) - 4) / 3.5, 1) *
                              M_PI / 2));
        for (size_t k = 0; k < 162; k++) {
            size_t from = k / 2, to = from + (k % 2 ? 1 : 9);
            if (to < 81 && (k % 2 == 0 || to % 9))
                cgri_appendf(&lines, "P%zu,P%zu,dh,%.7f,0.0002\n", from, to, z[to] - z[from]);
        }
        fields[epoch] = field_of(lines.items);
    }
    SET(variance, CGR_VARIANCE_KNOWN);
    SET(noise, CGR_NOISE_ESTIMATED);
    const cgr_identification *found = identified(connected(fields[0], fields[1]));
    CHECK(NOTICED(&found->warnings, FADING));
    NEAR(found->displacements[index_of(found->connection, "P40")], -0.02, 2e-4);
}

enum {
    MARKS = 41
};

/* Marks that are stated to 1 mm; the last one moves, and the others change by `errors`, in mm. */
static const cgr_identification *levelled(const double errors[MARKS - 1], double movement)
{
    cgr_field *epochs[2];
    for (size_t epoch = 0; epoch < 2; epoch++) {
        string text = {.memory = test_pool};
        cgri_append(&text, "id,z,sigma\n");
        for (size_t k = 0; k < MARKS; k++)
            cgri_appendf(&text, "P%zu,%.8f,0.001\n", k,
                         sqrt((double)k + 2) +
                             0.001 * (double)epoch * (k < MARKS - 1 ? errors[k] : movement));
        epochs[epoch] = field_of(text.items);
    }
    return identified(connected(epochs[0], epochs[1]));
}

/* Both sets of errors have the stated variance of 2 mm^2, so a normal law sees no difference. */
TEST(a_faint_movement_is_less_sure_among_errors_with_heavy_tails)
{
    double even[MARKS - 1], heavy[MARKS - 1];
    for (size_t k = 0; k < MARKS - 1; k++) {
        double sign = k % 2 ? 1 : -1;
        even[k] = sign * sqrt(2);
        heavy[k] = sign * (k < 6 ? 3.5 : sqrt((80 - 6 * square(3.5)) / 34));
    }
    const cgr_identification *plain = levelled(even, 8), *doubted = levelled(heavy, 8);
    SAME(moved_of(plain->connection, plain), "P40");
    SAME(moved_of(doubted->connection, doubted), "P40");
    CHECK(plain->probabilities[MARKS - 1] > 0.98);
    CHECK(doubted->probabilities[MARKS - 1] < 0.9);
    CHECK(doubted->probability <= doubted->probabilities[MARKS - 1]);
    CHECK(levelled(heavy, 100)->probabilities[MARKS - 1] > 0.99);
}

/* Heights stated to 0.1 mm. P3 and P8 flip by one `digit`, and P20 sinks by ten. */
static cgr_connection *rounded_pair(double digit, double spacing)
{
    cgr_field *epochs[2];
    for (size_t epoch = 0; epoch < 2; epoch++) {
        string text = {.memory = test_pool};
        cgri_append(&text, "id,z,sigma\n");
        for (size_t k = 0; k < 30; k++)
            cgri_appendf(&text, "P%zu,%.3f,0.0001\n", k,
                         digit * (round(spacing * (double)k / digit) +
                                  (double)epoch * ((k == 3) - (k == 8) - 10 * (k == 20))));
        epochs[epoch] = field_of(text.items);
    }
    return connected(epochs[0], epochs[1]);
}

TEST(a_flip_of_the_last_digit_is_no_movement_and_nominal_values_are_not_rounded_ones)
{
    const double digits[] = {0.001, 0.002, 0.005, 0.01};
    for (size_t i = 0; i < COUNT_OF(digits); i++) {
        cgr_connection *c = rounded_pair(digits[i], M_PI);
        NEAR(c->rounding, square(digits[i]) / 12, 1e-15); /* of a uniform law */
        SAME(moved_of(c, identified(c)), "P20");
        CHECK(NOTICED(cgr_connection_notices(c), ROUNDING));
    }
    NEAR(cgri_last_digit(rounded_pair(0.01, 1)), 0.001, 1e-12);
}

TEST(an_information_criterion_does_not_fit_the_estimated_noise_away)
{
    survey_plan plan = {.dim = 3, .count = 30, .seed = 2, .noise = 2, .moved = 2, .size = 0.1};
    cgr_field *first = listed((survey_plan){.dim = 3, .count = 30, .seed = 2, .noise = 1}, NULL),
              *second = listed(plan, NULL);
    scale_by((size_t)90 * 90, 0.04, first->covariance);
    scale_by((size_t)90 * 90, 0.04, second->covariance);
    const cgr_connection *c = connected(first, second);
    SET(method, CGR_METHOD_BIC);
    SET(noise, CGR_NOISE_ESTIMATED);
    SET(budget, 100);
    const cgr_identification *found = identified(c);
    CHECK(cgr_model_noise(found->model, CGR_NOISE_AS_STATED) < 0.01);
    SAME(moved_of(c, found), truly_moved(&plan));
}
