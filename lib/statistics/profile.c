/* How a movement runs in time. */
#include "statistics/pattern.h"

const char *cgr_profile_name(cgr_profile profile)
{
    static const char *const names[] = {"auto",      "step",     "single", "linear",
                                        "quadratic", "periodic", "free",   "given"};
    return NAME_IN(names, profile);
}

cgr_status cgri_store_profile(pool *p, profile_choice choice, profile_choice *stored)
{
    const char *name = cgr_profile_name(choice.kind);
    size_t wanted = names_epoch(choice.kind) || choice.kind == CGR_PROFILE_PERIODIC;
    REQUIRE(p->ctx, name, "unknown profile");
    REQUIRE(p->ctx,
            choice.kind == CGR_PROFILE_GIVEN ? choice.values.count > 0
                                             : choice.values.count == wanted,
            "the profile '%s' cannot take %zu values", name, choice.values.count);
    REQUIRE(p->ctx,
            !choice.values.count || (choice.values.items && choice.values.count <= MAX_ITEMS &&
                                     cgri_all_finite(choice.values.items, choice.values.count)),
            "the values of a profile must be finite");
    REQUIRE(p->ctx,
            !names_epoch(choice.kind) || (choice.values.items[0] >= 0 &&
                                          choice.values.items[0] == floor(choice.values.items[0])),
            "an epoch is a whole number from 0 on");
    REQUIRE(p->ctx,
            choice.kind != CGR_PROFILE_PERIODIC || choice.values.items[0] >= 1 / LARGEST_TIME,
            "a period must be positive");
    TRY(cgri_set_numbers(p, &stored->values, choice.values));
    stored->kind = choice.kind;
    return CGR_OK;
}

cgr_status cgr_options_set_profile(cgr_context *context, cgr_options *options, cgr_profile profile,
                                   const double *values, size_t value_count)
{
    ENTER(context, options);
    return cgri_store_profile(cgri_reopen(context, options),
                              (profile_choice){profile, {values, value_count}}, &options->profile);
}

profile_choice cgri_settle_profile(const cgr_connection *c, profile_choice choice)
{
    static const double second_epoch = 1;
    if (choice.kind != CGR_PROFILE_AUTO)
        return choice;
    return is_pair(c) ? (profile_choice){CGR_PROFILE_STEP, {&second_epoch, 1}}
                      : (profile_choice){.kind = CGR_PROFILE_LINEAR};
}

static double value_at(const cgr_connection *c, profile_choice choice, size_t term, size_t epoch)
{
    double t = c->members[epoch].time - c->members[0].time;
    switch (choice.kind) {
    case CGR_PROFILE_STEP: return (double)epoch >= choice.values.items[0];
    case CGR_PROFILE_SINGLE: return (double)epoch == choice.values.items[0];
    case CGR_PROFILE_PERIODIC: {
        double phase = 2 * M_PI * remainder(t / choice.values.items[0], 1),
               value = term ? cos(phase) : sin(phase);
        return fabs(value) < 1e-12 ? 0 : value; /* or rounding alone would look testable */
    }
    case CGR_PROFILE_FREE: return epoch == term + 1;
    case CGR_PROFILE_GIVEN: return choice.values.items[term * c->epoch_count + epoch];
    default: return term ? t * t : t;
    }
}

static size_t count_terms(const cgr_connection *c, profile_choice choice)
{
    switch (choice.kind) {
    case CGR_PROFILE_QUADRATIC:
    case CGR_PROFILE_PERIODIC: return 2;
    case CGR_PROFILE_FREE: return c->epoch_count - 1;
    case CGR_PROFILE_GIVEN: return choice.values.count / c->epoch_count;
    default: return 1;
    }
}

cgr_status cgri_sample_profile(pool *p, const cgr_connection *c, profile_choice choice,
                               time_profile *profile)
{
    choice = cgri_settle_profile(c, choice);
    size_t epochs = c->epoch_count, terms = count_terms(c, choice);
    REQUIRE(p->ctx, !names_epoch(choice.kind) || choice.values.items[0] < (double)epochs,
            "the profile names epoch %g, but the epochs are 0 to %zu", choice.values.items[0],
            epochs - 1);
    REQUIRE(p->ctx, choice.kind != CGR_PROFILE_GIVEN || terms * epochs == choice.values.count,
            "the profile has %zu values for %zu epochs", choice.values.count, epochs);
    double *values = NEW_MATRIX(p, terms, epochs);
    TRY(p->status);
    bool varies = false;
    for (size_t k = 0; k < terms * epochs; k++) {
        values[k] = value_at(c, choice, k / epochs, k % epochs);
        varies |= values[k] != values[k - k % epochs];
    }
    if (!varies || terms >= epochs)
        return FAIL(p->ctx, CGR_ERROR_NOT_TESTABLE,
                    "the profile '%s' is not testable with these %zu epochs: it is constant over "
                    "them, or has too many terms",
                    cgri_describe_profile(p, choice), epochs);
    *profile = (time_profile){terms, values};
    return CGR_OK;
}

const char *cgri_describe_profile(pool *p, profile_choice choice)
{
    const char *name = cgr_profile_name(choice.kind);
    return choice.values.count == 1 ? cgri_format(p, "%s:%.10g", name, choice.values.items[0])
                                    : name;
}
